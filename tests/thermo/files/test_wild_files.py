"""Data files as other people write them. Each is a small change to a made-up control."""

import pickle
from pathlib import Path

import cantera as ct
import numpy as np
import pytest

import combcompare as cc
from benchmarks.fuzz_thermo import trial
from combcompare.thermo.loading import default_thermo, load_thermo
from tests.folders import TEST_DATA

DATA, CANTERA = TEST_DATA / "thermo", Path(ct.__file__).parent / "data"
GOOD, CEA = ((DATA / name).read_text() for name in ("thermo_good.dat", "thermo_cea_layout.inp"))
CONTROL = 2271.05
pytestmark = pytest.mark.filterwarnings("ignore::combcompare.errors.InputWarning")


def flame(path, fuel="CH4", phi=1):
    return cc.solve(cc.Case(fuel, phi=phi), "cantera", thermo=path).iloc[0]


def said(path):
    return " ".join(load_thermo(path).notices[1:])


def entry(name, like, formula, flag="G", more_enthalpy=0.0):
    """A Chemkin entry of constant cp, with a bundled species' enthalpy and entropy."""
    species, T, R = default_thermo().species[like], 298.15, 8.314462618
    cp = species.cp(T) / R
    row = [cp, 0, 0, 0, 0, (species.enthalpy(T) + more_enthalpy) / R - cp * T]
    numbers = [f"{x:15.8E}" for x in [*row, species.entropy(T) / R - cp * np.log(T)] * 2]
    lines = [f"{name:<24}{formula:<20}{flag}   200.000  6000.000 1000.00"]
    lines += ["".join(numbers[at : at + 5]) for at in (0, 5, 10)]
    return "".join(f"{line:<79}{number}\n" for number, line in enumerate(lines, 1))


def with_entries(*entries):
    return GOOD.replace("CH4    ", "".join(entries) + "CH4    ", 1)


@pytest.mark.parametrize(
    ("name", "phi", "T", "words"),
    [
        ("thermo_good.dat", 1, CONTROL, ""),
        ("thermo_rmg_names.dat", 1, CONTROL, "H2O(4) as H2O"),
        ("thermo_solid_carbon.dat", 4, 945.62, "entropy: CSOLID"),
        ("thermo_solid_flagged.dat", 4, 945.62, "Solid or liquid: SOOT"),
        ("thermo_twin_species.dat", 1, CONTROL, "O2(t) (the same as O2)"),
        ("thermo_cea_layout.inp", 1, 2271.34, ""),
        (CANTERA / "gri30_ion.yaml", 1, 2224.62, "Ions: HCO+, H3O+, E."),
    ],
)
def test_files_give_their_temperature_and_say_what_changed(name, phi, T, words):
    assert flame(DATA / name, phi=phi)["T_K"] == pytest.approx(T, abs=0.01)
    assert words in said(DATA / name) if words else said(DATA / name) == ""


def test_every_method_uses_rmgs_species():
    ours, theirs = (
        cc.compare("CH4", thermo=DATA / name).table[["T_K", "X_H2O"]]
        for name in ("thermo_good.dat", "thermo_rmg_names.dat")
    )
    np.testing.assert_allclose(theirs, ours)
    assert flame(DATA / "thermo_rmg_names.dat", "CH4(1)")["T_K"] == pytest.approx(CONTROL, abs=0.01)


def test_a_name_of_ours_on_another_molecule_goes_by_its_formula(write):
    text = GOOD.replace("H2O    ", "O      ").replace("CH4    ", "C      ").replace("CO2    ", "O=C=O  ")
    path = write("smiles.dat", text.replace("N2     ", entry("S", "C2H5OH", "C   2H   6O   1") + "N2     "))
    assert flame(path)["T_K"] == pytest.approx(CONTROL, abs=0.01)
    assert all(load_thermo(path).species[name] is default_thermo().species[name] for name in "OCS")


