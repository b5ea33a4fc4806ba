"""How well a large study is shared out, on Linux: python -m benchmarks.workers [JOB ...]

The coordinator is the process that the user starts. Its share of all the processor time is what no worker can
take over, so it limits the speed of any cluster.
"""

import argparse
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import psutil

from benchmarks import large_inputs as made
from benchmarks.browser import await_port, free_port
from benchmarks.processes import CHECKOUT, Cost, cost_of, environment_for

_LOCAL = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


def _run(study: Path, *flags: object) -> Cost:
    return cost_of(["run", study, "--out", "out", "--overwrite", *flags], study.parent)


def _row(job: str, seconds: float, coordinator: float, total: float) -> str:
    share = coordinator / total
    reach = ", ".join(f"{1 / (share + (1 - share) / workers):.1f}× with {workers}" for workers in (16, 64))
    return f"| {job} | {seconds:.1f} | the coordinator has {share:.1%} of {total:.1f} s; estimated {reach} |"


def share(study: Path) -> Iterator[str]:
    for flags in ((), ("--parquet",), ("--no-report",)):
        cost = _run(study, "--jobs", 2, *flags)
        yield _row(" ".join(["--jobs 2", *flags]), cost.seconds, cost.own_seconds, cost.processor_seconds)


@contextmanager
def _cluster(folder: Path) -> Iterator[tuple[str, list[psutil.Popen]]]:
    """Start a scheduler and two workers on this machine."""
    port = free_port()
    address = f"tcp://127.0.0.1:{port}"
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}

    def start(*arguments: str) -> psutil.Popen:
        command = [sys.executable, "-m", "dask", *arguments, *_LOCAL]
        return psutil.Popen(command, cwd=folder, env=environment_for(CHECKOUT, folder), **quiet)

    members = [start("scheduler", "--port", str(port))]
    try:
        await_port(port)
        members += [start("worker", address, "--nthreads", "1", "--no-nanny") for _ in range(2)]
        yield address, members
    finally:
        for member in members:
            member.kill()


def dask(study: Path) -> Iterator[str]:
    """Dask's scheduler is a process of its own, and is given apart. A small study starts the workers."""
    with _cluster(study.parent) as (address, members):
        _run(made.sweep_file(study.parent, 20_000), "--scheduler", address, "--no-report")
        for flags in ((), ("--parquet",)):
            before = [sum(member.cpu_times()[:2]) for member in members]
            cost = _run(study, "--scheduler", address, *flags)
            used = [sum(member.cpu_times()[:2]) - was for member, was in zip(members, before, strict=True)]
            job = " ".join(["Dask, two workers", *flags])
            total = cost.processor_seconds + sum(used)
            job += f" (its scheduler has {used[0] / total:.1%})"
            yield _row(job, cost.seconds, cost.own_seconds, total)


def cores(study: Path) -> Iterator[str]:
    """One core is timed before and after two, as the machine's speed drifts."""
    before, shared, after = (_run(study, "--jobs", jobs).seconds for jobs in (1, 2, 1))
    alone = (before + after) / 2
    yield f"| --jobs 1 | {before:.1f}, {after:.1f} | two cores are {alone / shared:.2f}× as fast |"


def main() -> None:
    jobs = {job.__name__: job for job in (share, dask, cores)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("jobs", nargs="*", help=", ".join(jobs))
    parser.add_argument("--cases", type=int, default=600_000)
    options = parser.parse_args()
    print("| job | seconds | result |\n|---|--:|---|")
    with tempfile.TemporaryDirectory() as folder:
        study = made.sweep_file(Path(folder), options.cases)
        for name in options.jobs or jobs:
            for row in jobs[name](study):
                print(row, flush=True)


if __name__ == "__main__":
    main()
