"""Files to take away. Each is made before it is offered, so that a failure shows on the page."""

from collections.abc import Callable
from itertools import count

import streamlit as st

from combcompare.gui.display import failures_shown

_PRESSES = count()
# Presses the one button that has just been drawn, once it is there.
_PRESS = """<script>(function press(tries) {{
    const button = document.querySelector(".st-key-{key} button");
    button ? button.click() : tries && setTimeout(press, 50, tries - 1);
}})(200)</script>"""


def offer(label: str, name: str, data: bytes | str) -> None:
    """For a file that is at hand."""
    st.download_button(label, data, name, on_click="ignore", icon=":material/download:")


@st.fragment
def offer_made(label: str, name: str, make: Callable[[], bytes | str]) -> None:
    """For a file that takes a while. It is made at the click, and then comes of itself."""
    if st.button(label, icon=":material/download:"):
        with failures_shown(), st.spinner(f"Making {name}"):
            key = f"made-{next(_PRESSES)}"
            st.download_button(
                f"Save {name} again", make(), name, key=key, on_click="ignore", type="tertiary"
            )
            st.html(_PRESS.format(key=key), unsafe_allow_javascript=True)
