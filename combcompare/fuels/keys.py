"""The keys that define a fuel, in a study's [fuels] or as columns of a table."""

from collections.abc import Mapping, Sequence
from typing import Annotated, TypeAlias, TypedDict

import numpy as np
from numpy.typing import ArrayLike

from combcompare.inputs.headings.vocabulary import Field, Vocabulary
from combcompare.inputs.units.measures import FUEL_BASES, TEMPERATURE, Measure
from combcompare.options import declared

PERCENT = Measure({"fraction": (0, 1)}, "'12.5' (mass %)", bare_scale=0.01, share="mass", bases=FUEL_BASES)
HEATING_VALUE = Measure(
    {"energy per mass": (1e4, 2e8), "energy per mole": (1e2, 1e9), "energy per normal volume": (1e4, 1e9)},
    "'33.2 MJ/kg'",
    bare_minimum=2e5,
    bare_advice=lambda n: (
        f"{n:g} has no unit, so it would mean {n:g} J/kg."
        f" Write its unit, as in '{n:g} {'MJ' if n < 200 else 'kJ'}/kg'."
    ),
    usual=(1e6, 1.5e8),
    bases=FUEL_BASES,
)
ENTHALPY = Measure(
    {"energy per mole": (-1e8, 1e8), "energy per mass": (-1e8, 1e8)},
    "'-250 kJ/mol'",
    bare_minimum=5000,
    bare_advice=lambda n: (
        f"{n:g} has no unit, so it would mean {n:g} J/mol. Write its unit, as in '{n:g} kJ/mol'."
    ),
)
HEAT_CAPACITY = Measure(
    {"heat capacity per mass": (100, 3e4), "heat capacity per mole": (1, 1e5)},
    "'2.0 kJ/kg/K' or '35 J/mol/K'",
)
DENSITY = Measure(
    {"density": (50, 2500)},
    "'745 kg/m3'",
    bare_minimum=50,
    bare_advice=lambda n: (
        f"{n:g} has no unit, so it would mean {n:g} kg/m3. Write its unit, as in '{n:g} kg/L'."
    ),
)
HEATING_VALUES = ("hhv", "lhv", "hhv_v", "lhv_v")
ENERGIES = (*HEATING_VALUES, "hf", "enthalpy")  # each fixes a fuel's enthalpy


Names: TypeAlias = str | Sequence[str] | np.ndarray | None
# A number, a text with its unit, or an array of either.
Values: TypeAlias = ArrayLike | Sequence[float | str] | None


def _entry(element: str, spellings: str = "") -> Field:
    return Field(spellings=spellings or element, measure=PERCENT, help=f"The fuel's {element}, in mass %.")


def _heating_value(label: str, help: str, example: str, spellings: str = "") -> Field:
    return Field("", spellings, HEATING_VALUE, label=label, help=help, example=example, needs_unit=True)


class _Composition(TypedDict, total=False):
    ultimate: Annotated[
        Mapping[str, float | str] | Names,
        Field(
            label="Ultimate analysis, mass %",
            help="The fuel's ultimate analysis in mass %, as in 'C:80, H:5, O:balance, ash:8'.",
            example="C:80, H:5, O:4.5, N:1.5, S:1, ash:8",
            spellings="ultimate analysis",
        ),
    ]
    formula: Annotated[
        Names, Field(label="Formula", help="The fuel's formula, such as C10.3H20.6.", example="C10.3H20.6")
    ]
    blend: Annotated[Mapping[str, float] | Names, Field(help="A mixture of fuels, as in 'CH4:9, H2:1'.")]


class _Analysis(TypedDict, total=False):
    C: Annotated[Values, _entry("carbon")]
    H: Annotated[Values, _entry("hydrogen")]
    O: Annotated[Values, _entry("oxygen")]
    N: Annotated[Values, _entry("nitrogen")]
    S: Annotated[Values, _entry("sulphur", "sulphur, sulfur")]
    Cl: Annotated[Values, _entry("chlorine")]
    ash: Annotated[
        Values,
        Field(
            label="Ash",
            help="The fuel's ash, in mass %."
            " It is a share of the fuel as received, unless the basis is dry or air-dried.",
            example="%",
            spellings="A",
            measure=PERCENT,
        ),
    ]
    moisture: Annotated[
        Values,
        Field(
            label="Moisture",
            help="The water in the fuel as received, in mass %.",
            example="% as received",
            spellings="W, water",
            measure=PERCENT,
        ),
    ]
    air_dried_moisture: Annotated[
        Values,
        Field(
            label="Air-dried moisture",
            help="The moisture of the air-dried sample, in mass %.",
            example="%",
            measure=PERCENT,
        ),
    ]


