"""Builds many fuels at once, by the code that builds one.

A family is a table's fuels that differ only in their numbers and names. Wherever one fuel has a number, a
family may have an array, with the fuels on its first axis. Wherever one has a text, it may have `Texts`.
Code that chooses by a number asks `true_of_family`. A family whose fuels disagree is parted and rebuilt.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, fields, is_dataclass, replace
from functools import cached_property, partial
from itertools import repeat
from typing import Any, TypeVar

import numpy as np

from combcompare.errors import InputError
from combcompare.inputs import limits
from combcompare.thermo.species import Species

T = TypeVar("T")
_AMOUNT = re.compile(r"(?<![\w.])(\d+(?:[.,]\d+)?(?:[eE][+-]?\d+)?)(?![-\d.])", re.ASCII)
_COUNT = re.compile(r"(?<![\d.,])((?:0|[1-9]\d{0,5})(?:\.\d+)?)(?![\d.,])", re.ASCII)
_LIST = re.compile(r"[:=%+;]|, ?\D")
_LONGEST_LIST = min(1000, limits.MAX_MIXTURE_LENGTH)


class Disagreement(Exception):
    """The fuels of a family need different branches. Those with the same label in `sides` stay together."""

    def __init__(self, sides: np.ndarray) -> None:
        self.sides = sides


@dataclass(frozen=True, eq=False)
class Texts:
    """This holds a text for each fuel. `write` makes it from the fuel's own `values` when it is wanted."""

    write: Callable[..., str]
    values: tuple[Any, ...]

    @cached_property
    def each(self) -> np.ndarray:
        columns = (_per_fuel(value) if _varies(value) else repeat(value) for value in self.values)
        return np.array([*map(self.write, *columns)], object)


def true_of_family(condition: Any) -> bool:
    """Tell whether a condition holds for the whole family. Raise `Disagreement` if it holds for a part."""
    if not isinstance(condition, np.ndarray):
        return bool(condition)
    count = np.count_nonzero(condition)
    if 0 < count < len(condition):
        raise Disagreement(condition != 0)
    return bool(count)


def common_text(text: str | Texts) -> str:
    """Return the text that the whole family shares, or raise `Disagreement`."""
    if isinstance(text, Texts) and (text.each != text.each[0]).any():
        raise Disagreement(np.unique(text.each, return_inverse=True)[1])
    return of_first_fuel(text)


def of_first_fuel(value: Any) -> Any:
    """Return the first fuel's value.

    That is enough for an error, because the fuels of a refused family are then tried one by one.
    """
    return select_fuels(value, 0) if _varies(value) else value


def write_each(write: Callable[..., str], *values: Any) -> Any:
    """Return `write(*values)` for one fuel, or `Texts` for a family."""
    return Texts(write, values) if any(map(_varies, values)) else write(*values)


def format_each(template: str, *values: Any) -> Any:
    """Fill in a template for one fuel, or for each fuel of a family.

    >>> format_each("{:g} % of {}", np.array([1.0, 2.5]), "ash").each.tolist(), format_each("{:g} %", 3)
    (['1 % of ash', '2.5 % of ash'], '3 %')
    """
    return write_each(template.format, *values)


def join_each(separator: str, texts: Iterable[Any]) -> Any:
    """Join the texts that are not empty, for one fuel or for each fuel of a family."""
    said = [*filter(None, texts)]
    return format_each(separator.join(["{}"] * len(said)), *said)


def escape_braces(text: str) -> str:
    """Double the braces in a text, so that it can be a part of a template."""
    return re.sub("[{}]", r"\g<0>\g<0>", text)


def as_array(value: Any) -> Any:
    """Return a value in a form that NumPy can broadcast over the fuels."""
    return value.each if isinstance(value, Texts) else value


def as_column(number: Any) -> Any:
    """Return a family's numbers as a column, so that each multiplies its own fuel's vector."""
    return number[:, None] if isinstance(number, np.ndarray) else number


