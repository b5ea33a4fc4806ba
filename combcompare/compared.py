"""What methods are compared in: a flame's temperature, or the heat given off at a given exit temperature."""

from typing import NamedTuple, TypeVar

import numpy as np

from combcompare.scales import shown

VISIBLE = 0.05  # grains: a smaller gap in kelvins would be printed as 0.0
_Values = TypeVar("_Values", float, np.ndarray)


class Compared(NamedTuple):
    """Values are SI, and `suffix` is that unit as a column's heading spells it.

    `grain` weighs as much as a kelvin does in a flame, so that one set of thresholds serves for both.
    `how_hot` leads up to the temperature of complete combustion's products.

    >>> IN_HEAT.column("cantera"), IN_HEAT.gap_column, IN_HEAT.gap(911e3), IN_HEAT.gap_unit
    ('heat_cantera_J_kg', 'dheat_J_kg', 911.0, 'kJ/kg')
    """

    name: str
    symbol: str
    suffix: str
    grain: float
    above: str
    below: str
    how_hot: str
    own_unit: str = ""  # a thousand of SI's; without one, people choose the scale

    @property
    def unit(self) -> str:
        return self.own_unit or shown().unit

    @property
    def gap_unit(self) -> str:
        return self.own_unit or shown().gap_unit

    @property
    def gap_column(self) -> str:
        return f"d{self.symbol}_{self.suffix}"

    def column(self, method: str = "") -> str:
        return "_".join(filter(None, (self.symbol, method, self.suffix)))

    def value(self, si: _Values) -> _Values:
        return si / 1e3 if self.own_unit else shown().temperature(si)

    def gap(self, si: _Values) -> _Values:
        return si / 1e3 if self.own_unit else shown().gap(si)


IN_TEMPERATURE = Compared("temperature", "T", "K", 1.0, "hot", "cold", "complete combustion gives")
IN_HEAT = Compared("heat", "heat", "J_kg", 1e4, "high", "low", "the products leave at", "kJ/kg")
