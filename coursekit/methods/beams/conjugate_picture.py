"""The conjugate beam's supports, and a drawing of it under the M/EI load."""

from __future__ import annotations

import math
from collections.abc import Sequence

from coursekit.analysis import diagrams
from coursekit.analysis.forces import Forces
from coursekit.analysis.piecewise import Piecewise
from coursekit.analysis.spans import Span
from coursekit.display.blocks import Step
from coursekit.display.loading import draw_couple, sized
from coursekit.display.notation import tex_name
from coursekit.display.scene import offset
from coursekit.display.sketch import UP, Sketch
from coursekit.display.steady import steady
from coursekit.errors import listing
from coursekit.methods.beams.analogy import Analogy
from coursekit.methods.beams.line import LEFT, RIGHT, Hold, Line
from coursekit.methods.linear import combine
from coursekit.model.loads import Load
from coursekit.model.members import HINGE, SLIDER, SPRING, Member
from coursekit.model.supports import Support
from coursekit.model.values import Value
from coursekit.structure import Structure

# By whether the real deflection, and the real slope, are given by a support.
_ENDS = {
    (True, True): ("fixed end", "free end"),
    (True, False): ("simple support", "simple support"),
    (False, True): ("guided end", "guided end"),
    (False, False): ("free end", "fixed end"),
}
_INSIDE = {
    (True, True): ("clamp", "cut right through"),
    (True, False): ("inner support", "hinge"),
    (False, True): ("guide", "slider"),
}
_RELEASES = {
    HINGE: ("hinge", "support"),
    SLIDER: ("slider", "support that takes only a couple"),
    SPRING: ("rotational spring", "force $M/k_r$"),
}


class _Curvature(Forces):
    """The same forces with M/EI, and any curvature from heat, in place of M."""

    def _build(self, quantity: str, span: Span, loads: Sequence[Load], ends: bool) -> Piecewise:
        moment = super()._build(quantity, span, loads, ends)
        return moment * span.compliance("EI") + span.imposed(loads)[1]


def _given(line: Line, i: int) -> tuple[bool, bool]:
    """Whether supports settle the deflection, and the slope, of the beam beside node i."""
    holds = [hold for hold in line.holds if hold.node == i]
    joints = _joints(line, i) if i in (0, len(line.spans)) else []
    return (
        any(hold.across for hold in holds) and SLIDER not in joints,
        any(hold.turn for hold in holds) and HINGE not in joints,
    )


def _joints(line: Line, i: int) -> list[str]:
    return [joint for side in (LEFT, RIGHT) if (joint := line.joint(i, side)) in _RELEASES]


def _imposed(analogy: Analogy, i: int) -> tuple[Value, Value]:
    """The deflection and slope that springs and settlement give to a supported node."""
    cut = analogy.cuts[i]
    pairs = zip(_given(analogy.line, i), (cut.moment, cut.shear), strict=True)
    deflection, slope = (analogy.value(combine((int(given), form))) for given, form in pairs)
    return deflection, slope


def _describe(hold: Hold) -> str:
    if hold.stiffness is None:
        return "held against turning" if hold.turn else "held against deflecting"
    return "on a rotational spring" if hold.turn else "on a spring"


def write_supports(step: Step, analogy: Analogy, forces: Forces) -> None:
    line, rows = analogy.line, []
    for i, node in enumerate(line.nodes):
        at_end, given = i in (0, len(line.spans)), _given(line, i)
        pairs = [_ENDS[given]] if at_end else [_INSIDE[given]] if any(given) else []
        pairs += [_RELEASES[j] for j in _joints(line, i) if j == SPRING or not at_end]
        holds = [h for h in line.holds if h.node == i and not h.is_axial and given[bool(h.turn)]]
        if any(hold.stiffness is not None for hold in holds):
            pairs[:1] = [(listing(map(_describe, holds)), conjugate) for _, conjugate in pairs[:1]]
        for hold in (hold for hold in holds if hold.ground or hold.stiffness is not None):
            load, movement = ("force", "slope") if hold.turn else ("couple", "deflection")
            load = f"a {load}" if at_end else f"a pair of {load}s"
            real = ("which turns" if hold.turn else "which settles") if hold.ground else ""
            pairs.append((real, f"with {load} equal to the {movement}"))
        if pairs:
            cells = (", ".join(filter(None, words)) for words in zip(*pairs, strict=True))
            rows.append([f"${tex_name(node)}$", *cells])
    redundant = any(not analogy.statics.holds[key].is_axial for key in analogy.statics.redundants)
    step.text(
        "Where the real beam cannot deflect, the conjugate has no moment. Where it cannot turn, "
        "the conjugate has no shear."
        + " This conjugate has too few supports to stand: its load must balance by itself, and "
        "that finds the redundants. The drawing shows the load once they are known." * redundant
    ).table(["Node", "Real beam", "Conjugate beam"], rows, left=(0, 1, 2))
    step.picture(lambda: _picture(analogy, forces))


