"""Write the amounts of an equilibrium, and the checks that a pocket calculator can make of them."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from functools import reduce
from operator import mul

import numpy as np

from combcompare.common.document import Block, Grid, listed
from combcompare.hand.method import Solved
from combcompare.hand.worked_solution import notation
from combcompare.hand.worked_solution.notation import (
    Sheet,
    Term,
    amounts,
    digits,
    gas_at_start,
    number,
    total,
)
from combcompare.thermo.constants import ELEMENTS, R
from combcompare.thermo.data import REACTION_KEYS, REACTIONS
from combcompare.thermo.species import Species

_TRACE = 1e-6
TRACES = "Species below one part in a million are left out."
_SHIFT = {"CO2": -1.0, "H2": -1.0, "CO": 1.0, "H2O": 1.0}
_LEAST_LISTED = 1e-9
Reaction = dict[str, float]


def without_traces(moles: Mapping[str, float]) -> dict[str, float]:
    """Return the amounts without the species that are below one part in a million."""
    least = _TRACE * sum(moles.values())
    return {gas: n for gas, n in moles.items() if n >= least}


def final_pressure(solved: Solved, n: Term, pascals: float = 1e5, unit: str = "bar") -> Term:
    """Return the pressure of `n` moles of products in `unit`, one of which is `pascals` Pa."""
    P1 = number(solved.reactants.P[0] / pascals, unit)
    if not solved.closed:
        return P1
    n1, T1 = gas_at_start(solved.reactants)
    return P1 * n * number(solved.T, "K") / (n1 * T1)


def atoms_held(sheet: Sheet, solved: Solved, moles: Mapping[str, float]) -> Term:
    """Write the amount of each element that the gases hold, and return the total amount of gas."""
    (n,) = sheet.sums([*moles], amounts(moles))
    for place, element in enumerate(ELEMENTS):
        held = [
            (solved.reactants.thermo.species[gas].atoms[place], number(x, "mol")) for gas, x in moles.items()
        ]
        if terms := [x if count == 1 else number(count) * x for count, x in held if count]:
            sheet.line(element, "", total(terms), "mol")
    return n


def pressure_per_mole(sheet: Sheet, solved: Solved, n: Term, pascals: float = 1e5, unit: str = "bar") -> Term:
    """Write the final pressure, and return f, the partial pressure that each mole of gas exerts."""
    P = sheet.line(
        "P", "P1 n T / (n1 T1)" if solved.closed else "P1", final_pressure(solved, n, pascals, unit), unit
    )
    return sheet.line("f", "P / n", P / n, f"{unit}/mol")


def check(
    sheet: Sheet, solved: Solved, constants: Mapping[str, np.ndarray], unit: str, pascals: float
) -> None:
    """Write the checks that the final amounts hold the atoms and give back the equilibrium constants.

    Each entry of `constants` holds K1 to K8 and is printed as a column. The amounts should meet the first.
    """
    moles = without_traces(solved.moles)
    sheet.say(f"Check the amounts at {digits(solved.T, 'K')} K. They must hold the reactants' atoms:")
    n = atoms_held(sheet, solved, moles)
    sheet.say(f"And their partial pressures, p = n f in {unit}, must give back the constants.")
    if unit != "bar":
        sheet.say(f"In {unit}, P1 is {digits(solved.reactants.P[0] / pascals)}.")
    f = pressure_per_mole(sheet, solved, n, pascals, unit)
    rows = []
    for place, (key, (name, reaction)) in enumerate(zip(REACTION_KEYS, REACTIONS.items(), strict=True)):
        if reaction.keys() <= moles.keys():
            sheet.line(key, "", _quotient(reaction, moles, f))
            rows.append([key, name, *(digits(K[place, 0]) for K in constants.values())])
    if "O2" not in moles and _SHIFT.keys() <= moles.keys():
        sheet.line("K1/K2", "", _quotient(_SHIFT, moles, f))
        rows.append(
            ["K1/K2", "CO2 + H2 = CO + H2O", *(digits(K[0, 0] / K[1, 0]) for K in constants.values())]
        )
    if rows:
        caption = f"The constants at that temperature, for pressures in {unit}"
        sheet.blocks.append(Grid(["", "reaction", *constants], rows, caption, align="ll"))
    else:
        sheet.say("Here almost nothing dissociates, so no constant matters.")


def _quotient(reaction: Mapping[str, float], moles: Mapping[str, float], f: Term) -> Term:
    """Return a reaction's quotient of pressures. Its coefficients, and any gain in moles, are 1 or ½."""

    def side(sign: int) -> list[Term]:
        found = [(number(moles[gas], "mol"), sign * power) for gas, power in reaction.items()]
        return [n if power == 1 else n.root() for n, power in found if power > 0]

    gained = {0.0: [], 0.5: [f.root()], 1.0: [f]}[sum(reaction.values())]
    return reduce(mul, side(1) + gained) / reduce(mul, side(-1))


