"""What a workbook holds: its cells, their saved values and labels, its names, and what feeds what."""

import io
import math
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import reduce
from typing import Any, NamedTuple, TypeGuard

from openpyxl.formula import Tokenizer
from openpyxl.formula.tokenizer import TokenizerError
from openpyxl.reader.excel import ExcelReader
from openpyxl.utils import column_index_from_string, get_column_letter, range_boundaries
from openpyxl.utils.datetime import to_excel
from openpyxl.utils.escape import unescape

from combcompare.errors import InputError, quoted, unknown

_AREA = re.compile(r"[A-Z]{1,3}\d+(:[A-Z]{1,3}\d+)?|[A-Z]{1,3}:[A-Z]{1,3}|\d+:\d+", re.IGNORECASE)
_OUTSIDE = re.compile(r"\[[^\[\]]+\][^\[\]]*!|\.xls[xmb]?'?!|\|", re.IGNORECASE)
_LAST_ROW, _LAST_COLUMN = 1_048_576, 16_384
_QUOTED = r""""(?:[^"]|"")*"|'(?:[^']|'')*'"""
_IN_BRACKETS = r"(?:'.|[^\[\]'])*"
_STRUCTURED = re.compile(
    rf"{_QUOTED}|(?P<table>[\w.\\]*)\[(?P<parts>(?:'.|[^\[\]']|\[{_IN_BRACKETS}\])*)\](?![\w!'])", re.DOTALL
)
_ADDRESS = re.compile(rf"{_QUOTED}|(?<![\w.$])(\$?)([A-Z]{{1,3}})(\$?)(\d+)(?![\w.(!])")
_SPILLING = re.compile(rb"""<(?:\w+:)?c\s(?=[^>]*\bcm=)[^>]*?\br=["'](\w+)""")


class Cell(NamedTuple):
    sheet: str
    row: int
    column: int

    def __str__(self) -> str:
        sheet = self.sheet if self.sheet.isidentifier() else "'" + self.sheet.replace("'", "''") + "'"
        return f"{sheet}!{self.address}"

    @property
    def address(self) -> str:
        return f"{get_column_letter(self.column)}{self.row}"

    def beside(self, columns: int, rows: int = 0) -> "Cell":
        return Cell(self.sheet, self.row + rows, self.column + columns)


class Area(NamedTuple):
    """A rectangle of cells."""

    sheet: str
    top: int
    left: int
    bottom: int
    right: int

    @classmethod
    def at(cls, sheet: str, address: str) -> "Area | None":
        """Return the area of an address such as B2, $B$2:C9 or B:B, or None if it is no address."""
        if not _AREA.fullmatch(address := address.replace("$", "")):
            return None
        left, top, right, bottom = range_boundaries(address.upper())
        rows, columns = sorted([top or 1, bottom or _LAST_ROW]), sorted([left or 1, right or _LAST_COLUMN])
        if rows[1] > _LAST_ROW or columns[1] > _LAST_COLUMN:
            return None
        return cls(sheet, rows[0], columns[0], rows[1], columns[1])

    def __str__(self) -> str:
        return "'" + self.sheet.replace("'", "''") + f"'!{self.address}"

    @property
    def address(self) -> str:
        first, last = get_column_letter(self.left), get_column_letter(self.right)
        if self.shape == (1, 1):
            return f"{first}{self.top}"
        if self.shape[0] == _LAST_ROW:
            return f"{first}:{last}"
        return f"{first}{self.top}:{last}{self.bottom}"

    @property
    def shape(self) -> tuple[int, int]:
        return self.bottom - self.top + 1, self.right - self.left + 1

    def cells(self) -> list[Cell]:
        rows, columns = range(self.top, self.bottom + 1), range(self.left, self.right + 1)
        return [Cell(self.sheet, row, column) for row in rows for column in columns]

    def holds(self, cell: Cell) -> bool:
        within = self.top <= cell.row <= self.bottom and self.left <= cell.column <= self.right
        return within and cell.sheet == self.sheet

    def spanning(self, other: "Area") -> "Area":
        """Return the smallest area that holds both."""
        top, left = min(self.top, other.top), min(self.left, other.left)
        return Area(self.sheet, top, left, max(self.bottom, other.bottom), max(self.right, other.right))


