"""The loads across a straight beam, placed by their distance from its left end."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import sympy as sp

from coursekit.analysis.algebra import settle, tidy
from coursekit.analysis.piecewise import Piecewise
from coursekit.display.notation import tex_name
from coursekit.errors import MethodError
from coursekit.methods.beams.line import Line
from coursekit.model.checks import to_local
from coursekit.model.loads import Distributed, Force, Moment
from coursekit.model.values import Value, x


class Place(NamedTuple):
    """A distance from the left end. `rank` is 2i at node i, and 2i + 1 inside the span after it."""

    rank: int
    at: Value

    def side_of(self, other: Place) -> int:
        """1 if this is to the right of the other, -1 if to the left, and 0 if they are one."""
        if self.rank != other.rank:
            return 1 if self.rank > other.rank else -1
        gap = settle(self.at, -other.at)
        if isinstance(gap, sp.Basic) and gap and not (gap.is_positive or gap.is_negative):
            raise MethodError(
                f"The symbols do not say whether {self.at} or {other.at} comes first, and the "
                "table has a different formula on each side of a load. Write one in terms of the "
                "other, such as a and a + b, put in numbers with subs, or use ck.conjugate_beam."
            )
        return 0 if not gap else 1 if gap > 0 else -1


def node_place(line: Line, i: int) -> Place:
    return Place(2 * i, line.stations[i])


def span_place(line: Line, i: int, at: Value) -> Place:
    """The point at a distance from the first node of span i's member."""
    length = line.spans[i].length
    along = at if line.signs[i] > 0 else settle(length, -at)
    if not along or not settle(length, -along):
        return node_place(line, i + bool(along))
    return Place(2 * i + 1, tidy(line.stations[i] + along))


class Point(NamedTuple):
    """An upward force and an anticlockwise couple; `cause` says why, if it is not a plain load."""

    place: Place
    force: Value
    couple: Value
    cause: str = ""

    def about(self, at: Value) -> tuple[Value, Value]:
        """The same load as a force and a couple at another distance."""
        return self.force, settle(self.couple, self.force * (self.place.at - at))


class Spread(NamedTuple):
    """An upward load per length `q`, a formula in x, where x runs `way` (1 or -1) from `origin`."""

    start: Place
    end: Place
    q: sp.Expr
    origin: Value
    way: int

    @property
    def is_linear(self) -> bool:
        return bool(self.q.is_polynomial(x)) and not self.q.diff(x, 2)

    def _value(self, value: sp.Expr) -> Value:
        return tidy(value if isinstance(self.origin, sp.Basic) else float(value))

    def intensity(self, at: Value) -> Value:
        terms = sp.Add.make_args(self.q)
        here = {x: self.way * (at - self.origin) + sp.S.Zero}
        return settle(*(self._value(term.xreplace(here)) for term in terms))

    def integral(self, weight: sp.Expr, start: Value, end: Value) -> Value:
        """The integral of q times a polynomial, in which x is the distance from the left end."""
        limits = [tidy(self.way * (at - self.origin)) for at in (start, end)][:: self.way]
        own = sp.expand(weight.xreplace({x: self.origin + self.way * x}))
        return tidy((Piecewise.of(self.q, *limits) * Piecewise.of(own, *limits)).total())

    def about(self, at: Value) -> tuple[Value, Value]:
        force, couple = (
            self.integral(arm, self.start.at, self.end.at) for arm in (sp.S.One, x - at)
        )
        return force, couple


def node_loads(line: Line, i: int) -> Iterator[Point]:
    return (Point(node_place(line, i), *load[1:]) for load in line.node_loads(i))


def span_loads(line: Line, i: int) -> Iterator[Point | Spread]:
    span, sign = line.spans[i], line.signs[i]
    number, zero = line.arithmetic.number, line.arithmetic.zero
    for load in span.loads:
        if isinstance(load, Force | Moment):
            force = sign * span.point_force(load)[1] if isinstance(load, Force) else zero
            couple = number(load.m) if isinstance(load, Moment) else zero
            yield Point(span_place(line, i, span.position(load.at)), tidy(force), couple)
        elif isinstance(load, Distributed):
            start, end = span.position(load.start), span.position(load.end)
            parts = []
            for q in (load.qx, load.qy):
                if isinstance(q, tuple):
                    first, last = map(number, q)
                    q = first + tidy((last - first) / (end - start)) * (x - start)
                parts.append(q if isinstance(q, sp.Basic) else number(q) + sp.S.Zero)
            across = sp.expand_mul(
                sign * to_local(parts[0], parts[1], load.axes, span.cos, span.sin)[1]
            )
            left, right = [span_place(line, i, at) for at in (start, end)][::sign]
            if across:
                yield Spread(left, right, across, line.stations[i + (sign < 0)], sign)
    if curvature := sign * span.imposed(span.loads)[1]:
        # Two opposite couples bend the member between them just as the heat does.
        couple, cause = (
            tidy(number(span.member.EI) * curvature),
            f"heat in ${tex_name(span.member.name)}$",
        )
        yield Point(node_place(line, i), zero, -couple, cause)
        yield Point(node_place(line, i + 1), zero, couple, cause)


def joined(loads: Iterable[Point | Spread]) -> list[Point | Spread]:
    """The loads, with a straight-line load that runs on past a node taken as one."""
    found: list[Point | Spread] = []
    for load in loads:
        before = (i for i, other in enumerate(found) if _continues(other, load))
        if (i := next(before, None)) is None:
            found.append(load)
        elif isinstance(first := found[i], Spread) and isinstance(load, Spread):
            found[i] = first._replace(end=load.end)
    return found


def _continues(first: Point | Spread, second: Point | Spread) -> bool:
    return (
        isinstance(first, Spread)
        and isinstance(second, Spread)
        and first.end == second.start
        and first.is_linear
        and second.is_linear
        and not any(settle(first.intensity(p.at), -second.intensity(p.at)) for p in second[:2])
    )


def total(loads: Iterable[Point | Spread], at: Value) -> tuple[Value, Value]:
    """The force and the couple at a distance that are equivalent to some loads."""
    parts = [load.about(at) for load in loads]
    return settle(at * 0, *(part[0] for part in parts)), settle(
        at * 0, *(part[1] for part in parts)
    )
