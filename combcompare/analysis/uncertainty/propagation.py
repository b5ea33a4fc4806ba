"""Find the uncertainty of each method's answer from that of its inputs.

The inputs are independent and normally distributed. The flame is hottest near φ = 1, where a linear estimate
would give no uncertainty at all. So each case is solved again on a fixed sample of its inputs, the draws.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from statistics import NormalDist

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from combcompare.adapters.protocol import REFERENCE, Batch, Method
from combcompare.adapters.registry import make_method
from combcompare.adapters.run import run_method
from combcompare.analysis.comparison import BLOCK, Comparison
from combcompare.analysis.uncertainty.inputs import CORRELATION, Uncertain, read_uncertainties
from combcompare.analysis.uncertainty.perturb import Stated, Varied, as_stated
from combcompare.cases.kinds import kinds_in, kinds_of
from combcompare.cases.source import CaseSource
from combcompare.errors import InputError
from combcompare.fields import FIELDS
from combcompare.fuels.streams import Stream
from combcompare.mixture.case_arrays import Cases, Streams
from combcompare.mixture.reactants import TP
from combcompare.quantities import COMPARED, Compared
from combcompare.thermo.data import ThermoData

SHARE, LEFT_OUT = "share_", "draws_left_out"
_TOGETHER, _ALONE, _FOR_A_SHARE = 512, 96, 16  # draws
_REACH = 4.0  # standard uncertainties
_CHECKED_AT_ONCE, _SAMPLE = 20_000, 12  # cases


def share_prefix(compared: Compared) -> str:
    """Return what precedes an input's name in the heading of its share of this quantity's variance."""
    return SHARE if compared.is_main else f"{compared.symbol}_{SHARE}"


def uncertain_inputs(given: object, source: CaseSource) -> list[Uncertain]:
    """Return the inputs that were given, and a correlation's scatter if any fuel has one.

    An input that no case has is refused.
    """
    inputs = [*read_uncertainties(given, source.book), CORRELATION]
    used: set[Uncertain] = set()
    for start in range(0, len(source), _CHECKED_AT_ONCE):
        numbers = np.arange(start, min(start + _CHECKED_AT_ONCE, len(source)))
        used |= Propagation.of(source, inputs, numbers).used()
    for one in inputs[:-1]:
        if one not in used:
            what = "mixture that holds" if one.part else "value of"
            other = (
                f" For the {one.name} in the oxidizer, write oxidizer.{one.name}."
                if one.part and not one.stream
                else ""
            )
            raise InputError(
                f"uncertainty: no case has a {what} {one.name} to vary. Give it in the case, or remove its"
                f" uncertainty.{other}"
            )
    return [one for one in inputs if one in used]


def correlation_scatter(source: CaseSource) -> dict[str, list[float]]:
    """Return the least and the most uncertainty that a correlation gives the reference, in a sample."""
    numbers = _spread_over(np.arange(len(source)), BLOCK)
    numbers = _spread_over(numbers[source.cases(numbers).fuel.each("is_estimated")], _SAMPLE)
    if not numbers.size:
        return {}
    propagation = Propagation.of(source, [CORRELATION], numbers)
    cases, reference = propagation.stated.cases, [make_method(REFERENCE)]
    table = propagation.added_to(Comparison(Batch(cases, propagation.thermo), reference).table, reference)
    columns = [f"u_{compared.column()}" for compared in COMPARED]
    spreads = table[cases.constraint != TP].filter(columns).dropna(axis=1, how="all")
    return {str(name): [float(f"{end:.4g}") for end in (u.min(), u.max())] for name, u in spreads.items()}


def _spread_over(numbers: np.ndarray, most: int) -> np.ndarray:
    return np.sort(np.random.default_rng(0).choice(numbers, most, False)) if len(numbers) > most else numbers


@cache
def draws(count: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the deviates, with a row for each input, and their weights.

    The first row of weights is for all inputs together. Each further row is for one input alone.
    """
    points = _ALONE if count == 1 else _FOR_A_SHARE
    line = _REACH * (2 * (np.arange(points) + 0.5) / points - 1)
    density = np.exp(-(line**2) / 2)
    if count == 1:
        return line[None], np.array([density, density])
    weights = np.zeros((count + 1, _TOGETHER + count * points))
    weights[0, :_TOGETHER], weights[1:, _TOGETHER:] = 1.0, np.kron(np.eye(count), density)
    return np.hstack([_evenly_normal(count), np.kron(np.eye(count), line)]), weights


