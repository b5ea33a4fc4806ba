"""Read the clock of a log, find the rows where nothing burns, and summarise the others."""

import re
import warnings
from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from combcompare.errors import quoted
from combcompare.inputs.tables.text_dtype import TEXT

_OF_TIME = re.compile(
    r"(?<![^\W\d_])(date ?time|time ?stamp|time|date|elapsed|seconds|minutes|hours?|zeit|uhrzeit|zeitstempel"
    r"|datum|heure|temps|horodatage|fecha|hora|tiempo)(?![^\W\d_])|^t ?[\[(](s|min|h)[\])]$",
    re.IGNORECASE,
)
_A_DURATION = re.compile(r"50|residence|delay|response|ignition|injection|dwell", re.IGNORECASE)
_TIME_OF_DAY = r"\d{1,2}:\d\d(:\d\d([.,]\d+)?)?( ?[AaPp][Mm])?"
_PARTS_OF_A_TIME = r"(?P<hour>\d+):(?P<minute>\d+)(?::(?P<second>\d+\.?\d*))? ?(?P<half>[AaPp])?"
_COMPACT_DATE = r"^((?:19|20)\d\d)(0[1-9]|1[0-2])([0-2]\d|3[01])"
_COMPACT_TIME = r"^(\d{4}-\d\d-\d\d)[ T_-]?(\d\d)(\d\d)(\d\d)?"
_ORDER_IN_A_HEADING = {
    True: re.compile(r"(dd|tt|jj|gg)\W?mm", re.IGNORECASE),
    False: re.compile(r"mm\W?dd", re.IGNORECASE),
}
_YEAR_FIRST = re.compile(r"(yy|jj|aa)\W?mm\W?(dd|tt|jj)", re.IGNORECASE)
_LIKE_AIR = 19.899 / 21  # of the oxidizer's own O2
_MOST_DRIFT = 22 / 20.95
_DILUTE, _PURGE_DILUTION = 0.8, 4.0  # of the oxidizer's O2; times the log's usual dilution
_OF_A_DATE = re.compile(r"date|datum|fecha", re.IGNORECASE)
CHOSEN_CLOCK = "clock: "  # heads the copy of a column that the user named as the time
TIME_OF_DAY = "time of day [h]"
BURNER_OFF = "the burner is off, or the probe is in air"
ANALYSER_OFF = "the readings are zero, as from an analyser that is off"
PURGE = "there is far more O2 than elsewhere in the log, as in a purge"
NOTHING_READ = "no gas was read"


def time_headings(headings: Iterable[object]) -> list[str]:
    """Return the headings that name a date or a time, but not a duration.

    >>> time_headings(["Date", "time_s", "time_50cc [s]", "O2 [%]", "lifetime"])
    ['Date', 'time_s']
    """
    texts = [heading for heading in headings if isinstance(heading, str)]
    found = [text for text in texts if _OF_TIME.search(text.strip()) and not _A_DURATION.search(text)]
    if chosen := [text for text in texts if text.startswith(CHOSEN_CLOCK)]:
        dates = [text for text in found if _OF_A_DATE.search(text) and CHOSEN_CLOCK + text not in chosen]
        return list(dict.fromkeys([*chosen, *dates]))
    return found


def burner_off(O2: np.ndarray, most_O2: np.ndarray) -> np.ndarray:
    """Mark the rows where the analyser sees the oxidizer itself."""
    return (O2 >= _LIKE_AIR * most_O2) & (O2 <= _MOST_DRIFT * most_O2) & (most_O2 < 0.9)


def purging(O2: np.ndarray, most_O2: np.ndarray) -> np.ndarray:
    """Mark the dilute rows of a log that otherwise has little O2.

    A turbine's log is dilute throughout, so it has no such rows.
    """
    used = 1 - O2 / most_O2
    if np.isnan(used).all():
        return np.zeros(len(O2), bool)
    return (used < 1 - _DILUTE) & (_PURGE_DILUTION * used < np.nanquantile(used, 0.75))


def clock_headings(rows: pd.DataFrame) -> list[str]:
    """Return the headings that `clock` would read, among these columns of times."""
    hours = [name for name in rows if _is_time_of_day(rows[name])]
    for name in rows:
        if name not in hours and (times := _times(rows[name])) is not None:
            return [*map(str, [name, *hours[:1]] if times.dtype.kind == "M" or not hours else hours[:1])]
    return [*map(str, hours[:1])]


