"""The way that a moving load takes over a structure."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from coursekit.analysis.algebra import tidy
from coursekit.analysis.arithmetic import Arithmetic
from coursekit.analysis.piecewise import Numbers, Piecewise
from coursekit.errors import MethodError, ModelError, unknown
from coursekit.model.checks import ROUND_OFF
from coursekit.model.formula import evaluate
from coursekit.model.loads import Distributed, Force, Load
from coursekit.model.members import Member
from coursekit.model.model import Model
from coursekit.model.values import Value

Route = str | Sequence[str] | None
Crossing = tuple[Member, str]  # a member, and the node at which the load comes on to it


class Leg(NamedTuple):
    """One member of a path, from the node `near`, which is `start` along the path."""

    member: Member
    near: str
    start: Value
    length: Value

    @property
    def far(self) -> str:
        return self.member.far(self.near)

    @property
    def forward(self) -> bool:
        return self.near == self.member.nodes[0]

    def local(self, at: Value) -> Value:
        """A distance along the path, as one from the member's first node."""
        return tidy(at - self.start if self.forward else self.start + self.length - at)

    def laid(self, curve: Piecewise) -> Piecewise:
        """A function along the member, as one along the path."""
        if self.forward:
            return curve.moved(self.start)
        return curve.mirrored().moved(self.start + self.length)

    def force(self, size: Value, at: Value) -> list[Load]:
        """A downward force; a bar passes it to its two joints by the lever rule."""
        if not self.member.is_bar:
            return [Force(self.member.name, at=self.local(at), fy=-size)]
        share = tidy((at - self.start) / self.length)
        shares = {self.near: tidy(1 - share), self.far: share}
        return [Force(node, fy=tidy(-size * part)) for node, part in shares.items() if part]


class Path:
    def __init__(self, arithmetic: Arithmetic, route: Route, through: str = "") -> None:
        """Without a route, the deck; of several, the one that holds the member `through`."""
        model, self.length = arithmetic.model, arithmetic.zero
        self.legs: list[Leg] = []
        for member, near in _deck(model, through) if route is None else _follow(model, route):
            self.legs.append(Leg(member, near, self.length, arithmetic.axis(member.name).length))
            self.length = tidy(self.length + self.legs[-1].length)
        self.nodes = (self.legs[0].near, *(leg.far for leg in self.legs))
        self.distances = [*(leg.start for leg in self.legs), self.length]

    def leg_at(self, at: float, numbers: Numbers, side: str = "right") -> Leg:
        slack = ROUND_OFF * evaluate(self.length, numbers) * (1 if side == "right" else -1)
        return self.legs[sum(evaluate(leg.start, numbers) < at + slack for leg in self.legs[1:])]

    def force(self, size: Value, at: Value, numbers: Numbers, side: str = "right") -> list[Load]:
        """A downward force just to one side of a point; nothing if that is off the path."""
        place, length = evaluate(at, numbers), evaluate(self.length, numbers)
        if not 0 < place + ROUND_OFF * length * (1 if side == "right" else -1) < length:
            return []
        leg = self.leg_at(place, numbers, side)
        for end in (leg.start, leg.start + leg.length):
            if abs(evaluate(end, numbers) - place) <= ROUND_OFF * length:
                return leg.force(size, end)
        return leg.force(size, at)

    def spread(self, size: Value, start: Value, end: Value, numbers: Numbers) -> Iterator[Load]:
        """A downward load per length of path, between two distances."""

        def number(value: Value) -> float:
            return evaluate(value, numbers)

        for leg in self.legs:
            a, b = max(leg.start, start, key=number), min(leg.start + leg.length, end, key=number)
            if number(b) - number(a) <= 10 * ROUND_OFF * number(leg.length):
                continue
            if leg.member.is_bar:
                yield from leg.force(size * (b - a), (a + b) / 2)
            else:
                first, last = sorted(map(leg.local, (a, b)), key=number)
                yield Distributed(leg.member.name, qy=-size, start=first, end=last)


