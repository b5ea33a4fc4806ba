"""Find λ and the moles of every gas from the readings, by the balance of the elements.

A mole of fuel and λ times its oxidizer give CO2, CO, H2O, H2, O2, N2, SO2, NH3 and unburnt hydrocarbon.
Every amount is linear in a few unknowns, and each reading is one equation. Only the water-gas shift is
iterated.
"""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from combcompare.fuels.streams import WATER, WATER_MASS, Stream
from combcompare.mixture.case_arrays import Streams
from combcompare.thermo.constants import CARBON, ELEMENTS, HYDROGEN, OXYGEN, OXYGEN_DEMAND

SHIFT_K = 3.5  # CO·H2O / (CO2·H2)
NO_OXYGEN = 0.002  # up to here, an O2 reading does not show that the flame is lean
_LITTLE_CO2 = 0.03  # of the oxidizer: a fuel with less carbon is not measured by its CO2
_HC_ELEMENTS = [CARBON, HYDROGEN, OXYGEN]
_MAX_STEPS, _UNDAMPED_STEPS, _TOLERANCE = 300, 3, 1e-9
_SINGULAR = 1e-12  # a determinant this small is round-off
_BLOCK = 5_000  # rows, whose arrays stay in the processor's cache
# An amount is an array of five coefficients by rows: a constant, and one for each unknown. The spare unknown
# is the hydrogen of a fuel that is sought, or the CO of a rich flame where that was not read.
_ONE, _AIR_RATIO, _DRY, _WATER, _SPARE = np.eye(5)[:, :, None]


class Reading(NamedTuple):
    """A reading is a gas's mole fraction, or NaN where it was not read. `wet` marks rows read in wet gas."""

    fraction: np.ndarray
    wet: np.ndarray


@dataclass(frozen=True)
class Balance:
    """A balance holds each row's air ratio and exhaust. They are NaN where the readings give no answer.

    `moles` are per mole of fuel: CO2, CO, H2O, H2, O2, N2, SO2, Ar, He, CH4, NH3 and HC. They conserve
    every element, so O2 may be a little under zero. HC is in molecules as read, each of `HC_atoms` over
    ELEMENTS. A fuel that was sought has one carbon atom in its mole.
    """

    air_ratio: np.ndarray
    moles: dict[str, np.ndarray]
    fuel_atoms: np.ndarray
    HC_atoms: np.ndarray
    oxidizer_moles: np.ndarray
    sufficient: np.ndarray
    CO_inferred: np.ndarray
    adds_up: np.ndarray  # the readings sum to 100 %, so their N2 is all that was not read

    @cached_property
    def dry_moles(self) -> np.ndarray:
        return np.sum([n for gas, n in self.moles.items() if gas != "H2O"], axis=0)

    @property
    def wet_per_dry(self) -> np.ndarray:
        return 1 + self.moles["H2O"] / self.dry_moles

    def fraction(self, gas: str, wet: np.ndarray | bool = False) -> np.ndarray:
        return self.moles[gas] / (self.dry_moles + np.where(wet, self.moles["H2O"], 0))


