"""Work out the air and flue gas of a kilogram of fuel by hand, with the textbooks' rounded constants."""

from typing import NamedTuple

from combcompare.fuels.ultimate import Analysis

FLUE_GASES = ("CO2", "H2O", "SO2", "N2", "O2")
_MOLAR_MASS = dict(zip(FLUE_GASES, (44.0, 18.0, 64.0, 28.0, 32.0), strict=True))


class AirAndFlueGas(NamedTuple):
    """This record holds the air that a kilogram of fuel needs, and the flue gas that it gives.

    The oxygen and the air are the least that burn the fuel, but the flue gas is that at `air_ratio`. A normal
    cubic metre, Nm³, is of ideal gas at 0 °C and 1 atm.

    Attributes
    ----------
    air_ratio : float
        The air supplied over the least air, λ, which is dimensionless.
    oxygen_volume : float
        The least oxygen, in Nm³ per kg of fuel.
    oxygen_mass : float
        The least oxygen, in kg per kg of fuel.
    air_volume : float
        The least dry air, in Nm³ per kg of fuel.
    air_mass : float
        The least dry air, in kg per kg of fuel.
    humid_air_volume : float
        The least air with its water vapour, in Nm³ per kg of fuel.
    humid_air_mass : float
        The least air with its water vapour, in kg per kg of fuel.
    flue_volumes : dict of str to float
        The CO2, H2O, SO2, N2 and O2 in the wet flue gas, in Nm³ per kg of fuel.
    flue_masses : dict of str to float
        The same gases, in kg per kg of fuel.

    Examples
    --------
    >>> carbon = by_formulas(Analysis(C=1.0), air_ratio=1.5)
    >>> round(carbon.air_ratio * carbon.air_volume, 2), carbon.flue_volumes["CO2"]
    (13.34, 1.867)
    """

    air_ratio: float
    oxygen_volume: float
    oxygen_mass: float
    air_volume: float
    air_mass: float
    humid_air_volume: float
    humid_air_mass: float
    flue_volumes: dict[str, float]
    flue_masses: dict[str, float]


def least_oxygen(fuel: Analysis) -> float:
    r"""Return the least oxygen that burns a kilogram of fuel completely.

    Parameters
    ----------
    fuel : Analysis
        The mass fractions of the fuel, in kg/kg, on any basis.

    Returns
    -------
    float
        The O2, in kmol (not mol) per kg of fuel on the same basis.

    Notes
    -----
    The balance of the elements [1]_, with whole atomic masses, gives the amount

    .. math:: n_\mathrm{O_2} = \frac{C}{12} + \frac{H}{4} + \frac{S}{32} - \frac{O}{32}

    where :math:`C`, :math:`H`, :math:`S` and :math:`O` are the mass fractions of those elements. Carbon burns
    to CO2, hydrogen to H2O and sulphur to SO2. The nitrogen and the ash take no oxygen.

    References
    ----------
    .. [1] University course notes on combustion, which the manual's page on the methods describes.

    Examples
    --------
    >>> least_oxygen(Analysis(C=0.75, H=0.25))
    0.125
    """
    return fuel.C / 12 + fuel.H / 4 + fuel.S / 32 - fuel.O / 32


