"""Derives a field from columns that give it in another way, such as a gas's parts or the oxidizer's O2."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from combcompare.cases.columns.vocabulary import BASIS_OF, COLUMNS, COMPONENTS
from combcompare.errors import InputError, record_guess, unknown
from combcompare.fuels.composition import check_percent_sum, parse_composition
from combcompare.fuels.keys import PERCENT
from combcompare.inputs import limits
from combcompare.inputs.headings.matching import IGNORE, column_choice
from combcompare.inputs.tables.column import Column
from combcompare.inputs.tables.spill import spans, spilled, spilled_text
from combcompare.inputs.tables.table import UNTOLD, Problem, Table
from combcompare.inputs.tables.text_dtype import TEXT
from combcompare.inputs.text import plain
from combcompare.inputs.units.measures import FUEL_BASES, split_qualifiers
from combcompare.inputs.units.numbers import split_value
from combcompare.messages import using

_UNIT_COLUMN = re.compile("unit|basis|^type$", re.IGNORECASE)
_BY_MASS = re.compile(r"\b(wt|mass|weight|w/w|m/m)\b(?! (flow|of))", re.IGNORECASE)

_LACKS_NITROGEN = "If the rest is nitrogen, give it in a column N2."


def with_fields_derived(table: Table, default_fuel: str | None) -> Table:
    """Return the table with the derived fields. Their source columns are only copied to the results."""
    table = _on_bases(replace(table, problems=list(table.problems)))
    sources = {*COMPONENTS, *BASIS_OF, "oxidizer_O2", "fuel_air_ratio"}
    derived: dict[str, pd.Series] = {}
    if any(column.name in COMPONENTS for column in table.columns):
        gas = GasParts(table, default_fuel)
        derived["fuel" if gas.added else "blend"] = spilled_text(_written(table, gas.blends))
    if table.get("oxidizer_O2"):
        derived["oxidizer"] = spilled_text(_written(table, _oxidizers))
    if table.get("fuel_air_ratio"):
        derived["air_fuel_ratio"] = pd.Series(spilled(1 / table.numbers("fuel_air_ratio")), copy=False)
    if twice := [column for name in derived if name != "fuel" and (column := table.get(name))]:
        fix = using("columns", column_choice(twice[0].heading, IGNORE))
        raise InputError(
            f"{table.source}: other columns set {twice[0].name} too. Keep only one of them."
            " You can ignore this column " + fix
        )
    kept = [
        replace(c, field=None, chosen=True) if c.name in sources else c
        for c in table.columns
        if c.name not in derived
    ]
    new = [Column(name, cells, COLUMNS.fields[name], derived=True) for name, cells in derived.items()]
    return replace(table, columns=kept + new)


def _written(table: Table, write: Callable[[Table], list[str | None]]) -> Iterator[pd.Series]:
    """Yield a text for each row, a stretch of rows at a time. Any faults are recorded in the table."""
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
    """Give columns their basis row by row, from a column such as moisture_basis."""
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


class GasParts:
    """This reads the columns that give the parts of a gas.

    If the user chose those columns, the parts are `added` to the row's fuel.
    """

    def __init__(self, table: Table, default_fuel: str | None) -> None:
        parts = [column for column in table.columns if column.name in COMPONENTS]
        self.added = all(column.chosen for column in parts) and bool(table.get("fuel") or default_fuel)
        self._default_fuel, self._title = default_fuel, table.title
        self._names = [column.name for column in parts]
        self._typed = [_as_typed(column) for column in parts]
        self._with_units = [column.name for column in parts if column.has_units_in_cells]
        self._is_bare = np.array(
            [not column.unit and column.name not in self._with_units for column in parts]
        )
        self._shares = {column.share for column in parts} - {""}

    def blends(self, rows: Table) -> list[str | None]:
        """Return the gas of each of these rows as the text of a mixture."""
        by_mass, by_volume = self._said_shares(rows)
        rests = self._rests(rows)
        values = np.array([rows.numbers(name) for name in self._names]).T
        is_empty, values = np.isnan(values).all(axis=1), np.nan_to_num(values)
        bare = self._is_bare
        total = values[:, bare].sum(axis=1) + values[:, ~bare].sum(axis=1) / 100
        are_fractions = (total >= 0.0098) & (total <= 0.0102) & [rest is None for rest in rests]  # sum to one
        values = np.where(are_fractions[:, None] & bare, 100 * values, values)
        message = "the gas's parts are partly by mass and partly by volume. Give them all on one basis."
        faults = dict.fromkeys(np.flatnonzero(by_mass & by_volume).tolist(), message)
        blends = [rest if row not in faults else None for row, rest in enumerate(rests)]
        shares, sums = values.tolist(), values.sum(axis=1).tolist()
        for row in np.flatnonzero(~is_empty & ~(by_mass & by_volume)).tolist():
            try:
                blends[row] = self._blend(shares[row], sums[row], rests[row], bool(by_mass[row]))
            except InputError as error:
                blends[row], faults[row] = None, error.message
        rows.reject(np.isin(np.arange(len(rows)), list(faults)), "", faults.__getitem__)
        return blends

    def _rests(self, rows: Table) -> list[str | None]:
        column = rows.get("fuel")
        if not (self.added and column):
            return [self._default_fuel if self.added else None] * len(rows)
        return [self._default_fuel if pd.isna(cell) else str(cell) for cell in column.cells.tolist()]

    def _said_shares(self, rows: Table) -> tuple[np.ndarray, np.ndarray]:
        """Tell for each row whether the file says that its parts are by mass, and whether by volume."""
        said = {share: np.full(len(rows), share in self._shares) for share in ("mass", "volume")}
        for column in (column for column in rows.columns if column.name in self._with_units):
            codes, cells = pd.factorize(column.cells)
            shares = np.array([*map(_share_in, cells.tolist()), ""])[codes]
            said = {share: marked | (shares == share) for share, marked in said.items()}
        labels = [c.cells for c in rows.columns if c.field is None and _UNIT_COLUMN.search(c.heading)]
        hinted = np.full(len(rows), not labels and bool(_BY_MASS.search(self._title)))
        for cells in labels:
            hinted |= [bool(_BY_MASS.search(str(cell))) for cell in cells.tolist()]
        if (hinted := hinted & ~said["mass"] & ~said["volume"]).any():
            record_guess(
                f"{rows.source}: the gas is read by mass, as its {'rows say' if labels else 'title says'}."
            )
        return said["mass"] | hinted, said["volume"]

    def _blend(self, shares: Sequence[float], total: float, rest: str | None, by_mass: bool) -> str | None:
        amounts = {name: x for name, x in zip(self._typed, shares, strict=True) if x}
        if rest is None or 1 - total < 1e-9:
            check_percent_sum(100 * total, "the gas", "" if "N2" in self._names else _LACKS_NITROGEN)
        elif not amounts:
            return rest
        else:
            for name, x in _parts_of(rest, by_mass):
                amounts[name] = amounts.get(name, 0.0) + x * (1 - total)
        listed = ", ".join([f"{name}:{100 * x:.10g}%" for name, x in amounts.items()])
        return f"mass: {listed}" if by_mass else listed


def _share_in(cell: object) -> str:
    typed = split_value(plain(str(cell)))
    return split_qualifiers(typed[1], True).share if typed else ""


def _parts_of(fuel: str, by_mass: bool) -> list[tuple[str, float]]:
    if ":" not in fuel:
        return [(fuel, 1.0)]
    composition = parse_composition(fuel)
    if composition.by_mass != by_mass or composition.by_heat:
        raise InputError("the fuel and what is added to it must both be by mass, or both by mole.")
    return composition.fractions


def _as_typed(column: Column) -> str:
    """Return a part's name. 'C6+' keeps its plus, so that the fuel's note says what it is taken as."""
    carbons = {
        "n-butane": 4,
        "n-pentane": 5,
        "n-hexane": 6,
        "n-heptane": 7,
        "n-octane": 8,
        "n-nonane": 9,
        "n-decane": 10,
    }
    is_lumped = "+" in column.heading or "plus" in column.heading.lower()
    return f"C{carbons[column.name]}+" if is_lumped and column.name in carbons else column.name
