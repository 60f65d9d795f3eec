"""A Sphinx extension that draws equations as inline SVG with Matplotlib, so the site loads nothing."""

from html import escape

from docutils import nodes
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.textpath import TextPath
from sphinx.application import Sphinx
from sphinx.writers.html5 import HTML5Translator

_EM = 100  # the outline's units in one em
_LETTERS = {Path.MOVETO: "M", Path.LINETO: "L", Path.CURVE3: "Q", Path.CURVE4: "C", Path.CLOSEPOLY: "Z"}


def svg(tex: str) -> str:
    """One line of TeX as an outline in the text's colour. TeX that Matplotlib lacks raises a ValueError."""
    tex = " ".join(tex.split())
    font = FontProperties(math_fontfamily="stix")
    outline = TextPath((0, 0), "$" + tex.replace(r"\frac", r"\dfrac") + "$", size=_EM, prop=font)
    left, bottom, width, height = outline.get_extents().padded(4).bounds
    steps = "".join(
        _LETTERS[code] + ("" if code == Path.CLOSEPOLY else " ".join(f"{value:.1f}" for value in points))
        for points, code in outline.iter_segments(simplify=False)
    )
    return (
        f'<svg role="img" aria-label="{escape(tex)}" style="width: {1.2 * width / _EM:.2f}em" '
        f'viewBox="{left:.1f} {-bottom - height:.1f} {width:.1f} {height:.1f}">'
        f'<path transform="scale(1 -1)" fill="currentColor" d="{steps}"/></svg>'
    )


def _visit(translator: HTML5Translator, node: nodes.math | nodes.math_block) -> None:
    drawn = svg(node.astext())
    translator.body.append(drawn if isinstance(node, nodes.math) else f'<p class="equation">{drawn}</p>')
    raise nodes.SkipNode


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_html_math_renderer("svg", (_visit, None), (_visit, None))
    return {"parallel_read_safe": True}
