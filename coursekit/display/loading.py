"""Loads and reactions on a sketch. An arrow shows the sense, and its label the size."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

from coursekit.display.scene import offset
from coursekit.display.shapes import Point
from coursekit.display.sketch import DIAGONALS, DOWN, LEFT, RIGHT, UP, Sketch
from coursekit.display.steady import steady
from coursekit.model.formula import evaluate
from coursekit.model.loads import Distributed, Force, Load, Misfit, Moment, Settlement, Temperature
from coursekit.model.members import Member
from coursekit.model.units import FORCE, LENGTH, MOMENT, PER_LENGTH, Dimension
from coursekit.model.values import Value, is_zero, varies, x

ARROW = 40.0
BLOCK = 26.0  # the height of the heaviest spread load
LONGEST = 30  # letters in a label; a longer formula belongs in a table


def sized(sketch: Sketch, value: Value, kind: Dimension | None) -> tuple[float, str]:
    """A value's sign for the nominal numbers, and its size as a label."""
    sign = math.copysign(1, sketch.model.approx(value))
    text = sketch.notation.label(value if sign > 0 else -value, kind)
    return sign, "" if sketch.crowded else text if len(text) <= LONGEST else "…"


def _scaled(way: Point, by: float) -> Point:
    return way[0] * by, way[1] * by


def draw_node_force(
    sketch: Sketch,
    node: str,
    axis: Point,
    value: Value,
    colour: str = "load",
    text: str | None = None,
    least: float = 0,
) -> None:
    """An arrow along an axis: pushing on the node, or pulling where a member is in the way."""
    sign, size = sized(sketch, value, FORCE)
    way, back, at = _scaled(axis, sign), _scaled(axis, -sign), sketch.node(node)
    if colour == "reaction":  # from the side that the support is on
        sides = sorted(
            (back, way),
            key=lambda side: (
                sketch.reach(node, side) == math.inf,
                not sketch.reach(node, side) > 0,
                side[1] > 0,
            ),
        )
    else:
        sides = sorted((back, way), key=lambda side: sketch.reach(node, side))
    side, start = sides[0], max(sketch.reach(node, sides[0]) + 3, 19 * (colour == "reaction"))
    if start == math.inf:  # members lie both ways, so draw it beside them
        at, start = (
            offset(at, sketch.clearest(node, [offset((0, 0), axis, 0, d) for d in (1, -1)]), 9),
            3,
        )
    end = max(start + (30 if colour == "reaction" else ARROW), least if side is back else 0)
    near, far = offset(at, side, start), offset(at, side, end)
    sketch.arrow(*((far, near) if side is back else (near, far)), colour, 1.9)
    sketch.label(far, size if text is None else text, side, colour)
    sketch.busy[node].append((side, end + 16))


def draw_couple(
    sketch: Sketch,
    at: Point,
    value: Value,
    facing: Point,
    colour: str = "load",
    text: str | None = None,
    radius: float = 17,
) -> None:
    sign, size = sized(sketch, value, MOMENT)
    sketch.turn(
        at,
        sign > 0,
        colour,
        radius,
        math.degrees(math.atan2(facing[1], facing[0])),
        200 if radius < 20 else 140,
    )
    sketch.label(offset(at, facing, radius), size if text is None else text, facing, colour)


def draw_reaction(sketch: Sketch, node: str, reaction: Iterable[Value]) -> None:
    fx, fy, m = reaction
    if not is_zero(m):
        # Behind the support, where neither members nor their loads are.
        ways = [sketch.way(member, node) for member in sketch.model.members_at[node]]
        facing = min(
            (LEFT, RIGHT, DOWN, UP),
            key=lambda to: round(max(u * to[0] + v * to[1] for u, v in ways), 6),
        )
        radius = max(24, sketch.reach(node, facing) + 6) if sketch.reach(node, facing) < 35 else 24
        sign, text = sized(sketch, m, MOMENT)
        at, degrees = sketch.node(node), math.degrees(math.atan2(facing[1], facing[0]))
        aside = offset((0, 0), facing, 0.77, 0.64 * (-1 if facing == LEFT else 1))
        sketch.turn(at, sign > 0, "reaction", radius, degrees, 130)
        sketch.label(offset(at, aside, radius), text, aside, "reaction")
        sketch.busy[node].append((facing, radius + 1))
    for axis, value in ((UP, fy), (RIGHT, fx)):
        if not is_zero(value):
            draw_node_force(sketch, node, axis, value, "reaction")


