"""The steps before the tables: props, stiffnesses and factors, and the locked moments."""

from __future__ import annotations

from coursekit.analysis.algebra import settle
from coursekit.display.blocks import Step
from coursekit.display.notation import Notation, chain, join, tex_name
from coursekit.display.working import Working
from coursekit.methods import skeleton_steps, sway
from coursekit.methods.distribution.cases import Case
from coursekit.methods.distribution.joints import FIXED, Joints
from coursekit.methods.distribution.table import factor_text, heading
from coursekit.methods.fixed_end import fem_name, is_prismatic
from coursekit.methods.skeleton import End, ends_of
from coursekit.model.values import Value, is_zero

LONG = 16  # lines or rows; more than this are folded


def _index(joints: Joints, mode: int) -> str:
    return f"_{{{joints.sways.index(mode) + 1}}}" if len(joints.sways) > 1 else ""


def mode_names(joints: Joints) -> list[str]:
    """Each mode's name in LaTeX: a Δ for a sway, an s for a slide."""
    members = joints.frame.structure.members
    names = {i: f"s_{{{ends_of(members[name])[0].tex}}}" for name, i in joints.slides.items()}
    prime = "'" * any(s.name.startswith("Delta") for s in joints.frame.structure.symbols)
    return [
        names.get(i) or rf"\Delta{prime}{_index(joints, i)}" for i in range(len(joints.frame.modes))
    ]


def sway_name(case: Case) -> str:
    return "" if case.sway is None else mode_names(case.joints)[case.sway]


def room(step: Step, count: int, title: str) -> Step:
    return step.fold(title) if count > LONG else step


def bracket(n: Notation, value: Value) -> str:
    return rf"\left({n.tex(value)}\right)"


def write_modes(working: Working, joints: Joints) -> None:
    frame, modes, names = joints.frame, joints.frame.modes, mode_names(joints)
    if not modes and all(map(is_zero, frame.imposed.chords.values())):
        return
    step = working.step("Props and chord rotations" if joints.sways else "Chord rotations")
    if joints.sways:
        step.text(
            "A table lets joints turn but not move, so hold each sway with an imaginary prop."
        ).table(
            ["Sway", "Measured by", "Force of its prop"],
            (
                [f"${names[i]}$", sway.describe(modes[i]), f"$R{_index(joints, i)}$"]
                for i in joints.sways
            ),
            left=(0, 1, 2),
        )
    for name, i in joints.slides.items():
        step.text(
            f"${names[i]}$, {sway.describe(modes[i])}, turns only member "
            f"${ends_of(frame.structure.members[name])[0].tex}$. Statics gives that member's "
            "shear, so it needs no prop: it slides."
        )
    sway.write_chord_rotations(step, frame, names)


def _stiffness(joints: Joints, end: End) -> list[str]:
    """What is at an end's far side, and its stiffness with the values put in."""
    frame, n = joints.frame, joints.frame.notation
    value = n.tex(joints.stiffness[end])
    if not end.member:
        return ["", f"${chain('k_r', value)}$"]
    if end not in joints.locked:
        return ["free", "$0$"]
    span, pinned, slides = (
        frame.spans[end.member],
        end.other in joints.pinned,
        end.member in joints.slides,
    )
    far = ["locked", "pinned", "sliding", "pinned, sliding"][pinned + 2 * slides]
    if _is_plain(joints, end) and not (pinned and slides):
        times = "3" if pinned else "" if slides else "4"
        value = chain(
            rf"\frac{{{times}{bracket(n, span.member.EI)}}}{{{n.tex(span.length)}}}", value
        )
    return [
        "fixed" if far == "locked" and joints.of[end.other].kind == FIXED else far,
        f"${value}$",
    ]


def _is_plain(joints: Joints, end: End) -> bool:
    springs = not (is_zero(joints.give(end)) and is_zero(joints.give(end.other)))
    return is_prismatic(joints.frame.spans[end.member].member) and not springs


