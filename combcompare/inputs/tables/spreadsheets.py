"""Reads rows of cells from xlsx, xls and ods files.

Each reader keeps what the sheet shows beside a number, such as % or °C. Libraries that give values alone
would lose that.
"""

import io
import re
import warnings
import zipfile
from collections import deque
from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any
from xml.etree.ElementTree import Element, iterparse

from combcompare.errors import InputError
from combcompare.inputs import limits
from combcompare.inputs.tables.file import is_old_workbook
from combcompare.inputs.tables.rows import CellCount, Row

_LAST_ROW = 1_048_576
_FORMULA = re.compile(rb"[<:]f[\s/>]|<\0")  # the latter is UTF-16, which may hide one
_OASIS = "{urn:oasis:names:tc:opendocument:xmlns:%s:1.0}"
_TABLE, _OFFICE, _TEXT, _STYLE = (_OASIS % part for part in ("table", "office", "text", "style"))
_MOST_REPEATED_ROWS = 100_000
_DAY_ZERO = date(1899, 12, 30)
_LONGEST_DURATION = 10_000  # days
_PIECES = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[[^\]]*\]|((?i:general)|.)')


def read_sheets(data: bytes, unpacked_limit: int) -> dict[str, list[Row]]:
    """Return the filled rows of every visible sheet."""
    count = CellCount(limits.MAX_WORKBOOK_CELLS, "Save the sheet as CSV.")
    if is_old_workbook(data):
        return xls_sheets(data, count)
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > unpacked_limit:
                raise InputError(
                    f"unpacks to more than the limit of {unpacked_limit // 2**20} MiB. Save the sheet as CSV."
                )
            if "content.xml" in archive.namelist():
                return ods_sheets(archive, count)
            # Programs that write formulas without calculating them store 0, and ask for this.
            stale = bool(re.search(rb'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml")))
            has_formulas = any(_holds_formulas(archive, name) for name in archive.namelist())
        with warnings.catch_warnings(action="ignore"):
            values = _opened(data, data_only=True)
            formulas = _opened(data, data_only=False) if has_formulas else None
            return {
                sheet.title: count.listed(_rows(sheet, formulas and formulas[sheet.title], stale))
                for sheet in values.worksheets
                if sheet.sheet_state == "visible"
            }
    except InputError:
        raise
    except Exception:  # a damaged file fails anywhere in the zip and XML readers
        raise InputError("is not a readable xlsx or ods workbook. Save it again as xlsx or CSV.") from None


def _opened(data: bytes, data_only: bool) -> Any:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=data_only)
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # the stored size is often wrong
    return book


def _holds_formulas(archive: zipfile.ZipFile, name: str) -> bool:
    """Tell whether a part of the workbook has formulas. Reading them doubles the time."""
    if not name.lower().endswith(".xml"):
        return False
    with archive.open(name) as part:
        text = b""
        while more := part.read(2**20):
            if _FORMULA.search(text := text[-2:] + more):
                return True
    return False


def _rows(values: Any, formulas: Any, stale: bool) -> Iterator[Row]:
    pairs = (
        zip(values.iter_rows(), formulas.iter_rows(), strict=True)
        if formulas
        else ((cells, cells) for cells in values.iter_rows())
    )
    for number, (cells, typed) in enumerate(pairs, 1):
        if number > _LAST_ROW:
            raise InputError(f"has rows beyond Excel's limit of {_LAST_ROW:,}. Save the sheet as CSV.")
        row = [_value(*pair, stale) for pair in zip(cells[: limits.MAX_COLUMNS + 1], typed, strict=False)]
        if any(cell is not None for cell in row):
            yield number, row


def _value(cell: Any, typed: Any, stale: bool) -> object:
    value = cell.value
    if value is None or (stale and value == 0 and typed.data_type == "f"):
        # A formula that was never calculated must not pass for an empty cell, or for zero.
        return (
            str(getattr(typed.value, "text", typed.value))
            if typed.data_type == "f" and cell.data_type != "str"
            else None
        )
    if isinstance(value, str):
        return value.strip() or None
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    return as_shown(value, cell.number_format)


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
        raise InputError(
            "is a damaged old .xls file, or has a password. Save it as xlsx or CSV, without a password."
        ) from None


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
    """Return the filled rows of an ods file's visible sheets.

    The XML is read as a stream, because as a tree it takes ten times its size.
    """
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
    """Yield a sheet's rows, and drop each from the tree once it has been read."""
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
    lines = cell.findall(f"{_TEXT}p")
    shown = " ".join("".join(line.itertext()) for line in lines).strip()
    kind, number = cell.get(f"{_OFFICE}value-type"), cell.get(f"{_OFFICE}value")
    if moment := _ods_moment(cell):
        return moment
    if number is None or shown.startswith(("#", "Err:")):
        # A formula that gives "" has an empty paragraph. One that was never calculated has none.
        formula = cell.get(f"{_TABLE}formula", "").partition(":")[2] if kind is None and not lines else ""
        return shown or formula or None
    if kind == "percentage":
        return with_unit(100 * float(number), "%")
    if re.fullmatch(r"0\d+", shown) and float(shown) == float(number):
        return shown
    suffix = re.fullmatch(r"[^\d]*\d[\d.,'\s]*(?:E[+-]\d+)?(.*)", shown)
    if suffix and is_unit_like(suffix[1]):
        return with_unit(float(number), f" {suffix[1].strip()}")
    return _whole_if_so(float(number))


def _ods_moment(cell: Element) -> str:
    """Return the date or time that a cell stores. Its format may hide the seconds, or put the month first."""
    if stored := cell.get(f"{_OFFICE}date-value"):
        day, _, within_day = stored.partition("T")
        return f"{day} {within_day or '00:00:00'}".removeprefix(f"{_DAY_ZERO} ")
    if time := re.fullmatch(r"PT(\d+)H(\d\d)M(\d\d(?:\.\d+)?)S", cell.get(f"{_OFFICE}time-value", "")):
        days, hours = divmod(int(time[1]), 24)
        if days < _LONGEST_DURATION:
            return ":".join(time.groups())
        # A whole date whose format shows only the time is stored as hours.
        return f"{_DAY_ZERO + timedelta(days)} {hours:02}:{time[2]}:{time[3]}"
    return ""


def _whole_if_so(number: float) -> float:
    """Return a whole number as an int, so that an id of 7 does not become '7.0'."""
    return int(number) if number.is_integer() else number


def as_shown(value: float, number_format: str) -> object:
    """Return a cell's number, or a text if its format adds a meaning such as a unit. It is never rounded.

    >>> as_shown(0.2, "0%"), as_shown(400, '0 "°C"'), as_shown(20, "0.0_%"), as_shown(7, "000")
    ('20%', '400 °C', 20, '007')
    """
    if number_format == "General":
        return value
    if re.fullmatch("00+", number_format) and value == int(value):
        return f"{int(value):0{len(number_format)}d}"
    codes, suffix = "", ""
    for quoted, escaped, code in _PIECES.findall(number_format):
        if code == ";":
            break
        if code and (code in "0#?.,%" or code.lower() == "general" or (code in "Ee+-" and not suffix)):
            codes, suffix = codes + code, suffix if code == "%" else ""
        else:
            suffix += quoted or escaped or code
    if "%" in codes:
        return with_unit(value * 100, f"%{suffix.rstrip()}")
    thousands = len(codes) - len(codes.rstrip(","))
    return with_unit(value / 1000**thousands, f" {suffix.strip()}") if is_unit_like(suffix) else value


def is_unit_like(text: str) -> bool:
    return bool(re.search(r"[^\W\d_]|[%°‰℃℉]", text))


def with_unit(value: float, unit: str) -> str:
    number = f"{value:.14g}"
    # A fourth decimal keeps the point from being taken for a thousands separator.
    return f"{number}0{unit}" if re.search(r"\.\d{3}$", number) else f"{number}{unit}"
