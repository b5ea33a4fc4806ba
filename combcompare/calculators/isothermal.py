"""Equilibrium over all gases, for many mixtures that share one temperature and pressure.

Element potentials λ give every mole fraction: ln x = Σ a λ - G/RT - ln(P / 1 bar). So the reference's proof
comes down to three checks: the fractions sum to one, they hold the elements, and no graphite would form.
"""

from collections.abc import Sequence

import numpy as np

from combcompare.adapters.reference.problem import by_elements
from combcompare.hand.twelve_species import twelve_species
from combcompare.mixture.reactants import TP, Reactants
from combcompare.thermo.constants import CARBON, P_STANDARD

_CARRIERS = ("CO2", "H2O", "O2", "N2", "SO2", "Ar", "He")  # one for each of ELEMENTS
_TOLERANCE = 1e-9  # of each element, and of the sum; the reference's proof allows 1e-6
_MOST_STEPS, _LARGEST_STEP = 40, 2.0
_FAINTEST = -200.0  # ln x; far below it, arithmetic slows down


def gas_at_equilibrium(reactants: Reactants, names: Sequence[str]) -> np.ndarray:
    """The mole fractions of these gases. NaN in cases that are not proved, or not at the first's T and P."""
    gases, T, P = reactants.thermo.all_gases, reactants.T[:1], reactants.P[0]
    gibbs = gases.reduced_gibbs(T) + np.log(P / P_STANDARD)
    graphite = reactants.thermo.graphite.reduced_gibbs(T).item()
    start = twelve_species(reactants)
    total = start.moles.sum(axis=0)
    carried = start.moles[[start.species.index(name) for name in _CARRIERS]] / total
    carriers = np.array([gases.names.index(name) for name in _CARRIERS])
    wanted = np.array([gases.names.index(name) for name in names])

    usable = np.isfinite(start.T) & (reactants.constraint == TP) & (reactants.T == T) & (reactants.P == P)
    found = np.full((len(names), len(reactants)), np.nan)
    for cases, rows, problem in by_elements(reactants, gases, usable, graphite=False):
        present = problem.present
        atoms, own = gases.atoms[present], carriers[present]
        first = np.linalg.solve(atoms[:, own].T, np.log(carried[present][:, cases]) + gibbs[own])
        elements = problem.elements / total[cases]
        potentials = _proved_potentials(problem.atoms, gibbs[rows], elements, first)
        if present[CARBON]:
            potentials[:, potentials[CARBON] > graphite] = np.nan
        found[:, cases] = np.isin(wanted, rows)[:, None] * _fractions(
            atoms[:, wanted], gibbs[wanted], potentials
        )
    return found


def _fractions(atoms: np.ndarray, gibbs: np.ndarray, potentials: np.ndarray) -> np.ndarray:
    logs = atoms.T @ potentials
    logs -= gibbs
    return np.exp(logs.clip(_FAINTEST, 1.0, out=logs), out=logs)


def _proved_potentials(
    atoms: np.ndarray, gibbs: np.ndarray, elements: np.ndarray, potentials: np.ndarray
) -> np.ndarray:
    """By Newton's method on the potentials and the amount of gas. `elements` are per mole of that gas."""
    counts = np.vstack([atoms, np.ones(atoms.shape[1])])  # a species' atoms, and its one molecule
    size = len(counts)
    pairs = (counts[:, None] * counts).reshape(size * size, -1)
    proved, left = np.full_like(potentials, np.nan), np.arange(potentials.shape[1])
    for _ in range(_MOST_STEPS):
        fractions = _fractions(atoms, gibbs, potentials)
        needed = np.vstack([elements, np.ones(len(left))])
        lacking = needed - counts @ fractions
        passed = (np.abs(lacking) <= _TOLERANCE * needed).all(axis=0)
        proved[:, left[passed]] = potentials[:, passed]
        going = ~passed & np.isfinite(lacking).all(axis=0)
        if not going.any():
            break
        slopes = (fractions.T @ pairs.T)[going].reshape(-1, size, size)
        slopes[:, -1, -1] = 0  # the sum of the fractions does not depend on the amount
        try:
            step = np.linalg.solve(slopes, lacking.T[going, :, None])[:, :, 0].T
        except np.linalg.LinAlgError:
            break
        step /= np.maximum(np.abs(step).max(axis=0) / _LARGEST_STEP, 1)
        potentials, elements = potentials[:, going] + step[:-1], elements[:, going] / np.exp(step[-1])
        left = left[going]
    return proved
