"""Recalculates a workbook with formualizer, and does what Goal Seek does. It runs in the child process."""

import math
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import formualizer

from combcompare.checking.workbook.cells import Area, Book, Cell, is_number
from combcompare.checking.workbook.functions import ERRORS, LAST_REFUSAL, OWN, Arrays, install, shown
from combcompare.checking.workbook.translation import CannotRun, displayed_digits, translate
from combcompare.inputs import limits

_REFUSED = f"={OWN}REFUSED()"
_GOLDEN_RATIO = (math.sqrt(5) - 1) / 2
_MAX_STEPS = 100
_TOLERANCE = 1e-10  # of the cell that is varied, relative
_RESIDUAL_TOLERANCE = 1e-6  # of the residual, against its size at the ends of the search


class NoAnswer(Exception):
    """One case has no answer, and the message says why."""


class CellError(NoAnswer):
    """A cell gives one of a spreadsheet's errors, such as #DIV/0!."""

    def __init__(self, cell: Cell, error: str) -> None:
        super().__init__(f"{cell} gives {error}")
        self.cell = cell


class BeyondEngine(NoAnswer):
    """The fault is ours: a spreadsheet may well have an answer."""


@dataclass(frozen=True)
class Goal:
    """Describes a Goal Seek, in which `varied` is changed until `residual` equals `target`."""

    varied: Cell
    residual: Cell
    target: float | Cell = 0.0


