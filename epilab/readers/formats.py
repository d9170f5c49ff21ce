"""Telling a network file's format from its opening or its name."""

from __future__ import annotations

import re
from collections import Counter
from itertools import islice

from epilab.readers.options import Options
from epilab.readers.rows import NUMBER, SAMPLE, find_delimiter, lines_of, rows_of
from epilab.readers.source import Source

#: How a format announces itself.
_OPENINGS = {
    "mtx": r"(?i)\A\s*%+ ?MatrixMarket",
    "graphml": r"(?s)\A\s*(?=<).*<(?:\w+:)?graphml\b",
    "gexf": r"(?s)\A\s*(?=<).*<(?:\w+:)?gexf\b",
    "pajek": r"(?im)^[ \t]*\*vertices\b",
    "gml": r'(?m)^(?:[^"#\n]|"[^"\n]*")*\bgraph\s*\['
    r'|\A(?:\s*+\w++\s++(?:"[^"]*+"|[\d.]++))++\s*graph\s*\[',
    "dl": r"(?i)\A\s*dl\b[\s,]+(?:n[rcm]?\s*=?\s*\d|format\b|labels\b)",
    "graph6": r"\A>>(?:graph|sparse)6<<",
    "leda": r"\A(?:#.*\n)*LEDA\.GRAPH",
    "lgl": r"\A(?:# \S+\n(?:[^#\s]\S*(?: [-+.\de]+)?\n)+){2}",
    "networkx": r"\A#.*\n# GMT .*\n#.*\n",
}
_SUFFIX = re.compile(r"(?i)\.(adjlist|lgl)(?:\.\w{2,3})?$")


def announced(source: Source, options: Options) -> str | None:
    """Return the format that a file's opening or name announces, or None for some table."""
    opening = source.text[:200_000]
    format = next((name for name, mark in _OPENINGS.items() if re.search(mark, opening)), None)
    if format == "networkx":  # it heads both of its adjacency lists so
        return "multiline" if re.search(r"(?m)^\S.* \{.*\}$", opening) else "adjlist"
    if format == "lgl" and not re.search(r"(?m)^[^#\s]\S*$| \d*\.\d+$", opening):
        format = None  # it may as well be an edge list in sections
        if options.weight and not options.columns and not _SUFFIX.search(source.name):
            raise ValueError(
                "a row could be a neighbour and its weight, or two nodes. "
                "Pass format='lgl' or format='edges'."
            )
    if format or options.columns:
        return format
    if suffix := _SUFFIX.search(source.name):
        return suffix[1].lower()
    if re.match(r"% (?:a?sym|bip) \w+\n", opening):  # KONECT's first line
        if opening.startswith("% bip"):
            raise ValueError(
                "it is bipartite, and each column numbers its own nodes from 1. Give the two "
                "kinds different labels, then pass format='edges'."
            )
        return "edges"
    if options.header is None and _is_adjacency_list(opening):
        source.notes.append("Rows differ in length, so each was read as a node and its neighbours.")
        return "adjlist"
    return None


def _is_adjacency_list(text: str) -> bool:
    """Its rows have many lengths, each starts with a new node, and those nodes come again."""
    if find_delimiter(text) not in " \t" or '"' in text:
        return False
    rows = [row.cells for row in islice(rows_of(lines_of(text), " "), SAMPLE)]
    lengths, firsts = Counter(map(len, rows)), {row[0] for row in rows}
    if len(rows) < 5 or len(lengths) < 3 or max(lengths.values()) > 0.6 * len(rows):
        return False
    later = [cell for row in rows for cell in row[2:]]
    alike = all(map(NUMBER.fullmatch, firsts)) and all(map(str.isdecimal, later))
    recur = sum(cell in firsts for cell in later) >= len(later) / 2
    repeats = any(len(set(row[1:])) < len(row) - 1 for row in rows)
    return len(firsts) == len(rows) and (alike or recur) and not repeats
