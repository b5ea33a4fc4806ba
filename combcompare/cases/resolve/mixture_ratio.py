"""Turns each way of stating the mixture into φ, and back: a ratio, a flue gas, or a target temperature."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from combcompare.common.ratios import RATIOS
from combcompare.fields import MIXTURE_FIELDS
from combcompare.inputs import limits
from combcompare.inputs.tables.table import Table
from combcompare.mixture.case_arrays import Cases, Streams, stoichiometric_mass_ratio
from combcompare.mixture.charge import FLUE_GASES, FlueShare
from combcompare.mixture.reactants import TP
from combcompare.thermo.constants import T_COLDEST
from combcompare.thermo.data import ThermoData
from combcompare.thermo.roots import find_root

Flames = Callable[[Cases, ThermoData], np.ndarray]
"""The reference's temperatures. It is handed down, as cases know no method."""
_RICH = np.concatenate([np.arange(1.01, 1.3, 0.01), np.arange(1.3, 3.01, 0.05)])
_PEAKS_SOUGHT = 10  # refused rows whose message names the rich peak too
_MISS = 0.01  # K


def read_target(table: Table, defaults: Table) -> np.ndarray:
    """Return each row's target temperature, or NaN where the row sets its mixture in another way."""
    unset = ~np.any([table.filled(name) for name in MIXTURE_FIELDS], axis=0)
    return np.where(unset, defaults.numbers("T_target"), table.numbers("T_target"))


def read_phi(
    table: Table, defaults: Table, fuel: Streams, oxidizer: Streams, humidity: np.ndarray
) -> np.ndarray:
    """Return each row's φ, from whichever field sets its mixture."""
    present = [name for name in MIXTURE_FIELDS if table.get(name)]
    filled = np.array([table.filled(name) for name in present]).reshape(-1, len(table))
    table.reject(
        filled.sum(axis=0) > 1,
        "",
        lambda row: f"{' and '.join(np.array(present)[filled[:, row]])} each set the mixture. Keep only one.",
    )
    phi = np.ones(len(table))
    unset = ~filled.any(axis=0)
    for name in MIXTURE_FIELDS:
        if table.get(name) or defaults.get(name):
            values = np.where(unset, defaults.numbers(name), table.numbers(name))
            if name in FLUE_GASES:
                wet = np.where(unset, is_wet(defaults, name), is_wet(table, name))
                share = FlueShare.of(FLUE_GASES[name], fuel, oxidizer, humidity, wet)
                found = _within_limits(table, name, phi_from_flue(table, name, values, wet, share))
            else:
                found = _as_phi(table, name, values, fuel, oxidizer)
            phi = np.where(np.isnan(values), phi, found)
    return np.where(oxidizer.each("is_nothing"), fuel.each("own_phi"), phi)


def _as_phi(table: Table, name: str, values: np.ndarray, fuel: Streams, oxidizer: Streams) -> np.ndarray:
    if name in RATIOS:
        return RATIOS[name].to_phi(values)
    if name == "T_target":  # met once the rest of the case is known
        return np.ones(len(values))
    return _within_limits(table, name, stoichiometric_mass_ratio(fuel, oxidizer) / values)


def mixture_as(name: str, cases: Cases, wet: np.ndarray | bool = False) -> np.ndarray:
    """Return each case's mixture as this field would state it. A rich one has the flue gas of φ = 1."""
    if name in RATIOS:
        return RATIOS[name].from_phi(cases.phi)
    if name in FLUE_GASES:
        share = FlueShare.of(FLUE_GASES[name], cases.fuel, cases.oxidizer, cases.humidity, wet)
        return share.at(np.minimum(cases.phi, 1))
    if name == "T_target":
        return cases.T_target
    return stoichiometric_mass_ratio(cases.fuel, cases.oxidizer) / cases.phi


def _within_limits(table: Table, name: str, phi: np.ndarray) -> np.ndarray:
    low, high = limits.PHI_RANGE
    table.reject_jointly(
        (phi < low) | (phi > high),
        name,
        lambda row: (
            f"this makes phi {phi[row]:.3g}, outside the limits, {low:g} to {high:g}."
            " Check the value and its unit."
        ),
    )
    return phi


def is_wet(table: Table, name: str) -> np.ndarray:
    """Tell for each row whether its reading is of the wet gas. A cell's own word wins over its heading's."""
    column = table.get(name)
    if column is None:
        return np.zeros(len(table), bool)
    if column.cells.dtype.kind in "fiu":
        return np.full(len(table), column.basis == "wet" or column.amount(0.0).basis == "wet")
    codes, amounts = table.distinct(name, column.amount)
    return np.array([*(amount.basis == "wet" for amount in amounts), False])[codes]


