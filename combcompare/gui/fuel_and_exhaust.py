"""Heating values, air and flue gas; and, on its second tab, what an analyser's readings show."""

import streamlit as st

from combcompare import api
from combcompare.gui import analyser, boxes, labels, runs
from combcompare.gui.display import failures_shown, figure_of, show, show_notices
from combcompare.gui.downloads import offer
from combcompare.gui.parts import fold, fuel_in_words, fuel_of, in_words, naming, open_tab
from combcompare.gui.shared_case import sidebar, with_unit
from combcompare.gui.uploads import Upload, table_upload
from combcompare.report.calculator_results import FuelResult
from combcompare.report.pages.understood import columns_grids
from combcompare.document import Fold

_TABS = {"fuel": "Heating values, air and flue gas", "readings": "Stack loss, efficiency and λ from analyser readings"}
_FOR_ROWS = {"ash": "balance", "moisture": "10 %", "basis": "dry", "correlation": "boie"}
_MOST_SHOWN_WHOLE = 20


def page() -> None:
    chosen, tab = open_tab("sheet", _TABS)
    with tab:
        if chosen == "readings":
            analyser.view()
        else:
            _fuel_sheet()


def _fuel_sheet() -> None:
    upload, is_readable = None, False
    with st.expander("A table of fuels instead"), failures_shown():
        upload = table_upload("A row for each fuel: a name, or C, H, O, N, S and perhaps a measured HHV", "fuels")
        is_readable = True
    for_rows = _for_rows_form() if upload else {}
    shared = sidebar(_unused(bool(upload)), "The case fills in what the table leaves out." if upload else "")
    answer = st.container()
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        everything = boxes.switch("all", labels.EVERYTHING)
        frozen = boxes.text(
            "T_frozen", labels.CONDITIONS["T_frozen"], "", with_unit, placeholder="1740 K, if rich", width=200
        )
    if not is_readable:
        answer.error("The table of fuels above cannot be read. Mend it, or remove it.")
        return
    with failures_shown():
        keys = {"T_frozen": frozen or None, "all": everything, **shared.settings("units", "thermo")}
        fields = shared.fields | for_rows
        inputs = (fields, keys, upload)
        with answer, failures_shown(), naming({"flow": labels.FIELDS["fuel_flow"]}):
            found = None
            found = runs.latest("fuels", inputs, lambda: _sheets(upload, fields, keys))
            show_notices(found.notices)
            show(found.document())
        if found is None:
            return
        if upload:
            show([Fold("How the table was read", columns_grids(found.columns_read))])
        offer("Download the table", "fuel.csv", found.to_csv())
        if isinstance(found, FuelResult):
            case = f"{fuel_in_words(fuel_of(fields))} {found.sheet.conditions}"
        else:
            case = ", ".join([upload.file.name if upload else "", *in_words(for_rows, labels.FIELDS)])
        caption = "The hand formulas against the reference."
        show([runs.latest("fuel figure", inputs, lambda: figure_of(found, "fuel", caption))], case)
