"""Reads the keys of a study from TOML or a dict, checks them, and applies what the caller overrides."""

import re
import tomllib
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path, PurePath
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from pydantic import BaseModel, ConfigDict, ValidationError

from combcompare.adapters.protocol import REFERENCE, Method
from combcompare.adapters.registry import choose_methods, with_workbooks
from combcompare.adapters.user import ColumnAdapter
from combcompare.cases.columns.vocabulary import FUEL_KEYS
from combcompare.cases.source import CaseInput
from combcompare.cases.sweep import sweep_of
from combcompare.common.scales import read_scale
from combcompare.cycle_fields import ANY_CASE, names_a_cycle
from combcompare.errors import InputError, located, unknown
from combcompare.fields import restatements
from combcompare.fuels.definition import stream_text
from combcompare.inputs.headings.matching import read_choices
from combcompare.inputs.tables.file import TableFile
from combcompare.inputs.text import key_of
from combcompare.options import STUDY_OPTIONS, StudyOptions, flag_of, split
from combcompare.thermo.environment import Environment, environment_asked

_PATH_LINE = re.compile(
    r'((?:^\s*(?:cases|thermo|readings|bench)|\bworkbook)\s*=\s*)"([^"\n]*\\[^"\n]*)"',
    re.IGNORECASE | re.MULTILINE,
)
_SPELLINGS = {
    "method": "methods",
    "fuel": "fuels",
    "sweeps": "sweep",
    "column": "columns",
    "uncertainties": "uncertainty",
}
HeldTable: TypeAlias = pd.DataFrame | TableFile
WorkbookMaker = Callable[[Mapping[str, Any], Path], Method]
# These are merged with the study's own, or are typed in a form of their own. The rest are taken as they are.
_COMPOSITE = ("methods", "own_columns", "columns", "sweep", "uncertainty")


class _Section(BaseModel):
    model_config = ConfigDict(extra="forbid")


class ExhaustSection(_Section):
    """Holds the keys of a study's [exhaust] section."""

    readings: str
    bench: str | None = None
    T_air: str | float | None = None
    P_air: str | float | None = None
    fuel_density: str | float | None = None
    orifice: float | None = None
    HC_carbons: float | None = None
    T_frozen: str | float | None = None
    T_stack: str | float | None = None
    reference_O2: str | float | None = None
    air_O2: str | float | None = None
    T_fuel: str | float | None = None
    T_ambient: str | float | None = None
    humidity: str | float | None = None
    per_heat: str | None = None


class StudyFile(_Section):
    """Holds the keys of a study file."""

    title: str | None = None
    description: str = ""
    methods: list[str | dict[str, Any]] | str | None = None
    cases: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    columns: dict[str, str] = {}
    case: dict[str, Any] = {}
    sweep: dict[str, Any] = {}
    fuels: dict[str, dict[str, Any]] = {}
    quantity: str | None = None
    tolerance: str | float | None = None
    uncertainty: dict[str, Any] | str = {}
    exergy: bool = False
    environment: str | dict[str, Any] | None = None
    units: str | None = None
    map: list[str] | None = None
    thermo: str | None = None
    reference_pressure: str | float | None = None
    exhaust: ExhaustSection | None = None

    @property
    def surroundings(self) -> Environment | None:
        """The environment of the second law, or None if the study does not ask for that."""
        return environment_asked(self.exergy, self.environment)

    @property
    def is_cycle(self) -> bool:
        return names_a_cycle(self.case, self.sweep)


def parse_study(text: str) -> StudyFile:
    """Read and check the text of a study file."""
    # In a Windows path, TOML would read '\n' as a line break.
    text = _PATH_LINE.sub(_with_slashes, text)
    try:
        keys = tomllib.loads(text.replace("\u00a0", " "))
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"is not valid TOML: {str(error)[:200]}. Put text and values with units in straight quotes, "
            'as in T = "25 degC", and write decimals with a point.'
        ) from None
    return check_study(keys)


def check_study(keys: Mapping[str, Any]) -> StudyFile:
    """Check the names and the types of a study's keys."""
    keys = _respelled(keys, StudyFile)
    if isinstance(keys.get("exhaust"), dict):
        keys["exhaust"] = _respelled(keys["exhaust"], ExhaustSection)
    try:
        return StudyFile.model_validate(keys)
    except ValidationError as error:
        faults: dict[str, str] = {}
        for fault in error.errors():
            depth = 2 if fault["loc"][0] in ("fuels", "exhaust") else 1
            faults.setdefault(".".join(map(str, fault["loc"][:depth])), fault["msg"])
        lines = [f"{key}: {message[0].lower()}{message[1:]}" for key, message in faults.items()]
        raise InputError("; ".join(lines) + ". See docs/study-file.md.") from None


