"""How many ways a frame can sway, and what each does to its joints and chords."""

from __future__ import annotations

from coursekit.analysis.algebra import tidy
from coursekit.analysis.kinematics import chord_rotation
from coursekit.display.blocks import Step
from coursekit.display.working import Working
from coursekit.errors import MethodError, ModelError
from coursekit.methods import sway
from coursekit.methods.skeleton import Mode, Skeleton
from coursekit.methods.skeleton_steps import names
from coursekit.methods.sway_sketches import skeleton_sketch
from coursekit.methods.worked import need_structure
from coursekit.model.members import Member
from coursekit.model.values import Value, varies
from coursekit.structure import Structure


def _as_by_hand(member: Member) -> Member:
    """A beam loses its axial strain. A bar keeps it, but how much does not matter here."""
    if not member.is_bar:
        return member.replace(EA=None, A=None, E=member.I and member.E)
    return member.replace(EA=1, E=None, A=None) if varies(member.EA) else member


class SwayModes(Working):
    """`count` is the number of sway freedoms. The modes are numbered from 1, as in Δ₁."""

    def __init__(self, structure: Structure) -> None:
        title = need_structure(structure).title
        super().__init__(f"Sway freedoms: {title}" if title else "Sway freedoms")
        members = structure.members.values()
        if all(member.is_bar for member in members):
            raise MethodError(
                "A truss has no sway freedoms: it is hinged already, and its joints move only as "
                "its bars stretch. Use ck.stiffness_method to see those freedoms."
            )
        self.structure = structure
        bare = structure.replace(members=list(map(_as_by_hand, members)), loads=[])
        self._frame = Skeleton(bare, "Counting sways")
        self.count = len(self._frame.modes)

    def _mode(self, mode: int) -> Mode:
        if not self.count:
            raise ModelError("This frame cannot sway, so it has no modes. Check count first.")
        if isinstance(mode, bool) or mode not in range(1, self.count + 1):
            raise ModelError(f"There is no mode {mode!r}. Count from 1 to {self.count}.")
        return self._frame.modes[int(mode) - 1]

    def chord_rotation(self, member: str, mode: int = 1) -> Value:
        """How far a member's chord turns **clockwise** in one unit of a mode."""
        found, moved = self.structure.member(member), self._mode(mode)
        if found.name in moved.chords:
            return moved.chords[found.name]
        return tidy(-chord_rotation(self._frame.arithmetic, found, moved.moves))

    def movement(self, node: str, mode: int = 1) -> tuple[Value, Value]:
        """How far a node moves to the right and upward in one unit of a mode."""
        dx, dy = self._mode(mode).moves[self.structure.node(node)]
        return tidy(dx), tidy(dy)

    def _write(self) -> None:
        frame = self._frame
        sways = [rf"\Delta_{{{i + 1}}}" if self.count > 1 else r"\Delta" for i in range(self.count)]
        notes = [
            "Put a hinge at every joint, the supports included, and let no beam change length. "
            "Each prop that this skeleton needs to stand is one sway freedom."
        ]
        if any(not (m.is_bar or m.is_inextensible) for m in self.structure.members.values()):
            notes.append("The $EA$ of the beams is neglected, as in the hand methods.")
        if frame.overhangs:
            hanging = names([end.member for end in frame.overhangs])
            notes.append(f"Statics settles an overhang, so leave out {hanging}.")
        if frame.springs:
            notes.append(
                "A spring, or a bar that can stretch, resists a sway but does not prevent it, so "
                "it does not count."
            )
        self.step("The hinged skeleton").text(" ".join(notes)).picture(
            lambda: skeleton_sketch(frame, sways)
        )
        self._write_count(self.step("Count"))
        if self.count:
            step = self.step("Modes and chord rotations")
            step.text(
                "Move one prop at a time, and hold the others."
                if self.count > 1
                else "Move the prop."
            )
            rows = zip(sways, map(sway.describe, frame.modes), strict=True)
            step.table([], ([f"${name}$", words] for name, words in rows), left=(0, 1))
            sway.write_chord_rotations(step, frame, sways)

    def _write_count(self, step: Step) -> None:
        frame, members = self._frame, self._frame.structure.members
        j, m = len(frame.joints), len(members) - len(frame.overhangs) - len(frame.ties)
        r = sum(held.stiffness is None for held in frame.restraints if held.direction != "rotation")
        plain, slips = 2 * j - m - r, sum(bool(mode.slip) for mode in frame.modes)
        step.text(
            "Each of the $j$ joints can move two ways. Each of the $m$ members takes one movement "
            "away, and so does each of the $r$ directions that the supports hold."
        ).math(f"2j - m - r = 2({j}) - {m} - {r} = {plain}")
        notes = []
        if spare := self.count - slips - plain:
            notes.append(
                f"That is too few by {spare}, because {spare} of the members and supports only "
                f"hold{'s' * (spare == 1)} what the others hold already."
            )
        if slips:
            notes.append(f"Each slider adds a slip, which makes {slips} more.")
        notes.append(
            f"The frame has **{self.count} sway freedom{'s' * (self.count > 1)}**."
            if self.count
            else "The frame **cannot sway**."
        )
        step.text(" ".join(notes))


def sway_modes(structure: Structure) -> SwayModes:
    """Count a frame's sway freedoms, and draw each mode on the hinged skeleton.

    The result has `count`, `movement(node, mode)` and `chord_rotation(member, mode)`, which is
    **clockwise**. Both are for one unit of the mode, and the modes are numbered from 1.

    >>> modes = sway_modes(ck.example("inclined-legs"))
    >>> modes.count, modes.movement("B"), modes.chord_rotation("AB")
    (1, (1, -3/4), 5/24)
    """
    return SwayModes(structure)
