"""Which of a table's temperatures and pollutants count. One that was not asked for never stops the rest."""

from dataclasses import replace

from combcompare.calculators.reading_conditions import Conditions, say
from combcompare.calculators.readings import BOILER_FIELDS
from combcompare.document import listed
from combcompare.errors import InputError
from combcompare.inputs.headings import split_heading
from combcompare.inputs.matching import Column, check_columns, column_flag
from combcompare.inputs.rows import as_numbers
from combcompare.inputs.table import Table


def settle_boiler_columns(table: Table, conditions: Conditions) -> None:
    """Sets aside those that are not needed, and a temperature that is only likely and cannot be read."""
    pollutants = [c for c in table.columns if c.name in BOILER_FIELDS and not c.name.startswith("T_")]
    if pollutants and conditions.reference_O2 is None:
        names = listed(list(dict.fromkeys(column.name.removesuffix("_wet") for column in pollutants)))
        say(table, f"to have {names} at a reference O2, give reference_O2 (--reference-O2).")
        _set_aside(table, pollutants)
    _settle_temperature(table, "T_stack")
    if table.get("T_stack") or conditions.T_stack is not None:
        _settle_temperature(table, "T_ambient")
    else:
        _set_aside(table, [column for column in table.columns if column.name == "T_ambient"])
    check_columns(table.source, table.columns)
    table.columns = [
        as_numbers(c) if c.name in BOILER_FIELDS and c.cells.dtype.kind not in "fiu" else c
        for c in table.columns
    ]


def _settle_temperature(table: Table, name: str) -> None:
    rivals = [column for column in table.columns if column.name == name]
    if meant := [column for column in rivals if column.chosen or split_heading(column.heading)[0] == name]:
        _set_aside(table, [column for column in rivals if not any(column is other for other in meant)])
    elif rivals and (len(rivals) > 1 or not _is_readable(rivals[0])):
        headings, flag = (
            listed([repr(c.heading) for c in rivals]),
            column_flag(rivals[0].heading, name, "UNIT"),
        )
        say(
            table,
            f"{name} is not taken from {headings}, for want of one column with a clear unit. Add {flag}",
        )
        _set_aside(table, rivals)


def _is_readable(column: Column) -> bool:
    """A bare 350 could be in any scale."""
    assert column.field and column.field.measure
    try:
        column.field.measure.unit(column.unit)
    except InputError:
        return False
    return bool(column.unit) or column.has_units_in_cells


def _set_aside(table: Table, columns: list[Column]) -> None:
    table.columns = [
        replace(column, field=None, unit="", chosen=True, doubt="")
        if any(column is c for c in columns)
        else column
        for column in table.columns
    ]
