"""The conjugate beam: its load is the real beam's curvature, its shear the slope, and its moment
the deflection. Its equilibrium finds the real beam's redundants."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from coursekit.analysis.algebra import settle, tidy
from coursekit.analysis.arithmetic import Array
from coursekit.analysis.forces import Forces
from coursekit.analysis.piecewise import Piecewise
from coursekit.display.notation import tex_name
from coursekit.errors import AccuracyWarning, MethodError
from coursekit.methods.beams.line import LEFT, RIGHT, Hold, Line, resultant
from coursekit.methods.beams.statics import Statics, coefficients
from coursekit.methods.linear import KNOWN, Linear, combine
from coursekit.model.loads import Distributed, Force, Moment
from coursekit.model.members import HINGE, SLIDER, SPRING
from coursekit.model.values import Value, is_zero

_LOADS = {Force: "force", Moment: "couple", Distributed: "spread load"}


class Action(NamedTuple):
    """`size` times an upward `force` at `station` and a clockwise `couple`, on the conjugate."""

    name: str
    about: str
    size: Linear
    force: Value
    couple: Value
    station: Value

    def moment(self, station: Value) -> Value:
        """Its part in the sagging moment at a section to its right, for a unit size."""
        return settle(self.couple, self.force * (station - self.station))


class Cut(NamedTuple):
    """A section, the `actions` to its left, and how far the real beam moves along itself there."""

    station: Value
    actions: list[Action]
    slide: Linear

    @property
    def shear(self) -> Linear:
        return combine(*((action.force, action.size) for action in self.actions))

    @property
    def moment(self) -> Linear:
        return combine(*((action.moment(self.station), action.size) for action in self.actions))


class _Part(NamedTuple):
    """`size` times these strains, along a member in its own axes."""

    about: str
    size: Linear
    curvature: Piecewise
    shearing: Piecewise
    stretching: Piecewise


def _solved(matrix: Array, right: Array) -> Array:
    """Solve in floats, with round-off set to zero, and say so if digits are lost."""
    rows = abs(matrix / abs(matrix).max(axis=0)).max(axis=1)
    matrix, right = matrix / rows[:, None], right / rows
    condition = np.linalg.cond(matrix / abs(matrix).max(axis=0))
    cause = "there are many spans, or stiffnesses far apart. Give EI as a symbol, or use solve()."
    if condition > 1e14:
        raise MethodError(f"The conjugate beam's equations lose all their digits: {cause}")
    if condition > 1e11:
        warnings.warn(
            f"The conjugate beam's equations lose most of their digits: {cause}",
            AccuracyWarning,
            stacklevel=6,
        )
    sizes = np.linalg.solve(matrix, right)
    noise = 2e-16 * abs(np.linalg.inv(matrix)) @ (abs(matrix) @ abs(sizes) + abs(right))
    return np.where(abs(sizes) > 8 * noise, sizes, 0.0)


class Analogy:
    """Builds the conjugate beam from left to right, and solves it.

    `cuts` has a Cut at each node, and `conditions` a sum that is zero for each hold that the left
    end has not used. The `unknowns` are keys to `names` and `sizes`.
    """

    def __init__(self, line: Line) -> None:
        self.line, self.statics = line, Statics(line)
        self.names, self.unknowns = list(self.statics.names), list(self.statics.redundants)
        self.actions: list[Action] = []
        self.cuts: list[Cut] = []
        self._starts: list[Cut] = []  # just inside the left end of each span
        self._parts = [list(self._split(i)) for i in range(len(line.spans))]
        self._left = dict(enumerate(self.statics.holds))
        self._count = 0
        self._build()
        self.conditions = {
            key: combine((1, self.movement(self.cuts[h.node], h)), (-1, self.allowed(key)))
            for key, h in self._left.items()
        }
        self._solve()

    def allowed(self, key: int) -> Linear:
        """How far a hold lets the real beam move: its settlement, less its spring's shortening."""
        hold = self.statics.holds[key]
        give = 0 if hold.stiffness is None else -1 / hold.stiffness
        return combine((1, {KNOWN: hold.ground}), (give, self.statics.reactions[key]))

    @staticmethod
    def movement(cut: Cut, way: Hold) -> Linear:
        """The real beam's movement at a cut, in the direction of a hold."""
        parts = (way.along, "slide"), (way.across, "moment"), (way.turn, "shear")
        return combine(*((share, getattr(cut, name)) for share, name in parts if share))

    def _unknown(self, name: str) -> Linear:
        self.unknowns.append(len(self.names))
        self.names.append(name)
        return {self.unknowns[-1]: self.line.arithmetic.one}

    def _first(self, direction: str, name: str) -> Linear:
        """A movement of the left end: what a support there allows, or else an unknown."""
        for key, hold in self._left.items():
            if hold.node == 0 and not hold.is_skew and not is_zero(getattr(hold, direction)):
                del self._left[key]
                return self.allowed(key)
        return self._unknown(name)

    def _add(self, name: str, about: str, size: Linear, i: int, couple: bool = False) -> None:
        force, turn = map(self.line.arithmetic.number, (0, 1) if couple else (1, 0))
        if size:
            self.actions.append(Action(name, about, size, force, turn, self.line.stations[i]))

    def _build(self) -> None:
        line, first = self.line, tex_name(self.line.nodes[0])
        shear, moment = rf"\bar V_{{{first}}}", rf"\bar M_{{{first}}}"
        self._add(shear, f"the slope at ${first}$", self._first("turn", shear), 0)
        self._add(moment, f"the deflection at ${first}$", self._first("across", moment), 0, True)
        slide = self._first("along", f"u_{{{first}}}")
        for i, station in enumerate(line.stations):
            self._release(i, LEFT)
            self.cuts.append(Cut(station, list(self.actions), slide))
            self._release(i, RIGHT)
            if i < len(line.spans):
                self._starts.append(Cut(station, list(self.actions), slide))
                far = line.spans[i].length if line.signs[i] > 0 else line.arithmetic.zero
                _, self.actions, slide = self.inside(i, far, numbered=True)

    def _release(self, i: int, side: int) -> None:
        """A kink in the real beam is a force on the conjugate, and a jump is a couple."""
        joint, node, j = self.line.joint(i, side), self.line.nodes[i], i - (side == LEFT)
        twice = side == RIGHT and self.line.joint(i, LEFT) == joint
        at, mark = tex_name(node), "'" * twice
        if joint == HINGE:
            name = rf"\bar R_{{{at}}}{mark}"
            self._add(name, f"the kink at the hinge ${at}$", self._unknown(name), i)
        elif joint == SLIDER:
            name = rf"\bar C_{{{at}}}{mark}"
            self._add(name, f"the jump at the slider ${at}$", self._unknown(name), i, True)
        elif joint == SPRING:
            kr = self.line.arithmetic.number(self.line.spans[j].member.kr(node))
            kink = combine((1 / kr, self.statics.ends[j][side == LEFT].M))
            self._add(rf"\bar K_{{{at}}}{mark}", f"the kink $M/k_r$ at ${at}$", kink, i)

    def _split(self, i: int) -> Iterator[_Part]:
        """A span's M/EI by parts: a triangle for each end moment, and each load's simple span."""
        span, sign, ends = self.line.spans[i], self.line.signs[i], self.statics.ends[i]
        L, none, zero = span.length, span.line(0), self.line.arithmetic.zero
        per_EI, per_GAs, per_EA = map(span.compliance, ("EI", "GAs", "EA"))
        one, name = {KNOWN: self.line.arithmetic.one}, tex_name(span.member.name)
        triangles = [span.line(sign, -sign / L), span.line(0, sign / L)][::sign]
        for node, end, moment in zip(self.line.nodes[i:], ends, triangles, strict=False):
            about = f"${name}$: triangle of the moment at ${tex_name(node)}$"
            if end.M:
                yield _Part(about, end.M, moment * per_EI, moment.derivative() * per_GAs, none)
        for load in span.loads:
            if type(load) in _LOADS:
                N, V, M = span.actions((zero, resultant(span, load)[2] / L, zero), [load])
                about = f"${name}$: simple span under the {_LOADS[type(load)]}"
                yield _Part(about, one, M * per_EI, V * per_GAs, N * per_EA)
        stretch, curvature = span.imposed(span.loads)
        if stretch or curvature:
            about = f"${name}$: curvature from heat"
            yield _Part(about, one, span.line(curvature), none, span.line(stretch / L))
        if not span.member.is_inextensible:
            yield _Part("", ends[sign < 0].N, none, none, per_EA)

    def inside(self, i: int, at: Value, numbered: bool = False) -> Cut:
        """The cut at a distance from the first node of span i's member."""
        span, sign, start = self.line.spans[i], self.line.signs[i], self._starts[i]
        station = tidy(start.station + (at if sign > 0 else span.length - at))
        zero, name = self.line.arithmetic.zero, tex_name(span.member.name)

        def left_of_cut(strain: Piecewise) -> Value:
            if not any(map(any, strain.pieces)):
                return zero
            total = strain.integral()
            return total(at) if sign > 0 else settle(total(span.length), -total(at))

        found = []
        for part in self._parts[i]:
            area = sign * left_of_cut(part.curvature)
            moment = left_of_cut(part.curvature * span.line(at, -1))
            if not self.line.arithmetic.exact and abs(area) * span.length < 1e-11 * abs(moment):
                area = zero
            found.append(Action("", part.about, part.size, tidy(area), moment, station))
        sheared = combine(*((-left_of_cut(part.shearing), part.size) for part in self._parts[i]))
        found.append(Action("", f"${name}$: shear strain", sheared, zero, zero + 1, station))
        found = [action for action in found if action.size and (action.force or action.couple)]
        first, mark = (self._count + 1, "") if numbered else (1, "'")
        self._count += len(found) * numbered
        named = [a._replace(name=f"W{mark}_{{{n}}}") for n, a in enumerate(found, first)]
        stretches = ((left_of_cut(part.stretching), part.size) for part in self._parts[i])
        return Cut(station, start.actions + named, combine((1, start.slide), *stretches))

    def _solve(self) -> None:
        arithmetic, forms = self.line.arithmetic, list(self.conditions.values())
        self.sizes: Linear = {KNOWN: arithmetic.one}
        if not forms:
            return
        matrix = coefficients(arithmetic, forms, self.unknowns)
        right = -coefficients(arithmetic, forms, [KNOWN])[:, 0]
        sizes = arithmetic.solve(matrix, right) if arithmetic.exact else _solved(matrix, right)
        self.sizes |= zip(self.unknowns, map(tidy, sizes), strict=True)

    def value(self, form: Linear) -> Value:
        terms = (factor * self.sizes[key] for key, factor in form.items())
        return settle(self.line.arithmetic.zero, *terms)

    def forces(self) -> Forces:
        line, statics, zero = self.line, self.statics, self.line.arithmetic.zero
        moments, tensions, springs = {}, {}, dict[str, tuple[Value, Value]]()
        for i, (span, ends) in enumerate(zip(line.spans, statics.ends, strict=True)):
            name = span.member.name
            moments[name, line.nodes[i]] = self.value(ends[0].M)
            moments[name, line.nodes[i + 1]] = -self.value(ends[1].M)
            if not span.member.is_inextensible:
                pulls = (span.actions([zero] * 3, [load])[0].total() for load in span.loads)
                first = self.value(ends[line.signs[i] < 0].N)
                tensions[name] = settle(first, *(pull / span.length for pull in pulls))
        for key, hold in enumerate(statics.holds):
            if hold.stiffness is not None:
                force, node = self.value(statics.reactions[key]), line.nodes[hold.node]
                fx, fy = springs.get(node, (zero, zero))
                springs[node] = (
                    fx + force * (hold.along * line.cos - hold.across * line.sin),
                    fy + force * (hold.along * line.sin + hold.across * line.cos),
                )
        return Forces._from_end_moments(line.arithmetic, moments, tensions, springs)

    def deflection(self, i: int) -> Piecewise:
        """The conjugate moment all along a span, in its member's own axes."""
        span, sign = self.line.spans[i], self.line.signs[i]
        curvature = shearing = span.line(0)
        for part in self._parts[i]:
            curvature += part.curvature * self.value(part.size)
            shearing += part.shearing * self.value(part.size)
        bent = (curvature.integral() - shearing).integral()
        ends = (self.inside(i, at) for at in (span.length * 0, span.length))
        first, last = (sign * self.value(cut.moment) for cut in ends)
        return bent + span.line(first, (last - first - bent(span.length)) / span.length)
