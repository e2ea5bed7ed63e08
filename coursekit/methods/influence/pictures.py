"""Draw the released structure, the line, and a unit load on its way."""

from __future__ import annotations

import math
from collections.abc import Callable
from itertools import pairwise

from coursekit.analysis import peaks
from coursekit.analysis.diagrams import notable_stations, peak_label
from coursekit.analysis.piecewise import Piecewise
from coursekit.analysis.solution import Solution
from coursekit.display import glyphs
from coursekit.display.loading import LONGEST, draw_couple, draw_node_force
from coursekit.display.notation import Notation, tex_name
from coursekit.display.plain import plain
from coursekit.display.scene import Scene, grid, offset
from coursekit.display.shapes import Point
from coursekit.display.sketch import DIAGONALS, DOWN, LEFT, RIGHT, UP, Sketch
from coursekit.display.steady import steady
from coursekit.methods.influence.ordinates import NOISE, Ordinates
from coursekit.methods.influence.release import Release
from coursekit.model.loads import Force
from coursekit.model.members import Member
from coursekit.model.model import Model
from coursekit.model.supports import DIRECTIONS, SPRINGS, Support
from coursekit.model.values import Value, is_zero

HEIGHT = 52.0  # of the largest ordinate, in pixels
_LETTERS = {"axial": "N", "shear": "V", "moment": "M", "fx": "H", "fy": "R", "m": "M"}


def tex(release: Release) -> str:
    """The symbol of the force that a line is for."""
    if release.member:
        bar = release.member.is_bar
        return _LETTERS[release.quantity] + f"_{{{tex_name(release.on)}}}" * bar
    return f"{_LETTERS[release.at]}_{{{tex_name(release.on)}}}"


def words(release: Release, name: Callable[[str], str], value: Callable[[Value], str]) -> str:
    """The force that a line is for, with names and values written by these functions."""
    if not release.member:
        kind = {"fx": "horizontal reaction", "fy": "vertical reaction", "m": "reaction couple"}
        return f"the {kind[release.at]} at {name(release.on)}"
    force = "the axial force" if release.quantity == "axial" else f"the {release.quantity}"
    first, second = release.member.nodes
    if release.member.is_bar:
        return f"{force} in {name(release.on)}"
    if is_zero(release.at) or release.at == release.arithmetic.axis(release.on).length:
        return f"{force} in {name(release.on)} at {name(first if is_zero(release.at) else second)}"
    return f"{force} in {name(release.on)}, {value(release.at)} from {name(first)}"


def stated(release: Release, value: Value, loaded: bool = False) -> str:
    """A label such as "M = 2 m". Under a unit load a moment is a length."""
    kinds = ("force", "moment") if loaded else (None, "length")
    text = Notation.of(release.model).label(value, kinds[release.is_couple])
    return plain(tex(release), subscripts=True) + f" = {text}" * (len(text) <= LONGEST)


def sketch(model: Model, title: str = "") -> Sketch:
    return Sketch(model, title, (500, 170))


def mark(scene: Sketch, release: Release) -> Sketch:
    """Show where the force is taken."""
    if not (member := release.member):
        return scene.dot(scene.node(release.on), 4, "highlight")
    if member.is_bar:
        return scene.draw_members("highlight", [member], 5)
    at = _inside(scene, release)
    return scene.line([scene.along(member, at, side) for side in (-10, 10)], "highlight", 3)


def _inside(scene: Sketch, release: Release) -> float:
    """The section; for a shear at an end, far enough in to show which member it is on."""
    clear = 0 if release.quantity == "moment" and scene.flat else 9 / scene.scale
    length = release.model.axis(release.on).length
    return min(max(release.model.approx(release.at), clear), length - clear)


def _freed(release: Release) -> Model:
    """The model without the restraint of a reaction, where a support can be drawn so."""
    model = release.model
    if release.member or not is_zero((support := model.supports[release.on]).angle):
        return model
    i = ("fx", "fy", "m").index(release.at)
    hold = [way for way in support.hold if way != DIRECTIONS[i]]
    springs = {key: k for key, k in zip(SPRINGS, support.springs, strict=True) if k is not None}
    left = {release.on: Support(hold, **springs)} if hold or springs else {}
    return model.replace(
        supports={n: s for n, s in model.supports.items() if n != release.on} | left
    )


