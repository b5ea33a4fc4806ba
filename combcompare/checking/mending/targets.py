"""The sound methods that a mended workbook may follow, on our data and on the data that it has typed."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from combcompare.adapters.protocol import Batch
from combcompare.adapters.slips import AlteredBatch, nitrogen_times, with_heat
from combcompare.calculators.steps.catalogue import HEAT, named_quantity
from combcompare.calculators.steps.values import SIEGERT, OurValues
from combcompare.checking.diagnosis import candidates
from combcompare.checking.diagnosis.candidates import Candidate
from combcompare.checking.diagnosis.ranking import kelvin_equivalent
from combcompare.checking.mending.known import heating_value_units
from combcompare.checking.mending.numbers import is_plain, mistypings
from combcompare.hand import siegert
from combcompare.thermo.constants import T_ICE

_A_KELVIN_OF_A_FORMULA = 0.002  # of its value; hand formulas round more than tables of enthalpy do
_A_KELVIN_OF_HEAT = 0.0005  # of the heating value
_OTHER_HEATING_VALUE, _SAME_HEATING_VALUE = 0.012, 0.0003
_DRY_AIR, _AIR = 0.7905 / 0.2095, 0.79 / 0.21  # nitrogen over oxygen
_OF_DRY_AIR = (3.77, 3.773, 4.77, 4.773, 0.2095, 20.95)
# The range of a cp of flue gas, and the factor that takes it to the unit of our option.
_CP_UNITS = (
    (980, 1700, 1.0, "J/kg/K"),
    (0.98, 1.7, 1e3, "J/kg/K"),
    (0.235, 0.41, 4186.8, "J/kg/K"),
    (28, 48, 1.0, "J/mol/K"),
)
_MOST_CPS = 8


class Target(NamedTuple):
    """A sound method and its answers.

    It counts only while the number `cp`, if it has one, is typed in the workbook. `on_own_data` means that
    it takes the workbook's heating value or air.
    """

    follows: str
    answers: np.ndarray
    cp: float | None = None
    on_own_data: bool = False


def kelvins_of(ours: OurValues) -> np.ndarray:
    """Return what a kelvin is worth in each case's answer."""
    batch = ours.batch
    if (asked := batch.cases.asked) and not (asked.is_solved_for or asked.is_temperature):
        quantity = named_quantity(asked.symbol)
        if quantity.stage == HEAT:
            return _A_KELVIN_OF_HEAT * ours.exact(named_quantity(quantity.name.replace(quantity.stem, "lhv")))
        size = np.abs(ours.exact(quantity))
        return _A_KELVIN_OF_A_FORMULA * np.fmax(size, max(0.1 * np.nanmax(size), 1e-12))
    return np.full(len(batch), kelvin_equivalent(batch) or 1.0)


def sound_targets(ours: OurValues, numbers: Sequence[float], only: str = "") -> Iterator[Target]:
    """Yield the sound methods, the plainest first, for a workbook in which these numbers are typed.

    With `only`, just that method is worked out, with each of its rich closures.
    """
    batch, asked = ours.batch, ours.batch.cases.asked
    has_coefficient = any(
        number in (kind.A1, kind.A2) for number in numbers for kind in siegert.FUELS if number != 0.5
    )
    for way, values in ours.by_method(named_quantity(asked.symbol)).items() if asked else ():
        is_formula = not (asked and asked.is_solved_for) or (way.startswith(SIEGERT) and has_coefficient)
        if is_formula and only in ("", way):
            yield Target(way, values)
    if asked and not asked.is_solved_for:
        return
    methods = [(one, None) for one in candidates.sound_candidates() if not one.has_single_cp]
    tried = [*sorted(methods, key=lambda pair: pair[0].complexity), *_with_one_cp(numbers)]
    allowed = candidates.defensible((candidate for candidate, _ in tried), batch)
    is_any_rich, other_data = candidates.is_rich(batch).any(), list(_own_data(batch, numbers))
    for candidate, cp in (pair for pair in tried if pair[0] in allowed and only in ("", pair[0].follows)):
        for some in (batch, *other_data):
            closed = candidates.with_each_closure(candidate, some) if is_any_rich else ()
            for one, answers in (*candidates.solved([candidate], some), *closed):
                yield Target(one.follows, answers, cp, some is not batch)
            if candidate.follows == "volumetric":
                yield Target(candidate.follows, candidate.answers(_with_fuel_at_0_degC(some)), None, True)


def _with_one_cp(numbers: Sequence[float]) -> Iterator[tuple[Candidate, float]]:
    """Yield the methods with a cp that is typed, and then with one that a slip of the finger may hide."""
    typed = [number for number in dict.fromkeys(numbers) if not is_plain(number)]
    short = (one for number in typed if len(f"{number:g}") <= 5 for one in mistypings(number))
    cps = [
        (number, f"{number * factor:.6g} {unit}")
        for number in dict.fromkeys([*typed, *short])
        for low, high, factor, unit in _CP_UNITS
        if low <= number <= high and (number in typed or factor == 1e3 or low > 900)
    ]
    return ((one, number) for number, cp in cps[:_MOST_CPS] for one in candidates.with_one_cp(cp))


def _own_data(batch: Batch, numbers: Sequence[float]) -> Iterator[Batch]:
    """Yield the cases with the workbook's heating value and air, where these differ a little from ours."""
    cases, own = batch.cases, batch
    if any(number in _OF_DRY_AIR for number in numbers):
        own = Batch(nitrogen_times(_DRY_AIR / _AIR, cases), batch.thermo)
        yield own
    if len(cases.fuel.distinct) == 1:
        lhv = cases.fuel.heating_values(batch.thermo, "lhv")
        sizes = heating_value_units(cases.fuel.distinct[0]).values()
        shares = [abs(number) * size / lhv[0] - 1 for number in numbers for size in sizes if lhv[0] > 0]
        if _SAME_HEATING_VALUE < abs(share := min(shares, key=abs, default=0)) <= _OTHER_HEATING_VALUE:
            yield AlteredBatch(own.cases, batch.thermo, with_heat(own.reactants, share * lhv))


def _with_fuel_at_0_degC(batch: Batch) -> Batch:
    """Return the cases with the enthalpy that the fuel would have at 0 °C.

    A calculation that counts its heat from 0 °C often leaves out the little that the fuel brings.
    """
    cases, reactants = batch.cases, batch.reactants
    warm, cold = (
        Batch(replace(cases, T_fuel=T), batch.thermo).reactants.enthalpy
        for T in (cases.T_fuel, np.full(len(cases), T_ICE))
    )
    return AlteredBatch(cases, batch.thermo, replace(reactants, enthalpy=reactants.enthalpy - warm + cold))
