"""The reference against NASA CEA on seeded cases, sooting ones included: python -m benchmarks.second_opinion

To show what the gaps come from, the reference is run again with CEA's own data for OH and HCN.
"""

from dataclasses import replace
from itertools import pairwise

import cea
import numpy as np
import pandas as pd

import combcompare as cc
from benchmarks.random_cases import ordinary
from combcompare.adapters.protocol import Batch
from combcompare.analysis.comparison import Comparison
from combcompare.thermo.data import ThermoData
from combcompare.thermo.species import Species

GASES = ("CH4", "H2", "CO", "NH3", "C3H8", "C2H4", "C2H2", "ethanol", "benzene", "isooctane")
GROUPS = {
    "ten gases in air": ("air", GASES),
    "ten gases in oxygen": ("O2", GASES),
    "H2S in air": ("air", ("H2S",)),
}
REVISED = ("OH", "HCN")
ALLOWED = 4.0


def as_in_cea(ours: Species) -> Species:
    """CEA does not give out its coefficients, so they are fitted to its heat capacities."""
    alone, one = cea.Mixture([ours.name]), np.ones(1)

    def molar(quantity: int, T: float) -> float:
        return alone.calc_property(quantity, one, T, pressure=1.0) * alone.moles_to_weights(one)[0] / 1e3

    edges, rows = (300.0, 1000.0, 6000.0), []
    for low, high in pairwise(edges):
        T, powers = np.linspace(low + 1, high - 1, 40), np.arange(-2, 5)
        cp = [molar(cea.FROZEN_CP, value) / cea.R * 1e3 for value in T]
        fitted = np.linalg.lstsq((T[:, None] / 1e3) ** powers, cp, rcond=None)[0] / 1e3**powers
        part = Species.from_polynomials(ours.name, ours.atoms, (low, high), [[*fitted, 0, 0]])
        rows.append(part.anchored(molar(cea.ENTHALPY, T[0]), molar(cea.ENTROPY, T[0]), T[0]).coefficients[1])
    return Species.from_polynomials(ours.name, ours.atoms, edges, rows)


def with_revised_species(thermo: ThermoData) -> ThermoData:
    species = {**thermo.species, **{name: as_in_cea(thermo.species[name]) for name in REVISED}}
    return replace(
        thermo, checksum="revised", species=species, gases=tuple(species[gas.name] for gas in thermo.gases)
    )


def main() -> None:
    print(
        "| fuels | cases | sooting | beyond 4 K | largest gap, K | the same, on CEA's data for OH and HCN |"
    )
    print("|---|--:|--:|--:|--:|--:|")
    for title, (oxidizer, fuels) in GROUPS.items():
        cases = pd.concat(
            [ordinary(500, fuels, constraint, seed) for seed, constraint in enumerate(("HP", "UV"))]
        )
        cases = cases.assign(oxidizer=oxidizer, phi=np.random.default_rng(9).uniform(0.4, 5, len(cases)))
        comparison = cc.compare(cases, "cea")
        theirs, ours = comparison.answers("cea"), comparison.answers("cantera")
        revised = Batch(comparison.batch.cases, with_revised_species(comparison.batch.thermo))
        gaps, left = (
            np.abs(theirs.T - ours.T),
            np.abs(theirs.T - Comparison(revised, []).answers("cantera").T),
        )
        counts = f"{len(cases)} | {(ours.solid_carbon > 0).sum()} | {(gaps > ALLOWED).sum()}"
        print(f"| {title} | {counts} | {gaps.max():.1f} | {left.max():.1f} |")


if __name__ == "__main__":
    main()
