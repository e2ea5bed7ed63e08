"""Static condensation: keep some freedoms, and let the others move as they will."""

from __future__ import annotations

from typing import Any

import numpy as np

from coursekit.analysis.algebra import tidy
from coursekit.analysis.arithmetic import Array
from coursekit.display.notation import tex_name
from coursekit.display.working import Working
from coursekit.errors import ModelError, listing
from coursekit.methods.stiffness import matrices, pictures
from coursekit.methods.stiffness.system import System


class Condensation(Working):
    """`K` and `P` are the stiffness and the loads of the kept `freedoms`, in the order given."""

    def __init__(self, system: System, keep: Any) -> None:
        super().__init__("Static condensation")
        self._system, self._kept = system, system.numbering.find_all(keep)
        if not self._kept:
            raise ModelError('There is nothing to keep. Name a freedom, as in condense("B dx").')
        self.freedoms = tuple(system.numbering.freedoms[row] for row in self._kept)
        self._Kff, Pf = system.partition(*self._unknowns())
        m, i = slice(len(self._kept)), slice(len(self._kept), None)
        self._Pm, self._Pi, K = Pf[m], Pf[i], self._Kff
        # The inner freedoms move by `follow` times the kept ones, and by `own` under their loads.
        solved = system.solve(K[i, i], np.column_stack([-K[i, m], Pf[i]]))
        self._follow, self._own = solved[:, :-1], solved[:, -1]
        self._relief = system.product(K[m, i], -self._follow)
        self._K = system.total(K[m, m], -self._relief)
        self._P = system.total(Pf[m], -system.product(K[m, i], self._own))
        self.K, self.P = system.public(self._K), system.public(self._P)

    def _unknowns(self) -> tuple[Array, Array]:
        """T and the known movements, with the kept freedoms as the first unknowns.

        A tied freedom that is kept takes the place of one of the free ones that it follows.
        """
        system, taken = self._system, list[int]()
        T, known, freedoms = system.T.copy(), system.known, system.numbering.freedoms
        for row in self._kept:
            sizes = abs(pictures.approximate(system.structure, T[row]))
            if not sizes.any():
                free = listing(freedoms[: system.free], joint="or")
                raise ModelError(
                    f"{freedoms[row]} is held, so it cannot be kept. "
                    + (f"Choose from {free}." if free else "No freedom of this structure is free.")
                )
            sizes[taken] = 0
            if not sizes.any():
                raise ModelError(
                    f"{freedoms[row]} is settled by the freedoms before it in the list. "
                    "Leave it out."
                )
            taken.append(column := int(sizes.argmax()))
            unit = system.arithmetic.tidy(T[:, column] / T[row, column])
            T = system.total(T, -np.outer(unit, T[row]))
            T[:, column], known = unit, system.total(known, -unit * known[row])
        self._inner = [j for j in range(system.free) if j not in taken]
        return T[:, taken + self._inner], known

    def _write(self) -> None:
        n, count = self._system.notation, len(self._kept)
        kept = listing(
            f"{row + 1} (${tex_name(node)}$ {direction})"
            for row, (node, direction) in zip(self._kept, self.freedoms, strict=True)
        )
        step = self.step("Main and inner freedoms").text(
            f"Keep {kept} as the main freedom{'s' * (count > 1)} $m$. "
            + ("The others are the inner freedoms $i$." if self._inner else "That is all of them.")
        )
        tints = {
            (a, b): "positive" if a < count else "highlight"
            for a, b in np.ndindex(self._Kff.shape)
            if (a < count) == (b < count)
        }
        matrices.write_matrix(step, n, "K_{ff}", self._Kff, self._kept + self._inner, tints)
        if not self._inner:
            return
        step.text("The blue block is $K_{mm}$, and the yellow one is $K_{ii}$.")
        small = len(self._Kff) <= matrices.WRITTEN
        step = self.step("The inner freedoms follow").text("Solve their rows for them.")
        lines = [r"\delta_i = K_{ii}^{-1} P_i - K_{ii}^{-1} K_{im}\,\delta_m"]
        if small:
            own = f"{matrices.tex(n, self._own)} + " * bool(np.count_nonzero(self._own))
            follow = matrices.tex(n, self._follow)
            follow = rf"\left({follow}\right)" if self._follow.size == 1 else follow
            lines.append(rf"&= {own}{follow}\,\delta_m")
        step.math(*lines)
        step = self.step("The condensed equations").text("Put that into the main rows.")
        lines = [r"K^* = K_{mm} - K_{mi} K_{ii}^{-1} K_{im}"]
        if count <= 4:
            held = matrices.tex(n, self._Kff[:count, :count])
            relief = n.factor(self._relief[0, 0]) if count == 1 else matrices.tex(n, self._relief)
            lines += [f"&= {held} - {relief}", f"&= {matrices.tex(n, self._K)}"]
        step.math(*lines)
        if count > 4:
            matrices.write_matrix(step, n, "K^*", self._K, self._kept)
        loads = f" = {matrices.tex(n, self._P)}" * (count <= matrices.WRITTEN)
        step.math(r"P^* = P_m - K_{mi} K_{ii}^{-1} P_i" + loads)
        if count == 1:
            step.math(rf"\delta_m = P^*/K^* = {n.tex(tidy(self._P[0] / self._K[0, 0]))}")
