"""The two arithmetics that every formula runs in: NumPy floats, or arrays of SymPy values."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import chain
from typing import Any, TypeAlias

import numpy as np
import sympy as sp

from coursekit.analysis.algebra import solve_exactly, tidy
from coursekit.errors import LimitError
from coursekit.model.checks import ROUND_OFF
from coursekit.model.model import Axis, Model
from coursekit.model.values import Value, exact

Array: TypeAlias = Any  # a NumPy array of either kind, or a SciPy sparse matrix

MAX_EXACT_MEMBERS = 150
DENSE_NODES = 40  # up to here, SciPy's sparse machinery costs more than it saves


class Arithmetic:
    """Floating point, and the interface that exact arithmetic shares."""

    exact = False

    def __init__(self, model: Model) -> None:
        self.model = model
        self.sparse = not self.exact and len(model.nodes) > DENSE_NODES
        self.zero, self.one = self.number(0), self.number(1)

    @staticmethod
    def of(model: Model, exact: bool = False) -> Arithmetic:
        """Exact if asked or if the model has a symbol; otherwise floating point."""
        return Exact(model) if exact or model.symbols else Arithmetic(model)

    def number(self, value: Value) -> Value:
        return float(value)

    def array(self, values: Sequence[Any]) -> Array:
        return np.array(values, dtype=float)

    def zeros(self, *shape: int) -> Array:
        return np.zeros(shape)

    def tidy(self, values: Array) -> Array:
        return values + 0.0

    def axis(self, member: str) -> Axis:
        return self.model.axis(member, self.exact)

    def axes(self, ends: Array) -> tuple[Array, Array, Array]:
        """Every member's length, cosine and sine."""
        points = np.fromiter(chain.from_iterable(self.model.points.values()), float).reshape(-1, 2)
        dx, dy = (points[ends[:, 1]] - points[ends[:, 0]]).T
        length = np.hypot(dx, dy)
        return length, dx / length, dy / length

    def turn(self, degrees: Value) -> tuple[Value, Value]:
        """The cosine and sine of an angle."""
        both = (part(math.radians(degrees)) for part in (math.cos, math.sin))
        cos, sin = (value if abs(value) > 1e-15 else 0.0 for value in both)
        return cos, sin

    def position(self, at: Value, length: Value) -> Value:
        """A distance along a member; one that misses an end only by round-off is that end."""
        at = self.number(at)
        ratio = tidy(at / length)
        if (
            not getattr(ratio, "free_symbols", None)
            and min(abs(ratio), abs(ratio - 1)) <= ROUND_OFF
        ):
            return length if ratio > 0.5 else self.zero
        return at

    def matrix(self, rows: Any, columns: Any, values: Any, shape: tuple[int, int]) -> Array:
        """A matrix from its entries; entries in the same place add."""
        if self.sparse:
            from scipy.sparse import csr_array

            return csr_array((values, (rows, columns)), shape=shape, dtype=float)
        dense = self.zeros(*shape)
        np.add.at(dense, (np.asarray(rows, int), np.asarray(columns, int)), values)
        return dense

    def dot(self, a: Array, b: Array) -> Array:
        return a @ b

    def solve(self, matrix: Array, right: Array, definite: bool = False) -> Array:
        """Solve a square system; raises ZeroDivisionError if it is plainly singular.

        Say `definite` of a symmetric positive definite matrix, which can be solved faster.
        """
        try:
            if isinstance(matrix, np.ndarray) or not len(right):
                return np.linalg.solve(matrix, right) if len(right) else right
            return _solve_sparse(matrix.tocsr(), right, definite)
        except (np.linalg.LinAlgError, RuntimeError):
            raise ZeroDivisionError("the equations are singular") from None


def _solve_sparse(matrix: Array, right: Array, definite: bool) -> Array:
    from scipy.linalg import solveh_banded
    from scipy.sparse.csgraph import reverse_cuthill_mckee
    from scipy.sparse.linalg import splu

    size = matrix.shape[0]
    if definite and matrix.nnz:
        entries = matrix.tocoo()
        orders = np.arange(size), np.argsort(reverse_cuthill_mckee(matrix, symmetric_mode=True))
        widths = [int((place[entries.row] - place[entries.col]).max()) for place in orders]
        width, place = min(widths), orders[int(np.argmin(widths))]
        if width**2 <= 40 * size:  # a wider band comes from a hub, which sparse LU handles better
            rows, columns = place[entries.row], place[entries.col]
            lower = rows >= columns
            band = np.zeros((width + 1, size), order="F")
            band[(rows - columns)[lower], columns[lower]] = entries.data[lower]
            ordered = right[np.argsort(place)]
            return solveh_banded(band, ordered, True, True, lower=True, check_finite=False)[place]
    return splu(matrix.tocsc()).solve(right)


class Exact(Arithmetic):
    exact = True

    def __init__(self, model: Model) -> None:
        if len(model.members) > MAX_EXACT_MEMBERS:
            raise LimitError(
                f"{len(model.members)} members are past the limit of {MAX_EXACT_MEMBERS} for an "
                "exact solution. Put numbers in with subs, and solve in floating point."
            )
        super().__init__(model)

    def number(self, value: Value) -> Value:
        return exact(value)

    def array(self, values: Sequence[Any]) -> Array:
        return np.frompyfunc(exact, 1, 1)(np.array(values, dtype=object))

    def zeros(self, *shape: int) -> Array:
        return np.full(shape, sp.S.Zero, dtype=object)

    def tidy(self, values: Array) -> Array:
        return np.frompyfunc(lambda value: tidy(exact(value)), 1, 1)(values)

    def axes(self, ends: Array) -> tuple[Array, Array, Array]:
        length, cos, sin = self.array([self.axis(name) for name in self.model.members]).T
        return length, cos, sin

    def turn(self, degrees: Value) -> tuple[Value, Value]:
        angle = exact(degrees) * sp.pi / 180
        return sp.cos(angle), sp.sin(angle)

    def dot(self, a: Array, b: Array) -> Array:
        if b.ndim == 1:
            return self.dot(a, b[:, None])[:, 0]
        terms: dict[tuple[int, int], list[sp.Expr]] = {}
        filled = [np.flatnonzero(row).tolist() for row in b]
        for i, k in np.argwhere(a).tolist():
            for j in filled[k]:
                terms.setdefault((i, j), []).append(a[i, k] * b[k, j])
        product = self.zeros(a.shape[0], b.shape[1])
        for place, parts in terms.items():
            product[place] = sp.Add(*parts)
        return product

    def solve(self, matrix: Array, right: Array, definite: bool = False) -> Array:
        if right.ndim == 2:
            columns = [self.solve(matrix, column) for column in right.T]
            return np.stack(columns, axis=1) if columns else right
        rows = [{j: exact(row[j]) for j in np.flatnonzero(row).tolist()} for row in matrix]
        return self.array(solve_exactly(rows, [exact(value) for value in right]))
