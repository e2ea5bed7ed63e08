"""A straight beam read from its left end, whichever way its members run and however it slopes.

"Along" points to the right (up, for an upright beam), and "across" is 90° anticlockwise from that.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import accumulate, pairwise
from typing import NamedTuple

from coursekit.analysis.algebra import settle, tidy
from coursekit.analysis.arithmetic import Arithmetic
from coursekit.analysis.kinematics import Linkage, restraints
from coursekit.analysis.spans import Span
from coursekit.analysis.stability import check_stable
from coursekit.errors import MethodError
from coursekit.model.checks import ROUND_OFF
from coursekit.model.loads import Force, Load, Moment
from coursekit.model.members import HINGE, RIGID
from coursekit.model.values import Value, is_zero

LEFT, RIGHT = -1, 1


class Hold(NamedTuple):
    """One restraint at the node numbered `node`, with its direction in the beam's axes.

    It is a spring if it has a `stiffness`, and its base moves by `ground`.
    """

    node: int
    along: Value
    across: Value
    turn: Value
    stiffness: Value
    ground: Value

    @property
    def is_axial(self) -> bool:
        return is_zero(self.across) and is_zero(self.turn)

    @property
    def is_skew(self) -> bool:
        return not is_zero(self.across) and not is_zero(self.along)


class Line:
    """`nodes` and `spans` in order, each node's distance in `stations`, and the `holds`.

    A span's entry in `signs` is -1 if its member runs from right to left.
    """

    def __init__(self, arithmetic: Arithmetic, method: str, remedy: str) -> None:
        self.arithmetic, self.model = arithmetic, arithmetic.model
        model, name = self.model, next(iter(self.model.members))
        _, cos, sin = model.axis(name)
        way = 1 if cos > ROUND_OFF or (cos > -ROUND_OFF and sin > 0) else -1
        self.cos, self.sin = (tidy(way * part) for part in arithmetic.axis(name)[1:])
        for other in model.members:
            if abs(model.axis(other).cos * sin - model.axis(other).sin * cos) > ROUND_OFF:
                raise MethodError(
                    f"{method} is for one straight beam, but {other} is not in line with {name}. "
                    f"{remedy}"
                )
        reach = {node: way * (px * cos + py * sin) for node, (px, py) in model.points.items()}
        self.nodes = sorted(reach, key=reach.__getitem__)
        joining = {frozenset(member.nodes): member for member in model.members.values()}
        pairs = [frozenset(pair) for pair in pairwise(self.nodes)]
        if len(pairs) != len(model.members) or joining.keys() != set(pairs):
            raise MethodError(
                f"{method} is for one straight beam, but these members do not run end to end: "
                f"some overlap or stand apart. {remedy}"
            )
        check_stable(model)
        Linkage(arithmetic, (m for m in model.members.values() if m.is_inextensible))
        self.spans = [Span(arithmetic, joining[pair]) for pair in pairs]
        self.signs = [
            1 if span.member.nodes[0] == node else -1
            for span, node in zip(self.spans, self.nodes, strict=False)
        ]
        lengths = (span.length for span in self.spans)
        self.stations = [tidy(at) for at in accumulate(lengths, initial=arithmetic.zero)]
        self.holds = sorted(self._holds(), key=lambda hold: hold.node)

    def resolved(self, dx: Value, dy: Value) -> tuple[Value, Value]:
        """A global vector's components along and across the beam."""
        return settle(dx * self.cos, dy * self.sin), settle(dy * self.cos, -dx * self.sin)

    def _holds(self) -> Iterator[Hold]:
        zero, one = self.arithmetic.zero, self.arithmetic.one
        found: dict[str, list[Hold]] = {}
        for held in restraints(self.arithmetic):
            along, across = self.resolved(*held.along[:2])
            sense = -1 if self.model.approx(along if is_zero(across) else across) < 0 else 1
            along, across, turn, ground = (
                tidy(sense * part) for part in (along, across, held.along[2], held.ground)
            )
            hold = Hold(self.nodes.index(held.node), along, across, turn, held.stiffness, ground)
            found.setdefault(held.node, []).append(hold)
        for node, holds in found.items():
            if {"x", "y"} <= set(self.model.supports[node].hold):  # a pin suits any pair of axes
                u = settle(*(hold.along * hold.ground for hold in holds))
                v = settle(*(hold.across * hold.ground for hold in holds))
                i = holds[0].node
                holds[:2] = Hold(i, one, zero, zero, None, u), Hold(i, zero, one, zero, None, v)
            yield from holds

    def index(self, member: str) -> int:
        return [span.member.name for span in self.spans].index(member)

    def joint(self, i: int, side: int) -> str:
        """How node i is joined to the member on one side. A pin joint counts as one hinge."""
        j = i - (side == LEFT)
        if not 0 <= j < len(self.spans):
            return RIGID
        if self.model.is_pin_joint(self.nodes[i]):
            return HINGE if side == RIGHT and i else RIGID
        return self.spans[j].member.joint(self.nodes[i])

    def node_loads(self, i: int) -> Iterator[tuple[Value, Value, Value]]:
        """Each load on a node: along, across and anticlockwise."""
        number, zero = self.arithmetic.number, self.arithmetic.zero
        for load in self.model.loads_on[self.nodes[i]]:
            if isinstance(load, Force):
                yield *self.resolved(number(load.fx), number(load.fy)), zero
            elif isinstance(load, Moment):
                yield zero, zero, number(load.m)


def resultant(span: Span, load: Load) -> tuple[Value, Value, Value]:
    """A load's totals in its member's axes, and its anticlockwise moment about the second node."""
    still, one = span.line(0), span.line(1)
    shapes = (one, still), (still, one), (still, span.line(-span.length, 1))
    along, across, moment = (span.work(load, *shape) for shape in shapes)
    return along, across, moment
