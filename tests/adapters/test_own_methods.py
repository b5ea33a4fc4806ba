import numpy as np
import pandas as pd
import pytest

import combcompare as cc
from combcompare.api import make_batch

CASES = pd.DataFrame({"fuel": "CH4", "phi": [0.6, 0.8, 1.0]})


def spreadsheet(cases):
    return cases["T_oxidizer_K"] + cases["lhv_mass"] / (1400 * (1 + cases["air_fuel_ratio"]))


def test_a_function_is_judged_like_any_method():
    comparison = cc.compare(
        CASES, [{"function": spreadsheet, "like": "constant-cp"}, "constant-cp(cp=1.4 kJ/kg/K)"]
    )
    mine, ours, _ = (rows["T_K"].to_numpy() for _, rows in comparison.table.groupby("method", sort=False))
    np.testing.assert_allclose(mine, ours)
    causes = comparison.budget.query("method == 'spreadsheet' and id == '3'")
    assert causes["cause"].tolist()[:3] == ["own-working", "heat-capacity", "dissociation"]
    assert causes["dT_K"].sum() == pytest.approx(mine[2] - 2225.38, abs=0.01)


def test_a_failure_marks_its_own_row():
    def fragile(cases):
        if (cases["phi"] == 0.8).any():
            raise ZeroDivisionError("oops")
        return np.where(cases["phi"] == 1, np.nan, 1700.0)

    found = cc.solve(CASES, fragile)
    assert found["status"].tolist() == ["ok", "failed", "not-applicable"]
    assert found["note"][1] == "ZeroDivisionError: oops"


@pytest.mark.parametrize(
    ("heading", "typed"),
    [("T mine [°C]", "T mine [°C]"), ("T mine [°C]", "t_mine"), ("T_mine_C", "T_mine_C")],
)
def test_a_column_is_read_in_its_own_unit(heading, typed):
    found = cc.solve(CASES.assign(**{heading: [1400, 1700, None]}), {"column": typed, "name": "mine"})
    np.testing.assert_allclose(found["T_K"], [1673.15, 1973.15, np.nan])


def test_another_package_registers_by_entry_point(write, monkeypatch, tmp_path):
    write("flat_method.py", "def flat(cases):\n    return [2000.0] * len(cases)\n")
    write("flat-1.dist-info/METADATA", "Name: flat\nVersion: 1\n")
    write(
        "flat-1.dist-info/entry_points.txt",
        "[combcompare.methods]\nflat = flat_method:flat\nbroken = absent:nothing\n",
    )
    monkeypatch.syspath_prepend(tmp_path)
    assert cc.compare(cc.Case("CH4"), "flat").table["dT_K"][0] == pytest.approx(-225.38, abs=0.01)
    with pytest.raises(cc.InputError, match="failed to load"):
        cc.compare(cc.Case("CH4"), "broken")


@pytest.mark.parametrize(
    ("methods", "words"),
    [
        ("constant-pc", "did you mean 'constant-cp'"),
        ("constant-cp(cp_ta=1200 K)", "unknown option 'cp_ta'"),
        ("constant-cp(cp=35 J/mol/K, cp_at=1200 K)", "Keep one"),
        ("twelve-species(step=5)", "no options"),
        ([{"column": "absent"}], "unknown column"),
        ([{"name": "cantera", "function": spreadsheet}], "one of our methods has that name"),
        (
            [{"name": "a", "method": "constant-cp"}, {"name": "a", "method": "volumetric"}],
            "two methods are called",
        ),
    ],
)
def test_bad_choices(methods, words):
    with pytest.raises(cc.InputError, match=words):
        cc.compare(CASES, methods)


def test_cea_says_how_to_install_it(monkeypatch):
    monkeypatch.setattr("combcompare.adapters.nasa_cea.find_spec", lambda _: None)
    with pytest.raises(cc.InputError, match=r'pip install ".\[cea\]"'):
        cc.solve(CASES, "cea")


def test_an_adapter_can_read_the_remarks_on_its_reactants():
    (remark,) = make_batch({"fuel": "n-octane(l)", "T": [300, 900]}).remarks
    assert remark.cases.tolist() == [False, True]
    assert "beyond the data" in remark.text
