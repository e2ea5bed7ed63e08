"""Gauss elimination of K_ff δ_f = P_f, one row at a time."""

from __future__ import annotations

import numpy as np

from coursekit.analysis.algebra import settle, tidy
from coursekit.analysis.arithmetic import Array
from coursekit.display.blocks import Step
from coursekit.display.notation import chain, join
from coursekit.display.working import Working
from coursekit.methods.stiffness import matrices
from coursekit.methods.stiffness.system import System
from coursekit.model.values import Value, is_zero


def _row(i: int) -> str:
    return rf"\text{{row}}_{{{i + 1}}}"  # not R, which is the rotation matrix


class Elimination(Working):
    """`U` is K_ff made upper triangular, and `df` the displacements by back substitution."""

    @np.errstate(over="ignore")  # SymPy's long integers trip a flag that means nothing to them
    def __init__(self, system: System) -> None:
        super().__init__("Gauss elimination")
        self._system, size = system, system.free
        table = np.column_stack([system.Kff, system.Pf])
        self._start, self._stages = table.copy(), list[tuple[int, dict[int, Value], Array]]()
        # K_ff is positive definite, so no pivot is zero and no rows need be exchanged.
        for pivot in range(size - 1):
            below = (row for row in range(pivot + 1, size) if not is_zero(table[row, pivot]))
            multiples = {row: tidy(-table[row, pivot] / table[pivot, pivot]) for row in below}
            for row, multiple in multiples.items():
                table[row] = system.total(table[row], multiple * table[pivot])
            if multiples and size <= matrices.WRITTEN:
                self._stages.append((pivot, multiples, table.copy()))
        self._table, self._found = table, system.arithmetic.zeros(size)
        for row in reversed(range(size)):
            known = -table[row, row + 1 : size] * self._found[row + 1 :]
            self._found[row] = tidy(settle(table[row, size], *known) / table[row, row])
        self.U, self.df = system.public(table[:, :size]), system.public(self._found)

    def _write_table(self, step: Step, table: Array, tints: matrices.Tints) -> None:
        n, labels = self._system.notation, matrices.numbers(range(len(table)))
        step.table(
            ["", *(rf"$\delta_{{{label}}}$" for label in labels), "$P$"],
            ([f"Row {i}", *map(n.math, row)] for i, row in zip(labels, table, strict=True)),
            tints={(i, j + 1): colour for (i, j), colour in tints.items()},
        )

    def _write(self) -> None:
        n, size = self._system.notation, self._system.free
        if not size:
            self.step("The equations").text("No freedom is free, so there is nothing to solve.")
            return
        if size > matrices.WRITTEN:
            step = self.step("The triangle").text(
                "There are too many rows to show each one. Elimination leaves the triangle $U$."
            )
            matrices.write_matrix(step, n, "U", self._table[:, :size])
        else:
            step = self.step("The equations").text("Write $P_f$ beside $K_{ff}$.")
            self._write_table(step, self._start, {})
        for pivot, multiples, table in self._stages:
            step = self.step(f"Clear column {pivot + 1}").math(
                *(
                    rf"{_row(row)} &\leftarrow\;" + n.sum([(1, _row(row)), (multiple, _row(pivot))])
                    for row, multiple in multiples.items()
                )
            )
            changed = {(i, j): "positive" for i in multiples for j in range(pivot, size + 1)}
            self._write_table(step, table, changed | {(pivot, pivot): "highlight"})
        step = self.step("Back substitution").text(
            "The last row has one unknown. Each row above it brings in one more."
        )
        (step.fold("The rows") if size > matrices.WRITTEN else step).math(
            *map(self._substituted, reversed(range(size)))
        )

    def _substituted(self, i: int) -> str:
        n, row, found = self._system.notation, self._table[i], self._found
        terms = [n.tex(row[-1])] * (not is_zero(row[-1])) + [
            n.sum([(-row[j], rf"\left({n.tex(found[j])}\right)")])
            for j in range(i + 1, len(found))
            if not is_zero(row[j])
        ]
        put = rf"\frac{{{join(terms)}}}{{{n.tex(row[i])}}}"
        return chain(rf"\delta_{{{i + 1}}}", *[put] * (len(put) < 260), n.tex(found[i]))
