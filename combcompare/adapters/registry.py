"""Methods by name: ours, and those that other packages register."""

from collections.abc import Callable, Iterator, Mapping
from functools import cache
from importlib import import_module
from importlib.metadata import entry_points
from typing import Any, NamedTuple

from combcompare.adapters.by_hand import HandAdapter
from combcompare.adapters.protocol import REFERENCE, Adapter
from combcompare.adapters.reference.adapter import CanteraAdapter
from combcompare.errors import InputError, quoted, unknown
from combcompare.hand.complete import CLOSURE_CAUSE
from combcompare.hand.method import MISSING_SPECIES, NO_OPTIONS, Cause, HandMethod, Options, Step

# The modules of combcompare.hand that hold a METHOD of the same name, with hyphens.
# Simplest first: validity maps rank them in this order.
HAND_MODULES = (
    "constant_cp",
    "volumetric",
    "enthalpy_table",
    "enthalpy_balance",
    "chosen_species",
    "twelve_species_classic",
    "twelve_species",
)
DEFAULT_METHODS = ("constant-cp", "enthalpy-balance", "twelve-species")
ENTRY_POINT_GROUP = "combcompare.methods"
OWN_WORKING = Cause("own-working", "your method against the one that it is like")
UNEXPLAINED = Cause("unexplained", "your method's whole gap; say which method it is like to split it")


class Entry(NamedTuple):
    """`make` takes the options that were read. Only the reference has no `step`."""

    description: str
    make: Callable[[dict[str, Any]], Adapter]
    step: Step | None
    colour: str
    options: Options = NO_OPTIONS

    @property
    def next(self) -> str | None:
        return self.step.to if self.step else None

    @property
    def cause(self) -> str:
        return self.step.cause.name if self.step else ""


@cache
def _hand_entry(name: str) -> Entry:
    method: HandMethod = import_module(f"combcompare.hand.{name.replace('-', '_')}").METHOD
    return Entry(
        method.description,
        make=lambda options: HandAdapter(method, options),
        step=method.step,
        colour=method.colour,
        options=method.options,
    )


HAND_METHODS = tuple(module.replace("_", "-") for module in HAND_MODULES)
_SOLVERS = {
    "cantera-twelve": Entry(
        "Cantera on the twelve species alone",
        make=lambda _: CanteraAdapter(graphite=False, twelve_only=True),
        step=Step("cantera-gas", MISSING_SPECIES),
        colour="#332288",
    ),
    "cantera-gas": Entry(
        "Cantera on every gas species, without graphite",
        make=lambda _: CanteraAdapter(graphite=False),
        step=Step(REFERENCE, Cause("solid-carbon", "no graphite", "#666666")),
        colour="#777777",
    ),
    "cea": Entry(
        "NASA CEA: a second opinion on the reference",
        make=lambda _: import_module("combcompare.adapters.nasa_cea").CeaAdapter(),
        step=Step(REFERENCE, Cause("thermo-data", "other thermodynamic data")),
        colour="#999933",
    ),
    REFERENCE: Entry(
        "the reference: Cantera on every gas that matters, with graphite by our own iteration",
        make=lambda _: CanteraAdapter(),
        step=None,
        colour="#000000",
    ),
}


class _Methods(Mapping[str, Entry]):
    """A hand method's module is loaded when it is first wanted, so that more methods cost no start-up."""

    def __getitem__(self, name: str) -> Entry:
        return _hand_entry(name) if name in HAND_METHODS else _SOLVERS[name]

    def __iter__(self) -> Iterator[str]:
        return iter((*HAND_METHODS, *_SOLVERS))

    def __len__(self) -> int:
        return len(HAND_METHODS) + len(_SOLVERS)


METHODS = _Methods()


@cache
def known_causes() -> dict[str, Cause]:
    from combcompare.adapters.slips import SLIP_CAUSES

    steps = [entry.step.cause for entry in METHODS.values() if entry.step]
    return {cause.name: cause for cause in (*steps, CLOSURE_CAUSE, *SLIP_CAUSES, OWN_WORKING, UNEXPLAINED)}


def registered_names() -> list[str]:
    return list(dict.fromkeys([*METHODS, *entry_points(group=ENTRY_POINT_GROUP).names]))


def load_plugin(name: str) -> Any:
    found = entry_points(group=ENTRY_POINT_GROUP, name=name)
    if not found:
        raise unknown("method", name, registered_names())
    try:
        return next(iter(found)).load()
    except Exception as error:  # another package's code
        raise InputError(
            f"the package that provides {quoted(name)} failed to load ({error}). Reinstall it."
        ) from None
