"""Guessing which columns of a list hold the nodes, and what the others hold."""

from __future__ import annotations

import re
from functools import lru_cache
from itertools import combinations

import numpy as np

from epilab.readers.cells import Column, floats_of, is_text, joined, labelled
from epilab.readers.rows import SAMPLE
from epilab.readers.table import Table

_PAIRS = [
    ("source", "target"),
    ("source", "destination"),
    ("src", "dst"),
    ("src", "dest"),
    ("src", "trg"),
    ("from", "to"),
    ("origin", "destination"),
    ("origin", "dest"),
    ("sender", "receiver"),
    ("sender", "recipient"),
    ("infector", "infectee"),
    ("ego", "alter"),
    ("head", "tail"),
    ("i", "j"),
    ("u", "v"),
]
_NOUNS = re.compile(
    r"(?:node|vertex|id|name|label|person|user|student|pupil|actor|individual|participant|"
    r"character|author|member|friend|contact|case|patient|neighbou?r|partner|airport|city)+"
)
_TIME = re.compile(r"t|ts|start|end|(?:date|time|stamp|day|step|second|year)+s?")
_WEIGHT = re.compile(r"w|(?:edge)?(?:weight|count|value|strength|duration)s?")
_CLOCK = re.compile(r"[0-9]+([-/.])[0-9]+\1[0-9]+(?:[ T][0-9:.+Z-]+)?|[0-9]+:[0-9:.]+")


def names_links(cells: list[str]) -> bool:
    """Tell whether these cells are the header of an edge list."""
    return len(cells) < 50 and _named_ends(cells) is not None


def _key(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower())


def _named_ends(header: list[str]) -> tuple[int, int] | None:
    """Find a usual pair of names: source and target, FromNodeId and ToNodeId, id1 and id2."""
    keys = [_key(name) for name in header]
    for stems in (keys, [_NOUNS.sub("", key) for key in keys]):
        for one, other in _PAIRS:
            if one in stems and other in stems:
                return stems.index(one), stems.index(other)
    for (i, one), (j, other) in combinations(enumerate(keys), 2):
        numbered = (one[-1:], other[-1:]) in [("1", "2"), ("a", "b")] and one[:-1] == other[:-1]
        unnamed = re.fullmatch("col(?:umn)?1|var1", one) or header[i] == "V1"
        if numbered and (_NOUNS.fullmatch(one[:-1]) or (unnamed and len(keys) == 2)):
            return i, j
    if len(keys) == 2 and all(map(_NOUNS.fullmatch, keys)):
        return 0, 1
    return None


@lru_cache(1000)  # it is asked again for every link
def meaning(name: str) -> str:
    """Return "times" or "weights" if a column or an attribute with this name holds those."""
    key = _key(name)
    return "times" if _TIME.fullmatch(key) else "weights" if _WEIGHT.fullmatch(key) else ""


def names_node(name: str) -> bool:
    """Tell whether this is a usual name for a column of nodes."""
    return bool(_NOUNS.fullmatch(_key(name)))


def find_ends(table: Table, format: str | None, *, weighted: bool = False) -> tuple[int, int]:
    """Choose the two columns of nodes: by the header, else the format, else the content.

    If weights are expected, it takes less to show that rows are ``i j weight``.
    """
    keys = [_key(name) for name in table.header or []]
    if (
        not format
        and keys[:2] in (["id", "label"], ["id", "name"])
        and not {"source", "from"} & set(keys)
    ):
        raise ValueError(
            "its header is that of a list of nodes. Read the file of links, "
            "or pass format='edges' if each row here is a link."
        )
    if table.header and (named := _named_ends(table.header)):
        return named
    if format:
        return (1, 2) if format == "contacts" else (0, 1)
    if len(table.columns) == 2:
        return 0, 1
    rest = [i for i, k in enumerate(keys) if k and not (_TIME.fullmatch(k) or _WEIGHT.fullmatch(k))]
    if len(rest) == 2:
        return rest[0], rest[1]
    if ends := _ends_by_content(*table.columns[:3]):
        return ends
    if weighted:
        a, b, c = table.columns[:3]
        (shared, left_loops), (_, right_loops) = _overlap(a, b), _overlap(b, c)
        if shared >= 0.1 and right_loops and not left_loops:  # nobody meets themselves
            return 0, 1
    first = " ".join(str(column[0])[:20] for column in table.columns[:3])
    raise ValueError(
        f"cannot tell which columns hold the nodes: line {table.lines[0]} starts {first!r}. "
        "Pass format='edges' for 'i j weight', format='contacts' for 't i j', "
        "format='adjlist' for a node and its neighbours, or name the two columns, as in "
        "columns='1,3'."
    )


def _kind(column: Column) -> str:
    """Say what the first cells are: 'whole' numbers, 'real' numbers, 'clock' times or 'names'."""
    cells = column[:SAMPLE]
    if not is_text(cells):
        return "whole"
    if all(map(_CLOCK.fullmatch, cells)):
        return "clock"
    values = floats_of(cells)
    if values is None:
        return "names"
    return "whole" if np.all(values == np.round(values)) else "real"


def _overlap(one: Column, other: Column) -> tuple[float, float]:
    """Return the share of labels that are in both columns, and of rows where they are equal."""
    indices, labels = labelled(joined([one, other]))
    u, v = indices.reshape(2, -1)
    in_u, in_v = (np.bincount(ends, minlength=len(labels)) > 0 for ends in (u, v))
    return float(np.mean(in_u & in_v)), float(np.mean(u == v))


def _ends_by_content(a: Column, b: Column, c: Column) -> tuple[int, int] | None:
    """Two columns of nodes are of one kind, share many labels, and seldom match in a row."""
    first, second, third = map(_kind, (a, b, c))
    if first in ("clock", "real") and second == third != first:
        return 1, 2
    if first == second != third:
        return None if first in ("clock", "real") else (0, 1)
    (left, left_loops), (right, right_loops) = _overlap(a, b), _overlap(b, c)
    # In a short file whose first column rises, as times do, a few shared values may be chance.
    rising = first == "whole" and not is_text(a) and np.all(np.diff(a) >= 0)
    convincing = (left >= 1 / 3 and not left_loops) if rising else left >= 0.1
    if left > 3 * right and (convincing or a.size > SAMPLE):
        return 0, 1
    if left >= 0.75 and left > 1.5 * right and not left_loops:
        return 0, 1
    if first == second == "names":
        return (0, 1) if left >= max(right, _overlap(a, c)[0]) else None
    if first != second == third:
        return (1, 2) if first == "whole" else None
    if first != "whole" or second != "whole":
        return None
    if (right_loops > 0.1 and left_loops == 0 and left > 0) or np.all(floats_of(c) == 1):
        return 0, 1
    if right > 3 * left and right >= 0.1 and right_loops < 0.01 and _like_times(a, b, left):
        return 1, 2
    return None


def _like_times(column: Column, nodes: Column, overlap: float) -> bool:
    """Times come in order or are unlike the ids; in a short file, they must stand out more."""
    times, ids = floats_of(column), floats_of(nodes)
    if times is None or ids is None or not np.isfinite(times).all():
        return False
    steps = np.diff(times)
    regular = np.gcd.reduce(np.minimum(np.abs(steps), 2**53).astype(np.int64)) >= 5
    long = times.size >= max(30, 2 * np.unique(ids).size)
    stand_out = long or times.max() > ids.max() + 1 or regular
    return bool(stand_out and (np.all(steps >= 0) or overlap < 0.02))
