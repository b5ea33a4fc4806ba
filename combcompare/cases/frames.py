"""Makes a table of the cases that are given in Python, and keeps the caller's index for the results."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import is_dataclass
from typing import Any

import numpy as np
import pandas as pd

from combcompare.cases.columns.vocabulary import COLUMNS
from combcompare.cycle_fields import ANY_CASE
from combcompare.errors import InputError, quoted
from combcompare.fields import NUMERIC_FIELDS, STANDING_FIELDS, ways_to_set
from combcompare.fuels.definition import mixture_text
from combcompare.inputs.headings.matching import NO_CHOICES, Choices
from combcompare.inputs.headings.vocabulary import Vocabulary
from combcompare.inputs.limits import check_size
from combcompare.inputs.tables.table import Table, table_from_frame
from combcompare.inputs.units.measures import Amount


def table_of(
    cases: pd.DataFrame | Sequence[Mapping[str, Any]], choices: Choices = NO_CHOICES, spread: bool = False
) -> Table:
    """Make a table from a DataFrame or from mappings of fields.

    With `spread`, a field that holds an array makes many cases.
    """
    if not len(cases):
        raise InputError("there are no cases. Give at least one.")
    if isinstance(cases, pd.DataFrame):
        table = table_from_frame(cases, choices.vocabulary or COLUMNS, choices=choices)
        _refuse_nan(table)
    else:
        if strange := [case for case in cases if not isinstance(case, Mapping)]:
            raise InputError(
                f"{quoted(strange[0])} is not a case. Give Case(fuel=...), a list of them, or a DataFrame."
            )
        cases = [single for case in cases for single in _one_by_one(case)] if spread else cases
        keys = dict.fromkeys(key for case in cases for key, value in case.items() if value is not None)
        ANY_CASE.rename({key: None for key in keys if not choices.names(str(key))}, "field")
        cells = {key: pd.Series([_cell(case.get(key)) for case in cases], dtype=object) for key in keys}
        table = table_from_frame(
            pd.DataFrame(cells, range(len(cases))), ANY_CASE, "the cases" if len(cases) > 1 else "", choices
        )
        table.blanks_are_meant = True
    return table


def is_array(value: object) -> bool:
    if isinstance(value, Mapping | Amount):
        return False
    return isinstance(value, np.ndarray) or pd.api.types.is_list_like(value)


def _one_by_one(case: Mapping[str, Any]) -> list[Mapping[str, Any]]:
    """Return a case for each element of the case's arrays, which pair up as NumPy's do."""
    arrays = {key: _as_array(value) for key, value in case.items() if is_array(value)}
    if not arrays:
        return [case]
    if empty := [key for key, values in arrays.items() if not values.size]:
        raise InputError(f"{empty[0]} is empty. Give at least one value.")
    indexes = [value.index for value in case.values() if isinstance(value, pd.Series)]
    if not all(index.equals(indexes[0]) for index in indexes):
        raise InputError("the Series have different indexes. Put them in one DataFrame, which aligns them.")
    try:
        shape = np.broadcast_shapes(*(values.shape for values in arrays.values()))
    except ValueError:
        sizes = ", ".join(f"{key} has {' × '.join(map(str, a.shape))}" for key, a in arrays.items())
        raise InputError(
            f"the arrays do not pair up: {sizes}. Give them all the same length."
            " To solve every combination, make one of them a column (values[:, None]), or use a sweep."
        ) from None
    check_size(math.prod(shape))
    columns = [np.broadcast_to(values, shape).ravel().tolist() for values in arrays.values()]
    return [{**case, **dict(zip(arrays, row, strict=True))} for row in zip(*columns, strict=True)]


def _as_array(values: Any) -> np.ndarray:
    if hasattr(values, "units"):  # NumPy would drop them
        return np.array([f"{value:~}" for value in values.ravel()], object).reshape(values.shape)
    cells = np.array(values if isinstance(values, np.ndarray) else list(values), object)
    # A hole in an array is a failed calculation, not a wish for the default.
    cells[pd.isna(cells) | np.ma.getmask(values)] = math.nan
    return cells


def _cell(value: object) -> object:
    if isinstance(value, Mapping):
        return mixture_text(value)
    if is_array(value):
        raise InputError("a field of one case takes one value. For many values, use a sweep or a DataFrame.")
    return "nan" if value is not None and pd.api.types.is_scalar(value) and pd.isna(value) else value


def _refuse_nan(table: Table) -> None:
    """Refuse NaN in a DataFrame, where it is more often a failed calculation than a wish for the default."""
    for name in filter(NUMERIC_FIELDS.get, STANDING_FIELDS):
        present = [other for other in ways_to_set(name) if table.get(other)]
        if name in present or (name == "phi" and present):
            unset = ~np.any([table.filled(other) for other in present], axis=0)
            table.reject(
                unset,
                name if name in present else present[0],
                "is NaN. Give a finite number, or drop the row.",
            )


def with_index_as_columns(given: Any, vocabulary: Vocabulary, choices: Choices = NO_CHOICES) -> Any:
    """Return a frame with a column for each level of its index that names a field.

    Anything but a frame or a Series is returned as it is.

    A Series is one row if its labels are fields, and one column if its name is.

    >>> from combcompare.fields import CASE
    >>> frame = pd.DataFrame({"phi": [0.8], "fuel": ["CH4"]})
    >>> with_index_as_columns(frame.set_index("phi"), CASE)["phi"].tolist()
    [0.8]
    """

    def field_of(name: object) -> str | None:
        if isinstance(name, str) and choices.names(name):
            return name
        found = vocabulary.match(name) if isinstance(name, str) else None
        return found[0].name if found else None

    if isinstance(given, pd.Series):
        if field_of(given.name) not in (None, "id"):  # a Series called 'name' holds fuels
            given = given.to_frame()
        elif any(field_of(label) == "fuel" for label in given.index) or (
            len(given) and all(map(field_of, given.index)) and given.dtype.kind in "fiu"
        ):
            given = given.to_frame().T.infer_objects()
    if not isinstance(given, pd.DataFrame):
        return given
    frame, held = given.copy(deep=False), set(map(field_of, given.columns))
    for level, name in enumerate(given.index.names):
        labels = given.index.get_level_values(level)
        # An index of times called 't' is no temperature.
        if (field := field_of(name)) and field not in held and labels.dtype.kind not in "mM":
            frame.insert(len(frame.columns), name, labels.to_numpy())
    return frame


def index_of(given: Any, count: int, fields: Mapping[str, Any] = {}) -> pd.Index | None:
    """Return the caller's labels of these `count` rows, or None if they are only 0, 1, 2 and so on."""
    if isinstance(given, list | tuple) and len(given) == 1:
        given = given[0]
    own = vars(given) if is_dataclass(given) else given if isinstance(given, Mapping) else {}
    values = [*own.values(), *(value for name, value in fields.items() if own.get(name) is None)]
    if isinstance(given, pd.DataFrame | pd.Series):
        index = given.index
    elif series := [value for value in values if isinstance(value, pd.Series)]:
        index = pd.DataFrame(dict(enumerate(series))).index
    else:
        return None
    plain = index.names == [None] and index.equals(pd.RangeIndex(count))
    return index if len(index) == count and not plain else None


def labelled(table: pd.DataFrame, index: pd.Index | None) -> pd.DataFrame:
    """Give a table the caller's labels. It must be indexed by each row's place among the caller's rows."""
    return table if index is None else table.set_axis(index.take(table.index))


def labelled_in_groups(table: pd.DataFrame, index: pd.Index | None) -> pd.DataFrame:
    """Give the caller's labels to a table that has several rows for each of the caller's.

    Such a table gets grouped and pivoted, which pandas refuses by a name that is both a level and a column.
    """
    if index is None:
        return table
    names = [None if name in table else name for name in index.names]
    return table.set_axis(index.set_names(names).repeat(len(table) // len(index)))
