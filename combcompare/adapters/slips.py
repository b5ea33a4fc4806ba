"""Describe the mistakes of hand calculations, as changes to what a method is given or to its answer."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from combcompare.adapters.protocol import Adapter, Batch, Method
from combcompare.errors import InputError
from combcompare.fuels.resolver import FuelBook
from combcompare.fuels.streams import Stream, Substance
from combcompare.hand.flames.cooling import latent_heat
from combcompare.hand.method import Cause
from combcompare.mixture.case_arrays import Cases
from combcompare.mixture.products import Products, oxygen_deficit
from combcompare.mixture.reactants import HP, UV, Reactants
from combcompare.thermo.constants import ATOMIC_MASS, HYDROGEN, NITROGEN, OXYGEN, T_COLDEST, T_ICE, T_STANDARD
from combcompare.thermo.data import ThermoData

_AIR_BY_VOLUME, _AIR_BY_MASS = 79 / 21, 77 / 23  # nitrogen over oxygen


@dataclass(frozen=True)
class Slip:
    """A slip is one mistake. Its `words` name it in a sentence, after "with".

    A mistake that can be made in several ways has an entry for each `way`.
    """

    name: str
    words: str
    on_cases: Callable[[Cases], Cases] | None = None
    on_reactants: Callable[[Reactants, Cases], Reactants] | None = None
    offset: float = 0.0  # K, added to the answer
    way: str = ""
    on_heat: Callable[[np.ndarray, np.ndarray], np.ndarray] | None = None  # given its latent part too

    @property
    def label(self) -> str:
        return f"{self.name} ({self.way})" if self.way else self.name


def _as_stoichiometric(cases: Cases) -> Cases:
    return replace(cases, phi=np.ones(len(cases)))


def _inverted(cases: Cases) -> Cases:
    return replace(cases, phi=1 / cases.phi)


def _unheated(cases: Cases) -> Cases:
    room = np.full(len(cases), T_STANDARD)
    return replace(cases, T_fuel=room, T_oxidizer=room)


def _fuel_as_hot(cases: Cases) -> Cases:
    return replace(cases, T_fuel=cases.T_oxidizer)


def _exit_in_celsius(cases: Cases) -> Cases:
    """Take the exit's °C for kelvins, unless that makes it too cold to solve."""
    T = cases.T_products - T_ICE
    return replace(cases, T_products=np.where(T > T_COLDEST, T, cases.T_products))


def _all_vapour(heat: np.ndarray, latent: np.ndarray) -> np.ndarray:
    return heat - latent


def _taken_in(heat: np.ndarray, _: np.ndarray) -> np.ndarray:
    return -heat


def _other_constraint(cases: Cases) -> Cases:
    given = cases.constraint
    return replace(cases, constraint=np.select([given == HP, given == UV], [UV, HP], given))


def nitrogen_times(factor: float, cases: Cases) -> Cases:
    """Return the cases with so many times the oxidizer's nitrogen. Argon goes with it, as on paper."""

    def scaled(stream: Stream) -> Stream:
        parts = [(part, x * factor if part.formula in ("N2", "Ar") else x) for part, x in stream.parts]
        total = sum(x for _, x in parts)
        return replace(stream, parts=tuple((part, x / total) for part, x in parts if x))

    oxidizers = [stream if stream.is_nothing else scaled(stream) for stream in cases.oxidizer.distinct]
    return replace(cases, oxidizer=replace(cases.oxidizer, distinct=oxidizers))


def _without_nitrogen(cases: Cases) -> Cases:
    return nitrogen_times(0.0, cases)


def _23_by_volume(cases: Cases) -> Cases:
    return nitrogen_times(_AIR_BY_MASS / _AIR_BY_VOLUME, cases)


def _23_2_by_volume(cases: Cases) -> Cases:
    return nitrogen_times(76.8 / 23.2 / _AIR_BY_VOLUME, cases)


def _21_by_mass(cases: Cases) -> Cases:
    return nitrogen_times(ATOMIC_MASS[OXYGEN] / ATOMIC_MASS[NITROGEN], cases)


def with_heat(reactants: Reactants, heat: np.ndarray) -> Reactants:
    """Return the reactants with this much more enthalpy, in J per mole of fuel."""
    return replace(
        reactants,
        enthalpy=reactants.enthalpy + heat,
        standard_enthalpy=reactants.standard_enthalpy + heat,
        ice_point_enthalpy=reactants.ice_point_enthalpy + heat,
    )


def _latent_heat_of_water(thermo: ThermoData) -> float:
    return float(thermo.species["H2O"].enthalpy(T_STANDARD) - thermo.species["H2O(L)"].enthalpy(T_STANDARD))


