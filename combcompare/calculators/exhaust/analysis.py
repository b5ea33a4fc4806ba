"""Read a table of readings from an analyser or a test bench, and add all that follows from them."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from combcompare.calculators.exhaust.boiler import (
    allow_gaps,
    analyse_boiler,
    has_stack,
    idle_rows,
    purge_rows,
    wants_emissions,
    without_idle,
)
from combcompare.calculators.exhaust.checks import check_units, settle_boiler_columns, unused_readings
from combcompare.calculators.exhaust.comparisons import OrsatGas
from combcompare.calculators.exhaust.engine_bench import analyse_bench
from combcompare.calculators.exhaust.gas_analysis import analyse_gas, balance_exhaust, gas_with_CO
from combcompare.calculators.exhaust.gas_columns import AGREES_WITHIN, gas_readings, with_CO_that_fits
from combcompare.calculators.exhaust.inlets import Inlets, settle_optional_columns, with_humidity
from combcompare.calculators.exhaust.readings import (
    BALANCED,
    PERCENT,
    POLLUTANTS,
    READINGS,
    Conditions,
    Derived,
    Values,
    assumed,
    check_length,
)
from combcompare.calculators.exhaust.time_series import CHOSEN_CLOCK, clock_headings, time_headings
from combcompare.cases.frames import is_array
from combcompare.cases.resolve.resolve import resolve_cases
from combcompare.common.document import spelled_out
from combcompare.errors import InputError, located
from combcompare.fields import CASE
from combcompare.fuels.definition import stream_text
from combcompare.fuels.keys import FUEL_FIELDS
from combcompare.fuels.resolver import FuelBook
from combcompare.inputs.headings.column_report import column_report, log_columns
from combcompare.inputs.headings.matching import (
    IGNORE,
    NO_CHOICES,
    Choices,
    column_choice,
    headings_found,
    place_of,
)
from combcompare.inputs.headings.vocabulary import split_heading
from combcompare.inputs.tables.column import Column
from combcompare.inputs.tables.reader import TableFile, read_table
from combcompare.inputs.tables.table import Table, error_listing, first_given, table_from_frame
from combcompare.inputs.text import plain
from combcompare.inputs.units.measures import OutOfRange
from combcompare.inputs.units.numbers import split_value
from combcompare.messages import add, aside, by_key, give, join_messages, naming, placed, topic_of, using
from combcompare.mixture.case_arrays import Cases
from combcompare.options import OPTIONS
from combcompare.thermo.constants import OXYGEN_DEMAND
from combcompare.thermo.data import ThermoData
from combcompare.thermo.loading import load_thermo

_UNEQUAL_COLUMNS = "the columns of readings differ in length. Give each a value for every row."


def analyse_readings(
    table: Table, book: FuelBook, conditions: Conditions | None = None, skip_bad_rows: bool = False
) -> pd.DataFrame:
    """Return the rows with what follows from them, in SI.

    What was assumed or left out is added to `table.notices`.
    """
    conditions = conditions or Conditions()
    settle_optional_columns(table, has_stack(table, conditions))
    # The pollutants' columns are kept for a reference O2, and emissions per unit of heat need them too.
    settle_boiler_columns(
        table, replace(conditions, reference_O2=0.0 if wants_emissions(conditions) else None)
    )
    if table.is_from_file:
        check_length(table, has_stack(table, conditions))
    _tell_columns(table)
    doubts = [*unused_readings(table), *_unused_combustibles(table, book.thermo)]
    table.notices += doubts
    allow_gaps(table)
    table.read_blanks()
    values = {name: table.numbers(name) for name, field in READINGS.fields.items() if field.measure}
    with np.errstate(all="ignore"):
        found = _derive(table, values, book, conditions)
    if not found.columns:
        source, headings = table.source or "the table", headings_found(c.heading for c in table.columns)
        fix = "Name the column of O2 " + using("columns", column_choice("HEADING", "O2", "%"))
        fix += "" if table.source else aside(", or " + give("O2", "3 %"))
        raise error_listing([f"{source}: has no O2, CO2 or bench readings. {headings} " + fix, *doubts])
    some_are_good = not table.bad_rows().all()
    _join_limits(table)
    _ask_for_ppm(table)
    if table.problems and not (skip_bad_rows and some_are_good):
        advice = (
            ("To read the other rows, " + add("skip_bad_rows") + ".")
            if some_are_good and table.source
            else ""
        )
        raise error_listing(
            [*table.describe_problems(), *doubts],
            join_messages(" ", filter(None, [advice, _ways_to_ignore(table)])),
        )
    table.notices += ["left out: " + line for line in table.describe_problems()]
    ours = {name: _finite(column) for name, column in found.columns.items()} | {
        "note": _notes(found, len(table))
    }
    given = {
        f"input_{column.heading}" if column.heading in ours else column.heading: _as_given(column, values)
        for column in table.columns
    }
    return pd.DataFrame(given | ours)[~table.bad_rows()]


def _tell_columns(table: Table) -> None:
    others = {
        column.heading: column.cells.dropna().iloc[:200] for column in table.columns if not column.field
    }
    used = clock_headings(pd.DataFrame({heading: others[heading] for heading in time_headings(others)}))
    clocks = [heading.removeprefix(CHOSEN_CLOCK) for heading in used]
    account = [c for c in column_report(table) if not c.heading.startswith(CHOSEN_CLOCK)]
    log_columns([c._replace(field="time") if c.heading in clocks else c for c in account])


def _join_limits(table: Table) -> None:
    """Give one message to all the values of a column that are outside its limits, if there are many."""
    outside = {(p.heading, p.message) for p in table.problems if isinstance(topic_of(p.message), OutOfRange)}
    counts = Counter(heading for heading, _ in outside)
    table.problems = [
        p._replace(message=f"the values are {topic.words}")
        if counts[p.heading] > 2 and isinstance(topic := topic_of(p.message), OutOfRange)
        else p
        for p in table.problems
    ]


def _ask_for_ppm(table: Table) -> None:
    """Ask whether a trace gas is in ppm, where it is too high for a percentage."""
    traces = ("CO", "H2", "CH4", "CO_wet", "H2_wet", "CH4_wet")
    too_high = {
        column.heading: pd.to_numeric(column.cells, errors="coerce").to_numpy(float, na_value=np.nan) > 100
        for column in table.columns
        if table.problems and column.name in traces and column.unit == "%"
    }
    table.problems = [
        p._replace(message=p.message + " Is it in ppm?")
        if p.heading in too_high and too_high[p.heading][p.row]
        else p
        for p in table.problems
    ]


def _unused_combustibles(table: Table, thermo: ThermoData) -> list[str]:
    """Warn of each column of a gas that would burn, but that the balance does not know."""
    said = []
    for column in (column for column in table.columns if not (column.field or column.chosen)):
        name, unit = split_heading(column.heading)[:2]
        species = thermo.species.get(name.removesuffix(" wet").removesuffix(" dry"))
        is_share = re.search(r"%|ppm|mg/", unit or "")
        if species and is_share and species.atoms @ OXYGEN_DEMAND > 0:
            words = (
                f"column {column.heading!r} is not used, so the air ratio and the losses leave out that gas."
            )
            said.append(placed(table.source, words))
    return said


def _ways_to_ignore(table: Table) -> str:
    """Return the advice to ignore the faulty columns that the balance can do without."""
    faulty = {problem.heading for problem in table.problems}
    spare = [c for c in table.columns if c.heading in faulty and (c.name == "fuel" or "_printed" in c.name)]
    if not (spare and table.source):
        return ""
    first, *others = (column_choice(column.heading, IGNORE) for column in spare)
    fixes = [add("columns", first), *(naming("columns", other) for other in others)]
    return "To leave a column unread, " + join_messages(" ", fixes)


def _finite(column: np.ndarray) -> np.ndarray:
    return np.where(np.isinf(column), np.nan, column) if column.dtype.kind == "f" else column


def with_own_fuel(fuel: Any, fuels: Any, conditions: Mapping[str, Any]) -> tuple[Any, Any, dict[str, Any]]:
    """Return the fuel's name, the definitions of fuels, and the other conditions.

    If conditions such as `ultimate` define the fuel, it is added to the definitions.
    """
    names = {field.name for field in FUEL_FIELDS}
    keys = {name: value for name, value in conditions.items() if name in names and value is not None}
    others = {name: value for name, value in conditions.items() if name not in names}
    if not keys:
        return fuel, fuels, others
    if fuel is not None and not keys.keys() & {"ultimate", "formula", "blend", *"CHONS"}:
        book = FuelBook(load_thermo(), fuels)
        if book.knows(stream_text(fuel)) or not re.fullmatch(r"([A-Z][a-z]?[\d.]*)+(\(\w\))?", str(fuel)):
            return "as fired", {**(fuels or {}), "as fired": {"blend": fuel, **keys}}, others
        keys["formula"] = fuel
    name = "as given" if fuel is None else stream_text(fuel)
    return name, {**(fuels or {}), name: keys}, others


def _derive(table: Table, values: Values, book: FuelBook, conditions: Conditions) -> Derived:
    check_units(table, values)
    cases, found = with_humidity(table, values, conditions, _frozen_cases(table, book, conditions)), Derived()
    unnamed = ~table.filled("fuel") & (conditions.fuel is None)
    shown = np.zeros(len(table), bool)
    gas = gas_readings(table, values, conditions.HC_carbons)
    idle, balance, with_CO = idle_rows(table, gas, cases, conditions), None, None
    on = idle.columns.get("burner_on", np.ones(len(table), bool))
    gas = without_idle(gas, on)
    if gas.columns & {"CO2", "O2"}:
        exhaust = balance_exhaust(table, gas, cases, unnamed)
        found |= analyse_gas(exhaust, values, book.thermo)
        shown, balance = exhaust.shown, exhaust.balance
        inlets = Inlets.of(values, conditions, cases)
        T_stack = first_given(values["T_stack"], conditions.T_stack or np.nan)
        orsat = OrsatGas.of(gas, cases, balance, ~unnamed & (gas.has("N2") | table.filled("CO2_after_leak")))
        found |= orsat.per_kg_of_fuel(book.thermo) | orsat.leak(values, T_stack, inlets.T_air, book.thermo)
        # A little CO costs a boiler much, but it moves the air only where the readings clearly disagree.
        matters = has_stack(table, conditions) | (found.columns.get("readings_misfit", 0) > AGREES_WITHIN)
        if with_CO := with_CO_that_fits(gas, cases, balance, on & ~unnamed & matters):
            found |= gas_with_CO(with_CO, inlets.in_cases(cases))
    _say_fuel(table, conditions, unnamed & on, shown)
    boiler = analyse_boiler(
        table,
        values,
        gas,
        balance,
        cases=cases,
        thermo=book.thermo,
        conditions=conditions,
        on=on,
        with_CO=with_CO,
    )
    if "CO_corrected" in found.columns and "CO_corrected" in boiler.columns:
        found.columns["CO_corrected_for_leaks"] = found.columns.pop("CO_corrected")
    found |= boiler | purge_rows(table, gas, cases, boiler)
    found = Derived(found.columns, [(rows & on, text) for rows, text in found.doubts]) | idle
    found |= analyse_bench(table, values, cases, conditions, boiler.columns.get("heat_J_kg"))
    return found | _copies(table, values)


def _notes(found: Derived, rows: int) -> np.ndarray:
    """Return each row's note. Many rows share one set of doubts, so each set is joined only once."""
    notes, kinds = [""], np.zeros(rows, int)
    for marked, text in found.doubts:
        if marked.any():
            places, before = pd.factorize(kinds[marked])
            kinds[marked] = len(notes) + places
            notes += ["; ".join(filter(None, (notes[kind], spelled_out(text)))) for kind in before]
    return np.array(notes, object)[kinds]


