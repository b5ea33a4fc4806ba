"""The one front door. Each function takes what its command takes; the command line and browser call them.

What only some commands need is imported when they run, so that the others start quickly.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any, TypeAlias

import pandas as pd

from combcompare.adapters.choices import MethodChoice, choose_methods, make_method, with_workbooks
from combcompare.adapters.protocol import Batch, Method
from combcompare.adapters.reference.adapter import reference_flames
from combcompare.adapters.user import knowing_index, own_headings, own_notices
from combcompare.analysis.comparison import Comparison
from combcompare.analysis.result_table import results_table
from combcompare.cases.caller_index import index_of, labelled, with_index_as_columns
from combcompare.cases.column_fields import choices_for
from combcompare.cases.given import Case as Case
from combcompare.cases.given import CaseInput, TableInput, Value, case_source
from combcompare.cases.source import CaseSource
from combcompare.errors import CaveatWarning, InputError, located, unknown
from combcompare.fuels.book import FuelBook
from combcompare.inputs import limits
from combcompare.inputs.account import account_of
from combcompare.inputs.measures import TEMPERATURE
from combcompare.inputs.table_file import TableFile
from combcompare.report.flame_results import ComparisonResult, Explanation
from combcompare.report.pages.own_terms import own_terms
from combcompare.report.telling import telling_guesses, told, warn
from combcompare.scales import Scale, read_scale
from combcompare.thermo.constants import T_STANDARD
from combcompare.thermo.loading import load_thermo

if TYPE_CHECKING:
    from combcompare.own_work.workbook_survey import Survey
    from combcompare.report import calculator_results as results
    from combcompare.report.check_result import CheckResult
    from combcompare.report.study.finished import StudyResult as StudyResult
    from combcompare.report.workbook_result import WorkbookListing
    from combcompare.study.study import Study as Study
    from combcompare.study.table_preview import Preview as Preview
    from combcompare.study.table_preview import SeenColumn as SeenColumn

Fuels: TypeAlias = Mapping[str, Mapping[str, Any]] | None
Methods: TypeAlias = MethodChoice | Iterable[MethodChoice] | None
Thermo: TypeAlias = str | Path | None
BySpecies: TypeAlias = Mapping[str, object] | Sequence[str] | None
Columns: TypeAlias = Mapping[str, str] | Sequence[str] | None
# T_target needs a solver, which cases/ may not import.
_case_source = partial(case_source, flames=reference_flames)
_RUN_OPTIONS = (
    "jobs",
    "scheduler",
    "report",
    "export",
    "table_format",
    "overwrite",
    "resume",
    "progress",
    "repair",
)


@telling_guesses
def compare(
    cases: CaseInput = None,
    methods: Methods = None,
    *,
    tolerance: Value = None,
    uncertainty: str | Mapping[str, Any] | None = None,
    properties: bool = False,
    units: str | None = None,
    columns: Columns = None,
    sheet: str | None = None,
    encoding: str | None = None,
    fuels: Fuels = None,
    thermo: Thermo = None,
    reference_pressure: Value = None,
    **fields: Any,
) -> ComparisonResult:
    """Run the cases through the methods and the reference. See `.table`, `.budget` and `.dissociation`.

    `fuels` defines fuels by name, as a study's [fuels] does. `thermo` is 'nasa', 'glenn', 'gri30' or a file.
    `columns` says how to read a table's columns, as in {"Tin": "T [degC]", "cp": "ignore"}.
    `units` is 'K', 'degC' or 'degF', for what people are shown; the tables stay in K.
    `.properties` has those of the reactants and products; `properties=True` shows them too.
    `uncertainty` gives standard uncertainties, as in "phi=0.02, lhv=2 %"; `.table` then has u_T_K.

    >>> compare(Case(fuel="CH4")).table["dT_K"].round(1).tolist()
    [64.7, 100.8, 0.0, 0.0]
    """
    allowed = None
    if tolerance is not None:
        from combcompare.analysis.validity import Tolerance

        allowed = Tolerance.parse(tolerance)
    methods = with_workbooks(methods, _workbook_method)
    chosen, book = choose_methods(methods), _book(fuels, thermo, reference_pressure)
    source = _case_source(
        cases, fields, book, choices_for(columns, own_headings(chosen)), sheet=sheet, encoding=encoding
    )
    batch, notices = _checked(source)
    notices += own_notices(chosen, source)
    comparison = ComparisonResult(batch, chosen, allowed, source.index)
    comparison.units, comparison.shows_properties = _scale(units), properties
    if len(batch) == 1:
        terms = own_terms(source)
        comparison.terms = replace(terms, scale=comparison.units or terms.scale)
    estimated = batch.cases.fuel.each("is_estimated").any()
    asked = uncertainty not in (None, "", {})
    if asked or (estimated and len(batch) == 1):
        from combcompare.analysis.uncertainty import Propagation, uncertain_inputs

        inputs = uncertain_inputs(uncertainty, source)
        propagation = Propagation.of(source, inputs) if inputs else None
        comparison.propagation, comparison.scatter = (propagation, None) if asked else (None, propagation)
    _ = comparison.table
    return told(comparison, notices, source.account)


@telling_guesses
def solve(
    cases: CaseInput,
    method: MethodChoice,
    *,
    columns: Columns = None,
    sheet: str | None = None,
    encoding: str | None = None,
    fuels: Fuels = None,
    thermo: Thermo = None,
    reference_pressure: Value = None,
    **fields: Any,
) -> pd.DataFrame:
    """One method in one process: a row for each case, without the gaps.

    >>> solve(Case(fuel="CH4", constraint="UV"), "twelve-species")["T_K"].round(1).tolist()
    [2586.7]
    """
    method = with_workbooks(method, _workbook_method)
    chosen, book = make_method(method), _book(fuels, thermo, reference_pressure)
    source = _case_source(
        cases, fields, book, choices_for(columns, own_headings([chosen])), sheet=sheet, encoding=encoding
    )
    batch, notices = _checked(source)
    warn([*notices, *own_notices([chosen], source)])
    answers = Comparison(batch, knowing_index([chosen], source.index)).answers(chosen.name)
    return labelled(results_table(batch.cases, {chosen.name: answers}), source.index)


def explain(
    case: CaseInput = None,
    methods: Methods = None,
    *,
    units: str | None = None,
    fuels: Fuels = None,
    thermo: Thermo = None,
    reference_pressure: Value = None,
    **fields: Any,
) -> Explanation:
    """The working of one case, step by step. Print it, or show it in a notebook; `.table` is its budget.

    >>> explain("CH4", "enthalpy-balance", phi=0.8)
    <Worked solution for CH4: reference 1996.5 K, enthalpy-balance +19.3 K>
    """
    found = compare(
        case,
        methods,
        units=units,
        fuels=fuels,
        thermo=thermo,
        reference_pressure=reference_pressure,
        **fields,
    )
    if len(found.batch) > 1:
        raise InputError(
            f"explain takes one case, and these are {len(found.batch)}. Pick one, or use compare."
        )
    return Explanation(found)


@telling_guesses
def fuel(
    fuel: CaseInput = None,
    *,
    flow: Value = None,
    T_frozen: Value = None,
    all: bool = False,
    units: str | None = None,
    columns: Columns = None,
    sheet: str | None = None,
    encoding: str | None = None,
    skip_bad_rows: bool = False,
    fuels: Fuels = None,
    thermo: Thermo = None,
    reference_pressure: Value = None,
    **fields: Any,
) -> "results.FuelResult | results.FuelsResult":
    """Heating values, air and flue gas of a fuel, a case or a table: by hand, and exactly.

    It shows the answer, and with `all` the rest too. `.table` always has every row.
    A rich flue gas is the equilibrium at `T_frozen`. `T_products` gives the flue gas's volume there.

    >>> fuel("propane", air_ratio=1.2)
    <Fuel propane: HHV 50.32 MJ/kg, LHV 46.33 MJ/kg, 15.57 kg of oxidizer per kg at φ = 1>
    """
    from combcompare.calculators.fuel_sheet import FUEL_FLOW, fuel_sheets
    from combcompare.calculators.rich_flue_gas import T_FROZEN
    from combcompare.report.calculator_results import FuelResult, FuelsResult

    flow = fields.pop("fuel_flow", None) if flow is None else flow
    with located("flow"):
        rate = None if flow is None else FUEL_FLOW.read(flow)
    with located("T_frozen"):
        frozen = T_FROZEN if T_frozen is None else TEMPERATURE.parse(T_frozen)
    book = _book(fuels, thermo, reference_pressure, needs_enthalpy=False)
    limit = limits.FUELS_SHOWN_WHOLE if all else limits.FUELS_TABLE
    source = _case_source(
        fuel, fields, book, choices_for(columns), sheet=sheet, encoding=encoding, limit=limit
    )
    source.check(skip_bad_rows)
    batch, notices = _checked(source)
    mixture = own_terms(source).mixture_text if len(batch) == 1 else ""
    sheets = fuel_sheets(batch, rate, frozen)
    found: FuelResult | FuelsResult
    if len(sheets) == 1 and not source.table.source:
        found = FuelResult(sheets.sheet(0, mixture), all)
    else:
        by_name = (source.table.get("fuel") or source.defaults.get("fuel")) and not source.table.get("id")
        labels = batch.cases.fuel.text("name") if by_name else batch.cases.id
        found = FuelsResult(sheets, labels.tolist(), all, mixture)
    found.units = _scale(units)
    told(found, notices, source.account)
    if isinstance(found, FuelsResult) and (source.table.is_from_file or isinstance(fuel, pd.DataFrame)):
        warn(brief := found.caveats_in_brief(), CaveatWarning)
        found.notices = [*found.notices, *brief]
    return found


@telling_guesses
def reaction(
    equation: str,
    T: Value = T_STANDARD,
    *,
    dH: Value = None,
    hf: BySpecies = None,
    cp: BySpecies = None,
    cp_over_R: BySpecies = None,
    boils: BySpecies = None,
    keep_phases: bool = False,
    units: str | None = None,
    fuels: Fuels = None,
    thermo: Thermo = None,
    reference_pressure: Value = None,
) -> "results.ReactionResult":
    """ΔH, ΔU, ΔG and K of an equation, or of a fuel's combustion in oxygen: by hand, and exactly.

    Your own constants go by species, as in cp={"CO2": "40 J/mol/K"}.

    >>> reaction("CO + 0.5 O2 -> CO2", T=1000)
    <CO + 0.5 O2 -> CO2 at 1000 K: ΔH -282.62 kJ (reference), -287.68 kJ (hand)>
    """
    from combcompare.calculators.hand_constants import Constants, by_species
    from combcompare.calculators.reaction import reaction as work_out
    from combcompare.report.calculator_results import ReactionResult

    with located("T"):
        kelvins = TEMPERATURE.parse(T)
    constants = Constants(
        hf=by_species(hf),
        cp=by_species(cp),
        cp_over_R=by_species(cp_over_R),
        boils=by_species(boils),
        heat=dH,
    )
    book = _book(fuels, thermo, reference_pressure)
    found = ReactionResult(
        lambda T: work_out(str(equation), book, T, constants, boil=not keep_phases), kelvins
    )
    found.units = _scale(units)
    return told(found, book.thermo.notices)


@telling_guesses
def exhaust(
    readings: TableInput | Mapping[str, Any],
    fuel: str | Mapping[str, float] | None = None,
    *,
    columns: Columns = None,
    sheet: str | None = None,
    encoding: str | None = None,
    skip_bad_rows: bool = False,
    fuels: Fuels = None,
    **conditions: Any,
) -> "results.ExhaustResult":
    """From analyser or bench readings: the air ratio, the fuel's C and H, and the gap to equilibrium.

    `readings` is a path, a DataFrame or a dict of columns. The `conditions` are oxidizer, HC_carbons,
    T_frozen, T_air, P_air, T_stack, reference_O2, air_O2, fuel_density and orifice; and a fuel's own keys,
    such as formula or ultimate. With T_stack come a boiler's losses and efficiency; a log has a `summary`.

    >>> exhaust({"O2 [%]": [3, 5]}, fuel="CH4")
    <2 readings: λ 1.149 to 1.280>
    """
    from combcompare.calculators.exhaust import analyse_readings, with_own_fuel
    from combcompare.calculators.reading_conditions import Conditions
    from combcompare.calculators.reading_tables import readings_table
    from combcompare.calculators.readings import READINGS
    from combcompare.report.calculator_results import ExhaustResult

    fuel, fuels, conditions = with_own_fuel(fuel, fuels, conditions)
    chosen = choices_for(columns)
    readings = with_index_as_columns(readings, READINGS, chosen)
    given, table = Conditions.read(fuel=fuel, **conditions), readings_table(readings, chosen, sheet, encoding)
    found = ExhaustResult(
        analyse_readings(table, _book(fuels, needs_enthalpy=False), given, skip_bad_rows),
        index_of(readings, len(table)),
    )
    return told(found, table.notices, account_of(table))


def open_study(
    study: TableInput | Mapping[str, Any] | None, *, most_cases: int = limits.MAX_CASES, **overrides: Any
) -> "Study":
    """A study read and checked, with nothing solved yet. The overrides are those of `run_study`."""
    from combcompare.study.overrides import Overrides
    from combcompare.study.study import load_study

    chosen = Overrides(**overrides, workbook_method=_workbook_method)
    return load_study({} if study is None else study, chosen, most_cases)


def run_study(
    study: "TableInput | Mapping[str, Any] | Study | None" = None,
    out: str | Path | None = None,
    *,
    methods: Methods = None,
    own_columns: str | Sequence[str] = (),
    like: str | None = None,
    tolerance: Value = None,
    uncertainty: str | Mapping[str, Any] | None = None,
    units: str | None = None,
    map: str | Sequence[str] | None = None,
    thermo: Thermo = None,
    reference_pressure: Value = None,
    columns: Columns = None,
    sheet: str | None = None,
    encoding: str | None = None,
    skip_bad_rows: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    report: bool = True,
    export: str | Iterable[str] = (),
    table_format: str = "csv",
    overwrite: bool = False,
    resume: bool = False,
    progress: Callable[[int, int], None] | None = None,
    sweep: Mapping[str, Any] | Sequence[str] | None = None,
    repair: str | bool | None = None,
    **fields: Any,
) -> "StudyResult":
    """Run a TOML file, a dict of its keys, a table or a bundled study into `out` (by default reports/NAME).

    The arguments are those of `combcompare run`. The result has `.path`, `.table` and `.summary`.
    `repair` names a method to fit a correction for; True means your own.
    """
    from combcompare.study.study import Study

    if not isinstance(study, Study):
        study = open_study(
            study,
            methods=methods,
            own_columns=[own_columns] if isinstance(own_columns, str) else own_columns,
            like=like,
            uncertainty=uncertainty,
            tolerance=tolerance,
            units=units,
            map=_names(map),
            thermo=thermo,
            reference_pressure=reference_pressure,
            columns=columns,
            sheet=sheet,
            encoding=encoding,
            sweep=sweep,
            case=fields,
            skip_bad_rows=skip_bad_rows,
        )
    warn(notices := [*study.notices, *study.source.left_out()])
    # Only now, so that bad input is refused without waiting for these to load.
    from combcompare.report.study.writer import write_study
    from combcompare.study.runner import RunOptions

    options = RunOptions(jobs, scheduler, table_format, overwrite=overwrite, resume=resume, progress=progress)
    result = write_study(study, out, options, report, export, repair)
    result.notices, result.columns_read = [*notices, *result.notices], study.account
    return result


@telling_guesses
def check(
    subject: Any = None,
    out: str | Path | None = None,
    *,
    mine: Any = None,
    cells: Columns = None,
    answer: str | None = None,
    residual: str | None = None,
    most_cases: int = limits.MAX_CASES,
    **options: Any,
) -> "CheckResult | WorkbookListing":
    """What your own calculation follows, and its slips. `.table` has the rows of diagnosis.csv.

    Yours is `mine` (a temperature or a function), a table's `own_columns`, or a workbook's `cells` and
    `answer`. The `options` are those of `run_study`. One number, or no report, leaves a folder only if
    `out` names one. A workbook alone gives a list of its likely cells.

    >>> check("CH4", air_ratio=1.5, T_oxidizer=500, mine="2076 K")
    <Check: your answer follows enthalpy-balance with the higher heating value in place of the lower>
    """
    from combcompare.own_work.examination import examined
    from combcompare.own_work.ways_in import OwnWork, overrides_of, study_to_check, workbook_alone
    from combcompare.report.check_result import CheckResult

    work = OwnWork(mine, cells, answer, residual)
    running = {key: options.pop(key) for key in _RUN_OPTIONS if key in options}
    overrides = overrides_of(options)
    if workbook := workbook_alone(subject, work, overrides):
        from combcompare.own_work.workbook_survey import survey
        from combcompare.report.workbook_result import WorkbookListing

        return WorkbookListing(survey(workbook))
    study = examined(study_to_check(subject, work, overrides, most_cases))
    if repair := running.get("repair"):
        study.recorded["command"] += ["--repair"] if repair is True else ["--repair", repair]
    if (work.is_number or running.get("report") is False) and not (out or repair or running.get("export")):
        scratch, running["report"] = TemporaryDirectory(), False
        return CheckResult(run_study(study, scratch.name, **running), scratch)
    return CheckResult(run_study(study, out, **running))


def open_results(folder: str | Path) -> "StudyResult":
    """A folder that `run_study` or `combcompare run` wrote."""
    from combcompare.report.study.finished import StudyResult

    return StudyResult(Path(folder).expanduser())


def rebuild_report(
    folder: str | Path,
    *,
    tolerance: Value = None,
    map: str | Sequence[str] | None = None,
    export: str | Iterable[str] = (),
    units: str | None = None,
) -> "StudyResult":
    """As `combcompare report`: the report again from stored results, without solving the study."""
    from combcompare.report.study.writer import rewrite_report

    return rewrite_report(Path(folder).expanduser(), tolerance, _names(map), export, units)


def validate() -> "results.ValidationResult":
    """The published cases beside our values."""
    from combcompare.report.calculator_results import ValidationResult
    from combcompare.study.outside_flames import run_outside_flames
    from combcompare.study.validation import run_validation
    from combcompare.study.worked_examples import run_worked_examples

    commands: dict[str, Any] = {"compare": compare, "fuel": fuel, "reaction": reaction, "exhaust": exhaust}
    parts = [run_validation(), run_worked_examples(commands), run_outside_flames(compare)]
    return ValidationResult(pd.concat(parts, ignore_index=True))


def listing(what: str | None = None) -> "results.Listing":
    """The 'fuels', 'methods' or bundled 'studies' that there are; by default all three."""
    from combcompare.report.calculator_results import Listing
    from combcompare.study.listings import LISTINGS

    if what and what.lower() not in LISTINGS:
        raise unknown("list", what, LISTINGS)
    return Listing({name: make() for name, make in LISTINGS.items() if not what or name == what.lower()})


def choices(what: str) -> list[str]:
    """The names that a form may offer, such as the 'methods' or the 'bases'."""
    from combcompare.study.listings import CHOICES

    return list(CHOICES[what])


def likely_cells(workbook: TableFile) -> "Survey":
    """A workbook's likely inputs and answers, as `check` lists them."""
    from combcompare.own_work.workbook_survey import survey

    return survey(workbook)


