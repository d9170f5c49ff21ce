"""Deciding what a network file is. All the guessing starts here, and ends in a `Description`."""

from __future__ import annotations

import re
from collections.abc import Container
from dataclasses import dataclass, field

import numpy as np

from epilab.arguments import Floats
from epilab.readers.cells import (
    INTEGER,
    MISSING,
    Column,
    attributes_of,
    floats_of,
    is_text,
    joined,
    starts_dicts,
)
from epilab.readers.comments import cover_all, uncomment_data
from epilab.readers.ends import find_ends, meaning, names_links, names_node
from epilab.readers.formats import announced
from epilab.readers.meanings import role
from epilab.readers.options import Options
from epilab.readers.rows import lines_of
from epilab.readers.source import Source
from epilab.readers.squares import is_matrix
from epilab.readers.table import Table, read_table

#: A cell that goes on after its quotes have closed.
_QUOTED_START = re.compile(r'(?<=[,;\t|])"([^",;\t|\n]*)"(?= *[^\s,;|"])')
_NODE_COLUMNS = ["id", "node_id", "index", "node", "vertex", "name", "label"]  # the likeliest first
_CODES = {-1, -2, -3, -9, -99, -999, -9999}


@dataclass
class Description:
    """A file's format and, if it is a list of links, what its columns and cells mean."""

    format: str
    table: Table | None = None
    ends: tuple[int, int] = (0, 1)
    #: Every node, if a second table lists them.
    nodes: Column | None = None
    #: Cells that stand for nobody.
    missing: tuple[str, ...] = ()
    weights: Floats | None = None
    zero_is_no_link: bool = True
    directed: bool | None = None
    #: The columns without nodes, each with what it holds if that is known: "times" or "weights".
    others: dict[int, str] = field(default_factory=dict)
    #: Those among them that the user named, by keyword.
    named: dict[str, int] = field(default_factory=dict)
    #: Whether a heading says that rows are KONECT's ``u v w t``, and that links have no direction.
    konect: bool = False
    undirected: bool = False
    #: Whether the first row was only guessed to be data.
    header_guessed: bool = False

    def left_out(self, used: Container[int | None] = ()) -> list[str]:
        """Return in words the columns that hold no nodes and were not `used`."""
        table, kinds = self.table, self.others
        assert table is not None
        rest, words = [column for column in kinds if column not in used], []
        for column in sorted(sorted(rest, key=lambda column: not kinds[column])[:4]):
            what = f"the {kinds[column]} in " if kinds[column] else ""
            unknown = not (what or table.header)
            words.append(what + table.name(column) + " (weights, times or other data)" * unknown)
        return words + [f"{len(rest) - 4} more column(s)"] * (len(rest) > 4)


def describe(source: Source, options: Options) -> Description:
    """Say what a file is, adding to its notes whatever was a guess."""
    format = options.format or announced(source, options)
    if format not in (None, "edges", "contacts") and options.columns:
        raise ValueError(f"columns is for edge lists, but the format is {format!r}. Leave it out.")
    if format not in (None, "edges", "contacts", "matrix"):
        return Description(format)
    if options.comments is False:
        cover_all(source)
    table = _table(source, options)
    if format == "matrix" or (not format and not options.columns and is_matrix(table)):
        return Description("matrix", table)
    if len(table.columns) < (3 if format == "contacts" else 2):
        raise ValueError(
            f"line {table.lines[0]} has too few columns. A row needs two nodes (after a time, in "
            "a contact list), separated by spaces, tabs, commas or semicolons."
        )
    named = _named_others(table, options)
    one, other = _ends(table, options, format, named)
    if one == other:
        raise ValueError(f"columns names {table.name(one)} twice. Name two different columns.")
    found = Description("edges", table, (one, other), named=named)
    found.konect = bool(re.match(r"% a?sym \w+\n", source.text)) and max(one, other) == 1
    found.undirected = bool(re.match(r"% sym \w+\n|# Undirected graph\b", source.text))
    if options.comments is None and uncomment_data(source, table, found.ends):
        notes = source.notes.copy()
        found.table = table = _table(source, options)
        source.notes[:] = notes
    found.header_guessed = options.header is None and table.header is None
    found.missing = ("",) * bool(options.columns) + (
        _codes(table, found.ends, source.notes) if options.missing is None else options.missing
    )
    guessed = not (table.header or options.columns or 0 in named.values())
    _describe_others(found, table, timed=guessed and one == 1)
    _find_zeros(found, table, options)
    if source.nodes:
        found.nodes = _listed_nodes(source.nodes, table, found, source.notes)
    return found


