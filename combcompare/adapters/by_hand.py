"""A hand method as an adapter."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from combcompare.adapters.protocol import REFERENCE, Batch
from combcompare.document import Block
from combcompare.hand.complete import NOTHING_BURNS, Trace, gives_heat, takes_closure
from combcompare.hand.cooling import exact_surplus, solve_cooled
from combcompare.hand.method import Cause, HandMethod, Member, Solved, Step
from combcompare.mixture.products import Products


@dataclass(frozen=True)
class HandAdapter:
    """A bare function of the reactants and a `trace` serves for a method too."""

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
        own = self.method.surplus
        solve = partial(self.function, trace=trace, **self.options)
        products = solve_cooled(
            solve, batch.reactants, partial(own, **self.options) if own else exact_surplus
        )
        if batch.cases.is_feed.any() and takes_closure(self.method.options):
            products.overrule(batch.cases.is_feed & ~gives_heat(batch.reactants), NOTHING_BURNS)
        return products

    def solve_one(self, case: Batch, members: Sequence[Member] = ()) -> Solved:
        """A batch of one case, with each trial on the way."""
        trace: Trace = []
        products = self.solve(case, trace)
        moles = dict(zip(products.species, products.moles[:, 0].tolist(), strict=True))
        trials = [{key: float(values[0]) for key, values in trial.items()} for trial in trace]
        return Solved(
            case.reactants,
            self.options,
            trials,
            float(products.T[0]),
            moles,
            members,
            liquid=float(np.ravel(products.liquid)[0]),
        )


def _no_working(_: Solved) -> list[Block]:
    return []
