"""Assemble and solve: basic forces q = k B u + fixed, in equilibrium when Bᵀq equals the loads."""

from __future__ import annotations

import warnings

import numpy as np

from coursekit.analysis.arithmetic import Arithmetic, Array
from coursekit.analysis.constraints import CONSTANT
from coursekit.analysis.elements import Elements
from coursekit.analysis.kinematics import Linkage
from coursekit.analysis.solution import Solution
from coursekit.analysis.stability import check_stable
from coursekit.errors import AccuracyWarning, ModelError
from coursekit.model.model import Model


class Assembly:
    """The equations of a whole structure.

    There are three basic forces a member, then one for each support spring. The displacements
    are u = T z + imposed, where z holds the freedoms that supports and inextensible members leave.
    """

    def __init__(self, arithmetic: Arithmetic) -> None:
        self.arithmetic = arithmetic
        self.elements = e = Elements(arithmetic)
        self.linkage = Linkage(arithmetic, [e.members[i] for i in np.flatnonzero(e.inextensible)])
        self.springs = [held for held in self.linkage.restraints if held.stiffness is not None]
        self.count, self.size = 3 * len(e.members), self.linkage.size
        self.B, self.k = self._compatibility(), self._stiffness()
        preload = arithmetic.array([-spring.stiffness * spring.ground for spring in self.springs])
        self.fixed = np.concatenate([e.fixed.ravel(), preload])
        simple = e.end_forces(arithmetic.zeros(len(e.members), 3))
        self.loads = e.joint_loads() - e.on_nodes(simple)

        turning = np.zeros(self.size, bool)
        turning[0::3] = turning[1::3] = turning[3 * e.ends[~e.hinged] + 2] = True
        for spring in self.springs:
            turning[list(spring.row(e.node_index))] = True
        constraints = self.linkage.constraints
        masters = constraints.masters(self.size)
        self.T = constraints.basis(arithmetic, self.size, masters[turning[masters]])
        self.imposed = arithmetic.zeros(self.size)
        for freedom, value in constraints.mode(CONSTANT).items():
            self.imposed[freedom] = value

    def _compatibility(self) -> Array:
        e = self.elements
        c, s, one = e.cos, e.sin, self.arithmetic.zeros(len(e.members)) + 1
        i, j, row = 3 * e.ends[:, 0], 3 * e.ends[:, 1], 3 * np.arange(len(e.members))
        across, up = s / e.length, c / e.length
        moves, chord = [i, i + 1, j, j + 1], [-across, up, across, -up]
        rows: list[Array] = [row] * 4 + [row + 1] * 5 + [row + 2] * 5
        columns = [*moves, *moves, i + 2, *moves, j + 2]
        values = [-c, -s, c, s, *chord, one, *chord, one]
        for n, spring in enumerate(self.springs):
            terms = spring.row(e.node_index)
            rows.append([self.count + n] * len(terms))
            columns.append(list(terms))
            values.append(list(terms.values()))
        shape = (self.count + len(self.springs), self.size)
        join = np.concatenate
        return self.arithmetic.matrix(join(rows), join(columns), join(values), shape)

    def _stiffness(self) -> Array:
        ka, k11, k12, k22 = self.elements.stiffness.T
        size = self.count + len(self.springs)
        row, extra = np.arange(0, self.count, 3), np.arange(self.count, size)
        springs = self.arithmetic.array([spring.stiffness for spring in self.springs])
        self.diagonal = np.concatenate([np.array([ka, k11, k22]).T.ravel(), springs])
        return self.arithmetic.matrix(
            np.concatenate([row, row + 1, row + 1, row + 2, row + 2, extra]),
            np.concatenate([row, row + 1, row + 2, row + 1, row + 2, extra]),
            np.concatenate([ka, k11, k12, k12, k22, springs]),
            (size, size),
        )

    def dislocate(self, gaps: Array, moves: Array) -> bool:
        """Impose `gaps`, one for each basic force, and move held freedoms by `moves`.

        Inextensible members that cannot follow share the misfit as they would with one common,
        very large EA. Returns whether any has to.
        """
        arithmetic, dot, e = self.arithmetic, self.arithmetic.dot, self.elements
        rigid = np.flatnonzero(e.inextensible)
        rows = self.B[3 * rigid]
        misfit = arithmetic.tidy(gaps[3 * rigid] - dot(rows, moves))
        supported = self.linkage._supported
        tied = sorted(self.linkage.constraints.slaves.keys() - supported.slaves.keys())
        if tied and misfit.any():
            modes = supported.basis(arithmetic, self.size, tied)
            stretches = dot(rows, modes)
            if len(tied) == len(rigid):
                sizes = arithmetic.solve(stretches, misfit)
            else:
                forces = (stretches / e.length[rigid][:, None]).T
                sizes = arithmetic.solve(dot(forces, stretches), dot(forces, misfit), definite=True)
            moves, misfit = moves + dot(modes, sizes), misfit - dot(stretches, sizes)
        self.imposed = arithmetic.tidy(self.imposed + moves)
        self.fixed = arithmetic.tidy(self.fixed - dot(self.k, gaps))
        return any(abs(arithmetic.model.approx(left)) > 1e-9 for left in misfit)

    def solve(self) -> Solution:
        arithmetic, dot, e = self.arithmetic, self.arithmetic.dot, self.elements
        strains = dot(self.B, self.T)
        forces = dot(self.k, strains)
        start = self.fixed + dot(self.k, dot(self.B, self.imposed))
        loads = dot(self.T.T, self.loads)
        active, noise = np.flatnonzero(self.diagonal), 0.0
        # A member between two sliders can move while its nodes stay put, which K cannot show.
        if arithmetic.exact or e.sliding.all(axis=1).any():
            check_stable(arithmetic.model)
        # With few redundants, solving for the forces too keeps exact formulas far smaller.
        if arithmetic.exact and len(active) < 2 * len(loads):
            q, z = self._solve_mixed(strains, forces, start, loads, active)
        elif found := self._solve_stiffness(strains, forces, start, loads):
            (q, z), noise = found, 1e-13
        else:
            check_stable(arithmetic.model)
            q, z = self._solve_mixed(strains, forces, start, loads, active)
        u = dot(self.T, z) + self.imposed
        basic = q[: self.count].reshape(-1, 3)
        if self.linkage.rigid:
            basic[e.inextensible, 0] = self.linkage.tensions(self.loads - dot(self.B.T, q))
        return Solution(e, basic, u, noise, start[: self.count].reshape(-1, 3))

    def _solve_stiffness(
        self, strains: Array, forces: Array, start: Array, loads: Array
    ) -> tuple[Array, Array] | None:
        """The stiffness method; None if in floats its digits cannot be trusted."""
        arithmetic, dot = self.arithmetic, self.arithmetic.dot
        K, loads = dot(strains.T, forces), loads - dot(strains.T, start)
        if arithmetic.exact or not len(loads):
            z = arithmetic.solve(K, loads)
            return arithmetic.tidy(start + dot(forces, z)), z
        # One step of inverse iteration estimates the least eigenvalue of K, scaled by the stiffness
        # that meets at each node. A mechanism makes it about 1e-16.
        weight = ((self.B * self.B).T @ self.diagonal).reshape(-1, 3)
        weight[:, :2] = weight[:, :2].sum(axis=1, keepdims=True)
        weight = (self.T * self.T).T @ weight.ravel()
        probe = np.sqrt(weight) * _noise(len(weight))
        try:
            z, y = arithmetic.solve(K, np.array([loads, probe]).T, definite=True).T
        except ZeroDivisionError:
            return None
        with np.errstate(all="ignore"):
            least = (y @ probe) / (weight @ y**2)
        q, stiffnesses = start + forces @ z, self.diagonal[self.diagonal > 0]
        # A very stiff member that follows a settlement cancels huge forces, and buries the rest.
        others = self.loads.any() or stiffnesses.max() > 1e6 * stiffnesses.min()
        buried = others and abs(start).max() > 1e6 * abs(q).max()
        return (q, z) if least > (1e-10 if arithmetic.sparse else 1e-6) and not buried else None

    def _solve_mixed(
        self, strains: Array, forces: Array, start: Array, loads: Array, active: Array
    ) -> tuple[Array, Array]:
        """Equilibrium and compatibility together, so a stiff member cannot swamp a soft one."""
        arithmetic, count, q = self.arithmetic, len(active), start.copy()
        q[active] = arithmetic.zero
        unit = arithmetic.one if arithmetic.exact else self.diagonal[active].min()
        weights, every = unit / self.diagonal[active], np.arange(count)
        flexible = arithmetic.matrix(every, every, weights, (count, count))
        blocks = [
            [arithmetic.matrix([], [], [], (len(loads), len(loads))), strains[active].T],
            [-arithmetic.dot(flexible, forces[active]) / unit, flexible],
        ]
        if arithmetic.sparse:
            from scipy.sparse import block_array

            matrix = block_array(blocks, format="csr")
        else:
            matrix = np.block(blocks)
        right = np.concatenate([loads - arithmetic.dot(strains.T, q), weights * start[active]])
        found = (
            arithmetic.solve(matrix, right)
            if arithmetic.exact
            else _refine(arithmetic, matrix, right, len(loads))
        )
        q[active] = found[len(loads) :]
        return q, found[: len(loads)] / unit


