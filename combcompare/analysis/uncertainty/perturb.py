"""Move the uncertain inputs of cases and their fuels, and resolve them again as if they were typed so."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from combcompare.adapters.reference.adapter import reference_flames
from combcompare.analysis.uncertainty.inputs import CORRELATION, FUEL_ENERGIES, SHARES, Uncertain
from combcompare.cases.resolve.heat import amounts_of, read_heat
from combcompare.cases.resolve.mixture_ratio import is_wet, mixture_as, read_phi, with_target_met
from combcompare.cases.resolve.resolve import NO_DEFAULTS, humid_inlet, read_humidity, reject_impossible
from combcompare.errors import InputError, located
from combcompare.fields import CASE, MIXTURE_FIELDS, PLAIN_FIELDS
from combcompare.fuels.definition import Definition, with_amounts
from combcompare.fuels.keys import ANALYSIS
from combcompare.fuels.streams import WATER_MASS, Member, Stream, Substance, heating_value
from combcompare.fuels.thermochemistry import from_known, per_mole
from combcompare.fuels.ultimate import left_out
from combcompare.inputs.tables.column import Column
from combcompare.inputs.tables.table import Table, first_given
from combcompare.inputs.units.measures import Amount
from combcompare.mixture.case_arrays import Cases
from combcompare.mixture.charge import FLUE_GASES
from combcompare.mixture.reactants import TP
from combcompare.thermo.data import ThermoData
from combcompare.thermo.water import T_CRITICAL, saturation_pressure

_INLETS = ("T_fuel", "T_oxidizer")
_AS_THEY_ARE = (*_INLETS, *PLAIN_FIELDS)
_SUMMED = (*"CHONS", "Cl", "ash", "moisture")


class Entry(NamedTuple):
    """An entry holds one field's SI value, kind and basis in each case. A missing value is NaN."""

    values: np.ndarray
    kinds: np.ndarray
    bases: np.ndarray

    @classmethod
    def of(cls, name: str, values: np.ndarray, kinds: np.ndarray | str = "") -> "Entry":
        kinds = np.where(np.asarray(kinds) == "", next(iter(_ranges(name))), kinds)
        return cls(values, np.broadcast_to(kinds, values.shape), np.full(len(values), ""))


@dataclass(frozen=True)
class Stated:
    """This record holds cases with their numbers as they were given, or as an uncertainty names them.

    `T_humid` is where a humidity was measured.
    """

    cases: Cases
    entries: dict[str, Entry]
    T_humid: np.ndarray

    def size(self, one: Uncertain) -> np.ndarray:
        """Return each case's standard uncertainty in a field, or NaN where the case has no such number."""
        values, kinds, _ = self.entries["T_fuel" if one.field == "T" else one.field]
        sizes = np.abs(values) * (one.relative or 0.0)
        if one.amount:
            sizes = np.where((kinds == one.amount.kind) | (one.relative is None), one.amount.value, sizes)
        absent = np.isnan(values) | (self.cases.is_feed & (one.field in ("T_oxidizer", "humidity")))
        return np.where(absent | ((self.cases.constraint == TP) & (one.field in _INLETS)), np.nan, sizes)

    def moved(
        self, rows: np.ndarray, cases: Cases, deviates: Mapping[Uncertain, np.ndarray], thermo: ThermoData
    ) -> tuple[Cases, np.ndarray]:
        """Return the cases with their fields moved by the `deviates`, and mark those that are possible.

        `cases` are those of these `rows`, with their streams drawn already.
        """
        entries = {name: Entry(*(part[rows] for part in entry)) for name, entry in self.entries.items()}
        for one, deviate in deviates.items():
            for name in _INLETS if one.field == "T" else (one.field,):
                size = first_given(self.size(replace(one, field=name)), self.size(one))
                move = np.nan_to_num(size)[rows] * deviate
                entries[name] = entries[name]._replace(values=entries[name].values + move)
        possible = np.ones(len(rows), bool)
        for name, (values, kinds, _) in entries.items():
            for kind, (low, high) in _ranges(name).items():
                possible &= ~((kinds == kind) & ((values < low) | (values > high)))
        for name, entry in entries.items():  # an impossible draw stands still, and is not counted
            entries[name] = entry._replace(
                values=np.where(possible, entry.values, self.entries[name].values[rows])
            )
        warmer = np.where(cases.constraint == TP, 0.0, entries["T_oxidizer"].values - cases.T_oxidizer)
        cases = replace(cases, **{name: entries.pop(name).values for name in _AS_THEY_ARE})  # type: ignore[arg-type]
        table = _table(entries, len(rows))
        with np.errstate(all="ignore"):
            humidity = read_humidity(table, NO_DEFAULTS, cases.oxidizer, self.T_humid[rows] + warmer, cases.P)
            heat = read_heat(table, NO_DEFAULTS, cases.fuel, cases.constraint, thermo)
            cases = replace(
                cases,
                humidity=np.where(cases.is_feed, 0.0, humidity),
                phi=read_phi(table, NO_DEFAULTS, cases.fuel, cases.oxidizer, humidity),
                heat_loss=heat["heat_loss"],
                fuel_flow=heat["fuel_flow"],
                T_target=table.numbers("T_target"),
                carried=_carried(cases, entries),
            )
            possible &= cases.is_feed | (cases.oxidizer_moles > 0)
            reject_impossible(table, cases)
            cases = with_target_met(table, cases, thermo, reference_flames)
        return cases, possible & ~table.bad_rows()


