"""Fixed-end moments, clockwise: their values with the formula for each load, and the derivation."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from coursekit.analysis.algebra import settle, tidy
from coursekit.analysis.arithmetic import Arithmetic
from coursekit.analysis.elements import Elements
from coursekit.analysis.forces import Forces
from coursekit.analysis.piecewise import Piecewise
from coursekit.analysis.spans import Span
from coursekit.display.drawing import drawing
from coursekit.display.notation import Notation, chain, join, tex_name
from coursekit.errors import MethodError, ModelError
from coursekit.methods.worked import Worked
from coursekit.model.formula import symbol
from coursekit.model.loads import Distributed, Force, Load, Misfit, Moment, Settlement, Temperature
from coursekit.model.members import Member
from coursekit.model.model import Model
from coursekit.model.values import Value, is_zero, varies
from coursekit.structure import Structure


class Term(NamedTuple):
    """What one load adds to one fixed-end moment, and the formula with its values put in."""

    value: Value
    tex: str


def is_prismatic(member: Member) -> bool:
    """Whether the textbook's 4EI/L, 2EI/L and table of fixed-end moments hold."""
    return member.GAs is None and not varies(member.EI)


def clamped(span: Span, loads: Sequence[Load]) -> Elements:
    """One member alone with rigid ends, for a taper or shear strain that the table lacks."""
    nodes = {
        name: at for name, at in span.arithmetic.model.nodes.items() if name in span.member.nodes
    }
    alone = Model(nodes, [span.member.replace(ends=None)], loads=loads)
    return Elements(type(span.arithmetic)(alone))


def fixed_end_terms(span: Span, load: Load, n: Notation) -> tuple[Term, Term]:
    """One load's clockwise fixed-end moments at the first and the second node."""
    L, still = span.length, span.line(0)
    if not is_prismatic(span.member):
        first, second = (
            Term(tidy(-m), n.tex(tidy(-m))) for m in clamped(span, [load]).fixed[0, 1:]
        )
        return first, second
    if isinstance(load, Temperature | Misfit):
        hogging = span.arithmetic.number(span.member.EI) * span.imposed([load])[1]
        values = tidy(-hogging), tidy(hogging)
    else:
        # By reciprocity, the load's work on the shape that a unit turn of one end gives.
        shapes = (0, 1, -2 / L, 1 / L**2), (0, 0, -1 / L, 1 / L**2)
        curves = (Piecewise([L * 0, L], [[c + L * 0 for c in shape]]) for shape in shapes)
        values = tuple(span.work(load, still, curve) for curve in curves)
    formulas = _formulas(span, load, n) or (n.tex(values[0]), n.tex(values[1]))
    return Term(values[0], formulas[0]), Term(values[1], formulas[1])


