"""Our speed as a ratio to peers on the same cases, on one core: python -m benchmarks.speed"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import combcompare as cc
from benchmarks import peers
from benchmarks.random_cases import ordinary

FUELS = ["CH4", "H2", "C3H8", "C2H4", "CH3OH"]
PLAIN_SCRIPT = """
import cantera as ct, pandas as pd
species = [s for s in ct.Species.list_from_file("nasa_gas.yaml") if set(s.composition) <= set("CHON")]
gas = ct.Solution(thermo="ideal-gas", species=species)
gas.TP = 298.15, ct.one_atm
gas.set_equivalence_ratio(1, "CH4", "O2:1, N2:3.76")
gas.equilibrate("HP")
print(gas.T)
"""


def best_time(job: Callable[[], Any], repeats: int = 3) -> tuple[float, Any]:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = job()
        times.append(time.perf_counter() - start)
    return min(times), result


def race(
    title: str, ours: Callable, cases: pd.DataFrame, rivals: list[tuple[str, peers.Loop, int, float]]
) -> bool:
    """Each rival runs the first so many cases, and must agree with us within so many kelvins."""
    our_time, our_T = best_time(lambda: ours(cases))
    agreed = True
    for name, loop, count, allowed in rivals:
        their_time, their_T = best_time(lambda loop=loop, count=count: loop(cases[:count]), 2)
        us, them = 1e6 * our_time / len(cases), 1e6 * their_time / count
        gap = np.nanmax(np.abs(our_T[:count] - their_T))
        agreed &= bool(gap <= allowed and np.isfinite(our_T).all())
        print(f"| {title} | {us:.1f} | {name} | {them:.0f} | {them / us:.1f}× | {gap:.1e} |", flush=True)
    return agreed


def main() -> int:
    print(
        "| job | ours, µs a case | peer | peer, µs a case | ratio | largest gap, K"
        " |\n|---|--:|---|--:|--:|--:|"
    )
    ordered = ordinary(100_000).assign(phi=np.tile(np.linspace(0.4, 2, 1000), 100), T=500.0)
    ordered["P"] = np.repeat(np.linspace(1e5, 50e5, 100), 1000)
    sets = {
        "HP": ordinary(100_000),
        "UV": ordinary(100_000, constraint="UV"),
        "ordered sweep": ordered,
        "mixed fuels": ordinary(100_000, tuple(FUELS)),
    }
    agreed = True
    for name, cases in sets.items():
        fuels = sorted(set(cases["fuel"]))
        # CEA has its own data, and Cantera's loop keeps traces of unburnt fuel.
        rivals = [
            ("CEA", peers.cea_loop(fuels), 20_000, 8.0),
            ("Cantera, twelve", peers.cantera_twelve_loop(fuels), 5000, 1.0),
        ]
        agreed &= race(
            f"`solve`, {name}",
            lambda cases: cc.solve(cases, "twelve-species")["T_K"].to_numpy(),
            cases,
            rivals,
        )
    for name, cases in sets.items():
        rivals = [("Cantera, 146", peers.cantera_loop(), 1000, 0.01)]
        agreed &= race(
            f"`compare`, {name}",
            lambda cases: cc.compare(cases).table["T_K"].to_numpy()[3::4],
            cases[:10_000],
            rivals,
        )
    sooting = ordinary(2000).assign(phi=np.random.default_rng(2).uniform(4, 6, 2000))
    rivals = [("`Mixture.equilibrate`", peers.graphite_loop(), 100, 0.1)]
    agreed &= race(
        "reference with graphite", lambda cases: cc.solve(cases, "cantera")["T_K"].to_numpy(), sooting, rivals
    )

    commands = (
        [str(Path(sys.executable).with_name("combcompare")), "compare", "CH4"],
        [sys.executable, "-c", PLAIN_SCRIPT],
    )
    ours, plain = (
        best_time(lambda c=c: subprocess.run(c, check=True, capture_output=True), 7)[0] for c in commands
    )
    print(f"\n`combcompare compare CH4`: {ours:.2f} s, {ours / plain:.2f}× the plain script's {plain:.2f} s")
    print("The answers agree." if agreed else "THE ANSWERS DISAGREE.")
    return 0 if agreed else 1


if __name__ == "__main__":
    sys.exit(main())
