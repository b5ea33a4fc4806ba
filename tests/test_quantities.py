"""A quantity that is declared in quantities.py alone gets its tables, its tolerance and its report."""

import io
import os
import pickle
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import combcompare as cc
from combcompare.quantities import COMPARED, CaseKinds
from tests.examples import words_of

ROOT = Path(cc.__file__).parent.parent
EFFICIENCY = """
IN_EFFICIENCY = Compared(
    name="efficiency",
    symbol="efficiency_lhv",
    from_answers=lambda answers, batch: answers.heat / lhv_mass(batch),
    cases=GIVEN_EXITS,
    display=DisplayUnit("%", "points", 0.01),
    decimals=2,
    kelvin_equivalent=0.001,
    tolerance_kind="fraction",
    tolerance_limits=(1e-9, 1.0),
    tolerance_example="0.5 points",
)
"""
# The first of these applies to some flames and to some given exits. The second has the heat's unit.
TWO_MORE = """
IN_PRESSURE = Compared(
    name="final pressure",
    symbol="P",
    suffix="Pa",
    from_answers=lambda answers, batch: answers.P,
    cases=FLAMES._replace(includes=lambda kinds: kinds.is_closed_vessel, noun="vessel", condition="under UV"),
    display=DisplayUnit("bar", "bar", 1e5),
    decimals=3,
    kelvin_equivalent=400.0,
    tolerance_kind="pressure difference",
    tolerance_limits=(1e-3, 1e8),
    tolerance_example="0.1 bar",
)
IN_STACK_LOSS = Compared(
    name="stack loss",
    symbol="stack_loss",
    suffix="J_kg",
    from_answers=lambda answers, batch: lhv_mass(batch) - answers.heat,
    cases=GIVEN_EXITS,
    display=DisplayUnit("kJ/kg", "kJ/kg", 1e3),
    kelvin_equivalent=1e4,
    tolerance_kind="energy per mass",
    tolerance_limits=(1e-6, 1e9),
    tolerance_example="stack_loss=500 kJ/kg",
)
"""
LHV = 50.025e6  # J/kg, of methane
BOILER = '--fuel CH4 --sweep "T_products=400..1800:5" --sweep "air_ratio=1.1,1.4"'


@pytest.fixture(scope="module")
def extended(tmp_path_factory):
    """Runs a command line in a copy of the package that declares the quantities above."""
    root = tmp_path_factory.mktemp("extended")
    for folder in ("combcompare", "mechanisms", "studies"):
        shutil.copytree(ROOT / folder, root / folder)
    module = root / "combcompare" / "quantities.py"
    before, after = module.read_text(encoding="utf-8").split("COMPARED = (IN_TEMPERATURE, IN_HEAT")
    listed = "COMPARED = (IN_TEMPERATURE, IN_HEAT, IN_EFFICIENCY, IN_PRESSURE, IN_STACK_LOSS"
    module.write_text(before + EFFICIENCY + TWO_MORE + listed + after, encoding="utf-8")
    environment = os.environ | {"PYTHONPATH": str(root), "COLUMNS": "400"}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)

    def run(line, folder=root, status=0):
        command = [sys.executable, "-X", "utf8", "-m", "combcompare", *words_of(line)]
        done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, encoding="utf-8")
        assert done.returncode == status, done.stderr
        return done.stderr if status else done.stdout

    return run


@pytest.fixture(scope="module")
def boiler(extended, tmp_path_factory):
    folder = tmp_path_factory.mktemp("boiler")
    extended(
        f'run {BOILER} --tolerance "0.5 points" --uncertainty "lhv=1 %, air_ratio=0.02" --out out', folder
    )
    return folder / "out"


def efficiency_gap(method, **case):
    """Works the gap out from the heats of the package as it is."""
    return cc.compare("CH4", method, **case).table["dheat_J_kg"].iloc[0] / LHV


def test_every_kind_of_case_has_one_main_quantity():
    kinds = CaseKinds(np.array([False, False, True, True]), np.array([False, True, False, True]))
    assert sum(one.applies_to(kinds) for one in COMPARED if one.is_main).tolist() == [1, 1, 1, 1]


def test_a_quantity_survives_pickling():
    assert pickle.loads(pickle.dumps(COMPARED)) == COMPARED


def test_compare_gives_its_columns_and_its_budget(extended):
    line = 'compare CH4 --air-ratio 1.2 --T-products "1500 K" --tolerance "0.5 points"'
    rows = pd.read_csv(io.StringIO(extended(f"{line} --format csv"))).set_index("method")
    assert rows["efficiency_lhv"].to_numpy() == pytest.approx(rows["heat_J_kg"] / LHV, rel=1e-4)
    gap = efficiency_gap("constant-cp", air_ratio=1.2, T_products=1500)
    assert rows.loc["constant-cp", "defficiency_lhv"] == pytest.approx(gap, rel=1e-4)
    page = extended(line)
    assert "efficiency [%]" in page and f"{100 * rows.loc['cantera', 'efficiency_lhv']:.2f}" in page
    assert re.search(rf"gap +{re.escape(f'{100 * gap:+.2f}')}", page.split("its causes, in points")[1])


def test_its_tolerance_is_refused_where_no_case_has_it(extended):
    message = extended('compare CH4 --tolerance "0.5 points"', status=2)
    assert "0.5 points is for the efficiency, which only cases with T_products have" in message


