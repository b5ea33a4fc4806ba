"""Higher heating values from an ultimate analysis: mass fractions in, J/kg out.

Each is linear with no constant term, so it holds on whatever basis the analysis is given.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from combcompare.fuels.ultimate import Analysis, on_basis
from combcompare.thermo.species import plain_number


def dulong(fuel: Analysis) -> float:
    """HHV = 33 823 C + 144 206 (H - O/8) + 9419 S kJ/kg. For coal; it falls short on oxygen-rich fuels.

    >>> round(dulong(Analysis(C=0.80, H=0.05, O=0.045, N=0.015, S=0.01, ash=0.08)) / 1e3)
    33552
    """
    return 1e3 * (33823 * fuel.C + 144206 * (fuel.H - fuel.O / 8) + 9419 * fuel.S)


def boie(fuel: Analysis) -> float:
    """HHV = 35 160 C + 116 225 H - 11 090 O + 6280 N + 10 465 S kJ/kg (Boie, 1953)."""
    return 1e3 * (35160 * fuel.C + 116225 * fuel.H - 11090 * fuel.O + 6280 * fuel.N + 10465 * fuel.S)


def channiwala_parikh(fuel: Analysis) -> float:
    """HHV = 34 910 C + 117 830 H + 10 050 S - 10 340 O - 1510 N - 2110 A kJ/kg (Fuel 81, 2002)."""
    organic = 34910 * fuel.C + 117830 * fuel.H + 10050 * fuel.S - 10340 * fuel.O - 1510 * fuel.N
    return 1e3 * (organic - 2110 * fuel.ash)


_OXYGEN_BANDS = (0.10, 0.30, 0.50)  # of the dry fuel
_SIGMA_PER_MEDIAN = 1.4826  # of a normal error's size


class Correlation(NamedTuple):
    """`most` is the largest dry mass fraction of each entry for which the formula holds.

    `errors` are the median sizes of its error in %, by oxygen, as benchmarks/correlations.py measures them.
    """

    hhv: Callable[[Analysis], float]
    most: dict[str, float]
    errors: tuple[float, ...] = (0.0, 0.0, 0.0, 0.0)

    def scatter(self, fuel: Analysis) -> float:
        """The standard uncertainty of its HHV, as a share. A median is not led by a few misprinted fuels."""
        band = np.searchsorted(_OXYGEN_BANDS, on_basis(fuel, "dry").O)
        return plain_number(_SIGMA_PER_MEDIAN * np.take(self.errors, band) / 100)

    def outside_domain(self, fuel: Analysis) -> Any:
        """Why the formula should not be trusted for this fuel, or for each of these; empty if it can be."""
        dry = on_basis(fuel, "dry")._asdict()
        beyond = sum((dry[entry] > most) * 2**bit for bit, (entry, most) in enumerate(self.most.items()))
        return _reasons(tuple(self.most.items()))[beyond]


@cache
def _reasons(limits: tuple[tuple[str, float], ...]) -> np.ndarray:
    """For each set of limits that may be passed, with a bit for each limit."""
    words = [f"{entry} above {100 * most:g} %" for entry, most in limits]
    passed = (
        [word for bit, word in enumerate(words) if bits >> bit & 1] for bits in range(1, 2 ** len(words))
    )
    return np.array(
        ["", *(f"outside its domain: {', '.join(each)} of the dry fuel" for each in passed)], object
    )


# Channiwala and Parikh state their range. The other limits and the default follow from docs/fuels.md.
CORRELATIONS = {
    "dulong": Correlation(dulong, {"O": 0.10, "H": 0.10}, (2.7, 4.2, 10.7, 23.5)),
    "boie": Correlation(boie, {"O": 0.50, "H": 0.26, "N": 0.10}, (2.1, 3.5, 2.9, 6.1)),
    "channiwala-parikh": Correlation(
        channiwala_parikh,
        {"C": 0.9225, "H": 0.2515, "O": 0.50, "N": 0.056, "S": 0.9408, "ash": 0.714},
        (1.1, 2.0, 2.8, 5.5),
    ),
}
DEFAULT_CORRELATION = "channiwala-parikh"
