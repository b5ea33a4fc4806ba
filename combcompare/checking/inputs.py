"""What `check` is given, as a study: one number, a column, a function or a workbook."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from combcompare.adapters.protocol import Method
from combcompare.adapters.registry import (
    DEFAULT_METHODS,
    OWN_WORKING,
    choose_methods,
    make_method,
    with_workbooks,
)
from combcompare.adapters.user import ColumnAdapter
from combcompare.calculators.steps.catalogue import read_quantity
from combcompare.cases.columns.vocabulary import OWN_PREFIX
from combcompare.cases.resolve.heat import unsuitable_answers
from combcompare.cases.sweep import sweep_of
from combcompare.checking.diagnosis.record import is_own
from combcompare.checking.own_work import OneNumber, OwnWork, or_example, with_quantity
from combcompare.checking.steps.named import typed_steps
from combcompare.checking.workbook.fields import Wired
from combcompare.errors import InputError, located, quoted
from combcompare.fields import CASE, OWN_ANSWER, OWN_EITHER
from combcompare.inputs.limits import MAX_CASES
from combcompare.inputs.tables.file import TableFile, names_a_table
from combcompare.inputs.text import plain
from combcompare.inputs.units.conversion import Unit
from combcompare.inputs.units.numbers import split_value
from combcompare.messages import add, naming, placed, using
from combcompare.study.schema import Overrides, as_flags
from combcompare.study.storage.dimensions import ANSWER_SCALE, scale_key
from combcompare.study.storage.writing import Staging
from combcompare.study.study import Study, bundled_studies, load_study

_STUDY_KEYS = {"case", "cases", "sweep", "methods"}


def study_to_check(subject: Any, work: OwnWork, overrides: Overrides, most_cases: int = MAX_CASES) -> Study:
    """Return the study that checks the user's work. Our methods are in it only if they were asked for."""

    def make_workbook(keys: Mapping[str, Any]) -> Method:
        return overrides["workbook_method"](keys, Path())

    named = with_workbooks(overrides.get("methods"), make_workbook)
    asked = [] if named is None else choose_methods(named)
    overrides = {**overrides, "methods": asked or None}
    typed = [str(subject)] if isinstance(subject, str | PathLike) else []
    if work.is_workbook and isinstance(subject, TableFile):
        typed = [subject.name]
    command = ["check", *typed, *work.flags(), *as_flags(overrides, asked)]
    is_number = work.is_number
    work, overrides = with_quantity(work, overrides)
    own, where = _own_methods(subject, work, make_workbook), {} if work.is_workbook else _as_study(subject)
    if where is None:
        if "fuel" in overrides["case"]:
            raise InputError(
                f"the fuel is given twice, as {quoted(subject)} and by " + naming("fuel") + ". Keep one."
            )
        where, overrides = {}, {**overrides, "case": {"fuel": subject, **overrides["case"]}}
    saved, said = _saved_exit(own, overrides)
    overrides = {**overrides, "case": {**saved, **overrides["case"]}}
    study = load_study(where, {**overrides, "methods": [*own, *asked]} if own else overrides, most_cases)
    # A verdict rests on the fuel, so what was assumed of it is said at once.
    fuel = study.source.cases(np.zeros(1, int)).fuel.distinct[0]
    study.notices += [*said, *(placed("fuel", remark + ".") for remark in fuel.remarks)]
    if not any(map(is_own, study.methods)):
        raise InputError(
            "you gave no result of your own to check. Give a temperature "
            + using("mine", "2076 K")
            + ", a table's column "
            + using("own_columns", "HEADING")
            + ", or a workbook's inputs "
            + using("cells")
            + " and its result "
            + using("answer")
            + "."
        )
    if is_number and len(study.source) > 1:
        raise InputError(
            naming("mine")
            + f" is the answer to one case, but you gave {len(study.source):,} cases. Put your answers in"
            " a column, and name it " + using("own_columns") + "."
        )
    if isinstance(number := study.methods[0].adapter, OneNumber):
        for why, cases in unsuitable_answers(number.kind, study.source.cases()).items():
            if cases.any():
                raise InputError(placed("mine", why + "."))
    if not asked and tuple(m.name for m in study.methods[:-1] if not is_own(m)) == DEFAULT_METHODS:
        study.methods = [*filter(is_own, study.methods), study.methods[-1]]
        study.settings.methods = [method.choice for method in study.methods[:-1]]
    if study.origin == "study.toml" and typed != [study.origin]:
        study.origin = typed[0] if work.is_workbook else "check"
    if own and (like := overrides.get("like")):
        study.methods[0] = replace(study.methods[0], next=make_method(like), cause=OWN_WORKING.name)
    study.recorded["command"] = command
    if unit := _answer_unit(study, work):
        study.recorded[ANSWER_SCALE] = scale_key(unit)
    return study


