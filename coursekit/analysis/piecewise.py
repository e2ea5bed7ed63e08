"""Piecewise polynomials, in floats or in symbols: loads, internal forces, deflections."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice, pairwise, zip_longest
from typing import Any

import numpy as np
import sympy as sp
from numpy.polynomial import Chebyshev, Polynomial

from coursekit.analysis.algebra import tidy
from coursekit.analysis.integration import integrate
from coursekit.errors import LimitError, ModelError
from coursekit.model.checks import ROUND_OFF
from coursekit.model.formula import evaluate
from coursekit.model.values import Value, is_zero, substitute, varies, x

MAX_PIECES = 300  # in the fit of one formula

Piece = tuple[Value, ...]
Numbers = Mapping[sp.Symbol, float]


class UnknownOrder(ModelError):
    """The symbols do not say which of two positions comes first."""


class Piecewise:
    """A function of x between the first and last of `breaks`, which may jump at the others.

    Each piece holds the coefficients of 1, t, t², … with t measured from the start of the piece.
    In symbols a coefficient may itself hold x, which is how a logarithm or a sine is carried; in
    floats such a function is fitted to round-off by more pieces.

    >>> shear = Piecewise([0.0, 2.0, 6.0], [(4.0,), (-2.0,)])
    >>> shear.integral()(2.0), shear(2.0, side="left")
    (8.0, 4.0)
    """

    def __init__(self, breaks: Sequence[Value], pieces: Sequence[Sequence[Value]]) -> None:
        self.breaks, self.pieces = list(breaks), [tuple(piece) for piece in pieces]
        self.exact = isinstance(self.breaks[-1], sp.Basic)
        self.zero = sp.S.Zero if self.exact else 0.0

    @classmethod
    def of(cls, formula: Value, start: Value, end: Value) -> Piecewise:
        """A number or a formula in x, in the arithmetic of `end`."""
        exact = isinstance(end, sp.Basic)
        if not varies(formula):
            return cls([start, end], [(formula if exact else float(formula),)])
        if formula.is_polynomial(x):
            powers = reversed(sp.Poly(formula, x).all_coeffs())
            return cls([start, end], [_shift([c if exact else float(c) for c in powers], start)])
        if exact:
            return cls([start, end], [(formula,)])
        fitted = list(islice(_fit(sp.lambdify(x, formula, "numpy"), start, end), MAX_PIECES + 1))
        if len(fitted) > MAX_PIECES:
            raise LimitError(f"{formula} changes too sharply along its member. Use a smoother one.")
        starts, pieces = zip(*fitted, strict=True)
        return cls([*starts, end], pieces)

    def padded(self, start: Value, end: Value) -> Piecewise:
        """The same function, and zero out to `start` and `end`."""
        before, after = (
            not _same(a, b, end - start)
            for a, b in ((start, self.breaks[0]), (end, self.breaks[-1]))
        )
        pieces = [(self.zero,)] * before + self.pieces + [(self.zero,)] * after
        return Piecewise(
            [start, *self.breaks[1 - before : len(self.breaks) - 1 + after], end], pieces
        )

    @classmethod
    def step(cls, size: Value, at: Value, length: Value) -> Piecewise:
        """Zero up to `at`, and `size` from there to `length`."""
        if _same(at, length, length):
            return cls([length * 0, length], [(length * 0,)])
        return cls([at, length], [(size,)]).padded(length * 0, length)

    def intervals(self) -> Iterator[tuple[Value, Value, Piece]]:
        for (start, end), piece in zip(pairwise(self.breaks), self.pieces, strict=True):
            yield start, end, piece

    def _compare(self, a: Value, b: Value) -> int:
        """The sign of a - b, for two positions that are taken to lie in range."""
        first, last = self.breaks[0], self.breaks[-1]
        if _same(a, b, last - first):
            return 0
        if not self.exact:
            return 1 if a > b else -1
        if a in (first, last) or b in (first, last):
            return -1 if a == first or b == last else 1
        for gap in (tidy((a - b) / (last - first)), tidy(a - b)):
            if gap.is_positive or gap.is_negative:
                return 1 if gap.is_positive else -1
        raise UnknownOrder(
            f"The symbols do not say whether {a} or {b} comes first. Write one in terms of the "
            "other, such as a and a + b, or put in numbers with subs."
        )

    def _aligned(self, other: Piecewise) -> tuple[list[Value], list[tuple[Piece, Piece]]]:
        """The breaks of both, and both functions' pieces between them."""
        if self.breaks == other.breaks:
            return self.breaks, list(zip(self.pieces, other.pieces, strict=True))
        breaks, pairs, i, j = [self.breaks[0]], [], 0, 0
        while i < len(self.pieces) and j < len(other.pieces):
            here = breaks[-1]
            mine = _shift(self.pieces[i], here - self.breaks[i])
            pairs.append((mine, _shift(other.pieces[j], here - other.breaks[j])))
            order = self._compare(self.breaks[i + 1], other.breaks[j + 1])
            breaks.append(self.breaks[i + 1] if order <= 0 else other.breaks[j + 1])
            i, j = i + (order <= 0), j + (order >= 0)
        return breaks, pairs

    def __add__(self, other: Piecewise | Value) -> Piecewise:
        if not isinstance(other, Piecewise):
            return Piecewise(self.breaks, [(p[0] + other, *p[1:]) for p in self.pieces])
        breaks, pairs = self._aligned(other)
        return Piecewise(
            breaks, [[a + b for a, b in zip_longest(*pair, fillvalue=0)] for pair in pairs]
        )

    def __mul__(self, other: Piecewise | Value) -> Piecewise:
        if not isinstance(other, Piecewise):
            return Piecewise(self.breaks, [[c * other for c in piece] for piece in self.pieces])
        breaks, pairs = self._aligned(other)
        kind = object if self.exact else float
        return Piecewise(
            breaks, [np.convolve(np.array(a, kind), np.array(b, kind)).tolist() for a, b in pairs]
        )

    def __neg__(self) -> Piecewise:
        return self * -1

    def __sub__(self, other: Piecewise | Value) -> Piecewise:
        return self + other * -1

    __radd__, __rmul__ = __add__, __mul__
    __array_ufunc__ = None  # so that a NumPy number times a Piecewise is a Piecewise

    def integral(self) -> Piecewise:
        """The integral from the first break up to x."""
        pieces, total = list[Piece](), self.zero
        for start, end, piece in self.intervals():
            if self.exact and any(map(varies, piece)):
                pieces.append((total + integrate(_horner(piece, x - start), start),))
            else:
                pieces.append((total, *(c / (n + 1) for n, c in enumerate(piece))))
            total = _value(pieces[-1], start, end)
        return Piecewise(self.breaks, pieces)

    def total(self) -> Value:
        """The integral over the whole range."""
        return self.integral()(self.breaks[-1])

    def derivative(self) -> Piecewise:
        return Piecewise(self.breaks, [_derivative(piece) for piece in self.pieces])

    def __call__(self, at: Value, side: str = "right") -> Value:
        """The value at a position; at a jump, on its "left" or "right". Ends count as inside."""
        inner = self.breaks[1:-1]
        if not self.exact:
            slack = ROUND_OFF * (self.breaks[-1] - self.breaks[0])
            i = (
                bisect_right(inner, at + slack)
                if side == "right"
                else bisect_left(inner, at - slack)
            )
            return _value(self.pieces[i], self.breaks[i], at)
        cases = []
        for start, end, piece in self.intervals():
            try:
                holds = end is self.breaks[-1] or self._compare(at, end) < (side == "left")
            except UnknownOrder:
                holds = at < end if side == "right" else at <= end
            if holds is not False:
                cases.append((_value(piece, start, at), holds))
            if holds is True:
                break
        return sp.Piecewise(*cases)

    def at_each(self, places: Any, side: str = "right") -> Any:
        """The values of a function in floats at a whole array of positions."""
        breaks, slack = np.array(self.breaks), ROUND_OFF * (self.breaks[-1] - self.breaks[0])
        i = np.searchsorted(breaks[1:-1], places + (slack if side == "right" else -slack))
        powers: Any = np.array(list(zip_longest(*self.pieces, fillvalue=0.0)))[:, i]
        t = places - breaks[i]
        values = _horner(powers, t)
        return np.where(abs(values) > 1e-13 * _horner(abs(powers), abs(t)), values, 0.0)

    def moved(self, by: Value) -> Piecewise:
        """The same shape, further to the right."""
        pieces = (
            [[substitute(c, {x: x - by}) for c in p] for p in self.pieces] if self.exact else ()
        )
        return Piecewise([tidy(place + by) for place in self.breaks], pieces or self.pieces)

    def mirrored(self) -> Piecewise:
        """The function of -x."""
        pieces = [
            [substitute(c, {x: -x}) * (-1) ** n for n, c in enumerate(_shift(piece, end - start))]
            for start, end, piece in self.intervals()
        ]
        return Piecewise([-place for place in self.breaks[::-1]], pieces[::-1])

    def formulas(self) -> list[tuple[Value, Value, sp.Expr]]:
        """Each piece as (start, end, expression in x)."""
        found, shifted = [], [_shift(piece, -start) for start, _, piece in self.intervals()]
        reach = max(abs(self.breaks[0]), abs(self.breaks[-1])) if not self.exact else 0
        for (start, end), powers in zip(pairwise(self.breaks), shifted, strict=True):
            if not self.exact:  # what is left of terms that cancel is zero
                noise = 1e-13 * max(abs(piece[0]) for piece in self.pieces)
                noise = max(noise, *(1e-13 * abs(c) * reach**n for n, c in enumerate(powers)))
                powers = tuple(c * (abs(c) * reach**n > noise) for n, c in enumerate(powers))
            terms = (tidy(c) * x**n for n, c in enumerate(powers) if not is_zero(c))
            found.append((start, end, sp.Add(*terms)))
        return found

    def expression(self, side: str = "right") -> sp.Expr:
        """The whole function as one SymPy expression in x."""
        *first, last = self.formulas()
        cases = [(form, x < end if side == "right" else x <= end) for _, end, form in first]
        return sp.Piecewise(*cases, (last[2], True))

    def numeric(self, numbers: Numbers) -> Piecewise:
        """The function in floats, with numbers for its symbols."""
        if not self.exact:
            return self
        breaks, pieces = [evaluate(self.breaks[0], numbers)], list[Piece]()
        for start, end, piece in self.intervals():
            if any(map(varies, piece)):
                formula = _horner(piece, x - start).xreplace(
                    {k: sp.Float(v) for k, v in numbers.items()}
                )
                part = Piecewise.of(formula, breaks[-1], evaluate(end, numbers))
                breaks, pieces = breaks + part.breaks[1:], pieces + part.pieces
            else:
                breaks.append(evaluate(end, numbers))
                pieces.append(tuple(evaluate(c, numbers) for c in piece))
        return Piecewise(breaks, pieces)

    def sample(self, count: int = 24) -> tuple[list[float], list[float]]:
        """Points to draw a function in floats by, with both sides of every jump."""
        xs, ys, span = [], [], self.breaks[-1] - self.breaks[0]
        for start, end, piece in self.intervals():
            steps = max(3, round(count * (end - start) / span)) if any(piece[2:]) else 1
            local = [(end - start) * i / steps for i in range(steps + 1)]
            xs += [start + t for t in local]
            ys += [_horner(piece, t) for t in local]
        return xs, ys


