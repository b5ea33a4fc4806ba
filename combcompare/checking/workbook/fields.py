"""A case's fields as a workbook's cells take them: in the cell's unit, or by the workbook's own names."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol, runtime_checkable

import numpy as np

from combcompare.adapters.protocol import Batch
from combcompare.adapters.registry import make_method
from combcompare.cases.resolve.heat import kg_per_unit_of_flow
from combcompare.cases.resolve.mixture_ratio import mixture_as
from combcompare.fields import MIXTURE_FIELDS, NUMERIC_FIELDS, CaseField, ways_to_set
from combcompare.fuels.library import catalogue
from combcompare.fuels.streams import WATER_MASS, Stream
from combcompare.inputs.headings.vocabulary import split_heading
from combcompare.inputs.text import key_of
from combcompare.inputs.units.conversion import Unit
from combcompare.inputs.units.measures import Measure
from combcompare.mixture.case_arrays import Cases
from combcompare.mixture.reactants import HP
from combcompare.thermo.constants import NORMAL_VOLUME
from combcompare.thermo.water import saturation_pressure

if TYPE_CHECKING:
    from combcompare.checking.workbook.audit import Seen

_ANALYSIS = ("C", "H", "O", "N", "S", "ash", "moisture")
_HEATS = ("lhv", "hhv")
_NAMES = ("fuel", "oxidizer", "constraint", "id")
FIELDS = tuple(dict.fromkeys([*MIXTURE_FIELDS, *NUMERIC_FIELDS, *_NAMES, *_ANALYSIS, *_HEATS]))


@dataclass(frozen=True)
class Input:
    """Describes a cell that takes one field of a case.

    `place` is the cell as it was typed, `kind` what its unit measures, and `spelling` that unit.
    """

    place: str
    field: str
    kind: str = ""
    unit: Unit | None = None
    wet: bool = False
    spelling: str = ""


@runtime_checkable
class Wired(Protocol):
    """A workbook's adapter, which can be told from others without loading the spreadsheet libraries."""

    inputs: tuple[Input, ...]
    unit: Unit
    kind: str

    def saved(self, name: str) -> tuple[str, str] | None:
        """Return the cell that takes this field, and its saved value with its unit."""

    def allows(self, batch: Batch) -> np.ndarray:
        """Mark the cases that its cells accept."""


def unit_shown(seen: "Seen", measure: Measure) -> str:
    """Return the unit that the sheet writes beside a cell or in its label, if it suits this measure."""
    if seen.percent and measure.knows("%", any_word=False):
        return "%"
    texts = (seen.beside.strip("[]() "), split_heading(seen.label)[1], seen.label.rpartition(" ")[2])
    usable = (text for text in texts if text.strip("-") and text != seen.label)
    if "wet" in measure.bases:
        usable = (unit for text in usable if (unit := measure.split(text).unit))
    return next((text for text in usable if measure.knows(text, any_word=False)), "")


def numbers(batch: Batch, taken: Input) -> np.ndarray:
    """Return what an input cell takes in each case, in the cell's own unit.

    The values are rounded, so that 10 % comes back from φ as 10. A sheet may branch on that, or look it up.
    """
    assert taken.unit
    values = (_in_si(batch, taken) - taken.unit.offset) / taken.unit.scale
    return np.array([float(f"{value:.12g}") for value in values.round(11).tolist()])


def _in_si(batch: Batch, taken: Input) -> np.ndarray:
    cases, name = batch.cases, taken.field
    fuel, oxidizer = cases.fuel, cases.oxidizer
    if name not in FIELDS:
        return make_method(name).adapter.solve(batch).T
    if taken.kind == "relative humidity":
        water = cases.humidity * oxidizer.each("molar_mass") / WATER_MASS
        return water / (1 + water) * cases.P / saturation_pressure(cases.T_oxidizer)
    if name in _ANALYSIS:
        masses = np.array([sum(x * part.masses() for part, x in stream.parts) for stream in fuel.distinct])
        return masses[fuel.index, _ANALYSIS.index(name)] / fuel.each("molar_mass")
    if name in _HEATS:
        molar = fuel.heating_values(batch.thermo, name)
        return molar if "mol" in taken.kind else molar / fuel.each("molar_mass")
    if name == "fuel_flow":
        return cases.fuel_flow / kg_per_unit_of_flow(np.full(len(cases), taken.kind), fuel, batch.thermo)
    if name == "heat_loss":
        return cases.heat_loss * _from_mass_basis(batch, taken.kind)
    if name in MIXTURE_FIELDS:
        return mixture_as(name, cases, taken.wet)
    return np.asarray(getattr(cases, "T_oxidizer" if name == "T" else name))


def _from_mass_basis(batch: Batch, kind: str) -> np.ndarray | float:
    """Return the factor from J/kg to what a cell of this kind takes."""
    fuel = batch.cases.fuel
    mass = fuel.each("molar_mass")
    if kind == "fraction":
        return mass / fuel.heating_values(batch.thermo, "lhv")
    factors = {
        "energy per mole": mass,
        "energy per normal volume": mass / NORMAL_VOLUME,
        "power": batch.cases.fuel_flow,
    }
    return factors.get(kind, 1.0)


def names(cases: Cases, field: str, words: Sequence[str]) -> list[str]:
    """Return each case's name, as the workbook spells it if it does."""
    if field not in ("fuel", "oxidizer"):
        return list(cases.columns()[field])
    streams = getattr(cases, field)
    spelled = [
        next((word for word in words if key_of(word) in known), stream.name)
        for stream in streams.distinct
        for known in [_spellings(stream)]
    ]
    return [spelled[place] for place in streams.index]


def _spellings(stream: Stream) -> set[str]:
    own = {key_of(stream.name), *(key_of(part.name) for part, _ in stream.parts if len(stream.parts) == 1)}
    for section in ("substances", "fuels"):
        for name, entry in catalogue()[section].items():
            if own & (spellings := {key_of(word) for word in (name, *entry.get("also", ()))}):
                return own | spellings
    return own


def not_taken(cases: Cases, taken: set[str]) -> tuple[list[str], list[str]]:
    """Return the fields that no cell takes: those that vary, and those with an unusual fixed value."""
    columns = {
        name: np.nan_to_num(getattr(cases, name))
        for name, field in NUMERIC_FIELDS.items()
        if field.column and field.changes_flame and not field.sets
    }
    usual = {name: _usual(NUMERIC_FIELDS[name]) for name in columns if name != "phi"} | {"constraint": HP}
    columns |= {"constraint": cases.constraint, "fuel": cases.fuel.index, "oxidizer": cases.oxidizer.index}
    taken = (taken | {"fuel"}) if taken & {*_ANALYSIS, *_HEATS} else taken
    idle = {name: values for name, values in columns.items() if not taken & set(ways_to_set(name))}
    varying = [name for name, values in idle.items() if not np.allclose(values, values[0])]
    fixed = [n for n in idle if n not in varying and not np.isclose(idle[n][0], usual.get(n, np.inf))]
    return varying, [name for name in fixed if name not in ("fuel", "oxidizer")]


def _usual(field: CaseField) -> float:
    """Return the value that a workbook may take for granted. A field that is not given counts as zero."""
    return (field.display and field.display.usual) or 0.0
