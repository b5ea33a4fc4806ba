"""The saturation line of water (Wagner and Pruss, 1993, as adopted by IAPWS)."""

import numpy as np
from numpy.typing import ArrayLike

from combcompare.thermo.roots import find_root

T_CRITICAL = 647.096
_P_CRITICAL = 22.064e6
_TERMS = (
    (-7.85951783, 1.0),
    (1.84408259, 1.5),
    (-11.7866497, 3.0),
    (22.6807411, 3.5),
    (-15.9618719, 4.0),
    (1.80122502, 7.5),
)


def saturation_pressure(T: ArrayLike) -> np.ndarray:
    """Pa, over liquid water, supercooled below 0 °C; the critical pressure above the critical point.

    >>> round(float(saturation_pressure(373.124)))
    101324
    """
    T = np.clip(T, 150.0, T_CRITICAL)
    distance = 1 - T / T_CRITICAL
    return _P_CRITICAL * np.exp(T_CRITICAL / T * sum(a * distance**power for a, power in _TERMS))


def dew_point(water_pressure: ArrayLike) -> np.ndarray:
    """The temperature (K) at which vapour of this partial pressure (Pa) saturates; NaN for dry gas."""
    pressure = np.atleast_1d(np.asarray(water_pressure, float))

    def excess(T: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return np.log(saturation_pressure(T) / pressure), 5000 / T**2

    T = find_root(excess, np.full(pressure.shape, 320.0), 150.0, T_CRITICAL, 1e-9)
    return np.where(pressure > 0, T, np.nan).reshape(np.shape(water_pressure))
