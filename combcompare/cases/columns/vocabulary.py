"""Lists what a table's columns may hold: a case's fields, a laboratory's entries and a chromatograph's."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

from combcompare.cycle_fields import ENGINE_FIELDS
from combcompare.fields import CASE, OWN_EITHER, TABLE_ONLY_FIELDS
from combcompare.fuels.keys import ANALYSIS, FUEL_FIELDS, HEATING_VALUES
from combcompare.inputs.headings.matching import Choices, read_choices
from combcompare.inputs.headings.vocabulary import (
    Field,
    Meaning,
    Vocabulary,
    is_subscript,
    letter_doubt,
    unit_in,
)
from combcompare.inputs.text import key_of, plain
from combcompare.inputs.units.measures import Measure

OWN_PREFIX = "own:"
HOT = 1250.0  # K: above it, a column of temperatures is more likely of flames than of inlets
_OF_THE_FUEL = (
    "# content contents feed feedstock fuel sample biomass coal measured meas lab exp experimental actual"
)
_OF_AN_ANALYSIS = f"{_OF_THE_FUEL} total ultimate proximate elemental analysis"
_MORE_SPELLINGS = {
    "C": "carbone, Kohlenstoff",
    "H": "hydrogène, Wasserstoff",
    "O": "oxygène, Sauerstoff",
    "N": "azote, Stickstoff",
    "S": "soufre, Schwefel",
    "ash": "ashes, cendres, Asche",
    "moisture": "MC, TM, Wassergehalt",
    "hhv": "high heating value, gross heating value, higher calorific value, HCV, GHV, Qgr, Brennwert",
    "lhv": "low heating value, net heating value, lower calorific value, LCV, NHV, Qnet, Heizwert",
    "air_dried_moisture": "inherent moisture, IM",
    "basis": "Ubasis, ultimate basis",
    "hhv_v": "Qgr v",
    "lhv_v": "Qnet v",
}
_SYMBOLS = {"S": "St", "moisture": "M, Mt"}
_DRIFT = 1e-3  # how far below zero a laboratory or a chromatograph may report a share
_MINOR_ENTRIES = ("N", "S", "Cl", "ash", "moisture")


def _as_column(field: Field) -> Field:
    in_analysis = field.name in ANALYSIS.fields
    by_difference = " by difference diff" if field.name in ("O", "ash") else ""
    return replace(
        field,
        spellings=f"{field.spellings}, {_MORE_SPELLINGS.get(field.name, '')}",
        symbols=_SYMBOLS.get(field.name, ""),
        context=_OF_AN_ANALYSIS + by_difference if in_analysis else _OF_THE_FUEL,
        may_lack=True,
        trace=_DRIFT if field.name in _MINOR_ENTRIES else 0.0,
    )


_SHARE = Measure({"fraction": (0, 1)}, "'92.5 %'", bare_scale=0.01, bases=("dry", "wet"))
_HYDROCARBONS = {
    "CH4": "methane, C1",
    "C2H6": "ethane, C2",
    "C3H8": "propane, C3",
    "isobutane": "i-butane, iC4, iC4H10, isoC4, isoC4H10, IB",
    "n-butane": "butane, butanes, normal butane, nC4, C4, nC4H10, C4H10, NB",
    "neopentane": "neoC5, neoC5H12",
    "isopentane": "i-pentane, iC5, iC5H12, isoC5, isoC5H12",
    "n-pentane": "pentane, pentanes, normal pentane, nC5, C5, nC5H12, C5H12",
    "n-hexane": "hexane, hexanes, nC6, C6, nC6H14, C6H14",
    "n-heptane": "heptane, heptanes, nC7, C7, nC7H16, C7H16",
    "n-octane": "octane, octanes, nC8, C8, nC8H18, C8H18",
    "n-nonane": "nonane, nonanes, nC9, C9, nC9H20, C9H20",
    "n-decane": "decane, decanes, nC10, C10, nC10H22, C10H22",
    "C2H4": "ethylene, ethene",
    "C3H6": "propylene, propene",
    "C4H8": "butene, butenes, butylene, 1-butene",
    "C2H2": "acetylene",
    "benzene": "C6H6",
    "toluene": "C7H8",
}
_OTHERS_THAT_BURN = {
    "H2": "",
    "CO": "carbon monoxide",
    "H2S": "hydrogen sulphide, hydrogen sulfide",
    "NH3": "ammonia",
}
_INERTS = {
    "CO2": "carbon dioxide",
    "N2": "",
    "O2": "",
    "H2O": "water vapour, water vapor",
    "Ar": "argon",
    "He": "helium",
}
HYDROCARBONS, COMBUSTIBLES = tuple(_HYDROCARBONS), (*_HYDROCARBONS, *_OTHERS_THAT_BURN)
# An analysis and a gas spell these alike: 'nitrogen' is N beside carbon, and N2 beside methane.
MOLECULE_OF = {"H": "H2", "O": "O2", "N": "N2", "moisture": "H2O"}
COMPONENTS = {
    name: Field(
        name,
        spellings,
        _SHARE,
        context="content composition fuel feed gas syngas share conc concentration plus"
        " hydrogen nitrogen oxygen water",
        trace=_DRIFT,
    )
    for name, spellings in (_HYDROCARBONS | _OTHERS_THAT_BURN | _INERTS).items()
}
BASIS_OF = {
    "moisture_basis": ("moisture",),
    "ash_basis": ("ash",),
    "heating_value_basis": HEATING_VALUES,
}
_OTHER_WAYS = (
    Field("moisture_basis", "Mbasis"),
    Field("ash_basis", "Pbasis, proximate basis"),
    Field("heating_value_basis", "HHV basis, LHV basis"),
    *TABLE_ONLY_FIELDS,
)
# Columns under these names are as often results or readings.
HEAT_FIELDS = ("T_products", "heat_loss", "T_target", "fuel_flow", "duty")
FUEL_KEYS = tuple(field.name for field in FUEL_FIELDS)
COLUMNS = Vocabulary(
    [
        *(_as_column(field) if field.name in FUEL_KEYS else field for field in CASE.fields.values()),
        *_OTHER_WAYS,
        *COMPONENTS.values(),
    ],
    tentative=[*COMPONENTS, *ANALYSIS.fields, "cp", "molar_mass", *HEAT_FIELDS],
    also_values=COMPONENTS,
)
# Only a cycle's table is read for these, as a log of flames may well carry a compression ratio along.
COLUMNS_OF_CYCLES = Vocabulary(
    [*COLUMNS.fields.values(), *ENGINE_FIELDS.values()], COLUMNS.tentative, COLUMNS.also_values
)

_NAMES_A_TEMPERATURE = re.compile(
    r"t(?![a-z])|t_?(ad|af|eq|f|b|max|out|calc|prod)|.*(temp|aft\b|flame)", re.IGNORECASE
)
_LABELLED = re.compile(
    r"(method|model|case|sheet|col(umn)?|option|variant|group|student|run|version|test)_.", re.IGNORECASE
)


def choices_for(
    columns: Mapping[str, str] | Sequence[str] | str | None, own_headings: Sequence[str] = ()
) -> Choices:
    """Return the user's choices of columns, with the columns that hold the user's own answers."""
    return Choices(
        read_choices(columns), {heading: partial(_own_meaning, heading) for heading in own_headings}
    )


def with_measured_columns(choices: Choices, measures: Mapping[str, tuple[Measure, str]]) -> Choices:
    """Add columns of the user's own values. Each has its measure, and a unit that overrules its heading's."""
    more = {typed: partial(_measured_meaning, typed, *how) for typed, how in measures.items()}
    return replace(choices, own={**choices.own, **more})


def _measured_meaning(typed: str, measure: Measure, unit: str, heading: str) -> Meaning:
    field = Field(OWN_PREFIX + typed, measure=measure, shown="your own value", may_lack=True)
    bracketed = re.findall(r"[(\[](.*?)[)\]]", text := plain(heading))
    if unit or (bracketed and measure.knows(unit := bracketed[-1], any_word=False)):
        return Meaning(field, unit)
    return unit_in(field, text) or Meaning(field, bracketed[-1])  # which is refused, with its unit


def _own_meaning(typed: str, heading: str) -> Meaning:
    field = Field(OWN_PREFIX + typed, measure=OWN_EITHER, shown="your own result", may_lack=True)
    text = plain(heading)
    stated = unit_in(field, text)
    if stated is None:  # refused, with the unit that it has
        return Meaning(field, re.findall(r"[(\[](.*?)[)\]]", text)[-1])
    ending = re.fullmatch(r".+[ _,/]([CFRK])", text, re.IGNORECASE) or re.fullmatch(".*[a-z]([CFK])", text)
    if stated.unit or not ending:
        return stated
    letter = ending[1]
    is_scale = _NAMES_A_TEMPERATURE.match(text) or (text[-2] == "_" and not _LABELLED.search(text))
    if key_of(letter) == "k" or (is_scale and not is_subscript(text)):
        return Meaning(field, letter, doubt=letter_doubt(letter))
    return Meaning(field, doubt=f"its {letter} is not taken for a unit, so it is read in K")
