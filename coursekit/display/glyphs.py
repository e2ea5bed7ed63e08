"""The symbols for supports, springs and joints. Each points `out` from its node to the ground."""

from __future__ import annotations

import math
from collections.abc import Iterable

from coursekit.display.scene import Scene, offset
from coursekit.display.shapes import Point


def _placed(at: Point, out: Point, points: Iterable[Point]) -> list[Point]:
    return [offset(at, out, along, across) for along, across in points]


def ground(
    scene: Scene, at: Point, out: Point, colour: str, half: float = 13, width: float = 1.3
) -> float:
    """A hatched surface. Like every glyph, it returns how far it reaches."""
    scene.line(_placed(at, out, [(0, -half), (0, half)]), colour, width)
    count = round(half / 2.6)
    for i in range(count):
        across = half - (2 * half - 5) * i / (count - 1)
        scene.line(_placed(at, out, [(0, across), (5.5, across - 5)]), colour, 0.8)
    return 6


def wall(scene: Scene, at: Point, out: Point, colour: str) -> float:
    return ground(scene, at, out, colour, 16, 2.2)


def pin(scene: Scene, at: Point, out: Point, colour: str) -> float:
    scene.fill(_placed(at, out, [(0, 0), (15, 9), (15, -9)]), "paper", edge=colour)
    return 15 + ground(scene, offset(at, out, 15), out, colour)


def roller(scene: Scene, at: Point, out: Point, colour: str) -> float:
    scene.fill(_placed(at, out, [(0, 0), (12, 9), (12, -9)]), "paper", edge=colour)
    for across in (-5, 5):
        scene.dot(offset(at, out, 14.8, across), 2.6, colour, hollow=True)
    return 17.6 + ground(scene, offset(at, out, 17.6), out, colour)


def guide(scene: Scene, at: Point, out: Point, colour: str) -> float:
    """A plate on rollers: it slides but cannot turn."""
    scene.line(_placed(at, out, [(0, -12), (0, 12)]), colour, 2.4)
    for across in (-7, 7):
        scene.dot(offset(at, out, 4.2, across), 2.8, colour, hollow=True)
    return 7.2 + ground(scene, offset(at, out, 7.2), out, colour, 16)


def clamp(scene: Scene, at: Point, colour: str) -> None:
    """A square: the rotation alone is held."""
    scene.fill(_placed(at, (1, 0), [(-6, -6), (6, -6), (6, 6), (-6, 6)]), colour)


def zigzag(first: Point, second: Point) -> list[Point]:
    length = math.dist(first, second)
    way, coil = (
        ((second[0] - first[0]) / length, (second[1] - first[1]) / length),
        min(0.55 * length, 44),
    )
    start = (length - coil) / 2
    teeth = [(start + coil * (i + 0.5) / 6, 5.5 if i % 2 else -5.5) for i in range(6)]
    return _placed(first, way, [(0, 0), (start, 0), *teeth, (start + coil, 0), (length, 0)])


def spring(scene: Scene, at: Point, out: Point, colour: str) -> float:
    base = offset(at, out, 42)
    scene.line(zigzag(at, base), colour, 1.3)
    return 42 + ground(scene, base, out, colour, 11)


def spiral(at: Point, out: Point, radius: float) -> list[Point]:
    """A coil that ends `radius` from its centre in the direction `out`."""
    turns = ((i / 40, (i / 40 - 1) * 4.4 * math.pi) for i in range(41))
    return _placed(
        at, out, ((radius * r * math.cos(a), radius * r * math.sin(a)) for r, a in turns)
    )


def coil(scene: Scene, at: Point, out: Point, colour: str) -> float:
    """A rotational spring to the ground."""
    base = offset(at, out, 25)
    scene.line([*spiral(at, out, 14), base], colour, 1.2)
    return 25 + ground(scene, base, out, colour, 8)


def slider(scene: Scene, at: Point, way: Point, colour: str) -> None:
    """Two plates across a member: moment passes but shear does not."""
    scene.fill(_placed(at, way, [(-2.5, -9), (2.5, -9), (2.5, 9), (-2.5, 9)]), "paper")
    for along in (-2.5, 2.5):
        scene.line(_placed(at, way, [(along, -9), (along, 9)]), colour, 2)
