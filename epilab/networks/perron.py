"""The leading eigenvalue ρ of a sparse, non-negative matrix that need not be symmetric.

Walks can grow in number only inside a *strong component*, a set of nodes that can all reach one
another. So ρ is the largest among those components, and exactly 0 if there is no cycle. Within one
it is the eigenvalue of largest real part: on a periodic network, others tie with it in modulus.
"""

from __future__ import annotations

import contextlib
import math
from typing import TYPE_CHECKING, Any

import numpy as np

from epilab.arguments import Floats, Ints

if TYPE_CHECKING:
    from scipy.sparse import csr_array

#: A component of up to this many nodes is treated as a dense matrix.
MAX_DENSE = 100
#: An eigenvalue is trusted if its left and right unit vectors overlap by more than this.
OVERLAP = 1e-5


class Perron:
    """The eigenvalue of each strong component of `matrix`, and the vectors of the leading one.

    Attributes
    ----------
    value : float
        ρ.
    by_node : ndarray
        The eigenvalue of each node's own component.
    left, right : ndarray
        Within the leading component, and 0 outside it: how much each node receives, and gives.
    """

    def __init__(self, matrix: csr_array) -> None:
        from scipy.sparse.csgraph import connected_components

        _, component = connected_components(matrix, connection="strong")
        order, sizes = np.argsort(component, kind="stable"), np.bincount(component)
        ordered, starts = matrix[order][:, order], sizes.cumsum() - sizes
        self._matrix, self.by_node = matrix, matrix.diagonal()  # true for a component of one
        self.value = float(self.by_node.max())
        self.left, self.right = np.zeros((2, component.size))
        for start, size in zip(starts[sizes > 1], sizes[sizes > 1], strict=True):
            part = slice(start, start + size)
            value, left, right = _irreducible(ordered[part, part])
            self.by_node[order[part]] = value
            if value > self.value:
                self.value, self.left[:], self.right[:] = value, 0, 0
                self.left[order[part]], self.right[order[part]] = left, right

    def fed(self, gain: float) -> Floats:
        """Return 1 on any path from a component whose eigenvalue × `gain` exceeds 1, else 0."""
        return downstream(self._matrix, np.flatnonzero(gain * self.by_node > 1)).astype(float)


def downstream(matrix: csr_array, rows: Ints) -> np.ndarray:
    """Return whether each node lies on a path from any of those at `rows`."""
    from scipy.sparse.csgraph import dijkstra

    return np.isfinite(dijkstra(matrix, indices=rows, min_only=True))


def _irreducible(block: csr_array) -> tuple[float, Floats, Floats]:
    """Return ρ of one strong component, with its left and right vectors."""
    from scipy.sparse.linalg import ArpackError

    with contextlib.suppress(ArpackError):
        (value, left), (_, right) = _rightmost(block.T), _rightmost(block)
        if abs(left @ right) > OVERLAP and abs(value.imag) <= 1e-9 * value.real:
            return float(value.real), np.abs(left), np.abs(right)
    return _by_bisection(block)


def _rightmost(block: Any) -> tuple[complex, Floats]:
    from scipy.sparse.linalg import eigs

    if (size := block.shape[0]) <= MAX_DENSE:
        values, vectors = np.linalg.eig(block.toarray())
    else:
        start = np.linspace(1, 2, size)
        values, vectors = eigs(block, k=1, which="LR", v0=start, tol=1e-13, maxiter=300)
    return complex(values[best := values.real.argmax()]), vectors[:, best]


def _by_bisection(block: csr_array) -> tuple[float, Floats, Floats]:
    """Long cycles defeat the usual solvers, but their matrices are cheap to factorise.

    A shift is above ρ just when elimination on (shift − block) meets only positive pivots.
    """
    from scipy.sparse import eye_array
    from scipy.sparse.linalg import splu

    def factors_if_above(shift: float) -> Any:
        shifted = (eye_array(block.shape[0]) - block / shift).tocsc()
        with contextlib.suppress(RuntimeError):  # a pivot of exactly 0
            factors = splu(shifted, diag_pivot_thresh=0, options={"SymmetricMode": True})
            return factors if (factors.U.diagonal() > 0).all() else None

    sums = block.sum(axis=1)
    low, high = float(sums.min()), float(sums.max())
    while high > low * (1 + 1e-13):
        middle = math.sqrt(low * high)
        low, high = (low, middle) if factors_if_above(middle) else (middle, high)
    factors, vectors = factors_if_above(high * (1 + 1e-10)), []
    for side in "TN":
        vector = np.ones(sums.size)
        for _ in range(3):  # inverse iteration
            vector = np.nan_to_num(factors.solve(vector, trans=side))
            vector /= vector.max()
        vectors.append(vector / np.linalg.norm(vector))
    return high, vectors[0], vectors[1]
