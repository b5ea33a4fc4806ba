"""A reading is an ordinary case: its inlets, its heat and its masses."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import combcompare as cc
from combcompare.api.arguments import batch_and_notices, read_cases
from combcompare.calculators.steps.catalogue import catalogue
from combcompare.calculators.steps.values import OurValues

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
FURNACE = {"O2 [%]": 3, "T_stack [degC]": 400, "T_air [degC]": 300}
COAL = {"ultimate": "C:88,H:4.4,ash:7.6", "T_stack": "150 degC"}


def row(readings=None, fuel="CH4", **conditions):
    return cc.exhaust(readings, fuel, **conditions).table.iloc[0]


@pytest.mark.parametrize("oxidizer", ["air", "dry-air", "O2:30, N2:70"])
def test_random_readings_give_the_heat_of_compare_and_close_the_mass_balance(book, oxidizer):
    random, count = np.random.default_rng(7), 120
    fuels = random.choice(["CH4", "BFG", "H2", "NH3", "diesel", "wood", "coal", "biogas", "ethanol"], count)
    O2, humidity = random.uniform(0.5, 14, count), random.uniform(0, 0.004, count)
    T_stack, T_fuel = np.exp(random.uniform(np.log(300), np.log(900), count)), random.uniform(280, 340, count)
    T_air, P = np.minimum(random.uniform(285, 700, count), T_stack), random.uniform(0.8e5, 1.2e5, count)
    both = {"fuel": fuels, "T_fuel [K]": T_fuel, "humidity [kg/kg]": humidity}
    readings = both | {"O2 [%]": O2, "T_stack [K]": T_stack, "T_air [K]": T_air, "P_air [Pa]": P}
    cases = both | {"flue_O2 [%]": O2, "T_products [K]": T_stack, "T_oxidizer [K]": T_air, "P [Pa]": P}
    ours = cc.exhaust(pd.DataFrame(readings), oxidizer=oxidizer).table
    theirs = cc.compare(pd.DataFrame(cases), oxidizer=oxidizer, methods="enthalpy-balance").table
    theirs = theirs[theirs["method"] == "enthalpy-balance"]
    lhv = ours["loss_dry_gas_J_kg"] / ours["loss_dry_gas_lhv"]
    known = lhv.notna().to_numpy()
    assert known.sum() > count / 2 and ours["efficiency_lhv"].notna().sum() > 0.95 * count
    np.testing.assert_allclose(ours["lambda_balance"], 1 / theirs["phi"], rtol=1e-9)
    np.testing.assert_allclose((ours["efficiency_lhv"] * lhv)[known], theirs["heat_J_kg"][known], rtol=1e-7)
    np.testing.assert_allclose(ours["condensate_kg_kg"][known], theirs["condensed_kg_kg"][known], atol=1e-9)
    ash = np.array([book.fuel(name).analysis.ash for name in fuels])
    fed = 1 + ours["air_fuel_ratio"] * (1 + humidity)
    np.testing.assert_allclose(
        (ours["dry_gas_kg_kg"] + ours["water_kg_kg"] + ash)[known], fed[known], rtol=1e-9
    )


@pytest.mark.parametrize(("fuel", "efficiency"), [("BFG", 0.8001), ("CH4", 0.9336)])
def test_preheated_air_does_not_heat_the_fuel(fuel, efficiency):
    ours = row(FURNACE | {"T_ambient [degC]": 20}, fuel)
    assert ours.efficiency_lhv == approx(efficiency, abs=5e-5)
    assert ours.filter(regex="^loss_.*_lhv$").sum() == approx(1 - ours.efficiency_lhv)


@pytest.mark.parametrize(
    ("given", "T_fuel", "words"),
    [
        ({"T_air": 573.15, "T_ambient": 293.15}, 293.15, "enter at the ambient temperature"),
        ({"T_air": 303.15}, 303.15, "at the temperature of the air"),
        ({"T_air": 573.15}, 298.15, "preheated"),
        ({}, 298.15, "enters with it"),
    ],
)
def test_the_fuels_temperature_is_said(given, T_fuel, words):
    found = cc.exhaust(fuel="CH4", O2=3, T_stack=673.15, **given)
    assert found.table["T_fuel_K"][0] == approx(T_fuel) and any(words in said for said in found.notices)


def test_a_stated_fuel_temperature_goes_first_and_needs_no_warning():
    found = cc.exhaust(FURNACE | {"Fuel temp [degC]": 80}, "CH4", T_fuel=300, T_ambient=280)
    assert found.table["T_fuel_K"][0] == approx(353.15) and not found.notices


@pytest.mark.parametrize(
    "others", [{"Fuel temp": 40}, {"RH 1 [%]": 40, "RH 2 [%]": 50}, {"humidity": 60}, {"NH3 [kg/h]": 4}]
)
def test_an_unclear_column_is_carried_along_with_a_warning(others):
    found = cc.exhaust(FURNACE | others, "CH4")
    assert found.table["efficiency_lhv"][0] == row(FURNACE).efficiency_lhv
    assert any("is not taken from" in said for said in found.notices)


@pytest.mark.parametrize(
    ("column", "flag"),
    [({"RH [%]": 80}, None), ({"Humidity [%]": 80}, None), ({}, "80 %RH"), ({}, "21.67 g/kg")],
)
def test_the_airs_humidity_condenses_too(column, flag):
    ours = row({"O2 [%]": 3, "T_stack [degC]": 40, "T_air [degC]": 30, **column}, humidity=flag)
    assert ours.efficiency_lhv == approx(1.0816, abs=5e-5)


def test_humidity_dilutes_a_wet_reading():
    case = cc.compare("CH4", flue_O2="3 % wet", humidity=0.015).table
    for ours in (row(O2="3 wet", humidity=0.015), row({"O2": "3 % wet", "humidity [g/kg]": 15})):
        assert ours.lambda_balance == approx(1 / case["phi"][0])


@pytest.mark.parametrize("name", ["efficiency_lhv", "efficiency_hhv", "stack_loss_lhv"])
def test_check_defines_a_boilers_quantities_alike(book, name):
    case = {"flue_O2": 4, "T_products": 450, "T_oxidizer": 400, "T_fuel": 290, "humidity": 0.01}
    batch, _ = batch_and_notices(read_cases("coal", case, book))
    ours = row(None, "coal", O2=4, T_stack=450, T_air=400, T_fuel=290, humidity=0.01)
    assert ours[name] == approx(OurValues(batch).exact(catalogue()[name])[0])


def test_a_relative_humidity_is_that_of_the_air_before_its_heater():
    hot, cold = (
        row(FURNACE | {"T_air [degC]": T}, humidity="60 %RH", T_ambient="20 degC") for T in (300, 20)
    )
    assert hot.water_kg_kg == approx(cold.water_kg_kg)


def test_ammonia_that_slips_is_unburnt_fuel():
    ours = row({"O2 [%]": 3, "T_stack [degC]": 150, "T_air [degC]": 20, "NH3 [ppm]": 5000}, "NH3")
    assert ours.efficiency_lhv == approx(0.9146, abs=5e-5) and ours.lambda_balance == approx(1.134, abs=5e-4)
    assert ours.dry_gas_kg_kg + ours.water_kg_kg == approx(1 + ours.air_fuel_ratio)


def test_a_gas_that_the_balance_does_not_know_is_named():
    notices = cc.exhaust({"O2 [%]": 3, "C2H4 [ppm]": 900}, "CH4").notices
    assert any("'C2H4 [ppm]' is not used" in said for said in notices)


def test_readings_that_misfit_still_close_the_mass_balance():
    orsat = {"CO2 [%]": 10.4, "CO [%]": 0.2, "O2 [%]": 7.8, "N2 [%]": 81.6}
    ours = row(orsat, None, ultimate="C:78,H:6,O:3,ash:balance", T_stack="200 degC")
    assert ours.dry_gas_kg_kg + ours.water_kg_kg == approx(0.87 + ours.air_fuel_ratio)
    assert 0.87 + ours.air_fuel_ratio == approx(18.18, abs=5e-3)


def test_brettschneider_counts_methane_or_is_blank():
    rich = row(None, None, CO2=15, CO="3 %", CH4="3 %", H2="1 %", O2=2, N2=76)
    assert rich.lambda_balance == approx(0.771, abs=5e-4) and np.isnan(rich.lambda_brettschneider)
    as_CH4, as_THC = (row(CO2=9, O2=4, **{gas: "3000 ppm"}) for gas in ("CH4", "THC"))
    assert as_CH4.lambda_brettschneider == approx(as_THC.lambda_brettschneider)


def test_hydrogen_that_the_readings_rule_out_is_none():
    ours = row(CO2=9.7, CO="0.5 %", O2=2.95, T_stack="200 degC")
    assert ours.lambda_balance == approx(1.132, abs=5e-4) and ours.efficiency_lhv == approx(0.9028, abs=5e-5)
    assert "no room" in ours.note and "a guess" in row(CO="0.5 %", O2=2.95, T_stack="200 degC").note


def test_unread_CO_that_would_fit_is_priced():
    ours = row(None, None, CO2=13.2, O2=3.2, **COAL)
    read = row(None, None, CO2=13.2, O2=3.2, CO=f"{100 * ours.CO_that_fits} %", **COAL)
    assert ours.efficiency_lhv_with_CO == approx(read.efficiency_lhv) and read.readings_misfit < 1e-9
    assert "4.2 % of CO" in ours.note and "80.6 %" in ours.note
    assert "CO_that_fits" not in row(None, None, CO2=15.9, O2=3.2, **COAL)


def test_an_oxidizer_leaner_than_air_is_corrected_as_air():
    ours = row(O2=11, NOx="20 ppm", oxidizer="O2:0.14,N2:0.75,CO2:0.035,H2O:0.075", reference_O2=15)
    assert ours.NOx_corrected_ppm == approx(12.0)


def test_emissions_per_unit_of_heat():
    """At 3 % O2, a mole of methane gives 9.94 mol of dry gas, 802.6 kJ as LHV and 890.6 kJ as HHV."""
    grams = 30e-6 * 9.94 * 46.005
    assert row(O2=3, NOx="30 ppm", per_heat="mg/kWh").NOx_mg_kWh_lhv == approx(
        1e3 * grams * 3600 / 802.6, 1e-3
    )
    in_lb = grams / 453.592 * 1055056 / 890.6
    assert row(O2=3, NO="30 ppm", per_heat="lb/MMBtu").NOx_lb_MMBtu_hhv == approx(in_lb, 1e-3)


@pytest.mark.parametrize("CO", [40, 10, 2])
def test_a_CO_that_is_likely_in_ppm_is_doubted(CO):
    page = " ".join(str(cc.exhaust({"O2 [%]": "3", "CO [%]": str(CO)}, "CH4", T_stack=450, all=True)).split())
    assert "in ppm?" in page and "Siegert's formula is left out" not in page


def test_a_CO_of_over_100_per_cent_is_asked_about():
    with pytest.raises(cc.InputError, match="ppm"):
        cc.exhaust({"O2 [%]": "3", "CO [%]": "400"}, "CH4")


def test_one_reading_needs_no_file_and_opens_with_the_answer(cli):
    command = "exhaust --fuel natural-gas --O2 '3 %' --T-stack '180 degC'"
    brief, whole = cli(command).out, cli(command + " --all --units degF").out
    assert brief.startswith("The efficiency is 92.85 % of the lower heating value (LHV)") and "─" not in brief
    assert (
        "The air ratio λ is 1.150" in brief
        and "21/(21 - O2) gives λ = 1.167, which is 0.017 too high." in brief
    )
    assert "356.0 °F" in whole and "dew point °F" in whole and "453.1 K" in cli(command + " --units K").out


@pytest.mark.parametrize(
    ("more", "opening"),
    [
        ({}, "The air ratio λ runs from 1.149 to 1.280."),
        ({"T_stack [degC]": [180, 180]}, "The efficiency runs from"),
        ({"T_stack [degC]": [180, 180], "time": ["10:00", "10:05"]}, "The efficiency averages"),
    ],
)
def test_a_table_opens_with_its_answer_and_gives_it_once(more, opening):
    first, *rest = cc.exhaust({"O2 [%]": [3, 5], **more}, "CH4").document()
    assert first.text.startswith(opening) and "lower heating value" not in str(rest)


@pytest.mark.parametrize(
    ("typed", "words"),
    [({}, "no readings"), ({"O2": 3, "CO": 40}, "ppm"), ({"O2": "3 kg"}, "O2"), ({"speed": 3000}, "no unit")],
)
def test_typed_readings_that_cannot_serve_are_refused(typed, words):
    with pytest.raises(cc.InputError, match=words):
        cc.exhaust(fuel="CH4", **typed)


def test_a_typed_reading_fills_a_table_and_yields_to_its_column():
    found = cc.exhaust({"O2 [%]": [3, 5]}, "NH3", NH3="5000 ppm", O2="9 %")
    assert found.table["lambda_balance"][0] == approx(1.134, abs=5e-4)
    assert any("O2 is not used" in said for said in found.notices)
