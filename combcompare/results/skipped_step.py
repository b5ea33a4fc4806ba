"""How ladder.csv records a `solver` step that the proof showed to be zero, so that Cantera was spared it."""

from collections.abc import Mapping

import numpy as np

from combcompare.analysis.budget import SOLVER_STEP
from combcompare.compared import IN_TEMPERATURE

SKIPPED = "solver_skipped"  # a column of 0 and 1 in the ladder, and their count in the manifest
_OURS, _CANTERAS = SOLVER_STEP


def as_stored(rungs: Mapping[str, np.ndarray], skipped: np.ndarray) -> dict[str, np.ndarray]:
    """Cantera's column is left empty where Cantera gave nothing."""
    column = IN_TEMPERATURE.column(_CANTERAS)
    return {**rungs, column: np.where(skipped, np.nan, rungs[column]), SKIPPED: skipped.astype(np.int8)}


def as_steps(T: Mapping[str, np.ndarray], skipped: np.ndarray | None) -> dict[str, np.ndarray]:
    """The temperatures by method, with no height between the two rungs of a skipped step."""
    if skipped is None:
        return dict(T)
    return {**T, _CANTERAS: np.where(skipped == 1, T[_OURS], T[_CANTERAS])}
