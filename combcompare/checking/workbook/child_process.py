"""Holds a workbook in a child process, and keeps it within the limits of size, time and memory.

The child runs this module. It answers one pickled request at a time, until its input ends.
"""

import io
import os
import pickle
import subprocess
import sys
import threading
import time
import weakref
import zipfile
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import IO, Any

import psutil

from combcompare.checking.workbook.audit import Audit, Seen, audit, seen, solver_goals
from combcompare.checking.workbook.behaviour import Behaviour, behaviours
from combcompare.checking.workbook.cells import Book, Cell, is_number
from combcompare.checking.workbook.engine import Engine, NoAnswer
from combcompare.common.resources import PACKAGE
from combcompare.errors import InputError, quoted
from combcompare.inputs import limits
from combcompare.inputs.tables.file import TableFile
from combcompare.messages import using
from combcompare.study.worker_process import serve

_LOOK_EVERY_SECONDS = 0.05
_SAVE_AS = "Open it in Excel or LibreOffice, save it as .xlsx, and give that file."


class Stopped(Exception):
    """The child is gone, and this says why."""


def workbook_file(given: object, folder: Path) -> TableFile:
    """Return a workbook's file, unless it is no xlsx or xlsm file or is too large."""
    if not isinstance(given, TableFile | str | os.PathLike):
        raise InputError(f"{quoted(given)} is not a workbook. Give the path of an xlsx file.")
    if isinstance(given, TableFile):
        file = given
    else:
        file = TableFile.open(folder / Path(str(given).replace("\\", "/")).expanduser())
    try:
        with zipfile.ZipFile(io.BytesIO(file.data)) as archive:
            names, size = archive.namelist(), sum(member.file_size for member in archive.infolist())
    except (zipfile.BadZipFile, ValueError, NotImplementedError, OSError):
        names, size = [], 0
    if "xl/workbook.xml" not in names:
        raise InputError(f"{file.name}: only .xlsx and .xlsm files without a password can be run. {_SAVE_AS}")
    if size > (most := min(limits.WORKBOOK_UNPACKED_BYTES, file.unpacked_limit)):
        raise InputError(
            f"{file.name}: unpacks to more than the limit of {most // 2**20} MiB. "
            "Save a copy with only the sheets of the calculation."
        )
    return file


class Child:
    """Starts a child process for one workbook, and sends it requests."""

    def __init__(self) -> None:
        # -P keeps the user's folder off the path; this copy of the package goes on it.
        paths = [str(PACKAGE.parent), *filter(None, [os.environ.get("PYTHONPATH")])]
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, str(os.getpid())],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(paths)},
        )
        self._watched = psutil.Process(self._process.pid)
        self._replies: SimpleQueue[Any] = SimpleQueue()
        threading.Thread(target=_listen, args=(self._process.stdout, self._replies), daemon=True).start()
        self.close = weakref.finalize(self, _end, self._process, self._watched)

    def ask(self, action: str, *arguments: object, seconds: float) -> Any:
        """Call a method of the child's `Session`, and return its reply. Raise `Stopped` at a limit."""
        assert self._process.stdin
        try:
            with suppress(OSError):  # the listener reports a child that has died
                self._process.stdin.write(pickle.dumps((action, arguments)))
                self._process.stdin.flush()
            reply = self._reply(seconds)
            if isinstance(reply, RuntimeError):
                raise Stopped(str(reply))
        except BaseException:  # after Ctrl-C too, or the next request would get this one's reply
            self.close()
            raise
        if isinstance(reply, InputError):
            raise reply
        return reply

    def prepare(self, action: str, *arguments: object) -> Any:
        """Ask for something without which the workbook is of no use. A limit then gives an input error."""
        try:
            return self.ask(action, *arguments, seconds=limits.WORKBOOK_OPEN_SECONDS)
        except Stopped as why:
            raise InputError(
                f"{why}. Save a copy with only the calculation, or give your results "
                + using("own_columns")
                + "."
            ) from None

    def _reply(self, seconds: float) -> Any:
        deadline = time.monotonic() + seconds
        while time.monotonic() < deadline:
            with suppress(Empty):
                return self._replies.get(timeout=_LOOK_EVERY_SECONDS)
            if sum(map(_resident_bytes, _with_children(self._watched))) > limits.WORKBOOK_MEMORY_BYTES:
                most = limits.WORKBOOK_MEMORY_BYTES // 2**20
                raise Stopped(f"it needs more memory than the limit of {most} MiB")
        raise Stopped(f"it takes longer than the limit of {seconds:g} s")


