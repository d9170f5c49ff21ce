"""Branching processes: each case infects a random number of others, independently of the rest.

Examples
--------
>>> sars = NegativeBinomial(mean=1.63, dispersion=0.16)
>>> round(sars.extinction_probability(), 6)
0.880129
>>> sars.simulate(generations=10, runs=500, rng=1).sizes.shape
(500, 11)
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from epilab.arguments import Floats, Ints, Seed, generator, real, real_array, whole

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Together the first two keep every count within a 64-bit integer; the rest bound time and memory.
MAX_OFFSPRING = 10**6
MAX_GENERATION_SIZE = 10**12
MAX_GENERATIONS = 10**4
MAX_TABLE_SIZE = 10**8
MAX_TREE_SIZE = 10**6


class Offspring(ABC):
    """The distribution of the number of people that one case infects. Its `mean` is R0."""

    mean: float

    @abstractmethod
    def _pmf(self, count: Floats) -> Floats: ...

    @abstractmethod
    def _log_g(self, u: Any) -> Any:
        """Return log G(1 − u), which keeps its digits where G is close to 1."""

    @abstractmethod
    def _infected_by(self, cases: Ints, rng: np.random.Generator) -> Ints:
        """Draw the total offspring of each group of cases."""

    def pmf(self, count: ArrayLike) -> Any:
        """Return the probability of infecting exactly `count` people (a number or an array)."""
        return _plain(self._pmf(_numbers("count", count, integers=True)))

    def generating_function(self, z: ArrayLike) -> Any:
        """Return G(z) = Σ pmf(n) zⁿ, for `z` (a number or an array) from 0 to 1."""
        return _plain(np.exp(self._log_g(1 - _numbers("z", z, high=1))))

    def extinction_probability(self) -> float:
        """Return the chance that one case's line dies out: the least root of q = G(q)."""
        from scipy.optimize import brentq

        if self.generating_function(0) == 0:
            return 0.0

        def excess(u: float) -> float:  # q = G(q) for u = 1 − q, with the root q = 1 divided out
            return -math.expm1(self._log_g(u)) / u - 1

        if self.mean <= 1 or excess(1e-18) <= 0:
            return 1.0
        return self.generating_function(1 - brentq(excess, 1e-18, 1, xtol=1e-18))

    def extinct_by(self, generation: ArrayLike) -> Any:
        """Return the chance that `generation` (a number or an array) has no cases: G(G(…G(0)))."""
        wanted = _numbers("generation", generation, high=MAX_GENERATIONS, integers=True).astype(int)
        chances = [0.0]
        for _ in range(wanted.max()):
            chances.append(math.exp(self._log_g(1 - chances[-1])))
        return _plain(np.array(chances)[wanted])

    def mean_total_size(self) -> float:
        """Return the mean number of cases, with the first: 1/(1 − R0), or ``inf`` if R0 ≥ 1."""
        return 1 / (1 - self.mean) if self.mean < 1 else math.inf

    def simulate(
        self, generations: int, *, runs: int = 100, cap: int | None = None, rng: Seed = None
    ) -> Generations:
        """Return the size of each generation in many outbreaks that start from one case.

        Parameters
        ----------
        generations : int
            The last generation. The first case is generation 0.
        runs : int
            The number of outbreaks.
        cap : int, optional
            A run that reaches this many cases in a generation has taken off. It is followed
            no further, and its size stays at `cap`.
        rng : int or numpy.random.Generator, optional
            The source of randomness.
        """
        generations, rng = whole("generations", generations, high=MAX_GENERATIONS), generator(rng)
        runs = whole("runs", runs, low=1, high=MAX_TABLE_SIZE // (generations + 1))
        limit = MAX_GENERATION_SIZE
        if cap is not None:
            limit = whole("cap", cap, low=1, high=limit)
        sizes = np.ones((generations + 1, runs), dtype=np.int64)
        for n in range(1, generations + 1):
            sizes[n] = np.minimum(self._infected_by(sizes[n - 1], rng), limit)
            sizes[n, sizes[n - 1] == limit] = limit
            if cap is None and sizes[n].max() == limit:
                raise self._runaway(limit, n)
        return Generations(sizes.T)

    def tree(self, generations: int, *, cap: int | None = None, rng: Seed = None) -> Tree:
        """Return who infected whom in one outbreak, up to generation `generations`.

        With `cap`, the tree ends early at the first generation that brings it to that many cases.
        """
        generations, rng = whole("generations", generations, high=MAX_GENERATIONS), generator(rng)
        enough = math.inf if cap is None else whole("cap", cap, low=1, high=MAX_TREE_SIZE)
        parents, total = [np.array([-1])], 1
        while len(parents) <= generations and total < enough:
            latest = np.arange(total - parents[-1].size, total)
            offspring = self._infected_by(np.ones_like(latest), rng)
            if not offspring.any():
                break
            total += int(offspring.sum())
            if total > MAX_TREE_SIZE:
                raise self._runaway(MAX_TREE_SIZE, len(parents))
            parents.append(np.repeat(latest, offspring))
        parent = np.concatenate(parents)
        generation = np.repeat(np.arange(len(parents)), [part.size for part in parents])
        return Tree(parent, generation, _tidy_positions(parent))

    def _runaway(self, limit: int, generation: int) -> ValueError:
        return ValueError(
            f"With R0 = {self.mean:g}, an outbreak passed {limit:,} cases in generation "
            f"{generation}. Ask for fewer generations, or stop large outbreaks with cap=1000."
        )


@dataclass(frozen=True)
class Binomial(Offspring):
    """Each case meets `k` people and infects each with probability `p`, so R0 = pk.

    Examples
    --------
    >>> round(Binomial(k=3, p=0.5).extinction_probability(), 6)
    0.236068
    """

    k: int
    p: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "k", whole("k", self.k, high=MAX_OFFSPRING))
        object.__setattr__(self, "p", real("p", self.p, high=1))
        object.__setattr__(self, "mean", self.k * self.p)

    def _pmf(self, count: Floats) -> Floats:
        from scipy.stats import binom

        return binom.pmf(count, self.k, self.p)

    def _log_g(self, u: Any) -> Any:
        from scipy.special import xlog1py

        return xlog1py(self.k, -self.p * u)  # G(z) = (1 − p + pz)^k

    def _infected_by(self, cases: Ints, rng: np.random.Generator) -> Ints:
        return rng.binomial(cases * self.k, self.p)