def clock(readings: pd.DataFrame) -> pd.Series | None:
    """Return each row's time, as a date or as the log's own number, or None if the readings are not a log."""
    if isinstance(readings.index, pd.DatetimeIndex):
        return pd.Series(readings.index, name=readings.index.name or "time")
    if isinstance(readings.index, pd.TimedeltaIndex):
        return pd.Series(readings.index.total_seconds(), name="time [s]")
    rows = readings.reset_index(drop=True)
    named = time_headings(rows.columns)
    columns = [cells for name, cells in rows.items() if name in named or cells.dtype.kind in "mM"]
    columns.sort(key=lambda cells: not str(cells.name).startswith(CHOSEN_CLOCK))
    if time_headings(readings.index.names):
        columns.append(pd.Series(readings.index.get_level_values(time_headings(readings.index.names)[0])))
    hours = [cells for cells in columns if _is_time_of_day(cells)]
    found = (
        times for cells in columns if not _is_time_of_day(cells) and (times := _times(cells)) is not None
    )
    first = next(found, None)
    if not hours:
        return first
    within_day = _within_day(hours[0])
    if first is not None and first.dtype.kind == "M":
        return (first.dt.normalize() + within_day).rename("time")
    midnights = (within_day.ffill().diff() < pd.Timedelta(hours=-12)).cumsum()
    return (within_day.dt.total_seconds() / 3600 + 24 * midnights).rename(TIME_OF_DAY)


def _is_time_of_day(cells: pd.Series) -> bool:
    if cells.dtype.kind in "fiumM":
        return False
    sample = cells.dropna().iloc[:50].astype(TEXT).str.strip()
    return len(sample) > 0 and bool(sample.str.fullmatch(_TIME_OF_DAY).mean() > 0.8)


def _within_day(cells: pd.Series) -> pd.Series:
    text = cells.astype(TEXT).str.strip().str.replace(",", ".")
    parts = pc.extract_regex(pa.array(text), _PARTS_OF_A_TIME)

    def number(name: str) -> np.ndarray:
        digits = pc.struct_field(parts, name)
        return np.array(pc.if_else(pc.equal(digits, ""), "0", digits).cast(pa.float64()))

    hour, half = number("hour"), pc.utf8_lower(pc.struct_field(parts, "half"))
    before_noon, after_noon = (np.array(pc.equal(half, letter).fill_null(False)) for letter in "ap")
    hour = np.where(before_noon | after_noon, hour % 12 + 12 * after_noon, hour)
    seconds = pd.Series(3600 * hour + 60 * number("minute") + number("second"), cells.index)
    return pd.to_timedelta(seconds, unit="s")


def _times(cells: pd.Series) -> pd.Series | None:
    if cells.dtype.kind == "m":
        return cells.dt.total_seconds().rename(f"{cells.name} [s]")
    if cells.dtype.kind in "fiu" and _are_compact(cells.dropna().iloc[:50].map("{:.14g}".format)):
        cells = cells.round().astype("Int64").astype(TEXT)
    if cells.dtype.kind in "fiuM":
        return cells if cells.notna().any() else None
    text, enough = _with_years_in_full(cells), 0.8 * cells.notna().sum()
    if pd.to_numeric(text.dropna().iloc[:50].str.replace(",", "."), errors="coerce").notna().any():
        numbers = pd.to_numeric(text.str.replace(",", "."), errors="coerce").astype(float)
        return numbers if numbers.notna().sum() > enough else None
    best = _dates(text, dayfirst=_order_of(text)[0])
    if best.notna().sum() <= enough:
        return None
    has_zone = text.dropna().iloc[:50].str.contains(r":\d\d(?:\.\d+)? ?(?:Z|[+-]\d\d:?\d\d)$").any()
    return best.dt.tz_localize(None).rename(f"{cells.name} [UTC]" if has_zone else cells.name)


def _are_compact(sample: pd.Series) -> bool:
    """Tell whether these dates are written like 20240709, with or without a time."""
    pattern = _COMPACT_DATE + r"(?:\d{4}|\d{6}|[ T_-]\d.*)?"
    return len(sample) > 0 and bool(sample.astype(TEXT).str.fullmatch(pattern).mean() > 0.8)


def _with_years_in_full(cells: pd.Series) -> pd.Series:
    """Return the cells as text, in which a date that starts with its year starts like 2024-07-09."""
    text = cells.astype(TEXT).str.strip()
    if _YEAR_FIRST.search(str(cells.name)):
        text = text.str.replace(r"^(\d\d(?:\D\d\d?\D\d\d?|\d{4}))\b", r"20\1", regex=True)
    sample = text.dropna().iloc[:50]
    if sample.str.contains("[年년]").any():
        return text.str.replace(r"[年년] ?(\d+)[月월] ?(\d+)[日일] ?", r"-\1-\2 ", regex=True).str.strip()
    if not _are_compact(sample):
        return text
    text = text.str.replace(_COMPACT_DATE, r"\1-\2-\3", regex=True)
    text = text.str.replace(_COMPACT_TIME, r"\1 \2:\3:\4", regex=True)
    return text.str.replace(r"[ T_-](\d+:\d\d(?::\d\d)?):?", r" \1", regex=True)


