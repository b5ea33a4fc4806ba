"""Time and memory against the size of a study, on Linux: python -m benchmarks.scale [--million]"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

STUDY = """
tolerance = "20 K"
[case]
fuel = "CH4"
[sweep]
P = {{ from = "1 bar", to = "50 bar", points = {pressures} }}
T = {{ from = "300 K", to = "900 K", points = 50 }}
phi = {{ from = 0.4, to = 2, points = 100 }}
"""


def resident_bytes(pid: int) -> int:
    """Of a process and all its workers."""
    try:
        children = [
            int(n)
            for task in Path(f"/proc/{pid}/task").iterdir()
            for n in (task / "children").read_text().split()
        ]
        own = int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")
    except OSError:
        return 0
    return own + sum(map(resident_bytes, children))


def run(cases: int, jobs: int) -> tuple[float, int]:
    """Seconds and peak memory, report included."""
    with tempfile.TemporaryDirectory() as folder:
        study, out = Path(folder, "study.toml"), Path(folder, "out")
        study.write_text(STUDY.format(pressures=cases // 5000))
        command = [
            sys.executable,
            "-m",
            "combcompare",
            "run",
            str(study),
            "--out",
            str(out),
            "--jobs",
            str(jobs),
        ]
        start, peak = time.perf_counter(), 0
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
        while process.poll() is None:
            peak = max(peak, resident_bytes(process.pid))
            time.sleep(0.1)
        seconds = time.perf_counter() - start
        if process.returncode:
            raise SystemExit(f"the run ended with status {process.returncode}")
        report = (out / "report.html").stat().st_size
    print(f"| {cases:,} | {jobs} | {seconds:.1f} | {peak / 2**20:.0f} | {report / 1e6:.1f} |", flush=True)
    return seconds, peak


def main() -> None:
    print("| cases | jobs | seconds | peak MiB, all processes | report, MB |\n|--:|--:|--:|--:|--:|")
    small, large, shared = run(30_000, 1), run(300_000, 1), run(300_000, 2)
    if "--million" in sys.argv:
        run(1_000_000, 2)
    print(
        f"\nTen times the cases: {large[0] / small[0]:.1f}× the time, {large[1] / small[1]:.2f}× the memory."
    )
    print(f"Two cores: {large[0] / shared[0]:.2f}× as fast.")


if __name__ == "__main__":
    main()