@pytest.mark.parametrize("name", ["O2(1)", "O2*", "O2"])
def test_an_excited_state_is_not_taken_for_the_ground_state(write, name):
    text = with_entries(entry(name, "O2", "O   2", more_enthalpy=94e3)).replace(
        "O2     " + " " * 11 + "m", "O2(9)" + " " * 13 + "m"
    )
    data = load_thermo(write("singlet.dat", text))
    assert data.species["O2"].enthalpy(298.15) == pytest.approx(0, abs=1)
    assert len(data.gases) == len(load_thermo(DATA / "thermo_good.dat").gases) + 1


def test_another_fit_of_a_gas_is_a_twin_but_large_isomers_are_kept(write):
    butanes = [entry(name, "C4H10,n-butane", "C   4H  10") for name in ("BUT1", "BUT2")]
    path = write("twins.dat", with_entries(entry("STEAM", "H2O", "H   2O   1", more_enthalpy=500), *butanes))
    assert flame(path)["T_K"] == pytest.approx(CONTROL, abs=0.01)
    assert "STEAM (the same as H2O)" in said(
        path
    ) and "another's data, but are kept as isomers: BUT2" in said(path)


def test_the_first_of_a_repeated_name_counts(write):
    path = write("twice.dat", GOOD + entry("CO", "CO", "C   1O   1", more_enthalpy=9e3))
    assert flame(path)["T_K"] == pytest.approx(CONTROL, abs=0.01)
    assert "Repeated names: CO (line 36)" in said(path)


@pytest.mark.parametrize(
    ("name", "like", "formula", "flag"),
    [
        ("WATER", "H2O(L)", "H   2O   1", "G"),
        ("OCTANE", "C8H18(L),n-octa", "C   8H  18", "G"),
        ("FUEL", "C7H16,n-heptane", "C   7H  16", "L"),
        ("FUEL(liq)", "C7H16,n-heptane", "C   7H  16", "G"),
    ],
)
def test_liquids_are_no_gases(write, name, like, formula, flag):
    path = write("liquid.dat", with_entries(entry(name, like, formula, flag)))
    assert name in said(path)
    assert load_thermo(path).all_gases.names == load_thermo(DATA / "thermo_good.dat").all_gases.names


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text.replace("E+", "D+").replace("E-", "d-"),
        lambda text: text.replace("E+0", "E 0"),
        lambda text: text.replace("\n", " ! café\r\n\r\n"),
        lambda text: text.replace(" 1000.00      1", " " * 14 + "1"),
        lambda text: "\n".join(line[:75].rstrip() for line in text.split("\n")),
        lambda text: text.replace("\n ", "\n   ").replace("\n-", "\n  -"),
        lambda text: text.lower().replace("thermo", "thermo all\nSpecies of the test, in a sentence."),
        lambda text: text.replace(
            "C   1H   4          G   200.000  6000.000 1000.00      1",
            " " * 20 + "G   200.000  6000.000 1000.00      1&\nC 1 H 4",
        ),
        lambda text: "ELEM C H O N END\nSPEC CH4 O2 N2 H2O\nCO2 CO H2 OH\nEND\n" + text + "REACTIONS\nEND\n",
    ],
)
def test_chemkins_dialects(write, change):
    path = write("dialect.dat", change(GOOD), "latin-1")
    assert flame(path)["T_K"] == pytest.approx(CONTROL, abs=0.01)
    assert said(path) == ""


def test_a_mechanisms_species_list_decides(write):
    path = write("chem.inp", "SPECIES CH4 O2 N2 H2O CO2 CO H2 XY END\n" + GOOD)
    assert "Not in the SPECIES list: OH" in said(path) and "XY at line 1" in said(path)


def test_a_broken_minor_species_is_left_out_with_its_line(write):
    path = write("minor.dat", with_entries(entry("CH3", "CH3", "C   1H   3").replace("E+00", "E+0O", 1)))
    assert "CH3 at line 3 (in line 4," in said(path)
    assert flame(path)["T_K"] == pytest.approx(CONTROL, abs=0.01)


def test_a_slip_in_a_number_is_pointed_out(write):
    path = write("slip.dat", GOOD.replace("-1.25507209E+03", "-1.25507209E+04", 1))
    assert "do not meet between ranges: O2" in said(path)


