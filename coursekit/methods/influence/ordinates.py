"""The numbers of an influence line: ordinates, signs, areas, peaks and the effect of a train."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from coursekit.analysis import peaks
from coursekit.analysis.algebra import settle, tidy
from coursekit.analysis.piecewise import Numbers, Piece, Piecewise
from coursekit.errors import ModelError, listing
from coursekit.methods.influence.path import Path, Route
from coursekit.methods.influence.release import Release
from coursekit.model.checks import ROUND_OFF
from coursekit.model.formula import evaluate
from coursekit.model.values import Value, free_symbols, is_zero, x

NOISE = 1e-11  # of a unit load, or of its moment about the whole path

Stretch = tuple[Value, Value]


class Ordinate(NamedTuple):
    """A value of an influence line, and how far along the path the load is."""

    value: Value
    at: Value


class Bounds(NamedTuple):
    """The greatest and the least, signs included."""

    max: Any
    min: Any


class Train(NamedTuple):
    """The effect of axles that stand just to one `side` of some positions, or one on a tip."""

    value: Value
    positions: tuple[Value, ...]
    side: str
    on_tip: bool


class Sizes(NamedTuple):
    """What `peaks` asks of a model, for only the symbols that matter to a line."""

    symbols: list[sp.Symbol]
    nominal: Numbers
    conditions: list[Value]


class Ordinates:
    def __init__(self, release: Release, route: Route) -> None:
        self.release, self.path = release, Path(release.arithmetic, route, release.on)
        self.length, self.exact = self.path.length, release.arithmetic.exact
        self.scale = release.model.approx(self.length) if release.is_couple else 1.0
        parts = [release.rise(leg) for leg in self.path.legs]
        self.curve = Piecewise(
            [*(place for part in parts for place in part.breaks[:-1]), self.length],
            [self._clean(piece, b - a) for part in parts for a, b, piece in part.intervals()],
        )

    def _clean(self, piece: Piece, width: Value) -> Piece:
        if self.exact:
            return tuple(map(tidy, piece))
        least = 0.01 * NOISE * self.scale
        return tuple(float(c) if abs(c) * width**n > least else 0.0 for n, c in enumerate(piece))

    @cached_property
    def floats(self) -> Piecewise:
        """The line for the nominal sizes of the symbols."""
        return self.curve.numeric(self.release.model.nominal)

    @cached_property
    def symbols(self) -> set[sp.Symbol]:
        values = (*self.curve.breaks, *(c for piece in self.curve.pieces for c in piece))
        return set().union(*map(free_symbols, values)) - {x}

    def sizes(self, others: Iterable[Value] = ()) -> Any:
        """Numbers for the symbols of the line and of some other values."""
        model, names = self.release.model, self.symbols.union(*map(free_symbols, others))
        conditions = [value for value in model.conditions if free_symbols(value) & names]
        ordered = sorted(names.union(*map(free_symbols, conditions)), key=str)
        numbers = {name: model.nominal.get(name, 1 + 0.137 * i) for i, name in enumerate(ordered)}
        return Sizes(ordered, numbers, conditions)

    @cached_property
    def tips(self) -> dict[str, Ordinate]:
        """An end node of the path, where the line jumps between it and its member."""
        found = {}
        for side, end in (("left", 0), ("right", -1)):
            at, value = self.path.distances[end], self.release.lift(self.path.nodes[end])
            inside = self._piece(end)(at)
            if abs(self.release.model.approx(value - inside)) > 1e-7 * self.scale:
                found[side] = Ordinate(value, at)
        return found

    def _piece(self, i: int) -> Piecewise:
        i %= len(self.curve.pieces)
        return Piecewise(self.curve.breaks[i : i + 2], [self.curve.pieces[i]])

    def value(self, at: Value, side: str) -> Value:
        at = self.release.arithmetic.position(at, self.length)
        if side in self.tips and is_zero(tidy(at - self.tips[side].at)):
            return self.tips[side].value
        return self._in_pieces(self.curve, at, side)

    def _in_pieces(self, curve: Piecewise, at: Value, side: str = "right") -> Value:
        """The breaks are in order even where the symbols do not say so; use what that implies."""
        if not self.exact:
            return curve(at, side)
        first, last = 0, len(curve.pieces)
        for i, place in enumerate(curve.breaks[1:-1], 1):
            gap = tidy(at - place)
            if gap == 0:
                first = i - (side == "left")
                last = first + 1
            if gap == 0 or gap.is_negative:
                last = min(last, i + (gap == 0))
                break
            if gap.is_positive:
                first = i
        return Piecewise(curve.breaks[first : last + 1], curve.pieces[first:last])(at, side)

    def values(self, places: Any, side: str) -> Any:
        found = self.floats.at_each(places, side)
        if side in self.tips:
            value, at = map(evaluate, self.tips[side])
            found = np.where(abs(places - at) <= ROUND_OFF * self.floats.breaks[-1], value, found)
        return found

    @cached_property
    def _integral(self) -> Piecewise:
        return self.curve.integral()

    def area(self, stretches: Iterable[Stretch]) -> Value:
        parts = (
            sign * self._in_pieces(self._integral, at)
            for stretch in stretches
            for sign, at in zip((-1, 1), stretch, strict=True)
        )
        return settle(self.curve.zero, *parts)

    def signs(self, curve: Piecewise) -> list[tuple[float, float, float]]:
        """Each stretch of one sign of the line in floats: its start, its end and its area."""
        total, length = curve.integral(), curve.breaks[-1]
        unit = length if self.release.is_couple else 1.0
        if self.exact:  # there is no round-off from a solve, so a tiny line is a true one
            unit = max(abs(station.value) for station in peaks.stations(curve))
        least = NOISE * unit * length
        runs: list[tuple[float, float, float]] = []
        for start, end, piece in curve.intervals():
            cuts = [start]
            for zero in peaks.zeros(Piecewise([start, end], [piece])):
                # Round-off splits a repeated root; a true crossing has area on both sides.
                if min(abs(total(zero) - total(other)) for other in (cuts[-1], end)) > least / 100:
                    cuts.append(zero)
            for a, b in pairwise([*cuts, end]):
                area = total(b) - total(a) if any(piece) else 0.0
                if runs and np.sign(area) == np.sign(runs[-1][2]):
                    a, _, before = runs.pop()
                    area += before
                runs.append((a, b, area))
        return [run for run in runs if abs(run[2]) > least]

    @cached_property
    def stretches(self) -> dict[int, list[Stretch]]:
        """Where the line is positive, under 1, and where it is negative, under -1."""
        sizes = self.sizes()
        found: dict[int, list[Stretch]] = {1: [], -1: []}
        for *ends, area in self.signs(self.floats):
            start, end = (peaks.exact_root(self.curve, at, sizes.nominal) for at in ends)
            if start is None or end is None:
                raise self._depends()
            found[1 if area > 0 else -1].append((start, end))
        positive = self.area(found[1])
        for numbers in peaks.trials(sizes):
            areas = [area for *_, area in self.signs(self.curve.numeric(numbers))] or [0.0]
            if not peaks.agrees(positive, sum(a for a in areas if a > 0), numbers, areas):
                raise self._depends()
        return found

    def _depends(self) -> ModelError:
        return ModelError(
            f"Where the line changes sign depends on the sizes of {listing(self.sizes().symbols)}, "
            "so no one formula gives its parts. Put in numbers or ratios first, with subs."
        )

    def extremes(self) -> Bounds:
        curves = {"": self.curve} | {side: _spot(*tip) for side, tip in self.tips.items()}
        return Bounds(*(Ordinate(p.value, p.at) for p in peaks.extremes(curves, self.sizes())))

    def uniform(self, live: Value, dead: Value) -> Bounds:
        """The effects of a live load on the worst stretches, with a dead load everywhere."""
        always = dead * self.curve.total()
        return Bounds(*(settle(always, live * self.area(self.stretches[s])) for s in (1, -1)))

    def train(self, axles: Sequence[Value], layouts: Sequence[Sequence[Value]]) -> Bounds:
        """The worst positions of a train. A layout holds each axle's distance from the first.

        The effect is itself a piecewise polynomial of the first axle's position.
        """
        # Far enough out that the whole train is off the path at both ends.
        reach = tidy(self.length + layouts[0][-1])
        curves: dict[str, Piecewise] = {}
        for i, offsets in enumerate(layouts):
            first, *rest = (
                (self.curve * size).moved(-offset).padded(-reach, reach + self.length)
                for size, offset in zip(axles, offsets, strict=True)
            )
            curves[f"{i}"] = effect = sum(rest, first)
            for side, tip in self.tips.items():
                for j, (size, offset) in enumerate(zip(axles, offsets, strict=True)):
                    at = tidy(tip.at - offset)
                    curves[f"{i} {side} {j}"] = _spot(effect(at, side) + size * tip.value, at)
        sizes = self.sizes([*axles, *layouts[0]])
        return Bounds(
            *(_standing(p, curves, layouts, sizes) for p in peaks.extremes(curves, sizes))
        )


def _spot(value: Value, at: Value) -> Piecewise:
    """A function that has one value, first met at a point."""
    return Piecewise([at, at + 1], [(value,)])


def _standing(
    peak: peaks.Peak,
    curves: Mapping[str, Piecewise],
    layouts: Sequence[Sequence[Value]],
    sizes: Any,
) -> Train:
    layout, *tip = peak.member.split()
    effect = curves[peak.member].numeric(sizes.nominal)
    value, at = (evaluate(part, sizes.nominal) for part in (peak.value, peak.at))
    side = "right" if math.isclose(effect(at), value, rel_tol=1e-7, abs_tol=1e-9) else "left"
    positions = tuple(settle(peak.at, offset) for offset in layouts[int(layout)])
    return Train(peak.value, positions, tip[0] if tip else side, bool(tip))
