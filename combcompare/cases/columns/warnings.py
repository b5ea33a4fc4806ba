"""Warns of how a table of cases was understood, and of unused columns that could change the answer."""

import re
from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from combcompare.cases.columns.roles import holds_products, names_a_result, names_an_inlet
from combcompare.cases.columns.vocabulary import (
    COLUMNS,
    COMBUSTIBLES,
    COMPONENTS,
    HOT,
    MOLECULE_OF,
    OWN_PREFIX,
)
from combcompare.cases.resolve.resolve import says_none
from combcompare.common.document import first_few
from combcompare.errors import quoted
from combcompare.fields import MIXTURE_FIELDS, STANDING_FIELDS, CaseField, ways_to_set
from combcompare.fuels.keys import HEATING_VALUES
from combcompare.inputs.headings.column_report import column_warnings
from combcompare.inputs.headings.matching import column_choice, column_flag
from combcompare.inputs.headings.vocabulary import Field, may_hold, split_heading, unit_in
from combcompare.inputs.tables.column import Column
from combcompare.inputs.tables.table import Table, row_list
from combcompare.inputs.tables.text_dtype import TEXT
from combcompare.inputs.text import key_of, plain
from combcompare.inputs.units.measures import split_qualifiers
from combcompare.messages import NO_MIXTURE, Message, add, by_key, placed

_HINTS = {
    "air": "air_ratio",
    "equiv": "phi",
    "stoich": "air_ratio",
    "preheat": "T_oxidizer",
    "humid": "humidity",
    "steam": "humidity",
    "dilu": "egr",
    "recirc": "egr",
    "enrich": "oxidizer_O2",
    "calorif": "hhv",
    "heatvalue": "hhv",
    "heatofcombustion": "hhv",
    "energycontent": "hhv",
    "热值": "hhv",
    "heatingvalue": "hhv",
    "moist": "moisture",
    "hhv": "hhv",
    "lhv": "lhv",
    "qb": "hhv_v",
    "boost": "P",
    "basis": "basis",
}
_LEAVING = re.compile("flue|stack|exhaust|abgas|fumée", re.IGNORECASE)
_OUTLET = re.compile(r"(?<![a-z])(t|temp|temperature)?(out|outlet|exit)(?![a-z])", re.IGNORECASE)
_MIXTURES = set(ways_to_set("phi", in_tables=True))
_COMPOSITIONS = {"fuel", "formula", "blend", "ultimate", "C", *COMBUSTIBLES}
_ENERGIES = {*HEATING_VALUES, "hf"}
_MOST_OF_THE_HEAT = 0.5


def column_doubts(table: Table, elsewhere: Collection[str]) -> list[str]:
    """Return warnings of what was guessed about the columns, and of unused ones that could matter."""
    given = {column.name for column in table.columns} | set(elsewhere)
    said = column_warnings(table, lambda column: _meant_as(column, table, given))
    said += _in_the_title(table, given)
    unused = [column for column in table.columns if column.field is None and not column.chosen]
    is_of_fuels = given & _COMPOSITIONS - {"fuel"}
    if unused and not (given & _MIXTURES or is_of_fuels):
        fix = add("phi") + ", or " + column_flag("HEADING", "phi")
        notice = Message("no column sets the mixture, so phi is 1. To set it, ", fix, topic=NO_MIXTURE)
        said.append(placed(table.source, notice))
    small = [placed(table.source, notice) for notice in small_percentages(table)]
    return (said or _same_cases(table, unused)) + small


