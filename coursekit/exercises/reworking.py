"""Solutions with a slip built in. Each stands in for `r` in an exercise's expressions."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from coursekit.analysis.algebra import settle, tidy
from coursekit.analysis.solution import Displacement
from coursekit.methods.distribution.joints import Joints
from coursekit.methods.linear import KNOWN, Linear, combine
from coursekit.methods.skeleton import End, Skeleton
from coursekit.methods.slope_deflection.equations import Equations
from coursekit.methods.slope_deflection.method import SlopeDeflection
from coursekit.model.loads import Load
from coursekit.model.values import Value
from coursekit.structure import Structure

# A load's fixed-end moment as it was written down, from the true ones at this end and the far end.
Misread = Callable[[Load, Value, Value], Value]


class _Slipped(Equations):
    def __init__(
        self, frame: Skeleton, misread: Misread, carry: int, softened: bool, released: bool
    ) -> None:
        self._misread, self._carry = misread, carry
        self._softened, self._released = softened, released
        super().__init__(frame, modified=True)

    def _choose_unknowns(self) -> None:
        frame, terms = self.frame, self.frame.fixed_end_terms
        for end in terms:
            each = zip(frame.spans[end.member].loads, terms[end], terms[end.other], strict=True)
            written = (self._misread(load, near.value, far.value) for load, near, far in each)
            frame.fixed_end[end] = settle(frame.arithmetic.zero, *written)
        super()._choose_unknowns()

    def _member_equation(self, end: End) -> Linear:
        terms: list[tuple[Value, Linear]] = [(1, super()._member_equation(end))]
        across = self.frame.stiffness[end][1]
        if end in self.pinned:
            return terms[0][1]
        if end.other not in self.pinned:
            return combine(*terms, ((self._carry - 1) * across, self.turn[end.other]))
        if not self._softened:
            extra = self.carry_over(end.other) * across
            terms += [(extra, self.turn[end]), (-extra, self.chord(end.member))]
        if not self._released:
            terms.append((-1, {KNOWN: self._release(end)}))
        return combine(*terms)

    def carry_over(self, end: End) -> Value:
        near, across = self.frame.stiffness[end]
        return tidy(across / near)

    def _release(self, end: End) -> Value:
        """What releasing the pinned far end carries over to this one."""
        far = end.other
        return self.carry_over(far) * (self.pinned[far] - self.frame.fixed_end[far])


class Reworked(SlopeDeflection):
    """The joints balanced as by hand. With no options it is right.

    `carry` multiplies what is carried over. Beside a pinned end, `softened` takes 3EI/L for 4EI/L,
    and `released` corrects the fixed-end moment.
    """

    def __init__(
        self,
        structure: Structure,
        misread: Misread = lambda load, near, far: near,
        carry: int = 1,
        softened: bool = True,
        released: bool = True,
    ) -> None:
        self._slips = misread, carry, softened, released
        super().__init__(structure, modified=True)

    def _set_up(self, frame: Skeleton, modified: bool) -> Equations:
        self._frame, self._slipped = frame, _Slipped(frame, *self._slips)
        return self._slipped

    def _end_at(self, near: str, far: str) -> End:
        return End(self.structure.member_between(near, far).name, near, far)

    def factor(self, near: str, far: str, modified: bool = True) -> Value:
        return Joints(self._frame, modified).factor[self._end_at(near, far)]

    def fixed_end(self, near: str, far: str, settled: bool = False, pin: bool = False) -> Value:
        """Of the loads; or with the supports `settled` too, or with a far `pin` released."""
        end = self._end_at(near, far)

        def locked(end: End) -> Value:
            own, across = self._frame.stiffness[end]
            turns = (self._slipped.turn.get(e, {}).get(KNOWN, 0) for e in (end, end.other))
            chord = self._frame.imposed.chords[end.member]
            moved = own * next(turns) + across * next(turns) - (own + across) * chord
            return self._frame.fixed_end[end] + moved * int(settled)

        if pin and end in self._slipped.pinned:
            return self._slipped.pinned[end]
        if pin and end.other in self._slipped.pinned:
            change = self._slipped.pinned[end.other] - locked(end.other)
            return settle(locked(end), self._slipped.carry_over(end.other) * change)
        return tidy(locked(end))

    def chord(self, member: str) -> Value:
        return self._slipped.value(self._slipped.chord(member))

    def displacement(self, node: str) -> Displacement:
        sizes = [1, *(self._slipped.sizes[key] for key in self._slipped.sways)]
        modes = list(zip(sizes, (self._frame.imposed, *self._frame.modes), strict=True))
        dx, dy = (settle(*(size * mode.moves[node][i] for size, mode in modes)) for i in (0, 1))
        return Displacement(
            dx,
            dy,
            -self._slipped.value(self._slipped.turn[node]) if node in self._slipped.turn else None,
        )


class Moved:
    """A solution in which some nodes' displacements were found wrongly."""

    def __init__(self, solution: Any, changes: dict[str, dict[str, Value]]) -> None:
        self._solution, self._changes = solution, changes

    def displacement(self, node: str) -> Displacement:
        return self._solution.displacement(node)._replace(**self._changes.get(node, {}))


class EqualShares:
    """The portal method's moments, had a regular frame's columns all taken the same shear."""

    def __init__(self, estimate: Any) -> None:
        self._estimate, self._points = estimate, estimate.structure.points

    def end_moment(self, near: str, far: str) -> Value:
        lines = sorted({self._points[foot][0] for foot in self._estimate.structure.supports})
        outer = self._points[near][0] in (lines[0], lines[-1])
        return self._estimate.end_moment(near, far) * (1 + outer) * (len(lines) - 1) / len(lines)


class Half:
    """A half structure's end moments, by the names that they have in the whole."""

    def __init__(self, half: Structure, whole: Structure) -> None:
        self._solution, self._half, self._whole = half.solve(), half, whole

    def end_moment(self, near: str, far: str) -> Value:
        if far not in self._half.nodes:  # the axis cuts this member, at a new node
            beyond = (member.far(near) for member in self._half.members_at[near])
            far = next((node for node in beyond if node not in self._whole.nodes), far)
        return self._solution.end_moment(near, far)