def _say_fuel(table: Table, conditions: Conditions, unnamed: np.ndarray, shown: np.ndarray) -> None:
    if shown.any():
        words = "no fuel is named, so the balance takes the hydrocarbon that the readings show."
        assumed(table, conditions, "fuel", "gasoline", f"{words} For everything else, gasoline")
    elif unnamed.any():
        assumed(table, conditions, "fuel", "gasoline", "gasoline")


def _frozen_cases(table: Table, book: FuelBook, conditions: Conditions) -> Cases:
    """Return each row's fuel and oxidizer, at the temperature where the exhaust's chemistry freezes."""
    keys = {
        "fuel": "gasoline" if conditions.fuel is None or table.filled("fuel").all() else conditions.fuel,
        "oxidizer": conditions.oxidizer,
        "constraint": "TP",
        "T": f"{conditions.T_frozen} K",
    }
    defaults = table_from_frame(pd.DataFrame([keys]), CASE, source="")
    resolve_cases(defaults, book)
    defaults.raise_problems()
    fuels = replace(table, columns=[column for column in [table.get("fuel")] if column])
    return resolve_cases(fuels, book, defaults)


def _copies(table: Table, values: Values) -> Derived:
    """Doubt the rows that repeat several readings of an earlier row, as they were probably copied."""
    names = [name for name in ("HC", "lambda_printed", "time_50cc", "orifice_head") if table.get(name)]
    if len(names) < 3:
        return Derived()
    readings = pd.DataFrame({name: values[name] for name in names})
    copied = (readings.duplicated() & readings.notna().all(axis=1)).to_numpy()
    return Derived(doubts=[(copied, f"{', '.join(names)} repeat an earlier row")])


