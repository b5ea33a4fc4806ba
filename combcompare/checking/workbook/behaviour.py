"""Finds a workbook's inputs and answers by what they do, whatever their labels. It runs in the child process.

Each typed number is tried as each way of giving the mixture, at three air ratios. A formula that then falls
as a flame temperature or an efficiency does is an answer, and the typed number is its input. The temperatures
are found by how much they move that answer.
"""

import math
import re
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import pairwise, takewhile
from typing import NamedTuple

from combcompare.checking.workbook.audit import solver_goals
from combcompare.checking.workbook.cells import Book, Cell, is_number
from combcompare.checking.workbook.engine import Engine, Goal, NoAnswer
from combcompare.thermo.constants import T_ICE

FLAME = ""  # a flame temperature is the answer that needs no name
_AIR_RATIOS = (1.1, 1.4, 1.8)
_INVERSE_STEPS = tuple(1 / rich - 1 / lean for rich, lean in pairwise(_AIR_RATIOS))
_WARMER = 20.0  # degrees
_SECONDS = 3.0  # of processor time, after which no further cell is tried
_MOST_CELLS, _MOST_WATCHED = 30_000, 200
_TABLE_ROWS = 8
_FLOWS = ("air_supplied", "flue_wet", "flue_dry")
_FLAMES = (500, 7000)
_HOTTEST_IN_CELSIUS = 3000
_STACK_LOSS_PER_DEGREE = (0.015, 0.2)  # points of efficiency
# Units are the same in most languages. A cell with one of these is neither a mixture nor a temperature.
_OTHER_UNIT = re.compile(
    r"(?<![^\W\d])([kM]?(J|W|Pa|cal)|k?mol|k?g|N?m[3³]|t/h|bar|Btu|кДж|МДж|ккал|кг|м[3³])(?![^\W\d])"
)
_DEGREES = re.compile(r"(^|[\[(,] ?|in )((°|º|deg) ?[CFС]|K)[\])]?$")
_LONGEST_UNIT = 16
Series = tuple[float, ...]


class _Mixture(NamedTuple):
    """A way of giving the mixture. A workbook is likely to be saved with a value from `low` to `high`."""

    field: str
    unit: str
    words: str
    low: float
    high: float
    of_air_ratio: Callable[[float], float]


_MIXTURES = (
    _Mixture("air_ratio", "", "an air ratio", 0.7, 5, lambda ratio: ratio),
    _Mixture("phi", "", "φ", 0.2, 2, lambda ratio: 1 / ratio),
    _Mixture("excess_air", "%", "an excess air in %", 0, 400, lambda ratio: 100 * (ratio - 1)),
    _Mixture("excess_air", "-", "an excess air as a fraction", 0, 3, lambda ratio: ratio - 1),
    _Mixture("air_ratio", "%", "an air ratio in %", 70, 500, lambda ratio: 100 * ratio),
    _Mixture("flue_O2", "%", "the flue gas's O2 in %", 0.5, 15, lambda ratio: 21 * (1 - 1 / ratio)),
)


class Finding(NamedTuple):
    """What a cell seems to be, and the words that say why. An empty unit is none, or is not known."""

    cell: Cell
    meaning: str
    unit: str
    why: str


class Behaviour(NamedTuple):
    """An answer, and the typed cells that move it.

    `mixtures` are all that could be the mixture, the likeliest first. `is_last` says that the answer feeds no
    other of its kind. `residual` is given if Goal Seek seems to find the answer, without a Solver model.
    """

    answer: Finding
    mixtures: list[Finding]
    temperatures: list[Finding]
    is_last: bool
    residual: Cell | None


class _Trial(NamedTuple):
    """How a cell answered when a typed one was tried as the mixture."""

    fit: float
    cell: Cell
    mixture: _Mixture
    quantity: str
    series: Series


