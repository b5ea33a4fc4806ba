"""Find chemical equilibrium by Newton's method on element potentials (Gordon and McBride, NASA RP-1311).

Gas j has the amount n_j, the mole fraction x_j = n_j / n, and a_ij atoms of element i. At equilibrium each
element has a potential λ_i, such that every gas has no misfit:

    r_j = G_j/RT + ln(p_j / 1 bar) - Σ_i a_ij λ_i = 0.

With e_j = H_j/RT, the linear form of that condition gives the correction of every gas from a few unknowns:

    Δln n_j = Σ_i a_ij Δλ_i + Δln n + e_j Δln T - r_j.

Each unknown brings one equation, here per mole of gas. The amount of graphite is s, and its H/RT is e_s.

    Δλ_i    element i is conserved   Σ_j a_ij x_j Δln n_j (+ Δs for carbon) = the atoms that are lacking
    Δln n   the gases add up         Σ_j x_j Δln n_j - Δln n = 0
    Δln T   energy is conserved      Σ_j e_j x_j Δln n_j + e_s Δs + (C/R) Δln T = the energy lacking / RT
    Δs      graphite has activity 1  Δλ_C + e_s Δln T = G_s/RT - λ_C

C is the heat capacity at frozen composition. An unknown that is fixed drops out with its equation: ln T at
a given temperature, and s without graphite. At constant volume p_j does not depend on n, so ln n drops out,
and e_j is U_j/RT.

At a fixed entropy, the equation of the entropy replaces that of the energy. It has the same form, with each
e_j replaced by e_j - μ_j/RT, where μ_j is the gas's chemical potential.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import compress

import numpy as np

from combcompare.adapters.reference.problem import Problem, State, by_elements, entropy_of
from combcompare.adapters.reference.verification import fit_potentials, log_carbon_activity
from combcompare.hand.flames.twelve_species import twelve_species
from combcompare.mixture.products import Products
from combcompare.mixture.reactants import TP, Reactants
from combcompare.thermo.constants import CARBON, P_STANDARD, T_COLDEST, R
from combcompare.thermo.species import SpeciesSet

_AMOUNT, _TEMPERATURE, _GRAPHITE = -3, -2, -1  # the unknowns that follow the potentials
_NEARLY_CONVERGED = 1e-6  # only with a smaller error may graphite appear or vanish
_PROOF_TOLERANCE = 1e-9  # of each element, where Cantera is not called; the reference's proof allows 1e-6
_TRACE = 1e-8  # mole fraction
_LOG_FLOOR = -200.0  # of a mole fraction; far below it, arithmetic slows down
_T_CEILING = 15000.0
_CARRIERS = ("CO2", "H2O", "O2", "N2", "SO2", "Ar", "He")  # one for each of ELEMENTS


def iterate(problem: Problem, start: State, max_steps: int = 300, tolerance: float = 1e-12) -> State:
    """Return the equilibrium among the gases that each case starts with. T is NaN where it is not reached.

    The problem's constraint says what is fixed. A flame that would be colder than T_COLDEST stays there.
    """
    result, active, state = State.empty(problem), np.arange(len(problem)), start
    has_graphite = start.graphite > 0
    for _ in range(max_steps):
        state, error = _newton_step(problem, state, has_graphite)
        converged = error < tolerance
        if problem.with_graphite:
            near = error < _NEARLY_CONVERGED
            appears = near & ~has_graphite & (log_carbon_activity(problem, state) > 1e-9)
            vanishes = near & has_graphite & (state.graphite <= 0)
            has_graphite ^= appears | vanishes
            state.graphite *= has_graphite
            converged &= ~appears & ~vanishes
        result.put(active[converged], state.take(converged))
        going = np.flatnonzero(~converged & np.isfinite(error))
        if not going.size:
            break
        problem, state = problem.take(going), state.take(going)
        active, has_graphite = active[going], has_graphite[going]
    return result


def _newton_step(problem: Problem, state: State, has_graphite: np.ndarray) -> tuple[State, np.ndarray]:
    """Return the next state, and the largest relative error that is left in it."""
    reactants, gases, atoms, T = problem.reactants, problem.gases, problem.atoms, state.T
    total = state.moles.sum(axis=0)
    x, takes_part = state.moles / total, state.moles > 0
    log_x = np.log(np.maximum(x, np.exp(_LOG_FLOOR)))
    misfit = gases.reduced_gibbs(T) + log_x - atoms.T @ state.potentials
    misfit += np.log(total / problem.moles_per_bar(T, total))

    # The elements and the sum of the gases have equations of one form, if a molecule counts as an element.
    counts = np.vstack([atoms, np.ones(len(gases))])
    elements, unknowns = len(atoms), len(atoms) + 3
    matrix, right = np.zeros((unknowns, unknowns, len(T))), np.zeros((unknowns, len(T)))
    pairs = (counts[:, None] * counts).reshape(-1, len(gases))
    matrix[:_TEMPERATURE, :_TEMPERATURE] = (pairs @ x).reshape(len(counts), len(counts), -1)
    matrix[_AMOUNT, _AMOUNT] = 0
    # A slight stiffening settles the potentials that no major gas fixes, as at φ = 1 in a cold gas.
    matrix[range(elements), range(elements)] *= 1 + 1e-13
    matrix[range(elements), range(elements)] += 1e-30
    right[:_TEMPERATURE] = counts @ (x * misfit)
    right[:_AMOUNT] += _lacking_atoms(problem, state) / total

    is_free = np.ones(right.shape, bool)
    is_free[_AMOUNT:] = ~problem.closed, reactants.constraint != TP, has_graphite
    if has_graphite.any():
        matrix[CARBON, _GRAPHITE] = matrix[_GRAPHITE, CARBON] = 1
        right[_GRAPHITE] = -log_carbon_activity(problem, state)
    energy: np.ndarray | float = 0.0
    if is_free[_TEMPERATURE].any():
        graphite, RT = reactants.thermo.graphite, R * T
        enthalpy, graphite_enthalpy = gases.enthalpy(T), graphite.enthalpy(T)[0]
        held = _sum_of(state.moles, enthalpy) + state.graphite * graphite_enthalpy
        surplus = reactants.energy_surplus(T, held, total) / (RT * total)
        cp = _sum_of(state.moles, gases.cp(T)) + np.maximum(state.graphite, 0) * graphite.cp(T)[0]
        energy = enthalpy / RT - problem.closed
        weighted, capacity = x * energy, reactants.heat_capacity(cp, total) / (R * total)
        row = np.vstack([counts @ weighted, _sum_of(weighted, energy) + capacity, graphite_enthalpy / RT])
        matrix[:, _TEMPERATURE] = row
        if problem.entropy is not None:
            weighted = x * (energy - misfit - atoms.T @ state.potentials)
            of_graphite = graphite.entropy(T)[0] / R
            row = np.vstack([counts @ weighted, _sum_of(weighted, energy) + capacity, of_graphite])
            surplus = (entropy_of(reactants, gases, T, state.moles, state.graphite) - problem.entropy) / (
                R * total
            )
        matrix[_TEMPERATURE] = row
        right[_TEMPERATURE] = _sum_of(weighted, misfit) - surplus
        is_free[_TEMPERATURE] &= (T > T_COLDEST) | (surplus <= 0)

    step = _solve_for(is_free, matrix, right)
    change = (counts.T @ step[:_TEMPERATURE] + energy * step[_TEMPERATURE] - misfit) * takes_part
    damping = _damping(log_x, change, step)
    new_x = np.exp(np.maximum(log_x + damping * change, _LOG_FLOOR)) * takes_part
    following = State(
        T=np.clip(T * np.exp(damping * step[_TEMPERATURE]), T_COLDEST, _T_CEILING),
        moles=new_x * total,
        graphite=state.graphite + damping * step[_GRAPHITE] * total,
        potentials=state.potentials + step[:_AMOUNT],
    )
    # After a full step, the balances show the error of the gases. That of T is of second order.
    unbalanced = _lacking_atoms(problem, following) / problem.elements
    of_amount = (new_x.sum(axis=0) * np.exp(-step[_AMOUNT]) - 1) * is_free[_AMOUNT]
    return following, np.abs([*unbalanced, of_amount, step[_TEMPERATURE] ** 2, 1 - damping]).max(axis=0)


def _lacking_atoms(problem: Problem, state: State) -> np.ndarray:
    lacking = problem.elements - problem.atoms @ state.moles
    lacking[CARBON] -= state.graphite
    return lacking


def _sum_of(amounts: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Return the sum of amount times value over the gases, for each case."""
    return np.einsum("jn,jn->n", amounts, values)


