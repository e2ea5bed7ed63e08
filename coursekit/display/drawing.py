"""The textbook drawing of a structure: loads, stiffnesses and dimensions."""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise

import sympy as sp

from coursekit.display.loading import draw_loads
from coursekit.display.scene import offset
from coursekit.display.shapes import Point
from coursekit.display.sketch import DOWN, LEFT, RIGHT, UP, Sketch
from coursekit.model.members import Member
from coursekit.model.model import Model
from coursekit.model.values import Value, exact


def drawing(
    model: Model,
    title: str | None = None,
    size: Point = (500, 230),
    stiffness: bool = True,
    dimensions: bool = True,
) -> Sketch:
    sketch = Sketch(model, model.title if title is None else title, size)
    draw_loads(sketch.draw_structure(names=False, springs=stiffness)).draw_names()
    if stiffness and not sketch.crowded:
        draw_stiffness(sketch)
    if dimensions and not sketch.crowded:
        draw_dimensions(sketch)
    return sketch


def _stiffness(sketch: Sketch, member: Member) -> str:
    n, parts = replace(sketch.notation, digits=6), []
    for key in ("EI", "EA", "GAs", "k"):
        if (value := getattr(member, key)) is not None:
            parts.append(n.named(key.replace("GAs", "GA_{s}"), value, Member.DIMENSIONS[key]))
    return ", ".join(parts) or "rigid link"


def draw_stiffness(sketch: Sketch) -> None:
    """Each member's stiffness beside it; the commonest, if it is long, once in a note."""
    texts = {name: _stiffness(sketch, member) for name, member in sketch.model.members.items()}
    common = max(texts.values(), key=list(texts.values()).count)
    count = list(texts.values()).count(common)
    if count > 1 and (len(common) > 4 or count > 5):
        sketch.note = f"{'All' if count == len(texts) else 'Unmarked'} members: {common}"
    for name, member in sketch.model.members.items():
        if not (sketch.note and texts[name] == common):
            side = offset((0, 0), sketch.way(member), 0, -sketch.upper(member))
            sketch.label(
                sketch.along(member, sketch.model.axis(name).length / 2),
                texts[name],
                side,
                "muted",
                0.92,
            )


def _stations(model: Model, axis: int) -> list[Value]:
    """The coordinates of nodes, and of loads on members, in order and without repeats."""
    found = [exact(point[axis]) for point in model.nodes.values()]
    for load in model.loads:
        for at in (getattr(load, key, None) for key in ("at", "start", "end")):
            if at and (abs(model.axis(load.on).cos) < 0.3) == axis:
                start = exact(model.nodes[model.members[load.on].nodes[0]][axis])
                found.append(start + exact(at) * model.axis(load.on, exactly=True)[1 + axis])
    found.sort(key=model.approx)
    slack = 1e-7 * (model.approx(found[-1]) - model.approx(found[0]))
    return found[:1] + [b for a, b in pairwise(found) if model.approx(b) - model.approx(a) > slack]


def draw_dimensions(sketch: Sketch) -> None:
    """A chain of dimensions under the structure, and one beside it."""
    model, (left, bottom, right, _) = sketch.model, sketch.extent()
    width = max(sketch.node(node)[0] for node in model.nodes)
    on_right = right - width <= -left
    # Anything that stands well out from the nodes is an arrow, whose label needs room too.
    side = (
        right + (32 if right - width < 20 else 66)
        if on_right
        else left - (32 if left > -20 else 66)
    )
    for axis, way, toward in ((0, RIGHT, DOWN), (1, UP, RIGHT if on_right else LEFT)):
        stations = _stations(model, axis)
        pixels = [sketch.point(at, at)[axis] for at in map(model.approx, stations)]
        points = [(side, p) if axis else (p, bottom - 27) for p in pixels]
        if len(points) < 2:
            continue
        sketch.line([points[0], points[-1]], "muted", 0.7)
        for point in points:
            sketch.line([offset(point, way, 0, 5), offset(point, way, 0, -5)], "muted", 0.7)
            sketch.line([offset(point, way, 3, 3), offset(point, way, -3, -3)], "muted", 1.2)
        for (a, b), (first, second) in zip(pairwise(points), pairwise(stations), strict=True):
            middle = (a[0] + b[0]) / 2, (a[1] + b[1]) / 2
            sketch.label(
                middle,
                sketch.notation.label(sp.expand(second - first), "length"),
                toward,
                "muted",
                0.92,
            )
