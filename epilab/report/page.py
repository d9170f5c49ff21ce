"""A report as one HTML page, with its figures inside it.

Names from the user's file reach the page only through the template, which escapes them. The
figures hold none: they mark nodes by their row in the table.
"""

from __future__ import annotations

import io
import re
from collections.abc import Callable
from typing import Any

import matplotlib.style
from markupsafe import Markup
from matplotlib.figure import Figure

from epilab import display
from epilab.figures.experiments import plot_thresholds
from epilab.figures.portraits import plot_degrees, plot_links
from epilab.figures.style import INK

#: Larger networks are not drawn: they would be a blot, and slow to lay out.
MOST_NODES, MOST_LINKS = 1000, 5000

SETTINGS = {
    **dict.fromkeys(["text.color", "axes.edgecolor", "axes.labelcolor"], INK),
    **dict.fromkeys(["xtick.color", "ytick.color"], INK),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "svg.fonttype": "none",
}


def render(report: Any) -> str:
    """Return the page of a `Report`."""
    network = report.network
    small = network.n_nodes <= MOST_NODES and network.n_edges <= MOST_LINKS
    return display.render(
        "report.html",
        report=report,
        drawing=_svg("links", plot_links, network) if small else None,
        degrees=_svg("degrees", plot_degrees, network.simplified()),
        curves={
            each.model: _svg(each.model, plot_thresholds, each.simulated, each.theories)
            for each in report.thresholds
            if each.simulated.betas.size
        },
    )


def _svg(name: str, draw: Callable[..., Any], *arguments: Any) -> Markup:
    """Return what `draw` draws as an svg element, with its ink in the page's text colour."""
    buffer = io.StringIO()
    with matplotlib.style.context(["default", SETTINGS]):
        matplotlib.rcParams["svg.hashsalt"] = name
        figure = Figure(figsize=(4.2, 3.4), layout="constrained")
        draw(*arguments, figure.subplots())
        no_metadata = dict.fromkeys(["Creator", "Date", "Format", "Type"])
        figure.savefig(buffer, format="svg", transparent=True, metadata=no_metadata)
    svg = buffer.getvalue()
    svg = re.sub(r'<g id="[^"]*"', "<g", svg[svg.index("<svg") :])  # ids would repeat on a page
    return Markup(svg.replace(INK, "currentColor"))
