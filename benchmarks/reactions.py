"""What generality costs: against the first release, against EoN, and with waiting times."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import EoN
import networkx as nx
import numpy as np

import epilab as ep
from benchmarks import releases
from benchmarks.package import NETWORKS
from benchmarks.timing import Row, best, pace

STANDARD = {
    "SI": "0.2",
    "SIS": "0.2, 1",
    "SIR": "0.3, 1",
    "SIRS": "0.3, 1, 0.5",
    "SEIR": "0.4, 2, 1",
}
TIMED = """
import time, timeit, epilab as ep
net = ep.networks.erdos_renyi(10**5, 10, rng=1)
for model in {models}:
    run = lambda: ep.simulate(model, net, t_max=12, rng=1)
    print(min(timeit.repeat(run, timer=time.process_time, number=1, repeat=5)))
"""
STEPPED = """
import time, timeit, epilab as ep
net = ep.networks.erdos_renyi(10**5, 10, rng=1)
run = lambda: ep.simulate(ep.SIS(0.05, 0.2), net, t_max=200, discrete=True, rng=1)
print(min(timeit.repeat(run, timer=time.process_time, number=1, repeat=3)))
"""
SIX = {
    "S + I -> E + I": 0.4,
    "S + A -> E + A": 0.2,
    "E -> I": 1.4,
    "E -> A": 0.6,
    "I -> R": 0.9,
    "I -> D": 0.1,
    "A -> R": 1,
}


def _speed_against(commit: str, program: str) -> np.ndarray:
    """The same seed gives the same events in both, so the times can be compared."""
    with tempfile.TemporaryDirectory() as folder:
        trees = releases.unpack(commit, Path(folder)), releases.ROOT
        rounds = [[releases.numbers_from(program, tree) for tree in trees] for _ in range(4)]
    then, now = np.min(rounds, axis=0)
    return then / now


class _QuickChoice(np.random.Generator):
    """EoN draws from long lists, which NumPy would copy at every event."""

    def choice(self, items: Any, *_: Any, **__: Any) -> Any:
        return items[int(self.random() * len(items))]


def _eon(model: ep.Reactions, graph: nx.Graph, t_max: float) -> int:
    alone, induced = nx.DiGraph(), nx.DiGraph()
    for (before, after, by), rate in model:
        if by:
            induced.add_edge((by, before), (by, after), rate=rate)
        else:
            alone.add_edge(before, after, rate=rate)
    start = {node: "S" if node % 100 else "I" for node in graph}
    options = {"tmax": t_max, "rng": _QuickChoice(np.random.PCG64(1))}
    t, *_ = EoN.Gillespie_simple_contagion(graph, alone, induced, start, ["I"], **options)
    return len(t) - 1


def speeds() -> Iterator[Row]:
    program = TIMED.format(models=", ".join(f"ep.{x}({rates})" for x, rates in STANDARD.items()))
    for commit in (releases.FIRST, releases.SECOND):
        pairs = zip(STANDARD, _speed_against(commit, program), strict=True)
        ratios = ", ".join(f"{name} {ratio:.2f}×" for name, ratio in pairs)
        yield Row(f"The standard models, against {commit}", ratios, "0.9×")
    (ratio,) = _speed_against(releases.SECOND, STEPPED)
    yield Row("Discrete SIS, N = 10⁵, 200 steps, against cda9031", f"{ratio:.1f}×", "1.5×; 3×")

    net = NETWORKS["Erdős–Rényi"](10**5)
    theirs = partial(_eon, ep.Reactions(SIX), net.to_networkx())
    (set_up, _), (seconds, events) = (best(partial(theirs, t_max), 1) for t_max in (1e-9, np.inf))
    seconds -= set_up
    ours = pace(ep.Reactions(SIX), net)
    speed = f"{ours / 1e6:.1f} million, {ours * seconds / events:.0f}× EoN"
    yield Row("Events a second, N = 10⁵: six states", speed, "150×")
    for name, beta, leaving, t_max in [("SIS", 0.2, "I -> S", 8), ("SIR", 0.3, "I -> R", None)]:
        gamma, plain = (
            pace(ep.Reactions({"S + I -> I + I": beta, leaving: x}), net, t_max)
            for x in (ep.Period(1, 4), 1)
        )
        yield Row(
            f"{name} with gamma periods, against exponential", f"{gamma / plain:.2f}×", "0.3×; 0.5×"
        )
