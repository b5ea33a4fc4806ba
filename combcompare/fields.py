"""The fields of a case.

Each is declared here once. The command line, Python, study files, tables, the browser, sweeps, uncertainty
and the result files all read these declarations.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Annotated, Any, Literal, NamedTuple, TypeAlias, TypedDict

from combcompare.common.ratios import AIR_RATIO, EXCESS_AIR
from combcompare.fuels.keys import FUEL_FIELDS, FuelKeys, Names, Values
from combcompare.inputs import limits
from combcompare.inputs.headings.vocabulary import Field, Vocabulary
from combcompare.inputs.units.conversion import ATMOSPHERE, Unit
from combcompare.inputs.units.measures import PRESSURE, TEMPERATURE, Measure
from combcompare.options import declared
from combcompare.quantities import IN_HEAT
from combcompare.thermo.constants import T_STANDARD

Substances: TypeAlias = Mapping[str, float] | Names


class Display(NamedTuple):
    """This gives a field's symbol, its unit for people with the factor from SI, and its usual SI value."""

    symbol: str
    title: str
    unit: str = ""
    factor: float = 1.0
    usual: float | None = None
    offset: float = 0.0

    def of(self, si: Any) -> Any:
        """Return a value, or an array of them, in this unit."""
        return si * self.factor + self.offset

    def text(self, si: float) -> str:
        value = round(self.of(si), 9) if self.offset else self.of(si)
        digits = 4 if abs(value) < 100 else 5 if abs(value) < 1e5 else 7
        return f"{value:z.{digits}g} {self.unit}".strip()

    def span(self, first: float, last: float) -> str:
        return f"{self.text(first).removesuffix(self.unit).strip()} to {self.text(last)}"


@dataclass(frozen=True, kw_only=True)
class CaseField(Field):
    """This declares one field of a case, beyond how it is spelled and read.

    Attributes
    ----------
    sets
        The fields that this one is another way to state. The air ratio sets φ.
    default
        The SI value of a case that leaves the field out.
    column, si_unit
        Its heading in results.csv, and the unit of that column.
    written
        Where that column stands. A new field is written "if used", so that older folders need not have it.
    display
        Its symbol and unit in reports and on axes.
    phrase
        How the line that describes one case states its value, which fills the braces as a bare number.
    sweep, mild_sweep
        The ends of the range that the browser offers, and of the one that any spreadsheet should bear.
        A field of text has a list of values in place of the ends.
    flame_only
        It changes the flame, but not the air or the flue gas, so `fuel` does not take it.
    changes_flame
        It can change a gap. The fuel flow only scales the heat.
    """

    sets: tuple[str, ...] = ()
    default: float = math.nan
    column: str = ""
    si_unit: str = ""
    written: Literal["first", "if used", "last"] = "if used"
    display: Display | None = None
    phrase: str = ""
    sweep: tuple[str, ...] = ()
    mild_sweep: tuple[str, str] = ("", "")
    flame_only: bool = False
    changes_flame: bool = True

    def in_words(self, si: float, **more: str) -> str:
        """Return the phrase for this SI value."""
        assert self.measure
        return self.phrase.format(si / self.measure.bare_scale, **more)

    @property
    def stated(self) -> tuple[str, ...]:
        """The fields whose values this one gives."""
        return self.sets or (self.name,)


