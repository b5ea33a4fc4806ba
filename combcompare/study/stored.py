"""A result folder, read back a chunk at a time."""

import csv
from collections.abc import Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet

from combcompare.analysis.dimensions import Dimension
from combcompare.analysis.gaps import Gaps, summarise
from combcompare.analysis.validity import Tolerance
from combcompare.errors import InputError
from combcompare.mixture.products import STATUS_NAMES
from combcompare.mixture.reactants import CONSTRAINTS
from combcompare.study.encoding import restored
from combcompare.study.staging import MANIFEST, UNFINISHED, read_json
from combcompare.study.sweep import read_sweep

FORMAT_VERSION = 1
_TEXT = ("id", "fuel", "oxidizer", "constraint", "method", "status", "note", "cause", "substance")
_LOOSE = {
    "phi": "phi",
    "T_fuel_K": "T_fuel",
    "T_oxidizer_K": "T_oxidizer",
    "P_initial_Pa": "P",
    "humidity": "humidity",
    "egr": "egr",
}
_MOST_NOTES, _EXAMPLES = 2000, 5


class ResultFolder:
    """`gaps` and `notes` cover the whole study; `rows` fetches chosen cases in full."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.manifest: dict[str, Any] = read_json(path / MANIFEST)
        if self.manifest.get("generator") != "combcompare":
            if (path / UNFINISHED).is_dir():
                raise InputError(
                    f"{path} holds an unfinished run. Finish it with 'combcompare run ... --resume'."
                )
            raise InputError(
                f"{path} has no readable {MANIFEST}. Give a folder that 'combcompare run' wrote."
            )
        if self.manifest.get("format_version") != FORMAT_VERSION:
            raise InputError(
                f"{path} has format version {self.manifest.get('format_version')}, and this combcompare reads"
                f" {FORMAT_VERSION}. Upgrade combcompare."
            )
        try:
            self.methods = [method["name"] for method in self.manifest["methods"]]
            self.study, self.count = self.manifest["study"], self.manifest["cases"]
        except (KeyError, TypeError):
            raise self._damaged(MANIFEST) from None

    @property
    def title(self) -> str:
        return self.study.get("title") or Path(self.manifest["origin"]).stem

    @property
    def tolerance(self) -> Tolerance | None:
        return Tolerance.parse(self.study["tolerance"]) if "tolerance" in self.study else None

    def file(self, table: str) -> Path:
        return self.path / f"{table}.{self.manifest['table_format']}"

    def small(self, name: str) -> pd.DataFrame | None:
        path = self.path / f"{name}.csv"
        listed = path.name in self.manifest.get("files", [path.name])
        if not (listed and path.is_file()):
            return None
        table = pd.read_csv(path, keep_default_na=False, na_values=[""], dtype=dict.fromkeys(_TEXT, "str"))
        return table.assign(
            **{name: restored(table[name]) for name, dtype in table.dtypes.items() if dtype == "str"}
        )

    def headings(self, table: str) -> list[str]:
        try:
            if self.file(table).suffix == ".parquet":
                return list(pyarrow.parquet.read_schema(self.file(table)).names)
            with self.file(table).open(encoding="utf-8-sig", newline="") as file:
                return next(csv.reader(file))
        except (OSError, ValueError, StopIteration):
            raise self._damaged(self.file(table).name) from None

    def chunks(self, table: str, columns: Sequence[str] | None = None) -> Iterator[pd.DataFrame]:
        path, headings = self.file(table), self.headings(table)
        columns = list(columns or headings)
        carried = headings[headings.index("egr") + 1 :] if "egr" in headings else []
        texts = [name for name in columns if name in _TEXT or (name in carried and name != "dT_data_K")]
        try:
            if path.suffix == ".parquet":
                for batch in pyarrow.parquet.ParquetFile(path).iter_batches(
                    16384, columns=columns, use_threads=False
                ):
                    yield batch.to_pandas()
                return
            types = {name: pa.string() if name in texts else pa.float64() for name in columns}
            for batch in pyarrow.csv.open_csv(
                path,
                pyarrow.csv.ReadOptions(use_threads=False),
                pyarrow.csv.ParseOptions(newlines_in_values=True),
                pyarrow.csv.ConvertOptions(column_types=types, include_columns=columns),
            ):
                chunk = batch.to_pandas()
                yield chunk.assign(**{name: restored(chunk[name]) for name in texts})
        except (pa.ArrowException, KeyError):
            raise self._damaged(path.name) from None

    def rows(self, table: str, cases: np.ndarray, columns: Sequence[str] | None = None) -> pd.DataFrame:
        """The rows of these cases, indexed by the case's number."""
        per_case, start, found = len(self.methods) if table == "results" else 1, 0, []
        for chunk in self.chunks(table, columns):
            chunk.index = np.arange(start, start + len(chunk)) // per_case
            found.append(chunk[np.isin(chunk.index, cases)])
            start += len(chunk)
            if start > (cases.max(initial=0) + 1) * per_case:
                break
        return pd.concat(found)

    @cached_property
    def table(self) -> pd.DataFrame:
        """All the results, in memory."""
        return pd.concat(self.chunks("results"), ignore_index=True)

    @cached_property
    def summary(self) -> pd.DataFrame:
        return summarise(self.gaps)

    @property
    def gaps(self) -> Gaps:
        return self._scanned[0]

    @property
    def notes(self) -> pd.DataFrame:
        """Each distinct status and note by method, with its count and the first few ids."""
        return self._scanned[1]

    def _damaged(self, name: str) -> InputError:
        return InputError(
            f"{self.path / name} is missing or was changed. Restore it, or run the study again."
        )

    def _columns(self, table: str, columns: Sequence[str]) -> dict[str, Any]:
        whole = pd.concat(self.chunks(table, columns), ignore_index=True)
        if len(whole) != self.count:
            raise self._damaged(self.file(table).name)
        return {name: pd.Index(whole[name]) if name in _TEXT else whole[name].to_numpy() for name in columns}

    @cached_property
    def _scanned(self) -> tuple[Gaps, pd.DataFrame]:
        rungs = self._columns("ladder", self.headings("ladder"))
        ids, width = rungs.pop("id"), len(self.methods)
        axes = read_sweep(self.study.get("sweep", {}))
        per_row = {"T_K": np.empty(self.count * width), "P_Pa": np.empty(self.count * width)}
        status = np.empty(self.count * width, np.int8)
        per_case = ["constraint", *([] if axes else ["fuel", "oxidizer", *_LOOSE])]
        per_case += ["dT_data_K"] * ("dT_data_K" in self.headings("results"))
        firsts, start = [], 0
        notes: dict[tuple[str, str, str], tuple[int, list[str]]] = {}
        for chunk in self.chunks("results", ["id", "method", "status", "note", *per_row, *per_case]):
            case, method = np.divmod(np.arange(start, start + len(chunk)), width)
            in_order = case[-1] < self.count and (ids[case] == chunk["id"].array).all()
            if not in_order or (pd.Index(self.methods).get_indexer(chunk["method"]) != method).any():
                raise self._damaged(self.file("results").name)
            here = slice(start, start := start + len(chunk))
            for name, values in per_row.items():
                values[here] = chunk[name]
            status[here] = pd.Index(STATUS_NAMES).get_indexer(chunk["status"])
            firsts.append(chunk.loc[method == 0, per_case])
            _count_notes(chunk, notes)
        if start != self.count * width:
            raise self._damaged(self.file("results").name)
        cases = pd.concat(firsts, ignore_index=True)

        def by_method(values: np.ndarray) -> dict[str, np.ndarray]:
            return dict(zip(self.methods, values.reshape(-1, width).T, strict=True))

        gaps = Gaps(
            ids,
            self._grid(axes, ids) if axes else _loose(cases),
            bool(axes),
            {method["name"]: method["kind"] for method in self.manifest["methods"]},
            {method["name"]: method["ladder"] for method in self.manifest["methods"]},
            by_method(per_row["T_K"]) | {name[2:-2]: T for name, T in rungs.items()},
            by_method(per_row["P_Pa"]),
            by_method(status),
            pd.Index(CONSTRAINTS).get_indexer(cases["constraint"]).astype(np.int8),
            self._columns("dissociation", ["T_complete_K"])["T_complete_K"],
            cases["dT_data_K"].to_numpy() if "dT_data_K" in cases else None,
        )
        listed = [(*key, count, ", ".join(examples)) for key, (count, examples) in notes.items()]
        return gaps, pd.DataFrame(listed, columns=["status", "method", "note", "cases", "first_ids"])

    def _grid(self, axes: list, ids: pd.Index) -> list[Dimension]:
        shape = (self.manifest["rows"] or 1, *(axis.count for axis in axes))
        rows, *points = np.unravel_index(np.arange(self.count), shape)
        names = np.array(
            [f"case {label.rpartition('/')[0]}" for label in ids[:: self.count // shape[0]]], object
        )
        dimensions = [Dimension("row", names, rows.astype(np.int32))]
        for axis, point in zip(axes, points, strict=True):
            values, order = (
                np.unique(axis.values, return_inverse=True)
                if axis.kind
                else (axis.values, np.arange(axis.count))
            )
            name = "relative_humidity" if axis.kind == "relative humidity" else axis.field.name
            dimensions.append(Dimension(name, values, order[point].astype(np.int32)))
        return [dimension for dimension in dimensions if len(dimension) > 1]


def _loose(cases: pd.DataFrame) -> list[Dimension]:
    cases = cases.rename(columns=_LOOSE).drop(columns="dT_data_K", errors="ignore")
    if cases["T_fuel"].equals(cases["T_oxidizer"]):
        cases = cases.drop(columns="T_oxidizer").rename(columns={"T_fuel": "T"})
    dimensions = []
    for name in sorted(cases.columns, key=lambda name: name == "constraint"):
        codes, values = pd.factorize(cases[name], sort=name not in _TEXT)
        dimensions.append(
            Dimension(name, values.to_numpy(object if name in _TEXT else float), codes.astype(np.int32))
        )
    return [dimension for dimension in dimensions if len(dimension) > 1]


def _count_notes(chunk: pd.DataFrame, notes: dict[tuple[str, str, str], tuple[int, list[str]]]) -> None:
    for (status, method, note), ids in chunk[chunk["note"] != ""].groupby(["status", "method", "note"])["id"]:
        if len(notes) >= _MOST_NOTES and (status, method, note) not in notes:
            note = "other notes: see the results"
        count, examples = notes.get((status, method, note), (0, []))
        notes[status, method, note] = (
            count + len(ids),
            (examples + ids.iloc[:_EXAMPLES].tolist())[:_EXAMPLES],
        )
