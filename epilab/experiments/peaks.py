"""Finding the peaks of a noisy, positive curve y(x) that is known at increasing x."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import polynomial

from epilab.arguments import Floats

#: A peak counts if it stands this many times higher than the valleys on both sides of it.
PROMINENCE = 1.5
#: The top of a peak is where the curve exceeds this share of its height.
TOP = 0.65
DEGREE = 3
DRAWS = 2000


@dataclass(frozen=True, eq=False)
class Summit:
    """The ends of the top of a peak, where it is highest, and a 95% interval for that."""

    ends: tuple[float, float]
    position: float
    interval: tuple[float, float]


def prominent_peaks(x: Floats, y: Floats, separation: float) -> list[int]:
    """Return the index of each peak, tallest first, leaving out any close to a taller one."""
    from scipy.signal import find_peaks

    found = find_peaks(np.log(y), prominence=np.log(PROMINENCE))[0]
    peaks: list[int] = []
    for index in found[np.argsort(-y[found])].tolist():
        if all(abs(x[index] - x[taller]) > separation for taller in peaks):
            peaks.append(index)
    return peaks


def basin(y: Floats, peak: int, peaks: list[int]) -> slice:
    """Return the points around `peak`, as far as the valleys before the next of the `peaks`."""
    before = max((other for other in peaks if other < peak), default=None)
    after = min((other for other in peaks if other > peak), default=None)
    start = 0 if before is None else before + int(y[before:peak].argmin())
    stop = len(y) if after is None else peak + int(y[peak:after].argmin()) + 1
    return slice(start, stop)


def top_of_peak(x: Floats, y: Floats) -> tuple[float, float]:
    """Return where the curve first rises into the top of its peak, and where it last leaves."""
    level = TOP * np.sort(y)[-3:].mean()  # the highest point alone is high partly by luck
    first, last = np.flatnonzero(y >= level)[[0, -1]]
    rising, falling = [max(first - 1, 0), first], [min(last + 1, len(y) - 1), last]
    low, high = (float(np.interp(level, y[side], x[side])) for side in (rising, falling))
    return low, high


def fit_summit(x: Floats, y: Floats, rng: np.random.Generator) -> Summit:
    """Fit a cubic to log y, and carry the scatter about it through to where it is highest."""
    design = polynomial.polyvander(np.interp(x, x[[0, -1]], [-1, 1]), DEGREE)
    solve = np.linalg.pinv(design)
    fitted = design @ solve @ np.log(y)
    # Refit with made-up noise of the size seen, itself uncertain: hence the chi-square.
    freedom = len(x) - DEGREE - 1
    scatter = np.sqrt(np.sum((np.log(y) - fitted) ** 2) / rng.chisquare(freedom, DRAWS))
    redrawn = fitted[:, None] + scatter * rng.standard_normal((len(x), DRAWS))

    fine = np.linspace(x[0], x[-1], 401)
    evaluate = polynomial.polyvander(np.linspace(-1, 1, fine.size), DEGREE) @ solve
    position = float(fine[(evaluate @ fitted).argmax()])
    low, high = np.quantile(fine[(evaluate @ redrawn).argmax(axis=0)], [0.025, 0.975]).tolist()
    return Summit((x[0], x[-1]), position, (min(low, position), max(high, position)))
