"""Sway in a working: the modes, their chord rotations, and the shear equations."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from coursekit.analysis.algebra import settle, tidy
from coursekit.display.blocks import Step
from coursekit.display.notation import chain, join, tex_name
from coursekit.display.scene import grid
from coursekit.methods.skeleton import End, Mode, Skeleton, Spring, ends_of
from coursekit.methods.skeleton_steps import names as listed
from coursekit.methods.sway_sketches import chord_tex, free_body_sketch, mode_sketch, work_sketch
from coursekit.model.loads import Distributed, Force, Load, Moment, Temperature
from coursekit.model.members import Member
from coursekit.model.values import Value, is_zero

MOST_SKETCHES = 8  # with more sways than this, the equations go without pictures
_KINDS = {Force: "Force", Distributed: "Spread load", Moment: "Couple"}


class _Work(NamedTuple):
    """One component of a load, how far it moves along its own line, and their product."""

    load: Load
    sense: str
    force: Value
    movement: Value | None  # None for a spread load with no resultant
    work: Value


def describe(mode: Mode) -> str:
    if mode.slip:
        return f"the slip of member ${mode.slip.tex}$ at its slider"
    return (
        f"the movement of ${tex_name(mode.node)}$ "
        f"{'to the right' if mode.direction == 'x' else 'upward'}"
    )


def chord(frame: Skeleton, member: str, names: Sequence[str]) -> str:
    """A member's whole chord rotation in LaTeX, as movement over length."""
    return chord_tex(frame, member, [*zip(frame.modes, names, strict=True), (frame.imposed, "")])


def _body(frame: Skeleton, mode: Mode) -> list[str]:
    """The nodes that move, if they all move as one; otherwise none."""
    moving = {node: move for node, move in mode.moves.items() if not all(map(is_zero, move))}
    unit, approx = (1, 0) if mode.direction == "x" else (0, 1), frame.structure.approx
    parts = (pair for move in moving.values() for pair in zip(move, unit, strict=True))
    return list(moving) if all(abs(approx(d) - e) < 1e-12 for d, e in parts) else []


def write_chord_rotations(step: Step, frame: Skeleton, names: Sequence[str]) -> None:
    """Draw each mode, and give every chord rotation in terms of the sways' LaTeX `names`."""
    n, modes = frame.notation, list(zip(frame.modes, names, strict=True))
    forced = not all(map(is_zero, frame.imposed.chords.values()))
    modes += [(frame.imposed, "")] * forced
    if modes:
        step.picture(lambda: grid([mode_sketch(frame, *mode) for mode in modes[:MOST_SKETCHES]], 2))
    if len(modes) > MOST_SKETCHES:
        step.text(f"The first {MOST_SKETCHES} of the {len(modes)} movements are drawn.")
    if forced:
        _write_causes(step, frame)
    if forced or any(not (mode.slip or _body(frame, mode)) for mode in frame.modes):
        _write_movements(step, frame, modes)
    lines = []
    for member in frame.beams:
        if (turn := n.sum((mode.chords[member.name], name) for mode, name in modes)) != "0":
            psi = rf"\psi_{{{ends_of(member)[0].tex}}}"
            ratio = chord_tex(frame, member.name, modes, brief=False)
            if r"\sqrt" in ratio and r"\sqrt" not in turn:  # a sloping length that cancels
                ratio = turn
            lines.append(chain(psi, ratio, *[turn] * (n.decimals or ratio.count("frac") > 1)))
    if lines:
        step.text(
            r"A chord rotation $\psi$ is the movement of one end across the member, relative to "
            "the other end, over the length. Clockwise is positive."
            + " The other chords do not turn."
            * (len(lines) < len(frame.beams))
        ).math(*lines)


def _growths(frame: Skeleton) -> dict[str, Value]:
    """How much heat and misfit lengthen each member that no force can stretch."""
    hanging = {end.member for end in frame.overhangs}
    found = {
        name: tidy(span.imposed(span.loads)[0])
        for name, span in frame.spans.items()
        if span.member.is_inextensible and name not in hanging
    }
    return {name: growth for name, growth in found.items() if not is_zero(growth)}


