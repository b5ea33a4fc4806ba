import io
import json
import re
import runpy

import formualizer
import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlsxwriter

import combcompare as cc
from combcompare import api
from combcompare.errors import InputError

BALANCE = "enthalpy-balance"


def repaired(out, sweep, method=BALANCE, **more):
    more = {"fuel": "CH4", "report": False, **more}
    return cc.run_study(out=out, sweep=sweep, methods=[method], repair=True, **more)


def corrected_in(result):
    return runpy.run_path(str(result.path / "repair.py"))["corrected"]


def worst_left(result, method=BALANCE, fixed=None, **fields):
    units = {"T_oxidizer": " [K]", "P": " [Pa]"}
    cases = pd.DataFrame({name + units.get(name, ""): values for name, values in fields.items()})
    fixed = {"fuel": "CH4", **(fixed or {})}
    T, reference = (cc.solve(cases, name, **fixed)["T_K"].to_numpy() for name in (method, "cantera"))
    return np.abs(np.vectorize(corrected_in(result))(T, **fields) - reference).max()


def said(result):
    return result.findings()[-1].text


@pytest.fixture(scope="module")
def both_sides(tmp_path_factory):
    sweep = ["phi=0.45..1.5:3", "T_oxidizer=300..800:2", "P=1..20 bar:2"]
    return repaired(tmp_path_factory.mktemp("repair"), sweep, report=True)


def test_the_quoted_gap_is_true_and_thirty_times_smaller(both_sides):
    a, b, c = np.random.default_rng(7).beta(0.4, 0.4, (3, 1500))
    lean, rich = both_sides.manifest["repair"]["sides"]
    assert lean["after"] < lean["before"] / 30
    assert rich["after"] < rich["before"] / 10
    for side, phi in ((lean, 0.45 + 0.55 * a), (rich, 1.000001 + 0.499 * a)):
        assert len(side["formula"]["plain"]) + len(side["formula"]["exponent"]) <= 8
        left = worst_left(both_sides, phi=phi, T_oxidizer=300 + 500 * b, P=1e5 * 20**c)
        assert 0.7 * side["after"] < left <= side["after"]


@pytest.mark.parametrize("phi", [0.6, 1.0, 1.2])
def test_the_sheet_the_module_and_the_equation_agree(both_sides, phi):
    inputs = {"T": 2300.0, "phi": phi, "T_oxidizer": 500.0, "P": 4e5}
    expected = corrected_in(both_sides)(**inputs)
    book = formualizer.load_workbook(str(both_sides.path / "repair.xlsx"))
    for row, value in enumerate(inputs.values(), 6):
        book.set_value("Repair", row, 2, value)
    assert book.evaluate_cell("Repair", 3, 2) == pytest.approx(expected, abs=1e-8)
    assert book.evaluate_cell("Repair", 3, 6) == "ok"
    report = (both_sides.path / "report.md").read_text(encoding="utf-8")
    lines = re.findall(r"^(?:[a-z]\d?|T_corrected) = .*", report, re.MULTILINE)
    inputs["P"] /= 1e5  # it was swept in bar
    exec("\n".join(["from math import *", *(lines[:-1] if phi <= 1 else lines)]), inputs)
    assert inputs["T_corrected"] == pytest.approx(expected, abs=1e-8)


def test_saved_values_are_current_and_inputs_out_of_range_are_flagged(both_sides):
    path = both_sides.path / "repair.xlsx"
    saved = openpyxl.load_workbook(io.BytesIO(path.read_bytes()), data_only=True)
    names = {"T_method", "phi", "T_oxidizer", "P", "T_corrected"}
    assert set(saved.defined_names) == names | {f"{name}_own" for name in names}
    book = formualizer.load_workbook(str(path))
    assert book.evaluate_cell("Repair", 3, 2) == pytest.approx(saved["Repair"]["B3"].value, abs=1e-8)
    book.set_value("Repair", 9, 2, 5.0)
    assert book.evaluate_cell("Repair", 3, 6) == "OUTSIDE THE RANGE"
    with pytest.warns(UserWarning, match="P = 5 is outside"):
        corrected_in(both_sides)(2000, phi=0.8, T_oxidizer=400, P=5)


