"""A batch of cases as SI arrays, with the distinct fuels and oxidizers that they share."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property, partial
from typing import Any, overload

import numpy as np
import pandas as pd
import pyarrow as pa

from combcompare.common.ratios import AIR_RATIO
from combcompare.cycle_fields import CYCLE_FIELDS, CYCLES
from combcompare.fields import FIELDS, OPTIONAL_COLUMNS, result_columns
from combcompare.fuels.streams import Stream, heating_value
from combcompare.fuels.vectorised import as_array, grouped, select_fuels
from combcompare.inputs.tables.text_dtype import TEXT
from combcompare.mixture.reactants import CONSTRAINTS, fill_in, not_given
from combcompare.quantities import Compared
from combcompare.thermo.data import ThermoData
from combcompare.thermo.species import SpeciesSet


class Stock(Sequence[Stream]):
    """A stock is a sequence of distinct streams, held as families.

    `places` says where each family's streams stand in the sequence. A lone stream has one place.
    """

    def __init__(self, families: Sequence[Stream], places: Sequence[np.ndarray]) -> None:
        self.families, self.places = list(families), list(places)
        sizes = np.array([*map(len, places)], int)
        self._order = np.argsort(np.concatenate([np.empty(0, int), *places]))
        self.family_of = np.repeat(np.arange(len(sizes)), sizes)[self._order]
        self.row_of = self._order - (sizes.cumsum() - sizes)[self.family_of]
        self._alone: dict[int, Stream] = {}
        self._attributes: dict[str, np.ndarray] = {}

    @classmethod
    def of(cls, streams: Sequence[Stream]) -> "Stock":
        return streams if isinstance(streams, Stock) else cls(streams, list(np.arange(len(streams))[:, None]))

    def __len__(self) -> int:
        return len(self._order)

    @overload
    def __getitem__(self, place: int) -> Stream: ...
    @overload
    def __getitem__(self, place: slice) -> list[Stream]: ...
    def __getitem__(self, place: int | slice) -> Stream | list[Stream]:
        if isinstance(place, slice):
            return [self[one] for one in range(len(self))[place]]
        if place not in self._alone:
            self._alone[place] = self._part(self.family_of[place], self.row_of[[place]])
        return self._alone[place]

    def __iter__(self) -> Iterator[Stream]:
        return map(self.__getitem__, range(len(self)))

    def __add__(self, others: Sequence[Stream]) -> "Stock":
        more = Stock.of(others)
        return Stock(self.families + more.families, self.places + [len(self) + at for at in more.places])

    def __reduce__(self) -> tuple[Any, ...]:
        return Stock, (self.families, self.places)

    def attribute(self, name: str) -> np.ndarray:
        """Return an attribute of each stream, with the streams on the first axis."""
        if name not in self._attributes:
            found = (getattr(family, name) for family in self.families)
            self._attributes[name] = self.gathered(found, are_vectors=name.endswith("atoms"))
        return self._attributes[name]

    def gathered(self, of_families: Iterable[Any], are_vectors: bool = False) -> np.ndarray:
        """Return each stream's value, from one shared value or one array for each family."""
        if len(self.families) == len(self):
            return np.array([*of_families])[self._order]
        pieces = []
        for value, places in zip(map(as_array, of_families), self.places, strict=True):
            is_shared = np.ndim(value) == are_vectors
            dtype = object if isinstance(value, str) else None
            pieces.append(np.array([value], dtype).repeat(len(places), axis=0) if is_shared else value)
        return np.concatenate(pieces)[self._order]

    def species(self, attribute: str) -> tuple[SpeciesSet, np.ndarray]:
        """Return the streams' species, and where each stream's is among them."""
        found = [getattr(family, attribute) for family in self.families]
        differ = np.array([species.coefficients.ndim > 2 for species in found])
        sizes = np.where(differ, [*map(len, self.places)], 1)
        starts = (sizes.cumsum() - sizes)[self.family_of]
        return SpeciesSet(found), starts + self.row_of * differ[self.family_of]

    def changed(self, change: Callable[[Stream], Stream]) -> "Stock":
        return Stock([*map(change, self.families)], self.places)

    def take(self, places: np.ndarray) -> "Stock":
        """Return the streams at these `places`, which must be distinct and ascending."""
        if len(places) == len(self):
            return self
        families, rows = self.family_of[places], self.row_of[places]
        groups = grouped(families)
        return Stock([self._part(families[group[0]], rows[group]) for group in groups], groups)

    def _part(self, family: int, rows: np.ndarray) -> Stream:
        if np.array_equal(rows, np.arange(len(self.places[family]))):
            return self.families[family]
        return select_fuels(self.families[family], rows if len(rows) > 1 else int(rows[0]))


