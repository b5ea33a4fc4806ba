"""The options of the commands: all that can be set, but for the fields of a case.

Each is declared here once, as an annotated key of a TypedDict. A type checker reads the key's type. The
flags, the docstrings, the browser's labels and the messages that name an option read its annotation.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any, Literal, TypeAlias, TypedDict, get_args

Value: TypeAlias = float | str | None  # a number in SI, or a text with its unit
Methods: TypeAlias = Any  # names, mappings as in a study file, functions or adapters; one or several
Pairs: TypeAlias = Mapping[str, Any] | Sequence[str] | None  # a dict, or texts of the form KEY=VALUE
Fuels: TypeAlias = Mapping[str, Mapping[str, Any]] | None
Thermo: TypeAlias = str | Path | None


def declared(*groups: type) -> dict[str, Any]:
    """Return each key's annotation, which is a dataclass, with the key filled in as its `name`."""
    return {
        name: replace(get_args(annotated)[1], name=name)
        for group in groups
        for name, annotated in group.__annotations__.items()
    }


def split(keywords: Mapping[str, Any], names: Mapping[str, Any]) -> tuple[Any, dict[str, Any]]:
    """Return the keywords that are among `names`, and the others.

    >>> split({"jobs": 2, "phi": 0.9}, {"jobs": None})
    ({'jobs': 2}, {'phi': 0.9})
    """
    chosen = {name: value for name, value in keywords.items() if name in names}
    return chosen, {name: value for name, value in keywords.items() if name not in names}


@dataclass(frozen=True)
class Option:
    """This declares one option.

    Attributes
    ----------
    help
        What it does, in full sentences that suit the terminal and Python alike.
    label, example
        The name of its control in the browser, and what that control shows while it is empty.
    form
        How its flag is typed: with one value, repeatedly with a value each time, or alone as a switch.
        An option of the form "python" has no flag.
    flag, short_flag, metavar
        Its flag if that is not its name, a one-letter flag, and the word for its value in the help.
    default, switched
        Its value in Python when it is left out, and the value that its switch gives it.
    python
        Its type in the docstrings, where the form does not tell it.
    bare_unit
        The unit of a number that is given without one.
    """

    help: str
    label: str = ""
    example: str = ""
    form: Literal["value", "count", "repeated", "switch", "python"] = "value"
    flag: str = ""
    short_flag: str = ""
    metavar: str = "VALUE"
    default: Any = None
    switched: Any = True
    python: str = ""
    bare_unit: str = ""
    name: str = ""


def flag_of(name: str) -> str:
    """Return the flag of an option or of a field.

    >>> flag_of("T_fuel"), flag_of("own_columns")
    ('--T-fuel', '--own-column')
    """
    return "--" + (OPTIONS[name].flag if name in OPTIONS and OPTIONS[name].flag else name.replace("_", "-"))


def _switch(help: str, label: str = "", **more: Any) -> Option:
    return Option(help, label, form="switch", default=more.pop("default", False), **more)


class TableOptions(TypedDict, total=False):
    """How a table is read."""

    columns: Annotated[
        Pairs,
        Option(
            "How to read a column, as in 'Tin=T [degC]' or 'cp=ignore'.",
            "How each column is read",
            form="repeated",
            flag="column",
            metavar="HEADING=FIELD",
            python="list of str, or a dict such as {'Tin': 'T [degC]'}",
        ),
    ]
    sheet: Annotated[str | None, Option("The workbook's sheet to read.", "Sheet", metavar="NAME")]
    encoding: Annotated[
        str | None,
        Option("The encoding of the table's text, such as gbk or cp1250.", "Code page", metavar="NAME"),
    ]
    skip_bad_rows: Annotated[
        bool, _switch("Leave out the rows that have faults, and list them.", "Leave out bad rows")
    ]


