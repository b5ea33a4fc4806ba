"""Runs studies and checks into result folders, and opens those folders again."""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any, Unpack

from combcompare.api.arguments import sent_file, workbook_method
from combcompare.api.keywords import with_declared_keywords
from combcompare.cases.source import TableInput
from combcompare.fields import CaseFields
from combcompare.inputs import limits
from combcompare.options import RUN_OPTIONS, STUDY_OPTIONS, Pairs, RunOptions, StudyOptions, Value, split
from combcompare.report.results.base import warn, warning_of_guesses, with_notices

if TYPE_CHECKING:
    from combcompare.report.results.check import CheckOutcome
    from combcompare.report.results.study import StudyResult
    from combcompare.study.study import Study


class StudyKeywords(StudyOptions, RunOptions, CaseFields, total=False):
    """These are the options of a run, and the fields of a case."""


@with_declared_keywords
def open_study(
    study: TableInput | Mapping[str, Any] | None,
    *,
    most_cases: int = limits.MAX_CASES,
    case: Mapping[str, Any] | None = None,
    jobs: int | None = 1,
    scheduler: str | None = None,
    **options: Unpack[StudyOptions],
) -> "Study":
    """Read and check a study, without solving it.

    Parameters
    ----------
    study : path, str, dict or DataFrame
        A TOML file, a table of cases, a bundled study's name, or a dict with the keys of a study file.
    most_cases : int, optional
        A study with more cases than this is refused.
    case : dict, optional
        These fields replace those in the [case] section of the study.
    jobs : int, optional
        The number of worker processes that check a large study. If it is None, all cores are used.
    scheduler : str, optional
        The address of a Dask cluster that checks a large study.
    **options
        Each option replaces the study's own setting of that name.

    Returns
    -------
    Study
        The checked study, which you can pass to `run_study`.
    """
    from combcompare.study.schema import overrides_of
    from combcompare.study.study import load_study

    overrides = overrides_of(options, case, workbook_method)
    overrides["workers"] = jobs, scheduler
    return load_study({} if study is None else study, overrides, most_cases)


def open_sent_study(
    name: str, data: bytes, *, units: str | None = None, files: Mapping[str, bytes] | None = None
) -> "Study":
    """Read and check a study file that was uploaded in the browser.

    Nothing is read from the disk. The browser's limits on the size of files and studies apply.

    Parameters
    ----------
    name : str
        The file's name, which is used only in messages.
    data : bytes
        The file's content.
    units : str, optional
        The unit in which temperatures are shown: K, degC or degF.
    files : dict, optional
        The content of the tables, workbooks and thermodynamic data that the study names, by file name.
        Folders in the study's paths are ignored.

    Returns
    -------
    Study
        The checked study, which you can pass to `run_study`.
    """
    from combcompare.study.study import load_sent_study

    sent = [sent_file(*file) for file in (files or {}).items()]
    return load_sent_study(name, data, units, limits.GUI_CASES, sent, workbook_method)


@with_declared_keywords
def run_study(
    study: "TableInput | Mapping[str, Any] | Study | None" = None,
    out: str | Path | None = None,
    **keywords: Unpack[StudyKeywords],
) -> "StudyResult":
    """Run a study, and write its tables and its report into a folder.

    Parameters
    ----------
    study : path, str, dict or DataFrame, optional
        A TOML file, a table of cases, a bundled study's name, or a dict with the keys of a study file.
        It may be left out if the keywords give a fuel.
    **keywords
        The options of ``combcompare run``, and the fields of a case. They take the place of the study's own.

    Returns
    -------
    StudyResult
        `path` is the folder. `table` and `summary` hold the rows of results.csv and summary.csv, in SI.

    Raises
    ------
    InputError
        If the input cannot be used. The message names the cause and the fix.
    """
    from combcompare.study.study import Study

    running, others = split(keywords, RUN_OPTIONS)
    if not isinstance(study, Study):
        options, fields = split(others, STUDY_OPTIONS)
        study = open_study(
            study, case=fields, jobs=running.get("jobs"), scheduler=running.get("scheduler"), **options
        )
    warn(study.all_notices)
    # Only now, so that bad input is refused without waiting for these to load.
    from combcompare.report.results.writer import write_study
    from combcompare.study import runner

    solving, writing = split(running, runner.RunOptions.__annotations__)
    result = write_study(study, out, runner.RunOptions(**solving), **writing)
    result.notices, result.columns_read = [*study.all_notices, *result.notices], study.account
    return result


