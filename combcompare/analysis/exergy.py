"""Find the exergy of fuels and products, and the entropy that each method's flame generates.

Matter that flows has the exergy H - T0 S - Σ μ b, where b are its atoms and μ their chemical potentials in
the environment. Matter in a closed vessel has less by (P - P0) V.
"""

from collections import defaultdict
from collections.abc import Hashable
from functools import partial
from typing import Any

import numpy as np

from combcompare.adapters.product_state import mixing_entropy
from combcompare.adapters.protocol import Batch
from combcompare.adapters.run import Answers
from combcompare.fuels.streams import WATER, Stream, Substance, analysis_of, burnt_enthalpy
from combcompare.fuels.vectorised import as_column
from combcompare.hand.exergy import exergy_ratio
from combcompare.mixture.case_arrays import Streams
from combcompare.mixture.reactants import TP
from combcompare.thermo.constants import CARBON, OXYGEN_DEMAND, P_STANDARD, SULPHUR
from combcompare.thermo.data import COMPLETE, ThermoData
from combcompare.thermo.environment import P0, SZARGUT, SZARGUT_GASES, T0, Environment

COLUMNS = (
    "entropy_generated_J_kg_K",
    "exergy_destroyed_J_kg",
    "exergy_fuel_J_kg",
    "exergy_products_J_kg",
    "exergy_efficiency",
)
NO_CYCLES = "the second law is worked out for flames, and not for engine cycles"
FROM_RATIO = "the fuel's entropy is not known, so its exergy is estimated by the hand ratio beta"
_NO_ENTROPY = "the entropy of the {} is not known, and no hand ratio covers it, so the balance is left blank"
_NO_COMPOSITION = (
    "the second law needs the whole composition in known species, which this method does not give"
)
_IMPOSSIBLE = "these products have too little entropy to be reached from this inlet"
_LEFT_BLANK = f"{_IMPOSSIBLE}, perhaps because something would condense, so the balance is left blank"
_EXTRAPOLATED = "the inlet is beyond the fuel's data, so its exergy assumes a constant cp"
_ROUND_OFF = 1e-6  # of the products' entropy
_NEXT_TO_NONE = 1.0  # J per mole of fuel


def has_entropy(streams: Streams) -> np.ndarray:
    """Tell where the data give the entropy of every part of a case's stream."""
    return streams.each_by(lambda stream: all(part.has_entropy for part, _ in stream.parts))


def chemical_exergy(fuels: Streams, thermo: ThermoData, environment: Environment) -> np.ndarray:
    """Return each fuel's exergy at 25 °C and 1 atm, in J/mol.

    A part with no entropy has the one that β implies, and the result is NaN if no β covers that part.
    """
    T = np.full(len(fuels.index), T0)
    species, places = fuels.species()
    gibbs = species.enthalpy_of(places, T) - T0 * _stream_entropy(fuels, thermo, T, P0)
    return gibbs - environment.potentials(thermo) @ fuels.each("atoms")


def exergy_by_ratio(fuels: Streams, thermo: ThermoData) -> np.ndarray:
    """Return each fuel's chemical exergy as the hand ratios give it for the parts that burn, in J/mol."""

    def summed(stream: Stream) -> Any:
        return sum(x * np.where(_burns(part), _by_ratio(part, thermo), 0.0) for part, x in stream.parts)

    return fuels.each_by(summed)


def _burns(part: Substance) -> Any:
    return part.species.atoms @ OXYGEN_DEMAND > 1e-12


def _by_ratio(part: Substance, thermo: ThermoData) -> Any:
    """Return β times the LHV of the dry matter, in J/mol. The ratios do not cover a cryogenic liquid."""
    dry = part.species.atoms - as_column(part.moisture) * WATER
    enthalpy = part.species.enthalpy(T0) - part.moisture * thermo.species["H2O(L)"].enthalpy(T0)
    lhv = enthalpy - burnt_enthalpy(dry, thermo, "H2O")
    exergy = exergy_ratio(analysis_of(part.masses(), part.molar_mass), part.phase) * lhv
    if part.phase == "solid":  # these ratios have no term for sulphur, whose SO2 keeps much exergy
        exergy = exergy + dry[..., SULPHUR] * (SZARGUT_GASES["SO2"] - SZARGUT_GASES["O2"])
    is_cryogenic = part.phase == "liquid" and np.asarray(part.T_reference) < T0 - 30
    return np.where(is_cryogenic, np.nan, exergy)


def _lacking_entropy(thermo: ThermoData, stream: Stream) -> Any:
    """Return the J/mol/K that bring the parts with no entropy of their own to the exergy that β gives."""
    lacking: Any = 0.0
    for part, x in stream.parts:
        if not part.has_entropy and np.any(x):
            species, water = part.species, thermo.species["H2O(L)"]
            dry = species.atoms - as_column(part.moisture) * WATER
            gibbs = _by_ratio(part, thermo) + dry @ SZARGUT.potentials(thermo)
            gibbs = gibbs + part.moisture * (water.enthalpy(T0) - T0 * water.entropy(T0))
            entropy = (species.enthalpy(T0) - gibbs) / T0
            if part.phase == "gas":  # β is for 1 atm, and the data are for 1 bar
                entropy = entropy - mixing_entropy(np.ones(1), P0 / P_STANDARD)
            is_covered = _burns(part) & (dry[..., CARBON] > 0)
            lacking = lacking + x * np.where(is_covered, entropy - species.entropy(T0), np.nan)
    return lacking


