"""The arithmetic of the stiffness method: rotate, assemble, partition, solve, find the forces."""

from __future__ import annotations

import warnings
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from coursekit.analysis.arithmetic import Arithmetic, Array
from coursekit.analysis.constraints import CONSTANT
from coursekit.analysis.elements import Elements
from coursekit.analysis.kinematics import Linkage
from coursekit.analysis.solution import Solution
from coursekit.display.notation import Notation
from coursekit.errors import AccuracyWarning, MethodError
from coursekit.methods.stiffness.freedoms import Numbering
from coursekit.structure import Structure

MAX_NODES = 1000  # K is stored in full
ROUND_OFF = 1e-13  # of the terms that were summed


class Element(NamedTuple):
    """One member's matrices over all six end freedoms.

    `used` picks those that the structure numbers, and `rows` are their places in K.
    """

    slots: list[int]
    used: list[int]
    rows: list[int]
    k_local: Array
    R: Array
    k_global: Array
    fixed: Array

    @property
    def is_turned(self) -> bool:
        """Whether its own axes differ from the global ones."""
        return bool(np.count_nonzero(self.R - np.eye(6, dtype=int)))

    def cut(self, values: Array) -> Array:
        return values[np.ix_(*[self.used] * values.ndim)]


class System:
    """K δ + FER = P over the numbered freedoms, which move by δ = T δ_f + known."""

    def __init__(self, structure: Structure, order: Any = ()) -> None:
        if len(structure.nodes) > MAX_NODES:
            raise MethodError(
                f"{len(structure.nodes)} nodes are past the limit of {MAX_NODES} for writing K out "
                "in full. Use solve(), which is the same method with sparse matrices."
            )
        self.structure, self.notation = structure, Notation.of(structure)
        self.arithmetic = arithmetic = Arithmetic.of(structure)
        self.elements = e = Elements(arithmetic)
        rigid = [member for member in e.members if member.is_inextensible]
        self.linkage = Linkage(arithmetic, rigid, tidy_masters=True)
        self.numbering = Numbering(self.linkage, order)
        self.size, self.free = len(self.numbering.slots), self.numbering.free
        self.has_ties = bool(rigid) and not self.numbering.is_beam  # a beam's have no freedoms
        self.springs = [held for held in self.linkage.restraints if held.stiffness is not None]
        self._find_members()
        self._assemble()
        self._tie()
        self.Kff, self.Pf = self.partition(self.T, self.known)

    def product(self, *factors: Array) -> Array:
        """A matrix product, tidy, and with zero for what is only round-off."""
        found = reduce(self.arithmetic.dot, factors)
        if self.arithmetic.exact:
            return self.arithmetic.tidy(found)
        return _cleaned(found, reduce(np.matmul, map(np.abs, factors)))

    def total(self, *terms: Array) -> Array:
        """A sum of arrays, likewise."""
        if self.arithmetic.exact:
            return self.arithmetic.tidy(sum(terms))
        return _cleaned(sum(terms), sum(map(np.abs, terms)))

    def public(self, values: Array) -> Any:
        """A copy for the user: a NumPy array, or a SymPy matrix if the structure has symbols."""
        if not self.arithmetic.exact:
            return values.copy()
        return sp.Matrix(*(*values.shape, 1)[:2], list(values.flat))

    def by_node(self, values: Array) -> Array:
        """Values of the first numbered freedoms, as three a node."""
        spread = self.arithmetic.zeros(self.linkage.size)
        spread[self.numbering.slots[: len(values)]] = values
        return spread

    def _find_members(self) -> None:
        e, arithmetic, index = self.elements, self.arithmetic, self.numbering.index
        unloaded = arithmetic.zeros(len(e.members), 3)
        simple = e.end_forces(unloaded)
        # The six end forces that go with a unit tension, and with a unit moment at each end.
        units = [e.end_forces(unloaded + unit) for unit in arithmetic.array(np.eye(3).tolist())]
        statics = self.total(np.stack(units, axis=2), -simple[:, :, None])
        fixed = self.total(e.end_forces(e.fixed) - simple, simple)
        self.members: dict[str, Element] = {}
        for i, member in enumerate(e.members):
            (ka, k11, k12, k22), c, s = e.stiffness[i], e.cos[i], e.sin[i]
            basic = arithmetic.array([[ka, 0, 0], [0, k11, k12], [0, k12, k22]])
            k_local = self.product(statics[i], basic, statics[i].T)
            R = arithmetic.zeros(6, 6)
            R[:3, :3] = R[3:, 3:] = arithmetic.array([[c, s, 0], [-s, c, 0], [0, 0, 1]])
            slots = [3 * int(node) + j for node in e.ends[i] for j in range(3)]
            used = [j for j in range(6) if slots[j] in index and not (member.is_bar and j % 3 == 2)]
            rows, k_global = [index[slots[j]] for j in used], self.product(R.T, k_local, R)
            self.members[member.name] = Element(slots, used, rows, k_local, R, k_global, fixed[i])

    def add(self, K: Array, member: Element) -> None:
        """Add a member's k_global into the rows and columns of its freedoms."""
        place = np.ix_(member.rows, member.rows)
        K[place] = self.total(K[place], member.cut(member.k_global))

    def add_forces(self, forces: Array, member: Element, local: Array) -> None:
        """Turn a member's end forces into global axes, and add them to those on its nodes."""
        forces[member.slots] = self.total(forces[member.slots], self.product(member.R.T, local))

    def _assemble(self) -> None:
        zeros, slots = self.arithmetic.zeros, self.numbering.slots
        self.K_members, fixed = zeros(self.size, self.size), zeros(self.linkage.size)
        for member in self.members.values():
            self.add(self.K_members, member)
            self.add_forces(fixed, member, member.fixed)
        # A support spring joins a freedom to the ground, and a ground that moves pulls on it.
        self._along = zeros(len(self.springs), self.linkage.size)
        for i, spring in enumerate(self.springs):
            row = spring.row(self.linkage.index)
            self._along[i, list(row)] = list(row.values())
        self._ground = self.arithmetic.array([spring.ground for spring in self.springs])
        self._pull = self._along.T * self.arithmetic.array([s.stiffness for s in self.springs])
        self.K_springs = self.product(self._pull[slots], self._along[:, slots])
        self.K = self.total(self.K_members, self.K_springs)
        self.joint_loads, self.fixed = self.arithmetic.tidy(self.elements.joint_loads()), fixed
        self.ground_loads = self.product(self._pull, self._ground)
        self.P = self.total(self.joint_loads, self.ground_loads, -fixed)[slots]

    def _tie(self) -> None:
        constraints, numbering = self.linkage.constraints, self.numbering
        self.T = self.arithmetic.zeros(self.size, self.free)
        for column, master in enumerate(numbering.slots[: self.free]):
            for slot, factor in constraints.mode(master, self.arithmetic.one).items():
                self.T[numbering.index[slot], column] = factor
        self._imposed = self.arithmetic.zeros(self.linkage.size)
        for slot, value in constraints.mode(CONSTANT).items():
            self._imposed[slot] = value
        self.known = self._imposed[numbering.slots]

    def partition(self, T: Array, known: Array) -> tuple[Array, Array]:
        """K_ff and P_f. T picks the free rows and columns, and adds the tied ones to them."""
        loads = self.total(self.P, -self.product(self.K, known))
        return self.product(T.T, self.K, T), self.product(T.T, loads)

    def solve(self, matrix: Array, right: Array) -> Array:
        try:
            return self.arithmetic.solve(matrix, right) if len(right) else right
        except ZeroDivisionError:
            raise MethodError(
                "The stiffnesses are so far apart that K_ff is singular in floating point. Leave "
                "out EA to make a member inextensible, or use solve()."
            ) from None

    def movement(self, free: Array) -> Array:
        """Three displacements a node, from those of the free freedoms."""
        moves = self._imposed.copy()
        moves[self.numbering.slots] = self.total(self.product(self.T, free), self.known)
        return moves

    def strained(self, member: Element, moves: Array) -> Array:
        """k_local R δ: the end forces that the movement of its nodes puts on a member."""
        return self.product(member.k_local, member.R, moves[member.slots])

    def basic_forces(self, moves: Array) -> Array:
        """Each member's mean tension and end moments, from P_L = k_L R δ + FER."""
        ends = np.array([self.strained(member, moves) for member in self.members.values()])
        return self.total(ends[:, [3, 2, 5]], self.elements.fixed)

    def forces(self, free: Array) -> Solution:
        e, moves = self.elements, self.movement(free)
        basic, locked = self.basic_forces(moves), e.fixed
        if self.linkage.rigid:  # no stiffness gives their tensions, so equilibrium must
            springs = self.product(self._pull, self._ground - self.product(self._along, moves))
            unbalanced = self.joint_loads + springs - e.on_nodes(e.end_forces(basic))
            basic[e.inextensible, 0] = self.linkage.tensions(unbalanced)
        if not self.arithmetic.exact:
            locked = self.basic_forces(self._imposed)
            self._check_digits(moves, np.vstack([basic, locked]))
        return Solution(e, basic, moves, ROUND_OFF, locked)

    def _check_digits(self, moves: Array, basic: Array) -> None:
        """Warn if the forces are small differences between far larger terms."""
        reach = self.elements.length.max()
        arms = np.tile([1, 1, reach], len(self.structure.nodes))[self.numbering.slots]
        swing = (abs(self.K) @ abs(moves[self.numbering.slots]) / arms).max()
        forces = max((abs(basic) / [1, reach, reach]).max(), (abs(self.P) / arms).max())
        if swing > 1e9 * forces > 0:
            warnings.warn(
                "The stiffnesses are so far apart that solving K_ff loses many digits. Leave out "
                "EA to make a member inextensible, or use solve().",
                AccuracyWarning,
                stacklevel=5,
            )


def _cleaned(values: Array, terms: Array) -> Array:
    return np.where(abs(values) > ROUND_OFF * terms, values, 0.0)
