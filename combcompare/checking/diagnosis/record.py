"""A study whose own methods have been diagnosed: their slips are steps of the budget, and are on record."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from combcompare.adapters.protocol import Batch, Method
from combcompare.adapters.registry import METHODS, OWN_WORKING
from combcompare.adapters.run import run_method
from combcompare.calculators.quantities import EXACT
from combcompare.calculators.steps.catalogue import named_quantity
from combcompare.calculators.steps.values import OurValues
from combcompare.checking.diagnosis.candidates import ALL_CO, Candidate, is_rich
from combcompare.checking.diagnosis.chance import root_mean_square
from combcompare.checking.diagnosis.discriminating_case import Probe, discriminating_case
from combcompare.checking.diagnosis.ranking import (
    FITS,
    POSSIBLE,
    RICH,
    SHOWN,
    Match,
    diagnose,
    fits_far_better,
    is_plainly_sound,
    kelvin_equivalent,
    unexplained,
)
from combcompare.checking.diagnosis.wrong_datum import NITROGEN, WrongDatum, fit_wrong_datum
from combcompare.checking.questions import ask_questions
from combcompare.checking.steps.agreement import refuted_slips
from combcompare.checking.steps.comparison import Read
from combcompare.checking.steps.findings import Working
from combcompare.checking.steps.named import Step
from combcompare.checking.working import read_working, with_working
from combcompare.errors import InputError, quoted
from combcompare.mixture.products import oxygen_deficit
from combcompare.mixture.reactants import TP
from combcompare.quantities import Compared
from combcompare.study.storage.dimensions import RECORD
from combcompare.study.study import Study, compared_in_rows
from combcompare.study.workers import single_threaded
from combcompare.thermo.constants import CARBON

_MOST_CASES = 400


@dataclass(frozen=True)
class Diagnosed:
    """Holds what the report needs beside diagnosis.csv.

    Attributes
    ----------
    words
        Each explanation's slips, in words.
    cases, misfit, rich
        The cases that were examined, their misfit to the first explanation of their rows, and which are rich.
    probe
        A case that would tell the possible explanations apart.
    other_heat
        The change of heat or of nitrogen that would explain the answers better than any explanation does.
    per_kelvin
        What a kelvin is worth, unless temperatures were checked.
    negative_CO2_from
        The φ above which the user's CO2 is negative, if any case lies there.
    is_fitted
        Whether a number in the first explanation was fitted to the answers.
    questions
        What the calculation got plainly wrong when it was asked questions.
    working
        What its steps and cells show.
    """

    words: list[list[str]]
    cases: list[int]
    misfit: list[float | None]
    probe: Probe | None
    other_heat: WrongDatum | None
    per_kelvin: float | None = None
    rich: list[bool] = field(default_factory=list)
    negative_CO2_from: float | None = None
    is_fitted: bool = False
    questions: list[dict[str, Any]] = field(default_factory=list)
    working: Working = field(default_factory=Working)

    @classmethod
    def read(cls, stored: dict[str, Any]) -> "Diagnosed":
        probe, other = stored["probe"], stored["other_heat"]
        return replace(
            cls(**stored),
            probe=probe and Probe(**probe),
            other_heat=other and WrongDatum(*other),
            working=Working.read(stored.get("working", {})),
        )


def is_own(method: Method) -> bool:
    """Tell whether a method is the user's own."""
    return method.kind not in METHODS