def _formulas(span: Span, load: Load, n: Notation) -> tuple[str, str] | None:
    """The table's formula for each end, with this load's values in it."""
    model, length = span.arithmetic.model, span.length

    def put(value: Value) -> str:
        return rf"\left({n.tex(tidy(value))}\right)"

    def pair(size: Value, first: str, second: str, same: bool = False) -> tuple[str, str]:
        """The two ends, for a load of this size towards local -y; # stands for the size."""
        down = model.approx(size) > 0
        text = put(size if down else -size)
        return "-" * down + first.replace("#", text), "-" * (down == same) + second.replace(
            "#", text
        )

    L = put(length)
    if isinstance(load, Temperature) and load.depth is not None:
        start = rf"\frac{{{put(span.member.EI)}{put(load.alpha)}#}}{{{n.tex(load.depth)}}}"
        return pair(
            span.arithmetic.number(load.bottom) - span.arithmetic.number(load.top), start, start
        )
    if isinstance(load, Force | Moment):
        at = span.position(load.at)
        a, b = put(at), put(length - at)
        if isinstance(load, Moment):
            near, far = (put(tidy(v)) for v in (3 * at - length, 2 * length - 3 * at))
            return pair(
                span.arithmetic.number(load.m),
                rf"\frac{{#{b}{near}}}{{{L}^2}}",
                rf"\frac{{#{a}{far}}}{{{L}^2}}",
                same=True,
            )
        if is_zero(settle(2 * at, -length)):
            central = rf"\frac{{#{L}}}{{8}}"
            return pair(-span.point_force(load)[1], central, central)
        return pair(
            -span.point_force(load)[1],
            rf"\frac{{#{a}{b}^2}}{{{L}^2}}",
            rf"\frac{{#{a}^2{b}}}{{{L}^2}}",
        )
    if not isinstance(load, Distributed):
        return None
    down, start, end = -span.intensity(load)[1], span.position(load.start), span.position(load.end)
    if is_zero(start) and end == length and not load.is_curved:
        first, last = down(start), down(end)
        if first == last or is_zero(first) or is_zero(last):
            parts = (12, 12) if first == last else (30, 20) if is_zero(first) else (20, 30)
            near, far = (rf"\frac{{#{L}^2}}{{{part}}}" for part in parts)
            return pair(last if is_zero(first) else first, near, far)
    if load.is_curved and not span.arithmetic.exact and len(down.pieces) > 1:
        w = "w(x)"
    else:
        w = n.factor(next(form for a, _, form in down.formulas() if a == start))
    integral, rest = (
        rf"\frac{{1}}{{{L}^2}}\int_{{{n.tex(start)}}}^{{{n.tex(end)}}} {w}",
        rf"({n.tex(length)} - x)",
    )
    return rf"-{integral}\,x\,{rest}^2\,dx", rf"{integral}\,x^2\,{rest}\,dx"


def equation(name: str, terms: Sequence[Term], n: Notation) -> str:
    """A line such as FEM_AB = -(2)(7.5)²/12 = -9.375."""
    terms = [term for term in terms if not is_zero(term.value)]
    forms = [join([term.tex for term in terms]), n.tex(settle(*(term.value for term in terms)))]
    return chain(name, *forms)


def fem_name(near: str, far: str) -> str:
    return rf"\mathit{{FEM}}_{{{tex_name(near, far)}}}"


