"""Keeps bytes on disk between runs, under a digest of all that decides them.

Nothing here raises or speaks: an entry that cannot be read, trusted or written is only a miss.
"""

import hashlib
import os
import re
from contextlib import suppress
from pathlib import Path

VARIABLE = "COMBCOMPARE_CACHE"
MOST_BYTES = 64 * 2**20
_OFF = ("off", "0", "no", "false", "none")
_SEAL_BYTES = hashlib.sha256().digest_size
# The folder may be one of the user's own, so only files named like this are ever removed.
_OURS = re.compile(r"[0-9a-f]{64}(\.[0-9a-f]{16})?\.combcompare")


def key_for(*parts: bytes) -> str:
    return hashlib.sha256(b"".join(hashlib.sha256(part).digest() for part in parts)).hexdigest()


def folder() -> Path | None:
    """Return the cache's folder, or None if the cache is turned off or the user has no home folder."""
    if chosen := os.environ.get(VARIABLE, "").strip():
        return None if chosen.casefold() in _OFF else Path(chosen).expanduser()
    from platformdirs import user_cache_path

    usual = user_cache_path("combcompare", appauthor=False)
    return usual if usual.is_absolute() else None


def recall(key: str) -> bytes | None:
    """Return the bytes that are kept under a key, or None."""
    with suppress(OSError, RuntimeError):
        path = _path_of(key)
        if path and path.is_file() and path.stat().st_size <= MOST_BYTES:
            stored = path.read_bytes()
            seal, content = stored[:_SEAL_BYTES], stored[_SEAL_BYTES:]
            if seal == _seal(key, content):
                with suppress(OSError):
                    os.utime(path)  # the entries that were used longest ago go first
                return content
    return None


def keep(key: str, content: bytes) -> None:
    """Keep some bytes. The entry appears whole, so several processes may write and read it at once."""
    with suppress(OSError, RuntimeError):
        if not (path := _path_of(key)) or _SEAL_BYTES + len(content) > MOST_BYTES:
            return
        path.parent.mkdir(parents=True, exist_ok=True)
        _make_room(path.parent, _SEAL_BYTES + len(content))
        draft = path.with_stem(f"{key}.{os.urandom(8).hex()}")
        try:
            draft.write_bytes(_seal(key, content) + content)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)


def _path_of(key: str) -> Path | None:
    return place / f"{key}.combcompare" if (place := folder()) else None


def _seal(key: str, content: bytes) -> bytes:
    """Return a digest that reveals a damaged entry, or one that was copied from another key."""
    return hashlib.sha256(key.encode() + content).digest()


def _make_room(place: Path, needed: int) -> None:
    entries = []
    for path in place.iterdir():
        with suppress(OSError):  # another process may be making room too
            if _OURS.fullmatch(path.name):
                entries.append((path.stat().st_mtime_ns, path.stat().st_size, path))
    for _, size, path in sorted(entries, reverse=True):
        if (needed := needed + size) > MOST_BYTES:
            with suppress(OSError):
                path.unlink()
