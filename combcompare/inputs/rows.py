"""From the rows under a header to a table: stray rows found, and each column's decimal mark settled."""

from dataclasses import replace

import numpy as np
import pandas as pd

from combcompare.inputs.body import Body
from combcompare.inputs.headings import Vocabulary
from combcompare.inputs.matching import Choices, Column, match_columns
from combcompare.inputs.number_columns import marks_proved_by, plain_numbers
from combcompare.inputs.numbers import DecimalMark
from combcompare.inputs.spill import spans, spilled
from combcompare.inputs.table import Problem, Table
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
    return Table(
        source,
        [_as_numbers(column, vocabulary) for column in _with_decimal_marks(columns, delimiter)],
        body.rows,
        spilled(np.arange(len(body.rows))),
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


def _with_decimal_marks(columns: list[Column], delimiter: str | None) -> list[Column]:
    """A column's own numbers decide its decimal mark; failing that the file's, and then the delimiter."""
    marks = [
        marks_proved_by(c.cells if c.field and c.field.measure else c.cells.iloc[:5000]) for c in columns
    ]
    numeric = [found for c, found in zip(columns, marks, strict=True) if c.field and c.field.measure]
    in_file = set().union(*numeric)
    fallback = DecimalMark("," if delimiter == ";" and not in_file else ".")
    if len(in_file) == 1:
        fallback = DecimalMark(in_file.pop(), "file")
    return [
        replace(column, decimal=DecimalMark(min(found), "column") if len(found) == 1 else fallback)
        for column, found in zip(columns, marks, strict=True)
    ]


def _as_numbers(column: Column, vocabulary: Vocabulary) -> Column:
    """A column of plain numbers is converted at once, which spares reading it cell by cell.

    One that may yet be carried along stays as it was typed.
    """
    return column if column.name in vocabulary.tentative else as_numbers(column)


def as_numbers(column: Column) -> Column:
    if column.field and column.field.measure:
        numbers = plain_numbers(column.cells, column.decimal.mark)
        if numbers is not None:
            return replace(column, cells=pd.Series(numbers, copy=False))
    return column
