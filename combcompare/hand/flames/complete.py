"""Find the products and the temperature of complete combustion, for the methods that assume it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from combcompare.errors import InputError
from combcompare.hand.method import Cause, Options, Typed, read_choice, read_option
from combcompare.inputs.headings.vocabulary import Field
from combcompare.inputs.text import key_of
from combcompare.inputs.units.measures import Measure
from combcompare.mixture.products import (
    FROZEN_SHIFT,
    Products,
    complete_products,
    has_oxygen_for_CO,
    oxygen_deficit,
)
from combcompare.mixture.reactants import TP, UNBURNT, Reactants, supplied
from combcompare.thermo.constants import CARBON, OXYGEN, OXYGEN_DEMAND, T_COLDEST, T_HOTTEST, T_STANDARD
from combcompare.thermo.data import COMPLETE, shift_constant
from combcompare.thermo.roots import find_root
from combcompare.thermo.species import SpeciesSet

Trace = list[dict[str, np.ndarray]]
"""A solver given a list appends each step's named values to it, for the worked solution."""

TOO_RICH = "there is not enough oxygen to bring all carbon to CO and all sulphur to SO2"
NOTHING_BURNS = "nothing in this feed burns, so complete combustion does not describe it"
TOO_COLD = f"with these products the energy balance has no solution above {T_COLDEST:g} K"
TOO_HOT = f"the energy balance has no solution below {T_HOTTEST:g} K"
NEGATIVE_CO2 = "the CO2 is negative: the oxygen deficit makes more CO than there is carbon"
NO_CARBON = "there is no carbon, so the oxygen deficit cannot go to CO"
NO_VAPOUR = "this fuel is not known as a gas, so what is left unburnt cannot be heated with the products"
TOO_LITTLE_FUEL = "the oxygen cannot even burn the gas that enters with it, so it burns none of the fuel"
TOO_LITTLE_CO = (
    "there is not enough oxygen to bring the rest of the carbon to CO2, so CO_share must be larger"
)
WITH_UNBURNT = (*COMPLETE, UNBURNT)
_CO2, _CO, _H2O, _H2, _O2 = range(5)  # their rows in COMPLETE


@dataclass(frozen=True)
class Closure:
    """A closure says how the carbon and hydrogen of a rich mixture share its oxygen.

    Attributes
    ----------
    hydrogen_first : bool
        Whether the hydrogen burns first. Otherwise the water-gas shift shares the oxygen.
    shift_K : float or None
        The dimensionless constant of the shift CO2 + H2 = CO + H2O. With None, it is that at the products'
        temperature.
    all_CO : bool
        Whether the whole deficit of oxygen goes to CO, even if that makes the CO2 negative.
    unburnt : bool
        Whether the oxygen burns as much fuel as it can completely, and leaves the rest as it is.
    CO_share : float or None
        The share of the carbon that burns only to CO, in a lean mixture too.
    """

    hydrogen_first: bool = False
    shift_K: float | None = None
    all_CO: bool = False
    unburnt: bool = False
    CO_share: float | None = None

    @property
    def cause(self) -> Cause:
        """The cause that the error budget gives for the step to the usual closure."""
        return CLOSURE_CAUSE if self.CO_share is None else IMPOSED_CO

    def products(self, reactants: Reactants, T: np.ndarray) -> np.ndarray:
        r"""Return the amounts of the products of complete combustion.

        Parameters
        ----------
        reactants : Reactants
            The cases, with amounts in mol and energies in J per mole of fuel, T in K and P in Pa.
        T : ndarray
            The temperature of each case's products, in K. Only the shift constant depends on it.

        Returns
        -------
        ndarray
            The CO2, CO, H2O, H2, O2, N2, SO2, Ar and He, in mol per mole of fuel. It has a row for each gas
            and a column for each case. With `unburnt`, a last row holds the fuel that is left.

        Notes
        -----
        The amounts :math:`n` follow from the balance of the elements [1]_. With :math:`C`, :math:`H`,
        :math:`O` and :math:`S` for the moles of those atoms, the mixture lacks

        .. math:: d = 2C + H/2 + 2S - O

        moles of oxygen atoms. Sulphur burns to SO2, and nitrogen leaves as N2. A lean mixture burns to CO2
        and H2O, and keeps :math:`-d/2` moles of O2. A rich one keeps no O2, and has

        .. math::

            n_\mathrm{CO} + n_\mathrm{H_2} = d, \quad
            \frac{n_\mathrm{CO} \, n_\mathrm{H_2O}}{n_\mathrm{CO_2} \, n_\mathrm{H_2}} = K

        where :math:`K` is the shift constant. If the hydrogen burns first, :math:`n_\mathrm{CO} = \min(d, C)`
        takes the place of the second equation. These amounts hold only for :math:`O \ge C + 2S`, which
        `products_at` checks.

        With `all_CO`, :math:`n_\mathrm{CO} = d` and :math:`n_\mathrm{CO_2} = C - d`, whatever its sign. With
        `unburnt`, :math:`d / (2 \nu)` moles of fuel are left, where :math:`\nu` is the O2 that one mole of it
        needs, and the other atoms burn as at φ = 1. Only the parts of a blend that burn count as its fuel,
        and they are left in their own proportions.

        With a `CO_share` :math:`s`, :math:`n_\mathrm{CO} = s C`. That leaves :math:`(s C - d) / 2` moles of
        O2 if this is positive, and otherwise :math:`d - s C` moles of H2.

        Nothing dissociates, no soot forms, and all water is vapour.

        References
        ----------
        .. [1] University course notes on combustion, which the manual's page on the methods describes.
        """
        if self.CO_share is not None:
            return _with_given_CO(reactants.elements, self.CO_share)
        if self.all_CO:
            return _all_to_CO(reactants.elements)
        if self.unburnt:
            return _with_fuel_left(reactants)
        if self.hydrogen_first or not (oxygen_deficit(reactants.elements) > 0).any():
            return complete_products(reactants.elements, None)
        return complete_products(reactants.elements, self.shift_K or shift_constant(reactants.thermo, T))


