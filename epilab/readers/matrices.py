"""Adjacency matrices, written out in full or in Matrix Market format."""

from __future__ import annotations

import io
import re
from collections.abc import Hashable, Sequence

import numpy as np

from epilab.arguments import Floats
from epilab.readers.amounts import Amounts, by_program
from epilab.readers.cells import alike, column_of, floats_of, is_text, joined, labelled
from epilab.readers.links import Links, check_node_count
from epilab.readers.options import Options
from epilab.readers.source import parsing
from epilab.readers.table import Table

_WORDS = {"": "0", "-": "0", "false": "0", "true": "1"}


def has_both_labels(table: Table) -> bool:
    if not table.header or len(table.header) < 3:
        return False
    corner, *across = table.header
    if not corner and is_text(table.columns[0]) and table.columns[0][0] == across[0]:
        return True
    if table.lines.size not in range(2, len(across) + 1):
        return False
    return set(map(str, table.columns[0])) <= set(across)


def not_square(table: Table) -> ValueError:
    return ValueError(
        f"it has {table.lines.size} rows and {len(table.columns)} columns, but an adjacency "
        "matrix is square. Add what is missing, or pass format='edges' if each row is a link."
    )


def entries(table: Table, column: int) -> Floats:
    """Return a column as numbers, with NaN for other text. An empty cell means no link."""
    cells = table.columns[column]
    if (values := floats_of(cells)) is not None:
        return values
    words = np.array([[_WORDS.get(cell.lower(), cell)] for cell in cells], dtype=object)
    return np.array([np.nan if (one := floats_of(word)) is None else one[0] for word in words])


def matrix_links(table: Table, options: Options) -> Links:
    """Return the links of a matrix, which may have labels above it, beside it or both."""
    n, width = table.lines.size, len(table.columns)
    if width not in (n, n + 1) or (width == n and has_both_labels(table)):
        raise not_square(table)
    labels, order = _matrix_labels(table, beside=width > n)
    if options.weight:
        links = _weighted(table, order, labels, options)
    else:
        links = _unweighted(table, order, labels)
    if (options.weight or options.directed) and _is_half(table, order):
        links.directed, links.two_way = False, True
    return links


def _weighted(
    table: Table, order: list[int], labels: Sequence[Hashable], options: Options
) -> Links:
    n = len(order)
    cells = np.concatenate(alike([table.columns[column] for column in order]))
    if is_text(cells):
        cells = np.array([_WORDS.get(cell.lower(), cell) for cell in cells], object)
    filled = np.flatnonzero(cells != ("0" if is_text(cells) else 0))
    v, u = np.divmod(filled, n)

    def place(at: int) -> str:
        return f"line {table.lines[u[at]]}, in {table.name(order[v[at]])},"

    amounts = Amounts(cells[filled], place, by_program=by_program(table, cells[filled]))
    weights = amounts.weights(options.decimal)
    linked = weights > 0
    return from_entries(u[linked], v[linked], labels, weights[linked], options)


def _is_half(table: Table, order: list[int]) -> bool:
    """Tell whether a matrix is filled in on one side of its diagonal, and blank on the other."""
    if not any(is_text(table.columns[column]) for column in order):
        return False
    blank = np.column_stack([cells == "" for cells in alike([table.columns[i] for i in order])])
    above = np.triu_indices(len(order), 1)
    upper, lower = blank[above], blank.T[above]
    return bool((upper.all() and not lower.any()) or (lower.all() and not upper.any()))


def _unweighted(table: Table, order: list[int], labels: Sequence[Hashable]) -> Links:
    n, targets, values_of = len(order), [], []
    for column in order:
        values = entries(table, column)
        table.reject(~np.isfinite(values), column, ", which is not a number. Write 0 for no link.")
        targets.append(np.flatnonzero(values))
        values_of.append(values[targets[-1]])
    v = np.repeat(np.arange(n), [found.size for found in targets])
    return from_entries(np.concatenate(targets), v, labels, np.concatenate(values_of), Options())


