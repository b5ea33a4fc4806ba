"""A study given in Python: a dict with the keys of a study file, which may also hold Python's own things."""

from collections.abc import Mapping
from pathlib import PurePath
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from combcompare.cases.given import CaseInput
from combcompare.errors import InputError
from combcompare.inputs.table_file import TableFile
from combcompare.inputs.text import key_of
from combcompare.study.toml_file import StudyFile, check_study

HeldTable: TypeAlias = pd.DataFrame | TableFile


def settings_of(study: Mapping[str, Any]) -> tuple[StudyFile, CaseInput]:
    """The study's keys, and its table of cases if that is no path."""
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
        raise InputError(f"a study cannot hold a {type(value).__name__} there. See docs/study-file.md.")
    return value
