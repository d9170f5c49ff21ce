"""Gathering the links of a format whose nodes have ids."""

from __future__ import annotations

import math
from array import array
from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from epilab.readers.cells import column_of, labelled
from epilab.readers.ends import meaning
from epilab.readers.links import Links
from epilab.readers.options import Options
from epilab.readers.weights import Attributes


def distinct(names: Sequence[Any]) -> Sequence[Hashable] | None:
    """Return the names as labels, if every node has one of its own."""
    if not names or None in names or "" in names:
        return None
    indices, labels = labelled(column_of([str(name) for name in names]))
    return [labels[i] for i in indices] if len(labels) == len(names) else None


class Collector:
    """Gathers nodes and links, in whatever order the two come."""

    def __init__(self, options: Options) -> None:
        self.options = options
        self.index: dict[Hashable, int] = {}
        #: The name of each node that has been declared, in order, by its id.
        self.names: dict[Hashable, str | None] = {}
        self.ends, self.two_way = array("i"), array("b")
        self.directed = False
        #: If weights were asked for, all the attributes. Otherwise, a value for each link.
        self.attributes, self.values = Attributes(), array("d")
        #: What else links have: "the times", or an attribute.
        self.extras: dict[str, None] = {}
        #: The stretches of links that are matrices or adjacency lists, and may name each twice.
        self.lists: list[slice] = []

    def node(self, id: Hashable, name: str | None = None) -> None:
        """Declare a node."""
        if id in self.names:
            raise ValueError(f"two nodes have the id {id!r}. Give each an id of its own.")
        self.names[id] = name

    def link(
        self,
        source: Hashable,
        target: Hashable,
        weight: str | None = None,
        attributes: Sequence[tuple[str, str | None]] = (),
        *,
        two_way: bool = False,
    ) -> None:
        """Add a link. `weight` is what it has in the format's own place for one, if anything."""
        index = self.index
        self.ends.extend(
            (index.setdefault(source, len(index)), index.setdefault(target, len(index)))
        )
        if self.options.weight:
            if weight is not None and all(name.lower() != "weight" for name, _ in attributes):
                attributes = [("weight", weight), *attributes]
            self.attributes.add(len(self.two_way), attributes)
        else:
            self.values.append(self._value(attributes, "1" if weight is None else weight))
        self.two_way.append(two_way)

    @contextmanager
    def from_both_ends(self) -> Iterator[None]:
        """Make the links that are added meanwhile one of the `lists`."""
        start = len(self.two_way)
        yield
        self.lists.append(slice(start, len(self.two_way)))

    def _value(self, attributes: Iterable[tuple[str, str | None]], weight: str) -> float:
        """Return a link's value from among its attributes, and note that it has the others."""
        settled = False
        for name, value in attributes:
            what = "times" if "duration" in name.lower() else meaning(name)
            if what == "weights" and not settled:
                weight, settled = value or weight, name.lower() == "weight"
            elif name.lower() not in ("", "id", "label", "edge label", "networkx_key"):
                self.extras[f"the {what}" if what else f"the links' {name[:40]!r}"] = None
        try:
            return float(weight)
        except ValueError:  # a word, which is still something left out
            return math.nan

    def links(self) -> Links:
        """Return the links, labelled by name if every node has its own, and otherwise by id."""
        ids = list(self.names | dict.fromkeys(self.index))
        if not ids:
            raise ValueError("it has no nodes. Check that it was saved in full.")
        place = {id: number for number, id in enumerate(ids)}
        ends = np.array([place[id] for id in self.index], np.int32)[np.asarray(self.ends, np.int32)]
        labels = distinct([self.names.get(id) for id in ids]) or distinct(ids) or ids
        links = Links(ends[0::2], ends[1::2], labels, self.directed)
        links.two_way = np.asarray(self.two_way, bool)
        if self.options.weight:
            self.attributes.weigh(links, self.options.weight, self.options.decimal, links.place)
        else:
            links.weights = np.asarray(self.values, float)
            links.ignored = ["the weights"] * bool((links.weights != 1).any())
        if self.options.weight or self.options.directed:
            links.fold(self.lists)
        links.ignored += list(self.extras)[:4]
        return links
