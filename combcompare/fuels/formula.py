"""Reads and writes chemical formulas."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from combcompare.errors import InputError, LimitError, quoted
from combcompare.fuels.vectorised import (
    Pattern,
    as_column,
    common_text,
    of_first_fuel,
    true_of_family,
    write_each,
)
from combcompare.inputs import limits
from combcompare.inputs.text import plain
from combcompare.thermo.constants import ELEMENTS

_COUNT = r"(\d{1,6}(?:[.,]\d+)?|\.\d+)?"
_TOKEN = re.compile(rf"(\()|(\)){_COUNT}|(Ar|He|[CHONS]){_COUNT}", re.IGNORECASE | re.ASCII)
_PHASE = re.compile(r"(.+?) ?\((l|liq|liquid|g|gas|s|solid)\)|(liquid|gaseous)[ -](.+)", re.IGNORECASE)
_PHASES = {"l": "liquid", "g": "gas", "s": "solid"}


def parse_formula(text: str | Pattern) -> np.ndarray:
    """Return the atoms of each element in a formula. Counts may be fractional, and groups nested.

    >>> write_formula(parse_formula("CH3(CH2)2.5OH"))
    'C3.5H9O'
    """
    if isinstance(text, str):
        return _atoms(text)
    typed = plain(of_first_fuel(text))
    found = [
        token[3] or token[5] for token in _TOKEN.finditer(typed.replace(" ", "")) if token[3] or token[5]
    ]
    return _atoms(typed, counts) if (counts := text.numbers(found)) else _atoms(plain(common_text(text)))


def _atoms(text: str, counts: Sequence[np.ndarray] = ()) -> np.ndarray:
    """Return the atoms in a formula. A family's `counts` take the place of those in the text."""
    shape, own_counts = (*np.shape(counts)[1:], len(ELEMENTS)), iter(counts)
    if len(text) > limits.MAX_FORMULA_LENGTH:
        raise LimitError(f"the formula is longer than the limit of {limits.MAX_FORMULA_LENGTH} characters.")
    is_grade, text = re.fullmatch(r"(?i:no\. ?|(?-i:No) )\d", text), text.replace(" ", "")  # of an oil
    refusal = InputError(
        f"{quoted(text)} is not a formula of the elements {', '.join(ELEMENTS)}. Write one like 'C10.3H20.6'."
    )
    if is_grade:
        raise refusal
    groups = [np.zeros(shape)]
    position = 0
    while position < len(text):
        token = _TOKEN.match(text, position)
        if not token or (token[2] and len(groups) == 1):
            raise refusal
        digits = token[3] or token[5] or "1"
        if re.match(r"0\d", digits):  # 'C02' is a mistyped CO2, never C2
            raise refusal
        count = next(own_counts) if counts and (token[3] or token[5]) else float(digits.replace(",", "."))
        if token[1]:
            groups.append(np.zeros(shape))
        elif token[2]:
            inner = groups.pop()
            groups[-1] += as_column(count) * inner
        else:
            groups[-1][..., ELEMENTS.index(token[4].capitalize())] += count
        if len(groups) > limits.MAX_FORMULA_DEPTH + 1:
            raise LimitError(f"the formula nests brackets beyond the limit of {limits.MAX_FORMULA_DEPTH}.")
        position = token.end()
    if len(groups) > 1 or not true_of_family(groups[0].any(axis=-1)):
        raise refusal
    return groups[0]


def write_formula(atoms: np.ndarray) -> str:
    counts = (
        (element, _in_four_figures(n)) for element, n in zip(ELEMENTS, atoms.tolist(), strict=True) if n
    )
    return "".join([element if count == "1" else element + count for element, count in counts])


def _in_four_figures(count: float) -> str:
    text = f"{count:.4g}"
    return np.format_float_positional(count, 4, fractional=False, trim="-") if "e" in text else text


def formula_of(atoms: np.ndarray) -> Any:
    """Return the formula of a fuel, or that of each fuel of a family."""
    return write_each(write_formula, atoms) if atoms.ndim > 1 else write_formula(atoms)


def split_phase(text: str) -> tuple[str, str | None]:
    """Return a name without its phase, and the phase if it states one.

    >>> split_phase("n-octane (L)"), split_phase("liquid methane"), split_phase("CH4")
    (('n-octane', 'liquid'), ('methane', 'liquid'), ('CH4', None))
    """
    match = _PHASE.fullmatch(text)
    if not match:
        return text, None
    return match[1] or match[4], _PHASES[(match[2] or match[3])[0].lower()]
