"""The working of an influence line."""

from __future__ import annotations

from dataclasses import replace

from coursekit.analysis.algebra import tidy
from coursekit.display.blocks import Step
from coursekit.display.notation import Notation, join, tex_name
from coursekit.display.working import Working
from coursekit.errors import ModelError, listing
from coursekit.methods.influence import pictures
from coursekit.methods.influence.ordinates import NOISE, Ordinates
from coursekit.methods.influence.release import Release
from coursekit.model.values import Value, is_zero, varies, x

_GAPS = {
    "moment": "Put a hinge there, and let a pair of positive moments kink it by one radian.",
    "shear": "Put a slider there, and let a pair of positive shears open it by one unit.",
    "axial": "Cut the member, and let a tension draw the two faces together by one unit.",
    "fx": "Release it, and move the support one unit to the right.",
    "fy": "Release it, and lift the support by one unit.",
    "m": "Release it, and turn the support anticlockwise by one radian.",
}


def _name(name: str) -> str:
    return f"${tex_name(name)}$"


def write(working: Working, line: Ordinates, loaded: bool) -> None:
    n = Notation.of(line.release.model)
    _release(working.step("Release the force"), line, n, loaded)
    if line.release.acts:
        _shape(working.step("Find the deflected shape"), line, n)
    _equations(working.step("The influence line"), line, n)
    _areas(working.step("Peaks and areas"), line, n)


def _release(step: Step, line: Ordinates, n: Notation, loaded: bool) -> None:
    release, nodes = line.release, line.path.nodes
    step.text(
        f"A downward unit load crosses {listing(map(_name, nodes))}, and $x$ is how far it has "
        f"come from {_name(nodes[0])}."
        + " On a bar it is shared between the two joints, as a deck on cross-beams would share it."
        * any(leg.member.is_bar for leg in line.path.legs)
        + " The structure's own loads play no part." * loaded
    )
    wanted = f"We want ${pictures.tex(release)}$, {pictures.words(release, _name, n.math)}. "
    if not release.acts:
        part = "joint there" if release.member else "support"
        step.text(f"{wanted}The {part} does not resist that movement, so it is always zero.")
        return
    gap = _GAPS[release.quantity if release.member else release.at]
    gap += " The spring stays on the structure; it is its base that moves." * release.is_spring
    step.text(
        rf"{wanted}{gap} By Müller-Breslau's principle, the rise $\eta$ of each point of the path "
        "is the ordinate there."
    ).picture(lambda: pictures.released(line))


def _is_strained(release: Release) -> bool:
    """Whether the gap takes more than round-off to open."""
    approx = release.model.approx
    stiffest = max(abs(approx(value)) for value in release.solution._locked.flat)
    return abs(approx(release.force)) > 100 * NOISE * stiffest


def _shape(step: Step, line: Ordinates, n: Notation) -> None:
    release, symbol = line.release, pictures.tex(line.release)
    bent = True
    if release.locked:
        step.text(
            "Members that have no $EA$ resist this movement. They share it as they would if all "
            "had one and the same, very large $EA$."
        )
    elif bent := _is_strained(release):
        step.text(
            f"The released structure is still stable. A unit value of ${symbol}$ moves the "
            f"release by $f = {n.tex(tidy(1 / release.force))}$. By the unit-load method, that is "
            r"$\int m^2/EI\,dx$ of the moments $m$ that it causes, plus like terms for any bars, "
            f"springs or other strains. So the unit movement takes ${symbol} = 1/f = "
            f"{n.tex(release.force)}$."
        )
    else:
        step.text(
            "The released structure is a mechanism. Its parts move without straining, so the line "
            "is made of straight pieces, and geometry alone gives them."
        )
    beams = [leg for leg in line.path.legs if not leg.member.is_bar and bent]
    if beams:
        step.text(
            "Along each member the moment is then linear between these values. Integrate "
            "$EI\\,v'' = M$ twice, with the unit gap and the rise of the nodes."
            + " Shear strain adds $-V/GA_s$ to the slope."
            * any(leg.member.GAs for leg in beams)
        )
    rows = []
    for leg in line.path.legs:
        ends = release.solution.end_forces(leg.member.name)
        values = [*map(release.lift, leg.member.nodes), *[-ends.m1, ends.m2] * bool(beams)]
        rows.append([_name(leg.member.name), *map(n.math, values)])
    header = ["Member", "Rise, first node", "Rise, second node"]
    header += ["$M$, first node", "$M$, second node"] * bool(beams)
    (step.fold("Each member") if len(rows) > 8 else step).table(header, rows)


def _formula(n: Notation, start: Value, piece: tuple[Value, ...]) -> str:
    if any(map(varies, piece)):
        return n.tex(sum(c * (x - start) ** power for power, c in enumerate(piece)))
    if is_zero(start) and not n.decimals:
        return join([n.tex(c * x**power) for power, c in enumerate(piece) if not is_zero(c)])
    t = "x" if is_zero(start) else rf"\left(x - {n.factor(start)}\right)"
    return n.sum((c, t * bool(i) + f"^{{{i}}}" * (i > 1)) for i, c in enumerate(piece))


def _equations(step: Step, line: Ordinates, n: Notation) -> None:
    pieces = list(line.curve.intervals())
    if any(any(piece[6:]) for *_, piece in pieces):
        step.text("The stiffness varies along a member, so the line is integrated numerically.")
    else:
        (step.fold("The equations") if len(pieces) > 8 else step).table(
            ["From", "To", r"$\eta(x)$"],
            [[n.math(a), n.math(b), f"${_formula(n, a, piece)}$"] for a, b, piece in pieces],
            left=(2,),
        )
    step.picture(lambda: pictures.graph(line))
    rows, n = list[list[str]](), replace(n, decimals=True)
    for leg in line.path.legs:
        parts = 1 if leg.member.is_bar else 10 if len(line.path.legs) < 4 else 4
        for i in range(bool(rows), parts + 1):
            at = tidy(leg.start + leg.length * i / parts)
            sides = dict.fromkeys(n.math(line.value(at, side)) for side in ("left", "right"))
            node = leg.far if i == parts else "" if i else leg.near
            rows.append([node and _name(node), n.math(at), " then ".join(sides)])
    step.fold("A table of ordinates").table(["Node", f"$x${n.heading('length')}", r"$\eta$"], rows)


def _readable(n: Notation, value: Value) -> str:
    """A value with a surd in it, in decimals as well."""
    text = n.tex(value)
    return f"${text} = {replace(n, decimals=True).tex(value)}$" if "sqrt" in text else f"${text}$"


def _areas(step: Step, line: Ordinates, n: Notation) -> None:
    step.text(
        r"A force $P$ gives $P\eta$, and a uniform load $w$ gives $w$ times the area under it."
    )
    try:
        areas = [line.area(line.stretches[sign]) for sign in (1, -1)]
    except ModelError as error:
        step.text(f"The net area is {n.math(line.curve.total())}. {error}")
        return
    try:
        peaks = [[_readable(n, value) for value in peak] for peak in line.extremes()]
    except ModelError as error:
        step.text(str(error))
        peaks = [["", ""]] * 2
    rows = [
        [word, *peak, _readable(n, area)]
        for word, peak, area in zip(("Positive", "Negative"), peaks, areas, strict=True)
        if not is_zero(area)
    ]
    step.table(
        ["Part", r"Peak $\eta$", "At $x$", "Area"],
        [*rows, ["Net", "", "", n.math(line.curve.total())]],
        rules=[len(rows)],
    )
