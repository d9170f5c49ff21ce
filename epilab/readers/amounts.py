"""The numbers that links carry, whichever marks they have for decimals and thousands."""

from __future__ import annotations

import reprlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from epilab.arguments import Floats
from epilab.readers.cells import Column, is_text
from epilab.readers.quantities import WITH_MARK
from epilab.readers.table import Table

_PLAIN = {".": str.maketrans("", "", ", '’"), ",": str.maketrans(",", ".", ". '’")}


@dataclass(frozen=True)
class Amounts:
    """Cells that should be numbers.

    Examples
    --------
    >>> Amounts(np.array(["1.250", "0,5", "many"], object), str).numbers(None).tolist()
    [1250.0, 0.5, nan]
    """

    cells: Column
    #: Says where the cell at a position is: "line 3", or "the link from 1 to 2".
    place: Callable[[int], str]
    #: Follows the cell in a message: " in column 3".
    within: str = ""
    #: Whether a program wrote them, so that 1.234 is not a thousand.
    by_program: bool = False

    def reject(self, bad: Any, problem: str) -> None:
        """Raise an error about the first cell for which `bad` is true, if there is one."""
        if np.any(bad):
            at = int(np.argmax(bad))
            shown = reprlib.repr(str(self.cells[at])) if self.cells[at] != "" else "nothing"
            raise ValueError(f"{self.place(at)} has {shown}{self.within}{problem}")

    def numbers(self, decimal: str | None) -> Floats:
        """Return the numbers, with NaN for any other cell. `decimal` is the mark, if known."""
        if not is_text(self.cells):
            return self.cells.astype(float)
        import pandas as pd

        indices, words = pd.factorize(self.cells)
        mark = decimal or self._mark(words)
        fits, plain = WITH_MARK[mark].fullmatch, _PLAIN[mark]
        return np.array([float(w.translate(plain)) if fits(w) else np.nan for w in words])[indices]

    def _mark(self, words: Column) -> str:
        """Return the decimal mark of the first cell that can be read in only one way."""
        doubtful = []
        for word in (word for word in words if "." in word or "," in word):
            marks = [mark for mark, pattern in WITH_MARK.items() if pattern.fullmatch(word)]
            if len(marks) == 1:
                return marks[0]
            if marks and ("," in word or not self.by_program):
                doubtful.append(word)
        if doubtful:
            self.reject(
                self.cells == doubtful[0],
                ", where the mark could be for thousands or for decimals. "
                "Pass decimal='.' or decimal=',' to name the decimal mark.",
            )
        return "."

    def weights(self, decimal: str | None) -> Floats:
        """Return the numbers, and stop at one that cannot be a weight."""
        values = self.numbers(decimal)
        self.reject(
            ~np.isfinite(values),
            ", where a weight should be. Write a finite number, with the same decimal mark as the "
            "others, or 0 for no link.",
        )
        self.reject(
            values < 0,
            ", but a weight multiplies a rate and cannot be negative. Write 0 for no link.",
        )
        return values


def amounts_in(table: Table, column: int) -> Amounts:
    """Return a column of a table as `Amounts`."""
    cells = table.columns[column]
    return Amounts(
        cells,
        lambda row: f"line {table.lines[row]}",
        f" in {table.name(column)}",
        by_program(table, cells),
    )


def by_program(table: Table, cells: Column) -> bool:
    """Tell whether the points in these cells are surely decimal: a workbook's, or one in each."""
    if table.workbook or not is_text(cells):
        return True
    return table.delimiter in ", " and all("." in cell for cell in cells)
