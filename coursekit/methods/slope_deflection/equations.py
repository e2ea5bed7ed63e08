"""The unknowns, the member equations and the equations of equilibrium, and their solution."""

from __future__ import annotations

from typing import NamedTuple

import sympy as sp

from coursekit.analysis.algebra import settle, tidy
from coursekit.display.notation import tex_name
from coursekit.methods import sway
from coursekit.methods.linear import KNOWN, Linear, combine
from coursekit.methods.skeleton import End, Skeleton, ends_of
from coursekit.model.members import HINGE, SPRING
from coursekit.model.values import Value, is_zero


class Balance(NamedTuple):
    """One equation: the sum of `moments`, each times its factor, and of `rest`, is zero."""

    about: str | End | int  # a joint, the end of a member, or the number of a sway
    moments: dict[End, Value]
    rest: Linear


class Equations:
    """`moments` has each end moment in the `unknowns`, and `rows` each of the `balances` in them.

    `names` has the unknowns in LaTeX, `sizes` their values, and `found` the end moments.
    """

    def __init__(self, frame: Skeleton, modified: bool) -> None:
        self.frame, self.structure = frame, frame.structure
        self.pinned = frame.pinned if modified else {}
        self.names: list[str] = []
        self.unknowns: tuple[sp.Symbol, ...] = ()
        self._choose_unknowns()
        self.moments = {end: self._member_equation(end) for m in frame.beams for end in ends_of(m)}
        self.balances = [
            *map(self._joint, self.joints),
            *map(self._end, self.loose),
            *map(self._shear, range(len(self.sways))),
        ]
        self.rows = [
            combine(
                *((factor, self.moments[end]) for end, factor in balance.moments.items()),
                (1, balance.rest),
            )
            for balance in self.balances
        ]
        self.sizes = self._solve()
        if not frame.arithmetic.exact:
            self._drop_round_off()
        self.found = {end: self.value(form) for end, form in self.moments.items()}

    def _unknown(self, name: str, tex: str) -> int:
        while name in map(str, (*self.unknowns, *self.structure.symbols)):
            name, tex = name + "_", tex + "'"
        self.unknowns += (sp.Symbol(name, real=True),)
        self.names.append(tex)
        return len(self.names) - 1

    def _choose_unknowns(self) -> None:
        frame, one = self.frame, self.frame.arithmetic.one
        self.joints: list[str] = []
        self.turn: dict[str | End, Linear] = {}
        for node in frame.joints:
            held = frame.rotation_restraint(node)
            if held and held.stiffness is None:
                self.turn[node] = {KNOWN: -held.ground}
            elif held or any(end not in self.pinned for end in frame.ends_at(node)):
                self.joints.append(node)
                self.turn[node] = {
                    self._unknown(f"theta_{node}", rf"\theta_{{{tex_name(node)}}}"): one
                }
        self.loose: list[End] = []  # ends that turn apart from their joints
        for member in frame.beams:
            for end in (end for end in ends_of(member) if end not in self.pinned):
                if member.joint(end.near) in (HINGE, SPRING):
                    self.loose.append(end)
                    self.turn[end] = {
                        self._unknown(f"theta_{end.near}{end.far}", rf"\theta_{{{end.tex}}}"): one
                    }
                else:
                    self.turn[end] = self.turn[end.near]
        indices = [""] if len(frame.modes) == 1 else [f"_{i + 1}" for i in range(len(frame.modes))]
        self.sways = [
            self._unknown(f"Delta{i}", r"\Delta" + f"_{{{i[1:]}}}" * bool(i)) for i in indices
        ]
        self.sway_names = [self.names[key] for key in self.sways]

    def chord(self, member: str) -> Linear:
        chords = {
            key: mode.chords[member] for key, mode in zip(self.sways, self.frame.modes, strict=True)
        }
        return combine((1, chords | {KNOWN: self.frame.imposed.chords[member]}))

    def _member_equation(self, end: End) -> Linear:
        if end in self.pinned:
            return combine((1, {KNOWN: self.pinned[end]}))
        (near, across), fixed = self.frame.stiffness[end], self.frame.fixed_end
        chord = self.chord(end.member)
        if end.other in self.pinned:
            carry_over = tidy(across / self.frame.stiffness[end.other][0])
            near, release = near - carry_over * across, self.pinned[end.other] - fixed[end.other]
            return combine(
                (near, self.turn[end]),
                (-near, chord),
                (1, {KNOWN: fixed[end]}),
                (carry_over, {KNOWN: release}),
            )
        return combine(
            (near, self.turn[end]),
            (across, self.turn[end.other]),
            (-near - across, chord),
            (1, {KNOWN: fixed[end]}),
        )

    def _joint(self, node: str) -> Balance:
        frame = self.frame
        known = [frame.statical[end] for end in frame.overhangs_at(node)]
        rest: list[tuple[Value, Linear]] = [
            (1, {KNOWN: settle(-frame.joint_load(node)[2], *known)})
        ]
        if spring := frame.rotation_restraint(node):
            rest.append((spring.stiffness, self.turn[node] | {KNOWN: spring.ground}))
        return Balance(node, dict.fromkeys(frame.ends_at(node), 1), combine(*rest))

    def _end(self, end: End) -> Balance:
        kr = self.structure.members[end.member].kr(end.near)
        if kr is None:
            return Balance(end, {end: 1}, {})
        kr = self.frame.arithmetic.number(kr)
        return Balance(end, {end: 1}, combine((kr, self.turn[end]), (-kr, self.turn[end.near])))

    def _shear(self, index: int) -> Balance:
        frame, mode = self.frame, self.frame.modes[index]
        moments = {
            end: mode.chords[m.name]
            for m in frame.beams
            for end in ends_of(m)
            if not is_zero(mode.chords[m.name])
        }
        rest = [(1, {KNOWN: work}) for _, work in sway.load_work(frame, mode)]
        for spring in frame.springs:
            stretch = dict(zip(self.sways, spring.stretches, strict=True)) | {KNOWN: spring.rest}
            rest.append((-spring.stiffness * spring.stretches[index], stretch))
        return Balance(index, moments, combine(*rest))

    def _solve(self) -> list[Value]:
        arithmetic, size = self.frame.arithmetic, len(self.unknowns)
        table = arithmetic.zeros(size, size + 1)
        for i, row in enumerate(self.rows):
            table[i, list(row)] = list(row.values())
        try:
            return [tidy(value) for value in arithmetic.solve(table[:, :-1], -table[:, -1])]
        except ZeroDivisionError:  # the frame is stable, so round-off is to blame
            raise self.frame.lost_digits() from None

    def _terms(self, form: Linear) -> list[Value]:
        return [value if key == KNOWN else value * self.sizes[key] for key, value in form.items()]

    def value(self, form: Linear) -> Value:
        return settle(self.frame.arithmetic.zero, *self._terms(form))

    def _drop_round_off(self) -> None:
        """Zero an unknown that is only round-off, such as the sway of a symmetric frame."""
        moments, forms = self.moments.values(), (*self.moments.values(), *self.rows)
        largest = max((abs(term) for form in moments for term in self._terms(form)), default=0)
        for key, size in enumerate(self.sizes):
            if all(abs(form.get(key, 0) * size) <= 1e-14 * largest for form in forms):
                self.sizes[key] = 0.0

    def swing(self) -> float:
        """The largest term in an end moment or in the balance of a joint, in floats."""
        turning = self.rows[: len(self.rows) - len(self.sways)]
        forms = (*self.moments.values(), *turning)
        return max((abs(term) for form in forms for term in self._terms(form)), default=0.0)