class FixedEndMoments(Worked):
    """The derivation by compatibility. `values` holds the two clockwise moments."""

    def __init__(self, structure: Structure, stiffness: Value) -> None:
        super().__init__("Fixed-end moments", structure)
        arithmetic, (member,) = Arithmetic.of(structure), structure.members.values()
        self._span = span = Span(arithmetic, member)
        L, self._EI, zero = span.length, stiffness, arithmetic.zero
        self._units = (
            span.line(1, -1 / L),
            span.line(0, -1 / L),
        )  # M for a unit clockwise end couple
        self._support = -sum(
            (span.work(load, span.line(0), self._units[0]) for load in span.loads), zero
        )
        self._simple = span.actions((zero, self._support, zero), span.loads)[2]
        compliance = span.compliance("EI")
        curvature = self._simple * compliance + span.imposed(span.loads)[1]
        self._turns = [(curvature * unit).total() for unit in self._units]
        self._flexibility = [
            [(a * b * compliance).total() for b in self._units] for a in self._units
        ]
        found = arithmetic.solve(
            arithmetic.array(self._flexibility), -arithmetic.array(self._turns)
        )
        self.values = tidy(found[0]), tidy(found[1])
        moments = {
            (member.name, node): m for node, m in zip(member.nodes, self.values, strict=True)
        }
        self._forces = Forces._from_end_moments(arithmetic, moments)

    def _write(self) -> None:
        n, span, EI = self._notation, self._span, self._EI
        near, far = span.member.nodes
        A, B, L = tex_name(near), tex_name(far), n.tex(span.length)
        names, per_EI = (
            (fem_name(near, far), fem_name(far, near)),
            (1 if EI is not None else 1 / symbol("EI")),
        )
        self.step("The beam").text(
            "Both ends are held against turning. End moments and rotations are "
            "**clockwise** positive."
        ).picture(lambda: drawing(self.structure, "", stiffness=EI is not None))
        pieces = [
            f"M_0 &= {n.tex(form)}" + rf" \qquad \left({n.tex(a)} \le x \le {n.tex(b)}\right)"
            for a, b, form in self._simple.formulas()
        ]
        step = self.step("Let the ends turn").text(
            f"Without its end moments the beam is a simple span. The support at ${A}$ pushes up "
            f"with {n.math(tidy(self._support))}, and statics gives the sagging moment $M_0$."
        )
        (step if len(pieces) < 5 else step.fold("Its pieces")).math(*pieces)
        curvature = span.imposed(span.loads)[1]
        bend = (
            r"\frac{M_0}{EI}"
            if is_zero(curvature)
            else rf"\left(\frac{{M_0}}{{EI}} + {n.factor(tidy(curvature))}\right)"
        )
        first, second = (n.tex(tidy(turn) * per_EI) for turn in self._turns)
        self.step("How far they turn").text(
            "Each short length of the beam bends by its curvature times $dx$, and the two ends "
            "share that angle as two supports share a load."
            + " The temperature adds a curvature of its own."
            * (not is_zero(curvature))
        ).math(
            rf"\theta_{{{A}}} &= \int_0^{{{L}}} {bend} \left(1 - \frac{{x}}{{{L}}}\right) "
            rf"dx = {first}",
            rf"\theta_{{{B}}} &= -\int_0^{{{L}}} {bend}\,\frac{{x}}{{{L}}}\,dx = {second}",
        )
        rows = zip(self._flexibility, self._turns, strict=True)
        lines = [
            n.sum([(row[0] * per_EI, names[0]), (row[1] * per_EI, names[1]), (turn * per_EI, "")])
            + " &= 0"
            for row, turn in rows
        ]
        unit = (
            "" if varies(span.member.EI) else ": $L/3EI$ at its own end and $-L/6EI$ at the other"
        )
        self.step("Turn them back").text(
            f"The same integrals give the rotations from a unit end moment{unit}. The fixed-end "
            "moments are the pair that brings both rotations back to zero."
        ).math(*lines)
        self.step("Fixed-end moments").math(
            *(f"{name} = {n.tex(m)}" for name, m in zip(names, self.values, strict=True))
        ).picture(lambda: self.diagrams("moment"))


def fixed_end_moments(load: Load | Sequence[Load], L: Value, EI: Value = None) -> FixedEndMoments:
    """Derive the **clockwise** end moments of a fixed beam of span `L` under one load or several.

    The result has `values`, `end_moment(near, far)`, `reaction(node)` and `diagrams()`. `EI`
    matters only if it varies with `ck.x`, or for a temperature gradient.

    >>> fixed_end_moments(ck.Distributed("AB", qy="-w"), "L").values
    (-L**2*w/12, L**2*w/12)
    """
    loads: list[Any] = list(load) if isinstance(load, list | tuple) else [load]
    if not loads or not all(isinstance(item, Load) for item in loads):
        raise ModelError('fixed_end_moments needs a load, such as ck.Distributed("AB", qy=-2).')
    if any(
        isinstance(item, Settlement | Misfit)
        or (item.at is None and isinstance(item, Force | Moment))
        for item in loads
    ):
        raise MethodError(
            "Fixed-end moments come from loads along a member, so a force or couple needs at. "
            "For a settlement or a misfit, use ck.slope_deflection on the whole structure."
        )
    name = loads[0].on
    first, second = name if len(set(name)) == len(name) == 2 else ("i", "j")
    if EI is None and any(isinstance(item, Temperature) for item in loads):
        EI = symbol("EI")
    beam = Structure(
        {first: 0, second: L},
        [Member(name, (first, second), EI=1 if EI is None else EI)],
        {first: "fixed", second: "fixed"},
        loads,
    )
    if beam.approx(beam.nodes[second][0]) < 0:
        raise ModelError(f"The span L is {L}. Give a positive length.")
    return FixedEndMoments(beam, EI)
