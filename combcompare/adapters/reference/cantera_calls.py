"""Call Cantera with elements and energy, so that a fuel need not be one of its species.

The last resort needs no starting point. Cantera's multiphase solvers refuse UV or fail at random, so an
outer search finds the temperature that balances the energy, and an inner one the amount of graphite that
brings carbon's activity down to one. Both are ours: Cantera gives only the gas's composition at each trial.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import lru_cache
from itertools import repeat
from typing import Any

import cantera as ct
import numpy as np

from combcompare.adapters.reference.problem import Problem, State, entropy_of_solids
from combcompare.adapters.reference.verification import fit_potentials, log_carbon_activity
from combcompare.mixture.reactants import CONSTRAINTS, HP, TP, UV
from combcompare.thermo.constants import (
    ATOMIC_MASS,
    ELEMENTS,
    P_STANDARD,
    T_COLDEST,
    T_HOTTEST,
    T_STANDARD,
    R,
)
from combcompare.thermo.loading import quiet_cantera
from combcompare.thermo.roots import find_root
from combcompare.thermo.species import Species, SpeciesSet

SOLVERS = ("element_potential", "gibbs", "vcs")
ONE_PASS = "gibbs, from a close start"
_ONE_PASS_STEPS, _CANTERAS_TOLERANCE = 10, 1e-9
# Cantera's test of the energy is relative, and never passes at zero, as for hydrogen and air at 25 °C.
DATUM = 1e6  # J/kg, added to every enthalpy that Cantera sees
_FIXED = (*CONSTRAINTS, "SP", "SV")
_SP, _SV = map(_FIXED.index, ("SP", "SV"))
_LOCK = threading.RLock()
_CARRIERS = ("CO", "C", "CH4", "S2", "SO2", "H2S", "H2", "O2", "N2", "Ar", "He")


@contextmanager
def cantera_in_use() -> Iterator[None]:
    """Let one thread at a time use Cantera, because its phases are cached and hold state."""
    with _LOCK, quiet_cantera():
        yield


@lru_cache(maxsize=4096)
def _cantera_species(species: Species) -> Any:
    """Return Cantera's species, with the same constant cp beyond the data as the hand methods have."""
    edges = np.array([min(T_COLDEST, species.T_min) / 2, *species.edges, T_HOTTEST])
    raised = species.anchored(enthalpy=species.enthalpy(T_STANDARD) + DATUM * species.molar_mass)
    regions = np.column_stack([edges[:-1], edges[1:], raised.coefficients])
    made = ct.Species(species.name, {e: n for e, n in zip(ELEMENTS, species.atoms, strict=True) if n})
    made.thermo = ct.Nasa9PolyMultiTempRegion(edges[0], edges[-1], P_STANDARD, [len(regions), *regions.flat])
    return made


@lru_cache(maxsize=4096)
def phase_of(species: tuple[Species, ...]) -> Any:
    """Return Cantera's ideal gas of these species. It is shared, so use it within `cantera_in_use`."""
    return ct.ThermoPhase(thermo="ideal-gas", species=[_cantera_species(member) for member in species])


def equilibrate(problem: Problem, start: State, chosen: np.ndarray, solver: str) -> State:
    """Return Cantera's equilibrium of each case's `chosen` gases.

    Cantera sees no solid: the graphite stays as in `start`, and the gas gets the energy, or the entropy, that
    graphite and ash leave at the start's T.
    """
    reactants = problem.reactants
    solids = start.graphite * reactants.thermo.graphite.enthalpy(start.T)[0]
    solids += reactants.ash_heat_capacity * (start.T - T_STANDARD)
    rows = np.flatnonzero(chosen.any(axis=1))  # a few of all the gases
    used = chosen[rows]
    moles = start.moles[rows] * used
    total = moles.sum(axis=0)
    molar_masses = ATOMIC_MASS @ problem.gases.atoms[:, rows]
    mass = molar_masses @ moles
    pressure = reactants.final_pressure(start.T, total)
    energy, volume = (reactants.energy - solids) / mass + DATUM, total * R * start.T / pressure / mass
    constraint = reactants.constraint
    if problem.entropy is not None:
        energy = (problem.entropy - entropy_of_solids(reactants, start.T, start.graphite)) / mass
        constraint = np.where(problem.closed, _SV, _SP)
    # The other solvers refuse UV and are slow at HP. They go at the start's T and P, which the proof checks.
    constraint = constraint if solver in (SOLVERS[0], ONE_PASS) else np.full(len(problem), TP)
    inputs = np.array([constraint, start.T, pressure, energy, volume])

    fractions, T = (moles / total).T, np.full(len(problem), np.nan)
    with cantera_in_use():
        for pattern, cases in _group_by_species(chosen).items():
            if any(pattern):
                phase = _phase_for(problem.gases, pattern)
                places = cases[:, None], used[:, cases[0]].nonzero()[0]
                X = fractions[places]  # a row for each case, which its answer overwrites
                T[cases] = list(map(_solve_one, repeat(phase), X, repeat(solver), *inputs[:, cases].tolist()))
                fractions[places] = X
    found = np.zeros(chosen.shape)
    found[rows] = fractions.T * (mass / (fractions @ molar_masses))
    return replace(start, T=T, moles=found)


