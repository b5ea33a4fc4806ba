"""Settles the columns whose meaning depends on the others. H2 may be in an analysis, a gas or a product."""

import re
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from combcompare.cases.columns.vocabulary import (
    COLUMNS,
    COMBUSTIBLES,
    COMPONENTS,
    HOT,
    HYDROCARBONS,
    MOLECULE_OF,
    OWN_PREFIX,
)
from combcompare.errors import InputError
from combcompare.fields import ways_to_set
from combcompare.fuels.keys import ANALYSIS
from combcompare.fuels.resolver import FuelBook
from combcompare.inputs.headings.matching import IGNORE, add_one_of, check_columns, column_choice
from combcompare.inputs.headings.vocabulary import joins_elements, split_heading, words_of
from combcompare.inputs.tables.column import Column
from combcompare.inputs.tables.table import Table
from combcompare.inputs.tables.text_dtype import TEXT
from combcompare.inputs.text import key_of, plain
from combcompare.mixture.charge import FLUE_GASES

_ONLY_IN_FLAMES = {prefix + gas for gas in ("oh", "ho2", "h2o2", "hco") for prefix in ("", "x", "y")} | {
    "xno",
    "yno",
}
_OF_RESULTS = {
    "ad",
    "adiabatic",
    "adiab",
    "aft",
    "af",
    "flame",
    "eq",
    "equil",
    "equilibrium",
    "final",
    "burnt",
    "burned",
    "product",
    "products",
    "max",
    "peak",
    "out",
    "outlet",
    "exit",
    "calc",
    "mine",
}
_ROOM = (273.0, 330.0)  # K: bare numbers in this range are hardly meant in another scale
_CHARRING = 470.0  # K: a solid fuel does not enter hotter than this
_WHAT_A_FUEL_IS = ("ultimate", "formula", "blend")
_RATIOS = set(ways_to_set("phi", in_tables=True)) - {"T_target"}


def with_roles_settled(table: Table, book: FuelBook, given: Collection[str]) -> Table:
    """Return the table with each ambiguous column either given its field or set aside.

    `given` are the fields that are set elsewhere.
    """
    if holds_products(table):
        columns = [_aside(column, (*COMPONENTS, *"CHONS")) for column in table.columns]
    elif _holds_analysis(table, given):
        columns = [_in_analysis(column, table) for column in table.columns]
    else:
        columns = _as_gas(table, book, given)
    defines = {"C", *_WHAT_A_FUEL_IS} & {*given, *(column.name for column in columns)}
    if not defines:
        columns = [_aside(column, ["molar_mass"]) for column in columns]
    columns = [
        _heat_capacity(column, table) if column.name == "cp" and not defines else column for column in columns
    ]
    columns = with_heat_settled([_read_by_convention(column) for column in columns], given)
    columns = _with_one_flue_reading(columns, table, given)
    check_columns(table.source, columns)
    columns = [_with_temperature_checked(column, columns, table.source) for column in columns]
    result = replace(table, columns=columns, notices=list(table.notices))
    result.read_blanks()
    return result


def names_an_inlet(heading: str) -> bool:
    """Tell whether the heading of a temperature says that it is the one before the flame."""
    words = heading.split("[")[0].lower().replace("kelvin", "")
    return bool(re.search(r"in(?! *°| +(deg|[kcf]\b))|0|1|feed|suppl|ent[er]|react|unburn|mix|charge", words))


def _with_temperature_checked(column: Column, columns: list[Column], source: str) -> Column:
    """Question a column of temperatures that may not be an inlet's, or not in K.

    Beside an analysis, a mere 'temperature' is more often that of a reactor, and in °C.
    """
    if column.name not in ("T", "T_fuel", "T_oxidizer") or column.chosen or not source:
        return column
    values, names = column.first_values().dropna(), {other.name for other in columns}
    is_bare = not (column.unit or column.has_units_in_cells)
    is_odd = is_bare and not values.between(*_ROOM).all()
    is_ours = column.heading == column.name  # whose bare numbers are in K, as the manual says
    if column.name == "T" and not names_an_inlet(column.heading) and names & {"C", "ultimate"}:
        if is_odd and not is_ours:
            ways = (("T", "K"), ("T", "degC"), (IGNORE,))
            raise InputError(
                f"{source}, column {column.heading!r}: has no unit, and beside an analysis it may be a"
                " reactor's temperature. If the fuel and the air enter at this temperature, give its unit."
                " If not, ignore the column. "
                + add_one_of(column_choice(column.heading, *way) for way in ways)
            )
        if is_odd or (values > _CHARRING).any():
            doubt = f"the fuel and the air are taken to enter at it, up to {values.max():g} K"
            return replace(column, doubt=f"{doubt}, although it may be a reactor's temperature")
    if is_odd and not is_ours and values.median() <= HOT:  # a hotter one has a warning of its own
        return replace(column, doubt=f"it has no unit, so it is read as {column.name} in K")
    return column


