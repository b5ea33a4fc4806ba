"""Derive a boiler's losses, efficiency and emissions from its readings."""

from dataclasses import replace

import numpy as np

from combcompare.calculators.exhaust.comparisons import has_O2_of_air
from combcompare.calculators.exhaust.element_balance import NO_OXYGEN, Balance, Reading, solve_balance
from combcompare.calculators.exhaust.gas_columns import GasReadings, dry_and_wet, has_column
from combcompare.calculators.exhaust.readings import (
    MOLAR_MASS,
    POLLUTANTS,
    Conditions,
    Derived,
    PerHeat,
    Values,
    add_notice,
    dilution,
    emission_columns,
)
from combcompare.calculators.exhaust.stack_loss import NO_FIRING, analyse_stack, heating_values
from combcompare.calculators.exhaust.time_series import (
    ANALYSER_OFF,
    BURNER_OFF,
    NOTHING_READ,
    PURGE,
    burner_off,
    purging,
    time_headings,
)
from combcompare.common.document import listed
from combcompare.errors import InputError
from combcompare.hand.exhaust_formulas import O2_IN_AIR
from combcompare.inputs.headings.matching import column_choice
from combcompare.inputs.tables.column import Column
from combcompare.inputs.tables.rows import NO_VALUES
from combcompare.inputs.tables.table import Table, first_given
from combcompare.inputs.tables.text_dtype import TEXT
from combcompare.messages import by_key, give, topic_of, using
from combcompare.mixture.case_arrays import Cases, least_oxidizer
from combcompare.thermo.constants import CARBON
from combcompare.thermo.data import ThermoData

_NO_CARBON = 0.003  # of the gas
_A_LOG = 20  # rows, from which a table without a clock is taken for one
_HALVINGS = 40
_MOST_CO = 0.6


def has_stack(table: Table, conditions: Conditions) -> bool:
    """Tell whether a column or a condition gives the stack's temperature."""
    return bool(table.get("T_stack")) or conditions.T_stack is not None


def wants_emissions(conditions: Conditions) -> bool:
    """Return whether emissions are asked for, at a reference O2 or per unit of heat."""
    return conditions.reference_O2 is not None or conditions.per_heat is not None


def allow_gaps(table: Table) -> None:
    """Accept the rows that hold only a time, because they are gaps in the log and not footnotes."""
    timed = np.zeros(len(table), bool)
    if any(topic_of(problem.message) == NO_VALUES for problem in table.problems):
        for column in _clocks(table):
            timed |= column.cells.astype(TEXT).str.match(r"\s*(\d|\w{3},? \d)", na=False).to_numpy(bool)
    table.problems = [p for p in table.problems if not (timed[p.row] and topic_of(p.message) == NO_VALUES)]


def _clocks(table: Table) -> list[Column]:
    others = [column for column in table.columns if not column.field]
    return [column for column in others if time_headings([column.heading]) or column.cells.dtype.kind in "mM"]


def idle_rows(table: Table, gas: GasReadings, cases: Cases, conditions: Conditions) -> Derived:
    """Mark the rows that show no flame. The column `burner_on` is added only if there are some."""
    of_a_boiler = has_stack(table, conditions) or wants_emissions(conditions)
    if not gas.columns & {"CO2", "O2"}:
        return Derived()
    may_idle = bool(_clocks(table)) or of_a_boiler or len(table) >= _A_LOG
    O2 = gas.either("O2")
    unburnt = np.fmax(gas.either("CO"), gas.either("H2")) >= _NO_CARBON
    # A fuel without carbon, burnt rich, does read zero.
    lacks_carbon = (gas.either("CO2") < _NO_CARBON) & ~unburnt & (cases.fuel.each("atoms")[CARBON] > 0)
    zeros = lacks_carbon & (O2 <= NO_OXYGEN)
    off = may_idle & (burner_off(O2, cases.oxidizer.each("dry_O2")) | lacks_carbon & np.isnan(O2))
    blank = may_idle & ~gas.has("O2") & ~gas.has("CO2") & ~gas.has("N2")
    if not (idle := off | zeros | blank).any():
        return Derived()
    return Derived({"burner_on": ~idle}, [(off, BURNER_OFF), (zeros, ANALYSER_OFF), (blank, NOTHING_READ)])


