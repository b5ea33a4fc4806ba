"""The table and the figure of Sandia flame D for docs/validation.md."""

from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from combcompare import api
from combcompare.adapters.protocol import REFERENCE
from combcompare.common.document import NO_VALUE, Grid
from combcompare.report.figures.style import drawing, panels
from combcompare.study.validation.examples import quietly

MIXTURES = {"φ below 0.4": 0.4, "0.4 to 0.9": 0.9, "0.9 to 1.1": 1.1, "above 1.1": float("inf")}
_LOOKS = (("#D55E00", "o"), ("#E69F00", "s"), ("#009E73", "^"), ("#0072B2", "v"))


def results() -> pd.DataFrame:
    with quietly(), TemporaryDirectory() as folder:
        table = api.run_study("sandia-flame-d", folder, report=False).table
    return table.astype({"x_d": int})


def measured(table: pd.DataFrame) -> pd.DataFrame:
    return table[table["method"] == "measured"]


def _span(gaps: pd.Series) -> str:
    ends = (f"{round(gap):+d}" if round(gap) else "0" for gap in (gaps.min(), gaps.max()))
    return " to ".join(dict.fromkeys(ends))


def gaps_by_height(table: pd.DataFrame) -> Grid:
    lines = []
    for height, rows in measured(table).groupby("x_d"):
        mixture = pd.cut(rows["phi"], [0, *MIXTURES.values()])
        gaps = [gap for _, gap in rows["dT_K"].groupby(mixture, observed=False)]
        lines.append([str(height), *(_span(gap) if len(gap) else NO_VALUE for gap in gaps)])
    return Grid(
        ["height [nozzle diameters]", *MIXTURES], lines, "Measured minus equilibrium temperature, in K"
    )


def draw(table: pd.DataFrame, path: Path) -> None:
    reference = table[table["method"] == REFERENCE].sort_values("phi")
    with drawing():
        figure, ((temperature, gap),) = panels(1, 2, 2.6)
        temperature.plot(reference["phi"], reference["T_K"], color="black", label="equilibrium")
        gap.axhline(0, color="black")
        for (height, rows), (colour, marker) in zip(measured(table).groupby("x_d"), _LOOKS, strict=True):
            look = {"color": colour, "marker": marker, "linestyle": "", "fillstyle": "none"}
            temperature.plot(rows["phi"], rows["T_K"], label=f"measured at {height} diameters", **look)
            gap.plot(rows["phi"], rows["dT_K"], **look)
        temperature.set(xlabel="equivalence ratio φ", ylabel="temperature [K]")
        temperature.legend(loc="lower right")
        gap.set(xlabel="equivalence ratio φ", ylabel="measured − equilibrium [K]")
        figure.savefig(path, dpi=130)