def _saved_exit(own: Sequence[Method], overrides: Overrides) -> tuple[dict[str, str], list[str]]:
    """Return the exit temperature that a workbook was saved with, and a notice, if the cases give none."""
    given = CASE.rename({**overrides["case"], **sweep_of(overrides.get("sweep"))}, "field")
    for adapter in (method.adapter for method in own if "T_products" not in given):
        if (
            isinstance(adapter, Wired)
            and adapter.kind != "temperature"
            and (found := adapter.saved("T_products"))
        ):
            said = (
                f"T_products is taken as {found[1]}, because the workbook was saved with that value in"
                f" {found[0]}. To vary it, " + add("sweep") + "."
            )
            return {"T_products": found[1]}, [said]
    return {}, []


def refuse_to_replace(subject: Any, out: str | PathLike[str] | None) -> None:
    """Refuse a result folder that holds the user's workbook as one of our files, which would be replaced."""
    if out and isinstance(subject, str | PathLike) and (path := Path(subject).expanduser()).is_file():
        staging = Staging(Path(out).expanduser())
        if any((staging.out / name).resolve() == path.resolve() for name in staging.ours()):
            raise InputError(
                f"{subject} belongs to the result in {out}, and a new result there would replace it. Choose"
                " another folder " + using("out") + "."
            )


def _answer_unit(study: Study, work: OwnWork) -> Unit | None:
    """Return the unit of the user's first answer, if that is a temperature which they wrote down."""
    adapter = next(filter(is_own, study.methods)).adapter
    if study.settings.quantity:
        quantity, spelling = read_quantity(study.settings.quantity)
        return quantity.unit(spelling) if spelling and quantity.dimension.si == "K" else None
    if isinstance(adapter, Wired):
        return adapter.unit if adapter.kind == "temperature" else None
    if isinstance(adapter, OneNumber):
        answer, spelling = work.mine, ""
    elif isinstance(adapter, ColumnAdapter) and (
        column := study.source.table.get(OWN_PREFIX + adapter.heading)
    ):
        answer, spelling = next(iter(column.first_filled(1)), ""), column.unit
    else:
        return None
    parts = split_value(plain(f"{answer:~}" if hasattr(answer, "units") else str(answer)))
    spelling = (parts and parts[1]) or spelling
    if not spelling:
        return Unit(1.0)
    return OWN_ANSWER.unit(spelling)[1] if OWN_ANSWER.knows(spelling) else None


def _own_methods(
    subject: Any, work: OwnWork, make_workbook: Callable[[Mapping[str, Any]], Method]
) -> list[Method]:
    if work.is_workbook:
        return [make_workbook(_workbook_keys(subject, work))]
    if isinstance(work.mine, OneNumber):
        return [make_method({"name": "your answer", "function": work.mine})]
    if not work.is_number:
        return [] if work.mine is None else [make_method(work.mine)]
    if pd.api.types.is_list_like(work.mine) and not hasattr(work.mine, "units"):
        raise InputError(
            "mine takes one answer or a function, but you gave a list of answers. Put them in a column of"
            " your table, and name that column with own_columns."
        )
    with located("mine"):
        if str(work.mine).rstrip().endswith("%"):
            raise InputError(
                f'a percentage needs the name of its quantity, as in "efficiency_lhv={work.mine}".'
            )
        return [make_method({"name": "your answer", "function": OneNumber(*OWN_EITHER.read(work.mine)[:2])})]


def _workbook_keys(subject: Any, work: OwnWork) -> dict[str, Any]:
    if work.mine is not None:
        raise InputError(
            naming("mine")
            + " cannot be used together with a workbook's cells, because each gives an answer to check."
            " Remove one of them."
        )
    if not isinstance(subject, str | PathLike | TableFile):
        raise InputError(
            naming("cells")
            + " and "
            + naming("answer")
            + " need a workbook. Name it first, as in: check boiler.xlsx"
        )
    workbook = subject if isinstance(subject, TableFile) else or_example(subject)
    keys: dict[str, Any] = {"workbook": workbook, "cells": work.fields_by_cell, "answer": work.answer}
    keys |= {"residual": work.residual, "steps": typed_steps(work.steps)}
    return {key: value for key, value in keys.items() if value}


def _as_study(subject: Any) -> Any:
    """Return the subject as `load_study` takes it, or None if it is a fuel."""
    if subject is None:
        return {}
    if isinstance(subject, str):
        is_study = subject.lower().endswith(".toml") or subject.casefold() in bundled_studies()
        return subject if is_study or names_a_table(subject) else None
    if isinstance(subject, PathLike | pd.DataFrame | TableFile):
        return subject
    return subject if isinstance(subject, Mapping) and _STUDY_KEYS & set(subject) else {"cases": subject}
