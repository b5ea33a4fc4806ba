"""Loads thermodynamic data, by the name of a bundled set or from the user's file.

The scripts in mechanisms/ write the bundled sets in one layout, with every value as JSON. Reading just that
is many times quicker than parsing YAML, and needs no Cantera. A test holds the result to Cantera's reading.
"""

import contextlib
import hashlib
import io
import json
import os
import re
import warnings
from collections.abc import Iterator
from functools import cache, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

from combcompare.common.resources import MECHANISMS
from combcompare.errors import InputError, located, quoted, unknown
from combcompare.inputs import limits
from combcompare.inputs.text import decode, read_bytes
from combcompare.inputs.units.measures import PRESSURE
from combcompare.thermo.constants import P_STANDARD
from combcompare.thermo.data import ThermoData
from combcompare.thermo.files.species_aliases import CONDENSED_NAME
from combcompare.thermo.species import COEFFICIENTS, Species, atom_vector

if TYPE_CHECKING:
    from combcompare.thermo.files.assembly import Listing

DEFAULT, GLENN = "nasa", "glenn"
_ENTRY = re.compile(
    r'- name: (".*")\n  composition: (.*)\n  thermo:\n.*\n    reference-pressure: 1 bar\n'
    r"    temperature-ranges: (.*)\n    data:\n    - (.*(?:\n    - .*)*)"
)
NAMED = (DEFAULT, GLENN, "gri30")


class SentThermo(str):
    """This is an uploaded file of data.

    It goes wherever the name of a set goes, and is never sought on disk.
    """

    data: bytes

    def __new__(cls, name: str, data: bytes = b"") -> "SentThermo":
        sent = super().__new__(cls, name)
        sent.data = data
        return sent

    def __eq__(self, other: object) -> bool:
        return isinstance(other, SentThermo) and (str(self), self.data) == (str(other), other.data)

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = str.__hash__


@contextlib.contextmanager
def quiet_cantera() -> Iterator[None]:
    """Silence Cantera, which logs through Python's standard output and its warnings."""
    with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings(action="ignore"):
        yield


def load_thermo(
    source: str | Path | None = None, reference_pressure: str | float | None = None
) -> ThermoData:
    """Load the data 'nasa', 'glenn' or 'gri30', or those in a file.

    `reference_pressure` overrides the pressure that the file states or implies.
    """
    with located("reference_pressure"):
        pressure = None if reference_pressure is None else PRESSURE.parse(reference_pressure)
    if isinstance(source, SentThermo):
        return _read_sent(source, pressure)
    name = str(source or DEFAULT)
    if name.casefold() in (DEFAULT, GLENN):
        if pressure not in (None, P_STANDARD):
            raise InputError(
                "the bundled data are for 1 bar. Give reference_pressure only with your own file."
            )
        return glenn_thermo() if name.casefold() == GLENN else default_thermo()
    if re.fullmatch(r"gri[-_ ]?3\.?0(\.yaml)?", name.casefold()) and not Path(name).is_file():
        import cantera

        path, name = Path(cantera.__file__).parent / "data" / "gri30.yaml", "gri30"
    else:
        path, name = Path(name), Path(name).name
        if not path.suffix and not path.exists():
            raise unknown(
                "thermo data", source, NAMED, "Give nasa, glenn, gri30, or a Cantera YAML or Chemkin file."
            )
    data = read_bytes(path, limits.MAX_THERMO_BYTES)
    with located(name):
        return _read_once(data, name, path.parent, pressure)


@lru_cache(maxsize=4)
def _read_sent(sent: SentThermo, pressure: float | None) -> ThermoData:
    """Read an upload. It is remembered only in memory, so that nothing of it stays on the server."""
    name = str(sent)
    with located(name):
        if len(sent.data) > limits.GUI_UPLOAD_BYTES:
            raise InputError(f"is larger than the limit of {limits.GUI_UPLOAD_BYTES >> 20} MiB. Shorten it.")
        return _assembled(sent.data, name, _listing(sent.data, name, None), pressure)


def _read_once(data: bytes, name: str, folder: Path, pressure: float | None) -> ThermoData:
    from combcompare.thermo.files.cache import key_of_file, recalled, remember

    key = key_of_file(data, name, pressure)
    if (thermo := recalled(key, folder)) is None:
        listing = _listing(data, name, folder)
        thermo = _assembled(data, name, listing, pressure)
        remember(key, thermo, listing.included)
    return thermo


