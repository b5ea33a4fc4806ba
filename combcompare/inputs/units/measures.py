"""Reads a typed value, such as '25 °C' or '12 % dry', into SI, and checks its range and its basis."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from numbers import Real
from typing import NamedTuple

import numpy as np

from combcompare.errors import InputError, MissingUnitError, quoted, record_guess
from combcompare.inputs import limits
from combcompare.inputs.text import plain
from combcompare.inputs.units.conversion import KINDS, Unit, find_unit, folded
from combcompare.inputs.units.numbers import DecimalMark, readings, split_value
from combcompare.messages import Message

TYPED = DecimalMark()
FUEL_BASES = ("as-received", "air-dried", "dry", "dry-ash-free")
_GAP = r"[ _.-]?"
_BASES = {
    "dry-ash-free": rf"d\.?a\.?f|maf|waf|dry[ _,&-]*(?:and )?ash{_GAP}free",
    "air-dried": rf"a\.?d\.?b?|air{_GAP}dr(?:ied|y)",
    "as-received": rf"a\.?r\.?b?|as{_GAP}(?:rec(?:eived|'?d)?|fired)",
    "dry": rf"d\.?b|mf|dm|dry(?:{_GAP}(?:matter|fuel|gas))?|moisture{_GAP}free|d",
    "wet": r"w\.?b|wet",
}
_SHARES = {
    "volume": r"v/v|vol(?:ume(?:tric)?)?|mol(?:e|ar)?(?!/)|v",
    "mass": r"m/m|w/w|wt|weight|mass|gew|ma|w",
}
_WHOLE_UNITS = {
    "mol/mol": ("fraction", "volume"),
    "kg/kg": ("fraction", "mass"),
    "mg/kg": ("ppm", "mass"),
    "g/kg": ("‰", "mass"),
}
_GLUED = {
    "ppmv": "ppm vol",
    "ppmvd": "ppm vol dry",
    "ppmvw": "ppm vol wet",
    "ppmd": "ppm dry",
    "ppmvol": "ppm vol",
    "ppmw": "ppm wt",
    "ppmm": "ppm wt",
}


def _word(pattern: str) -> re.Pattern[str]:
    ending = r"(?:[ _-]basis)?(?:(?![^\W_])|(?=pct|percent|frac))\.?"
    return re.compile(rf"(?<![^\W_])(?<!/)(?:by |on (?:an? )?)?(?:{pattern}){ending}", re.IGNORECASE)


_BASIS_WORDS = {name: _word(pattern) for name, pattern in _BASES.items()}
_SHARE_WORDS = {name: _word(pattern) for name, pattern in _SHARES.items()}


class Qualified(NamedTuple):
    unit: str = ""
    basis: str = ""
    share: str = ""


def split_qualifiers(text: str, is_share: bool) -> Qualified:
    """Split a text into its unit and the words that state its basis and its share.

    If two such words disagree, one of them stays in the unit, so that the unit is refused.

    >>> split_qualifiers("wt.%, daf", True), split_qualifiers("MJ/kg wb", False)
    (Qualified(unit='%', basis='dry-ash-free', share='mass'), Qualified(unit='MJ/kg', basis='wet', share=''))
    """
    text = re.sub(r"(?i)ppm[a-z]+", lambda word: _GLUED.get(word[0].lower(), word[0]), text)
    rest, basis = _take(text, _BASIS_WORDS)
    share = ""
    if is_share and (whole := _WHOLE_UNITS.get(_trimmed(rest).lower())):
        rest, share = whole
    elif is_share:
        rest, share = _take(rest, _SHARE_WORDS)
    return Qualified(_trimmed(rest) if basis or share else text, basis, share)


def _take(text: str, words: dict[str, re.Pattern[str]]) -> tuple[str, str]:
    for name, pattern in words.items():
        if pattern.search(text):
            return pattern.sub(" ", text), name
    return text, ""


def _trimmed(text: str) -> str:
    return " ".join(re.sub(r"\(\s*\)|\[\s*\]", "", text).split()).strip(" _,;.-")


class OutOfRange(NamedTuple):
    """This is the topic of a message about a value beyond its limits. `words` suit any such value."""

    words: str


class Amount(NamedTuple):
    """An amount is an SI value, with its kind and any basis that its unit or heading names."""

    value: float
    kind: str
    basis: str = ""  # 'as-received', 'air-dried', 'dry' or 'dry-ash-free'


@dataclass(frozen=True, eq=False)
class Measure:
    """A measure says how one kind of value is read and checked.

    `ranges` gives each allowed kind its SI limits. A bare number is of the first kind, times `bare_scale`.

    A bare number under `bare_minimum` or over `bare_maximum` is refused with `bare_advice`, as it probably
    means another unit.
    `usual` is the SI range that settles whether '1,013' holds a decimal mark or a thousands separator.
    A fraction's `share` is 'mass' or 'volume', and a unit that says the other is refused. `bases` are those
    that a unit may name. `own_units` hold for this measure alone.
    """

    ranges: Mapping[str, tuple[float, float]]
    example: str
    bare_scale: float = 1.0
    bare_minimum: float = 0.0
    bare_advice: Callable[[float], str] | None = None
    usual: tuple[float, float] | None = None
    share: str = ""
    bases: tuple[str, ...] = ()
    own_units: Mapping[str, Unit] = field(default_factory=dict)
    bare_maximum: float = math.inf

    def parse(self, value: object, unit: str = "", decimal: DecimalMark = TYPED) -> float:
        return self.read(value, unit, decimal).value

    def read(self, value: object, unit: str = "", decimal: DecimalMark = TYPED) -> Amount:
        """Read a value into SI. `unit` is that of its column, and a unit typed with the value wins."""
        if isinstance(value, Amount):
            return value
        numbers, typed_unit = self._split(value)
        unit, basis = self.in_force(typed_unit, unit)
        kind, conversion = self.unit(unit)
        number = self._choose(numbers, conversion, kind, decimal, value)
        if not math.isfinite(number):
            raise InputError(f"{quoted(value)} is not a finite number. Write one, such as {self.example}.")
        if not unit and self.bare_advice and (abs(number) < self.bare_minimum or number > self.bare_maximum):
            raise MissingUnitError(self.bare_advice(number))
        si = number * conversion.scale + conversion.offset
        low, high = self.ranges[kind]
        if not low <= si <= high:
            # Limits are quoted in the user's own unit.
            low, high = ((limit - conversion.offset) / conversion.scale for limit in (low, high))
            shown = f" {unit or KINDS[kind].si}".rstrip()
            outside = f"outside the limits, {low:g} to {high:g}{shown}."
            said = (
                f"{number:g}{shown} is {outside} Check the value and its unit (for example {self.example})."
            )
            raise InputError(Message(said, topic=OutOfRange(outside)))
        return Amount(si, kind, basis)

    def in_force(self, typed_unit: str, columns_unit: str) -> tuple[str, str]:
        """Return the unit and the basis of a value, taken from its cell or else from its column."""
        typed, general = self.qualified(typed_unit), self.qualified(columns_unit)
        return typed.unit or general.unit, typed.basis or general.basis

    def convert(self, numbers: np.ndarray, unit: str = "") -> tuple[np.ndarray, np.ndarray]:
        """Return a whole column in SI, and which of its values `read` would accept."""
        kind, conversion = self.unit(unit)
        si = numbers * conversion.scale + conversion.offset
        low, high = self.ranges[kind]
        good = (si >= low) & (si <= high)
        if not unit:
            good &= (np.abs(numbers) >= self.bare_minimum) & (numbers <= self.bare_maximum)
        return si, good

    def knows(self, unit: str, any_word: bool = True) -> bool:
        return self._find(unit, any_word) is not None

    def split(self, spelling: str) -> Qualified:
        """Return the unit, apart from any words that state its basis or share."""
        is_share = "fraction" in self.ranges
        return (
            split_qualifiers(spelling, is_share)
            if spelling and (is_share or self.bases)
            else Qualified(spelling)
        )

    def qualified(self, spelling: str) -> Qualified:
        """Split a unit as `split` does, and refuse a basis or a share that this measure does not take."""
        unit, basis, share = self.split(spelling)
        if basis == "wet" and "as-received" in self.bases:
            basis = "as-received"
        if basis and basis not in self.bases:
            wanted = f"the {' or '.join(self.bases)} basis" if self.bases else "no basis"
            raise InputError(
                f"{quoted(spelling)} names the {basis} basis, but this field takes {wanted}."
                " Convert the value."
            )
        if share and self.share not in ("", share):
            raise InputError(
                f"{quoted(spelling)} is a share by {share}, but this field is a share by {self.share}."
                " Convert the value."
            )
        return Qualified(unit, basis, share)

    def unit(self, spelling: str) -> tuple[str, Unit]:
        if not spelling:
            return next(iter(self.ranges)), Unit(self.bare_scale)
        if found := self._find(spelling):
            if found[1].caveat:
                record_guess(f"{found[1].caveat}.")
            return found
        # The nearest spelling of a unit is often another unit, so none is suggested.
        valid = [name for kind in self.ranges for name in KINDS[kind].everyday or [KINDS[kind].si]]
        valid += self.own_units
        advice = f"Valid: {', '.join(dict.fromkeys(valid))}."
        if any("normal" in kind for kind in self.ranges) and re.search("m3|ft3|cf", folded(spelling)):
            advice = (
                "The volume of a gas depends on its temperature, so use Nm3 (0 °C), Sm3 (15 °C) or scf (60"
                " °F)."
            )
        raise InputError(f"unknown {' or '.join(self.ranges)} unit {quoted(spelling)}. {advice}")

    def _find(self, spelling: str, any_word: bool = True) -> tuple[str, Unit] | None:
        own = next((unit for name, unit in self.own_units.items() if folded(name) == folded(spelling)), None)
        for pint_too in dict.fromkeys((False, any_word)):
            for kind in self.ranges:
                if unit := find_unit(spelling, kind, pint_too):
                    return kind, own or unit
        return (next(iter(self.ranges)), own) if own else None

    def _split(self, value: object) -> tuple[dict[str, float], str]:
        if isinstance(value, Real) and not isinstance(value, bool):
            too_large = isinstance(value, int) and value.bit_length() > 1000
            return {".": math.inf if too_large else float(value)}, ""
        text = str(value)
        parts = split_value(plain(text)) if len(text) <= limits.MAX_VALUE_LENGTH else None
        if parts and (numbers := readings(parts[0])):
            return numbers, parts[1]
        fix = f"Write one, such as {self.example}."
        if text.startswith("="):
            fix = "The formula was never calculated: open the workbook in a spreadsheet, and save it."
        raise InputError(f"{quoted(value)} is not a finite number. {fix}")

    def _choose(
        self, numbers: dict[str, float], unit: Unit, kind: str, decimal: DecimalMark, typed: object
    ) -> float:
        if len(set(numbers.values())) == 1:
            return next(iter(numbers.values()))
        fractional, whole = sorted(numbers.values(), key=abs)
        if numbers.get(decimal.mark) == fractional or decimal.proved_by == "column":
            return numbers[decimal.mark]
        low, high = self.usual or self.ranges[kind]
        likely = [n for n in numbers.values() if low <= n * unit.scale + unit.offset <= high]
        if len(likely) == 1:
            return likely[0]
        if decimal.proved_by == "file":
            return numbers[decimal.mark]
        raise InputError(
            f"{quoted(typed)} is ambiguous: the mark may be a decimal mark or a thousands separator. "
            f"Write {fractional:.4f} or {whole:.0f}."
        )


TEMPERATURE = Measure(
    {"temperature": limits.TEMPERATURE_RANGE},
    "'25 degC' or '298.15 K'",
    bare_minimum=200,
    bare_advice=lambda n: (
        f"{n:g} has no unit, so it would mean {n:g} K. Write '{n:g} degC', or '{n:g} K' if you mean it."
    ),
    usual=(200, 6000),
)
PRESSURE = Measure(
    {"pressure": limits.PRESSURE_RANGE},
    "'1 atm' or '5 bar'",
    bare_minimum=1000,
    bare_advice=lambda n: f"{n:g} has no unit, so it would mean {n:g} Pa. Write '{n:g} atm' or '{n:g} bar'.",
    usual=(1e3, 5e7),
)
