"""Moment distribution from end to end, and what may be asked of it."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np

from coursekit.analysis.algebra import settle
from coursekit.analysis.forces import Reaction
from coursekit.display.chart import Chart
from coursekit.display.scene import Scene
from coursekit.errors import MethodError, ModelError, listing
from coursekit.methods import skeleton_steps
from coursekit.methods.distribution.cases import Case
from coursekit.methods.distribution.correction import Convergence
from coursekit.methods.distribution.cycles import MAX_CYCLES
from coursekit.methods.distribution.joints import Joints
from coursekit.methods.distribution.movements import Movements, write_movements
from coursekit.methods.distribution.preparing import write_factors, write_modes
from coursekit.methods.distribution.rounding import Rounded, in_decimals
from coursekit.methods.distribution.steps import instructions, tables_of, write_cases, write_sum
from coursekit.methods.distribution.table import DistributionTable, find_end
from coursekit.methods.skeleton import Skeleton
from coursekit.methods.worked import Worked
from coursekit.model.values import Value, free_symbols
from coursekit.structure import Structure

TOLERANCE = 1e-3


class Translation(NamedTuple):
    """A joint's movement to the right and upward."""

    dx: Value
    dy: Value


class MomentDistribution(Worked):
    """The tables and what follows from them. End moments and rotations are clockwise.

    `cycles` is how many were run. `holding_forces` has the force of each prop on the held frame,
    and `sways` the movement there once the props are gone, both to the right or upward.
    """

    def __init__(
        self,
        structure: Structure,
        tolerance: float | None,
        cycles: int | None,
        order: str | Sequence[str] | None,
        modified: bool,
    ) -> None:
        super().__init__("Moment distribution", structure)
        _check_options(tolerance, cycles, modified)
        self._tolerance = (
            TOLERANCE if tolerance is None and cycles is None else tolerance and float(tolerance)
        )
        self._joints = joints = Joints(Skeleton(structure, "Moment distribution"), modified)
        _check_factors(joints)
        if joints.coupled:
            self._notation = joints.frame.notation = Rounded(**vars(self._notation))
        self._order = joints.releases(order)
        self._cases = [Case(joints, self._order, sway) for sway in (None, *joints.sways)]
        if cycles is None and not all(t.at_rest for case in self._cases for t in case.tables):
            raise MethodError(
                f"The joints are not at rest after {MAX_CYCLES} cycles, because some member "
                "carries nearly all its moment over and back. Use ck.slope_deflection, which does "
                "not iterate."
            )
        self._convergence = Convergence(self._cases)
        self._result = result = self._convergence.stop(self._tolerance, cycles and int(cycles))
        self._forces, self.cycles = result.forces, result.cycles
        self.holding_forces = tuple(self._rounded(row[0]) for row in result.holding)
        self.sways = tuple(map(self._rounded, result.sways))

    def _rounded(self, value: Any) -> Any:
        """In decimals, unless the table closed and the value is exact."""
        if self._cases[0].tables[0].exact or not self.structure.symbols:
            return value
        if isinstance(value, np.ndarray):
            return np.frompyfunc(self._rounded, 1, 1)(value)
        return in_decimals(value)

    @cached_property
    def tables(self) -> tuple[DistributionTable, ...]:
        """Every table: the held frame's, one for each load symbol, and then each sway's."""
        return tuple(table for case in self._cases for table in tables_of(case, self.cycles))

    @property
    def table(self) -> DistributionTable:
        """The first of `tables`: the only one, unless there is sway or a second load symbol."""
        return self.tables[0]

    def factor(self, near: str, far: str) -> Value:
        """The distribution factor at `near`: 0 at a wall or an overhang, 1 at a pin or a hinge."""
        return self._joints.factor[find_end(self._joints, near, far)]

    def carry_over(self, near: str, far: str) -> Value:
        """The part of a balancing moment at `near` that is carried to `far`."""
        return self._joints.carry_over[find_end(self._joints, near, far)]

    def end_moment(self, near: str, far: str) -> Value:
        return self._rounded(super().end_moment(near, far))

    def reaction(self, node: str) -> Reaction:
        return Reaction._make(map(self._rounded, super().reaction(node)))

    def axial(self, member: str, at: Any = None, side: str = "right") -> Any:
        return self._rounded(super().axial(member, at, side))

    def shear(self, member: str, at: Any = None, side: str = "right") -> Any:
        return self._rounded(super().shear(member, at, side))

    def moment(self, member: str, at: Any = None, side: str = "right") -> Any:
        return self._rounded(super().moment(member, at, side))

    @cached_property
    def _movements(self) -> Movements:
        return Movements(self._joints, self._result.moments, self._result.amounts)

    def _joint(self, node: str) -> str:
        if (node := self.structure.node(node)) not in self._joints.frame.joints:
            raise MethodError(
                f"{node} is out on an overhang, which moment distribution leaves to statics. For "
                "its movement use ck.unit_load or solve()."
            )
        return node

    def rotation(self, near: str, far: str | None = None) -> Value:
        """A joint's **clockwise** rotation, from the end moments; None if every member is hinged.

        With `far`, that of the end of the member from `near` to `far`, which differs from its
        joint's at a hinge or a connection spring.
        """
        near, joints = self._joint(near), self._joints
        if far is not None:
            end = find_end(joints, near, far)
            twist = self._result.moments[end] * joints.give(end)
            return self._rounded(settle(self._movements.turn[joints.of[end]], -twist))
        for joint in joints.all:
            if joint.node == near and not joint.hinge:
                return self._rounded(self._movements.turn[joint])
        held = joints.frame.rotation_restraint(near)
        return held and joints.zero - held.ground

    def translation(self, node: str) -> Translation:
        """How far a joint moves to the right and upward, by sway, sliding and settlement."""
        return Translation._make(map(self._rounded, self._movements.move(self._joint(node))))

    @property
    def errors(self) -> list[float]:
        """The largest error of a final moment over the largest moment, after 0, 1, 2... cycles.

        It is measured against the same tables run until they no longer change.
        """
        return [self._convergence.error(cycle) for cycle in range(self.cycles + 1)]

    def convergence(self) -> Scene:
        """A graph of `errors`, in per cent."""
        errors = [100 * error for error in self.errors]
        cycles, log = (
            range(len(errors)),
            all(error > 1e-11 for error in errors[:2]) and len(errors) > 2,
        )
        errors = [error if error > 1e-11 or not log else np.nan for error in errors]
        # Five cycles or more across keep the ticks on whole numbers.
        chart = Chart(
            [0, max(self.cycles, 5)],
            [*errors, 0 if any(errors) else 1],
            "Cycles",
            "Error (% of the largest moment)",
            "Convergence",
            log="y" * log,
        )
        return chart.curve(cycles, errors, dots=True)

    def _write(self) -> None:
        frame, result = self._joints.frame, self._result
        skeleton_steps.write_structure(self, frame)
        skeleton_steps.write_overhangs(self, frame)
        write_modes(self, self._joints)
        if self._joints.columns:
            write_factors(self, self._joints)
            write_cases(
                self,
                self._cases,
                result,
                instructions(
                    self._joints, self._order, self.cycles, self._convergence.error(self.cycles)
                ),
            )
            if len(self.tables) > 1:
                write_sum(self.step("End moments"), self._joints, result)
            write_movements(self, self._movements, result.moments)
        self._write_end_shears()
        self._write_reactions()
        self._write_diagrams()


