"""What is distributed: the loads on the held frame, and a unit of each sway."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import sympy as sp

from coursekit.analysis.algebra import settle, tidy
from coursekit.methods.distribution.cycles import Distribution
from coursekit.methods.distribution.joints import Joint, Joints, Moments, couple_at, spring_at
from coursekit.methods.skeleton import End, Skeleton, ends_of
from coursekit.model.values import Value, exact, free_symbols, is_zero, varies


def support_turn(frame: Skeleton, node: str) -> Value:
    """The clockwise rotation that a fixed support is given."""
    held = frame.rotation_restraint(node)
    return -held.ground if held and held.stiffness is None else frame.arithmetic.zero


class Case:
    """The held frame under its loads or, with a `sway`, the bare frame moved by a unit of it.

    `tables` has one distribution for each product of symbols in its fixed-end moments.
    """

    def __init__(
        self, joints: Joints, order: Sequence[Sequence[Joint]], sway: int | None = None
    ) -> None:
        self.joints, self.sway, frame = joints, sway, joints.frame
        self.mode = frame.imposed if sway is None else frame.modes[sway]
        self.moved = {end: self._moved(end) for end in joints.locked}
        self.rigid = {  # the fixed-end moments before any connection spring twists
            end: settle(m, frame.fixed_end[end]) if sway is None else m
            for end, m in self.moved.items()
        }
        self.locked: Moments = {}
        for member in frame.beams:
            self.locked |= joints.through_springs(member, self.rigid)
        self.shears: dict[str, Value] = {}
        if sway is None:
            self._add_loads()
        in_fractions = frame.arithmetic.exact and not joints.coupled
        self.tables = [
            Distribution(joints, order, part, part, unit, in_fractions)
            for unit, part in self._parts(in_fractions).items()
        ]

    def turn(self, end: End) -> Value:
        """The clockwise rotation of a locked end."""
        if self.sway is not None or self.joints.of[end].hinge:
            return self.joints.zero
        return support_turn(self.joints.frame, end.near)

    def _moved(self, end: End) -> Value:
        (near, across), chord = self.joints.frame.stiffness[end], self.mode.chords[end.member]
        return settle(
            near * self.turn(end), across * self.turn(end.other), -(near + across) * chord
        )

    def _add_loads(self) -> None:
        joints, frame = self.joints, self.joints.frame
        self.locked |= {end: frame.statical[end] for end in frame.overhangs if end in joints.of}
        for node in frame.joints:
            if couple_at(node) in joints.of:
                self.locked[couple_at(node)] = -frame.joint_load(node)[2]
            if spring_at(node) in joints.of and (held := frame.rotation_restraint(node)):
                self.locked[spring_at(node)] = tidy(held.stiffness * held.ground)
        for name, index in joints.slides.items():
            self.shears[name] = tidy(-self.work(index) / frame.modes[index].chords[name])

    def work(self, index: int) -> Value:
        """The work of this case's loads in a unit of some mode."""
        frame = self.joints.frame
        loads = frame.load_work(frame.modes[index]) if self.sway is None else []
        return settle(self.joints.zero, *(work for _, work in loads))

    def spring_force(self, index: int) -> Value:
        """The force with which the springs and ties resist a mode, in this case."""
        return settle(
            self.joints.zero,
            *(
                s.stiffness
                * s.stretches[index]
                * (s.rest if self.sway is None else s.stretches[self.sway])
                for s in self.joints.frame.springs
            ),
        )

    def _parts(self, in_fractions: bool) -> dict[Value, dict[Any, Value]]:
        """The starting moments as sets of numbers, each under the factor that is taken out."""
        frame = self.joints.frame
        given: dict[Any, Value] = dict([*self.locked.items(), *self.shears.items()])
        if not frame.arithmetic.exact:
            unit = 1.0 if self.sway is None else common_stiffness(frame)
            return {unit: {key: value / unit for key, value in given.items()}}
        lengths = length_symbols(frame)
        parts: dict[Value, dict[Any, Value]] = {}
        for key, value in given.items():
            for size, unit in _terms(value, lengths):
                part = parts.setdefault(unit, {})
                part[key] = part.get(key, 0) + size
        if not parts or (in_fractions and (len(parts) > 3 or any(u.has(sp.Add) for u in parts))):
            return {sp.S.One: given}
        return dict(sorted(parts.items(), key=lambda item: str(item[0])))

    def add(self, columns: Sequence[Moments]) -> Moments:
        """The sum of a row from each table, each times its unit."""
        number = exact if self.joints.frame.arithmetic.exact else float
        totals = [(table.unit, row) for table, row in zip(self.tables, columns, strict=True)]
        return {
            end: settle(*(unit * number(total[end]) for unit, total in totals))
            for end in self.joints.columns
        }

    def holding_force(self, index: int, moments: Mapping[End, Value]) -> Value:
        """The force of the prop on a mode, in that mode's direction, by virtual work."""
        frame = self.joints.frame
        chords = frame.modes[index].chords
        turned = (m for m in frame.beams if not is_zero(chords[m.name]))
        return settle(
            self.spring_force(index),
            -self.work(index),
            *(-chords[m.name] * moments[end] for m in turned for end in ends_of(m)),
        )


def length_symbols(frame: Skeleton) -> set[sp.Symbol]:
    """The symbols that place nodes and loads."""
    places = (v for key, v, _ in frame.structure.values() if key in ("node", "at", "start", "end"))
    return set().union(*map(free_symbols, places))


def common_stiffness(frame: Skeleton) -> float:
    """The EI that the others are multiples of: the least."""
    return min((float(m.EI) for m in frame.beams if not varies(m.EI)), default=1.0)


def _terms(value: sp.Expr, lengths: set[sp.Symbol]) -> Iterator[tuple[sp.Expr, sp.Expr]]:
    """A value as a sum of numbers times products of symbols; a sum of lengths stays whole."""
    for term in sp.Add.make_args(value):
        sums = [f for f in sp.Mul.make_args(term) if f.is_Add and f.free_symbols - lengths]
        if sums:
            for inner in sums[0].args:
                yield from _terms(term / sums[0] * inner, lengths)
        elif term != 0:
            yield (
                term.as_independent(*term.free_symbols, as_Add=False)
                if term.free_symbols
                else (term, sp.S.One)
            )