@dataclass(frozen=True)
class _Problem:
    """A problem holds the readings and the streams, with the rows on the last axis.

    `oxidizer` holds the atoms in a mole of the oxidizer.
    """

    fractions: dict[str, np.ndarray]
    wet: dict[str, np.ndarray]
    fuel: np.ndarray
    oxidizer: np.ndarray
    HC_atoms: np.ndarray
    sought: np.ndarray
    without_H2: np.ndarray
    CO_sought: np.ndarray
    adds_up: np.ndarray

    def take(self, rows: np.ndarray | slice) -> "_Problem":
        def part(value: dict[str, np.ndarray] | np.ndarray) -> Any:
            return {k: v[rows] for k, v in value.items()} if isinstance(value, dict) else value[..., rows]

        return _Problem(*(part(getattr(self, field.name)) for field in fields(self)))

    def has(self, gas: str) -> np.ndarray:
        return ~np.isnan(self.fractions[gas])

    def read(self, gas: str) -> np.ndarray:
        """Return the amount that a reading stands for, which is zero where there is no reading."""
        if not (is_read := self.has(gas)).any():
            return 0 * _ONE
        basis = _DRY + self.wet[gas] * _WATER if self.wet[gas].any() else _DRY
        return np.where(is_read, self.fractions[gas], 0) * basis

    @cached_property
    def CO_inferred(self) -> np.ndarray:
        """Mark the rows where the CO is sought, or no O2 is left and the CO2 says how rich the flame is."""
        unread = ~self.has("CO") & ~self.has("H2") & ~self.sought & (self.fuel[CARBON] > 0)
        return self.CO_sought | unread & (self.fractions["O2"] <= NO_OXYGEN) & self.has("CO2")

    @cached_property
    def stoichiometric_oxidizer(self) -> np.ndarray:
        return -(OXYGEN_DEMAND @ self.fuel) / (OXYGEN_DEMAND @ self.oxidizer)

    @cached_property
    def sufficient(self) -> np.ndarray:
        shows_richness = self.has("CO") & (self.fuel[CARBON] > 0) | self.has("H2")
        by_oxygen = self.has("O2") & ((self.fractions["O2"] > 0) | shows_richness)
        by_carbon = self.has("CO2") & (self.fuel[CARBON] > 0)
        return by_oxygen | by_carbon | self.has("N2") & ~self.has("O2")


def solve_balance(
    readings: Mapping[str, Reading],
    fuel: Streams,
    oxidizer: Streams,
    *,
    HC_carbons: np.ndarray | float = 6.0,
    sought: np.ndarray | None = None,
    CO_sought: np.ndarray | None = None,
    humidity: np.ndarray | float = 0.0,
) -> Balance:
    """Solve the element balance from readings of CO2, CO, O2, H2, CH4, HC, NH3 and N2.

    In `sought` rows the fuel is an unknown hydrocarbon. In `CO_sought` rows the CO is what makes the O2 and
    the CO2 agree. `humidity` is in kg per kg of dry oxidizer.
    If there are more readings than needed, O2 and CO2 settle λ. CO2 alone gives the lean answer.
    """
    rows = len(fuel.index)
    unread = Reading(np.full(rows, np.nan), np.zeros(rows, bool))
    every = {gas: readings.get(gas, unread) for gas in ("CO2", "CO", "O2", "H2", "CH4", "HC", "NH3", "N2")}
    x = {gas: reading.fraction for gas, reading in every.items()}
    sought = np.zeros(rows, bool) if sought is None else sought
    CO_sought = np.zeros(rows, bool) if CO_sought is None else CO_sought
    vapour = humidity * oxidizer.each("molar_mass") / WATER_MASS
    carbon_alone = np.eye(len(ELEMENTS))[:, [CARBON]]
    unburnt = np.array([_unburnt_atoms(stream) for stream in fuel.distinct]).T[:, fuel.index]
    adds_up = ~np.isnan(x["N2"]) & (np.abs(np.nansum(list(x.values()), axis=0) - 1) < 1e-5)
    problem = _Problem(
        fractions=x,
        wet={gas: reading.wet for gas, reading in every.items()},
        fuel=np.where(sought, carbon_alone, fuel.each("atoms")),
        oxidizer=oxidizer.each("atoms") + WATER[:, None] * vapour,
        HC_atoms=np.where(sought, carbon_alone, unburnt) * HC_carbons,
        sought=sought,
        # An analysis that adds up leaves no room for H2, and Orsat's method counts none in a lean gas.
        without_H2=adds_up | CO_sought | sought & (x["O2"] > 2 * x["CO"]),
        CO_sought=CO_sought,
        adds_up=adds_up,
    )
    with np.errstate(all="ignore"):
        balance = _solve_in_blocks(problem)
        not_rich = problem.CO_inferred & ~CO_sought & ~(balance.moles["CO"] >= 0)
        if not_rich.any():
            return _solve_in_blocks(replace(problem, fractions=x | {"CO": np.where(not_rich, 0.0, x["CO"])}))
    return balance


