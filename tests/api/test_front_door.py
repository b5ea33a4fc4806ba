"""The front door: each function gives what its command gives, and shows itself."""

import io

import numpy as np
import pandas as pd
import pint
import pytest
from matplotlib.figure import Figure

import combcompare as cc

pytestmark = pytest.mark.filterwarnings("ignore::combcompare.InputWarning")
READINGS = "CO2 [%],CO [ppm],O2 [%]\n10.1,40,3.0\n9.0,15,5.0\n"
FUELS = "sample,C,H,O,HHV [MJ/kg]\npine,50,6,43,20.1\nlignite,65,5,25,\n"
CALLS = {
    "compare CH4 --phi 0.8": lambda: cc.compare(cc.Case("CH4", phi=0.8)),
    "compare CH4 --constraint TP --T 2500": lambda: cc.compare("CH4", constraint="TP", T=2500),
    "explain H2 --methods volumetric": lambda: cc.explain(cc.Case("H2"), "volumetric"),
    "fuel propane --lambda 1.2 --flow '9 kg/h'": lambda: cc.fuel(
        cc.Case("propane", air_ratio=1.2), flow="9 kg/h"
    ),
    "fuel --ultimate C:85,H:15 --oxidizer O2": lambda: cc.fuel(ultimate="C:85,H:15", oxidizer="O2"),
    "fuel fuels.csv --ash balance": lambda: cc.fuel("fuels.csv", ash="balance"),
    "fuel fuels.csv --ash bal": lambda: cc.fuel(pd.read_csv("fuels.csv"), ash="balance"),
    "reaction 'CO + 0.5 O2 -> CO2' --T 1000": lambda: cc.reaction("CO + 0.5 O2 -> CO2", T=1000),
    "reaction C6H12O6 --hf 'C6H12O6=-1273 kJ/mol'": lambda: cc.reaction(
        "C6H12O6", hf={"C6H12O6": "-1273 kJ/mol"}
    ),
    "exhaust gas.csv --fuel CH4": lambda: cc.exhaust("gas.csv", fuel="CH4"),
    "exhaust gas.csv --fuel CH4:1": lambda: cc.exhaust(pd.read_csv("gas.csv"), fuel={"CH4": 1}),
}


def shows_itself(result):
    figure = result.plot()
    assert isinstance(figure, Figure) and figure._repr_png_()[0].startswith(b"\x89PNG")
    assert any(axes.has_data() for axes in figure.axes)
    assert "<table" in result._repr_html_() or "<ul" in result._repr_html_()
    assert len(repr(result)) < 1200 and " at 0x" not in repr(result)


@pytest.mark.parametrize("line", CALLS)
def test_a_result_has_its_commands_rows_and_shows_itself(cli, write, line):
    write("gas.csv", READINGS)
    write("fuels.csv", FUELS)
    result = CALLS[line]()
    ours = pd.read_csv(io.StringIO(result.table.to_csv(index=False)), dtype={"id": str})
    pd.testing.assert_frame_equal(ours, cli(f"{line} --format csv").table, check_dtype=False)
    shows_itself(result)


@pytest.mark.parametrize(
    "cases",
    [
        cc.Case("CH4", phi=np.linspace(0.5, 1.5, 200)),
        cc.Case(["CH4", "H2"], phi=np.array([[0.5], [1], [5]])),
        cc.Case("CH4", constraint="TP", T=[1500, 2000, 2500]),
        [cc.Case("CH4"), cc.Case("CH4")],
        [cc.Case("CH4", phi=0.7), cc.Case("coal", P="5 bar", constraint="UV")],
    ],
    ids=["sweep", "grid", "given T", "twice the same", "loose"],
)
def test_many_cases_show_themselves(cases):
    shows_itself(cc.compare(cases))


def test_printing_gives_what_the_command_prints(cli):
    assert str(cc.explain("CH4")).split() == cli("explain CH4").out.split()


def test_users_text_is_escaped_in_a_notebook():
    page = cc.fuel("<b>x</b>", fuels={"<b>x</b>": {"formula": "C2H5", "lhv": "47 MJ/kg"}})._repr_html_()
    assert "&lt;b&gt;x" in page and "<b>" not in page


def test_arrays_pair_up_as_numpys_do():
    side_by_side = cc.solve(cc.Case(["CH4", "H2"], phi=pd.Series([0.5, 1]), T="25 degC"), "cantera")
    one_by_one = cc.solve([cc.Case("CH4", phi=0.5), cc.Case("H2", phi=1)], "cantera")
    pd.testing.assert_frame_equal(side_by_side, one_by_one)
    grid = cc.solve(cc.Case("CH4", phi=np.array([[0.5], [1]]), T=range(300, 600, 100)), "constant-cp")
    assert (grid["phi"].tolist(), grid["T_fuel_K"].tolist()) == ([0.5] * 3 + [1] * 3, [300, 400, 500] * 2)


