"""The reference's products as matter: every gas, with graphite, condensed water and ash."""

import numpy as np

from combcompare.adapters.answers import Answers
from combcompare.adapters.choices import make_method
from combcompare.adapters.protocol import REFERENCE, Batch
from combcompare.analysis.properties.matter import Matter
from combcompare.analysis.properties.shifting import equilibrium_shift
from combcompare.thermo.constants import T_STANDARD
from combcompare.thermo.data import GRAPHITE
from combcompare.thermo.species import SpeciesSet

_NEXT_TO_NONE = 1e-6


def product_matter(batch: Batch, reference: Answers) -> Matter:
    """`reference` keeps only the commoner species, so the cases that it answered are solved again."""
    thermo, answered = batch.thermo, np.isfinite(reference.T)
    gases = thermo.all_gases
    moles, graphite, liquid = np.zeros((len(gases), len(batch))), np.zeros(len(batch)), np.zeros(len(batch))
    if (cases := np.flatnonzero(answered)).size:
        products = make_method(REFERENCE).adapter.solve(batch.take(cases))
        rows = np.array([gases.names.index(name) for name in products.species], int)
        moles[np.ix_(rows, cases)] = products.moles
        graphite[cases], liquid[cases] = products.graphite, products.liquid
    moles[:, moles.sum(axis=0) < _NEXT_TO_NONE * liquid] = 0
    water = thermo.species["H2O(L)"]
    matter = Matter.nothing_at(reference.T, reference.P)
    matter.add_gases(gases, moles)
    matter.add_condensed("graphite", thermo.graphite, graphite[None], matter.T)
    matter.add_condensed("liquid_water", SpeciesSet([water]), liquid[None], matter.T)
    _add_ash(matter, batch)

    T, condensed = np.where(answered, matter.T, T_STANDARD), SpeciesSet([thermo.species[GRAPHITE], water])
    shift = equilibrium_shift(T, gases, moles, condensed, np.array([graphite, liquid]) > 0)
    wet = (liquid > 0) & moles.any(axis=0)
    boiling = wet & (matter.gas_moles.get("H2O", 0) > (1 - _NEXT_TO_NONE) * moles.sum(axis=0))
    matter.shifting_cp = np.where(boiling, np.nan, matter.cp + shift.reacting_cp)
    matter.slope_in_T, matter.slope_in_P = shift.slope_in_T, shift.slope_in_P
    matter.notes += [
        (wet & ~boiling, "the equilibrium values let water evaporate and condense"),
        (boiling, "pure steam over its liquid has no finite cp at equilibrium"),
    ]
    matter.notes += [(reference.note == note, note) for note in dict.fromkeys(reference.note) if note]
    return matter


def _add_ash(matter: Matter, batch: Batch) -> None:
    cases, cp = batch.cases, batch.reactants.ash_heat_capacity
    in_fuel, in_oxidizer = (each.each("ash") for each in (cases.fuel, cases.oxidizer))
    matter.add_mass("ash", in_fuel + batch.charge.oxidizer_moles * in_oxidizer)
    matter.cp += cp
    matter.enthalpy += cp * (matter.T - T_STANDARD)
    matter.entropy += cp * np.log(matter.T / T_STANDARD)
    matter.notes.append((cp > 0, "the ash's h and s are counted from 25 °C"))
