"""Asks a calculation what it gives with almost no fuel, with preheat, and on either side of φ = 1.

An answer is reported only if no defensible way of calculating gives it, however crude. A workbook or a
function is run on a few extra cases. A column is judged on those of its rows that differ in one thing.
"""

import sys
import time
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from combcompare.adapters.protocol import REFERENCE, Batch, Method
from combcompare.adapters.registry import make_method
from combcompare.adapters.run import run_method
from combcompare.analysis.dimensions import thinned
from combcompare.cases.resolve.mixture_ratio import mixture_as
from combcompare.checking.workbook.fields import Wired
from combcompare.common.ratios import RATIOS
from combcompare.common.scales import SCALES
from combcompare.errors import collecting_guesses
from combcompare.fields import FIELDS, MIXTURE_FIELDS
from combcompare.mixture.case_arrays import Cases, as_labels
from combcompare.mixture.charge import FLUE_GASES
from combcompare.mixture.reactants import TP
from combcompare.study.study import Study
from combcompare.thermo.constants import T_ICE, T_STANDARD

Finding = dict[str, Any]
_BALANCE = "enthalpy-balance"
_NOISE = 5.0  # K: an iteration may stop this far from its root
_TABLE_STEPS = (200.0, 100.0, 50.0, 25.0, 20.0, 10.0)  # degrees between the rows of a table
_LEAST_CP = 1000.0  # J/kg/K, on the mass of the air alone
_MOST_AIR_CP = 1350.0  # J/kg/K
_AMBIENT = (268.0, 313.0)  # K: inlets that a calculation may take for granted
_FAR_BELOW_AMBIENT = 200.0  # K

_PREHEATS = (100.0, 300.0, -100.0)  # K; the later ones get past a table's step, or away from its end
_LEAST_SHARE = 0.5  # of what preheat adds at equilibrium

_TRACE, _LITTLE, _SOME = 0.001, 0.02, 0.2  # values of φ
_LEANEST_ROW = 0.05  # the φ up to which a row has almost no fuel
_GOOD_FIT = 50.0  # K
_SOUND_SLOPES = (0.5, 1.6)  # of the rise with φ, against the enthalpy balance's

_AROUND_ONE = (0.98, 0.999, 1.001, 1.02)
_LEAST_JUMP = 30.0  # K
_WIDEST_JUMP = 0.1001  # in φ; rows that are further apart cannot show one
_STEEPEST = 1.5  # dT/dφ near φ = 1, as a multiple of the flame temperature
_RICH = (1.0, 1.1, 1.2, 1.3, 1.4, 1.5, 1.6, 1.8, 2.0)
_PEAK_SEARCH = np.linspace(0.5, 3.0, 51)
_PEAK_MARGIN = 0.2  # in φ
_LEAST_TREND = 50.0  # K

_PATIENCE, _SLOWER = 3.0, 50.0  # a probe may take so many seconds, and so many times the user's own case


def ask_questions(study: Study, method: Method, batch: Batch, theirs: np.ndarray) -> list[Finding]:
    """Return what is plainly wrong in how the user's calculation responds to its inputs.

    Parameters
    ----------
    study : Study
        The study that the cases come from.
    method : Method
        The user's workbook, function or column. One number gives no finding.
    batch : Batch
        Cases that the method answered. Nothing is asked of those that give `T_products`.
    theirs : ndarray
        Its answers in those cases, in K.

    Returns
    -------
    list of dict
        At most one finding for each `question`: 'no-fuel', 'preheat', 'jump' and 'peak'. They are in SI, and
        hold only what JSON can. `outside` says that the user's own cases do not go there.
    """
    cases = batch.cases
    flames = np.flatnonzero(np.isnan(cases.T_products) & (cases.constraint != TP) & ~cases.is_feed)
    if not flames.size or cases.asked:
        return []
    subject = _Subject(study, method, batch.take(flames), np.asarray(theirs, float)[flames])
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"), collecting_guesses():
        try:
            found = _ask_rows(subject) if getattr(method.adapter, "is_fixed", False) else _ask_probes(subject)
        except _Stuck:
            return []
    return [finding for finding in found if finding]


class _Stuck(BaseException):
    """A function does not come back from a probe. It is no Exception, so that it passes any handler."""


