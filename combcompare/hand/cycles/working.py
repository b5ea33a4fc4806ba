"""Set one cycle out line by line, as a student would work it by each hand method."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from combcompare.common.document import Block
from combcompare.cycle_fields import BRAYTON
from combcompare.hand.cycles.gases import AIR, Air, BurntGas, cold_air_constants
from combcompare.hand.cycles.sequence import Cycle, Engine
from combcompare.hand.cycles.states import FrozenState, State
from combcompare.hand.method import Member
from combcompare.hand.worked_solution.notation import Property, R, Sheet, Term, kilojoules, number
from combcompare.thermo.species import Species

_ONE = number(1)


def cycle_working(gas: Air | BurntGas, cycle: Cycle, engine: Engine, charge: Sequence[Member]) -> list[Block]:
    """Return the working of one case. `charge` lists the substances that the real engine compresses."""
    sheet = Sheet()
    if isinstance(gas, Air) and gas.is_cold:
        work = _with_cold_air(sheet, cycle, engine)
    else:
        tables = _Tables(sheet, cycle, engine, isinstance(gas, Air), charge)
        work = _turbine(tables) if engine.cycle[0] == BRAYTON else _piston(tables)
    sheet.line("η", "W / LHV", work / kilojoules(cycle.intake.lhv))
    return sheet.blocks


def _of(values: np.ndarray | float, unit: str = "") -> Term:
    return number(np.ravel(values)[0], unit)


def _bars(state: State) -> Term:
    return _of(state.P / 1e5, "bar")


def _heat(sheet: Sheet, cycle: Cycle) -> Term:
    lhv, loss = kilojoules(cycle.intake.lhv), kilojoules(cycle.intake.reactants.heat_loss)
    return (
        sheet.line("Q", "LHV - loss", lhv - loss, "kJ") if loss.value else sheet.line("Q", "LHV", lhv, "kJ")
    )


def _burns_at_constant_volume(cycle: Cycle) -> bool:
    return math.isclose(cycle.states[1].V[0], cycle.states[2].V[0], rel_tol=1e-9)


def _with_cold_air(sheet: Sheet, cycle: Cycle, engine: Engine) -> Term:
    mass = _of(cycle.intake.mass, "kg")
    cv, gas_constant = (_of(value / 1e3, "kJ/kg/K") for value in cold_air_constants(engine))
    sheet.say(
        f"For each mole of fuel, m = {mass.text} of air is given the heat Q. It has cv = {cv.text} and"
        f" R = {gas_constant.text} at every temperature."
    )
    cp = sheet.line("cp", "cv + R", cv + gas_constant, "kJ/kg/K")
    gamma = sheet.line("γ", "cp / cv", cp / cv)
    q = sheet.line("q", "Q / m", _heat(sheet, cycle) / mass, "kJ/kg")
    if engine.cycle[0] == BRAYTON:
        work = _cold_turbine(sheet, cycle, engine, q, cp, gamma)
    else:
        work = _cold_piston(sheet, cycle, engine, q, _ColdAir(cv, cp, gas_constant, gamma))
    return sheet.line("W", "m w", mass * work, "kJ")


class _ColdAir(NamedTuple):
    cv: Term
    cp: Term
    R: Term
    gamma: Term


def _cold_piston(sheet: Sheet, cycle: Cycle, engine: Engine, q: Term, air: _ColdAir) -> Term:
    T1, P1, r = _of(cycle.states[0].T, "K"), _bars(cycle.states[0]), _of(engine.compression_ratio)
    is_polytropic = np.isfinite(engine.polytropic_index[0])
    k, index = ("n", _of(engine.polytropic_index)) if is_polytropic else ("γ", air.gamma)
    T2 = sheet.line("T2", f"T1 r^({k} - 1)", T1 * r ** (index.value - 1), "K")
    P2 = sheet.line("P2", f"P1 r^{k}", P1 * r**index.value, "bar")
    if _burns_at_constant_volume(cycle):
        Tx = T3 = sheet.line("T3", "T2 + q / cv", T2 + q / air.cv, "K")
        sheet.line("P3", "P2 T3 / T2", P2 * T3 / T2, "bar")
        T4 = sheet.line("T4", f"T3 / r^({k} - 1)", T3 / r ** (index.value - 1), "K")
    else:
        Tx, T3 = _cold_burning_at_constant_pressure(sheet, cycle, q, air, T2, P2)
        cutoff = sheet.line("rc", "T3 / T2" if Tx is T2 else "T3 / Tx", T3 / Tx)
        T4 = sheet.line("T4", f"T3 (rc / r)^({k} - 1)", T3 * (cutoff / r) ** (index.value - 1), "K")
    sheet.line("P4", "P1 T4 / T1", P1 * T4 / T1, "bar")
    if not is_polytropic:
        return sheet.line("w", "q - cv (T4 - T1)", q - air.cv * (T4 - T1), "kJ/kg")
    formula, work = "R (T1 - T2 + T3 - T4) / (n - 1)", air.R * (T1 - T2 + T3 - T4) / (index - 1)
    if Tx is not T3:
        formula, work = f"{formula} + R (T3 - {'T2' if Tx is T2 else 'Tx'})", work + air.R * (T3 - Tx)
    return sheet.line("w", formula, work, "kJ/kg")


def _cold_burning_at_constant_pressure(
    sheet: Sheet, cycle: Cycle, q: Term, air: _ColdAir, T2: Term, P2: Term
) -> tuple[Term, Term]:
    """Return the temperatures at which the air starts and stops taking heat at constant pressure."""
    grows = "Its volume grows by the cut-off ratio rc."
    if math.isclose(cycle.states[1].P[0], cycle.states[2].P[0], rel_tol=1e-9):
        sheet.say(f"The air takes the heat at the pressure P2. {grows}")
        return T2, sheet.line("T3", "T2 + q / cp", T2 + q / air.cp, "K")
    P3 = _bars(cycle.states[2])
    sheet.say(
        f"The air reaches P3 = {P3.text} at Tx, and takes the rest of the heat at that pressure. {grows}"
    )
    Tx = sheet.line("Tx", "T2 P3 / P2", T2 * P3 / P2, "K")
    return Tx, sheet.line("T3", "Tx + (q - cv (Tx - T2)) / cp", Tx + (q - air.cv * (Tx - T2)) / air.cp, "K")


def _cold_turbine(sheet: Sheet, cycle: Cycle, engine: Engine, q: Term, cp: Term, gamma: Term) -> Term:
    T1, ratio = _of(cycle.states[0].T, "K"), _of(engine.pressure_ratio)
    k = sheet.line("k", "(γ - 1) / γ", (gamma - 1) / gamma).value
    T2 = sheet.line("T2s", "T1 (P2 / P1)^k", T1 * ratio**k, "K")
    T2 = sheet.line("T2", "T1 + (T2s - T1) / ηc", T1 + (T2 - T1) / _of(engine.compressor_efficiency), "K")
    _say_what_sets_the_fuel(sheet, cycle, engine)
    T3 = sheet.line("T3", "T2 + q / cp", T2 + q / cp, "K")
    T4 = sheet.line("T4s", "T3 / (P2 / P1)^k", T3 / ratio**k, "K")
    T4 = sheet.line("T4", "T3 - ηt (T3 - T4s)", T3 - _of(engine.turbine_efficiency) * (T3 - T4), "K")
    return sheet.line("w", "cp (T3 - T4) - cp (T2 - T1)", cp * (T3 - T4) - cp * (T2 - T1), "kJ/kg")


def _say_what_sets_the_fuel(sheet: Sheet, cycle: Cycle, engine: Engine) -> None:
    if np.isfinite(engine.T_turbine[0]):
        sheet.say(f"The amounts are those of φ = {cycle.phi[0]:.4f}, at which this method reaches T_turbine.")


class _Looked(NamedTuple):
    """These are the sums of one state's table."""

    T: Term
    n: Term
    H: Term
    S: Term

    @property
    def nRT(self) -> Term:
        return self.n * R * self.T


