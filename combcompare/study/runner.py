"""Runs a study: it hands the blocks out, has them joined, and adds the small tables and the manifest."""

import json
import math
import platform
from collections.abc import Callable
from dataclasses import dataclass, replace
from importlib.metadata import version
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from combcompare.adapters.protocol import REFERENCE, Batch
from combcompare.analysis.budget import ladder_of
from combcompare.analysis.comparison import BLOCK, Comparison, fit_errors
from combcompare.analysis.dimensions import thinned
from combcompare.analysis.dissociation import onset
from combcompare.analysis.uncertainty.propagation import correlation_scatter
from combcompare.cases.resolve.heat import amounts_of
from combcompare.cases.resolve.mixture_ratio import is_wet
from combcompare.cases.source import CaseSource
from combcompare.errors import InputError, unknown
from combcompare.fields import OPTIONAL_COLUMNS
from combcompare.fuels.resolver import FuelBook
from combcompare.mixture.case_arrays import Cases
from combcompare.mixture.charge import FLUE_GASES
from combcompare.mixture.reactants import TP
from combcompare.quantities import with_asked
from combcompare.study import workers
from combcompare.study.pools import HERE, Pool, check_jobs
from combcompare.study.refine import refined
from combcompare.study.storage.blocks import BlockStore
from combcompare.study.storage.dimensions import BETWEEN, KEPT_AS_GIVEN, between_table
from combcompare.study.storage.folder import FORMAT_VERSION, SEARCHED_BY_DEFAULT, ResultFolder
from combcompare.study.storage.tables import to_csv
from combcompare.study.storage.writing import MANIFEST, Staging, write_json
from combcompare.study.study import Study, compared_in_rows
from combcompare.study.workers import PER_CASE_TABLES
from combcompare.thermo.data import ThermoData
from combcompare.thermo.loading import DEFAULT, default_thermo, glenn_thermo
from combcompare.version import __version__

Progress = Callable[[int, int], None]
TABLE_FORMATS = ("csv", "parquet")
_SMALL_FILES = (
    "exhaust.csv",
    "bench.csv",
    "onset.csv",
    "other_data.csv",
    "as_given.csv",
    "fitted_constants.csv",
    "diagnosis.csv",
    "steps.csv",
    "edits.csv",
    BETWEEN,
)
_MOST_ONSET_PRESSURES, _MOST_ONSET_ROWS = 9, 72
SAMPLE = 200


@dataclass(frozen=True)
class RunOptions:
    """Says where and how a study is solved and stored."""

    jobs: int | None = None
    scheduler: str | None = None
    table_format: str = "csv"
    overwrite: bool = False
    resume: bool = False
    progress: Progress | None = None

    def __post_init__(self) -> None:
        if self.table_format not in TABLE_FORMATS:
            raise unknown("table format", self.table_format, TABLE_FORMATS)
        check_jobs(self.jobs)


class Solved(NamedTuple):
    """Holds the blocks of a finished run, and where each starts in the file of each table."""

    store: BlockStore
    starts: dict[str, np.ndarray]


def solve_study(
    study: Study, staging: Staging, options: RunOptions, also_written: list[str], pool: Pool = HERE
) -> Solved | None:
    """Fill `staging.new` with the results and their manifest. Return None if the folder has them."""
    fingerprint = _fingerprint(study, options)
    files = {table: f"{table}.{options.table_format}" for table in PER_CASE_TABLES}
    names = [*files.values(), MANIFEST, *also_written]
    names += [BETWEEN] if study.source.axes else []
    names += [f"{name}.csv" for name in study.extras] + list(study.attachments)
    tables = [*files.values(), *(name for name in staging.ours() if name in _SMALL_FILES)]
    if not staging.begin(fingerprint, names, options.overwrite, options.resume, solved=tables):
        return None
    store, count = BlockStore.opened(staging.blocks), math.ceil(len(study.source) / BLOCK)
    try:
        _solve_blocks(study, options, store, count, pool)
    finally:
        drift = _note_drift(study, staging, options, fingerprint)
    folder = staging.fresh_folder()
    starts = store.join(count, {table: folder / name for table, name in files.items()}, pool)
    for name, frame in _small_tables(study).items():
        (folder / f"{name}.csv").write_bytes(to_csv(frame))
    for name, data in study.attachments.items():
        (folder / name).write_bytes(data)
    write_json(folder / MANIFEST, _manifest(study, options.table_format, fingerprint) | drift)
    return Solved(store, starts)


def _solve_blocks(study: Study, options: RunOptions, store: BlockStore, count: int, pool: Pool) -> None:
    missing, cases = store.missing(count, pool), len(study.source)
    report = options.progress or (lambda done, total: None)
    report(min((count - len(missing)) * BLOCK, cases), cases)
    job = _job(study, options.table_format, store)
    solved = pool.map(workers.solve_and_keep, job, (study.source.rows(n * BLOCK, BLOCK) for n in missing))
    for done, (parts, number) in enumerate(zip(solved, missing, strict=True), count - len(missing) + 1):
        if parts:
            store.keep(number, parts)
        report(min(done * BLOCK, cases), cases)


