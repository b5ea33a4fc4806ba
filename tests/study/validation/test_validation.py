import cantera as ct
import numpy as np
import pytest

from benchmarks import measured_flame
from benchmarks.validation_page import ROOT, page, readme_figures
from combcompare import api
from combcompare.common.document import Paragraph
from combcompare.report.pages.validation import validation_document
from combcompare.report.results.calculators import ValidationResult
from combcompare.study.validation.examples import ORIGINS, evaluate, judged, validation_file


@pytest.fixture(scope="module")
def table():
    return api.validate().table


def test_every_published_value(table):
    assert len(table) > 260
    unexplained = table[~table["agrees"] & ~table["explained"]]
    assert unexplained.empty, unexplained.to_string()


def test_textbook_examples_are_held_to_the_recomputed_value(table):
    books = table[table["kind"] == "textbook"]
    assert books["case"].nunique() == 31
    assert books["ours"].to_numpy() == pytest.approx(books["right"].to_numpy(), rel=0.002)
    assert books["note"].str.contains("computed with Cantera").all()


def test_a_worked_value_that_disagrees_is_named(table):
    wrong = table.assign(agrees=table["case"] != "Gupta 3.8")
    said = [block for block in validation_document(wrong) if isinstance(block, Paragraph)]
    assert "DISAGREES: Gupta 3.8, fuel_flow" in str(said)


@pytest.mark.parametrize("formula", ["abs(1)", "2 ** 3", "'text'", "a.b.c"])
def test_a_step_is_only_arithmetic(formula):
    with pytest.raises(ValueError, match="not plain arithmetic"):
        evaluate(formula, {})


def test_the_page_and_the_readme_are_in_step(table):
    assert page(table, measured_flame.results()) == (ROOT / "docs" / "validation.md").read_text(
        encoding="utf-8"
    )
    assert readme_figures(table) in (ROOT / "README.md").read_text(encoding="utf-8")


def test_the_command_prints_disagreements_and_passes(cli, table, monkeypatch):
    monkeypatch.setattr(api, "validate", lambda: ValidationResult(table))
    assert cli("validate --format markdown").out.count("DISAGREES") == (~table["agrees"]).sum() > 0
    assert ValidationResult(table).agrees
    assert not ValidationResult(table.assign(explained=False)).agrees


def test_the_released_columns_come_first(table):
    released = "kind case method quantity unit published ours gap right tolerance agrees note source"
    assert list(table)[:13] == released.split()


def test_a_value_held_to_our_own_is_ours(table):
    assert set(table["origin"]) <= set(ORIGINS.values())
    assert set(table.loc[table["right"].notna(), "origin"]) == {"computed by us"}


def test_every_outside_flame_is_judged_by_a_rule(table):
    flames = table[table["flame_temperature"] & (table["origin"] != "computed by us")]
    percent = {rule["title"]: rule["percent"] for rule in validation_file("allowed-gaps").values()}
    assert list(100 * flames["tolerance"] / flames["published"]) == pytest.approx(
        [percent[rule] for rule in flames["rule"]]
    )
    assert len(flames) >= 60 and flames["source"].nunique() >= 6


@pytest.mark.parametrize(
    ("ours", "agrees", "explained"),
    [(2004, True, False), (2020, False, True), (2022, False, False), (float("nan"), False, False)],
)
def test_a_cause_explains_only_its_own_gap(ours, agrees, explained):
    verdict = judged(2000, ours, "other-data", {"cause": "A slip.", "gap": 20})
    assert (verdict["agrees"], verdict["explained"]) == (agrees, explained)


def test_the_humid_flames_agree(table):
    humid = table[table["case"].str.startswith("CH4 in humid air")]
    assert list(humid["ours"]) == pytest.approx([2195.17, 2067.83, 1895.47, 1712.18], abs=0.05)


def test_every_row_of_the_measured_flame_is_burnt_at_its_own_mixture_fraction():
    table = measured_flame.results()
    reference = table[table["method"] == "cantera"]
    gas, flames = ct.Solution("gri30.yaml"), []
    gas.TPX = 294, 0.993 * ct.one_atm, "CH4:0.25, O2:0.1575, N2:0.5925"
    jet = np.append(gas.Y, gas.enthalpy_mass)
    gas.TPX = 291, gas.P, {"O2": 0.21, "N2": 0.79, "H2O": 0.0063 * 28.85 / 18.015}
    air = np.append(gas.Y, gas.enthalpy_mass)
    for F in reference["F"].astype(float):
        *Y, enthalpy = F * jet + (1 - F) * air
        gas.HPY = enthalpy, gas.P, Y
        gas.equilibrate("HP")
        flames.append(gas.T)
    assert len(flames) == 104
    assert list(reference["T_K"]) == pytest.approx(flames, abs=2)  # GRI-3.0 has other data


def test_the_measured_flame_is_not_counted_as_agreement(table):
    assert not (table["origin"] == ORIGINS["measured"]).any()
