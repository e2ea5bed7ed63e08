"""Everything that follows by statics from the members' end moments and tensions."""

from __future__ import annotations

import copy
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np
import sympy as sp

from coursekit.analysis import peaks
from coursekit.analysis.algebra import tidy
from coursekit.analysis.arithmetic import Arithmetic, Array
from coursekit.analysis.diagrams import diagrams
from coursekit.analysis.elements import Elements
from coursekit.analysis.kinematics import Linkage
from coursekit.analysis.piecewise import Piecewise, UnknownOrder
from coursekit.analysis.spans import Span
from coursekit.display.scene import Scene
from coursekit.errors import ModelError, keyword, listing
from coursekit.model.checks import ROUND_OFF
from coursekit.model.formula import symbol
from coursekit.model.loads import Load
from coursekit.model.units import LENGTH
from coursekit.model.values import Value, convert, free_symbols, is_zero, read, substitute, x


class Reaction(NamedTuple):
    """The force and the anticlockwise couple on the structure, in global axes."""

    fx: Value
    fy: Value
    m: Value


class EndForces(NamedTuple):
    """The forces and anticlockwise moments on a member's two ends, in its local axes."""

    fx1: Value
    fy1: Value
    m1: Value
    fx2: Value
    fy2: Value
    m2: Value


