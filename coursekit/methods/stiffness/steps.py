"""The steps of the stiffness method's working, in the order of a hand calculation."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import combinations_with_replacement, product

import numpy as np

from coursekit.analysis.arithmetic import Array
from coursekit.analysis.solution import Solution
from coursekit.display.blocks import Step, literal
from coursekit.display.notation import join, tex_name
from coursekit.errors import LimitError
from coursekit.methods.stiffness import matrices, members, pictures
from coursekit.methods.stiffness.elimination import Elimination
from coursekit.methods.stiffness.freedoms import DIRECTIONS
from coursekit.methods.stiffness.system import System
from coursekit.model.values import Value, is_zero

DETAILED = 16  # members; past this, each one's matrices are left to `member`
LISTED = 24  # rows; a longer table is folded
FER = r"\mathit{FER}"


def _table(step: Step, header: Sequence[str], rows: Iterable[Sequence[str]], words: int) -> None:
    rows = list(rows)
    step = step.fold(f"{len(rows)} rows") if len(rows) > LISTED else step
    step.table(header, rows, left=range(words))


def _by_freedom(
    step: Step, system: System, slots: Iterable[int], columns: dict[str, Array]
) -> None:
    """A table of some of the three values a node; a column of zeros is left out, but the last."""
    slots, nodes, index = list(slots), list(system.structure.nodes), system.numbering.index
    last = list(columns)[-1]
    shown = {k: v for k, v in columns.items() if k == last or np.count_nonzero(v[slots])}
    rows = (
        [
            str(index[slot] + 1) if slot in index else "",
            f"${tex_name(nodes[slot // 3])}$ {DIRECTIONS[slot % 3]}",
            *(system.notation.math(values[slot]) for values in shown.values()),
        ]
        for slot in slots
    )
    _table(step, ["", "Freedom", *shown], rows, 2)


def _spread(system: System, values: Array) -> Array:
    """Values of the first numbered freedoms, as three a node."""
    spread = system.arithmetic.zeros(system.linkage.size)
    spread[system.numbering.slots[: len(values)]] = values
    return spread


def _units(system: System, kind: str) -> str:
    n = system.notation
    turning = [] if system.numbering.is_truss else [n.unit("moment") if kind == "force" else "rad"]
    return f" Units: {' and '.join([n.unit(kind), *turning])}." if n.units else ""


def write_freedoms(step: Step, system: System) -> None:
    numbering = system.numbering
    free, moving = numbering.free, numbering.moving
    each = (
        "A node of a truss has two freedoms, dx and dy."
        if numbering.is_truss
        else "A node of this beam needs only dy and its **anticlockwise** rotation."
        if numbering.is_beam
        else "A node has the freedoms dx, dy and an **anticlockwise** rotation."
    )
    pinned = not numbering.is_truss and any(
        map(system.structure.is_pin_joint, system.structure.nodes)
    )
    step.text(
        each
        + " Where every member is hinged, the rotation drops out." * pinned
        + " The free ones are numbered first."
    ).picture(lambda: pictures.freedoms(system))
    kinds = {"Free": range(free), "Tied": range(free, moving), "Held": range(moving, system.size)}

    def names(rows: range) -> str:
        if len(rows) > LISTED:
            return f"{rows[0] + 1} to {rows[-1] + 1}"
        named = ((row, *numbering.freedoms[row]) for row in rows)
        return ", ".join(f"**{row + 1}** {literal(node)} {way}" for row, node, way in named)

    step.table([], ([kind, names(rows)] for kind, rows in kinds.items() if rows), left=(0, 1))
    if system.linkage.rigid and not numbering.is_beam:
        step.text(
            "A member without $EA$ keeps its length. It ties a freedom to a free one, or holds it "
            "by way of a support."
        )


def write_members(step: Step, system: System) -> None:
    n, model = system.notation, system.structure
    step.text(
        "Each member has a matrix $k_L$ in its own axes. $R$ holds the cosine $c$ and the sine $s$ "
        "of its direction, and $k_G = R^T k_L R$ is the matrix in global axes."
    )
    rows = (
        [
            f"${tex_name(name)}$",
            ", ".join(matrices.numbers(element.rows)),
            *map(n.math, system.arithmetic.axis(name)),
        ]
        for name, element in system.members.items()
    )
    _table(step, ["Member", "Freedoms", f"$L${n.heading('length')}", "$c$", "$s$"], rows, 2)
    if len(model.members) > DETAILED:
        step.text("Ask for `member(name)` to see the matrices of one member.")
        return
    for name, member in model.members.items():
        members.write_matrices(step.fold(f"The matrices of ${tex_name(name)}$"), system, member)


def write_assembly(step: Step, system: System) -> None:
    n, model = system.notation, system.structure
    step.text("Add each entry of each $k_G$ into $K$, at the row and column of its freedoms.")
    if len(model.members) <= DETAILED and system.size <= matrices.FOLDED:
        for name, member in model.members.items():
            members.write_place(step.fold(f"Add ${tex_name(name)}$"), system, member)
        _write_sums(step, system)
    if springs := [(i, j) for i, j in matrices.filled(system.K_springs) if i <= j]:
        step.text("A support spring adds its stiffness too:").math(
            *(
                rf"{_entry(i, j)} &\text{{ gains }} {n.tex(system.K_springs[i, j])}"
                for i, j in springs
            )
        )
    moving = range(system.numbering.moving)
    tints = {(i, j): pictures.colour(system, max(i, j)) for i, j in product(moving, moving)}
    matrices.write_matrix(step, n, "K", system.K, tints=tints)
    if system.free:
        tied = ", and the purple entries to the tied ones" * (len(moving) > system.free)
        step.text(f"The blue block belongs to the free freedoms{tied}.")


def _entry(i: int, j: int) -> str:
    return f"K_{{{i + 1}{',' * (max(i, j) > 8)}{j + 1}}}"


def _write_sums(step: Step, system: System) -> None:
    n, lines = system.notation, []
    for i, j in combinations_with_replacement(range(system.numbering.moving), 2):
        parts: dict[str, Value] = {
            tex_name(name): element.cut(element.k_global)[
                element.rows.index(i), element.rows.index(j)
            ]
            for name, element in system.members.items()
            if i in element.rows and j in element.rows
        }
        parts[r"\text{spring}"] = system.K_springs[i, j]
        terms = [rf"{n.tex(v)}\ ({name})" for name, v in parts.items() if not is_zero(v)]
        if len(terms) > 1:
            lines.append(f"{_entry(i, j)} = {join(terms)} = {n.tex(system.K[i, j])}")
    if lines:
        step.fold("Where stiffnesses add, among the freedoms that can move").math(*lines)


def write_loads(step: Step, system: System) -> None:
    numbering, n = system.numbering, system.notation
    if not numbering.moving:
        step.text("No freedom is free, so no load moves a node.")
    settled = [row for row in range(system.size) if not is_zero(system.known[row])]
    pushed = system.product(system.K, system.known)
    if numbering.moving:
        step.text(
            "$P_j$ is the load on the joint itself."
            + " Fixed-end forces act on the joints in reverse, so they are taken off."
            * bool(np.count_nonzero(system.fixed))
            + " A spring whose base moves adds $k$ times that movement."
            * bool(np.count_nonzero(system.ground_loads))
            + _units(system, "force")
        )
    if settled:
        step.text(r"With the free freedoms held, these movements $\delta_s$ are imposed:").math(
            *(rf"\delta_{{{row + 1}}} = {n.tex(system.known[row])}" for row in settled)
        )
    if numbering.moving:
        columns = {
            "$P_j$": system.joint_loads,
            f"$-{FER}$": -system.fixed,
            "Spring base": system.ground_loads,
            r"$-K_{fs}\,\delta_s$": _spread(system, -pushed),
            "$P$": _spread(system, system.total(system.P, -pushed)),
        }
        _by_freedom(step, system, numbering.slots[: numbering.moving], columns)


def write_partition(step: Step, system: System) -> None:
    n, free, moving = system.notation, system.free, system.numbering.moving
    step.text("The movements of the held freedoms are known, so set their rows and columns aside.")
    if moving > free:
        ties = (
            rf"\delta_{{{row + 1}}} = "
            + n.sum(
                [(system.T[row, j], rf"\delta_{{{j + 1}}}") for j in np.flatnonzero(system.T[row])]
                + [(system.known[row], "")]
            )
            for row in range(free, moving)
        )
        step.text("Inextensible members and inclined rollers tie some freedoms to others:")
        (step.fold("The ties") if moving - free > matrices.WRITTEN else step).math(*ties)
        step.text(
            "Add each tied row, times its factor, to the row that it follows. Do the same with its "
            "column and its load."
        )
    matrices.write_matrix(step, n, "K_{ff}", system.Kff)
    if free <= matrices.FOLDED:
        step.math(f"P_f = {matrices.tex(n, system.Pf)}")


def write_solution(step: Step, system: System, moves: Array) -> None:
    step.text(r"Solve $K_{ff}\,\delta_f = P_f$." + _units(system, "length"))
    if 1 < system.free <= (6 if system.arithmetic.exact else matrices.WRITTEN):
        try:
            stages = Elimination(system).steps
        except LimitError:  # its rows can run far longer than its answer
            stages = []
        fold = step.fold("Gauss elimination, row by row") if stages else step
        for stage in stages:
            fold.text(f"**{stage.title}.**").blocks.extend(stage.blocks)
    slots = system.numbering.slots[: system.numbering.moving]
    _by_freedom(step, system, slots, {r"$\delta$": moves})


def write_member_forces(step: Step, system: System, moves: Array, forces: Solution) -> None:
    n, model, truss = system.notation, system.structure, system.numbering.is_truss
    step.text(
        rf"A member's end forces, in its own axes, are $P_L = k_L R\,\delta_G + {FER}$."
        + (" Tension is positive in the table." if truss else " Moments are **anticlockwise**.")
        + " The axial force of an inextensible member comes from the equilibrium of the joints."
        * bool(system.linkage.rigid and not system.numbering.is_beam)
        + _units(system, "force")
    )
    for name, element in system.members.items() if len(model.members) <= DETAILED else ():
        ends, strained = (
            system.arithmetic.array(forces.end_forces(name)),
            system.strained(element, moves),
        )
        columns = {
            r"$\delta_G$": moves[element.slots],
            r"$R\,\delta_G$": system.product(element.R, moves[element.slots]),
            r"$k_L R\,\delta_G$": strained,
            f"${FER}$": element.fixed,
        }
        if model.members[name].is_inextensible and not system.numbering.is_beam:
            columns["Equilibrium"] = system.total(ends, -strained, -element.fixed) * ([1, 0, 0] * 2)
        columns["$P_L$"] = ends
        places = [
            f"${tex_name(node)}$, {way}"
            for node in model.members[name].nodes
            for way in ("$x$", "$y$", "rotation")
        ]
        step.fold(f"The forces on ${tex_name(name)}$").table(
            ["End", *columns],
            (
                [places[j], *(n.math(values[j]) for values in columns.values())]
                for j in element.used
            ),
        )
    names = ["F_{x1}", "F_{y1}", "M_1", "F_{x2}", "F_{y2}", "M_2"]
    found = {name: forces.end_forces(name) for name in model.members}
    if truss and not np.count_nonzero(system.elements.end_loads):
        names, shown = ["", "", "", "N"], [3]
    else:
        along = not system.numbering.is_beam or any(
            not is_zero(v) for f in found.values() for v in f[::3]
        )
        shown = [0, 3] if truss else [j for j in range(6) if along or j % 3]
    rows = (
        [f"${tex_name(name)}$", *(n.math(ends[j]) for j in shown)] for name, ends in found.items()
    )
    _table(step, ["Member", *(f"${names[j]}$" for j in shown)], rows, 1)


def write_reactions(step: Step, system: System, moves: Array, forces: Solution) -> None:
    index, reactions = system.linkage.index, system.arithmetic.zeros(system.linkage.size)
    for node in system.structure.supports:
        reactions[3 * index[node] : 3 * index[node] + 3] = forces.reaction(node)
    slots = [
        slot
        for slot in {slot for held in system.linkage.restraints for slot in held.row(index)}
        if slot in system.numbering.index or not is_zero(reactions[slot])
    ]
    strained = _spread(system, system.product(system.K_members, moves[system.numbering.slots]))
    columns = {r"$K\delta$": strained, f"${FER}$": system.fixed, "$-P_j$": -system.joint_loads}
    if system.linkage.rigid:
        e, tensions = system.elements, forces._basic * [1, 0, 0]
        tensions[~e.inextensible] = system.arithmetic.zero
        pulls = e.on_nodes(e.end_forces(tensions) - e.end_forces(0 * tensions))
        columns["Inextensible members"] = forces._clean(system.total(pulls).reshape(-1, 3)).ravel()
    step.text(
        rf"The rows of the supported freedoms give the reactions, $P_s = K\delta + {FER} - P_j$, "
        "positive to the right, upward and **anticlockwise**."
        + " Here $K$ is without the support springs." * bool(system.springs)
        + _units(system, "force")
    )
    slots.sort(key=lambda slot: system.numbering.index.get(slot, system.size + slot))
    _by_freedom(step, system, slots, columns | {"Reaction": reactions})
