"""Check the units and the columns of a table of readings before anything is derived."""

import re

import numpy as np
import pandas as pd

from combcompare.calculators.exhaust.readings import (
    ANALYSED,
    BOILER_FIELDS,
    GASES,
    POLLUTANTS,
    READINGS,
    Conditions,
    Values,
    add_notice,
    has_foreign_unit,
    is_a_row_number,
    tell_unclear,
    tell_unit,
    unread,
)
from combcompare.calculators.exhaust.time_series import date_doubts
from combcompare.common.document import listed
from combcompare.errors import InputError
from combcompare.inputs.headings.column_report import column_warnings
from combcompare.inputs.headings.matching import IGNORE, add_one_of, check_columns, column_choice
from combcompare.inputs.headings.sites import different_plants, is_no_reading
from combcompare.inputs.headings.vocabulary import Field, split_heading
from combcompare.inputs.tables.column import Column
from combcompare.inputs.tables.rows import as_numbers
from combcompare.inputs.tables.table import Table
from combcompare.inputs.tables.text_dtype import TEXT
from combcompare.inputs.text import plain
from combcompare.inputs.units.conversion import Unit, find_unit
from combcompare.messages import add, give, naming, placed, using
from combcompare.thermo.constants import T_ICE

_NEED_A_UNIT = ("speed", "fuel_flow", "orifice_head", "air_flow", "power_printed")
_SOME_TEMPERATURE = re.compile(
    r"(?P<weather>(outside|outdoor|room|weather|external)([ _]air)?[ _])?(t|temp\.?|temperature)",
    re.IGNORECASE,
)
_WARM_ROOM = T_ICE + 45  # K


def unused_readings(table: Table) -> list[str]:
    """Return a warning for each guess about a column, and for unused columns that may matter."""

    def meant_as(column: Column) -> Field | None:
        if is_no_reading(column.heading):
            return None
        likely = [f for f in READINGS.resembles(column.heading) if bool(f.measure) == column.holds_numbers]
        if temperature := _meant_as_temperature(column):
            likely = [READINGS.fields[temperature]]
        field = next((f for f in likely if not (f.name == "NO" and is_a_row_number(column.heading))), None)
        return field if field and not table.get(field.name) and field.name != "lambda_printed" else None

    doubts = date_doubts({column.heading: column.cells for column in table.columns if not column.field})
    if plants := different_plants(column.heading for column in table.columns if column.field):
        doubts.append(
            f"the columns {listed([*map(repr, plants)])} seem to be of different plants, yet are read as one"
            " reading. To leave one out, " + add("columns", column_choice(plants[-1], IGNORE))
        )
    return column_warnings(table, meant_as) + [placed(table.source, doubt) for doubt in doubts]


def _meant_as_temperature(column: Column) -> str:
    """Return the field of a column that says only that it is a temperature, or that it is the weather's."""
    name, unit = split_heading(plain(column.heading))[:2]
    if not (column.holds_numbers and (found := _SOME_TEMPERATURE.fullmatch(name.strip()))):
        return ""
    typical = pd.to_numeric(column.cells.iloc[:200], errors="coerce").median()
    scale = find_unit(unit or "degC", "temperature") or Unit(1.0, T_ICE)
    is_hot = typical * scale.scale + scale.offset > _WARM_ROOM
    return "T_stack" if is_hot and not found["weather"] else "T_ambient"


