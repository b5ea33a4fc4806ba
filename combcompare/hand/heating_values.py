"""Work out heating values by hand, with the rounded constants of the textbooks."""

import numpy as np

from combcompare.fuels.correlations import dulong
from combcompare.fuels.streams import Stream, Substance, analysis_of
from combcompare.fuels.ultimate import Analysis
from combcompare.fuels.vectorised import as_column
from combcompare.thermo.constants import OXYGEN_DEMAND, T_STANDARD, R
from combcompare.thermo.species import plain_number

ROUNDED_MASS = 1e-3 * np.array([12.0, 1.0, 16.0, 14.0, 32.0, 40.0, 4.0])
LATENT_25C = 2442e3
LATENT_100C = 2258e3


def rounded_molar_mass(fuel: Stream | Substance) -> float:
    r"""Return a fuel's molar mass as it is worked out on paper, with whole atomic masses.

    Parameters
    ----------
    fuel : Stream or Substance
        A mixture of substances by mole fraction, or one substance.

    Returns
    -------
    float
        The molar mass, in kg/mol.

    Notes
    -----
    By definition [1]_, the molar mass is

    .. math:: M = \sum_k x_k \sum_e a_{ek} A_e

    where :math:`x_k` is the mole fraction of substance :math:`k`, and :math:`a_{ek}` is its number of atoms
    of element :math:`e`. The atomic masses :math:`A_e` are C 12, H 1, O 16, N 14, S 32, Ar 40 and He 4 g/mol.
    A substance that is known by its analysis was weighed, so it keeps its own molar mass.

    References
    ----------
    .. [1] Cengel and Boles, "Thermodynamics: An Engineering Approach", chapter 15.

    Examples
    --------
    >>> from combcompare.fuels.resolver import FuelBook
    >>> from combcompare.thermo.loading import default_thermo
    >>> round(rounded_molar_mass(FuelBook(default_thermo()).fuel("CH4")), 6)
    0.016
    """
    if isinstance(fuel, Stream):
        return sum(x * rounded_molar_mass(substance) for substance, x in fuel.parts)
    return fuel.molar_mass if fuel.by_analysis else plain_number(fuel.species.atoms @ ROUNDED_MASS)


def hand_analysis(fuel: Stream, burning_only: bool = False) -> Analysis:
    r"""Return a fuel's ultimate analysis as it is worked out on paper, with whole atomic masses.

    Parameters
    ----------
    fuel : Stream
        A mixture of substances by mole fraction.
    burning_only : bool, optional
        Whether to count only the substances that need oxygen to burn. Dulong's formula needs this, so that
        free O2 binds no hydrogen.

    Returns
    -------
    Analysis
        The mass fractions, in kg per kg of the whole fuel as fired.

    Notes
    -----
    By definition [1]_, the mass fraction of entry :math:`j` is

    .. math:: w_j = \frac{1}{M} \sum_k x_k m_{jk}

    where :math:`x_k` is the mole fraction of substance :math:`k`, :math:`m_{jk}` is the mass of that entry in
    a mole of it, and :math:`M` is the `rounded_molar_mass`. Argon, helium and the substances that
    `burning_only` leaves out still count in :math:`M`, so with them the fractions sum to less than one.

    References
    ----------
    .. [1] University course notes on combustion, which the manual's page on the methods describes.

    Examples
    --------
    >>> from combcompare.fuels.resolver import FuelBook
    >>> from combcompare.thermo.loading import default_thermo
    >>> methane = hand_analysis(FuelBook(default_thermo()).fuel("CH4"))
    >>> round(methane.C, 6), round(methane.H, 6)
    (0.75, 0.25)
    """
    masses = np.zeros(len(Analysis._fields))
    for substance, x in fuel.parts:
        counts = substance.species.atoms @ OXYGEN_DEMAND > 1e-12 if burning_only else True
        own = substance.masses(None if substance.by_analysis else ROUNDED_MASS)
        masses = masses + as_column(np.where(counts, x, 0.0)[()]) * own
    return analysis_of(masses, rounded_molar_mass(fuel))


