"""What the working of one case starts from: its reactants, and each hand method's answer."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from combcompare.adapters.by_hand import HandAdapter
from combcompare.adapters.protocol import Batch
from combcompare.analysis.comparison import Comparison
from combcompare.fuels.streams import WATER_MASS, Substance
from combcompare.hand.fitted_constants import exact_constants, fitted_constants
from combcompare.hand.method import Member, Solved
from combcompare.thermo.data import COMPLETE, ThermoData


@dataclass(frozen=True)
class Working:
    """Per mole of fuel."""

    comparison: Comparison
    members: list[Member]
    solved: dict[str, Solved]  # by each hand method


def work_out(comparison: Comparison) -> Working:
    members = _members(comparison.batch)
    solved = {
        method.name: method.adapter.solve_one(comparison.batch, members)
        for method in comparison.methods
        if isinstance(method.adapter, HandAdapter)
    }
    return Working(comparison, members, solved)


def _members(batch: Batch) -> list[Member]:
    cases, charge = batch.cases, batch.charge
    fuel, oxidizer = (streams.distinct[streams.index[0]] for streams in (cases.fuel, cases.oxidizer))
    supplied, T = float(charge.oxidizer_moles[0]), float(cases.T_oxidizer[0])
    members = [Member(part, "fuel", x, x, float(cases.T_fuel[0])) for part, x in fuel.parts]
    members += [Member(part, "oxidizer", x, x * supplied, T) for part, x in oxidizer.parts]
    gases = {name: Substance(name, name, "gas", batch.thermo.species[name]) for name in COMPLETE}
    vapour = float(cases.humidity[0]) * supplied * oxidizer.molar_mass / WATER_MASS
    members.append(Member(gases["H2O"], "humidity", 1.0, vapour, T))
    if cases.egr[0]:
        returned = dict(zip(COMPLETE, charge.diluent[:, 0].tolist(), strict=True))
        returned["H2O"] -= vapour
        members += [
            Member(gases[gas], "EGR", n / sum(returned.values()), n, T) for gas, n in returned.items()
        ]
    return [member for member in members if member.moles > 1e-12]


def fitted_and_exact(thermo: ThermoData, T: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The eight constants by the published fit and from the data, both for pressures in atm."""
    return fitted_constants(T), exact_constants(thermo, T)


def fit_errors(thermo: ThermoData) -> pd.DataFrame:
    """log10 of each fitted constant over the exact one, across the fit's range and beyond."""
    T = np.array([1200.0, 1600, 2000, 2400, 2800, 3200, 3600])
    errors = np.log10(np.divide(*fitted_and_exact(thermo, T)))
    return pd.DataFrame({"T_K": T, **{f"K{number}": row for number, row in enumerate(errors, 1)}})
