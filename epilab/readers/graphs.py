"""The rarer formats that networkx can parse: graph6, sparse6 and LEDA."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

from epilab.readers.collector import Collector
from epilab.readers.links import Links
from epilab.readers.options import Options
from epilab.readers.source import check_size, parsing


def graph6_links(text: str, options: Options) -> Links:
    """Return the links of a graph6 or sparse6 file."""
    import networkx as nx

    if len(text.split()) > 1:
        raise ValueError("it holds several graphs, one to a line. Save one to a file.")
    is_sparse = text.startswith((">>sparse6<<", ":"))
    with parsing("graph6"):
        parse = nx.from_sparse6_bytes if is_sparse else nx.from_graph6_bytes
        graph = parse(text.strip().encode())
    return _links_of(graph, graph.edges(data="label"), options)


def leda_links(text: str, options: Options) -> Links:
    """Return the links of a LEDA file, whose labels are their weights."""
    import networkx as nx

    check_size(len(text), markup=True)
    with parsing("LEDA"):
        graph = nx.parse_leda(text)
    return _links_of(
        graph, _leda_rows(text) if options.weight else graph.edges(data="label"), options
    )


def _leda_rows(text: str) -> Iterator[tuple[str, str, str]]:
    """Yield the ends and the label of every link. Of a repeated link, networkx keeps one label."""
    lines = [line for line in text.split("\n") if line and not line.startswith("#")]
    n = int(lines[4])
    names = [line.rstrip().strip("|{} ") or str(i) for i, line in enumerate(lines[5 : 5 + n], 1)]
    for line in lines[6 + n :][: int(lines[5 + n])]:
        source, target, _, label = line.split()
        yield names[int(source) - 1], names[int(target) - 1], label[2:-2]


def _links_of(graph: Any, rows: Iterable[tuple[Any, Any, str | None]], options: Options) -> Links:
    found = Collector(options)
    found.directed, found.names = graph.is_directed(), dict.fromkeys(graph)
    for source, target, label in rows:
        found.link(source, target, label or None, two_way=not found.directed)
    return found.links()
