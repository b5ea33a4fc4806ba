"""The fields of a case: one vocabulary for the command line, study files, tables and Python."""

from dataclasses import replace

from combcompare.fuels.keys import FUEL_FIELDS
from combcompare.inputs import limits
from combcompare.inputs.headings import Field, Vocabulary
from combcompare.inputs.measures import PRESSURE, TEMPERATURE, Measure
from combcompare.inputs.units import Unit

_LEANEST, _RICHEST = limits.PHI_RANGE
_AS_RELATIVE = Unit(
    0.01, caveat="a humidity in % is read as relative; write '%RH' to be sure, or kg/kg by mass"
)
HUMIDITY = Measure(
    {"humidity ratio": (0, 1e3), "relative humidity": (0, 1e3)},
    "'0.01 kg/kg' or '60 %RH'",
    own_units=dict.fromkeys(("%", "percent", "pct"), _AS_RELATIVE),
)
_SET = "# input set nominal overall global mixture mix burner"
_ENTERING = "inlet initial intake input feed supply supplied entering entry upstream inflow start init"
OWN_ANSWER = replace(TEMPERATURE, ranges={"temperature": (1.0, 3e4)})  # the user's own flame temperatures
_HEAT_KINDS = ("energy per mass", "energy per mole", "energy per normal volume", "power")
OWN_HEAT = Measure(dict.fromkeys(_HEAT_KINDS, (-1e12, 1e12)), "'8900 kJ/kg'")
OWN_EITHER = replace(OWN_ANSWER, ranges={**OWN_ANSWER.ranges, **OWN_HEAT.ranges})

HEAT_LOSS = Measure(
    {
        "fraction": (0, 10),  # preheat and condensing water can give off more than the LHV
        "energy per mass": (0, 2e8),
        "energy per mole": (0, 1e8),
        "energy per normal volume": (0, 1e9),
        "power": (0, 1e12),
    },
    "'10 %' of the LHV, '5 MJ/kg' or '80 kJ/mol'",
    own_units=dict.fromkeys(("% LHV", "% of LHV", "% of the LHV"), Unit(0.01)),
    bare_maximum=1,
    bare_advice=lambda n: f"a bare {n:g} is {n:g} times the LHV; write its unit, such as '{n:g} %'.",
)
FUEL_FLOW = Measure(
    dict.fromkeys(("mass flow", "mole flow", "normal volume flow"), (1e-15, 1e9)), "'50 kg/h' or '100 Nm3/h'"
)
_LEAVING = replace(TEMPERATURE, ranges={"temperature": (200.0, TEMPERATURE.ranges["temperature"][1])})


def _temperature_of(*things: str) -> str:
    forms = ("T {}", "{} T", "{} temperature", "{} temp", "temperature {}", "temp {}", "{} inlet temperature")
    return ", ".join(form.format(thing) for thing in things for form in forms)