def test_a_rebuilt_report_keeps_the_repair(both_sides):
    names = ("repair.py", "repair.xlsx", "report.md")
    before = [(both_sides.path / name).read_bytes() for name in names]
    api.rebuild_report(both_sides.path)
    assert [(both_sides.path / name).read_bytes() for name in names] == before
    assert not (both_sides.path / "results.xlsx").exists()


def test_other_fields_in_a_closed_vessel(tmp_path):
    sweep = ["excess_air=-20..80:3", "egr=0..0.2:2", "humidity=0..0.02 kg/kg:2", "T=300..500:2"]
    result = repaired(tmp_path, sweep, "constant-cp", constraint="UV")
    case = {"fuel": "CH4", "constraint": "UV", "excess_air": "10 %", "egr": 0.1, "T": 400}
    table = cc.compare(methods="constant-cp", humidity="0.01 kg/kg", **case).table
    T, reference = table["T_K"].iloc[[0, -1]]
    lean = result.manifest["repair"]["sides"][0]
    mended = corrected_in(result)(T, excess_air=0.1, egr=0.1, humidity=0.01, T_inlet=400)
    assert abs(mended - reference) <= lean["after"] < lean["before"] / 10


def test_one_formula_serves_swept_fuels(tmp_path):
    result = repaired(tmp_path, ["phi=0.5..1:3", "fuel=CH4,propane"], fuel=None)
    assert "One formula serves every fuel" in said(result)
    for fuel in ("CH4", "propane"):
        left = worst_left(result, fixed={"fuel": fuel}, phi=np.linspace(0.5, 1, 101))
        assert left <= result.manifest["repair"]["sides"][0]["after"] < 10


@pytest.mark.parametrize("noise", [0, 300])
def test_a_column_is_judged_on_rows_held_out(tmp_path, noise):
    rows = pd.DataFrame({"phi": np.linspace(0.5, 0.95, 30)})
    T = cc.solve(rows, BALANCE, fuel="CH4")["T_K"]
    rows["mine [K]"] = (1 if noise else 1.08) * T + np.random.default_rng(0).normal(0, noise, 30)
    result = cc.run_study(rows, tmp_path, fuel="CH4", own_columns="mine [K]", repair=True, report=False)
    assert (tmp_path / "repair.xlsx").exists() == (not noise)
    assert (
        "cannot help" if noise else "30 rows alone. Each row was tested on a fit that was made without it"
    ) in said(result)


def test_it_says_when_there_is_nothing_to_mend(tmp_path):
    assert "already" in said(repaired(tmp_path / "a", ["phi=0.5..0.7:2"], "cantera-gas"))
    assert "needs a sweep over a number" in said(repaired(tmp_path / "b", None))


def test_a_finished_study_can_be_repaired(tmp_path):
    study = {"out": tmp_path, "fuel": "CH4", "sweep": ["phi=0.5..0.9:2"], "report": False}
    cc.run_study(**study)
    result = cc.run_study(**study, resume=True, repair=BALANCE)
    assert worst_left(result, phi=np.linspace(0.5, 0.9, 9)) < 0.5


@pytest.mark.parametrize(
    ("name", "words"), [("cantera", "is the reference"), ("enthalpy", BALANCE), (True, "which")]
)
def test_a_bad_method_is_refused_before_solving(tmp_path, name, words):
    with pytest.raises(InputError, match=words):
        cc.run_study(out=tmp_path / "out", fuel="CH4", repair=name)
    assert not (tmp_path / "out").exists()


def test_a_function_with_a_slip_is_solved_on_fresh_cases(tmp_path):
    def mine(case):
        return 298.15 + 2900 * case.phi / (1 + 0.25 * case.phi)

    result = repaired(tmp_path, ["phi=0.5..1:3", "P=1..10 bar:2"], mine)
    (side,) = result.manifest["repair"]["sides"]
    assert side["after"] < side["before"] / 30
    assert "fresh cases" in said(result)


def test_a_workbook_is_repaired(tmp_path):
    sheet = {
        "name": "sheet",
        "workbook": str(tmp_path / "sheet.xlsx"),
        "cells": {"B1": "phi"},
        "answer": "B2 [K]",
    }
    with xlsxwriter.Workbook(sheet["workbook"]) as book:
        page = book.add_worksheet()
        page.write_number("B1", 0.5)
        page.write_formula("B2", "=300+2200*B1", None, 1400)
    result = cc.run_study(
        {"methods": [sheet]}, tmp_path / "out", fuel="CH4", sweep=["phi=0.5..1:3"], repair=True, report=False
    )
    reference = cc.solve("CH4", "cantera", phi=0.8)["T_K"].item()
    assert corrected_in(result)(300 + 2200 * 0.8, phi=0.8) == pytest.approx(reference, abs=1)


