"""Adjacency lists: each node, and then its neighbours."""

from __future__ import annotations

import re

import numpy as np

from epilab.readers.cells import attributes_of, column_of, labelled
from epilab.readers.collector import Collector
from epilab.readers.links import Links
from epilab.readers.options import Options
from epilab.readers.rows import NUMBER, lines_of, rows_of, words_of
from epilab.readers.source import check_size
from epilab.readers.weights import Attributes


def list_links(text: str, options: Options) -> Links:
    """Return the links of rows such as ``a b c``, ``a,b,c`` or ``a: b, c``."""
    check_size(len(text), markup=True)
    if not re.search(r"(?m)^(?![#%]|[^\s:,;]+:[^:\n]*$).", text):  # each row has one colon
        text = text.replace(":", ": ")
    text = re.sub(r"(?m)^([^\s:,;]+) *:(?=\s)", r"\1", text)
    parted = not re.search(r'(?m)^[^#%\n]*["(]', text)  # else a comma may be inside a name
    delimiter = next((mark for mark in "\t;," if re.search(rf"(?m)^[^#%\s]+{mark}", text)), " ")
    if delimiter == " " and parted:
        text = text.replace(",", " ")
    elif not parted and text.lstrip().startswith(("(", "#")):
        delimiter = " "
    rows = [list(filter(None, row.cells)) for row in rows_of(lines_of(text), delimiter)]
    if not rows:
        raise ValueError("the file has only comments and blank rows. Check that it is complete.")
    indices, labels = labelled(column_of([cell for row in rows for cell in row]))
    lengths = np.array([len(row) for row in rows])
    firsts = lengths.cumsum() - lengths
    links = Links(np.repeat(indices[firsts], lengths - 1), np.delete(indices, firsts), labels)
    if options.weight:
        Attributes().weigh(links, options.weight, None, links.place)  # there are none to name
        links.fold()
    return links


def multiline_links(text: str, options: Options) -> Links:
    """Return the links of networkx's other list: a node and its degree, then a row a neighbour."""
    found, rows = Collector(options), rows_of(lines_of(text), " ")
    for line, (*name, degree) in rows:
        if not name or not degree.isdecimal():
            raise ValueError(f"line {line} should have a node and its number of neighbours.")
        found.node(node := " ".join(name))
        for _ in range(int(degree)):
            if (row := next(rows, None)) is None:
                raise ValueError(f"it ends before the neighbours that line {line} announces.")
            words = [cell for cell in row.cells if not cell.startswith("{")]
            found.link(node, " ".join(words), None, attributes_of(row.cells[-1]))
    found.lists.append(slice(None))
    return found.links()


def lgl_links(text: str, options: Options) -> Links:
    """Return the links of an LGL file: ``# node``, then a row for each neighbour and its weight."""
    found, node = Collector(options), None
    for number, line in enumerate(lines_of(text), 1):
        if line.startswith("#"):
            found.names.setdefault(node := line[1:].strip())
        elif words := words_of(line, number):
            if node is None or len(words) > 2 or not all(map(NUMBER.fullmatch, words[1:])):
                raise ValueError(
                    f"line {number} should be '# node', or a neighbour and its weight."
                )
            found.link(node, words[0], words[1] if words[1:] else None)
    found.lists.append(slice(None))
    return found.links()
