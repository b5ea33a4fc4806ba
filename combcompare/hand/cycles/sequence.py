"""Find the four states of a piston engine and of a gas turbine, for any method's working gas."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from typing import NamedTuple, Protocol

import numpy as np

from combcompare.cycle_fields import DIESEL, ENGINE_FIELDS
from combcompare.hand.cycles.states import FrozenState, Gas, State, internal_energy
from combcompare.inputs.limits import PHI_RANGE
from combcompare.mixture.products import Remark, Status
from combcompare.mixture.reactants import Reactants
from combcompare.thermo.roots import find_root

_KELVINS_PER_PHI = 2000.0  # roughly, for the first step of the search
_REACHED = 0.01  # K
_TOO_LOW_A_LIMIT = "compression alone exceeds the peak pressure; raise it, or lower the compression ratio"
_NEVER_LIMITED = "the peak pressure is not reached, so all the fuel burns at constant volume"
_BURNS_TOO_LONG = "the fuel would still be burning at the end of the stroke; burn less, or compress more"
_TOO_COOL = "the air leaves the compressor hotter than T_turbine, so no fuel can be burnt"
_TOO_HOT = "no lean mixture reaches T_turbine; lower it, or give phi in its place"
_NO_WORK = "the compressor takes more work than the turbine gives, so the engine would not run"
_HEAT_FROM_NOWHERE = (
    "with this polytropic index the gas takes in heat that no fuel supplies, so the efficiency is too high;"
    " for a formula that has the index in place of gamma, give the index as gamma"
)


@dataclass(frozen=True)
class Engine:
    """An engine holds the fields of a cycle as SI arrays, with NaN where a field is not given."""

    cycle: np.ndarray
    compression_ratio: np.ndarray
    peak_pressure: np.ndarray
    pressure_ratio: np.ndarray
    T_turbine: np.ndarray
    compressor_efficiency: np.ndarray
    turbine_efficiency: np.ndarray
    gamma: np.ndarray
    polytropic_index: np.ndarray
    cv: np.ndarray
    cv_slope: np.ndarray

    @classmethod
    def of(cls, given: Mapping[str, np.ndarray]) -> "Engine":
        """Return the engine with these fields, and the defaults of the others."""
        count = len(given["cycle"])
        defaults = {name: np.full(count, field.default) for name, field in ENGINE_FIELDS.items()}
        return cls(**{each.name: {**defaults, **given}[each.name] for each in fields(cls)})


@dataclass(frozen=True)
class Intake:
    """The intake is what an engine takes in, per mole of fuel.

    The `charge` is the gas that is compressed. It has this `mass` in kg, and starts at `T` and `P`. The rest
    of the `reactants` is injected after compression. `lhv` is the fuel's lower heating value, in J.
    """

    reactants: Reactants
    charge: Gas
    mass: np.ndarray
    T: np.ndarray
    P: np.ndarray
    lhv: np.ndarray


class WorkingGas(Protocol):
    """A method says what it compresses, and what burning makes of that."""

    def take_in(self, intake: Intake, engine: Engine) -> FrozenState:
        """Return state 1."""

    def burn(self, intake: Intake, before: FrozenState, closed: np.ndarray, P: np.ndarray) -> State:
        """Return state 3, at the volume of `before` where it is `closed`, and elsewhere at the pressure `P`.

        The gas burns at constant volume until it has reached that pressure.
        """


class Cycle(NamedTuple):
    """A solved cycle holds its net `work` in J per mole of fuel, and the equivalence ratio that it burns.

    `ideal` holds a gas turbine's isentropic states 2 and 4.
    """

    intake: Intake
    states: tuple[FrozenState, FrozenState, State, State]
    work: np.ndarray
    phi: np.ndarray
    remarks: list[Remark]
    ideal: tuple[State, ...] = ()


def piston_cycle(method: WorkingGas, intake: Intake, engine: Engine, phi: np.ndarray) -> Cycle:
    r"""Return the Otto, Diesel or limited-pressure cycle of a working gas.

    Parameters
    ----------
    method : WorkingGas
        What is compressed, and how it burns.
    intake : Intake
        The charge and the injected fuel, per mole of fuel.
    engine : Engine
        The kind of cycle, the compression ratio and any peak pressure in Pa.
    phi : ndarray
        The equivalence ratio of the intake.

    Returns
    -------
    Cycle
        The four states, and the net work in J per mole of fuel.

    Notes
    -----
    The charge is compressed to :math:`V_2 = V_1 / r`. It burns at constant volume until it reaches the peak
    pressure, and then at constant pressure. The Otto cycle has no limit unless one is given, and the Diesel
    cycle has the limit :math:`P_2`. The gas then expands to :math:`V_4 = V_1`. The net work is

    .. math:: W = (U_1 - U_2) + P_3 (V_3 - V_2) + (U_3 - U_4)

    On a polytropic stroke of index :math:`n`, the change of :math:`P V / (n - 1)` replaces that of :math:`U`.
    Intake and exhaust are both at :math:`P_1`, so they take no work.
    """
    first = method.take_in(intake, engine)
    second = first.at_volume(first.V / engine.compression_ratio)
    unlimited = np.where(engine.cycle == DIESEL, second.P, np.inf)
    limit = np.where(np.isnan(engine.peak_pressure), unlimited, engine.peak_pressure)
    closed, P = limit > second.P, np.maximum(limit, second.P)
    third = method.burn(intake, second, closed, np.where(closed, second.P, P))
    if (over := closed & (limit < third.P)).any():
        closed = closed & ~over
        third = method.burn(intake, second, closed, np.where(closed, second.P, P))
    fourth = third.at_volume(first.V)

    def stroke(start: State, end: State) -> tuple[np.ndarray, np.ndarray]:
        """Return the work of a stroke, and the heat that it takes in."""
        adiabatic = internal_energy(start) - internal_energy(end)
        polytropic = (start.P * start.V - end.P * end.V) / (first.index - 1)
        work = np.where(np.isnan(first.index), adiabatic, polytropic)
        return work, work - adiabatic

    (compression, warmed), (expansion, rewarmed) = stroke(first, second), stroke(third, fourth)
    remarks = [
        Remark(limit < second.P, Status.NOT_APPLICABLE, _TOO_LOW_A_LIMIT),
        Remark(closed & np.isfinite(engine.peak_pressure), Status.OK, _NEVER_LIMITED),
        *third.remarks,
        Remark(first.V < third.V, Status.NOT_APPLICABLE, _BURNS_TOO_LONG),
        *(fourth.remarks if fourth.products is not third.products else ()),
        Remark(warmed + rewarmed > 1e-3 * intake.lhv, Status.WARNING, _HEAT_FROM_NOWHERE),
    ]
    work = compression + third.P * (third.V - second.V) + expansion
    return Cycle(intake, (first, second, third, fourth), work, phi, remarks)


def turbine_cycle(
    method: WorkingGas, intake_at: Callable[[np.ndarray], Intake], engine: Engine, phi: np.ndarray
) -> Cycle:
    r"""Return the Brayton cycle of a working gas.

    Parameters
    ----------
    method : WorkingGas
        What is compressed, and how it burns.
    intake_at : callable
        A function that gives the intake, per mole of fuel, at each case's equivalence ratio.
    engine : Engine
        The pressure ratio, the two isentropic efficiencies and any turbine inlet temperature in K.
    phi : ndarray
        The equivalence ratio of the cases that give no turbine inlet temperature.

    Returns
    -------
    Cycle
        The four states, and the net work in J per mole of fuel.

    Notes
    -----
    The fuel burns at the compressor's pressure, and the turbine expands to :math:`P_1`. With the subscript
    :math:`s` for the isentropic end of each, and their efficiencies :math:`\eta_c` and :math:`\eta_t`,

    .. math:: W = \eta_t (H_3 - H_{4s}) - (H_{2s} - H_1) / \eta_c

    The fuel brings its enthalpy, and no work is counted for compressing it. If a turbine inlet temperature is
    given, the equivalence ratio is the lean one at which this method reaches it.
    """

    def up_to_turbine(phi: np.ndarray) -> tuple[Intake, FrozenState, FrozenState, FrozenState, State]:
        first = method.take_in(intake := intake_at(phi), engine)
        ideal = first.at_pressure(first.P * engine.pressure_ratio)
        second = ideal.with_enthalpy(first.H + (ideal.H - first.H) / engine.compressor_efficiency)
        return intake, first, ideal, second, method.burn(intake, second, np.zeros(len(phi), bool), second.P)

    def too_hot(trial: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        T = up_to_turbine(np.where(np.isnan(trial) | ~is_sought, phi, trial))[-1].T
        return np.where(is_sought, T - engine.T_turbine, 0.0), np.full(len(phi), _KELVINS_PER_PHI)

    if (is_sought := np.isfinite(engine.T_turbine)).any():
        found = find_root(too_hot, np.full(len(phi), 0.3), PHI_RANGE[0], 1.0, 1e-7)
        phi = np.where(is_sought & np.isfinite(found), found, phi)
    intake, first, ideal_second, second, third = up_to_turbine(phi)
    fourth = ideal_fourth = third.at_pressure(first.P)
    if (engine.turbine_efficiency < 1).any():
        fourth = ideal_fourth.with_enthalpy(third.H - engine.turbine_efficiency * (third.H - ideal_fourth.H))
    work = (third.H - fourth.H) - (second.H - first.H)
    remarks = [
        *third.remarks,
        Remark(engine.T_turbine + _REACHED < third.T, Status.NOT_APPLICABLE, _TOO_COOL),
        Remark(engine.T_turbine - _REACHED > third.T, Status.NOT_APPLICABLE, _TOO_HOT),
        *(fourth.remarks if fourth.products is not third.products else ()),
        Remark(work < 0, Status.WARNING, _NO_WORK),
    ]
    return Cycle(intake, (first, second, third, fourth), work, phi, remarks, (ideal_second, ideal_fourth))
