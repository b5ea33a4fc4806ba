"""The simplest method that holds, case by case."""

import numpy as np

from combcompare.adapters.registry import METHODS
from combcompare.analysis.dimensions import Dimension, Slice
from combcompare.analysis.gaps import Gaps
from combcompare.analysis.validity import Tolerance, by_cancellation, holds


def by_simplicity(gaps: Gaps) -> list[str]:
    """The user's own methods, then ours from the simplest."""
    order = list(METHODS)
    return sorted(
        gaps.judged, key=lambda name: order.index(gaps.kinds[name]) if gaps.kinds[name] in order else -1
    )


def simplest_map(gaps: Gaps, tolerance: Tolerance, x: Dimension, y: Dimension, where: Slice) -> np.ndarray:
    """For each (y, x), the place in `by_simplicity` of the first method that holds; past the end if none."""
    methods, cases = by_simplicity(gaps), where.cases
    simplest, part = np.full(len(cases), len(methods)), gaps.take(cases)
    for rank, method in reversed(list(enumerate(methods))):
        simplest[holds(part, method, tolerance)] = rank
    grid = np.zeros((len(y), len(x)), int)
    np.maximum.at(grid, (y.codes[cases], x.codes[cases]), simplest)
    return grid


def cancelling_map(gaps: Gaps, tolerance: Tolerance, x: Dimension, y: Dimension, where: Slice) -> np.ndarray:
    """For each (y, x), whether the method of `simplest_map` holds there only because errors cancel."""
    cells, part = (y.codes[where.cases], x.codes[where.cases]), gaps.take(where.cases)
    chosen = simplest_map(gaps, tolerance, x, y, where)[cells]
    grid = np.zeros((len(y), len(x)), bool)
    for rank, method in enumerate(by_simplicity(gaps)):
        np.logical_or.at(grid, cells, (chosen == rank) & by_cancellation(part, method, tolerance))
    return grid