def _with_one_flue_reading(columns: list[Column], table: Table, given: Collection[str]) -> list[Column]:
    """Let a flue gas reading, such as 'O2 wet [%]', set the mixture only if nothing else does."""
    ways = set(ways_to_set("phi", in_tables=True))
    others = [column for column in columns if column.name in ways - {"flue_CO2"}]
    CO2 = next((column for column in columns if column.name == "flue_CO2"), None)
    if CO2 and not CO2.chosen and split_heading(CO2.heading)[0] != CO2.name:
        is_surplus = any((other.cells.notna() & CO2.cells.notna()).any() for other in others)
        if is_surplus or ways & set(given):
            return [replace(c, field=None, chosen=True) if c is CO2 else c for c in columns]
    if CO2 or others or ways & set(given) or holds_products(table):
        return columns
    aside = {column.likely.name: column for column in columns if column.likely and not column.field}
    if aside.keys() & {*HYDROCARBONS, "H2"}:
        return columns
    for name, gas in FLUE_GASES.items():
        if (found := aside.get(gas)) and found.basis in ("dry", "wet") and found.share != "mass":
            doubt = f"it is read as the {gas} of the {found.basis} flue gas, which sets the mixture"
            reading = replace(found, field=COLUMNS.fields[name], likely=None, doubt=doubt)
            return [reading if column is found else column for column in columns]
    return columns


def holds_products(table: Table) -> bool:
    """Tell whether a table lists products, by its radicals or by atoms beside their molecules.

    The OH of an analysis is a chemical group, and does not count.
    """
    headings = [column.heading for column in table.columns if not joins_elements(column.heading)]
    keys = {key_of(split_heading(plain(heading))[0]) for heading in headings}
    names = {(column.field or column.likely or column).name for column in table.columns}
    if {"C", "H"} <= names and ("ash" in names or not names & {"H2", "O2", "N2", "H2O", "CO2"}):
        return False
    return bool(keys & _ONLY_IN_FLAMES) or {"h", "h2", "o", "o2"} <= keys


def names_a_result(heading: str) -> bool:
    text = plain(heading[:200])
    words = {key_of(text[start:end]) for start, end in words_of(text)}
    return bool(words & _OF_RESULTS) or any(word[:1] == "t" and word[1:] in _OF_RESULTS for word in words)


def _holds_results(table: Table) -> bool:
    return any(
        c.name.startswith(OWN_PREFIX) or (not c.field and names_a_result(c.heading)) for c in table.columns
    )


def _aside(column: Column, names: Collection[str]) -> Column:
    return column.set_aside() if column.name in names and not column.chosen else column


def _holds_analysis(table: Table, given: Collection[str]) -> bool:
    """Tell whether a table holds an analysis. That needs carbon and at least one other entry."""
    if table.get("ultimate") or {"ultimate", "C"} & set(given):
        return True
    names = {column.name for column in table.columns} | set(given)
    carbon = table.get("C")
    return bool(carbon and (carbon.chosen or len(names & {*ANALYSIS.fields, "H2"}) > 1))


def _in_analysis(column: Column, table: Table) -> Column:
    """Read H2, O2, N2 and H2O as entries of an analysis, as textbooks head them so."""
    entry = next((entry for entry, molecule in MOLECULE_OF.items() if molecule == column.name), None)
    if entry and not table.get(entry) and not column.chosen and column.share != "volume":
        return replace(column, field=COLUMNS.fields[entry])
    return _aside(column, COMPONENTS)


def _as_gas(table: Table, book: FuelBook, given: Collection[str]) -> list[Column]:
    columns = [_in_gas(column) for column in table.columns]
    parts = [column for column in columns if column.name in COMPONENTS]
    if _is_the_fuel(parts, table, book, given):
        stated = any(column.unit for column in parts)
        return [
            _bare_part(column) if stated else column
            for column in (_aside(c, (*"CHONS", "Cl")) for c in columns)
        ]
    return [
        column.set_aside() if _is_stray(column) and not column.chosen else _aside(column, COMPONENTS)
        for column in table.columns
    ]


def _in_gas(column: Column) -> Column:
    """Read a heading such as 'hydrogen' as the molecule. A lone 'H' is not H2."""
    spelled_out = len(key_of(split_heading(column.heading)[0])) > 1 and not column.chosen
    if column.name in MOLECULE_OF and spelled_out:
        return replace(column, field=COMPONENTS[MOLECULE_OF[column.name]])
    return column