@dataclass(frozen=True)
class Poisson(Offspring):
    """Each case meets very many people and infects `mean` of them on average.

    Examples
    --------
    >>> round(Poisson(2).extinction_probability(), 6)
    0.203188
    """

    mean: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "mean", real("mean", self.mean, high=MAX_OFFSPRING))

    def _pmf(self, count: Floats) -> Floats:
        from scipy.stats import poisson

        return poisson.pmf(count, self.mean)

    def _log_g(self, u: Any) -> Any:
        return -self.mean * u  # G(z) = exp(R0 (z − 1))

    def _infected_by(self, cases: Ints, rng: np.random.Generator) -> Ints:
        return rng.poisson(cases * self.mean)


@dataclass(frozen=True)
class NegativeBinomial(Offspring):
    """Poisson offspring, with an infectiousness that is gamma-distributed from case to case.

    The variance is mean + mean²/dispersion, so a small `dispersion` means superspreading.

    Examples
    --------
    >>> NegativeBinomial(mean=1, dispersion=1).pmf([0, 1, 2]).round(3).tolist()
    [0.5, 0.25, 0.125]
    """

    mean: float
    dispersion: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "mean", real("mean", self.mean, high=MAX_OFFSPRING))
        dispersion = real("dispersion", self.dispersion, low=1e-6, high=1e9)
        object.__setattr__(self, "dispersion", dispersion)

    def _pmf(self, count: Floats) -> Floats:
        from scipy.stats import nbinom

        return nbinom.pmf(count, self.dispersion, self.dispersion / (self.dispersion + self.mean))

    def _log_g(self, u: Any) -> Any:
        # G(z) = (1 + R0 (1 − z)/dispersion)^(−dispersion)
        return -self.dispersion * np.log1p(self.mean * u / self.dispersion)

    def _infected_by(self, cases: Ints, rng: np.random.Generator) -> Ints:
        return rng.poisson(rng.gamma(cases * self.dispersion, self.mean / self.dispersion))


@dataclass(frozen=True, eq=False, repr=False)
class Generations:
    """Many outbreaks: ``sizes[run, n]`` is the number of cases in generation n."""

    sizes: Ints

    @property
    def extinct(self) -> Floats:
        """The fraction of runs that have died out by each generation."""
        return (self.sizes == 0).mean(axis=0)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the first hundred runs, and the mean of all."""
        from epilab.figures.branching import plot_generations

        return plot_generations(self, ax)

    def __repr__(self) -> str:
        runs, columns = self.sizes.shape
        return (
            f"Generations({runs} runs, {self.extinct[-1]:.1%} extinct by generation {columns - 1})"
        )


@dataclass(frozen=True, eq=False, repr=False)
class Tree:
    """One outbreak, with cases numbered in order of generation.

    Attributes
    ----------
    parent : ndarray
        Who infected each case; −1 for the first.
    generation : ndarray
        The generation of each case.
    x : ndarray
        A position from 0 to 1 for each case. Drawn against `generation`, no links cross.
    """

    parent: Ints
    generation: Ints
    x: Floats

    @property
    def sizes(self) -> Ints:
        """The number of cases in each generation that has any."""
        return np.bincount(self.generation)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the tree, with the first case at the top."""
        from epilab.figures.branching import plot_tree

        return plot_tree(self, ax)

    def __repr__(self) -> str:
        return f"Tree({self.parent.size} cases, up to generation {self.generation[-1]})"


def _tidy_positions(parent: Ints) -> Floats:
    """Give each leaf an equal slot, and put each case over the middle of its descendants."""
    parents = parent.tolist()
    width = (np.bincount(parent[1:], minlength=parent.size) == 0).astype(int).tolist()
    for case in range(parent.size - 1, 0, -1):
        width[parents[case]] += width[case]
    left = [0] * parent.size
    for case in range(1, parent.size):
        eldest = parents[case] != parents[case - 1]
        left[case] = left[parents[case]] if eldest else left[case - 1] + width[case - 1]
    return (np.array(left) + np.array(width) / 2) / width[0]


def _numbers(name: str, values: Any, *, high: float = math.inf, integers: bool = False) -> Floats:
    """Check a number, or a flat array of them, and keep its shape."""
    if np.ndim(values) == 0:
        array = np.array(real(name, values, high=high))
    else:
        array = real_array(name, values, high=high)
    if integers and (array % 1).any():
        whole(name, array[array % 1 > 0][0])
    return array


def _plain(values: Floats) -> Any:
    return values if values.ndim else float(values)