def _noise(size: int) -> Array:
    """Numbers with no pattern, the same on every run."""
    return np.sin(0.7 * np.arange(1.0, size + 1) ** 2)


def _refine(arithmetic: Arithmetic, matrix: Array, right: Array, split: int) -> Array:
    """Solve with iterative refinement, and warn if round-off still takes digits."""
    try:
        found = arithmetic.solve(matrix, right)
        for _ in range(2):
            found += arithmetic.solve(matrix, right - matrix @ found)
        rounding = 2e-16 * (abs(matrix) @ abs(found) + abs(right)) * _noise(len(right))
        error = abs(arithmetic.solve(matrix, rounding)) + abs(
            arithmetic.solve(matrix, right - matrix @ found)
        )
    except ZeroDivisionError:
        raise ModelError(
            "The stiffnesses are too far apart for floating point. Leave out EA to make a member "
            "inextensible, or use solve(exact=True)."
        ) from None
    floors = 0, 1e-6 * abs(right[split:]).max()
    parts = zip(np.split(error, [split]), np.split(abs(found), [split]), floors, strict=True)
    lost = max(wrong.max() / max(size.max(), floor, 1e-300) for wrong, size, floor in parts)
    if lost > 1e-7:
        warnings.warn(
            f"Only about {max(0, int(-np.log10(lost)))} digits of this solution can be trusted: "
            "the stiffnesses are very far apart, or the structure is nearly a mechanism. Leave "
            "out EA to make a member inextensible, or use solve(exact=True).",
            AccuracyWarning,
            stacklevel=6,
        )
    return found


def solve(model: Model, exact: bool = False) -> Solution:
    return Assembly(Arithmetic.of(model, exact)).solve()