class _Table(NamedTuple):
    """An Excel table. `headers` and `totals` count the rows of each."""

    area: Area
    columns: list[str]
    headers: int
    totals: int

    def part(self, specifier: str, row: int) -> Area | None:
        """Return what a structured reference in this row means by the text between its outer brackets."""
        top, bottom = self.area.top, self.area.bottom
        first, last = top + self.headers, bottom - self.totals
        spans = {
            "#all": (top, bottom),
            "#data": (first, last),
            "#headers": (top, first - 1),
            "#totals": (last + 1, bottom),
            "#this row": (max(row, first), min(row, last)),
        }
        bare = specifier.strip().removeprefix("@")
        listed = re.findall(rf"\[({_IN_BRACKETS})\]|([^\[\],:\s][^\[\],:]*)", bare)
        items = ["".join(item) for item in listed] if bare.lstrip().startswith("[") else [bare]
        items += ["#this row"] * specifier.strip().startswith("@")
        rows = [spans[_key(item)] for item in items if _key(item) in spans] or [spans["#data"]]
        names = [_key(re.sub("'(.)", r"\1", item)) for item in items if item and _key(item) not in spans]
        top, bottom = min(start for start, _ in rows), max(end for _, end in rows)
        if top > bottom or not set(names) <= set(self.columns):
            return None
        columns = [self.area.left + self.columns.index(name) for name in names or self.columns]
        return Area(self.area.sheet, top, min(columns), bottom, max(columns))


def _key(heading: str) -> str:
    return " ".join(unescape(heading).casefold().split())


@dataclass
class Uses:
    """What one formula refers to, with its names followed."""

    areas: set[tuple[str, str]] = field(default_factory=set)
    functions: set[str] = field(default_factory=set)
    links: set[str] = field(default_factory=set)
    texts: set[str] = field(default_factory=set)


def is_number(value: object) -> TypeGuard[float]:
    return isinstance(value, int | float) and not isinstance(value, bool)


