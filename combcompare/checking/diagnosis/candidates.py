"""The explanations that are tried: sound methods, and some of them with one or two slips.

A fitted number beside a slip would fit any smooth curve, so the two are never paired.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from functools import lru_cache
from itertools import combinations
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from combcompare.adapters.protocol import REFERENCE, Batch, Method
from combcompare.adapters.registry import HAND_METHODS, make_method
from combcompare.adapters.slips import (
    HEAT_SLIPS,
    SLIPS,
    AlteredBatch,
    Slip,
    slipped,
    slipped_heat,
    with_slips,
)
from combcompare.cases.kinds import compared_in
from combcompare.errors import InputError
from combcompare.hand.flames.cooling import latent_heat
from combcompare.mixture.products import Products, oxygen_deficit
from combcompare.quantities import lhv_mass
from combcompare.thermo.constants import OXYGEN, T_ICE

# What each part adds to an explanation's complexity. Of two that fit, the less complex comes first.
_A_SLIP, _AN_OPTION, _A_FITTED_NUMBER = 2.0, 0.5, 1.0
_METHOD_COSTS = {
    "enthalpy-balance": 0.0,
    "twelve-species": 0.4,
    # These two differ from the enthalpy balance by no more than other tables of data do.
    "enthalpy-table": 0.8,
    "volumetric": 0.8,
    REFERENCE: 0.5,
    "twelve-species-classic": 0.9,
}
_OTHER_METHOD = 0.3


def _named(kind: str, *options: str) -> str:
    return f"{kind}({', '.join(filter(None, options))})" if any(options) else kind


_TEXTBOOK_CP_AT = ("", *(f"cp_at={T}" for T in ("298.15 K", "1000 K", "1200 K", "1500 K", "flame")))
_OTHER_CP_AT = ("cp_at=inlet-mean", "cp_at=2000 K")
_ROUND_CP = tuple(f"cp={cp} J/kg/K" for cp in (1000, 1005, 1100, 1200, 1250, 1300, 1400))
_FROM_INLET, _FROM_AIR, _ON_AIR = "shortcut=true", "shortcut=air", "cp_on=air"
# How a single cp is used: on the products from 25 °C or from the inlet, or from the air's own temperature.
_WITH_ONE_CP = ((), (_FROM_INLET,), (_FROM_AIR,), (_ON_AIR, _FROM_AIR))

# The likeliest methods of all. One number is tried with a slip on these alone.
_COMMON = ("enthalpy-balance", "constant-cp")
_WITH_TWO_SLIPS = (
    *(
        name
        for name in HAND_METHODS
        if name not in ("chosen-species", "twelve-species-classic", "constant-cp")
    ),
    *(_named("constant-cp", cp_at, start) for cp_at in _TEXTBOOK_CP_AT for start in ("", _FROM_INLET)),
)
ON_TEXTBOOK_FITS = _named("enthalpy-balance", "fits=smith-van-ness")
# These are so near one of those above that it stands in for them where there are two slips.
_WITH_ONE_SLIP = (REFERENCE, "twelve-species-classic", ON_TEXTBOOK_FITS)
# Which species somebody chose cannot be told from their temperatures, so chosen-species is not among these.
_SOUND = (
    *_WITH_TWO_SLIPS,
    *_WITH_ONE_SLIP,
    _named("enthalpy-balance", _FROM_INLET),
    _named("enthalpy-balance", "fits=smith-van-ness", _FROM_INLET),
    *(_named("constant-cp", cp_at) for cp_at in _OTHER_CP_AT),
    *(_named("constant-cp", cp_at, _FROM_AIR) for cp_at in _TEXTBOOK_CP_AT),
    *(_named("constant-cp", cp, *use) for cp in _ROUND_CP for use in _WITH_ONE_CP),
)
_TAKE_A_CLOSURE = ("enthalpy-balance", "constant-cp", "volumetric", "enthalpy-table")
HYDROGEN_FIRST, ALL_CO, UNBURNT = _CLOSURES = ("closure=hydrogen-first", "closure=all-CO", "closure=unburnt")

_ROUNDED = 1e-6  # of the oxygen: a mixture that lacks less was meant as stoichiometric
_NODES = chebyshev.chebpts1(10)
_FINE = np.linspace(-1, 1, 81)
_RESPONDS = 0.5  # K: a row that an option moves by less says nothing of its value
_LEAST_RISE = 0.85  # of that with every cp at the flame temperature: no real gas has a larger cp
_MOST_CP = 0.1  # beyond the cp at the exit temperature, as a share
_LEAST_RISE_BY_CP_AT = 0.97  # nobody takes a cp from far above the flame

_method = lru_cache(1024)(make_method)


def _has_T_products(batch: Batch) -> bool:
    """Tell whether the cases give T_products. Those that are diagnosed together all do, or none does."""
    return bool(np.isfinite(batch.cases.T_products).any())


def answers_of(products: Products, batch: Batch) -> np.ndarray:
    """Return the main quantity of these cases, in SI."""
    # A method solves for one of these two. The rest of `Answers` would only slow the search.
    heat = np.where(np.isfinite(products.T), products.heat / batch.cases.fuel.each("molar_mass"), np.nan)
    return compared_in(batch.cases)[0].from_answers(SimpleNamespace(T=products.T, heat=heat), batch)


@dataclass(frozen=True)
class Candidate:
    """Describes one explanation. `follows` is our method, as the option `methods` would name it."""

    follows: str
    slips: tuple[Slip, ...]
    complexity: float
    fitted: bool = False

    @classmethod
    def of(cls, follows: str, slips: tuple[Slip, ...] = (), fitted: bool = False) -> "Candidate":
        cost = _METHOD_COSTS.get(follows.partition("(")[0], _OTHER_METHOD) + _AN_OPTION * follows.count("=")
        return cls(follows, slips, cost + _A_SLIP * len(slips) + _A_FITTED_NUMBER * fitted, fitted)

    @property
    def kind(self) -> str:
        return self.follows.partition("(")[0]

    @property
    def options(self) -> list[str]:
        return list(filter(None, self.follows.partition("(")[2].removesuffix(")").split(", ")))

    @property
    def slip_names(self) -> frozenset[str]:
        return frozenset(slip.name for slip in self.slips)

    @property
    def has_single_cp(self) -> bool:
        """Whether it has one cp for all the products, which leaves other data little to change."""
        return any(option.startswith("cp=") for option in self.options)

    @property
    def method(self) -> Method:
        return with_slips(_method(self.follows), self.slips)

    def answers(self, batch: Batch) -> np.ndarray:
        with np.errstate(all="ignore"):
            return answers_of(self.method.adapter.solve(batch), batch)


Tried = Iterator[tuple[Candidate, np.ndarray]]
"""Candidates, each with its answers."""


class _Fitted(NamedTuple):
    """An option whose value is sought between `low` and `high`, on a logarithmic scale."""

    form: str
    low: float
    high: float

    def at(self, place: float, digits: int = 9) -> str:
        value = self.low * (self.high / self.low) ** ((place + 1) / 2)
        return self.form.format(f"{float(f'{value:.{digits}g}'):.9g}")


_CP_AT, _CP_MASS = _Fitted("cp_at={} K", 273, 3500), _Fitted("cp={} J/kg/K", 980, 4000)
_CP_MOLE, _SHIFT = _Fitted("cp={} J/mol/K", 28, 70), _Fitted("shift_K={}", 0.5, 12)


class _Stack:
    """Holds the same cases once for each set of slips, so that a method solves them all at once."""

    def __init__(self, batch: Batch, altered: dict[tuple[Slip, ...], AlteredBatch]) -> None:
        self.sets, parts = list(altered), [one.reactants for one in altered.values()]
        names = [field.name for field in fields(parts[0]) if field.name != "thermo"]
        arrays: dict[str, Any] = {
            name: np.concatenate([getattr(part, name) for part in parts], axis=-1) for name in names
        }
        cases = batch.cases.take(np.tile(np.arange(len(batch)), len(parts)))
        self._batch = AlteredBatch(cases, batch.thermo, replace(parts[0], **arrays))
        self._offsets = np.array([[sum(slip.offset for slip in slips)] for slips in self.sets])

    def solve(self, method: str) -> np.ndarray:
        """Return the method's answers, with a row for each set of slips."""
        with np.errstate(all="ignore"):
            products = _method(method).adapter.solve(self._batch)
        if not _has_T_products(self._batch):
            return answers_of(products, self._batch).reshape(len(self.sets), -1) + self._offsets
        latent = products.liquid * latent_heat(self._batch.reactants, np.nan_to_num(products.T, nan=T_ICE))
        parts = zip(
            np.split(np.asarray(products.heat), len(self.sets)),
            np.split(latent, len(self.sets)),
            self.sets,
            strict=True,
        )
        products.heat = np.concatenate([slipped_heat(*each) for each in parts])
        return answers_of(products, self._batch).reshape(len(self.sets), -1)


