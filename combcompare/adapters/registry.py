"""Methods by name: ours, those that other packages register, and the user's own."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from importlib.metadata import entry_points
from typing import Any, NamedTuple

from combcompare.adapters import hand
from combcompare.adapters.nasa_cea import CeaAdapter
from combcompare.adapters.protocol import REFERENCE, Adapter, Method
from combcompare.adapters.reference.adapter import CanteraAdapter
from combcompare.adapters.user import ColumnAdapter, FunctionAdapter
from combcompare.errors import InputError, located, quoted, unknown
from combcompare.hand.constant_cp import constant_cp
from combcompare.hand.enthalpy_balance import enthalpy_balance
from combcompare.hand.enthalpy_table import enthalpy_table
from combcompare.hand.twelve_species import twelve_species
from combcompare.hand.twelve_species_classic import twelve_species_classic
from combcompare.hand.volumetric import volumetric
from combcompare.inputs.headings import Field
from combcompare.inputs.text import key_of, plain

ENTRY_POINT_GROUP = "combcompare.methods"
DEFAULT_METHODS = ("constant-cp", "enthalpy-balance", "twelve-species")
OWN = "own"
_OWN_KEYS = ("method", "name", "column", "function", "like", "options")
MethodChoice = str | Mapping[str, Any] | Callable[..., Any] | Adapter | Method


class Entry(NamedTuple):
    """The error budget goes from a method to `next`, and calls that step `cause`."""

    description: str
    make: Callable[[dict[str, Any]], Adapter]
    next: str | None
    cause: str
    options: tuple[Field, ...] = ()


def _by_hand(function: Callable[..., Any]) -> Callable[[dict[str, Any]], Adapter]:
    return lambda options: hand.HandAdapter(function, options)


# Simplest first: validity maps rank the methods in this order.
METHODS = {
    "constant-cp": Entry(
        "complete combustion, one heat capacity per product",
        _by_hand(constant_cp),
        "enthalpy-balance",
        "heat-capacity",
        hand.CONSTANT_CP_OPTIONS,
    ),
    "volumetric": Entry(
        "the boiler form: normal volumes and mean heat capacities from 0 °C",
        _by_hand(volumetric),
        "enthalpy-balance",
        "heat-capacity",
        hand.CLOSURE_OPTIONS,
    ),
    "enthalpy-table": Entry(
        "complete combustion, interpolated in a 100 K table",
        _by_hand(enthalpy_table),
        "enthalpy-balance",
        "interpolation",
        hand.TABLE_OPTIONS,
    ),
    "enthalpy-balance": Entry(
        "complete combustion, iterated on temperature-dependent enthalpies",
        _by_hand(enthalpy_balance),
        "twelve-species",
        "dissociation",
        hand.CLOSURE_OPTIONS,
    ),
    "twelve-species-classic": Entry(
        "twelve species as published, on fitted constants",
        _by_hand(twelve_species_classic),
        "twelve-species",
        "fitted-constants",
    ),
    "twelve-species": Entry(
        "eight equilibrium constants and four element balances",
        _by_hand(twelve_species),
        "cantera-twelve",
        "solver",
    ),
    "cantera-twelve": Entry(
        "Cantera on the twelve species alone",
        lambda _: CanteraAdapter(graphite=False, twelve_only=True),
        "cantera-gas",
        "missing-species",
    ),
    "cantera-gas": Entry(
        "Cantera on every gas species, without graphite",
        lambda _: CanteraAdapter(graphite=False),
        REFERENCE,
        "solid-carbon",
    ),
    "cea": Entry(
        "NASA CEA: a second opinion on the reference", lambda _: CeaAdapter(), REFERENCE, "thermo-data"
    ),
    REFERENCE: Entry(
        "the reference: every gas species that matters, and graphite", lambda _: CanteraAdapter(), None, ""
    ),
}


def registered_names() -> list[str]:
    return list(dict.fromkeys([*METHODS, *entry_points(group=ENTRY_POINT_GROUP).names]))


def split_choices(text: str) -> list[str]:
    """
    >>> split_choices("constant-cp(cp_at=1200 K, shortcut=true), cea")
    ['constant-cp(cp_at=1200 K, shortcut=true)', 'cea']
    """
    return [part.strip() for part in re.findall(r"(?:[^,;(]|\([^)]*\)?)+", text) if part.strip()]


def choose_methods(choices: MethodChoice | Iterable[MethodChoice] | None = None) -> list[Method]:
    """These methods, each once, then the reference."""
    if choices is None:
        choices = DEFAULT_METHODS
    elif isinstance(choices, str):
        choices = split_choices(choices)
    elif isinstance(choices, Mapping) or not isinstance(choices, Iterable):
        choices = [choices]
    chosen: dict[str, Method] = {}
    for method in map(make_method, choices):
        if chosen.setdefault(method.name, method).adapter != method.adapter and method.name not in METHODS:
            raise InputError(f"two methods are called {quoted(method.name)}. Give each its own name.")
    return [*(method for name, method in chosen.items() if name != REFERENCE), make_method(REFERENCE)]


def make_method(choice: MethodChoice) -> Method:
    """From a name, 'name(option=value, ...)', a mapping as in a study file, a function or an adapter."""
    if isinstance(choice, Method):
        return choice
    if isinstance(choice, str):
        method = _from_keys(_read_call(plain(choice[:1000])))
    else:
        keys = choice if isinstance(choice, Mapping) else {"function": choice}
        keys = {key.lower() if key_of(key) in _OWN_KEYS else key: value for key, value in keys.items()}
        method = _from_keys(dict(keys))
        if "function" not in keys:
            return replace(method, choice=keys)
    return replace(method, choice=method.name)


def _read_call(text: str) -> dict[str, Any]:
    name, _, arguments = text.partition("(")
    pairs = [
        part.partition("=") for part in re.split(r"[,;](?=[^,;]*=)", arguments.removesuffix(")")) if part
    ]
    if not all(equals for _, equals, _ in pairs):
        raise InputError(
            f"cannot read the options of {quoted(text)}. Write them like 'constant-cp(cp_at=1200 K)'."
        )
    return {"method": name.strip(), **{key.strip(): value.strip() for key, _, value in pairs}}


def _from_keys(keys: dict[str, Any]) -> Method:
    label = str(keys.pop("name")) if "name" in keys else None
    if "column" in keys or "function" in keys:
        return _own(label, keys)
    kind, label = (str(keys.pop("method")), label) if "method" in keys else (label, None)
    if kind is None:
        raise InputError("a method needs a method, column or function key. Add one.")
    known = {key_of(name): name for name in METHODS}.get(key_of(kind))
    if known is None:
        return _own(label or kind, {**keys, "function": _load_plugin(kind)})
    nested = keys.pop("options") if isinstance(keys.get("options"), Mapping) else {}
    keys |= nested
    with located(known):
        options = hand.read_options(keys, METHODS[known].options)
    typed = ", ".join(
        f"{key}={str(value).lower() if isinstance(value, bool) else value}" for key, value in keys.items()
    )
    name = label if label not in (None, known) else f"{known}({typed})" if keys else known
    if name != known and known == REFERENCE:
        raise InputError("the reference keeps its name. Remove name.")
    return _built_in(_unreserved(name) if name != known else known, known, options)


def _built_in(name: str, kind: str, options: dict[str, Any]) -> Method:
    entry = METHODS[kind]
    method = Method(name, kind, entry.make(options))
    closure = options.get("closure")
    if closure and kind == "enthalpy-balance":
        return replace(method, next=make_method(kind), cause="rich-closure")
    if closure:  # first the heat capacity, with the closure kept; then the closure
        kept = _built_in(f"enthalpy-balance as in {name}", "enthalpy-balance", {"closure": closure})
        return replace(method, next=kept, cause=entry.cause)
    return replace(method, next=make_method(entry.next), cause=entry.cause) if entry.next else method


def _own(label: str | None, keys: dict[str, Any]) -> Method:
    column, function, like = (keys.pop(key, None) for key in ("column", "function", "like"))
    if keys:
        raise unknown("key", next(iter(keys)), ["name", "column", "function", "like"])
    if column is not None:
        adapter: Adapter = ColumnAdapter(str(column))
    elif isinstance(function, Adapter):
        adapter = function() if isinstance(function, type) else function
    elif callable(function):
        adapter = FunctionAdapter(function)
    else:
        raise InputError(f"{quoted(function)} is no method. Give a name, a function or an adapter.")
    name = _unreserved(label or str(column or getattr(function, "__name__", type(function).__name__)))
    like = like or getattr(function, "like", None)
    if like is not None and like not in METHODS:
        raise unknown("method for like", like, METHODS)
    return Method(
        name, OWN, adapter, make_method(like or REFERENCE), "own-working" if like else "unexplained"
    )


def _unreserved(name: str | None) -> str:
    if not name or name in METHODS:
        raise InputError(f"{quoted(name)} cannot name a method: it is empty or taken. Choose another name.")
    return name


def _load_plugin(name: str) -> Any:
    found = entry_points(group=ENTRY_POINT_GROUP, name=name)
    if not found:
        raise unknown("method", name, registered_names())
    try:
        return next(iter(found)).load()
    except Exception as error:  # another package's code
        raise InputError(
            f"the package that provides {quoted(name)} failed to load ({error}). Reinstall it."
        ) from None
