"""Number a structure's freedoms: first the free ones, then those tied to them, then the held."""

from __future__ import annotations

from collections.abc import Iterable
from numbers import Integral
from typing import Any, NamedTuple

from coursekit.analysis.constraints import CONSTANT
from coursekit.analysis.kinematics import Linkage
from coursekit.errors import ModelError, keyword

DIRECTIONS = ("dx", "dy", "rotation")
_SPELLINGS = {**{name: name for name in DIRECTIONS}, "x": "dx", "y": "dy", "theta": "rotation"}


class Freedom(NamedTuple):
    """One way in which a node can move: "dx", "dy" or an anticlockwise "rotation"."""

    node: str
    direction: str

    def __str__(self) -> str:
        return f"{self.node} {self.direction}"


class Numbering:
    """`slots` holds each freedom's place among the three a node, and `index` is its inverse.

    The first `free` freedoms are the unknowns. Those up to `moving` are tied to them by
    inextensible members or inclined rollers. The movements of the rest are known.
    """

    def __init__(self, linkage: Linkage, order: Any = ()) -> None:
        self.model = model = linkage.arithmetic.model
        self._nodes, slaves = linkage.index, linkage.constraints.slaves

        def kind(slot: int) -> int:
            return 0 if slot not in slaves else 1 if slaves[slot].keys() - {CONSTANT} else 2

        members = model.members.values()
        self.is_truss = all(member.is_bar for member in members)
        # A level beam that cannot move along itself has no use for dx.
        self.is_beam = (
            not self.is_truss
            and all(abs(model.axis(m.name).sin) < 1e-14 and m.is_inextensible for m in members)
            and not any(support.angle for support in model.supports.values())
            and all(kind(slot) == 2 for slot in range(0, linkage.size, 3))
        )
        own = {
            node: range(3 * i + self.is_beam, 3 * i + 3 - model.is_pin_joint(node))
            for node, i in self._nodes.items()
        }
        # The notes' order: left to right, then upward, with the nodes that cannot move last.
        ranked = sorted(
            own, key=lambda node: (all(kind(slot) == 2 for slot in own[node]), model.points[node])
        )
        slots = [slot for node in ranked for slot in own[node]]
        self._present = set(slots)
        first = [
            slot
            for name in self._several(() if order is None else order)
            for slot in (own[name] if isinstance(name, str) and name in own else [self._slot(name)])
        ]
        self.slots = sorted(dict.fromkeys(first + slots), key=kind)
        self.index = {slot: i for i, slot in enumerate(self.slots)}
        self.free, self.moving = (sum(kind(slot) <= most for slot in slots) for most in (0, 1))
        names = list(self._nodes)
        self.freedoms = tuple(Freedom(names[j // 3], DIRECTIONS[j % 3]) for j in self.slots)

    def _several(self, names: Any) -> list[Any]:
        """One freedom, or a collection of them, as a list."""
        if isinstance(names, str) or not isinstance(names, Iterable):
            return [names]
        names = list(names)
        word = names[1] if len(names) == 2 and isinstance(names[1], str) else ""
        pair = word in _SPELLINGS or (len(word.split()) == 1 and word not in self._nodes)
        return [tuple(names)] if pair else names

    def _slot(self, name: Any) -> int:
        parts = name.strip().rsplit(None, 1) if isinstance(name, str) else name
        if not isinstance(parts, list | tuple) or len(parts) != 2:
            raise ModelError(
                f"{repr(name)[:60]} does not name a freedom. Give a node and dx, dy or rotation, "
                f'such as "{next(iter(self._nodes))} dy".'
            )
        node = self.model.node(parts[0])
        direction = _SPELLINGS[keyword("direction", parts[1], _SPELLINGS)]
        slot = 3 * self._nodes[node] + DIRECTIONS.index(direction)
        if slot not in self._present:
            why = (
                "this beam cannot move along itself. Give its members EA"
                if direction == "dx"
                else "every member is hinged there. Choose dx or dy"
            )
            raise ModelError(f"{node} has no freedom {direction}: {why}.")
        return slot

    def find(self, name: Any) -> int:
        """The row of a freedom given as "B dx", ("B", "dx") or its number on the drawing."""
        if not isinstance(name, Integral) or isinstance(name, bool):
            return self.index[self._slot(name)]
        if not 1 <= int(name) <= len(self.slots):
            raise ModelError(
                f"There is no freedom {name}. The drawing numbers them from 1 to {len(self.slots)}."
            )
        return int(name) - 1

    def find_all(self, names: Any) -> list[int]:
        return [self.find(name) for name in self._several(names)]
