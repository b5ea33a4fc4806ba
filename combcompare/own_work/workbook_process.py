"""Starts the child process that holds a workbook, and keeps it within the limits of size, time and memory."""

import io
import os
import pickle
import subprocess
import sys
import threading
import time
import weakref
import zipfile
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import IO, Any

import psutil

from combcompare.errors import InputError, quoted
from combcompare.inputs import limits
from combcompare.inputs.table_file import TableFile

_LOOK_EVERY_SECONDS = 0.02
_SAVE_AS = "Open it in Excel or LibreOffice, save it as .xlsx, and give that file."


class Stopped(Exception):
    """The child is gone, and this says why."""


def workbook_file(given: object, folder: Path) -> TableFile:
    if not isinstance(given, TableFile | str | os.PathLike):
        raise InputError(f"{quoted(given)} is no workbook. Give the path of an xlsx file.")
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
    def __init__(self) -> None:
        # -P keeps the user's folder off the path; this copy of the package goes on it.
        paths = [str(Path(__file__).parents[2]), *filter(None, [os.environ.get("PYTHONPATH")])]
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "combcompare.own_work.workbook_child", str(os.getpid())],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(paths)},
        )
        self._watched = psutil.Process(self._process.pid)
        self._replies: SimpleQueue[Any] = SimpleQueue()
        threading.Thread(target=_listen, args=(self._process.stdout, self._replies), daemon=True).start()
        self.close = weakref.finalize(self, _end, self._process)

    def ask(self, action: str, *arguments: object, seconds: float) -> Any:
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
        """A request without which the workbook is of no use."""
        try:
            return self.ask(action, *arguments, seconds=limits.WORKBOOK_OPEN_SECONDS)
        except Stopped as why:
            raise InputError(
                f"{why}. Save a copy with only the calculation, or give your results with --own-column."
            ) from None

    def _reply(self, seconds: float) -> Any:
        deadline = time.monotonic() + seconds
        while time.monotonic() < deadline:
            with suppress(Empty):
                return self._replies.get(timeout=_LOOK_EVERY_SECONDS)
            with suppress(psutil.Error):
                if self._watched.memory_info().rss > limits.WORKBOOK_MEMORY_BYTES:
                    most = limits.WORKBOOK_MEMORY_BYTES // 2**20
                    raise Stopped(f"it needs more memory than the limit of {most} MiB")
        raise Stopped(f"it takes longer than the limit of {seconds:g} s")


def _listen(stream: IO[bytes], replies: SimpleQueue[Any]) -> None:
    with stream, suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            replies.put(pickle.load(stream))
    replies.put(RuntimeError("the engine crashed on it"))


def _end(process: subprocess.Popen[bytes]) -> None:
    process.kill()
    process.wait()
    with suppress(OSError):
        assert process.stdin
        process.stdin.close()
