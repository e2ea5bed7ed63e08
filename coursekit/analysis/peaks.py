"""Peaks and zeros of piecewise functions, from the roots of their pieces; never by sampling."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
import sympy as sp

from coursekit.analysis.algebra import tidy
from coursekit.analysis.piecewise import Numbers, Piece, Piecewise
from coursekit.errors import ModelError, listing
from coursekit.model import nominal
from coursekit.model.formula import evaluate
from coursekit.model.model import Model
from coursekit.model.values import Value, varies


class Peak(NamedTuple):
    """A value, the member that it is on, and its distance from that member's first node."""

    value: Value
    member: str
    at: Value


class Extremes(NamedTuple):
    """The greatest and the least value, signs included."""

    max: Peak
    min: Peak


class Station(NamedTuple):
    """A place where a function in floats may peak."""

    value: float
    at: float
    side: str
    turning: bool


def _roots(piece: Piece, width: float) -> list[float]:
    """The real roots of one piece strictly inside it."""
    scaled = [c * width**n for n, c in enumerate(piece)]
    noise = 1e-13 * max(map(abs, scaled))
    while scaled and abs(scaled[-1]) <= noise:
        scaled.pop()
    if len(scaled) < 3:
        found = [-scaled[0] / scaled[1]] if len(scaled) == 2 else []
    else:
        found = [root.real for root in np.roots(scaled[::-1]).tolist() if abs(root.imag) < 1e-12]
    return sorted(width * root for root in found if 1e-7 < root < 1 - 1e-7)


def zeros(curve: Piecewise) -> list[float]:
    """Where a function in floats is zero, other than at its breaks."""
    return [a + t for a, b, piece in curve.intervals() for t in _roots(piece, b - a)]


def stations(curve: Piecewise) -> Iterator[Station]:
    """Both sides of every break of a function in floats, and its turning points, in order."""
    for start, end, slope in curve.derivative().intervals():
        yield Station(curve(start), start, "right", False)
        for t in _roots(slope, end - start):
            yield Station(curve(start + t), start + t, "right", True)
        yield Station(curve(end, "left"), end, "left", False)


def exact_root(curve: Piecewise, near: float, numbers: Numbers) -> Value | None:
    """The break or zero of a function that is at `near` for these numbers.

    None if it has no closed form in the symbols.
    """
    if not curve.exact:
        return near
    places = [evaluate(place, numbers) for place in curve.breaks]
    for place, guess in zip(curve.breaks, places, strict=True):
        if abs(guess - near) <= 1e-8 * (places[-1] - places[0]):
            return place
    i = int(np.searchsorted(places, near)) - 1
    start, width, piece = (
        curve.breaks[i],
        tidy(curve.breaks[i + 1] - curve.breaks[i]),
        curve.pieces[i],
    )
    ratio, t = (near - places[i]) / (places[i + 1] - places[i]), sp.Dummy("t")
    rounded = start + width * sp.Float(ratio)
    if any(map(varies, piece)):
        return rounded
    scaled = [tidy(c * width**n) for n, c in enumerate(piece)]
    lead = next(c for c in reversed(scaled) if c != 0)
    poly = sp.Poly([tidy(c / lead) for c in reversed(scaled)], t)
    rational = poly.domain.is_QQ or poly.domain.is_ZZ
    if poly.degree() == 1:
        return tidy(start - width * poly.TC())
    if rational or sp.count_ops(poly.as_expr()) < 80:
        found = list(sp.roots(poly, cubics=False, quartics=False))
        for root in found + (poly.real_roots() if rational else []):
            if not root.has(sp.I) and abs(complex(root.subs(numbers)) - ratio) < 1e-6:
                return tidy(start + width * root)
    return None if poly.as_expr().free_symbols - {t} else rounded


def exact_station(
    curve: Piecewise, station: Station, numbers: Numbers
) -> tuple[Value, Value] | None:
    """The value and position, in the function's own arithmetic, of a station of its floats."""
    if not curve.exact:
        return station.value, station.at
    at = exact_root(curve.derivative(), station.at, numbers)
    return None if at is None else (piece_at(curve, station, numbers)(at), at)


def piece_at(curve: Piecewise, station: Station, numbers: Numbers) -> Piecewise:
    """The one piece that a station lies in, for these numbers."""
    slack = 1e-8 * evaluate(curve.breaks[-1] - curve.breaks[0], numbers)
    nudged = station.at + (slack if station.side == "right" else -slack)
    i = sum(evaluate(place, numbers) < nudged for place in curve.breaks[1:-1])
    return Piecewise(curve.breaks[i : i + 2], [curve.pieces[i]])


def trials(model: Model) -> list[Numbers]:
    """Widely different numbers that the model's symbols could take."""
    scattered = (
        *nominal.scatter(dict(model.nominal), 0.5, 20),
        *nominal.scatter(dict(model.nominal), 2.5, 40),
    )
    return [
        numbers
        for numbers in scattered
        if numbers and nominal.margin(model.conditions, numbers) > 0
    ]


def extremes(curves: Mapping[str, Piecewise], model: Model) -> Extremes:
    """The greatest and least values of some named functions; the first of equal ones.

    In symbols the peak is found for nominal numbers, worked out exactly, and then checked to be
    the peak for sixty other sets of numbers too.
    """

    def survey(numbers: Numbers) -> list[tuple[Station, str]]:
        return [
            (s, name) for name, curve in curves.items() for s in stations(curve.numeric(numbers))
        ]

    found, peaks = survey(model.nominal), []
    others = [(numbers, [s.value for s, _ in survey(numbers)]) for numbers in trials(model)]
    for pick in (max, min):
        best = pick(station.value for station, _ in found)
        slack = 1e-11 * max(abs(station.value) for station, _ in found)
        station, name = next(item for item in found if abs(item[0].value - best) <= slack)
        peak = exact_station(curves[name], station, model.nominal)
        if peak is None or not all(
            agrees(peak[0], pick(sizes), numbers, sizes) for numbers, sizes in others
        ):
            raise ModelError(
                f"Where the peak lies depends on the sizes of {listing(model.symbols)}, so no one "
                "formula gives it. Put in numbers or ratios first, with subs."
            )
        peaks.append(Peak(peak[0], name, peak[1]))
    return Extremes(*peaks)


def agrees(value: Value, size: float, numbers: Numbers, sizes: list[float]) -> bool:
    """Whether a formula gives a size for these numbers, to within round-off of some sizes."""
    try:
        return math.isclose(evaluate(value, numbers), size, abs_tol=1e-6 * max(map(abs, sizes)))
    except ValueError:  # the root is not real for these numbers
        return False
