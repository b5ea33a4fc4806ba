"""Write arithmetic down as it is done, so that a printed line is the very sum that gave its result."""

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from combcompare.common.document import Block, Equation, Grid, Heading, Paragraph, fixed
from combcompare.hand.method import Solved
from combcompare.mixture.reactants import UNBURNT, Reactants, supplied
from combcompare.thermo import constants
from combcompare.thermo.species import Species

FIRST_GUESS = 2000.0
SETTLED = 0.05  # K
MOST_TRIALS = 15
REPEAT = (
    f"Start at {FIRST_GUESS:g} K, start each trial where the last one ended, and stop when T moves by less"
    f" than {SETTLED:g} K."
)
# The unit of a property, that of its product with the amount, and the factor between them.
_PRODUCTS = {"kJ/mol": ("kJ", 1.0), "J/mol/K": ("kJ/K", 1e-3), "kJ/Nm³/K": ("kJ/K", 1.0)}
_SUM, _PRODUCT, _NUMBER = range(3)  # how tightly a term binds
_DECIMALS = {"K": 2, "kJ": 2, "kJ/mol": 3, "J/mol/K": 3}
_LATEX_WIDTH = 78  # characters that fit across the page
_LATEX = {"Σ": r"\Sigma ", "Δ": r"\Delta ", "φ": r"\phi ", "λ": r"\lambda ", "×": r"\times ", "%": r"\%"}
_LATEX |= {"√": r"\surd ", "²": "^2", "³": "^3", "°": r"^\circ ", "γ": r"\gamma ", "η": r"\eta "}


@dataclass(frozen=True)
class Term:
    """A term holds a value at full precision, and the text that shows how it was worked out.

    >>> half = (number(3, "mol") - number(-1, "mol")) / 2
    >>> half.text, half.value
    ('(3 mol - (-1 mol)) / 2', 2.0)
    """

    value: float
    text: str
    binding: int = _NUMBER

    def __add__(self, other: "Term | float") -> "Term":
        right = _term(other)
        return Term(self.value + right.value, f"{self.text} + {right.within(_SUM)}", _SUM)

    def __sub__(self, other: "Term | float") -> "Term":
        right = _term(other)
        return Term(self.value - right.value, f"{self.text} - {right.within(_PRODUCT)}", _SUM)

    def __mul__(self, other: "Term | float") -> "Term":
        right = _term(other)
        return Term(self.value * right.value, f"{self.within(_PRODUCT)} × {right.within(_PRODUCT)}", _PRODUCT)

    def __truediv__(self, other: "Term | float") -> "Term":
        right = _term(other)
        return Term(self.value / right.value, f"{self.within(_PRODUCT)} / {right.within(_NUMBER)}", _PRODUCT)

    def __pow__(self, exponent: float) -> "Term":
        return Term(self.value**exponent, f"{self.within(_NUMBER)}^{exponent:.6g}")

    def within(self, binding: int) -> str:
        """Return the text, in brackets if it starts with a minus or binds less tightly than `binding`."""
        return f"({self.text})" if self.binding < binding or self.text.startswith("-") else self.text

    def squared(self) -> "Term":
        """Return the square of this term."""
        return Term(self.value**2, f"({self.text})²")

    def root(self) -> "Term":
        """Return the square root of this term, taking a negative value as zero."""
        return Term(math.sqrt(max(self.value, 0.0)), f"√({self.text})")

    def ln(self) -> "Term":
        """Return the natural logarithm of this term."""
        return Term(math.log(self.value), f"ln({self.text})")

    def exp_of_minus(self) -> "Term":
        """Return exp(-x), where x is this term."""
        return Term(math.exp(-self.value), f"exp(-{self.within(_PRODUCT)})")


def digits(value: float, unit: str = "") -> str:
    """Return a value as text, rounded in the same way wherever its unit is printed."""
    return fixed(value, _DECIMALS[unit]) if unit in _DECIMALS else f"{value:z.6g}"


def number(value: float, unit: str = "") -> Term:
    """Return a term for a single value, written with its unit."""
    return Term(float(value), f"{digits(value, unit)} {unit}".rstrip())


def total(terms: Iterable[Term]) -> Term:
    """Return the sum of one or more terms."""
    first, *others = terms
    return sum(others, first)


def _term(value: Term | float) -> Term:
    return value if isinstance(value, Term) else number(value)


