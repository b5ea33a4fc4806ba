"""The cell to change, and the mended workbook."""

import shutil
import zipfile

import openpyxl
import pandas as pd
import pytest
from openpyxl.worksheet.formula import ArrayFormula

import combcompare as cc
from benchmarks.seeded_workbooks.blameless import blameless_workbooks
from benchmarks.seeded_workbooks.scoring import faulty_workbooks, judge
from combcompare.checking.mending import rewrites
from combcompare.checking.mending.formula import Formula
from combcompare.checking.mending.numbers import on_their_curves
from combcompare.checking.workbook.cells import Cell
from combcompare.common.resources import STUDIES
from combcompare.inputs import limits
from tests.checking.sheets import AS_FLAME, FLAME, saved

pytestmark = pytest.mark.filterwarnings("ignore::combcompare.errors.InputWarning")
EXAMPLE = (
    '--fuel CH4 --cell "C3=excess_air [%]" --answer "C9 [degC]" --sweep "excess_air=10..110:6" --no-report'
)


def words(found):
    return " ".join(str(found).split())


def test_the_example_is_mended_in_a_copy_which_is_then_sound_and_is_what_gets_repaired(cli, tmp_path):
    own = shutil.copy(STUDIES / "examples" / "boiler.xlsx", tmp_path)
    said = words(cli(f"check boiler.xlsx {EXAMPLE} --out found --repair").out)
    assert (
        "Changing C12 from 890.6 to 802.6 closes the gap in all 6 cases. 890.6 kJ/mol is methane's higher"
        " heating value." in said
    )
    assert (tmp_path / own).read_bytes() == (STUDIES / "examples" / "boiler.xlsx").read_bytes()
    (edit,) = pd.read_csv(tmp_path / "found" / "edits.csv").to_dict("records")
    assert edit == {
        "cell": "C12",
        "was": 890.6,
        "becomes": 802.6,
        "gap_before_K": pytest.approx(146, abs=3),
        "gap_after_K": pytest.approx(0, abs=0.3),
    }
    mended = tmp_path / "found" / "mended.xlsx"
    sheet = openpyxl.load_workbook(mended, data_only=True)["Boiler"]
    assert (sheet["C12"].value, sheet["C9"].value) == (802.6, pytest.approx(1796.6, abs=1))
    assert "higher heating value" in sheet["C12"].comment.text
    with zipfile.ZipFile(own) as before, zipfile.ZipFile(mended) as after:
        assert set(before.namelist()) <= set(after.namelist())
    repair = cc.open_results(tmp_path / "found").manifest["repair"]
    assert (repair["method"], repair["sides"][0]["before"]) == ("mended boiler", pytest.approx(44, abs=2))

    assert "a sound method, with no mistake" in words(cli(f"check found/mended.xlsx {EXAMPLE}").out)
    refused = cli(f"check found/mended.xlsx {EXAMPLE} --out found --overwrite")
    assert (refused.status, "would replace it" in refused.err, mended.exists()) == (2, True, True)


@pytest.mark.parametrize(
    ("cell", "fault"),
    [
        ("B3", 55.5),
        ("B3", 5.003),
        ("B4", "=2*(32+4.76*28.01)/16.04"),
        ("B4", "=2*32+3.76*28.01/16.04"),
        ("B5", "=B1+B4"),
        ("B6", "=B5"),
        ("B6", "=B4+1"),
        ("B8", "=B5*1.02*(B2+25)"),
    ],
)
def test_one_fault_is_put_right(tmp_path, cell, fault):
    (edit,) = cc.check(saved(tmp_path / "own.xlsx", FLAME, **{cell: fault}), **AS_FLAME).edits.itertuples()
    assert (edit.cell, edit.becomes) == (cell, str(FLAME[cell][1]))


@pytest.mark.parametrize(
    "changes",
    [{}, {"B3": 49.6}, {"B7": 1.2}, {"B3": 55.5, "B6": "=B5*2"}],
    ids=["sound", "another heating value", "another cp", "two faults"],
)
def test_no_cell_is_named_unless_one_edit_clearly_mends_a_fault(tmp_path, changes):
    found = cc.check(saved(tmp_path / "own.xlsx", FLAME, **changes), **AS_FLAME)
    assert (len(found.edits), found.mended) == (0, None)


