"""The counts of some runs, on one grid of times."""

from __future__ import annotations

import math

import numpy as np

from epilab.arguments import Floats, Ints
from epilab.simulation.process import INTERVALS, Process


class Tally:
    """Where runs write their counts, a row each. A population with no groups counts as one.

    With no `grid`, it makes one that grows to fit the longest run. `kept` is the number of runs
    that the caller will keep in all, which decides whether there is memory for that.
    """

    def __init__(self, process: Process, grid: Floats | None, runs: int, kept: int) -> None:
        self._process, self._kept = process, kept
        self._is_fitted = grid is None
        self._last_event = 0.0
        self.t = np.zeros(1) if grid is None else grid
        #: By run, group, state and time: the change since the time before. The immune come last.
        self.changes = np.zeros(
            (runs, process.n_groups, process.immune_code + 1, self.t.size), np.int64
        )
        #: By run: the number ever infected.
        self.ever = np.zeros(runs, np.int64)
        #: By run and group: the time of the first case.
        self.arrivals = np.full((runs, process.n_groups), math.inf)

    def reach(self, time: float, run: int) -> None:
        """Make the grid long enough for an event of `run`. Later runs have not begun."""
        self._last_event = max(self._last_event, time)
        if time <= self.t[-1]:
            return
        # The grid's end is a power of two, so that the times of a longer one are among its own.
        end = 2.0 ** math.ceil(math.log2(time))
        intervals = end if self._process.discrete else INTERVALS
        self._process.check_grid(self._kept, intervals / 2)
        longer = np.arange(intervals + 1) * (end / intervals)
        changes = np.zeros((*self.changes.shape[:-1], longer.size), np.int64)
        so_far = held_on(longer, self.t, self.changes[: run + 1].cumsum(axis=-1))
        changes[: run + 1] = so_far
        changes[: run + 1, ..., 1:] -= so_far[..., :-1]
        self.t, self.changes = longer, changes

    def counts(self) -> tuple[Floats, Ints]:
        """Return the times, and the counts by run, group, state and time."""
        points = np.searchsorted(self.t, self._last_event) + 1 if self._is_fitted else self.t.size
        counts = self.changes[..., :points].cumsum(axis=-1)
        if self._process.start.immune.size:
            counts[:, :, self._process.chart.code("R")] += counts[:, :, -1]
        return self.t[:points], counts


def held_on(grid: Floats, own: Floats, counts: Ints, out: Ints | None = None) -> Ints:
    """Move counts to a longer `grid`. Their `own` has all of its times, for as long as it lasts."""
    return counts.take(np.searchsorted(own, grid), axis=-1, mode="clip", out=out)
