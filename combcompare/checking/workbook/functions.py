"""The worksheet functions that formualizer lacks, or works out otherwise than a spreadsheet does.

They take and give values as formualizer does. An empty cell is None, an error is a dict, and an array is a
list of rows. Those whose names start with `OWN` are called only by translated formulas.
"""

import math
import re
from collections.abc import Callable
from decimal import ROUND_DOWN, ROUND_HALF_UP, ROUND_UP, Context, Decimal
from functools import cache, partial
from typing import Any

import formualizer
import numpy as np

from combcompare.checking.workbook.cells import Book, Cell, is_number

OWN = "OWN."
_NOT_RUN = "NImpl"  # the kind of error by which the engine says that it cannot do something
LAST_REFUSAL: list[str] = []  # formualizer drops an error's message, so the latest is kept here
ERRORS = {
    "Div": "#DIV/0!",
    "Na": "#N/A",
    "Name": "#NAME?",
    "Null": "#NULL!",
    "Num": "#NUM!",
    "Ref": "#REF!",
    "Value": "#VALUE!",
}
_ROUND_OFF = 2.0**-48  # two numbers that differ by less than this share are the same to a spreadsheet
_PREFIXES = {"": 1.0, "G": 1e9, "M": 1e6, "k": 1e3, "h": 1e2, "d": 0.1, "c": 1e-2, "m": 1e-3, "u": 1e-6}
_POUND, _FOOT, _GALLON, _GRAVITY = 0.45359237, 0.3048, 3.785411784e-3, 9.80665
_UNITS: dict[str, dict[str, float]] = {
    "temperature": {"K": 1, "C": 1, "F": 1 / 1.8, "Rank": 1 / 1.8},
    "mass": {"g": 1e-3, "lbm": _POUND, "ozm": _POUND / 16, "ton": 2000 * _POUND},
    "length": {"m": 1, "in": _FOOT / 12, "ft": _FOOT, "yd": 3 * _FOOT, "mi": 5280 * _FOOT},
    "time": {"sec": 1, "s": 1, "mn": 60, "min": 60, "hr": 3600, "day": 86400, "d": 86400},
    "pressure": {"Pa": 1, "atm": 101325, "mmHg": 133.322, "psi": _POUND * _GRAVITY / (_FOOT / 12) ** 2},
    "energy": {"J": 1, "c": 4.184, "cal": 4.1868, "Wh": 3600, "BTU": 1055.05585262, "btu": 1055.05585262},
    "power": {"W": 1, "HP": 550 * _FOOT * _POUND * _GRAVITY},
    "volume": {"m3": 1, "l": 1e-3, "L": 1e-3, "ft3": _FOOT**3, "gal": _GALLON, "barrel": 42 * _GALLON},
}
_WIDE = Context(prec=700)  # any float fits, with any count of decimals
_NOT_FOUND = {"type": "Error", "kind": "Na"}
Rows = list[list[Any]]


class _Error(Exception):
    """A function gives the spreadsheet's error of this kind."""


class _Refusal(Exception):
    """A function cannot be run on these values. The message says what it was asked to do."""


def _error(kind: str) -> dict[str, str]:
    return {"type": "Error", "kind": kind}


def _is_refusal(value: Any) -> bool:
    return isinstance(value, dict) and value["kind"] not in ERRORS


def _rows(value: Any) -> Rows:
    return value if isinstance(value, list) else [[value]]


def _number(value: Any) -> float:
    if isinstance(value, dict):
        raise _Error(value["kind"])
    if isinstance(value, str):
        return _number(_by_engine("", f"0+{_literal(value)}"))
    return float(value or 0)


def _guarded(function: Callable[..., Any]) -> Callable[..., Any]:
    """Make a function give the spreadsheet's errors in place of Python's."""

    def guarded(*arguments: Any) -> Any:
        try:
            return function(*arguments)
        except _Error as error:
            return _error(str(error))
        except _Refusal as why:
            LAST_REFUSAL[:] = [str(why)]
            return _error(_NOT_RUN)
        except ZeroDivisionError:
            return _error("Div")
        except (ArithmeticError, ValueError):
            return _error("Num")

    return guarded


def _of_numbers(function: Callable[..., Any]) -> Callable[..., Any]:
    return lambda *arguments: function(*map(_number, arguments))


def fifteen_digits(value: Any) -> Any:
    """Round a number, or each of an array, as a spreadsheet does before it compares or cuts off.

    >>> fifteen_digits(0.3 / 0.1)
    3.0
    """
    if isinstance(value, float):
        return float(f"{value:.15g}")
    return [fifteen_digits(each) for each in value] if isinstance(value, list) else value


