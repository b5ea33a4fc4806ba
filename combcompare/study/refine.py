"""Solves cases between those of a study's sweep."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from combcompare.adapters.protocol import Batch, Method
from combcompare.adapters.user import ColumnAdapter
from combcompare.analysis.comparison import Comparison
from combcompare.analysis.gaps import Gaps, joined, placed
from combcompare.analysis.validity.refinement import with_cases_between
from combcompare.analysis.validity.valid_ranges import Tolerance
from combcompare.cases.source import CaseSource
from combcompare.cases.sweep import Axis
from combcompare.common.ratios import RATIOS
from combcompare.inputs.tables.table import Table
from combcompare.inputs.tables.text_dtype import TEXT
from combcompare.inputs.units.measures import Amount
from combcompare.mixture.case_arrays import Cases, stoichiometric_mass_ratio
from combcompare.mixture.products import Status
from combcompare.study.pools import HERE, Pool
from combcompare.study.study import Study
from combcompare.study.workers import single_threaded

_CASES_TO_A_TASK = 500  # at most; a smaller task takes longer to send than to solve
_STOICHIOMETRIC = {name: ratio.from_phi(1.0) for name, ratio in RATIOS.items()} | {"flue_O2": 0.0}


def refined(study: Study, gaps: Gaps, tolerance: Tolerance | None, pool: Pool = HERE) -> Gaps:
    """Return the gaps with more cases between them, if the study sweeps a number and has gaps."""
    if not (gaps.is_grid and gaps.has_gap.any() and any(d.numeric for d in gaps.dimensions)):
        return gaps
    solver = _SweepSolver(study, gaps, pool)
    names = tuple(method.name for method in solver.methods)
    gaps = with_cases_between(gaps, [name for name in gaps.judged if name in names], tolerance, solver)
    return replace(gaps, refined=names)


def axis_at(axis: Axis, values: np.ndarray) -> Axis:
    """Return an axis of the same field and basis, at other SI values."""
    amounts = tuple(Amount(value, axis.kind, axis.basis) for value in values.tolist())
    return Axis(axis.field, len(amounts), amounts, kind=axis.kind, basis=axis.basis)


def _has_T_products(cases: Cases, possible: np.ndarray, gaps: Gaps) -> np.ndarray | None:
    """Mark the cases that give T_products, if the study has any.

    A case that cannot exist counts as one that has a gap but no answer, so that no range runs through it.
    """
    if gaps.has_T_products is None:
        return None
    given = np.full(len(cases), gaps.has_T_products[gaps.has_gap.argmax()])
    given[possible] = np.isfinite(cases.T_products[possible])
    return given


class _Job(NamedTuple):
    """Holds what all the cases between share. `source` lacks its table, and `like` is one case with a gap."""

    source: CaseSource
    methods: Sequence[Method]
    like: Gaps


class _Points(NamedTuple):
    """Holds the rows and axes of some cases between, and a column of places on these for each case."""

    table: Table
    axes: Sequence[Axis]
    places: np.ndarray

    def cases(self, source: CaseSource) -> tuple[Cases, np.ndarray]:
        """Return the cases, and the places of those that are possible."""
        cases, table = replace(source, table=self.table, axes=self.axes).at(*self.places)
        return cases, np.flatnonzero(~table.bad_rows())


def _solve_points(job: _Job, points: _Points) -> Gaps:
    """Return the gaps of some cases between, without dimensions. An impossible case has no answers."""
    (cases, possible), like = points.cases(job.source), job.like
    values = {
        compared: {name: np.full(len(cases), np.nan) for name in names}
        for compared, names in like.answers.items()
    }
    P = {name: np.full(len(cases), np.nan) for name in like.P}
    status = {name: np.full(len(cases), Status.NOT_APPLICABLE, np.int8) for name in like.status}
    T_complete = np.full(len(cases), np.nan)
    if possible.size:
        with single_threaded():
            comparison = Comparison(Batch(cases.take(possible), job.source.book.thermo), job.methods)
            for compared, by_method in values.items():
                for name, solved in comparison.values(compared).items():
                    by_method[name][possible] = solved
            for method in job.methods:
                answers = comparison.answers(method)
                P[method.name][possible], status[method.name][possible] = answers.P, answers.status
            T_complete[possible] = comparison.T_complete
    return replace(
        like,
        ids=cases.id,
        answers=values,
        has_T_products=_has_T_products(cases, possible, like),
        P=P,
        status=status,
        constraint=cases.constraint,
        T_complete=T_complete,
    )


class _SweepSolver:
    def __init__(self, study: Study, gaps: Gaps, pool: Pool) -> None:
        self.source, self.gaps, self.pool, self.count = study.source, gaps, pool, 0
        self.methods = [method for method in study.methods if not isinstance(method.adapter, ColumnAdapter)]
        # The dimensions are the rows and the axes, in order, but for those that have a single value.
        distinct = [len(np.unique(axis.values)) if axis.kind else axis.count for axis in self.source.axes]
        self.varying = [n for n, count in enumerate([len(self.source.table), *distinct]) if count > 1]
        like = replace(gaps.take(np.array([gaps.has_gap.argmax()])), dimensions=[], data_spread=None)
        self._job = _Job(self.source.without_rows(), self.methods, like)

    def stoichiometric(self, at: np.ndarray) -> np.ndarray:
        for dimension in self.gaps.dimensions:
            if dimension.name in _STOICHIOMETRIC:
                return np.full(at.shape[1], _STOICHIOMETRIC[dimension.name])
        if not any(dimension.name == "air_fuel_ratio" for dimension in self.gaps.dimensions):
            return np.full(at.shape[1], np.nan)  # the field has lean values only, so no peak lies inside
        cases = self._points(at).cases(self.source)[0]
        return stoichiometric_mass_ratio(cases.fuel, cases.oxidizer)

    def solve(self, at: np.ndarray) -> Gaps:
        """Return the gaps at these points.

        The cases are split in the same way whoever solves them, so that the answers are the same too.
        """
        parts = np.array_split(at, math.ceil(at.shape[1] / _CASES_TO_A_TASK), axis=1)
        pool = self.pool if parts[1:] else HERE
        solved = joined(list(pool.map(_solve_points, self._job, map(self._points, parts))))
        numbers = range(self.count + 1, self.count + len(solved) + 1)
        self.count += len(solved)
        return replace(
            solved,
            ids=pd.Index([f"between/{number}" for number in numbers], dtype=TEXT),
            dimensions=[placed(one, row) for one, row in zip(self.gaps.dimensions, at, strict=True)],
        )

    def _points(self, at: np.ndarray) -> _Points:
        axes, places = list(self.source.axes), np.zeros((len(self.source.shape), at.shape[1]), int)
        for n, dimension, row in zip(self.varying, self.gaps.dimensions, at, strict=True):
            if dimension.numeric:
                values, places[n] = np.unique(row, return_inverse=True)
                axes[n - 1] = axis_at(axes[n - 1], values)
            else:
                places[n] = row
        rows, places[0] = np.unique(places[0], return_inverse=True)
        return _Points(self.source.table.take(rows), axes, places)
