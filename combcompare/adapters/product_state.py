"""Find the enthalpy and the entropy of a method's whole products, on the thermodynamic data."""

import numpy as np

from combcompare.adapters.protocol import Batch
from combcompare.adapters.reference.problem import entropy_of_solids
from combcompare.fuels.streams import WATER
from combcompare.mixture.products import Products
from combcompare.mixture.reactants import UNBURNT
from combcompare.thermo.constants import CARBON, P_STANDARD, T_STANDARD, R
from combcompare.thermo.species import SpeciesSet

_MOST_MISSING = 1e-4  # of the atoms


def enthalpy_and_entropy(products: Products, P: np.ndarray, batch: Batch) -> np.ndarray:
    """Return a row of enthalpies in J, and one of entropies in J/K, per mole of fuel.

    Graphite, liquid water and ash count too. Both are NaN where the species that the data know do not hold
    the reactants' atoms, as with a method that gives no composition.
    """
    thermo, reactants = batch.thermo, batch.reactants
    answered = products.answered & np.isfinite(products.T)
    T, moles = np.where(answered, products.T, T_STANDARD), np.where(answered, products.moles, 0.0)
    water = SpeciesSet([thermo.species["H2O(L)"]])
    enthalpy = reactants.ash_heat_capacity * (T - T_STANDARD) + products.liquid * water.enthalpy(T)[0]
    enthalpy += products.graphite * thermo.graphite.enthalpy(T)[0]
    entropy = entropy_of_solids(reactants, T, products.graphite) + products.liquid * water.entropy(T)[0]
    atoms = WATER[:, None] * np.broadcast_to(products.liquid, T.shape)
    atoms[CARBON] += products.graphite

    known = {**thermo.species, **{gas.name: gas for gas in thermo.gases}}
    if rows := [row for row, name in enumerate(products.species) if name in known and moles[row].any()]:
        gases = SpeciesSet(known[products.species[row]] for row in rows)
        enthalpy += (moles[rows] * gases.enthalpy(T)).sum(axis=0)
        entropy += (moles[rows] * gases.entropy(T)).sum(axis=0)
        atoms += gases.atoms @ moles[rows]
    if UNBURNT in products.species:
        fuel = batch.supply.combustible
        is_pure = batch.cases.fuel.each_by(lambda one: len(one.parts) == 1 and one.parts[0][0].has_entropy)
        unburnt = np.where(is_pure & fuel.is_gas, moles[products.species.index(UNBURNT)], 0.0)
        enthalpy += unburnt * fuel.species.enthalpy_of(fuel.places, T)
        entropy += unburnt * fuel.species.entropy_of(fuel.places, T)
        atoms += unburnt * fuel.atoms
    entropy += mixing_entropy(moles, P / P_STANDARD)
    missing = np.abs(atoms - reactants.elements).sum(axis=0) / reactants.elements.sum(axis=0)
    return np.where(answered & (missing < _MOST_MISSING), [enthalpy, entropy], np.nan)


def mixing_entropy(moles: np.ndarray, bars: np.ndarray | float = 1.0) -> np.ndarray:
    """Return the J/K that an ideal mixture at this pressure has beyond its pure species at 1 bar."""
    with np.errstate(all="ignore"):
        terms = moles * np.log(moles / moles.sum(axis=0) * bars)
    return -R * np.where(moles > 1e-200, terms, 0.0).sum(axis=0)
