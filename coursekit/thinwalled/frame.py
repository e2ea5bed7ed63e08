"""Thin-walled members joined in space, and curved beams built of straight ones."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from itertools import pairwise
from typing import Any

import numpy as np

from coursekit.analysis.arithmetic import Array
from coursekit.display.scene import Scene
from coursekit.errors import ModelError, UnstableError, listing, unknown
from coursekit.model.checks import ROUND_OFF
from coursekit.model.part import read_name
from coursekit.thinwalled import frame_pictures, given
from coursekit.thinwalled.beam import THEORIES, whole
from coursekit.thinwalled.frame_result import FrameResult
from coursekit.thinwalled.loads import nearest, stations
from coursekit.thinwalled.members import Force, LineLoad, Member, vector
from coursekit.thinwalled.section import Section
from coursekit.thinwalled.system import Piece, System

FREEDOMS = ("x", "y", "z", "rx", "ry", "rz", "warping")
_KINDS = {"fixed": FREEDOMS, "pin": FREEDOMS[:3], "fork": (*FREEDOMS[:3], "twist")}


class Frame(given.Drawn, given.Item):
    """Members rigidly joined at `nodes` (x, y, z), with seven freedoms at each. y is up.

    A support is "fixed", "pin", "fork", a list of freedoms, or a dict that gives each "held" or a
    spring's stiffness. The freedoms are x, y, z, rx, ry, rz, warping, and twist about the member,
    or about the direction that `twist_axes` gives for its node.

    >>> from coursekit import thinwalled as tw
    >>> member = Member("A", "B", 210000, 81000, tw.channel(80, 200, 5))
    >>> load = Force("B", fy=-1000, point="shear centre")
    >>> frame = Frame({"A": (0, 0, 0), "B": (0, 0, 2000)}, [member], {"A": "fixed"}, [load])
    >>> tip = frame.solve().displacement("B")
    >>> round(tip.dy, 3), tip.rz
    (-1.12, 0.0)
    """

    nodes: Mapping[str, tuple[float, ...]]
    members: tuple[Member, ...]
    supports: Mapping[str, Mapping[str, Any]]
    loads: tuple[Force | LineLoad, ...]
    twist_axes: Mapping[str, tuple[float, ...]]

    def __init__(
        self,
        nodes: Mapping[str, Any] | None = None,
        members: Iterable[Member] = (),
        supports: Mapping[str, Any] | None = None,
        loads: Iterable[Force | LineLoad] = (),
        *,
        twist_axes: Mapping[str, Any] | None = None,
        **strays: Any,
    ) -> None:
        nodes = given.mapping(nodes, "Frame, nodes", '{"A": (0, 0, 0)}')
        self._keep(
            strays,
            nodes=given.Frozen(
                (read_name(k, "node"), vector(p, f"Node {k}")) for k, p in nodes.items()
            ),
            members=given.each(members, (Member,), "Frame, members"),
            loads=given.each(loads, (Force, LineLoad), "Frame, loads"),
        )
        if not self.members or len(self.nodes) < len(nodes):
            raise ModelError(
                "A frame needs a member, and a different name for each node. Check both."
            )
        pairs = set[frozenset[str]]()
        for member in self.members:
            ends = frozenset(self._node(end, member.label) for end in (member.first, member.second))
            if ends in pairs:
                raise ModelError(f"{member.label} is given twice. Keep one.")
            pairs.add(ends)
            if not self._length(member):
                raise ModelError(f"{member.label} has no length. Move one of its nodes.")
            self._axes(member)
        if loose := sorted(set(self.nodes).difference(*pairs)):
            raise ModelError(f"No member reaches {listing(loose)}. Add one, or remove the node.")
        held = {
            self._node(node, "Supports"): given.support(
                kind, (*FREEDOMS, "twist"), _KINDS, f"The support at {node}"
            )
            for node, kind in given.mapping(
                supports or {}, "Frame, supports", '{"A": "fixed"}'
            ).items()
        }
        ways = given.mapping(twist_axes or {}, "Frame, twist_axes", '{"A": (0, 0, 1)}')
        axes = {self._node(k, "twist_axes"): vector(v, f"twist_axes, {k}") for k, v in ways.items()}
        for node in (node for node, axis in axes.items() if not any(axis)):
            raise ModelError(f"The twist axis at {node} is zero. Give a direction.")
        self._keep({}, supports=given.Frozen(held), twist_axes=given.Frozen(axes))
        for load in self.loads:
            self._target(load)

    def _node(self, name: Any, where: str = "") -> str:
        if (name := read_name(name, "node")) not in self.nodes:
            raise unknown("node", name, self.nodes, where)
        return name

    def _member(self, ends: Any, where: str = "") -> Member:
        pair = tuple(
            self._node(end, where) for end in given.several(ends, 2, "A member", '("A", "B")')
        )
        for member in self.members:
            if pair == (member.first, member.second):
                return member
        raise unknown(
            "member", "–".join(pair), (f"{m.first}–{m.second}" for m in self.members), where
        )

    def _meeting(self, node: str) -> list[Member]:
        return [member for member in self.members if node in (member.first, member.second)]

    def _length(self, member: Member) -> float:
        return math.dist(self.nodes[member.first], self.nodes[member.second])

    def _axes(self, member: Member) -> Array:
        return member._axes(np.subtract(self.nodes[member.second], self.nodes[member.first]))

    def _target(self, load: Force | LineLoad) -> tuple[Member, float]:
        """The member that a load is on, and how far along it."""
        if not isinstance(load.on, str):
            member = self._member(load.on, load.label)
            at = getattr(load, "at", 0)
            return member, float(
                given.positions(at, self._length(member), f"member, for {load.label}")
            )
        member, *others = self._meeting(node := self._node(load.on, load.label))
        placed = load.point != "centroid" or "bimoment" in vars(load)
        alike = all(
            other.section == member.section
            and node not in (*other.free_warping, *member.free_warping)
            and np.diag(self._axes(other) @ self._axes(member).T).min() > 0.9
            for other in others
        )
        if placed and not alike:
            raise ModelError(
                f"{load.label} needs one section, but unlike members meet there. Put it on "
                f'the end of one, as in Force(("{member.first}", "{member.second}"), at=0, ...).'
            )
        return member, 0.0 if node == member.first else self._length(member)

    def _restraints(self, node: str) -> list[tuple[Array, Any]]:
        """Each movement that a support resists, as a row on the node's seven, and how stiffly."""
        rows = dict(zip(FREEDOMS, np.eye(7), strict=True))
        if "twist" in (support := self.supports[node]):
            along = [self._axes(member)[2] for member in self._meeting(node)]
            ways = np.array([self.twist_axes[node]] if node in self.twist_axes else along)
            if len(ways) > 1 and np.abs(ways @ ways[0]).min() < 0.7:
                raise ModelError(
                    f"The support at {node} resists twist, but members meet there at an angle. "
                    "Name rx, ry or rz instead, or give twist_axes."
                )
            axis = np.sign(ways @ ways[0]) @ ways
            rows["twist"] = np.r_[0, 0, 0, axis / np.linalg.norm(axis), 0]
        held = [rows[name] for name, k in support.items() if k == given.HELD]
        if held and np.linalg.matrix_rank(held, 1e-6) < len(held):
            raise ModelError(f"The support at {node} holds its twist twice. Leave out twist.")
        return [(rows[name], k) for name, k in support.items()]

    def _check_stable(self) -> None:
        """Joints are rigid, so a connected part can move freely only as a rigid body."""
        parts = {name: [name] for name in self.nodes}
        for member in self.members:
            if (one := parts[member.first]) is not (other := parts[member.second]):
                one += other
                parts |= dict.fromkeys(other, one)
        for part in {names[0]: names for names in parts.values()}.values():
            places = np.array([self.nodes[name] for name in part])
            places = (places - places[0]) / np.ptp(places, axis=0).max()
            rows = [
                [*row[:3], *(row[3:6] + np.cross(place, row[:3]))]
                for name, place in zip(part, places, strict=True)
                if name in self.supports
                for row, _ in self._restraints(name)
            ]
            _, sizes, motions = np.linalg.svd(np.array(rows + [[0.0] * 6] * 6), full_matrices=False)
            if sizes[-1] < ROUND_OFF:
                slides = np.abs(motions[-1][3:]).max() < 1e-6
                way = motions[-1][:3] if slides else motions[-1][3:]
                way = np.round(way / way[np.abs(way).argmax()], 2) + 0.0
                raise UnstableError(
                    f"The part with nodes {listing(part)} can "
                    f"{'slide along' if slides else 'turn about'} the direction "
                    f"({', '.join(f'{c:g}' for c in way)}). Add a support to stop that."
                )

    def solve(self, theory: str = "benscoter") -> FrameResult:
        """Solve with torsion by "benscoter", "vlasov" or "st-venant"."""
        theory = given.choice("theory", theory, THEORIES)
        self._check_stable()
        carried: dict[Member, list[tuple[Any, float]]] = {member: [] for member in self.members}
        for load in self.loads:
            member, at = self._target(load)
            carried[member].append((load, at))
        number = {name: list(range(7 * i, 7 * i + 7)) for i, name in enumerate(self.nodes)}
        count, meshes = 7 * len(number), {}
        for member, loads in carried.items():
            places = stations([at for _, at in loads], self._length(member))
            inner = [list(range(count + 7 * i, count + 7 * i + 7)) for i in range(len(places) - 2)]
            count, ends = count + 7 * len(inner), []
            for node in (member.first, member.second):
                own = node in member.free_warping
                ends.append([*number[node][:6], count if own else number[node][6]])
                count += own
            meshes[member] = places, [ends[0], *inner, ends[1]]
        system = System(count)
        pieces = {m: self._add(system, m, theory, *meshes[m], carried[m]) for m in self.members}
        for load in self.loads:
            if isinstance(load, Force):
                member, at = self._target(load)
                places, freedoms = meshes[member]
                self._apply(system, load, member, freedoms[nearest(places, at)])
        restraints = {
            node: [
                (row, system.restrain(number[node], row, k)) for row, k in self._restraints(node)
            ]
            for node in self.supports
        }
        moved = system.solve()
        return FrameResult(
            self,
            theory,
            {node: moved[freedoms] for node, freedoms in number.items()},
            {
                node: sum(row * force() for row, force in found)
                for node, found in restraints.items()
            },
            {m: [[piece() for piece in line] for line in lines] for m, lines in pieces.items()},
        )

    def _add(
        self, system: System, member: Member, theory: str, places: Any, freedoms: Any, loads: Any
    ) -> list[list[Callable[[], Piece]]]:
        """Add a member's four kinds of element, between each pair of its loaded places."""
        axes, actions, spread = self._axes(member), member._actions(), np.zeros(7)
        local = np.eye(7)
        local[:3, :3] = local[3:6, 3:6] = axes
        for load in (load for load, _ in loads if isinstance(load, LineLoad)):
            spread += member._carry(axes @ load._sizes("qx", "qy", "qz"), load.point, load.label)
            spread[5] += load.m
        shares = np.insert(np.linalg.solve(np.delete(actions.reshape(8, 7), 1, 0).T, spread), 1, 0)
        turns = [np.kron(np.eye(2), rows @ local) for rows in actions]
        lines: list[list[Callable[[], Piece]]] = [[], [], [], []]
        for (start, end), (near, far) in zip(pairwise(places), pairwise(freedoms), strict=True):
            elements = member._elements(end - start, theory)
            for line, element, turn, (m, b) in zip(
                lines, elements, turns, shares.reshape(4, 2), strict=True
            ):
                line.append(system.add(start, element, near + far, turn, (m, m), (-b, -b)))
        return lines

    def _apply(self, system: System, load: Force, member: Member, freedoms: list[int]) -> None:
        axes = self._axes(member)
        local = member._carry(axes @ load._sizes("fx", "fy", "fz"), load.point, load.label)
        bimoment, warps = load.bimoment, system.resists(freedoms[6])
        if bimoment and not warps:
            raise ModelError(f"{load.label}: nothing resists warping there. Remove its bimoment.")
        couple = local[3:6] @ axes + load._sizes("mx", "my", "mz")
        system.loads[freedoms] += np.r_[local[:3] @ axes, couple, warps * (local[6] - bimoment)]

    def diagrams(self) -> Scene:
        """A view of the frame, its supports and its loads."""
        return frame_pictures.view(self)

    def __repr__(self) -> str:
        return (
            "<Frame in space: "
            f"{given.counted(node=self.nodes, member=self.members, load=self.loads)}>"
        )


