"""The table of slopes and deflections. No formula is typed in: each row is derived when needed."""

from __future__ import annotations

from functools import cache, cached_property
from math import factorial

import sympy as sp

from coursekit.analysis import peaks
from coursekit.analysis.algebra import tidy
from coursekit.analysis.arithmetic import Arithmetic
from coursekit.analysis.piecewise import Piecewise
from coursekit.analysis.spans import Span
from coursekit.display.blocks import Step
from coursekit.display.drawing import draw_dimensions
from coursekit.display.loading import draw_loads
from coursekit.display.notation import Notation, join
from coursekit.display.scene import grid
from coursekit.display.sketch import Sketch
from coursekit.display.working import Working
from coursekit.errors import ModelError, keyword
from coursekit.files import example
from coursekit.methods.beams.elastic import ElasticCurve
from coursekit.model.values import Value, symbols, x

L, EI, a, b, xi = symbols("L EI a b xi")
ROWS = {
    "simple-centre-load": "force at the centre",
    "simple-offset-load": "force anywhere",
    "simple-end-moment": "couple at one end",
    "simple-uniform": "uniform load",
    "simple-half-uniform": "uniform load on one half",
    "simple-triangular": "triangular load",
    "cantilever-tip-load": "force at the tip",
    "cantilever-centre-load": "force at the centre",
    "cantilever-uniform": "uniform load",
    "cantilever-tip-moment": "couple at the tip",
    "cantilever-half-uniform": "uniform load on the inner half",
    "cantilever-triangular": "triangular load",
}
_N = Notation()


@cache
def lettered(formula: sp.Expr) -> sp.Expr:
    """A formula in L and b, factored, with a = L - b wherever that is shorter."""
    factors = []
    for factor in sp.Mul.make_args(sp.factor(formula)):
        base, power = factor.as_base_exp()
        forms = [sp.expand(base.xreplace({b: L - a})), base] if base.is_Add else [base]
        factors.append(min(forms, key=lambda form: sp.count_ops(_falling(form)[1])) ** power)
    return sp.Mul(*factors)


def _falling(form: sp.Expr) -> tuple[int, list[sp.Expr]]:
    """A sign, and the terms in falling powers of L with the first made positive."""
    terms = sorted(
        sp.Add.make_args(form), key=lambda t: (-sp.degree(t, L), sp.degree(t, x), str(t))
    )
    sign = -1 if terms[0].could_extract_minus_sign() else 1
    return sign, [sign * term for term in terms]


def textbook(formula: sp.Expr) -> str:
    """A factored formula as a table prints it: one fraction, then brackets that start with L."""
    powers = [factor.as_base_exp() for factor in sp.Mul.make_args(formula)]
    size = sp.Mul(*(base**n for base, n in powers if not base.is_Add))
    brackets = [(base, n) for base, n in powers if base.is_Add]
    if brackets and formula.free_symbols.isdisjoint((a, b, xi)):
        brackets = [(sp.expand(formula / size), 1)]
    text = ""
    for base, n in brackets:
        sign, terms = _falling(base)
        size *= sign**n
        text += rf"\left({join([_N.tex(term) for term in terms])}\right)" + f"^{n}" * (n != 1)
    return _N.tex(size) + text


