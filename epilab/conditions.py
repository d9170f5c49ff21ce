"""Where an epidemic starts and when it is observed, as simulations and theories both need them."""

from __future__ import annotations

import math
import numbers
import reprlib
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from epilab.arguments import Floats, Ints, one_of, real, real_array, whole
from epilab.models import AnyModel, Model, check_model
from epilab.networks import (
    DegreeDistribution,
    Groups,
    Network,
    Population,
    TemporalNetwork,
    WellMixed,
)
from epilab.networks.labels import Labelled

#: A number of random nodes (int), a fraction of all nodes (float), or node labels. First cases
#: may also be a mapping from states to any of these. `Groups` take a mapping from groups to
#: numbers or fractions in place of labels.
Nodes: TypeAlias = int | float | Iterable[Hashable]


class _AtMost(float):
    """A fraction that nobody asked for, and which gives way to the immune."""


DEFAULT_INFECTED: float = _AtMost(0.01)
GRID_POINTS = 201
MAX_STEPS = 10**7


@dataclass(frozen=True, eq=False)
class Group:
    """Some of the nodes: those at the indices `named`, and `random` others.

    `random` is a number of nodes, or for a degree distribution a fraction. People in `Groups`
    have no names, but so many may be `placed` in each group.
    """

    named: Ints
    random: float = 0
    placed: Any = 0

    @cached_property
    def size(self) -> float:
        placed = self.placed.sum() if isinstance(self.placed, np.ndarray) else self.placed
        return self.named.size + self.random + int(placed)


@dataclass(frozen=True, eq=False)
class Start:
    """Who is in which state at time 0. Everyone else is in the model's first state.

    The random members of each group are drawn uniformly, without overlap, from the nodes that
    no group names. `total` is the number of nodes, or 1 for a degree distribution.
    """

    total: int
    infected: Group
    immune: Group
    by_state: Mapping[str, Group] | None = None

    @property
    def seeds(self) -> Mapping[str, Group]:
        """How `infected` is shared among the states. By default it is all in I."""
        return self.by_state or {"I": self.infected}

    def chances(self, group: Group) -> Floats:
        """Return each node's probability of starting in `group`."""
        unnamed = max(self.total - self.infected.named.size - self.immune.named.size, 1)
        chances = np.full(self.total, group.random / unnamed)
        chances[self.infected.named] = chances[self.immune.named] = 0
        chances[group.named] = 1
        return chances

    def by_group(self, group: Group, sizes: Ints) -> Floats:
        """Return how many of `group` to expect in each of the `Groups` of those sizes."""
        free = sizes - self.infected.placed - self.immune.placed
        return group.placed + group.random * free / max(free.sum(), 1)

    def probabilities(self) -> tuple[Floats, Floats]:
        """Return each node's probability of starting infected, and of starting immune."""
        return self.chances(self.infected), self.chances(self.immune)


def _together(groups: Iterable[Group]) -> Group:
    named, random, placed = zip(*((x.named, x.random, x.placed) for x in groups), strict=True)
    return Group(np.concatenate(named), sum(random), sum(placed))


def _names_states(population: Population, infected: Any, model: AnyModel | None) -> bool:
    """Tell whether `infected` is a mapping from states, and not from nodes or groups."""
    if not (isinstance(infected, Mapping) and any(isinstance(key, str) for key in infected)):
        return False
    states = model.scheme.compartments if model else ("I",)
    are_states = set(infected) <= set(states[1:])
    are_labels = isinstance(population, Labelled) and all(key in population for key in infected)
    if not isinstance(population, Groups):
        return not are_labels or (are_states and not isinstance(model, Model | None))
    nested = any(isinstance(value, Iterable) for value in infected.values())
    if are_states and are_labels and not nested:
        raise ValueError(
            f"infected={infected!r} could name states or groups. Give both, state first, as in "
            f"infected={{'I': {{{population.labels[0]!r}: 5}}}}."
        )
    return nested or not (are_labels or set(infected).isdisjoint(states))


