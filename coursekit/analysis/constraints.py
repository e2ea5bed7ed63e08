"""Exact linear constraints between freedoms, by sparse elimination.

This one routine serves supports, inextensible members, sway modes and mechanisms.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable

import numpy as np

from coursekit.analysis.algebra import tidy
from coursekit.analysis.arithmetic import Arithmetic, Array
from coursekit.model.values import Value

CONSTANT = -1  # the key of a row's constant term
CANCELLED = 1e-11  # of the terms that were summed

Row = dict[int, Value]


class Constraints:
    """Each constraint makes one freedom a `slave`: a sum of master freedoms and a constant.

    With `rank`, the freedom of highest rank becomes the slave, so the masters are predictable.
    Without, the choice keeps the work in proportion to the number of constraints.
    """

    def __init__(
        self, arithmetic: Arithmetic | None = None, rank: Callable[[int], object] | None = None
    ) -> None:
        """Without an arithmetic, the rows are floats."""
        self.slaves: dict[int, Row] = {}
        self._users: dict[int, set[int]] = defaultdict(set)
        self._exact = arithmetic is not None and arithmetic.exact
        self._approx = arithmetic.model.approx if arithmetic else float
        self._rank = rank or (lambda freedom: (-len(self._users.get(freedom, ())), freedom))
        self._largest_constant = 0.0

    def _size(self, value: Value) -> float:
        # Surds and symbols take their true and nominal values, so rank is never fooled by form.
        return abs(self._approx(value) if self._exact else value)

    def add(self, row: Row) -> bool | None:
        """Require the sum of the row's terms to be zero.

        True if that is new, None if it follows from the others, False if it contradicts them.
        """
        size, total, largest = self._size if self._exact else abs, dict[int, Value](), 0.0
        for freedom, factor in row.items():
            if freedom != CONSTANT:  # a held freedom too says what is mere round-off in this row
                largest = max(largest, size(factor))
            for master, part in self.slaves.get(freedom, {freedom: 1}).items():
                term = factor * part
                total[master] = total.get(master, 0) + term
                if master == CONSTANT:
                    self._largest_constant = max(self._largest_constant, size(term))
                else:
                    largest = max(largest, size(term))
        constant = total.pop(CONSTANT, 0)
        sizes = {j: s for j, value in total.items() if (s := size(value)) > CANCELLED * largest}
        if not sizes:
            return None if size(constant) <= 1e-9 * self._largest_constant else False
        least = max(sizes.values()) * (1e-6 if self._exact else 0.05)
        slave = max((j for j in sizes if sizes[j] >= least), key=self._rank)  # type: ignore[arg-type]
        terms = {j: total[j] for j in sizes if j != slave} | (
            {CONSTANT: constant} if constant else {}
        )
        self._enslave(slave, {j: tidy(-value / total[slave]) for j, value in terms.items()})
        return True

    def _enslave(self, slave: int, terms: Row) -> None:
        size = self._size if self._exact else abs
        for user in self._users.pop(slave, ()):
            row = self.slaves[user]
            factor = row.pop(slave)
            for master, part in terms.items():
                term = factor * part
                value = tidy(row.pop(master, 0) + term)
                if size(value) > CANCELLED * size(term):
                    row[master] = value
                    self._users[master].add(user)
                else:
                    self._users[master].discard(user)
        self.slaves[slave] = terms
        for master in terms:
            self._users[master].add(slave)

    def mode(self, master: int, one: Value = 1.0) -> Row:
        """How the freedoms move when one master moves by one; for CONSTANT, when none does."""
        moved = {slave: self.slaves[slave][master] for slave in sorted(self._users.get(master, ()))}
        return moved if master == CONSTANT else {master: one, **moved}

    def masters(self, size: int) -> Array:
        free = np.ones(size, bool)
        free[list(self.slaves)] = False
        return np.flatnonzero(free)

    def basis(self, arithmetic: Arithmetic, size: int, masters: Array) -> Array:
        """The matrix whose columns are the modes of these masters."""
        column = np.full(size + 1, -1)
        column[masters] = np.arange(len(masters))
        terms = [
            (slave, j, value) for slave, row in self.slaves.items() for j, value in row.items()
        ]
        terms = [term for term in terms if column[term[1]] >= 0]
        rows, columns, values = zip(*terms, strict=True) if terms else ((), (), ())
        return arithmetic.matrix(
            np.concatenate([masters, np.array(rows, int)]),
            column[np.concatenate([masters, np.array(columns, int)])],
            np.concatenate(
                [arithmetic.zeros(len(masters)) + arithmetic.one, arithmetic.array(values)]
            ),
            (size, len(masters)),
        )

    def copy(self) -> Constraints:
        twin = Constraints()
        twin.slaves = {slave: dict(row) for slave, row in self.slaves.items()}
        return twin
