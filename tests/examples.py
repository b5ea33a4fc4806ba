"""Runs the examples of a page in order, in an empty folder.

A block marked `file=NAME` is saved. `sh` and `python` blocks must succeed. In a `console` block, what follows
the command must be in its output, where '...' stands for anything.
"""

import re
import runpy
import shlex


def words_of(line):
    """Splits a command line. A backslash is part of a Windows path, and no escape."""
    reader = shlex.shlex(line, posix=True)
    reader.whitespace_split, reader.commenters, reader.escape = True, "", ""
    return list(reader)


def squeezed(text):
    return " ".join(text.replace("─", "").split())


def run_examples(page, cli, write, check_output=True):
    ran = 0
    for kind, name, body in re.findall(
        r"^```(\w+)(?: file=(\S+))?\n(.*?)^```", page.read_text("utf-8"), re.M | re.S
    ):
        if name:
            write(name, body)
        elif kind == "python":
            runpy.run_path(str(write("example.py", body)))
        elif kind == "sh":
            for line in re.findall(r"^(?:python -m )?combcompare (.*)", body, re.M):
                outcome = cli(line)
                assert outcome.status == 0, f"{line}: {outcome.err}"
        elif kind == "console":
            command, shown = body.split("\n", 1)
            outcome = cli(command.removeprefix("$ combcompare "))
            assert outcome.status == 2 * shown.startswith("error"), outcome.err
            for piece in shown.split("...") if check_output else ():
                assert squeezed(piece) in squeezed(outcome.out + outcome.err), outcome.out
        ran += kind in ("python", "sh", "console")
    assert ran


def pictures_of(page):
    """Each picture that a page's examples make, and the file that the page shows for it."""
    marked = re.findall(r"<!-- made as (\S+) -->\n!\[.*\]\((.+)\)", page.read_text("utf-8"))
    return [(made, page.parent / shown) for made, shown in marked]
