"""Finds the cells that the user named, and refuses a workbook whose answers could not be trusted."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any, NamedTuple

from combcompare.checking.workbook.cells import Book, Cell, is_number
from combcompare.checking.workbook.engine import BeyondEngine, CellError, Engine, Goal, NoAnswer, one_degree
from combcompare.checking.workbook.functions import shown
from combcompare.checking.workbook.translation import UNKNOWN_FUNCTION, CannotRun, displayed_digits
from combcompare.errors import InputError
from combcompare.messages import using

# These are degrees of a flame. `one_degree` scales them to an answer of any other size.
_SAME, _SAME_IN_A_CYCLE = 0.01, 0.5  # between the saved answer and ours
_MOVED, _MOVED_IN_A_CYCLE = 1e-6, 0.01
_UNBALANCED = 1.0
_MOST_IDLE = 2000  # formulas that lead to no named cell; more of them are not worth calculating
_AS_A_COLUMN = "your results as a column " + using("own_columns") + "."
_SOLVER_VALUE_OF, _SOLVER_EQUALS = "3", "2"


class Seen(NamedTuple):
    """A cell as the user sees it. `beside` is the text to its right, often a unit."""

    cell: Cell
    value: Any
    label: str
    beside: str
    percent: bool


class Audit(NamedTuple):
    """Holds what was found when the named cells were checked.

    `words` are the texts that the formulas can match a name against, the likeliest first.

    `limits` are those of each input's data validation. `steps` are the cells that the user named as steps.
    """

    inputs: list[Seen]
    answer: Seen
    words: list[str]
    notices: list[str]
    limits: Sequence[tuple[float, float]] = ()
    steps: Sequence[Seen] = ()
    has_goal: bool = False


def seen(book: Book, cell: Cell) -> Seen:
    """Return a cell with its value and the words near it."""
    return Seen(
        cell, book.values.get(cell), book.label(cell), book.text(cell.beside(1)), cell in book.percent
    )


def solver_goals(book: Book) -> Iterator[Goal]:
    """Yield the saved Solver models that vary one cell to meet one condition."""
    for sheet in [*book.sheets, ""]:
        model = {name[7:]: text for (s, name), text in book.names.items() if s == sheet and "solver_" in name}
        with suppress(KeyError, InputError):
            varied = book.find(model["adj"])
            if "opt" in model and model.get("typ", _SOLVER_VALUE_OF) == _SOLVER_VALUE_OF:
                yield Goal(varied, book.find(model["opt"]), _target(book, model.get("val", "0"), sheet))
            elif model.get("rel1") == _SOLVER_EQUALS:
                yield Goal(varied, book.find(model["lhs1"]), _target(book, model["rhs1"], sheet))
            else:
                yield Goal(varied, book.find(model["opt"]))


def _target(book: Book, typed: str, home: str) -> float | Cell:
    try:
        return float(typed)
    except ValueError:
        return book.find(typed, home)


def audit(
    book: Book,
    inputs: Sequence[str],
    answer: str,
    residual: str | None,
    preheat: str = "",
    steps: Sequence[str] = (),
) -> tuple[Engine, Audit]:
    """Check the named cells and the saved results, and return the workbook's engine and what was found."""
    end = book.find(answer)
    cells = [book.find(typed, end.sheet) for typed in inputs]
    step_cells = [book.find(typed, end.sheet) for typed in steps]
    notices = []
    for typed, cell in zip([answer, *inputs], [end, *cells], strict=True):
        twins = [name for name in book.sheets if cell._replace(sheet=name) in book.formulas]
        if typed.replace("$", "").upper() == cell.address and cell == end and len(twins) > 1:
            notices.append(
                f"{typed} is read as {cell}. For another sheet, write that sheet's name and '!' before the"
                " address."
            )
    goal = _goal(book, end, residual, cells)
    if goal and not residual:
        notices.append(f"as in its Solver model, {goal.varied} is varied to balance {goal.residual}.")
    _refuse_misplaced(book, cells, end, goal)
    ends = [end, goal.residual, *([goal.target] if isinstance(goal.target, Cell) else [])] if goal else [end]
    feeding, behind_steps = book.feeding(ends), book.feeding(step_cells)
    idle = set() if book.roves(feeding | behind_steps) else book.formulas.keys() - feeding - behind_steps
    engine = Engine(book, end, goal, idle if len(idle) > _MOST_IDLE else ())
    _refuse_foreign(engine, feeding)
    _refuse_foreign(engine, behind_steps, "a step")
    if engine.cyclic:
        engine.drop(idle)  # an idle cycle must not count
    try:
        notices += _against_saved(engine)
        solved = engine.solve({})
    except NoAnswer as why:
        raise _failed_as_saved(book, why) from None
    saved = book.values.get(end)
    if goal and is_number(saved) and abs(saved - solved) > _UNBALANCED * one_degree(solved):
        was, now = (f"{x:.1f}" if abs(solved) > 100 else f"{x:.4g}" for x in (saved, solved))
        notices.append(f"{end} was saved as {was}, but {goal.residual} balances at {now}.")
    notices += _lost_rounding(book, feeding, cells)
    words = _words(book, feeding, cells)
    for typed, cell in zip(inputs, cells, strict=True):
        if cell not in feeding and cell in behind_steps:
            continue
        if not (_moves(engine, cell, solved, words) or _moves_elsewhere(engine, cell, cells, words)):
            cause = "its effect cancels or is switched off" if cell in feeding else "no formula leads there"
            said = (
                f"{cell} does not move the answer in {end}: {cause}. Perhaps the same number is typed again"
                " in another cell. If so, make that cell refer to this one, or name that cell as the"
                " input."
            )
            # To ignore the preheat is a common mistake, which the verdict should get to speak of.
            if typed != preheat or len(cells) == 1:
                raise InputError(said)
            notices.append(said)
    answer_seen = seen(book, end)._replace(value=solved)
    limits = [book.limits(cell) for cell in cells]
    inputs_seen, steps_seen = ([seen(book, cell) for cell in group] for group in (cells, step_cells))
    return engine, Audit(inputs_seen, answer_seen, words, notices, limits, steps_seen, bool(goal))


