"""Join elements and supports, and solve.

Adding up stiffness matrices would lose every digit of a soft mode that shares a freedom with a
stiff one: GJ beside EIω when γL is tiny, or a long element beside a very short one. So each mode's
force q stays an unknown beside the movements d:  Aᵀq = P  and  Ad − q/k = 0.
Eliminating q gives the stiffness equations (Aᵀ k A) d = P, so the answer is theirs.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np

from coursekit.analysis.algebra import settle
from coursekit.analysis.arithmetic import Array
from coursekit.errors import ModelError
from coursekit.thinwalled.element import Element, Spread
from coursekit.thinwalled.given import HELD

PASSES = 4  # one to solve and the rest to refine
DENSE = 320  # unknowns; beyond this a sparse factorisation repays importing SciPy


class Piece(NamedTuple):
    """A solved element, with the coefficients of its FIELDS."""

    start: float
    element: Element
    fields: Array


class System:
    def __init__(self, freedoms: int) -> None:
        self.loads = np.zeros(freedoms)
        self._entries: list[tuple[int, int, float]] = []
        self._stretches: list[float] = []
        self._flexibilities: list[float] = []
        self._stiff: set[int] = set()
        self._held: list[int] = []
        self._solution = np.zeros(0)

    def _mode(self, freedoms: Sequence[int], row: Array, k: float, stretch: float = 0.0) -> int:
        place = len(self.loads) + len(self._stretches)
        self._entries += [(place, i, a) for i, a in zip(freedoms, row.tolist(), strict=True) if a]
        self._stretches.append(stretch)
        self._flexibilities.append(1 / k)
        return place

    def add(
        self,
        start: float,
        element: Element,
        freedoms: Sequence[int],
        turn: Array,
        m: Spread,
        b: Spread,
    ) -> Callable[[], Piece]:
        """Add an element whose end movements are `turn` times the freedoms'.

        Call what is returned, once the system is solved, for the element's fields.
        """
        modes, k = element._modes()
        modes, k = modes[k > 0], k[k > 0]
        moved, fixed = element._loaded(m, b)
        rows = modes @ turn
        places = list(map(partial(self._mode, freedoms), rows, k, modes @ moved))
        self.loads[list(freedoms)] -= fixed @ turn
        self._stiff.update(i for i, used in zip(freedoms, rows.any(axis=0), strict=True) if used)

        def piece() -> Piece:
            terms = np.vstack([modes * self._solution[places, None], fixed]).T
            forces = [settle(*parts) for parts in terms.tolist()]
            ends = turn @ self._solution[list(freedoms)]
            return Piece(start, element, element._fields(ends, forces, m, b))

        return piece

    def restrain(self, freedoms: Sequence[int], row: Array, k: float | str) -> Callable[[], float]:
        """Hold a movement or put it on a spring. Call what is returned for the reaction."""
        place = self._mode(freedoms, row, math.inf if k == HELD else float(k))
        if k == HELD and np.count_nonzero(row) == 1:
            self._held.append(freedoms[int(np.flatnonzero(row)[0])])
        return lambda: 0.0 - float(self._solution[place])

    def resists(self, freedom: int) -> bool:
        """Whether any element is strained by a freedom: none is, by Ψ, where Iω = 0."""
        return freedom in self._stiff

    def solve(self) -> Array:
        """The movements."""
        count = len(self.loads)
        idle = set(range(count)) - {column for _, column, _ in self._entries}
        diagonal = [(i, i, -f) for i, f in enumerate(self._flexibilities, count) if f]
        mirrored = [(column, row, a) for row, column, a in self._entries]
        rows, columns, values = map(
            np.array,
            zip(*self._entries, *mirrored, *diagonal, *((i, i, 1) for i in idle), strict=True),
        )
        self._solution = _solve(rows, columns, values, np.r_[self.loads, self._stretches])
        self._solution[self._held] = 0.0
        return self._solution[:count]


def _solve(rows: Array, columns: Array, values: Array, right: Array) -> Array:
    """Refine until each equation balances to the round-off of its own terms, in any units."""
    size = len(right)
    found, residual, terms = np.zeros(size), right, np.bincount(rows, np.abs(values), size)
    weights, eliminate = 1 / terms, None
    for _ in range(PASSES):
        # Weighting each row by the size of its terms makes partial pivoting safe (Skeel's scaling).
        trial = np.divide(1, terms, out=weights.copy(), where=terms > 1e-150)
        with suppress(np.linalg.LinAlgError, RuntimeError):  # a row of pure noise can spoil it
            attempt = _factorise(rows, columns, values * trial[rows], size)
            step, eliminate, weights = attempt(residual * trial), attempt, trial
        if eliminate is None:
            raise ModelError("The stiffnesses are too far apart to solve. Check their units.")
        found = found + (step if weights is trial else eliminate(residual * weights))
        products = values * found[columns]
        residual = right - np.bincount(rows, products, size)
        terms = np.bincount(rows, np.abs(products), size) + np.abs(right)
        if (np.abs(residual) <= 1e-15 * terms).all():
            break
    return found


def _factorise(rows: Array, columns: Array, values: Array, size: int) -> Callable[[Array], Array]:
    if size <= DENSE:
        matrix = np.zeros((size, size))
        matrix[rows, columns] = values
        return partial(np.linalg.solve, matrix)
    from scipy.sparse import csc_array
    from scipy.sparse.linalg import splu

    return splu(csc_array((values, (rows, columns)), shape=(size, size))).solve
