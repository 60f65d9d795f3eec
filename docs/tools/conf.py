"""Sphinx's settings. build_site.py runs it."""

from pygments.lexers.special import TextLexer
from sphinx.highlighting import lexers

import ocp

lexers["csv"] = TextLexer()

project = "human-ocp"
release = ocp.__version__
extensions = ["myst_parser", "equations"]
exclude_patterns = ["files"]
smartquotes = False  # it would turn the -- of an option into a dash
toc_object_entries_show_parents = "hide"

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3

html_theme = "furo"
html_title = f"human-ocp {release}"
html_math_renderer = "svg"
html_static_path = ["static"]
html_css_files = ["site.css"]
html_copy_source = False
html_show_copyright = False
# Excerpts are fetched from the pages, which a browser refuses for a site opened from disk.
html_show_search_summary = False
