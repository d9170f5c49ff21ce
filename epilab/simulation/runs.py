"""One exact run of an epidemic."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from epilab.arguments import Floats, Ints, Seed, real
from epilab.conditions import DEFAULT_INFECTED, Nodes
from epilab.models import AnyModel
from epilab.results import TimeCourse
from epilab.simulation.compiled import NOBODY
from epilab.simulation.epidemics import Epidemic
from epilab.simulation.events import Log, apply_events, running_count
from epilab.simulation.group_epidemics import begin
from epilab.simulation.process import Process, draw_seeds, prepare
from epilab.simulation.tallies import Tally

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class TransmissionTree:
    """Who infected whom: a row for each infection in order of time, the first cases included.

    Attributes
    ----------
    t : ndarray
        The time of each infection.
    source, target : ndarray
        The node indices of the infector (-1 for a first case) and of the infected.
    labels : sequence
        The label of each node index.
    """

    t: Floats
    source: Ints
    target: Ints
    labels: Sequence[Hashable]

    def __len__(self) -> int:
        return self.t.size

    def __repr__(self) -> str:
        seeds = np.count_nonzero(self.source == NOBODY)
        return f"TransmissionTree({seeds} first cases, {len(self) - seeds} transmissions)"

    @cached_property
    def generation(self) -> Ints:
        """The number of transmissions between a first case and each infection."""
        latest, generations = {NOBODY: -1}, []
        for source, target in zip(self.source.tolist(), self.target.tolist(), strict=True):
            latest[target] = latest.get(source, -1) + 1
            generations.append(latest[target])
        return np.array(generations, np.int64)

    def to_frame(self) -> pd.DataFrame:
        """Return `t`, `source`, `target` and `generation`, with labels and None for no source."""
        import pandas as pd

        source, target = (
            pd.Series([None if x == NOBODY else self.labels[x] for x in end.tolist()], dtype=object)
            for end in (self.source, self.target)
        )
        columns = {"t": self.t, "source": source, "target": target, "generation": self.generation}
        return pd.DataFrame(columns)

    def to_networkx(self) -> nx.MultiDiGraph:
        """Return the infected nodes by label, with an arrow and its time ``t`` per transmission."""
        import networkx as nx

        graph = nx.MultiDiGraph()
        for t, source, target in zip(self.t.tolist(), self.source, self.target, strict=True):
            graph.add_node(self.labels[target])
            if source != NOBODY:
                graph.add_edge(self.labels[source], self.labels[target], t=t)
        return graph


class Run(TimeCourse):
    """One epidemic, as `simulate` returns it.

    A run that was given `times` keeps only its counts. The first use of `states`, `tree` or
    `n_events` then repeats it, with the same random numbers. A run on `Groups` follows no
    individuals, so it has `by_group` and `arrival_times` in place of those three.

    Attributes
    ----------
    t : ndarray
        The `times` asked for. Without them: 0 and the time of each event, or each discrete step.
        On `Groups`, an even grid.
    t_max : float
        The time up to which the run is known; infinite if it was left to end by itself.
    """

    def __init__(self, process: Process, seed: list[int]) -> None:
        self._process, self._seed, self.t_max = process, seed, process.end
        epidemic, grid = begin(process, np.random.default_rng(seed)), process.grid
        if isinstance(epidemic, Epidemic) and grid is None and not process.discrete:
            self._first = epidemic.first_states, epidemic.first_cases
            self._log = epidemic.whole_log("Give times= to keep only the counts at those times.")
            self.drawstyle = "steps-post"
            counts = self._counts_by_event()
            super().__init__(process.model, np.concatenate([[0.0], self._log.t]), process.n, counts)
        else:
            tally = Tally(process, process.fixed_grid(runs=1), runs=1, kept=1)
            epidemic.count(tally, 0, process.new_log())
            self.final_size = int(tally.ever[0]) / process.n
            t, table = tally.counts()
            parts = process.by_letter(table[0], tally.arrivals[0])
            super().__init__(process.model, t, process.n, *parts)

    def __repr__(self) -> str:
        return (
            f"Run({self.model} on {self.n_nodes} nodes, to t = {self._last_time:.4g}: "
            f"{round(self.infectious[-1] * self._process.n)} infected at the end, "
            f"final size {self.final_size:.4g})"
        )

    @property
    def _last_time(self) -> float:
        return self.t_max if self.t_max < math.inf else float(self.t[-1])

    def _begin(self) -> Epidemic:
        return Epidemic(self._process, np.random.default_rng(self._seed))

    @cached_property
    def _first(self) -> tuple[Ints, Any]:
        """Each node's state at time 0, and whether it is a first case."""
        epidemic = self._begin()
        return epidemic.first_states, epidemic.first_cases

    def _counts_by_event(self) -> dict[str, Ints]:
        process = self._process
        counts: dict[str, Ints] = {}
        for letter, change in zip(process.letters, process.effects, strict=True):
            counts[letter] = np.empty(self._log.t.size + 1, np.int64)
            counts[letter][0] = process.first_counts[process.chart.code(letter)]
            running_count(self._log.reaction, change, counts[letter])
        return counts

    @cached_property
    def _log(self) -> Log:
        return self._begin().whole_log("For node states or the tree, simulate a shorter time.")

    @property
    def n_events(self) -> int:
        """The number of changes of state."""
        return self._log.t.size

    @cached_property
    def final_size(self) -> float:
        """The fraction of all nodes ever infected, the first cases included."""
        touched = self._first[1].copy()
        touched[self._log.node[self._process.rules.infects[self._log.reaction]]] = True
        return int(np.count_nonzero(touched)) / self._process.n

    @cached_property
    def tree(self) -> TransmissionTree:
        """Who infected whom, and when."""
        log, seeds = self._log, np.flatnonzero(self._first[1])
        infections = self._process.rules.infects[log.reaction]
        return TransmissionTree(
            t=np.concatenate([np.zeros(seeds.size), log.t[infections]]),
            source=np.concatenate([np.full(seeds.size, NOBODY), log.source[infections]]),
            target=np.concatenate([seeds, log.node[infections]]),
            labels=self._process.population.labels,
        )

    def states(self, t: float) -> Ints:
        """Return each node's state at time `t`, by node index: 0, 1, 2, 3 for S, E, I, R.

        For `Reactions` it is the position in `compartments`, followed by R if that has none.
        An event at exactly `t` has already happened.
        """
        t = real("t", t, high=self.t_max)
        state, events = self._first[0].copy(), np.searchsorted(self._log.t, t, side="right")
        apply_events(self._log.rows(0, int(events)), self._process.rules, state)
        return state


