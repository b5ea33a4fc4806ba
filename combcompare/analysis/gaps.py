"""Hold and summarise the gaps of a whole study, compactly enough for a million cases."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, wraps
from typing import Concatenate, NamedTuple, ParamSpec, TypeVar

import numpy as np
import pandas as pd

from combcompare.adapters.protocol import REFERENCE
from combcompare.analysis.budget import Ladder, split_gap
from combcompare.analysis.dimensions import Dimension, describe_case
from combcompare.analysis.dissociation import RULE_OF_THUMB
from combcompare.common.document import spelled_out
from combcompare.mixture.products import Status
from combcompare.mixture.reactants import TP, UV
from combcompare.quantities import IN_HEAT, IN_TEMPERATURE, CaseKinds, Compared, quantities_for

_Asked = ParamSpec("_Asked")
_Answer = TypeVar("_Answer")
ALL, COOL, HOT = "all", f"below {RULE_OF_THUMB:g} K", f"above {RULE_OF_THUMB:g} K"


def is_judged(kind: str) -> bool:
    """Tell whether a method is judged by its gap. The reference and the second opinion on it are not."""
    return kind not in (REFERENCE, "cea")


class Worst(NamedTuple):
    """This record holds a method's largest gap and its causes, in SI. `case` is a place in `Gaps.whole`."""

    gap: float
    where: str
    budget: dict[str, float]
    case: int

    @property
    def dT(self) -> float:
        return self.gap


class Line(NamedTuple):
    """A line holds cases in rising order of `x`, which is an SI value or the place of a label.

    `asked` marks the study's own cases.
    """

    x: np.ndarray
    gaps: "Gaps"
    asked: np.ndarray


