"""The tables that a study names: where they are, how they are read, and their checksums."""

import hashlib
from dataclasses import dataclass, field, replace
from pathlib import Path

from combcompare.errors import InputError, quoted
from combcompare.inputs.headings import Vocabulary
from combcompare.inputs.matching import Choices, headings_found, place_of
from combcompare.inputs.table import Table
from combcompare.inputs.table_file import TableFile


@dataclass
class Files:
    """Paths are relative to `folder`. A choice holds for each of the tables that has its heading."""

    folder: Path
    choices: Choices
    encoding: str | None = None
    checksums: dict[str, str] = field(default_factory=dict)
    _headings: list[list[str]] = field(default_factory=list)

    def path(self, typed: str) -> Path:
        return self.folder / Path(typed.replace("\\", "/"))

    def open(self, typed: str, sheet: str | None = None) -> TableFile:
        return TableFile.open(self.path(typed), sheet, self.encoding)

    def read(self, file: TableFile, vocabulary: Vocabulary, with_own: bool = True) -> Table:
        from combcompare.inputs.reader import read_table

        table = read_table(file, vocabulary, self.choices if with_own else replace(self.choices, own={}))
        self.note(table, file.name, file.data)
        return table

    def note(self, table: Table, name: str, data: bytes) -> None:
        self.checksums[name] = hashlib.sha256(data).hexdigest()
        self._headings.append([column.heading for column in table.columns])

    def refuse_idle_choices(self) -> None:
        """A single table has refused them itself."""
        for typed in self.choices.typed if self.choices.shared or not self._headings else ():
            if all(place_of(typed, headings) is None for headings in self._headings):
                headings = [heading for headings in self._headings for heading in headings]
                found = headings_found(headings) if headings else "The study has no table."
                raise InputError(f"unknown column {quoted(typed)}. {found}")
