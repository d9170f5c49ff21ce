"""The marks that move in an explorable.

Every `color` is a matplotlib colour or a compartment's letter, and every `label` is plain text
for the legend under the panel. Sizes and widths are in points.
"""

from __future__ import annotations

import functools
import re
from dataclasses import dataclass, field
from html import escape
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from numpy.typing import ArrayLike

from epilab.arguments import one_of
from epilab.explorables import geometry
from epilab.explorables.geometry import UNITS, to_points
from epilab.figures.style import COLORS, GREY, INK

_DASHES = {"-": (), "--": (3.7, 1.8), ":": (1, 1.7), "-.": (6, 1.6, 1, 1.6)}
_ANCHORS = {"left": "start", "center": "middle", "right": "end"}


class Drawn(NamedTuple):
    """The data of a mark. A band's `y` has a row for each edge; segments have one for each end."""

    x: np.ndarray
    y: np.ndarray


@dataclass(frozen=True)
class Mark:
    """Some SVG to lay over `ax` and its entry in the legend; with no axes, a readout's HTML."""

    ax: Axes | None
    markup: str
    legend: str = ""
    #: Its label, and what it was made from: x and y, or a readout's value.
    label: str = ""
    data: Any = field(default=None, compare=False)


def curve(
    ax: Axes,
    x: ArrayLike,
    y: ArrayLike,
    *,
    color: Any = INK,
    linestyle: str = "-",
    width: float = 1.8,
    alpha: float = 1,
    steps: bool = False,
    label: str = "",
) -> Mark:
    """A line through the points, or one for each row of `y`. It breaks at NaN.

    With `steps`, each y holds until the next x, as the counts of a single run do.
    """
    lines = to_points(ax, np.atleast_2d(x), y)
    if steps:
        lines = lines.repeat(2, axis=1)
        lines = np.stack([lines[:, 1:, 0], lines[:, :-1, 1]], axis=-1)
    pen = _pen(color, width, alpha, linestyle)
    paths = "".join(f'<path d="{geometry.line_path(ax, line)}"/>' for line in lines)
    return Mark(ax, f"<g {pen}>{paths}</g>", _key(label, "M0 25h110", pen), label, (x, y))


def band(
    ax: Axes,
    x: ArrayLike,
    low: ArrayLike,
    high: ArrayLike,
    *,
    color: Any = GREY,
    alpha: float = 0.25,
    label: str = "",
) -> Mark:
    """The area between two curves."""
    outline = np.concatenate([to_points(ax, x, low), to_points(ax, x, high)[::-1]])
    return _filled(ax, outline[None], color, alpha, label, (x, (low, high)))


def bars(
    ax: Axes,
    x: ArrayLike,
    height: ArrayLike,
    *,
    width: ArrayLike = 0.8,
    bottom: ArrayLike = 0,
    color: Any = GREY,
    alpha: float = 0.8,
    label: str = "",
) -> Mark:
    """Bars centred on `x`, with `width` in the units of x."""
    x, height, width, bottom = np.broadcast_arrays(np.atleast_1d(x), height, width, bottom)
    across = x[:, None] + np.outer(width, [-0.5, -0.5, 0.5, 0.5])
    up = bottom[:, None] + np.outer(height, [0, 1, 1, 0])
    left, top, right, floor = geometry.box(ax, spill=0)
    corners = np.clip(to_points(ax, across, up), (left, top), (right, floor))
    return _filled(ax, corners[height != 0], color, alpha, label, (x, height))


def points(
    ax: Axes,
    x: ArrayLike,
    y: ArrayLike,
    *,
    color: Any = INK,
    size: ArrayLike = 6,
    alpha: float = 1,
    hollow: bool = False,
    label: str = "",
) -> Mark:
    """Dots of diameter `size`, such as nodes. `color` and `size` may give one for each dot."""
    centres = to_points(ax, x, y).reshape(-1, 2)
    color = _paint(color) if isinstance(color, tuple) else color
    size = np.rint(np.multiply(size, 2)) / 2
    markup = key = ""
    if isinstance(color, str) and np.ndim(size) == 0:  # all alike, which is the usual case
        if len(centres):
            markup = _dots(geometry.dots_path(centres), color, float(size), alpha, hollow)
    else:
        colors, sizes = np.broadcast_to(color, len(centres)), np.broadcast_to(size, len(centres))
        for paint, diameter in sorted(set(zip(colors.tolist(), sizes.tolist(), strict=True))):
            path = geometry.dots_path(centres[(colors == paint) & (sizes == diameter)])
            markup += _dots(path, paint, diameter, alpha, hollow)
    if label and (isinstance(color, str) or len(centres)):
        paint = color if isinstance(color, str) else np.ravel(color)[0]
        key = _legend(label, _dots("M55 25h0", paint, 8, alpha, hollow))
    return Mark(ax, markup, key, label, (x, y))


