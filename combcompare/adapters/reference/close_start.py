"""A start so close to the equilibrium that Cantera's Gibbs minimiser needs a single pass.

That takes a quarter of the time of its element-potential solver, which begins afresh whatever it is given.
"""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from combcompare.adapters.reference.estimate import solve_each
from combcompare.adapters.reference.problem import Problem, State
from combcompare.thermo.constants import P_STANDARD, R
from combcompare.thermo.species import SpeciesSet

_MOST_STEPS = 4
_SETTLED = 1e-6  # the step after one this small would be about 1e-12


def close_start(problem: Problem, near: State, chosen: np.ndarray) -> State:
    """Newton's method for HP, among each case's `chosen` gases. T is NaN where it fails.

    The unknowns are the element potentials, the log of the amount of gas, and ln T.
    """
    rows = np.flatnonzero(chosen.any(axis=1))
    reactants, gases = problem.reactants, _some_of(problem.gases, tuple(rows.tolist()))
    atoms, counted = problem.atoms[:, rows], chosen[rows]
    counts = np.vstack([atoms, np.ones(len(gases))])  # a species' atoms, and its one molecule
    pairs = (counts[:, None] * counts).reshape(-1, len(gases))
    amount, heat = len(atoms), len(counts)
    potentials, T, total = near.potentials, near.T, near.moles.sum(axis=0)

    def fractions() -> np.ndarray:
        return np.exp(atoms.T @ potentials - gases.reduced_gibbs(T)) * (P_STANDARD / reactants.P) * counted

    for _ in range(_MOST_STEPS):
        X, h = fractions(), gases.enthalpy(T) / (R * T)
        held = X * h
        slopes = np.empty((heat + 1, heat + 1, len(T)))
        slopes[:heat, :heat] = (pairs @ X).reshape(heat, heat, -1)
        slopes[amount, amount] -= 1
        slopes[heat, :heat] = slopes[:heat, heat] = counts @ held
        slopes[heat, heat] = (held * h + X * gases.cp(T) / R).sum(axis=0) + reactants.ash_heat_capacity / (
            R * total
        )
        surplus = reactants.energy_surplus(T, held.sum(axis=0) * R * T * total, total) / (R * T * total)
        lacking = np.vstack([problem.elements / total, np.ones(len(T))]) - counts @ X
        step = solve_each(slopes.transpose(2, 0, 1), np.vstack([lacking, -surplus]).T).T
        step = np.ascontiguousarray(step)  # or NumPy 2.0 rounds exp by where the rows lie in memory
        size = np.abs(step).max(axis=0)
        step[:, ~(size < 1)] = 0  # too far off: it stays where it is, and never settles
        potentials, total, T = (
            potentials + step[:amount],
            total * np.exp(step[amount]),
            T * np.exp(step[heat]),
        )
        if not ((size > _SETTLED) & (size < 1)).any():
            break
    moles = np.zeros_like(near.moles)
    moles[rows] = fractions() * total
    return replace(near, T=np.where(size <= _SETTLED, T, np.nan), moles=moles, potentials=potentials)


@lru_cache(maxsize=64)
def _some_of(gases: SpeciesSet, rows: tuple[int, ...]) -> SpeciesSet:
    return SpeciesSet(gases.species[row] for row in rows)