class _Row(NamedTuple):
    name: str
    moles: float
    enthalpy: Callable[[float], float]
    entropy: Callable[[float], float]


@dataclass
class _Tables:
    """This class looks each state up in tables of h and s°, as a student does with a gas whose cp varies."""

    sheet: Sheet
    cycle: Cycle
    engine: Engine
    is_air: bool
    charge: Sequence[Member]

    def __post_init__(self) -> None:
        self.sheet.say(
            "The amounts are for one mole of fuel, and s° is the entropy at 1 bar. Each unknown temperature"
            " is found by trial. Its table shows the last trial, and the line after the table shows the"
            " condition that it meets."
        )

    def look_up(self, name: str, state: State) -> _Looked:
        """Write the table of a state, and return its sums."""
        assert isinstance(state, FrozenState)
        T, rows = _of(state.T, "K"), self._rows(state)
        n, H, S = self.sheet.sums(
            [row.name for row in rows],
            Property("n", "mol", [row.moles for row in rows]),
            Property("h", "kJ/mol", [row.enthalpy(T.value) / 1e3 for row in rows]),
            Property("s°", "J/mol/K", [row.entropy(T.value) for row in rows]),
            caption=f"State {name}: T{name} = {T.text}, P{name} = {_bars(state).text}",
        )
        if state.products and not self.is_air and self.cycle.intake.reactants.ash_heat_capacity[0]:
            of_ash = (
                state.gas.enthalpy(state.T)[0] / 1e3 - H.value,
                state.gas.entropy(state.T)[0] / 1e3 - S.value,
            )
            H = self.sheet.line(f"H{name}", "Σ n h + H(ash)", H + number(of_ash[0], "kJ"), "kJ")
            S = self.sheet.line(f"S°{name}", "Σ n s° + S(ash)", S + number(of_ash[1], "kJ/K"), "kJ/K")
        return _Looked(T, n, H, S)

    def _rows(self, state: FrozenState) -> list[_Row]:
        def row(name: str, moles: float, species: Species) -> _Row:
            return _Row(name, moles, species.enthalpy, species.entropy)

        gas, data, moles = state.gas, self.cycle.intake.reactants.thermo.species, float(state.gas.moles[0])
        if self.is_air and np.isfinite(self.engine.cv_slope[0]):
            h, s = (lambda T, f=f: float(f(np.array([T]))[0]) / moles for f in (gas.enthalpy, gas.entropy))
            return [_Row("air, by your cv", moles, h, s)]
        if self.is_air:
            return [row(name, share * moles, data[name]) for name, share in AIR.items()]
        if not state.products:
            return [row(member.name, member.moles, member.substance.species) for member in self.charge]
        amounts = zip(state.products.species, state.products.moles[:, 0].tolist(), strict=True)
        return [row(name, n, data[name]) for name, n in amounts if n]

    def added(self) -> tuple[str, Term | None]:
        """Return the symbol and the amount of the energy that joins the charge as it burns, if any does."""
        if self.is_air:
            return "Q", _heat(self.sheet, self.cycle)
        intake = self.cycle.intake
        injected = kilojoules(intake.reactants.enthalpy - intake.charge.enthalpy(intake.T))
        if loss := kilojoules(intake.reactants.heat_loss).value:
            return "(H(fuel) - loss)", injected - number(loss, "kJ")
        return "H(fuel)", injected if abs(injected.value) > 1e-6 else None

    def isentropic(self, name: str, start: str, before: _Looked, words: str, ratio: Term) -> None:
        """Write the entropy at 1 bar that a state must have, if its pressure is `ratio` times that before."""
        entropy = before.S + before.n * R * ratio.ln()
        self.sheet.line(f"S°{name}", f"S°{start} + n R ln({words})", entropy, "kJ/K")


