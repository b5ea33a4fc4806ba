"""What every method starts from: element amounts and energy, per mole of fuel."""

from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from combcompare.thermo.constants import T_STANDARD, R
from combcompare.thermo.data import ThermoData

CONSTRAINTS = ("HP", "UV", "TP")
HP, UV, TP = range(3)


def not_given() -> np.ndarray:
    return np.empty(0)


def fill_in(arrays: Any, **defaults: float) -> None:
    """Give each case of a frozen dataclass the default of every field that was left out."""
    for name, default in defaults.items():
        if not getattr(arrays, name).size:
            object.__setattr__(arrays, name, np.full(len(arrays), default))


@dataclass(frozen=True)
class Reactants:
    """Arrays with the case axis last, in mol, J, K and Pa."""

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
        """Where a method may keep what a second caller would want of these very reactants."""
        return {}

    @cached_property
    def expansion(self) -> np.ndarray:
        """R under UV and 0 otherwise, so that h - expansion * T is the energy that a gas conserves."""
        return R * (self.constraint == UV)

    @cached_property
    def energy(self) -> np.ndarray:
        """H, or U = H - nRT under UV, less the heat loss."""
        return self.enthalpy - self.expansion * self.gas_moles * self.T - self.heat_loss

    def energy_surplus(self, T: np.ndarray, enthalpy: np.ndarray, gas_moles: np.ndarray) -> np.ndarray:
        """By how much products of this enthalpy, with the ash, exceed the reactants' energy."""
        ash = self.ash_heat_capacity * (T - T_STANDARD)
        return enthalpy + ash - self.expansion * gas_moles * T - self.energy

    def heat_capacity(self, cp: np.ndarray, gas_moles: np.ndarray) -> np.ndarray:
        """The slope of `energy_surplus` at frozen composition, from the products' Σ n cp."""
        return cp + self.ash_heat_capacity - self.expansion * gas_moles

    def final_pressure(self, T: np.ndarray, gas_moles: np.ndarray) -> np.ndarray:
        """P0, or under UV P0 (n T) / (n0 T0)."""
        with np.errstate(all="ignore"):
            return np.where(self.constraint == UV, self.P * gas_moles * T / (self.gas_moles * self.T), self.P)
