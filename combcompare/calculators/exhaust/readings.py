"""Define what a table of readings may hold, in which units, and what is assumed where it says nothing."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from combcompare.common.document import listed
from combcompare.errors import InputError, located, record_guess, unknown
from combcompare.fields import HUMIDITY
from combcompare.fuels.definition import stream_text
from combcompare.inputs import limits
from combcompare.inputs.headings.matching import column_choice
from combcompare.inputs.headings.vocabulary import Field, Meaning, Vocabulary
from combcompare.inputs.tables.column import Column
from combcompare.inputs.tables.table import Table
from combcompare.inputs.text import plain
from combcompare.inputs.units.conversion import Unit
from combcompare.inputs.units.measures import PRESSURE, TEMPERATURE, Measure
from combcompare.inputs.units.numbers import split_value
from combcompare.messages import add, aside, by_key, give, placed
from combcompare.thermo.constants import NORMAL_VOLUME

Values = Mapping[str, np.ndarray]
"""Each numeric field of READINGS in SI; NaN where it was not read."""
GASES = ("CO2", "CO", "O2")
ANALYSED = (*GASES, "N2", "H2", "CH4", "HC", "THC")
"""The gases of the element balance. Each has a twin field, such as O2_wet, since a log may hold both."""
BALANCED = (*ANALYSED, "NH3")
"""Ammonia counts in the balance too, but is read as a pollutant is."""
POLLUTANTS = ("NO", "NO2", "NOx", "SO2")
BOILER_FIELDS = (*POLLUTANTS, *(f"{gas}_wet" for gas in POLLUTANTS), "T_stack", "T_ambient")
OPTIONAL_FIELDS = ("NH3", "NH3_wet", "humidity", "relative_humidity", "T_fuel")
"""A column that only looks like one of these is carried along, and is no fault."""
PERCENT = Measure({"fraction": (0, 1)}, "'12.5 %'", bare_scale=0.01, share="volume", bases=("dry", "wet"))
_HC_UNITS = ("C", "C1", "C3", "C6", "CH4", "C3H8", "C6H14", "methane", "propane", "hexane")
_HC = replace(
    PERCENT,
    bare_scale=1e-6,
    example="'800 ppm'",
    own_units={f"ppm{gap}{name}": Unit(1e-6) for name in _HC_UNITS for gap in (" ", "", " as ")},
)
_RATIO = Measure({"ratio": limits.PHI_RANGE}, "0.98")
_ROOM = (270.0, 315.0)  # K
_READ = "# measured meas reading avg average mean actual raw sensor probe analyser analyzer"
_OF_A_GAS = (
    f"{_READ} stack flue fluegas gas exhaust exh outlet out exit tailpipe engine boiler furnace chimney conc"
    " concentration content level emission emissions ir ndir fid"
)
_OF_THE_AIR = "air ambient amb inlet intake combustion"
_RELATIVE_HUMIDITY = Measure({"relative humidity": (0, 1e3)}, "'60 %'", bare_scale=0.01)
_CONDITIONS = {
    "T_air": TEMPERATURE,
    "P_air": PRESSURE,
    "fuel_density": Measure({"density": (300, 1200)}, "'0.74 kg/L'"),
    "orifice": Measure({"ratio": (1e-6, 1e6)}, "6.7991"),
    "HC_carbons": Measure({"ratio": (1, 20)}, "6"),
    "T_frozen": TEMPERATURE,
    "T_stack": TEMPERATURE,
    "T_fuel": TEMPERATURE,
    "T_ambient": TEMPERATURE,
    "reference_O2": replace(PERCENT, ranges={"fraction": (0, 0.21)}, example="'3 %'", bases=("dry",)),
    "air_O2": replace(PERCENT, ranges={"fraction": (0.2, 1)}, example="'20.9 %'", bases=("dry",)),
}
# Bytes at the peak, measured on logs of 3 to 10 columns. A cell is also copied a few times.
_FOR_A_ROW, _FOR_ITS_STACK, _FOR_A_CELL, _COPIES = 1100, 850, 100, 3
MOLAR_MASS = {
    "CO": 0.02801,
    "NO": 0.030006,
    "NO2": 0.046005,
    "NOx": 0.046005,
    "SO2": 0.064058,
    "NH3": 0.017031,
}
"""kg/mol. NOx is weighed as NO2."""


def _gas(name: str, spellings: str, measure: Measure = PERCENT, drift: float = 0.003) -> Field:
    return Field(name, spellings, measure, context=_OF_A_GAS, trace=drift)


def _by_mass(gas: str, measure: Measure) -> Measure:
    weighed = ", as NO2" if gas == "NOx" else ""
    caveat = f"mg/m3 of {gas} is taken at 0 °C and 1 atm, at the measured O2{weighed}"
    unit = Unit(1e-6 * NORMAL_VOLUME / MOLAR_MASS[gas], caveat=caveat)
    return replace(measure, own_units=dict.fromkeys(("mg/Nm3", "mg/m3"), unit))


def _pollutant(name: str, spellings: str) -> Field:
    return _gas(name, spellings, _by_mass(name, replace(PERCENT, bare_scale=1e-6, example="'40 ppm'")), 2e-5)


def _bench(name: str, spellings: str, measure: Measure, context: str = "") -> Field:
    return Field(name, spellings, measure, context=f"{_READ} engine {context}", may_lack=True)


def _temperatures_of(*places: str) -> str:
    words = ("T", "temp", "temperature")
    return ", ".join(f"{place} {word}, {word} {place}" for place in places for word in words)


def is_a_row_number(heading: str) -> bool:
    """Tell whether a heading such as 'No.' or 'Test no' counts rows, and is not nitric oxide."""
    return not re.search(r"NO(?!\.)|(?i:nitric|ppm|mg)", heading)


class _WetOrDry(Vocabulary):
    """This vocabulary gives a gas's wet reading to its twin field, however the heading says "wet"."""

    after_a_site = frozenset((*ANALYSED, *(f"{gas}_wet" for gas in ANALYSED), *BOILER_FIELDS)) - {"T_ambient"}

    def __init__(self, fields: list[Field]) -> None:
        twins = [
            replace(f, name=f"{f.name}_wet", spellings="") for f in fields if f.name in BALANCED + POLLUTANTS
        ]
        super().__init__([*fields, *twins], tentative=(*BOILER_FIELDS, *OPTIONAL_FIELDS))

    def _read(self, heading: str) -> Meaning | None:
        meaning = super()._read(heading) or self._after_a_tag(heading)
        if meaning and meaning.field.name == "NO" and not meaning.unit and is_a_row_number(heading):
            return None
        if meaning and meaning.basis == "wet" and meaning.field.name in BALANCED + POLLUTANTS:
            return meaning._replace(field=self.fields[f"{meaning.field.name}_wet"])
        return meaning

    def _after_a_tag(self, heading: str) -> Meaning | None:
        """Read a heading that starts with the tag of a plant's unit, as in 'B-2 Exhaust O2, %'."""
        tagged = re.fullmatch(r"(?!(?:[CNS]?O|[HN]|CH)-)[A-Z]{1,3}-\d{1,4}[A-Z]?[ _:]+(.+)", heading)
        meaning = super()._read(tagged[1]) if tagged else None
        return meaning if meaning and meaning.field.name in (*BALANCED, *POLLUTANTS, "T_stack") else None


