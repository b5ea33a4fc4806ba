"""A data file's entries as they stand in it, before any is judged or renamed."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from combcompare.errors import InputError, quoted

_MOST_ATOMS = 1e12  # soot models reach 1e9


@dataclass(frozen=True)
class Record:
    """`rows` hold nine coefficients for each region between the `edges`, coldest first.

    An entry that could not be read has a `fault`, and as much else as was understood.
    """

    name: str
    place: str
    composition: Mapping[str, float] = field(default_factory=dict)
    edges: Sequence[float] = ()
    rows: Sequence[Sequence[float]] = ()
    is_condensed: bool = False
    reference_pressure: float | None = None
    why_no_product: str = ""
    fault: str = ""


@dataclass
class Listing:
    """`included` holds the bytes of the other files that were read, by the names that it gave them."""

    records: list[Record]
    is_nine_coefficient_text: bool = False
    remarks: list[str] = field(default_factory=list)
    included: dict[str, bytes] = field(default_factory=dict)


def fortran_number(text: str) -> float:
    """
    >>> fortran_number(" 0.25D+01"), fortran_number("0.25E 01")
    (2.5, 2.5)
    """
    try:
        value = float(text)
    except ValueError:
        try:
            value = float(re.sub(r"[EeDd] (?=\d)", "E+", text).replace("D", "E").replace("d", "E"))
        except ValueError:
            value = math.nan
    if not math.isfinite(value):
        raise InputError(f"{quoted(text.strip())} is not a number" if text.strip() else "a number is missing")
    return value


def composition_of(pairs: Sequence[tuple[str, str]]) -> dict[str, float]:
    """From each element's symbol and count, of which unused places hold blanks or zeros."""
    composition: dict[str, float] = {}
    for symbol, count in pairs:
        if not (symbol := symbol.strip(" 0.").capitalize()):
            continue
        amount = fortran_number(count)
        if amount and (not symbol.isalpha() or amount > _MOST_ATOMS or (amount < 0 and symbol != "E")):
            raise InputError(f"{quoted(symbol + count)} is no element with its count")
        if amount:
            composition[symbol] = composition.get(symbol, 0.0) + amount
    if not composition:
        raise InputError("it names no elements")
    return composition


def rising(edges: Sequence[float]) -> Sequence[float]:
    if len(edges) < 2 or edges[0] < 0 or any(low >= high for low, high in pairwise(edges)):
        raise InputError("its temperatures do not rise")
    # The polynomials have no value at 0 K.
    return [edges[0] or min(1.0, edges[1] / 2), *edges[1:]]


def some(names: Sequence[str], most: int = 5) -> str:
    """
    >>> some("abcd", 2)
    'a, b and 2 more'
    """
    shown = ", ".join(name if name.isprintable() else quoted(name) for name in names[:most])
    return f"{shown} and {len(names) - most} more" if len(names) > most else shown
