"""Published values are in studies/validation."""

import cantera as ct
import numpy as np
import pytest

import combcompare as cc
from combcompare.calculators.reaction import Constants, reaction


def values(table):
    return table.set_index(["method", "quantity"])["value"]


@pytest.mark.parametrize(
    ("typed", "balanced"),
    [
        ("propane", "propane + 5 O2 -> 3 CO2 + 4 H2O"),
        ("NH3 + O2 → N2 + H2O", "NH3 + 0.75 O2 -> 0.5 N2 + 1.5 H2O"),
        ("2H2 + O2 = 2H2O(l)", "2 H2 + O2 -> 2 H2O(l)"),
        ("CO + ½ O2 -> CO2", "CO + 0.5 O2 -> CO2"),
        ("C + 1/2 O2 -> CO", "C(s) + 0.5 O2 -> CO"),
        (
            "1-butene + 6 (O2 + 3.76 N2) -> 4 CO2 + 4 H2O + 22.56 N2",
            "1-butene + 6 O2 + 22.56 N2 -> 4 CO2 + 4 H2O + 22.56 N2",
        ),
    ],
)
def test_equations(book, typed, balanced):
    assert reaction(typed, book).equation == balanced


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ("CH4 + 3 O2 -> CO2 + 2 H2O", r"O is 6 on the left and 4 on the right.*CH4 \+ 2 O2"),
        ("CH4 + O2 -> CO2 + CO + H2O", "does not balance"),
        ("C6H12O6", "To give its hf"),
    ],
)
def test_bad_equations(book, typed, words):
    with pytest.raises(cc.InputError, match=words):
        reaction(typed, book)


def test_gibbs_energy_and_k(book):
    assert values(reaction("H2 + 0.5 O2 -> H2O", book).table)["reference", "dG"] == pytest.approx(
        -228.6e3, abs=50
    )  # tabulated, to 0.1 kJ
    found = values(reaction("CO2 -> CO + 0.5 O2", book, 2500).table)["reference"]
    assert found["log10_K"] == pytest.approx(
        -1.44, abs=0.01
    )  # Moran and Shapiro, example 14.2, from other data


def test_kirchhoff_with_a_polynomial_cp(book):
    given = Constants(
        heat="-283 kJ", cp={"CO": "29 J/mol/K", "oxygen": "30 J/mol/K"}, cp_over_R={"CO2": "3; 4e-3; -1e-6"}
    )
    T, T0 = 1000, 298.15
    warmed = 8.314463 * (3 * (T - T0) + 2e-3 * (T**2 - T0**2) - 1e-6 / 3 * (T**3 - T0**3))
    found = values(reaction("CO + 0.5 O2 -> CO2", book, T, given).table)
    assert found["hand", "dH"] == pytest.approx(-283e3 + warmed - 44 * (T - T0))


def test_liquids_boil_unless_told_not_to(book):
    boiled, kept = (
        values(reaction("H2 + 0.5 O2 -> H2O(l)", book, 400, boil=boil).table) for boil in (True, False)
    )
    water, enthalpies = ct.Water(), []
    for quality in (0, 1):
        water.TQ = 400, quality
        enthalpies.append(water.enthalpy_mole / 1e3)
    # Our vapour is an ideal gas, which holds about 1 % more than real steam at 2.5 bar.
    assert boiled["reference", "dH"] - kept["reference", "dH"] == pytest.approx(
        np.diff(enthalpies)[0], rel=0.015
    )
