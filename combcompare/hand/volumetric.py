"""The boiler engineer's balance: normal volumes, mean heat capacities, and temperatures from 0 °C."""

import numpy as np

from combcompare.hand.complete import WATER_GAS, Closure, Trace, burn, dot
from combcompare.mixture.products import Products
from combcompare.mixture.reactants import Reactants
from combcompare.thermo.constants import T_ICE, T_STANDARD

MOLAR_VOLUME = 22.414e-3  # Nm3/mol


def volumetric(reactants: Reactants, closure: Closure = WATER_GAS, trace: Trace | None = None) -> Products:
    """t = (LHV + c_fuel t_fuel + V_air c_air t_air) / (V_flue c_flue), with t in °C.

    c_flue is the mean heat capacity of the wet flue gas between 0 °C and t, per Nm³. The LHV is the
    tabulated one, for 25 °C, as in practice; when rich, less the heat left in CO and H2. Under UV the
    heating value and heat capacities are those at constant volume.
    """
    species = reactants.thermo.complete
    at_25, at_0 = species.enthalpy(np.array([T_STANDARD, T_ICE])).T
    work = reactants.expansion * reactants.gas_moles
    sensible = reactants.enthalpy - reactants.ice_point_enthalpy - work * (reactants.T - T_ICE)

    def balance(T: np.ndarray, moles: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        total = moles.sum(axis=0)
        heat = reactants.standard_enthalpy - at_25 @ moles + (reactants.expansion * total - work) * T_STANDARD
        t = np.where(T == T_ICE, 1e-6, T - T_ICE)
        volume = MOLAR_VOLUME * total
        mean_cp = (dot(moles, species.enthalpy(T_ICE + t)) - at_0 @ moles) / t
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

    return burn(reactants, closure, balance)
