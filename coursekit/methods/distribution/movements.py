"""Rotations and slides from end moments: the slope-deflection equations, read backwards."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from coursekit.analysis.algebra import settle, tidy
from coursekit.display.notation import chain, join, tex_name
from coursekit.display.working import Working
from coursekit.methods.distribution.cases import support_turn
from coursekit.methods.distribution.joints import FIXED, Joint, Joints, spring_at
from coursekit.methods.distribution.preparing import bracket, mode_names, room
from coursekit.methods.fixed_end import is_prismatic
from coursekit.methods.skeleton import End, ends_of
from coursekit.model.values import Value, is_zero


class Movements:
    """Each joint's clockwise `turn`, with the end that it was found `by`, and each mode's `amount`.

    Without `loaded`, the frame has only been moved by the given amounts.
    """

    def __init__(
        self,
        joints: Joints,
        moments: Mapping[End, Value],
        amounts: Sequence[Value],
        loaded: bool = True,
    ) -> None:
        self.joints, self._moments, self._loaded = joints, moments, loaded
        self.amounts, frame = list(amounts), joints.frame
        self.turn: dict[Joint, Value] = {}
        self.by: dict[Joint, End] = {}
        self.slid_by: dict[str, End] = {}
        for joint in joints.all:
            if joint.kind == FIXED:
                self.turn[joint] = support_turn(frame, joint.node) * int(loaded)
            elif (spring := spring_at(joint.node)) in joint.ends:
                held = frame.rotation_restraint(joint.node)
                ground = held.ground if held and loaded else joints.zero
                self.turn[joint] = settle(moments[spring] / joints.stiffness[spring], -ground)
                self.by[joint] = spring
        # The stiffest member at a joint magnifies the error of its moments least.
        ends = sorted(
            joints.locked,
            key=lambda e: -float(f"{frame.structure.approx(joints.locked[e][0]):.9g}"),
        )
        self._read([end for end in ends if end.member not in joints.slides])
        for _ in joints.slides:
            known = (e for e in ends if e.member in joints.slides and joints.of[e] in self.turn)
            end = next(e for e in known if e.member not in self.slid_by)
            index, self.slid_by[end.member] = joints.slides[end.member], end
            rest = settle(self.turn[joints.of[end]], -self.bend(end), -self.chord(end.member))
            self.amounts[index] = tidy(rest / frame.modes[index].chords[end.member])
            self._read(ends_of(frame.structure.members[end.member]))

    def _read(self, ends: Sequence[End]) -> None:
        for end in ends:
            if (joint := self.joints.of[end]) not in self.turn:
                self.turn[joint] = settle(self.chord(end.member), self.bend(end))
                self.by[joint] = end

    def chord(self, member: str) -> Value:
        frame = self.joints.frame
        moved = (
            mode.chords[member] * size for mode, size in zip(frame.modes, self.amounts, strict=True)
        )
        return settle(frame.imposed.chords[member] * int(self._loaded), *moved)

    def change(self, end: End) -> Value:
        """An end moment less the fixed-end moment of the loads on its member."""
        return settle(self._moments[end], -self.joints.frame.fixed_end[end] * int(self._loaded))

    def bend(self, end: End) -> Value:
        """How far the joint at an end has turned from the member's chord."""
        stiffness = self.joints.frame.stiffness
        (near, across), far = stiffness[end], stiffness[end.other][0]
        turn = settle(far * self.change(end), -across * self.change(end.other))
        return settle(turn / (near * far - across**2), self._moments[end] * self.joints.give(end))

    def move(self, node: str) -> tuple[Value, Value]:
        """A joint's movement to the right and upward."""
        frame = self.joints.frame
        sizes = zip((frame.imposed, *frame.modes), (int(self._loaded), *self.amounts), strict=True)
        dx, dy = zip(*([size * d for d in mode.moves[node]] for mode, size in sizes), strict=True)
        return settle(*dx), settle(*dy)


def write_movements(working: Working, found: Movements, moments: Mapping[End, Value]) -> None:
    if not found.by and not found.slid_by:
        return
    n, joints, lines = found.joints.frame.notation, found.joints, []
    step = working.step("Rotations").text(
        r"Solving a member's two slope-deflection equations for its end rotations gives $\theta_i "
        r"= \psi + \frac{L}{6EI}\left(2m_{ij} - m_{ji}\right)$, where $m = M - \mathit{FEM}$ and "
        "the fixed-end moment is that of the loads on the member alone."
        + " A spring twists by its moment over its stiffness."
        * any(not end.member or not is_zero(joints.give(end)) for end in found.by.values())
    )
    for joint, end in ((joint, found.by[joint]) for joint in joints.all if joint in found.by):
        if end.member:
            chord = found.chord(end.member)
            terms = [n.tex(chord)] * (not is_zero(chord)) + _bend(found, moments, end)
        else:
            terms = [rf"\frac{{{n.tex(moments[end])}}}{{{n.tex(joints.stiffness[end])}}}"]
            ground = settle(found.turn[joint], -moments[end] / joints.stiffness[end])
            terms += [n.tex(ground)] * (not is_zero(ground))
        name = joint.ends[0].tex if joint.hinge else tex_name(joint.node)
        source = rf" \qquad \text{{from }} {end.tex}" * bool(end.member)
        lines.append(chain(rf"\theta_{{{name}}}", join(terms), n.tex(found.turn[joint])) + source)
    room(step, len(lines), "Every joint").math(*lines)
    if found.slid_by:
        step.text(
            "Where a member slides, the same equation at an end whose rotation is known "
            "gives its chord."
        )
    for member, end in found.slid_by.items():
        i, bend = joints.slides[member], join(_bend(found, moments, end))
        step.math(
            chain(
                rf"\psi_{{{end.tex}}}",
                rf"{n.tex(found.turn[joints.of[end]])} - \left[{bend}\right]",
                n.tex(found.chord(member)),
            ),
            f"{mode_names(joints)[i]} = {n.tex(found.amounts[i])}",
        )


def _bend(found: Movements, moments: Mapping[End, Value], end: End) -> list[str]:
    joints = found.joints
    n, span = joints.frame.notation, joints.frame.spans[end.member]
    if not is_prismatic(span.member):
        return [n.tex(found.bend(end))]
    twist = settle(moments[end] * joints.give(end))
    return [
        rf"\frac{{{n.tex(span.length)}}}{{6{bracket(n, span.member.EI)}}}"
        rf"\left[2{bracket(n, found.change(end))} - {bracket(n, found.change(end.other))}\right]",
        *[n.tex(twist)] * (not is_zero(twist)),
    ]
