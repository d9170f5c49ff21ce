"""Numbers and dates as people write them in a table of cases."""

from __future__ import annotations

import datetime
import itertools
import re
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import numpy as np

from epilab.arguments import Floats
from epilab.readers.cells import MISSING, floats_of, is_text
from epilab.readers.rows import NUMBER
from epilab.readers.table import Table

_GROUPED = r"[1-9][0-9]{{0,2}}(?:[{group} '’][0-9]{{3}})+"
_NUMBER = (
    r"[-+]?(?:" + _GROUPED + r"(?:[{mark}][0-9]*)?"
    r"|(?:[0-9]+(?:[{mark}][0-9]*)?|[{mark}][0-9]+)(?:[eE][-+]?\d+)?)"
)
WITH_MARK = {
    ".": re.compile(_NUMBER.format(mark=".", group=",")),
    ",": re.compile(_NUMBER.format(mark=",", group=".")),
}
_SERIAL = re.compile(r"[1-6][0-9]{4}(?:\.[0-9]+)?")  # a spreadsheet's count of days
_CLOCK = ["", " %H:%M:%S", " %H:%M", " %I:%M:%S %p", " %I:%M %p"]
_ORDERS = {
    "day-first": ["%d %m %Y", "%d %m %y"],
    "month-first": ["%m %d %Y", "%m %d %y"],
    "named": ["%Y %m %d", "%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%d %b %y"],
}


def present(table: Table, column: int) -> list[str]:
    """Return a column as text, and stop at a missing value."""
    cells = [str(cell) for cell in table.columns[column]]
    table.reject(
        [cell.lower() in MISSING for cell in cells],
        column,
        ": a missing value. Fill it in, or delete the row.",
    )
    return cells


def numbers(
    table: Table,
    columns: list[int],
    decimal: str | None,
    default: str | None,
    *,
    counts: bool = False,
) -> Floats:
    """Return the numbers in `columns`, a row for each. A percent sign divides by 100.

    The decimal mark is `decimal`, else the one that the cells settle, else `default`. Among
    `counts`, 1,234 and 1.234 can only be thousands, and a missing value becomes NaN.
    """
    if not any(is_text(table.columns[column]) for column in columns):
        return np.array([table.columns[column] for column in columns], dtype=float)
    texts = [list(map(str, table.columns[i])) if counts else present(table, i) for i in columns]
    absent = np.array([[cell.lower() in MISSING for cell in cells] for cells in texts])
    bare = np.where(absent, "0", [[cell.rstrip("% ") for cell in cells] for cells in texts])
    fits = {
        mark: np.array([[bool(pattern.fullmatch(cell)) for cell in cells] for cells in bare])
        for mark, pattern in WITH_MARK.items()
    }
    marks = {mark for mark in ".," if np.char.count(bare, mark).any()}
    if counts and len(marks) == 1 and not default:
        default = "." if marks == {","} else ","
    mark = decimal or max(fits, key=lambda mark: (fits[mark].sum(), mark == default))
    for column, cells, good in zip(columns, bare, fits[mark], strict=True):
        table.reject(~good, column, f", which is not a number with {mark!r} for decimals. Mend it.")
        if not decimal and not default and all(fit.all() for fit in fits.values()):
            table.reject(
                ["." in cell or "," in cell for cell in cells],
                column,
                ", where the mark could be for thousands or for decimals. "
                "Pass decimal='.' or decimal=',' to name the decimal mark.",
            )
    grouping = re.compile(rf"[^0-9eE+{mark}-]")
    values = np.array([[float(grouping.sub("", c).replace(",", ".")) for c in r] for r in bare])
    for column, row in zip(columns, values, strict=True):
        table.reject(~np.isfinite(row), column, ", which is too large. Mend it.")
    values[absent] = np.nan
    return values / np.where([[cell.endswith("%") for cell in cells] for cells in texts], 100, 1)


def is_date(cell: str) -> bool:
    """Tell whether a cell, which is more than a number, is a date in some order."""
    formats = [format for order in _ORDERS.values() for format in order]
    return not NUMBER.fullmatch(cell) and _date(cell, formats) is not None


def holds_dates(table: Table, column: int) -> bool:
    """Tell whether a column of times starts with a date, such as 1 March 2020 or 20200301."""
    first = present(table, column)[0]
    compact = re.fullmatch(r"[0-9]{8,}", first)  # too large for days, whatever it is
    # Under the name 'date', only a small whole number is a count of days.
    named = "date" in table.name(column).lower() and not re.fullmatch(r"[0-9]{1,3}", first)
    return bool(compact or named) or floats_of(table.columns[column][:1]) is None


def days(
    table: Table, column: int, order: str | None, notes: list[str]
) -> tuple[Floats, datetime.date]:
    """Return a column of dates as days since the earliest, and that date."""
    cells = present(table, column)
    distinct = set(cells)
    if order is None and all(re.match(r"\d+\.\d+\.\d{4}", cell) for cell in distinct):
        order = "day-first"  # nobody puts the month first with dots
    readings = [
        {cell: _date(cell, _ORDERS[name] + _ORDERS["named"]) for cell in distinct}
        for name in ([order] if order else ["day-first", "month-first"])
    ]
    best = max(readings, key=lambda reading: sum(map(bool, reading.values())))
    table.reject(
        [best[cell] is None for cell in cells],
        column,
        ", which is not a number of days or a full date in the same order as the others. "
        "Write dates as 2020-03-31.",
    )
    regular = [_is_daily_or_weekly(reading.values()) for reading in readings]
    if all(readings[0].values()) and all(readings[-1].values()) and regular[0] != regular[-1]:
        best, taken = (readings[0], "day") if regular[0] else (readings[-1], "month")
        notes.append(f"Took the dates as {taken}-first, which spaces them evenly.")
    elif all(readings[0].values()) and all(readings[-1].values()):
        table.reject(
            [readings[0][cell] != readings[-1][cell] for cell in cells],
            column,
            ", an ambiguous date: the day or the month could come first. "
            "Pass dates='day-first' or dates='month-first'.",
        )
    moments = np.array([best[cell] for cell in cells], dtype="datetime64[s]")
    return (moments - moments.min()) / np.timedelta64(1, "D"), moments.min().item().date()


def _is_daily_or_weekly(dates: Iterable[Any]) -> bool:
    """A few days in January do not count: they could be the firsts of a few months."""
    found = sorted(filter(None, dates))
    steps = {(later - earlier).days for earlier, later in itertools.pairwise(found)}
    return len(found) > 3 and steps in ({1}, {7}) and any(date.month > 1 for date in found)


def _date(cell: str, formats: list[str]) -> datetime.datetime | None:
    if _SERIAL.fullmatch(cell):
        return datetime.datetime(1899, 12, 30) + datetime.timedelta(days=float(cell))
    if week := re.fullmatch(r"(\d{4})[- ]?W(\d\d?)", cell, re.IGNORECASE):
        cell = f"{week[1]}-W{week[2]:0>2}-7"  # its last day
    with suppress(ValueError):
        return datetime.datetime.fromisoformat(cell).replace(tzinfo=None)
    spaced = re.sub(r"(?<=\d)(?:st|nd|rd|th)\b|^(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun)[a-z]*", "", cell)
    spaced = re.sub(r"[-/., ]+", " ", spaced).strip()
    for clock in _CLOCK[1:] if ":" in cell else _CLOCK[:1]:
        for format in formats:
            with suppress(ValueError):
                return datetime.datetime.strptime(spaced, format + clock)
    return None
