"""Lists a workbook's cells in the order of its calculation, and reads their values.

These functions run in the workbook's child process.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any, NamedTuple

from combcompare.checking.mending.formula import TABLE_ROWS, Formula, runs_of
from combcompare.checking.workbook.audit import Seen, seen
from combcompare.checking.workbook.behaviour import in_table
from combcompare.checking.workbook.cells import Book, Cell, is_number
from combcompare.checking.workbook.engine import Engine, NoAnswer

if TYPE_CHECKING:
    from combcompare.checking.workbook.child_process import Session


class Node(NamedTuple):
    """A cell with a formula or a typed number.

    `reads` are the cells that its formula refers to, and `numbers` those that are typed in it.
    """

    seen: Seen
    formula: str
    reads: tuple[Cell, ...]
    numbers: tuple[float, ...]
    feeds_answer: bool
    in_table: bool

    @property
    def cell(self) -> Cell:
        return self.seen.cell


def outline(session: "Session") -> list[Node]:
    """Return the cells that lead to the answer, each after those that it reads, and then the others."""
    book = session.book
    feeding = dict.fromkeys(in_order(book, ends_of(session.engine)))
    others = [cell for cell in sorted(book.formulas) if cell not in feeding]
    forms = {cell: Formula(text) for cell, text in book.formulas.items()}
    runs = runs_of(forms)
    runs |= {cell: max(area.shape) for area in book.arrays.values() for cell in area.cells()}
    typed = {cell for cell in feeding if cell not in forms and is_number(book.values.get(cell))}
    return [
        Node(
            seen(book, cell),
            book.formulas.get(cell, ""),
            tuple(book.reads(cell)) if cell in feeding else (),
            (book.values[cell],) if cell in typed else forms[cell].numbers,
            cell in feeding,
            in_table(cell, typed) if cell in typed else runs[cell] >= TABLE_ROWS,
        )
        for cell in (*feeding, *others)
        if cell in typed or cell in forms
    ]


def ends_of(engine: Engine) -> list[Cell]:
    """Return the cells that the answer rests on. With Goal Seek, the balance is among them."""
    goal = engine.goal
    balance = [one for one in (goal.target, goal.residual) if isinstance(one, Cell)] if goal else []
    return [*balance, engine.answer]


def in_order(book: Book, ends: Iterable[Cell]) -> Iterator[Cell]:
    """Yield these cells and all that they read, each after its own. A cycle is cut where it closes."""
    entered: set[Cell] = set()
    waiting = [(cell, False) for cell in reversed(list(ends))]
    while waiting:
        cell, is_ready = waiting.pop()
        if is_ready:
            yield cell
        elif cell not in entered:
            entered.add(cell)
            waiting += [(cell, True), *((one, False) for one in sorted(book.reads(cell), reverse=True))]


def read_cells(session: "Session", inputs: Sequence[Any], cells: Sequence[Cell]) -> list[float]:
    """Return the values of these cells in one case, and NaN for any that has none."""
    return values_in(session.engine, dict(zip(session.inputs, inputs, strict=True)), cells)


def values_in(engine: Engine, inputs: dict[Cell, Any], cells: Sequence[Cell]) -> list[float]:
    """Solve one case, and return the values of these cells, with NaN for any that has none."""
    try:
        engine.solve(inputs)
    except NoAnswer:
        if engine.goal or engine.cyclic:  # its cells would hold the last trial, and not the case's values
            return [math.nan] * len(cells)
    values = [math.nan] * len(cells)
    for place, cell in enumerate(cells):
        with suppress(NoAnswer):
            values[place] = engine.number(cell)
    return values
