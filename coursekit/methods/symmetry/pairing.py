"""Pair every node and member with its image, or say what has none."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator

import numpy as np

from coursekit.analysis.algebra import settle, tidy
from coursekit.display.notation import Notation
from coursekit.errors import listing
from coursekit.methods.symmetry.cutting import STIFFNESSES, Cut, shifted
from coursekit.methods.symmetry.flips import CLOSE, POINT, Flip, Vector, between, dot, same, size
from coursekit.model.members import HINGE, RIGID, SLIDER, Member
from coursekit.model.values import Value, exact, varies, x
from coursekit.structure import Structure

SHAPE, PARTS, NO_HALF = range(3)  # how far a flip got before it failed
_JOINTS = {RIGID: "", HINGE: "a hinge", SLIDER: "a slider"}


class Broken(Exception):
    """A flip gives no half structure, for these `faults`."""

    def __init__(self, stage: int, faults: list[str]) -> None:
        # Evening out a joint can make a fault that only repeats another; that one has no words.
        self.stage, self.faults = stage, list(dict.fromkeys(filter(None, faults)))


class Pairing(Cut):
    """A structure with a node wherever the axis cuts it, and the `image` of each node and member.

    `rough` is the flip in floats and `flip` in the structure's own values. `faults` lists the
    members that differ from their images.
    """

    def __init__(self, structure: Structure, rough: Flip) -> None:
        super().__init__(structure)
        self.rough, self.tiny = rough, CLOSE * size(structure)
        self.image: dict[str, str] = {}
        self.crossings: dict[str, list[Member]] = {}  # what each new node on the axis has cut
        self.faults: list[str] = []
        self._pair_nodes()
        self._cut_at_axis()
        self._pair_members()

    def label(self, value: Value) -> str:
        return Notation.of(self.structure).label(value).replace("_{", "_").replace("}", "")

    def place(self, node: str) -> str:
        """A node for a message; one that was added is known by its member."""
        if node in self.structure.nodes:
            return node
        member = self.whole(self.model.members_at[node][0].name)
        return f"the point ({', '.join(map(self.label, self.model.nodes[node]))}) of {member}"

    def _pair_nodes(self) -> None:
        names, points = list(self.places), np.array(list(self.places.values()))
        lonely = {}
        for node, point in self.places.items():
            gaps = np.hypot(*(points - (there := self.rough.point(point))).T)
            if math.dist(point, there) <= self.tiny:
                self.image[node] = node
            elif gaps.min() <= self.tiny:
                self.image[node] = names[gaps.argmin()]
            else:
                lonely[node] = [m for m in self.model.members.values() if self._passes(m, there)]
        faults = [f"nothing lies opposite {node}" for node, on in lonely.items() if len(on) != 1]
        faults += [
            f"{node} and {self.image[other]} are at the same point"
            for node, other in self.image.items()
            if self.image[other] != node
        ]
        pair = next(((a, b) for a, b in self.image.items() if a != b), None)
        if faults or not pair:
            raise Broken(SHAPE, faults or ["no node lies opposite another"])
        self.flip = self.rough.exchanging(*map(self.position, pair))
        cuts: dict[str, dict[str, Vector]] = {}
        for node, (member,) in lonely.items():
            new = self.image[node] = self.new_node()
            self.image[new] = node
            cuts.setdefault(member.name, {})[new] = self.flip.point(self.position(node))
        self.split(cuts)

    def _passes(self, member: Member, point: Vector) -> bool:
        """Whether a point lies on a member, between its ends."""
        first, second = (self.places[node] for node in member.nodes)
        (dx, dy), (px, py) = between(first, second), between(first, point)
        length = math.hypot(dx, dy)
        along, across = (px * dx + py * dy) / length, (py * dx - px * dy) / length
        return abs(across) <= self.tiny < along < length - self.tiny

    def _crosses(self, member: Member) -> bool:
        first, second = member.nodes
        if self.flip.kind == POINT:
            return self.image[first] == second
        low, high = sorted(self.rough.offset(self.places[node]) for node in member.nodes)
        return low < -self.tiny and high > self.tiny

    def _cut_at_axis(self) -> None:
        """Two bars that cross on the axis may be pinned together there: it changes no force."""
        cuts, nodes, seen = {}, dict[object, str](), Counter[frozenset[str]]()
        self._unjoined = []
        for member in filter(self._crosses, self.model.members.values()):
            ends = frozenset(member.nodes)
            seen[ends] += 1
            key = ends | {self.image[node] for node in ends}, seen[ends]
            if key[0] != ends and not member.is_bar:
                self._unjoined.append(self.whole(member.name))
            node = nodes[key] = nodes.get(key) or self.new_node()
            self.image[node] = node
            self.crossings.setdefault(node, []).append(member)
            cuts[member.name] = {node: self._crossing(member)}
        self.split(cuts)

    def _crossing(self, member: Member) -> Vector:
        first, second = map(self.position, member.nodes)
        normal, way = between(first, self.flip.point(first)), between(first, second)
        ratio = tidy(dot(normal, normal) / dot(normal, way) / 2)
        return settle(first[0], ratio * way[0]), settle(first[1], ratio * way[1])

    def _opposite(self, member: Member) -> list[Member]:
        near, far = (self.image[node] for node in member.nodes)
        return [other for other in self.model.members_at[near] if other.far(near) == far]

    def _pair_members(self) -> None:
        members = self.model.members.values()
        if alone := [self.whole(m.name) for m in members if not self._opposite(m)]:
            raise Broken(SHAPE, [f"no member lies opposite {name}" for name in alone])
        uneven = [
            node
            for member in members
            for node in member.nodes
            if not any(self._joined_alike(member, other, node) for other in self._opposite(member))
        ]
        for node in dict.fromkeys(uneven):
            self.even_out(node)
        for name, member in self.model.members.items():
            if name in self.image:
                continue
            free = [other for other in self._opposite(member) if other.name not in self.image]
            if not free:
                self.faults.append(f"no member lies opposite {self.whole(name)}")
                continue
            other, faults = min(
                ((other, list(self._differences(member, other))) for other in free),
                key=lambda found: len(found[1]),
            )
            self.image[name], self.image[other.name] = other.name, name
            self.faults += faults

    def _joined_alike(self, member: Member, other: Member, node: str) -> bool:
        there = self.image[node]
        return member.joint(node) == other.joint(there) and same(
            self.structure, member.kr(node), other.kr(there)
        )

    def direction(self, member: Member, other: Member) -> int:
        """1 if the image of a member runs the way that `other` does, otherwise -1."""
        return 1 if self.image[member.nodes[0]] == other.nodes[0] else -1

    def _differences(self, member: Member, other: Member) -> Iterator[str]:
        name, twin = self.whole(member.name), self.whole(other.name)
        length, way = (
            math.dist(*(self.places[n] for n in member.nodes)),
            self.direction(member, other),
        )
        for key in STIFFNESSES:
            own, theirs = getattr(member, key), getattr(other, key)
            if varies(own) or varies(theirs):
                turned = shifted(theirs, length * (way < 0), way)
                stations = (exact(length * part) for part in (0.0, 0.137, 0.419, 0.763, 1.0))
                if None in (own, theirs) or not all(
                    same(self.structure, *(exact(v).xreplace({x: at}) for v in (own, turned)))
                    for at in stations
                ):
                    yield f"{key} does not vary evenly along {listing(dict.fromkeys([name, twin]))}"
            elif not same(self.structure, own, theirs):
                has = [
                    f"no {key}" if v is None else f"{key} = {self.label(v)}" for v in (own, theirs)
                ]
                yield f"{name} has {has[0]} but {twin} has {has[1]}"
        for node in member.nodes if member.is_bar == other.is_bar else ():
            ends = [self._end(member, node), self._end(other, self.image[node])]
            if not self._joined_alike(member, other, node):
                (joint, here), (unlike, there) = sorted(ends, key=lambda end: not end[0])
                yield f"there is {joint} {here} but {unlike or 'none'} {there}" if joint else ""

    def _end(self, member: Member, node: str) -> tuple[str, str]:
        """A joint as its owner wrote it, before any evening out, and where it is."""
        whole = self.structure.members[self.whole(member.name)]
        kr = whole.kr(node)
        joint = _JOINTS[whole.joint(node)] if kr is None else f"a spring of {self.label(kr)}"
        return joint, f"at {self.place(node)}" + f" in {whole.name}" * (node in whole.nodes)

    def kept_nodes(self) -> list[str]:
        """The nodes of one half, with those on the axis."""
        model, fixed = self.model, {node for node in self.model.nodes if self.image[node] == node}
        if self._unjoined:
            crossed = listing(dict.fromkeys(self._unjoined))
            raise Broken(NO_HALF, [f"the beams {crossed} cross the axis without a joint"])
        if self.flip.kind != POINT:
            return [n for n in model.nodes if n in fixed or self.rough.offset(self.places[n]) > 0]
        kept: set[str] = set()
        for start in model.nodes:
            queue = [] if start in kept or self.image[start] in kept else [start]
            for node in queue:
                if node in fixed or node in kept:
                    continue
                if self.image[node] in kept:
                    loop = (
                        f"in a loop through {self.place(self.image[node])} and {self.place(node)}"
                    )
                    raise Broken(NO_HALF, [f"its halves are joined away from the centre, {loop}"])
                kept.add(node)
                queue += [member.far(node) for member in model.members_at[node]]
        return [node for node in model.nodes if node in kept or node in fixed]
