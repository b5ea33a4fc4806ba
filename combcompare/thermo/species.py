"""NASA polynomials, for one species and for many at once.

Every species is held in the nine-coefficient form, of which the seven-coefficient form is a special case:

    cp/R = a1/T² + a2/T + a3 + a4 T + a5 T² + a6 T³ + a7 T⁴,

with a8 and a9 the constants of integration of H/R and S/R.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, reduce
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from combcompare.thermo.constants import ATOMIC_MASS, ELEMENTS, T_STANDARD, R

COEFFICIENTS = 9
_MOST_ROWS_KEPT = 500_000  # by a set, for the regions that it has met: 36 MB
_RANGE_SLACK = 2.0  # K: data that start at 300 K serve at 298.15 K
_OF_ENTHALPY, _OF_ENTROPY = np.eye(COEFFICIENTS)[7:]  # the constants of integration


def _cp_terms(T: np.ndarray) -> np.ndarray:
    inverse, T2, zero = 1 / T, T * T, np.zeros_like(T)
    return np.array([inverse * inverse, inverse, zero + 1, T, T2, T2 * T, T2 * T2, zero, zero])


def _enthalpy_terms(T: np.ndarray) -> np.ndarray:
    T2, zero = T * T, np.zeros_like(T)
    T4 = T2 * T2
    return np.array([-1 / T, np.log(T), T, T2 / 2, T2 * T / 3, T4 / 4, T4 * T / 5, zero + 1, zero])


def _entropy_terms(T: np.ndarray) -> np.ndarray:
    inverse, T2, zero = 1 / T, T * T, np.zeros_like(T)
    return np.array(
        [-inverse * inverse / 2, -inverse, np.log(T), T, T2 / 2, T2 * T / 3, T2 * T2 / 4, zero, zero + 1]
    )


@lru_cache(maxsize=256)
def _scalar_terms(T: float) -> np.ndarray:
    """Return the rows that take a species' coefficients to its cp, H and S."""
    return R * np.array([terms(np.array(T, float)) for terms in (_cp_terms, _enthalpy_terms, _entropy_terms)])


def atom_vector(composition: Mapping[str, float]) -> np.ndarray:
    return np.array([composition.get(element, 0.0) for element in ELEMENTS], float)


@dataclass(frozen=True, eq=False)
class Species:
    """A species holds the polynomials of its heat capacity, enthalpy and entropy.

    `coefficients` has a row for each region between the `edges`, and one beyond each end.

    The data hold from `T_min` to `T_max`; outside, cp is constant. Values are in J, mol and K.
    For a family of fuels, `atoms` and `coefficients` may have the fuels as a first axis.
    """

    name: str
    atoms: np.ndarray
    edges: np.ndarray
    coefficients: np.ndarray
    T_min: float
    T_max: float

    @classmethod
    def from_polynomials(cls, name: str, atoms: np.ndarray, edges: ArrayLike, rows: ArrayLike) -> "Species":
        edges, rows = np.array(edges, float), np.array(rows, float)
        below, above = _beyond(rows[0], edges[0]), _beyond(rows[-1], edges[-1])
        return cls(name, atoms, edges, np.array([below, *rows, above]), edges[0], edges[-1])

    @classmethod
    def from_constant_cp(
        cls, name: str, atoms: np.ndarray, cp: float, valid: Sequence[float] = (0.0, np.inf)
    ) -> "Species":
        """Make a species of constant cp. Its enthalpy and entropy are zero at 298.15 K until `anchored`."""
        row = _constant_cp_row(cp, 0.0, 0.0, T_STANDARD)
        return cls(name, atoms, np.empty(0), row[..., None, :], valid[0], valid[1])

    @property
    def molar_mass(self) -> float:
        return plain_number(self.atoms @ ATOMIC_MASS)

    def covers(self, T: np.ndarray) -> np.ndarray:
        return np.abs(T - np.clip(T, self.T_min, self.T_max)) <= _RANGE_SLACK

    def cp(self, T: float) -> float:
        return plain_number(self._row(T) @ _scalar_terms(float(T))[0])

    def enthalpy(self, T: float) -> float:
        return plain_number(self._row(T) @ _scalar_terms(float(T))[1])

    def entropy(self, T: float) -> float:
        return plain_number(self._row(T) @ _scalar_terms(float(T))[2])

    def anchored(
        self, enthalpy: float | None = None, entropy: float | None = None, T: float = T_STANDARD
    ) -> "Species":
        """Return a species with the same heat capacity, and with this enthalpy or entropy at `T`."""
        coefficients = self.coefficients
        if enthalpy is not None:
            coefficients = coefficients + _for_each_region((enthalpy - self.enthalpy(T)) / R) * _OF_ENTHALPY
        if entropy is not None:
            coefficients = coefficients + _for_each_region((entropy - self.entropy(T)) / R) * _OF_ENTROPY
        return replace(self, coefficients=coefficients)

    def largest_step(self) -> float:
        """Return the worst mismatch of H/RT or S/R where two polynomials meet."""
        largest = 0.0
        for region, T in enumerate(self.edges[1:-1].tolist(), 1):
            change = self.coefficients[region + 1] - self.coefficients[region]
            _, enthalpy, entropy = _scalar_terms(T) @ change
            largest = max(largest, abs(enthalpy) / (R * T), abs(entropy) / R)
        return largest

    def rows_on(self, edges: np.ndarray) -> np.ndarray:
        """Return the coefficients for each region of a finer set of edges."""
        return self.coefficients[..., np.searchsorted(self.edges, np.append(edges, np.inf)), :]

    def _row(self, T: float) -> np.ndarray:
        return self.coefficients[..., self.edges.searchsorted(T), :]


