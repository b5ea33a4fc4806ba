"""Finds how a table lies in its file: the delimiter, the header, a row of units, and comments."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice, zip_longest

import numpy as np

from combcompare.errors import InputError
from combcompare.inputs.headings.matching import Choices
from combcompare.inputs.headings.sites import meanings_after_a_site
from combcompare.inputs.headings.vocabulary import Vocabulary
from combcompare.inputs.tables.delimited import DELIMITERS, declared_delimiter, filled_rows
from combcompare.inputs.tables.rows import Row, RowBatch
from combcompare.inputs.tables.table import row_list
from combcompare.inputs.tables.text_dtype import TEXT
from combcompare.inputs.text import plain
from combcompare.inputs.units.conversion import is_everyday_unit
from combcompare.inputs.units.measures import split_qualifiers
from combcompare.inputs.units.numbers import split_value

HEADER_WITHIN = 200  # rows
DELIMITER_WITHIN = 100_000  # characters
_COMMENT_MARKS = ("#", "//", "```")
_SHEET_ERRORS = ("#N/A", "#VALUE!", "#REF!", "#DIV/0!", "#NAME?", "#NUM!")
_ONE_FIELD = 3  # the most that a row can score with one heading
_NUMBERS_SIDE_BY_SIDE = re.compile(r"[\d.eE+-]+(\s+[\d.eE+-]+)+")


def is_number(cell: object) -> bool:
    return cell is not None and (not isinstance(cell, str) or split_value(cell) is not None)


def score(cells: Sequence, vocabulary: Vocabulary, choices: Choices) -> int:
    """Return how much a row looks like a header.

    Each field that it names gives two points, and each unit one.
    """
    texts = [cell for cell in cells[:1000] if isinstance(cell, str) and not cell[0].isdigit()]
    chosen = [cell for cell in cells[:1000] if cell is not None and choices.names(str(cell))]
    meanings = {m.field.name: m for m in map(vocabulary.read, set(texts) - set(chosen)) if m}
    total = 2 * _ONE_FIELD * len(chosen)
    for name, meaning in meanings.items():
        measure = meaning.field.measure
        if name not in vocabulary.also_values:
            total += 2 + bool(meaning.unit and measure and measure.knows(meaning.unit, any_word=False))
        elif not any(map(is_number, cells)):
            total += 1
    return total


def find_header(rows: Iterable[Row], vocabulary: Vocabulary, choices: Choices) -> tuple[int, int]:
    """Return the best header's score and position. On a tie a comment loses, and then the first row wins."""
    best = (0, False, 0)
    for position, (_, cells) in enumerate(islice(rows, HEADER_WITHIN)):
        words = sum(isinstance(cell, str) and not cell[0].isdigit() for cell in cells)
        if choices.typed or choices.own or _ONE_FIELD * words >= best[0]:  # or else it cannot win
            best = max(best, (score(cells, vocabulary, choices), not _starts_comment(cells), -position))
    return best[0], -best[2]


def first_full_row(rows: Sequence[Row]) -> int:
    """Return the position of the first row that is as wide as most rows.

    A table starts there if none of its headings is known.
    """
    widths = [_width(cells) for _, cells in rows[:HEADER_WITHIN]]
    usual = max(Counter(widths).most_common(), key=lambda pair: pair[::-1])[0]
    return next(place for place, width in enumerate(widths) if width >= usual)


def choose_delimiter(text: str, vocabulary: Vocabulary, choices: Choices) -> tuple[int, str]:
    """Return the header's score under the best delimiter, and that delimiter."""
    head = "\n".join(text[:DELIMITER_WITHIN].split("\n")[:HEADER_WITHIN])
    declared = declared_delimiter(text)
    # Under a delimiter that the text lacks, a row is one cell, and is slow to be told from a heading.
    present = [delimiter for delimiter in DELIMITERS if delimiter.strip(" ") and delimiter in head]
    if present and not declared:
        points, delimiter = _best_of(present, head, vocabulary, choices)
        if points > 2 * _ONE_FIELD:
            return points, delimiter
    return _best_of([declared] if declared else DELIMITERS, head, vocabulary, choices)


def _best_of(
    delimiters: Sequence[str], head: str, vocabulary: Vocabulary, choices: Choices
) -> tuple[int, str]:
    ranks: dict[str, tuple[bool, int, bool]] = {}
    for delimiter in delimiters:
        rows = _first_rows(head, delimiter)
        points, header = find_header(rows, vocabulary, choices)
        table = rows and rows[header if points else first_full_row(rows) :]
        fits = bool(table) and _is_rectangular(table)
        # Spaces also part the words of a heading, so they delimit only where nothing else does.
        if delimiter.startswith(" "):
            likely = points > _ONE_FIELD or fits
            ranks[delimiter] = (
                False,
                points if likely else -1,
                fits and not points and not any(rank[2] for rank in ranks.values()),
            )
        else:
            headed = fits and not _spaced(rows) and (points > 0 or not any(map(is_number, table[0][1])))
            ranks[delimiter] = (points > _ONE_FIELD or headed, points, fits)
    best = max(ranks, key=ranks.__getitem__)
    return max(ranks[best][1], 0), best


def _first_rows(head: str, delimiter: str) -> list[Row]:
    try:
        return list(filled_rows([head], delimiter))
    except InputError:  # a stray quotation mark is reported once the delimiter is known
        return list(filled_rows([head.replace('"', "")], delimiter))


