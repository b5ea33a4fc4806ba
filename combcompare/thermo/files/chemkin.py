"""Read the text layouts: Chemkin's seven coefficients, and the nine of Chemkin and CEA's thermo.inp."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from combcompare.errors import InputError
from combcompare.thermo.files.assembly import Listing, Record, composition_of, fortran_number, rising, some

_KEYWORD = re.compile(r"\s*(ELEM|SPEC|THER|REAC|TRAN|END)(ENTS?|IES|MO?|TIONS?|SPORT|OFDATA)?(?=\s|$)", re.I)
_SCIENTIFIC = re.compile(r"[-+]?\d{0,9}\.\d{1,20}[EeDd][-+ ]?\d\d?")
_DECIMAL = re.compile(r"\d{1,9}\.?\d{0,9}")
_PLAIN_COEFFICIENTS = re.compile(r"( {0,14}[-+]?\d{0,9}\.\d{0,14}(?![\d.])){4}")
_SEVEN_HEADING = re.compile(r".{44}[A-Za-z ][ \d.]{19}|.{60,}\s1$")
_NINE_FORMULA = re.compile(r"[ \d]\d .{7}[A-Za-z][A-Za-z ][ \d.-]{6}.{32} \d")
_NINE_RANGE = re.compile(r"-2\.0 +-1\.0 +0\.0 +1\.0 +2\.0 +3\.0 +4\.0")


class Line(NamedTuple):
    number: int
    text: str


def read_chemkin(text: str) -> Listing:
    lines, declared = _sections(text)
    is_nine = any(_NINE_RANGE.search(line.text) for line in lines)
    records = list(_nine_records(lines) if is_nine else _seven_records(lines))
    if not records and (declared or re.search(r"^[ \t]*REAC", text, re.I | re.M)):
        raise InputError(
            "is a mechanism without thermodynamic data. Give the file that comes with it, often therm.dat."
        )
    if not records:
        raise InputError("holds no entries of Cantera YAML, Chemkin thermo data or CEA's thermo.inp.")
    return Listing(_as_declared(records, declared) if declared else records, is_nine)


def _sections(text: str) -> tuple[list[Line], dict[str, int]]:
    """Return the lines of thermodynamic data, and a mechanism's species with their line numbers."""
    lines: list[Line] = []
    declared: dict[str, int] = {}
    section = "THER"
    for number, whole in enumerate(text.split("\n"), 1):
        line = whole.partition("!")[0].rstrip()
        if not line or line.startswith("#"):
            continue
        if (keyword := _KEYWORD.match(line)) and not _is_prose(keyword):
            # Entries after an END are read too: files are often joined end to end.
            section = "THER" if keyword[1].upper() == "END" else keyword[1].upper()
            if line.upper().split() == ["END", "PRODUCTS"]:
                lines.append(Line(number, "END PRODUCTS"))
            if section == "THER":
                continue
            line = line[keyword.end() :]
        if section == "THER":
            lines.append(Line(number, line))
        elif section in ("ELEM", "SPEC"):
            for word in line.split():
                if word.upper() == "END":
                    section = "THER"
                elif section == "SPEC":
                    declared.setdefault(word, number)
    return lines, declared


def _is_prose(keyword: re.Match) -> bool:
    """Tell whether a keyword only opens a sentence, as happens between the entries of Burcat's database."""
    is_mixed_case = not keyword[0].isupper() and not keyword[0].islower()
    return (is_mixed_case or keyword[0].islower()) and bool(
        re.search(r"\b(of|the|is|are|from|with|for)\b", keyword.string)
    )


def _as_declared(records: list[Record], declared: dict[str, int]) -> list[Record]:
    wanted, found = {name.casefold() for name in declared}, {record.name.casefold() for record in records}
    return [
        record
        if record.name.casefold() in wanted
        else replace(record, why_no_product="not in the SPECIES list")
        for record in records
    ] + [
        Record(name, f"line {number}", fault="it is among the SPECIES, but has no THERMO entry")
        for name, number in declared.items()
        if name.casefold() not in found
    ]


