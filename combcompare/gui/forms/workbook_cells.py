"""The cells of a workbook, picked from lists that start at our guesses, and the ranges to try them over."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import streamlit as st

from combcompare.checking.workbook.fields import FIELDS
from combcompare.checking.workbook.guess_cells import Candidate, Survey
from combcompare.fields import MIXTURE_FIELDS, NUMERIC_FIELDS, TEMPERATURE_FIELDS
from combcompare.gui import labels, widgets
from combcompare.gui.forms.sidebar import with_unit
from combcompare.gui.forms.working import quantity_box

_INLETS = {"K": ("300 K", "600 K"), "degC": ("25 °C", "325 °C"), "degF": ("80 °F", "600 °F")}
_EXITS = {"K": ("400 K", "600 K"), "degC": ("120 °C", "320 °C"), "degF": ("250 °F", "650 °F")}
_TEMPERATURES = {"T": _INLETS, "T_oxidizer": _INLETS, "T_products": _EXITS}
_MIXTURES = set(MIXTURE_FIELDS)
_WITHOUT_RANGE = FIELDS[FIELDS.index("fuel") :]
_MOST_SWEPT_UNASKED = 3
_WIDTHS = (5, 5, 2, 3, 3, 2)


@dataclass(frozen=True)
class Picked:
    """Holds the cells of a workbook that the user has picked.

    `cells` gives each input its 'FIELD [UNIT]'. `lacking` is what the user has yet to say.
    """

    cells: dict[str, str]
    answer: str
    residual: str | None
    sweep: dict[str, Any]
    lacking: list[str]

    @property
    def fields(self) -> set[str]:
        return {meaning.partition(" [")[0] for meaning in self.cells.values()}


def cell_form(survey: Survey, key: str) -> Picked:
    """Draw the boxes that pick a workbook's cells. `key` tells this workbook from the last one."""
    inputs = {each.cell: each for each in survey.inputs}
    guessed = [each.cell for each in survey.likely_inputs]
    chosen = st.multiselect(labels.CELLS, default=guessed, **_list(survey.inputs, survey, f"inputs {key}"))
    cells, lacking = {}, []
    sweep: dict[str, Any] = {}
    with st.container(gap="xsmall"):
        titles = ("Cell", "Holds", "Unit", "Try it from", "To", "Points") if chosen else ("",) * len(_WIDTHS)
        for place, title in zip(st.columns(_WIDTHS), titles, strict=True):
            place.caption(title)
        for cell in chosen:
            name, unit, axis = _input_row(inputs.get(cell, Candidate(cell, "", None, "")), sweep, key)
            if name is None:
                lacking.append(f"Say what {cell} holds, or take it out of “{labels.CELLS}”.")
                continue
            cells[cell] = _with(name, unit)
            sweep |= {name: axis} if axis else {}
    answer, residual = _answer_row(survey, key)
    if not chosen:
        lacking.append(f"Pick the “{labels.CELLS}”, which hold the amount of air and the inlet temperature.")
    if not answer:
        lacking.append(f"Pick the “{labels.ANSWER}”, which holds your result.")
    return Picked(cells, answer, residual, sweep, lacking)