def simulate(
    model: AnyModel,
    network: Any,
    *,
    t_max: float | None = None,
    infected: Nodes = DEFAULT_INFECTED,
    immune: Nodes | None = None,
    times: Any = None,
    discrete: bool = False,
    rng: Seed = None,
) -> Run:
    """Simulate one epidemic exactly.

    Parameters
    ----------
    model : SI, SIS, SIR, SIRS, SEIR or Reactions
        The model, with its rates.
    network : Network, TemporalNetwork, WellMixed, Groups, networkx graph or sparse matrix
        Who can infect whom.
    t_max : float, optional
        The end time. A model with no circle, such as SIR, needs none: it stops by itself.
    infected : int, float, iterable of labels or dict
        The first cases, in state I: that many random nodes, that fraction, or those nodes.
        A dict gives these for any states, as in ``{"E": 5, "I": 0.01}``. On `Groups`, in place
        of labels, say how many or what fraction of each: ``{"Rome": 5}``.
    immune : int, float or iterable of labels, optional
        Nodes that count as R throughout, given in the same way.
    times : array, optional
        Keep the counts only at these times. Without it there is a row for every event.
    discrete : bool
        Take synchronous steps, with the rates as probabilities per step and a row for each step.
    rng : int or numpy.random.Generator, optional
        The source of random numbers.

    Returns
    -------
    Run
        Counts and fractions over time, node states at any time, and who infected whom.

    Examples
    --------
    >>> import epilab as ep
    >>> run = simulate(ep.SI(1), ep.networks.ring(5), infected=[0], discrete=True)
    >>> run.I.tolist()
    [1, 3, 5]
    >>> run.states(1).tolist()
    [2, 2, 0, 0, 2]
    >>> run.tree
    TransmissionTree(1 first cases, 4 transmissions)
    """
    process = prepare(model, network, infected, immune, t_max, times, discrete)
    return Run(process, draw_seeds(rng, 1)[0])
