"""Equilibrium alone: its equations, what they leave open, and a choice of redundants.

The unknowns are each member's mean tension and anticlockwise end moments, then the reactions.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from coursekit.analysis.arithmetic import Arithmetic, Array
from coursekit.analysis.elements import Elements
from coursekit.analysis.forces import Forces
from coursekit.analysis.kinematics import restraints
from coursekit.errors import LimitError, MethodError, UnstableError, listing
from coursekit.methods.flexibility.pictures import mechanism
from coursekit.methods.flexibility.releases import Cut, Hold, Release, end_cut
from coursekit.model.members import HINGE, SLIDER, SPRING

MAX_MEMBERS = 500
_NOTHING = 1e-9  # a smaller part of a unit self-stress is round-off


class UnstablePrimaryError(UnstableError, MethodError):
    """The structure stands, but it would not without the chosen redundants."""


class Statics:
    """The equations of equilibrium: one for each freedom of a node, and one for each slider."""

    def __init__(self, arithmetic: Arithmetic) -> None:
        self.arithmetic, model = arithmetic, arithmetic.model
        if len(model.members) > MAX_MEMBERS:
            raise LimitError(
                f"{len(model.members)} members are past the limit of {MAX_MEMBERS} for a method "
                "whose unknowns are forces. Use solve()."
            )
        self.elements = e = Elements(arithmetic)
        self.holds = [Hold(held) for held in restraints(arithmetic)]
        self.first_hold = 3 * len(e.members)
        self.size = self.first_hold + len(self.holds)
        acting = np.column_stack([np.ones(len(e.members), bool), ~e.hinged]).ravel()
        self.unknowns = np.flatnonzero([*acting, *(True for _ in self.holds)])
        self.freedoms = [
            3 * i + j
            for node, i in e.node_index.items()
            for j in range(2 if model.is_pin_joint(node) else 3)
        ]
        self.sliders = [
            end_cut(arithmetic, member, "shear", node)
            for member in e.members
            for node in member.nodes
            if member.joint(node) == SLIDER
        ]
        self.equations = np.vstack([self._joints()[self.freedoms], *map(self.row, self.sliders)])
        self.degree = len(self.unknowns) - len(self.equations)
        # A moment over the longest member compares with a force.
        self._reach = max(model.axis(name).length for name in model.members)
        couples = [False, True, True] * len(e.members) + [hold.is_couple for hold in self.holds]
        self.arms = np.where(couples, self._reach, 1.0)

    def _joints(self) -> Array:
        """What each unknown takes from each node."""
        e = self.elements
        table = self.arithmetic.zeros(3 * len(e.node_index), self.size)
        for i, (length, cos, sin) in enumerate(zip(e.length, e.cos, e.sin, strict=True)):
            for end, (node, sign) in enumerate(zip(3 * e.ends[i], (-1, 1), strict=True)):
                table[node : node + 2, 3 * i] = sign * cos, sign * sin
                table[node, 3 * i + 1 : 3 * i + 3] = sign * sin / length
                table[node + 1, 3 * i + 1 : 3 * i + 3] = -sign * cos / length
                table[node + 2, 3 * i + 1 + end] = self.arithmetic.one
        for j, hold in enumerate(self.holds, self.first_hold):
            for freedom, part in hold.restraint.row(e.node_index).items():
                table[freedom, j] = -part
        return table

    def row(self, release: Release) -> Array:
        """A force in terms of the unknowns, apart from what loads along its member add."""
        row, one = self.arithmetic.zeros(self.size), self.arithmetic.one
        if isinstance(release, Hold):
            row[self.first_hold + self.holds.index(release)] = one
            return row
        i = self.elements.index[release.member.name]
        length = self.elements.length[i]
        if release.action == "axial":
            row[3 * i] = one
        elif release.action == "shear":
            row[3 * i + 1 : 3 * i + 3] = one / length
        else:
            first = release.node == release.member.nodes[0]
            part = release.at / length if first or release.node is None else one
            row[3 * i + 1 : 3 * i + 3] = release.sign * (part - 1), release.sign * part
        return row

    def loading(self, elements: Elements, releases: Sequence[Release]) -> Array:
        """The right-hand sides of the equations, and of each released force being zero."""
        zero = self.arithmetic.zero
        none = self.arithmetic.zeros(len(elements.members), 3)
        joints = elements.joint_loads() - elements.on_nodes(elements.end_forces(none))
        simple = Forces(elements, none, locked=none)
        cuts = [
            -release.size(simple) if isinstance(release, Cut) else zero
            for release in (*self.sliders, *releases)
        ]
        return np.concatenate([joints[self.freedoms], self.arithmetic.array(cuts)])

    def _floats(self, rows: Array) -> Array:
        """Rows in nominal floats, over the unknowns scaled to be alike."""
        numbers = np.zeros(rows.shape)
        if self.arithmetic.exact:
            filled = np.nonzero(rows)
            numbers[filled] = list(map(self.arithmetic.model.approx, rows[filled]))
        return ((numbers if self.arithmetic.exact else rows) * self.arms)[..., self.unknowns]

    def _direction(self, release: Release) -> Array:
        row = self._floats(self.row(release))
        return row / np.linalg.norm(row)

    def choose(self, given: Sequence[Release]) -> list[Release]:
        """The given redundants, and as many more as make the structure determinate."""
        if not self.degree and not given:
            return []
        equations = self._floats(self.equations)
        # The columns of `stresses` are the sets of forces that balance with no load.
        stresses = np.linalg.qr(equations.T, "complete")[0][:, len(equations) :]
        for count, release in enumerate(given):
            direction = self._direction(release)
            if np.linalg.norm(direction @ stresses) <= _NOTHING:
                raise self._refusal(equations, given[: count + 1])
            stresses = _without(stresses, direction)
        rigid = self._unstrained(stresses)
        many = stresses.shape[1] - rigid.shape[1] > 3
        options = [(option, self._direction(option)) for option in self._options(many)]
        # Forces that strain nothing get redundants of their own, which keeps them out of the rest.
        apart = [pair for pair in options if np.linalg.norm(pair[1] @ rigid) < _NOTHING]
        axial = _pick(rigid, options)
        for _, direction in axial:
            stresses = _without(stresses, direction)
        chosen = sorted((release for release, _ in _pick(stresses, apart)), key=self._place)
        return [*given, *chosen, *(release for release, _ in axial)]

    def _place(self, release: Release) -> int:
        return int(np.flatnonzero(self.row(release))[0])

    @property
    def strained(self) -> Array:
        """Whether each unknown strains a member or a spring."""
        e = self.elements
        members = np.column_stack([~e.inextensible, ~e.hinged]).ravel()
        return np.array([*members, *(hold.restraint.stiffness is not None for hold in self.holds)])

    def _unstrained(self, stresses: Array) -> Array:
        """The self-stresses that only inextensible members and rigid supports carry."""
        strains = stresses[self.strained[self.unknowns]]
        if not strains.size:
            return stresses
        _, sizes, ways = np.linalg.svd(strains)
        return stresses @ ways[int((sizes > _NOTHING).sum()) :].T

    def _options(self, many: bool) -> Iterator[Release]:
        """Every force that could be released, those that a student would try first coming first."""
        arithmetic, model = self.arithmetic, self.arithmetic.model
        beams = [member for member in model.members.values() if not member.is_bar]
        bars = [member for member in reversed(self.elements.members) if member.is_bar]
        bars.sort(key=lambda bar: (bar.k is None, -float(f"{model.axis(bar.name).length:.9g}")))
        ties = [end_cut(arithmetic, bar, "axial", bar.nodes[0]) for bar in bars]
        ends = [(member, node) for member in beams for node in member.nodes[::-1]]
        moments = [end_cut(arithmetic, m, "moment", at) for m, at in ends if m.joint(at) != HINGE]
        # Keep the firmest support, and of equal ones the outermost: a cantilever or a simple span.
        points = np.array([model.points[node] for node in model.supports])
        middle = (points.min(axis=0) + points.max(axis=0)) / 2
        order = {node: i for i, node in enumerate(model.nodes)}

        def firmness(hold: Hold) -> tuple[float, ...]:
            node = hold.restraint.node
            far = float(f"{math.dist(model.points[node], middle):.9g}")
            return len(model.supports[node].hold), far, -order[node]

        yield from (hold for hold in self.holds if hold.restraint.stiffness is not None)
        for tie in ties:
            props = any(len(model.members_at[node]) == 1 for node in tie.member.nodes)
            if beams or props or tie.member.k is not None:
                yield tie
        yield from (cut for cut in moments if cut.member.joint(str(cut.node)) == SPRING)
        if many:  # hinges keep each unit diagram short, and the equations well conditioned
            yield from moments
        yield from sorted(self.holds, key=firmness)
        yield from (*ties, *moments)
        yield from (end_cut(arithmetic, beam, "axial", beam.nodes[0]) for beam in beams)

    def _refusal(self, equations: Array, releases: Sequence[Release]) -> UnstablePrimaryError:
        """Why the last release is one too many, with the motion that it frees."""
        model, (*earlier, last) = self.arithmetic.model, releases
        rows = np.vstack([equations, *map(self._direction, releases)])
        # By virtual work, the combination of equations that vanishes is a motion of the nodes.
        motion = np.linalg.svd(rows)[0][:, -1]
        moves = np.zeros(3 * len(model.nodes))
        moves[self.freedoms] = motion[: len(self.freedoms)]
        moves = moves.reshape(-1, 3) * [1, 1, self._reach]
        largest = max(moves.ravel(), key=lambda move: round(abs(move), 9))
        moves = np.where(abs(moves) > 1e-7, moves / (largest or 1), 0) / [1, 1, self._reach]
        mode = {n: tuple(m) for n, m in zip(model.nodes, moves.tolist(), strict=True) if any(m)}
        parts = motion[-len(releases) : -1]
        others = [
            f'"{r.name(model)}"' for r, c in zip(earlier, parts, strict=True) if abs(c) > 1e-7
        ]
        shifted = [node for node, move in mode.items() if any(move[:2])]
        how = (
            f"{listing(shifted, 6)} can move"
            if shifted
            else f"{listing(mode, 6)} can turn"
            if mode
            else "the piece between the releases can move"
        )
        message = (
            f'Releasing "{last.name(model)}"{f" as well as {listing(others)}" * bool(others)} '
            f"leaves a mechanism: {how} with no member strained. Statics already gives that force"
            f"{' from the rest' * bool(others)}, so it is not redundant. "
        )
        if last in earlier:
            message = f'"{last.name(model)}" is named twice, but can be released only once. '
        working = listing(f'"{release.name(model)}"' for release in self.choose([]))
        remedy = (
            f"The degree of indeterminacy is {self.degree}; one choice that works is {working}."
            if self.degree
            else "The structure is statically determinate: leave the redundants out."
        )
        return UnstablePrimaryError(message + remedy, mode, mechanism(model, releases, mode))


def _without(stresses: Array, direction: Array) -> Array:
    """The self-stresses in which one force is zero, found by a reflection."""
    part = direction @ stresses
    part[0] += math.copysign(np.linalg.norm(part), part[0])
    return (stresses - np.outer(stresses @ part, 2 * part / (part @ part)))[:, 1:]


def _pick(stresses: Array, options: list[tuple[Release, Array]]) -> list[tuple[Release, Array]]:
    """The first options that release every self-stress and leave nothing close to a mechanism."""
    picked = []
    for least in (0.03, 1e-4, _NOTHING):
        for option in options if stresses.size else ():
            if np.linalg.norm(option[1] @ stresses) > least:
                picked.append(option)
                stresses = _without(stresses, option[1])
    return picked