def _deck(model: Model, through: str) -> list[Crossing]:
    """The widest run of members from left to right; then the straightest.

    Beams come before bars. Of equal runs, a frame's highest and a truss's lowest is taken.
    """
    points = model.points
    sloping = [m for m in model.members.values() if abs(model.axis(m.name).cos) > ROUND_OFF]
    if not sloping:
        raise MethodError(
            "Every member is vertical, so there is no deck for a load to cross. Name the nodes "
            'that it passes, as in path=["A", "B"].'
        )
    crossings = [
        (member, min(member.nodes, key=points.__getitem__))
        for member in [m for m in sloping if not m.is_bar] or sloping
    ]
    unit = max(model.axis(member.name).length for member in sloping)
    best: dict[str, tuple[list[float], list[Crossing]]] = {}

    def merit(run: tuple[list[float], list[Crossing]]) -> list[float]:
        return [round(part, 7) for part in run[0]]

    for member, near in sorted(crossings, key=lambda crossing: points[crossing[1]]):
        far = member.far(near)
        (x1, y1), (x2, y2) = points[near], points[far]
        width, length = (x2 - x1) / unit, math.hypot(x2 - x1, y2 - y1) / unit
        height = width * (y1 + y2) / unit
        gains = (0, -height) if member.is_bar else (member.name == through, height)
        scores, run = best.get(near, ([0.0] * 4, []))
        scores = [a + b for a, b in zip(scores, (width, -length, *gains), strict=True)]
        longer = scores, [*run, (member, near)]
        best[far] = max(best.get(far, longer), longer, key=merit)
    return max(best.values(), key=merit)[1]


def _follow(model: Model, route: str | Sequence[str]) -> list[Crossing]:
    """The crossings of a route that is given as nodes, or as members."""
    if isinstance(route, str):
        route = [route] if route in model.members or route in model.nodes else list(route)
    if not isinstance(route, list | tuple) or not route:
        raise ModelError(f'path={route!r} is not a path. List its nodes, as in path=["A", "B"].')
    names = [str(name) for name in route]
    for stray in (name for name in names if name not in model.loads_on):
        raise unknown("node or member", stray, model.loads_on, "path")
    if all(name in model.members for name in names):
        crossings = _joined([model.members[name] for name in names])
    elif len(names) > 1 and all(name in model.nodes for name in names):
        crossings = [step for pair in pairwise(names) for step in _straight(model, *pair)]
    else:
        raise ModelError("A path is two or more nodes, or one or more members. List one kind.")
    crossed = [member.name for member, _ in crossings]
    if len(set(crossed)) < len(crossed):
        twice = max(crossed, key=crossed.count)
        raise ModelError(f"The path crosses {twice} twice. List it in order, from end to end.")
    return crossings


def _joined(members: list[Member]) -> list[Crossing]:
    first, second = members[0].nodes
    backwards = len(members) > 1 and second not in members[1].nodes
    node, crossings = second if backwards else first, list[Crossing]()
    for member in members:
        if node not in member.nodes:
            raise ModelError(
                f"The path breaks between {crossings[-1][0].name} and {member.name}. List "
                "members that join end to end."
            )
        crossings.append((member, node))
        node = member.far(node)
    return crossings


def _straight(model: Model, node: str, goal: str) -> Iterator[Crossing]:
    """The members on the straight line from one node to another."""
    first, points = node, model.points

    def detour(member: Member) -> float:
        here, via, there = points[node], points[member.far(node)], points[goal]
        return (math.dist(here, via) + math.dist(via, there)) / math.dist(here, there) - 1

    while node != goal or node == first:
        apart = points[node] != points[goal]
        onward = [m for m in model.members_at[node] if apart and detour(m) < 1e-12]
        if not onward:
            raise ModelError(
                f"No straight run of members joins {first} to {goal}. List each node at which "
                "the path turns."
            )
        member = min(onward, key=lambda m: (m.far(node) != goal, m.is_bar))
        yield member, node
        node = member.far(node)
