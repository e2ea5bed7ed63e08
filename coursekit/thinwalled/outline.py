"""Check that centre lines make one section, and find numbers to draw a symbolic one with."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from coursekit.display.shapes import Point
from coursekit.errors import ModelError
from coursekit.model.checks import ROUND_OFF
from coursekit.model.formula import evaluate
from coursekit.model.nominal import Numbers, margin, scatter
from coursekit.model.values import Value, free_symbols

_LOOKS = {"h": 4.03, "d": 4.11, "H": 4.07, "b": 2.21, "B": 2.93, "c": 0.71, "t": 0.1}


class Wall(NamedTuple):
    """A straight centre line between two points, and its thickness."""

    first: str
    second: str
    t: Value

    @property
    def label(self) -> str:
        return f"{self.first}–{self.second}"


def nominal(points: Mapping[str, tuple[Value, Value]], walls: Sequence[Wall]) -> Numbers:
    """Numbers for the symbols, if there are any, with which the walls make a proper section."""
    thicknesses = [wall.t for wall in walls]
    values = [*thicknesses, *(value for point in points.values() for value in point)]
    names = sorted(set().union(*map(free_symbols, values)), key=str)
    first = {name: _LOOKS.get(name.name[0], 1.7) * 1.013**i for i, name in enumerate(names)}
    faults = []
    for numbers in [first, *scatter(first, 0.7, 60 if names else 0)]:
        try:
            if margin(thicknesses, numbers) <= 0:
                raise ModelError("A wall's thickness is not positive. Check its formula.")
            _check(placed(points, numbers), walls)
            return numbers
        except ModelError as fault:
            faults.append(fault)
    raise faults[0]


def placed(points: Mapping[str, tuple[Value, Value]], numbers: Numbers) -> dict[str, Point]:
    return {name: (evaluate(x, numbers), evaluate(y, numbers)) for name, (x, y) in points.items()}


def _check(points: Mapping[str, Point], walls: Sequence[Wall]) -> None:
    """Walls may meet only at their ends."""
    names = list(points)
    where = np.array([complex(*point) for point in points.values()])
    index = {name: i for i, name in enumerate(names)}
    first, second = np.array([(index[wall.first], index[wall.second]) for wall in walls]).T
    close = ROUND_OFF * np.abs(where - where[0]).max()
    run = where[second] - where[first]
    length = np.abs(run)
    for i in np.flatnonzero(length <= close).tolist():
        raise ModelError(f"Wall {walls[i].label} has no length. Move one of its points.")
    # Every point in the axes of every wall: the real part along it, the imaginary part across.
    local = (where - where[first, None]) * (length / run)[:, None]
    side = np.sign(local.imag) * (np.abs(local.imag) > close)
    inside = (side == 0) & (local.real > close) & (local.real < length[:, None] - close)
    for i, point in np.argwhere(inside):
        raise ModelError(
            f"Point {names[point]} lies on wall {walls[i].label}, but walls join only at their "
            f"ends. Split that wall in two at {names[point]}, or move the point."
        )
    straddles = side[:, first] * side[:, second] < 0
    for i, j in np.argwhere(straddles & straddles.T):
        raise ModelError(
            f"Walls {walls[i].label} and {walls[j].label} cross. Put a point where they meet and "
            "split both there, or check the coordinates."
        )
    middle = (where[first] + where[second]) / 2
    for i, j in np.argwhere(np.triu(np.abs(middle - middle[:, None]) <= close, 1)):
        raise ModelError(
            f"Walls {walls[i].label} and {walls[j].label} lie on top of each other. Keep one, with "
            "the whole thickness."
        )
