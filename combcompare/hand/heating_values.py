"""Heating values by hand, with the rounded constants of the textbooks. Mass fractions in, J/kg out."""

import numpy as np

from combcompare.fuels.correlations import dulong
from combcompare.fuels.families import across
from combcompare.fuels.streams import Stream, Substance, analysis_of
from combcompare.fuels.ultimate import Analysis
from combcompare.thermo.constants import OXYGEN_DEMAND, T_STANDARD, R
from combcompare.thermo.species import plain_number

ROUNDED_MASS = 1e-3 * np.array([12.0, 1.0, 16.0, 14.0, 32.0, 40.0, 4.0])
LATENT_25C = 2442e3
LATENT_100C = 2258e3


def rounded_molar_mass(fuel: Stream | Substance) -> float:
    """kg/mol with C = 12, H = 1, O = 16. A fuel known by analysis keeps its weighed mass."""
    if isinstance(fuel, Stream):
        return sum(x * rounded_molar_mass(substance) for substance, x in fuel.parts)
    return fuel.molar_mass if fuel.by_analysis else plain_number(fuel.species.atoms @ ROUNDED_MASS)


def hand_analysis(fuel: Stream, burning_only: bool = False) -> Analysis:
    """The mass fractions that one would work out on paper.

    With `burning_only`, parts that do not burn count for nothing, so that free O2 binds no hydrogen.
    """
    masses = np.zeros(len(Analysis._fields))
    for substance, x in fuel.parts:
        counts = substance.species.atoms @ OXYGEN_DEMAND > 1e-12 if burning_only else True
        own = substance.masses(None if substance.by_analysis else ROUNDED_MASS)
        masses = masses + across(np.where(counts, x, 0.0)[()]) * own
    return analysis_of(masses, rounded_molar_mass(fuel))


def dulong_lhv(fuel: Analysis) -> float:
    """LHV = HHV - 23 130 (H - O/8) kJ/kg, as printed: it ignores moisture and the bound oxygen's water.

    >>> round(dulong_lhv(Analysis(C=0.75, H=0.25)) / 1e3)
    55636
    """
    return dulong(fuel) - 23130e3 * (fuel.H - fuel.O / 8)


def lower_heating_value(hhv: float, fuel: Analysis, latent_heat: float = LATENT_25C) -> float:
    """LHV = HHV - L (9 H + W).

    >>> lower_heating_value(45071e3, Analysis(H=0.125), 2442.5e3)
    42323187.5
    """
    return hhv - latent_heat * (9 * fuel.H + fuel.moisture)


def regnault_latent_heat(T: float) -> float:
    """Condensing at t °C, 605 - 0.695 t kcal/kg, and then cooling the water to 25 °C. K in, J/kg out.

    >>> round(regnault_latent_heat(373.15) / 1e3)
    2554
    """
    t = T - 273.15
    return 4184 * (605 - 0.695 * t + (t - 25))


def at_constant_volume(heating_value: float, gas_gained: float) -> float:
    """HV(v) = HV(p) + Δn RT, where Δn is the gas that burning adds, in mol/kg.

    >>> round(at_constant_volume(46950e3, 8.5 / 0.226) / 1e3)
    47043
    """
    return heating_value + gas_gained * R * T_STANDARD