def plain_number(value: Any) -> Any:
    """Return a single NumPy number as a float, and a family's array as it is."""
    return value if value.ndim else float(value)


def _for_each_region(number: float) -> np.ndarray:
    return np.asarray(number)[..., None, None]


def _constant_cp_row(cp: float, enthalpy: float, entropy: float, T: float) -> np.ndarray:
    row = np.zeros((*np.shape(cp), COEFFICIENTS))
    row[..., 2], row[..., 7], row[..., 8] = cp, enthalpy - cp * T, entropy - cp * np.log(T)
    return row / R


def _beyond(row: np.ndarray, T: float) -> np.ndarray:
    """Return the coefficients that hold cp constant beyond the end of a polynomial's range."""
    cp, enthalpy, entropy = (_scalar_terms(T) @ row).tolist()
    return _constant_cp_row(cp, enthalpy, entropy, T)


def combine(name: str, parts: Iterable[tuple[Species, float]]) -> Species:
    """Return the sum of these amounts of species, as one species."""
    parts = list(parts)
    edges = np.unique(np.concatenate([species.edges for species, _ in parts]))
    return Species(
        name,
        reduce(np.add, (np.asarray(amount)[..., None] * species.atoms for species, amount in parts)),
        edges,
        reduce(np.add, (_for_each_region(amount) * species.rows_on(edges) for species, amount in parts)),
        max(species.T_min for species, _ in parts),
        min(species.T_max for species, _ in parts),
    )


class SpeciesSet:
    """A set evaluates many species at many temperatures. Results have the shape (species, cases)."""

    def __init__(self, species: Iterable[Species]) -> None:
        self.species = tuple(species)
        self.names = tuple(member.name for member in self.species)
        self.atoms = np.vstack([member.atoms for member in self.species]).T  # (elements, species)
        # A mechanism has hundreds of distinct edges, too many for a table of all species in all regions.
        edges = [each.edges for each in self.species for _ in range(math.prod(each.coefficients.shape[:-2]))]
        self._every = np.arange(len(edges))
        self._edges, ranks = np.unique(np.concatenate(edges), return_inverse=True)
        self._edge_keys = self._key(np.repeat(self._every, [*map(len, edges)]), ranks)
        self._rows = R * np.concatenate(
            [each.coefficients.reshape(-1, COEFFICIENTS) for each in self.species]
        )
        self._by_region: dict[int, np.ndarray] = {}

    def __len__(self) -> int:
        return len(self.species)

    def cp(self, T: np.ndarray) -> np.ndarray:
        return self._evaluate(_cp_terms(T), T)

    def enthalpy(self, T: np.ndarray) -> np.ndarray:
        return self._evaluate(_enthalpy_terms(T), T)

    def entropy(self, T: np.ndarray) -> np.ndarray:
        """Return the entropies at 1 bar, in J/mol/K."""
        return self._evaluate(_entropy_terms(T), T)

    def reduced_gibbs(self, T: np.ndarray) -> np.ndarray:
        """Return G/RT at 1 bar."""
        return self._evaluate((_enthalpy_terms(T) / T - _entropy_terms(T)) / R, T)

    def enthalpy_of(self, index: np.ndarray, T: np.ndarray) -> np.ndarray:
        """Return one enthalpy for each case, which is that of the species `index[i]` at `T[i]`."""
        return np.einsum("nk,kn->n", self._rows_of(index, T), _enthalpy_terms(T))

    def cp_of(self, index: np.ndarray, T: np.ndarray) -> np.ndarray:
        return np.einsum("nk,kn->n", self._rows_of(index, T), _cp_terms(T))

    def entropy_of(self, index: np.ndarray, T: np.ndarray) -> np.ndarray:
        return np.einsum("nk,kn->n", self._rows_of(index, T), _entropy_terms(T))

    def _rows_of(self, index: np.ndarray, T: np.ndarray) -> np.ndarray:
        return self._rows_in(index, np.searchsorted(self._edges, T))

    def _key(self, index: np.ndarray, region: np.ndarray | int) -> np.ndarray:
        """Return a key that sorts by species, and then by region."""
        return index.astype(np.int64) * len(self._edges) + region

    def _rows_in(self, index: np.ndarray, region: np.ndarray | int) -> np.ndarray:
        """Return the coefficients of these species in these regions.

        A row has one row before it for each earlier edge, and one more for each earlier species.
        """
        return self._rows[np.searchsorted(self._edge_keys, self._key(index, region)) + index]

    def _all_rows_in(self, region: int) -> np.ndarray:
        if (rows := self._by_region.get(region)) is None:
            rows = self._rows_in(self._every, region)
            if len(self._by_region) * len(rows) < _MOST_ROWS_KEPT:
                self._by_region[region] = rows
        return rows

    def _evaluate(self, terms: np.ndarray, T: np.ndarray) -> np.ndarray:
        # Nearly all flames share one region: do the whole batch in it, then mend the rest.
        if T.size == 0:
            return np.empty((len(self), 0))
        ends = np.fmin.reduce(T), np.fmax.reduce(T)  # one case's NaN must not choose the region for all
        coldest, hottest = np.searchsorted(self._edges, ends)
        if coldest == hottest:
            return self._all_rows_in(coldest) @ terms
        regions = np.searchsorted(self._edges, T)
        counts = np.bincount(regions)
        commonest = int(counts.argmax())
        values = self._all_rows_in(commonest) @ terms
        for region in np.flatnonzero(counts).tolist():
            if region != commonest:
                cases = np.flatnonzero(regions == region)
                values[:, cases] = self._all_rows_in(region) @ terms[:, cases]
        return values