def behaviours(book: Book) -> list[Behaviour]:
    """Return the answers that the workbook's behaviour shows. A very large workbook is not tried."""
    if not book.formulas or len(book.formulas) + len(book.constants) > _MOST_CELLS:
        return []
    deadline = time.process_time() + _SECONDS
    engine = Engine(book, min(book.formulas), None)
    found = _Probe(engine, deadline).behaviours()
    if not any(each.answer.meaning == FLAME for each in found):
        for goal in _goals(engine, deadline):
            engine.goal, engine.answer = goal, goal.varied
            if solved := [
                each for each in _Probe(engine, deadline).behaviours() if each.answer.meaning == FLAME
            ]:
                return solved + found
            engine.start({goal.varied: book.values.get(goal.varied)})
    return found


def in_table(cell: Cell, numbers: set[Cell]) -> bool:
    """Tell whether a cell lies in a long column or row of these numbers, with another such line beside it."""

    def length(side: tuple[int, int], way: int) -> int:
        line = (cell.beside(way * step * side[1], way * step * side[0]) for step in range(1, _TABLE_ROWS))
        return len(list(takewhile(lambda one: {one, one.beside(*side)} <= numbers, line)))

    sides = (side for side in ((-1, 0), (1, 0), (0, -1), (0, 1)) if cell.beside(*side) in numbers)
    return any(length(side, 1) + length(side, -1) + 1 >= _TABLE_ROWS for side in sides)


def _in_degrees(book: Book, cell: Cell) -> bool:
    return any(_DEGREES.search(text) for text in (book.text(cell.beside(1)), book.label(cell)))


def _has_other_unit(book: Book, cell: Cell) -> bool:
    beside = book.text(cell.beside(1))
    words = f"{book.label(cell)} {beside if len(beside) < _LONGEST_UNIT else ''}"
    return bool(_OTHER_UNIT.search(words)) and not _in_degrees(book, cell)


def _last_formulas(book: Book) -> set[Cell]:
    """Return the formulas that feed no other."""
    return book.formulas.keys() - {other for cell in book.formulas for other in book.reads(cell)}


def _goals(engine: Engine, deadline: float) -> Iterator[Goal]:
    """Yield the Solver models, and then each typed flame temperature with a formula that is zero near it."""
    book = engine.book
    yield from solver_goals(book)
    typed = {cell for cell, value in book.constants.items() if is_number(value)}
    hot = [c for c in sorted(typed) if _FLAMES[0] < book.constants[c] < _FLAMES[1] and not in_table(c, typed)]
    last = sorted(_last_formulas(book))[-_MOST_WATCHED:]
    for cell in (cell for cell in hot if not _has_other_unit(book, cell) and time.process_time() < deadline):
        saved = book.constants[cell]
        engine.start({cell: saved * 1.1})
        hotter = [engine.value(other) for other in last]
        engine.start({cell: saved})
        for other, moved in zip(last, hotter, strict=True):
            if is_number(now := engine.value(other)) and is_number(moved) and abs(now) < 4 * abs(moved - now):
                yield Goal(cell, other)


