"""Work out the lines of a fuel sheet that need no air, such as the make-up and the heating values."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from combcompare.analysis.exergy import chemical_exergy, exergy_by_ratio, has_entropy
from combcompare.calculators.quantities import EXACT, Line, only
from combcompare.fuels.correlations import CORRELATIONS
from combcompare.fuels.streams import Stream
from combcompare.fuels.ultimate import BASES, Analysis, basis_factor, left_out, on_basis
from combcompare.hand import heating_values as by_hand
from combcompare.mixture.case_arrays import Streams
from combcompare.thermo.constants import ELEMENTS, HYDROGEN, NORMAL_VOLUME, T_ICE
from combcompare.thermo.data import ThermoData
from combcompare.thermo.environment import Environment

BY_RATIO = "beta"
DRY_AIR_MASS = 28.9655e-3  # kg/mol, of the library's dry-air
# m3/mol at 0 and 15 °C
_EXACT_VOLUMES = (NORMAL_VOLUME, NORMAL_VOLUME * (T_ICE + 15) / T_ICE)
HAND_VOLUMES = (22.414e-3, 22.4e-3 * 288 / 273)


class Fuels:
    """This class holds what the sheets need of each case's fuel.

    Heating values are in J/kg, and are NaN where there is none.
    """

    def __init__(self, streams: Streams, thermo: ThermoData) -> None:
        self.streams = streams
        self.molar_mass, self.has_molar_mass = streams.each("molar_mass"), streams.each("has_molar_mass")
        self.rounded_mass = streams.each_by(by_hand.rounded_molar_mass)
        self.phase, self.has_enthalpy = streams.each("phase"), streams.each("has_enthalpy")
        self.is_gas = self.phase == "gas"
        self.on_paper = self.analysis(by_hand.hand_analysis)
        self.burning = self.analysis(partial(by_hand.hand_analysis, burning_only=True))
        # A correlation's value is no reference, so a fuel that rests on one has none.
        self.is_estimated = self.has_enthalpy & streams.each("is_estimated")
        self.is_known = self.has_enthalpy & ~self.is_estimated
        self.exact, self.estimated = {}, {}
        for key in ("hhv", "lhv"):
            from_data, stated = streams.heating_values(thermo, key), streams.each_by(partial(_stated, key))
            known = np.where(np.isnan(stated), from_data, stated)
            self.exact[key] = np.where(self.is_known, known / self.molar_mass, np.nan)
            self.estimated[key] = np.where(self.is_estimated, from_data / self.molar_mass, np.nan)

    def analysis(self, find: Callable[[Stream], Analysis]) -> Analysis:
        return Analysis(*self.streams.each_by(lambda family: np.array(find(family)).T, are_vectors=True))


def _stated(key: str, fuel: Stream) -> float:
    return fuel.stated.get(key, np.nan)


def property_lines(fuels: Fuels) -> Iterator[Line]:
    """Yield each fuel's atoms, molar mass, density and components."""
    has_mole = fuels.has_molar_mass
    for element, atoms in zip(ELEMENTS, fuels.streams.each("dry_atoms"), strict=True):
        name, is_there = f"atoms_{element}", atoms != 0
        yield Line(name, EXACT, atoms, "mol/mol", is_there & has_mole)
        # Without a molar mass, the equivalent formula is that of 100 kg.
        yield Line(name, EXACT, 0.1 / fuels.molar_mass * atoms, "kmol/100 kg", is_there & ~has_mole)
    masses = {EXACT: (fuels.molar_mass, NORMAL_VOLUME), "hand": (fuels.rounded_mass, HAND_VOLUMES[0])}
    for method, (mass, volume) in masses.items():
        yield Line("molar_mass", method, mass, "kg/mol", has_mole)
        yield Line("density_normal", method, mass / volume, "kg/Nm3", fuels.is_gas)
    for family, cases, of_cases in fuels.streams.by_family():
        for line in _make_up(family):
            yield line._replace(values=of_cases(line.values), cases=cases)


def _make_up(fuel: Stream) -> Iterator[Line]:
    if fuel.density is not None and fuel.phase == "liquid":
        yield Line("density_liquid", EXACT, fuel.density, "kg/m3")
    # Two components, such as nC6 and C6+, may be one substance.
    for name in dict.fromkeys(part.name for part, _ in fuel.parts) if len(fuel.parts) > 1 else ():
        same = [(part, x) for part, x in fuel.parts if part.name == name]
        yield Line(f"mole_fraction_{name}", EXACT, sum(x for _, x in same), "mol/mol")
        mass = sum(x * part.molar_mass for part, x in same)
        yield Line(f"mass_fraction_{name}", EXACT, mass / fuel.molar_mass, "kg/kg")


