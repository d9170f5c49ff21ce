"""Chapter 5: the epidemic as a Markov chain."""

import numpy as np

from epilab.datasets import airlines
from epilab.exercises.kinds import Choice, Exercise, Number, RandomFunction


def _lifetime(beta: float, mu: float, rng: np.random.Generator, ends: int = 2) -> float:
    """Add up the stays with one case, and those with two, of which `ends` can recover."""
    stays = rng.geometric(mu / (beta + mu))
    return float(rng.gamma(stays, 1 / (beta + mu)) + rng.gamma(stays - 1, 1 / (ends * mu)))


EXERCISES: list[Exercise] = [
    Number(
        "markov.1",
        1 - 0.6**3,
        [
            (3 * 0.4, "βν holds only when it is small. Can a probability exceed 1?"),
            (0.6**3, "That is the chance of escaping."),
            (0.4**3, "That is the chance that all three transmit. One is enough."),
        ],
    ),
    Number(
        "markov.2",
        0.8 * 4 / (0.8 * 4 + 4),
        [
            (
                0.8 * 3 / (0.8 * 3 + 4),
                "You counted the nodes at risk. One has two infected neighbours.",
            ),
            (4 / (0.8 * 4 + 4), "That is the chance of a recovery."),
        ],
    ),
    RandomFunction(
        "markov.3",
        _lifetime,
        [(3.0, 1.0), (1.0, 2.0)],
        [
            (
                lambda beta, mu, rng: _lifetime(beta, mu, rng, ends=1),
                "With two cases, either of them can recover.",
            ),
            (
                lambda beta, mu, rng: rng.exponential(1 / mu),
                "That is the first case's recovery. What if it has infected the other by then?",
            ),
        ],
    ),
    Number(
        "markov.5",
        lambda: airlines().mean_degree / airlines().degrees.max(),
        [
            (
                lambda: airlines().degrees.max() / airlines().mean_degree,
                "That is the number of picks for each one accepted.",
            ),
            (
                lambda: 1 - airlines().mean_degree / airlines().degrees.max(),
                "That is the share rejected.",
            ),
        ],
        rtol=0.05,
    ),
    Choice(
        "markov.6",
        "b",
        {
            "a": "Follow one case with no neighbours. When does it recover, and when should it?",
            "c": "Which of the two can you read from the order of the events alone?",
            "d": "Would the order of the events change if the clock were thrown away?",
        },
    ),
]