def _input_row(each: Candidate, swept: dict[str, Any], key: str) -> tuple[str | None, str, dict[str, Any]]:
    def looks(box: str, of: str | None = "") -> dict[str, Any]:
        label = f"{box} of {each.cell}"
        return {
            "label": label,
            "key": f"{label} {of} {key}",
            "label_visibility": "collapsed",
        } | widgets.LASTING

    title, field_box, unit_box, *range_boxes = st.columns(_WIDTHS, vertical_alignment="center")
    title.text(f"{each.cell}  {each.label[:30]}")
    guess = FIELDS.index(each.meaning) if each.meaning else None
    name = field_box.selectbox(
        options=FIELDS, index=guess, format_func=_in_words, placeholder="choose", **looks("Field")
    )
    unit = unit_box.text_input(value=each.unit if name == each.meaning else "", **looks("Unit", name)).strip()
    is_set = name in swept or (name in _MIXTURES and swept.keys() & _MIXTURES)
    if name is None or name in _WITHOUT_RANGE or is_set:
        range_boxes[0].caption("" if name is None else "from the sidebar")
        return name, unit, {}
    usual = _usual_range(name) if len(swept) < _MOST_SWEPT_UNASKED else ("", "")
    start, end, count = (
        box.text_input(value=value, placeholder=empty, **looks(word, name)).strip()
        for box, word, value, empty in zip(
            range_boxes, ("Start", "End", "Points"), (*usual, "5"), ("the sidebar's", "", ""), strict=True
        )
    )
    start, end = (_in_unit(typed, unit, name) for typed in (start, end))
    points = int(count) if count.isdecimal() and len(count) < 10 else count
    return name, unit, {"from": start, "to": end, "points": points} if start or end else {}


def _usual_range(name: str) -> tuple[str, str]:
    if by_units := _TEMPERATURES.get(name):
        return by_units.get(widgets.held().get("units", "K"), by_units["K"])
    return NUMERIC_FIELDS[name].mild_sweep


def _in_unit(typed: str, unit: str, name: str) -> str:
    """Give a bare number the unit that stands beside its box."""
    if unit and typed[-1:].isdigit() and not any(map(str.isalpha, typed.lower().replace("e", ""))):
        return f"{typed} {unit.strip('[] ')}"
    return with_unit(typed) if name in TEMPERATURE_FIELDS else typed


def _answer_row(survey: Survey, key: str) -> tuple[str, str | None]:
    answer_box, kind_box, unit_box, residual_box = st.columns([9, 6, 2, 5])
    first = 0 if survey.answers else None
    answer = answer_box.selectbox(
        labels.ANSWER, index=first, **_list(survey.answers, survey, f"answer {key}")
    )
    shown, meaning = next(
        ((each.unit, each.meaning) for each in survey.answers if each.cell == answer), ("", "")
    )
    quantity = quantity_box(f"{answer} {key}", meaning, kind_box)
    unit = unit_box.text_input(
        "Its unit", shown, key=f"unit of the answer {answer} {key}", **widgets.LASTING
    ).strip()
    looks: dict[str, Any] = _list(survey.residuals, survey, f"residual {key}") | {
        "placeholder": "none",
        "help": "Fill this in only if your sheet needs Excel's Goal Seek. To make C10 equal to"
        " C11 by changing C8, type C10=C11 by C8.",
    }
    st.session_state.setdefault(looks["key"], survey.residual)  # unlike a default, this can be cleared
    residual = residual_box.selectbox(labels.RESIDUAL, index=None, **looks)
    return _with(f"{answer}={quantity}" if quantity else answer, unit) if answer else "", residual


def _list(cells: Sequence[Candidate], survey: Survey, key: str) -> dict[str, Any]:
    entries = {each.cell: _entry(each, survey.names.get(each.cell, "")) for each in cells}
    return {
        "options": list(entries),
        "format_func": lambda cell: entries.get(cell, cell),
        "accept_new_options": True,
        "placeholder": "Choose, or type an address or a name",
        "key": key,
        **widgets.LASTING,
    }


def _entry(each: Candidate, name: str) -> str:
    value = f"{each.value:.6g}" if isinstance(each.value, int | float) else str(each.value or "")[:20]
    words = [each.cell, *dict.fromkeys(filter(None, [each.label[:40], name])), f"{value} {each.unit}".strip()]
    guess = f" → {_in_words(each.meaning)}" if each.meaning else ""
    return " · ".join(words) + guess + ("" if each.feeds else " (the answer does not depend on it)")


def _in_words(field: str) -> str:
    return labels.FIELDS.get(field, field)


def _with(text: str, unit: str) -> str:
    return f"{text} [{unit.strip('[] ')}]" if unit else text