def _write_causes(step: Step, frame: Skeleton) -> None:
    n, lines = frame.notation, []
    settling = dict.fromkeys(
        held.node
        for held in frame.restraints
        if held.stiffness is None and held.direction != "rotation" and not is_zero(held.ground)
    )
    for name, growth in _growths(frame).items():
        span, terms = frame.spans[name], []
        for load in span.loads:
            if is_zero(part := tidy(span.imposed([load])[0])):
                continue
            if isinstance(load, Temperature):
                alpha = frame.arithmetic.number(load.alpha)
                terms.append(_product(frame, alpha, tidy(part / alpha / span.length), span.length))
            else:
                terms.append(n.tex(part))
        lines.append(chain(f"e_{{{tex_name(*span.member.nodes)}}}", join(terms), n.tex(growth)))
    causes = [f"the ground moves under {listed(list(settling))}"] * bool(settling)
    causes += [
        r"a member grows by $e$, which is $\alpha\,\Delta T\,L$ for a mean rise $\Delta T$, plus "
        "any misfit"
    ] * bool(lines)
    step.text(
        f"Some movements are known{', with every sway held' * bool(frame.modes)}: "
        f"{', and '.join(causes)}."
    ).math(*lines)


def _write_movements(step: Step, frame: Skeleton, modes: list[tuple[Mode, str]]) -> None:
    """Where every joint goes, and the sloping members that decide it."""
    n = frame.notation
    moves = {
        node: [n.sum((mode.moves[node][i], name) for mode, name in modes) for i in (0, 1)]
        for node in frame.joints
    }
    moves = {node: move for node, move in moves.items() if move != ["0", "0"]}
    growths, lines = _growths(frame), []
    for name, span in frame.spans.items():
        ends = span.member.nodes
        if (
            span.member.is_inextensible
            and not (is_zero(span.cos) or is_zero(span.sin))
            and set(ends) <= set(frame.joints)
            and moves.keys() & set(ends)
        ):
            sizes = [span.cos, span.sin, growths.get(name, 0)]
            if r"\sqrt" in n.tex(span.length):  # times the length, which clears the root
                sizes = [tidy(size * span.length) for size in sizes]
            *way, growth = sizes
            stretch = n.sum(
                (c, rf"\left({d}_{{{tex_name(ends[1])}}} - {d}_{{{tex_name(ends[0])}}}\right)")
                for c, d in zip(way, "uv", strict=True)
            )
            lines.append(rf"{tex_name(*ends)}:\quad {stretch} &= {n.tex(growth)}")
    step.text(
        "Let a joint move by $u$ to the right and $v$ upward. The two ends of a member move "
        f"equally along it{', apart from its growth' * bool(growths)}."
        + (
            r" For a member that slopes at $\phi$, that movement is $u\cos\phi + v\sin\phi$, and "
            r"the clockwise movement across it is $u\sin\phi - v\cos\phi$."
        )
        * bool(lines)
    ).math(*lines).table(
        ["Joint", "$u$", "$v$"],
        ([f"${tex_name(node)}$", *(f"${d}$" for d in move)] for node, move in moves.items()),
    )


def write_shear_equation(step: Step, frame: Skeleton, index: int, names: Sequence[str]) -> None:
    """The equation of one mode in end moments, with its free body or its virtual movement.

    Either way, its left side is the work done in a unit of the mode.
    """
    mode, name = frame.modes[index], names[index]
    springs = [
        (spring, _stretch(frame, spring, names))
        for spring in frame.springs
        if not is_zero(spring.stretches[index])
    ]
    resisting = [
        frame.notation.sum([(tidy(-spring.stiffness * spring.stretches[index]), stretch)])
        for spring, stretch in springs
    ]
    if mode.slip:
        step.text(
            f"**Slip ${name}$.** No shear passes the slider. Moments about the member's other end "
            "give that shear, clockwise positive."
        ).math(_end_shear(frame, mode, mode.slip), f"{_shear_term(frame, mode, mode.slip)} = 0")
    elif body := _body(frame, mode):
        _write_free_body(step, frame, index, name, body, resisting)
    else:
        _write_virtual_work(step, frame, mode, name, resisting)


