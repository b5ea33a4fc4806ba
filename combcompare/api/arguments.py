"""Turns the arguments that the functions of `api` share into the objects that the library takes."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

from combcompare.adapters.protocol import Batch, Method
from combcompare.adapters.reference.adapter import reference_flames
from combcompare.cases.source import CaseSource, case_source
from combcompare.common.scales import Scale, read_scale
from combcompare.errors import InputError
from combcompare.fuels.resolver import FuelBook
from combcompare.inputs import limits
from combcompare.inputs.tables.file import TableFile
from combcompare.options import Fuels, Thermo, Value
from combcompare.thermo.loading import SentThermo, load_thermo

# T_target needs a solver, which cases/ may not import.
read_cases = partial(case_source, flames=reference_flames)


def fuel_book(
    fuels: Fuels = None, thermo: Thermo = None, reference_pressure: Value = None, needs_enthalpy: bool = True
) -> FuelBook:
    """Return the bundled fuels and the user's own, on the thermodynamic data that was chosen."""
    if fuels and not (
        isinstance(fuels, Mapping) and all(isinstance(keys, Mapping) for keys in fuels.values())
    ):
        raise InputError(
            "fuels must be a dict that gives each fuel's name and its data, as in"
            ' {"mine": {"blend": "CH4:9, H2:1"}}.'
        )
    return FuelBook(load_thermo(thermo, reference_pressure), fuels, needs_enthalpy=needs_enthalpy)


def workbook_method(keys: Mapping[str, Any], folder: Path = Path()) -> Method:
    """Make a method of a workbook. Its engine is loaded only now, as few calls need it."""
    from combcompare.checking.workbook import adapter

    return adapter.workbook_method(keys, folder)


def sent_file(name: str, data: bytes) -> TableFile:
    """Return an uploaded file that is read within the browser's limits."""
    if len(data) > limits.GUI_UPLOAD_BYTES:
        raise InputError(
            f"{name}: is larger than the limit of {limits.GUI_UPLOAD_BYTES >> 20} MiB. Split it."
        )
    return TableFile(name, data, None, limits.GUI_UNPACKED_BYTES, limits.GUI_CASES)


def sent_thermo(file: TableFile) -> str:
    """Return what to give as `thermo` for an uploaded file of thermodynamic data."""
    return SentThermo(file.name, file.data)


def optional_scale(units: str | None) -> Scale | None:
    """Return the temperature scale that `units` names, or None if it names none."""
    return None if units is None else read_scale(units)


def batch_and_notices(source: CaseSource) -> tuple[Batch, list[str]]:
    """Resolve all the cases, and return them with what the user should know of them."""
    thermo = source.book.thermo
    return Batch(source.cases(), thermo), [*thermo.notices, *source.notices(), *source.left_out()]