def as_stated(
    cases: Cases, table: Table, defaults: Table, inputs: list[Uncertain], thermo: ThermoData
) -> Stated:
    """Return the cases with each number in the form in which its uncertainty applies."""
    named = {one.field: one for one in inputs}
    T_humid = humid_inlet(table, defaults, cases.constraint, cases.T_oxidizer)
    entries = {name: Entry.of(name, getattr(cases, name)) for name in _AS_THEY_ARE}
    with np.errstate(all="ignore"):
        entries |= _mixture(cases, table, defaults, named)
        entries["humidity"] = _humidity(cases, table, defaults, T_humid, named.get("humidity"))
        for name in ("fuel_flow", "heat_loss"):
            values, kinds = amounts_of(table, defaults, name)
            if name == "heat_loss" and name in named:
                values = np.where(cases.constraint == TP, np.nan, np.nan_to_num(values))
            entries[name] = Entry.of(name, values, kinds)
            if (one := named.get(name)) and one.amount and one.relative is None:
                unit = Entry.of(name, np.where(np.isnan(values), np.nan, 1.0), one.amount.kind)
                units = _table({"fuel_flow": entries["fuel_flow"], name: unit}, len(cases))
                each = read_heat(units, NO_DEFAULTS, cases.fuel, cases.constraint, thermo)[name]
                with located("uncertainty"):
                    units.raise_problems()
                values = getattr(cases, name) / each
                entries[name] = unit._replace(values=values)
    return Stated(cases, entries, T_humid)


def _mixture(cases: Cases, table: Table, defaults: Table, named: dict[str, Uncertain]) -> dict[str, Entry]:
    unset = ~np.any([table.filled(name) for name in MIXTURE_FIELDS], axis=0)
    given = {name: np.where(unset, defaults.numbers(name), table.numbers(name)) for name in MIXTURE_FIELDS}
    wet = {name: np.where(unset, is_wet(defaults, name), is_wet(table, name)) for name in FLUE_GASES}
    for name in named.keys() & set(MIXTURE_FIELDS) - {"T_target"}:
        if name in FLUE_GASES:
            amount = named[name].amount
            wet[name] = np.full(len(cases), amount.basis == "wet") if amount and amount.basis else wet[name]
            values = np.where(cases.phi <= 1, mixture_as(name, cases, wet[name]), np.nan)
        else:
            values = mixture_as(name, cases)
        has_it = np.isfinite(values) & ~cases.is_feed
        given = {key: np.where(has_it, values if key == name else np.nan, was) for key, was in given.items()}
    entries = {name: Entry.of(name, values) for name, values in given.items()}
    return entries | {name: entries[name]._replace(bases=np.where(wet[name], "wet", "")) for name in wet}


def _humidity(cases: Cases, table: Table, defaults: Table, T: np.ndarray, one: Uncertain | None) -> Entry:
    def is_relative(source: Table) -> np.ndarray:
        return source.filled("relative_humidity") | np.isin(amounts_of(source, source, "humidity")[1], SHARES)

    own = table.filled("humidity") | table.filled("relative_humidity")
    relative = np.where(own, is_relative(table), is_relative(defaults))
    if one and one.amount and one.relative is None:
        relative = np.full(len(cases), one.amount.kind in SHARES)
        if (relative & (T >= T_CRITICAL)).any():
            raise InputError(
                "uncertainty: %RH has no meaning in air this hot. Give the uncertainty of the humidity in"
                " kg/kg."
            )
    vapour = cases.P * cases.humidity / (cases.humidity + WATER_MASS / cases.oxidizer.each("molar_mass"))
    values = np.where(relative, np.minimum(vapour / saturation_pressure(T), 1.0), cases.humidity)
    unused = (cases.humidity == 0) & (one is None)
    kinds = np.where(relative, "relative humidity", "humidity ratio")
    return Entry.of("humidity", np.where(unused, np.nan, values), kinds)


