"""Finds the bundled substances, fuels and oxidizers of mechanisms/fuels.toml by their names."""

import re
import tomllib
from dataclasses import replace
from functools import cache, cached_property
from typing import Any

import numpy as np

from combcompare.common.resources import MECHANISMS
from combcompare.errors import InputError
from combcompare.fuels.formula import parse_formula, split_phase, write_formula
from combcompare.fuels.streams import Stream, Substance
from combcompare.thermo.constants import T_STANDARD
from combcompare.thermo.data import ThermoData
from combcompare.thermo.species import Species, combine

_ALKANES = (
    *("methane", "ethane", "propane", "n-butane", "n-pentane", "n-hexane", "n-heptane", "n-octane"),
    *(f"n-{stem}ane" for stem in ("non", "dec", "undec", "dodec", "tridec", "tetradec", "pentadec")),
    "n-hexadecane",
)
_BY_KEY = (
    {f"{n}c{carbons}": name for carbons, name in enumerate(_ALKANES, 1) for n in ("", "n")}
    | {f"{name.removeprefix('n-')}{s}": name for name in _ALKANES[3:] for s in ("", "s")}
    | {f"{iso}c4": "isobutane" for iso in ("i", "iso")}
    | {f"{iso}c5": "isopentane" for iso in ("i", "iso")}
    | {f"{iso}c8": "isooctane" for iso in ("i", "iso")}
    | {"neoc5": "neopentane", "c2=": "ethylene", "c3=": "propylene", "c4=": "1-butene", "ic4=": "isobutene"}
)
_ELECTRONS = np.array([6, 1, 8, 7, 16, 18, 2])  # of each of ELEMENTS
_STABLE_THOUGH_ODD = {"ON", "O2N"}
_FLEETING_THOUGH_EVEN = {
    *("C", "O", "S", "C2", "C3", "C4", "C5", "S2", "S8"),
    *("CH2", "HN", "C2O", "CN2", "C2HN", "OS", "CS", "HON", "C3H2"),
}
_LARGEST_RADICAL = 10  # carbons; beyond it, an odd formula is a real fuel's average, such as C12H23
# What is suggested for a name that the library lacks, by the words in it.
_KINDS = {
    r"^(no\.?|#) ?[1-6]$|oil\b|diesel|bunker|ma[sz]o?ut|fioul|heizöl|distillate"
    r"|\b(?:lfo|ldo|mdo|mgo|ifo|v?lsfo|hsfo)": (
        "The library's petroleum oils are 'kerosene' (like No. 1), 'diesel' (like No. 2, gas oil and light"
        " heating oil) and 'heavy-fuel-oil' (like No. 6 and bunker oil)."
    ),
    r"coal|lignite|anthracite|bituminous": "The library has one 'coal', which is bituminous.",
    r"wood|biomass|pellet|chips|sawdust|bark|straw|bagasse": "The library has one 'wood', of any moisture.",
}
_OIL_GRADE = re.compile(
    r"(?i)(?:[a-z .#-]*oil[a-z .#-]*[1-6]|[a-z .#-]*[1-6][a-z .-]*(?:oil|diesel)|(?:no\. ?|no |# ?)[1-6])"
)


def nearest_kind(name: str) -> str:
    """Say which of the library's fuels are of the same kind as an unknown one, if any are."""
    return next((said for words, said in _KINDS.items() if re.search(words, name.casefold())), "")


def is_oil_grade(text: str) -> bool:
    """Tell whether the number in a text is an oil's grade, as in 'No. 2 fuel oil', and so no amount."""
    return bool(_OIL_GRADE.fullmatch(text[:60]))


def name_key(name: str) -> str:
    """Return a name without its case, spaces and hyphens. A formula's decimal point is kept."""
    return re.sub(r"[\s_-]", "", name.casefold())


@cache
def catalogue() -> dict[str, dict[str, dict[str, Any]]]:
    return tomllib.loads((MECHANISMS / "fuels.toml").read_text(encoding="utf-8"))


