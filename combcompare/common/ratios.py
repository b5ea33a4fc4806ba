"""The equivalence ratio φ, the air ratio λ and the excess air, which convert without knowing the fuel."""

from collections.abc import Callable
from typing import Any, NamedTuple


class Ratio(NamedTuple):
    """A ratio is one way to state the mixture. `formula` is `to_phi` as text, for formulas that users copy.

    >>> EXCESS_AIR.to_phi(0.25), AIR_RATIO.from_phi(0.8)
    (0.8, 1.25)
    """

    to_phi: Callable[[Any], Any]
    from_phi: Callable[[Any], Any]
    formula: str


PHI = Ratio(lambda phi: phi, lambda phi: phi, "{phi}")
AIR_RATIO = Ratio(lambda air_ratio: 1 / air_ratio, lambda phi: 1 / phi, "1/{air_ratio}")
EXCESS_AIR = Ratio(lambda excess: 1 / (1 + excess), lambda phi: 1 / phi - 1, "1/(1 + {excess_air})")
RATIOS = {"phi": PHI, "air_ratio": AIR_RATIO, "excess_air": EXCESS_AIR}
