"""Solve the enthalpy balance as on paper, by bracketing the answer in a table and interpolating."""

from dataclasses import replace
from typing import Any

import numpy as np

from combcompare.common.document import Block
from combcompare.hand.flames.complete import (
    CLOSURE_OPTIONS,
    WATER_GAS,
    Closure,
    ProductGases,
    Trace,
    products_at,
    read_closure,
)
from combcompare.hand.flames.cooling import exact_surplus
from combcompare.hand.method import Cause, HandMethod, Options, Solved, Step, Typed, read_option
from combcompare.hand.worked_solution import notation
from combcompare.hand.worked_solution.complete_combustion import BurntGas
from combcompare.hand.worked_solution.notation import Term, number
from combcompare.inputs.headings.vocabulary import Field
from combcompare.inputs.units.measures import Measure
from combcompare.mixture.products import Products
from combcompare.mixture.reactants import Reactants
from combcompare.thermo.constants import T_COLDEST, T_HOTTEST

_STEP = Measure({"temperature difference": (1, 1000)}, "'100 K'")


def enthalpy_table(
    reactants: Reactants, closure: Closure = WATER_GAS, step: float = 100.0, trace: Trace | None = None
) -> Products:
    r"""Find the flame temperature of complete combustion by interpolating in a table of enthalpies.

    Parameters
    ----------
    reactants : Reactants
        The cases, with amounts in mol and energies in J per mole of fuel, T in K and P in Pa.
    closure : Closure, optional
        How a rich mixture shares its oxygen. The default is the water-gas shift at the flame temperature.
    step : float, optional
        The spacing of the table, in K. Its rows are at the whole multiples of this.
    trace : list of dict, optional
        A list to which the values of the two rows are appended, in SI units, for the worked solution.

    Returns
    -------
    Products
        The temperature in K, and the amounts in mol per mole of fuel. A case with no answer has a temperature
        of NaN, and a remark that says why.

    Notes
    -----
    The balance is that of `enthalpy_balance`, but it is evaluated only at the rows of a table [1]_. A
    straight line between the two rows that bracket the answer gives the flame temperature

    .. math:: T = T_a + (T_b - T_a) \, \frac{E - E_a}{E_b - E_a}

    where :math:`E` is the reactants' energy less any heat loss, and :math:`E_a` and :math:`E_b` are the
    energies of the products and the ash at the rows :math:`T_a` and :math:`T_b`. The energy is the enthalpy
    under HP, and the internal energy under UV. A rich mixture has each row's own amounts.

    The line takes the heat capacity as constant between the rows, so its error grows as the square of the
    step. The products are those of `Closure.products`, so nothing dissociates. `products_at` says which cases
    have no answer, and what happens under TP.

    References
    ----------
    .. [1] Cengel and Boles, "Thermodynamics: An Engineering Approach", chapter 15.
    """
    gases = ProductGases(reactants)

    def look_up(row: np.ndarray) -> np.ndarray:
        T = row * step
        moles = closure.products(reactants, T)
        return reactants.energy_surplus(T, gases.enthalpy(moles, T), moles.sum(axis=0))

    lower = np.full(len(reactants), max(np.floor(T_COLDEST / step), 1))
    upper = np.full(len(reactants), np.floor(T_HOTTEST / step))
    while (apart := upper - lower > 1).any():
        middle = (lower + upper) // 2
        too_hot = look_up(middle) > 0
        lower, upper = np.where(apart & ~too_hot, middle, lower), np.where(apart & too_hot, middle, upper)
    short, over = look_up(lower), look_up(upper)
    if trace is not None:
        for row, surplus in ((lower, short), (upper, over)):
            trace.append({"T": row * step, "energy": reactants.energy + surplus, "surplus": surplus})
    T = step * (lower + short / (short - over))
    return products_at(reactants, closure, np.select([short > 0, over < 0], [T_COLDEST, T_HOTTEST], T))


def _rows_around(T: np.ndarray, step: float) -> tuple[np.ndarray, np.ndarray]:
    lower = step * np.maximum(np.floor(T / step), 1)
    return lower, lower + step


def _surplus(reactants: Reactants, products: Products, step: float = 100.0, **_: Any) -> np.ndarray:
    lower, upper = _rows_around(products.T, step)
    short, over = (exact_surplus(reactants, replace(products, T=T)) for T in (lower, upper))
    return short + (over - short) * (products.T - lower) / step


def _surplus_working(sheet: notation.Sheet, solved: Solved, moles: dict[str, float], T: Term) -> Term:
    Ta, Tb = (
        number(row[0], "K") for row in _rows_around(np.array([T.value]), solved.options.get("step", 100.0))
    )
    if Ta.value == T.value:
        return notation.surplus_of(sheet, solved, moles, T)
    rows = []
    for name, row in (("a", Ta), ("b", Tb)):
        sheet.say(f"Row {name} of the table is at T{name} = {row.text}.")
        rows.append(notation.surplus_of(sheet, solved, moles, row))
    a, b = rows
    formula = "surplus(a) + (surplus(b) - surplus(a)) (T - Ta) / (Tb - Ta)"
    return sheet.line("surplus", formula, a + (b - a) * (T - Ta) / (Tb - Ta), "kJ")


def _read_options(typed: Typed) -> dict[str, Any]:
    return read_closure(typed) | read_option(typed, "step", _STEP.parse)


def _working(solved: Solved) -> list[Block]:
    sheet = notation.Sheet()
    gas = BurntGas(sheet, solved)
    if solved.T_is_given:
        gas.at_given_T()
        return sheet.blocks
    sheet.say(
        f"The products must hold {notation.energy_kept(solved)}. Take the two rows of the table, a and b,"
        " between which their surplus changes sign, and draw a straight line."
    )
    rows = []
    for count, row in enumerate(solved.trials, 1):
        T = number(row["T"], "K")
        sheet.trial(count, T)
        rows.append((T, notation.surplus_of(sheet, solved, gas.at(T), T)))
    notation.interpolate(sheet, *rows)
    return sheet.blocks


METHOD = HandMethod(
    name="enthalpy-table",
    description="complete combustion, interpolated in a table of enthalpies",
    words="the enthalpy table",
    function=enthalpy_table,
    options=Options((Field("step"), *CLOSURE_OPTIONS.fields), _read_options),
    step=Step(
        "enthalpy-balance",
        Cause(
            "interpolation",
            "straight lines between the rows of the table",
            "#EEDD88",
            "interpolation in the table",
        ),
    ),
    working=_working,
    colour="#E69F00",
    surplus=_surplus,
    surplus_working=_surplus_working,
)
