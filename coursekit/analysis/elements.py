"""Every member's stiffness and fixed-end forces, as arrays over the members.

A member has three basic forces: its mean tension N and its anticlockwise end moments M1 and M2.
They do work on its stretch and on the turn of each end from the chord. Hinges, sliders, springs,
shear strain and taper change only the flexibility that links the two.
"""

from __future__ import annotations

from collections import defaultdict
from math import comb
from operator import attrgetter
from typing import Any

import numpy as np

from coursekit.analysis.arithmetic import Arithmetic, Array
from coursekit.analysis.piecewise import Piecewise
from coursekit.analysis.spans import Span
from coursekit.errors import ModelError
from coursekit.model.checks import to_local
from coursekit.model.loads import Distributed, Force, Load, Moment
from coursekit.model.members import HINGE, SLIDER
from coursekit.model.values import Value, varies

Row = list[Value]


class Elements:
    """Arrays with one row a member.

    `flexibility` and `stiffness` hold the axial term, then the 11, 12 and 22 terms of bending.
    On a simple span the loads cause the `deformation` and need the `end_loads` fx1, fy1, fx2 and
    fy2. `fixed` holds the basic forces while the nodes are held still.
    """

    def __init__(self, arithmetic: Arithmetic) -> None:
        self.arithmetic, model = arithmetic, arithmetic.model
        self.members = list(model.members.values())
        self.index = dict(zip(model.members, range(len(self.members)), strict=True))
        self.node_index = nodes = {name: i for i, name in enumerate(model.nodes)}
        self.ends = np.array([nodes[node] for m in self.members for node in m.nodes]).reshape(-1, 2)
        self.length, self.cos, self.sin = arithmetic.axes(self.ends)
        self._tapered = {
            i
            for i, member in enumerate(self.members)
            if not member.plain and any(varies(value) for _, value, _ in member.values())
        }
        self._find_flexibility()
        self._find_load_effects()
        self._release()

    def span(self, i: int) -> Span:
        return Span(self.arithmetic, self.members[i])

    def _inverse(self, key: str) -> tuple[Array, Array]:
        """One over a stiffness (zero where it is not given), and where it is given."""
        values = list(map(attrgetter(key), self.members))
        inverse = self.arithmetic.zeros(len(values))
        if not any(values):
            return inverse, np.zeros(len(values), bool)
        for i in self._tapered:
            values[i] = values[i] and 1  # integrated separately
        given = np.ones(len(values), bool)
        if None in values:
            given[:] = [value is not None for value in values]
            values = [value for value in values if value is not None]
        inverse[given] = 1 / self.arithmetic.array(values)
        return inverse, given

    def _find_flexibility(self) -> None:
        L = self.length
        (self._per_EI, beam), (per_EA, stretches) = self._inverse("EI"), self._inverse("EA")
        (self._per_GAs, _), (per_k, spring) = self._inverse("GAs"), self._inverse("k")
        bending, shear = L * self._per_EI / 6, self._per_GAs / L
        near = 2 * bending + shear
        self.flexibility = np.array([L * per_EA + per_k, near, shear - bending, near]).T
        self.inextensible = ~(stretches | spring)
        for i in self._tapered:
            one, zero = self.arithmetic.one, self.arithmetic.zero
            first, second = (
                self._deform(i, forces, []) for forces in ((one, one, zero), (zero, zero, one))
            )
            self.flexibility[i] = [*first, second[2]]
        self.hinged = np.array([~beam, ~beam]).T
        self.sliding = np.zeros_like(self.hinged)
        for i, member in enumerate(self.members):
            if not member._ends:
                continue
            for end, node in enumerate(member.nodes):
                self.hinged[i, end] = member.joint(node) == HINGE
                self.sliding[i, end] = member.joint(node) == SLIDER
                if member.kr(node) is not None:
                    self.flexibility[i, 1 + 2 * end] += 1 / self.arithmetic.number(member.kr(node))

    def _deform(
        self, i: int, forces: tuple[Value, ...], loads: list[Load], ends: Any = (0, 0)
    ) -> Row:
        """Stretch and end rotations by virtual work, for a stiffness that varies."""
        span, (N, M1, M2) = self.span(i), forces
        L = span.length
        axial, shear, moment = span.actions((ends[0] - N, ends[1] + (M1 + M2) / L, M1), loads)
        curvature = moment * span.compliance("EI")
        sheared = (shear * span.compliance("GAs")).total() / L
        return [
            (axial * span.compliance("EA")).total(),
            (curvature * span.line(-1, 1 / L)).total() + sheared,
            (curvature * span.line(0, 1 / L)).total() + sheared,
        ]

    def _find_load_effects(self) -> None:
        count, zeros = len(self.members), self.arithmetic.zeros
        self.end_loads, self.deformation = zeros(count, 4), zeros(count, 3)
        groups: dict[tuple[Any, ...], list[Any]] = defaultdict(list)
        for load in self.arithmetic.model.loads:
            if load.on not in self.index:
                continue
            if isinstance(load, Distributed):
                groups[self._curved if load.is_curved else self._linear, load.axes].append(load)
            elif isinstance(load, Force | Moment):
                groups[self._concentrated, load.axes].append(load)
            else:
                span = self.span(self.index[load.on])
                stretch, curvature = span.imposed([load])
                turn = curvature * span.length / 2
                self.deformation[self.index[load.on]] += [stretch, -turn, turn]
        for (integrate, axes), loads in groups.items():
            on = np.array([self.index[load.on] for load in loads])
            self._add_loads(on, loads, *integrate(on, loads, axes))

    def _positions(self, on: Array, places: list[Value]) -> Array:
        lengths, position = self.length[on].tolist(), self.arithmetic.position
        return self.arithmetic.array(
            [
                L if at is None else at and position(at, L)
                for at, L in zip(places, lengths, strict=True)
            ]
        )

    # Each of the next three gives where its loads start, the integrals of qx·tⁿ and of qy·tⁿ with t
    # measured from there, and the sum of couples.

    def _concentrated(self, on: Array, loads: list[Any], axes: str) -> tuple[Any, ...]:
        sizes = [[getattr(load, key, 0) for key in ("fx", "fy", "m")] for load in loads]
        fx, fy, m = self.arithmetic.array(sizes).T
        along, across = to_local(fx, fy, axes, self.cos[on], self.sin[on])
        return self._positions(on, [load.at for load in loads]), [along], [across, m], m

    def _linear(self, on: Array, loads: list[Distributed], axes: str) -> tuple[Any, ...]:
        start = self._positions(on, [load.start for load in loads])
        width = self._positions(on, [load.end for load in loads]) - start
        q = self.arithmetic.array([q for load in loads for q in load.intensities]).reshape(-1, 4).T
        first, last = (to_local(q[j], q[j + 1], axes, self.cos[on], self.sin[on]) for j in (0, 2))
        along, across = (
            [width ** (n + 1) * (a / (n + 1) + b) / (n + 2) for n in range(count)]
            for a, b, count in zip(first, last, (2, 4), strict=True)
        )
        return start, along, across, 0

    def _curved(self, on: Array, loads: list[Distributed], axes: str) -> tuple[Any, ...]:
        def moments(q: Piecewise, span: Span) -> Row:
            powers = [q]
            for _ in range(3):
                powers.append(powers[-1] * span.line(0, 1))
            return [power.total() for power in powers]

        spans = [self.span(i) for i in on]
        both = [
            [moments(q, span) for q in span.intensity(load)]
            for span, load in zip(spans, loads, strict=True)
        ]
        along, across = self.arithmetic.array(both).transpose(1, 2, 0)
        return self.arithmetic.zeros(len(loads)), along, across, 0

    def _add_loads(
        self, on: Array, loads: list[Load], start: Array, along: Any, across: Any, couples: Array
    ) -> None:
        def about_first_node(local: Any, n: int) -> Array:
            return sum(
                comb(n, j) * start ** (n - j) * local[j] for j in range(min(n + 1, len(local)))
            )

        L = self.length[on]
        X0, X1 = (about_first_node(along, n) for n in range(2))
        Y0, Y1, Y2, Y3 = (about_first_node(across, n) for n in range(4))
        ends = np.array([X1 / L - X0, Y1 / L - Y0, -X1 / L, -Y1 / L]).T
        bending, sheared = self._per_EI[on] / (6 * L), couples * self._per_GAs[on] / L
        first = (2 * L**2 * Y1 - 3 * L * Y2 + Y3) * bending + sheared
        deformation = np.array([L * 0, first, (Y3 - L**2 * Y1) * bending + sheared]).T
        for row in np.flatnonzero(np.isin(on, list(self._tapered))) if self._tapered else ():
            unloaded = (self.arithmetic.zero,) * 3
            deformation[row] = self._deform(
                on[row], unloaded, [loads[row]], self.arithmetic.tidy(ends[row])
            )
        np.add.at(self.end_loads, on, ends)
        np.add.at(self.deformation, on, deformation)

    def _release(self) -> None:
        """Invert the flexibility over the basic forces that the ends leave free to act."""
        tidy, count = self.arithmetic.tidy, len(self.members)
        self.end_loads, self.deformation = tidy(self.end_loads), tidy(self.deformation)
        self.flexibility = tidy(self.flexibility)
        fa, f11, f12, f22 = self.flexibility.T
        (hinge1, hinge2), slides = self.hinged.T, self.sliding.any(axis=1)
        k = self.arithmetic.zeros(count, 4)
        k[~self.inextensible, 0] = 1 / fa[~self.inextensible]
        if (both := ~(hinge1 | hinge2 | slides)).any():
            a, b, c = f11[both], f12[both], f22[both]
            k[both, 1:] = (np.array([c, -b, a]) / tidy(a * c - b * b)).T
        for column, only, f in ((1, hinge2 & ~hinge1, f11), (3, hinge1 & ~hinge2, f22)):
            k[only & ~slides, column] = 1 / f[only & ~slides]
        stretch, turn1, turn2 = self.deformation.T
        known = self.arithmetic.zeros(count, 3)
        if slides.any():
            turns = slides & ~hinge1 & ~hinge2
            k[turns, 1:] = np.outer(1 / (f11 - 2 * f12 + f22)[turns], [1, -1, 1])
            # No shear passes a slider, which settles M1 + M2.
            total = self.length * np.where(
                self.sliding[:, 0], -self.end_loads[:, 1], self.end_loads[:, 3]
            )
            known[slides & ~hinge1, 1] = total[slides & ~hinge1]
            known[slides & hinge1, 2] = total[slides & hinge1]
            turn1 = turn1 + f11 * known[:, 1] + f12 * known[:, 2]
            turn2 = turn2 + f12 * known[:, 1] + f22 * known[:, 2]
        self.stiffness = tidy(k)
        ka, k11, k12, k22 = self.stiffness.T
        held = np.array([ka * stretch, k11 * turn1 + k12 * turn2, k12 * turn1 + k22 * turn2]).T
        self.fixed = tidy(known - held)
        if not self.arithmetic.exact and not np.isfinite(self.fixed + self.stiffness[:, :3]).all():
            raise ModelError("The numbers are too large or small for floating point. Change units.")

    def end_forces(self, basic: Array) -> Array:
        """The six forces on each member in its local axes, from its basic forces and its loads."""
        N, M1, M2 = basic.T
        V, (fx1, fy1, fx2, fy2) = (M1 + M2) / self.length, self.end_loads.T
        return np.array([fx1 - N, fy1 + V, M1, fx2 + N, fy2 - V, M2]).T

    def on_nodes(self, forces: Array) -> Array:
        """Members' local end forces, summed at each node in global axes: three numbers a node."""
        fx, fy, m = forces.reshape(-1, 2, 3).transpose(2, 0, 1)
        c, s = self.cos[:, None], self.sin[:, None]
        total = self.arithmetic.zeros(3 * len(self.node_index))
        for j, part in enumerate((fx * c - fy * s, fx * s + fy * c, m)):
            np.add.at(total, 3 * self.ends.ravel() + j, part.ravel())
        return total

    def joint_loads(self) -> Array:
        """The forces and couples applied at the nodes: three numbers a node."""
        loads = [
            load
            for load in self.arithmetic.model.loads
            if load.on in self.node_index and isinstance(load, Force | Moment)
        ]
        total = self.arithmetic.zeros(len(self.node_index), 3)
        if loads:
            sizes = [[getattr(load, key, 0) for key in ("fx", "fy", "m")] for load in loads]
            np.add.at(
                total, [self.node_index[load.on] for load in loads], self.arithmetic.array(sizes)
            )
        return total.ravel()
