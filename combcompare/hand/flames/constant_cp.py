"""Solve complete combustion with one heat capacity for each product."""

from typing import Any, Literal

import numpy as np

from combcompare.common.document import Block
from combcompare.errors import InputError, located, quoted
from combcompare.fuels.keys import HEAT_CAPACITY
from combcompare.hand.flames.complete import (
    CLOSURE_OPTIONS,
    HEAT_CAPACITY_CAUSE,
    WATER_GAS,
    Balance,
    Closure,
    ProductGases,
    Trace,
    burn,
    read_closure,
)
from combcompare.hand.method import (
    Cause,
    HandMethod,
    Options,
    OptionStep,
    Solved,
    Step,
    Typed,
    read_choice,
    read_option,
)
from combcompare.hand.worked_solution import notation
from combcompare.hand.worked_solution.complete_combustion import BurntGas, heat_of_reaction
from combcompare.hand.worked_solution.notation import Term, number
from combcompare.inputs.headings.vocabulary import Field
from combcompare.inputs.text import key_of
from combcompare.inputs.units.measures import TEMPERATURE
from combcompare.mixture.products import Products
from combcompare.mixture.reactants import Reactants, supplied
from combcompare.thermo.constants import ATOMIC_MASS, T_STANDARD

CpAt = float | Literal["flame", "inlet-mean"] | None
Shortcut = bool | Literal["air"]
NO_AIR = "a whole feed has no oxidizer of its own, which this way of calculating needs"
_CP_AT_WORDS = {"flame": "flame", "inletmean": "inlet-mean"}


def constant_cp(
    reactants: Reactants,
    closure: Closure = WATER_GAS,
    cp_at: CpAt = None,
    cp_mole: float | None = None,
    cp_mass: float | None = None,
    shortcut: Shortcut = False,
    trace: Trace | None = None,
    *,
    cp_on: Literal["products", "air"] = "products",
) -> Products:
    r"""Find the flame temperature of complete combustion, with one heat capacity for each product.

    Parameters
    ----------
    reactants : Reactants
        The cases, with amounts in mol and energies in J per mole of fuel, T in K and P in Pa.
    closure : Closure, optional
        How a rich mixture shares its oxygen. The default is the water-gas shift at the flame temperature.
    cp_at : float or {"flame", "inlet-mean"}, optional
        The temperature at which each heat capacity is taken, in K. "flame" is the products' temperature, and
        "inlet-mean" is the mean of that and the reactants'. The default is halfway through the rise.
    cp_mole : float, optional
        One heat capacity at constant pressure for all gases, in J/mol/K. It overrides `cp_mass` and `cp_at`.
    cp_mass : float, optional
        One heat capacity at constant pressure for all gases, in J/kg/K. It overrides `cp_at`.
    shortcut : bool or "air", optional
        Whether the rise starts at the reactants' temperature, in place of counting their sensible heat.
        With "air" it starts at the oxidizer's own temperature.
    trace : list of dict, optional
        A list to which each trial's values are appended, in SI units, for the worked solution.
    cp_on : {"products", "air"}, optional
        What the heat warms. "air" is the oxidizer alone, with its humidity and any recirculated gas, and
        needs `cp_mass`.

    Returns
    -------
    Products
        The temperature in K, and the amounts in mol per mole of fuel. A case with no answer has a temperature
        of NaN, and a remark that says why.

    Notes
    -----
    The reactants burn at :math:`T_0` = 298.15 K, and the heat then warms the products [1]_:

    .. math::

        T = T_0 + \frac{Q + Q_s - Q_\text{loss}}{C}, \quad C = \sum_i n_i c_{p,i} + C_\text{ash}

    Here :math:`Q` is the heat that the reaction gives off at :math:`T_0`, :math:`Q_s` is the reactants'
    sensible heat above :math:`T_0`, and :math:`Q_\text{loss}` is the heat loss. :math:`n_i` and
    :math:`c_{p,i}` are the amount and molar heat capacity of gas :math:`i`, and :math:`C_\text{ash}` is the
    ash's heat capacity. With :math:`T_1` for the reactants' temperature, the shortcut is

    .. math:: T = T_1 + \frac{Q - Q_\text{loss}}{C}

    Under UV, :math:`Q` gains :math:`(n - n_1) R T_0`, :math:`Q_s` loses :math:`n_1 R (T_1 - T_0)`, and
    :math:`C` loses :math:`n R`. There :math:`R` is the gas constant, and :math:`n_1` and :math:`n` are the
    amounts of gas before and after.

    The shortcut "air" puts the oxidizer's temperature in the place of :math:`T_1`. With `cp_on` "air",
    :math:`C = m_a c_p`, less :math:`n_a R` under UV, where :math:`m_a` and :math:`n_a` are the oxidizer's
    mass and amount. The two together give the gas turbine's rule for a lean mixture,

    .. math:: T = T_\text{air} + f \, \mathrm{LHV} / c_p

    where :math:`f` is the fuel-air ratio. Both need `SuppliedReactants`, and refuse a whole feed.

    The result is only as good as the heat capacities. For stoichiometric methane in air from 25 °C under HP,
    it is 36 K below `enthalpy_balance` by default, and 454 K above it with the heat capacities of 25 °C.

    The products are those of `Closure.products`, so nothing dissociates. `products_at` says which cases have
    no answer, and what happens under TP.

    References
    ----------
    .. [1] University course notes on combustion, which the manual's page on the methods describes.
    """
    balance = _balance(reactants, cp_at, cp_mole, cp_mass, shortcut=shortcut, cp_on=cp_on, trace=trace)
    products = burn(reactants, closure, balance)
    if "air" in (shortcut, cp_on):
        products.overrule(supplied(reactants).air.moles == 0, NO_AIR)
    return products


