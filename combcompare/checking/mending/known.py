"""The numbers that belong in a combustion calculation, and the twins that are mistaken for them."""

from collections.abc import Iterator, Sequence

import numpy as np

from combcompare.adapters.protocol import Batch
from combcompare.checking.mending.numbers import Known, digits_of
from combcompare.fuels.streams import Stream, heating_value
from combcompare.hand.flames.cp_fits import FITS
from combcompare.mixture.case_arrays import Cases
from combcompare.thermo.constants import NORMAL_VOLUME, T_ICE, T_STANDARD, R
from combcompare.thermo.data import ThermoData
from combcompare.thermo.loading import load_thermo

_MOST_FUELS, _DIGITS_OF_A_POLYNOMIAL = 8, 7
_GASES = ("CO2", "H2O", "N2", "O2")
_CP_AT = (T_STANDARD, 1000.0, 1200.0, 1500.0)
_BTU_PER_LB, _BTU_PER_SCF = 2326.0, 39_376.0  # in J/kg and J/Nm³
_PER_MOLE = {"kJ/mol": 1e3, "J/mol": 1.0, "J/kmol": 1e-3, "kcal/mol": 4184.0, "Btu/lbmol": 2.326}
_PER_KG = {"MJ/kg": 1e6, "kJ/kg": 1e3, "J/kg": 1.0, "kcal/kg": 4184.0, "Btu/lb": _BTU_PER_LB, "kWh/kg": 3.6e6}
_PER_NM3 = {"MJ/Nm³": 1e6, "kJ/Nm³": 1e3, "kWh/Nm³": 3.6e6, "kcal/Nm³": 4184.0, "Btu/scf": _BTU_PER_SCF}
_OF_AIR = (3.76, 3.773, 4.76, 4.773, 3.31, 3.35, 28.85, 28.96, 29.0, 1.293, 1.005, 1005.0, 29.1, 0.24)
_SHARES_OF_AIR = (0.21, 0.2095, 0.79, 0.7905, 0.23, 0.232, 0.77, 0.768)
_CONVERSIONS = (
    273.15,
    298.15,
    459.67,
    536.67,
    25.0,
    77.0,
    32.0,
    1.8,
    4.184,
    4.1868,
    2.326,
    3.6,
    3600.0,
    379.5,
)
_PHYSICAL = (R, 1e3 * R, R / 1e3, 1.987, 22.414, 0.022414, 12.011, 1.008, 15.999, 2.016, 2442.0, 2.442)
_TWINS = (
    (4.76, 3.76, "the moles of air per mole of oxygen, of which 3.76 are nitrogen"),
    (3.76, 4.76, "the moles of nitrogen per mole of oxygen, which make 4.76 of air"),
    (3.31, 3.76, "the ratio of nitrogen to oxygen by mass, and not by volume"),
    (3.76, 3.31, "the ratio of nitrogen to oxygen by volume, and not by mass"),
    (273.15, 298.15, "0 °C, where the heating value is for 25 °C"),
    (298.15, 273.15, "25 °C, and not the zero of the Celsius scale"),
    (25.0, 298.15, "a temperature in °C"),
    (298.15, 25.0, "a temperature in K"),
    *(
        (scale * one, scale * other, f"the share of {gas} in air by {basis}, and not by {other_basis}")
        for gas, by_volume, by_mass in (("oxygen", 0.21, (0.23, 0.232)), ("nitrogen", 0.79, (0.77, 0.768)))
        for mass in by_mass
        for one, other, basis, other_basis in (
            (mass, by_volume, "mass", "volume"),
            (by_volume, mass, "volume", "mass"),
        )
        for scale in (1, 100)
    ),
)


def known_numbers(batch: Batch, typed: Sequence[float]) -> list[Known]:
    """Return the constants of air, of units, of the products and of these cases' fuels.

    The coefficients of NASA polynomials are among them if some of the `typed` numbers are as long as those.
    """
    shares = (scale * share for share in _SHARES_OF_AIR for scale in (1, 100))
    known = [Known(value, is_famous=True) for value in (*_OF_AIR, *shares, *_CONVERSIONS, *_PHYSICAL)]
    known += [Known(value, 0.002, f"is {words}", instead) for value, instead, words in _TWINS]
    known += _of_the_products(batch.thermo)
    if any(len(digits_of(number)) >= _DIGITS_OF_A_POLYNOMIAL for number in typed):
        for thermo in (batch.thermo, load_thermo("gri30")):
            coefficients = np.unique(
                [a for gas in _GASES for a in thermo.species[gas].coefficients[1:-1].ravel()]
            )
            known += [Known(abs(a), 1e-5) for a in coefficients.tolist()]
    for fuel in batch.cases.fuel.distinct[:_MOST_FUELS]:
        known += _of_a_fuel(fuel, batch.thermo)
    return [one for one in (*known, *_conditions(batch.cases)) if one.value > 0]


