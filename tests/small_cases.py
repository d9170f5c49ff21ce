"""Small models, and a way to sample whole configurations from them."""

import numpy as np

import epilab as ep

SIS = [("S", "I", "I", 1.1), ("I", "S", None, 0.7)]
SIR = [("S", "I", "I", 1.4), ("I", "R", None, 0.6)]
FAST = [("S", "I", "I", 6.0), ("I", "S", None, 0.5)]  # so that nodes rest
#: Two infectious states, competing exits, and a case that acts on cases.
RICH = [
    ("S", "I", "I", 0.9),
    ("S", "A", "I", 0.5),
    ("S", "I", "A", 0.4),
    ("I", "A", "I", 0.8),
    ("I", "S", None, 0.3),
    ("I", "A", None, 0.4),
    ("A", "S", None, 0.6),
]
MODELS = {"SIS": SIS, "SIR": SIR, "fast": FAST, "rich": RICH}


def configurations(model, population, t, runs=3000, **options):
    """The state of every node at time t, in each of some seeded runs."""
    rng, letters = np.random.default_rng(7), model.scheme.chart.alphabet
    return [
        "".join(
            letters[x]
            for x in ep.simulate(model, population, t_max=t, rng=rng, **options).states(t)
        )
        for _ in range(runs)
    ]


def marginals(law, letter):
    return sum(p * (np.array(list(c)) == letter) for c, p in law.items())


def assert_mean(sample, expected):
    assert abs(np.mean(sample) - expected) < 4 * np.std(sample) / len(sample) ** 0.5
