"""Let a hand method describe itself, so that nothing else in the package needs to know it."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from combcompare.common.document import Block
from combcompare.errors import InputError, located, unknown
from combcompare.fuels.streams import Substance
from combcompare.inputs.headings.vocabulary import Field, Vocabulary
from combcompare.inputs.text import key_of
from combcompare.mixture.products import Products
from combcompare.mixture.reactants import TP, UV, Reactants
from combcompare.thermo.data import ThermoData

Typed = Mapping[str, Any]
"""Options by name, with their values as the user typed them."""


class Cause(NamedTuple):
    """A cause is an assumption that a step of the error budget drops.

    Its colour is pale, unlike any method's. Its `words` name it in a sentence, after "the largest cause is".
    """

    name: str
    meaning: str
    colour: str = "#BBBBBB"
    words: str = ""


MISSING_SPECIES = Cause(
    "missing-species",
    "gases beyond the twelve, or beyond those chosen",
    "#44BB99",
    "the shorter list of species",
)


class Step(NamedTuple):
    """The error budget goes on `to` the method that lacks only this `cause`."""

    to: str
    cause: Cause


class OptionStep(NamedTuple):
    """An option that adds an assumption to a method has a step of its own in the error budget.

    The step is taken if the keyword argument `name` has this `value`. It leads to the same method with the
    argument set to `instead`, or without the argument if that is None.
    """

    name: str
    value: Any
    cause: Cause
    instead: Any = None

    def after(self, arguments: Typed) -> dict[str, Any]:
        """Return the method's keyword arguments without this assumption."""
        others = {name: value for name, value in arguments.items() if name != self.name}
        return others if self.instead is None else others | {self.name: self.instead}


@dataclass(frozen=True)
class Options:
    """These are the options that a method takes, and the way to read them.

    `read` turns those of `fields` that were typed into keyword arguments of the method's function. `check`
    refuses those arguments if they ask for something that the data lack. The error budget takes those of the
    `steps` that apply, in their order, before the method's own step.
    """

    fields: tuple[Field, ...] = ()
    read: Callable[[Typed], dict[str, Any]] = dict
    check: Callable[[ThermoData, Typed], None] | None = None
    steps: tuple[OptionStep, ...] = ()

    def __iter__(self) -> Iterator[Field]:
        return iter(self.fields)

    def arguments(self, typed: Typed) -> dict[str, Any]:
        """Turn the options that were typed into keyword arguments of the method's function."""
        if typed and not self.fields:
            raise InputError("this method has no options. Remove them.")
        renamed = Vocabulary(self.fields).rename(typed, "option")
        return self.read({name: value for name, (value, _) in renamed.items()})


NO_OPTIONS = Options()


def read_option(typed: Typed, name: str, parse: Callable[[Any], Any]) -> dict[str, Any]:
    """Return an option as a keyword argument of the same name, or nothing if it was not given."""
    with located(name):
        return {name: parse(typed[name])} if name in typed else {}


def read_choice(typed: Typed, name: str, choices: Mapping[str, Any]) -> dict[str, Any]:
    """Return what the chosen word stands for as a keyword argument, or nothing if it was not given."""
    if name not in typed:
        return {}
    for word, meaning in choices.items():
        if key_of(word) == key_of(str(typed[name])):
            return {name: meaning}
    raise unknown(name, typed[name], list(choices))


class Member(NamedTuple):
    """A member is one reactant, with its stream, its share of that stream, and its inlet temperature."""

    substance: Substance
    stream: str
    share: float
    moles: float
    T: float

    @property
    def name(self) -> str:
        """Return the substance's formula, or its name if it is known only by analysis."""
        return self.substance.name if self.substance.by_analysis else self.substance.formula


@dataclass(frozen=True)
class Solved:
    """This record holds one case as a method solved it.

    `moles` are its products, and `trials` is what the method's function appended to its trace.
    """

    reactants: Reactants
    options: Mapping[str, Any]
    trials: list[dict[str, float]]
    T: float
    moles: Mapping[str, float]
    members: Sequence[Member]
    liquid: float = 0.0  # moles of condensed water, which are not in `moles`

    @property
    def closed(self) -> bool:
        """Return whether the case burns in a closed vessel, under UV."""
        return bool(self.reactants.constraint[0] == UV)

    @property
    def T_is_given(self) -> bool:
        """Return whether the products' temperature is given, under TP."""
        return bool(self.reactants.constraint[0] == TP)

    @property
    def H(self) -> str:
        """Return the symbol of the energy that is kept, which is U in a closed vessel and H in a burner."""
        return "U" if self.closed else "H"


@dataclass(frozen=True)
class HandMethod:
    """A hand method brings its function, its options, its working and its step in the error budget.

    `function` takes the reactants, a `trace` and its options. `working` sets one case out for a reader.
    Its `words` name it in a sentence, and are "the NAME method" by default.

    A method with enthalpies of its own gives its `surplus` of energy, from the reactants, the products and
    its options, and a `surplus_working` that writes this on a sheet, from the case, the moles and T.
    """

    name: str
    description: str
    function: Callable[..., Products]
    step: Step
    working: Callable[[Solved], Iterable[Block]]
    options: Options = NO_OPTIONS
    colour: str = ""  # in figures; a spare one by default
    surplus: Callable[..., np.ndarray] | None = None
    surplus_working: Callable[..., Any] | None = None
    words: str = ""
