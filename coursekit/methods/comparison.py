"""Work one structure by every method that applies, and set the answers side by side."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any, NamedTuple

import sympy as sp

from coursekit.analysis.algebra import settle
from coursekit.analysis.solution import Solution
from coursekit.display import style
from coursekit.display.blocks import literal
from coursekit.display.notation import Notation, number, tex_name
from coursekit.display.plain import plain
from coursekit.display.working import Working
from coursekit.errors import CoursekitError, ModelError, listing
from coursekit.methods.roster import FOR_A_MOVEMENT, FOR_FORCES, Entry
from coursekit.methods.target import Target
from coursekit.methods.worked import need_structure
from coursekit.model.formula import evaluate
from coursekit.model.values import Value
from coursekit.structure import Structure

Numbers = Mapping[sp.Symbol, float]
SOLVER = "solve"
ROUND_OFF = 1e-9  # a smaller difference is shown as none
LONG = 16  # rows; a longer table is folded
WIDE = 125  # characters; in a wider table, methods that agree share a column


class _Answer(NamedTuple):
    """One thing to compare: its symbol, its kind, and how to read it from a result."""

    tex: str
    kind: str
    read: Callable[[Any], Value]


def _end_moment(member: str, end: str, result: Any) -> Value:
    """Clockwise. It is read by member, since two may join the same nodes."""
    if isinstance(result, Solution):
        return -getattr(result.end_forces(member), end)
    moment = -getattr(result._forces.end_forces(member), end)
    return result._rounded(moment) if hasattr(result, "_rounded") else moment


def _member_forces(structure: Structure) -> Iterator[_Answer]:
    for name, member in structure.members.items():
        if member.is_bar:
            yield _Answer(f"N_{{{tex_name(name)}}}", "force", lambda r, m=name: r.axial(m, 0))  # type: ignore[misc]
            continue
        first, second = member.nodes
        twinned = sum(m.far(first) == second for m in structure.members_at[first]) > 1
        for end, nodes in (("m1", (first, second)), ("m2", (second, first))):
            tex = f"M_{{{tex_name(*nodes)}}}" + rf"\ ({tex_name(name)})" * twinned
            yield _Answer(tex, "moment", partial(_end_moment, name, end))


def _reactions(structure: Structure) -> Iterator[_Answer]:
    for node, support in structure.supports.items():
        sloping = bool(support.angle) and (support.resists("x") or support.resists("y"))
        for i, (way, letter) in enumerate((("x", "H"), ("y", "R"), ("rotation", "M"))):
            if support.resists(way) or (sloping and i < 2):
                yield _Answer(
                    f"{letter}_{{{tex_name(node)}}}",
                    "force" if i < 2 else "moment",
                    lambda r, node=node, i=i: r.reaction(node)[i],  # type: ignore[misc]
                )


def _movement(target: Target, result: Any) -> Value:
    if hasattr(result, "value"):
        return result.value
    if target.node:
        return getattr(result.displacement(target.node), target.direction)
    solution = result if isinstance(result, Solution) else result._forces
    if target.direction == "rotation":
        return solution._along("rotation", target.on, target.at, "right")
    along, across = (
        solution._along(way, target.on, target.at, "right") for way in ("stretch", "deflection")
    )
    _, cos, sin = solution._arithmetic.axis(target.on)
    if target.direction == "dx":
        return settle(along * cos, -across * sin)
    return settle(along * sin, across * cos)


def _in_brief(refusal: str) -> str:
    """The first cause that a refusal gives, without its remedy."""
    cause = re.split(r"(?<=\.) (?=[A-Z])|; ", refusal)[0].split(" does not apply: ")[-1]
    return f"{cause[0].upper()}{cause[1:].rstrip('.')}."


def _stated(difference: float, relative: bool) -> str:
    if difference <= ROUND_OFF:
        return "none"
    return f"${number(100 * difference, 2)}$%" if relative else f"${number(difference, 2)}$"


def _together(titles: list[str]) -> str:
    return listing(titles).capitalize().replace("castigliano", "Castigliano")


class Comparison(Working):
    """Its results are dicts by the name of each method's function, such as "force_method".

    `workings` has each working, `unknowns` how many it needs, and `differences` its largest
    difference from the solver as a fraction. `declined` has each refusal. For a movement, `values`
    has each method's answer, and the solver's under "solve".
    """

    def __init__(self, structure: Structure, target: Target | None) -> None:
        subject = target.description if target else structure.title
        super().__init__("The methods compared" + f": {subject}" * bool(subject), numbered=False)
        self.structure, self._target = structure, target
        self._notation, self._nominal = Notation.of(structure), (target or structure).nominal
        self._entries = {e.run.__name__: e for e in (FOR_A_MOVEMENT if target else FOR_FORCES)}
        if target:
            kind = "rotation" if target.direction == "rotation" else "length"
            self._tables = {"": [_Answer(target.tex, kind, partial(_movement, target))]}
        else:
            self._tables = {
                "Member forces": list(_member_forces(structure)),
                "Reactions": list(_reactions(structure)),
            }
        # The solver goes first, so that a mechanism is refused once and not by each method.
        self._found = {
            SOLVER: self._read(structure.solve(bool(target and target.arithmetic.exact)))
        }
        self.workings: dict[str, Any] = {}
        self.declined: dict[str, str] = {}
        self._needs: dict[str, tuple[int, str]] = {}
        for name, entry in self._entries.items():
            self._try(name, entry)
        self.unknowns = {name: count for name, (count, _) in self._needs.items()}
        self.differences = self._differences(self._nominal)
        self.values = {
            name: found[self._tables[""][0]] for name, found in self._found.items() if target
        }

    def _read(self, result: Any) -> dict[_Answer, Value]:
        return {answer: answer.read(result) for rows in self._tables.values() for answer in rows}

    def _try(self, name: str, entry: Entry) -> None:
        target = self._target
        place = (target.on, target.direction, target.at) if target and entry.aimed else ()
        try:
            working = entry.run(self.structure, *place)
            self._needs[name], self._found[name] = entry.needs(working), self._read(working)
        except CoursekitError as refusal:
            self.declined[name] = str(refusal)
        else:
            self.workings[name] = working

    def _scales(self, numbers: Numbers) -> dict[str, float]:
        """The solver's largest answer of each kind, which a difference is measured against."""
        sizes = dict.fromkeys(("force", "moment", "length", "rotation"), 0.0)
        for answer, value in self._found[SOLVER].items():
            sizes[answer.kind] = max(sizes[answer.kind], abs(evaluate(value, numbers)))
        lengths = (self.structure.axis(name).length for name in self.structure.members)
        arm = max(evaluate(length, numbers) for length in lengths)
        # A simple span has no end moments, and a couple on a cantilever gives no force.
        force = max(sizes["force"], sizes["moment"] / arm)
        for kind, other in (("force", force), ("moment", force * arm)):
            if sizes[kind] < 1e-6 * other:
                sizes[kind] = other
        return sizes

    def _differences(self, numbers: Numbers) -> dict[str, float]:
        scales = self._scales(numbers)
        exact = {answer: evaluate(value, numbers) for answer, value in self._found[SOLVER].items()}
        return {
            name: max(
                abs(evaluate(value, numbers) - exact[answer]) / (scales[answer.kind] or 1.0)
                for answer, value in self._found[name].items()
            )
            for name in self.workings
        }

    def _changes_differences(self, symbol: sp.Symbol) -> bool:
        nudged = self._differences({**self._nominal, symbol: 1.001 * self._nominal[symbol]})
        return any(
            size > ROUND_OFF and abs(nudged[name] / size - 1) > 1e-6
            for name, size in self.differences.items()
        )

    def _write(self) -> None:
        target, relative = self._target, any(self._scales(self._nominal).values())
        step = self.step("Unknowns and answers" if target else "Unknowns")
        header = ["Method", "Unknowns", "Of what kind", "Difference"]
        rows = [
            [
                _together([self._entries[name].title]),
                str(count),
                kind,
                _stated(self.differences[name], relative),
            ]
            for name, (count, kind) in self._needs.items()
        ]
        if target:
            header.append(f"${target.tex}$")
            for row, name in zip(rows, self.workings, strict=True):
                row.append(f"${target.stated(self.values[name])}$")
            rows.append(["Solver", "", "", "", f"${target.stated(self.values[SOLVER])}$"])
        step.table(header, rows, rules=[len(self.workings)], left=(0, 2))
        if not relative:
            step.text("The solver gives zero, so a difference is in the structure's own units.")
        elif target:
            step.text(target.sense(self.values[SOLVER]))
        else:
            step.text(
                "The difference is the largest from the solver, as a share of the solver's largest "
                "answer of the same kind: force or moment."
            )
        if sizes := [
            f"${self._notation.tex(symbol)} = {number(size, 3)}$"
            for symbol, size in self._nominal.items()
            if self._changes_differences(symbol)
        ]:
            step.text(f"It depends on the symbols, and is given for {listing(sizes)}.")
        if not target:
            self._write_forces()
        self._write_declined()

    def _write_forces(self) -> None:
        kinds = {answer.kind for answer in self._tables["Member forces"]}
        parts = [("moment", "end moments", "End moments are **clockwise**.")]
        parts.append(("force", "bar forces", "Tension is positive, at a bar's first node."))
        _, titles, signs = zip(*(part for part in parts if part[0] in kinds), strict=True)
        steps = (
            self.step(_together(list(titles))).text(" ".join(signs)),
            self.step("Reactions").text(
                "$H$ is to the right, $R$ is upward and $M$ is **anticlockwise**."
            ),
        )
        n, columns = self._notation, self._columns()
        for step, answers in zip(steps, self._tables.values(), strict=True):
            rows = [
                [f"${a.tex}${n.heading(a.kind)}", *(cells[a] for cells in columns.values())]
                for a in answers
            ]
            place = step.fold(f"All {len(rows)} of them") if len(rows) > LONG else step
            place.table(["", *columns], rows)

    def _columns(self) -> dict[str, dict[_Answer, str]]:
        """The answers of the solver and of each method, under their headings."""
        cells = {
            self._entries[name].title if name != SOLVER else "solver": {
                answer: self._notation.math(value) for answer, value in found.items()
            }
            for name, found in self._found.items()
        }
        width = (style.current.zoom * style.current.type) * sum(
            max(map(len, [title, *map(plain, column.values())])) + 2
            for title, column in cells.items()
        )
        groups: dict[object, list[str]] = {}
        for title, column in cells.items():
            groups.setdefault(tuple(column.values()) if width > WIDE else title, []).append(title)
        first, *rest = groups.values()
        heading = f"Solver and every {'other ' * bool(rest)}method"
        return {heading if len(first) > 2 else _together(first): cells["solver"]} | {
            _together(titles): cells[titles[0]] for titles in rest
        }

    def _write_declined(self) -> None:
        reasons: dict[str, list[str]] = {}
        for name, refusal in self.declined.items():
            reasons.setdefault(_in_brief(refusal), []).append(self._entries[name].title)
        if reasons:
            rows = [[_together(titles), literal(why)] for why, titles in reasons.items()]
            self.step("Methods that do not apply").table(["Method", "Why"], rows, left=(0, 1))


def compare_methods(
    structure: Structure, where: str | None = None, direction: str = "dy", at: Value = None
) -> Comparison:
    """Run every method that applies, and tabulate its unknowns and answers beside the solver's.

    End moments are **clockwise**. Given `where`, a node or a member with `at`, it compares the
    methods that find that "dx" (to the right), "dy" (upward) or "rotation" (anticlockwise). The
    result has `workings`, `unknowns`, `differences`, `declined` and `values`, by method.

    >>> comparison = compare_methods(ck.example("cantilever-two-springs"))
    >>> comparison.unknowns["force_method"], comparison.differences["force_method"]
    (2, 0.0)
    >>> compare_methods(ck.example("table-cantilever-uniform"), "B").values["unit_load"]
    -L**4*w/(8*EI)
    """
    need_structure(structure)
    if where is None and (at is not None or direction != "dy"):
        raise ModelError(
            'Say which node or member moves, as in compare_methods(structure, "B", "dx").'
        )
    return Comparison(structure, None if where is None else Target(structure, where, direction, at))
