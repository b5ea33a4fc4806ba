"""A share of the carbon that burns only to CO."""

import pytest

import combcompare as cc

METHODS = ("constant-cp", "volumetric", "enthalpy-table", "enthalpy-balance")


def test_the_CO_keeps_its_heating_value():
    case = {"air_ratio": 1.5, "T_products": 298.15 + 100}
    heats = [
        cc.solve("CH4", method, **case)["heat_J_kg"].item()
        for method in ("enthalpy-balance", "enthalpy-balance(CO_share=0.1)")
    ]
    assert (heats[0] - heats[1]) * 0.016043 == pytest.approx(0.1 * 283.4e3, rel=1e-3)


@pytest.mark.parametrize("phi", [0.7, 1.02, 1.3])
@pytest.mark.parametrize("method", METHODS)
def test_each_method_has_that_share_and_its_working_reaches_its_result(method, phi):
    explained = cc.explain("propane", f"{method}(CO_share=15 %)", phi=phi)
    row = explained.comparison.table.iloc[0]
    assert row["X_CO"] / (row["X_CO"] + row["X_CO2"]) == pytest.approx(0.15)
    oxygen = 2 * row["X_CO2"] + row["X_CO"] + row["X_H2O"] + 2 * row["X_O2"]
    assert oxygen / row["X_N2"] == pytest.approx(2 / 3.76)
    assert "imposed-CO" in set(explained.table["cause"])
    working = str(explained)
    assert "n(CO) = s C" in working and working.count(f"{row['T_K']:.1f}") >= 1


def test_too_small_a_share_for_a_rich_flame_has_no_answer():
    row = cc.solve("C2H2", "enthalpy-balance(CO_share=0.1)", phi=2).iloc[0]
    assert row["status"] == "not-applicable" and "CO_share must be larger" in row["note"]


@pytest.mark.parametrize(
    ("options", "words"), [("CO_share=10", "'10 %'"), ("CO_share=0.1, closure=all-CO", "Keep one")]
)
def test_doubtful_options_are_refused(options, words):
    with pytest.raises(cc.InputError, match=words):
        cc.compare("CH4", f"enthalpy-balance({options})")
