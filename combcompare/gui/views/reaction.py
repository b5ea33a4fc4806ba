"""ΔH, ΔU, ΔG and K of an equation, or of the case's fuel in oxygen."""

import re
from typing import Any

import streamlit as st

from combcompare import api
from combcompare.common.document import Paragraph
from combcompare.gui import display, labels, widgets
from combcompare.gui.display import failures_shown, figure_of, offer, show, show_notices
from combcompare.gui.forms.fuel import all_but, fuel_in_words, fuel_of, in_words
from combcompare.gui.forms.sidebar import fold, on_the_scale, sidebar, with_unit
from combcompare.options import REACTION_OPTIONS

_BY_SPECIES = [name for name, option in REACTION_OPTIONS.items() if option.form == "repeated"]
_EXAMPLES = {name: option.example for name, option in REACTION_OPTIONS.items() if option.example}
_NEXT_SPECIES = re.compile(r"[,;](?=\s*[A-Za-z][^,;=]*=)")
_KEEP_PHASES = labels.REACTION["keep_phases"]


def page() -> None:
    """Draw the page "Reaction"."""
    left, right = st.columns([3, 1])
    with left:
        equation = widgets.text(
            "equation",
            "Equation",
            placeholder="e.g. CO + 0.5 O2 -> CO2. If empty, the fuel on the left burns in oxygen.",
            help="If you give no coefficients, we balance it. Write (l) after a liquid. C and S are solids.",
        )
    with right:
        T = (
            widgets.text("T_reaction", labels.REACTION["T"], "", with_unit, placeholder=on_the_scale("25 °C"))
            or "25 °C"
        )
    constants, keep_phases = _constants_form()
    if equation:
        shared = sidebar(all_but("thermo"), "Your equation uses only the units and the thermodynamic data.")
    else:
        shared = sidebar(all_but("fuel", "thermo"), "The fuel burns in just enough oxygen.")
    with failures_shown(labels.REACTION):
        fuel = fuel_of(shared.fields)
        name, fuels = (equation, None) if equation else api.named_fuel(fuel)
        keys: dict[str, Any] = {
            "keep_phases": keep_phases,
            "fuels": fuels,
            **shared.settings("units", "thermo"),
        }
        keys |= {
            key: _NEXT_SPECIES.split(text) if key in _BY_SPECIES else text for key, text in constants.items()
        }
        found = api.reaction(name, T, **keys)
        said = [f"The fuel is {fuel_in_words(fuel)}"] if fuels else []
        said += in_words(constants, labels.REACTION) + ([_KEEP_PHASES] if keep_phases else [])
        show_notices(found.notices)
        heading, *answer = found.document()
        show([heading, *([Paragraph("; ".join(said) + ".")] if said else []), *answer])
        offer("Download the table", "reaction.csv", found.to_csv())
        caption = "The heat of reaction against temperature."
        figure = display.latest("reaction", (name, T, keys), lambda: figure_of(found, "reaction", caption))
        at = f"at {shared.scale.temperature(found.reaction.T):.6g} {shared.scale.unit}"
        show([figure], "; ".join([f"{found.reaction.equation} {at}", *said, f"{shared.thermo} data"]))


def _constants_form() -> tuple[dict[str, str], bool]:
    constants = {}
    with fold(labels.CONSTANTS, [*map("own_{}".format, _EXAMPLES), "keep_phases"]):
        for place, (key, example) in enumerate(_EXAMPLES.items()):
            if place % 2 == 0:
                columns = st.columns(2, vertical_alignment="bottom")
            with columns[place % 2]:
                constants[key] = widgets.text(
                    f"own_{key}", labels.REACTION[key], placeholder=f"e.g. {example}"
                )
        with columns[1]:
            keep_phases = widgets.switch("keep_phases", _KEEP_PHASES)
    return {key: text for key, text in constants.items() if text}, keep_phases