def draw_loads(sketch: Sketch, loads: Iterable[Load] | None = None) -> Sketch:
    """The model's loads, or some others."""
    loads = list(sketch.model.loads if loads is None else loads)
    blocks = _Blocks(sketch, [load for load in loads if isinstance(load, Distributed)])
    for load in loads:
        member = sketch.model.members.get(load.on)
        if isinstance(load, Force):
            _draw_force(sketch, load, member, blocks)
        elif isinstance(load, Moment) and not is_zero(load.m):
            if member:
                facing = offset((0, 0), sketch.way(member), 0, sketch.upper(member))
                at = sketch.along(member, sketch.model.approx(load.at))
                draw_couple(sketch.dot(at, 2, "load"), at, load.m, facing)
            else:
                draw_couple(
                    sketch,
                    sketch.node(load.on),
                    load.m,
                    sketch.clearest(load.on, [UP, RIGHT, LEFT, DOWN, *DIAGONALS], 0.1),
                )
        elif isinstance(load, Settlement):
            _draw_settlement(sketch, load)
        elif isinstance(load, Temperature | Misfit) and member:
            _draw_strain(sketch, load, member)
    return sketch


def _axes(sketch: Sketch, load: Load, member: Member | None) -> tuple[Point, Point]:
    cos, sin = sketch.way(member) if member and load.axes == "local" else RIGHT
    return (cos, sin), (-sin, cos)


def _draw_force(sketch: Sketch, load: Force, member: Member | None, blocks: _Blocks) -> None:
    for axis, value in zip(_axes(sketch, load, member), (load.fx, load.fy), strict=True):
        if is_zero(value):
            continue
        sign, text = sized(sketch, value, FORCE)
        back = _scaled(axis, -sign)
        if member is None:
            beside = sketch.model.members_at[load.on]
            ends = [sketch.model.axis(m.name).length * (m.nodes[1] == load.on) for m in beside]
            cover = max(blocks.cover(m, end, back) for m, end in zip(beside, ends, strict=True))
            draw_node_force(sketch, load.on, axis, value, least=cover + 24)
            continue
        distance, (cos, sin) = sketch.model.approx(load.at), sketch.way(member)
        parallel = abs(cos * axis[1] - sin * axis[0]) < 0.2
        at = sketch.along(member, distance, 8 * sketch.upper(member) * parallel)
        if parallel:
            sketch.line([sketch.along(member, distance), at], "load", 1)
        tail = offset(at, back, max(ARROW, blocks.cover(member, distance, back) + 24))
        sketch.arrow(tail, offset(at, back, 0 if parallel else 2), "load", 1.9).label(
            tail, text, back, "load"
        )


