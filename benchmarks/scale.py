"""Time and memory against the size of a study, on Linux: python -m benchmarks.scale [growth|million|table]"""

import sys
import tempfile
from pathlib import Path

from benchmarks import large_inputs as made
from benchmarks.processes import CHECKOUT, RELEASE, Cost, cost_of, unpacked_release


def run(what: str, study: Path, jobs: int, *flags: str, code: Path = CHECKOUT) -> Cost:
    arguments = ["run", study, "--out", "out", "--overwrite", "--jobs", jobs, *flags]
    cost = cost_of(arguments, study.parent, code, memory=True)
    print(f"| {what} | {jobs} | {cost.seconds:.1f} | {cost.peak_bytes / 2**20:.0f} |", flush=True)
    return cost


def growth(folder: Path) -> str:
    small = run("30,000", made.sweep_file(folder, 30_000), 1)
    large, shared = (run("300,000", made.sweep_file(folder, 300_000), jobs) for jobs in (1, 2))
    return (
        f"Ten times the cases: {large.seconds / small.seconds:.1f}× the time,"
        f" {large.peak_bytes / small.peak_bytes:.2f}× the memory."
        f" Two cores: {large.seconds / shared.seconds:.2f}× as fast."
    )


def million(folder: Path) -> str:
    study = made.sweep_file(folder, 1_000_000)
    ours = run("1,000,000", study, 2)
    before = run(f"1,000,000 in {RELEASE}", study, 2, code=unpacked_release(folder))
    return f"A million cases: {before.seconds / ours.seconds:.2f}× as fast as {RELEASE}."


def table(folder: Path) -> str:
    count = 2_000_000
    swept = run("2,000,000", made.sweep_file(folder, count), 2)
    listed = run("2,000,000 rows of a table", made.csv_file(folder, "rows", made.methane_cases(count)), 2)
    return f"A table takes {listed.peak_bytes / swept.peak_bytes:.2f}× the memory of a sweep as large."


def main() -> None:
    jobs = {job.__name__: job for job in (growth, million, table)}
    print("| cases, report included | `--jobs` | seconds | peak MiB, all processes |\n|---|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        findings = [jobs[name](Path(folder)) for name in sys.argv[1:] or ["growth"]]
    print("", *findings, sep="\n")


if __name__ == "__main__":
    main()
