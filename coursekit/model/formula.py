"""Read a formula such as "3EI/L^3" into SymPy, without `eval` or `sympify`."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Callable, Collection, Mapping
from typing import Any

import sympy as sp

from coursekit.errors import LimitError, ModelError, listing

MAX_LENGTH = 1000
MAX_DEPTH = 30
MAX_DEGREE = 40
MAX_TERMS = 2000
MAX_MAGNITUDE = 1e60

FUNCTIONS = ("sqrt", "sin", "cos", "tan", "sinh", "cosh", "tanh", "atan", "exp", "log")
GREEK = dict(
    zip(
        [
            "alpha",
            "beta",
            "gamma",
            "delta",
            "epsilon",
            "zeta",
            "eta",
            "theta",
            "kappa",
            "lambda",
            "mu",
            "nu",
            "xi",
            "pi",
            "rho",
            "sigma",
            "tau",
            "phi",
            "chi",
            "psi",
            "omega",
            "Gamma",
            "Delta",
            "Theta",
            "Lambda",
            "Sigma",
            "Phi",
            "Psi",
            "Omega",
        ],
        "αβγδεζηθκλμνξπρστφχψωΓΔΘΛΣΦΨΩ",
        strict=True,
    )
)
_NAMES = {letter: name for name, letter in GREEK.items()}
_MARKS = str.maketrans(
    {
        **dict.fromkeys("−–‐‑", "-"),
        **dict.fromkeys("×·⋅", "*"),
        **dict.fromkeys("٬،", ","),
        **dict.fromkeys("\u00a0\u2009\u202f", " "),
        **dict.fromkeys("\u200b\u200c\u200e\u200f\u061c\ufeff"),
        "٫": ".",
        "÷": "/",
    }
)
NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_TOKEN = re.compile(rf"{NUMBER}|[^\W\d_]\w*|\*\*|\S")


def to_ascii(text: str) -> str:
    """Text with typographic signs, superscripts and any script's digits in their ASCII forms."""
    if text.isascii():
        return text
    text = re.sub("⁻?[⁰¹²³⁴-⁹]+", lambda found: "^" + unicodedata.normalize("NFKC", found[0]), text)
    return re.sub(r"\d", lambda found: str(int(found[0])), text.translate(_MARKS))


def symbol(name: str) -> sp.Symbol:
    """The one positive symbol of this name; δ and delta are the same name."""
    head, bar, tail = name.partition("_")
    return sp.Symbol(_NAMES.get(head, head) + bar + tail, positive=True)


def evaluate(value: Any, values: Mapping[sp.Symbol, Any] | None = None) -> float:
    """A value as a float, with numbers for its symbols. Many times quicker than `subs`."""
    if not isinstance(value, sp.Basic):
        return float(value)
    try:
        return _evaluate(value, values or {})
    except _NeedsMoreDigits:
        found = value.evalf(17, subs=dict(values or {}), maxn=400)
        return float(found) if found.is_comparable else 0.0  # no digit is left of a true zero


class _NeedsMoreDigits(Exception):
    """Terms cancel, or are too large for a float, as they may in a long exact result."""


def _evaluate(value: sp.Basic, values: Mapping[sp.Symbol, Any]) -> float:
    if value.is_Rational:
        if abs(value.p.bit_length() - value.q.bit_length()) > 450:
            raise _NeedsMoreDigits
        return float(value.p / value.q)
    if value.is_Symbol:
        return float(values[value])
    if value.is_Add:
        terms = [_evaluate(term, values) for term in value.args]
        if abs(total := math.fsum(terms)) < 1e-5 * max(map(abs, terms)):
            raise _NeedsMoreDigits
        return total
    if value.is_Mul:
        return math.prod(_evaluate(factor, values) for factor in value.args)
    if value.is_Pow:
        return math.pow(_evaluate(value.base, values), _evaluate(value.exp, values))
    if type(value).__name__ in FUNCTIONS:
        return float(getattr(math, type(value).__name__)(_evaluate(value.args[0], values)))
    return float(value.subs(values))


def parse(text: str, known: Collection[str] = ()) -> sp.Expr:
    """The formula in `text`. Where names are `known`, "wL" is read as w times L.

    >>> parse("3EI/L^3")
    3*EI/L**3
    """
    if len(text) > MAX_LENGTH:
        raise LimitError(
            f"a formula of {len(text)} characters is past the limit of {MAX_LENGTH}. "
            "Shorten it, or use subs to put numbers in."
        )
    plain = to_ascii(text)
    if re.search(r"\d\s*,\s*\d", plain):
        raise ModelError(
            f"{text!r} is ambiguous: a comma may mark decimals, thousands or a list. "
            "Write decimals with a point (1.5) and thousands with nothing (1500)."
        )
    tokens = [part for token in _TOKEN.findall(plain) for part in _split(token, known) or [token]]
    return _Parser(text, tokens).whole()


def _split(word: str, known: Collection[str]) -> list[str] | None:
    """A run of known names as those names, longest first."""
    if word in known or word in FUNCTIONS or len(word) > 12:
        return [word]
    for size in range(len(word), 0, -1):
        if _NAMES.get(word[:size], word[:size]) in known:
            rest = _split(word[size:], known) if word[size:] else []
            if rest is not None:
                return [word[:size], *rest]
    return None


def check_size(value: sp.Expr) -> sp.Expr:
    """Refuse a formula that would take too long to multiply out."""
    degree, terms = _size(value)
    if degree > MAX_DEGREE or terms > MAX_TERMS:
        raise LimitError(
            f"the formula is past the limit of degree {MAX_DEGREE} and {MAX_TERMS} terms when "
            "multiplied out. Simplify it, or use subs to put numbers in."
        )
    return value