def _unburnt_atoms(fuel: Stream) -> np.ndarray:
    """Return the atoms of a fuel's hydrocarbons per carbon atom, or those of methane if it has none."""
    parts = [(part.species.atoms - part.moisture * WATER) * x for part, x in fuel.parts]
    total = sum((atoms for atoms in parts if atoms[CARBON] and atoms[HYDROGEN]), np.zeros(len(ELEMENTS)))
    unburnt = np.zeros(len(ELEMENTS))
    unburnt[_HC_ELEMENTS] = total[_HC_ELEMENTS] / total[CARBON] if total[CARBON] else (1, 4, 0)
    return unburnt


def _iterate_shift(problem: _Problem) -> dict[str, np.ndarray]:
    """Iterate on the share of the burnt hydrogen that is H2, and on the H/C of a sought fuel's HC."""
    x, rows = problem.fractions, len(problem.sought)
    share = np.nan_to_num(x["CO"] / (x["CO"] + SHIFT_K * x["CO2"]))
    H_per_C, found = np.zeros(rows), dict[str, np.ndarray]()
    left = np.arange(rows)
    for step in range(_MAX_STEPS):
        part = problem if len(left) == rows else problem.take(left)
        n = _solve_at_shift(part, share[left], H_per_C[left])
        found = found or {name: np.empty(rows) for name in n}
        for name, moles in n.items():
            found[name][left] = moles
        by_carbon = n["CO"] / (n["CO"] + SHIFT_K * np.maximum(n["CO2"], 0))
        hydrogen = n["H2"] + n["H2O"]  # mere round-off, if H2 is read and the fuel has none
        by_hydrogen = np.where(hydrogen > _TOLERANCE, n["H2"] / hydrogen, 0)
        shifted = np.where(part.has("H2"), by_hydrogen, by_carbon)
        is_used = np.where(part.has("H2"), ~part.has("CO"), ~part.without_H2)
        change = np.where(is_used, np.nan_to_num(shifted).clip(0, 0.99) - share[left], 0)
        moving = np.abs(change) + np.abs(n["fuel H"] - H_per_C[left]) * (n["HC"] > 0) > _TOLERANCE
        share[left] += change if step < _UNDAMPED_STEPS else change / 2
        H_per_C[left] = n["fuel H"]
        if not len(left := left[moving]):
            break
    found["air ratio"][left] = np.nan
    return found


def _solve_in_blocks(problem: _Problem) -> Balance:
    starts = range(0, max(len(problem.sought), 1), _BLOCK)
    blocks = [_iterate_shift(problem.take(slice(start, start + _BLOCK))) for start in starts]
    found = {name: np.concatenate([block[name] for block in blocks]) for name in blocks[0]}
    solved = problem.sufficient & (found["air ratio"] > 0)
    # Readings may disagree a little, so a slightly negative amount is allowed, but a large one is not.
    solved &= np.min([found[gas] for gas in ("CO2", "CO", "O2", "H2O")], axis=0) > -0.02 * found["dry"]
    # More CO2 than the fuel can give does not make a flame rich.
    unburnt = found["CO"] + found["H2"] + found["CH4"] + found["HC"] + found["NH3"]
    solved &= problem.has("O2") | (found["O2"] + unburnt > -NO_OXYGEN * found["dry"])
    solved &= found.pop("dry") > 0
    found = {name: np.where(solved, moles, np.nan) for name, moles in found.items()}
    fuel, HC_atoms, hydrogen = problem.fuel.copy(), problem.HC_atoms.copy(), found.pop("fuel H")
    fuel[HYDROGEN] += np.where(problem.sought, hydrogen, 0)
    HC_atoms[HYDROGEN] += np.where(problem.sought, hydrogen * HC_atoms[CARBON], 0)
    supplied = found.pop("air ratio")  # so far, as if a sought fuel were carbon alone
    return Balance(
        air_ratio=supplied * (OXYGEN_DEMAND @ problem.fuel) / (OXYGEN_DEMAND @ fuel),
        moles=found,
        fuel_atoms=fuel,
        HC_atoms=HC_atoms,
        oxidizer_moles=supplied * problem.stoichiometric_oxidizer,
        sufficient=problem.sufficient,
        CO_inferred=problem.CO_inferred,
        adds_up=problem.adds_up,
    )


