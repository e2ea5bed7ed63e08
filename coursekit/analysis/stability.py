"""Find, name and draw a mechanism. Only geometry enters, so no stiffness can hide one."""

from __future__ import annotations

import math
from collections.abc import Iterator

from coursekit.analysis.constraints import Constraints, Row
from coursekit.analysis.kinematics import stretch_row
from coursekit.display.sketch import Sketch
from coursekit.errors import UnstableError, listing
from coursekit.model.members import HINGE, SLIDER, Member
from coursekit.model.model import Model

Mode = dict[str, tuple[float, float, float]]


def _outward(model: Model) -> Iterator[Member]:
    """Members in an order that spreads from the supports, which keeps the elimination sparse."""
    seen, done = set[str](), set[str]()
    for root in (*model.supports, *model.nodes):
        queue = [root] if root not in seen else []
        seen.add(root)
        for node in queue:
            for member in model.members_at[node]:
                if (far := member.far(node)) not in seen:
                    seen.add(far)
                    queue.append(far)
                if member.name not in done:
                    done.add(member.name)
                    yield member


def _strains(model: Model, index: dict[str, int], reach: float) -> Iterator[Row]:
    """Everything that must be zero in a mechanism. Rotations are scaled by `reach`."""
    for node, support in model.supports.items():
        angle, i = math.radians(model.approx(support.angle)), 3 * index[node]
        cos, sin = math.cos(angle), math.sin(angle)
        rows = {"x": {i: cos, i + 1: sin}, "y": {i: -sin, i + 1: cos}, "rotation": {i + 2: 1.0}}
        yield from (row for direction, row in rows.items() if support.resists(direction))
    yield from ({3 * i + 2: 1.0} for node, i in index.items() if model.is_pin_joint(node))
    for member in _outward(model):
        length, cos, sin = axis = model.axis(member.name)
        yield stretch_row(member, axis, index)
        joints = [member.joint(node) for node in member.nodes]
        i, j = (3 * index[node] for node in member.nodes)
        if SLIDER not in joints:
            chord = {i: -sin, i + 1: cos, j: sin, j + 1: -cos}
            ends = (end for end, joint in zip((i, j), joints, strict=True) if joint != HINGE)
            yield from (chord | {end + 2: length / reach} for end in ends)
        elif HINGE not in joints:
            yield {i + 2: 1.0, j + 2: -1.0}


def _reach(model: Model) -> float:
    return max(model.axis(name).length for name in model.members)


def mechanisms(model: Model, most: int = 1) -> tuple[int, list[Mode]]:
    """How many independent ways the nodes can move with no member strained, and the first few."""
    index, reach = {name: i for i, name in enumerate(model.nodes)}, _reach(model)
    constraints = Constraints()
    for row in _strains(model, index, reach):
        constraints.add(row)
    masters, modes = constraints.masters(3 * len(index)).tolist(), []
    for master in sorted(masters, key=lambda freedom: freedom % 3)[:most]:
        moved = constraints.mode(master)
        largest = max(moved.values(), key=abs)
        unit = {j: value / largest for j, value in moved.items() if abs(value / largest) > 1e-9}
        mode = {
            node: (unit.get(3 * i, 0.0), unit.get(3 * i + 1, 0.0), unit.get(3 * i + 2, 0.0) / reach)
            for node, i in index.items()
        }
        modes.append({node: move for node, move in mode.items() if any(move)})
    return len(masters), modes


def check_stable(model: Model) -> None:
    """Raise UnstableError, with a drawing, if the structure is a mechanism."""
    for member in model.members.values():
        if member._ends and all(member.joint(node) == SLIDER for node in member.nodes):
            _, cos, sin = model.axis(member.name)
            sketch = Sketch(model, "Mechanism").draw_structure()
            shift = [(px - 24 * sin, py + 24 * cos) for px, py in map(sketch.node, member.nodes)]
            raise UnstableError(
                f"The structure is a mechanism: member {member.name} has a slider at both ends, so "
                "it slides sideways. Make one of its ends rigid or hinged.",
                picture=sketch.line(shift, "shape", 2.2),
            )
    count, modes = mechanisms(model)
    if count:
        picture = Sketch(model, "Mechanism: it moves like this with no member strained")
        picture.draw_structure(ghost=True).draw_mode(modes[0])
        raise UnstableError(_describe(model, modes[0], count), modes[0], picture)


def _describe(model: Model, mode: Mode, count: int) -> str:
    ways: dict[str, list[str]] = {}
    for node, (dx, dy, rotation) in mode.items():
        words = ["up" if dy > 0 else "down"] * bool(dy) + ["right" if dx > 0 else "left"] * bool(dx)
        turning = "turn " + ("anticlockwise" if rotation > 0 else "clockwise")
        ways.setdefault("move " + " and ".join(words) if words else turning, []).append(node)
    motions = [
        f"{listing(nodes, 6)} {way if len(nodes) > 1 else way.replace(' ', 's ', 1)}"
        for way, nodes in sorted(ways.items())
    ]
    more = f" That is one of {count} independent ways." if count > 1 else ""
    start = "It has no supports. Add some" if not model.supports else "Add a support or a brace"
    return (
        f"The structure is a mechanism: with no member strained, {'; '.join(motions)}.{more} "
        f"{start} to stop that motion, or remove a hinge. Three hinges in line, and reactions "
        "that are all parallel or meet at one point, do not hold a structure."
    )
