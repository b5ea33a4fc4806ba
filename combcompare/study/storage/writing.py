"""Writes a result folder so that nothing is lost.

Everything is made in a hidden folder inside it, and moved into place only when whole. The manifest lists our
files and moves last; no other file is ever replaced or removed. There is one writer at a time. The system
holds the lock, so a killed process lets go of it.

Windows neither moves nor removes a file that a program has open. So old files are set aside before any new
one is moved in, and all are put back if one of them is refused.
"""

import errno
import json
import os
import shutil
import stat
import time
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import takewhile
from pathlib import Path
from typing import IO, Any

from filelock import FileLock, Timeout

from combcompare.errors import InputError, InputWarning
from combcompare.messages import add, naming, using

REPAIR_FILES = ("repair.py", "repair.xlsx")
MANIFEST = "manifest.json"
UNFINISHED = ".combcompare-unfinished"
LOCK = "lock"  # inside UNFINISHED
_PATIENCE_SECONDS = 0.5  # for a writer that is just ending, or a virus scanner that has a file open
_NO_LOCKS_HERE = (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP)


@contextmanager
def whole_file(path: Path, durable: bool = True) -> Iterator[IO[bytes]]:
    """Open a file for writing. It appears when the block ends, or not at all."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.{os.getpid()}.draft")
    try:
        with draft.open("wb") as file:
            yield file
            if durable:
                file.flush()
                os.fsync(file.fileno())
        _move(draft, path, named=path)
    finally:
        draft.unlink(missing_ok=True)


def _move(source: Path, target: Path, named: Path) -> None:
    """Move a file. If that is not allowed, the error speaks of the file `named`, which the user knows."""
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while True:
        try:
            source.replace(target)
            return
        except PermissionError:
            if time.monotonic() > deadline:
                raise InputError(
                    f"{named} cannot be replaced, as it is open in another program or is write-protected."
                    " Close it, and try again."
                ) from None
            time.sleep(_PATIENCE_SECONDS / 10)


def _remove(path: Path) -> None:
    """Remove a file or a folder of unfinished work. What is in use is left for the next run to remove."""
    if not path.is_dir():
        path.unlink(missing_ok=True)
        return
    shutil.rmtree(path, ignore_errors=True)
    if path.exists() and not path.is_symlink():  # Windows removes no read-only file
        for file in path.rglob("*"):
            if file.is_file() and not file.is_symlink():
                with suppress(OSError):
                    file.chmod(file.stat().st_mode | stat.S_IWRITE)
        shutil.rmtree(path, ignore_errors=True)


def write_json(path: Path, value: object) -> None:
    """Write a value to a JSON file, which appears whole or not at all."""
    with whole_file(path) as file:
        file.write((json.dumps(value, indent=2, ensure_ascii=False) + "\n").encode())


def read_json(path: Path) -> dict[str, Any]:
    """Return the object in a JSON file, or an empty dict if the file is missing or holds no object."""
    try:
        value = json.loads(path.read_text(encoding="utf-8-sig"))
    except (OSError, ValueError, RecursionError):
        return {}
    return value if isinstance(value, dict) else {}


def _without_version(fingerprint: object) -> str:
    """Return a fingerprint without its last part, which is the version of combcompare."""
    return str(fingerprint).rpartition("-")[0]


class Staging:
    """Prepares the files of a result folder, and moves them into place. The caller must hold the lock."""

    def __init__(self, out: Path) -> None:
        self.out = out
        self.root = out.absolute() / UNFINISHED  # workers may have been started in another folder
        # Named for their run, so that two runs cannot mix their results even on a disk without locks.
        self.new = self.root / "new" / str(os.getpid())  # the files to be moved into place
        self.blocks = self.root / "blocks"

    def ours(self) -> set[str]:
        """Return the files that we wrote, by the manifest and by the list kept while files are moved."""
        manifest = read_json(self.out / MANIFEST)
        listed = read_json(self.root / "moving.json").get("files", [])
        if manifest.get("generator") == "combcompare":
            listed += [MANIFEST, *manifest.get("files", [])]
        paths = {name: self.out / name for name in map(str, listed)}
        inside = self.out.resolve()
        return {
            name
            for name, path in paths.items()
            if path.parent.resolve().is_relative_to(inside) and not path.is_dir()
        }

    def begin(
        self,
        fingerprint: str,
        names: Iterable[str],
        overwrite: bool,
        resume: bool,
        solved: Iterable[str] = (),
    ) -> bool:
        """Make room for a run, and return whether anything is left to solve.

        Nothing is left if the run is resumed and the `solved` files are all there. A run that would harm
        other results is refused.
        """
        begun, finished = read_json(self.root / "study.json"), read_json(self.out / MANIFEST)
        earlier = begun or ({} if overwrite else finished)
        if resume and earlier.get("fingerprint"):
            known = (earlier["fingerprint"], earlier.get("fingerprint_after"))
            if _without_version(fingerprint) not in map(_without_version, known):
                raise InputError(
                    "the study, its options, a method of your own or combcompare"
                    f" changed since {self.out} was begun, so it cannot be resumed."
                    " Undo the change, or start again " + using("overwrite") + " alone."
                )
            if begun and fingerprint not in known:
                begun = {}  # two versions' blocks are never mixed, so all are solved again
            elif not begun and all((self.out / name).is_file() for name in solved):
                return False
        elif begun and not overwrite:
            raise InputError(
                f"{self.out} holds an unfinished run. Finish it "
                + using("resume")
                + ", or start again "
                + using("overwrite")
                + "."
            )
        elif self.ours() and not overwrite:
            raise InputError(
                f"{self.out} holds an earlier result. Choose another folder "
                + using("out")
                + ", or "
                + add("overwrite")
                + "."
            )
        self.refuse_to_replace_others(names)
        self.refuse_files_in_use()
        if not (resume and begun.get("fingerprint")):
            self.clear()
            write_json(self.root / "study.json", begun := {"fingerprint": fingerprint})
        self.blocks = self.root / "blocks" / Path(str(begun["fingerprint"])).name
        return True

    def note(self, facts: dict[str, str]) -> None:
        """Add to what is known of the unfinished run."""
        write_json(self.root / "study.json", read_json(self.root / "study.json") | facts)

    def clear(self) -> None:
        """Forget unfinished work, but not which files are ours."""
        for name in ("study.json", "blocks", "new"):
            _remove(self.root / name)

    def has_unfinished_run(self) -> bool:
        return (self.root / "study.json").exists()

    def refuse_to_replace_others(self, names: Iterable[str]) -> None:
        """Refuse to write these files if that would replace one that we did not write."""
        ours = self.ours()
        for path in (self.out / name for name in names if name not in ours):
            blocked = path.parent.exists() and not path.parent.is_dir()
            if os.path.lexists(path) or blocked:
                raise InputError(
                    f"{path.parent if blocked else path} was not written by"
                    " combcompare, so it will not be replaced, even "
                    + using("overwrite")
                    + ". Move it, or choose another folder "
                    + using("out")
                    + "."
                )

    def refuse_files_in_use(self, keep: Iterable[str] = ()) -> None:
        """Refuse before the work is done if one of our files, but for those to `keep`, cannot be replaced."""
        for path in (self.out / name for name in sorted(self.ours() - set(keep))):
            with suppress(FileNotFoundError):
                _move(path, path, named=path)  # this changes nothing, but needs the same rights

    def fresh_folder(self) -> Path:
        """Return an empty folder for the new files."""
        shutil.rmtree(self.new.parent, ignore_errors=True)
        self.new.mkdir(parents=True)
        return self.new

    def publish(self, manifest: dict[str, Any], keep: Iterable[str] = ()) -> None:
        """Move the new files into place. Our old files go, but for those to `keep`."""
        keep = set(keep)
        names = sorted(
            path.relative_to(self.new).as_posix() for path in self.new.rglob("*") if path.is_file()
        )
        names = [name for name in names if name != MANIFEST]
        self.refuse_to_replace_others([*names, MANIFEST])
        for name in names:
            with (self.new / name).open("rb+") as file:
                os.fsync(file.fileno())
        write_json(self.new / MANIFEST, manifest | {"files": sorted({*names, *keep})})
        old = self.ours()
        self._exchange(names, keep)
        for folder in {(self.out / name).parent for name in old} - {self.out}:
            with suppress(OSError):  # it goes only if it is empty
                folder.rmdir()
        self.clear()
        for path in self.root.iterdir():
            if path.name != LOCK:
                _remove(path)

    def _exchange(self, names: list[str], keep: set[str]) -> None:
        """Set our old files aside and move the new ones in, or else leave the folder as it was."""
        old, record, aside = self.ours(), self.root / "moving.json", self.root / "old"
        leaving = sorted(old - (keep - set(names)) - {MANIFEST})
        if not keep:  # a folder of mixed results must not pass for a whole one
            leaving.insert(0, MANIFEST)
        moves = [
            (self.out / name, aside / str(number), name)
            for number, name in enumerate(leaving)
            if os.path.lexists(self.out / name)
        ]
        moves += [(self.new / name, self.out / name, name) for name in [*names, MANIFEST]]
        was_moving = record.exists()
        write_json(record, {"files": sorted({*old, *names, MANIFEST})})
        _remove(aside)
        done = []
        try:
            for source, target, name in moves:
                target.parent.mkdir(exist_ok=True)
                _move(source, target, named=self.out / name)
                done.append((source, target, name))
        except (InputError, OSError):
            for source, target, name in reversed(done):
                _move(target, source, named=self.out / name)
            _remove(aside)
            if not was_moving:
                record.unlink()
            raise


@contextmanager
def locked(out: Path) -> Iterator[None]:
    """Hold the lock of a result folder.

    Afterwards the lock's file is gone, and so are the folders made for it, unless they hold work.
    """
    if out.exists() and not out.is_dir():
        raise InputError(f"{out} is a file. Give " + naming("out") + " a folder.")
    path = out / UNFINISHED / LOCK
    made = list(takewhile(lambda folder: not folder.exists(), [out, *out.parents]))
    lock = _acquired(path, out)
    try:
        yield
    finally:
        try:
            path.unlink(missing_ok=True)  # while it is held, or the next writer's file might go
        except OSError:  # Windows removes no file that anyone has open, so there the other order is safe
            lock.release()
            with suppress(OSError):
                path.unlink()
        lock.release()
        with suppress(OSError):
            for folder in (path.parent, *made):
                folder.rmdir()


def _acquired(path: Path, out: Path) -> FileLock:
    lock = FileLock(path, timeout=_PATIENCE_SECONDS)
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        lock.acquire()
    except (Timeout, FileNotFoundError):  # the second, if the other writer has just tidied up
        raise InputError(
            f"another combcompare is writing to {out}. Try again when it has ended, or use another folder."
        ) from None
    except OSError as error:
        if error.errno not in _NO_LOCKS_HERE:
            raise
        message = (
            f"the disk of {out} has no locks, so it cannot stop two runs from writing at once. Do not start"
            " another run or report in that folder until this one ends."
        )
        warnings.warn(message, InputWarning, stacklevel=1)
    return lock