class Engine:
    """A workbook's cells in formualizer, with each formula translated.

    The formulas in the cells `idle` are left out.

    Attributes
    ----------
    refused : dict
        For each formula that cannot be run, what it does, as in "calls MAP".
    """

    def __init__(self, book: Book, answer: Cell, goal: Goal | None, idle: Collection[Cell] = ()) -> None:
        self.book, self.answer, self.goal = book, answer, goal
        self.cyclic = False
        self.refused: dict[Cell, str] = {}
        self._contents: dict[Cell, Any] = {}
        self._formulas: dict[Cell, str] = {}  # as translated
        firsts = {cell: first for first, area in book.arrays.items() for cell in area.cells()}
        for cell, formula in book.formulas.items():
            try:
                self._formulas[cell] = (
                    _REFUSED if cell in idle else translate(book, cell, formula, firsts.get(cell))
                )
            except CannotRun as why:
                self._formulas[cell], self.refused[cell] = _REFUSED, str(why)
        self._own = dict(self._formulas)
        self._spills = [cell for cell in book.spills if f"{OWN}STORE(" in self._own[cell]]
        for cell, value in book.constants.items():
            if value in ERRORS.values():
                self._formulas[cell] = f"={value}"
            else:
                self._contents[cell] = self._as_entered(cell, value)
        self._open()

    def drop(self, cells: set[Cell]) -> None:
        """Take these formulas out, so that a cycle among them does not count."""
        if cells:
            self._formulas |= dict.fromkeys(cells, _REFUSED)
            self.cyclic = False
            self._open()

    def _open(self) -> None:
        settings = formualizer.EvaluationConfig()
        settings.cycle_policy, settings.enable_parallel = "iterate", False
        settings.iterate_max_iterations = limits.WORKBOOK_PASSES
        saved = self.book.values.get(self.answer)
        fineness = min(one_degree(saved), 1) if is_number(saved) and saved else 1
        settings.iterate_max_change = min(self.book.cycle_change, 1e-3 * fineness)
        self._sheets = sheets = formualizer.Workbook(config=formualizer.WorkbookConfig(eval_config=settings))
        sheets.set_changelog_enabled(False)
        self._arrays = Arrays()
        sheets.set_temporal_egress("serial")
        install(sheets, self.book, self._arrays)
        for name in self.book.sheets:
            sheets.add_sheet(name)
        # Each call costs as much as ten values, so each unbroken part of a column goes in at once.
        downwards = sorted(self._contents, key=lambda cell: (cell.sheet, cell.column, cell.row))
        for _, run in groupby(
            enumerate(downwards), lambda at: (at[1].sheet, at[1].column, at[1].row - at[0])
        ):
            cells = [cell for _, cell in run]
            sheets.set_values_batch(*cells[0], [[self._contents[cell]] for cell in cells])
        for cell, formula in self._formulas.items():
            sheets.set_formula(*cell, formula)
        sheets.evaluate_all()
        self._unconverged = self._changed = False
        self._note_cycles()
        if self.cyclic:
            self._start_cycles_from_saved()

    def _start_cycles_from_saved(self) -> None:
        """Start each cycle from its saved values, as Excel does. The engine would divide by its zeros."""
        sheets, saved = self._sheets, self.book.values
        stuck = {
            cell: formula
            for cell, formula in self._formulas.items()
            if is_number(saved.get(cell)) and isinstance(sheets.get_value(*cell), dict)
        }
        if stuck:
            for cell in stuck:
                sheets.set_value(*cell, saved[cell])
            sheets.evaluate_all()
            for cell, formula in stuck.items():
                sheets.set_formula(*cell, formula)
            sheets.evaluate_all()
            self._note_cycles()

    def _note_cycles(self) -> None:
        cycles = self._sheets.last_cycle_telemetry()
        if cycles.iterated_sccs:
            self.cyclic, self._unconverged = True, bool(cycles.capped_sccs)

    def start(self, inputs: Mapping[Cell, Any]) -> None:
        """Set a case's inputs. A cycle remembers its last values and errors, so it starts from the file."""
        if self.cyclic and self._changed:
            self._open()
        for cell, value in inputs.items():
            self.put(cell, value)

    def put(self, cell: Cell, value: Any) -> None:
        self._changed, self._unconverged = True, False
        self._sheets.set_value(*cell, self._as_entered(cell, value))

    def _as_entered(self, cell: Cell, value: Any) -> Any:
        """Return a value as the cell would hold it if it were typed there.

        With the precision as displayed, a typed number is rounded too. Goal Seek does not type.
        """
        if cell in self.book.shown_as and is_number(value) and not (self.goal and cell == self.goal.varied):
            with suppress(CannotRun):
                return shown(value, *displayed_digits(self.book.shown_as[cell]))
        return value

    def write(self, cell: Cell, content: str | float) -> None:
        """Change a cell to a formula or a number, for all later cases. Its own content changes it back.

        A formula that cannot be run leaves no answer in the cells that it feeds.
        """
        self._unconverged = False
        if not isinstance(content, str):
            self._formulas.pop(cell, None)
            self._contents[cell] = self._as_entered(cell, content)
            self._sheets.set_value(*cell, self._contents[cell])
            return
        try:
            is_own = content == self.book.formulas.get(cell)
            first = cell if cell in self.book.arrays else None
            formula = self._own[cell] if is_own else translate(self.book, cell, content, first)
        except CannotRun:
            formula = _REFUSED
        self._contents.pop(cell, None)
        self._formulas[cell] = formula
        self._sheets.set_formula(*cell, formula)

    def value(self, cell: Cell) -> Any:
        """Return what a cell gives now. An error is its text, such as #N/A."""
        value = self._sheets.evaluate_cell(*cell)
        return _error_text(value) if isinstance(value, dict) else value

    def number(self, cell: Cell) -> float:
        """Return the number that a cell gives now, or raise `NoAnswer` with the reason why it gives none."""
        value = self._sheets.evaluate_cell(*cell)
        self._note_cycles()
        for first in self._spills:
            self._refuse_resized(first, cell)
        if isinstance(value, dict):
            source = self._first_error(cell)
            if source in self.refused or value["kind"] not in ERRORS:
                why = self.refused.get(source) or self._refusal_by(source)
                raise BeyondEngine(f"our engine cannot run {source}" + (f", which {why}" if why else ""))
            raise CellError(source, _error_text(value))
        if self._unconverged:
            raise NoAnswer(f"the circular reference behind {cell} does not settle")
        if not is_number(value) or not math.isfinite(value):
            raise NoAnswer(f"{cell} gives {str(value)[:40]!r}, which is not a number")
        return float(value)

    def _refusal_by(self, cell: Cell) -> str:
        """Calculate a cell again, to hear why one of our functions refuses its values."""
        LAST_REFUSAL.clear()
        if cell in self._formulas:
            self._sheets.set_formula(*cell, self._formulas[cell])
            self._sheets.evaluate_cell(*cell)
        return "".join(LAST_REFUSAL)

    def _refuse_resized(self, first: Cell, end: Cell) -> None:
        """Refuse an answer that rests on a dynamic array whose size has changed.

        A dynamic array keeps the cells that it was saved with. Only a reference like A1# follows it.
        """
        book, saved = self.book, self.book.arrays[first]
        self._sheets.evaluate_cell(*first)
        rows, columns = self._arrays.shape(str(first)) or saved.shape
        if (rows, columns) == saved.shape:
            return
        now = saved._replace(bottom=saved.top + rows - 1, right=saved.left + columns - 1)
        changed, feeding = set(now.cells()) ^ set(saved.cells()), book.feeding([end])
        read = {place for cell in feeding & book.formulas.keys() for place in book.uses(cell).areas}
        areas = [area for place in read if (area := Area.at(*place))]
        is_blocked = first in feeding and any(not saved.holds(cell) for cell in book.within(now))
        is_read = end in changed or any(area.holds(cell) for area in areas for cell in changed)
        if is_blocked or is_read or book.roves(feeding):
            raise BeyondEngine(f"our engine cannot run {first}, whose array changes its size")

    def _first_error(self, end: Cell) -> Cell:
        """Return the cell from which the error in `end` has spread."""
        feeding = self.book.feeding([end]) & self.book.formulas.keys()
        wrong = {cell for cell in feeding if isinstance(self._sheets.get_value(*cell), dict)}
        return next((cell for cell in sorted(wrong)[:50] if self.book.feeding([cell]) & wrong == {cell}), end)

    def residual(self, x: float) -> float:
        """Return how far the goal is missed with `x` in the cell that is varied."""
        assert self.goal
        self.put(self.goal.varied, x)
        target = self.goal.target
        return self.number(self.goal.residual) - (self.number(target) if isinstance(target, Cell) else target)

    def solve(self, inputs: Mapping[Cell, Any]) -> float:
        """Set the inputs, reach the goal if there is one, and return the answer."""
        self.start(inputs)
        if self.goal:
            root = _goal_seek(self.residual, float(self.book.values.get(self.goal.varied) or 1000.0))
            if root is None:
                raise NoAnswer(f"no value of {self.goal.varied} brings {self.goal.residual} to its target")
            self.put(self.goal.varied, root)
        return self.number(self.answer)


