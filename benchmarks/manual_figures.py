"""Renews the pictures of the tutorial and the tasks: python -m benchmarks.manual_figures [PAGE ...]

A page's examples are run in an empty folder. A comment above each picture names the file that they make.
"""

import shutil
import subprocess
import sys
import tempfile
from contextlib import chdir
from pathlib import Path
from types import SimpleNamespace

from benchmarks.processes import CHECKOUT, environment_for
from tests.examples import pictures_of, run_examples, words_of


def _command(line: str) -> SimpleNamespace:
    command = [sys.executable, "-m", "combcompare", *words_of(line)]
    environment = environment_for(CHECKOUT, Path.cwd())
    done = subprocess.run(command, capture_output=True, encoding="utf-8", env=environment)
    return SimpleNamespace(status=done.returncode, out=done.stdout, err=done.stderr)


def _write(name: str, text: str) -> Path:
    (path := Path(name)).write_text(text, encoding="utf-8")
    return path


def main() -> None:
    pages = [Path(name).resolve() for name in sys.argv[1:]] or sorted((CHECKOUT / "docs").rglob("*.md"))
    for page in filter(pictures_of, pages):
        with tempfile.TemporaryDirectory() as folder, chdir(folder):
            run_examples(page, _command, _write, check_output=False)
            for made, shown in pictures_of(page):
                shutil.copyfile(made, shown)


if __name__ == "__main__":
    main()
