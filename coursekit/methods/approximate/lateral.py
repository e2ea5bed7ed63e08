"""What the methods for horizontal loads share, and the portal method."""

from __future__ import annotations

from functools import cached_property, partial

from coursekit.analysis.algebra import settle, tidy
from coursekit.display.blocks import Step
from coursekit.display.notation import chain, join
from coursekit.methods.approximate import free_bodies
from coursekit.methods.approximate.building import Building, Floor, Moments, Run, shear
from coursekit.methods.approximate.estimate import Estimate, NewStep
from coursekit.model.values import Value, is_zero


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
            "its beams cannot all have a hinge at mid-span",
            "For wind try ck.cantilever_method, or use solve() for the exact answer.",
        )


class Lateral(Estimate):
    """A hinge at the middle of every member, or at a pinned foot."""

    ASSUMPTION = ""

    def __init__(self, frame: Building) -> None:
        super().__init__(frame)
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

    def _write_method(self, new_step: NewStep) -> None:
        frame = self._frame
        columns = "every column" + ", or at its foot if that is pinned" * any(
            column.pinned for column in frame.columns
        )
        step = new_step("Assumptions").text(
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
            step = new_step(f"The floor from {floor.tex}")
            part = step.fold("The same steps again") if i > 1 else step
            self._write_floor(part, floor)
            bodies = (
                part.fold("Each joint as a free body")
                if i
                else part.text("Each joint, cut out at the hinges round it, is in equilibrium.")
            )
            bodies.picture(partial(free_bodies.joints, frame, floor, self._cuts))

    def _write_floor(self, step: Step, floor: Floor) -> None:
        raise NotImplementedError

    def _is_set_free(self, floor: Floor) -> bool:
        """Whether a cut through a floor's columns sets free all that it holds up."""
        carried = self._carried(floor)
        feet = {self._frame.floor_at.get(c.first) for upper in carried[1:] for c in upper.columns}
        return feet <= set(carried)

    def _draw_storey(self, step: Step, floor: Floor) -> None:
        if self._is_set_free(floor):
            carried = self._carried(floor)
            step.picture(partial(free_bodies.storey, self._frame, floor, carried, self._cuts))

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
        step.text(
            f"The storey's shear is all the load above it, ${chain(pushes, n.tex(total))}$. "
            + (
                f"Each of its {bays} bays takes {n.math(tidy(total / bays))}"
                if bays > 1
                else "Its one bay takes it all"
            )
            + (
                ", half in each column. "
                if floor.has_level_hinges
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
