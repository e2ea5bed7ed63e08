"""Virtual work term by term, as it is written by hand: segments, bars, springs, heat and ground."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from typing import NamedTuple

import sympy as sp

from coursekit.analysis.algebra import settle, tidy
from coursekit.analysis.forces import Forces
from coursekit.analysis.kinematics import restraints
from coursekit.analysis.piecewise import Piecewise
from coursekit.analysis.spans import Span
from coursekit.display.blocks import Step
from coursekit.display.notation import Notation, join, tex_name
from coursekit.methods.flexibility.releases import Hold, Release, end_cut
from coursekit.model.members import Member
from coursekit.model.model import Model
from coursekit.model.values import Value, is_zero, varies

LETTERS = {"moment": "M", "shear": "V", "axial": "N", "bar": "N", "spring": "S"}
ACTIONS = {"moment": "EI", "shear": "GAs", "axial": "EA"}
STIFFNESS_TEX = {"moment": "EI", "shear": "GA_s", "axial": "EA", "bar": "EA", "spring": "k"}


class Part(NamedTuple):
    """Something that stores energy, with its force in each of several states.

    `kind` is "moment", "shear" or "axial" along a segment, whose forces are formulas in x (None if
    too long to print), or "bar" or "spring". `work(i, j)` is state i's through state j's strain.
    """

    kind: str
    where: str
    start: Value
    end: Value
    stiffness: Value
    forces: list[Value]
    work: Callable[[int, int], Value]


class Imposed(NamedTuple):
    """A movement that no force causes, and the force of a state that works through it."""

    kind: str  # "stretch", "curvature" or "ground"
    where: str
    force: Value  # for a curvature, the area under the moment diagram
    movement: Value

    @property
    def work(self) -> Value:
        return tidy(self.force * self.movement * (-1 if self.kind == "ground" else 1))


def is_strained(member: Member, kind: str) -> bool:
    """Whether a member's "moment", "shear" or "axial" force stores any energy."""
    return getattr(member, ACTIONS[kind]) is not None or (kind == "axial" and member.k is not None)


def _lumped(kind: str, where: str, length: Value, stiffness: Value, forces: list[Value]) -> Part:
    def work(i: int, j: int) -> Value:
        return tidy(forces[i] * forces[j] * length / stiffness)

    return Part(kind, where, 0, length, stiffness, forces, work)


def _segments(span: Span, kind: str, curves: list[Piecewise]) -> Iterator[Part]:
    compliance, stiffness = (
        span.compliance(ACTIONS[kind]),
        getattr(span.member, ACTIONS[kind]),
    )
    if stiffness is None:  # a spring with a load along it
        stiffness = tidy(1 / compliance.pieces[0][0])
    blank = sum((curve * 0 for curve in curves[1:]), curves[0] * 0)
    running: dict[tuple[int, int], Piecewise] = {}

    def between(start: Value, end: Value) -> Callable[[int, int], Value]:
        def work(i: int, j: int) -> Value:
            if (i, j) not in running:
                running[i, j] = (curves[i] * curves[j] * compliance).integral()
            return settle(running[i, j](end), -running[i, j](start))

        return work

    where = f"${tex_name(span.member.name)}$"
    fitted = [not c.exact and max(map(len, c.pieces)) > 10 for c in curves]
    if any(fitted):
        whole = [c.formulas()[0][2] if len(c.pieces) == 1 else None for c in curves]
        forms = [None if long else form for form, long in zip(whole, fitted, strict=True)]
        yield Part(kind, where, 0, span.length, stiffness, forms, between(0.0, span.length))
        return
    for pieces in zip(*((curve + blank).formulas() for curve in curves), strict=True):
        start, end, _ = pieces[0]
        forms = [form for *_, form in pieces]
        yield Part(kind, where, start, end, stiffness, forms, between(start, end))


