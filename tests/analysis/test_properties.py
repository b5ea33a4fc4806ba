import json

import numpy as np
import pandas as pd
import pytest

import combcompare as cc
from combcompare.adapters.reference.cantera_calls import DATUM, phase_of
from combcompare.thermo.loading import default_thermo

AIR = "O2:2, N2:7.52"


def states(*case, **fields):
    table = cc.compare(*case, methods=["cantera"], **fields).properties
    return table.iloc[0], table.iloc[1]


def test_methanes_products_have_the_values_of_plain_cantera():
    found = states("CH4")[1]
    expected = {
        "molar_mass_kg_mol": 27.430e-3,
        "density_kg_m3": 0.15021,
        "s_J_kg_K": 9873.5,
        "cp_frozen_J_kg_K": 1515.4,
        "cp_equilibrium_J_kg_K": 2195.7,
        "gamma_frozen": 1.25,
    }
    assert found[list(expected)].to_dict() == pytest.approx(expected, rel=5e-5)
    assert found["h_J_kg"] == pytest.approx(-256.6e3, abs=50)


@pytest.mark.parametrize("constraint, T", [("HP", 600), ("UV", 400), ("TP", 3200), ("TP", 500)])
def test_both_states_agree_with_cantera(constraint, T):
    species = default_thermo().species
    names = [
        "CH4",
        "CO2",
        "CO",
        "H2O",
        "H2",
        "OH",
        "H",
        "O2",
        "O",
        "N2",
        "NO",
        "N",
        "HO2",
        "NO2",
        "N2O",
        "H2O2",
        "HNO",
        "O3",
    ]
    gas = phase_of(tuple(species[name] for name in names))
    gas.TPX = T, 5e5, f"CH4:0.9, {AIR}"
    for row in states("CH4", phi=0.9, T=T, P="5 bar", constraint=constraint):
        if row["state"] == "products":
            gas.equilibrate(constraint)
        ours = row[["T_K", "P_Pa", "density_kg_m3", "s_J_kg_K", "cp_frozen_J_kg_K", "sound_speed_frozen_m_s"]]
        theirs = [gas.T, gas.P, gas.density, gas.s, gas.cp, gas.sound_speed]
        assert ours.tolist() == pytest.approx(theirs, rel=2e-5)
        assert [row["h_J_kg"], row["u_J_kg"]] == pytest.approx([gas.h - DATUM, gas.u - DATUM], abs=50)
        assert row["Y_O2_dry"] == pytest.approx(gas["O2"].Y[0] / (1 - gas["H2O"].Y[0]), rel=1e-3)
    P, density = gas.P, gas.density
    gas.SP = gas.s, P * 1.001
    gas.equilibrate("SP", rtol=1e-12)
    speed = np.sqrt((gas.P - P) / (gas.density - density))
    assert row["sound_speed_equilibrium_m_s"] == pytest.approx(speed, rel=2e-4)


@pytest.mark.parametrize(
    "case",
    [
        {"fuel": "C2H2", "phi": 4, "T": 2500},
        {"fuel": "CH4", "phi": 3, "T": 900},
        {"fuel": "coal", "phi": 1.3, "T": 2200},
        {"fuel": "CH4", "T": 420},
        {"fuel": "H2", "oxidizer": "O2", "T": 3500},
    ],
)
def test_equilibrium_slopes_are_those_of_neighbouring_equilibria(case):
    def at(dT=0.0, P=1e5):
        return states(case | {"T": case["T"] + dT, "P": P, "constraint": "TP"})[1]

    here, colder, hotter, lower, higher = at(), at(-0.5), at(0.5), at(P=0.999e5), at(P=1.001e5)
    in_T, in_P = (
        b[["h_J_kg", "s_J_kg_K", "density_kg_m3"]] - a[["h_J_kg", "s_J_kg_K", "density_kg_m3"]]
        for a, b in ((colder, hotter), (lower, higher))
    )
    assert here["cp_equilibrium_J_kg_K"] == pytest.approx(in_T["h_J_kg"], rel=1e-4)
    assert here["cp_equilibrium_J_kg_K"] == pytest.approx(case["T"] * in_T["s_J_kg_K"], rel=1e-4)
    compressed = in_P["density_kg_m3"] - in_T["density_kg_m3"] * in_P["s_J_kg_K"] / in_T["s_J_kg_K"]
    assert here["sound_speed_equilibrium_m_s"] == pytest.approx(np.sqrt(200 / compressed), rel=1e-4)


@pytest.mark.parametrize("fuel", ["CH4", "ethanol(l)", "coal", "wood"])
@pytest.mark.parametrize("phi", [0.8, 3.5])
def test_what_the_constraint_holds_is_the_same_before_and_after(fuel, phi):
    case = {"fuel": fuel, "phi": phi, "T_oxidizer": 700, "humidity": 0.01}
    before, after = states(case)
    assert after["h_J_kg"] == pytest.approx(before["h_J_kg"], abs=5)
    before, after = states(case, constraint="UV")
    assert after["u_J_kg"] == pytest.approx(before["u_J_kg"], abs=5)
    assert after["density_kg_m3"] == pytest.approx(before["density_kg_m3"], rel=1e-6)


