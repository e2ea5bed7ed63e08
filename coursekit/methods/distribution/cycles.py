"""The iteration itself: balance a joint, carry over, lock it again, and go on to the next."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

from coursekit.analysis.algebra import settle, tidy
from coursekit.methods.distribution.joints import FREE, PINNED, Joint, Joints, Moments
from coursekit.methods.skeleton import End, ends_of
from coursekit.model.values import Value, is_zero

MAX_CYCLES = 1000
AT_REST = 1e-17  # of the largest fixed-end moment


class Release(NamedTuple):
    """Some joints let go together. Cycle 0 frees the sliding and the pinned ends, once for all."""

    cycle: int
    joints: Sequence[Joint]  # none, for a slide
    balance: Moments
    carried: Moments


class Distribution:
    """One table, in multiples of `unit`, run until nothing more changes.

    `locked` holds the fixed-end moments, and `shears` what the two end moments of each sliding
    member must add up to. It is in floats unless `exact`.
    """

    def __init__(
        self,
        joints: Joints,
        order: Sequence[Sequence[Joint]],
        locked: Mapping[End, Value],
        shears: Mapping[str, Value],
        unit: Value,
        exact: bool,
    ) -> None:
        number: Callable[..., Value] = tidy if exact else float
        self.joints, self.unit, self.exact = joints, unit, exact
        self.locked = {end: number(locked.get(end, joints.zero)) for end in joints.columns}
        self._factor = {end: number(v) for end, v in joints.factor.items() if not is_zero(v)}
        self._carry = {end: number(v) for end, v in joints.carry_over.items() if not is_zero(v)}
        self._moments, self.releases = dict(self.locked), list[Release]()
        self._turn = {end: i for i, group in enumerate(order) for j in group for end in j.ends}

        if joints.slides:
            slide: Moments = {}
            for name in joints.slides:
                ends = ends_of(joints.frame.structure.members[name])
                short = settle(
                    number(shears.get(name, joints.zero)), *(-self.locked[e] for e in ends)
                )
                slide |= {end: tidy(number(joints.slide_share(end)) * short) for end in ends}
            self._enter(Release(0, (), slide, {}))
        if pins := [joint for joint in joints.all if joint.kind == PINNED]:
            self._release(0, pins, [self._unbalanced(joint) for joint in pins])
        self.totals = [dict(self._moments)]  # as the table would close after each cycle
        self.at_rest = self._iterate(order)

    def _unbalanced(self, joint: Joint) -> Value:
        return settle(*(self._moments[end] for end in joint.ends))

    def _iterate(self, order: Sequence[Sequence[Joint]]) -> bool:
        unbalanced = {joint: self._unbalanced(joint) for joint in self.joints.free}
        small = 0 if self.exact else AT_REST * max(map(abs, self._moments.values()), default=0)
        for cycle in range(1, MAX_CYCLES + 1):
            if all(is_zero(m) if self.exact else abs(m) <= small for m in unbalanced.values()):
                return True
            late: Moments = {}
            for group in order:
                moments = [unbalanced[joint] for joint in group]
                unbalanced |= dict.fromkeys(group, 0)
                for end, moment in self._release(cycle, group, moments).carried.items():
                    if self.joints.of[end].kind == FREE:
                        unbalanced[self.joints.of[end]] += moment
                    if self._is_late(end):
                        late[end] = moment
            self.totals.append(self._moments | {e: self._moments[e] - m for e, m in late.items()})
        return False

    def _release(self, cycle: int, group: Sequence[Joint], unbalanced: Iterable[Value]) -> Release:
        balance = {
            end: -self._factor[end] * moment
            for joint, moment in zip(group, unbalanced, strict=True)
            for end in joint.ends
            if end in self._factor
        }
        carried = {
            end.other: self._carry[end] * m for end, m in balance.items() if end in self._carry
        }
        return self._enter(Release(cycle, group, balance, carried))

    def _enter(self, release: Release) -> Release:
        for end, moment in (*release.balance.items(), *release.carried.items()):
            self._moments[end] += moment
        self.releases.append(release)
        return release

    def _is_late(self, end: End) -> bool:
        """Whether a moment carried to this end arrives after its joint's turn in the cycle."""
        return end in self._turn and self._turn[end] <= self._turn[end.other]

    def until(self, cycles: int) -> list[Release]:
        """The table stopped after some cycles. The last upsets no joint that it has balanced."""
        return [
            r._replace(carried={e: m for e, m in r.carried.items() if not self._is_late(e)})
            if r.cycle == cycles > 0
            else r
            for r in self.releases
            if r.cycle <= cycles
        ]

    def total(self, cycles: int) -> Moments:
        """The sums of the columns, if the table stops after some cycles."""
        moments = self.totals[min(cycles, len(self.totals) - 1)]
        return {end: settle(self.locked[end], m - self.locked[end]) for end, m in moments.items()}
