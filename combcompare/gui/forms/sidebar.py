"""The one case of every page, in the sidebar. The boxes gather text; the library reads it."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

import streamlit as st

from combcompare import api
from combcompare.api.arguments import sent_thermo
from combcompare.common.ratios import RATIOS
from combcompare.common.scales import Scale, read_scale
from combcompare.fields import MIXTURE_FIELDS, NUMERIC_FIELDS, TEMPERATURE_FIELDS
from combcompare.gui import labels, widgets
from combcompare.gui.forms.files import file_box, kept
from combcompare.gui.forms.fuel import fuel_form, own_data
from combcompare.options import OPTIONS
from combcompare.report.names import method_label

_EXAMPLES = {name: field.example for name, field in NUMERIC_FIELDS.items() if field.label}
_MIXTURES = {name: _EXAMPLES[name] for name in MIXTURE_FIELDS}
_USUAL = {name: _EXAMPLES[name] for name in ("T_fuel", "T_oxidizer", "P", "humidity")}
_MORE = {name: text for name, text in _EXAMPLES.items() if name not in (*_MIXTURES, *_USUAL, "T")}
_CONSTRAINTS = {
    "HP": "at constant pressure (burner)",
    "UV": "at constant volume (closed vessel)",
    "TP": "at a temperature that you give",
}
_DATA = {"nasa": "NASA (1993)", "glenn": "NASA Glenn (2002)", "gri30": "GRI-Mech 3.0"}
_HINTS = {
    "T_products": "The temperature at which the gas leaves. With it, the answer is the heat given off.",
    "duty": "The heat that you need at the exit temperature. Each method then gives the fuel flow for it.",
    "egr": "The share of the mixture, by mass, that is exhaust gas fed back (EGR).",
}
_ON_THE_MIXTURE = (
    "Say how much air there is. At φ = 1 there is just enough to burn the fuel. A smaller φ is lean"
    " (more air), and a larger φ is rich (less air)."
)
_OXIDIZERS = ("air", "dry-air", "O2", "none")
_NITROGEN, _MIXTURE = "O2 and N2", "Mixture"
_OXIDIZER_WORDS = {
    "dry-air": "dry air, with argon and CO2",
    "O2": "pure oxygen",
    _NITROGEN: "oxygen and nitrogen",
    _MIXTURE: "another mixture",
}
_UNITS = {"K": "K", "degC": "°C", "degF": "°F"}
_T_ICE = -read_scale("degC").temperature(0.0)
_BARE = re.compile(r"[+-]?\d+([.,]\d*)?")


@dataclass(frozen=True)
class Shared:
    """Holds what is set in the sidebar. `fields` are those that are filled in and that the page uses."""

    fields: dict[str, str]
    methods: list[str]
    units: str
    tolerance: str | None
    uncertainty: str | None
    thermo: str

    @property
    def scale(self) -> Scale:
        return read_scale(self.units)

    def settings(self, *names: str) -> dict[str, Any]:
        """Return these settings as keywords for the functions of `api`. By default all are returned."""
        return {name: getattr(self, name) for name in names or [*vars(self)][1:]}


def sidebar(unused: Collection[str] = (), note: str = "") -> Shared:
    """Draw the sidebar, and return what it holds. The `unused` boxes are greyed, and keep their values.

    'fuel' stands for all that defines one, and any field that sets the mixture for all that do.
    """
    with st.sidebar:
        units = _units_form()
        if note:
            st.caption(note)
        fuel = fuel_form("fuel" in unused)
        fields = {"oxidizer": _oxidizer_form("oxidizer" in unused)}
        if fields["oxidizer"] != "none":
            fields |= _mixture_form(any(name in unused for name in _MIXTURES))
        fields |= _state_form(unused)
        fields |= _folded(
            "Heat, flow and exhaust", _MORE | ({} if "T" in fields else {"T": _EXAMPLES["T"]}), unused
        )
        fuel |= _folded(labels.OWN_FUEL, own_data(), own_data() if "fuel" in unused else ())
        settings = _settings_form(unused)
    fields |= {} if "fuel" in unused else fuel
    return Shared(
        {name: text for name, text in fields.items() if text and name not in unused}, units=units, **settings
    )


def with_unit(typed: str) -> str:
    """Add the chosen unit to a temperature that was typed without one, so that the box shows it."""
    units = widgets.held().get("units", "K")
    return (
        f"{typed} {_UNITS[units]}" if units != "K" and units in _UNITS and _BARE.fullmatch(typed) else typed
    )


def on_the_scale(example: str) -> str:
    """Restate an example that ends in a temperature, such as 'e.g. 25 °C', on the scale that was chosen."""
    units = widgets.held().get("units", "K")
    scale = read_scale(units if units in _UNITS else "K")

    def restated(found: re.Match[str]) -> str:
        if found[2] == scale.unit:
            return found[0]
        kelvins = float(found[1]) + (_T_ICE if found[2] == "°C" else 0)
        return f"{scale.temperature(kelvins):.5g} {scale.unit}"

    return re.sub(r"([\d.]+) (K|°C)$", restated, example)


def field_box(name: str, default: str = "", **looks: Any) -> str:
    """Draw the box for one field of the case, and return its text."""
    tidy = with_unit if name in TEMPERATURE_FIELDS else str
    return widgets.text(name, looks.pop("label", labels.FIELDS[name]), default, tidy, **looks)


def _units_form() -> str:
    title, choice = st.columns(2, gap=None)
    title.markdown("### combcompare")
    with choice:
        looks: dict[str, Any] = {"format_func": _UNITS.get, "label_visibility": "collapsed"}
        return widgets.choice("units", "Units", list(_UNITS), widget=st.segmented_control, **looks)


def _oxidizer_form(disabled: bool) -> str:
    held = widgets.held()
    if "oxidizer kind" not in held:
        held["oxidizer kind"] = (
            held.get("oxidizer", "air") if held.get("oxidizer", "air") in _OXIDIZERS else _MIXTURE
        )
    kinds = [*_OXIDIZERS[:-1], _NITROGEN, _MIXTURE, "none"]
    looks: dict[str, Any] = {
        "format_func": lambda kind: _OXIDIZER_WORDS.get(kind, kind),
        "help": "The gas that the fuel burns in. Choose none if your fuel mixture already holds its oxygen.",
    }
    kind = widgets.steering(
        "oxidizer kind", "Oxidizer", kinds, "air", st.selectbox, disabled=disabled, **looks
    )
    if kind == _MIXTURE:
        oxidizer = widgets.text("oxidizer", "Oxidizer mixture, by mole", "O2:0.3, CO2:0.7", disabled=disabled)
    elif kind == _NITROGEN:
        oxidizer = "O2:1, N2:" + widgets.text("N2", "Moles of N2 per mole of O2", "3.76", disabled=disabled)
        widgets.put_in_address("N2", None)
    else:
        oxidizer = kind
    widgets.put_in_address("oxidizer", None if oxidizer == "air" else oxidizer)
    return oxidizer


def _mixture_form(disabled: bool) -> dict[str, str]:
    held = widgets.held()
    held.setdefault("set by", next((name for name in _MIXTURES if name in held), "phi"))
    left, right = st.columns([5, 2], gap="xsmall", vertical_alignment="bottom")
    with left:
        looks: dict[str, Any] = {"format_func": labels.FIELDS.get, "disabled": disabled}
        name = widgets.steering(
            "set by", "Amount of air", list(_MIXTURES), "phi", st.selectbox, help=_ON_THE_MIXTURE, **looks
        )
    if (last := held.get("last set by", name)) != name:
        held |= _restated(last, held.get(last, _MIXTURES[last]), name)
    held["last set by"] = name
    with right:
        value = field_box(name, _MIXTURES[name], label_visibility="collapsed", disabled=disabled)
    widgets.put_in_address(name, value)
    return {} if disabled else {name: value}


def _restated(old: str, typed: str, new: str) -> dict[str, str]:
    """Return the same mixture as φ, an air ratio or an excess air, which need no fuel to convert them.

    >>> _restated("excess_air", "50 %", "air_ratio"), _restated("phi", "0.8", "excess_air")
    ({'air_ratio': '1.5'}, {'excess_air': '25 %'})
    """
    try:
        number = float(typed.removesuffix("%")) / 100 if old == "excess_air" else float(typed)
        restated = RATIOS[new].from_phi(RATIOS[old].to_phi(number))
        return {new: f"{100 * restated:.5g} %" if new == "excess_air" else f"{restated:.6g}"}
    except (ValueError, ZeroDivisionError, KeyError):
        return {}


def _state_form(unused: Collection[str]) -> dict[str, str]:
    above = st.container()
    looks: dict[str, Any] = {"format_func": _CONSTRAINTS.get, "disabled": "constraint" in unused}
    constraint = widgets.choice("constraint", labels.FIELDS["constraint"], list(_CONSTRAINTS), **looks)
    with above:
        if constraint == "TP":
            given = field_box("T", "2000 K", label="Temperature of the products", disabled="T" in unused)
            fields = {"T": given} | _in_pairs({name: _USUAL[name] for name in ("P", "humidity")}, unused)
        else:
            both = widgets.held().get("T")
            fields = _in_pairs(
                _USUAL | (dict.fromkeys(("T_fuel", "T_oxidizer"), both) if both else {}), unused
            )
    return fields | {"constraint": constraint}


def _in_pairs(examples: Mapping[str, str], unused: Collection[str]) -> dict[str, str]:
    fields = {}
    for place, (name, example) in enumerate(examples.items()):
        if place % 2 == 0:
            columns = st.columns(2, gap="xsmall", vertical_alignment="bottom")
        with columns[place % 2]:
            fields[name] = _example_box(name, example, unused)
    return fields


def _folded(title: str, examples: Mapping[str, str], unused: Collection[str]) -> dict[str, str]:
    with fold(title, examples):
        return {name: _example_box(name, f"e.g. {example}", unused) for name, example in examples.items()}


def _example_box(name: str, example: str, unused: Collection[str]) -> str:
    return field_box(name, placeholder=on_the_scale(example), help=_HINTS.get(name), disabled=name in unused)


def fold(title: str, names: Collection[str], is_set: bool = False) -> Any:
    """Return a fold, which starts open if anything in it is set, so that no value in use is hidden."""
    is_set = is_set or any(widgets.held().get(name) for name in names)
    opened = st.session_state.setdefault("folds opened", set())
    opened |= {title} if is_set else set()
    return st.expander(title, expanded=title in opened)


def _data_form(disabled: bool) -> str:
    """Return the name of a bundled set of data, or else the file that was uploaded in its place."""
    looks: dict[str, Any] = {
        "format_func": lambda name: _DATA.get(name, name),
        "disabled": disabled or bool(kept("thermo")),
    }
    named = widgets.choice("thermo", labels.DATA, api.choices("data"), **looks)
    if disabled:
        return named
    own = file_box("Or your own data: a Cantera YAML or Chemkin file", None, "thermo")
    return sent_thermo(own[0].file) if own else named


def _settings_form(unused: Collection[str]) -> dict[str, Any]:
    def looks(name: str, advice: str) -> dict[str, Any]:
        return {"help": advice, "disabled": name in unused}

    with fold(
        "Methods, uncertainty and data",
        ("methods", "tolerance", "uncertainty", "thermo"),
        bool(kept("thermo")),
    ):
        methods = widgets.several(
            "methods",
            labels.METHODS,
            api.choices("methods"),
            api.choices("default methods"),
            accept_new_options=True,
            format_func=method_label,
            **looks(
                "methods",
                "To give a method an option, type it like constant-cp(cp_at=1200 K).",
            ),
        )
        tolerance = widgets.text(
            "tolerance",
            labels.TOLERANCE,
            placeholder=f"e.g. {OPTIONS['tolerance'].example}",
            **looks("tolerance", OPTIONS["tolerance"].help),
        )
        uncertainty = widgets.text(
            "uncertainty",
            labels.UNCERTAINTY,
            placeholder=f"e.g. {OPTIONS['uncertainty'].example}",
            **looks("uncertainty", "How uncertain your inputs are. Give one standard deviation for each."),
        )
        thermo = _data_form("thermo" in unused)
    typed = {"tolerance": tolerance, "uncertainty": uncertainty}
    return {"methods": methods, "thermo": thermo} | {
        name: None if name in unused else text or None for name, text in typed.items()
    }
