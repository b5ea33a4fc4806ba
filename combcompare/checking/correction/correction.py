"""Fits a correction that brings a method to the reference, and finds how far off it can still be."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from combcompare.adapters.protocol import REFERENCE, Batch, Method
from combcompare.adapters.registry import METHODS, make_method
from combcompare.adapters.user import ColumnAdapter
from combcompare.analysis.comparison import Comparison
from combcompare.analysis.dimensions import Dimension
from combcompare.cases.source import CaseSource
from combcompare.cases.sweep import Axis
from combcompare.checking.correction.fit import (
    MIXTURE,
    MIXTURE_SYMBOLS,
    MOST_COEFFICIENTS,
    Formula,
    Input,
    OwnUnit,
    Repair,
    Side,
    evaluated,
    fit_formula,
)
from combcompare.checking.workbook.fields import Wired
from combcompare.common.ratios import RATIOS
from combcompare.common.scales import SCALES
from combcompare.errors import InputError, located
from combcompare.fields import FIELDS
from combcompare.inputs.units.conversion import KINDS
from combcompare.messages import naming, placed
from combcompare.mixture.case_arrays import Cases, as_labels
from combcompare.mixture.reactants import TP
from combcompare.study.refine import axis_at
from combcompare.study.storage.dimensions import scale_key
from combcompare.study.study import Study, compared_in_rows
from combcompare.study.workers import single_threaded

Definitions = Sequence[tuple[str, str]]
_PILOT, _FITTED, _FRESH = 120, 600, 1000
_ROUNDS, _STARTS, _NEIGHBOURS = 7, 12, 10  # of the search
_FOLDS, _FEWEST_ROWS, _ROWS_PER_COEFFICIENT, _MOST_ROWS = 5, 8, 3, 2000
_MARGIN = 1.03  # for a peak that the search came near to and did not reach
_NEGLIGIBLE = 0.05  # K
_TOO_FEW_ANSWERS = "it gives a flame temperature in too few of these cases."


@dataclass(frozen=True)
class Sample:
    """Holds some solved cases.

    `values` holds the method's T and each numeric field. T or `reference` is NaN if there is no answer.
    """

    values: Mapping[str, np.ndarray]
    reference: np.ndarray
    phi: np.ndarray

    @property
    def gap(self) -> np.ndarray:
        return self.values["T"] - self.reference

    def take(self, chosen: np.ndarray) -> "Sample":
        values = {name: column[chosen] for name, column in self.values.items()}
        return Sample(values, self.reference[chosen], self.phi[chosen])

    def answered(self) -> "Sample":
        return self.take(np.isfinite(self.gap))

    def symbols(self, definitions: Definitions) -> dict[str, np.ndarray]:
        known = dict(self.values)
        for symbol, template in definitions:
            known[symbol] = evaluated(template, known)
        return known


def joined(samples: Sequence[Sample]) -> Sample:
    """Return several samples as one."""
    return Sample(
        {name: np.concatenate([one.values[name] for one in samples]) for name in samples[0].values},
        np.concatenate([one.reference for one in samples]),
        np.concatenate([one.phi for one in samples]),
    )


def keyword(field: str) -> str:
    """Return a field's name in the formula. The inlet is T_inlet, as T is the method's own temperature."""
    return "T_inlet" if field == "T" else field


def solved(method: Method, source: CaseSource, cases: Cases) -> tuple[np.ndarray, np.ndarray]:
    """Return the flame temperatures by the method and by the reference."""
    comparison = Comparison(Batch(cases, source.book.thermo), [method])
    T = np.where(cases.constraint == TP, np.nan, comparison.answers(method).T)
    return T, comparison.answers(REFERENCE).T


class SweptSpace:
    """Turns points of the unit cube into cases. A point picks a table's row and a value on each axis."""

    def __init__(self, source: CaseSource, method: Method) -> None:
        self.source, self.method = source, method
        self.inputs = {
            row: _input(axis) for row, axis in enumerate(source.axes, 1) if axis.kind and np.ptp(axis.values)
        }
        names = ["row", *(axis.field.name for axis in source.axes)]
        self.shared = [
            name
            for row, name in enumerate(names)
            if source.shape[row] > 1 and not (row and source.axes[row - 1].kind)
        ]

    def scattered(self, count: int, random: np.random.Generator) -> np.ndarray:
        """Return random points. Many lie on faces, edges and corners, where a fit is at its worst."""
        points = random.random((len(self.source.shape), count))
        rows = list(self.inputs)
        points[rows] = np.clip(1.3 * points[rows] - 0.15, 0, 1)
        corners = count // 12
        points[rows, :corners] = points[rows, :corners].round()
        return points

    def solve(self, points: np.ndarray, inputs: Mapping[int, Input]) -> Sample:
        """Solve the cases at these points. `inputs` are this space's own, or narrower ones."""
        axes, values = list(self.source.axes), {}
        sizes = np.array(self.source.shape)[:, None]
        places = np.minimum((points * sizes).astype(int), sizes - 1)
        for row, one in inputs.items():
            low, high, share = one.low, one.high, points[row]
            spread = low * (high / low) ** share if one.name == "P" else low + (high - low) * share
            values[one.name] = np.clip(spread, low, high)
            axes[row - 1], places[row] = axis_at(axes[row - 1], values[one.name]), np.arange(len(share))
        cases, table = replace(self.source, axes=axes).at(*places)
        cases = replace(cases, id="repair/" + as_labels(np.arange(len(cases)) + 1))
        T, reference = np.full((2, len(cases)), np.nan)
        if (possible := np.flatnonzero(~table.bad_rows())).size:
            T[possible], reference[possible] = solved(self.method, self.source, cases.take(possible))
        return Sample({"T": T, **values}, reference, cases.phi)


