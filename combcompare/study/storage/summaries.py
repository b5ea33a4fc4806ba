"""What a report needs of every case, taken from the tables a piece at a time, and merged.

A worker summarises its own block while it still holds it. For a stored folder, the same functions summarise
what is read back. So both ways lead to the same report.
"""

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from combcompare.cycle_fields import CYCLE_COLUMNS
from combcompare.fields import OPTIONAL_COLUMNS, STANDING_COLUMNS
from combcompare.inputs.tables.text_dtype import TEXT_FROM_ARROW
from combcompare.mixture.products import STATUS_NAMES
from combcompare.quantities import Compared, with_asked
from combcompare.study.storage.tables import own_headings, places_in

Note = tuple[str, str, str, int, list[tuple[int, str]]]
"""A status, a method and a note, with the number of results that have them and the first cases and ids."""
_MOST_NOTES, _EXAMPLES = 2000, 5
_BLOCKS_AT_ONCE = 16  # pandas has a cost for each piece, whatever its size


@dataclass(frozen=True)
class Layout:
    """Decides which columns of the results a summary holds."""

    methods: Sequence[str]
    asked: Compared | None
    is_sweep: bool

    def columns(self, headings: Sequence[str]) -> tuple[list[str], list[str]]:
        """Return the columns that are kept for each method, and those that are kept once for each case."""
        own = own_headings(headings)
        wanted = dict.fromkeys([*map(Compared.column, with_asked(self.asked)), "P_Pa"])
        of_methods = [name for name in wanted if name in own]
        of_cases = ["constraint", *([] if self.is_sweep else ["fuel", "oxidizer", *STANDING_COLUMNS])]
        of_cases += [name for name in (*OPTIONAL_COLUMNS, *CYCLE_COLUMNS) if name in own]
        return of_methods, of_cases + [name for name in ["dT_data_K"] if name in headings]

    def summary_of(self, results: pd.DataFrame, headings: Sequence[str]) -> pd.DataFrame:
        """Return a row for each case of some results. These may lack the `headings` that are not kept."""
        (of_methods, of_cases), width = self.columns(headings), len(self.methods)
        columns: dict[str, Any] = {name: results[name].array[::width] for name in of_cases}
        by_row = {name: results[name].to_numpy() for name in of_methods}
        by_row["status"] = places_in(STATUS_NAMES, results["status"]).astype(np.int8)
        for name, values in by_row.items():
            columns |= {of_method(name, place): values[place::width] for place in range(width)}
        return pd.DataFrame(columns, copy=False)

    def notes_in(self, results: pd.DataFrame, first_case: int) -> list[Note]:
        """Return the distinct notes of some results, in the order in which they first appear."""
        rows = np.flatnonzero((results["note"] != "").to_numpy(bool))
        found: dict[tuple[str, str, str], list[tuple[int, str]]] = {}
        noted = (results[name].take(rows).tolist() for name in ("id", "status", "method", "note"))
        for case, id, *key in zip((first_case + rows // len(self.methods)).tolist(), *noted, strict=True):
            found.setdefault(tuple(key), []).append((case, id))
        return [(*key, len(cases), cases[:_EXAMPLES]) for key, cases in found.items()]


def of_method(column: str, place: int) -> str:
    """Return a summary's heading for one method's values of a column of the results."""
    return f"{column} {place}"


def packed(table: pd.DataFrame, notes: Sequence[Note] = ()) -> bytes:
    """Return a part of a block's summary as bytes, in Arrow's own format."""
    columns = pa.table({name: pa.array(cells) for name, cells in table.items()})
    columns, stream = columns.replace_schema_metadata({"notes": json.dumps(notes)}), pa.BufferOutputStream()
    with pa.ipc.new_stream(stream, columns.schema) as writer:
        writer.write_table(columns)
    return stream.getvalue().to_pybytes()


def unpacked(parts: Iterable[bytes]) -> tuple[pd.DataFrame, list[Note]]:
    """Return the rows and the notes of several blocks' parts."""
    tables = [pa.ipc.open_stream(part).read_all() for part in parts]
    notes = [note for table in tables for note in json.loads(table.schema.metadata[b"notes"])]
    return pa.concat_tables(tables).to_pandas(types_mapper=TEXT_FROM_ARROW, use_threads=False), notes


class CaseColumns:
    """Gathers the columns of all cases, a piece at a time.

    A column takes no room while its cells are all the same, as most of a large table's are.
    """

    def __init__(self, count: int) -> None:
        self.done, self._count = 0, count
        self._first: pd.DataFrame | None = None
        self._numbers: dict[str, np.ndarray] = {}
        self._texts: dict[str, list[pd.Series]] = {}

    def add(self, chunk: pd.DataFrame) -> None:
        if not len(chunk):
            return
        if self._first is None:
            self._first = chunk.iloc[:1].copy()
        for name, cells in chunk.items():
            if cells.dtype.kind not in "fi":
                self._texts.setdefault(name, []).append(cells.astype("category").reset_index(drop=True))
                continue
            values = cells.to_numpy()
            if name not in self._numbers and (values != (first := self._first[name].to_numpy()[0])).any():
                self._numbers[name] = np.full(self._count, first)
            if name in self._numbers:
                self._numbers[name][self.done : self.done + len(values)] = values
        self.done += len(chunk)

    def frame(self) -> pd.DataFrame:
        """Return the columns, with text as categories. This can be called only once."""
        assert self._first is not None
        columns = {}
        for name, first in self._first.items():
            if name in self._texts:
                columns[name] = pd.api.types.union_categoricals(self._texts.pop(name))
            else:
                columns[name] = self._numbers.pop(name, np.broadcast_to(first.iloc[0], self._count))
        return pd.DataFrame(columns, copy=False)


class Summary:
    """Holds the summary of a whole study, which grows as the pieces are added in the order of their cases.

    `of_results` holds the rows of `Layout.summary_of`. `of_ladder` holds the ladder's numbers, and the
    temperature of complete combustion.
    """

    def __init__(self, count: int) -> None:
        self.of_results, self.of_ladder = CaseColumns(count), CaseColumns(count)
        self._ids: list[pd.Index] = []
        self._notes: dict[tuple[str, str, str], tuple[int, list[tuple[int, str]]]] = {}

    @classmethod
    def of_blocks(cls, count: int, of_results: Iterable[bytes], of_ladder: Iterable[bytes]) -> "Summary":
        """Merge the summaries that the workers have made."""
        summary, of_results, of_ladder = cls(count), iter(of_results), iter(of_ladder)
        while several := list(islice(of_results, _BLOCKS_AT_ONCE)):
            summary.add_results(*unpacked(several))
            summary.add_ladder(unpacked(islice(of_ladder, _BLOCKS_AT_ONCE))[0])
        return summary

    def add_results(self, rows: pd.DataFrame, notes: Iterable[Note]) -> None:
        self.of_results.add(rows)
        for status, method, note, size, cases in notes:
            if len(self._notes) >= _MOST_NOTES and (status, method, note) not in self._notes:
                note = "other notes: see the results"
            count, first = self._notes.get((status, method, note), (0, []))
            self._notes[status, method, note] = count + size, sorted([*first, *cases])[:_EXAMPLES]

    def add_ladder(self, rows: pd.DataFrame) -> None:
        self._ids.append(pd.Index(rows["id"].array))
        self.of_ladder.add(rows.drop(columns="id"))

    def ids(self) -> pd.Index:
        self._ids = [self._ids[0].append(self._ids[1:])]
        return self._ids[0]

    def notes(self) -> pd.DataFrame:
        """Return each distinct status and note by method, with its count and the first few ids."""
        listed = [
            (*key, count, ", ".join(id for _, id in first)) for key, (count, first) in self._notes.items()
        ]
        return pd.DataFrame(sorted(listed), columns=["status", "method", "note", "cases", "first_ids"])