def phi_from_flue(
    table: Table, name: str, values: np.ndarray, wet: np.ndarray, share: FlueShare
) -> np.ndarray:
    """Return φ from a reading of the flue gas. It is the lean φ, as a rich mixture may give the same CO2."""
    gas, given = FLUE_GASES[name], ~np.isnan(values)
    richest, leanest = share.at(1.0), share.leanest

    def typed(row: int) -> str:
        return f"{100 * values[row]:g} %{' wet' if wet[row] else ''}"

    if gas == "O2":
        message = (
            "O2 is the only dry gas in these products, so its share cannot set the mixture. Give phi instead."
        )
    else:
        message = (
            "the flue gas has the same CO2 at every lean mixture, so the CO2 cannot set the mixture."
            " Give phi or flue_O2 instead."
        )
    table.reject_jointly(
        given & ((share.stoichiometric_gas < 1e-9) | np.isclose(richest, leanest)), name, message
    )
    falls = richest > leanest
    table.reject_jointly(
        np.where(falls, values <= leanest, values >= leanest),
        name,
        lambda row: (
            f"{typed(row)} is not {'above' if falls[row] else 'below'} the oxidizer's own"
            f" {100 * leanest[row]:.4g} % {gas}. Check the reading and the oxidizer."
        ),
    )
    table.reject_jointly(
        np.where(falls, values - richest, richest - values) > 1e-11,
        name,
        lambda row: (
            f"{typed(row)} is {'above the greatest' if falls[row] else 'below the least'} {gas} that this"
            f" fuel and oxidizer give, {_typable_limit(richest[row], falls[row]):g} %"
            f" {'wet' if wet[row] else 'dry'} at phi 1. Check the reading and the fuel."
        ),
    )
    return share.phi(values)


def _typable_limit(limit: float, is_greatest: bool) -> float:
    """Return a limit in per cent, rounded so that it is accepted if the user types it."""
    return (math.floor if is_greatest else math.ceil)(round(1e5 * limit, 6)) / 1e3


def with_target_met(table: Table, cases: Cases, thermo: ThermoData, flames: Flames | None) -> Cases:
    """Return the cases with the lean φ at which the reference reaches each T_target."""
    wanted = ~np.isnan(cases.T_target)
    if not wanted.any():
        return cases
    message = (
        "the constraint TP has no flame temperature, so it cannot have a target. Use HP or UV, or give phi."
    )
    table.reject_jointly(wanted & (cases.constraint == TP), "T_target", message)
    if flames is None:
        table.reject_jointly(
            wanted, "T_target", "a target needs the reference, which is not solved here. Give phi instead."
        )
        return cases
    rows = np.flatnonzero(wanted & ~table.bad_rows())
    if not rows.size:
        return cases
    burning = replace(cases, T_products=np.full(len(cases), np.nan)).take(rows)

    def flame(some: Cases, phi: np.ndarray) -> np.ndarray:
        T = flames(replace(some, phi=np.nan_to_num(phi, nan=1.0)), thermo)
        return np.nan_to_num(T, nan=T_COLDEST)

    target = burning.T_target
    rise = np.maximum(flame(burning, np.ones(len(rows))) - burning.T_oxidizer, 1.0)
    start = 0.85 * (target - burning.T_oxidizer) / rise
    found = find_root(lambda phi: (flame(burning, phi) - target, rise), start, limits.PHI_RANGE[0], 1.0, 1e-7)
    reached = flame(burning, found)
    missed = np.flatnonzero(~(np.abs(reached - target) <= _MISS))
    faults = {}
    for count, place in enumerate(missed.tolist()):
        rich = None
        if count < _PEAKS_SOUGHT and reached[place] < target[place]:
            rich = flame(burning.take(np.full(len(_RICH), place)), _RICH)
        faults[int(rows[place])] = _out_of_reach(target[place], reached[place], found[place], rich)
    table.reject_jointly(np.isin(np.arange(len(cases)), list(faults)), "T_target", faults.__getitem__)
    phi = cases.phi.copy()
    phi[rows] = found
    return replace(cases, phi=phi)


def _out_of_reach(target: float, reached: float, phi: float, rich: np.ndarray | None) -> str:
    if np.isnan(phi) or reached <= T_COLDEST:
        return (
            f"the reference finds no flame of {target:g} K here. Check the inlet temperatures and heat_loss."
        )
    if reached > target:
        return (
            f"{target:g} K is out of reach: the lowest is {reached:.1f} K, at phi {phi:.3g}."
            " Raise the target."
        )
    peak = ""
    if rich is not None and rich.max() > reached + 0.1:
        peak = f" (a rich one reaches {rich.max():.1f} K, at phi {_RICH[rich.argmax()]:.3g})"
    return (
        f"{target:g} K is out of reach: the highest of a lean mixture is {reached:.1f} K, at phi"
        f" {phi:.3g}{peak}. Lower the target, preheat the oxidizer, or give the oxidizer more O2."
    )
