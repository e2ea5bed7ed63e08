"""Least work: the redundants make the strain energy least."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp

from coursekit.analysis.arithmetic import Array
from coursekit.display.blocks import Step
from coursekit.methods.flexibility import integrals
from coursekit.methods.flexibility.energy import Energy
from coursekit.methods.flexibility.integrals import Imposed, Part, force_tex
from coursekit.methods.flexibility.redundancy import Redundancy, primary_of
from coursekit.structure import Structure


class LeastWork(Redundancy):
    """`redundants` maps each one's name to its size; `equations` hold them as `unknowns`."""

    def _form(self) -> tuple[Array, Array]:
        """The derivative of the energy with respect to each redundant."""
        energy = Energy(self._primary)
        self._square, self._linear = energy.square, energy.linear(self._released)
        return self._square, self._linear

    @cached_property
    def energy(self) -> sp.Expr:
        """What the redundants make least, in `unknowns`: the strain energy, and with heat, misfit
        or settlement also the terms that those add."""
        X = np.array(self.unknowns)
        square = (self._square * np.outer(X, X) / 2).ravel()
        return sp.Add(self._released.forces.strain_energy(), *(self._linear * X), *square)

    @cached_property
    def _imposed(self) -> dict[int, list[Imposed]]:
        """The heat, misfit and settlement in each derivative."""
        units = self._primary.unit_forces
        return {i: integrals.imposed(self._released.forces, units[i]) for i in self._active}

    @property
    def _U(self) -> str:
        """The strain energy, or with heat, misfit or settlement the complementary energy."""
        return "U^*" if any(self._imposed.values()) else "U"

    def _derivative(self, i: int) -> str:
        return self._equation(self._square[i], self._linear[i])

    def _in_redundants(self, part: Part) -> str:
        shares = [(part.forces[i + 1], self._names[i]) for i in self._active]
        return integrals.linear(self._notation, force_tex(self._notation, part, 0), shares)

    def _write_integrals(self) -> None:
        n, found, active = self._notation, self._parts_of_work, self._active
        step = self.step("Forces in terms of the redundants").text(
            "Use statics on the primary structure, with the redundants as unknown loads. "
            + integrals.origins(self.structure)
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
        U, moved = self._U, [term for terms in self._imposed.values() for term in terms]
        step = self.step("Derivatives of the energy").text(
            "Imposed movements add their own terms to the strain energy. The sum is the "
            "**complementary energy**:"
            if moved
            else "The strain energy is"
        )
        step.math(f"{U} = {integrals.energy_rule(found, moved)}").text(
            f"{integrals.explain(found, moved, 'R')} Differentiate before integrating:".lstrip()
        )
        partial = r"\frac{{\partial {}}}{{\partial {}}}".format
        step.math(f"{partial(U, 'X_i')} = {integrals.rule(found, moved, '@', partial('@', 'X_i'))}")
        lines = []
        for i in active:
            terms = [
                integrals.product(n, part, self._in_redundants(part), force_tex(n, part, i + 1))
                for part in found
                if integrals.acts(part, i + 1)
            ]
            terms += [integrals.imposed_tex(n, term) for term in self._imposed[i]]
            lines += integrals.sum_lines(partial(U, self._names[i]), terms, 260)
            lines.append(f"&= {self._derivative(i)}")
        self._write_lines(step, lines)

    def _write_equations(self) -> Step:
        step = self.step("Least work")
        if self._active:
            step.text(
                rf"By Castigliano's theorem $\partial {self._U}/\partial X_i$ is the gap at "
                "release $i$. The real structure has none, so the redundants make the energy least:"
            )
        return step

    def _equation_line(self, i: int) -> str:
        return f"{self._derivative(i)} &= 0"


def least_work(structure: Structure, redundants: Any = None) -> LeastWork:
    """Find the redundants that make the strain energy least.

    They are named as for `force_method`. The result has `redundants`, `energy`, `unknowns`,
    `equations`, `end_moment` (**clockwise**), `reaction` and `diagrams()`.

    >>> least_work(ck.example("cantilever-two-springs")).redundants
    {'B fy': 2*L*w/13, 'B m': 7*L**2*w/156}
    """
    return LeastWork("Least work", primary_of(structure, redundants))
