"""Column headings and keys, in any spelling, matched to the fields of a vocabulary."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from combcompare.errors import InputError, nearest, unknown
from combcompare.inputs.measures import Measure
from combcompare.inputs.text import key_of, plain
from combcompare.inputs.units import find_unit

_BRACKETED_UNIT = re.compile(r"(.+?)[ _]*(?:in )?(?:\[(.*)\]|\((.*)\))")
_HARMLESS_REMARK = re.compile(r"|names?|text|type|formula|no|hpuv(tp)?|(by)?(mol|vol).*")
_GAUGE = re.compile(r"(?<![a-z])(gauge|gage|absolute|abs)(?![a-z])", re.IGNORECASE)


@dataclass(frozen=True)
class Field:
    """A thing that a column may hold. `spellings` is a comma-separated list; text fields have no measure."""

    name: str
    spellings: str = ""
    measure: Measure | None = None
    unit: str = ""  # one that is part of the name


def split_heading(heading: str) -> tuple[str, str]:
    """
    >>> split_heading("T [°C]"), split_heading("phi")
    (('T', '°C'), ('phi', ''))
    """
    bracketed = _BRACKETED_UNIT.fullmatch(heading)
    return (bracketed[1], (bracketed[2] or bracketed[3] or "").strip()) if bracketed else (heading, "")


class Vocabulary:
    def __init__(self, fields: Iterable[Field]) -> None:
        self.fields = {field.name: field for field in fields}
        self._by_key = {
            key_of(spelling): field
            for field in self.fields.values()
            for spelling in (field.name, *field.spellings.split(","))
            if key_of(spelling)
        }

    def match(self, heading: str) -> tuple[Field, str] | None:
        """The field that a heading names, and the unit written with it."""
        text = plain(heading[:200])
        whole = self._by_key.get(key_of(text))
        if whole and whole.unit:
            return whole, whole.unit
        if base := _GAUGE.search(text):
            found = self.match(_GAUGE.sub("", text).replace("()", "").strip(" _,"))
            is_pressure = found and found[0].measure and "pressure" in found[0].measure.ranges
            return (found[0], f"{found[1] or 'Pa'} {base[1]}") if found and is_pressure else None
        name, inside = split_heading(text)
        if name != text and (found := self.match(name)):
            if self._by_key.get(key_of(inside)) is found[0]:  # 'Equivalence ratio (φ)'
                return found
            unit = f"{found[1]} {inside}".strip()
            return None if _means_something_else(found[0], name, unit) else (found[0], unit)
        for cut in reversed([*re.finditer(r" in |[ _,/]+|(?=[°%])", text)]):
            field, unit = self._by_key.get(key_of(text[: cut.start()])), text[cut.end() :]
            if field and self._by_key.get(key_of(unit)) is field:
                return field, ""
            if field and unit in ("f", "r") and text[0].isupper():  # the f of T_f is a subscript, not °F
                continue
            for spelling in (unit, unit.replace("_", "/")):
                if field and field.measure and unit and field.measure.knows(spelling):
                    return field, spelling
        return (whole, "") if whole else None

    def misspelling_of(self, heading: str) -> str | None:
        """The field whose name an unmatched heading nearly spells."""
        name = key_of(split_heading(plain(heading[:200]))[0])
        keys = [key for key in self._by_key if len(key) > 2]
        swapped = (key for key in keys if sorted(key) == sorted(name))
        close = nearest(name, keys, cutoff=0.8) or next(swapped, None)
        return self._by_key[close].name if close else None

    def mentioned_in(self, heading: str) -> str | None:
        """A numeric field that an unmatched heading starts with or names, as in 'T_burner'."""
        words = [key for word in re.split(r"[\W_]+", plain(heading[:200])) if (key := key_of(word))]
        for place, word in enumerate(words):
            field = self._by_key.get(word)
            if field and field.measure and (place == 0 or len(word) > 2):
                return field.name
        return None

    def rename(self, values: Mapping[str, Any], what: str) -> dict[str, tuple[Any, str]]:
        """A mapping with keys in any spelling, as field name -> (value, the key's unit)."""
        renamed: dict[str, tuple[Any, str]] = {}
        for key, value in values.items():
            found = self.match(str(key))
            if not found:
                raise unknown(what, key, self.fields)
            if found[0].name in renamed:
                raise InputError(f"{found[0].name} is given twice. Remove one.")
            renamed[found[0].name] = (value, found[1])
        return renamed


def _means_something_else(field: Field, name: str, unit: str) -> bool:
    """'t [s]', 'P [kW]' and 'N [rpm]' are not our T, P and N; 'fuel (by mass)' is not a mixture by mole."""
    if field.measure is None:
        return not _HARMLESS_REMARK.fullmatch(key_of(unit))
    if len(name) > 1 or not unit or field.measure.knows(unit):
        return False
    return "fraction" in field.measure.ranges or any(find_unit(unit, kind) for kind in ("time", "power"))