def spellings(section: str) -> dict[str, tuple[str, str]]:
    """Return each name's key, with the name as we spell it and the entry that it belongs to."""
    return {
        name_key(spelling): (spelling, name)
        for name, entry in catalogue()[section].items()
        for spelling in (name, *entry.get("also", ()))
    }


def _needs_phase(gas: Species) -> InputError:
    if gas.name in ("C", "S"):
        return InputError(f"write '{gas.name}(s)' for the solid, or '{gas.name}(g)' for the atomic gas.")
    usual = "For a fuel with this average formula, add its lhv, hhv or hf."
    if gas.name in ("H", "N", "O"):
        usual = f"The ordinary gas is {gas.name}2."
    elif not gas.atoms[0]:
        usual = "Otherwise check the formula."
    return InputError(
        f"{gas.name} is a free atom or radical: write '{gas.name}(g)' if you mean that. {usual}"
    )


class Substances:
    """This finds pure substances by name or formula, on one set of thermodynamic data."""

    def __init__(self, thermo: ThermoData) -> None:
        self._thermo = thermo
        self._entries = catalogue()["substances"]
        self._names = spellings("substances")
        self._usual_isomer: dict[tuple[float, ...], str] = {}
        for name, entry in self._entries.items():
            parts = entry.get("like") or {entry["species"]: 1}
            atoms = np.sum([amount * thermo.species[part].atoms for part, amount in parts.items()], axis=0)
            if "phase" not in entry:
                self._usual_isomer.setdefault(tuple(atoms), name)
            if species := entry.get("species"):
                self._names.setdefault(name_key(species), (species, name))
        listed = {entry.get("species") for entry in self._entries.values()}
        self._other_gases = {name_key(gas.name): gas for gas in thermo.gases if gas.name not in listed}
        for name, gas in thermo.other_fuels.items():  # such as RMG's CH4(1)
            if name_key(name) not in self._names:
                self._other_gases.setdefault(name_key(name), gas)

    def known_names(self) -> list[str]:
        formulas = [write_formula(np.array(atoms)) for atoms in self._usual_isomer]
        return [spelling for spelling, _ in self._names.values()] + formulas

    def find(self, text: str) -> tuple[str, Substance] | None:
        """Return our spelling of `text` and the substance, or None if it is unknown."""
        base, phase = (text, None) if name_key(text) in self._names else split_phase(text)
        # A species of the user's own data comes before the library's substance of that name.
        if gas := self._other_gases.get(name_key(base if phase == "gas" else text)):
            radical = is_radical(gas.atoms)
            if phase == "gas" or not radical:
                spelling = f"{gas.name}(g)" if radical else gas.name
                return spelling, Substance(gas.name, gas.name, "gas", gas, has_entropy=True)
            if not component(name_key(text)):
                raise _needs_phase(gas)
        if found := self._names.get(name_key(base)) or self._by_formula(base):
            spelling, name = found
            return spelling + ("(l)" if phase == "liquid" else ""), self.substance(name, phase)
        return None

    def find_component(self, text: str) -> Stream | None:
        """Return a component by the name that a chromatograph's report gives it, or None."""
        base, phase = split_phase(text)
        if not (name := component(name_key(base))):
            return None
        substance = self.substance(name, phase)
        spelling = base + ("(l)" if phase == "liquid" else "")
        return Stream(spelling, ((substance, 1.0),), (f"{base} is taken as {name}",))

    def has_atoms(self, atoms: np.ndarray) -> np.ndarray:
        """Tell for each row of atoms whether a substance has them, so that its formula may be a name."""
        return np.array([row in self._all_atoms for row in map(tuple, atoms.tolist())])

    @cached_property
    def _all_atoms(self) -> set[tuple[float, ...]]:
        gases = (*self._thermo.species.values(), *self._other_gases.values())
        return {*self._usual_isomer, *(tuple(gas.atoms.tolist()) for gas in gases)}

    def is_radical(self, text: str) -> bool:
        gas = self._other_gases.get(name_key(text))
        return gas is not None and is_radical(gas.atoms)

    def as_liquid(self, vapour: Stream) -> Stream | None:
        """Return the liquid of a pure vapour that boils above room temperature, or else None."""
        substance = vapour.parts[0][0]
        boils = self._entries.get(substance.name, {}).get("liquid", {}).get("boils", 0)
        if len(vapour.parts) > 1 or substance.phase != "gas" or boils < T_STANDARD or vapour.stated:
            return None
        return Stream(f"{vapour.name}(l)", ((self.substance(substance.name, "liquid"), 1.0),), vapour.remarks)

    def substance(self, name: str, phase: str | None = None) -> Substance:
        entry = self._entries[name]
        if "like" in entry:
            parts = [(self._thermo.species[part], amount) for part, amount in entry["like"].items()]
            species = combine(name, parts).anchored(entry["hf"])
        else:
            species = self._thermo.species[entry["species"]]
        usual = entry.get("phase", "gas")
        formula = entry["species"] if entry.get("species", ",").isalnum() else write_formula(species.atoms)
        substance = Substance(name, formula, usual, species, has_entropy=True)
        if phase in (None, usual):
            return substance
        if phase != "liquid" or "liquid" not in entry:
            raise InputError(
                f"the library has no {phase} {name}. Define it with a formula, a phase, and an lhv, hhv"
                " or hf."
            )
        return self._liquid(
            replace(substance, phase="liquid", density=entry["liquid"].get("density")), entry["liquid"]
        )

    def boiling(self, liquid: Substance) -> tuple[float, Substance] | None:
        """Return a liquid's normal boiling point and its vapour, if they are known."""
        boils = self._entries.get(liquid.name, {}).get("liquid", {}).get("boils")
        return (boils, self.substance(liquid.name)) if boils and liquid.phase == "liquid" else None

    def _liquid(self, substance: Substance, data: dict[str, Any]) -> Substance:
        vapour = substance.species
        if "species" in data:
            return replace(substance, species=self._thermo.species[data["species"]])
        T = data.get("T", T_STANDARD)
        enthalpy = (
            vapour.enthalpy(T) - data["latent"] if "latent" in data else data.get("hf", data.get("enthalpy"))
        )
        species = Species.from_constant_cp(substance.name, vapour.atoms, data["cp"], data["range"])
        species = species.anchored(enthalpy, T=T)
        if boils := data.get("boils"):  # liquid and vapour have one Gibbs energy at the boiling point
            latent = vapour.enthalpy(boils) - species.enthalpy(boils)
            species = species.anchored(entropy=vapour.entropy(boils) - latent / boils, T=boils)
        return replace(
            substance, species=species, has_entropy=bool(boils), T_reference=T, T_inlet=data.get("T")
        )

    def _by_formula(self, text: str) -> tuple[str, str] | None:
        # A formula that repeats an element spells out a structure, which may not be the usual isomer's.
        letters = re.findall("[A-Z]", text.upper())
        try:
            atoms = parse_formula(text)
        except InputError:
            return None
        name = self._usual_isomer.get(tuple(atoms))
        return (text.upper(), name) if name and len(letters) == len(set(letters)) else None


def component(key: str) -> str | None:
    """Return the library's name for a component of a gas analysis.

    A heavy end, such as C6+, counts as its lightest alkane.

    >>> component("ic4"), component("c6+"), component("heptanesplus")
    ('isobutane', 'n-hexane', 'n-heptane')
    """
    return _BY_KEY.get(re.sub(r"(\+|plus|(?<=\d)'?s)$", "", key))


def is_radical(atoms: np.ndarray) -> bool:
    """Tell whether a gas of these atoms is an atom or a fragment, which no tank holds."""
    formula = write_formula(atoms)
    odd = (atoms @ _ELECTRONS) % 2 == 1 and atoms[0] <= _LARGEST_RADICAL
    return formula in _FLEETING_THOUGH_EVEN or (bool(odd) and formula not in _STABLE_THOUGH_ODD)
