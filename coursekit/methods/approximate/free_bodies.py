"""Frames with their assumed hinges, and the free bodies between those."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping

from coursekit.display import glyphs
from coursekit.display.loading import draw_loads, sized
from coursekit.display.scene import Scene, grid, offset
from coursekit.display.shapes import Point
from coursekit.display.sketch import DOWN, LEFT, RIGHT, UP, Sketch
from coursekit.methods.approximate.building import Building, Floor, Run
from coursekit.model.units import FORCE
from coursekit.model.values import Value, is_zero

Cuts = Mapping[Run, tuple[Value, Value]]  # the shear and the tension at each assumed hinge


def _point(sketch: Sketch, run: Run, at: Value) -> Point:
    way = sketch.way(run.legs[0].member, run.first)
    return offset(sketch.node(run.first), way, sketch.model.approx(at) * sketch.scale)


def hinged(frame: Building, hinges: Callable[[Run], Iterable[Value]]) -> Scene:
    sketch = Sketch(frame.structure, "The assumed points of inflection")
    draw_loads(sketch.draw_structure(names=False)).draw_names()
    for run in frame.columns + frame.beams:
        for at in hinges(run):
            sketch.dot(_point(sketch, run, at), 3.6, "shape", hollow=True)
    return sketch


def _force(
    scene: Scene, sketch: Sketch, at: Point, axis: Point, value: Value, colour: str, out: Point
) -> None:
    """An arrow outside a cut that faces `out`: in line with the member, or across it."""
    if is_zero(value):
        return
    sign, text = sized(sketch, value, None)
    way, along = (axis[0] * sign, axis[1] * sign), abs(axis[0] * out[0] + axis[1] * out[1]) > 0.5
    middle = offset(at, out, 26 if along else 8)
    scene.arrow(offset(middle, way, -12), offset(middle, way, 12), colour)
    side = out if along else way
    scene.label(offset(middle, side, 12), text, side, colour, 0.92)


def _face(scene: Scene, sketch: Sketch, at: Point, out: Point, cut: tuple[Value, Value]) -> None:
    """A positive shear turns a free body clockwise, and a tension pulls on it."""
    scene.dot(at, 3, "shape", hollow=True)
    _force(scene, sketch, at, (out[1], -out[0]), cut[0], "shear", out)
    _force(scene, sketch, at, out, cut[1], "axial", out)


def _wind(scene: Scene, sketch: Sketch, at: Point, value: Value, inner: bool) -> None:
    if not is_zero(value):
        sign, text = sized(sketch, value, None)
        ends = offset(at, LEFT, 36, -7 * inner), offset(at, LEFT, 5, -7 * inner)
        scene.arrow(ends[sign < 0], ends[sign > 0], "load", 1.9)
        scene.label(ends[0], text, (-0.7, 0.7), "load")


def storey(frame: Building, floor: Floor, carried: list[Floor], cuts: Cuts) -> Scene:
    """Everything above a cut through the hinges of the columns under a floor."""
    sketch = Sketch(frame.structure, "Above the cut: column shears and axial forces")
    for level in carried:
        for run in level.beams + level.overhangs + level.columns:
            cut = run in floor.columns
            start = _point(sketch, run, run.length - run.arm if cut else 0)
            sketch.line([start, sketch.node(run.last)], "ink", 2.4)
            if cut:
                _face(sketch, sketch, start, DOWN, cuts[run])
        for joint in level.joints:
            _wind(sketch, sketch, sketch.node(joint), frame.wind(joint), joint != level.joints[0])
            sketch.label(sketch.node(joint), joint, (0.7, 0.7), bold=True)
    return sketch


def joints(frame: Building, floor: Floor, cuts: Cuts) -> Scene:
    """Each joint of a floor, cut out at the hinges round it."""
    sketch, scenes = Sketch(frame.structure), []
    for i, joint in enumerate(floor.joints):
        scene = Scene().label((0, 0), joint, (0.7, 0.7), bold=True)
        arms = {DOWN: floor.columns[i], UP: frame.over.get(joint)}
        arms |= {LEFT: floor.beams[i - 1] if i else None, RIGHT: [*floor.beams, None][i]}
        for out, run in arms.items():
            if run:
                scene.line([(0, 0), end := offset((0, 0), out, 44)], "ink", 2.4)
                _face(scene, sketch, end, out, cuts[run])
        _wind(scene, sketch, (0, 0), frame.wind(joint), i > 0)
        scenes.append(scene)
    return grid(scenes, 3, aligned=True)


def suspended(frame: Building, beam: Run, a: Value, forces: tuple[Value, Value]) -> Scene:
    """A beam as a simple span that rests on two short cantilevers."""
    s, members = frame.structure, [leg.member for leg in beam.legs]
    places = [*(member.name for member in members), *beam.nodes[1:-1]]
    alone = s.replace(
        nodes={node: s.nodes[node] for node in beam.nodes},
        members=members,
        supports={beam.first: "fixed", beam.last: "fixed"},
        loads=[load for place in places for load in s.loads_on[place]],
    )
    sketch = draw_loads(Sketch(alone, "The middle of a beam rests on its two ends"))
    hinges = [_point(sketch, beam, at) for at in (a, beam.length - a)]
    sketch.line(hinges, "ink", 2.8)
    for node, hinge, force, out in zip(
        (beam.first, beam.last), hinges, forces, (LEFT, RIGHT), strict=True
    ):
        root, tip = (offset(point, DOWN, 70) for point in (sketch.node(node), hinge))
        sketch.line([sketch.node(node), hinge], "faint", 1, dash=True).line([root, tip], "ink", 2.8)
        glyphs.wall(sketch, root, out, "ink")
        sketch.label(root, node, out, bold=True, gap=10)
        sign, text = sized(sketch, force, FORCE)
        for face, away in ((hinge, DOWN), (tip, UP)):
            ends = offset(face, away, 30), offset(face, away, 5)
            sketch.arrow(ends[sign < 0], ends[sign > 0], "shear").dot(face, 3, "shape", hollow=True)
        sketch.label(offset(hinge, DOWN, 35), text, (-out[0], 0), "shear", gap=8)
    return sketch
