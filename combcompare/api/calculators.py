"""Works out a fuel's properties, the heat of a reaction, and what exhaust readings show."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Unpack

import pandas as pd

from combcompare.api.arguments import batch_and_notices, fuel_book, optional_scale, read_cases
from combcompare.api.keywords import with_declared_keywords
from combcompare.cases.columns.vocabulary import choices_for
from combcompare.cases.frames import index_of, with_index_as_columns
from combcompare.cases.source import CaseInput, TableInput
from combcompare.errors import CaveatWarning, located
from combcompare.fields import Conditions
from combcompare.fuels.keys import FuelKeys
from combcompare.inputs import limits
from combcompare.inputs.headings.column_report import column_report
from combcompare.inputs.units.measures import TEMPERATURE
from combcompare.options import (
    ONE_READING_OPTIONS,
    Fuels,
    Pairs,
    ReadingConditions,
    Readings,
    Thermo,
    Value,
    split,
)
from combcompare.report.pages.user_units import own_terms
from combcompare.report.results.base import warn, warning_of_guesses, with_notices
from combcompare.thermo.constants import T_STANDARD
from combcompare.thermo.environment import read_environment

if TYPE_CHECKING:
    from combcompare.report.results import calculators as results


class FuelKeywords(Conditions, FuelKeys, total=False):
    """These are the fields of a case, except the fuel itself."""


class ExhaustKeywords(Readings, ReadingConditions, FuelKeys, total=False):
    """These are single readings, the conditions of the readings, and the keys that define a fuel."""

    oxidizer: str | Mapping[str, float] | None
    T_fuel: Value
    humidity: Value
    fuel_flow: Value


@with_declared_keywords
@warning_of_guesses
def fuel(
    fuel: CaseInput = None,
    *,
    flow: Value = None,
    T_frozen: Value = None,
    environment: str | Mapping[str, float] | None = None,
    all: bool = False,
    units: str | None = None,
    columns: Pairs = None,
    sheet: str | None = None,
    encoding: str | None = None,
    skip_bad_rows: bool = False,
    fuels: Fuels = None,
    thermo: Thermo = None,
    reference_pressure: Value = None,
    **fields: Unpack[FuelKeywords],
) -> "results.FuelResult | results.FuelsResult":
    """Give the heating values, the exergy, the air and the flue gas of fuels, by hand and exactly.

    Parameters
    ----------
    fuel : str, Case, dict, list, DataFrame or path, optional
        A fuel, a `Case`, a dict of fields, a list of these, a DataFrame with fields as its columns, or the
        path of a table.
    **fields
        The fields of a case, such as ``air_ratio=1.2``. If you give `T_products`, you also get the volume
        of the flue gas at that temperature, and the water that condenses.

    Returns
    -------
    FuelResult or FuelsResult
        One fuel gives a `FuelResult`, and several fuels or a table give a `FuelsResult`. Its `table` has a
        row for each quantity and method, with the value in SI and its unit. `caveats` lists all the notes.

    Raises
    ------
    InputError
        If the input cannot be used. The message names the cause and the fix.

    Examples
    --------
    >>> fuel("propane", air_ratio=1.2)
    <Fuel propane: HHV 50.32 MJ/kg, LHV 46.33 MJ/kg, 15.57 kg of oxidizer per kg at φ = 1>
    """
    from combcompare.calculators.fuel.flue_gas import T_FROZEN
    from combcompare.calculators.fuel.sheet import FUEL_FLOW, fuel_sheets
    from combcompare.report.results.calculators import FuelResult, FuelsResult

    typed_flow = fields.pop("fuel_flow", None) if flow is None else flow
    with located("flow"):
        rate = None if typed_flow is None else FUEL_FLOW.read(typed_flow)
    with located("T_frozen"):
        frozen = T_FROZEN if T_frozen is None else TEMPERATURE.parse(T_frozen)
    book = fuel_book(fuels, thermo, reference_pressure, needs_enthalpy=False)
    limit = limits.FUELS_SHOWN_WHOLE if all else limits.FUELS_TABLE
    source = read_cases(fuel, fields, book, choices_for(columns), sheet=sheet, encoding=encoding, limit=limit)
    source.check(skip_bad_rows)
    batch, notices = batch_and_notices(source)
    mixture = own_terms(source).mixture_text if len(batch) == 1 else ""
    sheets = fuel_sheets(batch, rate, frozen, read_environment(environment))
    found: FuelResult | FuelsResult
    if len(sheets) == 1 and not source.table.source:
        found = FuelResult(sheets.sheet(0, mixture), all)
    else:
        by_name = (source.table.get("fuel") or source.defaults.get("fuel")) and not source.table.get("id")
        labels = batch.cases.fuel.text("name") if by_name else batch.cases.id
        found = FuelsResult(sheets, labels.tolist(), all, mixture)
    found.units = optional_scale(units)
    with_notices(found, notices, source.account)
    if isinstance(found, FuelsResult) and (source.table.is_from_file or isinstance(fuel, pd.DataFrame)):
        warn(brief := found.caveats_in_brief(), CaveatWarning)
        found.notices = [*found.notices, *brief]
    return found


@with_declared_keywords
@warning_of_guesses
def reaction(
    equation: str,
    T: Value = T_STANDARD,
    *,
    dH: Value = None,
    hf: Pairs = None,
    cp: Pairs = None,
    cp_over_R: Pairs = None,
    boils: Pairs = None,
    keep_phases: bool = False,
    units: str | None = None,
    fuels: Fuels = None,
    thermo: Thermo = None,
    reference_pressure: Value = None,
) -> "results.ReactionResult":
    """Give ΔH, ΔU, ΔG and K of a reaction, by the hand formulas and exactly.

    Parameters
    ----------
    equation : str
        A chemical equation, or a fuel. An equation without coefficients is balanced for you. A fuel is
        burnt in oxygen.
    T : float or str, optional
        The temperature. A bare number is in K.

    Returns
    -------
    ReactionResult
        Its `table` has a row for each quantity and method. Energies are in J for the equation as written.
        An equation that takes O2 also has a fuel cell's `reversible_voltage`, in V.

    Raises
    ------
    InputError
        If the input cannot be used. The message names the cause and the fix.

    Examples
    --------
    >>> reaction("CO + 0.5 O2 -> CO2", T=1000)
    <CO + 0.5 O2 -> CO2 at 1000 K: ΔH -282.62 kJ (reference), -287.68 kJ (hand)>
    """
    from combcompare.calculators.reaction import Constants, by_species
    from combcompare.calculators.reaction import reaction as work_out
    from combcompare.report.results.calculators import ReactionResult

    with located("T"):
        kelvins = TEMPERATURE.parse(T)
    constants = Constants(
        hf=by_species(hf),
        cp=by_species(cp),
        cp_over_R=by_species(cp_over_R),
        boils=by_species(boils),
        heat=dH,
    )
    book = fuel_book(fuels, thermo, reference_pressure)
    found = ReactionResult(
        lambda T: work_out(str(equation), book, T, constants, boil=not keep_phases), kelvins
    )
    found.units = optional_scale(units)
    return with_notices(found, book.thermo.notices)


@with_declared_keywords
@warning_of_guesses
def exhaust(
    readings: TableInput | Mapping[str, Any] | None = None,
    fuel: str | Mapping[str, float] | None = None,
    *,
    all: bool = False,
    units: str | None = None,
    columns: Pairs = None,
    sheet: str | None = None,
    encoding: str | None = None,
    skip_bad_rows: bool = False,
    fuels: Fuels = None,
    **conditions: Unpack[ExhaustKeywords],
) -> "results.ExhaustResult":
    """Find the air ratio, and a boiler's losses and emissions, from analyser or test-bench readings.

    Parameters
    ----------
    readings : path, DataFrame or dict, optional
        A table with a row for each reading, under headings such as ``"O2 [%]"``. For one reading you need
        no table. Give it by keywords such as ``O2="3 %"``.
    fuel : str or dict, optional
        The fuel. If you leave it out, its ratio of hydrogen to carbon is found from the readings.
    oxidizer : str or dict, optional
        The oxidizer. It is air by default.
    fuel_flow : str, optional
        A test bench's fuel flow, such as '2.5 L/h' or '2 kg/h'.
    **conditions
        The conditions that the readings do not give, such as ``T_stack="180 degC"``, and the keys that
        define a fuel.

    Returns
    -------
    ExhaustResult
        Its `table` has the readings and what follows from them, in SI. The air ratio is `lambda_balance`.
        If you give a stack temperature, the table also has the losses and the efficiency. A log of readings
        over time also has a `summary`.

    Raises
    ------
    InputError
        If the input cannot be used. The message names the cause and the fix.

    Examples
    --------
    >>> exhaust({"O2 [%]": [3, 5]}, fuel="CH4")
    <2 readings: λ 1.149 to 1.280>
    >>> exhaust(fuel="CH4", O2="3 %")
    <1 reading: λ 1.149>
    """
    from combcompare.calculators.exhaust.analysis import (
        analyse_readings,
        readings_table,
        with_own_fuel,
        with_typed_readings,
    )
    from combcompare.calculators.exhaust.readings import READINGS
    from combcompare.calculators.exhaust.readings import Conditions as Stated
    from combcompare.report.results.calculators import ExhaustResult

    typed, others = split(conditions, {**ONE_READING_OPTIONS, "fuel_flow": None})
    fuel, fuels, stated = with_own_fuel(fuel, fuels, others)
    chosen, scale = choices_for(columns), optional_scale(units)
    readings = with_index_as_columns(readings, READINGS, chosen)
    given = Stated.read(fuel=fuel, **stated)
    table = with_typed_readings(
        None if readings is None else readings_table(readings, chosen, sheet, encoding), typed
    )
    found = ExhaustResult(
        analyse_readings(table, fuel_book(fuels, needs_enthalpy=False), given, skip_bad_rows),
        index_of(readings, len(table)),
        all,
    )
    found.units = scale
    return with_notices(found, table.notices, column_report(table))
