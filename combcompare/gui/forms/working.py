"""The boxes for the steps of the user's working, and for the quantity of their answer."""

import re
from typing import Any

import streamlit as st

from combcompare import api
from combcompare.gui import labels, widgets

_NEXT_STEP = re.compile(r"[,;]\s*(?=[^\d,;=][^,;=]*=)")  # a decimal comma does not start a new step


def steps_box(name: str, example: str) -> list[str]:
    """Return the steps that are typed, as the option `steps` takes them. Each `name` keeps its own."""
    typed = widgets.text(
        f"{name}_steps",
        labels.STEPS,
        placeholder=f"Optional, e.g. {example}",
        help="Give values from your working, with commas between them, and we compare each with ours. Their"
        f" names are in brackets in the list “{labels.QUANTITY}”.",
    )
    return [step for step in _NEXT_STEP.split(typed) if step.strip()]


def quantity_box(key: str, guess: str = "", place: Any = st) -> str:
    """Return the quantity of the user's answer, or nothing for a flame temperature or a heat."""
    known = api.listing("quantities").table
    words = {"": labels.FLAME_OR_HEAT} | dict(
        zip(known["name"], known["description"] + " (" + known["name"] + ")", strict=True)
    )
    names = list(words)
    index = names.index(guess) if guess in words else 0
    return str(
        place.selectbox(
            labels.QUANTITY, names, index, format_func=words.get, key=f"quantity {key}", **widgets.LASTING
        )
    )