def _higher_heating_value(reactants: Reactants, cases: Cases) -> Reactants:
    water = cases.fuel.each("atoms")[HYDROGEN] / 2
    return with_heat(reactants, water * _latent_heat_of_water(reactants.thermo))


def _without_formation(reactants: Reactants, cases: Cases) -> Reactants:
    return with_heat(reactants, -cases.fuel.each("standard_enthalpy"))


def _latent_heat(part: Substance, thermo: ThermoData) -> float:
    """Return the latent heat of a substance's moisture, and its own if the library knows its vapour."""
    heat = part.moisture * _latent_heat_of_water(thermo)
    if part.phase != "liquid" or part.by_analysis:
        return heat
    try:
        vapour = FuelBook(thermo).fuel(f"{part.name.partition('(')[0]}(g)")
    except InputError:
        return heat
    return heat + float(vapour.species.enthalpy(part.T_reference) - part.species.enthalpy(part.T_reference))


def _as_vapour(reactants: Reactants, cases: Cases) -> Reactants:
    heats = [
        sum(x * _latent_heat(part, reactants.thermo) for part, x in stream.parts)
        for stream in cases.fuel.distinct
    ]
    return with_heat(reactants, np.array(heats)[cases.fuel.index])


def _no_oxygen_in_products(reactants: Reactants, _: Cases) -> Reactants:
    elements = reactants.elements.copy()
    elements[OXYGEN] += np.minimum(oxygen_deficit(elements), 0)
    return replace(reactants, elements=elements)


def _no_oxygen_on_either_side(reactants: Reactants, cases: Cases) -> Reactants:
    spare = np.maximum(-oxygen_deficit(reactants.elements), 0) / 2
    enthalpy = reactants.thermo.species["O2"].enthalpy
    return replace(
        _no_oxygen_in_products(reactants, cases),
        enthalpy=reactants.enthalpy - spare * np.array([enthalpy(T) for T in cases.T_oxidizer]),
        ice_point_enthalpy=reactants.ice_point_enthalpy - spare * enthalpy(T_ICE),
        gas_moles=reactants.gas_moles - spare,
    )


# The commonest first: of explanations that fit equally well, the earlier is given first.
SLIPS = (
    Slip("hhv-for-lhv", "the higher heating value in place of the lower", on_reactants=_higher_heating_value),
    Slip("zero-fuel-enthalpy", "the fuel's enthalpy of formation left out", on_reactants=_without_formation),
    Slip("no-preheat", "the reactants taken at 25 °C", _unheated),
    Slip("no-excess-air", "the mixture burnt as stoichiometric", _as_stoichiometric),
    Slip("no-nitrogen", "the air's nitrogen left out", _without_nitrogen),
    Slip("celsius-for-kelvin", "°C taken for kelvins in the answer", offset=-T_ICE, way="too cold"),
    Slip("celsius-for-kelvin", "kelvins taken for °C in the answer", offset=T_ICE, way="too hot"),
    Slip(
        "no-spare-oxygen", "the unused oxygen left out of the products", on_reactants=_no_oxygen_in_products
    ),
    Slip(
        "no-spare-oxygen",
        "the unused oxygen left out of both sides",
        on_reactants=_no_oxygen_on_either_side,
        way="both sides",
    ),
    Slip("phi-for-lambda", "φ and λ swapped", _inverted),
    Slip("cv-for-cp", "constant volume and constant pressure swapped", _other_constraint),
    Slip("air-by-mass", "air taken as 23 % oxygen by volume", _23_by_volume, way="23 % by volume"),
    Slip("air-by-mass", "air taken as 23.2 % oxygen by volume", _23_2_by_volume, way="23.2 % by volume"),
    Slip("air-by-mass", "air taken as 21 % oxygen by mass", _21_by_mass, way="21 % by mass"),
    Slip("no-latent-heat", "a liquid fuel or its moisture taken as vapour", on_reactants=_as_vapour),
    Slip("preheated-fuel", "the fuel taken as hot as the air", _fuel_as_hot),
)
HEAT_SLIPS = (
    *(slip for slip in SLIPS if not slip.offset),
    Slip("no-condensation", "all water left as vapour below the dew point", on_heat=_all_vapour),
    Slip("celsius-for-kelvin", "the exit's °C taken for kelvins", _exit_in_celsius, way="at the exit"),
    Slip("heat-sign", "heat given off counted as negative", on_heat=_taken_in),
)
# The step of a calculation at which each slip would be plain to see.
STEP_TO_CHECK = {
    "hhv-for-lhv": "the heating value",
    "zero-fuel-enthalpy": "the heat of reaction",
    "no-preheat": "the heat of the reactants",
    "preheated-fuel": "the heat of the reactants",
    "no-excess-air": "the air that is supplied",
    "phi-for-lambda": "the air that is supplied",
    "no-nitrogen": "the moles of N2 in the products",
    "air-by-mass": "the moles of N2 in the products",
    "no-spare-oxygen": "the moles of O2 in the products",
    "celsius-for-kelvin": "the unit of each temperature",
    "cv-for-cp": "whether the balance is of enthalpy or of internal energy",
    "no-latent-heat": "the phase of the fuel and of its moisture",
    "no-condensation": "the water that condenses",
    "heat-sign": "the sign of the heat",
}
# The quantity of that step, where `check` can set it beside ours.
STEP_EXAMPLES = {
    **dict.fromkeys(("hhv-for-lhv", "zero-fuel-enthalpy", "no-latent-heat"), "lhv_mass"),
    **dict.fromkeys(("no-excess-air", "phi-for-lambda"), "air_supplied_mass"),
    **dict.fromkeys(("no-nitrogen", "air-by-mass"), "flue_N2_moles"),
    "no-spare-oxygen": "flue_O2_moles",
    **dict.fromkeys(("no-preheat", "preheated-fuel"), "preheat_mass"),
}
_EITHER_WAY = {
    "celsius-for-kelvin": "°C and kelvins mixed up",
    "no-spare-oxygen": "the unused oxygen left out",
    "air-by-mass": "air's 21 % by volume and 23 % by mass swapped",
}
_COLOURS = ("#FFAABB", "#BBCC33", "#CCAAEE", "#AAAA00", "#DDCCAA")
SLIP_CAUSES = tuple(
    Cause(name, _EITHER_WAY.get(name, words), _COLOURS[place % len(_COLOURS)], _EITHER_WAY.get(name, words))
    for place, (name, words) in enumerate({slip.name: slip.words for slip in (*SLIPS, *HEAT_SLIPS)}.items())
)