def _with_given_CO(elements: np.ndarray, share: float) -> np.ndarray:
    C, H, _, N, S, Ar, He = elements
    CO = share * C
    lacking = oxygen_deficit(elements) - CO
    H2 = np.maximum(lacking, 0)
    return np.array([C - CO, CO, H / 2 - H2, H2, np.maximum(-lacking, 0) / 2, N / 2, S, Ar, He])


def _all_to_CO(elements: np.ndarray) -> np.ndarray:
    deficit, burnt = np.maximum(oxygen_deficit(elements), 0), elements.copy()
    burnt[OXYGEN] += deficit
    moles = _without_remainders(complete_products(burnt, None), deficit > 0)
    moles[_CO2], moles[_CO] = elements[CARBON] - deficit, deficit
    return moles


def _with_fuel_left(reactants: Reactants) -> np.ndarray:
    atoms, deficit = supplied(reactants).combustible.atoms, np.maximum(oxygen_deficit(reactants.elements), 0)
    demand = OXYGEN_DEMAND @ atoms
    left = deficit / 2 / np.where(demand > 0, demand, np.inf)
    moles = complete_products(np.maximum(reactants.elements - left * atoms, 0), None)
    return np.vstack([_without_remainders(moles, deficit > 0), left])


def _without_remainders(moles: np.ndarray, stoichiometric: np.ndarray) -> np.ndarray:
    """Remove the traces of CO, H2 and O2 that rounding leaves in these cases."""
    moles[[_CO, _H2, _O2]] *= ~stoichiometric
    return moles


WATER_GAS = Closure()
_CLOSURES = {
    "water-gas": WATER_GAS,
    "hydrogen-first": Closure(hydrogen_first=True),
    "all-CO": Closure(all_CO=True),
    "unburnt": Closure(unburnt=True),
}
HEAT_CAPACITY_CAUSE = Cause(
    "heat-capacity",
    "heat capacities taken as constant, or counted from 0 °C",
    "#77AADD",
    "the simplified heat capacity",
)
CLOSURE_CAUSE = Cause(
    "rich-closure",
    "a rich mixture's oxygen shared otherwise than by the shift at the flame temperature",
    "#99DDFF",
    "the rule for rich products",
)
IMPOSED_CO = Cause(
    "imposed-CO", "a given share of the carbon burnt only to CO", "#CCAA88", "the given share of CO"
)
_SHIFT_K = Measure({"ratio": (1e-6, 1e6)}, "3.5")
_CO_SHARE = Measure(
    {"fraction": (0, 1)},
    "0.1 or '10 %'",
    bare_maximum=1,
    bare_advice=lambda n: f"a share of {n:g} is more than all the carbon. For per cent, write '{n:g} %'.",
)


def read_closure(typed: Typed) -> dict[str, Any]:
    """Return the typed closure as a keyword argument, or nothing if it is the usual one."""
    if "CO_share" in typed:
        if others := sorted(typed.keys() & {"closure", "shift_K"}):
            raise InputError(f"CO_share and {others[0]} each settle the products. Keep one.")
        return {"closure": Closure(**read_option(typed, "CO_share", _CO_SHARE.parse))}
    if key_of(str(typed.get("closure", "water-gas"))) in ("watergas", "watergasshift"):
        closure = Closure(**read_option(typed, "shift_K", _SHIFT_K.parse))
        return {} if closure == WATER_GAS else {"closure": closure}
    chosen = read_choice(typed, "closure", _CLOSURES)
    if "shift_K" in typed:
        raise InputError("only the water-gas closure uses shift_K. Remove shift_K, or remove closure.")
    return chosen


