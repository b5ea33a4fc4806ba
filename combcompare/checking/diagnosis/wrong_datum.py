"""Fits the commonest differences that are no slip of our list: another amount of heat, or of nitrogen."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from combcompare.adapters.protocol import Batch
from combcompare.adapters.registry import make_method
from combcompare.adapters.slips import AlteredBatch, nitrogen_times, with_heat
from combcompare.checking.diagnosis.candidates import ON_TEXTBOOK_FITS, answers_of
from combcompare.checking.diagnosis.chance import root_mean_square

HEAT, NITROGEN = "heat", "nitrogen"
_METHODS = ("enthalpy-balance", "constant-cp", "twelve-species", ON_TEXTBOOK_FITS)
# Each runs from the coolest flame to the hottest.
_SHARES = {HEAT: np.linspace(-0.5, 0.4, 19), NITROGEN: np.linspace(0.7, -0.5, 13)}
_WORTH_SAYING = 0.003
_FITS = 3.0  # K, RMS
_MOST_ROWS = 40


class WrongDatum(NamedTuple):
    """Says which change of one datum makes a method give the user's answers.

    `follows` misses by `rms`, with `share` more of the fuel's heat or of the oxidizer's nitrogen.
    """

    follows: str
    share: float
    rms: float
    datum: str = HEAT


def fit_wrong_datum(batch: Batch, theirs: np.ndarray, per_kelvin: float = 1.0) -> WrongDatum | None:
    """Return the method and the change of one datum that give these answers, if any do."""
    rows = np.arange(0, len(theirs), -(-len(theirs) // _MOST_ROWS))
    # Any one number can be had from either datum, and the heat is the likelier.
    data = (HEAT,) if len(rows) < 3 else (HEAT, NITROGEN)
    fits = (fit for datum in data for fit in _fits(datum, batch.take(rows), theirs[rows]))
    close = (fit for fit in fits if fit.rms <= _FITS * per_kelvin and abs(fit.share) >= _WORTH_SAYING)
    return min(close, key=lambda fit: round(fit.rms / per_kelvin), default=None)


def _fits(datum: str, batch: Batch, theirs: np.ndarray) -> Iterator[WrongDatum]:
    shares = _SHARES[datum]
    altered = [_altered(batch, datum, share) for share in shares]
    for method in _METHODS:
        medians = np.array([np.median(_answers(method, one) - theirs) for one in altered])
        solved = np.flatnonzero(np.isfinite(medians))
        if len(solved) > 1:
            solved = solved if medians[solved[0]] <= medians[solved[-1]] else solved[::-1]  # a loss falls
            share = float(np.interp(0, medians[solved], shares[solved]))
            # A straight line between two of the shares is a few kelvins off, which one more step takes away.
            left = np.median(_answers(method, _altered(batch, datum, share)) - theirs)
            share = float(np.interp(-np.nan_to_num(left), medians[solved], shares[solved]))
            misfit = _answers(method, _altered(batch, datum, share)) - theirs
            yield WrongDatum(method, share, float(root_mean_square(misfit)), datum)


def _altered(batch: Batch, datum: str, share: float) -> Batch:
    if datum == NITROGEN:
        return Batch(nitrogen_times(1 + share, batch.cases), batch.thermo)
    lhv = batch.cases.fuel.heating_values(batch.thermo, "lhv")
    return AlteredBatch(batch.cases, batch.thermo, with_heat(batch.reactants, share * lhv))


def _answers(method: str, batch: Batch) -> np.ndarray:
    with np.errstate(all="ignore"):
        return answers_of(make_method(method).adapter.solve(batch), batch)
