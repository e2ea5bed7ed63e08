"""The primary structure: its forces by statics, and the redundants from their equations."""

from __future__ import annotations

import warnings
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from coursekit.analysis.arithmetic import Arithmetic, Array
from coursekit.analysis.constraints import Constraints
from coursekit.analysis.elements import Elements
from coursekit.analysis.forces import Forces
from coursekit.analysis.kinematics import Linkage
from coursekit.analysis.stability import check_stable
from coursekit.errors import AccuracyWarning, ModelError
from coursekit.methods.flexibility.releases import read_releases
from coursekit.methods.flexibility.statics import Statics
from coursekit.model.loads import Load


class State(NamedTuple):
    """Forces in equilibrium with the loads of `elements`: a value for each unknown of statics."""

    elements: Elements
    values: Array
    forces: Forces


class Resolved(NamedTuple):
    """The equations matrix·X + constants = 0, the redundants X, and the real forces."""

    matrix: Array
    constants: Array
    sizes: Array
    forces: Forces


class Primary:
    """A structure made determinate by `releases`, of which the student named the first `named`.

    Column i of `units` holds the forces that a unit value of redundant i causes in it.
    """

    def __init__(self, arithmetic: Arithmetic, redundants: Any = None) -> None:
        self.arithmetic, self.model = arithmetic, arithmetic.model
        given = read_releases(arithmetic, redundants)
        check_stable(self.model)
        # This refuses heat or settlement that would stretch an inextensible member.
        Linkage(arithmetic, [m for m in self.model.members.values() if m.is_inextensible])
        self.statics = statics = Statics(arithmetic)
        self.releases, self.named = statics.choose(given), len(given)
        rows = np.vstack([statics.equations, *map(statics.row, self.releases)])
        self._matrix, count = rows[:, statics.unknowns], len(self.releases)
        each = arithmetic.zeros(len(rows), count)
        each[len(rows) - count + np.arange(count), np.arange(count)] = arithmetic.one
        self.units = self._balance(each)

    def _balance(self, loading: Array) -> Array:
        """The forces that statics gives for each column of right-hand sides."""
        statics = self.statics
        values = self.arithmetic.zeros(statics.size, loading.shape[1])
        values[statics.unknowns] = self.arithmetic.solve(self._matrix, loading)
        if not self.arithmetic.exact:
            sizes = abs(values) / statics.arms[:, None]
            values[sizes < 1e-13 * sizes.max(axis=0)] = 0.0
        return values

    def _state(self, elements: Elements, values: Array, scale: Array = None) -> State:
        basic, locked = (
            part[: self.statics.first_hold].reshape(-1, 3)
            for part in (values, values if scale is None else scale)
        )
        return State(elements, values, Forces(elements, basic, 1e-12, locked))

    def _loaded(self, *loads: Load) -> Elements:
        return Elements(Arithmetic.of(self.model.with_loads(*loads), self.arithmetic.exact))

    def carry(self, *loads: Load) -> State:
        """The forces in the primary structure under these loads, or else the structure's own."""
        elements = self._loaded(*loads) if loads else self.statics.elements
        loading = self.statics.loading(elements, self.releases)
        return self._state(elements, self._balance(loading[:, None])[:, 0])

    @cached_property
    def unit_forces(self) -> list[Forces]:
        unloaded = self._loaded()
        return [self._state(unloaded, column).forces for column in self.units.T]

    def work(self, forces: Array, strains: Array) -> Array:
        """The work of each column of forces through each column of strains."""
        work = self.arithmetic.tidy(self.arithmetic.dot(forces.T, strains))
        if not self.arithmetic.exact:
            work[abs(work) < 1e-13 * (abs(forces.T) @ abs(strains))] = 0.0
        return work

    @cached_property
    def rigid(self) -> dict[int, Array]:
        """The mixtures of redundants that strain nothing, each by the redundant that leads it."""
        statics, constraints = self.statics, Constraints(self.arithmetic, rank=lambda j: -j)
        if not statics.elements.inextensible.any():
            return {}
        for row in self.units[statics.strained]:
            constraints.add({j: row[j] for j in np.flatnonzero(row).tolist()})
        leaders = constraints.masters(len(self.releases))
        mixtures = constraints.basis(self.arithmetic, len(self.releases), leaders)
        dense = mixtures.toarray() if self.arithmetic.sparse else mixtures
        return dict(zip(leaders.tolist(), dense.T, strict=True))

    def resolve(self, released: State, matrix: Array, constants: Array) -> Resolved:
        """Solve a method's equations for the redundants, and add their forces to `released`.

        Where nothing is strained an equation says only 0 = 0. There the inextensible members get
        one common EA, which cancels and leaves the sum of N n L to be zero.
        """
        arithmetic, e, last = self.arithmetic, self.statics.elements, self.statics.first_hold
        if not self.releases:
            return Resolved(matrix, constants, constants, released.forces)
        matrix, constants = matrix.copy(), arithmetic.tidy(constants)
        for leader, mixture in self.rigid.items():
            stretches = self.work(self.units[:last:3].T, mixture[:, None]) * e.length[:, None]
            matrix[leader] = self.work(self.units[:last:3], stretches)[:, 0]
            constants[leader] = self.work(released.values[:last:3, None], stretches)[0, 0]
        sizes = self._solve(matrix, constants)
        values = arithmetic.tidy(released.values + arithmetic.dot(self.units, sizes))
        scale = None if arithmetic.exact else abs(released.values) + abs(values)
        forces = self._state(released.elements, values, scale).forces
        if not arithmetic.exact:  # read back, so that round-off shows as zero
            sizes = np.array([release.size(forces) for release in self.releases])
        return Resolved(matrix, constants, sizes, forces)

    def _solve(self, matrix: Array, constants: Array) -> Array:
        if self.arithmetic.exact:
            return self.arithmetic.solve(matrix, -constants)
        scale = 1 / np.sqrt(abs(matrix.diagonal()) + 1e-300)
        matrix = matrix * scale
        largest = abs(matrix).max(axis=1)
        matrix /= largest[:, None]
        if (lost := np.linalg.cond(matrix)) > 1e10:
            advice = (
                "the redundants act too much alike, as when stiffnesses are very far apart. Choose "
                "others, give a stiffness as a symbol to work exactly, or use solve()."
            )
            if lost > 1e15:
                raise ModelError(f"Round-off swamps the equations for the redundants: {advice}")
            warnings.warn(
                f"The equations for the redundants lose most of their digits: {advice}",
                AccuracyWarning,
                stacklevel=5,
            )
        return scale * np.linalg.solve(matrix, -constants / largest)
