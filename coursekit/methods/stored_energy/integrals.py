"""The energy of one action in one member, and the working that adds such terms up."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from coursekit.analysis.algebra import settle, tidy
from coursekit.analysis.arithmetic import Arithmetic
from coursekit.analysis.piecewise import Piecewise
from coursekit.display.blocks import Step
from coursekit.display.notation import Notation, chain, tex_name
from coursekit.display.working import Working
from coursekit.errors import MethodError, ModelError, keyword, unknown
from coursekit.model.loads import Force, Load, Moment
from coursekit.model.units import Dimension, Quantity, Units
from coursekit.model.values import Value, convert, free_symbols, is_zero, read, varies

# The letters of each action's internal force and stiffness.
LETTERS = {
    "axial": ("N", "EA"),
    "bending": ("M", "EI"),
    "shear": ("V", "GA_s"),
    "torsion": ("T", "GJ"),
}
MOST_LINES = 10  # past this, the integrals are folded away


def positive(
    typed: Any, where: str, dimension: Dimension, units: Units | None, or_zero: bool = False
) -> Value:
    """A size as a student typed it, in the model's units."""
    value = read(typed, where)
    value = convert(value, dimension, units, where) if isinstance(value, Quantity) else value
    if (is_zero(value) and not or_zero) or (
        value.is_negative if free_symbols(value) else value < 0
    ):
        raise ModelError(f"{where} is {typed}, but it is a size. Give a positive value.")
    return value


def with_unit(n: Notation, value: Value, kind: str | Dimension) -> str:
    """A value in LaTeX, with its unit if it is a plain number."""
    unit = "" if free_symbols(value) else n.unit(kind)
    return n.tex(value) + rf"\ \text{{{unit}}}" * bool(unit)


def is_idle(force: Piecewise) -> bool:
    """Whether an internal force is zero all along its member."""
    return all(is_zero(formula) for *_, formula in force.formulas())


def is_constant(force: Piecewise) -> bool:
    """Whether an internal force is the same all along its member."""
    (*_, first), *rest = force.formulas()
    return not (rest or varies(first))


def _held(tex: str, letters: int = 1) -> str:
    """LaTeX in brackets, unless it is one short name."""
    name = tex.replace(" ", "")
    return tex if name.isalpha() and len(name) <= letters else rf"\left({tex}\right)"


class Term(NamedTuple):
    """The energy that one action stores in a member, or that a spring stores."""

    owner: str
    action: str
    force: Any  # a Piecewise along a member, or the force in a spring
    stiffness: Value
    energy: Value
    stored: Piecewise | None = None  # the energy between the first node and x
    turns: bool = False  # whether a spring is rotational

    @staticmethod
    def along(
        owner: str, action: str, force: Piecewise, stiffness: Value, compliance: Piecewise
    ) -> Term:
        stored = (force * force * compliance * (1 / (force.zero + 2))).integral()
        return Term(owner, action, force, stiffness, tidy(stored(force.breaks[-1])), stored)

    @staticmethod
    def spring(owner: str, force: Value, stiffness: Value, turns: bool = False) -> Term:
        energy = tidy(force**2 / (2 * stiffness))
        return Term(owner, "spring", force, stiffness, energy, turns=turns)

    @property
    def is_uniform(self) -> bool:
        """Whether the force and the stiffness are the same all along, so no integral is needed."""
        return is_constant(self.force) and not varies(self.stiffness)


