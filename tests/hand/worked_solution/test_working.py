"""A calculator redoes the worked solution from nothing but what is printed."""

import math
import re
import shutil
import subprocess
from itertools import pairwise

import pytest

import combcompare as cc
from combcompare.common.document import Equation, Grid, Heading, Paragraph
from combcompare.report.formats.latex import to_latex
from combcompare.report.names import description_of, method_as_subject

METHODS = [
    *("constant-cp", "volumetric", "enthalpy-table", "enthalpy-balance"),
    *("twelve-species-classic", "twelve-species"),
    *("constant-cp(cp_at=1200 K)", "constant-cp(cp=1.3 kJ/kg/K)", "constant-cp(cp=40 J/mol/K, shift_K=1)"),
    *("constant-cp(shortcut=true)", "enthalpy-balance(closure=hydrogen-first)", "volumetric(shift_K=3.5)"),
    "enthalpy-table(step=250 K)",
    *("constant-cp(cp_at=flame)", "constant-cp(cp_at=inlet-mean, closure=unburnt)"),
    *("constant-cp(shortcut=air, closure=all-CO)", "constant-cp(cp=1.2 kJ/kg/K, cp_on=air, shortcut=air)"),
    *("enthalpy-balance(fits=smith-van-ness)", "enthalpy-balance(shortcut=true, closure=all-CO)"),
    "enthalpy-balance(fits=smith-van-ness, shortcut=true, closure=unburnt)",
    *("volumetric(closure=unburnt)", "enthalpy-table(closure=unburnt)"),
]
CASES = [
    {"fuel": "CH4"},
    {"fuel": "propane", "phi": 1.2},
    {"fuel": "CH4", "phi": 3.0, "T": "600 K"},
    {"fuel": "CH4:8, H2:2", "flue_O2": "3 %", "T_oxidizer": "300 degC", "humidity": "0.02 kg/kg"},
    {"fuel": "coal", "phi": 1.2, "constraint": "UV", "egr": 0.1, "humidity": "60 %RH"},
    {"fuel": "wood", "excess_air": 40, "oxidizer": "dry-air", "egr": 0.2},
    {"fuel": "diesel", "air_fuel_ratio": 25, "constraint": "UV", "T_oxidizer": "900 K", "P": "50 bar"},
    {"fuel": "H2", "air_ratio": 0.7, "oxidizer": "O2"},
    {"fuel": "LH2", "oxidizer": "LOX", "phi": 1.3, "P": "60 bar"},
    {"fuel": "CO", "phi": 1.4},
    {"fuel": "CH4", "phi": 0.1},
    {"fuel": "biogas", "flue_CO2": "9 % wet", "oxidizer": "dry-air", "humidity": "50 %RH"},
    {"fuel": "CH4:1, O2:1, N2:3.76", "oxidizer": "none"},
    {"fuel": "propane", "phi": 1.3, "constraint": "TP", "T": 1800},
    {"fuel": "H2", "constraint": "TP", "T": 2500},
    {"fuel": "ethanol(l)", "phi": 1.6, "constraint": "UV", "T_oxidizer": "600 K"},
    {"fuel": "CH4:6, NH3:2, H2S:1, CO2:1", "phi": 1.5},
    {"fuel": "CH4", "phi": 4.5},
]
NUMBER = r"\d+(?:\.\d+)?(?:e[-+]\d+)?"
UNIT = r"(?:kJ|kg|mol²|mol|bar|atm|g|K|%)(?:/(?:mol|kg|K))*"
QUANTITY = re.compile(rf"({NUMBER})( {UNIT})?")
ROUNDED_TO = {"K": 0.005, "kJ": 0.005, "kJ/mol": 0.0005, "J/mol/K": 0.0005}
KNOWN = {"1", "2", "4", "100"}


def heading_of(name):
    return Heading(method_as_subject(name) if description_of(name) else name)


def rounding(value, unit):
    return ROUNDED_TO.get(unit.strip(), 5e-6 * abs(value))


