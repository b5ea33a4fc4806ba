"""Decides what the user's answers show: a sound method, a slip, or nothing.

Sound methods come first. A slip is `shown` only if it fits clearly better than any of them, no other slip
or wrong datum fits about as well, and a smooth error of no cause would rarely fit so closely. Otherwise it is
at most `possible`. Lean and rich rows are judged apart, as many calculations are right on one side only.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from combcompare.adapters.protocol import Batch
from combcompare.analysis.dimensions import thinned
from combcompare.cases.kinds import compared_in
from combcompare.checking.diagnosis import candidates
from combcompare.checking.diagnosis.candidates import ALL_CO, UNBURNT, Candidate, Tried
from combcompare.checking.diagnosis.chance import chance_of_a_fit, root_mean_square, smooth_terms
from combcompare.checking.diagnosis.wrong_datum import WrongDatum, fit_wrong_datum

SHOWN, POSSIBLE = "shown", "possible"
ALL, LEAN, RICH = "all", "lean", "rich"
MOST_POSSIBLE = 3  # slips that are listed

# These are in K, or in what a kelvin is worth.
OTHER_DATA = 8.0  # RMS: one sound method on two tables of data lies up to this far apart
FITS = 3.0  # RMS, for a method with a single cp, which leaves other data little to change
_STRAY = 12.0  # a row that is further off is not explained
_DATA_END, _BEYOND_DATA = 3000.0, 0.02  # most tables end here, and their extensions part by this much
_SAME_DATA, _BY_LUCK = 0.05, 0.5  # a fit between these two is closer only by luck

_RARELY, _SELDOM = 0.005, 0.1  # the chance below which a slip is shown, and below which it is possible
_CLEARLY_BETTER = 0.6  # a slip's misfit, over that of any explanation with fewer slips
_ABOUT_AS_WELL = 1.25  # another slip's misfit, over that of the best
_OTHER_DATUM = 0.02  # tables differ by less than this share in a heating value
_MOST_STRAYS = 0.2  # of the rows
_FEWEST_CASES = 3  # that differ: fewer are no better than one number
_FEWEST_TO_FIT, _FEWEST_TO_STRAY = 4, 5
_FEWEST_TO_FIT_AND_STRAY = 8
_SEARCHED, _MOST_VERIFIED, _MOST_SOUND = 24, 40, 3


def kelvin_equivalent(batch: Batch) -> float | None:
    """Return what a kelvin of these fuels' flames is worth in the quantity that is diagnosed.

    It holds every quantity to the same limits. A temperature needs none.
    """
    compared = compared_in(batch.cases)[0]
    if compared.is_temperature:
        return None
    closer = compared.fuels_kelvin_equivalent
    return closer(batch) if closer else compared.kelvin_equivalent


def allowance(theirs: np.ndarray, per_kelvin: float | None = None, kelvins: float = FITS) -> np.ndarray:
    """Return a misfit of so many kelvins for each answer, widened where tables of data end."""
    if per_kelvin:
        return np.full(len(theirs), kelvins * per_kelvin)
    return kelvins + _BEYOND_DATA * np.fmax(theirs - _DATA_END, 0)


def missed_rows(misfit: np.ndarray, theirs: np.ndarray, per_kelvin: float | None = None) -> np.ndarray:
    """Return the rows that an explanation misses, or for which it has no answer."""
    return ~(np.abs(misfit) <= allowance(theirs, per_kelvin, _STRAY) + 2 * allowance(theirs, per_kelvin, 0))


@dataclass(frozen=True)
class Match:
    """Says how well one explanation fits.

    Attributes
    ----------
    misfit
        The user's answers minus the explanation's. It is NaN outside the `rows` that are meant.
    strays, rms
        How many rows it misses, if those are few, and the misfit of the others.
    excess
        The same misfit, over the one that is allowed.
    chance
        For slips, the share of smooth errors of no cause that would be fitted as closely.
    """

    candidate: Candidate
    misfit: np.ndarray
    strays: int
    rms: float
    excess: float
    per_kelvin: float = 1.0
    rows: str = ALL
    evidence: str = POSSIBLE
    chance: float | None = None

    @property
    def fits(self) -> bool:
        return self.excess <= 1

    @property
    def is_shown(self) -> bool:
        return self.evidence == SHOWN

    @property
    def distance(self) -> float:
        """The misfit in kelvins, with no credit for a closeness that can only be luck."""
        rms = self.rms / self.per_kelvin
        return _SAME_DATA if rms < _SAME_DATA else math.hypot(rms, _BY_LUCK)


def diagnose(batch: Batch, theirs: np.ndarray) -> list[Match]:
    """Return what explains the user's answers, the likeliest first.

    Parameters
    ----------
    batch : Batch
        The cases that the user answered.
    theirs : array
        The user's answers, in K, or in J/kg where the cases give T_products.

    Returns
    -------
    list of Match
        They hold for all rows; or the lean rows' come first, and the rich rows' after them. Where nothing
        fits, there is one match that does not fit and has no slip.
    """
    whole, rich = _Rows(batch, theirs, kelvin_equivalent(batch)), candidates.is_rich(batch)
    if rich.all() or not rich.any():
        return whole.explained()
    lean = whole.among(~rich)
    on_lean = lean.explained()
    is_settled = on_lean[0].is_shown or (lean.are_few and is_plainly_sound(on_lean[0]))
    if is_settled:
        on_rich = whole.among(rich).continuing(on_lean)
        has_own_split = on_rich.candidate.fitted and on_rich.candidate != on_lean[0].candidate
        if on_rich.fits and not has_own_split and not {ALL_CO, UNBURNT} & set(on_rich.candidate.options):
            joined = whole.match(on_rich.candidate)
            if joined.fits and not whole.are_few:
                return [replace(joined, evidence=SHOWN, chance=on_lean[0].chance)]
    # The rich rows may tell apart what the lean ones cannot. They cannot convict lean rows that are sound.
    if not (is_settled and on_rich.fits):
        on_all = whole.explained(without_slips=on_lean[0].is_shown and is_plainly_sound(on_lean[0]))
        strays = missed_rows(on_all[0].misfit, theirs, whole.per_kelvin)
        on_both_sides = max(strays[rich].mean(), strays[~rich].mean()) < 0.5
        if not is_settled or (on_all[0].is_shown and on_both_sides):
            return on_all
    return [*(_placed(match, ~rich, LEAN) for match in on_lean), _placed(on_rich, rich, RICH)]


def unexplained(batch: Batch, theirs: np.ndarray) -> Match:
    """Return the match that says that nothing fits. Its misfit is that to the enthalpy balance."""
    rows = _Rows(batch, theirs, kelvin_equivalent(batch))
    return replace(rows.match(Candidate.of("enthalpy-balance")), excess=math.inf)


def is_plainly_sound(match: Match) -> bool:
    """Return whether a sound method fits with no number fitted."""
    return match.fits and not match.candidate.slips and not match.candidate.fitted


def _placed(match: Match, where: np.ndarray, rows: str) -> Match:
    misfit = np.full(len(where), np.nan)
    misfit[where] = match.misfit
    return replace(match, misfit=misfit, rows=rows)


class _Rows:
    """Some of the user's cases and answers. Explanations are sought on a spread of them, and tried on all."""

    def __init__(self, batch: Batch, theirs: np.ndarray, per_kelvin: float | None) -> None:
        self.batch, self.theirs, self.per_kelvin = batch, theirs, per_kelvin
        inputs = np.vstack([smooth_terms(batch), batch.cases.fuel.index, batch.cases.oxidizer.index])
        self.count = np.unique(np.vstack([inputs, batch.cases.constraint]), axis=1).shape[1]
        self.are_few = self.count < _FEWEST_CASES

    def among(self, chosen: np.ndarray) -> "_Rows":
        return _Rows(self.batch.take(chosen), self.theirs[chosen], self.per_kelvin)

    def match(self, candidate: Candidate, answers: np.ndarray | None = None, spare_strays: int = 0) -> Match:
        theirs, unit = self.theirs, self.per_kelvin or 1.0
        misfit = theirs - (candidate.answers(self.batch) if answers is None else answers)
        kept = ~missed_rows(misfit, theirs, self.per_kelvin)
        strays = len(theirs) - int(kept.sum())
        may_stray = self.count >= (_FEWEST_TO_FIT_AND_STRAY if candidate.fitted else _FEWEST_TO_STRAY)
        if strays > (_MOST_STRAYS * len(theirs) + spare_strays if may_stray else 0):
            answered = misfit[np.isfinite(misfit)]
            rms = _rms(answered) if len(answered) >= (1 - _MOST_STRAYS) * len(theirs) else math.inf
            return Match(candidate, misfit, 0, rms, math.inf, unit)
        # Stray rows must stand out from the rest, or they are only the end of a curve that drifts away.
        kelvins = FITS if candidate.has_single_cp or strays else OTHER_DATA
        excess = _rms((misfit / allowance(theirs, self.per_kelvin, kelvins))[kept])
        return Match(candidate, misfit, strays, _rms(misfit[kept]), excess, unit)

    def explained(self, without_slips: bool = False) -> list[Match]:
        """Return the explanations of these rows, the likeliest first."""
        sample = self.among(thinned(np.argsort(self.theirs, kind="stable"), _SEARCHED))
        fixed = sample._matches(sample._with_closures(candidates.sound_methods(sample.batch)), self)
        fitted = sample._matches(candidates.fitted_methods(sample.batch, sample.theirs), self)
        tried = [] if without_slips else [*candidates.slipped_methods(sample.batch, self.are_few)]
        slipped = sample._matches(tried, self)
        if self.count < _FEWEST_TO_FIT:  # a fitted number would explain anything, so it only offers a way
            sound, offered = (
                self._verified(fixed),
                [match for one in fitted if (match := self.match(one.candidate)).fits][:1],
            )
        else:
            sound, offered = self._verified([*fixed, *fitted]), []
        if self.are_few:
            needed = [one for one in self._verified(slipped) if not self._fits_without_slips(one.candidate)]
            found = _from_one_number(sound, needed, offered)
        else:
            slips = sample._weighed(self._verified(slipped), [*fixed, *fitted], slipped)
            found = _from_several(sound, slips)
        return found or [unexplained(self.batch, self.theirs)]

    def continuing(self, on_lean: Sequence[Match]) -> Match:
        """Explain rich rows as the lean ones were explained. Only the way to share the oxygen may differ."""
        first = on_lean[0].candidate
        leading = [match.candidate for match in on_lean if match.candidate.slips == first.slips]
        theirs = self.theirs if self.count >= _FEWEST_TO_FIT else None
        matches = [self.match(candidate) for candidate in leading]
        for candidate in leading:
            matches += [
                self.match(*one) for one in candidates.with_each_closure(candidate, self.batch, theirs)
            ]
        if fitting := [match for match in matches if match.fits]:
            return replace(min(fitting, key=_rank), evidence=POSSIBLE if self.are_few else SHOWN)
        return replace(self.match(Candidate.of(first.follows, fitted=first.fitted)), excess=math.inf)

    def _fits_without_slips(self, candidate: Candidate) -> bool:
        return self.match(Candidate.of(candidate.follows)).fits

    def _with_closures(self, tried: Tried) -> Tried:
        any_rich = candidates.is_rich(self.batch).any()
        for candidate, answers in tried:
            yield candidate, answers
            if any_rich and not candidate.has_single_cp:
                may_fit = not candidate.options and self.count >= _FEWEST_TO_FIT
                yield from candidates.with_each_closure(
                    candidate, self.batch, self.theirs if may_fit else None
                )

    def _matches(self, tried: Iterable[tuple[Candidate, np.ndarray]], whole: "_Rows") -> list[Match]:
        spare = 2 * (len(whole.theirs) > len(self.theirs))  # a sample may hold more than its share of strays
        return [self.match(candidate, answers, spare) for candidate, answers in tried]

    def _verified(self, on_sample: Iterable[Match]) -> list[Match]:
        """Return those that fit all these rows, the likeliest first, without any that adds nothing."""
        promising = sorted((match for match in on_sample if match.excess <= 1.5), key=_rank)
        matches = (self.match(match.candidate) for match in promising[:_MOST_VERIFIED])
        fitting = sorted((match for match in matches if match.fits), key=_rank)
        kept: list[Match] = []
        for match in fitting:
            is_new = not any(_adds_nothing(match, simpler) for simpler in kept)
            kept += [match] if is_new and match.strays == fitting[0].strays else []
        return kept

    def _weighed(
        self, fitting: Sequence[Match], sound: Sequence[Match], slipped: Sequence[Match]
    ) -> list[Match]:
        """Return the slips that are shown, or else those that are possible. The others are on this sample."""
        best = _best_of_each_slip(fitting)[: 2 * MOST_POSSIBLE]
        datum = fit_wrong_datum(self.batch, self.theirs, self.per_kelvin or 1.0) if best else None
        weighed = [
            replace(match, chance=self._chance(match, sound, slipped))
            for match in best
            if not (datum and _is_outdone(match, datum))
        ]
        rare = [match for match in weighed if _is_below(match, _RARELY)]
        if rare:
            first = rare[0]
            rivals = [
                other
                for other in weighed
                if len(other.candidate.slips) <= len(first.candidate.slips)
                and other is not first
                and other.distance <= _ABOUT_AS_WELL * first.distance
            ]
            return [first, *rivals][:MOST_POSSIBLE] if rivals else [replace(first, evidence=SHOWN)]
        singles = [match for match in weighed if len(match.candidate.slips) == 1]
        return [match for match in singles if _is_below(match, _SELDOM)][:MOST_POSSIBLE]

    def _chance(self, match: Match, sound: Sequence[Match], slipped: Sequence[Match]) -> float:
        """Return the chance that slips fit so closely, if the truth is an explanation with fewer of them."""
        count, misfit = len(match.candidate.slips), self.match(match.candidate).misfit
        kept = ~missed_rows(misfit, self.theirs, self.per_kelvin)
        weight = FITS / allowance(self.theirs, self.per_kelvin)[kept]
        others = [other for other in (*sound, *slipped) if np.isfinite(other.misfit[kept]).all()]
        misfits = np.array([other.misfit[kept] * weight for other in others])
        counts = np.array([len(other.candidate.slips) for other in others])
        distances = np.hypot(root_mean_square(misfits), _BY_LUCK)
        own = misfit[kept] * weight
        if (
            not (counts < count).any()
            or math.hypot(_rms(own), _BY_LUCK) > _CLEARLY_BETTER * distances[counts < count].min()
        ):
            return 1.0
        # A fitted method was drawn towards these very answers, so errors are not made around it.
        is_simpler = (counts < count) & ~np.array([other.candidate.fitted for other in others])
        complexities = np.array([other.candidate.complexity for other in others])
        nearest, plainest = (
            int(np.where(is_simpler, by, np.inf).argmin()) for by in (distances, complexities)
        )
        # An unusual explanation has more rivals that are as likely, and so must fit more closely.
        rivals = np.vstack([own, misfits[(counts == count) & (complexities <= match.candidate.complexity)]])
        terms, chances = smooth_terms(self.batch)[:, kept], []
        for truth in {nearest, plainest}:
            answers = (self.theirs - others[truth].misfit)[kept]
            rise = answers if self.per_kelvin else answers - self.batch.reactants.T[kept]
            chances.append(
                chance_of_a_fit(own, misfits[truth], rise * weight, terms, misfits[truth] - rivals)
            )
        return max(chances)


