import pytest

import combcompare as cc
from combcompare.common.document import Equation, Fold, Grid, figures, unfolded
from combcompare.report.study.findings import study_findings
from combcompare.report.study.sections import study_report

BALANCE = "enthalpy-balance"


def run(out, **more):
    return cc.run_study(out=out, fuel="CH4", methods=[BALANCE], report=False, **more)


def test_a_fuel_flow_gives_the_heat_and_the_largest_gap_in_kW(tmp_path):
    result = run(tmp_path, fuel_flow="36 kg/h", sweep="T_products=500..2000:3")
    kW = result.table.query("method == 'cantera'")["heat_J_kg"] * 0.01 / 1e3
    gap = result.table["dheat_J_kg"].abs().max() * 0.01 / 1e3
    said = " ".join(study_findings(result))
    assert f"the reference's heat is {figures(kW.min())} to {figures(kW.max())} kW" in said
    assert f"asked for is {figures(gap)} kW" in said


def test_a_fuel_flow_gives_a_loss_in_kW(tmp_path):
    result = run(tmp_path, fuel_flow="36 kg/h", heat_loss="5 MJ/kg", sweep="phi=0.8..1:2")
    assert f"the loss is {figures(50.0)} kW" in study_findings(result)[0]


def test_the_report_of_one_given_exit_compares_heats_and_not_its_temperature(tmp_path):
    blocks = study_report(run(tmp_path, fuel_flow="36 kg/h", T_products=1900))
    headings = {heading for block in blocks if isinstance(block, Grid) for heading in block.headings}
    assert {"heat [kJ/kg]", "power [kW]"} <= headings and "gap [K]" not in headings


@pytest.mark.parametrize(
    ("hottest", "tolerance", "is_said"),
    [(2600, "2 %", True), (1800, "2 %", False), (2600, "50 kJ/kg", False)],
)
def test_a_share_of_a_heat_that_changes_sign_is_explained(tmp_path, hottest, tolerance, is_said):
    result = run(tmp_path, tolerance=tolerance, sweep=f"T_products=1000..{hottest}:3")
    assert ("passes through zero" in " ".join(study_findings(result))) == is_said


def test_the_siegert_study_reports_on_the_stack_and_not_on_flames(tmp_path):
    blocks = study_report(cc.run_study("siegert", tmp_path, report=False))
    folds = {block.title for block in blocks if isinstance(block, Fold)}
    assert "Exhaust readings" in folds and not folds & {"Error budget", "Dissociation", "Gaps by method"}
    grids = [block for block in unfolded(blocks) if isinstance(block, Grid)]
    assert not any("cause" in grid.headings for grid in grids)
    assert any("A2 / (21 - O2) + B" in block.text for block in blocks if isinstance(block, Equation))
    assert ["light oil", "diesel", "0.50", "0.68", "0.007"] in grids[0].rows
    of_readings = [
        dict(zip(grid.headings, grid.rows[-1], strict=True)) for grid in grids if "reading" in grid.headings
    ]
    assert {(row["fuel"], row["O2 %"], row["stack °C"]) for row in of_readings} == {("LPG", "10.0", "600.0")}
