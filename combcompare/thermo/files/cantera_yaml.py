"""Reads a Cantera YAML file through its gas phase, whose species may stand in other sections and files."""

import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

import cantera as ct
import yaml

from combcompare.errors import InputError, located, quoted
from combcompare.inputs.text import decode
from combcompare.thermo.constants import T_HOTTEST, T_STANDARD, R
from combcompare.thermo.files.assembly import (
    Listing,
    Record,
    composition_of,
    fortran_number,
    read_included,
    rising,
    some,
)

_REAL_GASES = ("redlich-kwong", "peng-robinson", "redlichkwong", "redlichkwongmftp")
_GASES = ("ideal-gas", "idealgas", "plasma", *_REAL_GASES)
_DENSE = ("constant-volume", "density-temperature-polynomial", "molar-volume-temperature-polynomial")
_COEFFICIENTS = {"NASA7": 7, "NASA9": 9, "Shomate": 7}
Kind = TypeVar("Kind")
_DEEPEST = 50
_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)


class Table(dict):
    line = 0


def read_tree(text: str) -> Table:
    try:
        tree = _first_document(text)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        where = f"line {mark.line + 1}: " if mark else ""
        problem = getattr(error, "problem", None) or "it holds a control character"
        raise InputError(f"{where}is not valid YAML: {problem}.") from None
    if not isinstance(tree, Table):
        raise InputError("is not Cantera YAML: it has no 'phases' or 'species'.")
    return tree


def _first_document(text: str) -> Any:
    anchors: dict[str | None, Any] = {}
    unclosed: list[tuple[Any, list]] = []
    for event in yaml.parse(text, _LOADER):
        value: Any
        if isinstance(event, yaml.CollectionStartEvent):
            if len(unclosed) > _DEEPEST:
                raise InputError(f"is nested more than {_DEEPEST} deep. Check that it is a Cantera file.")
            unclosed.append((event, []))
            continue
        if isinstance(event, yaml.CollectionEndEvent):
            start, value = unclosed.pop()
            if isinstance(event, yaml.MappingEndEvent):
                pairs = zip(value[::2], value[1::2], strict=True)
                value = Table((key, item) for key, item in pairs if isinstance(key, str))
                value.line = start.start_mark.line + 1
            anchors[start.anchor] = value
        elif isinstance(event, yaml.ScalarEvent):
            value = anchors[event.anchor] = event.value
        elif isinstance(event, yaml.AliasEvent):
            value = anchors.get(event.anchor)
        else:
            continue
        if not unclosed:
            return value
        unclosed[-1][1].append(value)
    return None


class _Files:
    """This reads each included file once. The main file has the name ''."""

    def __init__(self, tree: Table, folder: Path) -> None:
        self._trees, self._folder = {"": tree}, folder
        self.included: dict[str, bytes] = {}

    def section(self, address: str) -> list[Record]:
        file, _, section = address.rpartition("/")
        if file not in self._trees:
            self._trees[file] = self._read(file)
        tree = self._trees[file]
        with located(file or "its phase"):
            entries = [_as(Table, entry, "a species") for entry in _get(list, tree, section)]
        return [_record(entry, tree, f"{file} line {entry.line}".strip()) for entry in entries]

    def _read(self, file: str) -> Table:
        self.included[file] = read_included(file, self._folder)
        with located(file):
            return read_tree(decode(self.included[file])[0])


def read_cantera_yaml(text: str, folder: Path) -> Listing:
    tree = read_tree(text)
    files = _Files(tree, folder)
    if "phases" not in tree:
        return Listing(files.section("species"))
    phases = [_as(Table, phase, "a phase") for phase in _get(list, tree, "phases")]
    labels = [f"{_get(str, phase, 'name', '')} ({_get(str, phase, 'thermo')})".strip() for phase in phases]
    chosen = next((at for at, phase in enumerate(phases) if phase["thermo"].casefold() in _GASES), None)
    if chosen is None:
        raise InputError(
            f"has no gas phase, only {some(labels) or 'an empty list'}. Give a file that has a gas phase."
        )
    records = list(_members(phases[chosen], files))
    remarks = []
    if others := labels[:chosen] + labels[chosen + 1 :]:
        remarks.append(
            f"Only its first gas phase is read. That is {some([labels[chosen]])}, not {some(others)}."
        )
    if phases[chosen]["thermo"].casefold() in _REAL_GASES:
        remarks.append("Its real gas is taken as an ideal one.")
    if isinstance(tree.get("species"), list):
        members = {record.name for record in records}
        rest = [record for record in files.section("species") if record.name not in members]
        records += [replace(record, why_no_product="not in the gas phase") for record in rest]
    return Listing(records, remarks=remarks, included=files.included)


