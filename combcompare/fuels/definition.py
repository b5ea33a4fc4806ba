"""Reads and checks a fuel's definition. Its values come out in SI, and its analysis as received."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, cast

import numpy as np

from combcompare.errors import InputError, located, quoted, unknown, unknown_substance
from combcompare.fuels.correlations import CORRELATIONS
from combcompare.fuels.keys import ANALYSIS, DEFINITION, ENERGIES, HEATING_VALUES, PERCENT
from combcompare.fuels.lab_report import read_sample
from combcompare.fuels.ultimate import BASES, Analysis, Shares
from combcompare.fuels.vectorised import Pattern, Texts, common_text, join_each, of_first_fuel, true_of_family
from combcompare.inputs.text import key_of, plain
from combcompare.inputs.units.measures import Amount
from combcompare.inputs.units.numbers import split_value

BALANCE = "balance"
_CHOICES = {
    "basis": (
        {basis: basis for basis in BASES}
        | dict.fromkeys(("ar", "as-fired", "wet", "wb"), "as-received")
        | dict.fromkeys(("ad", "adb", "air-dry", "as-determined"), "air-dried")
        | {"db": "dry", "daf": "dry-ash-free"}
    ),
    "phase": {"gas": "gas", "liquid": "liquid", "solid": "solid", "g": "gas", "l": "liquid", "s": "solid"},
    "correlation": {name: name for name in CORRELATIONS},
}
_ANALYSIS_ONLY = ("basis", "carbonate_CO2", "carbonate_k", "molar_mass", "Cl", "air_dried_moisture")
# Boiler books write the elements as molecules. They are still shares by mass.
_AS_MOLECULES = {"h2": "H", "o2": "O", "n2": "N", "s2": "S", "cl2": "Cl", "h2o": "moisture"}


@dataclass
class Definition:
    """A definition says what a fuel is, by exactly one of `analysis`, a formula and a blend in `texts`."""

    texts: dict[str, str] = field(default_factory=dict)
    amounts: dict[str, Amount] = field(default_factory=dict)
    analysis: Analysis | None = None
    remark: str = ""
    shares: Shares | None = None
    balance: tuple[str, ...] = ()

    def number(self, key: str, default: float) -> float:
        return self.amounts[key].value if key in self.amounts else default

    @property
    def has_enthalpy(self) -> bool:
        return any(key in self.amounts for key in ENERGIES)

    @property
    def basis(self) -> str:
        return self.texts.get("basis", BASES[0])


def is_balance(value: object) -> bool:
    return isinstance(value, str) and key_of(value) in (BALANCE, "bal", "bydifference", "rest")


def mixture_text(amounts: Mapping[str, Any]) -> str:
    return ", ".join(f"{name}:{amount}" for name, amount in amounts.items())


def stream_text(value: object) -> str:
    """Return a fuel or an oxidizer as text, even if it was given as a dict of amounts."""
    return mixture_text(value) if isinstance(value, Mapping) else str(value)


def read_definition(keys: Mapping[str, Any]) -> Definition:
    """Read a fuel's keys in any spelling. Values may be typed text, numbers or `Amount`s."""
    return definition_of(DEFINITION.rename(keys, "key"))


def definition_of(given: dict[str, tuple[Any, str]]) -> Definition:
    """Read keys that bear their proper names, each with its value and its unit."""
    if "ultimate" in given:
        with located("ultimate"):
            entries = _entries(given.pop("ultimate")[0])
        if twice := sorted(entries.keys() & given.keys()):
            raise InputError(f"{twice[0]} is given both in ultimate and on its own. Remove one of them.")
        given |= entries
    definition = Definition()
    balance = [key for key, (value, _) in given.items() if key in ANALYSIS.fields and is_balance(value)]
    for key, (value, unit) in given.items():
        measure = DEFINITION.fields[key].measure
        with located(key):
            if measure is None:
                definition.texts[key] = _text(key, value)
            elif key not in balance:
                definition.amounts[key] = measure.read(value, unit)
    by_analysis = any(element in given for element in "CHONS")
    if by_analysis + ("formula" in given) + ("blend" in given) != 1:
        raise InputError(
            "a fuel is defined by exactly one of ultimate (an analysis), formula and blend. Give one of them."
        )
    if by_analysis:
        _add_analysis(definition, balance)
    elif misplaced := [key for key in (*_ANALYSIS_ONLY, "ash", "moisture") if key in given]:
        wet = " Or blend the fuel with water, as in 'mass: diesel:95, water(l):5'." * ("moisture" in given)
        raise InputError(
            f"{misplaced[0]} goes only with an ultimate analysis."
            f" Give an analysis, or remove {misplaced[0]}.{wet}"
        )
    energies = [key for key in ENERGIES if key in given]
    if len(energies) > 1 and not set(energies) <= set(HEATING_VALUES):
        raise InputError(f"{' and '.join(energies)} each fix the fuel's enthalpy. Keep only one of them.")
    if "enthalpy" in given and "T" not in given:
        raise InputError(
            "enthalpy needs the temperature at which it holds. Add T, or give hf, which holds at 298.15 K."
        )
    return definition


