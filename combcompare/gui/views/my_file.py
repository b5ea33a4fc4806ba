"""The user's own table of cases, with or without their own results."""

import pandas as pd
import streamlit as st

from combcompare import api
from combcompare.common.document import Heading
from combcompare.common.scales import displaying_in
from combcompare.gui import display, widgets
from combcompare.gui.display import failures_shown, show, show_notices
from combcompare.gui.forms import upload as table_case
from combcompare.gui.forms.sidebar import sidebar
from combcompare.gui.forms.upload import columns_opened_if_blamed, table_upload
from combcompare.inputs import limits
from combcompare.quantities import CaseKinds, quantities_for
from combcompare.report.figures import style
from combcompare.report.names import method_label
from combcompare.report.study.conditions import conditions
from combcompare.report.study.figures import Pictures
from combcompare.report.study.tables import summary_grid


def page() -> None:
    """Draw the page "My file"."""
    upload = table_upload(table_case.LABEL, "cases", asks_own=True)
    if upload is None:
        sidebar(note=table_case.NOTE)
        table_case.offer_sample()
        return
    case, like = table_case.case_beside(upload), None
    if upload.own:
        like = st.selectbox(
            "The method that you used (optional)",
            api.choices("hand methods"),
            None,
            method_label,
            placeholder="I do not know",
            help="With this we split your gap into its causes. The page “Check my work” can find it.",
            key=f"like {upload.key}",
            width=400,
            **widgets.LASTING,
        )
    with failures_shown(), columns_opened_if_blamed(upload), displaying_in(case.shared.scale):
        settings = case.shared.settings() | case.reading
        keys = {"cases": upload.file, "case": case.fields}
        study = api.open_study(keys, most_cases=limits.GUI_CASES, like=like, **settings)
        show_notices(table_case.notices_beside(case, [*study.notices, *study.source.left_out()]))
        done = display.run(study)
        show([Heading("The result of each row")])
        _show_rows(display.latest("rows", done.folder.path, lambda: _rows(done.folder, bool(upload.own))))
        show([Heading("Findings"), *done.folder.findings()[1:]])
        display.downloads(done)
        with style.drawing():
            show([summary_grid(done.folder.gaps), *Pictures(done.folder).overview()], conditions(done.folder))


def _rows(folder: "api.StudyResult", has_own: bool) -> pd.DataFrame:
    """Return a row for each case, with the reference's answer and each method's gap to it."""
    table, count = folder.table, len(folder.methods)
    *others, reference = (table.iloc[place::count].reset_index(drop=True) for place in range(count))
    rows = {"case": reference["id"], "fuel": reference["fuel"], "φ": reference["phi"].round(3)}
    has_exit = reference.reindex(columns=["T_products_K"]).iloc[:, 0].gt(0).to_numpy()
    kinds = CaseKinds(has_exit, reference["constraint"].eq("UV").to_numpy())
    for compared in (one for one in quantities_for(kinds) if one.is_main):
        applies = compared.applies_to(kinds)
        values, gaps = compared.column(), compared.gap_column
        rows[f"equilibrium [{compared.unit}]"] = compared.value(reference[values].where(applies)).round(1)
        for place, method in enumerate(others):
            name = method_label(folder.methods[place]).removesuffix(" method")
            if has_own and place == 0:
                name = "your"
                rows[f"your result [{compared.unit}]"] = compared.value(method[values].where(applies)).round(
                    1
                )
            rows[f"{name} gap [{compared.gap_unit}]"] = compared.gap(method[gaps].where(applies)).round(1)
    notes = table["note"].fillna("").to_numpy().reshape(-1, count)
    if (notes != "").any():
        rows["note"] = pd.Series(["; ".join(dict.fromkeys(filter(None, row))) for row in notes])
    return pd.DataFrame(rows)


def _show_rows(rows: pd.DataFrame) -> None:
    formats = {
        name: st.column_config.NumberColumn(format="%+.1f" if " gap [" in name else "%.1f")
        for name in rows
        if name.endswith("]")
    }
    with st.container(gap="xsmall"):
        st.dataframe(rows, hide_index=True, column_config=formats, placeholder="–")
        st.caption("A gap is a method's result minus the equilibrium result. Click a heading to sort by it.")
