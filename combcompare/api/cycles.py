"""Compares the methods of an engine cycle."""

from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

import pandas as pd

from combcompare.api.arguments import batch_and_notices, fuel_book, optional_scale, read_cases
from combcompare.api.keywords import with_declared_keywords
from combcompare.api.studies import open_study, run_study
from combcompare.cases.columns.vocabulary import COLUMNS_OF_CYCLES, choices_for
from combcompare.cases.frames import is_array
from combcompare.cases.resolve.engine import read_kind
from combcompare.cases.source import CaseInput
from combcompare.cycle_fields import CYCLES, ENGINE_FIELDS, EngineFields
from combcompare.errors import InputError
from combcompare.fields import Case, Conditions
from combcompare.fuels.keys import FuelKeys
from combcompare.inputs import limits
from combcompare.inputs.tables.file import TableFile, names_a_table
from combcompare.messages import naming
from combcompare.options import Fuels, Pairs, Thermo, Value
from combcompare.quantities import OF_A_CYCLE
from combcompare.report.pages.user_units import own_terms
from combcompare.report.results.base import warning_of_guesses, with_notices

if TYPE_CHECKING:
    from combcompare.report.results.cycles import CycleResult
    from combcompare.report.results.study import StudyResult


class CycleKeywords(EngineFields, Conditions, FuelKeys, total=False):
    """These are the fields of an engine and of a case, except the fuel itself."""


@with_declared_keywords
@warning_of_guesses
def cycle(
    kind: str,
    fuel: CaseInput = None,
    *,
    sweep: Pairs = None,
    working: bool = False,
    out: str | Path | None = None,
    overwrite: bool = False,
    units: str | None = None,
    columns: Pairs = None,
    sheet: str | None = None,
    encoding: str | None = None,
    fuels: Fuels = None,
    thermo: Thermo = None,
    reference_pressure: Value = None,
    **fields: Unpack[CycleKeywords],
) -> "CycleResult | StudyResult":
    """Work out an engine cycle by three hand methods and at equilibrium, and split the gap into its causes.

    Parameters
    ----------
    kind : str
        The cycle: otto, diesel, limited-pressure or brayton.
    fuel : str, Case, dict, list, DataFrame or path, optional
        A fuel, a `Case`, a dict of fields, a list of these, a DataFrame with fields as its columns, or the
        path of a table.
    out : str or path, optional
        A folder for the tables and a report. Without it, no file is written.
    **fields
        The fields of the engine and of a case. `T` and `P` are those before compression, `egr` is the
        residual gas, and `heat_loss` is lost as the fuel burns.

    Returns
    -------
    CycleResult or StudyResult
        You get a `StudyResult` if you give `out`, and a `CycleResult` otherwise. Its `table` has a row for
        each case and method, in SI. `efficiency` is a fraction, and `defficiency` is the method's efficiency
        minus that of the reference. `work_J_kg` is the work per kg of air, and `imep_Pa` is the work divided
        by the swept volume. The columns from `T1_K` to `P4_Pa` give the four states of the cycle.

    Raises
    ------
    InputError
        If the input cannot be used. The message names the cause and the fix.

    Examples
    --------
    >>> otto = cycle("otto", "isooctane", compression_ratio=8, T=300, P="1 bar")
    >>> otto.table["efficiency"].round(3).tolist()
    [0.565, 0.481, 0.443, 0.429]
    """
    from combcompare.adapters.cycles import cycle_methods
    from combcompare.report.results.cycles import CycleResult
    from combcompare.study.storage.dimensions import of_sweep

    given: dict[str, Any] = {"cycle": list(CYCLES)[read_kind(kind)], **fields}
    if sweep or out:
        reading: dict[str, Any] = {"columns": columns, "sheet": sheet, "encoding": encoding}
        options: dict[str, Any] = {"units": units, "thermo": thermo, "reference_pressure": reference_pressure}
        most = limits.MAX_CASES if out else limits.COMPARED_TABLE.rows
        study = open_study(_as_study(fuel, given, sweep, fuels), most_cases=most, **reading, **options)
        if out:
            return run_study(study, out, overwrite=overwrite)
        source = study.source
    else:
        choices = replace(choices_for(columns), vocabulary=COLUMNS_OF_CYCLES)
        book = fuel_book(fuels, thermo, reference_pressure)
        source = read_cases(fuel, given, book, choices, sheet=sheet, encoding=encoding)
        source.asked = OF_A_CYCLE
    batch, notices = batch_and_notices(source)
    if working and len(batch) > 1:
        raise InputError(
            naming("working") + f" is for one case, but you gave {len(batch):,} cases. Pick one of them."
        )
    found = CycleResult(batch, cycle_methods([*filter(source.has, ENGINE_FIELDS)]), index=source.index)
    found.units, found.shows_working = optional_scale(units), working
    if source.axes:
        notices = study.notices
        manifest = {"rows": len(source.table), "study": study.resolved()}
        found.swept = of_sweep(manifest, source.axes, batch.cases.id)
    elif len(batch) == 1:
        terms = own_terms(source)
        found.terms = replace(terms, scale=found.units or terms.scale)
    _ = found.table
    return with_notices(found, notices, source.account)


def _as_study(fuel: CaseInput, fields: dict[str, Any], sweep: Pairs, fuels: Fuels) -> dict[str, Any]:
    """Return the keys of the study file that would run these cycles."""
    from combcompare.cases.sweep import sweep_of

    keys: dict[str, Any] = {
        "title": f"The {CYCLES[fields['cycle']]}",
        "sweep": sweep_of(sweep),
        "fuels": fuels,
    }
    if isinstance(fuel, PathLike | pd.DataFrame | TableFile) or (
        isinstance(fuel, str) and names_a_table(fuel)
    ):
        keys["cases"] = fuel
    elif isinstance(fuel, Case | Mapping):
        own = vars(fuel) if isinstance(fuel, Case) else fuel
        fields = fields | {name: value for name, value in own.items() if value is not None}
    else:
        fields = {"fuel": fuel, **fields}
    if arrays := [name for name, value in fields.items() if is_array(value)]:
        raise InputError(
            f"{arrays[0]} has several values, but with a sweep or a result folder it takes one value. To"
            " vary it, put it in the sweep."
        )
    return keys | {"case": fields}
