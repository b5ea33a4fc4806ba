"""Which figures a study gets: that depends on whether it is one case, a sweep or a loose table."""

import re
from collections.abc import Iterator, Sequence
from itertools import combinations, islice

import numpy as np
from matplotlib.figure import Figure

from combcompare.analysis.dimensions import Dimension, Slice, main_dimension, slices
from combcompare.analysis.validity import Tolerance
from combcompare.mixture.reactants import TP, UV
from combcompare.report.document import Picture
from combcompare.report.figures import causes, curves, maps, style
from combcompare.report.findings import budget_at
from combcompare.study.stored import ResultFolder

_MOST_BUDGET_ROWS = 5
_MOST_FIELDS = 6


class Pictures:
    def __init__(self, folder: ResultFolder, pdf: bool = False) -> None:
        self.folder, self.gaps, self.pdf = folder, folder.gaps, pdf
        # The main field first.
        self.fields = sorted(
            self.gaps.dimensions, key=lambda d: d is not main_dimension(self.gaps.dimensions)
        )[:_MOST_FIELDS]
        self.burning = self.gaps.constraint != TP

    def made(self, figure: Figure, name: str, caption: str) -> Picture:
        return style.picture(figure, name, caption, self.pdf)

    def overview(self) -> Iterator[Picture]:
        if self.fields and self.gaps.judged and np.isfinite(self.gaps.T_complete[self.burning]).any():
            caption = "Each method's gap against the temperature that complete combustion would give."
            yield self.made(curves.gap_against_temperature(self.gaps), "gap-vs-temperature", caption)

    def temperatures(self, along: Dimension) -> Iterator[Picture]:
        for suffix, parts in _pages(self._parts(along, self.burning)):
            caption = f"Temperature, and its gap to the reference, against {along.display.title}."
            yield self.made(
                curves.temperature(self.gaps, along, parts), f"temperature-vs-{_slug(along)}{suffix}", caption
            )

    def pressures(self, along: Dimension) -> Iterator[Picture]:
        if along.name != "constraint":
            for suffix, parts in _pages(self._parts(along, self.gaps.constraint == UV)):
                caption = f"Final pressure in a closed vessel, and its gap, against {along.display.title}."
                yield self.made(
                    curves.pressure(self.gaps, along, parts), f"pressure-vs-{_slug(along)}{suffix}", caption
                )

    def budgets(self) -> Iterator[Picture]:
        gaps = self.gaps
        sizes = {method: np.nan_to_num(np.abs(gaps.dT(method))) for method in gaps.judged}
        if not sizes or not self.burning.any():
            return
        if gaps.is_grid and self.fields:
            methods = [method for method, size in sizes.items() if size.max() >= 0.5][:_MOST_BUDGET_ROWS]
            if methods and (parts := self._parts(self.fields[0], self.burning, 3)):
                caption = "Causes that make a method too hot pile up from zero, and those that make it too cold pile down."
                yield self.made(
                    causes.stacked_budget(gaps, methods, self.fields[0], parts), "budget", caption
                )
        case = int(np.argmax(np.max(list(sizes.values()), axis=0)))
        if budgets := {method: budget for method in gaps.judged if (budget := budget_at(gaps, method, case))}:
            where = f" The case is the one with the largest gap: {gaps.where(case)}." * (len(gaps) > 1)
            caption = f"Each step drops one assumption, and the steps sum to the gap.{where}"
            yield self.made(causes.waterfall(budgets, style.colours(gaps.kinds)), "budget-waterfall", caption)

    def dissociation(self) -> Iterator[Picture]:
        if (
            self.gaps.is_grid
            and self.fields
            and (parts := _thin(self._parts(self.fields[0], self.burning, 3)))
        ):
            rows = self.folder.rows("dissociation", np.concatenate([part.cases for part in parts]))
            caption = "The temperature lost to each reaction, and the share of CO2 and H2O that dissociates."
            yield self.made(causes.losses(rows, self.fields[0], parts), "dissociation", caption)

    def compositions(self, most: int = 3) -> Iterator[Picture]:
        everything = np.ones(len(self.gaps), bool)
        plan = (
            [(self.fields[0], part) for part in _thin(self._parts(self.fields[0], everything, most))]
            if self.fields
            else []
        )
        if self.gaps.is_grid and most > 1:
            others = [along for along in self.fields[1:] if along.numeric and len(along) > 4]
            plan += [(along, part) for along in others for part in _thin(self._parts(along, everything, 1))]
        if not plan:
            return
        rows = self.folder.rows("results", np.concatenate([part.cases for _, part in plan]))
        for number, (along, part) in enumerate(plan, 1):
            if rows.loc[part.cases, "X_N2"].notna().any():
                caption = f"Composition against {along.display.title}" + f": {part.title}" * bool(part.title)
                yield self.made(
                    curves.mole_fractions(self.gaps, rows, along, part),
                    f"composition-{number}",
                    caption + ". A species that a method leaves out has no curve.",
                )

    def validity_maps(self, tolerance: Tolerance) -> Iterator[Picture]:
        if not (self.gaps.is_grid and self.gaps.judged):
            return
        ranked = sorted(self.gaps.dimensions, key=lambda d: (not d.numeric, -len(d)))
        continuous = [dimension for dimension in ranked if dimension.numeric and len(dimension) > 2]
        pairs = list(islice(combinations(continuous if len(continuous) > 1 else ranked[:2], 2), 3))
        by_name = {dimension.name: dimension for dimension in ranked}
        if (chosen := self.folder.study.get("map")) and set(chosen) <= by_name.keys():
            pairs = [(by_name[chosen[0]], by_name[chosen[1]])]
        for x, y in pairs:
            figure = maps.validity_map(self.gaps, tolerance, x, y, slices(self.gaps.dimensions, [x, y], 3))
            yield self.made(
                figure,
                f"validity-{_slug(x)}-{_slug(y)}",
                f"The simplest method that is within {tolerance} of the reference.",
            )

    def _parts(self, along: Dimension, wanted: np.ndarray, most: int | None = None) -> list[Slice]:
        """A sweep is cut into lines along the field; a loose table is one cloud of points."""
        if self.gaps.is_grid:
            most = most or (
                12
                if along is self.fields[0] and len(self.gaps) < 100_000
                else 3
                if len(self.fields) > 2
                else 4
            )
            parts = slices(self.gaps.dimensions, [along], most)
        else:
            parts = [Slice("", np.argsort(along.codes, kind="stable"))]
        return [Slice(title, cases[wanted[cases]]) for title, cases in parts if wanted[cases].any()]


def _thin(parts: Sequence[Slice]) -> list[Slice]:
    return [Slice(title, style.thinned(cases)) for title, cases in parts]


def _pages(parts: Sequence[Slice]) -> list[tuple[str, Sequence[Slice]]]:
    width = 3 if len(parts) in (5, 6, 9) else 4
    pages = [parts[start : start + width] for start in range(0, len(parts), width)]
    return [(f"-{number}" if len(pages) > 1 else "", page) for number, page in enumerate(pages, 1)]


def _slug(dimension: Dimension) -> str:
    return re.sub(r"\W+", "-", dimension.name)
