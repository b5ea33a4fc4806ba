"""Mixes each case's fuel, oxidizer, humidity and recirculated gas into reactants, with any caveats."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from combcompare.common.document import spelled_out
from combcompare.fuels.streams import WATER_MASS, Stream, Substance
from combcompare.fuels.vectorised import write_each
from combcompare.mixture.case_arrays import Cases, Streams, least_oxidizer
from combcompare.mixture.products import FROZEN_SHIFT, Remark, Status, complete_products
from combcompare.mixture.reactants import TP, UV, Reactants
from combcompare.thermo.constants import ATOMIC_MASS, CARBON, HYDROGEN, T_HOTTEST, T_ICE, T_STANDARD
from combcompare.thermo.data import COMPLETE, ThermoData
from combcompare.thermo.roots import find_root
from combcompare.thermo.species import SpeciesSet
from combcompare.thermo.water import T_CRITICAL, saturation_pressure

_WATER = COMPLETE.index("H2O")
FLUE_GASES = {"flue_O2": "O2", "flue_CO2": "CO2"}
_SUPERSATURATED = (
    "the {} holds more water vapour than it can at its temperature, and all of it is counted as vapour, with"
    " its latent heat; a real stream would be warmer, or drier"
)


@dataclass(frozen=True)
class Charge:
    """A charge is the dry oxidizer, and the humidity and recirculated gas with it, per mole of fuel."""

    oxidizer_moles: np.ndarray
    diluent: np.ndarray  # moles of each of COMPLETE
    reactants: Reactants


def mix(cases: Cases, thermo: ThermoData) -> Charge:
    """Mix the streams of each case into its reactants."""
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
    """Return the temperature of the gases alone, once mixed. `T_mixed` is that of the whole charge."""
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
    """Return the streams' enthalpy, and their temperature once they have mixed adiabatically."""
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


def inlet_notes(cases: Cases, charge: Charge | None = None) -> tuple[np.ndarray, np.ndarray]:
    """Return the status of each case's inlets, and its note in ASCII.

    With the `charge`, a stream that is supersaturated with water is noted too.
    """
    status, notes = np.zeros(len(cases), np.int8), np.full(len(cases), "", object)
    for rows, level, text in _of_both_streams(cases, charge):
        status[rows] = np.maximum(status[rows], level)
        notes[rows] = np.where(notes[rows] == "", "", notes[rows] + "; ") + text
    return status, notes


def inlet_remarks(cases: Cases, charge: Charge | None = None) -> list[Remark]:
    """Return what `inlet_notes` says, as the remarks that an adapter makes."""
    said: dict[tuple[Status, str], list[int]] = {}
    for rows, level, text in _of_both_streams(cases, charge):
        for row, words in zip(rows.tolist(), np.full(len(rows), text, object), strict=True):
            said.setdefault((level, words), []).append(row)
    return [Remark(np.isin(np.arange(len(cases)), rows), *key) for key, rows in said.items()]


def _of_both_streams(cases: Cases, charge: Charge | None) -> Iterator[tuple[np.ndarray, Status, Any]]:
    burning = cases.constraint != TP  # the reactants' enthalpy plays no part under TP
    yield from _remarks(cases.fuel, cases.T_fuel, burning)
    yield from _remarks(cases.oxidizer, cases.T_oxidizer, burning & ~cases.is_feed)
    if charge:
        for beyond, text in supersaturated(cases, charge):
            if (rows := np.flatnonzero(beyond & burning)).size:
                yield rows, Status.WARNING, text


def supersaturated(cases: Cases, charge: Charge) -> Iterator[tuple[np.ndarray, str]]:
    """Yield the cases in which a stream brings more water vapour than it can hold, with the warning."""

    def too_wet(water: np.ndarray, gas: np.ndarray, T: np.ndarray) -> np.ndarray:
        return (T < T_CRITICAL) & (water * cases.P > (1 + 1e-6) * gas * saturation_pressure(T))

    fuel, oxidizer, moles = cases.fuel, cases.oxidizer, charge.oxidizer_moles
    if fuel.stock.attribute("water_vapour").any():
        beyond = too_wet(fuel.each("water_vapour"), fuel.each("gas_moles"), cases.T_fuel)
        yield beyond, _SUPERSATURATED.format("fuel")
    # Humidity alone was held to saturation when it was read.
    if cases.egr.any() or oxidizer.stock.attribute("water_vapour").any():
        water = moles * oxidizer.each("water_vapour") + charge.diluent[_WATER]
        gas = moles * oxidizer.each("gas_moles") + charge.diluent.sum(axis=0)
        beyond = too_wet(water, gas, cases.T_oxidizer)
        yield beyond & (cases.egr == 0), _SUPERSATURATED.format("oxidizer")
        yield beyond & (cases.egr > 0), _SUPERSATURATED.format("inlet with the recirculated gas")


def _remarks(
    streams: Streams, T: np.ndarray, burning: np.ndarray
) -> Iterator[tuple[np.ndarray, Status, Any]]:
    for family, cases, of_cases in streams.by_family():
        for (level, text), where in _remarks_on(family, T[cases], burning[cases]).items():
            if where.any():
                texts = of_cases(write_each(spelled_out, text))
                yield cases[where], level, texts if isinstance(texts, str) else texts[where]


def _remarks_on(stream: Stream, T: np.ndarray, burning: np.ndarray) -> dict[tuple[Status, Any], np.ndarray]:
    said: dict[tuple[Status, Any], np.ndarray]
    said = {(Status.OK, remark): np.ones(len(T), bool) for remark in stream.remarks}
    said |= {(Status.WARNING, caveat): burning for caveat in stream.all_caveats}
    for substance, _ in stream.parts:
        if (beyond := burning & ~substance.species.covers(T)).any():
            key = Status.WARNING, substance.range_caveat or _beyond_data(substance)
            said[key] = said.get(key, False) | beyond
    return said


def _beyond_data(substance: Substance) -> Any:
    species = substance.species
    rest = f"{species.T_min:.0f}-{species.T_max:.0f} K; its cp is held constant"
    if substance.phase != "gas":
        rest += f", although it may not be {substance.phase} there"
    return write_each("the inlet is beyond the data for {}, {}".format, substance.description, rest)


@dataclass(frozen=True)
class FlueShare:
    """This relates φ to the share of one gas in the flue gas.

    It holds the moles of that gas, and of all flue gas, that a mole of fuel and a mole of dry oxidizer each
    bring.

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
