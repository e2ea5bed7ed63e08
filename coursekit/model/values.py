"""Values: a Python number, or a SymPy expression in positive symbols."""

from __future__ import annotations

import math
import numbers
import re
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

import sympy as sp

from coursekit.errors import LimitError, ModelError
from coursekit.model.formula import FUNCTIONS, MAX_MAGNITUDE, check_size, evaluate, parse, symbol
from coursekit.model.units import Dimension, Quantity, Units, read_quantity

# A float or a SymPy expression. The same formulas serve both, which no narrower type allows.
Value: TypeAlias = Any

x = symbol("x")


def symbols(names: str) -> Any:
    """Positive, real symbols: one for one name, a tuple for several.

    >>> L, w = symbols("L w")
    >>> L.is_positive
    True
    """
    words = re.findall(r"[^\s,]+", names) if isinstance(names, str) else []
    if not words:
        raise ModelError('symbols needs names in one string, as in symbols("L w EI").')
    made = tuple(_named(word) for word in words)
    return made[0] if len(made) == 1 else made


def _named(name: str) -> sp.Symbol:
    if not re.fullmatch(r"[^\W\d_]\w*", name) or name in (*FUNCTIONS, "pi", "π"):
        raise ModelError(
            f"{name!r} cannot name a symbol. Start with a letter, go on with letters, digits or _, "
            "and avoid pi and the names of functions."
        )
    return symbol(name)


def exact(value: Value) -> sp.Expr:
    """A value in exact arithmetic, its decimals read as typed.

    >>> exact(2.4), exact(1 / 3)
    (12/5, 1/3)
    """
    if isinstance(value, sp.Basic):
        return value
    if isinstance(value, numbers.Integral):
        return sp.Integer(int(value))
    simple = Fraction(value).limit_denominator(1000)
    return sp.Rational(simple) if float(simple) == value else sp.Rational(f"{value:.15g}")


def read(value: Any, where: str = "") -> Value:
    """What a student typed, as a value or as a Quantity that waits for the model's units."""
    try:
        return _read(value)
    except ModelError as error:
        if not where:
            raise
        raise type(error)(f"{where}: {error}") from None


def _read(value: Any) -> Value:
    if isinstance(value, Quantity):
        return value
    if isinstance(value, str) or (hasattr(value, "magnitude") and hasattr(value, "units")):
        return read_quantity(value) or _simplest(parse(value))
    if isinstance(value, sp.Expr):
        swaps = {part: exact(_read(float(part))) for part in value.atoms(sp.Float)}
        swaps |= {part: _named(part.name) for part in value.free_symbols}
        return _simplest(check_size(value.xreplace(swaps)))
    if isinstance(value, bool) or not isinstance(value, numbers.Real | Decimal):
        raise ModelError(f"{repr(value)[:60]} is not a value. Give a number or a formula.")
    if isinstance(value, Fraction):
        return _simplest(sp.Rational(value))
    number = int(value) if isinstance(value, numbers.Integral) else float(value)
    if isinstance(number, float) and not math.isfinite(number):
        raise ModelError(f"{number} is not a finite number. Give a number or a formula.")
    if abs(number) > MAX_MAGNITUDE:
        raise LimitError(f"the number is past the limit of {MAX_MAGNITUDE:g}. Change the units.")
    return number


def _simplest(value: sp.Expr) -> Value:
    """One form for each number, so that "2.4", 2.4 and 12/5 compare equal."""
    if value.is_Integer:
        return _read(int(value))
    if value.is_Rational:
        number = _read(evaluate(value))
        return number if exact(number) == value else value
    strange = [part for part in value.atoms(sp.Function) if type(part).__name__ not in FUNCTIONS]
    if strange:
        raise ModelError(
            f"{type(strange[0]).__name__} cannot be used in a value. Use {', '.join(FUNCTIONS)}; "
            "for a step, add a node or a second load there."
        )
    if value.has(sp.I, sp.nan, sp.zoo, sp.oo, -sp.oo) or value.is_real is False:
        raise ModelError(f"{value} is not a finite real number. Check its roots and denominators.")
    return value


def convert(value: Value, dimension: Dimension, units: Units | None, where: str) -> Value:
    """A value in the model's units."""
    if not isinstance(value, Quantity):
        return value
    if value.could_be_formula:
        if units is None:
            return read(parse(value.text), where)
        raise ModelError(
            f"{where}: {value.text!r} is ambiguous. Put a space after the number if the letter "
            "is a unit, or a * if it is a symbol."
        )
    if units is None and not dimension.angle:
        raise ModelError(
            f'{where}: {value.text!r} has units but the structure has none. Add units = "kN, m" '
            "or the like; if the name is a symbol, put a * before it."
        )
    try:
        return _read(value.to(units.of(dimension) if units else dimension.angle))
    except ModelError as error:
        raise ModelError(f"{where}: {error}") from None


def free_symbols(value: Value) -> set[sp.Symbol]:
    """The symbols of a value, the position x among them."""
    return set(value.free_symbols) if isinstance(value, sp.Basic) else set()


def varies(value: Value) -> bool:
    """Whether a value changes along its member."""
    return isinstance(value, sp.Basic) and value.has(x)


def substitute(value: Value, values: Mapping[sp.Symbol, sp.Expr]) -> Value:
    return value.xreplace(values) if isinstance(value, sp.Basic) else value


def is_zero(value: Value) -> bool:
    """True for an exact zero of either kind: SymPy does not think that 0 equals 0.0."""
    return bool(value.is_Number and value.is_zero) if isinstance(value, sp.Basic) else not value