def broken(text: str, width: int) -> list[str]:
    """Break an equation into lines, only before a sign, and before '=' if that will do."""
    lines = [""]
    for side in re.split(r" (?=(?:=|->) )", text):
        for piece in [side] if len(side) <= width - 6 else re.split(r" (?=[-+×/] )", side):
            if lines[-1] and len(lines[-1]) + 1 + len(piece) > width:
                lines.append("")
            lines[-1] = f"{lines[-1]} {piece}".lstrip()
    return lines


def equation(text: str) -> Equation:
    """Return an equation as text and as LaTeX, leaving out of the LaTeX any character that is not ours."""
    lines = (_in_latex(line) for line in broken(text, _LATEX_WIDTH))
    return Equation(text, r"\begin{aligned} &" + r" \\ &\quad ".join(lines) + r" \end{aligned}")


def _in_latex(text: str) -> str:
    def upright(word: re.Match) -> str:
        return r"\mathrm{" + re.sub(r"\d[\d.]*", r"_{\g<0>}", word[0]) + "}"

    text = "".join(c for c in text if c in _LATEX or re.match(r"[A-Za-z\d .,()=+/>^-]", c, re.ASCII))
    text = re.sub(r"\^(?:\(([^()^]*)\)|([\w.]*))", r"^{\1\2}", text)
    text = re.sub(r"(?<=\d)e([-+])0*(\d+)", r" × 10^{\1\2}", text)
    text = re.sub(r"[A-Za-z](?:[A-Za-z]|\d+(?:\.\d+)?)*", upright, text)
    text = re.sub(r"(?<![=+×>-]) (?![=+×-])", r"\\,", text).replace("->", r"\to ")
    return text.translate(str.maketrans(_LATEX))


R = number(constants.R / 1e3, "kJ/mol/K")
T0 = number(constants.T_STANDARD, "K")


class Property(NamedTuple):
    """A property is one column of a table, with its symbol, its unit and a value for each species."""

    symbol: str
    unit: str
    values: Sequence[float]


@dataclass
class Sheet:
    """A sheet collects the paragraphs, equations and tables of a working."""

    blocks: list[Block] = field(default_factory=list)
    _stated: set[tuple[str, str]] = field(default_factory=set)

    def say(self, text: str) -> None:
        """Write a paragraph."""
        self.blocks.append(Paragraph(text))

    def line(self, name: str, formula: str, term: Term, unit: str = "") -> Term:
        """Write an equation, and return its result as a single number.

        A line gives its formula the first time, and only its numbers after that.
        """
        result = number(term.value, unit)
        sides = [name, "" if (name, formula) in self._stated else formula, term.text, result.text]
        self._stated.add((name, formula))
        self.blocks.append(equation(" = ".join(dict.fromkeys(filter(None, sides)))))
        return result

    def trial(self, count: int, T: Term) -> None:
        """Write the heading of a trial, with its number and its temperature."""
        self.blocks.append(Heading(f"Trial {count}: T = {T.text}", 3))

    def sums(
        self, names: Sequence[str], amount: Property, *properties: Property, caption: str = ""
    ) -> list[Term]:
        """Tabulate each amount times each property, and return the sums, that of the amounts first."""
        columns, sums = [_column(amount, sum(amount.values))], [number(sum(amount.values), amount.unit)]
        for each in properties:
            unit, factor = _PRODUCTS[each.unit]
            products = (factor * np.multiply(amount.values, each.values)).tolist()
            product = Property(f"{amount.symbol} {each.symbol}", unit, products)
            columns += [_column(each), _column(product, sum(products))]
            sums.append(number(sum(products), unit))
        headings, *rows = zip(["species", *names, "sum"], *columns, strict=True)
        self.blocks.append(Grid(headings, rows, caption))
        return sums


def _column(of: Property, total: float | None = None) -> list[str]:
    cells = [digits(value, of.unit) for value in of.values]
    return [f"{of.symbol} [{of.unit}]", *cells, "" if total is None else digits(total, of.unit)]


def amounts(moles: Mapping[str, float]) -> Property:
    """Return the amounts of the gases as a column, in mol."""
    return Property("n", "mol", list(moles.values()))


def enthalpies(
    reactants: Reactants, names: Sequence[str], T: float, symbol: str = "h", own: Sequence[Species] = ()
) -> Property:
    """Return the molar enthalpies of these species at T as a column, in kJ/mol.

    A method's `own` species stand in for those of the data.
    """
    return Property(symbol, "kJ/mol", [_species(reactants, name, own).enthalpy(T) / 1e3 for name in names])