def dulong_lhv(fuel: Analysis) -> float:
    r"""Estimate the lower heating value of a dry coal by Dulong's formula, in its printed form.

    Parameters
    ----------
    fuel : Analysis
        The mass fractions of the fuel, in kg/kg, on any basis.

    Returns
    -------
    float
        The lower heating value, in J per kg on the same basis.

    Notes
    -----
    In kJ/kg [1]_,

    .. math:: \mathrm{LHV} = \mathrm{HHV} - 23130 \, (H - O/8)

    where HHV is the higher heating value by `dulong`, and :math:`H` and :math:`O` are the mass fractions of
    hydrogen and oxygen. The limits of `dulong` apply. This form ignores the latent heat of the moisture, and
    that of the water which the fuel's own oxygen forms. `lower_heating_value` counts both.

    References
    ----------
    .. [1] University course notes on combustion, which the manual's page on the methods describes.

    Examples
    --------
    >>> round(dulong_lhv(Analysis(C=0.75, H=0.25)) / 1e3)
    55636
    """
    return dulong(fuel) - 23130e3 * (fuel.H - fuel.O / 8)


def lower_heating_value(hhv: float, fuel: Analysis, latent_heat: float = LATENT_25C) -> float:
    r"""Convert a higher heating value to the lower one, for which the products' water stays vapour.

    Parameters
    ----------
    hhv : float
        The higher heating value at constant pressure, in J/kg.
    fuel : Analysis
        The mass fractions of the fuel, in kg/kg, on the same basis as `hhv`.
    latent_heat : float, optional
        The latent heat of water, in J/kg. The default is that at 25 °C, 2442 kJ/kg.

    Returns
    -------
    float
        The lower heating value, in J per kg on the same basis.

    Notes
    -----
    By the definition of the two heating values [1]_,

    .. math:: \mathrm{LHV} = \mathrm{HHV} - L \, (9 H + W)

    where :math:`L` is the latent heat, :math:`H` is the mass fraction of hydrogen without that in the
    moisture, and :math:`W` is that of the moisture. With whole atomic masses, a kilogram of hydrogen burns to
    9 kg of water. It holds for any fuel that burns completely and whose moisture is liquid.

    References
    ----------
    .. [1] Cengel and Boles, "Thermodynamics: An Engineering Approach", chapter 15.

    Examples
    --------
    >>> lower_heating_value(45071e3, Analysis(H=0.125), 2442.5e3)
    42323187.5
    """
    return hhv - latent_heat * (9 * fuel.H + fuel.moisture)


def regnault_latent_heat(T: float) -> float:
    r"""Return the heat that steam gives off in condensing and then cooling to 25 °C, by Regnault's formula.

    Parameters
    ----------
    T : float
        The temperature at which the steam condenses, in K.

    Returns
    -------
    float
        The heat, in J per kg of water.

    Notes
    -----
    In kcal/kg [1]_, with 4184 J to the kcal, the heat is

    .. math:: L = (605 - 0.695 \, t) + (t - 25)

    where :math:`t` is the temperature in °C. The first bracket is the latent heat at :math:`t`, and the
    second cools the liquid at 1 kcal/kg/K. The formula is often quoted with 606.5 in place of 605.

    The first bracket is an empirical straight line. At 25 and at 100 °C it is within 1 % of the tabulated
    latent heat, but it does not fall to zero at the critical point as the true one does.

    References
    ----------
    .. [1] University course notes on combustion, which the manual's page on the methods describes.

    Examples
    --------
    >>> round(regnault_latent_heat(373.15) / 1e3)
    2554
    """
    t = T - 273.15
    return 4184 * (605 - 0.695 * t + (t - 25))


def at_constant_volume(heating_value: float, gas_gained: float) -> float:
    r"""Convert a heating value at constant pressure to that at constant volume.

    Parameters
    ----------
    heating_value : float
        The higher or lower heating value at constant pressure and 25 °C, in J/kg.
    gas_gained : float
        The gas in the products less that in the reactants, in mol per kg of fuel. The products' water counts
        as gas for a lower heating value, but not for a higher one.

    Returns
    -------
    float
        The heating value at constant volume, in J/kg.

    Notes
    -----
    A closed vessel does no work on its surroundings. From the definition of enthalpy [1]_,

    .. math:: \mathrm{HV}_v = \mathrm{HV}_p + \Delta n \, R \, T_0

    where HV is the heating value at constant volume or pressure, :math:`\Delta n` is the gas gained,
    :math:`R` is the gas constant and :math:`T_0` is 298.15 K. The gases are taken as ideal, and the volume of
    liquids and solids is neglected.

    References
    ----------
    .. [1] Cengel and Boles, "Thermodynamics: An Engineering Approach", chapter 15.

    Examples
    --------
    A mole of liquid cetane weighs 0.226 kg, and turns 24.5 mol of O2 into 33 mol of CO2 and steam.

    >>> round(at_constant_volume(46950e3, 8.5 / 0.226) / 1e3)
    47043
    """
    return heating_value + gas_gained * R * T_STANDARD