class Stored(Working):
    """A working that adds up strain energy. `value` is the total."""

    value: Value
    _notation: Notation
    _arithmetic: Arithmetic
    _owners: Sequence[str]
    _loads: Sequence[Load]

    def _add(self, terms: Sequence[Term]) -> None:
        self._terms, self._zero = list(terms), self._arithmetic.zero
        self.value = self.part()

    def part(self, name: str | None = None, action: str | None = None) -> Value:
        """The energy in one member or sprung node, of one action, or both.

        `action` is "axial", "bending", "shear", "torsion" or "spring".
        """
        if name is not None and str(name) not in self._owners:
            if action is None and name in (*LETTERS, "spring"):
                return self.part(action=name)
            raise unknown("member or support", name, self._owners)
        action = action if action is None else keyword("action", action, (*LETTERS, "spring"))
        chosen = (
            term.energy
            for term in self._terms
            if (name is None or term.owner == str(name)) and action in (None, term.action)
        )
        return tidy(sum(chosen, self._zero))

    def _single_load(self) -> tuple[Load, Value] | None:
        """The one force or couple and its size, if there is no other load."""
        places = {(type(load), load.on, load.at, load.axes) for load in self._loads}
        if len(places) != 1 or not isinstance(first := self._loads[0], Force | Moment):
            return None
        parts = [
            settle(*(self._number(getattr(load, key, 0)) for load in self._loads))
            for key in ("fx", "fy", "m")
        ]
        parts = [part for part in parts if not is_zero(part)]
        if len(parts) == 1:
            negative = getattr(parts[0], "could_extract_minus_sign", lambda: parts[0] < 0)()
            return first, -parts[0] if negative else parts[0]
        square = tidy(sum(part**2 for part in parts))
        return (first, square ** (1 / (self._zero + 2))) if parts else None

    def _number(self, value: Value) -> Value:
        return self._arithmetic.number(value)

    @property
    def movement(self) -> Value:
        """How far a single load moves **in its own direction**, from ½Pδ = U.

        Under a couple or a torque it is the rotation.
        """
        if (single := self._single_load()) is None:
            raise MethodError(
                "Work gives a movement only under one force or couple acting alone, since ½Pδ = U "
                "is one equation. For other loads use ck.castigliano or ck.unit_load, or a "
                "shaft's twist(node)."
            )
        return tidy(2 * self.value / single[1])

    def _write_uniform(self, step: Step, terms: Sequence[Term]) -> None:
        """The table of members whose force and stiffness are constant."""
        n, (force, stiffness) = self._notation, LETTERS[terms[0].action]
        rows = [
            [
                f"${tex_name(t.owner)}$",
                *map(n.math, (t.force(t.force.zero), t.force.breaks[-1], t.stiffness, t.energy)),
            ]
            for t in terms
        ]
        total = [["Sum", "", "", "", n.math(tidy(sum(term.energy for term in terms)))]]
        twisted = int(terms[0].action == "torsion")
        header = [
            "Member",
            f"${force}${n.heading(Dimension(1, twisted))}",
            f"$L${n.heading('length')}",
            f"${stiffness}${n.heading(Dimension(1, 2 * twisted))}",
            f"${force}^2L/(2{stiffness})${n.heading('moment')}",
        ]
        step.text(f"Where ${force}$ and ${stiffness}$ are constant, the integral is a product.")
        step.table(header, rows + total * (len(rows) > 1), rules=[len(rows)])

    def _integrals(self, term: Term) -> list[str]:
        n, lines, stored = self._notation, [], term.stored
        assert stored is not None
        pieces = [piece for piece in term.force.formulas() if not is_zero(piece[2])]
        for i, (start, end, formula) in enumerate(pieces, 1):
            name = tex_name(term.owner) + f",{i}" * (len(pieces) > 1)
            lines.append(
                rf"U_{{{name}}} = \int_{{{n.tex(start)}}}^{{{n.tex(end)}}} "
                rf"\frac{{{_held(n.tex(formula))}^2}}{{2{_held(n.tex(term.stiffness), 3)}}}\,dx"
                f" = {n.tex(settle(stored(end), -stored(start)))}"
            )
        return lines

    def _write_action(self, action: str) -> None:
        if is_zero(self.part(action=action)):
            return
        terms = [term for term in self._terms if term.action == action]
        force, stiffness = LETTERS[action]
        step = self.step(f"{action.capitalize()} energy")
        plain = [t for t in terms if action in ("axial", "torsion") and t.is_uniform]
        if plain:
            self._write_uniform(step, plain)
        tabled = {term.owner for term in plain}
        if lines := [line for t in terms if t.owner not in tabled for line in self._integrals(t)]:
            step.text(
                rf"Integrate ${force}^2/(2{stiffness})$ over each stretch where ${force}$ has one "
                "formula. $x$ runs from the member's first node."
            )
            long = len(lines) > MOST_LINES
            (step.fold(f"The {len(lines)} integrals") if long else step).math(*lines)

    def _write_total(self) -> Step:
        n, step = self._notation, self.step("Total")
        actions = [a for a in (*LETTERS, "spring") if not is_zero(self.part(action=a))]
        owners = [name for name in self._owners if not is_zero(self.part(name))]
        if len(actions) > 1 or (len(owners) > 1 and actions in (["bending"], ["shear"])):
            columns = [*actions, *[None] * (len(actions) > 1)]
            rows = [
                [f"${tex_name(name)}$" if name else "Sum"]
                + [n.math(self.part(name, action)) for action in columns]
                for name in [*owners, *[None] * (len(owners) > 1)]
            ]
            if len(actions) > 1 and not free_symbols(self.value):
                shares = (100 * float(self.part(action=a) / self.value) for a in columns)
                rows.append(["Share", *(f"{n.math(share)} %" for share in shares)])
            header = [(action or "all").capitalize() + n.heading("moment") for action in columns]
            step.table(["In", *header], rows, rules=[len(owners)])
        return step.math(f"U = {with_unit(n, self.value, 'moment')}")

    def _write_work(self, load: str, movement: str, kind: str) -> None:
        if (single := self._single_load()) is None or is_zero(self.value):
            return
        n = self._notation
        found = (
            with_unit(n, self.movement, kind)
            if kind
            else n.tex(self.movement) + r"\ \text{rad}" * (not free_symbols(self.movement))
        )
        self.step("Movement under the load").text(
            rf"One load acts alone, so its work $\frac{{1}}{{2}}{load}{movement}$ is all of $U$. "
            "This gives its movement in its own direction."
        ).math(
            chain(
                movement,
                rf"\frac{{2U}}{{{load}}}",
                rf"\frac{{2\left({n.tex(self.value)}\right)}}{{{n.tex(single[1])}}}",
                found,
            )
        )