def _table(source: Source, options: Options) -> Table:
    given = [*(options.columns or []), *options.named.values()]
    names = {name.lower() for name in given if not name.isdecimal()}
    needed = max((min(int(name), 1000) for name in given if name.isdecimal()), default=0)
    whole = bool(options.weight) or options.timed

    def known(cells: list[str]) -> bool:
        return names_links(cells) or bool(names & {cell.lower() for cell in cells})

    if not options.columns:
        return read_table(source, known, options.header)
    try:
        return read_table(source, known, options.header, needed=needed, whole_numbers=whole)
    except ValueError as error:
        if "quotation mark" not in str(error):
            raise
    lines = (
        x if x.count('"') % 2 == 0 else "".join(x.rsplit('"', 1)) for x in lines_of(source.text)
    )
    source.text = _QUOTED_START.sub(r"\1", "\n".join([*lines, ""]))
    source.notes.append("Passed over quotation marks that are not closed at the end of their cell.")
    return read_table(source, known, options.header, needed=needed, whole_numbers=whole)


def _named_others(table: Table, options: Options) -> dict[str, int]:
    """Find the columns that the user names for weights or times. A name may also be in a dict."""
    in_dicts = any(map(starts_dicts, table.columns[2:])) and not table.header
    return {
        keyword: _named(table, [name], keyword)[0]
        for keyword, name in options.named.items()
        if name.isdecimal() or not (in_dicts and keyword == "weight")
    }


def _ends(
    table: Table, options: Options, format: str | None, named: dict[str, int]
) -> tuple[int, int]:
    """Find the two columns of nodes, which cannot be those `named` for something else."""
    if len(set(named.values())) < len(named):
        raise ValueError(f"{' and '.join(named)} name the same column. Name two different ones.")
    free = [i for i in range(len(table.columns)) if i not in named.values()]
    if options.columns:
        one, other = _named(table, options.columns)
    elif named and not format and len(free) > 1 and not names_links(table.header or []):
        one, other = (free[i] for i in find_ends(table.with_columns(free), None))
    else:
        one, other = find_ends(table, format, weighted=options.weight is True)
    for keyword, column in named.items():
        if column in (one, other):
            raise ValueError(
                f"{keyword} names {table.name(column)}, which holds nodes. "
                "Name another, or say where the nodes are, as in columns='1,2'."
            )
    return one, other


def _named(table: Table, names: list[str], keyword: str = "columns") -> list[int]:
    """Find the columns that the user names. Numbers count blank columns, unless they name one."""
    if all(
        n.isdecimal() and int(n) in table.numbers and n not in (table.header or []) for n in names
    ):
        return [table.numbers.index(int(name)) for name in names]
    return [table.find(name, keyword) for name in names]


def _codes(table: Table, ends: tuple[int, int], notes: list[str]) -> tuple[str, ...]:
    """Return the negative numbers that stand for nobody: usual codes, and only ever as partners."""
    one, other = (_negatives(table.columns[column]) for column in ends)
    codes = np.unique(np.r_[one, other]).tolist()[::-1]
    if not 0 < len(codes) <= 4:
        return ()
    if _CODES.issuperset(codes) and not one.size and other.size > len(codes):
        return tuple(map(str, codes))
    listed = ",".join(map(str, codes))
    notes.append(f"Took {listed} as node(s); pass missing='{listed}' if that stands for nobody.")
    return ()


