"""Solve complete combustion by iterating on enthalpies that depend on the temperature."""

from typing import Any

import numpy as np

from combcompare.common.document import Block, Grid
from combcompare.hand.flames.complete import (
    CLOSURE_OPTIONS,
    WATER_GAS,
    Balance,
    Closure,
    ProductGases,
    Trace,
    burn,
    read_closure,
)
from combcompare.hand.flames.cooling import exact_surplus
from combcompare.hand.flames.cp_fits import FITS, SMITH_VAN_NESS, Fits, fitted_species
from combcompare.hand.method import Cause, HandMethod, Options, OptionStep, Solved, Step, Typed, read_choice
from combcompare.hand.worked_solution import notation
from combcompare.hand.worked_solution.complete_combustion import BurntGas, Moles, heat_of_reaction
from combcompare.hand.worked_solution.notation import Term, number
from combcompare.inputs.headings.vocabulary import Field
from combcompare.mixture.products import Products
from combcompare.mixture.reactants import TP, Reactants
from combcompare.thermo.constants import T_STANDARD
from combcompare.thermo.data import COMPLETE
from combcompare.thermo.species import Species

_SHORTCUT = "The heat of reaction of 25 °C warms the products from T1, the reactants' temperature."


def enthalpy_balance(
    reactants: Reactants,
    closure: Closure = WATER_GAS,
    trace: Trace | None = None,
    *,
    fits: Fits | None = None,
    shortcut: bool = False,
) -> Products:
    r"""Find the flame temperature at which the products of complete combustion hold the reactants' energy.

    Parameters
    ----------
    reactants : Reactants
        The cases, with amounts in mol and energies in J per mole of fuel, T in K and P in Pa.
    closure : Closure, optional
        How a rich mixture shares its oxygen. The default is the water-gas shift at the flame temperature.
    trace : list of dict, optional
        A list to which each trial's values are appended, in SI units, for the worked solution.
    fits : Fits, optional
        A textbook's fits of the products' heat capacities, in place of the polynomials of the data.
    shortcut : bool, optional
        Whether the heat of reaction of 25 °C warms the products from the reactants' temperature.

    Returns
    -------
    Products
        The temperature in K, and the amounts in mol per mole of fuel. A case with no answer has a temperature
        of NaN, and a remark that says why.

    Notes
    -----
    By the first law [1]_, the flame temperature :math:`T` under HP is the root of

    .. math:: \sum_i n_i h_i(T) + C_\text{ash} (T - T_0) = H_1 - Q_\text{loss}

    where :math:`n_i` is the amount of gas :math:`i`, and :math:`h_i` is its molar enthalpy from the
    polynomials, with that of formation. :math:`C_\text{ash}` is the ash's heat capacity, :math:`T_0` is
    298.15 K, :math:`H_1` is the reactants' enthalpy, and :math:`Q_\text{loss}` is the heat loss.

    Under UV the internal energy is kept, so the left side loses :math:`n R T` and the right side
    :math:`n_1 R T_1`. There :math:`R` is the gas constant, :math:`n_1` and :math:`n` are the amounts of gas
    before and after, and :math:`T_1` is the reactants' temperature.

    With `fits`, each :math:`h_i` is the data's enthalpy of formation, plus the integral from :math:`T_0` of

    .. math:: c_p / R = A + B T + D / T^2

    The reactants and any unburnt fuel keep the enthalpies of the data. Outside the stated range of a gas's
    fit, which for most of those in [2]_ ends at 2000 K, the answer has a warning. The shortcut is

    .. math:: \sum_i n_i [h_i(T) - h_i(T_1)] + C_\text{ash} (T - T_1) = Q - Q_\text{loss}

    where :math:`Q` is the heat that the reaction gives off at :math:`T_0`. Under UV the left side loses
    :math:`n R (T - T_1)`, and :math:`Q` gains :math:`(n - n_1) R T_0`. It neglects that the heat of reaction
    changes with the temperature, so it is exact for reactants at 25 °C.

    Without these, the balance is exact for ideal gases that do not dissociate, so it holds for cool flames.
    For methane in air at 1 atm, it is 2 K above equilibrium at 1482 K, 19 K above at 2016 K, and 101 K above
    at 2326 K. The products are those of `Closure.products`. `products_at` says which cases have no answer,
    and what happens under TP.

    References
    ----------
    .. [1] Cengel and Boles, "Thermodynamics: An Engineering Approach", chapter 15.
    .. [2] Smith, Van Ness and Abbott, "Introduction to Chemical Engineering Thermodynamics", Table C.1.
    """
    products = burn(reactants, closure, _balance(reactants, fits, shortcut=shortcut, trace=trace))
    if fits:
        _warn_beyond_fits(reactants, products, fits)
    return products


