"""The steps of the stiffness method's working, in the order of a hand calculation."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import combinations_with_replacement, product

import numpy as np
import sympy as sp

from coursekit.analysis.arithmetic import Array
from coursekit.analysis.solution import Solution
from coursekit.display.blocks import Step, literal
from coursekit.display.notation import join, tex_name
from coursekit.errors import LimitError, listing
from coursekit.methods.stiffness import matrices, members, pictures
from coursekit.methods.stiffness.elimination import Elimination
from coursekit.methods.stiffness.freedoms import DIRECTIONS
from coursekit.methods.stiffness.system import Element, System
from coursekit.model.values import Value, is_zero, varies

DETAILED = 16  # members; past this, each one's matrices are left to `member`
LISTED = 24  # rows; a longer table is folded
SHORT = 40  # operations in a displacement; the rows that lead to a longer one are unreadable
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
    *terms, last = columns
    shown = {name: columns[name] for name in terms if np.count_nonzero(columns[name][slots])}
    shown[last] = columns[last]
    rows = (
        [
            str(index[slot] + 1) if slot in index else "",
            f"${tex_name(nodes[slot // 3])}$ {DIRECTIONS[slot % 3]}",
            *(system.notation.math(values[slot]) for values in shown.values()),
        ]
        for slot in slots
    )
    _table(step, ["", "Freedom", *shown], rows, 2)


def _units(system: System, kind: str) -> str:
    n = system.notation
    turning = [] if system.numbering.is_truss else [n.unit("moment") if kind == "force" else "rad"]
    return f" Units: {' and '.join([n.unit(kind), *turning])}." if n.units else ""


def write_freedoms(step: Step, system: System) -> None:
    numbering = system.numbering
    free, moving = numbering.free, numbering.moving
    if numbering.is_truss:
        each = "A node of a truss has two freedoms, dx and dy."
    elif numbering.is_beam:
        each = "A node of this beam needs only dy and its **anticlockwise** rotation."
    else:
        each = "A node has the freedoms dx, dy and an **anticlockwise** rotation."
    if not numbering.is_truss and any(map(system.structure.is_pin_joint, system.structure.nodes)):
        each += " Where every member is hinged, the rotation drops out."
    step.text(f"{each} The free ones are numbered first.")
    step.picture(lambda: pictures.freedoms(system))
    kinds = {"Free": range(free), "Tied": range(free, moving), "Held": range(moving, system.size)}

    def names(rows: range) -> str:
        if len(rows) > LISTED:
            return f"{rows[0] + 1} to {rows[-1] + 1}"
        named = ((row, *numbering.freedoms[row]) for row in rows)
        return ", ".join(f"**{row + 1}** {literal(node)} {way}" for row, node, way in named)

    step.table([], ([kind, names(rows)] for kind, rows in kinds.items() if rows), left=(0, 1))
    if system.has_ties:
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
    header = ["Member", "Freedoms", f"$L${n.heading('length')}", "$c$", "$s$"]
    # With each bar's EA/L, this table is all that K needs.
    bars = system.numbering.is_truss and all(
        m.EA is not None and not varies(m.EA) for m in model.members.values()
    )
    rows = (
        [
            f"${tex_name(name)}$",
            ", ".join(matrices.numbers(element.rows)),
            *map(n.math, system.arithmetic.axis(name)),
            *[n.math(element.k_local[0, 0])] * bars,
        ]
        for name, element in system.members.items()
    )
    _table(step, header + ["$EA/L$"] * bars, rows, 2)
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
    words = "$P_j$ is the load on the joint itself."
    if np.count_nonzero(system.fixed):
        words += (
            f" ${FER}$ is the sum of the members' fixed-end forces at the joint, in global axes. "
            "They act on the joint in reverse, so they are taken off."
        )
    if np.count_nonzero(system.ground_loads):
        words += " A spring whose base moves adds $k$ times that movement."
    if numbering.moving:
        step.text(words + _units(system, "force"))
    else:
        step.text("No freedom is free, so no load moves a node.")
    if settled := [row for row in range(system.size) if not is_zero(system.known[row])]:
        step.text(r"With the free freedoms held, these movements $\delta_s$ are imposed:").math(
            *(rf"\delta_{{{row + 1}}} = {n.tex(system.known[row])}" for row in settled)
        )
    if numbering.moving:
        pushed = -system.product(system.K, system.known)
        columns = {
            "$P_j$": system.joint_loads,
            f"$-{FER}$": -system.fixed,
            "Spring base": system.ground_loads,
            r"$-K_{fs}\,\delta_s$": system.by_node(pushed),
            "$P$": system.by_node(system.total(system.P, pushed)),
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
        causes = ["inextensible members"] * system.has_ties
        if any(support.angle for support in system.structure.supports.values()):
            causes.append("inclined supports")
        step.text(f"{listing(causes).capitalize()} tie some freedoms to others:")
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
    readable = system.free <= matrices.WRITTEN
    if system.arithmetic.exact:
        readable = system.free <= 6 and max(map(sp.count_ops, moves)) <= SHORT
    if system.free > 1 and readable:
        try:
            stages = Elimination(system).steps
        except LimitError:  # its rows can run far longer than its answer
            stages = []
        fold = step.fold("Gauss elimination, row by row") if stages else step
        for stage in stages:
            fold.text(f"**{stage.title}.**").blocks.extend(stage.blocks)
    slots = system.numbering.slots[: system.numbering.moving]
    _by_freedom(step, system, slots, {r"$\delta$": moves})


def _held_tension(system: System, element: Element, moves: Array, ends: Array) -> Array:
    """The part of an inextensible member's end forces that only equilibrium gives."""
    rest = system.total(ends, -system.strained(element, moves), -element.fixed)
    return rest * [1, 0, 0, 1, 0, 0]


