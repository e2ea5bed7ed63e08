"""Matrices in a working: common factors outside, numbered edges, large ones as a pattern."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import sympy as sp

from coursekit.analysis.algebra import tidy
from coursekit.analysis.arithmetic import Array
from coursekit.display.blocks import Step
from coursekit.display.notation import Notation
from coursekit.display.scene import Scene
from coursekit.model.values import Value, is_zero

WRITTEN = 12  # rows; a larger matrix shows its pattern
FOLDED = 24  # and up to here its entries are folded under that

Tints = Mapping[tuple[int, int], str]


def common_factor(values: Array) -> Value:
    """The product of symbols, such as EI/L³, that every entry shares; 1 if there is none."""
    entries = [value for value in values.flat if isinstance(value, sp.Expr) and value != 0]
    terms = [term.as_powers_dict() for value in entries for term in sp.Add.make_args(value)]
    powers = {
        symbol: {term.get(symbol, 0) for term in terms}
        for symbol in set().union(*(value.free_symbols for value in entries))
    }
    powers = {s: found for s, found in powers.items() if all(sp.S(n).is_Integer for n in found)}
    # A bare 1/L³ outside would only make the entries longer.
    worthwhile = any(min(found) > 0 for found in powers.values())
    return sp.Mul(
        *(s ** min(found) for s, found in powers.items() if worthwhile or len(found) == 1)
    )


def factored(n: Notation, values: Array, factor: Value = None) -> tuple[str, Array]:
    """The LaTeX of a factor, "" for none, and what is left of the entries."""
    factor = common_factor(values) if factor is None else factor
    if factor == 1:
        return "", values
    return n.factor(factor), np.frompyfunc(lambda value: tidy(value / factor), 1, 1)(values)


def tex(n: Notation, values: Array, factor: Value = None) -> str:
    """A matrix or a column in LaTeX."""
    if values.size == 1:
        return n.tex(values.flat[0])
    outside, inside = factored(n, values, factor)
    return outside + n.matrix(inside.reshape(len(inside), -1).tolist())


def numbers(rows: Iterable[int]) -> list[str]:
    """Rows of K as the drawing numbers them."""
    return [str(row + 1) for row in rows]


def filled(values: Array) -> list[tuple[int, int]]:
    return [(i, j) for i, j in np.argwhere(values).tolist() if not is_zero(values[i, j])]


def write_matrix(
    step: Step,
    n: Notation,
    name: str,
    values: Array,
    rows: Sequence[int] | None = None,
    tints: Tints | None = None,
    factor: Value = None,
) -> None:
    """A square matrix under the numbers of its freedoms, which are `rows` or else the first."""
    labels, tints = numbers(range(len(values)) if rows is None else rows), tints or {}
    if len(values) > WRITTEN:
        count = len(filled(values))
        step.text(
            f"${name}$ has {len(values)} rows. Of its {values.size} entries, {count} are not zero:"
        ).picture(lambda: pattern(values, tints))
        if len(values) > FOLDED:
            return
        step = step.fold(f"The entries of ${name}$")
    outside, inside = factored(n, values, factor)
    step.text(rf"${name} = {outside} \times$" if outside else f"${name} =$").table(
        ["", *labels],
        ([f"**{label}**", *map(n.math, row)] for label, row in zip(labels, inside, strict=True)),
        tints={(i, j + 1): colour for (i, j), colour in tints.items()},
    )


def pattern(values: Array, tints: Tints) -> Scene:
    """A square for each entry that is not zero; in a very large matrix, for each block of them."""
    block = -(-len(values) // 100)
    count = -(-len(values) // block)
    cell = min(14.0, 300 / count)
    side, scene = cell * count, Scene()
    cells = {(i // block, j // block): tints.get((i, j), "muted") for i, j in filled(values)}
    for (i, j), colour in cells.items():
        corners = ((0.06, 0.06), (0.94, 0.06), (0.94, 0.94), (0.06, 0.94))
        scene.fill([((j + a) * cell, -(i + b) * cell) for a, b in corners], colour)
    scene.line([(0, 0), (side, 0), (side, -side), (0, -side), (0, 0)], "muted", 0.8)
    for at, text in ((cell / 2, "1"), (side - cell / 2, str(len(values)))):
        scene.label((at, 0), text, (0, 1), "muted").label((0, -at), text, (-1, 0), "muted")
    return scene