def _from_several(sound: Sequence[Match], slips: Sequence[Match]) -> list[Match]:
    """Return the slips that are shown, or else the sound methods that fit, or else the possible slips."""
    if slips and (slips[0].is_shown or not sound):
        return list(slips)
    # The slips fit clearly better, so the fitted number clears nothing.
    if slips and sound[0].candidate.fitted:
        return [*slips, sound[0]]
    return [replace(match, evidence=SHOWN) for match in sound[:_MOST_SOUND]]


def _from_one_number(
    sound: Sequence[Match], slipped: Sequence[Match], fitted: Sequence[Match]
) -> list[Match]:
    """Return what could give one number. Nothing is shown, as chance alone would often match it."""
    if sound and sound[0].candidate.kind != "constant-cp":  # so exact a method leaves no room for a slip
        return list(sound[:1])
    return [*sound[:1], *_best_of_each_slip(slipped)[:MOST_POSSIBLE], *(() if sound else fitted)]


def fits_far_better(datum: WrongDatum | None, sound: Match) -> bool:
    """Return whether a datum that is wrong by more than tables differ casts doubt on a sound method."""
    if not datum or abs(datum.share) < _OTHER_DATUM or sound.distance <= FITS:
        return False
    return replace(sound, rms=datum.rms).distance < _CLEARLY_BETTER * sound.distance


