"""Müller-Breslau's shape: the structure with a unit gap where one force acts.

The gap is imposed on the intact structure. That bends it just as the released one bends, and it
still works where the released structure would be a mechanism.
"""

from __future__ import annotations

from typing import Any

from coursekit.analysis.algebra import tidy
from coursekit.analysis.arithmetic import Arithmetic
from coursekit.analysis.forces import Reaction
from coursekit.analysis.piecewise import Piecewise
from coursekit.analysis.solver import Assembly
from coursekit.analysis.spans import Span
from coursekit.errors import ModelError, keyword, listing
from coursekit.methods.influence.path import Leg
from coursekit.model.checks import ROUND_OFF
from coursekit.model.loads import Force
from coursekit.model.members import HINGE, SLIDER, Member
from coursekit.model.units import LENGTH
from coursekit.model.values import Value, convert, free_symbols, is_zero, read, varies
from coursekit.structure import Structure

QUANTITIES = ("reaction", "shear", "moment", "axial")
_FREED_BY = {"moment": HINGE, "shear": SLIDER}


def distance(structure: Structure, at: Any) -> Value:
    return convert(read(at, "at"), LENGTH, structure.unit_system, "at")


def is_off(at: Value, length: Value) -> bool:
    """Whether a distance is certainly not between zero and a length."""
    ratio = tidy(at / length)
    if free_symbols(ratio):
        return bool(ratio.is_negative or tidy(1 - ratio).is_negative)
    return not -ROUND_OFF <= ratio <= 1 + ROUND_OFF


def _check_is_not_node(structure: Structure, quantity: str, on: str) -> None:
    if isinstance(on, str) and on in structure.nodes:
        member = structure.members_at[on][-1]
        at = 0 if on == member.nodes[0] else structure.axis(member.name, exactly=True).length
        raise ModelError(
            f"{on} is a node, and the {quantity} line is for a section of a member. Name one and "
            f'the distance along it: at {on} that is "{member.name}" with at={at}.'
        )


def _section(structure: Structure, quantity: str, member: Member, at: Any) -> Value:
    if member.is_bar and quantity != "axial":
        raise ModelError(
            f"{member.label} is a pin-ended bar, so it has no {quantity}. Ask for its axial force."
        )
    if at is None:
        if quantity != "axial":
            raise ModelError(
                f"Say where on {member.name} the {quantity} is wanted: give at, the distance "
                f"from {member.nodes[0]}."
            )
        return structure.axis(member.name, bool(structure.symbols)).length / 2
    if varies(at := distance(structure, at)):
        raise ModelError("x is where the load stands. Give the section another symbol, such as a.")
    length = structure.axis(member.name, bool(structure.symbols or free_symbols(at))).length
    if is_off(at, length):
        raise ModelError(
            f"at = {at} is off member {member.name}. Measure from {member.nodes[0]}, between 0 "
            f"and {length}."
        )
    return at


