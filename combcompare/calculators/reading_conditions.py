"""What a table of readings leaves unsaid, and the notices of what was assumed for it."""

from dataclasses import dataclass, replace
from typing import Any

from combcompare.calculators.readings import PERCENT
from combcompare.errors import located, unknown
from combcompare.fuels.definition import stream_text
from combcompare.inputs.measures import PRESSURE, TEMPERATURE, Measure
from combcompare.inputs.table import Table

_CONDITIONS = {
    "T_air": TEMPERATURE,
    "P_air": PRESSURE,
    "fuel_density": Measure({"density": (300, 1200)}, "'0.74 kg/L'"),
    "orifice": Measure({"ratio": (1e-6, 1e6)}, "6.7991"),
    "HC_carbons": Measure({"ratio": (1, 20)}, "6"),
    "T_frozen": TEMPERATURE,
    "T_stack": TEMPERATURE,
    "reference_O2": replace(PERCENT, ranges={"fraction": (0, 0.21)}, example="'3 %'", bases=("dry",)),
    "air_O2": replace(PERCENT, ranges={"fraction": (0.2, 1)}, example="'20.9 %'", bases=("dry",)),
}


@dataclass(frozen=True)
class Conditions:
    """What readings do not say themselves, in SI. None means a usual value, which is then reported."""

    fuel: str | None = None
    oxidizer: str = "air"
    T_air: float | None = None
    P_air: float | None = None
    fuel_density: float | None = None
    orifice: float | None = None
    HC_carbons: float | None = None
    T_frozen: float = 1740.0
    T_stack: float | None = None
    reference_O2: float | None = None
    air_O2: float | None = None

    @classmethod
    def read(cls, **typed: Any) -> "Conditions":
        """From values as typed, with units. None leaves the default."""
        values: dict[str, Any] = {}
        for name, value in typed.items():
            if name not in ("fuel", "oxidizer", *_CONDITIONS):
                raise unknown("condition", name, ["fuel", "oxidizer", *_CONDITIONS])
            if value is not None:
                with located(name):
                    values[name] = (
                        _CONDITIONS[name].parse(value) if name in _CONDITIONS else stream_text(value)
                    )
        return cls(**values)


def assumed(table: Table, conditions: Conditions, name: str, usual: Any, words: str) -> Any:
    """The condition as given; or else its `usual` value, which the table's notices then report."""
    if (value := getattr(conditions, name)) is not None:
        return value
    say(table, f"{words} is assumed. To change it, give {name} (--{name.replace('_', '-')}).")
    return usual


def say(table: Table, notice: str) -> None:
    table.notices.append(f"{table.source}: {notice}".removeprefix(": "))
