"""A master equation that shares no code with the package, to judge its simulators and `exact`."""

import itertools
import math
from collections import Counter

import numpy as np
from scipy import linalg, stats

import epilab as ep


def move(model, population, states, node, discrete, immune):
    """Return the node's next state, and the rate or probability of going there."""
    if node in immune:
        return states[node], 0
    if states[node] == "E":
        return "I", model.sigma
    if states[node] == "I":
        return "S" if model.name == "SIS" else "R", model.rates.get("mu", 0)
    if states[node] == "R":
        return "S", model.rates.get("omega", 0)
    if isinstance(population, ep.WellMixed):
        chance, tries = model.beta * states.count("I") / (population.n - 1), population.k
    else:
        chance, tries = model.beta, sum(states[other] == "I" for other in population[node])
    return model.compartments[1], 1 - (1 - chance) ** tries if discrete else chance * tries


def master(model, population, n, discrete=False, immune=()):
    """Return all configurations, and the generator (or one-step) matrix between them."""
    configurations = ["".join(c) for c in itertools.product(model.compartments, repeat=n)]
    index = {c: row for row, c in enumerate(configurations)}
    matrix = np.zeros((len(index), len(index)))
    for c, row in index.items():
        moves = [move(model, population, c, node, discrete, immune) for node in range(n)]
        if discrete:
            choices = [[(old, 1 - p), (new, p)] for old, (new, p) in zip(c, moves, strict=True)]
            for outcome in itertools.product(*choices):
                if p := math.prod(p for _, p in outcome):
                    matrix[row, index["".join(new for new, _ in outcome)]] += p
        else:
            for node, (new, rate) in enumerate(moves):
                if rate:
                    matrix[row, index[c[:node] + new + c[node + 1 :]]] += rate
                    matrix[row, row] -= rate
    return configurations, matrix


def law(model, population, start, t, discrete=False, immune=()):
    configurations, matrix = master(model, population, len(start), discrete, immune)
    step = np.linalg.matrix_power(matrix, t) if discrete else linalg.expm(matrix * t)
    return dict(zip(configurations, step[configurations.index(start)], strict=True))


def assert_follows(sample, probabilities):
    """A chi-squared test at the 0.1% level, with the rare outcomes pooled."""
    seen = Counter(sample)
    assert all(probabilities.get(outcome, 0) > 1e-12 for outcome in seen)
    common = [x for x, p in probabilities.items() if p * len(sample) >= 5]
    observed = [seen[x] for x in common]
    expected = [probabilities[x] * len(sample) for x in common]
    if (rest := len(sample) - sum(expected)) > 1e-3:
        observed, expected = [*observed, len(sample) - sum(observed)], [*expected, rest]
    assert stats.chisquare(observed, expected, sum_check=False).pvalue > 1e-3


def reaction_generator(reactions, population, letters, n, immune=()):
    """All configurations and their generator, for rows of (before, after, neighbour, rate).

    A networkx graph's weights and directions count.
    """
    configurations = ["".join(c) for c in itertools.product(letters, repeat=n)]
    index = {c: row for row, c in enumerate(configurations)}
    matrix = np.zeros((len(index), len(index)))
    for (c, row), node in itertools.product(index.items(), range(n)):
        if isinstance(population, ep.WellMixed):
            others = {x: population.k / (n - 1) for x in range(n) if x != node}
        else:
            into = population.pred if population.is_directed() else population.adj
            others = {x: link.get("weight", 1) for x, link in into[node].items()}
        for before, after, by, rate in reactions:
            if c[node] == before and node not in immune:
                felt = sum(w for x, w in others.items() if c[x] == by and x not in immune)
                rate *= felt if by else 1
                matrix[row, index[c[:node] + after + c[node + 1 :]]] += rate
                matrix[row, row] -= rate
    return configurations, matrix


def reaction_law(reactions, population, start, t, immune=()):
    """The law at time t."""
    return law_through(reactions, [(population, t)], start, immune)


def law_through(reactions, stretches, start, immune=()):
    """The law after each (population, length of time) in turn."""
    letters, p = sorted({*start, *(x for row in reactions for x in row[:2])}), None
    for population, t in stretches:
        states, matrix = reaction_generator(reactions, population, letters, len(start), immune)
        p = (np.array(states) == start if p is None else p) @ linalg.expm(matrix * t)
    return dict(zip(states, p, strict=True))


def stepped_law(beta, mu, graphs, start):
    """The law of discrete SIS after a step on each graph, where a link has β × its weight."""
    law = {start: 1.0}
    for graph in graphs:
        into, before, law = graph.pred if graph.is_directed() else graph.adj, law, Counter()
        for c, p in before.items():
            stays = [
                math.prod(1 - beta * x.get("weight", 1) for j, x in into[i].items() if c[j] == "I")
                for i in range(len(c))
            ]
            well = [mu if x == "I" else stay for x, stay in zip(c, stays, strict=True)]
            for outcome in itertools.product(*[[("S", q), ("I", 1 - q)] for q in well]):
                law["".join(x for x, _ in outcome)] += p * math.prod(q for _, q in outcome)
    return law


def group_law(reactions, contacts, travel, people, t):
    """The law of the sorted (group, state) of each person, following every one of them."""
    index, rates = {tuple(people): 0}, Counter()
    for c in (queue := [tuple(people)]):
        for at, (i, x) in enumerate(c):
            others = c[:at] + c[at + 1 :]
            moves = [((j, x), rate) for j, rate in enumerate(travel[i]) if j != i]
            for before, after, by, rate in reactions:
                met = sum(
                    contacts[i][j] / sum(g == j for g, _ in others) for j, y in others if y == by
                )
                moves.append(((i, after), (x == before) * rate * (met if by else 1)))
            for new, rate in moves:
                if rate and (target := tuple(sorted((*others, new)))) not in index:
                    index[target] = len(index)
                    queue.append(target)
                if rate:
                    rates[index[c], index[target]] += rate
    matrix = np.zeros((len(index), len(index)))
    matrix[tuple(zip(*rates, strict=True))] = list(rates.values())
    matrix -= np.diag(matrix.sum(axis=1))
    return dict(zip(index, linalg.expm(matrix * t)[0], strict=True))


def as_model(reactions):
    """The same rows as the package takes them."""
    return ep.Reactions(
        {f"{a} + {by} -> {b} + {by}" if by else f"{a} -> {b}": x for a, b, by, x in reactions}
    )
