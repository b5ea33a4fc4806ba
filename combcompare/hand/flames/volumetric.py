"""Solve the boiler engineer's balance, in normal volumes and mean heat capacities from 0 °C."""

import numpy as np

from combcompare.common.document import Block
from combcompare.hand.flames.complete import (
    CLOSURE_OPTIONS,
    HEAT_CAPACITY_CAUSE,
    WATER_GAS,
    Balance,
    Closure,
    ProductGases,
    Trace,
    burn,
)
from combcompare.hand.method import HandMethod, Solved, Step
from combcompare.hand.worked_solution import notation
from combcompare.hand.worked_solution.complete_combustion import BurntGas, heat_of_reaction
from combcompare.hand.worked_solution.notation import Term, number
from combcompare.mixture.products import Products
from combcompare.mixture.reactants import Reactants
from combcompare.thermo.constants import T_ICE, T_STANDARD

MOLAR_VOLUME = 22.414e-3  # Nm3/mol
_ICE = number(T_ICE, "K")


def volumetric(reactants: Reactants, closure: Closure = WATER_GAS, trace: Trace | None = None) -> Products:
    r"""Find the flame temperature of complete combustion from normal volumes and mean heat capacities.

    Parameters
    ----------
    reactants : Reactants
        The cases, with amounts in mol and energies in J per mole of fuel, T in K and P in Pa.
    closure : Closure, optional
        How a rich mixture shares its oxygen. The default is the water-gas shift at the flame temperature.
    trace : list of dict, optional
        A list to which each trial's values are appended, in SI units, for the worked solution.

    Returns
    -------
    Products
        The temperature in K, and the amounts in mol per mole of fuel. A case with no answer has a temperature
        of NaN, and a remark that says why.

    Notes
    -----
    The boiler engineer counts heat from 0 °C [1]_. The flame temperature :math:`t`, in °C, is the root of

    .. math::

        t = \frac{Q + Q_i - Q_\text{loss}}{V c + C_\text{ash}}, \quad
        c = \frac{1}{V t} \sum_j n_j \, [h_j(t) - h_j(0)]

    where :math:`Q` is the lower heating value, less the heat left in CO and H2 when rich. :math:`Q_i` is the
    sensible heat of the fuel and air above 0 °C, :math:`Q_\text{loss}` is the heat loss, and
    :math:`C_\text{ash}` is the ash's heat capacity. :math:`V` is the volume of the wet flue gas, at 0.022414
    Nm³/mol, and :math:`c` is its mean heat capacity from 0 °C to :math:`t`, in J/Nm³/K. :math:`n_j` and
    :math:`h_j` are the amount and molar enthalpy of gas :math:`j`.

    Under UV the heats and the heat capacity are those at constant volume, as in `constant_cp`, but with the
    sensible heat counted from 0 °C.

    As in practice, the heating value is the tabulated one for 25 °C, although the balance needs that for
    0 °C. This alone sets the result apart from that of `enthalpy_balance`. The products are those of
    `Closure.products`, so nothing dissociates. `products_at` says which cases have no answer, and what
    happens under TP.

    References
    ----------
    .. [1] University course notes on combustion, which the manual's page on the methods describes.
    """
    return burn(reactants, closure, _balance(reactants, trace))


def _surplus(reactants: Reactants, products: Products, closure: Closure = WATER_GAS) -> np.ndarray:
    with np.errstate(all="ignore"):  # a mixture too rich for the method has no gas
        return _balance(reactants)(products.T, products.moles)[0]