def released(line: Ordinates) -> Scene:
    release, model = line.release, line.release.model
    scene = sketch(_freed(release), "Released, and moved by one unit")
    scene.draw_structure(ghost=True)
    shapes = {}
    for name, member in model.members.items():
        u, v = (release.shape(member, w).numeric(model.nominal) for w in ("stretch", "deflection"))
        shapes[name] = u + v * 0.0, v + u * 0.0  # so that both have the same breaks
    largest = max(abs(y) for pair in shapes.values() for part in pair for y in part.sample(12)[1])
    reach = 40 if scene.flat else min(30, 0.26 * scene.typical)
    factor = reach / max(steady("released", largest, 1.6), 1e-6 * line.scale)

    def moved(member: Member, at: float, side: str = "right") -> Point:
        u, v = (factor * part(at, side) for part in shapes[member.name])
        return offset(scene.along(member, at), scene.way(member), u, v)

    for name, member in model.members.items():
        for start, end in pairwise(shapes[name][1].breaks):
            count = max(2, round((end - start) * scene.scale / 8))
            points = [moved(member, start + (end - start) * i / count) for i in range(count)]
            scene.line([*points, moved(member, end, "left")], "shape", 1 if scene.crowded else 2.1)
    if release.member:
        at = model.approx(release.at)
        ends = [moved(release.member, at, side) for side in ("left", "right")]
        if at in (0, model.axis(release.on).length):  # one side of the cut is the node
            node = release.member.nodes[at > 0]
            dx, dy = (factor * model.approx(d) for d in release.solution.displacement(node)[:2])
            ends[at > 0] = offset(scene.node(node), RIGHT, dx, dy)
        _draw_cut(scene, release, scene.way(release.member), *ends)
    elif release.at == "m":
        facing = scene.clearest(release.on, [LEFT, RIGHT, UP, *DIAGONALS], 0.1)
        draw_couple(scene, scene.node(release.on), 1, facing, "load", _symbol(release), 24)
    else:
        axis = UP if release.at == "fy" else RIGHT
        draw_node_force(scene, release.on, axis, 1, "load", _symbol(release))
    return scene


def _symbol(release: Release) -> str:
    return plain(tex(release), subscripts=True)


def _draw_cut(scene: Sketch, release: Release, way: Point, before: Point, after: Point) -> None:
    """The release, with the positive force on each of its faces."""
    across, degrees = (-way[1], way[0]), math.degrees(math.atan2(way[1], way[0]))
    if release.quantity == "axial":  # the faces overlap, so show the cut between them
        before = after = (before[0] + after[0]) / 2, (before[1] + after[1]) / 2
    for side, face in ((-1, before), (1, after)):
        if release.quantity == "moment":
            scene.turn(face, side < 0, "load", 15, degrees + 90 - 90 * side, 120)
        elif release.quantity == "shear":
            foot = offset(face, way, 8 * side)
            scene.arrow(offset(foot, across, -12 * side), offset(foot, across, 12 * side), "load")
        else:
            scene.arrow(offset(face, way, 26 * side, 8), offset(face, way, 5 * side, 8), "load")
    if release.quantity == "moment":
        scene.dot(after, 3.6, "shape", hollow=True)
    elif release.quantity == "shear":
        scene.line([before, after], "shape", 1, dash=True)
    else:
        glyphs.slider(scene, after, way, "shape")
    scene.label(after, _symbol(release), across, "load", gap=16)


def _abscissa(line: Ordinates) -> Callable[[float], float]:
    """Pixels for a distance along the path: under the structure, if the path never turns back."""
    model, scene = line.release.model, sketch(line.release.model)
    places = [model.approx(at) for at in line.path.distances]
    pixels = [scene.node(node)[0] for node in line.path.nodes]
    steps = [b - a for a, b in pairwise(pixels)]
    if min(steps) < 1e-6 and max(steps) > -1e-6:
        pixels = [500 * at / places[-1] for at in places]
    slopes = [
        (q - p) / (b - a) for (p, q), (a, b) in zip(pairwise(pixels), pairwise(places), strict=True)
    ]
    return Piecewise(places, list(zip(pixels, slopes, strict=False)))