READINGS = _WetOrDry(
    [
        _gas("CO2", "carbon dioxide"),
        _gas("CO", "carbon monoxide", _by_mass("CO", PERCENT), 3e-4),
        _gas("O2", "oxygen, excess O2"),
        _gas("HC", "hydrocarbons, UHC", _HC, 1e-4),
        _gas("THC", "total hydrocarbons, total HC", _HC, 1e-4),
        _gas("H2", "hydrogen", drift=3e-4),
        _gas("CH4", "methane", drift=3e-4),
        _gas("N2", "nitrogen"),
        *(_bench(f"{gas}_after_leak", "", replace(PERCENT, bases=("dry",))) for gas in ("CO2", "O2")),
        _pollutant("NO", "nitric oxide"),
        _pollutant("NO2", "nitrogen dioxide"),
        _pollutant("NOx", "nitrogen oxides"),
        _pollutant("SO2", "sulphur dioxide, sulfur dioxide"),
        _pollutant("NH3", "ammonia, NH3 slip, ammonia slip"),
        _bench(
            "T_stack", _temperatures_of("stack", "flue", "flue gas", "exhaust"), TEMPERATURE, "gas boiler"
        ),
        _bench("T_ambient", _temperatures_of("ambient", "amb"), TEMPERATURE),
        _bench("T_fuel", _temperatures_of("fuel"), TEMPERATURE, "inlet supply"),
        _bench("humidity", "humidity ratio", HUMIDITY, f"{_OF_THE_AIR} specific absolute"),
        _bench("relative_humidity", "RH, rel humidity", _RELATIVE_HUMIDITY, _OF_THE_AIR),
        _bench("speed", "rpm", Measure({"rotation": (0.1, 5000)}, "'3000 rpm'")),
        _bench("torque", "", Measure({"torque": (0, 1e8)}, "'50 N*m'"), "brake"),
        _bench("time_50cc", "time 50 cm3", Measure({"time": (0.01, 1e6)}, "'70 s'")),
        _bench("fuel_flow", "", Measure({"volume flow": (0, 1), "mass flow": (0, 1e3)}, "'2.5 L/h'"), "rate"),
        _bench("orifice_head", "", Measure({"pressure difference": (0, 1e6)}, "'3 mmH2O'")),
        _bench("air_flow", "", Measure({"volume flow": (0, 1e3)}, "'6.4 L/s'")),
        _bench("T_air", "air temperature, air temp, air T", TEMPERATURE),
        _bench("P_air", "P ambient, ambient pressure, barometric pressure", PRESSURE),
        _bench("lambda_printed", "lambda, λ", _RATIO),
        _bench("phi_flows_printed", "", _RATIO),
        _bench("power_printed", "power", Measure({"power": (0, 1e9)}, "'15 kW'")),
        Field("fuel", context="name type"),
    ]
)


