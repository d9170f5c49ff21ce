"""Fitted epidemics over their data."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from epilab.arguments import real
from epilab.conditions import GRID_POINTS
from epilab.figures.courses import axes_or_new, label_axes
from epilab.figures.style import COLORS, GREY, NAMES
from epilab.fitting.data import LETTERS, Series
from epilab.fitting.results import Fit, Forecast


def plot_forecast(forecast: Forecast, ax: Axes | None = None, letters: str = LETTERS) -> Axes:
    """Draw a curve and its band; for many locations, a thin curve each and their mean."""
    ax = axes_or_new(ax)
    for letter in letters:
        color, curve = COLORS[letter.upper()], getattr(forecast, letter)
        if curve.ndim == 2:
            ax.plot(forecast.t, curve.T, color=color, linewidth=0.5, alpha=len(curve) ** -0.5)
            curve = curve.mean(axis=0)
        else:
            ax.fill_between(forecast.t, *forecast.bands[letter], color=color, alpha=0.2, lw=0)
        ax.plot(forecast.t, curve, color=color, label=NAMES[letter.upper()])
    label_axes(ax, "time", "fraction of people")
    ax.legend(frameon=False)
    return ax


def plot_fit(
    fit: Fit, data: Sequence[Series], origin: float, t_max: float | None, ax: Axes | None
) -> Axes:
    """Draw the observed compartments: the fit as curves, and the (mean) data as points."""
    t, letters = data[0].t, data[0].letters
    if t_max is None:
        t_max = t[-1] + (t[-1] - t[0]) / 2 * (fit.method == "integral")
    if (end := real("t_max", t_max, low=-np.inf)) < t[-1]:
        raise ValueError(f"t_max={end:g} is before the last observation. Give {t[-1]:g} or more.")
    times = np.union1d(np.linspace(origin, end, GRID_POINTS), t)
    ax = plot_forecast(fit.forecast(times), ax, letters)
    for letter, values in zip(letters, np.mean([d.values for d in data], axis=0), strict=True):
        ax.plot(t, values, "o", color=COLORS[letter.upper()], markersize=4 if t.size < 40 else 2)
    if end > t[-1]:
        ax.axvline(t[-1], color=GREY, linestyle=":", linewidth=1)
    return ax
