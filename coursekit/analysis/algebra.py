"""Exact algebra on ratios of polynomials, which is far quicker than `simplify` and `LUsolve`.

Each surd, logarithm and the like becomes one more variable, and squares of surds are put back as
they appear. The work is counted, so a system that is too large is refused and does not hang.
"""

from __future__ import annotations

import contextlib
import math
from collections.abc import Iterable, Sequence
from functools import cache, lru_cache
from typing import Any

import sympy as sp
from sympy.polys.polyerrors import HeuristicGCDFailed
from sympy.polys.rings import PolyRing

from coursekit.errors import LimitError
from coursekit.model.values import Value

MAX_WORK = 2_500_000  # products of terms in one solve or one simplification
MAX_TERMS = 3000  # in one polynomial

Poly = Any


@cache
def _ring(size: int) -> PolyRing:
    return PolyRing([f"g{i}" for i in range(max(size, 1))], sp.ZZ)


@lru_cache(4096)
def _factors(poly: Poly) -> tuple[int, list[tuple[Poly, int]]]:
    return poly.factor_list()


@lru_cache(4096)
def _powers(value: sp.Expr) -> list[tuple[sp.Expr, int]]:
    """A surd or other leaf as integer powers of variables."""
    if not (value.is_Pow and value.exp.is_Rational):
        return [(value, 1)]
    # Roots of primes are independent, so a sum of them is zero only if it looks zero.
    bases = sp.factorint(value.base, limit=2000) if value.base.is_Integer else {value.base: 1}
    root = sp.Rational(1, value.exp.q)
    return [(sp.Pow(base, root, evaluate=False), n * value.exp.p) for base, n in bases.items()]


@lru_cache(4096)
def _monomial(powers: tuple[tuple[sp.Expr, int], ...]) -> sp.Expr:
    return sp.Mul(*(leaf.base ** (leaf.exp * n) if leaf.is_Pow else leaf**n for leaf, n in powers))


def _primitive(poly: Poly) -> tuple[tuple[tuple[int, ...], int], Poly]:
    """The largest single term that divides a polynomial, and what is left."""
    shared = tuple(map(min, zip(*poly, strict=True)))
    common = shared, poly.content() * (1 if poly.LC > 0 else -1)
    return common, poly.quo_term(common)


