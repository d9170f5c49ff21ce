"""Invariants, seeding, odd inputs and refusals."""

import os
import subprocess
import sys

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import epilab as ep
from epilab.simulation import outbreak_sizes, quasi_stationary

rates = st.sampled_from([0, 0.05, 0.5, 1])
models = st.one_of(st.builds(ep.SI, rates), *(st.builds(m, rates, rates) for m in (ep.SIS, ep.SIR)))
models |= st.one_of(*(st.builds(m, rates, rates, rates) for m in (ep.SIRS, ep.SEIR)))
sizes, seeds = st.integers(3, 60), st.integers(0, 1000)
graphs = st.builds(nx.gnp_random_graph, sizes, st.floats(0, 0.3), seeds)
populations = graphs | st.builds(ep.WellMixed, sizes, st.integers(0, 5))
RING = ep.networks.ring(20)


@given(models, populations, st.booleans(), seeds)
def test_counts_states_and_tree_tell_one_story(model, population, discrete, seed):
    options = {"infected": 2, "immune": [0], "discrete": discrete, "rng": seed}
    run = ep.simulate(model, population, t_max=6, **options)
    counts = np.array([run.S, run.E, run.I, run.R])
    assert (counts.sum(axis=0) == run.n_nodes).all()
    for t, column in zip(run.t, counts.T, strict=True):
        assert np.bincount(run.states(t), minlength=4).tolist() == column.tolist()
        assert run.states(t)[0] == 3
    assert discrete or (np.abs(np.diff(counts)).sum(axis=0) == 2).all()

    tree = run.tree
    assert run.final_size == len(set(tree.target)) / run.n_nodes
    for t, source, target in zip(tree.t[2:], tree.source[2:], tree.target[2:], strict=True):
        before = run.states(np.nextafter(t, 0))
        assert (before[source], before[target]) == (2, 0)
        assert isinstance(population, ep.WellMixed) or population.has_edge(source, target)

    sampled = ep.simulate(model, population, times=[0, 2, 6], **options)
    assert sampled.I.tolist() == run.I[np.searchsorted(run.t, [0, 2, 6], "right") - 1].tolist()
    assert sampled.final_size == run.final_size
    np.testing.assert_array_equal(sampled.tree.source, tree.source)


@given(models, graphs, st.booleans(), seeds)
def test_counting_identities(model, graph, discrete, seed):
    t_max = 4 if model.reinfects else None
    many = ep.ensemble(model, graph, runs=3, t_max=t_max, infected=2, discrete=discrete, rng=seed)
    assert many.by_node("I").sum(axis=0) == pytest.approx(many.I.mean(axis=0))
    assert many.by_node("S").sum(axis=0) == pytest.approx(many.S.mean(axis=0))
    np.testing.assert_array_equal(many.pairs("SI"), many.pairs("IS"))
    letters = many.fractions
    assert (sum(many.pairs(a + b) for a in letters for b in letters) == 2 * graph.size()).all()
    if t_max is None:
        assert many.final_sizes == pytest.approx(1 - many.s[:, -1])


def test_a_long_log_matches_its_replay():
    net, model = ep.networks.regular(200, 4, rng=1), ep.SIS(1, 1)
    run = ep.simulate(model, net, t_max=500, infected=0.5, rng=1)
    again = ep.simulate(model, net, times=[500], infected=0.5, rng=1)
    assert again.n_events == run.n_events == len(run.t) - 1 > 100_000
    assert again.I[0] == run.I[-1] == (run.states(500) == 2).sum()


def test_the_seed_alone_decides():
    def counts(**options):
        return ep.ensemble(ep.SIR(2, 1), RING, runs=130, **options).I.tolist()

    assert counts(rng=1) == counts(rng=np.random.default_rng(1), n_jobs=2) != counts(rng=2)


SAMPLE = """
import epilab as ep
net, sample = ep.networks.barabasi_albert(100, 2, rng=1), []
for population in net, ep.WellMixed(100, 4):
    for discrete in False, True:
        for model in ep.SIRS(0.9, 0.2, 0.5), ep.SEIR(0.4, 0.5, 0.3):
            run = ep.simulate(model, population, t_max=9, infected=9, discrete=discrete, rng=1)
            sample += [run.tree.t.round(9).tolist(), run.tree.source.tolist(), run.I.tolist()]
    sample += ep.simulation.outbreak_sizes(model, population, runs=9, immune=9, rng=1).tolist()
sample += [repr(ep.simulation.quasi_stationary(ep.SIS(0.1, 1), net, t_average=9, rng=1))]
"""


def test_the_same_numbers_without_the_compiler():
    compiled, environment = {}, os.environ | {"NUMBA_DISABLE_JIT": "1"}
    exec(SAMPLE, compiled)
    command = [sys.executable, "-W", "error", "-c", SAMPLE + "print(sample)"]
    plain = subprocess.check_output(command, env=environment, text=True)
    assert plain.strip() == str(compiled["sample"])


