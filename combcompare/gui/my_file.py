"""The user's own table of cases, with or without their own results."""

import streamlit as st

from combcompare import api
from combcompare.document import Heading
from combcompare.gui import forms, runs
from combcompare.gui.display import failures_shown, show, show_notices
from combcompare.inputs import limits
from combcompare.report.figures import style
from combcompare.report.pages.understood import columns_grids
from combcompare.report.study.grids import summary_grid
from combcompare.report.study.pictures import Pictures
from combcompare.scales import showing

_EXAMPLE = (
    "id,fuel,phi,T [°C],P [bar],T mine [K]\nburner 1,CH4,0.85,25,1,2090\nburner 2,propane,1.1,150,5,2350\n"
)


def page() -> None:
    file = forms.upload_form(f"Cases as CSV or xlsx, up to {limits.GUI_CASES:,} rows")
    with st.sidebar:
        fuel = st.text_input("Fuel, for rows that name none")
        methods, tolerance = forms.methods_form(), st.text_input("Tolerance", "20 K")
        skip = st.checkbox("Leave out bad rows")
    if file is None:
        st.caption(
            "One row for each case. Headings may carry units, and a column may hold your own temperatures:"
        )
        st.code(_EXAMPLE, None)
        return
    with failures_shown():
        left, right = st.columns(2)
        spare = api.headings(file)
        own = left.selectbox("Column of your own flame temperatures", spare, None, placeholder="none")
        like = right.selectbox(
            "The method that yours follows", api.choices("hand methods"), None, placeholder="not said"
        )
        keys = {
            "cases": file,
            "sheet": file.sheet,
            "methods": methods,
            "case": forms.given(fuel=fuel),
            "tolerance": tolerance or None,
        }
        study = api.open_study(keys, own_columns=[own] if own else [], like=like, skip_bad_rows=skip)
        show(columns_grids(study.account))
        show_notices([*study.notices, *study.source.left_out()[:20]])
        done = runs.run(study)
        show([Heading("Findings"), *done.folder.findings()[1:]])
        runs.downloads(done)
        with style.drawing(), showing(done.folder.scale):
            show([summary_grid(done.folder.gaps), *Pictures(done.folder).overview()])
