"""Reads the steps that the user names: a cell, a column, or a number that is typed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from combcompare.calculators.steps.catalogue import (
    Quantity,
    find_quantity,
    named_quantity,
    read_quantity,
    split_unit,
)
from combcompare.errors import InputError, located, quoted
from combcompare.inputs.text import plain
from combcompare.inputs.units.conversion import Unit
from combcompare.inputs.units.numbers import split_value
from combcompare.study.schema import as_in_toml


@dataclass(frozen=True)
class Step:
    """Describes one step. It has a `place`, which is a cell or a heading, or else a `value` in SI.

    `spelling` is the unit as it was typed, and may be empty.
    """

    quantity: Quantity
    spelling: str = ""
    place: str = ""
    value: float | None = None
    holds_fraction: bool = False  # a cell that shows 20 % holds 0.2

    @property
    def unit(self) -> Unit:
        return Unit(1.0) if self.holds_fraction else self.quantity.unit(self.spelling)

    @property
    def meaning(self) -> str:
        return f"{self.quantity.name} [{self.spelling}]" if self.spelling else self.quantity.name


def typed_steps(given: Mapping[str, Any] | Sequence[str] | str | None) -> list[str]:
    """Return the steps as they would be typed on the command line."""
    if isinstance(given, Mapping):
        return [f"{key}={value}" for key, value in as_in_toml(given).items()]
    return [given] if isinstance(given, str) else [*map(str, given or ())]


def read_steps(typed: Sequence[str]) -> list[Step]:
    """Read texts such as 'B3=lhv_mass [MJ/kg]' and 'lhv_mass=55.5 MJ/kg'."""
    steps = []
    for text in typed:
        with located(f"the step {quoted(text)}"):
            steps.append(read_step(text))
    names = [step.place or step.quantity.name for step in steps]
    if twice := next((name for name in names if names.count(name) > 1), None):
        raise InputError(f"the step {quoted(twice)} is given twice. Keep one.")
    return steps


def read_step(text: str) -> Step:
    """Read one step, which names a cell or a column, or gives a number."""
    left, _, right = (part.strip() for part in text.rpartition("="))
    if not (left and right):
        raise InputError(
            'write a number like "lhv_mass=55.5 MJ/kg", and a cell or a column like "B3=lhv_mass [MJ/kg]".'
        )
    name, spelling = split_unit(left)
    if number := split_value(plain(right)):
        spelling = number[1].strip("[] ") or spelling
        return typed_number(named_quantity(name, spelling), number[0], spelling)
    if find_quantity(name, spelling) and not find_quantity(*split_unit(right)):
        raise InputError(
            f"{quoted(right)} is not a number. If it is a cell or a column, put it before the '='."
        )
    return Step(*read_quantity(right), place=left)


def typed_number(quantity: Quantity, number: str, spelling: str) -> Step:
    """Return the step for a number that was typed in the unit `spelling`."""
    unit = quantity.unit(spelling)
    return Step(quantity, spelling, value=quantity.measure.parse(number) * unit.scale + unit.offset)