def _amounts(streams: Streams, phase: str) -> dict[Hashable, np.ndarray]:
    """Return the moles of each substance of one phase in a mole of each case's stream."""
    found: dict[Hashable, np.ndarray] = defaultdict(lambda: np.zeros(len(streams.index)))
    for family, cases, of_cases in streams.by_family():
        for place, (part, x) in enumerate(family.parts):
            if part.phase == phase and part.has_molar_mass:
                found[part.species.name if part.has_entropy else place][cases] += of_cases(x)
    return found


def _stream_entropy(
    streams: Streams,
    thermo: ThermoData,
    T: np.ndarray,
    P: np.ndarray | float,
    moles: np.ndarray | float = 1.0,
    diluent: np.ndarray | None = None,
) -> np.ndarray:
    """Return the J/K of so many moles of a stream. Its gases mix with the diluent, and its liquids mix."""
    species, places = streams.species()
    entropy = moles * (species.entropy_of(places, T) + streams.each_by(partial(_lacking_entropy, thermo)))
    gases = {name: moles * x for name, x in _amounts(streams, "gas").items()}
    if diluent is not None:
        entropy += (diluent * thermo.complete.entropy(T)).sum(axis=0)
        for name, n in zip(COMPLETE, diluent, strict=True):
            gases[name] = gases.get(name, 0.0) + n
    liquids = [moles * x for x in _amounts(streams, "liquid").values()]
    for amounts, bars in (([*gases.values()], P / P_STANDARD), (liquids, 1.0)):
        entropy += mixing_entropy(np.reshape(amounts, (-1, len(T))), bars)
    return entropy


class ExergyBalance:
    """This class holds what enters each case, per mole of fuel, and balances any products against it."""

    def __init__(self, batch: Batch, environment: Environment) -> None:
        cases, thermo, charge = batch.cases, batch.thermo, batch.charge
        self._batch, potentials = batch, environment.potentials(thermo)
        of_fuel = _stream_entropy(cases.fuel, thermo, cases.T_fuel, cases.P)
        of_oxidizer = _stream_entropy(
            cases.oxidizer, thermo, cases.T_oxidizer, cases.P, charge.oxidizer_moles, charge.diluent
        )
        species, places = cases.fuel.species()
        enthalpy = species.enthalpy_of(places, cases.T_fuel)
        self._fuel_exergy = enthalpy - T0 * of_fuel - potentials @ cases.fuel.each("atoms")
        self._entropy = of_fuel + of_oxidizer
        self._dead_gibbs = potentials @ batch.reactants.elements
        # The other cases have been warned of this already.
        beyond = np.zeros(len(batch), bool)
        for family, rows, _ in cases.fuel.by_family() if (cases.constraint == TP).any() else ():
            beyond[rows] = ~family.species.covers(cases.T_fuel[rows]) & (cases.constraint[rows] == TP)
        self._said = {
            FROM_RATIO: ~has_entropy(cases.fuel) & np.isfinite(of_fuel),
            _NO_ENTROPY.format("fuel"): np.isnan(of_fuel),
            _NO_ENTROPY.format("oxidizer"): np.isnan(of_oxidizer),
            _EXTRAPOLATED: beyond & np.isfinite(of_fuel),
        }

    def of(self, answers: Answers, is_reference: bool = False) -> tuple[np.ndarray, np.ndarray]:
        """Return a row for each of COLUMNS, and the answers' notes with what the second law adds to them.

        The products are valued on the data. All the energy that they lack has left as heat, so the balance
        closes even for a method whose own heat capacities do not conserve it.
        """
        reactants, T, (enthalpy, entropy) = self._batch.reactants, answers.T, answers.state
        PV = reactants.expansion * answers.gas_moles * T
        given_off = reactants.energy + reactants.heat_loss - (enthalpy - PV)
        is_T_given = np.isfinite(reactants.T_products) | (reactants.constraint == TP)
        heat = np.where(is_T_given, given_off, reactants.heat_loss)
        # The surroundings can neither heat products that are warmer than they are, nor cool colder ones.
        T_heat = np.where(heat > 0, np.minimum(T, T0), np.maximum(T, T0))
        generated = entropy - self._entropy + heat / T_heat + (given_off - heat) / T0
        is_negative = generated < -_ROUND_OFF * np.abs(entropy)
        generated = np.where(is_negative, np.nan if is_reference else generated, np.maximum(generated, 0))

        products = enthalpy - T0 * entropy - self._dead_gibbs - PV * (1 - P0 / answers.P)
        supplied = products + T0 * generated
        efficiency = products / np.where(supplied > _NEXT_TO_NONE, supplied, np.nan)
        mass = self._batch.cases.fuel.each("molar_mass")
        per_kg = np.array([generated, T0 * generated, self._fuel_exergy, products]) / mass
        values = np.where(np.isnan(entropy), np.nan, np.vstack([per_kg, efficiency]))

        notes = answers.note.copy()
        said = {text: cases & np.isfinite(entropy) for text, cases in self._said.items()}
        said[_NO_COMPOSITION] = np.isnan(entropy) & np.isfinite(T)
        said[_LEFT_BLANK if is_reference else _IMPOSSIBLE] = is_negative
        for text, cases in said.items():
            notes[cases] = np.where(notes[cases] == "", "", notes[cases] + "; ") + text
        return values, notes
