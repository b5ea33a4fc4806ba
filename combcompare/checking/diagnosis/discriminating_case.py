"""Finds a case on which explanations that all fit would disagree."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, product

import numpy as np

from combcompare.adapters.protocol import Batch
from combcompare.checking.diagnosis.candidates import Candidate
from combcompare.fuels.resolver import FuelBook
from combcompare.mixture.case_arrays import Streams

APART = 20.0  # K: well beyond what other data and rounding explain
_PHI, _T_OXIDIZER, _OTHER_FUELS = (0.4, 0.7, 1.0, 1.25), (298.15, 800.0), ("H2", "CO", "propane")


@dataclass(frozen=True)
class Probe:
    """Describes a case that tells the explanations apart.

    It is the user's case `like`, with these fields changed. `T` is each explanation's answer, if it has one.
    """

    like: str
    fuel: str
    phi: float
    T_oxidizer: float
    T: list[float | None]


def discriminating_case(
    case: Batch, rivals: Sequence[Candidate], book: FuelBook, per_kelvin: float = 1.0
) -> Probe | None:
    """Return the case that best tells the rivals apart, with the user's own fuel if that will do."""
    apart = APART * per_kelvin
    best, most = None, (0, 0, False, 0.0)
    for batch, own_fuel in _probes(case, book):
        T, cases = np.array([rival.answers(batch) for rival in rivals]), batch.cases
        for place, answers in enumerate(T.T):
            from_first = np.nan_to_num(np.abs(answers[1:] - answers[0]))
            pairs = sum(abs(one - other) > apart for one, other in combinations(answers, 2))
            merit = (int((from_first > apart).sum()), int(pairs), own_fuel, float(from_first.min()))
            if merit[0] and merit > most:
                most = merit
                best = Probe(
                    like=str(cases.id[place]),
                    fuel=cases.fuel.distinct[0].name,
                    phi=float(cases.phi[place]),
                    T_oxidizer=float(cases.T_oxidizer[place]),
                    T=[None if np.isnan(answer) else float(answer) for answer in answers],
                )
    return best


def _probes(case: Batch, book: FuelBook) -> Iterator[tuple[Batch, bool]]:
    phi, T_oxidizer = np.array(list(product(_PHI, _T_OXIDIZER))).T
    same = np.zeros(len(phi), int)
    cases = replace(case.cases.take(same), phi=phi, T_oxidizer=T_oxidizer)
    yield Batch(cases, case.thermo), True
    for name in _OTHER_FUELS:
        yield Batch(replace(cases, fuel=Streams(same, [book.fuel(name)])), case.thermo), False