def _balance(reactants: Reactants, trace: Trace | None = None) -> Balance:
    gases = ProductGases(reactants)
    at_25, at_0 = gases.enthalpies_at(T_STANDARD, T_ICE)
    work = reactants.expansion * reactants.gas_moles
    sensible = (
        reactants.enthalpy - reactants.ice_point_enthalpy - work * (reactants.T - T_ICE) - reactants.heat_loss
    )

    def balance(T: np.ndarray, moles: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        total = moles.sum(axis=0)
        heat = reactants.standard_enthalpy - at_25(moles) + (reactants.expansion * total - work) * T_STANDARD
        t = np.where(T == T_ICE, 1e-6, T - T_ICE)
        volume = MOLAR_VOLUME * total
        mean_cp = (gases.enthalpy(moles, T_ICE + t) - at_0(moles)) / t
        c_flue = reactants.heat_capacity(mean_cp, total) / volume
        if trace is not None:
            found = T_ICE + (heat + sensible) / (volume * c_flue)
            trace.append(
                {
                    "T": T,
                    "heat": heat,
                    "sensible": sensible,
                    "volume": volume,
                    "c_flue": c_flue,
                    "T_found": found,
                }
            )
        return volume * c_flue * t - heat - sensible, volume * c_flue

    return balance


def _working(solved: Solved) -> list[Block]:
    sheet = notation.Sheet()
    gas = BurntGas(sheet, solved)
    if solved.T_is_given:
        gas.at_given_T()
        return sheet.blocks
    sensible = _above_ice_point(sheet, solved)

    def trial(T: Term) -> Term:
        moles = gas.at(T)
        heats, heat = _heats(solved, gas.heat(moles), sensible)
        capacity = _capacity(sheet, solved, moles, T)
        return sheet.line("new T", f"273.15 K + ({heats}) / C(products)", _ICE + heat / capacity, "K")

    sheet.say(f"Each gas has its mean heat capacity c between 0 °C and T. {notation.REPEAT}")
    notation.repeat(sheet, trial)
    return sheet.blocks


def _surplus_working(sheet: notation.Sheet, solved: Solved, moles: dict[str, float], T: Term) -> Term:
    sensible = _above_ice_point(sheet, solved)
    heats, heat = _heats(solved, heat_of_reaction(sheet, solved, moles), sensible)
    sheet.say("Each gas has its mean heat capacity c between 0 °C and T.")
    over = _capacity(sheet, solved, moles, T) * (T - _ICE) - heat
    return sheet.line("surplus", f"C(products) (T - 273.15 K) - ({heats})", over, "kJ")


def _heats(solved: Solved, heat: Term, sensible: Term) -> tuple[str, Term]:
    return notation.less_loss(solved, f"{'Qv' if solved.closed else 'Q'} + Qi", heat + sensible)


def _capacity(sheet: notation.Sheet, solved: Solved, moles: dict[str, float], T: Term) -> Term:
    names = [*moles]
    hot, cold = (notation.enthalpies(solved.reactants, names, end).values for end in (T.value + 1e-6, T_ICE))
    mean = np.subtract(hot, cold) / (T.value + 1e-6 - T_ICE) / MOLAR_VOLUME
    volumes = notation.Property("V", "Nm³", [MOLAR_VOLUME * n for n in moles.values()])
    _, of_gas = sheet.sums(names, volumes, notation.Property("c", "kJ/Nm³/K", mean.tolist()))
    return notation.capacity(sheet, solved, "Σ V c", of_gas, number(sum(moles.values()), "mol"))


def _above_ice_point(sheet: notation.Sheet, solved: Solved) -> Term:
    sheet.say(
        f"Count heat from 0 °C, which is {_ICE.text}, and gas in Nm³: V is n times {MOLAR_VOLUME:g} Nm³/mol."
        " The heat of reaction stays that at 25 °C, as in practice. The reactants bring Qi above 0 °C:"
    )
    members, (n1, T1) = solved.members, notation.gas_at_start(solved.reactants)
    _, at_ice_point = sheet.sums(
        [member.name for member in members],
        notation.Property("n", "mol", [member.moles for member in members]),
        notation.Property(
            "h", "kJ/mol", [member.substance.species.enthalpy(T_ICE) / 1e3 for member in members]
        ),
        caption="The reactants at 0 °C",
    )
    formula, heat = "H1 - Σ n h", notation.kilojoules(solved.reactants.enthalpy) - at_ice_point
    if solved.closed:
        formula, heat = (f"{formula} - n1 R (T1 - 273.15 K)", heat - n1 * notation.R * (T1 - _ICE))
    return sheet.line("Qi", formula, heat, "kJ")


METHOD = HandMethod(
    name="volumetric",
    description="complete combustion in normal volumes, as for boilers",
    function=volumetric,
    options=CLOSURE_OPTIONS,
    step=Step("enthalpy-balance", HEAT_CAPACITY_CAUSE),
    working=_working,
    colour="#CC79A7",
    surplus=_surplus,
    surplus_working=_surplus_working,
)
