"""The axes of a sweep. Cases are made from them a block at a time, never all at once."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from combcompare.cycle_fields import ANY_CASE
from combcompare.errors import InputError, located, quoted, unknown
from combcompare.fuels.definition import stream_text
from combcompare.inputs import limits
from combcompare.inputs.headings.vocabulary import Field
from combcompare.inputs.limits import check_size
from combcompare.inputs.tables.column import Column
from combcompare.inputs.text import key_of, plain
from combcompare.inputs.units.conversion import KINDS
from combcompare.inputs.units.measures import Amount, Measure
from combcompare.inputs.units.numbers import split_value
from combcompare.messages import naming
from combcompare.mixture.charge import FLUE_GASES

_TYPED_RANGE = re.compile(
    r"(?P<first>.+?) ?\.\.\.? ?(?P<last>[^:]+?) ?: ?(?P<points>\d{1,15})(?P<log> ?: ?log)?", re.ASCII
)
_BARE = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_RANGE_KEYS = ("from", "to", "points", "step", "scale")


@dataclass(frozen=True)
class Axis:
    """An axis has either `listed` values, or `count` points from `first` to `last`."""

    field: Field
    count: int
    listed: tuple[Any, ...] = ()
    first: float = 0.0
    last: float = 0.0
    kind: str = ""
    logarithmic: bool = False
    basis: str = ""  # that all its values are on

    @cached_property
    def values(self) -> np.ndarray:
        """The values as SI numbers, or else the text of each."""
        if self.kind and self.listed:
            return np.array([amount.value for amount in self.listed])
        if self.listed:
            return np.array([_label(value) for value in self.listed], object)
        spaced = (np.geomspace if self.logarithmic else np.linspace)(self.first, self.last, self.count)
        # Without this, φ = 1 in a sweep would be 0.9999999999999999.
        scale = 10.0 ** (12 - np.ceil(np.log10(np.maximum(np.abs(spaced), 1e-9))))
        rounded = np.round(spaced * scale) / scale
        rounded[[0, -1]] = spaced[[0, -1]]
        return rounded

    def column(self, points: np.ndarray) -> Column:
        used, places = np.unique(points, return_inverse=True)
        if self.listed:
            distinct = (self.listed[point] for point in used.tolist())
        else:
            distinct = (Amount(value, self.kind, self.basis) for value in self.values[used].tolist())
        cells = np.fromiter(distinct, object, len(used))[places]
        return Column(self.field.name, pd.Series(cells, dtype=object), self.field)


def read_sweep(sweep: Mapping[str, Any], most_cases: int = limits.MAX_CASES) -> list[Axis]:
    """Return the axes of a study's [sweep], and refuse one with too many cases."""
    axes = []
    for name, (values, unit) in ANY_CASE.rename(sweep, "field").items():
        with located(name):
            field = ANY_CASE.fields[name]
            axes.append(
                _range(field, values, unit) if isinstance(values, Mapping) else _listed(field, values, unit)
            )
    check_size(math.prod(axis.count for axis in axes), most_cases)
    if long := [axis for axis in axes if axis.count > limits.MAX_AXIS_POINTS]:
        raise InputError(
            f"{long[0].field.name}: the sweep has more than the limit of {limits.MAX_AXIS_POINTS:,} points."
            " Use fewer."
        )
    return axes


def sweep_of(typed: Mapping[str, Any] | Sequence[str] | str | None) -> dict[str, Any]:
    """Return a study's [sweep], from a mapping or from texts.

    A text has the form FIELD=FROM..TO:POINTS[:log] or FIELD=A,B,C.

    >>> sweep_of(["P=1..20 bar:5:log", "fuel=CH4,H2"])
    {'P': {'from': '1 bar', 'to': '20 bar', 'points': 5, 'scale': 'log'}, 'fuel': ['CH4', 'H2']}
    """
    if isinstance(typed, Mapping):
        return dict(typed)
    sweep: dict[str, Any] = {}
    for text in map(str, typed if isinstance(typed, list | tuple) else filter(None, [typed])):
        name, _, values = (part.strip() for part in plain(text).partition("="))
        ranged = _TYPED_RANGE.fullmatch(values)
        if not (name and values) or (".." in values and not ranged):
            raise InputError(
                "cannot read "
                + naming("sweep")
                + f' {quoted(text)}. Write it like "phi=0.5..1.5:11" or "fuel=CH4,H2".'
            )
        if name in sweep:
            raise InputError(f"{name} is swept twice. Remove one.")
        if ranged:
            first, last = _with_last_unit([ranged["first"], ranged["last"]])
            sweep[name] = {"from": first, "to": last, "points": int(ranged["points"])}
            sweep[name] |= {"scale": "log"} if ranged["log"] else {}
        else:  # a mixture has commas of its own
            sweep[name] = _with_last_unit(
                values.split(";") if re.search("[;:]", values) else _at_commas(values)
            )
    return sweep