def _conjugate(line: Line) -> Structure:
    """A structure that serves only to draw the conjugate's supports and joints."""
    supports, ends = {}, [dict[str, str]() for _ in line.spans]
    for i, node in enumerate(line.nodes):
        deflection, slope = _given(line, i)
        if i in (0, len(line.spans)):
            held = ["y"] * (not slope) + ["rotation"] * (not deflection)
            held += ["x"] * (not slope or not deflection)
        else:
            held = ["y"] * (HINGE in _joints(line, i)) + ["rotation"] * (SLIDER in _joints(line, i))
            ends[i - 1] |= {node: HINGE} if deflection else {}
            ends[i] |= {node: SLIDER} if slope else {}
        if held:
            supports[node] = Support(held)
    return Structure(
        dict(zip(line.nodes, map(line.model.approx, line.stations), strict=True)),
        [
            Member(span.member.name, span.member.nodes, EI=1, ends=joints)
            for span, joints in zip(line.spans, ends, strict=True)
        ],
        supports,
    )


def _picture(analogy: Analogy, forces: Forces) -> Sketch:
    line, real = analogy.line, Sketch(analogy.line.model)
    sketch = Sketch(_conjugate(line), "The conjugate beam, loaded with M/EI")
    sketch.notation = real.notation
    load = _Curvature(forces._elements, forces._basic)
    curves = {name: diagrams.float_curve(load, "moment", name) for name in line.model.members}
    largest = max(abs(y) for curve in curves.values() for y in curve.sample()[1])
    factor, labelled = -48 / (steady("curvature", largest, 1.6) or 1), set()
    for name, curve in curves.items():
        member, length = sketch.model.members[name], curve.breaks[-1]
        xs, ys = curve.sample()
        sketch.draw_ordinates(member, xs, [factor * y for y in ys], "load", 0.1)
        count = max(2, round(length * sketch.scale / 19))
        for at in (length * (j + 0.5) / count for j in range(count)):
            if abs(height := factor * curve(at)) > 8:
                tip = sketch.along(member, at, math.copysign(2, height))
                sketch.arrow(sketch.along(member, at, height), tip, "load", 0.8)
        for station, at in diagrams.notable_stations(curve, 1e-9 * largest):
            point = sketch.along(member, at, height := factor * station.value)
            size = diagrams.exact_ordinate(load, "moment", name, station)
            spot = tuple(map(round, point))
            if size is not None and spot not in labelled and not sketch.crowded:
                labelled.add(spot)
                text = diagrams.peak_label(
                    sketch, size if station.value > 0 else -size, station.turning
                )
                toward = offset((0, 0), sketch.way(member), 0, math.copysign(1, height))
                sketch.label(point, text, toward, "load", 0.95)
    sketch.draw_structure(names=False)
    for i, node in enumerate(line.nodes):
        deflection, slope = _imposed(analogy, i)
        # Inside the beam they come in opposite pairs, one on each side of the node.
        for side in [LEFT] * (i > 0) + [RIGHT] * (i < len(line.spans)):
            inner = 0 < i < len(line.spans)
            at, named = offset(sketch.node(node), (side, 0), 8 * inner), side == RIGHT or not inner
            if slope:
                sign, text = sized(real, slope, None)
                tail = offset(at, UP, -side * sign * 40)
                sketch.arrow(tail, at, "axial", 1.9).label(
                    tail, text * named, (0, -side * sign), "axial"
                )
            if deflection:
                sign, text = sized(real, deflection, None)
                facing = (side if inner else -side, 0.0)
                draw_couple(
                    sketch, sketch.node(node), -side * sign, facing, "axial", text * named, 26
                )
    return sketch.draw_names()
