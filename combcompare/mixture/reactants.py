"""What every method starts from: element amounts and energy, per mole of fuel."""

from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, NamedTuple, Protocol

import numpy as np

from combcompare.thermo.constants import T_STANDARD, R
from combcompare.thermo.data import ThermoData
from combcompare.thermo.species import SpeciesSet

CONSTRAINTS = ("HP", "UV", "TP")
HP, UV, TP = range(3)
UNBURNT = "unburnt fuel"
"""This names the row of the products that holds each case's own fuel, as a gas."""


def not_given() -> np.ndarray:
    return np.empty(0)


def fill_in(arrays: Any, **defaults: float) -> None:
    """Give each case of a frozen dataclass the default of every field that was left out."""
    for name, default in defaults.items():
        if not getattr(arrays, name).size:
            object.__setattr__(arrays, name, np.full(len(arrays), default))


@dataclass(frozen=True)
class Reactants:
    """The reactants are arrays with the case axis last, in mol, J, K and Pa."""

    thermo: ThermoData
    constraint: np.ndarray
    elements: np.ndarray  # a row for each of ELEMENTS
    enthalpy: np.ndarray
    standard_enthalpy: np.ndarray  # the same reactants at 25 °C
    ice_point_enthalpy: np.ndarray  # and at 0 °C
    gas_moles: np.ndarray
    T: np.ndarray  # after adiabatic mixing, under UV of the gases alone; under TP, that of the products
    P: np.ndarray
    ash_heat_capacity: np.ndarray
    T_products: np.ndarray = field(default_factory=not_given)  # NaN where the flame sets it
    heat_loss: np.ndarray = field(default_factory=not_given)

    def __post_init__(self) -> None:
        fill_in(self, T_products=np.nan, heat_loss=0.0)

    def __len__(self) -> int:
        return len(self.T)

    def take(self, which: np.ndarray) -> "Reactants":
        arrays = {each.name: getattr(self, each.name)[..., which] for each in fields(self)[1:]}
        return replace(self, **arrays)

    @cached_property
    def worked_out(self) -> dict[str, Any]:
        """A place where a method may keep results for a second caller with the same reactants."""
        return {}

    @cached_property
    def expansion(self) -> np.ndarray:
        """R under UV and 0 otherwise, so that h - expansion * T is the energy that a gas conserves."""
        return R * (self.constraint == UV)

    @cached_property
    def energy(self) -> np.ndarray:
        """The energy that the products keep. It is H, or U = H - nRT under UV, less the heat loss."""
        return self.enthalpy - self.expansion * self.gas_moles * self.T - self.heat_loss

    def energy_surplus(self, T: np.ndarray, enthalpy: np.ndarray, gas_moles: np.ndarray) -> np.ndarray:
        """Return by how much products of this enthalpy, with the ash, exceed the reactants' energy."""
        ash = self.ash_heat_capacity * (T - T_STANDARD)
        return enthalpy + ash - self.expansion * gas_moles * T - self.energy

    def heat_capacity(self, cp: np.ndarray, gas_moles: np.ndarray) -> np.ndarray:
        """Return the slope of `energy_surplus` at frozen composition, from the products' Σ n cp."""
        return cp + self.ash_heat_capacity - self.expansion * gas_moles

    def final_pressure(self, T: np.ndarray, gas_moles: np.ndarray) -> np.ndarray:
        """Return the pressure of the products. It is P0, or P0 (n T) / (n0 T0) under UV."""
        with np.errstate(all="ignore"):
            return np.where(self.constraint == UV, self.P * gas_moles * T / (self.gas_moles * self.T), self.P)


class Air(NamedTuple):
    """The air is the oxidizer with its humidity and any recirculated gas, per mole of fuel.

    Its amount is in mol, its mass in kg and its temperature in K. A whole feed has no moles of it.
    """

    moles: np.ndarray
    mass: np.ndarray
    T: np.ndarray


class Combustible(NamedTuple):
    """The combustible is the part of a fuel that burns, taken as a gas. The case axis is last.

    `atoms` are those in a mole of it, and `demand` is the moles of O2 that burn all of it in a mole of the
    fuel. `is_gas` is false where no vapour is known. `places` says which of the `species` each case has.
    """

    atoms: np.ndarray
    demand: np.ndarray
    is_gas: np.ndarray
    species: SpeciesSet
    places: np.ndarray


class Supply(Protocol):
    """A supply tells of the streams that were mixed into some reactants."""

    @property
    def air(self) -> Air:
        """Return all that enters beside the fuel."""

    @property
    def combustible(self) -> Combustible:
        """Return what burns in each case's fuel."""


@dataclass(frozen=True)
class SuppliedReactants(Reactants):
    """These reactants know their streams. `rows` says which of the supply's cases they are."""

    supply: Supply = field(kw_only=True)
    rows: np.ndarray = field(kw_only=True)

    @classmethod
    def of(cls, reactants: Reactants, supply: Supply) -> "SuppliedReactants":
        """Return the same reactants, with the supply of the same cases."""
        own = {each.name: getattr(reactants, each.name) for each in fields(Reactants)}
        return cls(**own, supply=supply, rows=np.arange(len(reactants)))

    def take(self, which: np.ndarray) -> "SuppliedReactants":
        """Return some of the cases, which share the supply."""
        arrays = {each.name: getattr(self, each.name)[..., which] for each in fields(Reactants)[1:]}
        return replace(self, **arrays, rows=self.rows[which])

    @cached_property
    def air(self) -> Air:
        """Return all that enters beside the fuel."""
        return Air(*(values[self.rows] for values in self.supply.air))

    @cached_property
    def combustible(self) -> Combustible:
        """Return what burns in each case's fuel."""
        (atoms, demand, is_gas, species, places), rows = self.supply.combustible, self.rows
        return Combustible(atoms[:, rows], demand[rows], is_gas[rows], species, places[rows])

    def fuel_enthalpy(self, T: np.ndarray) -> np.ndarray:
        """Return the enthalpy of each case's unburnt fuel at its T, in J/mol."""
        return self.combustible.species.enthalpy_of(self.combustible.places, T)

    def fuel_cp(self, T: np.ndarray) -> np.ndarray:
        """Return the heat capacity of each case's unburnt fuel at its T, in J/mol/K."""
        return self.combustible.species.cp_of(self.combustible.places, T)


def supplied(reactants: Reactants) -> SuppliedReactants:
    """Return the same reactants, which must know their streams."""
    if not isinstance(reactants, SuppliedReactants):
        raise TypeError("this option needs the fuel and the oxidizer apart. Pass SuppliedReactants.")
    return reactants
