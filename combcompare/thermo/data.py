"""One set of thermodynamic data and its equilibria. All methods share it, so a gap is the method's own."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any

import numpy as np

from combcompare.thermo.species import Species, SpeciesSet

TWELVE = ("CO2", "CO", "C", "H2O", "H2", "OH", "H", "O2", "O", "N2", "NO", "N")
UNREACTED = ("SO2", "Ar", "He")
REACTING, RIDING = slice(len(TWELVE)), slice(len(TWELVE), None)  # their rows in `ThermoData.twelve`
COMPLETE = ("CO2", "CO", "H2O", "H2", "O2", "N2", *UNREACTED)
GRAPHITE = "C(gr)"
REACTIONS = {
    "CO2 = CO + ½ O2": {"CO2": -1, "CO": 1, "O2": 0.5},
    "H2O = H2 + ½ O2": {"H2O": -1, "H2": 1, "O2": 0.5},
    "H2O = OH + ½ H2": {"H2O": -1, "OH": 1, "H2": 0.5},
    "½ O2 = O": {"O2": -0.5, "O": 1},
    "½ H2 = H": {"H2": -0.5, "H": 1},
    "½ N2 = N": {"N2": -0.5, "N": 1},
    "½ N2 + ½ O2 = NO": {"N2": -0.5, "O2": -0.5, "NO": 1},
    "CO = C + ½ O2": {"CO": -1, "C": 1, "O2": 0.5},
}
REACTION_KEYS = tuple(f"K{number}" for number in range(1, len(REACTIONS) + 1))
STOICHIOMETRY = np.array([[reaction.get(name, 0) for name in TWELVE] for reaction in REACTIONS.values()])
MOLE_CHANGE = STOICHIOMETRY.sum(axis=1)
_SHIFT = np.array([{"CO2": -1, "H2": -1, "CO": 1, "H2O": 1}.get(name, 0) for name in COMPLETE])


@dataclass(frozen=True, eq=False)
class ThermoData:
    """This is one set of thermodynamic data.

    `gases` are the reference's products. `species` adds what fuels and hand methods need besides.

    `notices` say what was assumed in reading the data. `other_fuels` are gases by the names that the
    file gave them, where those are not among the `gases`.
    """

    name: str
    description: str
    checksum: str
    gases: tuple[Species, ...]
    species: Mapping[str, Species]
    notices: tuple[str, ...] = ()
    other_fuels: Mapping[str, Species] = field(default_factory=dict)

    def __reduce__(self) -> tuple:
        # A worker process keeps one copy of each set, and with it the Cantera phases built on it.
        return _shared, tuple(getattr(self, field.name) for field in fields(self))

    @cached_property
    def complete(self) -> SpeciesSet:
        return SpeciesSet(self.species[name] for name in COMPLETE)

    @cached_property
    def twelve(self) -> SpeciesSet:
        """The twelve species, followed by those that do not react."""
        return SpeciesSet(self.species[name] for name in (*TWELVE, *UNREACTED))

    @cached_property
    def all_gases(self) -> SpeciesSet:
        return SpeciesSet(self.gases)

    @cached_property
    def graphite(self) -> SpeciesSet:
        return SpeciesSet([self.species[GRAPHITE]])


_BY_CHECKSUM: dict[str, ThermoData] = {}


def _shared(*values: Any) -> ThermoData:
    data = ThermoData(*values)
    return _BY_CHECKSUM.setdefault(data.checksum, data)


def log_constants(thermo: ThermoData, T: np.ndarray) -> np.ndarray:
    """Return ln K = -ΔG/RT of the eight reactions, for pressures in bar, in the shape (8, cases)."""
    return -STOICHIOMETRY @ thermo.twelve.reduced_gibbs(T)[: len(TWELVE)]


def shift_constant(thermo: ThermoData, T: np.ndarray) -> np.ndarray:
    """Return the constant of the water-gas shift, K = n(CO) n(H2O) / (n(CO2) n(H2))."""
    return np.exp(-_SHIFT @ thermo.complete.reduced_gibbs(T))
