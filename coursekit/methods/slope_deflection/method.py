"""Slope-deflection from end to end, and what may be asked of it."""

from __future__ import annotations

import sympy as sp

from coursekit.methods.skeleton import Skeleton
from coursekit.methods.slope_deflection.equations import Equations
from coursekit.methods.slope_deflection.steps import write_steps
from coursekit.methods.worked import Worked
from coursekit.structure import Structure


class SlopeDeflection(Worked):
    """`unknowns` are SymPy symbols, `equations` hold them, and `values` maps each to its size.

    Rotations and end moments are clockwise.
    """

    def __init__(self, structure: Structure, modified: bool) -> None:
        super().__init__("Slope-deflection", structure)
        frame = Skeleton(structure, "Slope-deflection")
        self._equations = solved = self._set_up(frame, modified)
        sways = [solved.sizes[key] for key in solved.sways]
        if not frame.arithmetic.exact:
            frame.check_digits(solved.swing(), solved.found.values(), sways)
        self.unknowns = solved.unknowns
        self.values = dict(zip(solved.unknowns, solved.sizes, strict=True))
        self._forces = frame.forces(solved.found, sways)

    def _set_up(self, frame: Skeleton, modified: bool) -> Equations:
        """Overridden where an exercise works out what a slip would give."""
        return Equations(frame, modified)

    @property
    def equations(self) -> tuple[sp.Eq, ...]:
        """The equations of equilibrium in the unknowns: joints first, then sways."""
        factors = (*self.unknowns, 1)
        return tuple(
            sp.Eq(sp.Add(*(c * factors[key] for key, c in row.items())), 0, evaluate=False)
            for row in self._equations.rows
        )

    def _write(self) -> None:
        write_steps(self, self._equations)
        self._write_end_shears()
        self._write_reactions()
        self._write_diagrams()


def slope_deflection(structure: Structure, modified: bool = True) -> SlopeDeflection:
    """Work a beam or frame by slope-deflection. Rotations and end moments are **clockwise**.

    With `modified`, a member whose far end is pinned uses 3EI/L and saves an unknown. The result
    has `unknowns`, `equations`, `values`, `end_moment`, `reaction` and `diagrams()`.

    >>> working = slope_deflection(ck.example("two-span-fixed-ends"))
    >>> working.values
    {theta_B: -L**3*w/(96*EI)}
    >>> working.end_moment("A", "B")
    -5*L**2*w/48
    """
    return SlopeDeflection(structure, modified)
