"""Studies run for the browser, in temporary folders, and their downloads."""

import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

import streamlit as st
import tomli_w

from combcompare import api
from combcompare.gui.downloads import offer, offer_made
from combcompare.report.formats.html import to_html
from combcompare.report.study.sections import study_report

_Made = TypeVar("_Made")


@dataclass(frozen=True)
class Run:
    folder: "api.StudyResult"
    keeper: tempfile.TemporaryDirectory  # removes the folder when the run is forgotten


def latest(slot: str, inputs: Any, make: Callable[[], _Made]) -> _Made:
    """Each visitor keeps the latest result of each kind, so that a change of view solves nothing."""
    kept = st.session_state.get(f"latest {slot}")
    if kept is None or kept[0] != inputs:
        with st.spinner("Solving"):
            kept = st.session_state[f"latest {slot}"] = inputs, make()
    return kept[1]


def run(study: "api.Study") -> Run:
    def solve() -> Run:
        keeper = tempfile.TemporaryDirectory(prefix="combcompare-")
        return Run(api.run_study(study, keeper.name, jobs=1, report=False), keeper)

    return latest("run", (study.fingerprint(), study.resolved()), solve)


def downloads(done: Run) -> None:
    folder = done.folder
    with st.container(horizontal=True):
        offer_made(
            "Download the table", "results.csv", lambda: done.folder.stored("results").path.read_bytes()
        )
        offer_made("Download the report", "report.html", lambda: to_html(study_report(done.folder)))
        offer_made("Download as xlsx", "results.xlsx", lambda: done.folder.to_xlsx())
        offer("Download the study file", "study.toml", tomli_w.dumps(folder.study))