def _same(a: Value, b: Value, span: Value) -> bool:
    if isinstance(span, sp.Basic):
        return bool(a == b or tidy(a - b) == 0)
    return bool(abs(a - b) <= ROUND_OFF * span)


def _horner(piece: Sequence[Value], t: Value) -> Value:
    total = piece[-1]
    for c in reversed(piece[:-1]):
        total = total * t + c
    return total


def _value(piece: Piece, start: Value, at: Value) -> Value:
    value = _horner(piece, at - start)
    if isinstance(value, sp.Basic):
        return tidy(value.xreplace({x: at}))
    # What is left of terms that cancel to the last digit is zero, not 1e-17.
    return (
        float(value)
        if abs(value) > 1e-13 * _horner([abs(c) for c in piece], abs(at - start))
        else 0.0
    )


def _shift(piece: Sequence[Value], by: Value) -> Piece:
    """The same polynomial about an origin moved to the right."""
    shifted = list(piece)
    if len(shifted) > 1 and not is_zero(by):
        for first in range(len(shifted) - 1):
            for n in reversed(range(first, len(shifted) - 1)):
                shifted[n] = shifted[n] + by * shifted[n + 1]
    return tuple(shifted)


def _derivative(piece: Piece) -> Piece:
    powers = [c * n for n, c in enumerate(piece)][1:] or [piece[0] * 0]
    if any(map(varies, piece)):
        inner = [sp.diff(c, x) for c in piece]
        return tuple(a + b for a, b in zip_longest(powers, inner, fillvalue=0))
    return tuple(powers)


def _fit(
    function: Any, start: float, end: float, scale: float = 0, depth: int = 0
) -> Iterator[tuple[float, Piece]]:
    """Polynomials that match a smooth function to round-off, halving the interval as needed."""
    series: Any = Chebyshev.interpolate(lambda t: function(start + t), 10, [0, end - start])
    sizes = [abs(c) for c in series.coef.tolist()]
    scale = scale or max(sizes)
    if depth < 24 and max(sizes[-2:]) > 1e-12 * max(*sizes, 1e-2 * scale):
        middle = (start + end) / 2
        yield from _fit(function, start, middle, scale, depth + 1)
        yield from _fit(function, middle, end, scale, depth + 1)
    else:
        yield start, tuple(series.convert(kind=Polynomial).coef.tolist())