def _seeds(population: Population, infected: Any, model: AnyModel | None) -> dict[str, Group]:
    """Return who starts in each state but the first."""
    states = model.scheme.compartments[1:] if model else ("I",)
    by_state = _names_states(population, infected, model)
    if isinstance(infected, Mapping) and model and not by_state:
        named = {value for value in infected.values() if isinstance(value, str)}
        if named & set(model.compartments) - {"I"}:
            raise ValueError(
                "infected maps states to nodes, not nodes to states. Turn it round, as in "
                "infected={'I': [3], 'R': [4]}."
            )
    if by_state and model and (first := model.compartments[0]) in infected:
        raise ValueError(f"Everyone else starts in {first!r}. Take it out of infected.")
    if not by_state and "I" not in states:
        raise ValueError(
            "infected= fills the state I, which this model lacks or has everyone start in. Say "
            f"where the first cases go, as in infected={{{states[0]!r}: 5}}. Everyone else "
            "starts in the first state named, so list the infection first."
        )
    seeds = {
        one_of("state in infected", state, states): _group("infected", nodes, population)
        for state, nodes in (infected if by_state else {"I": infected}).items()
    }
    if model:
        model.scheme.chart.check_reached(seeds)
    return seeds


def resolve_start(
    population: Population, infected: Nodes, immune: Nodes | None, model: AnyModel | None = None
) -> Start:
    """Check the `infected` and `immune` arguments against a population, and a model's states.

    ``infected=1.0`` means everyone who is not immune.
    """
    total, seeds = population.n_nodes or 1, _seeds(population, infected, model)
    cases = _together(seeds.values())
    if len(seeds) > 1 and np.unique(cases.named).size < cases.named.size:
        raise ValueError("infected puts one node in two states. Name each node once.")
    protected = Group(np.empty(0, np.int64))
    if immune is not None:
        protected = _group("immune", immune, population)
    if protected.named.size and (both := np.intersect1d(cases.named, protected.named)).size:
        assert not isinstance(population, DegreeDistribution)
        raise ValueError(
            f"Node {population.labels[both[0]]!r} is both infected and immune. "
            "Take it out of one of the two."
        )
    if isinstance(population, Groups):
        for g in np.flatnonzero(cases.placed + protected.placed > population.sizes)[:1]:
            raise ValueError(
                f"infected and immune ask for more than the {population.sizes[g]} people of group "
                f"{population.labels[g]!r}. Ask for fewer."
            )
    room = total - protected.size
    # Two fractions that add up to 1 can each be rounded up.
    slack = 1 if population.n_nodes else 1e-9
    if _is_fraction(infected) and (
        isinstance(infected, _AtMost) or infected == 1 or cases.size <= room + slack
    ):
        seeds["I"] = cases = Group(cases.named, min(cases.random, room))
    if cases.size > room * (1 + 1e-15):
        if not protected.size:
            everyone = f"only {total} people" if population.n_nodes else "only 1 in all"
            raise ValueError(
                f"The states in infected add up to {cases.size:.10g}, but there can be {everyone}. "
                "Lower one."
            )
        raise ValueError(
            f"infected asks for {cases.size:.10g} nodes, but only {room:.10g} of the {total} are "
            "not immune. Ask for fewer infected or fewer immune nodes."
            if population.n_nodes
            else f"infected={infected} and immune={immune} add up to more than 1. Lower one."
        )
    return Start(total, cases, protected, seeds)


def _is_fraction(value: Any) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, numbers.Integral)


def _group(name: str, value: Any, population: Population) -> Group:
    nobody = np.empty(0, dtype=np.int64)
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if _is_fraction(value):
        if value > 1:
            raise ValueError(
                f"{name}={value} is a float, so it is read as a fraction and cannot exceed 1. "
                "For a number of nodes, pass an int."
            )
        fraction = real(name, value, high=1)
        if population.n_nodes is None:
            return Group(nobody, fraction)
        return Group(nobody, _part(name, fraction, population.n_nodes))
    if isinstance(value, bool) or not isinstance(value, numbers.Integral | Iterable):
        raise TypeError(
            f"{name} must be a number of nodes (int), a fraction (float) or a list of node "
            f"labels, but got {reprlib.repr(value)}."
        )
    if isinstance(population, DegreeDistribution):
        if list(value) if isinstance(value, Iterable) else value:
            raise ValueError(
                f"A DegreeDistribution has no nodes to count or name, but got {name}="
                f"{reprlib.repr(value)}. Give a fraction, such as {name}=0.01."
            )
        return Group(nobody)
    if isinstance(value, numbers.Integral):
        return Group(nobody, whole(name, value, high=population.n_nodes))
    if isinstance(population, Groups):
        return Group(nobody, placed=_placed(name, value, population))
    return Group(np.unique(_indices(name, value, population)))


