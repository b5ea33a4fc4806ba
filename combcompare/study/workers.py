"""What a worker does with a block of a study: it makes, solves, encodes, summarises and stores the cases."""

import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from threadpoolctl import ThreadpoolController

from combcompare.adapters.protocol import Batch, Method
from combcompare.analysis.budget import SOLVER_STEP
from combcompare.analysis.comparison import BLOCK, Comparison
from combcompare.cases.source import CaseSource, Rows
from combcompare.inputs.tables.text_dtype import TEXT
from combcompare.study.storage import parquet
from combcompare.study.storage.blocks import FOOTER, SUMMARY, BlockStore
from combcompare.study.storage.folder import LADDER_SUMMARY, SOLVER_SKIPPED, SPREAD, spread_of
from combcompare.study.storage.summaries import Layout, packed
from combcompare.study.storage.tables import on_one_line, to_csv, to_parquet
from combcompare.thermo.environment import Environment

if TYPE_CHECKING:
    from combcompare.analysis.uncertainty.inputs import Uncertain

PER_CASE_TABLES = ("results", "budget", "dissociation", "ladder")
_OUR_TYPES = (np.dtype(np.float64), TEXT)
_KEPT_BYTES = 30 * 2**20
_ONE_AT_A_TIME = threading.Lock()


@dataclass(frozen=True)
class Job:
    """Holds what all blocks of a study share. It carries its own fuels and data, so a worker needs no file.

    `source` is without its table, as each block brings its own rows. `optional_columns` are those that every
    block must have, and `environment` is that of the second law, if it is asked for.
    """

    source: CaseSource
    count: int
    methods: Sequence[Method]
    table_format: str
    optional_columns: Sequence[str]
    uncertain: list["Uncertain"]
    environment: Environment | None
    store: BlockStore | None = None


@cache
def _thread_pools() -> ThreadpoolController:
    """Find the loaded libraries once, as that takes longer than a small block."""
    return ThreadpoolController()


@contextmanager
def single_threaded() -> Iterator[None]:
    """Run matrix products on one thread.

    Threaded matrix products round differently, and results must not depend on where they are made.
    """
    with _ONE_AT_A_TIME, _thread_pools().limit(limits=1, user_api="blas"):
        yield


def solve_and_keep(job: Job, rows: Rows) -> dict[str, bytes] | None:
    """Solve a block and store it. If the result folder is out of this worker's reach, return its parts."""
    parts = solve_block(job, rows)
    if not (job.store and job.store.is_in_reach):
        return parts
    job.store.keep(rows.first // BLOCK, parts)
    return None


def solve_block(job: Job, rows: Rows) -> dict[str, bytes]:
    """Return a block's piece of each table, and its summary."""
    # Freeing one large array teaches glibc to keep a block's memory, rather than fault it in again each time.
    # That saves a twentieth of a large study's time.
    np.empty(_KEPT_BYTES, np.uint8)
    with single_threaded():
        tables = dict(zip(PER_CASE_TABLES, map(_with_our_types, _tables(job, rows)), strict=True))
    if job.table_format == "csv":
        parts = {name: to_csv(table, header=rows.first == 0) for name, table in tables.items()}
        tables = {name: on_one_line(tables[name]) for name in ("results", "ladder", "dissociation")}
    else:
        parts = {}
        for name, table in tables.items():
            parts[name], parts[FOOTER.format(name)] = parquet.split(to_parquet(table))
    return parts | _summaries(job, rows.first, tables)


def _tables(job: Job, rows: Rows) -> tuple[pd.DataFrame, ...]:
    source, numbers = job.source.with_rows(rows)
    batch = Batch(source.cases(numbers), source.book.thermo)
    comparison = Comparison(batch, job.methods, job.optional_columns, job.environment)
    results = comparison.table
    if job.uncertain:
        from combcompare.analysis.uncertainty.propagation import Propagation

        results = Propagation.of(source, job.uncertain, numbers).added_to(results, job.methods)
    return results, comparison.budget, comparison.dissociation, _ladder(job, comparison)


def _with_our_types(table: pd.DataFrame) -> pd.DataFrame:
    """Turn the carried columns into text, so that every block has the same types."""
    loose = [
        name for name, dtype in table.dtypes.items() if dtype not in _OUR_TYPES and name != SOLVER_SKIPPED
    ]
    return table.astype(dict.fromkeys(loose, TEXT)) if loose else table


def _ladder(job: Job, comparison: Comparison) -> pd.DataFrame:
    listed = {method.name for method in job.methods}
    rungs = {
        (compared, name): values
        for compared in comparison.quantities
        for name, values in comparison.values(compared).items()
        if name not in listed
    }
    columns = {compared.column(name): values for (compared, name), values in rungs.items()}
    ladder = pd.DataFrame({"id": comparison.batch.cases.id} | columns)
    if job.count > BLOCK and any(name == SOLVER_STEP[-1] for _, name in rungs):
        ladder[SOLVER_SKIPPED] = np.int8(0)  # no step is skipped, but programs may still read the column
    return ladder


def _summaries(job: Job, first: int, tables: dict[str, pd.DataFrame]) -> dict[str, bytes]:
    results, ladder, width = tables["results"], tables["ladder"], len(job.methods)
    layout = Layout([method.name for method in job.methods], job.source.asked, bool(job.source.axes))
    spread = spread_of(job.count) - first
    spread = spread[(spread >= 0) & (spread < len(ladder))]
    return {
        SUMMARY: packed(layout.summary_of(results, list(results.columns)), layout.notes_in(results, first)),
        LADDER_SUMMARY: packed(ladder.assign(T_complete_K=tables["dissociation"]["T_complete_K"])),
        SPREAD: packed(results.take((width * spread[:, None] + np.arange(width)).ravel())),
    }