@contextmanager
def _at_most(seconds: float) -> Iterator[None]:
    """Interrupt Python code at its next call once the time is up, as an iteration may never end."""
    deadline = time.monotonic() + seconds

    def watch(*_: object) -> None:
        if time.monotonic() > deadline:
            raise _Stuck

    if sys.getprofile() is not None:  # someone's profiler is left in place
        yield
        return
    sys.setprofile(watch)
    try:
        yield
    finally:
        sys.setprofile(None)


@dataclass
class _Subject:
    """Holds the user's calculation, with the cases that it answered and its answers there."""

    study: Study
    method: Method
    batch: Batch
    theirs: np.ndarray
    seconds: float = np.inf  # that a function may spend on one probe

    @property
    def cases(self) -> Cases:
        return self.batch.cases

    @property
    def workbook(self) -> Wired | None:
        return self.method.adapter if isinstance(self.method.adapter, Wired) else None

    def takes(self, *fields: str) -> bool:
        return not self.workbook or any(cell.field in fields for cell in self.workbook.inputs)

    def varied(self, row: int, phi: Any = None, air: Any = 0.0, fuel: Any = 0.0) -> Batch:
        """Return copies of one case at other mixtures, or with its air and fuel warmer by so much.

        They have new ids and none of the table's other columns, so an answer that is read from there fails.
        """
        given = np.broadcast_arrays(self.cases.phi[row] if phi is None else phi, air, fuel)
        phi, air, fuel = (np.array(values, float, ndmin=1) for values in given)
        same = self.cases.take(np.full(len(phi), row))
        cases = replace(
            same,
            id="probe/" + as_labels(np.arange(len(phi)) + 1),
            phi=phi,
            T_oxidizer=same.T_oxidizer + air,
            T_fuel=same.T_fuel + fuel,
            T_target=np.full(len(phi), np.nan),
        )
        carried = {}
        for axis in self.study.source.axes:
            name, measure = axis.field.name, axis.field.measure
            if name in MIXTURE_FIELDS and name in same.carried and measure:
                values = mixture_as(name, cases, axis.basis == "wet") / measure.bare_scale
                carried[name] = pd.Index(np.where((phi > 1) & (name in FLUE_GASES), np.nan, values).round(11))
            elif name in same.carried:
                carried[name] = same.carried[name]
        return Batch(replace(cases, carried=carried), self.batch.thermo)

    def answers(self, probes: Batch) -> np.ndarray:
        """Return its temperatures, with NaN for each probe that it refuses."""
        T = np.full(len(probes), np.nan)
        if self.workbook:
            if (allowed := np.flatnonzero(self.workbook.allows(probes))).size:
                T[allowed] = run_method(self.method, probes.take(allowed)).T
            return T
        # One at a time, as a function may take its inlet from the first row.
        for place in range(len(probes)):
            probe = probes.take(slice(place, place + 1))
            try:
                with _at_most(self.seconds):
                    T[place] = run_method(self.method, probe).T[0]
            except SystemExit:
                continue
        return T

    def mixture(self, row: int, phi: float) -> dict[str, Any]:
        """Return a mixture in the field that the user states it in, or as φ if that cannot state it."""
        source = self.study.source
        typed = [(axis.field.name, axis.basis) for axis in source.axes]
        typed += [(column.name, column.basis) for column in (*source.table.columns, *source.defaults.columns)]
        typed += [(cell.field, "wet" * cell.wet) for cell in self.workbook.inputs] if self.workbook else []
        name, basis = next((one for one in typed if one[0] in MIXTURE_FIELDS), ("phi", ""))
        if name in FLUE_GASES:
            name = name if phi <= 1 and basis != "wet" else "phi"
        elif name not in (*RATIOS, "air_fuel_ratio"):
            name = "phi"
        return {"field": name, "value": float(mixture_as(name, self.varied(row, phi).cases)[0]), "phi": phi}


def _ours(name: str, batch: Batch) -> np.ndarray:
    return run_method(make_method(name), batch).T


def _rounding(T: np.ndarray) -> float:
    """Return how far two answers may differ for noise, and for being rows of a table."""
    values = np.unique(T[np.isfinite(T)])
    for step in _TABLE_STEPS:
        for scale in SCALES.values():
            shown = scale.temperature(values)
            for rows in (shown / step, *([(shown - shown[0]) / step] if len(values) > 2 else [])):
                if np.abs(rows - rows.round()).max(initial=0) * step < 0.01:
                    return _NOISE + step / scale.per_kelvin
    return _NOISE


