"""A picture: lines, fills, arrows and labels, for either renderer to draw."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from itertools import chain
from pathlib import Path
from typing import Any, Self

from coursekit.display import style
from coursekit.display.labels import label_box, place, text_size
from coursekit.display.shapes import Box, Label, Layout, Point, Shape
from coursekit.display.steady import steady
from coursekit.display.svg import to_svg
from coursekit.errors import keyword
from coursekit.model import disk

MARGIN = 8.0


def offset(point: Point, direction: Point, along: float, across: float = 0.0) -> Point:
    """A point moved along a unit direction, and to its left."""
    (px, py), (ux, uy) = point, direction
    return px + along * ux - across * uy, py + along * uy + across * ux


def arc(centre: Point, radius: float, start: float = 0, sweep: float = 360) -> list[Point]:
    """Points on a circle; angles are anticlockwise degrees."""
    steps = max(4, int(abs(sweep) / (30 if radius < 6 else 12)))
    angles = (math.radians(start + sweep * i / steps) for i in range(steps + 1))
    return [(centre[0] + radius * math.cos(a), centre[1] + radius * math.sin(a)) for a in angles]


class Scene:
    """A picture. It shows in a notebook, and gives `svg()`, `png()`, `plot(ax)` and `save(path)`.

    Coordinates are pixels with y up, and the picture grows to fit what is drawn.

    >>> Scene("A load").arrow((0, 40), (0, 0), "load").label((0, 40), "P").svg()[:4]
    '<svg'
    """

    def __init__(self, title: str = "") -> None:
        self.title, self.note = title, ""
        self.centre: float | None = None  # of the title and the note, if not the middle
        self.shapes: list[Shape] = []
        self.labels: list[Label] = []
        self._panels: list[tuple[Point, Layout]] = []

    def line(
        self,
        points: Sequence[Point],
        colour: str = "ink",
        width: float = 1.2,
        dash: bool = False,
        soft: bool = False,
    ) -> Self:
        """A line through points. Labels keep off it unless it is `soft`."""
        self.shapes.append(Shape(points, colour, width, dash, soft=soft))
        return self

    def fill(
        self, points: Sequence[Point], colour: str, opacity: float = 1.0, edge: str | None = None
    ) -> Self:
        """A polygon. Labels may lie over a see-through one."""
        self.shapes.append(
            Shape(points, edge, 1.2, False, colour, opacity, opacity < 1 and not edge)
        )
        return self

    def keep_clear(self, points: Sequence[Point]) -> Self:
        """An unseen line that labels keep off."""
        self.shapes.append(Shape(points, None, 0))
        return self

    def dot(
        self, centre: Point, radius: float = 3.0, colour: str = "ink", hollow: bool = False
    ) -> Self:
        return self.fill(arc(centre, radius)[:-1], "paper" if hollow else colour, edge=colour)

    def arrow(
        self, tail: Point, tip: Point, colour: str = "ink", width: float = 1.6, dash: bool = False
    ) -> Self:
        return self.pointer([tail, tip], colour, width, dash)

    def pointer(
        self, points: Sequence[Point], colour: str = "ink", width: float = 1.6, dash: bool = False
    ) -> Self:
        """A line through points with an arrowhead at the last."""
        tip, size = points[-1], min(4 + 3 * width, max(math.dist(points[-1], p) for p in points))
        shaft = list(points[:-1])
        while len(shaft) > 1 and math.dist(shaft[-1], tip) < size:
            shaft.pop()
        if length := math.dist(shaft[-1], tip):
            way = (tip[0] - shaft[-1][0]) / length, (tip[1] - shaft[-1][1]) / length
            self.line([*shaft, offset(tip, way, -0.8 * size)], colour, width, dash)
            self.fill(
                [tip, *(offset(tip, way, -size, side * size) for side in (0.36, -0.36))], colour
            )
        return self

    def turn(
        self,
        centre: Point,
        anticlockwise: bool,
        colour: str = "ink",
        radius: float = 16,
        facing: float = 90,
        sweep: float = 200,
    ) -> Self:
        """A curved arrow round a point, with its middle in the direction `facing`, in degrees."""
        points = arc(centre, radius, facing - sweep / 2, sweep)
        return self.pointer(points if anticlockwise else points[::-1], colour, 1.5)

    def label(
        self,
        at: Point,
        text: str,
        toward: Point | None = (0, 1),
        colour: str = "ink",
        size: float = 1.0,
        bold: bool = False,
        gap: float = 4.0,
    ) -> Self:
        """Text beside a point, on the side `toward` if there is room; with None, right on it.

        Write a subscript as `M_{AB}`. Nothing else in the text is markup.
        """
        if text:
            self.labels.append(
                Label(text, at, toward, colour, size * style.FONT * style.current.type, bold, gap)
            )
        return self

    def extent(self) -> Box:
        """The box round what has been drawn so far, leaving out the text of labels."""
        points = [
            *chain.from_iterable(shape.points for shape in self.shapes),
            *(label.at for label in self.labels),
        ]
        for (dx, dy), (_, box) in self._panels:
            points += [(box[0] + dx, box[1] + dy), (box[2] + dx, box[3] + dy)]
        xs, ys = zip(*points or [(0.0, 0.0)], strict=True)
        return min(xs), min(ys), max(xs), max(ys)

    def layout(self) -> Layout:
        """Place the labels, the title and the note."""
        box = self.extent()
        labels, leaders = place(self.shapes, self.labels, box)
        boxes = [box, *map(label_box, labels)]
        lefts, bottoms, rights, tops = zip(*boxes, strict=True)
        # Under a slider the frame holds still too, so that nothing jumps.
        reaches = -min(lefts), -min(bottoms), max(rights), max(tops)
        left, bottom, right, top = (max(r, steady("frame", r, math.inf)) for r in reaches)
        left, bottom = -left, -bottom
        for text, heading in ((self.title, True), (self.note, False)):
            size = style.FONT * style.current.type * (1 if heading else 0.88)
            room = max(right - left, 300 * style.current.type)
            for line in _wrap(text, size, room, heading)[:: -1 if heading else 1]:
                width, height = text_size(line, size, heading)
                height += 6 if heading else 3
                top, bottom = (top + height, bottom) if heading else (top, bottom - height)
                middle = (left + right) / 2 if self.centre is None else self.centre
                at = middle, top - size / 2 if heading else bottom + size / 2
                labels.append(Label(line, at, None, "ink" if heading else "muted", size, heading))
                left, right = min(left, at[0] - width / 2), max(right, at[0] + width / 2)
        groups = [
            ((dx + gx, dy + gy), shapes, texts)
            for (dx, dy), panel in self._panels
            for (gx, gy), shapes, texts in panel.groups
        ]
        seen = [shape for shape in self.shapes if shape.colour or shape.fill]
        groups.append(((0.0, 0.0), seen + leaders, labels))
        margin = 0 if self._panels and not self.note else MARGIN
        return Layout(
            groups, (left - margin, bottom - margin, right + margin, top + MARGIN / 2 + margin / 2)
        )

    def svg(self) -> str:
        """The picture as SVG markup."""
        return to_svg(self.layout(), self.title)

    def png(self) -> bytes:
        """The picture as a PNG, drawn by matplotlib."""
        from coursekit.display.figure import to_bytes

        return to_bytes(self.layout(), "png")

    def plot(self, ax: Any = None) -> Any:
        """Draw on matplotlib axes, or on those of a new figure, and return the axes."""
        from coursekit.display.figure import draw

        return draw(self.layout(), ax)

    def save(self, path: disk.PathLike, overwrite: bool = False) -> Path:
        """Write a .png, .pdf or .svg file."""
        from coursekit.display.figure import to_bytes

        kind = keyword(
            "kind of picture file", Path(path).suffix, (".png", ".pdf", ".svg"), str(path)
        )[1:]
        return disk.write(
            path, self.svg() if kind == "svg" else to_bytes(self.layout(), kind), overwrite
        )

    def _repr_mimebundle_(self, **_: object) -> tuple[dict[str, Any], dict[str, Any]]:
        from coursekit.display.figure import bundle

        return bundle(self.layout(), repr(self))

    def __repr__(self) -> str:
        return f"<Picture: {self.title}>" if self.title else "<Picture>"


def _wrap(text: str, size: float, width: float, bold: bool) -> list[str]:
    lines: list[str] = []
    for word in text.split():
        if lines and text_size(f"{lines[-1]} {word}", size, bold)[0] <= width:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return lines


def grid(scenes: Iterable[Scene], columns: int, title: str = "", aligned: bool = False) -> Scene:
    """Pictures in rows, each centred in its cell; or if `aligned`, with their origins in line."""
    layouts, whole = [scene.layout() for scene in scenes], Scene(title)
    stacks = [
        [layout.box for layout in layouts[i::columns]] for i in range(min(columns, len(layouts)))
    ]
    spans = [_span([(box[0], box[2]) for box in stack], aligned) for stack in stacks]
    top = 0.0
    for first in range(0, len(layouts), columns):
        cells, left = layouts[first : first + columns], 0.0
        low, high = _span([(cell.box[1], cell.box[3]) for cell in cells], aligned)
        for cell, (start, end) in zip(cells, spans, strict=False):
            x0, y0, x1, y1 = cell.box
            cx, cy = (0, 0) if aligned else ((x0 + x1) / 2, (y0 + y1) / 2)
            whole._panels.append(((left - start - cx, top - high - cy), cell))
            left += end - start + MARGIN
        top -= high - low
    return whole


def _span(ranges: list[tuple[float, float]], aligned: bool) -> tuple[float, float]:
    if aligned:
        return min(low for low, _ in ranges), max(high for _, high in ranges)
    half = max(high - low for low, high in ranges) / 2
    return -half, half