def _carried(cases: Cases, entries: dict[str, Entry]) -> dict[str, pd.Index]:
    """Return the carried columns with any swept mixture field moved, as a user's function may read it."""
    carried = dict(cases.carried)
    for name in carried.keys() & set(MIXTURE_FIELDS):
        measure, values = CASE.fields[name].measure, entries[name].values
        if measure and np.isfinite(values).all():
            carried[name] = pd.Index(values / measure.bare_scale)
    return carried


def _ranges(name: str) -> Mapping[str, tuple[float, float]]:
    measure = CASE.fields[name].measure
    assert measure
    return measure.ranges


def _table(entries: Mapping[str, Entry], count: int) -> Table:
    columns = []
    for name, entry in entries.items():
        if (given := np.isfinite(entry.values)).any():
            amounts = map(Amount, *(part.tolist() for part in entry))
            cells = [amount if there else None for amount, there in zip(amounts, given, strict=True)]
            columns.append(Column(name, pd.Series(cells, dtype=object), CASE.fields[name]))
    return Table("", columns, np.arange(count) + 1, np.arange(count))


class Varied:
    """This class varies one stream. `sizes` holds the standard uncertainty of each input that it has."""

    def __init__(self, stream: Stream, inputs: list[Uncertain], thermo: ThermoData) -> None:
        self._stream, self._thermo = stream, thermo
        self._definition = stream.recipe.definition if stream.recipe else Definition()
        self._blend = stream.recipe.blend if stream.recipe else None
        self._members = _members(self._blend or stream, inputs)
        self.sizes: dict[Uncertain, float] = {}
        for one in inputs:
            with located(f"uncertainty: {one.name}"):
                if (size := self._size(one)) is not None:
                    self.sizes[one] = size
        if any(one.field in FUEL_ENERGIES for one in self.sizes):  # the user's word replaces the scatter
            self.sizes.pop(CORRELATION, None)

    def at(self, deviates: Mapping[Uncertain, float]) -> Stream | None:
        """Return the stream with its inputs moved by the `deviates`, or None if no such stream exists."""
        moves = {one: size * deviates[one] for one, size in self.sizes.items() if deviates[one]}
        heat = sum(moves.pop(one) for one in list(moves) if one.field in (*FUEL_ENERGIES, CORRELATION.field))
        keys = {one.field: move for one, move in moves.items() if one.field}
        shares = {_place(self._members, one): move for one, move in moves.items() if one.part}
        stream = self._stream
        try:
            definition = self._redefined(keys) if keys else self._definition
            if shares:
                stream = _reblended(stream, self._members, shares)
                if self._blend and definition.amounts:  # a heating value that was given stays as given
                    stream = from_known(stream.name, stream, definition, self._thermo)
            elif keys and stream.recipe:
                stream = stream.recipe.make(definition, self._thermo)
        except InputError:
            return None
        return _with_more_heat(stream, heat) if heat else stream

    def _size(self, one: Uncertain) -> float | None:
        if one.part:
            place = _place(self._members, one)
            return None if place < 0 or len(self._members) < 2 else one.size(self._members[place].share)
        if one == CORRELATION:
            scatters = [
                x * part.scatter * heating_value(Stream("", ((part, 1.0),)), self._thermo, "hhv")
                for part, x in self._stream.parts
                if part.estimated
            ]
            return sum(scatter**2 for scatter in scatters) ** 0.5 if scatters else None
        if one.field in FUEL_ENERGIES:
            return self._size_of_heat(one)
        given = self._amounts().get(one.field)
        if given and one.amount and one.amount.kind != given.kind:
            return given.value * per_mole(one.amount, self._stream) / per_mole(given, self._stream)
        return one.size(given.value) if given else None

    def _size_of_heat(self, one: Uncertain) -> float:
        """Return the uncertainty of the fuel's heat, in J per mole as received.

        It is typed on the basis of the heating value that was given.
        """
        stream, definition = self._stream, self._definition
        given = definition.amounts.get(one.field)
        basis = (one.amount and one.amount.basis) or (given and given.basis) or definition.basis
        fired = definition.shares.of(basis) if definition.shares else 1.0
        if one.amount:
            return per_mole(one.amount, stream) * fired
        if given:
            return one.size(per_mole(given, stream) * fired)
        if one.field == "hf":
            return one.size(stream.standard_enthalpy)
        return one.size(heating_value(stream, self._thermo, one.field[:3]))

    def _amounts(self) -> dict[str, Amount]:
        """Return the amounts as they were given, with a number for an entry that is the balance."""
        definition = self._definition
        amounts = dict(definition.amounts)
        for entry in definition.balance:
            rest = sum(amounts[key].value * self._weight(key) for key in self._counted() if key in amounts)
            amounts[entry] = Amount(max(1 - rest, 0.0), "fraction")
        return amounts

    def _counted(self) -> list[str]:
        """Return the entries that sum to one on the basis of the analysis."""
        if self._basis == "air-dried" and "air_dried_moisture" in self._definition.amounts:
            return [key.replace("moisture", "air_dried_moisture") for key in _SUMMED]
        return [key for key in _SUMMED if key not in left_out(self._basis)]

    @property
    def _basis(self) -> str:
        amounts = self._definition.amounts
        return next((amounts[key].basis for key in "CHON" if key in amounts), "") or self._definition.basis

    def _weight(self, key: str) -> float:
        """Return the factor that takes an entry from its own basis to that of the sum."""
        given, shares = self._definition.amounts.get(key), self._definition.shares
        if not (given and shares) or "moisture" in key:
            return 1.0
        return shares.of(given.basis or self._definition.basis) / shares.of(self._basis)

    def _redefined(self, moves: dict[str, float]) -> Definition:
        definition, amounts = self._definition, self._amounts()
        values = {key: amounts[key].value + move for key, move in moves.items()}
        if any(value < 0 or (key in ANALYSIS.fields and value >= 1) for key, value in values.items()):
            raise InputError("an entry is beyond its limits.")
        counted = [key for key in self._counted() if key in amounts]
        if moves.keys() & counted:
            shares = {key: amounts[key].value * self._weight(key) for key in counted}
            moved = {key: move * self._weight(key) for key, move in moves.items() if key in shares}
            giving = [key for key in definition.balance if key not in moved] or counted
            closed = _closed(shares, moved, giving)
            values |= {key: share / self._weight(key) for key, share in closed.items()}
        changed = {key: amounts[key]._replace(value=value) for key, value in values.items()}
        return with_amounts(definition, amounts | changed)