def one_degree(size: float) -> float:
    """Return what is as much to an answer of this size as one degree is to a flame's temperature.

    >>> one_degree(2000), one_degree(0.5), one_degree(5e7)
    (1.0, 0.001, 10000.0)
    """
    return min(abs(size) / 500, max(1.0, abs(size) / 5000))


def _error_text(error: dict[str, Any]) -> str:
    return ERRORS.get(error["kind"], f"#{error['kind'].upper()}!")


def _goal_seek(residual: Callable[[float], float], start: float) -> float | None:
    """Return the root nearest to `start`, which is bracketed by ever wider steps to each side.

    A user's residual may fall, jump, have poles or only touch zero, so `thermo.roots` cannot serve here.
    """
    tried: dict[float, float] = {}
    failure = None
    for x in [start, *(start * 1.15 ** (side * step) for step in range(1, 24) for side in (1, -1))]:
        try:
            tried[x] = residual(x)
        except NoAnswer as why:
            failure = failure or why
            continue
        if tried[x] == 0:
            return x
        inner = min(tried.keys() - {x}, key=lambda other: abs(other - x), default=x)
        if tried[x] * tried[inner] < 0 and (root := _illinois(residual, inner, x, tried)) is not None:
            return root
    if failure and not tried:
        raise failure
    points = sorted(tried)
    dips = [
        (low, high)
        for low, x, high in zip(points, points[1:], points[2:], strict=False)
        if abs(tried[x]) <= min(abs(tried[low]), abs(tried[high]))
    ]
    for low, high in sorted(dips, key=lambda dip: abs(sum(dip) / 2 - start))[:3]:
        x = _golden_section(residual, low, high)
        if abs(residual(x)) <= _RESIDUAL_TOLERANCE * abs(tried[low]):
            return x
    return None


def _illinois(
    residual: Callable[[float], float], a: float, b: float, known: dict[float, float]
) -> float | None:
    """Return the root between `a` and `b` by the Illinois method, or None if a pole changes the sign."""
    at_a, at_b = known[a], known[b]
    size = max(abs(at_a), abs(at_b))
    for _ in range(_MAX_STEPS):
        x = b - at_b * (b - a) / (at_b - at_a)
        at_x = residual(x)
        if abs(at_x) <= _TOLERANCE * size or abs(b - a) <= _TOLERANCE * abs(x):
            return x if abs(at_x) <= 0.01 * size else None  # rounded tables leave a small step
        a, at_a = (b, at_b) if at_x * at_b < 0 else (a, at_a / 2)
        b, at_b = x, at_x
    return None


def _golden_section(residual: Callable[[float], float], low: float, high: float) -> float:
    """Return where the residual is smallest. A squared or absolute residual only touches zero."""
    while high - low > _TOLERANCE * abs(high):
        left, right = high - _GOLDEN_RATIO * (high - low), low + _GOLDEN_RATIO * (high - low)
        low, high = (low, right) if abs(residual(left)) < abs(residual(right)) else (left, high)
    return low
