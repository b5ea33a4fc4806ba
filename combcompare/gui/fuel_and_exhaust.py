"""Heating values, air and flue gas; and the air ratio from analyser readings."""

import streamlit as st

from combcompare import api
from combcompare.gui import forms
from combcompare.gui.display import failures_shown, show, show_notices

_READINGS = {"CO2 [%]": "9.8", "CO [%]": "0.02", "O2 [%]": "3.5", "HC [ppm]": "0"}
_DEFINED = "your fuel"


def page() -> None:
    with st.sidebar:
        fuel, oxidizer = forms.fuel_form(), forms.oxidizer_form()
    sheet, exhaust = st.tabs(["Heating values, air and flue gas", "λ from analyser readings"])
    with sheet, failures_shown():
        columns = st.columns(3)
        air = forms.given(
            air_ratio=columns[0].text_input("Air ratio λ", "1.2"),
            humidity=columns[1].text_input("Humidity", placeholder="60 %RH, or 0.01 kg/kg"),
        )
        flow = columns[2].text_input("Fuel flow", placeholder="100 kg/h")
        everything = st.toggle("Every quantity")
        show(api.fuel({**fuel, **air, "oxidizer": oxidizer}, flow=flow or None, all=everything).document())
    with exhaust, failures_shown():
        typed = {
            name: column.text_input(name, value)
            for column, (name, value) in zip(st.columns(4), _READINGS.items(), strict=True)
        }
        file = forms.upload_form("Or a table of dry readings")
        found = api.exhaust(
            file or forms.given(**typed),
            fuel.get("fuel", _DEFINED),
            oxidizer=oxidizer,
            fuels=None if "fuel" in fuel else {_DEFINED: fuel},
        )
        show_notices(found.notices)
        show(found.document())