_LEANEST, _RICHEST = limits.PHI_RANGE
_AS_RELATIVE = Unit(
    0.01, caveat="a humidity in % is read as relative; write '%RH' to be sure, or kg/kg by mass"
)
HUMIDITY = Measure(
    {"humidity ratio": (0, 1e3), "relative humidity": (0, 1e3)},
    "'0.01 kg/kg' or '60 %RH'",
    own_units=dict.fromkeys(("%", "percent", "pct"), _AS_RELATIVE),
)
OWN_ANSWER = replace(TEMPERATURE, ranges={"temperature": (1.0, 3e4)})  # the user's own flame temperatures
OWN_HEAT = Measure(dict.fromkeys(IN_HEAT.answer_kinds, (-1e12, 1e12)), "'8900 kJ/kg'")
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
    bare_advice=lambda n: (
        f"{n:g} has no unit, so it would mean {n:g} times the LHV. Write its unit, as in '{n:g} %'."
    ),
)
# Each kind of power that a fuel flow may be, with the heating value that it counts.
FIRING_RATES = {"power": "lhv", "power on the LHV": "lhv", "power on the HHV": "hhv"}
POWER_OF_THE_LHV = (
    "a fuel flow in units of power is converted with the LHV."
    " To choose the heating value, write 'kW LHV' or 'kW HHV'."
)
FUEL_FLOW = Measure(
    dict.fromkeys(("mass flow", "mole flow", "normal volume flow"), (1e-15, 1e9))
    | dict.fromkeys(FIRING_RATES, (1e-9, 1e13)),
    "'50 kg/h', '100 Nm3/h' or '500 kW LHV'",
)
_LEAVING = replace(TEMPERATURE, ranges={"temperature": (200.0, TEMPERATURE.ranges["temperature"][1])})
_FLUE_SHARE = Measure({"fraction": (0, 1)}, "'3 %'", bare_scale=0.01, share="volume", bases=("dry", "wet"))
# Words that may stand beside a name in a heading.
_SET = "# input set nominal overall global mixture mix burner"
_ENTERING = "inlet initial intake input feed supply supplied entering entry upstream inflow start init"


def _temperature_of(*things: str) -> str:
    forms = ("T {}", "{} T", "{} temperature", "{} temp", "temperature {}", "temp {}", "{} inlet temperature")
    return ", ".join(form.format(thing) for thing in things for form in forms)


class _Fuel(TypedDict, total=False):
    fuel: Annotated[
        Substances,
        CaseField(
            label="Fuel",
            help="The fuel, as a name, a formula or a mixture."
            " In a table, it is used for rows that name no fuel.",
            spellings="fuel name, fuel type, fuel composition, combustible, carburant, Brennstoff",
            context="name type used",
            column="fuel",
            written="first",
            sweep=("methane", "propane", "hydrogen"),
        ),
    ]


