import functools
import itertools
import math
import pickle
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from master_equation import as_model, assert_follows, law_through, stepped_law
from numpy.testing import assert_allclose
from small_cases import MODELS, SIR, assert_mean, configurations, marginals

import epilab as ep
from epilab import networks

#: Two of these overlap on one link, and there is a lull.
CONTACTS = [
    (10, 0, 1, 0.7),
    (10.4, 1, 0, 0.5),
    (10.5, 1, 2, 0.8),
    (11.5, 2, 3, 0.5),
    (11.6, 0, 3, 0.2),
]
SMALL = ep.TemporalNetwork(*zip(*CONTACTS, strict=True))
records = st.lists(
    st.tuples(st.integers(0, 12), st.integers(0, 2), st.integers(3, 5), st.integers(1, 3)),
    min_size=1,
    max_size=20,
)


def graph_of(links, n=4):
    return nx.compose(nx.empty_graph(n), nx.Graph(links))


def in_turn(*links):
    return ep.TemporalNetwork.from_snapshots([nx.Graph([link]) for link in links])


def stretches(end, period=math.inf):
    """The open links of SMALL, a tenth of a unit at a time."""
    for tenth in range(round(10 * end)):
        now = 10 + (tenth / 10 + 0.05) % period
        yield graph_of([(u, v) for t, u, v, d in CONTACTS if t <= now < t + d]), 0.1


@pytest.mark.parametrize(("end", "period"), [(2.4, math.inf), (5.3, 2.2)])
@pytest.mark.parametrize("name", MODELS)
def test_runs_and_exact_follow_the_master_equation(name, end, period):
    net, model = SMALL if period == math.inf else SMALL.repeated(period), as_model(MODELS[name])
    law = law_through(MODELS[name], stretches(end, period), "ISSS")
    assert_follows(configurations(model, net, end, runs=2000, infected=[0]), law)
    exact = ep.solve(model, net, "exact", infected=[0], times=[end])
    assert_allclose(exact.by_node("I")[:, 0], marginals(law, "I"), atol=1e-9)


def test_a_schedule_and_a_period_agree_with_their_stages():
    model = ep.Reactions(
        {
            "S + I -> E + I": ep.Schedule({0: 2, 0.6: 0, 4.3: 3}),
            "E -> I": ep.Period(0.5, 2),
            "I -> R": ep.Period(6, 2),
        }
    )
    options = {"infected": [0], "times": [7.7]}
    exact = ep.solve(model, SMALL.repeated(), "exact", **options).by_node("S")[1:]
    found = ep.ensemble(model, SMALL.repeated(), runs=4000, rng=1, **options).by_node("S")[1:]
    assert (abs(found - exact) < 4 * np.sqrt(exact * (1 - exact) / 4000)).all()


def test_contacts_resume_rightly_after_a_long_latent_period():
    model = ep.Reactions(
        {
            "S + I -> E + I": 1,
            "E -> I": ep.Period(1e6 + 0.25, math.inf),
            "I -> R": ep.Period(1, math.inf),
        }
    )
    net = ep.TemporalNetwork([0], [0], [1]).repeated(2)
    runs = ep.ensemble(model, net, runs=3000, infected={"E": [0]}, rng=1)
    assert_mean(runs.final_sizes == 1, 1 - math.exp(-0.75))


@pytest.mark.parametrize("repeats", [False, True])
def test_discrete_steps_use_one_snapshot_each(repeats):
    graphs = [graph_of(links) for links in ([(0, 1), (0, 2)], [], [(1, 3), (2, 3)])]
    net, model = ep.TemporalNetwork.from_snapshots(graphs), ep.SIS(0.6, 0.2)
    net = net.repeated() if repeats else net
    law = stepped_law(0.6, 0.2, graphs + (graphs if repeats else [graphs[1]] * 3), "ISSS")
    assert_follows(configurations(model, net, 6, infected=[0], discrete=True), law)
    exact = ep.solve(model, net, "exact", infected=[0], times=[6], discrete=True)
    assert_allclose(exact.by_node()[:, 0], marginals(law, "I"), atol=1e-12)