def _as_given(column: Column, values: Values) -> np.ndarray:
    """Return a column's numbers in the unit of its heading, however they were typed."""
    if not (column.field and column.field.measure) or not column.unit:
        return column.cells.to_numpy()
    if len(column.field.measure.ranges) > 1:  # a cell in kg/h has no value in the heading's L/h
        return column.cells.to_numpy()
    unit = column.field.measure.unit(column.unit)[1]
    return _to_12_digits((values[column.field.name] - unit.offset) / unit.scale)


def _to_12_digits(numbers: np.ndarray) -> np.ndarray:
    """Round to 12 digits, which undoes the round-off of converting to SI and back.

    >>> _to_12_digits(np.array([0.1 + 0.2, -453.15 + 273.15, 0.0, np.nan])).tolist()
    [0.3, -180.0, 0.0, nan]
    """
    with np.errstate(all="ignore"):
        scale = 10.0 ** (11 - np.floor(np.log10(np.abs(numbers))))
        rounded = np.round(numbers * scale) / scale
    return np.where(np.isfinite(rounded), rounded, numbers)


def readings_table(
    readings: object, choices: Choices = NO_CHOICES, sheet: str | None = None, encoding: str | None = None
) -> Table:
    """Return the table of a path, a file's bytes, a DataFrame, or a dict of columns or of one reading."""
    clocks = [
        heading for heading, meant in choices.typed.items() if re.fullmatch(r"(?i)time( ?\[.*\])?", meant)
    ]
    carried = replace(choices, typed={**choices.typed, **dict.fromkeys(clocks, IGNORE)})
    table = _table_of(readings, carried, sheet, encoding)
    headings = [column.heading for column in table.columns]
    chosen = [table.columns[place] for typed in clocks if (place := place_of(typed, headings)) is not None]
    table.columns += [replace(column, heading=CHOSEN_CLOCK + column.heading) for column in chosen]
    return table


