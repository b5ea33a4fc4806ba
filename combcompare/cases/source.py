"""A study's cases, which come from the rows of a table, a sweep, or both. [case] fills in the rest."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from operator import attrgetter
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol, TypeAlias

import numpy as np
import pandas as pd

from combcompare.cases.columns.derived import with_fields_derived
from combcompare.cases.columns.fuels import COMPOSITION_KEYS
from combcompare.cases.columns.roles import with_roles_settled
from combcompare.cases.columns.vocabulary import COLUMNS, FUEL_KEYS
from combcompare.cases.columns.warnings import column_doubts, table_notices
from combcompare.cases.frames import index_of, is_array, table_of, with_index_as_columns
from combcompare.cases.resolve.mixture_ratio import Flames
from combcompare.cases.resolve.resolve import NO_DEFAULTS, only_feeds, resolve_cases, warn_of_premixed
from combcompare.cycle_fields import CYCLE_FIELDS
from combcompare.errors import InputError, collecting_guesses, located, record_guess
from combcompare.fields import STANDING_FIELDS, Case
from combcompare.fuels.definition import is_balance
from combcompare.fuels.resolver import FuelBook
from combcompare.inputs import limits
from combcompare.inputs.headings.column_report import ColumnRead, column_report, log_columns
from combcompare.inputs.headings.matching import (
    NO_CHOICES,
    Choices,
    column_choice,
    headings_found,
)
from combcompare.inputs.limits import check_size
from combcompare.inputs.tables.column import Column
from combcompare.inputs.tables.file import TableFile, names_a_table
from combcompare.inputs.tables.table import Faults, Problem, Table, error_listing
from combcompare.messages import add, the_command, using
from combcompare.mixture.case_arrays import Cases, as_labels
from combcompare.quantities import OF_A_CYCLE, Compared

if TYPE_CHECKING:
    from combcompare.cases.sweep import Axis

CHECKED_AT_ONCE = 20_000
_RUNS_OF_ROWS = 30  # in an error; rows that are left out are listed in full
_ROW = attrgetter("row")
TableInput: TypeAlias = str | PathLike[str] | pd.DataFrame | TableFile
CaseInput: TypeAlias = Case | Mapping[str, Any] | Iterable[Case | Mapping[str, Any] | str] | TableInput | None


class Rows(NamedTuple):
    """This is all that a worker needs of a table, to make `size` cases from the case `first` on."""

    table: Table
    first: int
    size: int


class Checker(Protocol):
    """A checker shares the work out, and returns the result of a function for each task, in order."""

    def __call__(
        self, function: Callable[["CaseSource", Rows], Any], shared: "CaseSource", tasks: Iterable[Rows]
    ) -> Iterable[Any]: ...


def _in_turn(
    function: Callable[["CaseSource", Rows], Any], shared: "CaseSource", tasks: Iterable[Rows]
) -> Iterable[Any]:
    return (function(shared, task) for task in tasks)


@dataclass
class CaseSource:
    """A source makes every combination of a table's rows and the axes. The last axis runs fastest."""

    book: FuelBook
    table: Table
    axes: Sequence["Axis"] = ()
    defaults: Table = field(default_factory=lambda: NO_DEFAULTS)
    skipped: list[str] = field(default_factory=list)
    account: list[ColumnRead] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)  # of the columns; they may explain a refusal too
    index: pd.Index | None = None  # the caller's labels of the rows
    flames: Flames | None = None  # to meet a T_target
    asked: Compared | None = None

    @classmethod
    def build(
        cls,
        book: FuelBook,
        table: Table | None,
        axes: Sequence["Axis"] = (),
        case: Mapping[str, Any] | None = None,
        flames: Flames | None = None,
    ) -> "CaseSource":
        with located("[case]"):
            fixed = table_of([case or {}])
        swept = {axis.field.name for axis in axes}
        fixed.columns = [
            column for column in fixed.columns if column.field and column.field.name not in swept
        ]
        if table is None:
            return cls(book, fixed, axes, doubts=column_doubts(fixed, swept), flames=flames)
        if twice := [name for name in swept if table.get(name)]:
            raise InputError(
                f"{twice[0]} is both a column of {table.source} and a field of the sweep."
                " Remove it from one of them."
            )
        check_size(len(table) * math.prod(axis.count for axis in axes))
        elsewhere = swept | {column.name for column in fixed.columns}
        # A whole feed sets the mixture, and so does a turbine's inlet temperature.
        if only_feeds(table, fixed) or table.get("T_turbine") or "T_turbine" in elsewhere:
            elsewhere.add("phi")
        account: list[ColumnRead] = []
        if not table.blanks_are_meant:  # a table, and not a list of cases
            table = with_roles_settled(table, book, elsewhere)
            log_columns(account := column_report(table))
        doubts = column_doubts(table, elsewhere)
        default_fuel = fixed.get("fuel")
        table = with_fields_derived(table, str(default_fuel.cells[0]) if default_fuel else None)
        given = {column.name for column in table.columns} | elsewhere
        if account and given.isdisjoint({"fuel", *COMPOSITION_KEYS}):
            raise _no_fuel(table, account, doubts)
        if any(map(table.get, ("fuel", *FUEL_KEYS))):
            table, fixed = _share_fuel_keys(table, fixed)
        resolve_cases(fixed, book, table_of([{"fuel": "CH4"}]))
        # A conflict between defaults may vanish once the rows give their own values.
        fixed.problems = [problem for problem in fixed.problems if not problem.joint]
        with located("[case]"):
            fixed.raise_problems()
        return cls(book, table, axes, fixed, account=account, doubts=doubts, flames=flames)

    @property
    def shape(self) -> tuple[int, ...]:
        return (len(self.table), *(axis.count for axis in self.axes))

    def __len__(self) -> int:
        return math.prod(self.shape)

    def cases(self, numbers: np.ndarray | None = None) -> Cases:
        """Return the cases with these numbers, counted from 0, or else all of them."""
        cases, table = self._resolve(numbers)
        if table.problems:
            raise error_listing([*table.describe_problems(), *self.doubts])
        warn_of_premixed(cases)
        return cases

    def rows(self, first: int, most: int) -> Rows:
        """Return the rows that so many cases come from, from the case `first` on."""
        count, per_row = min(most, len(self) - first), math.prod(self.shape[1:])
        numbers = np.arange(first // per_row, (first + count - 1) // per_row + 1)
        return Rows(self.table.take(numbers), first, count)

    def without_rows(self) -> "CaseSource":
        """Return the source without its table, which may be too large to send to every worker."""
        return replace(self, table=NO_DEFAULTS, index=None, skipped=[], account=[])

    def with_rows(self, rows: Rows) -> tuple["CaseSource", np.ndarray]:
        """Return the source with only these rows, and the numbers that their cases then have."""
        return replace(self, table=rows.table), rows.first % math.prod(self.shape[1:]) + np.arange(rows.size)

    def check(self, skip_bad_rows: bool = False, share_out: Checker = _in_turn) -> None:
        """Refuse every bad row at once, or leave those rows out and list them in `skipped`."""
        faults = self._faults(share_out)
        if not faults:
            return
        good = faults.good_rows(self.table)
        if not (skip_bad_rows and good.size):
            raise error_listing(
                [*faults.lines(self.table, _RUNS_OF_ROWS), *self.doubts],
                ("To run the other rows, " + add("skip_bad_rows") + ".") if good.size else "",
            )
        self.skipped = faults.lines(self.table)
        self.table = replace(replace(self.table, problems=[]).take(good), notices=self.table.notices)

    def _faults(self, share_out: Checker) -> Faults:
        faults, known = Faults(), sorted(self.table.problems, key=_ROW)
        in_use, per_row = [column for column in self.table.columns if column.field], math.prod(self.shape[1:])

        def rows_from(first: int) -> Rows:
            ends = first // per_row, (first + CHECKED_AT_ONCE - 1) // per_row
            near = known[bisect_left(known, ends[0], key=_ROW) : bisect_right(known, ends[1], key=_ROW)]
            return replace(self, table=replace(self.table, columns=in_use, problems=near)).rows(
                first, CHECKED_AT_ONCE
            )

        tasks = map(rows_from, range(0, len(self), CHECKED_AT_ONCE))
        for problems, guesses in share_out(CaseSource._problems_in, self.without_rows(), tasks):
            for guess in guesses:
                record_guess(guess)
            for problem in problems:
                faults.add(problem.row, problem)
            if faults and not self.table.source:
                break
        return faults

    def _problems_in(self, rows: Rows) -> tuple[list[Problem], list[str]]:
        """Return the faults of some cases, by the rows of the whole table, and what was guessed of them."""
        (source, numbers), per_row = self.with_rows(rows), math.prod(self.shape[1:])
        with collecting_guesses() as guesses:
            cases, table = source._resolve(numbers)
            warn_of_premixed(cases)
        problems = (problem._replace(row=(rows.first + problem.row) // per_row) for problem in table.problems)
        return sorted(problems, key=_ROW), list(guesses)

    def notices(self) -> list[str]:
        return [
            *self.doubts,
            *table_notices(self.table, self.defaults, [axis.field.name for axis in self.axes]),
        ]

    def left_out(self) -> list[str]:
        return ["left out: " + line for line in self.skipped]

    def _resolve(self, numbers: np.ndarray | None) -> tuple[Cases, Table]:
        if numbers is None and not self.axes:
            table = replace(self.table, problems=list(self.table.problems))
            return self._cases_of(table), table
        numbers = np.arange(len(self)) if numbers is None else numbers
        cases, table = self.at(*np.unravel_index(numbers, self.shape))
        if self.axes:
            count = as_labels(numbers % math.prod(self.shape[1:]) + 1)
            cases = replace(cases, id=cases.id + "/" + count if table.source or table.get("id") else count)
        return cases, table

    def at(self, rows: np.ndarray, *points: np.ndarray) -> tuple[Cases, Table]:
        """Return the cases of these rows at these points of each axis, and the table with their faults."""
        table = self.table.take(rows)
        if self.axes:
            table.columns += self._inlets_beside_swept_T(table)
            table.columns += [axis.column(point) for axis, point in zip(self.axes, points, strict=True)]
            table.columns += [
                Column(axis.field.name, pd.Series(axis.values[point] * _shown_scale(axis)))
                for axis, point in zip(self.axes, points, strict=True)
                if axis.field.name not in (*STANDING_FIELDS, *CYCLE_FIELDS)
            ]
        return self._cases_of(table), table

    def _cases_of(self, table: Table) -> Cases:
        cases = resolve_cases(table, self.book, self.defaults, self.flames)
        if cases.engine and self.asked is not OF_A_CYCLE:
            raise InputError("these cases are engine cycles. Run them with " + the_command("cycle") + ".")
        return replace(cases, asked=self.asked) if self.asked else cases

    def has(self, name: str) -> bool:
        """Return whether a field is given for any case, or is swept."""
        swept = any(axis.field.name == name for axis in self.axes)
        return swept or bool(self.table.get(name) or self.defaults.get(name))

    def _inlets_beside_swept_T(self, table: Table) -> list[Column]:
        """Return the inlet temperatures of [case] as columns, so that a swept T does not replace them."""
        if not any(axis.field.name == "T" for axis in self.axes):
            return []
        return [
            replace(column, cells=pd.Series([column.cells[0]] * len(table), dtype=object))
            for column in self.defaults.columns
            if column.name in ("T_fuel", "T_oxidizer") and not table.get(column.name)
        ]


def _no_fuel(table: Table, account: list[ColumnRead], doubts: list[str]) -> InputError:
    found = headings_found(column.heading for column in account)
    fixes = (
        "Name one "
        + using("fuel", "CH4")
        + ", or its column "
        + using("columns", column_choice("HEADING", "fuel"))
    )
    carbon = column_choice("HEADING", "C", "wt%")
    analysis = "For an ultimate analysis, name each of its columns " + using("columns", carbon)
    return error_listing([f"{table.source}: no fuel is given. {found} " + fixes + ". " + analysis, *doubts])


def _share_fuel_keys(table: Table, fixed: Table) -> tuple[Table, Table]:
    """Move defaults such as basis or ash into the table, where they belong to each row's fuel."""
    describing = set(FUEL_KEYS)
    if any(map(table.get, describing)) and not any(map(table.get, COMPOSITION_KEYS)):
        describing.add("fuel")
    columns, rest = list(table.columns), []
    for default in fixed.columns:
        name = default.name
        if name not in describing:
            rest.append(default)
            continue
        cell = default.cells[0]
        if default.field and default.field.measure and not is_balance(cell):
            with located("[case]"), located(name):
                cell = default.amount(cell)
        own = table.get(name) or replace(default, cells=pd.Series([None] * len(table), dtype=object))
        filled = own.cells
        if (empty := filled.isna().to_numpy()).any():
            fill = np.empty((), object)
            fill[()] = cell  # NumPy would take an amount, which is a tuple, for a row
            filled = pd.Series(np.where(empty, fill, filled.to_numpy(object)), dtype=object)
        columns = [*(column for column in columns if column is not own), replace(own, cells=filled)]
    return replace(table, columns=columns), replace(fixed, columns=rest)


def _shown_scale(axis: "Axis") -> int:
    """Return the factor from SI to a swept field's bare number, so that per cent stays per cent."""
    return round(1 / axis.field.measure.bare_scale) if axis.kind and axis.field.measure else 1


def case_source(
    cases: CaseInput,
    fields: Mapping[str, Any],
    book: FuelBook,
    choices: Choices = NO_CHOICES,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    flames: Flames | None = None,
    limit: limits.TableLimit = limits.COMPARED_TABLE,
) -> CaseSource:
    """Return the source of some cases, in which `fields` fill in what the cases leave out.

    A text is a fuel, unless it ends like the name of a table's file.
    """
    if isinstance(cases, PathLike) or (isinstance(cases, str) and names_a_table(cases)):
        cases = TableFile.open(Path(cases), sheet, encoding)
    cases = with_index_as_columns(cases, choices.vocabulary or COLUMNS, choices)
    arrays = {name: value for name, value in fields.items() if is_array(value)}
    if isinstance(cases, TableFile | pd.DataFrame) and arrays:
        raise InputError(
            f"with a table, {next(iter(arrays))} takes only one value. For many values, make it a column."
        )
    if cases is None or isinstance(cases, str):
        cases, fields, arrays = {"fuel": cases, **fields}, {}, {}
    table = table_of_cases(cases, choices, arrays, limit)
    source = CaseSource.build(
        book, table, case={name: fields[name] for name in fields if name not in arrays}, flames=flames
    )
    source.index = index_of(cases, len(table), arrays)
    return source


def table_of_cases(
    cases: CaseInput,
    choices: Choices,
    arrays: Mapping[str, Any] = {},
    limit: limits.TableLimit = limits.STUDY_TABLE,
) -> Table:
    if isinstance(cases, TableFile):
        from combcompare.inputs.tables.reader import read_table

        return read_table(cases, choices.vocabulary or COLUMNS, choices, limit)
    if isinstance(cases, pd.DataFrame):
        return table_of(cases, choices)
    several = cases if isinstance(cases, Iterable) and not isinstance(cases, Mapping) else [cases]
    return table_of([_as_fields(case, arrays) for case in several], choices, spread=True)


def _as_fields(case: Any, arrays: Mapping[str, Any]) -> Any:
    given = {"fuel": case} if isinstance(case, str) else vars(case) if isinstance(case, Case) else case
    if not (arrays and isinstance(given, Mapping)):
        return given
    return {**arrays, **{name: value for name, value in given.items() if value is not None}}