def by_formulas(
    fuel: Analysis, air_ratio: float = 1.0, humidity: float = 0.0, O2_in_air: float = 0.21
) -> AirAndFlueGas:
    r"""Return the air and flue gas of a kilogram of fuel by the boiler engineer's formulas.

    Parameters
    ----------
    fuel : Analysis
        The mass fractions of the fuel as fired, in kg/kg.
    air_ratio : float, optional
        The air supplied over the least air, λ, which is dimensionless. It must be at least one.
    humidity : float, optional
        The water vapour in the air, in kg per kg of dry air.
    O2_in_air : float, optional
        The mole fraction of O2 in the dry air. It changes only the volumes: by mass, air is always 23 % O2.

    Returns
    -------
    AirAndFlueGas
        The volumes in Nm³ and the masses in kg, per kg of fuel.

    Notes
    -----
    The formulas [1]_ are balances of the elements, with rounded constants. The volumes :math:`V` and the
    masses :math:`m` are

    .. math::

        V_\text{min} &= 22.414 \, (C/12 + H/4 + S/32 - O/32)
            & m_\text{min} &= 8C/3 + 8H + S - O \\
        V_\text{air} &= \lambda V_\text{min} / y & m_\text{air} &= \lambda m_\text{min} / 0.23 \\
        V_\mathrm{CO_2} &= 1.867 \, C & m_\mathrm{CO_2} &= 11C/3 \\
        V_\mathrm{H_2O} &= 22.414 \, (H/2 + W/18) + 1.61 \, x V_\text{air}
            & m_\mathrm{H_2O} &= 9H + W + x \, m_\text{air} \\
        V_\mathrm{SO_2} &= 0.7 \, S & m_\mathrm{SO_2} &= 2S \\
        V_\mathrm{N_2} &= (1 - y) V_\text{air} + 0.8 \, N & m_\mathrm{N_2} &= 0.77 \, m_\text{air} + N \\
        V_\mathrm{O_2} &= (\lambda - 1) V_\text{min} & m_\mathrm{O_2} &= (\lambda - 1) \, m_\text{min}

    where :math:`C`, :math:`H`, :math:`O`, :math:`N`, :math:`S` and :math:`W` are the mass fractions of the
    elements and the moisture, :math:`x` is the humidity, and :math:`y` is `O2_in_air`. The index "min" marks
    the least oxygen, and "air" the dry air supplied. Humid air has :math:`1 + 1.61 x` times the volume of its
    dry air, and :math:`1 + x` times the mass.

    Combustion is complete, and all of the dry air but its O2 counts as N2. An air ratio below one is not
    refused, but gives a negative amount of O2. The source omits the air's volume from the humidity term, and
    omits the fuel's nitrogen. Both are restored here.

    References
    ----------
    .. [1] University course notes on combustion, which the manual's page on the methods describes.

    Examples
    --------
    >>> round(by_formulas(Analysis(C=1.0)).air_volume, 2)
    8.89
    """
    oxygen_volume, oxygen_mass = 22.414 * least_oxygen(fuel), 8 / 3 * fuel.C + 8 * fuel.H + fuel.S - fuel.O
    air, air_mass = air_ratio * oxygen_volume / O2_in_air, air_ratio * oxygen_mass / 0.23
    volumes = {
        "CO2": 1.867 * fuel.C,
        "H2O": 22.414 * (fuel.H / 2 + fuel.moisture / 18) + 1.61 * humidity * air,
        "SO2": 0.7 * fuel.S,
        "N2": (1 - O2_in_air) * air + 0.8 * fuel.N,
        "O2": (air_ratio - 1) * oxygen_volume,
    }
    masses = {
        "CO2": 11 / 3 * fuel.C,
        "H2O": 9 * fuel.H + fuel.moisture + humidity * air_mass,
        "SO2": 2 * fuel.S,
        "N2": 0.77 * air_mass + fuel.N,
        "O2": (air_ratio - 1) * oxygen_mass,
    }
    least, least_mass = air / air_ratio, air_mass / air_ratio
    return AirAndFlueGas(
        air_ratio=air_ratio,
        oxygen_volume=oxygen_volume,
        oxygen_mass=oxygen_mass,
        air_volume=least,
        air_mass=least_mass,
        humid_air_volume=least * (1 + 1.61 * humidity),
        humid_air_mass=least_mass * (1 + humidity),
        flue_volumes=volumes,
        flue_masses=masses,
    )


def by_moles(fuel: Analysis, air_ratio: float = 1.0, humidity: float = 0.0) -> AirAndFlueGas:
    r"""Return the air and flue gas of a kilogram of fuel from its balanced equation.

    Parameters
    ----------
    fuel : Analysis
        The mass fractions of the fuel as fired, in kg/kg.
    air_ratio : float, optional
        The air supplied over the least air, λ, which is dimensionless. It must be at least one.
    humidity : float, optional
        The water vapour in the air, in kg per kg of dry air.

    Returns
    -------
    AirAndFlueGas
        The volumes in Nm³ and the masses in kg, per kg of fuel.

    Notes
    -----
    With air as O2 + 3.76 N2 [1]_, the balance of the elements gives these amounts :math:`n`, in kmol/kg:

    .. math::

        n_\mathrm{CO_2} &= C/12 \\
        n_\mathrm{H_2O} &= H/2 + W/18 + x \lambda \, (32 + 3.76 \cdot 28) \, n_\text{min} / 18 \\
        n_\mathrm{SO_2} &= S/32 \\
        n_\mathrm{N_2} &= 3.76 \, \lambda \, n_\text{min} + N/28 \\
        n_\mathrm{O_2} &= (\lambda - 1) \, n_\text{min}

    Here :math:`C`, :math:`H`, :math:`N`, :math:`S` and :math:`W` are the mass fractions of the elements and
    the moisture, :math:`x` is the humidity, and :math:`n_\text{min}` is the `least_oxygen`. The least dry air
    is :math:`4.76 \, n_\text{min}`. Volumes follow with 22.4 Nm³/kmol, and masses with whole molar masses.

    Combustion is complete. An air ratio below one is not refused, but gives a negative amount of O2.

    References
    ----------
    .. [1] Cengel and Boles, "Thermodynamics: An Engineering Approach", chapter 15.

    Examples
    --------
    >>> round(by_moles(Analysis(C=0.86, H=0.11, O=0.01, N=0.02)).air_mass, 2)
    13.57
    """
    oxygen = least_oxygen(fuel)
    air, air_mass = 4.76 * oxygen, (32 + 3.76 * 28) * oxygen
    vapour = humidity * air_ratio * air_mass / 18
    moles = {
        "CO2": fuel.C / 12,
        "H2O": fuel.H / 2 + fuel.moisture / 18 + vapour,
        "SO2": fuel.S / 32,
        "N2": 3.76 * air_ratio * oxygen + fuel.N / 28,
        "O2": (air_ratio - 1) * oxygen,
    }
    return AirAndFlueGas(
        air_ratio=air_ratio,
        oxygen_volume=22.4 * oxygen,
        oxygen_mass=32 * oxygen,
        air_volume=22.4 * air,
        air_mass=air_mass,
        humid_air_volume=22.4 * (air + vapour / air_ratio),
        humid_air_mass=air_mass * (1 + humidity),
        flue_volumes={gas: 22.4 * n for gas, n in moles.items()},
        flue_masses={gas: _MOLAR_MASS[gas] * n for gas, n in moles.items()},
    )