def _input(axis: Axis) -> Input:
    name = "relative_humidity" if axis.kind == "relative humidity" else keyword(axis.field.name)
    return Input(name, KINDS[axis.kind].si, float(axis.values.min()), float(axis.values.max()))


def definitions_for(inputs: Sequence[Input], sample: Sample) -> list[tuple[str, str]]:
    """Define symbols of about unit size. For a flue gas or an A/F of several fuels, f is only near φ."""
    found = {"t": "1000/{T}", "h": "{T}/1000"}
    for one in inputs:
        name, values = one.name, sample.values[one.name]
        if name in RATIOS and MIXTURE not in found:
            found |= {MIXTURE: RATIOS[name].formula, **MIXTURE_SYMBOLS}
        elif name == "air_fuel_ratio":
            found |= {MIXTURE: f"{np.median(values * sample.phi):.7g}/{{{name}}}", **MIXTURE_SYMBOLS}
        elif name == "flue_O2":
            found |= {"d": "{flue_O2}/0.21", "r": MIXTURE_SYMBOLS["r"], "g": MIXTURE_SYMBOLS["g"]}
        elif name == "P":
            found["p"] = "log({P}/100000)"
        else:
            scale = 10.0 ** np.ceil(np.log10(max(abs(one.low), abs(one.high))))
            symbol = f"x{1 + sum(symbol.startswith('x') for symbol in found)}"
            found[symbol] = f"{{{name}}}" if scale == 1 else f"{{{name}}}/{scale:g}"
    return list(found.items())


def method_to_repair(study: Study, named: str | bool) -> Method:
    """Return the method that is named. True means the user's own method, or else the only one."""
    judged = [method for method in study.methods if method.name != REFERENCE]
    if isinstance(named, bool):
        candidates = [method for method in judged if method.kind not in METHODS] or judged
        if len(candidates) != 1:
            names = ", ".join(method.name for method in candidates)
            raise InputError(
                "say which method to repair, as in "
                + naming("repair", "METHOD")
                + f". The study's methods are {names}."
            )
        return candidates[0]
    with located("repair"):
        method = next((one for one in judged if one.name == named), None) or make_method(named)
    if method.name == REFERENCE:
        raise InputError(
            placed("repair", f"{REFERENCE} is the reference, so it needs no repair. Name another method.")
        )
    return method


