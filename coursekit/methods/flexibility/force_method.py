"""The force method and least work: two readings of the same equations in the redundants."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp

from coursekit.analysis.algebra import settle, tidy
from coursekit.analysis.arithmetic import Arithmetic
from coursekit.display.blocks import Step, literal
from coursekit.display.drawing import drawing
from coursekit.display.notation import chain, tex_name
from coursekit.errors import listing
from coursekit.methods.flexibility import integrals, pictures
from coursekit.methods.flexibility.integrals import Imposed, Part, force_tex
from coursekit.methods.flexibility.primary import Primary
from coursekit.methods.flexibility.releases import Redundants
from coursekit.methods.worked import Worked
from coursekit.model.values import Value, free_symbols, is_zero
from coursekit.structure import Structure

OPEN = 2  # redundants; with more, the integrals are folded
WRITTEN = 6  # with more, they are left out
LISTED = 15  # with more, so are the equations


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


class _Redundancy(Worked):
    """What the two methods share: the primary structure, the equations and the results."""

    def __init__(self, method: str, structure: Structure, redundants: Any) -> None:
        super().__init__(method, structure)
        self._primary = primary = Primary(Arithmetic.of(structure), redundants)
        self._released, self._gaps, sizes, real = primary.resolve(primary.carry())
        self._forces, self._sizes = real.forces, list(map(tidy, sizes))
        self._names = [f"X_{{{i + 1}}}" for i in range(len(sizes))]
        self.redundants = Redundants(
            primary.arithmetic, zip(primary.releases, self._sizes, strict=True)
        )
        # A redundant that strains nothing has no part in the integrals.
        self._active = [i for i, f in enumerate(primary.flexibility.diagonal()) if not is_zero(f)]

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
        matrix, constants = self._primary.equations(self._released, self._gaps)
        return tuple(
            sp.Eq(sp.Add(constant, *(row * np.array(self.unknowns))), 0, evaluate=False)
            for row, constant in zip(matrix, constants, strict=True)
        )

    @cached_property
    def _parts_of_work(self) -> list[Part]:
        return integrals.parts([self._released.forces, *self._primary.unit_forces])

    def _imposed(self, i: int) -> list[Imposed]:
        units, releases = self._primary.unit_forces, self._primary.releases
        return integrals.imposed(self._released.forces, units[i], releases)

    def _rule(self, step: Step, left: str, real: str, virtual: str, reaction: str) -> None:
        found, moved = self._parts_of_work, [t for i in self._active for t in self._imposed(i)]
        step.math(f"{left} = {integrals.rule(found, moved, real, virtual)}")
        if notes := integrals.explain(found, moved, reaction):
            step.text(notes)

    def _write(self) -> None:
        units = self.structure.unit_system
        self.step("The structure").text(
            "Reactions are positive to the right, upward and anticlockwise."
            + (f" Forces are in {units.force} and lengths in {units.length}." if units else "")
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

    def _write_primary(self, step: Step) -> None:
        primary, statics = self._primary, self._primary.statics
        inside = len(statics.unknowns) - len(statics.holds)
        sliders = f" and {_count(len(statics.sliders), 'slider')}" * bool(statics.sliders)
        step.text(
            f"The unknowns are {_count(len(statics.holds), 'reaction')} and "
            f"{_count(inside, 'member force')}: a tension for each member, and a moment "
            "at each end "
            f"that is not hinged. The {len(self.structure.nodes)} joints{sliders} give "
            f"{len(statics.equations)} equations of equilibrium. So the degree of indeterminacy is "
            f"${len(statics.unknowns)} - {len(statics.equations)} = {statics.degree}$."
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
        added = listing(f"${name}$" for name in self._names[primary.named :])
        step.text(
            f"You named {primary.named} of the {statics.degree}; the working adds {added}. "
            * (0 < primary.named < statics.degree)
            + f"Releasing {'this force' if len(rows) == 1 else 'these forces'} leaves the "
            "**primary structure**, which is stable and determinate."
        ).picture(lambda: pictures.primary(self.structure, primary.releases))

    def _equation(self, row: Any, constant: Value) -> str:
        return self._notation.sum([*zip(row, self._names, strict=True), (constant, "")])

    def _write_solution(self) -> None:
        primary, n = self._primary, self._notation
        step = self._write_equations()
        if len(self._active) > WRITTEN:
            step.text(f"With {len(self._active)} redundants the integrals are left out.")
        matrix, constants = primary.equations(self._released, self._gaps)
        if len(self._sizes) <= LISTED:
            step.math(
                *(
                    f"{self._equation(primary.flexibility[i], self._gaps[i])} &= "
                    f"{n.tex(primary.moved[i])}"
                    for i in self._active
                )
            )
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
        shown = self._active if len(self._active) <= WRITTEN else []
        everyone = range(len(self._sizes)) if shown else []
        for bars, letter, kind in ((False, "M", "moment"), (True, "N", "force")):
            which = everyone if bars else shown
            states = [self._released.forces, *(self._primary.unit_forces[i] for i in which)]
            rows = []
            for member in (member for member in members if member.is_bar == bars):
                for end in (0,) if bars else (0, 1):
                    *shares, total = (
                        state.axial(member.name, 0)
                        if bars
                        else tidy(-state.end_forces(member.name)[2 + 3 * end])
                        for state in (*states, self._forces)
                    )
                    shares[1:] = [
                        tidy(share * self._sizes[i])
                        for share, i in zip(shares[1:], which, strict=True)
                    ]
                    name = member.name if bars else None
                    ends = member.nodes[:: 1 - 2 * end]
                    label = tex_name(name) if name else f"M_{{{tex_name(*ends)}}}"
                    rows.append([f"${label}$", *map(n.math, shares * bool(which) + [total])])
            if rows:
                what = "Tension is positive." if bars else "End moments are **clockwise**."
                how = "Add the redundants' shares to the primary structure's. " * bool(which)
                header = ["Loads", *(f"${self._names[i]}$" for i in which)] * bool(which)
                step.text(how + what).table(
                    ["Member" if bars else "End", *header, f"${letter}${n.heading(kind)}"], rows
                )


class ForceMethod(_Redundancy):
    """`redundants` maps each one's name to its size; `equations` hold them as `unknowns`."""

    @property
    def flexibility(self) -> Any:
        """The matrix of f_ij: the movement along redundant i under a unit redundant j."""
        return as_matrix(self._primary.flexibility, self._primary.arithmetic)

    @property
    def gaps(self) -> tuple[Value, ...]:
        """The primary structure's movement along each redundant, with the redundants at zero."""
        return tuple(map(tidy, self._gaps))

    def _write_integrals(self) -> None:
        n, primary, active = self._notation, self._primary, self._active
        step = self.step("Forces in the primary structure").text(
            "Use statics, once for the loads and once for a unit value of each redundant. "
            + integrals.origins(self._forces)
        )
        bare = replace(n, units=None)
        step.picture(
            lambda: pictures.case(self._released.forces, primary.releases, "The loads", "{0}₀", n)
        )
        drawn = step.fold("Each unit redundant") if len(active) > 3 else step
        for i in active:
            name = pictures.label(i)
            drawn.picture(
                lambda i=i, name=name: pictures.case(  # type: ignore[misc]
                    primary.unit_forces[i],
                    primary.releases,
                    f"{name} = 1",
                    "{1}" + name[1:],
                    bare,
                    i,
                )
            )
        states = [0, *(i + 1 for i in active)]
        integrals.write_forces(
            step,
            n,
            self._parts_of_work,
            ["$@_0$", *(f"$#_{{{state}}}$" for state in states[1:])],
            lambda part: [f"${force_tex(n, part, state)}$" for state in states],
        )
        step = self.step("Flexibility coefficients").text(
            r"By virtual work, the loads move the primary structure along $X_i$ by $\Delta_{i0}$:"
        )
        self._rule(step, r"\Delta_{i0}", "@_0", "#_i", "r_i")
        step.text("A unit $X_j$ moves it along $X_i$ by $f_{ij}$:").math(
            f"f_{{ij}} = f_{{ji}} = {integrals.rule(self._parts_of_work, [], '#_j', '#_i')}"
        )
        lines = [line for i in states[1:] for line in self._coefficient(i, 0)]
        for i in states[1:]:
            lines += [line for j in states if j >= i for line in self._coefficient(i, j)]
        if len(active) > OPEN or len(lines) > 16:
            step.fold("Each integral").math(*lines)
        else:
            step.text("With this structure's values:").math(*lines)

    def _coefficient(self, i: int, j: int) -> list[str]:
        n, index = self._notation, f"{i}{',' * (max(i, j) > 9)}{j}"
        used = [part for part in self._parts_of_work if integrals.acts(part, i, j)]
        moved = [] if j else self._imposed(i - 1)
        terms = [integrals.product(n, p, force_tex(n, p, j), force_tex(n, p, i)) for p in used]
        terms += [integrals.imposed_tex(n, term) for term in moved]
        works = [part.work(i, j) for part in used] + [term.work for term in moved]
        result = chain(
            n.sum((work, "") for work in works) if len(works) < 8 else "",
            n.tex(settle(self._primary.arithmetic.zero, *works)),
        ).removeprefix(" = ")
        lines = integrals.sum_lines(f"f_{{{index}}}" if j else rf"\Delta_{{{index}}}", terms, 230)
        if len(terms) > 1:
            return [*lines, f"&= {result}"]
        return [f"{lines[0]} = {result}"] if terms else lines

    def _write_equations(self) -> Step:
        step = self.step("Compatibility")
        if self._active:
            moves = any(not is_zero(move) for move in self._primary.moved)
            step.text(
                "The real structure has no gap at a release"
                + ", but follows a support that moves" * moves
                + r". So $\sum_j f_{ij} X_j + \Delta_{i0}$ is "
                + ("the movement of the ground along $X_i$:" if moves else "zero:")
            )
        return step