def _listen(stream: IO[bytes], replies: SimpleQueue[Any]) -> None:
    with stream, suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            replies.put(pickle.load(stream))
    replies.put(RuntimeError("the engine crashed on it"))


def _with_children(process: psutil.Process) -> list[psutil.Process]:
    """Return a process and all that it has started.

    In a virtual environment on Windows, python.exe is only a launcher, and its child does the work.
    """
    try:
        return [*process.children(recursive=True), process]
    except psutil.Error:
        return [process]


def _resident_bytes(process: psutil.Process) -> int:
    try:
        return int(process.memory_info().rss)
    except psutil.Error:
        return 0


def _end(process: subprocess.Popen[bytes], watched: psutil.Process) -> None:
    for member in _with_children(watched):
        with suppress(psutil.Error):
            member.kill()
    process.wait()
    with suppress(OSError):
        assert process.stdin
        process.stdin.close()


class Session:
    """Holds the workbook in the child process. Each request calls one of these methods."""

    book: Book
    engine: Engine
    inputs: list[Cell]

    def open(self, data: bytes) -> None:
        try:
            self.book = Book(data)
        except MemoryError:
            raise
        except Exception:  # a damaged file fails anywhere in the zip and XML readers
            raise InputError("is not a readable xlsx workbook. Save it again as xlsx.") from None

    def audit(
        self,
        inputs: Sequence[str],
        answer: str,
        residual: str | None,
        preheat: str = "",
        steps: Sequence[str] = (),
    ) -> Audit:
        self.engine, found = audit(self.book, inputs, answer, residual, preheat, steps)
        self.inputs = [each.cell for each in found.inputs]
        return found

    def call(self, function: Callable[..., Any], *arguments: object) -> Any:
        """Run one of the package's functions here. It is given this session, and then the arguments."""
        return function(self, *arguments)

    def solve(self, values: Sequence[Any]) -> float | str:
        """Return the answer for these inputs, or else the reason why there is none."""
        try:
            return self.engine.solve(dict(zip(self.inputs, values, strict=True)))
        except NoAnswer as why:
            return str(why)

    def cells(self) -> tuple[list[Seen], set[Cell], list[Cell]]:
        """Return every filled cell, those that hold formulas, and those that Solver varies."""
        book = self.book
        if missing := book.formulas.keys() - book.values.keys():
            with suppress(Exception):  # the listing is of use without values too
                engine = Engine(book, min(missing), None)
                for cell in missing:
                    with suppress(NoAnswer):
                        book.values[cell] = engine.number(cell)
        filled = sorted({*book.values, *book.formulas}, key=lambda c: (book.sheets.index(c.sheet), c))
        return [seen(book, c) for c in filled], set(book.formulas), [g.varied for g in solver_goals(book)]

    def behaviours(self) -> list[Behaviour]:
        try:
            return behaviours(self.book)
        except BaseException:  # the labels still give a listing, even if the engine panics
            return []

    def names(self) -> dict[Cell, str]:
        return self.book.named_cells()

    def feeding(self, answer: Cell) -> tuple[set[Cell], Cell | None]:
        """Return the cells behind an answer, and the likely residual of a typed one with no Solver model."""
        book = self.book
        feeding = book.feeding([answer])
        if goal := next((goal for goal in solver_goals(book) if goal.varied in feeding), None):
            return feeding | book.feeding([goal.residual]), None
        if answer in book.formulas:
            return feeding, None
        behind = {c: book.feeding([c]) for c in sorted(book.formulas)[-500:] if is_number(book.values.get(c))}
        last = max((c for c in behind if answer in behind[c]), key=lambda c: len(behind[c]), default=None)
        return (behind[last] if last else feeding), last


def main() -> None:
    """Answer the parent's requests until its input ends."""
    serve(int(sys.argv[1]))
    requests, replies = sys.stdin.buffer, os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # nothing that a library prints may pass for a reply
    session = Session()
    with suppress(EOFError):
        while True:
            action, arguments = pickle.load(requests)
            try:
                reply = getattr(session, action)(*arguments)
            except InputError as error:
                reply = error
            except BaseException as error:  # a panic of the engine is no Exception
                reply = RuntimeError(f"the engine failed on it ({str(error)[:120] or type(error).__name__})")
            pickle.dump(reply, replies)
            replies.flush()


if __name__ == "__main__":
    main()