def _width(cells: Sequence) -> int:
    return max((place for place, cell in enumerate(cells, 1) if cell is not None), default=0)


def _is_rectangular(rows: Sequence[Row]) -> bool:
    header, *body = (cells for _, cells in rows)
    fitting = [
        _width(cells) <= len(header) <= len(cells) + 1 and len(cells) > 1
        for cells in body
        if not _starts_comment(cells)
    ]
    return _width(header) > 1 and sum(fitting) >= 0.8 * len(fitting)


def _spaced(rows: Sequence[Row]) -> bool:
    """Tell whether a cell holds several numbers, as when a table with spaces is cut at decimal commas."""
    return any(_NUMBERS_SIDE_BY_SIDE.fullmatch(cell or "") for cell in rows[-1][1])


def transposed(rows: Sequence[Row], vocabulary: Vocabulary, choices: Choices) -> list[Row] | None:
    """Return the table transposed if its quantities run down the first column, or else None."""
    if not 2 < len(rows) <= HEADER_WITHIN or find_header(rows, vocabulary, choices)[0] > _ONE_FIELD:
        return None
    rows = rows[first_full_row(rows) :]
    left = min(next(place for place, cell in enumerate(cells) if cell is not None) for _, cells in rows)
    rows = [(number, cells[left:]) for number, cells in rows]
    down = [vocabulary.read(str(cells[0])) for _, cells in rows]
    lists_fuels = (down[0] and down[0].field.name == "fuel") or choices.names(str(rows[0][1][0]))
    if len({meaning.field.name for meaning in down if meaning and meaning.field.measure}) < 3 or lists_fuels:
        return None
    header, *body = ([*cells] for cells in zip_longest(*(cells for _, cells in rows)))
    if down[0] is None and "id" in vocabulary.fields:
        header[0] = "id"
        for cells in body:  # a column headed 'wt%' states the unit of its numbers
            if _is_share(str(cells[0])):
                cells[1:] = [f"{cell} {cells[0]}" if is_number(cell) else cell for cell in cells[1:]]
    return [(number, cells) for number, cells in enumerate([header, *body], left + 1) if any(cells)]


def _is_share(text: str) -> bool:
    unit, _, share = split_qualifiers(plain(text).strip("[]()"), is_share=True)
    return bool(share) and (not unit or is_everyday_unit(unit))


def units_in(cells: list, headings: list[str], vocabulary: Vocabulary) -> dict[int, str] | None:
    """Return the unit of each column if this is a row of units, or else None."""
    texts = {place: plain(str(cell)) for place, cell in enumerate(cells[: len(headings)]) if cell is not None}
    if any(split_value(text) and not text.startswith("1/") for text in texts.values()):
        return None
    units = {place: text[1:-1].strip() if text[:1] in ("[", "(") else text for place, text in texts.items()}
    sited = meanings_after_a_site(headings, vocabulary)
    for place, unit in units.items():
        meaning = vocabulary.read(headings[place]) or sited.get(place)
        measure = meaning.field.measure if meaning else None
        known = (
            measure.knows(measure.split(unit).unit)
            if measure
            else not meaning and len(unit) > 1 and is_everyday_unit(unit)
        )
        if unit and known:
            return {place: unit for place, unit in units.items() if unit.strip("-")}
    return None


def units_above(cells: list, headings: list[str]) -> dict[int, str] | None:
    """Return the units from the row above the header, where data loggers put them, or else None."""
    units = {place: plain(str(cell)).strip("[]()") for place, cell in enumerate(cells) if cell is not None}
    count = sum(is_everyday_unit(unit) and not is_number(unit) and len(unit) > 0 for unit in units.values())
    is_row_of_units = abs(len(cells) - len(headings)) < 2 and count >= max(2, len(headings) / 3)
    return (
        {
            place: unit
            for place, unit in units.items()
            if unit.strip("-") and not is_number(unit) and unit[0] != "#"
        }
        if is_row_of_units
        else None
    )


def _starts_comment(cells: list) -> bool:
    first = next((cell for cell in cells if cell is not None), None)
    return isinstance(first, str) and first.startswith(_COMMENT_MARKS)


def without_comments(
    batches: Iterable[RowBatch], header: list, vocabulary: Vocabulary, notices: list[str]
) -> Iterator[RowBatch]:
    """Yield the rows that are neither comments nor repeats of the header."""
    first = vocabulary.match(str(header[0]))
    labelled = first is None or first[0].name == "id"
    heading = next((cell for cell in header if cell is not None), "")
    hashed: list[int] = []
    dropped: list[int] = []
    for batch in batches:
        starts = batch.first_filled()
        suspect = starts.astype(TEXT).str.startswith(_COMMENT_MARKS) | (starts == heading)
        for number, cells in batch.only(suspect.to_numpy(bool)).rows():
            start = str(next(cell for cell in cells if cell is not None))
            if _starts_comment(cells) and not start.startswith(_SHEET_ERRORS):
                # '#1' may be a label; '# text' is a comment.
                full = len(cells) >= len(header) - 1 and sum(cell is not None for cell in cells) > 1
                is_label = labelled and full and start[0] == "#" and start[1:2].strip()
                (hashed if is_label else dropped).append(number)
            if cells == header:
                dropped.append(number)
        if kept := batch.only(~np.isin(batch.numbers, dropped)):
            yield kept
        dropped.clear()
    if hashed:
        notices.append(f"{row_list(hashed)}: kept as data. To make a row a comment, put a space after '#'.")
