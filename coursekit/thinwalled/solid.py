"""Walls in three dimensions, projected onto a scene and painted from the back."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from coursekit.analysis.arithmetic import Array
from coursekit.display import style
from coursekit.display.notation import Notation
from coursekit.display.scene import Scene
from coursekit.display.shapes import Point, Shape
from coursekit.display.steady import steady
from coursekit.model.formula import evaluate
from coursekit.thinwalled.sectorial import Sectorial


def _view(turn: float, tilt: float) -> Array:
    """Rows to the right of the page, up it and towards the reader; z comes out and to the right."""
    (c, s), (ct, st) = ((math.cos(a), math.sin(a)) for a in map(math.radians, (turn, tilt)))
    return np.array([[c, 0, s], [s * st, ct, -c * st], [-s * ct, st, c * ct]])


_VIEW, ABOVE = _view(48, 20), _view(62, 36)
_LIGHT = np.array([0.25, 0.85, 0.46])


class Length(NamedTuple):
    """A prismatic part: at fractions `z` of the member, its θ, its Ψ, and its colour per unit ω."""

    theory: Sectorial
    z: Array
    twist: Array
    warping: Array
    tint: Array


def project(points: Array, view: Array = _VIEW) -> list[Point]:
    return [(px, py) for px, py in (np.asarray(points) @ view[:2].T).tolist()]


def _strips(theory: Sectorial) -> Iterator[tuple[Array, Array, bool]]:
    """Each wall's places about the shear centre, as x + iy, their ω, and whether it is solid."""
    numbers = theory.numbers
    centre = complex(*(evaluate(c, numbers) for c in theory.shear_centre))
    lengths = [evaluate(length, numbers) for length in theory.lengths]
    for wall, length, t in zip(theory.walls, lengths, theory.solid, strict=True):
        part = np.linspace(0, 1, math.ceil(14 * length / sum(lengths)) + 1)
        x, y, omega = (
            np.interp(part, (0, 1), [evaluate(nodal[end], numbers) for end in wall[:2]])
            for nodal in (theory.x, theory.y, theory.omega)
        )
        yield x + 1j * y - centre, omega, t != 0


def _colour(value: float, light: float) -> str:
    hue = bytes.fromhex(style.colour("positive" if value > 0 else "negative")[1:])
    mixed = (light * (250 + 0.8 * abs(value) * (part - 250)) for part in hue)
    return "#" + bytes(map(round, mixed)).hex()


def _paint(
    scene: Scene, parts: Sequence[Length], length: float, angle: float, bulge: float
) -> tuple[float, float, float]:
    """Draw the largest θ as `angle` and the largest ωΨ as `bulge` pixels; return the true peaks."""
    strips = [(part, *strip) for part in parts for strip in _strips(part.theory)]
    places = np.concatenate([place for _, place, _, _ in strips])
    scale = 130 / steady("solid", max(np.ptp(places.real), np.ptp(places.imag)))
    turn, shift, tint = peaks = (
        max(np.abs(part.twist).max() for part in parts),
        max(np.abs(np.outer(part.warping, omega)).max() for part, _, omega, _ in strips),
        max(np.abs(np.outer(part.tint, omega)).max() for part, _, omega, _ in strips),
    )
    turn, shift, tint = (steady("solid", float(peak)) or 1.0 for peak in peaks)
    layers: list[tuple[float, Shape]] = []
    for part, place, omega, is_solid in strips:
        moved = scale * np.outer(np.exp(1j * angle * part.twist / turn), place)
        along = length * part.z[:, None] - bulge / shift * np.outer(part.warping, omega)
        mesh = np.stack([moved.real, moved.imag, along], axis=-1) @ _VIEW.T
        quads = np.stack([mesh[:-1, :-1], mesh[1:, :-1], mesh[1:, 1:], mesh[:-1, 1:]], axis=2)
        normals = np.cross(quads[:, :, 2] - quads[:, :, 0], quads[:, :, 3] - quads[:, :, 1])
        lights = 0.84 + 0.16 * np.abs(normals @ _LIGHT) / np.linalg.norm(normals, axis=-1)
        tints = np.outer(part.tint[:-1] + part.tint[1:], omega[:-1] + omega[1:]) / (4 * tint)
        depths, corners = quads[..., 2].mean(axis=2), quads[..., :2].tolist()
        for (i, j), depth in np.ndenumerate(depths):
            colour = _colour(tints[i, j], lights[i, j])
            face = Shape(corners[i][j], "#8c8c8c", 0.4, False, colour, 1 if is_solid else 0.25)
            layers.append((float(depth), face))
            if part.z[i + 1] > 1 - 1e-9 and is_solid:
                layers.append((math.inf, Shape(corners[i][j][1:3], "ink", 2.2)))
        if part.z[-1] > 1 - 1e-9:
            flat = [(p.real, p.imag, length) for p in scale * place[[0, -1]]]
            layers.append((1e9, Shape(project(flat), "muted", 1, True)))
    scene.shapes += [shape for _, shape in sorted(layers, key=lambda layer: layer[0])]
    return peaks


def member(parts: Sequence[Length]) -> Scene:
    scene = Scene("Twisted and warped")
    turn, shift, stress = map(Notation(digits=3).label, _paint(scene, parts, 420, 0.35, 11))
    scene.note = (
        f"Not to scale. Largest twist {turn} rad, warping movement {shift}, normal stress "
        f"{stress}. Blue is tension and orange compression."
    )
    return scene


def slice_of(theory: Sectorial) -> Scene:
    """A short length that warps freely under a positive rate of twist."""
    scene, ones = Scene("Warping"), np.ones(4)
    _paint(scene, [Length(theory, np.linspace(0, 1, 4), 0 * ones, ones, ones)], 70, 0, 17)
    scene.note = "Blue moves back and orange forward."
    return scene
