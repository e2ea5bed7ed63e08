"""Movements, reactions, internal forces and stresses of a solved frame."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from coursekit.analysis.algebra import settle
from coursekit.analysis.arithmetic import Array
from coursekit.display.scene import Scene
from coursekit.errors import unknown
from coursekit.thinwalled import frame_pictures, given
from coursekit.thinwalled.members import Member
from coursekit.thinwalled.system import Piece
from coursekit.thinwalled.torsion import Solved, Torsion


class Displacement(NamedTuple):
    dx: float
    dy: float
    dz: float
    rx: float
    ry: float
    rz: float
    warping: float


class Reaction(NamedTuple):
    fx: float
    fy: float
    fz: float
    mx: float
    my: float
    mz: float
    bimoment: float


class Forces(NamedTuple):
    """On the face that looks along +z. T is about the shear centre, Mx and My the centroid."""

    Vx: float
    Vy: float
    N: float
    Mx: float
    My: float
    T: float
    B: float


class FrameResult(Solved):
    """A solved `frame`. A member is named by its nodes in order, as ("A", "B")."""

    frame: Any
    theory: str
    _moved: Mapping[str, Array]
    _reactions: Mapping[str, Array]
    _lines: Mapping[Member, list[Torsion]]  # stretching, the two bendings and torsion

    def __init__(
        self,
        frame: Any,
        theory: str,
        moved: Mapping[str, Array],
        reactions: Mapping[str, Array],
        pieces: Mapping[Member, Sequence[Sequence[Piece]]],
    ) -> None:
        lines = {
            member: [Torsion(theory, line, [member.section] * len(line)) for line in four]
            for member, four in pieces.items()
        }
        vars(self).update(
            frame=frame, theory=theory, _moved=moved, _reactions=reactions, _lines=lines
        )

    @cached_property
    def _arms(self) -> Array:
        """The power of a length that brings each of the seven freedoms to a distance."""
        size = np.ptp(list(self.frame.nodes.values()), axis=0).max()
        return size ** np.array([0, 0, 0, 1, 1, 1, 2])

    def _clean(self, values: Array, among: Mapping[str, Array], power: int) -> list[float]:
        """Zero in place of round-off."""
        arms = self._arms**power
        noise = 1e-13 * np.abs(np.array(list(among.values())) * arms).max()
        return np.where(np.abs(values * arms) > noise, values, 0.0).tolist()

    def displacement(self, node: str) -> Displacement:
        """The movement and rotation of the centroid in global axes, and the node's shared Ψ."""
        node = self.frame._node(node)
        moved = self._moved[node].copy()
        joined = [m for m in self.frame._meeting(node) if node not in m.free_warping]
        warping = [m for m in joined if self._lines[m][3]._pieces[0].element.EIw]
        if not warping:  # the node has no Ψ of its own, so give that of a member's end
            member = self.frame._meeting(node)[0]
            line = self._lines[member][3]
            moved[6] = line.warping(0 if node == member.first else line.length)
        return Displacement(*self._clean(moved, self._moved, 1))

    def reaction(self, node: str) -> Reaction:
        """What the support applies, in global axes and the signs of `Force`."""
        if (node := self.frame._node(node)) not in self._reactions:
            raise unknown("support at", node, self._reactions)
        signs = np.array([1, 1, 1, 1, 1, 1, -1])
        return Reaction(*self._clean(signs * self._reactions[node], self._reactions, -1))

    def torsion(self, member: Sequence[str]) -> Torsion:
        """A member's twist, bimoment, torques and torsional stresses, as for a `Beam`."""
        return self._lines[self.frame._member(member)][3]

    def forces(self, member: Sequence[str], at: float = 0, side: str = "right") -> Forces:
        """The seven internal forces in the member's own axes, `at` a distance along it."""
        found, at = self.frame._member(member), given.number(at, "forces, at")
        pairs = [(line.torque(at, side), -line.bimoment(at, side)) for line in self._lines[found]]
        forces = np.einsum("ij,ijk->k", pairs, found._actions())
        forces[5:] = pairs[3][0], -pairs[3][1]
        return Forces(*self._clean(forces, self._reactions, -1))

    def normal_stress(
        self, member: Sequence[str], at: float, point: str, side: str = "right"
    ) -> float:
        """The stress of axial force, bending and warping together, positive in tension."""
        section, forces = self.frame._member(member).section, self.forces(member, at, side)
        theory, point = section._theory, section._point(point)
        a, b = theory.plane(-forces.My, forces.Mx)
        warping = self.torsion(member).normal_stress(at, point, side)
        return settle(forces.N / section.area, a * theory.u[point], b * theory.v[point], warping)

    def diagrams(self, *panels: str) -> Scene:
        """The displaced "shape", or any diagrams of torsion along the members laid end to end."""
        return frame_pictures.diagrams(self, panels)

    def _curve(self, name: str) -> tuple[Array, Array]:
        places, values, start = list[Array](), list[Array](), 0.0
        for *_, line in self._lines.values():
            z, found = line._curve(name)
            places, values, start = [*places, start + z], [*values, found], start + line.length
        return np.concatenate(places), np.concatenate(values)

    def _axis(self, member: Member) -> tuple[Array, Array]:
        """Points along a member's centroid, and their global movements."""
        length, axes = self.frame._length(member), self.frame._axes(member)
        z = np.linspace(0, length, 2 + 24 // len(self._lines))
        moved = [line.twist(z) for line in self._lines[member]]
        dx, dy, dz, _ = np.linalg.solve(member._actions()[:, 0, [0, 1, 2, 5]], moved)
        return self.frame.nodes[member.first] + np.outer(z, axes[2]), np.c_[dx, dy, dz] @ axes

    def __repr__(self) -> str:
        return f"<Solution of {self.frame!r}>"
