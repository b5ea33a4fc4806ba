"""Inputs whose values outlive the page, and stand in its address, so that a link brings them back."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import streamlit as st

from combcompare.errors import quoted
from combcompare.fields import FIELDS
from combcompare.report.formats.markdown import escape

_HELD, _SHOWN, _PAGE, _IGNORED = "held values", "values shown", "page shown", "ignored in the link"
_SEPARATOR = ";"
# For a box that belongs to an upload: it keeps its value off the screen, but stays out of the address.
LASTING: dict[str, Any] = {"persist_state": "session"}
_ALIASES = {field.other_flag: name for name, field in FIELDS.items() if field.other_flag}


@contextmanager
def in_address(page: str) -> Iterator[None]:
    """Keep the values of a page in its address while the page is drawn.

    A visit's first page takes its values from the link, and says which it could not use.
    """
    state = st.session_state
    linked = (
        {} if _HELD in state else {_ALIASES.get(name, name): text for name, text in st.query_params.items()}
    )
    state.setdefault(_HELD, dict(linked))
    state[_PAGE], state[_SHOWN], state[_IGNORED] = page, {}, []
    top = st.container()
    yield
    if ignored := [f"{name}={text}" for name, text in linked.items() if name not in state[_SHOWN]]:
        state[_IGNORED] += ignored
    if state[_IGNORED]:
        words = ", ".join(map(quoted, state[_IGNORED]))
        top.warning(
            escape(f"The link holds {words}, which this page cannot use. That part of the link is ignored.")
        )
    address = {name: text for name, text in state[_SHOWN].items() if text is not None}
    if address != st.query_params.to_dict():
        st.query_params.from_dict(address)


def held() -> dict[str, str]:
    """Return whatever was typed or chosen in this visit, by the name of its box."""
    return st.session_state[_HELD]


def text(name: str, label: str, default: str = "", tidy: Callable[[str], str] = str, **looks: Any) -> str:
    """Draw a text box, and return its text. `tidy` rewrites what is typed, in the box too."""
    value = held().get(name, default)
    st.text_input(label, **_tied(name, value, default, value, lambda typed: tidy(typed.strip())), **looks)
    return value


def choice(
    name: str,
    label: str,
    options: Sequence[str],
    default: str | None = None,
    widget: Callable[..., Any] = st.selectbox,
    **looks: Any,
) -> str:
    """Draw a list, and return the chosen option. The first is the default, unless another is named."""
    default = options[0] if default is None else default
    if held().get(name, default) not in options:
        st.session_state[_IGNORED].append(f"{name}={held().pop(name)}")
    value = held().get(name, default)
    widget(label, options, **_tied(name, value, default, value, lambda chosen: chosen or default), **looks)
    return value


def way(name: str, label: str, ways: Mapping[str, str]) -> str:
    """Draw a row of buttons, and return the key of the chosen one. `ways` has the label of each."""
    looks: dict[str, Any] = {"horizontal": True, "format_func": ways.get, "label_visibility": "collapsed"}
    return choice(name, label, list(ways), None, st.radio, **looks)


def several(name: str, label: str, options: Sequence[str], default: Sequence[str], **looks: Any) -> list[str]:
    """Draw a list from which several options can be chosen, and return those."""
    usual = _SEPARATOR.join(default)
    value = held().get(name, usual)
    chosen = list(dict.fromkeys(filter(None, value.split(_SEPARATOR))))
    offered = list(dict.fromkeys([*options, *chosen]))
    st.multiselect(label, offered, **_tied(name, value, usual, chosen, _SEPARATOR.join), **looks)
    return chosen


def switch(name: str, label: str, **looks: Any) -> bool:
    """Draw a box to tick, and return whether it is ticked."""
    value = held().get(name, "")
    is_on = value.lower() not in ("", "0", "no", "off", "false")
    st.checkbox(label, **_tied(name, value, "", is_on, lambda ticked: "yes" if ticked else ""), **looks)
    return is_on


def steering(
    name: str, label: str, options: Sequence[str], now: str, widget: Callable[..., Any], **looks: Any
) -> str:
    """Draw a choice between boxes. It stays out of the address, as those boxes show what it is `now`."""
    chosen = choice(name, label, options, now, widget, **looks)
    st.session_state[_SHOWN][name] = None
    return chosen


def open_tab(name: str, titles: Mapping[str, str]) -> tuple[str, Any]:
    """Draw tabs whose choice stands in the address. Return the open one's key in `titles`, and the tab."""
    first, key = next(iter(titles)), f"tabs: {name}"
    wanted = held().get(name, first)
    st.session_state.setdefault(key, titles.get(wanted, titles[first]))
    tabs = dict(zip(titles, st.tabs(list(titles.values()), key=key, on_change="rerun"), strict=True))
    held()[name] = chosen = next((word for word, tab in tabs.items() if tab.open), first)
    if wanted in titles:  # else the page says that the link's word is left out
        put_in_address(name, None if chosen == first else chosen)
    return chosen, tabs[chosen]


def put_in_address(name: str, value: str | None) -> None:
    """Put a value in the page's address, even if it is the default. None keeps it out."""
    st.session_state[_SHOWN][name] = value


def _tied(name: str, value: str, default: str, state: Any, as_text: Callable[[Any], str]) -> dict[str, Any]:
    """Return the keywords that tie a box to the value that is held for it.

    Streamlit forgets a box that is off the page, so each is filled from what is held.
    """
    key = f"{st.session_state[_PAGE]}: {name}"
    if st.session_state.get(key) != state or key not in st.session_state:
        st.session_state[key] = state
    st.session_state[_SHOWN][name] = None if value == default else value
    return {"key": key, "on_change": lambda: held().update({name: as_text(st.session_state[key])})}
