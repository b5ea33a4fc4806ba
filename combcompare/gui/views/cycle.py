"""An engine cycle: each method's efficiency, where the gap goes, the four states and the working."""

from typing import Any

import streamlit as st

from combcompare import api
from combcompare.common.document import Fold
from combcompare.common.scales import displaying_in
from combcompare.cycle_fields import CYCLES, ENGINE_FIELDS, NOT_OF_A_CYCLE
from combcompare.fields import FIELDS
from combcompare.gui import display, widgets
from combcompare.gui.display import failures_shown, figure_of, offer, show, show_notices
from combcompare.gui.forms.sidebar import fold, on_the_scale, sidebar, with_unit
from combcompare.report.figures.cycle import CAPTION
from combcompare.report.names import capitalised
from combcompare.report.results.cycles import CycleResult

# The boxes of each cycle, with what they hold at first.
_BOXES = {
    "otto": {"compression_ratio": "8"},
    "diesel": {"compression_ratio": "16"},
    "limited-pressure": {"compression_ratio": "16", "peak_pressure": "80 bar"},
    "brayton": {
        "pressure_ratio": "15",
        "T_turbine": "1500 K",
        "compressor_efficiency": "",
        "turbine_efficiency": "",
    },
}
_OF_THE_AIR = ("gamma", "cv", "cv_slope", "polytropic_index")
_LABELS = {name: field.label for name, field in ENGINE_FIELDS.items()}
_NOTHING, _POINTS = "nothing", 21


def page() -> None:
    """Draw the page "Engine cycle"."""
    kind = widgets.way("cycle", "Cycle", {name: capitalised(title) for name, title in CYCLES.items()})
    engine, sweep = _engine_form(kind)
    unused = [*NOT_OF_A_CYCLE[:-1], "methods", "tolerance", "uncertainty"]
    unused += ["phi"] if "T_turbine" in engine or {"phi", "T_turbine"} & sweep.keys() else []
    shared = sidebar(unused, "The temperatures and the pressure are those before compression.")
    with failures_shown(_LABELS), displaying_in(shared.scale):
        keys: dict[str, Any] = {"sweep": sweep, **shared.settings("units", "thermo"), **engine}
        found = display.latest(
            "cycle", (kind, shared.fields, keys), lambda: api.cycle(kind, shared.fields, **keys)
        )
        assert isinstance(found, CycleResult)
        show_notices(found.notices)
        heading, answer, *tables = found.page()
        caption = "Each method's efficiency, and its gap to the reference." if sweep else CAPTION
        show([heading, answer, figure_of(found, "cycle", caption), *tables])
        if not sweep:
            show([Fold("The working, by each hand method", found.working())])
        offer("Download the table", "cycle.csv", found.to_csv())


def _engine_form(kind: str) -> tuple[dict[str, str], dict[str, Any]]:
    """Return the fields of the engine that are filled in, and the sweep of the one that is varied."""
    columns = st.columns(5, vertical_alignment="bottom")
    choices = [_NOTHING, *_BOXES[kind], *([] if kind == "brayton" else ["phi"])]
    with columns[len(_BOXES[kind])]:
        names = _LABELS | {"phi": FIELDS["phi"].label}
        varied = widgets.choice(
            f"{kind}_vary", "Vary", choices, format_func=lambda name: names.get(name, name)
        )
    typed = {}
    for column, (name, first) in zip(columns, _BOXES[kind].items(), strict=False):
        with column:
            typed[name] = _box(name, f"{kind}_{name}", first, disabled=name == varied)
    of_the_air = _OF_THE_AIR[: -1 if kind == "brayton" else None]
    with fold("Your own values for the air (optional)", of_the_air):
        for column, name in zip(st.columns(4), of_the_air, strict=False):
            with column:
                typed[name] = _box(name, name)
    engine = {name: text for name, text in typed.items() if text and name != varied}
    return engine, {} if varied == _NOTHING else _sweep_form(varied)


def _box(name: str, key: str, first: str = "", **looks: Any) -> str:
    field = ENGINE_FIELDS[name]
    tidy = with_unit if field.is_temperature else str
    return widgets.text(
        key,
        field.label,
        first,
        tidy,
        placeholder=on_the_scale(f"e.g. {field.example}"),
        help=field.help,
        **looks,
    )


def _sweep_form(name: str) -> dict[str, Any]:
    field, axis = {**FIELDS, **ENGINE_FIELDS}[name], {}
    for end, column, usual in zip(("from", "to"), st.columns(5), field.sweep, strict=False):
        with column:
            axis[end] = widgets.text(
                f"{name}_{end}", end.capitalize(), usual, with_unit if field.is_temperature else str
            )
    return {name: axis | {"points": _POINTS}}
