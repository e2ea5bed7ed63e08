"""Redescribe a structure without changing it: add nodes along members, and even out joints."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import count, pairwise
from typing import Any

from coursekit.analysis.algebra import settle, tidy
from coursekit.analysis.arithmetic import Arithmetic
from coursekit.analysis.spans import Span
from coursekit.methods.symmetry.flips import CLOSE, Vector, between, dot
from coursekit.model.loads import Distributed, Force, Load, Misfit, Moment, Settlement
from coursekit.model.members import HINGE, RIGID, SLIDER, SPRING, Member
from coursekit.model.values import Value, exact, is_zero, varies, x
from coursekit.structure import Structure

STIFFNESSES = ("EI", "EA", "GAs", "k")


def shifted(value: Value, start: Value, direction: int = 1) -> Value:
    """A formula in x, with x measured afresh from `start`."""
    if not varies(value):
        return value
    moved = value.xreplace({x: exact(start) + direction * x})
    return moved.replace(lambda part: part.is_Function, lambda f: f.func(f.args[0].expand()))


class Cut:
    """`model` behaves as `structure` does, but may have more nodes and other joints.

    `pieces` lists the parts of each of the structure's members in order. `moved` holds the
    loads that have gone from a node onto the end of a piece, by (piece, node).
    """

    def __init__(self, structure: Structure) -> None:
        self.structure, self.model, self.approx = structure, structure, structure.approx
        self.exact = bool(structure.symbols)
        self.places = dict(structure.points)
        self.pieces = {name: [name] for name in structure.members}
        self.moved: dict[tuple[str, str], list[Load]] = {}
        self.evened: dict[str, str] = {}
        self._taken = {*structure.nodes, *structure.members}
        self._free_hinged_supports()

    @property
    def arithmetic(self) -> Arithmetic:
        return Arithmetic.of(self.model, self.exact)

    def position(self, node: str) -> Vector:
        px, py = map(exact if self.exact else float, self.model.nodes[node])
        return px, py

    def whole(self, piece: str) -> str:
        """The member of the structure that a piece belongs to."""
        return next(name for name, pieces in self.pieces.items() if piece in pieces)

    def new_node(self) -> str:
        names = (f"{letter}{n or ''}" for n in count() for letter in "MNOQSTUVWXYZ")
        return self._unique(next(name for name in names if name not in self._taken))

    def _unique(self, name: str) -> str:
        while name in self._taken:
            name += "'"
        self._taken.add(name)
        return name

    def _free_hinged_supports(self) -> None:
        """A wall to which every member is hinged is a pin, as far as the members can tell."""
        model, supports = self.model, dict(self.model.supports)
        idle = [
            node
            for node, support in supports.items()
            if support.resists("rotation")
            and all(member.joint(node) == HINGE for member in model.members_at[node])
        ]
        for node in idle:
            if (old := supports.pop(node)).resists("x") or old.resists("y"):
                supports[node] = old.replace(hold=[way for way in old.hold if way in "xy"], kr=None)
        loads = [
            load.replace(dx=load.dx, rotation=None)
            if load.on in idle and isinstance(load, Settlement)
            else load
            for load in model.loads
            if load.on not in idle
            or not (
                isinstance(load, Moment)
                or (isinstance(load, Settlement) and load.on not in supports)
            )
        ]
        if idle:
            self.model = model.replace(supports=supports, loads=loads)

    def split(self, cuts: Mapping[str, Mapping[str, Vector]]) -> None:
        """Put new nodes on members: `cuts[member][node]` is where."""
        if not cuts:
            return
        model, arithmetic = self.model, self.arithmetic
        nodes, members = dict(model.nodes), list[Member]()
        loads = [load for load in model.loads if load.on not in cuts]
        for name, member in model.members.items():
            if name not in cuts:
                members.append(member)
                continue
            span, (first, second) = Span(arithmetic, member), map(self.position, member.nodes)
            way = between(first, second)
            stations = {member.nodes[0]: arithmetic.zero, member.nodes[1]: span.length}
            for node, point in cuts[name].items():  # placed afresh, so that level stays level
                ratio = tidy(dot(between(first, point), way) / dot(way, way))
                nodes[node] = settle(first[0], ratio * way[0]), settle(first[1], ratio * way[1])
                stations[node] = ratio * span.length
            order = sorted(stations, key=lambda node: self.approx(stations[node]))
            pieces = [self._piece(span, ends, stations) for ends in pairwise(order)]
            members += pieces
            for load in span.loads:
                loads += self._share(span, load, pieces, stations)
            names = self.pieces[self.whole(name)]
            names[names.index(name) : names.index(name) + 1] = [piece.name for piece in pieces]
        self.places = {node: (self.approx(px), self.approx(py)) for node, (px, py) in nodes.items()}
        if self.exact:  # where symbols leave it open, nodes are taken to lie in the order listed
            order = sorted(nodes, key=lambda node: [float(f"{v:.9g}") for v in self.places[node]])
            nodes = {node: nodes[node] for node in order}
        self.model = model.replace(nodes=nodes, members=members, loads=loads)

    def _piece(self, span: Span, ends: tuple[str, str], stations: Mapping[str, Value]) -> Member:
        member, (start, end) = span.member, (stations[node] for node in ends)
        keys = {key: shifted(getattr(member, key), start) for key in STIFFNESSES}
        if member.k is not None:
            keys["k"] = tidy(span.arithmetic.number(member.k) * span.length / (end - start))
        joints = {node: joint for node, joint in member.ends.items() if node in ends}
        return Member(self._unique("".join(ends)), ends, ends=joints, **keys)

    def _share(
        self, span: Span, load: Load, pieces: list[Member], stations: Mapping[str, Value]
    ) -> Iterator[Load]:
        """A member's load as loads on its pieces, or on a node between two of them."""
        tiny = CLOSE * self.approx(span.length)
        for piece in pieces:
            start, end = (stations[node] for node in piece.nodes)
            if isinstance(load, Distributed):
                yield from self._stretch(span, load, piece.name, start, end)
            elif isinstance(load, Misfit):
                share = span.arithmetic.number(load.length) * (end - start) / span.length
                yield Misfit(piece.name, tidy(share))
            elif load.at is None:
                yield load.replace(on=piece.name)
            elif (
                past := self.approx((at := span.position(load.at)) - end)
            ) < -tiny or piece is pieces[-1]:
                yield load.replace(on=piece.name, at=settle(at, -start))
                return
            elif past <= tiny:
                if isinstance(load, Force) and load.axes == "local":
                    local, c, s = span.point_force(load), span.cos, span.sin
                    load = Force(load.on, fx=dot(local, (c, -s)), fy=dot(local, (s, c)))
                yield load.replace(on=piece.nodes[1], at=None)
                return

    def _stretch(
        self, span: Span, load: Distributed, piece: str, start: Value, end: Value
    ) -> Iterator[Load]:
        first, last = span.position(load.start), span.position(load.end)
        low, high = max(first, start, key=self.approx), min(last, end, key=self.approx)
        if self.approx(high - low) <= CLOSE * self.approx(span.length):
            return

        def part(q: Any) -> Any:
            if not isinstance(q, tuple):
                return None if is_zero(q) else shifted(q, start)
            a, b = map(span.arithmetic.number, q)
            return tuple(settle(a, (b - a) * (at - first) / (last - first)) for at in (low, high))

        yield Distributed(
            piece,
            qx=part(load.qx),
            qy=part(load.qy) or 0,
            start=settle(low, -start),
            end=settle(high, -start),
            axes=load.axes,
        )

    def even_out(self, node: str) -> None:
        """Share a hinge, a slider or a spring between the members that it joins, if it can be.

        On whichever side of a node such a joint is written, it does the same.
        """
        model, members = self.model, self.model.members_at[node]
        support, joints = model.supports.get(node), [member.joint(node) for member in members]
        if support and support.resists("rotation"):
            return
        rigid = [member for member in members if member.joint(node) == RIGID]
        moved: list[Load] = [load for load in model.loads_on[node] if isinstance(load, Moment)]
        joint: Any
        if len(rigid) == 1 and joints.count(HINGE) == len(joints) - 1:
            joint = kind = HINGE
        elif len(members) == 2 and set(joints) <= {RIGID, SPRING} and SPRING in joints:
            number = self.arithmetic.number
            give = sum(1 / number(m.kr(node)) for m in members if m.kr(node) is not None)
            joint, kind = {"kr": tidy(2 / give)}, SPRING
        elif sorted(joints) == [RIGID, SLIDER] and not support and self._can_slide(node, rigid[0]):
            joint = kind = SLIDER
            moved = [load for load in model.loads_on[node] if isinstance(load, Force)]
        else:
            return
        if moved and not rigid:
            return
        loads = [load for load in model.loads if load not in moved]
        for load in moved:  # they belong to the member that was fast to the node
            name, at_start = rigid[0].name, rigid[0].nodes[0] == node
            loads.append(
                load.replace(on=name, at=0 if at_start else self.arithmetic.axis(name).length)
            )
            self.moved.setdefault((name, node), []).append(loads[-1])
        changed = {m.name: m.replace(ends=m.ends | {node: joint}) for m in members if not m.is_bar}
        self.model = model.replace(
            members=list((dict(model.members) | changed).values()), loads=loads
        )
        self.evened[node] = kind

    def _can_slide(self, node: str, rigid: Member) -> bool:
        """Whether two members are in line, and the rigid one could take a slider too."""
        (_, c1, s1), (_, c2, s2) = (self.model.axis(m.name) for m in self.model.members_at[node])
        return abs(c1 * s2 - c2 * s1) < CLOSE and rigid.joint(rigid.far(node)) != SLIDER