def test_a_sweep_of_wet_flue_gas_is_repaired_on_the_wet_basis(tmp_path):
    result = repaired(tmp_path, {"flue_O2": ["1 % wet", "3 % wet", "6 % wet"]})
    promised = max(side["after"] for side in result.manifest["repair"]["sides"])
    for percent in (1, 2, 6):
        T, reference = cc.compare("CH4", BALANCE, flue_O2=f"{percent} % wet").table["T_K"]
        assert corrected_in(result)(T, flue_O2=percent / 100) == pytest.approx(reference, abs=promised)


def by_the_report(result, **inputs):
    report = (result.path / "report.md").read_text(encoding="utf-8")
    lines = re.findall(r"^(?:[a-z]\d?|T_corrected) = .*", report, re.MULTILINE)
    exec("\n".join(["from math import *", *lines]), inputs)
    return inputs["T_corrected"]


@pytest.mark.filterwarnings("ignore::combcompare.errors.InputWarning")
@pytest.mark.parametrize(("shown", "excess_air"), [("0", 20), ("0%", 0.2)])
def test_a_repair_is_given_in_the_units_of_the_sheet(tmp_path, shown, excess_air):
    with xlsxwriter.Workbook(path := tmp_path / "sheet.xlsx") as book:
        page = book.add_worksheet()
        page.write_number("B1", excess_air, book.add_format({"num_format": shown}))
        page.write_number("B2", 25)
        page.write_formula("B3", f"=1.8*B2+32+3900/(1+B1/{5 * excess_air})", None, 3327)
    cells = {"B1": "excess_air [%]", "B2": "T_oxidizer [degC]"}
    sweep = ["excess_air=10..60:3", "T_oxidizer=300..500:2"]
    result = cc.check(
        path, fuel="CH4", cells=cells, answer="B3 [degF]", sweep=sweep, repair=True, out=tmp_path / "out"
    ).study
    own = {"T": 3462, "excess_air": excess_air, "T_oxidizer": 100}
    kelvins = corrected_in(result)((3462 + 459.67) / 1.8, excess_air=0.2, T_oxidizer=373.15)
    reference = cc.solve("CH4", "cantera", excess_air="20 %", T_oxidizer=373.15)["T_K"].item()
    assert kelvins == pytest.approx(reference, abs=2)
    expected = pytest.approx(1.8 * kelvins - 459.67, abs=1e-6)
    assert by_the_report(result, **own) == expected
    assert runpy.run_path(str(result.path / "repair.py"))["corrected_in_own_units"](**own) == expected
    saved = openpyxl.load_workbook(result.path / "repair.xlsx", data_only=True).active
    assert [saved[cell].value for cell in ("C3", "C8", "D7")] == ["°F", "°C", excess_air / 2]
    book = formualizer.load_workbook(str(result.path / "repair.xlsx"))
    assert book.evaluate_cell(saved.title, 3, 2) == pytest.approx(saved["B3"].value, abs=1e-6)
    for row, value in enumerate(own.values(), 6):
        book.set_value(saved.title, row, 2, value)
    assert book.evaluate_cell(saved.title, 3, 2) == expected
    assert book.evaluate_cell(saved.title, 3, 6) == "ok"


def test_a_repair_stored_without_units_is_shown_in_the_typed_ones(tmp_path):
    result = repaired(tmp_path, ["excess_air=10..60:3", "T_oxidizer=20..200 degC:2", "P=0..50 psig:2"])
    manifest = json.loads((tmp_path / "manifest.json").read_text(encoding="utf-8"))
    del manifest["repair"]["units"]
    (tmp_path / "manifest.json").write_text(json.dumps(manifest), encoding="utf-8")
    api.rebuild_report(tmp_path)
    kelvins = corrected_in(result)(2173.15, excess_air=0.2, T_oxidizer=373.15, P=101325)
    assert by_the_report(result, T=1900, excess_air=20, T_oxidizer=100, P=0) == pytest.approx(
        kelvins - 273.15
    )
