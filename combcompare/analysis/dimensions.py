"""Find the fields in which a study's cases differ, and the lines of cases along one of them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from combcompare.common import scales
from combcompare.cycle_fields import CYCLE_COLUMNS, CYCLE_FIELDS
from combcompare.fields import FIELDS, OPTIONAL_COLUMNS, STANDING_COLUMNS, Display

_DISPLAYS = {name: field.display for name, field in (FIELDS | CYCLE_FIELDS).items() if field.display}
_DISPLAYS["T_state"] = Display("T", "temperature of the products", "K")
SAMPLE, LARGE_SAMPLE = 300, 2000  # cases: plenty for a curve, and for a look over a whole study
_SCALED = {"fraction": ("%", 100.0), "J/kg": ("MJ/kg", 1e-6), "J/mol": ("kJ/mol", 1e-3)}


def display_of(field: str, si_unit: str = "") -> Display:
    """Return the symbol, the words and the unit with which a field is shown."""
    return _DISPLAYS.get(field, Display(field, field, *_SCALED.get(si_unit, (si_unit, 1.0))))


def on_scale(display: Display) -> Display:
    """Return a temperature's display on the scale that the user chose, and any other display as it is."""
    if display.unit != "K":
        return display
    scale = scales.display_scale()
    return display._replace(unit=scale.unit, factor=scale.per_kelvin, offset=scale.temperature(0.0))


def thinned(values: np.ndarray, most: int = SAMPLE) -> np.ndarray:
    """Return at most `most` of the values, evenly spread."""
    return values[evenly_spread(len(values), most)]


def evenly_spread(count: int, most: int) -> np.ndarray:
    """Return at most `most` of the numbers below `count`."""
    return np.linspace(0, count - 1, min(most, count)).round().astype(int)


@dataclass(frozen=True)
class Dimension:
    """A dimension is a field in which the cases differ.

    `values` are SI numbers in rising order, or labels. `codes` gives each case's index into them.
    """

    name: str
    values: np.ndarray
    codes: np.ndarray
    si_unit: str = ""  # for fields that have no display of their own
    typed: Display | None = None  # as the user gave it: for people, never for CSV files

    def __len__(self) -> int:
        return len(self.values)

    @property
    def numeric(self) -> bool:
        return self.values.dtype.kind == "f"

    @property
    def display(self) -> Display:
        typed = self.typed if scales.for_people() else None
        return on_scale(typed or display_of(self.name, self.si_unit))

    @property
    def shown(self) -> np.ndarray:
        """These are the positions of the values on an axis."""
        return self.display.of(self.values) if self.numeric else np.arange(len(self), dtype=float)

    def text(self, code: int) -> str:
        if not self.numeric:
            return str(self.values[code])
        return self.display.text(self.values[code])

    def label(self, code: int) -> str:
        return f"{self.display.symbol} = {self.text(code)}" if self.numeric else self.text(code)

    def sample(self, count: int) -> list[int]:
        """Return at most `count` codes, evenly spread. One is that of the value nearest to the usual one."""
        codes = thinned(np.arange(len(self)), count)
        if self.numeric:
            usual = np.median(self.values) if self.display.usual is None else self.display.usual
            nearest = np.abs(self.values - usual).argmin()
            codes[np.abs(codes - nearest).argmin()] = nearest
        return codes.tolist()


class Slice(NamedTuple):
    """A slice holds the cases in which the other fields have the values that `title` names."""

    title: str
    cases: np.ndarray


def varying(cases: pd.DataFrame) -> list[Dimension]:
    """Return the fields that differ between cases, from the columns that a result table gives each case."""
    # A field that some rows lack is no axis.
    used = [
        column
        for column, name in OPTIONAL_COLUMNS.items()
        if column in cases and FIELDS[name].changes_flame
        if cases[column].dtype.kind == "f" and cases[column].notna().all()
    ]
    # A flame's own columns come before its method, and those of the user's table after it.
    own = cases.columns[: cases.columns.get_loc("method")] if "method" in cases else cases.columns
    of_engine = [column for column in CYCLE_COLUMNS if column in own and cases[column].notna().all()]
    cases = cases[["fuel", "oxidizer", *STANDING_COLUMNS, *used, *(of_engine or ["constraint"])]]
    cases = cases.rename(columns=STANDING_COLUMNS | OPTIONAL_COLUMNS | CYCLE_COLUMNS)
    if cases["T_fuel"].equals(cases["T_oxidizer"]):
        cases = cases.drop(columns="T_oxidizer").rename(columns={"T_fuel": "T"})
    are_feeds = cases["phi"].isna().any() or (cases["oxidizer"] == "none").all()
    if are_feeds or "T_target" in cases:  # φ then goes with the feed's name, or with the target
        cases = cases.drop(columns="phi")
    dimensions = []
    for name, cells in cases.items():
        numeric = cells.dtype.kind == "f"
        codes, values = _in_order(cells.to_numpy()) if numeric else pd.factorize(cells)
        dimensions.append(
            Dimension(
                name,
                np.asarray(values, float if numeric else object),
                codes.astype(np.int32),
                FIELDS[name].si_unit if name in FIELDS and name not in _DISPLAYS else "",
            )
        )
    return [dimension for dimension in dimensions if len(dimension) > 1]


def _in_order(numbers: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the codes and the sorted values, as `pd.factorize` does but with far less memory."""
    missing = np.isnan(numbers)
    values = np.unique(numbers[~missing])
    return np.where(missing, -1, np.searchsorted(values, numbers)), values


def of_products(dimensions: Sequence[Dimension]) -> list[Dimension]:
    """Return the dimensions with T named as the products' temperature, for cases that are all TP."""
    return [replace(d, name="T_state", typed=None) if d.name == "T" else d for d in dimensions]


def main_dimension(dimensions: Sequence[Dimension]) -> Dimension:
    """Return the dimension with the most values. A numeric one goes before any with labels."""
    return max(dimensions, key=lambda dimension: (dimension.numeric, len(dimension)))


def describe_case(dimensions: Sequence[Dimension], case: int) -> str:
    """Return the values that tell a case from the others, as text."""
    return ", ".join(dimension.label(dimension.codes[case]) for dimension in dimensions)


def slices(dimensions: Sequence[Dimension], free: Sequence[Dimension], most: int) -> list[Slice]:
    """Return a slice for each combination of the fields that are not `free`, but at most `most` slices."""
    held = [dimension for dimension in dimensions if all(dimension is not other for other in free)]
    chosen: dict[str, list[int]] = {}
    for dimension in sorted(held, key=lambda dimension: (dimension.numeric, len(dimension))):
        room = most // math.prod(map(len, chosen.values()))
        chosen[dimension.name] = dimension.sample(room if len(dimension) <= room else min(room, 4))
    found = []
    for codes in product(*(chosen[dimension.name] for dimension in held)):
        inside = np.ones(len(dimensions[0].codes), bool)
        for dimension, code in zip(held, codes, strict=True):
            inside &= dimension.codes == code
        cases = np.flatnonzero(inside)
        if cases.size:
            title = ", ".join(dimension.label(code) for dimension, code in zip(held, codes, strict=True))
            found.append(Slice(title, cases[np.argsort(free[0].codes[cases], kind="stable")]))
    return found
