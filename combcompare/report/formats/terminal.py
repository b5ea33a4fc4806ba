"""A document for the terminal. Text goes in as `Text`, so that nothing in it is taken for markup."""

import io
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import zip_longest

from rich.cells import cell_len
from rich.console import Console
from rich.segment import Segment, Segments
from rich.text import Text

from combcompare.document import Block, Bullets, Code, Equation, Grid, Heading, Paragraph, printable, unfolded
from combcompare.hand.arithmetic import broken
from combcompare.report.formats.fitting import GUTTER, column_widths, in_parts, only, widest, wrapped

WIDTH_IN_A_FILE = 120


def show(blocks: Iterable[Block], console: Console) -> None:
    width, rule = console.width, "-" if console.options.ascii_only else "─"
    last, segments = None, list[Segment]()
    for block in unfolded(blocks):
        if last and not (isinstance(last, Equation) and isinstance(block, Equation)):
            segments.append(Segment.line())
        segments += Text("\n").join(_lines(block, width, rule)).render(console, end="\n")
        last = block
    console.print(Segments(segments), soft_wrap=True)  # all is wrapped already


def to_text(blocks: Iterable[Block]) -> str:
    text = io.StringIO()
    show(blocks, Console(file=text, width=WIDTH_IN_A_FILE, force_jupyter=False, color_system=None))
    return "\n".join(line.rstrip() for line in text.getvalue().splitlines())


def _prose(text: str, width: int, style: str = "") -> list[Text]:
    return [Text(line, style) for line in wrapped(printable(text), width)]


def _lines(block: Block, width: int, rule: str) -> Iterator[Text]:
    match block:
        case Heading(text, level):
            yield from _prose(text, width, "bold underline" if level == 1 else "bold")
        case Paragraph(text):
            yield from _prose(text, width)
        case Equation(text):
            for place, line in enumerate(broken(printable(text), width - 6)):
                yield Text(" " * (6 if place else 4) + line, "cyan")
        case Code(text):  # never wrapped, so that it can be pasted
            yield from (Text(printable(line), "cyan") for line in text.splitlines())
        case Bullets(items):
            for item in items:
                for place, words in enumerate(_prose(item, width - 2)):
                    yield Text("  " if place else "- ") + words
        case Grid(headings, rows, caption):
            if caption:
                yield from _prose(caption, width, "italic")
            cells = [[*map(printable, row)] for row in rows]
            safe = replace(block, headings=[*map(printable, headings)], rows=cells)
            yield from _fitted(safe, width, rule)
        case _:
            raise TypeError(f"{type(block).__name__} has no terminal form")


def _fitted(grid: Grid, width: int, rule: str) -> Iterator[Text]:
    if sum(widths := widest(grid)) + GUTTER * (len(widths) - 1) <= width:
        yield from _head(grid, widths, rule)
        sides = grid.alignment
        yield from [Text("\n".join(_line(row, widths, sides) for row in grid.rows))] if grid.rows else []
        return
    parts = in_parts(grid, width)
    if len(parts) > 1 and re.fullmatch("ll+r+l", grid.alignment):
        yield from _stacked(grid, width, rule)
        return
    for place, part in enumerate(parts):
        if place:
            yield Text()
        widths = column_widths(part, width)
        yield from _head(part, widths, rule)
        for row in part.rows:
            yield from _row(row, widths, part.alignment)


def _stacked(grid: Grid, width: int, rule: str) -> Iterator[Text]:
    """Numbers between labels and a note: all labels but the last go above their row, and the note below."""
    labels = grid.alignment.index("r") - 1
    core = only(grid, range(labels, len(grid.headings) - 1))
    widths = column_widths(core, width - GUTTER)
    yield from _prose("  ".join(grid.headings[:labels]), width, "bold")
    yield from (Text(" " * GUTTER) + line for line in _head(core, widths, rule))
    above = [""] * labels
    for row, numbers in zip(grid.rows, core.rows, strict=True):
        if (own := [cell or last for cell, last in zip(row, above, strict=False)]) != above:
            yield from _prose("  ".join(filter(None, own)), width, "bold")
        above = own
        yield from (Text(" " * GUTTER) + line for line in _row(numbers, widths, core.alignment))
        if row[-1]:
            yield from (
                Text(" " * 2 * GUTTER) + line for line in _prose(row[-1], width - 2 * GUTTER, "italic")
            )


def _head(grid: Grid, widths: Sequence[int], rule: str) -> Iterator[Text]:
    yield from _row(grid.headings, widths, grid.alignment, "bold")
    yield Text(rule * (sum(widths) + GUTTER * (len(widths) - 1)))


def _row(row: Sequence[str], widths: Sequence[int], alignment: str, style: str = "") -> Iterator[Text]:
    for cells in zip_longest(*map(wrapped, row, widths), fillvalue=""):
        yield Text(_line(cells, widths, alignment), style)


def _line(cells: Sequence[str], widths: Sequence[int], alignment: str) -> str:
    return (" " * GUTTER).join(map(_padded, cells, widths, alignment)).rstrip()


def _padded(cell: str, width: int, side: str) -> str:
    space = " " * (width - cell_len(cell))
    return space + cell if side == "r" else cell + space
