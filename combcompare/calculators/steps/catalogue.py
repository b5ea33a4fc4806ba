"""List the names, words and units of the quantities that a step or an answer may be."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import NamedTuple

from combcompare.errors import InputError, unknown
from combcompare.inputs.text import plain
from combcompare.inputs.units.conversion import Unit
from combcompare.inputs.units.measures import Measure
from combcompare.messages import the_command
from combcompare.thermo.constants import ELEMENTS, NORMAL_VOLUME
from combcompare.thermo.data import COMPLETE, TWELVE

# The stages of a calculation, in their order.
FUEL, HEATING_VALUE, OXYGEN, AIR, SUPPLY, PRODUCT, FLUE_GAS, COMPOSITION, HEAT, RESULT = range(10)
GASES = tuple(dict.fromkeys((*COMPLETE, *TWELVE, "CH4", "H2S", "COS", "NH3", "other")))
_WITH_UNIT = re.compile(r"(.*?)\s*(?:\[([^\[\]]*)\]|\(([^()]*)\))?", re.DOTALL)
_WHOSE = re.compile(r"(?i)[ _](?:of )?(?:fuel|air|gas)\b")  # as in 'kg air/kg fuel'


class Dimension(NamedTuple):
    """A dimension has an SI unit, a measure that reads other units, and a unit that is shown by default."""

    si: str
    measure: Measure
    shown: str


def _dimension(
    si: str, kind: str, shown: str = "", share: str = "", own: Mapping[str, float] = {}
) -> Dimension:
    units = {name: Unit(scale) for names, scale in own.items() for name in names.split("|")}
    # A step may be wrong by any factor, so no value is out of range.
    limits = {kind: (-math.inf, math.inf)}
    return Dimension(si, Measure(limits, f"'1.5 {shown or si}'", share=share, own_units=units), shown or si)


_BY_MASS = {"kg/kg|lb/lb|lbm/lbm|g/g|t/t": 1, "g/kg": 1e-3}
_BY_MOLE = {"mol/mol|kmol/kmol|lbmol/lbmol|Nm3/Nm3|m3/m3|scf/scf|ft3/ft3": 1}
_MASS = _dimension("kg/kg", "fraction", share="mass", own=_BY_MASS)
_MOLES = _dimension("mol/mol", "fraction", share="volume", own=_BY_MOLE | {"mol|kmol": 1})
_PER_VOLUME = _dimension("Nm3/Nm3", "fraction", share="volume", own=_BY_MOLE)
_VOLUME = _dimension(
    "Nm3/kg", "normal volume per mass", own={"kmol/kg": 1e3 * NORMAL_VOLUME, "mol/kg": NORMAL_VOLUME}
)
_MASS_SHARE, _MOLE_SHARE = _MASS._replace(shown="%"), _MOLES._replace(shown="%")
_RATIO, _SHARE = _dimension("1", "ratio"), _dimension("1", "fraction", "%")
_PER_KG = _dimension("J/kg", "energy per mass", "MJ/kg")
_PER_MOLE = _dimension("J/mol", "energy per mole", "kJ/mol")
_PER_NM3 = _dimension("J/Nm3", "energy per normal volume", "MJ/Nm3")
_PER_M3 = _dimension("J/m3", "energy per volume", "MJ/m3", own={"MJ/Sm3": 1e6, "kJ/Sm3": 1e3})
_MOLAR_MASS = _dimension("kg/mol", "molar mass", "g/mol")
_TEMPERATURE = _dimension("K", "temperature")
_MASS_FLOW, _NORMAL_FLOW = _dimension("kg/s", "mass flow"), _dimension("Nm3/s", "normal volume flow")

_AMOUNTS = {"mass": _MASS, "volume": _VOLUME, "per_volume": _PER_VOLUME, "moles": _MOLES}
_ACTUAL = {
    "actual_volume": _dimension("m3/kg", "volume per mass"),
    "actual_per_mole": _dimension("m3/mol", "volume per mole"),
    "actual_flow": _dimension("m3/s", "volume flow"),
}
_HEATS = {"mass": _PER_KG, "mole": _PER_MOLE, "normal_volume": _PER_NM3, "volume_15C": _PER_M3}


@dataclass(frozen=True)
class Quantity:
    """A quantity is something that a step may hold. Its `words` name it in a sentence, after "the".

    Quantities of one `stem` differ only in their basis, such as per kg and per mole.
    """

    name: str
    words: str
    dimension: Dimension
    stage: int
    stem: str = ""
    needs_exit: bool = False

    @cached_property
    def measure(self) -> Measure:
        """A unit may also say 'dry' or 'wet', if the quantity's name does."""
        return replace(
            self.dimension.measure, bases=tuple(state for state in ("dry", "wet") if state in self.name)
        )

    def knows(self, spelling: str) -> bool:
        return self.measure.knows(_bare(spelling), any_word=False)

    def unit(self, spelling: str) -> Unit:
        """Return the conversion to SI. No spelling means SI."""
        spelling = _bare(spelling)
        if spelling and not self.measure.knows(spelling):
            if other := next((one for one in same_stem(self) if one.knows(spelling)), None):
                raise InputError(
                    f"{self.name} is in {self.dimension.si}. For a value in {spelling}, name {other.name}."
                )
            spelling = self.measure.qualified(spelling).unit
        return self.measure.unit(spelling)[1]


