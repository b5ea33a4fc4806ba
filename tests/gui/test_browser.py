"""The shared case, One case and Sweep, driven in Chromium."""

import io

import pandas as pd
import pytest
from PIL import Image
from playwright.sync_api import expect

import combcompare as cc
from benchmarks.browser import choose, type_into
from tests.gui.driving import IN_BROWSER, download, sees, settled

pytestmark = IN_BROWSER


def test_one_case(visit):
    page = visit("")
    sees(page, "2225.4")
    sees(page, "Errors cancel in constant-cp")
    assert Image.open(io.BytesIO(download(page, "Download the figure"))).width > 500
    page.get_by_text("UV", exact=True).click()
    sees(page, "2586.6")
    page.get_by_role("tab", name="Working").click()
    sees(page, "The balanced equation")
    assert page.locator(".katex-error").count() == 0
    assert b"2586.6" in download(page, "Download the working")
    assert download(page, "As LaTeX").count(b"\\[") > 10
    choose(page, "Oxidizer", "O2 and N2")
    type_into(page, "Moles of N2 per mole of O2", "1")
    sees(page, "in O2:0.5, N2:0.5")
    page.get_by_text("Analysis", exact=True).click()
    sees(page, "correlation supplies it")
    type_into(page, "Higher heating value", "30 MJ/kg")
    sees(page, "with hhv 30 MJ/kg")
    page.get_by_text("Library", exact=True).click()
    sees(page, "methane (CH4, gas) in O2:0.5")


def test_heat_properties_and_uncertainty(visit):
    page = visit("?fuel=methane&T_products=25+degC&oxidizer=O2")
    sees(page, "Heat given off")
    page = visit("?uncertainty=T%3D10+K&phi=0.6")
    page.get_by_role("tab", name="Uncertainty").click()
    sees(page, "Each gap against what the inputs leave open")
    page.get_by_role("tab", name="Properties").click()
    states = pd.read_csv(io.BytesIO(download(page, "Download the properties")))
    molar_mass = (0.3 * 16.043 + 31.998 + 3.76 * 28.014) / 5.06e3
    assert states["density_kg_m3"][0] == pytest.approx(101325 * molar_mass / (8.314462 * 298.15), rel=1e-5)


@pytest.mark.parametrize(
    ("typed", "found"), [("CH4", "methane (CH4"), ("natural", "arzew-gas"), ("kerosene", "jet-fuel")]
)
def test_fuels_are_found_by_formula_name_and_alias(visit, typed, found):
    page = visit("?fuel=coal")
    sees(page, "Download the table")
    page.get_by_role("combobox").first.click()
    page.keyboard.type(typed)
    page.get_by_role("option").first.click()
    expect(page.get_by_test_id("stMain").get_by_role("heading").first).to_contain_text(
        found, ignore_case=True
    )


def test_the_case_goes_along_to_other_pages_and_into_the_address(visit):
    page = visit("?fuel=coal&units=degC&colour=red")
    sees(page, "no use for 'colour=red'")
    type_into(page, "Pressure", "5 bar")
    sees(page, "25 °C, 5 bar")
    choose(page, "Mixture set by", "Excess air")
    sees(page, "0 % excess air")
    type_into(page, "Excess air", "20")
    sees(page, "20 % excess air")
    type_into(page, "Oxidizer inlet T", "200")
    sees(page, "oxidizer 200 °C")
    expected = (
        cc.solve(cc.Case("coal", excess_air=20, P=5e5, T_oxidizer=473.15), "cantera")["T_K"][0] - 273.15
    )
    settled(page)
    link = page.url
    page.get_by_role("link", name="Sweep").click()
    sees(page, "201 cases: coal")
    sees(page, "P = 5 bar")
    sees(visit(link), f"{expected:.1f}")


def test_bad_input_names_its_box_and_keeps_the_text(visit):
    page = visit("")
    type_into(page, "Pressure", "5")
    sees(page, "Pressure: P = 5 is 5 Pa; write '5 atm' or '5 bar'")
    expect(page.get_by_label("Pressure", exact=True)).to_have_value("5")


def test_a_path_is_never_opened(visit, write):
    path = write("secret.csv", "fuel\nCH4\n")
    page = visit(f"?fuel={path}&thermo={path}")
    sees(page, "unknown fuel")
    sees(page, "no use for 'thermo=")


def test_sweep_and_its_downloads(visit, write, tmp_path):
    page = visit("sweep")
    sees(page, "201 cases: ")
    assert 1.0 in pd.read_csv(io.BytesIO(download(page, "Download the table")))["phi"].tolist()
    type_into(page, "Points", "30000")
    sees(page, "more than the limit of 20,000")
    type_into(page, "Points", "8")
    choose(page, "And", "Pressure")
    sees(page, "72 cases: ")
    for view, caption in (
        ("Mole fractions", "Composition against"),
        ("Error budget", "pile up"),
        ("Dissociation", "lost to each reaction"),
        ("Validity", "The simplest method"),
    ):
        page.get_by_text(view, exact=True).click()
        sees(page, caption)
    table = pd.read_csv(io.BytesIO(download(page, "Download the table")))
    again = cc.run_study(
        write("study.toml", download(page, "Download the study file")), tmp_path / "out", report=False
    )
    assert table["T_K"].tolist() == pytest.approx(again.table["T_K"].tolist())
    assert b"<h2" in download(page, "Download the report")