def _bare_part(column: Column) -> Column:
    is_bare = column.name in COMPONENTS and not (column.unit or column.has_units_in_cells)
    return (
        replace(column, doubt="unlike the other parts of the gas it has no unit, so it is read in %")
        if is_bare
        else column
    )


def _is_stray(column: Column) -> bool:
    spelled_out = any(word in key_of(column.heading) for word in ("moist", "ash"))
    return column.name in ANALYSIS.fields and not spelled_out


def _is_the_fuel(parts: list[Column], table: Table, book: FuelBook, given: Collection[str]) -> bool:
    if not any(column.name in COMBUSTIBLES for column in parts):
        return False
    held = {column.name for column in parts}
    is_burnt = "H2O" in held and not held & set(HYDROCARBONS) and ("O2" in held or _holds_results(table))
    if is_burnt and not any(column.chosen for column in parts):
        return False
    names = fuel.first_filled(50).unique() if (fuel := table.get("fuel")) else []
    is_named = {"fuel", *_WHAT_A_FUEL_IS} & set(given) or any(map(table.get, _WHAT_A_FUEL_IS))
    if not (is_named or (len(names) and all(book.knows(str(name)) for name in names))):
        return True
    # Beside a fuel that we know, these are its products, unless they are a whole gas rich in hydrocarbons.
    shares = {column.name: np.nan_to_num(column.first_values().mean()) for column in parts}
    total = sum(shares.values())
    is_whole = any(0.95 < total / whole < 1.05 for whole in (1, 0.01))
    return is_whole and sum(shares.get(name, 0.0) for name in HYDROCARBONS) > 0.2 * total


def _heat_capacity(column: Column, table: Table) -> Column:
    """Question a column 'cp' beside a fuel that has its own, as it may be that of the products."""
    if column.chosen or "fuel" in key_of(column.heading):
        return column
    if _holds_results(table):
        return column.set_aside()
    return replace(column, doubt="it is read as the fuel's heat capacity, not the products'")


def _read_by_convention(column: Column) -> Column:
    if (
        column.name == "basis"
        and not column.chosen
        and column.cells.astype(TEXT).str.contains("%|mol|mass", na=False).any()
    ):
        return replace(column, field=None, chosen=True)  # a gas's basis is its unit
    if column.name == "phi" and key_of(split_heading(column.heading)[0]) == "er" and not column.chosen:
        return replace(column, doubt="it is read as phi, although a gasifier's ER is the air_ratio")
    if column.name == "moisture" and column.basis == "air-dried":
        return replace(column, field=COLUMNS.fields["air_dried_moisture"], basis="")
    return column


def with_heat_settled(columns: list[Column], given: Collection[str]) -> list[Column]:
    """Settle the columns about heat, which are often mere readings. `given` are the fields set elsewhere."""
    names = {column.name for column in columns} | set(given)
    exits = sum(column.name == "T_products" for column in columns)
    in_doubt = exits > 1 or any(name.startswith(OWN_PREFIX) for name in names)
    columns = [column if column.chosen else _settled(column, names, in_doubt) for column in columns]
    names = {column.name for column in columns} | set(given)
    if "T_products" not in names or "fuel_flow" in names:  # a duty is then one more reading of a log
        columns = [_carried(c) if c.name == "duty" and not c.chosen else c for c in columns]
    if names & {"T_products", "heat_loss"}:
        return columns
    return [_carried(c) if c.name == "fuel_flow" and not c.chosen else c for c in columns]


def _settled(column: Column, names: set[str], in_doubt: bool) -> Column:
    key = key_of(column.heading)
    if column.name == "T_products" and not key.startswith("tproducts"):
        # An 'exit temperature' is mostly a reading, and tables that hold one ask for flames.
        if (
            in_doubt
            or "product" not in key
            or "T_target" in names
            or not column.first_values().dropna().median() <= HOT
        ):
            return column.set_aside()
        doubt = "it is read as T_products, so the answer is the heat given off"
        return replace(column, doubt=column.doubt or doubt)
    if column.name == "duty" and not (
        column.unit and column.field and column.field.measure and column.field.measure.knows(column.unit)
    ):
        return _carried(column)  # such as a duty cycle, in per cent
    if column.name == "T_target" and names & _RATIOS and not key.startswith("ttarget"):
        return _carried(column)
    if column.name == "heat_loss" and not key.startswith("heatloss") and column.first_values().isna().all():
        return column.set_aside()
    return column


def _carried(column: Column) -> Column:
    return replace(column, field=None, doubt="", chosen=True)
