"""What a table of analyser and test-bench readings may hold."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from combcompare.calculators.emissions import MOLAR_MASS
from combcompare.inputs import limits
from combcompare.inputs.heading_words import Meaning
from combcompare.inputs.headings import Field, Vocabulary
from combcompare.inputs.measures import PRESSURE, TEMPERATURE, Measure
from combcompare.inputs.units import Unit
from combcompare.thermo.constants import NORMAL_VOLUME

Values = Mapping[str, np.ndarray]
"""Each numeric field of READINGS in SI; NaN where it was not read."""

GASES = ("CO2", "CO", "O2")
ANALYSED = (*GASES, "N2", "H2", "CH4", "HC", "THC")
"""The gases of the element balance. Each has a twin field, such as O2_wet, since a log may hold both."""
POLLUTANTS = ("NO", "NO2", "NOx", "SO2")
BOILER_FIELDS = (*POLLUTANTS, *(f"{gas}_wet" for gas in POLLUTANTS), "T_stack", "T_ambient")
PERCENT = Measure({"fraction": (0, 1)}, "'12.5 %'", bare_scale=0.01, share="volume", bases=("dry", "wet"))
_HC_UNITS = ("C", "C1", "C3", "C6", "CH4", "C3H8", "C6H14", "methane", "propane", "hexane")
_HC = replace(
    PERCENT,
    bare_scale=1e-6,
    example="'800 ppm'",
    own_units={f"ppm{gap}{name}": Unit(1e-6) for name in _HC_UNITS for gap in (" ", "", " as ")},
)
_RATIO = Measure({"ratio": limits.PHI_RANGE}, "0.98")
_READ = "# measured meas reading avg average mean actual raw sensor probe analyser analyzer"
_OF_A_GAS = (
    f"{_READ} stack flue fluegas gas exhaust exh outlet out exit tailpipe engine boiler furnace chimney conc"
    " concentration content level emission emissions ir ndir fid"
)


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
    """'No.' and 'Test no' count rows, and are not nitric oxide."""
    return not re.search(r"NO(?!\.)|(?i:nitric|ppm|mg)", heading)


class _WetOrDry(Vocabulary):
    """Gives a gas's wet reading to its twin field, however the heading says that it is wet."""

    def __init__(self, fields: list[Field]) -> None:
        twins = [
            replace(f, name=f"{f.name}_wet", spellings="") for f in fields if f.name in ANALYSED + POLLUTANTS
        ]
        super().__init__([*fields, *twins], tentative=BOILER_FIELDS)

    def _read(self, heading: str) -> Meaning | None:
        meaning = super()._read(heading) or self._after_a_tag(heading)
        if meaning and meaning.field.name == "NO" and not meaning.unit and is_a_row_number(heading):
            return None
        if meaning and meaning.basis == "wet" and meaning.field.name in ANALYSED + POLLUTANTS:
            return meaning._replace(field=self.fields[f"{meaning.field.name}_wet"])
        return meaning

    def _after_a_tag(self, heading: str) -> Meaning | None:
        """A plant's log starts each heading with its unit's tag, as in 'B-2 Exhaust O2, %'."""
        tagged = re.fullmatch(r"(?!(?:[CNS]?O|[HN]|CH)-)[A-Z]{1,3}-\d{1,4}[A-Z]?[ _:]+(.+)", heading)
        meaning = super()._read(tagged[1]) if tagged else None
        return meaning if meaning and meaning.field.name in (*ANALYSED, *POLLUTANTS, "T_stack") else None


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
        _pollutant("NO", "nitric oxide"),
        _pollutant("NO2", "nitrogen dioxide"),
        _pollutant("NOx", "nitrogen oxides"),
        _pollutant("SO2", "sulphur dioxide, sulfur dioxide"),
        _bench(
            "T_stack", _temperatures_of("stack", "flue", "flue gas", "exhaust"), TEMPERATURE, "gas boiler"
        ),
        _bench("T_ambient", _temperatures_of("ambient", "amb"), TEMPERATURE),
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