def example_workbook() -> TableFile:
    """A boiler's spreadsheet for methane, with a slip in it."""
    from combcompare.resources import STUDIES

    return TableFile.open(STUDIES / "examples" / "boiler.xlsx")


def preview(
    file: TableFile, kind: str = "cases", columns: Columns = None, own_columns: Sequence[str] = ()
) -> "Preview":
    """Each column of a table of 'cases', 'fuels' or 'readings' as it is read, even if that is refused."""
    from combcompare.study.table_preview import preview_of

    return preview_of(file, kind, choices_for(columns, own_columns), _book())


@telling_guesses
def make_batch(
    cases: CaseInput, book: FuelBook | None = None, methods: Sequence[Method] = (), **fields: Any
) -> Batch:
    """Cases checked and resolved into arrays, as an adapter is given them."""
    source = _case_source(cases, fields, book or _book(), choices_for(None, own_headings(methods)))
    batch, notices = _checked(source)
    warn(notices)
    return batch


def _book(
    fuels: Fuels = None, thermo: Thermo = None, reference_pressure: Value = None, needs_enthalpy: bool = True
) -> FuelBook:
    if fuels and not (
        isinstance(fuels, Mapping) and all(isinstance(keys, Mapping) for keys in fuels.values())
    ):
        raise InputError('fuels maps each name to its keys, as in {"mine": {"blend": "CH4:9, H2:1"}}.')
    return FuelBook(load_thermo(thermo, reference_pressure), fuels, needs_enthalpy=needs_enthalpy)


def _workbook_method(keys: Mapping[str, Any], folder: Path = Path()) -> Method:
    from combcompare.own_work.workbook_method import workbook_method

    return workbook_method(keys, folder)


def _scale(units: str | None) -> Scale | None:
    return None if units is None else read_scale(units)


def _checked(source: CaseSource) -> tuple[Batch, list[str]]:
    thermo = source.book.thermo
    return Batch(source.cases(), thermo), [*thermo.notices, *source.notices(), *source.left_out()]


def _names(typed: str | Sequence[str] | None) -> Sequence[str] | None:
    return typed.split(",") if isinstance(typed, str) and typed else typed or None