def calculated(text):
    """The value of a printed sum, and how far the rounding of its numbers may move that."""
    found = [(float(digits), unit) for digits, unit in QUANTITY.findall(text)]
    form = QUANTITY.sub("{}", text).replace("×", "*").replace("√", "sqrt").replace("²", "**2")

    def value(moved=None):
        numbers = (x + rounding(x, unit) if place == moved else x for place, (x, unit) in enumerate(found))
        return eval(form.format(*numbers), {"sqrt": math.sqrt, "exp": math.exp})

    return value(), sum(abs(value(place) - value()) for place in range(len(found)))


def is_arithmetic(text):
    return not re.search(r"[^-+×/()√² ]", QUANTITY.sub("", text).replace("exp", ""))


def check_line(text, above):
    *_, working, result = ["no sum", *text.split(" = ")]
    if not (is_arithmetic(working) and is_arithmetic(result)):
        if "Σ" in working:
            assert QUANTITY.search(result)[1] in above, text
        return 0
    (value, slack), (printed, own) = calculated(working), calculated(result)
    assert abs(value - printed) <= 1.05 * (slack + own) + 1e-12, text
    assert {digits for digits, _ in QUANTITY.findall(working)} <= above, text
    return 1


def check_table(grid):
    *rows, sums = grid.rows
    columns = {}
    for place, heading in enumerate(grid.headings):
        if match := re.fullmatch(r"(.+) \[(.+)\]", heading):
            symbol, unit = match.groups()
            values = [float(row[place] or 0) for row in rows]
            columns[symbol] = (values, unit)
            if sums[place]:
                slack = sum(rounding(x, unit) for x in [*values, float(sums[place])])
                assert abs(sum(values) - float(sums[place])) <= slack, grid
            if " " in symbol:
                (amounts, _), (each, per) = (columns[name] for name in symbol.split())
                factor = 1e-3 if per == "J/mol/K" else 1
                for n, x, product in zip(amounts, each, values, strict=True):
                    slack = factor * abs(n) * (rounding(x, per) + 5e-6 * abs(x)) + rounding(product, unit)
                    assert abs(factor * n * x - product) <= 1.05 * slack, grid


def text_of(block):
    if isinstance(block, Grid):
        return " ".join(cell for row in block.rows for cell in row)
    return getattr(block, "text", "")


@pytest.fixture(scope="module", params=CASES, ids=lambda case: " ".join(map(str, case.values())))
def worked(request):
    """The opening that all methods share, each method's own blocks, and its result."""
    found = cc.explain(request.param, METHODS)
    blocks, results = found.document(), found.comparison.table.set_index("method")["T_K"]
    names = [*results.index[:-1], "Against the reference"]
    starts = [blocks.index(heading_of(name)) for name in names]
    parts = {name: blocks[a:b] for name, (a, b) in zip(names, pairwise(starts), strict=False)}
    return blocks[: starts[0]], parts, results


def test_each_line_follows_from_the_numbers_above_it(worked):
    opening, parts, _ = worked
    for blocks in parts.values():
        above, lines = set(KNOWN), 0
        for block in opening + blocks:
            if isinstance(block, Equation):
                lines += check_line(block.text, above)
            elif isinstance(block, Grid) and block.rows[-1][0] == "sum":
                check_table(block)
            above |= set(re.findall(NUMBER, text_of(block)))
            if isinstance(block, Heading | Paragraph):  # a given number may be written shortly
                above |= {f"{float(x):.2f}" for x in re.findall(NUMBER, block.text)}
        assert lines >= 4 or blocks[-1].text.startswith("This method has no answer")