def test_ceas_condensed_phases_and_reactants_are_no_gases(write):
    water = CEA[CEA.index("H2O   ") : CEA.index("CO2   ")]
    products = CEA[: CEA.index("END")] + water.replace("H2O ", "Dew ").replace("0.00 0 ", "0.00 2 ")
    cold = "Cryogen\n" + water.split("\n")[1].replace(" 1 made", " 0 made") + "\n     90.170      0.0000\n"
    path = write(
        "thermo.inp", f"{products}END PRODUCTS\n{cold}{water.replace('H2O ', 'Feed')}END REACTANTS\n"
    )
    assert flame(path)["T_K"] == pytest.approx(2271.34, abs=0.01)
    assert "liquid: Dew" in said(path) and "reactants only: Cryogen, Feed" in said(path)


def test_yaml_models_and_units_are_read_as_cantera_reads_them():
    path = DATA / "several_models.yaml"
    data, gas = pickle.loads(pickle.dumps(load_thermo(path))), ct.Solution(path, "gas")
    assert data.all_gases.names == ("N2", "NO", "O2", "H2O", "H2", "OH", "Ar", "He")
    for ours, theirs in zip(data.gases, gas.species(), strict=False):
        thermo = theirs.thermo
        entropy = (thermo.s(1500) + ct.gas_constant * np.log(thermo.reference_pressure / 1e5)) / 1e3
        assert (ours.enthalpy(1500), ours.entropy(1500)) == pytest.approx((thermo.h(1500) / 1e3, entropy))
    assert "not soot" in said(path) and "lampblack" in said(path)


def test_an_included_file_counts_in_the_checksum(write):
    path = write("top.yaml", "phases:\n- {thermo: ideal-gas, species: [{part.yaml/more: all}]}\n")
    checksums = set()
    for cp in ("5.17", "5.18"):
        write("part.yaml", (DATA / "several_models.yaml").read_text().replace("5.17", cp))
        checksums.add(load_thermo(path).checksum)
    assert len(checksums) == 2


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ((DATA / "thermo_bad_entry.dat").read_text(), "line 23: the entry for CO .* line 24, '3.96898772E"),
        ((DATA / "mechanism_without_thermo.inp").read_text(), "mechanism without thermodynamic data"),
        (GOOD.replace(GOOD.split("\n")[8] + "\n", ""), "line 7: the entry for O2 .* 2 lines"),
        (CEA.replace("5.171711267D+00", "5.1717x1267D+00"), "line 18: the entry for H2O .* line 21"),
        (CEA.replace(" 1 made   H   2.00O", " ? made   H   2.00O"), "line 18: the entry for H2O"),
        ("ideal_gas(name='gas')\nspecies(name='H2')\n", "cti2yaml"),
        ("<?xml version='1.0'?>\n<ctml></ctml>", "ctml2yaml"),
        ("<!DOCTYPE html>", "web page"),
        ("phases:\n- {thermo: ideal-gas, species: [{lost.yaml/species: all}]}", "'lost.yaml'. Put"),
        ("phases:\n- {thermo: ideal-gas, species: [CO]}\nspecies: []", "line 2: the entry for CO"),
        ("species:\n- name: [\n", "line 3: is not valid YAML"),
        ((CANTERA / "graphite.yaml").read_text(), "no gas phase, only graphite"),
    ],
    ids=range(12),
)
def test_refusals_name_their_cause(write, text, words):
    with pytest.raises(cc.InputError, match=words):
        load_thermo(write("data.txt", text))


def test_mutated_files_are_read_or_refused():
    assert {trial(seed) for seed in range(400)} == {"read", "refused"}


def test_burcats_molar_mass_is_no_temperature(write):
    path = write("burcat.dat", GOOD.replace(" 1000.00      1", "    228.01348 1"))
    assert list(load_thermo(path).species["N2"].edges) == [200, 1000, 6000]


def test_a_large_fuel_with_a_careless_entropy_still_burns(write):
    fuel = entry("JP7", "C7H8(L)", "C   7H   8")
    path = write("fuel.dat", with_entries(fuel))
    assert "entropy: JP7" in said(path)
    assert flame(path, "JP7")["T_K"] == pytest.approx(flame(path, "toluene(l)")["T_K"], abs=0.01)
