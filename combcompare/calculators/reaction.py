"""Find a reaction's heats and equilibrium constant, exactly and from a hand calculation's constants."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from combcompare.calculators.equation import Term, read_equation, term_for, write_equation
from combcompare.calculators.quantities import EXACT, Row, with_errors
from combcompare.errors import InputError, located, quoted
from combcompare.fuels.formula import split_phase
from combcompare.fuels.keys import ENTHALPY, HEAT_CAPACITY
from combcompare.fuels.resolver import FuelBook
from combcompare.hand import reaction_heats as by_hand
from combcompare.hand.exergy import cell_voltage
from combcompare.inputs.units.measures import TEMPERATURE, Measure
from combcompare.messages import add
from combcompare.thermo.constants import ATOMIC_MASS, OXYGEN_DEMAND, T_STANDARD, R
from combcompare.thermo.species import atom_vector

_HEAT = Measure(
    {"energy per mole": (-1e9, 1e9), "energy": (-1e9, 1e9)},
    "'-286 kJ'",
    bare_minimum=ENTHALPY.bare_minimum,
    bare_advice=ENTHALPY.bare_advice,
)
_O2 = atom_vector({"O": 2})
_COEFFICIENT = Measure({"ratio": (-1e3, 1e3)}, "'3.2; 1.0e-2; -3.5e-6'")


@dataclass(frozen=True)
class Constants:
    """These are the user's own values, by species and with units, as in {'H2O(l)': '-285.95 kJ/mol'}.

    `cp_over_R` is 'A; B; C' of cp/R = A + BT + CT², and `boils` is like '373 K; 539 cal/g'. `heat` is ΔH at
    298.15 K of the equation as written. Whatever is left out comes from the data.
    """

    hf: Mapping[str, object] = field(default_factory=dict)
    cp: Mapping[str, object] = field(default_factory=dict)
    cp_over_R: Mapping[str, object] = field(default_factory=dict)
    boils: Mapping[str, object] = field(default_factory=dict)
    heat: object = None


@dataclass(frozen=True)
class HandConstants:
    """These are the constants of a hand calculation, in SI and by the name of each term.

    `boiling` holds each liquid's boiling point and latent heat.
    """

    own_hf: dict[str, float]
    own_cp: dict[str, list[float]]
    boiling: dict[str, tuple[float, float]]
    heat: float | None

    def hf(self, term: Term) -> float:
        return self.own_hf[term.name] if term.name in self.own_hf else _from_data(term, "enthalpy", "hf")

    def cp(self, term: Term) -> list[float]:
        return self.own_cp.get(term.name) or [_from_data(term, "cp", "cp")]


def by_species(typed: Mapping[str, object] | Sequence[str] | str | None) -> Mapping[str, object]:
    """Return the typed values by species, from a dict or from texts such as 'CO2=40 J/mol/K'."""
    if isinstance(typed, Mapping):
        return typed
    pairs = [
        str(pair).partition("=")
        for pair in (typed if isinstance(typed, list | tuple) else filter(None, [typed]))
    ]
    if strange := [name for name, equals, _ in pairs if not equals]:
        raise InputError(f"{quoted(strange[0])} names no species. Write it like 'CO2=40 J/mol/K'.")
    return {name.strip(): value.strip() for name, _, value in pairs}


def read_constants(given: Constants, terms: list[Term], book: FuelBook) -> HandConstants:
    """Return the user's constants in SI, each matched to a term of the equation."""
    known = terms + [vapour_of(term, book) for term in terms if term.phase == "liquid"]

    def each(key: str, phase: str = "") -> Iterator[tuple[Term, object]]:
        for name, value in getattr(given, key).items():
            named = term_for(f"{split_phase(name)[0]}({phase})" if phase else name, 1.0, book)
            with located(key):
                term = _among(known, named, name)
            yield term, value

    hf = {term.name: _molar(ENTHALPY, value, term) for term, value in each("hf")}
    cp = {term.name: [_molar(HEAT_CAPACITY, value, term)] for term, value in each("cp")}
    for term, value in each("cp_over_R"):
        cp[term.name] = [R * _COEFFICIENT.parse(part) for part in _parts(value)]
    boiling = dict(_boiling_by_data(terms, book))
    for term, value in each("boils", "liquid"):
        if len(parts := _parts(value)) != 2:
            raise InputError(
                f"boils: {quoted(value)} needs a temperature and a latent heat. Write them like"
                " '373 K; 539 cal/g'."
            )
        boiling[term.name] = (TEMPERATURE.parse(parts[0]), _molar(ENTHALPY, parts[1], term))
    with located("dH"):
        return HandConstants(hf, cp, boiling, heat=None if given.heat is None else _HEAT.parse(given.heat))