def _check_options(tolerance: Any, cycles: Any, modified: Any) -> None:
    if tolerance is not None and not (isinstance(tolerance, Real) and 0 < float(tolerance) < 1):
        raise ModelError(
            f"tolerance is {tolerance!r}. Give a fraction between 0 and 1, such as 0.01 for 1%."
        )
    if cycles is not None and (
        isinstance(cycles, bool) or not isinstance(cycles, Integral) or int(cycles) < 1
    ):
        raise ModelError(f"cycles is {cycles!r}. Give a whole number, 1 or more.")
    if modified not in (True, False):
        raise ModelError(f"modified is {modified!r}. Give True or False.")


def _check_factors(joints: Joints) -> None:
    shares = (joints.slide_share(end) for end in joints.locked if end.member in joints.slides)
    factors = (*joints.factor.values(), *joints.carry_over.values(), *shares)
    if joints.coupled and (left := sorted(set().union(*map(free_symbols, factors)), key=str)):
        raise MethodError(
            f"The distribution factors depend on {listing(left)}, and an iteration needs numbers "
            f"to know when to stop. Put some in with subs({left[0]}=...), or use "
            "ck.slope_deflection, which keeps the symbols."
        )


def moment_distribution(
    structure: Structure,
    tolerance: float | None = None,
    cycles: int | None = None,
    order: str | Sequence[str] | None = None,
    modified: bool = True,
) -> MomentDistribution:
    """Work a beam or frame by moment distribution. End moments and rotations are **clockwise**.

    It stops when every final moment, sway and reaction is within `tolerance` (by default 0.001) of
    its limit, or after `cycles`. `order` lists the joints to release first, or is
    "simultaneous". With `modified`, a pinned far end gives 3EI/L and a sliding one EI/L.

    >>> working = moment_distribution(ck.example("beam-with-overhang"))
    >>> working.factor("B", "A"), float(working.end_moment("B", "A"))
    (2/5, 8.695)
    """
    return MomentDistribution(structure, tolerance, cycles, order, modified)