class Conditions(TypedDict, total=False):
    """The fields that say how a fuel is burnt. A field without a label has no flag and no box."""

    id: Annotated[
        Names, CaseField(help="A label for the case.", spellings="case, case id, label, name, sample")
    ]
    oxidizer: Annotated[
        Substances,
        CaseField(
            label="Oxidizer",
            help="The oxidizer: air (the default), dry-air, O2 or a mixture."
            " Write none if the fuel already holds all the reactants.",
            spellings="oxidiser, oxidant, oxydant, oxidizer composition, comburant",
            other_flag="oxidiser",
            column="oxidizer",
            written="first",
            sweep=("air", "O2:1, N2:1", "O2"),
        ),
    ]
    phi: Annotated[
        Values,
        CaseField(
            label="φ",
            help="The equivalence ratio, which is below 1 in a lean mixture. It is 1 by default.",
            example="1",
            spellings="φ, Ø, equivalence ratio, equiv ratio, eq ratio, equivalence, ER, richesse,"
            " fuel air equivalence ratio",
            context=_SET,
            measure=Measure({"ratio": limits.PHI_RANGE}, "0.9"),
            column="phi",
            written="first",
            display=Display("φ", "equivalence ratio φ", usual=1.0),
            sweep=("0.4", "2"),  # with 9 or 201 points, it holds φ = 1 itself
            mild_sweep=("0.6", "0.95"),
        ),
    ]
    air_ratio: Annotated[
        Values,
        CaseField(
            label="Air ratio λ",
            help="The air ratio, which is 1/phi.",
            example="1.2",
            spellings="lambda, λ, lamda, air factor, excess air ratio, excess air factor,"
            " excess air coefficient, air fuel equivalence ratio, air excess ratio, Luftzahl",
            other_flag="lambda",
            context=_SET,
            measure=Measure(
                {"ratio": (AIR_RATIO.from_phi(_RICHEST), AIR_RATIO.from_phi(_LEANEST))},
                "1.2",
                usual=(0.1, 50),
            ),
            sets=("phi",),
            display=Display("λ", "air ratio λ", usual=1.0),
            phrase="λ = {:.4g}",
            sweep=("1", "2.5"),
            mild_sweep=("1.1", "1.8"),
        ),
    ]
    excess_air: Annotated[
        Values,
        CaseField(
            label="Excess air",
            help="The air beyond the stoichiometric amount, in %.",
            example="20 %",
            spellings="air excess, EA, XS air, excès d'air",
            context=_SET,
            measure=Measure(
                {"fraction": (EXCESS_AIR.from_phi(_RICHEST), EXCESS_AIR.from_phi(_LEANEST))},
                "'20 %'",
                bare_scale=0.01,
            ),
            sets=("phi",),
            display=Display("excess air", "excess air", "%", 100, 0.0),
            phrase="{:.4g} % excess air",
            sweep=("0 %", "150 %"),
            mild_sweep=("10 %", "80 %"),
        ),
    ]
    air_fuel_ratio: Annotated[
        Values,
        CaseField(
            label="Air-fuel ratio",
            help="The mass of dry oxidizer, in kg per kg of fuel.",
            example="20",
            spellings="AFR, AF, air to fuel ratio, AF ratio, air fuel, OF, OF ratio, oxidizer to fuel ratio,"
            " oxidizer fuel ratio",
            context=f"{_SET} actual mass by",
            measure=Measure({"ratio": (1e-4, 1e6)}, "17.2", usual=(0.1, 500)),
            sets=("phi",),
            display=Display("A/F", "air-fuel ratio", "kg/kg"),
            phrase="air-fuel ratio {:.4g}",
            sweep=("12", "40"),
        ),
    ]
    flue_O2: Annotated[
        Values,
        CaseField(
            label="O2 in the flue gas",
            help="The O2 in the dry flue gas, in %. For the wet gas, write '3 % wet'.",
            example="3 %",
            spellings="O2 flue, flue gas O2, stack O2, flue oxygen, O2 stack, O2 flue gas, exhaust O2,"
            " O2 exhaust, excess O2, residual O2",
            context="# gas content measured",
            measure=_FLUE_SHARE,
            sets=("phi",),
            display=Display("flue O2", "O2 in dry flue gas", "%", 100),
            phrase="{:.4g} % O2 in the {basis} flue gas",
            sweep=("0 %", "12 %"),
            mild_sweep=("2 %", "9 %"),
        ),
    ]
    flue_CO2: Annotated[
        Values,
        CaseField(
            label="CO2 in the flue gas",
            help="The CO2 in the dry flue gas of a lean mixture, in %. For the wet gas, write '9 % wet'.",
            example="10 %",
            spellings="CO2 flue, flue gas CO2, stack CO2, flue carbon dioxide, CO2 stack, CO2 flue gas,"
            " exhaust CO2, CO2 exhaust",
            context="# gas content measured",
            measure=replace(_FLUE_SHARE, example="'10 %'"),
            sets=("phi",),
            display=Display("flue CO2", "CO2 in dry flue gas", "%", 100),
            phrase="{:.4g} % CO2 in the {basis} flue gas",
            sweep=("4 %", "11 %"),
        ),
    ]
    constraint: Annotated[
        Names,
        CaseField(
            label="Constraint",
            help="What is held constant: HP for a burner (the default), UV for a closed vessel, or TP for a"
            " given temperature and pressure.",
            column="constraint",
            written="first",
            sweep=("HP", "UV"),
            flame_only=True,
        ),
    ]
    T: Annotated[
        Values,
        CaseField(
            label="T of both streams",
            help="The inlet temperature of the fuel and the oxidizer, such as '25 degC'."
            " With the constraint TP, it is that of the products.",
            example="500 K",
            spellings="temperature, temp, T0, T1, T in, Temperatur, "
            + _temperature_of("inlet", "initial", "reactants", "reactant", "unburnt", "unburned"),
            context=f"{_ENTERING} mixture charge",
            measure=TEMPERATURE,
            sets=("T_fuel", "T_oxidizer"),
            si_unit="K",
            display=Display("T", "inlet temperature", "K", usual=T_STANDARD),
            sweep=("300 K", "1000 K"),
        ),
    ]
    T_fuel: Annotated[
        Values,
        CaseField(
            label="Fuel inlet T",
            help="The inlet temperature of the fuel alone.",
            example="25 °C",
            spellings=_temperature_of("fuel"),
            context=_ENTERING,
            measure=TEMPERATURE,
            column="T_fuel_K",
            si_unit="K",
            written="first",
            display=Display("T_fuel", "fuel temperature", "K", usual=T_STANDARD),
            sweep=("300 K", "800 K"),
            flame_only=True,
        ),
    ]
    T_oxidizer: Annotated[
        Values,
        CaseField(
            label="Oxidizer inlet T",
            help="The inlet temperature of the oxidizer alone.",
            example="25 °C",
            spellings=_temperature_of("oxidizer", "oxidiser", "oxidant", "ox", "air"),
            context=f"{_ENTERING} combustion preheat preheated",
            measure=TEMPERATURE,
            column="T_oxidizer_K",
            si_unit="K",
            written="first",
            display=Display("T_oxidizer", "oxidizer temperature", "K", usual=T_STANDARD),
            sweep=("300 K", "1000 K"),
        ),
    ]
    P: Annotated[
        Values,
        CaseField(
            label="Pressure",
            help="The initial pressure, such as '5 bar'. It is 1 atm by default.",
            example="1 atm",
            spellings="pressure, press, pres, P0, P1, P in, P initial, P inlet, initial pressure,"
            " inlet pressure, pression, Druck",
            context=f"{_ENTERING} chamber combustor operating mixture",
            measure=PRESSURE,
            needs_unit=True,
            default=ATMOSPHERE,
            column="P_initial_Pa",
            si_unit="Pa",
            written="first",
            display=Display("P", "initial pressure", "bar", 1e-5, ATMOSPHERE),
            sweep=("1 bar", "50 bar"),
            mild_sweep=("1 bar", "10 bar"),
        ),
    ]
    humidity: Annotated[
        Values,
        CaseField(
            label="Humidity",
            help="The oxidizer's humidity, such as '0.01 kg/kg' or '60 %RH'. It is dry by default.",
            example="dry, or 60 %RH",
            spellings="air humidity, humidity ratio",
            context=f"{_ENTERING} air ambient specific absolute",
            measure=HUMIDITY,
            default=0.0,
            column="humidity",
            si_unit="kg/kg",
            written="last",
            display=Display("humidity", "humidity", "kg/kg", usual=0.0),
            sweep=("0 %RH", "100 %RH"),
        ),
    ]
    relative_humidity: Annotated[
        Values,
        CaseField(
            help="The oxidizer's humidity, in % of saturation.",
            spellings="RH, rel humidity",
            context=f"{_ENTERING} air ambient",
            measure=Measure({"relative humidity": (0, 1e3)}, "'60 %'", bare_scale=0.01),
            sets=("humidity",),
            display=Display("RH", "relative humidity", "%", 100, 0.0),
        ),
    ]
    T_products: Annotated[
        Values,
        CaseField(
            label="Exit T",
            help="The temperature at which the products leave. The answer is then the heat given off.",
            example="180 °C",
            spellings="T product, products temperature, product temperature, temperature products,"
            " products temp, product temp, T exit, exit temperature, exit temp, T outlet,"
            " outlet temperature, outlet temp",
            context="gas exit leaving given",
            measure=_LEAVING,
            column="T_products_K",
            si_unit="K",
            display=Display("T_products", "exit temperature", "K"),
            sweep=("400 K", "1600 K"),
        ),
    ]
    heat_loss: Annotated[
        Values,
        CaseField(
            label="Heat loss",
            help="The heat that is lost. Give a share of the lower heating value, such as '10 %', or a heat"
            " per kg or mol of fuel, such as '5 MJ/kg'.",
            example="10 % of the LHV",
            spellings="heat losses, heat lost, Q loss, wall loss",
            context="wall",
            measure=HEAT_LOSS,
            needs_unit=True,
            default=0.0,
            column="heat_loss_J_kg",
            si_unit="J/kg",
            sweep=("0 %", "40 %"),
            flame_only=True,
        ),
    ]
    T_target: Annotated[
        Values,
        CaseField(
            label="Target flame T",
            help="The flame temperature that you want."
            " The mixture is then the lean one whose equilibrium flame reaches it.",
            example="1800 K",
            spellings="target T, target temperature, target temp",
            context="flame",
            measure=_LEAVING,
            sets=("phi",),
            column="T_target_K",
            si_unit="K",
            display=Display("T_target", "target temperature", "K"),
            sweep=("1200 K", "2000 K"),
        ),
    ]
    fuel_flow: Annotated[
        Values,
        CaseField(
            label="Fuel flow",
            help="The fuel flow, such as '50 kg/h', '100 Nm3/h' or '500 kW LHV'."
            " The heat is then also given as a power.",
            example="50 kg/h",
            spellings="fuel flow rate, fuel rate, fuel mass flow, fuel consumption",
            context="rate",
            measure=FUEL_FLOW,
            needs_unit=True,
            column="fuel_flow_kg_s",
            si_unit="kg/s",
            changes_flame=False,
        ),
    ]
    duty: Annotated[
        Values,
        CaseField(
            label="Duty",
            help="The heat output that you need, such as '600 kW'. It needs T_products."
            " Each method then finds the fuel flow.",
            example="600 kW",
            spellings="heat duty",
            measure=Measure(
                {"power": (1e-9, 1e13)},
                "'600 kW'",
                bare_minimum=1e4,
                bare_advice=lambda n: (
                    f"{n:g} has no unit, so it would be in W. Write its unit, as in '{n:g} kW'."
                ),
            ),
            needs_unit=True,
            column="duty_W",
            si_unit="W",
            display=Display("duty", "duty", "kW", 1e-3),
            flame_only=True,
            changes_flame=False,
        ),
    ]
    egr: Annotated[
        Values,
        CaseField(
            label="Recirculation (EGR)",
            help="The recirculated exhaust gas, as a mass fraction of all that enters.",
            example="10 %",
            spellings="EGR fraction, EGR rate, FGR",
            context="rate level",
            measure=Measure({"fraction": (0, 0.99)}, "0.1 or '10 %'", share="mass"),
            default=0.0,
            column="egr",
            written="last",
            display=Display("EGR", "recirculated gas", "%", 100, 0.0),
            phrase="EGR {:.3g}",
            sweep=("0", "0.4"),
            flame_only=True,
        ),
    ]