class LeastWork(_Redundancy):
    """`redundants` maps each one's name to its size; `equations` hold them as `unknowns`."""

    @cached_property
    def energy(self) -> sp.Expr:
        """What the redundants make least, in `unknowns`: the strain energy, and with heat, misfit
        or settlement also the terms that those add."""
        X, primary = np.array(self.unknowns), self._primary
        square = (primary.flexibility * np.outer(X, X) / 2).ravel()
        linear = primary.arithmetic.tidy(self._gaps - primary.moved) * X
        return sp.Add(self._released.forces.strain_energy(), *linear, *square)

    def _in_redundants(self, part: Part) -> str:
        shares = [(part.forces[i + 1], self._names[i]) for i in self._active]
        return integrals.linear(self._notation, force_tex(self._notation, part, 0), shares)

    def _write_integrals(self) -> None:
        n, found, active = self._notation, self._parts_of_work, self._active
        step = self.step("Forces in terms of the redundants").text(
            "Use statics on the primary structure, with the redundants as unknown loads. "
            + integrals.origins(self._forces)
        )
        integrals.write_forces(
            step,
            n,
            found,
            ["$@$", *(rf"$\partial @/\partial {self._names[i]}$" for i in active)],
            lambda part: [
                f"${self._in_redundants(part)}$",
                *(f"${force_tex(n, part, i + 1)}$" for i in active),
            ],
        )
        step = self.step("Derivatives of the energy").text("Differentiate before integrating:")
        partial = r"\frac{{\partial {}}}{{\partial {}}}"
        self._rule(step, partial.format(self._U, "X_i"), "@", partial.format("@", "X_i"), "R")
        lines = []
        for i in active:
            terms = [
                integrals.product(n, part, self._in_redundants(part), force_tex(n, part, i + 1))
                for part in found
                if integrals.acts(part, i + 1)
            ]
            terms += [integrals.imposed_tex(n, term) for term in self._imposed(i)]
            lines += integrals.sum_lines(partial.format(self._U, self._names[i]), terms, 260)
            lines.append(f"&= {self._equation(self._primary.flexibility[i], self._gaps[i])}")
        if len(active) > OPEN or len(lines) > 16:
            step.fold("Each integral").math(*lines)
        else:
            step.text("With this structure's values:").math(*lines)

    @cached_property
    def _U(self) -> str:
        """The strain energy, or with heat, misfit or settlement the complementary energy."""
        return "U^*" if any(self._imposed(i) for i in self._active) else "U"

    def _write_equations(self) -> Step:
        step = self.step("Least work")
        if self._active:
            moves = any(not is_zero(move) for move in self._primary.moved)
            step.text(
                "$U^*$ is the strain energy with the terms for imposed movements. "
                * (self._U != "U")
                + rf"By Castigliano's theorem $\partial {self._U}/\partial X_i$ is the movement "
                "along $X_i$. "
                + (
                    "That is zero, or the movement of the ground there:"
                    if moves
                    else "That is zero, so the redundants make the energy least:"
                )
            )
        return step


