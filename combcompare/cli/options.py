"""Options that several commands share."""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any

import typer

from combcompare.cli.output import read_format

Command = Callable[..., None]


def text_option(*flags: str, help: str, metavar: str = "VALUE") -> Any:
    return typer.Option(*flags, help=help, metavar=metavar, show_default=False)


Format = Annotated[
    str,
    typer.Option(
        "--format", callback=read_format, metavar="FORMAT", help="table, csv, json, markdown or latex."
    ),
]
Methods = Annotated[
    str | None,
    text_option("--methods", metavar="A,B", help="Methods to compare; see 'combcompare list methods'."),
]
Thermo = Annotated[
    str | None,
    text_option(
        "--thermo", metavar="DATA", help="nasa (default), glenn, gri30, or a Cantera YAML or Chemkin file."
    ),
]
ReferencePressure = Annotated[
    str | None,
    text_option("--reference-pressure", help="Of the entropies in your --thermo file, such as '1 bar'."),
]
Tolerance = Annotated[
    str | None, text_option("--tolerance", help="The gap that you accept: '20 K', '1 %' or '500 kJ/kg'.")
]
Uncertainty = Annotated[
    str | None,
    text_option("--uncertainty", metavar="A=U,B=U", help="Of the inputs: 'phi=0.02, T=10 K, lhv=2 %'."),
]
Strict = Annotated[bool, typer.Option("--strict", help="Exit with 1 if a method breaks the tolerance.")]
Units = Annotated[
    str | None,
    text_option("--units", metavar="SCALE", help="K, degC or degF, for people; CSV and JSON stay in K."),
]
Sheet = Annotated[str | None, text_option("--sheet", metavar="NAME", help="The workbook's sheet to read.")]
Columns = Annotated[
    list[str] | None,
    text_option(
        "--column",
        metavar="HEADING=FIELD",
        help="How to read a column: 'Tin=T [degC]', or 'cp=ignore'. Repeat it.",
    ),
]
Encoding = Annotated[
    str | None,
    text_option("--encoding", metavar="NAME", help="The table's code page, such as gbk or cp1250."),
]
SkipBadRows = Annotated[bool, typer.Option("--skip-bad-rows", help="Leave out bad rows, and list them.")]
Fuel = Annotated[
    str | None,
    typer.Argument(
        metavar="FUEL",
        show_default=False,
        help="A name, a formula, a liquid or a mixture: 'octane(l)', 'CH4:9, H2:1'.",
    ),
]

_CASE_OPTIONS = {
    "fuel": "The fuel, for rows that name none.",
    "oxidizer": "air (default), dry-air, O2, a mixture, or none if the fuel is the whole feed.",
    "phi": "Equivalence ratio; 1 by default.",
    "air_ratio": "Air ratio, 1/phi.",
    "excess_air": "Excess air in %.",
    "air_fuel_ratio": "kg of dry oxidizer per kg of fuel.",
    "flue_O2": "O2 in the dry flue gas, in %; or '3 % wet'.",
    "flue_CO2": "CO2 in the dry flue gas of a lean mixture, in %; or '9 % wet'.",
    "T": "Inlet temperature, such as '25 degC'; under TP, that of the products.",
    "T_fuel": "The fuel's own inlet temperature.",
    "T_oxidizer": "The oxidizer's own inlet temperature.",
    "P": "Initial pressure, such as '5 bar'; 1 atm by default.",
    "constraint": "HP (burner; default), UV (closed vessel) or TP (given state).",
    "humidity": "Of the oxidizer: '0.01 kg/kg' or '60 %RH'.",
    "egr": "Mass fraction of the charge that is recirculated products.",
    "T_products": "The products leave at this temperature; the answer is then the heat given off.",
    "heat_loss": "'10 %' of the LHV, or per kg or mol of fuel: '5 MJ/kg'.",
    "T_target": "Sets the lean mixture at which the reference reaches this temperature.",
    "fuel_flow": "Such as '50 kg/h' or '100 Nm3/h'; heat is then also a power.",
    "ultimate": "The fuel by mass %: 'C:80, H:5, O:balance, ash:8'.",
    "basis": "Of the analysis and heating value: as-received, air-dried, dry, dry-ash-free or organic.",
    "moisture": "As received, in mass %.",
    "air_dried_moisture": "Of the air-dried sample, in mass %.",
    "ash": "In mass %: as received, but dry on the dry basis.",
    "formula": "The fuel's formula, such as C10.3H20.6.",
    "phase": "gas, liquid or solid.",
    "hhv": "Higher heating value, such as '33.2 MJ/kg'.",
    "lhv": "Lower heating value.",
    "hhv_v": "Higher heating value at constant volume, as a bomb calorimeter gives it.",
    "lhv_v": "Lower heating value at constant volume.",
    "hf": "Enthalpy of formation at 25 degC, such as '-250 kJ/mol'.",
    "cp": "The fuel's heat capacity, such as '2 kJ/kg/K'.",
    "correlation": "For a missing heating value: channiwala-parikh (default), boie or dulong.",
}
_FUEL_OPTIONS = (
    "ultimate",
    "basis",
    "moisture",
    "air_dried_moisture",
    "ash",
    "formula",
    "phase",
    "hhv",
    "lhv",
)
_OTHER_FLAGS = {"air_ratio": ["--lambda"], "oxidizer": ["--oxidiser"]}


def with_case_options(*left_out: str) -> Callable[[Command], Command]:
    """Gives a command a flag for each field of a case, and hands it those that are set as `fields`."""
    names = {f"field_{name.lower()}": name for name in _CASE_OPTIONS if name not in left_out}

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def collecting(**given: Any) -> None:
            fields = {name: value for key, name in names.items() if (value := given.pop(key)) is not None}
            command(fields=fields, **given)

        first, *others = (p for p in inspect.signature(command).parameters.values() if p.name != "fields")
        flags = [_parameter(key, name) for key, name in names.items()]
        parameters = [first, *flags, *(p.replace(kind=p.KEYWORD_ONLY) for p in others)]
        vars(collecting)["__signature__"] = inspect.Signature(parameters)
        collecting.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return collecting

    return decorate


def with_fuel_options() -> Callable[[Command], Command]:
    """As `with_case_options`, for the fields that define a fuel."""
    return with_case_options(*(name for name in _CASE_OPTIONS if name not in _FUEL_OPTIONS))


def _parameter(key: str, name: str) -> inspect.Parameter:
    option = text_option(f"--{name.replace('_', '-')}", *_OTHER_FLAGS.get(name, ()), help=_CASE_OPTIONS[name])
    return inspect.Parameter(
        key, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=Annotated[str | None, option]
    )
