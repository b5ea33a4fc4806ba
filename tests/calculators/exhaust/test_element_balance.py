"""The element balance, through the front door."""

import numpy as np
import pandas as pd
import pytest

import combcompare as cc

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def row(fuel, conditions=None, **percent):
    readings = {f"{gas.replace('_', ' ')} [%]": value for gas, value in percent.items()}
    return cc.exhaust(readings, fuel, **conditions or {}).table.iloc[0]


@pytest.mark.parametrize(
    ("fuel", "percent", "air_ratio"),
    [
        ("CH4", {"O2": 3}, 1.1491),
        ("CH4", {"O2_wet": 3}, 1.1841),
        ("CH4", {"CO2": 9}, 1.2722),
        ("methanol", {"CO2": 12.307, "CO": 4.416, "H2": 3.110, "O2": 0}, 0.85),
        ("methanol", {"CO2": 12.307, "CO": 4.416}, 0.85),
        ("methanol", {"CO2": 12.307, "O2": 0}, 0.85),
        ("methanol", {"H2": 3.110, "O2": 0}, 0.85),
        ("gasoline", {"CO2": 14.2, "CO": 0.6, "O2": 0.6, "THC": 0.24}, 0.9945),
        (None, {"CO2": 8, "CO": 0.5, "O2": 6.3}, 1.3642),
    ],
)
def test_worked_air_ratios(fuel, percent, air_ratio):
    assert row(fuel, **percent)["lambda_balance"] == pytest.approx(air_ratio, abs=1e-4)


def burnt(book, fuel, oxidizer, air_ratio):
    """Moles of each gas, worked forwards: complete if lean, and with a shift constant of 3.5 if rich."""
    fuel, oxidizer = book.fuel(fuel), book.oxidizer(oxidizer)
    C, H, O, N, S, Ar, _ = (
        fuel.atoms - air_ratio * fuel.oxygen_demand / oxidizer.oxygen_demand * oxidizer.atoms
    )
    lacking = 2 * C + H / 2 + 2 * S - O
    CO = H2 = 0.0
    if lacking > 0:
        CO = np.roots([1 - 3.5, H / 2 - lacking + 3.5 * (C + lacking), -3.5 * C * lacking]).min()
        H2 = lacking - CO
    gases = {"CO2": C - CO, "CO": CO, "H2": H2, "O2": max(-lacking / 2, 0), "N2": N / 2}
    return gases, sum(gases.values()) + S + Ar, H / 2 - H2


@pytest.mark.parametrize("oxidizer", ["air", "dry-air", "O2:35, N2:65", "O2:21, N2:60, CO2:10, H2O:9"])
def test_readings_made_from_a_random_case_give_back_its_air_ratio(book, oxidizer):
    random = np.random.default_rng(14)
    fuels = ["CH4", "gasoline", "methanol", "producer-gas", "wood", "CH4:6, CO2:3, H2S:1", "CH4:1, H2:4"]
    lean = ["O2", "CO2", "O2 CO2", "O2 CO2 N2", "CO2 N2", "O2 CO H2"]
    rich = ["O2 CO", "O2 H2", "CO2 CO", "O2 CO2 CO", "O2 CO2 CO H2 N2", "CO2 CO H2"]
    rows = []
    for _ in range(150):
        fuel, air_ratio = str(random.choice(fuels)), float(np.exp(random.uniform(np.log(0.6), np.log(3))))
        moles, dry, water = burnt(book, fuel, oxidizer, air_ratio)
        rows.append({"fuel": fuel, "true": air_ratio})
        for gas in random.choice(lean if air_ratio > 1 else rich).split():
            basis, total = ("wet", dry + water) if random.random() < 0.4 else ("dry", dry)
            rows[-1][f"{gas} [% {basis}]"] = 100 * moles[gas] / total
    found = cc.exhaust(pd.DataFrame(rows), oxidizer=oxidizer).table
    np.testing.assert_allclose(found["lambda_balance"], found["true"], rtol=1e-6)
    assert found["readings_misfit"].max() < 1e-6


@pytest.mark.parametrize("air_ratio", [0.7, 0.95, 1.4])
def test_an_unnamed_hydrocarbon_is_found(book, air_ratio):
    moles, dry, _ = burnt(book, "propane", "air", air_ratio)
    found = row(None, **{gas: 100 * moles[gas] / dry for gas in ("CO2", "CO", "O2")})
    assert (found["lambda_balance"], found["fuel_H_per_C"]) == pytest.approx((air_ratio, 8 / 3))
    assert abs(found["X_CO2_gap"]) < 1e-3


def test_the_oxidizers_own_CO2_leaves_no_false_gap():
    found = row("CH4", {"oxidizer": "O2:30,CO2:70"}, CO2=97, O2=3)
    assert found["lambda_balance"] == pytest.approx(1.094, abs=5e-4)
    assert abs(found["X_O2_gap"]) < found["X_CO_predicted"] < 1e-3  # a little CO2 dissociates
    assert np.isnan(found["lambda_brettschneider"]) and "assume air" in found["note"]


def test_the_shortcut_is_left_out_in_enriched_air():
    found = row("CH4", {"oxidizer": "O2:35,N2:65"}, CO2=7.527, O2=22.581)
    assert (found["lambda_balance"], found["lambda_O2_exact"]) == pytest.approx((2.5, 2.5), abs=5e-4)
    assert np.isnan(found["lambda_O2_shortcut"]) and "shortcut" in found["note"]


