"""How a structure can move without straining: what its supports and inextensible members allow.

Node i has the freedoms 3i, 3i + 1 and 3i + 2: dx, dy and anticlockwise rotation, in global axes.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from coursekit.analysis.algebra import tidy
from coursekit.analysis.arithmetic import Arithmetic, Array
from coursekit.analysis.constraints import CONSTANT, Constraints, Row
from coursekit.analysis.spans import Span
from coursekit.errors import ModelError
from coursekit.model.loads import Misfit, Settlement, Temperature
from coursekit.model.members import Member
from coursekit.model.model import Axis
from coursekit.model.supports import DIRECTIONS
from coursekit.model.values import Value, is_zero

Moves = dict[str, tuple[Value, Value]]  # dx and dy of each node


class Restraint(NamedTuple):
    """One direction of one support: held, or a spring of this `stiffness`.

    `along` is its unit vector in (dx, dy, rotation), and `ground` how far its base moves that way.
    """

    node: str
    direction: str
    along: tuple[Value, Value, Value]
    stiffness: Value
    ground: Value

    def row(self, index: Mapping[str, int]) -> Row:
        return {3 * index[self.node] + j: c for j, c in enumerate(self.along) if not is_zero(c)}


def restraints(arithmetic: Arithmetic) -> Iterator[Restraint]:
    """Every held direction and support spring, in the supports' own axes."""
    model, number, zero = arithmetic.model, arithmetic.number, arithmetic.zero
    settlements: dict[str, list[Settlement]] = {}
    for load in model.loads:
        if isinstance(load, Settlement):
            settlements.setdefault(load.on, []).append(load)
    for node, support in model.supports.items():
        cos, sin = arithmetic.turn(support.angle) if support.angle else (arithmetic.one, zero)
        vectors = (cos, sin, zero), (-sin, cos, zero), (zero, zero, arithmetic.one)
        for direction, along, spring in zip(DIRECTIONS, vectors, support.springs, strict=True):
            if spring is not None or direction in support.hold:
                ground = zero
                for move in settlements.get(node, ()):
                    parts = zip(along, (move.dx, move.dy, move.rotation), strict=True)
                    ground += sum(c * number(part) for c, part in parts)
                yield Restraint(node, direction, along, spring and number(spring), ground)


def stretch_row(member: Member, axis: Axis, index: Mapping[str, int]) -> Row:
    """A member's stretch in terms of its nodes' freedoms."""
    i, j = (3 * index[node] for node in member.nodes)
    terms = {i: -axis.cos, i + 1: -axis.sin, j: axis.cos, j + 1: axis.sin}
    return {freedom: c for freedom, c in terms.items() if c}


class Linkage:
    """The freedoms that are left once supports are held and some members keep their length.

    With `imposed`, settlements, heat and misfit move it, and a contradiction is refused.
    """

    def __init__(
        self,
        arithmetic: Arithmetic,
        rigid: Iterable[Member],
        imposed: bool = True,
        tidy_masters: bool = False,
    ) -> None:
        self.arithmetic, model = arithmetic, arithmetic.model
        self.index = {name: i for i, name in enumerate(model.nodes)}
        self.size = 3 * len(self.index)
        self.restraints = list(restraints(arithmetic))
        # A sway is best named by a sideways movement, of the first node that has one.
        rank = (lambda freedom: (freedom % 3, freedom)) if tidy_masters else None
        self.constraints = Constraints(arithmetic, rank)
        for held in self.restraints:
            if held.stiffness is None:
                ground = {CONSTANT: -held.ground} if imposed and held.ground else {}
                self.constraints.add(held.row(self.index) | ground)
        self._supported = self.constraints.copy()
        self.rigid, self._rows, self._lengths = list(rigid), list[Row](), list[Value]()
        for member in self.rigid:
            axis, loads = arithmetic.axis(member.name), model.loads_on[member.name]
            row = stretch_row(member, axis, self.index)
            self._rows.append(row)
            self._lengths.append(axis.length)
            strained = imposed and any(isinstance(load, Temperature | Misfit) for load in loads)
            stretch = Span(arithmetic, member).imposed(loads)[0] if strained else 0
            if self.constraints.add(row | {CONSTANT: -stretch} if stretch else row) is False:
                raise ModelError(
                    f"{member.label} has no EA, so it cannot change length, but the settlement, "
                    "temperature or misfit forces it to. Give it EA, or free a support."
                )

    def tensions(self, unbalanced: Array) -> Array:
        """The forces in the rigid members that, with the supports, carry these nodal forces.

        Where statics leaves them open they minimise the sum of N²L, which is the limit for one
        common, very large EA.
        """
        arithmetic, dot = self.arithmetic, self.arithmetic.dot
        tied = sorted(self.constraints.slaves.keys() - self._supported.slaves.keys())
        if not tied:
            return arithmetic.zeros(len(self.rigid))
        modes = self._supported.basis(arithmetic, self.size, tied)
        entries = [(i, j, c) for i, row in enumerate(self._rows) for j, c in row.items()]
        rows, columns, values = zip(*entries, strict=True)
        stretches = dot(
            arithmetic.matrix(rows, columns, values, (len(self.rigid), self.size)), modes
        )
        loads = dot(modes.T, unbalanced)
        if len(tied) == len(self.rigid):
            return arithmetic.solve(stretches.T, loads)
        forces = stretches / arithmetic.array(self._lengths)[:, None]
        return dot(forces, arithmetic.solve(dot(stretches.T, forces), loads, definite=True))


class Sway(NamedTuple):
    """A way for the joints to move: `node` goes one unit in `direction`, "x" or "y"."""

    node: str
    direction: str
    moves: Moves


def sway_modes(
    arithmetic: Arithmetic, members: Iterable[Member] | None = None
) -> tuple[list[Sway], Moves]:
    """The independent joint translations of the frame with a hinge at every joint.

    Also how settlement, heat and misfit move the joints while those are held. Only the nodes of
    `members` (by default all) count, and only members without EA keep their length.
    """
    model = arithmetic.model
    members = list(model.members.values() if members is None else members)
    rigid = [member for member in members if member.is_inextensible]
    linkage, names = Linkage(arithmetic, rigid, tidy_masters=True), list(model.nodes)
    reached = {node for member in members for node in member.nodes} | set(model.supports)

    def moves(master: int) -> Moves:
        mode, zero = linkage.constraints.mode(master, arithmetic.one), arithmetic.zero
        return {
            node: (mode.get(3 * i, zero), mode.get(3 * i + 1, zero))
            for i, node in enumerate(names)
            if node in reached
        }

    free = [
        j
        for j in linkage.constraints.masters(linkage.size).tolist()
        if j % 3 < 2 and names[j // 3] in reached
    ]
    free.sort(key=lambda j: (j % 3, j))
    return [Sway(names[j // 3], DIRECTIONS[j % 3], moves(j)) for j in free], moves(CONSTANT)


def chord_rotation(arithmetic: Arithmetic, member: Member, moves: Moves) -> Value:
    """How far the line between a member's nodes turns, anticlockwise."""
    length, cos, sin = arithmetic.axis(member.name)
    (x1, y1), (x2, y2) = (moves[node] for node in member.nodes)
    turn = tidy(((y2 - y1) * cos - (x2 - x1) * sin) / length)
    noise = not arithmetic.exact and abs(turn) * length < 1e-13 * max(map(abs, (x1, y1, x2, y2)))
    return 0.0 if noise else turn
