"""The shear form factor of a section, from the energy of its shear stress τ = VQ/(Ib)."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import sympy as sp

from coursekit.analysis.algebra import tidy
from coursekit.analysis.piecewise import Piecewise
from coursekit.display.notation import Notation, chain
from coursekit.display.scene import Scene
from coursekit.display.working import Working
from coursekit.errors import LimitError, ModelError, keyword
from coursekit.methods.stored_energy.integrals import positive
from coursekit.model import nominal
from coursekit.model.formula import evaluate, symbol
from coursekit.model.units import LENGTH, Quantity
from coursekit.model.values import Value, exact, free_symbols, read, varies, x

MAX_LAYERS = 20
_NAMED = {"rectangle": [("b", "h")], "triangle": [(("b", 0), "h")], "circle": None}


class _Layer(NamedTuple):
    """A band of the section, with x as the height; `Q` is the first moment of all above x."""

    start: Value
    end: Value
    width: Value
    Q: Value
    integral: Value  # of Q²/b


def _read_widths(layers: Any) -> Piecewise:
    shape = "a list of layers from the bottom up, each (width, depth)"
    if not isinstance(layers, list | tuple) or not layers:
        raise ModelError(f'A section is "rectangle", "circle", "triangle", or {shape}.')
    if len(layers) > MAX_LAYERS:
        raise LimitError(f"{len(layers)} layers are past the limit of {MAX_LAYERS}. Join some.")
    breaks, pieces = [sp.S.Zero], []
    for i, layer in enumerate(layers, 1):
        width = layer[0] if isinstance(layer, list | tuple) and len(layer) == 2 else ()
        pair = width if isinstance(width, list | tuple) else (width, width)
        if len(pair) != 2:
            raise ModelError(f"Layer {i} is not (width, depth) or ((bottom, top), depth).")
        if any(isinstance(read(size, f"Layer {i}"), Quantity) for size in (*pair, layer[1])):
            raise ModelError(
                f"Layer {i} has a unit. Give every size as a plain number in one unit."
            )
        bottom, top, depth = (
            exact(positive(value, f"Layer {i}, {key}", LENGTH, None, or_zero=outer))
            for key, value, outer in (
                ("width", pair[0], i == 1 and pair[1] != 0),
                ("width", pair[1], i == len(layers)),
                ("depth", layer[1], False),
            )
        )
        if any(map(varies, (bottom, top, depth))) or bottom + top == 0:
            raise ModelError(f"Layer {i} needs a width that is one size, or a pair (bottom, top).")
        breaks.append(breaks[-1] + depth)
        pieces.append((bottom, (top - bottom) / depth))
    return Piecewise(breaks, pieces)


class FormFactor(Working):
    """`value` is the factor f, so that `GAs` = G·`A`/f. `I` is about the centroid."""

    def __init__(self, section: Any) -> None:
        name = keyword("section", section, _NAMED) if isinstance(section, str) else ""
        super().__init__("Shear form factor" + f" of a {name}" * bool(name))
        if name == "circle":
            self._circle()
        else:
            self._stack(_read_widths(_NAMED[name] if name else section))
        self._symbols = sorted(free_symbols(self._A) | free_symbols(self._I), key=str)
        self._notation = Notation(decimals=not self._symbols)
        self._integral = tidy(sum(layer.integral for layer in self._layers))
        results = self._A, self._I, tidy(self._A * self._integral / self._I**2)
        self.A, self.I, self.value = (v if self._symbols else float(v.evalf(30)) for v in results)

    def _stack(self, width: Piecewise) -> None:
        def arm(origin: Value) -> Piecewise:
            return Piecewise.of(x - origin, sp.S.Zero, width.breaks[-1])

        self._A = tidy(width.total())
        self._centroid = tidy((width * arm(0)).total() / self._A)
        self._I = tidy((width * arm(self._centroid) * arm(self._centroid)).total())
        moment = -(width * arm(self._centroid)).integral()  # what is above balances what is below
        self._layers = []
        for (start, end, b), (*_, Q) in zip(width.formulas(), moment.formulas(), strict=True):
            integral = Piecewise.of(tidy(Q**2 / b), start, end).total()
            self._layers.append(_Layer(start, end, b, Q, tidy(integral)))

    def _circle(self) -> None:
        r, angle = symbol("r"), sp.Dummy()
        half = sp.sqrt(r**2 - x**2)
        width, Q = 2 * half, 2 * half**3 / 3

        def across(formula: Value) -> Value:  # with x = r sin(angle)
            turned = formula.xreplace({r**2 - x**2: (r * sp.cos(angle)) ** 2})
            turned = turned.replace(sp.Abs, lambda inner: inner).xreplace({x: r * sp.sin(angle)})
            turned = sp.powdenest(turned, force=True) * r * sp.cos(angle)
            return sp.integrate(turned, (angle, -sp.pi / 2, sp.pi / 2))

        self._A, self._I, self._centroid = across(width), across(width * x**2), sp.S.Zero
        self._layers = [_Layer(-r, r, width, Q, across(Q**2 / width))]

    def picture(self) -> Scene:
        """The section, and beside it the shear stress over its mean, V/A."""
        sizes = [("node", name, LENGTH) for name in self._symbols]
        numbers = nominal.choose(sizes, []) or {} if sizes else {}
        mean, rows = evaluate(self._A / self._I, numbers), []
        for layer in self._layers:
            low, high = evaluate(layer.start, numbers), evaluate(layer.end, numbers)
            for i in range(41):
                at = {**numbers, x: low + (high - low) * min(max(i / 40, 1e-6), 1 - 1e-6)}
                width = evaluate(layer.width, at)
                rows.append((at[x], width, mean * evaluate(layer.Q, at) / width))
        widest, peak = max(row[1] for row in rows), max(rows, key=lambda row: row[2])
        scale = min(150 / (rows[-1][0] - rows[0][0]), 220 / widest)
        axis, unit = widest * scale / 2 + 50, 110 / peak[2]
        right = [(b * scale / 2, y * scale) for y, b, _ in rows]
        low, high = rows[0][0] * scale, rows[-1][0] * scale
        stress = [(axis, low), *((axis + t * unit, y * scale) for y, _, t in rows), (axis, high)]
        scene = Scene().fill(right + [(-px, py) for px, py in right[::-1]], "#e4e4e4", edge="ink")
        scene.fill(stress, "shear", 0.2, edge="shear")
        scene.line([(axis + unit, low), (axis + unit, high)], "muted", dash=True)
        scene.label((axis + unit, high), "V/A", (0, 1), "muted")
        text = f"τ = {Notation(digits=3).label(peak[2])} V/A"
        return scene.label((axis + 110, peak[0] * scale), text, (1, 0), "shear")

    def _write(self) -> None:
        n, y = self._notation, symbol("y" if symbol("y") not in self._symbols else "z")

        def tex(value: Value) -> str:
            return n.tex(value.xreplace({x: y}))

        self.step("Section").picture(self.picture).text(
            f"${y}$ is the height, and the centroid is at ${y} = {tex(self._centroid)}$."
        ).math(f"A = {tex(self._A)}", f"I = {tex(self._I)}")
        self.step("Shear stress").text(
            r"At each height $\tau = VQ/(Ib)$, where $b$ is the width there and $Q$ is the first "
            "moment about the centroid of the area above."
        ).table(
            [f"${y}$ from", "to", "Width", "$Q$", rf"$\int (Q^2/b)\,d{y}$"],
            [[f"${tex(value)}$" for value in layer] for layer in self._layers],
            left=(),
        )
        self.step("Form factor").text(
            rf"A unit length stores $\int \tau^2/(2G)\,b\,d{y}$. Set that equal to $fV^2/(2GA)$."
        ).math(
            chain(
                "f",
                rf"\frac{{A}}{{I^2}} \int \frac{{Q^2}}{{b}}\,d{y}",
                rf"\frac{{{tex(self._A)}}}{{\left({tex(self._I)}\right)^2}}"
                rf"\left({tex(self._integral)}\right)",
                n.tex(self.value),
            ),
            chain("A_s", r"\frac{A}{f}", n.tex(tidy(self.A / self.value))),
        )
        self._write_flanges()

    def _flanges(self) -> list[tuple[Value, Value, Value]]:
        """The outstand, thickness and arm of each thin flange of a plain I, T or box."""
        layers = self._layers
        if self._symbols or len(layers) > 3 or any(varies(layer.width) for layer in layers):
            return []
        web = min(layer.width for layer in layers)
        found = [
            (b - web, end - start, (start + end) / 2 - self._centroid)
            for start, end, b, *_ in layers
        ]
        return [(s, t, e) for s, t, e in found if s > 2 * t]

    def _write_flanges(self) -> None:
        if len(self._layers) == 1:
            return
        n = self._notation
        step = self.step("What this leaves out").text(
            "That counts only the vertical stress. Thin flanges, as in an I, a T or a box, also "
            "carry a horizontal shear stress, which makes the true $f$ greater."
        )
        if not (flanges := self._flanges()):
            return
        extra = self._A / self._I**2 * sum(s**3 * t * e**2 / 12 for s, t, e in flanges)
        step.text(
            "Take a flange of thickness $t$, at $e$ from the centroid, that is $s$ wider than the "
            "web. Along each half of $s$, $Q$ grows in a straight line to $tes/2$, and this adds "
            "$te^2s^3/12$ to the integral."
        ).math(
            r"f_{true} \approx f + \frac{A}{I^2} \sum \frac{te^2s^3}{12} = "
            f"{n.tex(self.value)} + {n.tex(extra)} = {n.tex(self.value + extra)}"
        )


def form_factor(section: str | Sequence[Sequence[Any]]) -> FormFactor:
    """Derive f in U = ∫ fV²/(2GA) dx, for a section that is symmetric about the line of V.

    `section` is "rectangle", "circle", "triangle", or layers from the bottom up, each
    (width, depth). A layer that tapers has the width (bottom, top). `value` counts the vertical
    stress VQ/(Ib) only; the working also estimates what the horizontal stress in flanges adds.

    >>> form_factor("rectangle").value
    6/5
    >>> round(form_factor([(150, 10), (7, 280), (150, 10)]).value, 2)
    2.4
    """
    return FormFactor(section)
