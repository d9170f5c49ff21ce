"""Telling weights, times and ids apart, by their names and by their cells."""

from __future__ import annotations

import re

import numpy as np

from epilab.readers.cells import MISSING, Column, floats_of
from epilab.readers.ends import meaning
from epilab.readers.rows import SAMPLE

#: The words by which a name shows what it holds. The first that fits wins.
_WORDS = {
    "duration": r"dur|durations?",
    "end": r"t?end|end(?:time|date)|stop|finish|until|terminus",
    "weight": r"weights?",
    "time": r"t|ts|t?start|begin|onset|when|(?:start|unix)?(?:date|time|stamp)+|epoch|"
    r"day|week|month|year|hour|step|wave",
    "id": r"(?:edge|link|row)?id|idx|index|key|no|nr|code|row|unnamed|label|type|kind|class|"
    r"group|layer",
}
_DIGITS = re.compile(r"[-+]?[.,]?[0-9][0-9.,'’ ]*(?:[eE][-+]?[0-9]+)?")
_MOMENT = re.compile(r"[0-9]{1,4}([-/])[0-9]+\1[0-9]|[0-9]+\.[0-9]+\.[0-9]{4}|[0-9]+:[0-9]{2}")


def words_in(name: str) -> list[str]:
    """Split a name into its words.

    Examples
    --------
    >>> words_in("startTime (s)")
    ['start', 'time', 's']
    """
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())


def role(name: str) -> str:
    """Return "weight", "time", "end", "duration" or "id" if a name shows it, and otherwise "".

    Examples
    --------
    >>> [role(name) for name in ("count", "end_time", "EdgeID", "calls")]
    ['weight', 'end', 'id', '']
    """
    words = words_in(name)
    for found, pattern in _WORDS.items():
        if any(re.fullmatch(pattern, word) for word in words):
            return found
    return meaning(name).removesuffix("s")


def _sample(cells: Column) -> list[str]:
    """Return some cells from all along a column, other than missing ones."""
    spread = map(str, cells[:: max(1, cells.size // SAMPLE)])
    return [cell for cell in spread if cell.lower() not in MISSING]


def holds_numbers(cells: Column) -> bool:
    """Tell whether at least half the cells are numbers, so that any others are slips."""
    sample = _sample(cells)
    return 2 * sum(bool(_DIGITS.fullmatch(cell)) for cell in sample) >= len(sample) > 0


def holds_moments(cells: Column) -> bool:
    """Tell whether cells are dates, times of day, or seconds or milliseconds since 1970."""
    if not (sample := _sample(cells)):
        return False
    if all(map(_MOMENT.match, sample)):
        return True
    if (values := floats_of(np.array(sample, object))) is None:
        return False
    low, high = values.min(), values.max()
    return any(6e8 * unit < low and high < 2.2e9 * unit for unit in (1, 1000))


def rises(cells: Column) -> bool:
    """Tell whether cells are numbers in rising order, and not all the same."""
    values = floats_of(cells)
    return values is not None and bool((values[1:] >= values[:-1]).all() and values[-1] > values[0])


def may_be_times_or_ids(cells: Column) -> bool:
    """Tell whether numbers are years or dates such as 20200301, or rise or count as ids do."""
    sample = _sample(cells)
    if all(re.fullmatch(r"(?:19|20)\d\d(?:[01]\d[0-3]\d)?", cell) for cell in sample):
        return True
    if cells.size < 10 or (values := floats_of(cells)) is None or not np.isfinite(values).all():
        return False
    in_order = rises(cells) and np.unique(values).size >= 5
    return in_order or bool((np.diff(np.sort(values)) == 1).all())