def _piston(tables: _Tables) -> Term:
    sheet, (first, second, third, fourth) = tables.sheet, tables.cycle.states
    index = _of(first.index)

    def internal_energy(name: str, state: _Looked) -> Term:
        return sheet.line(f"U{name}", f"H{name} - n R T{name}", state.H - state.nRT, "kJ")

    def stroke(start: str, before: _Looked, name: str, state: State, ratio: Term) -> _Looked:
        after = tables.look_up(name, state)
        if math.isnan(index.value):
            words = f"(V{start} / V{name}) T{name} / T{start}"
            tables.isentropic(name, start, before, words, ratio * after.T / before.T)
        else:
            formula = f"T{start} (V{start} / V{name})^(n - 1)"
            sheet.line(f"T{name}", formula, before.T * ratio ** (index.value - 1), "K")
        return after

    one = tables.look_up("1", first)
    U1 = internal_energy("1", one)
    two = stroke("1", one, "2", second, _of(tables.engine.compression_ratio))
    U2 = internal_energy("2", two)
    symbol, added = tables.added()
    formula, energy = ("U2", U2) if added is None else (f"U2 + {symbol}", U2 + added)
    three, pushed = tables.look_up("3", third), None
    if _burns_at_constant_volume(tables.cycle):
        sheet.line("H3", f"{formula} + n R T3", energy + three.nRT, "kJ")
    else:
        before = sheet.line("P3 V2", "n R T2 P3 / P2", two.nRT * _bars(third) / _bars(second), "kJ")
        sheet.line("H3", f"{formula} + P3 V2", energy + before, "kJ")
        pushed = sheet.line("W23", "n R T3 - P3 V2", three.nRT - before, "kJ")
    U3 = internal_energy("3", three)
    four = stroke("3", three, "4", fourth, _of(third.V / fourth.V))
    formula, work = "(U1 - U2) + (U3 - U4)", (U1 - U2) + (U3 - internal_energy("4", four))
    if not math.isnan(index.value):
        formula, work = (
            "N R (T1 - T2 + T3 - T4) / (n - 1)",
            one.n * R * (one.T - two.T + three.T - four.T) / (index - 1),
        )
        sheet.say("Here n is the polytropic index, and N the moles of air.")
    return (
        sheet.line("W", f"{formula} + W23", work + pushed, "kJ")
        if pushed
        else sheet.line("W", formula, work, "kJ")
    )