class CaseFields(_Fuel, Conditions, FuelKeys, total=False):
    """The keywords that describe a case: the fuel, how it is burnt, and the fuel's own data."""


@dataclass(frozen=True)
class Case:
    """One case, or one for each element where fields hold arrays.

    A bare number is SI, or per cent where that is said. Text may carry a unit, as in ``T="25 degC"``.
    Arrays pair up as NumPy's do. Give at most one of the fields that set the mixture.

    Parameters
    ----------
    fuel : str, dict or list of str, optional
        A name, a formula or a mixture, as in ``"CH4:9, H2:1"`` or ``{"CH4": 9, "H2": 1}``. An analysis
        or a `formula` may take its place.

    Examples
    --------
    >>> Case("CH4", phi=[0.8, 1.0], T="25 degC").phi
    [0.8, 1.0]
    """

    fuel: str | Mapping[str, float] | Sequence[str] | None = None
    _: KW_ONLY
    oxidizer: Substances = None
    phi: Values = None
    air_ratio: Values = None
    excess_air: Values = None
    air_fuel_ratio: Values = None
    flue_O2: Values = None
    flue_CO2: Values = None
    T: Values = None
    T_fuel: Values = None
    T_oxidizer: Values = None
    P: Values = None
    constraint: Names = None
    humidity: Values = None
    egr: Values = None
    T_products: Values = None
    heat_loss: Values = None
    T_target: Values = None
    fuel_flow: Values = None
    duty: Values = None
    id: Names = None
    relative_humidity: Values = None
    ultimate: Mapping[str, float | str] | Names = None
    formula: Names = None
    blend: Substances = None
    C: Values = None
    H: Values = None
    O: Values = None
    N: Values = None
    S: Values = None
    Cl: Values = None
    ash: Values = None
    moisture: Values = None
    air_dried_moisture: Values = None
    basis: Names = None
    carbonate_CO2: Values = None
    carbonate_k: Values = None
    phase: Names = None
    hhv: Values = None
    lhv: Values = None
    hhv_v: Values = None
    lhv_v: Values = None
    hf: Values = None
    correlation: Names = None
    cp: Values = None
    ash_cp: Values = None
    molar_mass: Values = None


