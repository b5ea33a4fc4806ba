"""A fuel flow given as a power, and the flow that a duty needs."""

import numpy as np
import pandas as pd
import pytest

import combcompare as cc

EXIT = {"T_products": 500}
LHV, HHV = 50.025e6, 55.511e6  # J/kg, of methane


@pytest.mark.parametrize(
    ("flow", "kg_s"),
    [("500 kW LHV", 5e5 / LHV), ("0.5 MW HHV", 5e5 / HHV), ("2 MMBtu/h (HHV)", 586142 / HHV)],
)
def test_a_flow_may_be_a_power(flow, kg_s):
    assert cc.compare("CH4", fuel_flow=flow, **EXIT).table["fuel_flow_kg_s"][0] == pytest.approx(
        kg_s, rel=1e-4
    )
    sheet = cc.fuel("CH4", flow=flow).table.query("quantity == 'fuel_flow_mass'")
    assert sheet["value"].to_numpy() == pytest.approx(kg_s, rel=1e-4)


def test_a_bare_power_is_said_to_be_of_the_lhv(cli):
    for command in ('compare CH4 --T-products 500 --fuel-flow "500 kW"', 'fuel CH4 --flow "500 kW"'):
        assert "is converted with the LHV" in cli(command).err


def test_the_flow_for_a_duty_gives_that_duty_back():
    table = cc.compare("CH4", duty="600 kW", heat_loss="3 %", T_products=1900).table
    assert table["fuel_flow_needed_kg_s"].nunique() > 1
    flow = table["fuel_flow_needed_kg_s"].iloc[-1]
    back = cc.compare("CH4", fuel_flow=flow, heat_loss="3 %", T_products=1900).table["heat_W"].iloc[-1]
    assert back == pytest.approx(6e5)


def test_an_exit_hotter_than_the_flame_meets_no_duty():
    found = cc.compare("CH4", duty="1 MW", T_products=2500)
    assert np.isnan(found.table["fuel_flow_needed_kg_s"]).all()
    assert "No fuel flow can meet the duty" in found._repr_html_()


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ('CH4 --duty "600 kW"', "--T-products"),
        ('CH4 --duty "600 kW" --T-products 500 --fuel-flow "1 kg/s"', "Keep only one"),
        ("CH4 --duty 600 --T-products 500", "'600 kW'"),
        ('CO2 --oxidizer none --T-products 500 --fuel-flow "5 kW LHV"', "gives no heat"),
    ],
)
def test_what_cannot_be_met_is_refused(cli, flags, words):
    outcome = cli(f"compare {flags}")
    assert outcome.status == 2 and words in outcome.err


@pytest.mark.parametrize(("heading", "more"), [("duty [kW]", {}), ("duty [%]", EXIT), ("duty", EXIT)])
def test_a_logs_duty_is_still_carried_along(heading, more):
    table = cc.compare(pd.DataFrame({"fuel": ["CH4"], "phi": [0.9], heading: [60]}), **more).table
    assert heading in table and "duty_W" not in table
