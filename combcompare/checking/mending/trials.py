"""Tries each small edit of a workbook, and keeps those that bring it onto a sound method.

It runs in the workbook's child process, on an engine of its own.
"""

import math
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any, NamedTuple

import formualizer
import numpy as np

from combcompare.checking.mending.edits import PROBES, Edit, Editor
from combcompare.checking.mending.numbers import Known
from combcompare.checking.steps.outline import ends_of, in_order, values_in
from combcompare.checking.workbook.cells import Cell
from combcompare.checking.workbook.engine import Engine, NoAnswer

if TYPE_CHECKING:
    from combcompare.checking.workbook.child_process import Session

# These are root mean squares, in K or in what a kelvin is worth.
FITS, NEAR, PROBE_FITS = 1.5, 6.0, 8.0
_SECANT_STEPS = 10


class Search(NamedTuple):
    """Describes a search. `rows` are the inputs of each case, in the order in which the cases are tried.

    `targets` has a row for each sound method. They and `kelvin` are in the answer cell's unit.
    `watched` are the cells whose values are wanted under each edit that fits.
    Those in `sound` are not edited.
    """

    rows: Sequence[tuple[Any, ...]]
    targets: np.ndarray
    kelvin: np.ndarray
    known: Sequence[Known]
    watched: Sequence[Cell]
    sound: set[Cell]
    seconds: float


class Fitting(NamedTuple):
    """An edit that comes near a sound method. If it fits, each watched cell has a row of `values`."""

    edit: Edit
    answers: np.ndarray
    values: np.ndarray | None = None


class _HastyEngine(Engine):
    """Most edits that fail are nonsense, so no time is spent on finding where their error began."""

    def carry_on(self, inputs: Mapping[Cell, Any]) -> None:
        """Set a case's inputs, and let any cycle go on from its last values."""
        for cell, value in inputs.items():
            self.put(cell, value)

    def _first_error(self, end: Cell) -> Cell:
        return end


class _OutOfTime(Exception):
    pass


def fitting_edits(session: "Session", search: Search) -> list[Fitting] | None:
    """Return every edit that comes near, or None if the time ran out before all were tried."""
    with suppress(_OutOfTime):
        return _Trials(session, search).run()
    return None


def results_with(session: "Session", cell: Cell, content: str | float) -> dict[Cell, float | None]:
    """Return the saved results that an edit changes. None stands for one that is no longer a number."""
    book, own = session.book, session.engine
    cells, values = sorted({*book.formulas, cell}), []
    for edited in (False, True):
        engine = Engine(book, own.answer, None)
        if edited:
            engine.write(cell, content)
        values.append(values_in(engine, {}, cells))
    return {
        one: None if math.isnan(new) else new
        for one, old, new in zip(cells, *values, strict=True)
        if (one == cell and isinstance(content, str))
        or (one != cell and one in book.values and old != new and not (math.isnan(old) and math.isnan(new)))
    }


def answers_of_copy(
    session: "Session", data: bytes, places: Sequence[Any], rows: Sequence[tuple[Any, ...]]
) -> list[float]:
    """Open another workbook with the same `places`, and return its answers. It must pass the same audit."""
    copy = type(session)()
    copy.open(data)
    copy.audit(*places)
    return [math.nan if isinstance(reply := copy.solve(row), str) else reply for row in rows]


class _Trials:
    def __init__(self, session: "Session", search: Search) -> None:
        self.search, self.book, self.deadline = search, session.book, time.monotonic() + search.seconds
        self.cases = [dict(zip(session.inputs, row, strict=True)) for row in search.rows]
        self.engine = _HastyEngine(self.book, session.engine.answer, session.engine.goal)
        goal = self.engine.goal
        kept = {*session.inputs, *([goal.varied] if goal else [])}
        formulas = list(self.book.formulas)
        saved = dict(zip(formulas, values_in(self.engine, {}, formulas), strict=True))
        cells = list(in_order(self.book, ends_of(self.engine)))
        self.editor = Editor(self.book, cells, kept, search.known, saved)
        self.start = float(self.book.values.get(goal.varied) or 1000.0) if goal else 0.0
        self._is_cyclic = self.engine.cyclic  # before any edit closes a circle
        self._is_wild, self._tame = True, (np.abs(search.targets).min() / 2, 2 * np.abs(search.targets).max())

    def run(self) -> list[Fitting]:
        found: list[Fitting] = []
        for cell in self.editor.cells:
            if cell not in self.search.sound and (edits := self.editor.of(cell)):
                with self._editing(cell):
                    passed = [*filter(None, map(self._if_near, edits))]
                    found += filter(None, map(self._in_full, passed))
            self._look_at_the_clock()
        return found

    def _look_at_the_clock(self) -> None:
        if time.monotonic() > self.deadline:
            raise _OutOfTime

    @contextmanager
    def _editing(self, cell: Cell) -> Iterator[None]:
        try:
            yield
        finally:
            self.engine.write(cell, self.book.formulas.get(cell) or self.book.values[cell])

    def _if_near(self, edit: Edit) -> Fitting | None:
        """Try one case after another, for as long as some sound method could still be near."""
        self._look_at_the_clock()
        search, squares, answers = self.search, np.zeros(len(self.search.targets)), []
        most = len(self.cases) * (PROBE_FITS if edit.reasons & PROBES else NEAR) ** 2
        for place, case in enumerate(self.cases):
            try:
                if not place:
                    self.engine.write(edit.cell, edit.content)
                answers.append(self._quickly(case))
            except (NoAnswer, RuntimeError, formualizer.ExcelEvaluationError):
                # A bad formula raises one of the last two.
                return None
            squares += ((answers[-1] - search.targets[:, place]) / search.kelvin[place]) ** 2
            if not squares.min() <= most:
                return None
        return Fitting(edit, np.array(answers))

    def _quickly(self, case: dict[Cell, Any]) -> float:
        """Solve a case as the engine would, but give up early on a goal that is not near."""
        engine = self.engine
        # A cycle that has gone wild stays so, and must start from the file. That is too slow for every case.
        (engine.start if self._is_wild and self._is_cyclic else engine.carry_on)(case)
        self._is_wild = True
        answer = self._by_secant() if engine.goal else engine.number(engine.answer)
        self._is_wild = not self._tame[0] < abs(answer) < self._tame[1]
        return answer

    def _by_secant(self) -> float:
        engine = self.engine
        assert engine.goal
        a, b = self.start, 0.9 * self.start
        at_a = engine.residual(a)
        for _ in range(_SECANT_STEPS):
            if (at_b := engine.residual(b)) == at_a:
                break
            a, at_a, b = b, at_b, b - at_b * (b - a) / (at_b - at_a)
            if not 0.05 < b / self.start < 20:
                break
            if abs(b - a) <= 1e-4 * abs(b):
                engine.put(engine.goal.varied, b)
                return engine.number(engine.answer)
        raise NoAnswer

    def _in_full(self, near: Fitting) -> Fitting | None:
        """Solve an edit that fits as the check itself would, and read the watched cells."""
        self._look_at_the_clock()
        edit, search = self.editor.in_context(near.edit), self.search
        squares = (((near.answers - search.targets) / search.kelvin) ** 2).mean(axis=1)
        if not edit or edit.reasons & PROBES or squares.min() > FITS**2:
            return edit and near
        self.engine.write(edit.cell, edit.content)
        self.engine.cyclic = self._is_cyclic
        cells = [self.engine.answer, *search.watched]
        answers, *values = np.array([values_in(self.engine, case, cells) for case in self.cases]).T
        return Fitting(edit, answers, np.array(values)) if np.isfinite(answers).all() else None
