"""Writes docs/validation.md, its plot and the README's counts: python -m benchmarks.validation_page."""

import re
import textwrap
from pathlib import Path

import pandas as pd

from benchmarks import measured_flame
from combcompare import api
from combcompare.common.document import Grid
from combcompare.report.figures.style import drawing, panels
from combcompare.report.formats.markdown import to_markdown
from combcompare.report.pages.validation import counts_by_origin, headline
from combcompare.study.validation.examples import ORIGINS, validation_file

ROOT = Path(__file__).parents[1]
SOUGHT = [
    "UV",
    "oxygen",
    "rich",
    "sooting",
    "ammonia",
    "hydrogen",
    "sulphur",
    "solid",
    "liquid",
    "dilution",
    "humidity",
]
_PAGE = """# Validation

{headline}
`combcompare validate` prints every value. It fails only if a gap has no known cause.

{counts}
The printed values include course notes, tables on the web, and other people's transcriptions of books.
Those are compared as they were printed. We also recalculated some textbook examples with a separate
script. We compare with that script and not with the book, so those count as computed by us.

On the same data, our reference [agrees with NASA CEA](methods.md#the-thermodynamic-data) within 0.01 K.
Agreement with a program shows that we solve the same ideal problem. It does not show that a real flame
gets so hot. [A measured flame](#a-measured-flame) is shown below, and is not counted here.

The outside flames cover these topics: {covered}.
**We found no published flame for these: {missing}.**

![Our flame temperatures against outside ones, and the gaps](figures/validation.png)

## Disagreements

A value agrees if its gap is within a limit that depends on the kind of source. The limit is
{rules}.
We fixed these limits before we computed the flames. For other quantities, we set a limit for each value.

{disagreements}
## A measured flame

Sandia flame D is a turbulent jet of methane and air that burns in more air. Barlow and Frank measured its
temperature and its mixture with lasers, at four heights (Proceedings of the Combustion Institute 27, page
1087, 1998). `combcompare run sandia-flame-d` burns the mixture of each of their {measured_rows} rows to
equilibrium.

![The measured temperatures and the equilibrium temperature, against φ](figures/sandia-flame-d.png)

{measured}
The real flame is colder than equilibrium, because it mixes faster than it burns, goes out here and there,
and radiates. Near φ = 1 that costs more than dissociation does, which is at most {dissociation:.0f} K here.
So the reference is the ideal that a hand method aims at, and does not predict a thermometer's reading.

## Sources of the flames

The number of flames from each source is in brackets.

{sources}

The repository's folder `studies/validation` has the conditions, the limits, and how the values were picked.
"""


def _outside_flames(table: pd.DataFrame) -> pd.DataFrame:
    return table[table["rule"] != ""]


def page(table: pd.DataFrame, sandia: pd.DataFrame) -> str:
    flames = _outside_flames(table)
    covered = {topic for series in validation_file("flames")["series"] for topic in series["covers"]}
    rules = validation_file("allowed-gaps").values()
    sources = flames["source"].str.replace(r"^.+(?=github.com/FOSSEE)", "Textbooks, in ", regex=True)
    sources = sources.str.replace(r"^.+(?=github.com/nasa)", "NASA RP-1311, in ", regex=True)
    counts = sources.str.partition(";")[0].value_counts(sort=False)
    return _PAGE.format(
        headline=headline(table),
        counts=to_markdown([counts_by_origin(table)]),
        covered=", ".join(topic for topic in SOUGHT if topic in covered).replace("UV", "closed vessels"),
        missing=", ".join(topic for topic in SOUGHT if topic not in covered),
        rules=", ".join(f"{rule['percent']:g} % for {rule['title']}" for rule in rules),
        disagreements=to_markdown([_disagreements(flames)]),
        measured_rows=len(measured_flame.measured(sandia)),
        measured=to_markdown([measured_flame.gaps_by_height(sandia)]),
        dissociation=sandia.loc[sandia["method"] == "enthalpy-balance", "dT_K"].max(),
        sources="\n".join(f"- {source} ({count})" for source, count in counts.items()),
    )


def _disagreements(flames: pd.DataFrame) -> Grid:
    lines = [
        [
            _together(list(rows["case"])),
            ", ".join(f"{gap:+.0f}" for gap in rows["gap"]),
            str(cause) or "Unknown.",
        ]
        for cause, rows in flames[~flames["agrees"]].groupby("note", sort=False)
    ]
    return Grid(["case", "ours - theirs [K]", "cause"], lines, align="lrl")


def _together(cases: list[str]) -> str:
    """The cases, without repeating the name of their series."""
    names = (series["name"] + ", " for series in validation_file("flames")["series"])
    shared = next((name for name in names if all(case.startswith(name) for case in cases)), "")
    return shared + "; ".join(case.removeprefix(shared) for case in cases)


def readme_figures(table: pd.DataFrame) -> str:
    is_ours, flames = table["origin"] == ORIGINS["ours"], table["flame_temperature"]
    count = table.loc[flames, "origin"].value_counts().reindex(ORIGINS.values(), fill_value=0)
    printed, program = (count[ORIGINS[key]] for key in ("printed", "program"))
    text = (
        f"- [Validation](docs/validation.md): {headline(table)}"
        f" The {printed + program} are {program} from other programs"
        f" and {printed} from books, standards or web tables; we also check"
        f" {(~flames & ~is_ours).sum()} other outside values, and {is_ours.sum()} that we computed ourselves."
        " A measured flame is shown beside them, and is much colder than equilibrium near φ = 1."
    )
    return textwrap.fill(text, 120, subsequent_indent="  ") + "\n"


def draw(table: pd.DataFrame, path: Path) -> None:
    flames = _outside_flames(table)
    program, agrees = flames["origin"] == ORIGINS["program"], flames["agrees"]
    groups = {
        "another program": (flames[agrees & program], "#0072B2", "o"),
        "printed": (flames[agrees & ~program], "#009E73", "s"),
        "disagrees": (flames[~agrees], "#D55E00", "x"),
    }
    with drawing():
        figure, ((parity, gaps),) = panels(1, 2, 2.6)
        parity.axline((1000, 1000), slope=1, color="0.6", linewidth=0.6)
        for name, (rows, colour, marker) in groups.items():
            look = {"color": colour, "marker": marker, "linestyle": "", "fillstyle": "none", "label": name}
            parity.plot(rows["published"], rows["ours"], **look)
            gaps.plot(rows["published"], 100 * rows["gap"] / rows["published"], **look)
        parity.set(xlabel="outside value [K]", ylabel="ours [K]")
        parity.legend()
        gaps.set_yscale("symlog", linthresh=0.25)
        ticks = [-5, -1, -0.25, 0, 0.25, 1, 5]
        gaps.set_yticks(ticks, [f"{tick:g}" for tick in ticks])
        gaps.set(xlabel="outside value [K]", ylabel="gap [%], logarithmic beyond ±0.25", ylim=(-10, 10))
        figure.savefig(path, dpi=130)


def main() -> None:
    table, readme = api.validate().table, ROOT / "README.md"
    sandia = measured_flame.results()
    (ROOT / "docs" / "validation.md").write_text(page(table, sandia), encoding="utf-8")
    measured_flame.draw(sandia, ROOT / "docs" / "figures" / "sandia-flame-d.png")
    draw(table, ROOT / "docs" / "figures" / "validation.png")
    text = re.sub(r"(?m)^- \[Validation\].*\n(  .*\n)*", readme_figures(table), readme.read_text("utf-8"))
    readme.write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main()
