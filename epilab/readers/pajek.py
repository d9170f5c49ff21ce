"""Pajek's networks and project files.

networkx's parser will not do: it reads one section of links only, and merges nodes that have the
same name.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import nullcontext
from typing import NamedTuple

from epilab.readers.collector import Collector
from epilab.readers.links import Links, check_node_count
from epilab.readers.options import Options
from epilab.readers.rows import NUMBER, Row, lines_of
from epilab.readers.source import check_size

#: What a project file holds besides networks. Each has a ``*Vertices`` line of its own.
_OTHER_OBJECTS = ("partition", "vector", "permutation", "cluster", "hierarchy")
_WORD = re.compile(r'"([^"]*)"|(\[[^\]]*\]|\S+)')
_INTERVALS = re.compile(r"\[[\d\s,*-]+\]")
#: The words that begin a link's colour, label or shape, where its weight would otherwise be.
_DRAWING = re.compile(r"(?i)[wcpsal]|ap|l[prca]|lphi|fos|font|[hak][12]")


class _Section(NamedTuple):
    kind: str
    heading: Row
    rows: list[Row]


def pajek_links(text: str, options: Options) -> Links:
    """Return the links of a Pajek file."""
    check_size(len(text), markup=True)
    sections = _sections(text)
    if not sections or sections[0].kind != "vertices" or not sections[0].heading.cells[1:]:
        raise ValueError("a Pajek file starts with '*Vertices' and their number. Add that line.")
    _, heading, vertices = sections[0]
    n = _vertex(heading, heading.cells[1], 10**18)
    check_node_count(n)
    first_mode = int(heading.cells[2]) if heading.cells[2:] and heading.cells[2].isdecimal() else 0
    found = Collector(options)
    found.attributes.defaults["weight"] = "1"
    found.names = dict.fromkeys(range(1, n + 1))
    found.names |= {
        _vertex(row, row.cells[0], n): row.cells[1] for row in vertices if row.cells[1:]
    }
    if any(
        _INTERVALS.fullmatch(c) for part in sections for row in part.rows for c in row.cells[2:]
    ):
        found.extras["the times"] = None
    for section in sections[1:]:
        if section.kind == "vertices":
            raise ValueError(
                f"it holds several networks: line {section.heading.line} starts the second. "
                "Keep one network in the file."
            )
        if any(cell.startswith(":") for cell in section.heading.cells):
            found.extras["the kinds of relation"] = None
        directed = section.kind.startswith("arcs") or (section.kind == "matrix" and not first_mode)
        with nullcontext() if section.kind in ("edges", "arcs") else found.from_both_ends():
            for u, v, rest in _links(section, n, first_mode):
                weight = _weight(rest) if options.weight else _value(rest)
                found.link(u, v, weight, two_way=not directed)
                found.directed |= directed
    return found.links()


def _sections(text: str) -> list[_Section]:
    """Return the sections of the file's network, passing over its partitions and vectors."""
    sections: list[_Section] = []
    in_network = True
    for number, line in enumerate(lines_of(text), 1):
        cells = [bare or quoted.strip() for quoted, bare in _WORD.findall(line)]
        if not cells or line.lstrip().startswith(("%", "#", "//")):
            continue
        kind = cells[0].lower()[1:] if line.lstrip().startswith("*") else None
        if kind == "network" or kind in _OTHER_OBJECTS:
            in_network = kind == "network"
        elif in_network and kind is not None:
            sections.append(_Section(kind, Row(number, cells), []))
        elif in_network and sections:
            sections[-1].rows.append(Row(number, cells))
    return sections


def _links(section: _Section, n: int, first_mode: int) -> Iterator[tuple[int, int, list[str]]]:
    """Yield the two ends of each link in a section, and the words that follow them."""
    kind, heading, rows = section
    if kind == "matrix":  # with two modes, the first has the rows and the second the columns
        height, width = (first_mode, n - first_mode) if first_mode else (n, n)
        cells = [(row, cell) for row in rows for cell in row.cells]
        for place, (row, cell) in enumerate(cells):
            if len(cells) != height * width or not NUMBER.fullmatch(cell):
                raise ValueError(f"line {row.line} is not part of a {height} by {width} matrix.")
            if float(cell.replace(",", ".")):
                yield place // width + 1, first_mode + place % width + 1, [cell]
        return
    if kind not in ("edges", "arcs", "edgeslist", "arcslist"):
        raise ValueError(
            f"line {heading.line} starts a section {heading.cells[0]!r}, which is not one of "
            "links. Keep one network in the file."
        )
    for row in rows:
        words = row.cells[row.cells[0].endswith(":") :]  # "2:" first names a relation
        if kind.endswith("list"):
            u, *others = (_vertex(row, word.lstrip("-"), n) for word in words or [""])
            yield from ((u, v, []) for v in others)
        else:
            u, v = (_vertex(row, word, n) for word in [*words, "", ""][:2])
            yield u, v, words[2:]


def _weight(words: list[str]) -> str | None:
    """Return what a link has for its weight, be it a number or not."""
    if not words or _DRAWING.fullmatch(words[0]) or _INTERVALS.fullmatch(words[0]):
        return None
    return " and ".join(words[:2]) if words[1:] and NUMBER.fullmatch(words[1]) else words[0]


def _value(words: list[str]) -> str | None:
    """Return a link's value if it is a number, only to tell whether it is 0 or 1."""
    return words[0].replace(",", ".") if words and NUMBER.fullmatch(words[0]) else None


def _vertex(row: Row, cell: str, n: int) -> int:
    if not (cell.isdecimal() and 1 <= int(cell) <= n):
        raise ValueError(
            f"line {row.line} has {cell[:40]!r} where a vertex number should be. "
            "They run from 1 to the number after '*Vertices'."
        )
    return int(cell)
