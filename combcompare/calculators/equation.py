"""Read and check a chemical equation, and balance it if its coefficients are left out."""

import re
from typing import NamedTuple

import numpy as np

from combcompare.errors import InputError, quoted
from combcompare.fuels.formula import parse_formula, split_phase
from combcompare.fuels.resolver import FuelBook, burnable
from combcompare.fuels.streams import Stream
from combcompare.inputs import limits
from combcompare.inputs.text import plain
from combcompare.thermo.constants import ELEMENTS, OXYGEN_DEMAND

_ARROW = re.compile(r"<?[-=]+>|[=→⇌⇄⟶↔]")
_COEFFICIENT = r"(?:(\d+(?:[.,]\d+)?|\.\d+)(?:/(\d+))?(?![\d,.]*-) ?\*? ?)?"
_TERM = re.compile(_COEFFICIENT + r"(.+)", re.ASCII)
_GROUP = re.compile(r"(?:^|(?<=\+)) ?" + _COEFFICIENT + r"\(([^()]*\+[^()]*)\)", re.ASCII)
_FRACTIONS = str.maketrans({"½": ".5", "¼": ".25", "¾": ".75", "⁄": "/"})


class Term(NamedTuple):
    """A term is one species of an equation.

    `amount` is negative for a reactant. `stream` is None for a formula that the data do not hold.
    """

    name: str
    amount: float
    atoms: np.ndarray
    phase: str
    stream: Stream | None


def read_equation(text: str, book: FuelBook) -> tuple[list[Term], bool]:
    """Return the terms of an equation, and whether we had to balance it.

    A fuel alone stands for its combustion in oxygen.
    """
    if len(text) > limits.MAX_MIXTURE_LENGTH:
        raise InputError(f"the equation is longer than the limit of {limits.MAX_MIXTURE_LENGTH} characters.")
    sides = [side.strip() for side in _ARROW.split(plain(text.translate(_FRACTIONS)))]
    if len(sides) > 2 or not sides[0]:
        raise InputError(f'cannot read {quoted(text)}. Write it like "H2 + 0.5 O2 -> H2O", or name a fuel.')
    if len(sides) == 1 or not sides[1]:
        return _combustion(re.sub(r" ?\+ ?O2$", "", sides[0]), book), False
    typed = [
        (name, amount, sign)
        for side, sign in zip(sides, (-1, 1), strict=True)
        for name, amount in _terms(side)
    ]
    terms = [term_for(name, sign * (amount or 1.0), book) for name, amount, sign in typed]
    excess = np.sum([term.amount * term.atoms for term in terms], axis=0)
    if np.abs(excess).max() < 1e-6:
        return terms, False
    balanced = _balanced(terms)
    if balanced and not any(amount for _, amount, _ in typed):
        return balanced, True
    left = np.sum([max(-term.amount, 0) * term.atoms for term in terms], axis=0)
    counts = [
        f"{e} is {a:g} on the left and {a + d:g} on the right"
        for e, a, d in zip(ELEMENTS, left, excess, strict=True)
        if abs(d) >= 1e-6
    ]
    fix = (
        f"The balanced equation is {write_equation(balanced)}"
        if balanced
        else "Check its species and coefficients."
    )
    raise InputError(f"the equation does not balance: {'; '.join(counts)}. {fix}")


def write_equation(terms: list[Term]) -> str:
    """Return the terms as text, such as 'H2 + 0.5 O2 -> H2O'."""

    def side(sign: int) -> str:
        members = [(f"{sign * term.amount:.6g}", term.name) for term in terms if sign * term.amount > 0]
        return " + ".join(name if amount == "1" else f"{amount} {name}" for amount, name in members)

    return f"{side(-1)} -> {side(1)}"


def term_for(name: str, amount: float, book: FuelBook) -> Term:
    """Return the term of a species in the data, or else of a bare formula."""
    name = {"C": "C(s)", "S": "S(s)"}.get(name.upper(), name)  # elements in their standard state
    if book.substances.is_radical(name):  # at home in an equation, where C2 is no ethane
        name += "(g)"
    try:
        stream = book.stream(name, "species")
    except InputError as unknown_species:
        formula, phase = split_phase(name)
        try:
            return Term(name, amount, parse_formula(formula), phase or "gas", None)
        except InputError:
            raise unknown_species from None
    gas = stream.name.removesuffix("(g)")
    shown = gas if gas not in ("C", "S") and book.substances.is_radical(gas) else stream.name
    return Term(shown, amount, stream.atoms, stream.phase, stream)


def _terms(side: str) -> list[tuple[str, float | None]]:
    found = []
    for group in _GROUP.finditer(side):  # 2 (O2 + 3.76 N2)
        found += [(name, (amount or 1) * (_number(group) or 1)) for name, amount in _terms(group[3])]
    singles = [_TERM.fullmatch(part.strip()) for part in _GROUP.sub("", side).split("+")]
    return [(match[3], _number(match)) for match in singles if match] + found


def _number(match: re.Match[str]) -> float | None:
    if not match[1]:
        return None
    numerator, denominator = float(match[1].replace(",", ".")), float(match[2] or 1)
    if not (0 < numerator < 1e9 and denominator > 0):
        raise InputError(f"the coefficient of {quoted(match[3])} must be a positive number. Check it.")
    return numerator / denominator


def _combustion(name: str, book: FuelBook) -> list[Term]:
    fuel = term_for(name, -1.0, book)
    if fuel.stream:
        burnable(fuel.stream)
    C, H, _, N, S, Ar, He = fuel.atoms
    others = {
        "O2": -fuel.atoms @ OXYGEN_DEMAND,
        "CO2": C,
        "H2O": H / 2,
        "SO2": S,
        "N2": N / 2,
        "Ar": Ar,
        "He": He,
    }
    return [fuel, *(term_for(other, float(amount), book) for other, amount in others.items() if amount)]


def _balanced(terms: list[Term]) -> list[Term] | None:
    """Return the terms for one mole of the first reactant, or None unless exactly one balance exists."""
    others = np.array([term.atoms for term in terms[1:]]).T
    if len(terms) < 2:
        return None
    amounts, _, rank, _ = np.linalg.lstsq(others, terms[0].atoms, rcond=None)
    amounts = np.array([-1.0, *amounts.round(10)])
    same_sides = (amounts * [term.amount for term in terms] > 0).all()
    if rank < len(terms) - 1 or not same_sides or not np.allclose(others @ amounts[1:], terms[0].atoms):
        return None
    return [term._replace(amount=float(amount)) for term, amount in zip(terms, amounts, strict=True)]
