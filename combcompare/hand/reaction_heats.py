"""Heats of reaction by hand: Hess, Kirchhoff, and constant volume. In J, mol and K."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from combcompare.thermo.constants import T_STANDARD, R


class Boiling(NamedTuple):
    T: float
    latent_heat: float
    vapour_cp: Sequence[float]


def hess(terms: Iterable[tuple[float, float]]) -> float:
    """ΔH = Σ ν ΔHf, from pairs (ν, ΔHf) with ν negative for reactants.

    >>> hess([(-1, 52340), (-3, 0), (2, -393650), (2, -285950)])
    -1411540
    """
    return sum(amount * formation for amount, formation in terms)


def heat_to_warm(
    cp: Sequence[float], T: float, boiling: Boiling | None = None, T_from: float = T_STANDARD
) -> float:
    """∫ cp dT from 298.15 K, where cp = cp[0] + cp[1] T + cp[2] T²; through `boiling` if T is beyond it.

    >>> round(heat_to_warm([75.24], 400, Boiling(373, 40600, [40])))
    47312
    """
    if boiling and boiling.T < T:
        vapour = heat_to_warm(boiling.vapour_cp, T, T_from=boiling.T)
        return heat_to_warm(cp, boiling.T, T_from=T_from) + boiling.latent_heat + vapour
    return sum(a * (T**power - T_from**power) / power for power, a in enumerate(cp, 1))


def kirchhoff(standard_heat: float, terms: Iterable[tuple[float, float]]) -> float:
    """ΔH(T) = ΔH(298) + Σ ν ∫ cp dT, from pairs (ν, `heat_to_warm`)."""
    return standard_heat + hess(terms)


def internal_energy_change(enthalpy_change: float, gas_gained: float, T: float = T_STANDARD) -> float:
    """ΔU = ΔH - Δn(gas) RT.

    >>> round(internal_energy_change(-285941, -1.5, 298))
    -282224
    """
    return enthalpy_change - gas_gained * R * T


def log10_equilibrium_constant(gibbs_change: float, T: float) -> float:
    """K = exp(-ΔG/RT), for pressures in bar. As a logarithm, since K itself may pass 1e308."""
    return -gibbs_change / (R * T * math.log(10))