# Only a table's columns may state a case in these ways.
TABLE_ONLY_FIELDS = (
    CaseField(
        "fuel_air_ratio",
        "FAR, F/A, F/A ratio, fuel to air ratio",
        Measure({"ratio": (1e-6, 1e4)}, "0.058"),
        context="actual overall mass by",
        sets=("phi",),
    ),
    CaseField(
        "oxidizer_O2",
        "O2 in oxidizer, O2 in oxidiser, O2 in oxidant, O2 in air, oxidant O2",
        Measure({"fraction": (1e-4, 1)}, "'30 %'", bare_scale=0.01, share="volume"),
        sets=("oxidizer",),
    ),
)

FIELDS: dict[str, CaseField] = declared(_Fuel, Conditions)
CASE_FIELDS = tuple(FIELDS.values())
CASE = Vocabulary([*CASE_FIELDS, *FUEL_FIELDS])
NUMERIC_FIELDS = {name: field for name, field in FIELDS.items() if field.measure}


def ways_to_set(name: str, in_tables: bool = False) -> tuple[str, ...]:
    """Return the fields that give this one's value, or a part of it. The field itself is among them.

    >>> ways_to_set("T_fuel"), ways_to_set("oxidizer", in_tables=True)
    (('T', 'T_fuel'), ('oxidizer', 'oxidizer_O2'))
    """
    known = {field.name: field for field in (*CASE_FIELDS, *TABLE_ONLY_FIELDS)}
    if name not in known:
        return (name,)
    among = known.values() if in_tables else CASE_FIELDS
    return tuple(field.name for field in among if set(field.stated) & set(known[name].stated))