def _sum(a: Any, b: Any, sign: float) -> float:
    """Add or subtract. What is left of two numbers that cancel is zero, and not their round-off."""
    if not (isinstance(a, float) and isinstance(b, float)):
        a, b = _number(a), _number(b)
    total = a + sign * b
    return 0.0 if abs(total) < _ROUND_OFF * abs(a) else total


def _round(way: str, x: float, decimals: float = 0) -> float:
    step = Decimal(1).scaleb(-max(-308, min(int(fifteen_digits(decimals)), 308)))
    return float(Decimal(f"{x:.15g}").quantize(step, way, _WIDE))


def _to_multiple(whole: Callable[[float], float], x: float, step: float = 1) -> float:
    if x > 0 > step:
        raise _Error("Num")
    return fifteen_digits(whole(fifteen_digits(x / step)) * step) if x and step else 0.0


def _floor(x: float, step: float) -> float:
    if x and not step:
        raise _Error("Div")
    return _to_multiple(math.floor, x, step)


def _by_size(whole: Callable[[float], float], x: float, step: float = 1, mirrored: float = 0) -> float:
    """Round to a multiple as FLOOR.MATH and CEILING.MATH do, which ignore the sign of the step."""
    return _to_multiple(whole, x, math.copysign(step, x if mirrored else 1))


def _mround(x: float, step: float) -> float:
    if x * step < 0:
        raise _Error("Num")
    return fifteen_digits(math.floor(x / step + 0.5) * step) if step else 0.0


def _power(x: float, exponent: float) -> float:
    if x < 0 < abs(exponent) < 1 and fifteen_digits(1 / exponent) % 2 == 1:
        return -math.pow(-x, exponent)
    if x == 0 == exponent:
        raise _Error("Num")
    return math.pow(x, exponent)


def _convert(x: Any, old: Any, new: Any) -> float:
    (kind, size, zero), (new_kind, new_size, new_zero) = _unit(str(old)), _unit(str(new))
    if kind != new_kind:
        raise _Error("Na")
    return (_number(x) + zero) * size / new_size - new_zero


def _unit(name: str) -> tuple[str, float, float]:
    """Return a unit of CONVERT: its kind, its size, and how far its zero lies above the absolute one."""
    for prefix, factor in _PREFIXES.items():
        for kind, sizes in _UNITS.items():
            if name.startswith(prefix) and (unit := name[len(prefix) :]) in sizes:
                power = 3 if unit == "m3" else 1
                return kind, sizes[unit] * factor**power, {"C": 273.15, "F": 459.67}.get(unit, 0.0)
    raise _Refusal(f"calls CONVERT with the unit {name[:20]}")


def _mod(x: float, divisor: float) -> float:
    return _sum(x, divisor * math.floor(fifteen_digits(x / divisor)), -1)


def _away_to(parity: int, x: float) -> float:
    size = math.ceil((abs(fifteen_digits(x)) - parity) / 2) * 2 + parity
    return float(-size if x < 0 else size)


def shown(value: Any, *digits: float) -> Any:
    """Round a number as its format shows it.

    Parameters
    ----------
    value
        What the cell gives. Anything but a number stays as it is.
    digits
        For positive numbers and then for negative ones: the decimals, and whether they are of a mantissa.
    """
    if not is_number(value) or not value or not digits:
        return value
    decimals, of_mantissa = digits[:2] if value > 0 else digits[-2:]
    return _round(ROUND_HALF_UP, value, decimals - of_mantissa * math.floor(math.log10(abs(value))))


def _matrix(value: Any, square: bool = False) -> np.ndarray:
    rows = _rows(value)
    for each in (each for row in rows for each in row if not is_number(each)):
        raise _Error(each["kind"] if isinstance(each, dict) else "Value")
    if square and len(rows) != len(rows[0]):
        raise _Error("Value")
    return np.array(rows, float)


def _mmult(left: Any, right: Any) -> Rows:
    a, b = _matrix(left), _matrix(right)
    if a.shape[1] != b.shape[0]:
        raise _Error("Value")
    return (a @ b).tolist()


def _comparable(value: Any) -> Any:
    return value.casefold() if isinstance(value, str) else value