@pytest.mark.parametrize(
    "cases", [cc.Case("CH4", phi=np.array(0.8)), pd.DataFrame({"fuel": ["CH4"], "phi": 0.8})]
)
def test_keywords_fill_in_what_the_cases_leave_out(cases):
    with pytest.warns(cc.InputWarning, match="air_ratio .*is not used"):
        row = cc.solve(cases, "constant-cp", air_ratio=2, P="2 bar").iloc[0]
    assert (row["phi"], row["P_initial_Pa"]) == (0.8, 2e5)


def test_a_list_of_fuels_or_of_cases(tmp_path):
    assert cc.fuel(["CH4", "H2"]).table["fuel"].unique().tolist() == ["CH4", "H2"]
    study = {"cases": [cc.Case("CH4"), cc.Case("H2")], "methods": []}
    assert cc.run_study(study, tmp_path, report=False).table["fuel"].tolist() == ["CH4", "H2"]


def test_an_array_keeps_its_unit():
    pressures = pint.Quantity(np.array([1500.0, 2000.0]), "kPa")
    assert cc.solve(cc.Case("CH4", P=pressures), "constant-cp")["P_initial_Pa"].tolist() == [1.5e6, 2e6]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: cc.compare(cc.Case("CH4", phi=[1, 2], T=[300, 400, 500])), "phi has 2, T has 3"),
        (lambda: cc.compare(cc.Case("CH4", phi=[])), "phi is empty"),
        (lambda: cc.compare(cc.Case("CH4", phi=np.array([1, np.nan]))), "row 2.*not a finite number"),
        (lambda: cc.compare(cc.Case("CH4", phi=[0.8, None])), "row 2.*not a finite number"),
        (lambda: cc.compare("CH4", phi=pd.Series([0.8, None], dtype="Float64")), "row 2.*not a finite"),
        (lambda: cc.compare("CH4", phi=np.ma.array([0.8, 0.9], mask=[0, 1])), "row 2.*not a finite"),
        (lambda: cc.compare(cc.Case("CH4", phi=pd.NA)), "not a finite number"),
        (lambda: cc.compare(cc.Case("CH4", phi=np.float32("nan"))), "not a finite number"),
        (lambda: cc.compare("CH4", phi=pd.Series([1, 2]), P=pd.Series([1e5, 2e5], [1, 0])), "indexes"),
        (lambda: cc.compare(pd.DataFrame({"fuel": ["CH4"]}), P=[1e5, 2e5]), "make it a column"),
        (
            lambda: cc.compare("x", fuels={"x": "CH4"}),
            "must be a dict that gives each fuel's name and its data",
        ),
        (lambda: cc.exhaust({"O2 [%]": [3, 4], "CO2 [%]": [9]}), "differ in length"),
        (lambda: cc.reaction("CH4", cp="40 J/mol/K"), "names no species"),
        (lambda: cc.run_study("methane-air", jobs="2"), "whole number"),
        (lambda: cc.compare(3), "is not a case"),
        (lambda: cc.explain("CH4", phi=[1, 2]), "takes one case"),
        (lambda: cc.fuel("CH4", air_rato=1.2), "did you mean 'air_ratio'"),
        (lambda: cc.exhaust({"O2 [%]": 3}, T_frozn=1700), "did you mean 'T_frozen'"),
        (lambda: cc.exhaust([3]), "no readings"),
        (lambda: cc.run_study(3), "is not a study"),
        (lambda: cc.run_study({"fuel": "CH4"}), r"go under \[case\]"),
        (lambda: cc.run_study({"case": {"fuel": object()}}), "cannot hold"),
    ],
)
def test_bad_calls_name_the_fix(call, words):
    with pytest.raises(cc.InputError, match=words):
        call()


def test_a_study_as_a_dict_is_the_study_in_its_file(write, tmp_path):
    text = "tolerance = '20 K'\nmethods = ['volumetric']\n[case]\nfuel = 'CH4'\n[sweep]\nphi = [0.5, 0.75, 1]"
    keys = {
        "tolerance": "20 K",
        "methods": ["volumetric"],
        "case": {"fuel": "CH4", "P": None},
        "sweep": {"phi": np.linspace(0.5, 1, 3)},
    }
    from_file = cc.run_study(write("s.toml", text), tmp_path / "file", report=False)
    from_dict = cc.run_study(keys, tmp_path / "dict")
    pd.testing.assert_frame_equal(from_dict.table, from_file.table)
    assert from_dict.manifest["study"] == from_file.manifest["study"]
    shows_itself(from_dict)
    assert cc.open_results(tmp_path / "dict").summary.equals(from_file.summary)


def test_a_study_may_hold_a_frame_and_a_function(tmp_path):
    def flat(cases):
        return np.full(len(cases), 2000.0)

    keys = {"cases": pd.DataFrame({"fuel": ["CH4"]}), "methods": [flat]}
    assert cc.run_study(keys, tmp_path, report=False).table["dT_K"][0] == pytest.approx(-225.38, abs=0.01)


def test_a_warning_points_at_the_callers_line():
    with pytest.warns(cc.InputWarning, match="gasoline is assumed") as caught:
        result = cc.exhaust({"O2 [%]": 3})
    assert caught[0].filename == __file__ and "gasoline is assumed" in result.notices[0]
