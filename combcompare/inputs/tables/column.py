"""Holds one column of a table with its meaning, and reads its numbers all at once."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from combcompare.errors import InputError
from combcompare.inputs import limits
from combcompare.inputs.headings.vocabulary import Field, Meaning
from combcompare.inputs.tables.spill import chunks_of, spans, spilled
from combcompare.inputs.tables.text_dtype import TEXT
from combcompare.inputs.text import plain
from combcompare.inputs.units.measures import TYPED, Amount
from combcompare.inputs.units.numbers import DecimalMark, mark_in, split_value

_WITH_A_UNIT = re.compile(r"\d ?[^\d\s.,'eE+-]")
_PLAIN = r"[+-]?[0-9]+(?:[{mark}][0-9]+)?(?:[eE][+-]?[0-9]+)?"
_ZERO, _ONE = b"01"


@dataclass(frozen=True)
class Column:
    """A column holds cells, and the field that they are read as.

    A column with no `field` is only copied to the results. `chosen` says that the user decided its meaning.

    `doubt` is what was guessed in reading it. `likely` is a field that it was set aside from.
    """

    heading: str
    cells: pd.Series
    field: Field | None = None
    unit: str = ""
    decimal: DecimalMark = TYPED
    basis: str = ""
    share: str = ""
    chosen: bool = False
    doubt: str = ""
    likely: Field | None = None
    derived: bool = False  # from other columns

    @property
    def name(self) -> str:
        return self.field.name if self.field else ""

    @property
    def whole_unit(self) -> str:
        return Meaning(self.field, self.unit, self.basis, self.share).whole_unit if self.field else ""

    @property
    def has_units_in_cells(self) -> bool:
        return any(_WITH_A_UNIT.search(str(cell)) for cell in self.first_filled(20))

    @property
    def holds_numbers(self) -> bool:
        cells = [plain(str(cell)) for cell in self.first_filled(20)]
        return 2 * sum(bool(split_value(cell)) for cell in cells) > len(cells)

    @property
    def has_repeats(self) -> bool:
        """Whether any cell occurs twice. Sorted hashes tell it in a tenth of the memory of a set."""
        hashes = np.concatenate(
            [
                np.fromiter(map(hash, map(str, self.cells.iloc[span].dropna().tolist())), np.int64)
                for span in spans(len(self.cells))
            ]
        )
        hashes.sort()
        return bool((hashes[1:] == hashes[:-1]).any())

    def first_filled(self, count: int) -> pd.Series:
        """Return the first `count` filled cells, without reading further than is needed."""
        found = self.cells.iloc[: 10 * count].dropna()
        return (found if len(found) >= count else self.cells.dropna()).iloc[:count]

    def amount(self, cell: object) -> Amount:
        assert self.field and self.field.measure
        return self.field.measure.read(cell, self.whole_unit, self.decimal)

    def value_or_nan(self, cell: object) -> float:
        try:
            return self.amount(cell).value
        except InputError:
            return np.nan

    def first_values(self) -> pd.Series:
        """Return the first few values in SI, with NaN where a cell cannot be read."""
        return pd.Series([*map(self.value_or_nan, self.first_filled(50))], dtype=float)

    def set_aside(self) -> "Column":
        return replace(self, field=None, doubt="", likely=self.field)


def plain_numbers(cells: pd.Series, mark: str) -> np.ndarray | None:
    """Return the numbers, or None unless every filled cell is a plain number with this decimal mark."""
    numbers = np.empty(len(cells))
    for span in spans(len(cells)):
        text = _as_arrow(cells.iloc[span])
        if pc.match_substring_regex(text, f"^{_PLAIN.format(mark=mark)}$").false_count:
            return None
        numbers[span] = _as_floats(text)
    return spilled(numbers)


def numbers_by_unit(cells: pd.Series, mark: str) -> Iterator[tuple[str, np.ndarray, np.ndarray]]:
    """Yield each unit with its rows and numbers, for cells that hold a plain number and any unit."""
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
    """This counts the cells that prove each mark to be decimal, and those like '1,013' that leave it open."""

    proved: dict[str, Tally]
    open: dict[str, Tally]


def marks_in(cells: pd.Series) -> Marks:
    """Count the decimal marks in a column's text. A workbook's true numbers have none."""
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
    """Return the cells with every digit but a leading 0 made 1. They still prove the same marks.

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
