import csv
import json
import re
import shutil
import subprocess

import numpy as np
import openpyxl
import pandas as pd
import pytest

import combcompare as cc
from combcompare.analysis.validity import valid_ranges
from combcompare.analysis.validity.valid_ranges import simplest_map
from combcompare.report.study.findings import study_findings
from combcompare.study.study import bundled_studies
from tests.report.study.plain_words import assert_plain_opening

pytestmark = pytest.mark.filterwarnings("ignore::combcompare.errors.InputWarning")


def report_of(folder):
    return (folder.path / "report.md").read_text(encoding="utf-8")


def figures_of(folder):
    return {path.stem for path in (folder.path / "figures").glob("*.png")}


@pytest.mark.parametrize("name", bundled_studies())
def test_every_bundled_study_runs(name, tmp_path):
    folder = cc.run_study(
        name, tmp_path, report=name in ("engine-bench", "dissociation", "thesis-product-temperature")
    )
    assert "failed" not in set(folder.table["status"])
    assert folder.table.query("method == 'cantera'")["T_K"].notna().all()
    assert_plain_opening(folder)
    if name == "sandia-flame-d":
        means = folder.table.query("method == 'measured'").groupby("x_d")["dT_K"].mean()
        by_height = f"from {means['15']:+.0f} K for x_d = 15 to {means['60']:+.0f} K for x_d = 60"
        assert by_height in study_findings(folder)[0] and "your" not in str(folder.findings()).lower()
    if name == "engine-bench":
        assert "Readings 19-24: HC, lambda_printed, time_50cc, orifice_head repeat" in report_of(folder)
        assert "the printed λ does not follow" in report_of(folder)
    if name == "dissociation":
        assert {"dissociation-onset", "validity-phi-P"} <= figures_of(folder)


def test_methane_in_air(tmp_path):
    folder = cc.run_study("methane-air", tmp_path, export="xlsx,tex,pdf")
    text, page = report_of(folder), (tmp_path / "report.html").read_text(encoding="utf-8")
    assert re.findall("^## (.*)", text, re.MULTILINE)[0] == "Findings"
    assert text.split("\n\n")[1].startswith(
        "The enthalpy balance overestimates the adiabatic flame temperature"
    )
    assert "An error budget splits" in text and "| simplified heat capacity |" in text
    assert "holds only because errors cancel" in text and "offset" in text
    assert "combcompare run methane-air" in text
    assert {"temperature-vs-phi", "pressure-vs-phi", "ranges", "budget", "composition-1"} <= figures_of(
        folder
    )
    assert set(re.findall(r"\(figures/(.*)\.png\)", text)) == figures_of(folder)
    assert not re.search(r'(src|href)="(?!data:|#)', page)
    assert {path.stem for path in (tmp_path / "figures").glob("*.pdf")} == figures_of(folder)
    assert r"\toprule" in (tmp_path / "tables" / "gaps-by-method-1.tex").read_text()
    assert openpyxl.load_workbook(tmp_path / "results.xlsx")["results"].max_row == len(folder.table) + 1
    manifest = json.loads((tmp_path / "manifest.json").read_text())
    assert manifest["format_version"] == 1 and len(manifest["thermo"]["sha256"]) == 64

    # The summary and the ranges, worked out again from the rows.
    rows = pd.read_csv(tmp_path / "results.csv").query("method == 'enthalpy-balance'")
    summary = pd.read_csv(tmp_path / "summary.csv").set_index(["method", "range"]).loc["enthalpy-balance"]
    hot = rows["dT_K"][rows["T_K"] > 1500]
    assert summary.loc["above 1500 K", ["cases", "bias_K", "rms_K", "worst_K"]].tolist() == pytest.approx(
        [len(hot), hot.mean(), (hot**2).mean() ** 0.5, hot.max()]
    )
    ranges = pd.read_csv(tmp_path / "validity.csv").query("method == 'enthalpy-balance' and `with` == 'HP'")
    burner = rows.query("constraint == 'HP'")
    inside = sum(
        burner["phi"].between(low, high) for low, high in zip(ranges["from"], ranges["to"], strict=True)
    )
    assert (inside == (burner["dT_K"].abs() <= 20)).all()


@pytest.mark.parametrize(
    ("text", "figure"),
    [
        ("[case]\nfuel = 'CH4'\nconstraint = 'UV'", "budget-waterfall"),
        ("[case]\nfuel = 'CH4'\nphi = 5", None),
        ("methods = []\n[case]\nfuel = 'CH4'\n[sweep]\nphi = [5, 6]", "temperature-vs-phi"),
        ("tolerance = '1 %'\n[sweep]\nfuel = ['CH4', 'H2']", "temperature-vs-fuel"),
        (
            (
                "thermo = 'gri30'\nmethods = ['cea']\ntolerance = '1 K'\n[case]\nfuel = 'H2S'\n[sweep]\nphi ="
                " [0.5, 1]"
            ),
            "temperature-vs-phi",
        ),
        (
            (
                "tolerance = '20 K'\nmap = ['T', 'egr']\nmethods = 'volumetric'\n[case]\nfuel ="
                " 'H2'\nconstraint = 'TP'\n[sweep]\nT = [900, 2500]\negr = [0, 0.2]"
            ),
            "composition-1",
        ),
        (
            (
                "tolerance = '20 K'\nmap = ['T', 'egr']\nmethods = 'volumetric'\n[case]\nfuel ="
                " 'H2'\n[sweep]\nT = [300, 500]\negr = [0, 0.2]\nphi = [0.5, 4]"
            ),
            "validity-T-egr",
        ),
    ],
    ids=[
        "one case",
        "no hand answer",
        "no methods",
        "labels only",
        "no reference",
        "given state",
        "three axes",
    ],
)
def test_the_report_adapts(write, tmp_path, text, figure):
    folder = cc.run_study(write("s.toml", text), tmp_path / "out")
    assert not re.search(r"\bnan\b", report_of(folder))
    assert figure in figures_of(folder) if figure else "give no answer here" in report_of(folder)


