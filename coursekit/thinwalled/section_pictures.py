"""A section, and quantities drawn round it."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
import sympy as sp

from coursekit.analysis.algebra import tidy
from coursekit.display.notation import Notation
from coursekit.display.scene import Scene, grid, offset
from coursekit.display.shapes import Point
from coursekit.display.steady import steady
from coursekit.errors import ModelError
from coursekit.model.formula import evaluate
from coursekit.model.values import Value, free_symbols, is_zero
from coursekit.thinwalled import given, solid
from coursekit.thinwalled.outline import placed
from coursekit.thinwalled.sectorial import Flow, Nodal, Sectorial, along

PANELS = ("walls", "omega", "sectorial moment", "shear flow", "warping")
BUSY = 7  # walls; with more, the plan is larger and a flow has one label on each
CROWDED = 16  # walls; with more, only the peaks are labelled


class _Plan(Scene):
    """The centre lines to scale, with the centroid at the origin."""

    def __init__(self, theory: Sectorial, title: str, size: float = 160) -> None:
        super().__init__(title)
        self.theory, self.n = theory, Notation()
        points = placed({k: (theory.u[k], theory.v[k]) for k in theory.u}, theory.numbers)
        width, height = np.ptp(list(points.values()), axis=0)
        size *= 1.5 if BUSY < len(theory.walls) <= CROWDED else 1
        self.scale = size / steady("section", float(max(width / 1.3, height)))
        self.at = {name: (x * self.scale, y * self.scale) for name, (x, y) in points.items()}

    def size(self, value: Value) -> float:
        """A value as a float; a symbol that is not the section's, such as a force, counts as 1."""
        return evaluate(value, dict.fromkeys(free_symbols(value), 1.0) | self.theory.numbers)

    def axes(self, i: int) -> tuple[Point, Point, float, int]:
        """A wall's start, direction and length, and 1 if its left faces away from the centroid."""
        start, end = (self.at[name] for name in self.theory.walls[i][:2])
        length = math.dist(start, end)
        way = (end[0] - start[0]) / length, (end[1] - start[1]) / length
        return start, way, length, 1 if way[0] * start[1] - way[1] * start[0] > -1e-6 else -1

    def walls(self, to_scale: bool = False) -> None:
        for wall, t in zip(self.theory.walls, self.theory.solid, strict=True):
            width = min(max(self.size(t) * self.scale, 1.6), 9) if to_scale else 2
            ends = [self.at[wall.first], self.at[wall.second]]
            self.line(ends, "ink", 1.2 if is_zero(t) else width, dash=is_zero(t))

    def centres(self, coordinates: bool = False) -> None:
        theory = self.theory
        x, y = (self.size(value) * self.scale for value in theory.offset)
        both = all(map(is_zero, theory.offset))
        marks = [((x, y), "C, S" if both else "S", theory.shear_centre, "reaction")]
        marks += [((0.0, 0.0), "C", theory.centroid, "muted")] * (coordinates and not both)
        for at, name, point, colour in marks:
            where = f" ({', '.join(map(self.n.label, point))})"
            text = name + where * (not theory.numbers) if coordinates else "S"
            self.dot(at, 3.4, colour, hollow=name == "C")
            self.label(at, text, (-1, 0) if at[0] < 0 else (1, 0), colour, gap=7)

    def ordinates(self, curves: Sequence[Flow], directed: bool, arrows: bool = True) -> None:
        """Plot across each wall: a signed value, or a flow's size with arrows for its sense."""
        theory, part = self.theory, np.linspace(0, 1, 13)
        sampled = []
        for curve, length in zip(curves, theory.lengths, strict=True):
            c0, c1, c2 = map(self.size, curve)
            s = part * self.size(length)
            sampled.append(c0 + c1 * s + c2 * s * s)
        peak = float(np.abs(sampled).max())
        height, told = 30 / (steady("ordinate", peak) or 1), set()
        for i, (values, curve) in enumerate(zip(sampled, curves, strict=True)):
            start, way, length, out = self.axes(i)
            for sign, colour in ((1, "positive"), (-1, "negative")):
                side, colour = (out, "shear") if directed else (out * sign, colour)
                if len(run := _above(part * length, sign * values, 1e-9 * peak)):
                    edge = [offset(start, way, s, side * height * v) for s, v in run]
                    base = [offset(start, way, s) for s in (run[-1][0], run[0][0])]
                    self.fill(edge + base, colour, 0.2).line([base[1], *edge, base[0]], colour, 1)
            for j in (2, 6, 10) if length > 100 else (6,):
                if directed and arrows and length > 24 and abs(values[j]) > 0.04 * peak:
                    reach = math.copysign(8, values[j])
                    ends = (
                        offset(start, way, part[j] * length + d, -7 * out) for d in (-reach, reach)
                    )
                    self.arrow(next(ends), next(ends), "shear", 1.1)
            stations = self._stations(i, curve)
            if directed and len(curves) > BUSY:
                stations = [max(stations, key=lambda place: abs(self.size(along(curve, place[1]))))]
            for name, s in stations:
                size = self.size(value := along(curve, s))
                text = self.n.label(tidy(-value) if directed and size < 0 else value)
                minor = len(curves) > CROWDED and abs(size) < peak * (1 - 1e-9)
                key = (text, name if len(curves) <= CROWDED else "")
                if abs(size) > 1e-9 * peak and key not in told and not minor:
                    told.add(key)
                    side = out if directed or size > 0 else -out
                    spot = offset(start, way, self.size(s) * self.scale, side * height * abs(size))
                    colour = "shear" if directed else "positive" if size > 0 else "negative"
                    self.label(spot, text, offset((0, 0), way, 0, side), colour, 0.92)
        self.walls()
        if not peak:
            self.note = "Zero everywhere."

    def _stations(self, i: int, curve: Flow) -> list[tuple[str, Value]]:
        """Where to label a wall: its ends and any peak between, or the middle of a constant."""
        wall, length = self.theory.walls[i], self.theory.lengths[i]
        if is_zero(tidy(curve[1])) and is_zero(tidy(curve[2])):
            return [(wall.label, length / 2)]
        found = [(wall.first, 0), (wall.second, length)]
        if not is_zero(tidy(curve[2])):
            turning = tidy(-curve[1] / (2 * curve[2]))
            found += [(wall.label, turning)] * (0.02 < self.size(turning / length) < 0.98)
        return found


