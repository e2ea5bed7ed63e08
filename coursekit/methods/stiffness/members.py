"""One member in the stiffness method: its matrices, and their place in K."""

from __future__ import annotations

from itertools import product

import numpy as np

from coursekit.display.blocks import Step
from coursekit.display.notation import tex_name
from coursekit.display.working import Working
from coursekit.errors import listing
from coursekit.methods.fixed_end import is_prismatic
from coursekit.methods.stiffness import matrices, pictures
from coursekit.methods.stiffness.system import System
from coursekit.model.members import HINGE, SLIDER, SPRING, Member
from coursekit.model.values import is_zero, varies


class MemberMatrices(Working):
    """`k_local`, `R`, `k_global` and the local `fixed_end_forces` of one member.

    `freedoms` holds the numbers, as on the drawing, of the rows of `k_global`.
    """

    def __init__(self, system: System, member: Member) -> None:
        super().__init__(f"Member {member.name}")
        self._system, self._member, element = system, member, system.members[member.name]
        self.freedoms = tuple(row + 1 for row in element.rows)
        self.k_local = system.public(element.cut(element.k_local))
        self.R = system.public(element.cut(element.R))
        self.k_global = system.public(element.cut(element.k_global))
        self.fixed_end_forces = system.public(element.cut(element.fixed))

    def _write(self) -> None:
        system, member = self._system, self._member
        self.step("Its axes").picture(lambda: pictures.local_axes(system, member))
        write_matrices(self.step("Matrices"), system, member)
        step = self.step("Its place in $K$").picture(lambda: pictures.freedoms(system, member))
        write_place(step.text("The sum so far, with this member's entries marked:"), system, member)


def write_matrices(step: Step, system: System, member: Member) -> None:
    n, element = system.notation, system.members[member.name]
    axial = element.k_local[0, 0]  # a bar's EA/L stands outside, as in the notes
    factor = axial if member.is_bar and not is_zero(axial) else None
    R, k_global = element.cut(element.R), element.cut(element.k_global)
    if remarks := _remarks(system, member):
        step.text(remarks)
    if element.is_turned:
        step.math(
            f"k_L = {matrices.tex(n, element.cut(element.k_local), factor)}",
            f"R = {matrices.tex(n, R, 1)}",
        )
        matrices.write_matrix(step, n, "k_G = R^T k_L R", k_global, element.rows, factor=factor)
    else:
        step.text("It runs along $x$, so $R = I$.")
        matrices.write_matrix(step, n, "k_G = k_L", k_global, element.rows, factor=factor)
    if np.count_nonzero(fixed := element.cut(element.fixed)):
        local, turned = matrices.tex(n, fixed), matrices.tex(n, system.product(R.T, fixed))
        step.text("With its nodes held still, its ends carry the fixed-end forces").math(
            rf"\mathit{{FER}} = {local}"
            + rf" \qquad R^T \mathit{{FER}} = {turned}" * (turned != local)
        )


def _remarks(system: System, member: Member) -> str:
    """Why a member's matrix is not the usual one."""
    kinds = {HINGE: "hinge", SLIDER: "slider", SPRING: "spring"}
    ends = [
        f"the {kinds[member.joint(node)]} at ${tex_name(node)}$"
        for node in member.nodes
        if member.joint(node) in kinds and not member.is_bar
    ]
    remarks = [f"Its matrix and fixed-end forces allow for {listing(ends)}."] * bool(ends)
    if varies(member.EA) or not is_prismatic(member):
        remarks.append("A taper or shear strain changes the usual coefficients.")
    if member.is_inextensible and system.has_ties:
        remarks.append("It keeps its length, so it ties freedoms and has no axial terms.")
    return " ".join(remarks)


def write_place(step: Step, system: System, member: Member) -> None:
    """K once this member and those before it have been added."""
    K = system.arithmetic.zeros(system.size, system.size)
    for name, element in system.members.items():
        system.add(K, element)
        if name == member.name:
            break
    tints = dict.fromkeys(product(element.rows, element.rows), "highlight")
    matrices.write_matrix(step, system.notation, "K", K, tints=tints)