class _Comparing(TypedDict, total=False):
    methods: Annotated[
        Methods,
        Option(
            "The methods to compare, with commas between them, such as 'constant-cp,twelve-species'.",
            "Methods",
            metavar="A,B",
            python="str, dict, callable or a list of these",
        ),
    ]
    own_columns: Annotated[
        str | Sequence[str],
        Option(
            "A column of your own answers, which is then compared like any method.",
            "Column of your own results",
            form="repeated",
            flag="own-column",
            metavar="HEADING",
            default=(),
            python="str or list of str",
        ),
    ]
    sweep: Annotated[
        Pairs,
        Option(
            "A field to vary, as in 'fuel=CH4,H2', or 'phi=0.5..1.5:11' for 11 points from 0.5 to 1.5.",
            form="repeated",
            metavar="FIELD=FROM..TO:POINTS",
            python="list of str, or a dict such as {'phi': [0.8, 1.0]}",
        ),
    ]
    uncertainty: Annotated[
        str | Mapping[str, Any] | None,
        Option(
            "The standard uncertainties of the inputs, as in 'phi=0.02, T=10 K, lhv=2 %'.",
            "Uncertainty",
            "phi=0.02, T=10 K, lhv=2 %",
            metavar="A=U,B=U",
            python="str or dict",
        ),
    ]
    exergy: Annotated[
        bool,
        _switch(
            "Also give the entropy generated, the exergy of the fuel and of the products, and the exergy"
            " destroyed."
        ),
    ]
    environment: Annotated[
        str | Mapping[str, float] | None,
        Option(
            "The surroundings against which exergy is measured: szargut (the default), or mole fractions"
            " such as 'N2:0.7567, O2:0.2035, H2O:0.0303, CO2:0.0003'.",
            "Environment",
            "szargut, or N2:0.7567, O2:0.2035, H2O:0.0303, CO2:0.0003",
            metavar="GASES",
            python="str or dict",
        ),
    ]
    map: Annotated[
        str | Sequence[str] | None,
        Option(
            "The two swept fields for the map that shows where each method is accurate enough.",
            metavar="X,Y",
            python="str or list of str",
        ),
    ]
    like: Annotated[
        str | None,
        Option(
            "The method that your calculation follows. Your gap can then be split into its causes.",
            metavar="METHOD",
        ),
    ]
    tolerance: Annotated[
        Value,
        Option(
            "The largest gap that you accept, such as '20 K', '1 %' or '500 kJ/kg'.",
            "Tolerance",
            "20 K",
            bare_unit="K",
        ),
    ]
    units: Annotated[
        str | None,
        Option(
            "The temperature scale of reports and printed answers: K, degC or degF. Data files stay in K.",
            metavar="SCALE",
        ),
    ]
    thermo: Annotated[
        Thermo,
        Option(
            "The thermodynamic data: nasa (the default), glenn, gri30, or a Cantera YAML or Chemkin file.",
            "Thermodynamic data",
            metavar="DATA",
            python="str or path",
        ),
    ]
    reference_pressure: Annotated[
        Value,
        Option(
            "The pressure for which your own file of data gives its entropies, such as '1 bar'.",
            bare_unit="Pa",
        ),
    ]


class StudyOptions(_Comparing, TableOptions, total=False):
    """What is solved. Each of these takes the place of a study file's own key."""


class RunOptions(TypedDict, total=False):
    """How a study is solved, and what is written."""

    repair: Annotated[
        str | bool | None,
        Option(
            "Fit a formula that corrects the answers of this method."
            " In a check, it corrects your own calculation unless you name a method.",
            metavar="METHOD",
            python="str, or True for your own method",
        ),
    ]
    export: Annotated[
        str | Iterable[str],
        Option(
            "Also write these formats: xlsx for a workbook, tex for the tables, or pdf for the figures.",
            metavar="A,B",
            default=(),
            python="str or list of str",
        ),
    ]
    table_format: Annotated[
        Literal["csv", "parquet"],
        _switch(
            "Store the large tables as Parquet in place of CSV.",
            flag="parquet",
            default="csv",
            switched="parquet",
            python="'csv' (the default) or 'parquet'",
        ),
    ]
    report: Annotated[
        bool,
        _switch(
            "Without the report, only the tables are written.",
            flag="no-report",
            python="bool, True by default",
            default=True,
            switched=False,
        ),
    ]
    jobs: Annotated[
        int | None,
        Option(
            "The number of worker processes. A large study uses all cores by default.",
            form="count",
            short_flag="j",
            metavar="N",
        ),
    ]
    scheduler: Annotated[str | None, Option("Solve on the Dask cluster at this address.", metavar="ADDRESS")]
    resume: Annotated[bool, _switch("Continue a run that was interrupted.")]
    overwrite: Annotated[bool, _switch("Replace an earlier result. Your own files are never replaced.")]
    progress: Annotated[
        Callable[[int, int], None] | None,
        Option(
            "A function that is called with the number of cases solved so far, and the total number.",
            form="python",
            python="callable",
        ),
    ]