def _with_slashes(line: re.Match[str]) -> str:
    path = re.sub(r"\\+", "/", line[2])
    return f'{line[1]}"/{path}"' if line[2].startswith("\\\\") else f'{line[1]}"{path}"'


def _respelled(keys: Mapping[str, Any], section: type[BaseModel]) -> dict[str, Any]:
    names = {key_of(name): name for name in section.model_fields}
    respelled = {}
    for key, value in keys.items():
        name = names.get(key_of(key))
        if name is None and section is StudyFile and isinstance(value, dict | list):
            name = _SPELLINGS.get(key_of(key))
        if name is None:
            raise unknown(
                "key",
                key,
                section.model_fields,
                f"The valid keys are {', '.join(section.model_fields)}. A case's fields go under [case].",
            )
        if name in respelled:
            raise InputError(f"{name} is given twice. Remove one.")
        respelled[name] = value
    return respelled


def settings_of(study: Mapping[str, Any]) -> tuple[StudyFile, CaseInput]:
    """Return the study's keys, and its table of cases if that was given in place of a path."""
    keys: dict[str, Any] = {}
    methods = table = None
    for key, value in study.items():
        if key_of(str(key)) in ("method", "methods"):  # these may be functions
            methods = value
        elif key_of(str(key)) == "cases" and not isinstance(value, str | PurePath | None):
            table, keys[key] = value, value.name if isinstance(value, TableFile) else "cases.csv"
        else:
            keys[key] = value
    return check_study(as_in_toml(keys)).model_copy(update={"methods": methods}), table


def as_in_toml(value: Any) -> Any:
    """Return a Python value as a study file would hold it."""
    if isinstance(value, Mapping):
        return {str(key): as_in_toml(inner) for key, inner in value.items() if inner is not None}
    if pd.api.types.is_list_like(value) and not isinstance(value, pd.DataFrame):
        return [as_in_toml(inner) for inner in value]
    if hasattr(value, "units"):
        return f"{value:~}"
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, PurePath):
        return str(value)
    if not isinstance(value, str | int | float):
        raise InputError(
            f"a study cannot hold a {type(value).__name__} as a value. Give a number, a text, a list or a"
            " dict. See docs/study-file.md."
        )
    return value


class Overrides(StudyOptions, total=False):
    """Holds the options and the fields that a caller sets. `workbook_method` comes from the layer above."""

    case: Mapping[str, Any]
    workbook_method: WorkbookMaker
    workers: tuple[int | None, str | None]  # the jobs and the scheduler that check the cases
    quantity: str  # of the user's answers, as in 'efficiency_lhv [%]'
    step_columns: Mapping[str, str]  # the quantity that each of these columns holds


def overrides_of(
    options: StudyOptions, case: Mapping[str, Any] | None, workbook_method: WorkbookMaker
) -> Overrides:
    """Return the overrides, with one name and several names in the same form."""
    if strange := options.keys() - STUDY_OPTIONS.keys():
        raise TypeError(f"{min(strange)!r} is no option of a study")
    own = options.get("own_columns") or ()
    if isinstance(environment := options.get("environment"), Mapping):
        options = {**options, "environment": ", ".join(f"{gas}:{y}" for gas, y in environment.items())}
    return {
        **options,
        "own_columns": [own] if isinstance(own, str) else own,
        "map": names_in(options.get("map")),
        "case": case or {},
        "workbook_method": workbook_method,
    }


def names_in(typed: str | Sequence[str] | None) -> list[str] | None:
    """Return the names in a list, or in a text that parts them by commas."""
    return (typed.split(",") if isinstance(typed, str) else list(typed)) if typed else None


def as_flags(overrides: Overrides, methods: Sequence[Method]) -> list[str]:
    """Return the overrides as they would be typed on the command line."""
    ours = [method.name for method in methods[:-1] if not isinstance(method.adapter, ColumnAdapter)]
    columns, sweep = read_choices(overrides.get("columns")), as_in_toml(sweep_of(overrides.get("sweep")))
    sizes = _sizes(overrides.get("uncertainty"))
    values = [
        ("methods", overrides.get("methods") is not None and (",".join(ours) or REFERENCE)),
        *(("own_columns", column) for column in overrides.get("own_columns", ())),
        *(("columns", f"{heading}={meaning}") for heading, meaning in columns.items()),
        *((name, stream_text(value)) for name, value in _named(overrides.get("case", {})).items()),
        *(("sweep", f"{name}={_axis_as_typed(values)}") for name, values in sweep.items()),
        ("uncertainty", ", ".join(f"{name}={size}" for name, size in sizes.items())),
        *(
            (name, ",".join(value) if isinstance(value, list) else value)
            for name, value in _plain_options(overrides).items()
        ),
    ]
    return [
        word
        for name, value in values
        if value
        for word in ([flag_of(name)] if value is True else [flag_of(name), str(value)])
    ]


