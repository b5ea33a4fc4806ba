"""Tables as CSV and Parquet bytes. Text in a CSV file stays text when a spreadsheet opens it."""

import csv
import io
import re

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from combcompare.inputs.text_dtype import TEXT

# A spreadsheet runs text that starts like a formula, unless an apostrophe comes first.
_FORMULA = re.compile(r"'*(?:\s*[=+\-@]|\t)")
_RISKY = "^[' \t=+@-]|[\r\n]"
_PLAIN_NUMBER = re.compile(r"[+-]?[\d.,]*([eE][+-]?\d+)?")
_LINE_BREAK = re.compile(r"[\r\n]+")


def defused(text: pd.Series) -> pd.Series:
    """Harmless in a spreadsheet, and on one line, so that a row of a result file can be found by counting.

    >>> defused(pd.Series(["=1+1", "-3.5", "007"])).tolist()
    ["'=1+1", '-3.5', '007']
    """
    changes = _changes(_text_array(text))
    return text.map(changes).fillna(text) if changes else text


def _changes(text: pa.Array) -> dict[str, str]:
    distinct = pc.unique(text)
    risky = distinct.filter(pc.match_substring_regex(distinct, _RISKY))
    return {old: new for old in risky.to_pylist() if (new := _harmless(old)) != old}


def _harmless(text: str) -> str:
    line = _LINE_BREAK.sub(" ", text)
    return f"'{line}" if _FORMULA.match(line) and not _PLAIN_NUMBER.fullmatch(line) else line


def restored(text: pd.Series) -> pd.Series:
    """Without the apostrophes of `defused`."""
    marked = text[text.str.startswith("'", na=False)].unique()
    changes = {old: old[1:] for old in marked if _FORMULA.match(old)}
    return text.map(changes).fillna(text) if changes else text


def to_csv(table: pd.DataFrame, header: bool = True) -> bytes:
    import pyarrow.csv

    head = io.StringIO()
    csv.writer(head, lineterminator="\n").writerow(_harmless(str(name)) for name in table.columns)
    columns = [_csv_column(column) for _, column in table.items()]
    body = pa.BufferOutputStream()
    body.write(head.getvalue().encode() if header else b"")
    rows = pa.table(columns, names=[""] * len(columns))
    pyarrow.csv.write_csv(rows, body, pyarrow.csv.WriteOptions(include_header=False))
    return body.getvalue().to_pybytes()


def _csv_column(column: pd.Series) -> pa.Array:
    if column.dtype == np.float64:
        values = column.to_numpy()
        # Most species are absent from a flame, and whole numbers are much quicker to write.
        is_zero = not (values.any() or np.signbit(values).any())
        return pa.array(values.astype(np.int8) if is_zero else values, from_pandas=True)
    if column.dtype.kind in "fiub":
        return pa.array(column)
    text = _text_array(column)
    return _text_array(defused(column.astype(TEXT))) if _changes(text) else text


def _text_array(column: pd.Series) -> pa.Array:
    return pa.array((column if column.dtype == TEXT else column.astype(TEXT)).array)


def to_parquet(table: pd.DataFrame) -> bytes:
    import pyarrow.parquet

    body = io.BytesIO()
    columns = pa.Table.from_pandas(table, preserve_index=False, nthreads=1)
    pyarrow.parquet.write_table(columns.replace_schema_metadata(), body)
    return body.getvalue()
