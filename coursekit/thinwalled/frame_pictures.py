"""A frame in space, and how it moves."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from coursekit.analysis.arithmetic import Array
from coursekit.display.notation import Notation
from coursekit.display.scene import Scene, grid
from coursekit.display.steady import steady
from coursekit.thinwalled import given, member_pictures, solid
from coursekit.thinwalled.members import LineLoad

_label = Notation().label
project = partial(solid.project, view=solid.ABOVE)


def view(frame: Any, axes: Sequence[tuple[Array, Array]] = ()) -> Scene:
    """The members, and over them any `axes` of (points, movements)."""
    scene, places = Scene(), np.array(list(frame.nodes.values()))
    scale = 340 / steady("frame size", float(np.linalg.norm(np.ptp(places, axis=0))))
    at = dict(zip(frame.nodes, project(scale * places), strict=True))
    for member in frame.members:
        scene.line([at[member.first], at[member.second]], "faint" if axes else "ink", 2.4)
    for node, point in at.items():
        scene.dot(point, 4.5 if node in frame.supports else 1.6, "ink", node in frame.supports)
        words = [node] * (len(at) <= 8 or not node.isdigit() or node in frame.supports)
        if support := frame.supports.get(node):
            held = [name + " spring" * (k != given.HELD) for name, k in support.items()]
            names = {"x y z": "pin", "x y z twist": "fork", "x y z rx ry rz warping": "fixed"}
            words.append(f"({names.get(' '.join(held), ', '.join(held))})")
        scene.label(point, " ".join(words), (-0.7, -0.7), gap=7)
    told = set[str]()
    for load in frame.loads:
        member, z = frame._target(load)
        first, second = np.array(at[member.first]), np.array(at[member.second])
        spread = isinstance(load, LineLoad)
        count = max(int(np.linalg.norm(second - first) / 24), 1)
        parts = (np.arange(count) + 0.5) / count if spread else [z / frame._length(member)]
        force = load._sizes(*(("qx", "qy", "qz") if spread else ("fx", "fy", "fz")))
        reach = (
            np.array(project([force])[0]) * (20 if spread else 44) / (np.linalg.norm(force) or 1)
        )
        tips = [first + (second - first) * part for part in parts]
        for tip in tips:
            scene.arrow(tuple(tip - reach), tuple(tip), "load", 1 if spread else 1.6)
        sizes = (
            f"{k} = {_label(v)}" for k, v in vars(load).items() if k not in ("on", "at", "point")
        )
        where = (
            load.point if isinstance(load.point, str) else f"({', '.join(map(_label, load.point))})"
        )
        text = ", ".join(sizes) + f" at {where}" * (where != "centroid")
        if not (spread and text in told):
            told.add(text)
            scene.label(tuple(tips[len(tips) // 2] - reach), text, colour="load")
    if axes:
        points, moves = (np.concatenate(part) for part in zip(*axes, strict=True))
        distances = np.linalg.norm(moves, axis=1)
        gain = 45 / (steady("movement", float(distances.max())) or 1)
        for places, moved in axes:
            scene.line(project(scale * places + gain * moved), "shape", 2)
        (peak,) = project([(scale * points + gain * moves)[distances.argmax()]])
        scene.dot(peak, 3, "shape").label(peak, _label(float(distances.max())), (0, -1), "shape")
    left, bottom, _, _ = scene.extent()
    corner = left - 70, bottom + 10
    for name, (dx, dy) in zip("xyz", project(28 * np.eye(3)), strict=True):
        tip = corner[0] + dx, corner[1] + dy
        scene.arrow(corner, tip, "muted", 0.9).label(tip, name, (dx, dy), "muted", 0.88)
    return scene


def diagrams(result: Any, panels: Sequence[str]) -> Scene:
    scenes = []
    for panel in panels or ["shape"]:
        if (name := given.choice("diagram", panel, ["shape", *member_pictures.TITLES])) == "shape":
            scenes.append(view(result.frame, [result._axis(m) for m in result.frame.members]))
        else:
            scenes.append(member_pictures.along(result, name))
    return grid(scenes, 1)
