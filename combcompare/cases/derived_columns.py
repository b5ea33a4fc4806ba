"""Columns that give a field in another way: a gas's parts, the oxidizer's O2, and fuel over air."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from combcompare.cases.column_fields import BASIS_OF, COLUMNS, COMPONENTS
from combcompare.errors import InputError, unknown
from combcompare.fuels.keys import PERCENT
from combcompare.inputs import limits
from combcompare.inputs.matching import IGNORE, Column, column_flag
from combcompare.inputs.qualifiers import FUEL_BASES
from combcompare.inputs.spill import spans, spilled, spilled_text
from combcompare.inputs.table import UNTOLD, Problem, Table
from combcompare.inputs.text import plain
from combcompare.inputs.text_dtype import TEXT


def with_fields_derived(table: Table, default_fuel: str | None) -> Table:
    """The columns that they were derived from are carried along."""
    table, sources = (
        _on_bases(replace(table, problems=list(table.problems))),
        {*COMPONENTS, *BASIS_OF, "oxidizer_O2", "fuel_air_ratio"},
    )
    derived: dict[str, pd.Series] = {}
    if any(column.name in COMPONENTS for column in table.columns):
        from combcompare.cases.gas_parts import GasParts

        gas = GasParts(table, default_fuel)
        derived["fuel" if gas.added else "blend"] = spilled_text(_written(table, gas.blends))
    if table.get("oxidizer_O2"):
        derived["oxidizer"] = spilled_text(_written(table, _oxidizers))
    if table.get("fuel_air_ratio"):
        derived["air_fuel_ratio"] = pd.Series(spilled(1 / table.numbers("fuel_air_ratio")), copy=False)
    if twice := [column for name in derived if name != "fuel" and (column := table.get(name))]:
        flag = column_flag(twice[0].heading, IGNORE)
        raise InputError(
            f"{table.source}: other columns set {twice[0].name} too. Keep one way, as with {flag}"
        )
    kept = [
        replace(c, field=None, chosen=True) if c.name in sources else c
        for c in table.columns
        if c.name not in derived
    ]
    new = [Column(name, cells, COLUMNS.fields[name], derived=True) for name, cells in derived.items()]
    return replace(table, columns=kept + new)


def _written(table: Table, write: Callable[[Table], list[str | None]]) -> Iterator[pd.Series]:
    """A text for each row, a stretch of rows at a time. The faults that are found go to the table."""
    for span in spans(len(table)):
        rows = replace(table, problems=[]).take(np.arange(span.start, span.stop))
        yield pd.Series(write(rows), dtype=TEXT)
        if len(table.problems) > limits.MAX_FAULTS_TOLD_APART:
            rows.problems = [Problem(row, "", UNTOLD) for row in np.flatnonzero(rows.bad_rows()).tolist()]
        table.problems += [problem._replace(row=span.start + problem.row) for problem in rows.problems]


def _oxidizers(rows: Table) -> list[str | None]:
    codes, shares = pd.factorize(rows.numbers("oxidizer_O2"))
    texts = [*(f"O2:{x:.12g}, N2:{1 - x:.12g}" for x in shares.tolist()), None]
    return [texts[code] for code in codes.tolist()]


def _on_bases(table: Table) -> Table:
    """A column such as moisture_basis gives other columns their basis, row by row."""
    columns = list(table.columns)
    for name, governed in BASIS_OF.items():
        codes, bases = table.distinct(name, _basis)
        for place, column in enumerate(columns):
            if column.name in governed and bases:
                cells, amounts = table.distinct(column.name, column.amount)
                # Rows that are alike share one amount.
                pairs, of_row = np.unique(cells * (len(bases) + 1) + codes + 1, return_inverse=True)
                rebased = [
                    None if cell < 0 else amounts[cell]._replace(basis=[amounts[cell].basis, *bases][basis])
                    for cell, basis in (divmod(pair, len(bases) + 1) for pair in pairs.tolist())
                ]
                taken = pd.Series(rebased, dtype=object).take(of_row).reset_index(drop=True)
                columns[place] = replace(column, cells=taken)
    return replace(table, columns=columns)


def _basis(cell: object) -> str:
    rest, basis, _ = PERCENT.qualified(plain(str(cell)))
    if rest or not basis:
        raise unknown("basis", cell, FUEL_BASES)
    return basis