@dataclass(frozen=True)
class Gaps:
    """This record holds each method's answers and gaps, as arrays over the cases.

    `answers` holds each quantity, by the methods and by the rungs between them and the reference.
    `kinds` gives each method's registered name; `is_grid` says that the cases are every combination of the
    dimensions; `data_spread` is the reference on the chosen data minus that on the bundled data.
    `between` holds the cases that were solved between those of a sweep, by the methods in `refined`;
    `noise` is the width of the band in which such a method was seen to jump about.
    `has_T_products` is None if no case of the study has. Gaps and their causes are those in the one quantity
    `compared`; `views` gives the same cases in the others.
    """

    ids: pd.Index
    dimensions: list[Dimension]
    is_grid: bool
    kinds: Mapping[str, str]
    ladders: Mapping[str, Ladder]
    answers: Mapping[Compared, Mapping[str, np.ndarray]]
    P: Mapping[str, np.ndarray]
    status: Mapping[str, np.ndarray]
    constraint: np.ndarray
    T_complete: np.ndarray
    data_spread: np.ndarray | None = None
    between: "Gaps | None" = None
    refined: tuple[str, ...] = ()
    noise: Mapping[str, float] = field(default_factory=dict)
    has_T_products: np.ndarray | None = None
    compared: Compared = IN_TEMPERATURE

    def __len__(self) -> int:
        return len(self.ids)

    @property
    def judged(self) -> list[str]:
        return [name for name, kind in self.kinds.items() if is_judged(kind)]

    @property
    def T(self) -> Mapping[str, np.ndarray]:
        return self.answers[IN_TEMPERATURE]

    @property
    def heat(self) -> Mapping[str, np.ndarray]:
        return self.answers.get(IN_HEAT, {})

    @property
    def case_kinds(self) -> CaseKinds:
        given = np.zeros(len(self), bool) if self.has_T_products is None else self.has_T_products
        return CaseKinds(given, self.constraint == UV, self.compared if self.compared.made_by else None)

    @property
    def has_gap(self) -> np.ndarray:
        """This marks the cases that have a gap in the compared quantity. A given state (TP) has none."""
        return np.asarray((self.constraint != TP) & self.compared.applies_to(self.case_kinds))

    @property
    def has_value(self) -> np.ndarray:
        """This marks the cases that have a gap, and the given states too if no case has T_products."""
        return self.compared.applies_to(self.case_kinds) if self.has_T_products is None else self.has_gap

    @cached_property
    def values(self) -> Mapping[str, np.ndarray]:
        """The compared quantity, by method and rung. It is NaN in the cases that do not have it."""
        answers, has_value = self.answers[self.compared], self.has_value
        if has_value.all():
            return answers
        return {name: np.where(has_value, values, np.nan) for name, values in answers.items()}

    @property
    def splits_dissociation(self) -> bool:
        """Whether the dissociation table gives each reaction's share of `dissociation_loss`."""
        return bool(self.compared.reaction_loss_column) and "twelve-species" in self.values

    @property
    def dissociation_loss(self) -> np.ndarray:
        """This is complete combustion minus the twelve-species method, which must be among the rungs."""
        if self.compared.is_temperature:  # which is stored even where enthalpy-balance is no rung
            return self.T_complete - self.T["twelve-species"]
        complete = self.values.get("enthalpy-balance", self.values["twelve-species"])
        return complete - self.values["twelve-species"]

    @cached_property
    def views(self) -> list["Gaps"]:
        """These gaps, and then those in each other quantity that some case has."""
        others = (
            # The search between the cases proves nothing of another quantity.
            replace(self, compared=compared, refined=(), noise={})
            for compared in quantities_for(self.case_kinds)
            if compared is not self.compared and compared in self.answers
        )
        return [self, *(view for view in others if view.has_gap.any())]

    @property
    def main_view(self) -> "Gaps":
        """The gaps in the quantity that the methods solved for."""
        return next(view for view in self.views if view.compared.is_main)

    @property
    def leaves_cases_out(self) -> bool:
        """Whether some case has a gap in another quantity, and none in this one."""
        return any((view.has_gap & ~self.has_gap).any() for view in self.views[1:])

    @cached_property
    def whole(self) -> "Gaps":
        """The study's cases, and after them those between."""
        return joined([self, self.between]) if self.between else self

    def take(self, cases: np.ndarray) -> "Gaps":
        dimensions = [replace(dimension, codes=dimension.codes[cases]) for dimension in self.dimensions]
        return _combined([self], self.ids[cases], dimensions, lambda arrays: arrays[0][cases])

    def line(self, along: Dimension, cases: np.ndarray) -> Line:
        """Return a slice's cases, with those between them. The line's dimensions have values of their own."""
        whole = self.whole
        axis = next(dimension for dimension in whole.dimensions if dimension.name == along.name)
        if self.between and along.numeric and len(cases):
            on_line = np.ones(len(self.between), bool)
            for other in (dimension for dimension in whole.dimensions if dimension is not axis):
                on_line &= np.isin(other.codes[len(self) :], other.codes[cases])
            cases = np.concatenate([cases, len(self) + np.flatnonzero(on_line)])
        cases = cases[np.argsort(axis.codes[cases], kind="stable")]
        return Line(positions(axis)[cases], whole.take(cases), cases < len(self))

    def worst(self, method: str) -> Worst | None:
        """Return a method's largest gap, or None if the method never answers.

        The cases that were solved between those of a sweep count too.
        """
        whole = self.whole
        size = np.where(whole.has_gap | ~whole.has_gap.any(), np.abs(whole.gap(method)), np.nan)
        if np.isnan(size).all():
            return None
        case = int(np.nanargmax(size))
        return Worst(float(whole.gap(method)[case]), whole.where(case), whole.budget_at(method, case), case)

    def gap(self, method: str) -> np.ndarray:
        return self.values[method] - self.values[REFERENCE]

    def dT(self, method: str) -> np.ndarray:
        return self.T[method] - self.T[REFERENCE]

    def causes(self, method: str, cases: np.ndarray | slice = slice(None)) -> dict[str, np.ndarray]:
        ladder = self.ladders[method]
        return split_gap(ladder, {name: self.values[name][cases] for name, _ in ladder})

    def budget_at(self, method: str, case: int) -> dict[str, float]:
        return {cause: float(share[0]) for cause, share in self.causes(method, np.array([case])).items()}

    def budgets_at(self, case: int) -> dict[str, dict[str, float]]:
        """Return the error budget of each judged method that has an answer in this case."""
        return {method: budget for method in self.judged if (budget := self.budget_at(method, case))}

    def where(self, case: int) -> str:
        described = describe_case(self.dimensions, case)
        if not described:
            return f"case {self.ids[case]}"
        return described if self.is_grid else f"case {self.ids[case]} ({described})"

    def count(self, status: Status) -> int:
        return sum(int((statuses == status).sum()) for statuses in self.status.values())


def positions(dimension: Dimension) -> np.ndarray:
    """Return each case's SI value, or the place of its label."""
    return dimension.values[dimension.codes] if dimension.numeric else dimension.codes.astype(float)