def _bare(spelling: str) -> str:
    return _WHOSE.sub("", plain(spelling)).strip()


def _on_bases(stem: str, words: str, stage: int, bases: Mapping[str, Dimension]) -> Iterator[Quantity]:
    return (Quantity(f"{stem}_{basis}", words, unit, stage, stem) for basis, unit in bases.items())


def _of_the_fuel() -> Iterator[Quantity]:
    for element in ELEMENTS:
        yield Quantity(f"atoms_{element}", f"number of {element} atoms in the fuel", _MOLES, FUEL)
    for entry in ("C", "H", "O", "N", "S", "ash", "moisture"):
        yield Quantity(f"fraction_{entry}", f"share of {entry} in the fuel", _MASS_SHARE, FUEL)
    yield Quantity("molar_mass", "fuel's molar mass", _MOLAR_MASS, FUEL)
    yield Quantity("density_normal", "fuel's density", _dimension("kg/Nm3", "mass per normal volume"), FUEL)
    yield Quantity("density_liquid", "fuel's density", _dimension("kg/m3", "density"), FUEL)
    yield Quantity("relative_density", "fuel's relative density", _RATIO, FUEL)
    yield Quantity("fuel_flow_mass", "flow of fuel", _MASS_FLOW, FUEL)
    for stem, which in (("lhv", "lower"), ("hhv", "higher")):
        yield from _on_bases(stem, f"{which} heating value", HEATING_VALUE, _HEATS)
        yield from _on_bases(f"{stem}_v", f"{which} heating value at constant volume", HEATING_VALUE, _HEATS)
    yield from _on_bases("exergy", "chemical exergy", HEATING_VALUE, {"mass": _PER_KG, "mole": _PER_MOLE})
    yield Quantity("exergy_ratio", "ratio of the exergy to the lower heating value", _RATIO, HEATING_VALUE)
    yield Quantity("hhv_on_basis", "higher heating value of the dry fuel", _PER_KG, HEATING_VALUE)
    for name, words in (("wobbe_index", "Wobbe index"), ("wobbe_index_lower", "lower Wobbe index")):
        yield Quantity(name, words, _PER_NM3, HEATING_VALUE, name)
        yield Quantity(f"{name}_15C", words, _PER_M3, HEATING_VALUE, name)


def _of_the_air() -> Iterator[Quantity]:
    yield Quantity("pressure", "pressure", _dimension("Pa", "pressure", "bar"), FUEL)
    for name, words in (("T_air", "air's"), ("T_reactants", "reactants'")):
        yield Quantity(name, f"{words} temperature", _TEMPERATURE, FUEL)
    yield Quantity("T_products", "exit temperature", _TEMPERATURE, FUEL, needs_exit=True)
    yield from _on_bases("oxygen_stoich", "stoichiometric oxygen", OXYGEN, _AMOUNTS)
    yield from _on_bases("air_stoich", "stoichiometric air", AIR, _AMOUNTS)
    yield from _on_bases("humid_air_stoich", "stoichiometric humid air", AIR, _AMOUNTS)
    yield Quantity("air_ratio", "air ratio", _RATIO, AIR)
    yield Quantity("phi", "equivalence ratio", _RATIO, AIR)
    yield Quantity("excess_air", "excess air", _RATIO._replace(shown="%"), AIR)
    for end in ("low", "high"):
        yield Quantity(f"usual_air_ratio_{end}", f"{end} end of the usual air ratio", _RATIO, AIR)
    yield from _on_bases("oxygen_supplied", "supplied oxygen", SUPPLY, _AMOUNTS)
    yield from _on_bases("air_supplied", "supplied air", SUPPLY, _AMOUNTS | _ACTUAL)
    yield Quantity("air_fuel_ratio", "air-fuel ratio", _MASS, SUPPLY)
    yield from _on_bases("air_flow", "flow of air", SUPPLY, {"mass": _MASS_FLOW, "volume": _NORMAL_FLOW})
    yield from _on_bases("reactants", "volume of the reactants", SUPPLY, _ACTUAL)
    yield Quantity("reactants_molar_mass", "reactants' molar mass", _MOLAR_MASS, SUPPLY)
    for stem, which in (("lhv", "lower"), ("hhv", "higher")):
        yield Quantity(f"mixture_{stem}_mass", f"{which} heating value per kg of mixture", _PER_KG, SUPPLY)


