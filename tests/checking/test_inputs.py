import numpy as np
import pandas as pd
import pytest

import combcompare as cc

pytestmark = pytest.mark.filterwarnings("ignore::combcompare.errors.InputWarning")


@pytest.mark.parametrize(
    ("mine", "options", "unit"),
    [
        ("2300 K", {"T_oxidizer": "200 degC"}, "K"),
        (2300, {"T_oxidizer": "200 degC"}, "K"),
        ("2000 degC", {"T_oxidizer": "500 K"}, "°C"),
        ("3700 °F", {}, "°F"),
        ("2300 K", {"units": "degF"}, "°F"),
        ("30 MJ/kg", {"T_products": "200 degC"}, "°C"),
    ],
)
def test_one_number_is_answered_on_its_own_scale(mine, options, unit):
    assert cc.check("CH4", mine=mine, **options).units.unit == unit


@pytest.mark.parametrize(
    ("heading", "cells", "unit"),
    [("mine [K]", [2300, 2400], "K"), ("mine [degF]", [3700, 3800], "°F"), ("mine", ["3700 degF"] * 2, "°F")],
)
def test_a_column_is_answered_on_its_own_scale(heading, cells, unit):
    rows = pd.DataFrame({"fuel": "CH4", "T_air [degC]": [100, 200], heading: cells})
    assert cc.check(rows, own_columns="mine", report=False).units.unit == unit


def test_a_workbook_is_answered_on_the_scale_that_its_answer_is_labelled_in():
    cells = {"C4": "T_oxidizer [degC]"}
    options = {"fuel": "CH4", "sweep": "T_oxidizer=300..400 K:2", "report": False}
    assert cc.check("studies/examples/boiler.xlsx", cells=cells, answer="C9", **options).units.unit == "°C"


@pytest.mark.parametrize("several", [list, np.array, pd.Series])
def test_several_answers_are_sent_to_a_column(several):
    with pytest.raises(cc.InputError, match="name that column with own_columns"):
        cc.check("CH4", phi=0.8, mine=several([2000.0, 2100.0]))