def test_an_unchanging_network_is_the_static_one(nine):
    net = ep.TemporalNetwork.from_snapshots([nine] * 3).repeated()
    exact = ep.solve(as_model(SIR), nine, "exact", infected=[4], times=[60])
    assert_mean(
        ep.ensemble(as_model(SIR), net, runs=4000, infected=[4], rng=1).final_sizes, exact.r[0]
    )
    static, timed = (ep.solve(ep.SIS(0.5, 1), x, "ibmf", t_max=7) for x in (nine, net))
    assert_allclose(timed.i, static.i, atol=1e-7)
    for graph in (nine, nx.path_graph(120), nx.barabasi_albert_graph(300, 2, seed=1)):
        for mu in (0.2, 1):
            found = ep.threshold(
                ep.SIS, ep.TemporalNetwork.from_snapshots([graph]), "propagator", mu=mu
            )
            assert found == pytest.approx(ep.threshold(ep.SIS, graph, "ibmf", mu=mu))


def test_the_propagator_has_the_values_of_the_syllabus():
    for links, beta in [
        ([(0, 1), (1, 2)], 0.3),
        ([(0, 1), (1, 2), (2, 3), (3, 0)], 0.433251),
        ([(0, 1), (2, 3), (1, 2), (3, 0)], 0.45),
    ]:
        found = ep.threshold(ep.SIS, in_turn(*links), "propagator", mu=0.2)
        assert found == pytest.approx(beta, abs=1e-6)


def test_the_workplace_has_the_values_of_the_syllabus(shared_data):
    days = ep.datasets.workplace_contacts(shared_data / "networks").coarsened(86400)
    found = [
        ep.threshold(ep.SIS, days, "propagator", mu=0.2),
        ep.threshold(ep.SIS, days.aggregated(), "ibmf", mu=0.2),
        ep.threshold(ep.SIS, days.aggregated().simplified(), "ibmf", mu=0.2),
    ]
    assert found == pytest.approx([0.060898, 0.057197, 0.010056], abs=1e-6)


def test_the_workplace_behaves_as_the_solution_to_exercise_18_6_says(shared_data):
    """The chapter cannot assert this itself, since the build downloads nothing."""
    days = ep.datasets.workplace_contacts(shared_data / "networks").coarsened(86400)
    assert sum(day.n_edges == 0 for day in days.snapshots()) == 2
    assert round(ep.threshold(ep.SIS, days.repeated(14), "propagator", mu=0.2), 4) == 0.0729
    study = {"t_max": 120, "infected": 1.0, "discrete": True, "runs": 1000, "rng": 1}
    for beta, low, high in [(0.05, 0, 0.005), (0.08, 0.045, 0.065), (0.12, 0.28, 0.32)]:
        runs = ep.ensemble(ep.SIS(beta, 0.2), days.repeated(), **study)
        assert low <= runs.i[:, -12:].mean() < high


@given(records, st.sampled_from([0.02, 0.2, 1.0]))
def test_the_product_has_radius_one_at_the_threshold(contacts, mu):
    net = ep.TemporalNetwork(*zip(*contacts, strict=True))
    beta = ep.threshold(ep.SIR, net, "propagator", mu=mu)
    steps = [(1 - mu) * np.eye(net.n_nodes) + min(beta, 1) * x.adjacency for x in net.snapshots()]
    radius = abs(np.linalg.eigvals(functools.reduce(np.matmul, steps))).max()
    assert radius == pytest.approx(1) if beta < math.inf else radius <= 1 + 1e-9


def test_a_long_record_does_not_overflow():
    net = ep.TemporalNetwork(2 * np.arange(20_000), [0] * 20_000, [1] * 20_000).repeated(40_000)
    assert ep.threshold(ep.SIS, net, "propagator", mu=0.3) == pytest.approx(1 / 0.7 - 0.7)


@given(records, st.booleans())
def test_arrivals_are_those_of_a_flood_through_the_snapshots(contacts, repeats):
    net = ep.TemporalNetwork(*zip(*contacts, strict=True))
    graphs, source = [x.to_networkx() for x in net.snapshots()], net.labels[0]
    reached = {source: 0}
    for t, graph in enumerate(graphs * (6 if repeats else 1)):
        near = (nx.node_connected_component(graph, node) for node in reached)
        reached = dict.fromkeys(itertools.chain(*near), t) | reached
    net = net.repeated() if repeats else net
    assert net.earliest_arrivals(source).tolist() == [reached.get(x, math.inf) for x in net.labels]
    run = ep.simulate(ep.SI(1e3), net, infected=[source], rng=1)
    assert (run.states(run.t[-1]) == 2).tolist() == net.reachability()[0].tolist()


