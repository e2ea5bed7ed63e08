"""Sway in a working: the modes, their chord rotations, and the shear equations."""

from __future__ import annotations

from collections.abc import Sequence

from coursekit.display.blocks import Step
from coursekit.display.notation import tex_name
from coursekit.display.plain import plain
from coursekit.display.scene import grid
from coursekit.display.sketch import Sketch
from coursekit.methods.skeleton import Mode, Skeleton, ends_of
from coursekit.model.values import is_zero


def describe(mode: Mode) -> str:
    if mode.slip:
        return f"the slip of member ${mode.slip.tex}$ at its slider"
    return (
        f"the movement of ${tex_name(mode.node)}$ "
        f"{'to the right' if mode.direction == 'x' else 'upward'}"
    )


def mode_sketch(frame: Skeleton, mode: Mode, name: str) -> Sketch:
    model = frame.structure
    sketch = Sketch(model, plain(name, subscripts=True), (260, 150)).draw_structure(ghost=True)
    return sketch.draw_mode(
        {node: [model.approx(d) for d in move] for node, move in mode.moves.items()}
    )


def write_chord_rotations(step: Step, frame: Skeleton, names: Sequence[str]) -> None:
    """Draw each mode, and give every chord rotation in terms of the sways' LaTeX `names`."""
    n, modes = frame.notation, list(zip(frame.modes, names, strict=True))
    if sways := [(mode, name) for mode, name in modes if not mode.slip]:
        step.picture(lambda: grid([mode_sketch(frame, *sway) for sway in sways], 2))
    lines = []
    for member in frame.beams:
        terms = [
            *((mode.chords[member.name], name) for mode, name in modes),
            (frame.imposed.chords[member.name], ""),
        ]
        if not all(is_zero(size) for size, _ in terms):
            lines.append(rf"\psi_{{{ends_of(member)[0].tex}}} = {n.sum(terms)}")
    if lines:
        step.text(
            r"A chord rotation $\psi$ is the movement of one end across the member, relative to "
            "the other end, over the length."
            + " The other chords do not turn."
            * (len(lines) < len(frame.beams))
        ).math(*lines)


def write_shear_equation(step: Step, frame: Skeleton, index: int, names: Sequence[str]) -> None:
    """The equation of one mode, in end moments: their work, the loads' and the springs' is zero."""
    n, mode = frame.notation, frame.modes[index]
    terms = [
        (
            mode.chords[member.name],
            rf"\left({' + '.join(f'M_{{{end.tex}}}' for end in ends_of(member))}\right)",
        )
        for member in frame.beams
    ]
    terms += [(work, "") for _, work in frame.load_work(mode)]
    for spring in frame.springs:
        stretch = n.sum([*zip(spring.stretches, names, strict=True), (spring.rest, "")])
        terms.append((-spring.stiffness * spring.stretches[index], rf"\left({stretch}\right)"))
    step.text(
        f"**Sway ${names[index]}$.** Give the hinged skeleton a unit of this sway. The work of the "
        "end moments, the loads and any springs adds up to zero."
    ).math(f"{n.sum(terms)} = 0")
