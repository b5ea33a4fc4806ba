"""Boxes for uploads. A file is kept for the whole visit, until it is replaced or removed."""

from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

import streamlit as st

from combcompare.api.arguments import sent_file
from combcompare.inputs.tables.file import TableFile
from combcompare.report.formats.markdown import escape

_NUMBERS = count()


class Kept(NamedTuple):
    """Holds an uploaded file. `key` tells it from any other upload, even from one of the same name."""

    file: TableFile
    key: str


def kept(slot: str) -> dict[str, Kept]:
    """Return the files that this visit holds for one box, by their names."""
    return st.session_state.setdefault(f"files of {slot}", {})


def keep(slot: str, name: str, data: bytes) -> None:
    """Hold a file as if it had been uploaded."""
    kept(slot)[name] = Kept(sent_file(name, data), f"upload {next(_NUMBERS)}")


def file_box(label: str, suffixes: Sequence[str] | None, slot: str, several: bool = False) -> list[Kept]:
    """Draw a box for uploads, and name the files in use under it. Return those files."""
    state, files = st.session_state, kept(slot)
    key = state.setdefault(f"box of {slot}", f"{slot} box {next(_NUMBERS)}")

    def take() -> None:
        if not several:
            files.clear()
        for upload in state[key] if several else filter(None, [state[key]]):
            keep(slot, upload.name, upload.getvalue())
        del state[f"box of {slot}"]  # a new, empty box takes its place, so that each file is listed once

    def remove(name: str) -> None:
        files.pop(name, None)

    with st.container(gap="xsmall"):
        st.file_uploader(label, suffixes, accept_multiple_files=several, key=key, on_change=take)
        for name, each in files.items():
            with st.container(horizontal=True, vertical_alignment="center"):
                st.markdown(f"File in use: **{escape(name)}**")
                st.button(
                    "Remove",
                    f"remove {each.key}",
                    on_click=remove,
                    args=(name,),
                    type="tertiary",
                    icon=":material/close:",
                )
    return list(files.values())