def test_no_entropy_is_invented_for_an_analysis():
    before, after = states("coal")
    assert np.isnan(before["s_J_kg_K"]) and "entropy of coal (solid) is not known" in before["note"]
    assert after["s_J_kg_K"] > 0 and after["ash_kg_kg"] > 0 and "ash" in after["note"]
    assert np.isnan(before["cp_equilibrium_J_kg_K"])


def test_a_gas_in_both_streams_mixes_as_one():
    apart = states("CH4:1, N2:1, H2O:0.1", oxidizer="O2:2, N2:6.52, H2O:0.1")[0]
    together = states("CH4", oxidizer=f"{AIR}, H2O:0.2")[0]
    assert apart["s_J_kg_K"] == pytest.approx(together["s_J_kg_K"])
    wet = states("CH4:1, H2O:0.1", humidity=0.01, egr=0.1)[0]
    assert wet.filter(regex="^X_.*_wet").sum() == pytest.approx(1)
    assert not wet.filter(like="water_wet").size


def test_a_batch_keeps_its_order_and_the_callers_index(monkeypatch):
    monkeypatch.setattr("combcompare.analysis.comparison.BLOCK", 2)
    cases = pd.DataFrame({"fuel": ["H2", "coal", "CH4"], "phi": [0.5, 1, 2]}, index=list("abc"))
    table = cc.compare(cases, ["cantera"]).properties
    assert list(table.index) == list("aabbcc")
    alone = states("CH4", phi=2)[1]
    for column in ("s_J_kg_K", "gamma_equilibrium", "X_CO_dry", "Y_H2_wet"):
        assert table[column].iloc[-1] == pytest.approx(alone[column])
    assert table["X_CO2_wet"].iloc[1] == 0


def test_every_format(cli):
    table = cli("compare CH4 --properties --format csv").table
    assert table["state"].tolist() == ["reactants", "products"]
    assert json.loads(cli("compare coal --properties --format json").out)[0]["s_J_kg_K"] is None
    for form in ("table", "markdown", "latex"):
        assert "2195.7" in cli(f"compare CH4 --properties --format {form}").out


@pytest.mark.parametrize("constraint, energy", [("HP", "h_J_kg"), ("UV", "u_J_kg")])
@pytest.mark.parametrize("fuel, T, phi", [("CH4", 310, 0.9), ("coal", 300, 1.3), ("CH4", 2000, 1)])
def test_the_heat_given_off_is_the_fall_in_energy(fuel, T, phi, constraint, energy):
    found = cc.compare(fuel, ["cantera"], phi=phi, T_products=T, constraint=constraint)
    before, after = found.properties[energy]
    air = cc.fuel(fuel, phi=phi).table.query("quantity == 'air_fuel_ratio'")["value"].iloc[0]
    assert (before - after) * (1 + air) == pytest.approx(found.table["heat_J_kg"].item(), rel=1e-6)


def test_condensing_water_adds_its_latent_heat_to_the_equilibrium_cp():
    colder, here, hotter = (states("CH4", phi=0.9, T_products=T)[1] for T in (309.5, 310, 310.5))
    assert here["liquid_water_kg_kg"] > 0
    # The vapour pressure is that of real steam, whose slope is within 0.3 % of an ideal gas's here.
    assert here["cp_equilibrium_J_kg_K"] == pytest.approx(hotter["h_J_kg"] - colder["h_J_kg"], rel=3e-3)


def test_water_that_condenses_whole_leaves_no_gas():
    after = states("H2", oxidizer="O2", T_products=298.15)[1]
    assert after["h_J_kg"] == pytest.approx(-285.83e3 / 0.018015, rel=1e-4)
    assert after[["density_kg_m3", "gamma_frozen", "sound_speed_frozen_m_s"]].isna().all()


def test_cea_finds_the_same_equilibrium_slopes():
    cea = pytest.importorskip("cea")
    reactants = cea.Mixture(["H2", "O2"])
    solver = cea.EqSolver(cea.Mixture(["H2", "O2"], products_from_reactants=True), reactants=reactants)
    theirs = cea.EqSolution(solver)
    solver.solve(theirs, cea.TP, 3000.0, 10.0, reactants.moles_to_weights(np.array([2.0, 1.0])))
    ours = states("H2", oxidizer="O2", T=3000, P="10 bar", constraint="TP")[1]
    assert ours["gamma_equilibrium"] == pytest.approx(theirs.gamma_s, rel=2e-3)
    assert ours["cp_equilibrium_J_kg_K"] == pytest.approx(1e3 * theirs.cp_eq, rel=0.02)


def test_a_premixed_feed_has_the_properties_of_its_fuel_and_air():
    for premixed, apart in zip(states(f"CH4:1, {AIR}", oxidizer="none"), states("CH4"), strict=True):
        numbers = apart["T_K":"sound_speed_equilibrium_m_s"].astype(float)
        assert premixed[numbers.index].tolist() == pytest.approx(numbers.tolist(), rel=1e-6, nan_ok=True)


def test_the_notes_say_whose_products_these_are_and_that_the_reactants_are_premixed():
    reactants, products = cc.compare("CH4", "chosen-species").properties["note"]
    assert "premixed" in reactants and "not those of the chosen species" in products
    assert not any(cc.compare("CO2", oxidizer="none", T=400).properties["note"])