def _named(heading: Line) -> Record:
    name = heading.text.split()[0]
    # A long name may run into the date, which begins in column 19.
    return Record(name if len(name) < 24 else name[:18], f"line {heading.number}")


def _orphan(lines: list[Line]) -> Record:
    return Record("an entry", f"line {lines[0].number}", fault="its first line is missing or damaged")


def _holds_coefficients(line: Line) -> bool:
    if line.text.lstrip()[0] not in "+-.0123456789":
        return False
    return bool(_SCIENTIFIC.search(line.text, 0, 48) or _PLAIN_COEFFICIENTS.match(line.text))


def _numbers(line: Line, count: int, width: int) -> list[float]:
    """Read a line's numbers by column, as Fortran does, or else as numbers that have slid sideways."""
    try:
        return [fortran_number(line.text[at : at + width]) for at in range(0, count * width, width)]
    except InputError as error:
        found = _SCIENTIFIC.findall(line.text)
        if count <= len(found) <= 5 and re.fullmatch(r"\s*(\s[234])?", _SCIENTIFIC.sub("", line.text)):
            return [fortran_number(number) for number in found[:count]]
        raise InputError(f"in line {line.number}, {error}") from None


def _seven_records(lines: list[Line]) -> Iterator[Record]:
    usual_middle = 1000.0
    if lines and len(first := lines[0].text.split()) == 3 and all(map(_DECIMAL.fullmatch, first)):
        usual_middle = sorted(map(float, first))[1]
    entries: list[tuple[Line, list[Line]]] = []
    for line in lines:
        continues = entries and not entries[-1][1] and entries[-1][0].text.endswith("&")
        if continues and not _holds_coefficients(line):
            entries[-1] = Line(entries[-1][0].number, f"{entries[-1][0].text} {line.text}"), []
        elif not _holds_coefficients(line):
            entries.append((line, []))
        elif entries:
            entries[-1][1].append(line)
        else:
            entries.append((Line(line.number, ""), [line]))
    for heading, body in entries:
        if body and len(heading.text) < 45:
            yield _orphan(body)
        elif body or (_SEVEN_HEADING.match(heading.text) and _DECIMAL.search(heading.text, 45)):
            yield _seven_record(heading, body[:3] if len(body) % 3 == 0 else body, usual_middle)
            if len(body) > 3 and len(body) % 3 == 0:
                yield _orphan(body[3:])


def _seven_record(heading: Line, body: list[Line], usual_middle: float) -> Record:
    text, record = heading.text, _named(heading)
    try:
        record = replace(record, composition=_seven_formula(text), is_condensed=text[44] in "SLCslc")
        if len(body) != 3:
            raise InputError(f"it has {len(body)} lines of coefficients, not 3")
        marks = [line.text[79:80] for line in body]
        if set(marks) <= set("234") and marks != ["2", "3", "4"]:
            raise InputError(f"its lines are numbered {some(marks)}, not 2, 3, 4")
        values = [x for line, count in zip(body, (5, 5, 4), strict=True) for x in _numbers(line, count, 15)]
        hot, cold = [0.0, 0.0, *values[:7]], [0.0, 0.0, *values[7:]]
        low, high, middle = _seven_temperatures(text, usual_middle)
        if not low < middle < high:
            is_cold = any(cold) if middle >= high else not any(hot)
            return replace(record, edges=rising([low, high]), rows=[cold if is_cold else hot])
        if not any(hot):
            return replace(record, edges=rising([low, middle]), rows=[cold])
        if not any(cold):
            return replace(record, edges=rising([middle, high]), rows=[hot])
        return replace(record, edges=rising([low, middle, high]), rows=[cold, hot])
    except InputError as error:
        return replace(record, fault=str(error))