def as_labels(numbers: np.ndarray) -> pd.Index:
    """Return whole numbers as text, without making a Python string of each."""
    return pd.Index(pd.array(pa.array(numbers).cast(pa.large_string()), dtype=TEXT))


@dataclass(frozen=True)
class Streams:
    """This gives each case its stream, as an index into the distinct ones."""

    index: np.ndarray
    distinct: Sequence[Stream]

    @cached_property
    def stock(self) -> Stock:
        return Stock.of(self.distinct)

    def each(self, attribute: str) -> np.ndarray:
        """Return an attribute of each case's stream, with the case axis last."""
        return self.stock.attribute(attribute).T[..., self.index]

    def each_by(self, find: Callable[[Stream], Any], are_vectors: bool = False) -> np.ndarray:
        """Return what `find` gives for each case's stream. It is called with whole families."""
        return self.stock.gathered(map(find, self.stock.families), are_vectors).T[..., self.index]

    def heating_values(self, thermo: ThermoData, kind: str) -> np.ndarray:
        """Return each case's 'hhv' or 'lhv', in J/mol."""
        return self.each_by(lambda stream: heating_value(stream, thermo, kind))

    def text(self, attribute: str) -> pd.Index:
        return pd.Index(self.stock.attribute(attribute), dtype=TEXT).take(self.index)

    def species(self, attribute: str = "species") -> tuple[SpeciesSet, np.ndarray]:
        """Return the streams' species, and where each case's is among them."""
        species, places = self.stock.species(attribute)
        return species, places[self.index]

    def by_family(self) -> Iterator[tuple[Stream, np.ndarray, Callable[[Any], Any]]]:
        """Yield each family, its cases' numbers, and a function that takes its values to those cases."""
        families, rows = self.stock.family_of[self.index], self.stock.row_of[self.index]
        for cases in sorted(grouped(families), key=lambda cases: self.index[cases].min()):
            yield self.stock.families[families[cases[0]]], cases, partial(_of_rows, rows[cases])

    def take(self, which: np.ndarray | slice) -> "Streams":
        index = self.index[which]
        if len(self.distinct) == 1:
            return Streams(index, self.stock)
        used, index = np.unique(index, return_inverse=True)
        return Streams(index, self.stock.take(used))


def _of_rows(rows: np.ndarray, value: Any) -> Any:
    return select_fuels(as_array(value), rows)


def least_oxidizer(fuel: Streams, oxidizer: Streams) -> np.ndarray:
    """Return the moles of dry oxidizer per mole of fuel at φ = 1. A whole feed takes none."""
    return -fuel.each("oxygen_demand") / np.where(
        oxidizer.each("is_nothing"), np.inf, oxidizer.each("oxygen_demand")
    )


def stoichiometric_mass_ratio(fuel: Streams, oxidizer: Streams) -> np.ndarray:
    return least_oxidizer(fuel, oxidizer) * oxidizer.each("molar_mass") / fuel.each("molar_mass")