def purge_rows(table: Table, gas: GasReadings, cases: Cases, boiler: Derived) -> Derived:
    """Mark the rows that look like a purge. The column `purge_suspected` is added only if there are some.

    They keep their values, because a flame may really burn so lean.
    """
    dilute = np.zeros(len(table), bool)
    if _clocks(table) or ("T_stack_K" in boiler.columns and len(table) >= _A_LOG):
        dilute = purging(gas.either("O2"), cases.oxidizer.each("dry_O2"))
    rows = np.any([dilute, *(rows for rows, text in boiler.doubts if text == NO_FIRING)], axis=0)
    return Derived({"purge_suspected": rows}, [(dilute, PURGE)]) if rows.any() else Derived()


def without_idle(gas: GasReadings, on: np.ndarray) -> GasReadings:
    """Return the readings with NaN in the rows where the burner is off."""
    dry, wet = ({name: np.where(on, x, np.nan) for name, x in side.items()} for side in (gas.dry, gas.wet))
    return replace(gas, dry=dry, wet=wet)


def analyse_boiler(
    table: Table,
    values: Values,
    gas: GasReadings,
    balance: Balance | None,
    *,
    cases: Cases,
    thermo: ThermoData,
    conditions: Conditions,
    on: np.ndarray,
    with_CO: Balance | None = None,
) -> Derived:
    """Return a boiler's losses and emissions, as far as they are asked for.

    If no gas was read, there is no `balance`, and a column of λ serves. `with_CO` allows for CO that was not
    read.
    """
    found, wants_stack = Derived(), has_stack(table, conditions)
    if not (wants_stack or wants_emissions(conditions)):
        return found
    if balance is None and table.get("lambda_printed"):
        balance = balance_at(values["lambda_printed"], cases, gas.dry["H2"])
        unreached = np.isfinite(values["lambda_printed"]) & np.isnan(balance.air_ratio)
        found = Derived({"lambda_balance": balance.air_ratio}, [(unreached, "no flue gas has this λ")])
        add_notice(table, "no O2 or CO2 was read, so the flue gas is that of the stated λ.")
        if wants_stack and (unused := sorted(gas.columns & {"CO", "CH4", "HC", "NH3"})):
            add_notice(table, f"without O2 or CO2, the losses leave out the {listed(unused)} that was read.")
    if balance is None:
        add_notice(table, "stack losses and emissions need a column of O2, CO2 or lambda, and are left out.")
        return found
    balance = replace(balance, moles={name: np.where(on, n, np.nan) for name, n in balance.moles.items()})
    wet_per_dry = balance.wet_per_dry

    def dry(sides: tuple[np.ndarray, np.ndarray]) -> np.ndarray:
        return np.where(on, first_given(sides[0], sides[1] * wet_per_dry), np.nan)

    read_dry = {name: dry((gas.dry[name], gas.wet[name])) for name in ("O2", "CO2", "CO")}
    O2 = found.columns["O2_dry"] = first_given(read_dry["O2"], np.maximum(balance.fraction("O2"), 0))
    unnamed = ~table.filled("fuel") & (conditions.fuel is None)
    named = replace(balance, moles={k: np.where(unnamed, np.nan, n) for k, n in balance.moles.items()})
    if wants_stack and unnamed.all():
        add_notice(table, "the stack's losses need the fuel's heating value. " + give("fuel") + ".")
    elif wants_stack:
        found |= analyse_stack(
            table,
            {**values, **read_dry},
            named,
            cases=cases,
            thermo=thermo,
            conditions=conditions,
            with_CO=with_CO,
        )
        found.doubts.append((unnamed, "no fuel is named, so the losses are left out"))
    if not wants_emissions(conditions):
        return found
    pollutants = {"CO": read_dry["CO"]} if "CO" in gas.columns else {}
    pollutants |= {
        name: dry(dry_and_wet(table, values, name))
        for name in (*POLLUTANTS, "NH3")
        if has_column(table, name)
    }
    if not pollutants:
        asked = by_key("per_heat" if conditions.reference_O2 is None else "reference_O2")
        fix = using("columns", column_choice("HEADING", "NOx", "ppm"))
        raise InputError(asked + " needs a reading of CO, NO, NO2, NOx, SO2 or NH3. Name its column " + fix)
    found |= _add_NOx(table, pollutants)
    if conditions.reference_O2 is not None:
        found |= _at_reference(
            pollutants, O2, conditions.reference_O2, _diluting_O2(table, cases, conditions)
        )
    if conditions.per_heat and unnamed.all():
        add_notice(table, "emissions per unit of heat need the fuel's heating value. " + give("fuel") + ".")
    elif unit := conditions.per_heat:
        heat = heating_values(table, cases, thermo)[unit.basis]
        found |= _per_heat(pollutants, named.dry_moles / np.where(heat > 0, heat, np.nan), unit)
    return found


