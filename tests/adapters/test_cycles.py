"""Engine cycles, against values from plain Cantera, closed formulas and the first law."""

import numpy as np
import pandas as pd
import pytest

import combcompare as cc
from benchmarks.cycles import PlainScript, extreme_cycles, largest_gap, ordinary_cycles, ours
from combcompare.adapters.reference import cantera_calls
from combcompare.cycle_fields import CYCLES

START = {"T_oxidizer": 300, "P": "1 bar"}
OTTO = {"kind": "otto", "fuel": "isooctane", "T_fuel": 300, **START}
DIESEL = {"kind": "diesel", "fuel": "isooctane", "compression_ratio": 16, **START}
BRAYTON = {"kind": "brayton", "fuel": "CH4", "pressure_ratio": 15, **START}


def by_method(**keywords):
    return cc.cycle(**keywords).table.set_index("method")


@pytest.mark.parametrize(
    ("case", "efficiencies", "T3", "imep"),
    [
        (OTTO | {"compression_ratio": 8, "phi": 1}, (56.47, 48.13, 44.27, 42.90), 2854, 16.57),
        (OTTO | {"compression_ratio": 8, "phi": 0.8}, (56.47, 48.82, 45.81, 45.28), 2644, 14.04),
        (OTTO | {"compression_ratio": 10, "phi": 1.2}, (60.19, 51.15, 38.55, 38.47), 2873, 17.28),
        (DIESEL | {"phi": 0.5}, (58.53, 53.09, 51.59, 51.48), 1933, 9.44),
        (DIESEL | {"phi": 0.8, "peak_pressure": "80 bar"}, (61.26, 55.06, 52.33, 52.00), 2530, 15.25),
        (BRAYTON | {"T_turbine": 1500}, (53.87, 50.93, 50.17, 50.14), 1500, np.nan),
    ],
)
def test_the_values_of_plain_cantera(case, efficiencies, T3, imep):
    found = cc.cycle(**case)
    table = found.table.set_index("method")
    assert 100 * table["efficiency"].to_numpy() == pytest.approx(efficiencies, abs=0.006)
    assert table.loc["cantera", "T3_K"] == pytest.approx(T3, abs=0.6)
    assert table.loc["cantera", "imep_Pa"] / 1e5 == pytest.approx(imep, abs=0.006, nan_ok=True)
    sums = found.budget.groupby("method")["defficiency"].sum()
    assert sums.to_numpy() == pytest.approx(table.loc[sums.index, "defficiency"].to_numpy(), abs=1e-14)


@pytest.fixture(scope="module")
def script():
    return PlainScript()


@pytest.mark.parametrize("kind", CYCLES)
def test_seeded_cycles_agree_with_a_plain_script(kind, script):
    cases = ordinary_cycles(kind, 12)
    assert largest_gap(kind, cases, ours(kind, cases), script) < 1e-3


@pytest.mark.parametrize("kind", CYCLES)
def test_no_extreme_cycle_fails_or_beats_carnot(kind):
    table = ours(kind, extreme_cycles(kind, 30))
    assert "failed" not in set(table["status"])
    solved = table.dropna(subset="efficiency")
    assert len(solved) > 60 and (solved["efficiency"] < 1 - solved["T1_K"] / solved["T3_K"]).all()
    assert table.loc[table["efficiency"].isna(), "note"].ne("").all()


def test_a_sooting_cycle_has_a_reference_but_no_complete_combustion():
    found = cc.cycle(**OTTO, compression_ratio=10, phi=3.5)
    table = found.table.set_index("method")
    assert table.loc["cantera", "solid_carbon"] > 0 and table.loc["complete", "status"] == "not-applicable"
    causes = found.budget.query("method == 'air-standard'")["cause"].tolist()
    assert causes == ["lack-of-oxygen+working-gas+dissociation"]


def test_cantera_gives_the_states_at_fixed_entropy_and_the_hand_methods_never_call_it(monkeypatch):
    asked, solve = [], cantera_calls._solve_one

    def noting(phase, X, solver, constraint, *state):
        asked.append(cantera_calls._FIXED[int(constraint)])
        return solve(phase, X, solver, constraint, *state)

    monkeypatch.setattr(cantera_calls, "_solve_one", noting)
    otto = cc.cycle(**OTTO, compression_ratio=8)
    assert asked == ["UV", "SV"]
    cc.cycle(**BRAYTON, phi=0.5)
    assert asked[2:] == ["HP", "SP"]
    assert all(method.adapter.solve(otto.batch).answered.all() for method in otto.methods[:-1])
    assert len(asked) == 4


def test_an_expansion_that_loses_entropy_is_not_believed(monkeypatch):
    solve = cantera_calls._solve_one

    def too_cold(phase, X, solver, constraint, T, P, entropy, volume):
        is_isentropic = cantera_calls._FIXED[int(constraint)] == "SV"
        return solve(phase, X, solver, constraint, T, P, entropy - 5 * is_isentropic, volume)

    monkeypatch.setattr(cantera_calls, "_solve_one", too_cold)
    assert by_method(**OTTO, compression_ratio=8).loc["cantera", "efficiency"] == pytest.approx(
        0.4290, abs=6e-5
    )


