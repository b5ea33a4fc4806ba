"""Turns figures into blocks of a page: at once, or all together when the page is complete."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import TYPE_CHECKING

from combcompare.document import Beside, Block, Fold, Paragraph
from combcompare.report.study.forks import side_by_side

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class MissingFigure(Paragraph):
    """Stands where a figure could not be drawn."""


class _Undrawn(Paragraph):
    """Keeps the place of the figure that it names."""


def missing(name: str, error: Exception) -> MissingFigure:
    return MissingFigure(
        f"The figure {name} could not be drawn, and is left out ({type(error).__name__}: {error})."
        " The tables are complete."
    )


class Drawings:
    """If figures are for `later`, a page must go through `completed`."""

    def __init__(self, pdf: bool, later: bool) -> None:
        self._pdf, self._later = pdf, later
        self._waiting: dict[str, Callable[[], Block]] = {}

    def block(self, draw: Callable[[], "Figure"], name: str, caption: str) -> Block:
        if not self._later:
            return self._drawn(draw, name, caption)
        self._waiting[name] = partial(self._drawn, draw, name, caption)
        return _Undrawn(name)

    def completed(self, page: Iterable[Block], cores: int) -> list[Block]:
        drawn = dict(zip(self._waiting, side_by_side(list(self._waiting.values()), cores), strict=True))

        def filled(block: Block) -> Block:
            match block:
                case _Undrawn(name):
                    return drawn[name]
                case Fold(title, blocks):
                    return Fold(title, list(map(filled, blocks)))
                case Beside(left, right):
                    return Beside(list(map(filled, left)), list(map(filled, right)))
            return block

        return list(map(filled, page))

    def _drawn(self, draw: Callable[[], "Figure"], name: str, caption: str) -> Block:
        # Not at the top: a process that only writes the page's files leaves matplotlib alone.
        from combcompare.report.figures import style

        try:
            with style.drawing():
                return style.picture(draw(), name, caption, self._pdf)
        except Exception as error:  # no fault in a figure may cost the rest of the report
            return missing(name, error)