def gas_quality_lines(fuels: Fuels) -> Iterator[Line]:
    """Yield the relative density and the Wobbe indices, for ideal gases.

    A Wobbe index is a heating value per volume, divided by the square root of the relative density.
    """
    relative_density = fuels.molar_mass / DRY_AIR_MASS
    yield Line("relative_density", EXACT, relative_density, "1")
    for key, per_kg in fuels.exact.items():
        name = "wobbe_index" if key == "hhv" else "wobbe_index_lower"
        per_mole = per_kg * fuels.molar_mass / relative_density**0.5
        yield Line(name, EXACT, per_mole / _EXACT_VOLUMES[0], "J/Nm3", fuels.is_known)
        yield Line(f"{name}_15C", EXACT, per_mole / _EXACT_VOLUMES[1], "J/m3", fuels.is_known)


def basis_lines(fuels: Fuels) -> Iterator[Line]:
    """Yield the ultimate analysis as received, and on each basis that leaves out something more."""
    whole = fuels.analysis(lambda family: family.analysis)
    for basis in BASES:
        shares = [getattr(whole, entry) for entry in left_out(basis)]
        shown: Any = ~fuels.is_gas & (shares[-1] > 0) & (sum(shares) < 1) if shares else basis == BASES[0]
        if not np.any(shown):
            continue
        analysis = Analysis(*np.where(shown, whole, 0.0))
        for entry, fraction in on_basis(analysis, basis)._asdict().items():
            yield Line(f"fraction_{entry}", basis, fraction, "kg/kg", shown & (fraction != 0))
        if basis in ("dry", "dry-ash-free"):
            hhv = fuels.exact["hhv"] * basis_factor(analysis, basis)
            yield Line("hhv_on_basis", basis, hhv, "J/kg", shown & fuels.is_known)


def heating_value_lines(fuels: Fuels) -> Iterator[Line]:
    """Yield the exact heating values where they are known, and those of each correlation."""
    yield from only(fuels.is_known, _on_each_basis(fuels, EXACT, fuels.exact))
    for name, correlation in CORRELATIONS.items():
        hhv = correlation.hhv(fuels.burning)
        lhv = by_hand.lower_heating_value(hhv, fuels.on_paper)
        values = {"hhv": hhv, "lhv": by_hand.dulong_lhv(fuels.burning) if name == "dulong" else lhv}
        yield from _on_each_basis(fuels, name, values)


def _on_each_basis(fuels: Fuels, method: str, values: dict[str, Any]) -> Iterator[Line]:
    mass, volumes = (
        (fuels.molar_mass, _EXACT_VOLUMES) if method == EXACT else (fuels.rounded_mass, HAND_VOLUMES)
    )
    bases = {
        "mass": (1.0, "J/kg", True),
        "mole": (mass, "J/mol", fuels.has_molar_mass),
        "normal_volume": (mass / volumes[0], "J/Nm3", fuels.is_gas),
        "volume_15C": (mass / volumes[1], "J/m3", fuels.is_gas),
    }
    each = fuels.streams.each
    for key, value in values.items():
        vapour = each("atoms")[HYDROGEN] / 2 if key == "lhv" else 0.0
        gas_gained = each("dry_products") + vapour - each("gas_moles")
        for name, per_kg in (
            (key, value),
            (f"{key}_v", by_hand.at_constant_volume(value, gas_gained / mass)),
        ):
            for basis, (factor, unit, where) in bases.items():
                yield Line(f"{name}_{basis}", method, per_kg * factor, unit, where)


def exergy_lines(fuels: Fuels, thermo: ThermoData, environment: Environment) -> Iterator[Line]:
    """Yield the chemical exergy and its ratio to the LHV. A fuel with no entropy has only the hand value."""
    exergy = chemical_exergy(fuels.streams, thermo, environment)
    is_exact = has_entropy(fuels.streams) & fuels.is_known
    by_hand = np.where(is_exact, exergy_by_ratio(fuels.streams, thermo), exergy)
    lhv = fuels.streams.heating_values(thermo, "lhv")
    for method, per_mole, where in ((EXACT, exergy, is_exact), (BY_RATIO, by_hand, by_hand > 0)):
        yield Line("exergy_mass", method, per_mole / fuels.molar_mass, "J/kg", where)
        yield Line("exergy_mole", method, per_mole, "J/mol", where & fuels.has_molar_mass)
        yield Line("exergy_ratio", method, per_mole / lhv, "1", where & (lhv > 0))


def latent_heat_lines(fuels: Fuels) -> Iterator[Line]:
    """Yield Dulong's lower heating value with each of the textbooks' latent heats of water."""
    hhv = CORRELATIONS["dulong"].hhv(fuels.burning)
    latent_heats = {
        "dulong-25C": by_hand.LATENT_25C,
        "dulong-100C": by_hand.LATENT_100C,
        "dulong-regnault": by_hand.regnault_latent_heat(T_ICE + 100),
    }
    for method, latent in latent_heats.items():
        yield Line("lhv_mass", method, by_hand.lower_heating_value(hhv, fuels.on_paper, latent), "J/kg")
