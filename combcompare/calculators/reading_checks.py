"""What is doubtful in the columns of readings: units that are not given, and headings that are not used."""

import numpy as np
import pandas as pd

from combcompare.calculators.reading_conditions import say
from combcompare.calculators.readings import ANALYSED, GASES, POLLUTANTS, READINGS, Values, is_a_row_number
from combcompare.errors import InputError
from combcompare.inputs.account import doubts
from combcompare.inputs.headings import Field
from combcompare.inputs.matching import IGNORE, Column, column_flag
from combcompare.inputs.table import Table
from combcompare.inputs.text_dtype import TEXT

_NEED_A_UNIT = ("speed", "fuel_flow", "orifice_head", "air_flow", "power_printed")


def unused_readings(table: Table) -> list[str]:
    """What was guessed of the columns, and the unused ones that could change the answer."""

    def meant_as(column: Column) -> Field | None:
        likely = (f for f in READINGS.resembles(column.heading) if bool(f.measure) == column.holds_numbers)
        field = next((f for f in likely if not (f.name == "NO" and is_a_row_number(column.heading))), None)
        return field if field and not table.get(field.name) and field.name != "lambda_printed" else None

    return doubts(table, meant_as)


def check_units(table: Table, values: Values) -> None:
    """Refuse bare numbers whose unit would be a guess, and say how the others were read."""
    bare = {c.name: c for c in table.columns if c.field and not c.unit and _has_bare_numbers(c.cells)}
    source = table.source or "the table"

    def flag(name: str, unit: str) -> str:
        return column_flag(bare[name].heading, name, unit)

    for name in (name for name in _NEED_A_UNIT if name in bare):
        measure = READINGS.fields[name].measure
        assert measure
        raise InputError(
            f"{source}, column {bare[name].heading!r}: has no unit. Add one, as in {measure.example}, with"
            f" {flag(name, 'UNIT')}, or leave it out with {column_flag(bare[name].heading, IGNORE)}"
        )
    for name in (name for name in _with_twins("CO", "H2", "CH4") if name in bare):
        if _looks_like_ppm(bare[name], values):
            raise InputError(
                f"{source}, column {bare[name].heading!r}: has no unit, and is too high for per cent."
                f" Is it ppm? Say which: {flag(name, 'ppm')} or {flag(name, '%')}"
            )
    for name in (name for name in (*_with_twins(*POLLUTANTS), "T_stack") if name in bare):
        unit = "K" if name == "T_stack" else "ppm"
        say(table, f"column {bare[name].heading!r} is read in {unit}. If not, add {flag(name, 'UNIT')}")
    if unitless := [name for name in _with_twins(*ANALYSED) if name in bare]:
        # Flue gas holds several per cent of CO2 and O2 together, so percentages cannot sum to less than 1.
        if np.nansum([values[name] for name in _with_twins(*GASES)], axis=0).max() <= 0.01:
            raise InputError(
                f"{source}: {', '.join(unitless)} may be fractions or per cent. Say which in the headings, or"
                f" with {flag(unitless[0], '%')} or {flag(unitless[0], 'fraction')}"
            )
        units = ", ".join(f"{name} as {'ppm' if 'HC' in name else '%'}" for name in unitless)
        table.notices.append(
            f"{source}: no unit is given, so read {units}. If not, add {flag(unitless[-1], 'UNIT')}"
        )


def _has_bare_numbers(cells: pd.Series) -> bool:
    if cells.dtype.kind in "fiu":
        return bool(np.isfinite(cells.dropna()).any())
    return bool(cells.astype(TEXT).str.fullmatch(r"[\d.,eE+-]+", na=False).any())


def _with_twins(*gases: str) -> list[str]:
    return [*gases, *(f"{gas}_wet" for gas in gases)]


def _looks_like_ppm(column: Column, values: Values) -> bool:
    """No flame leaves a fifth of its gas as CO, nor per cents of both CO and O2 in most rows."""
    cells = column.cells
    if cells.dtype.kind not in "fiu":
        cells = pd.to_numeric(cells.astype(TEXT).str.replace(",", "."), errors="coerce")
    numbers = cells.to_numpy(float, na_value=np.nan)
    return bool((numbers > 20).any() or ((numbers >= 3) & (values["O2"] > 0.025)).mean() >= 0.5)
