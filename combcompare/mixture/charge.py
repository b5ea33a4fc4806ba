"""Mixes each case's fuel, oxidizer, humidity and recirculated gas into reactants."""

from dataclasses import dataclass

import numpy as np

from combcompare.fuels.streams import WATER_MASS
from combcompare.mixture.case_arrays import Cases
from combcompare.mixture.inlet_notes import inlet_remarks as inlet_remarks
from combcompare.mixture.products import FROZEN_SHIFT, complete_products
from combcompare.mixture.reactants import UV, Reactants
from combcompare.thermo.constants import ATOMIC_MASS, T_HOTTEST, T_ICE, T_STANDARD
from combcompare.thermo.data import COMPLETE, ThermoData
from combcompare.thermo.roots import find_root
from combcompare.thermo.species import SpeciesSet

_WATER = COMPLETE.index("H2O")


@dataclass(frozen=True)
class Charge:
    """Per mole of fuel: the dry oxidizer, and the humidity and recirculated gas that enter with it."""

    oxidizer_moles: np.ndarray
    diluent: np.ndarray  # moles of each of COMPLETE
    reactants: Reactants


def mix(cases: Cases, thermo: ThermoData) -> Charge:
    fuel, oxidizer = cases.fuel, cases.oxidizer
    moles = cases.oxidizer_moles
    elements = fuel.each("atoms") + moles * oxidizer.each("atoms")
    diluent = _diluent(cases, thermo, elements, moles)
    fuels, oxidizers = fuel.species(), oxidizer.species()
    enthalpy, T = _mixed(cases, fuels, oxidizers, moles, diluent, thermo)
    gas_moles = fuel.each("gas_moles") + moles * oxidizer.each("gas_moles") + diluent.sum(axis=0)
    closed = (cases.constraint == UV) & (cases.T_fuel != cases.T_oxidizer) & (gas_moles > 0)
    if closed.any():
        # The gases alone fill the vessel: a liquid or solid brings its energy, but does not cool them first.
        T = np.where(closed, gas_temperature(cases, diluent, T, thermo), T)
    fuel_ice, oxidizer_ice = (
        each.enthalpy(np.array([T_ICE]))[index, 0] for each, index in (fuels, oxidizers)
    )
    diluent_standard, diluent_ice = thermo.complete.enthalpy(np.array([T_STANDARD, T_ICE])).T @ diluent
    reactants = Reactants(
        thermo=thermo,
        constraint=cases.constraint,
        elements=elements + thermo.complete.atoms @ diluent,
        enthalpy=enthalpy,
        standard_enthalpy=fuel.each("standard_enthalpy")
        + moles * oxidizer.each("standard_enthalpy")
        + diluent_standard,
        ice_point_enthalpy=fuel_ice + moles * oxidizer_ice + diluent_ice,
        gas_moles=gas_moles,
        T=T,
        P=cases.P,
        ash_heat_capacity=fuel.each("ash_heat_capacity") + moles * oxidizer.each("ash_heat_capacity"),
        T_products=cases.T_products,
        heat_loss=cases.heat_loss * fuel.each("molar_mass"),
    )
    return Charge(moles, diluent, reactants)


def gas_temperature(cases: Cases, diluent: np.ndarray, T_mixed: np.ndarray, thermo: ThermoData) -> np.ndarray:
    """Of the gases alone, once they have mixed. `T_mixed` is that of the whole charge."""
    streams = cases.fuel, cases.oxidizer
    if all((each.each("phase") == "gas").all() for each in streams):
        return T_mixed
    fuels, oxidizers = (each.species("gas_species") for each in streams)
    with np.errstate(all="ignore"):
        return _mixed(cases, fuels, oxidizers, cases.oxidizer_moles, diluent, thermo)[1]


def _mixed(
    cases: Cases,
    of_fuel: tuple[SpeciesSet, np.ndarray],
    of_oxidizer: tuple[SpeciesSet, np.ndarray],
    moles: np.ndarray,
    diluent: np.ndarray,
    thermo: ThermoData,
) -> tuple[np.ndarray, np.ndarray]:
    """The streams' enthalpy, and their temperature once they have mixed adiabatically."""
    (fuels, fuel), (oxidizers, oxidizer), diluted = of_fuel, of_oxidizer, diluent.any()

    def enthalpy_at(T_fuel: np.ndarray, T_oxidizer: np.ndarray) -> np.ndarray:
        fresh = fuels.enthalpy_of(fuel, T_fuel) + moles * oxidizers.enthalpy_of(oxidizer, T_oxidizer)
        return fresh + (diluent * thermo.complete.enthalpy(T_oxidizer)).sum(axis=0) if diluted else fresh

    def surplus_when_mixed(T: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        cp = fuels.cp_of(fuel, T) + moles * oxidizers.cp_of(oxidizer, T)
        return enthalpy_at(T, T) - enthalpy, cp + (diluent * thermo.complete.cp(T)).sum(axis=0)

    enthalpy, T = enthalpy_at(cases.T_fuel, cases.T_oxidizer), cases.T_oxidizer
    if (unequal := cases.T_fuel != T).any():
        T = np.where(unequal, find_root(surplus_when_mixed, T, 1.0, T_HOTTEST, 1e-8), T)
    return enthalpy, T


def _diluent(
    cases: Cases, thermo: ThermoData, elements: np.ndarray, oxidizer_moles: np.ndarray
) -> np.ndarray:
    diluent = np.zeros((len(COMPLETE), len(cases)))
    oxidizer_mass = oxidizer_moles * cases.oxidizer.each("molar_mass")
    diluent[_WATER] = cases.humidity * oxidizer_mass / WATER_MASS
    if cases.egr.any():
        fresh = elements + thermo.complete.atoms @ diluent
        fresh_mass = cases.fuel.each("molar_mass") + (1 + cases.humidity) * oxidizer_mass
        # The ash counts in the charge's mass, but only gas comes back.
        share = cases.egr / (1 - cases.egr) * fresh_mass / (ATOMIC_MASS @ fresh)
        diluent += share * complete_products(fresh, FROZEN_SHIFT)
    return diluent
