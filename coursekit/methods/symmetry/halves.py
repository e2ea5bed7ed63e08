"""One half of a structure, with supports at the cut that do what the other half did."""

from __future__ import annotations

import math
from functools import cached_property

from coursekit.analysis.algebra import tidy
from coursekit.analysis.solution import Solution
from coursekit.analysis.stability import Mode, mechanisms
from coursekit.methods.symmetry.cutting import STIFFNESSES
from coursekit.methods.symmetry.flips import POINT, SYMMETRIC, dot
from coursekit.methods.symmetry.grounding import Grounding, axes_angle, support_of
from coursekit.methods.symmetry.splitting import halved
from coursekit.model.loads import Load
from coursekit.model.members import HINGE, Member
from coursekit.model.supports import DIRECTIONS, Support
from coursekit.model.values import Value, exact
from coursekit.structure import Structure


def _half(value: Value) -> Value:
    return None if value is None else exact(value) / 2


def _half_member(member: Member) -> Member:
    """A member on the axis is sawn down its length."""
    springs = {node: {"kr": _half(member.kr(node))} for node in member.nodes if member.kr(node)}
    keys = {key: _half(getattr(member, key)) for key in STIFFNESSES}
    return Member(member.name, member.nodes, ends=member.ends | springs, **keys)


class Half:
    """The half that carries the symmetric (`sign` 1) or the antisymmetric (-1) loads.

    `props` lists each (node, direction) that is held only to stop it drifting, and carries nothing.
    """

    def __init__(
        self, grounding: Grounding, whole: Structure, kept: list[str], loads: list[Load], sign: int
    ) -> None:
        self._grounding, self._pairing = grounding, grounding.pairing
        self.sign, self.whole_loads, image = sign, loads, grounding.pairing.image
        self.name = "symmetric" if sign == SYMMETRIC else "antisymmetric"
        inside = set(kept)
        members = [m for m in whole.members.values() if inside.issuperset(m.nodes)]
        inside |= {member.name for member in members}
        supports = {
            node: self._cut(whole, node) if image[node] == node else whole.supports.get(node)
            for node in kept
        }
        self.props: list[tuple[str, str]] = []
        self.structure = whole.replace(
            nodes={node: whole.nodes[node] for node in kept},
            members=[_half_member(m) if image[m.name] == m.name else m for m in members],
            supports={node: support for node, support in supports.items() if support},
            loads=[halved(q) if image[q.on] == q.on else q for q in loads if q.on in inside],
            title=f"{self.name.capitalize()} half",
        )
        while modes := mechanisms(self.structure)[1]:
            self._prop(modes[0])

    def _cut(self, whole: Structure, node: str) -> Support | None:
        """A node that is its own image cannot move in any way that this symmetry reverses."""
        flip, grounding, approx = self._pairing.flip, self._grounding, self._pairing.approx
        angle = grounding.angles.get(node, 0) if flip.kind == POINT else axes_angle(flip)
        cos, sin = math.cos(math.radians(approx(angle))), math.sin(math.radians(approx(angle)))
        stiffness: dict[str, Value] = {}
        for way, along in zip(DIRECTIONS, ((cos, sin, 0), (-sin, cos, 0), (0, 0, 1)), strict=True):
            kept = flip.hand if along[2] else dot(along, self._pairing.rough.vector(along))
            if kept * self.sign > 0:
                for held in (held for held in grounding.held if held.node == node):
                    if (
                        abs(sum(a * approx(b) for a, b in zip(along, held.along, strict=True)))
                        > 0.5
                    ):
                        stiffness[way] = _half(held.stiffness)
            elif not along[2] or any(m.joint(node) != HINGE for m in whole.members_at[node]):
                stiffness[way] = None
        return support_of(stiffness, angle) if stiffness else None

    def _prop(self, mode: Mode) -> None:
        """Stop a free movement, at a support if one takes part. The loads do no work in it."""
        half, choices = self.structure, []
        for node, (dx, dy, rotation) in mode.items():
            angle = math.radians(
                half.approx(half.supports[node].angle if node in half.supports else 0)
            )
            cos, sin = math.cos(angle), math.sin(angle)
            moves = dx * cos + dy * sin, dy * cos - dx * sin, rotation
            for way, move in zip(DIRECTIONS, moves, strict=True):
                if abs(move) > 1e-6:
                    merit = way != "rotation", node in half.supports, round(abs(move), 6)
                    choices.append((merit, node, way))
        _, node, way = max(choices, key=lambda choice: choice[0])
        old = half.supports.get(node)
        new = old.replace(hold=[*old.hold, way]) if old else Support(way)
        if {"x", "y"} <= set(new.hold):
            new = new.replace(angle=None)
        self.structure = half.replace(supports={**half.supports, node: new})
        self.props.append((node, way))

    @cached_property
    def solution(self) -> Solution | None:
        return self.structure.solve(self._pairing.exact) if self.structure.loads else None

    def end_actions(self, piece: str, node: str) -> tuple[Value, Value]:
        """The clockwise moment and the tension at one end of a piece of the whole structure.

        It takes its own share if it is in this half, and its image's if that is; on the axis, both.
        """
        image, hand = self._pairing.image, self._pairing.flip.hand
        moment = tension = self._grounding.arithmetic.zero
        for name, end, pull, turn in (
            (piece, node, 1, 1),
            (image[piece], image[node], self.sign, self.sign * hand),
        ):
            if self.solution and name in self.structure.members:
                forces = self.solution.end_forces(name)
                first = end == self.structure.members[name].nodes[0]
                moment -= turn * (forces.m1 if first else forces.m2)
                tension += pull * (-forces.fx1 if first else forces.fx2)
        return tidy(moment), tidy(tension)