def _write_one_member(step: Step, system: System, name: str, moves: Array, ends: Array) -> None:
    element, member = system.members[name], system.structure.members[name]
    columns = {r"$\delta_G$": moves[element.slots]}
    if element.is_turned:
        columns[r"$R\,\delta_G$"] = system.product(element.R, moves[element.slots])
    columns[r"$k_L R\,\delta_G$"] = system.strained(element, moves)
    if np.count_nonzero(element.fixed):
        columns[f"${FER}$"] = element.fixed
    if member.is_inextensible and system.has_ties:
        columns["Equilibrium"] = _held_tension(system, element, moves, ends)
    columns["$P_L$"] = ends
    places = [
        f"${tex_name(node)}$, {way}" for node in member.nodes for way in ("$x$", "$y$", "rotation")
    ]
    rows = (
        [places[j], *(system.notation.math(values[j]) for values in columns.values())]
        for j in element.used
    )
    step.table(["End", *columns], rows)


def write_member_forces(step: Step, system: System, moves: Array, forces: Solution) -> None:
    n, numbering = system.notation, system.numbering
    found = {name: system.arithmetic.array(forces.end_forces(name)) for name in system.members}
    loaded = any(np.count_nonzero(element.fixed) for element in system.members.values())
    words = (
        "A member's end forces, in its own axes, are $P_L = k_L "
        rf"R\,\delta_G{f' + {FER}' * loaded}$."
    )
    columns = dict(enumerate(["F_{x1}", "F_{y1}", "M_1", "F_{x2}", "F_{y2}", "M_2"]))
    if not numbering.is_truss:
        words += " Moments are **anticlockwise**."
        if numbering.is_beam and all(is_zero(v) for ends in found.values() for v in ends[::3]):
            del columns[0], columns[3]
    elif np.count_nonzero(system.elements.end_loads):  # a load along a bar: its ends differ
        columns = {0: columns[0], 3: columns[3]}
    else:
        words += " The third of them is the tension $N$."
        columns = {3: "N"}
    if system.has_ties:
        words += (
            " The axial force of an inextensible member comes from the equilibrium of the joints."
        )
    step.text(words + _units(system, "force"))
    if len(found) <= DETAILED:
        for name, ends in found.items():
            fold = step.fold(f"The forces on ${tex_name(name)}$")
            _write_one_member(fold, system, name, moves, ends)
    rows = (
        [f"${tex_name(name)}$", *(n.math(ends[j]) for j in columns)] for name, ends in found.items()
    )
    _table(step, ["Member", *(f"${name}$" for name in columns.values())], rows, 1)


def write_reactions(step: Step, system: System, moves: Array, forces: Solution) -> None:
    index, numbered = system.linkage.index, system.numbering.index
    reactions, pulls = system.arithmetic.zeros(2, system.linkage.size)
    for node in system.structure.supports:
        reactions[3 * index[node] : 3 * index[node] + 3] = forces.reaction(node)
    for member in system.linkage.rigid:
        element, ends = system.members[member.name], forces.end_forces(member.name)
        tension = _held_tension(system, element, moves, system.arithmetic.array(ends))
        system.add_forces(pulls, element, tension)
    supported = {slot for held in system.linkage.restraints for slot in held.row(index)}
    slots = sorted(
        (slot for slot in supported if slot in numbered or not is_zero(reactions[slot])),
        key=lambda slot: numbered.get(slot, system.size + slot),
    )
    formula = r"P_s = K\delta"
    formula += f" + {FER}" * bool(np.count_nonzero(system.fixed[slots]))
    formula += " - P_j" * bool(np.count_nonzero(system.joint_loads[slots]))
    signs = (
        "right and upward" if system.numbering.is_truss else "right, upward and **anticlockwise**"
    )
    words = (
        f"The rows of the supported freedoms give the reactions, ${formula}$, positive to the "
        f"{signs}."
    )
    if np.count_nonzero(pulls[slots]):
        words += " $K$ knows nothing of the axial forces of inextensible members, so add those."
    if system.springs:
        words += " Here $K$ is without the support springs."
    step.text(words + _units(system, "force"))
    strained = system.product(system.K_members, moves[system.numbering.slots])
    columns = {
        r"$K\delta$": system.by_node(strained),
        f"${FER}$": system.fixed,
        "$-P_j$": -system.joint_loads,
        "Axial forces": pulls,
        "Reaction": reactions,
    }
    _by_freedom(step, system, slots, columns)