@with_declared_keywords
@warning_of_guesses
def check(
    subject: Any = None,
    out: str | Path | None = None,
    *,
    mine: Any = None,
    cells: Pairs = None,
    answer: str | None = None,
    residual: str | None = None,
    steps: Pairs = None,
    most_cases: int = limits.MAX_CASES,
    **keywords: Unpack[StudyKeywords],
) -> "CheckOutcome":
    """Say how far off your own calculation is, which method it follows, and any mistake that it shows.

    Give your calculation in one of three ways. `mine` takes one answer or a function. `own_columns` names
    the columns of a table that hold your answers. `cells` and `answer` name the inputs and the result of a
    workbook. If you also give `steps`, each is compared with ours. A workbook is also searched for the one
    cell to change.

    Parameters
    ----------
    subject : str, path, dict or DataFrame, optional
        A fuel, a table of cases, a workbook or a study.
    out : str or path, optional
        The result folder. A check of one number, or a check without a report, needs no folder. It writes
        one only if you name it here, or ask for `repair` or `export`.
    most_cases : int, optional
        A check of more cases than this is refused.
    **keywords
        The options of `run_study`, and the fields of a case.

    Returns
    -------
    CheckOutcome
        Print it for the verdict. Its `table` has the rows of diagnosis.csv, and `study` has the results.
        `steps` and `edits` have the rows of steps.csv and edits.csv, and `mended` is the changed workbook.
        If you give only a workbook, the result lists its likely input and answer cells, and has no `study`.

    Raises
    ------
    InputError
        If the input cannot be used. The message names the cause and the fix.

    Examples
    --------
    >>> check("CH4", phi=1, mine="2318 K")
    <Check: your answer follows the constant-cp method (cp_at=1200 K)>
    """
    from combcompare.checking.diagnosis.record import with_diagnosis
    from combcompare.checking.inputs import refuse_to_replace, study_to_check
    from combcompare.checking.own_work import OwnWork, own_work, workbook_alone
    from combcompare.report.results.check import CheckResult, UnwrittenResult, WorkbookListing
    from combcompare.study.schema import overrides_of

    running, others = split(keywords, RUN_OPTIONS)
    overrides = overrides_of(*split(others, STUDY_OPTIONS), workbook_method)
    work = own_work(subject, OwnWork(mine, cells, answer, residual, steps), overrides)
    if workbook := workbook_alone(subject, work, overrides):
        from combcompare.checking.workbook.guess_cells import survey

        return WorkbookListing(survey(workbook))
    study = study_to_check(subject, work, overrides, most_cases)
    refuse_to_replace(subject, out or Path("reports", study.name))
    # The code that draws the report takes a second to load, which a workbook's search leaves time for.
    will_draw = work.is_workbook and running.get("report", True)
    load_report = partial(import_module, "combcompare.report.study.sections") if will_draw else None
    study = with_diagnosis(study, work.named_steps, load_report)
    if repair := running.get("repair"):
        study.recorded["command"] += ["--repair"] if repair is True else ["--repair", repair]
    needs_folder = out or repair or running.get("export")
    if work.is_number and not needs_folder:
        return CheckResult(with_notices(UnwrittenResult(study), study.all_notices, study.account))
    if running.get("report") is False and not needs_folder:
        scratch = TemporaryDirectory()
        return CheckResult(run_study(study, scratch.name, **running), scratch)
    return CheckResult(run_study(study, out, **running))


def open_results(folder: str | Path) -> "StudyResult":
    """Open a result folder that was written earlier.

    Parameters
    ----------
    folder : str or path
        A folder that `run_study` or ``combcompare run`` wrote, in this version or an earlier one.

    Returns
    -------
    StudyResult
        It holds the same results as the one that `run_study` returned.
    """
    from combcompare.report.results.study import StudyResult

    return StudyResult(Path(folder).expanduser())


@with_declared_keywords
def rebuild_report(
    folder: str | Path,
    *,
    tolerance: Value = None,
    map: str | Sequence[str] | None = None,
    export: str | Iterable[str] = (),
    units: str | None = None,
) -> "StudyResult":
    """Write a folder's report again from its stored results, without solving the study.

    Parameters
    ----------
    folder : str or path
        A folder that `run_study` or ``combcompare run`` wrote.

    Returns
    -------
    StudyResult
        The folder, with its new report.
    """
    from combcompare.report.results.writer import rewrite_report
    from combcompare.study.schema import names_in

    return rewrite_report(Path(folder).expanduser(), tolerance, names_in(map), export, units)