class PerHeat(NamedTuple):
    """This is a unit of emissions per heat, with its size in kg/J and its basis, 'lhv' or 'hhv'."""

    unit: str
    size: float
    basis: str

    @classmethod
    def read(cls, typed: object) -> "PerHeat":
        """Return the unit that a text names. Without LHV or HHV, it has the basis that is usual with it.

        >>> PerHeat.read("lb/mmbtu").basis, PerHeat.read("mg/kWh HHV").column("NOx")
        ('hhv', 'NOx_mg_kWh_hhv')
        """
        unit, _, basis = str(typed).strip().lower().partition(" ")
        for known in UNITS_PER_HEAT:
            if unit == known.unit.lower() and basis.strip() in ("", "lhv", "hhv"):
                return known._replace(basis=basis.strip() or known.basis)
        raise unknown("unit", typed, [known.unit for known in UNITS_PER_HEAT])

    def column(self, gas: str) -> str:
        """Return the name of the column that holds a gas in this unit."""
        return f"{gas}_{self.unit.replace('/', '_')}_{self.basis}"


UNITS_PER_HEAT = (
    PerHeat("mg/kWh", 1e-6 / 3.6e6, "lhv"),
    PerHeat("mg/MJ", 1e-12, "lhv"),
    PerHeat("g/GJ", 1e-12, "lhv"),
    PerHeat("lb/MMBtu", 0.45359237 / 1055.05585262e6, "hhv"),
)


def _checked_humidity(typed: Any) -> Any:
    HUMIDITY.read(typed)
    return typed


@dataclass(frozen=True)
class Conditions:
    """The conditions are what the readings do not say themselves, in SI.

    None stands for a usual value, which is then reported.

    `humidity` stays as it was typed, since a relative one needs each row's temperature.
    """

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
    T_fuel: float | None = None
    T_ambient: float | None = None
    humidity: float | str | None = None
    per_heat: PerHeat | None = None

    @classmethod
    def read(cls, **typed: Any) -> "Conditions":
        """Return the conditions from values as they were typed, with units. None leaves the default."""
        readers: dict[str, Callable[[Any], Any]] = {
            **dict.fromkeys(("fuel", "oxidizer"), stream_text),
            **{name: measure.parse for name, measure in _CONDITIONS.items()},
            "humidity": _checked_humidity,
            "per_heat": PerHeat.read,
        }
        values: dict[str, Any] = {}
        for name, value in typed.items():
            if name not in readers:
                raise unknown("condition", name, list(readers))
            if value is not None:
                with located(name):
                    values[name] = readers[name](value)
                _doubt_bare_temperature(name, value, values[name])
        return cls(**values)


