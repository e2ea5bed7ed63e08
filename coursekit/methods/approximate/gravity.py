"""Assumed points of inflection in the beams of a frame under vertical loads."""

from __future__ import annotations

from typing import Any

import sympy as sp

from coursekit.analysis.algebra import settle, tidy
from coursekit.analysis.spans import Span
from coursekit.display.blocks import Step
from coursekit.display.notation import tex_name
from coursekit.errors import ModelError
from coursekit.methods.approximate import free_bodies
from coursekit.methods.approximate.building import Building, Floor, Moments, Run, shear
from coursekit.methods.approximate.estimate import Estimate, NewStep
from coursekit.methods.approximate.lateral import portals
from coursekit.model.values import Value, is_zero, read


def read_fraction(fraction: Any) -> Value:
    part = read(fraction, "fraction")
    if not getattr(part, "is_number", isinstance(part, int | float)) or not 0 <= part < 0.5:
        raise ModelError(
            f"fraction = {fraction} puts the hinges off their halves of the span. Give a "
            "number from 0 to under 0.5, such as 0.1."
        )
    return part


class Inflection(Estimate):
    def __init__(self, frame: Building, fraction: Value) -> None:
        super().__init__(frame)
        self._fraction = frame.arithmetic.number(fraction)
        for beam in frame.beams:
            self._suspend(beam)
        self._stiffness = {column: self._stiffness_of(column) for column in frame.columns}
        self._unbalanced: dict[str, Value] = {}
        for floor in frame.floors:
            self._share(floor)
        self._shared = dict(self._moments)
        self._forces = frame.forces(self._moments)  # the beams' shears, before any sway
        self._hinge_forces = {beam: self._on_hinges(beam) for beam in frame.beams}
        self._sways: dict[Floor, tuple[Value, Value | None]] = {}
        for floor in frame.floors:
            self._settle_storey(floor)
        if self._sways:
            self._forces = frame.forces(self._moments)

    def _hinges(self, run: Run) -> list[Value]:
        parts = (self._fraction, 1 - self._fraction) if run in self._frame.beams else ()
        return [tidy(part * run.length) for part in parts]

    def _suspend(self, beam: Run) -> None:
        """The end moments that bring a simple span's moment to zero at both hinges."""
        left, right = (self._frame.free_moment(beam, at) for at in self._hinges(beam))
        if isinstance(left + right, sp.Basic) and (left + right).has(sp.Piecewise):
            raise ModelError(
                f"The symbols do not say which side of a hinge the loads from {beam.first} to "
                f"{beam.last} are on. Put in numbers or ratios for their positions, with subs."
            )
        beyond = settle(left, -right) * self._fraction / (1 - 2 * self._fraction)
        self._moments[beam, beam.first] = settle(-left, -beyond)
        self._moments[beam, beam.last] = settle(right, -beyond)

    def _on_hinges(self, beam: Run) -> tuple[Value, Value]:
        """What the middle part of a beam puts on each of its two ends, downward."""
        found = []
        for at, side in zip(self._hinges(beam), ("left", "right"), strict=True):
            leg = beam.leg_at(self.structure.approx(at), self.structure.nominal, side)
            face = "left" if (side == "left") == leg.forward else "right"
            found.append(self._forces.shear(leg.member.name, leg.local(at), face))
        return found[0], tidy(-found[1])

    def _stiffness_of(self, column: Run) -> Value:
        spans = (Span(self._frame.arithmetic, leg.member) for leg in column.legs)
        return tidy((3 if column.pinned else 4) / sum(s.compliance("EI").total() for s in spans))

    def _share(self, floor: Floor) -> None:
        frame, moments = self._frame, self._moments
        for joint in floor.joints:
            beams = (moments.get((beam, joint), 0) for beam in floor.beams + floor.overhangs)
            self._unbalanced[joint] = unbalanced = settle(*beams)
            columns = [side[joint] for side in (frame.under, frame.over) if joint in side]
            total = sum(self._stiffness[column] for column in columns)
            for column in columns:
                moments[column, joint] = tidy(-unbalanced * self._stiffness[column] / total)
        for column in (c for c in floor.columns if c.first in self.structure.supports):
            head = moments[column, column.last]
            moments[column, column.first] = tidy(head * 0 if column.pinned else head / 2)

    def _settle_storey(self, floor: Floor) -> None:
        """With no wind, the shears in a storey's columns must cancel."""
        frame, moments = self._frame, self._moments
        left_over = settle(
            *(shear(column, moments) for column in floor.columns),
            *(-shear(column, moments) for column in frame.above(floor)),
        )
        if is_zero(left_over):
            return
        if held := [column for column in floor.columns if not column.pinned]:
            change = tidy(left_over / sum(1 / column.length for column in held))
            extra: Moments = {(column, column.first): change for column in held}
            extra |= {
                (frame.under[c.first], c.first): -change for c in held if c.first in frame.under
            }
        else:  # pins take no moment, so the beams must
            change, extra = None, {}
            portals(frame, floor, -left_over, extra)
        self._sways[floor] = left_over, change
        for end, moment in extra.items():
            moments[end] = settle(moments[end], moment)

    def _write_method(self, new_step: NewStep) -> None:
        frame, n = self._frame, self._notation
        new_step("Assumptions").text(
            f"Every beam has a point of inflection at $a = {n.tex(float(self._fraction))}L$ from "
            "each end. The columns take what the beams leave unbalanced at each joint. End "
            "moments $M_{ij}$ are **clockwise** on the member, with $i$ its left end or its foot."
        ).picture(lambda: free_bodies.hinged(frame, self._hinges))
        self._write_beams(new_step("Beams"))
        self._write_columns(new_step("Columns"))
        if self._sways:
            self._write_sways(new_step("Balance the storeys"))

    def _write_beams(self, step: Step) -> None:
        frame, n = self._frame, self._notation
        step.text(
            "Between its hinges a beam is a simple span, with reactions $F_i$ and $F_j$. Each end "
            "is a cantilever of length $a$ that carries one of them and its own load. Under a "
            r"uniform load, $F = w(L/2 - a)$ and $M_{ji} = -M_{ij} = Fa + wa^2/2$."
        )
        if shown := next(filter(frame.is_bent, frame.beams), None):
            a, forces = self._hinges(shown)[0], self._hinge_forces[shown]
            step.picture(lambda: free_bodies.suspended(frame, shown, a, forces))
        rows = []
        for beam in frame.beams:
            moments = (self._shared[beam, node] for node in (beam.first, beam.last))
            values = (beam.length, self._hinges(beam)[0], *self._hinge_forces[beam], *moments)
            rows.append([beam.tex, *map(n.math, values)])
        header = ["Beam $ij$", f"$L${n.heading('length')}", "$a$", f"$F_i${n.heading('force')}"]
        self._table(step, [*header, "$F_j$", f"$M_{{ij}}${n.heading('moment')}", "$M_{ji}$"], rows)
        for beam in frame.overhangs:
            root, tip = frame.root_and_tip(beam)
            moment = n.tex(self._shared[beam, root])
            step.text(f"Statics gives the overhang $M_{{{tex_name(root, tip)}}} = {moment}$.")

    def _write_columns(self, step: Step) -> None:
        frame, n, rows = self._frame, self._notation, []
        for joint in (joint for floor in frame.floors for joint in floor.joints):
            below, above = frame.under[joint], frame.over.get(joint)
            total = self._stiffness[below] + (self._stiffness[above] if above else 0)
            values = (
                self._unbalanced[joint],
                tidy(self._stiffness[below] / total),
                self._shared[below, joint],
            )
            upper = n.math(self._shared[above, joint]) if above else ""
            rows.append([f"${tex_name(joint)}$", *map(n.math, values), upper])
        step.text(
            "The columns at a joint share the opposite of the beams' moments in proportion to "
            "$4EI/h$, or $3EI/h$ over a pin. A fixed foot takes half of the moment at the head."
        )
        header = [
            "Joint",
            f"Beams{n.heading('moment')}",
            "Share below",
            "Column below",
            "Column above",
        ]
        self._table(step, header, rows)

    def _write_sways(self, step: Step) -> None:
        n = self._notation
        step.text(
            "There is no horizontal load, so the shears $-(M_{ij} + M_{ji})/h$ of a storey's "
            "columns must cancel."
        )
        for floor, (left_over, change) in self._sways.items():
            cure = (
                "The feet are pinned, so add the portal method's moments for the opposite shear."
                if change is None
                else f"Add {n.math(change)} to the moment at each foot that is not pinned, and "
                "take it from the head of any column below."
            )
            step.text(f"Under the floor from {floor.tex} they leave {n.math(left_over)}. {cure}")
        changed = [
            [run.tex, *self._end_moments(run)]
            for run in self._frame.runs
            if any(
                self._moments[run, end] != self._shared[run, end] for end in (run.first, run.last)
            )
        ]
        self._table(step, ["Member $ij$", f"$M_{{ij}}${n.heading('moment')}", "$M_{ji}$"], changed)