def _matrix_labels(table: Table, beside: bool) -> tuple[Sequence[Hashable], list[int]]:
    """Return the label of each row, and the table's column that belongs to it."""
    n = table.lines.size
    order = list(range(beside, n + beside))
    names = [table.columns[0]] if beside else []
    if table.header:
        names.append(column_of(table.header[beside:]))
    if not names:
        return range(n), order
    if beside and table.header and not is_text(names[0]) and is_text(names[1]):
        names = names[1:]  # the rows are only numbered
    indices, labels = labelled(joined(names))
    down, across = indices[:n], indices[-n:]
    if len(labels) != n or len(set(down)) != n or len(set(across)) != n:
        raise ValueError(
            "the rows and the columns of the matrix must have the same labels, each once. "
            "Check them for repeats and misspellings."
        )
    return [labels[i] for i in down], (np.argsort(across)[down] + beside).tolist()


def from_entries(
    u: np.ndarray, v: np.ndarray, labels: Sequence[Hashable], values: Floats, options: Options
) -> Links:
    """Return the links for a matrix's non-zero entries. A symmetric matrix gives each once."""
    if isinstance(options.weight, str) and options.weight.lower() != "weight":
        raise ValueError(
            f"it is a matrix, which has no column or attribute {options.weight!r}. "
            "Pass weight=True for its entries, or format='edges' if each row is a link."
        )
    links = Links(u.astype(np.int64), v.astype(np.int64), labels)
    if options.weight:
        links.weights, links.weighed = values, True
    elif np.any(values != 1):
        links.ignored = ["the weights"]
    links.fold()
    links.directed = not np.all(links.two_way)
    return links


def market_links(text: str, options: Options) -> Links:
    """Return the links of a Matrix Market file, with its own node numbers, from 1."""
    from scipy.io import mmread
    from scipy.sparse import coo_array

    text = re.sub(r"\A\s*%+ ?MatrixMarket", "%%MatrixMarket", text, flags=re.IGNORECASE)
    size = re.search(r"(?m)^[ \t]*([0-9]+)[ \t]+([0-9]+)(?:[ \t]+([0-9]+))?", text)
    if not size or size[1] != size[2]:
        raise ValueError(
            "an adjacency matrix is square. Check the line that gives its rows and columns."
        )
    n = int(size[1])
    check_node_count(n)
    if (int(size[3]) if size[3] else n * (n - 1) // 2) > len(text):
        raise ValueError("it declares more entries than it holds. Check that it is complete.")
    if options.weight:
        _check_values(text)
    with parsing("Matrix Market"):
        matrix = coo_array(mmread(io.BytesIO(text.encode()), spmatrix=False))
    labels = range(1, n + 1)
    if options.weight:
        place = Links(matrix.row, matrix.col, labels).place
        Amounts(matrix.data, place).weights(None)  # to refuse a bad one by its link
    if not np.isfinite(matrix.data).all():
        raise ValueError("the matrix holds NaN or infinity. Write 0 for no link.")
    matrix.eliminate_zeros()
    links = from_entries(matrix.row, matrix.col, labels, matrix.data, options)
    if "pattern" in text.partition("\n")[0].lower():  # its entries have no values
        links.weights, links.weighed = None, False
    return links


def _check_values(text: str) -> None:
    """Stop at an entry of which SciPy would read only the start, such as 1,5."""
    banner = text.partition("\n")[0].lower()
    if "complex" in banner:
        raise ValueError("its entries are complex numbers. Save their sizes as a real matrix.")
    if "pattern" in banner:
        return
    real = r"(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|nan|inf(?:inity)?"
    value = r"\d+(?:\.0*)?" if "integer" in banner else real
    ends = r"\d+[ \t]+\d+[ \t]+" if "coordinate" in banner else ""
    rows = re.compile(r"(?m)^[ \t]*[^%\s].*")
    size = rows.search(text)
    other = re.compile(rf"(?im)^(?![ \t]*(?:{ends}[-+]?(?:{value})[ \t]*|%.*)?$).+")
    if size and (bad := other.search(text, size.end())):
        line = text.count("\n", 0, bad.start()) + 1
        raise ValueError(
            f"line {line} has {bad[0].strip()[:40]!r}, which does not end in one "
            f"{'whole ' * ('integer' in banner)}number. Write each weight with a point for "
            "decimals and no mark for thousands, under a first line that says 'real'."
        )