def _fuel_heat(cases: Cases) -> np.ndarray:
    """Return the most that a kelvin of the fuel's own preheat can add to a flame, in K."""
    molar_mass = cases.fuel.each("molar_mass")
    air = cases.oxidizer_moles * cases.oxidizer.each("molar_mass")
    return np.maximum(4500 * molar_mass, 35.0) / (air * _LEAST_CP)  # hydrogen's molar cp is the floor


def _ask_probes(subject: _Subject) -> list[Finding | None]:
    cases = subject.cases
    if subject.workbook and any(
        cell.field not in FIELDS and cell.kind == "temperature" for cell in subject.workbook.inputs
    ):
        return []  # it corrects one of our methods, within a range that we do not know
    row = int(np.lexsort((np.abs(cases.phi - 0.8), cases.T_oxidizer, cases.phi > 1))[0])
    started = time.monotonic()
    if not abs(subject.answers(subject.varied(row))[0] - subject.theirs[row]) <= _NOISE:
        return []  # its answer comes from something that a probe does not have
    subject.seconds = _PATIENCE + _SLOWER * (time.monotonic() - started)
    if not subject.takes(*MIXTURE_FIELDS):
        return [_probe_preheat(subject, row, np.nan)]
    leanest, richest = float(cases.phi.min()), float(cases.phi.max())
    own = np.linspace(leanest, min(richest, 1), 4 if leanest < 1 else 0)
    phi = np.unique([*own, *_AROUND_ONE, *_RICH, richest])
    T = subject.answers(subject.varied(row, phi))
    seen = np.append(T[np.isfinite(T)], subject.theirs[row])
    if not subject.workbook and np.ptp(seen) <= _NOISE:
        return []  # it works one case, whatever it is given
    limit = _without_fuel(subject, row)
    no_fuel = _probe_no_fuel(subject, row, limit)
    is_rise = no_fuel is not None and no_fuel["cause"] == "rise"  # which preheat cannot change
    preheat = None if is_rise else _probe_preheat(subject, row, limit)
    return [no_fuel, preheat, *_probe_mixture(subject, row, phi, T)]


def _without_fuel(subject: _Subject, row: int, warmer: float = 0.0) -> float:
    """Return what its answer tends to without fuel, or NaN unless it gets there as an energy balance does.

    A table that clamps has no slope there, and a power law has too steep a one.
    """
    fuel = warmer if subject.takes("T", "T_fuel") else 0.0
    probes = subject.varied(row, [_TRACE, _LITTLE], warmer, fuel)
    T = subject.answers(probes)
    share = np.diff(T)[0] / np.diff(_ours(_BALANCE, probes))[0]
    is_balance = _SOUND_SLOPES[0] < share < _SOUND_SLOPES[1]
    return float(T[0] - np.diff(T)[0] * _TRACE / (_LITTLE - _TRACE)) if is_balance else np.nan


def _probe_no_fuel(subject: _Subject, row: int, limit: float) -> Finding | None:
    """Report only a missing inlet or 273 K, as a fit that is extrapolated may end at any other value."""
    air, fuel = float(subject.cases.T_oxidizer[row]), float(subject.cases.T_fuel[row])
    if np.isnan(limit) or min(air, fuel) - _NOISE <= limit <= max(air, fuel) + _NOISE:
        return None
    expected = {"rise": 0.0, "celsius": air - T_ICE, "kelvin-twice": air + T_ICE}
    cause = min(expected, key=lambda name: abs(limit - expected[name]))
    if abs(limit - expected[cause]) > _NOISE or _is_right_in_its_cases(subject):
        return None
    T = subject.answers(subject.varied(row, [_TRACE, _LITTLE, _SOME]))
    if limit > _FAR_BELOW_AMBIENT:
        # It may be an inlet that was typed in, or the end of a straight line through a table.
        slopes = np.diff(T) / np.diff([_TRACE, _LITTLE, _SOME])
        if not (slopes[1] < 0.999 * slopes[0] and subject.takes("T", "T_oxidizer")):
            return None
        if not abs(_without_fuel(subject, row, _PREHEATS[0]) - limit - _PREHEATS[0]) < _NOISE:
            return None
    return _no_fuel(subject, row, _TRACE, float(T[0]), cause)


