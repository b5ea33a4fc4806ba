"""A worker's job: one block of a study, solved and encoded as its share of each result file."""

import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from combcompare.adapters.protocol import Batch, Method
from combcompare.analysis.budget import SOLVER_STEP
from combcompare.analysis.comparison import Comparison
from combcompare.compared import IN_HEAT, IN_TEMPERATURE
from combcompare.inputs.text_dtype import TEXT
from combcompare.results.encoding import to_csv, to_parquet
from combcompare.results.skipped_step import SKIPPED, as_stored

if TYPE_CHECKING:
    from combcompare.analysis.uncertainty import Propagation

PER_CASE_TABLES = ("results", "budget", "dissociation", "ladder")
_KEPT_BYTES = 30 * 2**20
_ONE_AT_A_TIME = threading.Lock()


@dataclass(frozen=True)
class Block:
    """It carries its own fuels and data, so a worker needs no file."""

    number: int
    batch: Batch
    methods: Sequence[Method]
    table_format: str
    heat_columns: Sequence[str] = ()  # so that every block has the same columns
    propagation: "Propagation | None" = None
    skips_solver: bool = False


@contextmanager
def repeatable() -> Iterator[None]:
    """Threaded matrix products round differently, and results must not depend on where they are made."""
    with _ONE_AT_A_TIME, threadpool_limits(1, "blas"):
        yield


def solve_block(block: Block) -> tuple[int, dict[str, bytes]]:
    # Freeing one large array teaches glibc to keep a block's memory, rather than fault it in again each time.
    np.empty(_KEPT_BYTES, np.uint8)
    with repeatable():
        return block.number, _encoded_tables(block)


def _encoded_tables(block: Block) -> dict[str, bytes]:
    comparison = Comparison(block.batch, block.methods, block.heat_columns)
    ladder = _ladder(block, comparison)
    results = comparison.table
    if block.propagation:
        results = block.propagation.added_to(results, block.methods)
    tables = (results, comparison.budget, comparison.dissociation, ladder)
    encoded = [_encoded(table, block) for table in tables]
    skipped = int(ladder[SKIPPED].sum()) if block.skips_solver else 0
    return dict(zip(PER_CASE_TABLES, encoded, strict=True)) | {SKIPPED: b"%d" % skipped}


def _encoded(table: pd.DataFrame, block: Block) -> bytes:
    # Carried columns are text, so that every block has the same types.
    loose = [
        name for name, dtype in table.dtypes.items() if dtype not in (np.float64, TEXT) and name != SKIPPED
    ]
    table = table.astype(dict.fromkeys(loose, TEXT)) if loose else table
    return to_parquet(table) if block.table_format == "parquet" else to_csv(table, header=block.number == 0)


def _ladder(block: Block, comparison: Comparison) -> pd.DataFrame:
    # The first block takes every step, so that in each study Cantera itself checks our solver.
    skips = block.skips_solver and block.number > 0
    skipped = comparison.skip_solver_step() if skips else np.zeros(len(block.batch), bool)
    listed = {method.name for method in block.methods}
    rungs = {
        compared.column(name): values
        for compared, answers in ((IN_TEMPERATURE, comparison.temperatures), (IN_HEAT, comparison.heats))
        for name, values in answers.items()
        if name not in listed
    }
    return pd.DataFrame(
        {"id": block.batch.cases.id} | (as_stored(rungs, skipped) if block.skips_solver else rungs)
    )


def can_skip_solver(methods: Sequence[Method]) -> bool:
    """Whether the budget has that step, and nobody asked for its lower rung as a method."""
    rungs = {step.name for method in methods for step in method.ladder()}
    return rungs.issuperset(SOLVER_STEP) and all(method.name != SOLVER_STEP[-1] for method in methods)
