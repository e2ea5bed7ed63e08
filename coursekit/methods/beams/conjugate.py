"""The conjugate beam method: slopes, deflections and redundants by the statics of a second beam."""

from __future__ import annotations

from collections.abc import Sequence

from coursekit.analysis.algebra import settle, tidy
from coursekit.analysis.arithmetic import Arithmetic
from coursekit.display.blocks import Step
from coursekit.display.drawing import drawing
from coursekit.display.notation import chain, join, tex_name
from coursekit.errors import ModelError, listing
from coursekit.methods.beams import conjugate_picture
from coursekit.methods.beams.analogy import Action, Analogy, Cut
from coursekit.methods.beams.line import Hold, Line
from coursekit.methods.linear import KNOWN, Linear
from coursekit.methods.target import Target
from coursekit.methods.worked import Worked
from coursekit.model.values import Value, is_zero
from coursekit.structure import Structure

_REMEDY = "Use ck.unit_load for a movement, or ck.force_method for the forces."


class ConjugateBeam(Worked):
    """`value` is the movement asked for, or None: to the right, upward or anticlockwise."""

    def __init__(self, structure: Structure, target: Target | None) -> None:
        super().__init__("Conjugate beam", structure)
        arithmetic = target.arithmetic if target else Arithmetic.of(structure)
        self._line = line = Line(arithmetic, "The conjugate beam", _REMEDY)
        self._analogy = analogy = Analogy(line)
        self._forces, self._target, self.value = analogy.forces(), target, None
        self._axial = any(hold.is_skew for hold in line.holds)  # whether sliding is worth showing
        if target:
            self.title = target.title("Conjugate beam")
            self._cut = (
                analogy.cuts[line.nodes.index(target.on)]
                if target.node
                else analogy.inside(line.index(target.on), target.at)
            )
            dx, dy, turn = (int(target.direction == way) for way in ("dx", "dy", "rotation"))
            self._way = Hold(0, *line.resolved(dx + arithmetic.zero, dy), turn, None, 0)
            self.value = analogy.value(analogy.movement(self._cut, self._way))
            self._axial |= bool(self._way.along and analogy.value(self._cut.slide))

    def _tex(self, form: Linear) -> str:
        names = self._analogy.names
        return self._notation.sum(
            (c, "" if key == KNOWN else names[key]) for key, c in form.items()
        )

    def _shown(self, keys: Sequence[int]) -> list[int]:
        """Unknowns, without those along the beam unless they matter."""
        return [key for key in keys if self._axial or self._analogy.names[key][0] not in "Hu"]

    def _write(self) -> None:
        analogy, n, line = self._analogy, self._notation, self._line
        self.step("The real beam").text(
            "A beam's load $q$ gives its shear and moment by $V' = q$ and $M' = V$. In the same "
            r"way its curvature gives its slope and deflection by $\theta' = M/EI$ and $v' = "
            r"\theta$. So load a second beam, the conjugate, with $M/EI$: **its shear is the "
            "slope, and its moment the deflection**. Sagging $M$ is an upward load, slopes are "
            "anticlockwise and deflections upward."
            + f" Read the beam with ${tex_name(line.nodes[0])}$ on the left, and “up” as across it."
            * (not is_zero(line.sin))
        ).picture(lambda: drawing(self.structure, ""))
        self._write_statics(self.step("Statics of the real beam"))
        conjugate_picture.write_supports(self.step("The conjugate beam"), analogy, self._forces)
        self._write_loads(self.step("Loads on the conjugate beam"))
        if unknowns := self._shown(analogy.unknowns):
            self._write_equilibrium(self.step("Equilibrium of the conjugate beam"))
            self.step("Solution").math(
                *(f"{analogy.names[key]} = {n.tex(analogy.sizes[key])}" for key in unknowns)
            )
        if self._target:
            self._write_answer(self.step("The movement"), self._target)
        else:
            self.step("Slopes and deflections").text(
                "The shear and moment of the conjugate beam at each node."
            ).table(
                ["Node", r"$\theta = \bar V$ (rad)", rf"$v = \bar M${n.heading('length')}"],
                map(self._movements, line.nodes, analogy.cuts),
            )
        if self._shown(analogy.statics.redundants) or not self._target:
            self._write_reactions()
            self._write_diagrams()

    def _movements(self, node: str, cut: Cut) -> list[str]:
        slope, deflection = (
            self._notation.math(self._analogy.value(f)) for f in (cut.shear, cut.moment)
        )
        return [
            f"${tex_name(node)}$",
            "hinge" if self.structure.is_pin_joint(node) else slope,
            deflection,
        ]

    def _write_statics(self, step: Step) -> None:
        statics, line = self._analogy.statics, self._line
        step.text(
            "A reaction $R$ is upward and a support's couple $M$ is anticlockwise."
            + " $H$ acts along the beam, and an $R$ at a sloping support acts in that support's "
            "direction." * self._axial
        ).table(
            [],
            (
                [why, f"${self._tex(form)} = 0$"]
                for why, form in statics.equations[not self._axial :]
            ),
            left=(0, 1),
        )
        redundants = self._shown(statics.redundants)
        names = listing((f"${statics.names[key]}$" for key in redundants), 40)
        step.text(
            f"Statics cannot find them all. Keep {names} as redundant, for the conjugate "
            "beam to find."
            if redundants
            else "The beam is statically determinate."
        ).math(
            *(
                f"{statics.names[key]} = {self._tex(statics.reactions[key])}"
                for key in self._shown(range(len(statics.holds)))
                if key not in redundants
            )
        ).text("The sagging moments at the ends of the members follow.").table(
            ["Member", "Left end", "Right end"],
            (
                [f"${tex_name(span.member.name)}$", *(f"${self._tex(end.M)}$" for end in ends)]
                for span, ends in zip(line.spans, statics.ends, strict=True)
            ),
        )

    def _table(self, step: Step, actions: Sequence[Action]) -> None:
        n, rows = self._notation, []
        for action in actions:
            scale = action.force or action.couple
            size = self._tex({key: tidy(scale * c) for key, c in action.size.items()})
            place = action.force and settle(action.station, -action.couple / action.force)
            rows.append(
                [
                    f"${action.name}$",
                    action.about,
                    "unknown" if size == action.name else f"${size}$",
                    n.math(place) if action.force else "a couple",
                ]
            )
        origin = f"From ${tex_name(self._line.nodes[0])}${n.heading('length')}"
        step.table(["", "Stands for", "Size", origin], rows, left=(0, 1))

    def _write_loads(self, step: Step) -> None:
        if not self._analogy.actions:
            step.text("There are none: the real beam does not bend.")
            return
        step.text(
            "Take each member's moment diagram by parts: a triangle for the moment at each end, "
            "and the diagram of each load on a simple span. Divided by $EI$, each part is a force "
            "$W$, its area, at its centroid. Forces are upward and couples clockwise."
        )
        self._table(step, self._analogy.actions)

    def _sum(self, cut: Cut, way: Hold) -> str:
        """The shear or moment at a cut, as the actions to its left times their arms."""
        if way.turn:
            return join([action.name for action in cut.actions if action.force])
        arms = (
            (tidy(a.moment(cut.station) / a.force) if a.force else 1, a.name) for a in cut.actions
        )
        moment = self._notation.sum(arms)
        if is_zero(way.along) and way.across == 1:
            return moment
        parts = (way.across, moment), (way.along, self._tex(cut.slide))
        return self._notation.sum((c, rf"\left({text}\right)") for c, text in parts if text != "0")

    def _write_equilibrium(self, step: Step) -> None:
        analogy, holds = self._analogy, self._analogy.statics.holds
        step.text("Cut the conjugate beam at each real support, and balance the part to the left.")
        for key, form in analogy.conditions.items():
            hold, at = holds[key], tex_name(self._line.nodes[holds[key].node])
            if hold.is_axial and not self._axial:
                continue
            cause = ["the settlement"] * bool(hold.ground)
            cause += ["the movement of the spring"] * (hold.stiffness is not None)
            if hold.turn:
                rule = f"**Forces up to ${at}$.** The shear there is the real slope"
            elif hold.is_axial:
                rule = f"**Along the beam at ${at}$.** The stretches add up to the movement there"
            elif hold.is_skew:
                rule = (
                    f"**The sloping support ${at}$.** The conjugate moment and the movement along "
                    "the beam, resolved in its direction, give the movement there"
                )
            else:
                rule = f"**Moments about ${at}$.** The moment there is the real deflection"
            step.text(f"{rule}, which is {' plus '.join(cause) or 'zero'}.").math(
                f"{self._sum(analogy.cuts[hold.node], hold)} &= {self._tex(analogy.allowed(key))}",
                f"{self._tex(form)} &= 0",
            )

    def _write_answer(self, step: Step, target: Target) -> None:
        analogy, cut, way = self._analogy, self._cut, self._way
        if partial := [action for action in cut.actions if action.name.startswith("W'")]:
            step.text(f"Only part of ${tex_name(target.on)}$ lies to the left of the point.")
            self._table(step, partial)
        step.text(
            "The slope is the conjugate shear: the sum of the forces to the left."
            if way.turn
            else "The deflection is the conjugate moment: each force to the left times its arm."
            if is_zero(way.along)
            else "The conjugate moment is the movement across the beam, and the members' stretches "
            "add up to the movement along it. Resolve both in the direction asked for."
        )
        solved = [
            a._replace(name=rf"\left({self._notation.tex(size)}\right)")
            for a in cut.actions
            if (size := tidy(analogy.value(a.size) * (a.force or a.couple)))
        ]
        numbers = self._sum(Cut(cut.station, solved, {KNOWN: analogy.value(cut.slide)}), way)
        step.math(
            chain(target.tex, self._sum(cut, way)),
            *[f"&= {numbers}"] * (len(solved) > 1 and len(numbers) < 400),
            f"&= {target.stated(self.value)}",
        ).text(target.sense(self.value))


def conjugate_beam(
    structure: Structure, where: str | None = None, direction: str = "dy", at: Value = None
) -> ConjugateBeam:
    """Work a straight beam by loading its conjugate with M/EI; it may be indeterminate.

    `where` is a node, or a member with `at`. `value` is its "dy" (upward), "dx" (to the right) or
    "rotation" (anticlockwise). The result also has `reaction`, `end_moment` and `diagrams()`.

    >>> conjugate_beam(ck.example("table-cantilever-tip-load"), "B", "dy").value
    -L**3*P/(3*EI)
    >>> round(conjugate_beam(ck.example("guided-end-on-spring")).reaction("A").fy, 3)
    1.066
    """
    if where is None and (at is not None or direction != "dy"):
        raise ModelError("Say where the movement is: name a node, or a member with at.")
    return ConjugateBeam(
        structure, None if where is None else Target(structure, where, direction, at)
    )
