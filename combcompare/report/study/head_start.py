"""Matplotlib takes as long to load as a small study takes to solve, so a second core loads it meanwhile."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from importlib import import_module

from combcompare.document import Block
from combcompare.report.study.forks import Fork, can_fork, forked
from combcompare.results.cores import cores_for
from combcompare.results.folder import ResultFolder

Reporter = Callable[[ResultFolder, bool], list[Block]]
"""Gives a folder's report, with or without figures as PDF."""

_MOST_CASES = 20_000  # beyond that, figures are little of the wait, and a copy would be much memory


def drawing_cores(cases: int, jobs: int | None) -> int:
    return cores_for(jobs) if cases <= _MOST_CASES else 1


def report_here(folder: ResultFolder, pdf: bool) -> list[Block]:
    from combcompare.report.study.sections import study_report

    return study_report(folder, pdf, drawing_cores(folder.count, folder.jobs))


@contextmanager
def head_start(cases: int, jobs: int | None) -> Iterator[Reporter]:
    """To be entered before the study is solved."""
    if drawing_cores(cases, jobs) == 1 or "matplotlib.figure" in sys.modules or not can_fork():
        yield report_here
        return
    with forked(report_here, partial(import_module, "combcompare.report.study.sections")) as fork:
        yield partial(_report_there, fork)


def _report_there(fork: Fork, folder: ResultFolder, pdf: bool) -> list[Block]:
    fork.ask(folder, pdf)
    import_module("combcompare.report.formats.html")  # while there is nothing else to do
    return fork.answer() or report_here(folder, pdf)
