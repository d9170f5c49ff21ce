"""Weighted networks, timed contacts and places."""

from collections.abc import Iterator
from functools import partial

import EoN
import numpy as np

import epilab as ep
from benchmarks.package import NETWORKS, SIR, SIS
from benchmarks.timing import Row, best, pace


def _weights() -> Iterator[Row]:
    plain = NETWORKS["Erdős–Rényi"](10**5)
    spread = 10 ** np.random.default_rng(1).uniform(0, 4, plain.n_edges)
    net = plain.with_weights(spread / spread.mean())
    graph = net.to_networkx()
    for model, t_max, theirs in [(SIS, 8, EoN.fast_SIS), (SIR, np.inf, EoN.fast_SIR)]:
        ours, unweighted = (pace(model, each, t_max) for each in (net, plain))
        options = {"rho": 0.01, "tmax": t_max, "transmission_weight": "weight"}
        seconds, (t, *_) = best(partial(theirs, graph, model.beta, 1, **options), 1)
        result = f"{ours / unweighted:.2f}× unweighted, {ours * seconds / (len(t) - 1):.0f}× EoN"
        yield Row(f"Events a second, N = 10⁵: weighted {model.name}", result, "0.4×, 80×")


def _contacts() -> Iterator[Row]:
    rng, seconds = np.random.default_rng(1), []
    for contacts in (70_000, 700_000):
        u, step = rng.integers([0, 1], 400, (contacts, 2)).T
        t = 20 * rng.integers(contacts // 10, size=contacts)
        net = ep.TemporalNetwork.from_indices(t, u, (u + step) % 400, range(400), duration=20)
        mu = 15 / net.span  # so that the epidemic lasts as long as the record
        model = ep.SIR(2 * mu / net.mean_degree, mu)
        seconds.append(best(partial(ep.ensemble, model, net, runs=1000, infected=10, rng=1), 2)[0])
    yield Row("1,000 SIR runs, 70,000 contacts among 400", f"{seconds[0]:.1f} s", "5 s")
    yield Row("Ten times the contacts", f"{seconds[1] / seconds[0]:.1f}× the time", "12×")


def _places() -> Iterator[Row]:
    routes = ep.datasets.airlines(weighted=True)
    sizes = np.round(routes.strengths * 10**6 / routes.strengths.sum())
    places = ep.Groups(sizes, 10, 0.01 * routes.adjacency / routes.strengths[:, None])
    seconds, run = best(partial(ep.simulate, ep.SIR(0.05, 0.2), places, infected={0: 20}, rng=1))
    measure = f"SIR among a million people in {sizes.size} places"
    yield Row(measure, f"{seconds:.2f} s, final size {run.final_size:.2f}", "2 s")


def speeds() -> Iterator[Row]:
    yield from _weights()
    yield from _contacts()
    yield from _places()
