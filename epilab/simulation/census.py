"""The numbers in each group and state, which is all that a run on `Groups` keeps.

The exception is a state with a waiting time. Each person in one holds a *ticket*, which stands for
them in the queue of `timers`, and is handed back when they leave.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from epilab.arguments import Ints
from epilab.simulation.compiled import NOBODY, kernel

#: Entries of `Tickets.tally`: the number free, and the number that have ever been out.
FREE, ISSUED = range(2)


class Census(NamedTuple):
    """How many are where."""

    number: Ints  # by group and state
    fresh: Ints  # how many of those have never been infected
    size: Ints  # by group
    total: Ints  # by state

    @classmethod
    def of(cls, count: Ints, infected: list[int]) -> Census:
        fresh = count.copy()
        fresh[:, infected] = 0
        return cls(count, fresh, count.sum(axis=1), count.sum(axis=0))


class Tickets(NamedTuple):
    """Where the holder of each ticket is."""

    waits: Ints  # by state: whether it has a waiting time
    group: Ints
    state: Ints  # NOBODY if the ticket is free
    fresh: np.ndarray
    free: Ints  # a stack, with the lowest on top at first
    tally: Ints

    @classmethod
    def of(cls, census: Census, waits: Ints, spare: int) -> Tickets:
        cells = np.repeat(np.arange(census.number.size), (census.number * waits).ravel())
        group, state = np.divmod(cells, waits.size)
        fresh, tally = census.fresh.ravel()[cells] > 0, np.array([0, cells.size])
        issued = cls(waits, group.astype(np.int32), state.astype(np.int8), fresh, cells, tally)
        return issued.with_more(spare)

    def with_more(self, spare: int) -> Tickets:
        """Return the same tickets, of which none is free, and `spare` free ones."""
        group, state, fresh = (np.pad(x, (0, spare), constant_values=NOBODY) for x in self[1:4])
        free = np.arange(group.size, dtype=np.int32)[::-1].copy()
        return Tickets(self.waits, group, state, fresh, free, np.array([spare, self.group.size]))


@kernel
def add(census: Census, group: int, state: int, fresh: bool, change: int) -> None:
    census.number[group, state] += change
    census.fresh[group, state] += change * fresh
    census.size[group] += change
    census.total[state] += change


@kernel
def pick(
    census: Census, tickets: Tickets, group: int, state: int, rng: np.random.Generator
) -> tuple[int, bool]:
    """Draw someone in a group and state. Return any ticket, and whether they are fresh."""
    while tickets.waits[state]:
        ticket = int(rng.random() * tickets.tally[ISSUED])
        if tickets.group[ticket] == group and tickets.state[ticket] == state:
            return ticket, tickets.fresh[ticket]
    fresh, count = census.fresh[group, state], census.number[group, state]
    return NOBODY, fresh == count or (fresh > 0 and rng.random() * count < fresh)


@kernel
def hand_back(tickets: Tickets, ticket: int) -> None:
    tickets.state[ticket], tickets.free[tickets.tally[FREE]] = NOBODY, ticket
    tickets.tally[FREE] += 1


@kernel
def issue(tickets: Tickets, group: int, state: int, fresh: bool) -> int:
    tickets.tally[FREE] -= 1
    ticket = tickets.free[tickets.tally[FREE]]
    tickets.group[ticket], tickets.state[ticket], tickets.fresh[ticket] = group, state, fresh
    tickets.tally[ISSUED] = max(tickets.tally[ISSUED], ticket + 1)
    return ticket
