"""Complete combustion, iterated on temperature-dependent enthalpies."""

import numpy as np

from combcompare.hand.complete import WATER_GAS, Closure, Trace, burn, dot
from combcompare.mixture.products import Products
from combcompare.mixture.reactants import Reactants


def enthalpy_balance(
    reactants: Reactants, closure: Closure = WATER_GAS, trace: Trace | None = None
) -> Products:
    """The root of Σ n h(T) = H(reactants), or of the same in U = H - nRT under UV."""
    species = reactants.thermo.complete

    def balance(T: np.ndarray, moles: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        total = moles.sum(axis=0)
        surplus = reactants.energy_surplus(T, dot(moles, species.enthalpy(T)), total)
        if trace is not None:
            trace.append({"T": T, "energy": reactants.energy + surplus, "surplus": surplus})
        return surplus, reactants.heat_capacity(dot(moles, species.cp(T)), total)

    return burn(reactants, closure, balance)