class _Probe:
    """Tries the typed numbers of a workbook, and watches its formulas."""

    def __init__(self, engine: Engine, deadline: float) -> None:
        self.engine, self.book, self.deadline = engine, engine.book, deadline
        book, goal = self.book, engine.goal
        formulas, last = set(book.formulas), _last_formulas(book)
        watched = sorted(formulas, key=lambda cell: (in_table(cell, formulas), cell not in last, cell))
        self.watched = watched[:_MOST_WATCHED] + ([goal.varied] if goal else [])
        self.saved = self._values({})
        numbers = {cell for cell, value in book.constants.items() if is_number(value)}
        used = formulas | numbers if book.roves(formulas) else book.feeding(formulas)
        typed = numbers & used - {goal and goal.varied}
        tabled = {cell for cell in typed if in_table(cell, numbers)}
        typed -= {cell for cell in tabled if not book.text(cell.beside(-1))}
        self.typed = sorted(
            (cell for cell in typed if not _has_other_unit(book, cell)),
            key=lambda cell: (cell in tabled, not book.label(cell), book.sheets.index(cell.sheet), cell),
        )
        self._warmer: dict[Cell, dict[Cell, float]] = {}

    def _values(self, inputs: dict[Cell, float]) -> dict[Cell, float]:
        """Return the watched numbers with these inputs, and then put the saved ones back."""
        engine, found = self.engine, {}
        with suppress(NoAnswer):
            if engine.goal:
                engine.solve(inputs)
            else:
                engine.start(inputs)
            found = {cell: x for cell in self.watched if is_number(x := engine.value(cell))}
        for cell in inputs:
            engine.put(cell, self.book.constants[cell])
        return found

    def _in_time(self) -> Iterator[Cell]:
        return takewhile(lambda _: time.process_time() < self.deadline, self.typed)

    def behaviours(self) -> list[Behaviour]:
        trials: dict[Cell, list[_Trial]] = {}
        for cell in self._in_time():
            self._warm(cell)
            for mixture in () if _in_degrees(self.book, cell) else _MIXTURES:
                is_possible = mixture.low <= self.book.constants[cell] <= mixture.high
                if is_possible and not (mixture.unit == "%" and cell in self.book.percent):
                    for answer, trial in self._tried(cell, mixture):
                        trials.setdefault(answer, []).append(trial)
        best = {answer: max(tried, key=lambda trial: trial.fit) for answer, tried in trials.items()}
        # A workbook has one mixture, so what another cell moves is no answer of it.
        leader = max(
            best.values(),
            key=lambda trial: trial.fit + (trial.quantity in (FLAME, "efficiency")),
            default=None,
        )
        found: list[Behaviour] = []
        for answer, tried in trials.items():
            tried.sort(key=lambda trial: -trial.fit)
            if leader and (tried[0].quantity == FLAME or tried[0].cell == leader.cell):
                found += self._behaviour(answer, tried)
        # On the way to another answer, the nitrogen or the oxygen would pass for the air.
        found = [each for each in found if each.answer.meaning not in _FLOWS] or found
        for place, each in enumerate(found):
            kin = [
                other.answer.cell
                for other in found
                if other is not each and other.answer.meaning == each.answer.meaning
            ]
            found[place] = each._replace(is_last=each.answer.cell not in self.book.feeding(kin))
        return found

    def _warm(self, cell: Cell) -> None:
        """Note what some degrees more in a cell do, if it could hold a temperature."""
        saved = self.book.constants[cell]
        if -40 <= saved <= 1500 and abs(saved - T_ICE) > 0.2 and cell not in self.book.percent:
            warmer = self._values({cell: saved + _WARMER})
            self._warmer[cell] = {c: (warmer[c] - x) / _WARMER for c, x in self.saved.items() if c in warmer}

    def _tried(self, cell: Cell, mixture: _Mixture) -> Iterator[tuple[Cell, _Trial]]:
        typed = tuple(round(mixture.of_air_ratio(ratio), 12) for ratio in _AIR_RATIOS)
        runs = [self._values({cell: value}) for value in typed]
        every = {c: tuple(run[c] for run in runs) for c in self.saved if all(c in run for run in runs)}
        moved = {c: series for c, series in every.items() if series[0] != series[-1]}
        # The air supplied goes as λ, and the oxygen left over as λ − 1. That proves less if the typed
        # number goes in the same way.
        support = len(moved) / max(len(every), 1)
        for pattern in (_AIR_RATIOS, tuple(ratio - 1 for ratio in _AIR_RATIOS)):
            if any(_in_proportion(series, pattern) for series in moved.values()):
                support += 0.3 if _in_proportion(typed, pattern) else 1.0
        for answer, series in moved.items():
            quantity, fit = _likeness(self.saved[answer], series)
            if quantity is not None and (quantity != FLAME or mixture.field != "flue_O2" or support > 1):
                # Most workbooks are saved near λ = 1.2, which is a little way into the three.
                saved_at = (self.saved[answer] - series[0]) / (series[-1] - series[0])
                fit -= 0.4 * min(abs(saved_at - 0.15), 2)
                yield answer, _Trial(fit + support, cell, mixture, quantity, series)

    def _behaviour(self, answer: Cell, tried: list[_Trial]) -> Iterator[Behaviour]:
        first = tried[0]
        meaning, unit, temperatures = (self._flame if first.quantity == FLAME else self._other)(answer, first)
        if meaning is None:
            return
        start, end = first.series[0], first.series[-1]
        why = f"it {'falls' if end < start else 'rises'} from {start:.4g} to {end:.4g}"
        why += f" as λ goes from {_AIR_RATIOS[0]} to {_AIR_RATIOS[-1]}"
        mixtures = [
            Finding(cell, mixture.field, mixture.unit, f"it moves the answer as {mixture.words} would")
            for _, cell, mixture, *_ in tried
        ]
        goal = self.engine.goal
        residual = goal.residual if goal and goal not in solver_goals(self.book) else None
        yield Behaviour(Finding(answer, meaning, unit, why), mixtures, temperatures, True, residual)

    def _flame(self, answer: Cell, trial: _Trial) -> tuple[str | None, str, list[Finding]]:
        """Return the meaning, the unit and the inlet of a cell that falls as a flame temperature does."""
        if _has_other_unit(self.book, answer):
            return None, "", []
        inlets = self._temperature(answer, trial.cell, "T_oxidizer", 0.4, 1.02)
        # With air enough, the flame is as cold as its inlet, and the units are easier to tell apart.
        cold = self._values({trial.cell: trial.mixture.of_air_ratio(1000)}).get(answer, math.nan)
        is_kelvin = 270 < cold < 320 and all(inlet.unit for inlet in inlets)
        unit = self._unit_by_twin(self.saved[answer]) or ("degC" if -20 < cold < 250 else "K" * is_kelvin)
        unit = unit or "".join(inlet.unit for inlet in inlets)
        if unit == "degC" and trial.series[0] > _HOTTEST_IN_CELSIUS:
            unit, inlets = "degF", [inlet._replace(unit="degF") for inlet in inlets]
        return FLAME, unit, inlets

    def _other(self, answer: Cell, trial: _Trial) -> tuple[str | None, str, list[Finding]]:
        """Return the meaning, the unit and the temperatures of an efficiency, a loss or an amount of gas."""
        is_efficiency, has_unit = trial.quantity == "efficiency", _has_other_unit(self.book, answer)
        per_cent, unit = (1.0, "%") if self.saved[answer] > 1.15 else (0.01, "")
        per_degree = [points * per_cent * (-1 if is_efficiency else 1) for points in _STACK_LOSS_PER_DEGREE]
        stacks = [] if has_unit else self._temperature(answer, trial.cell, "T_products", *per_degree)
        slopes = [-share * self._warmer[stack.cell][answer] for stack in stacks for share in (0.6, 1.1)]
        temperatures = stacks + (
            self._temperature(answer, trial.cell, "T_oxidizer", *slopes) if stacks else []
        )
        if is_efficiency:
            # Many a share falls as an efficiency does, but no other falls with the stack's heat too.
            return self._efficiency(answer, per_cent, stacks[0]) if stacks else None, unit, temperatures
        if stacks:
            return "stack_loss_lhv", unit, temperatures
        # Much goes in a straight line with some number, so an amount needs a unit or a plain air ratio.
        is_likely = has_unit or (trial.mixture is _MIXTURES[0] and trial.fit > 0.5)
        return _flow(trial.series) if is_likely else None, "", []

    def _temperature(self, answer: Cell, mixture: Cell, field: str, *slopes: float) -> list[Finding]:
        """Return the cell whose degrees move the answer by an amount between these two, if there is one."""
        least = 60 if field == "T_products" else -math.inf
        moving = {
            cell: slope
            for cell, moved in self._warmer.items()
            if min(slopes) <= (slope := moved.get(answer, 0)) <= max(slopes)
            if cell != mixture and self.book.constants[cell] >= least
        }
        for cell in sorted(moving, key=lambda cell: abs(moving[cell] - sum(slopes) / 2)):
            saved = self.book.constants[cell]
            # A heat capacity or a heating value may have the same slope, but it does not keep it.
            far = self._values({cell: saved + 10 * _WARMER}).get(answer)
            if far is None or math.isclose(
                (far - self.saved[answer]) / 10 / _WARMER, moving[cell], rel_tol=0.15
            ):
                field = "T" if field == "T_oxidizer" and moving[cell] > 0.98 else field
                why = f"10 degrees more there move the answer by {10 * moving[cell]:+.2g}"
                return [Finding(cell, field, self._unit_of_input(cell, field), why)]
        return []

    def _unit_by_twin(self, value: float) -> str:
        """Return the unit of a temperature, if some formula holds it in the other unit."""
        for unit, offset in (("degC", T_ICE), ("K", -T_ICE)):
            if any(abs(other - value - offset) < 0.2 for other in self.saved.values()):
                return unit
        return ""

    def _unit_of_input(self, cell: Cell, field: str) -> str:
        value = self.book.constants[cell]
        if unit := self._unit_by_twin(value):
            return unit
        if value < (340 if field == "T_products" else 250):
            return "degC"
        return "K" if round(value % 5, 2) in (3, 3.15) else ""

    def _efficiency(self, answer: Cell, per_cent: float, stack: Finding) -> str:
        """Return 'efficiency_lhv' or 'efficiency_hhv', whichever the answer behaves like.

        With a cold stack, only an efficiency on the higher heating value stays well short of 100 %.
        """
        cooling = self.book.constants[stack.cell] - 25 - T_ICE * (stack.unit == "K")
        cold = self.saved[answer] - cooling * self._warmer[stack.cell][answer]
        return "efficiency_hhv" if cold < 95 * per_cent else "efficiency_lhv"