class Book:
    """A workbook as it was saved.

    Attributes
    ----------
    formulas : dict
        The user's own text. Each further cell of an array formula refers to the first.
    values : dict
        What is typed in each cell, or was saved with its formula.
    constants : dict
        What is typed in each cell, as a formula sees it: a date is a number.
    arrays : dict
        The area that each array formula fills, by its first cell.
    spills : set
        The first cells of the dynamic arrays, whose size may change.
    in_arrays : set
        Every cell that an array formula fills.
    formats, shown_as : dict
        The number formats. The second is empty unless the workbook calculates with what is displayed.
    """

    def __init__(self, data: bytes) -> None:
        self.data = data
        with warnings.catch_warnings(action="ignore"):
            reader, saved = (
                ExcelReader(io.BytesIO(data), data_only=only, keep_links=False) for only in (False, True)
            )
            reader.read()
            saved.read()
        self._file = reader.wb
        self.sheets: list[str] = [sheet.title for sheet in self._file.worksheets]
        self.formulas: dict[Cell, str] = {}
        self.values: dict[Cell, Any] = {}
        self.constants: dict[Cell, Any] = {}
        self.percent: set[Cell] = set()
        self.arrays: dict[Cell, Area] = {}
        self.formats: dict[Cell, str] = {}
        self.names = {("", name.casefold()): n.attr_text for name, n in self._file.defined_names.items()}
        self._tables: dict[str, _Table] = {}
        self._uses: dict[Cell, Uses] = {}
        self._meanings: dict[tuple[str, Cell], str | list[Area]] = {}
        self._calculated: dict[Area, bool] = {}
        self._ends = {s.title: (max(s.max_row, 2), max(s.max_column, 2)) for s in self._file.worksheets}
        self._sheet_places = {name.casefold(): place for place, name in enumerate(self.sheets)}
        for sheet in self._file.worksheets:
            self._read(sheet, saved.wb[sheet.title])
        as_displayed = getattr(self._file.calculation, "fullPrecision", None) is False
        self.shown_as = self.formats if as_displayed else {}
        self.in_arrays = {cell for area in self.arrays.values() for cell in area.cells()}
        self.constants = {cell: value for cell, value in self.constants.items() if cell not in self.formulas}
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            self.has_macros = any("vbaProject" in name for name in archive.namelist())
            self.is_from_libreoffice = b'appName="Calc"' in archive.read(reader.parser.workbook_part_name)
            marked = {  # openpyxl drops the mark that tells a dynamic array from a fixed one
                (sheet.name, address.decode())
                for sheet, part in reader.parser.find_sheets()
                if any(cell.sheet == sheet.name for cell in self.arrays)
                for address in _SPILLING.findall(archive.read(part.target))
            }
        self.spills = {cell for cell in self.arrays if (cell.sheet, cell.address) in marked}
        # Programs that write formulas without calculating them store 0 for each.
        if not any(self.values.get(cell) for cell in self.formulas):
            self.values = {cell: value for cell, value in self.values.items() if cell not in self.formulas}
        self._filled = {*self.values, *self.formulas}
        self.cycle_change: float = getattr(self._file.calculation, "iterateDelta", None) or 1e-3

    def _read(self, sheet: Any, saved: Any) -> None:
        title = sheet.title
        self.names |= {(title, name.casefold()): n.attr_text for name, n in sheet.defined_names.items()}
        for table in sheet.tables.values():
            if area := Area.at(title, table.ref):
                columns = [_key(column.name) for column in table.tableColumns]
                rows = int(table.headerRowCount != 0), table.totalsRowCount or 0
                self._tables[table.displayName.casefold()] = _Table(area, columns, *rows)
        # iter_rows would make every empty cell up to the farthest filled one.
        for (row, column), stored in sheet._cells.items():
            cell = Cell(title, row, column)
            if "%" in re.sub(r'"[^"]*"|\\.', "", stored.number_format):
                self.percent.add(cell)
            if stored.number_format != "General":
                self.formats[cell] = stored.number_format
            if stored.data_type == "f":
                text = stored.value if isinstance(stored.value, str) else getattr(stored.value, "text", None)
                if text != "=":  # some programs put an empty formula in the further cells of an array
                    self.formulas[cell] = text or "=TABLE()"
                if area := Area.at(title, getattr(stored.value, "ref", None) or ""):
                    self.arrays[cell] = area
                    for other in area.cells():
                        self.formulas.setdefault(other, f"={cell.address}")
            if (value := saved.cell(row, column).value) is not None:
                self.values[cell] = value if isinstance(value, int | float) else str(value)
                is_plain = isinstance(value, int | float | str)
                self.constants[cell] = value if is_plain else to_excel(value, self._file.epoch)

    def hides_rows(self, area: Area) -> bool:
        """Tell whether any row of this area is hidden, by hand or by a filter."""
        rows = self._file[area.sheet].row_dimensions
        return any(look.hidden for row, look in rows.items() if area.top <= row <= area.bottom)

    def used_part(self, area: Area) -> Area:
        """Cut whole rows and columns back to the part of the sheet that holds anything."""
        (last_row, last_column), (rows, columns) = self._ends[area.sheet], area.shape
        bottom = last_row if rows == _LAST_ROW else area.bottom
        return area._replace(bottom=bottom, right=last_column if columns == _LAST_COLUMN else area.right)

    def has_formulas(self, area: Area) -> bool:
        """Tell whether any cell of this area is calculated."""
        if area not in self._calculated:
            self._calculated[area] = any(cell in self.formulas for cell in self.within(area))
        return self._calculated[area]

    def limits(self, cell: Cell) -> tuple[float, float]:
        """Return the least and greatest number that the cell's data validation allows.

        A rule that is no plain range, such as a list or a formula, gives NaN, which no number lies within.
        """
        for rule in self._file[cell.sheet].data_validations.dataValidation:
            if rule.type and rule.type != "none" and cell.address in rule.sqref:
                first, second = (self._operand(text, cell.sheet) for text in (rule.formula1, rule.formula2))
                operator = (rule.operator or "between") if rule.type in ("decimal", "whole") else ""
                return {
                    "between": (first, second),
                    "greaterThan": (math.nextafter(first, math.inf), math.inf),
                    "greaterThanOrEqual": (first, math.inf),
                    "lessThan": (-math.inf, math.nextafter(first, -math.inf)),
                    "lessThanOrEqual": (-math.inf, first),
                }.get(operator, (math.nan, math.nan))
        return -math.inf, math.inf

    def _operand(self, text: str | None, home: str) -> float:
        with suppress(ValueError):
            return float(text or "")
        with suppress(InputError, ValueError):
            if is_number(value := self.values.get(self.find(text or "", home))):
                return float(value)
        return math.nan

    def named_cells(self) -> dict[Cell, str]:
        """Return the cells that the user gave a name, each with that name as it is spelled."""
        scopes = [(s.title, s.defined_names) for s in self._file.worksheets]
        found: dict[Cell, str] = {}
        for home, names in [("", self._file.defined_names), *scopes]:
            for name in (name for name in names if not name.startswith(("_xl", "solver_"))):
                with suppress(InputError):  # a range, a constant or a link
                    found.setdefault(self.find(name, home), name)
        return found

    def find(self, typed: str, home: str | None = None) -> Cell:
        """Return the cell that an address or a defined name means. `home` is the sheet of a bare address."""
        sheet, place = self._split(typed.strip().removeprefix("="))
        scopes = [sheet, ""] if sheet else [home or "", "", *self.sheets]
        named = next((self.names[key] for s in scopes if (key := (s, place.casefold())) in self.names), None)
        if named is not None:
            sheet, place = self._split(named)
        if not _AREA.fullmatch(place):
            if named is not None:
                raise InputError(f"the name {quoted(typed)} is {quoted(named)}, not a cell. Give an address.")
            advice = "Give an address such as C3 or Sheet1!C3, or a defined name."
            raise unknown("cell", typed, [name for _, name in self.names], advice)
        left, top, right, bottom = range_boundaries(place.upper())
        if not top or not left or (left, top) != (right, bottom):
            raise InputError(f"{quoted(typed)} is not a single cell. Give one, such as C3.")
        if sheet:
            return Cell(sheet, top, left)
        filled = [cell for name in self.sheets if (cell := Cell(name, top, left)) in self._filled]
        if home and (Cell(home, top, left) in filled or not filled):
            return Cell(home, top, left)
        return filled[0] if filled else Cell(self.sheets[0], top, left)

    def _split(self, reference: str) -> tuple[str, str]:
        sheet, _, place = reference.rpartition("!")
        sheet = sheet.strip("'").replace("''", "'")
        known = {name.casefold(): name for name in self.sheets}
        if sheet and sheet.casefold() not in known:
            raise unknown("sheet", sheet, self.sheets)
        return known.get(sheet.casefold(), ""), place.replace("$", "")

    def with_addresses(self, formula: str, cell: Cell) -> str:
        """Return a formula of this cell with an address in place of each reference to a table's part."""

        def address(found: re.Match[str]) -> str:
            own = (table for table in self._tables.values() if table.area.holds(cell))
            name = found["table"]
            table = None if name is None else self._tables.get(name.casefold()) if name else next(own, None)
            area = table and table.part(found["parts"], cell.row)
            return str(area) if area else found[0]

        return _STRUCTURED.sub(address, formula) if self._tables and "[" in formula else formula

    def meaning_of(self, reference: str, cell: Cell) -> "str | list[Area]":
        """Return what a reference means in this cell: the formula of a name, or an area for each sheet.

        The list is empty for a reference that leads nowhere.
        """
        # The search for a cell to change translates one formula in hundreds of forms.
        if (reference, cell) not in self._meanings:
            self._meanings[reference, cell] = self._looked_up(reference, cell)
        return self._meanings[reference, cell]

    def _looked_up(self, reference: str, cell: Cell) -> "str | list[Area]":
        typed_sheets, _, place = reference.rpartition("!")
        ends = (typed_sheets.strip("'").replace("''", "'") or cell.sheet).casefold().split(":")
        if ends == ["[0]"]:  # this workbook
            ends = [cell.sheet.casefold()]
        if not all(end in self._sheet_places for end in ends):
            return []
        at = [self._sheet_places[end] for end in ends]
        sheets, name = self.sheets[min(at) : max(at) + 1], place.casefold()
        if named := self.names.get((sheets[0], name)) or self.names.get(("", name)):
            return "=" + self.with_addresses(_ADDRESS.sub(lambda found: _moved(found, cell), named), cell)
        if table := self._tables.get(name):
            return [area] if (area := table.part("", cell.row)) else []
        return [area for sheet in sheets if (area := Area.at(sheet, place))]

    def uses(self, cell: Cell) -> Uses:
        """Return what a cell's formula refers to."""
        if cell not in self._uses:
            self._uses[cell] = Uses()
            self._gather(self.with_addresses(self.formulas[cell], cell), cell, self._uses[cell], set())
        return self._uses[cell]

    def _gather(self, formula: str, cell: Cell, uses: Uses, followed: set[str]) -> None:
        try:
            tokens = Tokenizer(re.sub(rf"({_QUOTED})|(?<=\w)#", r"\1", formula)).items
        except (TokenizerError, IndexError):
            return  # the engine refuses such a cell
        for token in tokens:
            if token.subtype == "TEXT":
                uses.texts.add(token.value[1:-1])
            elif token.subtype == "RANGE":
                self._refer(token.value, cell, uses, followed)
            elif token.type == "FUNC" and token.subtype == "OPEN":
                start, _, name = token.value[:-1].rpartition(":")
                if start:
                    self._refer(start, cell, uses, followed)
                if _OUTSIDE.search(name) or ("", name.casefold()) in self.names:
                    self._refer(name, cell, uses, followed)
                if name and not name.startswith("_xlpm."):
                    uses.functions.add(name.lstrip("@"))

    def _refer(self, reference: str, cell: Cell, uses: Uses, followed: set[str]) -> None:
        if _OUTSIDE.search(reference) and not reference.startswith("[0]!"):
            uses.links.add(reference)
            return
        meaning = self.meaning_of(reference := reference.lstrip(":@"), cell)
        if isinstance(meaning, str):
            if meaning not in followed:
                self._gather(meaning, cell, uses, followed | {meaning})
        elif meaning or ":" not in reference:
            uses.areas |= {(area.sheet, area.address) for area in meaning}
        else:  # from one name to another, with all the cells between them
            ends = Uses()
            for end in reference.split(":"):
                self._refer(end, cell, ends, followed)
            if areas := [area for place in ends.areas if (area := Area.at(*place))]:
                whole = reduce(Area.spanning, areas)
                uses.areas |= {*ends.areas, (whole.sheet, whole.address)}

    def within(self, area: Area) -> Iterator[Cell]:
        """Yield the filled cells of an area."""
        if math.prod(area.shape) <= len(self._filled):
            return (cell for cell in area.cells() if cell in self._filled)
        return filter(area.holds, self._filled)

    def feeding(self, ends: Iterable[Cell]) -> set[Cell]:
        """Return these cells and all that their formulas depend on. INDIRECT and OFFSET may reach others."""
        found = set(ends)
        areas: set[tuple[str, str]] = set()
        waiting = list(found)
        while waiting:
            if (cell := waiting.pop()) in self.formulas:
                for place in self.uses(cell).areas - areas:
                    areas.add(place)
                    if area := Area.at(*place):
                        waiting += (new := set(self.within(area)) - found)
                        found |= new
        return found

    def reads(self, cell: Cell, formula: str | None = None) -> set[Cell]:
        """Return the filled cells that a cell's formula refers to, or that another formula there would."""
        if formula is not None:
            self._gather(self.with_addresses(formula, cell), cell, uses := Uses(), set())
        else:
            uses = self.uses(cell) if cell in self.formulas else Uses()
        return {one for place in uses.areas if (area := Area.at(*place)) for one in self.within(area)}

    def roves(self, cells: set[Cell]) -> bool:
        """Tell whether any of these formulas works out which cells it reads, by INDIRECT or OFFSET."""
        called = {name.upper() for cell in cells & self.formulas.keys() for name in self.uses(cell).functions}
        return bool(called & {"INDIRECT", "OFFSET"})

    def text(self, cell: Cell) -> str:
        """Return the words in a cell, or an empty string if it holds none."""
        value = self.values.get(cell)
        return " ".join(value.split()) if isinstance(value, str) else ""

    def label(self, cell: Cell) -> str:
        """Return the nearest words to the left of a cell, or else above it."""
        near = [cell.beside(-1), cell.beside(-2), cell.beside(0, -1), cell.beside(-3)]
        return next((text for other in near if len(text := self.text(other).strip(" :=")) > 0), "")


def _moved(found: re.Match[str], cell: Cell) -> str:
    """Move an address in a defined name to the cell that uses it. The file stores it as seen from A1."""
    fixed_column, letters, fixed_row, digits = found.groups()
    if not letters:
        return found[0]
    column, row = column_index_from_string(letters), int(digits)
    if not fixed_column:
        column = (column + cell.column - 2) % _LAST_COLUMN + 1
    if not fixed_row:
        row = (row + cell.row - 2) % _LAST_ROW + 1
    return f"{get_column_letter(column)}{row}"
