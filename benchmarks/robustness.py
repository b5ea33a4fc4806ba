"""Every method on extreme cases; none may fail: python -m benchmarks.robustness [COUNT] [SEED]"""

import sys

import pandas as pd

import combcompare as cc
from benchmarks.random_cases import extreme
from combcompare.adapters.registry import METHODS


def main(count: int = 20_000, seed: int = 0) -> int:
    comparison = cc.compare(extreme(count, seed), [name for name in METHODS if name != "cea"])
    table, budget = comparison.table, comparison.budget
    print(pd.crosstab(table["method"], table["status"]).to_string())
    print(f"largest solver step: {budget['dT_K'][budget['cause'] == 'solver'].abs().max():.1e} K")
    bad = table[(table["status"] == "failed") | ((table["method"] == "cantera") & table["T_K"].isna())]
    if len(bad):
        print(
            bad[
                ["fuel", "oxidizer", "phi", "constraint", "T_fuel_K", "P_initial_Pa", "method", "note"]
            ].to_string()
        )
    return int(len(bad) > 0)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
