"""The sidebar's case, One case and Sweep, and the words that open each page."""

import re

import pytest

import combcompare as cc
from combcompare.gui.app import PAGES
from combcompare.gui.forms.fuel import library
from tests.gui.visitor import Visitor

pytestmark = pytest.mark.filterwarnings("ignore::combcompare.errors.InputWarning")  # the page shows them


@pytest.mark.parametrize("title", PAGES)
def test_each_page_says_first_what_it_is_for_and_its_labels_are_words(title):
    page = Visitor(title, P="5")  # which is refused, so that nothing need be solved
    opening = page.app.main.markdown[0].value
    assert opening == PAGES[title][1] and opening.count(".") == (3 if title == "One case" else 1)
    assert [box.label for box in page.boxes if re.search(r"_|\bT\b|^.$", box.label)] == []


def test_methods_and_causes_are_in_words_and_no_status_is_ok():
    page = Visitor("One case", tolerance="80 K")
    assert "enthalpy balance" in page.box("Methods").options
    assert "The enthalpy balance is beyond the tolerance of 80 K." in page.words
    assert "-36.2" in page.words and "+100.8" in page.words
    assert not re.search(r"\| (ok|enthalpy-balance|heat-capacity) \|", page.words)
    page = Visitor("One case", T_products="25 degC", oxidizer="O2")
    assert "kJ/kg" in page.words and "| ok |" not in page.words


def test_a_closed_vessel_its_working_and_other_fuels():
    page = Visitor("One case", constraint="UV").open_tab("Working")
    assert "2586.6" in page.words
    assert b"2586.6" in page.download("Download the working")
    assert page.download("As LaTeX").count(b"\\[") > 10
    page.open_tab("Composition").set("Oxidizer", "O2 and N2").set("Moles of N2 per mole of O2", "1")
    assert "in O2:0.5, N2:0.5" in page.words
    assert "correlation" in page.set("Fuel", "Analysis").words + page.warnings
    assert "30 MJ/kg" in page.set("Higher heating value", "30 MJ/kg").words
    assert "methane (CH4, gas) in O2:0.5" in page.set("Fuel", "Library").words


def test_uncertainty_properties_and_the_second_law():
    page = Visitor("One case", uncertainty="T=10 K", phi="0.6").open_tab("Uncertainty")
    assert page.captions == ["Each gap beside the uncertainty from your inputs."]
    states = page.open_tab("Properties").table("Download the properties")
    molar_mass = (0.3 * 16.043 + 31.998 + 3.76 * 28.014) / 5.06e3
    assert states["density_kg_m3"][0] == pytest.approx(101325 * molar_mass / (8.314462 * 298.15), rel=1e-5)
    assert "51856" in page.open_tab("Second law").words
    page.set("Environment", "O2:0.2035, H2O:0.0303, CO2:0.0003")
    assert "51856" not in page.words and "0.2035" in page.words


def test_moisture_is_offered_for_wood_and_not_for_a_fuel_that_would_refuse_it():
    page = Visitor("One case", fuel="wood").open_tab("Composition")
    before = page.table("Download the table")["T_K"]
    assert (page.set("Moisture", "40 %").table("Download the table")["T_K"] < before - 50).all()
    assert "Air-dried moisture" not in [box.label for box in page.boxes]
    page.set("Library fuel", "methane")
    assert not page.errors and "Moisture" not in [box.label for box in page.boxes]


@pytest.mark.parametrize(
    ("fuel", "word"), [("methane", "CH4"), ("arzew-gas", "natural"), ("jet-fuel", "kerosene")]
)
def test_the_list_of_fuels_holds_the_formulas_and_aliases_to_search_by(fuel, word):
    assert word in library()[fuel]


def test_the_case_goes_along_to_other_pages_and_into_the_address():
    page = Visitor("One case", fuel="coal", units="degC", colour="red")
    assert "The link holds 'colour=red', which this page cannot use" in page.warnings
    assert "25 °C, 5 bar" in page.open_tab("Composition").set("Pressure", "5 bar").words
    assert "0 % excess air" in page.set("Amount of air", "excess_air").words
    assert "20 % excess air" in page.set("Excess air", "20").words
    assert "oxidizer 200 °C" in page.set("Oxidizer temperature", "200").words
    expected = cc.solve(cc.Case("coal", excess_air=20, P=5e5, T_oxidizer=473.15), "cantera")["T_K"][0]
    assert f"{expected - 273.15:.1f}" in Visitor("One case", **page.link).words
    swept = page.go("Sweep").table("Download the table")
    assert swept["phi"].nunique() == 201 and 1.0 in swept["phi"].tolist()
    assert set(swept["fuel"]) == {"coal"} and set(swept["P_initial_Pa"]) == {5e5}


def test_bad_input_names_its_box_and_keeps_the_text():
    page = Visitor("One case", P="5").set("Pressure", "6")
    assert "Pressure: 6 has no unit, so it would mean 6 Pa. Write '6 atm' or '6 bar'" in page.errors
    assert page.box("Pressure").value == "6"


def test_a_path_is_never_opened(write):
    path = str(write("secret.csv", "fuel\nCH4\n"))
    page = Visitor("One case", fuel=path, thermo=path)
    assert "unknown fuel" in page.errors.lower() and "The link holds 'thermo=" in page.warnings


def test_a_sweep_its_views_and_its_downloads(write, tmp_path):
    page = Visitor("Sweep", sweep_points="30000", and_points="2", **{"and": "P"})
    assert "more than the limit of 20,000" in page.errors
    captions = set(page.set("Number of points", "4").captions)
    for view in ("Mole fractions", "Error budget", "Dissociation", "Validity"):
        assert set(page.set("Show", view).captions) - captions
        captions |= set(page.captions)
    study = write("study.toml", page.download("Download the study file"))
    table, again = page.table("Download the table"), cc.run_study(study, tmp_path / "out", report=False)
    assert table["id"].nunique() == 8
    assert table["T_K"].tolist() == pytest.approx(again.table["T_K"].tolist())
    assert b"<h2" in page.download("Download the report")
