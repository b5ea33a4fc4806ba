"""The oxidizer's humidity, given by mass or as a share of saturation."""

import numpy as np

from combcompare.fuels.streams import WATER_MASS
from combcompare.inputs.table import Table, first_given
from combcompare.mixture.case_arrays import Streams
from combcompare.thermo.water import T_CRITICAL, saturation_pressure


def read_humidity(
    table: Table, defaults: Table, oxidizer: Streams, T: np.ndarray, P: np.ndarray
) -> np.ndarray:
    """In kg per kg of dry oxidizer, which enters at `T` and `P`."""
    ratio, relative = _as_given(table)
    unset = np.isnan(ratio) & np.isnan(relative)
    default_ratio, default_relative = _as_given(defaults)
    ratio, relative = np.where(unset, default_ratio, ratio), np.where(unset, default_relative, relative)
    if np.isnan(ratio).all() and np.isnan(relative).all():
        return np.zeros(len(T))
    saturated = saturation_pressure(T)
    mass_ratio = WATER_MASS / oxidizer.each("molar_mass")
    most = np.where((saturated < P) & (T < T_CRITICAL), mass_ratio * saturated / (P - saturated), np.inf)
    table.reject_jointly(relative > 1, "humidity", "above 100 %RH is above saturation. Check the value.")
    table.reject_jointly(
        ratio > most * (1 + 1e-9),
        "humidity",
        lambda row: (
            f"{ratio[row]:g} kg/kg is above saturation, {most[row]:.4g} kg/kg at {T[row]:g} K. "
            "Lower it; a relative humidity is written '60 %RH'."
        ),
    )
    # Hot air has no saturation to catch a bare 60 that meant per cent.
    message = "more water than oxidizer. Write '60 %RH' or '10 g/kg', or put the steam in the oxidizer."
    table.reject_jointly(ratio > 1, "humidity", message)
    message = (
        f"%RH has no meaning above water's critical point, {T_CRITICAL:.0f} K. "
        "Give the humidity in kg/kg, or check T_oxidizer."
    )
    table.reject_jointly((relative > 0) & (T >= T_CRITICAL), "humidity", message)
    vapour = np.where(T < T_CRITICAL, relative * saturated, 0.0)
    message = "at this T_oxidizer, that %RH is more steam than oxidizer. Give the humidity in kg/kg."
    table.reject_jointly(mass_ratio * vapour > P - vapour, "humidity", message)
    return first_given(ratio, mass_ratio * vapour / (P - vapour), np.zeros(1))


def _as_given(table: Table) -> tuple[np.ndarray, np.ndarray]:
    """In kg/kg and as a share of saturation; NaN where it is not given that way."""
    relative = table.numbers("relative_humidity")
    column = table.get("humidity")
    if column is None:
        return np.full(len(table), np.nan), relative
    codes, amounts = table.distinct("humidity", column.amount)
    table.reject(
        (codes >= 0) & ~np.isnan(relative), "humidity", "relative_humidity is given too. Keep only one."
    )
    by_mass, by_saturation = (
        np.array([*(a.value if a.kind == kind else np.nan for a in amounts), np.nan])[codes]
        for kind in ("humidity ratio", "relative humidity")
    )
    return by_mass, first_given(by_saturation, relative)
