"""Check an answer before it is believed.

Gibbs minimisation is convex. So a state that holds the right elements and energy, and for which element
potentials exist that reproduce every species, is the equilibrium over all species, omitted ones included.
"""

from dataclasses import replace

import numpy as np

from combcompare.adapters.reference.problem import Problem, State, by_elements
from combcompare.mixture.reactants import TP, Reactants
from combcompare.thermo.species import SpeciesSet

_ELEMENT_TOLERANCE = 1e-6
_ENERGY_TOLERANCE = 1e-3  # K
_FRACTION_TOLERANCE = 1e-7
_RELATIVE_TOLERANCE = 1e-5
_ROUND_OFF = 1e-12  # mole fractions below this are round-off, and do not move the potentials


def fit_potentials(problem: Problem, state: State, gibbs: np.ndarray, emphasis: float = 1.0) -> np.ndarray:
    """Return the potentials that best explain the state's gases, by weighted least squares.

    A potential that the gases do not settle keeps its value.
    Each gas counts by its mole fraction to the power `emphasis`, so a small one lets the traces speak.
    """
    rows = np.flatnonzero((state.moles > 0).any(axis=1))
    moles, atoms = state.moles[rows], problem.atoms[:, rows]
    total = moles.sum(axis=0)
    pressures = np.maximum(moles / problem.moles_per_bar(state.T, total), 1e-300)
    weights = (moles / total) ** emphasis
    misfit = weights * (np.log(pressures) + gibbs[rows] - atoms.T @ state.potentials)
    size = len(atoms)
    normal = (weights.T @ (atoms[:, None] * atoms).reshape(size * size, -1).T).reshape(-1, size, size)
    normal += _ROUND_OFF * np.eye(size)
    return state.potentials + np.linalg.solve(normal, (atoms @ misfit).T[..., None])[..., 0].T


def prove(problem: Problem, state: State) -> tuple[np.ndarray, State]:
    """Return which cases pass, and the state with the omitted species filled in from the potentials."""
    gibbs = problem.gases.reduced_gibbs(state.T)
    state = replace(state, potentials=fit_potentials(problem, state, gibbs))
    implied = problem.implied_moles(state, gibbs)
    allowed = _FRACTION_TOLERANCE * state.moles.sum(axis=0) + _RELATIVE_TOLERANCE * state.moles
    passed = (np.abs(implied - state.moles) <= allowed).all(axis=0)

    held = problem.atoms @ state.moles
    held[0] += state.graphite
    passed &= (np.abs(held - problem.elements) <= _ELEMENT_TOLERANCE * problem.elements).all(axis=0)
    passed &= (np.abs(problem.energy_error(state)) <= _ENERGY_TOLERANCE) | (
        problem.reactants.constraint == TP
    )
    if problem.with_graphite:
        activity = log_carbon_activity(problem, state)
        passed &= np.where(state.graphite > 0, np.abs(activity), activity) <= _RELATIVE_TOLERANCE
    return passed, replace(state, moles=np.where(state.moles > 0, state.moles, implied))


def is_equilibrium(reactants: Reactants, gases: SpeciesSet, T: np.ndarray, moles: np.ndarray) -> np.ndarray:
    """Mark which of any method's answers pass the proof among these `gases`, without graphite."""
    passed = np.zeros(len(T), bool)
    for cases, rows, problem in by_elements(reactants, gases, np.isfinite(T), graphite=False):
        answer = replace(State.empty(problem), T=T[cases], moles=moles[np.ix_(rows, cases)])
        with np.errstate(all="ignore"):
            passed[cases] = prove(problem, answer)[0]
    return passed


def log_carbon_activity(problem: Problem, state: State) -> np.ndarray:
    """Return ln of carbon's activity. It is zero with graphite, and above zero graphite would form."""
    return state.potentials[0] - problem.reactants.thermo.graphite.reduced_gibbs(state.T)[0]
