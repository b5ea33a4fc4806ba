"""Recovers a stored study's dimensions and in-between cases, in the fields and units that the user gave."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow.csv

from combcompare.analysis.dimensions import Dimension, display_of, varying
from combcompare.analysis.gaps import Gaps, placed, positions
from combcompare.cases.sweep import Axis
from combcompare.common.ratios import RATIOS
from combcompare.common.scales import SCALES, Scale, read_scale
from combcompare.cycle_fields import ANY_CASE
from combcompare.fields import FIELDS, HEAT_LOSS, MIXTURE_FIELDS, OWN_HEAT, Display
from combcompare.inputs.headings.vocabulary import split_heading
from combcompare.inputs.tables.text_dtype import TEXT
from combcompare.inputs.units.conversion import KINDS, Unit, find_unit
from combcompare.inputs.units.measures import split_qualifiers
from combcompare.inputs.units.numbers import split_value
from combcompare.mixture.charge import FLUE_GASES
from combcompare.mixture.products import STATUS_NAMES
from combcompare.mixture.reactants import CONSTRAINTS
from combcompare.study.storage.tables import damaged, escape_formulas

# Fields of a table that results.csv holds only in another form, which it takes the fuel or the air to undo.
KEPT_AS_GIVEN = {
    name: field.sets[0]
    for name, field in FIELDS.items()
    if len(field.sets) == 1 and not field.column and name not in RATIOS
}
_UNIT_KINDS = {"P": "pressure", "peak_pressure": "pressure", "humidity": "humidity ratio"}
OWN_RESULT = "your own result"
BETWEEN = "between.csv"
RECORD = "diagnosis"  # in the manifest of a check: what its verdict rests on
ANSWER_SCALE = "answer_scale"  # in the manifest of a check: the key in SCALES of the user's own answer
MAGNITUDE = "magnitude"  # in the manifest of a study that names its quantity: the power of ten of its values


class Typed(NamedTuple):
    """Holds the name and the unit in which the user typed a field."""

    name: str
    unit: str


def typed_fields(manifest: Mapping[str, Any]) -> dict[str, Typed]:
    """Return how each field was typed. A sweep counts first, then a table's column, then a fixed value."""
    study, found = manifest["study"], dict[str, Typed]()
    columns = [
        (column["field"], Typed(split_heading(column["heading"])[0], column["unit"]))
        for column in manifest.get("columns", [])
        if column["field"] and not study.get("exhaust")
    ]
    for field, typed in [*_keys(study.get("sweep", {})), *columns, *_keys(study.get("case", {}))]:
        found.setdefault(field, typed)
    return found


def _keys(section: Mapping[str, Any]) -> Iterator[tuple[str, Typed]]:
    for key, value in section.items():
        for field, (_, unit) in ANY_CASE.rename({key: value}, "field").items():
            values = list(value.values()) if isinstance(value, Mapping) else value
            first = values[0] if isinstance(values, list) and values else values
            parts = split_value(first) if isinstance(first, str) else None
            yield field, Typed(split_heading(key)[0], (parts and parts[1]) or unit)


def scale_of(manifest: Mapping[str, Any]) -> Scale:
    """Return the scale on which temperatures are shown.

    It is the first that is known of: the one asked for, that of the answer being checked, that of the
    temperatures that vary, and that of the fixed ones.
    """
    study = manifest["study"]
    if study.get("units"):
        return read_scale(study["units"])
    if ANSWER_SCALE in manifest:
        return SCALES[manifest[ANSWER_SCALE]]
    fixed = {field for field, _ in _keys(study.get("case", {}))}
    scales = {
        field: scale_named(typed.unit)
        for field, typed in typed_fields(manifest).items()
        if (field in ANY_CASE.fields and ANY_CASE.fields[field].is_temperature)
        or (field == OWN_RESULT and not OWN_HEAT.knows(typed.unit, any_word=False))
    }
    if varying := [scale for field, scale in scales.items() if field not in fixed]:
        return varying[0]
    return next(iter(scales.values())) if len(set(scales.values())) == 1 else SCALES["K"]


