"""A model's reactions as the tables that the compiled loops read."""

from __future__ import annotations

import functools
from typing import Any, NamedTuple

import numpy as np

from epilab.arguments import Floats, Ints
from epilab.models import Reactions
from epilab.models.flowchart import Flowchart
from epilab.simulation.compiled import NOBODY, inner

#: The column of `Rules.choice` for what a node does by itself.
ALONE = -1


class Rules(NamedTuple):
    """The reactions while no rate changes. The immune have a state of their own, the last."""

    # By reaction:
    before: Ints
    after: Ints
    by: Ints  # the neighbour's state, or NOBODY
    infects: Ints
    rate: Floats  # 0 for one with a waiting time
    # Rivals are the reactions by which one state acts on another, or moves on by itself.
    choice: Ints  # [acting state, state acted on or ALONE]: the first of them, or NOBODY
    rival: Ints  # the next of them
    share: Floats  # this one's rate and the earlier ones', over `own_rate` or `link_rate`
    # By state:
    own_rate: Floats  # the rate of moving on by itself
    link_rate: Floats  # the highest rate at which it acts on one neighbour
    is_target: Any  # whether some neighbour can act on it

    @classmethod
    def of(cls, scheme: Reactions) -> Rules:
        rates = tuple(clock if isinstance(clock, float) else 0.0 for clock in scheme.clocks)
        return cls._of(scheme.chart, rates)

    @classmethod
    @functools.lru_cache(maxsize=64)  # a small run takes less time than making these tables
    def _of(cls, chart: Flowchart, rates: tuple[float, ...]) -> Rules:
        codes = {None: NOBODY} | {name: x for x, name in enumerate(chart.alphabet)}
        rows = [[codes[name] for name in arrow] for arrow in chart.arrows]
        rate = np.array(rates)
        choice = np.full((len(codes), len(codes) + 1), NOBODY, np.int8)
        totals, share = np.zeros(choice.shape), np.zeros(rate.size)
        rival, latest = np.full(rate.size, NOBODY, np.int8), {}  # type: ignore[var-annotated]
        keys = [(before, ALONE) if by == NOBODY else (by, before) for before, _, by in rows]
        for r in rate.nonzero()[0].tolist():
            if keys[r] in latest:
                rival[latest[keys[r]]] = r
            else:
                choice[keys[r]] = r
            latest[keys[r]] = r
            share[r] = totals[keys[r]] = totals[keys[r]] + rate[r]
        own_rate, link_rate = totals[:, ALONE].copy(), totals[:, :ALONE].max(axis=1)
        for r in rate.nonzero()[0].tolist():
            share[r] /= (own_rate if keys[r][1] == ALONE else link_rate)[keys[r][0]]
        before, after, by = np.array(rows, np.int8).T.copy()
        before, after = before.view(np.uint8), after.view(np.uint8)
        infects = np.array(chart.infects)
        is_target = totals[:, :ALONE].any(axis=0)
        return cls(
            before, after, by, infects, rate, choice, rival, share, own_rate, link_rate, is_target
        )


@inner
def choose(rules: Rules, reaction: int, u: float) -> int:
    """Return the one of `reaction` and its rivals on which a uniform `u` falls, or NOBODY."""
    while reaction != NOBODY and u >= rules.share[reaction]:
        reaction = rules.rival[reaction]
    return reaction
