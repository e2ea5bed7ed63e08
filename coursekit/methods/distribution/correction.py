"""Take the props away, and decide how many cycles the final moments need."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from coursekit.analysis.algebra import settle, tidy
from coursekit.analysis.arithmetic import Array
from coursekit.analysis.forces import Forces
from coursekit.errors import MethodError
from coursekit.methods.distribution.cases import Case, length_symbols
from coursekit.methods.distribution.cycles import Distribution
from coursekit.model.values import Value, free_symbols

SMALL = 1e-3  # a value under this part of the largest is judged as if it were that large


class Correction:
    """The sum of the held frame and the sways, with every table stopped after some `cycles`."""

    def __init__(self, cases: Sequence[Case], cycles: int) -> None:
        joints, arithmetic = cases[0].joints, cases[0].joints.frame.arithmetic
        self._frame, self.cycles = joints.frame, cycles
        self.parts = [case.add([table.total(cycles) for table in case.tables]) for case in cases]
        self.holding = [  # a row for each prop, a column for each case
            [case.holding_force(i, part) for case, part in zip(cases, self.parts, strict=True)]
            for i in joints.sways
        ]
        self.sways: list[Value] = []
        if self.holding:
            table = arithmetic.array(self.holding)
            try:
                self.sways = list(map(tidy, arithmetic.solve(table[:, 1:], -table[:, 0])))
            except ZeroDivisionError:
                raise MethodError(
                    f"After {cycles} cycles the sway tables give no holding force to correct with. "
                    "Allow more cycles, or use ck.slope_deflection."
                ) from None
        sizes = [arithmetic.one, *self.sways]
        self.moments = {
            end: settle(*(size * part[end] for size, part in zip(sizes, self.parts, strict=True)))
            for end in joints.columns
        } | dict(joints.pinned)
        self.amounts = [arithmetic.zero] * len(self._frame.modes)  # slides are left at zero
        for index, size in zip(joints.sways, self.sways, strict=True):
            self.amounts[index] = size

    @cached_property
    def forces(self) -> Forces:
        beams = {end: m for end, m in self.moments.items() if end in self._frame.stiffness}
        return self._frame.forces(beams, self.amounts)


class Convergence:
    """The final moments after each number of cycles, in floats, beside those that they tend to."""

    def __init__(self, cases: Sequence[Case]) -> None:
        self._cases, joints = cases, cases[0].joints
        self._model = joints.frame.structure
        self._tables = [table for case in cases for table in case.tables]
        self.last = max(len(table.totals) for table in self._tables) - 1
        self._totals = {
            table: np.array([self._floats(total.values()) for total in table.totals])
            for table in self._tables
        }
        self._chords = np.zeros((len(joints.sways), len(joints.columns)))
        self._known = np.zeros((len(joints.sways), len(cases)))
        for row, i in enumerate(joints.sways):
            chords = joints.frame.modes[i].chords
            self._chords[row] = self._floats(chords.get(end.member, 0) for end in joints.columns)
            self._known[row] = self._floats(c.spring_force(i) - c.work(i) for c in cases)
        self._real = np.array([bool(end.member) for end in joints.columns], dtype=bool)
        self._limit, self._sways = self._final(self.last)
        # The largest fixed-end moment of a unit of each sway.
        self._strength = np.array([_largest(self._floats(c.locked.values())) for c in cases[1:]])
        swing = _largest(self._strength * self._sways)
        self._reach = joints.frame.reach
        fixed_end = _largest(self._floats(cases[0].locked.values()))
        locked = max(fixed_end, _largest(self._known[:, 0]) * self._reach)
        self._scale = _largest(self._limit)
        if self._scale <= 1e-12 * locked:  # a structure whose end moments are all zero
            self._scale = locked
        if not self._tables[0].exact:
            sways = dict(zip(joints.sways, self._sways, strict=True))
            amounts = [sways.get(i, 0.0) for i in range(len(joints.frame.modes))]
            joints.frame.check_digits(max(swing, fixed_end), self._limit, amounts)

    def _floats(self, values: Iterable[Value]) -> Array:
        return np.array([v if type(v) is float else self._model.approx(v) for v in values])

    def _total(self, table: Distribution, cycles: int) -> Array:
        totals = self._totals[table]
        return totals[min(cycles, len(totals) - 1)]

    def _final(self, cycles: int) -> tuple[Array, Array]:
        """The final moments, and the sways."""
        parts = np.array(
            [
                sum(self._model.approx(t.unit) * self._total(t, cycles) for t in case.tables)
                for case in self._cases
            ]
        ).T
        holding = self._known - self._chords @ parts
        try:
            sways = np.linalg.solve(holding[:, 1:], -holding[:, 0])
        except np.linalg.LinAlgError:
            return np.full(self._real.sum(), math.inf), np.full(len(holding), math.inf)
        return (parts @ [1, *sways])[self._real], sways

    def error(self, cycles: int) -> float:
        """The largest error of a final moment, as a part of the largest final moment."""
        return _largest(self._final(cycles)[0] - self._limit) / (self._scale or 1)

    def stop(self, tolerance: float | None, most: int | None) -> Correction:
        """The fewest cycles that bring each end moment, sway and reaction within the tolerance."""
        last = self.last if most is None else min(most, self.last)
        if tolerance:
            tolerance /= self._margin()
            for cycles in range(1, last):
                if self._is_close(tolerance, cycles):
                    found = Correction(self._cases, cycles)
                    if self._reactions_are_close(tolerance, found):
                        return found
        return Correction(self._cases, last)

    def _margin(self) -> int:
        """Loads in different symbols may all but cancel, so they get one more digit."""
        lengths = length_symbols(self._cases[0].joints.frame)
        sizes = {
            frozenset().union(*(free_symbols(value) for _, value, _ in load.values())) - lengths
            for load in self._model.loads
        }
        return 10 if len(sizes) > 1 else 1

    def _is_close(self, tolerance: float, cycles: int) -> bool:
        moments, sways = self._final(cycles)
        # Statics may fix the moments long before the tables give the sways, so check those too.
        close = _within(moments, self._limit, tolerance, SMALL * self._scale) and _within(
            sways * self._strength, self._sways * self._strength, tolerance, self._scale / 10
        )
        # With several load symbols any one may act alone, so each table must be good by itself.
        alone = self._cases[0].tables if len(self._cases[0].tables) > 1 else []
        return close and all(
            _within(
                self._total(t, cycles),
                self._totals[t][-1],
                tolerance,
                SMALL * _largest(self._totals[t]),
            )
            for t in alone
        )

    def _reactions(self, correction: Correction) -> Array:
        return np.array([self._floats(correction.forces.reaction(n)) for n in self._model.supports])

    @cached_property
    def _last_reactions(self) -> Array:
        return self._reactions(Correction(self._cases, self.last))

    def _reactions_are_close(self, tolerance: float, correction: Correction) -> bool:
        """A small force is judged beside the largest force, and a couple beside the moments."""
        limit = self._last_reactions
        force = max(_largest(limit[:, :2]), SMALL * self._scale / self._reach)
        least = SMALL * np.array([force, force, self._scale])
        return _within(self._reactions(correction), limit, tolerance, least)


def _largest(values: Array) -> float:
    return float(abs(values).max(initial=0))


def _within(found: Array, limit: Array, tolerance: float, least: Array) -> bool:
    return bool((abs(found - limit) <= tolerance * np.maximum(abs(limit), least)).all())