def _at_commas(text: str) -> list[str]:
    """Split a list at its commas, except those of a name such as '1,3-butadiene'. Refuse decimal commas."""
    values = [value.strip() for value in re.split(r"(?<!\d),|,(?![\d,]+-)", text)]
    bare = [bool(_BARE.fullmatch(value)) for value in values[:-1]]
    if any(re.match(r"0\d", value) for value in values[1:]) or (any(bare) and not all(bare)):
        raise InputError(
            f"{quoted(text)} may hold decimal commas. Write decimal points, or separate the values with ';'."
        )
    return values


def _with_last_unit(values: list[str]) -> list[Any]:
    """Give the last value's unit to those that have none. In '1..20 bar', the 1 is in bar too."""
    last = split_value(values[-1].strip())
    unit = f" {last[1]}" if last and last[1] else ""
    typed = [value.strip() for value in values]
    return [(value + unit if unit else float(value)) if _BARE.fullmatch(value) else value for value in typed]


def _refuse_fractions(measure: Measure, values: list, unit: str) -> None:
    """Refuse fractions for a field in per cent. Excess air from 0 to 0.5 hardly means 0.5 %."""
    bare = not unit and all(isinstance(value, int | float) for value in values)
    if bare and measure.bare_scale != 1 and 0 < (largest := max(map(abs, values))) < 1:
        raise InputError(
            "is in per cent, and these look like fractions."
            f" Write '{100 * largest:g} %', or '{largest:g} %' if you mean that."
        )


def _label(value: object) -> str:
    if isinstance(value, Amount):
        return (
            f"{100 * value.value:g} %RH"
            if value.kind == "relative humidity"
            else f"{value.value:g} {KINDS[value.kind].si}"
        )
    return str(value)


def _listed(field: Field, values: object, unit: str) -> Axis:
    values = values if isinstance(values, list) else [values]
    if not values:
        raise InputError("the list is empty. Give at least one value.")
    if field.measure is None:
        texts = tuple(map(stream_text, values))
        return Axis(field, len(texts), texts)
    amounts = tuple(field.measure.read(value, unit) for value in values)
    _refuse_fractions(field.measure, values, unit)
    kinds = {amount.kind for amount in amounts}
    kind = kinds.pop() if len(kinds) == 1 else ""
    return Axis(field, len(amounts), amounts, kind=kind, basis=_one_basis(field, amounts))


def _one_basis(field: Field, amounts: Sequence[Amount]) -> str:
    if field.name in FLUE_GASES and len({amount.basis == "wet" for amount in amounts}) > 1:
        raise InputError("some values are wet and some dry. Write 'wet' after each of them, or after none.")
    return amounts[0].basis if len({amount.basis for amount in amounts}) == 1 else ""


def _range(field: Field, typed: Mapping[str, Any], unit: str) -> Axis:
    keys = {key_of(key): value for key, value in typed.items()}
    if field.measure is None:
        raise InputError('is not a number, so it has no range. List its values: ["CH4", "H2"].')
    if stray := [key for key in keys if key not in _RANGE_KEYS]:
        raise unknown("key", stray[0], _RANGE_KEYS)
    if not {"from", "to"} <= keys.keys() or ("points" in keys) == ("step" in keys):
        raise InputError(
            "a range needs from, to, and either points or step: { from = 0.5, to = 2, points = 16 }."
        )
    first, last = (field.measure.read(keys[end], unit) for end in ("from", "to"))
    _refuse_fractions(field.measure, [keys["from"], keys["to"]], unit)
    if first.kind != last.kind or first.value == last.value:
        raise InputError("from and to must be different values of one kind. Check them and their units.")
    scale = key_of(str(keys.get("scale", "linear")))
    if scale not in ("linear", "log"):
        raise unknown("scale", keys["scale"], ["linear", "log"])
    if scale == "log" and ("step" in keys or min(first.value, last.value) <= 0):
        raise InputError("a log scale needs points and not a step, and both ends must be above zero.")
    count = (
        keys["points"] if "points" in keys else _count_steps(field.measure, keys["step"], unit, first, last)
    )
    if isinstance(count, float) and count.is_integer():
        count = int(count)
    if not isinstance(count, int) or count < 2:
        raise InputError("points must be a whole number, 2 or more. For one value, use [case].")
    return Axis(
        field,
        count,
        first=first.value,
        last=last.value,
        kind=first.kind,
        logarithmic=scale == "log",
        basis=_one_basis(field, (first, last)),
    )


def _count_steps(measure: Measure, typed: object, unit: str, first: Amount, last: Amount) -> int:
    kind = f"{first.kind} difference" if first.kind in ("temperature", "pressure") else first.kind
    with located("step"):
        step = Measure(
            {kind: (1e-15, 1e12)}, "0.05 or '50 K'", measure.bare_scale, bases=measure.bases
        ).parse(typed, unit)
    steps = abs(last.value - first.value) / step
    if steps < limits.MAX_CASES and abs(steps - round(steps)) > 1e-6:
        raise InputError("step does not lead from one end exactly to the other. Change it, or give points.")
    return round(steps) + 1