def find_repair(study: Study, method: Method, dimensions: Sequence[Dimension]) -> Repair:
    """Fit a correction to a method. `dimensions` are those of the study's own cases."""
    for compared in compared_in_rows(study.source):
        if compared.is_main and not compared.can_be_repaired:
            gap = f"{'here' if compared.made_by else compared.cases.condition} the gap is in {compared.name}"
            return Repair(method.name, f"it corrects flame temperatures, and {gap}.")
    space = SweptSpace(study.source, method)
    with single_threaded():
        if space.inputs and not isinstance(method.adapter, ColumnAdapter):
            repair = _over_ranges(space)
        else:
            repair = _over_rows(study, method, dimensions)
    if isinstance(method.adapter, Wired):
        return replace(repair, units=_cell_units(method.adapter, repair.inputs))
    return repair


def _cell_units(workbook: Wired, inputs: Sequence[Input]) -> dict[str, OwnUnit]:
    """Return the unit of each input that a cell holds, so that the formula can be typed beside them."""
    cells = {"T": ("temperature", workbook.unit, "")}
    for cell in workbook.inputs:
        if cell.unit:
            name = "relative_humidity" if cell.kind == "relative humidity" else keyword(cell.field)
            cells[name] = (cell.kind, cell.unit, cell.spelling)
    units = {}
    for one in inputs:
        if one.name in cells and KINDS[cells[one.name][0]].si == one.unit:
            kind, unit, spelling = cells[one.name]
            if unit.scale == 1 and not unit.offset:
                spelling = one.unit
            elif kind == "temperature":
                spelling = SCALES[scale_key(unit)].unit if unit.offset else "°R"
            units[one.name] = OwnUnit(
                spelling or "%" * (unit.scale == 0.01), 1 / unit.scale, -unit.offset / unit.scale
            )
    return units


def _over_ranges(space: SweptSpace) -> Repair:
    random, inputs = np.random.default_rng(0), list(space.inputs.values())
    pilot = space.solve(space.scattered(_PILOT, random), space.inputs).answered()
    if len(pilot.gap) < _FEWEST_ROWS:
        return Repair(space.method.name, _TOO_FEW_ANSWERS)
    definitions = definitions_for(inputs, pilot)
    sides, tried = [], []
    for name, ranges in _ranges_by_side(space.inputs, definitions).items():
        fitted = space.solve(space.scattered(_FITTED, random), ranges).answered()
        if len(fitted.gap) < _ROWS_PER_COEFFICIENT * MOST_COEFFICIENTS:
            inputs = _without_side(space.inputs, definitions, name)
            continue
        formula = _fit(fitted, definitions)
        fresh = _searched(space, ranges, formula, definitions, random)
        after = _MARGIN * _misses(formula, fresh.answered(), definitions).max()
        tried.append(joined([fitted, fresh]))
        sides.append(_side(name, formula, tried[-1].answered(), after))
    if not sides:
        return Repair(space.method.name, _TOO_FEW_ANSWERS)
    every = joined(tried)
    basis = (
        f"The remaining gap is the worst in {_FRESH * len(sides):,} fresh cases in the swept ranges, and in"
        " more cases near the worst of them. None of these cases was used in the fit."
    )
    if lacking := np.isnan(every.gap).sum():
        basis += (
            f" It does not cover the cases that have no flame temperature, of which we found {lacking:,}."
        )
    found = Repair(space.method.name, basis, sides, inputs, definitions, space.shared)
    return _concluded(found, every.answered())


