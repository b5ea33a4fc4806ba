"""Matches column headings and keys, in any spelling, to the fields of a vocabulary.

A heading is read as words: a quantity, a unit before or after it, a basis, and words that do not matter.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

from combcompare.errors import InputError, nearest, record_guess, unknown
from combcompare.inputs.text import key_of, plain
from combcompare.inputs.units.conversion import find_unit, is_everyday_unit
from combcompare.inputs.units.measures import Measure, Qualified

_BRACKETED_UNIT = re.compile(r"(.+?)[ _]*(?:in )?(?:\[(.*)\]|\((.*)\))")
_HARMLESS_REMARK = re.compile(r"|names?|text|type|formula|no|hpuv(tp)?|(by)?(mol|vol).*")
_LONGEST = 200
_SCALES = {"c": "°C", "f": "°F", "r": "°R (Rankine)"}
_MOST_WORDS = 14
_BRACKETS = re.compile(r"\[([^\[\]]*)\]|\{([^{}]*)\}|\(((?:[^()]|\([^()]*\))*)\)")
# Where a word ends although nothing parts it from the next: TempC, CO2IR, COppm, Cad.
_SEAMS = re.compile(
    r"(?<=[a-z])(?=[A-Z])|(?<=\d)(?=(?:ND)?IR\b)|(?<=[^\W_])(?=(?:ppm\w*|pct|dry|wet)\b)"
    r"|(?<=[A-Z])(?=(?:daf|db|ar|ad|d)\b)|(?<=Cl|St|Mt)(?=(?:daf|ar|ad)\b)"
)
_GAUGE = re.compile(r"(?<![a-z])(gauge|gage|absolute|abs)(?![a-z])", re.IGNORECASE)
_NEVER_MATTER = frozenset(("of", "the", "in", "value", "values"))
_INSIDE_A_NAME = _NEVER_MATTER | {"inlet", "initial"}
_SHARE_LETTERS = {"x": "volume", "y": "mass"}
# A bond or a ratio of elements, such as C-O, C=C or O/H. The n of n-C4 is no nitrogen.
_JOINED_ELEMENTS = re.compile(r"(?!n.?c\d)[chons]\d?( ?[-=≡—/:_] ?[chons]\d?h?)+(?![^\W_])", re.IGNORECASE)
# What an oxygen sensor gives in place of a share.
_SIGNAL = re.compile(r"[^%]*[\[(] ?((?i:lambda|λ|afr|a/f|phi|φ|mv|volts?)[ \d-]*|V|mA) ?[\])]")
# Words for one quantity each. A heading that has one is not offered as a field of another quantity.
_QUANTITIES = tuple(
    frozenset(words.split())
    for words in (
        "pressure backpressure press druck pression presion pressao pressione draft draught dp",
        "temperature temp temperatur temperatura",
        "humidity rh feuchte luftfeuchte humidite humedad moisture",
        "flow flowrate durchfluss volumenstrom massenstrom debit caudal",
        "speed rpm velocity drehzahl vitesse velocidad",
        "lambda λ afr equivalence",
        "density dichte densite densidad",
    )
)
# Words that make another thing of a field, as in 'methane number' and 'fan speed'.
_OTHER_THINGS = (
    "valve damper position voltage volts price cost viscosity compressibility opacity efficiency number"
    " factor conversion yield drop angle fusion boiling melting dew fan wind vehicle pump trim purity year"
)


@dataclass(frozen=True)
class Field:
    """A field is something that a column may hold. A field of text has no measure.

    `spellings` is a comma-separated list, and `symbols` one of spellings that count only with a basis.
    `context` lists the words that change nothing beside it, where '#' stands for a sensor's number.
    A field with a `label` also has a flag, and a box in the browser that shows its `example`.
    """

    name: str = ""
    spellings: str = ""
    measure: Measure | None = None
    unit: str = ""  # one that is part of the name
    context: str = ""
    symbols: str = ""
    shown: str = ""  # what people are told that it is, if not its name
    may_lack: bool = False  # a cell such as '-' or 'NaN' is an empty one
    trace: float = 0.0  # SI: how far below zero it may drift; '<0.01' and 'n.d.' are then zero too
    label: str = ""
    help: str = ""
    example: str = ""
    other_flag: str = ""  # a second name for its flag
    needs_unit: bool = False  # a bare number is too doubtful to be taken as its uncertainty

    @property
    def is_temperature(self) -> bool:
        return self.measure is not None and "temperature" in self.measure.ranges

    @cached_property
    def keys(self) -> frozenset[str]:
        return frozenset(map(key_of, (self.name, *self.spellings.split(",")))) - {""}

    @cached_property
    def symbol_keys(self) -> frozenset[str]:
        return frozenset(map(key_of, self.symbols.split(","))) - {""}

    def is_harmless(self, word: str) -> bool:
        key, context = key_of(word), self.context.split()
        return key in _NEVER_MATTER or key in context or ("#" in context and key.isdigit() and len(key) < 3)


class Meaning(NamedTuple):
    """A meaning is the field, unit, basis and share that a heading states. `doubt` says what was guessed."""

    field: Field
    unit: str = ""
    basis: str = ""
    share: str = ""
    doubt: str = ""

    @property
    def whole_unit(self) -> str:
        """The unit with its share and basis, as `Measure.read` takes it."""
        return " ".join(filter(None, (self.unit, self.share and f"by {self.share}", self.basis)))


def words_of(text: str) -> list[tuple[int, int]]:
    """Return where each word starts and ends."""
    seams = {seam.start() for seam in _SEAMS.finditer(text.replace("_", " "))}
    words: list[tuple[int, int]] = []
    for word in re.finditer(r"[^\W_]+|[%‰°]", text):
        cuts = [word.start(), *sorted(at for at in seams if word.start() < at < word.end()), word.end()]
        words += pairwise(cuts)
    return words


def names_in(text: str, by_key: Mapping[str, Field]) -> Iterator[tuple[Field, int, int]]:
    """Yield each field that a run of words spells, with the run's start and end, the longest first."""
    words = [(start, end) for start, end in words_of(text)[:_MOST_WORDS] if key_of(text[start:end])]
    keys = [key_of(text[start:end]) for start, end in words]
    for length in range(len(words), 0, -1):
        for first in range(len(words) - length + 1):
            run = keys[first : first + length]
            lean = [key for at, key in enumerate(run) if at in (0, length - 1) or key not in _INSIDE_A_NAME]
            if field := by_key.get("".join(run)) or by_key.get("".join(lean)):
                yield field, words[first][0], words[first + length - 1][1]


