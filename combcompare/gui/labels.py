"""What the controls are called, and the library's messages in those same words."""

from collections.abc import Mapping
from functools import partial

from combcompare.fields import CASE
from combcompare.messages import Fix, Place, Voice, worded
from combcompare.options import OPTIONS, REACTION_OPTIONS, READING_OPTIONS


def _labels(*options: str) -> list[str]:
    return [OPTIONS[name].label for name in options]


# The browser spells out what a field's own label gives as a symbol or a term.
FIELDS = {name: field.label for name, field in CASE.fields.items() if field.label} | {
    "phi": "Equivalence ratio φ",
    "constraint": "How it burns",
    "T": "Temperature of fuel and oxidizer",
    "T_fuel": "Fuel temperature",
    "T_oxidizer": "Oxidizer temperature",
    "T_products": "Exit temperature",
    "T_target": "Wanted flame temperature",
    "duty": "Heat wanted (duty)",
    "egr": "Recirculated exhaust",
    "basis": "Basis of the analysis",
    "correlation": "Formula for the heating value",
}
OWN_FUEL = "The fuel's own data"
A_NUMBER, A_TABLE, A_WORKBOOK, EXAMPLE = "A number", "A table", "A workbook", "The example workbook"
UNKNOWN_FUEL, CONSTANTS = "The fuel is unknown", "Your own constants"

METHODS, TOLERANCE, UNCERTAINTY, DATA = _labels("methods", "tolerance", "uncertainty", "thermo")
COLUMNS, SKIP, SHEET = _labels("columns", "skip_bad_rows", "sheet")
ENCODING = "Text encoding"
OWN_COLUMN, MINE, CELLS, ANSWER, RESIDUAL = _labels("own_columns", "mine", "cells", "answer", "residual")
EVERYTHING, STEPS = _labels("all", "steps")
QUANTITY, FLAME_OR_HEAT = "What your answer is", "a flame temperature or a heat"
CONDITIONS = {name: option.label for name, option in READING_OPTIONS.items()}
REACTION = {"T": "Temperature"} | {name: option.label for name, option in REACTION_OPTIONS.items()}

_CONTROLS = {name: option.label for name, option in OPTIONS.items() if option.label} | FIELDS
_CONTROLS |= {"encoding": ENCODING, "phi": CASE.fields["phi"].label}
_UNSEEN_PLACES = ("[case]", "[sweep]", "repair")  # a page has only one of each, and no name for it
# Where a control's label would not do, the words for a fix, by its option and its form.
_OWN_WORDS = {
    ("fuel", "using"): "in the sidebar",
    ("fuel", "option"): "the sidebar",
    ("fuel", "give"): f"untick “{UNKNOWN_FUEL}”",
    ("phi", "add"): "fill in the mixture in the sidebar",
    ("lhv", "option"): f"under “{OWN_FUEL}”",
    ("own_columns", "add"): f"choose it as “{OWN_COLUMN}”",
    ("own_columns", "using"): f"under “{A_TABLE}”, as “{OWN_COLUMN}”",
    ("format", "option"): "the table to download",
    ("plot", "option"): "the figure",
    ("list fuels", "command"): "“Library fuel” in the sidebar",
    ("list quantities", "command"): f"the list “{QUANTITY}”",
    ("in [case]", "key"): "in the sidebar",
}


def in_browser(part: Fix | Place, controls: Mapping[str, str] = _CONTROLS) -> str | None:
    """Word a part of a message for a page that has these controls. None means that it has no such control."""
    if isinstance(part, Place):
        return "" if part.name in _UNSEEN_PLACES else f"{controls.get(part.name, part.name)}: "
    if (words := _OWN_WORDS.get((part.option, part.form))) or part.option not in controls:
        return words
    control, is_order = f"“{controls[part.option]}”", part.form in ("add", "give")
    if part.option == "columns" and part.value:
        heading, meaning = part.value
        which = "its column" if heading == "HEADING" else f"“{heading}”"
        meaning = meaning.replace("FIELD", "the right field").replace(" [UNIT]", " and its unit")
        return f"{'by setting' if part.form == 'using' else 'set'} {which} to {meaning} under {control}"
    value = "=".join(part.value) if isinstance(part.value, tuple) else part.value
    if not is_order:
        return f"in {control}{f', as in {value}' if value else ''}" if part.form == "using" else control
    if part.option in OPTIONS and OPTIONS[part.option].form == "switch":
        return f"tick {control}"
    return f"fill in {control}" if value is None else f"set {control} to {value}"


def with_controls(controls: Mapping[str, str]) -> Voice:
    """Return the browser's voice on a page whose own controls have these labels."""
    return partial(in_browser, controls={**_CONTROLS, **controls})


def in_page_terms(message: str) -> str:
    """Return a message in the browser's words.

    >>> from combcompare.messages import add
    >>> in_page_terms("To run the other rows, " + add("skip_bad_rows") + ".")
    'To run the other rows, tick “Leave out bad rows”.'
    """
    return worded(message, in_browser)
