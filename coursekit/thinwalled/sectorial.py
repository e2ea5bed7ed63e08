"""The centre-line theory of a section, for floats and symbols alike.

Along a wall dω = (r − ψ/t) ds, where r ds is twice the area that the wall sweeps anticlockwise
about the pole, and ψ is the St Venant shear flow for Gθ' = 1, which is zero outside cells.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

import numpy as np
import sympy as sp

from coursekit.analysis.algebra import settle, solve_exactly, tidy
from coursekit.errors import ModelError
from coursekit.model.formula import evaluate
from coursekit.model.values import Value, exact, is_zero
from coursekit.thinwalled.outline import Points, Wall, lay_out

Nodal = Mapping[str, Value]  # a quantity that is linear along each wall, by its values at points
Flow = tuple[Value, Value, Value]  # c0 + c1 s + c2 s² along a wall, from its first point


class Sectorial:
    """Every constant of a section. Its `walls` are those given and the lintels, in pieces."""

    def __init__(
        self,
        points: Points,
        walls: Sequence[Wall],
        lintels: Sequence[Wall],
        positive: Sequence[Value],
    ) -> None:
        self.numbers, self.runs = lay_out(points, [*walls, *lintels], positive)
        solid = sum(map(len, self.runs[: len(walls)]))
        self.number = exact if self.numbers else float
        self.zero = self.number(0)
        self.walls = [wall._replace(t=self.number(wall.t)) for run in self.runs for wall in run]
        self.x, self.y = ({k: self.number(p[i]) for k, p in points.items()} for i in (0, 1))
        self.lengths = [self._length(wall) for wall in self.walls]
        self.solid = [wall.t if i < solid else self.zero for i, wall in enumerate(self.walls)]
        self.areas = [t * length for t, length in zip(self.solid, self.lengths, strict=True)]
        self.slenderness = [s / wall.t for s, wall in zip(self.lengths, self.walls, strict=True)]
        self._find_cells()

        one = dict.fromkeys(points, 1)
        self.area = self.integral(one, one)
        self.centroid = tuple(tidy(self.integral(c, one) / self.area) for c in (self.x, self.y))
        self.u, self.v = u, v = [
            {name: settle(c[name], -centre) for name in points}
            for c, centre in zip((self.x, self.y), self.centroid, strict=True)
        ]
        self.Ixx, self.Iyy, self.Ixy = (self.integral(*pair) for pair in ((v, v), (u, u), (u, v)))
        self.determinant = settle(self.Ixx * self.Iyy, -(self.Ixy**2))

        # Start with the pole at the centroid, then move it until ω does no bending.
        self.swept = [settle(u[a] * v[b], -u[b] * v[a]) for a, b, _ in self.walls]
        self.psi = self._circulation(self.swept)
        self.trial = self._walk()
        self.Iwx, self.Iwy = self.integral(self.trial, u), self.integral(self.trial, v)
        self.strips = [A * t**2 / 3 for A, t in zip(self.areas, self.solid, strict=True)]
        self.Js = settle(*self.strips)
        if self.flat:  # a plate bends across itself as its strips do, each in proportion to lt³
            a, b = tidy(-self._middle(v)), self._middle(u)
        else:
            a, b = self.plane(self.Iwx, self.Iwy)
        self.offset = b, tidy(-a)
        self.shear_centre = settle(self.centroid[0], b), settle(self.centroid[1], -a)
        self.mean = tidy(self.integral(self.trial, one) / self.area)
        self.omega = self._cleaned(
            {k: settle(w, -self.mean, -a * u[k], -b * v[k]) for k, w in self.trial.items()}
        )
        self.Iw = self.integral(self.omega, self.omega)
        self.Jb = settle(*(q * q * s for q, s in zip(self.psi, self.slenderness, strict=True)))
        rises = (self.omega[b] - self.omega[a] for a, b, _ in self.walls)
        # This is Ip − Jb, summed directly because the difference cancels in a near-square tube.
        self.Ic = settle(*(w * w / s for w, s in zip(rises, self.slenderness, strict=True)))

    @property
    def flat(self) -> bool:
        return is_zero(self.determinant)

    def _middle(self, f: Nodal) -> Value:
        pairs = zip(self.strips, self.walls, strict=True)
        return tidy(settle(*(J * f[end] for J, wall in pairs for end in wall[:2])) / (2 * self.Js))

    def _length(self, wall: Wall) -> Value:
        dx, dy = (c[wall.second] - c[wall.first] for c in (self.x, self.y))
        if not self.numbers:
            return math.hypot(dx, dy)
        root = sp.sqrt(sp.factor(dx**2 + dy**2))
        return root.replace(sp.Abs, lambda v: v if evaluate(v, self.numbers) > 0 else -v)

    def _find_cells(self) -> None:
        """Grow a tree of walls from one point. Each wall left over closes one loop."""
        meeting: dict[str, list[tuple[int, int, str]]] = {name: [] for name in self.x}
        for i, (a, b, _) in enumerate(self.walls):
            meeting[a].append((i, 1, b))
            meeting[b].append((i, -1, a))
        self.root = self.walls[0].first
        self.tree: list[tuple[int, int, str, str]] = []  # wall, its sense, from, to
        paths, reached = {self.root: np.zeros(len(self.walls), int)}, [self.root]
        for here in reached:
            for i, sense, there in meeting[here]:
                if there not in paths:
                    paths[there] = paths[here].copy()
                    paths[there][i] = sense
                    reached.append(there)
                    self.tree.append((i, sense, here, there))
        self.loops: list[dict[int, int]] = []  # each wall of a loop, and its sense in it
        for i in sorted(set(range(len(self.walls))) - {branch[0] for branch in self.tree}):
            loop = paths[self.walls[i].first] - paths[self.walls[i].second]
            self.loops.append({i: 1} | {j: int(loop[j]) for j in np.flatnonzero(loop).tolist()})

    def _circulation(self, slips: Sequence[Value]) -> list[Value]:
        """Flows q round the loops, by wall, that make ∮ q ds/t equal each loop's sum of `slips`."""
        flows = [self.zero] * len(self.walls)
        if not self.loops:
            return flows
        matrix = [
            [sum(a[i] * b[i] * self.slenderness[i] for i in a if i in b) for b in self.loops]
            for a in self.loops
        ]
        right = [settle(*(sense * slips[i] for i, sense in loop.items())) for loop in self.loops]
        sizes = (
            solve_exactly([dict(enumerate(map(exact, row))) for row in matrix], right)
            if self.numbers
            else np.linalg.solve(matrix, right).tolist()
        )
        for loop, size in zip(self.loops, sizes, strict=True):
            for i, sense in loop.items():
                flows[i] = settle(flows[i], sense * size)
        return flows

    def _walk(self) -> dict[str, Value]:
        omega = {self.root: self.zero}
        for i, sense, here, there in self.tree:
            slip = self.psi[i] * self.slenderness[i]
            omega[there] = settle(omega[here], sense * self.swept[i], -sense * slip)
        return {name: omega[name] for name in self.x}

    def _cleaned(self, omega: dict[str, Value]) -> dict[str, Value]:
        """Without round-off, so that an angle or a round tube does not warp at all."""
        if self.numbers:
            return omega
        noise = 1e-11 * max(self.u[name] ** 2 + self.v[name] ** 2 for name in omega)
        return {name: w if abs(w) > noise else 0.0 for name, w in omega.items()}

    def products(self, f: Nodal, g: Nodal) -> list[Value]:
        """∫ f g dA over each wall."""
        return [
            A * (f[a] * (2 * g[a] + g[b]) + f[b] * (g[a] + 2 * g[b])) / 6
            for A, (a, b, _) in zip(self.areas, self.walls, strict=True)
        ]

    def integral(self, f: Nodal, g: Nodal) -> Value:
        return settle(*self.products(f, g))

    def plane(self, with_x: Value, with_y: Value) -> tuple[Value, Value]:
        """a and b such that f = ax + by, from the centroid, has these ∫ f x dA and ∫ f y dA."""
        return (
            tidy(settle(with_x * self.Ixx, -with_y * self.Ixy) / self.determinant),
            tidy(settle(with_y * self.Iyy, -with_x * self.Ixy) / self.determinant),
        )

    def first_moments(self, f: Nodal) -> list[Flow]:
        """∫ f t ds from the free edges; round a cell, with the constant that leaves no slip."""
        gains = self.products(f, dict.fromkeys(f, 1))
        starts = [self.zero] * len(self.walls)
        arriving = dict.fromkeys(f, self.zero)
        for loop in self.loops:  # cut it at the start of the wall that closes it
            i = next(iter(loop))
            arriving[self.walls[i].second] += gains[i]
        for i, sense, here, there in reversed(self.tree):
            total = settle(arriving[there], gains[i])
            starts[i] = -total if sense > 0 else arriving[there]
            arriving[here] = settle(arriving[here], total)
        rates = [
            (t * f[a], t * (f[b] - f[a]) / (2 * s))
            for t, s, (a, b, _) in zip(self.solid, self.lengths, self.walls, strict=True)
        ]
        slips = [
            (c0 + c1 * s / 2 + c2 * s * s / 3) * ratio
            for c0, (c1, c2), s, ratio in zip(
                starts, rates, self.lengths, self.slenderness, strict=True
            )
        ]
        closing = self._circulation(slips)
        return [(settle(c0, -q), *rate) for c0, q, rate in zip(starts, closing, rates, strict=True)]

    def flows(self, Vx: Value, Vy: Value, Tsv: Value, Tw: Value) -> list[Flow]:
        """Shear flows, from dq/ds = −t dσ/dz and the cells' share of the St Venant torque."""
        c = self.zero
        if self.flat:
            p, q, _ = self.walls[0]
            if not is_zero(settle(Vx * (self.y[q] - self.y[p]), -Vy * (self.x[q] - self.x[p]))):
                raise ModelError(
                    "The walls lie in one line, so no flow along them can carry a shear force "
                    "across that line. Give only the part of the force that is along it."
                )
            a, b = (V / (self.Ixx + self.Iyy) for V in (Vx, Vy))
        else:
            a, b = self.plane(Vx, Vy)
        if not is_zero(Tw):
            if is_zero(self.Iw):
                raise ModelError("The section does not warp, so it has no Tw. Give Tsv instead.")
            c = Tw / self.Iw
        rate = {k: -a * self.u[k] - b * self.v[k] - c * w for k, w in self.omega.items()}
        return [
            (settle(c0, Tsv * psi / (self.Js + self.Jb)), c1, c2)
            for (c0, c1, c2), psi in zip(self.first_moments(rate), self.psi, strict=True)
        ]


def along(flow: Flow, s: Value) -> Value:
    return settle(flow[0], flow[1] * s, flow[2] * s * s)
