"""Workers write and summarise their own blocks. Wherever they are, the folder comes out the same."""

import errno
import os
import sys
from pathlib import Path

import pandas as pd
import pytest
from pyarrow import parquet

import combcompare as cc
from combcompare import api
from combcompare.study import pools, runner, workers
from combcompare.study.storage import blocks, tables
from combcompare.study.storage.writing import UNFINISHED
from tests.folders import contents

SWEEP = {
    "methods": ["enthalpy-balance"],
    "tolerance": "20 K",
    "case": {"fuel": "CH4"},
    "sweep": {
        "P": {"from": "1 bar", "to": "9 bar", "points": 30},
        "phi": {"from": 0.5, "to": 4.2, "points": 140},
    },
}
ROWS = pd.DataFrame(
    {
        "id": [f"=run\n{n}" if n % 700 == 0 else f"run {n}" for n in range(4100)],
        "fuel": ["CH4", "H2"] * 2050,
        "phi": [0.4 + n / 1000 for n in range(4100)],
        "rig": [n // 2000 or "first" for n in range(4100)],
    }
)


class Elsewhere(pools.Pool):
    """Stands for workers on another machine: tasks are pickled, and the result folder is hidden from them."""

    def __init__(self, out):
        self.out, self.functions = out, set()
        out.mkdir()

    def map(self, function, shared, tasks):
        self.functions.add(function.__name__)
        for task in tasks:
            sent = pools._packed((function, shared)), pools._packed(task)
            hidden = self.out.rename(self.out.with_name("hidden"))
            outcome = pools._do(*sent)
            assert not self.out.exists()
            hidden.rename(self.out)
            yield from pools._results([outcome])


@pytest.fixture(scope="module")
def right(tmp_path_factory):
    out = tmp_path_factory.mktemp("right")
    cc.run_study(SWEEP, out, jobs=1, report=False)
    return contents(out)


@pytest.mark.parametrize(("study", "table_format"), [(SWEEP, "csv"), (ROWS, "csv"), (ROWS, "parquet")])
def test_a_report_from_the_stored_folder_is_that_of_the_run(tmp_path, study, table_format):
    cc.run_study(study, tmp_path, jobs=1, table_format=table_format, methods="enthalpy-balance")
    of_the_run = contents(tmp_path)
    api.rebuild_report(tmp_path)
    assert [name for name, data in contents(tmp_path).items() if data != of_the_run[name]] == []


def test_a_run_does_not_read_its_tables_through(tmp_path, monkeypatch, right):
    monkeypatch.delattr(tables.StoredTable, "chunks")
    cc.run_study(SWEEP, tmp_path, jobs=1, report=False)
    assert contents(tmp_path) == right


def test_worker_processes_write_the_same_folder(tmp_path, right):
    cc.run_study(SWEEP, tmp_path / "out", jobs=2, report=False)
    assert contents(tmp_path / "out") == right


@pytest.mark.skipif(sys.platform == "win32", reason="A folder that holds a locked file cannot be hidden.")
def test_workers_that_lack_the_disk_give_the_same_folder(tmp_path, monkeypatch, right):
    monkeypatch.setattr(pools, "HERE", pool := Elsewhere(tmp_path / "out"))
    monkeypatch.setattr(blocks, "_BLOCKS_TO_A_TASK", 2)
    cc.run_study(SWEEP, tmp_path / "out", jobs=1, report=False)
    assert contents(tmp_path / "out") == right
    assert {"solve_and_keep", "_if_in_reach"} <= pool.functions


def test_parquet_that_is_joined_from_blocks_holds_what_csv_does(tmp_path, monkeypatch, right):
    monkeypatch.setattr(blocks, "_BLOCKS_TO_A_TASK", 2)
    cc.run_study(SWEEP, tmp_path, jobs=1, report=False, table_format="parquet")
    for name in workers.PER_CASE_TABLES:
        joined = parquet.read_table(tmp_path / f"{name}.parquet").to_pandas()
        assert tables.to_csv(joined) == right[Path(f"{name}.csv")]


@pytest.mark.parametrize(
    ("owner", "step", "calls_that_pass"),
    [(blocks.zipfile.ZipFile, "writestr", 9), (blocks, "_to_fill_in", 2), (os, "fsync", 3)],
    ids=["solving", "joining", "publishing"],
)
def test_a_full_disk_loses_nothing(tmp_path, monkeypatch, right, owner, step, calls_that_pass):
    cc.run_study({"case": {"fuel": "H2"}}, tmp_path, report=False)
    earlier, real, calls = contents(tmp_path), getattr(owner, step), iter(range(calls_that_pass))

    def until_full(*arguments):
        if next(calls, None) is None:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        return real(*arguments)

    with monkeypatch.context() as patch, pytest.raises(cc.InputError, match=r"No space left.*resume"):
        patch.setattr(owner, step, until_full)
        cc.run_study(SWEEP, tmp_path, jobs=1, report=False, overwrite=True)
    assert {
        name: data for name, data in contents(tmp_path).items() if UNFINISHED not in name.parts
    } == earlier
    kept, solved, solve = len(list(tmp_path.rglob("*.zip"))), [], workers.solve_block
    monkeypatch.setattr(workers, "solve_block", lambda job, rows: solved.append(rows) or solve(job, rows))
    cc.run_study(SWEEP, tmp_path, jobs=1, report=False, resume=True)
    assert contents(tmp_path) == right
    assert kept > 0 and kept + len(solved) == 3


def test_a_damaged_block_is_solved_again(tmp_path, right):
    def stop(done, total):
        if done >= 4000:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        cc.run_study(SWEEP, tmp_path, jobs=1, report=False, progress=stop)
    block = min(tmp_path.rglob("*.zip"))
    block.write_bytes(block.read_bytes().replace(b"CH4", b"CH5", 1))
    cc.run_study(SWEEP, tmp_path, jobs=1, report=False, resume=True)
    assert contents(tmp_path) == right


def test_workers_that_are_lost_among_the_cases_between_lose_nothing(tmp_path, monkeypatch, right):
    cc.run_study({"case": {"fuel": "H2"}}, tmp_path)
    earlier = contents(tmp_path)

    def lose(*arguments):
        raise pools._lost("it has no workers")

    with monkeypatch.context() as patch, pytest.raises(cc.InputError, match=r"^the cluster failed"):
        patch.setattr(runner, "refined", lose)
        cc.run_study(SWEEP, tmp_path, jobs=1, report=False, overwrite=True)
    assert all(contents(tmp_path)[name] == data for name, data in earlier.items())
    monkeypatch.delattr(workers, "solve_block")
    cc.run_study(SWEEP, tmp_path, jobs=1, report=False, resume=True)
    assert contents(tmp_path) == right and not (tmp_path / "figures").exists()
