"""Check that centre lines make one section, and find numbers to draw a symbolic one with."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import islice, pairwise
from typing import Any, NamedTuple

import numpy as np

from coursekit.display.shapes import Point
from coursekit.errors import ModelError, listing
from coursekit.model.checks import ROUND_OFF
from coursekit.model.formula import evaluate
from coursekit.model.nominal import Numbers, margin, scatter
from coursekit.model.values import Value, exact, free_symbols

_LOOKS = {"h": 4.03, "d": 4.11, "H": 4.07, "b": 2.21, "B": 2.93, "c": 0.71, "t": 0.1}


class Wall(NamedTuple):
    """A straight centre line between two points, and its thickness."""

    first: str
    second: str
    t: Value

    @property
    def label(self) -> str:
        return f"{self.first}–{self.second}"


Points = Mapping[str, tuple[Value, Value]]
Runs = list[list[Wall]]  # each wall as it was given, in pieces between the points that lie on it


def lay_out(
    points: Points, walls: Sequence[Wall], positive: Sequence[Value]
) -> tuple[Numbers, Runs]:
    """Numbers for any symbols with which the walls make a proper section, and the walls' pieces.

    Of the proportions that will do, it takes the first in which fewest points fall on other walls.
    """
    conditions = [*positive, *(wall.t for wall in walls)]
    trials = (n for n in _proportions(points, conditions) if margin(conditions, n) > 0)
    found, faults = [], []
    for numbers in islice(trials, 120):
        try:
            runs = _split(places := placed(points, numbers), walls)
            _check(places, pieces := [piece for run in runs for piece in run])
        except ModelError as fault:
            faults.append(fault)
            continue
        if len(pieces) == len(walls):
            return numbers, runs
        found.append((numbers, runs))
    if found:
        return min(found, key=lambda pair: sum(map(len, pair[1])))
    formulas = listing(dict.fromkeys(str(c) for c in conditions if free_symbols(c)))
    raise faults[0] if faults else ModelError(f"No sizes keep {formulas} positive. Check them.")


def _proportions(points: Points, others: Sequence[Value]) -> Iterator[Numbers]:
    """Usual sizes for the symbols, to the scale of any numbers beside them; then other sizes."""
    places = [value for point in points.values() for value in point]
    names = sorted(set().union(*map(free_symbols, [*places, *others])), key=str)
    fixed = (exact(value).as_coeff_Add()[0] for value in places if names)
    scale = float(max(map(abs, fixed), default=0)) / 2 or 1.0
    usual = {name: scale * _LOOKS.get(name.name[0], 1.7) * 1.013**i for i, name in enumerate(names)}
    yield usual
    for decades in (0.7, 4) if names else ():
        yield from scatter(usual, decades, 60)


def placed(points: Points, numbers: Numbers) -> dict[str, Point]:
    return {name: (evaluate(x, numbers), evaluate(y, numbers)) for name, (x, y) in points.items()}


def _survey(points: Mapping[str, Point], walls: Sequence[Wall]) -> tuple[Any, ...]:
    """The points as x + iy, the numbers of each wall's two ends, and a gap that counts as none.

    Then each point in the axes of each wall: the real part along it, the imaginary part across.
    """
    where = np.array([complex(*point) for point in points.values()])
    index = {name: i for i, name in enumerate(points)}
    first, second = np.array([(index[wall.first], index[wall.second]) for wall in walls]).T
    close = ROUND_OFF * np.abs(where - where[0]).max()
    run = where[second] - where[first]
    for i in np.flatnonzero(np.abs(run) <= close).tolist():
        raise ModelError(f"Wall {walls[i].label} has no length. Move one of its points.")
    return where, first, second, close, (where - where[first, None]) * (np.abs(run) / run)[:, None]


def _split(points: Mapping[str, Point], walls: Sequence[Wall]) -> Runs:
    """A point that lies on a wall is part of it, so whatever ends there is joined to it."""
    _, _, second, close, local = _survey(points, walls)
    names, runs = list(points), []
    for wall, end, row in zip(walls, second, local, strict=True):
        s = row.real
        on = np.flatnonzero((np.abs(row.imag) <= close) & (s > close) & (s < s[end] - close))
        on = on[np.argsort(s[on])]
        for i in np.flatnonzero(np.diff(s[on]) <= close):
            raise ModelError(
                f"Points {names[on[i]]} and {names[on[i + 1]]} are at one place on wall "
                f"{wall.label}, so it is unclear which it joins. Split the wall there, or keep one."
            )
        stops = [wall.first, *(names[i] for i in on), wall.second]
        runs.append([Wall(*ends, wall.t) for ends in pairwise(stops)])
    return runs


def _check(points: Mapping[str, Point], walls: Sequence[Wall]) -> None:
    """The walls must neither cross nor overlap, and must hang together."""
    where, first, second, close, local = _survey(points, walls)
    side = np.sign(local.imag) * (np.abs(local.imag) > close)
    straddles = side[:, first] * side[:, second] < 0
    for i, j in np.argwhere(straddles & straddles.T):
        raise ModelError(
            f"Walls {walls[i].label} and {walls[j].label} cross. Put a point where they meet, "
            "or check the coordinates."
        )
    middle = (where[first] + where[second]) / 2
    for i, j in np.argwhere(np.triu(np.abs(middle - middle[:, None]) <= close, 1)):
        raise ModelError(
            f"Walls {walls[i].label} and {walls[j].label} lie on top of each other. Keep one, with "
            "the whole thickness."
        )
    part = np.arange(len(where))
    for a, b in zip(first, second, strict=True):
        part[part == part[b]] = part[a]
    if apart := [name for name, k in zip(points, part, strict=True) if k != part[first[0]]]:
        raise ModelError(
            f"The section is disconnected: no wall leads from {walls[0].first} to "
            f"{listing(apart)}. Walls join only where they share a point. Add a wall, or remove "
            "the rest."
        )
