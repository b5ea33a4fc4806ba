"""The distinct streams of a batch, kept in families until someone wants one alone."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, overload

import numpy as np

from combcompare.fuels.families import grouped, picked, spread
from combcompare.fuels.streams import Stream
from combcompare.thermo.species import SpeciesSet


class Stock(Sequence[Stream]):
    """`places` says where each family's streams stand in the sequence. A lone stream has one place."""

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
        """Of each stream, with the streams on the first axis."""
        if name not in self._attributes:
            found = (getattr(family, name) for family in self.families)
            self._attributes[name] = self.gathered(found, are_vectors=name.endswith("atoms"))
        return self._attributes[name]

    def gathered(self, of_families: Iterable[Any], are_vectors: bool = False) -> np.ndarray:
        """Each stream's value, from each family's: one that it shares, or an array."""
        if len(self.families) == len(self):
            return np.array([*of_families])[self._order]
        pieces = []
        for value, places in zip(map(spread, of_families), self.places, strict=True):
            is_shared = np.ndim(value) == are_vectors
            dtype = object if isinstance(value, str) else None
            pieces.append(np.array([value], dtype).repeat(len(places), axis=0) if is_shared else value)
        return np.concatenate(pieces)[self._order]

    def species(self, attribute: str) -> tuple[SpeciesSet, np.ndarray]:
        """The streams' species, and where each stream's is among them."""
        found = [getattr(family, attribute) for family in self.families]
        differ = np.array([species.coefficients.ndim > 2 for species in found])
        sizes = np.where(differ, [*map(len, self.places)], 1)
        starts = (sizes.cumsum() - sizes)[self.family_of]
        return SpeciesSet(found), starts + self.row_of * differ[self.family_of]

    def changed(self, change: Callable[[Stream], Stream]) -> "Stock":
        return Stock([*map(change, self.families)], self.places)

    def take(self, places: np.ndarray) -> "Stock":
        """`places` are distinct and ascending."""
        if len(places) == len(self):
            return self
        families, rows = self.family_of[places], self.row_of[places]
        groups = grouped(families)
        return Stock([self._part(families[group[0]], rows[group]) for group in groups], groups)

    def _part(self, family: int, rows: np.ndarray) -> Stream:
        if np.array_equal(rows, np.arange(len(self.places[family]))):
            return self.families[family]
        return picked(self.families[family], rows if len(rows) > 1 else int(rows[0]))
