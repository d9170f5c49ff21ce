"""Edge lists and contact lists, once it is known which columns hold the nodes."""

from __future__ import annotations

import re

import numpy as np

from epilab.readers.cells import Column, alike, is_text, joined, labelled
from epilab.readers.description import Description
from epilab.readers.links import Links
from epilab.readers.rows import NUMBER
from epilab.readers.table import Table


def edge_links(found: Description, notes: list[str]) -> Links:
    """Return the links of a table with one link to a row."""
    table = found.table
    assert table is not None
    ends = alike([table.columns[column] for column in found.ends])
    cells, rows = np.column_stack(ends).ravel(), table.lines.size
    if found.nodes is not None:
        cells = joined([cells, found.nodes])
    real = _real_nodes(cells, found.missing)
    indices = np.full(cells.size, -1, np.int32)
    if not (cells := cells if real is None else cells[real]).size:
        raise ValueError("no row has a node in those columns. Check columns=.")
    indices[slice(None) if real is None else real], labels = labelled(cells)
    u, v = indices[0 : 2 * rows : 2], indices[1 : 2 * rows : 2]
    if isinstance(labels[0], str):
        _check_names(table, Links(u, v, labels), found.ends, notes)
    links = Links(u, v, labels, found.directed, found.left_out(), found.weights)
    if real is not None:
        lone = (u < 0) | (v < 0)
        marks = " or ".join(repr(mark) if mark else "a blank" for mark in found.missing)
        notes.append(
            f"Skipped {lone.sum()} row(s) with {marks} in place of a partner, the first on line "
            f"{table.lines[lone.argmax()]}."
            + " Pass missing='' if those are nodes."
            * any(found.missing)
        )
        links.keep(~lone)
    elif found.header_guessed:
        _check_first_row(table, links, notes)
    return links


def _real_nodes(cells: Column, missing: tuple[str, ...]) -> np.ndarray | None:
    """Mark the cells that name a node, unless they all do."""
    real = np.ones(cells.size, bool)
    for mark in missing:
        if is_text(cells):
            real &= (cells != mark) & (cells != f"{mark}.0")
        elif re.fullmatch(r"-?\d{1,18}", mark):
            real &= cells != int(mark)
    return None if real.all() else real


def _check_names(table: Table, links: Links, ends: tuple[int, int], notes: list[str]) -> None:
    """Stop at a missing name, and point out labels that may be slips."""
    names = [str(label) for label in links.labels]
    unusable = np.array([not name or "\n" in name for name in names])
    numbers = ",".join(str(table.numbers[column]) for column in ends)
    remedy = f"Fill it in, or pass columns='{numbers}' to skip such rows."
    for column, indices in zip(ends, (links.u, links.v), strict=True):
        table.reject(
            unusable[indices] & (indices >= 0), column, f", where a node should be. {remedy}"
        )
    words = [i for i, name in enumerate(names) if not NUMBER.fullmatch(name)]
    if 0 < len(words) < len(names) / 3:
        row = np.argmax((links.u == words[0]) | (links.v == words[0]))
        notes.append(
            f"Most labels are numbers, but line {table.lines[row]} has {names[words[0]][:40]!r}; "
            "it was taken as a node, and all labels as text."
        )
    spellings: dict[str, str] = {}
    for name in names[:100_000]:
        other = spellings.setdefault(" ".join(name.casefold().rstrip(".").split()), name)
        if other != name:
            notes.append(
                f"{other[:40]!r} and {name[:40]!r} look alike but were taken as two nodes."
            )
            break


def _check_first_row(table: Table, links: Links, notes: list[str]) -> None:
    """Speak up if the first row may be a header: two sizes, or two words no other row has."""
    pair, rows = (links.labels[links.u[0]], links.labels[links.v[0]]), links.u.size - 1
    if rows > 5 and pair[1] == rows and pair[0] == np.union1d(links.u[1:], links.v[1:]).size:
        notes.append(
            f"Line {table.lines[0]} was taken as a link; "
            "pass header='yes' if it gives the numbers of nodes and links."
        )
    if not isinstance(links.labels[0], str) or links.u.size == 1 or links.u[0] == links.v[0]:
        return
    rows_with = np.bincount(np.concatenate([links.u, links.v]))
    alone = (rows_with[links.u] == 1) & (rows_with[links.v] == 1)
    one, other, below = (str(links.labels[i]) for i in (links.u[0], links.v[0], links.u[1]))
    coded = re.sub(r"\d+", "0", one) == re.sub(r"\d+", "0", below)
    letters = len(one + other + below) == 3 and one.isupper() == below.isupper()
    if not alone[0] or coded or letters or NUMBER.fullmatch(one):
        return
    doubt = f"line {table.lines[0]} has {one[:40]!r} and {other[:40]!r}, which appear nowhere else"
    if not alone[1:].any():
        raise ValueError(
            f"{doubt}. Pass header='yes' if they name the columns, or header='no' if not."
        )
    notes.append(f"The first link on {doubt}; pass header='yes' if they name the columns.")
