"""The bundled studies and one's own, the published cases, and what there is to choose from."""

from collections.abc import Iterable, Iterator
from functools import cache
from itertools import dropwhile

import streamlit as st

from combcompare import api
from combcompare.common.document import Beside, Block, Fold, Paragraph
from combcompare.common.scales import displaying_in
from combcompare.gui import display, widgets
from combcompare.gui.display import failures_shown, offer, show, show_notices
from combcompare.gui.forms.files import file_box
from combcompare.gui.forms.fuel import all_but
from combcompare.gui.forms.sidebar import sidebar
from combcompare.inputs import limits
from combcompare.messages import Place, in_terminal, worded
from combcompare.report.figures import style
from combcompare.report.formats.markdown import escape
from combcompare.report.study.conditions import conditions, study_title
from combcompare.report.study.figures import Pictures
from combcompare.report.study.sections import REPRODUCTION, study_report

_TABS = {"studies": "Run a study", "validation": "Published values", "lists": "Fuels and methods"}
_NONE, _OWN = "none", "own"


def page() -> None:
    """Draw the page "Studies"."""
    shared = sidebar(all_but(), "A study has its own cases, so only the units are used here.")
    chosen, tab = widgets.open_tab("shelf", _TABS)
    with tab, failures_shown():
        if chosen == "validation":
            _validation()
        elif chosen == "lists":
            _lists()
        elif study := _chosen_study(shared.units):
            _results(study)


@cache
def _titles() -> dict[str, str]:
    return {row.name: f"{row.description} ({row.name})" for row in api.listing("studies").table.itertuples()}


def _chosen_study(units: str) -> "api.Study | None":
    titles = {_NONE: "Choose one to run it", **_titles(), _OWN: "Your own study file"}
    name = widgets.choice("study", "Study", list(titles), format_func=titles.get)
    if name == _NONE:
        show(api.listing("studies").document())
        return None
    if name != _OWN:
        return api.open_study(name, units=units)
    return _own_study(units)


def _own_study(units: str) -> "api.Study | None":
    left, right = st.columns(2, gap="medium")
    with left:
        found = file_box(f"Your study file, with up to {limits.GUI_CASES:,} cases", ["toml"], "study")
    with right:
        named = file_box("The tables, workbooks and data files that it names", None, "named", several=True)
    if not found:
        return None
    study, files = found[0].file, {each.file.name: each.file.data for each in named}
    return display.latest(
        "own study",
        (study, files, units),
        lambda: api.open_sent_study(study.name, study.data, units=units, files=files),
    )


def _results(study: "api.Study") -> None:
    done = display.run(study)
    folder = done.folder
    with displaying_in(folder.scale):
        case = f"{study_title(folder)}. {conditions(folder)}"
    title, *findings = folder.findings()
    show([title, *map(Paragraph, filter(None, [study.settings.description]))])
    display.downloads(done)
    if study.settings.exhaust:  # no control can change its assumptions
        assumed = [
            worded(notice, lambda part: in_terminal(part) if isinstance(part, Place) else None)
            for notice in study.notices
        ]
        names_only = "The study file names the tables of readings, but does not contain them."
        st.caption(escape(" ".join([*assumed, names_only])))
    else:
        show_notices(study.notices)
    show(findings)
    whole = widgets.switch("whole", "Show every figure and table of the report")
    draw = _whole_report if whole else _main_figures
    show(display.latest("study figures", (folder.path, whole), lambda: list(draw(folder))), case)


def _main_figures(folder: "api.StudyResult") -> Iterable[Block]:
    with style.drawing(), displaying_in(folder.scale):
        pictures = Pictures(folder)
        return [*pictures.headline(), *(pictures.main() if len(folder.gaps) > 1 else ())]


def _whole_report(folder: "api.StudyResult") -> Iterator[Block]:
    """Yield the report from its first figure on, as the findings are on the page already."""
    for block in dropwhile(lambda block: not isinstance(block, Beside | Fold), study_report(folder)):
        if isinstance(block, Beside):
            yield from block.right
        elif not (isinstance(block, Fold) and block.title == REPRODUCTION):
            yield block


def _validation() -> None:
    state = st.session_state
    if "validation" not in state:
        asking = st.empty()
        with asking.container():
            show(
                [Paragraph("This compares our results with values from books and papers. It takes a while.")]
            )
            if not st.button("Run the published cases", type="primary"):
                return
        with st.spinner("Solving"):
            state["validation"] = api.validate()
        asking.empty()
    offer("Download the table", "validation.csv", state["validation"].to_csv())
    show(state["validation"].document())


def _lists() -> None:
    for what in ("methods", "fuels"):
        listing = api.listing(what)
        show(listing.document())
        offer(f"Download the {what}", f"{what}.csv", listing.to_csv())