def curved_beam(
    radius: float,
    angle: float,
    E: float,
    G: float,
    section: Section,
    *,
    elements: int = 16,
    supports: Mapping[str, Any] | None = None,
    loads: Iterable[Force | LineLoad] = (),
    qy: float | None = None,
) -> Frame:
    """A level circular arc of `angle` degrees, as straight members A–1, 1–2 and so on to B.

    It sets off from the origin along +z and curves towards +x, the section's +x side. It is fixed
    at A unless `supports` are given. `qy` is a vertical load per length on the centroid.

    >>> from coursekit import thinwalled as tw
    >>> list(curved_beam(3000, 90, 210000, 81000, tw.box(200, 200, 8), elements=3).nodes)
    ['A', '1', '2', 'B']
    """
    radius = given.positive(radius, "curved_beam, radius")
    sweep = math.radians(given.positive(angle, "curved_beam, angle"))
    if sweep >= 2 * math.pi:
        raise ModelError("curved_beam: the angle must be under 360°. Build a ring with tw.Frame.")
    count = whole(elements, "elements", 500)
    names = ["A", *map(str, range(1, count)), "B"]
    turns = np.linspace(0, sweep, count + 1)
    nodes = np.c_[radius * (1 - np.cos(turns)), 0 * turns, radius * np.sin(turns)]
    spread = [] if qy is None else [LineLoad(ends, qy=qy) for ends in pairwise(names)]
    return Frame(
        dict(zip(names, nodes.tolist(), strict=True)),
        [Member(*ends, E, G, section) for ends in pairwise(names)],
        {"A": "fixed"} if supports is None else supports,
        [*given.each(loads, (Force, LineLoad), "curved_beam, loads"), *spread],
        # A fork on an end chord would hold the wrong axis, and converge only at first order.
        twist_axes={"A": (0, 0, 1), "B": (math.sin(sweep), 0, math.cos(sweep))},
    )