def _place_of(key: Any, entries: list[Any], order: float) -> int:
    """Return where a look-up finds its key, counted from zero. Entries of another kind are passed over.

    `order` is 1 for rising entries, -1 for falling ones, and 0 if the key itself must be there.
    """
    if isinstance(key, dict):
        raise _Error(key["kind"])
    kind, key = (float, float(key)) if is_number(key) else (type(key), _comparable(key))
    kinds = (float, int) if kind is float else (kind,)
    places = [at for at, each in enumerate(entries) if type(each) in kinds and each is not None]
    for each in entries if len(places) < len(entries) else ():
        if _is_refusal(each):
            raise _Error(each["kind"])
    if kind is float:
        near = _ROUND_OFF * abs(key)
        values = [key if abs(entries[at] - key) <= near else entries[at] for at in places]
    else:
        values = [_comparable(entries[at]) for at in places]
    if order:
        return places[_last_within(key, values, order)]
    if kind is str and re.search(r"[*?~]", key):
        parts = ({"*": ".*", "?": "."}.get(part) or re.escape(part[-1]) for part in re.findall(r"~?.", key))
        pattern = re.compile("".join(parts), re.DOTALL)
        values = [key if pattern.fullmatch(value) else None for value in values]
    if key not in values:
        raise _Error("Na")
    return places[values.index(key)]


def _last_within(key: Any, values: list[Any], order: float) -> int:
    """Return the place of the last value that is not beyond the key."""
    passed = [value <= key for value in values] if order > 0 else [value >= key for value in values]
    if not (count := sum(passed)):
        raise _Error("Na")
    # Each program has its own result if the search can go astray, or can hit the key on its way.
    if not all(passed[:count]) or (values[count - 1] != key and key in values):
        raise _Refusal("looks up the nearest entry of a list that is not sorted")
    return count - 1


def _line(value: Any) -> list[Any]:
    """Return the entries of one row or column."""
    rows = _rows(value)
    if len(rows) > 1 and len(rows[0]) > 1:
        raise _Error("Na")
    return rows[0] if len(rows) == 1 else [row[0] for row in rows]


def _match(key: Any, among: Any, order: Any = 1.0) -> float:
    return _place_of(key, _line(among), _number(order)) + 1.0


def _vlookup(key: Any, table: Any, column: Any, nearest: Any = True) -> Any:
    if isinstance(table, dict):
        return table
    rows, column = _rows(table), int(fifteen_digits(_number(column)))
    row = rows[_place_of(key, [row[0] for row in rows], bool(_number(nearest)))]
    if not 1 <= column <= len(row):
        raise _Error("Value" if column < 1 else "Ref")
    return row[column - 1]


def _hlookup(key: Any, table: Any, *rest: Any) -> Any:
    return _vlookup(key, [*map(list, zip(*table, strict=True))] if isinstance(table, list) else table, *rest)


def _lookup(key: Any, among: Any, *results: Any) -> Any:
    rows = _rows(among)
    if not results:
        return (
            _hlookup(key, rows, len(rows)) if len(rows[0]) > len(rows) else _vlookup(key, rows, len(rows[0]))
        )
    place, line = _place_of(key, _line(rows), 1), _line(results[0])
    if place >= len(line):
        raise _Refusal("gives LOOKUP fewer results than entries")
    return line[place]


def _xmatch(key: Any, among: Any, mode: Any = 0, search: Any = 1) -> float:
    """Find the key, or else by `mode` the next smaller entry (-1) or the next larger (1). 2 has wildcards."""
    entries, mode, backwards = _line(among), _number(mode), _number(search) == -1
    if isinstance(key, str) and mode != 2:
        key = re.sub(r"([*?~])", r"~\1", key)
    if abs(mode) == 1 and not is_number(key):
        raise _Refusal("looks up the nearest entry to something that is not a number")
    if abs(mode) == 1:
        least = mode * key - _ROUND_OFF * abs(key)
        beyond = [mode * each for each in entries if is_number(each) and mode * each >= least]
        key = mode * min(beyond) if beyond else key
    place = _place_of(key, entries[::-1] if backwards else entries, 0)
    return float(len(entries) - place if backwards else place + 1)


def _xlookup(key: Any, among: Any, results: Any, missing: Any = _NOT_FOUND, *modes: Any) -> Any:
    if isinstance(place := _guarded(_xmatch)(key, among, *modes), dict):
        return missing if place["kind"] == "Na" and not isinstance(key, dict) else place
    rows, at, is_column = _rows(results), int(place) - 1, len(_rows(among)[0]) == 1
    if len(_line(among)) != (len(rows) if is_column else len(rows[0])):
        raise _Error("Value")
    found = [rows[at]] if is_column else [[row[at]] for row in rows]
    return found if len(found) * len(found[0]) > 1 else found[0][0]


