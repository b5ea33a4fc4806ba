"""How a boiler's columns are named and scaled, on pages and in figures alike."""

from typing import NamedTuple

import pandas as pd

from combcompare.calculators.emissions import MOLAR_MASS
from combcompare.document import fixed
from combcompare.scales import SCALES, shown
from combcompare.thermo.constants import T_ICE

SIEGERT_HOLDS = 0.005  # of the LHV: half a point of efficiency


class Shown(NamedTuple):
    heading: str
    factor: float = 100.0
    decimals: int = 2
    offset: float = 0.0

    @property
    def here(self) -> "Shown":
        """A boiler's temperatures are in °C, unless people are shown °F."""
        if "°C" not in self.heading or shown() != SCALES["F"]:
            return self
        return Shown(
            self.heading.replace("°C", "°F"), shown().per_kelvin, self.decimals, shown().temperature(0.0)
        )

    def of(self, value: float) -> str:
        return fixed(self.factor * value + self.offset, self.decimals)


STATE = {"lambda_balance": Shown("λ", 1, 3), "T_stack_K": Shown("stack °C", 1, 1, -T_ICE)}
EFFICIENCY = {
    "stack_loss_lhv": Shown("stack loss %"),
    "stack_loss_siegert": Shown("Siegert %"),
    "stack_loss_siegert_gap": Shown("Siegert's gap"),
    "efficiency_lhv": Shown("efficiency, LHV %"),
    "efficiency_hhv": Shown("efficiency, HHV %"),
}
LOSSES = {
    "loss_dry_gas_lhv": Shown("dry gas"),
    "loss_water_vapour_lhv": Shown("water vapour"),
    "loss_condensation_lhv": Shown("condensation"),
    "loss_CO_lhv": Shown("CO"),
    "loss_H2_lhv": Shown("H2"),
    "loss_HC_lhv": Shown("HC"),
    "loss_latent_hhv": Shown("latent heat"),
    "dew_point_K": Shown("dew point °C", 1, 1, -T_ICE),
}
EMISSIONS = {
    f"{gas}_corrected_{column}": Shown(f"{gas} {unit}", 1, 1)
    for gas in MOLAR_MASS
    for column, unit in (("ppm", "ppm"), ("mg_Nm3", "mg/Nm³"))
}
SUMMARISED = {
    **STATE,
    **EFFICIENCY,
    **{
        name: how._replace(heading=f"{how.heading}, % of {name[-3:].upper()}") if "loss" in name else how
        for name, how in LOSSES.items()
    },
    **EMISSIONS,
}


def at_reference(readings: pd.DataFrame) -> str:
    return f"dry, at {100 * readings['reference_O2'].iloc[0]:g} % O2"
