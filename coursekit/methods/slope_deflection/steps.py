"""The steps of a working by slope-deflection, from the unknowns to the end moments."""

from __future__ import annotations

from coursekit.display.blocks import Step
from coursekit.display.notation import chain, join, tex_name
from coursekit.display.working import Working
from coursekit.errors import listing
from coursekit.methods import skeleton_steps, sway
from coursekit.methods.fixed_end import is_prismatic
from coursekit.methods.linear import KNOWN, Linear
from coursekit.methods.skeleton import End
from coursekit.methods.slope_deflection.equations import Equations
from coursekit.model.values import is_zero


def write_steps(working: Working, equations: Equations) -> None:
    frame = equations.frame
    skeleton_steps.write_structure(working, frame)
    _write_unknowns(working.step("Unknowns"), equations)
    skeleton_steps.write_overhangs(working, frame)
    if frame.beams:
        skeleton_steps.write_fixed_end_moments(working, frame)
        _write_member_equations(working.step("Member equations"), equations)
    if equations.unknowns:
        _write_equilibrium(working.step("Equilibrium"), equations)
        _write_solution(working.step("Solution"), equations)
        _write_end_moments(working.step("End moments"), equations)


def _tex(equations: Equations, form: Linear) -> str:
    return equations.frame.notation.sum(
        (value, "" if key == KNOWN else equations.names[key]) for key, value in form.items()
    )


def _write_unknowns(step: Step, equations: Equations) -> None:
    frame, n, names = equations.frame, equations.frame.notation, skeleton_steps.names
    rows = [f"the rotation of joint ${tex_name(node)}$" for node in equations.joints]
    rows += [
        f"the rotation of member ${end.tex}$ at ${tex_name(end.near)}$, apart from the joint"
        for end in equations.loose
    ]
    rows += map(sway.describe, frame.modes)
    if rows:
        step.table(
            [],
            ([f"${name}$", row] for name, row in zip(equations.names, rows, strict=True)),
            left=(0, 1),
        )
    notes = [] if rows else ["There are none."]
    if not frame.modes and frame.beams:
        notes.append("No joint is free to sway.")
    turned = {
        node: equations.value(equations.turn[node])
        for node in frame.joints
        if node in equations.turn and node not in equations.joints
    }
    if still := [node for node, turn in turned.items() if is_zero(turn)]:
        notes.append(f"The rotation is zero at {names(still)}.")
    notes += [
        rf"The support turns ${tex_name(node)}$ by $\theta_{{{tex_name(node)}}} = {n.tex(turn)}$."
        for node, turn in turned.items()
        if not is_zero(turn)
    ]
    if equations.pinned:
        moments = listing((f"$M_{{{end.tex}}}$" for end in equations.pinned), 40)
        notes.append(
            f"Statics gives {moments}, so the modified equation saves an unknown rotation there."
        )
    if notes:
        step.text(" ".join(notes))
    sway.write_chord_rotations(step, frame, equations.sway_names)


def _write_member_equations(step: Step, equations: Equations) -> None:
    ends = [end for end in equations.moments if end not in equations.pinned]
    FEM, rules = r"\mathit{FEM}", []
    if any(end.other not in equations.pinned for end in ends):
        rules.append(
            rf"M_{{ij}} &= \frac{{2EI}}{{L}}\left(2\theta_i + \theta_j - 3\psi\right) "
            rf"+ {FEM}_{{ij}}"
        )
    if any(end.other in equations.pinned for end in ends):
        rules.append(
            rf"M_{{ij}} &= \frac{{3EI}}{{L}}\left(\theta_i - \psi\right) + "
            rf"{FEM}_{{ij}} - \frac{{1}}{{2}}"
            rf"\left({FEM}_{{ji}} - M_{{ji}}\right) \qquad \text{{if }} M_{{ji}} "
            rf"\text{{ is known}}"
        )
    if rules:
        step.math(*rules).text("With this structure's values:")
    step.math(
        *(
            chain(f"M_{{{end.tex}}}", _substituted(equations, end), _tex(equations, form))
            for end, form in equations.moments.items()
        )
    )
    if odd := [m.name for m in equations.frame.beams if not is_prismatic(m)]:
        step.text(
            f"For {skeleton_steps.names(odd)}, a taper or shear strain changes the $4EI/L$ and "
            "$2EI/L$; the coefficients come from inverting the member's flexibility."
        )


