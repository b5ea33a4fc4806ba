"""Reads mixtures as they are typed, such as 'CH4:0.9, H2:0.1', '90% CH4 + 10% H2' or 'C1:60, CO2:bal'."""

import math
import re
from typing import Any, NamedTuple, cast

import numpy as np

from combcompare.errors import InputError, quoted
from combcompare.fuels.vectorised import (
    Pattern,
    common_text,
    format_each,
    join_each,
    of_first_fuel,
    true_of_family,
)
from combcompare.inputs import limits
from combcompare.inputs.text import plain

_WORDS = {"mass": "mass|weight|wt|w/w|m/m", "volume": "volume|vol|v/v", "mole": "molar|moles|mole|mol"}
_WORD = "|".join(_WORDS.values())
_BASIS = re.compile(rf"(?:by |% ?)?({_WORD})[ .-]?%? ?: ?(?=.*[^\d\s.,%])", re.IGNORECASE)
_BY_HEAT = re.compile(r"(?:by |% ?)?(heat|energy|lhv|hhv)[ .-]?%? ?: ?(?=.*[^\d\s.,%])", re.IGNORECASE)
_UNIT = rf"(?i:(?:{_WORD})\.?[ -]?%|%(?: ?(?:by )?(?:{_WORD})\b| ?\((?:{_WORD})\))?|pp[mb](?:vd?|mol|wt?)?\b)"
_NUMBER = rf"(?P<amount>[+-]?(?:\d+(?:[.,]\d*)?|\.\d+)(?:[eE][+-]?\d+)?) ?(?P<unit>{_UNIT})?"
_BALANCE = r"(?P<balance>(?i:balance|bal\.?|rest|remainder|by difference))"
_AMOUNT = rf"(?:(?P<below>< ?)?{_NUMBER}|{_BALANCE}|(?P<absent>(?i:n\.?d\.?|nil|traces?)))"
_GAP = r"(?: ?[,;+/] ?| |$)"
_FORMS = (
    re.compile(rf"(?P<name>[^:=;]{{1,80}}?) ?[:=] ?{_AMOUNT}{_GAP}(?![\d.]+ ?(?:[,;%]|$))", re.ASCII),
    re.compile(rf"(?P<name>[^:=;+ ][^:=;+]{{0,80}}?) {_AMOUNT}(?: ?[,;+/] ?|$)", re.ASCII),
    re.compile(
        rf"(?:{_NUMBER} ?(?!-)|{_BALANCE} )?(?P<name>(?:\d-)?[^\W\d][^:=;+,%]{{0,80}}?)(?: ?[,;+] ?|$)",
        re.ASCII,
    ),
)
# The + of 'C6+' and the = of 'C3=' belong to the name, so they are hidden from the forms above.
_HEAVIER = re.compile(
    rf"(C\d\d?|anes?) ?\+(?= ?(?:[:=,;+]|$)| [\d.,]*\d ?(?:{_UNIT})? ?(?:[,;]|$))", re.IGNORECASE
)
_OLEFIN = re.compile(r"(C\d)=(?= ?:)", re.IGNORECASE)
_SHOWN = str.maketrans("\x01\x02", "+=")


class Composition(NamedTuple):
    """A composition has fractions that sum to one, and a remark on how they were read."""

    fractions: list[tuple[str, float]]
    by_mass: bool
    remark: str = ""
    bases: frozenset[str] = frozenset()  # those that the text names: 'mass', 'volume', 'mole'
    by_heat: str = ""  # 'lhv' or 'hhv', if the fractions are shares of that heating value


class _Entry(NamedTuple):
    name: str
    amount: float | None  # None for the balance
    unit: str
    undetected: bool
    typed: str  # its number

    @property
    def is_trace(self) -> bool:
        return self.unit.startswith("pp")


def looks_like_mixture(text: str) -> bool:
    return bool(re.search(r"[:=%+;]|\d ", text) or re.search(r", ?\D", text))


