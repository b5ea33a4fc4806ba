"""The gas as it was read, air that leaks in, and the heat as a power."""

import numpy as np
from pytest import approx

import combcompare as cc

AIR_MASS = (31.998 + 3.76 * 28.014) / 16.043  # kg for each O2 that a kg of methane takes


def methane_gas(air_ratio):
    moles = {"CO2": 1, "O2": 2 * air_ratio - 2, "N2": 7.52 * air_ratio}
    return {gas: 100 * n / sum(moles.values()) for gas, n in moles.items()}


def across_a_leak(before, after, fuel="CH4", **conditions):
    readings = {f"{gas} [%]": [x] for gas, x in methane_gas(before).items()}
    readings |= {f"{gas}_after_leak [%]": [methane_gas(after)[gas]] for gas in ("CO2", "O2")}
    return cc.exhaust(readings, fuel, **conditions).table.iloc[0]


def test_readings_that_fit_the_fuel_give_the_exact_values():
    row = across_a_leak(1.2, 1.3, T_stack="300 degC")
    assert [row.air_fuel_ratio_by_carbon, row.air_fuel_ratio_nitrogen] == approx([row.air_fuel_ratio] * 2)
    assert [row.lambda_by_carbon, row.dry_gas_by_carbon_kg_kg] == approx([1.2, row.dry_gas_kg_kg])
    assert [row.excess_air_by_carbon_kg_kg, row.air_leak_kg_kg] == approx([0.4 * AIR_MASS, 0.2 * AIR_MASS])


def test_a_leak_cools_the_gas_but_takes_no_heat_from_it():
    before = across_a_leak(1.2, 1.5, T_stack="600 K")
    after = across_a_leak(1.5, 1.5, T_stack=600 - before.leak_cooling_K)
    assert before.leak_cooling_K > 40 and after.heat_J_kg == approx(before.heat_J_kg)


def test_a_leak_that_cannot_be_found_has_a_note():
    assert "needs a named fuel" in across_a_leak(1.2, 1.3, None).note
    backwards = across_a_leak(1.3, 1.2, T_stack="600 K")
    assert "less air after the leak" in backwards.note and np.isnan(backwards.leak_cooling_K)


def test_a_gas_meters_flow_is_not_weighed_as_a_liquid():
    row = cc.exhaust(fuel="CH4", O2="3 %", T_stack="450 K", fuel_flow="100 m3/h").table.iloc[0]
    assert np.isnan(row.heat_W) and np.isnan(row.fuel_flow_kg_s) and "flow by mass" in row.note