def sound_candidates() -> list[Candidate]:
    """Return every sound method that has no number to fit."""
    return [*map(Candidate.of, _SOUND)]


def sound_methods(batch: Batch) -> Tried:
    """Yield each sound method that can be defended in these cases, with its answers."""
    yield from solved(defensible(sound_candidates(), batch), batch)


def defensible(tried: Iterable[Candidate], batch: Batch) -> list[Candidate]:
    """Return these methods, but for any whose cp is far too large for gas at the cases' exit temperature."""
    if not _has_T_products(batch):
        return list(tried)
    hottest = batch.take(np.array([batch.cases.T_products.argmax()]))
    case = Batch(replace(hottest.cases, asked=None), batch.thermo)
    least_heat = Candidate.of("constant-cp(cp_at=flame)").answers(case)
    held = np.abs(lhv_mass(case) - case.cases.heat_loss - least_heat)  # roughly what the gas takes away
    return [
        one
        for one in tried
        if one.kind != "constant-cp" or not (one.answers(case) < least_heat - _MOST_CP * held).all()
    ]


def with_one_cp(cp: str) -> list[Candidate]:
    """Return each way to use one cp, such as '1250 J/kg/K', for all the products."""
    return [
        Candidate.of(_named("constant-cp", f"cp={cp}", *use))
        for use in _WITH_ONE_CP
        if "kg" in cp or _ON_AIR not in use
    ]


