"""Tell a table's title and header from its data, judging by the first rows."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from itertools import islice
from typing import TypeAlias

from epilab.readers.cells import MISSING
from epilab.readers.rows import COMMENT, NUMBER, SAMPLE, Row, find_delimiter, lines_of, rows_of
from epilab.readers.source import Source

Recognizer: TypeAlias = Callable[[list[str]], bool]

_MAX_TITLE_ROWS = 10
_VALUE = re.compile(rf"{NUMBER.pattern}|[0-9][-0-9/:.,TZ+% ]*")  # a number, date or time


@dataclass(frozen=True)
class Layout:
    """How a table is written. Its data start on line `first_line`."""

    delimiter: str
    width: int
    header: list[str] | None
    first_line: int
    #: Whether a row may have any number of cells.
    ragged: bool = False
    #: Whether a row is refused even so if a number is cut from its end, as part of 1,5 might be.
    whole_numbers: bool = False


def find_layout(
    source: Source, known: Recognizer, header: bool | None, *, ragged: bool = False
) -> Layout:
    """Find the layout. `known` tells whether cells are the usual names of columns."""
    delimiter = "\t" if source.workbook else find_delimiter(source.text)
    rows = list(islice(rows_of(lines_of(source.text), delimiter), SAMPLE))
    rows = [row for row in rows if row.line > 1 or not row.cells[0].startswith("sep=")]
    if not rows:
        raise ValueError(
            "the file has only comments and blank rows. Check that it is complete, "
            "or for links that start with # pass comments='no'."
        )
    width = _usual_width(rows)
    start = 0
    while start < _MAX_TITLE_ROWS and _is_title(rows[start:], width, known):
        if ragged and delimiter != " " and len(rows[start].cells) > 1 and known(rows[start].cells):
            break  # a header, though the rows below are longer
        start += 1
    titles, rows = rows[:start], rows[start:]
    if titles:
        shown = " ".join(titles[0].cells).strip()[:60]
        where = f"line {titles[0].line}" + (f" to {titles[-1].line}" if start > 1 else "")
        source.notes.append(f"Skipped {where} as a title: {shown!r}.")
    if not (_is_header(rows, width, known) if header is None else header):
        above = list(islice(lines_of(source.text), rows[0].line - 1))
        names = _commented_header(above, width, known) if header is None else None
        return Layout(delimiter, width, names, rows[0].line)
    if len(rows) == 1:
        raise ValueError(f"there are no rows below the header on line {rows[0].line}. Add some.")
    names = rows[0].cells
    if _lacks_corner(rows, width, source.text):
        names = ["", *names]
    return Layout(delimiter, len(names), names, rows[1].line)


def _usual_width(rows: list[Row]) -> int:
    """Return the commonest number of cells. In a tie, trust the first row of values."""
    values = [row for row in rows if _VALUE.fullmatch(row.cells[0])]
    counts = Counter(len(row.cells) for row in rows)
    widths = [len(row.cells) for row in values + rows[::-1]]
    return max(widths, key=lambda width: (width > 1, counts[width]))


def _words(cells: list[str]) -> set[str]:
    return {cell for cell in cells if cell and not _VALUE.fullmatch(cell)}


def _recurs(rows: list[Row]) -> bool:
    """Tell whether a word of the first row comes again in a different row, as a name would."""
    words = _words(rows[0].cells)
    return any(words.intersection(row.cells) for row in rows[1:] if row.cells != rows[0].cells)


def _is_title(rows: list[Row], width: int, known: Recognizer) -> bool:
    cells = rows[0].cells
    filled = [cell for cell in cells if cell]
    if len(rows) < 2 or _names_matrix(rows) or (known(cells) and len(cells) >= width - 1):
        return False
    for ahead in range(1, min(_MAX_TITLE_ROWS, len(rows))):
        below = rows[ahead:]
        if (known(below[0].cells) or _names_matrix(below)) and _is_header(below, width, known):
            like_data = len(filled) == width and (not _words(cells[:1]) or _recurs(rows))
            return not like_data and (len(filled) == 1 or bool(_words(cells)))
    if not _words(filled[:1]) or _recurs(rows):
        return False
    if len(filled) == width:
        return _is_header(rows[1:], width, known)
    if len(filled) > 1 and len(cells) == width:
        return False
    return " " in filled[0] or len(filled) > width + 1 or bool(_value_columns(rows[1:], width))


def _is_header(rows: list[Row], width: int, known: Recognizer) -> bool:
    cells = rows[0].cells
    if _names_matrix(rows):
        return True
    if _recurs(rows):
        return False
    if known(cells):
        return True
    if len(cells) != width:
        return False
    if width > 2 and not cells[0] and _counts_rows(rows[1:]):
        return True
    if len(rows) == min(width + 1, SAMPLE) > 4 and cells == [str(i) for i in range(width)]:
        return True  # pandas numbers the columns of a matrix
    above_values = [cells[column] for column in _value_columns(rows[1:], width)]
    words = {word for word in _words(above_values) if word.lower() not in MISSING}
    return bool(words) and not any(map(_VALUE.fullmatch, above_values))


def _value_columns(rows: list[Row], width: int) -> list[int]:
    """Return the columns in which most cells are numbers or dates."""
    full = [row.cells for row in rows[-20:] if len(row.cells) == width]
    counts = [sum(bool(_VALUE.fullmatch(cell)) for cell in col) for col in zip(*full, strict=True)]
    return [column for column, count in enumerate(counts) if count > len(full) / 2]


def _names_matrix(rows: list[Row]) -> bool:
    """Tell whether the first row lists the labels that begin the rows below it."""
    if len(rows) < 3 or len(rows[1].cells) < 3:
        return False
    names = rows[0].cells[1 - len(rows[1].cells) :]
    down = [row.cells[0] for row in rows[1:]]
    corner = rows[0].cells[: -len(names)]
    if corner == [""] and names[0] == down[0] and _words(down[:1]):
        return True
    square = len(down) == min(len(names), len(rows) - 1) and len(set(down)) == len(down)
    numeric = not _words(rows[1].cells[1:]) - {"-", "NA", "TRUE", "FALSE"}
    return square and numeric and set(down) <= set(names) and not any(map(_VALUE.match, corner))


def _counts_rows(rows: list[Row]) -> bool:
    firsts = [row.cells[0] for row in rows]
    return all(map(str.isdigit, firsts)) and len(set(firsts)) == len(firsts)


def _lacks_corner(rows: list[Row], width: int, text: str) -> bool:
    """Tell whether the rows have names, for which the header has no cell. R writes these."""
    quoted = next(islice(lines_of(text), rows[1].line - 1, None)).startswith('"')
    named = _names_matrix(rows) or (quoted and _counts_rows(rows[1:]))
    return len(rows[0].cells) == width - 1 and named


def _commented_header(lines: list[str], width: int, known: Recognizer) -> list[str] | None:
    """Return the names in the last comment that has one for each column."""
    for line in filter(COMMENT.match, reversed(lines)):
        text = line.lstrip('"#%/ \t')
        for pattern in (r"[,;\t|]", r"[,;\s]+"):
            names = [name.strip('" ') for name in re.split(pattern, text.strip())]
            if len(names) == width and known(names):
                return names
    return None
