"""A table's columns as they are read, for a form in which to correct them. A refused table has them too."""

from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from combcompare.calculators.readings import READINGS
from combcompare.cases.column_fields import COLUMNS
from combcompare.cases.column_roles import settled
from combcompare.cases.suspects import column_doubts
from combcompare.errors import InputError
from combcompare.fuels.book import FuelBook
from combcompare.inputs import limits
from combcompare.inputs.account import account_of
from combcompare.inputs.headings import Vocabulary
from combcompare.inputs.matching import IGNORE, Choices, place_of
from combcompare.inputs.reader import Cells, read_cells, table_of_cells
from combcompare.inputs.table import Table
from combcompare.inputs.table_file import TableFile

_FIRST_CELLS = 3
# With any choice by place, a table is read although none of its headings is known.
_BY_PLACE = Choices({"column 1": IGNORE}, {})
_CLOCK = "time"


class SeenColumn(NamedTuple):
    """`handle` names it in a choice of columns. `field` is empty if it is not used."""

    handle: str
    heading: str
    first_cells: list[str]
    has_blanks: bool
    field: str
    unit: str


@dataclass(frozen=True)
class Preview:
    """`fields` are those that a column may hold. If the table is refused, headings alone are judged.

    `doubts` are those of the table by itself, before a case fills in what it leaves out.
    """

    columns: list[SeenColumn]
    fields: list[str]
    doubts: list[str]
    is_refused: bool


def preview_of(file: TableFile, kind: str, choices: Choices, book: FuelBook) -> Preview:
    vocabulary = READINGS if kind == "readings" else COLUMNS
    cells = read_cells(file, vocabulary, _BY_PLACE, limits.STUDY_TABLE)
    headings = [*cells.headings, *[""] * len(cells.body.columns)]
    filled = {at: values for at, values in cells.body.columns.items() if headings[at] or values.notna().any()}
    table, doubts = None, []
    with suppress(InputError):
        table = _table(file.name, cells, vocabulary, choices, book)
        doubts = column_doubts(table, ()) if vocabulary is COLUMNS else []
    if table is None:
        meant = {at: choices.typed.get(_handle(at, cells), headings[at]) for at in filled}
        readings = {at: _by_heading(meant[at], cells.units.get(at, ""), vocabulary) for at in filled}
    else:
        places = cells.body.columns if choices.go_by_place else filled
        read = zip(places, table.columns, account_of(table), strict=True)
        readings = {at: (said.field, said.unit) if column.field else ("", "") for at, column, said in read}
    columns = [
        SeenColumn(
            _handle(at, cells),
            headings[at] or f"column {at + 1}",
            _first(values),
            bool((values if table is None else _cells_at(at, list(places), table)).isna().any()),
            *readings[at],
        )
        for at, values in filled.items()
    ]
    fields = [*vocabulary.fields, *([_CLOCK] if vocabulary is READINGS else [])]
    return Preview(columns, fields, doubts, table is None or not any(column.field for column in columns))


def _table(source: str, cells: Cells, vocabulary: Vocabulary, choices: Choices, book: FuelBook) -> Table:
    typed = {
        heading: IGNORE if meaning.partition(" [")[0] == _CLOCK else meaning
        for heading, meaning in choices.typed.items()
    }
    table = table_of_cells(source, cells, vocabulary, Choices(typed, choices.own))
    return settled(table, book, ()) if vocabulary is COLUMNS else table


def _cells_at(at: int, places: list[int], table: Table) -> pd.Series:
    """There, marks such as 'n/a' have become blanks."""
    return table.columns[places.index(at)].cells


def _by_heading(heading: str, unit_below: str, vocabulary: Vocabulary) -> tuple[str, str]:
    meaning = vocabulary.read(heading)
    return (meaning.field.name, meaning.whole_unit or unit_below) if meaning else ("", "")


def _handle(at: int, cells: Cells) -> str:
    """Its heading, unless that is not its alone, or naming it would stop the table from being turned."""
    heading = cells.headings[at] if at < len(cells.headings) else ""
    with suppress(InputError):
        if heading and not cells.is_turned and place_of(heading, cells.headings) == at:
            return heading
    return f"column {at + 1}"


def _first(values: pd.Series) -> list[str]:
    first = values.dropna().iloc[:_FIRST_CELLS]
    return [f"{cell:.6g}" if isinstance(cell, float) else str(cell) for cell in first]