def _unless_refused(test: Callable[..., Any]) -> Callable[..., Any]:
    """Keep a function that catches errors from hiding that the engine could not run something."""
    return lambda value, *rest: value if _is_refusal(value) else test(value, *rest)


def _address(book: Book, text: Any, is_a1: Any, sheet: str, row: float, column: float) -> Any:
    """Return the address that a text means to INDIRECT. The engine knows no names, tables or R1C1."""
    if not isinstance(text, str):
        return text
    if not _number(is_a1):
        text = re.sub(
            r"(?i)\bR(\d+)C(\d+)\b(?!'?!)", lambda at: Cell("", *map(int, at.groups())).address, text
        )
    cell = Cell(sheet, int(row), int(column))
    meaning = book.meaning_of(book.with_addresses(text, cell), cell)
    areas = book.meaning_of(meaning[1:], cell) if isinstance(meaning, str) else meaning
    if isinstance(areas, list) and len(areas) == 1:
        return str(areas[0])
    raise _Refusal(f"gives {text[:40]} to INDIRECT") if meaning or not _number(is_a1) else _Error("Ref")


def _entry(rows: Rows, row: int, column: int) -> Any:
    """Return an array's entry, counted from zero. A single row or column repeats itself."""
    row, column = row * (len(rows) > 1), column * (len(rows[0]) > 1)
    return rows[row][column] if 0 <= row < len(rows) and 0 <= column < len(rows[0]) else _error("Na")


def _crossing(value: Any, row: Any, column: Any) -> Any:
    """Return the cell of a range that lies in the formula's own row or column."""
    if not isinstance(value, list):
        return value
    row, column = int(_number(row)) * (len(value) > 1), int(_number(column)) * (len(value[0]) > 1)
    return value[row][column] if 0 <= row < len(value) and 0 <= column < len(value[0]) else _error("Value")


def _index(typed: Any, own: Any) -> Any:
    """Return an index for INDEX. There 0 means all rows, of which a formula without arrays gets its own."""
    return int(fifteen_digits(_number(typed))) or own


def _choose(place: Any, *choices: Any) -> Any:
    if not 1 <= (place := int(fifteen_digits(_number(place)))) <= len(choices):
        raise _Error("Value")
    return choices[place - 1]


def _literal(value: Any) -> str:
    if isinstance(value, list):
        return "{" + ";".join(",".join(_literal(each) or '""' for each in row) for row in value) + "}"
    if isinstance(value, dict):
        return ERRORS.get(value["kind"], "#VALUE!")
    if isinstance(value, str):
        return '"' + value.replace('"', '""') + '"'
    return "" if value is None else repr(value).upper()


@cache
def _scratch() -> formualizer.Workbook:
    sheets = formualizer.Workbook()
    sheets.set_changelog_enabled(False)
    sheets.add_sheet("scratch")
    return sheets


def _by_engine(function: str, *arguments: str) -> Any:
    _scratch().set_formula("scratch", 2, 1, f"={function}({','.join(arguments)})")
    return _scratch().evaluate_cell("scratch", 2, 1)


@cache
def is_known(function: str) -> bool:
    """Tell whether the engine has a function, by itself or from here."""
    if function in FUNCTIONS:
        return True
    value = _by_engine(function)
    return not (isinstance(value, dict) and value.get("kind") == "Name")


def _each(function: str, kinds: str, *arguments: Any) -> Rows:
    """Call a function once for each entry of the arrays that stand where it takes one value.

    `kinds` has a letter for each argument: V for one value, _ for none, and any other for a range.
    """
    spread = {place: _rows(arguments[place]) for place, kind in enumerate(kinds) if kind == "V"}
    height, width = max(map(len, spread.values())), max(len(rows[0]) for rows in spread.values())
    own = _GUARDED.get(function)
    texts = [] if own else [_literal(a) * (kind != "_") for a, kind in zip(arguments, kinds, strict=True)]

    def one(row: int, column: int) -> Any:
        entries = {place: _entry(rows, row, column) for place, rows in spread.items()}
        if own:
            return own(*(entries.get(place, whole) for place, whole in enumerate(arguments)))
        typed = {place: _literal(entry) or "A1" for place, entry in entries.items()}  # A1 is empty
        return _by_engine(function, *(typed.get(place, whole) for place, whole in enumerate(texts)))

    return [[one(row, column) for column in range(width)] for row in range(height)]


