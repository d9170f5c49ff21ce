"""UCINET's DL language: matrices, half matrices, edge lists and node lists, of one mode or two."""

from __future__ import annotations

import re
from collections.abc import Iterator

from epilab.readers.collector import Collector
from epilab.readers.links import Links, check_node_count
from epilab.readers.options import Options
from epilab.readers.rows import NUMBER
from epilab.readers.source import check_size

_WORD = re.compile(r'"([^"]*)"|([^\s,]+)')
_LABELS = re.compile(r"(?i)\b(row |col(?:umn)? |matrix |level )?\s*labels\s*:")
_FORMATS = "fullmatrix lowerhalf upperhalf edgelist1 edgelist2 nodelist1 nodelist2 nodelist1b"
_SHORT = {"fm": 0, "lh": 1, "uh": 2, "el1": 3, "el2": 4, "nl1": 5, "nl2": 6}


def _words(text: str) -> list[str]:
    return [bare or quoted for quoted, bare in _WORD.findall(text)]


class _Mode:
    """The rows or the columns: `size` nodes, whose ids start after `offset`."""

    def __init__(self, found: Collector, size: int, offset: int, labels: list[str]) -> None:
        check_node_count(size)
        self.found, self.size, self.offset = found, size, offset
        self.by_label: dict[str, int] = {}
        found.names |= dict.fromkeys(range(offset + 1, offset + size + 1))
        for number, label in enumerate(labels[:size], offset + 1):
            self.by_label[label.lower()], found.names[number] = number, label

    def node(self, word: str, embedded: bool) -> int:
        """Return the id of a node given by its number, or by a label, in either case of letters."""
        if not embedded and word.isdecimal() and 1 <= int(word) <= self.size:
            return self.offset + int(word)
        if embedded and word.lower() not in self.by_label and len(self.by_label) < self.size:
            self.by_label[word.lower()] = id = self.offset + len(self.by_label) + 1
            self.found.names[id] = word
        if word.lower() not in self.by_label:
            raise ValueError(f"{word[:40]!r} is not one of the {self.size} nodes that it declares.")
        return self.by_label[word.lower()]


def dl_links(text: str, options: Options) -> Links:
    """Return the links of a DL file. Several matrices are laid over one another."""
    check_size(len(text), markup=True)
    head, *data = re.split(r"(?i)\bdata\s*:", text, maxsplit=1)
    if not data:
        raise ValueError("a DL file has 'data:' before its data. Add that line.")
    keywords, *lists = _LABELS.split(head)
    stop = re.compile(r"(?i)\b(?:format\s*=|diagonal\b|(?:row |col\w* )?labels embedded)")
    labels = {
        (kind or "").lower()[:3]: _words(stop.split(listed)[0])
        for kind, listed in zip(lists[::2], lists[1::2], strict=True)
    }
    sizes = {k.lower(): int(n) for k, n in re.findall(r"(?i)\b(n[rcm]?)\s*=?\s*(\d+)", keywords)}
    embedded = {
        kind.lower()[:3] for kind in re.findall(r"(?i)(row|col\w*|)\s*labels embedded", head)
    }
    in_rows, in_columns = bool(embedded & {"", "row"}), bool(embedded & {"", "col"})
    format = _format(head)

    found = Collector(options)
    found.attributes.defaults["weight"] = "1"
    if "n" not in sizes and not sizes.keys() >= {"nr", "nc"}:
        raise ValueError("a DL file gives its number of nodes, as in 'DL n=5'. Add it.")
    rows = columns = _Mode(
        found, sizes.get("n") or sizes.get("nr", 0), 0, labels.get("") or labels.get("row", [])
    )
    if "n" not in sizes and (
        format.endswith("2") or sizes["nr"] != sizes["nc"] or labels.get("row") != labels.get("col")
    ):
        columns = _Mode(found, sizes["nc"], rows.size, labels.get("col", []))
    if (matrices := sizes.get("nm", 1)) > 1:
        found.extras[f"the differences between its {matrices} matrices"] = None
    two_way = "half" in format or columns is not rows
    if "list" in format:
        for u, v, values in _listed(data[0], format, rows, columns, (in_rows, in_columns)):
            # A comma parts cells here, so 1,5 is two values and cannot be a weight.
            weight = " and ".join(values if options.weight else values[:1])
            found.link(u, v, weight if values else None, two_way=two_way)
        found.lists += [slice(None)] * format.startswith("node")
    else:
        diagonal = not re.search(r"(?i)diagonal\s*=?\s*absent", head)
        words = iter(_words(data[0]))
        shape = format, diagonal, (in_rows, in_columns)
        for _ in range(matrices):
            with found.from_both_ends():
                for link in _matrix(words, rows, columns, *shape):
                    found.link(*link, two_way=two_way)
        if next(words, None) is not None:
            raise ValueError("it has more values than its size allows. Check n, nr, nc and nm.")
    if any(found.names.values()):  # embedded labels need not reach the isolated nodes
        found.names = {id: name or f"node {id}" for id, name in found.names.items()}
    result = found.links()
    result.directed = False if two_way else None
    if options.weight and format == "fullmatrix":
        result.directed = not two_way
    return result


def _format(head: str) -> str:
    known, given = _FORMATS.split(), re.search(r"(?i)\bformat\s*=?\s*(\w+)", head)
    name = given[1].lower() if given else known[0]
    name = known[_SHORT[name]] if name in _SHORT else name
    if not (matches := [format for format in known if format.startswith(name)]):
        raise ValueError(f"the DL format {name!r} is not read. Export one of: {', '.join(known)}.")
    return matches[0]


def _listed(
    data: str, format: str, rows: _Mode, columns: _Mode, embedded: tuple[bool, bool]
) -> Iterator[tuple[int, int, list[str]]]:
    lines = (
        words for line in data.splitlines() if (words := _words(line)) not in ([], ["!"], ["|"])
    )
    for number, (first, *rest) in enumerate(lines):
        counted = format == "nodelist1b"  # a row starts with its length, and not with its node
        u = (
            rows.node(str(number % rows.size + 1), False)
            if counted
            else rows.node(first, embedded[0])
        )
        if format.startswith("edge"):
            yield from ((u, columns.node(v, embedded[1]), rest[1:]) for v in rest[:1])
        else:
            yield from ((u, columns.node(v, embedded[1]), []) for v in rest)


def _matrix(
    words: Iterator[str],
    rows: _Mode,
    columns: _Mode,
    format: str,
    diagonal: bool,
    embedded: tuple[bool, bool],
) -> Iterator[tuple[int, int, str]]:
    def take() -> str:
        if (word := next(words, None)) is None:
            raise ValueError("it has fewer values than its size needs. Check that it is complete.")
        return word

    def node(mode: _Mode, place: int, named: bool) -> int:
        return mode.node(take() if named else str(place + 1), named)

    across = [node(columns, j, embedded[1]) for j in range(columns.size)]
    for i in range(rows.size):
        u = node(rows, i, embedded[0])
        first, last = i * (format == "upperhalf"), i + 1 if format == "lowerhalf" else columns.size
        for j in (j for j in range(first, last) if diagonal or j != i):
            if not NUMBER.fullmatch(value := take()):
                raise ValueError(f"its matrix has {value[:40]!r}, which is not a number.")
            if float(value):
                yield u, across[j], value
