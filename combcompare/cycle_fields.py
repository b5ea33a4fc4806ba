"""The fields that describe an engine. With the kind of cycle, they turn a case into an engine cycle."""

from collections.abc import Iterable
from typing import Annotated, TypedDict

from combcompare.fields import CASE, CaseField, Display
from combcompare.fuels.keys import Names, Values
from combcompare.inputs.headings.vocabulary import Vocabulary
from combcompare.inputs.text import key_of
from combcompare.inputs.units.conversion import Unit
from combcompare.inputs.units.measures import PRESSURE, TEMPERATURE, Measure
from combcompare.options import declared

CYCLES = {
    "otto": "Otto cycle",
    "diesel": "Diesel cycle",
    "limited-pressure": "limited-pressure cycle",
    "brayton": "Brayton cycle",
}
OTTO, DIESEL, LIMITED_PRESSURE, BRAYTON = range(len(CYCLES))
# The fields of a flame that a cycle settles for itself.
NOT_OF_A_CYCLE = ("constraint", "T_products", "duty", "T_target")

_EFFICIENCY = Measure(
    {"fraction": (0.05, 1)},
    "0.85 or '85 %'",
    bare_maximum=1,
    bare_advice=lambda n: (
        f"{n:g} has no unit, so it would mean more than 100 %. Write its unit, as in '{n:g} %'."
    ),
)
_EXPONENT = Measure({"ratio": (1.01, 1.7)}, "1.3")
_CV = Measure(
    {"heat capacity per mass": (100, 2e4)},
    "'0.718 kJ/kg/K'",
    bare_minimum=100,
    bare_advice=lambda n: (
        f"{n:g} has no unit, so it would be in J/kg/K. Write its unit, as in '{n:g} kJ/kg/K'."
    ),
)
_CV_SLOPE = Measure(
    {"ratio": (0.005, 5)},
    "'0.00013 kJ/kg/K2'",
    own_units={"J/kg/K2": Unit(1.0), "kJ/kg/K2": Unit(1e3)},
    bare_minimum=0.005,
    bare_advice=lambda n: (
        f"{n:g} has no unit, so it would be in J/kg/K2. Write its unit, as in '{n:g} kJ/kg/K2'."
    ),
)


class _Kind(TypedDict, total=False):
    cycle: Annotated[
        Names,
        CaseField(
            help="The kind of cycle: otto, diesel, limited-pressure or brayton.",
            spellings="cycle kind",
            column="cycle",
        ),
    ]