def _stretch(frame: Skeleton, spring: Spring, names: Sequence[str]) -> str:
    text = frame.notation.sum([*zip(spring.stretches, names, strict=True), (spring.rest, "")])
    return text if text in names else rf"\left({text}\right)"


def _product(frame: Skeleton, *factors: Value) -> str:
    return "".join(rf"\left({frame.notation.tex(factor)}\right)" for factor in factors)


def _both_moments(member: Member) -> str:
    return " + ".join(f"M_{{{end.tex}}}" for end in ends_of(member))


def _sense(frame: Skeleton, mode: Mode, end: End) -> int:
    """1 if a clockwise shear at this end pushes its joint along the mode, otherwise -1."""
    return -1 if frame.structure.approx(mode.chords[end.member]) > 0 else 1


def _shear_term(frame: Skeleton, mode: Mode, end: End) -> str:
    return "-" * (_sense(frame, mode, end) < 0) + f"V_{{{end.tex}}}"


def _end_shear(frame: Skeleton, mode: Mode, end: End) -> str:
    """The clockwise shear at the end that moves, from moments about the other end."""
    n, span, approx = frame.notation, frame.spans[end.member], frame.structure.approx
    L = n.tex(span.length)
    terms = [rf"-\frac{{{_both_moments(span.member)}}}{{{L}}}"]
    for part in (part for part in _works(frame, mode) if part.load.on == end.member):
        moment = tidy(_sense(frame, mode, end) * part.work * span.length)
        plain = part.movement is None or isinstance(part.load, Moment)
        factors = [moment] if plain else [part.force, tidy(moment / part.force)]
        sizes = [size if approx(size) > 0 else -size for size in factors]
        top = n.tex(*sizes) if plain else _product(frame, *sizes)
        terms.append("-" * (approx(moment) < 0) + rf"\frac{{{top}}}{{{L}}}")
    return f"V_{{{end.tex}}} = {join(terms)}"


def _write_free_body(
    step: Step, frame: Skeleton, index: int, name: str, body: list[str], resisting: list[str]
) -> None:
    mode = frame.modes[index]
    cuts = [
        end
        for member in frame.beams
        for end in ends_of(member)
        if end.near in body and not is_zero(mode.chords[member.name])
    ]
    cut = {end.member for end in cuts}
    carried = [(load, work) for load, work in load_work(frame, mode) if load.on not in cut]
    loads, sizes = [load for load, _ in carried], [frame.notation.tex(work) for _, work in carried]
    step.text(
        f"**Sway ${name}$.** Cut {listed(body)} free, and add up the forces "
        f"{'to the right' if mode.direction == 'x' else 'upward'}"
        + ", each spring's as its stiffness times its stretch" * bool(resisting)
        + "."
        + " A shear $V$ is positive if it turns its member clockwise; moments about the member's "
        "other end give it." * bool(cuts)
    )
    if len(frame.modes) <= MOST_SKETCHES:
        step.picture(lambda: free_body_sketch(frame, index, body, cuts, loads))
    forces = join([*(_shear_term(frame, mode, end) for end in cuts), *sizes, *resisting])
    step.math(
        *(_end_shear(frame, mode, end) for end in cuts),
        rf"\sum F_{mode.direction} = {forces} = 0",
    )


