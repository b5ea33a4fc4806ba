"""Sets the steps that the user names beside ours, in every case of a study."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd

from combcompare.adapters.protocol import Batch
from combcompare.analysis.comparison import BLOCK
from combcompare.analysis.dimensions import thinned
from combcompare.calculators.quantities import EXACT
from combcompare.calculators.steps.catalogue import RESULT, Quantity
from combcompare.calculators.steps.compared import require_values
from combcompare.calculators.steps.values import OurValues
from combcompare.cases.source import CaseSource
from combcompare.checking.steps.agreement import agrees, likeness, other_way, rounding_of
from combcompare.checking.steps.findings import STEP_COLUMNS, AnswerLikeness, StepFinding, Working
from combcompare.checking.steps.named import Step
from combcompare.errors import InputError, located, quoted
from combcompare.inputs.units.conversion import Unit

if TYPE_CHECKING:
    from combcompare.checking.mending.mended import Mended

_MOST_FOR_A_LIKENESS = 50
_SAME_FORMULA = 0.003  # of the value: what is left between two people who use one hand formula


class ComparedStep(NamedTuple):
    """A step's finding, and its rows of steps.csv."""

    step: Step
    finding: StepFinding
    rows: pd.DataFrame


@dataclass
class Read:
    """Holds what was read from the working of one method.

    `rows` are parts of steps.csv. `cleared` are the quantities that are right on the way to the answer.
    """

    working: Working = field(default_factory=Working)
    rows: list[pd.DataFrame] = field(default_factory=list)
    cleared: list[Quantity] = field(default_factory=list)
    mended: "Mended | None" = None


def own_values(step: Step, batch: Batch) -> np.ndarray:
    """Return the values of a column, or of a number that was typed."""
    return batch.cases.answers[step.place] if step.place else np.full(len(batch), step.value)


def step_rows(
    name: str,
    quantity: Quantity,
    ids: pd.Index,
    yours: np.ndarray,
    ours: np.ndarray,
    agree: np.ndarray,
    by: str,
) -> pd.DataFrame:
    """Return the rows of steps.csv for one step. A case in which either value is missing has none."""
    error = 100 * (yours / np.where(ours == 0, np.nan, ours) - 1)
    columns = (name, quantity.name, ids, yours, ours, error, np.where(agree, "true", "false"), by)
    return pd.DataFrame(dict(zip(STEP_COLUMNS, columns, strict=True)))[np.isfinite(yours + ours)]


def compare_steps(
    steps: Sequence[Step], source: CaseSource, read: Callable[[Batch], Sequence[np.ndarray]]
) -> Iterator[ComparedStep]:
    """Yield each step beside ours. `read` gives the user's values of all of them in some cases, in SI."""

    def batch_of(numbers: np.ndarray) -> Batch:
        return Batch(source.cases(numbers), source.book.thermo)

    every = np.arange(len(source))
    blocks = [OurValues(batch_of(every[start : start + BLOCK])) for start in every[::BLOCK]] if steps else []
    theirs = [read(block.batch) for block in blocks]
    for place, step in enumerate(steps):
        name, quantity = step.place or step.quantity.name, step.quantity
        yours = np.concatenate([values[place] for values in theirs])
        with located(f"the step {quoted(name)}"):
            require_values(quantity, blocks[0])
            ours = np.concatenate([block.exact(quantity) for block in blocks])
            _refuse_unusable(step, yours, ours)
        rounding = rounding_of(yours, step.unit)
        parts = zip(blocks, theirs, strict=True)
        agree = np.concatenate([agrees(quantity, own[place], block, rounding) for block, own in parts])
        ids = blocks[0].batch.cases.id.append([block.batch.cases.id for block in blocks[1:]])
        given = np.isfinite(yours + ours)
        differs = given & ~agree
        misfit = np.abs(yours - ours) / np.fmax(np.abs(ours), 1e-12)
        worst = int(np.where(differs if differs.any() else given, misfit, -1).argmax())
        finding = StepFinding(
            step.place,
            quantity.name,
            step.spelling,
            int(given.sum()),
            int(differs.sum()),
            worst if np.ptp(yours[given]) or np.ptp(ours[given]) else None,
            float(yours[worst]),
            float(ours[worst]),
        )
        if differs.any():
            sample = np.union1d(thinned(every[given], _MOST_FOR_A_LIKENESS), [worst])
            if like := likeness(quantity, yours[sample], OurValues(batch_of(sample)), rounding):
                finding = finding._replace(looks_like=like.words, slip=like.slip)
        else:
            way = other_way(quantity, yours[worst], OurValues(batch_of(every[[worst]])), rounding)
            finding = finding._replace(way=way)
        yield ComparedStep(step, finding, step_rows(name, quantity, ids, yours, ours, agree, "you"))


def _refuse_unusable(step: Step, yours: np.ndarray, ours: np.ndarray) -> None:
    if not np.isfinite(yours + ours).any():
        raise InputError("it holds no number in any case. Check the cell or the column.")
    if not step.place and np.nanmax(ours) - np.nanmin(ours) > 1e-6 * np.nanmax(np.abs(ours)):
        raise InputError(
            f"{step.quantity.name} differs from case to case, so one number is not enough. Name a cell or a"
            f' column, as in "B3={step.quantity.name}".'
        )


def answer_likeness(quantity: Quantity, unit: Unit, theirs: np.ndarray, ours: OurValues) -> AnswerLikeness:
    """Return the hand formula that an answer follows, or else the exact value, or else what it looks like."""
    rounding, exact = rounding_of(theirs, unit), ours.exact(quantity)
    given = np.isfinite(exact)
    size = np.abs(ours.exact(quantity) if quantity.stage != RESULT else np.fmin(exact, 1 - exact))
    close = np.fmax(_SAME_FORMULA * size, np.fmin(rounding, 0.05 * size))
    misfits = {way: np.abs(theirs - values)[given] for way, values in ours.by_method(quantity).items()}
    all_agree = agrees(quantity, theirs, ours, rounding)[given].all()
    like = None if all_agree else likeness(quantity, theirs, ours, rounding)
    for way, misfit in misfits.items():
        # A correlation may come near the higher heating value by chance.
        if (misfit <= close[given]).all() and not (like and like.slip):
            return AnswerLikeness(way, float(misfit.max()))
    if all_agree:
        worst = np.flatnonzero(given)[[misfits[EXACT].argmax()]]
        way = other_way(quantity, theirs[worst][0], OurValues(ours.batch.take(worst)), rounding) or EXACT
        way = EXACT if quantity.stage == RESULT else way  # which the diagnosis judges more closely
        return AnswerLikeness(way, float(np.nanmax(misfits[way])))
    return AnswerLikeness("", float(misfits[EXACT].max()), like.words if like else "")
