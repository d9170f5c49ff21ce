"""What the user has said about a file of links."""

from __future__ import annotations

import numbers
import reprlib
from dataclasses import dataclass
from typing import Any

from epilab.arguments import one_of
from epilab.readers.table import yes_or_no


@dataclass(frozen=True)
class Options:
    """The keywords of `read_network` and `read_contacts`. None leaves a thing to be guessed."""

    format: str | None = None
    columns: list[str] | None = None
    header: bool | None = None
    zeros: str | None = None
    missing: tuple[str, ...] | None = None
    comments: bool | None = None
    decimal: str | None = None
    weight: bool | str = False
    directed: bool = False
    #: Whether the times are wanted, and the columns that were named for them.
    timed: bool = False
    time: str | None = None
    duration: str | None = None

    @property
    def named(self) -> dict[str, str]:
        """The columns that were named for something other than nodes, by keyword."""
        given = {"weight": self.weight, "time": self.time, "duration": self.duration}
        return {keyword: name for keyword, name in given.items() if isinstance(name, str)}


def table_options(
    columns: Any, header: Any, zeros: Any, missing: Any, comments: Any, decimal: Any
) -> dict[str, Any]:
    """Check the keywords that both readers have, and return them as `Options` holds them."""
    if not isinstance(missing, str | None):
        raise TypeError(f"missing must be a string such as '-1,NA', but got {missing!r}.")
    codes = None if missing is None else tuple(filter(None, map(str.strip, missing.split(","))))
    return {
        "columns": _two_columns(columns),
        "header": yes_or_no("header", header),
        "zeros": None if zeros is None else one_of("zeros", zeros, ["drop", "keep"]),
        "missing": codes,
        "comments": yes_or_no("comments", comments),
        "decimal": None if decimal is None else one_of("decimal", decimal, [".", ","]),
    }


def column_name(keyword: str, value: Any) -> str:
    """Return a column's name, or its number from 1, as text.

    Examples
    --------
    >>> column_name("weight", 3), column_name("weight", "calls")
    ('3', 'calls')
    """
    right_type = isinstance(value, str | numbers.Integral) and not isinstance(value, bool)
    if not right_type or not (value.strip() if isinstance(value, str) else value > 0):
        raise (ValueError if right_type else TypeError)(
            f"{keyword} must be {'True, ' * (keyword == 'weight')}a column's name or its number "
            f"from 1, but got {reprlib.repr(value)}."
        )
    return str(value).strip()


def _two_columns(columns: Any) -> list[str] | None:
    if columns is None:
        return None
    if not isinstance(columns, str) or columns.count(",") != 1:
        raise (ValueError if isinstance(columns, str) else TypeError)(
            "columns must be two names or numbers in one string, such as 'from,to' or '2,3', "
            f"but got {reprlib.repr(columns)}."
        )
    return [name.strip() for name in columns.split(",")]
