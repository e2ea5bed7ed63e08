"""One member and the loads along it, as piecewise functions in its local axes."""

from __future__ import annotations

from collections.abc import Sequence

from coursekit.analysis.algebra import tidy
from coursekit.analysis.arithmetic import Arithmetic
from coursekit.analysis.piecewise import Piecewise
from coursekit.model.checks import to_local
from coursekit.model.loads import Distributed, Force, Load, Misfit, Moment, Temperature
from coursekit.model.members import Member
from coursekit.model.values import Value, exact, is_zero, varies


class Span:
    def __init__(self, arithmetic: Arithmetic, member: Member) -> None:
        self.arithmetic, self.member = arithmetic, member
        self.length, self.cos, self.sin = arithmetic.axis(member.name)
        self.loads = arithmetic.model.loads_on[member.name]

    def line(self, first: Value, slope: Value | None = None) -> Piecewise:
        """A constant or a straight line along the member."""
        terms = [self.arithmetic.number(term) for term in (first, slope) if term is not None]
        return Piecewise([self.arithmetic.zero, self.length], [terms])

    def compliance(self, key: str) -> Piecewise:
        """1/EI, 1/EA or 1/GAs along the member; zero where there is no such strain."""
        stiffness, number = getattr(self.member, key), self.arithmetic.number
        if key == "EA" and self.member.k is not None:
            stiffness = number(self.member.k) * self.length
        if varies(stiffness):
            return Piecewise.of(1 / stiffness, self.arithmetic.zero, self.length)
        return self.line(0 if stiffness is None else 1 / number(stiffness))

    def position(self, at: Value) -> Value:
        return self.length if at is None else self.arithmetic.position(at, self.length)

    def point_force(self, load: Force) -> tuple[Value, Value]:
        """A force's components along and across the member."""
        number = self.arithmetic.number
        return to_local(number(load.fx), number(load.fy), load.axes, self.cos, self.sin)

    def intensity(self, load: Distributed) -> tuple[Piecewise, Piecewise]:
        """A spread load's components along and across the member."""
        start, end = self.position(load.start), self.position(load.end)

        def component(q: Value) -> Piecewise:
            if not isinstance(q, tuple):
                return Piecewise.of(exact(q) if self.arithmetic.exact else q, start, end)
            first, last = map(self.arithmetic.number, q)
            return Piecewise([start, end], [(first, tidy((last - first) / (end - start)))])

        along, across = to_local(
            component(load.qx), component(load.qy), load.axes, self.cos, self.sin
        )
        return along.padded(self.arithmetic.zero, self.length), across.padded(
            self.arithmetic.zero, self.length
        )

    def actions(
        self, start: Sequence[Value], loads: Sequence[Load]
    ) -> tuple[Piecewise, Piecewise, Piecewise]:
        """N, V and M by statics, from the three forces on the first end and some of the loads."""
        axial, shear, couples = self.line(-start[0]), self.line(start[1]), self.line(-start[2])
        for load in loads:
            if isinstance(load, Distributed):
                along, across = self.intensity(load)
                axial, shear = axial - along.integral(), shear + across.integral()
            elif isinstance(load, Force):
                at, (fx, fy) = self.position(load.at), self.point_force(load)
                if not is_zero(fx):
                    axial -= Piecewise.step(fx, at, self.length)
                if not is_zero(fy):
                    shear += Piecewise.step(fy, at, self.length)
            elif isinstance(load, Moment):
                m = self.arithmetic.number(load.m)
                couples -= Piecewise.step(m, self.position(load.at), self.length)
        return axial, shear, shear.integral() + couples

    def work(self, load: Load, along: Piecewise, across: Piecewise) -> Value:
        """The work that one load does when the member moves in these shapes."""
        if isinstance(load, Distributed):
            qx, qy = self.intensity(load)
            return tidy((qx * along + qy * across).total())
        if isinstance(load, Force):
            at, (fx, fy) = self.position(load.at), self.point_force(load)
            return tidy(fx * along(at) + fy * across(at))
        if isinstance(load, Moment):
            return tidy(
                self.arithmetic.number(load.m) * across.derivative()(self.position(load.at))
            )
        return self.arithmetic.zero

    def imposed(self, loads: Sequence[Load]) -> tuple[Value, Value]:
        """The stretch, and the sagging curvature, that heat and misfit would cause freely."""
        number = self.arithmetic.number
        stretch = curvature = self.arithmetic.zero
        for load in loads:
            if isinstance(load, Misfit):
                stretch += number(load.length)
            elif isinstance(load, Temperature) and load.change is not None:
                stretch += number(load.alpha) * number(load.change) * self.length
            elif isinstance(load, Temperature):
                alpha, top, bottom, depth = map(
                    number, (load.alpha, load.top, load.bottom, load.depth)
                )
                stretch += alpha * (top + bottom) / 2 * self.length
                curvature += alpha * (bottom - top) / depth
        return stretch, curvature
