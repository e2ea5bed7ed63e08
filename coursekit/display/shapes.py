"""What a picture is made of. Coordinates are pixels, with y up."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

Point = tuple[float, float]
Box = tuple[float, float, float, float]  # left, bottom, right, top


class Shape(NamedTuple):
    """A line through points, or with a `fill` a polygon. A `soft` one may have labels over it."""

    points: Sequence[Point]
    colour: str | None
    width: float
    dash: bool = False
    fill: str | None = None
    opacity: float = 1.0
    soft: bool = False


class Label(NamedTuple):
    """Text that wants to sit beside `at`, on the side `toward`; once placed, centred on `at`."""

    text: str
    at: Point
    toward: Point | None
    colour: str
    size: float
    bold: bool = False
    gap: float = 4.0


class Layout(NamedTuple):
    """A finished picture: groups of shapes and placed labels, each moved by an offset."""

    groups: list[tuple[Point, list[Shape], list[Label]]]
    box: Box


def runs(text: str) -> list[str]:
    """A label split so that every second part is a subscript, which is written `_{AB}`."""
    return re.split(r"_\{([\w,]+)\}", text)