class _Polynomials:
    """The polynomial ring that some expressions live in."""

    def __init__(self, values: Iterable[sp.Expr]) -> None:
        self.work, self.seen = 0.0, dict[sp.Expr, tuple[Poly, Poly]]()
        found, stack, visited = set[sp.Expr](), list(values), set()
        while stack:
            value = stack.pop()
            if value.is_Rational or value in visited:
                continue
            visited.add(value)
            if value.is_Add or value.is_Mul or (value.is_Pow and value.exp.is_Integer):
                stack += value.args
            else:
                found.update(leaf for leaf, _ in _powers(value))
                stack += [value.base] if value.is_Pow and value.exp.is_Rational else []
        self.leaves = sorted(found, key=lambda leaf: getattr(leaf, "name", None) or f"~{leaf}")
        self.ring = _ring(len(self.leaves))
        self.variable = dict(zip(self.leaves, self.ring.gens, strict=False))
        roots = {
            i: leaf.base
            for i, leaf in enumerate(self.leaves)
            if leaf.is_Pow and leaf.exp is sp.S.Half
        }
        self.surds = {i: int(base) for i, base in roots.items() if base.is_Integer}
        self.radicals = {i: base for i, base in roots.items() if i not in self.surds}
        for i, leaf in enumerate(self.leaves):
            if isinstance(leaf, sp.sin) and sp.cos(*leaf.args) in self.variable:
                self.radicals[i] = 1 - sp.cos(*leaf.args) ** 2

    def times(self, a: Poly, b: Poly) -> Poly:
        if a and b:
            digits = next(iter(a.values())).bit_length() * next(iter(b.values())).bit_length()
            self.spend(len(a) * len(b) * (1 + digits / 4e5) + 10)
        product = a * b
        if self.surds:
            reduced = self.ring.zero
            for powers, size in product.items():
                left = list(powers)
                for i, square in self.surds.items():
                    size, left[i] = size * square ** (left[i] // 2), left[i] % 2
                reduced[tuple(left)] = reduced.get(tuple(left), 0) + size
            reduced.strip_zero()
            product = reduced
        self.spend(MAX_WORK * (len(product) > MAX_TERMS))
        return product

    def spend(self, work: float) -> None:
        self.work += work
        if self.work > MAX_WORK:
            names = [leaf.name for leaf in self.leaves if leaf.is_Symbol]
            raise LimitError(
                "The exact answer is past the limit on symbolic work, and would run to pages. "
                + (f"Put in numbers with subs({'=..., '.join(names)}=...)." if names else "")
                + ("" if names else "Solve it in floating point: subs any symbols, omit exact.")
            )

    def power(self, poly: Poly, exponent: int) -> Poly:
        result = poly if exponent else self.ring.one
        for _ in range(exponent - 1):
            result = self.times(result, poly)
        return result

    def cofactors(self, a: Poly, b: Poly) -> tuple[Poly, Poly]:
        """a and b without their common factor, as far as that can be found quickly."""
        if a == b:
            return self.ring.one, self.ring.one
        (term_a, a), (term_b, b) = _primitive(a), _primitive(b)
        term_a, term_b = self.ring.term_new(*term_a).cofactors(self.ring.term_new(*term_b))[1:]
        if a == b:
            return term_a, term_b
        # SymPy's gcd packs a polynomial into one integer, as long as its dense form.
        dense = math.prod(max(pair) + 1 for pair in zip(a.degrees(), b.degrees(), strict=True))
        bits = dense * max(abs(size).bit_length() for size in (*a.values(), *b.values()))
        if (
            not (self.is_constant(a) or self.is_constant(b))
            and bits < 1e6
            and len(a) * len(b) < 4e4
        ):
            self.spend(len(a) * len(b) + bits / 20)
            with contextlib.suppress(HeuristicGCDFailed):
                a, b = a.cofactors(b)[1:]
        return a * term_a, b * term_b

    def is_constant(self, poly: Poly) -> bool:
        """Whether a polynomial is a number, surds allowed, times one product of symbols."""
        return len({tuple(n for i, n in enumerate(p) if i not in self.surds) for p in poly}) == 1

    def fraction(self, value: sp.Expr) -> tuple[Poly, Poly]:
        if value.is_Rational:
            return self.ring(value.p), self.ring(value.q)
        if value not in self.seen:
            self.seen[value] = self._fraction(value)
        return self.seen[value]

    def _fraction(self, value: sp.Expr) -> tuple[Poly, Poly]:
        if value.is_Add:
            tops, bottom = self.over_one_line(value.args)
            return sum(tops, self.ring.zero), bottom
        if value.is_Mul:
            parts = [(self.fraction(factor), 1) for factor in value.args]
        elif value.is_Pow and value.exp.is_Integer:
            parts = [(self.fraction(value.base), int(value.exp))]
        else:
            parts = [((self.variable[leaf], self.ring.one), n) for leaf, n in _powers(value)]
        top = bottom = self.ring.one
        for (above, below), n in parts:
            above, below = (above, below) if n > 0 else (below, above)
            top = self.times(top, self.power(above, abs(n)))
            bottom = self.times(bottom, self.power(below, abs(n)))
        return top, bottom

    def over_one_line(self, values: Sequence[sp.Expr]) -> tuple[list[Poly], Poly]:
        """Numerators over a common denominator."""
        fractions = [self.fraction(value) for value in values]
        common, scales = self.ring.one, dict[Poly, Poly]()
        for bottom in dict.fromkeys(bottom for _, bottom in fractions):
            mine, theirs = self.cofactors(common, bottom)
            if theirs != 1:
                scales = {known: self.times(scale, theirs) for known, scale in scales.items()}
                common = self.times(common, theirs)
            scales[bottom] = mine
        return [self.times(top, scales[bottom]) for top, bottom in fractions], common

    def conjugate(self, poly: Poly, most: int = 99) -> tuple[Poly, Poly]:
        """A multiplier that clears a polynomial of numeric surds, and the product."""
        multiplier, product = self.ring.one, poly
        for i in self.surds:
            if product.degree(i) > 0:
                if (most := most - (len(product) > 1)) < 0:
                    return self.ring.one, poly
                other = product.new({p: -size if p[i] else size for p, size in product.items()})
                multiplier, product = self.times(multiplier, other), self.times(product, other)
        return multiplier, product

    def quotient(self, top: Poly, divisor: tuple[Poly, Poly]) -> Poly:
        """Exact division by a polynomial that `conjugate` has prepared."""
        top, bottom = self.times(top, divisor[0]), divisor[1]
        if len(bottom) == 1:
            return top.quo_term(bottom.LT)
        self.spend(len(top) * (len(bottom) + len(top) / 20))
        return top.exquo(bottom)

    def expression(self, top: Poly, bottom: Poly) -> sp.Expr:
        """The ratio in lowest terms, factored where that is cheap."""
        if self.radicals and top:
            top, bottom = self.cofactors(top, bottom)
        for i, base in self.radicals.items():
            square, below = self.fraction(base)
            if below == 1:
                top, bottom = (self._unsquare(poly, i, square) for poly in (top, bottom))
                while top and len(square) > 1 and not (bottom.rem(square) or top.rem(square)):
                    top, bottom = top.exquo(square), bottom.exquo(square)
        if not top:
            return sp.S.Zero
        if self.is_constant(bottom):
            multiplier, bottom = self.conjugate(bottom, most=1)
            top = self.times(top, multiplier)
        top, bottom = self.cofactors(top, bottom)
        (outer, sums), (under, divisors) = self._product(top), self._product(bottom)
        if not divisors and len(sums) == 1 and sums[0].is_Add and sums[0].free_symbols:
            return sp.Add(*(outer / under * term for term in sums[0].args))
        return sp.Mul(outer / under, *sums, *(1 / divisor for divisor in divisors))

    def _unsquare(self, poly: Poly, i: int, square: Poly) -> Poly:
        if poly.degree(i) < 2:
            return poly
        terms = (
            self.times(
                poly.new({(*p[:i], p[i] % 2, *p[i + 1 :]): size}), self.power(square, p[i] // 2)
            )
            for p, size in poly.items()
        )
        return sum(terms, self.ring.zero)

    def _product(self, poly: Poly) -> tuple[sp.Expr, list[sp.Expr]]:
        """A polynomial as one term times some sums."""
        common, rest = _primitive(poly)
        factors = [(rest, 1)] * (len(rest) > 1)
        degrees = [degree for degree in rest.degrees() if degree]
        if 1 < len(rest) <= 16 and len(degrees) <= 4 and 1 < max(degrees) <= 8 and not self.surds:
            factors = _factors(rest)[1]
        sums = [sp.Add(*(self._term(*term) for term in f.items())) ** n for f, n in factors]
        rooted = any(rest.degree(i) for i in self.surds)
        if rooted and max(degrees) > 3 and len(sums[0].free_symbols) == 1:
            # SymPy hunts for minutes for the roots of such a sum, even to multiply it by zero.
            self.spend(MAX_WORK)
        return self._term(*common), sums

    def _term(self, powers: tuple[int, ...], size: int) -> sp.Expr:
        pairs = zip(self.leaves, powers, strict=False)
        return sp.Integer(int(size)) * _monomial(tuple(pair for pair in pairs if pair[1]))


def tidy(value: Value) -> Value:
    """An exact value in lowest terms; a float as it is, but never a negative zero.

    >>> a, b = sp.symbols("a b")
    >>> tidy((a**2 - b**2) / (a - b) - a)
    b
    """
    return _tidy(value) if isinstance(value, sp.Basic) else float(value) + 0.0


def settle(*terms: Value) -> Value:
    """A tidy sum. Floats that cancel but for round-off give zero, not 1e-16.

    >>> settle(0.1, 0.2, -0.3)
    0.0
    """
    total = tidy(sum(terms))
    if isinstance(total, sp.Basic) or abs(total) > 1e-12 * max(map(abs, terms), default=0):
        return total
    return 0.0


@lru_cache(20_000)
def _tidy(value: sp.Expr) -> sp.Expr:
    if not value.has(sp.Add):
        return value
    if value.has(sp.Float, sp.Piecewise):
        return value if value.has(sp.Piecewise) else sp.factor_terms(sp.expand(value))
    ring = _Polynomials([value])
    return ring.expression(*ring.fraction(value))


def solve_exactly(rows: Sequence[dict[int, sp.Expr]], right: Sequence[sp.Expr]) -> list[sp.Expr]:
    """Solve a square system, given as {column: coefficient} rows, by Bareiss's elimination.

    Rows are taken in order, each pivoting on its simplest entry. A row that a step leaves alone is
    not rescaled until it is needed, so a sparse system stays cheap. Raises ZeroDivisionError if
    the system is singular.
    """
    ring = _Polynomials([*right, *(value for row in rows for value in row.values())])
    loads, scale = ring.over_one_line(right)
    one, last = ring.ring.one, len(rows)
    table = []
    for row, load in zip(rows, loads, strict=True):
        tops, bottom = ring.over_one_line(list(row.values()))
        entries = {**dict(zip(row, tops, strict=True)), last: ring.times(load, bottom)}
        table.append({column: entry for column, entry in entries.items() if entry})
    pivots, columns, level = [one], [], [0] * last
    divisor = cache(lambda step: ring.conjugate(pivots[step]))
    for step, row in enumerate(table):
        if level[step] < step:
            for j, entry in row.items():
                row[j] = ring.quotient(ring.times(entry, pivots[step]), divisor(level[step]))
        if not row.keys() - {last}:
            raise ZeroDivisionError("the equations are singular")
        column = min((len(row[j]), j) for j in row if j != last)[1]
        pivots.append(row[column])
        columns.append(column)
        for i in range(step + 1, last):
            if (factor := table[i].pop(column, None)) is not None:
                mixed = {j: ring.times(entry, row[column]) for j, entry in table[i].items()}
                for j in row.keys() - {column}:
                    mixed[j] = mixed.get(j, 0) - ring.times(row[j], factor)
                table[i] = {j: ring.quotient(v, divisor(level[i])) for j, v in mixed.items() if v}
                level[i] = step + 1
    scaled = {last: -pivots[-1]}  # each unknown times the determinant
    for step in reversed(range(last)):
        row, column = table[step], columns[step]
        if step == last - 1:
            scaled[column] = row.get(last, ring.ring.zero)
            continue
        total = sum((ring.times(row[j], scaled[j]) for j in row if j != column), ring.ring.zero)
        scaled[column] = ring.quotient(-total, divisor(step + 1))
    bottom = ring.times(pivots[-1], scale)
    return [ring.expression(scaled[j], bottom) for j in range(last)]