def with_typed_readings(table: Table | None, typed: Mapping[str, Any]) -> Table:
    """Return the table with a column for each reading that was typed alone, or a new table of these."""
    cells, notices = {}, list[str]()
    typed = {name: value for name, value in typed.items() if value is not None}
    if table is None and not typed:
        ways = "Name a table of them, or " + give("O2", "3 %")
        raise InputError("there are no readings. " + ways + ".")
    for name, value in typed.items():
        if table is not None and (column := table.get(name) or table.get(f"{name}_wet")):
            notices.append(by_key(name) + f" is not used, since column {column.heading!r} gives it.")
        elif is_array(value):
            cells[name] = list(value)
        else:
            with located(name):
                heading, cells[heading] = _heading_and_cell(name, value, typed.get("O2"), notices)
    if table is None:
        table = _table_of(cells, NO_CHOICES, None, None)
    elif cells:
        if any(is_array(cell) and len(cell) != len(table) for cell in cells.values()):
            raise InputError(_UNEQUAL_COLUMNS)
        table.columns += table_from_frame(pd.DataFrame(cells, range(len(table))), READINGS, "").columns
    table.notices += notices
    return table


def _heading_and_cell(name: str, value: Any, O2: Any, notices: list[str]) -> tuple[str, Any]:
    """Return a typed reading as a table would hold it. A bare number gets its unit, which may be a guess."""
    measure = READINGS.fields[name].measure
    assert measure
    number, unit = split_value(plain(str(value))) or ("", "")
    if not number or unit or name == "lambda_printed":
        try:
            measure.read(value)
        except InputError:
            if name in (*BALANCED, *POLLUTANTS) and plain(str(value)).startswith(("<", "-", "n")):
                return f"{name} [{OPTIONS[name].bare_unit}]", value  # a table takes a trace for zero
            raise
        if unit in measure.bases:
            unit = f"{OPTIONS[name].bare_unit} {unit}"
        return (f"{name} [{unit}]", number) if unit else _bare(name, value)
    if name not in (*BALANCED, *POLLUTANTS):
        raise InputError(f"{number} has no unit. Add one, as in {measure.example}.")
    size, unit = float(pd.to_numeric(number.replace(",", "."), errors="coerce")), OPTIONS[name].bare_unit
    if name in ("CO", "H2", "CH4"):
        is_lean = O2 is not None and not is_array(O2) and PERCENT.parse(O2) > 0.025
        if size > 20 or (size >= 3 and is_lean):
            question = f"{number} has no unit, and is too high for per cent. Is it ppm?"
            raise InputError(f"{question} Write '{number} ppm' or '{number} %'.")
    measure.read(value)
    if size and not (name in ("O2", "CO2", "N2") and size >= 1):
        notices.append(f"{name} has no unit, and is read as {number} {unit}. If that is wrong, add one.")
    return _bare(name, number)


def _bare(name: str, cell: Any) -> tuple[str, Any]:
    return f"{name} [{unit}]" if (unit := OPTIONS[name].bare_unit) else name, cell


def _table_of(readings: object, choices: Choices, sheet: str | None, encoding: str | None) -> Table:
    if isinstance(readings, str | PathLike):
        readings = TableFile.open(Path(readings), sheet, encoding)
    if isinstance(readings, TableFile):
        return read_table(readings, READINGS, choices)
    if isinstance(readings, Mapping):
        lengths = {len(cells) for cells in readings.values() if is_array(cells)}
        if len(lengths) > 1:
            raise InputError(_UNEQUAL_COLUMNS)
        return table_from_frame(pd.DataFrame(readings if lengths else [readings]), READINGS, "", choices)
    if not isinstance(readings, pd.DataFrame) or readings.empty:
        raise InputError("there are no readings. Give a table's path, a DataFrame or a dict of columns.")
    return table_from_frame(readings, READINGS, choices=choices)