class _Data(TypedDict, total=False):
    basis: Annotated[
        Names,
        Field(
            label="Basis",
            help="The basis of the analysis and the heating value: as-received, air-dried, dry, dry-ash-free"
            " or organic.",
        ),
    ]
    carbonate_CO2: Annotated[
        Values, Field(help="The CO2 that the fuel's carbonates give off, in mass %.", measure=PERCENT)
    ]
    carbonate_k: Annotated[
        Values,
        Field(
            help="The constant k that corrects the ash for carbonates. It is from 2 to 4.1 mass %.",
            measure=Measure({"fraction": (0, 0.1)}, "'2' (mass %)", bare_scale=0.01),
        ),
    ]
    phase: Annotated[
        Names,
        Field(label="Phase", help="The fuel's phase: gas, liquid or solid.", example="gas, liquid or solid"),
    ]
    hhv: Annotated[
        Values,
        _heating_value(
            "Higher heating value",
            "The higher heating value, such as '33.2 MJ/kg'.",
            "33.2 MJ/kg",
            "higher heating value, gross calorific value, GCV, PCS, measured HHV, HHV measured",
        ),
    ]
    lhv: Annotated[
        Values,
        _heating_value(
            "Lower heating value",
            "The lower heating value, such as '42.6 MJ/kg'.",
            "42.6 MJ/kg",
            "lower heating value, net calorific value, NCV, PCI, measured LHV, LHV measured",
        ),
    ]
    hhv_v: Annotated[
        Values,
        _heating_value(
            "HHV from a bomb",
            "The higher heating value at constant volume, as a bomb calorimeter gives it.",
            "33.1 MJ/kg",
        ),
    ]
    lhv_v: Annotated[
        Values, _heating_value("LHV from a bomb", "The lower heating value at constant volume.", "42.7 MJ/kg")
    ]
    hf: Annotated[
        Values,
        Field(
            label="Enthalpy of formation",
            help="The enthalpy of formation at 25 degC, such as '-250 kJ/mol'.",
            example="-250 kJ/mol",
            spellings="enthalpy of formation, formation enthalpy, heat of formation, dHf, ΔHf",
            measure=ENTHALPY,
            needs_unit=True,
        ),
    ]
    correlation: Annotated[
        Names,
        Field(
            label="Correlation",
            help="The formula that estimates a missing heating value: channiwala-parikh (the default), boie"
            " or dulong.",
            example="boie or dulong",
        ),
    ]
    cp: Annotated[
        Values,
        Field(
            label="Heat capacity",
            help="The fuel's heat capacity, such as '2 kJ/kg/K'.",
            example="2 kJ/kg/K",
            spellings="heat capacity, cp fuel",
            measure=HEAT_CAPACITY,
            needs_unit=True,
        ),
    ]
    ash_cp: Annotated[
        Values,
        Field(
            help="The heat capacity of the ash, such as '0.9 kJ/kg/K'.",
            measure=Measure({"heat capacity per mass": (100, 5000)}, "'0.9 kJ/kg/K'"),
            needs_unit=True,
        ),
    ]
    molar_mass: Annotated[
        Values,
        Field(
            help="The molar mass of a fuel that is given by its analysis.",
            spellings="molecular weight",
            measure=Measure({"molar mass": (0.002, 2)}, "'170 g/mol'"),
            needs_unit=True,
        ),
    ]


class FuelKeys(_Composition, _Analysis, _Data, total=False):
    """The keywords that define a fuel, or give a named one data of its own."""


ANALYSIS_FIELDS: tuple[Field, ...] = tuple(declared(_Analysis).values())
FUEL_FIELDS: tuple[Field, ...] = tuple(declared(FuelKeys).values())
# In a table of cases these headings mean other things.
DEFINITION = Vocabulary(
    [
        *FUEL_FIELDS,
        Field("T", "temperature, T_fuel", TEMPERATURE),
        Field("enthalpy", "", ENTHALPY),
        Field("density", "", DENSITY),
    ]
)
ANALYSIS = Vocabulary(ANALYSIS_FIELDS)

_STATED = (*ENERGIES, "cp", "basis", "moisture", "air_dried_moisture", "ash", "correlation")


def stated_data(typed: Mapping[str, object]) -> str:
    """Return the words that follow a fuel's description, for the data given beyond its composition.

    >>> stated_data({"hhv": "31 MJ/kg", "moisture": 40, "basis": "as-received", "phi": 1})
    ' with hhv 31 MJ/kg, moisture 40'
    """
    said = [f"{key} {typed[key]}" for key in _STATED if typed.get(key) not in (None, "as-received")]
    return f" with {', '.join(said)}" if said else ""