class Forces:
    """Reactions, end forces and the N, V and M diagrams of a structure.

    Tension is positive, a positive moment stretches the local -y side, and V = dM/dx. Along a
    member, `at` is the distance from its first node. An array gives an array, and no `at` gives an
    expression in `ck.x`. At a jump, `side` is "right" (after it) or "left".
    """

    QUANTITIES: ClassVar[tuple[str, ...]] = ("axial", "shear", "moment")

    def __init__(
        self, elements: Elements, basic: Array, noise: float = 1e-13, locked: Array = None
    ) -> None:
        """`noise` is the round-off, relative to the largest force here or in `locked`."""
        self._elements, self._basic, self._arithmetic = elements, basic, elements.arithmetic
        self._noise, self._locked = noise, elements.fixed if locked is None else locked
        self._curves: dict[tuple[str, str], list[Piecewise]] = {}
        self._actions: dict[tuple[Any, ...], tuple[Piecewise, ...]] = {}
        self.structure = elements.arithmetic.model

    @staticmethod
    def _from_end_moments(
        arithmetic: Arithmetic,
        moments: Mapping[tuple[str, str], Value],
        tensions: Mapping[str, Value] | None = None,
        springs: Mapping[str, tuple[Value, Value]] | None = None,
    ) -> Forces:
        """Finish a hand method by statics, from clockwise moments keyed by (member, node).

        `tensions` holds the mean axial forces that the method knows, and `springs` the (fx, fy)
        that support springs put on nodes. The other axial forces come from the joints' equilibrium.
        """
        e, tensions = Elements(arithmetic), tensions or {}
        basic = arithmetic.array(
            [
                [tensions.get(m.name, 0), *(-moments.get((m.name, node), 0) for node in m.nodes)]
                for m in e.members
            ]
        )
        unbalanced = e.joint_loads() - e.on_nodes(e.end_forces(basic))
        for node, force in (springs or {}).items():
            unbalanced[3 * e.node_index[node] : 3 * e.node_index[node] + 2] += arithmetic.array(
                force
            )
        linkage = Linkage(
            arithmetic, [m for m in e.members if m.name not in tensions], imposed=False
        )
        basic[[e.index[m.name] for m in linkage.rigid], 0] = linkage.tensions(unbalanced)
        return Forces(e, basic)

    @cached_property
    def _in_floats(self) -> Self:
        """The same result with the nominal numbers for any symbols, which is what is drawn."""
        if not self._arithmetic.exact:
            return self
        model, twin = self.structure, copy.copy(self)
        numbers = {name: sp.Float(size) for name, size in model.nominal.items()}
        numeric = model.map(lambda value, *_: substitute(value, numbers), plain=False)
        for name in ("_end_forces", "_end_rows", "_reactions", "_moves"):
            vars(twin).pop(name, None)
        Forces.__init__(twin, Elements(Arithmetic(numeric)), self._approx(self._basic))
        if hasattr(self, "_raw_moves"):
            vars(twin)["_raw_moves"] = self._approx(self._raw_moves)
        return twin

    def _approx(self, values: Array) -> Array:
        return np.vectorize(self.structure.approx, otypes=[float])(values)

    def _clean(self, values: Array) -> Array:
        """Forces, three to a row, with what is only round-off set to zero."""
        if self._arithmetic.exact:
            return values
        e = self._elements
        arms = np.array([1, 1, e.length.max()])
        # A solution with no stated noise has stiffnesses far apart, and `locked` may dwarf it.
        locked = (abs(self._locked) / arms[[0, 2, 2]]).max() if self._noise else 0
        largest = max((abs(values) / arms).max(), locked, abs(e.end_loads).max())
        return np.where(abs(values) > max(self._noise, 1e-15) * largest * arms, values, 0.0)

    @cached_property
    def _end_forces(self) -> Array:
        return self._clean(self._elements.end_forces(self._basic).reshape(-1, 3)).reshape(-1, 6)

    @cached_property
    def _end_rows(self) -> list[list[Value]]:
        return self._end_forces.tolist()

    @cached_property
    def _reactions(self) -> Array:
        e = self._elements
        return self._clean((e.on_nodes(self._end_forces) - e.joint_loads()).reshape(-1, 3))

    def end_forces(self, member: str) -> EndForces:
        """The six forces on a member in its local axes: x, y and moment at each end.

        >>> ck.example("table-cantilever-tip-load").solve().end_forces("AB")
        EndForces(fx1=0, fy1=P, m1=L*P, fx2=0, fy2=-P, m2=0)
        """
        place = self._elements.index.get(member) if type(member) is str else None
        if place is None:
            place = self._elements.index[self.structure.member(member).name]
        row = self._end_rows[place]
        return tuple.__new__(EndForces, map(tidy, row) if self._arithmetic.exact else row)

    def end_moment(self, near: str, far: str) -> Value:
        """The moment on the member from `near` to `far`, at `near`: **clockwise** is positive.

        >>> ck.example("two-span-fixed-ends").solve().end_moment("A", "B")
        -5*L**2*w/48
        """
        member = self.structure.member_between(near, far)
        row = self._end_rows[self._elements.index[member.name]]
        return tidy(-row[2 if str(near) == member.nodes[0] else 5])

    def reaction(self, node: str) -> Reaction:
        """What a support, springs included, puts on the structure: global axes, anticlockwise.

        >>> ck.example("table-simple-uniform").solve().reaction("A")
        Reaction(fx=0, fy=L*w/2, m=0)
        """
        supports, node = self.structure.supports, self.structure.node(node)
        if node not in supports:
            raise ModelError(
                f"{node} has no support, so no reaction. Ask at {listing(supports, joint='or')}."
            )
        support, zero = supports[node], self._arithmetic.zero
        fx, fy, m = self._reactions[self._elements.node_index[node]]
        if not (support.resists("x") and support.resists("y")):
            cos, sin = self._arithmetic.turn(support.angle)
            ux, uy = (
                (cos, sin)
                if support.resists("x")
                else (-sin, cos)
                if support.resists("y")
                else (zero, zero)
            )
            fx, fy = (fx * ux + fy * uy) * ux, (fx * ux + fy * uy) * uy
        return Reaction(tidy(fx), tidy(fy), tidy(m) if support.resists("rotation") else zero)

    def axial(self, member: str, at: Any = None, side: str = "right") -> Any:
        """The axial force; tension is positive.

        >>> ck.example("energy-two-bars").solve().axial("BC", 0)
        3*P/5
        """
        return self._along("axial", member, at, side)

    def shear(self, member: str, at: Any = None, side: str = "right") -> Any:
        """The shear force, V = dM/dx.

        >>> ck.example("table-simple-centre-load").solve().shear("AB", "L/2", side="left")
        P/2
        """
        return self._along("shear", member, at, side)

    def moment(self, member: str, at: Any = None, side: str = "right") -> Any:
        """The bending moment; positive stretches the local -y side, so sags a beam.

        >>> ck.example("table-simple-uniform").solve().moment("AB")
        L*w*x/2 - w*x**2/2
        """
        return self._along("moment", member, at, side)

    def _build(self, quantity: str, span: Span, loads: Sequence[Load], ends: bool) -> Piecewise:
        """The part of a quantity that is due to some loads and, if `ends`, to the end forces."""
        return self._statics(span, loads, ends)[Forces.QUANTITIES.index(quantity)]

    def _statics(self, span: Span, loads: Sequence[Load], ends: bool) -> tuple[Piecewise, ...]:
        if (key := (span.member.name, ends, *map(id, loads))) not in self._actions:
            start = self.end_forces(span.member.name)[:3] if ends else [self._arithmetic.zero] * 3
            self._actions[key] = span.actions(start, loads)
        return self._actions[key]

    def _parts(self, quantity: str, member: str) -> list[Piecewise]:
        """Functions that add up to a quantity: one, unless the order of the loads is unknown."""
        if (quantity, member) not in self._curves:
            span = Span(self._arithmetic, self.structure.members[member])
            try:
                parts = [self._build(quantity, span, span.loads, True)]
            except UnknownOrder:
                parts = [self._build(quantity, span, [load], False) for load in span.loads]
                parts.append(self._build(quantity, span, [], True))
            self._curves[quantity, member] = parts
        return self._curves[quantity, member]

    def _curve(self, quantity: str, member: str) -> Piecewise:
        first, *rest = self._parts(quantity, member)
        return sum(rest, first)

    def _along(self, quantity: str, member: str, at: Any, side: str) -> Any:
        member, side = self.structure.member(member).name, keyword("side", side, ("left", "right"))
        parts = self._parts(quantity, member)
        if at is None or (isinstance(at, sp.Symbol) and at.name == x.name):
            return sp.Add(*(part.expression(side) for part in parts))
        if isinstance(at, list | tuple | range | np.ndarray):
            values = [
                self._along(quantity, member, place, side)
                for place in np.ravel(np.array(at, object))
            ]
            return self._arithmetic.array(values).reshape(np.shape(at))
        at = convert(read(at, "at"), LENGTH, self.structure.unit_system, "at")
        if free_symbols(at) and not self._arithmetic.exact:
            return self._along(quantity, member, None, side).subs(symbol("x"), at)
        at = self._arithmetic.position(at, length := parts[0].breaks[-1])
        ratio = tidy(at / length)
        if (
            (ratio.is_negative or tidy(1 - ratio).is_negative)
            if self._arithmetic.exact
            else not -ROUND_OFF <= ratio <= 1 + ROUND_OFF
        ):
            raise ModelError(
                f"at = {at} is off member {member}. Measure from "
                f"{self.structure.members[member].nodes[0]}, between 0 and {length}."
            )
        return tidy(sum(part(at, side) for part in parts))

    def extremes(self, quantity: str, member: str | None = None) -> peaks.Extremes:
        """The exact `max` and `min` of a quantity, each with its `value`, `member` and `at`.

        >>> ck.example("table-simple-uniform").solve().extremes("moment").max
        Peak(value=L**2*w/8, member='AB', at=L/2)
        """
        quantity = keyword("quantity", quantity, self.QUANTITIES)
        names = self.structure.members if member is None else [self.structure.member(member).name]
        return peaks.extremes({name: self._curve(quantity, name) for name in names}, self.structure)

    def strain_energy(self, breakdown: bool = False) -> Any:
        """The energy stored in members and springs.

        With `breakdown`, a dict from each member or sprung node to a dict from "axial", "bending",
        "shear" or "spring" to its share.

        >>> ck.example("table-cantilever-tip-load").solve().strain_energy(breakdown=True)
        {'AB': {'bending': L**3*P**2/(6*EI)}}
        """
        number, shares = self._arithmetic.number, dict[str, dict[str, Value]]()
        for name, member in self.structure.members.items():
            span, shares[name] = Span(self._arithmetic, member), {}
            for action, quantity, key in (
                ("axial", "axial", "EA"),
                ("bending", "moment", "EI"),
                ("shear", "shear", "GAs"),
            ):
                if not is_zero((compliance := span.compliance(key)).pieces[0][0]):
                    force = self._curve(quantity, name)
                    shares[name]["spring" if member.k else action] = tidy(
                        (force * force * compliance).total() / 2
                    )
            ends = zip(member.nodes, self.end_forces(name)[2::3], strict=True)
            if coils := [
                m**2 / (2 * number(member.kr(node))) for node, m in ends if member.kr(node)
            ]:
                shares[name]["spring"] = tidy(sum(coils))
        for node, support in self.structure.supports.items():
            (fx, fy, m), (cos, sin) = self.reaction(node), self._arithmetic.turn(support.angle)
            forces = zip(
                (fx * cos + fy * sin, fy * cos - fx * sin, m), support.springs, strict=True
            )
            if coils := [force**2 / (2 * number(k)) for force, k in forces if k is not None]:
                shares[node] = {"spring": tidy(sum(coils))}
        return (
            shares
            if breakdown
            else tidy(
                sum((u for share in shares.values() for u in share.values()), self._arithmetic.zero)
            )
        )

    def diagrams(self, *panels: str) -> Scene:
        """Loads and reactions, N, V, M and the deflected shape, with their peaks labelled.

        Name some of "loads", "axial", "shear", "moment" and "deflection" to draw only those.
        Moments are drawn on the side in tension.

        >>> "wL²/8" in ck.example("table-simple-uniform").solve().diagrams("moment").svg()
        True
        """
        return diagrams(self, panels)
