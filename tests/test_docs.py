"""The manual's examples, run page by page in an empty folder.

A block marked `file=NAME` is saved. `sh` and `python` blocks must succeed. In a `console` block, what follows
the command must be in its output, where '...' stands for anything.
"""

import re
import runpy
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLES = [page for page in PAGES if "```" in page.read_text(encoding="utf-8")]


def squeezed(text):
    return " ".join(text.replace("─", "").split())


@pytest.mark.parametrize("page", EXAMPLES, ids=lambda page: page.name)
def test_examples_run(page, cli, write):
    ran = 0
    for kind, name, body in re.findall(
        r"^```(\w+)(?: file=(\S+))?\n(.*?)^```", page.read_text("utf-8"), re.M | re.S
    ):
        if name:
            write(name, body)
        elif kind == "python":
            runpy.run_path(str(write("example.py", body)))
        elif kind == "sh":
            for line in re.findall(r"^combcompare (.*)", body, re.M):
                outcome = cli(line)
                assert outcome.status == 0, f"{line}: {outcome.err}"
        elif kind == "console":
            command, shown = body.split("\n", 1)
            outcome = cli(command.removeprefix("$ combcompare "))
            assert outcome.status == 2 * shown.startswith("error"), outcome.err
            for piece in shown.split("..."):
                assert squeezed(piece) in squeezed(outcome.out + outcome.err), outcome.out
        ran += kind in ("python", "sh", "console")
    assert ran


@pytest.mark.parametrize("page", [*PAGES, ROOT / "reports" / "README.md"], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings]
