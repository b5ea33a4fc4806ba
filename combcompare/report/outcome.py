"""What every result of the front door can do."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import pandas as pd

from combcompare.document import Block
from combcompare.inputs.account import ColumnRead
from combcompare.scales import Scale, showing, shown

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ROWS_IN_A_PIECE = 10_000


class Outcome(ABC):
    """`table` has the rows of the command's `--format csv`.

    `columns_read` says how a table was read, and `notices` what was doubtful. `caveats` are the notes that
    the document holds and the table does not. Renderers and figures load on first use, for a quick start.
    """

    table: pd.DataFrame
    notices: Sequence[str] = ()
    columns_read: Sequence[ColumnRead] = ()
    units: Scale | None = None  # of the temperatures that people are shown, if the caller chose one

    @abstractmethod
    def document(self) -> list[Block]:
        """What the command prints for people."""

    @property
    def caveats(self) -> Sequence[str]:
        return ()

    def to_csv(self) -> bytes:
        """As `--format csv` writes it: text that a spreadsheet would run as a formula is made harmless."""
        from combcompare.results.encoding import to_csv

        return to_csv(self.table)

    def pieces(self) -> Iterator[pd.DataFrame]:
        """The table, some rows at a time."""
        for start in range(0, max(len(self.table), 1), _ROWS_IN_A_PIECE):
            yield self.table.iloc[start : start + _ROWS_IN_A_PIECE]

    def csv_pieces(self) -> Iterator[bytes]:
        """What `to_csv` gives, without holding it all."""
        if len(self.table) <= _ROWS_IN_A_PIECE:
            yield self.to_csv()
        else:
            from combcompare.results.encoding import to_csv

            yield from (to_csv(piece, header=not place) for place, piece in enumerate(self.pieces()))

    def __str__(self) -> str:
        from combcompare.report.formats.terminal import to_text

        return to_text(self.document())

    def _repr_html_(self) -> str:
        from combcompare.report.formats.html import for_notebook

        return for_notebook(self.document())


class Drawable(Outcome):
    def plot(self) -> "Figure":
        """A matplotlib Figure: a notebook shows it, and `savefig` saves it."""
        from combcompare.report.figures.style import drawing

        with drawing(), showing(self.units or shown()):
            return self._figure()

    @abstractmethod
    def _figure(self) -> "Figure": ...
