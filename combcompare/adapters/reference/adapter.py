"""Try ever more thorough ways to the equilibrium, until each case has an answer that is proved.

Cantera only ever solves a gas. So part of the result of `by_newton` or `search` stays in a proved answer:
the graphite, the heat that graphite and ash hold, and T itself where Cantera solves at a fixed T. Their
finding that a case is too cold to solve is taken without proof. Condensed water comes from `hand.cooling`,
by the saturation pressure, and is outside the proof too.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from combcompare.adapters.protocol import Batch
from combcompare.adapters.reference.cantera_calls import ONE_PASS, SOLVERS, equilibrate, search
from combcompare.adapters.reference.element_potentials import (
    by_newton,
    close_start,
    from_hand_result,
    species_that_matter,
)
from combcompare.adapters.reference.problem import Problem, State, by_elements
from combcompare.adapters.reference.verification import prove
from combcompare.hand.flames.complete import TOO_COLD
from combcompare.hand.flames.cooling import solve_cooled
from combcompare.hand.flames.twelve_species import refuse_unsolvable, twelve_species
from combcompare.mixture.case_arrays import Cases
from combcompare.mixture.products import Products, Remark, Status, oxygen_deficit
from combcompare.mixture.reactants import HP, TP, Reactants
from combcompare.thermo.constants import CARBON, ELEMENTS, HYDROGEN, T_COLDEST
from combcompare.thermo.data import ThermoData

_T_FROZEN = 900.0  # K: below it, the equilibrium of a rich gas is far from any exhaust
_FAINTEST = 1e-11  # mole fraction: a fainter gas costs Cantera a second pass, and the proof fills it in
_SULPHUR_OXIDES, _MUCH_ACID = ("SO2", "SO3", "H2SO4"), 0.1
_MUCH_AMMONIA = 1e-3  # mole fraction
_FREEZES = "at this low temperature a rich gas at equilibrium forms {}; real exhaust freezes before that"
_ACID = (
    "at this low temperature sulphur at equilibrium becomes {}, which gives off heat; real exhaust keeps"
    " nearly all of it as SO2, as the enthalpy balance does"
)


@dataclass(frozen=True)
class CanteraAdapter:
    """This adapter is the reference method, which is Cantera's equilibrium with a proof.

    `second_guess` also supplies the graphite. A wrong guess fails the proof, and `search` takes over.
    """

    graphite: bool = True
    twelve_only: bool = False
    first_guess: Callable[[Reactants], Products] = twelve_species
    second_guess: Callable[[Problem], State] = by_newton
    knows_heat = True

    def solve(self, batch: Batch) -> Products:
        reactants = batch.reactants
        products = solve_cooled(self.equilibrium, reactants)
        gives_heat = np.isfinite(reactants.T_products) | (reactants.heat_loss > 0)
        cooled = (products.T < _T_FROZEN) & gives_heat
        if cooled.any() and not self.twelve_only:
            products.remarks += _unlike_rich_exhaust(reactants, products, cooled)
        if gives_heat.any() and set(_SULPHUR_OXIDES) <= set(products.species):
            SO2, SO3, acid = (products.moles[products.species.index(name)] for name in _SULPHUR_OXIDES)
            oxidised = gives_heat & (SO3 + acid > _MUCH_ACID * SO2)
            has_hydrogen = reactants.elements[HYDROGEN] > 0
            products.warn(oxidised & has_hydrogen, _ACID.format("SO3 and H2SO4"))
            products.warn(oxidised & ~has_hydrogen, _ACID.format("SO3"))
        return products

    def equilibrium(self, reactants: Reactants) -> Products:
        """Return the proved equilibrium of some reactants, in which no water condenses."""
        thermo, count = reactants.thermo, len(reactants)
        gases = thermo.twelve if self.twelve_only else thermo.all_gases
        graphite = np.zeros(count)
        products = Products(np.full(count, np.nan), gases.names, np.zeros((len(gases), count)), graphite)
        if self.twelve_only:
            refuse_unsolvable(reactants, products)
        for element, amounts, atoms in zip(ELEMENTS, reactants.elements, gases.atoms, strict=True):
            if not atoms.any():
                products.refuse(amounts > 0, f"the thermodynamic data have no species of {element}")
        for cases, rows, problem in by_elements(reactants, gases, ~products.refused(), self.graphite):
            with np.errstate(all="ignore"):
                state = self._equilibrium(problem)
            products.T[cases], graphite[cases] = state.T, state.graphite
            products.moles[rows if len(cases) == count else np.ix_(rows, cases)] = state.moles
        products.T = np.where((reactants.constraint == TP) & np.isfinite(products.T), reactants.T, products.T)
        products.refuse(products.T <= T_COLDEST, TOO_COLD)
        products.refuse(np.isnan(products.T), "no answer from Cantera passed the checks", Status.FAILED)
        return products

    def _equilibrium(self, problem: Problem) -> State:
        result = State.empty(problem)

        def keep_proved(cases: np.ndarray, answer: State) -> None:
            if (answered := np.flatnonzero(np.isfinite(answer.T))).size:
                passed, proved = prove(problem.take(cases[answered]), answer.take(answered))
                result.put(cases[answered[passed]], proved.take(passed))

        def attempt(
            cases: np.ndarray, start: State, chosen: np.ndarray, usable: np.ndarray, solver: str
        ) -> None:
            if (some := np.flatnonzero(usable & np.isnan(result.T[cases]))).size:
                part = problem.take(cases[some])
                keep_proved(cases[some], equilibrate(part, start.take(some), chosen[:, some], solver))

        start, chosen, usable = from_hand_result(problem, self.first_guess(problem.reactants))
        chosen |= self.twelve_only
        # Only under HP does Cantera's Gibbs minimiser keep its start.
        if (
            problem.entropy is None
            and (at_HP := np.flatnonzero(usable & (problem.reactants.constraint == HP))).size
        ):
            part, close, few = problem.take(at_HP), start.take(at_HP), chosen[:, at_HP]
            if self.twelve_only:  # the hand result is close enough as it is
                few = species_that_matter(part, close.moles, _FAINTEST)
            else:
                close = close_start(part, close, few)
            attempt(at_HP, close, few, np.isfinite(close.T), ONE_PASS)
        attempt(np.arange(len(problem)), start, chosen, usable, SOLVERS[0])

        if (rest := np.flatnonzero(np.isnan(result.T))).size:
            part = problem.take(rest)
            start = self.second_guess(part)
            result.T[rest[start.T <= T_COLDEST]] = T_COLDEST
            for share in (1e-8, 1e-13):
                chosen = species_that_matter(part, start.moles, share)
                for solver in SOLVERS:
                    attempt(rest, start, chosen, np.isfinite(start.T), solver)

        for case in np.flatnonzero(np.isnan(result.T))[:, None]:
            answer = search(problem.take(case))
            if answer.T[0] <= T_COLDEST:
                result.T[case] = T_COLDEST
            else:
                keep_proved(case, answer)
        return result


def _unlike_rich_exhaust(reactants: Reactants, products: Products, cooled: np.ndarray) -> list[Remark]:
    """Say what a cool, rich gas forms at equilibrium alone, from the elements that each case holds."""
    rich = cooled & (oxygen_deficit(reactants.elements) > 0)
    has_carbon, has_hydrogen = reactants.elements[[CARBON, HYDROGEN]] > 0
    formed = {"methane or soot": has_carbon & has_hydrogen, "soot": has_carbon & ~has_hydrogen}
    if "NH3" in products.species:
        ammonia = products.moles[products.species.index("NH3")]
        formed["ammonia"] = ~has_carbon & (ammonia > _MUCH_AMMONIA * products.moles.sum(axis=0))
    return [Remark(rich & cases, Status.OK, _FREEZES.format(name)) for name, cases in formed.items()]


def reference_flames(cases: Cases, thermo: ThermoData) -> np.ndarray:
    """Return the reference's flame temperatures, with which a T_target is met."""
    return CanteraAdapter().solve(Batch(cases, thermo)).T