def parts(states: Sequence[Forces]) -> list[Part]:
    """Everything that is strained. Only the first state may have loads in an unknown order."""
    arithmetic, found = states[0]._arithmetic, list[Part]()
    model, number = arithmetic.model, arithmetic.number
    for name, member in model.members.items():
        span, where = Span(arithmetic, member), f"${tex_name(name)}$"
        for kind in (kind for kind in ACTIONS if is_strained(member, kind)):
            # Loads whose order the symbols leave open are taken one at a time.
            first, rest = states[0]._parts(kind, name), [s._curve(kind, name) for s in states[1:]]
            level = all(
                len(c.pieces) == 1 and not varies(c.formulas()[0][2]) for c in (*first, *rest)
            )
            if kind == "axial" and level and len(first) == 1 and not varies(member.EA):
                forces = [state.axial(name, 0) for state in states]
                if member.k is None:
                    found.append(_lumped("bar", where, span.length, number(member.EA), forces))
                else:
                    found.append(_lumped("spring", where, 1, number(member.k), forces))
            elif len(first) == 1:
                found += _segments(span, kind, [first[0], *rest])
            else:
                found.append(_unordered(span, kind, first, rest))
        for node in (node for node in member.nodes if member.kr(node) is not None):
            forces = list(map(end_cut(arithmetic, member, "moment", node).size, states))
            place = f"{where} at ${tex_name(node)}$"
            found.append(_lumped("spring", place, 1, number(member.kr(node)), forces))
    for held in restraints(arithmetic):
        if held.stiffness is not None:
            forces = list(map(Hold(held).size, states))
            found.append(_lumped("spring", _support(Hold(held)), 1, held.stiffness, forces))
    return found


def _unordered(span: Span, kind: str, first: list[Piecewise], rest: list[Piecewise]) -> Part:
    """A member as one segment, with its loads integrated one at a time."""
    each = [list(_segments(span, kind, [curve, *rest])) for curve in first]
    forms = [None, *(c.formulas()[0][2] if len(c.pieces) == 1 else None for c in rest)]

    def work(i: int, j: int) -> Value:
        return settle(*(part.work(i, j) for one in each[: 1 if i and j else None] for part in one))

    return each[0][0]._replace(end=span.length, forces=forms, work=work)


def _support(hold: Hold) -> str:
    node, direction = hold.restraint[:2]
    return f"${tex_name(node)}$, " + (direction if hold.is_couple else f"${direction}$")


def imposed(real: Forces, virtual: Forces, skip: Collection[Release] = ()) -> list[Imposed]:
    """The heat, misfit and settlement that a virtual state works through; not those of `skip`."""
    arithmetic, found = real._arithmetic, []
    for name, member in arithmetic.model.members.items():
        span, where = Span(arithmetic, member), f"${tex_name(name)}$"
        stretch, curvature = map(tidy, span.imposed(span.loads))
        if not is_zero(stretch):
            mean = tidy(virtual._curve("axial", name).total() / span.length)
            found.append(Imposed("stretch", f"{where}, stretch", mean, stretch))
        if not is_zero(curvature):
            area = virtual._curve("moment", name).total()
            found.append(Imposed("curvature", f"{where}, curvature", area, curvature))
    for hold in map(Hold, restraints(arithmetic)):
        if not is_zero(hold.restraint.ground) and hold not in skip:
            found.append(
                Imposed("ground", _support(hold), hold.size(virtual), hold.restraint.ground)
            )
    return [term for term in found if not is_zero(term.force)]


def bracket(text: str) -> str:
    return rf"\left({text}\right)"


def force_tex(n: Notation, part: Part, state: int) -> str:
    """A force in LaTeX; its letter, where the formula is too long."""
    force = part.forces[state]
    return f"{LETTERS[part.kind]}(x)" if force is None else n.tex(force)


def acts(part: Part, *states: int) -> bool:
    return not any(part.forces[i] is not None and is_zero(part.forces[i]) for i in states)


def product(n: Notation, part: Part, first: str, second: str) -> str:
    """One term of the work, from two forces in LaTeX."""
    top = bracket(first) + ("^2" if first == second else bracket(second))
    if part.kind == "bar":
        top += bracket(n.tex(part.end))
    term = rf"\frac{{{top}}}{{{n.tex(part.stiffness)}}}"
    if part.kind in ("bar", "spring"):
        return term
    return rf"\int_{{{n.tex(part.start)}}}^{{{n.tex(part.end)}}} {term}\,dx"


def imposed_tex(n: Notation, term: Imposed) -> str:
    sizes = bracket(n.tex(term.movement)) + bracket(n.tex(term.force))
    return "-" * (term.kind == "ground") + sizes


def rule(found: Sequence[Part], moved: Sequence[Imposed], real: str, virtual: str) -> str:
    """The general formula, with only the kinds of term that occur. In `real` and `virtual`, @ is
    a force's capital letter and # its small one."""
    times = r" \cdot " if virtual.startswith(r"\frac") else r"\,"
    return _formula(found, moved, rf"\frac{{{real}<L>}}{{<k>}}{times}{virtual}", virtual)


def energy_rule(found: Sequence[Part], moved: Sequence[Imposed]) -> str:
    """The formula for the energy, with only the kinds of term that occur."""
    return _formula(found, moved, r"\frac{@^2<L>}{2<k>}", "@")