CLOSURE_OPTIONS = Options(
    (Field("closure", "rich"), Field("shift_K", "K"), Field("CO_share", "CO, to CO")), read_closure
)


def takes_closure(options: Options) -> bool:
    """Return whether these options include the closure, as only those of complete combustion do."""
    return set(CLOSURE_OPTIONS) <= set(options)


class ProductGases:
    """This class sums a property over the amounts that `Closure.products` gives, with any unburnt fuel.

    `species` stands in for the data's products of complete combustion.
    """

    def __init__(self, reactants: Reactants, species: SpeciesSet | None = None) -> None:
        self._reactants, self._species = reactants, species or reactants.thermo.complete

    def enthalpy(self, moles: np.ndarray, T: np.ndarray) -> np.ndarray:
        """Return Σ n h at each case's temperature, in J."""
        if len(moles) == len(COMPLETE):
            return dot(moles, self._species.enthalpy(T))
        return self.enthalpy(moles[:-1], T) + moles[-1] * supplied(self._reactants).fuel_enthalpy(T)

    def cp(self, moles: np.ndarray, T: np.ndarray) -> np.ndarray:
        """Return Σ n cp at each case's temperature, in J/K."""
        if len(moles) == len(COMPLETE):
            return dot(moles, self._species.cp(T))
        return self.cp(moles[:-1], T) + moles[-1] * supplied(self._reactants).fuel_cp(T)

    def enthalpies_at(self, *temperatures: float) -> list[Callable[[np.ndarray], np.ndarray]]:
        """Return for each fixed temperature a function that takes the amounts to Σ n h, in J."""

        def enthalpy(molar: np.ndarray, T: float, moles: np.ndarray) -> np.ndarray:
            if len(moles) == len(COMPLETE):
                return molar @ moles
            of_fuel = supplied(self._reactants).fuel_enthalpy(np.full(moles.shape[1], T))
            return molar @ moles[:-1] + moles[-1] * of_fuel

        molars = self._species.enthalpy(np.array(temperatures)).T
        return [partial(enthalpy, molar, T) for molar, T in zip(molars, temperatures, strict=True)]


Balance = Callable[[np.ndarray, np.ndarray], tuple[np.ndarray, np.ndarray]]


def burn(reactants: Reactants, closure: Closure, balance: Balance) -> Products:
    r"""Find the temperature at which the products of complete combustion meet an energy balance.

    Parameters
    ----------
    reactants : Reactants
        The cases, with amounts in mol and energies in J per mole of fuel, T in K and P in Pa.
    closure : Closure
        How a rich mixture shares its oxygen.
    balance : callable
        A function of the temperature in K and of the amounts that `Closure.products` gives. It returns the
        products' surplus of energy in J, and its rough slope in J/K, both per mole of fuel.

    Returns
    -------
    Products
        The temperature in K, and the amounts in mol per mole of fuel. A case with no answer has a temperature
        of NaN, and a remark that says why.

    Notes
    -----
    By the first law [1]_, the flame temperature :math:`T` is the root of

    .. math:: \Delta E(T, n(T)) = 0

    where :math:`\Delta E` is the surplus that `balance` gives, and :math:`n(T)` are the amounts at that
    temperature. The surplus must rise with the temperature. The search starts at 2000 K, stays between 150
    and 30 000 K, and ends when a step is below 1e-7 K.

    The products are those of `Closure.products`, so nothing dissociates. `products_at` says which cases have
    no answer, and what happens under TP.

    References
    ----------
    .. [1] Cengel and Boles, "Thermodynamics: An Engineering Approach", chapter 15.
    """
    start = np.full(len(reactants), 2000.0)
    T = find_root(lambda T: balance(T, closure.products(reactants, T)), start, T_COLDEST, T_HOTTEST, 1e-7)
    return products_at(reactants, closure, T)


