"""Runs the worked examples and outside flames of studies/validation through the functions that users call."""

import ast
import operator
import tomllib
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from combcompare.adapters.protocol import REFERENCE
from combcompare.calculators.quantities import EXACT
from combcompare.common.resources import STUDIES
from combcompare.errors import InputWarning
from combcompare.inputs.headings.column_report import LOG

ORIGINS = {
    "measured": "measured",
    "printed": "printed in a book or standard",
    "program": "another program's output",
    "ours": "computed by us",
}
_DRIFT_K = 0.5  # a cause explains one gap, not any that a later fault may open
Commands = Mapping[str, Callable[..., Any]]
"""The front door's compare, fuel, reaction and exhaust, which lie above this layer."""
ALLOWED = 0.002  # of the recomputed value
_OPERATORS = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
}
_RECOMPUTED = "Held to the value under 'right', which is computed with Cantera 3.2 and is not the book's."
_LABELS = {"phi": "φ {:g}", "air_fuel_ratio": "O/F {:g}", "T": "{:g} K", "P": "{:g} Pa"}


@cache
def validation_file(name: str) -> dict[str, Any]:
    """Return the content of one of the files in studies/validation."""
    return tomllib.loads((STUDIES / "validation" / f"{name}.toml").read_text(encoding="utf-8"))


def judged(published: float, ours: float, rule: str, known: Mapping[str, Any]) -> dict[str, Any]:
    """Judge an outside flame temperature. `known` may hold a `cause`, and the `gap` that it explains.

    >>> judged(2000.0, 2006.0, "other-data", {"cause": "Older data.", "gap": 6.0})["explained"]
    True
    """
    allowed = validation_file("allowed-gaps")[rule]
    gap, tolerance = ours - published, published * allowed["percent"] / 100
    agrees = bool(abs(gap) <= tolerance)
    explained = bool(not agrees and "cause" in known and abs(gap - known["gap"]) <= _DRIFT_K)
    return {
        "tolerance": tolerance,
        "agrees": agrees,
        "note": known["cause"] if explained else known.get("note", ""),
        "rule": allowed["title"],
        "explained": explained,
    }


def run_worked_examples(commands: Commands) -> pd.DataFrame:
    """Return a row for each value of the worked examples, with the columns of `run_validation`."""
    file = validation_file("worked")
    rows = []
    for kind in ("textbook", "computed"):
        for example in file[kind]:
            source = file["sources"][kind].format(**example)
            rows += [{"kind": kind, **row, "source": source} for row in _checks(example, commands)]
    return pd.DataFrame(rows)


def _checks(example: Mapping[str, Any], commands: Commands) -> Iterator[dict[str, Any]]:
    known: dict[str, Any] = {}
    for name, step in example["steps"].items():
        known[name] = evaluate(step, known) if isinstance(step, str) else _run(step, known, commands)
    for check in example["checks"]:
        ours, right = evaluate(check["ours"], known), check["computed"]
        tolerance = check.get("allowed", ALLOWED * abs(right))
        published = check.get("printed", right)
        yield {
            "case": f"{example['book']} {example['number']}" if "book" in example else example["name"],
            "method": check["ours"],
            "quantity": check["quantity"],
            "unit": check["unit"],
            "published": published,
            "ours": ours,
            "gap": ours - published,
            "right": right if "printed" in check else np.nan,
            "tolerance": tolerance,
            "agrees": bool(abs(ours - right) <= tolerance),
            "note": f"{_RECOMPUTED} {example.get('note', '')}".strip() if "printed" in check else "",
            "origin": ORIGINS["ours"],
            "flame_temperature": check["ours"].endswith(".T_K"),
            "rule": "",
            "explained": False,
        }


def _run(step: Mapping[str, Any], known: Mapping[str, Any], commands: Commands) -> pd.Series:
    """Run one step, and return its outputs by name. The first key is the command, with its first argument."""
    options = _filled(step, known)
    command = next(iter(options))
    subject = options.pop(command)
    with quietly():
        found = commands["compare" if command == "properties" else command](subject, **options)
    if command == "properties":
        states = found.properties.set_index("state").stack()
        return states.set_axis([f"{state}_{column}" for state, column in states.index])
    if command in ("fuel", "reaction"):
        return found.table[found.table["method"] == EXACT].set_index("quantity")["value"]
    return found.table.iloc[0]


@contextmanager
def quietly() -> Iterator[None]:
    """Hide the warnings about an example's input, which are of no use to someone who did not type it."""
    was_disabled, LOG.disabled = LOG.disabled, True
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", InputWarning)
            yield
    finally:
        LOG.disabled = was_disabled


def _filled(typed: Any, known: Mapping[str, Any]) -> Any:
    if isinstance(typed, Mapping):
        return {key: _filled(value, known) for key, value in typed.items()}
    if isinstance(typed, list):
        return [_filled(value, known) for value in typed]
    return typed.format(**known) if isinstance(typed, str) else typed


def evaluate(formula: str, known: Mapping[str, Any]) -> float:
    """Work out a formula that adds, subtracts, multiplies or divides numbers and earlier steps.

    >>> evaluate("-(flame.T_K - ice) / 2", {"flame": {"T_K": 373.0}, "ice": 273.0})
    -50.0
    """

    def value(node: ast.expr) -> float:
        match node:
            case ast.Constant(float(number) | int(number)):
                return number
            case ast.Name(name):
                return known[name]
            case ast.Attribute(ast.Name(step), output):
                return known[step][output]
            case ast.UnaryOp(ast.USub(), operand):
                return -value(operand)
            case ast.BinOp(left, sign, right) if type(sign) in _OPERATORS:
                return _OPERATORS[type(sign)](value(left), value(right))
        raise ValueError(f"{ast.unparse(node)!r} in {formula!r} is not plain arithmetic")

    return float(value(ast.parse(formula, mode="eval").body))


def run_outside_flames(compare: Callable[..., Any]) -> pd.DataFrame:
    """Return a row for each flame, with the columns of `run_validation`. `compare` is that of `api`."""
    file = validation_file("flames")
    return pd.DataFrame([row for series in file["series"] for row in _rows(series, file, compare)])


def _rows(
    series: Mapping[str, Any], file: Mapping[str, Any], compare: Callable[..., Any]
) -> Iterator[dict[str, Any]]:
    source, method = file["sources"][series["source"]], series.get("method", REFERENCE)
    cases = [dict(zip(series["columns"], row, strict=False)) for row in series["rows"]]
    with quietly():
        table = compare(
            pd.DataFrame([series["case"] | case for case in cases]),
            [method],
            fuels=series.get("fuels"),
            thermo=series.get("thermo"),
        ).table
    found = table.loc[table["method"] == method.partition("(")[0], "T_K"]
    for case, row, ours in zip(cases, series["rows"], found, strict=True):
        published, *more = row[len(case) :]
        known = more[0] | {"cause": file["causes"][more[0]["cause"]]} if more else {}
        yield {
            "kind": "outside",
            "case": ", ".join([series["name"], *(_label(*field) for field in case.items())]),
            "method": method,
            "quantity": "T_K",
            "unit": "K",
            "published": published,
            "ours": ours,
            "gap": ours - published,
            "source": source["text"],
            "origin": ORIGINS[source["origin"]],
            "flame_temperature": True,
            **judged(published, ours, source["rule"], known),
        }


def _label(field: str, value: object) -> str:
    return value if isinstance(value, str) else _LABELS.get(field, f"{field} {{}}").format(value)
