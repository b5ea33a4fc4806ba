"""Seeded cases, shared by the benchmarks and the tests."""

import numpy as np
import pandas as pd

from combcompare.study import listings

OXIDIZERS = ("air", "dry-air", "O2", "O2:1, N2:20", "O2:1, CO2:3", "O2:1, Ar:8", "O2:1, H2O:2")


def ordinary(
    count: int, fuels: tuple[str, ...] = ("CH4",), constraint: str = "HP", seed: int = 1
) -> pd.DataFrame:
    """In air: phi 0.4 to 2, 300 to 900 K, 1 to 50 bar."""
    random = np.random.default_rng(seed)
    return pd.DataFrame(
        {
            "fuel": random.choice(fuels, count),
            "phi": random.uniform(0.4, 2, count),
            "T": random.uniform(300, 900, count),
            "P": random.uniform(1e5, 50e5, count),
            "constraint": constraint,
        }
    )


def extreme(count: int, seed: int = 0) -> pd.DataFrame:
    """Every library fuel, from pure oxygen to heavy dilution, with one case in ten at exactly phi = 1."""
    random = np.random.default_rng(seed)
    return pd.DataFrame(
        {
            "fuel": random.choice(listings.fuels()["name"], count),
            "oxidizer": random.choice(OXIDIZERS, count),
            "phi": np.where(random.random(count) < 0.1, 1.0, 0.05 * 120 ** random.random(count)),
            "T": random.uniform(200, 1500, count),
            "P": 1e3 * 30_000 ** random.random(count),
            "constraint": random.choice(["HP", "UV", "TP"], count),
        }
    )