@pytest.mark.parametrize(
    "loss",
    [
        {"B9": "=25+(0.92*B3*1000+B8)/(B6*B7)"},
        {"C3": 7, "B9": "=25+(B3*1000*(1-C3/100)+B8)/(B6*B7)"},
        {"C3": 1300, "B9": "=25+(B3*1000-C3+B8)/(B6*B7)"},
    ],
)
def test_a_deliberate_loss_is_asked_about_and_not_taken_out(tmp_path, loss):
    found = cc.check(saved(tmp_path / "own.xlsx", FLAME, **loss), **AS_FLAME)
    assert found.edits.empty
    assert "If that is meant as a loss" in words(found)


def test_one_case_names_no_cell(tmp_path):
    found = cc.check(saved(tmp_path / "own.xlsx", FLAME, B3=55.5), **AS_FLAME | {"sweep": None})
    assert (len(found.edits), "So few cases cannot show" in words(found)) == (0, True)


def test_a_search_that_runs_out_of_time_says_so_and_names_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "WORKBOOK_SEARCH_SECONDS", 0)
    found = cc.check(saved(tmp_path / "own.xlsx", FLAME, B3=55.5), **AS_FLAME)
    assert found.edits.empty
    assert "stopped early, so none is named: it takes longer than the limit of 0 s" in words(found)


def test_a_table_entry_is_brought_back_onto_its_curve():
    T = [25, 100, *range(200, 1100, 100)]
    table = {Cell("S", row, 1): t for row, t in enumerate(T)}
    table |= {Cell("S", row, 2): round(29 * t + 0.004 * t * t) for row, t in enumerate(T)}
    entry = Cell("S", 6, 2)
    assert not any(on_their_curves(table).values())
    assert on_their_curves(table | {entry: 81840})[entry][0] == table[entry] == 18840


def test_brackets_are_tried_only_where_they_change_something():
    tried = set(rewrites.with_other_brackets(Formula("=A1+B1/C1*D1").tokens))
    assert tried == {"=(A1+B1)/C1*D1", "=(A1+B1/C1)*D1", "=A1+B1/(C1*D1)"}


@pytest.mark.parametrize("style", ["cp_at_1200", "boiler_efficiency"])
def test_a_slice_of_the_seeded_faults(style):
    outcomes = [judge(style, "", book, fault)["outcome"] for _, book, fault in faulty_workbooks(3, [style])]
    assert (outcomes.count("right cell") >= 2, "wrong cell" in outcomes) == (True, False)


def test_a_slice_of_the_blameless_workbooks():
    assert {judge(*one)["outcome"] for one in blameless_workbooks(4)} == {"silent"}


def test_an_input_that_was_not_named_is_asked_about_and_not_cancelled_by_an_edit(tmp_path):
    keys = AS_FLAME | {"cells": {"B1": "air_ratio"}, "sweep": {"air_ratio": [1.2, 1.5, 1.8, 2.0]}}
    found = cc.check(saved(tmp_path / "own.xlsx", FLAME, B2=150), **keys)
    assert found.edits.empty
    assert "an input that you did not name? It holds 150" in words(found) and "Is B2" in words(found)


def test_a_fault_in_an_array_formula_is_put_right_there(tmp_path):
    air = ArrayFormula("B8", "=SUM(B5*D1:D2*E1:E2)*(B2+25)")
    book = saved(tmp_path / "own.xlsx", FLAME, B8=air, D1=0.233, D2=0.767, E1=0.933, E2=1.046)
    assert cc.check(book, **AS_FLAME).edits[["cell", "becomes"]].to_numpy().tolist() == [
        ["B8", "=SUM(B5*D1:D2*E1:E2)*(B2-25)"]
    ]


def test_an_inputs_saved_value_that_is_typed_in_a_formula_is_put_right(tmp_path):
    book = saved(tmp_path / "own.xlsx", FLAME, B1=1.37, B8="=1.37*B4*1.02*(B2-25)")
    found = cc.check(book, **AS_FLAME | {"sweep": {"air_ratio": [1.1, 1.6, 2.4], "T_oxidizer": [400, 450]}})
    assert found.edits["becomes"].tolist() == ["=B1*B4*1.02*(B2-25)"]