def test_the_trials_follow_their_rule_and_end_at_the_solvers_result(worked):
    _, parts, results = worked
    for name, blocks in parts.items():
        text = "\n".join(map(text_of, blocks))
        if math.isnan(results[name]):
            assert "This method has no answer" in text
            continue
        assert f"T = {results[name]:.1f} K" in blocks[-1].text and "do not settle" not in text
        tried = [float(T) for T in re.findall(r"^Trial \d+: T = (\S+) K", text, re.M)]
        found = [float(T) for T in re.findall(r"^new T = .* = (\S+) K$", text, re.M)]
        if "As given" in text:
            assert not tried
        elif name == "twelve-species-classic":
            surpluses = [float(x) for x in re.findall(r"^surplus = .* = (\S+) kJ$", text, re.M)]
            step = 25.0
            for place, (T, following) in enumerate(pairwise(tried)):
                step /= 2 if place and surpluses[place] * surpluses[place - 1] < 0 else 1
                assert following == pytest.approx(T - math.copysign(step, surpluses[place]), abs=0.011)
            assert abs(surpluses[-1]) <= 0.43 and tried[-1] == pytest.approx(results[name], abs=0.0051)
        else:
            assert found[-1] == pytest.approx(results[name], abs=0.05)
            if "start each trial where" in text:
                assert tried == [2000, *found[:-1]] and abs(found[-1] - tried[-1]) < 0.056
            elif name == "twelve-species":
                assert tried[2:] == found[:-1] and tried[0] <= results[name] <= tried[1]


def test_an_equilibriums_amounts_give_back_its_constants(worked):
    for name in ("twelve-species", "twelve-species-classic"):
        blocks = worked[1][name]
        found = dict(re.findall(r"^(K[\d/K]+) = .* = (\S+)$", "\n".join(map(text_of, blocks)), re.M))
        grids = [block for block in blocks if isinstance(block, Grid) and "reaction" in block.headings]
        printed = {row[0]: float(row[2]) for grid in grids for row in grid.rows}
        assert {key: float(K) for key, K in found.items()} == pytest.approx(printed, rel=1e-4)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
@pytest.mark.parametrize("case", CASES[3:7], ids=lambda case: case["fuel"])
def test_the_latex_compiles_and_fits_the_page(case, tmp_path):
    (tmp_path / "working.tex").write_text(to_latex(cc.explain(case, METHODS).document()))
    done = subprocess.run(["pdflatex", "-halt-on-error", "working.tex"], cwd=tmp_path, capture_output=True)
    assert done.returncode == 0 and re.findall(rb"Overfull \\hbox.*", done.stdout) == []


@pytest.mark.parametrize(
    "case",
    [
        {"fuel": "CH4", "T_products": 1850, "fuel_flow": "2 kg/h", "T": 400},
        {"fuel": "propane", "phi": 1.2, "T_products": 2430, "constraint": "UV", "heat_loss": "2 MJ/kg"},
        {"fuel": "coal", "phi": 0.8, "T_products": "25 degC"},
        {"fuel": "CH4", "phi": 1.2, "T_products": 320, "constraint": "UV"},
        {"fuel": "CH4", "T_target": 1700, "heat_loss": "10 %"},
        {"fuel": "CH4", "heat_loss": "100 %"},
    ],
    ids=lambda case: " ".join(map(str, case.values())),
)
def test_the_working_of_heat_can_be_redone_and_ends_at_the_solvers_result(case):
    found = cc.explain(case, METHODS)
    blocks, rows = found.document(), found.comparison.table.set_index("method")
    names = [*rows.index[:-1], "Against the reference"]
    starts = [blocks.index(heading_of(name)) for name in names]
    parts = {name: blocks[a:b] for name, (a, b) in zip(names, pairwise(starts), strict=False)}
    test_each_line_follows_from_the_numbers_above_it((blocks[: starts[0]], parts, None))
    for name in rows.index[:-1][rows["T_K"].notna()[:-1]]:
        text, row = "\n".join(map(text_of, parts[name])), rows.loc[name]
        if "T_products" in case:
            heat = float(re.search(r"^heat = .* = (\S+) kJ/kg$", text, re.M)[1])
            assert heat == pytest.approx(row["heat_J_kg"] / 1e3, abs=1)
        elif row["condensed_kg_kg"]:
            assert float(re.search(r"^q = .* = (\S+) kJ$", text, re.M)[1]) == pytest.approx(0, abs=0.02)
        elif trials := re.findall(r"^new T = .* = (\S+) K$", text, re.M):
            assert float(trials[-1]) == pytest.approx(row["T_K"], abs=0.05)