def joins_elements(heading: str) -> bool:
    """Tell whether a heading names a bond or a ratio, whose letters spell a species only by chance.

    >>> [joins_elements(heading) for heading in ("C-O", "O/H ratio", "CO", "n-C4")]
    [True, True, False, False]
    """
    return bool(_JOINED_ELEMENTS.match(plain(heading[:_LONGEST])))


def may_hold(field: Field, heading: str) -> bool:
    """Tell whether a column could be this field, for all that its heading says of its quantity and unit."""
    text = plain(heading[:_LONGEST])
    if joins_elements(text) or _is_a_signal(field, text):
        return False
    subject = _subject_of(text)
    words = {key_of(subject[start:end]) for start, end in words_of(subject)}
    own = " ".join([*field.keys, *(field.measure.ranges if field.measure else ())])
    if any(word in words and word not in own for word in _OTHER_THINGS.split()):
        return False
    is_ratio = bool(field.measure and "ratio" in field.measure.ranges)
    for quantity in (quantity for quantity in _QUANTITIES if quantity & words):
        if not (any(word in own for word in quantity) or (is_ratio and "lambda" in quantity)):
            return False
    if field.measure is None or unit_in(field, text):
        return True
    return not is_everyday_unit(split_heading(text)[1])


def _subject_of(heading: str) -> str:
    """Return a heading without its condition, such as 'at 3 % O2'."""
    return re.split(r"(?i)[ _]at[ _]|@", heading)[0]


