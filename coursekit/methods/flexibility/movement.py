"""Movements by energy: Castigliano's theorem, the unit load, and influence coefficients."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from coursekit.analysis.algebra import settle, tidy
from coursekit.analysis.arithmetic import Arithmetic
from coursekit.display.blocks import Step, literal
from coursekit.display.drawing import drawing
from coursekit.display.notation import Notation, chain
from coursekit.display.plain import LOWERED
from coursekit.display.scene import Scene
from coursekit.display.working import Working
from coursekit.errors import ModelError
from coursekit.methods.flexibility import integrals, pictures
from coursekit.methods.flexibility.energy import Energy
from coursekit.methods.flexibility.integrals import Part, force_tex
from coursekit.methods.flexibility.least_work import LeastWork
from coursekit.methods.flexibility.primary import Primary
from coursekit.methods.flexibility.redundancy import as_matrix
from coursekit.methods.target import Target
from coursekit.methods.worked import need_structure
from coursekit.model.loads import Force, Load
from coursekit.model.values import Value
from coursekit.structure import Structure

_WAYS = {"dx": "force to the right", "dy": "upward force", "rotation": "anticlockwise couple"}


def _unit_loads(target: Target) -> list[Load]:
    """The unit load. A bar stays straight, so what would bend one goes to its two joints."""
    member = target.structure.members.get(target.on)
    if member is None or not member.is_bar:
        return [target.load(1)]
    length, cos, sin = target.arithmetic.axis(member.name)
    along, across = {"dx": (cos, -sin), "dy": (sin, cos), "rotation": (0, 0)}[target.direction]
    far = 1 / length if target.direction == "rotation" else across * target.at / length
    shares = zip(member.nodes, (across - far, far), strict=True)
    return [
        Force(member.name, at=target.at, fx=along, axes="local"),
        *(Force(node, fx=tidy(-share * sin), fy=tidy(share * cos)) for node, share in shares),
    ]


class _Movement(Working):
    """The integrals of M ∂M/∂Q and their like, for a load Q on the primary structure.

    The forces are linear in Q, so their derivatives are the forces under Q = 1 alone. That makes
    Castigliano's integrals those of the unit load.
    """

    def __init__(self, method: str, target: Target) -> None:
        super().__init__(target.title(method))
        self.structure, self._target = target.structure, target
        self._notation = Notation.of(self.structure)
        self._primary = primary = Primary(target.arithmetic)
        self._least = LeastWork("Least work", primary)
        self._real = self._least._forces
        self._virtual = primary.carry(*_unit_loads(target)).forces
        self._found = integrals.parts([self._real, self._virtual])
        self._moved = integrals.imposed(self._real, self._virtual)
        self._works = [part.work(0, 1) for part in self._found]
        self.value: Value = settle(
            target.arithmetic.zero, *self._works, *(term.work for term in self._moved)
        )

    def _write_start(self) -> None:
        self.step("The structure").text(
            f"Find ${self._target.tex}$, the {literal(self._target.description)}."
            + integrals.in_units(self.structure)
        ).picture(lambda: drawing(self.structure, ""))
        if len(self._virtual.structure.loads) > 1:
            self.steps[-1].text(
                "The point is on a bar, which stays straight. So any part of an added load that "
                "would bend it is shared between its joints, by the lever rule."
            )
        if self._primary.releases:
            step = self.step("Redundants").text(
                "The structure is indeterminate, so first find its redundants by least work."
            )
            self._least._write_sizes(step)
            folded = step.fold("How least work finds them")
            for inner in self._least.steps[1:-3]:
                folded.text(f"**{inner.title}.**").blocks.extend(inner.blocks)

    def _real_case(self) -> Scene:
        return pictures.case(self._real, [], "Loads and reactions", "{0}", self._notation)

    def _unit_case(self, title: str, mark: str) -> Scene:
        notation = replace(self._notation, units=None)
        return pictures.case(self._virtual, self._primary.releases, title, mark, notation)

    def _write_sum(self, step: Step, real: str, virtual: str, reaction: str) -> None:
        n, moved, name = self._notation, self._moved, self._target.tex
        stressed = any(integrals.acts(part, 0) for part in self._found)
        found = self._found if stressed or not moved else []
        step.math(f"{name} = {integrals.rule(found, moved, real, virtual)}")
        if notes := integrals.explain(found, moved, reaction):
            step.text("No member or spring is stressed. " * (not stressed) + notes)
        pairs = list(zip(found, self._works, strict=False))
        bars = [(part, work) for part, work in pairs if part.kind == "bar"]
        totals = []
        if len(bars) > 1:
            totals.append(settle(*(work for _, work in bars)))
            pairs = [(part, work) for part, work in pairs if part.kind != "bar"]
            slope = virtual.replace("@", "N").replace("#", "n")
            rows = [
                [p.where, *map(n.math, (*p.forces, p.end, p.stiffness, work))] for p, work in bars
            ]
            step.table(
                ["Member", "$N$", f"${slope}$", "$L$", "$EA$", rf"$\frac{{NL}}{{EA}}\,{slope}$"],
                [*rows, ["Sum", "", "", "", "", n.math(totals[0])]],
                rules=[len(rows)],
            )
        terms = [
            (p.where, integrals.product(n, p, force_tex(n, p, 0), force_tex(n, p, 1)), work)
            for p, work in pairs
            if integrals.acts(p, 0, 1)
        ]
        terms += [(term.where, integrals.imposed_tex(n, term), term.work) for term in moved]
        step.math(
            *(rf"{_in_maths(where)}: &\quad {form} = {n.tex(work)}" for where, form, work in terms)
        )
        totals += [work for *_, work in terms]
        added = [n.sum((total, "") for total in totals)] * (1 < len(totals) < 9)
        self.step("Result").math(chain(name, *added, self._target.stated(self.value))).text(
            self._target.sense(self.value)
        )


def _in_maths(words: str) -> str:
    pieces = enumerate(words.split("$"))
    return "".join(piece if i % 2 else rf"\text{{{piece}}}" for i, piece in pieces if piece)


class Castigliano(_Movement):
    """`value` is the movement: to the right, upward or anticlockwise."""

    def _write(self) -> None:
        n, target = self._notation, self._target
        taken = {symbol.name for symbol in self.structure.symbols}
        Q = next((letter for letter in ("Q", "Z") if letter not in taken), "Q_0")
        self._write_start()
        step = self.step("The dummy load").text(
            f"Add a dummy {_WAYS[target.direction]}, ${Q}$, at the point. If a real load acts "
            f"there too, ${Q}$ is simply a change in that load."
            + (
                f" The energy is least in the redundants, so their change with ${Q}$ has no "
                f"effect on it: hold them fixed, and let the primary structure carry ${Q}$."
            )
            * bool(self._primary.releases)
        )
        step.picture(lambda: self._unit_case(f"{Q} = 1, acting alone", f"∂{{0}}/∂{Q}"))

        def cells(part: Part) -> list[str]:
            whole = integrals.linear(n, force_tex(n, part, 0), [(part.forces[1], Q)])
            return [f"${whole}$", f"${force_tex(n, part, 1)}$"]

        step = self.step("Internal forces").text(
            f"Statics gives the forces under the real loads. Add those under ${Q}$. "
            + integrals.origins(self.structure)
        )
        step.picture(self._real_case)
        integrals.write_forces(step, n, self._found, ["$@$", rf"$\partial @/\partial {Q}$"], cells)
        step = self.step("Castigliano's theorem").text(
            rf"The movement is $\partial U/\partial {Q}$"
            + ", with added terms for the imposed movements" * bool(self._moved)
            + f". Differentiate, put ${Q} = 0$, and then add up."
        )
        self._write_sum(step, "@", rf"\frac{{\partial @}}{{\partial {Q}}}", "R")


class UnitLoad(_Movement):
    """`value` is the movement: to the right, upward or anticlockwise."""

    def _write(self) -> None:
        n = self._notation
        self._write_start()
        self.step("The real loads").text("Statics gives the reactions and the forces.").picture(
            self._real_case
        )
        step = self.step("The unit load").text(
            f"Take the loads off, and put a unit {_WAYS[self._target.direction]} at the point."
            + " Any forces that balance it will do, so let the primary structure carry it."
            * bool(self._primary.releases)
        )
        step.picture(lambda: self._unit_case("The unit load", "{1}"))
        if found := [part for part in self._found if part.kind != "bar"]:
            integrals.write_forces(
                step.text(integrals.origins(self.structure)),
                n,
                found,
                ["$@$", "$#$"],
                lambda part: [f"${force_tex(n, part, state)}$" for state in (0, 1)],
            )
        step = self.step("Virtual work").text(
            "The unit load's work through the movement equals the work of its internal forces "
            "through the real strains."
        )
        self._write_sum(step, "@", "#", "r")


class FlexibilityMatrix(Working):
    """`matrix[i, j]` is movement i under a unit load along movement j, counting from 0."""

    def __init__(self, structure: Structure, points: Any) -> None:
        title = need_structure(structure).title
        super().__init__("Influence coefficients" + f": {title}" * bool(title))
        self.structure, self._targets = structure, _read_points(structure, points)
        exact = any(target.arithmetic.exact for target in self._targets)
        arithmetic = Arithmetic.of(structure.with_loads(), exact)
        self._primary = primary = Primary(arithmetic)
        energy = Energy(primary)
        loadings = (primary.carry(*_unit_loads(target)) for target in self._targets)
        self._states = [
            primary.resolve(loading, energy.square, energy.linear(loading)).forces
            for loading in loadings
        ]
        self._found = integrals.parts(self._states)
        self._values = values = arithmetic.zeros(len(self._states), len(self._states))
        for i in range(len(values)):
            for j in range(i + 1):
                works = (part.work(i, j) for part in self._found)
                values[i, j] = values[j, i] = settle(arithmetic.zero, *works)
        self.matrix = as_matrix(values, arithmetic)

    def _write(self) -> None:
        n, count = Notation.of(self.structure), len(self._targets)
        bare = replace(n, units=None)
        self.step("The points").text(
            r"The influence coefficient $\alpha_{ij}$ is movement $i$ under a unit load along "
            "movement $j$. Both are positive to the right, upward or anticlockwise."
            + integrals.in_units(self.structure)
        ).table(
            [],
            [[str(i), f"the {literal(t.description)}"] for i, t in enumerate(self._targets, 1)],
            left=(0, 1),
        )
        if count <= 6:
            source = "Least work" if self._primary.releases else "Statics"
            step = self.step("A unit load at each").text(
                f"{source} gives the forces. {integrals.origins(self.structure)}"
            )
            for i, state in enumerate(self._states, 1):
                mark = "{1}" + str(i).translate(LOWERED)
                step.picture(
                    lambda state=state, i=i, mark=mark: pictures.case(  # type: ignore[misc]
                        state, [], f"Unit load {i}", mark, bare
                    )
                )
            integrals.write_forces(
                step,
                n,
                self._found,
                [f"$#_{i + 1}$" for i in range(count)],
                lambda part: [f"${force_tex(n, part, i)}$" for i in range(count)],
            )
        self.step("The matrix").math(
            rf"\alpha_{{ij}} = {integrals.rule(self._found, [], '#_i', '#_j')}"
        ).text(
            "Exchanging $i$ and $j$ changes nothing, so the matrix is symmetric. That is "
            "Maxwell's reciprocal theorem."
        ).math(rf"\alpha = {n.matrix(self._values.tolist())}")


def _read_points(structure: Structure, points: Any) -> list[Target]:
    def target(point: Any) -> Target:
        if isinstance(point, str):
            whole = point in structure.nodes or point in structure.members
            spelt = re.fullmatch(r"(.+?) +(dx|dy|rotation) +(?:at[ =]*)?(.+)", point)
            if whole or " " not in point:
                point = point, "dy"
            else:
                point = spelt.groups() if spelt else point.rsplit(" ", 1)
        if not isinstance(point, list | tuple) or len(point) not in (2, 3):
            raise ModelError(
                f'{repr(point)[:60]} does not name a movement. Write "B dy", ("B", "rotation") or, '
                'for a point in a span, ("AB", "dy", 2).'
            )
        return Target(structure, *point)

    many = isinstance(points, Iterable) and not isinstance(points, str)
    listed = list(points) if many else [points]
    if len(listed) in (2, 3) and isinstance(listed[1], str) and listed[1] in _WAYS:
        listed = [listed]
    if not listed:
        raise ModelError('There are no points. List some movements, as in ["B dy", "C dy"].')
    return list(map(target, listed))


def castigliano(structure: Structure, where: str, direction: str, at: Value = None) -> Castigliano:
    """A movement as the derivative of the strain energy with respect to a dummy load.

    `where` is a node, or a member with `at` the distance from its first node. The `value` is "dx"
    to the right, "dy" upward or "rotation" anticlockwise.

    >>> castigliano(ck.example("table-simple-uniform"), "AB", "dy", at="L/2").value
    -5*L**4*w/(384*EI)
    """
    return Castigliano("Castigliano", Target(structure, where, direction, at))


def unit_load(structure: Structure, where: str, direction: str, at: Value = None) -> UnitLoad:
    """A movement by the virtual work of a unit load.

    `where` is a node, or a member with `at` the distance from its first node. The `value` is "dx"
    to the right, "dy" upward or "rotation" anticlockwise.

    >>> unit_load(ck.example("table-cantilever-uniform"), "B", "rotation").value
    -L**3*w/(6*EI)
    """
    return UnitLoad("Unit load", Target(structure, where, direction, at))


def flexibility_matrix(structure: Structure, points: Any) -> FlexibilityMatrix:
    """Maxwell's influence coefficients between some movements; the structure's loads play no part.

    A point is "B dy", ("B", "rotation") or ("AB", "dy", at). Movements and unit loads are positive
    to the right, upward and anticlockwise. The result's `matrix` holds the coefficients.

    >>> flexibility_matrix(ck.example("table-cantilever-uniform"), ["B dy", "B rotation"]).matrix
    Matrix([
    [L**3/(3*EI), L**2/(2*EI)],
    [L**2/(2*EI),        L/EI]])
    """
    return FlexibilityMatrix(structure, points)
