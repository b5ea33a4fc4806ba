"""The user's own table of cases, with or without their own results."""

import streamlit as st

from combcompare import api
from combcompare.document import Heading
from combcompare.gui import runs, table_case
from combcompare.gui.display import failures_shown, show, show_notices
from combcompare.gui.shared_case import sidebar
from combcompare.gui.uploads import columns_opened_if_blamed, table_upload
from combcompare.inputs import limits
from combcompare.report.figures import style
from combcompare.report.study.conditions import conditions
from combcompare.report.study.grids import summary_grid
from combcompare.report.study.pictures import Pictures
from combcompare.scales import showing


def page() -> None:
    upload = table_upload(table_case.LABEL, "cases", asks_own=True)
    if upload is None:
        sidebar(note=table_case.NOTE)
        st.markdown(
            "One row for each case. Headings may carry units, and a column may hold your own results:"
        )
        st.code(table_case.EXAMPLE, None)
        return
    case, like = table_case.case_beside(upload), None
    if upload.own:
        like = st.selectbox(
            "The method that yours follows",
            api.choices("hand methods"),
            None,
            placeholder="not said",
            help="It splits your gap into its causes. Check my work finds it for you.",
            key=f"like {upload.key}",
            width=400,
        )
    with failures_shown(), columns_opened_if_blamed(upload), showing(case.shared.scale):
        settings = case.shared.settings() | case.reading
        keys = {"cases": upload.file, "case": case.fields}
        study = api.open_study(keys, most_cases=limits.GUI_CASES, like=like, **settings)
        show_notices(table_case.notices_beside(case, [*study.notices, *study.source.left_out()]))
        done = runs.run(study)
        show([Heading("Findings"), *done.folder.findings()[1:]])
        runs.downloads(done)
        with style.drawing():
            show([summary_grid(done.folder.gaps), *Pictures(done.folder).overview()], conditions(done.folder))
