"""A building frame read as floors of beams on columns."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NoReturn

from coursekit.analysis.algebra import settle, tidy
from coursekit.analysis.arithmetic import Arithmetic
from coursekit.analysis.elements import Elements
from coursekit.analysis.forces import Forces
from coursekit.analysis.spans import Span
from coursekit.analysis.stability import check_stable
from coursekit.display.notation import tex_name
from coursekit.errors import MethodError
from coursekit.methods.influence.path import Path
from coursekit.methods.worked import need_structure
from coursekit.model.checks import ROUND_OFF, bends_member
from coursekit.model.loads import Distributed, Force, Moment
from coursekit.model.members import HINGE, RIGID, Member
from coursekit.model.values import Value, is_zero
from coursekit.structure import Structure

EXACT = "Use ck.stiffness_method or solve() for the exact answer."


class Run(Path):
    """A beam from its left joint, or a column from its foot; it may have nodes on the way."""

    pinned = False  # at its foot

    @property
    def first(self) -> str:
        return self.nodes[0]

    @property
    def last(self) -> str:
        return self.nodes[-1]

    @property
    def tex(self) -> str:
        return f"${tex_name(self.first, self.last)}$"

    @property
    def arm(self) -> Value:
        """From a column's head down to its point of inflection under wind."""
        return self.length if self.pinned else tidy(self.length / 2)


Moments = dict[tuple[Run, str], Value]  # clockwise, on a run at one of its joints


@dataclass(eq=False)
class Floor:
    """Beams in a row, with the columns under them, from left to right."""

    beams: list[Run]
    overhangs: list[Run]
    columns: list[Run]

    @property
    def joints(self) -> list[str]:
        return [column.last for column in self.columns]

    @property
    def has_level_hinges(self) -> bool:
        return all(is_zero(settle(column.arm, -self.columns[0].arm)) for column in self.columns)

    @property
    def tex(self) -> str:
        return f"${tex_name(self.joints[0])}$ to ${tex_name(self.joints[-1])}$"


