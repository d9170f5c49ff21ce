import math
import tracemalloc
import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from master_equation import as_model, assert_follows, group_law
from numpy.testing import assert_allclose
from small_cases import MODELS, assert_mean

import epilab as ep
from epilab import theory

TOWN = ep.Groups({"young": 2500, "old": 7500}, [[12, 6], [2, 8]])
CONTACTS, TRAVEL = [[1.5, 0.7], [0.7, 0.4]], [[0, 0.5], [0.45, 0]]
UNLIKE = ep.Groups([10**6, 2 * 10**6, 10**6], [9, 2, 4], [[0, 0.4, 0.1], [0.2, 0, 0], [0.1, 0, 0]])
ITALY = [
    [10.14, 2.90, 2.94, 0.56],
    [2.07, 5.63, 5.13, 0.94],
    [1.72, 4.22, 4.31, 1.28],
    [0.56, 1.34, 2.19, 2.10],
]
SCHOOL = [[8.41, 0.37, 0.53, 0], [0.26, 0.89, 0.03, 0], [0.31, 0.03, 0.02, 0], [0, 0.01, 0, 0]]


def people(runs, states):
    """The sorted (group, state) of everyone, at the last time of each run."""
    counts = {x: runs.by_group(x, counts=True)[..., -1] for x in states}
    return [
        tuple(
            sorted((g, x) for x in states for g, n in enumerate(counts[x][run]) for _ in range(n))
        )
        for run in range(runs.runs)
    ]


@pytest.mark.parametrize("travel", [np.zeros((2, 2)), TRAVEL])
@pytest.mark.parametrize("name", MODELS)
def test_runs_follow_the_master_equation(name, travel):
    model, groups = as_model(MODELS[name]), ep.Groups([2, 2], CONTACTS, travel)
    law = group_law(MODELS[name], CONTACTS, travel, [(0, "I"), (0, "S"), (1, "S"), (1, "S")], 1.4)
    runs = ep.ensemble(model, groups, runs=3000, infected={0: 1}, times=[1.4], rng=1)
    assert_follows(people(runs, model.compartments), law)


def test_a_period_travels_with_its_holder_and_the_immune_travel_too():
    model = ep.Reactions({"S + I -> I + I": 2, "I -> R": ep.Period(1, 2), "I -> S": 0.3})
    stages = [("S", "I", x, 2) for x in "IJ"] + [(x, "S", None, 0.3) for x in "IJ"]
    stages += [("I", "J", None, 2), ("J", "R", None, 2)]
    start, law = [(0, "I"), (0, "S"), (1, "R"), (1, "S")], {}
    for c, p in group_law(stages, CONTACTS, TRAVEL, start, 1.2).items():
        merged = tuple(sorted((g, x.replace("J", "I")) for g, x in c))
        law[merged] = law.get(merged, 0) + p
    groups, options = ep.Groups([2, 2], CONTACTS, TRAVEL), {"infected": [0], "immune": {1: 1}}
    runs = ep.ensemble(model, groups, runs=4000, times=[1.2], rng=1, **options)
    assert_follows(people(runs, "SIR"), law)


@pytest.mark.parametrize("recovery", [0.7, ep.Period(1.5, math.inf)])
def test_one_group_is_well_mixed(recovery):
    model = ep.Reactions({"S + I -> I + I": ep.Schedule({0: 0.5, 2: 0.2}), "I -> S": recovery})
    populations, options = (ep.Groups([6], 3), ep.WellMixed(6, 3)), {"infected": 1, "t_max": 4}
    one, other = (ep.ensemble(model, x, runs=4000, rng=1, **options) for x in populations)
    assert_mean(one.i[:, -1] - other.i[:, -1], 0)
    assert_mean(one.final_sizes - other.final_sizes, 0)
    one, other = (
        ep.solve(ep.SIRS(1, 1, 1), x, "homogeneous", immune=1, **options) for x in populations
    )
    assert_allclose([one.i, one.r], [other.i, other.r], atol=1e-7)