def _closed(shares: dict, moves: dict, giving: list) -> dict:
    """Return the shares after the moves, with the same sum.

    The shares in `giving` make room, and keep their proportions.

    If all of them are moved themselves, the whole is normalised.

    >>> _closed({"a": 0.5, "b": 0.25, "c": 0.25}, {"a": 0.25}, ["b", "c"])
    {'a': 0.75, 'b': 0.125, 'c': 0.125}
    """
    moved = {key: share + moves.get(key, 0.0) for key, share in shares.items()}
    giving = [key for key in giving if key not in moves and shares[key] > 0] or list(shares)
    factor = 1 - sum(moves.values()) / (sum(moved[key] for key in giving) or 1.0)
    if factor < 0 or min(moved.values()) < 0:
        raise InputError("a share is below zero.")
    return {key: share * factor if key in giving else share for key, share in moved.items()}


def _members(stream: Stream, inputs: list[Uncertain]) -> tuple[Member, ...]:
    """Return a stream's members as they were typed, or its substances if an input names one of those."""
    substances = tuple(Member(Stream(part.name, ((part, 1.0),)), x, x) for part, x in stream.parts)
    deeper = any(_place(stream.members, one) < 0 <= _place(substances, one) for one in inputs if one.part)
    return substances if deeper or not stream.members else stream.members


def _place(members: tuple[Member, ...], one: Uncertain) -> int:
    for place, (stream, _, _) in enumerate(members):
        if stream.name in one.part or (len(stream.parts) == 1 and stream.parts[0][0].name in one.part):
            return place
    return -1


def _reblended(stream: Stream, members: tuple[Member, ...], moves: dict[int, float]) -> Stream:
    shares = {place: member.share for place, member in enumerate(members)}
    closed = _closed(shares, moves, list(shares))
    moles = [member.moles * closed[place] / member.share for place, member in enumerate(members)]
    parts: dict[Substance, float] = {}
    for member, n in zip(members, moles, strict=True):
        for substance, x in member.stream.parts:
            parts[substance] = parts.get(substance, 0.0) + x * n / sum(moles)
    return Stream(stream.name, tuple(parts.items()))


def _with_more_heat(stream: Stream, heat: float) -> Stream:
    """Return the stream with more J per mole. Every part gains the same, as only the sum counts."""
    parts = []
    for part, x in stream.parts:
        T = part.T_reference
        parts.append((replace(part, species=part.species.anchored(part.species.enthalpy(T) + heat, T=T)), x))
    return Stream(stream.name, tuple(parts))
