"""One run in progress: a stream of events, from whichever simulator fits."""

from __future__ import annotations

import abc
import bisect
import math
from collections.abc import Callable, Iterator
from functools import cached_property, partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from epilab.arguments import Floats, Ints
from epilab.networks import TemporalNetwork, WellMixed
from epilab.parallel import checkpoint
from epilab.simulation import bins, continuous, discrete, mixed, temporal
from epilab.simulation.events import Log, check_memory, count_on_grid, states_on_grid
from epilab.simulation.process import CHUNK, EVENT_BYTES, INTERVALS, Process
from epilab.simulation.timers import Timers, restock, set_timers

Simulator: TypeAlias = Callable[..., tuple[int, float]]


class Tally(NamedTuple):
    """What is kept of a run. A population with no groups counts as one."""

    t: Floats
    counts: Ints  # by group, state and time
    ever: int  # the number ever infected
    arrivals: Floats | None = None


class Stream(abc.ABC):
    """One run in progress, through each stretch of time in which no rate changes."""

    def __init__(self, process: Process, rng: np.random.Generator, timers: Timers | None) -> None:
        self.process, self.rng, self._timers, self.t = process, rng, timers, 0.0
        #: A fixed wait can end at the very last moment, and that event counts.
        self.end = math.nextafter(process.end, math.inf) if timers else process.end
        self._begin_epoch()

    @abc.abstractmethod
    def _simulator(self, since: float) -> Simulator:
        """Return the simulator for the rates that hold from the time `since`."""

    @abc.abstractmethod
    def counts(self, grid: Floats | None, runs: int = 1) -> Tally:
        """Run to the end and count, on `grid` or on one that fits. `runs` will be kept in all."""

    def _begin_epoch(self) -> None:
        changes = self.process.scheme.changes
        epoch = bisect.bisect_right(changes, self.t)
        self._next_change = changes[epoch] if epoch < len(changes) else math.inf
        self._advance = self._simulator(changes[epoch - 1])

    def _write(self, log: Log) -> int:
        checkpoint()
        if self._timers:
            restock(self._timers, self.process.scheme, self.rng)
        events, self.t = self._advance(log, self.t, min(self._next_change, self.end), self.rng)
        if self._next_change <= self.t and self._next_change < self.end:
            self.t = self._next_change
            self._begin_epoch()
        return events

    def chunks(self) -> Iterator[Log]:
        """Yield the events a few at a time. Each chunk is overwritten by the next."""
        log = Log.empty(CHUNK + self.process.reserve)
        while self.t < self.end:
            if events := self._write(log):
                yield log.rows(0, events)

    def _on_grid(
        self, first: Ints, count: Callable[[Log, Floats, Ints], None], grid: Any, runs: int
    ) -> tuple[Floats, Ints]:
        """Return a grid and the counts on it, given those at first and a way to `count` changes."""
        t, last = np.zeros(1) if grid is None else grid, 0.0
        changes = np.zeros((*first.shape, t.size), np.int64)
        changes[..., 0] = first
        for chunk in self.chunks():
            if (last := float(chunk.t[-1])) > t[-1]:
                longer = self._grid_past(last, runs)
                changes = np.diff(held_on(longer, t, changes.cumsum(axis=-1)), prepend=0)
                t, changes = longer, np.ascontiguousarray(changes)
            count(chunk, t, changes)
        kept = slice(np.searchsorted(t, last) + 1 if grid is None else None)
        return t[kept], changes[..., kept].cumsum(axis=-1)

    def _grid_past(self, end: float, runs: int) -> Floats:
        """Return a grid that reaches `end`, in steps of a power of two so that such grids nest."""
        end = 2.0 ** math.ceil(math.log2(end))
        intervals = end if self.process.discrete else INTERVALS
        self.process.check_grid(runs, intervals / 2)
        return np.arange(intervals + 1) * (end / intervals)


def held_on(grid: Floats, own: Floats, counts: Ints) -> Ints:
    """Move counts to a longer `grid`. Their `own` has all of its times, for as long as it lasts."""
    return counts[..., np.minimum(np.searchsorted(own, grid), own.size - 1)]


class Epidemic(Stream):
    """A run that follows every node. It can be read once, in any of several forms."""

    def __init__(self, process: Process, rng: np.random.Generator) -> None:
        self._state = state = process.draw_states(rng)
        self.first_states = state.copy()
        if process.start.immune.size:
            self.first_states[state == process.immune_code] = process.chart.code("R")
        super().__init__(process, rng, set_timers(process.scheme, state, rng))

    def _simulator(self, since: float) -> Simulator:
        process, state, timers = self.process, self._state, self._timers
        rules, population = process.rules_at(since), process.population
        if process.discrete:
            chain, clocks = discrete.Chain.of(rules), discrete.Clocks.empty(process.n)
            cases = ((state > 0) & (state < process.immune_code)).nonzero()[0].astype(np.int32)
            discrete.start_clocks(chain, clocks, state, cases, self.rng)
            return partial(discrete.advance, process.contacts, chain, clocks, state)
        if isinstance(population, WellMixed):
            crowd = mixed.gather(rules, state, population.k)
            return partial(mixed.advance, rules, crowd, timers, state)
        if isinstance(population, TemporalNetwork):
            timeline, crowd = population.timeline, mixed.gather(rules, state, 0)
            links = temporal.links_of(timeline, rules, state)
            return partial(temporal.advance, timeline, rules, links, crowd, timers, state)
        layout, aliases = process.layout_at(since)
        filled = bins.empty_bins(layout)
        bins.fill(layout, filled, state)
        codes = state.view(np.uint8)
        return partial(continuous.advance, layout, aliases, rules, filled, timers, codes)

    @cached_property
    def first_cases(self) -> Any:
        """Whether each node starts infected."""
        cases = np.zeros(self.process.n, bool)
        for code in self.process.case_codes:
            cases |= self.first_states == code
        return cases

    def whole_log(self, remedy: str) -> Log:
        """Return every event, or refuse with `remedy` as soon as they look too many to keep."""
        process, span = self.process, CHUNK + self.process.reserve
        log, events = Log.empty(span + min(process.n, 10**7) * 10), 0
        while self.t < self.end:
            if events + span > log.t.size:
                log = _doubled(log, events)
            events += self._write(log.rows(events, events + span))
            expected: float = events
            if process.chart.endless and events > 2e6 + 10 * process.n and self.t < math.inf:
                expected = events * process.end / self.t  # it has settled, and will go on so
            check_memory(expected * EVENT_BYTES, "Keeping every event of this run", remedy)
        return log.rows(0, events)

    def counts(self, grid: Floats | None, runs: int = 1) -> Tally:
        touched = self.first_cases.copy()

        def count(log: Log, t: Floats, changes: Ints) -> None:
            count_on_grid(log, self.process.rules, t, changes[0], touched)

        t, counts = self._on_grid(self.process.first_counts[None], count, grid, runs)
        return Tally(t, counts, int(np.count_nonzero(touched)))

    def history(self, grid: Floats) -> Ints:
        """Return the state of every node, with shape (times, nodes)."""
        history, row = np.empty((grid.size, self.process.n), np.int8), 0
        history[0] = self.first_states
        for chunk in self.chunks():
            row = states_on_grid(chunk, self.process.rules, grid, history, row)
        history[row + 1 :] = history[row]
        return history


def _doubled(log: Log, events: int) -> Log:
    larger = Log.empty(2 * log.t.size)
    for new, old in zip(larger, log, strict=True):
        new[:events] = old[:events]
    return larger
