"""Work out heats of reaction by hand, with the laws of Hess and Kirchhoff."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from combcompare.thermo.constants import T_STANDARD, R


class Boiling(NamedTuple):
    """This record says where a liquid boils, and how much heat it takes from there on.

    Attributes
    ----------
    T : float
        The boiling point, in K.
    latent_heat : float
        The enthalpy of vaporisation at that point, in J/mol.
    vapour_cp : sequence of float
        The coefficients of the vapour's heat capacity in rising powers of T, in J/mol/K, J/mol/K² and so on.

    Examples
    --------
    >>> water = Boiling(T=373, latent_heat=40600, vapour_cp=[40])
    >>> round(heat_to_warm([75], 383, water, T_from=373))
    41000
    """

    T: float
    latent_heat: float
    vapour_cp: Sequence[float]


def hess(terms: Iterable[tuple[float, float]]) -> float:
    r"""Return the enthalpy of a reaction from the enthalpies of formation, by Hess's law.

    Parameters
    ----------
    terms : iterable of (float, float)
        For each species, its dimensionless stoichiometric coefficient and its enthalpy of formation in J/mol.
        The coefficient of a reactant is negative.

    Returns
    -------
    float
        The enthalpy of reaction, in J per mole of the reaction as written. It is negative if heat is given
        off.

    Notes
    -----
    Enthalpy depends on the state alone, so the enthalpy of reaction is a plain balance [1]_:

    .. math:: \Delta H = \sum_i \nu_i \, \Delta H_{f,i}

    Here :math:`\nu_i` is the coefficient of species :math:`i`, and :math:`\Delta H_{f,i}` is its enthalpy of
    formation. The result is for the temperature and the phases of those enthalpies. The equation must be
    balanced, which is not checked.

    References
    ----------
    .. [1] Cengel and Boles, "Thermodynamics: An Engineering Approach", chapter 15.

    Examples
    --------
    Ethylene burns to liquid water as C2H4 + 3 O2 = 2 CO2 + 2 H2O.

    >>> hess([(-1, 52340), (-3, 0), (2, -393650), (2, -285950)])
    -1411540
    """
    return sum(amount * formation for amount, formation in terms)


def heat_to_warm(
    cp: Sequence[float], T: float, boiling: Boiling | None = None, T_from: float = T_STANDARD
) -> float:
    r"""Return the heat that warms a mole of a substance at constant pressure, and boils it if need be.

    Parameters
    ----------
    cp : sequence of float
        The coefficients of the heat capacity in rising powers of T, in J/mol/K, J/mol/K² and so on. A single
        coefficient is a constant heat capacity.
    T : float
        The final temperature, in K.
    boiling : Boiling, optional
        Where the substance boils, if it starts as a liquid. It counts only if `T` is above the boiling point.
    T_from : float, optional
        The initial temperature, in K. The default is 298.15 K.

    Returns
    -------
    float
        The rise in enthalpy, in J/mol.

    Notes
    -----
    By the definition of the heat capacity :math:`c_p = \sum_k a_k T^k`, the rise in enthalpy is

    .. math:: \Delta h = \int_{T_1}^{T} c_p \, dT = \sum_k \frac{a_k}{k + 1} (T^{k+1} - T_1^{k+1})

    where :math:`a_k` is ``cp[k]`` and :math:`T_1` is `T_from`. Past the boiling point :math:`T_b` [1]_,

    .. math:: \Delta h = \int_{T_1}^{T_b} c_p \, dT + L + \int_{T_b}^{T} c_{p,\text{vapour}} \, dT

    where :math:`L` is the latent heat. The result holds over the range for which the coefficients were
    fitted.

    References
    ----------
    .. [1] University course notes on combustion, which the manual's page on the methods describes.

    Examples
    --------
    Water at 25 °C becomes steam at 400 K.

    >>> round(heat_to_warm([75.24], 400, Boiling(373, 40600, [40])))
    47312
    """
    if boiling and boiling.T < T:
        vapour = heat_to_warm(boiling.vapour_cp, T, T_from=boiling.T)
        return heat_to_warm(cp, boiling.T, T_from=T_from) + boiling.latent_heat + vapour
    return sum(a * (T**power - T_from**power) / power for power, a in enumerate(cp, 1))


def kirchhoff(standard_heat: float, terms: Iterable[tuple[float, float]]) -> float:
    r"""Return the enthalpy of a reaction at another temperature, by Kirchhoff's law.

    Parameters
    ----------
    standard_heat : float
        The enthalpy of reaction at 298.15 K, in J per mole of the reaction as written.
    terms : iterable of (float, float)
        For each species, its dimensionless stoichiometric coefficient and its `heat_to_warm` in J/mol. The
        coefficient of a reactant is negative.

    Returns
    -------
    float
        The enthalpy of reaction at the new temperature, in J per mole of the reaction as written.

    Notes
    -----
    The law [1]_ is a balance on a cycle, which cools the reactants, lets them react, and warms the products:

    .. math:: \Delta H(T) = \Delta H(T_0) + \sum_i \nu_i \, [h_i(T) - h_i(T_0)]

    Here :math:`\Delta H` is the enthalpy of reaction, :math:`T_0` is 298.15 K, :math:`\nu_i` is the
    coefficient of species :math:`i`, and :math:`h_i` is its molar enthalpy, with any latent heat. Reactants
    and products are at the same temperature :math:`T`. The law is exact, so the result is as good as the heat
    capacities.

    References
    ----------
    .. [1] University course notes on combustion, which the manual's page on the methods describes.

    Examples
    --------
    CO + ½ O2 = CO2 is taken 100 K above 25 °C, with constant heat capacities.

    >>> CO, O2, CO2 = (heat_to_warm([cp], 398.15) for cp in (29, 30, 40))
    >>> round(kirchhoff(-283000, [(-1, CO), (-0.5, O2), (1, CO2)]))
    -283400
    """
    return standard_heat + hess(terms)


def internal_energy_change(enthalpy_change: float, gas_gained: float, T: float = T_STANDARD) -> float:
    r"""Return the change of internal energy in a reaction, which is its heat at constant volume.

    Parameters
    ----------
    enthalpy_change : float
        The enthalpy of reaction at `T`, in J per mole of the reaction as written.
    gas_gained : float
        The gas in the products less that in the reactants, in mol per mole of the reaction.
    T : float, optional
        The temperature of both reactants and products, in K. The default is 298.15 K.

    Returns
    -------
    float
        The change of internal energy, in J per mole of the reaction. It is negative if heat is given off.

    Notes
    -----
    From the definition of enthalpy [1]_, the internal energy changes by

    .. math:: \Delta U = \Delta H - \Delta n \, R \, T

    where :math:`\Delta H` is the enthalpy of reaction, :math:`\Delta n` is the gas gained, and :math:`R` is
    the gas constant. The gases are taken as ideal, and the volume of liquids and solids is neglected.

    References
    ----------
    .. [1] Cengel and Boles, "Thermodynamics: An Engineering Approach", chapter 15.

    Examples
    --------
    H2 + ½ O2 loses 1.5 mol of gas in burning to liquid water.

    >>> round(internal_energy_change(-285941, -1.5, 298))
    -282224
    """
    return enthalpy_change - gas_gained * R * T


def log10_equilibrium_constant(gibbs_change: float, T: float) -> float:
    r"""Return the common logarithm of a reaction's equilibrium constant.

    Parameters
    ----------
    gibbs_change : float
        The standard Gibbs energy of reaction at `T` and 1 bar, in J per mole of the reaction as written.
    T : float
        The temperature, in K.

    Returns
    -------
    float
        The logarithm to base 10 of the dimensionless constant, for partial pressures in bar.

    Notes
    -----
    By the definition of the equilibrium constant :math:`K` [1]_,

    .. math:: \log_{10} K = -\frac{\Delta G^\circ}{R \, T \ln 10}

    where :math:`\Delta G^\circ` is the standard Gibbs energy of reaction and :math:`R` is the gas constant.
    For ideal gases, :math:`K` is the product of the partial pressures, each raised to its stoichiometric
    coefficient. The logarithm is returned because :math:`K` itself may be too large for a float.

    References
    ----------
    .. [1] Moran and Shapiro, "Fundamentals of Engineering Thermodynamics", chapter 14.

    Examples
    --------
    H2 + ½ O2 burns to steam at 25 °C.

    >>> round(log10_equilibrium_constant(-228600, 298.15), 2)
    40.05
    """
    return -gibbs_change / (R * T * math.log(10))
