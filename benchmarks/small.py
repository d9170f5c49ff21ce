"""The sizes that a class uses, where setting a run up costs more than its events."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import EoN
import networkx as nx
import numpy as np

import epilab as ep
from benchmarks.timing import Row, best

GRAPH = nx.Graph(list(nx.karate_club_graph().edges))
CLUB = ep.Network(GRAPH)
SIR = ep.SIR(0.3, 1)
TIMED = ep.Reactions({"S + I -> I + I": 0.3, "I -> R": ep.Period(1, 4)})
POPULATIONS = {
    "network": CLUB,
    "weighted network": CLUB.with_weights(np.linspace(0.5, 1.5, CLUB.n_edges)),
    "`WellMixed`": ep.WellMixed(CLUB.n_nodes, CLUB.mean_degree),
    "`TemporalNetwork`": ep.TemporalNetwork(np.arange(CLUB.n_edges) % 4, *CLUB.edges.T, 2),
    "`Groups`": ep.Groups([17, 17], [[3.6, 1], [1, 3.6]]),
}
RUNS = 1000


def _in_turn(*works: Callable[[], Any], rounds: int) -> list[float]:
    """Time some works by turns, so that the machine is as fast for each. Return their best."""
    seconds = [[best(work, 1)[0] for work in works] for _ in range(rounds)]
    return np.min(seconds, axis=0).tolist()


def _ensembles(model: Any, population: Any, runs: int) -> None:
    for seed in range(RUNS // runs):
        ep.ensemble(model, population, runs=runs, infected=1, rng=seed, progress=False)


def _singly(models: list[Any], population: Any) -> None:
    rng = np.random.default_rng(1)
    for model in models:
        ep.simulate(model, population, infected=1, rng=rng)


def _eon() -> None:
    rng = np.random.default_rng(1)
    for first in rng.integers(CLUB.n_nodes, size=RUNS).tolist():
        EoN.fast_SIR(GRAPH, SIR.beta, SIR.mu, initial_infecteds=[first], rng=rng)


def speeds() -> Iterator[Row]:
    unlike = [ep.SIR(SIR.beta + 1e-9 * j, SIR.mu) for j in range(RUNS)]
    cases = {
        f"`ensemble` of {RUNS:,} runs": (partial(_ensembles, SIR, CLUB, RUNS), "5×; 10×"),
        "`ensemble` of 100 runs": (partial(_ensembles, SIR, CLUB, 100), ""),
        "`simulate`": (partial(_singly, [SIR] * RUNS, CLUB), "0.7×; 1.2×"),
        "`simulate`, with a new β each time": (partial(_singly, unlike, CLUB), ""),
    }
    eon, *ours = _in_turn(_eon, *(work for work, _ in cases.values()), rounds=7)
    for (name, (_, target)), seconds in zip(cases.items(), ours, strict=True):
        result = f"{seconds / RUNS * 1e6:.0f} µs a run, {eon / seconds:.1f}× EoN"
        yield Row(f"SIR on the karate club: {name}", result, target)

    for name, population in POPULATIONS.items():
        works = [partial(_ensembles, model, population, RUNS) for model in (SIR, TIMED)]
        works += [partial(_singly, [model] * RUNS, population) for model in (SIR, TIMED)]
        costs = [seconds / RUNS * 1e6 for seconds in _in_turn(*works, rounds=3)]
        result = "`ensemble` {:.0f} µs; {:.0f} µs. `simulate` {:.0f} µs; {:.0f} µs".format(*costs)
        yield Row(f"A run among 34, with a rate; with a `Period`: {name}", result, "")