def test_the_map_picks_the_simplest_method_that_holds(write, tmp_path):
    text = "tolerance = '20 K'\n[case]\nfuel = 'CH4'\n[sweep]\nconstraint = ['HP', 'UV']\nphi = [0.5, 1, 1.5]"
    folder = cc.run_study(write("s.toml", text), tmp_path / "out", report=False)
    y, x = folder.gaps.dimensions
    cells = simplest_map(
        folder.gaps, folder.tolerance, x, y, valid_ranges.Slice("", np.arange(len(folder.gaps)))
    )
    holds = (folder.table["dT_K"].abs() <= 20).to_numpy().reshape(2, 3, 4)
    assert (cells == holds.argmax(axis=2)).all() and set(cells.flat) == {0, 1, 2}


def test_own_results_get_statistics_figures_and_validity(cli, write, tmp_path):
    write("mine.csv", "fuel;phi;T mine [°C]\nCH4;0,5;1210\nCH4;0,8;1743\nCH4;1;2053\n")
    outcome = cli("run mine.csv --out out --own-column 'T mine' --methods '' --tolerance '25 K' --strict")
    assert outcome.status == 1 and "“T mine” is beyond 25 K in 1 case" in outcome.err
    summary = pd.read_csv(tmp_path / "out" / "summary.csv").iloc[0]
    assert (summary["method"], summary["worst_K"]) == ("T mine", pytest.approx(2326.15 - 2225.38, abs=0.01))
    assert "| T mine | φ 0.5 and 0.8 | 2 of 3 |" in (tmp_path / "out" / "report.md").read_text(
        encoding="utf-8"
    )
    assert cli("report out --tolerance '5 %' --strict").status == 0


NASTY = [
    "<script>alert(1)</script>",
    "=1+1",
    "$\\frac{$",
    "a|b [/red]",
    "../../up",
    "\\input{x} % _ &",
    "\x1b[31m é中",
]


def test_text_stays_text(cli, write, tmp_path):
    fuels = "".join(f"[fuels.{json.dumps(name)}]\nblend = 'CH4'\n" for name in NASTY)
    method = f"methods = [{{ method = 'constant-cp', name = {json.dumps(NASTY[2])} }}]"
    write(
        "s.toml",
        f"title = {json.dumps(' '.join(NASTY))}\ntolerance = '9 K'\ncases = 'rows.csv'\n{method}\n{fuels}",
    )
    with (tmp_path / "rows.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(
            [["id", "fuel", "phi", "@cmd"], *([name, name, 1, "+x"] for name in NASTY)]
        )
    outcome = cli("run s.toml --out deep/out --export xlsx,tex,pdf")
    out = tmp_path / "deep" / "out"
    assert outcome.status == 0 and "[/red]" in outcome.out and "\x1b" not in outcome.out
    assert {path.name for path in tmp_path.iterdir()} == {"s.toml", "rows.csv", "deep"}
    assert "<script" not in (out / "report.html").read_text(encoding="utf-8")
    markdown, study = (out / "report.md").read_text(encoding="utf-8").split("## How to reproduce")
    assert "<script" not in study
    assert "<script" not in markdown and "a\\|b" in markdown and not re.search(r"(?<!\\)\$", markdown)
    for path in out.glob("*.csv"):
        cells = [cell for row in csv.reader(path.read_text(encoding="utf-8").splitlines()) for cell in row]
        assert not [cell for cell in cells if re.match(r"[=+@]|-\D", cell)], path
    sheet = openpyxl.load_workbook(out / "results.xlsx")["results"]
    assert sheet["A4"].value == "=1+1" and "f" not in {cell.data_type for row in sheet for cell in row}
    tables = "".join(path.read_text(encoding="utf-8") for path in (out / "tables").iterdir())
    assert "\\input" not in tables and "\\frac{" not in tables
    if shutil.which("pdflatex"):
        write(
            "paper.tex",
            f"\\documentclass{{article}}\\usepackage{{booktabs}}\\begin{{document}}{tables}\\end{{document}}",
        )
        assert (
            subprocess.run(
                ["pdflatex", "-halt-on-error", "paper"], cwd=tmp_path, capture_output=True
            ).returncode
            == 0
        )