def _substituted(equations: Equations, end: End) -> str:
    """The member equation with this end's values, before it is multiplied out."""
    n, span, fixed = (
        equations.frame.notation,
        equations.frame.spans[end.member],
        equations.frame.fixed_end,
    )
    if end in equations.pinned or not is_prismatic(span.member):
        return _tex(equations, equations.moments[end])
    modified = end.other in equations.pinned
    turns = [(1, end)] if modified else [(2, end), (1, end.other)]
    inside = []
    for factor, turning in turns:
        if (text := _tex(equations, equations.turn[turning])) != "0":
            bare = text in equations.names or factor == 1
            inside.append(n.sum([(factor, text if bare else rf"\left({text}\right)")]))
    if (chord := sway.chord(equations.frame, end.member, equations.sway_names)) != "0":
        sign = "" if chord.startswith("-") else "-"
        inside.append(sign + r"3 \cdot " * (not modified) + chord.removeprefix("-"))
    EI = n.tex(span.member.EI)
    EI = EI if EI[0].isalpha() and " " not in EI else rf"\left({EI}\right)"
    stiffness = rf"\frac{{{3 if modified else 2}{EI}}}{{{n.tex(span.length)}}}"
    terms = [rf"{stiffness}\left({join(inside)}\right)"] * bool(inside)
    terms += [n.tex(fixed[end])] * (not is_zero(fixed[end]))
    if (
        modified
        and (far := n.sum([(fixed[end.other], ""), (-equations.pinned[end.other], "")])) != "0"
    ):
        terms.append(rf"-\frac{{1}}{{2}}\left({far}\right)")
    return join(terms)


def _write_equilibrium(step: Step, equations: Equations) -> None:
    for number, (balance, row) in enumerate(
        zip(equations.balances, equations.rows, strict=True), 1
    ):
        if isinstance(balance.about, int):
            sway.write_shear_equation(step, equations.frame, balance.about, equations.sway_names)
            stated = []
        elif isinstance(balance.about, End):
            stated = [_state_end(step, equations, balance.about)]
        else:
            stated = [_state_joint(step, equations, balance.about)]
        tag = rf" \qquad ({number})" * (len(equations.rows) > 1)
        terms = [_tex(equations, {key: value}) for key, value in row.items()]
        if len(terms) > 6:
            step.math(*stated).math(*sway.wrapped(terms, 5, tag))
        else:
            step.math(*stated, f"{join(terms)} &= 0{tag}")


def _state_end(step: Step, equations: Equations, end: End) -> str:
    """Say what a hinge or a connection spring passes to its member, and give that in LaTeX."""
    kr, at = equations.structure.members[end.member].kr(end.near), tex_name(end.near)
    if kr is None:
        step.text(f"**The hinge at ${at}$** passes no moment to member ${end.tex}$.")
        return f"M_{{{end.tex}}} &= 0"
    step.text(
        f"**The spring at ${at}$** passes its stiffness times its twist to member ${end.tex}$."
    )
    joint, own = (_tex(equations, equations.turn[key]) for key in (end.near, end))
    twist = join([joint, "-" + own])
    return rf"M_{{{end.tex}}} &= {equations.frame.notation.factor(kr)}\left({twist}\right)"


def _state_joint(step: Step, equations: Equations, node: str) -> str:
    """Say how a joint balances, and give that in LaTeX."""
    frame, n = equations.frame, equations.frame.notation
    moments = [f"M_{{{end.tex}}}" for end in (*frame.ends_at(node), *frame.overhangs_at(node))]
    spring, couple = frame.rotation_restraint(node), frame.joint_load(node)[2]
    if spring:
        twist = _tex(equations, equations.turn[node] | {KNOWN: spring.ground})
        twist = twist if twist in equations.names else rf"\left({twist}\right)"
        moments.append(n.sum([(spring.stiffness, twist)]))
    what = "The end moments" + " and the spring's moment" * bool(spring)
    total = "zero" if is_zero(couple) else "the clockwise couple on the joint"
    step.text(f"**Joint ${tex_name(node)}$.** {what} add up to {total}.")
    return f"{' + '.join(moments)} &= {n.tex(couple)}"


def _write_solution(step: Step, equations: Equations) -> None:
    sizes = zip(equations.names, map(equations.frame.notation.tex, equations.sizes), strict=True)
    step.text("Solve the equations together." if len(equations.rows) > 1 else "Solve the equation.")
    step.math(*(f"{name} = {size}" for name, size in sizes))


def _write_end_moments(step: Step, equations: Equations) -> None:
    n, lines = equations.frame.notation, []
    for end, form in equations.moments.items():
        put = n.sum(
            (value, "" if key == KNOWN else rf"\left({n.tex(equations.sizes[key])}\right)")
            for key, value in form.items()
        )
        forms = [put] * (len(put) < 260) + [n.tex(equations.found[end])]
        lines.append(chain(f"M_{{{end.tex}}}", *forms))
    lines += [
        f"M_{{{end.tex}}} = {n.tex(equations.frame.statical[end])}"
        for end in equations.frame.overhangs
    ]
    step.text(f"Put the solution back into the member equations{n.heading('moment')}.").math(*lines)
