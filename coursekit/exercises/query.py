"""The expressions that give an exercise's answers, such as "r.end_moment('A', 'B')".

They look like Python but are interpreted here, and reach only coursekit's own public names, so
opening someone's exercise file cannot run their code or touch a file.
"""

from __future__ import annotations

import ast
import operator
from collections.abc import Callable, Mapping
from typing import Any

import sympy as sp

from coursekit import files, thinwalled
from coursekit.analysis.algebra import tidy
from coursekit.display.chart import chart
from coursekit.display.show import show, table
from coursekit.errors import CoursekitError, LimitError, ModelError, unknown
from coursekit.methods import catalogue
from coursekit.model import formula, loads
from coursekit.model.members import Member
from coursekit.model.supports import Support
from coursekit.model.values import Value, exact, read, x
from coursekit.structure import Structure

_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.Eq: operator.eq,
}
_OUT_OF_REACH = ("save", "plot")


def _root(value: Value, unknown: sp.Symbol, least: float = 0, most: float = float("inf")) -> Value:
    """The one value of a symbol, between bounds, that makes an expression zero."""
    top = sp.numer(sp.together(tidy(read(value)) if isinstance(value, sp.Basic) else exact(value)))
    poly = sp.Poly(sp.factor_terms(top).as_independent(unknown, as_Add=False)[1], unknown)
    found = (
        poly.nroots(20) if poly.degree() > 2 and poly.free_symbols == {unknown} else sp.roots(poly)
    )
    roots = [
        r
        for r in found
        if r.is_real is not False
        and (r - least).is_positive is not False
        and (r - most).is_positive is not True
    ]
    if len(roots) != 1:
        raise ModelError(
            f"there are {len(roots)} roots in range, not one. Add bounds: root(f, k, 0, 9)."
        )
    return tidy(roots[0])


FUNCTIONS: dict[str, Any] = {
    **{name: getattr(catalogue, name) for name in catalogue.__all__},
    **{kind.__name__: kind for kind in (*loads.TYPES.values(), Member, Support, Structure)},
    **{name: getattr(sp, name) for name in (*formula.FUNCTIONS, "pi")},
    **{"abs": abs, "min": min, "max": max, "len": len, "sum": sum, "x": x},
    "example": files.example,
    "tw": thinwalled,
    "chart": chart,
    "show": show,
    "table": table,
    "formula": formula.parse,
    "root": _root,
    "put": lambda value, **named: tidy(
        exact(value).xreplace({formula.symbol(k): exact(read(v)) for k, v in named.items()})
    ),
    "diff": lambda value, by: tidy(sp.diff(exact(value), by)),
    "integral": lambda value, start, end: tidy(
        sp.integrate(exact(value), (x, exact(start), exact(end)))
    ),
}


class Scope:
    """Names for expressions to use. Those in `lets` are expressions, worked out when needed."""

    def __init__(self, values: Mapping[str, Any], lets: Mapping[str, str], where: str) -> None:
        self.values, self.lets, self.where = dict(values), lets, where
        self._pending: set[str] = set()

    def __call__(self, expression: str) -> Any:
        if len(expression) > 2 * formula.MAX_LENGTH:
            raise LimitError(f"{self.where}: an expression is too long. Split it up under `let`.")
        try:
            return self._value(ast.parse(f"({expression}\n)", mode="eval").body)
        except CoursekitError as error:
            if str(error).startswith(self.where):
                raise
            raise ModelError(f"{self.where}, in `{expression}`: {error}") from None
        except (
            SyntaxError,
            TypeError,
            ValueError,
            LookupError,
            ArithmeticError,
            AttributeError,
            RecursionError,
            sp.PolynomialError,
        ) as error:
            raise ModelError(
                f"{self.where}: cannot work out `{expression}`: {error}. Correct it."
            ) from None

    def name(self, name: str) -> Any:
        if name not in self.values and name in self.lets:
            if name in self._pending:
                raise ModelError(f"{name} is defined by itself. Break the circle.")
            self._pending.add(name)
            try:
                self.values[name] = self(self.lets[name])
            finally:
                self._pending.discard(name)
        if name not in self.values and name not in FUNCTIONS:
            names = (*self.values, *self.lets, *FUNCTIONS)
            raise unknown("name", name, [known for known in names if known[0] != "_"])
        return self.values[name] if name in self.values else FUNCTIONS[name]

    def _value(self, node: ast.expr) -> Any:
        value = self._value
        match node:
            case ast.Constant():
                return node.value
            case ast.Name():
                return self.name(node.id)
            case ast.List() | ast.Tuple():
                return (list if isinstance(node, ast.List) else tuple)(map(value, node.elts))
            case ast.Dict() if all(node.keys):
                return {
                    value(k): value(v)
                    for k, v in zip(filter(None, node.keys), node.values, strict=True)
                }
            case ast.Subscript():
                return value(node.value)[value(node.slice)]
            case ast.Slice():
                return slice(*(part and value(part) for part in (node.lower, node.upper)))
            case ast.Attribute():
                return _attribute(value(node.value), node.attr)
            case ast.Call() if all(key.arg for key in node.keywords):
                return value(node.func)(
                    *map(value, node.args), **{str(k.arg): value(k.value) for k in node.keywords}
                )
            case ast.IfExp():
                return value(node.body if value(node.test) else node.orelse)
            case ast.UnaryOp() if type(node.op) in _OPERATORS:
                return _OPERATORS[type(node.op)](value(node.operand))
            case ast.BinOp(left, op, right) | ast.Compare(left, [op], [right]) if (
                type(op) in _OPERATORS
            ):
                return _arithmetic(op, value(left), value(right))
        raise ModelError(
            f"`{ast.unparse(node)}` is not allowed here. Use names, calls and arithmetic."
        )


def _attribute(owner: Any, name: str) -> Any:
    home = (
        getattr(owner, "__name__", "") if isinstance(owner, type(ast)) else type(owner).__module__
    )
    public = getattr(owner, "__all__", None) or [
        key for key in dir(owner) if key[0] != "_" and not key.startswith(_OUT_OF_REACH)
    ]
    if not home.startswith("coursekit"):
        raise ModelError(
            f".{name} cannot be used on a {type(owner).__name__}. Use put, diff or [ ]."
        )
    if name not in public:
        raise unknown("result", name, public)
    return getattr(owner, name)


def _arithmetic(op: ast.AST, left: Any, right: Any) -> Any:
    if not isinstance(op, ast.Eq) and any(
        isinstance(side, str | list | tuple) for side in (left, right)
    ):
        raise ModelError("arithmetic needs numbers. Put a formula inside formula('...').")
    if isinstance(op, ast.Pow) and (not exact(right).is_number or abs(right) > formula.MAX_DEGREE):
        raise LimitError(f"an exponent must be a number up to {formula.MAX_DEGREE}.")
    if any(isinstance(side, sp.Basic) for side in (left, right)):  # keep 0.5 * L exact
        left, right = (exact(side) if isinstance(side, float) else side for side in (left, right))
    found = _OPERATORS[type(op)](left, right)
    return read(found) if isinstance(op, ast.Pow) and not hasattr(found, "shape") else found