def with_diagnosis(
    study: Study, steps: Sequence[Step] = (), meanwhile: Callable[[], object] | None = None
) -> Study:
    """Return the study with its own methods diagnosed. Only slips that are shown enter their budgets.

    `steps` belong to the first of those methods. `meanwhile` is run while a workbook is searched.
    """
    compared, *others = (one for one in compared_in_rows(study.source) if one.is_main)
    if others:
        raise InputError(
            "only some of these rows have T_products. The answer is a heat in those rows and a flame"
            " temperature in the others, and one check cannot judge both. Split the table in two."
        )
    count = len(study.source)
    numbers = np.sort(np.random.default_rng(0).choice(count, min(count, _MOST_CASES), replace=False))
    batch = Batch(study.source.cases(numbers), study.source.book.thermo)
    methods, rows, record, reads = [], [], {}, dict[str, Read]()
    for method in study.methods:
        if is_own(method):
            with single_threaded():
                usable, theirs = _their_answers(method, batch, compared)
                answered, cases = batch.take(usable), numbers[usable]
                # A workbook's own process searches it, which leaves this one free for the diagnosis.
                with ThreadPoolExecutor(1) as beside:
                    alone = (
                        beside.submit(diagnose, batch.take(usable), theirs)
                        if compared.is_solved_for
                        else None
                    )
                    if meanwhile:
                        beside.submit(meanwhile)
                    read = read_working(study, method, () if reads else steps, cases, answered, theirs)
                if alone:
                    matches = _in_view_of(read, alone.result(), answered, theirs)
                    found = _for_the_record(study, answered, theirs, matches, cases, read)
                    found = replace(found, questions=ask_questions(study, method, answered, theirs))
                else:
                    matches = [_by_formula(read.working, answered, theirs)]
                    found = Diagnosed([[]], cases.tolist(), [], None, None, rich=is_rich(answered).tolist())
            reads[method.name], record[method.name] = read, asdict(replace(found, working=read.working))
            rows += [_row(method, rank, match, compared) for rank, match in enumerate(matches, 1)]
            if compared.is_solved_for and (followed := _followed(matches)):
                method = replace(method, next=followed.method, cause=OWN_WORKING.name)
        methods.append(method)
    study = replace(
        study,
        methods=methods,
        extras=study.extras | {"diagnosis": pd.DataFrame(rows)},
        recorded=study.recorded | {RECORD: record},
    )
    return with_working(study, reads, compared)


def _in_view_of(read: Read, matches: list[Match], batch: Batch, theirs: np.ndarray) -> list[Match]:
    """Return the explanations that the working does not contradict. None is raised in rank by that."""
    working, ours = read.working, OurValues.of(batch)
    refuted = refuted_slips(
        {name for one in matches for name in one.candidate.slip_names}, read.cleared, ours
    )
    gone = (slip.words for match in matches for slip in match.candidate.slips if slip.name in refuted)
    read.working = replace(working, refuted=list(dict.fromkeys(gone)))

    def stands(match: Match) -> bool:
        candidate = match.candidate
        if candidate.slips:  # a cell that explains the gap outweighs a slip that only resembles it
            is_outweighed = working.doubt or (working.change and match.distance > FITS)
            return not (candidate.slip_names & refuted or is_outweighed)
        # Some crude method fits almost any answer, and proves nothing once a step is known to be wrong.
        return not (working.change or (working.astray and candidate.kind == "constant-cp"))

    kept = [match for match in matches if stands(match) or not match.fits]
    return kept if kept and kept[0].rows == matches[0].rows else [unexplained(batch, theirs)]


def _by_formula(working: Working, batch: Batch, theirs: np.ndarray) -> Match:
    """Return the explanation of an answer that no method solves for, such as the air."""
    assert working.answer
    assert batch.cases.asked
    follows = working.answer.follows
    misfit = (
        theirs - OurValues.of(batch).by_method(named_quantity(batch.cases.asked.symbol))[follows or EXACT]
    )
    rms = float(root_mean_square(misfit[np.isfinite(misfit)]))
    evidence = SHOWN if follows and len(np.unique(theirs)) > 2 else POSSIBLE
    return Match(
        Candidate(follows or EXACT, (), 0.0), misfit, 0, rms, 0 if follows else np.inf, evidence=evidence
    )


def _followed(matches: list[Match]) -> Candidate | None:
    """Return the explanation that the budget starts from: one that is shown, or a sound one that agrees."""
    first, last = matches[0], matches[-1]
    if not (first.is_shown or is_plainly_sound(first)):
        return None
    # The rich rows' explanation differs only in its closure, so it serves for the lean rows too.
    return last.candidate if last.rows == RICH and last.fits else first.candidate