def _ranges_by_side(inputs: Mapping[int, Input], definitions: Definitions) -> dict[str, dict[int, Input]]:
    template = dict(definitions).get(MIXTURE, "")
    for row, one in inputs.items():
        if f"{{{one.name}}}" in template:
            # φ is either the field itself or 1/φ is linear in it.
            ends = evaluated(template, {one.name: np.array([one.low, one.high])})
            if not ends.min() < 1 < ends.max():
                return {"lean" if ends.max() <= 1 else "rich": dict(inputs)}
            if one.name == "phi":
                lean, rich = replace(one, high=1.0), replace(one, low=1 + 1e-9)
            else:
                kink = float(np.interp(1, 1 / ends, [one.low, one.high]))
                lean, rich = replace(one, low=kink + 1e-12), replace(one, high=kink - 1e-9)
            return {"lean": {**inputs, row: lean}, "rich": {**inputs, row: rich}}
    return {"": dict(inputs)}


def _without_side(inputs: Mapping[int, Input], definitions: Definitions, name: str) -> list[Input]:
    others = [ranges for side, ranges in _ranges_by_side(inputs, definitions).items() if side != name]
    kept = others[0].values() if others else ()
    return [replace(one, low=round(one.low, 8), high=round(one.high, 8)) for one in kept]


def _searched(
    space: SweptSpace,
    ranges: Mapping[int, Input],
    formula: Formula,
    definitions: Definitions,
    random: np.random.Generator,
) -> Sample:
    """Solve fresh cases, and then ever closer neighbours of the worst. Each start climbs its own peak."""
    points, rows = space.scattered(_FRESH, random), list(ranges)
    samples = [space.solve(points, ranges)]
    misses = _misses(formula, samples[0], definitions)
    starts: list[int] = []
    for case in np.argsort(-misses).tolist():
        if len(starts) < _STARTS and all(np.abs(points[:, case] - points[:, s]).max() > 0.15 for s in starts):
            starts.append(case)
    peaks, heights, each = points[:, starts], misses[starts], np.arange(len(starts))
    for round_number in range(_ROUNDS):
        near = peaks.repeat(_NEIGHBOURS, axis=1)
        steps = random.normal(0, 0.15 * 0.55**round_number, near[rows].shape)
        near[rows] = np.clip(near[rows] + steps * (random.random(steps.shape) < 0.6), 0, 1)
        samples.append(space.solve(near, ranges))
        misses = _misses(formula, samples[-1], definitions)
        best = misses.reshape(-1, _NEIGHBOURS).argmax(axis=1) + _NEIGHBOURS * each
        peaks = np.where(misses[best] > heights, near[:, best], peaks)
        heights = np.maximum(misses[best], heights)
    return joined(samples)


def _over_rows(study: Study, method: Method, dimensions: Sequence[Dimension]) -> Repair:
    """Fit a correction to the study's rows, and judge each row by a fit that was made without it."""
    numeric = [dimension for dimension in dimensions if dimension.numeric]
    values = {keyword(d.name): d.values[d.codes] for d in numeric}
    cases = study.source.cases()
    T, reference = solved(method, study.source, cases)
    sample = Sample({"T": T, **values}, reference, cases.phi).answered()
    inputs = [
        Input(
            keyword(d.name),
            FIELDS[d.name].si_unit if d.name in FIELDS else "",
            float(d.values[0]),
            float(d.values[-1]),
        )
        for d in numeric
    ]
    if len(sample.gap) < _FEWEST_ROWS:
        return Repair(
            method.name, f"a fit needs a sweep over a number, or at least {_FEWEST_ROWS} rows with answers."
        )
    definitions = definitions_for(inputs, sample)
    lean = sample.symbols(definitions).get(MIXTURE, np.ones(len(sample.gap))) <= 1
    split = min(lean.sum(), (~lean).sum()) >= _FEWEST_ROWS
    parts = {"lean": sample.take(lean), "rich": sample.take(~lean)} if split else {"": sample}
    sides = []
    for name, part in parts.items():
        order = np.random.default_rng(0).permutation(len(part.gap))
        formula = _fit(part.take(order[:_MOST_ROWS]), definitions)
        worst = _misses(formula, part, definitions).max()
        for held in np.array_split(order, _FOLDS):
            blind = _fit(part.take(order[~np.isin(order, held)][:_MOST_ROWS]), definitions)
            worst = max(worst, _misses(blind, part.take(held), definitions).max())
        sides.append(_side(name, formula, part, worst))
    basis = (
        f"The remaining gap comes from the {len(sample.gap):,} rows alone. Each row was tested on a fit"
        " that was made without it. No case between the rows was solved, so the gap may be larger there."
    )
    shared = [dimension.name for dimension in dimensions if not dimension.numeric]
    return _concluded(Repair(method.name, basis, sides, inputs, definitions, shared), sample)


