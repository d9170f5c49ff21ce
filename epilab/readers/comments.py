"""Rows that start like comments, but may be links."""

from __future__ import annotations

import re

from epilab.readers.rows import COVER, NUMBER, rows_of
from epilab.readers.source import Source
from epilab.readers.table import Table

#: A row that starts like a comment, but with no space after the mark.
_MARKED = re.compile(r'^([ \t]*"?)(?=(?:#|%|//)[^\s#%/])(.*)', re.MULTILINE)


def cover_all(source: Source) -> None:
    """Have every row that starts like ``#name`` read as a link."""
    source.text = _MARKED.sub(rf"\1{COVER}\2", source.text)


def uncomment_data(source: Source, table: Table, ends: tuple[int, int]) -> bool:
    """Look at comments that fit the table. Cover those that are links, and tell if there were any.

    "#ann,bo" is a row that was commented out if "ann" is a node or a number, and a link otherwise.
    """
    if ends[0] and ends[1] or not any(mark in source.text for mark in ("#", "%", "//")):
        return False
    names: set[str] = set()
    links: dict[int, tuple[int, str]] = {}
    skipped, line, position = [], 1, 0
    for row in _MARKED.finditer(source.text):
        line, position = line + source.text.count("\n", position, row.start()), row.start()
        try:
            (_, cells), *_ = rows_of(iter([f"{row[1]}{COVER}{row[2]}"]), table.delimiter)
        except ValueError:
            continue
        if len(cells) != len(table.columns):
            cells = row[2].split() if table.delimiter == " " else cells
            if len(cells) != len(table.columns):
                continue
        names = names or {str(cell) for column in ends for cell in set(table.columns[column])}
        first, partner = cells[0].removeprefix(COVER), cells[max(ends)]
        within = line > table.lines[0] and table.delimiter != " " and " " not in first
        if partner in names or partner[:1] == first[0] or within:
            bare = first.lstrip("#%/")
            if first in names or not (bare in names or NUMBER.fullmatch(bare)):
                links[row.start(2)] = line, first
            else:
                skipped.append(line)
    if skipped:
        source.notes.append(
            f"Skipped {len(skipped)} comment(s) that look like links, the first on line "
            f"{skipped[0]}; pass comments='no' if they are."
        )
    if links:
        line, first = next(iter(links.values()))
        source.notes.append(
            f"{len(links)} row(s), such as that of {first[:40]!r} on line {line}, start like a "
            "comment but were read as links; pass comments='yes' to skip them."
        )
        cuts = [0, *links, len(source.text)]
        source.text = COVER.join(source.text[a:b] for a, b in zip(cuts, cuts[1:], strict=False))
    return bool(links)
