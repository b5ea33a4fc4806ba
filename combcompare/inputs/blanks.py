"""Cells that laboratories and analysers fill with something other than a plain number."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from combcompare.inputs.matching import Column
from combcompare.inputs.spill import spans, spilled_text
from combcompare.inputs.text import plain
from combcompare.inputs.text_dtype import TEXT

_MISSING = re.compile(r"[-—_*?./]+|nan|n[./]? ?a\.?|#n/a|null|none|missing|n\.?[mr]\.?", re.IGNORECASE)
_NONE_FOUND = re.compile(
    r"n[./]? ?d\.?|b\.?d\.?l?\.?|nil|tr\.?|traces?|not detected|< ?(lo[dq]|m?dl)", re.IGNORECASE
)
_LARGEST_LIMIT = 0.005  # a detection limit above this share would hide something that matters


def without_blanks(column: Column) -> tuple[Column, dict[str, np.ndarray]]:
    """The column with those cells as empty or as zero; and what was done, and to which rows."""
    field = column.field
    if not (field and field.measure and (field.may_lack or field.trace)):
        return column, {}
    cells = column.cells
    if cells.dtype.kind in "fiu":
        odd = cells[cells < 0].unique().tolist()
    elif cells.dtype == TEXT:
        odd = cells[cells.str.contains("^[^0-9]", na=False)].unique().tolist()
    else:
        odd = [cell for cell in cells.dropna().unique().tolist() if not str(cell)[:1].isdigit()]
    readings = {cell: reading for cell in odd if (reading := _reading(column, cell))}
    done = {}
    for reading in dict.fromkeys(readings.values()):
        rows = cells.isin([cell for cell in readings if readings[cell] == reading]).to_numpy()
        first = str(cells.iloc[int(rows.argmax())])
        done[f"{first!r} {reading}"] = rows
    for text, rows in done.items():
        cells = _replaced(cells, rows, None if text.endswith("missing") else 0.0)
    return replace(column, cells=cells) if done else column, done


def _replaced(cells: pd.Series, rows: np.ndarray, value: float | None) -> pd.Series:
    if cells.dtype == TEXT:
        text = np.nan if value is None else str(value)
        return spilled_text(cells.iloc[span].mask(rows[span], text) for span in spans(len(cells)))
    return (cells if cells.dtype == np.float64 else cells.astype(object)).mask(rows, value)


def _reading(column: Column, cell: object) -> str:
    assert column.field
    text = plain(str(cell))
    if _MISSING.fullmatch(text):
        return "is taken as missing"
    if not column.field.trace:
        return ""
    if _NONE_FOUND.fullmatch(text) or (text[:1] in "<≤" and _size(column, text[1:]) <= _LARGEST_LIMIT):
        return "is below detection, and taken as zero"
    if text.startswith("-") and 0 < _size(column, text[1:]) <= column.field.trace:
        return "is a drift of the zero point, and taken as zero"
    return ""


def _size(column: Column, text: str) -> float:
    return column.value_or_nan(text.strip(" ="))