def parse_composition(text: str | Pattern) -> Composition:
    """Read the text of a mixture into fractions that sum to one.

    >>> parse_composition("ch4: 75%, h2: 25%").fractions
    [('ch4', 0.75), ('h2', 0.25)]
    >>> parse_composition("C6+:25 mol%, C1:balance").fractions
    [('C6+', 0.25), ('C1', 0.75)]
    """
    typed = text if isinstance(text, str) else plain(of_first_fuel(text))
    if len(typed) > limits.MAX_MIXTURE_LENGTH:
        raise InputError(f"the mixture is longer than the limit of {limits.MAX_MIXTURE_LENGTH} characters.")
    of_heat = _BY_HEAT.match(typed)
    prefix = of_heat or _BASIS.match(typed)
    entries = _entries(typed[prefix.end() :] if prefix else typed)
    if isinstance(text, Pattern):
        if not (of_family := _with_own_amounts(entries, text)):
            return parse_composition(plain(common_text(text)))
        entries = of_family
    named = [prefix[1].lower() if prefix else "", *(entry.unit for entry in entries)]
    bases = frozenset(filter(None, map(_basis_of, named)))
    if "mass" in bases and len(bases) > 1:
        raise InputError(f"{quoted(typed)} mixes shares by mass with others. Give them all on one basis.")
    if of_heat and bases:
        raise InputError(f"{quoted(typed)} mixes shares of the heat with others. Give them all on one basis.")
    amounts, remarks = _amounts(entries, typed)
    if undetected := [entry.name for entry in entries if entry.undetected]:
        remarks.append(f"below detection, and taken as zero: {', '.join(undetected)}")
    total = sum(amounts)
    fractions = [(entry.name, n / total) for entry, n in zip(entries, amounts, strict=True)]
    by_heat = ("hhv" if of_heat[1].lower() == "hhv" else "lhv") if of_heat else ""
    return Composition(fractions, "mass" in bases, join_each("; ", remarks), bases, by_heat)


def check_percent_sum(total: float, what: str, if_short: str = "") -> str:
    """Refuse a sum outside 98 to 102 %. Return a remark if the sum has to be normalised."""
    if not true_of_family((total >= 98 - 1e-9) & (total <= 102 + 1e-9)):
        total = of_first_fuel(total)
        fix = "These look like fractions: give percentages." if 0.9 < total < 1.1 else "Check the entries."
        fix += f" {if_short}" if if_short and 1.1 <= total < 98 else ""
        raise InputError(f"{what} sums to {total:g} %, outside 98 to 102 %. {fix}")
    return (
        ""
        if true_of_family(_is_near(total, 100))
        else format_each("{} sums to {:g} % and was normalised", what, total)
    )


def _is_near(total: float, whole: float) -> Any:
    return abs(total - whole) <= 1e-6 * np.maximum(total, whole)


def _with_own_amounts(entries: list[_Entry], family: Pattern) -> list[_Entry]:
    """Return the first text's entries with the amounts of all, or none if each must be read alone."""
    columns = family.numbers([entry.typed for entry in entries if entry.typed])
    if columns is None:
        return []
    for entry, typed in zip((entry for entry in entries if entry.typed), family.values, strict=True):
        # An amount such as '1,000 ppm' is ambiguous.
        if entry.is_trace and true_of_family(np.char.count(typed.astype(str), ",")):
            return []
    found = []
    for entry in entries:
        amounts = columns.pop(0) if entry.typed else entry.amount
        found.append(entry if entry.undetected else entry._replace(amount=cast(float, amounts)))
    return found


def _basis_of(unit: str) -> str:
    if unit.startswith("pp"):
        return {"v": "volume", "m": "mole", "w": "mass"}.get(unit[3:4], "")
    return next((basis for basis, words in _WORDS.items() if re.search(words, unit)), "")