def _is_a_signal(field: Field, heading: str) -> bool:
    return bool(field.measure and "fraction" in field.measure.ranges and _SIGNAL.fullmatch(heading))


def meaning_beside(field: Field, text: str, start: int, end: int) -> Meaning | None:
    """Return what a heading means if `text[start:end]` names the field.

    Return None unless all the rest of the heading is understood.
    """
    # A unit's sign inside the run, as in 'T °F in', is not part of the name.
    rest = f"{text[:start]}\0{' '.join(re.findall('[%‰°]', text[start:end]))}\0{text[end:]}"
    base = _GAUGE.search(rest) if field.measure and "pressure" in field.measure.ranges else None
    if base:
        rest = _GAUGE.sub(" ", rest)
    found = [_read_part(field, part, bracketed) for part, bracketed in _parts(rest)]
    if None in found:
        return None
    units, bases, shares = ({part[place] for part in found if part and part[place]} for place in range(3))
    if len(units) > 1:  # 'mole fraction [%]' is in per cent
        units = {unit for unit in units if key_of(unit) not in ("fraction", "frac")}
    if field.measure and len(units) > 1 and len({field.measure.unit(unit) for unit in units}) > 1:
        return None
    if len(bases) > 1 or len(shares) > 1 or (not bases and key_of(text[start:end]) in field.symbol_keys):
        return None
    is_its_unit = (
        field.measure and len(name := text[start:end]) > 2 and field.measure.knows(name, any_word=False)
    )
    unit = min(units, default=name if is_its_unit else field.unit)  # as in a column headed 'rpm'
    if base:
        unit = f"{unit or 'Pa'} {base[1]}"
    return Meaning(field, unit, min(bases, default=""), min(shares, default=""))


def unit_in(field: Field, text: str) -> Meaning | None:
    """Return the unit that a heading states, whatever else it says, or None if it is of another kind."""
    assert field.measure
    parts = [part for part, bracketed in _parts(text) if bracketed]
    loose = _BRACKETS.sub(" ", text)
    words = words_of(loose)[-_MOST_WORDS:]
    # Outside brackets, a lone letter or digit is too often a subscript.
    ends = [*(loose[start:] for start, _ in words[1:]), *(loose[:end] for _, end in reversed(words[:-1]))]
    parts += [part for part in ends if not re.fullmatch(r"[^\W_]", part.strip())]
    found = [qualified for part in parts if (qualified := _as_unit(field.measure, part))]
    if not any(part.unit for part in found) and any(
        map(_looks_like_a_unit, parts[: len(_BRACKETS.findall(text))])
    ):
        return None
    unit, basis, share = (next((part[place] for part in found if part[place]), "") for place in range(3))
    if "pressure" in field.measure.ranges and (base := _GAUGE.search(text)) and not _GAUGE.search(unit):
        unit = f"{unit or 'Pa'} {base[1]}"
    return Meaning(field, unit, basis, share)


def _looks_like_a_unit(text: str) -> bool:
    return is_everyday_unit(text) or "/" in text


def _parts(text: str) -> list[tuple[str, bool]]:
    """Return the text in each pair of brackets, and the text between them."""
    bracketed = ["".join(groups) for groups in _BRACKETS.findall(text)]
    loose = _BRACKETS.sub("\0", text).split("\0")
    return [
        *((piece, True) for part in bracketed for piece in part.split("\0")),
        *((part.strip(" _,;:/-.#*()[]"), False) for part in loose),
    ]


