"""A solved structure: its forces, and how it moves."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np

from coursekit.analysis.algebra import tidy
from coursekit.analysis.arithmetic import Array
from coursekit.analysis.elements import Elements
from coursekit.analysis.forces import Forces
from coursekit.analysis.piecewise import Piecewise
from coursekit.analysis.spans import Span
from coursekit.display.notation import Notation, tex_name
from coursekit.display.working import Working
from coursekit.model.loads import Load
from coursekit.model.members import SLIDER
from coursekit.model.values import Value

_SHAPES = ("stretch", "rotation", "slope", "deflection")


class Displacement(NamedTuple):
    """A node's movement in global axes. `rotation` is anticlockwise, and None at a pin joint."""

    dx: Value
    dy: Value
    rotation: Value | None


class Solution(Forces):
    """What `Structure.solve` returns; it shows as tables of reactions and displacements.

    Tension is positive, a positive moment stretches the local -y side, and V = dM/dx. Along a
    member, `at` is the distance from its first node. An array gives an array, and no `at` gives an
    expression in `ck.x`. At a jump, `side` is "right" (after it) or "left".

    >>> ck.example("table-cantilever-uniform").solve().displacement("B").dy
    -L**4*w/(8*EI)
    """

    QUANTITIES: ClassVar[tuple[str, ...]] = (*Forces.QUANTITIES, "slope", "deflection")

    def __init__(
        self, elements: Elements, basic: Array, moves: Array, noise: float, locked: Array
    ) -> None:
        super().__init__(elements, basic, noise, locked)
        self._raw_moves = moves.reshape(-1, 3)

    @cached_property
    def _moves(self) -> Array:
        moves = self._raw_moves
        if self._arithmetic.exact:
            return moves
        sizes = abs(moves) * [1, 1, self._elements.length.max()]
        return np.where(sizes > self._noise * sizes.max(), moves, 0.0)

    def displacement(self, node: str) -> Displacement:
        """How a node moves: x to the right, y up, rotation anticlockwise.

        >>> ck.example("two-span-fixed-ends").solve().displacement("B")
        Displacement(dx=0, dy=0, rotation=L**3*w/(96*EI))
        """
        node = self.structure.node(node)
        dx, dy, rotation = map(tidy, self._moves[self._elements.node_index[node]])
        return Displacement(dx, dy, None if self.structure.is_pin_joint(node) else rotation)

    def slope(self, member: str, at: Any = None, side: str = "right") -> Any:
        """The slope of the deflected member, anticlockwise; any shear strain is included.

        >>> ck.example("table-simple-uniform").solve().slope("AB", 0)
        -L**3*w/(24*EI)
        """
        return self._along("slope", member, at, side)

    def deflection(self, member: str, at: Any = None, side: str = "right") -> Any:
        """The movement along the member's local y: up, for a beam that runs left to right.

        >>> ck.example("table-simple-uniform").solve().deflection("AB", "L/2")
        -5*L**4*w/(384*EI)
        """
        return self._along("deflection", member, at, side)

    def _build(self, quantity: str, span: Span, loads: Sequence[Load], ends: bool) -> Piecewise:
        """Adds "stretch", the movement along local x, and "rotation", that of the section."""
        if quantity not in _SHAPES:
            return super()._build(quantity, span, loads, ends)
        member, L, zero = span.member, span.length, self._arithmetic.zero
        axial, shear, moment = self._statics(span, loads, ends)
        (u1, v1, r1), (u2, v2, r2) = (
            self._local(span, node) if ends else [zero] * 3 for node in member.nodes
        )
        if quantity == "stretch":
            stretch = (axial * span.compliance("EA")).integral()
            return stretch + span.line(u1, (u2 - u1 - stretch(L)) / L)
        rotation = (moment * span.compliance("EI") + span.imposed(loads)[1]).integral()
        slope = rotation - shear * span.compliance("GAs") if member.GAs else rotation
        deflection = slope.integral()
        # An end follows its node's deflection, or at a slider its node's rotation.
        first, second = (member.joint(node) == SLIDER for node in member.nodes)
        turn = tidy(r1 if first else r2 - rotation(L) if second else (v2 - v1 - deflection(L)) / L)
        if quantity == "deflection":
            return deflection + span.line(
                tidy(v2 - turn * L - deflection(L)) if first else v1, turn
            )
        return (slope if quantity == "slope" else rotation) + turn

    def _local(self, span: Span, node: str) -> list[Value]:
        dx, dy, rotation = map(tidy, self._moves[self._elements.node_index[node]])
        return [dx * span.cos + dy * span.sin, dy * span.cos - dx * span.sin, rotation]

    def summary(self) -> Working:
        """Reactions, displacements and end forces as tables.

        >>> print(ck.example("table-simple-uniform").solve().summary().steps[0].title)
        Reactions
        """
        model, n = self.structure, Notation.of(self.structure)
        working = Working(model.title or "Solution", numbered=False)
        units = {key: n.heading(key) for key in ("force", "moment", "length")}
        force, moment, length = units.values()

        def rows(names: Any, values: Any) -> list[list[str]]:
            return [
                [
                    f"${tex_name(name)}$",
                    *("hinge" if v is None else n.math(v) for v in values(name)),
                ]
                for name in names
            ]

        def inside(name: str) -> list[Value]:
            ends = self.end_forces(name)
            return [-ends.fx1, ends.fy1, -ends.m1, ends.fx2, -ends.fy2, ends.m2]

        working.step("Reactions").text(
            "Global axes: $x$ to the right, $y$ up, anticlockwise."
        ).table(
            ["Node", f"$F_x${force}", f"$F_y${force}", f"$M${moment}"],
            rows(model.supports, self.reaction),
        )
        working.step("Displacements").table(
            ["Node", f"$d_x${length}", f"$d_y${length}", "Rotation (rad)"],
            rows(model.nodes, self.displacement),
        )
        working.step("Forces at the ends of members").text(
            "End 1 is the first node. Tension and sagging are positive, and $V = dM/dx$."
        ).table(
            ["Member", *(f"${name}_{end}$" for end in "12" for name in "NVM")],
            rows(model.members, inside),
        )
        return working

    def _ipython_display_(self) -> None:
        if len(self.structure.members) > 60:
            print(repr(self))
        else:
            self.summary()._ipython_display_()

    def __str__(self) -> str:
        return str(self.summary())

    def __repr__(self) -> str:
        return f"<Solution of {self.structure!r}>"
