"""Temperature, pressure, gaps and mole fractions against any field, and the validity map."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import streamlit as st

from combcompare import api
from combcompare.common.document import Block, Paragraph
from combcompare.common.scales import displaying_in
from combcompare.gui import display, widgets
from combcompare.gui.display import failures_shown, show, show_notices
from combcompare.gui.forms.sidebar import sidebar
from combcompare.gui.forms.sweep import replaced_by, sweep_form
from combcompare.inputs import limits
from combcompare.quantities import CaseKinds, quantities_for
from combcompare.report.figures import style
from combcompare.report.study.conditions import conditions
from combcompare.report.study.figures import Pictures
from combcompare.report.study.validity import validity_grid

_VIEWS = ("Temperature", "Pressure", "Mole fractions", "Error budget", "Dissociation", "Validity")
_WORDS = {"Validity": "Where each method holds"}


def page() -> None:
    """Draw the page "Sweep"."""
    sweep = sweep_form()
    shared = sidebar(replaced_by(sweep))
    view = widgets.choice(
        "show",
        "Show",
        _VIEWS,
        None,
        st.radio,
        horizontal=True,
        label_visibility="collapsed",
        format_func=lambda view: _WORDS.get(view, view),
    )
    with failures_shown(), displaying_in(shared.scale):
        has_T_products = np.array("T_products" in {*sweep, *shared.fields})
        main = quantities_for(CaseKinds(has_T_products, is_closed_vessel=np.array(False)))[0]
        settings: dict[str, Any] = shared.settings() | {
            "tolerance": shared.tolerance or main.default_tolerance
        }
        keys = {"title": "Sweep", "case": shared.fields, "sweep": sweep}
        study = api.open_study(keys, most_cases=limits.GUI_CASES, **settings)
        show_notices(study.notices)
        done = display.run(study)
        with style.drawing():
            show([*_view(view, done.folder)] or [Paragraph(_NOTHING[view])], conditions(done.folder))
        show(done.folder.findings()[1:])
        display.downloads(done)


_NOTHING = dict.fromkeys(
    _VIEWS, "There is nothing to draw. Give at least two values, and choose a method."
) | {
    "Pressure": "The pressure changes only in a closed vessel. Choose that under “How it burns”.",
    "Dissociation": "Dissociation has no effect here, or the twelve-species method has no answer.",
}


def _view(view: str, folder: "api.StudyResult") -> Iterable[Block]:
    pictures = Pictures(folder, most_panels=4)
    if not pictures.fields:
        return []
    if view == "Temperature":
        return pictures.temperatures(pictures.fields[0])
    if view == "Pressure":
        return pictures.pressures(pictures.fields[0])
    if view == "Mole fractions":
        return pictures.compositions(
            1, widgets.several("species", "Species", api.choices("species"), ["CO2", "CO", "NO"])
        )
    if view == "Error budget":
        return pictures.stacked_budget()
    if view == "Dissociation":
        return pictures.dissociation()
    assert folder.tolerance
    return [*pictures.validity_maps(folder.tolerance), validity_grid(folder.gaps, folder.tolerance)]
