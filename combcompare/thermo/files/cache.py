"""Keeps the data that were read from a file, so that a large mechanism is parsed and checked only once."""

import hashlib
import json
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from combcompare.common.disk_cache import keep, key_for, recall
from combcompare.common.resources import PACKAGE
from combcompare.errors import InputError
from combcompare.thermo.constants import ELEMENTS
from combcompare.thermo.data import ThermoData
from combcompare.thermo.files.assembly import read_included
from combcompare.thermo.loading import default_thermo
from combcompare.thermo.species import COEFFICIENTS, Species
from combcompare.version import __version__

_DECIDING_CODE = ("thermo/**/*.py", "inputs/**/*.py", "errors.py")
_NUMBER = np.dtype("<f8")


def key_of_file(data: bytes, name: str, pressure: float | None) -> str:
    """Return the cache's key for a file.

    The name counts, because notices quote it. Included files are checked when the entry is recalled.
    """
    return key_for(data, ascii((name, pressure, default_thermo().checksum, _code())).encode())


@cache
def _code() -> tuple[str, ...]:
    sources = (path for pattern in _DECIDING_CODE for path in sorted(PACKAGE.glob(pattern)))
    return __version__, np.__version__, key_for(*(path.read_bytes() for path in sources if path.is_file()))


def remember(key: str, thermo: ThermoData, included: Mapping[str, bytes]) -> None:
    """Store the data as a line of JSON, followed by the numbers of the file's own species.

    The bundled species are stored only by their positions.
    """
    places = {species: place for place, species in enumerate(default_thermo().species.values())}
    bundled = len(places)
    for species in (*thermo.gases, *thermo.species.values(), *thermo.other_fuels.values()):
        places.setdefault(species, len(places))
    own = list(places)[bundled:]
    contents = {
        "included": {file: _digest(data) for file, data in included.items()},
        "words": {"name": thermo.name, "description": thermo.description, "checksum": thermo.checksum},
        "notices": thermo.notices,
        "names": [species.name for species in own],
        "edge_counts": [len(species.edges) for species in own],
        "gases": [places[species] for species in thermo.gases],
        "species": {name: places[species] for name, species in thermo.species.items()},
        "other_fuels": {name: places[species] for name, species in thermo.other_fuels.items()},
    }
    keep(key, json.dumps(contents).encode() + b"\n" + _numbers_of(own).tobytes())


def recalled(key: str, folder: Path) -> ThermoData | None:
    """Return the stored data, or None if there are none or a file that they include has changed."""
    if (stored := recall(key)) is None:
        return None
    line, _, numbers = stored.partition(b"\n")
    contents = json.loads(line)
    try:
        if any(_digest(read_included(file, folder)) != was for file, was in contents["included"].items()):
            return None
    except InputError:  # reading the file afresh says what is wrong, and where
        return None
    own = _species_in(
        np.frombuffer(numbers, _NUMBER).astype(float), contents["names"], contents["edge_counts"]
    )
    every = [*default_thermo().species.values(), *own]
    return ThermoData(
        **contents["words"],
        gases=tuple(every[place] for place in contents["gases"]),
        species={name: every[place] for name, place in contents["species"].items()},
        notices=tuple(contents["notices"]),
        other_fuels={name: every[place] for name, place in contents["other_fuels"].items()},
    )


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _numbers_of(own: Sequence[Species]) -> np.ndarray:
    parts: list[ArrayLike] = [
        *(species.atoms for species in own),
        [species.T_min for species in own],
        [species.T_max for species in own],
        *(species.edges for species in own),
        *(species.coefficients.ravel() for species in own),
    ]
    return np.concatenate(parts, dtype=_NUMBER)


def _species_in(numbers: np.ndarray, names: Sequence[str], edge_counts: Sequence[int]) -> Iterator[Species]:
    sizes = [len(names) * len(ELEMENTS), len(names), len(names), sum(edge_counts)]
    atoms, coldest, hottest, edges, rows = np.split(numbers, np.cumsum(sizes))
    atoms, rows = atoms.reshape(-1, len(ELEMENTS)), rows.reshape(-1, COEFFICIENTS)
    edge = row = 0
    for name, count, own_atoms, T_min, T_max in zip(names, edge_counts, atoms, coldest, hottest, strict=True):
        yield Species(name, own_atoms, edges[edge : edge + count], rows[row : row + count + 1], T_min, T_max)
        edge, row = edge + count, row + count + 1
