"""Which way the links of a table run."""

from __future__ import annotations

import re

import numpy as np

from epilab.readers.cells import is_text
from epilab.readers.description import Description
from epilab.readers.ends import names_links
from epilab.readers.links import Links
from epilab.readers.meanings import words_in
from epilab.readers.options import Options

_FROM = re.compile(r"from|start|source|src|origin|sender|infector|caller|donor|giver|ego")
_TO = re.compile(r"to|end|target|trg|dst|dest(?:ination)?|receiver|recipient|infectee|callee|alter")
#: Whether a link goes both ways, by what Gephi writes in its column Type.
_TYPES = {"directed": False, "undirected": True, "mutual": True}


def sense(found: Description) -> int:
    """Return 1 if the names of the two ends run from source to target, -1 if back, and else 0."""
    assert found.table is not None
    if not found.table.header:
        return 0
    one, other = (words_in(found.table.header[column]) for column in found.ends)

    def leads(words: list[str]) -> int:
        return any(map(_FROM.fullmatch, words)) - any(map(_TO.fullmatch, words))

    return int(np.sign(leads(one) - leads(other)))


def mark_two_way(links: Links, found: Description) -> None:
    """Mark the links that a table declares undirected, in its heading or in a column Type."""
    assert found.table is not None
    table, links.two_way = found.table.with_rows(links.rows), found.undirected
    for column in list(found.others):
        cells = table.columns[column]
        if table.header and table.header[column].lower() == "type" and is_text(cells):
            kinds = [cell.lower() for cell in cells]
            if not _TYPES.keys().isdisjoint(kinds):
                unknown = [kind not in _TYPES for kind in kinds]
                table.reject(unknown, column, ". Write Directed or Undirected.")
                links.two_way, links.directed = np.array([_TYPES[kind] for kind in kinds]), True
                del found.others[column]
                links.ignored = found.left_out()


def orient(links: Links, found: Description, options: Options) -> None:
    """Turn the links to run from source to target, and say so if the header leaves a doubt."""
    assert found.table is not None
    if not (header := found.table.header) or np.all(links.two_way):
        return
    one, other = (header[column] for column in found.ends)
    if not options.columns and (one.lower(), other.lower()) == ("head", "tail"):
        raise ValueError(
            "some draw a link from its tail to its head, and some the other way. "
            "Name the source first: columns='tail,head' or columns='head,tail'."
        )
    if options.columns:
        in_doubt = sense(found) < 0
    else:
        in_doubt = not sense(found) and not (names_links([one, other]) and one[-1:] != other[-1:])
        if sense(found) < 0:
            links.u, links.v = links.v, links.u
    if in_doubt:
        links.notes.append(
            f"Took each link to run from {one!r} to {other!r}; "
            f"pass columns='{other},{one}' if it runs the other way."
        )
