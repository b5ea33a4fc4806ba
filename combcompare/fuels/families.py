"""Many fuels built at once, by the code that builds one.

A family is a table's fuels that differ only in their numbers and names. Wherever one fuel has a number, a
family may have an array, with the fuels on its first axis; wherever one has a text, it may have `Texts`.
Code that chooses by a number asks `holds`, and a family whose fuels disagree is parted and built again.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, fields, is_dataclass, replace
from functools import cached_property, partial
from itertools import repeat
from typing import Any, TypeVar

import numpy as np

from combcompare.errors import InputError
from combcompare.thermo.species import Species

T = TypeVar("T")


class Disagreement(Exception):
    """`sides` has a label for each fuel, which those that can stay together share."""

    def __init__(self, sides: np.ndarray) -> None:
        self.sides = sides


@dataclass(frozen=True, eq=False)
class Texts:
    """A text for each fuel, which `write` makes from the fuel's own `values` if it is ever wanted."""

    write: Callable[..., str]
    values: tuple[Any, ...]

    @cached_property
    def each(self) -> np.ndarray:
        columns = (_per_fuel(value) if _varies(value) else repeat(value) for value in self.values)
        return np.array([*map(self.write, *columns)], object)


def holds(condition: Any) -> bool:
    """Whether it is true of the fuel, or of the whole family."""
    if not isinstance(condition, np.ndarray):
        return bool(condition)
    count = np.count_nonzero(condition)
    if 0 < count < len(condition):
        raise Disagreement(condition != 0)
    return bool(count)


def the_same(text: str | Texts) -> str:
    """The one text of the whole family."""
    if isinstance(text, Texts) and (text.each != text.each[0]).any():
        raise Disagreement(np.unique(text.each, return_inverse=True)[1])
    return first(text)


def first(value: Any) -> Any:
    """That of the first fuel. It serves in an error, as the fuels of a refused family are refused singly."""
    return picked(value, 0) if _varies(value) else value


def written(write: Callable[..., str], *values: Any) -> Any:
    """`write(*values)`, as a text or as `Texts`."""
    return Texts(write, values) if any(map(_varies, values)) else write(*values)


def worded(template: str, *values: Any) -> Any:
    """
    >>> worded("{:g} % of {}", np.array([1.0, 2.5]), "ash").each.tolist(), worded("{:g} %", 3)
    (['1 % of ash', '2.5 % of ash'], '3 %')
    """
    return written(template.format, *values)


def joined(separator: str, texts: Iterable[Any]) -> Any:
    """Those that are not empty."""
    said = [*filter(None, texts)]
    return worded(separator.join(["{}"] * len(said)), *said)


def literal(text: str) -> str:
    """As a part of a template."""
    return re.sub("[{}]", r"\g<0>\g<0>", text)


def spread(value: Any) -> Any:
    """What NumPy can broadcast over the fuels."""
    return value.each if isinstance(value, Texts) else value


def across(number: Any) -> Any:
    """So that it multiplies each fuel's own vector."""
    return number[:, None] if isinstance(number, np.ndarray) else number


def picked(value: Any, which: np.ndarray | int) -> Any:
    """The same of some of the fuels; or, for a whole number, of that one alone. What they share is kept."""
    if value is None or isinstance(value, str | float | int):
        return value
    if isinstance(value, np.ndarray):
        return value.item(which) if value.ndim == 1 and isinstance(which, int) else value[which]
    if isinstance(value, Texts):
        values = picked(value.values, which)
        return value.write(*values) if isinstance(which, int) else replace(value, values=values)
    if isinstance(value, partial):
        return partial(value.func, *picked(value.args, which))
    changed = {key: new for key, old in _contents(value).items() if (new := picked(old, which)) is not old}
    if not changed:
        return value
    if isinstance(value, tuple):
        items = [changed.get(place, item) for place, item in enumerate(value)]
        return value._make(items) if hasattr(value, "_make") else tuple(items)
    return value | changed if isinstance(value, dict) else replace(value, **changed)


def _contents(value: Any) -> dict[Any, Any]:
    """Whatever in it may differ from fuel to fuel."""
    if isinstance(value, tuple | dict):
        return value if isinstance(value, dict) else dict(enumerate(value))
    if isinstance(value, Species):
        axes_of_one = {"name": -1, "atoms": 1, "coefficients": 2}
        found = vars(value)
        return {name: found[name] for name, axes in axes_of_one.items() if np.ndim(found[name]) > axes}
    return {field.name: getattr(value, field.name) for field in fields(value)} if is_dataclass(value) else {}


def in_families(make: Callable[[Any], T], rows: np.ndarray) -> Iterator[tuple[np.ndarray, T | InputError]]:
    """The rows that stay together, with what `make` gives for them. An error is of one row."""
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
    """The places that share each label.

    >>> grouped(np.array([7, 2, 7]))
    [array([1]), array([0, 2])]
    """
    order = np.argsort(labels, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(labels[order])) + 1) if len(order) else []


def _varies(value: object) -> bool:
    return isinstance(value, np.ndarray | Texts)


def _per_fuel(value: np.ndarray | Texts) -> Iterable[Any]:
    values = spread(value)
    return values.tolist() if values.ndim == 1 else values