@pytest.mark.parametrize("network", [ep.networks.star(20_000), ep.networks.ring(2000)], ids=repr)
@pytest.mark.parametrize("model", [ep.SI(1), ep.SIR(1, 0), ep.SIR(1, 1e-12)], ids=str)
def test_runs_end_when_nearly_every_attempt_would_fail(model, network):
    run = ep.simulate(model, network, infected=[1], rng=1)
    assert run.final_size == 1
    assert run.I[-1] == (0 if model.rates.get("mu") else network.n_nodes)


@pytest.mark.parametrize("discrete", [False, True])
def test_rare_recoveries_cost_nothing_to_wait_for(discrete):
    run = ep.simulate(ep.SIS(1, 1e-9), RING, times=[1e10], discrete=discrete, rng=1)
    assert run.I[0] == 20
    assert run.n_events == pytest.approx(19 + 2 * 200, abs=4 * 2 * 200**0.5)


@pytest.mark.parametrize("discrete", [False, True])
@pytest.mark.parametrize(
    ("model", "network", "infected", "size"),
    [
        (ep.SIR(1, 1), nx.empty_graph(1), 0.01, 1),
        (ep.SIR(1, 1), ep.WellMixed(1, 3), 1, 1),
        (ep.SI(1), nx.empty_graph(4), [2, 2], 0.25),
        (ep.SIR(0, 0), RING, np.int64(2), 0.1),
        (ep.SIR(1, 1), RING, 0, 0),
        (ep.SI(1), nx.Graph([("a", (1, 2)), (3, 4)]), [(1, 2)], 0.5),
    ],
)
def test_odd_inputs_just_work(model, network, infected, size, discrete):
    options = {"infected": infected, "discrete": discrete, "rng": 1}
    assert ep.simulate(model, network, **options).final_size == size
    many = ep.ensemble(model, network, runs=2, **options)
    assert many.final_sizes.tolist() == [size, size]
    assert ep.simulate(model, network, t_max=0, **options).t.tolist() == [0]
    assert (outbreak_sizes(model, network, infected=infected) == size * many.n_nodes).all()


SIS, SIR = ep.SIS(1, 0.5), ep.SIR(1, 1)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ep.simulate(SIS, RING), "t_max="),
        (lambda: ep.simulate(ep.SIR, RING), "with its rates"),
        (lambda: ep.simulate(SIR, RING, infected=["x"]), "not in the network"),
        (lambda: ep.simulate(SIR, RING, infected=[1], immune=[1]), "both infected and immune"),
        (lambda: ep.simulate(ep.SI(2), RING, discrete=True), "probability"),
        (lambda: ep.simulate(SIR, RING, discrete="no"), "True or False"),
        (lambda: ep.simulate(ep.SI(1e308), RING), "smaller unit"),
        (lambda: ep.simulate(SIR, nx.DiGraph([(0, 1)])), "directed"),
        (lambda: ep.simulate(SIR, ep.DegreeDistribution.poisson(3)), "nodes and links"),
        (lambda: ep.simulate(SIR, RING, t_max=1).states(2), "from 0 to 1"),
        (lambda: ep.simulate(SIR, ep.WellMixed(10**10, 4)), "GB.*fewer nodes"),
        (lambda: ep.simulate(SIS, ep.WellMixed(1000, 4), t_max=1e9, rng=1), "GB.*times="),
        (lambda: ep.simulate(SIS, RING, t_max=1e12, discrete=True), "GB.*times="),
        (lambda: ep.ensemble(SIR, RING, runs=10**9), "GB.*fewer runs"),
        (lambda: ep.ensemble(SIR, RING, runs=0), "runs"),
        (lambda: ep.ensemble(SIR, RING, runs=1).covariance(), "at least 2 runs"),
        (lambda: ep.ensemble(SIR, RING, runs=1).pairs("SX"), "such as 'SI'"),
        (lambda: ep.ensemble(SIR, ep.WellMixed(5, 2), runs=1).pairs("SI"), "no fixed links"),
        (lambda: outbreak_sizes(SIS, RING), "no final size"),
        (lambda: quasi_stationary(SIR, RING), "must be SIS"),
        (lambda: quasi_stationary(SIS, RING, t_average=0), "t_average"),
    ],
)
def test_refusals_name_the_remedy(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()


def test_the_tree_by_label_and_generation():
    tree = ep.simulate(ep.SI(1), nx.path_graph("abcd"), infected=["a"], rng=1).tree
    assert list(tree.to_networkx().edges()) == [("a", "b"), ("b", "c"), ("c", "d")]
    assert tree.generation.tolist() == [0, 1, 2, 3]


def test_plots_show_the_results():
    from matplotlib.figure import Figure

    run, state = ep.simulate(SIR, RING, rng=1), quasi_stationary(SIS, RING, t_average=50, rng=1)
    left, right = Figure().subplots(1, 2)
    assert run.plot(left).lines[1].get_ydata() == pytest.approx(run.i)
    assert state.plot(right).patches[0].get_data().values.sum() == pytest.approx(1)
