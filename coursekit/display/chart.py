"""A graph with axes, as a scene, so that it is as quick under a slider as any other picture."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Self

from coursekit.display import style
from coursekit.display.notation import Notation
from coursekit.display.scene import Scene
from coursekit.display.shapes import Point
from coursekit.display.steady import steady
from coursekit.errors import ModelError


class _Axis:
    def __init__(self, values: Iterable[float], pixels: float, log: bool) -> None:
        self.log, self.pixels = log, pixels
        found = [
            self._raw(value) for value in values if math.isfinite(value) and (value > 0 or not log)
        ]
        if not found:
            raise ModelError(
                "There is nothing to plot on one axis. Give finite values, positive on a log axis."
            )
        low, high = -steady("axis", -min(found)), steady("axis", max(found))
        if high - low <= 1e-12 * abs(high):
            low, high = low - (abs(low) or 1) / 2, high + (abs(high) or 1) / 2
        rough = (high - low) / max(3, min(7, pixels / (48 * style.current.type**2)))
        decade = 10 ** math.floor(math.log10(rough))
        self.step = (
            math.ceil(rough)
            if log
            else next(n * decade for n in (1, 2, 5, 10) if n * decade >= rough * 0.999)
        )
        self.first, self.last = (
            math.floor(low / self.step + 1e-6),
            math.ceil(high / self.step - 1e-6),
        )

    def _raw(self, value: float) -> float:
        return math.log10(value) if self.log else value

    def __call__(self, value: float) -> float:
        if not math.isfinite(value) or (self.log and value <= 0):
            return math.nan
        return (self._raw(value) / self.step - self.first) / (self.last - self.first) * self.pixels

    def ticks(self) -> list[tuple[float, str]]:
        values = [
            10.0 ** (n * self.step) if self.log else n * self.step
            for n in range(self.first, self.last + 1)
        ]
        return [
            (self(value), Notation(digits=6).label(value).replace("1×", "")) for value in values
        ]


class Chart(Scene):
    """Axes that span the values `xs` and `ys`; `log` is "", "x", "y" or "xy"."""

    def __init__(
        self,
        xs: Iterable[float],
        ys: Iterable[float],
        xlabel: str = "",
        ylabel: str = "",
        title: str = "",
        size: Point = (440, 220),
        log: str = "",
    ) -> None:
        super().__init__(title)
        self._x, self._y = _Axis(xs, size[0], "x" in log), _Axis(ys, size[1], "y" in log)
        self._size, self._keys = size, 0
        width, height = size
        for at, text in self._x.ticks():
            self.line([(at, 0), (at, height)], "#e8e8e8", 0.8, soft=True).label(
                (at, 0), text, (0, -1), "muted", 0.88
            )
        for at, text in self._y.ticks():
            self.line([(0, at), (width, at)], "faint" if text == "0" else "#e8e8e8", 0.8, soft=True)
            self.label((0, at), text, (-1, 0), "muted", 0.88)
        self.line([(0, height), (0, 0), (width, 0)], "muted", 1)
        self.label((width / 2, -20 * style.current.type), xlabel, (0, -1)).label(
            (-24, height + 10), ylabel, (0.7, 0.7), gap=2
        )

    def point(self, px: float, py: float) -> Point:
        """A pair of values, in pixels."""
        return self._x(px), self._y(py)

    def curve(
        self,
        xs: Iterable[float],
        ys: Iterable[float],
        colour: str = "positive",
        name: str = "",
        dash: bool = False,
        dots: bool = False,
    ) -> Self:
        """A line through values, broken where one cannot be plotted; `name` goes in the key."""
        run: list[Point] = []
        for point in [*map(self.point, xs, ys), (math.nan, math.nan)]:
            if math.isfinite(sum(point)):
                run.append(point)
                if dots:
                    self.dot(point, 2.4, colour)
            elif run:
                self.line(run, colour, 1.8, dash)
                run = []
        if name:
            px, py = self._size[0] + 16, self._size[1] - 8 - 19 * style.current.type * self._keys
            self.line([(px, py), (px + 22, py)], colour, 1.8, dash).label(
                (px + 22, py), name, (1, 0), colour, gap=6
            )
            self._keys += 1
        return self

    def mark(
        self, px: float, py: float, text: str = "", colour: str = "ink", toward: Point = (0.7, 0.7)
    ) -> Self:
        """A labelled dot."""
        return self.dot(self.point(px, py), 3.2, colour).label(
            self.point(px, py), text, toward, colour, gap=6
        )


def chart(
    xs: Iterable[float],
    curves: Mapping[str, Iterable[float] | Callable[[float], Any]],
    xlabel: str = "",
    ylabel: str = "",
    title: str = "",
    *,
    log: str = "",
    dots: bool = False,
    marks: Mapping[str, Point] | None = None,
) -> Chart:
    """A graph of named curves, each a list of values or a function of one of `xs`.

    `log` is "x", "y" or "xy", and `marks` names points to label.

    >>> chart([1, 2, 3], {"square": lambda v: v**2}, "L", "deflection", "Growth")
    <Picture: Growth>
    """
    along = list(xs)
    series = {
        name: [float(y) for y in (map(ys, along) if callable(ys) else ys)]
        for name, ys in curves.items()
    }
    for name, ys in series.items():
        if len(ys) != len(along):
            raise ModelError(
                f"The curve {name!r} has {len(ys)} values for {len(along)} positions. "
                "Give one for each."
            )
    points = {text: (float(px), float(py)) for text, (px, py) in (marks or {}).items()}
    across = [float(value) for value in along]
    every_y = [y for ys in series.values() for y in ys] + [py for _, py in points.values()]
    graph = Chart(
        across + [px for px, _ in points.values()], every_y, xlabel, ylabel, title, log=log
    )
    for i, (name, ys) in enumerate(series.items()):
        graph.curve(
            across, ys, style.SERIES[i % len(style.SERIES)], name, dash=i % 2 == 1, dots=dots
        )
    for text, point in points.items():
        graph.mark(*point, text)
    return graph