def _in_proportion(series: Series, pattern: Series) -> bool:
    return all(
        x and math.isclose(x / series[0], y / pattern[0], rel_tol=1e-6)
        for x, y in zip(series, pattern, strict=True)
    )


def _likeness(saved: float, series: Series) -> tuple[str | None, float]:
    """Return the kind of answer that goes like this over the three air ratios, and a score for how well.

    The typical changes are those of a hydrocarbon in air. A heat capacity or a mere factor would move the
    answer in exact proportion, so that counts against a cell.
    """
    rich, middle, lean = series
    if min(series) <= 0 or middle == lean:
        return None, 0.0
    change, bend = lean / rich - 1, (rich - middle) / (middle - lean)
    is_straight = abs(bend - 0.75) < 0.08
    if _FLAMES[0] < saved < _FLAMES[1] and 900 < rich < 6000 and -0.42 < change < -0.12 and 0.7 < bend < 1.6:
        is_factor = _in_proportion((rich - middle, middle - lean), _INVERSE_STEPS)
        return FLAME, -abs(math.log(change / -0.29)) - is_factor
    if is_straight and -0.35 < change < -0.003 and (0.4 < rich < 1.12 or 40 < rich < 112):
        lost = (1 if rich < 1.12 else 100) - rich
        return "efficiency", -abs(math.log(max((rich - lean) / lost, 0.01) / 0.5)) / 2 if lost > 0 else -1.0
    if is_straight and 0.15 < change < 0.8 and 0.005 < rich < 60:
        return "rising", -abs(math.log(change / 0.58))
    return None, 0.0


def _flow(series: Series) -> str | None:
    """Return the amount of air or flue gas that rises like this, by what would be left of it with no air."""
    slope = (series[-1] - series[0]) / (_AIR_RATIOS[-1] - _AIR_RATIOS[0])
    rest = series[0] / slope - _AIR_RATIOS[0]
    if not 3.5 < slope < 40 or rest > 0.5:
        return None
    return "air_supplied" if abs(rest) < 1e-6 else "flue_wet" if rest > 0 else "flue_dry"
