"""The eigenvalues of a stiffness matrix, and the movements that strain nothing."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import sympy as sp

from coursekit.analysis.arithmetic import Array
from coursekit.analysis.kinematics import stretch_row
from coursekit.analysis.stability import mechanisms
from coursekit.display.notation import tex_symbol
from coursekit.display.scene import Scene, grid
from coursekit.display.sketch import Sketch
from coursekit.display.working import Working
from coursekit.errors import listing
from coursekit.methods.stiffness import matrices
from coursekit.methods.stiffness.pictures import REACH, Shapes, approximate
from coursekit.methods.stiffness.system import System
from coursekit.model.values import Value, exact, free_symbols

DRAWN = 6  # modes


class Modes(Working):
    """`eigenvalues` rise, and the first `rigid` are zero. `eigenvectors` are unit columns."""

    def __init__(self, system: System, supported: bool) -> None:
        super().__init__(f"Eigenvalues {'with' if supported else 'without'} the supports")
        self._system, self._supported, model = system, supported, system.structure
        K = system.Kff if supported else system.K_members
        factor = matrices.common_factor(K)
        left = matrices.factored(system.notation, K, factor)[1]
        loose = set().union(*map(free_symbols, left.flat)) if system.arithmetic.exact else set()
        self._nominal = sorted(loose, key=str)
        K = approximate(model, left)
        self._names: list[str] = []
        still, rest = (np.zeros((len(K), 0)), np.eye(len(K))) if supported else self._unstrained()
        values, vectors = np.linalg.eigh(rest.T @ K @ rest)
        vectors = np.hstack([still, rest @ vectors])
        for vector in vectors.T:  # a sign that does not depend on the machine
            vector *= np.sign(vector[np.argmax(abs(vector) > 0.3 * abs(vector).max())])
        self.rigid = still.shape[1]
        self.eigenvectors = np.where(abs(vectors) > 1e-12, vectors, 0.0)
        self._values = np.concatenate([np.zeros(self.rigid), values])
        if system.arithmetic.exact:
            self._values = np.array([_short(value) * factor for value in self._values], object)
        self.eigenvalues = system.public(self._values)

    def _unstrained(self) -> tuple[Array, Array]:
        """Orthonormal movements: those that strain no member, and the others that are possible.

        Geometry alone finds the first, so a very soft member is not mistaken for a mechanism.
        """
        system, slots = self._system, self._system.numbering.slots
        bare, size = system.structure.replace(supports={}, loads=[]), system.linkage.size
        barred = []
        for member in system.linkage.rigid:
            row = stretch_row(member, bare.axis(member.name), system.linkage.index)
            barred.append([row.get(slot, 0.0) for slot in slots])
        for i, (node, direction) in enumerate(system.numbering.freedoms):
            if direction == "rotation" and bare.is_pin_joint(node):  # only a support turns it
                barred.append(np.eye(1, len(slots), i)[0].tolist())
        possible = _null_space(np.array(barred).reshape(-1, len(slots)))
        found = [
            ("mechanism", np.array([mode.get(node, (0, 0, 0)) for node in bare.nodes]))
            for mode in mechanisms(bare, size)[1]
        ]
        still = np.zeros((len(slots), 0))
        for name, movement in (*self._rigid_body(), *found):
            whole = possible @ (possible.T @ movement.ravel()[slots])
            vector = whole - still @ (still.T @ whole)
            if np.linalg.norm(vector) > 1e-8 * np.linalg.norm(movement):
                still = np.column_stack([still, vector / np.linalg.norm(vector)])
                self._names.append(name)
        return still, possible @ _null_space(still.T @ possible)

    def _rigid_body(self) -> Iterator[tuple[str, Array]]:
        points = np.array(list(self._system.structure.points.values()))
        (px, py), one = (points - points.mean(axis=0)).T, np.ones(len(points))
        yield "slides along x", np.outer(one, [1, 0, 0])
        yield "slides along y", np.outer(one, [0, 1, 0])
        yield "turns", np.column_stack([-py, px, one])

    def _picture(self) -> Scene:
        system, shapes, scenes = self._system, Shapes(self._system), []
        for i, vector in enumerate(self.eigenvectors.T[:DRAWN]):
            title = f"λ_{{{i + 1}}} = {system.notation.label(self._values[i])}"
            title += f": {self._names[i]}" if i < self.rigid else ""
            sketch = Sketch(system.structure, title, (170, 120))
            top = max(sketch.node(node)[1] for node in system.structure.nodes)
            sketch.label((0, top + REACH), " ", None)  # room for any shape, so titles line up
            if self._supported:
                sketch.draw_supports("muted")
                vector = approximate(system.structure, system.T) @ vector
            scenes.append(shapes.draw(sketch.draw_members("faint").draw_joints("faint"), vector))
        return grid(scenes, 2 if system.numbering.is_beam else 3, aligned=True)

    def _write(self) -> None:
        system, n, step = self._system, self._system.notation, self.step("Eigenvalues")
        if not len(self._values):
            step.text("No freedom is free, so $K_{ff}$ is empty.")
            return
        K, shown = "K_{ff}" if self._supported else "K", self._values[: matrices.WRITTEN]
        words = (
            rf"A movement with ${K}\,\delta = \lambda\,\delta$ stores the energy "
            r"$\frac{1}{2}\lambda\,\delta^T\delta$, so $\lambda = 0$ marks one that "
            r"strains nothing."
        )
        if len(shown) < len(self._values):
            words += f" These are the least of {len(self._values)}."
        step.text(words).table(
            ["Mode", *matrices.numbers(range(len(shown)))], [[r"$\lambda$", *map(n.math, shown)]]
        )
        notes = [
            "None is zero, so the structure is stable."
            if self._supported
            else f"With {self.rigid} zeros, the supports must hold at least {self.rigid} freedoms."
        ]
        if not self._supported and system.has_ties:
            notes.append("Movements that would stretch an inextensible member are left out.")
        if any(freedom.direction == "rotation" for freedom in system.numbering.freedoms):
            notes.append("Lengths and angles are mixed, so sizes other than zero depend on units.")
        if self._nominal:
            sizes = (
                f"${tex_symbol(s.name)} = {n.tex(system.structure.nominal[s])}$"
                for s in self._nominal
            )
            notes.append(f"Inside the matrix, {listing(sizes)}.")
        step.text(" ".join(notes))
        self.step("Modes").picture(self._picture)


def _null_space(rows: Array) -> Array:
    _, sizes, vectors = np.linalg.svd(rows)
    return vectors[np.count_nonzero(sizes > 1e-10) :].T


def _short(value: float) -> Value:
    """A fraction if the number is plainly one, otherwise a decimal."""
    fraction = exact(float(f"{value:.13g}"))
    return fraction if fraction.q <= 1000 else sp.Float(value)
