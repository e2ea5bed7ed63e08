"""The energy of the primary structure as a function of the redundants, and where it is least."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations_with_replacement
from typing import NamedTuple

from coursekit.analysis.algebra import settle
from coursekit.analysis.arithmetic import Array
from coursekit.analysis.kinematics import restraints
from coursekit.analysis.piecewise import Piecewise
from coursekit.analysis.spans import Span
from coursekit.methods.flexibility.integrals import ACTIONS, is_strained
from coursekit.methods.flexibility.primary import Primary, State
from coursekit.model.values import Value, is_zero


class _Action(NamedTuple):
    """The moment, shear or tension F along a member, whose energy is ∫F²/(2·stiffness) dx.

    The redundants reach it only through the member's tension and end moments. `shapes` holds the
    change in F for a unit change in each of those, by its place among the unknowns of statics.
    """

    kind: str
    member: str
    compliance: Piecewise
    shapes: dict[int, Piecewise]


class Energy:
    """U* = U*(0) + linear·X + ½ X·square·X, since every force is linear in the redundants X.

    U* is the strain energy, plus the work of the internal forces through any heat or misfit, less
    that of the reactions through any settlement. So ∂U*/∂X = linear + square·X.
    """

    def __init__(self, primary: Primary) -> None:
        self._primary, arithmetic = primary, primary.arithmetic
        self._changes = primary.units.astype(bool).any(axis=1)
        self._actions, self._springs = list(self._find_actions()), list(self._find_springs())
        entries = [(row, row, 1 / k) for row, k in self._springs]
        for _, _, compliance, shapes in self._actions:
            for i, j in combinations_with_replacement(shapes, 2):
                integral = (shapes[i] * shapes[j] * compliance).total()
                entries += [(i, j, integral), (j, i, integral)][: 1 + (i != j)]
        rows, columns, values = ([entry[i] for entry in entries] for i in range(3))
        second = arithmetic.matrix(rows, columns, values, (primary.statics.size,) * 2)
        # The chain rule, from the unknowns of statics to the redundants.
        self.square = primary.work(primary.units, arithmetic.dot(second, primary.units))

    def _find_actions(self) -> Iterator[_Action]:
        for i, member in enumerate(self._primary.statics.elements.members):
            span = Span(self._primary.arithmetic, member)
            N, M1, M2, rate = 3 * i, 3 * i + 1, 3 * i + 2, 1 / span.length
            lines: dict[str, dict[int, tuple[Value, ...]]] = {
                "moment": {M1: (-1, rate), M2: (0, rate)},
                "shear": {M1: (rate,), M2: (rate,)},
                "axial": {N: (1,)},
            }
            for kind, key in ACTIONS.items():
                changing = [row for row in lines[kind] if self._changes[row]]
                if changing and is_strained(member, kind):
                    shapes = {row: span.line(*lines[kind][row]) for row in changing}
                    yield _Action(kind, member.name, span.compliance(key), shapes)

    def _find_springs(self) -> Iterator[tuple[int, Value]]:
        """The stiffness of each connection and support that stores S²/(2k), by the place of S."""
        statics, number = self._primary.statics, self._primary.arithmetic.number
        for i, member in enumerate(statics.elements.members):
            for row, node in enumerate(member.nodes, 3 * i + 1):
                if member.kr(node) is not None:
                    yield row, number(member.kr(node))
        for row, hold in enumerate(statics.holds, statics.first_hold):
            if hold.restraint.stiffness is not None:
                yield row, hold.restraint.stiffness

    def _imposed(self, released: State) -> Iterator[tuple[int, Value]]:
        """The derivatives of N·e + κ∫M dx for each member, and of -R·δ for each support."""
        arithmetic, statics = released.elements.arithmetic, self._primary.statics
        for i, member in enumerate(statics.elements.members):
            span = Span(arithmetic, member)
            stretch, curvature = span.imposed(span.loads)
            turn = curvature * span.length / 2
            yield from enumerate((stretch, -turn, turn), 3 * i)
        yield from enumerate((-held.ground for held in restraints(arithmetic)), statics.first_hold)

    def linear(self, released: State) -> Array:
        """∂U*/∂X with the redundants at zero, for one loading of the primary structure."""
        primary = self._primary
        slopes = primary.arithmetic.zeros(primary.statics.size, 1)
        for kind, member, compliance, shapes in self._actions:
            strains = [force * compliance for force in released.forces._parts(kind, member)]
            for row, shape in shapes.items():
                slopes[row] += settle(*((strain * shape).total() for strain in strains))
        for row, k in self._springs:
            slopes[row] += released.values[row] / k
        for row, slope in self._imposed(released) if primary.releases else ():
            if not is_zero(slope):
                slopes[row] += slope
        return primary.work(primary.units, slopes)[:, 0]
