"""The finished blocks of a run, and their way into the final tables.

Each block is one zip file, which holds its piece of each table and its summary. A worker that sees the result
folder writes its blocks there, and later copies them to their places in the tables. For any other worker, the
process that runs the study does so.
"""

import os
import uuid
import zipfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any, NamedTuple, TypeVar

import numpy as np

from combcompare.errors import InputError
from combcompare.messages import using
from combcompare.study.pools import HERE, Pool
from combcompare.study.storage import parquet
from combcompare.study.storage.writing import whole_file

SUMMARY, FOOTER = "summary", "{} footer"
_BLOCKS_TO_A_TASK = 8
_Task = TypeVar("_Task")
_Result = TypeVar("_Result")


class _Run(NamedTuple):
    """Consecutive blocks, and where the first of them starts in each table's file."""

    numbers: range
    starts: dict[str, int]
    files: Mapping[str, Path]


@dataclass(frozen=True)
class BlockStore:
    """The folder of a run's blocks. A worker knows it for the right one by the run's `token` in it."""

    folder: Path
    token: str

    @classmethod
    def opened(cls, folder: Path) -> "BlockStore":
        """Take the folder over for a new run. Workers of an earlier run then no longer write to it."""
        store = cls(folder, uuid.uuid4().hex)
        with whole_file(folder / "token") as file:
            file.write(store.token.encode())
        return store

    @property
    def is_in_reach(self) -> bool:
        """Whether this process sees the folder, and may write to it."""
        with suppress(OSError):
            return (self.folder / "token").read_bytes() == self.token.encode() and os.access(
                self.folder, os.W_OK
            )
        return False

    def keep(self, number: int, parts: Mapping[str, bytes]) -> None:
        """Store a block. One that a power cut damages is only solved again, so nothing waits for the disk."""
        with whole_file(self._path(number), durable=False) as file, zipfile.ZipFile(file, "w") as archive:
            for name, data in parts.items():
                archive.writestr(name, data)

    def missing(self, count: int, pool: Pool) -> list[int]:
        """Return the numbers of the blocks that are not stored whole."""
        stored = [number for number in range(count) if self._path(number).exists()]
        whole = dict(zip(stored, self._near_the_disk(pool, BlockStore._is_whole, stored), strict=True))
        return [number for number in range(count) if not whole.get(number)]

    def parts(self, name: str, count: int) -> Iterator[bytes]:
        """Yield this part of each block in turn."""
        for number in range(count):
            with self._archive(number) as archive:
                yield archive.read(name)

    def join(self, count: int, files: Mapping[str, Path], pool: Pool) -> dict[str, np.ndarray]:
        """Write each table's file from its pieces, and return where in it each block starts."""
        sizes = []
        for number in range(count):
            with self._archive(number) as archive:
                sizes.append([archive.getinfo(name).file_size for name in files])
        starts = {}
        for (name, path), of_blocks in zip(files.items(), np.array(sizes, np.int64).T, strict=True):
            with path.open("wb") as file:
                opening = file.write(parquet.MAGIC if path.suffix == ".parquet" else b"")
                starts[name] = opening + np.cumsum(of_blocks) - of_blocks
                file.truncate(opening + int(of_blocks.sum()))
        runs = [
            _Run(
                range(count)[first : first + _BLOCKS_TO_A_TASK],
                {n: int(at[first]) for n, at in starts.items()},
                files,
            )
            for first in range(0, count, _BLOCKS_TO_A_TASK)
        ]
        footers = list(self._near_the_disk(pool, BlockStore._place, runs))
        for name in footers[0]:
            with files[name].open("ab") as file:
                file.write(parquet.ending(footer for of_run in footers for footer in of_run[name]))
        return starts

    def _place(self, run: _Run) -> dict[str, list[bytes]]:
        """Copy some blocks into the tables, and return their Parquet footers."""
        footers: dict[str, list[bytes]] = {}
        with ExitStack() as stack:
            files = {name: stack.enter_context(_to_fill_in(path)) for name, path in run.files.items()}
            for name, file in files.items():
                file.seek(run.starts[name])
            for number in run.numbers:
                with self._archive(number) as archive:
                    for name, file in files.items():
                        if (part := FOOTER.format(name)) in archive.namelist():
                            footers.setdefault(name, []).append(
                                parquet.moved(archive.read(part), file.tell())
                            )
                        file.write(archive.read(name))
        return footers

    def _is_whole(self, number: int) -> bool:
        try:
            with zipfile.ZipFile(self._path(number)) as archive:
                return SUMMARY in archive.namelist() and archive.testzip() is None
        except (FileNotFoundError, zipfile.BadZipFile):
            return False

    def _near_the_disk(
        self, pool: Pool, function: Callable[["BlockStore", _Task], _Result], tasks: Sequence[_Task]
    ) -> Iterator[_Result]:
        """Yield the results of tasks that need the folder. Those of workers that lack it are done here."""
        results = (pool if len(tasks) > 1 else HERE).map(_if_in_reach, (self, function), tasks)
        for result, task in zip(results, tasks, strict=True):
            yield function(self, task) if result is None else result

    @contextmanager
    def _archive(self, number: int) -> Iterator[zipfile.ZipFile]:
        try:
            with zipfile.ZipFile(self._path(number)) as archive:
                yield archive
        except zipfile.BadZipFile:
            self._path(number).unlink()
            raise InputError(
                "a file of this run's solved cases was damaged. Run the study again "
                + using("resume")
                + " to solve those cases once more."
            ) from None

    def _path(self, number: int) -> Path:
        return self.folder / f"{number:06d}.zip"


def _to_fill_in(path: Path) -> IO[bytes]:
    """Open a file for writing alone, and keep what it holds.

    If it were open for reading too, a network disk would rewrite whole pages, and so a neighbour's bytes.
    """
    return os.fdopen(os.open(path, os.O_WRONLY | getattr(os, "O_BINARY", 0)), "wb")


def _if_in_reach(shared: tuple[BlockStore, Callable[[BlockStore, Any], Any]], task: object) -> Any:
    store, function = shared
    return function(store, task) if store.is_in_reach else None