def as_matrix(values: Any, arithmetic: Arithmetic) -> Any:
    """A SymPy matrix of exact values, or a NumPy array of floats."""
    return sp.Matrix(*values.shape, list(values.ravel())) if arithmetic.exact else values.copy()


def force_method(structure: Structure, redundants: Any = None) -> ForceMethod:
    """Release the redundants, find the gaps that open, and close them again.

    A redundant is a reaction ("B fy", ("A", "m")), a clockwise end moment ("M_AB"), the sagging
    moment over a joint ("M_B"), the tension in a bar or spring ("AC"), or a force at a section
    (("AB", "shear", 2)). Any that are not named are chosen. The result has `redundants`,
    `flexibility`, `gaps`, `end_moment`, `reaction` and `diagrams()`.

    >>> beam = ck.example("cantilever-two-springs")
    >>> force_method(beam).redundants["B fy"]
    2*L*w/13
    >>> force_method(beam, ["M_AB", "B m"]).reaction("B").fy
    2*L*w/13
    """
    return ForceMethod("Force method", structure, redundants)


def least_work(structure: Structure, redundants: Any = None) -> LeastWork:
    """Find the redundants that make the strain energy least.

    They are named as for `force_method`. The result has `redundants`, `energy`, `unknowns`,
    `equations`, `end_moment` (**clockwise**), `reaction` and `diagrams()`.

    >>> least_work(ck.example("cantilever-two-springs")).redundants
    {'B fy': 2*L*w/13, 'B m': 7*L**2*w/156}
    """
    return LeastWork("Least work", structure, redundants)
