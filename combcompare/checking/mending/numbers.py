"""The numbers that a typed one may have been meant to be."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from combcompare.checking.mending.formula import DIRECTIONS
from combcompare.checking.workbook.cells import Cell

TELLING_DIGITS = 4  # a number with so many seldom matches another by chance
_POWERS = (1, 2, 3, 6)
_SHORTEST_TABLE, _ON_CURVE, _OFF_CURVE = 8, 0.1, 0.02  # the last two are shares of the step between rows


class Known(NamedTuple):
    """A number that belongs in a combustion calculation. Books give it within `spread`, as a share.

    If it is the wrong twin of another, `instead` is that other, and `words` say what it is. A number that
    `is_famous`, such as 3.76, is known by three digits. The others are so many that it takes four.
    """

    value: float
    spread: float = 0.001
    words: str = ""
    instead: float | None = None
    is_famous: bool = False
    varies_over: tuple[float, float] | None = None  # if it is a condition of the cases, such as a temperature


def typed(value: float) -> str:
    """Return a number as someone would type it.

    >>> typed(802.6), typed(2.0), typed(1.045e-7)
    ('802.6', '2', '1.045E-07')
    """
    return f"{value:.12g}".upper()


def digits_of(value: float) -> str:
    """Return the significant digits, and any zeros that stand before the decimal point."""
    return typed(abs(value)).partition("E")[0].replace(".", "").lstrip("0")


def is_plain(value: float) -> bool:
    """Return whether it is a small count, a half or a power of ten, which tells nothing by its digits."""
    size = abs(value)
    return not size or (size <= 20 and size % 0.5 == 0) or digits_of(size).rstrip("0") == "1"


def rounding_of(value: float) -> float:
    """Return half of a number's last digit, but no more than that of a number with three."""
    size, count = abs(value), len(digits_of(value).rstrip("0"))
    return size and min(0.5 * 10.0 ** (math.floor(math.log10(size)) + 1 - count), 0.005 * size)


def known_as(value: float, known: Sequence[Known]) -> Known | None:
    """Return the known number that this one is, as far as its digits go. A sign is not asked about."""
    size = abs(value)
    if is_plain(size):
        return None
    rounding = rounding_of(size)
    is_long = len(digits_of(size).rstrip("0")) >= TELLING_DIGITS
    known = known if is_long else [one for one in known if one.is_famous or one.instead]
    near = (one for one in known if abs(size - one.value) <= max(one.spread * one.value, rounding))
    return min(near, key=lambda one: abs(size - one.value), default=None)


def like(value: float, model: float) -> float:
    """Return a value with the sign of `model`. A long one is rounded to about as many digits."""
    count = min(max(len(digits_of(model).rstrip("0")), 4), 6) if len(digits_of(value)) > 6 else 6
    return math.copysign(float(f"{value:.{count}g}"), model)


def mistypings(value: float) -> Iterator[float]:
    """Yield what a number would be with its point moved, or with two of its digits swapped."""
    for power in _POWERS:
        yield from (float(typed(value * 10.0**power)), float(typed(value / 10.0**power)))
    text, mark, exponent = typed(value).partition("E")
    places = [place for place, letter in enumerate(text) if letter.isdigit()]
    for first, second in pairwise(places):
        letters = list(text)
        letters[first], letters[second] = letters[second], letters[first]
        yield float("".join(letters) + mark + exponent)


def with_one_other_digit(value: float) -> Iterator[float]:
    """Yield what a number would be with one digit changed, or with one that was typed twice."""
    text, mark, exponent = typed(value).partition("E")
    for place in (place for place, letter in enumerate(text) if letter.isdigit()):
        for digit in "0123456789":
            yield float(text[:place] + digit + text[place + 1 :] + mark + exponent)


def on_their_curves(numbers: Mapping[Cell, float]) -> dict[Cell, list[float]]:
    """Return the entries of smooth tables, each with the values that would bring it back onto its curve.

    An entry that lies on its curve has none.
    """
    entries: dict[Cell, list[float]] = {}
    for direction in DIRECTIONS:
        for line in _lines(numbers, direction):
            if not entries.keys() & set(line):
                entries |= _smoothed(line, numbers, direction[::-1])
    return entries


def _lines(numbers: Mapping[Cell, float], direction: tuple[int, int]) -> Iterator[list[Cell]]:
    for cell in numbers:
        if cell.beside(-direction[0], -direction[1]) not in numbers:
            line = [cell]
            while (after := line[-1].beside(*direction)) in numbers:
                line.append(after)
            if len(line) >= _SHORTEST_TABLE:
                yield line


def _smoothed(
    line: list[Cell], numbers: Mapping[Cell, float], across: tuple[int, int]
) -> dict[Cell, list[float]]:
    """Return the entries of a smooth line, each with the values that would bring it onto its curve.

    The line is taken against its places, and against each line before or next to it, such as the T's.
    """
    y, axes = [numbers[cell] for cell in line], [[float(n) for n in range(len(line))]]
    for offset in (*range(-1, -12, -1), 1):
        beside = [numbers.get(cell.beside(offset * across[0], offset * across[1])) for cell in line]
        if len(x := [value for value in beside if value is not None]) == len(set(x)) == len(line):
            axes.append(x)
    steps = sorted(abs(b - a) for a, b in pairwise(y))
    step = steps[len(steps) // 2]
    fits = [[_through_neighbours(x, y, place) for place in range(len(y))] for x in axes]
    misses = [sorted(abs(one - value) for one, value in zip(fit, y, strict=True)) for fit in fits]
    # One wrong entry spoils the fit of four others, so a short table has few left to show that it is smooth.
    typical = [miss[(len(y) - 5) // 2] for miss in misses]
    if not step or min(typical) > _ON_CURVE * step / 5:
        return {}
    smooth = [fit for fit, miss in zip(fits, typical, strict=True) if miss <= _ON_CURVE * step]
    entries: dict[Cell, list[float]] = {}
    for place, (cell, value) in enumerate(zip(line, y, strict=True)):
        guesses = [fit[place] for fit in smooth]
        is_off = min(abs(guess - value) for guess in guesses) > _OFF_CURVE * step
        entries[cell] = list(dict.fromkeys(_nearest_typing(one, value, step) for one in guesses)) * is_off
    return entries


def _through_neighbours(x: Sequence[float], y: Sequence[float], place: int) -> float:
    """Return the value at one entry of the cubic through the four others that are nearest."""
    first = min(max(place - 2, 0), len(y) - 5)
    near = [n for n in range(first, first + 5) if n != place]
    return sum(y[i] * math.prod((x[place] - x[j]) / (x[i] - x[j]) for j in near if j != i) for i in near)


def _nearest_typing(guess: float, value: float, step: float) -> float:
    """Return the slip of the finger that comes nearest to the curve, or else the curve's own value."""
    best = min((-value, *mistypings(value), *with_one_other_digit(value)), key=lambda one: abs(one - guess))
    if abs(best - guess) <= _OFF_CURVE * step / 4:
        return best
    return round(guess, max(3 - math.floor(math.log10(step)), 0))
