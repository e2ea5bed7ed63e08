"""Match each load on a simple span or a cantilever to rows of the beam table, and read them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

import sympy as sp

from coursekit.analysis.algebra import settle, tidy
from coursekit.methods.beams.loading import Place, Point, Spread
from coursekit.methods.beams.table import EI, L, a, b, lettered, table_row, xi
from coursekit.model.formula import evaluate
from coursekit.model.values import Value, symbols, x

P, w, M0 = symbols("P w M0")
HALF = sp.S.Half


class Base(NamedTuple):
    """A length of one stiffness: a simple span, or a cantilever with its wall at `root`."""

    root: Place
    tip: Place
    EI: Value
    cantilever: bool

    @property
    def way(self) -> int:
        return self.tip.side_of(self.root)

    @property
    def length(self) -> Value:
        return self.distance(self.tip)

    def distance(self, place: Place) -> Value:
        return tidy(self.way * settle(place.at, -self.root.at))

    def mirrored(self) -> Base:
        return self._replace(root=self.tip, tip=self.root)

    def is_middle(self, place: Place) -> bool:
        return not settle(2 * self.distance(place), -self.length)


class Reading(NamedTuple):
    """A formula of the table, or several with the limits of their integrals, and its value."""

    formulas: Sequence[tuple[sp.Expr, tuple[Value, Value] | None]]
    given: dict[sp.Symbol, Value]
    value: Value


@cache
def _formula(row: int, couple: bool, piece: int, order: int, at: sp.Expr, way: int) -> sp.Expr:
    """A row's deflection (order 0) or slope (order 1), seen from the front or in a mirror."""
    curve = table_row(row)._pieces[piece]
    if couple:  # two opposite forces, close together
        curve = M0 * curve.diff(b) / P
    return lettered((way * curve.diff(x) if order else curve).xreplace({x: at}))


@cache
def _unit_force(cantilever: bool, piece: int, order: int, way: int) -> sp.Expr:
    """The same for a unit force at ξ: before it in piece 0, and past it in piece -1."""
    if cantilever:
        curve = table_row(7)._pieces[0]
        straight = curve.subs(x, L) + curve.diff(x).subs(x, L) * (x - L)
        curve = (straight if piece else curve).xreplace({L: xi})
    else:
        curve = table_row(2)._pieces[piece].xreplace({b: L - xi})
    return sp.factor((way * curve.diff(x) if order else curve) / P)


@dataclass(eq=False)
class Case:
    """One `row` of the table, with `sizes` for its letters, that stands for `load` on `base`.

    Without sizes, the row's force is integrated along the load. The formula changes at `split`.
    """

    row: int
    base: Base
    load: Point | Spread
    sizes: dict[sp.Symbol, Value] = field(default_factory=dict)
    split: Place | None = None

    @property
    def is_inner_couple(self) -> bool:
        return self.row == 2 and M0 in self.sizes

    def read(self, place: Place, order: int) -> Reading:
        """The deflection (order 0) or the slope (order 1) at a place on the base."""
        base, at = self.base, self.base.distance(place)
        given = self.sizes | {L: base.length, x: at, EI: base.EI}
        if isinstance(self.load, Spread) and not self.sizes:
            return self._integrate(self.load, place, order, given)
        side = place.side_of(self.split) * base.way if self.split else -1
        named = (n * L for n in (0, HALF, 1) if not settle(at, -_like(n, at) * base.length))
        spot = L - b if side == 0 and self.row == 2 else next(named, x)
        formula = _formula(self.row, self.is_inner_couple, -(side > 0), order, spot, base.way)
        value = formula.xreplace(given) if isinstance(at, sp.Basic) else evaluate(formula, given)
        return Reading([(formula, None)], given, tidy(value))

    def _integrate(
        self, load: Spread, place: Place, order: int, given: dict[sp.Symbol, Value]
    ) -> Reading:
        base, formulas, values = self.base, [], []
        ends = [load.start, load.end]
        inside = place.side_of(load.start) > 0 > place.side_of(load.end)
        for start, end in [(load.start, place), (place, load.end)] if inside else [ends]:
            past = place.side_of(end) >= 0 if base.way > 0 else place.side_of(start) <= 0
            kernel = _unit_force(base.cantilever, -past, order, base.way)
            swaps = {key: size + sp.S.Zero for key, size in given.items()}
            weight = kernel.xreplace(swaps | {xi: base.way * (x - base.root.at)})
            values.append(-load.integral(weight, start.at, end.at))
            near, far = [base.distance(start), base.distance(end)][:: base.way]
            formulas.append((kernel, (near, far)))
        own = load.way * (base.root.at - load.origin + base.way * xi)
        downward = sp.expand_mul(-load.q.xreplace({x: own}))
        return Reading(formulas[:: base.way], {w: downward} | given, settle(*values))


