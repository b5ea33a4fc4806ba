"""Reads the tables that a study names, records their checksums, and previews how their columns are read."""

import hashlib
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from combcompare.calculators.exhaust.readings import READINGS, Conditions
from combcompare.calculators.exhaust.time_series import firing
from combcompare.cases.columns.roles import with_roles_settled
from combcompare.cases.columns.vocabulary import COLUMNS
from combcompare.cases.columns.warnings import column_doubts
from combcompare.errors import InputError, located, quoted
from combcompare.fields import CASE
from combcompare.fuels.definition import stream_text
from combcompare.fuels.resolver import FuelBook
from combcompare.inputs import limits
from combcompare.inputs.headings.column_report import column_report
from combcompare.inputs.headings.matching import IGNORE, Choices, headings_found, place_of
from combcompare.inputs.headings.vocabulary import Vocabulary
from combcompare.inputs.tables.file import TableFile
from combcompare.inputs.tables.reader import Cells, read_cells, read_table, table_of_cells
from combcompare.inputs.tables.table import Table, table_from_frame
from combcompare.study.schema import StudyFile

_FIRST_CELLS = 3
# With any choice by place, a table is read although none of its headings is known.
_BY_PLACE = Choices({"column 1": IGNORE}, {})
_CLOCK = "time"


@dataclass
class Files:
    """Opens and reads the tables that a study names.

    Paths are relative to `folder`. A choice holds for each of the tables that has its heading.
    """

    folder: Path
    choices: Choices
    encoding: str | None = None
    checksums: dict[str, str] = field(default_factory=dict)
    _headings: list[list[str]] = field(default_factory=list)

    def path(self, typed: str) -> Path:
        return self.folder / Path(typed.replace("\\", "/"))

    def open(self, typed: str, sheet: str | None = None) -> TableFile:
        return TableFile.open(self.path(typed), sheet, self.encoding)

    def read(self, file: TableFile, vocabulary: Vocabulary, with_own: bool = True) -> Table:
        table = read_table(file, vocabulary, self.choices if with_own else replace(self.choices, own={}))
        self.note(table, file.name, file.data)
        return table

    def note(self, table: Table, name: str, data: bytes) -> None:
        self.checksums[name] = hashlib.sha256(data).hexdigest()
        self._headings.append([column.heading for column in table.columns])

    def refuse_idle_choices(self) -> None:
        """Refuse a choice of columns that fits no table. A study's only table has done that itself."""
        for typed in self.choices.typed if self.choices.shared or not self._headings else ():
            if all(place_of(typed, headings) is None for headings in self._headings):
                headings = [heading for headings in self._headings for heading in headings]
                found = headings_found(headings) if headings else "The study has no table."
                raise InputError(f"unknown column {quoted(typed)}. {found}")


@dataclass
class Measured:
    """Holds each table of readings as it was read and as it was analysed, by the name of its result file."""

    given: dict[str, Table] = field(default_factory=dict)
    analysed: dict[str, pd.DataFrame] = field(default_factory=dict)


def read_measured(settings: StudyFile, book: FuelBook, files: Files) -> Measured:
    """Read and analyse the tables that a study's [exhaust] section names."""
    section, measured = settings.exhaust, Measured()
    if section is None:
        return measured
    case = CASE.rename(settings.case, "field")
    streams = {key: stream_text(case[key][0]) for key in ("fuel", "oxidizer") if key in case}
    with located("[exhaust]"):
        conditions = Conditions.read(**streams, **section.model_dump(exclude={"readings", "bench"}))
    for name, typed in (("exhaust", section.readings), ("bench", section.bench)):
        if typed:
            from combcompare.calculators.exhaust.analysis import analyse_readings  # few studies need it

            table = measured.given[name] = files.read(files.open(typed), READINGS, with_own=False)
            measured.analysed[name] = analyse_readings(table, book, conditions)
    return measured


def cases_of(measured: Measured, swept: Sequence[str]) -> Table:
    """Return a case for each reading, at its air ratio and with its own fuel, unless the fuel is swept."""
    readings, given = measured.analysed["exhaust"], measured.given["exhaust"]
    readings = readings[firing(readings)]
    air_ratio = readings.get("lambda_balance")
    if air_ratio is None or air_ratio.empty or not np.isfinite(air_ratio).all():
        raise InputError(
            "[exhaust]: some readings give no air ratio. Fill in their CO2 and O2, or give the study a"
            " table of cases."
        )
    cases = pd.DataFrame({"air_ratio": air_ratio})
    for name in ("fuel", "oxidizer"):
        if (column := given.get(name)) and name not in swept:
            cases[name] = column.cells.to_numpy()[readings.index]
    table = table_from_frame(cases, CASE, "the readings")
    table.blanks_are_meant = True
    return table


class SeenColumn(NamedTuple):
    """Describes how one column of a table is read.

    `handle` names it in a choice of columns. `field` is empty if it is not used.
    """

    handle: str
    heading: str
    first_cells: list[str]
    has_blanks: bool
    field: str
    unit: str


@dataclass(frozen=True)
class Preview:
    """Describes how the columns of a table are read.

    `fields` are those that a column may hold. If the table is refused, headings alone are judged.

    `doubts` are those of the table by itself, before a case fills in what it leaves out.
    """

    columns: list[SeenColumn]
    fields: list[str]
    doubts: list[str]
    is_refused: bool


def preview_of(file: TableFile, kind: str, choices: Choices, book: FuelBook) -> Preview:
    """Return how each column of a table is read, even if the table would be refused."""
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
        read = zip(places, table.columns, column_report(table), strict=True)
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
    return with_roles_settled(table, book, ()) if vocabulary is COLUMNS else table


def _cells_at(at: int, places: list[int], table: Table) -> pd.Series:
    """Return a column's cells from the table, in which marks such as 'n/a' have become blanks."""
    return table.columns[places.index(at)].cells


def _by_heading(heading: str, unit_below: str, vocabulary: Vocabulary) -> tuple[str, str]:
    meaning = vocabulary.read(heading)
    return (meaning.field.name, meaning.whole_unit or unit_below) if meaning else ("", "")


def _handle(at: int, cells: Cells) -> str:
    """Return the name by which a column can be chosen.

    That is its heading, unless another column shares it, or naming it would stop the table from being turned.
    """
    heading = cells.headings[at] if at < len(cells.headings) else ""
    with suppress(InputError):
        if heading and not cells.is_turned and place_of(heading, cells.headings) == at:
            return heading
    return f"column {at + 1}"


def _first(values: pd.Series) -> list[str]:
    first = values.dropna().iloc[:_FIRST_CELLS]
    return [f"{cell:.6g}" if isinstance(cell, float) else str(cell) for cell in first]
