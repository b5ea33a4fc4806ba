"""Read thermodynamic data by name or from a file: Cantera YAML, Chemkin, or CEA's thermo.inp."""

import contextlib
import hashlib
import io
import re
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from combcompare.errors import InputError, located, unknown
from combcompare.inputs import limits
from combcompare.inputs.measures import PRESSURE
from combcompare.inputs.text import decode, read_bytes
from combcompare.thermo.bundled import DEFAULT, GLENN, default_thermo, glenn_thermo
from combcompare.thermo.constants import P_STANDARD
from combcompare.thermo.data import ThermoData

if TYPE_CHECKING:
    from combcompare.thermo.records import Listing

NAMED = (DEFAULT, GLENN, "gri30")


@contextlib.contextmanager
def quiet_cantera() -> Iterator[None]:
    """Cantera logs through Python's standard output and its warnings."""
    with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings(action="ignore"):
        yield


def load_thermo(
    source: str | Path | None = None, reference_pressure: str | float | None = None
) -> ThermoData:
    """'nasa', 'glenn', 'gri30' or a file. `reference_pressure` overrides what the file says or implies."""
    with located("reference_pressure"):
        pressure = None if reference_pressure is None else PRESSURE.parse(reference_pressure)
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


def _read_once(data: bytes, name: str, folder: Path, pressure: float | None) -> ThermoData:
    from combcompare.thermo.remembered import key_of_file, recalled, remember

    key = key_of_file(data, name, pressure)
    if (thermo := recalled(key, folder)) is None:
        listing = _listing(data, name, folder)
        thermo = _assembled(data, name, listing, pressure)
        remember(key, thermo, listing.included)
    return thermo


def read_thermo(data: bytes, name: str, folder: Path, pressure: float | None = None) -> ThermoData:
    """The data in a file's bytes, without the cache. Files that it includes are sought in `folder`."""
    return _assembled(data, name, _listing(data, name, folder), pressure)


def _assembled(data: bytes, name: str, listing: "Listing", pressure: float | None) -> ThermoData:
    from combcompare.thermo.assembly import assemble

    checksum = hashlib.sha256(b"".join([data, *listing.included.values()])).hexdigest()
    return assemble(name, listing, pressure, checksum, default_thermo())


def _listing(data: bytes, name: str, folder: Path) -> "Listing":
    if name.casefold().endswith(".lib") and b"\0" in data:
        raise InputError("is a compiled library. Give the thermo.inp that it was made from.")
    # Comments come in any encoding, and in several within one file.
    text = decode(data if b"\0" in data else data.decode(errors="replace").encode())[0]
    if re.search(r"""^(["']?)(species|phases)\1 *:|\A\s*\{""", text, re.MULTILINE):
        from combcompare.thermo.cantera_yaml import read_cantera_yaml

        return read_cantera_yaml(text, folder)
    if re.search(r"^(species|ideal_gas) *\(", text, re.MULTILINE):
        raise InputError("is in Cantera's old CTI format. Convert it with Cantera's cti2yaml command.")
    if text.lstrip().startswith("<"):
        if "<ctml" in text:
            raise InputError("is in Cantera's old XML format. Convert it with Cantera's ctml2yaml command.")
        raise InputError("is XML or a web page. Give the data as Cantera YAML or Chemkin text.")
    from combcompare.thermo.chemkin import read_chemkin

    return read_chemkin(text)
