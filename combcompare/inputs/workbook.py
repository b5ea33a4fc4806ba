"""Rows of cells from the sheets of an xlsx workbook."""

import io
import re
import warnings
import zipfile
from typing import Any

from combcompare.errors import InputError
from combcompare.inputs import limits
from combcompare.inputs.delimited import Row

_LAST_ROW = 1_048_576


def read_sheets(data: bytes, unpacked_limit: int) -> dict[str, list[Row]]:
    """The filled rows of every visible sheet."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > unpacked_limit:
                raise InputError(
                    f"unpacks to more than the limit of {unpacked_limit // 2**20} MiB. Save the sheet as CSV."
                )
        with warnings.catch_warnings(action="ignore"):
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=data_only)
                for data_only in (True, False)
            )
            return {
                sheet.title: _rows(sheet, formulas[sheet.title])
                for sheet in values.worksheets
                if sheet.sheet_state == "visible"
            }
    except InputError:
        raise
    except Exception:  # a damaged file fails anywhere in the zip and XML readers
        raise InputError("is not a readable xlsx workbook. Save it again as xlsx or CSV.") from None


def _rows(values: Any, formulas: Any) -> list[Row]:
    rows = []
    for sheet in (values, formulas):
        sheet.reset_dimensions()  # the stored size is often wrong
    for number, (cells, typed) in enumerate(zip(values.iter_rows(), formulas.iter_rows(), strict=True), 1):
        if number > _LAST_ROW:
            raise InputError(f"has rows beyond Excel's limit of {_LAST_ROW:,}. Save the sheet as CSV.")
        row = [_value(*pair) for pair in zip(cells[: limits.MAX_COLUMNS + 1], typed, strict=False)]
        if any(cell is not None for cell in row):
            rows.append((number, row))
    return rows


def _value(cell: Any, typed: Any) -> object:
    value = cell.value
    if value is None:
        # A formula that was never calculated must not pass for an empty cell.
        return typed.value if typed.data_type == "f" and cell.data_type != "str" else None
    if isinstance(value, str):
        return value.strip() or None
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    if "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format):
        percent = f"{value * 100:.14g}"
        # A fourth decimal keeps the point from being taken for a thousands separator.
        return percent + ("0%" if re.search(r"\.\d{3}$", percent) else "%")
    if re.fullmatch("00+", cell.number_format) and value == int(value):
        return f"{int(value):0{len(cell.number_format)}d}"
    return value