def _size(value: sp.Expr) -> tuple[float, float]:
    """Bounds on the degree and the number of terms."""
    if not value.args:
        return int(value.is_Symbol), 1
    degrees, terms = zip(*map(_size, value.args), strict=True)
    if value.is_Add:
        return max(degrees), sum(terms)
    if value.is_Pow and value.exp.is_Rational:
        power = min(math.ceil(abs(value.exp)), MAX_DEGREE + 1)
        return degrees[0] * power, math.comb(min(terms[0], MAX_TERMS + 1) + power - 1, power)
    return sum(degrees), math.prod(terms)


class _Parser:
    """Recursive descent: a sum of products of signed powers."""

    def __init__(self, text: str, tokens: list[str]) -> None:
        self.text, self.tokens, self.depth = text, ["", *reversed(tokens)], 0

    def refuse(self, cause: str) -> ModelError:
        return ModelError(f"cannot read {self.text!r}: {cause}.")

    def take(self, *options: str) -> str:
        return self.tokens.pop() if self.tokens[-1] in options else ""

    def whole(self) -> sp.Expr:
        value = self.sum()
        if self.tokens[-1]:
            raise self.refuse(f"{self.tokens[-1]!r} is out of place. Use only + - * / ^ and ( )")
        return check_size(self.bounded(value))

    def sum(self) -> sp.Expr:
        value = self.product()
        while sign := self.take("+", "-"):
            value = value + self.product() if sign == "+" else value - self.product()
        return value

    def product(self) -> sp.Expr:
        value, operator = self.nested(self.power), ""
        while True:
            following = self.tokens[-1]
            if following[:1].isalpha() or following == "(":
                if operator == "/":
                    raise self.refuse(
                        f"it is ambiguous whether {following!r} is above or below the line. "
                        "Add brackets, as in P/(3EI) or (P/3)*EI"
                    )
            elif following in ("*", "/"):
                operator = self.tokens.pop()
            elif re.match(NUMBER, following):
                raise self.refuse(f"an operator is missing before {following}. Add * or close up")
            else:
                return value
            factor = self.nested(self.power)
            if operator == "/" and factor == 0:
                raise self.refuse("it divides by zero. Check the denominator")
            value = self.bounded(value / factor if operator == "/" else value * factor)

    def nested(self, rule: Callable[[], sp.Expr]) -> sp.Expr:
        self.depth += 1
        if self.depth > MAX_DEPTH:
            raise LimitError(f"the formula nests more than {MAX_DEPTH} deep. Simplify it.")
        value = rule()
        self.depth -= 1
        return value

    def power(self) -> sp.Expr:
        if sign := self.take("+", "-"):
            return self.nested(self.power) * (-1 if sign == "-" else 1)
        base = self.atom()
        if not self.take("^", "**"):
            return base
        exponent = self.nested(self.power)
        parts = [max(abs(part.p), part.q) for part in exponent.atoms(sp.Rational)]
        if max(parts, default=0) > 1000 or (exponent.is_number and abs(exponent) > MAX_DEGREE):
            raise LimitError(
                f"an exponent in {self.text!r} is past the limit of {MAX_DEGREE}, or has more "
                "than three digits. Use a simpler one."
            )
        return check_size(self.bounded(base**exponent))

    def atom(self) -> sp.Expr:
        token = self.tokens[-1] and self.tokens.pop()
        if token == "(":
            value = self.sum()
            if not self.take(")"):
                raise self.refuse("a bracket is not closed. Add the missing )")
            return value
        if re.match(NUMBER, token):
            if len(token) > 80 or re.search(r"[eE][-+]?0*[1-9]\d\d", token):
                raise self.too_large()
            return self.bounded(sp.Rational(token))
        if not token[:1].isalpha():
            raise self.refuse(f"a number or a name is missing before {token or 'the end'!r}")
        return self.name(token)

    def name(self, token: str) -> sp.Expr:
        if token in FUNCTIONS:
            if self.tokens[-1] != "(":
                raise self.refuse(f"{token} needs brackets, as in {token}(2)")
            return self.bounded(getattr(sp, token)(self.atom()))
        if token.casefold() in ("nan", "inf", "infinity"):
            raise self.refuse("it is not a finite number. Give a number or a formula")
        if self.tokens[-1] == "(" and len(token) > 2 and token not in GREEK:
            raise self.refuse(
                f"there is no function {token}. Use {listing(FUNCTIONS, joint='or')}, "
                f"or write {token}*( to multiply"
            )
        return sp.pi if token in ("pi", "π") else symbol(token)

    def bounded(self, value: sp.Expr) -> sp.Expr:
        """Stop at the first part that is huge or not real, before SymPy labours over it."""
        if value.has(sp.I, sp.zoo, sp.nan):
            raise self.refuse("it is not a real number. Check its roots and denominators")
        if any(max(abs(part.p), part.q) > 10**120 for part in value.atoms(sp.Rational)):
            raise self.too_large()
        try:
            if value.is_number and abs(evaluate(value)) > MAX_MAGNITUDE:
                raise self.too_large()
        except OverflowError:
            raise self.too_large() from None
        except (ValueError, TypeError):
            raise self.refuse("it is not a real number. Check its roots and logarithms") from None
        return value

    def too_large(self) -> LimitError:
        return LimitError(
            f"a number in {self.text!r} is past the limit of {MAX_MAGNITUDE:g}, or has too many "
            "digits. Round it or change the units."
        )