def _is_right_in_its_cases(subject: _Subject) -> bool:
    """Tell whether it follows a sound method in the user's own cases, as a fit through the origin may."""
    rows = thinned(np.arange(len(subject.cases)), 12)
    ours = (_ours(name, subject.batch.take(rows)) for name in (REFERENCE, _BALANCE))
    return any(np.mean(np.abs(subject.theirs[rows] - T) < _GOOD_FIT) > 0.7 for T in ours)


def _no_fuel(subject: _Subject, row: int, phi: float, T: float, cause: str) -> Finding | None:
    should = float(_ours(_BALANCE, subject.varied(row, phi))[0])
    finding = {"question": "no-fuel", "mixture": subject.mixture(row, phi), "T": T, "should": should}
    return finding | {"cause": cause} if np.isfinite(should) else None


def _preheat_verdicts(cool: Batch, warm: Batch, added: np.ndarray, rounding: float) -> np.ndarray:
    """Return -1 where the preheat adds too little, 1 where it adds too much, and 0 elsewhere."""
    cases = cool.cases
    air, fuel = warm.cases.T_oxidizer - cases.T_oxidizer, warm.cases.T_fuel - cases.T_fuel
    air_alone = Batch(replace(warm.cases, T_fuel=cases.T_fuel), warm.thermo)
    least = _LEAST_SHARE * np.abs(_ours(REFERENCE, air_alone) - _ours(REFERENCE, cool))
    most = np.abs(air) * _MOST_AIR_CP / _LEAST_CP * (1 + 2 * cases.humidity) / (1 - cases.egr)
    most += np.abs(fuel) * _fuel_heat(cases)
    added = added * np.sign(air)
    return (added > most + rounding).astype(int) - (added < least - rounding)


def _preheat(subject: _Subject, row: int, warm: Batch, added: float, outside: bool) -> Finding | None:
    cool = subject.varied(row)
    should = float(_ours(REFERENCE, warm)[0] - _ours(REFERENCE, cool)[0])
    finding = {
        "question": "preheat",
        "mixture": subject.mixture(row, float(cool.cases.phi[0])),
        "preheat": float(warm.cases.T_oxidizer[0] - cool.cases.T_oxidizer[0]),
        "fuel_too": bool(warm.cases.T_fuel[0] != cool.cases.T_fuel[0]),
    }
    return finding | {"added": added, "should": should, "outside": outside} if np.isfinite(should) else None


def _probe_preheat(subject: _Subject, row: int, limit: float) -> Finding | None:
    """Report the preheat only if it is wrong in one direction, in every way and size that is answered."""
    if not subject.takes("T", "T_oxidizer"):
        return None
    cases, T_air = subject.cases, subject.cases.T_oxidizer[row]
    steps = np.array([step for step in _PREHEATS if min(T_air, _AMBIENT[0]) <= T_air + step])
    # A function may take its inlet from the fuel, so it is also tried with both streams warmer.
    fuel_shares = [float(subject.takes("T"))] if subject.workbook else [0.0, 1.0]
    fuel_steps = np.maximum(steps, min(_AMBIENT[0] - cases.T_fuel[row], 0))
    warm = subject.varied(
        row,
        air=np.tile(steps, len(fuel_shares)),
        fuel=np.concatenate([share * fuel_steps for share in fuel_shares]),
    )
    T = subject.answers(warm)
    answered = np.isfinite(T).reshape(len(fuel_shares), -1)
    if not (answered[:, 0].all() and (answered.sum(axis=1) > 1).all()):
        return None
    added, cool = T - subject.theirs[row], subject.varied(row, air=np.zeros(len(T)))
    rounding = _rounding(np.append(T, subject.theirs))
    verdicts = _preheat_verdicts(cool, warm, added, rounding)[answered.ravel()]
    if abs(verdicts.sum()) < len(verdicts):
        return None
    outside = bool(np.ptp(cases.T_oxidizer) < 1)
    has_inlet = _AMBIENT[0] < limit < _AMBIENT[1] or abs(limit - T_air) < _NOISE
    if outside and np.nanmax(np.abs(added)) <= _NOISE and not has_inlet:
        return None  # a table or a fit, which may have been made for just this inlet
    return _preheat(subject, row, warm.take(slice(1)), float(added[0]), outside)


