"""Reaction, Studies, and Fuel and exhaust. Right values come from tables of heats and from hand balances."""

import io
import re
import tomllib

import pandas as pd
import pytest

from tests.gui.visitor import Visitor

pytestmark = pytest.mark.filterwarnings("ignore::combcompare.errors.InputWarning")  # the page shows them
SAMPLES = "sample,C,H,O,N,S,HHV [MJ/kg]\npine,50.3,6.1,43.0,0.2,0.0,20.1\nlignite,62.0,4.5,21.0,0.9,1.1,\n"
# Methane in O2 + 3.76 N2 leaves 8.52 mol of dry gas at λ = 1, and takes 9.52 mol of air.
LAMBDA_AT_3_PERCENT = 1 + 8.52 / 9.52 * 0.03 / (1 / 4.76 - 0.03)


def row(page, name):
    """The numbers in the table's row of that name."""
    cells = re.search(rf"^\| {re.escape(name)} \| [^|]+ \|(.*)", page.words, re.MULTILINE)[1]
    return [float(number) for number in re.findall(r"(?:^|\|) (-?\d[\d.]*)", cells)]


def metrics(page):
    return {metric.label: float(metric.value.removesuffix(" %")) for metric in page.app.metric}


def test_the_case_s_fuel_burns_with_its_own_heating_value():
    page = Visitor("Reaction", fuel="propane", lhv="2000 kJ/mol")
    assert row(page, "ΔH") == pytest.approx([-2000, -2000])
    assert "propane (Lower heating value 2000 kJ/mol)" in page.words


def test_own_constants_for_several_species_reach_the_hand_calculation():
    constants = {"own_dH": "-283 kJ", "own_cp": "CO=30 J/mol/K, O2=32 J/mol/K; CO2=50 J/mol/K"}
    page = Visitor("Reaction", equation="CO + O2 -> CO2", T_reaction="1298.15 K", **constants)
    assert row(page, "ΔH")[1] == pytest.approx(-283 + (50 - 30 - 16))


@pytest.mark.parametrize(
    ("title", "link", "said"),
    [
        ("Reaction", {"T_reaction": "hot"}, "Temperature: 'hot'"),
        ("Reaction", {"equation": "C9H7N"}, "set “Enthalpies of formation” to C9H7N=..."),
        ("Reaction", {"own_cp": "N2=29 J/mol/K"}, "Heat capacities: 'N2' is not in the equation"),
        ("Fuel and exhaust", {"fuel_flow": "much"}, "Fuel flow: 'much'"),
        ("Fuel and exhaust", {"sheet": "readings", "T_stack": "hot"}, "Stack temperature: 'hot'"),
        ("Fuel and exhaust", {"sheet": "readings", "fuel": ""}, "tick “The fuel is unknown”"),
    ],
)
def test_errors_name_the_page_s_controls(title, link, said):
    assert said in Visitor(title, **link).errors


def test_the_fuel_sheet_takes_the_case_but_not_the_temperature_of_its_products():
    page = Visitor("Fuel and exhaust", excess_air="20", fuel_flow="10 Nm3/h", constraint="TP")
    assert row(page, "air flow") == pytest.approx([10 * 1.2 * 9.52], rel=1e-3)
    assert "2000" not in page.words


def test_a_table_of_air_ratios_burns_the_case_s_fuel():
    page = Visitor("Fuel and exhaust", fuels="table", fuel="propane", all="yes")
    page.upload("A row for each fuel", "rows.csv", "air ratio\n1.2\n1.3\n")
    assert not page.errors and not page.warnings
    assert "rows.csv, Fuel propane" in page.words
    assert f"| {1.3 * 5 * 4.76 * 22.414 / 44.097:.2f} |" in page.words