def _part(name: str, fraction: float, n: int) -> int:
    return max(round(fraction * n), int(name == "infected" and fraction > 0))


def _placed(name: str, value: Any, groups: Groups) -> Ints:
    """Return how many are asked for in each group. A bare name is one case, or all immune."""
    if not hasattr(value, "items"):
        value = dict.fromkeys(
            [value] if isinstance(value, str) else value, 1 if name == "infected" else 1.0
        )
    placed = np.zeros(groups.sizes.size, np.int64)
    for label, amount in value.items():
        (g,), what = groups.index([label], argument=name), f"{name}[{label!r}]"
        if _is_fraction(amount):
            share = real(f"{what} is a float, so it is a fraction of the group: it", amount, high=1)
            placed[g] = _part(name, share, int(groups.sizes[g]))
        else:
            placed[g] = whole(what, amount, high=groups.sizes[g])
    return placed


def _indices(name: str, labels: Any, population: Labelled | WellMixed) -> Ints:
    if isinstance(labels, str):
        labels = [labels]
    if not isinstance(labels, tuple):
        labels = list(labels)
    if labels and all(isinstance(label, bool | np.bool_) for label in labels):
        raise TypeError(
            f"{name} takes node labels, but got an array of True and False. "
            "Pass the labels of the nodes that it marks."
        )
    if isinstance(population, WellMixed):
        last = population.n - 1
        return np.array([whole(f"A node in {name}", x, high=last) for x in labels], np.int64)
    if isinstance(labels, tuple) and labels and labels in population:
        if all(part in population for part in labels):
            raise ValueError(
                f"{name}={labels!r} could be one node or several. "
                f"Write [{labels!r}] or {list(labels)!r}."
            )
        labels = [labels]
    return population.index(labels, argument=name)


def resolve_times(
    model: AnyModel, t_max: float | None, times: Any, *, discrete: bool, population: Any = None
) -> tuple[float, Floats | None]:
    """Return the end time (``inf`` for "until it ends") and the output grid, if one is given.

    An epidemic that need never end stops with the contacts of a network that plays them once.
    """
    if isinstance(t_max, float) and t_max == math.inf:
        t_max = None
    end = math.inf if t_max is None else real("t_max", t_max)
    if times is None:
        if t_max is None and model.scheme.chart.endless:
            if isinstance(population, TemporalNetwork) and not population.repeats:
                return population.span, None
            raise ValueError(
                f"An {model.name} epidemic need never end, so it needs an end time. "
                "Give t_max= or times=."
            )
        return (float(np.floor(end)) if discrete else end), None
    grid = real_array("times", times)
    if (np.diff(grid) <= 0).any():
        raise ValueError("times must increase. Sort them and drop repeats, as numpy.unique does.")
    if discrete and (grid % 1).any():
        raise ValueError("With discrete=True, times counts steps. Give whole numbers.")
    if grid[-1] > end * (1 + 1e-12):  # numpy.arange can overshoot by a rounding error
        raise ValueError(
            f"times runs to {grid[-1]:g}, past t_max={end:g}. Leave t_max out, or raise it."
        )
    return float(grid[-1]), grid


def check_chances(model: AnyModel, population: Population) -> None:
    """Refuse a population on which `model` cannot take discrete steps."""
    if isinstance(population, Groups):
        raise ValueError("Groups run in continuous time. Leave discrete=True out.")
    if isinstance(population, TemporalNetwork):
        population.check_steps()
    if isinstance(population, Network) and population.weighted:
        chance = check_model(model).beta * (top := population.weights.max())
        if chance > 1 + 1e-12:
            raise ValueError(
                f"With discrete=True, beta × weight is a probability per step, but here it reaches "
                f"{chance:.4g}. Keep beta under {1 / top:.4g}, or use discrete=False for rates."
            )


def default_grid(end: float, *, discrete: bool) -> Floats:
    """Return the output grid up to `end` for a caller who gave none."""
    if discrete:
        if end > MAX_STEPS:
            raise ValueError(
                f"t_max={end:g} would record more than {MAX_STEPS:,} steps. "
                "Lower it, or name the steps to keep with times=."
            )
        return np.arange(math.floor(end) + 1, dtype=float)
    return np.linspace(0, end, GRID_POINTS if end > 0 else 1)
