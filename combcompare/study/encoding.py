"""Tables as CSV and Parquet bytes. Text in a CSV file stays text when a spreadsheet opens it."""

import csv
import io

import pandas as pd
import pyarrow as pa

# A spreadsheet runs text that starts like a formula, unless an apostrophe comes first.
_FORMULA = r"^('*[\s]*[=+\-@]|'*[\t\r])"
_PLAIN_NUMBER = r"^[+-]?[\d.,]*([eE][+-]?\d+)?$"


def defused(text: pd.Series) -> pd.Series:
    """
    >>> defused(pd.Series(["=1+1", "-3.5", "007"])).tolist()
    ["'=1+1", '-3.5', '007']
    """
    risky = text.str.contains(_FORMULA.replace("(", "(?:"), na=False)
    if not risky.any():
        return text
    return text.mask(risky & ~text.str.match(_PLAIN_NUMBER, na=False), "'" + text)


def restored(text: pd.Series) -> pd.Series:
    """The reverse of `defused`."""
    return text.str.replace("^'" + _FORMULA[1:], r"\1", regex=True)


def to_csv(table: pd.DataFrame, header: bool = True) -> bytes:
    import pyarrow.csv

    texts = [name for name, dtype in table.dtypes.items() if dtype.kind not in "fiub"]
    table = table.assign(**{name: defused(table[name].astype("str")) for name in texts})
    head = io.StringIO()
    csv.writer(head, lineterminator="\n").writerow(defused(pd.Series(table.columns, dtype="str")))
    body = io.BytesIO()
    pyarrow.csv.write_csv(_arrow(table), body, pyarrow.csv.WriteOptions(include_header=False))
    return head.getvalue().encode() * header + body.getvalue()


def to_parquet(table: pd.DataFrame) -> bytes:
    import pyarrow.parquet

    body = io.BytesIO()
    pyarrow.parquet.write_table(_arrow(table), body)
    return body.getvalue()


def _arrow(table: pd.DataFrame) -> pa.Table:
    return pa.Table.from_pandas(table, preserve_index=False, nthreads=1).replace_schema_metadata()
