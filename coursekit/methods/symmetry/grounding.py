"""Pair the supports. One that has no image can still be a load, if statics gives its reaction."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from coursekit.analysis.algebra import settle, tidy
from coursekit.analysis.arithmetic import Arithmetic
from coursekit.analysis.elements import Elements
from coursekit.analysis.kinematics import Restraint, restraints
from coursekit.errors import listing
from coursekit.methods.symmetry.flips import CLOSE, SLOPING, Flip, between, same, size
from coursekit.methods.symmetry.pairing import Pairing
from coursekit.model.loads import Force, Load, Moment, Settlement
from coursekit.model.supports import DIRECTIONS, SPRINGS, Support
from coursekit.model.values import Value, exact, is_zero
from coursekit.structure import Structure

_NAMES = {"fixed": "fixed", "pin": "pinned", "roller": "on a roller", "guided": "guided"}


def support_of(stiffness: dict[str, Value], angle: Value) -> Support:
    """A support from the stiffness in each direction that it resists; None holds it."""
    springs = {key: stiffness.get(way) for key, way in zip(SPRINGS, DIRECTIONS, strict=True)}
    alike = ("x" in stiffness) == ("y" in stiffness) and springs["kx"] == springs["ky"]
    held = [way for way, k in stiffness.items() if k is None]
    return Support(held, angle=None if alike else angle, **springs)


def axes_angle(flip: Flip) -> Value:
    """The turn of the axes in which a mirror keeps one direction and reverses the other."""
    return flip.angle if flip.kind == SLOPING else 0


class Grounding:
    """`held` are the restraints that have an image, in the axes of `angles`; `released` are not."""

    def __init__(self, pairing: Pairing) -> None:
        self.pairing, model = pairing, pairing.model
        self.angles = {node: self._angle(node) for node in model.supports}
        turned = {node: s.replace(angle=self.angles[node]) for node, s in model.supports.items()}
        self.arithmetic = Arithmetic.of(model.replace(supports=turned), pairing.exact)
        self._every = list(restraints(self.arithmetic))
        self.held = [held for held in self._every if self._has_image(held)]
        self.released = [held for held in self._every if held not in self.held]
        self.idle = bool(self.released) and self._nothing_pulls()
        self.faults: list[str] = []
        if self.released and not self.idle and not self._is_determinate():
            # What only tells a pin from a roller is not to blame, if anything else is.
            blamed = [held for held in self.released if not self._is_spare(held)]
            self.faults = [self._fault(held.node) for held in blamed or self.released]

    def _is_round(self, node: str) -> bool:
        """Whether a support resists movement alike in every direction, as a pin does."""
        support = self.pairing.model.supports.get(node)
        return bool(
            support
            and support.resists("x")
            and support.resists("y")
            and same(self.pairing.structure, support.kx, support.ky)
        )

    def _angle(self, node: str) -> Value:
        """A pin has no axes of its own, so it takes those of whatever it is compared with."""
        flip, supports, there = (
            self.pairing.flip,
            self.pairing.model.supports,
            self.pairing.image[node],
        )
        if not self._is_round(node):
            return supports[node].angle
        if there == node:
            return axes_angle(flip)
        if there not in supports or self._is_round(there):
            return 0
        number = exact if self.pairing.exact else float
        return 2 * axes_angle(flip) + flip.hand * number(supports[there].angle)

    def _numbers(self, values: Iterable[Value]) -> list[float]:
        return [self.pairing.approx(value) for value in values]

    def _parallel(self, first: Sequence[Value], second: Sequence[Value]) -> bool:
        return bool(abs(np.cross(self._numbers(first), self._numbers(second))).max() < CLOSE)

    def _has_image(self, held: Restraint) -> bool:
        pairing, there = self.pairing, self.pairing.image[held.node]
        along = (*pairing.rough.vector(self._numbers(held.along)), held.along[2])
        anyhow = held.direction != "rotation" and self._is_round(there)
        return any(
            same(pairing.structure, held.stiffness, other.stiffness)
            and (self._parallel(along, other.along) or (anyhow and other.direction != "rotation"))
            for other in self._every
            if other.node == there
        )

    def _action(self, node: str, load: Sequence[Value]) -> list[Value]:
        """The two forces, and the moment about the centre, of (fx, fy, m) at a node."""
        (dx, dy), (fx, fy, m) = between(self.pairing.flip.centre, self.pairing.position(node)), load
        return [fx, fy, settle(dx * fy, -dy * fx, m)]

    def _rank(self, chosen: Sequence[Restraint]) -> int:
        rows = [self._numbers(self._action(held.node, held.along)) for held in chosen]
        scaled = np.array(rows or [[0, 0, 0]]) / [1, 1, size(self.pairing.structure)]
        return int(np.linalg.matrix_rank(scaled, 1e-8))

    def _is_spare(self, held: Restraint) -> bool:
        paired = any(other.node == held.node for other in self.held)
        return paired and self._rank([*self.held, held]) > self._rank(self.held)

    def _is_determinate(self) -> bool:
        """Whether the whole structure's equilibrium gives the reactions that have no image.

        A cantilever passes that test too, but nobody would call it symmetric. So more than the
        one force that tells a pin from a roller is allowed only to a closed frame or a truss.
        """
        model = self.pairing.model
        lone = len(self.released) == 1 and self.released[0].direction != "rotation"
        closed = len(model.members) >= len(model.nodes)
        return (lone or closed) and self._rank(self.held) + len(self.released) == 3

    def _nothing_pulls(self) -> bool:
        """Whether this is a straight beam, unsymmetric only along its length and not loaded so."""
        model, line = self.pairing.model, self.released[0].along
        ways = [(*model.axis(name)[1:], 0) for name in model.members]
        if not all(self._parallel(line, way) for way in [*ways, *(r.along for r in self.released)]):
            return False
        e, unit = Elements(self.arithmetic), np.array(self._numbers(line))
        pulls = [*e.end_loads[:, ::2].ravel(), *e.deformation[:, 0]]
        pulls += [settle(*(load * line)) for load in e.joint_loads().reshape(-1, 3)]
        for held in self._every:
            if abs(unit @ self._numbers(held.along)) > CLOSE:
                pulls.append(held.ground if self._parallel(line, held.along) else 1)
        return all(is_zero(tidy(pull)) for pull in pulls)

    def _fault(self, node: str) -> str:
        nodes = sorted({node, self.pairing.image[node]}, key=list(self.pairing.model.nodes).index)
        words = [f"{self.pairing.place(n)} is {self._describe(n)}" for n in nodes]
        return " but ".join(words) if len(words) > 1 else f"{words[0]}, which is askew to the axis"

    def _describe(self, node: str) -> str:
        support, label = self.pairing.structure.supports.get(node), self.pairing.label
        if support is None or support.kind:
            return _NAMES[str(support.kind)] if support else "not supported"
        springs = zip(SPRINGS, support.springs, strict=True)
        parts = [f"held in {listing(support.hold)}"] * bool(support.hold)
        sizes = [f"{key} = {label(k)}" for key, k in springs if k is not None]
        parts += [f"sprung with {listing(sizes)}"] * bool(sizes)
        return listing(parts) + f" at {label(support.angle)}°" * bool(support.angle)

    def reactions(self) -> list[Value]:
        """The size of each released reaction, from the three equations of equilibrium."""
        arithmetic = self.arithmetic
        if self.idle or not self.released:
            return [arithmetic.zero] * len(self.released)
        chosen = list(self.released)
        for held in self.held:  # any others that complete the set leave the answer the same
            chosen += [held] * (self._rank([*chosen, held]) > len(chosen))
        e = Elements(arithmetic)
        loads = e.joint_loads() - e.on_nodes(e.end_forces(arithmetic.zeros(len(e.members), 3)))
        actions = list(map(self._action, e.node_index, loads.reshape(-1, 3)))
        total = arithmetic.array([settle(*parts) for parts in zip(*actions, strict=True)])
        matrix = arithmetic.array([self._action(held.node, held.along) for held in chosen]).T
        found = [tidy(value) for value in arithmetic.solve(matrix, -total)[: len(self.released)]]
        noise = 0 if arithmetic.exact else 1e-12 * abs(loads).max()
        return [value if arithmetic.exact or abs(value) > noise else 0.0 for value in found]

    def balanced(self, reactions: Sequence[Value]) -> Structure:
        """The structure on its symmetric supports, with the other reactions among its loads."""
        model, supports = self.pairing.model, {}
        loads: list[Load] = [load for load in model.loads if not isinstance(load, Settlement)]
        for held, reaction in zip(self.released, reactions, strict=True):
            fx, fy, m = (tidy(reaction * part) for part in held.along)
            if not is_zero(reaction):
                loads.append(Force(held.node, fx=fx, fy=fy) if is_zero(m) else Moment(held.node, m))
        for node in model.supports:
            if own := [held for held in self.held if held.node == node]:
                supports[node] = support_of(
                    {r.direction: r.stiffness for r in own}, self.angles[node]
                )
                dx, dy, turn = (settle(*(r.ground * r.along[i] for r in own)) for i in range(3))
                if not all(map(is_zero, (dx, dy, turn))):
                    loads.append(Settlement(node, dx=dx, dy=dy, rotation=turn))
        return model.replace(supports=supports, loads=loads)
