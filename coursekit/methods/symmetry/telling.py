"""The steps and pictures of a working by symmetry."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence

from coursekit.analysis.algebra import settle, tidy
from coursekit.analysis.forces import Forces
from coursekit.display.blocks import Figure, Step
from coursekit.display.drawing import drawing
from coursekit.display.loading import draw_loads
from coursekit.display.notation import Notation, tex_name
from coursekit.display.scene import Scene, grid, offset
from coursekit.display.sketch import Sketch
from coursekit.display.steady import Scales, steady
from coursekit.display.working import Working
from coursekit.errors import LimitError, MethodError, listing
from coursekit.methods.fixed_end import is_prismatic
from coursekit.methods.skeleton_steps import names
from coursekit.methods.slope_deflection.method import slope_deflection
from coursekit.methods.symmetry.flips import HORIZONTAL, POINT, SYMMETRIC, VERTICAL
from coursekit.methods.symmetry.grounding import Grounding
from coursekit.methods.symmetry.halves import Half
from coursekit.methods.symmetry.pairing import Pairing
from coursekit.model.members import SPRING
from coursekit.model.values import Value, is_zero
from coursekit.structure import Structure

MOST_BY_HAND = 10  # members in a half whose own working is shown

_AT_THE_CUT = {
    (False, 1): "A point on the axis can move only along it, and cannot turn. So the cut is guided:"
    " it passes moment, and no force along the axis.",
    (False, -1): "A point on the axis can turn and move across it, but not along it. So the cut "
    "is a roller: it passes a force along the axis, and no moment.",
    (True, 1): "The centre can turn but cannot move. So the cut is a pin: it passes force, and no "
    "moment.",
    (True, -1): "The centre can move but cannot turn. So the cut is held against turning only: it "
    "passes moment, and no force.",
}


def _with_axis(sketch: Sketch, pairing: Pairing) -> Sketch:
    """Add the axis, or the centre, to a picture of the structure or of a half."""
    model, flip = sketch.model, pairing.flip
    if not all(v.free_symbols <= set(model.symbols) for v in flip.centre if pairing.exact):
        return sketch
    centre = sketch.point(*map(model.approx, flip.centre))
    if flip.kind == POINT:
        return sketch.dot(centre, 3.5, "highlight")
    angle = math.radians(model.approx(flip.angle))
    way = math.cos(angle), math.sin(angle)
    reach = [
        (px - centre[0]) * way[0] + (py - centre[1]) * way[1]
        for px, py in map(sketch.node, model.nodes)
    ]
    ends = [offset(centre, way, min(reach) - 24), offset(centre, way, max(reach) + 40)]
    return sketch.line(ends, "highlight", 1.3, dash=True, soft=True)


def side_by_side(parts: Mapping[str, Forces], quantity: str) -> Scene:
    """One diagram of several loadings, under their titles; to one scale if they are in numbers."""
    scenes, peak = [], 0.0
    model = next(iter(parts.values())).structure
    if numeric := not any(forces.structure.symbols for forces in parts.values()):
        curves = (f._curve(quantity, name) for f in parts.values() for name in f.structure.members)
        peak = max(abs(y) for curve in curves for y in curve.numeric({}).sample(22)[1])
    peak = steady("parts", peak, 1.6)
    for title, forces in parts.items():
        scales = Scales()
        scales.sizes[quantity, 1] = peak
        with scales.held():
            scenes.append(forces.diagrams(quantity))
        scenes[-1].title = title
    xs, ys = zip(*model.points.values(), strict=True)
    whole = grid(scenes, 1 if max(xs) - min(xs) > 1.6 * (max(ys) - min(ys)) else 3, aligned=True)
    whole.note = "" if numeric else "Each diagram has its own scale."
    return whole


def _describe(pairing: Pairing) -> str:
    n, flip = Notation.of(pairing.structure), pairing.flip
    cx, cy = map(n.tex, flip.centre)
    if flip.kind == POINT:
        return f"A half turn about the point $({cx}, {cy})$"
    if flip.kind in (VERTICAL, HORIZONTAL):
        line = f"x = {cx}" if flip.kind == VERTICAL else f"y = {cy}"
        return f"A mirror on the {flip.kind} axis ${line}$"
    slope = n.tex(tidy(flip.rows[0][1] / (1 + flip.rows[0][0])))
    return f"A mirror on the axis through $({cx}, {cy})$ with a slope of ${slope}$"


def write_symmetry(working: Working, pairing: Pairing, others: Sequence[str | float]) -> None:
    structure, image = pairing.structure, pairing.image
    order = list({**structure.nodes, **pairing.model.nodes})
    pairs = [
        f"${tex_name(node)}$ with ${tex_name(image[node])}$"
        for i, node in enumerate(order)
        if image[node] in order[i + 1 :]
    ]
    notes = [f"{_describe(pairing)} maps the structure onto itself. It exchanges {listing(pairs)}."]
    for node in (node for node in order if node not in structure.nodes):
        on = dict.fromkeys(pairing.whole(m.name) for m in pairing.model.members_at[node])
        why = "the centre" if pairing.flip.kind == POINT else "on the axis"
        why = why if node in pairing.crossings else f"opposite ${tex_name(image[node])}$"
        notes.append(f"Call ${tex_name(node)}$ the point of {names(list(on))} that is {why}.")
    if any(len(members) > 1 for members in pairing.crossings.values()):
        notes.append("Two bars that cross may be pinned together there: it changes no force.")
    for node, kind in pairing.evened.items():
        notes.append(
            f"The spring at ${tex_name(node)}$ is two springs in series, one each side of the "
            "node and each twice as stiff."
            if kind == SPRING
            else f"At ${tex_name(node)}$, put a {kind} on every member; the joint acts as before."
        )
    if others:
        words = (
            f"the axis at {name:.4g}°"
            if not isinstance(name, str)
            else "its centre"
            if name == POINT
            else f"a {name} axis"
            for name in others
        )
        notes.append(f"It is also symmetric about {listing(words)}.")
    step = working.step("The symmetry").text(" ".join(notes))
    step.picture(lambda: _with_axis(drawing(structure, ""), pairing))


def write_statics(working: Working, grounding: Grounding, reactions: Sequence[Value]) -> None:
    if not grounding.released:
        return
    n, step = Notation.of(grounding.pairing.structure), working.step("Supports with no image")
    if grounding.idle:
        at = names(list(dict.fromkeys(held.node for held in grounding.released)))
        step.text(
            f"The hold along the beam at {at} has no image. No load acts along the beam, so it "
            "carries nothing and can be left out."
        )
        return
    lines = []
    for held, reaction in zip(grounding.released, reactions, strict=True):
        lines += [
            f"{name}{tex_name(held.node)}}} = {n.tex(tidy(reaction * part))}"
            for name, part in zip(("F_{x,", "F_{y,", "M_{"), held.along, strict=True)
            if not is_zero(part)
        ]
    step.text(
        "Some restraints have no image, but the equilibrium of the whole structure gives their "
        "reactions. Take them away, and count those reactions among the loads: to the right, "
        "upward and anticlockwise."
        + " A settlement of theirs only moves the structure bodily."
        * any(not is_zero(held.ground) for held in grounding.released)
    ).math(*lines)


def write_split(working: Working, pairing: Pairing, whole: Structure, halves: list[Half]) -> None:
    def picture(half: Half) -> Sketch:
        sketch = Sketch(whole, f"{half.name.capitalize()} part", (250, 150))
        draw_loads(sketch.draw_structure(names=False), half.whole_loads).draw_names()
        return _with_axis(sketch, pairing)

    step, loaded = working.step("Split the loads"), [half for half in halves if half.whole_loads]
    if len(loaded) < 2:
        step.text(f"The loading is {loaded[0].name} already." if loaded else "There is no load.")
        return
    step.text(
        "Halve the loads, and draw the image of that half. Their sum is the symmetric part, and "
        "their difference the antisymmetric part. The two parts add up to the loading."
    ).picture(lambda: grid(map(picture, halves), 2, aligned=True))


def _on_the_axis(pairing: Pairing, half: Half) -> Iterator[str]:
    model, image, where = half.structure, pairing.image, "on the axis"
    if pairing.flip.kind == POINT:
        where = "at the centre"
    if any(image[node] == node for node in model.nodes):
        truss = all(member.is_bar for member in model.members.values())
        if truss and pairing.flip.kind != POINT:
            yield f"A joint on the axis can move only {'along' if half.sign > 0 else 'across'} it."
        else:
            yield _AT_THE_CUT[pairing.flip.kind == POINT, half.sign]
    if sawn := [name for name in model.members if image[name] == name]:
        yield f"Each half has half of the stiffness of {names(sawn)}, on the axis. " + (
            "A member there does not bend."
            if half.sign == SYMMETRIC
            else "A member there has no axial force."
        )
    if any(
        image[load.on] == load.on and hasattr(load, key)
        for load in model.loads
        for key in ("fx", "m", "qx")
    ):
        yield f"Each half takes half of a load {where}."
    if any(image[node] == node and any(s.springs) for node, s in model.supports.items()):
        yield f"Each half has half of a support spring {where}."
    for member, *others in pairing.crossings.values():
        if member.k is not None and not others:
            yield f"Half of the length of spring ${tex_name(member.name)}$ is twice as stiff."
    if half.props:
        held = listing(
            f"${tex_name(node)}$ in {way if way == 'rotation' else f'${way}$'}"
            for node, way in half.props
        )
        yield f"Hold {held} as well, to stop a free movement; no force arises there."


def _write_stiffnesses(step: Step, pairing: Pairing, half: Half) -> None:
    """The short cut for a member that the axis cuts: its far end turns with its near end."""
    n, lines = Notation.of(pairing.structure), []
    factor = 6 if half.sign * pairing.flip.hand > 0 else 2
    for member, *_ in pairing.crossings.values():
        if (
            member.name in pairing.structure.members
            and not member.is_bar
            and not member.ends
            and is_prismatic(member)
        ):
            length = pairing.structure.axis(member.name, pairing.exact).length
            k = tidy(factor * pairing.arithmetic.number(member.EI) / length)
            lines.append(f"k_{{{tex_name(*member.nodes)}}} = {n.tex(k)}")
    if lines:
        step.text(
            "The two ends of a member that is cut turn "
            f"{'the same way' if factor == 6 else 'opposite ways'}, so its stiffness is "
            f"${factor}EI/L$ on its whole length."
        ).math(*lines)


def _fold_working(step: Step, half: Structure) -> None:
    if len(half.members) > MOST_BY_HAND:
        return
    try:
        parts = slope_deflection(half).steps[1:-3]
    except (MethodError, LimitError):
        return
    fold = step.fold("This half by slope-deflection")
    for part in parts:
        fold.text(f"**{part.title}**")
        fold.blocks += [block for block in part.blocks if not isinstance(block, Figure)]


def write_half(working: Working, pairing: Pairing, half: Half) -> None:
    model, solution, n = half.structure, half.solution, Notation.of(pairing.structure)
    step = working.step(f"The {half.name} half")
    if solution is None:
        step.text("It carries no load, so it adds nothing.")
        return
    step.text(" ".join(_on_the_axis(pairing, half)) or "The halves share no point.")
    step.picture(lambda: _with_axis(drawing(model, "", (300, 180)), pairing))
    _write_stiffnesses(step, pairing, half)
    _fold_working(step, model)
    rows = []
    for name, member in model.members.items():
        forces = solution.end_forces(name)
        moments = ["", ""] if member.is_bar else [n.math(-forces.m1), n.math(-forces.m2)]
        rows.append([f"${tex_name(*member.nodes)}$", *moments, n.math(-forces.fx1)])
    header = [
        "Member $ij$",
        f"$M_{{ij}}${n.heading('moment')}",
        "$M_{ji}$",
        f"$N_i${n.heading('force')}",
    ]
    bends = not all(member.is_bar for member in model.members.values())
    step.text(
        "The solver gives the forces in this half. Tension is positive"
        + (", and end moments are **clockwise**." if bends else ".")
    )
    header, *rows = (row if bends else row[::3] for row in (header, *rows))
    step.table(header, rows)


def write_sum(
    working: Working, pairing: Pairing, shares: Callable[[str, int], list[tuple[Value, Value]]]
) -> None:
    n, moments, tensions = Notation.of(pairing.structure), [], []
    for name, member in pairing.structure.members.items():
        if member.is_bar:
            tensions.append((f"N_{{{tex_name(*member.nodes)}}}", [s[1] for s in shares(name, 0)]))
        for end in () if member.is_bar else (0, 1):
            label = f"M_{{{tex_name(*member.nodes[:: 1 - 2 * end])}}}"
            moments.append((label, [s[0] for s in shares(name, end)]))
    if pairing.flip.kind == POINT:
        rule = "A half turn keeps the sense of a moment, so in the other half the symmetric end "
        rule += "moments repeat and the antisymmetric ones change sign. "
    else:
        rule = "A mirror reverses the sense of a moment, so in the other half the symmetric end "
        rule += "moments change sign and the antisymmetric ones repeat. "
    sawn = any(pairing.image[name] == name for name in pairing.model.members)
    step = working.step("Add the two parts").text(
        rule * bool(moments)
        + "Symmetric axial forces repeat, and antisymmetric ones change sign."
        + " A member on the axis has twice the forces of its half." * sawn
    )
    for rows, kind in ((moments, "moment"), (tensions, "force")):
        count = 2 + any(not is_zero(parts[2]) for _, parts in rows)
        header = ["Symmetric", "Antisymmetric", "Couple at the node"][:count]
        if rows:
            step.table(
                ["", *header, f"Sum{n.heading(kind)}"],
                (
                    [f"${name}$", *map(n.math, [*parts[:count], settle(*parts)])]
                    for name, parts in rows
                ),
            )
