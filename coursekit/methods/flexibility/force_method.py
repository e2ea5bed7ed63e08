"""The force method: release the redundants, and close the gaps that open."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from coursekit.analysis.algebra import settle, tidy
from coursekit.analysis.arithmetic import Array
from coursekit.display.blocks import Step
from coursekit.display.notation import chain
from coursekit.methods.flexibility import integrals, pictures
from coursekit.methods.flexibility.integrals import Imposed, force_tex
from coursekit.methods.flexibility.redundancy import Redundancy, as_matrix, primary_of
from coursekit.methods.flexibility.releases import Hold
from coursekit.model.values import Value, is_zero
from coursekit.structure import Structure


class ForceMethod(Redundancy):
    """`redundants` maps each one's name to its size; `equations` hold them as `unknowns`."""

    def _form(self) -> tuple[Array, Array]:
        """Compatibility, from the virtual work of each unit redundant."""
        primary, statics = self._primary, self._primary.statics
        strains = self._strains(self._released.values[:, None])
        strains[: statics.first_hold, 0] += statics.elements.deformation.ravel()
        for j, hold in enumerate(statics.holds, statics.first_hold):
            if hold not in primary.releases:
                strains[j] -= hold.restraint.ground
        self._gaps = primary.work(primary.units, strains)[:, 0]
        self._flexibility = primary.work(primary.units, self._strains(primary.units))
        self._ground = primary.arithmetic.array(
            [r.restraint.ground if isinstance(r, Hold) else 0 for r in primary.releases]
        )
        return self._flexibility, self._gaps - self._ground

    def _strains(self, values: Array) -> Array:
        """The stretch, end rotation or squash of a spring that goes with each of some forces."""
        statics = self._primary.statics
        strains, last = statics.arithmetic.zeros(*values.shape), statics.first_hold
        axial, f11, f12, f22 = statics.elements.flexibility.T[:, :, None]
        N, M1, M2 = (values[j:last:3] for j in range(3))
        for j, part in enumerate((axial * N, f11 * M1 + f12 * M2, f12 * M1 + f22 * M2)):
            strains[j:last:3] = part
        for j, hold in enumerate(statics.holds, last):
            if hold.restraint.stiffness is not None:
                strains[j] = values[j] / hold.restraint.stiffness
        return strains

    def _imposed(self, i: int) -> list[Imposed]:
        primary = self._primary
        return integrals.imposed(self._released.forces, primary.unit_forces[i], primary.releases)

    @property
    def flexibility(self) -> Any:
        """The matrix of f_ij: the movement along redundant i under a unit redundant j."""
        return as_matrix(self._flexibility, self._primary.arithmetic)

    @property
    def gaps(self) -> tuple[Value, ...]:
        """The primary structure's movement along each redundant, with the redundants at zero."""
        return tuple(map(tidy, self._gaps))

    def _write_integrals(self) -> None:
        n, primary, active = self._notation, self._primary, self._active
        step = self.step("Forces in the primary structure").text(
            "Use statics, once for the loads and once for a unit value of each redundant. "
            + integrals.origins(self.structure)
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
        found, moved = self._parts_of_work, [term for i in active for term in self._imposed(i)]
        step.math(rf"\Delta_{{i0}} = {integrals.rule(found, moved, '@_0', '#_i')}")
        if notes := integrals.explain(found, moved, "r_i"):
            step.text(notes)
        step.text("A unit $X_j$ moves it along $X_i$ by $f_{ij}$:").math(
            f"f_{{ij}} = f_{{ji}} = {integrals.rule(found, [], '#_j', '#_i')}"
        )
        lines = [line for i in states[1:] for line in self._coefficient(i, 0)]
        for i in states[1:]:
            lines += [line for j in states if j >= i for line in self._coefficient(i, j)]
        self._write_lines(step, lines)

    def _coefficient(self, i: int, j: int) -> list[str]:
        n, index = self._notation, f"{i}{',' * (max(i, j) > 9)}{j}"
        used = [part for part in self._parts_of_work if integrals.acts(part, i, j)]
        moved = [] if j else self._imposed(i - 1)
        terms = [integrals.product(n, p, force_tex(n, p, j), force_tex(n, p, i)) for p in used]
        terms += [integrals.imposed_tex(n, term) for term in moved]
        works = [part.work(i, j) for part in used] + [term.work for term in moved]
        added, total = n.sum((work, "") for work in works), n.tex(settle(0, *works))
        result = chain(added, total) if len(added) < 140 else total
        lines = integrals.sum_lines(f"f_{{{index}}}" if j else rf"\Delta_{{{index}}}", terms, 230)
        if len(terms) > 1:
            return [*lines, f"&= {result}"]
        return [f"{lines[0]} = {result}"] if terms else lines

    def _write_equations(self) -> Step:
        step = self.step("Compatibility")
        if self._active:
            moves = any(not is_zero(move) for move in self._ground)
            step.text(
                "The real structure has no gap at a release"
                + ", but follows a support that moves" * moves
                + r". So $\sum_j f_{ij} X_j + \Delta_{i0}$ is "
                + ("the movement of the ground along $X_i$:" if moves else "zero:")
            )
        return step

    def _equation_line(self, i: int) -> str:
        left = self._equation(self._flexibility[i], self._gaps[i])
        return f"{left} &= {self._notation.tex(self._ground[i])}"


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
    return ForceMethod("Force method", primary_of(structure, redundants))