def heat_capacities(
    reactants: Reactants, names: Sequence[str], T: float, own: Sequence[Species] = ()
) -> Property:
    """Return the molar heat capacities of these species at T as a column, in J/mol/K.

    A method's `own` species stand in for those of the data.
    """
    return Property("cp", "J/mol/K", [_species(reactants, name, own).cp(T) for name in names])


def _species(reactants: Reactants, name: str, own: Sequence[Species]) -> Species:
    if name == UNBURNT:
        fuel = supplied(reactants).combustible
        return fuel.species.species[fuel.places[0]]
    return next((species for species in own if species.name == name), reactants.thermo.species[name])


def kilojoules(joules: np.ndarray) -> Term:
    """Return the first case's energy as a term in kJ."""
    return number(joules[0] / 1e3, "kJ")


def atoms_of(amounts: np.ndarray) -> dict[str, Term]:
    """Return the amount of each element as a term in mol, by the element's symbol."""
    return {element: number(n, "mol") for element, n in zip(constants.ELEMENTS, amounts, strict=True)}


def gas_at_start(reactants: Reactants) -> tuple[Term, Term]:
    """Return n1 and T1, the amount and the temperature of the gas before it burns."""
    return number(reactants.gas_moles[0], "mol"), number(reactants.T[0], "K")


def capacity(sheet: Sheet, solved: Solved, formula: str, of_gas: Term, n: Term) -> Term:
    """Write and return the products' heat capacity with the ash, at constant volume in a closed vessel."""
    if ash := solved.reactants.ash_heat_capacity[0]:
        formula, of_gas = f"{formula} + C(ash)", of_gas + number(ash / 1e3, "kJ/K")
    if solved.closed:
        formula, of_gas = f"{formula} - n R", of_gas - n * R
    return sheet.line("C(products)", formula, of_gas, "kJ/K")


def surplus(sheet: Sheet, solved: Solved, enthalpy: Term, n: Term, T: Term) -> Term:
    """Write and return by how much the products' energy exceeds the reactants', less any loss, in kJ."""
    formula = "Σ n h"
    if ash := solved.reactants.ash_heat_capacity[0]:
        formula, enthalpy = f"{formula} + C(ash) (T - T0)", enthalpy + number(ash / 1e3, "kJ/K") * (T - T0)
    if solved.closed:
        formula, enthalpy = f"{formula} - n R T", enthalpy - n * R * T
    reactants = solved.reactants
    formula, over = f"{formula} - {solved.H}1", enthalpy - kilojoules(reactants.energy + reactants.heat_loss)
    if reactants.heat_loss[0]:
        formula, over = f"{formula} + loss", over + kilojoules(reactants.heat_loss)
    return sheet.line("surplus", formula, over, "kJ")


def less_loss(solved: Solved, formula: str, heat: Term) -> tuple[str, Term]:
    """Return the formula and the heat, with any heat loss taken off both."""
    loss = kilojoules(solved.reactants.heat_loss)
    return (f"{formula} - loss", heat - loss) if loss.value else (formula, heat)


def energy_kept(solved: Solved) -> str:
    """Return the words for the energy that the products must hold."""
    return f"the reactants' energy, {solved.H}1{', less the loss' if solved.reactants.heat_loss[0] else ''}"


def surplus_of(sheet: Sheet, solved: Solved, moles: Mapping[str, float], T: Term) -> Term:
    """Write the table of these products' enthalpies at T, and return their surplus of energy in kJ."""
    n, enthalpy = sheet.sums([*moles], amounts(moles), enthalpies(solved.reactants, [*moles], T.value))
    return surplus(sheet, solved, enthalpy, n, T)


def interpolate(sheet: Sheet, first: tuple[Term, Term], second: tuple[Term, Term]) -> Term:
    """Write and return the temperature at which the line through two trials has no surplus.

    Each trial is a temperature and its surplus.
    """
    (Ta, over_a), (Tb, over_b) = first, second
    formula = "Tb - surplus(b) (Tb - Ta) / (surplus(b) - surplus(a))"
    return sheet.line("new T", formula, Tb - over_b * (Tb - Ta) / (over_b - over_a), "K")


def repeat(sheet: Sheet, trial: Callable[[Term], Term], start: float = FIRST_GUESS, first: int = 1) -> None:
    """Write trials, each starting where the last one ended, until T settles or the trials run out."""
    T = number(start, "K")
    for count in range(first, MOST_TRIALS + 1):
        sheet.trial(count, T)
        found = trial(T)
        if abs(found.value - T.value) < SETTLED:
            return
        if not found.value > 0:
            break
        T = number(round(found.value, 2), "K")
    sheet.say("These trials do not settle. The result below was found by bracketing the same balance.")
