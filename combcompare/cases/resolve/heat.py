"""Reads each case's exit temperature, heat loss and fuel flow, and the user's own answers."""

from dataclasses import replace

import numpy as np

from combcompare.cases.columns.vocabulary import OWN_PREFIX
from combcompare.cases.kinds import kinds_of
from combcompare.errors import record_guess
from combcompare.fields import FIRING_RATES, OWN_ANSWER, OWN_EITHER, POWER_OF_THE_LHV
from combcompare.inputs.headings.matching import column_choice
from combcompare.inputs.tables.table import Table, first_given
from combcompare.messages import add, by_key, give
from combcompare.mixture.case_arrays import Cases, Streams
from combcompare.mixture.reactants import TP
from combcompare.quantities import COMPARED
from combcompare.thermo.constants import NORMAL_VOLUME
from combcompare.thermo.data import ThermoData

_COLDEST, _HOTTEST = OWN_ANSWER.ranges["temperature"]  # a number beyond these was typed as a heat


def read_heat(
    table: Table, defaults: Table, fuel: Streams, constraint: np.ndarray, thermo: ThermoData
) -> dict[str, np.ndarray]:
    """Return each case's T_products, heat_loss, fuel_flow and duty, by those names."""
    T_products = first_given(table.numbers("T_products"), defaults.numbers("T_products"))
    flow, duty = _fuel_flow(table, defaults, fuel, thermo), _duty(table, defaults)
    message: str = (
        "a duty needs the temperature at which the products leave. " + give("T_products", "180 degC") + "."
    )
    table.reject_jointly(np.isfinite(duty) & np.isnan(T_products), "duty", message)
    message = "a duty is used to find the fuel flow, but the fuel flow is given too. Keep only one of them."
    table.reject_jointly(np.isfinite(duty + flow), "duty", message)
    # Beside a duty, a loss that is a power is counted with it, and not per kg of fuel.
    loss = _heat_loss(table, defaults, fuel, np.where(np.isnan(duty), flow, np.inf), thermo)
    for name, is_given in (("T_products", ~np.isnan(T_products)), ("heat_loss", loss > 0)):
        message = (
            "the constraint TP has no energy balance, because its T is already that of the products."
            " To work with heat, use HP or UV."
        )
        table.reject_jointly(is_given & (constraint == TP), name, message)
    return {"T_products": T_products, "heat_loss": loss, "fuel_flow": flow, "duty": duty}


def _duty(table: Table, defaults: Table) -> np.ndarray:
    duty = first_given(table.numbers("duty"), defaults.numbers("duty"))
    if np.isnan(duty).all():
        return duty
    loss, kinds = amounts_of(table, defaults, "heat_loss")
    return duty + np.where(kinds == "power", loss, 0.0)


def _fuel_flow(table: Table, defaults: Table, fuel: Streams, thermo: ThermoData) -> np.ndarray:
    values, kinds = amounts_of(table, defaults, "fuel_flow")
    if np.isnan(values).all():
        return values
    _refuse_wrong_basis(table, "fuel_flow", fuel, kinds == "mole flow", kinds == "normal volume flow")
    if (kinds == "power").any():
        record_guess(POWER_OF_THE_LHV)
    factor = kg_per_unit_of_flow(kinds, fuel, thermo)
    message = "this fuel gives no heat, so its flow cannot be a power. Give the flow by mass."
    table.reject_jointly(~((factor > 0) & np.isfinite(factor)), "fuel_flow", message)
    return values * factor


def kg_per_unit_of_flow(kinds: np.ndarray, fuel: Streams, thermo: ThermoData) -> np.ndarray:
    """Return what takes each case's kind of fuel flow to kg/s."""
    mass = fuel.each("molar_mass")
    factors = {"mole flow": mass, "normal volume flow": mass / NORMAL_VOLUME}
    for kind in FIRING_RATES.keys() & set(kinds.tolist()):
        heat = fuel.heating_values(thermo, FIRING_RATES[kind])
        factors[kind] = np.where(fuel.each("has_enthalpy") & (heat > 1), mass / heat, np.nan)
    return np.select([kinds == kind for kind in factors], [*factors.values()], 1.0)