def vapour_of(term: Term, book: FuelBook) -> Term:
    """Return the same amount of a liquid's vapour."""
    vapour = split_phase(term.name)[0]
    return term_for(vapour, term.amount, book) if vapour != term.name else term


def _boiling_by_data(terms: list[Term], book: FuelBook) -> Iterator[tuple[str, tuple[float, float]]]:
    for term in terms:
        if term.stream and (found := book.substances.boiling(term.stream.parts[0][0])):
            T, vapour = found
            yield term.name, (T, vapour.species.enthalpy(T) - term.stream.species.enthalpy(T))


def _among(terms: list[Term], named: Term, typed: str) -> Term:
    """Return the term that a constant is for, however its species is spelled."""
    alike = [term for term in terms if term.phase == named.phase and np.allclose(term.atoms, named.atoms)]
    if not alike:
        names = ", ".join(dict.fromkeys(term.name for term in terms))
        raise InputError(f"{quoted(typed)} is not in the equation. Its species are {names}.")
    return next((term for term in alike if term.name == named.name), alike[0])


def _from_data(term: Term, quantity: str, option: str) -> float:
    if term.stream is None:
        raise InputError(
            f"the data do not hold {term.name}. To give its {option}, "
            + add(option, (term.name, "..."))
            + "."
        )
    return float(getattr(term.stream.species, quantity)(T_STANDARD))


def _molar(measure: Measure, value: object, term: Term) -> float:
    with located(term.name):
        amount = measure.read(value)
    return amount.value * (float(term.atoms @ ATOMIC_MASS) if amount.kind.endswith("mass") else 1.0)


def _parts(value: object) -> list[object]:
    if isinstance(value, list | tuple):
        return list(value)
    return [*re.split(";" if ";" in str(value) else ",", str(value))]


class Reaction(NamedTuple):
    """This record holds a reaction's results, in SI and for the equation as it is written.

    `table` has the columns quantity, method, value, unit and error_percent.
    """

    equation: str
    T: float
    table: pd.DataFrame
    notes: list[str]


def reaction(
    equation: str,
    book: FuelBook,
    T: float = T_STANDARD,
    constants: Constants | None = None,
    boil: bool = True,
) -> Reaction:
    """Return a reaction's heats and its equilibrium constant at the temperature `T`.

    With `boil`, a liquid that is past its normal boiling point at `T` is counted as vapour there.
    """
    terms, was_balanced = read_equation(equation, book)
    hand = read_constants(constants or Constants(), terms, book)
    boiled = {name for name, (T_boiling, _) in hand.boiling.items() if boil and T_boiling < T}
    at_T = [vapour_of(term, book) if term.name in boiled else term for term in terms]
    notes = [f"{term.name} is vapour at {T:g} K" for term in terms if term.name in boiled]
    if was_balanced:
        notes.append(
            f"the equation did not balance as it was typed, so it was balanced as {write_equation(terms)}"
        )
    gas_gained = sum(
        term.amount * (term.stream.gas_moles if term.stream else term.phase == "gas") for term in at_T
    )

    heat = standard = _standard_heat(terms, hand)
    if abs(T - T_STANDARD) > 0.5:
        warming = [
            (cold.amount, _heat_to_warm(cold, hot, hand, T)) for cold, hot in zip(terms, at_T, strict=True)
        ]
        heat = by_hand.kirchhoff(standard, warming)
    rows = _heats("hand", standard, heat, gas_gained, T)
    if all(term.stream for term in at_T + terms):
        exact = _total(at_T, "enthalpy", T)
        rows = _heats(EXACT, _total(terms, "enthalpy", T_STANDARD), exact, gas_gained, T) + rows
        rows += _equilibrium(at_T, exact, T, notes)
    else:
        notes.append("the data lack a species, so there is no reference")
    return Reaction(write_equation(terms), T, with_errors(pd.DataFrame(rows)), notes)


