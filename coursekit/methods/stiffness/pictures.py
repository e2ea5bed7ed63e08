"""Pictures for the stiffness method: numbered freedoms, and the shapes that movements give."""

from __future__ import annotations

import math
from collections.abc import Collection

import numpy as np

from coursekit.analysis.arithmetic import Array
from coursekit.analysis.solution import Solution
from coursekit.display.loading import draw_reaction
from coursekit.display.scene import offset
from coursekit.display.sketch import DIAGONALS, RIGHT, UP, Sketch
from coursekit.errors import ModelError
from coursekit.methods.stiffness.system import System
from coursekit.model.members import Member
from coursekit.model.model import Model

FREE, TIED, HELD = "positive", "axial", "muted"
REACH = 26  # pixels, of the largest movement in a shape


def colour(system: System, row: int) -> str:
    return FREE if row < system.free else TIED if row < system.numbering.moving else HELD


def freedoms(system: System, member: Member | None = None) -> Sketch:
    """An arrow and a number for each freedom; with `member`, for its freedoms alone."""
    numbering = system.numbering
    sketch = Sketch(system.structure, size=(360, 150) if member else (500, 230))
    sketch.draw_structure(ghost=True, names=False)
    rows: Collection[int] = range(0 if sketch.crowded else system.size)
    if member:
        rows = system.members[member.name].rows
        sketch.draw_members("highlight", [member], 4)
    for row in rows:
        (node, direction), paint = numbering.freedoms[row], colour(system, row)
        at = sketch.node(node)
        if direction == "rotation":
            sketch.turn(at, True, paint, 15, 140 if numbering.is_beam else 160, 120)
            tip, way = offset(at, DIAGONALS[0], 15), DIAGONALS[0]
        else:
            way = RIGHT if direction == "dx" else UP
            sketch.arrow(at, tip := offset(at, way, min(32, 0.36 * sketch.typical)), paint)
            way = DIAGONALS[1]
        sketch.label(tip, str(row + 1), way, paint, bold=row < system.free, gap=3)
    for node in () if sketch.crowded else system.structure.nodes:
        side = sketch.clearest(node, [DIAGONALS[3], DIAGONALS[2]], 0.8)
        sketch.label(sketch.node(node), node, side, bold=True, gap=9)
    if not member and not sketch.crowded:
        tied = "Purple: tied to a free one. " * (numbering.moving > system.free)
        sketch.note = f"Blue: free. {tied}Grey: held."
    return sketch


def local_axes(system: System, member: Member) -> Sketch:
    """The movements of a member's ends along it and across it."""
    sketch = Sketch(system.structure, size=(360, 170))
    sketch.draw_members("faint").draw_members("highlight", [member], 4)
    along = sketch.way(member)
    across, away = (-along[1], along[0]), (along[1], -along[0])
    for end, node in enumerate(member.nodes, 1):
        for name, way in (("u", along), ("v", across)):
            sketch.arrow(sketch.node(node), tip := offset(sketch.node(node), way, 34), FREE)
            sketch.label(tip, f"{name}_{{{end}}}", away if name == "u" else way, FREE, gap=4)
    sketch.note = f"Local x runs from {member.nodes[0]} to {member.nodes[1]}."
    return sketch if sketch.crowded else sketch.draw_names()


class Shapes:
    """Draws the unloaded structure bent by a movement of its nodes, in nominal numbers."""

    def __init__(self, system: System) -> None:
        bare = system.structure.with_loads()
        sizes = {symbol: system.structure.nominal[symbol] for symbol in bare.symbols}
        self._system, self._slots = System(bare.subs(sizes)), system.numbering.slots

    def draw(self, sketch: Sketch, movement: Array) -> Sketch:
        """`movement` holds a float for each numbered freedom."""
        system, moves = self._system, np.zeros(self._system.linkage.size)
        moves[self._slots] = movement
        basic = system.basic_forces(moves)
        solution = Solution(system.elements, basic, moves, 0, basic)
        lines = []
        for member in sketch.model.members.values():
            xs, across = solution._curve("deflection", member.name).sample(12)
            along = np.interp(xs, *solution._curve("stretch", member.name).sample(2))
            lines.append((member, list(zip(xs, along.tolist(), across, strict=True))))
        largest = max(math.hypot(u, v) for _, line in lines for _, u, v in line)
        factor = min(REACH, 0.2 * sketch.typical) / (largest or 1)
        for member, line in lines:
            way = sketch.way(member)
            points = [
                offset(sketch.along(member, x), way, factor * u, factor * v) for x, u, v in line
            ]
            sketch.line(points, "shape", 2.1, soft=True)
        return sketch


def approximate(model: Model, values: Array) -> Array:
    """An array in floats, with the nominal numbers for its symbols."""
    if values.dtype != object:
        return values
    return np.array(np.frompyfunc(model.approx, 1, 1)(values), float)


def unit_displacement(system: System, row: int) -> Sketch:
    """One freedom moved by one with the others held, and the forces that this takes."""
    numbering, arithmetic = system.numbering, system.arithmetic
    if not system.has_ties:
        movement, forces = arithmetic.zeros(system.size), system.K[:, row]
        movement[row], name = arithmetic.one, "K"
    elif row < system.free:
        movement, forces, name = system.T[:, row], system.Kff[:, row], "K_{ff}"
    else:
        raise ModelError(
            f"{numbering.freedoms[row]} cannot move alone, since some members keep their length. "
            f"Choose one of the {system.free} free freedoms, or give the members EA."
        )
    title = f"Column {row + 1} of {name}: {numbering.freedoms[row]} = 1"
    sketch = Sketch(system.structure, title, (400, 190))
    sketch.draw_members("faint").draw_joints("faint")
    Shapes(system).draw(sketch, approximate(system.structure, movement))
    on_nodes = system.by_node(forces).reshape(-1, 3)
    for node, force in zip(system.structure.nodes, on_nodes, strict=True):
        draw_reaction(sketch, node, force)
    return sketch.draw_names()
