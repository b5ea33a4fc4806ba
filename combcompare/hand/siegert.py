"""Estimate a boiler's stack loss by Siegert's formula, as flue-gas analysers do."""

from typing import NamedTuple

import numpy as np

from combcompare.fuels.streams import Stream


class Coefficients(NamedTuple):
    """These are the coefficients of Siegert's formula for one kind of fuel.

    They keep their published units, in which the loss is in % of the lower heating value, and the readings
    are in % of the dry gas by volume.

    Attributes
    ----------
    fuel : str
        The name of the kind of fuel.
    A1 : float
        The coefficient of the form with CO2, in % of loss times % of CO2, per K.
    A2 : float
        The coefficient of the form with O2, in % of loss times % of O2, per K.
    B : float
        The term that both forms share, in % of loss per K.

    Examples
    --------
    >>> NATURAL_GAS
    Coefficients(fuel='natural gas', A1=0.37, A2=0.66, B=0.009)
    """

    fuel: str
    A1: float
    A2: float
    B: float


NATURAL_GAS = Coefficients("natural gas", 0.37, 0.66, 0.009)
LIGHT_OIL = Coefficients("light oil", 0.50, 0.68, 0.007)
LPG = Coefficients("LPG", 0.42, 0.63, 0.008)
FUELS = (NATURAL_GAS, LIGHT_OIL, LPG)
_IN_LPG = ("propane", "propylene", "n-butane", "isobutane", "1-butene", "isobutene")


def loss_from_O2(rise: np.ndarray, O2: np.ndarray, fuel: Coefficients) -> np.ndarray:
    r"""Estimate the stack loss from the oxygen in the flue gas, by Siegert's formula.

    Parameters
    ----------
    rise : ndarray
        The temperature of the stack less that of the combustion air, in K.
    O2 : ndarray
        The mole fraction of O2 in the dry gas. It must be below 0.21.
    fuel : Coefficients
        The coefficients of the fuel: `NATURAL_GAS`, `LIGHT_OIL` or `LPG`.

    Returns
    -------
    ndarray
        The stack loss, as a dimensionless fraction of the lower heating value.

    Notes
    -----
    In % of the lower heating value, the loss [1]_ is

    .. math:: q = \Delta T \left( \frac{A_2}{21 - 100 \, x_\mathrm{O_2}} + B \right)

    where :math:`\Delta T` is the rise, :math:`x_\mathrm{O_2}` is the reading, and :math:`A_2` and :math:`B`
    are the fuel's coefficients. It assumes complete combustion in air, and constant heat capacities. It knows
    no condensation, so it holds only while the stack is above the dew point.

    References
    ----------
    .. [1] The German ordinance on small and medium furnaces (1. BImSchV), by way of a secondary source.

    Examples
    --------
    >>> round(loss_from_O2(175.0, 0.03, NATURAL_GAS), 4)
    0.0799
    """
    return rise * (fuel.A2 / (21 - 100 * O2) + fuel.B) / 100


def loss_from_CO2(rise: np.ndarray, CO2: np.ndarray, fuel: Coefficients) -> np.ndarray:
    r"""Estimate the stack loss from the carbon dioxide in the flue gas, by Siegert's formula.

    Parameters
    ----------
    rise : ndarray
        The temperature of the stack less that of the combustion air, in K.
    CO2 : ndarray
        The mole fraction of CO2 in the dry gas. It must be above zero.
    fuel : Coefficients
        The coefficients of the fuel: `NATURAL_GAS`, `LIGHT_OIL` or `LPG`.

    Returns
    -------
    ndarray
        The stack loss, as a dimensionless fraction of the lower heating value.

    Notes
    -----
    In % of the lower heating value, the loss [1]_ is

    .. math:: q = \Delta T \left( \frac{A_1}{100 \, x_\mathrm{CO_2}} + B \right)

    where :math:`\Delta T` is the rise, :math:`x_\mathrm{CO_2}` is the reading, and :math:`A_1` and :math:`B`
    are the fuel's coefficients. It assumes complete combustion in air, and constant heat capacities. It knows
    no condensation, so it holds only while the stack is above the dew point.

    References
    ----------
    .. [1] The German ordinance on small and medium furnaces (1. BImSchV), by way of a secondary source.

    Examples
    --------
    >>> round(loss_from_CO2(175.0, 0.10, NATURAL_GAS), 4)
    0.0805
    """
    return rise * (fuel.A1 / (100 * CO2) + fuel.B) / 100


def coefficients_for(fuel: Stream) -> Coefficients | None:
    r"""Choose the coefficients of Siegert's formula that suit a fuel, by what the fuel is made of.

    Parameters
    ----------
    fuel : Stream
        A mixture of substances by mole fraction. An oil may be known by its analysis alone.

    Returns
    -------
    Coefficients or None
        Those of natural gas, LPG or light oil, or None if the fuel is none of these.

    Notes
    -----
    The coefficients are published for kinds of fuel [1]_. The bounds of each kind are our own choice, and the
    first kind that fits is taken:

    .. math::

        \text{natural gas:} \quad & x_\mathrm{CH_4} \ge 0.75,
            \quad x_\mathrm{H_2} + x_\mathrm{CO_2} \le 0.1 \\
        \text{LPG:} \quad & x_\mathrm{LPG} \ge 0.9 \\
        \text{light oil:} \quad & 0.845 \le C \le 0.88, \quad 0.12 \le H \le 0.145, \quad S \le 0.01

    Here :math:`x` is a mole fraction, and :math:`C`, :math:`H` and :math:`S` are mass fractions as fired.
    :math:`x_\mathrm{LPG}` sums propane, propylene, n-butane, isobutane, 1-butene and isobutene.

    A natural gas must hold no solid, and a light oil must be liquid. A liquid with a known molar mass between
    50 and 150 g/mol, such as gasoline, is no light oil.

    References
    ----------
    .. [1] The German ordinance on small and medium furnaces (1. BImSchV), by way of a secondary source.

    Examples
    --------
    >>> from combcompare.fuels.resolver import FuelBook
    >>> from combcompare.thermo.loading import default_thermo
    >>> coefficients_for(FuelBook(default_thermo()).fuel("propane")).fuel
    'LPG'
    """

    def share(*names: str) -> float:
        return sum(x for substance, x in fuel.parts if substance.name in names)

    if fuel.phase != "solid" and share("methane") >= 0.75 and share("hydrogen", "carbon-dioxide") <= 0.1:
        return NATURAL_GAS
    if share(*_IN_LPG) >= 0.9:
        return LPG
    mass = fuel.analysis
    is_oil = fuel.phase == "liquid" and 0.845 <= mass.C <= 0.88 and 0.12 <= mass.H <= 0.145 and mass.S <= 0.01
    is_lighter = fuel.has_molar_mass and 0.05 < fuel.molar_mass < 0.15  # gasoline and kerosene
    return LIGHT_OIL if is_oil and not is_lighter else None
