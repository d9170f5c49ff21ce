"""Read delimited text into columns, keeping the line number of every row."""

from __future__ import annotations

import re
import reprlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

import numpy as np

from epilab.arguments import Ints, one_of, suggestion
from epilab.progress import bar
from epilab.readers.cells import INTEGER, Column, column_of, is_text, joined
from epilab.readers.layout import Layout, Recognizer, find_layout
from epilab.readers.rows import COVER, NUMBER, Row, lines_of, rows_of
from epilab.readers.source import Source

BLOCK = 1 << 18  # the characters split at one time
_LONGEST_CELL = 1 << 20

_NAMES = {" ": "spaces", "\t": "tabs", ",": "commas", ";": "semicolons", "|": "bars"}
_OTHER_FORMAT = re.compile(
    r"""(?ix) \s* (?: <(?:!doctype|html|\?xml) | \{\s*" | \[\s*[\[{(] | version\ https://git-lfs
    | (?:/\*.*\*/\s*)?(?:strict\ )?(?:di)?graph\b.*\{ | nodedef>
    | (?:c(?:\ .*)?\n)*+ p\ (?:edge|col|sp|max|min)\ \d+\ \d+\n
    | [\[(]\s*['"0-9][^()\[\]\n]*,[^()\[\]\n]*[\])],?\n )"""
)


@dataclass(frozen=True)
class Table:
    """Equally long columns, their names if the file gives any, and each row's line number."""

    columns: list[Column]
    header: list[str] | None
    lines: Ints
    delimiter: str = ","
    #: The number from 1 that each column has in the file, where blank ones count too.
    numbers: tuple[int, ...] = ()
    workbook: bool = False

    def with_rows(self, rows: Ints | None) -> Table:
        """Return a table of only the rows at these positions, or of all of them."""
        kept = slice(None) if rows is None else rows
        return replace(self, columns=[c[kept] for c in self.columns], lines=self.lines[kept])

    def with_columns(self, kept: list[int]) -> Table:
        """Return a table of only the columns at these positions."""
        return replace(
            self,
            columns=[self.columns[i] for i in kept],
            header=self.header and [self.header[i] for i in kept],
            numbers=tuple(self.numbers[i] for i in kept),
        )

    def option(self, column: int) -> str:
        """Return what a user would type to name a column."""
        name = self.header[column] if self.header else ""
        unique = name and [known.lower() for known in self.header or []].count(name.lower()) == 1
        return repr(name) if unique else str(self.numbers[column])

    def name(self, column: int) -> str:
        """Return what to call a column in a message."""
        named = self.header and self.header[column]
        return f"column {named!r}" if named else f"column {column + 1}"

    def find(self, name: str, keyword: str = "columns") -> int:
        """Return the position of the column with this name, or this number counted from 1."""
        names = [known.lower() for known in self.header or []]
        if names.count(name.lower()) == 1:
            return names.index(name.lower())
        if name.isdecimal() and 1 <= int(name) <= len(self.columns):
            return int(name) - 1
        raise ValueError(
            f"{keyword} names {name!r}, which is not one column of the file."
            f"{suggestion(name, self.header or [])} "
            f"Use a name from the header or a number from 1 to {len(self.columns)}."
        )

    def reject(self, bad: Any, column: int, problem: str) -> None:
        """Raise an error about the first row for which `bad` is true, if there is one."""
        if np.any(bad):
            row = int(np.argmax(bad))
            cell = str(self.columns[column][row])
            shown = reprlib.repr(cell) if cell else "nothing"
            raise ValueError(f"line {self.lines[row]} has {shown} in {self.name(column)}{problem}")


def yes_or_no(name: str, value: Any) -> bool | None:
    """Return an argument that is 'yes', 'no', a bool or None, as a bool or None."""
    if value is None or isinstance(value, bool):
        return value
    return one_of(name, value, ["yes", "no"]) == "yes"


def read_table(
    source: Source,
    known: Recognizer,
    header: bool | None = None,
    *,
    needed: int | None = None,
    whole_numbers: bool = False,
) -> Table:
    """Read the table in `source`. `known` tells whether cells are usual names of columns.

    If some number of columns is `needed`, rows may have any number of cells. With `whole_numbers`,
    a row is still refused if a number would be cut from its end.
    """
    if other := _OTHER_FORMAT.match(source.text):
        raise ValueError(
            f"it starts {other[0].strip()[:40]!r}, like a web page or another format that is not "
            "read here. Download the raw data, or export it as CSV."
        )
    layout = find_layout(source, known, header, ragged=needed is not None)
    if needed is not None:
        layout = replace(layout, ragged=True, width=max(layout.width, needed * (not layout.header)))
    layout = replace(layout, whole_numbers=whole_numbers)
    parts = []
    words: dict[str, str] = {}  # one copy of each name, however many rows have it
    with bar(len(source.text), "Reading", "B") as shown:
        for line, block in _blocks(source.text, layout.first_line):
            cells, lines = _split_plain(block, line, layout) or _split_carefully(
                block, line, layout
            )
            for column in filter(is_text, cells):
                column[:] = list(map(words.setdefault, column, column))
            parts += [(cells, lines)] if lines.size else []
            shown.update(len(block))
    columns = [joined([part[0].pop(0) for part in parts]) for _ in range(layout.width)]
    if COVER in source.text and is_text(columns[0]):
        columns[0] = column_of([cell.removeprefix(COVER) for cell in columns[0]])
    names = layout.header or [""] * layout.width
    used = [i for i, cells in enumerate(columns) if names[i] or not _is_blank(cells)]
    table = Table(
        [columns[i] for i in used],
        layout.header and [names[i] for i in used],
        np.concatenate([lines for _, lines in parts]),
        layout.delimiter,
        tuple(i + 1 for i in used),
        source.workbook,
    )
    if table.header and all(map(is_text, table.columns)):
        same = [cells == name for cells, name in zip(table.columns, table.header, strict=True)]
        table.reject(np.all(same, axis=0), 0, ": the header comes again there. Delete that line.")
    return table


