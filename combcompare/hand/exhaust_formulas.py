"""Analyse an exhaust gas by hand.

Readings are mole fractions of the dry gas, not percentages. Each may be a number or an array.
"""

from typing import TypeVar

import numpy as np

Values = TypeVar("Values", float, np.ndarray)
O2_IN_AIR = 0.21


def brettschneider(
    CO2: Values,
    CO: Values,
    O2: Values,
    HC: Values,
    H_per_C: Values | float = 1.7261,
    O_per_C: Values | float = 0.0175,
    HC_carbons: Values | float = 6.0,
) -> Values:
    r"""Return the air ratio of an engine from its exhaust, by Brettschneider's formula.

    Parameters
    ----------
    CO2 : float or ndarray
        The mole fraction of CO2 in the dry gas. It must be above zero.
    CO : float or ndarray
        The mole fraction of CO in the dry gas.
    O2 : float or ndarray
        The mole fraction of O2 in the dry gas.
    HC : float or ndarray
        The mole fraction of unburnt hydrocarbon in the dry gas, as the analyser reads it.
    H_per_C : float or ndarray, optional
        The fuel's atoms of hydrogen per atom of carbon. The default is gasoline's.
    O_per_C : float or ndarray, optional
        The fuel's atoms of oxygen per atom of carbon. The default is gasoline's.
    HC_carbons : float or ndarray, optional
        The atoms of carbon in a molecule of the gas as which `HC` is read. The default is hexane's.

    Returns
    -------
    float or ndarray
        The air supplied over the least air, λ, which is dimensionless.

    Notes
    -----
    The formula [1]_ divides the oxygen that the air brought by the oxygen that the fuel needs:

    .. math::

        \lambda = \frac{x_\mathrm{CO_2} + x_\mathrm{CO}/2 + x_\mathrm{O_2}
        + \left( \frac{h}{4} \, \frac{3.5}{3.5 + x_\mathrm{CO} / x_\mathrm{CO_2}} - \frac{o}{2} \right)
        (x_\mathrm{CO_2} + x_\mathrm{CO})}
        {(1 + h/4 - o/2) (x_\mathrm{CO_2} + x_\mathrm{CO} + k \, x_\mathrm{HC})}

    Here :math:`x` is a reading, :math:`h` is `H_per_C`, :math:`o` is `O_per_C` and :math:`k` is `HC_carbons`.
    The water is not read, but follows from a water-gas shift constant of 3.5.

    It holds lean or rich, for a fuel of carbon, hydrogen and oxygen that burns in air without soot. This form
    neglects the oxygen in NO, and the CO2 and humidity of the air.

    References
    ----------
    .. [1] Brettschneider, Bosch Technische Berichte 6 (1979), no. 4, 177-186, by way of secondary sources.

    Examples
    --------
    >>> round(brettschneider(0.10, 0.0359, 0.0125, 4913e-6), 3)
    0.775
    """
    water = (H_per_C / 4 * 3.5 / (3.5 + CO / CO2) - O_per_C / 2) * (CO2 + CO)
    return (CO2 + CO / 2 + O2 + water) / ((1 + H_per_C / 4 - O_per_C / 2) * (CO2 + CO + HC_carbons * HC))


def air_ratio_shortcut(O2: Values) -> Values:
    r"""Estimate the air ratio from the oxygen in the flue gas alone, without knowing the fuel.

    Parameters
    ----------
    O2 : float or ndarray
        The mole fraction of O2 in the dry gas. It must be below 0.21.

    Returns
    -------
    float or ndarray
        The air supplied over the least air, λ, which is dimensionless.

    Notes
    -----
    With :math:`x_\mathrm{O_2}` for the reading, the shortcut [1]_ is

    .. math:: \lambda = \frac{0.21}{0.21 - x_\mathrm{O_2}}

    It assumes complete combustion in air, and as much dry flue gas as air. That is exact for pure carbon. The
    result is too high for hydrocarbons, and too low for gases with much inert matter, such as producer gas.
    `air_ratio_from_oxygen` corrects for the fuel.

    References
    ----------
    .. [1] University course notes on combustion, which the manual's page on the methods describes.

    Examples
    --------
    >>> round(air_ratio_shortcut(0.03), 3)
    1.167
    """
    return O2_IN_AIR / (O2_IN_AIR - O2)


def air_ratio_from_oxygen(
    O2: Values, dry_flue_per_air: Values, O2_in_air: Values | float = O2_IN_AIR
) -> Values:
    r"""Return the air ratio from the oxygen in the flue gas of a known fuel.

    Parameters
    ----------
    O2 : float or ndarray
        The mole fraction of O2 in the dry gas. It must be below `O2_in_air`.
    dry_flue_per_air : float or ndarray
        The dry flue gas of stoichiometric combustion over the least dry air, in mol/mol or Nm³/Nm³.
    O2_in_air : float or ndarray, optional
        The mole fraction of O2 in the dry air, or in another oxidizer.

    Returns
    -------
    float or ndarray
        The air supplied over the least air, λ, which is dimensionless.

    Notes
    -----
    The excess air passes into the flue gas unchanged, so a balance of its oxygen [1]_ gives

    .. math:: \lambda = 1 + \frac{V_\text{dry}}{L_\text{min}} \, \frac{x_\mathrm{O_2}}{y - x_\mathrm{O_2}}

    where :math:`V_\text{dry} / L_\text{min}` is `dry_flue_per_air`, :math:`x_\mathrm{O_2}` is the reading,
    and :math:`y` is `O2_in_air`. It is exact for complete combustion, and so only for an air ratio of one or
    more.

    References
    ----------
    .. [1] University course notes on combustion, which the manual's page on the methods describes.

    Examples
    --------
    A mole of methane needs 9.52 mol of air, and gives 8.52 mol of dry gas.

    >>> round(air_ratio_from_oxygen(0.03, 8.52 / 9.52), 3)
    1.149
    """
    return 1 + dry_flue_per_air * O2 / (O2_in_air - O2)


