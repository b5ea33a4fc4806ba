"""The one interface of every method."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol, runtime_checkable

import numpy as np

from combcompare.mixture.case_arrays import Cases
from combcompare.mixture.charge import Charge, mix
from combcompare.mixture.inlet_notes import inlet_notes, inlet_remarks
from combcompare.mixture.products import Products, Remark
from combcompare.mixture.reactants import Reactants
from combcompare.thermo.data import ThermoData

REFERENCE = "cantera"


@dataclass(frozen=True)
class Batch:
    """Cases on one set of data. What methods need of them is worked out once."""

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
    def inlet_notes(self) -> tuple[np.ndarray, np.ndarray]:
        return inlet_notes(self.cases)

    @property
    def remarks(self) -> list[Remark]:
        return inlet_remarks(self.cases)


@runtime_checkable
class Adapter(Protocol):
    def solve(self, batch: Batch) -> Products:
        """The products of every case, with a remark on each that it cannot handle."""


@runtime_checkable
class Noticing(Protocol):
    def notices(self, cases: Cases) -> list[str]:
        """What an adapter has to tell the user before these cases are solved."""


@dataclass(frozen=True)
class Method:
    """An adapter under its name in the results.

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
        """This method and each more exact one, down to the reference."""
        return [self, *self.next.ladder()] if self.next else [self]
