"""These are the functions that you call from Python. The command line and the browser call them too.

Each function takes the same inputs as its command. A module that only some of them need is imported when they
run, so that the others start quickly.
"""

from typing import TYPE_CHECKING

from combcompare.api.calculators import exhaust, fuel, reaction
from combcompare.api.catalogue import (
    choices,
    example_workbook,
    likely_cells,
    listing,
    named_fuel,
    preview,
    validate,
)
from combcompare.api.cycles import cycle
from combcompare.api.flames import Case, compare, explain, make_batch, solve
from combcompare.api.studies import (
    check,
    open_results,
    open_sent_study,
    open_study,
    rebuild_report,
    run_study,
)

if TYPE_CHECKING:
    from combcompare.report.results.study import StudyResult as StudyResult
    from combcompare.study.study import Study as Study
    from combcompare.study.tables import Preview as Preview
    from combcompare.study.tables import SeenColumn as SeenColumn

__all__ = [
    "Case",
    "check",
    "choices",
    "compare",
    "cycle",
    "example_workbook",
    "exhaust",
    "explain",
    "fuel",
    "likely_cells",
    "listing",
    "make_batch",
    "named_fuel",
    "open_results",
    "open_sent_study",
    "open_study",
    "preview",
    "reaction",
    "rebuild_report",
    "run_study",
    "solve",
    "validate",
]
