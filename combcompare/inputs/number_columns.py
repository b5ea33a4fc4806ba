"""Whole columns of typed numbers at once. Whatever is not plain is left to be read cell by cell."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from combcompare.inputs import limits
from combcompare.inputs.numbers import mark_in
from combcompare.inputs.spill import chunks_of, spans, spilled
from combcompare.inputs.text import plain
from combcompare.inputs.text_dtype import TEXT

_PLAIN = r"[+-]?[0-9]+(?:[{mark}][0-9]+)?(?:[eE][+-]?[0-9]+)?"
_ZERO, _ONE = b"01"


def plain_numbers(cells: pd.Series, mark: str) -> np.ndarray | None:
    """None unless every filled cell is a plain number with this decimal mark."""
    numbers = np.empty(len(cells))
    for span in spans(len(cells)):
        text = _as_arrow(cells.iloc[span])
        if pc.match_substring_regex(text, f"^{_PLAIN.format(mark=mark)}$").false_count:
            return None
        numbers[span] = _as_floats(text)
    return spilled(numbers)


def numbers_by_unit(cells: pd.Series, mark: str) -> Iterator[tuple[str, np.ndarray, np.ndarray]]:
    """Of the cells that hold a plain number and perhaps a unit: each unit, its rows and their numbers."""
    pattern = rf"^(?P<number>{_PLAIN.format(mark=mark)})(?P<unit>(?: ?[A-Za-z%°].*)?)$"
    for span in spans(len(cells)):
        text = _as_arrow(cells.iloc[span])
        parts = pc.extract_regex(text, pattern)
        is_short = pc.less_equal(pc.binary_length(text), limits.MAX_VALUE_LENGTH)
        found = pc.and_kleene(parts.is_valid(), is_short)
        rows, parts = span.start + np.flatnonzero(found.to_numpy(zero_copy_only=False)), parts.filter(found)
        numbers, units = _as_floats(parts.field("number")), parts.field("unit").dictionary_encode()
        codes = units.indices.to_numpy()
        for code, unit in enumerate(units.dictionary[:20].to_pylist()):  # more than that are no units
            yield plain(unit), rows[codes == code], numbers[codes == code]


class Tally(NamedTuple):
    cells: int
    first: int  # its index in the column


class Marks(NamedTuple):
    """By mark: the cells that prove it to be the decimal one, and those like '1,013' that leave it open."""

    proved: dict[str, Tally]
    open: dict[str, Tally]


def marks_in(cells: pd.Series) -> Marks:
    """Of a column's text. A workbook's true numbers have none."""
    marks = Marks({}, {})
    for span in spans(len(cells)):
        texts = cells.iloc[span]
        if texts.dtype == object:
            texts = pd.Series([cell if isinstance(cell, str) else None for cell in texts.array], dtype=TEXT)
        text = _as_arrow(texts)
        shapes = _shapes(text.drop_null())
        distinct, counts = (part.to_pylist() for part in shapes.value_counts().flatten())
        for shape, count in zip(distinct, counts, strict=True):
            mark, is_proof = mark_in(plain(shape))
            if not mark:
                continue
            tallies = marks.proved if is_proof else marks.open
            if mark not in tallies:
                filled = np.flatnonzero(texts.notna().to_numpy())
                tallies[mark] = Tally(0, span.start + int(filled[shapes.index(shape).as_py()]))
            tallies[mark] = tallies[mark]._replace(cells=tallies[mark].cells + count)
    return marks


def _shapes(text: pa.Array) -> pa.Array:
    """The cells once every digit is 1, but for a leading 0. The marks that they prove are the same.

    >>> _shapes(pa.array(["0,85", "0,07", "20.5 K"], pa.large_string())).to_pylist()
    ['0,11', '0,11', '11.1 K']
    """
    _, offsets, data = text.buffers()
    if not len(text) or data is None:
        return text
    characters = np.frombuffer(data, np.uint8)
    starts = np.frombuffer(offsets, np.int64)[text.offset : text.offset + len(text) + 1]
    characters, starts = characters[starts[0] : starts[-1]], starts - starts[0]
    is_digit = (characters >= _ZERO) & (characters < _ZERO + 10)
    goes_on = np.append(False, is_digit | np.isin(characters, list(b".,"), kind="sort"))
    goes_on[starts] = False
    shapes = np.where(is_digit & (goes_on[:-1] | (characters != _ZERO)), np.uint8(_ONE), characters)
    return pa.LargeStringArray.from_buffers(len(text), *map(pa.py_buffer, (starts, shapes)))


def _as_arrow(cells: pd.Series) -> pa.Array:
    chunks = chunks_of(cells.astype(TEXT))
    return chunks[0] if len(chunks) == 1 else pa.chunked_array(chunks, pa.large_string()).combine_chunks()


def _as_floats(text: pa.Array) -> np.ndarray:
    pointed = pc.replace_substring(pc.ascii_ltrim(text, "+"), ",", ".")
    return pointed.cast(pa.float64()).to_numpy(zero_copy_only=False)