def _warn_beyond_fits(reactants: Reactants, products: Products, fits: Fits) -> None:
    """Warn where the fit of a gas that is present is used outside its range, and name the narrowest range."""
    # Cooled products are solved under TP too, but their heat does rest on the fits.
    unsaid = (reactants.constraint != TP) | np.isfinite(reactants.T_products) | (reactants.heat_loss > 0)
    gases = zip(fitted_species(fits, reactants.thermo).species, products.moles, strict=False)
    for gas, moles in sorted(gases, key=lambda pair: pair[0].T_max):
        beyond = unsaid & (moles != 0) & ~gas.covers(products.T) & np.isfinite(products.T)
        if beyond.any() and np.isfinite(gas.T_max):
            span = f"{gas.T_min:.0f}-{gas.T_max:.0f} K"
            products.warn(beyond, f"the cp fits of {fits.authors} are used beyond their range, {span}")
            unsaid = unsaid & ~beyond


def _surplus(
    reactants: Reactants, products: Products, closure: Closure = WATER_GAS, **options: Any
) -> np.ndarray:
    if not options:
        return exact_surplus(reactants, products)
    return _balance(reactants, **options)(products.T, products.moles)[0]


def _balance(
    reactants: Reactants, fits: Fits | None = None, *, shortcut: bool = False, trace: Trace | None = None
) -> Balance:
    gases = ProductGases(reactants, fitted_species(fits, reactants.thermo) if fits else None)

    def from_inlet(T: np.ndarray, moles: np.ndarray, total: np.ndarray) -> np.ndarray:
        heat = reactants.standard_enthalpy - gases.enthalpy(moles, np.full_like(T, T_STANDARD))
        heat += reactants.expansion * (total - reactants.gas_moles) * T_STANDARD
        rise = gases.enthalpy(moles, T) - gases.enthalpy(moles, reactants.T)
        rise += (reactants.ash_heat_capacity - reactants.expansion * total) * (T - reactants.T)
        return rise - heat + reactants.heat_loss

    def balance(T: np.ndarray, moles: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        total = moles.sum(axis=0)
        if shortcut:
            surplus = from_inlet(T, moles, total)
        else:
            surplus = reactants.energy_surplus(T, gases.enthalpy(moles, T), total)
        if trace is not None:
            trace.append({"T": T, "energy": reactants.energy + surplus, "surplus": surplus})
        return surplus, reactants.heat_capacity(gases.cp(moles, T), total)

    return balance


def _read_options(typed: Typed) -> dict[str, Any]:
    shortcut = read_choice(typed, "shortcut", {"true": True, "false": False}).get("shortcut")
    return read_closure(typed) | read_choice(typed, "fits", FITS) | ({"shortcut": True} if shortcut else {})


def _working(solved: Solved) -> list[Block]:
    sheet, reactants = notation.Sheet(), solved.reactants
    gas = BurntGas(sheet, solved)
    if solved.T_is_given:
        gas.at_given_T()
        return sheet.blocks
    fitted, shortcut = _fitted(sheet, solved), solved.options.get("shortcut")

    def trial(T: Term) -> Term:
        moles = gas.at(T)
        heat = gas.heat(moles) if shortcut else None
        cp = notation.heat_capacities(reactants, [*moles], T.value, fitted)
        surplus, n, of_gas = _surplus_lines(sheet, solved, moles, T, fitted, heat, cp)
        capacity = notation.capacity(sheet, solved, "Σ n cp", of_gas, n)
        return sheet.line("new T", "T - surplus / C(products)", T - surplus / capacity, "K")

    rule = _SHORTCUT if shortcut else f"The products hold {notation.energy_kept(solved)}."
    sheet.say(f"{rule} Each trial corrects T by their surplus over their heat capacity. {notation.REPEAT}")
    notation.repeat(sheet, trial)
    return sheet.blocks


def _surplus_working(sheet: notation.Sheet, solved: Solved, moles: Moles, T: Term) -> Term:
    fitted, heat = _fitted(sheet, solved), None
    if solved.options.get("shortcut"):
        sheet.say(_SHORTCUT)
        heat = heat_of_reaction(sheet, solved, moles)
    return _surplus_lines(sheet, solved, moles, T, fitted, heat)[0]


def _fitted(sheet: notation.Sheet, solved: Solved) -> tuple[Species, ...]:
    """Write the fits of the gases that are present, and return the fitted species, if there are any."""
    fits: Fits | None = solved.options.get("fits")
    if not fits:
        return ()
    sheet.say(
        f"The products' heat capacities are the fits of {fits.authors}, with T in K. Each h is ΔHf plus the"
        " integral of cp from T0."
    )
    rows = [
        [gas, *(f"{value:g}" for value in (fit.A, 1e3 * fit.B, fit.D / 1e5))]
        for gas, fit in zip(COMPLETE, fits.of_gases, strict=True)
        if solved.moles[gas]
    ]
    sheet.blocks += [
        notation.equation("cp / R = A + B T + D / T²"),
        notation.equation("h = ΔHf + R (A (T - T0) + B (T² - T0²) / 2 - D (1/T - 1/T0))"),
        Grid(["species", "A", "1000 B", "D / 100000"], rows, ""),
    ]
    return fitted_species(fits, solved.reactants.thermo).species


def _surplus_lines(
    sheet: notation.Sheet,
    solved: Solved,
    moles: Moles,
    T: Term,
    fitted: tuple[Species, ...],
    heat: Term | None,
    *others: notation.Property,
) -> tuple[Term, ...]:
    """Write the products' table and their surplus, by the shortcut if the `heat` of reaction is given.

    Return the surplus, the amount of gas, and the sum of each of the `others`.
    """
    reactants, names, amounts = solved.reactants, [*moles], notation.amounts(moles)
    h = notation.enthalpies(reactants, names, T.value, own=fitted)
    n, enthalpy, *sums = sheet.sums(names, amounts, h, *others)
    if heat is None:
        return notation.surplus(sheet, solved, enthalpy, n, T), n, *sums
    T1 = notation.gas_at_start(reactants)[1]
    h1 = notation.enthalpies(reactants, names, T1.value, "h1", fitted)
    _, at_inlet = sheet.sums(names, amounts, h1, caption="The products at T1")
    formula, rise = "Σ n h - Σ n h1", enthalpy - at_inlet
    if ash := reactants.ash_heat_capacity[0]:
        formula, rise = f"{formula} + C(ash) (T - T1)", rise + number(ash / 1e3, "kJ/K") * (T - T1)
    if solved.closed:
        formula, rise = f"{formula} - n R (T - T1)", rise - n * notation.R * (T - T1)
    formula, over = f"{formula} - {'Qv' if solved.closed else 'Q'}", rise - heat
    if reactants.heat_loss[0]:
        formula, over = f"{formula} + loss", over + notation.kilojoules(reactants.heat_loss)
    return sheet.line("surplus", formula, over, "kJ"), n, *sums


METHOD = HandMethod(
    name="enthalpy-balance",
    description="complete combustion, with the true enthalpies",
    words="the enthalpy balance",
    function=enthalpy_balance,
    options=Options(
        (Field("fits"), Field("shortcut"), *CLOSURE_OPTIONS.fields),
        _read_options,
        steps=(
            OptionStep(
                "shortcut",
                value=True,
                cause=Cause(
                    "reaction-heat",
                    "the heat of reaction of 25 °C used at the inlet temperature",
                    "#CCBB99",
                    "the heat of reaction at 25 °C",
                ),
            ),
            OptionStep(
                "fits",
                SMITH_VAN_NESS,
                Cause(
                    "cp-fits",
                    "a textbook's fits of the heat capacities",
                    "#AABBEE",
                    "the textbook's fit of cp",
                ),
            ),
        ),
    ),
    step=Step(
        "twelve-species", Cause("dissociation", "products taken as fully burnt", "#EE8866", "dissociation")
    ),
    working=_working,
    colour="#D55E00",
    surplus=_surplus,
    surplus_working=_surplus_working,
)
