"""Define the working gases of the hand methods: cold air, air with its true heat capacity, and burnt gas."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from combcompare.hand.cycles.sequence import Engine, Intake
from combcompare.hand.cycles.states import FrozenState, Gas
from combcompare.hand.flames.complete import lacking_oxygen, standard_heat
from combcompare.hand.flames.enthalpy_balance import enthalpy_balance
from combcompare.mixture.products import (
    Products,
    has_oxygen_for_CO,
    oxygen_deficit,
)
from combcompare.mixture.reactants import HP, UV, Reactants
from combcompare.thermo.constants import ATOMIC_MASS, R
from combcompare.thermo.data import ThermoData
from combcompare.thermo.species import SpeciesSet, atom_vector

AIR = {"O2": 1 / 4.76, "N2": 3.76 / 4.76}
AIR_MOLAR_MASS = float(atom_vector({"O": 2 * AIR["O2"], "N": 2 * AIR["N2"]}) @ ATOMIC_MASS)
USUAL_GAMMA = 1.4
_AIR_CONSTANT = R / AIR_MOLAR_MASS
_NOT_AIR = "cv and gamma imply a gas constant that is far from air's; check that cv is not cp"


def cold_air_constants(engine: Engine) -> tuple[np.ndarray, np.ndarray]:
    """Return cv and the gas constant of cold air, in J/kg/K.

    A cv that is given sets the gas constant, together with γ. Beside a slope it is the value at 0 K, so cold
    air takes it only if γ is given too.
    """
    gamma = np.where(np.isnan(engine.gamma), USUAL_GAMMA, engine.gamma)
    is_given = np.isfinite(engine.cv) & (np.isnan(engine.cv_slope) | np.isfinite(engine.gamma))
    cv = np.where(is_given, engine.cv, _AIR_CONSTANT / (gamma - 1))
    return cv, cv * (gamma - 1)


@lru_cache(maxsize=8)
def _air_species(thermo: ThermoData) -> SpeciesSet:
    return SpeciesSet(thermo.species[name] for name in AIR)


@dataclass(frozen=True)
class Air:
    r"""In the air-standard cycles, air of the charge's mass is given the fuel's heat, and stays air.

    Attributes
    ----------
    is_cold : bool
        Whether the heat capacity is constant. Otherwise it is that of the data, for O2 + 3.76 N2.
    as_told : bool
        Whether the user's polytropic index and linear heat capacity hold, where they are given.
    all_burns : bool
        Whether the heat is the whole lower heating value, even where there is too little oxygen for that.

    Notes
    -----
    With a constant ratio of heat capacities :math:`\gamma`, the Otto cycle's efficiency comes to

    .. math:: \eta = 1 - r^{1 - \gamma}

    for any fuel and mixture, where :math:`r` is the compression ratio. Real products have a much larger heat
    capacity, so this is always too high: 56.5 % at :math:`r = 8`, where equilibrium gives 42.9 %.
    """

    is_cold: bool = False
    as_told: bool = True
    all_burns: bool = True

    def take_in(self, intake: Intake, engine: Engine) -> FrozenState:
        """Return state 1."""
        index = engine.polytropic_index if self.as_told else np.nan
        return FrozenState(self._gas(intake, engine), intake.T, intake.P, index)

    def _gas(self, intake: Intake, engine: Engine) -> Gas:
        cv, gas_constant = cold_air_constants(engine)

        def with_own_cv(mass: np.ndarray, cv: np.ndarray, slope: np.ndarray | float) -> Gas:
            return Gas.with_linear_cp(mass * gas_constant / R, mass * (cv + gas_constant), mass * slope)

        if self.is_cold:
            return with_own_cv(intake.mass, cv, 0.0)
        is_linear = np.isfinite(engine.cv_slope) & self.as_told
        moles = np.outer([*AIR.values()], intake.mass * ~is_linear / AIR_MOLAR_MASS)
        gas = Gas.of_species(_air_species(intake.reactants.thermo), moles)
        if is_linear.any():
            return gas + with_own_cv(intake.mass * is_linear, *np.nan_to_num([engine.cv, engine.cv_slope]))
        return gas

    def burn(self, intake: Intake, before: FrozenState, closed: np.ndarray, P: np.ndarray) -> FrozenState:
        """Return state 3, which holds the energy of state 2 and the heat."""
        reactants = intake.reactants
        heat = (intake.lhv if self.all_burns else _heat_with_the_oxygen_at_hand(intake)) - reactants.heat_loss
        energy = before.H + heat + np.where(closed, -before.P, P - before.P) * before.V
        T = before.gas.temperature(energy, closed, before.T + heat / before.gas.cp(before.T))
        products = Products(T, (), np.zeros((0, len(T))))
        products.refuse(heat <= 0, "the heat loss takes all the heat of the fuel")
        if not self.all_burns:
            for where, reason in lacking_oxygen(reactants.elements):
                products.refuse(where & ~has_oxygen_for_CO(reactants.elements), reason)
        if self.is_cold:
            products.warn(np.abs(before.gas.moles * R / (intake.mass * _AIR_CONSTANT) - 1) > 0.25, _NOT_AIR)
        else:
            hottest = min(reactants.thermo.species[name].T_max for name in AIR)
            products.warn(hottest < T, f"the air is beyond its data, at over {hottest:.0f} K")
        return replace(before, T=T, P=np.where(closed, before.P * T / before.T, P), products=products)


def _heat_with_the_oxygen_at_hand(intake: Intake) -> np.ndarray:
    """Return the heat of reaction at 25 °C. A rich mixture leaves CO and H2, with a shift constant of 3.5."""
    reactants = intake.reactants
    return np.where(oxygen_deficit(reactants.elements) > 0, standard_heat(reactants), intake.lhv)


class BurntGas:
    """This is the gas of the fuel-air cycle without dissociation.

    The real charge is compressed, and burns as in `enthalpy_balance`. Its products then expand unchanged.
    """

    def take_in(self, intake: Intake, engine: Engine) -> FrozenState:
        """Return state 1."""
        return FrozenState(intake.charge, intake.T, intake.P)

    def burn(self, intake: Intake, before: FrozenState, closed: np.ndarray, P: np.ndarray) -> FrozenState:
        """Return state 3, with the products of complete combustion."""
        reactants = compressed_reactants(intake, before, closed, P)
        products = enthalpy_balance(reactants)
        gas = Gas.of_species(reactants.thermo.complete, products.moles)
        if reactants.ash_heat_capacity.any():
            gas += Gas.with_linear_cp(np.zeros(len(P)), reactants.ash_heat_capacity)
        return FrozenState(
            gas, products.T, reactants.final_pressure(products.T, gas.moles), products=products
        )


def compressed_reactants(intake: Intake, before: FrozenState, closed: np.ndarray, P: np.ndarray) -> Reactants:
    """Return the compressed charge and the injected fuel, as the reactants of a flame.

    Burning at constant volume up to the pressure P3, and then at that pressure, gives H3 = U2 + P3 V2 and the
    enthalpy of the injected fuel. Any heat loss is taken from this.
    """
    reactants = intake.reactants
    injected = reactants.enthalpy - intake.charge.enthalpy(intake.T)
    return replace(
        reactants,
        constraint=np.where(closed, UV, HP),
        enthalpy=before.H + injected + np.where(closed, 0.0, P - before.P) * before.V,
        gas_moles=before.gas.moles,
        T=before.T,
        P=np.where(closed, before.P, P),
    )
