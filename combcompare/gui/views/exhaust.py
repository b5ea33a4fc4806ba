"""Analyser readings, typed or uploaded: a boiler's losses and efficiency, emissions and the air ratio."""

from collections.abc import Mapping
from contextlib import nullcontext
from typing import Any

import pandas as pd
import streamlit as st

from combcompare import api
from combcompare.common.document import Bullets, Heading, Paragraph, fixed
from combcompare.common.scales import displaying_in
from combcompare.gui import display, labels, widgets
from combcompare.gui.display import failures_shown, figure_of, offer_made, show, show_notices
from combcompare.gui.forms.fuel import all_but, fuel_in_words, fuel_of, in_words
from combcompare.gui.forms.sidebar import Shared, fold, on_the_scale, sidebar, with_unit
from combcompare.gui.forms.upload import Upload, columns_opened_if_blamed, table_upload
from combcompare.options import OPTIONS
from combcompare.report.boiler_columns import boiler_shown_in
from combcompare.report.results.calculators import ExhaustResult

_TYPED, _TABLE = "typed", "table"
_WAYS = {_TYPED: "One reading", _TABLE: "A table or a log"}
_GASES = {"O2": "%", "CO2": "%", "CO": "%", "NOx": "ppm", "HC": "ppm"}
_RARE_GASES = {
    "H2": "%",
    "CH4": "%",
    "N2": "%",
    "THC": "ppm",
    "NO": "ppm",
    "NO2": "ppm",
    "SO2": "ppm",
    "NH3": "ppm",
}
_RARE_CONDITIONS = {name: OPTIONS[name].example for name in ("P_air", "air_O2", "HC_carbons", "T_frozen")}
_OF_THE_INLETS = {"T_ambient": "as the air", "per_heat": OPTIONS["per_heat"].example}
_OF_A_BENCH = {name: OPTIONS[name].example for name in ("fuel_density", "orifice")}
_IN_THE_CASE = {"T_stack": "T_products", "T_air": "T_oxidizer"}
_OF_THE_CASE = ("T_fuel", "humidity")
_USUAL = {"T_stack": "180 °C", "T_air": "25 °C"}
_ANSWERS = {
    "stack_loss_lhv": "Stack loss, of the LHV",
    "efficiency_lhv": "Boiler efficiency, LHV",
    "efficiency_hhv": "Boiler efficiency, HHV",
}


def view() -> None:
    """Draw the tab for gas readings."""
    with st.container(horizontal=True, vertical_alignment="center", gap="large"):
        is_typed = widgets.way("readings", "Readings", _WAYS) == _TYPED
        is_unknown = widgets.switch(
            "unknown_fuel",
            labels.UNKNOWN_FUEL,
            help="We then find its ratio of hydrogen to carbon from O2 and CO2.",
        )
    upload, gases = None, {}
    if is_typed:
        gases = _gases_form(_GASES)
    else:
        label = "A row for each reading, with headings like O2 [%] and T_stack [°C]"
        upload = table_upload(label, "readings")
    conditions = _conditions_form(is_typed, is_unknown)
    rare = _RARE_CONDITIONS | ({} if is_typed else _OF_A_BENCH)
    with fold(
        "More gases and conditions" if is_typed else "More conditions",
        [*rare, *_OF_THE_INLETS, "wet", *map("read_{}".format, _RARE_GASES)],
    ):
        if is_typed:
            gases |= _gases_form(_RARE_GASES)
            if widgets.switch("wet", "The readings are of the wet gas"):
                gases = {heading.replace(" [", " wet ["): text for heading, text in gases.items()}
        conditions |= _boxes(rare) | _boxes(_OF_THE_INLETS)
    # The case's own temperatures serve where the boxes here are empty.
    borrowed = {name: field for name, field in _IN_THE_CASE.items() if not conditions[name]}
    both = ["T"] if "T_air" in borrowed and widgets.held().get("constraint") != "TP" else []
    used = ["oxidizer", *_OF_THE_CASE, *borrowed.values(), *both, *([] if is_unknown else ["fuel"])]
    shared = sidebar(all_but(*used), "The amount of air follows from your readings.")
    conditions |= {name: shared.fields.get(field, "") for name, field in borrowed.items()}
    conditions |= {name: shared.fields.get(name, "") for name in _OF_THE_CASE}
    conditions["T_fuel"] = conditions["T_fuel"] or shared.fields.get("T", "")
    conditions["T_air"] = conditions["T_air"] or shared.fields.get("T", "")
    if not (is_unknown or fuel_of(shared.fields).keys() & {"fuel", "ultimate", "formula"}):
        st.error(f"No fuel is given. Name one in the sidebar, or tick “{labels.UNKNOWN_FUEL}”.")
    elif is_typed and not _any_of(gases, "O2", "CO2"):
        show([Paragraph("Type a reading of O2 or CO2. Either alone is enough.")])
    elif upload or gases:
        for name in ("reference_O2", "per_heat"):
            if is_typed and conditions[name] and not _any_of(gases, "CO", "NO", "NO2", "NOx", "SO2", "NH3"):
                show_notices([f"“{labels.CONDITIONS[name]}” needs a reading of CO, NOx or SO2."])
                conditions[name] = ""
        with failures_shown(), displaying_in(shared.scale), boiler_shown_in(shared.scale):
            _results(upload or gases, {name: text for name, text in conditions.items() if text}, shared)


