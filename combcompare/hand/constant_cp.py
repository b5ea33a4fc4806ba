"""Complete combustion with one heat capacity for each product."""

import numpy as np

from combcompare.hand.complete import WATER_GAS, Closure, Trace, burn, dot
from combcompare.mixture.products import Products
from combcompare.mixture.reactants import Reactants
from combcompare.thermo.constants import ATOMIC_MASS, T_STANDARD


def constant_cp(
    reactants: Reactants,
    closure: Closure = WATER_GAS,
    cp_at: float | None = None,
    cp_mole: float | None = None,
    cp_mass: float | None = None,
    shortcut: bool = False,
    trace: Trace | None = None,
) -> Products:
    """T = T0 + (heat of reaction + sensible heat of the reactants) / Σ n cp, with T0 = 298.15 K.

    Each cp is taken at the mean of T0 and T, or at `cp_at` (K); or `cp_mole` (J/mol/K) or `cp_mass` (J/kg/K)
    serves for all products. The `shortcut` is T = T(reactants) + heat of reaction / Σ n cp. Under UV,
    U takes the place of H, and cp - R that of cp.
    """
    species = reactants.thermo.complete
    formation = species.enthalpy(np.array([T_STANDARD]))[:, 0]
    T_base = reactants.T if shortcut else np.full(len(reactants), T_STANDARD)
    standard_energy = reactants.standard_enthalpy - reactants.expansion * reactants.gas_moles * T_STANDARD
    sensible = (reactants.energy - standard_energy) * (not shortcut)

    def balance(T: np.ndarray, moles: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        total = moles.sum(axis=0)
        heat = standard_energy - (formation @ moles - reactants.expansion * total * T_STANDARD)
        if cp_mole:
            cp = cp_mole * total
        elif cp_mass:
            cp = cp_mass * (ATOMIC_MASS @ reactants.elements)
        else:
            cp = dot(moles, species.cp(np.full_like(T, cp_at) if cp_at else (T_base + T) / 2))
        capacity = reactants.heat_capacity(cp, total)
        if trace is not None:
            found = T_base + (heat + sensible) / capacity
            heats = {"heat": heat, "sensible": sensible}
            trace.append({"T": T, "T_base": T_base, **heats, "capacity": capacity, "T_found": found})
        return capacity * (T - T_base) - heat - sensible, capacity

    return burn(reactants, closure, balance)
