"""Values in LaTeX as a textbook prints them: 5wL²/48, not 5L²w/48, and never a negative zero."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal

import sympy as sp

from coursekit.display.plain import plain
from coursekit.model.formula import GREEK
from coursekit.model.model import Model
from coursekit.model.units import FORCE, LENGTH, MOMENT, Dimension, Units
from coursekit.model.values import Value, free_symbols, is_zero

_KINDS = {"force": FORCE, "moment": MOMENT, "length": LENGTH}
_ESCAPES = {
    **{mark: "\\" + mark for mark in "_$%&#{} "},
    **{"\\": r"\backslash ", "^": r"\wedge ", "~": r"\sim ", "'": r"{\prime}"},
}
# Loads come first in a product, then stiffnesses, lengths, small movements and x.
_RANKS = (r"[nwqpPFWMQRTXm]([\d_].*)?", r"[EGAIJk].*|alpha", r"(?!delta|Delta|theta|psi|x$).*")


def number(value: float, digits: int = 4) -> str:
    """A float in LaTeX, to some significant digits; a whole number in full.

    >>> number(-4.0525), number(243600.0), number(-0.0), number(2e-5)
    ('-4.053', '243600', '0', '2 \\\\times 10^{-5}')
    """
    if value == 0 or not math.isfinite(value):
        return "0" if value == 0 else "-" * (value < 0) + r"\infty"
    # Rounding twice lets a tie such as 4.0525 fall the same way whatever its last bits are.
    exact = Decimal(f"{value:.{digits + 6}e}")
    power = exact.adjusted()
    place = min(power - digits + 1, 0) if power < 7 else power - digits + 1
    rounded = exact.quantize(Decimal(1).scaleb(place), ROUND_HALF_UP).normalize()
    if -5 < (power := rounded.adjusted()) < 7:
        return f"{rounded:f}"
    return rf"{rounded.scaleb(-power):f} \times 10^{{{power}}}"


def tex_name(*names: str) -> str:
    """Names of nodes or members, joined for use inside maths; markup in them stays text."""
    parts = [
        name
        if name.isascii() and name.isalnum()
        else rf"\mathrm{{{''.join(_ESCAPES.get(c, c) for c in name)}}}"
        for name in names
    ]
    return ("" if all(len(name) == 1 for name in names) else ",").join(parts)


def tex_symbol(name: str) -> str:
    """A symbol's name in LaTeX: theta_B, M0 and EI as one would write them."""
    found = re.fullmatch(r"([^\W\d_]+)_?(.*)", name.replace("GAs", "GA_s"))
    head, tail = found.groups() if found else (name, "")
    if head in GREEK:
        head = "\\" + head
    elif len(head) > 1 and not head.isupper():
        head = rf"\mathit{{{tex_name(head)}}}"
    return head + (f"_{{{','.join(map(tex_name, tail.split('_')))}}}" if tail else "")


