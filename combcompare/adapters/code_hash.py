"""Make a digest of the user's own function or adapter, which changes whenever its answers may change.

The digest covers its code, defaults and closure, and the globals, helpers and modules that it names. It also
covers an object's class and state, and the files and environment variables that any of these name. Installed
libraries count by their version. Comments, line numbers and addresses in memory do not count, so the digest
is the same in a new process.
"""

import dis
import hashlib
import os
import re
import site
import sys
import sysconfig
from collections.abc import Collection, Iterator
from contextlib import suppress
from functools import cache, cached_property, partial
from importlib import import_module
from importlib.util import find_spec, resolve_name
from pathlib import Path, PurePath
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np
import pandas as pd

_INSTALLED = (sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages())


def code_digest(own: object) -> str:
    """Return the digest of a function or an adapter, or a random one if the object cannot be read."""
    module = getattr(own.func if isinstance(own, partial) else own, "__module__", None) or ""
    try:
        return _Digests(module.partition(".")[0]).of(own)
    except Exception:  # an object that cannot be read must never pass for an unchanged one
        return os.urandom(16).hex()


class _Digests:
    """This class makes the digests of one method's values.

    `package` provides the method, so its code is read even where it is installed as a library.
    """

    def __init__(self, package: str) -> None:
        self._package = package
        self._is_library = cache(self._is_installed)
        self._seen: dict[int, tuple[object, str]] = {}  # each object is held, so that its id stays its own

    def of(self, value: object) -> str:
        if value is None or type(value) in (bool, int, float, complex):
            return repr(value)
        if id(value) not in self._seen:
            self._seen[id(value)] = (value, "itself")
            digest = hashlib.sha256(type(value).__name__.encode())
            for part in self._parts(value):
                digest.update(part if isinstance(part, bytes) else self.of(part).encode())
                digest.update(b"\0")
            self._seen[id(value)] = (value, digest.hexdigest())
        return self._seen[id(value)][1]

    def _parts(self, value: Any) -> list[object]:
        match value:
            case bytes():
                return [value]
            case str() | PurePath():
                return [ascii(str(value)).encode(), *_named_outside(str(value))]
            case list() | tuple() | dict():
                items = value.items() if isinstance(value, dict) else value
                extras = [getattr(value, name, None) for name in ("__dict__", "default_factory")]
                return [*items, type(value), *extras]
            case set() | frozenset():
                return [digest.encode() for digest in sorted(map(self.of, value))]
            case np.ndarray() if type(value) is np.ndarray:
                cells = value.tolist() if value.dtype.hasobject else value.tobytes()
                return [str(value.dtype), value.shape, cells]
            case pd.DataFrame():
                return [value.index, *value.items()]
            case pd.Series():
                return [value.index, value.to_numpy()]
            case pd.Index():
                return [list(value.names), value.to_numpy()]
            case CodeType():
                names = (value.co_names, value.co_varnames, value.co_freevars)
                return [value.co_code, value.co_exceptiontable, value.co_consts, ascii(names).encode()]
            case FunctionType():
                return self._function(value)
            case MethodType():
                return [value.__func__, value.__self__]
            case property():
                return [value.fget]
            case cached_property():
                return [value.func]
            case ModuleType():
                return self._module(value, [name for name in vars(value) if not name.startswith("__")])
            case type():
                return self._class(value)
        if self._is_library(type(value).__module__) and "__wrapped__" in dir(value):  # a cache or a compiler
            return [type(value), value.__wrapped__]
        return [type(value), *_state(value)]

    def _function(self, function: FunctionType) -> list[object]:
        held: list[object] = [function.__defaults__, function.__kwdefaults__, vars(function)]
        for cell in function.__closure__ or ():
            with suppress(ValueError):  # not assigned yet
                held.append(cell.cell_contents)
        module = function.__globals__.get("__name__", "")
        if self._is_library(module):  # a decorator's closure may still hold the user's code
            return [_release(module), function.__qualname__, *held]
        codes = list(_with_inner(function.__code__))
        names = sorted({name for code in codes for name in code.co_names})
        used = [value for code in codes for value in self._used(code, function.__globals__)]
        used = [self._module(value, names) if isinstance(value, ModuleType) else value for value in used]
        return [function.__code__, *held, *used]

    def _used(self, code: CodeType, scope: dict[str, Any]) -> Iterator[object]:
        """Yield the globals that the code reads, and the user's modules that it imports."""
        steps = [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]
        for place, step in enumerate(steps):
            if step.opname in ("LOAD_GLOBAL", "LOAD_NAME"):
                yield scope.get(step.argval)
            elif step.opname == "IMPORT_NAME":
                with suppress(Exception):  # the function will meet the same fault, and report it
                    dots = "." * steps[place - 2].argval
                    name = resolve_name(dots + step.argval, scope.get("__package__"))
                    if not self._is_library(name):
                        yield import_module(name)

    def _module(self, module: ModuleType, names: Collection[str]) -> list[object]:
        if self._is_library(module.__name__):
            return [module.__name__, _release(module.__name__)]
        parts: list[object] = []
        for name in sorted(vars(module).keys() & names):
            value = vars(module)[name]
            if isinstance(value, ModuleType):
                value = self._module(value, set(names) - {name})
            parts += [name, value]
        return parts

    def _class(self, kind: type) -> list[object]:
        if self._is_library(kind.__module__):
            return [kind.__qualname__, _release(kind.__module__)]
        members = [
            (name, member)
            for name, member in vars(kind).items()
            if isinstance(member, FunctionType) or not name.startswith(("__", "_abc_"))
        ]
        return [kind.__bases__, *members]

    def _is_installed(self, module: str) -> bool:
        package = module.partition(".")[0]
        if package in ("builtins", "combcompare"):
            return True
        if package in ("", "__main__") or (
            package == self._package and package not in sys.stdlib_module_names
        ):
            return False
        try:
            spec = find_spec(package)
        except (ImportError, ValueError):
            return False
        origin = (spec.origin or next(iter(spec.submodule_search_locations or ()), "")) if spec else ""
        return origin in ("built-in", "frozen") or origin.startswith(_INSTALLED)


def _with_inner(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _with_inner(constant)


def _release(module: str) -> bytes:
    package = module.partition(".")[0]
    return f"{package} {getattr(sys.modules.get(package), '__version__', '')}".encode()


def _state(value: Any) -> list[object]:
    """Return what pickle would keep of an object, or its attributes if pickle refuses it."""
    try:
        reduced = value.__reduce_ex__(4)
    except Exception:  # anyone's code runs here
        return [dict(value) if hasattr(value, "keys") else getattr(value, "__dict__", None)]
    if isinstance(reduced, str):
        return [reduced]
    if type(value).__module__.startswith("cantera") and reduced[2:] and isinstance(yaml := reduced[2], str):
        return [re.sub(r"(?m)^date: .*", "", yaml)]  # Cantera stamps it with the time of asking
    return [*reduced[:3], *(list(items or ()) for items in reduced[3:5])]


def _named_outside(text: str) -> Iterator[bytes]:
    """Yield the contents of the file, or of the environment variable, that has this name."""
    with suppress(OSError, ValueError, RuntimeError):
        if text.isupper():
            yield ascii(os.environ.get(text)).encode()
        if ("." in text or os.sep in text) and (path := Path(text).expanduser()).is_file():
            with path.open("rb") as file:
                yield hashlib.file_digest(file, "sha256").digest()
