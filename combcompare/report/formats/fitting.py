"""Tables fitted to a width, so that no number and no name breaks across lines."""

import re
from collections.abc import Sequence
from dataclasses import replace

from rich.cells import cell_len

from combcompare.document import Grid

GUTTER = 2
_PROSE = 16  # a column of words is not squeezed below this
# A method's options, a unit in brackets and the unit after a number stay with what they belong to.
_WORD = re.compile(r"(?:\S\([^()]{0,60}\)|\[[^\[\]]{0,20}\]|\d (?:K|%|°[CF]|bar|atm)(?!\w)|\S)+")


def wrapped(text: str, width: int) -> list[str]:
    """
    >>> wrapped("by constant-cp(cp_at=1200 K) at 20 K", 6)
    ['by', 'constant-cp(cp_at=1200 K)', 'at', '20 K']
    """
    if cell_len(text) <= width:
        return [text]
    lines: list[str] = []
    for word in _WORD.findall(text):
        if lines and cell_len(lines[-1]) + 1 + cell_len(word) <= width:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return lines or [""]


def _columns(grid: Grid) -> list[Sequence[str]]:
    return list(zip(grid.headings, *grid.rows, strict=True))


def widest(grid: Grid) -> list[int]:
    return [max(map(cell_len, column)) for column in _columns(grid)]


def _narrowest(grid: Grid) -> list[int]:
    found = []
    for (heading, *cells), side in zip(_columns(grid), grid.alignment, strict=True):
        pieces = cells if side == "r" else [line for cell in cells for line in wrapped(cell, _PROSE)]
        found.append(max(map(cell_len, [*wrapped(heading, 1), *pieces])))
    return found


def column_widths(grid: Grid, width: int) -> list[int]:
    """What room is left over goes to the columns that lack least."""
    widths, most = _narrowest(grid), widest(grid)
    spare = max(width - sum(widths) - GUTTER * (len(widths) - 1), 0)
    for done, column in enumerate(sorted(range(len(widths)), key=lambda c: most[c] - widths[c])):
        more = min(most[column] - widths[column], spare // (len(widths) - done))
        widths[column] += more
        spare -= more
    return widths


def only(grid: Grid, columns: Sequence[int]) -> Grid:
    return replace(
        grid,
        headings=[grid.headings[column] for column in columns],
        rows=[[row[column] for column in columns] for row in grid.rows],
        align="".join(grid.alignment[column] for column in columns),
    )


def in_parts(grid: Grid, width: int, wrapping: bool = True) -> list[Grid]:
    """A table that is too wide goes on below, with its first column again."""
    key, *widths = _narrowest(grid) if wrapping else widest(grid)
    parts, used = [[0]], key
    for column, needed in enumerate(widths, 1):
        if len(parts[-1]) > 1 and used + GUTTER + needed > width:
            parts.append([0])
            used = key
        parts[-1].append(column)
        used += GUTTER + needed
    first, *others = (only(grid, part) for part in parts)
    return [
        first,
        *(replace(part, rows=[row for row in part.rows if any(row[1:])], caption="") for part in others),
    ]
