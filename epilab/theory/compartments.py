"""The flows between compartments, which every mean-field method shares.

The methods differ only in the *force of infection*, the rate at which a susceptible is infected.
In discrete time the force is a probability per step, and `change` is the change in one step.
A compartment with a waiting time is followed as several stages.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from epilab.arguments import Floats
from epilab.models import AnyModel, Reactions
from epilab.theory.integration import Advance, follow, piecewise, stepper
from epilab.theory.problems import Problem


def change(model: AnyModel, state: Any, *forces: Any) -> Sequence[Any]:
    """Return d/dt of `state`, which holds a number or an array for each stage.

    There is a force for each reaction that a neighbour causes.
    """
    slope: list[Any] = [0.0] * len(state)
    for before, after, rate, contact in model.scheme.stages.flows:
        flow = (rate if contact is None else forces[contact]) * state[before]
        slope[before] = slope[before] - flow
        slope[after] = slope[after] + flow
    return slope


def first_state(model: AnyModel, seeds: Any, immune: Any) -> Floats:
    """Return the start, with stages on the last axis. The immune are in none of them.

    `seeds` is the fraction in I, or the fraction in each of several states.
    """
    seeds = seeds if isinstance(seeds, Mapping) else {"I": seeds}
    stages, rest = model.scheme.stages, np.maximum(1 - sum(seeds.values()) - immune, 0)
    first = np.zeros((*np.shape(rest), len(stages.owners)))
    first[..., 0] = rest
    for name, fraction in seeds.items():
        first[..., stages.of(name).start] = fraction
    return first


def by_letter(model: AnyModel, states: Floats, immune: Any) -> dict[str, Floats]:
    """Split `states` (times, ..., stages) by compartment, with time last and the immune in R."""
    parts = {x: _total(states.T[model.scheme.stages.of(x)]) for x in model.compartments}
    if np.any(immune):
        parts["R"] = parts.get("R", 0 * states.T[0]) + np.asarray(immune)[..., None]
    return parts


def _total(stages: Floats) -> Floats:
    return stages[0] if len(stages) == 1 else stages.sum(axis=0)


def mean_field(
    problem: Problem,
    force: Callable[[Any, float, Floats], Floats],
    seeds: Mapping[str, Floats],
    immune: Floats,
    weights: Floats,
) -> tuple[Floats, dict[str, Floats]]:
    """Follow groups (degree classes or nodes), which feel ``force(population, β, i)``.

    Return the times, and by letter the fraction of each group, with shape (groups, times).
    """
    model = problem.model
    width = len(model.scheme.stages.owners)

    def advance_with(scheme: Reactions, population: Any) -> Advance:
        contacts = [(beta, scheme.stages.of(by)) for beta, by in scheme.stages.contacts]

        def field(y: Floats) -> list[Floats]:
            stages = y.reshape(-1, width).T
            return [force(population, beta, _total(stages[by]).clip(0, 1)) for beta, by in contacts]

        def local(y: Floats, felt: list[Floats]) -> Floats:
            result = np.empty_like(y)
            for j, part in enumerate(change(scheme, y.reshape(-1, width).T, *felt)):
                result[j::width] = part
            return result

        return stepper(problem, local, field, band=width - 1)

    def totals(rows: Floats) -> dict[str, Floats]:
        return by_letter(model, weights @ rows.reshape(len(rows), -1, width), 0)

    first = first_state(model, seeds, immune).ravel()
    t, rows = follow(problem, piecewise(problem, advance_with), first, totals)
    return t, by_letter(model, rows.reshape(t.size, -1, width), immune)