def _read_part(field: Field, part: str, bracketed: bool) -> Qualified | None:
    """Read a part of a heading as a unit, which may have harmless words before or after it."""
    words = words_of(part)
    if len(words) > _MOST_WORDS:
        return None
    if not words or (key_of(part) in field.keys and not (field.measure and _as_unit(field.measure, part))):
        return Qualified(
            "-" if bracketed and part == "-" and field.measure and field.measure.knows("-") else ""
        )
    is_share = bool(field.measure and "fraction" in field.measure.ranges)
    if is_share and (share := _SHARE_LETTERS.get(part.lower())):
        return Qualified(share=share)
    harmless = [field.is_harmless(part[start:end]) for start, end in words]
    if all(harmless) and not (bracketed and part == "1"):
        return Qualified()
    if field.measure is None:
        return None
    spans = [(first, last) for first in range(len(words)) for last in range(len(words), first, -1)]
    for first, last in spans:
        if all(harmless[:first]) and all(harmless[last:]):
            whole = first == 0 and last == len(words)
            text = part if whole else part[words[first][0] : words[last - 1][1]]
            found = _as_unit(field.measure, text)
            if found and (bracketed or found.unit != "1"):
                return found
    return None


def _as_unit(measure: Measure, text: str) -> Qualified | None:
    found = measure.split(text.strip())
    if not found.unit:
        return found if any(found) else None
    spellings = dict.fromkeys((found.unit.replace("_", "/").replace("/per/", "/"), found.unit))
    return next(
        (found._replace(unit=unit) for unit in spellings if measure.knows(unit, any_word=False)), None
    )


def split_heading(heading: str) -> tuple[str, str]:
    """Return a heading's name, and the unit in its brackets.

    >>> split_heading("T [°C]"), split_heading("phi")
    (('T', '°C'), ('phi', ''))
    """
    bracketed = _BRACKETED_UNIT.fullmatch(heading)
    return (bracketed[1], (bracketed[2] or bracketed[3] or "").strip()) if bracketed else (heading, "")


def is_subscript(heading: str) -> bool:
    """Tell whether a heading's last letter is a subscript. The f of T_f is not °F."""
    return bool(re.fullmatch("T_?[a-z]", heading))


def letter_doubt(letter: str) -> str:
    return f"its {letter} is read as {_SCALES[letter.lower()]}" if letter.lower() in _SCALES else ""