@dataclass(frozen=True)
class Notation:
    """How one working prints its values: with `decimals` or with fractions, and in what units.

    >>> w, L = sp.symbols("w L")
    >>> Notation().label(-5 * w * L**2 / 48), Notation(decimals=True).label(4 * w / 5)
    ('−5wL²/48', '0.8w')
    """

    decimals: bool = False
    units: Units | None = None
    digits: int = 4

    @staticmethod
    def of(model: Model, digits: int = 4) -> Notation:
        """Decimals where the structure's dimensions are numbers, fractions where they are not."""
        lettered = model.symbols and any(
            free_symbols(v) for point in model.nodes.values() for v in point
        )
        return Notation(not lettered, model.unit_system, digits)

    def tex(self, value: Value) -> str:
        """A value in LaTeX, without dollar signs."""
        if not isinstance(value, sp.Expr):
            return sp.latex(value) if isinstance(value, sp.Basic) else number(value, self.digits)
        awkward = [part for part in value.atoms(sp.Pow, sp.Function) if part.is_number]
        bulky = awkward and value.has(sp.Add) and sp.count_ops(value) > 14
        if self.decimals or value.has(sp.Float, sp.CRootOf) or bulky:
            value = _in_decimals(value)
        return self._sum(value)

    def math(self, value: Value) -> str:
        """A value for use in a sentence or a table."""
        return f"${self.tex(value)}$"

    def label(self, value: Value, kind: str | Dimension | None = None) -> str:
        """A value for a picture; with its unit if it is a plain number and `kind` is given."""
        unit = self.unit(kind) if kind is not None and not free_symbols(value) else ""
        return f"{plain(self.tex(value), subscripts=True)} {unit}".rstrip()

    def named(self, name: str, value: Value, kind: str | Dimension | None = None) -> str:
        """A label such as "k = 500 kN/m"; just "2EI" where the value already holds the name."""
        text = self.label(value, kind)
        held = {plain(tex_symbol(symbol.name)) for symbol in free_symbols(value)}
        bare = re.sub("[{}]", "", name)
        return text if any(own.startswith(bare) for own in held) else f"{name} = {text}"

    def factor(self, value: Value) -> str:
        """A value in LaTeX, in brackets if it is a sum or negative."""
        text = self.tex(value)
        return rf"\left({text}\right)" if text.startswith("-") or _is_sum(text) else text

    def sum(self, terms: Iterable[tuple[Value, str]]) -> str:
        """A sum of (coefficient, LaTeX) terms; zeros are left out, and "" marks a constant."""
        parts = []
        for coefficient, name in terms:
            if not is_zero(coefficient):
                text = self.tex(coefficient)
                if name and _is_sum(text):
                    text = rf"\left({text}\right)"
                parts.append(
                    text[:-1] + name
                    if name and text in ("1", "-1")
                    else text + rf"\,{name}" * bool(name)
                )
        return join(parts)

    def matrix(self, rows: Sequence[Sequence[Value]]) -> str:
        body = r" \\ ".join(" & ".join(map(self.tex, row)) for row in rows)
        return rf"\begin{{bmatrix}} {body} \end{{bmatrix}}"

    def unit(self, kind: str | Dimension) -> str:
        """The unit of "force", "moment", "length" or a Dimension; "" if the model has none."""
        return self.units.of(_KINDS[kind] if isinstance(kind, str) else kind) if self.units else ""

    def heading(self, kind: str | Dimension) -> str:
        """A unit in brackets, to follow a column's name."""
        return f" ({self.unit(kind)})" if self.unit(kind) else ""

    def _sum(self, value: sp.Expr) -> str:
        terms = [
            self._product(term) for term in (value.as_ordered_terms() if value.is_Add else [value])
        ]
        return join(
            terms[::-1]
            if len(terms) == 2 and terms[0].startswith("-") and terms[1][0] != "-"
            else terms
        )

    def _product(self, value: sp.Expr) -> str:
        size, rest = value.as_coeff_Mul()
        halves = [f for f in sp.Mul.make_args(rest) if f.is_Pow and getattr(f.exp, "q", 1) == 2]
        if len(halves) > 1 and any(half.base.is_Symbol for half in halves) and rest.is_positive:
            return "-" * bool(size < 0) + rf"\sqrt{{{self._sum(value**2)}}}"
        if rest.is_Mul and rest.has(sp.Add) and not rest.has(sp.Float):
            factors: list[sp.Expr] = []
            for factor in rest.args:  # (a + b)/3, where SymPy keeps a/3 + b/3
                content, factor = factor.primitive() if factor.is_Add else (1, factor)
                if factor.is_Add and all(term.could_extract_minus_sign() for term in factor.args):
                    content, factor = -content, -factor
                size, factors = size * content, [*factors, factor]
            rest = sp.Mul(*factors)
        if not size.is_finite:
            return sp.latex(value)
        exact = size.is_Rational and (
            (size.q == 1 and abs(size.p) < 10**7)
            or (max(abs(size.p), size.q) < 10_000 and not (size.q > 500 and 10**4 % size.q == 0))
        )
        top, bottom = (
            (str(abs(size.p)), str(size.q))
            if exact
            else (number(abs(float(size)), self.digits), "1")
        )
        above, below = [top] * (top != "1"), [bottom] * (bottom != "1")
        powers = [
            factor.as_base_exp() if factor.is_Pow else (factor, sp.S.One)
            for factor in sp.Mul.make_args(rest)
            if factor != 1
        ]
        for base, exponent in sorted(powers, key=lambda power: _rank(power[0])):
            (below if exponent.is_negative else above).append(
                self._power(base, -exponent if exponent.is_negative else exponent)
            )
        text = (
            rf"\frac{{{_juxtapose(above, True)}}}{{{_juxtapose(below, True)}}}"
            if below
            else _juxtapose(above)
        )
        return "-" * bool(size < 0) + text

    def _power(self, base: sp.Expr, exponent: sp.Expr) -> str:
        if exponent == sp.S.Half:
            return rf"\sqrt{{{self._sum(base)}}}"
        if base.is_Symbol:
            text = tex_symbol(base.name)
            text = f"({text})" if exponent != 1 and re.fullmatch("[A-Z]{2,}.*", text) else text
        elif base.is_Add or base.is_Mul or base.is_Number:
            text = rf"\left({self._sum(base)}\right)"
        elif isinstance(base, sp.log | sp.sin | sp.cos | sp.tan | sp.sinh | sp.cosh | sp.tanh):
            name, inner = type(base).__name__.replace("log", "ln"), self._sum(base.args[0])
            power = f"^{{{self._sum(exponent)}}}" * (exponent != 1)
            return rf"\{name}{power}\left({inner}\right)"
        else:
            text = (
                sp.latex(base)
                if exponent == 1 or base.is_Atom
                else rf"\left({sp.latex(base)}\right)"
            )
        return text if exponent == 1 else f"{text}^{{{self._sum(exponent)}}}"