class EngineFields(TypedDict, total=False):
    """The keywords that describe an engine, and what its air methods assume."""

    compression_ratio: Annotated[
        Values,
        CaseField(
            label="Compression ratio",
            help="A piston engine's largest volume divided by its smallest.",
            example="8",
            spellings="CR",
            context="geometric",
            measure=Measure({"ratio": (1.01, 100)}, "8"),
            column="compression_ratio",
            display=Display("r", "compression ratio r"),
            sweep=("4", "20"),
        ),
    ]
    peak_pressure: Annotated[
        Values,
        CaseField(
            label="Peak pressure",
            help="The limit of a piston engine's pressure, such as '80 bar'. The fuel burns at constant"
            " volume up to it, and then at constant pressure.",
            example="80 bar",
            spellings="P max, max pressure, maximum pressure, pressure limit",
            measure=PRESSURE,
            column="peak_pressure_Pa",
            si_unit="Pa",
            display=Display("peak pressure", "peak pressure", "bar", 1e-5),
            sweep=("60 bar", "160 bar"),
        ),
    ]
    pressure_ratio: Annotated[
        Values,
        CaseField(
            label="Pressure ratio",
            help="The pressure after a gas turbine's compressor, divided by the pressure before it.",
            example="15",
            spellings="PR, OPR",
            context="compressor overall",
            measure=Measure({"ratio": (1.01, 200)}, "15"),
            column="pressure_ratio",
            display=Display("pressure ratio", "pressure ratio"),
            sweep=("4", "40"),
        ),
    ]
    T_turbine: Annotated[
        Values,
        CaseField(
            label="Turbine inlet T",
            help="The turbine's inlet temperature. Each method burns as much fuel as it needs to reach it.",
            example="1500 K",
            spellings="TIT, turbine temperature, turbine inlet temperature, T3",
            context="inlet entry",
            measure=TEMPERATURE,
            sets=("phi",),
            column="T_turbine_K",
            si_unit="K",
            display=Display("T_turbine", "turbine inlet temperature", "K"),
            sweep=("1100 K", "2000 K"),
        ),
    ]
    compressor_efficiency: Annotated[
        Values,
        CaseField(
            label="Compressor efficiency",
            help="The compressor's isentropic efficiency. It is 1 by default.",
            example="85 %",
            spellings="eta c, eta compressor",
            context="isentropic",
            measure=_EFFICIENCY,
            default=1.0,
            column="compressor_efficiency",
            display=Display("compressor efficiency", "compressor efficiency", "%", 100),
            sweep=("70 %", "100 %"),
        ),
    ]
    turbine_efficiency: Annotated[
        Values,
        CaseField(
            label="Turbine efficiency",
            help="The turbine's isentropic efficiency. It is 1 by default.",
            example="90 %",
            spellings="eta t, eta turbine",
            context="isentropic",
            measure=_EFFICIENCY,
            default=1.0,
            column="turbine_efficiency",
            display=Display("turbine efficiency", "turbine efficiency", "%", 100),
            sweep=("70 %", "100 %"),
        ),
    ]
    gamma: Annotated[
        Values,
        CaseField(
            label="γ of cold-air",
            help="The ratio of heat capacities that the method cold-air uses. It is 1.4 by default.",
            example="1.4",
            spellings="γ, heat capacity ratio, specific heat ratio",
            measure=_EXPONENT,
            column="gamma",
            display=Display("γ", "γ of cold-air"),
            sweep=("1.25", "1.4"),
        ),
    ]
    polytropic_index: Annotated[
        Values,
        CaseField(
            label="Polytropic index",
            help="The index n with which the methods cold-air and air-standard compress and expand, along P"
            " V^n = constant.",
            example="1.3",
            spellings="polytropic exponent, polytropic",
            measure=_EXPONENT,
            column="polytropic_index",
            display=Display("n", "polytropic index n"),
            sweep=("1.25", "1.4"),
        ),
    ]
    cv: Annotated[
        Values,
        CaseField(
            label="cv of cold-air",
            help="The heat capacity at constant volume that the method cold-air uses, such as '0.718"
            " kJ/kg/K'.",
            example="0.718 kJ/kg/K",
            measure=_CV,
            column="cv_J_kg_K",
            si_unit="J/kg/K",
            display=Display("cv", "cv of cold-air", "kJ/kg/K", 1e-3),
        ),
    ]
    cv_slope: Annotated[
        Values,
        CaseField(
            label="Slope of cv",
            help="The slope b of the heat capacity, such as '0.00013 kJ/kg/K2'."
            " The method air-standard then uses cv + b T in place of its data.",
            example="0.00013 kJ/kg/K2",
            measure=_CV_SLOPE,
            column="cv_slope_J_kg_K2",
            si_unit="J/kg/K2",
            display=Display("cv_slope", "slope of cv", "J/kg/K²"),
        ),
    ]


ENGINE_FIELDS: dict[str, CaseField] = declared(EngineFields)
CYCLE_FIELDS: dict[str, CaseField] = declared(_Kind, EngineFields)
CYCLE_COLUMNS = {field.column: name for name, field in CYCLE_FIELDS.items()}
ANY_CASE = Vocabulary([*CASE.fields.values(), *CYCLE_FIELDS.values()])
"""The fields of a flame, and those of a cycle."""


def names_a_cycle(*sections: Iterable[str]) -> bool:
    """Return whether the keys of a study's [case] or [sweep] make its cases engine cycles."""
    return any(key_of(key) in CYCLE_FIELDS["cycle"].keys for keys in sections for key in keys)