def _meant_as(column: Column, table: Table, given: set[str]) -> Field | None:
    # The letters 'air' in 'repair' and 'pair' do not mean air.
    key = key_of(re.sub(r"(?i)(?<![a-z])(re|im)?[pfhd]air|chair|stair", "", column.heading))
    hinted = [COLUMNS.fields[name] for hint, name in _HINTS.items() if hint in key]
    hinted = [field for field in hinted if may_hold(field, column.heading)]
    if re.search("λ|lambda", column.heading, re.IGNORECASE):
        likely = [COLUMNS.fields["air_ratio"]]
    else:
        likely = [*COLUMNS.resembles(column.heading), *hinted]
    if key_of(split_heading(column.heading)[0]) in ("tout", "tempout"):
        likely = [COLUMNS.fields["T"]]
    if given & set(COMPONENTS) and key_of(column.heading).startswith("bal"):
        likely = [COLUMNS.fields["N2"]]
    likely = [field for field in likely if field.name not in ("T_products", "T_target", "fuel_flow", "duty")]
    for field in [column.likely] if column.likely else [*likely, *_by_unit(column)]:
        if field.name == "T" and (_LEAVING.search(column.heading) or _OUTLET.search(column.heading)):
            is_flame = _is_hot(column) or names_a_result(_OUTLET.sub(" ", column.heading))
            if "T_products" in given or not column.holds_numbers or is_flame:
                return None
            return COLUMNS.fields["T_products"]
        if field.name == "P" and _LEAVING.search(column.heading):
            continue
        if field.name == "id" or bool(field.measure) != column.holds_numbers:
            continue
        if field.name in COMPONENTS or MOLECULE_OF.get(field.name, "H2O") != "H2O":
            if found := _as_part(field, column, table, given):
                return found
        elif field.name in ("C", "S", "Cl"):
            if field.name not in given and ("C" in given or _spells(field, column)):
                return field
        elif column.likely or not (given & _setting(field.name) or _is_result(field, column)):
            return field
    return None


def _by_unit(column: Column) -> list[Field]:
    """Return P or T if a column's unit is that of a pressure or a temperature, whatever it is called."""
    fields = (COLUMNS.fields[name] for name in ("P", "T"))
    return [field for field in fields if (stated := unit_in(field, plain(column.heading))) and stated.unit]


def _spells(field: Field, column: Column) -> bool:
    return any(len(key) > 4 and key in key_of(column.heading) for key in field.keys)


def _setting(name: str) -> set[str]:
    """Return the fields of which any one settles this."""
    of_the_fuel = next((ways for ways in (_COMPOSITIONS, _ENERGIES) if name in ways), None)
    return of_the_fuel or set(ways_to_set(name, in_tables=True))


def _is_result(field: Field, column: Column) -> bool:
    is_temperature = field.name in ("T", "T_fuel", "T_oxidizer")
    if is_temperature and _is_hot(column):
        return True
    return (is_temperature or field.name == "P") and names_a_result(column.heading)


def _is_hot(column: Column) -> bool:
    return bool(pd.to_numeric(column.cells.iloc[:100], errors="coerce").median() > HOT)


def _as_part(field: Field, column: Column, table: Table, given: set[str]) -> Field | None:
    """Return the field that an unused column of a species may be meant as, if any.

    A species may belong to the analysis, the fuel, the flue gas, the oxidizer or the products.
    """
    name = MOLECULE_OF.get(field.name, field.name)
    if not given & _COMPOSITIONS:
        return field if _spells(field, column) else None
    if "C" in given:
        entry = next((entry for entry, molecule in MOLECULE_OF.items() if molecule == name), None)
        return COLUMNS.fields[entry] if entry and entry not in given else None
    if holds_products(table) or len(key_of(column.heading)) < 2:
        return None
    is_gas = bool(given & set(COMPONENTS))
    if name == "O2" and not is_gas and not given & _MIXTURES:
        return COLUMNS.fields["flue_O2"]
    others = {
        likely.name for c in table.columns for likely in COLUMNS.resembles(c.heading)[:1] if not c.field
    }
    if name in given or (not is_gas and len(others & {"CO2", "H2O", "CO", "O2", "N2"}) > 2):
        return None
    return COLUMNS.fields["oxidizer_O2" if name == "O2" and not is_gas else name]


def _in_the_title(table: Table, given: set[str]) -> list[str]:
    said = re.search(
        r"\b(daf|dry.ash.free|air.dried|dry(?= (basis|matter|weight))|d\.?b)\b", table.title, re.IGNORECASE
    )
    if not (said and "C" in given) or "basis" in given or any(column.basis for column in table.columns):
        return []
    basis = split_qualifiers(said[0], is_share=False).basis
    return [
        f"{table.source}: its title says {said[0]!r}, but the analysis is read on the basis as-received."
        " If the title is right, " + add("basis", basis)
    ]


def _same_cases(table: Table, unused: list[Column]) -> list[str]:
    """Warn if most rows differ only in columns that are not used."""
    inputs = [
        c.cells for c in table.columns if c.name not in ("", "id") and not c.name.startswith(OWN_PREFIX)
    ]
    varying = [
        c.heading
        for c in unused
        if c.holds_numbers and c.cells.nunique() > 1 and not names_a_result(c.heading)
    ]
    if (
        not (inputs and varying)
        or pd.concat(inputs, axis=1, ignore_index=True).duplicated(keep=False).mean() < 0.9
    ):
        return []
    names = first_few([*map(quoted, varying)], 4)
    return [
        f"{table.source}: rows are the same case although they differ in {names},"
        " which is not used. If such a column is an input, "
        + add("columns", column_choice(varying[0], "FIELD", "UNIT"))
    ]