@pytest.mark.parametrize("latent", [0.5, ep.Period(2, 3)])
def test_large_groups_follow_their_equations(latent):
    model = ep.Reactions({"S + I -> E + I": 0.3, "E -> I": latent, "I -> R": 0.5})
    groups = ep.Groups(UNLIKE.sizes // 10, UNLIKE.contacts, UNLIKE.travel)
    options = {"infected": {"E": {0: 0.05}}, "immune": {2: 0.4}, "times": [3, 8, 30]}
    run = ep.simulate(model, groups, rng=1, **options)
    course = ep.solve(model, groups, "homogeneous", **options)
    for state in "SEIR":  # a fraction of 10⁵ people has an error of about 0.002
        assert_allclose(run.by_group(state), course.by_group(state), atol=0.008)


def test_the_values_of_the_syllabus():
    model = ep.SIR(0.15, 1)
    assert ep.reproduction_number(model, TOWN, "homogeneous") == pytest.approx(2.1)
    assert_allclose(theory.final_size_by_group(model, TOWN), [0.886884, 0.647720], atol=1e-6)
    assert ep.final_size(model, TOWN, "homogeneous") == pytest.approx(0.707511, abs=1e-6)
    sizes = [11_230_000, 15_780_000, 19_170_000, 11_150_000]
    with warnings.catch_warnings(action="error"):
        found = [ep.Groups(sizes, x) for x in (ITALY, np.subtract(ITALY, SCHOOL), SCHOOL)]
    radii = [1 / ep.threshold(ep.SIR, groups, "homogeneous") for groups in found[:2]]
    assert radii == pytest.approx([13.506789, 10.585484], abs=1e-6)


def test_an_outbreak_invades_with_the_chance_in_the_syllabus():
    pair = ep.Groups([1000, 1000], 4, [[0, 0.00025], [0.00025, 0]])
    runs = ep.ensemble(ep.SIR(0.1, 0.2), pair, runs=2500, infected={0: 10}, times=[600], rng=1)
    assert_mean(runs.final_sizes > 0.6, 0.392260)


def test_arrival_has_the_mean_in_the_syllabus():
    # With no recovery, the cases grow as W e^(rt) with W ≈ 1 if there are many at first.
    pair = ep.Groups([10**7] * 2, [1, 0], [[0, 1e-6], [1e-6, 0]])
    runs = ep.ensemble(ep.SI(0.2), pair, runs=150, infected={0: 100}, times=[20, 42], rng=1)
    arrivals = np.minimum(runs.arrival_times[:, 1], 42)
    beyond = 1 - np.exp(-1e-4 / 0.2 * np.expm1(0.2 * (t := np.linspace(0, 90, 9001))))
    assert np.trapezoid(1 - beyond, t) == pytest.approx(35.12, abs=0.03)
    assert_mean(arrivals, np.trapezoid(1 - beyond[t <= 42], t[t <= 42]))
    course = ep.solve(ep.SI(0.2), pair, "homogeneous", infected={0: 100}, t_max=60)
    assert course.arrival_times == pytest.approx([0, math.log(2001) / 0.2], abs=0.1)


def test_travel_between_unlike_places_moves_the_threshold():
    beta = ep.threshold(ep.SIR, UNLIKE, "homogeneous", mu=0.5)
    assert 0.5 / 9 < beta < 0.5 / UNLIKE.mean_degree
    assert ep.reproduction_number(ep.SIR(beta, 0.5), UNLIKE, "homogeneous") == pytest.approx(1)
    seir = ep.Reactions({"S + I -> E + I": 1, "E -> I": ep.Period(3, 2), "I -> R": 0.5})
    critical = 1 / ep.reproduction_number(seir, UNLIKE, "homogeneous")
    for model in (
        ep.SIR(beta, 0.5),
        ep.Reactions(
            dict(zip(map(str, seir.chart.arrows), [critical, *seir.clocks[1:]], strict=True))
        ),
    ):
        level = ep.solve(model, UNLIKE, "homogeneous", infected=1, times=[80, 120]).I
        assert level[1] == pytest.approx(level[0], rel=2e-3)
    fast = ep.SIR(2 * beta, 0.5)
    early = ep.solve(fast, UNLIKE, "homogeneous", infected=1, times=[9, 10]).I
    tau = theory.characteristic_time(fast, UNLIKE, "homogeneous")
    assert math.log(early[1] / early[0]) == pytest.approx(1 / tau, rel=2e-3)


@pytest.mark.parametrize("groups", [TOWN, UNLIKE, ep.Groups([10**6] * 2, [9, 1])])
def test_the_long_run_is_where_the_course_ends(groups):
    for model in (ep.SIS(0.3, 1), ep.SIRS(0.3, 1, 0.4)):
        end = ep.solve(model, groups, "homogeneous", times=[500]).i[0]
        assert ep.steady_state(model, groups, "homogeneous") == pytest.approx(end, abs=1e-5)
    end = ep.solve(ep.SEIR(0.3, 2, 1), groups, "homogeneous", infected=1, times=[500]).r[0]
    assert ep.final_size(ep.SEIR(0.3, 2, 1), groups, "homogeneous") == pytest.approx(end, abs=3e-4)


@pytest.mark.filterwarnings("ignore")
@given(st.integers(1, 5), st.integers(0, 999), st.sampled_from([ep.SI(1), ep.SEIR(1, 2, 1)]))
def test_every_run_ends_and_keeps_its_people(n, seed, model):
    rng = np.random.default_rng(seed)
    contacts, travel = rng.random((2, n, n)) * (rng.random((2, n, n)) < 0.4)
    groups = ep.Groups(rng.integers(2, 20, n), 3 * contacts, travel)
    run = ep.simulate(model, groups, infected=[0], immune=1, rng=seed)
    assert_allclose(sum(run.fractions.values()), 1)
    assert run.S[-1] == pytest.approx(groups.n_nodes * (1 - run.final_size) - 1)
    assert np.array_equal(run.by_group("I", counts=True).sum(axis=0), run.I)
    assert (run.arrival_times[run.by_group("I").any(axis=1)] <= run.t[-1]).all()
    assert run.to_frame().groupby("t")["count"].sum().eq(groups.n_nodes).all()


def test_memory_does_not_grow_with_the_population():
    ep.simulate(ep.SIR(0.1, 1), TOWN)
    tracemalloc.start()
    world = ep.Groups([4 * 10**9] * 2, 10)
    ep.simulate(ep.SIR(0.3, 1), world, infected=5, immune={0: 0.5}, t_max=2, rng=1)
    run = ep.simulate(ep.SIR(0.3, 1), ep.Groups([10**6], 10), rng=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert run.final_size > 0.9 and peak < 2e6


def test_experiments_take_groups():
    result = ep.compare(ep.SIR(0.15, 1), TOWN, infected={"old": 0.02}, runs=30, rng=1)
    assert result.errors["homogeneous"] < 3 * result.noise + 0.001
    diagram = ep.phase_diagram(
        ep.SIR, TOWN, [0.3], runs=9, infected=20, immune={"young": 0.8}, rng=1
    )
    assert diagram.theories["homogeneous"] == pytest.approx(diagram.mean, abs=4 * diagram.error[0])


def test_effective_distance_takes_the_likeliest_way():
    flows = np.array([[0, 99, 1, 0], [99, 0, 99, 0], [1, 99, 0, 0], [0, 0, 0, 0]])
    distance, previous = ep.Groups([100] * 4, 1, flows / 100).effective_distances(0)
    assert distance == pytest.approx([0, 1 - math.log(0.99), 2 - math.log(0.495), math.inf])
    assert previous.tolist() == [-1, 0, 1, -1]


def test_doubtful_matrices_are_pointed_out():
    with pytest.warns(UserWarning, match="far from reciprocal.*transposed"):
        ep.Groups(TOWN.sizes, TOWN.contacts.T)
    with pytest.warns(UserWarning, match="drains 'village'.* keeps 2%"):
        ep.Groups({"city": 1000, "village": 1000}, 4, [[0, 0.001], [0.1, 0]])


def test_a_table_is_matched_by_its_names():
    import pandas as pd

    table = pd.DataFrame([[8, 2], [6, 12]], index=["old", "young"], columns=["old", "young"])
    assert np.array_equal(ep.Groups({"young": 2500, "old": 7500}, table).contacts, TOWN.contacts)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ep.Groups([0.25, 0.75], 3), "Multiply shares"),
        (lambda: ep.Groups([5, 5], np.ones((3, 3))), "each of the 2 groups"),
        (lambda: ep.Groups([5, 5], 1, [[0, -1], [1, 0]]), r"travel\[0\]\[1\] must be"),
        (lambda: ep.Groups([5, 5], [[1, math.nan], [1, 1]]), r"contacts\[0\]\[1\] must be"),
        (lambda: ep.simulate(ep.SI(1), TOWN, infected={"yuong": 1}), "Did you mean 'young'"),
        (lambda: ep.simulate(ep.SI(1), TOWN, infected={"young": 5.0}), "fraction of the group"),
        (lambda: ep.simulate(ep.SI(1), TOWN, infected="old", immune=["old"]), "7500 people of"),
        (lambda: ep.simulate(ep.SEIR(1, 1, 1), ep.Groups({"E": 5}, 1), infected={"E": 1}), "both"),
        (lambda: ep.simulate(ep.SI(0.1), TOWN, discrete=True), "continuous time"),
        (lambda: ep.simulate(ep.SI(1), TOWN).tree, "by_group"),
        (lambda: ep.ensemble(ep.SI(1), TOWN, runs=1).by_node(), "by_group"),
        (lambda: ep.simulate(ep.SI(1), ep.WellMixed(5, 1)).by_group(), "Pass Groups"),
        (lambda: ep.immunize(TOWN, 0.1, "degree"), "Groups have no links"),
        (lambda: ep.solve(ep.SI(1), TOWN, "dbmf"), "apply here: 'homogeneous'"),
        (lambda: ep.threshold(ep.SEIR, UNLIKE, "homogeneous"), "reproduction_number"),
    ],
)
def test_mistakes_are_named(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()