def _members(phase: Table, files: _Files) -> Iterator[Record]:
    listed = phase.get("species", "all")
    if not (isinstance(listed, list) and all(isinstance(item, Table) for item in listed)):
        listed = [{"species": listed}]
    elements = phase.get("elements")
    skips = phase.get("skip-undeclared-elements") in ("true", "True") and isinstance(elements, list)
    for address, names in (pair for item in listed for pair in item.items()):
        records = files.section(address)
        if names not in ("all", ["all"]):
            by_name = {record.name: record for record in reversed(records)}
            lacking = f"the phase lists it, but {quoted(address)} has no entry for it"
            records = [
                by_name.get(_as(str, name, f"line {phase.line}: a name among the phase's species"))
                or Record(name, f"line {phase.line}", fault=lacking)
                for name in _as(list, names, f"line {phase.line}: the phase's species")
            ]
        for record in records:
            if skips and any(element not in phase["elements"] for element in record.composition):
                record = replace(record, why_no_product="not in the gas phase")
            yield record


def _as(kind: type[Kind], value: Any, what: str) -> Kind:
    if not isinstance(value, kind):
        expected = {"str": "a single value", "list": "a list", "Table": "a set of keys"}[kind.__name__]
        raise InputError(f"{what} is missing" if value is None else f"{what} should be {expected}")
    return value


def _get(kind: type[Kind], table: Table, key: str, default: Kind | None = None) -> Kind:
    return _as(kind, table.get(key, default), quoted(key))


def _numbers(values: Any, what: str) -> list[float]:
    return [fortran_number(_as(str, value, f"each of {what}")) for value in _as(list, values, what)]


def _record(entry: Table, tree: Table, place: str) -> Record:
    record = Record("an entry", place)
    try:
        record = replace(record, name=_get(str, entry, "name") or record.name, is_condensed=_is_dense(entry))
        counts = _get(Table, entry, "composition")
        record = replace(record, composition=composition_of([(e, _get(str, counts, e)) for e in counts]))
        thermo = _get(Table, entry, "thermo")
        scopes = [_get(Table, scope, "units", Table()) for scope in (tree, entry, thermo)]
        units = {key: _get(str, scope, key) for scope in scopes for key in scope}
        if "reference-pressure" in thermo:
            pressure = _quantity(thermo, "reference-pressure", "Pa", units)
            if pressure <= 0:
                raise InputError("its reference-pressure is not above zero")
            record = replace(record, reference_pressure=pressure)
        is_constant = _get(str, thermo, "model") == "constant-cp"
        edges, rows = _constant_cp(thermo, units) if is_constant else _polynomials(thermo)
        return replace(record, edges=rising(edges), rows=rows)
    except InputError as error:
        return replace(record, fault=str(error))


def _is_dense(entry: Table) -> bool:
    states = entry.get("equation-of-state")
    states = states if isinstance(states, list) else [states]
    return "sites" in entry or any(isinstance(s, Table) and s.get("model") in _DENSE for s in states)


def _quantity(thermo: Table, key: str, unit: str, units: dict[str, str], default: float = 0.0) -> float:
    """Return a value in `unit`. A bare number is in the file's own units."""
    if key not in thermo:
        return default
    text = _get(str, thermo, key)
    given = text if len(text.split()) > 1 else fortran_number(text)
    try:
        value = float(ct.UnitSystem(units).convert_to(given, unit))
    except (ct.CanteraError, ValueError, RuntimeError, IndexError, ArithmeticError):
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"its {key}, {quoted(text)}, cannot be put into {unit} with the file's units")
    return value


def _constant_cp(thermo: Table, units: dict[str, str]) -> tuple[list[float], list[list[float]]]:
    T = _quantity(thermo, "T0", "K", units, T_STANDARD)
    if T <= 0:
        raise InputError("its T0 is not above zero")
    h = _quantity(thermo, "h0", "J/mol", units) / R
    s, cp = (_quantity(thermo, key, "J/mol/K", units) / R for key in ("s0", "cp0"))
    edges = [_quantity(thermo, "T-min", "K", units), _quantity(thermo, "T-max", "K", units, T_HOTTEST / 2)]
    return edges, [[0, 0, cp, 0, 0, 0, 0, h - cp * T, s - cp * math.log(T)]]


def _polynomials(thermo: Table) -> tuple[list[float], list[list[float]]]:
    model = thermo["model"]
    if model not in _COEFFICIENTS:
        raise InputError(f"its model, {quoted(model)}, is none of NASA7, NASA9, Shomate and constant-cp")
    edges = _numbers(thermo.get("temperature-ranges"), "its temperature-ranges")
    rows = [_numbers(row, "its coefficients") for row in _get(list, thermo, "data")]
    if len(rows) != len(edges) - 1 or any(len(row) != _COEFFICIENTS[model] for row in rows):
        raise InputError(f"it needs {_COEFFICIENTS[model]} coefficients for each temperature range")
    rows = [_from_shomate(row) if model == "Shomate" else [0.0] * (9 - len(row)) + row for row in rows]
    # Converters write a single range as two, of which one is empty or lies outside.
    if len(rows) == 2 and not edges[0] < edges[1] < edges[2]:
        return edges[::2], [rows[0 if edges[1] >= edges[2] else 1]]
    return edges, rows


def _from_shomate(row: list[float]) -> list[float]:
    """Convert Shomate's coefficients, which are for T / 1000 K and an enthalpy in kJ, to NASA's nine."""
    A, B, C, D, E, F, G = row
    return [x / R for x in (E * 1e6, 0, A, B / 1e3, C / 1e6, D / 1e9, 0, F * 1e3, G - A * math.log(1e3))]