def solve_in_memory(study: Study) -> tuple[dict[str, Any], dict[str, bytes]]:
    """Return the manifest and the tables of a study of one block, as its folder would hold them."""
    parts = workers.solve_block(_job(study, "csv"), study.source.rows(0, BLOCK))
    tables = {name: parts[name] for name in PER_CASE_TABLES}
    tables |= {name: to_csv(frame) for name, frame in _small_tables(study).items()}
    files = {f"{name}.csv": data for name, data in tables.items()}
    manifest = _manifest(study, "csv", _fingerprint(study, RunOptions())) | {"files": sorted(files)}
    return json.loads(json.dumps(manifest)), files


def solve_between(
    study: Study, staging: Staging, options: RunOptions, folder: ResultFolder, *, pool: Pool = HERE
) -> None:
    """Add the cases between those of a sweep to the new `folder`."""
    try:
        gaps = refined(study, folder.gaps, folder.tolerance, pool)
    finally:
        folder.manifest |= _note_drift(study, staging, options, folder.manifest["fingerprint"])
    if gaps.between:
        (folder.path / BETWEEN).write_bytes(to_csv(between_table(gaps.between)))
    if gaps.refined:
        folder.manifest["between"] = {"cases": len(gaps.between or ()), "methods": list(gaps.refined)}
        if gaps.compared.name != SEARCHED_BY_DEFAULT:
            folder.manifest["between"]["compared"] = gaps.compared.name
        if gaps.noise:
            folder.manifest["between"]["noise"] = dict(gaps.noise)
        del folder.gaps  # the report is made from what was stored


def _note_drift(study: Study, staging: Staging, options: RunOptions, fingerprint: str) -> dict[str, str]:
    """Record the study's fingerprint again if the run has changed it.

    What a user's function does to itself as it runs, such as filling a cache, is no change.
    """
    after = _fingerprint(study, options)
    drift = {} if after == fingerprint else {"fingerprint_after": after}
    if drift:
        staging.note(drift)
    return drift


def _fingerprint(study: Study, options: RunOptions) -> str:
    return f"{study.fingerprint()[:24]}-{options.table_format}-{__version__}"


def _job(study: Study, table_format: str, store: BlockStore | None = None) -> workers.Job:
    count = len(study.source)
    return workers.Job(
        study.source.without_rows(),
        count,
        study.methods,
        table_format,
        _optional_columns(study) if count > BLOCK else [],
        study.uncertain,
        study.settings.surroundings,
        store,
    )


def _optional_columns(study: Study) -> list[str]:
    """Return the columns that every block must have, because some case of the study needs them."""
    source = study.source
    swept = {axis.field.name for axis in source.axes}
    of_fields = [
        column
        for column, name in OPTIONAL_COLUMNS.items()
        if name in swept or source.table.filled(name).any() or source.defaults.filled(name).any()
    ]
    return [*of_fields, *(compared.column() for compared in compared_in_rows(source))]


def _small_tables(study: Study) -> dict[str, pd.DataFrame]:
    tables = dict(study.extras)
    if given := _as_given(study):
        tables["as_given"] = pd.DataFrame(given)
    if not study.source.asked and len(sample := _onset_sample(study)):
        tables["onset"] = onset(sample)
    tables["other_data"] = on_other_data(study)
    if any(method.kind == "twelve-species-classic" for method in study.methods):
        tables["fitted_constants"] = fit_errors(study.source.book.thermo)
    return tables


def _as_given(study: Study) -> dict[str, np.ndarray]:
    """Return the columns that the results hold only in another form, so that the report can use them."""
    table = study.source.table
    columns = {name: table.numbers(name) for name in KEPT_AS_GIVEN if table.source and not study.source.axes}
    for name in FLUE_GASES.keys() & columns.keys():
        if len(set(is_wet(table, name))) > 1:  # readings on two bases share no axis
            del columns[name]
    for name in ("heat_loss", "fuel_flow") if table.source else ():
        if table.get(name):
            amounts, kinds = amounts_of(table, study.source.defaults, name)
            if len(used := set(np.unique(kinds).tolist()) - {""}) == 1:
                columns[f"{name} [{used.pop()}]"] = np.nan_to_num(amounts) if name == "heat_loss" else amounts
    return {name: values for name, values in columns.items() if np.isfinite(values).all()}


