"""Derive the flows, φ, the power and the specific consumption from the readings of an engine test bench."""

from dataclasses import replace

import numpy as np

from combcompare.calculators.exhaust.readings import Conditions, Derived, Values, assumed
from combcompare.hand import engine_bench as by_hand
from combcompare.inputs.tables.table import Table, first_given
from combcompare.inputs.units.conversion import ATMOSPHERE
from combcompare.mixture.case_arrays import Cases, stoichiometric_mass_ratio
from combcompare.thermo.constants import T_STANDARD

_LIGHTEST_LIQUID = 0.031  # kg/mol: no fuel that is lighter than methanol is a liquid on a bench


def analyse_bench(
    table: Table, values: Values, cases: Cases, conditions: Conditions, heat: np.ndarray | None = None
) -> Derived:
    """Return what the bench's readings give. `heat` is what the fuel gives off, in J/kg."""
    found, air = Derived(), values["air_flow"]
    has_air = bool(table.get("orifice_head") or table.get("air_flow"))
    if has_air:
        T, P = _air_state(table, values, conditions)
    if table.get("orifice_head"):
        orifice = assumed(
            table, conditions, "orifice", by_hand.THESIS_ORIFICE, "an orifice constant of 6.7991"
        )
        metered = found.columns["air_flow_m3_s"] = by_hand.orifice_air_flow(
            T, values["orifice_head"], P, orifice
        )
        found.compare(air, metered, "the printed air flow does not follow from the orifice head")
        air = first_given(metered, air)
    fuel, by_mass = _fuel_flow(table, values, cases, conditions)
    found.doubts += fuel.doubts
    if table.get("speed") and table.get("torque"):
        found |= _power(values)
    if not fuel.columns:
        return found
    found.columns |= fuel.columns
    mass_flow = fuel.columns["fuel_flow_kg_s"]
    if heat is not None:
        # The usual density is a liquid's, so it says nothing of a gas meter's reading.
        weighed = by_mass | (cases.fuel.each("phase") != "gas") | (conditions.fuel_density is not None)
        found.columns["heat_W"] = np.where(weighed, heat * mass_flow, np.nan)
        why = "the heat is not given as a power, as that needs a gas's flow by mass"
        found.doubts.append((~weighed & np.isfinite(heat * mass_flow), why))
    if has_air:
        stoichiometric = stoichiometric_mass_ratio(cases.fuel, cases.oxidizer)
        phi = found.columns["phi_flows"] = by_hand.phi_from_flows(mass_flow, air, T, P, stoichiometric)
        found.compare(values["phi_flows_printed"], phi, "the printed φ does not follow from the flows", 0.10)
    if (power := found.columns.get("power_W")) is not None:
        working = np.where(power > 0, power, np.nan)
        found.columns["specific_consumption_kg_J"] = by_hand.specific_consumption(mass_flow, working)
    return found


def _air_state(table: Table, values: Values, conditions: Conditions) -> tuple[np.ndarray, np.ndarray]:
    T, P = values["T_air"], values["P_air"]
    if np.isnan(T).any():
        T = first_given(T, assumed(table, conditions, "T_air", T_STANDARD, "air at 25 °C"))
    if np.isnan(P).any():
        P = first_given(P, assumed(table, conditions, "P_air", ATMOSPHERE, "air at 1 atm"))
    return T, P


def _fuel_flow(
    table: Table, values: Values, cases: Cases, conditions: Conditions
) -> tuple[Derived, np.ndarray]:
    """Return the flow, from the burette's time or else as printed, and the rows that give it by mass."""
    found, flow, by_mass = Derived(), values["fuel_flow"], np.zeros(len(table), bool)
    if column := table.get("fuel_flow"):
        codes, amounts = replace(table, problems=[]).distinct("fuel_flow", column.amount)
        by_mass = np.array([*(amount.kind == "mass flow" for amount in amounts), False])[codes]
    if table.get("time_50cc"):
        timed = by_hand.burette_fuel_flow(values["time_50cc"])
        comparable = np.where(by_mass, np.nan, timed)
        found.compare(flow, comparable, "the printed fuel flow does not follow from the time")
        flow, by_mass = first_given(timed, flow), by_mass & np.isnan(timed)
    if np.isnan(flow).all():
        return found, by_mass
    if conditions.fuel_density is None:
        is_light = (cases.fuel.each("phase") == "gas") & (cases.fuel.each("molar_mass") < _LIGHTEST_LIQUID)
        is_metered = is_light & ~by_mass & np.isfinite(flow)
        found.doubts.append(
            (is_metered, "the fuel is a gas, so its volume is not used: give its flow by mass")
        )
        flow = np.where(is_metered, np.nan, flow)
    if (~by_mass & np.isfinite(flow)).any():
        density = assumed(table, conditions, "fuel_density", 740.0, "a fuel density of 0.74 kg/L")
        flow = np.where(by_mass, flow, flow * density)
    found.columns["fuel_flow_kg_s"] = flow
    return found, by_mass


def _power(values: Values) -> Derived:
    power = by_hand.brake_power(values["speed"], values["torque"])
    found = Derived({"speed_per_s": values["speed"], "power_W": power})
    found.compare(values["power_printed"], power, "the printed power does not follow from speed and torque")
    return found