def _probe_mixture(subject: _Subject, row: int, phi: np.ndarray, T: np.ndarray) -> list[Finding | None]:
    leanest, richest = float(subject.cases.phi.min()), float(subject.cases.phi.max())
    around = T[np.searchsorted(phi, _AROUND_ONE)]
    outside = richest <= _AROUND_ONE[2]
    jump = _jump(subject, row, np.array(_AROUND_ONE), around) if leanest <= 1 else None
    lean_step, _, rich_step = np.diff(around)
    # A lean-only formula runs on smoothly, or holds one value when rich.
    has_branch = abs(rich_step) > 0.01 and (jump is not None or rich_step < lean_step / 2)
    answered = np.isfinite(T)
    phi, T = phi[answered], T[answered]
    own = (phi >= leanest) & (phi <= richest)
    peak = _lean_peak(subject, row, phi[own], T[own])
    if outside and not has_branch:
        return [peak]
    return [jump and jump | {"outside": outside}, peak or _rich_peak(subject, row, phi, T, richest)]


def _jump(subject: _Subject, row: int, phi: np.ndarray, T: np.ndarray) -> Finding | None:
    """Report a step at φ = 1 with a smooth run on each side, which a table's step or a typo does not have."""
    if len(T) < 4 or np.isnan(T).any():
        return None
    steps, widths = np.diff(T), np.diff(phi)
    is_jump = np.abs(steps) > _LEAST_JUMP + _rounding(T) + _STEEPEST * T.max() * widths
    for at in np.flatnonzero(is_jump[1:-1] & ~is_jump[:-2] & ~is_jump[2:]) + 1:
        if phi[at] <= 1 <= phi[at + 1] and widths[at] <= _WIDEST_JUMP and steps[at - 1] > 0.01:
            return {
                "question": "jump",
                "mixtures": [subject.mixture(row, value) for value in phi[at : at + 2].tolist()],
                "T": T[at : at + 2].tolist(),
                "outside": False,
            }
    return None


def _sound_peaks(subject: _Subject, row: int) -> list[float]:
    """Return the φ at which equilibrium peaks, and that at which complete combustion does."""
    probes = subject.varied(row, _PEAK_SEARCH)
    curves = [np.nan_to_num(_ours(name, probes)) for name in (REFERENCE, _BALANCE)]
    return [float(_PEAK_SEARCH[T.argmax()]) for T in curves]


def _peak(subject: _Subject, row: int, phi: np.ndarray, T: np.ndarray, should: float) -> Finding:
    top = int(T.argmax())
    return {
        "question": "peak",
        "mixture": subject.mixture(row, float(phi[top])),
        "should": subject.mixture(row, should),
        "T": float(T[top]),
        "end": {0: "lean", len(T) - 1: "rich"}.get(top, ""),  # of the mixtures that were tried
        "outside": False,
    }


def _lean_peak(subject: _Subject, row: int, phi: np.ndarray, T: np.ndarray) -> Finding | None:
    """Report an answer that falls steadily as fuel is added to a lean mixture."""
    top, lean = int(T.argmax()) if T.size else 0, T[phi <= 1]
    falling = lean[top:]
    if len(falling) < 3 or (np.diff(falling)[:2] >= 0).any() or (np.diff(falling) > _NOISE).any():
        return None
    if falling[0] - falling[-1] < _LEAST_TREND + _rounding(T):
        return None
    ends = _ours(REFERENCE, subject.varied(row, phi[[top, len(lean) - 1]]))
    return _peak(subject, row, phi, T, _sound_peaks(subject, row)[0]) if ends[1] > ends[0] else None


def _rich_peak(subject: _Subject, row: int, phi: np.ndarray, T: np.ndarray, richest: float) -> Finding | None:
    """Report an answer that rises steadily to well past the peak. `richest` is the user's own richest φ."""
    if not (phi >= 1).any():
        return None
    first, top, rounding = int((phi >= 1).argmax()), int(T.argmax()), _rounding(T)
    if top <= first or phi[top] <= 1 + _PEAK_MARGIN or (np.diff(T[first : top + 1]) < -rounding).any():
        return None
    peaks = _sound_peaks(subject, row)
    bound = max(peaks) + max(_PEAK_MARGIN, max(peaks) - 1)  # a rich peak moves far with the species counted
    if T[top] <= T[phi <= bound + 1e-9].max(initial=0) + rounding:
        return None
    probes = subject.varied(row, phi)
    reference = _ours(REFERENCE, probes)
    from_fuel = _fuel_heat(probes.cases) * np.maximum(probes.cases.T_fuel - T_STANDARD, 0)
    sound_rise = np.maximum(reference - reference[first], 0) + from_fuel - from_fuel[first]
    is_too_hot = T - T[first] > sound_rise + _LEAST_TREND + rounding
    # A table may be extrapolated past the user's cases, so an endless rise has to show within them.
    if not is_too_hot[top] or not (T[-1] < T[top] - rounding or is_too_hot[phi <= richest].any()):
        return None
    return _peak(subject, row, phi, T, peaks[0]) | {"outside": bool(phi[top] > richest)}


