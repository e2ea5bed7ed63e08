"""An iteration gives decimals. Among symbols they are kept as long fractions, but shown short."""

from __future__ import annotations

from dataclasses import dataclass

import sympy as sp

from coursekit.display.notation import Notation
from coursekit.model.values import Value


def in_decimals(value: sp.Expr) -> sp.Expr:
    """The value with decimal coefficients, the largest in each bracket being 1."""
    if not value.is_Mul:
        return sp.nfloat(value) if value != 0 else value
    factors = []
    for base, power in (factor.as_base_exp() for factor in value.args):
        size = max(abs(term.as_coeff_Mul()[0]) for term in sp.Add.make_args(base))
        size = size if base.is_Add and size > 999 else sp.S.One
        factors += [size**power, (base / size) ** power]
    return sp.nfloat(sp.Mul(*factors))


@dataclass(frozen=True)
class Rounded(Notation):
    def tex(self, value: Value) -> str:
        numbers = value.atoms(sp.Rational) if isinstance(value, sp.Expr) else ()
        long = any(max(abs(number.p), number.q) > 1e9 for number in numbers)
        return super().tex(in_decimals(value) if long else value)
