"""What is doubtful about the reactants, and so about every method's answer."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from combcompare.document import spelled_out
from combcompare.fuels.families import written
from combcompare.fuels.streams import Stream, Substance
from combcompare.mixture.case_arrays import Cases, Streams
from combcompare.mixture.products import Remark, Status
from combcompare.mixture.reactants import TP


def inlet_notes(cases: Cases) -> tuple[np.ndarray, np.ndarray]:
    """Each case's status, and its note in ASCII. A table's fuels may each have words of their own."""
    status, notes = np.zeros(len(cases), np.int8), np.full(len(cases), "", object)
    for rows, level, text in _of_both_streams(cases):
        status[rows] = np.maximum(status[rows], level)
        notes[rows] = np.where(notes[rows] == "", "", notes[rows] + "; ") + text
    return status, notes


def inlet_remarks(cases: Cases) -> list[Remark]:
    """The same, in the form in which an adapter makes its own."""
    said: dict[tuple[Status, str], list[int]] = {}
    for rows, level, text in _of_both_streams(cases):
        for row, words in zip(rows.tolist(), np.full(len(rows), text, object), strict=True):
            said.setdefault((level, words), []).append(row)
    return [Remark(np.isin(np.arange(len(cases)), rows), *key) for key, rows in said.items()]


def _of_both_streams(cases: Cases) -> Iterator[tuple[np.ndarray, Status, Any]]:
    burning = cases.constraint != TP  # the reactants' enthalpy plays no part under TP
    yield from _remarks(cases.fuel, cases.T_fuel, burning)
    yield from _remarks(cases.oxidizer, cases.T_oxidizer, burning & ~cases.is_feed)


def _remarks(
    streams: Streams, T: np.ndarray, burning: np.ndarray
) -> Iterator[tuple[np.ndarray, Status, Any]]:
    for family, cases, of_cases in streams.by_family():
        for (level, text), where in _said_of(family, T[cases], burning[cases]).items():
            if where.any():
                texts = of_cases(written(spelled_out, text))
                yield cases[where], level, texts if isinstance(texts, str) else texts[where]


def _said_of(stream: Stream, T: np.ndarray, burning: np.ndarray) -> dict[tuple[Status, Any], np.ndarray]:
    said: dict[tuple[Status, Any], np.ndarray]
    said = {(Status.OK, remark): np.ones(len(T), bool) for remark in stream.remarks}
    said |= {(Status.WARNING, caveat): burning for caveat in stream.all_caveats}
    for substance, _ in stream.parts:
        if (beyond := burning & ~substance.species.covers(T)).any():
            key = Status.WARNING, substance.range_caveat or _beyond_data(substance)
            said[key] = said.get(key, False) | beyond
    return said


def _beyond_data(substance: Substance) -> Any:
    species = substance.species
    rest = f"{species.T_min:.0f}-{species.T_max:.0f} K; its cp is held constant"
    if substance.phase != "gas":
        rest += f", although it may not be {substance.phase} there"
    return written("the inlet is beyond the data for {}, {}".format, substance.description, rest)
