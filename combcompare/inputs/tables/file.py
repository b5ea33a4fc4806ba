"""Holds a table's file. It stands apart from the readers, so that a typed case need not load them."""

from dataclasses import dataclass
from pathlib import Path

from combcompare.inputs import limits
from combcompare.inputs.text import read_bytes

TABLE_SUFFIXES = (
    ".csv",
    ".tsv",
    ".txt",
    ".tab",
    ".dat",
    ".prn",
    ".log",
    ".out",
    ".xlsx",
    ".xlsm",
    ".xls",
    ".ods",
)
_ZIP = b"PK\x03\x04"
_XLS = (
    b"\xd0\xcf\x11\xe0",
    *(b"\x09" + bytes([version]) + b"\x06\x00" for version in (2, 4)),
    b"\x09\x00\x04\x00",
)


@dataclass(frozen=True)
class TableFile:
    """This holds the bytes of a table, from disk or from an upload."""

    name: str
    data: bytes
    sheet: str | None = None
    unpacked_limit: int = limits.MAX_UNPACKED_BYTES
    row_limit: int = limits.MAX_CASES
    encoding: str | None = None

    @classmethod
    def open(cls, path: Path, sheet: str | None = None, encoding: str | None = None) -> "TableFile":
        return cls(path.name, read_bytes(path, limits.MAX_TABLE_BYTES), sheet, encoding=encoding)


def names_a_table(text: str) -> bool:
    return text.casefold().endswith(TABLE_SUFFIXES)


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, *_XLS))


def is_old_workbook(data: bytes) -> bool:
    return data.startswith(_XLS)
