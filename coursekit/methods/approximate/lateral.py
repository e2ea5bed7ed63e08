"""The portal and cantilever methods, for horizontal loads."""

from __future__ import annotations

from functools import cached_property, partial

from coursekit.analysis.algebra import settle, tidy
from coursekit.analysis.spans import Span
from coursekit.display.blocks import Step
from coursekit.display.notation import chain, join, tex_name
from coursekit.methods.approximate import free_bodies
from coursekit.methods.approximate.building import Building, Floor, Moments, Run, shear
from coursekit.methods.approximate.estimate import Estimate
from coursekit.model.values import Value, is_zero
from coursekit.structure import Structure


def portals(frame: Building, floor: Floor, total: Value, moments: Moments) -> None:
    """Share a storey's shear equally between its bays, and add the moments that follow."""
    zero = frame.arithmetic.zero
    shears: dict[Run, Value] = dict.fromkeys(floor.columns, zero)
    for left, right in zip(floor.columns, floor.columns[1:], strict=False):
        # Equal moments at the two heads keep the beam's hinge at mid-span.
        for column, other in ((left, right), (right, left)):
            shears[column] += total / len(floor.beams) * other.arm / (left.arm + right.arm)
    for column, V in shears.items():
        moments[column, column.last] = tidy(-V * column.arm)
        moments[column, column.first] = tidy(-V * (column.length - column.arm))
    behind: Value = zero
    for joint, beam in zip(floor.joints, [*floor.beams, None], strict=True):
        feet: Value = moments.get((frame.over[joint], joint), zero) if joint in frame.over else zero
        behind = settle(-behind, -moments[frame.under[joint], joint], -feet)
        if beam:
            moments[beam, beam.first] = moments[beam, beam.last] = behind
    size = max(abs(frame.structure.approx(moment)) for moment in moments.values())
    if abs(frame.structure.approx(behind)) > 1e-9 * size:
        frame.refuse(
            f"the bays above the floor at {floor.joints[0]} do not stand on whole bays of it, so "
            "its beams cannot all have a hinge at mid-span"
        )


class Lateral(Estimate):
    """A hinge at the middle of every member, or at a pinned foot."""

    ASSUMPTION = ""

    def __init__(self, method: str, structure: Structure) -> None:
        super().__init__(method, structure)
        frame = self._frame
        for beam in (b for floor in frame.floors for b in floor.beams + floor.overhangs):
            if frame.is_bent(beam):
                frame.refuse(
                    f"it is for horizontal loads, and the beam from {beam.first} to {beam.last} "
                    "carries a vertical one",
                    "Take the vertical loads alone to ck.inflection_method, and add the results.",
                )
        self._shears: dict[Floor, Value] = {}
        self._tensions: dict[Run, Value] = {}
        for floor in frame.floors:
            self._shears[floor] = settle(*self._pushes(floor))
            self._work(floor)
        self._forces = frame.forces(self._moments)

    def _pushes(self, floor: Floor) -> list[Value]:
        """The shear that comes down from above, and the load on the floor itself."""
        above = (shear(column, self._moments) for column in self._frame.above(floor))
        zero = self._frame.arithmetic.zero
        return [settle(zero, *above), settle(*map(self._frame.wind, floor.joints))]

    def _work(self, floor: Floor) -> None:
        raise NotImplementedError

    def _pull_from_above(self, joint: str) -> Value:
        upper = self._frame.over.get(joint)
        return self._tensions[upper] if upper else self._frame.arithmetic.zero

    def _carried(self, floor: Floor) -> list[Floor]:
        """A floor, and every one that it holds up."""
        found = [floor]
        for level in found:
            uppers = (self._frame.floor_at[column.last] for column in self._frame.above(level))
            found += [upper for upper in dict.fromkeys(uppers) if upper not in found]
        return found

    @cached_property
    def _cuts(self) -> free_bodies.Cuts:
        frame, tensions = self._frame, dict(self._tensions)
        for floor in frame.floors:
            pull = frame.arithmetic.zero
            for joint, beam in zip(floor.joints, floor.beams, strict=False):
                above = shear(frame.over[joint], self._moments) if joint in frame.over else 0
                below = shear(frame.under[joint], self._moments)
                tensions[beam] = pull = settle(pull, below, -above, -frame.wind(joint))
        return {run: (shear(run, self._moments), tension) for run, tension in tensions.items()}

    def _write(self) -> None:
        frame = self._frame
        columns = "every column" + ", or at its foot if that is pinned" * any(
            column.pinned for column in frame.columns
        )
        step = self.step("Assumptions").text(
            f"There is a point of inflection at the middle of every beam and of {columns}. "
            f"{self.ASSUMPTION} The rest is statics, from the roof down."
        )
        if any(map(frame.is_bent, frame.columns)):
            step.text(
                "A load on a column goes to the floors above and below as it would from a simple "
                "span. That span's own moment is added in the diagrams."
            )
        if any(not is_zero(load[1]) for load in frame.nodal.values()):
            step.text(
                "Vertical loads go straight down the columns. They are left out of the tables, "
                "and added in the reactions and diagrams."
            )
        step.text(
            "End moments $M_{ij}$ are **clockwise** on the member, with $i$ its left end or its "
            "foot. A positive shear $V$ turns a member clockwise, and tension $N$ is positive."
        ).picture(
            lambda: free_bodies.hinged(frame, lambda run: [] if run.pinned else [run.length / 2])
        )
        for i, floor in enumerate(frame.floors):
            step = self.step(f"The floor from {floor.tex}")
            part = step.fold("The same steps again") if i > 1 else step
            self._write_floor(part, floor)
            bodies = (
                part.fold("Each joint as a free body")
                if i
                else part.text("Each joint, cut out at the hinges round it, is in equilibrium.")
            )
            bodies.picture(partial(free_bodies.joints, frame, floor, self._cuts))
        self._write_ending()

    def _write_floor(self, step: Step, floor: Floor) -> None:
        raise NotImplementedError

    def _draw_storey(self, step: Step, floor: Floor) -> None:
        frame, carried = self._frame, self._carried(floor)
        feet = {frame.floor_at.get(column.first) for f in carried[1:] for column in f.columns}
        if feet <= set(carried):  # otherwise the cut does not set it free
            step.picture(partial(free_bodies.storey, frame, floor, carried, self._cuts))

    def _write_members(self, step: Step, kind: str, runs: list[Run], order: str) -> None:
        """A table whose columns, out of V, M and N, come in the order in which they are found."""
        n = self._notation
        force, moment = n.heading("force"), n.heading("moment")
        headings = {
            "V": [f"$V${force}"],
            "M": [f"$M_{{ij}}${moment}", "$M_{ji}$"],
            "N": [f"$N${force}"],
        }
        rows = []
        for run in runs:
            V, N = self._cuts[run]
            cells = {"V": [n.math(V)], "M": self._end_moments(run), "N": [n.math(N)]}
            rows.append([run.tex, n.math(run.length), *(c for key in order for c in cells[key])])
        length = ("$L$" if kind == "Beam" else "$h$") + n.heading("length")
        step.table([f"{kind} $ij$", length, *(h for key in order for h in headings[key])], rows)