class _OwnWork(TypedDict, total=False):
    mine: Annotated[
        Any,
        Option(
            "Your answer, such as '2076 K', '8900 kJ/kg' or 'efficiency_lhv=91.5 %'.",
            "Your answer",
            python="str, float in K, or a function of the cases",
        ),
    ]
    cells: Annotated[
        Pairs,
        Option(
            "An input cell of your workbook, with its field and unit, as in 'C3=excess_air [%]'.",
            "Input cells",
            form="repeated",
            flag="cell",
            metavar="CELL=FIELD",
            python="list of str, or a dict such as {'C3': 'excess_air [%]'}",
        ),
    ]
    answer: Annotated[
        str | None,
        Option(
            "The cell of your answer, as in 'C9 [degC]'. If it is neither a flame temperature nor a heat,"
            " name its quantity, as in 'B7=efficiency_lhv [%]'.",
            "Answer cell",
            metavar="CELL",
        ),
    ]
    steps: Annotated[
        Pairs,
        Option(
            "A step of your working, which is compared with our value. It is a number, as in 'lhv_mass=55.5"
            " MJ/kg', or a cell or a column, as in 'B3=lhv_mass [MJ/kg]'.",
            "Steps of your working",
            form="repeated",
            flag="step",
            metavar="STEP",
            python="list of str, or a dict such as {'lhv_mass': '55.5 MJ/kg'}",
        ),
    ]
    residual: Annotated[
        str | None,
        Option(
            "The cell that you bring to zero with Goal Seek, if your workbook is solved that way.",
            "Cell that must become zero",
            metavar="CELL",
        ),
    ]


class ReadingConditions(TypedDict, total=False):
    """What a table of exhaust readings may leave unsaid."""

    T_stack: Annotated[
        Value,
        Option("The flue gas's temperature, if no column gives it.", "Stack temperature", bare_unit="K"),
    ]
    T_air: Annotated[
        Value,
        Option("The air's temperature, if no column gives it.", "Air temperature", bare_unit="K"),
    ]
    T_ambient: Annotated[
        Value,
        Option(
            "The temperature of the surroundings, at which the fuel enters by default.",
            "Ambient temperature",
            bare_unit="K",
        ),
    ]
    per_heat: Annotated[
        str | None,
        Option(
            "Give emissions in mg/kWh, mg/MJ or g/GJ of the LHV, or in lb/MMBtu of the HHV."
            " For the other heating value, write 'mg/kWh HHV'.",
            "Emissions per heat",
            "mg/kWh or lb/MMBtu",
            metavar="UNIT",
        ),
    ]
    reference_O2: Annotated[
        Value,
        Option(
            "Also give CO, NOx and SO2 corrected to this O2 in the dry gas, such as '3 %'.",
            "Reference O2",
            "3 %",
            bare_unit="%",
        ),
    ]
    P_air: Annotated[
        Value,
        Option("The air's pressure, if no column gives it.", "Air pressure", "1 atm", bare_unit="Pa"),
    ]
    air_O2: Annotated[
        Value,
        Option(
            "The O2 in air, for the correction to a reference O2. It is 21 % by default."
            " US rules use 20.9 %.",
            "O2 in air",
            "21 %",
            bare_unit="%",
        ),
    ]
    HC_carbons: Annotated[
        Value,
        Option(
            "The number of carbon atoms per molecule in the hydrocarbon reading."
            " By default it is 6 for HC, and 1 for THC.",
            "Carbons in HC",
            "6, or 1 for THC",
        ),
    ]
    T_frozen: Annotated[
        Value,
        Option(
            "The temperature at which a rich flue gas stops reacting. It is 1740 K by default.",
            "Chemistry freezes at",
            "1740 K",
            bare_unit="K",
        ),
    ]
    fuel_density: Annotated[
        Value,
        Option(
            "The fuel's density on a test bench. It is 0.74 kg/L by default.",
            "Fuel density",
            "0.74 kg/L",
            bare_unit="kg/m3",
        ),
    ]
    orifice: Annotated[
        Value,
        Option(
            "The air orifice's constant k, in flow [L/s] = k √(T [K] × head [mm H2O] / P [mbar]).",
            "Orifice constant",
            "6.7991",
        ),
    ]


def _gas(name: str, example: str, bare_unit: str) -> Option:
    return Option(
        f"A reading of {name}, such as '{example}'. It is of the dry gas unless you add 'wet'.",
        bare_unit=bare_unit,
    )


def _bench(what: str, example: str) -> Option:
    return Option(f"The {what} on a test bench, such as '{example}'.")


