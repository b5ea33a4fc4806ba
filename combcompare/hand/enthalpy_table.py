"""The enthalpy balance as done on paper: bracket the answer in a table, and interpolate."""

import numpy as np

from combcompare.hand.complete import WATER_GAS, Closure, Trace, dot, products_at
from combcompare.mixture.products import Products
from combcompare.mixture.reactants import Reactants
from combcompare.thermo.constants import T_COLDEST, T_HOTTEST


def enthalpy_table(
    reactants: Reactants, closure: Closure = WATER_GAS, step: float = 100.0, trace: Trace | None = None
) -> Products:
    """T = T1 + step (H - H1) / (H2 - H1), between the two rows whose product enthalpies bracket H."""

    def look_up(row: np.ndarray) -> np.ndarray:
        T = row * step
        moles = closure.products(reactants, T)
        enthalpy = dot(moles, reactants.thermo.complete.enthalpy(T))
        return reactants.energy_surplus(T, enthalpy, moles.sum(axis=0))

    lower = np.full(len(reactants), max(np.floor(T_COLDEST / step), 1))
    upper = np.full(len(reactants), np.floor(T_HOTTEST / step))
    while (apart := upper - lower > 1).any():
        middle = (lower + upper) // 2
        too_hot = look_up(middle) > 0
        lower, upper = np.where(apart & ~too_hot, middle, lower), np.where(apart & too_hot, middle, upper)
    short, over = look_up(lower), look_up(upper)
    if trace is not None:
        for row, surplus in ((lower, short), (upper, over)):
            trace.append({"T": row * step, "energy": reactants.energy + surplus, "surplus": surplus})
    T = step * (lower + short / (short - over))
    return products_at(reactants, closure, np.select([short > 0, over < 0], [T_COLDEST, T_HOTTEST], T))
