"""A visit to the front end without a browser, through Streamlit's AppTest."""

import io
from unittest import mock

import pandas as pd
import streamlit as st
from streamlit.components.v2.component_manager import BidiComponentManager
from streamlit.testing.v1 import AppTest
from streamlit.testing.v1.util import patch_config_options

_BOXES = ("text_input", "selectbox", "multiselect", "radio", "checkbox")


def _script():
    import streamlit as st

    from combcompare.gui.app import draw

    draw(st.session_state["page to draw"])


class Visitor:
    """Opens a page by a link. Each action draws the page again, and fails if the page does."""

    def __init__(self, title, **link):
        self.app, self._files, self._tabs = AppTest.from_function(_script, default_timeout=120), {}, {}
        self.app.query_params.update(link)
        self.go(title)

    def _run(self):
        download_button = st.download_button

        def recording(label, data, *arguments, **looks):
            self._files[label] = data.encode() if isinstance(data, str) else data
            return download_button(label, data, *arguments, **looks)

        self._files.clear()
        for key, title in self._tabs.items():  # AppTest cannot click a tab, and forgets which is open
            self.app.session_state[key] = title
        with (
            mock.patch.object(st, "download_button", recording),
            # These two take longer than most pages. The server skips the first, and does the second once.
            patch_config_options({"runner.postScriptGC": False}),
            mock.patch.object(BidiComponentManager, "discover_and_register_components"),
        ):
            self.app.run()
        assert not self.app.exception and "combcompare failed here" not in self.errors, self.errors
        return self

    def go(self, title):
        self.app.session_state["page to draw"] = title
        return self._run()

    def open_tab(self, start):
        is_case = self.app.session_state["page to draw"] == "One case"
        title = next(tab.label for tab in self.app.tabs if tab.label.startswith(start))
        self._tabs["view of the case" if is_case else "tabs: sheet"] = title
        return self._run()

    @property
    def boxes(self):
        return [box for kind in _BOXES for box in getattr(self.app, kind)]

    def box(self, label):
        return next(box for box in self.boxes if box.label == label)

    def set(self, label, value):
        self.box(label).set_value(value)
        return self._run()

    def click(self, label):
        [button for button in self.app.button if button.label == label][-1].click()
        return self._run()

    def upload(self, start, name, content):
        box = next(box for box in self.app.file_uploader if box.label.startswith(start))
        box.set_value((name, content.encode("cp1252") if isinstance(content, str) else content, "text/plain"))
        return self._run()

    def download(self, label):
        """Return the file behind a button, whether it is at hand or is made at the click."""
        if label in self._files:
            return self._files[label]
        if label not in [button.label for button in self.app.button]:
            self._run()  # after a click on such a button, AppTest holds only that part of the page
            return self._files.get(label) or self._made(label)
        return self._made(label)

    def _made(self, label):
        self.click(label)
        return next(data for name, data in self._files.items() if name.startswith("Save "))

    def table(self, label):
        return pd.read_csv(io.BytesIO(self.download(label)))

    @property
    def words(self):
        return "\n".join(text.value for text in (*self.app.main.markdown, *self.app.main.caption))

    @property
    def errors(self):
        return "\n".join(error.value for error in self.app.error)

    @property
    def warnings(self):
        return "\n".join(warning.value for warning in self.app.warning)

    @property
    def captions(self):
        """Those of the figures."""
        return [caption for image in self.app.get("image") for caption in image.captions]

    @property
    def link(self):
        return {
            name: text if isinstance(text, str) else text[0] for name, text in self.app.query_params.items()
        }