def _order_of(text: pd.Series) -> tuple[bool, str]:
    """Return whether the day comes before the month, and what to tell the user if that is a guess."""
    for dayfirst, pattern in _ORDER_IN_A_HEADING.items():
        if pattern.search(str(text.name)):
            return dayfirst, ""
    sample = text.dropna().iloc[:: 1 + len(text) // 2000]
    tried = {dayfirst: _dates(sample, dayfirst) for dayfirst in (True, False)}
    unread = {order: times.isna().sum() for order, times in tried.items()}
    differ = (tried[True] != tried[False]) & tried[True].notna() & tried[False].notna()
    if unread[True] != unread[False] or not differ.any():
        return bool(unread[True] <= unread[False]), ""
    # Of 1/2/2021 as February or January, the right order mostly spans less time. AM and PM suggest the US.
    usual = not sample.str.contains(r"\d ?[AaPp][Mm]\b").any()
    dayfirst = min((usual, not usual), key=lambda order: tried[order].max() - tried[order].min())
    example = sample[differ].iloc[0]
    if dayfirst and re.match(r"\d+\.\d+\.\d{4}", example):  # dots go with the day first
        return True, ""
    read, other = (tried[order][differ].iloc[0] for order in (dayfirst, not dayfirst))
    return dayfirst, (
        f"{quoted(example)} is read as {read.day} {read.month_name()} {read.year}, but may be"
        f" {other.day} {other.month_name()}. To say which, put (dd/mm/yyyy) or (mm/dd/yyyy) in the heading."
    )


def date_doubts(columns: Mapping[str, pd.Series]) -> list[str]:
    """Return a warning for each column of dates whose order of day and month is a guess."""
    doubts = {}
    for heading in time_headings(columns):
        cells = columns[heading]
        if cells.dtype.kind not in "fiumM" and not _is_time_of_day(cells):
            text = _with_years_in_full(cells.rename(heading))
            if text.dropna().iloc[:50].str.contains(r"\d\D\d+\D\d|^\d{6,8}[ T]").any():
                dayfirst, doubt = _order_of(text)
                sample = text.dropna().iloc[:: 1 + len(text) // 2000]
                if _dates(sample, dayfirst).notna().mean() <= 0.8:
                    doubt = "its dates are not all written in one way, so they are not used as the time."
                doubts[heading.removeprefix(CHOSEN_CLOCK)] = doubt
    return [f"column {heading!r}: {doubt}" for heading, doubt in doubts.items() if doubt]


def _dates(text: pd.Series, dayfirst: bool) -> pd.Series:
    is_iso = text.dropna().iloc[:50].str.match(r"\d{4}\D").any()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        if is_iso:
            has_halves = text.dropna().iloc[:50].str.contains(r"[AaPp][Mm]$").any()
            return pd.to_datetime(
                text, errors="coerce", utc=True, format="mixed" if has_halves else "ISO8601"
            )
        return pd.to_datetime(text, errors="coerce", utc=True, dayfirst=dayfirst)


def firing(readings: pd.DataFrame) -> np.ndarray:
    """Mark the rows in which the burner may be on."""
    return readings["burner_on"].to_numpy(bool) if "burner_on" in readings else np.ones(len(readings), bool)


def left_out(readings: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """Mark the purges among the rows that may be firing, and the others whose readings badly disagree."""
    purge, disagree = (
        firing(readings) & (readings[name].to_numpy(bool) if name in readings else False)
        for name in ("purge_suspected", "readings_disagree")
    )
    return purge, disagree & ~purge


def summary(readings: pd.DataFrame, columns: Iterable[str]) -> pd.DataFrame:
    """Return the statistics of each of these columns, over the sound readings of a flame.

    Each reading counts once, however long it lasted.
    """
    purge, disagree = left_out(readings)
    burning = readings.loc[
        firing(readings) & ~purge & ~disagree, [name for name in columns if name in readings]
    ]
    burning = burning.replace([np.inf, -np.inf], np.nan).dropna(axis=1, how="all")
    statistics = ("count", "mean", "median", "min", "max")
    return pd.DataFrame({name: getattr(burning, name)() for name in statistics}).rename_axis("quantity")
