"""The inputs that several pages share. They gather text; the library reads it."""

from collections.abc import Collection
from functools import cache
from typing import Any

import streamlit as st

from combcompare import api
from combcompare.inputs import limits
from combcompare.inputs.table_file import TableFile

_NITROGEN = "O2 and N2"
_TEXT_FIELDS = {
    "phi": ("φ", "1"),
    "T_fuel": ("Fuel inlet T", ""),
    "T_oxidizer": ("Oxidizer inlet T", "25 °C"),
    "P": ("Pressure", "1 atm"),
}


@cache
def library_fuels() -> list[str]:
    return api.listing("fuels").table["name"].tolist()


def fuel_form() -> dict[str, Any]:
    way = st.radio("Fuel", ["Library", "Mixture", "Analysis"], horizontal=True)
    if way == "Library":
        return {"fuel": st.selectbox("Library fuel", library_fuels(), library_fuels().index("methane"))}
    if way == "Mixture":
        return {
            "fuel": st.text_input(
                "Mixture, by mole", "CH4:0.9, H2:0.1", help="For mass fractions, start with 'mass:'."
            )
        }
    return given(
        ultimate=st.text_input("Ultimate analysis, mass %", "C:80, H:5, O:4.5, N:1.5, S:1, ash:8"),
        basis=st.selectbox("Basis", api.choices("bases")),
        hhv=st.text_input("Higher heating value", placeholder="33.2 MJ/kg, or empty for a correlation"),
    )


def oxidizer_form() -> str:
    choice = st.selectbox("Oxidizer", ["air", "dry-air", "O2", _NITROGEN, "Mixture"])
    if choice == _NITROGEN:
        return f"O2:1, N2:{st.number_input('Moles of N2 per mole of O2', 0.0, 100.0, 3.76, 0.25):g}"
    return st.text_input("Oxidizer mixture, by mole", "O2:0.3, CO2:0.7") if choice == "Mixture" else choice


def case_form(swept: Collection[str] = ()) -> dict[str, Any]:
    """Every field of a case but those that are swept."""
    fields = {} if "fuel" in swept else fuel_form()
    if "oxidizer" not in swept:
        fields["oxidizer"] = oxidizer_form()
    asked = [name for name in _TEXT_FIELDS if name not in swept]
    for place, name in enumerate(asked):
        if place % 2 == 0:
            columns = st.columns(2, vertical_alignment="bottom")
        fields |= given(
            **{
                name: columns[place % 2].text_input(
                    *_TEXT_FIELDS[name], placeholder="25 °C" if name == "T_fuel" else ""
                )
            }
        )
    fields["constraint"] = st.radio(
        "Constraint", ["HP", "UV"], horizontal=True, captions=["burner", "closed vessel"]
    )
    return fields


def methods_form() -> list[str]:
    return st.multiselect("Methods", api.choices("methods"), api.choices("default methods"))


def upload_form(label: str) -> TableFile | None:
    upload = st.file_uploader(label, ["csv", "tsv", "txt", "xlsx", "xls", "ods"])
    if upload is None:
        return None
    sheet = (
        st.text_input("Sheet", placeholder="found by its headings")
        if upload.name.lower().endswith(("xlsx", "xls", "ods"))
        else ""
    )
    return TableFile(
        upload.name, upload.getvalue(), sheet or None, limits.GUI_UNPACKED_BYTES, limits.GUI_CASES
    )


def given(**fields: Any) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if str(value).strip()}