def _surplus(
    reactants: Reactants, products: Products, closure: Closure = WATER_GAS, **options: Any
) -> np.ndarray:
    return _balance(reactants, **options)(products.T, products.moles)[0]


def _balance(
    reactants: Reactants,
    cp_at: CpAt = None,
    cp_mole: float | None = None,
    cp_mass: float | None = None,
    *,
    shortcut: Shortcut = False,
    cp_on: str = "products",
    trace: Trace | None = None,
) -> Balance:
    gases = ProductGases(reactants)
    (formation,) = gases.enthalpies_at(T_STANDARD)
    T_base = _base_temperature(reactants, shortcut)
    standard_energy = reactants.standard_enthalpy - reactants.expansion * reactants.gas_moles * T_STANDARD
    sensible = -reactants.heat_loss if shortcut else reactants.energy - standard_energy

    def T_of_cp(T: np.ndarray) -> np.ndarray:
        if cp_at == "flame":
            return T
        if cp_at == "inlet-mean":
            return (reactants.T + T) / 2
        return np.full_like(T, cp_at) if cp_at else (T_base + T) / 2

    def heat_capacity(T: np.ndarray, moles: np.ndarray, total: np.ndarray) -> np.ndarray:
        if cp_mole:
            return reactants.heat_capacity(cp_mole * total, total)
        if not cp_mass:
            return reactants.heat_capacity(gases.cp(moles, T_of_cp(T)), total)
        if cp_on == "air":
            air = supplied(reactants).air
            return cp_mass * air.mass - reactants.expansion * air.moles
        return reactants.heat_capacity(cp_mass * (ATOMIC_MASS @ reactants.elements), total)

    def balance(T: np.ndarray, moles: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        total = moles.sum(axis=0)
        heat = standard_energy - (formation(moles) - reactants.expansion * total * T_STANDARD)
        capacity = heat_capacity(T, moles, total)
        if trace is not None:
            with np.errstate(all="ignore"):  # a whole feed has no air to warm
                found = T_base + (heat + sensible) / capacity
            heats = {"heat": heat, "sensible": sensible}
            trace.append({"T": T, "T_base": T_base, **heats, "capacity": capacity, "T_found": found})
        return capacity * (T - T_base) - heat - sensible, capacity

    return balance


def _base_temperature(reactants: Reactants, shortcut: Shortcut) -> np.ndarray:
    if shortcut == "air":
        return supplied(reactants).air.T
    return reactants.T if shortcut else np.full(len(reactants), T_STANDARD)


def _read_options(typed: Typed) -> dict[str, Any]:
    if "cp" in typed and "cp_at" in typed:
        raise InputError("cp and cp_at each set the heat capacity. Keep one.")
    arguments = read_closure(typed) | read_choice(
        typed, "shortcut", {"true": True, "false": False, "air": "air"}
    )
    if key_of(str(typed.get("cp_at"))) != "mean":
        arguments |= read_option(typed, "cp_at", _read_cp_at)
    if "cp" in typed:
        with located("cp"):
            cp = HEAT_CAPACITY.read(typed["cp"])
        arguments["cp_mass" if cp.kind.endswith("mass") else "cp_mole"] = cp.value
    if read_choice(typed, "cp_on", {"products": False, "air": True}).get("cp_on"):
        if "cp_mass" not in arguments:
            raise InputError("cp_on=air needs one cp per kg. Add one, such as cp=1.005 kJ/kg/K.")
        arguments["cp_on"] = "air"
    return arguments


def _read_cp_at(value: object) -> float | str:
    text = str(value).strip()
    if key_of(text) in _CP_AT_WORDS:
        return _CP_AT_WORDS[key_of(text)]
    if text[:1].isalpha() and not any(map(str.isdigit, text)):
        raise InputError(
            f"{quoted(value)} is not a temperature. Give one, or write mean, inlet-mean or flame."
        )
    return TEMPERATURE.parse(value)


def _working(solved: Solved) -> list[Block]:
    sheet = notation.Sheet()
    gas = BurntGas(sheet, solved)
    if solved.T_is_given:
        gas.at_given_T()
        return sheet.blocks
    options = solved.options
    base, sensible = _start(sheet, solved)

    def trial(T: Term) -> Term:
        moles = gas.at(T)
        heats, heat = _heats(solved, gas.heat(moles), sensible)
        capacity = _capacity(sheet, solved, moles, base, T)
        formula = f"{_base_symbol(options)} + {heats} / {_capacity_symbol(options)}"
        return sheet.line("new T", formula, base + heat / capacity, "K")

    rule = _rule(options)
    is_fixed = options.keys() & {"cp_mass", "cp_mole"} or isinstance(options.get("cp_at"), float)
    if is_fixed and not gas.varies:
        sheet.say(rule)
        trial(base)
    else:
        sheet.say(f"{rule} {notation.REPEAT}")
        notation.repeat(sheet, trial)
    return sheet.blocks


def _surplus_working(sheet: notation.Sheet, solved: Solved, moles: dict[str, float], T: Term) -> Term:
    base, sensible = _start(sheet, solved)
    heats, heat = _heats(solved, heat_of_reaction(sheet, solved, moles), sensible)
    sheet.say(_rule(solved.options))
    capacity = _capacity(sheet, solved, moles, base, T)
    formula = f"{_capacity_symbol(solved.options)} (T - {_base_symbol(solved.options)}) - {heats}"
    return sheet.line("surplus", formula, capacity * (T - base) - heat, "kJ")


def _base_symbol(options: Typed) -> str:
    return {False: "T0", True: "T1", "air": "T(air)"}[options.get("shortcut", False)]


def _capacity_symbol(options: Typed) -> str:
    return f"C({options.get('cp_on', 'products')})"


def _start(sheet: notation.Sheet, solved: Solved) -> tuple[Term, Term | None]:
    """Return the temperature at which the rise starts, and any sensible heat that the reactants bring."""
    reactants, (n1, T1) = solved.reactants, notation.gas_at_start(solved.reactants)
    if solved.options.get("shortcut") == "air":
        T_air = number(supplied(reactants).air.T[0], "K")
        sheet.say(f"The rise starts at the oxidizer's own temperature, T(air) = {T_air.text}.")
        return T_air, None
    if solved.options.get("shortcut"):
        return T1, None
    base, sensible = notation.T0, notation.kilojoules(reactants.enthalpy - reactants.standard_enthalpy)
    if abs(sensible.value) <= 1e-6 and abs(T1.value - T_STANDARD) <= 1e-6:
        return base, None
    if solved.closed:
        sensible = sheet.line("Qsv", "Qs - n1 R (T1 - T0)", sensible - n1 * notation.R * (T1 - base), "kJ")
    return base, sensible


def _heats(solved: Solved, heat: Term, sensible: Term | None) -> tuple[str, Term]:
    formula = "Qv" if solved.closed else "Q"
    if sensible:
        formula, heat = f"{formula} + Qs{formula[1:]}", heat + sensible
    formula, heat = notation.less_loss(solved, formula, heat)
    return f"({formula})" if " " in formula else formula, heat


def _rule(options: Typed) -> str:
    if "cp_mass" in options:
        heated = (
            "The heat warms the air alone, which has"
            if options.get("cp_on") == "air"
            else "All products have"
        )
        return f"{heated} a cp of {number(options['cp_mass'] / 1e3, 'kJ/kg/K').text}."
    if "cp_mole" in options:
        return f"All products have a cp of {number(options['cp_mole'], 'J/mol/K').text}."
    if options.get("cp_at") == "flame":
        return "Each product keeps the cp that it has at T, the end of the rise."
    if options.get("cp_at") == "inlet-mean":
        return "Each product keeps the cp that it has at Tm, halfway from the reactants' temperature to T."
    if "cp_at" in options:
        return f"Each product keeps the cp that it has at {options['cp_at']:g} K."
    return "Each product keeps the cp that it has at Tm, halfway through the rise."


def _capacity(sheet: notation.Sheet, solved: Solved, moles: dict[str, float], base: Term, T: Term) -> Term:
    options, names = solved.options, [*moles]
    if options.get("cp_on") == "air":
        return _capacity_of_air(sheet, solved)
    if "cp_mass" in options:
        (n,) = sheet.sums(names, notation.amounts(moles))
        mass = number(ATOMIC_MASS @ solved.reactants.elements[:, 0], "kg")
        sheet.say(f"These gases weigh m = {mass.text}, as the reactants do without any ash.")
        return notation.capacity(sheet, solved, "m cp", mass * number(options["cp_mass"] / 1e3, "kJ/kg/K"), n)
    if "cp_mole" in options:
        cp = notation.Property("cp", "J/mol/K", [options["cp_mole"]] * len(moles))
    else:
        cp = notation.heat_capacities(solved.reactants, names, _T_of_cp(sheet, solved, base, T))
    n, of_gas = sheet.sums(names, notation.amounts(moles), cp)
    return notation.capacity(sheet, solved, "Σ n cp", of_gas, n)


def _T_of_cp(sheet: notation.Sheet, solved: Solved, base: Term, T: Term) -> float:
    cp_at, symbol = solved.options.get("cp_at"), _base_symbol(solved.options)
    if cp_at == "flame":
        return T.value
    if cp_at == "inlet-mean":
        symbol, base = "T1", notation.gas_at_start(solved.reactants)[1]
    elif cp_at:
        return cp_at
    return sheet.line("Tm", f"({symbol} + T) / 2", (base + T) / 2, "K").value


def _capacity_of_air(sheet: notation.Sheet, solved: Solved) -> Term:
    air = supplied(solved.reactants).air
    n, mass = number(air.moles[0], "mol"), number(air.mass[0], "kg")
    sheet.say(f"All that enters beside the fuel is n(air) = {n.text}, and weighs m(air) = {mass.text}.")
    formula, capacity = "m(air) cp", mass * number(solved.options["cp_mass"] / 1e3, "kJ/kg/K")
    if solved.closed:
        formula, capacity = f"{formula} - n(air) R", capacity - n * notation.R
    return sheet.line("C(air)", formula, capacity, "kJ/K")


METHOD = HandMethod(
    name="constant-cp",
    description="complete combustion, with constant heat capacities",
    function=constant_cp,
    options=Options(
        (Field("cp_at", "T_cp"), Field("cp"), Field("cp_on"), Field("shortcut"), *CLOSURE_OPTIONS.fields),
        _read_options,
        steps=(
            OptionStep(
                "cp_on",
                "air",
                Cause(
                    "fuel-mass",
                    "the air alone heated, without the fuel",
                    "#AACCBB",
                    "the fuel's missing mass",
                ),
            ),
            OptionStep(
                "shortcut",
                "air",
                Cause(
                    "fuel-temperature",
                    "the fuel taken to enter at the air's temperature",
                    "#DDBBCC",
                    "the fuel's inlet temperature",
                ),
                instead=True,
            ),
        ),
    ),
    step=Step("enthalpy-balance", HEAT_CAPACITY_CAUSE),
    working=_working,
    colour="#009E73",
    surplus=_surplus,
    surplus_working=_surplus_working,
)