def write_factors(working: Working, joints: Joints) -> None:
    if all(joint.kind == FIXED for joint in joints.all):
        return
    frame, step = joints.frame, working.step("Stiffnesses and factors")
    rows, rules = list[list[str]](), []
    rule = ["$4EI/L$ with its far end locked, and then carries half over"]
    rule += ["With that end pinned it has $3EI/L$ and carries nothing"] * bool(joints.pinned)
    rule += ["If the member slides it has $EI/L$ and carries $-1$"] * bool(joints.slides)
    step.text(
        f"An end has the stiffness {'. '.join(rule)}. Its distribution factor is its share of the "
        r"stiffness at its joint, $k/\sum k$."
    )
    for joint in (joint for joint in joints.all if joint.kind != FIXED):
        rules.append(len(rows))
        for i, end in enumerate(end for end in joint.ends if end.member or end.far == "spring"):
            name = f"${tex_name(joint.node)}$" + " hinge" * joint.hinge
            factors = joints.factor[end], joints.carry_over[end]
            rows.append(
                [
                    name * (not i),
                    heading(end),
                    *_stiffness(joints, end),
                    *(factor_text(joints, f) for f in factors),
                ]
            )
    header = ["Joint", "End", "Far end", "Stiffness $k$", "Factor", "Carry-over"]
    room(step, len(rows), "Every end").table(header, rows, rules, left=(0, 1, 2))
    if odd := [m for m in frame.beams if not _is_plain(joints, ends_of(m)[0])]:
        step.text(
            f"The usual values do not hold for {skeleton_steps.names([m.name for m in odd])}. "
            "Find the rotations $f$ that unit end moments cause on a simple span, adding $1/k_r$ "
            "at an end with a spring. With the far end locked, $k = f_{jj}/(f_{ii}f_{jj} - "
            "f_{ij}^2)$ and the carry-over is $-f_{ij}/f_{jj}$; with it pinned, $k = 1/f_{ii}$."
        ).math(*(_flexibility(joints, *ends_of(m)) for m in odd))


def _flexibility(joints: Joints, first: End, second: End) -> str:
    (near, across), far = joints.locked[first], joints.locked[second][0]
    f = [settle(k / (near * far - across**2)) for k in (far, -across, near)]
    return f"f_{{{first.tex}}} = {joints.frame.notation.matrix([f[:2], f[1:]])}"


def write_locked(step: Step, case: Case) -> None:
    """The moments that movements cause while the joints are locked, and what springs do."""
    frame, n, name, lines = case.joints.frame, case.joints.frame.notation, sway_name(case), []
    for end in (end for end, moment in case.moved.items() if not is_zero(moment)):
        span, loads = frame.spans[end.member], settle(case.rigid[end], -case.moved[end])
        terms = [n.tex(loads)] * (not is_zero(loads))
        sizes = case.turn(end), case.turn(end.other), case.mode.chords[end.member]
        for times, size in zip(("4", "2", "-6"), sizes, strict=True):
            if not is_zero(size):
                stiffness = (
                    rf"\frac{{{times[-1]}{bracket(n, span.member.EI)}}}{{{n.tex(span.length)}}}"
                )
                terms.append(rf"{times[:-1]}{stiffness}\left({n.sum([(size, name)])}\right)")
        twin = all(
            case.rigid[end] == case.rigid[end.other] and is_zero(v) for v in (loads, *sizes[:2])
        )
        if twin and end != ends_of(span.member)[0]:
            continue
        names = [fem_name(e.near, e.far) for e in (end, end.other)[: 1 + twin]]
        forms = [join(terms)] * is_prismatic(span.member)
        lines.append(chain(*names, *forms, n.sum([(case.rigid[end], name)])))
    if lines:
        if not name:
            step.text(
                r"The joints also move. A chord rotation adds $-6EI\psi/L$ at both ends, and a "
                r"support that turns adds $4EI\theta/L$ there and $2EI\theta/L$ at the "
                r"far end. In all:"
            )
        room(step, len(lines), "Its fixed-end moments").math(*lines)
    softened = [e for e in case.rigid if not is_zero(settle(case.rigid[e], -case.locked[e]))]
    if softened:
        step.text(
            "The connection springs twist by $M/k_r$ although the joints are locked. Putting that "
            "turn into the member's two slope-deflection equations leaves:"
        ).math(
            *(f"{fem_name(e.near, e.far)}' = {n.sum([(case.locked[e], name)])}" for e in softened)
        )
    for end, moment in case.locked.items():
        if not end.member and not is_zero(moment):
            at = f"${tex_name(end.near)}$"
            step.text(
                f"The base of the spring at {at} turns, which puts {n.math(moment)} in its column."
                if end.far == "spring"
                else f"The clockwise couple on {at} is {n.math(-moment)}. It has a column of "
                "its own, with its sign reversed, so that the joint is in balance when its "
                "columns add up to zero."
            )
    for member, total in case.shears.items():
        first, second = ends_of(frame.structure.members[member])
        step.text(
            f"The shear in ${first.tex}$ requires $M_{{{first.tex}}} + M_{{{second.tex}}} = "
            f"{n.tex(total)}$. With its ends still locked, it slides until that holds."
        )