def _onset_sample(study: Study) -> Batch:
    """Return the case with the coolest inlet for each fuel, oxidizer, constraint and a few pressures."""
    count = len(study.source)
    numbers = (
        np.arange(count)
        if count <= 5 * BLOCK
        else np.unique(np.random.default_rng(0).integers(count, size=5 * BLOCK))
    )
    cases = study.source.cases(numbers)
    frame = pd.DataFrame(cases.columns())[(cases.constraint != TP) & np.isnan(cases.T_products)]
    pressures = thinned(np.unique(frame["P_initial_Pa"]), _MOST_ONSET_PRESSURES)
    frame = frame[frame["P_initial_Pa"].isin(pressures)].sort_values("T_oxidizer_K", kind="stable")
    chosen = frame.drop_duplicates(["fuel", "oxidizer", "constraint", "P_initial_Pa"]).index.sort_values()
    return Batch(cases.take(chosen.to_numpy()[:_MOST_ONSET_ROWS]), study.source.book.thermo)


def _uncertainty(study: Study) -> dict[str, Any]:
    if study.uncertain:
        return {"uncertain_inputs": [one.words for one in study.uncertain]}
    scatter = {} if study.source.asked else correlation_scatter(study.source)
    return {"correlation_scatter": scatter} if scatter else {}


def _manifest(study: Study, table_format: str, fingerprint: str) -> dict[str, Any]:
    thermo = study.source.book.thermo
    packages = [
        "cantera",
        "numpy",
        "pandas",
        *(["cea"] if any(m.kind == "cea" for m in study.methods) else []),
    ]
    return {
        "generator": "combcompare",
        "format_version": FORMAT_VERSION,
        "origin": study.origin,
        "flags": study.flags,
        "study": study.resolved(),
        "cases": len(study.source),
        "rows": len(study.source.table) if study.source.table.source else None,
        "methods": [
            {"name": method.name, "kind": method.kind, "ladder": ladder_of(method)}
            for method in study.methods
        ],
        "table_format": table_format,
        "thermo": {"name": thermo.name, "description": thermo.description, "sha256": thermo.checksum},
        "input_sha256": {name: checksum for name, checksum in study.checksums.items() if name != "thermo"},
        "versions": {
            "combcompare": __version__,
            "python": platform.python_version(),
            **{name: version(name) for name in packages},
        },
        "columns": [column._asdict() for column in study.account],
        "notices": study.notices,
        "skipped": study.source.skipped,
        "fingerprint": fingerprint,
        **_uncertainty(study),
        **study.recorded,
    }


def on_other_data(study: Study) -> pd.DataFrame:
    """Return the rows of other_data.csv. A difference is the answer on the other data minus the study's."""
    thermo = study.source.book.thermo
    other = glenn_thermo() if thermo.name == DEFAULT else default_thermo()
    numbers = _sample(study.source)
    cases = study.source.cases(numbers)
    reread = _with_streams_on(other, study, numbers, cases)
    ours = Comparison(Batch(cases, thermo), study.methods[-1:]).answers(REFERENCE)
    theirs = Comparison(Batch(cases if reread is None else reread, other), study.methods[-1:]).answers(
        REFERENCE
    )
    return pd.DataFrame(
        {
            "case": numbers + 1,
            "id": cases.id,
            "data": other.name,
            "applied_to": "products" if reread is None else "all",
            **{one.gap_column: theirs.of(one) - ours.of(one) for one in with_asked(cases.asked)},
            "largest_dX": np.abs(theirs.fractions - ours.fractions).max(axis=0),
        }
    )


def _sample(source: CaseSource) -> np.ndarray:
    """Return the numbers of a random sample of the cases.

    Rows with and without an exit temperature are drawn apart, so that a rare kind is not missed.
    """
    random, per_row = np.random.default_rng(0), len(source) // len(source.table)
    has_T_products, drawn = source.table.filled("T_products"), []
    for rows in (np.flatnonzero(has_T_products), np.flatnonzero(~has_T_products)):
        count = len(rows) * per_row
        row, point = np.divmod(random.choice(count, min(count, SAMPLE), replace=False), per_row)
        drawn.append(rows[row] * per_row + point)
    return np.sort(np.concatenate(drawn))


def _with_streams_on(other: ThermoData, study: Study, numbers: np.ndarray, cases: Cases) -> Cases | None:
    """Return the cases with the fuels and oxidizers of the other data, or None if those lack one of them."""
    try:
        source = replace(study.source, book=FuelBook(other, study.settings.fuels), flames=None)
        again, table = source.at(*np.unravel_index(numbers, source.shape))
    except InputError:
        return None
    # Faults between fields, such as a T_target left unmet here, do not touch the streams.
    if not all(problem.joint for problem in table.problems):
        return None
    # A name in the user's own data may mean another substance in ours.
    if not np.allclose(again.fuel.each("atoms"), cases.fuel.each("atoms")):
        return None
    return replace(cases, fuel=again.fuel, oxidizer=again.oxidizer)
