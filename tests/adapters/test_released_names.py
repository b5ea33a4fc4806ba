"""Released names of the adapters that the manual does not teach, but that programs may use."""

from importlib import import_module

import pytest

import combcompare as cc
from combcompare.adapters.registry import METHODS
from combcompare.api import make_batch
from combcompare.hand.flames.enthalpy_balance import enthalpy_balance
from combcompare.mixture.charge import inlet_remarks


def test_the_registry_says_where_the_budget_goes():
    entry = METHODS["enthalpy-table"]
    assert (entry.next, entry.cause) == ("enthalpy-balance", "interpolation")
    assert (METHODS["cantera"].next, METHODS["cantera"].cause) == (None, "")
    assert [option.name for option in entry.options] == ["step", "closure", "shift_K", "CO_share"]


def test_a_hand_adapter_takes_a_bare_function():
    adapter = import_module("combcompare.adapters.hand").HandAdapter(enthalpy_balance)
    assert adapter.function is enthalpy_balance
    assert cc.solve("CH4", adapter)["T_K"][0] == pytest.approx(2326.2, abs=0.1)


def test_inlet_remarks_mark_their_cases():
    batch = make_batch(cc.Case(["CH4", "water(l):1, ethanol(l):9"], T=[300, 900]))
    remarks = inlet_remarks(batch.cases)
    assert any("beyond the data" in remark.text for remark in remarks)
    assert all(remark.cases.tolist() == [False, True] for remark in remarks)
