"""Keeps the site free of the network. Equations become MathML, which browsers draw themselves."""

import re
from pathlib import Path

from docutils import nodes
from docutils.utils.math.latex2mathml import tex2mathml
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.writers.html5 import HTML5Translator

_FETCHED = re.compile(
    r"""<(?:script|link|img)\b[^>]*(?:src|href)="(?:https?:)?//[^"]+|url\(["']?https?://[^)]+"""
)


def _inline(writer: HTML5Translator, node: nodes.math) -> None:
    writer.body.append(tex2mathml(node.astext(), as_block=False))
    raise nodes.SkipNode


def _block(writer: HTML5Translator, node: nodes.math_block) -> None:
    for equation in node.astext().strip().split("\n\n"):
        writer.body.append(f'<div class="math">{tex2mathml(equation, as_block=True)}</div>')
    raise nodes.SkipNode


def _warn_of_fetches(app: Sphinx, error: Exception | None) -> None:
    for path in Path(app.outdir).rglob("*"):
        if path.suffix in (".html", ".css"):
            for found in _FETCHED.findall(path.read_text(encoding="utf-8")):
                logging.getLogger(__name__).warning("%s needs the network: %s", path.name, found)


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_html_math_renderer("mathml", (_inline, None), (_block, None))
    app.connect("build-finished", _warn_of_fetches)
    return {"parallel_read_safe": True}
