"""The heating values and enthalpies that a definition states: per mole as fired, and whether plausible."""

import numpy as np

from combcompare.errors import InputError
from combcompare.fuels.correlations import CORRELATIONS, DEFAULT_CORRELATION
from combcompare.fuels.definition import Definition
from combcompare.fuels.families import across, holds
from combcompare.fuels.streams import (
    WATER,
    WATER_MASS,
    Stream,
    burnt_enthalpy,
    heating_value,
)
from combcompare.fuels.ultimate import Shares
from combcompare.inputs.measures import Amount
from combcompare.thermo.constants import HYDROGEN, NORMAL_VOLUME, T_STANDARD, R
from combcompare.thermo.data import ThermoData
from combcompare.thermo.species import atom_vector


def per_mole(amount: Amount, fuel: Stream) -> float:
    if amount.kind.endswith("mass"):
        return amount.value * fuel.molar_mass
    if amount.kind.endswith("volume") and fuel.phase != "gas":
        raise InputError("a heating value per Nm3 is for gases. Give it per kg.")
    if not fuel.has_molar_mass:
        raise InputError("an analysis has no molar mass. Give its values per kg, or add molar_mass.")
    return amount.value * (NORMAL_VOLUME if amount.kind.endswith("volume") else 1.0)


def stated_values(definition: Definition, fuel: Stream, thermo: ThermoData) -> dict[str, float]:
    """The heating values that were given, per mole as received and at constant pressure."""
    stated = {}
    for key in ("hhv", "lhv"):
        given = [name for name in (key, f"{key}_v") if name in definition.amounts]
        values = [_as_fired(name, definition, fuel, thermo) for name in given]
        if len(values) == 2 and holds(abs(values[0] - values[1]) > 0.01 * abs(values[0])):
            raise InputError(
                f"{key} and {key}_v disagree by over 1 %. Check their units and bases, or keep one."
            )
        if values:
            stated[key] = values[0]
    if holds(stated.get("lhv", -np.inf) > stated.get("hhv", np.inf)):
        raise InputError("the lhv is above the hhv. They may be swapped, or in different units.")
    return stated


def _as_fired(key: str, definition: Definition, fuel: Stream, thermo: ThermoData) -> float:
    amount, analysis = definition.amounts[key], fuel.analysis
    basis = amount.basis or definition.basis
    shares = definition.shares or Shares(
        analysis.moisture, analysis.ash, analysis.S, None if holds(analysis.moisture) else 0.0
    )
    value = per_mole(amount, fuel) * shares.of(basis)
    # What the basis leaves out: the moisture's latent heat, and on the organic basis the sulphur's heat.
    if basis == "organic":
        value = value - burnt_enthalpy(fuel.atoms * atom_vector({"S": 1}), thermo, "H2O")
    gas_gained = fuel.dry_products - fuel.gas_moles
    if key.startswith("lhv"):
        water = shares.water_left_out(basis) * fuel.molar_mass / WATER_MASS
        value = value - _latent_heat(across(water) * WATER, thermo)
        gas_gained = gas_gained + fuel.atoms.T[HYDROGEN] / 2 - water
    return value - gas_gained * R * T_STANDARD if key.endswith("_v") else value


def _latent_heat(atoms: np.ndarray, thermo: ThermoData) -> float:
    return burnt_enthalpy(atoms, thermo, "H2O") - burnt_enthalpy(atoms, thermo, "H2O(L)")


def given_enthalpy(
    definition: Definition, fuel: Stream, stated: dict[str, float], thermo: ThermoData
) -> float | None:
    for key, water in (("lhv", "H2O"), ("hhv", "H2O(L)")):
        if key in stated:
            return stated[key] + burnt_enthalpy(fuel.atoms, thermo, water)
    amount = definition.amounts.get("hf") or definition.amounts.get("enthalpy")
    if amount and (amount.basis or definition.basis) != "as-received":
        raise InputError("hf and enthalpy are for the fuel as received. Use that basis, or give hhv or lhv.")
    return per_mole(amount, fuel) if amount else None


def doubts_of(fuel: Stream, stated: dict[str, float], thermo: ThermoData) -> tuple[str, ...]:
    """Heating values that the fuel's own elements speak against."""
    if not stated or holds(fuel.oxygen_demand <= 0):
        return ()
    latent = _latent_heat(fuel.atoms, thermo)
    hhv = stated["lhv"] + latent if "lhv" in stated else stated["hhv"]
    if holds(abs(stated.get("hhv", hhv) - hhv) > 0.01 * hhv):
        return ("hhv and lhv differ by more or less than the fuel's water explains; flames use the lhv",)
    # Every real fuel gives 380 to 600 kJ per mole of O2 (H2 572, CO 566, graphite 394), sulphur aside.
    per_O2 = hhv / fuel.oxygen_demand
    if not holds((per_O2 > 280e3) & (per_O2 < 750e3)):
        return ("the heating value is implausible for this composition; check its unit and basis",)
    return ()


def surprise_at(
    fuel: Stream, stated: dict[str, float], thermo: ThermoData, by_analysis: bool = False
) -> tuple[str, ...]:
    """A heating value that is possible, but as far from its composition's as a wrong basis would put it."""
    correlation = CORRELATIONS[DEFAULT_CORRELATION]
    if not stated or holds(fuel.oxygen_demand <= 0):
        return ()
    if by_analysis and holds(correlation.outside_domain(fuel.analysis) != ""):
        return ()
    expected = (
        correlation.hhv(fuel.analysis) * fuel.molar_mass
        if by_analysis
        else heating_value(fuel, thermo, "hhv")
    )
    hhv = stated["lhv"] + _latent_heat(fuel.atoms, thermo) if "lhv" in stated else stated["hhv"]
    if holds(abs(hhv - expected) <= (0.15 if by_analysis else 0.04) * abs(expected)):
        return ()
    side = "above" if holds(hhv > expected) else "below"
    return (f"the heating value is well {side} what the composition gives; check its unit and basis",)