def test_the_nitrogen_method_is_for_hydrocarbons():
    gas, wood = row("producer-gas", CO2=12.98, O2=3), row("wood", CO2=14, O2=6)
    assert gas["lambda_balance"] == pytest.approx(1.292, abs=5e-4)
    for found in (gas, wood):
        assert found[["lambda_nitrogen", "fuel_C"]].isna().all() and "not a hydrocarbon" in found["note"]


def test_orsat_analyses_of_the_textbooks():
    """Rajput, Engineering Thermodynamics, examples 11.27 to 11.30, with exact atomic masses."""
    unknown = row(None, CO2=8, CO=0.5, O2=6.3, N2=85.2)
    assert (unknown["lambda_balance"], unknown["air_fuel_ratio"]) == pytest.approx((1.36425, 23.0865), 1e-4)
    rich = {"CO2": 8.9, "CO": 8.2, "H2": 4.3, "CH4": 0.5, "N2": 78.1}
    assert row("C8H18", **rich)["air_fuel_ratio"] == pytest.approx(11.3506, 1e-4)
    assert row("C8H18", O2=0, **rich)["air_fuel_ratio"] == pytest.approx(11.0658, 1e-4)
    assert row(None, {"ultimate": "C:88, H:12"}, CO2=12)["air_fuel_ratio"] == pytest.approx(18.4737, 1e-4)
    unburnt = row(None, CO2=15, CO=3, CH4=3, H2=1, O2=2, N2=76)
    assert unburnt["fuel_C"] / unburnt["fuel_H"] == pytest.approx(12.0008, 1e-4)


@pytest.mark.parametrize(
    ("heading", "cell", "basis", "air_ratio"),
    [
        ("THC [ppm]", 2400, "carbon atoms", 0.9945),
        ("HC [ppmC]", 2400, "carbon atoms", 0.9945),
        ("HC [ppm C1]", 2400, "carbon atoms", 0.9945),
        ("HC", "2400 ppmC", "carbon atoms", 0.9945),
        ("THC [ppm C3]", 800, "propane", 0.9945),
        ("HC [ppm]", 2400, "hexane", 0.921),
    ],
)
def test_the_basis_of_HC_is_said(cli, write, heading, cell, basis, air_ratio):
    write("log.csv", f"CO2 [%],CO [%],O2 [%],{heading}\n14.2,0.6,0.6,{cell}\n")
    found = cli("exhaust log.csv --fuel gasoline --format csv")
    assert f"is read as {basis}" in found.err
    assert found.table["lambda_balance"][0] == pytest.approx(air_ratio, abs=5e-4)


@pytest.mark.parametrize("text", ["O2 wet [%]\n3", "wet O2 (%)\n3", "t,O2\ns,% wet\n1,3", "t,O2\n1,3 % wet"])
def test_ways_to_say_wet(cli, write, text):
    write("log.csv", f"{text}\n")
    found = cli("exhaust log.csv --fuel CH4 --format csv").table.iloc[0]
    assert found["lambda_balance"] == pytest.approx(1.1841, abs=1e-4) and np.isnan(found["lambda_O2_exact"])


def test_CO2_alone_has_two_answers_unless_CO_is_read(book, cli, write):
    found = row("CH4", CO2=9)
    moles, dry, _ = burnt(book, "CH4", "air", found["lambda_if_rich"])
    assert moles["CO2"] / dry == pytest.approx(0.09) and "rich flame" in found["note"]
    write("log.csv", "time,CO2 [ppm],CO [ppm]\n08:00,90000,40\n")
    settled = cli("exhaust log.csv --fuel CH4 --format csv").table
    assert settled["lambda_balance"][0] == pytest.approx(1.272, abs=1e-3) and "lambda_if_rich" not in settled


@pytest.mark.parametrize(
    ("fuel", "percent", "words"),
    [
        ("CH4", {"O2": 0}, "1 or less"),
        ("CH4", {"CO2": 12.5}, "cannot be found"),
        ("CH4", {"O2": np.nan, "CO": 0.1}, "too few"),
        ("H2", {"CO2": 0.04}, "too few"),
    ],
)
def test_readings_that_give_no_air_ratio_say_so(fuel, percent, words):
    found = row(fuel, **percent)
    assert np.isnan(found["lambda_balance"]) and words in found["note"]


def test_surplus_readings_are_tested():
    assert row("CH4", O2=3, CO2=10.06)["readings_misfit"] < 1e-4
    for wrong in ({"CO2": 12}, {"O2_wet": 4}):
        assert "disagree" in row("CH4", O2=3, **wrong)["note"]


@pytest.mark.parametrize(
    "flags",
    [
        "--fuel CH1.44O0.66",
        "--fuel CH1.44O0.66 --lhv '18 MJ/kg'",
        "--formula CH1.44O0.66",
        "--ultimate 'C:50, H:6.04, O:43.96'",
    ],
)
def test_a_fuel_needs_no_heating_value(cli, write, flags):
    write("log.csv", "O2 [%]\n6\n")
    found = cli(f"exhaust log.csv {flags} --format csv").table
    flue_per_air = (1 + 1.03 * 3.76) / (1.03 * 4.76)
    assert found["lambda_balance"][0] == pytest.approx(1 + flue_per_air * 6 / (100 / 4.76 - 6), abs=1e-4)


def test_a_singular_or_blank_row_marks_only_itself():
    """Carbon monoxide in oxygen leaves only CO2 and O2, so a gas with no CO2 has no finite λ."""
    readings = {"CO2 [%]": [80, 0, np.nan, 50], "CO [%]": [0, 0, np.nan, 0], "time [s]": [1, 2, 3, 4]}
    found = cc.exhaust(readings, "CO", oxidizer="O2").table["lambda_balance"]
    assert found.tolist() == pytest.approx([1.5, np.nan, np.nan, 3], nan_ok=True)
