"""Choosing the column or the attribute that holds the weights."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from epilab.arguments import suggestion
from epilab.readers.amounts import Amounts, amounts_in
from epilab.readers.cells import Column, attributes_of, starts_dicts
from epilab.readers.description import Description
from epilab.readers.links import Links
from epilab.readers.meanings import holds_moments, holds_numbers, may_be_times_or_ids, role
from epilab.readers.options import Options
from epilab.readers.table import Table
from epilab.readers.times import time_columns

#: Attributes that only tell links apart, so that nothing is lost with them.
UNIMPORTANT = ("", "id", "key", "label", "edge label", "networkx_key")


class _Candidate(NamedTuple):
    name: str  # empty if it has none
    shown: str  # how a message calls it
    option: str  # what to pass as weight=
    cells: Column
    leads: bool = False  # whether it comes before the nodes, as times and ids do


def _choose(candidates: list[_Candidate], links: Links, *, timed: bool) -> int | None:
    """Return the position of the weights, or None if there are none and rows should be counted."""
    positions = range(len(candidates))
    named = [i for i in positions if candidates[i].name.lower() == "weight"] or [
        i for i in positions if role(candidates[i].name) == "weight"
    ]
    numeric = [i for i in positions if holds_numbers(candidates[i].cells)]
    unnamed = [
        i
        for i in numeric
        if role(candidates[i].name) in ("", "duration") and not holds_moments(candidates[i].cells)
    ]
    likely = named or ([] if timed else unnamed)
    if not likely:
        links.spare = [candidates[i].option for i in (unnamed or numeric * (not timed))]
        return None
    first = candidates[likely[0]]
    if len(likely) > 1:
        raise ValueError(
            f"the weights could be {' or '.join(candidates[i].shown for i in likely[:10])}. "
            f"Choose one, as in weight={first.option}."
        )
    if not named and ((first.leads and not first.name) or may_be_times_or_ids(first.cells)):
        raise ValueError(
            f"{first.shown} looks more like times or ids than weights. "
            f"Pass weight={first.option} if it does hold the weights."
        )
    if not named:
        links.notes.append(f"Took {first.shown} as the weights.")
    return likely[0]


def weigh_by_column(links: Links, found: Description, options: Options) -> None:
    """Give the links of a table their weights, if it has any."""
    assert found.table is not None
    table, others = found.table.with_rows(links.rows), list(found.others)
    chosen = found.named.get("weight")
    dicts = next((i for i in others if starts_dicts(found.table.columns[i])), None)
    if dicts is not None and chosen in (None, dicts):
        return _weigh_by_dicts(links, table, [i for i in others if i >= dicts], options)
    times = time_columns(found, options, surely=True)
    found.others |= dict.fromkeys(times, "times")
    if times:
        links.directed, links.timed = False, True
    if chosen is None and found.konect and 2 in others:
        chosen = 2
    elif chosen is None:
        others = [i for i in others if i not in times]
        names = table.header or [""] * len(table.columns)
        candidates = [
            _Candidate(
                names[i], table.name(i), table.option(i), table.columns[i], i < min(found.ends)
            )
            for i in others
        ]
        # In 'i j w t' a nameless number is a weight, but in 't i j x' it could be anything.
        timed = bool(times) and (bool(table.header) or times[0] < min(found.ends))
        position = _choose(candidates, links, timed=timed)
        chosen = None if position is None else others[position]
    if chosen is not None:
        links.weights, links.weighed = amounts_in(table, chosen).weights(options.decimal), True
    links.ignored = found.left_out([chosen])


def _weigh_by_dicts(links: Links, table: Table, columns: list[int], options: Options) -> None:
    attributes = Attributes()
    for row, pieces in enumerate(zip(*(table.columns[i] for i in columns), strict=True)):
        if not pieces[0].startswith("{"):
            raise ValueError(
                f"line {table.lines[row]} has no dict such as {{'weight': 2}}, though the first "
                "row has. Write every row alike."
            )
        attributes.add(row, attributes_of(",".join(map(str, pieces))))  # commas may have split it
    by_number = str(options.weight).isdecimal()
    attributes.weigh(
        links, by_number or options.weight, options.decimal, lambda row: f"line {table.lines[row]}"
    )
    links.ignored += [table.name(i) for i in range(2, columns[0])]


class Attributes:
    """The attributes of a file's links, as text."""

    def __init__(self) -> None:
        #: For each name, the value of each link that has one, by the link's number.
        self.values: dict[str, dict[int, str]] = {}
        #: What the file or its format declares for a link that has no value.
        self.defaults: dict[str, str] = {}

    def add(self, link: int, attributes: Iterable[tuple[str, str | None]]) -> None:
        """Record a link's attributes. Two values under one name are kept side by side."""
        for name, value in attributes:
            values, text = self.values.setdefault(name, {}), (value or "").strip()
            if len(text) > 1 and text[0] == text[-1] == "'":
                text = text[1:-1]
            if values.setdefault(link, text) != text:
                values[link] += f" and {text}"

    def weigh(
        self, links: Links, weight: bool | str, decimal: str | None, place: Callable[[int], str]
    ) -> None:
        """Give the links their weights, if they have any, and list the other attributes."""
        names = [name for name in self.values if name]
        if isinstance(weight, str):
            chosen: str | None = _find(weight, names)
        else:
            cells = [np.array(list(self.values[name].values()), object) for name in names]
            candidates = [
                _Candidate(name, f"the attribute {name!r}", repr(name), column)
                for name, column in zip(names, cells, strict=True)
            ]
            position = _choose(candidates, links, timed=any(role(n) == "time" for n in names))
            chosen = None if position is None else names[position]
        rest = [name for name in names if name != chosen and name.lower() not in UNIMPORTANT]
        links.ignored = [f"the links' {name[:40]!r}" for name in rest[:4]]
        if chosen is None:
            return
        values, default, size = self.values[chosen], self.defaults.get(chosen), links.u.size
        if default is None and len(values) < size:
            links.notes.append(
                f"{size - len(values)} of the {size} links have no {chosen!r}, "
                "and were given a weight of 1."
            )
        default = "1" if default is None else default.strip()
        column = np.array([values.get(link, default) for link in range(size)], object)
        amounts = Amounts(column, place, f" as its {chosen!r}", by_program=True)
        links.weights, links.weighed = amounts.weights(decimal), True


def _find(name: str, names: list[str]) -> str:
    """Return the attribute of this name, in any case of letters."""
    for known in sorted(names, key=lambda known: known != name):
        if known.lower() == name.lower():
            return known
    remedy = f"They have {', '.join(map(repr, names[:10]))}." if names else "They have none."
    raise ValueError(
        f"no link has the attribute {name!r}.{suggestion(name, names)} {remedy} "
        "Name one, or pass weight=True."
    )
