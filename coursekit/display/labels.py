"""Place labels so that they touch neither each other nor a line."""

from __future__ import annotations

import math
from functools import lru_cache
from itertools import chain

import numpy as np

from coursekit.display.shapes import Box, Label, Point, Shape, runs
from coursekit.errors import LimitError

MAX_AREA = 2e8  # square pixels
CELL = 2.0  # pixels
_WIDTHS = {
    **dict.fromkeys(" .,:;'′|iljI·/", 0.33),
    **dict.fromkeys("()[]tfr-°⁰¹²³⁴⁵⁶⁷⁸⁹₀₁₂₃₄₅₆₇₈₉", 0.41),
    **dict.fromkeys("wM−+=×→←↑↓≈<>⁻%", 0.85),
    **dict.fromkeys("mW", 0.99),
    **dict.fromkeys("ABCDGHKNOQRUVXZΔΣΨΩ", 0.76),
}
# Where to try, best first: (extra distance, cosine and sine of the turn from the wanted side).
_TRIES = [
    (reach, math.cos(math.radians(turn)), math.sin(math.radians(turn)))
    for reach, turn in sorted(
        (
            (reach, turn)
            for reach in (0, 4, 9, 15, 23, 33, 46, 62, 82)
            for turn in (0, 30, -30, 60, -60, 90, -90, 135, -135, 180)
        ),
        key=lambda attempt: attempt[0] + abs(attempt[1]) / 7,
    )
]


@lru_cache(2048)
def text_size(text: str, size: float, bold: bool = False) -> tuple[float, float]:
    """The width and height of a label in DejaVu Sans, erring on the large side."""
    parts = runs(text)
    ems = sum(
        _WIDTHS.get(mark, 0.64) * (0.75 if i % 2 else 1)
        for i, part in enumerate(parts)
        for mark in part
    )
    return ems * size * (1.13 if bold else 1) + 2, size * (1.3 if len(parts) > 1 else 1.1)


def label_box(label: Label) -> Box:
    (px, py), (width, height) = label.at, text_size(label.text, label.size, label.bold)
    return px - width / 2, py - height / 2, px + width / 2, py + height / 2


def place(shapes: list[Shape], labels: list[Label], box: Box) -> tuple[list[Label], list[Shape]]:
    """The labels at their final places, and leader lines for any that had to move far."""
    if not labels:
        return [], []
    if not (box[2] - box[0] + 400) * (box[3] - box[1] + 400) < MAX_AREA:
        raise LimitError("The picture is too large to draw. Look for a value far from the rest.")
    pad = 110 + max(text_size(label.text, label.size, label.bold)[0] for label in labels)
    left, bottom = box[0] - pad, box[1] - 130
    taken = np.zeros((int((box[2] + pad - left) / CELL), int((box[3] + 130 - bottom) / CELL)), bool)
    _trace(taken, [shape for shape in shapes if not shape.soft], left, bottom)
    placed, leaders = list[Label](), list[Shape]()
    for label in sorted(labels, key=lambda label: label.toward is not None):
        width, height = text_size(label.text, label.size, label.bold)
        (px, py), (tx, ty) = label.at, label.toward or (0, 0)
        norm, best = math.hypot(tx, ty) or 1, None
        for reach, cos, sin in _TRIES if label.toward else _TRIES[:1]:
            ux, uy = (tx * cos - ty * sin) / norm, (tx * sin + ty * cos) / norm
            edge = px + ux * (label.gap + reach), py + uy * (label.gap + reach)
            cx = edge[0] + max(-1, min(1, 1.6 * ux)) * width / 2
            cy = edge[1] + max(-1, min(1, 1.6 * uy)) * height / 2
            i, j = int((cx - width / 2 - left) / CELL), int((cy - height / 2 - bottom) / CELL)
            cells = taken[i : i + int(width / CELL) + 2, j : j + int(height / CELL) + 2]
            clashes = int(np.count_nonzero(cells))
            if reach > 20 and not clashes:  # its leader must not strike through another label
                clashes = sum(_crosses(label.at, edge, label_box(other)) for other in placed)
            if best is None or clashes < best[0]:
                best = clashes, cells, (cx, cy), reach, edge
            if not clashes:
                break
        assert best is not None
        _, cells, centre, reach, edge = best
        cells[:] = True
        placed.append(label._replace(at=centre, toward=None))
        if reach > 20:
            leaders.append(Shape([label.at, edge], label.colour, 0.5))
    return placed, leaders


def _crosses(start: Point, end: Point, box: Box) -> bool:
    (x0, y0), (x1, y1), (left, bottom, right, top) = start, end, box
    along = ((x0 + (x1 - x0) * i / 10, y0 + (y1 - y0) * i / 10) for i in range(1, 11))
    return any(left < px < right and bottom < py < top for px, py in along)


def _trace(taken: np.ndarray, shapes: list[Shape], left: float, bottom: float) -> None:
    """Mark the cells that outlines pass through."""
    if not shapes:
        return
    paths = [[*shape.points, shape.points[0]] if shape.fill else shape.points for shape in shapes]
    points = (
        np.fromiter(chain.from_iterable(chain.from_iterable(paths)), float).reshape(-1, 2)
        - (left, bottom)
    ) / CELL
    moves = np.diff(points, axis=0, append=points[-1:])
    moves[np.cumsum([len(path) for path in paths]) - 1] = 0
    counts = np.abs(moves).max(axis=1).astype(int) + 1
    which = np.repeat(np.arange(len(counts)), counts)
    along = (np.arange(len(which)) - (np.cumsum(counts) - counts)[which]) / counts[which]
    cells = (points[which] + moves[which] * along[:, None]).astype(int)
    taken[cells[:, 0], cells[:, 1]] = True
