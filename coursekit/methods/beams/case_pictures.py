"""The cases of a superposition, drawn as a sum with their elastic curves to one scale."""

from __future__ import annotations

import math
from collections.abc import Mapping

import sympy as sp

from coursekit.analysis.arithmetic import Arithmetic
from coursekit.analysis.piecewise import Piecewise
from coursekit.analysis.spans import Span
from coursekit.display.loading import draw_loads
from coursekit.display.scene import Scene, grid
from coursekit.display.sketch import DOWN, Sketch
from coursekit.display.steady import steady
from coursekit.methods.beams.cases import Case
from coursekit.methods.beams.elastic import ElasticCurve
from coursekit.methods.beams.loading import Place, Point
from coursekit.methods.beams.splitting import Splitting
from coursekit.methods.target import Target
from coursekit.model.loads import Distributed, Force, Load, Moment
from coursekit.model.members import Member
from coursekit.model.values import x
from coursekit.structure import Structure

MOST = 12


def _alone(case: Case, target: Target, extent: float, numbers: bool) -> Structure:
    """The case as member AB, between stubs that stand for the rest of the beam.

    Its loads are in nominal `numbers`, or else as they should be labelled.
    """
    base, load, approx = case.base, case.load, target.approx
    size = approx if numbers else (lambda value: value)
    if isinstance(load, Point):
        at = approx(base.distance(load.place))
        acting: Load = (
            Force("AB", at=at, fy=size(load.force))
            if load.force
            else Moment("AB", size(load.couple), at=at)
        )
    else:
        near, far = [load.start, load.end][:: base.way]
        own = load.q.xreplace({x: load.way * (base.root.at - load.origin + base.way * x)})
        q = (
            tuple(size(load.intensity(place.at)) for place in (near, far))
            if load.is_linear
            else own.xreplace({key: sp.Float(value) for key, value in target.nominal.items()})
        )
        acting = Distributed(
            "AB", qy=q, start=approx(base.distance(near)), end=approx(base.distance(far))
        )
    nodes = {"A": approx(base.root.at), "B": approx(base.tip.at)}
    members = [Member("AB", EI=1)]
    for stub, node, at in zip("CD", "AB"[:: base.way], (0, extent), strict=True):
        if not math.isclose(nodes[node], at, abs_tol=1e-9 * extent):
            nodes[stub] = at
            members.append(Member(node + stub, EI=1))
    supports = (
        {"A": "fixed"}
        if base.cantilever
        else dict(zip("AB"[:: base.way], ("pin", "roller"), strict=True))
    )
    return Structure(nodes, members, supports, [acting])


def _curve(case: Case, target: Target, extent: float) -> Piecewise:
    """The upward deflection, in floats, by distance from the case's root."""
    alone = _alone(case, target, extent, numbers=True)
    if case.base.way < 0:  # its mirror image, in which only a couple changes sign
        loads = [v.replace(m=-v.m) if isinstance(v, Moment) else v for v in alone.loads]
        alone = alone.replace(nodes={k: -p[0] for k, p in alone.nodes.items()}, loads=loads)
    elastic = ElasticCurve(Span(Arithmetic(alone), alone.members["AB"]), case.base.cantilever)
    return elastic.curve * (1 / target.approx(case.base.EI))


def _shape(split: Splitting, case: Case, target: Target) -> list[tuple[float, float]]:
    """Points of the elastic curve, with one more at each end of the body that it carries along."""
    stations, base = [target.approx(at) for at in split.line.stations], case.base
    spans = next(body.spans for body in split.bodies if case in body.cases)
    curve, root = _curve(case, target, stations[-1]), target.approx(base.root.at)
    ends = [stations[spans[0]], stations[spans[-1] + 1]][:: base.way]
    before, after = (base.way * (end - root) for end in ends)
    length, slope = curve.breaks[-1], curve.derivative()
    points = [
        (0.0, 0.0) if base.cantilever else (before, before * slope(0.0)),
        *zip(*curve.sample(), strict=True),
        (after, curve(length) + (after - length) * slope(length)),
    ]
    return [(root + base.way * at, v) for at, v in points]


def draw_cases(split: Splitting, cases: Mapping[Case, int], place: Place, target: Target) -> Scene:
    line, columns, sketches = split.line, 1 + (len(cases) > 3), list[Sketch]()
    shapes = [_shape(split, case, target) for case in cases]
    largest = steady("cases", max(abs(v) for shape in shapes for _, v in shape), 1.6)
    extent, factor = target.approx(line.stations[-1]), 30 / (largest or 1)
    for (case, number), shape in zip(cases.items(), shapes, strict=True):
        title = f"{'+' if sketches else '='}  Case {number}"
        sketch = Sketch(
            _alone(case, target, extent, numbers=False), title, (500 - 180 * (columns - 1), 60)
        )
        sketch.notation, part = Sketch(line.model).notation, sketch.model.members["AB"]
        sketch.busy |= {node: [(sketch.way(part, node), math.inf)] for node in "AB"}
        points = [(sketch.point(at, 0)[0], factor * v) for at, v in shape]
        sketch.draw_members("faint", width=1.6).draw_supports().draw_members("ink", [part])
        sketch.line(points[1:-1], "shape", 1.8)
        for straight in (points[:2], points[-2:]):
            sketch.line(straight, "shape", 1.4, dash=True)
        draw_loads(sketch)
        if not isinstance(case.load, Point) and not case.load.is_linear:
            sketch.labels[-1] = sketch.labels[-1]._replace(text="w")
        for node, station in zip(line.nodes, line.stations, strict=True):
            at = sketch.point(target.approx(station), 0)
            sketch.dot(at, 1.5, "muted").label((at[0], -26), node, DOWN, bold=True)
        mark = sketch.point(target.approx(place.at), 0)[0]
        sketch.line([(mark, 10), (mark, -26)], "highlight", 1.6, soft=True)
        sketches.append(sketch)
    return grid(sketches, columns, aligned=True)