class Portal(Lateral):
    ASSUMPTION = (
        "Every bay of a storey takes an equal share of its shear, so in a regular frame an "
        "inner column, which serves two bays, takes twice as much as an outer one."
    )

    def _work(self, floor: Floor) -> None:
        portals(self._frame, floor, self._shears[floor], self._moments)
        shears = [0, *(shear(beam, self._moments) for beam in floor.beams), 0]
        for column, left, right in zip(floor.columns, shears, shears[1:], strict=False):
            self._tensions[column] = settle(self._pull_from_above(column.last), left, -right)

    def _write_floor(self, step: Step, floor: Floor) -> None:
        n, bays, total = self._notation, len(floor.beams), self._shears[floor]
        pushes = join([n.tex(push) for push in self._pushes(floor) if not is_zero(push)])
        level = all(is_zero(settle(c.arm, -floor.columns[0].arm)) for c in floor.columns)
        step.text(
            f"The storey's shear is all the load above it, ${chain(pushes, n.tex(total))}$. "
            + (
                f"Each of its {bays} bays takes {n.math(tidy(total / bays))}"
                if bays > 1
                else "Its one bay takes it all"
            )
            + (
                ", half in each column. "
                if level
                else ", shared between its columns so that their heads have equal moments. "
            )
            + "A column's end moment is $-V$ times the distance to its hinge."
        )
        self._write_members(step, "Column", floor.columns, "VMN")
        step.text(
            "From the left, each joint's moments add to zero. That gives one end of the next beam, "
            "and its other end is the same. Then $V = -(M_{ij} + M_{ji})/L$, and the joints' "
            "forces give $N$ in the beams and the columns."
        )
        self._write_members(step, "Beam", floor.beams, "MVN")
        self._draw_storey(step, floor)


