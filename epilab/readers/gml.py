"""GML: nested lists of keys and values (Himsolt, "GML: a portable graph file format").

networkx's parser takes minutes over a large file, and refuses repeated links, nodes with no id and
strings of several lines.
"""

from __future__ import annotations

import html
import re
from collections.abc import Iterator

from epilab.progress import bar
from epilab.readers.collector import Collector
from epilab.readers.links import Links
from epilab.readers.options import Options
from epilab.readers.source import check_size

_PAIR = re.compile(
    r"""\s*+(?:\#.*+\s*+)*+
    (?:(?P<key>[A-Za-z_]\w*+)\s*+(?P<value>"[^"]*+"|\[|[^\s\[\]"]++)|\]|(?P<odd>\S)|\Z)""",
    re.VERBOSE,
)
_COSMETIC = {"source", "target", "id", "key", "label", "graphics", "LabelGraphics"}


def gml_links(text: str, options: Options) -> Links:
    """Return the links of a GML file."""
    check_size(len(text), markup=True)
    found, closed = Collector(options), False
    cosmetic = _COSMETIC - {options.weight}
    for kind, entries, position in _lists(text):
        if closed:
            raise ValueError("it holds several graphs. Save one to a file.")
        if kind == "graph":
            closed, found.directed = True, entries.get("directed") == "1"
        elif kind == "node":  # one that no link names needs no id
            label = entries.get("label")
            found.node(_id(entries.get("id", f"at {position}")), label and html.unescape(label))
        elif "source" not in entries or "target" not in entries:
            raise ValueError(
                f"the edge at line {_line(text, position)} lacks a source or a target."
            )
        else:
            others = [item for item in entries.items() if item[0] not in cosmetic]
            found.link(_id(entries["source"]), _id(entries["target"]), None, others)
    for id in found.index.keys() - found.names.keys():
        raise ValueError(f"an edge has the undefined target or source {id!r}. Add that node.")
    links = found.links()
    links.two_way = not found.directed
    return links


def _id(value: str) -> int | str:
    try:
        return int(value)
    except ValueError:
        return value


def _lists(text: str) -> Iterator[tuple[str, dict[str, str], int]]:
    """Yield each graph, node and edge as it closes, with its plain entries and where it is."""
    stack: list[tuple[str, dict[str, str]]] = [("", {})]
    with bar(len(text), "Reading", "B") as shown:
        for count, pair in enumerate(_PAIR.finditer(text)):
            key, value, odd = pair.groups()
            if value == "[":
                stack.append((key, {}))
            elif key:
                stack[-1][1][key] = value.strip('"')
            elif not pair[0].endswith("]") and not odd:
                break
            elif odd or len(stack) == 1:
                raise ValueError(
                    f"line {_line(text, pair.end())} has {odd or ']'!r} where GML has a key and "
                    "its value. Mend it, or save the file again."
                )
            else:
                kind, entries = stack.pop()
                if (len(stack), kind) == (1, "graph") or (
                    len(stack) == 2 and stack[1][0] == "graph" and kind in ("node", "edge")
                ):
                    yield kind, entries, pair.end()
            if not count % 100_000:
                shown.update(pair.end() - shown.n)
    if len(stack) > 1:
        raise ValueError(f"it ends before {stack[-1][0]!r} is closed. Check that it is complete.")


def _line(text: str, position: int) -> int:
    return text.count("\n", 0, position) + 1