def working(solved: Solved) -> list[Block]:
    """Return the working that checks a case's amounts against its atoms, its constants and its energy."""
    sheet, T = notation.Sheet(), number(solved.T, "K")
    least = _LEAST_LISTED * sum(solved.moles.values())
    moles = {gas: n for gas, n in solved.moles.items() if n > least}
    species = {
        gas: solved.reactants.thermo.species[gas] for gas in sorted(moles, key=lambda gas: -moles[gas])
    }
    sheet.say(
        f"The products are {listed([*moles])} alone; any below one part in a billion are left out. Each"
        " element gives a balance, and each further species a reaction with its equilibrium constant."
        f" At {T.text}, these amounts hold the reactants' atoms:"
    )
    f = pressure_per_mole(sheet, solved, atoms_held(sheet, solved, moles))
    sheet.blocks += _constants(species, {gas: x * f.value for gas, x in moles.items()}, solved.T)
    if not solved.T_is_given:
        sheet.say("T is where such amounts also hold the reactants' energy, so that the surplus is zero:")
        notation.surplus_of(sheet, solved, moles, T)
    return sheet.blocks


def _constants(species: Mapping[str, Species], pressures: Mapping[str, float], T: float) -> list[Block]:
    gibbs = {gas: (one.enthalpy(T) - T * one.entropy(T)) / 1e3 for gas, one in species.items()}
    rows = []
    for reaction in reactions_among(species):
        change = sum(count * gibbs[gas] for gas, count in reaction.items())
        quotient = np.exp(sum(count * np.log(pressures[gas]) for gas, count in reaction.items()))
        K = np.exp(-1e3 * change / (R * T))
        rows.append([_written(reaction), digits(change, "kJ/mol"), digits(K), digits(quotient)])
    sheet = notation.Sheet()
    if not rows:
        sheet.say("The balances alone fix these amounts, so no constant matters.")
        return sheet.blocks
    each = [[gas, digits(pressures[gas]), digits(gibbs[gas], "kJ/mol")] for gas in pressures]
    return [
        Grid(
            ["species", "p [bar]", "g [kJ/mol]"], each, "Partial pressures, p = n f, and g = h - T s at 1 bar"
        ),
        Grid(
            ["reaction", "ΔG [kJ/mol]", "K = exp(-ΔG/RT)", "K from the pressures"],
            rows,
            "The equilibrium constants, for pressures in bar. The partial pressures must give them back",
        ),
    ]


def reactions_among(species: Mapping[str, Species]) -> Iterator[Reaction]:
    """Yield a reaction for each species that can be made from those before it.

    Each is written for one mole of the first species that it takes.
    """
    basis: list[str] = []
    for gas, one in species.items():
        atoms = np.array([species[name].atoms for name in (*basis, gas)]).T
        if np.linalg.matrix_rank(atoms) > len(basis):
            basis.append(gas)
            continue
        taken = np.linalg.lstsq(atoms[:, :-1], one.atoms, rcond=None)[0]
        reaction = {name: -n for name, n in zip(basis, taken, strict=True) if abs(n) > 1e-9} | {gas: 1.0}
        first = next(-n for n in reaction.values() if n < 0)
        yield {name: n / first for name, n in reaction.items()}


def _written(reaction: Reaction) -> str:
    def side(sign: int) -> str:
        counts = {gas: Fraction(sign * n).limit_denominator(1000) for gas, n in reaction.items()}
        return " + ".join(gas if n == 1 else f"{n} {gas}" for gas, n in counts.items() if n > 0)

    return f"{side(-1)} = {side(1)}"