def _any_of(readings: Mapping[str, str], *gases: str) -> bool:
    return any(heading.split()[0] in gases for heading in readings)


def _gases_form(units: Mapping[str, str]) -> dict[str, str]:
    typed = {}
    for column, (gas, unit) in zip(st.columns(len(units)), units.items(), strict=True):
        with column:
            heading, usual = f"{gas} [{unit}]", "3" if gas == "O2" else ""
            typed[heading] = widgets.text(
                f"read_{gas}", heading, usual, placeholder="or 40 ppm" if gas == "CO" else None
            )
    return {heading: text for heading, text in typed.items() if text}


def _conditions_form(is_typed: bool, is_unknown: bool) -> dict[str, str]:
    held = widgets.held()
    both = held.get("T") if held.get("constraint") != "TP" else None
    of_the_case = {"T_stack": held.get("T_products"), "T_air": held.get("T_oxidizer") or both}
    usual = {name: on_the_scale(T) for name, T in _USUAL.items()}
    examples = {
        name: T or (f"e.g. {usual[name]}" if is_typed else "if no column gives it")
        for name, T in of_the_case.items()
    }
    defaults = {name: usual[name] for name, T in of_the_case.items() if is_typed and not (T or is_unknown)}
    return _boxes(examples | {"reference_O2": "e.g. 3 %, for CO, NOx and SO2"}, defaults)


def _boxes(examples: Mapping[str, str], defaults: Mapping[str, str] = {}) -> dict[str, str]:
    typed = {}
    for column, (name, example) in zip(st.columns(len(examples)), examples.items(), strict=True):
        with column:
            tidy = with_unit if name.startswith("T_") else str
            typed[name] = widgets.text(
                name, labels.CONDITIONS[name], defaults.get(name, ""), tidy, placeholder=on_the_scale(example)
            )
    return typed


def _results(readings: Upload | dict[str, str], conditions: dict[str, str], shared: Shared) -> None:
    fuel, oxidizer = fuel_of(shared.fields), shared.fields.get("oxidizer", "air")
    keys: dict[str, Any] = {"oxidizer": oxidizer, "units": shared.units, **fuel, **conditions}
    inputs = (readings, keys)
    if isinstance(readings, Upload):
        table: Any = readings.file
        keys = keys | {"columns": readings.columns, "skip_bad_rows": readings.skip_bad_rows}
        read = [readings.file.name]
    else:
        table, read = readings, [_reading_in_words(*reading) for reading in readings.items()]
    with columns_opened_if_blamed(readings) if isinstance(readings, Upload) else nullcontext():
        found = display.latest("readings", inputs, lambda: api.exhaust(table, **keys))
    burnt = fuel_in_words(fuel) if fuel else "An unknown fuel"
    if "fuel" in (column.field for column in found.columns_read):
        burnt = f"Each row's own fuel, or else {burnt},"
    percents = {
        name: _with(conditions[name], "%") for name in ("reference_O2", "air_O2") if name in conditions
    }
    if isinstance(readings, Upload):  # a column overrides its box
        columns = {column.field for column in found.columns_read}
        conditions = {name: text for name, text in conditions.items() if name not in columns}
    title, stated = (
        f"{burnt} in {oxidizer}",
        ", ".join([*read, *in_words(conditions | percents, labels.FIELDS | labels.CONDITIONS)]),
    )
    show([Heading(title, 1), Paragraph(stated)])
    blocks = found.details()
    if len(found.table) == 1:
        if blocks and isinstance(doubts := blocks[-1], Bullets):  # these must not hide below the answer
            show_notices(doubts.items)
            blocks = blocks[:-1]
        _headline(found.table.iloc[0])
    show_notices(found.notices)
    show(blocks)
    offer_made("Download the table", "exhaust.csv", found.to_csv)
    _figure(found, inputs, f"{title}: {stated}")


def _reading_in_words(heading: str, text: str) -> str:
    """Return a reading with its gas and its unit.

    >>> _reading_in_words("CO [%]", "0.02"), _reading_in_words("CO [%]", "40 ppm")
    ('CO 0.02 %', 'CO 40 ppm')
    """
    gas, _, unit = heading.removesuffix("]").partition(" [")
    return f"{gas} {_with(text, unit)}"


def _with(text: str, unit: str) -> str:
    return text if any(sign.isalpha() or sign == "%" for sign in text.replace("e", "")) else f"{text} {unit}"


def _headline(reading: pd.Series) -> None:
    known = reading.dropna()
    answers = {title: f"{fixed(100 * known[name], 2)} %" for name, title in _ANSWERS.items() if name in known}
    if "lambda_balance" in known:
        answers[labels.FIELDS["air_ratio"]] = fixed(known["lambda_balance"], 3)
    if "fuel_H_per_C" in known:
        answers["The fuel's H/C"] = fixed(known["fuel_H_per_C"], 2)
    for column, (title, value) in zip(
        st.columns(4 if len(answers) < 5 else 5), answers.items(), strict=False
    ):
        column.metric(title, value)


def _figure(found: ExhaustResult, inputs: Any, case: str) -> None:
    figure = display.latest(
        "exhaust figure", inputs, lambda: figure_of(found, "exhaust", "What the readings show.")
    )
    show([figure], case)
