"""Decodes the bytes of a file, and brings typed text to a plain form."""

import codecs
import re
import unicodedata
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Literal

from combcompare.errors import InputError, quoted
from combcompare.inputs import limits
from combcompare.messages import using

PIECE_BYTES = 2**20
_PADDING = "\x1a\0"  # at the end of a file
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WINDOWS_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1256", "gbk", "cp949", "cp932")
_OLDER_PAGES = ("cp850", "mac_roman")
_LOOKALIKES = str.maketrans(
    {"−": "-", "–": "-", "‐": "-", "‑": "-", "º": "°", "˚": "°", "’": "'", "\u200b": None, "\ufeff": None}
)


def plain(text: str) -> str:
    """Undo typography: subscripts, the Unicode minus, odd spaces.

    >>> plain(" CH₄ at −5\u00a0℃")
    'CH4 at -5 °C'
    """
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text.translate(_LOOKALIKES)).translate(_LOOKALIKES)
    return " ".join(text.split())


def key_of(name: str) -> str:
    """Return a name without its case, accents, spaces and punctuation.

    >>> key_of("Equivalence-Ratio "), key_of("Température")
    ('equivalenceratio', 'temperature')
    """
    form: Literal["NFKC", "NFKD"] = "NFKD" if len(name) > 1 else "NFKC"  # a lone 'ö' is no O
    return re.sub(r"[\W_]+", "", unicodedata.normalize(form, name).casefold())


def read_bytes(path: Path, limit: int) -> bytes:
    """Return the bytes of a file, or refuse one that is missing or larger than `limit`."""
    try:
        with path.open("rb") as file:
            data = file.read(limit + 1) if path.stat().st_size <= limit else None
    except FileNotFoundError:
        raise InputError(f"{path}: no such file. Check its name and folder.") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read ({getattr(error, 'strerror', error)}).") from None
    if data is None or len(data) > limit:
        raise InputError(
            f"{path}: larger than the limit of {limit // 2**20} MiB. Split it into several files."
        )
    return data


def _degree_signs(text: str) -> int:
    return len(re.findall("°[CF]", text))


def decode(
    data: bytes, sense: Callable[[str], int] = _degree_signs, given: str | None = None
) -> tuple[str, str | None]:
    """Return the text with plain line ends, and the code page if one had to be guessed."""
    encoding, is_guessed = find_encoding(data, sense, given)
    return _plain_lines(data.decode(encoding, errors="replace")), encoding if is_guessed else None


def find_encoding(data: bytes, sense: Callable[[str], int], given: str | None) -> tuple[str, bool]:
    """Return the encoding of some text, and whether it is a guess.

    A file does not state its code page, so the one to which `sense` gives the highest score is chosen.
    """
    encoding = _marked_encoding(data) or (given and _known_encoding(given))
    if not encoding and b"\0" in data.rstrip(b"\0"):
        raise InputError("is not a text file. Save it as CSV, UTF-8 text or xlsx.")
    bad_byte = _first_bad_byte(data, encoding or "utf-8")
    if bad_byte is None:
        return encoding or "utf-8", False
    if encoding or _is_mostly_utf8(data):
        line = data.count(b"\n", 0, bad_byte) + 1
        name = (encoding or "utf-8").removesuffix("-sig").upper()
        raise InputError(
            f"row {line}: holds a byte that is not {name}. Type that row again, or name the file's encoding "
            + using("encoding")
            + "."
        )
    return _guess_code_page(data[:65536], sense), True


def text_in_pieces(data: bytes, encoding: str) -> Iterator[str]:
    """Yield the text that `decode` gives, in pieces of whole lines, so that it is never all in memory."""
    rest, at_start = "", True
    for piece in _decoded(data, encoding):
        text = (rest + piece).lstrip("\ufeff") if at_start else rest + piece
        at_start = at_start and not text
        # A carriage return at the very end may yet be followed by its line feed.
        cut = max(text.rfind("\n"), text.rstrip("\r").rfind("\r")) + 1
        whole, rest = text[:cut], text[cut:]
        if len(rest) > limits.MAX_LINE_LENGTH:
            most = limits.MAX_LINE_LENGTH // 2**20
            raise InputError(f"has a line longer than the limit of {most} MiB. Check that it is a table.")
        yield _line_feeds(whole)
    yield _line_feeds(rest.rstrip(_PADDING))


def _decoded(data: bytes, encoding: str) -> Iterator[str]:
    decoder = codecs.getincrementaldecoder(encoding)("replace")
    for end in range(PIECE_BYTES, len(data) + PIECE_BYTES, PIECE_BYTES):
        yield decoder.decode(data[end - PIECE_BYTES : end], final=end >= len(data))


def _first_bad_byte(data: bytes, encoding: str) -> int | None:
    decoder = codecs.getincrementaldecoder(encoding)()
    for end in range(PIECE_BYTES, len(data) + PIECE_BYTES, PIECE_BYTES):
        try:
            decoder.decode(data[end - PIECE_BYTES : end], final=end >= len(data))
        except UnicodeDecodeError as error:
            return min(end, len(data)) - len(error.object) + error.start
    return None


def _known_encoding(name: str) -> str:
    try:
        b"a".decode(name, "ignore")
    except (LookupError, ValueError):
        raise InputError(
            f"unknown encoding {quoted(name)}. Give one such as utf-8, cp1252, gbk or cp932."
        ) from None
    # A file with a byte-order mark does not get here.
    return {"utf-16": "utf-16-le", "utf-32": "utf-32-le"}.get(codecs.lookup(name).name, name)


def _plain_lines(text: str) -> str:
    return _line_feeds(text.lstrip("\ufeff").rstrip(_PADDING))


def _line_feeds(text: str) -> str:
    return re.sub(r"\r(?:\r?\n)?", "\n", text) if "\r" in text else text


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[0::2])):
        if high_bytes.count(0) > 0.6 * len(high_bytes) > 0:
            return encoding
    return None


def _is_mostly_utf8(data: bytes) -> bool:
    """Tell damaged UTF-8 from text in a code page, which seldom forms valid UTF-8 by chance."""
    damaged = not_ascii = 0
    for text in _decoded(data, "utf-8"):
        damaged += text.count("\ufffd")
        not_ascii += len(text) - len(text.encode("ascii", "ignore"))
    return not_ascii - damaged >= damaged


def _guess_code_page(sample: bytes, sense: Callable[[str], int]) -> str:
    candidates = [*_WINDOWS_PAGES, *_OLDER_PAGES]
    # Statistics mislead on a few accents, but tell whole words in other alphabets apart.
    if re.search(rb"[\x80-\xff]{4}", sample):
        from charset_normalizer import from_bytes

        if best := from_bytes(sample, cp_isolation=list(_WINDOWS_PAGES)).best():
            # Chinese decodes as Korean too, but then with Chinese characters, which Korean seldom has.
            is_chinese = best.encoding == "cp949" and re.search("[\u4e00-\u9fff]", str(best))
            candidates.insert(0, "gbk" if is_chinese else best.encoding)
    return max(candidates, key=lambda page: sense(_plain_lines(sample.decode(page, errors="replace"))))