def with_amounts(definition: Definition, amounts: dict[str, Amount]) -> Definition:
    """Return the same fuel with other amounts, which must include any balance."""
    changed = replace(definition, amounts=amounts)
    if definition.analysis:
        _add_analysis(changed, [])
    return changed


def _text(key: str, value: object) -> Any:
    if isinstance(value, Texts):
        return value
    text = plain(stream_text(value))
    if key not in _CHOICES:
        return text
    for spelling, choice in _CHOICES[key].items():
        if key_of(spelling) == key_of(text):
            return choice
    raise unknown(key, text, dict.fromkeys(_CHOICES[key].values()))


def _entries(ultimate: object) -> dict[str, tuple[Any, str]]:
    entries: dict[str, tuple[Any, str]] = {}
    for name, value in ultimate.items() if isinstance(ultimate, Mapping) else _pairs(ultimate):
        try:
            entry = ANALYSIS.rename({_AS_MOLECULES.get(key_of(str(name)), name): value}, "entry")
        except InputError:
            names = [*ANALYSIS.fields, "carbon", "hydrogen", "oxygen", "nitrogen", "sulphur", "chlorine"]
            advice = f"Valid: {', '.join(ANALYSIS.fields)}. Count any other mineral with the ash."
            raise unknown_substance("entry", str(name), names, advice) from None
        if twice := entry.keys() & entries.keys():
            raise InputError(f"{twice.pop()} is given twice. Name each entry once.")
        entries |= entry
    return entries


def _pairs(typed: object) -> list[tuple[str, Any]]:
    if isinstance(typed, Pattern):
        return _family_pairs(typed)
    text = plain(str(typed)[:1000])
    pairs = [
        re.fullmatch(r"([A-Za-z][^:=]*?) ?[:=] ?(.+)", part) or re.fullmatch(r"([A-Za-z]\w*) (.+)", part)
        for part in re.split(r" ?[,;] ?(?=[A-Za-z])", text)
    ]
    if not all(pairs):
        raise InputError(
            f"cannot read {quoted(text)}. Name each entry once, like 'C:80, H:5, O:balance, ash:8'."
        )
    return [(pair[1], pair[2]) for pair in pairs if pair]


def _family_pairs(typed: Pattern) -> list[tuple[str, Any]]:
    """Read the analyses of a family a column at a time, unless a number such as '1,013' is ambiguous."""
    pairs = _pairs(of_first_fuel(typed))
    split = [None if is_balance(value) else split_value(value) or ("", "") for _, value in pairs]
    columns = typed.numbers([parts[0] for parts in split if parts])
    if columns is None or true_of_family(np.char.count(np.array(typed.values, str), ",").any(axis=0)):
        return _pairs(common_text(typed))
    for place, ((name, value), parts) in enumerate(zip(pairs, split, strict=True)):
        if parts:
            amount = PERCENT.read(value)
            shares, good = PERCENT.convert(columns.pop(0), parts[1])
            if not true_of_family(good):
                return _pairs(common_text(typed))
            pairs[place] = name, Amount(cast(float, shares), amount.kind, amount.basis)
    return pairs


def _add_analysis(definition: Definition, balance: list[str]) -> None:
    if "ash" in balance and {"carbonate_CO2", "carbonate_k"} & definition.amounts.keys():
        raise InputError("the carbonate correction needs the measured ash. Give it as a number.")
    sample = read_sample(definition.amounts, balance, definition.texts.get("basis"))
    definition.analysis, definition.shares = sample.analysis, sample.shares
    definition.balance = tuple(balance)
    definition.remark = join_each("; ", sample.remarks)
    definition.texts.setdefault("basis", sample.basis)
