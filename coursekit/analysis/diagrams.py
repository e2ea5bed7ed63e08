"""Draw a result: loads and reactions, the N, V and M diagrams, and the deflected shape."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import sympy as sp

from coursekit.analysis import peaks
from coursekit.analysis.algebra import tidy
from coursekit.analysis.piecewise import Piecewise
from coursekit.display.loading import LONGEST, draw_loads, draw_reaction, sized
from coursekit.display.scene import Scene, grid, offset
from coursekit.display.sketch import DOWN, LEFT, RIGHT, UP, Sketch
from coursekit.display.steady import steady
from coursekit.errors import LimitError, keyword
from coursekit.model.members import Member
from coursekit.model.values import Value, is_zero

Forces = Any  # forces.py imports this module

_TITLES = {"axial": "Axial force N", "shear": "Shear V", "moment": "Moment M"}
_SLACK = 1.6  # how far a diagram may outgrow its held scale under a slider


def diagrams(forces: Forces, panels: Sequence[str] = ()) -> Scene:
    model = forces.structure
    known = ["loads", *(name for name in forces.QUANTITIES if name != "slope")]
    names = [keyword("diagram", panel, known) for panel in panels] or known
    flat = len({py for _, py in model.points.values()}) == 1
    beams = sum(not member.is_bar for member in model.members.values())
    columns = 1 if flat or beams > 9 or len(names) == 1 else 2
    # A frame of many members needs room, or its labels could belong to any of them.
    size = (
        (500, 230 if beams < 6 else 330)
        if columns == 1
        else (250, 170)
        if beams < 6
        else (340, 240)
    )
    scenes = []
    for name in names:
        sketch = Sketch(model, size=size)
        draw = {"loads": _loads, "deflection": _deflected}.get(name, draw_diagram)
        if draw(sketch, forces, name) or panels:
            scenes.append(sketch)
    whole = grid(scenes, columns, aligned=True)
    whole.title = model.title if not panels else ""
    if model.symbols and any(
        re.search(r" [+−] [\d./]*[^\W\d]", label.text) for s in scenes for label in s.labels
    ):
        whole.note = "The labels are exact; the shapes are for one choice of the symbols."
    return whole


def _loads(sketch: Sketch, forces: Forces, _: str) -> bool:
    sketch.title = "Loads and reactions"
    draw_loads(sketch.draw_structure(names=False))
    for node in sketch.model.supports:
        draw_reaction(sketch, node, forces.reaction(node))
    sketch.draw_names()
    return True


def float_curve(forces: Forces, quantity: str, member: str) -> Piecewise:
    """A quantity along a member in floats, with any symbols at their nominal sizes."""
    return forces._in_floats._curve(quantity, member)


def exact_ordinate(
    forces: Forces, quantity: str, member: str, station: peaks.Station
) -> Value | None:
    """The value at a station in the model's own terms; None if no short formula gives it."""
    model, ends = forces.structure, forces.end_forces(member)
    if not forces._arithmetic.exact:
        return station.value
    if _is_long(ends.m1) or _is_long(ends.m2):
        return None
    try:
        parts = forces._parts(quantity, member)
        if station.turning:
            found = (
                peaks.exact_station(parts[0], station, model.nominal) if len(parts) == 1 else None
            )
            return found and found[0]
        places = (place for part in parts for place in part.breaks)
        at = min(places, key=lambda place: abs(model.approx(place) - station.at))
        if abs(model.approx(at) - station.at) > 1e-7 * model.axis(member).length:
            return None
        return tidy(sum(peaks.piece_at(part, station, model.nominal)(at) for part in parts))
    except LimitError:
        return None


def _is_long(value: Value) -> bool:
    """Whether a formula, with its numbers gathered, has too many terms for any label."""
    sums = value.atoms(sp.Add)
    return (
        sum(
            len({t.as_independent(*t.free_symbols)[1] for t in total.args if t.free_symbols})
            for total in sums
        )
        > 7
    )


