"""Panels, each a small matplotlib figure of its own, and how they become SVG on a page."""

from __future__ import annotations

import io
import re
import uuid
from collections.abc import Iterable
from typing import Any, cast

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure

from epilab import display
from epilab.figures import outlines
from epilab.figures.style import INK, PALETTE

#: A collection with more marks than this is embedded as a picture, which keeps pages light.
_MOST_VECTOR_MARKS = 1500
#: A figure with this label is not stretched to fill its place, which would swell its type.
TO_SCALE = "to scale"


def panel(*, size: tuple[float, float] = (4.2, 3.1), **settings: Any) -> Axes:
    """Return the axes of a new panel, for `show` or for an explorable.

    Parameters
    ----------
    size : (float, float)
        Width and height in inches. Up to 5 inches wide, text stays readable on a phone.
    **settings
        Passed to ``ax.set``: `xlim`, `ylabel`, `yscale`, `title` and so on.

    Examples
    --------
    >>> panel(xlim=(0, 40), xlabel="days").get_xlabel()
    'days'
    """
    ax = Figure(figsize=size, layout="constrained").subplots()
    ax.spines[["top", "right"]].set_visible(False)
    ax.set_prop_cycle(color=PALETTE)
    if "title" in settings:
        ax.set_title(settings.pop("title"), fontsize="medium")
    ax.set(**settings)
    return ax


def show(*panels: Axes, title: str, alt: str) -> None:
    """Show panels side by side under a notebook cell, or stacked where the page is narrow.

    Parameters
    ----------
    *panels : Axes
    title : str
        A heading, which also heads the figure's slide.
    alt : str
        What the figure shows, for a reader who cannot see it.
    """
    if not display.in_notebook():
        raise RuntimeError("show() needs a notebook. In a script, use ax.figure.savefig(path).")
    drawn = [{"svg": to_svg(figure), "legend": None} for figure in figures_of(panels)]
    html = display.render("figure.html", title=title, alt=alt, panels=drawn)
    series = (s for f in figures_of(panels) for ax in f.axes for s in outlines.series_on(ax))
    outline = {"outline": outlines.outline(series)} if outlines.wanted() else {}
    display.publish(
        html, f"Figure: {title} (run the notebook to draw it)", kind="figure", **outline
    )


def figures_of(panels: Iterable[Axes]) -> list[Figure]:
    """Return the distinct figures that the axes belong to, in order."""
    panels = list(panels)
    if not panels or not all(isinstance(ax, Axes) for ax in panels):
        raise TypeError(
            f"Give one or more matplotlib axes, as made by figures.panel(), but got {panels!r}."
        )
    return list(dict.fromkeys(cast(Figure, ax.figure) for ax in panels))


def _fix_layout(figure: Figure) -> None:
    """Place the axes once and for all, since an explorable's marks rely on their staying put.

    ``savefig`` would do this by drawing the whole figure an extra time.
    """
    engine = figure.get_layout_engine()
    if engine is None:
        return
    canvas, dpi = figure.canvas, figure.dpi
    FigureCanvasSVG(figure)  # so that text is measured as it will be drawn
    figure.set_dpi(72)
    try:
        engine.execute(figure)
    finally:
        figure.set_dpi(dpi)
        figure.set_canvas(canvas)
    with mpl.rc_context({"figure.autolayout": False, "figure.constrained_layout.use": False}):
        figure.set_layout_engine(None)


def to_svg(figure: Figure) -> str:
    """Draw a figure as inline SVG in which black and white follow the page's theme."""
    for ax in figure.axes:
        for marks in ax.collections:
            if max(len(marks.get_paths()), *marks.get_offsets().shape) > _MOST_VECTOR_MARKS:  # type: ignore[union-attr]
                marks.set_rasterized(True)
    buffer = io.StringIO()
    with mpl.rc_context({"svg.fonttype": "path", "savefig.bbox": None}):
        _fix_layout(figure)
        figure.savefig(buffer, format="svg", transparent=True, dpi=200)
    svg = buffer.getvalue()
    body = svg[svg.index("</style>") :].partition("</defs>")[2]
    body = re.sub(r"<!--.*?-->", "", body, flags=re.DOTALL)
    body = re.sub(r' d="[^"]*"', lambda path: re.sub(r"(\.\d\d)\d+", r"\1", path[0]), body)
    body = re.sub(r"\s+", " ", body)
    body = re.sub(f"#000000|{INK}", "currentColor", body).replace("#ffffff", "var(--epilab-paper)")
    # Ids are shared by the whole page, so each drawing needs its own.
    body = re.sub(r'( id="|href="#|url\(#)', rf"\1p{uuid.uuid4().hex[:6]}", body)
    width, height = figure.get_size_inches() * 72
    scale = f' style="--inches: {width / 72:.2f}"' * (figure.get_label() == TO_SCALE)
    return f'<svg viewBox="0 0 {width:g} {height:g}" aria-hidden="true"{scale}>{body}'