def test_the_stack_loss_takes_the_case_s_temperatures_and_units():
    link = {"sheet": "readings", "T_products": "125 °C", "T_oxidizer": "25 °C", "units": "degF"}
    page = Visitor("Fuel and exhaust", **link)
    air = 2 * LAMBDA_AT_3_PERCENT
    # kJ/mol from 25 to 125 °C, from the JANAF tables: CO2 3.93, H2O 3.39, O2 2.97, N2 2.92.
    loss = 100 * (3.93 + 2 * 3.39 + (air - 2) * 2.97 + 3.76 * air * 2.92) / 802.5
    found = metrics(page)
    assert found["Air ratio λ"] == pytest.approx(LAMBDA_AT_3_PERCENT, abs=1e-3)
    assert found["Stack loss, of the LHV"] == pytest.approx(loss, abs=0.02)
    assert found["Boiler efficiency, LHV"] == pytest.approx(100 - loss, abs=0.02)
    assert "| 257.0 |" in page.words


def test_a_boiler_s_temperatures_are_in_kelvins_if_those_are_chosen():
    page = Visitor("Fuel and exhaust", sheet="readings")
    assert page.box("Stack temperature").value == "453.15 K"
    assert re.search(r"\| 453\.[12] \|", page.words) and "°C" not in page.words


def test_a_reference_O2_without_a_pollutant_keeps_the_answer():
    page = Visitor("Fuel and exhaust", sheet="readings", reference_O2="3")
    assert "needs a reading of CO" in page.warnings
    assert metrics(page)["Air ratio λ"] == pytest.approx(LAMBDA_AT_3_PERCENT, abs=1e-3)


def test_an_unknown_fuel_is_found_from_the_readings():
    dry = 3 + 1 + 6 * 3.76  # propane at λ = 1.2
    gases = {"read_O2": f"{100 / dry:.4f}", "read_CO2": f"{300 / dry:.4f}"}
    page = Visitor("Fuel and exhaust", sheet="readings", unknown_fuel="yes", **gases)
    assert metrics(page) == pytest.approx({"Air ratio λ": 1.2, "The fuel's H/C": 8 / 3}, abs=0.005)
    assert "untick “The fuel is unknown”" in page.warnings


def test_a_CO_in_ppm_that_is_typed_as_per_cent_is_asked_about():
    page = Visitor("Fuel and exhaust", sheet="readings", read_CO="40")
    assert "in ppm?" in page.warnings
    assert "has coefficients" not in page.words


def test_the_lists_are_there_and_name_no_flag():
    said = Visitor("Studies", shelf="lists").words
    assert "twelve-species" in said
    assert "skikda-gas" in said
    assert "--format" not in said


def test_a_table_of_fuels_and_a_log_are_uploaded_and_each_outlasts_the_other_tab():
    page = Visitor("Fuel and exhaust", fuels="table", rows_ash="balance")
    page.upload("A row for each fuel", "samples.csv", SAMPLES)
    assert "lignite" in page.words
    table = page.table("Download the table")
    hhv = table.query("quantity == 'hhv_mass' and method == 'boie'")["value"].iloc[-1]
    assert hhv == pytest.approx(10 * (35160 * 62 + 116225 * 4.5 - 11090 * 21 + 6280 * 0.9 + 10465 * 1.1))
    page.open_tab("Boiler efficiency").set("Readings", "table")
    page.upload("A row for each reading", "log.csv", "time,O2 [%],T_stack [°C]\n08:00,3,180\n09:00,5,150\n")
    assert "methane in air" in page.words
    assert page.download("Download the figure").startswith(b"\x89PNG")
    assert page.link["sheet"] == "readings"
    assert page.table("Download the table")["lambda_balance"][0] == pytest.approx(LAMBDA_AT_3_PERCENT)
    assert "lignite" in page.open_tab("Heating values").words


def test_a_link_runs_a_bundled_study_whose_files_come():
    page = Visitor("Studies", study="furnace-heat", units="degC")
    assert page.captions
    assert tomllib.loads(page.download("Download the study file").decode())["units"] == "degC"
    results = pd.read_excel(io.BytesIO(page.download("Download for Excel")), "results", engine="openpyxl")
    assert results["id"].nunique() == 39