def peak_label(sketch: Sketch, value: Value | None, turning: bool) -> str:
    """The text for an ordinate, or nothing if it is too long; an untidy peak is in decimals."""
    if value is None:
        return ""
    if (
        turning
        and isinstance(value, sp.Basic)
        and (sp.count_ops(value) > 12 or abs(sp.denom(value.as_coeff_Mul()[0])) > 999)
    ):
        value = value.evalf(15)
    text = sketch.notation.label(value)
    return text if len(text) <= LONGEST else ""


def notable_stations(curve: Piecewise, small: float) -> Iterator[tuple[peaks.Station, float]]:
    """The stations worth a label, and where to put it: a level stretch is labelled once."""
    found, slope = list(peaks.stations(curve)), curve.derivative()
    length, first = curve.breaks[-1], 0
    for i, station in enumerate(found):
        if i + 1 < len(found) and abs(found[i + 1].value - station.value) <= small:
            continue
        run, first = found[first : i + 1], i + 1
        start, end = run[0].at, run[-1].at
        if 0 < start == end < length and len(run) == 2:
            before, after = slope(start, "left"), slope(start)
            if abs(before - after) * length <= 1e3 * small < abs(after) * length:
                continue  # smooth and not a peak
        if abs(station.value) > small:
            yield run[0], (start + end) / 2


def draw_diagram(sketch: Sketch, forces: Forces, quantity: str) -> bool:
    """Draw the N, V or M diagram with its labels, and say whether there is anything in it."""
    model, n = sketch.model, sketch.notation
    curves = {name: float_curve(forces, quantity, name) for name in model.members}
    samples = {name: curve.sample(6 if sketch.crowded else 22) for name, curve in curves.items()}
    largest = max(abs(y) for _, ys in samples.values() for y in ys)
    peak = steady(quantity, largest, _SLACK)
    sketch.title = _TITLES[quantity] + n.heading("moment" if quantity == "moment" else "force")
    sketch.title += {"moment": ", on the tension side", "axial": ", tension +"}.get(quantity, "")
    factor, small = (
        (46 if sketch.flat else min(34, 0.3 * sketch.typical)) / (peak or 1),
        1e-9 * largest,
    )
    sketch.draw_members("ink", width=1.6)
    labelled = set()
    for name, member in model.members.items():
        xs, ys = samples[name]
        side = -1 if quantity == "moment" else sketch.upper(member)
        if quantity == "axial" and member.is_bar and max(ys) - min(ys) <= small:
            _bar_force(
                sketch,
                member,
                ys[0] / (peak or 1),
                peak_label(sketch, forces.axial(name, 0), False),
            )
            continue
        if max(map(abs, ys)) > small:
            sketch.draw_ordinates(member, xs, [side * factor * y for y in ys], quantity)
        for station, at in notable_stations(curves[name], small):
            height = side * factor * station.value
            point, size = sketch.along(member, at, height), abs(station.value)
            spot = (round(point[0]), round(point[1]), f"{station.value:.6g}")
            if spot in labelled or (sketch.crowded and size < 0.999 * largest):
                continue
            labelled.add(spot)
            lean = 0.0 if sketch.flat else 0.8 * ((at == 0) - (at == xs[-1]))
            toward = offset((0, 0), sketch.way(member), lean, math.copysign(1, height))
            text = peak_label(
                sketch, exact_ordinate(forces, quantity, name, station), station.turning
            )
            sketch.label(point, text, toward, quantity, 0.95)
            if station.turning:
                sketch.dot(point, 1.6, quantity)
    if sketch.flat:
        for node in () if sketch.crowded else model.nodes:
            sketch.dot(sketch.node(node), 1.6)
    return peak > 0


def _bar_force(sketch: Sketch, member: Member, ratio: float, text: str) -> None:
    colour = "positive" if ratio > 1e-9 else "negative" if ratio < -1e-9 else "muted"
    sketch.draw_members(colour, [member], 2.5 + 5 * min(abs(ratio), 1.5))
    if not sketch.crowded:
        side = offset((0, 0), sketch.way(member), 0, sketch.upper(member))
        sketch.label(
            sketch.along(member, 0.42 * sketch.model.axis(member.name).length),
            "+" * (ratio > 1e-9) + text if text else "",
            side,
            colour,
            0.95,
            gap=5,
        )