@dataclass(frozen=True)
class Cases:
    """This holds a batch of cases as SI arrays.

    `humidity` is in kg per kg of dry oxidizer.
    `carried` holds the columns that are not ours, and `answers` the user's own, in K or J per kg of fuel.
    `heat_loss` is in J per kg of fuel. `fuel_flow` (kg/s), `T_products` and `T_target` are NaN if not given.
    So is `duty`, the W that the flow must give off, with any loss that was given as a power.
    `asked` is the quantity that is compared, where that is neither the temperature nor the heat.
    `engine` holds those of a cycle's fields that are given, and is empty for flames.
    """

    id: pd.Index
    fuel: Streams
    oxidizer: Streams
    phi: np.ndarray
    constraint: np.ndarray
    T_fuel: np.ndarray
    T_oxidizer: np.ndarray
    P: np.ndarray
    humidity: np.ndarray
    egr: np.ndarray
    carried: dict[str, pd.Index]
    answers: dict[str, np.ndarray]
    T_products: np.ndarray = field(default_factory=not_given)
    heat_loss: np.ndarray = field(default_factory=not_given)
    T_target: np.ndarray = field(default_factory=not_given)
    fuel_flow: np.ndarray = field(default_factory=not_given)
    asked: Compared | None = None
    duty: np.ndarray = field(default_factory=not_given)
    engine: dict[str, np.ndarray] = field(default_factory=dict)

    def __post_init__(self) -> None:
        fill_in(self, **{name: FIELDS[name].default for name in OPTIONAL_COLUMNS.values()})

    def __len__(self) -> int:
        return len(self.phi)

    @property
    def is_feed(self) -> np.ndarray:
        """Whether each case's oxidizer is 'none'.

        Its `phi` is then the feed's own, or NaN, and sets nothing.
        """
        return self.oxidizer.each("is_nothing")

    @property
    def air_ratio(self) -> np.ndarray:
        return AIR_RATIO.from_phi(self.phi)

    @property
    def oxidizer_moles(self) -> np.ndarray:
        """The moles of dry oxidizer per mole of fuel."""
        return np.where(self.is_feed, 0.0, least_oxidizer(self.fuel, self.oxidizer) / self.phi)

    def take(self, which: np.ndarray | slice) -> "Cases":
        taken: dict[str, Any] = {}
        for name in (each.name for each in fields(self) if each.name != "asked"):
            value = getattr(self, name)
            if isinstance(value, dict):
                taken[name] = {heading: cells[which] for heading, cells in value.items()}
            else:
                taken[name] = value.take(which) if isinstance(value, Streams) else value[which]
        return replace(self, **taken)

    def columns(self) -> dict[str, pd.Index | np.ndarray]:
        """Return the columns that open every result table, and describe each case."""
        texts = {
            "fuel": self.fuel.text("name"),
            "oxidizer": self.oxidizer.text("name"),
            "constraint": pd.Index(CONSTRAINTS, dtype=TEXT).take(self.constraint),
        }
        columns = {"id": self.id} | {
            field.column: texts[name] if name in texts else getattr(self, name)
            for name, field in FIELDS.items()
            if field.written == "first"
        }
        if self.engine:
            columns |= {CYCLE_FIELDS[name].column: values for name, values in self.engine.items()}
            columns["cycle"] = pd.Index(list(CYCLES), dtype=TEXT).take(self.engine["cycle"])
        if "T_turbine" in self.engine:  # each method then finds its own
            columns["phi"] = np.where(np.isnan(self.engine["T_turbine"]), self.phi, np.nan)
        return columns

    def optional_columns(self, also: Collection[str] = ()) -> dict[str, np.ndarray]:
        """Return the columns of the optional fields that any case uses, and `also` those named."""
        columns = {column: getattr(self, name) for column, name in OPTIONAL_COLUMNS.items()}
        return {column: values for column, values in columns.items() if column in also or (values > 0).any()}

    def closing_columns(self) -> dict[str, np.ndarray]:
        """Return the columns that close every result table."""
        return {column: getattr(self, name) for column, name in result_columns("last").items()}
