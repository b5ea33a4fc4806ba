"""Reads numbers as they are typed, with either decimal mark and any thousands separator."""

import re
from collections.abc import Iterable
from typing import Literal, NamedTuple

_VALUE = re.compile(r"([+-]?(?:\d|[.,]\d)(?:[\d.,]|[ '](?=\d{3}))*(?:[eE][+-]?\d+)?) ?(.*)", re.ASCII)
_NUMBER = {
    mark: re.compile(rf"[+-]?(?:\d*|[1-9]\d{{0,2}}(?:[{group} ']\d{{3}})+)(?:[{mark}]\d*)?(?:[eE][+-]?\d+)?")
    for mark, group in ((".", ","), (",", "."))
}


class DecimalMark(NamedTuple):
    """This is the decimal mark in force, and where other numbers prove it."""

    mark: str = "."
    proved_by: Literal["column", "file", None] = None


def split_value(text: str) -> tuple[str, str] | None:
    """Return the number and what follows it, or None if `text` does not start with a number.

    >>> split_value("1 013,25 hPa")
    ('1 013,25', 'hPa')
    """
    match = _VALUE.fullmatch(text)
    return (match[1], match[2]) if match else None


def readings(number: str) -> dict[str, float]:
    """Return the value of `number` under each decimal mark that can read it.

    >>> readings("0,85"), readings("1,013")
    ({',': 0.85}, {'.': 1013.0, ',': 1.013})
    """
    return {
        mark: float(re.sub(rf"[^\deE+\-{mark}]", "", number).replace(",", "."))
        for mark, pattern in _NUMBER.items()
        if pattern.fullmatch(number)
    }


def mark_in(text: str) -> tuple[str, bool]:
    """Return the mark that matters in a value, if any, and whether the value proves it to be decimal.

    >>> mark_in("1.013,5 hPa"), mark_in("1.101"), mark_in("1101")
    ((',', True), ('.', False), ('', False))
    """
    found = readings(parts[0]) if (parts := split_value(text)) else {}
    if len(found) == 1:
        return min(found), True
    if len(set(found.values())) == 2:
        return min(found, key=lambda mark: abs(found[mark])), False
    return "", False


def proved_marks(texts: Iterable[str]) -> set[str]:
    """Return the decimal marks that these values prove to be in use."""
    return {mark for mark, is_proof in map(mark_in, texts) if is_proof}
