"""Tells whether a file's species is a gas, is one of ours, or repeats another, whatever it is called."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from combcompare.thermo.constants import HYDROGEN, T_STANDARD, R
from combcompare.thermo.data import TWELVE, UNREACTED
from combcompare.thermo.species import Species

# Each is the only molecule of its formula near its enthalpy, so that these two identify it.
UNMISTAKABLE = (
    *TWELVE,
    *UNREACTED,
    *("CH4", "C2H2,acetylene", "C2H4", "C2H6", "C3H8", "CH3OH", "NH3", "HCN", "NO2", "N2O", "HO2", "H2O2"),
    *("H2S", "COS", "CS2", "S2", "SO", "SO3"),
)
SHORT_NAMES = {"c2h2": "C2H2,acetylene", "c3h6": "C3H6,propylene"}
# CH2(S) is a gas, so '(s)' counts only after the solids that we know.
CONDENSED_NAME = re.compile(
    r".*[(\[](gr|l|liq|liquid|solid|aq|cr\d?)[)\]](,.*)?|(H2O|C|S)\(s\)|graphite|.*[-_](liq|liquid|solid)",
    re.IGNORECASE,
)
_RMG_INDEX = re.compile(r"\(\d+\)$")
SAME_SPECIES = 15e3  # J/mol: sources differ by less, and electronic states by more
_TWIN_ENTHALPY, _TWIN_ENTROPY = 5e3, 5.0  # J/mol and J/mol/K: two fits of one molecule
_LEAST_ROTATION, _ENTROPY_SLACK = 25.0, 10.0  # J/mol/K; the rotation of N2 has 41
_MOST_HEAVY_ATOMS = 3  # larger isomers often share one estimate of their data


def formula_key(species: Species) -> bytes:
    return species.atoms.tobytes()


def bare_name(name: str) -> str:
    """Return a name in lower case, without the index that RMG adds to it.

    >>> bare_name("H2O(7)"), bare_name("CH2(S)")
    ('h2o', 'ch2(s)')
    """
    return _RMG_INDEX.sub("", name).casefold()


def _heavy_atoms(species: Species) -> float:
    return species.atoms.sum() - species.atoms[HYDROGEN]


def enthalpy_gap(one: Species, other: Species) -> float:
    return abs(one.enthalpy(T_STANDARD) - other.enthalpy(T_STANDARD))


def _are_alike(one: Species, other: Species) -> bool:
    entropy_gap = abs(one.entropy(T_STANDARD) - other.entropy(T_STANDARD))
    return enthalpy_gap(one, other) < _TWIN_ENTHALPY and entropy_gap < _TWIN_ENTROPY


def cannot_be_gas(species: Species, known_condensed: Sequence[Species]) -> bool:
    """Tell whether a species must be a solid or a liquid.

    No gas has less entropy than its translation (Sackur and Tetrode) and rotation give it.
    """
    T = min(max(T_STANDARD, species.T_min), species.T_max)
    translation = R * (1.5 * np.log(1e3 * species.molar_mass) + 2.5 * np.log(T) - 1.1517)
    least = translation + (_LEAST_ROTATION if _heavy_atoms(species) >= 2 else -_ENTROPY_SLACK)
    return species.entropy(T) < least or any(
        formula_key(known) == formula_key(species) and _are_alike(known, species) for known in known_condensed
    )


def may_be_fuel_vapour(species: Species) -> bool:
    """Tell whether a species is a large fuel, which may be a gas in spite of a low entropy.

    Mechanisms often give such a fuel a careless entropy, as its reactions run one way only.
    """
    return bool(species.atoms[HYDROGEN]) and _heavy_atoms(species) > _MOST_HEAVY_ATOMS


def our_names(members: Sequence[Species], ours: Mapping[str, Species]) -> dict[Species, str]:
    """Return the members that are species of ours, with our name for each. No name is given twice."""
    by_formula = defaultdict(list)
    for member in members:
        by_formula[formula_key(member)].append(member)
    names: dict[Species, str] = {}
    for name, known in ours.items():
        spellings = {name.casefold(), *(short for short, full in SHORT_NAMES.items() if full == name)}
        candidates = [member for member in by_formula[formula_key(known)] if member not in names]
        near = [member for member in candidates if enthalpy_gap(member, known) < SAME_SPECIES]
        spelled = [member for member in candidates if member.name.casefold() == name.casefold()]
        indexed = [member for member in near if bare_name(member.name) in spellings]
        if name in UNMISTAKABLE:
            nearest = sorted(near, key=lambda member: enthalpy_gap(member, known))
            found = [member for member in spelled if member in near] or indexed or nearest or spelled
        else:
            found = spelled or (indexed if len({member.name for member in indexed}) == 1 else [])
        if found:
            names[found[0]] = name
    return names


def twins(
    gases: Sequence[Species], names: Mapping[Species, str]
) -> tuple[dict[Species, Species], list[Species]]:
    """Return each twin with the gas that it repeats, and the larger repeats that may be isomers."""
    unmistakable = {formula_key(gas): gas for gas, name in names.items() if name in UNMISTAKABLE}
    first_with: dict[tuple, Species] = {}
    found, doubtful = {}, []
    for gas in sorted(gases, key=lambda gas: gas not in names):
        values = [x for T in (T_STANDARD, 1500.0) for x in (gas.enthalpy(T) / T, gas.entropy(T))]
        first = first_with.setdefault((formula_key(gas), *(round(x, 2) for x in values)), gas)
        known = unmistakable.get(formula_key(gas), gas)
        if gas in names:
            continue
        if known is not gas and _are_alike(known, gas):
            found[gas] = known
        elif first is not gas and _heavy_atoms(gas) <= _MOST_HEAVY_ATOMS:
            found[gas] = found.get(first, first)
        elif first is not gas:
            doubtful.append(gas)
    return found, doubtful
