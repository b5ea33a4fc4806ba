"""Turns the text of a fuel or an oxidizer into a stream, reading each distinct text once."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from combcompare.errors import InputError, LimitError, located, mistyped, quoted, unknown_substance
from combcompare.fuels import library, thermochemistry
from combcompare.fuels.composition import looks_like_mixture, parse_composition
from combcompare.fuels.definition import Definition, definition_of, stream_text
from combcompare.fuels.formula import parse_formula, split_phase
from combcompare.fuels.keys import DEFINITION
from combcompare.fuels.library import component, name_key
from combcompare.fuels.streams import Recipe, Stream, Substance, blend
from combcompare.fuels.vectorised import Pattern, common_text, of_first_fuel, true_of_family, write_each
from combcompare.inputs import limits
from combcompare.inputs.text import plain
from combcompare.messages import naming, the_command
from combcompare.thermo.constants import CARBON, HYDROGEN
from combcompare.thermo.data import ThermoData

NO_OXIDIZER = "none"
_MOST_REMEMBERED = 50_000
_DEEPEST_BLEND = 20
_RESTATING = {"moisture", "ash", "basis"}
_COMPOSING = {"ultimate", "formula", *"CHONS"}


class FuelBook:
    """A book finds fuels and oxidizers on one set of data. The user's `definitions` come before the library.

    Without `needs_enthalpy`, a bare formula is a fuel too: one for air and flue gas, never for a flame.
    """

    def __init__(
        self,
        thermo: ThermoData,
        definitions: Mapping[str, Mapping[str, Any]] | None = None,
        *,
        needs_enthalpy: bool = True,
    ) -> None:
        self._needs_enthalpy = needs_enthalpy
        self.thermo = thermo
        self.substances = library.Substances(thermo)
        self._definitions: dict[str, tuple[str, Mapping[str, Any]]] = {}
        self._streams: dict[str, Stream] = {}
        self._being_defined: list[str] = []
        self._bundled = {
            key: (spelling, library.catalogue()[section][name])
            for section in ("oxidizers", "fuels")
            for key, (spelling, name) in library.spellings(section).items()
        }
        self._plain_book = FuelBook(thermo) if definitions else self
        for name, keys in (definitions or {}).items():
            if self._definitions.setdefault(name_key(plain(name)), (name, keys))[0] != name:
                raise InputError(f"the fuel {quoted(name)} is defined twice. Rename one.")
        for name in definitions or {}:
            self.stream(name)

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle only the definitions, so that a worker builds the fuels on its own copy of the data."""
        definitions = dict(self._definitions.values())
        return partial(FuelBook, needs_enthalpy=self._needs_enthalpy), (self.thermo, definitions)

    @property
    def takes_feeds(self) -> bool:
        """Whether a whole feed is allowed. Air and flue gas are worked out only for a fuel."""
        return self._needs_enthalpy

    def fuel(self, text: object) -> Stream:
        """Return the stream that a text names, and refuse one that does not burn."""
        return burnable(self.feed(text))

    def feed(self, text: object) -> Stream:
        """Return the stream that a text names, whether it burns or not."""
        if isinstance(text, Pattern):
            if not self._needs_enthalpy and not text.is_list and self._is_new_formula(text):
                return self.define(write_each(plain, text), {"formula": text})
            return self.stream(text) if text.is_list else self.feed(common_text(text))
        typed = plain(str(text)[: limits.MAX_MIXTURE_LENGTH])
        if not self._needs_enthalpy and self._is_bare_formula(typed):
            return self.define(typed, {"formula": typed})
        return self.stream(str(text))

    def oxidizer(self, text: object) -> Stream:
        if str(text).strip().lower() == NO_OXIDIZER:
            if not self.takes_feeds:
                raise InputError(
                    "air and flue gas need an oxidizer. Give the fuel alone, with 'air' or another oxidizer."
                )
            return Stream(NO_OXIDIZER, ((Substance("N2", "N2", "gas", self.thermo.species["N2"]), 0.0),))
        stream = self.stream(str(text), "oxidizer")
        if stream.oxygen_demand > -1e-9:
            raise InputError(f"{quoted(text)} has no oxygen to give. Use 'air', 'O2' or a mixture with O2.")
        return stream

    def stream(self, text: str | Pattern, what: str = "fuel") -> Stream:
        if isinstance(text, Pattern):
            if (
                not text.is_list
                or true_of_family(self._is_defined(text))
                or self._named(plain(of_first_fuel(text)))
            ):
                return self.stream(common_text(text), what)
            return self._blend(text, what)
        if text not in self._streams:
            if len(text) > limits.MAX_MIXTURE_LENGTH:
                raise InputError(
                    f"the {what} is longer than the limit of {limits.MAX_MIXTURE_LENGTH} characters."
                )
            if len(self._streams) > _MOST_REMEMBERED:
                self._streams.clear()
            typed = plain(text)
            found = self._named(typed) or (
                looks_like_mixture(typed) and not library.is_oil_grade(typed) and self._blend(typed, what)
            )
            if not found:
                raise self._unknown(typed, what)
            self._streams[text] = found
        return self._streams[text]

    def define(self, name: str, keys: Mapping[str, Any]) -> Stream:
        """Make a fuel from the keys of a study's [fuels.NAME]."""
        definition = self._read(keys)

        def made(make: Callable[[Definition, ThermoData], Stream], blend: Stream | None = None) -> Stream:
            return replace(make(definition, self.thermo), recipe=Recipe(definition, make, blend))

        if definition.analysis:
            return made(partial(thermochemistry.from_analysis, name))
        if "blend" in definition.texts:
            mixed = self.stream(definition.texts["blend"])
            return made(partial(thermochemistry.from_known, name, mixed), mixed)
        typed: str | Pattern = definition.texts["formula"]
        if isinstance(typed, Pattern) and not self._is_new_formula(typed):
            typed = plain(common_text(typed))
        formula, suffix = split_phase(plain(of_first_fuel(typed)))
        phase = definition.texts.get("phase", suffix or "gas")
        if suffix not in (None, phase):
            raise InputError(f"the formula says {suffix} and phase says {phase}. Make them agree.")
        if isinstance(typed, Pattern):
            atoms, known = _family_atoms(typed), None
        else:
            known = None if self.substances.is_radical(formula) else self._pure(f"{formula}({phase})")
            try:
                atoms = parse_formula(formula)
            except InputError:
                if known is None:
                    if library.is_oil_grade(formula):
                        raise self._unknown(formula, "fuel") from None
                    raise
                return made(partial(thermochemistry.from_known, known.name, known), known)  # a name
        if not (definition.has_enthalpy or "correlation" in definition.texts):
            if not self._needs_enthalpy:
                return thermochemistry.without_enthalpy(name, atoms, phase)
            if known:
                way_out = (
                    f"If you mean {known.parts[0][0].name}, give the fuel as '{formula}({phase[0]})' alone"
                )
                raise InputError(f"{thermochemistry.NEEDS_ENTHALPY}. {way_out}.")
        # A known formula lends its heat capacity. Its enthalpy is never lent: the user may mean an isomer.
        if known and definition.has_enthalpy and known.parts[0][0].T_inlet is None:
            substance = replace(known.parts[0][0], name=name)
            return made(partial(thermochemistry.from_known, name, Stream(name, ((substance, 1.0),))))
        return made(partial(thermochemistry.from_formula, thermochemistry.bare_formula(name, atoms, phase)))

    def _read(self, keys: Mapping[str, Any]) -> Definition:
        """Read a definition. One that names an analysed fuel may change its moisture or its ash."""
        given = DEFINITION.rename(keys, "key")
        if "blend" in given and given.keys() & _RESTATING and not given.keys() & _COMPOSING:
            typed = given["blend"][0]
            known = self.stream(common_text(typed) if isinstance(typed, Pattern) else stream_text(typed))
            while known.recipe and known.recipe.blend and not known.recipe.definition.amounts:
                known = known.recipe.blend  # another name for the same fuel
            if known.recipe and known.recipe.definition.analysis:
                del given["blend"]
                return thermochemistry.restated(known, given, self.thermo)
        return definition_of(given)

    def knows(self, text: str | Pattern) -> bool:
        if isinstance(text, Pattern) and not text.is_list and self._is_new_formula(text):
            return False
        try:
            self.stream(text)
        except InputError:
            return False
        return True

    def _is_defined(self, texts: Pattern) -> Any:
        if not self._definitions and texts.is_list:
            return False
        keys = (name_key(plain(text)) for text in texts.each)
        return np.array([key in self._definitions or key in self._bundled for key in keys])

    def _is_new_formula(self, texts: Pattern) -> bool:
        """Tell whether these are formulas with carbon and hydrogen, none of which can be a name."""
        try:
            atoms = _family_atoms(texts)
        except InputError:
            return False
        if atoms.ndim == 1 or not true_of_family((atoms[:, CARBON] > 0) & (atoms[:, HYDROGEN] > 0)):
            return False
        return not true_of_family(self.substances.has_atoms(atoms) | self._is_defined(texts))

    def _is_bare_formula(self, text: str) -> bool:
        formula = split_phase(text)[0]
        try:
            carbon, hydrogen = parse_formula(formula)[:2]
        except InputError:
            return False
        return bool(carbon and hydrogen) and not self.knows(text)

    def _pure(self, text: str) -> Stream | None:
        try:
            found = self.substances.find(text)
        except InputError:
            return None
        return Stream(found[0], ((found[1], 1.0),)) if found else None

    def _named(self, text: str) -> Stream | None:
        key = name_key(text)
        if key in self._definitions:
            name, keys = self._definitions[key]
            with located(f"fuel {quoted(name)}"):
                if key in self._being_defined or len(self._being_defined) > _DEEPEST_BLEND:
                    raise InputError("is a blend of itself. Give the blend a name of its own.")
                self._being_defined.append(key)
                try:
                    return self.define(name, keys)
                finally:
                    self._being_defined.pop()
        if key in self._bundled:
            spelling, entry = self._bundled[key]
            keys = {k: v for k, v in entry.items() if k not in ("also", "source", "note")}
            stream = self._plain_book.define(spelling, keys)
            return replace(stream, remarks=(f"{spelling} {entry['note']}",)) if "note" in entry else stream
        if found := self.substances.find(text):
            meant = component(name_key(found[1].name)) if found[0].endswith("(g)") else None
            remarks = (f"{found[0]} is carbon vapour, not {meant}",) if meant else ()
            return Stream(found[0], ((found[1], 1.0),), remarks)
        return self.substances.find_component(text)

    def _blend(self, mixture: str | Pattern, what: str) -> Stream:
        composition, text = parse_composition(mixture), plain(of_first_fuel(mixture))
        if any(name == text for name, _ in composition.fractions):
            raise self._unknown(text, what)
        members = [self.stream(name, what) for name, _ in composition.fractions]
        return blend(composition, members, self.substances.as_liquid, self.thermo)

    def _unknown(self, text: str, what: str) -> InputError:
        names = [
            *self.substances.known_names(),
            *(name for name, _ in (self._bundled | self._definitions).values()),
        ]
        advice = (
            "Use air, dry-air, O2, a mixture or none."
            if what == "oxidizer"
            else ("See " + the_command("list fuels") + ".")
        )
        if what == "fuel" and (kin := library.nearest_kind(text)):
            advice = f"{kin} For a fuel of your own, give its ultimate analysis. " + advice
        try:
            parse_formula(split_phase(text)[0])
        except LimitError as error:
            return error
        except InputError:
            return unknown_substance(what, text, names, advice)
        match = mistyped(text, names)
        return InputError(
            (
                f"{quoted(text)} is not in the library, and a formula alone does not give"
                " its enthalpy. Add its lhv, hhv or hf ("
                + naming("lhv")
                + ", a column, or [fuels.NAME] in a study)."
            )
            + (f" Or did you mean {match!r}?" if match else "")
        )


def _family_atoms(formulas: Pattern) -> np.ndarray:
    return parse_formula(
        replace(formulas, write=lambda *counts: split_phase(plain(formulas.write(*counts)))[0])
    )


def burnable(stream: Stream) -> Stream:
    if true_of_family(stream.oxygen_demand < 1e-9):
        raise InputError(
            f"there is nothing to burn in {quoted(of_first_fuel(stream.name))}: it needs no oxygen."
            " Name a fuel."
        )
    return stream