def _damping(log_x: np.ndarray, change: np.ndarray, step: np.ndarray) -> np.ndarray:
    """Return the share of a step to take, so that a major gas grows by e² at most, and a trace to 1e-4."""
    excess = np.maximum(2.5 * np.abs(step[[_AMOUNT, _TEMPERATURE]]).max(axis=0), 1)
    if (far := np.flatnonzero((excess > 1) | (change.max(axis=0) > 2))).size:
        log_x, change = log_x[:, far], change[:, far]
        of_traces = (change - step[_AMOUNT, far]) / (np.log(1e-4) - log_x)
        of_gases = np.where(log_x > np.log(_TRACE), change / 2, of_traces)
        excess[far] = np.maximum(excess[far], of_gases.max(axis=0))
    return 1 / excess


def _solve_for(is_free: np.ndarray, matrix: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Solve each case's equations for its free unknowns. The other unknowns are zero."""
    step, rows = np.zeros_like(right), np.flatnonzero(is_free.any(axis=1))
    matrix, right = matrix[np.ix_(rows, rows)], np.where(is_free, right, 0)[rows]
    if not (is_free := is_free[rows]).all():
        matrix = np.where(is_free & is_free[:, None], matrix, np.eye(len(rows))[..., None])
    step[rows] = solve_each(matrix.transpose(2, 0, 1), right.T).T
    return step


def solve_each(matrices: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Solve a stack of linear systems. A singular one gives NaN, and does not stop the others."""
    try:
        return np.linalg.solve(matrices, right[..., None])[..., 0]
    except np.linalg.LinAlgError:
        if len(right) == 1:
            return np.full_like(right, np.nan)
        return np.vstack([solve_each(matrices[[case]], right[[case]]) for case in range(len(right))])


def by_newton(problem: Problem) -> State:
    """Estimate the equilibrium over all gases and graphite, with no hand result to start from."""
    start, weights = State.empty(problem), np.exp(-problem.atoms.sum(axis=0))  # small molecules first
    start.moles = np.outer(weights / weights.sum(), problem.elements.sum(axis=0) / 2)
    start.T = np.where(problem.reactants.constraint == TP, problem.reactants.T, 2500.0)
    if problem.with_graphite:
        C, _, O = problem.reactants.elements[:3]
        start.graphite = _TRACE * np.maximum(C - O, 0)  # carbon that cannot become CO is likely to be solid
    return iterate(problem, start)


def close_start(problem: Problem, near: State, chosen: np.ndarray) -> State:
    """Refine a nearby state among each case's `chosen` gases, until Cantera needs only a single pass.

    That pass of its Gibbs minimiser takes a quarter of the time of its element-potential solver.
    """
    rows = np.flatnonzero(chosen.any(axis=1))
    few = _among(problem, rows)
    start = replace(near, moles=few.implied_moles(near, few.gases.reduced_gibbs(near.T)) * chosen[rows])
    close, moles = iterate(few, start, max_steps=4), np.zeros_like(near.moles)
    moles[rows] = close.moles
    return replace(close, moles=moles)


def gas_at_equilibrium(reactants: Reactants, names: Sequence[str]) -> np.ndarray:
    """Return the mole fractions of these gases, for many mixtures at the first one's T and P.

    Cantera is not called. A case is NaN if it is not proved, if it forms graphite, or at another T or P.
    """
    hand, T, P = twelve_species(reactants), reactants.T, reactants.P
    usable = np.isfinite(hand.T) & (reactants.constraint == TP) & (T[0] == T) & (P[0] == P)
    carriers = hand.moles[[hand.species.index(name) for name in _CARRIERS]]
    total, found = hand.moles.sum(axis=0), np.full((len(names), len(reactants)), np.nan)
    for cases, _, problem in by_elements(reactants, reactants.thermo.all_gases, usable, graphite=False):
        with np.errstate(all="ignore"):
            x = _isothermal_fractions(problem, carriers[problem.present][:, cases], total[cases])
        found[:, cases] = (np.array(names)[:, None] == problem.gases.names) @ x
    return found


def _isothermal_fractions(problem: Problem, carriers: np.ndarray, total: np.ndarray) -> np.ndarray:
    """Return every gas's mole fraction, starting from the amounts of one carrier for each element."""
    gases, atoms, T = problem.gases, problem.atoms, problem.reactants.T
    gibbs = gases.reduced_gibbs(T[:1]) + np.log(problem.reactants.P[0] / P_STANDARD)

    def log_fractions(potentials: np.ndarray) -> np.ndarray:
        return np.hstack([atoms.T, -gibbs]) @ np.vstack([potentials, np.ones(len(T))])

    rows = [gases.names.index(name) for name in compress(_CARRIERS, problem.present)]
    potentials = np.linalg.inv(atoms[:, rows].T) @ (np.log(carriers / total) + gibbs[rows])
    log_x = log_fractions(potentials)
    kept = np.union1d(rows, np.flatnonzero((log_x > np.log(1e-13)).any(axis=1)))
    start = State(T, np.exp(log_x[kept].clip(_LOG_FLOOR, 0)) * total, np.zeros(len(T)), potentials)
    state = iterate(_among(problem, kept), start, max_steps=40, tolerance=_PROOF_TOLERANCE / 2)

    # The potentials prove the answer if all the gases that they imply add up, and hold the elements.
    x = log_fractions(state.potentials)
    np.exp(x.clip(_LOG_FLOOR, 1, out=x), out=x)
    ratios = np.vstack([x.sum(axis=0), atoms @ x * state.moles.sum(axis=0) / problem.elements])
    proved = (np.abs(ratios - 1) <= _PROOF_TOLERANCE).all(axis=0)
    if problem.present[CARBON]:
        proved &= log_carbon_activity(problem, state) <= 0
    x[:, ~proved] = np.nan
    return x


def _among(problem: Problem, rows: np.ndarray) -> Problem:
    """Return the same problem with only these gases, and no graphite."""
    return replace(problem, gases=_subset(problem.gases, tuple(rows.tolist())), with_graphite=False)


@lru_cache(maxsize=64)
def _subset(gases: SpeciesSet, rows: tuple[int, ...]) -> SpeciesSet:
    return SpeciesSet(gases.species[row] for row in rows)


def from_hand_result(problem: Problem, hand: Products) -> tuple[State, np.ndarray, np.ndarray]:
    """Return the hand result as a state, the gases that matter near it, and where it is near enough."""
    state = State.empty(problem)
    usable = np.isfinite(hand.T)
    state.T = np.where(usable, hand.T, 1000.0)
    for name, moles in zip(hand.species, hand.moles, strict=True):
        if name in problem.gases.names:
            state.moles[problem.gases.names.index(name)] = np.where(usable, moles, 1.0)
    if not state.moles.any(axis=0).all():
        return state, state.moles > 0, np.zeros(len(problem), bool)
    gibbs = problem.gases.reduced_gibbs(state.T)
    state.potentials = fit_potentials(problem, state, gibbs)
    implied = problem.implied_moles(state, gibbs)
    usable &= np.abs(implied - state.moles).sum(axis=0) < 1e-3 * state.moles.sum(axis=0)
    if problem.with_graphite:
        usable &= log_carbon_activity(problem, state) < 0
    return state, species_that_matter(problem, implied), usable


def species_that_matter(problem: Problem, moles: np.ndarray, share: float = _TRACE) -> np.ndarray:
    """Mark the gases above `share` of the whole, and those that hold much of a scarce element."""
    total = moles.sum(axis=0)
    matter = moles > share * total
    for atoms, amount in zip(problem.atoms, problem.atoms @ moles, strict=True):
        if (scarce := np.flatnonzero(amount < 0.1 * total)).size:
            matter[:, scarce] |= atoms[:, None] * moles[:, scarce] > 10 * share * amount[scarce]
    return matter
