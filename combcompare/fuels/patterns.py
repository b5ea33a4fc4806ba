"""Mixtures, formulas and analyses that are typed alike, but for their numbers."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from combcompare.fuels.families import Texts, first, literal
from combcompare.inputs import limits

_AMOUNT = re.compile(r"(?<![\w.])(\d+(?:[.,]\d+)?(?:[eE][+-]?\d+)?)(?![-\d.])", re.ASCII)
_COUNT = re.compile(r"(?<![\d.,])((?:0|[1-9]\d{0,5})(?:\.\d+)?)(?![\d.,])", re.ASCII)
_LIST = re.compile(r"[:=%+;]|, ?\D")
_LONGEST_LIST = min(1000, limits.MAX_MIXTURE_LENGTH)


@dataclass(frozen=True, eq=False)
class Pattern(Texts):
    """`values` are the numbers as they were typed, a column for each."""

    @property
    def is_list(self) -> bool:
        return bool(_LIST.search(first(self)))

    def numbers(self, found: Sequence[str]) -> list[np.ndarray] | None:
        """Every text's numbers, if they stand just where a parser `found` those of the first."""
        if list(found) != [column[0] for column in self.values]:
            return None
        return [_as_numbers(column) for column in self.values]


class Patterns:
    """Distinct texts, of which those with the same `kinds` are typed alike.

    >>> patterns = Patterns(["CH4:0.9, H2:0.1", "C7H16", "CH4:3, H2:1"])
    >>> patterns.kinds, patterns.of(np.array([0, 2])).numbers(["0.9", "0.1"])
    (array([0, 1, 0]), [array([0.9, 3. ]), array([0.1, 1. ])])
    """

    def __init__(self, texts: Sequence[str]) -> None:
        self._texts, self._pieces = texts, [*map(_in_pieces, texts)]
        seen: dict[tuple[str, ...], int] = {}
        self.kinds = np.array([seen.setdefault(tuple(each[::2]), len(seen)) for each in self._pieces], int)

    def of(self, places: np.ndarray) -> str | Pattern:
        """These texts, which are of one kind."""
        if (places == places[0]).all():
            return self._texts[places[0]]
        pieces = np.array([self._pieces[place] for place in places.tolist()], object)
        return Pattern("{}".join(map(literal, pieces[0, ::2])).format, tuple(pieces.T[1::2]))


def _in_pieces(text: str) -> list[str]:
    """Words and numbers by turns."""
    if _LIST.search(text):
        return _AMOUNT.split(text) if len(text) <= _LONGEST_LIST else [text]
    return _COUNT.split(text) if len(text) <= limits.MAX_FORMULA_LENGTH else [text]


def _as_numbers(typed: np.ndarray) -> np.ndarray:
    try:
        return typed.astype(float)
    except ValueError:
        return np.array([float(number.replace(",", ".")) for number in typed])
