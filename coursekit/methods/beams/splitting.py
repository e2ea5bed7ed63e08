"""Split a determinate beam into the simple spans and cantilevers of the table.

Hinges and sliders divide the beam into bodies, each of which rests on two anchors. A movement is
then a sum of readings from the table, each times a multiplier that rigid geometry gives.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby

from coursekit.analysis.algebra import settle, tidy
from coursekit.display.notation import tex_name
from coursekit.errors import MethodError, listing
from coursekit.methods.beams import loading
from coursekit.methods.beams.cases import Base, Case, on_cantilever, on_simple_span
from coursekit.methods.beams.line import LEFT, RIGHT, Hold, Line
from coursekit.methods.beams.loading import Place, Point, Spread, node_place
from coursekit.model.members import RIGID, SLIDER, SPRING
from coursekit.model.values import Value, varies


@dataclass(eq=False)
class Anchor:
    """What fixes a body's deflection (order 0) or slope (order 1): a `hold`, or a `carrier`."""

    place: Place
    order: int
    hold: Hold | None = None
    carrier: Body | None = None
    reaction: Value = 0

    def load(self, size: Value, cause: str) -> Point:
        return Point(self.place, size * (1 - self.order), size * self.order, cause)


# A source of movement, where it is read, and whether as a deflection (0) or a slope (1).
Term = tuple[Case | Anchor, Place, int]


@dataclass(eq=False)
class Body:
    """A length of beam with no hinge or slider: its spans by number, its loads and anchors."""

    spans: list[int] = field(default_factory=list)
    loads: list[Point | Spread] = field(default_factory=list)
    anchors: list[Anchor] = field(default_factory=list)
    cases: list[Case] = field(default_factory=list)
    root: Anchor | None = None  # the wall, if the whole body is taken as a cantilever

    def share(self, anchor: Anchor, place: Place, order: int) -> Value:
        """The rigid movement of a place when one anchor moves by a unit and the other stays."""
        other = self.anchors[anchor is self.anchors[0]]
        if other.order:
            return 1 - order
        arm = 1 if order else settle(place.at, -other.place.at)
        return tidy(arm / (anchor.place.at - other.place.at)) if not anchor.order else arm