def _doubt_bare_temperature(name: str, typed: object, kelvins: Any) -> None:
    """Warn that a text such as '350' is read in kelvins. A number from Python needs no warning."""
    number, unit = (isinstance(typed, str) and split_value(plain(typed))) or ("", "")
    if not number or unit or name not in ("T_stack", "T_air", "T_fuel", "T_ambient"):
        return
    if name == "T_stack" or not _ROOM[0] <= kelvins <= _ROOM[1]:
        words = f" has no unit, and is read as {number} K."
        record_guess(by_key(name) + f"{words} If that is wrong, write its unit, as in '{number} degC'.")


def assumed(table: Table, conditions: Conditions, name: str, usual: Any, words: str) -> Any:
    """Return a condition as it was given, or else return its `usual` value and add a notice of that."""
    if (value := getattr(conditions, name)) is not None:
        return value
    add_notice(table, f"{words} is assumed." + how_to_change(name))
    return usual


def add_notice(table: Table, notice: str) -> None:
    """Add a notice to the table, with the name of its file in front."""
    table.notices.append(placed(table.source, notice))


def how_to_change(condition: str) -> str:
    """Return the sentence that follows a guess, and names the condition that would replace it."""
    return aside(" To change it, " + give(condition) + ".")


def tell_unit(table: Table, column: Column, unit: str) -> None:
    """Add the notice that a column has no unit, and is read in this one."""
    fix = add("columns", column_choice(column.heading, column.name, "UNIT"))
    add_notice(table, f"column {column.heading!r} is read in {unit}. If that is wrong, " + fix)


def tell_unclear(table: Table, rivals: list[Column]) -> None:
    """Add the notice that none of the columns that look like one field is read."""
    first, headings = rivals[0], listed([repr(column.heading) for column in rivals])
    why = "it is not clear which of them is meant" if rivals[1:] else "its unit is not clear"
    fix = add("columns", column_choice(first.heading, first.name, "UNIT"))
    add_notice(table, f"{first.name} is not taken from {headings}, because {why}. " + fix)


def has_foreign_unit(column: Column) -> bool:
    """Tell whether a column's heading has a unit that its field does not know."""
    assert column.field and column.field.measure
    try:
        column.field.measure.unit(column.unit)
    except InputError:
        return True
    return False


def unread(column: Column) -> Column:
    """Return a column as one that is only carried along, and is read as no field."""
    return replace(column, field=None, unit="", chosen=True, doubt="")


@dataclass
class Derived:
    """This record holds what follows from readings. Each doubt marks some rows, and gives them a note."""

    columns: dict[str, np.ndarray] = field(default_factory=dict)
    doubts: list[tuple[np.ndarray, str]] = field(default_factory=list)

    def __or__(self, other: "Derived") -> "Derived":
        return Derived(self.columns | other.columns, self.doubts + other.doubts)

    def compare(self, printed: np.ndarray, ours: np.ndarray, words: str, share: float = 0.02) -> None:
        self.doubts.append((np.abs(printed / ours - 1) > share, words))


def check_length(table: Table, with_stack: bool) -> None:
    """Refuse a table that would take too much memory to analyse."""
    cells = sum(_FOR_A_CELL + _COPIES * column.cells.nbytes / len(table) for column in table.columns)
    most = int(limits.READINGS_BYTES / (_FOR_A_ROW + (_FOR_ITS_STACK if with_stack else 0) + cells))
    if len(table) > most:
        raise InputError(
            f"{table.source}: has more than the limit of {most:,} rows, for readings with these"
            f" {len(table.columns)} columns. Split it, or remove unused columns."
        )


def dilution(O2: np.ndarray, reference: float, in_air: float = 0.21) -> np.ndarray:
    """Return the factor (21 - O2_ref) / (21 - O2), from dry mole fractions. US rules use 20.9 for 21.

    >>> dilution(np.array([0.12]), 0.03).round(6).tolist()
    [2.0]
    """
    return (in_air - reference) / np.where(O2 < in_air, in_air - O2, np.nan)


def emission_columns(dry: Mapping[str, np.ndarray], factor: np.ndarray) -> dict[str, np.ndarray]:
    """Return each pollutant at the reference O2, as a dry mole fraction, in ppm and in mg/Nm³."""
    columns = {}
    for name, fraction in dry.items():
        corrected = columns[f"{name}_corrected"] = fraction * factor
        columns[f"{name}_corrected_ppm"] = 1e6 * corrected
        columns[f"{name}_corrected_mg_Nm3"] = 1e6 * corrected * MOLAR_MASS[name] / NORMAL_VOLUME
    return columns
