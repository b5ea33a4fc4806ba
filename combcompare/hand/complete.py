"""What the complete-combustion methods share: their products, options, and search for the temperature."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from combcompare.errors import InputError, unknown
from combcompare.hand.method import Cause, Options, Typed, read_option
from combcompare.inputs.headings import Field
from combcompare.inputs.measures import Measure
from combcompare.inputs.text import key_of
from combcompare.mixture.products import (
    FROZEN_SHIFT,
    Products,
    complete_products,
    has_oxygen_for_CO,
    oxygen_deficit,
)
from combcompare.mixture.reactants import TP, Reactants
from combcompare.thermo.constants import OXYGEN, T_COLDEST, T_HOTTEST, T_STANDARD
from combcompare.thermo.data import COMPLETE
from combcompare.thermo.equilibria import shift_constant
from combcompare.thermo.roots import find_root

Trace = list[dict[str, np.ndarray]]
"""A solver given a list appends each step's named values to it, for the worked solution."""

TOO_RICH = "there is not enough oxygen to bring all carbon to CO and all sulphur to SO2"
NOTHING_BURNS = "nothing in this feed burns, so complete combustion does not describe it"
TOO_COLD = f"with these products the energy balance has no solution above {T_COLDEST:g} K"
TOO_HOT = f"the energy balance has no solution below {T_HOTTEST:g} K"


@dataclass(frozen=True)
class Closure:
    """How a rich mixture shares its oxygen: by the water-gas shift, or with the hydrogen burning first.

    The shift constant is `shift_K`, or that at the flame temperature.
    """

    hydrogen_first: bool = False
    shift_K: float | None = None

    def products(self, reactants: Reactants, T: np.ndarray) -> np.ndarray:
        if self.hydrogen_first or not (oxygen_deficit(reactants.elements) > 0).any():
            return complete_products(reactants.elements, None)
        return complete_products(reactants.elements, self.shift_K or shift_constant(reactants.thermo, T))


WATER_GAS = Closure()
HEAT_CAPACITY_CAUSE = Cause(
    "heat-capacity", "heat capacities taken as constant, or counted from 0 °C", "#77AADD"
)
CLOSURE_CAUSE = Cause(
    "rich-closure",
    "a rich mixture's oxygen shared otherwise than by the shift at the flame temperature",
    "#99DDFF",
)
_SHIFT_K = Measure({"ratio": (1e-6, 1e6)}, "3.5")


def read_closure(typed: Typed) -> dict[str, Any]:
    """The `closure` argument, unless it is the usual one."""
    name = key_of(str(typed.get("closure", "water-gas")))
    if name not in ("watergas", "watergasshift", "hydrogenfirst"):
        raise unknown("closure", typed["closure"], ["water-gas", "hydrogen-first"])
    if name == "hydrogenfirst" and "shift_K" in typed:
        raise InputError("shift_K belongs to the water-gas closure. Remove it or the closure.")
    closure = Closure(name == "hydrogenfirst", **read_option(typed, "shift_K", _SHIFT_K.parse))
    return {} if closure == WATER_GAS else {"closure": closure}


CLOSURE_OPTIONS = Options((Field("closure", "rich"), Field("shift_K", "K")), read_closure)


def takes_closure(options: Options) -> bool:
    """As every method of complete combustion does, and no other."""
    return set(CLOSURE_OPTIONS) <= set(options)


Balance = Callable[[np.ndarray, np.ndarray], tuple[np.ndarray, np.ndarray]]


def burn(reactants: Reactants, closure: Closure, balance: Balance) -> Products:
    """The products at the root of `balance(T, moles)`, which gives the energy surplus and its slope."""
    start = np.full(len(reactants), 2000.0)
    T = find_root(lambda T: balance(T, closure.products(reactants, T)), start, T_COLDEST, T_HOTTEST, 1e-7)
    return products_at(reactants, closure, T)


def products_at(reactants: Reactants, closure: Closure, T: np.ndarray) -> Products:
    T = np.where(reactants.constraint == TP, reactants.T, T)
    products = Products(T, COMPLETE, closure.products(reactants, np.nan_to_num(T, nan=1000.0)))
    products.refuse(~has_oxygen_for_CO(reactants.elements), TOO_RICH)
    products.refuse(T <= T_COLDEST, TOO_COLD)
    products.refuse(T >= T_HOTTEST, TOO_HOT)
    return products


def gives_heat(reactants: Reactants) -> np.ndarray:
    """Whether going to complete products gives off heat: CO2, steam and a reformer's feed do not."""
    moles = complete_products(reactants.elements, FROZEN_SHIFT)
    formation = reactants.thermo.complete.enthalpy(np.array([T_STANDARD]))[:, 0]
    return (reactants.standard_enthalpy - formation @ moles > 1e-3) & (reactants.elements[OXYGEN] > 0)


def dot(moles: np.ndarray, molar: np.ndarray) -> np.ndarray:
    """Σ n x for each case."""
    return np.einsum("sn,sn->n", moles, molar)