class Splitting:
    def __init__(self, line: Line) -> None:
        self.line = line
        self._check_members()
        self.bodies, self.of_node, self.of_span = [Body()], list[Body](), list[Body]()
        links = []
        for i in range(len(line.nodes)):
            for side in (LEFT, RIGHT):
                if line.joint(i, side) != RIGID:
                    links.append((node_place(line, i), int(line.joint(i, side) == SLIDER)))
                    self.bodies.append(Body())
                self._extend(self.bodies[-1], i, side)
        if (extra := sum(len(body.anchors) for body in self.bodies) - 2 - len(links)) > 0:
            raise MethodError(
                f"This beam has {extra} more reaction{'s' * (extra > 1)} across it than statics "
                "finds, and the beam table holds only determinate beams. Use ck.conjugate_beam, or "
                "ck.force_method, which superposes the redundants."
            )
        for body in reversed(self._in_order(links)):
            self._balance(body)
            body.cases = list(self._cases(body))

    def _check_members(self) -> None:
        for member in self.line.model.members.values():
            faults = ["an EI that varies"] * varies(member.EI) + ["shear strain"] * bool(member.GAs)
            faults += ["a spring at its end"] * (SPRING in map(member.joint, member.nodes))
            if faults:
                raise MethodError(
                    f"{member.label} has {listing(faults)}, which no row of the beam table allows "
                    "for. Use ck.conjugate_beam or ck.unit_load."
                )

    def _extend(self, body: Body, i: int, side: int) -> None:
        """Add node i to a body, or on its right the span that follows it."""
        line = self.line
        if side == LEFT:
            self.of_node.append(body)
            body.loads += loading.node_loads(line, i)
            holds = (hold for hold in line.holds if hold.node == i and not hold.is_axial)
            body.anchors += (Anchor(node_place(line, i), int(bool(h.turn)), h) for h in holds)
        elif i < len(line.spans):
            self.of_span.append(body)
            body.spans.append(i)
            body.loads += loading.span_loads(line, i)

    def _in_order(self, links: list[tuple[Place, int]]) -> list[Body]:
        """Bodies that stand by themselves, then those that they carry."""
        standing = [body for body in self.bodies if len(body.anchors) == 2]
        for body in standing:
            i = self.bodies.index(body)
            for j in (i - 1, i + 1):
                if 0 <= j < len(self.bodies) and (other := self.bodies[j]) not in standing:
                    other.anchors.append(Anchor(*links[min(i, j)], carrier=body))
                    standing += [other] * (len(other.anchors) == 2)
        return standing

    def name(self, place: Place) -> str:
        return f"${tex_name(self.line.nodes[place.rank // 2])}$"

    def _balance(self, body: Body) -> None:
        body.anchors.sort(key=lambda anchor: (-anchor.order, anchor.place.rank))
        here = body.anchors[0].place
        force, couple = loading.total(body.loads, here.at)
        for anchor in body.anchors:
            shares = (body.share(anchor, here, order) for order in (0, 1))
            works = (-load * share for load, share in zip((force, couple), shares, strict=True))
            anchor.reaction = settle(*works)
            if anchor.carrier:
                cause = f"the part that rests on {self.name(anchor.place)}"
                anchor.carrier.loads.append(anchor.load(-anchor.reaction, cause))

    def _bases(self, body: Body, root: Place, way: int) -> Iterator[Base]:
        """The lengths of one stiffness, outward from a place."""
        line = self.line
        spans = [i for i in body.spans[::way] if (2 * i + 1 - root.rank) * way > 0]
        for EI, run in groupby(spans, key=lambda i: line.spans[i].member.EI):
            tip = node_place(line, list(run)[-1] + (way > 0))
            yield Base(root, tip, EI and line.arithmetic.number(EI), True)
            root = tip

    def _cases(self, body: Body) -> Iterator[Case]:
        first, second = body.anchors
        left, right, loads = first.place, second.place, body.loads
        stiffnesses = [self.line.spans[i].member.EI for i in range(left.rank // 2, right.rank // 2)]
        if not first.order and len(set(stiffnesses)) == 1:
            EI = stiffnesses[0] and self.line.arithmetic.number(stiffnesses[0])
            yield from self._span_cases(Base(left, right, EI, False), loads)
        else:
            body.root, right = first, left
            loads = [
                *loads,
                second.load(second.reaction, f"the reaction at {self.name(second.place)}"),
            ]
        for root, way in ((left, LEFT), (right, RIGHT)):
            for base in self._bases(body, root, way):
                beyond = [load for load in loads if _beyond(load, base.tip, way)]
                own = [x for x in loads if _beyond(x, base.root, way) and x not in beyond]
                cause = f"the loads past {self.name(base.tip)}"
                passed = Point(base.tip, *loading.total(beyond, base.tip.at), cause)
                for load in (*loading.joined(own), passed):
                    yield from on_cantilever(base, load)

    def _span_cases(self, base: Base, loads: list[Point | Spread]) -> Iterator[Case]:
        inner = [x for x in loads if _beyond(x, base.root, RIGHT) and _beyond(x, base.tip, LEFT)]
        for load in loading.joined(inner):
            yield from on_simple_span(base, load)
        for end, way in ((base.root, LEFT), (base.tip, RIGHT)):
            outer = [load for load in loads if not _beyond(load, end, -way)]
            causes = dict.fromkeys(
                "the overhang" if _beyond(load, end, way) else getattr(load, "cause", "")
                for load in outer
                if load.about(end.at)[1]
            )
            cause = listing(text or "the load" for text in causes) if any(causes) else ""
            yield from on_simple_span(base, Point(end, *loading.total(outer, end.at), cause))

    def terms(
        self, body: Body, place: Place, order: int, by: Value
    ) -> Iterator[tuple[Term, Value]]:
        """What adds up to `by` times a movement, each with its multiplier."""
        yield from self._bending(body, place, order, by)
        for anchor in body.anchors:
            if not (share := tidy(by * body.share(anchor, place, order))):
                continue
            if body.root:  # bring the cantilever back to its second anchor
                yield from self._bending(body, anchor.place, anchor.order, -share)
            if anchor.carrier:
                yield from self.terms(anchor.carrier, anchor.place, anchor.order, share)
            elif self.shift(anchor):
                yield (anchor, anchor.place, anchor.order), share

    @staticmethod
    def _bending(body: Body, place: Place, order: int, by: Value) -> Iterator[tuple[Term, Value]]:
        for case in body.cases:
            base = case.base
            if base.cantilever and place.side_of(base.root) != base.way:
                continue
            ends = (base.tip, base.way), (base.root, -base.way)
            end = next((end for end, way in ends if place.side_of(end) == way), place)
            if base.cantilever or order or end not in base[:2]:
                yield (case, end, order), by
            if end != place and not order:  # the beam runs on straight from the end of the case
                yield (case, end, 1), tidy(by * (place.at - end.at))

    @staticmethod
    def shift(anchor: Anchor) -> Value:
        """How far a support moves across the beam, or turns, by settlement and on its spring."""
        assert anchor.hold
        hold, share = anchor.hold, anchor.hold.across or anchor.hold.turn
        give = 0 if hold.stiffness is None else anchor.reaction / (share * hold.stiffness)
        return settle(hold.ground / share, -give / share)


def _beyond(load: Point | Spread, node: Place, way: int) -> bool:
    """Whether a load lies to one side of a node; a spread load never straddles one."""
    outer = load.place if isinstance(load, Point) else load.end if way > 0 else load.start
    return outer.side_of(node) == way
