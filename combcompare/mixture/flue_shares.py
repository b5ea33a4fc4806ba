"""The share of O2 or CO2 in lean, completely burnt flue gas, and the mixture that gives a share."""

from dataclasses import dataclass

import numpy as np

from combcompare.fuels.streams import WATER_MASS
from combcompare.mixture.case_arrays import Streams, least_oxidizer
from combcompare.thermo.constants import CARBON, HYDROGEN

FLUE_GASES = {"flue_O2": "O2", "flue_CO2": "CO2"}


@dataclass(frozen=True)
class FlueShare:
    """Moles of the gas, and of all flue gas, that a mole of fuel and a mole of dry oxidizer each bring.

    Recirculated gas has the flue gas's own composition, so it changes no share.
    """

    gas_of_fuel: np.ndarray
    gas_of_oxidizer: np.ndarray
    all_of_fuel: np.ndarray
    all_of_oxidizer: np.ndarray
    least: np.ndarray

    @classmethod
    def of(
        cls, gas: str, fuel: Streams, oxidizer: Streams, humidity: np.ndarray, wet: np.ndarray | bool
    ) -> "FlueShare":
        streams = (fuel, oxidizer)
        own = [-s.each("oxygen_demand") if gas == "O2" else s.each("atoms")[CARBON] for s in streams]
        total = [s.each("dry_products") + np.where(wet, s.each("atoms")[HYDROGEN] / 2, 0) for s in streams]
        vapour = np.where(wet, humidity * oxidizer.each("molar_mass") / WATER_MASS, 0)
        return cls(own[0], own[1], total[0], total[1] + vapour, least_oxidizer(fuel, oxidizer))

    @property
    def stoichiometric_gas(self) -> np.ndarray:
        return self.all_of_fuel + self.least * self.all_of_oxidizer

    @property
    def leanest(self) -> np.ndarray:
        """The share in the oxidizer alone."""
        return self.gas_of_oxidizer / self.all_of_oxidizer

    def at(self, phi: np.ndarray | float) -> np.ndarray:
        moles = self.least / phi
        gas = np.maximum(self.gas_of_fuel + moles * self.gas_of_oxidizer, 0)
        return gas / (self.all_of_fuel + moles * self.all_of_oxidizer)

    def phi(self, share: np.ndarray) -> np.ndarray:
        moles = (share * self.all_of_fuel - self.gas_of_fuel) / (
            self.gas_of_oxidizer - share * self.all_of_oxidizer
        )
        return np.where(np.abs(self.least / moles - 1) < 1e-9, 1.0, self.least / moles)