def _goal(book: Book, answer: Cell, residual: str | None, inputs: list[Cell]) -> Goal | None:
    feeding = book.feeding([answer])
    saved = next((g for g in solver_goals(book) if g.varied in feeding and g.varied not in inputs), None)
    if not residual:
        return saved
    condition, *by = re.split(r"\s+by\s+", residual, maxsplit=1)
    typed, _, target = condition.removeprefix("=").partition("=")
    cell = book.find(typed, answer.sheet)
    if saved and saved.residual == cell and not (by or target):
        return saved
    varied = book.find(by[0], answer.sheet) if by else saved.varied if saved else answer
    return Goal(varied, cell, _target(book, target or "0", answer.sheet))


def _refuse_misplaced(book: Book, inputs: list[Cell], answer: Cell, goal: Goal | None) -> None:
    for cell in inputs:
        if cell in book.formulas:
            raise InputError(
                f"the input {cell} holds a formula, {book.formulas[cell][:60]}. Name a cell that holds a"
                " typed value."
            )
        if inputs.count(cell) > 1 or cell in (answer, goal and goal.varied):
            raise InputError(f"{cell} is named twice. Give each cell one meaning.")
    if goal is None and answer not in book.formulas:
        if answer not in book.values:
            raise InputError(f"the answer {answer} is empty. Check the address and its sheet.")
        macro = " A macro that writes it is never run." if book.has_macros else ""
        raise InputError(
            f"the answer {answer} holds no formula.{macro} If Goal Seek finds it, name"
            " the cell that must become zero " + using("residual") + "."
        )
    if goal and goal.residual not in book.formulas:
        raise InputError(f"the residual {goal.residual} holds no formula. Name the cell that must become 0.")
    if goal and (goal.varied in book.formulas or not is_number(book.values.get(goal.varied, 0))):
        raise InputError(
            f"Goal Seek cannot vary {goal.varied}, which holds no typed number. Say"
            " which cell it varies, " + using("residual", f"{goal.residual.address} by B5") + "."
        )
    if goal and goal.varied not in book.feeding([answer]):
        raise InputError(
            f"the answer {answer} does not depend on {goal.varied}, which Goal Seek varies. Check the"
            " addresses of both cells."
        )


def _refuse_foreign(engine: Engine, feeding: set[Cell], end: str = "the answer") -> None:
    book = engine.book
    formulas = sorted(feeding & book.formulas.keys())
    roving = book.roves(feeding)
    verb = f"may feed {end}, through INDIRECT or OFFSET"
    for cell in [*formulas, *(sorted(book.formulas) if roving else ())]:
        uses, feeds = book.uses(cell), f"feeds {end}" if cell in feeding else verb
        if links := uses.links | {text for text in uses.texts if roving and re.search(r"\[.+\.xls", text)}:
            raise InputError(
                f"{cell} {feeds}, and links to another file ({min(links)[:60]}), which is never opened. "
                "Copy those values into this workbook."
            )
        # Any other refusal, such as that of TODAY in a heading, shows as an error if OFFSET does reach it.
        if (why := engine.refused.get(cell)) and (cell in feeding or why.endswith(UNKNOWN_FUNCTION)):
            raise InputError(f"{cell} {feeds}, and {why}. Our engine cannot run that. Give " + _AS_A_COLUMN)


