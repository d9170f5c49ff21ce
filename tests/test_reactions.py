"""Writing a model down, drawing it, and the tables that results give."""

import pickle
from dataclasses import dataclass

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats

import epilab as ep

SIRD = {"S + I -> I + I": 0.9, "I -> R": 0.9, "I -> Dead": 0.1}
RING = ep.networks.ring(30)


@pytest.mark.parametrize("text", ["S+I->I+I", " I + S → I + I ", "I + S -> I + I"])
def test_spellings_of_one_reaction(text):
    model = ep.Reactions({text: 1})
    assert model == ep.SI(1).scheme == pickle.loads(pickle.dumps(model))
    assert repr(model) == "Reactions({'S + I -> I + I': 1.0})"


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: ep.Reactions({}), "takes a dict"),
        (lambda: ep.Reactions({"S + I -> 2I": 1}), "Cannot read.*'A -> B'"),
        (lambda: ep.Reactions({"I => R": 1}), "Cannot read"),
        (lambda: ep.Reactions({"S + I -> E + R": 1}), "two nodes at once"),
        (lambda: ep.Reactions({"I -> I": 1}), "changes nothing"),
        (lambda: ep.Reactions({"S->I": 1, "S -> I": 2}), "twice"),
        (lambda: ep.Reactions({"S -> I": -1}), "rate of 'S -> I'"),
        (lambda: ep.Reactions({"S -> I": "fast"}), "needs a rate"),
        (lambda: ep.Reactions({"S -> I": stats.norm(4)}), "cannot be negative"),
        (lambda: ep.Reactions({"S + I -> I + I": ep.Period(1, 2)}), "rate for each neighbour"),
        (lambda: ep.simulate(ep.SIR(1, 1), RING, infected={3: "I", 4: "R"}), "Turn it round"),
        (lambda: ep.simulate(ep.Reactions({"A -> B": 1}), RING, infected={"B": 1}).i, "'I'"),
        (lambda: ep.simulate(type("W", (ep.SIR,), {"omega": 1})(1, 1), RING), "adds omega"),
        (lambda: ep.SIR(ep.Schedule({0: 1}), 1), "beta is a Schedule.*Reactions.*'I -> R'"),
        (lambda: ep.Period(-1, 2), "mean"),
        (lambda: ep.Schedule({5: 1}), "time 0"),
        (lambda: ep.Schedule({0: -1}), "rate from time 0"),
        (lambda: ep.simulate(ep.Reactions(SIRD | {"dead -> R": 1}), RING), "Nothing leads.*'Dead'"),
        (lambda: ep.simulate(ep.Reactions(SIRD | {"R -> S": 1}), RING), "never end.*t_max"),
        (lambda: ep.simulate(ep.Reactions({"A + B -> B + B": 1}), RING), "infected={'B': 5}"),
        (lambda: ep.simulate(ep.Reactions(SIRD), RING, infected={"X": 1}), "'X'"),
        (
            lambda: ep.simulate(ep.Reactions(SIRD), RING, infected={"I": [1], "R": [1]}),
            "two states",
        ),
        (lambda: ep.simulate(ep.Reactions(SIRD), RING, infected={"I": 20, "R": 20}), "only 30"),
        (lambda: ep.simulate(ep.Reactions(SIRD), RING, discrete=True), "continuous time"),
        (lambda: ep.simulate(ep.Reactions(SIRD), RING)["D"], "'Dead'"),
    ],
)
def test_bad_input(make, message):
    with pytest.raises((TypeError, ValueError), match=message):
        make()


def test_a_subclass_cannot_add_a_rate():
    @dataclass(frozen=True)
    class SEIRS(ep.SEIR):
        omega: float

    class Flu(ep.SIR):
        pass

    with pytest.raises(TypeError, match="adds omega.*Reactions"):
        ep.solve(SEIRS(1, 1, 1, 1), RING, "ibmf", t_max=1)
    with pytest.raises(TypeError, match="adds omega.*Reactions"):
        ep.threshold(SEIRS, RING, "ibmf")
    assert ep.simulate(Flu(0, 1), RING, infected=3).R[-1] == 3


def test_a_dict_keyed_by_labels_still_names_nodes():
    assert ep.simulate(ep.SI(0), RING, infected={1: "a", 2: "b"}).I.tolist() == [2]


def test_a_state_has_one_colour_everywhere():
    model = ep.Reactions(SIRD)
    run = ep.simulate(model, RING, infected={"I": 3, "Dead": [0]}, rng=1)
    line = run.plot(Figure().subplots()).lines[-1]
    assert line.get_label() == "Dead"
    assert line.get_color() == ep.figures.state_colors(run.states(0), model)[0]
    texts = [text.get_text() for text in ep.figures.model_diagram(model).texts]
    assert texts == ["S", "I", "R", "Dead", "0.9 per I", "0.9", "0.1"]


def test_tables_of_time_courses():
    result = ep.compare(ep.Reactions(SIRD), RING, runs=4, times=[0, 1, 5], infected=9, rng=1)
    runs, course = result.simulation, result.solutions["ibmf"]
    table = runs.to_frame().query("state == 'Dead'").pivot(index="run", columns="t", values="count")
    assert table.columns.tolist() == [0, 1, 5] and np.array_equal(table, runs["Dead"])
    assert course.to_frame().groupby("t").fraction.sum().tolist() == pytest.approx([1] * 3)
    rows = result.to_frame().query("state == 'R'").groupby("method").fraction
    assert rows.last()[["simulation", "ibmf"]].tolist() == pytest.approx(
        [runs.r[:, -1].mean(), course.r[-1]]
    )


def test_tables_of_phase_diagrams_and_fits():
    phases = ep.phase_diagram(ep.SIR, RING, [0.5, 2], runs=3, rng=1)
    assert phases.to_frame().query("method == 'simulation'").value.tolist() == phases.mean.tolist()
    school = np.array([3, 8, 26, 76, 225, 298, 258, 233, 189, 128]) / 763
    fit = ep.fit_sir(range(10), i=[school, school / 2])
    row = fit.to_frame().query("parameter == 'r0' and location == 1").iloc[0]
    assert (row.estimate, row.low, row.high) == (fit[1].r0, *fit[1].intervals["r0"])