def corrected_CO(CO: Values, CO2: Values) -> Values:
    r"""Return what a gasoline engine's CO would read if no air leaked into the sample.

    Parameters
    ----------
    CO : float or ndarray
        The mole fraction of CO in the dry gas.
    CO2 : float or ndarray
        The mole fraction of CO2 in the dry gas.

    Returns
    -------
    float or ndarray
        The mole fraction of CO in the undiluted dry gas.

    Notes
    -----
    With :math:`x` for a reading, the correction [1]_ is

    .. math:: x_\text{CO, corrected} = x_\mathrm{CO} \, \frac{0.15}{x_\mathrm{CO} + x_\mathrm{CO_2}}

    It assumes that CO and CO2 make up 15 % of the undiluted gas, as they roughly do when gasoline burns in
    just enough air. It does not suit other fuels, and it takes a lean engine's excess air for a leak. It is
    applied even where the two readings sum to more than 15 %, and there it lowers the CO.

    References
    ----------
    .. [1] The course notes and the thesis that the hand methods follow, which the manual's page on the
       methods describes.

    Examples
    --------
    >>> round(corrected_CO(0.02, 0.10), 3)
    0.025
    """
    return CO * 0.15 / (CO + CO2)


def fuel_carbon(CO2: Values, CO: Values, O2: Values, N2: Values) -> Values:
    r"""Return the mass fraction of carbon in an unknown hydrocarbon, from its exhaust.

    Parameters
    ----------
    CO2 : float or ndarray
        The mole fraction of CO2 in the dry gas.
    CO : float or ndarray
        The mole fraction of CO in the dry gas.
    O2 : float or ndarray
        The mole fraction of O2 in the dry gas.
    N2 : float or ndarray
        The mole fraction of N2 in the dry gas, with the air's argon. It is usually found by difference.

    Returns
    -------
    float or ndarray
        The mass fraction of carbon in the fuel, in kg/kg. The rest is hydrogen.

    Notes
    -----
    This is a balance of the elements [1]_. The nitrogen gives the oxygen that the air brought, and the oxygen
    that is missing from the dry gas has formed water:

    .. math::

        m_C &= 12 \, (x_\mathrm{CO_2} + x_\mathrm{CO}) \\
        m_H &= 4 \, (x_\mathrm{N_2} / 3.76 - x_\mathrm{CO_2} - x_\mathrm{CO} / 2 - x_\mathrm{O_2}) \\
        C &= m_C / (m_C + m_H)

    Here :math:`x` is a reading, :math:`m_C` and :math:`m_H` are the grams of carbon and hydrogen burnt per
    mole of dry gas, and :math:`C` is the result. It holds for a fuel of carbon and hydrogen alone, burnt in
    air of O2 + 3.76 N2. It misses any H2, unburnt hydrocarbon or soot.

    References
    ----------
    .. [1] University course notes on combustion, which the manual's page on the methods describes.

    Examples
    --------
    >>> round(fuel_carbon(0.098, 0.076, 0.002, 0.824), 2)
    0.87
    """
    carbon, hydrogen = 12 * (CO2 + CO), 4 * (N2 / 3.76 - CO2 - CO / 2 - O2)
    return carbon / (carbon + hydrogen)


def air_ratio_from_nitrogen(
    CO2: Values, CO: Values, N2: Values, H_per_C: Values | float, O_per_C: Values | float = 0.0
) -> Values:
    r"""Return the air ratio from the nitrogen and the carbon in the exhaust of a known fuel.

    Parameters
    ----------
    CO2 : float or ndarray
        The mole fraction of CO2 in the dry gas.
    CO : float or ndarray
        The mole fraction of CO in the dry gas.
    N2 : float or ndarray
        The mole fraction of N2 in the dry gas, with the air's argon. It is usually found by difference.
    H_per_C : float or ndarray
        The fuel's atoms of hydrogen per atom of carbon.
    O_per_C : float or ndarray, optional
        The fuel's atoms of oxygen per atom of carbon.

    Returns
    -------
    float or ndarray
        The air supplied over the least air, λ, which is dimensionless.

    Notes
    -----
    This is a balance of the elements [1]_. The nitrogen gives the air, and the carbon gives the fuel:

    .. math:: \lambda = \frac{x_\mathrm{N_2} / 3.76}{(x_\mathrm{CO_2} + x_\mathrm{CO}) (1 + h/4 - o/2)}

    Here :math:`x` is a reading, :math:`h` is `H_per_C` and :math:`o` is `O_per_C`. It holds lean or rich, for
    a fuel without nitrogen or sulphur, burnt in air of O2 + 3.76 N2. All the carbon must leave as CO2 or CO.

    References
    ----------
    .. [1] Cengel and Boles, "Thermodynamics: An Engineering Approach", chapter 15.

    Examples
    --------
    The fuel is octane, C8H18.

    >>> round(air_ratio_from_nitrogen(0.1002, 0.0088, 0.8348, 18 / 8), 2)
    1.3
    """
    return N2 / 3.76 / ((CO2 + CO) * (1 + H_per_C / 4 - O_per_C / 2))
