"""Showing the library's documents, figures and messages. Users' text is always escaped on its way."""

import logging
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import groupby

import streamlit as st

from combcompare.document import Block, Bullets, Fold, Grid, Heading, Paragraph, Picture
from combcompare.errors import InputError, InputWarning
from combcompare.gui.messages import in_page_terms
from combcompare.report.figures import style
from combcompare.report.figures.title_strip import titled
from combcompare.report.formats.markdown import escape, to_markdown
from combcompare.report.outcome import Drawable

_MOST_NOTICES = 5
# The page shows each result's notices, so the server need not print them.
warnings.simplefilter("ignore", InputWarning)


def show(blocks: Iterable[Block], case: str = "") -> None:
    """`case` is written into each figure."""
    for apart, run in groupby(blocks, lambda block: isinstance(block, Picture | Fold)):
        if not apart:
            st.markdown(to_markdown(map(_for_the_page, run)))
            continue
        for block in run:
            if isinstance(block, Picture):
                _show_picture(titled(block, case) if case else block)
            elif isinstance(block, Fold):
                with st.expander(escape(block.title)):
                    show(block.blocks, case)


def figure_of(result: Drawable, name: str, caption: str) -> Picture:
    with style.drawing():
        return style.picture(result.plot(), name, caption)


def show_notices(notices: Iterable[str]) -> None:
    said = [_as_lines(notice) for notice in dict.fromkeys(notices)]
    for notice in said[:_MOST_NOTICES]:
        st.warning(notice)
    if rest := said[_MOST_NOTICES:]:
        st.expander(f"More warnings: {len(rest):,}").markdown("  \n".join(rest))


@contextmanager
def failures_shown() -> Iterator[None]:
    """The message takes the place of the result. The inputs stay as typed."""
    try:
        yield
    except InputError as error:
        st.error(_as_lines(str(error)))
    except Exception as error:  # our own fault, or the machine's: still no traceback, and no silence
        logging.getLogger(__name__).exception("a page failed")
        st.error(escape(f"combcompare failed here ({type(error).__name__}: {error}). Your inputs are kept."))


def _show_picture(picture: Picture) -> None:
    with st.container(width=round(1.1 * picture.width), gap=None):
        st.image(picture.png, escape(picture.caption), width="stretch", output_format="PNG")
        st.download_button(
            "Download the figure",
            picture.png,
            f"{picture.name}.png",
            on_click="ignore",
            type="tertiary",
            icon=":material/download:",
        )


def _as_lines(message: str) -> str:
    return "  \n".join(map(escape, in_page_terms(message).split("\n")))


def _for_the_page(block: Block) -> Block:
    match block:
        case Heading(text, level):
            return Heading(in_page_terms(text), level + 2)
        case Paragraph(text):
            return Paragraph(in_page_terms(text))
        case Bullets(items):
            return Bullets([*map(in_page_terms, items)])
        case Grid():
            return replace(block, caption=in_page_terms(block.caption))
    return block
