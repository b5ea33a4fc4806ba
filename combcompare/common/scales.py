"""The temperature scale that people are shown. Tables for programs stay in K."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple, TypeVar

import numpy as np

from combcompare.errors import unknown

_Values = TypeVar("_Values", float, np.ndarray)


class Scale(NamedTuple):
    """A scale shows temperatures in `unit`, and their differences in `gap_unit`.

    >>> SCALES["F"].temperature(373.15), SCALES["F"].gap(10.0), SCALES["C"].gap_unit
    (212.0, 18.0, 'K')
    """

    unit: str
    gap_unit: str
    per_kelvin: float
    at_ice_point: float

    def temperature(self, kelvins: _Values) -> _Values:
        return (kelvins - 273.15) * self.per_kelvin + self.at_ice_point

    def gap(self, kelvins: _Values) -> _Values:
        return kelvins * self.per_kelvin


SCALES = {
    "K": Scale("K", "K", 1.0, 273.15),
    "C": Scale("°C", "K", 1.0, 0.0),
    "F": Scale("°F", "°F", 1.8, 32.0),
}
_NAMES = {"k": "K", "kelvin": "K", "si": "K", "c": "C", "celsius": "C", "f": "F", "fahrenheit": "F"}
_SHOWN: ContextVar[Scale | None] = ContextVar("scale", default=None)


def read_scale(typed: str) -> Scale:
    name = str(typed).lower().replace("deg", "").strip(" °º")
    if name not in _NAMES:
        raise unknown("units", typed, ["K", "degC", "degF"])
    return SCALES[_NAMES[name]]


def display_scale() -> Scale:
    """Return the scale of temperatures for the page or figure that is being made."""
    return _SHOWN.get() or SCALES["K"]


def for_people() -> bool:
    """Tell whether the output is for people, and not a table for programs."""
    return _SHOWN.get() is not None


@contextmanager
def displaying_in(scale: Scale | None) -> Iterator[None]:
    token = _SHOWN.set(scale)
    try:
        yield
    finally:
        _SHOWN.reset(token)