class Readings(TypedDict, total=False):
    """The readings that need no table. Beside a table, each holds for every row."""

    O2: Annotated[Value, _gas("O2", "3 %", "%")]
    CO2: Annotated[Value, _gas("CO2", "10 %", "%")]
    CO: Annotated[Value, _gas("CO", "40 ppm", "%")]
    H2: Annotated[Value, _gas("H2", "0.5 %", "%")]
    CH4: Annotated[Value, _gas("CH4", "100 ppm", "%")]
    N2: Annotated[Value, _gas("N2", "82 %", "%")]
    HC: Annotated[Value, _gas("HC", "200 ppm", "ppm")]
    THC: Annotated[Value, _gas("THC", "50 ppm", "ppm")]
    NO: Annotated[Value, _gas("NO", "40 ppm", "ppm")]
    NO2: Annotated[Value, _gas("NO2", "5 ppm", "ppm")]
    NOx: Annotated[Value, _gas("NOx", "45 ppm", "ppm")]
    SO2: Annotated[Value, _gas("SO2", "200 mg/Nm3", "ppm")]
    NH3: Annotated[Value, _gas("NH3", "10 ppm", "ppm")]
    lambda_printed: Annotated[
        Value, Option("The air ratio that the analyser shows.", flag="lambda", python="float or str")
    ]
    speed: Annotated[Value, _bench("engine's speed", "3000 rpm")]
    torque: Annotated[Value, _bench("engine's torque", "50 N*m")]
    time_50cc: Annotated[Value, _bench("time to burn 50 cm3 of fuel", "70 s")]
    orifice_head: Annotated[Value, _bench("pressure drop across the air orifice", "3 mmH2O")]
    air_flow: Annotated[Value, _bench("air flow", "6.4 L/s")]


def _by_species(what: str, label: str, example: str) -> Option:
    help = f"Your own {what} for a species, as in '{example.split(', ')[0]}'."
    return Option(help, label, example, "repeated", metavar="SPECIES=VALUE")


class _Reaction(TypedDict, total=False):
    hf: Annotated[
        Pairs,
        _by_species(
            "enthalpy of formation", "Enthalpies of formation", "H2O(l)=-285.95 kJ/mol, CO2=-393.5 kJ/mol"
        ),
    ]
    cp: Annotated[Pairs, _by_species("heat capacity", "Heat capacities", "CO2=40 J/mol/K, O2=30 J/mol/K")]
    cp_over_R: Annotated[
        Pairs,
        _by_species(
            "A, B and C of cp/R = A + B T + C T^2, with T in K,",
            "cp/R = A + BT + CT²",
            "CO2=3.2; 5.1e-3; -1.7e-6",
        ),
    ]
    boils: Annotated[
        Pairs,
        _by_species(
            "boiling point and latent heat", "Boiling points and latent heats", "H2O=373 K; 539 cal/g"
        ),
    ]
    dH: Annotated[
        Value,
        Option(
            "Your own heat of reaction at 25 degC, such as '-286 kJ'.",
            "Heat of reaction at 25 °C",
            "-286 kJ",
            bare_unit="J",
        ),
    ]
    keep_phases: Annotated[
        bool,
        _switch(
            "Let liquids stay liquid above their boiling points.",
            "Let liquids stay liquid above their boiling points",
        ),
    ]


class _Others(TypedDict, total=False):
    out: Annotated[
        str | Path | None,
        Option(
            "The result folder. It is reports/NAME by default.",
            short_flag="o",
            metavar="DIR",
            python="str or path",
        ),
    ]
    properties: Annotated[
        bool,
        _switch(
            "Also show the products' density, enthalpy, entropy, cp, gamma, speed of sound and composition."
        ),
    ]
    flow: Annotated[
        Value, Option("The fuel flow, such as '100 kg/h' or '50 Nm3/h'.", "Fuel flow", bare_unit="kg/s")
    ]
    working: Annotated[bool, _switch("Also show each hand method's working, line by line.", "The working")]
    all: Annotated[bool, _switch("After the answer, show every quantity.", "Every quantity")]
    fuels: Annotated[
        Fuels,
        Option("Fuels of your own by name, as under [fuels] in a study file.", form="python", python="dict"),
    ]


TABLE_OPTIONS: dict[str, Option] = declared(TableOptions)
STUDY_OPTIONS: dict[str, Option] = declared(StudyOptions)
RUN_OPTIONS: dict[str, Option] = declared(RunOptions)
OWN_WORK_OPTIONS: dict[str, Option] = declared(_OwnWork)
READING_OPTIONS: dict[str, Option] = declared(ReadingConditions)
ONE_READING_OPTIONS: dict[str, Option] = declared(Readings)
REACTION_OPTIONS: dict[str, Option] = declared(_Reaction)
OPTIONS: dict[str, Option] = declared(
    StudyOptions, RunOptions, _OwnWork, ReadingConditions, Readings, _Reaction, _Others
)
