"""Ask NASA CEA for a second opinion on the reference, with its own solver and data for the products."""

import warnings
from dataclasses import replace
from functools import cache
from importlib.util import find_spec
from typing import Any

import numpy as np

from combcompare.adapters.protocol import Batch
from combcompare.errors import missing_extra
from combcompare.hand.flames.complete import TOO_COLD
from combcompare.hand.flames.cooling import solve_cooled
from combcompare.mixture.products import Products, Status
from combcompare.mixture.reactants import TP, UV, Reactants
from combcompare.thermo.constants import ELEMENTS, OXYGEN, T_COLDEST, R
from combcompare.thermo.data import GRAPHITE
from combcompare.thermo.roots import find_root

# The reference has no condensed product but graphite, so CEA is given none either.
_CONDENSED = (
    "H2O(L)",
    "H2O(cr)",
    "S(a)",
    "S(b)",
    "S(L)",
    "H2SO4(L)",
    "C6H6(L)",
    "C7H8(L)",
    "CH3OH(L)",
    "C2H5OH(L)",
)


class CeaAdapter:
    """This adapter hands our reactants to NASA CEA, one case at a time."""

    knows_heat = True

    def __init__(self) -> None:
        if find_spec("cea") is None:
            raise missing_extra("the cea method", "cea")

    def solve(self, batch: Batch) -> Products:
        return solve_cooled(self._solve, batch.reactants, _surplus)

    def _solve(self, reactants: Reactants) -> Products:
        answers = [_persevere(reactants.take(np.array([case]))) for case in range(len(reactants))]
        names = tuple(dict.fromkeys(name for _, moles in answers for name in moles if name != GRAPHITE))
        moles = np.array([[found.get(name, 0.0) for _, found in answers] for name in (*names, GRAPHITE)])
        products = Products(np.array([T for T, _ in answers]), names, moles[:-1], moles[-1])
        products.refuse(np.isnan(products.T), "CEA did not converge", Status.FAILED)
        products.refuse((products.T <= T_COLDEST) & (reactants.constraint != TP), TOO_COLD)
        return products


def _surplus(reactants: Reactants, products: Products) -> np.ndarray:
    """Return the products' surplus of energy, on CEA's own enthalpies."""
    import cea

    mixture = cea.Mixture([*products.species, GRAPHITE])
    moles = np.vstack([products.moles, np.broadcast_to(products.graphite, len(reactants))])
    enthalpy = np.zeros(len(reactants))
    for case in np.flatnonzero(moles.any(axis=0)):
        grams = mixture.moles_to_weights(moles[:, case].copy())
        enthalpy[case] = 1e-3 * grams.sum() * mixture.calc_property(cea.ENTHALPY, grams, products.T[case])
    return reactants.energy_surplus(products.T, enthalpy, products.moles.sum(axis=0))


@cache
def _solver(elements: tuple[str, ...]) -> tuple[Any, Any]:
    import cea

    cea.set_log_level(cea.LOG_NONE)
    atoms = cea.Mixture(list(elements))
    products = cea.Mixture(list(elements), products_from_reactants=True, omit=list(_CONDENSED))
    return cea.EqSolver(products, reactants=atoms, trace=1e-12), atoms


def _persevere(case: Reactants) -> tuple[float, dict[str, float]]:
    """Solve a case, and try again with a millionth more oxygen if that fails.

    CEA's equations are singular in a cold gas at exactly φ = 1.
    """
    T, moles = _solve_case(case)
    if np.isfinite(T):
        return T, moles
    elements = case.elements.copy()
    elements[OXYGEN] *= 1 + 1e-6
    return _solve_case(replace(case, elements=elements))


def _solve_case(case: Reactants) -> tuple[float, dict[str, float]]:
    import cea

    amounts, constraint = case.elements[:, 0], case.constraint[0]
    solver, atoms = _solver(tuple(element for element, n in zip(ELEMENTS, amounts, strict=True) if n > 0))
    weights = atoms.moles_to_weights(amounts[amounts > 0])
    grams = weights.sum()
    volume = 1e3 * case.gas_moles[0] * R * case.T[0] / case.P[0] / grams
    adiabatic, isothermal, held = (
        (cea.UV, cea.TV, volume) if constraint == UV else (cea.HP, cea.TP, case.P[0] / 1e5)
    )

    def solve(kind: int, value: float) -> Any:
        solution = cea.EqSolution(solver)
        solver.solve(solution, kind, value, held, weights)
        return solution

    def moles_in(solution: Any) -> dict[str, float]:
        return dict(zip(solution.mole_fractions, grams * np.asarray(solution.nj), strict=True))

    def surplus(T: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        solution = solve(isothermal, T[0])
        gas = sum(n for name, n in moles_in(solution).items() if name != GRAPHITE)
        return case.energy_surplus(T, grams * solution.enthalpy, np.array([gas])), np.array([10 * R * gas])

    with warnings.catch_warnings(action="ignore"):
        if constraint == TP:
            solution = solve(isothermal, case.T[0])
        else:
            solution = solve(adiabatic, case.energy[0] / grams / R)
            # CEA knows no ash, and in 3.3 its UV balance is off by RT for each mole of graphite.
            sooting = constraint == UV and moles_in(solution).get(GRAPHITE)
            if case.ash_heat_capacity[0] or sooting or not solution.converged:
                start = np.array([solution.T if solution.converged else 1500.0])
                solution = solve(isothermal, find_root(surplus, start, T_COLDEST, 2e4, 1e-3)[0])
    return (solution.T, moles_in(solution)) if solution.converged else (np.nan, {})
