"""A frame as slope-deflection and moment distribution see it. Everything here is clockwise.

Overhangs are settled by statics. What is left are beams that bend but do not stretch, joints that
turn, and sways; springs and ties resist the sways.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from coursekit.analysis.algebra import settle, tidy
from coursekit.analysis.arithmetic import Arithmetic
from coursekit.analysis.forces import Forces
from coursekit.analysis.kinematics import Moves, Restraint, chord_rotation, restraints, sway_modes
from coursekit.analysis.spans import Span
from coursekit.analysis.stability import check_stable
from coursekit.display.notation import Notation, tex_name
from coursekit.errors import MethodError, listing
from coursekit.methods.fixed_end import Term, clamped, fixed_end_terms, is_prismatic
from coursekit.model.loads import Force, Load, Moment
from coursekit.model.members import HINGE, SLIDER, SPRING, Member
from coursekit.model.values import Value, is_zero, varies
from coursekit.structure import Structure

MOST_CANCELLED = 1e8  # terms this many times their sum leave too few digits in floating point


class End(NamedTuple):
    """The end of a member at the node `near`."""

    member: str
    near: str
    far: str

    @property
    def other(self) -> End:
        return End(self.member, self.far, self.near)

    @property
    def tex(self) -> str:
        return tex_name(self.near, self.far)


class Mode(NamedTuple):
    """A movement of the hinged skeleton: each node's (dx, dy) and each beam's chord rotation.

    In a sway `node` moves one unit in `direction`. At a slider no node moves, but the end `slip`
    slides one unit across its member, towards local +y.
    """

    moves: Moves
    chords: dict[str, Value]
    node: str = ""
    direction: str = ""
    slip: End | None = None


class Spring(NamedTuple):
    """A support spring or a tie. Its force is `stiffness` times (`rest` + the sways' stretches)."""

    source: Restraint | Member
    stiffness: Value
    rest: Value
    stretches: list[Value]

    def force(self, sways: Sequence[Value]) -> Value:
        terms = (stretch * sway for stretch, sway in zip(self.stretches, sways, strict=True))
        return tidy(self.stiffness * settle(self.rest, *terms))


def ends_of(member: Member) -> tuple[End, End]:
    first = End(member.name, *member.nodes)
    return first, first.other


class Skeleton:
    def __init__(self, structure: Structure, method: str) -> None:
        self.structure, self.arithmetic = structure, Arithmetic.of(structure)
        self.notation, self._method = Notation.of(structure), method
        check_stable(structure)
        self.spans = {
            name: Span(self.arithmetic, member) for name, member in structure.members.items()
        }
        self.overhangs = self._find_overhangs()  # each by its root end, outermost first
        hanging = {end.member for end in self.overhangs}
        core = [member for member in structure.members.values() if member.name not in hanging]
        self.beams = [member for member in core if not member.is_bar]
        self.ties = [member for member in core if member.is_bar and not member.is_inextensible]
        self._check_scope()
        self.restraints = list(restraints(self.arithmetic))
        sways, imposed = sway_modes(self.arithmetic, core)
        self.joints = list(imposed)  # every node but those out on overhangs
        self.imposed = self._mode(imposed)
        self.modes = [
            self._mode(sway.moves)._replace(node=sway.node, direction=sway.direction)
            for sway in sways
        ]
        self.modes += self._slips()
        self.statical = self._overhang_moments()

    def _find_overhangs(self) -> list[End]:
        model, found = self.structure, []
        left = {node: list(members) for node, members in model.members_at.items()}
        tips = list(model.nodes)
        for tip in tips:
            if len(left[tip]) == 1 and tip not in model.supports:
                member = left[tip].pop()
                left[root := member.far(tip)].remove(member)
                found.append(End(member.name, root, tip))
                tips.append(root)
        return found

    def _check_scope(self) -> None:
        if all(member.is_bar for member in self.structure.members.values()):
            raise MethodError(
                f"{self._method} balances bending moments, and pin-jointed bars carry none. For a "
                "truss use ck.stiffness_method or ck.force_method."
            )
        stretching = [m for m in self.beams if not m.is_inextensible] + [
            m for m in self.ties if varies(m.EA)
        ]
        if stretching:
            raise MethodError(
                f"{self._method} neglects axial strain, but EA is given for "
                f"{listing(m.name for m in stretching)}. Leave EA out, or use "
                "ck.stiffness_method, which includes it."
            )

    def _mode(self, moves: Moves) -> Mode:
        moves = dict(moves)
        for end in reversed(self.overhangs):  # carried along without turning
            moves[end.far] = moves[end.near]
        return Mode(
            moves, {m.name: tidy(-chord_rotation(self.arithmetic, m, moves)) for m in self.beams}
        )

    def _slips(self) -> Iterator[Mode]:
        zero = self.arithmetic.zero
        for member in self.beams:
            for sign, end in zip((1, -1), ends_of(member), strict=True):
                if member.joint(end.near) == SLIDER:
                    still = self._mode(dict.fromkeys(self.joints, (zero, zero)))
                    yield Mode(
                        still.moves,
                        still.chords | {member.name: sign / self.spans[member.name].length},
                        slip=end,
                    )

    def joint_load(self, node: str) -> tuple[Value, Value, Value]:
        """The force (fx, fy) and the clockwise couple applied at a node."""
        loads = [load for load in self.structure.loads_on[node] if isinstance(load, Force | Moment)]
        fx, fy, m = (
            sum(
                (self.arithmetic.number(getattr(load, key, 0)) for load in loads),
                self.arithmetic.zero,
            )
            for key in ("fx", "fy", "m")
        )
        return fx, fy, tidy(-m)

    def _overhang_moments(self) -> dict[End, Value]:
        """Work inwards from each tip, carrying the force and the moment of what lies beyond."""
        moments: dict[End, Value] = {}
        beyond = {node: list(self.joint_load(node)) for node in self.structure.nodes}
        for end in self.overhangs:
            span, (fx, fy, couple) = self.spans[end.member], beyond[end.far]
            L, c, s, still, one = span.length, span.cos, span.sin, span.line(0), span.line(1)
            outward = end.near == span.member.nodes[0]
            arm = span.line(0, 1) if outward else span.line(-L, 1)
            along, across, turning = (
                sum((span.work(load, *shapes) for load in span.loads), self.arithmetic.zero)
                for shapes in ((one, still), (still, one), (still, arm))
            )
            moments[end.other] = couple
            moments[end] = settle(turning, (fy * c - fx * s) * (L if outward else -L), -couple)
            carried = fx + along * c - across * s, fy + along * s + across * c, -moments[end]
            beyond[end.near] = [
                settle(a, b) for a, b in zip(beyond[end.near], carried, strict=True)
            ]
        return moments

    def ends_at(self, node: str) -> list[End]:
        """The ends of beams that pass moment to a joint."""
        meeting = (m for m in self.structure.members_at[node] if m.name in self.imposed.chords)
        return [End(m.name, node, m.far(node)) for m in meeting if m.joint(node) != HINGE]

    def overhangs_at(self, node: str) -> list[End]:
        return [end for end in self.overhangs if end.near == node]

    def rotation_restraint(self, node: str) -> Restraint | None:
        """What holds or springs a joint's rotation. Its `ground` is anticlockwise."""
        return next(
            (r for r in self.restraints if r.node == node and r.direction == "rotation"), None
        )

    @cached_property
    def pinned(self) -> dict[End, Value]:
        """The moments that statics gives: at hinges, and where one beam alone turns a joint."""
        found = {
            end: self.arithmetic.zero
            for m in self.beams
            for end in ends_of(m)
            if m.joint(end.near) == HINGE
        }
        for node in self.joints:
            ends = self.ends_at(node)
            if (
                len(ends) == 1
                and not self.rotation_restraint(node)
                and self.spans[ends[0].member].member.joint(node) != SPRING
            ):
                found[ends[0]] = settle(
                    self.joint_load(node)[2],
                    *(-self.statical[end] for end in self.overhangs_at(node)),
                )
        return found

    @cached_property
    def stiffness(self) -> dict[End, tuple[Value, Value]]:
        """The moments here and at the fixed far end for a unit turn here: 4EI/L and 2EI/L."""
        found = {}
        for member in self.beams:
            span, (first, second) = self.spans[member.name], ends_of(member)
            if is_prismatic(member):
                k = tidy(self.arithmetic.number(member.EI) / span.length)
                near, across, far = 4 * k, 2 * k, 4 * k
            else:
                near, across, far = map(tidy, clamped(span, []).stiffness[0, 1:])
            found[first], found[second] = (near, across), (far, across)
        return found

    @cached_property
    def fixed_end_terms(self) -> dict[End, list[Term]]:
        """What each load along a beam adds to the fixed-end moment at each of its ends."""
        found: dict[End, list[Term]] = {}
        for member in self.beams:
            span = self.spans[member.name]
            terms = [fixed_end_terms(span, load, self.notation) for load in span.loads]
            for i, end in enumerate(ends_of(member)):
                found[end] = [pair[i] for pair in terms]
        return found

    @cached_property
    def fixed_end(self) -> dict[End, Value]:
        """The fixed-end moments of the loads along the beams; settlement is in `imposed`."""
        zero = self.arithmetic.zero
        return {
            end: settle(zero, *(term.value for term in terms))
            for end, terms in self.fixed_end_terms.items()
        }

    @cached_property
    def springs(self) -> list[Spring]:
        """The support springs that resist a movement, and the ties."""
        number, found = self.arithmetic.number, []
        for held in self.restraints:
            if held.stiffness is not None and held.direction != "rotation":
                rest, *stretches = (
                    _along(held.along, mode.moves[held.node])
                    for mode in (self.imposed, *self.modes)
                )
                found.append(Spring(held, held.stiffness, settle(rest, -held.ground), stretches))
        for tie in self.ties:
            span, (first, second) = self.spans[tie.name], tie.nodes
            rest, *stretches = (
                settle(
                    _along((span.cos, span.sin), mode.moves[second]),
                    -_along((span.cos, span.sin), mode.moves[first]),
                )
                for mode in (self.imposed, *self.modes)
            )
            stiffness = number(tie.k) if tie.k is not None else tidy(number(tie.EA) / span.length)
            found.append(
                Spring(tie, stiffness, settle(rest, -span.imposed(span.loads)[0]), stretches)
            )
        return found

    def load_work(self, mode: Mode) -> list[tuple[Load, Value]]:
        """The work of each load that does any as the hinged skeleton moves in a mode."""
        found, number = [], self.arithmetic.number
        for load in self.structure.loads:
            if load.on in self.spans:
                span = self.spans[load.on]
                axes = (span.cos, span.sin), (-span.sin, span.cos)
                (u1, u2), (v1, v2) = (
                    [_along(axis, mode.moves[node]) for node in span.member.nodes] for axis in axes
                )
                if mode.slip and mode.slip.member == load.on:
                    v1, v2 = (number(int(node == mode.slip.near)) for node in span.member.nodes)
                shapes = (
                    span.line(a, settle(b, -a) / span.length) for a, b in ((u1, u2), (v1, v2))
                )
                found.append((load, span.work(load, *shapes)))
            elif isinstance(load, Force):
                found.append(
                    (load, _along((number(load.fx), number(load.fy)), mode.moves[load.on]))
                )
        return [(load, work) for load, work in found if not is_zero(work)]

    @cached_property
    def reach(self) -> float:
        """The longest member: the lever arm with which a force is compared to a moment."""
        return max(self.structure.axis(name).length for name in self.structure.members)

    @cached_property
    def _ranked(self) -> list[tuple[float, str]]:
        """Every beam and spring by its stiffness as a moment for a unit turn, softest first."""
        found = [(near, end.member) for end, (near, _) in self.stiffness.items()]
        found += [(m.kr(n), f"the spring at {n}") for m in self.beams for n in m.nodes if m.kr(n)]
        for held in self.restraints:
            if held.stiffness is not None and held.direction == "rotation":
                found.append((held.stiffness, f"the spring at {held.node}"))
        for source, stiffness, *_ in self.springs:
            name = source.name if isinstance(source, Member) else f"the spring at {source.node}"
            found.append((stiffness * self.reach**2, name))
        return sorted((self.structure.approx(stiffness), name) for stiffness, name in found)

    def lost_digits(self) -> MethodError:
        (least, softest), (most, stiffest) = self._ranked[0], self._ranked[-1]
        return MethodError(
            f"{self._method} cannot keep enough digits here: {stiffest} is about "
            f"{most / least:.0e} times as stiff as {softest}, so the forces are tiny differences "
            "of huge terms. Use solve(), or bring the stiffnesses closer: a thousand times "
            "stiffer is as good as rigid."
        )

    def check_digits(self, swing: float, moments: Iterable[float], sways: Sequence[float]) -> None:
        """Refuse end moments, or spring forces, that are lost in the round-off of their terms.

        `swing` is the largest term that was added into any of the `moments`. With stiffnesses of
        one order, moments that small are simply zero.
        """
        if not self._ranked or self._ranked[-1][0] < 1e-3 * MOST_CANCELLED * self._ranked[0][0]:
            return
        approx, largest = self.structure.approx, max(map(abs, moments), default=0.0)
        for spring in self.springs:
            pulls = zip((spring.rest, *spring.stretches), (1, *sways), strict=True)
            terms = [approx(spring.stiffness * part) * size * self.reach for part, size in pulls]
            swing, largest = max(swing, *map(abs, terms)), max(largest, abs(sum(terms)))
        if not swing <= MOST_CANCELLED * largest:
            raise self.lost_digits()

    def forces(self, moments: Mapping[End, Value], sways: Sequence[Value]) -> Forces:
        """Everything else by statics, from the beams' end moments and the sizes of the sways."""
        tensions, pushes = {}, dict[str, tuple[Value, Value]]()
        for spring in self.springs:
            force, source = spring.force(sways), spring.source
            if isinstance(source, Member):
                tensions[source.name] = force
            else:
                fx, fy = pushes.get(source.node, (0, 0))
                pushes[source.node] = fx - force * source.along[0], fy - force * source.along[1]
        every = {(end.member, end.near): m for end, m in {**self.statical, **moments}.items()}
        return Forces._from_end_moments(self.arithmetic, every, tensions, pushes)


def _along(direction: Sequence[Value], move: Sequence[Value]) -> Value:
    return settle(direction[0] * move[0], direction[1] * move[1])