class TableRow(Working):
    """One row, and its derivation. Deflections are upward and slopes anticlockwise.

    `curve` is the deflection in `ck.x`, `slopes` holds the slopes at A and B, and `peak` has the
    largest deflection's `value` and the place that it is `at`.
    """

    def __init__(self, name: str) -> None:
        self.number, self.name = list(ROWS).index(name) + 1, name
        self._cantilever, self._load = name.startswith("cantilever"), ROWS[name]
        kind = "cantilever" if self._cantilever else "simple span"
        super().__init__(f"Row {self.number}: {kind}, {self._load}")
        self.structure = example(f"table-{name}")
        self._span = Span(Arithmetic.of(self.structure), self.structure.members["AB"])
        self._derived = ElasticCurve(self._span, self._cantilever)
        self._curve = self._derived.curve * (1 / EI)
        # Each piece of the curve, with L for the length and b for a load's distance from B.
        self._pieces = [sp.expand(v.xreplace({a: L - b})) for *_, v in self._curve.formulas()]

    @cached_property
    def curve(self) -> sp.Expr:
        return self._curve.expression()

    @cached_property
    def slopes(self) -> tuple[Value, Value]:
        slope = self._curve.derivative()
        return slope(sp.S.Zero), slope(self._span.length)

    @cached_property
    def peak(self) -> peaks.Peak:
        if b not in self.structure.symbols:
            both = peaks.extremes({"AB": self._curve}, self.structure)
            return max(both, key=lambda peak: abs(self.structure.approx(peak.value)))
        value, at = (form.xreplace({L: a + b}) for form in self._offset_peak())
        return peaks.Peak(value, "AB", at)

    def _offset_peak(self) -> tuple[Value, Value]:
        """In the longer part, taken to be the left, the curve is c₁x + c₃x³."""
        c1, c3 = (self._pieces[0].coeff(x, power) for power in (1, 3))
        at = sp.sqrt(sp.expand(tidy(-c1 / c3))) / sp.sqrt(3)
        return tidy(-2 * c3) * at**3, at

    def _formulas(self) -> tuple[list[str], list[str], list[str]]:
        """The slopes, the peak and the curve, in LaTeX."""
        ends = (("A", 0, 0), ("B", -1, L))[self._cantilever :]
        slopes = [
            rf"\theta_{node} = {textbook(lettered(self._pieces[i].diff(x).subs(x, at)))}"
            for node, i, at in ends
        ]
        offset = b in self.structure.symbols
        value, at = self._offset_peak() if offset else self.peak[::2]
        at = at.evalf() if not offset and sp.count_ops(at) > 5 else at
        peak = [rf"v_{{\max}} = {_N.tex(value)}", rf"\text{{at }} x = {_N.tex(at)}"]
        peak[-1] += r",\ a \ge b" * offset
        split = self._curve.breaks[1]
        if len(self._pieces) > 1 and not self._cantilever and at != split:
            under = self._pieces[0].subs(x, split.xreplace({a: L - b}))
            peak.append(rf"v({'a' if offset else 'L/2'}) = {textbook(lettered(under))}")
        signs = [r"\le", r"\ge"] if len(self._pieces) > 1 else [""]
        curve = [
            f"v = {textbook(lettered(piece))}" + rf",\ x {sign} {_N.tex(split)}" * bool(sign)
            for piece, sign in zip(self._pieces, signs, strict=True)
        ]
        return slopes, peak, curve

    def _sketch(self, title: str, width: float) -> Sketch:
        model = self.structure.replace()
        if b in model.symbols:  # drawn with a > b, as the formula for the peak assumes
            vars(model)["nominal"] = {**self.structure.nominal, a: 3.0, b: 2.0}
        sketch, member = Sketch(model, title, (width, 100)), self._span.member
        xs, vs = self._curve.numeric(model.nominal).sample()
        factor = 20 / max(map(abs, vs))
        points = [sketch.along(member, at, factor * v) for at, v in zip(xs, vs, strict=True)]
        sketch.line(points, "shape", 1.8)
        draw_dimensions(draw_loads(sketch.draw_structure(names=False)).draw_names())
        return sketch

    def _write(self) -> None:
        derived, split = self._derived, self._curve.breaks[1]
        self.step("The beam").text(
            "$x$ runs from $A$. The deflection $v$ and the load are positive upward."
        ).picture(lambda: self._sketch("", 360))
        lines = []
        for order, integral in enumerate(derived.integrals):
            constants = (
                symbols(f"C_{i}") * x ** (order - i) / factorial(order - i)
                for i in range(1, order + 1)
            )
            terms = [*_macaulay(integral), *map(_N.tex, constants)]
            lines.append(r"EI\,v" + "'" * (4 - order) + f" = {join(terms)}")
        self.step("Integrate four times").text(
            "The first integral is the shear $V$, and the second the moment $M$."
            + rf" A bracket $\langle x - {_N.tex(split)} \rangle$ is zero until what is inside it "
            "turns positive, so one line serves both parts of the beam." * (len(self._pieces) > 1)
        ).math(*lines)
        force, couple = derived.tip
        given = (
            rf"At the wall $v = 0$ and $v' = 0$. At the tip $V = {_N.tex(-force)}$"
            if self._cantilever
            else "At $A$, $v = 0$ and $M = 0$. At $B$, $v = 0$"
        )
        self.step("The ends fix the constants").text(f"{given} and $M = {_N.tex(couple)}$.").math(
            r",\qquad ".join(f"C_{i} = {_N.tex(c)}" for i, c in enumerate(derived.constants, 1))
        )
        slopes, peak, curve = self._formulas()
        self.step("The row").text(
            "Put the constants back."
            + (" The tip moves most." if self._cantilever else " The peak is where $v' = 0$.")
            + " Here $L = a + b$." * (b in self.structure.symbols)
        ).math(*curve, *slopes, rf"{peak[0]} \quad {peak[1]}", *peak[2:])


