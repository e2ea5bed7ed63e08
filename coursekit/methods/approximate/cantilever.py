"""The cantilever method, for horizontal loads."""

from __future__ import annotations

from collections.abc import Mapping

from coursekit.analysis.algebra import settle, tidy
from coursekit.analysis.spans import Span
from coursekit.display.blocks import Step
from coursekit.display.notation import chain, join, tex_name
from coursekit.methods.approximate.building import Floor, Moments, Run, shear
from coursekit.methods.approximate.lateral import Lateral
from coursekit.model.values import Value, is_zero


class Cantilever(Lateral):
    ASSUMPTION = (
        "The frame bends like one upright cantilever, so the axial stress in a column is in "
        "proportion to its distance from the centroid of the storey's columns."
    )

    def _coordinate(self, joint: str, axis: int) -> Value:
        return self._frame.arithmetic.number(self.structure.nodes[joint][axis])

    def _areas(self, floor: Floor) -> list[Value] | None:
        """The columns' EA as multiples of the first's; None unless all have one."""
        arithmetic = self._frame.arithmetic
        if any(leg.member.is_inextensible for column in floor.columns for leg in column.legs):
            return None
        means = [
            column.length
            / sum(Span(arithmetic, leg.member).compliance("EA").total() for leg in column.legs)
            for column in floor.columns
        ]
        return [tidy(mean / means[0]) for mean in means]

    def _section(self, floor: Floor) -> tuple[list[Value], list[Value], Value]:
        """The columns' areas, their distances to the right of the centroid, and the sum of A d²."""
        areas = self._areas(floor) or [self._frame.arithmetic.one] * len(floor.columns)
        xs = [self._coordinate(joint, 0) for joint in floor.joints]
        centroid = sum(A * at for A, at in zip(areas, xs, strict=True)) / sum(areas)
        arms = [settle(at, -centroid) for at in xs]
        return areas, arms, settle(*(A * d**2 for A, d in zip(areas, arms, strict=True)))

    def _overturning(self, floor: Floor) -> list[tuple[Value, Value]]:
        """Each load above the cut through a storey's hinges, with its height over that cut."""
        cut = self._coordinate(floor.joints[0], 1) - floor.columns[0].arm
        return [
            (self._pushes(level)[1], settle(self._coordinate(level.joints[0], 1), -cut))
            for level in reversed(self._carried(floor))
        ]

    def _is_level(self, floor: Floor) -> bool:
        """Whether moments about one level cut give the columns' axial forces by themselves."""
        return floor.has_level_hinges and self._is_set_free(floor)

    def _follow(
        self, floor: Floor, M: Value, above: Mapping[str, Run]
    ) -> tuple[dict[Run, Value], Moments]:
        """The tensions and moments of a storey whose axial forces resist a moment M.

        `above` holds the columns that stand on it, by their joints.
        """
        zero, (areas, arms, inertia) = self._frame.arithmetic.zero, self._section(floor)
        pulls = {joint: self._tensions[column] for joint, column in above.items()}
        uniform = settle(zero, *pulls.values()) / sum(areas)
        tensions = {
            column: settle(uniform * A, -M * A * d / inertia)
            for column, A, d in zip(floor.columns, areas, arms, strict=True)
        }
        V, moments = zero, Moments()
        for column, beam in zip(floor.columns, floor.beams, strict=False):
            V = settle(V, pulls.get(column.last, zero), -tensions[column])
            moments[beam, beam.first] = moments[beam, beam.last] = tidy(-V * beam.length / 2)
        for column, joint in zip(floor.columns, floor.joints, strict=True):
            beams = (moments[beam, joint] for beam in floor.beams if (beam, joint) in moments)
            foot = self._moments[above[joint], joint] if joint in above else zero
            moments[column, joint] = head = settle(-foot, *(-moment for moment in beams))
            moments[column, column.first] = zero if column.pinned else head
        return tensions, moments

    def _above(self, floor: Floor) -> dict[str, Run]:
        return {column.first: column for column in self._frame.above(floor)}

    def _column_shears(self, floor: Floor) -> list[tuple[Value, Value]]:
        """Each column's shear for a unit M, and with no M from the storey above alone."""
        arithmetic = self._frame.arithmetic
        _, unit = self._follow(floor, arithmetic.one, {})
        _, rest = self._follow(floor, arithmetic.zero, self._above(floor))
        return [(shear(column, unit), shear(column, rest)) for column in floor.columns]

    def _resisted(self, floor: Floor) -> Value:
        """The moment M of the columns' axial forces about their centroid."""
        if self._is_level(floor):
            return settle(*(load * height for load, height in self._overturning(floor)))
        unit, rest = (settle(*parts) for parts in zip(*self._column_shears(floor), strict=True))
        return tidy(settle(self._shears[floor], -rest) / unit)

    def _work(self, floor: Floor) -> None:
        tensions, moments = self._follow(floor, self._resisted(floor), self._above(floor))
        self._tensions |= tensions
        self._moments |= moments

    def _write_floor(self, step: Step, floor: Floor) -> None:
        n, (areas, arms, inertia) = self._notation, self._section(floor)
        sizes = (
            "The areas $A$ are in the ratio of the columns' $EA$."
            if self._areas(floor)
            else "Not every column has an $EA$, so take their areas $A$ as equal."
        )
        step.text(
            f"Cut through the columns' hinges. {sizes} Their centroid is {n.math(-arms[0])} to the "
            f"right of ${tex_name(floor.joints[0])}$. Measure $d$ from it, so that "
            rf"$\sum A d^2 = {n.tex(inertia)}$."
        )
        formula = r"-MAd/\sum A d^2"
        if not is_zero(pull := settle(*map(self._pull_from_above, floor.joints))):
            step.text(
                "The floor above stands only partly on this one, and pulls it up by "
                f"$T = {n.tex(pull)}$. The columns share that by their areas."
            )
            formula = r"TA/\sum A " + formula
        (self._write_overturning if self._is_level(floor) else self._write_shears)(step, floor)
        step.table(
            ["Column", "$A$", f"$d${n.heading('length')}", f"$N = {formula}${n.heading('force')}"],
            [
                [column.tex, *map(n.math, (A, d, self._tensions[column]))]
                for column, A, d in zip(floor.columns, areas, arms, strict=True)
            ],
        )
        self._draw_storey(step, floor)
        step.text(
            "From the left, the vertical forces on each joint give the shear in the next beam. "
            "Both its end moments are $-VL/2$."
        )
        self._write_members(step, "Beam", floor.beams, "VMN")
        step.text(
            "Each joint's moments add to zero, which gives the head of the column under it, and "
            "so its shear. As a check, the shears add up to the load above, "
            f"{n.math(self._shears[floor])}."
        )
        self._write_members(step, "Column", floor.columns, "MV")

    def _write_overturning(self, step: Step, floor: Floor) -> None:
        n, loads = self._notation, self._overturning(floor)
        terms = [rf"{n.factor(F)} \times {n.factor(h)}" for F, h in loads if not is_zero(F)]
        step.text("The axial forces resist the moment $M$ of the loads above the cut.").math(
            chain("M", join(terms), n.tex(self._resisted(floor)))
        )

    def _write_shears(self, step: Step, floor: Floor) -> None:
        n, shears = self._notation, self._column_shears(floor)
        total = [settle(*parts) for parts in zip(*shears, strict=True)]
        *each, together = (n.sum([(unit, "M"), (rest, "")]) for unit, rest in (*shears, total))
        why = (
            "The cut does not set the floors above it free"
            if floor.has_level_hinges
            else "The hinges are not level, so the shears in them have a moment too"
        )
        step.text(
            f"{why}. Keep the moment $M$ of the axial forces as an unknown, and carry it through "
            "the tables below to the columns' shears. Those must add up to the storey's shear."
        ).math(
            *(
                f"V_{{{tex_name(column.first, column.last)}}} &= {V}"
                for column, V in zip(floor.columns, each, strict=True)
            ),
            f"{together} &= {n.tex(self._shears[floor])}",
            f"M &= {n.tex(self._resisted(floor))}",
        )