def test_cold_air_follows_the_textbook_formulas():
    assert by_method(**OTTO, compression_ratio=9, gamma=1.3)["efficiency"].iloc[0] == pytest.approx(
        1 - 9**-0.3
    )
    diesel = by_method(**DIESEL, phi=0.6).loc["cold-air"]
    cutoff = diesel["T3_K"] / diesel["T2_K"]
    assert diesel["efficiency"] == pytest.approx(1 - 16**-0.4 * (cutoff**1.4 - 1) / (1.4 * (cutoff - 1)))
    real = by_method(**BRAYTON, T_turbine=1500, compressor_efficiency=0.85, turbine_efficiency="90 %")
    rise, drop = 300 * (15 ** (2 / 7) - 1) / 0.85, 0.9 * 1500 * (1 - 15 ** (-2 / 7))
    assert real.loc["cold-air", "efficiency"] == pytest.approx((drop - rise) / (1200 - rise))


def test_a_polytropic_index_holds_for_both_air_methods_and_has_its_own_cause():
    found = cc.cycle(**OTTO, compression_ratio=8, polytropic_index=1.3)
    table = found.table.set_index("method")
    assert table["T2_K"].to_numpy()[:2] == pytest.approx(300 * 8**0.3)
    assert table.loc["cold-air", "efficiency"] == pytest.approx(0.4 / 0.3 * (1 - 8**-0.3))
    assert (
        "heat that no fuel supplies" in table.loc["cold-air", "note"] and table.loc["complete", "note"] == ""
    )
    assert "own-air" in set(found.budget["cause"])


def test_a_limit_that_is_never_reached_changes_nothing():
    free, limited = (by_method(**OTTO, compression_ratio=8, **more) for more in ({}, {"peak_pressure": 2e7}))
    assert limited["efficiency"].tolist() == free["efficiency"].tolist()


def test_residual_gas_and_humidity_cool_the_peak_and_a_loss_costs_work():
    plain = by_method(**OTTO, compression_ratio=8)
    for more in ({"egr": 0.05}, {"humidity": 0.015}, {"heat_loss": "10 %"}):
        assert (by_method(**OTTO, compression_ratio=8, **more)["T3_K"] < plain["T3_K"]).all()
    lossy = by_method(**OTTO, compression_ratio=8, heat_loss="10 %", fuel_flow="1 kg/s")
    assert lossy.loc["cold-air", "efficiency"] == pytest.approx(0.9 * plain.loc["cold-air", "efficiency"])
    assert lossy["power_W"].to_numpy() == pytest.approx(44.65e6 * lossy["efficiency"].to_numpy(), rel=1e-3)


def test_a_liquid_in_an_otto_cycle_is_injected():
    table = by_method(kind="otto", fuel="octane(l)", compression_ratio=8, **START)
    assert table.loc["complete", "T2_K"] == pytest.approx(table.loc["air-standard", "T2_K"])
    assert "is injected after compression" in table.loc["cantera", "note"]


@pytest.mark.parametrize(
    ("case", "reason"),
    [
        (DIESEL | {"peak_pressure": "20 bar"}, "compression alone exceeds the peak pressure"),
        (DIESEL | {"compression_ratio": 2, "phi": 1}, "still be burning at the end of the stroke"),
        (BRAYTON | {"T_turbine": 500}, "hotter than T_turbine"),
        (BRAYTON | {"T_turbine": 4000}, "no lean mixture reaches"),
    ],
)
def test_a_cycle_that_cannot_exist_says_why(case, reason):
    table = by_method(**case)
    assert table["note"].str.contains(reason).all() and set(table["status"]) == {"not-applicable"}
    assert table[["efficiency", "work_J_kg", "T4_K"]].isna().all(axis=None)


def test_kinds_may_be_mixed_in_one_call():
    cases = [{"compression_ratio": 8}, {"cycle": "brayton", "pressure_ratio": 15, "phi": 0.4}]
    both = cc.cycle("otto", cases, T=300, formula="CH4", lhv="50 MJ/kg").table
    alone = [cc.cycle("otto", case, T=300, formula="CH4", lhv="50 MJ/kg").table for case in cases]
    assert both["efficiency"].to_numpy() == pytest.approx(pd.concat(alone)["efficiency"].to_numpy())


@pytest.mark.parametrize("air", [{"cv": 718}, {"cv": 678, "cv_slope": 0.13}, {"cv": 1005}])
def test_cold_air_keeps_its_gamma_beside_a_cv(air):
    cold = cc.cycle("otto", "CH4", compression_ratio=8, **air).table.iloc[0]
    assert cold.efficiency == pytest.approx(1 - 8**-0.4)
    assert ("check that cv is not cp" in cold.note) == (air["cv"] == 1005)


def test_a_peak_pressure_that_cannot_act_is_said_so():
    assert "not reached" in cc.cycle("dual", "CH4", compression_ratio=8, peak_pressure=5e7).table.note.iloc[0]
    with pytest.raises(cc.InputError, match=r"nothing to draw.*lower the compression ratio"):
        cc.cycle("dual", "diesel", compression_ratio=18, peak_pressure=4e6).plot()