def _group_by_species(chosen: np.ndarray) -> dict[bytes, np.ndarray]:
    """Group the cases by their choice of gases, which is written as a pattern of bits."""
    bits = np.ascontiguousarray(np.packbits(chosen.T, axis=1))
    patterns, group_of = np.unique(bits.view(f"V{bits.shape[1]}").ravel(), return_inverse=True)
    order, ends = np.argsort(group_of, kind="stable"), np.bincount(group_of).cumsum().tolist()
    return {
        bytes(pattern): order[start:end]
        for pattern, start, end in zip(patterns, [0, *ends], ends, strict=False)
    }


@lru_cache(maxsize=4096)
def _phase_for(gases: SpeciesSet, pattern: bytes) -> Any:
    """Return the phase of the gases whose bits are set."""
    rows = np.flatnonzero(np.unpackbits(np.frombuffer(pattern, np.uint8))).tolist()
    return phase_of(tuple(gases.species[row] for row in rows))


def _solve_one(
    phase: Any,
    X: np.ndarray,
    solver: str,
    constraint: float,
    T: float,
    P: float,
    energy: float,
    volume: float,
) -> float:
    """Return the temperature, or NaN. `X` goes in as the start and comes out as the answer.

    Under SP and SV, `energy` holds the entropy.
    """
    try:
        phase.set_unnormalized_mole_fractions(X)  # they add up to one already, and this is quicker
        phase.TP = T, P
        if constraint == HP:
            phase.HP = energy, P
        elif constraint == UV:
            phase.UV = energy, volume
        elif constraint == _SP:
            phase.SP = energy, P
        elif constraint == _SV:
            phase.SV = energy, volume
        if solver == ONE_PASS:  # its search for T is slow, so a start that needs one is given up
            phase.equilibrate("HP", "gibbs", _CANTERAS_TOLERANCE, _ONE_PASS_STEPS, 1)
        else:
            phase.equilibrate(_FIXED[int(constraint)], solver)
    except ct.CanteraError:
        return np.nan
    X[:] = phase.X
    return phase.T


class _NoAnswer(Exception):
    pass


def search(case: Problem) -> State:
    """Return the equilibrium of one case over all its species."""
    with cantera_in_use():
        phase = phase_of(case.gases.species)

        def surplus(T: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            if not np.isfinite(T[0]):
                raise _NoAnswer
            return case.energy_error(_at_temperature(case, phase, T)), np.full(1, 3.0)

        try:
            T = case.reactants.T
            if case.reactants.constraint[0] != TP:
                T = find_root(surplus, np.array([1500.0]), T_COLDEST, 15000.0, 1e-6)
            return _at_temperature(case, phase, T)
        except _NoAnswer:
            return State.empty(case)


def _at_temperature(case: Problem, phase: Any, T: np.ndarray) -> State:
    state = _gas_equilibrium(case, phase, T, 1.0)
    if not case.with_graphite or log_carbon_activity(case, state)[0] <= 0:
        return state

    def activity(log_share: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return log_carbon_activity(case, _gas_equilibrium(case, phase, T, np.exp(log_share[0]))), np.full(
            1, 5.0
        )

    return _gas_equilibrium(case, phase, T, np.exp(find_root(activity, np.zeros(1), -60.0, 0.0, 1e-10)[0]))


def _gas_equilibrium(case: Problem, phase: Any, T: np.ndarray, gaseous_share: float) -> State:
    """Return the equilibrium with this share of the carbon in the gas, and the rest as graphite."""
    elements = case.elements[:, 0].copy()
    graphite = (1 - gaseous_share) * elements[0]
    elements[0] *= gaseous_share
    start = _initial_moles(case, elements)
    mass = start @ phase.molecular_weights
    pressure = case.reactants.final_pressure(T, start.sum())[0]
    # Where TV fails and TP stands in for it, the pressure is iterated to fit the vessel.
    for _ in range(60):
        for solver in (SOLVERS[0], SOLVERS[2], SOLVERS[1]):
            try:
                phase.TPX = T[0], pressure, start
                phase.equilibrate("TV" if case.closed[0] and solver == SOLVERS[0] else "TP", solver)
                break
            except ct.CanteraError:
                continue
        else:
            raise _NoAnswer
        moles = phase.X * mass / phase.mean_molecular_weight
        start = phase.X
        pressure = case.reactants.final_pressure(T, moles.sum())[0]
        if abs(phase.P / pressure - 1) < 1e-9:
            break
    state = State(T, moles[:, None], np.array([graphite]), np.zeros(case.elements.shape))
    for emphasis in (0.25, 1.0):  # in a cold gas at φ = 1, only traces tell the potential of oxygen
        state.potentials = fit_potentials(case, state, case.gases.reduced_gibbs(T), emphasis)
    return state


def _initial_moles(case: Problem, elements: np.ndarray) -> np.ndarray:
    moles, left = np.zeros(len(case.gases)), elements.copy()
    for row in (case.gases.names.index(name) for name in _CARRIERS if name in case.gases.names):
        atoms = case.atoms[:, row]
        moles[row] = max(np.min(left[atoms > 0] / atoms[atoms > 0]), 0)
        left -= moles[row] * atoms
    if not (left <= 1e-12 * elements).all():
        raise _NoAnswer
    return moles