def segments(
    ax: Axes,
    starts: ArrayLike,
    ends: ArrayLike,
    *,
    color: Any = INK,
    linestyle: str = "-",
    width: float = 1,
    alpha: float = 1,
    label: str = "",
) -> Mark:
    """Straight lines, such as links, from each (x, y) row of `starts` to that of `ends`."""
    pairs = np.stack([np.reshape(starts, (-1, 2)), np.reshape(ends, (-1, 2))], axis=1)
    path = geometry.segments_path(to_points(ax, pairs[..., 0], pairs[..., 1]))
    pen = _pen(color, width, alpha, linestyle)
    return Mark(ax, f'<path {pen} d="{path}"/>', _key(label, "M0 25h110", pen), label, pairs.T)


def rule(
    ax: Axes,
    *,
    x: float | None = None,
    y: float | None = None,
    color: Any = GREY,
    linestyle: str = "--",
    width: float = 1.2,
    label: str = "",
) -> Mark:
    """A line right across the axes: upright at `x`, or level at `y`."""
    if (x is None) == (y is None):
        raise ValueError(f"A rule needs either x= or y=, but got x={x}, y={y}.")
    across = ax.get_xlim() if x is None else (x, x)
    up = ax.get_ylim() if y is None else (y, y)
    return curve(ax, across, up, color=color, linestyle=linestyle, width=width, label=label)


def text(
    ax: Axes,
    x: ArrayLike,
    y: ArrayLike,
    words: Any,
    *,
    color: Any = INK,
    size: float = 10,
    align: str = "center",
) -> Mark:
    """Plain text at a point, or a list of texts at as many points."""
    anchor = _ANCHORS[one_of("align", align, _ANCHORS)]
    places = to_points(ax, x, y).reshape(-1, 2) * UNITS
    texts = "".join(
        f'<text x="{left:.0f}" y="{top:.0f}">{escape(str(word))}</text>'
        for (left, top), word in zip(places, np.atleast_1d(words), strict=True)
    )
    font = f'font-size="{size * UNITS:g}" text-anchor="{anchor}" fill="{_paint(color)}"'
    return Mark(ax, f"<g {font}>{texts}</g>")


def readout(label: str, value: float | str) -> Mark:
    """A named value under the figure. A float is shown to three significant digits."""
    given = value
    if isinstance(value, float | np.floating):
        value = f"{value:,.0f}" if abs(value) >= 999.5 else f"{value:.3g}"
    shown = re.sub(r"\binf\b", "∞", str(value))
    if re.search(r"\bnan\b", shown):
        raise ValueError(f"The readout {label!r} is NaN. Show a word such as 'none' in this case.")
    return Mark(
        None, f"<span>{escape(label)}: <b>{escape(shown)}</b></span>", label=label, data=given
    )


@functools.cache
def _paint(color: Any) -> str:
    code = to_hex(COLORS.get(color, color))
    return "currentColor" if code in (INK, "#000000") else code


def _pen(color: Any, width: float, alpha: float, linestyle: str = "-") -> str:
    pen = f'stroke="{_paint(color)}" stroke-width="{width * UNITS:g}"'
    if dashes := _DASHES[one_of("linestyle", linestyle, _DASHES)]:
        pen += f' stroke-dasharray="{" ".join(f"{d * width * UNITS:.0f}" for d in dashes)}"'
    return pen if alpha == 1 else f'{pen} stroke-opacity="{alpha:g}"'


def _dots(path: str, color: Any, diameter: float, alpha: float, hollow: bool) -> str:
    dots = f'<path class="dot" {_pen(color, diameter, alpha)} d="{path}"/>'
    if hollow:
        dots += f'<path class="dot hole" stroke-width="{diameter * UNITS * 0.6:g}" d="{path}"/>'
    return dots


def _filled(
    ax: Axes, polygons: np.ndarray, color: Any, alpha: float, label: str, data: Any
) -> Mark:
    brush = f'fill="{_paint(color)}" fill-opacity="{alpha:g}"'
    markup = f'<path {brush} d="{geometry.area_path(polygons)}"/>'
    return Mark(ax, markup, _key(label, "M15 0h80v50h-80z", brush), label, data)


def _key(label: str, path: str, style: str) -> str:
    return _legend(label, f'<path {style} d="{path}"/>') if label else ""


def _legend(label: str, sample: str) -> str:
    return (
        f'<span><svg viewBox="0 0 110 50" aria-hidden="true">{sample}</svg>{escape(label)}</span>'
    )
