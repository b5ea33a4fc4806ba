import cantera as ct
import numpy as np
import pytest

import combcompare as cc
from benchmarks.random_cases import extreme
from combcompare.common.document import Grid
from combcompare.errors import InputError
from combcompare.thermo.loading import default_thermo


def method(species):
    return f"chosen-species(species={species})"


def feed(fuel, species, **fields):
    return cc.solve(cc.Case(fuel, oxidizer="none", **fields), method(species)).iloc[0]


def plain_cantera(names):
    """NASA's polynomials as Cantera ships them, for 1 bar."""
    chosen = []
    for species in ct.Species.list_from_file("nasa_gas.yaml"):
        if species.name in names:
            data = species.input_data
            data["thermo"]["reference-pressure"] = 1e5
            chosen.append(ct.Species.from_dict(data))
    return ct.Solution(thermo="ideal-gas", species=chosen)


@pytest.mark.parametrize(("constraint", "T", "P"), [("HP", 1100, 1e5), ("UV", 1400, 2e6), ("TP", 2900, 3e4)])
@pytest.mark.parametrize(
    ("fuel", "species"),
    [
        ("CO:1, O2:0.5", "CO2 CO O2"),
        ("H2:2, O2:1, N2:3.76", "H2O H2 O2 OH N2 NO"),
        ("CH4:1, H2O:3", "CH4 H2O CO CO2 H2"),
        ("NH3:1, H2:1", "NH3 N2 H2"),
        ("H2S:1, O2:1", "H2S O2 SO2 S2 H2O H2 SO"),
        ("H2:1", "H2 H"),
    ],
)
def test_it_agrees_with_cantera_on_the_same_species(fuel, species, constraint, T, P):
    gas = plain_cantera(species.split())
    gas.TPX = T, P, fuel
    gas.equilibrate(constraint)
    row = feed(fuel, species, constraint=constraint, T=T, P=P)
    assert (row["T_K"], row["P_Pa"]) == pytest.approx((gas.T, gas.P), rel=1e-6)
    assert [row[f"X_{name}"] for name in gas.species_names] == pytest.approx(gas.X, rel=1e-5, abs=1e-10)


def test_a_vessel_at_a_given_temperature():
    """Gupta, example 3.19, recomputed."""
    row = feed("CO:1, O2:0.5", "CO2 CO O2", constraint="UV", T=300, T_products=2400)
    assert (row["X_CO"], row["P_Pa"] / 101325) == pytest.approx((0.0516925, 5.47484), rel=1e-4)


@pytest.mark.parametrize(
    ("fuel", "T", "P", "grams", "CO2", "heat_in"),
    [
        ("CO2", 3200, "1 atm", 44.009, 0.420853, 322726),  # Moran and Shapiro, 14.5
        ("C(gr):1, O2:1", 3000, "1 bar", 44.009, 0.561089, -120919),  # Borgnakke and Sonntag, 16.5
    ],
)
def test_heat_at_a_given_exit(fuel, T, P, grams, CO2, heat_in):
    row = feed(fuel, "CO2 CO O2", T_products=T, P=P)
    assert row["X_CO2"] / (row["X_CO2"] + row["X_CO"]) == pytest.approx(CO2, rel=1e-4)
    assert -row["heat_J_kg"] * grams / 1e3 == pytest.approx(heat_in, rel=1e-4)


@pytest.mark.parametrize(
    ("fuel", "species", "T", "P", "gas", "fraction"),
    [
        ("H2", "H2 H", 3535.76, "10 atm", "H", 0.2 / 1.1),  # Cengel and Boles, 16-2
        ("CO2:1, O2:0.5, N2:0.5", "CO2 CO O2 N2 NO", 3000, "1 atm", "NO", 0.0649628 / 2.187951),
        ("C(gr):1, O2:2", "CO2 CO O2", 3000, "1 bar", "CO", 0.144653),
        ("H2O", "H2O H2 O2 OH", 3000, "1 bar", "OH", 0.0976881),
    ],
)
def test_textbook_compositions(fuel, species, T, P, gas, fraction):
    assert feed(fuel, species, constraint="TP", T=T, P=P)[f"X_{gas}"] == pytest.approx(fraction, rel=1e-4)


@pytest.mark.parametrize("species", ["CO2 H2O N2", "CO2 H2O O2 N2", "CO2 CO H2O H2 N2"])
def test_a_set_with_no_room_to_dissociate_burns_completely(species):
    table = cc.compare(cc.Case("CH4", heat_loss=["0 %", "10 %"]), [method(species), "enthalpy-balance"]).table
    ours, complete = (table["T_K"][start::3].tolist() for start in (0, 1))
    assert ours == pytest.approx(complete, abs=1e-5)


def test_the_budget_shows_what_the_others_cost():
    found = cc.compare(cc.Case("H2", oxidizer="O2"), method("h2o, H2, O2") + ",twelve-species")
    budget = found.budget[found.budget["method"] == found.table["method"][0]].set_index("cause")["dT_K"]
    assert budget["missing-species"] == pytest.approx(found.table["dT_K"][0]) and budget.sum() > 300


def test_unlisted_inerts_are_carried_and_said_to_be():
    row = cc.solve(cc.Case("CO", oxidizer="dry-air"), method("CO2 CO O2")).iloc[0]
    assert row["T_K"] == pytest.approx(
        cc.solve(cc.Case("CO", oxidizer="dry-air"), method("CO2 CO O2 N2 Ar"))["T_K"][0]
    )
    assert "N2 is not listed" in row["note"] and "Ar is not listed" in row["note"]


@pytest.mark.parametrize(
    ("phi", "species", "words"),
    [
        (1, "CO2 CO O2", "mixture's H"),
        (1.001, "CO2 H2O O2", "proportions"),
        (0.9, "CO2 H2O CO", "proportions"),
    ],
)
def test_a_set_that_cannot_hold_the_elements(phi, species, words):
    row = cc.solve(cc.Case("CH4", phi=phi), method(species)).iloc[0]
    assert row["status"] == "not-applicable" and words in row["note"] and np.isnan(row["T_K"])


@pytest.mark.parametrize("command", ["compare CO", "explain CO", "run --fuel CO --sweep phi=1,2 --out out"])
def test_an_unknown_species_is_refused(cli, command):
    outcome = cli(f"{command} --methods '{method('CO2 XY')}'")
    assert outcome.status == 2 and "unknown species 'XY'" in outcome.err


@pytest.mark.parametrize(("species", "words"), [("CO C(gr), O2", "not a gas"), ("", "empty")])
def test_other_bad_sets(species, words):
    with pytest.raises(InputError, match=words):
        cc.compare("CO", method(species))


def test_every_gas_at_once_is_the_reference_without_graphite():
    every = {"method": "chosen-species", "name": "all", "species": default_thermo().all_gases.names}
    cases = extreme(40, seed=5)
    ours, theirs = (cc.solve(cases, one)["T_K"].to_numpy() for one in (every, "cantera-gas"))
    np.testing.assert_allclose(ours, theirs, atol=1e-3)


def test_the_working_gives_the_constants_back():
    case = cc.Case("CO2:1, O2:0.5, N2:0.5", oxidizer="none", constraint="TP", T=3000)
    blocks = cc.explain(case, method("CO2 CO O2 N2 NO")).document()
    rows = next(b.rows for b in blocks if isinstance(b, Grid) and "K from the pressures" in b.headings)
    assert [row[0] for row in rows] == ["CO2 = 1/2 O2 + CO", "O2 + N2 = 2 NO"]
    assert all(float(row[2]) == pytest.approx(float(row[3]), rel=1e-5) for row in rows)