def join(terms: Sequence[str]) -> str:
    """LaTeX terms, each with its own sign, as a sum."""
    signed = (f" - {term[1:]}" if term.startswith("-") else f" + {term}" for term in terms[1:])
    return terms[0] + "".join(signed) if terms else "0"


def chain(*forms: str) -> str:
    """LaTeX forms joined by equals signs, leaving out any that the next only tidies."""
    bare = [re.sub(r"\\left|\\right|\\,|[(){} ]", "", form) for form in forms]
    numeric = [bool(re.search(r"\d\\right\)\\left\(\d", form)) for form in forms]
    repeated = [a == b and not kept for a, b, kept in zip(bare, bare[1:], numeric, strict=False)]
    return " = ".join(
        form for form, drop in zip(forms, [*repeated, False], strict=True) if not drop
    )


def _is_sum(text: str) -> bool:
    """Whether there is a plus or a minus outside every bracket."""
    while (bare := re.sub(r"[{(][^{}()]*[})]", "", text)) != text:
        text = bare
    return " + " in text or " - " in text


def _rank(base: sp.Expr) -> tuple[int, str]:
    if not base.is_Symbol:
        return (-1 if base.is_number and not base.is_Add and not base.is_Function else 9), str(base)
    matches = (i for i, pattern in enumerate(_RANKS) if re.fullmatch(pattern, base.name))
    return next(matches, 3), base.name.replace("alpha", "z").swapcase()


def _juxtapose(factors: list[str], alone: bool = False) -> str:
    if (
        alone
        and len(factors) == 1
        and factors[0].startswith(r"\left(")
        and factors[0].endswith(r"\right)")
    ):
        return factors[0][6:-7]
    text = factors[0] if factors else "1"
    for factor in factors[1:]:
        crowded = re.search(r"[A-Z]{2}$|10\^\{-?\d+\}$", text) or factor.startswith(r"\mathit")
        text += (r"\," if crowded else " ") + factor
    return text


def _in_decimals(value: sp.Expr) -> sp.Expr:
    """The same value with one decimal coefficient for each product of symbols."""
    if value.is_number:
        return sp.Float(sp.re(value.evalf(15))) if value.is_finite else value
    if value.is_Mul:
        size, rest = value.as_independent(*value.free_symbols, as_Add=False)
        factors = [_in_decimals(factor) for factor in sp.Mul.make_args(rest)]
        product = _in_decimals(size) * sp.Mul(*factors)
        return (
            sp.expand_mul(product)
            if sum(f.is_Add for f in factors) == 1
            and not any(f.is_Pow and f.base.is_Add for f in factors)
            else product
        )
    if value.is_Add:
        return sp.Add(*map(_in_decimals, value.args))
    return _in_decimals(value.base) ** value.exp if value.is_Pow and value.base.is_Add else value