def _formula(found: Sequence[Part], moved: Sequence[Imposed], elastic: str, force: str) -> str:
    """`elastic` is each strain's term, with <k> for its stiffness and <L> for a bar's length."""
    terms = []
    for kind, letter in LETTERS.items():
        if any(part.kind == kind for part in found):
            term = _lettered(elastic, letter).replace("<k>", STIFFNESS_TEX[kind])
            term = term.replace("<L>", " L" * (kind == "bar"))
            terms.append(rf"\sum {term}" if kind in ("bar", "spring") else rf"\int {term}\,dx")
    others = {
        "stretch": rf"\sum e\,{_lettered(force, 'N')}",
        "curvature": rf"\sum \kappa \int {_lettered(force, 'M')}\,dx",
        "ground": rf"-\sum \delta\,{_lettered(force, 'R')}",
    }
    return join(terms + [others[kind] for kind in others if any(t.kind == kind for t in moved)])


def _lettered(pattern: str, letter: str) -> str:
    return pattern.replace("@", letter).replace("#", letter.lower())


def explain(found: Sequence[Part], moved: Sequence[Imposed], reaction: str) -> str:
    """What the less familiar letters of the rule stand for."""
    kinds = {term.kind for term in moved} | {part.kind for part in found}
    notes = {
        "spring": "$S$ is the force or couple in a spring.",
        "stretch": r"A member would freely lengthen by $e$: its misfit, or $\alpha\,\Delta T\,L$ "
        "for heat.",
        "curvature": r"Heat alone would give a member of depth $h$ the sagging curvature $\kappa = "
        r"\alpha(T_\text{bottom} - T_\text{top})/h$.",
        "ground": rf"A support that moves by $\delta$ does work with its reaction ${reaction}$.",
    }
    return " ".join(note for kind, note in notes.items() if kind in kinds)


def sum_lines(left: str, terms: Sequence[str], room: int = 150) -> list[str]:
    """`left` = a sum, broken into lines that fit a page."""
    lines: list[list[str]] = [[]]
    for term in terms:
        if lines[-1] and sum(map(len, lines[-1])) + len(term) > room:
            lines.append([])
        lines[-1].append(term)
    more = [rf"&\quad {join(['', *line])}" for line in lines[1:]]
    return [f"{left} &= {join(lines[0])}", *more]


def write_forces(
    step: Step,
    n: Notation,
    found: Sequence[Part],
    headings: Sequence[str],
    cells: Callable[[Part], list[str]],
) -> None:
    """A table for each kind of force; in `headings`, @ and # are its capital and small letter."""
    for kind, letter in LETTERS.items():
        if not (mine := [part for part in found if part.kind == kind]):
            continue
        place = {"bar": ["Member", "$L$"], "spring": ["Spring"]}.get(kind, ["Member", "$x$"])
        named = [_lettered(text, letter) for text in headings]
        rows = []
        for part in mine:
            extent = {"bar": [n.math(part.end)], "spring": []}.get(
                kind, [f"{n.math(part.start)} to {n.math(part.end)}"]
            )
            rows.append([part.where, *extent, n.math(part.stiffness), *cells(part)])
        step.table([*place, f"${STIFFNESS_TEX[kind]}$", *named], rows)
    if any(force is None for part in found for force in part.forces):
        step.text("A force that is shown by its letter has no short formula; it is used in full.")


def in_units(model: Model) -> str:
    """A sentence to add on the units, if there are any."""
    units = model.unit_system
    return f" Forces are in {units.force} and lengths in {units.length}." if units else ""


def origins(model: Model) -> str:
    """Where x starts, and the signs."""
    beams = [member for member in model.members.values() if not member.is_bar]
    stretched = any(is_strained(member, "axial") for member in model.members.values())
    if not beams:
        return "Tension is positive."
    return (
        f"In each member $x$ runs from its first node, so from ${tex_name(beams[0].nodes[0])}$ in "
        f"${tex_name(beams[0].name)}$. A moment is positive if it sags the member, seen with that "
        "node on the left." + " Tension is positive." * stretched
    )


def linear(n: Notation, first: str, rest: Sequence[tuple[Value, str]]) -> str:
    """A force in LaTeX plus multiples of some unknown loads."""
    terms = [first] * (first != "0")
    for force, name in rest:
        if force is None:
            terms.append(rf"{name}\,m(x)")
        elif varies(force) and force.is_Add:
            terms.append(name + bracket(n.tex(force)))
        elif varies(force):
            terms.append(n.tex(force * sp.Symbol(name.replace("{", "").replace("}", ""))))
        elif not is_zero(force):
            terms.append(n.sum([(force, name)]))
    return join(terms)