def _macaulay(curve: Piecewise) -> list[str]:
    """A function as terms in LaTeX: its first piece, and what starts at the second."""
    (_, split, first), *rest = curve.formulas()
    terms = [_N.tex(first)] * (first != 0)
    for *_, second in rest:
        extra = sp.expand((second - first).xreplace({x: x + split}))
        size, power = extra.as_coeff_exponent(x)
        bracket = rf"\left\langle x - {_N.tex(split)} \right\rangle" + f"^{power}" * (power != 1)
        terms += [_N.sum([(size, bracket)])] * (size != 0)
    return terms


@cache
def table_row(number: int) -> TableRow:
    return TableRow(list(ROWS)[number - 1])


class BeamTable(Working):
    """All twelve `rows`: six simple spans, then six cantilevers."""

    def __init__(self) -> None:
        super().__init__("Slopes and deflections of beams", numbered=False)
        self.rows = tuple(table_row(i + 1) for i in range(len(ROWS)))

    def _write(self) -> None:
        self._write_rows(self.step("Simple spans"), self.rows[:6])
        self._write_rows(self.step("Cantilevers"), self.rows[6:])

    @staticmethod
    def _write_rows(step: Step, rows: tuple[TableRow, ...]) -> None:
        step.text(
            "$x$ runs from $A$, and $L$ is the whole length. A deflection is positive upward and a "
            "slope anticlockwise."
        ).picture(lambda: grid((row._sketch(f"Row {row.number}", 190) for row in rows), 3))
        cells, rules = list[list[str]](), []
        for row in rows:
            rules.append(len(cells))
            slopes, peak, curve = row._formulas()
            for i in range(max(len(slopes), len(peak), len(curve))):
                parts = (part[i : i + 1] for part in (slopes, peak, curve))
                formulas = ["".join(rf"$\displaystyle {tex}$" for tex in part) for part in parts]
                cells.append([str(row.number) * (i == 0), *formulas])
        step.table(["Row", "Slope", "Deflection", "Elastic curve"], cells, rules[1:], left=range(4))


def beam_table(row: int | str | None = None) -> BeamTable | TableRow:
    """The twelve standard beams, derived from EI v'''' = w; or one row with its derivation.

    A row is a number from 1 to 12, or a name such as "simple-uniform". It has `curve`, `slopes`
    and `peak`: deflections are upward and slopes anticlockwise.

    >>> beam_table("simple-uniform").peak.value
    -5*L**4*w/(384*EI)
    >>> beam_table(7).slopes
    (0, -L**2*P/(2*EI))
    """
    if row is None:
        return BeamTable()
    if isinstance(row, str):
        return table_row(list(ROWS).index(keyword("row", row.removeprefix("table-"), ROWS)) + 1)
    if isinstance(row, bool) or row not in range(1, len(ROWS) + 1):
        raise ModelError(f"The beam table has no row {row!r}. Give a number from 1 to {len(ROWS)}.")
    return table_row(int(row))
