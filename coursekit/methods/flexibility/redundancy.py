"""What the force method and least work share: the primary structure, and how the working ends."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from operator import methodcaller
from typing import Any

import numpy as np
import sympy as sp

from coursekit.analysis.algebra import tidy
from coursekit.analysis.arithmetic import Arithmetic, Array
from coursekit.analysis.forces import Forces
from coursekit.display.blocks import Step, literal
from coursekit.display.drawing import drawing
from coursekit.display.notation import tex_name
from coursekit.errors import listing
from coursekit.methods.flexibility import integrals, pictures
from coursekit.methods.flexibility.integrals import Part
from coursekit.methods.flexibility.primary import Primary
from coursekit.methods.flexibility.releases import Hold, Redundants, end_cut
from coursekit.methods.worked import Worked, need_structure
from coursekit.model.values import Value, free_symbols, is_zero
from coursekit.structure import Structure

OPEN = 2  # redundants; with more, the integrals are folded
WRITTEN = 6  # with more, they are left out
LISTED = 15  # with more, so are the equations

Reader = tuple[str, Callable[[Forces], Value]]  # a force's name in LaTeX, and how to find it


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


def primary_of(structure: Structure, redundants: Any) -> Primary:
    return Primary(Arithmetic.of(need_structure(structure)), redundants)


class Redundancy(Worked):
    """A method whose unknowns are redundants. Each forms its own equations, in `_form`."""

    def __init__(self, method: str, primary: Primary) -> None:
        super().__init__(method, primary.model)  # type: ignore[arg-type]
        self._primary, self._released = primary, primary.carry()
        matrix, constants = self._form()
        self._solved = primary.resolve(self._released, matrix, constants)
        self._forces, self._sizes = self._solved.forces, list(map(tidy, self._solved.sizes))
        self._names = [f"X_{{{i + 1}}}" for i in range(len(self._sizes))]
        self.redundants = Redundants(
            primary.arithmetic, zip(primary.releases, self._sizes, strict=True)
        )
        # A redundant that strains nothing has no part in the integrals.
        self._active = [i for i, f in enumerate(matrix.diagonal()) if not is_zero(f)]

    def _form(self) -> tuple[Array, Array]:
        """The coefficients and constants of one equation for each redundant, which sum to zero."""
        raise NotImplementedError

    @cached_property
    def unknowns(self) -> tuple[sp.Symbol, ...]:
        """The redundants as SymPy symbols X_1, X_2 and so on."""
        taken = any(symbol.name.startswith("X_") for symbol in self.structure.symbols)
        return tuple(
            sp.Symbol(f"{'X' * (1 + taken)}_{i + 1}", real=True) for i in range(len(self._sizes))
        )

    @property
    def equations(self) -> tuple[sp.Eq, ...]:
        """The equations that the redundants satisfy, in `unknowns`."""
        matrix, constants, *_ = self._solved
        return tuple(
            sp.Eq(sp.Add(constant, *(row * np.array(self.unknowns))), 0, evaluate=False)
            for row, constant in zip(matrix, constants, strict=True)
        )

    @cached_property
    def _parts_of_work(self) -> list[Part]:
        return integrals.parts([self._released.forces, *self._primary.unit_forces])

    def _write_lines(self, step: Step, lines: list[str]) -> None:
        if len(self._active) > OPEN or len(lines) > 16:
            step.fold("Each integral").math(*lines)
        else:
            step.text("With this structure's values:").math(*lines)

    def _write(self) -> None:
        self.step("The structure").text(
            "Reactions are positive to the right, upward and anticlockwise."
            + integrals.in_units(self.structure)
        ).picture(lambda: drawing(self.structure, ""))
        self._write_primary(self.step("Redundants and the primary structure"))
        if 0 < len(self._active) <= WRITTEN:
            self._write_integrals()
        if self._sizes:
            self._write_solution()
        self._write_member_forces(self.step("Member forces"))
        self._write_reactions()
        self._write_diagrams()

    def _write_integrals(self) -> None:
        raise NotImplementedError

    def _write_equations(self) -> Step:
        raise NotImplementedError

    def _equation_line(self, i: int) -> str:
        raise NotImplementedError

    def _write_primary(self, step: Step) -> None:
        primary, statics = self._primary, self._primary.statics
        inside = len(statics.unknowns) - len(statics.holds)
        sliders = f" and {_count(len(statics.sliders), 'slider')}" * bool(statics.sliders)
        forces = (
            _count(inside, "bar force")
            if inside == len(self.structure.members)
            else _count(inside, "member force")
            + ": a tension for each member, and a moment at each end that is not hinged"
        )
        step.text(
            f"The unknowns are {_count(len(statics.holds), 'reaction')} and {forces}. The "
            f"{len(self.structure.nodes)} joints{sliders} give {len(statics.equations)} equations "
            f"of equilibrium. So the degree of indeterminacy is ${len(statics.unknowns)} - "
            f"{len(statics.equations)} = {statics.degree}$."
        )
        if not statics.degree:
            step.text("The structure is statically determinate, and needs no redundant.")
            return
        rows = [
            [f"${name}$", release.meaning(self.structure)]
            for name, release in zip(self._names, primary.releases, strict=True)
        ]
        many = len(rows) > LISTED
        (step.fold("The redundants") if many else step).table([], rows, left=(0, 1))
        holds = (release for release in primary.releases if isinstance(release, Hold))
        sprung = any(hold.restraint.stiffness is not None for hold in holds)
        added = listing(f"${name}$" for name in self._names[primary.named :])
        step.text(
            f"You named {primary.named} of the {statics.degree}; the working adds {added}. "
            * (0 < primary.named < statics.degree)
            + f"Releasing {'this force' if len(rows) == 1 else 'these forces'} leaves the "
            "**primary structure**, which is stable and determinate."
            + " A released spring is cut at its base, so it still counts in the sums."
            * sprung
        ).picture(lambda: pictures.primary(self.structure, primary.releases))

    def _equation(self, row: Any, constant: Value) -> str:
        return self._notation.sum([*zip(row, self._names, strict=True), (constant, "")])

    def _write_solution(self) -> None:
        primary, step = self._primary, self._write_equations()
        if len(self._active) > WRITTEN:
            step.text(f"With {len(self._active)} redundants the integrals are left out.")
        matrix, constants, *_ = self._solved
        if len(self._sizes) <= LISTED:
            step.math(*map(self._equation_line, self._active))
        if primary.rigid:
            alone = all(i not in self._active for i in primary.rigid)
            names = listing(f"${self._names[i]}$" for i in primary.rigid)
            step.text(
                (
                    f"Only members that cannot stretch carry {names}, so nothing is strained and "
                    "the equation would read $0 = 0$."
                    if alone
                    else "Some mixture of the redundants is carried only by members that cannot "
                    "stretch, so these equations are not enough."
                )
                + r" Give those members one common, very large $EA$. It cancels, and leaves "
                r"$\sum N n L = 0$, where $N$ is a member's mean tension and $n$ is its tension "
                f"under {'the unit redundant' if alone else 'that mixture'}:"
            ).math(*(f"{self._equation(matrix[i], constants[i])} &= 0" for i in primary.rigid))
        step = self.step("Solution")
        self._write_sizes(step.fold("The redundants") if len(self._sizes) > LISTED else step)

    def _write_sizes(self, step: Step) -> None:
        n, rows = self._notation, []
        for name, release, size in zip(
            self._names, self._primary.releases, self._sizes, strict=True
        ):
            plain = not free_symbols(size) and not is_zero(size)
            unit = n.unit("moment" if release.is_couple else "force") * plain
            rows.append(
                [f"${name} = {n.tex(size)}$ {literal(unit)}", release.meaning(self.structure)]
            )
        step.table([], rows, left=(0, 1))

    def _write_member_forces(self, step: Step) -> None:
        n, members = self._notation, self.structure.members.values()
        cuts = [
            end_cut(self._primary.arithmetic, member, "moment", node, clockwise=True)
            for member in members
            if not member.is_bar
            for node in member.nodes
        ]
        moments = [(f"M_{{{tex_name(*cut.ends)}}}", cut.size) for cut in cuts]
        bars = [member.name for member in members if member.is_bar]
        tensions = [(tex_name(bar), methodcaller("axial", bar, 0)) for bar in bars]
        itemised = 0 < len(self._active) <= WRITTEN
        how = "Add the redundants' shares to the primary structure's. " * itemised
        if moments:
            step.text(how + "End moments are **clockwise**.")
            which = self._active if itemised else []
            self._write_shares(step, "End", f"$M${n.heading('moment')}", moments, which)
        if tensions:  # a redundant that strains nothing can still pull on a bar
            step.text(how + "Tension is positive.")
            which = list(range(len(self._sizes))) if itemised else []
            self._write_shares(step, "Member", f"$N${n.heading('force')}", tensions, which)

    def _write_shares(
        self, step: Step, first: str, last: str, readers: Sequence[Reader], which: list[int]
    ) -> None:
        """A row for each force: the share of the loads and of some redundants, then the total."""
        rows = []
        for name, read in readers:
            shares = [tidy(read(self._primary.unit_forces[i]) * self._sizes[i]) for i in which]
            values = [read(self._released.forces), *shares] if which else []
            rows.append([f"${name}$", *map(self._notation.math, [*values, read(self._forces)])])
        parts = ["Loads", *(f"${self._names[i]}$" for i in which)] if which else []
        step.table([first, *parts, last], rows)


def as_matrix(values: Any, arithmetic: Arithmetic) -> Any:
    """A SymPy matrix of exact values, or a NumPy array of floats."""
    return sp.Matrix(*values.shape, list(values.ravel())) if arithmetic.exact else values.copy()
