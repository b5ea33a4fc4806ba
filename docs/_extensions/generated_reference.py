"""Fills the reference pages in from the code, wherever a page says <!-- generated: NAME -->."""

import inspect
import re
from collections.abc import Iterable, Iterator, Sequence

import typer
from sphinx.application import Sphinx

from combcompare import api
from combcompare.cli import help, main
from combcompare.cycle_fields import ENGINE_FIELDS
from combcompare.fields import CASE, FIELDS
from combcompare.inputs.headings.vocabulary import Field
from combcompare.options import flag_of


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> Iterator[str]:
    for cells in (headings, ["---"] * len(headings), *rows):
        yield "| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |"
    yield ""


def _prose(text: str) -> str:
    """Return a help text as Markdown, with what it quotes set as code."""
    return re.sub(r"(?<!\w)'([^']+)'(?!\w)", r"`\1`", text)


def _as_typed(parameter: typer.core.TyperOption) -> str:
    if parameter.param_type_name == "argument":
        return f"`{parameter.metavar}`"
    return " or ".join(f"`{flag}`" for flag in parameter.opts)


def commands() -> Iterator[str]:
    for name, command in typer.main.get_command(main.app).commands.items():
        about, _, examples = inspect.cleandoc(command.help).partition("\b")
        yield from (f"## {name}", "", _prose(about), "```sh")
        yield from (inspect.cleandoc(examples.strip().partition("\n")[2]), "```", "")
        for title, members in help.in_groups(name, command.params).items():
            yield from _table(
                [title, "Meaning"], ([_as_typed(one), _prose(one.help or "")] for one in members)
            )


def _fields(fields: Iterable[Field]) -> Iterator[str]:
    rows = (
        [
            f"`{one.name}`",
            _prose(one.help),
            f"`{flag_of(one.name)}`" if one.label else "",
            f"`{column}`" if (column := getattr(one, "column", "")) else "",
        ]
        for one in fields
    )
    return _table(["Name", "Meaning", "Flag", "Column of the results"], rows)


def _listed(what: str, *columns: str) -> Iterator[str]:
    table = api.listing(what).table.fillna("")
    rows = ([f"`{name}`", *map(str, rest)] for name, *rest in table[["name", *columns]].to_numpy())
    return _table(["Name", *(column[0].upper() + column[1:] for column in columns)], rows)


_PARTS = {
    "commands": commands,
    "case": lambda: _fields(FIELDS.values()),
    "fuel": lambda: _fields(one for one in CASE.fields.values() if one.name not in FIELDS),
    "engine": lambda: _fields(ENGINE_FIELDS.values()),
    "quantities": lambda: _listed("quantities", "description", "SI unit"),
    "fuels": lambda: _listed("fuels", "phase", "source"),
    "studies": lambda: _listed("studies", "description"),
}


def _fill_in(app: Sphinx, page: str, source: list[str]) -> None:
    source[0] = re.sub(r"<!-- generated: (\w+) -->", lambda mark: "\n".join(_PARTS[mark[1]]()), source[0])


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("source-read", _fill_in)
    return {"parallel_read_safe": True}