def check_units(table: Table, values: Values) -> None:
    """Refuse bare numbers whose unit would be a guess, and say how the others were read."""
    bare = {c.name: c for c in table.columns if c.field and not c.unit and _has_bare_numbers(c.cells)}
    source = table.source or "the table"

    def read_in(name: str, unit: str) -> tuple[str, str]:
        return column_choice(bare[name].heading, name, unit)

    for name in (name for name in _NEED_A_UNIT if name in bare):
        measure = READINGS.fields[name].measure
        assert measure
        raise InputError(
            f"{source}, column {bare[name].heading!r}: has no unit. Add one, as in {measure.example},"
            " "
            + using("columns", read_in(name, "UNIT"))
            + ", or leave it out "
            + using("columns", column_choice(bare[name].heading, IGNORE))
        )
    for name in (name for name in _with_twins("CO", "H2", "CH4") if name in bare):
        if _looks_like_ppm(bare[name], values):
            raise InputError(
                f"{source}, column {bare[name].heading!r}: has no unit, and is too"
                " high for per cent. Is it ppm? To give its unit, "
                + add_one_of(read_in(name, unit) for unit in ("ppm", "%"))
            )
    for name in (name for name in (*_with_twins(*POLLUTANTS), "T_stack") if name in bare):
        tell_unit(table, bare[name], "K" if name == "T_stack" else "ppm")
    if unitless := [name for name in _with_twins(*ANALYSED) if name in bare]:
        # Flue gas holds several per cent of CO2 and O2 together, so percentages cannot sum to less than 1.
        if np.nansum([values[name] for name in _with_twins(*GASES)], axis=0).max() <= 0.01:
            raise InputError(
                f"{source}: {', '.join(unitless)} may be fractions or per cent. Write the unit in each"
                " heading, or give it "
                + using("columns", read_in(unitless[0], "%"))
                + " or "
                + naming("columns", read_in(unitless[0], "fraction"))
            )
        units = ", ".join(f"{name} as {'ppm' if 'HC' in name else '%'}" for name in unitless)
        table.notices.append(
            f"{source}: no unit is given, so we read {units}. If that is wrong, "
            + add("columns", read_in(unitless[-1], "UNIT"))
        )


def _has_bare_numbers(cells: pd.Series) -> bool:
    if cells.dtype.kind in "fiu":
        return bool(np.isfinite(cells.dropna()).any())
    return bool(cells.astype(TEXT).str.fullmatch(r"[\d.,eE+-]+", na=False).any())


def _with_twins(*gases: str) -> list[str]:
    return [*gases, *(f"{gas}_wet" for gas in gases)]


def _looks_like_ppm(column: Column, values: Values) -> bool:
    """Tell whether bare numbers are too high for per cent.

    No flame leaves a fifth of its gas as CO, nor several per cent of both CO and O2 in most rows.
    """
    cells = column.cells
    if cells.dtype.kind not in "fiu":
        cells = pd.to_numeric(cells.astype(TEXT).str.replace(",", "."), errors="coerce")
    numbers = cells.to_numpy(float, na_value=np.nan)
    return bool((numbers > 20).any() or ((numbers >= 3) & (values["O2"] > 0.025)).mean() >= 0.5)


def settle_boiler_columns(table: Table, conditions: Conditions) -> None:
    """Set aside the boiler's columns that are not needed, and a temperature that is not clear."""
    pollutants = [c for c in table.columns if c.name in BOILER_FIELDS and not c.name.startswith("T_")]
    if pollutants and conditions.reference_O2 is None:
        names = listed(list(dict.fromkeys(column.name.removesuffix("_wet") for column in pollutants)))
        add_notice(table, f"to correct {names} to a reference O2, " + give("reference_O2") + ".")
        _set_aside(table, pollutants)
    _settle_temperature(table, "T_stack")
    if table.get("T_stack") or conditions.T_stack is not None:
        _settle_temperature(table, "T_ambient")
    else:
        _set_aside(table, [column for column in table.columns if column.name == "T_ambient"])
    check_columns(table.source, table.columns)
    table.columns = [
        as_numbers(c) if c.name in BOILER_FIELDS and c.cells.dtype.kind not in "fiu" else c
        for c in table.columns
    ]


def _settle_temperature(table: Table, name: str) -> None:
    rivals = [column for column in table.columns if column.name == name]
    if meant := [column for column in rivals if column.chosen or split_heading(column.heading)[0] == name]:
        _set_aside(table, [column for column in rivals if not any(column is other for other in meant)])
    elif rivals and (len(rivals) > 1 or not _is_readable(rivals[0])):
        tell_unclear(table, rivals)
        _set_aside(table, rivals)


def _is_readable(column: Column) -> bool:
    """Tell whether a column of temperatures has a known unit. A bare 350 could be on any scale."""
    return not has_foreign_unit(column) and (bool(column.unit) or column.has_units_in_cells)


def _set_aside(table: Table, columns: list[Column]) -> None:
    table.columns = [unread(c) if any(c is other for other in columns) else c for c in table.columns]
