"""When contacts begin and how long they last: finding those columns, and reading them."""

from __future__ import annotations

import datetime
import re

import numpy as np

from epilab.arguments import Floats
from epilab.readers.amounts import amounts_in
from epilab.readers.description import Description
from epilab.readers.ends import meaning
from epilab.readers.meanings import holds_moments, rises, role, words_in
from epilab.readers.options import Options
from epilab.readers.table import Table

_DATE = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)(?:[ T](.+))?")
_COMPACT = re.compile(r"((?:19|20)\d\d)([01]\d)([0-3]\d)T?(\d{4}|\d{6})?")
_CLOCK = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_SECONDS = {"ms|milliseconds?": 0.001, "mins?|minutes?": 60, "h|hrs?|hours?": 3600, "days?": 86400}


def time_columns(found: Description, options: Options, *, surely: bool = False) -> list[int]:
    """Return the columns that could say when contacts begin.

    If it must be so `surely`, a name such as travel_time is not enough.
    """
    table, others = found.table, [i for i in found.others if i not in found.named.values()]
    assert table is not None
    if "time" in found.named:
        return [found.named["time"]]
    if found.konect:
        return [3] if 3 in others else []
    moments = [i for i in others if holds_moments(table.columns[i])]
    if names := table.header:
        named = [i for i in others if role(names[i]) == "time"]
        moments = [i for i in moments if role(names[i]) in ("", "time")]
        plain = [i for i in named if meaning(names[i]) or i in moments]
        if likely := plain or moments or named * (not surely):
            return likely
    elif 0 in others and (found.others[0] == "times" or 0 in moments or rises(table.columns[0])):
        return [0]
    return [0] if options.format == "contacts" and 0 in others else moments


def with_dates(table: Table, found: Description, columns: list[int]) -> tuple[list[int], list[int]]:
    """Where one column has dates and others times of day, write the date into each of those.

    Return the columns of times that are left among `columns`, and the one of dates if it was used.
    """
    firsts = {i: str(table.columns[i][0]).removesuffix(" 00:00:00") for i in found.others}
    dates = [i for i, cell in firsts.items() if (date := _DATE.fullmatch(cell)) and not date[4]]
    clocks = [i for i, cell in firsts.items() if re.match(r"\d\d?:\d\d", cell)]
    if len(dates) != 1 or not clocks or not {*dates, *clocks}.intersection(columns):
        return columns, []
    days = [day.removesuffix(" 00:00:00") for day in table.columns[dates[0]]]  # as in a workbook
    for i in clocks:
        if not table.header or role(table.header[i]) != "duration":
            pairs = zip(days, table.columns[i], strict=True)
            table.columns[i] = np.array([f"{day} {clock}" for day, clock in pairs], object)
    left = [i for i in columns if i != dates[0]]
    starts = [i for i in clocks if not table.header or role(table.header[i]) in ("", "time")]
    return (left or starts, dates) if left or starts else (columns, [])


def times_in(
    table: Table, columns: list[int], decimal: str | None, notes: list[str]
) -> tuple[list[Floats], bool]:
    """Return columns of times as numbers on one clock, and whether they were turned to seconds."""
    cells = table.columns[columns[0]]
    first = str(cells[0])
    if _DATE.fullmatch(first) or all(_COMPACT.fullmatch(str(cell)) for cell in cells):
        return _since_midnight(table, columns, notes), True
    if _CLOCK.fullmatch(first):
        times = [_clock(table, column) for column in columns]
        table.reject(
            np.r_[False, np.diff(times[0]) < 0],
            columns[0],
            ", which is before the row above, so it may be on another day. "
            "Add the dates, as in 2020-03-31 09:30:00, or sort the rows by time.",
        )
        notes.append("Times of day, with the hour first, were turned into seconds since midnight.")
        return times, True
    times = [amounts_in(table, column).numbers(decimal) for column in columns]
    for column, values in zip(columns, times, strict=True):
        table.reject(
            ~np.isfinite(values),
            column,
            ", where a time should be. Write every time as a number, "
            "or every time as a date such as 2020-03-31 or 2020-03-31 09:30:00.",
        )
    if _are_serial(times[0], table.header[columns[0]] if table.header else ""):
        midnight = np.floor(times[0].min())
        origin = datetime.datetime(1899, 12, 30) + datetime.timedelta(days=midnight)
        notes.append(f"A spreadsheet's day numbers were turned into seconds since {origin}.")
        return [np.round((days - midnight) * 86400, 2) for days in times], True
    return times, False