def _plain_options(overrides: Mapping[str, Any]) -> dict[str, Any]:
    given = {name: overrides.get(name) for name in STUDY_OPTIONS if name not in _COMPOSITE}
    return {name: as_in_toml(value) for name, value in given.items() if value is not None}


def with_overrides(
    settings: StudyFile, overrides: Overrides, folder: Path | None = None
) -> tuple[StudyFile, list[Method]]:
    """Return the study's keys with the overrides applied, and its methods.

    `folder` is the study file's, where the workbooks that it names lie.
    """
    with located("methods"):
        asked, like = overrides.get("methods"), overrides.get("like")
        chosen, home = (settings.methods, folder) if asked is None else (asked, None)
        if make := overrides.get("workbook_method"):
            chosen = with_workbooks(chosen, lambda keys: make(keys, home or Path()))
        own = [
            {"column": column} | ({"like": like} if like else {})
            for column in overrides.get("own_columns", ())
        ]
        methods = choose_methods([*own, *choose_methods(chosen)])
    changes, _ = split(_plain_options(overrides), StudyFile.model_fields)
    if (units := changes.get("units", settings.units)) is not None:
        read_scale(units)
    changes["methods"] = [method.choice for method in methods[:-1]]
    changes["columns"] = settings.columns | read_choices(overrides.get("columns"))
    changes["uncertainty"] = _sizes(overrides.get("uncertainty")) or _sizes(settings.uncertainty)
    changes["quantity"] = _quantity(overrides.get("quantity") or settings.quantity, methods)
    changes["case"], changes["sweep"] = _with_fields(settings, overrides)
    if names_a_cycle(changes["case"], changes["sweep"]):
        others = changes | {"methods": chosen, "own_columns": own, "exhaust": settings.exhaust}
        changes["methods"] = None
        for name in filter(others.get, ("methods", "own_columns", "uncertainty", "quantity", "exhaust")):
            raise InputError(
                f"a cycle always compares the efficiency by its own four methods, so it takes no {name}."
                " Remove that setting."
            )
    return settings.model_copy(update=changes), methods


def _quantity(stated: str | None, methods: Sequence[Method]) -> str | None:
    """Return the quantity that is compared. A workbook names its own, and all must name the same."""
    named = [method.adapter.quantity for method in methods if hasattr(method.adapter, "quantity")]
    named += [stated] if stated else []
    if len({text.partition(" [")[0] for text in named}) > 1:
        raise InputError(
            "the methods answer with different quantities. Name the same one for every workbook's answer, as"
            " in 'B7=efficiency_lhv [%]', or check them one at a time."
        )
    return next(iter(named), "") or None


def _with_fields(settings: StudyFile, overrides: Overrides) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return [case] and [sweep]. A field that the caller sets replaces the study's, in whichever form."""
    case, sweep = as_in_toml(overrides.get("case", {})), as_in_toml(sweep_of(overrides.get("sweep")))
    fixed, swept = (ANY_CASE.rename(keys, "field") for keys in (case, sweep))
    if twice := [name for name in fixed if name in swept]:
        raise InputError(f"{twice[0]} is both set and swept. Remove one.")
    replaced = {other for name in (*fixed, *swept) for other in restatements(name)}
    if "fuel" in replaced and not settings.cases:  # the keys that described the study's fuel go with it
        replaced |= set(FUEL_KEYS)

    def kept(keys: Mapping[str, Any]) -> dict[str, Any]:
        return {
            key: value
            for key, value in keys.items()
            if not ((m := ANY_CASE.read(key)) and m.field.name in replaced)
        }

    return kept(settings.case) | case, kept(settings.sweep) | sweep


def _sizes(uncertainty: object) -> dict[str, Any]:
    if uncertainty is None or uncertainty == {}:
        return {}
    from combcompare.analysis.uncertainty.inputs import typed_uncertainties

    return typed_uncertainties(uncertainty)


def _named(case: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, (value, _) in ANY_CASE.rename(as_in_toml(case), "field").items()}


def _axis_as_typed(values: Any) -> str:
    if isinstance(values, Mapping) and "points" in values:
        return f"{values.get('from')}..{values.get('to')}:{values['points']}" + (
            ":log" if values.get("scale") == "log" else ""
        )
    return ";".join(map(stream_text, values if isinstance(values, list) else [values]))