def products_at(reactants: Reactants, closure: Closure, T: np.ndarray) -> Products:
    r"""Return the products of complete combustion at a temperature, and refuse the cases that have none.

    Parameters
    ----------
    reactants : Reactants
        The cases, with amounts in mol and energies in J per mole of fuel, T in K and P in Pa.
    closure : Closure
        How a rich mixture shares its oxygen.
    T : ndarray
        The temperature that a method found for each case, in K. Under TP the given one takes its place.

    Returns
    -------
    Products
        The temperature in K, and the amounts in mol per mole of fuel. A case with no answer has a temperature
        of NaN, and a remark that says why.

    Notes
    -----
    The amounts are those of `Closure.products`, which balances the elements [1]_. A case is refused unless

    .. math:: O \ge C + 2S \quad \text{and} \quad 150 \, \mathrm{K} < T < 30000 \, \mathrm{K}

    where :math:`O`, :math:`C` and :math:`S` are the moles of those atoms. With less oxygen, not all carbon
    can become CO once the sulphur is SO2. The limits on :math:`T` are those of the search, and lie beyond the
    range of the data.

    Two closures do without the limit on oxygen. With `all_CO`, a negative CO2 gets a warning, and a rich
    mixture without carbon is refused. With `unburnt`, a rich case is refused if its fuel is not known as a
    gas, or if more fuel would be left than there was.

    References
    ----------
    .. [1] University course notes on combustion, which the manual's page on the methods describes.
    """
    T = np.where(reactants.constraint == TP, reactants.T, T)
    moles = closure.products(reactants, np.nan_to_num(T, nan=1000.0))
    products = Products(T, WITH_UNBURNT if closure.unburnt else COMPLETE, moles)
    if closure.unburnt:
        fuel, lacking = supplied(reactants).combustible, oxygen_deficit(reactants.elements) / 2
        products.refuse((lacking > 0) & ~fuel.is_gas, NO_VAPOUR)
        products.refuse(lacking > fuel.demand * (1 + 1e-9), TOO_LITTLE_FUEL)
    elif closure.CO_share is not None:
        products.refuse(moles[_H2O] < -1e-12 * moles[_H2], TOO_LITTLE_CO)
    elif closure.all_CO:
        products.refuse((moles[_CO] > 0) & (reactants.elements[CARBON] <= 0), NO_CARBON)
        products.warn(moles[_CO2] < -1e-12 * moles[_CO], NEGATIVE_CO2)
    else:
        refuse_too_rich(reactants, products, ~has_oxygen_for_CO(reactants.elements))
    products.refuse(T <= T_COLDEST, TOO_COLD)
    products.refuse(T >= T_HOTTEST, TOO_HOT)
    return products


def refuse_too_rich(reactants: Reactants, products: Products, cases: np.ndarray) -> None:
    """Withdraw the answers of cases that lack oxygen, naming only the elements that each of them holds."""
    if cases.any():
        for where, reason in lacking_oxygen(reactants.elements):
            products.refuse(cases & where, reason)


def lacking_oxygen(elements: np.ndarray) -> list[tuple[np.ndarray, str]]:
    """Return each way to say that oxygen is lacking, with the cases whose elements it names."""
    C, _, _, _, S, _, _ = elements
    return [
        (S <= 0, "there is not enough oxygen to bring all carbon to CO"),
        ((S > 0) & (C <= 0), "there is not enough oxygen to bring all sulphur to SO2"),
        ((S > 0) & (C > 0), TOO_RICH),
    ]


def gives_heat(reactants: Reactants) -> np.ndarray:
    r"""Return whether each mixture gives off heat in going to the products of complete combustion.

    Parameters
    ----------
    reactants : Reactants
        The cases, with amounts in mol and energies in J per mole of fuel, T in K and P in Pa.

    Returns
    -------
    ndarray of bool
        True for each case that holds oxygen and gives off heat. CO2, steam and a reformer's feed give none.

    Notes
    -----
    By Hess's law [1]_, the heat given off at 25 °C and constant pressure is

    .. math:: Q = H_0 - \sum_i n_i \, \Delta H_{f,i}

    where :math:`H_0` is the reactants' enthalpy at 25 °C, and :math:`n_i` and :math:`\Delta H_{f,i}` are the
    amount and the enthalpy of formation of product :math:`i`. Water is vapour, and a rich mixture has a shift
    constant of 3.5. :math:`Q` must exceed 0.001 J per mole of fuel, so that rounding does not count.

    References
    ----------
    .. [1] Cengel and Boles, "Thermodynamics: An Engineering Approach", chapter 15.
    """
    return (standard_heat(reactants) > 1e-3) & (reactants.elements[OXYGEN] > 0)


def standard_heat(reactants: Reactants) -> np.ndarray:
    """Return the heat that complete combustion gives off at 25 °C, in J, with a shift constant of 3.5."""
    formation = reactants.thermo.complete.enthalpy(np.array([T_STANDARD]))[:, 0]
    return reactants.standard_enthalpy - formation @ complete_products(reactants.elements, FROZEN_SHIFT)


def dot(moles: np.ndarray, molar: np.ndarray) -> np.ndarray:
    """Return each case's sum, over the species, of the amount times a molar property."""
    return np.einsum("sn,sn->n", moles, molar)