def _above(places: np.ndarray, values: np.ndarray, noise: float) -> list[Point]:
    """The part of a curve that is above zero, with the places where it crosses."""
    if values.max() <= noise:
        return []
    run = []
    points = list(zip(places.tolist(), values.tolist(), strict=True))
    for (s0, v0), (s1, v1) in zip([points[0], *points], points, strict=False):
        if v0 * v1 < 0:
            run.append((s0 + (s1 - s0) * v0 / (v0 - v1), 0.0))
        if v1 >= 0:
            run.append((s1, v1))
    return run


def _outline(theory: Sectorial) -> Scene:
    plan = _Plan(theory, "", 180)
    plan.walls(to_scale=True)
    plan.centres(coordinates=True)
    if len(theory.walls) <= CROWDED:
        for name, at in plan.at.items():
            plan.label(at, name, at if any(at) else (1, 1), bold=True, gap=7)
        told = set()
        for i, (wall, length) in enumerate(zip(theory.walls, theory.lengths, strict=True)):
            start, way, pixels, out = plan.axes(i)
            text = " × ".join(
                f"({plan.n.label(size)})" if isinstance(size, sp.Add) else plan.n.label(size)
                for size in (length, wall.t)
            )
            text = "lintels" if is_zero(theory.solid[i]) else text
            if text not in told:
                told.add(text)
                middle, toward = offset(start, way, pixels * 0.6), offset((0, 0), way, 0, out)
                plan.label(middle, text, toward, "muted", 0.88, gap=8)
    places = [(round(x, 6), round(y, 6)) for x, y in plan.at.values()]
    for at in sorted({at for at in places if places.count(at) > 1}):
        plan.dot(at, 3, "load", hollow=True).label(at, "slit", at, "load", gap=7)
    return plan


def linear(theory: Sectorial, nodal: Nodal, title: str) -> Scene:
    """A quantity that is linear along each wall. Lintels carry no normal stress, and show none."""
    plan = _Plan(theory, title)
    curves = [
        (0, 0, 0) if is_zero(t) else (nodal[a], (nodal[b] - nodal[a]) / length, 0)
        for (a, b, _), length, t in zip(theory.walls, theory.lengths, theory.solid, strict=True)
    ]
    plan.ordinates(curves, directed=False)
    return plan


def _directed(theory: Sectorial, flows: Sequence[Flow], title: str, arrows: bool = True) -> Scene:
    plan = _Plan(theory, title)
    plan.ordinates(flows, directed=True, arrows=arrows)
    return plan


def diagrams(theory: Sectorial, panels: Sequence[str], flows: Sequence[Flow] | None) -> Scene:
    names = [given.choice("diagram", panel, PANELS) for panel in panels]
    if ("shear flow" in names) != (flows is not None):
        raise ModelError(
            'The "shear flow" diagram and its forces go together. Write diagrams("shear flow", '
            "Vy=1000), with any of Vx, Vy, Tsv and Tw."
        )
    draw = {
        "walls": lambda: _outline(theory),
        "omega": lambda: linear(theory, theory.omega, "Sectorial coordinate ω"),
        "sectorial moment": lambda: _directed(
            theory, theory.first_moments(theory.omega), "Sectorial moment S_{ω}"
        ),
        "shear flow": lambda: _directed(theory, flows or [], "Shear flow q"),
        "warping": lambda: solid.slice_of(theory),
    }
    scenes = [draw[name]() for name in names]
    for name, scene in zip(names, scenes, strict=True):
        if name in ("omega", "shear flow") and isinstance(scene, _Plan):
            scene.centres()
    return grid(scenes, 3) if len(scenes) > 1 else scenes[0]


def stresses(theory: Sectorial, B: float, Tsv: float, Tw: float) -> Scene:
    normal = {k: B * w / theory.Iw if w else 0.0 for k, w in theory.omega.items()}
    rate = abs(Tsv) / (theory.Js + theory.Jb)
    faces = [
        (math.copysign(rate * (abs(psi) / wall.t + t), psi * Tsv), 0.0, 0.0)
        for psi, wall, t in zip(theory.psi, theory.walls, theory.solid, strict=True)
    ]
    warping = [
        (c0 / wall.t, c1 / wall.t, c2 / wall.t)
        for (c0, c1, c2), wall in zip(theory.flows(0, 0, 0, Tw), theory.walls, strict=True)
    ]
    scenes = [
        linear(theory, normal, "Warping normal stress"),
        _directed(theory, faces, "St Venant shear, at the face", arrows=all(theory.psi)),
        _directed(theory, warping, "Warping shear"),
    ]
    return grid(scenes, 3, aligned=True)