def _lines(subject: _Subject, along: str, free: Sequence[str] = ()) -> list[np.ndarray]:
    """Return the groups of rows that differ only in `along` and `free`, longest first, each in rising order.

    A column of numbers that we do not know may be an input, so it has to be the same too.
    """
    cases = subject.cases
    carried = {name: pd.to_numeric(cells, errors="coerce") for name, cells in cases.carried.items()}
    numbers = ("phi", "constraint", "T_fuel", "T_oxidizer", "P", "humidity", "egr", "heat_loss")
    keys = [getattr(cases, name) for name in numbers if name not in (along, *free)]
    keys += [cases.fuel.index, cases.oxidizer.index, *carried.values()]
    table = np.nan_to_num(np.array(keys, float).T).round(9)
    groups, values = np.unique(table, axis=0, return_inverse=True)[1].ravel(), getattr(cases, along)
    lines = [np.flatnonzero(groups == group) for group in range(groups.max() + 1)]
    lines = [rows[np.unique(values[rows].round(9), return_index=True)[1]] for rows in lines]
    return sorted((rows for rows in lines if len(rows) > 1), key=len, reverse=True)


def _ask_rows(subject: _Subject) -> list[Finding | None]:
    cases, jump, peak = subject.cases, None, None
    if len(cases) < 2:
        return []
    for rows in _lines(subject, "phi")[:8]:
        line = (subject, int(rows[0]), cases.phi[rows], subject.theirs[rows])
        jump = jump or _jump(*line)
        peak = peak or _lean_peak(*line) or _rich_peak(*line, richest=np.inf)
    return [_rows_no_fuel(subject), _rows_preheat(subject), jump, peak]


def _rows_no_fuel(subject: _Subject) -> Finding | None:
    cases = subject.cases
    if not (rows := np.flatnonzero(cases.phi <= _LEANEST_ROW)).size:
        return None
    T, balance = subject.theirs[rows], _ours(_BALANCE, subject.batch.take(rows))
    inlets = np.array([cases.T_oxidizer[rows], cases.T_fuel[rows]])
    too_cold = T < np.minimum(_FAR_BELOW_AMBIENT, inlets.min(axis=0))
    too_hot = T > inlets.max(axis=0) + _SOUND_SLOPES[1] * np.abs(balance - inlets[0]) + 150
    leanest = int(cases.phi[rows].argmin())
    if not (too_cold[leanest] or too_hot[leanest]):
        return None
    return _no_fuel(subject, int(rows[leanest]), float(cases.phi[rows[leanest]]), float(T[leanest]), "")


def _rows_preheat(subject: _Subject) -> Finding | None:
    """Report the preheat only if every pair of rows that can show it is wrong in the same direction."""
    cases = subject.cases
    pairs = [
        (cool, warm)
        for rows in _lines(subject, "T_oxidizer", ["T_fuel"])
        for cool, warm in dict.fromkeys([(rows[0], rows[-1]), (rows[0], rows[-2]), (rows[1], rows[-1])])
        if cases.T_oxidizer[warm] - cases.T_oxidizer[cool] >= _PREHEATS[0] / 2
        if cases.T_fuel[warm] >= cases.T_fuel[cool]
    ]
    if not pairs:
        return None
    cool, warm = np.array(pairs).T
    added = subject.theirs[warm] - subject.theirs[cool]
    batches = subject.batch.take(cool), subject.batch.take(warm)
    verdicts = _preheat_verdicts(*batches, added, _rounding(subject.theirs))
    if abs(verdicts.sum()) < len(verdicts):
        return None
    return _preheat(subject, int(cool[0]), subject.batch.take(warm[:1]), float(added[0]), outside=False)
