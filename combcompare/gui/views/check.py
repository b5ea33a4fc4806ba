"""The page that checks a number, a column or a workbook, and shows the verdict."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

import streamlit as st

from combcompare import api
from combcompare.common.document import Block, Paragraph
from combcompare.common.scales import displaying_in
from combcompare.errors import InputError
from combcompare.gui import display, labels, widgets
from combcompare.gui.display import failures_shown, figure_of, offer, offer_made, show, show_notices
from combcompare.gui.forms import upload as table_case
from combcompare.gui.forms.files import file_box
from combcompare.gui.forms.sidebar import Shared, sidebar, with_unit
from combcompare.gui.forms.sweep import replaced_by
from combcompare.gui.forms.upload import columns_opened_if_blamed, table_upload
from combcompare.gui.forms.working import quantity_box, steps_box
from combcompare.inputs import limits
from combcompare.inputs.tables.file import TableFile
from combcompare.report.figures import style
from combcompare.report.formats.html import to_html
from combcompare.report.formats.markdown import escape
from combcompare.report.study.check.correction import repair_files, repair_summary
from combcompare.report.study.check.verdict import verdicts
from combcompare.report.study.conditions import conditions
from combcompare.report.study.figures import Pictures
from combcompare.report.study.sections import study_report

if TYPE_CHECKING:
    from combcompare.report.results.check import CheckOutcome

_WAYS = {
    "number": labels.A_NUMBER,
    "table": labels.A_TABLE,
    "workbook": labels.A_WORKBOOK,
    "example": labels.EXAMPLE,
}
_INTRODUCTION = (
    "Set your case on the left, and type your answer above. If you also give the steps of your working, we"
    f" compare each with ours.  \nNew here? Click **{labels.EXAMPLE}**: a boiler's spreadsheet with"
    " a mistake in it."
)
_UNUSED = ("methods",)  # every one of them is tried


def page() -> None:
    """Draw the page "Check my work"."""
    looks: dict[str, Any] = {"format_func": _WAYS.get, "label_visibility": "collapsed"}
    way = widgets.choice("check", "What to check", list(_WAYS), widget=st.segmented_control, **looks)
    with failures_shown():
        {"number": _number, "table": _table, "workbook": _own_workbook, "example": _example}[way]()


def _number() -> None:
    shared = sidebar(_UNUSED)
    answer_box, kind_box = st.columns(2)
    quantity = quantity_box("number", place=kind_box)
    with answer_box:
        mine = widgets.text(
            "mine",
            labels.MINE,
            tidy=str if quantity else with_unit,
            placeholder="e.g. 2326 K, for the case in the sidebar",
            help=f"A flame temperature, or a heat such as 45 MJ/kg if “{labels.FIELDS['T_products']}” is"
            " set. For any other quantity, choose it beside this box.",
        )
    steps = steps_box("my", "lhv_mass=50 MJ/kg, air_supplied_mass=25.7")
    if mine:
        _verdict({"mine": mine, "answer": quantity or None, "steps": steps, **shared.fields}, shared)
    else:
        st.markdown(_INTRODUCTION)


def _table() -> None:
    upload = table_upload(table_case.LABEL, "cases", asks_own=True)
    if upload is None:
        sidebar(_UNUSED, table_case.NOTE)
        table_case.offer_sample()
        return
    case = table_case.case_beside(upload, _UNUSED)
    if upload.own:
        kind_box, working_box = st.columns(2)
        quantity = quantity_box("table", place=kind_box)
        with working_box:
            steps = steps_box("column", "LHV=lhv_mass [MJ/kg], for a column headed LHV")
        asked = {
            "subject": upload.file,
            "answer": quantity or None,
            "steps": steps,
            **case.reading,
            **case.fields,
        }
        with columns_opened_if_blamed(upload):
            _verdict(asked, case.shared, notices=partial(table_case.notices_beside, case))
    elif upload.seen:
        st.info(f"Choose the “{labels.OWN_COLUMN}”.")
    else:
        api.preview(upload.file)  # which says why there is no table


def _own_workbook() -> None:
    found = file_box("Your Excel workbook (xlsx or xlsm)", (".xlsx", ".xlsm"), "workbook")
    if not found:
        sidebar(_UNUSED)
        st.markdown(
            "We put many cases into the input cells of your workbook, and compare each answer with ours."
            "  \nWe calculate a copy, without macros or links. Save an xls or ods file as xlsx first."
        )
        return
    _workbook(*found[0], is_example=False)


def _example() -> None:
    file = api.example_workbook()
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown("This spreadsheet of a methane boiler has a mistake in it. We try it on many cases.")
        offer("Download the example", file.name, file.data)
    _workbook(file, "example", is_example=True)


def _workbook(file: TableFile, key: str, is_example: bool) -> None:
    from combcompare.gui.forms.workbook_cells import cell_form

    try:
        survey = display.latest("survey", file, lambda: api.likely_cells(file))
    except Exception:
        sidebar(_UNUSED)
        raise
    with st.expander("The cells that hold the inputs and the answer", expanded=not is_example):
        picked = cell_form(survey, key)
        steps = steps_box("example" if is_example else "cell", "C12=lhv_mole [kJ/mol], C18=flue_N2_moles")
    if is_example:
        shared = sidebar({*_UNUSED, *labels.FIELDS}, "The example has a case of its own.")
        fields = {"fuel": "methane"}
    else:
        shared = sidebar({*_UNUSED, *replaced_by(picked.sweep)}, "Set here what your workbook assumes.")
        fields = shared.fields
    if picked.lacking:
        st.info("  \n".join(map(escape, picked.lacking)))
        return
    guesses = []
    if not (is_example or picked.fields & {"fuel", "C"}):
        fuel = fields.get("fuel") or "the analysis"
        guesses.append(f"{file.name}: we assume that it burns {fuel}. If not, set its fuel in the sidebar.")
    cells = {"cells": picked.cells, "answer": picked.answer, "residual": picked.residual, "steps": steps}
    asked = {"subject": file, **cells, "sweep": picked.sweep, **fields}
    _verdict(asked, shared, notices=lambda said: [*guesses, *said])


def _verdict(asked: dict[str, Any], shared: Shared, **how: Any) -> None:
    show_verdict(asked | shared.settings("units", "tolerance", "uncertainty", "thermo"), **how)


def show_verdict(asked: dict[str, Any], notices: Callable[[list[str]], list[str]] = list) -> None:
    """Run a check, and show its verdict, its figure and its downloads.

    `asked` are the keywords of `api.check`. `notices` adds the page's own to the library's.
    """
    found = display.latest("check", asked, lambda: _checked(asked))
    folder = found.study
    show_notices(notices([*found.notices]))
    _, *said = folder.findings()
    with displaying_in(folder.scale):
        length = len(verdicts(folder)[0].summary())
    verdict, detail = said[:length], said[length:]
    # The steps of one number's gap make a wide figure, and many answers a square one.
    words, picture = (
        st.columns([6, 5], gap="medium") if folder.count > 1 else (st.container(), st.container())
    )
    with displaying_in(folder.scale):
        with words:
            st.markdown("#### The verdict")
            show(verdict)
        with picture:
            show(display.latest("figure of the check", asked, lambda: _figure(found)), conditions(folder))
        with words if folder.count > 1 else picture:
            with st.container(horizontal=True):
                if mended := found.mended:
                    offer("Download the mended workbook", mended.name, mended.data)
                if len(found.steps):
                    offer("Download the steps", "steps.csv", folder.read_bytes("steps.csv"))
                offer("Download the diagnosis", "diagnosis.csv", found.to_csv())
                offer_made("Download the report", "report.html", lambda: to_html(study_report(folder)))
            if folder.count > 1 and not folder.asked:
                st.caption(
                    "The repair is a short formula that corrects your answers to those of equilibrium."
                )
                offer_made("Download the repair", "repair.xlsx", partial(_repair, asked))
        show(detail)


def _checked(asked: dict[str, Any], **more: Any) -> "CheckOutcome":
    return api.check(**asked, **more, report=False, jobs=1, most_cases=limits.GUI_CASES)


def _figure(found: "CheckOutcome") -> list[Block]:
    if found.study.count > 1:
        return [figure_of(found, "verdict", f"Your answers against {found.study.gaps.compared.reference}.")]
    if found.study.asked or not any(ladder[2:] for ladder in found.study.gaps.ladders.values()):
        return []  # one gap without any causes makes no figure
    with style.drawing():
        return [*Pictures(found.study).waterfall()] or [
            figure_of(found, "verdict", "Your answer against equilibrium.")
        ]


def _repair(asked: dict[str, Any]) -> bytes:
    """Return the repair's workbook. Also show what the repair gains, and offer it in Python."""

    def fit() -> tuple[list[Block], dict[str, bytes]]:
        with TemporaryDirectory(prefix="combcompare-") as out:
            folder = _checked(asked, out=Path(out), repair=True).study
            return repair_summary(folder), repair_files(folder)

    summary, files = display.latest("repair", asked, fit)
    if not files:
        raise InputError(" ".join(block.text for block in summary if isinstance(block, Paragraph)))
    show(summary)
    offer("The repair in Python", "repair.py", files["repair.py"])
    return files["repair.xlsx"]