class Release:
    """`on` is a member and `at` a section of it, or `on` is a node and `at` "fx", "fy" or "m".

    The gap opens the way that a positive value of the force would open it.
    """

    def __init__(
        self, structure: Structure, quantity: str, on: str, at: Any, exact: bool = False
    ) -> None:
        self.quantity = keyword("quantity", quantity, QUANTITIES)
        self.member: Member | None = None
        self.model = structure.with_loads() if structure.loads else structure
        if self.quantity == "reaction":
            self.on = structure.node(on)
            if self.on not in structure.supports:
                others = listing(structure.supports, joint="or")
                raise ModelError(f"{on} has no support, so no reaction. Ask at {others}.")
            self.at: Any = keyword("reaction", "fy" if at is None else at, Reaction._fields)
            self.arithmetic = Arithmetic.of(self.model, exact)
        else:
            _check_is_not_node(structure, self.quantity, on)
            self.member = structure.member(on)
            self.on, at = self.member.name, _section(self.model, self.quantity, self.member, at)
            if free_symbols(at):  # a force of no size tells the model that the section is on it
                self.model = self.model.with_loads(Force(self.on, at=at, fy=0))
            self.arithmetic = Arithmetic.of(self.model, exact)
            self.at = self.arithmetic.position(at, self.arithmetic.axis(self.on).length)
        self._solve()

    def _solve(self) -> None:
        zeros, assembly = self.arithmetic.zeros, Assembly(self.arithmetic)
        gaps, moves = zeros(len(assembly.fixed)), zeros(assembly.size)
        if self.member:
            i = assembly.elements.index[self.on]
            L, one = assembly.elements.length[i], self.arithmetic.one
            # The stretch, and the turn of each end from the chord, of the member lying free.
            gaps[3 * i : 3 * i + 3] += {
                "axial": (-one, 0, 0),
                "shear": (0, -1 / L, -1 / L),
                "moment": (0, 1 - self.at / L, -self.at / L),
            }[self.quantity]
        else:
            i, j = assembly.elements.node_index[self.on], Reaction._fields.index(self.at)
            for held in (held for held in assembly.linkage.restraints if held.node == self.on):
                if held.stiffness is None:
                    moves[3 * i : 3 * i + 3] += [held.along[j] * part for part in held.along]
                else:
                    gaps[assembly.count + assembly.springs.index(held)] = held.along[j]
        self.acts = bool(gaps.any() or moves.any()) and not self._is_free_already()
        self.locked = assembly.dislocate(gaps, moves)
        self.solution = assembly.solve()

    def _is_free_already(self) -> bool:
        """Whether the section is at a hinge, for a moment, or at a slider, for a shear."""
        if not self.member:
            return False
        ends = self.at, tidy(self.at - self.arithmetic.axis(self.on).length)
        return any(
            is_zero(gap) and self.member.joint(node) == _FREED_BY.get(self.quantity)
            for node, gap in zip(self.member.nodes, ends, strict=True)
        )

    @property
    def is_spring(self) -> bool:
        """Whether it is the reaction of a spring, whose base is then what moves."""
        if self.member:
            return False
        return self.model.supports[self.on].springs[Reaction._fields.index(self.at)] is not None

    @property
    def is_couple(self) -> bool:
        return self.quantity == "moment" or (not self.member and self.at == "m")

    @property
    def force(self) -> Value:
        """What it takes to hold the gap open; zero if the released structure is a mechanism."""
        if self.member:
            return getattr(self.solution, self.quantity)(self.on, self.at)
        return getattr(self.solution.reaction(self.on), self.at)

    def shape(self, member: Member, way: str) -> Piecewise:
        """A member's "deflection" across its axis, or its "stretch" along it."""
        span = Span(self.arithmetic, member)
        curve = self.solution._build(way, span, [], True)
        if member.name != self.on or (way == "stretch") != (self.quantity == "axial"):
            return curve
        L, one, zero = span.length, self.arithmetic.one, self.arithmetic.zero
        step = Piecewise.step(one if self.quantity == "shear" else -one, self.at, L)
        gap, rise, turn = {
            "axial": (step, -one, zero),
            "shear": (step, one, zero),
            "moment": (step.integral(), self.at - L, -one),
        }[self.quantity]
        # The two parts then move as one to meet the nodes again, or at a slider to match its slope.
        first, second = (way != "stretch" and member.joint(n) == SLIDER for n in member.nodes)
        back = span.line(-rise) if first else span.line(0, -turn if second else -rise / L)
        return curve + gap + back

    def lift(self, node: str) -> Value:
        return self.solution.displacement(node).dy

    def rise(self, leg: Leg) -> Piecewise:
        """How far each point of a leg moves up. A bar's deck spans straight from joint to joint."""
        span = Span(self.arithmetic, leg.member)
        if leg.member.is_bar:
            first, second = map(self.lift, leg.member.nodes)
            return leg.laid(span.line(first, (second - first) / leg.length))
        first, *rest = (
            self.shape(leg.member, way) * part
            for way, part in (("deflection", span.cos), ("stretch", span.sin))
            if not is_zero(part)
        )
        return leg.laid(sum(rest, first))
