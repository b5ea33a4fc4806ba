"""A boiler's losses, efficiency and emissions, and the summary of a log, for people."""

from collections.abc import Iterator, Mapping, Sequence

import pandas as pd

from combcompare.calculators.analyser_log import firing, left_out, summary, time_headings
from combcompare.document import Block, Grid, Paragraph, counted, listed
from combcompare.hand import siegert
from combcompare.report.figures.boiler_quantities import (
    EFFICIENCY,
    EMISSIONS,
    LOSSES,
    SIEGERT_HOLDS,
    STATE,
    SUMMARISED,
    Shown,
    at_reference,
)
from combcompare.thermo.constants import T_ICE


def boiler_blocks(readings: pd.DataFrame, most: int) -> Iterator[Block]:
    if "stack_loss_lhv" in readings:
        caption = "Stack loss in % of the LHV, and the efficiency before radiation, ash and blowdown losses"
        yield _by_reading(readings, STATE | EFFICIENCY, caption, most)
        caption = "Losses in % of the LHV; latent heat in % of the HHV. H2 that was not read follows from CO"
        yield _by_reading(readings, LOSSES, caption, most)
        yield from coefficients_used(readings)
    if "reference_O2" in readings:
        yield _by_reading(readings, EMISSIONS, f"Emissions, {at_reference(readings)}; NOx as NO2", most)


def _by_reading(readings: pd.DataFrame, columns: Mapping[str, Shown], caption: str, most: int) -> Grid:
    shown = {name: how for name, how in columns.items() if name in readings}
    return numbered_grid(readings, shown, caption, most, times=time_headings(readings.columns)[:1])


def numbered_grid(
    readings: pd.DataFrame, columns: Mapping[str, Shown], caption: str, most: int, times: Sequence[str] = ()
) -> Grid:
    first = readings.iloc[:most]
    cells = [[str(number) for number in first.index + 1]]
    cells += [["" if pd.isna(time) else str(time) for time in first[name]] for name in times]
    cells += [[*map(how.of, first[name])] for name, how in columns.items()]
    headings = ["reading", *times, *(how.heading for how in columns.values())]
    cut = f" (the first {most} of {len(readings)})" if len(readings) > most else ""
    return Grid(headings, [list(row) for row in zip(*cells, strict=True)], caption + cut, "r")


def _coefficients(readings: pd.DataFrame) -> Iterator[str]:
    used = set(readings["siegert_fuel"].dropna().unique()) if "siegert_fuel" in readings else set()
    sets = [f"{c.fuel} (A1 {c.A1:g}, A2 {c.A2:g}, B {c.B:g})" for c in siegert.FUELS if c.fuel in used]
    if sets:
        yield f"Siegert's formula has the coefficients of {listed(sets)}. Its gap is hand minus exact."
    else:
        yield "Siegert's formula is left out: it has coefficients for natural gas, light oil and LPG, in air."


def coefficients_used(readings: pd.DataFrame) -> list[Block]:
    return [*map(Paragraph, _coefficients(readings))] if "stack_loss_lhv" in readings else []


def log_blocks(readings: pd.DataFrame, times: pd.Series | None) -> Iterator[Block]:
    on, span = int(firing(readings).sum()), ""
    if times is not None and times.dtype.kind == "M":
        span = f", from {times.min():%Y-%m-%d %H:%M} to {times.max():%Y-%m-%d %H:%M}"
    idle = f" In {len(readings) - on:,} the burner is off or no gas was read." if on < len(readings) else ""
    purge, disagree = (int(rows.sum()) for rows in left_out(readings))
    kinds = {"like a purge": purge, "whose gases disagree badly with the fuel": disagree}
    if omitted := [f"{count:,} {kind}" for kind, count in kinds.items() if count]:
        idle += f" The summary leaves out {listed(omitted)}."
    if 2 * disagree > on:
        idle += " Check the fuel, or leave a failed cell unread with --column HEADING=ignore."
    yield Paragraph(f"{counted(len(readings), 'reading')}{span}.{idle}")
    rows = [
        [SUMMARISED[str(name)].heading, *map(SUMMARISED[str(name)].of, row.iloc[1:]), f"{row['count']:,.0f}"]
        for name, row in summary(readings, SUMMARISED).iterrows()
        if name not in LOSSES or row["min"] or row["max"]
    ]
    if rows:
        emissions = f"; emissions {at_reference(readings)}" if "reference_O2" in readings else ""
        caption = f"While the burner is on, with each reading counted once{emissions}"
        yield Grid(["", "mean", "median", "lowest", "highest", "readings"], rows, caption, "l")


def siegert_findings(readings: pd.DataFrame | None) -> Iterator[str]:
    """Where the formula holds, among these readings."""
    if readings is None or "stack_loss_siegert_gap" not in readings:
        return
    for fuel, rows in readings.dropna(subset="stack_loss_siegert_gap").groupby("siegert_fuel", sort=False):
        O2 = " to ".join(dict.fromkeys(f"{100 * end:.3g}" for end in rows["O2_dry"].agg(["min", "max"])))
        yield f"For {fuel} at {O2} % O2, Siegert's formula {listed(list(_verdicts(rows)))}."


def _verdicts(rows: pd.DataFrame) -> Iterator[str]:
    gap, T, wet = rows["stack_loss_siegert_gap"], rows["T_stack_K"], rows["loss_condensation_lhv"] < 0
    misses = ~wet & (gap.abs() > SIEGERT_HOLDS)
    holds = ~wet & (T < T[misses].min() if misses.any() else True)
    if holds.any():
        hottest = T[holds].max() - T_ICE
        yield f"is within {100 * SIEGERT_HOLDS:g} points in a dry stack up to {hottest:.0f} °C"
    if misses.any():
        worst = gap[misses].abs().idxmax()
        yield f"is {_off_by(gap[worst])} at {T[worst] - T_ICE:.0f} °C"
    if wet.any():
        yield f"is up to {_off_by(max(gap[wet], key=abs))} where water condenses"


def _off_by(gap: float) -> str:
    return f"{100 * abs(gap):.1f} points too {'high' if gap > 0 else 'low'}"