def _evenly_normal(count: int) -> np.ndarray:
    """Return Hammersley's points, made exactly uncorrelated and of unit variance.

    The result is then exact for an answer that is linear in the inputs.
    """
    quantiles = np.array([NormalDist().inv_cdf((place + 0.5) / _TOGETHER) for place in range(_TOGETHER)])
    primes = [n for n in range(2, 20 * count) if all(n % smaller for smaller in range(2, n))]
    rows, places = [quantiles], np.arange(_TOGETHER)
    for base in primes[: count - 1]:
        shuffled = np.argsort(np.arange(base) * (5**0.5 - 1) / 2 % 1)  # or large bases move in step
        mirrored = sum(shuffled[places // base**power % base] / base ** (power + 1) for power in range(9))
        rows.append(quantiles[np.argsort(np.argsort(mirrored, kind="stable"), kind="stable")])
    return np.linalg.solve(np.linalg.cholesky(np.cov(rows, bias=True)), rows)


@dataclass(frozen=True)
class Propagation:
    """This record holds cases and their uncertain inputs, which is all that a worker process needs."""

    stated: Stated
    inputs: list[Uncertain]
    thermo: ThermoData

    @classmethod
    def of(
        cls, source: CaseSource, inputs: list[Uncertain], numbers: np.ndarray | None = None
    ) -> "Propagation":
        numbers = np.arange(len(source)) if numbers is None else numbers
        cases, table = source.at(*np.unravel_index(numbers, source.shape))
        thermo = source.book.thermo
        return cls(as_stated(cases, table, source.defaults, inputs, thermo), inputs, thermo)

    def used(self) -> set[Uncertain]:
        fields = [one for one in self.inputs if one.field in FIELDS]
        varied = [each for streams in self._varied.values() for each in streams]
        return {one for one in fields if np.isfinite(self.stated.size(one)).any()}.union(
            *(each.sizes for each in varied)
        )

    def added_to(self, table: pd.DataFrame, methods: Sequence[Method]) -> pd.DataFrame:
        """Return the result table of these cases and methods, with the columns of the uncertainty."""
        count = len(self.stated.cases)
        ours = table.columns[: table.columns.get_loc("note")]  # the user's columns follow
        quantities = [compared for compared in COMPARED if compared.column() in ours]
        drawn: dict = {}
        step = max(BLOCK // draws(len(self.inputs))[0].shape[1], 1)
        with threadpool_limits(1, "blas"):  # threads round differently, and slow such small products
            parts = [
                self._spreads(np.arange(start, min(start + step, count)), methods, quantities, drawn)
                for start in range(0, count, step)
            ]
        found = {name: np.concatenate([part[name] for part in parts]).ravel() for name in parts[0]}
        answered, kinds = table["T_K"].notna().to_numpy(), kinds_in(table)
        columns = {}
        for compared in quantities:
            for name in (f"u_{compared.column()}", f"mean_{compared.column()}"):
                columns[name] = np.where(compared.applies_to(kinds), found.pop(name), np.nan)
            if compared.power_column:
                power = found.pop(name := f"u_{compared.power_column}")
                if compared.power_column in table:
                    columns[name] = np.where(compared.applies_to(kinds), power, np.nan)
        columns |= found
        table = table.rename(columns={name: f"input_{name}" for name in columns})
        place = next(place for place, name in enumerate(table.columns) if name.startswith("X_"))
        for name, values in reversed(columns.items()):
            table.insert(place, name, np.where(answered, values, np.nan))
        return table

    @cached_property
    def _varied(self) -> dict[str, list[Varied]]:
        """A part is the fuel's, unless it is called the oxidizer's."""
        cases = self.stated.cases
        of_fuel = [one for one in self.inputs if one.field not in FIELDS and one.stream != "oxidizer"]
        of_oxidizer = [one for one in self.inputs if one.stream == "oxidizer"]
        return {
            "fuel": [Varied(stream, of_fuel, self.thermo) for stream in cases.fuel.distinct],
            "oxidizer": [Varied(stream, of_oxidizer, self.thermo) for stream in cases.oxidizer.distinct],
        }

    def _streams(self, side: str, rows: np.ndarray, drawn: dict) -> tuple[Streams, np.ndarray]:
        """Return the stream of each draw of these cases, and mark those that are possible.

        `drawn` keeps the latest streams for the next call.
        """
        nominal: Streams = getattr(self.stated.cases, side)
        deviates = draws(len(self.inputs))[0]
        distinct: list[Stream] = []
        index, possible = {}, {}
        for place in dict.fromkeys(nominal.index[rows].tolist()):
            if (side, place) not in drawn:
                if len(drawn) > 16:
                    drawn.clear()
                varied = self._varied[side][place]
                own = deviates * np.array([one in varied.sizes for one in self.inputs])[:, None] + 0.0
                points, codes = np.unique(own.T, axis=0, return_inverse=True)
                made = [varied.at(dict(zip(self.inputs, point, strict=True))) for point in points.tolist()]
                drawn[side, place] = made, codes.ravel()
            made, codes = drawn[side, place]
            index[place] = codes + len(distinct)
            possible[place] = np.array([stream is not None for stream in made])[codes]
            distinct += [stream or nominal.distinct[place] for stream in made]
        places = nominal.index[rows].tolist()
        streams = Streams(np.concatenate([index[place] for place in places]), distinct)
        return streams, np.concatenate([possible[place] for place in places])

    def _drawn(self, rows: np.ndarray, drawn: dict) -> tuple[Cases, np.ndarray]:
        deviates = draws(len(self.inputs))[0]
        repeated = rows.repeat(deviates.shape[1])
        (fuel, has_fuel), (oxidizer, has_oxidizer) = (self._streams(s, rows, drawn) for s in self._varied)
        cases = replace(self.stated.cases.take(repeated), fuel=fuel, oxidizer=oxidizer)
        of_fields = {
            one: np.tile(deviate, len(rows))
            for one, deviate in zip(self.inputs, deviates, strict=True)
            if one.field in FIELDS
        }
        cases, possible = self.stated.moved(repeated, cases, of_fields, self.thermo)
        return cases, possible & has_fuel & has_oxidizer

    def _spreads(
        self, rows: np.ndarray, methods: Sequence[Method], quantities: Sequence[Compared], drawn: dict
    ) -> dict[str, np.ndarray]:
        """Return the uncertainty's columns, as arrays by case and method."""
        cases, possible = self._drawn(rows, drawn)
        # No case has two main quantities, so these share one array and one set of shares.
        groups: dict[str, list[Compared]] = {}
        for compared in quantities:
            groups.setdefault(share_prefix(compared), []).append(compared)
        values = {prefix: np.full((len(methods), len(cases)), np.nan) for prefix in groups}
        batch = Batch(cases.take(np.flatnonzero(possible)), self.thermo) if possible.any() else None
        is_fixed = np.array([getattr(method.adapter, "is_fixed", False) for method in methods])
        for place, method in enumerate(methods):
            if batch and not is_fixed[place]:
                answers, kinds = run_method(method, batch), kinds_of(batch.cases)
                for prefix, group in groups.items():
                    applies, own = [one.applies_to(kinds) for one in group], list(map(answers.of, group))
                    values[prefix][place, possible] = np.select(applies, own, np.nan)

        def by_case(flat: np.ndarray) -> np.ndarray:
            return flat.reshape(len(methods), len(rows), -1).swapaxes(0, 1)

        together, *alone = draws(len(self.inputs))[1]
        columns: dict[str, np.ndarray] = {}
        for prefix, group in groups.items():
            mean, variance = _moments(by_case(values[prefix]), together)
            for compared in group:
                columns |= {f"u_{compared.column()}": np.sqrt(variance), f"mean_{compared.column()}": mean}
                if compared.power_column:
                    power = by_case(values[prefix] * cases.fuel_flow)
                    columns[f"u_{compared.power_column}"] = np.sqrt(_moments(power, together)[1])
            parts = np.nan_to_num([_moments(by_case(values[prefix]), own)[1] for own in alone])
            total = parts.sum(axis=0)
            shares = parts / np.where(total > 1e-10, total, np.nan)
            columns |= {prefix + one.name: share for one, share in zip(self.inputs, shares, strict=True)}
        left_out = (np.isnan(by_case(values[SHARE])) * together).sum(axis=-1) / together.sum()
        return columns | {LEFT_OUT: np.where(is_fixed, np.nan, left_out)}


def _moments(values: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the mean and the variance along the last axis, over the draws that have an answer."""
    weights = np.where(np.isnan(values), 0.0, weights)
    total = np.where((weights > 0).sum(axis=-1) > 1, weights.sum(axis=-1), np.nan)
    values = np.nan_to_num(values)
    mean = (weights * values).sum(axis=-1) / total
    return mean, (weights * (values - mean[..., None]) ** 2).sum(axis=-1) / total
