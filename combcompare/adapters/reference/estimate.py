"""Starting points for Cantera, which also tell which species matter.

Cantera solves the gas again, but part of `by_newton`'s result stays in the answer, if the proof passes: the
amount of graphite, the heat that graphite and ash hold, and T itself where Cantera solves at a fixed T.
Its finding that a case is too cold to solve is taken without proof.
"""

import numpy as np

from combcompare.adapters.reference.problem import Problem, State
from combcompare.adapters.reference.proof import fit_potentials, log_carbon_activity
from combcompare.mixture.products import Products
from combcompare.mixture.reactants import TP
from combcompare.thermo.constants import T_COLDEST, T_STANDARD, R

_SMALLEST_SHARE = 1e-8
_TRACE = np.log(1e-8)
_HOTTEST = 15000.0


def from_hand_result(problem: Problem, hand: Products) -> tuple[State, np.ndarray, np.ndarray]:
    """The hand result as a state, the species that matter near it, and where it is near enough to use."""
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


def species_that_matter(problem: Problem, moles: np.ndarray, share: float = _SMALLEST_SHARE) -> np.ndarray:
    """Those above `share` of the gas, and those that hold much of a scarce element."""
    total = moles.sum(axis=0)
    matter = moles > share * total
    for atoms, amount in zip(problem.atoms, problem.atoms @ moles, strict=True):
        if (scarce := np.flatnonzero(amount < 0.1 * total)).size:
            matter[:, scarce] |= atoms[:, None] * moles[:, scarce] > 10 * share * amount[scarce]
    return matter


def by_newton(problem: Problem) -> State:
    """Equilibrium over all species and graphite by Gordon and McBride's iteration (NASA RP-1311).

    Where the energy would call for less than the coldest temperature sought, T stays at that limit.
    """
    count, atoms_in_all = len(problem), problem.elements.sum(axis=0)
    fixed = problem.reactants.constraint == TP
    total = atoms_in_all / 2
    weights = np.exp(-problem.atoms.sum(axis=0))  # small molecules first
    log_moles = np.log(weights / weights.sum())[:, None] + np.log(total)
    state = State.empty(problem)
    state.T = np.where(fixed, problem.reactants.T, 2500.0)
    C, _, O = problem.reactants.elements[:3]
    solid = (C > O) & problem.with_graphite
    result, active = State.empty(problem), np.arange(count)
    for _ in range(300):
        state.moles = np.exp(log_moles)
        step = _Step(problem, state, log_moles, total, solid)
        state.potentials = step.potentials
        settled = step.size < 1e-11
        forms = (step.size < 1e-3) & ~solid & problem.with_graphite
        forms &= log_carbon_activity(problem, state) > 1e-9
        done = settled & ~forms
        result.put(active[done], state.take(done))

        log_moles = np.maximum(log_moles + step.length * step.log_moles, np.log(total) - 300)
        total = np.where(
            problem.closed, state.moles.sum(axis=0), total * np.exp(step.length * step.log_total)
        )
        state.T = np.clip(state.T * np.exp(step.length * step.log_T), T_COLDEST, _HOTTEST)
        graphite = state.graphite + step.length * step.graphite
        solid = forms | (solid & ((graphite > 0) | (step.size > 1e-3)))
        state.graphite = graphite * solid

        going = np.flatnonzero(~done & np.isfinite(step.size))
        if not going.size:
            break
        if going.size < len(active):
            problem, state, active = problem.take(going), state.take(going), active[going]
            log_moles, total, solid = log_moles[:, going], total[going], solid[going]
    return result