def _is_blank(column: Column) -> bool:
    return all(cell in ("", "{}") for cell in column)  # networkx writes {} for no attributes


def _blocks(text: str, line: int) -> Iterator[tuple[int, str]]:
    """Yield the text from `line` on, in blocks of whole rows, each after its line number."""
    start = sum(len(skipped) + 1 for skipped in islice(lines_of(text), line - 1))
    while start < len(text):
        end = text.find("\n", start + BLOCK) + 1 or len(text)
        if text.count('"', start, end) % 2:  # a quoted cell may run over the cut
            end = _past_quotes(text, end)
        block = text[start:end]
        yield line, block
        line, start = line + block.count("\n"), end


def _past_quotes(text: str, end: int) -> int:
    """Return the end of the next line with an odd number of quotes, if there is one near."""
    for line in re.compile(r".*\n").finditer(text, end, end + _LONGEST_CELL):
        if line[0].count('"') % 2:
            return line.end()
    return end


def _split_plain(block: str, line: int, layout: Layout) -> tuple[list[Column], Ints] | None:
    """Split a block in one go, if a pattern proves that no row of it needs any care."""
    delimiter, width = layout.delimiter, layout.width
    gap = r"[ \t]++" if delimiter == " " else rf" *+[{delimiter}] *+"

    def made_of(cell: str) -> bool:
        more = f"{gap}{cell}" if width == 2 else f"(?:{gap}{cell}){{{width - 1}}}"
        return bool(re.fullmatch(rf"(?: *+{cell}{more} *+\n)*+", block))

    # A cell neither starts like a comment nor has white space at its ends.
    rest = rf"""[^\s"#{delimiter}]"""
    bare = rf"""[^\s"'“#%/`({{{delimiter}]{rest}*+"""
    phrase = rf"{bare}(?: ++{rest}++)*+"
    if made_of(INTEGER):
        numbers = np.fromstring(block.replace(delimiter, " "), dtype=np.int64, sep=" ")
        columns = list(numbers.reshape(-1, width).T)
    else:
        if made_of(rf'(?:{bare}|"{bare}"|\{{\}}(?=\n))'):
            cells = block.replace('"', "").replace(delimiter, " ").split()
        elif delimiter != " " and made_of(rf'(?:{phrase}|"{phrase}")'):
            padded = block.replace('"', "").replace("\n", delimiter).split(delimiter)
            cells = list(map(str.strip, padded[:-1]))
        else:
            return None
        columns = [column_of(cells[i::width]) for i in range(width)]
    return columns, np.arange(line, line + len(columns[0]))


def _split_carefully(block: str, line: int, layout: Layout) -> tuple[list[Column], Ints]:
    """Split a block row by row."""
    cells: list[str] = []
    lines = []
    for row in rows_of(lines_of(block), layout.delimiter, line):
        cells += row.cells if len(row.cells) == layout.width else _fitted(row, layout)
        lines.append(row.line)
    columns = [column_of(cells[i :: layout.width]) for i in range(layout.width)]
    return columns, np.array(lines, dtype=np.int64)


def _fitted(row: Row, layout: Layout) -> list[str]:
    """Add or remove empty cells at the end of a row, where that cannot shift the others."""
    cells, width = row.cells, layout.width
    short = 1 < len(cells) < width and layout.header and layout.delimiter != " "
    if layout.whole_numbers and len(cells) > width and NUMBER.fullmatch(cells[width]):
        raise ValueError(
            f"line {row.line} has more cells than the table's {width} columns: "
            f"{reprlib.repr(cells)}. Give every row the same columns, and put double quotes "
            f"round a name or number with {_NAMES[layout.delimiter]} in it."
        )
    if layout.ragged or short or (len(cells) > width and not any(cells[width:])):
        return (cells + [""] * width)[:width]
    hint = f"; a name or number with {_NAMES[layout.delimiter]} in it needs double quotes"
    raise ValueError(
        f"line {row.line} has {len(cells)} cell(s), {reprlib.repr(cells)}, but the table has "
        f"{width} columns separated by {_NAMES[layout.delimiter]}. "
        f"If the rest of a row does not matter, name the columns with columns=. Otherwise mend "
        f"or delete that line{hint if len(cells) > width else ''}."
    )