def _fit(sample: Sample, definitions: Definitions) -> Formula:
    known = sample.symbols(definitions)
    most = min(MOST_COEFFICIENTS, len(sample.gap) // _ROWS_PER_COEFFICIENT)
    return fit_formula({symbol: known[symbol] for symbol, _ in definitions}, sample.gap, most)


def _misses(formula: Formula, sample: Sample, definitions: Definitions) -> np.ndarray:
    """Return how far each corrected answer is from the reference, or 0 where there is no answer."""
    corrected = evaluated(formula.template(), sample.symbols(definitions))
    return np.nan_to_num(np.abs(corrected - sample.reference), posinf=1e9)


def _side(name: str, formula: Formula, sample: Sample, after: float) -> Side:
    """Return one side of a repair. It gets no formula if that would make it worse."""
    before = float(np.abs(sample.gap).max())
    if after >= before:
        return Side(name, Formula(), before, _rounded_up(_MARGIN * before))
    return Side(name, formula, before, _rounded_up(after))


def _rounded_up(gap: float) -> float:
    return max(math.ceil(10 * gap), 1) / 10


def _is_scatter(repair: Repair, sample: Sample) -> bool:
    """Tell whether the method's answers are mostly noise.

    Given noise, a fit cancels T and draws the reference from the fields. That mends nothing.
    """
    known = sample.symbols(repair.definitions)
    warmer = replace(sample, values={**sample.values, "T": known["T"] + 1}).symbols(repair.definitions)
    templates = [side.formula.template() for side in repair.sides]
    if max(abs(np.median(evaluated(one, warmer) - evaluated(one, known))) for one in templates) > 0.3:
        return False
    fields = {symbol: known[symbol] for symbol, _ in repair.definitions if symbol != "h"}
    fields["t"] = np.ones(len(sample.gap))
    smooth = fit_formula(fields, sample.gap, min(4, len(sample.gap) // _ROWS_PER_COEFFICIENT))
    left = evaluated(smooth.template(), known | fields) - sample.reference
    return bool(left.std() > 0.5 * sample.gap.std())


def _concluded(repair: Repair, sample: Sample) -> Repair:
    if repair.before < _NEGLIGIBLE:
        return Repair(repair.method, f"it is within {_NEGLIGIBLE} K of the reference already.")
    if not any(side.after <= side.before / 2 for side in repair.sides):
        reason = f"no formula that was tried halves its worst gap of {repair.before:.1f} K."
        advice = f"one {repair.shared[0]} at a time" if repair.shared else "narrower ranges"
        return Repair(repair.method, f"{reason} Try {advice}, and look for jumps or stray values.")
    if _is_scatter(repair, sample):
        reason = "its results scatter, so a formula would have to ignore them. Look for stray values."
        return Repair(repair.method, reason)
    T = sample.values["T"]
    inputs = [Input("T", "K", math.floor(0.995 * T.min()), math.ceil(1.005 * T.max())), *repair.inputs]
    middle = np.argsort(T)[len(T) // 2]
    example = {name: float(values[middle]) for name, values in sample.symbols(repair.definitions).items()}
    return replace(repair, inputs=inputs, example=example)
