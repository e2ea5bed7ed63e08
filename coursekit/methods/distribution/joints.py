"""The head of the table: a column for each end, with its stiffness and its factors."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from coursekit.analysis.algebra import settle, tidy
from coursekit.errors import ModelError, listing
from coursekit.methods.skeleton import End, Skeleton, ends_of
from coursekit.model.members import HINGE, Member
from coursekit.model.values import Value, is_zero

# How a joint is treated: never released, released once, or released in every cycle.
FIXED, PINNED, FREE = "fixed", "pinned", "free"
ALL_AT_ONCE = ("simultaneous", "all", "all at once")

Moments = dict[End, Value]


def spring_at(node: str) -> End:
    """The column of a support's rotational spring."""
    return End("", node, "spring")


def couple_at(node: str) -> End:
    """The column of a couple on a joint. It is entered reversed, so that the joint sums to zero."""
    return End("", node, "couple")


class Joint(NamedTuple):
    """Ends that turn together. A hinged end is a joint by itself."""

    node: str
    ends: tuple[End, ...]
    kind: str
    hinge: bool = False


class Joints:
    """`stiffness`, `factor` and `carry_over` of each column, and the joints that they belong to."""

    def __init__(self, frame: Skeleton, modified: bool) -> None:
        self.frame, self.zero, self.one = frame, frame.arithmetic.zero, frame.arithmetic.one
        self.pinned = frame.pinned if modified else {}
        self.all = [joint for node in frame.joints for joint in self._at(node) if joint.ends]
        self.of = {end: joint for joint in self.all for end in joint.ends}
        self.columns = list(self.of)
        self.free = [joint for joint in self.all if joint.kind == FREE]
        # The moments here and at the locked far end for a unit turn of the joint here.
        self.locked: dict[End, tuple[Value, Value]] = {}
        for member in frame.beams:
            for end in ends_of(member):
                turn = dict(zip((end, end.other), frame.stiffness[end], strict=True))
                turn = self.through_springs(member, turn)
                self.locked[end] = turn[end], turn[end.other]
        self.slides = self._find_slides() if modified else {}
        self.sways = [i for i in range(len(frame.modes)) if i not in self.slides.values()]
        self.stiffness = dict.fromkeys(self.columns, self.zero)
        self.carry_over, self.factor = dict(self.stiffness), dict(self.stiffness)
        for end in self.locked:
            self.stiffness[end], self.carry_over[end] = self._stiffness(end)
        for joint in self.all:
            self._share(joint)

    def _at(self, node: str) -> list[Joint]:
        frame, places = self.frame, list(self.frame.structure.nodes)
        held, beams = frame.rotation_restraint(node), frame.ends_at(node)
        ends = sorted([*beams, *frame.overhangs_at(node)], key=lambda end: places.index(end.far))
        if held and held.stiffness is None:
            kind = FIXED
        else:
            kind = PINNED if any(end in self.pinned for end in beams) else FREE
            ends += [spring_at(node)] * bool(held)
            ends += [couple_at(node)] * (not is_zero(frame.joint_load(node)[2]))
        hinged = [
            End(m.name, node, m.far(node))
            for m in frame.structure.members_at[node]
            if m.name in frame.imposed.chords and m.joint(node) == HINGE
        ]
        alone = [Joint(node, (e,), PINNED if e in self.pinned else FREE, True) for e in hinged]
        together = Joint(node, tuple(ends), kind)
        return sorted(
            [together, *alone], key=lambda j: [places.index(e.far) for e in j.ends[:1] if e.member]
        )

    def through_springs(self, member: Member, moments: Mapping[End, Value]) -> Moments:
        """What is left of a member's two end moments once its connection springs have twisted."""
        first, second = ends_of(member)
        give = self.give(first), self.give(second)
        if all(map(is_zero, give)):
            return {first: moments[first], second: moments[second]}
        (k1, across), (k2, _) = self.frame.stiffness[first], self.frame.stiffness[second]
        a, b, c, d = 1 + k1 * give[0], across * give[1], across * give[0], 1 + k2 * give[1]
        return {
            first: tidy((d * moments[first] - b * moments[second]) / (a * d - b * c)),
            second: tidy((a * moments[second] - c * moments[first]) / (a * d - b * c)),
        }

    def give(self, end: End) -> Value:
        """The twist of an end's connection spring under a unit moment; zero if it has none."""
        kr = self.frame.structure.members[end.member].kr(end.near)
        return self.zero if kr is None else 1 / self.frame.arithmetic.number(kr)

    def _find_slides(self) -> dict[str, int]:
        """Members whose shear statics gives, each with the mode that turns its chord alone."""
        frame, found = self.frame, dict[str, int]()
        for i, mode in enumerate(frame.modes):
            turned = [m for m in frame.beams if not is_zero(mode.chords[m.name])]
            if (
                len(turned) == 1
                and all(is_zero(spring.stretches[i]) for spring in frame.springs)
                and any(map(self._is_anchored, ends_of(turned[0])))
            ):
                found[turned[0].name] = i
        return found

    def _is_anchored(self, end: End) -> bool:
        """False where a carry-over of -1 would come back almost whole, cycle after cycle."""
        joint, approx = self.of[end], self.frame.structure.approx
        others = sum(approx(self.locked[e][0]) for e in joint.ends if e != end and e in self.locked)
        return joint.kind != FREE or others > approx(self.locked[end][0]) / 4.1

    def slide_share(self, end: End) -> Value:
        """This end's part of the moments that turning the chord of a locked member causes."""
        mine, theirs = sum(self.locked[end]), sum(self.locked[end.other])
        return tidy(mine / (mine + theirs))

    def _stiffness(self, end: End) -> tuple[Value, Value]:
        """4EI/L and 1/2; or with the far end pinned 3EI/L and 0, or sliding EI/L and -1."""
        (near, across), far = self.locked[end], self.locked[end.other][0]
        if end.member in self.slides:
            if end.other in self.pinned:
                return self.zero, self.zero
            return tidy((near * far - across**2) / (near + 2 * across + far)), -self.one
        if end.other in self.pinned:
            return tidy(near - across**2 / far), self.zero
        return near, tidy(across / near)

    def _share(self, joint: Joint) -> None:
        if joint.kind == FIXED:
            return
        if (spring := spring_at(joint.node)) in joint.ends:
            held = self.frame.rotation_restraint(joint.node)
            self.stiffness[spring] = held and held.stiffness
        total = settle(*(self.stiffness[end] for end in joint.ends))
        self.factor |= {end: tidy(self.stiffness[end] / total) for end in joint.ends}

    @property
    def coupled(self) -> bool:
        """Whether one free joint carries over to another, so that the table never quite ends."""
        return any(
            self.of[end].kind == self.of[end.other].kind == FREE
            and not is_zero(self.carry_over[end])
            for end in self.locked
        )

    def releases(self, order: str | Sequence[str] | None) -> list[list[Joint]]:
        """One cycle, as the groups of joints that are released together."""
        model = self.frame.structure
        if isinstance(order, str):
            if order.strip().casefold() in ALL_AT_ONCE:
                return [self.free]
            words = [order] if order in model.nodes else re.findall(r"[^\s,]+", order)
            order = (
                list(order)
                if set(order) <= set(model.nodes) and order not in model.nodes
                else words
            )
        if order is not None and not (
            isinstance(order, list | tuple) and all(isinstance(node, str | int) for node in order)
        ):
            raise ModelError(
                f'order is {order!r}. List the joints, as in ["C", "B"], or give "simultaneous".'
            )
        turning = list(dict.fromkeys(joint.node for joint in self.all if joint.kind != FIXED))
        first = [str(node) for node in order or ()]
        for node in first:
            if node not in turning or first.count(node) > 1:
                fault = "twice" if node in turning else "but it is not a joint that turns"
                raise ModelError(
                    f"order names {node!r} {fault}. List each joint once at most"
                    + f", from {listing(turning)}" * bool(turning)
                    + ', or give "simultaneous".'
                )
        rank = {node: i for i, node in enumerate(first)}
        return [[joint] for joint in sorted(self.free, key=lambda j: rank.get(j.node, len(rank)))]
