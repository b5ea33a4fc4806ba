"""From the rows under a header to a table: stray rows found, and each column's decimal mark settled."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from combcompare.document import counted
from combcompare.errors import quoted
from combcompare.inputs.body import Body
from combcompare.inputs.headings import Vocabulary
from combcompare.inputs.matching import Choices, Column, match_columns
from combcompare.inputs.number_columns import Marks, marks_in, plain_numbers
from combcompare.inputs.numbers import DecimalMark, readings, split_value
from combcompare.inputs.spill import spans, spilled
from combcompare.inputs.table import Problem, Table
from combcompare.inputs.text import plain
from combcompare.inputs.text_dtype import TEXT

NO_VALUES = "holds no values"
_SUMMARY = r"((grand|sub) ?)?totals? ?:?|(sum|summe|somme) ?:?"


def table_from_body(
    source: str,
    headings: list[str],
    body: Body,
    *,
    units: dict[int, str],
    vocabulary: Vocabulary,
    delimiter: str | None,
    choices: Choices,
) -> Table:
    kept = []
    for place, values in body.columns.items():
        heading = headings[place] if place < len(headings) else ""
        if heading or choices.go_by_place or values.notna().any():
            kept.append((place, heading or f"column {place + 1}", values))
    columns = match_columns(
        source,
        [(heading, values) for _, heading, values in kept],
        vocabulary,
        {position: units.get(place, "") for position, (place, _, _) in enumerate(kept)},
        choices,
    )
    marks = [marks_in(c.cells if _is_numeric(c) else c.cells.iloc[:5000]) for c in columns]
    return Table(
        source,
        [
            # One that may yet be carried along stays as it was typed.
            column if column.name in vocabulary.tentative else as_numbers(column)
            for column in _with_decimal_marks(columns, marks, delimiter)
        ],
        body.rows,
        spilled(np.arange(len(body.rows))),
        notices=[f"{source}: {said}" for said in _decided_by_few(columns, marks, body.rows, delimiter)],
        problems=body.problems + _rows_that_are_no_data(columns),
        is_from_file=True,
    )


def _rows_that_are_no_data(columns: list[Column]) -> list[Problem]:
    """A total or a footnote would otherwise be solved, with defaults for whatever it lacks."""
    first = columns[0].cells
    values = [column.cells.notna() for column in columns if column.field and column.field.name != "id"]
    empty = ~np.any(values, axis=0) if values else np.zeros(len(first), bool)
    summary = np.zeros(len(first), bool)
    for span in spans(len(first)):
        summary[span] = first.iloc[span].astype(TEXT).str.fullmatch(_SUMMARY, case=False, na=False)
    total, blank = (
        f"{what}. Remove it, or start it with '# '." for what in ("looks like a total", NO_VALUES)
    )
    return [
        Problem(row, "", total if summary[row] else blank) for row in np.flatnonzero(summary | empty).tolist()
    ]


def _with_decimal_marks(columns: list[Column], marks: list[Marks], delimiter: str | None) -> list[Column]:
    """A column's own numbers decide its decimal mark; failing that the file's, and then the delimiter."""
    fallback = _mark_of_file(columns, marks, delimiter)
    return [
        replace(column, decimal=DecimalMark(min(own), "column") if len(own) == 1 else fallback)
        for column, (own, _) in zip(columns, marks, strict=True)
    ]


def _mark_of_file(columns: list[Column], marks: list[Marks], delimiter: str | None) -> DecimalMark:
    proved = {
        mark for c, found in zip(columns, marks, strict=True) if _is_numeric(c) for mark in found.proved
    }
    if len(proved) == 1:
        return DecimalMark(proved.pop(), "file")
    return DecimalMark("," if delimiter == ";" and not proved else ".")


def _decided_by_few(
    columns: list[Column], marks: list[Marks], rows: np.ndarray, delimiter: str | None
) -> Iterator[str]:
    """Where a few cells make more of them read as thousands, or otherwise than the rest of the file."""
    for place, (column, found) in enumerate(zip(columns, marks, strict=True)):
        if not (_is_numeric(column) and len(found.proved) == 1):
            continue
        ((decimal, proof),) = found.proved.items()
        for mark, swayed in found.open.items():
            others = [*marks[:place], Marks({}, {}), *marks[place + 1 :]]
            is_expected = mark == decimal == _mark_of_file(columns, others, delimiter).mark
            if swayed.cells > proof.cells and not is_expected:
                decider, example = (str(column.cells.iloc[tally.first]) for tally in (proof, swayed))
                number = _number_in(example, decimal)
                yield (
                    f"column {column.heading!r}: {quoted(decider)} in row {rows[proof.first]} makes"
                    f" {decimal!r} its decimal mark, so {counted(swayed.cells, 'cell')} such as"
                    f" {quoted(example)} are read like {number:g}."
                    " If that is wrong, retype that cell and any like it."
                )


def _number_in(cell: str, decimal: str) -> float:
    parts = split_value(plain(cell))
    assert parts
    return readings(parts[0])[decimal]


def _is_numeric(column: Column) -> bool:
    return bool(column.field and column.field.measure)


def as_numbers(column: Column) -> Column:
    """A column of plain numbers is converted at once, which spares reading it cell by cell."""
    if _is_numeric(column):
        numbers = plain_numbers(column.cells, column.decimal.mark)
        if numbers is not None:
            return replace(column, cells=pd.Series(numbers, copy=False))
    return column