@given(records)
def test_aggregating_and_shuffling_keep_what_they_should(contacts):
    net = ep.TemporalNetwork(*zip(*contacts, strict=True))
    mean = sum(x.adjacency.toarray() for x in net.snapshots()) / net.span
    assert_allclose(net.aggregated().adjacency.toarray(), mean)
    assert net.mean_degree == pytest.approx(mean.sum() / net.n_nodes)
    mixed = pickle.loads(pickle.dumps(net.shuffled(rng=1)))
    assert Counter(map(tuple, mixed.ends)) == Counter(map(tuple, net.ends))
    assert np.array_equal(mixed.t, net.t) and mixed.span == net.span


def test_activity_driven_networks_have_their_degrees_and_threshold():
    a = np.repeat([0.01, 0.2], [270, 30])
    net = networks.activity_driven(a, 3, 2000, rng=1)
    met = np.bincount(net.ends.ravel()) / 2000
    for part in (a < 0.1, a > 0.1):
        assert_mean(met[part], 3 * (a[part][0] + (a.sum() - a[part][0]) / 299))
    beta = 0.01 / (3 * (a.mean() + np.sqrt(np.mean(a**2))))
    assert ep.threshold(ep.SIS, net, "propagator", mu=0.01) == pytest.approx(beta, rel=0.1)
    assert (
        networks.activity_driven([1, 0, 0, 0], 3, 5, rng=1).aggregated().weights.tolist() == [1] * 3
    )


def test_experiments_end_with_the_contacts():
    result = ep.compare(ep.SIS(1, 1), SMALL, infected=[0], runs=400, rng=1)
    assert result.simulation.t[-1] == SMALL.span == 2
    assert list(result.solutions) == ["exact", "ibmf"] and result.errors["exact"] < 3 * result.noise
    assert ep.phase_diagram(ep.SIS, SMALL, runs=2, rng=1).theories == {}


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ep.TemporalNetwork([0, 1], [0], [1]), "2 times, 1 pairs"),
        (lambda: ep.TemporalNetwork([math.nan], [0], [1]), r"t\[0\] must be a finite"),
        (lambda: ep.TemporalNetwork([0], [0], [1], duration=0), "duration above 0"),
        (lambda: ep.TemporalNetwork([0], [math.nan], [1]), "names nobody"),
        (lambda: ep.TemporalNetwork([], [], []), "no contact"),
        (lambda: ep.TemporalNetwork(np.array(["2020-01-01"], "M8[D]"), [0], [1]), "Choose a unit"),
        (lambda: ep.TemporalNetwork.from_snapshots(nx.path_graph(3)), "list of networks"),
        (lambda: SMALL.repeated(1), "period must be.*2 or more"),
        (lambda: ep.threshold(ep.SIS, SMALL, "propagator", mu=0.1), r"coarsened\(width\)"),
        (lambda: ep.simulate(ep.SI(0.1), SMALL, discrete=True), r"coarsened\(width\)"),
        (lambda: ep.threshold(ep.SIS, SMALL, "propagator", mu=2), "probability per snapshot"),
        (lambda: ep.threshold(ep.SIS, SMALL, "ibmf"), "aggregated.*apply here: 'propagator'"),
        (lambda: ep.threshold(ep.SIS, nx.path_graph(3), "propagator"), "timed contacts"),
        (lambda: ep.simulate(ep.SIS(1, 1), SMALL.repeated()), "t_max"),
        (lambda: ep.solve(ep.SIR(1, 1), SMALL.repeated(), "ibmf"), "t_max"),
        (lambda: ep.reproduction_number(ep.SIS(1, 1), SMALL, "ibmf"), "no one R0.*aggregated"),
        (lambda: ep.estimate_threshold(ep.SIS, SMALL), r"aggregated\(\)"),
    ],
)
def test_mistakes_are_named(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()
