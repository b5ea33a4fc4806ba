"""Rows of cells from Excel's old format and from OpenDocument.

Both readers keep what the sheet shows beside a number, such as % or °C; those that give values alone do not.
"""

import io
import re
import zipfile
from collections import deque
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element, iterparse

from combcompare.errors import InputError
from combcompare.inputs import limits
from combcompare.inputs.number_formats import as_shown, is_unit_like, with_unit
from combcompare.inputs.row_batch import CellCount, Row

_OASIS = "{urn:oasis:names:tc:opendocument:xmlns:%s:1.0}"
_TABLE, _OFFICE, _TEXT, _STYLE = (_OASIS % part for part in ("table", "office", "text", "style"))
_MOST_REPEATED_ROWS = 100_000


def xls_sheets(data: bytes, count: CellCount) -> dict[str, list[Row]]:
    import xlrd

    try:
        book = xlrd.open_workbook(
            file_contents=data,
            formatting_info=True,
            logfile=io.StringIO(),
            ignore_workbook_corruption=True,
            on_demand=True,
        )
        sheets = {}
        for place in range(book.nsheets):
            sheet = book.sheet_by_index(place)
            if not sheet.visibility:
                sheets[sheet.name] = count.listed(_xls_rows(sheet, book))
            book.unload_sheet(place)
        return sheets
    except InputError:
        raise
    except Exception:  # a damaged file fails anywhere in the reader
        raise InputError("is a damaged old .xls, or has a password. Save it as plain xlsx or CSV.") from None


def _xls_rows(sheet: Any, book: Any) -> Iterator[Row]:
    rows = enumerate(([_xls_value(cell, book) for cell in cells] for cells in sheet.get_rows()), 1)
    return ((number, row) for number, row in rows if any(cell is not None for cell in row))


def _xls_value(cell: Any, book: Any) -> object:
    import xlrd

    if cell.ctype == xlrd.XL_CELL_NUMBER:
        number_format = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        return as_shown(_whole_if_so(cell.value), getattr(number_format, "format_str", None) or "General")
    if cell.ctype == xlrd.XL_CELL_DATE:
        moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
        return str(moment.time() if cell.value < 1 else moment)
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code[cell.value]
    return str(bool(cell.value)) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value.strip() or None


def ods_sheets(archive: zipfile.ZipFile, count: CellCount) -> dict[str, list[Row]]:
    """The XML is read as a stream: as a tree it takes ten times its size."""
    hidden, sheets = set(), {}
    with archive.open("content.xml") as content:
        events = iterparse(content, ("start", "end"))
        for event, element in events:
            if event == "end" and element.tag == f"{_STYLE}style":
                if any(part.get(f"{_TABLE}display") == "false" for part in element):
                    hidden.add(element.get(f"{_STYLE}name"))
            elif event == "start" and element.tag == f"{_TABLE}table":
                rows = _row_elements(events, element)
                if element.get(f"{_TABLE}style-name", "") in hidden:
                    deque(rows, maxlen=0)  # passed over
                else:
                    sheets[element.get(f"{_TABLE}name", "")] = count.listed(_ods_rows(rows))
    return sheets


def _row_elements(events: Iterator[tuple[str, Any]], sheet: Element) -> Iterator[Element]:
    """Each is dropped from the tree once it has been read."""
    parents = [sheet]
    for event, element in events:
        if event == "start":
            parents.append(element)
        elif parents.pop() is sheet:
            return
        elif element.tag == f"{_TABLE}table-row":
            yield element
            parents[-1].remove(element)


def _ods_rows(elements: Iterator[Element]) -> Iterator[Row]:
    number, filled = 1, 0
    for row in elements:
        cells: list[object] = []
        for cell in row:
            room = limits.MAX_COLUMNS + 1 - len(cells)
            cells += [_ods_value(cell)] * min(int(cell.get(f"{_TABLE}number-columns-repeated", 1)), room)
        while cells and cells[-1] is None:
            cells.pop()
        repeats = int(row.get(f"{_TABLE}number-rows-repeated", 1))
        if cells:
            filled += repeats
            if repeats > 1 and filled > _MOST_REPEATED_ROWS:
                raise InputError(
                    f"repeats rows beyond the limit of {_MOST_REPEATED_ROWS:,}. Save the sheet as CSV."
                )
            yield from ((number + copy, cells) for copy in range(repeats))
        number += repeats


def _ods_value(cell: Element) -> object:
    shown = " ".join("".join(line.itertext()) for line in cell.findall(f"{_TEXT}p")).strip()
    kind, number = cell.get(f"{_OFFICE}value-type"), cell.get(f"{_OFFICE}value")
    if number is None or shown.startswith(("#", "Err:")):
        formula = cell.get(f"{_TABLE}formula", "").partition(":")[2] if kind is None else ""
        return shown or formula or None
    if kind == "percentage":
        return with_unit(100 * float(number), "%")
    if re.fullmatch(r"0\d+", shown):
        return shown
    suffix = re.fullmatch(r"[^\d]*\d[\d.,'\s]*(?:E[+-]\d+)?(.*)", shown)
    if suffix and is_unit_like(suffix[1]):
        return with_unit(float(number), f" {suffix[1].strip()}")
    return _whole_if_so(float(number))


def _whole_if_so(number: float) -> float:
    """An id of 7 must not become '7.0'."""
    return int(number) if number.is_integer() else number