def _like(ratio: Value, other: Value) -> Value:
    return ratio if isinstance(other, sp.Basic) else float(ratio)


def _ramp(base: Base, start: Place, end: Place, first: Value, last: Value) -> Spread:
    """An upward load that runs in a straight line from one place to another."""
    length = base.distance(end) - base.distance(start)
    left, right = [start, end][:: base.way]
    return Spread(left, right, first + tidy((last - first) / length) * x, start.at, base.way)


def on_simple_span(base: Base, load: Point | Spread) -> Iterator[Case]:
    if isinstance(load, Spread):
        yield from _spread_on_simple_span(base, load)
        return
    place, zero = load.place, base.length * 0
    arms = {a: base.distance(place), b: base.mirrored().distance(place)}
    if load.force and all(arms.values()):
        row, sizes = (1, {}) if base.is_middle(place) else (2, arms)
        yield Case(row, base, load._replace(couple=zero), {P: -load.force} | sizes, place)
    if load.couple and all(arms.values()):
        yield Case(2, base, load._replace(force=zero), {M0: load.couple} | arms, place)
    elif load.couple:
        base = base if arms[a] else base.mirrored()
        yield Case(3, base, load._replace(force=zero), {M0: base.way * load.couple})


def _spread_on_simple_span(base: Base, load: Spread) -> Iterator[Case]:
    first, last = (load.intensity(place.at) for place in load[:2])
    left, right = load.start == base.root, load.end == base.tip
    rise, inner = settle(last, -first), load.end if left else load.start
    if load.is_linear and left and right:
        if not last:  # a triangle that falls to the right
            base, first, rise = base.mirrored(), last, first
        if first:
            yield Case(4, base, _ramp(base, base.root, base.tip, first, first), {w: -first})
        if rise:
            yield Case(6, base, _ramp(base, base.root, base.tip, rise * 0, rise), {w: -rise})
    elif load.is_linear and not rise and (left or right) and base.is_middle(inner):
        yield Case(5, base if left else base.mirrored(), load, {w: -first}, inner)
    else:
        yield Case(2, base, load)


def on_cantilever(base: Base, load: Point | Spread) -> Iterator[Case]:
    """Past a load the cantilever is straight, so a case's base need only reach the load's end."""
    if isinstance(load, Point):
        loaded, zero = base._replace(tip=load.place), base.length * 0
        force, couple = load._replace(couple=zero), load._replace(force=zero)
        if load.force and base.is_middle(load.place):
            yield Case(8, base, force, {P: -load.force}, load.place)
        elif load.force:
            yield Case(7, loaded, force, {P: -load.force})
        if load.couple:
            yield Case(10, loaded, couple, {M0: base.way * load.couple})
        return
    near, far = [load.start, load.end][:: base.way]
    first, last, loaded = load.intensity(near.at), load.intensity(far.at), base._replace(tip=far)
    fall = settle(first, -last)
    if not load.is_linear or (fall and near != base.root):
        yield Case(7, loaded, load)
        return
    # A uniform load that starts out along the beam is one from the wall, less its first part.
    for end, q in ((far, last), (near, -last)):
        if q and end != base.root:
            uniform = _ramp(base, base.root, end, q, q)
            if base.is_middle(end):
                yield Case(11, base, uniform, {w: -q}, end)
            else:
                yield Case(9, base._replace(tip=end), uniform, {w: -q})
    if fall:
        yield Case(12, loaded, _ramp(base, base.root, far, fall, fall * 0), {w: -fall})