def _gas_amounts(problem: _Problem, share: np.ndarray, H_per_C: np.ndarray) -> tuple[dict, np.ndarray]:
    """Return each gas from the balances of all elements but hydrogen, and the hydrogen left over."""
    n = {"H2O": _WATER, "CH4": problem.read("CH4"), "HC": problem.read("HC"), "NH3": problem.read("NH3")}
    supplied = problem.oxidizer * problem.stoichiometric_oxidizer
    atoms = np.zeros((len(ELEMENTS), len(_ONE), len(share)))
    atoms[:, _ONE.argmax()], atoms[:, _AIR_RATIO.argmax()] = problem.fuel, supplied
    if problem.has("HC").any():
        for element in _HC_ELEMENTS:
            atoms[element] -= n["HC"] * problem.HC_atoms[element]
    C, H, O, N, S, Ar, He = atoms
    if problem.sought.any():
        H += problem.sought * (_SPARE - n["HC"] * problem.HC_atoms[CARBON] * H_per_C)
    C -= n["CH4"]
    H2_per_water = share / (1 - share)
    CO_share = (
        SHIFT_K * H2_per_water / (1 + SHIFT_K * H2_per_water) * (problem.has("H2") & ~problem.has("CO"))
    )
    n["CO"] = problem.read("CO") + problem.CO_inferred * _SPARE + CO_share * C
    n["H2"] = problem.read("H2") + (~problem.has("H2") & ~problem.without_H2) * H2_per_water * _WATER
    n["CO2"] = C - n["CO"]
    n["O2"] = (O - n["CO"] - _WATER) / 2 - n["CO2"] - S
    n |= {"N2": (N - n["NH3"]) / 2, "SO2": S, "Ar": Ar, "He": He}
    return n, H - 2 * (_WATER + n["H2"]) - 4 * n["CH4"] - 3 * n["NH3"]


def _solve_at_shift(problem: _Problem, share: np.ndarray, H_per_C: np.ndarray) -> dict[str, np.ndarray]:
    n, hydrogen_left = _gas_amounts(problem, share, H_per_C)
    adds_to_one = sum(moles for gas, moles in n.items() if gas != "H2O") - _DRY
    O2, CO2, N2 = (n[gas] - problem.read(gas) for gas in ("O2", "CO2", "N2"))
    N2 += problem.adds_up * (n["Ar"] + n["He"])  # found by difference, it holds the noble gases
    has_O2, has_N2, needs_spare = problem.has("O2"), problem.has("N2"), problem.sought | problem.CO_inferred
    has_CO2 = problem.has("CO2") & (problem.fuel[CARBON] > 0)
    counts_carbon = has_CO2 & (problem.fuel[CARBON] > _LITTLE_CO2 * problem.stoichiometric_oxidizer)
    first = np.where(has_O2, O2, np.where(has_CO2 & ~has_N2, CO2, N2))
    second = np.where(counts_carbon & (has_O2 | has_N2) | needs_spare, CO2, adds_to_one)
    equations = [hydrogen_left, first, second]
    if needs_spare.any():
        third = np.where(problem.sought & has_N2 & has_O2, N2, adds_to_one)
        equations.append(np.where(needs_spare, third, _SPARE))
    unknowns = _solve_linear(np.array(equations))
    n |= {"air ratio": _AIR_RATIO, "dry": _DRY, "fuel H": problem.sought * _SPARE}
    return {name: np.einsum("ij,ij->j", amount, unknowns) for name, amount in n.items()}


def _solve_linear(equations: np.ndarray) -> np.ndarray:
    """Return one, and the unknowns that make the equations zero. A row that they do not settle is NaN.

    There are as many unknowns as equations, and the others are zero.
    """
    count, systems = len(equations), equations.transpose(2, 0, 1)
    constants, matrices = systems[..., :1], systems[..., 1 : count + 1]
    singular = ~(np.abs(np.linalg.det(matrices)) > _SINGULAR)
    matrices[singular] = np.eye(count)  # or NumPy would refuse all rows for the sake of one
    unknowns = np.repeat(_ONE, len(systems), axis=1)
    unknowns[1 : count + 1] = -np.linalg.solve(matrices, constants)[..., 0].T
    unknowns[:, singular] = np.nan
    return unknowns
