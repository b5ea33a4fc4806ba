"""What is wrong with a number, a column or a workbook."""

from functools import partial
from typing import Any

import streamlit as st

from combcompare import api
from combcompare.gui import boxes, labels, runs, table_case
from combcompare.gui.display import failures_shown
from combcompare.gui.downloads import offer
from combcompare.gui.shared_case import Shared, sidebar, with_unit
from combcompare.gui.sweep_form import replaced_by
from combcompare.gui.uploads import columns_opened_if_blamed, table_upload, uploaded
from combcompare.inputs.table_file import TableFile
from combcompare.report.formats.markdown import escape

_WAYS = {
    "number": labels.A_NUMBER,
    "table": labels.A_TABLE,
    "workbook": labels.A_WORKBOOK,
    "example": labels.EXAMPLE,
}
_INTRODUCTION = (
    "Give your own flame temperature or heat, and learn which method it follows, which slips it makes, and"
    f" what each costs.  \nNew here? Click **{labels.EXAMPLE}**: a boiler's spreadsheet with a slip in it."
)
_UNUSED = ("methods",)  # every one of them is tried


def page() -> None:
    looks: dict[str, Any] = {"format_func": _WAYS.get, "label_visibility": "collapsed"}
    way = boxes.choice("check", "What to check", list(_WAYS), widget=st.segmented_control, **looks)
    with failures_shown():
        {"number": _number, "table": _table, "workbook": _own_workbook, "example": _example}[way]()


def _number() -> None:
    shared = sidebar(_UNUSED)
    mine = boxes.text(
        "mine",
        labels.MINE,
        tidy=with_unit,
        placeholder="e.g. 2326 K, for the case in the sidebar",
        help=f"A flame temperature; or, with “{labels.FIELDS['T_products']}” set, a heat such as 45 MJ/kg.",
        width=400,
    )
    if mine:
        _verdict({"mine": mine, **shared.fields}, shared)
    else:
        st.markdown(_INTRODUCTION)


def _table() -> None:
    upload = table_upload(table_case.LABEL, "cases", asks_own=True)
    if upload is None:
        sidebar(_UNUSED, table_case.NOTE)
        st.markdown("One row for each case, and a column of your own temperatures or heats:")
        st.code(table_case.EXAMPLE, None)
        return
    case = table_case.case_beside(upload, _UNUSED)
    if upload.own:
        asked = {"subject": upload.file, **case.reading, **case.fields}
        with columns_opened_if_blamed(upload):
            _verdict(asked, case.shared, notices=partial(table_case.notices_beside, case))
    elif upload.seen:
        st.info(f"Choose the “{labels.OWN_COLUMN}”.")
    else:
        api.preview(upload.file)  # which says why there is no table


def _own_workbook() -> None:
    found = uploaded("Your workbook, as xlsx or xlsm", (".xlsx", ".xlsm"), "workbook")
    if found is None:
        sidebar(_UNUSED)
        st.markdown(
            "We put many cases into its input cells, and read its answer to each.  \nA copy is recalculated,"
            " without macros or links. Save an xls or ods file as xlsx first."
        )
        return
    _workbook(*found, is_example=False)


def _example() -> None:
    file = api.example_workbook()
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown("A boiler's spreadsheet for methane, recalculated over a range of its input cells.")
        offer("Download the example", file.name, file.data)
    _workbook(file, "example", is_example=True)


def _workbook(file: TableFile, key: str, is_example: bool) -> None:
    from combcompare.gui.cell_form import cell_form

    try:
        survey = runs.latest("survey", file, lambda: api.likely_cells(file))
    except Exception:
        sidebar(_UNUSED)
        raise
    with st.expander("Its cells, as guessed from their labels", expanded=not is_example):
        picked = cell_form(survey, key)
    if is_example:
        shared = sidebar({*_UNUSED, *labels.FIELDS}, "The example has a case of its own.")
        fields = {"fuel": "methane"}
    else:
        shared = sidebar({*_UNUSED, *replaced_by(picked.sweep)}, "Set what the workbook takes for granted.")
        fields = shared.fields
    if picked.lacking:
        st.info("  \n".join(map(escape, picked.lacking)))
        return
    guesses = []
    if not (is_example or picked.fields & {"fuel", "C"}):
        fuel = fields.get("fuel") or "the analysis"
        guesses.append(
            f"{file.name}: it is judged as burning {fuel}. If it does not, set its fuel in the sidebar."
        )
    cells = {"cells": picked.cells, "answer": picked.answer, "residual": picked.residual}
    asked = {"subject": file, **cells, "sweep": picked.sweep, **fields}
    _verdict(asked, shared, notices=lambda said: [*guesses, *said])


def _verdict(asked: dict[str, Any], shared: Shared, **how: Any) -> None:
    from combcompare.gui.verdict_view import show_verdict  # the empty page need not wait for it

    show_verdict(asked | shared.settings("units", "tolerance", "uncertainty", "thermo"), **how)
