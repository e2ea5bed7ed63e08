"""A member's exact length, where its symbols may leave open which way it runs, as in L - a."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import sympy as sp

from coursekit.model.members import Member
from coursekit.model.values import Value, exact


class Directions:
    """An open member carries straight on from the one before it in its line, without folding back.

    Where there is none, its nodes lie in the order in which they are listed.
    """

    def __init__(
        self, nodes: Mapping[str, tuple[Value, Value]], members_at: Mapping[str, Sequence[Member]]
    ) -> None:
        self.nodes, self.members_at = nodes, members_at
        self.order = {name: i for i, name in enumerate(nodes)}

    def step(self, first: str, second: str) -> tuple[sp.Expr, sp.Expr]:
        ends = zip(self.nodes[first], self.nodes[second], strict=True)
        dx, dy = (sp.expand(exact(b) - exact(a)) for a, b in ends)
        return dx, dy

    def length(self, first: str, second: str) -> sp.Expr:
        dx, dy = self.step(first, second)
        root = sp.Abs(dx + dy) if dx * dy == 0 else _root(dx**2 + dy**2)
        if not root.has(sp.Abs):
            return root
        ahead = self._sense(first, second) * (dx or dy)
        return root.replace(
            sp.Abs, lambda part: -part if sp.cancel(ahead / part).is_negative else part
        )

    def _sense(self, first: str, second: str) -> int:
        """1 if `second` is to the right of `first`, or straight above it; otherwise -1."""
        sign = 1 if self.order[first] < self.order[second] else -1
        early, late = (first, second)[::sign]
        return sign * (self._onward(early, late) or -self._onward(late, early) or 1)

    def _onward(self, node: str, ahead: str) -> int:
        """The sense from `node` to `ahead` that the members in line behind it give; 0 if none."""
        dx, dy = self.step(node, ahead)
        for _ in self.nodes:
            others = {member.far(node) for member in self.members_at[node]} - {ahead}
            steps = {other: self.step(other, node) for other in others}
            behind = [
                other for other, (px, py) in steps.items() if sp.expand(px * dy - py * dx) == 0
            ]
            if len(behind) != 1:
                break
            along = steps[behind[0]][0] or steps[behind[0]][1]
            if along.is_positive or along.is_negative:
                return 1 if along.is_positive else -1
            node, ahead = behind[0], node
        return 0


def _root(square: sp.Expr) -> sp.Expr:
    if square.is_number:
        return sp.sqrt(sp.simplify(square) if square.has(sp.Function) else sp.expand(square))
    return sp.sqrt(sp.factor(sp.trigsimp(square) if square.has(sp.Function) else square))