class Arrays:
    """The results of the array formulas. The first cell of each stores its result, and the others read it."""

    def __init__(self) -> None:
        self._results: dict[str, Rows] = {}

    def shape(self, name: str) -> tuple[int, int] | None:
        """Return the rows and columns of an array's latest result, or None if that is an error."""
        rows = self._results.get(name, [[_error("Na")]])
        shape = len(rows), len(rows[0])
        return None if shape == (1, 1) and isinstance(rows[0][0], dict) else shape

    def _store(self, name: str, result: Any) -> Any:
        self._results[name] = [[0.0 if each is None else each for each in row] for row in _rows(result)]
        return self._results[name][0][0]

    def _whole(self, name: str, first: Any) -> Rows:
        return self._results.get(name, [[first]])

    def _part(self, name: str, first: Any, row: float, column: float) -> Any:
        return _entry(self._whole(name, first), int(row), int(column))


_OF_NUMBERS: dict[str, Callable[..., Any]] = {
    "ROUND": partial(_round, ROUND_HALF_UP),
    "ROUNDUP": partial(_round, ROUND_UP),
    "ROUNDDOWN": partial(_round, ROUND_DOWN),
    "TRUNC": partial(_round, ROUND_DOWN),
    "INT": partial(_to_multiple, math.floor),
    "FLOOR": _floor,
    "CEILING": partial(_to_multiple, math.ceil),
    **dict.fromkeys(["FLOOR.MATH", "FLOOR.PRECISE"], partial(_by_size, math.floor)),
    **dict.fromkeys(["CEILING.MATH", "CEILING.PRECISE", "ISO.CEILING"], partial(_by_size, math.ceil)),
    "MROUND": _mround,
    "POWER": _power,
    "MOD": _mod,
    "QUOTIENT": lambda x, divisor: _round(ROUND_DOWN, x / divisor),
    "EVEN": partial(_away_to, 0),
    "ODD": partial(_away_to, 1),
    "MUNIT": lambda size: np.eye(int(size)).tolist(),
}
FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: _of_numbers(function) for name, function in _OF_NUMBERS.items()},
    "CONVERT": _convert,
    "MATCH": _match,
    "VLOOKUP": _vlookup,
    "HLOOKUP": _hlookup,
    "LOOKUP": _lookup,
    "XMATCH": _xmatch,
    "XLOOKUP": _xlookup,
    "IFERROR": _unless_refused(lambda value, otherwise: otherwise if isinstance(value, dict) else value),
    "ISERROR": _unless_refused(lambda value: isinstance(value, dict)),
    "ISERR": _unless_refused(lambda value: isinstance(value, dict) and value["kind"] != "Na"),
    "ISNUMBER": _unless_refused(is_number),
    "MMULT": _mmult,
    "MINVERSE": lambda square: np.linalg.inv(_matrix(square, True)).tolist(),
    "MDETERM": lambda square: float(np.linalg.det(_matrix(square, True))),
    OWN + "DIGITS": fifteen_digits,
    OWN + "SUM": _sum,
    OWN + "SHOWN": shown,
    OWN + "REFUSED": lambda: _error(_NOT_RUN),
    OWN + "FIRST": lambda value: _rows(value)[0][0],
    OWN + "CROSSING": _crossing,
    OWN + "INDEX": _index,
    OWN + "EACH": _each,
}
# formualizer gets these right for one value. Arrays are far quicker here than through its parser.
_IN_ARRAYS: dict[str, Callable[..., Any]] = {
    "ABS": _of_numbers(abs),
    "EXP": _of_numbers(math.exp),
    "LN": _of_numbers(math.log),
    "LOG10": _of_numbers(math.log10),
    "SQRT": _of_numbers(math.sqrt),
    "IF": lambda test, then=True, otherwise=False: then if _number(test) else otherwise,
    "CHOOSE": _choose,
}
_GUARDED = {name: _guarded(function) for name, function in (FUNCTIONS | _IN_ARRAYS).items()}


def install(sheets: formualizer.Workbook, book: Book, arrays: Arrays) -> None:
    """Give an engine these functions, with `arrays` to hold the results of its array formulas."""
    stored: dict[str, Callable[..., Any]] = {
        OWN + "STORE": arrays._store,
        OWN + "WHOLE": arrays._whole,
        OWN + "PART": arrays._part,
    }
    stored[OWN + "ADDRESS"] = _guarded(partial(_address, book))
    for name, function in ({name: _GUARDED[name] for name in FUNCTIONS} | stored).items():
        sheets.register_function(name, function, allow_override_builtin=True)
