"""The time and memory of whole commands, on Linux, in this checkout and in a release."""

import io
import os
import subprocess
import sys
import tarfile
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

CHECKOUT = Path(__file__).parents[1]
RELEASE, LAST_RELEASE = "f00f685", "3b78957"


class Cost(NamedTuple):
    seconds: float
    processor_seconds: float
    own_seconds: float  # of the processor, without the workers
    peak_bytes: int  # resident, of the process and all its workers


def unpacked_release(folder: Path, release: str = RELEASE) -> Path:
    archive = subprocess.run(["git", "archive", release], cwd=CHECKOUT, check=True, capture_output=True)
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as tar:
        tar.extractall(folder / release, filter="data")
    return folder / release


def environment_for(code: Path, folder: Path) -> dict[str, str]:
    return os.environ | {"PYTHONPATH": str(code), "COMBCOMPARE_CACHE": str(folder / "cache")}


def cost_of(arguments: Sequence[object], folder: Path, code: Path = CHECKOUT, memory: bool = False) -> Cost:
    """Of `combcompare ARGUMENTS`, run in `folder`, which holds its cache too."""
    environment = environment_for(code, folder)
    command = [sys.executable, "-m", "combcompare", *map(str, arguments)]
    before, start, peak = os.times(), time.perf_counter(), 0
    with (folder / "messages.txt").open("w+") as messages:
        process = psutil.Popen(command, cwd=folder, env=environment, stdout=messages, stderr=messages)
        while memory and process.status() != psutil.STATUS_ZOMBIE:
            peak = max(peak, _resident_bytes(process))
            time.sleep(0.1)
        os.waitid(os.P_PID, process.pid, os.WEXITED | os.WNOWAIT)  # its own times can still be read
        own = sum(process.cpu_times()[:2])
        if status := os.waitstatus_to_exitcode(os.waitpid(process.pid, 0)[1]):
            messages.seek(0)
            raise SystemExit(f"{' '.join(command)} ended with status {status}:\n{messages.read()[-2000:]}")
    seconds, after = time.perf_counter() - start, os.times()
    used = after.children_user + after.children_system - before.children_user - before.children_system
    return Cost(seconds, used, own, peak)


def _resident_bytes(process: psutil.Process) -> int:
    total = 0
    with suppress(psutil.Error):
        for member in (process, *process.children(recursive=True)):
            total += member.memory_info().rss
    return total