def _deflected(sketch: Sketch, forces: Forces, _: str) -> bool:
    model = sketch.model
    sketch.title = "Deflected shape" + sketch.notation.heading("length")
    sketch.draw_structure(ghost=True, names=False)
    curves = {name: float_curve(forces, "deflection", name) for name in model.members}
    shapes, marks = {}, []
    for name, curve in curves.items():
        xs, vs = curve.sample(6 if sketch.crowded else 20)
        us = np.interp(xs, *float_curve(forces, "stretch", name).sample(8)).tolist()
        shapes[name] = list(zip(xs, us, vs, strict=True))
    largest = max(math.hypot(u, v) for shape in shapes.values() for _, u, v in shape)
    factor = (42 if sketch.flat else min(30, 0.26 * sketch.typical)) / (
        steady("deflection", largest, _SLACK) or 1
    )
    for name, member in model.members.items():
        start, way = sketch.node(member.nodes[0]), sketch.way(member)
        sketch.line(
            [
                offset(start, way, at * sketch.scale + factor * u, factor * v)
                for at, u, v in shapes[name]
            ],
            "shape",
            1 if sketch.crowded else 2.1,
        )
        ends = max(abs(shapes[name][0][2]), abs(shapes[name][-1][2]))
        found, slope = list(peaks.stations(curves[name])), curves[name].derivative()
        for station in found[1:-1]:
            level = station.turning or (
                station.side == "left" and abs(slope(station.at)) * found[-1].at < 1e-7 * largest
            )
            if level and abs(station.value) > max(1.05 * ends * (not sketch.flat), 0.04 * largest):
                places, stretches = np.array(shapes[name]).T[:2]
                u = float(np.interp(station.at, places, stretches))
                point = offset(
                    start, way, station.at * sketch.scale + factor * u, factor * station.value
                )
                marks.append((abs(station.value), point, (-way[1], way[0]), (name, station)))
    for node in model.nodes:
        move = forces.displacement(node)[:2]
        dx, dy = forces._in_floats.displacement(node)[:2]
        point = offset(sketch.node(node), RIGHT, factor * dx, factor * dy)
        marks += [
            (abs(d), point, axis, value)
            for d, axis, value in zip((dx, dy), (RIGHT, UP), move, strict=True)
            if abs(d) > 0.04 * largest
        ]
    _label_moves(sketch, forces, marks)
    return True


def _label_moves(sketch: Sketch, forces: Forces, marks: list[Any]) -> None:
    """The largest movements, each with an arrow for its direction."""
    done: set[tuple[str, str]] = set()
    spots: list[tuple[Any, Any]] = []
    for size, point, axis, value in sorted(marks, key=lambda mark: -float(f"{mark[0]:.6g}")):
        if len(done) >= (8 if sketch.flat else 4):
            break
        if any(way == axis and math.dist(spot, point) < 45 for way, spot in spots):
            continue
        spots.append((axis, point))
        turning = isinstance(value, tuple)
        if turning:
            value = exact_ordinate(forces, "deflection", *value)
        if value is None or is_zero(value):
            continue
        sign = sized(sketch, value, None)[0]
        way = axis[0] * sign, axis[1] * sign
        arrow = next(
            (
                mark
                for mark, to in zip("→←↑↓", (RIGHT, LEFT, UP, DOWN), strict=True)
                if math.dist(to, way) < 1e-6
            ),
            "",
        )
        if (text := peak_label(sketch, value if sign > 0 else -value, turning)) and (
            arrow,
            f"{size:.6g}",
        ) not in done:
            done.add((arrow, f"{size:.6g}"))
            sketch.dot(point, 1.8, "shape").label(
                point, f"{text} {arrow}".strip(), way, "shape", 0.95, gap=5
            )
