"""What was found in the user's working, as the manifest of a check keeps it. Values are SI unless said."""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

STEP_COLUMNS = ("step", "quantity", "id", "yours", "ours", "error_percent", "agrees", "named_by")
INPUT, AGREES, DIFFERS, ANSWER = "input", "agrees", "differs", "answer"  # the roles of a link
EDIT_COLUMNS = ("cell", "was", "becomes", "gap_before_K", "gap_after_K")


class StepFinding(NamedTuple):
    """A step that the user named, in the `case` where it is furthest from ours, unless all are alike.

    `place` is its cell or heading, if it has one, and `unit` is the user's own. `differing` counts the cases
    in which it does not agree. `looks_like` says what it resembles, and `slip` is any slip that it shows.
    """

    place: str
    quantity: str
    unit: str
    cases: int
    differing: int
    case: int | None
    yours: float
    ours: float
    looks_like: str = ""
    slip: str = ""
    way: str = ""  # the other sound way of working that it agrees with, where it is far from our value


class Link(NamedTuple):
    """A cell on the way to the answer, with its value and ours in one case, both in the cell's own unit.

    Its `role` is empty if we do not recognise the cell.
    """

    cell: str
    label: str
    role: str
    value: float | str | None
    quantity: str = ""
    unit: str = ""
    ours: float | None = None


class CellChange(NamedTuple):
    """The cell to change.

    `before` and `after` are the RMS gaps to the sound method `follows`, over so many `cases`. `worst_gap` is
    the mended workbook's largest gap to the reference in them, and `file` is the name of that workbook.
    """

    cell: str
    was: str
    becomes: str
    why: str
    follows: str
    before: float
    after: float
    cases: int
    lean_only: bool
    worst_gap: float
    file: str
    on_own_data: bool = False  # whether that method took the heating value or the air from the workbook


class Doubt(NamedTuple):
    """A number in a cell that keeps the workbook from following a sound method, and that may be meant.

    It may be a loss. Or else it may be an input that was not named, for which the cases have `instead`.
    """

    cell: str
    label: str
    number: float
    follows: str
    instead: float | None = None


class AnswerLikeness(NamedTuple):
    """How an answer in another quantity stands to ours.

    It `follows` the exact value or a hand formula, and lies `within` so much of it. If it follows none,
    `looks_like` may say what it is.
    """

    follows: str
    within: float
    looks_like: str = ""


@dataclass(frozen=True)
class Working:
    """Holds all that was found in the user's working.

    Attributes
    ----------
    steps
        The steps that the user named, in the order of the calculation.
    chain, chain_case
        A workbook's cells from its inputs to its answer, and the case in which their values are given.
    formulas, recognised
        How many formulas lead to the answer, outside tables, and how many of them agree with ours.
    lost
        The last cell that we recognise, and the one after it at which we lose track.
    refuted
        The slips that fitted the answers, but that a right step rules out, in words.
    stopped
        What was not finished within the limits, and why.
    has_too_few_cases
        Whether no cell to change was sought, for want of cases.
    """

    steps: list[StepFinding] = field(default_factory=list)
    chain: list[Link] = field(default_factory=list)
    chain_case: int = 0
    formulas: int = 0
    recognised: int = 0
    lost: tuple[str, str] | None = None
    change: CellChange | None = None
    doubt: Doubt | None = None
    answer: AnswerLikeness | None = None
    refuted: list[str] = field(default_factory=list)
    stopped: str = ""
    has_too_few_cases: bool = False

    @classmethod
    def read(cls, stored: dict[str, Any]) -> "Working":
        found = cls(**stored)
        return replace(
            found,
            steps=[StepFinding(*step) for step in found.steps],
            chain=[Link(*link) for link in found.chain],
            change=found.change and CellChange(*found.change),
            doubt=found.doubt and Doubt(*found.doubt),
            answer=found.answer and AnswerLikeness(*found.answer),
        )

    @property
    def astray(self) -> list[StepFinding]:
        return [step for step in self.steps if step.differing]
