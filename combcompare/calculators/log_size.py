"""How long a file of readings may be: all that follows from it is held in memory."""

from combcompare.errors import InputError
from combcompare.inputs import limits
from combcompare.inputs.table import Table

# Bytes at the peak, measured on logs of 3 to 10 columns. A cell is also copied a few times.
_FOR_A_ROW, _FOR_ITS_STACK, _FOR_A_CELL, _COPIES = 1100, 850, 100, 3


def check_length(table: Table, with_stack: bool) -> None:
    cells = sum(_FOR_A_CELL + _COPIES * column.cells.nbytes / len(table) for column in table.columns)
    most = int(limits.READINGS_BYTES / (_FOR_A_ROW + (_FOR_ITS_STACK if with_stack else 0) + cells))
    if len(table) > most:
        raise InputError(
            f"{table.source}: has more than the limit of {most:,} rows, for readings with these"
            f" {len(table.columns)} columns. Split it, or remove unused columns."
        )