def read_thermo(data: bytes, name: str, folder: Path, pressure: float | None = None) -> ThermoData:
    """Read the data in a file's bytes, without the cache. Files that it includes are sought in `folder`."""
    return _assembled(data, name, _listing(data, name, folder), pressure)


def _assembled(data: bytes, name: str, listing: "Listing", pressure: float | None) -> ThermoData:
    from combcompare.thermo.files.assembly import assemble

    checksum = hashlib.sha256(b"".join([data, *listing.included.values()])).hexdigest()
    return assemble(name, listing, pressure, checksum, default_thermo())


def _listing(data: bytes, name: str, folder: Path | None) -> "Listing":
    """Parse a file of data. Without a `folder`, it may include no other file."""
    if name.casefold().endswith(".lib") and b"\0" in data:
        raise InputError("is a compiled library. Give the thermo.inp that it was made from.")
    # Comments come in any encoding, and in several within one file.
    text = decode(data if b"\0" in data else data.decode(errors="replace").encode())[0]
    if re.search(r"""^(["']?)(species|phases)\1 *:|\A\s*\{""", text, re.MULTILINE):
        from combcompare.thermo.files.cantera_yaml import read_cantera_yaml

        if folder is None:
            _refuse_other_files(text)
        return read_cantera_yaml(text, folder or Path(os.devnull))
    if re.search(r"^(species|ideal_gas) *\(", text, re.MULTILINE):
        raise InputError("is in Cantera's old CTI format. Convert it with Cantera's cti2yaml command.")
    if text.lstrip().startswith("<"):
        if "<ctml" in text:
            raise InputError("is in Cantera's old XML format. Convert it with Cantera's ctml2yaml command.")
        raise InputError("is XML or a web page. Give the data as Cantera YAML or Chemkin text.")
    from combcompare.thermo.files.chemkin import read_chemkin

    return read_chemkin(text)


def _refuse_other_files(text: str) -> None:
    """Refuse a Cantera file in which a phase takes species from an address such as 'other.yaml/species'."""
    from combcompare.thermo.files.cantera_yaml import read_tree

    def tables(value: object) -> list[dict]:
        return [item for item in value if isinstance(item, dict)] if isinstance(value, list) else []

    for phase in tables(read_tree(text).get("phases")):
        for address in (address for item in tables(phase.get("species")) for address in item):
            if "/" in address:
                raise InputError(
                    f"takes species from {quoted(address)}, but an uploaded file cannot read other files."
                    " Copy those species into it."
                )


@cache
def default_thermo() -> ThermoData:
    text = (MECHANISMS / "species.yaml").read_text(encoding="utf-8")
    species = _species_in(text)
    return ThermoData(
        DEFAULT,
        "NASA TM-4513 (McBride, Gordon and Reno, 1993), reference pressure 1 bar",
        hashlib.sha256(text.encode()).hexdigest(),
        tuple(member for member in species if not CONDENSED_NAME.fullmatch(member.name)),
        {member.name: member for member in species},
    )


@cache
def glenn_thermo() -> ThermoData:
    text = (MECHANISMS / "glenn.yaml").read_text(encoding="utf-8")
    gases, others = map(_species_in, text.split("\nothers:"))
    return ThermoData(
        GLENN,
        "NASA Glenn (McBride, Zehe and Gordon, 2002), reference pressure 1 bar",
        hashlib.sha256(text.encode()).hexdigest(),
        tuple(gases),
        {member.name: member for member in (*gases, *others)},
    )


def _species_in(text: str) -> list[Species]:
    entries = ",".join("[{},{},{},[{}]]".format(*values) for values in _ENTRY.findall(text))
    return [_species(*entry) for entry in json.loads("[" + entries.replace("\n    -", ",") + "]")]


def _species(
    name: str, composition: dict[str, float], edges: list[float], rows: list[list[float]]
) -> Species:
    if edges[-2] == edges[-1]:  # a single range, written as two
        edges, rows = edges[:-1], rows[:-1]
    padded = [[0.0] * (COEFFICIENTS - len(row)) + row for row in rows]
    return Species.from_polynomials(name, atom_vector(composition), edges, padded)