def _heat_loss(
    table: Table, defaults: Table, fuel: Streams, flow: np.ndarray, thermo: ThermoData
) -> np.ndarray:
    values, kinds = amounts_of(table, defaults, "heat_loss")
    if np.isnan(values).all():
        return np.zeros(len(table))
    lhv = fuel.heating_values(thermo, "lhv")
    by_mole, by_volume = kinds == "energy per mole", kinds == "energy per normal volume"
    _refuse_wrong_basis(table, "heat_loss", fuel, by_mole, by_volume)
    message: str = (
        "a heat loss that is a power needs a fuel flow. Give "
        + by_key("fuel_flow")
        + " or "
        + by_key("duty")
        + ", or write '10 %' or '5 MJ/kg'."
    )
    table.reject_jointly((kinds == "power") & np.isnan(flow), "heat_loss", message)
    message = (
        "this feed has no heating value, so the loss cannot be a share of it. Give the loss per kg or mol."
    )
    table.reject_jointly((kinds == "fraction") & (values > 0) & ~(lhv > 1), "heat_loss", message)
    factor = np.where(kinds == "fraction", lhv / fuel.each("molar_mass"), to_per_kg(kinds, fuel, flow))
    return np.nan_to_num(values * factor)


def to_per_kg(kinds: np.ndarray, fuel: Streams, flow: np.ndarray) -> np.ndarray:
    """Return the factor that takes each case's kind of heat to J per kg of fuel. It is 1 for other kinds."""
    mass = fuel.each("molar_mass")
    factors = {
        "energy per mole": 1 / mass,
        "energy per normal volume": NORMAL_VOLUME / mass,
        "power": 1 / flow,
    }
    return np.select([kinds == kind for kind in factors], [*factors.values()], 1.0)


def _refuse_wrong_basis(
    table: Table, name: str, fuel: Streams, by_mole: np.ndarray, by_volume: np.ndarray
) -> None:
    message = "this fuel has no molar mass, so its moles are not known. Give the value by mass."
    table.reject_jointly(by_mole & ~fuel.each("has_molar_mass"), name, message)
    message = "this fuel is not a gas, so it has no normal volume. Give the value by mass."
    table.reject_jointly(by_volume & (fuel.each("phase") != "gas"), name, message)


def amounts_of(table: Table, defaults: Table, name: str) -> tuple[np.ndarray, np.ndarray]:
    """Return each row's SI value and its kind of quantity. They are NaN and '' where none is given."""
    values, kinds = np.full(len(table), np.nan), np.full(len(table), "")
    for source in (defaults, table):
        if column := source.get(name):
            codes, amounts = source.distinct(name, column.amount)
            values = np.where(codes < 0, values, np.array([*(a.value for a in amounts), np.nan])[codes])
            kinds = np.where(codes < 0, kinds, np.array([*(a.kind for a in amounts), ""])[codes])
    return values, kinds


def in_si(values: np.ndarray, kinds: np.ndarray | str, cases: Cases) -> np.ndarray:
    """Return the user's answers in K or in J per kg of fuel, with NaN for the `unsuitable_answers`."""
    factor = to_per_kg(np.full(len(cases), kinds), cases.fuel, cases.fuel_flow)
    return np.where(np.any([*unsuitable_answers(kinds, cases).values()], axis=0), np.nan, values * factor)


def unsuitable_answers(kinds: np.ndarray | str, cases: Cases) -> dict[str, np.ndarray]:
    """Return each reason why an answer of this kind may not suit a case, with the cases it holds for."""
    kinds, case_kinds, fuel = np.full(len(cases), kinds), kinds_of(cases), cases.fuel
    misplaced = {
        compared.if_answer_misplaced: np.isin(kinds, compared.answer_kinds) & ~compared.applies_to(case_kinds)
        for compared in COMPARED
        if compared.answer_kinds
    }
    return misplaced | {
        "this fuel has no molar mass, so give your heat per kg": (kinds == "energy per mole")
        & ~fuel.each("has_molar_mass"),
        "this fuel is not a gas, so give your heat per kg": (kinds == "energy per normal volume")
        & (fuel.each("phase") != "gas"),
        ("your answer is a power, so the case needs a " + by_key("fuel_flow")): (kinds == "power")
        & np.isnan(cases.fuel_flow),
    }


def with_own_answers(table: Table, cases: Cases) -> Cases:
    answers = {}
    for column in (column for column in table.columns if column.name.startswith(OWN_PREFIX)):
        values = table.numbers(column.name)
        is_flame_or_heat = (
            column.field and column.field.measure and column.field.measure.ranges == OWN_EITHER.ranges
        )
        may_be_heat = np.isfinite(cases.T_products).any() or ((values < _COLDEST) | (values > _HOTTEST)).any()
        if is_flame_or_heat and may_be_heat:
            values, kinds = amounts_of(table, table, column.name)
            fix = add("columns", column_choice(column.heading, "own", "kJ/kg"))
            for why, rows in unsuitable_answers(kinds, cases).items():
                table.reject_jointly(rows & (kinds == "temperature"), column.name, why + ". " + fix)
                table.reject_jointly(rows, column.name, why + ".")
            values = in_si(values, kinds, cases)
        answers[column.name.removeprefix(OWN_PREFIX)] = values
    return replace(cases, answers=answers) if answers else cases