def fitted_methods(batch: Batch, theirs: np.ndarray) -> Tried:
    """Yield the constant-cp methods whose one number comes nearest to `theirs`, if a gas could have it."""
    ways = [(cp, use) for cp in (_CP_AT, _CP_MASS, _CP_MOLE) for use in _WITH_ONE_CP[:-1]]
    coolest = Candidate.of("constant-cp(cp_at=flame)").answers(batch)
    T_inlet = batch.reactants.T
    for number, use in [*ways, (_CP_MASS, _WITH_ONE_CP[-1])]:
        for candidate, answers in _fitted(batch, "constant-cp", use, number, theirs):
            least = (_LEAST_RISE_BY_CP_AT if number is _CP_AT else _LEAST_RISE) * (coolest - T_inlet)
            is_too_cool = not _has_T_products(batch) and (answers - T_inlet < least).all()
            if not is_too_cool and defensible([candidate], batch):
                yield candidate, answers


def slipped_methods(batch: Batch, is_one_case: bool = False) -> Tried:
    """Yield the methods with each slip and each pair. One case gets single slips on the common methods."""
    known = HEAT_SLIPS if _has_T_products(batch) else SLIPS
    singles: dict[tuple[Slip, ...], AlteredBatch] = {(slip,): slipped(batch, [slip]) for slip in known}
    stacks: list[tuple[_Stack, Sequence[str]]] = [
        (_Stack(batch, singles), _COMMON if is_one_case else _WITH_ONE_SLIP)
    ]
    if not is_one_case:
        pairs = (pair for pair in combinations(known, 2) if pair[0].name != pair[1].name)
        every = singles | {pair: slipped(batch, pair) for pair in pairs}
        stacks.append((_Stack(batch, every), _WITH_TWO_SLIPS))
        if rich := {slips: one for slips, one in every.items() if is_rich(one).any()}:
            stacks.append((_Stack(batch, rich), tuple(_named(kind, HYDROGEN_FIRST) for kind in _COMMON)))
    for stack, methods in stacks:
        for method in (one.follows for one in defensible(map(Candidate.of, methods), batch)):
            for slips, answers in zip(stack.sets, stack.solve(method), strict=True):
                yield Candidate.of(method, slips), answers


def with_each_closure(candidate: Candidate, batch: Batch, theirs: np.ndarray | None = None) -> Tried:
    """Yield a candidate with each other way to share a rich mixture's oxygen, one fitted to `theirs`."""
    kind, options = candidate.kind, candidate.options
    if kind not in _TAKE_A_CLOSURE or set(options) & set(_CLOSURES):
        return
    closures = _CLOSURES if kind in _COMMON else _CLOSURES[:1]
    named = (_named(kind, *options, closure) for closure in closures)
    yield from solved((Candidate.of(name, candidate.slips, candidate.fitted) for name in named), batch)
    if theirs is not None and not (candidate.slips or candidate.fitted):
        yield from _fitted(batch, kind, options, _SHIFT, theirs)


def is_rich(batch: Batch) -> np.ndarray:
    """Return where there is too little oxygen for complete combustion. φ = 1 counts as lean."""
    return oxygen_deficit(batch.reactants.elements) > _ROUNDED * batch.reactants.elements[OXYGEN]


def solved(candidates: Iterable[Candidate], batch: Batch) -> Tried:
    """Yield each candidate that can be run, with its answers."""
    for candidate in candidates:
        with suppress(InputError):  # not every option goes with every closure
            yield candidate, candidate.answers(batch)


def _fitted(batch: Batch, kind: str, options: Sequence[str], number: _Fitted, theirs: np.ndarray) -> Tried:
    """Yield the method with the value at which the median misfit is zero, which stray rows do not move."""
    at_nodes = np.array([Candidate.of(_named(kind, number.at(x), *options)).answers(batch) for x in _NODES])
    responds = np.ptp(at_nodes, axis=0) > _RESPONDS
    if responds.any():
        series = np.linalg.solve(chebyshev.chebvander(_NODES, len(_NODES) - 1), at_nodes[:, responds])
        misfit = np.median(chebyshev.chebval(_FINE, series) - theirs[responds, None], axis=0)
        order = np.argsort(misfit)
        best = float(np.interp(0, misfit[order], _FINE[order]))
        yield from solved([Candidate.of(_named(kind, number.at(best, 4), *options), fitted=True)], batch)