def _seven_formula(text: str) -> dict[str, float]:
    if more := text[79:].partition("&")[2].replace("&", " ").split():
        with suppress(ValueError):
            return composition_of(list(zip(more[::2], more[1::2], strict=True)))
        raise InputError("the elements after its & are not pairs of a symbol and a count")
    places = [24, 29, 34, 39]
    if re.fullmatch(r"[A-Za-z][A-Za-z ] *\d+ *", text[73:78]):
        places.append(73)
    # An unused element's zero may have slid into the next place.
    used = [at for at in places if text[at + 2 : at + 6] != "   0"]
    return composition_of([(text[at : at + 2], text[at + 2 : at + 5]) for at in used])


def _seven_temperatures(text: str, usual_middle: float) -> tuple[float, float, float]:
    fields = [text[45:55], text[55:65], re.split("[A-Za-z]", text[65:75])[0]]
    words = text[45:78].split()[:3]
    if re.fullmatch(r" {3}[ \d.]{6}[\d.]\d{3}", text[65:78]):  # Burcat puts the molar mass here
        fields[2] = ""
    elif len(words) == 3 and all(map(_DECIMAL.fullmatch, words)) and float(words[2]) >= 100:
        fields = words
    elif len(fields[2].split()) > 1:
        fields[2] = text[65:73]
    middle = fortran_number(fields[2]) if fields[2].strip() else 0.0
    return fortran_number(fields[0]), fortran_number(fields[1]), middle or usual_middle


def _nine_records(lines: list[Line]) -> Iterator[Record]:
    last_product = next((line.number for line in lines if line.text == "END PRODUCTS"), None)
    lines = [line for line in lines if line.text != "END PRODUCTS"]
    starts = [at for at, line in enumerate(lines[1:]) if _NINE_FORMULA.match(line.text)]
    yield from _nine_remains(lines[: starts[0]] if starts else lines)
    for start, end in pairwise([*starts, len(lines)]):
        heading, formula, body = lines[start], lines[start + 1], lines[start + 2 : end]
        record = _nine_record(heading, formula, body)
        if last_product and heading.number > last_product:
            record = replace(record, why_no_product="listed as reactants only")
        yield record
        yield from _nine_remains(body[3 * int(formula.text[:2]) or 1 :])


def _nine_remains(lines: list[Line]) -> Iterator[Record]:
    """Yield a faulty record for coefficients that no entry claims, as their formula must be damaged."""
    first = next((at for at, line in enumerate(lines) if _NINE_RANGE.search(line.text)), None)
    if first is not None and first >= 2:
        yield replace(_named(lines[first - 2]), fault=f"line {lines[first - 1].number} is not a formula")
    elif first is not None:
        yield _orphan(lines)


def _nine_record(heading: Line, formula: Line, body: list[Line]) -> Record:
    if _holds_coefficients(heading):
        return _orphan([formula])
    text, record = formula.text, _named(heading)
    try:
        pairs = [(text[at : at + 2], text[at + 2 : at + 8]) for at in range(10, 50, 8)]
        record = replace(record, composition=composition_of(pairs), is_condensed=text[51] != "0")
        regions = int(text[:2])
        if regions == 0:
            return replace(record, why_no_product="listed as reactants only")
        if len(body) < 3 * regions:
            raise InputError(f"it has {len(body)} lines of coefficients, not {3 * regions}")
        edges: list[float] = []
        rows = []
        for at in range(0, 3 * regions, 3):
            span, first, second = body[at : at + 3]
            if not _NINE_RANGE.search(span.text):
                raise InputError(f"line {span.number} lacks the exponents -2 to 4")
            low, high = fortran_number(span.text[:11]), fortran_number(span.text[11:22])
            if edges and abs(low - edges[-1]) > 0.01:
                raise InputError(f"in line {span.number}, its temperature ranges do not meet")
            edges += [high] if edges else [low, high]
            constants = _numbers(Line(second.number, second.text[48:]), 2, 16)
            rows.append([*_numbers(first, 5, 16), *_numbers(second, 2, 16), *constants])
        return replace(record, edges=rising(edges), rows=rows)
    except InputError as error:
        return replace(record, fault=str(error))