def test_a_study_has_its_budget_and_its_summary(boiler):
    results, budget, summary = (pd.read_csv(boiler / f"{n}.csv") for n in ("results", "budget", "summary"))
    results = results[results["method"] != "cantera"].set_index(["id", "method"])
    assert not budget.duplicated(["id", "method", "cause"]).any()
    sums = budget.groupby(["id", "method"])[["dheat_J_kg", "defficiency_lhv"]].sum().loc[results.index]
    assert sums["defficiency_lhv"].to_numpy() == pytest.approx(results["defficiency_lhv"], abs=1e-9)
    assert sums["dheat_J_kg"].to_numpy() == pytest.approx(results["dheat_J_kg"], abs=0.1)
    first = summary[(summary["method"] == "constant-cp") & (summary["range"] == "all")].max(numeric_only=True)
    assert first["bias_efficiency_lhv"] == pytest.approx(first["bias_J_kg"] / LHV, rel=1e-4)
    assert first["bias_stack_loss_J_kg"] == pytest.approx(-first["bias_J_kg"])


def test_it_has_an_uncertainty_and_shares_of_its_own(boiler):
    coolest = pd.read_csv(boiler / "results.csv").query("method == 'cantera'").iloc[0]
    # The heating value moves the heat one for one, and the efficiency only through the share that is lost.
    assert coolest["u_heat_J_kg"] == pytest.approx(0.01 * LHV, rel=0.02)
    by_lhv = coolest["u_efficiency_lhv"] * coolest["efficiency_lhv_share_lhv"] ** 0.5
    assert by_lhv == pytest.approx(0.01 * (1 - coolest["efficiency_lhv"]), rel=0.05)
    assert coolest["efficiency_lhv_share_lhv"] < 0.5 < 0.99 < coolest["share_lhv"]


def test_its_ranges_end_where_the_gap_meets_the_tolerance(boiler):
    ranges = pd.read_csv(boiler / "validity.csv").query("method == 'constant-cp' and 400 < `to` < 1800")
    assert len(ranges) and set(ranges["tolerance"]) == {"0.5 points"}
    for held, end in zip(ranges["with"], ranges["to"], strict=True):
        gap = efficiency_gap("constant-cp", air_ratio=float(held.split()[-1]), T_products=end)
        assert abs(gap) == pytest.approx(0.005, rel=0.01)


def test_its_report_is_in_its_own_words_and_unit(boiler):
    report = (boiler / "report.md").read_text(encoding="utf-8").replace("\\", "")
    expected = (
        "At equilibrium, the efficiency runs from",
        "estimates the efficiency by",
        "is within 0.5 points of equilibrium with the",
        "mean [points]",
        "The reference's efficiency moves by",
        "also compared in heat",
        "Standard uncertainty of the efficiency",
    )
    assert [words for words in expected if words not in report] == []
    assert not re.search(r"could not be drawn|too hot|too cold|\[K\]|[-+−±][\d.]+ K\b", report)
    figures = {path.stem for path in (boiler / "figures").glob("*.png")}
    assert {"efficiency-vs-T_products", "budget", "uncertainty"} <= figures


def test_the_folder_reopens_in_any_of_its_quantities(extended, boiler, tmp_path):
    out = shutil.copytree(boiler, tmp_path / "out")
    (out / "report.md").unlink()
    extended("report out", tmp_path)
    for name in ("report.md", "summary.csv", "validity.csv"):
        assert (out / name).read_bytes() == (boiler / name).read_bytes()
    assert "is within 250 kJ/kg" in extended('report out --tolerance "stack_loss=250 kJ/kg"', tmp_path)
    assert (out / "figures" / "stack_loss-vs-T_products.png").is_file()


def test_a_folder_from_before_the_declaration_still_opens(extended, cli, tmp_path):
    assert cli(f"run {BOILER} --out out --no-report").status == 0
    said = extended("report out", tmp_path)
    assert "At equilibrium, the heat given off runs from" in said and "efficiency" not in said


def test_a_quantity_of_some_flames_has_columns_in_every_block(extended, tmp_path):
    sweep = '--sweep "constraint=HP,UV" --sweep "phi=0.5..1:2001" --methods enthalpy-balance'
    said = extended(f'run --fuel CH4 {sweep} --tolerance "0.1 bar" --out out --no-report', tmp_path)
    assert (
        "At equilibrium, the final pressure runs from" in said and "overestimates the final pressure" in said
    )
    budget = pd.read_csv(tmp_path / "out" / "budget.csv")
    assert (budget["dP_Pa"].notna() == (budget["id"] > 2001)).all() and budget["dT_K"].notna().all()
    (end,) = pd.read_csv(tmp_path / "out" / "validity.csv")["to"]
    gap = cc.compare("CH4", "enthalpy-balance", phi=end, constraint="UV").table["dP_Pa"].iloc[0]
    assert gap == pytest.approx(1e4, rel=0.01)


def test_check_diagnoses_the_main_quantity_and_judges_by_the_tolerance(extended):
    heat = cc.solve("CH4", "enthalpy-balance", T_products=450)["heat_J_kg"].iloc[0]
    said = extended(f'check CH4 --T-products "450 K" --mine "{heat} J/kg" --tolerance "0.5 points"')
    assert "agrees with the enthalpy balance" in said and "It meets the tolerance of 0.5 points" in said
