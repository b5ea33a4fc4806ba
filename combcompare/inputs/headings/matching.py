"""Decides which field each column holds, by the user's choice or else by its heading."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from combcompare.common.document import first_few
from combcompare.errors import InputError, located, quoted
from combcompare.inputs.headings.sites import meanings_after_a_site
from combcompare.inputs.headings.vocabulary import Meaning, Vocabulary, letter_doubt, split_heading, unit_in
from combcompare.inputs.tables.column import Column
from combcompare.inputs.text import key_of, plain
from combcompare.messages import add, join_messages, naming, using

IGNORE = "ignore"
_BY_PLACE = re.compile(r"(?:column ?|#)(\d{1,4})", re.IGNORECASE)
_MOST_HEADINGS_LISTED = 60


@dataclass(frozen=True)
class Choices:
    """These are the user's choices for a table's columns.

    `typed` maps a heading to 'FIELD [UNIT]' or 'ignore'.

    `own` gives fields of the caller's making to headings. `shared` choices may be meant for another table.
    `vocabulary` replaces the usual one, for a command whose cases have more fields.
    """

    typed: Mapping[str, str]
    own: Mapping[str, Callable[[str], Meaning]]
    shared: bool = False
    vocabulary: Vocabulary | None = None

    def names(self, heading: str) -> bool:
        return any(key_of(typed) in _keys_of(heading) for typed in (*self.typed, *self.own))

    @property
    def go_by_place(self) -> bool:
        return any(map(_BY_PLACE.fullmatch, (*self.typed, *self.own)))


NO_CHOICES = Choices({}, {})


def read_choices(typed: Mapping[str, str] | Sequence[str] | str | None) -> dict[str, str]:
    """Read the choices of columns from a dict, or from texts such as 'Tin=T [degC]'."""
    if isinstance(typed, Mapping):
        return {str(heading): str(meaning or IGNORE) for heading, meaning in typed.items()}
    choices: dict[str, str] = {}
    for text in typed if isinstance(typed, list | tuple) else filter(None, [typed]):
        heading, _, meaning = (part.strip() for part in str(text).rpartition("="))
        if not (heading and meaning):
            raise InputError(
                "cannot read "
                + naming("columns")
                + f' {quoted(text)}. Write it like "Tin=T [degC]" or "Tin=ignore".'
            )
        if choices.setdefault(heading, meaning) != meaning:
            raise InputError(naming("columns") + f" gives {quoted(heading)} two meanings. Keep one.")
    return choices


def column_choice(heading: str, field: str, unit: str = "") -> tuple[str, str]:
    """Return the value of the option `columns` that reads a column as this field.

    >>> print(add("columns", column_choice("Tin", "T", "degC")))
    Add --column "Tin=T [degC]"
    """
    return heading, f"{field} [{unit}]" if unit else field


def add_one_of(choices: Iterable[tuple[str, str]]) -> str:
    """Tell the user to make one of these choices of columns."""
    first, *others = choices
    return join_messages(" or ", [add("columns", first), *(naming("columns", other) for other in others)])


def column_flag(heading: str, field: str, unit: str = "") -> str:
    """Name the option `columns` in a message, with the value that reads a column as this field."""
    return naming("columns", column_choice(heading, field, unit))


def headings_found(headings: Iterable[str]) -> str:
    return f"The headings are {first_few([*map(quoted, headings)], _MOST_HEADINGS_LISTED)}."


def place_of(typed: str, headings: Sequence[str]) -> int | None:
    """Return the position of the column that the user means, by its heading, its words or as 'column 3'."""
    for is_meant in (
        lambda heading: plain(heading) == plain(typed),
        lambda heading: key_of(heading) == key_of(typed) != "",
        lambda heading: key_of(typed) in _keys_of(heading),
    ):
        places = [place for place, heading in enumerate(headings) if is_meant(heading)]
        if len(places) > 1:
            numbered = " or ".join(f"'column {place + 1}'" for place in places)
            raise InputError(
                f"several columns are headed {quoted(typed)}. Name one by its place: {numbered}."
            )
        if places:
            return places[0]
    numbered_from_one = _BY_PLACE.fullmatch(typed.strip())
    place = int(numbered_from_one[1]) - 1 if numbered_from_one else -1
    return place if 0 <= place < len(headings) else None


def match_columns(
    source: str,
    cells: Sequence[tuple[str, pd.Series]],
    vocabulary: Vocabulary,
    units: Mapping[int, str] = {},
    choices: Choices = NO_CHOICES,
) -> list[Column]:
    """Make columns from pairs of a heading and cells. `units` holds a row of units, by position."""
    headings = [heading for heading, _ in cells]
    full = [
        f"{heading} [{units[place]}]" if units.get(place) else heading
        for place, heading in enumerate(headings)
    ]
    with located(source or "the table"):
        chosen = _chosen(headings, full, vocabulary, choices)
    taken = {meaning.field.name for meaning in chosen.values() if meaning}
    sited = meanings_after_a_site(headings, vocabulary)
    columns: list[Column] = []
    for place, (heading, values) in enumerate(cells):
        meaning = chosen[place] if place in chosen else vocabulary.read(heading) or sited.get(place)
        if meaning and place not in chosen:
            with located(f"{source or 'the table'}, column {heading!r}"):
                meaning = (
                    None if meaning.field.name in taken else _with_unit_below(meaning, units.get(place, ""))
                )
        if meaning and meaning.field.name == "id" and place not in chosen and key_of(heading) != "id":
            has_id = "id" in map(key_of, headings) or any(column.name == "id" for column in columns)
            meaning = None if has_id else meaning  # a 'name' or 'sample' beside the id is carried along
        if meaning:
            columns.append(Column(heading, values, chosen=place in chosen, **meaning._asdict()))
        else:
            columns.append(Column(_unique_heading(full[place], columns), values, chosen=place in chosen))
    check_columns(source, columns, vocabulary.tentative)
    return columns


def check_columns(source: str, columns: Sequence[Column], but: Collection[str] = ()) -> None:
    """Refuse two candidates for one field, and a unit that a field cannot take."""
    faults, headings = [], [column.heading for column in columns]
    handles = [h if headings.count(h) == 1 else f"column {place + 1}" for place, h in enumerate(headings)]
    unfit = ["" if column.name in but else _fault_of_unit(column) for column in columns]
    for place, column in enumerate(columns):
        if column.field is None or column.name in but:
            continue
        where = f"{source or 'the table'}, column {column.heading!r}"
        rivals = [at for at, other in enumerate(columns) if other.name == column.name and not unfit[at]]
        if fault := unfit[place]:
            fixes = [column_choice(handles[place], *way) for way in ((column.name, "UNIT"), (IGNORE,))]
            faults.append(f"{where}: " + fault + " To read it otherwise, " + add_one_of(fixes))
        elif rivals[1:2] == [place]:
            picks = add_one_of(column_choice(handles[at], column.name) for at in rivals)
            first = columns[rivals[0]].heading
            faults.append(
                f"{where}: repeats {column.name}, which {first!r} gives already. Which is meant? " + picks
            )
    if faults:
        raise InputError(join_messages("\n", faults))


def _fault_of_unit(column: Column) -> str:
    try:
        if column.field and (measure := column.field.measure):
            measure.unit(measure.qualified(column.whole_unit).unit)
    except InputError as error:
        return error.message
    return ""


def _chosen(
    headings: list[str], with_units: list[str], vocabulary: Vocabulary, choices: Choices
) -> dict[int, Meaning | None]:
    def place(typed: str) -> int | None:
        found = place_of(typed, headings)
        found = place_of(typed, with_units) if found is None else found
        if found is None and (typed in choices.own or not choices.shared):
            raise InputError(f"unknown column {quoted(typed)}. {headings_found(headings)}")
        return found

    typed = {at: text for heading, text in choices.typed.items() if (at := place(heading)) is not None}
    chosen: dict[int, Meaning | None] = {}
    for heading, meaning_of in choices.own.items():
        at = place(heading)
        assert at is not None
        # A choice for such a column can still state its unit.
        chosen[at] = meaning_of(typed.pop(at, with_units[at]))
    for at, text in typed.items():
        with located(f"column {headings[at]!r}"):
            chosen[at] = _meaning_chosen(text, with_units[at], vocabulary)
    return chosen


def _meaning_chosen(typed: str, heading: str, vocabulary: Vocabulary) -> Meaning | None:
    """Read the user's choice for a column. The heading supplies any unit or basis that it leaves out."""
    if key_of(typed) == IGNORE:
        return None
    meaning = vocabulary.read(typed)
    if meaning is None:
        raise InputError(f"unknown field {quoted(typed)}. Valid: {', '.join(vocabulary.fields)}, {IGNORE}.")
    if meaning.field.measure is None:
        return meaning
    by_heading = vocabulary.read(heading)
    stated = (
        by_heading
        if by_heading and by_heading.field is meaning.field
        else unit_in(meaning.field, plain(heading))
    )
    if meaning.unit:  # whoever states the unit overrules the heading's share too
        return meaning._replace(basis=meaning.basis or (stated.basis if stated else ""), doubt="")
    if stated is None:
        flag = column_flag(heading, meaning.field.name, "UNIT")
        raise InputError(f"its unit does not suit {meaning.field.name}. State the one that is meant: " + flag)
    return stated._replace(basis=meaning.basis or stated.basis, share=meaning.share or stated.share)


def _with_unit_below(meaning: Meaning, below: str) -> Meaning:
    measure = meaning.field.measure
    if not (measure and below):
        return meaning
    unit, basis, share = measure.split(below)
    known = unit and meaning.unit and measure.knows(meaning.unit)
    if known and not (measure.knows(unit) and measure.unit(unit) == measure.unit(meaning.unit)):
        raise InputError(
            f"the row of units says {below!r}, but the heading has another unit."
            " Make the two agree, or choose the unit " + using("columns") + "."
        )
    doubt = "" if meaning.doubt == letter_doubt(meaning.unit) else meaning.doubt
    return Meaning(meaning.field, meaning.unit or unit, meaning.basis or basis, meaning.share or share, doubt)


def _unique_heading(heading: str, columns: Sequence[Column]) -> str:
    while any(heading == column.heading for column in columns):
        heading += "'"
    return heading


def _keys_of(heading: str) -> set[str]:
    """Return the keys of a heading with its unit and without it."""
    return {key_of(heading), key_of(split_heading(plain(heading))[0])} - {""}