def _conditions(cases: Cases) -> Iterator[Known]:
    """Yield the temperatures and the mixture that all the cases share, in each usual unit."""
    ratio = cases.air_ratio
    ways = [(cases.phi, (0.3, 2.0)), (ratio, (0.7, 4.0)), (100 * ratio, (70.0, 400.0))]
    ways += [(ratio - 1, (0.02, 2.0)), (100 * (ratio - 1), (2.0, 300.0))]
    for T in (cases.T_oxidizer, cases.T_fuel, cases.T_products):
        ways += [(T, (250.0, 2000.0)), (T - T_ICE, (10.0, 1500.0)), (1.8 * (T - T_ICE) + 32, (40.0, 2500.0))]
    shared = {round(float(values[0]), 6): span for values, span in ways if np.ptp(values) == 0}
    return (Known(value, varies_over=span) for value, span in shared.items())


def _of_the_products(thermo: ThermoData) -> Iterator[Known]:
    for gas in _GASES:
        species = thermo.species[gas]
        yield Known(1e3 * species.molar_mass, is_famous=True)
        for cp in (float(species.cp(T)) for T in _CP_AT):
            yield from (Known(cp), Known(cp / species.molar_mass / 1e3))
    for fits in FITS.values():
        for A, B, D, _ in fits.of_gases[:6]:
            yield from (Known(abs(value), 1e-5) for value in (A, B, 1e3 * B, D, D / 1e5))
    CO2, vapour, liquid = (
        -float(thermo.species[name].enthalpy(T_STANDARD)) for name in ("CO2", "H2O", "H2O(L)")
    )
    for unit, size in _PER_MOLE.items():
        yield from (Known(CO2 / size), Known(vapour / size), Known((liquid - vapour) / size))
        words = f"{unit} is the enthalpy of formation of liquid water, but the products hold vapour"
        yield Known(liquid / size, words=words, instead=vapour / size)


def heating_value_units(fuel: Stream) -> dict[str, float]:
    """Return the size, in J per mole of this fuel, of each unit in which its heating value may be typed."""
    sizes = {unit: size * fuel.molar_mass for unit, size in _PER_KG.items()}
    sizes |= _PER_MOLE if fuel.has_molar_mass else {}
    if fuel.phase == "gas":
        sizes |= {unit: size * NORMAL_VOLUME for unit, size in _PER_NM3.items()}
    return sizes


def _of_a_fuel(fuel: Stream, thermo: ThermoData) -> Iterator[Known]:
    if fuel.has_molar_mass:
        yield from (
            Known(1e3 * fuel.molar_mass, 0.003, is_famous=True),
            Known(fuel.oxygen_demand),
            Known(fuel.oxygen_demand / 0.21),
        )
        yield from (Known(abs(fuel.standard_enthalpy) / size, 0.005) for size in _PER_MOLE.values())
    air_per_kg = fuel.oxygen_demand * 0.032 / 0.232 / fuel.molar_mass
    yield Known(air_per_kg, 0.008, is_famous=True)
    shares = (scale * float(share) for share in fuel.analysis for scale in (1, 100))
    yield from (Known(share, 0.003, is_famous=True) for share in shares)
    lower, higher = (float(heating_value(fuel, thermo, kind)) for kind in ("lhv", "hhv"))
    whose = f"{fuel.parts[0][0].name}'s" if len(fuel.parts) == 1 and fuel.has_molar_mass else "the fuel's"
    for unit, size in heating_value_units(fuel).items():
        yield Known(lower / size, 0.005, is_famous=unit in ("MJ/kg", "kJ/kg", "kJ/mol", "MJ/Nm³"))
        if higher > 1.015 * lower:
            yield Known(higher / size, 0.008, f"{unit} is {whose} higher heating value", lower / size)