def scale_named(spelling: str) -> Scale:
    """Return the scale for a unit of temperature as the user spelled it."""
    return SCALES[scale_key(find_unit(spelling, "temperature") or find_unit(f"deg{spelling}", "temperature"))]


def scale_key(unit: Unit | None) -> str:
    """Return the key in SCALES for a unit of temperature. An absolute or unknown one gives K."""
    if unit is None or not unit.offset:
        return "K"
    return "C" if unit.scale == 1 else "F"


def of_sweep(manifest: Mapping[str, Any], axes: Sequence[Axis], ids: pd.Index) -> list[Dimension]:
    """Return the dimensions along which the cases of a sweep vary."""
    shape = (manifest["rows"] or 1, *(axis.count for axis in axes))
    rows, *points = np.unravel_index(np.arange(len(ids)), shape)
    names = np.array([f"case {label.rpartition('/')[0]}" for label in ids[:: len(ids) // shape[0]]], object)
    dimensions = [Dimension("row", names, rows.astype(np.int32))]
    for axis, point in zip(axes, points, strict=True):
        values, order = (
            np.unique(axis.values, return_inverse=True) if axis.kind else (axis.values, np.arange(axis.count))
        )
        name = "relative_humidity" if axis.kind == "relative humidity" else axis.field.name
        unit = axis.kind and (KINDS[axis.kind].si or axis.kind)
        dimensions.append(Dimension(name, values, order[point].astype(np.int32), unit))
    return _as_typed([dimension for dimension in dimensions if len(dimension) > 1], typed_fields(manifest))


def of_table(manifest: Mapping[str, Any], cases: pd.DataFrame, given: pd.DataFrame | None) -> list[Dimension]:
    """Return the dimensions along which a table's cases vary. `given` holds its KEPT_AS_GIVEN columns."""
    typed = typed_fields(manifest)
    restated: dict[str, tuple[str, np.ndarray]] = {}
    ways = [field for field in typed if field in MIXTURE_FIELDS]
    if ways and ways[0] in RATIOS and ways[0] != "phi":
        restated["phi"] = (ways[0], RATIOS[ways[0]].from_phi(cases["phi"].to_numpy()).round(12))
    if given is not None and len(given) == len(cases):
        restated |= {
            ours: (field, given[field].to_numpy(float))
            for field, ours in KEPT_AS_GIVEN.items()
            if field in given
        }
    dimensions = [_coded(*restated[d.name]) if d.name in restated else d for d in varying(cases)]
    # The same share of the LHV is another loss per kg for each fuel.
    if not any(column["field"] == "heat_loss" for column in manifest.get("columns", [])):
        dimensions = [d for d in dimensions if d.name != "heat_loss"]
    for kind in HEAT_LOSS.ranges:
        if given is not None and len(given) == len(cases) and (heading := f"heat_loss [{kind}]") in given:
            loss = replace(
                _coded("heat_loss", given[heading].to_numpy(float)), si_unit=KINDS[kind].si or kind
            )
            dimensions = [*(d for d in dimensions if d.name != "heat_loss"), loss]
    return _as_typed([dimension for dimension in dimensions if len(dimension) > 1], typed)


def _coded(name: str, values: np.ndarray) -> Dimension:
    distinct, codes = np.unique(values, return_inverse=True)
    return Dimension(name, distinct, codes.astype(np.int32))


def _as_typed(dimensions: Sequence[Dimension], typed: Mapping[str, Typed]) -> list[Dimension]:
    return [
        replace(d, typed=typed_display(d.name, typed[d.name], d.si_unit)) if d.name in typed else d
        for d in dimensions
    ]


def typed_display(field: str, typed: Typed, si_unit: str = "") -> Display:
    """Return how to show a field under the name and in the unit that the user typed."""
    display = display_of(field, si_unit)
    if field in ("T_fuel", "T_oxidizer") and re.fullmatch(r"[A-Za-z][A-Za-z_ ]{0,19}", typed.name):
        display = display._replace(symbol=typed.name)
    if field in FLUE_GASES and split_qualifiers(typed.unit, is_share=True).basis == "wet":
        return Display(f"wet flue {FLUE_GASES[field]}", f"{FLUE_GASES[field]} in wet flue gas", "%", 100)
    kind = _UNIT_KINDS.get(field)
    if field in ("heat_loss", "fuel_flow") and si_unit:
        kind = next((name for name, known in KINDS.items() if known.si == si_unit), None)
        display = display._replace(title=field.replace("_", " ") + (", of the LHV" if kind is None else ""))
    if kind and typed.unit not in ("", "Pa", "-") and (unit := find_unit(typed.unit, kind)):
        return display._replace(unit=typed.unit, factor=1 / unit.scale, offset=-unit.offset / unit.scale)
    return display


def between_table(between: Gaps) -> pd.DataFrame:
    """Return the rows of between.csv."""
    columns = {"id": between.ids}
    for dimension in between.dimensions:
        if not dimension.numeric:
            columns[dimension.name] = pd.Index(dimension.values[dimension.codes], dtype=TEXT)
        columns[_heading(dimension)] = positions(dimension) if dimension.numeric else dimension.codes + 1
    columns["constraint"] = pd.Index(CONSTRAINTS, dtype=TEXT).take(between.constraint)
    columns["complete_T_K"] = between.T_complete
    for compared, answers in between.answers.items():
        columns |= {compared.column(name): values for name, values in answers.items()}
    if between.has_T_products is not None:
        columns["exit_given"] = between.has_T_products.astype(int)
    columns |= {f"P_{name}_Pa": P for name, P in between.P.items()}
    statuses = pd.Index(STATUS_NAMES, dtype=TEXT)
    columns |= {f"status_{name}": statuses.take(codes) for name, codes in between.status.items()}
    return pd.DataFrame(columns)


def read_between(path: Path, count: int, gaps: Gaps) -> Gaps:
    """Read between.csv back. `gaps` are those of the study's own cases."""

    def column(heading: str) -> pd.Series:
        return table[escape_formulas(pd.Series([heading], dtype=TEXT))[0]]

    def numbers(heading: str) -> np.ndarray:
        return column(heading).to_numpy(float)

    def codes(heading: str, names: tuple[str, ...]) -> np.ndarray:
        return pd.Index(names).get_indexer(column(heading)).astype(np.int8)

    try:
        # Arrow reads numbers back exactly, and a case is put on its line by equality.
        table = pyarrow.csv.read_csv(path).to_pandas()
        between = replace(
            gaps,
            ids=pd.Index(table["id"], dtype=TEXT),
            dimensions=[placed(d, numbers(_heading(d)) - (0 if d.numeric else 1)) for d in gaps.dimensions],
            answers={
                compared: {name: numbers(compared.column(name)) for name in names}
                for compared, names in gaps.answers.items()
            },
            has_T_products=None if gaps.has_T_products is None else numbers("exit_given") > 0,
            P={name: numbers(f"P_{name}_Pa") for name in gaps.P},
            status={name: codes(f"status_{name}", STATUS_NAMES) for name in gaps.status},
            constraint=codes("constraint", CONSTRAINTS),
            T_complete=numbers("complete_T_K"),
            data_spread=None,
        )
    except (KeyError, ValueError):
        raise damaged(path) from None
    if len(between) != count or any(((d.codes < 0) | (d.codes >= len(d))).any() for d in between.dimensions):
        raise damaged(path)
    return between


def _heading(dimension: Dimension) -> str:
    """Return the heading of a dimension in between.csv.

    Two labels may read alike, so they are told apart by their place in the sweep.
    """
    return dimension.name if dimension.numeric else f"{dimension.name}_number"
