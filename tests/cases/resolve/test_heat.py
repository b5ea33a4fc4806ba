import pandas as pd
import pytest

import combcompare as cc


def test_a_target_sets_the_lean_mixture():
    found = cc.solve(cc.Case("CH4", T_target=1800, T=700, P="20 bar"), "cantera")
    assert found["phi"][0] == pytest.approx(0.49966, abs=6e-6)


def test_targets_are_met_whatever_else_the_case_holds():
    others = [{"heat_loss": "10 %"}, {"constraint": "UV"}, {"egr": 0.15}, {"humidity": "60 %RH"}]
    cases = [cc.Case(fuel, T_target=1500, **fields) for fuel in ("H2", "coal") for fields in others]
    found = cc.solve([*cases, cc.Case("CH4", phi=1.2)], "cantera")
    assert found["T_K"][:-1].tolist() == pytest.approx([1500] * 8, abs=0.01)
    assert (found["phi"][:-1] < 1).all() and found["phi"].iloc[-1] == 1.2


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"T_target": 2400}, r"highest of a lean mixture is 222\d\.\d K.*223\d"),
        ({"T_target": 500, "T": 700}, "the lowest is"),
        ({"T_target": 1800, "phi": 0.5}, "each set the mixture"),
        ({"T_target": 1800, "constraint": "TP", "T": 900}, "TP has no flame"),
        ({"T_products": 900, "constraint": "TP", "T": 900}, "use HP or UV"),
        ({"heat_loss": "5 %", "constraint": "TP", "T": 900}, "use HP or UV"),
        ({"heat_loss": 10}, "10 %"),
        ({"heat_loss": "3 kW"}, "needs a fuel flow"),
        ({"fuel": "coal", "heat_loss": "3 kJ/mol"}, "no molar mass"),
        ({"fuel": "diesel", "fuel_flow": "3 Nm3/h"}, "not a gas"),
    ],
)
def test_refusals(fields, words):
    with pytest.raises(cc.InputError, match=words):
        cc.solve({"fuel": "CH4", **fields}, "cantera")


def test_a_loss_and_a_flow_in_any_unit():
    losses = ["10 %", "5.0025 MJ/kg", "80.256 kJ/mol", "80.256 kW"]
    flows = ["16.043 g/s", "3.6 kmol/h", "80.69 Nm3/h", "1 mol/s"]
    found = cc.solve(cc.Case("CH4", heat_loss=losses, fuel_flow=flows, T_products=500), "cantera")
    assert found["heat_W"].tolist() == pytest.approx([45872 * 16.043 - 80256] * 4, rel=1e-4)


def test_headings_that_people_use(ran, write):
    write(
        "t.csv", "fuel,phi,Products temperature [degC],Heat loss [%],Fuel flow (kg/h)\nCH4,1,226.85,0,3.6\n"
    )
    rows, said = ran("t.csv")
    assert rows["heat_W"][0] == pytest.approx(45872, abs=1) and "T_products" in said


@pytest.mark.filterwarnings("ignore")
def test_results_and_readings_are_only_carried():
    others = {"T exit [K]": [2250], "fuel flow [L/h]": [3], "target temperature": [1900]}
    found = cc.solve(pd.DataFrame({"fuel": ["CH4"], "phi": [1], **others}), "cantera")
    assert "heat_J_kg" not in found and others.keys() <= set(found)


def test_an_exit_temperature_is_pointed_out_but_not_read(ran, write):
    write("t.csv", "fuel,phi,Exit temperature [degC]\nCH4,1,200\n")
    rows, said = ran("t.csv")
    assert "heat_J_kg" not in rows and "=T_products" in said


def test_sweeps(ran):
    rows, _ = ran('--fuel CH4 --sweep "T_target=1500..1800:2" --sweep "heat_loss=0..10 %:2"')
    assert rows["T_K"].tolist() == pytest.approx([1500, 1500, 1800, 1800], abs=0.01)
    assert rows["phi"].nunique() == 4


def test_compare_shows_heat_and_power(cli):
    shown = cli('compare CH4 --T-products 2000 --fuel-flow "1 kg/s"').out
    assert all(text in shown for text in ("8932.1", "+911.4", "+11.4", "128.68", "power", "causes, in kJ/kg"))


def test_a_flue_temperature_is_never_offered_as_the_inlet(ran, write):
    write("t.csv", "fuel,phi,Flue gas temperature (°F)\nCH4,1,400\n")
    assert "=T_products" in ran("t.csv")[1]


def test_what_real_exhaust_would_not_do_is_said():
    acid = cc.solve(cc.Case("H2S", air_ratio=1.2, T_products=[423.15, 1800]), "cantera")
    assert ["H2SO4" in note for note in acid["note"]] == [True, False]
    steam = cc.solve(cc.Case("H2O(l)", oxidizer="none", P=["1 bar", "100 bar"], T_products=590), "cantera")
    assert ["ideal gas" in note for note in steam["note"]] == [False, True]


def test_a_heat_that_is_nearly_right_is_not_blamed_on_two_slips():
    assert (cc.check("CH4", air_ratio=1.2, T_products=1000, mine="512 kJ/mol").table["slips"] == "").all()


def test_a_bare_loss_that_may_mean_per_cent(cli):
    assert "1 is the whole LHV" in cli("compare CH4 --heat-loss 1").err
    assert "whole LHV" not in cli("compare CH4 --heat-loss 0.1").err


@pytest.mark.parametrize(
    ("share", "T", "status"), [(1.05, 298.15, "ok"), (1.2, 1000, "ok"), (1.8, 298.15, "not-applicable")]
)
def test_a_loss_above_the_lhv_is_the_same_in_any_unit(share, T, status):
    losses = [f"{100 * share} %", f"{50.025 * share:.4f} MJ/kg"]
    found = cc.solve(cc.Case("CH4", T=T, heat_loss=losses), "cantera")
    assert found["status"].tolist() == [status] * 2
    assert found["T_K"][0] == pytest.approx(found["T_K"][1], abs=0.1, nan_ok=True)


def test_a_bare_column_of_losses_above_one_is_refused():
    with pytest.raises(cc.InputError, match="5 has no unit, so it would mean 5 times the LHV"):
        cc.solve(pd.DataFrame({"fuel": "CH4", "heat_loss": [0.1, 5]}), "cantera")


@pytest.mark.parametrize("heading", ["T_out", "Tout", "T_out [degC]", "T out (K)", "gas temp out"])
def test_a_cool_outlet_is_pointed_out_in_python_too(heading):
    with pytest.warns(cc.InputWarning, match="If it is meant as T_products"):
        found = cc.solve(pd.DataFrame({"fuel": ["CH4"], "phi": 1, heading: 450}), "enthalpy-balance")
    assert "heat_J_kg" not in found


@pytest.mark.filterwarnings("error")
def test_an_outlet_as_hot_as_a_flame_is_taken_for_a_result():
    found = cc.solve(pd.DataFrame({"fuel": ["CH4"], "phi": 1, "T_out": 2200}), "enthalpy-balance")
    assert found["T_out"][0] == 2200
