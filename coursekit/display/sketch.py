"""A structure drawn to scale: its members, joints and supports, and things plotted along it."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from statistics import median
from typing import Self

from coursekit.display import glyphs
from coursekit.display.notation import Notation
from coursekit.display.scene import Scene, offset
from coursekit.display.shapes import Point
from coursekit.display.steady import steady
from coursekit.model.members import HINGE, RIGID, SLIDER, Member
from coursekit.model.model import Model
from coursekit.model.supports import Support
from coursekit.model.units import MOMENT, PER_LENGTH

DOWN, UP, LEFT, RIGHT = (0.0, -1.0), (0.0, 1.0), (-1.0, 0.0), (1.0, 0.0)
DIAGONALS = [(sx * math.sqrt(0.5), sy * math.sqrt(0.5)) for sy in (1, -1) for sx in (-1, 1)]
CROWDED = 60  # members; past this, names and most values are left off


class Sketch(Scene):
    """A scene that knows where a model's nodes and members are. Each `draw_` returns the sketch.

    The structure is scaled to fit `size`, or larger if its members would be too short to read.
    """

    def __init__(self, model: Model, title: str = "", size: Point = (500, 230)) -> None:
        super().__init__(title)
        self.model, self.notation = model, Notation.of(model)
        xs, ys = zip(*model.points.values(), strict=True)
        self._origin = min(xs), min(ys)
        self.flat = max(ys) - min(ys) < 1e-9 * (max(xs) - min(xs))
        wide, high = (
            steady("width", max(xs) - min(xs), 1.3),
            steady("height", max(ys) - min(ys), 1.3),
        )
        typical = steady("member", median(model.axis(name).length for name in model.members), 9)
        fit = 1 / max(wide / size[0], high / size[1])
        self.scale = max(
            fit,
            min(
                0.3 * size[1] / typical,
                1.5 * size[0] / (wide or 1e-300),
                3 * size[1] / (high or 1e-300),
            ),
        )
        self.centre = wide * self.scale / 2
        self.typical = typical * self.scale  # a member's length in pixels
        self.crowded = len(model.members) > CROWDED
        # What already leaves each node: a direction, and how many pixels it reaches.
        self.busy: dict[str, list[tuple[Point, float]]] = {
            node: [(self.way(member, node), math.inf) for member in members]
            for node, members in model.members_at.items()
        }

    def point(self, px: float, py: float) -> Point:
        """A position in the model's units, in pixels."""
        return (px - self._origin[0]) * self.scale, (py - self._origin[1]) * self.scale

    def node(self, name: str) -> Point:
        return self.point(*self.model.points[name])

    def way(self, member: Member, node: str | None = None) -> Point:
        """The direction of a member from one of its nodes, by default the first."""
        _, cos, sin = self.model.axis(member.name)
        return (-cos, -sin) if node == member.nodes[1] else (cos, sin)

    def upper(self, member: Member) -> float:
        """1 if a member's local +y side is its upper side (a column's left), otherwise -1."""
        cos, sin = self.way(member)
        return 1.0 if cos > 1e-9 or (cos > -1e-9 and sin > 0) else -1.0

    def along(self, member: Member, distance: float, across: float = 0.0) -> Point:
        """The point at a distance along a member, and some pixels to its local +y side."""
        return offset(self.node(member.nodes[0]), self.way(member), distance * self.scale, across)

    def crowding(self, node: str, direction: Point) -> float:
        """The cosine of the angle from a direction to the nearest thing that leaves a node."""
        return max(ux * direction[0] + uy * direction[1] for (ux, uy), _ in self.busy[node])

    def clearest(self, node: str, directions: Sequence[Point], enough: float = -1) -> Point:
        """The first direction whose crowding is under `enough`, or else the least crowded."""
        return min(directions, key=lambda way: round(max(self.crowding(node, way), enough), 6))

    def reach(self, node: str, direction: Point) -> float:
        """How many pixels are already taken in a direction from a node; infinite along a member."""
        near = (
            far
            for (ux, uy), far in self.busy[node]
            if ux * direction[0] + uy * direction[1] > (0.93 if far == math.inf else 0.8)
        )
        return max(near, default=0.0)

    def draw_structure(
        self, ghost: bool = False, names: bool = True, springs: bool = False
    ) -> Self:
        """Supports, members and joints; pale if `ghost`, with the springs' values if `springs`."""
        colour = "faint" if ghost else "ink"
        self.draw_supports("muted" if ghost else "ink", springs).draw_members(colour).draw_joints(
            colour, springs
        )
        return self.draw_names() if names else self

    def draw_members(
        self, colour: str = "ink", members: Iterable[Member] | None = None, width: float = 2.8
    ) -> Self:
        for member in self.model.members.values() if members is None else members:
            first, second = map(self.node, member.nodes)
            if member.k is not None:
                self.line(glyphs.zigzag(first, second), colour, 1.3)
            else:
                self.line(
                    [first, second],
                    colour,
                    width * (0.7 if member.is_bar else 1) * (0.5 if self.crowded else 1),
                )
        return self

    def draw_joints(self, colour: str = "ink", values: bool = False) -> Self:
        """Hinges, sliders and springs where members meet."""
        for node, members in self.model.members_at.items():
            at, joints = self.node(node), [member.joint(node) for member in members]
            # With one member left rigid and nothing else to turn it, the hinge is the node itself.
            alone = node not in self.model.supports and len(members) == 2 and RIGID in joints
            central = self.model.is_pin_joint(node) or (
                alone and not any(hasattr(load, "m") for load in self.model.loads_on[node])
            )
            for member, joint in zip(members, joints, strict=True):
                way = self.way(member, node)
                if joint == HINGE:
                    self.dot(
                        at if central else offset(at, way, 7),
                        1.5 if self.crowded else 3.4,
                        colour,
                        hollow=True,
                    )
                elif joint == SLIDER:
                    glyphs.slider(self, offset(at, way, 9), way, colour)
                elif joint != RIGID:
                    centre = at if central else offset(at, way, 12)
                    self.line(glyphs.spiral(centre, way, 11), colour, 1.1).dot(
                        centre, 2.6, colour, hollow=True
                    )
                    if values:
                        self.label(
                            centre,
                            self.notation.named("k_{r}", member.kr(node), MOMENT),
                            DIAGONALS[3],
                            "muted",
                            0.92,
                            gap=13,
                        )
        return self

    def draw_supports(self, colour: str = "ink", values: bool = False) -> Self:
        for node, support in self.model.supports.items():
            angle = math.radians(self.model.approx(support.angle))
            axes = [
                offset((0, 0), (math.cos(angle), math.sin(angle)), *way)
                for way in (DOWN, UP, LEFT, RIGHT)
            ]
            self._draw_held(node, support, axes, colour)
            kinds = (
                (glyphs.spring, axes[2:], "k"),
                (glyphs.spring, axes[:2], "k"),
                (glyphs.coil, [axes[3], axes[2], axes[1], axes[0], *DIAGONALS], "k_{r}"),
            )
            for stiffness, (glyph, ways, name) in zip(support.springs, kinds, strict=True):
                if stiffness is not None:
                    out = self.clearest(node, ways, 0.3)
                    at = self.node(node)
                    if glyph is glyphs.spring and "rotation" in support.hold and support.hold[1:]:
                        at = offset(at, self.busy[node][0][0], 11)  # clear of the guide's plate
                    self.busy[node].append((out, far := glyph(self, at, out, colour)))
                    if values:
                        kind = PER_LENGTH if name == "k" else MOMENT
                        text = self.notation.named(name, stiffness, kind)
                        side = out if abs(out[0]) > 0.9 else self.clearest(node, [RIGHT, LEFT])
                        self.label(
                            offset(at, out, far if side is out else 0.6 * far),
                            text,
                            side,
                            "muted",
                            0.92,
                            gap=9,
                        )
            if values and angle:
                self.label(
                    offset(self.node(node), axes[0], 24),
                    f"{self.notation.label(support.angle)}°",
                    axes[0],
                    "muted",
                    0.92,
                )
        return self

    def _draw_held(self, node: str, support: Support, axes: list[Point], colour: str) -> None:
        moves, clamped = (
            [way for way in support.hold if way != "rotation"],
            "rotation" in support.hold,
        )
        if not moves:
            if clamped:
                glyphs.clamp(self, self.node(node), colour)
            return
        ways = axes if len(moves) == 2 else axes[2:] if moves == ["x"] else axes[:2]
        glyph = [[glyphs.roller, glyphs.guide], [glyphs.pin, glyphs.wall]][len(moves) - 1][clamped]
        enough = -0.55 if glyph is glyphs.wall else 0.62
        out = ways[0] if self.crowding(node, ways[0]) < enough else self.clearest(node, ways)
        self.busy[node].append((out, glyph(self, self.node(node), out, colour)))

    def draw_names(self, colour: str = "ink") -> Self:
        for node in () if self.crowded else self.model.nodes:
            at = self.node(node)
            if self.flat:  # always under the beam, beside any support
                side = RIGHT if self.reach(node, RIGHT) == math.inf else LEFT
                if self.reach(node, DOWN):
                    self.label(offset(at, RIGHT, 8 * side[0], -12), node, side, colour, bold=True)
                elif node in self.model.supports:
                    self.label(offset(at, DOWN, 12), node, side, colour, bold=True)
                else:
                    self.label(at, node, DOWN, colour, bold=True, gap=6)
            else:
                side = self.clearest(node, [*DIAGONALS, UP, LEFT, RIGHT, DOWN], 0.1)
                self.label(at, node, side, colour, bold=True, gap=7)
        return self

    def draw_ordinates(
        self,
        member: Member,
        xs: Sequence[float],
        heights: Sequence[float],
        colour: str,
        opacity: float = 0.18,
    ) -> Self:
        """A shaded graph along a member, with `heights` in pixels to its local +y side."""
        start, way, scale = self.node(member.nodes[0]), self.way(member), self.scale
        points = [
            offset(start, way, at * scale, height) for at, height in zip(xs, heights, strict=True)
        ]
        outline = [self.along(member, xs[0]), *points, self.along(member, xs[-1])]
        return self.fill(outline, colour, opacity).line(outline, colour, 1.4)

    def draw_mode(
        self,
        moves: Mapping[str, Sequence[float]],
        colour: str = "shape",
        amplitude: float | None = None,
    ) -> Self:
        """Straight members between nodes moved by (dx, dy), the furthest by `amplitude` pixels."""
        largest = max((math.hypot(*move[:2]) for move in moves.values()), default=0)
        factor = (amplitude or min(30, 0.25 * self.typical)) / (largest or 1)
        moved = {
            node: offset(self.node(node), RIGHT, *(factor * d for d in moves.get(node, (0, 0))[:2]))
            for node in self.model.nodes
        }
        for member in self.model.members.values():
            ends = [moved[node] for node in member.nodes]
            for end, node in enumerate(member.nodes if member._ends else ()):
                if member.joint(node) == SLIDER:  # this end keeps to the line of the other
                    turn = (
                        sum(moves.get(node, (0, 0, 0))[2:3])
                        * factor
                        * self.model.axis(member.name).length
                    )
                    way = self.way(member, member.far(node))
                    ends[end] = offset(
                        ends[1 - end], way, math.dist(*map(self.node, member.nodes)), turn
                    )
            self.line(ends, colour, 2.2)
        for node, move in () if self.crowded else moves.items():
            if math.dist(self.node(node), moved[node]) > 8:
                self.arrow(self.node(node), moved[node], "load", 1.2)
            elif len(move) > 2 and move[2] and not any(move[:2]):
                self.turn(self.node(node), move[2] > 0, "load")
        return self
