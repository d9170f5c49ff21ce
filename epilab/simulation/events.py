"""The log of events that every simulator writes, and the counts and states read from it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from epilab.arguments import Floats, Ints
from epilab.simulation.compiled import inner, kernel
from epilab.simulation.rules import Rules

MEMORY_LIMIT = 4e9


def check_memory(n_bytes: float, what: str, remedy: str) -> None:
    """Refuse work that would need more than `MEMORY_LIMIT` bytes."""
    if n_bytes > MEMORY_LIMIT:
        raise ValueError(
            f"{what} would need about {n_bytes / 1e9:.3g} GB of memory, and the limit is "
            f"{MEMORY_LIMIT / 1e9:g} GB. {remedy}"
        )


class Log(NamedTuple):
    """At time `t`, `node` underwent `reaction`, caused by the neighbour `source` if by any."""

    t: Floats
    node: Ints
    reaction: Ints
    source: Ints

    @classmethod
    def empty(cls, size: int) -> Log:
        """Cut the columns from one block, which the allocator then keeps from run to run."""
        block = np.empty(17 * size, np.int8)
        node, source = block[8 * size : 16 * size].view(np.int32).reshape(2, size)
        return cls(block[: 8 * size].view(np.float64), node, block[16 * size :], source)

    def rows(self, start: int, stop: int | None = None) -> Log:
        part = slice(start, stop)
        return Log(self.t[part], self.node[part], self.reaction[part], self.source[part])


@inner
def record(log: Log, row: int, t: float, node: int, reaction: int, source: int) -> None:
    log.t[row], log.node[row], log.reaction[row], log.source[row] = t, node, reaction, source


@kernel
def running_count(reaction: Ints, change: Ints, counts: Ints) -> None:
    """Fill `counts` onwards from its first entry. Reaction r adds ``change[r]``."""
    count = counts[0]
    for row in range(reaction.size):
        count += change[reaction[row]]
        counts[row + 1] = count


@kernel
def count_on_grid(
    log: Log, events: int, rules: Rules, grid: Floats, changes: Ints, touched: np.ndarray
) -> None:
    """Add the first `events` to ``changes[state, j]``, each for the first grid time j to see it."""
    j = first_from(grid, log.t[0])
    for row in range(events):
        while grid[j] < log.t[row]:
            j += 1
        changes[rules.before[log.reaction[row]], j] -= 1
        changes[rules.after[log.reaction[row]], j] += 1
        touched[log.node[row]] |= rules.infects[log.reaction[row]]


@inner
def first_from(values: Floats, least: float) -> int:
    """Return the position of the first of some sorted `values` that is at `least` so much.

    ``np.searchsorted`` does the same, but takes seconds to compile.
    """
    low, high = 0, values.size
    while low < high:
        middle = (low + high) // 2
        if values[middle] < least:
            low = middle + 1
        else:
            high = middle
    return low


@kernel
def apply_events(log: Log, rules: Rules, state: Ints) -> None:
    """Bring `state` up to the end of `log`."""
    for row in range(log.t.size):
        state[log.node[row]] = rules.after[log.reaction[row]]


@kernel
def states_on_grid(log: Log, rules: Rules, grid: Floats, history: Ints, j: int) -> int:
    """Carry ``history[j]``, the states so far, through `log`. Return the row now in progress."""
    for row in range(log.t.size):
        while grid[j] < log.t[row]:
            j += 1
            for node in range(history.shape[1]):
                history[j, node] = history[j - 1, node]
        history[j, log.node[row]] = rules.after[log.reaction[row]]
    return j
