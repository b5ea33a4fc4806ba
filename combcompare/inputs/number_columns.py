"""Whole columns of typed numbers at once. Whatever is not plain is left to be read cell by cell."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from combcompare.inputs import limits
from combcompare.inputs.numbers import proved_marks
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


def marks_proved_by(cells: pd.Series) -> set[str]:
    """The decimal marks that a column's text proves. A workbook's true numbers prove none."""
    marks: set[str] = set()
    for span in spans(len(cells)):
        texts = cells.iloc[span]
        if texts.dtype == object:
            texts = pd.Series([cell for cell in texts.array if isinstance(cell, str)], dtype=TEXT)
        marks |= proved_marks(map(plain, _shapes(_as_arrow(texts).drop_null())))
    return marks


def _shapes(text: pa.Array) -> list[str]:
    """The distinct cells once every digit is 1, but for a leading 0. The marks that they prove are the same.

    >>> _shapes(pa.array(["0,85", "0,07", "20.5 K"], pa.large_string()))
    ['0,11', '11.1 K']
    """
    _, offsets, data = text.buffers()
    if not len(text) or data is None:
        return []
    characters = np.frombuffer(data, np.uint8)
    starts = np.frombuffer(offsets, np.int64)[text.offset : text.offset + len(text) + 1]
    characters, starts = characters[starts[0] : starts[-1]], starts - starts[0]
    is_digit = (characters >= _ZERO) & (characters < _ZERO + 10)
    goes_on = np.append(False, is_digit | np.isin(characters, list(b".,"), kind="sort"))
    goes_on[starts] = False
    shapes = np.where(is_digit & (goes_on[:-1] | (characters != _ZERO)), np.uint8(_ONE), characters)
    return (
        pa.LargeStringArray.from_buffers(len(text), *map(pa.py_buffer, (starts, shapes))).unique().to_pylist()
    )


def _as_arrow(cells: pd.Series) -> pa.Array:
    chunks = chunks_of(cells.astype(TEXT))
    return chunks[0] if len(chunks) == 1 else pa.chunked_array(chunks, pa.large_string()).combine_chunks()


def _as_floats(text: pa.Array) -> np.ndarray:
    pointed = pc.replace_substring(pc.ascii_ltrim(text, "+"), ",", ".")
    return pointed.cast(pa.float64()).to_numpy(zero_copy_only=False)
