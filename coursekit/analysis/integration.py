"""Exact integrals of what a taper or a curved load brings in: ratios, logarithms, sines, roots.

Partial fractions and integration by parts do nearly all of it, in a fraction of the time that
SymPy's general search takes, and what they cannot do is refused at once.
"""

from __future__ import annotations

from functools import lru_cache

import sympy as sp

from coursekit.analysis.algebra import tidy
from coursekit.errors import LimitError
from coursekit.model.values import x

Terms = dict[
    sp.Expr, sp.Expr
]  # each function of x, and the ratio of polynomials that it multiplies


def integrate(formula: sp.Expr, start: sp.Expr) -> sp.Expr:
    """The integral from `start` to x.

    >>> integrate(1 / (2 - x), sp.S.Zero)
    -log(1 - x/2)
    """
    found = _antiderivative(formula, start, depth=0)
    return found - tidy(found.xreplace({x: start}))


def _refuse(formula: sp.Expr) -> LimitError:
    return LimitError(
        f"The integral of {formula} has no closed form that can be found quickly. Put in numbers "
        "with subs: in floating point any smooth formula works."
    )


def _split(formula: sp.Expr) -> Terms:
    if formula.is_rational_function(x):
        return {sp.S.One: formula}
    if formula.is_Add:
        pairs = [pair for term in formula.args for pair in _split(term).items()]
    elif formula.is_Mul or (formula.is_Pow and formula.base.is_Add and formula.exp == 2):
        pairs = [(sp.S.One, sp.S.One)]
        for factor in formula.args if formula.is_Mul else [formula.base] * 2:
            pairs = [(f * g, a * b) for f, a in pairs for g, b in _split(factor).items()]
    else:
        return {formula: sp.S.One}
    terms: Terms = {}
    for function, ratio in pairs:
        if function.is_rational_function(x):  # two roots have met
            function, ratio = sp.S.One, function * ratio
        terms[function] = terms.get(function, 0) + ratio
    return terms


def _antiderivative(formula: sp.Expr, start: sp.Expr, depth: int) -> sp.Expr:
    total = sp.S.Zero
    for function, ratio in _split(formula).items():
        if (ratio := tidy(ratio)) == 0:
            continue
        if function == 1:
            total += _rational(ratio, start)
        elif depth > 16:
            raise _refuse(ratio * function)
        elif isinstance(function, sp.log | sp.atan):
            first = _rational(ratio, start)
            if not first.is_rational_function(x):
                raise _refuse(ratio * function)
            total += first * function - _antiderivative(first * function.diff(x), start, depth + 1)
        elif ratio.is_polynomial(x):
            first = _elementary(function)
            total += ratio * first - _antiderivative(ratio.diff(x) * first, start, depth + 1)
        else:
            top, bottom = sp.fraction(sp.factor(ratio))
            total += _antiderivative(top * _gathered(function, bottom), start, depth + 1)
    return total


def _gathered(root: sp.Expr, divisor: sp.Expr) -> sp.Expr:
    """A root over a power of the same line, as one power."""
    base, power = root.as_base_exp()
    if root.is_Pow and base.is_polynomial(x) and sp.degree(base, x) == 1:
        degree = sp.degree(divisor, x)
        if not (size := tidy(base**degree / divisor)).has(x):
            return size * base ** (power - degree)
    raise _refuse(root / divisor)


@lru_cache(256)
def _elementary(function: sp.Expr) -> sp.Expr:
    """The antiderivative of a power, sine or exponential of a straight line, or of a product."""
    base, power = function.as_base_exp()
    if function.is_Pow and not power.has(x) and not base.diff(x).has(x):
        return base ** (power + 1) / ((power + 1) * base.diff(x))
    waves = [
        factor.base if factor.is_Pow and factor.exp == 2 else factor
        for factor in sp.Mul.make_args(function)
    ]
    kinds = sp.sin | sp.cos | sp.exp | sp.sinh | sp.cosh
    if len(waves) > 2 or not all(
        isinstance(w, kinds) and not w.args[0].diff(x).has(x) for w in waves
    ):
        raise _refuse(function)
    if (found := sp.integrate(function, x, conds="none")).has(sp.Integral, sp.Piecewise):
        raise _refuse(function)
    return found


def _rational(ratio: sp.Expr, start: sp.Expr) -> sp.Expr:
    top, bottom = sp.fraction(sp.together(ratio))
    factors = [(f, n) for f, n in sp.factor_list(bottom, x)[1] if f.has(x)] if bottom.has(x) else []
    degrees = [sp.degree(f, x) for f, _ in factors]
    if degrees in ([], [1]):  # powers of one line, u
        line, power = factors[0] if factors else (x, 0)
        u, slope, size = sp.Dummy("u"), line.diff(x), tidy(line**power / bottom)
        shifted = sp.Poly(top.xreplace({x: (u - line.xreplace({x: 0})) / slope}), u)
        terms = ((n - power + 1, tidy(c * size / slope)) for (n,), c in shifted.terms())
        # One logarithm of a ratio is real even where the line is negative.
        return sp.Add(
            *(
                c * (line**n / n if n else sp.log(tidy(line / line.xreplace({x: start}))))
                for n, c in terms
            )
        )
    if max(degrees) > 2 or sp.degree(bottom, x) > 6 or len(bottom.free_symbols) > 4:
        raise _refuse(ratio)
    total = sp.S.Zero
    for part in sp.Add.make_args(sp.apart(ratio, x)):
        size, shape = part.as_independent(x, as_Add=False)
        curved = any(sp.degree(f, x) == 2 for f, _ in sp.factor_list(sp.denom(shape), x)[1])
        total += size * (_curved(shape, start) if curved else _rational(shape, start))
    if total.has(sp.Integral, sp.Piecewise, sp.RootSum, sp.I):
        raise _refuse(ratio)
    return total


def _curved(shape: sp.Expr, start: sp.Expr) -> sp.Expr:
    """A partial fraction over a quadratic."""
    return sp.integrate(shape, x).replace(
        sp.log, lambda g: sp.log(tidy(g / g.xreplace({x: start})))
    )