class _Step:
    """One Newton step. The unknowns are the element potentials, Δln n, Δln T and Δ(graphite)."""

    def __init__(
        self, problem: Problem, state: State, log_moles: np.ndarray, total: np.ndarray, solid: np.ndarray
    ) -> None:
        reactants, gases, closed = problem.reactants, problem.gases, problem.closed
        T, size = state.T, len(problem.atoms)
        n, RT = state.moles / total, R * T
        energy = gases.enthalpy(T) / RT - closed
        chemical = gases.reduced_gibbs(T) + log_moles - np.log(problem.moles_per_bar(T, total))
        solid_h = reactants.thermo.graphite.enthalpy(T)[0] / RT
        solid_moles = state.graphite / total
        ash = reactants.ash_heat_capacity / (R * total)
        surplus = (n * energy).sum(axis=0) + solid_moles * solid_h + ash * (1 - T_STANDARD / T)
        surplus -= reactants.energy / (RT * total)
        capacity = (n * (gases.cp(T) / R - closed)).sum(axis=0) + ash
        capacity += np.maximum(solid_moles, 0) * reactants.thermo.graphite.cp(T)[0] / R

        features = np.vstack([problem.atoms, np.ones(len(gases))])
        amount, heat, carbon = size, size + 1, size + 2
        matrix, right = np.zeros((size + 3, size + 3, len(T))), np.zeros((size + 3, len(T)))
        pairs = (features[:, None] * features).reshape(-1, len(gases))
        matrix[:heat, :heat] = (pairs @ n).reshape(heat, heat, -1)
        matrix[heat, :heat] = matrix[:heat, heat] = features @ (n * energy)
        matrix[amount, amount] -= 1
        matrix[heat, heat] = (n * energy * energy).sum(axis=0) + capacity
        matrix[0, carbon] = matrix[carbon, 0] = 1
        matrix[heat, carbon] = matrix[carbon, heat] = solid_h
        lacking = np.vstack([problem.elements / total, np.ones(len(T))]) - features @ n
        lacking[0] -= solid_moles
        # Solving for the change of the potentials lets a slight stiffening settle those that no major
        # species fixes, as at φ = 1 in a cold gas, without moving the solution.
        misfit = chemical - problem.atoms.T @ state.potentials
        right[:heat] = lacking + features @ (n * misfit)
        right[heat] = (n * energy * misfit).sum(axis=0) - surplus
        right[carbon] = -log_carbon_activity(problem, state)
        matrix[range(size), range(size)] *= 1 + 1e-13
        matrix[range(size), range(size)] += 1e-30

        held_T = (reactants.constraint == TP) | ((T <= T_COLDEST) & (surplus > 0))
        for unknown, absent in ((amount, closed), (heat, held_T), (carbon, ~solid)):
            matrix[unknown] *= ~absent
            matrix[:, unknown] *= ~absent
            matrix[unknown, unknown] += absent
            right[unknown] *= ~absent
        solution = solve_each(matrix.transpose(2, 0, 1), right.T).T

        self.potentials = state.potentials + solution[:size]
        self.log_total, self.log_T, self.graphite = solution[amount], solution[heat], solution[carbon] * total
        self.log_moles = features.T @ solution[:heat] + energy * self.log_T - misfit
        log_fractions = log_moles - np.log(total)
        self.length = self._length(log_fractions)
        growth = np.exp(np.minimum(log_fractions + self.log_moles, 0))
        moved = np.maximum(np.abs(n * self.log_moles), growth - n).max(axis=0)
        self.size = np.max(np.abs([moved, self.log_total, self.log_T, solution[carbon]]), axis=0)

    def _length(self, log_fractions: np.ndarray) -> np.ndarray:
        """Major species may grow by e² in a step, and traces to no more than 1e-4."""
        major = log_fractions > _TRACE
        largest = np.max(
            [5 * np.abs(self.log_T), 5 * np.abs(self.log_total), (self.log_moles * major).max(0)], 0
        )
        climbing = (self.log_moles - self.log_total) / (np.log(1e-4) - np.minimum(log_fractions, _TRACE))
        return 1 / np.max([np.ones_like(largest), largest / 2, (climbing * ~major).max(axis=0)], axis=0)


def solve_each(matrices: np.ndarray, right: np.ndarray) -> np.ndarray:
    try:
        return np.linalg.solve(matrices, right[..., None])[..., 0]
    except np.linalg.LinAlgError:  # one singular case must not stop the others
        if len(right) == 1:
            return np.full_like(right, np.nan)
        return np.vstack([solve_each(matrices[[case]], right[[case]]) for case in range(len(right))])
