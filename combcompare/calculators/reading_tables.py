"""A table of readings, from wherever the user has them."""

import re
from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path

import pandas as pd

from combcompare.calculators.analyser_log import CHOSEN_CLOCK
from combcompare.calculators.readings import READINGS
from combcompare.cases.frames import is_array
from combcompare.errors import InputError
from combcompare.inputs.matching import IGNORE, NO_CHOICES, Choices, place_of
from combcompare.inputs.reader import TableFile, read_table
from combcompare.inputs.table import Table, table_from_frame


def readings_table(
    readings: object, choices: Choices = NO_CHOICES, sheet: str | None = None, encoding: str | None = None
) -> Table:
    """From a path, a file's bytes, a DataFrame, or a dict of columns or of one reading's values."""
    clocks = [
        heading for heading, meant in choices.typed.items() if re.fullmatch(r"(?i)time( ?\[.*\])?", meant)
    ]
    carried = replace(choices, typed={**choices.typed, **dict.fromkeys(clocks, IGNORE)})
    table = _table_of(readings, carried, sheet, encoding)
    headings = [column.heading for column in table.columns]
    chosen = [table.columns[place] for typed in clocks if (place := place_of(typed, headings)) is not None]
    table.columns += [replace(column, heading=CHOSEN_CLOCK + column.heading) for column in chosen]
    return table


def _table_of(readings: object, choices: Choices, sheet: str | None, encoding: str | None) -> Table:
    if isinstance(readings, str | PathLike):
        readings = TableFile.open(Path(readings), sheet, encoding)
    if isinstance(readings, TableFile):
        return read_table(readings, READINGS, choices)
    if isinstance(readings, Mapping):
        lengths = {len(cells) for cells in readings.values() if is_array(cells)}
        if len(lengths) > 1:
            raise InputError("the columns of readings differ in length. Give each a value for every row.")
        return table_from_frame(pd.DataFrame(readings if lengths else [readings]), READINGS, "", choices)
    if not isinstance(readings, pd.DataFrame) or readings.empty:
        raise InputError("there are no readings. Give a table's path, a DataFrame or a dict of columns.")
    return table_from_frame(readings, READINGS, choices=choices)