def placed(dimension: Dimension, at: np.ndarray) -> Dimension:
    """Return the same dimension, for cases at these positions."""
    if not dimension.numeric:
        return replace(dimension, codes=at.astype(np.int32))
    codes, values = pd.factorize(at, sort=True)
    return replace(dimension, values=values, codes=codes.astype(np.int32))


def joined(parts: Sequence[Gaps]) -> Gaps:
    """Return the gaps of all the parts, with the cases of each part in turn."""
    dimensions = [
        placed(same[0], np.concatenate([positions(dimension) for dimension in same]))
        for same in zip(*(part.dimensions for part in parts), strict=True)
    ]
    return _combined(parts, parts[0].ids.append([part.ids for part in parts[1:]]), dimensions, np.concatenate)


def _combined(
    parts: Sequence[Gaps],
    ids: pd.Index,
    dimensions: list[Dimension],
    combine: Callable[[list[np.ndarray]], np.ndarray],
) -> Gaps:
    first = parts[0]
    given = [part.has_T_products for part in parts if part.has_T_products is not None]
    spreads = [part.data_spread for part in parts if part.data_spread is not None]
    return replace(
        first,
        ids=ids,
        dimensions=dimensions,
        answers={
            compared: {name: combine([part.answers[compared][name] for part in parts]) for name in names}
            for compared, names in first.answers.items()
        },
        has_T_products=combine(given) if given else None,
        P={name: combine([part.P[name] for part in parts]) for name in first.P},
        status={name: combine([part.status[name] for part in parts]) for name in first.status},
        constraint=combine([part.constraint for part in parts]),
        T_complete=combine([part.T_complete for part in parts]),
        data_spread=combine(spreads) if len(spreads) == len(parts) else None,
        between=None,
    )


def memoized(
    function: Callable[Concatenate[Gaps, _Asked], _Answer],
) -> Callable[Concatenate[Gaps, _Asked], _Answer]:
    """Keep a function's results on the gaps that it is given.

    The results must be small. They must also be in SI, because the scale that is shown may change.
    """

    @wraps(function)
    def answer(gaps: Gaps, /, *arguments: _Asked.args, **options: _Asked.kwargs) -> _Answer:
        known = vars(gaps).setdefault("_remembered", {})
        key = (function.__module__, function.__name__, arguments, tuple(options.items()))
        if key not in known:
            known[key] = function(gaps, *arguments, **options)
        return known[key]

    return answer


def summarise(gaps: Gaps) -> pd.DataFrame:
    """Return each method's bias, RMS and worst gap, over all cases and on either side of 1500 K.

    Counts, bias and RMS are those of the study's own cases; the worst may lie between them.
    """
    tables = [_summary(view) for view in gaps.views]
    return pd.concat(tables, ignore_index=True) if tables[1:] else tables[0]


def _summary(gaps: Gaps) -> pd.DataFrame:
    of_gap = [gaps.compared.statistic_column(name) for name in ("bias", "rms", "worst")]
    asked, gaps = np.arange(len(gaps.whole)) < len(gaps), gaps.whole
    # A given temperature has no gap, and would water down those of the flames beside it.
    counted = gaps.has_gap | (gaps.constraint == TP).all()
    ranges = {
        ALL: counted,
        COOL: counted & (gaps.T_complete <= RULE_OF_THUMB),
        HOT: counted & (gaps.T_complete > RULE_OF_THUMB),
    }
    rows = []
    for method in (name for name in gaps.kinds if name != REFERENCE):
        gap, dP = gaps.gap(method), gaps.P[method] - gaps.P[REFERENCE]
        for name, inside in ranges.items():
            cases = np.flatnonzero(inside & np.isfinite(gap))
            row = {"method": method, "range": name, "cases": int((inside & asked).sum())}
            row["compared"] = len(own := cases[asked[cases]])
            if own.size:
                worst = cases[np.abs(gap[cases]).argmax()]
                statistics = (gap[own].mean(), np.sqrt(np.mean(gap[own] ** 2)), gap[worst])
                row |= dict(zip(of_gap, statistics, strict=True)) | {
                    "worst_id": gaps.ids[worst],
                    "worst_at": spelled_out(gaps.where(worst)),
                    "worst_dP_Pa": dP[cases][np.nan_to_num(np.abs(dP[cases]), nan=-1).argmax()],
                }
            rows.append(row)
    columns = ["method", "range", "cases", "compared", *of_gap, "worst_id", "worst_at", "worst_dP_Pa"]
    return pd.DataFrame(rows, columns=columns)
