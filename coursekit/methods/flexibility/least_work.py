"""Least work: the redundants make the strain energy least."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp

from coursekit.display.blocks import Step
from coursekit.methods.flexibility import integrals
from coursekit.methods.flexibility.integrals import Part, force_tex
from coursekit.methods.flexibility.redundancy import OPEN, Redundancy
from coursekit.model.values import is_zero
from coursekit.structure import Structure


class LeastWork(Redundancy):
    """`redundants` maps each one's name to its size; `equations` hold them as `unknowns`."""

    @cached_property
    def energy(self) -> sp.Expr:
        """What the redundants make least, in `unknowns`: the strain energy, and with heat, misfit
        or settlement also the terms that those add."""
        X, primary = np.array(self.unknowns), self._primary
        square = (primary.flexibility * np.outer(X, X) / 2).ravel()
        linear = primary.arithmetic.tidy(self._gaps - primary.moved) * X
        return sp.Add(self._released.forces.strain_energy(), *linear, *square)

    def _in_redundants(self, part: Part) -> str:
        shares = [(part.forces[i + 1], self._names[i]) for i in self._active]
        return integrals.linear(self._notation, force_tex(self._notation, part, 0), shares)

    def _write_integrals(self) -> None:
        n, found, active = self._notation, self._parts_of_work, self._active
        step = self.step("Forces in terms of the redundants").text(
            "Use statics on the primary structure, with the redundants as unknown loads. "
            + integrals.origins(self._forces)
        )
        integrals.write_forces(
            step,
            n,
            found,
            ["$@$", *(rf"$\partial @/\partial {self._names[i]}$" for i in active)],
            lambda part: [
                f"${self._in_redundants(part)}$",
                *(f"${force_tex(n, part, i + 1)}$" for i in active),
            ],
        )
        step = self.step("Derivatives of the energy").text("Differentiate before integrating:")
        partial = r"\frac{{\partial {}}}{{\partial {}}}"
        self._rule(step, partial.format(self._U, "X_i"), "@", partial.format("@", "X_i"), "R")
        lines = []
        for i in active:
            terms = [
                integrals.product(n, part, self._in_redundants(part), force_tex(n, part, i + 1))
                for part in found
                if integrals.acts(part, i + 1)
            ]
            terms += [integrals.imposed_tex(n, term) for term in self._imposed(i)]
            lines += integrals.sum_lines(partial.format(self._U, self._names[i]), terms, 260)
            lines.append(f"&= {self._equation(self._primary.flexibility[i], self._gaps[i])}")
        if len(active) > OPEN or len(lines) > 16:
            step.fold("Each integral").math(*lines)
        else:
            step.text("With this structure's values:").math(*lines)

    @cached_property
    def _U(self) -> str:
        """The strain energy, or with heat, misfit or settlement the complementary energy."""
        return "U^*" if any(self._imposed(i) for i in self._active) else "U"

    def _write_equations(self) -> Step:
        step = self.step("Least work")
        if self._active:
            moves = any(not is_zero(move) for move in self._primary.moved)
            step.text(
                "$U^*$ is the strain energy with the terms for imposed movements. "
                * (self._U != "U")
                + rf"By Castigliano's theorem $\partial {self._U}/\partial X_i$ is the movement "
                "along $X_i$. "
                + (
                    "That is zero, or the movement of the ground there:"
                    if moves
                    else "That is zero, so the redundants make the energy least:"
                )
            )
        return step


def least_work(structure: Structure, redundants: Any = None) -> LeastWork:
    """Find the redundants that make the strain energy least.

    They are named as for `force_method`. The result has `redundants`, `energy`, `unknowns`,
    `equations`, `end_moment` (**clockwise**), `reaction` and `diagrams()`.

    >>> least_work(ck.example("cantilever-two-springs")).redundants
    {'B fy': 2*L*w/13, 'B m': 7*L**2*w/156}
    """
    return LeastWork("Least work", structure, redundants)