CASE_FIELDS = (
    Field("id", "case, case id, label, name, sample"),
    Field(
        "fuel",
        "fuel name, fuel type, fuel composition, combustible, carburant, Brennstoff",
        context="name type used",
    ),
    Field("oxidizer", "oxidiser, oxidant, oxydant, oxidizer composition, comburant"),
    Field(
        "phi",
        "φ, Ø, equivalence ratio, equiv ratio, eq ratio, equivalence, ER, richesse, fuel air equivalence"
        " ratio",
        Measure({"ratio": limits.PHI_RANGE}, "0.9"),
        context=_SET,
    ),
    Field(
        "air_ratio",
        "lambda, λ, lamda, air factor, excess air ratio, excess air factor, excess air coefficient,"
        " air fuel equivalence ratio, air excess ratio, Luftzahl",
        Measure({"ratio": (1 / _RICHEST, 1 / _LEANEST)}, "1.2", usual=(0.1, 50)),
        context=_SET,
    ),
    Field(
        "excess_air",
        "air excess, EA, XS air, excès d'air",
        Measure({"fraction": (1 / _RICHEST - 1, 1 / _LEANEST - 1)}, "'20 %'", bare_scale=0.01),
        context=_SET,
    ),
    Field(
        "air_fuel_ratio",
        "AFR, AF, air to fuel ratio, AF ratio, air fuel, OF, OF ratio,"
        " oxidizer to fuel ratio, oxidizer fuel ratio",
        Measure({"ratio": (1e-4, 1e6)}, "17.2", usual=(0.1, 500)),
        context=f"{_SET} actual mass by",
    ),
    Field(
        "flue_O2",
        "O2 flue, flue gas O2, stack O2, flue oxygen, O2 stack, O2 flue gas,"
        " exhaust O2, O2 exhaust, excess O2, residual O2",
        Measure({"fraction": (0, 1)}, "'3 %'", bare_scale=0.01, share="volume", bases=("dry", "wet")),
        context="# gas content measured",
    ),
    Field(
        "flue_CO2",
        "CO2 flue, flue gas CO2, stack CO2, flue carbon dioxide, CO2 stack, CO2 flue gas,"
        " exhaust CO2, CO2 exhaust",
        Measure({"fraction": (0, 1)}, "'10 %'", bare_scale=0.01, share="volume", bases=("dry", "wet")),
        context="# gas content measured",
    ),
    Field(
        "T",
        "temperature, temp, T0, T1, T in, Temperatur, "
        + _temperature_of("inlet", "initial", "reactants", "reactant", "unburnt", "unburned"),
        TEMPERATURE,
        context=f"{_ENTERING} mixture charge",
    ),
    Field("T_fuel", _temperature_of("fuel"), TEMPERATURE, context=_ENTERING),
    Field(
        "T_oxidizer",
        _temperature_of("oxidizer", "oxidiser", "oxidant", "ox", "air"),
        TEMPERATURE,
        context=f"{_ENTERING} combustion preheat preheated",
    ),
    Field(
        "P",
        "pressure, press, pres, P0, P1, P in, P initial, P inlet, initial pressure, inlet pressure, pression,"
        " Druck",
        PRESSURE,
        context=f"{_ENTERING} chamber combustor operating mixture",
    ),
    Field("constraint"),
    Field(
        "humidity",
        "air humidity, humidity ratio",
        HUMIDITY,
        context=f"{_ENTERING} air ambient specific absolute",
    ),
    Field(
        "egr",
        "EGR fraction, EGR rate, FGR",
        Measure({"fraction": (0, 0.99)}, "0.1 or '10 %'", share="mass"),
        context="rate level",
    ),
    Field(
        "T_products",
        "T product, products temperature, product temperature, temperature products, products temp,"
        " product temp, T exit, exit temperature, exit temp, T outlet, outlet temperature, outlet temp",
        _LEAVING,
        context="gas exit leaving given",
    ),
    Field("heat_loss", "heat losses, heat lost, Q loss, wall loss", HEAT_LOSS, context="wall"),
    Field("T_target", "target T, target temperature, target temp", _LEAVING, context="flame"),
    Field(
        "fuel_flow", "fuel flow rate, fuel rate, fuel mass flow, fuel consumption", FUEL_FLOW, context="rate"
    ),
)
HEAT_FIELDS = ("T_products", "heat_loss", "T_target", "fuel_flow")
MIXTURE_FIELDS = ("phi", "air_ratio", "excess_air", "air_fuel_ratio", "flue_O2", "flue_CO2", "T_target")
# Where one of these numbers is empty, any of the others stands in for it.
ALTERNATIVES = {
    "phi": MIXTURE_FIELDS,
    "T": ("T", "T_fuel", "T_oxidizer"),
    "T_fuel": ("T", "T_fuel"),
    "T_oxidizer": ("T", "T_oxidizer"),
    "P": ("P",),
    "humidity": ("humidity", "relative_humidity"),
    "egr": ("egr",),
}

# A heading that says 'relative' needs no unit.
_RELATIVE_HUMIDITY = Field(
    "relative_humidity",
    "RH, rel humidity",
    Measure({"relative humidity": (0, 1e3)}, "'60 %'", bare_scale=0.01),
    context=f"{_ENTERING} air ambient",
)
CASE = Vocabulary([*CASE_FIELDS, _RELATIVE_HUMIDITY, *FUEL_FIELDS])
