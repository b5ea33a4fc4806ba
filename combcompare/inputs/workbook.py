"""Rows of cells from the sheets of a workbook: xlsx here, and xls and ods by their own readers."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from combcompare.errors import InputError
from combcompare.inputs import limits
from combcompare.inputs.number_formats import as_shown
from combcompare.inputs.row_batch import CellCount, Row
from combcompare.inputs.table_file import is_old_workbook
from combcompare.inputs.xls_and_ods import ods_sheets, xls_sheets

_LAST_ROW = 1_048_576
_FORMULA = re.compile(rb"[<:]f[\s/>]|<\0")  # the latter is UTF-16, which may hide one


def read_sheets(data: bytes, unpacked_limit: int) -> dict[str, list[Row]]:
    """The filled rows of every visible sheet."""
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
    """Reading them takes a second pass, as long as the first."""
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