@dataclass(frozen=True)
class AlteredBatch(Batch):
    """This batch gives its cases other reactants than their own."""

    altered: Reactants

    @property
    def reactants(self) -> Reactants:
        return self.altered

    def take(self, which: np.ndarray | slice) -> "AlteredBatch":
        rows = np.arange(len(self))[which]
        return AlteredBatch(self.cases.take(rows), self.thermo, self.altered.take(rows))


def slipped(batch: Batch, slips: Sequence[Slip]) -> AlteredBatch:
    """Return the batch as someone who makes these mistakes would set it up."""
    for change in (slip.on_cases for slip in slips if slip.on_cases):
        batch = Batch(change(batch.cases), batch.thermo)
    reactants = batch.reactants
    for alter in (slip.on_reactants for slip in slips if slip.on_reactants):
        reactants = alter(reactants, batch.cases)
    return AlteredBatch(batch.cases, batch.thermo, reactants)


@dataclass(frozen=True)
class SlipAdapter:
    """This adapter runs another one, and makes these mistakes on the way."""

    adapter: Adapter
    slips: tuple[Slip, ...]
    knows_heat = True

    def solve(self, batch: Batch) -> Products:
        altered = slipped(batch, self.slips)
        products = self.adapter.solve(altered)
        offset = sum(slip.offset for slip in self.slips)
        products.T = products.T + np.where(np.isnan(batch.cases.T_products), offset, 0.0)
        if any(slip.on_heat for slip in self.slips):
            latent = products.liquid * latent_heat(altered.reactants, np.nan_to_num(products.T, nan=T_ICE))
            products.heat = slipped_heat(np.asarray(products.heat), latent, self.slips)
        return products


def slipped_heat(heat: np.ndarray, latent: np.ndarray, slips: Sequence[Slip]) -> np.ndarray:
    """Return the heat that is given off, as these mistakes change it. `latent` is its latent part."""
    for change in (slip.on_heat for slip in slips if slip.on_heat):
        heat = change(heat, latent)
    return heat


def with_slips(method: Method, slips: Sequence[Slip]) -> Method:
    """Return the method with these mistakes.

    Its error budget mends them one by one, and then goes on with the method's own causes.
    """
    if not slips:
        return method
    return Method(
        name=f"{method.name} with {' and '.join(slip.label for slip in slips)}",
        kind="slipped",
        adapter=SlipAdapter(method.adapter, tuple(slips)),
        next=with_slips(method, slips[1:]),
        cause=slips[0].name,
    )
