"""Columns of cells, and their meaning as labels or as plain numbers."""

from __future__ import annotations

import re
from collections.abc import Hashable, Sequence
from decimal import Decimal
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from epilab.arguments import Floats, Ints

Column: TypeAlias = NDArray[Any]  # int64 if every cell is a plain integer, else str objects

INTEGER = r"(?:-?[1-9][0-9]{0,17}+|0)"  # written as Python would write it, and within int64
MISSING = {"", "na", "n/a", "#n/a", "nan", "null", "none", "-", "--", "?", "."}

_INTEGERS = re.compile(rf"(?:{INTEGER}\0)*+")
# An exponent needs its sign, so that a code such as 1E5 stays a name.
_WHOLE = re.compile(r"-?(?:0|[1-9][0-9]*)(?:[.,]0+)?|-?[0-9](?:[.,][0-9]+)?[eE]\+[0-9]{1,2}")
_ATTRIBUTE = re.compile(r"""['"](\w+)['"]: *(?:np\.\w+\()?([^,)}]*)""")


def column_of(cells: Sequence[str]) -> Column:
    """Store cells as integers where that loses nothing, and as text otherwise."""
    text = "\0".join(cells) + "\0"
    if _INTEGERS.fullmatch(text):
        return np.fromstring(text.replace("\0", " "), dtype=np.int64, sep=" ")
    return np.array(cells, dtype=object)


def is_text(column: Column) -> bool:
    """Tell whether some cell is not a plain integer."""
    return column.dtype == object


def alike(columns: Sequence[Column]) -> list[Column]:
    """Return the columns as text if one of them is text."""
    text = any(map(is_text, columns))
    return [c.astype(str).astype(object) if text and not is_text(c) else c for c in columns]


def joined(columns: Sequence[Column]) -> Column:
    """Join columns end to end."""
    return np.concatenate(alike(columns))


def floats_of(column: Column) -> Floats | None:
    """Return the cells as numbers, with a point or a comma for decimals; None if one is not."""
    try:
        return column.astype(float)
    except ValueError:
        try:
            return np.array([float(cell.replace(",", ".")) for cell in column])
        except ValueError:
            return None


def attributes_of(cell: str) -> list[tuple[str, str]]:
    """Return the names and values in a dict that networkx wrote, such as ``{'weight': 2}``."""
    return _ATTRIBUTE.findall(cell) if cell.startswith("{") else []


def starts_dicts(column: Column) -> bool:
    """Tell whether a column holds such dicts."""
    return is_text(column) and column[0].startswith("{")


def labelled(column: Column) -> tuple[Ints, Sequence[Hashable]]:
    """Return each cell's index among the distinct labels, and those labels.

    Labels that are all whole numbers become ints, in rising order. Others stay text, in the
    order in which they first appear.
    """
    if not is_text(column):
        return _ranked(column)
    import pandas as pd

    indices, words = pd.factorize(column)
    numbers = _whole_numbers(words)
    if numbers is None:
        return indices, words.tolist()
    ranks, labels = _ranked(numbers)
    return ranks[indices], labels


def _whole_numbers(words: Column) -> Column | None:
    """Return words such as 7, 7.0 and 7.0e+00 as ints, or None if any is different, like 007."""
    if not all(map(_WHOLE.fullmatch, words)):
        return None
    numbers = [Decimal(word.replace(",", ".")) for word in words]
    if any(number != int(number) for number in numbers):
        return None
    small = max(map(abs, numbers)) < 2**62
    return np.array([int(number) for number in numbers], dtype=np.int64 if small else object)


def _ranked(numbers: Column) -> tuple[Ints, Sequence[Hashable]]:
    if is_text(numbers) or numbers.min() < 0 or numbers.max() > 10 * numbers.size:
        labels, ranks = np.unique(numbers, return_inverse=True)
        return ranks, labels.tolist()
    present = np.zeros(numbers.max() + 1, dtype=bool)  # a look-up table is faster than a sort
    present[numbers] = True
    if present.all():
        return numbers, range(present.size)
    return (np.cumsum(present) - 1)[numbers], np.flatnonzero(present).tolist()
