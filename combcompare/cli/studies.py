"""The commands that write a result folder."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from combcompare.cli import options
from combcompare.cli.options import text_option
from combcompare.cli.output import say, show
from combcompare.document import counted
from combcompare.errors import InputError

if TYPE_CHECKING:
    from combcompare.api import StudyResult

Export = Annotated[
    str, text_option("--export", metavar="A,B", help="Also write xlsx, tex (tables) or pdf (figures).")
]
Map = Annotated[
    str | None, text_option("--map", metavar="X,Y", help="The two swept fields of the validity map.")
]
INTERRUPTED = "Interrupted. Finished blocks are kept: run the same command with --resume to go on."
NEEDS_TOLERANCE = "--strict needs a tolerance. Add --tolerance '20 K', or set one in the study."


@options.with_case_options()
def run(
    study: Annotated[
        str | None,
        typer.Argument(
            metavar="STUDY", show_default=False, help="A TOML file, a table of cases, or a bundled study."
        ),
    ] = None,
    *,
    fields: dict[str, Any],
    sweep: Annotated[
        list[str] | None,
        text_option(
            "--sweep",
            metavar="FIELD=FROM..TO:POINTS",
            help="Sweep a field: 'phi=0.5..1.5:11' or 'fuel=CH4,H2'. Repeat it.",
        ),
    ] = None,
    out: Annotated[
        Path | None,
        text_option("--out", "-o", metavar="DIR", help="The result folder; reports/NAME by default."),
    ] = None,
    methods: options.Methods = None,
    own_column: Annotated[
        list[str] | None,
        text_option(
            "--own-column",
            metavar="HEADING",
            help="A column of your own flame temperatures, to judge like any method.",
        ),
    ] = None,
    like: Annotated[
        str | None,
        text_option("--like", metavar="METHOD", help="The method that yours follows, to split its gap."),
    ] = None,
    repair: Annotated[
        str | None,
        text_option("--repair", metavar="METHOD", help="Fit a formula that brings it to the reference."),
    ] = None,
    tolerance: options.Tolerance = None,
    strict: options.Strict = False,
    uncertainty: options.Uncertainty = None,
    units: options.Units = None,
    map_fields: Map = None,
    thermo: options.Thermo = None,
    reference_pressure: options.ReferencePressure = None,
    columns: options.Columns = None,
    sheet: options.Sheet = None,
    encoding: options.Encoding = None,
    skip_bad_rows: options.SkipBadRows = False,
    export: Export = "",
    parquet: Annotated[
        bool, typer.Option("--parquet", help="Store the large tables as Parquet, not CSV.")
    ] = False,
    no_report: Annotated[bool, typer.Option("--no-report", help="Write the tables only.")] = False,
    jobs: Annotated[
        int | None,
        text_option("--jobs", "-j", metavar="N", help="Worker processes; all cores for a large study."),
    ] = None,
    scheduler: Annotated[
        str | None, text_option("--scheduler", metavar="ADDRESS", help="Solve on this Dask cluster.")
    ] = None,
    resume: Annotated[bool, typer.Option("--resume", help="Go on with an interrupted run.")] = False,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace an earlier result; never your own files.")
    ] = False,
) -> None:
    """Run a study, and write its tables and report.

    \b
    Examples:
      combcompare run methane-air --out reports/methane-air
      combcompare run my_study.toml --tolerance "20 K" --export xlsx,tex,pdf
      combcompare run --fuel CH4 --sweep "phi=0.5..1.5:21" --sweep "P=1..20 bar:5"
      combcompare run log.csv --fuel diesel --column "Tin=T_oxidizer [degC]"
      combcompare run cases.xlsx --own-column "T mine [K]" --tolerance "30 K" --strict
    """
    from combcompare import api

    if not (study or fields or sweep):
        raise InputError("there is nothing to run. Name a study or a table, or give --fuel and --sweep.")
    opened = api.open_study(
        study,
        methods=methods,
        own_columns=own_column or (),
        like=like,
        tolerance=tolerance,
        uncertainty=uncertainty,
        units=units,
        map=map_fields.split(",") if map_fields else None,
        thermo=thermo,
        reference_pressure=reference_pressure,
        columns=columns,
        sheet=sheet,
        encoding=encoding,
        case=fields,
        sweep=sweep,
        skip_bad_rows=skip_bad_rows,
    )
    if strict and opened.settings.tolerance is None:
        raise InputError(NEEDS_TOLERANCE)
    try:
        with progress_bar() as progress:
            result = api.run_study(
                opened,
                out,
                jobs=jobs,
                scheduler=scheduler,
                report=not no_report,
                export=export,
                table_format="parquet" if parquet else "csv",
                overwrite=overwrite,
                resume=resume,
                progress=progress,
                repair=repair,
            )
    except KeyboardInterrupt:
        say(INTERRUPTED)
        raise typer.Exit(130) from None
    _conclude(result, strict)


def report(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder that 'combcompare run' wrote.")],
    tolerance: options.Tolerance = None,
    strict: options.Strict = False,
    units: options.Units = None,
    map_fields: Map = None,
    export: Export = "",
) -> None:
    """Rebuild the report from a result folder, without solving again.

    \b
    Example:
      combcompare report reports/methane-air --tolerance "1 %" --export pdf
    """
    from combcompare import api

    if strict and not (tolerance or api.open_results(folder).tolerance):
        raise InputError(NEEDS_TOLERANCE)
    rebuilt = api.rebuild_report(folder, tolerance=tolerance, map=map_fields, export=export, units=units)
    _conclude(rebuilt, strict)


def _conclude(result: "StudyResult", strict: bool) -> None:
    show(result.findings())
    print(f"\nSee {result.start_page}")
    exit_by(result, strict)


def exit_by(result: "StudyResult", strict: bool) -> None:
    breaks = result.beyond if strict else {}
    for method, count in breaks.items():
        where = (
            "between the study's cases"
            if method in result.beyond_only_between
            else f"in {counted(count, 'case')}"
        )
        say(f"{method} is beyond {result.tolerance} {where}.")
    raise typer.Exit(int(bool(breaks) or result.failed))


@contextmanager
def progress_bar() -> Iterator[Callable[[int, int], None] | None]:
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    # Without a thread to refresh it, which would keep figures from being drawn side by side.
    with Progress(*columns, console=Console(stderr=True), transient=True, auto_refresh=False) as bar:
        task = bar.add_task("Solving", total=None)

        def advance(done: int, total: int) -> None:
            doing = "Solving" if done < total else "Writing"
            bar.update(task, completed=done, total=total, description=doing, refresh=True)

        yield advance
