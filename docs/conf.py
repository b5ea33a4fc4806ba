"""Sphinx's settings for the manual. `make docs` builds it into build/manual."""

import sys
from pathlib import Path

from pygments.lexers.special import TextLexer
from sphinx.highlighting import lexer_classes

from combcompare import __version__

sys.path.insert(0, str(Path(__file__).parent / "_extensions"))
lexer_classes["csv"] = TextLexer

project = "combcompare"
author = "The combcompare contributors"
copyright = f"2026, {author}"
release = __version__

extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "numpydoc",
    "sphinx_copybutton",
    "generated_reference",
    "offline",
]
exclude_patterns = ["reports"]
default_role = "literal"
smartquotes = False  # it would turn the two hyphens of a flag into a dash
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
autodoc_typehints = "none"
add_module_names = False
toc_object_entries_show_parents = "hide"
numpydoc_show_class_members = False
copybutton_exclude = ".gp, .go"  # the prompt and the output

html_theme = "furo"
html_title = "combcompare"
html_math_renderer = "mathml"
html_static_path = ["_static"]
html_css_files = ["manual.css"]
html_show_sourcelink = html_copy_source = html_show_sphinx = False
