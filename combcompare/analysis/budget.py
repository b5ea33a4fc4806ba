"""Split a method's gap into its causes. Each step drops one assumption, so the steps add up exactly."""

from collections.abc import Mapping, Sequence
from functools import reduce
from itertools import combinations

import numpy as np
import pandas as pd

from combcompare.adapters import registry
from combcompare.adapters.protocol import Method
from combcompare.inputs.tables.text_dtype import TEXT
from combcompare.quantities import IN_TEMPERATURE, OF_A_CYCLE, Compared

Ladder = Sequence[tuple[str, str]]
"""From a method down to the reference: each rung's name, and the cause of the step that leaves it."""
Budgets = Mapping[str, Mapping[str, float]]
"""Method -> cause -> its share of the gap, in SI."""

SOLVER_STEP = ("twelve-species", "cantera-twelve")
_NOTICEABLE = 1.0  # kelvin equivalents


def meanings(compared: Compared = IN_TEMPERATURE) -> dict[str, str]:
    """Return what each cause means, in a budget of this quantity."""
    known = {name: cause.meaning for name, cause in registry.known_causes().items()}
    return known | ({"heat-capacity": "a heat capacity taken as constant"} if compared is OF_A_CYCLE else {})


def __getattr__(name: str) -> dict[str, str]:
    if name == "CAUSES":  # as it was released
        return meanings()
    raise AttributeError(name)


def ladder_of(method: Method) -> Ladder:
    """Return the name and the cause of each rung, from this method down to the reference."""
    return [(step.name, step.cause) for step in method.ladder()]


def split_gap(ladder: Ladder, answers: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
    """Return each cause's share of the gap, which is NaN where that cause does not apply.

    Where a rung has no answer, the steps on either side of it merge under both names.

    >>> T = {"a": np.array([30.0]), "b": np.array([np.nan]), "c": np.array([10.0])}
    >>> split_gap([("a", "first"), ("b", "second"), ("c", "")], T)
    {'first+second': array([20.])}
    """
    T = [answers[name] for name, _ in ladder]
    whole = np.isfinite(T[0]) & np.isfinite(T[-1])
    causes = {}
    for top in range(len(T) - 1):
        open_step = whole & np.isfinite(T[top])
        for bottom in range(top + 1, len(T)):
            if (closes := open_step & np.isfinite(T[bottom])).any():
                causes[_merged_cause(ladder, top, bottom)] = np.where(closes, T[top] - T[bottom], np.nan)
            open_step &= ~closes
    return causes


def _merged_cause(ladder: Ladder, top: int, bottom: int) -> str:
    return "+".join(cause for _, cause in ladder[top:bottom])


def budget_table(
    ids: pd.Index, ladders: Mapping[str, Ladder], answers: Mapping[Compared, Mapping[str, np.ndarray]]
) -> pd.DataFrame:
    """Return a row for each case, method and cause, with a column for each quantity.

    A quantity's `answers` are NaN in the cases that it does not apply to, and so are its shares.
    """
    steps: dict[tuple[str, str], dict[Compared, np.ndarray]] = {}
    for method, ladder in ladders.items():
        splits = {compared: split_gap(ladder, values) for compared, values in answers.items()}
        for top, bottom in combinations(range(len(ladder)), 2):
            cause = _merged_cause(ladder, top, bottom)
            if found := {compared: split[cause] for compared, split in splits.items() if cause in split}:
                steps[method, cause] = found
    absent = np.full(len(ids), np.nan)
    shares = {
        compared: np.array([found.get(compared, absent) for found in steps.values()]).reshape(-1, len(ids)).T
        for compared in answers
    }
    case, step = np.nonzero(reduce(np.logical_or, map(np.isfinite, shares.values())))
    methods, causes = (pd.Index([key[part] for key in steps], dtype=TEXT).take(step) for part in (0, 1))
    columns = {"id": ids.take(case), "method": methods, "cause": causes}
    return pd.DataFrame(columns | {compared.gap_column: own[case, step] for compared, own in shares.items()})


def cancelled(causes: Mapping[str, np.ndarray], compared: Compared = IN_TEMPERATURE) -> np.ndarray:
    """Return by how much causes of opposite sign offset each other, or zero where that is small."""
    over = sum(np.fmax(share, 0) for share in causes.values())
    under = sum(np.fmax(-share, 0) for share in causes.values())
    offset = np.minimum(over, under)
    noticeable = offset > _NOTICEABLE * compared.kelvin_equivalent
    return np.where(noticeable & (offset > 0.1 * np.maximum(over, under)), offset, 0.0)