class Cantilever(Lateral):
    ASSUMPTION = (
        "The frame bends like one upright cantilever, so the axial stress in a column is in "
        "proportion to its distance from the centroid of the storey's columns."
    )

    def _coordinate(self, joint: str, axis: int) -> Value:
        return self._frame.arithmetic.number(self.structure.nodes[joint][axis])

    def _areas(self, floor: Floor) -> list[Value] | None:
        """The columns' EA as multiples of the first's; None unless all have one."""
        arithmetic = self._frame.arithmetic
        if any(leg.member.is_inextensible for column in floor.columns for leg in column.legs):
            return None
        means = [
            column.length
            / sum(Span(arithmetic, leg.member).compliance("EA").total() for leg in column.legs)
            for column in floor.columns
        ]
        return [tidy(mean / means[0]) for mean in means]

    def _section(self, floor: Floor) -> tuple[list[Value], list[Value], Value]:
        """The columns' areas, their distances to the right of the centroid, and the sum of A d²."""
        areas = self._areas(floor) or [self._frame.arithmetic.one] * len(floor.columns)
        xs = [self._coordinate(joint, 0) for joint in floor.joints]
        centroid = sum(A * at for A, at in zip(areas, xs, strict=True)) / sum(areas)
        arms = [settle(at, -centroid) for at in xs]
        return areas, arms, settle(*(A * d**2 for A, d in zip(areas, arms, strict=True)))

    def _overturning(self, floor: Floor) -> list[tuple[Value, Value]]:
        """Each load above the cut through a storey's hinges, with its height over that cut."""
        cut = self._coordinate(floor.joints[0], 1) - floor.columns[0].arm
        return [
            (self._pushes(level)[1], settle(self._coordinate(level.joints[0], 1), -cut))
            for level in reversed(self._carried(floor))
        ]

    def _work(self, floor: Floor) -> None:
        frame, moments = self._frame, self._moments
        if len({frame.floor_at.get(column.first) for column in floor.columns}) > 1 or any(
            not is_zero(settle(column.arm, -floor.columns[0].arm)) for column in floor.columns
        ):
            frame.refuse(
                f"the columns under the floor at {floor.joints[0]} do not stand alike, so no "
                "level cut passes through all their hinges",
                "Use ck.portal_method, or solve() for the exact answer.",
            )
        areas, arms, inertia = self._section(floor)
        M = settle(*(load * height for load, height in self._overturning(floor)))
        for column, A, d in zip(floor.columns, areas, arms, strict=True):
            self._tensions[column] = tidy(-M * A * d / inertia)
        V = frame.arithmetic.zero
        for column, beam in zip(floor.columns, floor.beams, strict=False):
            V = settle(V, self._pull_from_above(column.last), -self._tensions[column])
            moments[beam, beam.first] = moments[beam, beam.last] = tidy(-V * beam.length / 2)
        for column in floor.columns:
            others = [*floor.beams, *frame.above(floor)]
            head = settle(*(-moments.get((run, column.last), 0) for run in others))
            moments[column, column.last] = head
            moments[column, column.first] = frame.arithmetic.zero if column.pinned else head

    def _write_floor(self, step: Step, floor: Floor) -> None:
        n, (areas, arms, inertia) = self._notation, self._section(floor)
        loads = [pair for pair in self._overturning(floor) if not is_zero(pair[0])]
        M = settle(self._frame.arithmetic.zero, *(load * height for load, height in loads))
        sizes = (
            "The areas $A$ are in the ratio of the columns' $EA$."
            if self._areas(floor)
            else "Not every column has an $EA$, so take their areas $A$ as equal."
        )
        step.text(
            f"Cut through the columns' hinges, and take the moment $M$ of the loads above. {sizes} "
            f"Their centroid is {n.math(-arms[0])} to the right of ${tex_name(floor.joints[0])}$, "
            "and $d$ is measured from it."
        ).math(
            chain("M", join([rf"{n.factor(F)} \times {n.factor(h)}" for F, h in loads]), n.tex(M)),
            rf"\sum A d^2 = {n.tex(inertia)}",
        ).table(
            [
                "Column",
                "$A$",
                f"$d${n.heading('length')}",
                rf"$N = -MAd/\sum A d^2${n.heading('force')}",
            ],
            [
                [column.tex, *map(n.math, (A, d, self._tensions[column]))]
                for column, A, d in zip(floor.columns, areas, arms, strict=True)
            ],
        )
        self._draw_storey(step, floor)
        step.text(
            "From the left, the vertical forces on each joint give the shear in the next beam. "
            "Both its end moments are $-VL/2$."
        )
        self._write_members(step, "Beam", floor.beams, "VMN")
        step.text(
            "Each joint's moments add to zero, which gives the head of the column under it, and "
            "so its shear. As a check, the shears add up to the load above, "
            f"{n.math(self._shears[floor])}."
        )
        self._write_members(step, "Column", floor.columns, "MV")


def portal_method(structure: Structure) -> Portal:
    """Estimate a building frame's forces under horizontal loads; meant for low, wide frames.

    Hinges are put at the middle of every member, or at a pinned foot, and the bays of a storey
    share its shear equally. End moments are **clockwise** on the member.

    >>> portal_method(ck.example("square-portal").subs(w=0)).end_moment("A", "B")
    -L*P/4
    """
    return Portal("portal method", structure)


def cantilever_method(structure: Structure) -> Cantilever:
    """Estimate a frame's forces under horizontal loads; meant for tall frames with stiff beams.

    Hinges are put at the middle of every member, or at a pinned foot, and the columns' axial
    stresses vary linearly across the frame. Their areas are equal unless all have `EA`. End
    moments are **clockwise** on the member.

    >>> cantilever_method(ck.example("square-portal").subs(w=0)).reaction("A")
    Reaction(fx=-P/2, fy=-P/2, m=L*P/4)
    """
    return Cantilever("cantilever method", structure)
