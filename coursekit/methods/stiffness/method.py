"""The stiffness method as a working, and what can be asked of it."""

from __future__ import annotations

from typing import Any

from coursekit.analysis.forces import EndForces
from coursekit.analysis.solution import Displacement, Solution
from coursekit.analysis.stability import check_stable
from coursekit.display.drawing import drawing
from coursekit.display.scene import Scene
from coursekit.methods.stiffness import pictures, steps
from coursekit.methods.stiffness.condensation import Condensation
from coursekit.methods.stiffness.elimination import Elimination
from coursekit.methods.stiffness.members import MemberMatrices
from coursekit.methods.stiffness.modes import Modes
from coursekit.methods.stiffness.system import System
from coursekit.methods.worked import Worked, need_structure
from coursekit.structure import Structure


class StiffnessMethod(Worked):
    """`K` is the stiffness of all the `freedoms`, and `Kff` times `df` is `Pf` for the free ones.

    Freedom 1 of the drawing is row 0. Matrices are NumPy arrays, or SymPy matrices if the structure
    has symbols. In them, x is to the right, y is up and rotations are anticlockwise.
    """

    _forces: Solution

    def __init__(self, structure: Structure, order: Any) -> None:
        super().__init__("Stiffness method", structure)
        self._system = system = System(structure, order)
        check_stable(structure)
        self._forces = system.forces(system.solve(system.Kff, system.Pf))
        self._moves = self._forces._moves.ravel()
        self.freedoms = system.numbering.freedoms
        self.K, self.Kff, self.Pf = map(system.public, (system.K, system.Kff, system.Pf))
        self.df = system.public(self._moves[system.numbering.slots[: system.free]])

    def displacement(self, node: str) -> Displacement:
        """How a node moves: x to the right, y up, rotation anticlockwise.

        >>> stiffness_method(ck.example("square-portal")).displacement("B").dx
        5*L**3*P/(84*EI)
        """
        return self._forces.displacement(node)

    def end_forces(self, member: str) -> EndForces:
        """The six forces on a member in its local axes: x, y and anticlockwise moment at each end.

        >>> stiffness_method(ck.example("propped-cantilever")).end_forces("AB").m2
        0
        """
        return self._forces.end_forces(member)

    def member(self, name: str) -> MemberMatrices:
        """A member's `k_local`, `R`, `k_global`, `fixed_end_forces` and `freedoms`, as a working.

        >>> stiffness_method(ck.example("fan-truss")).member("CD").freedoms
        (7, 8, 1, 2)
        """
        return MemberMatrices(self._system, self.structure.member(name))

    def unit_displacement(self, freedom: Any) -> Scene:
        """A picture of one column of K: the forces that move a freedom by one and hold the rest.

        >>> stiffness_method(ck.example("fan-truss")).unit_displacement("D dy")
        <Picture: Column 2 of K: D dy = 1>
        """
        return pictures.unit_displacement(self._system, self._system.numbering.find(freedom))

    def elimination(self) -> Elimination:
        """Gauss elimination of `Kff`, row by row: a working with the triangle `U` and `df`.

        >>> stiffness_method(ck.example("fan-truss")).elimination().U.diagonal().round().tolist()
        [938.0, 1984.0, 5504.0]
        """
        return Elimination(self._system)

    def condense(self, keep: Any) -> Any:
        """The stiffness matrix of the freedoms to `keep`, while the other free ones move freely.

        Give one freedom or a list, each as "B dx", ("B", "dx") or its number on the drawing.

        >>> stiffness_method(ck.example("square-portal")).condense("B dx")
        Matrix([[84*EI/(5*L**3)]])
        """
        return self.condensation(keep).K

    def condensation(self, keep: Any) -> Condensation:
        """The working of `condense`, with the condensed stiffness `K` and loads `P`.

        >>> stiffness_method(ck.example("square-portal")).condensation(1).P
        Matrix([[P]])
        """
        return Condensation(self._system, keep)

    def modes(self, supported: bool = False) -> Modes:
        """The `eigenvalues` and `eigenvectors` of K without its supports, or of `Kff`, drawn.

        `rigid` counts the zero eigenvalues: the rigid-body movements and any mechanisms.

        >>> stiffness_method(ck.example("fan-truss")).modes().rigid
        3
        """
        return Modes(self._system, supported)

    def _write(self) -> None:
        system, moves = self._system, self._moves
        self.step("The structure").picture(lambda: drawing(self.structure, ""))
        steps.write_freedoms(self.step("Freedoms"), system)
        steps.write_members(self.step("Member matrices"), system)
        steps.write_assembly(self.step("Assembly"), system)
        steps.write_loads(self.step("Loads"), system)
        if system.free:
            steps.write_partition(self.step("Partition"), system)
            steps.write_solution(self.step("Displacements"), system, moves)
        steps.write_member_forces(self.step("Member forces"), system, moves, self._forces)
        steps.write_reactions(self.step("Reactions"), system, moves, self._forces)
        self._write_diagrams()


def stiffness_method(
    structure: Structure, axial_strain: bool = True, order: Any = ()
) -> StiffnessMethod:
    """Work any structure by the matrix stiffness method. Its matrices are **anticlockwise**.

    Without `axial_strain`, members that bend keep their length even if they have EA. Freedoms are
    numbered from left to right, the free ones first; `order` lists nodes or freedoms to start with.
    The result has `K`, `Kff`, `Pf`, `df`, `freedoms`, `member`, `elimination`, `condense`, `modes`,
    `displacement`, `reaction`, `diagrams()` and the clockwise `end_moment`.

    >>> working = stiffness_method(ck.example("fan-truss"))
    >>> [str(freedom) for freedom in working.freedoms[:3]]
    ['D dx', 'D dy', 'B dx']
    >>> working.Kff.round().tolist()
    [[938.0, -1076.0, -298.0], [-1076.0, 3219.0, 596.0], [-298.0, 596.0, 5631.0]]
    """
    members = need_structure(structure).members.values()
    if not axial_strain:
        structure = structure.replace(
            members=[m if m.is_bar else m.replace(EA=None, A=None) for m in members]
        )
    return StiffnessMethod(structure, order)