class Vocabulary:
    """A vocabulary is a set of fields, which it finds by their spellings.

    `tentative` names the fields that count only beside certain others. Whoever reads the table checks that.

    `also_values` names those whose spellings may stand in a cell as well, as CH4 may.
    `after_a_site` names those whose headings a plant's log may start with the name of its site.
    """

    after_a_site: frozenset[str] = frozenset()

    def __init__(
        self, fields: Iterable[Field], tentative: Iterable[str] = (), also_values: Iterable[str] = ()
    ) -> None:
        self.fields = {field.name: field for field in fields}
        self.tentative, self.also_values = frozenset(tentative), frozenset(also_values)
        self._by_key = {key: field for field in self.fields.values() for key in field.keys}
        self._with_symbols = {key: f for f in self.fields.values() for key in f.symbol_keys} | self._by_key
        self.read = lru_cache(maxsize=4096)(self._read)

    def match(self, heading: str) -> tuple[Field, str] | None:
        """Return the field that a heading names, and the unit written with it."""
        meaning = self.read(heading)
        return meaning and (meaning.field, meaning.whole_unit)

    def resembles(self, heading: str) -> list[Field]:
        """Return the fields that an unread heading may mean, the likeliest first."""
        text = plain(heading[:_LONGEST])
        first = next(iter(words_of(text)), (0, 0))[0]
        named = [
            field
            for field, start, end in names_in(_subject_of(text), self._by_key)
            if len(key_of(text[start:end])) > 1 or start == first or text[start:end].isupper()
        ]
        close = [self.fields[name] for name in [self.misspelling_of(text)] if name]
        # The word fuel in 'fuel temperature' is not a mistyped flue.
        sound = [key for word in text.replace("_", " ").split() if (key := key_of(word)) in self._by_key]
        close = [field for field in close if all(key in " ".join(field.keys) for key in sound)]
        for word in re.findall(r"[^\W\d_]{5,}", text):
            if name := self.misspelling_of(word):
                field = self.fields[name]
                # 'Exhaust' is only a part of 'exhaust T', so a unit has to say the rest.
                is_a_part = key_of(word) in map(key_of, re.split("[ ,_]", f"{name},{field.spellings}"))
                stated = unit_in(field, text.replace(word, "it")) if field.measure else None
                close += [field] if not is_a_part or (stated and stated.unit) else []
        return [field for field in dict.fromkeys([*named, *close]) if may_hold(field, text)]

    def misspelling_of(self, heading: str) -> str | None:
        """Return the field whose name an unmatched heading nearly spells. Short names are not guessed at."""
        name = key_of(split_heading(plain(heading[:_LONGEST]))[0])
        keys = [key for key in self._by_key if len(key) > max(2, len(name) - 3) and key.isalpha()]
        swaps = (name[:at] + name[at + 1] + name[at] + name[at + 2 :] for at in range(len(name) - 1))
        swapped = (key for key in swaps if key in keys)
        close = (nearest(name, keys, cutoff=0.8) if len(name) > 3 else None) or next(swapped, None)
        return self._by_key[close].name if close and close != name else None

    def rename(self, values: Mapping[str, Any], what: str) -> dict[str, tuple[Any, str]]:
        """Return a mapping by the fields' own names.

        Each value is paired with the unit that its key states.
        """
        renamed: dict[str, tuple[Any, str]] = {}
        for key, value in values.items():
            meaning = self.read(str(key))
            if not meaning:
                raise unknown(what, key, self.fields)
            if meaning.field.name in renamed:
                raise InputError(f"{meaning.field.name} is given twice. Remove one.")
            if meaning.doubt:
                record_guess(f"{key}: {meaning.doubt}.")
            renamed[meaning.field.name] = (value, meaning.whole_unit)
        return renamed

    def _read(self, heading: str) -> Meaning | None:
        text = plain(heading[:_LONGEST])
        if joins_elements(text):
            return None
        for field, start, end in names_in(text, self._with_symbols):
            if _is_a_signal(field, text):
                return None
            if meaning := meaning_beside(field, text, start, end):
                return _with_its_letter(meaning, text)
        # After a name that we know, brackets hold its unit, although we may not know that.
        name, inside = split_heading(text)
        meaning = self.read(name) if name != text else None
        if not meaning or _means_something_else(meaning.field, name, inside):
            return None
        return meaning._replace(unit=f"{meaning.unit} {inside}".strip() if meaning.field.measure else "")


def _with_its_letter(meaning: Meaning, text: str) -> Meaning | None:
    """Add a doubt for a lone letter outside brackets, which may be a subscript and not a scale."""
    letter = meaning.unit
    if len(letter) != 1 or not letter.isalpha() or re.search(rf"[(\[{{] ?{letter} ?[)\]}}]", text):
        return meaning
    if letter in "fr" and is_subscript(text):
        return None
    return meaning._replace(doubt=letter_doubt(letter))


def _means_something_else(field: Field, name: str, unit: str) -> bool:
    """Tell whether a heading's brackets show it to be another thing than the field.

    't [s]', 'P [kW]' and 'N [rpm]' are not our T, P and N, and 'fuel (by mass)' is not a mixture by mole.
    """
    if field.measure is None:
        return not _HARMLESS_REMARK.fullmatch(key_of(unit))
    if len(name) > 1 or field.measure.knows(unit):
        return False
    return "fraction" in field.measure.ranges or any(find_unit(unit, kind) for kind in ("time", "power"))
