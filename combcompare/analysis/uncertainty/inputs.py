"""Read standard uncertainties as they are typed, such as 'phi=0.02, T=10 K, lhv=2 %'."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from combcompare.errors import InputError, located, quoted, unknown
from combcompare.fields import CASE, MIXTURE_FIELDS, TEMPERATURE_FIELDS
from combcompare.fuels.keys import HEATING_VALUES, PERCENT
from combcompare.fuels.resolver import FuelBook
from combcompare.inputs.text import plain
from combcompare.inputs.units.measures import Amount, Measure

FUEL_ENERGIES = (*HEATING_VALUES, "hf")
SHARES = ("fraction", "relative humidity")  # the kinds that are themselves written in %
_EXAMPLE = "Write it like 'phi=0.02, T=10 K, lhv=2 %'."
_RELATIVE = re.compile(r"(.*?) ?% ?\(?(?:rel\.?|relative|of (?:the )?(?:value|reading))\)?", re.IGNORECASE)
_POINTS = re.compile(r" ?(?:% ?|percentage )?\b(?:points?|abs\.?|absolute)$", re.IGNORECASE)
_NUMBER = Measure({"ratio": (-1e12, 1e12)}, "2", usual=(0, 100))
_LARGEST = 1e12


@dataclass(frozen=True)
class Uncertain:
    """This record describes one uncertain input.

    For a part of a mixture, `field` is empty, `part` holds its names, and `stream` says where it is.

    The size is an absolute `amount` or a `relative` one. It has both if a % means percentage points in the
    cases that are given in %, and a share of the value in the others.
    """

    name: str
    field: str
    typed: str
    amount: Amount | None = None
    relative: float | None = None
    stream: str = ""
    part: tuple[str, ...] = ()

    def size(self, value: Any) -> Any:
        return self.amount.value if self.amount else abs(value) * (self.relative or 0.0)

    @property
    def words(self) -> str:
        if self == CORRELATION:
            return "the correlation's heating value ± its measured scatter"
        if self.amount and self.relative is not None:
            return f"{self.name} ± {self.typed} (points where it is given in %, else of its value)"
        if self.amount and self.amount.kind in SHARES:
            points = f"{100 * self.amount.value:g}"
            return f"{self.name} ± {points} percentage point{'' if points == '1' else 's'}"
        if self.amount and self.amount.kind == "temperature":
            return f"{self.name} ± {self.amount.value:.4g} K"
        if self.amount:
            return f"{self.name} ± {self.typed}"
        in_kelvins = " in K" if self.field in TEMPERATURE_FIELDS else ""
        return f"{self.name} ± {100 * (self.relative or 0):g} % of its value{in_kelvins}"


CORRELATION = Uncertain("correlation", "correlation", "")


def typed_uncertainties(given: object) -> dict[str, Any]:
    """Return each uncertainty as it was typed, by its name, from a text or a mapping.

    A nested mapping is flattened, because TOML makes a table of a key such as `oxidizer.O2`.

    >>> typed_uncertainties("phi=0,02, T = 10 K; lhv: 2 %")
    {'phi': '0,02', 'T': '10 K', 'lhv': '2 %'}
    """
    if isinstance(given, Mapping):
        flat: dict[str, Any] = {}
        for name, value in given.items():
            nested = value.items() if isinstance(value, Mapping) else ()
            flat |= {f"{name}.{part}": size for part, size in nested} or {str(name): value}
        return {name: size if type(size) in (int, float) else str(size) for name, size in flat.items()}
    if given is None:
        return {}
    text = ", ".join(map(str, given)) if isinstance(given, list | tuple) else str(given)
    found: dict[str, Any] = {}
    for item in filter(str.strip, re.split(r";|,(?!\d+(?![\d-]))", text)):
        if not (pair := re.fullmatch(r"([^=:±]+)[=:±](.*\S.*)", item.strip())):
            raise InputError(f"uncertainty: cannot read {quoted(item.strip())}. {_EXAMPLE}")
        if pair[1].strip() in found:
            raise InputError(f"uncertainty: {pair[1].strip()} is given twice. Remove one.")
        found[pair[1].strip()] = pair[2].strip()
    return found


def read_uncertainties(given: object, book: FuelBook) -> list[Uncertain]:
    """Return the uncertain inputs that were typed, and refuse two that vary the same thing."""
    typed = typed_uncertainties(given)
    with located("uncertainty"):
        inputs = [_read(name, value, book) for name, value in typed.items()]
        same = dict.fromkeys(MIXTURE_FIELDS, "the mixture") | dict.fromkeys(FUEL_ENERGIES, "the fuel's heat")
        seen: dict[tuple[str, str], str] = {}
        for one in inputs:
            what = same.get(one.field, one.field) or one.part[-1]
            if (one.stream, what) in seen:
                raise InputError(f"{seen[one.stream, what]} and {one.name} both vary {what}. Keep one.")
            seen[one.stream, what] = one.name
    return inputs


def _read(name: str, value: object, book: FuelBook) -> Uncertain:
    prefixed = re.fullmatch(r"(fuel|oxidi[sz]er)[. ](.+)", name, re.IGNORECASE)
    meaning = CASE.read(name) or (CASE.read(prefixed[2]) if prefixed and prefixed[1] == "fuel" else None)
    if meaning and meaning.field.measure:
        field = "humidity" if meaning.field.name == "relative_humidity" else meaning.field.name
        with located(field):
            return _sized(Uncertain(field, field, ""), value, meaning.whole_unit, meaning.field.measure)
    if meaning:
        raise InputError(f"{meaning.field.name} is not a number. Name one of its parts, as in 'H2=2 %'.")
    stream, part = (prefixed[1].lower().replace("s", "z"), prefixed[2]) if prefixed else ("", name)
    if not book.knows(part):
        numeric = [key for key, field in CASE.fields.items() if field.measure]
        raise unknown("input", name, numeric, "Name a numeric field, or a part of the fuel or oxidizer.")
    known = book.stream(part)
    names = (known.name, known.parts[0][0].name) if len(known.parts) == 1 else (known.name,)
    one = Uncertain(f"{stream}.{known.name}".lstrip("."), "", "", stream=stream, part=names)
    with located(name):
        one = _sized(one, value, "", replace(PERCENT, share="", bases=()))
        if one.amount and "%" not in one.typed:
            raise InputError(f"{one.typed} may be a fraction or per cent. Write it in %, as in '2 %'.")
    return one


def _sized(one: Uncertain, value: object, unit: str, measure: Measure) -> Uncertain:
    text = plain(re.sub(r"^\s*(±|\+/?-)\s*", "", str(value)))
    text = _POINTS.sub(" %", text) if set(measure.ranges) & set(SHARES) else text
    text = f"{text} {unit}" if unit and text[-1:].isdigit() else text
    if text.startswith("-"):
        raise InputError(f"{quoted(text)} is negative. Give one standard deviation, without a sign.")
    one = replace(one, typed=text)
    if relative := _RELATIVE.fullmatch(text):
        return replace(one, relative=_NUMBER.parse(relative[1]) / 100)
    if text.endswith("%") and text[:-1].strip()[-1:].isdigit():
        share = _NUMBER.parse(text[:-1].strip()) / 100
        kind = next((kind for kind in measure.ranges if kind in SHARES), None)
        only_points = kind and len(measure.ranges) == 1
        return replace(
            one, amount=Amount(share, kind) if kind else None, relative=None if only_points else share
        )
    wide = dict.fromkeys(measure.ranges, (-_LARGEST, _LARGEST))
    measure = replace(measure, ranges=wide, usual=None, bare_minimum=0, bare_advice=None)
    number = re.fullmatch(r"([\d.,]+(?:[eE][+-]?\d+)?) ?(.*)", text)
    amount = measure.read(text)
    if number and not number[2] and one.field and CASE.fields[one.field].needs_unit:
        raise InputError(f"{text} has no unit. Add one, or write '{text} %' for a share of the value.")
    # A difference has no zero point: 10 degC is 10 K, and 0.1 barg is 0.1 bar.
    zero = measure.read(f"0 {number[2]}").value if number and number[2] else 0.0
    return replace(one, amount=amount._replace(value=amount.value - zero))