class Building:
    """`floors` run from the top down. `under` and `over` give the columns at a joint."""

    def __init__(self, structure: Structure, method: str, exact: bool = False) -> None:
        self.structure, self.method = need_structure(structure), method
        self.arithmetic = Arithmetic.of(structure, exact)
        self._check_parts()
        check_stable(structure)
        self.columns, beams = list(self._runs(True)), list(self._runs(False))
        self.under = {column.last: column for column in self.columns}
        self.over = {column.first: column for column in self.columns}
        self.floors = sorted(
            self._floors(beams), key=lambda floor: -structure.points[floor.joints[0]][1]
        )
        self.beams = [beam for floor in self.floors for beam in floor.beams]
        self.overhangs = [beam for floor in self.floors for beam in floor.overhangs]
        self.runs = [run for floor in self.floors for run in floor.beams + floor.columns]
        self.floor_at = {joint: floor for floor in self.floors for joint in floor.joints}
        self._check_columns()
        self._elements = e = Elements(self.arithmetic)
        simple = e.end_forces(self.arithmetic.zeros(len(e.members), 3))
        rows = self.arithmetic.tidy(e.joint_loads() - e.on_nodes(simple)).reshape(-1, 3)
        # What reaches each node if every member is a simple span.
        self.nodal = dict(zip(structure.nodes, rows.tolist(), strict=True))

    def refuse(self, cause: str, remedy: str = EXACT) -> NoReturn:
        raise MethodError(f"The {self.method} does not apply: {cause}. {remedy}")

    def _upright(self, member: Member) -> bool:
        return abs(self.structure.axis(member.name).cos) <= ROUND_OFF

    def _check_parts(self) -> None:
        s = self.structure
        for member in s.members.values():
            if member.is_bar:
                self.refuse(f"{member.name} is a bar, and the method is for unbraced rigid frames")
            if not self._upright(member) and abs(s.axis(member.name).sin) > ROUND_OFF:
                self.refuse(f"{member.name} slopes, and the method needs beams and upright columns")
            for node in member.nodes:
                joint = member.joint(node)
                if joint != RIGID and not (joint == HINGE and node in s.supports):
                    self.refuse(f"{member.name} has a {joint} at {node}, not a rigid joint")
        for node, support in s.supports.items():
            member, *others = s.members_at[node]
            foot = self._upright(member) and s.points[node][1] < s.points[member.far(node)][1]
            if others or not foot:
                self.refuse(f"the support at {node} is not the foot of one column")
            if support.hold[:2] != ("x", "y") or support.kr is not None:
                self.refuse(f"the support at {node} is neither fixed nor pinned")
        for load in s.loads:
            if not isinstance(load, Force | Distributed | Moment):
                self.refuse(f"the effect of {load.label} depends on stiffness, which it ignores")
            if isinstance(load, Moment) and load.on in s.nodes:
                self.refuse(f"there is a couple on node {load.on}")

    def _runs(self, upright: bool) -> Iterator[Run]:
        s, onward = self.structure, dict[str, Member]()
        for member in (m for m in s.members.values() if self._upright(m) == upright):
            near = min(member.nodes, key=lambda node: s.points[node][upright])
            if onward.setdefault(near, member) is not member:
                self.refuse(f"{member.name} and {onward[near].name} overlap")
        reached = {member.far(near) for near, member in onward.items()}
        through = {node for node in reached & onward.keys() if len(s.members_at[node]) == 2}
        for node in sorted(onward.keys() - through, key=lambda node: (s.points[node], node)):
            nodes = [node, onward[node].far(node)]
            while nodes[-1] in through:
                nodes.append(onward[nodes[-1]].far(nodes[-1]))
            yield Run(self.arithmetic, nodes)

    def _floors(self, beams: list[Run]) -> Iterator[Floor]:
        onward = {beam.first: beam for beam in beams}
        reached = {beam.last for beam in beams}
        for row in ([beam] for beam in beams if beam.first not in reached):
            while row[-1].last in onward:
                row.append(onward[row[-1].last])
            nodes = [row[0].first, *(beam.last for beam in row)]
            for node in nodes:
                if node not in self.under and len(self.structure.members_at[node]) > 1:
                    self.refuse(f"there is no column under joint {node}")
            columns = [self.under[node] for node in nodes if node in self.under]
            if len(columns) < 2:
                self.refuse(f"the floor at {nodes[0]} stands on one column, so it has no bay")
            spans = [beam for beam in row if {beam.first, beam.last} <= self.under.keys()]
            yield Floor(spans, [beam for beam in row if beam not in spans], columns)

    def _check_columns(self) -> None:
        for column in self.columns:
            if column.last not in self.floor_at:
                self.refuse(f"no beam meets the head of the column at {column.last}")
            if support := self.structure.supports.get(column.first):
                hinged = column.legs[0].member.joint(column.first) == HINGE
                column.pinned = hinged or "rotation" not in support.hold

    def above(self, floor: Floor) -> list[Run]:
        return [self.over[joint] for joint in floor.joints if joint in self.over]

    def is_bent(self, run: Run) -> bool:
        """Whether a load acts across a run, other than at a joint or a support."""
        s, across = self.structure, int(run not in self.columns)
        inner = [node for node in run.nodes if node not in self.floor_at and node not in s.supports]
        loads = (load for leg in run.legs for load in s.loads_on[leg.member.name])
        return any(bends_member(s, load) for load in loads) or any(
            not is_zero(self.nodal[node][across]) for node in inner
        )

    @property
    def has_gravity(self) -> bool:
        """Whether a beam is bent by a load of its own."""
        return any(map(self.is_bent, self.beams + self.overhangs))

    @property
    def has_wind(self) -> bool:
        return any(self.is_bent(c) or not is_zero(self.wind(c.last)) for c in self.columns)

    def _inner_forces(self, run: Run) -> list[tuple[Value, Value]]:
        """The forces on a run's inner nodes: downward on a beam, rightward on a column."""
        upright = run in self.columns
        return [
            (at, self.nodal[node][0] if upright else -self.nodal[node][1])
            for at, node in zip(run.distances[1:-1], run.nodes[1:-1], strict=True)
        ]

    def wind(self, joint: str) -> Value:
        """The horizontal load at a joint, with its share of any on the members that meet there."""
        floor, parts = self.floor_at[joint], [self.nodal[joint][0]]
        column = self.under[joint]
        parts += [force * at / column.length for at, force in self._inner_forces(column)]
        if upper := self.over.get(joint):
            parts += [force * (1 - at / upper.length) for at, force in self._inner_forces(upper)]
        for beam in floor.beams + floor.overhangs:
            if joint == self.root_and_tip(beam)[0]:
                parts += [self.nodal[node][0] for node in beam.nodes if node not in self.under]
        return settle(*parts)

    def _free_at_node(self, run: Run, i: int) -> Value:
        L, here = run.length, run.distances[i]
        parts = (
            force * (at * (L - here) if j < i else here * (L - at)) / L
            for j, (at, force) in enumerate(self._inner_forces(run), 1)
        )
        return settle(self.arithmetic.zero, *parts)

    def free_moment(self, beam: Run, at: Value) -> Value:
        """The sagging moment at a point of a beam, if it were a simple span."""
        leg = beam.leg_at(self.structure.approx(at), self.structure.nominal)
        i, part = beam.legs.index(leg), (at - leg.start) / leg.length
        span = Span(self.arithmetic, leg.member)
        reaction = self._elements.end_loads[self._elements.index[leg.member.name], 1]
        own = [span.actions((0, 0, 0), [load])[2](leg.local(at)) for load in span.loads]
        own.append(reaction * leg.local(at))
        return settle(
            *(moment if leg.forward else -moment for moment in own),
            (1 - part) * self._free_at_node(beam, i),
            part * self._free_at_node(beam, i + 1),
        )

    def root_and_tip(self, overhang: Run) -> tuple[str, str]:
        first, last = overhang.first, overhang.last
        return (first, last) if first in self.under else (last, first)

    def overhang_moments(self) -> Moments:
        found = {}
        for beam in self.overhangs:
            root, tip = self.root_and_tip(beam)
            origin = beam.distances[beam.nodes.index(root)]
            found[beam, tip] = self.arithmetic.zero
            arms = zip(beam.nodes, beam.distances, strict=True)
            found[beam, root] = settle(*(self.nodal[n][1] * (at - origin) for n, at in arms))
        return found

    def forces(self, moments: Moments) -> Forces:
        """Everything else by statics, from the moments at the joints."""
        ends = {}
        for run in dict.fromkeys(run for run, _ in moments):
            first, last = moments[run, run.first], moments[run, run.last]
            ordinates = [
                settle(self._free_at_node(run, i), first * (1 - part), -last * part)
                for i, part in enumerate(tidy(at / run.length) for at in run.distances)
            ]
            for i, leg in enumerate(run.legs):
                ends[leg.member.name, leg.near] = ordinates[i]
                ends[leg.member.name, leg.far] = -ordinates[i + 1]
        return Forces._from_end_moments(self.arithmetic, ends)


def shear(run: Run, moments: Mapping[tuple[Run, str], Value]) -> Value:
    """The shear that a run's end moments cause; in a column, positive under wind to the right."""
    return settle(*(-moments[run, node] / run.length for node in (run.first, run.last)))
