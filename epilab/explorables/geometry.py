"""From data coordinates to short SVG path strings, laid over a panel that is already drawn."""

from __future__ import annotations

import itertools

import numpy as np
from matplotlib.axes import Axes
from matplotlib.path import Path
from numpy.typing import ArrayLike

from epilab.arguments import Floats

#: Marks are placed on a grid of this many units to the point, as whole numbers.
UNITS = 5
#: Marks may spill this many points past the axes, so that a dot on the edge stays whole.
SPILL = 3


def to_points(ax: Axes, x: ArrayLike, y: ArrayLike) -> Floats:
    """Return positions in points from the figure's top left, with x and y on the last axis."""
    try:
        xy = np.empty((*np.broadcast(x, y).shape, 2))
    except ValueError:
        raise ValueError(
            f"A mark's x and y must be equally long, but have shapes {np.shape(x)}, {np.shape(y)}."
        ) from None
    xy[..., 0] = x
    xy[..., 1] = y
    pixels = ax.transData.transform(xy.reshape(-1, 2))
    pixels[:, 1] = ax.figure.bbox.height - pixels[:, 1]
    return (pixels * (72 / ax.figure.dpi)).reshape(xy.shape)


def box(ax: Axes, spill: float = SPILL) -> tuple[float, float, float, float]:
    """Return the left, top, right and bottom of the region where marks show, in points."""
    scale = 72 / ax.figure.dpi
    left, bottom, right, top = (ax.bbox.get_points().ravel() * scale).tolist()
    height = ax.figure.bbox.height * scale
    return left - spill, height - top - spill, right + spill, height - bottom + spill


def line_path(ax: Axes, vertices: Floats) -> str:
    """Return a polyline, cut to the axes, broken at NaN and rid of points too close to see."""
    if len(vertices) < 2:
        return ""
    path = Path(vertices).cleaned(remove_nans=True, clip=box(ax), simplify=True)
    codes = np.asarray(path.codes)
    grid = _on_grid(np.asarray(path.vertices)[codes != Path.STOP])
    starts = (codes == Path.MOVETO).nonzero()[0].tolist()
    pieces = (grid[start:stop] for start, stop in itertools.pairwise([*starts, len(grid)]))
    return "".join(_relative(piece) for piece in pieces if len(piece) > 1)


def area_path(polygons: Floats) -> str:
    """Return closed polygons, given with shape (polygons, corners, 2)."""
    grid = _on_grid(_finite(polygons))
    return "".join(f"{_relative(polygon)}z" for polygon in grid if len(polygon) > 2)


def segments_path(ends: Floats) -> str:
    """Return separate straight lines, given with shape (lines, 2, 2)."""
    grid = _on_grid(_finite(ends))
    grid[:, 1] -= grid[:, 0]
    return "M%d %dl%d %d" * len(grid) % tuple(grid.ravel().tolist())


def dots_path(centres: Floats) -> str:
    """Return lines of no length, which a round pen draws as dots."""
    grid = _on_grid(centres[np.isfinite(centres).all(axis=1)])
    return "M%d %dh0" * len(grid) % tuple(grid.ravel().tolist())


def _finite(vertices: Floats) -> Floats:
    if np.isnan(vertices).any():
        raise ValueError("A band, bar or segment has a NaN coordinate. Leave that point out.")
    return vertices


def _on_grid(vertices: Floats) -> np.ndarray:
    return np.rint(np.minimum(np.maximum(vertices, -1e5), 1e5) * UNITS).astype(int)


def _relative(grid: np.ndarray) -> str:
    moves = grid[1:] - grid[:-1]
    steps = " ".join([f"{dx} {dy}" for dx, dy in moves.tolist() if dx or dy]) or "0 0"
    x, y = grid[0].tolist()
    return f"M{x} {y}l{steps.replace(' -', '-')}"
