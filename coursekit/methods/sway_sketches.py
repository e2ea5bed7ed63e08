"""Pictures of sway: the hinged skeleton as it moves, and the free body of a shear equation."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence

from coursekit.analysis.algebra import tidy
from coursekit.display import glyphs
from coursekit.display.loading import LONGEST, draw_loads, draw_node_force
from coursekit.display.plain import plain
from coursekit.display.scene import offset
from coursekit.display.shapes import Point
from coursekit.display.sketch import DOWN, LEFT, RIGHT, UP, Sketch
from coursekit.display.steady import steady
from coursekit.methods.skeleton import End, Mode, Skeleton
from coursekit.model.loads import Load
from coursekit.model.members import Member
from coursekit.model.values import is_zero


def chord_tex(
    frame: Skeleton, member: str, modes: Sequence[tuple[Mode, str]], brief: bool = True
) -> str:
    """A chord rotation as movement over length, for some modes and their sizes' LaTeX names.

    If `brief`, a movement that is a fraction itself is divided out.
    """
    n, length = frame.notation, frame.spans[member].length
    terms = [(tidy(mode.chords[member] * length), name) for mode, name in modes]
    terms = [(size, name) for size, name in terms if not is_zero(size)]
    if not terms:
        return "0"
    terms.sort(key=lambda term: frame.structure.approx(term[0]) < 0)
    sign = -1 if frame.structure.approx(terms[0][0]) < 0 else 1
    across = n.sum((sign * size, name) for size, name in terms)
    if brief and r"\frac" in across:
        turn = n.sum((tidy(size / length), name) for size, name in terms)
        return turn if len(terms) == 1 else rf"\left({turn}\right)"
    return "-" * (sign < 0) + rf"\frac{{{across}}}{{{n.tex(length)}}}"


def _label(tex: str) -> str:
    text = plain(tex, subscripts=True)
    return text if len(text) <= LONGEST else ""


def _hinges(sketch: Sketch, frame: Skeleton, places: Mapping[str, Point], colour: str) -> None:
    for node in frame.joints:
        sketch.dot(places[node], 1.5 if sketch.crowded else 3.2, colour, hollow=True)


def skeleton_sketch(frame: Skeleton, names: Sequence[str]) -> Sketch:
    """The frame with a hinge at every joint, and the props that would hold it."""
    sketch = Sketch(frame.structure, size=(360, 190)).draw_supports()
    hanging = {end.member for end in frame.overhangs}
    for member in frame.structure.members.values():
        sketch.draw_members("faint" if member.name in hanging else "ink", [member], 2.2)
    for mode, name in zip(frame.modes, names, strict=True):
        if not mode.slip:
            ways = (LEFT, RIGHT) if mode.direction == "x" else (DOWN, UP)
            out, at = sketch.clearest(mode.node, ways), sketch.node(mode.node)
            reach = glyphs.roller(sketch, at, out, "load")
            sketch.busy[mode.node].append((out, reach))
            sketch.label(offset(at, out, reach), _label(name), out, "load")
    _hinges(sketch, frame, {node: sketch.node(node) for node in frame.joints}, "ink")
    return sketch.draw_names()


def _draw_moved(sketch: Sketch, frame: Skeleton, mode: Mode, name: str) -> dict[str, Point]:
    """The skeleton in its new place, with each chord rotation. Returns where the nodes are."""
    model = frame.structure
    moves = {node: [model.approx(d) for d in move] for node, move in mode.moves.items()}
    largest = steady("sway", max(math.hypot(*move) for move in moves.values()), 1.5)
    factor = min(28, 0.25 * sketch.typical) / (largest or 1)
    moved = {
        node: offset(sketch.node(node), RIGHT, factor * dx, factor * dy)
        for node, (dx, dy) in moves.items()
    }
    for member in model.members.values():
        places = dict(moved)
        if mode.slip and mode.slip.member == member.name:
            node = mode.slip.near
            places[node] = offset(moved[node], sketch.way(member), 0, factor)
            sketch.arrow(moved[node], places[node], "load", 1.2)
        (x1, y1), (x2, y2) = ends = [places[node] for node in member.nodes]
        sketch.line(ends, "shape", 1.2 if member.is_bar or sketch.crowded else 2.2)
        if not (sketch.crowded or is_zero(mode.chords.get(member.name, 0))):
            middle = (x1 + x2) / 2, (y1 + y2) / 2
            before = sketch.along(member, model.axis(member.name).length / 2)
            side = offset((0, 0), sketch.way(member), 0, sketch.upper(member))
            if sum(e * (a - b) for e, a, b in zip(side, middle, before, strict=True)) < -1e-6:
                side = -side[0], -side[1]
            turn = _label(chord_tex(frame, member.name, [(mode, name)]))
            sketch.label(middle, turn and f"ψ = {turn}", side, "shape", 0.95)
    _hinges(sketch, frame, moved, "shape")
    return moved


def mode_sketch(frame: Skeleton, mode: Mode, name: str) -> Sketch:
    """One mode on the hinged skeleton. Its size has the LaTeX `name`; "" if it is known."""
    title = f"{'Slip' if mode.slip else 'Sway'} {_label(name)}" if name else "Known movements"
    sketch = Sketch(frame.structure, title, (270, 160)).draw_structure(ghost=True, names=False)
    moved = _draw_moved(sketch, frame, mode, name)
    if mode.node:  # a dimension for the movement that names the mode
        start, sideways = sketch.node(mode.node), mode.direction == "x"
        end = (moved[mode.node][0], start[1]) if sideways else (start[0], moved[mode.node][1])
        side = UP if sideways else LEFT
        tail, tip = offset(start, side, 9), offset(end, side, 9)
        middle = (tail[0] + tip[0]) / 2, (tail[1] + tip[1]) / 2
        sketch.arrow(tail, tip, "load", 1.2).label(middle, _label(name), side, "load")
        sketch.busy[mode.node].append((side, 24))
    return sketch.draw_names("muted")


def work_sketch(frame: Skeleton, mode: Mode, name: str, loads: Iterable[Load]) -> Sketch:
    """A unit of a mode, with the loads that do work in it."""
    sketch = Sketch(frame.structure, f"Virtual movement {_label(name)} = 1", (360, 190))
    sketch.draw_structure(ghost=True, names=False)
    _draw_moved(sketch, frame, mode, "")
    return draw_loads(sketch, loads).draw_names("muted")


def free_body_sketch(
    frame: Skeleton, index: int, body: list[str], cuts: list[End], loads: list[Load]
) -> Sketch:
    """The joints that a mode moves, cut free, with the forces on them along that mode."""
    model, mode = frame.structure, frame.modes[index]
    sketch = Sketch(model, "Free body", (360, 190)).draw_members("faint", width=1.2)
    sketch.draw_members("ink", [m for m in model.members.values() if set(m.nodes) <= set(body)])
    along = RIGHT if mode.direction == "x" else UP
    sketch.note = f"Only the {'horizontal' if along == RIGHT else 'vertical'} forces are drawn."
    for end in cuts:
        member = model.members[end.member]
        way, at = sketch.way(member, end.near), sketch.node(end.near)
        cut = offset(at, way, min(26, 0.4 * sketch.scale * model.axis(end.member).length))
        sketch.line([at, cut], "ink", 2.8)
        # A clockwise shear on the stub points to the right of someone walking out along it.
        tail, tip = offset(cut, way, 5, 16), offset(cut, way, 5, -16)
        sketch.arrow(tail, tip, "shear", 1.8)
        sketch.label(tip, _label(f"V_{{{end.tex}}}"), offset((0, 0), way, 0, -1), "shear")
    idle = ("fy", "qy") if along == RIGHT else ("fx", "qx")
    draw_loads(
        sketch,
        [
            load
            if load.axes == "local"
            else load.replace(**{key: None for key in idle if hasattr(load, key)})
            for load in loads
        ],
    )
    for spring in frame.springs:
        if not is_zero(spring.stretches[index]):
            source = spring.source
            nodes = source.nodes if isinstance(source, Member) else [source.node]
            node = next(node for node in nodes if node in body)
            draw_node_force(sketch, node, along, -1, "reaction", "spring")
    return sketch.draw_names()
