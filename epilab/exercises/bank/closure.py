"""Chapter 6: moment closure."""

import networkx as nx
import numpy as np

from epilab.exercises.kinds import Choice, Exercise, Function, Number

EXERCISES: list[Exercise] = [
    Choice(
        "closure.1",
        "c",
        {
            "a": "How many cases in the block have anyone left to infect?",
            "b": "At random, half of the links join S to I. Can you do better?",
        },
    ),
    Number(
        "closure.2",
        3 * 2,
        [
            (3 * 3, "The two ends of a triple are different nodes."),
            (3, "Triples are ordered: each counts once from either end."),
        ],
    ),
    Function(
        "closure.3",
        lambda a, x: np.einsum("j,jl,l,lm,m", 1 - x, a, 1 - x, a, x),
        [
            (nx.to_numpy_array(nx.wheel_graph(6)), np.array([0, 1, 1, 0, 1, 0])),
            (nx.to_numpy_array(nx.path_graph(5)), np.array([0, 0, 1, 0, 1])),
        ],
        [
            (lambda a, x: (1 - x) @ a @ a @ x, "The middle node must be susceptible too."),
            (lambda a, x: (1 - x) @ a @ x, "That counts S–I pairs. Each extends to some triples."),
        ],
    ),
    Number(
        "closure.5",
        1 - (3 - 1) / (3 * (3 - 1) - 1),
        [
            ((3 - 1) / (3 * (3 - 1) - 1), "That is the susceptible fraction."),
            (
                1 - 1 / 3,
                "That is the closure at pairs. Should the pairwise level be higher or lower?",
            ),
        ],
    ),
]
