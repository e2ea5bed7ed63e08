"""The strain energy of a beam, truss or frame, by member and by action."""

from __future__ import annotations

from collections.abc import Iterator

from coursekit.analysis.algebra import settle
from coursekit.analysis.kinematics import restraints
from coursekit.analysis.spans import Span
from coursekit.display.notation import Notation, tex_name
from coursekit.errors import listing
from coursekit.methods.flexibility.least_work import least_work
from coursekit.methods.stored_energy.integrals import LETTERS, Stored, Term, is_idle
from coursekit.methods.worked import need_structure
from coursekit.model.loads import Moment
from coursekit.model.values import is_zero
from coursekit.structure import Structure

_ACTIONS = {"axial": ("axial", "EA"), "bending": ("moment", "EI"), "shear": ("shear", "GAs")}


class StrainEnergy(Stored):
    """`value` is the energy, `part` a share of it, and `movement` that of a single load."""

    def __init__(self, structure: Structure) -> None:
        title = need_structure(structure).title
        named = title.startswith("Strain energy")
        super().__init__(title if named else "Strain energy" + f": {title}" * bool(title))
        self.structure, self._notation = structure, Notation.of(structure)
        self._owners, self._loads = [*structure.members, *structure.supports], structure.loads
        self._statics = least_work(structure)
        self._forces = self._statics._forces
        self._arithmetic = self._forces._arithmetic
        self._add([*self._in_members(), *self._in_supports()])

    def _in_members(self) -> Iterator[Term]:
        for name, member in self.structure.members.items():
            span, ends = Span(self._arithmetic, member), self._forces.end_forces(name)
            for action, (quantity, key) in _ACTIONS.items():
                if (stiffness := getattr(member, key)) is not None:
                    force = self._forces._curve(quantity, name)
                    yield Term.along(name, action, force, stiffness, span.compliance(key))
            if member.k is not None:
                force, k = self._forces._curve("axial", name), self._number(member.k)
                term = Term.along(name, "spring", force, k * span.length, span.compliance("EA"))
                yield Term.spring(name, ends.fx2, k) if term.is_uniform else term
            for node, moment in zip(member.nodes, (ends.m1, ends.m2), strict=True):
                if member.kr(node) is not None:
                    yield Term.spring(name, moment, self._number(member.kr(node)), turns=True)

    def _in_supports(self) -> Iterator[Term]:
        for held in restraints(self._arithmetic):
            if held.stiffness is not None:
                parts = zip(held.along, self._forces.reaction(held.node), strict=True)
                force, turns = settle(*(c * f for c, f in parts)), not is_zero(held.along[2])
                yield Term.spring(held.node, force, held.stiffness, turns)

    def _write(self) -> None:
        self._write_forces()
        for action in _ACTIONS:
            self._write_action(action)
        self._write_springs()
        total = self._write_total()
        for action, (quantity, key) in _ACTIONS.items():
            rigid = [
                f"${tex_name(name)}$"
                for name, member in self.structure.members.items()
                if getattr(member, key) is None
                and member.k is None
                and not is_idle(self._forces._curve(quantity, name))
            ]
            if rigid:
                total.text(
                    f"No {action} energy is counted in {listing(rigid)}, where "
                    f"${LETTERS[action][1]}$ is not given."
                )
        turns = any(isinstance(load, Moment) for load in self._loads)
        self._write_work(*(("M", r"\theta", "") if turns else ("P", r"\delta", "length")))

    def _write_forces(self) -> None:
        used = [q for action, (q, _) in _ACTIONS.items() if not is_zero(self.part(action=action))]
        step = self.step("Internal forces")
        if self._statics.redundants:
            step.text("The structure is indeterminate, so least work gives its forces.")
            step.fold("How least work finds them").blocks.extend(self._statics.steps[1:-1])
        else:
            step.text("Equilibrium gives the reactions and the forces in the members.")
        step.picture(lambda: self._forces.diagrams("loads", *used))

    def _write_springs(self) -> None:
        n, springs = self._notation, [term for term in self._terms if term.action == "spring"]
        if not springs:
            return
        step = self.step("Spring energy").text(
            "A spring of stiffness $k$ that carries a force or a moment $F$ stores $F^2/(2k)$."
        )
        rows = [
            [
                f"${tex_name(t.owner)}$" + ", rotational" * t.turns,
                *map(n.math, (t.force, t.stiffness, t.energy)),
            ]
            for t in springs
            if t.stored is None
        ]
        if rows:
            step.table(["Spring", "$F$", "$k$", f"$F^2/(2k)${n.heading('moment')}"], rows)
        if lines := [line for t in springs if t.stored for line in self._integrals(t)]:
            step.text("One that is loaded along its length acts as a bar with $EA = kL$.")
            step.math(*lines)


def strain_energy(structure: Structure) -> StrainEnergy:
    """The energy stored in a structure, with the integral for each member and action.

    Only strains whose stiffness is given count: `EA`, `EI`, `GAs` and springs. Under a single
    force or couple, `movement` is how far it moves in its own direction.

    >>> bracket = strain_energy(ck.example("energy-two-bars"))
    >>> bracket.value, bracket.part("BC"), bracket.movement
    (91*L*P**2/(250*EA), 27*L*P**2/(250*EA), 91*L*P/(125*EA))
    """
    return StrainEnergy(structure)
