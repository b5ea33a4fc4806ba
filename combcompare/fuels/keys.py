"""The keys that define a fuel, in a study's [fuels] or as columns of a table."""

from collections.abc import Mapping

from combcompare.inputs.headings import Field, Vocabulary
from combcompare.inputs.measures import TEMPERATURE, Measure
from combcompare.inputs.qualifiers import FUEL_BASES

PERCENT = Measure({"fraction": (0, 1)}, "'12.5' (mass %)", bare_scale=0.01, share="mass", bases=FUEL_BASES)
HEATING_VALUE = Measure(
    {"energy per mass": (1e4, 2e8), "energy per mole": (1e2, 1e9), "energy per normal volume": (1e4, 1e9)},
    "'33.2 MJ/kg'",
    bare_minimum=2e5,
    bare_advice=lambda n: (
        f"a bare {n:g} is {n:g} J/kg; write its unit: '{n:g} {'MJ' if n < 200 else 'kJ'}/kg'."
    ),
    usual=(1e6, 1.5e8),
    bases=FUEL_BASES,
)
ENTHALPY = Measure(
    {"energy per mole": (-1e8, 1e8), "energy per mass": (-1e8, 1e8)},
    "'-250 kJ/mol'",
    bare_minimum=5000,
    bare_advice=lambda n: f"a bare {n:g} is {n:g} J/mol; write its unit, such as '{n:g} kJ/mol'.",
)
HEAT_CAPACITY = Measure(
    {"heat capacity per mass": (100, 3e4), "heat capacity per mole": (1, 1e5)},
    "'2.0 kJ/kg/K' or '35 J/mol/K'",
)
DENSITY = Measure(
    {"density": (50, 2500)},
    "'745 kg/m3'",
    bare_minimum=50,
    bare_advice=lambda n: f"a bare {n:g} is {n:g} kg/m3; write its unit, such as '{n:g} kg/L'.",
)
HEATING_VALUES = ("hhv", "lhv", "hhv_v", "lhv_v")
ENERGIES = (*HEATING_VALUES, "hf", "enthalpy")  # each fixes a fuel's enthalpy

ANALYSIS_FIELDS = (
    Field("C", "carbon", PERCENT),
    Field("H", "hydrogen", PERCENT),
    Field("O", "oxygen", PERCENT),
    Field("N", "nitrogen", PERCENT),
    Field("S", "sulphur, sulfur", PERCENT),
    Field("Cl", "chlorine", PERCENT),
    Field("ash", "A", PERCENT),
    Field("moisture", "W, water", PERCENT),
    Field("air_dried_moisture", "", PERCENT),
)
FUEL_FIELDS = (
    Field("ultimate", "ultimate analysis"),
    Field("formula"),
    Field("blend"),
    *ANALYSIS_FIELDS,
    Field("basis"),
    Field("carbonate_CO2", "", PERCENT),
    Field("carbonate_k", "", Measure({"fraction": (0, 0.1)}, "'2' (mass %)", bare_scale=0.01)),
    Field("phase"),
    Field(
        "hhv",
        "higher heating value, gross calorific value, GCV, PCS, measured HHV, HHV measured",
        HEATING_VALUE,
    ),
    Field(
        "lhv", "lower heating value, net calorific value, NCV, PCI, measured LHV, LHV measured", HEATING_VALUE
    ),
    Field("hhv_v", "", HEATING_VALUE),
    Field("lhv_v", "", HEATING_VALUE),
    Field("hf", "enthalpy of formation, formation enthalpy, heat of formation, dHf, ΔHf", ENTHALPY),
    Field("correlation"),
    Field("cp", "heat capacity, cp fuel", HEAT_CAPACITY),
    Field("ash_cp", "", Measure({"heat capacity per mass": (100, 5000)}, "'0.9 kJ/kg/K'")),
    Field("molar_mass", "molecular weight", Measure({"molar mass": (0.002, 2)}, "'170 g/mol'")),
)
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
    """What was said of a fuel beyond its composition, to follow its description.

    >>> stated_data({"hhv": "31 MJ/kg", "moisture": 40, "basis": "as-received", "phi": 1})
    ' with hhv 31 MJ/kg, moisture 40'
    """
    said = [f"{key} {typed[key]}" for key in _STATED if typed.get(key) not in (None, "as-received")]
    return f" with {', '.join(said)}" if said else ""