def _is_outdone(match: Match, datum: WrongDatum) -> bool:
    """Return whether one wrong datum explains the answers about as well as these slips do, or better."""
    candidate, distance = match.candidate, replace(match, rms=datum.rms).distance
    if len(candidate.slips) == 1 and candidate.follows == datum.follows and match.distance <= FITS:
        return False  # the datum may be this very slip, and fit more closely only by making up for other data
    return distance < match.distance / _CLEARLY_BETTER


def _best_of_each_slip(matches: Iterable[Match]) -> list[Match]:
    best: dict[frozenset[str], Match] = {}
    for match in matches:
        best.setdefault(match.candidate.slip_names, match)
    return list(best.values())


def _is_below(match: Match, chance: float) -> bool:
    return match.chance is not None and match.chance <= chance


def _rms(values: np.ndarray) -> float:
    return float(root_mean_square(values))


def _rank(match: Match) -> tuple[int, float]:
    """Sort the simplest first. A closer fit makes up for some complexity, and for more with more rows."""
    weight = min(0.25 * len(match.misfit), 2.0)
    needs_other_data = match.distance > FITS and len(match.misfit) < _FEWEST_CASES
    return match.strays, match.candidate.complexity + needs_other_data + weight * math.log(match.distance)


def _adds_nothing(match: Match, simpler: Match) -> bool:
    """Return whether it is the simpler one over again, with a slip or an option that nothing calls for."""
    one, other = match.candidate, simpler.candidate
    same = one.slip_names == other.slip_names
    return other.slip_names < one.slip_names or (
        same and one.kind == other.kind and set(other.options) <= set(one.options)
    )