def _negatives(column: Column) -> Column:
    """Return the cells that are negative whole numbers."""
    if not is_text(column):
        return column[column < 0]
    signed = (cell.removesuffix(".0") for cell in column if cell[:1] == "-")
    return np.array([int(cell) for cell in signed if re.fullmatch(INTEGER, cell)], np.int64)


def _values(column: Column) -> Floats | None:
    """Return the values of links, with NaN for a gap. None if the column holds other things."""
    if (values := floats_of(column)) is not None:
        return values
    import pandas as pd

    indices, cells = pd.factorize(column)
    words = [dict(attributes_of(c)).get("weight", "") if c[:1] == "{" else c for c in cells]
    values = floats_of(np.array(["nan" if w.lower() in MISSING else w for w in words], object))
    return None if values is None else values[indices]


def _describe_others(found: Description, table: Table, *, timed: bool) -> None:
    """Say what the columns without nodes hold."""
    others = [i for i in range(len(table.columns)) if i not in found.ends]
    kinds = {i: meaning(table.header[i]) if table.header else "" for i in others}
    kinds |= {0: "times"} if timed else {}
    if others and not table.header and str(table.columns[others[-1]][0]).startswith("{"):
        cells = set(table.columns[others[-1]])  # networkx's dicts name what they hold
        held = {meaning(name) for cell in cells for name, _ in attributes_of(cell)}
        kinds[others[-1]] = " and ".join(sorted(held - {""}, reverse=True))
    found.others = kinds
    if "times" in kinds.values():
        found.directed = False  # a contact has no direction


def _find_zeros(found: Description, table: Table, options: Options) -> None:
    """Pick out the values of the links if some are 0, and guess whether that means no link."""
    kinds = found.others
    free = [i for i in kinds if i not in found.named.values()]
    if options.timed and table.header:
        free = [i for i in free if role(table.header[i]) not in ("time", "end", "duration")]
    named = [i for i in free if "weights" in kinds[i]]
    after = [i for i in free if i > max(found.ends) and not kinds[i]]
    if not (candidates := named or after[:1]):
        return
    found.weights = values = _values(table.columns[candidates[0]])
    if values is not None and not (values == 0).any():
        found.weights = None
    elif values is not None:
        is_duration = bool(table.header) and "duration" in table.name(candidates[0]).lower()
        nodes = len(set(joined([table.columns[column] for column in found.ends]).tolist()))
        every_pair = values.size >= nodes * (nodes - 1) / 2 and np.mean(values == 0) > 0.1
        plain = not table.header and len(kinds) == 1
        found.zero_is_no_link = bool(values.any()) and bool(
            (named and not is_duration) or (plain and every_pair)
        )


def _listed_nodes(
    source: Source, links: Table, found: Description, notes: list[str]
) -> Column | None:
    """Return the column of a table of nodes that has every node which the links name."""
    named = {str(cell) for column in found.ends for cell in set(links.columns[column])}
    named -= {"", *found.missing}

    def known(cells: list[str]) -> bool:
        return any(cell.lower() == "index" or names_node(cell) for cell in cells)

    try:
        table = read_table(source, known, needed=1)
        names = [name.lower() for name in table.header or []]
        likely = [table.columns[names.index(name)] for name in _NODE_COLUMNS if name in names]
        nodes = next(
            c for c in likely + table.columns if named <= set(map(str, c)) and "" not in list(c)
        )
    except (ValueError, StopIteration):
        notes.append(f"Ignored {source.name}: none of its columns lists all the linked nodes.")
        return None
    if table.header is None and (first := str(nodes[0])) not in named and not first.isdecimal():
        notes.append(f"Took {first[:40]!r}, which heads {source.name}, as a node with no link.")
    return nodes
