"""Substances, and the streams of fuel or oxidizer that are blended from them by mole, mass or volume."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np

from combcompare.errors import InputError
from combcompare.fuels.composition import Composition
from combcompare.fuels.definition import Definition
from combcompare.fuels.formula import split_phase
from combcompare.fuels.ultimate import Analysis
from combcompare.fuels.vectorised import (
    as_column,
    escape_braces,
    format_each,
    join_each,
    true_of_family,
    write_each,
)
from combcompare.thermo.constants import ATOMIC_MASS, OXYGEN_DEMAND, T_STANDARD
from combcompare.thermo.data import ThermoData
from combcompare.thermo.species import Species, atom_vector, combine, plain_number

ASH_CP = 1000.0  # J/kg/K: a round mean for silicate ash between room and flame temperature
WATER = atom_vector({"H": 2, "O": 1})
WATER_MASS = float(WATER @ ATOMIC_MASS)
_DRY_PRODUCTS = np.array([1.0, 0.0, 0.0, 0.5, 1.0, 1.0, 1.0]) - OXYGEN_DEMAND
_ASH, _MOISTURE = map(Analysis._fields.index, ("ash", "moisture"))  # in place of Ar and He


@dataclass(frozen=True, eq=False)
class Substance:
    """This is one substance, per mole. A fuel that is known only by its analysis counts 100 g as its mole."""

    name: str
    formula: str
    phase: str
    species: Species  # its atoms and enthalpy include the moisture
    ash: float = 0.0  # kg/mol
    ash_cp: float = ASH_CP
    moisture: float = 0.0  # mol/mol
    by_analysis: bool = False
    has_molar_mass: bool = True
    has_entropy: bool = False
    estimated: bool = False  # its enthalpy comes from a correlation
    T_reference: float = T_STANDARD  # where its enthalpy is known
    T_inlet: float | None = None  # where it enters unless the case says otherwise
    range_caveat: str = ""  # said beyond the species' range, in place of the usual words
    caveats: tuple[str, ...] = ()  # these make every result a warning
    has_enthalpy: bool = True  # False for a bare formula, which serves only for air and flue gas
    density: float | None = None  # kg/m3, of a liquid near room temperature
    scatter: float = 0.0  # of an estimated HHV, as a share of it

    @property
    def molar_mass(self) -> float:
        return self.species.molar_mass + self.ash

    @property
    def description(self) -> str:
        return write_each(_described, self.name, self.formula, self.phase)

    def masses(self, atomic_mass: np.ndarray | None = None) -> np.ndarray:
        """Return the kg/mol of C, H, O, N, S, ash and moisture, as in an ultimate analysis."""
        atomic_mass = ATOMIC_MASS if atomic_mass is None else atomic_mass
        water = as_column(self.moisture) * WATER
        masses = (self.species.atoms - water) * atomic_mass
        masses[..., _ASH], masses[..., _MOISTURE] = self.ash, water @ atomic_mass
        return masses


def _described(name: str, formula: str, phase: str) -> str:
    return f"{name} ({phase})" if name == formula else f"{name} ({formula}, {phase})"


def analysis_of(masses: np.ndarray, whole: float) -> Analysis:
    """Return the ultimate analysis from `Substance.masses`, or from a sum of them."""
    return Analysis(*map(plain_number, (masses / as_column(whole)).T))


class Member(NamedTuple):
    """A member is a part of a blend.

    It has its share on the typed basis, and its moles in that much blend.
    """

    stream: "Stream"
    share: float
    moles: float


class Recipe(NamedTuple):
    """A recipe says how a defined fuel was made, so that it can be made again with other numbers."""

    definition: Definition
    make: Callable[[Definition, ThermoData], "Stream"]
    blend: "Stream | None" = None  # that the definition starts from


@dataclass(frozen=True, eq=False)
class Stream:
    """A stream is some substances with their mole fractions. Every amount is per mole of the stream.

    A family of fuels is one stream too: see `vectorised`.
    """

    name: str
    parts: tuple[tuple[Substance, float], ...]
    remarks: tuple[str, ...] = ()
    caveats: tuple[str, ...] = ()
    stated: dict[str, float] = field(default_factory=dict)  # 'hhv' and 'lhv' as the user gave them, J/mol
    members: tuple[Member, ...] = ()
    recipe: Recipe | None = None

    @cached_property
    def species(self) -> Species:
        return combine(self.name, ((substance.species, x) for substance, x in self.parts))

    @cached_property
    def atoms(self) -> np.ndarray:
        return reduce(np.add, (as_column(x) * substance.species.atoms for substance, x in self.parts))

    @cached_property
    def molar_mass(self) -> float:
        return sum(x * substance.molar_mass for substance, x in self.parts)

    @cached_property
    def has_molar_mass(self) -> bool:
        return all(substance.has_molar_mass for substance, _ in self.parts)

    @cached_property
    def has_enthalpy(self) -> bool:
        return all(substance.has_enthalpy for substance, _ in self.parts)

    @property
    def is_estimated(self) -> bool:
        return any(substance.estimated for substance, _ in self.parts)

    @cached_property
    def density(self) -> float | None:
        """The density in kg/m3, if every part has one. The volumes of the parts are taken to add up."""
        volumes = [x * part.molar_mass / part.density for part, x in self.parts if part.density]
        return self.molar_mass / sum(volumes) if len(volumes) == len(self.parts) else None

    @cached_property
    def gas_species(self) -> Species:
        """Its gases alone, still per mole of the whole stream."""
        return combine(
            self.name, ((part.species, x if part.phase == "gas" else 0.0) for part, x in self.parts)
        )

    @cached_property
    def dry_atoms(self) -> np.ndarray:
        return self.atoms - WATER * as_column(sum(x * substance.moisture for substance, x in self.parts))

    @cached_property
    def analysis(self) -> Analysis:
        masses = reduce(np.add, (as_column(x) * substance.masses() for substance, x in self.parts))
        return analysis_of(masses, self.molar_mass)

    @cached_property
    def gas_moles(self) -> float:
        return sum(x for substance, x in self.parts if substance.phase == "gas")

    @cached_property
    def water_vapour(self) -> float:
        """Moles of it that are water as a gas."""
        return sum(x for part, x in self.parts if part.phase == "gas" and part.species.name == "H2O")

    @cached_property
    def gas_mass(self) -> float:
        return sum(x * substance.molar_mass for substance, x in self.parts if substance.phase == "gas")

    @cached_property
    def ash(self) -> float:
        return sum(x * substance.ash for substance, x in self.parts)

    @cached_property
    def ash_heat_capacity(self) -> float:
        return sum(x * substance.ash * substance.ash_cp for substance, x in self.parts)

    @cached_property
    def standard_enthalpy(self) -> float:
        """Its enthalpy at 298.15 K, or for a cryogenic liquid at its storage temperature."""
        return sum(x * substance.species.enthalpy(substance.T_reference) for substance, x in self.parts)

    @cached_property
    def oxygen_demand(self) -> float:
        """Moles of O2 that burn it completely; negative for an oxidizer."""
        return plain_number(self.atoms @ OXYGEN_DEMAND)

    @cached_property
    def free_oxygen(self) -> float:
        """Moles of O2 that its oxidizing parts give. The oxygen within an alcohol or wood is not free."""
        return sum(
            x * plain_number(np.maximum(-part.species.atoms @ OXYGEN_DEMAND, 0.0)) for part, x in self.parts
        )

    @cached_property
    def own_phi(self) -> float:
        """The φ of a whole feed, which is the O2 that its fuels need over its free oxygen.

        It is NaN if the feed lacks either.
        """
        needed = self.oxygen_demand + self.free_oxygen
        free = np.where(np.minimum(needed, self.free_oxygen) > 1e-12, self.free_oxygen, np.nan)
        return plain_number(np.round(needed / free, 12))

    @cached_property
    def is_nothing(self) -> bool:
        """Whether this is the oxidizer 'none'."""
        return not any(np.any(x) for _, x in self.parts)

    @cached_property
    def dry_products(self) -> float:
        """Moles of dry gas that it adds to lean products, less the O2 that it takes."""
        return plain_number(self.atoms @ _DRY_PRODUCTS)

    @cached_property
    def dry_O2(self) -> float:
        """The mole fraction of O2 that dry flue gas approaches as ever more of this oxidizer is used."""
        return -self.oxygen_demand / self.dry_products

    @cached_property
    def T_inlet(self) -> float:
        """The temperature at which it enters by default; NaN if its parts disagree."""
        temperatures = {substance.T_inlet or T_STANDARD for substance, _ in self.parts}
        return temperatures.pop() if len(temperatures) == 1 else np.nan

    @cached_property
    def phase(self) -> str:
        """The least fluid phase among its parts."""
        return max((substance.phase for substance, _ in self.parts), key=("gas", "liquid", "solid").index)

    @cached_property
    def description(self) -> str:
        if len(self.parts) == 1:
            return self.parts[0][0].description
        return join_each(
            " + ", (format_each("{:.4g} {}", x, substance.description) for substance, x in self.parts)
        )

    @cached_property
    def all_caveats(self) -> tuple[str, ...]:
        own = (caveat for substance, _ in self.parts for caveat in substance.caveats)
        return tuple(dict.fromkeys((*own, *self.caveats)))


def heating_value(fuel: Stream, thermo: ThermoData, which: str) -> float:
    """Return the exact 'hhv' or 'lhv' at 25 °C and constant pressure, in J/mol."""
    return fuel.standard_enthalpy - burnt_enthalpy(fuel.atoms, thermo, "H2O(L)" if which == "hhv" else "H2O")


def burnt_enthalpy(atoms: np.ndarray, thermo: ThermoData, water: str) -> float:
    """Return the enthalpy of the complete products of these atoms, less that of the O2 they take.

    `water` is 'H2O' for the lower heating value, or 'H2O(L)' for the higher.
    """
    C, H, _, N, S, Ar, He = atoms.T
    moles = {"CO2": C, water: H / 2, "N2": N / 2, "SO2": S, "Ar": Ar, "He": He, "O2": -atoms @ OXYGEN_DEMAND}
    return plain_number(sum(n * thermo.species[name].enthalpy(T_STANDARD) for name, n in moles.items()))


def blend(
    composition: Composition,
    members: list[Stream],
    as_liquid: Callable[[Stream], Stream | None],
    thermo: ThermoData | None = None,
) -> Stream:
    """Blend the `members`, which are the composition's parts, into one stream.

    `as_liquid` condenses a vapour that is liquid at 25 °C.

    A blend by share of heat needs the `thermo` data.
    """
    fractions = [fraction for _, fraction in composition.fractions]
    members, remarks, caveats = _in_likely_phases(composition, members, as_liquid)
    names = [member.name for member in members]
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f"{twice[0]} is in the mixture twice. Add its amounts together.")
    label = ", ".join(f"{escape_braces(name)}:{{:.6g}}" for name in names)
    present = [(member, x) for member, x in zip(members, fractions, strict=True) if true_of_family(x > 0)]
    condensed = len(present) > 1 and any(member.phase != "gas" for member, _ in present)
    if which := composition.by_heat:
        assert thermo
        prefix = "heat: " if which == "lhv" else "hhv: "
        moles = [x / _heat_to_share(member, thermo, which) for member, x in present]
        remarks += ["the shares are of the lower heating value; for the higher, start with 'hhv:'"] * (
            which == "lhv"
        )
    elif composition.by_mass:
        prefix, moles = "mass: ", [x / member.molar_mass for member, x in present]
    elif condensed and "volume" in composition.bases:
        if "mole" in composition.bases:
            raise InputError(
                "a liquid's share by volume is not its share by mole. Give all the shares on one basis."
            )
        prefix, moles = "vol: ", [x * _density(member) / member.molar_mass for member, x in present]
    else:
        prefix, moles = "", [x for _, x in present]
        if len(present) > 1 and not all(member.has_molar_mass for member, _ in present):
            caveats.append("blended by mole, an analysis without molar_mass counts 100 g as its mole")
        elif not composition.bases and condensed and all(m.phase == "liquid" for m, _ in present):
            remarks.append("the liquids are blended by mole; for another basis, start with 'vol:' or 'mass:'")
    total = sum(moles)
    if not true_of_family(total > 0):
        raise InputError("the mixture's amounts are too small. Write it like 'CH4:0.9, C2H6:0.1'.")
    parts: dict[Substance, float] = {}
    for (member, _), n in zip(present, moles, strict=True):
        remarks += member.remarks
        caveats += member.caveats
        for substance, x in member.parts:
            parts[substance] = parts.get(substance, 0.0) + x * n / total
    return Stream(
        format_each(prefix + label, *fractions),
        tuple(parts.items()),
        tuple(dict.fromkeys(filter(None, [composition.remark, *remarks]))),
        tuple(dict.fromkeys(caveats)),
        members=tuple(Member(member, x, n) for (member, x), n in zip(present, moles, strict=True)),
    )


def _in_likely_phases(
    composition: Composition, members: list[Stream], as_liquid: Callable[[Stream], Stream | None]
) -> tuple[list[Stream], list[str], list[str]]:
    """Return the members in the phases that are probably meant, with remarks and caveats.

    A bare name is a vapour, but nobody means steam in a slurry, or vapour in a blend of litres.
    """
    present = [
        member for member, (_, x) in zip(members, composition.fractions, strict=True) if true_of_family(x > 0)
    ]
    condensed, by_volume = any(m.phase != "gas" for m in present), "volume" in composition.bases
    if by_volume and not condensed and len(present) > 1 and all(map(as_liquid, present)):
        return members, [], ["these are vapours, so volume means mole; for liquids, end each name in (l)"]
    chosen, remarks, caveats = [], [], []
    for member, (typed, x) in zip(members, composition.fractions, strict=True):
        says_phase = split_phase(typed)[1] or typed.lower() == "steam"
        liquid = as_liquid(member) if condensed and true_of_family(x > 0) and not says_phase else None
        if liquid and member.parts[0][0].name == "water":
            caveats.append(f"{typed} is taken as liquid in this blend; write 'water(l)' or 'steam' to choose")
        elif liquid and by_volume:
            remarks.append(f"{typed} is taken as liquid in this blend")
        elif liquid:
            remarks.append(f"{typed} is a vapour in this blend; the liquid is '{liquid.name}'")
            liquid = None
        chosen.append(liquid or member)
    return chosen, remarks, caveats


def _heat_to_share(member: Stream, thermo: ThermoData, which: str) -> float:
    heat = heating_value(member, thermo, which)
    if not (member.has_enthalpy and true_of_family((heat > 1.0) & (member.oxygen_demand > 1e-9))):
        raise InputError(
            f"{member.name} gives no heat, so it cannot have a share of the heat. Blend by mole or by mass."
        )
    return heat


def _density(member: Stream) -> float:
    if any(substance.phase != "liquid" for substance, _ in member.parts):
        raise InputError(
            f"a blend by volume must be all gases or all liquids, but {member.name} is not liquid. "
            "Start with 'mass:' or 'mole:' instead."
        )
    if not member.density:
        raise InputError(
            f"{member.name} has no density, which a blend by volume needs. "
            "Define it with a density, or start the blend with 'mass:'."
        )
    return member.density
