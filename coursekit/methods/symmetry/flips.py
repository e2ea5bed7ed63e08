"""Reflections and half turns, and the ones that might map a structure onto itself."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import sympy as sp

from coursekit.analysis.algebra import settle, tidy
from coursekit.model.model import Model
from coursekit.model.values import Value, exact

VERTICAL, HORIZONTAL, SLOPING, POINT = KINDS = ("vertical", "horizontal", "sloping", "point")
SYMMETRIC, ANTISYMMETRIC = SIGNS = (1, -1)
CLOSE = 1e-9  # two places are one if they are this near, relative to the structure's size

Vector = tuple[Value, Value]


def dot(a: Sequence[Value], b: Sequence[Value]) -> Value:
    return settle(a[0] * b[0], a[1] * b[1])


def between(start: Sequence[Value], end: Sequence[Value]) -> Vector:
    return settle(end[0], -start[0]), settle(end[1], -start[1])


class Flip(NamedTuple):
    """A reflection in an axis through `centre`, or a half turn about it. `rows` is its matrix."""

    kind: str
    centre: Vector
    rows: tuple[Vector, Vector]

    @staticmethod
    def across(kind: str, centre: Vector, normal: Vector = (0, 0)) -> Flip:
        """Only a sloping axis needs its `normal`."""
        if kind != SLOPING:
            sx, sy = {VERTICAL: (-1, 1), HORIZONTAL: (1, -1), POINT: (-1, -1)}[kind]
            return Flip(kind, centre, ((sx, 0), (0, sy)))
        (nx, ny), square = normal, dot(normal, normal)
        cos, sin = tidy(settle(ny**2, -(nx**2)) / square), tidy(-2 * nx * ny / square)
        return Flip(kind, centre, ((cos, sin), (sin, -cos)))

    @property
    def hand(self) -> int:
        """What happens to a couple: a mirror reverses it, and a half turn does not."""
        return 1 if self.kind == POINT else -1

    @property
    def angle(self) -> Value:
        """The slope of the axis in degrees, between -90 and 90."""
        if self.kind != SLOPING:
            return 90 * (self.kind == VERTICAL)
        slope = tidy(self.rows[0][1] / (1 + self.rows[0][0]))
        if isinstance(slope, sp.Basic):
            return 180 * sp.atan(slope) / sp.pi
        return math.degrees(math.atan(slope))

    def vector(self, vector: Sequence[Value]) -> Vector:
        return dot(self.rows[0], vector), dot(self.rows[1], vector)

    def point(self, point: Sequence[Value]) -> Vector:
        dx, dy = self.vector(between(self.centre, point))
        return settle(self.centre[0], dx), settle(self.centre[1], dy)

    def exchanging(self, first: Vector, second: Vector) -> Flip:
        """The same flip in the values of two points that it exchanges."""
        (x1, y1), (x2, y2) = first, second
        middle = tidy((x1 + x2) / 2), tidy((y1 + y2) / 2)
        return Flip.across(self.kind, middle, between(first, second))

    def offset(self, point: Sequence[float]) -> float:
        """How far a point is from a mirror axis: positive to its left, or above a level one."""
        angle, (dx, dy) = math.radians(self.angle), between(self.centre, point)
        return (dy * math.cos(angle) - dx * math.sin(angle)) * (-1 if angle < 0 else 1)


def size(model: Model) -> float:
    return float(np.ptp(np.array(list(model.points.values())), axis=0).max())


def same(model: Model, first: Value, second: Value) -> bool:
    """Whether two values, or None, are equal for any numbers in place of the symbols."""
    if first is None or second is None:
        return first is second
    return math.isclose(model.approx(exact(first)), model.approx(exact(second)), rel_tol=CLOSE)


def candidates(model: Model) -> list[Flip]:
    """Every flip that could be a symmetry, and the usual three even if they are not, in floats."""
    points, tiny = np.array(list(model.points.values())), CLOSE * size(model)
    middle = tuple(((points.min(axis=0) + points.max(axis=0)) / 2).tolist())
    found = [Flip.across(kind, middle) for kind in (VERTICAL, HORIZONTAL)]
    # A symmetry keeps the members' centroid, and takes the furthest node to one just as far.
    ends = np.array([[model.points[node] for node in m.nodes] for m in model.members.values()])
    lengths = np.hypot(*(ends[:, 1] - ends[:, 0]).T)
    centroid = lengths @ ends.mean(axis=1) / lengths.sum()
    arms = points - centroid
    radii = np.hypot(*arms.T)
    first = arms[radii.argmax()]
    for other in arms[radii > radii.max() - tiny]:
        nx, ny = (
            other - first if math.dist(other, first) > tiny else first[::-1] * [1, -1]
        ).tolist()
        if min(abs(nx), abs(ny)) > tiny:
            found.append(Flip.across(SLOPING, tuple(centroid.tolist()), (nx, ny)))
    found.append(Flip.across(POINT, middle))
    xs = [model.points[node][0] for node in model.supports]
    if abs((between_supports := (min(xs) + max(xs)) / 2) - middle[0]) > tiny:
        found.append(Flip.across(VERTICAL, (between_supports, 0.0)))  # to blame an overhang
    # The line of a straight beam is no use as an axis: it leaves nothing out.
    return [
        flip
        for flip in found
        if any(math.dist(flip.point(point), point) > tiny for point in model.points.values())
    ]
