"""The files from which a Cantera YAML file takes species."""

from collections.abc import Iterator
from pathlib import Path

from combcompare.errors import InputError, quoted
from combcompare.inputs import limits
from combcompare.inputs.text import read_bytes


def read_included(file: str, folder: Path) -> bytes:
    """From `folder`, or else from where Cantera would look."""
    try:
        path = next(place / file for place in _places(folder) if (place / file).is_file())
    except (StopIteration, OSError, ValueError):
        raise InputError(f"takes species from {quoted(file)}. Put that file beside it.") from None
    return read_bytes(path, limits.MAX_THERMO_BYTES)


def _places(folder: Path) -> Iterator[Path]:
    yield folder
    import cantera

    yield from map(Path, cantera.get_data_directories())