def _are_serial(values: Floats, name: str) -> bool:
    """Tell whether numbers are a spreadsheet's dates: named so, or whole seconds as days."""
    if not 30_000 < values.min() <= values.max() < 60_000:
        return False
    seconds = values * 86400
    whole_seconds = np.abs(seconds - np.round(seconds)).max() < 0.005
    many_decimals = np.abs(values - np.round(values, 4)).max() > 1e-7
    return "date" in name.lower() or bool(whole_seconds and many_decimals)


def _moment(cell: str) -> datetime.datetime | None:
    """Return the moment that a date with the year first stands for, if it is one."""
    if not (parts := _DATE.fullmatch(cell) or _COMPACT.fullmatch(cell)):
        return None
    year, month, day, clock = parts.groups()
    clock = re.sub(r" ?(?:UTC|GMT)$", "Z", re.sub(r"^(\d:)", r"0\1", clock or "00:00"))
    try:
        return datetime.datetime.fromisoformat(f"{year}-{month:0>2}-{day:0>2}T{clock}")
    except ValueError:
        return None


def _since_midnight(table: Table, columns: list[int], notes: list[str]) -> list[Floats]:
    """Return dates as seconds since the midnight that begins the earliest."""
    read: dict[str, datetime.datetime] = {}
    texts = [list(map(str, table.columns[column])) for column in columns]
    for column, cells in zip(columns, texts, strict=True):
        read |= {cell: moment for cell in set(cells) if (moment := _moment(cell))}
        table.reject(
            [cell not in read for cell in cells],
            column,
            ", where a date should be. Write it as 2020-03-31 or 2020-03-31 09:30:00.",
        )
        zoned = read[texts[0][0]].tzinfo is not None
        table.reject(
            [(read[cell].tzinfo is not None) != zoned for cell in cells],
            column,
            ", but only some of the times have a time zone. Give one to all or to none.",
        )
    earliest = min(read[cell] for cell in texts[0])
    origin = earliest.replace(hour=0, minute=0, second=0, microsecond=0)
    notes.append(f"Dates were turned into seconds since {origin}.")
    seconds = {cell: (moment - origin).total_seconds() for cell, moment in read.items()}
    return [np.array([seconds[cell] for cell in cells]) for cells in texts]


def _clock(table: Table, column: int) -> Floats:
    """Return cells such as 9:30 or 09:30:20 in seconds."""
    parts = [_CLOCK.fullmatch(str(cell)) for cell in table.columns[column]]
    table.reject([not part for part in parts], column, ", where a time such as 09:30:00 should be.")
    return np.array([part.groups("0") for part in parts if part], float) @ [3600, 60, 1]


def durations_in(
    table: Table, column: int, decimal: str | None, notes: list[str], *, seconds: bool
) -> Floats:
    """Return a column of durations. If the times are in `seconds`, mind the unit in its name."""
    if seconds and str(table.columns[column][0]).count(":") == 2:
        return _clock(table, column)
    values = amounts_in(table, column).numbers(decimal)
    table.reject(~np.isfinite(values), column, ", where a duration should be. Write a number.")
    words = words_in(table.header[column]) if table.header else []
    scales = [n for unit, n in _SECONDS.items() if any(re.fullmatch(unit, w) for w in words)]
    if seconds and scales:
        notes.append(f"Multiplied {table.name(column)} by {scales[0]:g} to make seconds.")
        return values * scales[0]
    if seconds or scales:
        unit = "seconds" if seconds else "the unit of the times"
        notes.append(f"Took {table.name(column)} to be in {unit}.")
    return values


def recording_interval(t: Floats) -> float | None:
    """Return the interval at which times were recorded, if they show one.

    It is the shortest step between them, if that is common and the others are multiples of it.

    Examples
    --------
    >>> recording_interval(np.array([20, 40, 40, 60, 500]))
    20.0
    >>> recording_interval(np.array([3, 10, 54, 55, 200])) is None
    True
    """
    steps = np.diff(np.unique(t))
    if steps.size < 2:
        return None
    shortest = steps[steps < 1.001 * steps.min()]
    interval = float(f"{shortest.mean():.12g}")
    multiples = np.abs(steps / interval - np.round(steps / interval)) < 0.001
    by_chance = shortest.size == 1 and interval == 1  # all whole numbers are multiples of 1
    # A few steps may be off the beat, as when the sensors are started again each morning.
    regular = shortest.size >= steps.size / 4 and multiples.mean() >= 0.95
    return interval if regular and not by_chance else None