def table_notices(table: Table, defaults: Table, swept: Collection[str]) -> list[str]:
    said = [
        *_empty_cells(table, defaults),
        *small_percentages(defaults),
        *_unused_defaults(table, defaults, swept),
    ]
    if (ids := table.get("id")) and ids.has_repeats:
        said.append("some ids repeat, so rows of budget.csv cannot be told apart by id alone.")
    return table.notices + _hot_inlets(table, defaults) + [placed(table.source, notice) for notice in said]


def _hot_inlets(table: Table, defaults: Table) -> list[str]:
    """Warn of a column T that is as hot as a flame, since it is more often a result than an inlet."""
    column, constraints = table.get("T"), [c.cells for t in (table, defaults) if (c := t.get("constraint"))]
    if (
        not (column and table.source)
        or column.chosen
        or table.blanks_are_meant
        or names_an_inlet(column.heading)
    ):
        return []
    if any(key_of(str(cell)) == "tp" for cells in constraints for cell in cells.unique()):
        return []
    first_rows = replace(table, problems=[]).take(np.arange(min(len(table), 1000)))
    if not (first_rows.numbers("T") > HOT).mean() > 0.5:
        return []
    return [
        f"{table.source}: column {column.heading!r} is read as the inlet temperature,"
        " but it is as hot as a flame. If it is your result, "
        + add("own_columns", column.heading)
        + ". If it is the inlet temperature, "
        + add("columns", column_choice(column.heading, "T"))
    ]


def _empty_cells(table: Table, defaults: Table) -> Iterator[str]:
    for name in STANDING_FIELDS[1:]:  # the first is the fuel, which has no default
        others = ways_to_set(name)
        if any(map(table.get, others if name == "phi" else [name])) and not table.blanks_are_meant:
            filled = np.any([table.filled(other) | defaults.filled(other) for other in others], axis=0)
            if name in ("phi", "T_oxidizer", "humidity"):
                filled |= says_none(table)
            if not filled.all():
                yield f"{row_list(table.rows[~filled])}: {name} is empty, so its default is used."


def _unused_defaults(table: Table, defaults: Table, swept: Collection[str]) -> Iterator[str]:
    """Warn of each value in [case] that is overridden in every case."""
    overriding = dict.fromkeys(MIXTURE_FIELDS, MIXTURE_FIELDS) | {"T_fuel": ("T",), "T_oxidizer": ("T",)}
    for name in (column.name for column in defaults.columns):
        for other in dict.fromkeys((name, *overriding.get(name, ()))):
            is_derived = (column := table.get(other)) and column.derived
            if (other in swept and other != "T") or (table.filled(other).all() and not is_derived):
                yield (f"{name} " + by_key("in [case]") + f" is not used, as every case has its own {other}.")


def small_percentages(table: Table) -> Iterator[str]:
    """Warn of numbers without a unit that may confuse fractions with per cent."""
    loss = table.get("heat_loss")
    if loss and not loss.unit and pd.to_numeric(loss.cells, errors="coerce").max() >= _MOST_OF_THE_HEAT:
        yield "heat_loss has no unit, so it is a fraction: 1 is the whole LHV. For 1 %, write '1 %'."
    for column in table.columns:
        measure = column.field.measure if isinstance(column.field, CaseField) else None
        in_per_cent = (measure and measure.bare_scale == 0.01) or column.name == "moisture"
        if column.unit or not (in_per_cent or (column.name in COMPONENTS and column.chosen)):
            continue
        cells = column.cells
        if cells.dtype.kind not in "fiu":
            cells = pd.to_numeric(cells.astype(TEXT).str.replace(",", "."), errors="coerce")
        if 0 < (largest := cells.abs().max()) < 1:
            fix = (
                (" For fractions, " + add("columns", column_choice(column.heading, column.name, "fraction")))
                if table.source
                else ""
            )
            read = f"{largest:g} is read as {largest:g} %, not as {100 * largest:g} %"
            yield (f"{column.name} is in per cent: {read}." + fix)
