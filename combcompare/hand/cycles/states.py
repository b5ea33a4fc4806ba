"""Describe an ideal gas of fixed composition, and its changes of state. Amounts are per mole of fuel."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol, Self

import numpy as np

from combcompare.hand.flames.complete import dot
from combcompare.mixture.products import Products, Remark
from combcompare.thermo.constants import T_STANDARD, R
from combcompare.thermo.roots import find_root
from combcompare.thermo.species import SpeciesSet

Property = Callable[[np.ndarray], np.ndarray]
_COLDEST, _HOTTEST = 1.0, 1e6  # K: wide, as air that is given the heat of a flame in oxygen gets very hot
_CLOSE = 1e-7  # K


@dataclass(frozen=True)
class Gas:
    """A gas has its moles, its enthalpy in J, and its heat capacity and its entropy at 1 bar in J/K.

    The three are functions of each case's temperature. The entropy leaves out that of mixing, which does not
    change. Ash counts as a gas of no moles.
    """

    moles: np.ndarray
    enthalpy: Property
    cp: Property
    entropy: Property

    @classmethod
    def of_species(cls, species: SpeciesSet, moles: np.ndarray) -> "Gas":
        """Return a mixture. `moles` has a row for each species, and a column for each case."""
        return cls(
            moles.sum(axis=0),
            lambda T: dot(moles, species.enthalpy(T)),
            lambda T: dot(moles, species.cp(T)),
            lambda T: dot(moles, species.entropy(T)),
        )

    @classmethod
    def of_stream(
        cls, species: SpeciesSet, places: np.ndarray, amount: np.ndarray, moles: np.ndarray
    ) -> "Gas":
        """Return an `amount` of each case's own species, which holds these `moles` of gas."""
        return cls(
            moles,
            lambda T: amount * species.enthalpy_of(places, T),
            lambda T: amount * species.cp_of(places, T),
            lambda T: amount * species.entropy_of(places, T),
        )

    @classmethod
    def with_linear_cp(cls, moles: np.ndarray, cp: np.ndarray, slope: np.ndarray | float = 0.0) -> "Gas":
        """Return a gas whose heat capacity is cp + slope T. Its enthalpy and entropy count from 25 °C."""
        return cls(
            moles,
            lambda T: (cp + slope * (T + T_STANDARD) / 2) * (T - T_STANDARD),
            lambda T: cp + slope * T,
            lambda T: cp * np.log(T / T_STANDARD) + slope * (T - T_STANDARD),
        )

    def __add__(self, other: "Gas") -> "Gas":
        return Gas(
            self.moles + other.moles,
            lambda T: self.enthalpy(T) + other.enthalpy(T),
            lambda T: self.cp(T) + other.cp(T),
            lambda T: self.entropy(T) + other.entropy(T),
        )

    def temperature(self, energy: np.ndarray, closed: np.ndarray | bool, start: np.ndarray) -> np.ndarray:
        """Return the temperature at which this gas has an enthalpy or, where `closed`, an internal energy."""
        nR = self.moles * R * closed
        return _root(lambda T: (self.enthalpy(T) - nR * T - energy, self.cp(T) - nR), start)


def _root(residual: Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]], start: np.ndarray) -> np.ndarray:
    T = find_root(residual, start, _COLDEST, _HOTTEST, _CLOSE)
    return np.where((T > _COLDEST) & (T < _HOTTEST), T, np.nan)


class State(Protocol):
    """A state is the working gas at one corner of a cycle, in K, Pa, m³ and J. It is NaN without an answer.

    `products` is its composition after burning, and `remarks` say why a case has no answer.
    """

    @property
    def T(self) -> np.ndarray: ...
    @property
    def P(self) -> np.ndarray: ...
    @property
    def V(self) -> np.ndarray: ...
    @property
    def H(self) -> np.ndarray: ...
    @property
    def products(self) -> Products | None: ...
    @property
    def remarks(self) -> Sequence[Remark]: ...

    def at_volume(self, V: np.ndarray) -> Self:
        """Return the state after a piston's stroke to this volume."""

    def at_pressure(self, P: np.ndarray) -> Self:
        """Return the state at this pressure and the same entropy."""

    def with_enthalpy(self, H: np.ndarray) -> Self:
        """Return the state at this enthalpy and the same pressure."""


def internal_energy(state: State) -> np.ndarray:
    """Return U = H - P V, in J."""
    return state.H - state.P * state.V


@dataclass(frozen=True)
class FrozenState:
    """This is a state of a gas whose composition does not change. Its strokes are isentropic.

    Where `index` is not NaN, they follow P Vⁿ = constant instead.
    """

    gas: Gas
    T: np.ndarray
    P: np.ndarray
    index: np.ndarray | float = np.nan
    products: Products | None = None

    @cached_property
    def V(self) -> np.ndarray:
        return self.gas.moles * R * self.T / self.P

    @cached_property
    def H(self) -> np.ndarray:
        return self.gas.enthalpy(self.T)

    @property
    def remarks(self) -> Sequence[Remark]:
        return self.products.remarks if self.products else ()

    def at_volume(self, V: np.ndarray) -> "FrozenState":
        """Return the state after a piston's stroke to this volume."""
        gas, nR, ratio = self.gas, self.gas.moles * R, self.V / V
        entropy = gas.entropy(self.T) + nR * np.log(ratio / self.T)
        start = self.T * ratio ** (nR / (gas.cp(self.T) - nR))
        T = _root(lambda T: (gas.entropy(T) - nR * np.log(T) - entropy, (gas.cp(T) - nR) / T), start)
        T = np.where(np.isnan(self.index), T, self.T * ratio ** (self.index - 1))
        return replace(self, T=T, P=nR * T / V)

    def at_pressure(self, P: np.ndarray) -> "FrozenState":
        """Return the state at this pressure and the same entropy."""
        gas, nR, ratio = self.gas, self.gas.moles * R, P / self.P
        entropy = gas.entropy(self.T) + nR * np.log(ratio)
        start = self.T * ratio ** (nR / gas.cp(self.T))
        return replace(self, T=_root(lambda T: (gas.entropy(T) - entropy, gas.cp(T) / T), start), P=P)

    def with_enthalpy(self, H: np.ndarray) -> "FrozenState":
        """Return the state at this enthalpy and the same pressure."""
        return replace(self, T=self.gas.temperature(H, closed=False, start=self.T))
