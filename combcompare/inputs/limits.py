"""Sizes beyond which input is refused. docs/inputs.md lists them."""

from typing import NamedTuple

from combcompare.errors import InputError
from combcompare.messages import naming

MAX_CASES = 20_000_000
MAX_AXIS_POINTS = 2_000_000
MAX_TABLE_BYTES = 200 * 2**20
MAX_STUDY_BYTES = 2 * 2**20
MAX_THERMO_BYTES = 20 * 2**20
MAX_UNPACKED_BYTES = 500 * 2**20
MAX_COLUMNS = 1_000
MAX_FORMULA_LENGTH = 200
MAX_FORMULA_DEPTH = 5
MAX_MIXTURE_LENGTH = 5_000
MAX_VALUE_LENGTH = 100


class TableLimit(NamedTuple):
    """A limit gives the largest table that a command can work through within 2 GiB."""

    rows: int
    cells: int
    fix: str = "Split it into smaller tables."

    def check(self, rows: int, columns: int) -> None:
        """Refuse a table with too many rows or cells."""
        if rows > self.rows:
            raise InputError(f"has more than the limit of {self.rows:,} rows. " + self.fix)
        if rows * columns > self.cells:
            raise InputError(
                f"has more than the limit of {self.cells:,} cells. Remove unused columns, or split it."
            )


STUDY_TABLE = TableLimit(3_000_000, 120_000_000)
# These hold all their results in memory.
COMPARED_TABLE = TableLimit(250_000, 5_000_000, "Give it to run_study, or split it.")
FUELS_TABLE = TableLimit(20_000, 20_000_000)
FUELS_SHOWN_WHOLE = TableLimit(
    10_000,
    10_000_000,
    "Leave out " + naming("all") + ", because CSV has every quantity anyway. Or split the table.",
)
READINGS_BYTES = 1_900_000_000

MAX_WORKBOOK_CELLS = 25_000_000
MAX_LINE_LENGTH = 2**24
MAX_TEXT_BYTES, TEXT_ROWS = 64 * 2**20, 2_000  # so much text in so many rows
MAX_FAULTS_TOLD_APART = 100_000

# A workbook whose formulas are run.
WORKBOOK_UNPACKED_BYTES = 50 * 2**20
WORKBOOK_MEMORY_BYTES = 2**30
WORKBOOK_OPEN_SECONDS = 60
WORKBOOK_CASE_SECONDS = 10
WORKBOOK_SEARCH_SECONDS = 20  # for the cell to change
WORKBOOK_PASSES = 1_000  # of a circular reference

# The browser front end answers while one waits, so it takes less.
GUI_UPLOAD_BYTES = 5 * 2**20
GUI_UNPACKED_BYTES = 50 * 2**20
GUI_CASES = 20_000

TEMPERATURE_RANGE = (10.0, 6000.0)
PRESSURE_RANGE = (1.0, 1e9)
PHI_RANGE = (1e-3, 100.0)


def check_size(count: int, most_cases: int = MAX_CASES) -> None:
    """Refuse a study with too many cases."""
    if count > most_cases:
        raise InputError(
            f"this makes {min(count, 10**300):.3g} cases, more than the limit of {most_cases:,}. Use fewer"
            " points."
        )
