"""What every method that finds a structure's forces offers, and how its working ends."""

from __future__ import annotations

from typing import Any

from coursekit.analysis.algebra import settle
from coursekit.analysis.forces import Forces, Reaction
from coursekit.display.notation import Notation, tex_name
from coursekit.display.scene import Scene
from coursekit.display.working import Working
from coursekit.errors import ModelError
from coursekit.model.values import Value
from coursekit.structure import Structure


def need_structure(structure: object) -> Structure:
    if not isinstance(structure, Structure):
        raise ModelError(
            f"A method works on a Structure, not on {type(structure).__name__}. Pass the "
            "structure itself, such as ck.example(name)."
        )
    return structure


class Worked(Working):
    """A working that arrives at the forces in a structure. A method sets `_forces`."""

    _forces: Forces

    def __init__(self, method: str, structure: Structure) -> None:
        title = need_structure(structure).title
        super().__init__(f"{method}: {title}" if title else method)
        self.structure, self._notation = structure, Notation.of(structure)

    def end_moment(self, near: str, far: str) -> Value:
        """The moment on the member from `near` to `far`, at `near`: **clockwise** is positive."""
        return self._forces.end_moment(near, far)

    def reaction(self, node: str) -> Reaction:
        """What a support puts on the structure: x to the right, y up, anticlockwise."""
        return self._forces.reaction(node)

    def axial(self, member: str, at: Any = None, side: str = "right") -> Any:
        """The axial force; tension is positive."""
        return self._forces.axial(member, at, side)

    def shear(self, member: str, at: Any = None, side: str = "right") -> Any:
        """The shear force, V = dM/dx."""
        return self._forces.shear(member, at, side)

    def moment(self, member: str, at: Any = None, side: str = "right") -> Any:
        """The bending moment; positive stretches the local -y side."""
        return self._forces.moment(member, at, side)

    def diagrams(self, *panels: str) -> Scene:
        """Loads and reactions and the N, V and M diagrams, from this method's own results."""
        return self._forces.diagrams(*panels)

    def _write_end_shears(self) -> None:
        n, rows = self._notation, []
        for member in self.structure.members.values():
            if member.is_bar:
                continue
            ends, length = (
                self._forces.end_forces(member.name),
                self._forces._arithmetic.axis(member.name).length,
            )
            simple = self._forces._elements.end_loads[self._forces._elements.index[member.name]]
            extra = settle(-ends.m1 / length, -ends.m2 / length)
            values = (simple[1], -simple[3], extra, ends.fy1, -ends.fy2)
            rows.append([f"${tex_name(*member.nodes)}$", *map(n.math, values)])
        self.step("End shears").text(
            "Take each member $ij$ as a free body. Its shear is that of a simple span under the "
            "same loads, $V^0$, less $(M_{ij} + M_{ji})/L$."
        ).table(
            [
                "Member",
                "$V^0_i$",
                "$V^0_j$",
                "$(M_{ij} + M_{ji})/L$",
                f"$V_i${n.heading('force')}",
                "$V_j$",
            ],
            rows,
        )

    def _write_reactions(self) -> None:
        n, force = self._notation, self._notation.heading("force")
        rows = [
            [f"${tex_name(node)}$", *map(n.math, self.reaction(node))]
            for node in self.structure.supports
        ]
        self.step("Reactions").text(
            "The equilibrium of the joints gives the axial forces and the reactions. A reaction is "
            "positive to the right, upward and **anticlockwise**."
        ).table(["Support", f"$F_x${force}", f"$F_y${force}", f"$M${n.heading('moment')}"], rows)

    def _write_diagrams(self) -> None:
        self.step("Diagrams").picture(self.diagrams)