def _standard_heat(terms: list[Term], hand: HandConstants) -> float:
    return by_hand.hess((term.amount, hand.hf(term)) for term in terms) if hand.heat is None else hand.heat


def _heat_to_warm(cold: Term, hot: Term, hand: HandConstants, T: float) -> float:
    """Return the heat that warms a mole of `cold` to T. `hot` is its vapour if it boils on the way."""
    boiling = None if hot is cold else by_hand.Boiling(*hand.boiling[cold.name], hand.cp(hot))
    return by_hand.heat_to_warm(hand.cp(cold), T, boiling)


def _total(terms: list[Term], quantity: str, T: float) -> float:
    return sum(term.amount * getattr(term.stream.species, quantity)(T) for term in terms if term.stream)


def _heats(method: str, standard: float, heat: float, gas_gained: float, T: float) -> list[Row]:
    energy = by_hand.internal_energy_change(heat, gas_gained, T)
    return [
        Row(name, method, value, "J/mol")
        for name, value in (("dH_298", standard), ("dH", heat), ("dU", energy))
    ]


def _equilibrium(terms: list[Term], heat: float, T: float, notes: list[str]) -> list[Row]:
    substances = [substance for term in terms if term.stream for substance, _ in term.stream.parts]
    for substance in substances:
        notes += substance.caveats
        if not substance.species.covers(np.array(T)):
            notes.append(f"{T:g} K is beyond the data for {substance.description}; its cp is held constant")
    if len(substances) > len(terms) or not all(substance.has_entropy for substance in substances):
        notes.append("ΔG and K need pure species with known entropies")
        return []
    entropy = _total(terms, "entropy", T)
    log10_K = by_hand.log10_equilibrium_constant(heat - T * entropy, T)
    return [
        Row("dS", EXACT, entropy, "J/mol/K"),
        Row("dG", EXACT, heat - T * entropy, "J/mol"),
        Row("log10_K", EXACT, log10_K, "1"),
        *([Row("K", EXACT, 10**log10_K, "1")] if abs(log10_K) < 300 else []),
        *_fuel_cell(terms, heat, heat - T * entropy),
    ]


def _fuel_cell(terms: list[Term], heat: float, gibbs: float) -> list[Row]:
    """Return the rows of a fuel cell, in which each O2 takes four electrons.

    There are none if a product is itself an oxidizer, as ozone and peroxides are.
    """
    others = [term for term in terms if not np.array_equal(term.atoms, _O2)]
    electrons = -4 * sum(term.amount for term in terms if np.array_equal(term.atoms, _O2))
    if electrons < 1e-9 or any(term.amount > 0 and term.atoms @ OXYGEN_DEMAND < -1e-9 for term in others):
        return []
    return [
        Row("electrons", EXACT, electrons, "mol/mol"),
        Row("reversible_voltage", EXACT, float(cell_voltage(gibbs, electrons)), "V"),
        Row("thermoneutral_voltage", EXACT, float(cell_voltage(heat, electrons)), "V"),
        *([Row("reversible_efficiency", EXACT, gibbs / heat, "1")] if max(heat, gibbs) < 0 else []),
    ]
