"""The primary structure drawn with its releases, under the loads or under one unit force."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from coursekit.analysis.algebra import settle
from coursekit.analysis.diagrams import draw_diagram
from coursekit.analysis.forces import Forces
from coursekit.display import glyphs
from coursekit.display.loading import draw_couple, draw_loads, draw_node_force, draw_reaction
from coursekit.display.notation import Notation
from coursekit.display.plain import LOWERED
from coursekit.display.scene import Scene, grid, offset
from coursekit.display.shapes import Point
from coursekit.display.sketch import DIAGONALS, DOWN, LEFT, RIGHT, UP, Sketch
from coursekit.methods.flexibility.releases import Cut, Hold, Release
from coursekit.model.loads import Settlement
from coursekit.model.model import Model
from coursekit.model.supports import DIRECTIONS, SPRINGS, Support

PANEL = (250, 150)
COLOUR = "axial"  # of redundants, to tell them from loads and reactions


def _released(model: Model, releases: Sequence[Release]) -> Model:
    """The model without the released directions of its supports, for drawing."""
    gone = {release.restraint[:2] for release in releases if isinstance(release, Hold)}
    supports = {}
    for node, support in model.supports.items():
        kept = [way for way in DIRECTIONS if support.resists(way) and (node, way) not in gone]
        springs = {
            key: getattr(support, key)
            for way, key in zip(DIRECTIONS, SPRINGS, strict=True)
            if way in kept
        }
        if kept:
            held = [way for way in kept if way in support.hold]
            supports[node] = Support(held, angle=support.angle, **springs)
    bare = object.__new__(Model)  # not checked again, so it keeps its loads and nominal numbers
    bare.__dict__.update(model.__dict__, supports=supports, nominal=model.nominal)
    return bare


def _section(sketch: Sketch, cut: Cut) -> Point:
    """Where a cut is drawn: a little way into its member, and half-way along a bar."""
    length = sketch.model.axis(cut.member.name).length
    if cut.node is None:
        return sketch.along(cut.member, sketch.model.approx(cut.at))
    if cut.member.is_bar:
        return sketch.along(cut.member, length * (0.22 if cut.member.k else 0.3))
    beams = [member for member in sketch.model.members_at[cut.node] if not member.is_bar]
    support = sketch.model.supports.get(cut.node)
    alone = len(beams) == 2 and not (support and support.resists("rotation"))
    inset = {"moment": 0 if alone else 9, "shear": 22, "axial": 36}[cut.action]
    return offset(sketch.node(cut.node), sketch.way(cut.member, cut.node), inset)


def _sketch(model: Model, releases: Sequence[Release], title: str, size: Point) -> Sketch:
    sketch = Sketch(_released(model, releases), title, size).draw_structure(names=False)
    for cut in (release for release in releases if isinstance(release, Cut)):
        at, way = _section(sketch, cut), sketch.way(cut.member)
        if sum(isinstance(r, Cut) and _section(sketch, r) == at for r in releases) == 3:
            sketch.line([offset(at, way, -5), offset(at, way, 5)], "paper", 4.5)
        elif cut.action == "moment":
            sketch.dot(at, 3.6, "ink", hollow=True)
        elif cut.action == "shear":
            glyphs.slider(sketch, at, way, "ink")
        else:  # a gap, in a sleeve if the member still passes shear and moment
            sketch.line([offset(at, way, -4), offset(at, way, 4)], "paper", 4.5)
            for side in () if cut.member.is_bar else (-4, 4):
                sketch.line([offset(at, way, -8, side), offset(at, way, 8, side)], "ink", 1.2)
    return sketch


def _draw_redundant(sketch: Sketch, release: Release, text: str) -> None:
    """A redundant in its positive sense; inside a member it is a pair."""
    if isinstance(release, Hold):
        node, (ax, ay, _) = release.restraint.node, release.restraint.along
        if release.is_couple:
            facing = sketch.clearest(node, [DIAGONALS[0], DIAGONALS[1], UP, RIGHT, LEFT, DOWN])
            draw_couple(sketch, sketch.node(node), 1, facing, COLOUR, text, 21)
            return
        axis = sketch.model.approx(ax), sketch.model.approx(ay)
        draw_node_force(sketch, node, axis, 1, COLOUR, text)
        return
    at, way = _section(sketch, release), sketch.way(release.member)
    up = sketch.upper(release.member)
    for side in (-1, 1):  # the face before the cut, then the face after it
        if release.action == "axial":
            beside = 0 if release.member.is_bar else 10 * up
            ends = (offset(at, way, side * far, beside) for far in (24, 3))
            sketch.arrow(*ends, COLOUR, 1.9)  # type: ignore[call-arg,arg-type]
        elif release.action == "shear":
            tail, tip = (offset(at, way, 8 * side, far * side) for far in (-13, 13))
            sketch.arrow(tail, tip, COLOUR, 1.6)
        else:
            # Sagging turns the face before the cut anticlockwise, and the other clockwise.
            turn = [(13, 13), (17, 7), (18.5, 0), (17, -7), (12, -15)]
            points = [offset(at, way, side * a, release.sign * b) for a, b in turn]
            sketch.pointer(points, COLOUR, 1.3)
    sketch.label(offset(at, way, 0, 12 * up), text, offset((0, 0), way, 0, up), COLOUR)


def _draw_loads(sketch: Sketch, releases: Sequence[Release]) -> None:
    """The loads, but not the settlement of a direction that is released."""
    gone = {release.restraint[:2] for release in releases if isinstance(release, Hold)}
    loads = []
    for load in sketch.model.loads:
        if isinstance(load, Settlement):
            moves = zip(DIRECTIONS, ("dx", "dy", "rotation"), strict=True)
            load = load.replace(**{key: 0 for way, key in moves if (load.on, way) in gone})
        loads.append(load)
    draw_loads(sketch, loads)


def label(index: int) -> str:
    return "X" + str(index + 1).translate(LOWERED)


def primary(model: Model, releases: Sequence[Release]) -> Scene:
    """The primary structure, with the loads and every redundant."""
    sketch = _sketch(model, releases, "", (500, 230))
    _draw_loads(sketch, releases)
    for i, release in enumerate(() if sketch.crowded else releases):
        _draw_redundant(sketch, release, label(i))
    return sketch.draw_names()


def case(
    forces: Forces,
    releases: Sequence[Release],
    title: str,
    mark: str,
    notation: Notation,
    unit: int | None = None,
) -> Scene:
    """One loading with its reactions, beside its diagram.

    `mark` names the diagram, with {0} for M or N and {1} for m or n. `unit` is the redundant that
    is one.
    """
    model = forces.structure
    loads = _sketch(model, releases, title, PANEL)
    loads.notation = notation
    _draw_loads(loads, releases)
    if unit is not None:
        _draw_redundant(loads, releases[unit], "1")
    for node in loads.model.supports:
        reaction, own = list(forces.reaction(node)), None if unit is None else releases[unit]
        if isinstance(own, Hold) and own.restraint.node == node:
            pairs = zip(reaction, own.restraint.along, strict=True)
            reaction = [settle(whole, -part) for whole, part in pairs]
        draw_reaction(loads, node, reaction)
    beams = not all(member.is_bar for member in model.members.values())
    diagram = Sketch(model, size=PANEL)
    diagram.notation = notation
    drawn = draw_diagram(diagram, forces, "moment" if beams else "axial")
    letter = "M" if beams else "N"
    diagram.title = mark.format(letter, letter.lower())
    diagram.title += " = 0" if not drawn else ", on the tension side" if beams else ", tension +"
    return grid([loads.draw_names(), diagram], 2, aligned=True)


def mechanism(
    model: Model, releases: Sequence[Release], mode: Mapping[str, Sequence[float]]
) -> Scene:
    title = "The primary structure is a mechanism"
    return _sketch(model, releases, title, (500, 230)).draw_names().draw_mode(mode)