def _for_the_record(
    study: Study, batch: Batch, theirs: np.ndarray, matches: list[Match], cases: np.ndarray, read: Read
) -> Diagnosed:
    first, last = matches[0], matches[-1]
    misfit = (
        np.where(np.isnan(first.misfit), last.misfit, first.misfit) if last.rows == RICH else first.misfit
    )
    rivals = [match.candidate for match in matches if match.rows == first.rows]
    in_doubt = not first.is_shown and len(rivals) > 1
    return Diagnosed(
        words=[[slip.words for slip in match.candidate.slips] for match in matches],
        cases=cases.tolist(),
        misfit=[None if np.isnan(value) else round(value, 3) for value in misfit.tolist()],
        probe=discriminating_case(batch.take(slice(1)), rivals, study.source.book, first.per_kelvin)
        if in_doubt
        else None,
        other_heat=_unless_cleared(
            None if read.working.change else _wrong_datum(batch, theirs, matches), read
        ),
        per_kelvin=kelvin_equivalent(batch),
        rich=is_rich(batch).tolist(),
        is_fitted=first.candidate.fitted,
        negative_CO2_from=_negative_CO2_from(batch)
        if last.fits and ALL_CO in last.candidate.options
        else None,
    )


def _unless_cleared(datum: WrongDatum | None, read: Read) -> WrongDatum | None:
    """Another amount of nitrogen explains nothing where the steps show that amount to be right."""
    is_cleared = any(one.stem in ("flue_N2", "flue_wet", "flue_dry") for one in read.cleared)
    return None if datum and datum.datum == NITROGEN and is_cleared else datum


def _wrong_datum(batch: Batch, theirs: np.ndarray, matches: list[Match]) -> WrongDatum | None:
    """Return a wrong datum that fits, where nothing else does or where a sound method fits only loosely."""
    first = matches[0]
    if not _followed(matches):
        return fit_wrong_datum(batch, theirs, first.per_kelvin)
    if first.candidate.slips or not first.is_shown:
        return None
    rows = np.isfinite(first.misfit)
    datum = fit_wrong_datum(batch.take(rows), theirs[rows], first.per_kelvin)
    return datum if fits_far_better(datum, first) else None


def _negative_CO2_from(batch: Batch) -> float | None:
    """Return the least φ at which the oxygen that is lacking would turn all the carbon into CO."""
    elements, phi = batch.reactants.elements, batch.cases.phi
    deficit = oxygen_deficit(elements)
    if not (beyond := deficit > elements[CARBON]).any():
        return None
    # The deficit grows as 1 - 1/φ.
    return float(
        (1 / (1 - (1 - 1 / phi) * elements[CARBON] / np.where(beyond, deficit, np.inf)))[beyond].min()
    )


def _their_answers(method: Method, batch: Batch, compared: Compared) -> tuple[np.ndarray, np.ndarray]:
    """Return the places of the cases that a method answers, and its answers there."""
    if (batch.cases.constraint == TP).all():
        raise InputError(
            "with the constraint TP you give the temperature yourself, so there is nothing to check. Use"
            " HP for a burner, or UV for a closed vessel."
        )
    answers = run_method(method, batch)
    usable = np.flatnonzero(np.isfinite(answers.of(compared)) & (batch.cases.constraint != TP))
    if not usable.size:
        raise InputError(
            f"{quoted(method.name)} gives no {compared.name} to check ({answers.note[0]}). Correct the"
            " cause, and check again."
        )
    return usable, answers.of(compared)[usable]


def _row(method: Method, rank: int, match: Match, compared: Compared) -> dict[str, Any]:
    return {
        "method": method.name,
        "rank": rank,
        "follows": match.candidate.follows,
        "slips": "+".join(slip.name for slip in match.candidate.slips),
        compared.statistic_column("rms"): match.rms,
        "fits": str(match.fits).lower(),
        "rows": match.rows,
        "evidence": match.evidence,
    }