def _write_virtual_work(
    step: Step, frame: Skeleton, mode: Mode, name: str, resisting: list[str]
) -> None:
    n, works = frame.notation, list(_works(frame, mode))
    step.text(
        f"**Sway ${name}$.** The joints do not move as one, so a cut would expose unknown axial "
        f"forces. Use virtual work: give the hinged skeleton the movement ${name} = 1$. Each "
        r"member's end moments work through its chord rotation $\psi$, each load through its own "
        f"movement{', and each spring against its stretch' * bool(resisting)}. The total is zero."
    )
    if len(frame.modes) <= MOST_SKETCHES:
        step.picture(
            lambda: work_sketch(frame, mode, name, dict.fromkeys(part.load for part in works))
        )
    if works:
        step.table(
            ["Load", "Direction", "Size", "Movement", "Work"],
            (
                [
                    f"{_KINDS[type(load)]} on ${tex_name(load.on)}$",
                    sense,
                    *("none" if v is None else n.math(v) for v in values),
                ]
                for load, sense, *values in works
            ),
            left=(0, 1),
        )
    moments = [
        n.sum([(mode.chords[member.name], rf"\left({_both_moments(member)}\right)")])
        for member in frame.beams
        if not is_zero(mode.chords[member.name])
    ]
    loads = [
        n.tex(part.work) if part.movement is None else _product(frame, part.force, part.movement)
        for part in works
    ]
    step.math(*wrapped([*moments, *loads, *resisting], 4))


def wrapped(terms: Sequence[str], most: int, tail: str = "") -> list[str]:
    """A sum that is zero, at `most` so many terms to a line, so that it stays on the page."""
    width = math.ceil(len(terms) / math.ceil(len(terms) / most))
    first, *rest = (terms[i : i + width] for i in range(0, len(terms), width))
    lines = [f"&{join(first)}", *(rf"&\quad {{}}{join(['', *row])}" for row in rest)]
    return [*lines[:-1], f"{lines[-1]} = 0{tail}"]


def load_work(frame: Skeleton, mode: Mode) -> list[tuple[Load, Value]]:
    """Each load's work, without the round-off of a load that a sloping member carries sideways."""

    def is_real(load: Load) -> bool:
        span = frame.spans.get(load.on)
        if frame.arithmetic.exact or isinstance(load, Moment) or not (span and span.cos * span.sin):
            return True
        return any(work for *_, work in _components(frame, mode, load))

    return [(load, work) for load, work in frame.load_work(mode) if is_real(load)]


def _works(frame: Skeleton, mode: Mode) -> Iterator[_Work]:
    """Each load's work in a mode, by components; a spread load acts at its centroid."""
    for load, work in load_work(frame, mode):
        if isinstance(load, Moment):
            parts = [("anticlockwise", "clockwise", frame.arithmetic.number(load.m), work)]
        else:
            parts = list(_components(frame, mode, load))
        for forward, backward, force, done in parts:
            sign = -1 if frame.structure.approx(force) < 0 else 1
            if not is_zero(done):
                movement = None if is_zero(force) else tidy(sign * done / force)
                yield _Work(load, forward if sign > 0 else backward, sign * force, movement, done)


def _components(frame: Skeleton, mode: Mode, load: Load) -> Iterator[tuple[str, str, Value, Value]]:
    """The names of an axis's two senses, the load's resultant along it, and that part's work."""
    number, span = frame.arithmetic.number, frame.spans.get(load.on)
    senses = ("right", "left"), ("up", "down")
    if span is None:
        for way, key, move in zip(senses, ("fx", "fy"), mode.moves[load.on], strict=True):
            yield *way, number(getattr(load, key)), tidy(number(getattr(load, key)) * move)
        return
    c, s = span.cos, span.sin
    moves = [mode.moves[node] for node in span.member.nodes]
    if mode.slip:
        moves = [(-s, c) if node == mode.slip.near else (0, 0) for node in span.member.nodes]
    axes = [(1, 0), (0, 1)]
    if load.axes == "local" or mode.slip:
        axes, senses = [(c, s), (-s, c)], (("along", "back"), ("local $+y$", "local $-y$"))
    for way, (ex, ey) in zip(senses, axes, strict=True):
        first, last = (settle(number(dx * ex), number(dy * ey)) for dx, dy in moves)
        local = settle(ex * c, ey * s), settle(ey * c, -ex * s)
        shapes = span.line(1), span.line(first, settle(last, -first) / span.length)
        force, work = (span.work(load, *(shape * e for e in local)) for shape in shapes)
        if not frame.arithmetic.exact:  # turning to local axes and back leaves round-off
            size = 1e-12 * max(abs(span.work(load, *shapes[::order])) for order in (1, -1))
            force, work = (value * (abs(value) > size) for value in (force, work))
        yield *way, force, work