def select_fuels(value: Any, which: np.ndarray | int) -> Any:
    """Return the part of a value that belongs to some of the fuels, or to one if `which` is an int."""
    if value is None or isinstance(value, str | float | int):
        return value
    if isinstance(value, np.ndarray):
        return value.item(which) if value.ndim == 1 and isinstance(which, int) else value[which]
    if isinstance(value, Texts):
        values = select_fuels(value.values, which)
        return value.write(*values) if isinstance(which, int) else replace(value, values=values)
    if isinstance(value, partial):
        return partial(value.func, *select_fuels(value.args, which))
    changed = {
        key: new for key, old in _contents(value).items() if (new := select_fuels(old, which)) is not old
    }
    if not changed:
        return value
    if isinstance(value, tuple):
        items = [changed.get(place, item) for place, item in enumerate(value)]
        return value._make(items) if hasattr(value, "_make") else tuple(items)
    return value | changed if isinstance(value, dict) else replace(value, **changed)


def _contents(value: Any) -> dict[Any, Any]:
    """Return the parts of a value that may differ from fuel to fuel."""
    if isinstance(value, tuple | dict):
        return value if isinstance(value, dict) else dict(enumerate(value))
    if isinstance(value, Species):
        axes_of_one = {"name": -1, "atoms": 1, "coefficients": 2}
        found = vars(value)
        return {name: found[name] for name, axes in axes_of_one.items() if np.ndim(found[name]) > axes}
    return {field.name: getattr(value, field.name) for field in fields(value)} if is_dataclass(value) else {}


def in_families(make: Callable[[Any], T], rows: np.ndarray) -> Iterator[tuple[np.ndarray, T | InputError]]:
    """Yield the rows that can stay together, with what `make` gives for them. An error is of one row."""
    waiting = [rows]
    while waiting:
        rows = waiting.pop()
        try:
            yield rows, make(rows if len(rows) > 1 else int(rows[0]))
        except Disagreement as disagreement:
            waiting += [rows[side] for side in grouped(disagreement.sides)]
        except InputError as error:
            if len(rows) > 1:
                waiting += list(rows[:, None])
            else:
                yield rows, error


def grouped(labels: np.ndarray) -> list[np.ndarray]:
    """Return the places that share each label.

    >>> grouped(np.array([7, 2, 7]))
    [array([1]), array([0, 2])]
    """
    order = np.argsort(labels, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(labels[order])) + 1) if len(order) else []


def _varies(value: object) -> bool:
    return isinstance(value, np.ndarray | Texts)


def _per_fuel(value: np.ndarray | Texts) -> Iterable[Any]:
    values = as_array(value)
    return values.tolist() if values.ndim == 1 else values


@dataclass(frozen=True, eq=False)
class Pattern(Texts):
    """A pattern holds texts that differ only in their numbers. `values` has a column for each, as typed."""

    @property
    def is_list(self) -> bool:
        return bool(_LIST.search(of_first_fuel(self)))

    def numbers(self, found: Sequence[str]) -> list[np.ndarray] | None:
        """Return every text's numbers, or None unless a parser `found` just those in the first text."""
        if list(found) != [column[0] for column in self.values]:
            return None
        return [_as_numbers(column) for column in self.values]


class Patterns:
    """This sorts distinct texts into `kinds`. Texts of one kind differ only in their numbers.

    >>> patterns = Patterns(["CH4:0.9, H2:0.1", "C7H16", "CH4:3, H2:1"])
    >>> patterns.kinds, patterns.of(np.array([0, 2])).numbers(["0.9", "0.1"])
    (array([0, 1, 0]), [array([0.9, 3. ]), array([0.1, 1. ])])
    """

    def __init__(self, texts: Sequence[str]) -> None:
        self._texts, self._pieces = texts, [*map(_in_pieces, texts)]
        seen: dict[tuple[str, ...], int] = {}
        self.kinds = np.array([seen.setdefault(tuple(each[::2]), len(seen)) for each in self._pieces], int)

    def of(self, places: np.ndarray) -> str | Pattern:
        """Return the texts at these places, which must be of one kind."""
        if (places == places[0]).all():
            return self._texts[places[0]]
        pieces = np.array([self._pieces[place] for place in places.tolist()], object)
        return Pattern("{}".join(map(escape_braces, pieces[0, ::2])).format, tuple(pieces.T[1::2]))


def _in_pieces(text: str) -> list[str]:
    """Split a text into words and numbers by turns."""
    if _LIST.search(text):
        return _AMOUNT.split(text) if len(text) <= _LONGEST_LIST else [text]
    return _COUNT.split(text) if len(text) <= limits.MAX_FORMULA_LENGTH else [text]


def _as_numbers(typed: np.ndarray) -> np.ndarray:
    try:
        return typed.astype(float)
    except ValueError:
        return np.array([float(number.replace(",", ".")) for number in typed])