def graph(line: Ordinates, until: float | None = None) -> Scene:
    """The line with its peaks labelled; or only as far as a load has come."""
    release, curve, pixel = line.release, line.floats, _abscissa(line)
    model, n = release.model, Notation.of(release.model)
    force = words(release, str, lambda value: n.label(value, "length"))
    scene = Scene(f"Influence line of {force}")
    if release.is_couple and n.unit("moment") and until is None:
        scene.note = f"Ordinates in {n.unit('moment')} for each {n.unit('force')} of load."
    scene.centre = (pixel(0) + pixel(curve.breaks[-1])) / 2
    xs, ys = curve.sample(90)
    largest = max(map(abs, ys))
    factor = HEIGHT / max(steady("influence", largest, 1.6), 1e3 * NOISE * line.scale)
    points = [(at, (pixel(at), factor * y)) for at, y in zip(xs, ys, strict=True)]
    limit = curve.breaks[-1] if until is None else until
    slack = 1e-9 * curve.breaks[-1]
    for start, end, area in line.signs(curve):
        if (end := min(end, limit)) > start:
            inner = [point for at, point in points if start + slack < at < end - slack]
            first, last = factor * curve(start), factor * curve(end, "left")
            outline = [(pixel(start), 0), (pixel(start), first), *inner]
            outline += [(pixel(end), last), (pixel(end), 0)]
            colour = "positive" if area > 0 else "negative"
            scene.fill(outline, colour, 0.18).line(outline, colour, 1.6)
    scene.line([(pixel(0), 0), (pixel(curve.breaks[-1]), 0)], "ink", 1.2)
    for node, at in zip(line.path.nodes, map(model.approx, line.path.distances), strict=True):
        if len(line.path.nodes) <= 25:
            scene.dot((pixel(at), 0), 1.8)
            near = sum(curve(min(max(at + d * slack * 1e7, 0), xs[-1])) for d in (-1, 1))
            scene.label((pixel(at), 0), node, UP if near < 0 else DOWN, "muted", 0.92, bold=True)
    if until is not None:
        return scene.dot((pixel(until), factor * curve(until)), 3.6, "load")
    _label_peaks(scene, line, largest, lambda at, y: (pixel(at), factor * y))
    return scene


def _label_peaks(
    scene: Scene, line: Ordinates, largest: float, point: Callable[[float, float], Point]
) -> None:
    model = line.release.model
    found = list(notable_stations(line.floats, 1e-9 * largest))
    writer = sketch(model)
    for station, at in sorted(found, key=lambda item: -round(abs(item[0].value) / largest, 9))[:12]:
        value: Value = station.value
        if line.symbols or not station.turning:
            value = (peaks.exact_station(line.curve, station, model.nominal) or [None])[0]
        colour, way = ("positive", UP) if station.value > 0 else ("negative", DOWN)
        scene.dot(point(at, station.value), 1.8, colour)
        scene.label(
            point(at, station.value), peak_label(writer, value, station.turning), way, colour, 0.95
        )


def trace(line: Ordinates, at: Value) -> Scene:
    """The structure under the unit load with its diagram, over the line so far."""
    release, model = line.release, line.release.model
    place = model.approx(at)
    leg = line.path.leg_at(place, model.nominal)
    title = f"Load at {Notation.of(model).label(at, 'length')}: "
    scene = sketch(model, title + stated(release, line.value(at, "right")))
    if release.member and not release.member.is_bar:
        loads = line.path.force(1, at, model.nominal) or [Force(line.path.nodes[-1], fy=-1)]
        loaded = model.with_loads(*model.loads, loads)
        _draw_diagram(
            scene, (loaded.subs(model.nominal) if model.symbols else loaded).solve(), line
        )
    mark(scene.draw_structure(), release)
    foot = scene.along(leg.member, model.approx(leg.local(at)))
    scene.arrow(offset(foot, UP, 44), offset(foot, UP, 2), "load", 1.9)
    scene.label(offset(foot, UP, 44), "1", UP, "load")
    return grid([scene, graph(line, place)], 1, aligned=True)


def _draw_diagram(scene: Sketch, solution: Solution, line: Ordinates) -> None:
    release = line.release
    model, quantity = release.model, release.quantity
    samples = {name: solution._curve(quantity, name).sample() for name in model.members}
    longest = max(model.approx(leg.length) for leg in line.path.legs)
    largest = max(abs(y) for _, ys in samples.values() for y in ys)
    factor = min(40, 0.4 * scene.typical) / max(largest, longest / 4 if release.is_couple else 1)
    for name, member in model.members.items():
        xs, ys = samples[name]
        side = -1 if release.is_couple else scene.upper(member)
        scene.draw_ordinates(member, xs, [side * factor * y for y in ys], quantity)
    scene.note = f"The {quantity} diagram for this one position of the load" + (
        ", on the tension side." if release.is_couple else "."
    )