class _Blocks:
    """Spread loads as rows of arrows; loads that overlap are stacked."""

    def __init__(self, sketch: Sketch, loads: list[Distributed]) -> None:
        self.sketch = sketch
        self.drawn: list[tuple[str, float, float, Point, float]] = []
        rows = [
            (load, axis, q, self._stations(load, q))
            for load in loads
            for axis, q in zip(
                _axes(sketch, load, sketch.model.members[load.on]), (load.qx, load.qy), strict=True
            )
        ]
        heaviest = steady(
            "spread", max((abs(size) for *_, row in rows for _, size in row), default=0), 1.5
        )
        for load, axis, q, row in rows:
            if peak := max(abs(size) for _, size in row):
                height = min(BLOCK, 0.3 * sketch.typical) * (0.4 + 0.6 * peak / heaviest)
                self._draw(load, axis, q, [(at, size / peak * height) for at, size in row])

    def cover(self, member: Member, at: float, side: Point, end: float | None = None) -> float:
        """How far the blocks stand out on one side of a point, or of a stretch up to `end`."""
        slack = 1e-6 * self.sketch.model.axis(member.name).length * (1 if end is None else -1)
        return max(
            (
                top
                for name, a, b, way, top in self.drawn
                if name == member.name
                and a - slack < (end or at)
                and at < b + slack
                and way[0] * side[0] + way[1] * side[1] > 0.5
            ),
            default=0.0,
        )

    def _stations(self, load: Distributed, q: Any) -> list[tuple[float, float]]:
        model = self.sketch.model
        start = model.approx(load.start)
        end = model.axis(load.on).length if load.end is None else model.approx(load.end)
        count = max(8 if varies(q) else 2, round((end - start) * self.sketch.scale / 19))
        places = [start + (end - start) * i / count for i in range(count + 1)]
        if varies(q):
            return [(at, evaluate(q, {**model.nominal, x: at})) for at in places]
        first, last = map(model.approx, q if isinstance(q, tuple) else (q, q))
        return [(at, first + (last - first) * i / count) for i, at in enumerate(places)]

    def _draw(self, load: Distributed, axis: Point, q: Any, row: list[tuple[float, float]]) -> None:
        sketch, member = self.sketch, self.sketch.model.members[load.on]
        (cos, sin), peak = sketch.way(member), max((size for _, size in row), key=abs)
        parallel = abs(cos * axis[1] - sin * axis[0]) < 0.2
        side = (
            _scaled((-sin, cos), sketch.upper(member))
            if parallel
            else _scaled(axis, -math.copysign(1, peak))
        )
        base = self.cover(member, row[0][0], side, row[-1][0])
        base += (19 if base else 0) + (7 if parallel else 2.5)
        feet = [offset(sketch.along(member, at), side, base) for at, _ in row]
        if load.axes == "projected" and not parallel:  # stand it on the member's shadow
            depths = [px * side[0] + py * side[1] for px, py in feet]
            feet = [
                offset(foot, side, max(depths) - depth)
                for foot, depth in zip(feet, depths, strict=True)
            ]
            sketch.line([feet[0], feet[-1]], "load", 0.7)
        if parallel:
            tops = feet
            for foot, (_, size) in list(zip(feet, row, strict=True))[1:-1] or [(feet[0], row[0])]:
                half = 7 * size / abs(peak)
                sketch.arrow(offset(foot, axis, -half), offset(foot, axis, half), "load", 0.9)
        else:
            tops = [offset(foot, axis, -size) for foot, (_, size) in zip(feet, row, strict=True)]
            sketch.fill([*tops, feet[-1], feet[0]], "load", 0.1).line(tops, "load", 1.1)
            sketch.keep_clear(
                [offset(foot, axis, -size / 2) for foot, (_, size) in zip(feet, row, strict=True)]
            )
            for top, foot in zip(tops, feet, strict=True):
                if math.dist(top, foot) > 5:
                    sketch.arrow(top, foot, "load", 0.8)
        self.drawn.append(
            (member.name, row[0][0], row[-1][0], side, base + (3 if parallel else abs(peak)))
        )
        if varies(q):
            sketch.label(
                tops[len(tops) // 2], sketch.notation.label(q if peak > 0 else -q), side, "load"
            )
            return
        ends = q if isinstance(q, tuple) else (q, q)
        spots = (
            [(tops[0], ends[0]), (tops[-1], ends[1])]
            if ends[0] != ends[1]
            else [(self._clear_spot(member, row, tops), ends[0])]
        )
        for top, value in spots:
            if not is_zero(value):
                sketch.label(top, sized(sketch, value, PER_LENGTH)[1], side, "load")

    def _clear_spot(
        self, member: Member, row: list[tuple[float, float]], tops: list[Point]
    ) -> Point:
        """The point of a block that is furthest from its ends and from point loads."""
        model = self.sketch.model
        others = [
            row[0][0],
            row[-1][0],
            *(model.approx(load.at) for load in model.loads_on[member.name] if load.at is not None),
        ]
        return max(
            zip(tops, row, strict=True),
            key=lambda spot: round(min(abs(spot[1][0] - other) for other in others), 9),
        )[0]


def _draw_settlement(sketch: Sketch, load: Settlement) -> None:
    at = sketch.node(load.on)
    for axis, value in ((RIGHT, load.dx), (UP, load.dy)):
        if not is_zero(value):
            sign, text = sized(sketch, value, LENGTH)
            side = min(
                (_scaled(axis, sign), _scaled(axis, -sign)),
                key=lambda way: sketch.reach(load.on, way) == math.inf,
            )
            start = sketch.reach(load.on, side) + 4
            foot = at if start < math.inf else offset(at, sketch.clearest(load.on, DIAGONALS), 22)
            start = max(start, 18) if start < math.inf else 0
            ends = offset(foot, side, start), offset(foot, side, start + 24)
            sketch.pointer(
                ends if side == _scaled(axis, sign) else ends[::-1], "axial", 1.3, dash=True
            )
            sketch.label(ends[1], text, side, "axial").busy[load.on].append((side, start + 42))
    if not is_zero(load.rotation):
        text = sized(sketch, load.rotation, None)[1]
        facing = sketch.clearest(load.on, [DOWN, RIGHT, LEFT, *DIAGONALS], 0.72)
        draw_couple(
            sketch, at, load.rotation, facing, "axial", text + " rad" * text[-1:].isdigit(), 23
        )
        sketch.busy[load.on].append((facing, 42))


def _draw_strain(sketch: Sketch, load: Temperature | Misfit, member: Member) -> None:
    def degrees(value: Value) -> str:
        text = sketch.notation.label(value)
        return (
            "+" * (text[0] not in "−0" or text.startswith("0.")) + text + "°" * text[-1].isdigit()
        )

    if isinstance(load, Misfit):
        sign, text = sized(sketch, load.length, LENGTH)
        notes = [(sketch.upper(member), f"{text} too {'long' if sign > 0 else 'short'}")]
    elif load.change is not None:
        notes = [(sketch.upper(member), f"ΔT = {degrees(load.change)}")]
    else:
        notes = [(1, f"top {degrees(load.top)}"), (-1, f"bottom {degrees(load.bottom)}")]
    length = sketch.model.axis(member.name).length
    for side, text in notes:
        sketch.line(
            [sketch.along(member, length * part, 5 * side) for part in (0.1, 0.9)],
            "axial",
            1.2,
            dash=True,
        )
        sketch.label(
            sketch.along(member, 0.36 * length, 5 * side),
            text,
            offset((0, 0), sketch.way(member), 0, side),
            "axial",
        )
