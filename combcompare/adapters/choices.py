"""From what the user asks for (names, options, columns, functions) to methods."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any

from combcompare.adapters.protocol import REFERENCE, Adapter, Method
from combcompare.adapters.registry import (
    DEFAULT_METHODS,
    METHODS,
    OWN_WORKING,
    UNEXPLAINED,
    load_plugin,
)
from combcompare.adapters.user import ColumnAdapter, FunctionAdapter
from combcompare.errors import InputError, located, quoted, unknown
from combcompare.hand.complete import CLOSURE_CAUSE, takes_closure
from combcompare.inputs.text import key_of, plain

OWN = "own"
_OWN_KEYS = ("method", "name", "column", "function", "like", "options")
MethodChoice = str | Mapping[str, Any] | Callable[..., Any] | Adapter | Method


def split_choices(text: str) -> list[str]:
    """
    >>> split_choices("constant-cp(cp_at=1200 K, shortcut=true), cea")
    ['constant-cp(cp_at=1200 K, shortcut=true)', 'cea']
    """
    return [
        part.strip() for part in re.findall(r"(?:[^,;(]|\((?:\([^()]*\)|[^)])*\)?)+", text) if part.strip()
    ]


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


def with_workbooks(choices: Any, make: Callable[[Mapping[str, Any]], Method]) -> Any:
    """The same choices, with each that names a workbook made into a method by the layer above."""
    if isinstance(choices, Mapping):
        return make(choices) if "workbook" in map(key_of, choices) else choices
    if isinstance(choices, str) or not isinstance(choices, Iterable):
        return choices
    return [with_workbooks(choice, make) if isinstance(choice, Mapping) else choice for choice in choices]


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
    label = " ".join(str(keys.pop("name")).split()) if "name" in keys else None
    if "column" in keys or "function" in keys:
        return _own(label, keys)
    kind, label = (str(keys.pop("method")), label) if "method" in keys else (label, None)
    if kind is None:
        raise InputError("a method needs a method, column or function key. Add one.")
    known = {key_of(name): name for name in METHODS}.get(key_of(kind))
    if known is None:
        return _own(label or kind, {**keys, "function": load_plugin(kind)})
    nested = keys.pop("options") if isinstance(keys.get("options"), Mapping) else {}
    keys |= nested
    with located(known):
        options = METHODS[known].options.arguments(keys)
    typed = ", ".join(f"{key}={_as_typed(value)}" for key, value in keys.items())
    name = label if label not in (None, known) else f"{known}({typed})" if keys else known
    if name != known and known == REFERENCE:
        raise InputError("the reference keeps its name. Remove name.")
    return _built_in(_unreserved(name) if name != known else known, known, options)


def _as_typed(value: Any) -> str:
    if isinstance(value, list | tuple):
        return " ".join(map(str, value))
    return str(value).lower() if isinstance(value, bool) else str(value)


def _built_in(name: str, kind: str, options: dict[str, Any]) -> Method:
    entry = METHODS[kind]
    method = Method(name, kind, entry.make(options))
    if entry.next is None:
        return method
    closure = options.get("closure")
    if closure and not takes_closure(METHODS[entry.next].options):
        return replace(method, next=make_method(kind), cause=CLOSURE_CAUSE.name)
    if closure:  # first the method's own assumption, with the closure kept; then the closure
        kept = _built_in(f"{entry.next} as in {name}", entry.next, {"closure": closure})
        return replace(method, next=kept, cause=entry.cause)
    return replace(method, next=make_method(entry.next), cause=entry.cause)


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
    cause = OWN_WORKING if like else UNEXPLAINED
    return Method(name, OWN, adapter, next=make_method(like or REFERENCE), cause=cause.name)


def _unreserved(name: str | None) -> str:
    if not name or name in METHODS:
        raise InputError(f"{quoted(name)} cannot name a method: it is empty or taken. Choose another name.")
    return name