def _of_the_flue_gas() -> Iterator[Quantity]:
    for gas in GASES:
        yield from _on_bases(f"flue_{gas}", f"{gas} in the products", PRODUCT, _AMOUNTS)
    yield Quantity("solid_carbon_mass", "solid carbon", _MASS, PRODUCT)
    for state in ("wet", "dry"):
        yield from _on_bases(f"flue_{state}", f"{state} flue gas", FLUE_GAS, _AMOUNTS | _ACTUAL)
        yield Quantity(f"flue_{state}_molar_mass", f"{state} flue gas's molar mass", _MOLAR_MASS, COMPOSITION)
        for gas in GASES:
            words = f"{gas} in the {state} flue gas"
            yield Quantity(f"X_{gas}_{state}", words, _MOLE_SHARE, COMPOSITION)
            yield Quantity(f"Y_{gas}_{state}", f"{words} by mass", _MASS_SHARE, COMPOSITION)
    flows = {"mass": _MASS_FLOW, "volume": _NORMAL_FLOW}
    yield from _on_bases("flue_flow", "flow of flue gas", FLUE_GAS, flows)
    yield Quantity("flue_dry_flow_volume", "flow of dry flue gas", _NORMAL_FLOW, FLUE_GAS)
    yield Quantity("X_CO2_max", "greatest CO2 in the dry flue gas", _MOLE_SHARE, COMPOSITION)
    yield Quantity("dew_point", "dew point", _TEMPERATURE, COMPOSITION)
    yield Quantity("condensate_mass", "water that condenses", _MASS, COMPOSITION, needs_exit=True)


def _of_the_heat() -> Iterator[Quantity]:
    yield from _on_bases("preheat", "heat that the reactants hold above 25 °C", HEAT, _HEATS)
    yield from _on_bases("heat_input", "lower heating value plus the preheat", HEAT, _HEATS)
    for basis, unit in _HEATS.items():
        yield Quantity(f"stack_heat_{basis}", "heat in the flue gas", unit, HEAT, "stack_heat", True)
    for name, words in (
        ("stack_loss_lhv", "stack loss"),
        ("efficiency_lhv", "efficiency on the lower heating value"),
        ("efficiency_hhv", "efficiency on the higher heating value"),
    ):
        yield Quantity(name, words, _SHARE, RESULT, needs_exit=True)


@cache
def catalogue() -> dict[str, Quantity]:
    """Return every quantity by its name, but for the shares of a blend's components."""
    groups = (_of_the_fuel(), _of_the_air(), _of_the_flue_gas(), _of_the_heat())
    return {quantity.name: quantity for group in groups for quantity in group}


def same_stem(quantity: Quantity) -> list[Quantity]:
    """Return this quantity on each of its bases."""
    return [one for one in catalogue().values() if one.stem and one.stem == quantity.stem]


@cache
def _spellings() -> dict[str, str]:
    moles = ("{}", "n_{}", "moles_{}", "{}_moles")
    others = {form.format(gas): f"flue_{gas}_moles" for gas in GASES for form in moles}
    others |= {"stack_loss": "stack_loss_lhv", "lambda": "air_ratio"}
    return {typed.casefold(): name for typed, name in (others | {name: name for name in catalogue()}).items()}


def find_quantity(typed: str, unit: str = "") -> Quantity | None:
    """Return the quantity of this name. A name without its basis, such as lhv, takes that of the unit."""
    key = re.sub(r"[\s-]+", "_", typed.strip()).casefold()
    if name := _spellings().get(key):
        return catalogue()[name]
    if part := re.fullmatch(r"(mole|mass)_fraction_(.+)", typed.strip()):
        dimension = _MOLE_SHARE if part[1] == "mole" else _MASS_SHARE
        return Quantity(part[0], f"share of {part[2]} in the fuel by {part[1]}", dimension, FUEL)
    stems = (one for one in catalogue().values() if one.stem.casefold() == key)
    return next((one for one in stems if unit and one.knows(unit)), None)


def named_quantity(typed: str, unit: str = "") -> Quantity:
    """Return the quantity of this name, or refuse it and suggest others."""
    if found := find_quantity(typed, unit):
        return found
    if bases := [one.name for one in catalogue().values() if one.stem == typed.strip()]:
        raise InputError(f"{typed.strip()} has several bases. Name one of these: {', '.join(bases)}.")
    advice = "Name one such as lhv_mass or flue_N2_moles, from " + the_command("list quantities") + "."
    raise unknown("quantity", typed, catalogue(), advice)


def split_unit(text: str) -> tuple[str, str]:
    """Part a text from the unit in brackets at its end.

    >>> split_unit("lhv_mass [MJ/kg]"), split_unit("B7")
    (('lhv_mass', 'MJ/kg'), ('B7', ''))
    """
    parts = _WITH_UNIT.fullmatch(text.strip())
    assert parts
    return parts[1], (parts[2] or parts[3] or "").strip()


def read_quantity(text: str) -> tuple[Quantity, str]:
    """Return the quantity and the unit of a text such as 'lhv_mass [MJ/kg]'. The unit may be empty."""
    name, unit = split_unit(text)
    quantity = named_quantity(name, unit)
    quantity.unit(unit)
    return quantity, unit