def _diluting_O2(table: Table, cases: Cases, conditions: Conditions) -> float:
    """Return the O2 of what dilutes the flue gas. That is air, unless the oxidizer has more O2."""
    if conditions.air_O2 is not None:
        return conditions.air_O2
    if has_O2_of_air(cases)[0]:
        return O2_IN_AIR
    own = float(cases.oxidizer.each("dry_O2")[0])
    if own < O2_IN_AIR:  # such as a turbine's exhaust, which was air before it met any fuel
        words = f"the oxidizer has only {100 * own:.4g} % O2, so emissions are corrected with air's 21 %."
        add_notice(table, words)
        return O2_IN_AIR
    words = f"emissions are corrected with the oxidizer's own {100 * own:.4g} % O2"
    add_notice(table, f"{words}. To use the O2 of air, " + give("air_O2", 21) + ".")
    return own


def _add_NOx(table: Table, dry: dict[str, np.ndarray]) -> Derived:
    """Add NOx to `dry` where only its parts were read, and return the doubts."""
    unread, found = np.full(len(table), np.nan), Derived()
    if "NO" in dry:
        NOx, NO2 = dry.get("NOx", unread), dry.get("NO2", unread)
        dry["NOx"] = first_given(NOx, dry["NO"] + np.nan_to_num(NO2))
        if "NO2" in dry or has_column(table, "NOx"):
            alone = np.isnan(NOx) & np.isnan(NO2) & np.isfinite(dry["NO"])
            found.doubts.append((alone, "NOx is the NO alone"))
        else:
            add_notice(table, "no NO2 was read, so NOx is the NO alone, weighed as NO2.")
    return found


def _per_heat(dry: dict[str, np.ndarray], gas_per_joule: np.ndarray, unit: PerHeat) -> Derived:
    return Derived(
        {unit.column(gas): x * gas_per_joule * MOLAR_MASS[gas] / unit.size for gas, x in dry.items()}
    )


def _at_reference(dry: dict[str, np.ndarray], O2: np.ndarray, reference: float, in_air: float) -> Derived:
    if reference >= in_air:
        raise InputError(
            f"reference_O2 must be below the oxidizer's {100 * in_air:.4g} %. Write one such as '3 %'."
        )
    found = Derived()
    found.doubts.append(
        (O2 >= in_air, "there is more O2 than in air, so nothing is corrected to a reference")
    )
    found.columns["reference_O2"] = np.full(len(O2), reference)
    return found | Derived(emission_columns(dry, dilution(O2, reference, in_air)))


def balance_at(air_ratio: np.ndarray, cases: Cases, H2: np.ndarray) -> Balance:
    """Return the flue gas at a given air ratio.

    A lean flame burns completely. A rich one leaves no O2, and its dry H2 is as given or follows from the
    water-gas shift.
    """
    fuel, oxidizer, dry = cases.fuel, cases.oxidizer, np.zeros(len(cases), bool)
    least = least_oxidizer(fuel, oxidizer)
    dry_gas = fuel.each("dry_products") + air_ratio * least * oxidizer.each("dry_products")
    O2 = np.maximum(air_ratio - 1, 0) * fuel.each("oxygen_demand") / dry_gas

    def with_CO(CO: np.ndarray) -> Balance:
        readings = {"O2": O2, "CO": CO, "H2": H2}
        every = {gas: Reading(x, dry) for gas, x in readings.items()}
        return solve_balance(every, fuel, oxidizer, humidity=cases.humidity)

    low, high = np.zeros(len(cases)), np.where(air_ratio < 1, _MOST_CO, 0.0)
    for _ in range(_HALVINGS if high.any() else 0):
        middle = (low + high) / 2
        too_lean = with_CO(middle).air_ratio > air_ratio
        low, high = np.where(too_lean, middle, low), np.where(too_lean, high, middle)
    reached = np.abs(with_CO(low).air_ratio / air_ratio - 1) < 1e-6
    O2 = np.where(reached, O2, np.nan)
    return with_CO(low)