def _turbine(tables: _Tables) -> Term:
    sheet, engine, (first, second, third, fourth) = tables.sheet, tables.engine, tables.cycle.states
    ratio, (ideal_second, ideal_fourth) = _of(engine.pressure_ratio), tables.cycle.ideal
    _say_what_sets_the_fuel(sheet, tables.cycle, engine)
    one, two = tables.look_up("1", first), tables.look_up("2s", ideal_second)
    tables.isentropic("2s", "1", one, "P2 / P1", ratio)
    H2 = sheet.line(
        "H2", "H1 + (H2s - H1) / ηc", one.H + (two.H - one.H) / _of(engine.compressor_efficiency), "kJ"
    )
    symbol, added = tables.added()
    three = tables.look_up("3", third)
    sheet.line("H3", *(("H2", H2) if added is None else (f"H2 + {symbol}", H2 + added)), "kJ")
    four = tables.look_up("4s", ideal_fourth)
    tables.isentropic("4s", "3", three, "P1 / P2", _ONE / ratio)
    H4 = sheet.line(
        "H4", "H3 - ηt (H3 - H4s)", three.H - _of(engine.turbine_efficiency) * (three.H - four.H), "kJ"
    )
    sheet.say(
        f"The gas has the enthalpies H2 and H4 at {_of(second.T, 'K').text} and {_of(fourth.T, 'K').text}."
    )
    return sheet.line("W", "(H3 - H4) - (H2 - H1)", (three.H - H4) - (H2 - one.H), "kJ")