def _failed_as_saved(book: Book, why: NoAnswer) -> InputError:
    """Ask the user to mend a cell only if their own spreadsheet fails on it too."""
    if isinstance(why, BeyondEngine):
        return InputError(f"{why}. Give " + _AS_A_COLUMN)
    if isinstance(why, CellError) and why.cell not in book.values:
        return InputError(
            f"with the saved inputs, {why}. If your spreadsheet shows that too, mend it."
            " If not, our engine cannot run this formula: give " + _AS_A_COLUMN
        )
    if isinstance(why, CellError) and not book.text(why.cell).startswith("#"):
        return InputError(
            f"our engine cannot run a formula that your spreadsheet can: {why}. Give " + _AS_A_COLUMN
        )
    return InputError(f"with the saved inputs, {why}. Mend that, and save the workbook.")


def _against_saved(engine: Engine) -> list[str]:
    book, goal = engine.book, engine.goal
    cell = goal.residual if goal else engine.answer
    if (saved := book.values.get(cell)) is None:
        return ["it holds no saved results, so the recalculation could not be checked against them."]
    ours = engine.number(cell)
    x = book.values.get(goal.varied, 0.0) if goal else ours
    degree = one_degree(x) or 1e-7  # for an answer that is saved as zero
    allowed = max(_SAME_IN_A_CYCLE * degree, book.cycle_change) if engine.cyclic else _SAME * degree
    if goal:  # what so many degrees do to the residual
        allowed = abs(engine.residual(x + allowed) - engine.residual(x)) + 1e-9
    if not is_number(saved) or abs(ours - saved) > allowed:
        raise InputError(
            f"{cell} was saved as {f'{saved:.7g}' if is_number(saved) else saved}, but recalculates to"
            f" {ours:.7g}. Recalculate the workbook and save it. If the two values still differ, our engine"
            " cannot run the workbook. In that case, give " + _AS_A_COLUMN
        )
    return []


def _lost_rounding(book: Book, feeding: set[Cell], inputs: list[Cell]) -> list[str]:
    """Warn if the original may calculate with what it displays. LibreOffice drops that setting from an xlsx.

    The sign of it is that every result which is shown rounded was also saved so.
    """
    if book.shown_as or not book.is_from_libreoffice:
        return []
    rounded = []
    for cell in sorted(feeding & book.formulas.keys() & book.formats.keys()):
        with suppress(CannotRun):
            if is_number(saved := book.values.get(cell)) and (digits := displayed_digits(book.formats[cell])):
                if shown(saved, *digits) != saved:
                    return []
                rounded.append(cell)
    return [
        f"{cell} shows a rounded number, but is calculated in full. LibreOffice does not save the setting"
        " 'precision as shown' in an xlsx file. If your original has it, put ROUND around such formulas."
        for cell in islice((cell for cell in rounded if book.feeding([cell]) & set(inputs)), 1)
    ]


def _words(book: Book, feeding: set[Cell], inputs: list[Cell]) -> list[str]:
    own = [book.text(cell) for cell in inputs]
    cells = sorted(cell for cell in feeding - set(inputs) if book.text(cell))
    keys = [c for c in cells if book.text(c).casefold() in {text.casefold() for text in own}]
    cells.sort(key=lambda c: not any((c.sheet, c.column) == (key.sheet, key.column) for key in keys))
    in_formulas = sorted({text for cell in feeding & book.formulas.keys() for text in book.uses(cell).texts})
    return [word for word in dict.fromkeys([*own, *(book.values[c] for c in cells), *in_formulas]) if word]


def _moves_elsewhere(engine: Engine, cell: Cell, inputs: list[Cell], words: list[str]) -> bool:
    """Tell whether a cell moves the answer when the other inputs have other values.

    The saved inputs may switch a cell off, as cold air does to one that only scales the preheat.
    """
    saved = {one: x for one in inputs if one != cell and is_number(x := engine.book.values.get(one))}
    others = {one: 1.2 * x for one, x in saved.items()}
    try:
        return bool(others) and _moves(engine, cell, engine.solve(others), words, others)
    except NoAnswer:
        return False
    finally:
        engine.start({**saved, cell: engine.book.values.get(cell)})


def _moves(
    engine: Engine, cell: Cell, solved: float, words: list[str], others: Mapping[Cell, float] = {}
) -> bool:
    saved = engine.book.values.get(cell)
    trials: list[Any] = ["no such name", *words[:30]]
    if not isinstance(saved, str):
        x = saved or 0.0
        trials = [x * 0.9, x * 1.1, x + 0.1, x / 2, x * 2, x + 10, x + 300]
    least = (_MOVED_IN_A_CYCLE if engine.cyclic else _MOVED) * one_degree(solved)
    answered = False
    for trial in [trial for trial in trials if trial != saved]:
        try:
            if abs(engine.solve({**others, cell: trial}) - solved) > least:
                answered = False
                break
            answered = True
        except NoAnswer:  # as when a look-up knows only some values
            if isinstance(saved, str):
                break
    engine.start({cell: saved})
    return not answered
