"""The steps that slope-deflection and moment distribution both begin with."""

from __future__ import annotations

from coursekit.analysis.algebra import settle, tidy
from coursekit.display.drawing import drawing
from coursekit.display.notation import chain, join, tex_name
from coursekit.display.working import Working
from coursekit.errors import listing
from coursekit.methods.fixed_end import equation, fem_name, is_prismatic
from coursekit.methods.skeleton import End, Skeleton, ends_of
from coursekit.model.loads import Distributed, Force, Moment, Temperature
from coursekit.model.values import is_zero


def names(nodes: list[str]) -> str:
    """Names for a sentence: "$B$ and $C$"."""
    return listing((f"${tex_name(node)}$" for node in nodes), most=40)


def write_structure(working: Working, frame: Skeleton) -> None:
    units = frame.structure.unit_system
    working.step("The structure").text(
        "End moments and rotations are **clockwise** positive. $M_{AB}$ acts on member $AB$ at $A$."
        + (f" Forces are in {units.force} and lengths in {units.length}." if units else "")
    ).picture(lambda: drawing(frame.structure, ""))


def write_overhangs(working: Working, frame: Skeleton) -> None:
    if frame.overhangs:
        working.step("Overhangs").text(
            "An overhang is statically determinate. The moment at its root balances each load "
            "beyond it, as force times lever arm."
        ).math(*(_overhang(frame, end) for end in frame.overhangs))


def _overhang(frame: Skeleton, root: End) -> str:
    n, model, number = frame.notation, frame.structure, frame.arithmetic.number
    beyond, terms = [root], []
    for end in beyond:
        beyond += frame.overhangs_at(end.far)

    def arms(node: str) -> list[object]:
        return [
            number(a) - number(b)
            for a, b in zip(model.nodes[node], model.nodes[root.near], strict=True)
        ]

    for end in beyond:
        span = frame.spans[end.member]
        (dx, dy), still, one = arms(span.member.nodes[0]), span.line(0), span.line(1)
        # A unit anticlockwise turn about the root, as movements across and along the member.
        across, along = (
            span.line(dx * span.cos + dy * span.sin, 1),
            span.line(dx * span.sin - dy * span.cos),
        )
        for load in span.loads:
            terms.append((span.work(load, still, one), span.work(load, still, across)))
            terms.append((span.work(load, one, still), span.work(load, along, still)))
        (dx, dy), (fx, fy, couple) = arms(end.far), frame.joint_load(end.far)
        terms += [(fy, fy * dx), (fx, -fx * dy), (0, -couple)]
    parts = []
    for force, moment in terms:
        if not is_zero(moment := tidy(moment)):
            sizes = (
                []
                if is_zero(force)
                else [tidy(v if model.approx(v) > 0 else -v) for v in (force, moment / force)]
            )
            product = "".join(rf"\left({n.tex(size)}\right)" for size in sizes)
            parts.append("-" * (model.approx(moment) < 0) + product if sizes else n.tex(moment))
    return chain(f"M_{{{root.tex}}}", join(parts), n.tex(frame.statical[root]))


def write_fixed_end_moments(working: Working, frame: Skeleton, alone: bool = True) -> None:
    """Those of the loads. Unless they are `alone`, the method goes on to add others."""
    loaded = [
        m
        for m in frame.beams
        if any(not is_zero(t.value) for end in ends_of(m) for t in frame.fixed_end_terms[end])
    ]
    step = working.step("Fixed-end moments")
    if not loaded:
        step.text(
            "No load bends a member between its joints"
            + ", so every fixed-end moment is zero" * alone
            + "."
        )
        return
    rules = dict.fromkeys(
        _rule(frame, m.name, load) for m in loaded for load in frame.spans[m.name].loads
    )
    step.text(
        "Lock every joint and take each loaded member as a fixed beam. "
        + " ".join(filter(None, rules))
        + " The other members have none." * (alone and len(loaded) < len(frame.beams))
    ).math(
        *(
            equation(fem_name(end.near, end.far), frame.fixed_end_terms[end], frame.notation)
            for m in loaded
            for end in ends_of(m)
        )
    )


def _rule(frame: Skeleton, member: str, load: object) -> str:
    """The table's formula for a load, in words."""
    span = frame.spans[member]
    if not is_prismatic(span.member):
        return "With a taper or shear strain they come from integrating along the member."
    if isinstance(load, Force):
        if is_zero(settle(2 * span.position(load.at), -span.length)):
            return r"A central force gives $\mp PL/8$."
        return (
            "A force at $a$ from one end and $b$ from the other gives $-Pab^2/L^2$ and "
            "$+Pa^2b/L^2$."
        )
    if isinstance(load, Moment):
        return "A clockwise couple gives $Mb(2a - b)/L^2$ and $Ma(2b - a)/L^2$."
    if isinstance(load, Temperature) and load.depth is not None:
        return (
            r"A bottom face warmer by $\Delta T$ over a depth $h$ gives $\mp EI\alpha\,\Delta T/h$."
        )
    if not isinstance(load, Distributed):
        return ""
    if (
        is_zero(span.position(load.start))
        and span.position(load.end) == span.length
        and not load.is_curved
    ):
        q = span.intensity(load)[1]
        first, last = q(span.length * 0), q(span.length)
        if first == last:
            return r"A uniform load gives $\mp wL^2/12$."
        if is_zero(first) or is_zero(last):
            return "A triangular load gives $wL^2/20$ at its heavy end and $wL^2/30$ at the other."
    return (
        r"Any other spread load is a row of small forces $w\,dx$, each giving $-Pab^2/L^2$ "
        r"and $+Pa^2b/L^2$."
    )
