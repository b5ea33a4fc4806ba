"""Define the interface of every method, and the adapter that gives it to a hand method."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any, Protocol, runtime_checkable

import numpy as np

from combcompare.common.document import Block
from combcompare.hand.flames.complete import NOTHING_BURNS, Trace, gives_heat, takes_closure
from combcompare.hand.flames.cooling import exact_surplus, solve_cooled
from combcompare.hand.method import Cause, HandMethod, Member, Solved, Step
from combcompare.mixture.case_arrays import Cases
from combcompare.mixture.charge import Charge, inlet_notes, inlet_remarks, mix
from combcompare.mixture.products import Products, Remark
from combcompare.mixture.reactants import UNBURNT, Reactants, SuppliedReactants
from combcompare.mixture.supply import CaseSupply
from combcompare.thermo.data import ThermoData

REFERENCE = "cantera"


@dataclass(frozen=True)
class Batch:
    """A batch holds cases and their thermodynamic data. What the methods need of them is worked out once."""

    cases: Cases
    thermo: ThermoData

    def __len__(self) -> int:
        return len(self.cases)

    def take(self, which: np.ndarray | slice) -> "Batch":
        return Batch(self.cases.take(which), self.thermo)

    @cached_property
    def charge(self) -> Charge:
        return mix(self.cases, self.thermo)

    @property
    def reactants(self) -> Reactants:
        return self.charge.reactants

    @cached_property
    def supply(self) -> CaseSupply:
        return CaseSupply(self.cases, self.thermo)

    @cached_property
    def inlet_notes(self) -> tuple[np.ndarray, np.ndarray]:
        return inlet_notes(self.cases, self.charge)

    @property
    def remarks(self) -> list[Remark]:
        return inlet_remarks(self.cases, self.charge)


@runtime_checkable
class Adapter(Protocol):
    """An adapter is anything that can solve a batch of cases."""

    def solve(self, batch: Batch) -> Products:
        """Return the products of every case, with a remark on each case that it cannot handle."""


@runtime_checkable
class Noticing(Protocol):
    """Such an adapter has something to tell the user before it runs."""

    def notices(self, cases: Cases) -> list[str]:
        """Return what the user should know before these cases are solved."""


@dataclass(frozen=True)
class Method:
    """A method is an adapter with the name that it has in the results.

    `kind` is the registered name, which options do not change. The error budget goes from this method to
    `next`, which drops one assumption, and calls the step `cause`.
    """

    name: str
    kind: str
    adapter: Adapter
    next: "Method | None" = None
    cause: str = ""
    choice: str | dict[str, Any] = ""  # how a study file would ask for it

    def ladder(self) -> list["Method"]:
        """Return this method and each more exact one, down to the reference."""
        return [self, *self.next.ladder()] if self.next else [self]


@dataclass(frozen=True)
class HandAdapter:
    """This adapter runs a hand method, or a bare function that takes the reactants and a `trace`."""

    method: HandMethod
    options: Mapping[str, Any] = field(default_factory=dict)
    knows_heat = True

    def __post_init__(self) -> None:
        if callable(self.method):
            step = Step(REFERENCE, Cause("unexplained", ""))
            object.__setattr__(self, "method", HandMethod("", "", self.method, step, _no_working))

    @property
    def function(self) -> Callable[..., Products]:
        return self.method.function

    def solve(self, batch: Batch, trace: Trace | None = None) -> Products:
        own, reactants = self.method.surplus, self._reactants(batch)
        solve = partial(self.function, trace=trace, **self.options)
        products = solve_cooled(solve, reactants, partial(own, **self.options) if own else exact_surplus)
        if UNBURNT in products.species:
            batch.supply.name_unburnt(products)
        if batch.cases.is_feed.any() and takes_closure(self.method.options):
            products.overrule(batch.cases.is_feed & ~gives_heat(batch.reactants), NOTHING_BURNS)
        return products

    def _reactants(self, batch: Batch) -> Reactants:
        """Return the reactants, with their streams if an option may ask for them."""
        if self.options and takes_closure(self.method.options):
            return SuppliedReactants.of(batch.reactants, batch.supply)
        return batch.reactants

    def solve_one(self, case: Batch, members: Sequence[Member] = ()) -> Solved:
        """Solve a batch of one case, and keep each trial on the way."""
        trace: Trace = []
        products = self.solve(case, trace)
        moles = dict(zip(products.species, products.moles[:, 0].tolist(), strict=True))
        trials = [{key: float(values[0]) for key, values in trial.items()} for trial in trace]
        return Solved(
            self._reactants(case),
            self.options,
            trials,
            float(products.T[0]),
            moles,
            members,
            liquid=float(np.ravel(products.liquid)[0]),
        )


def _no_working(_: Solved) -> list[Block]:
    return []