def restatements(name: str) -> tuple[str, ...]:
    """Return the fields that state exactly what this one does, so that only one of them may be given.

    >>> restatements("humidity"), restatements("T")
    (('humidity', 'relative_humidity'), ('T',))
    """
    if name not in FIELDS:
        return (name,)
    return tuple(field.name for field in CASE_FIELDS if field.stated == FIELDS[name].stated)


def result_columns(*written: str) -> dict[str, str]:
    """Return the numeric fields that stand in these places of results.csv, by their columns."""
    return {
        field.column: name
        for name, field in NUMERIC_FIELDS.items()
        if field.column and field.written in written
    }


MIXTURE_FIELDS = restatements("phi")
TEMPERATURE_FIELDS = tuple(name for name, field in FIELDS.items() if field.is_temperature)
# These need no other field to be read: their value is the number that was given, or else the default.
PLAIN_FIELDS = tuple(
    name
    for name, field in FIELDS.items()
    if field.measure and len(field.measure.ranges) == 1 and ways_to_set(name) == (name,)
)
STANDING_COLUMNS, OPTIONAL_COLUMNS = result_columns("first", "last"), result_columns("if used")
# Every result has a value for these, which is the default where none is given. T has two columns.
STANDING_FIELDS = tuple(
    name for name, field in FIELDS.items() if field.written != "if used" or len(field.sets) > 1
)