def _amounts(entries: list[_Entry], text: str) -> tuple[list[float], list[str]]:
    """Return the amounts on one scale, with the balance filled in, and any remarks."""
    typed = [0.0 if entry.amount is None else entry.amount for entry in entries]
    balances = [place for place, entry in enumerate(entries) if entry.amount is None]
    if (
        any(true_of_family(n < 0) for n in typed)
        or not true_of_family(sum(typed) < math.inf)
        or not (balances or true_of_family(sum(typed)))
    ):
        raise InputError(f"the amounts in {quoted(text)} must be finite, not negative and not all zero.")
    if len(balances) > 1:
        raise InputError(
            f"only one part of {quoted(text)} can be the balance. Give the amounts of the other parts."
        )
    major = [
        (entry, n)
        for entry, n in zip(entries, typed, strict=True)
        if true_of_family(n) and not entry.is_trace
    ]
    bare, total = [entry for entry, _ in major if not entry.unit], sum(n for _, n in major)
    if 0 < len(bare) < len(major):
        raise InputError(f"{quoted(text)} mixes percentages with plain amounts. Put % on all or on none.")
    if bare and not balances and not any(entry.is_trace for entry in entries):
        is_ratio = (sum(n == 1 for n in typed) > 0) & (total < 50)  # as in 'O2:1, N2:3.76'
        if true_of_family(is_ratio | _is_near(total, 1) | _is_near(total, 100)):
            return typed, []
        return typed, [format_each("the mixture's amounts sum to {:g} and were normalised", total)]
    are_fractions = bool(bare) and true_of_family(total < 1 if balances else total <= 1.02)
    to_percent = {"ppm": 1e-4, "ppb": 1e-7, "": 100.0 if are_fractions else 1.0}
    percents = [n * to_percent.get(entry.unit[:3], 1.0) for entry, n in zip(entries, typed, strict=True)]
    if not balances:
        return percents, [check_percent_sum(sum(percents), "the mixture")]
    total = sum(percents)
    if true_of_family(total > 100 + 1e-9):
        raise InputError(
            f"{quoted(text)} sums to {of_first_fuel(total):g} % before its balance. Check the entries."
        )
    percents[balances[0]] = rest = 100 - total if true_of_family(total < 100) else 0.0
    guess = format_each("the amounts are read as fractions, so {} is {:g} %", entries[balances[0]].name, rest)
    return percents, [guess] if are_fractions else []


def _entries(text: str) -> list[_Entry]:
    hidden = _OLEFIN.sub("\\1\x02", _HEAVIER.sub("\\1\x01", text))
    for form in _FORMS:
        parts: list[re.Match[str]] = []
        while part := form.match(hidden, parts[-1].end() if parts else 0):
            parts.append(part)
        # 'O2 + 3.76 N2' may leave out a 1, but 'CH4, H2' says nothing of amounts.
        said = [any(map(part.groupdict().get, ("amount", "balance", "absent"))) for part in parts]
        complete = all(said) or (any(said) and "+" in hidden) or len(parts) == 1
        if parts and parts[-1].end() == len(hidden) and complete:
            return [_entry(part.groupdict()) for part in parts]
    raise InputError(f"cannot read the mixture {quoted(text)}. Write it like 'CH4:0.9, C2H6:0.1'.")


def _entry(part: dict[str, str]) -> _Entry:
    undetected = bool(part.get("below") or part.get("absent"))
    amount = 0.0 if undetected else float((part["amount"] or "1").replace(",", "."))
    name, unit = part["name"].strip().translate(_SHOWN), (part["unit"] or "").lower()
    if unit.startswith("pp") and re.fullmatch(r"[1-9]\d{0,2},\d{3}", part["amount"]):
        raise InputError(f"'{part['amount']} {unit}' is ambiguous. Write it without the comma.")
    return _Entry(name, None if part["balance"] else amount, unit, undetected, part["amount"] or "")
