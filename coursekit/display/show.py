"""Typeset a few named values, or a table, without writing a whole working."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import sympy as sp

from coursekit.display.notation import Notation, tex_name, tex_symbol
from coursekit.display.working import Working
from coursekit.errors import ModelError


def _tex(value: Any, n: Notation) -> str:
    if isinstance(value, str | bool | None):
        return tex_name(str(value))
    if isinstance(value, np.ndarray | sp.MatrixBase) and value.shape:
        return n.matrix([row if isinstance(row, list) else [row] for row in value.tolist()])
    if isinstance(value, tuple) and len(value) == 2 and isinstance(value[1], str):
        return rf"{_tex(value[0], n)}\ \text{{{value[1]}}}"
    if isinstance(value, list | tuple):
        return r",\quad ".join(_tex(item, n) for item in value)
    if not isinstance(value, sp.Basic) and not hasattr(value, "__float__"):
        raise ModelError(f"Cannot typeset {repr(value)[:60]}. Give a number, formula or matrix.")
    return n.tex(value if isinstance(value, sp.Basic) else float(value))


def show(values: Mapping[Any, Any] | None = None, /, *, digits: int = 4, **named: Any) -> Working:
    """Named numbers, formulas or matrices as equations. A pair (value, "unit") shows its unit.

    >>> w, L = ck.symbols("w L")
    >>> print(show(M_AB=-w * L**2 / 12, R_A=(3.0715, "kN")))
      M_AB = −wL²/12
       R_A = 3.072 kN
    """
    n, working = Notation(digits=digits), Working(numbered=False)
    lines = []
    for name, value in {**(values or {}), **named}.items():
        words = " " in (name := str(name))
        lines.append(f"{tex_name(name) if words else tex_symbol(name)} &= {_tex(value, n)}")
    working.step().math(*lines)
    return working


def table(header: Sequence[str], rows: Iterable[Iterable[Any]], digits: int = 4) -> Working:
    """A table of words, numbers and formulas. Words may hold $maths$.

    >>> print(table(["Span", "$M$"], [["AB", 1 / 3]]))
      Span       M
      ────────────
      AB    0.3333
    """
    n, working = Notation(digits=digits), Working(numbered=False)
    given = [list(row) for row in rows]
    if any(len(row) != len(header) for row in given):
        raise ModelError(f"Each row needs {len(header)} cells, one for each heading.")
    words = [j for j in range(len(header)) if all(isinstance(row[j], str) for row in given)]
    cells = [[v if isinstance(v, str) else f"${_tex(v, n)}$" for v in row] for row in given]
    working.step().table(header, cells, left=words)
    return working
