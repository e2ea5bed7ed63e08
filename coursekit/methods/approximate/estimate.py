"""What the approximate methods share: their results, and their error against the solver."""

from __future__ import annotations

from functools import cached_property

from coursekit.analysis.algebra import settle, tidy
from coursekit.analysis.diagrams import float_curve
from coursekit.analysis.peaks import zeros
from coursekit.analysis.solution import Solution
from coursekit.display.blocks import Step
from coursekit.display.notation import tex_name
from coursekit.display.scene import Scene
from coursekit.display.sketch import Sketch
from coursekit.display.steady import steady
from coursekit.errors import LimitError, ModelError, listing
from coursekit.methods.approximate.building import Building, Moments, Run
from coursekit.methods.worked import Worked
from coursekit.model.values import Value, free_symbols, is_zero
from coursekit.structure import Structure

LONG = 12  # rows; a longer table is folded


class Estimate(Worked):
    """Forces that are in equilibrium, but need not be compatible. End moments are clockwise."""

    def __init__(self, method: str, structure: Structure) -> None:
        super().__init__(method.capitalize(), structure)
        self._frame = Building(structure, method)
        self._moments: Moments = self._frame.overhang_moments()

    @cached_property
    def _exact(self) -> Solution:
        return self.structure.solve()

    def _pairs(self) -> list[tuple[str, Value, Value]]:
        """Each end's name, with its approximate and its exact moment."""
        found = []
        for floor in self._frame.floors:
            for run in floor.beams + floor.columns:
                for near, far, beside in (
                    (run.first, run.last, run.nodes[1]),
                    (run.last, run.first, run.nodes[-2]),
                ):
                    exact = self._exact.end_moment(near, beside)
                    found.append((tex_name(near, far), self._moments[run, near], exact))
        return found

    @cached_property
    def error(self) -> float:
        """The largest error in an end moment, as a fraction of the largest exact end moment."""
        pairs, approx = self._pairs(), self.structure.approx
        largest = max((exact for *_, exact in pairs), key=lambda value: abs(approx(value)))
        if is_zero(largest):
            return float("inf") if any(not is_zero(guess) for _, guess, _ in pairs) else 0.0
        errors = [tidy(settle(guess, -exact) / largest) for _, guess, exact in pairs]
        if names := set().union(*map(free_symbols, errors)):
            raise ModelError(
                f"The error depends on the sizes of {listing(sorted(names, key=str))}. Put in "
                "numbers or ratios first, with subs."
            )
        return max(abs(float(error)) for error in errors)

    def compare(self) -> Scene:
        """This method's moment diagram, shaded, under the exact one, with its inflection points.

        >>> ck.portal_method(ck.example("square-portal").subs(w=0)).compare()
        <Picture: The portal method, shaded, and the exact moments>
        """
        model = self.structure
        title = f"The {self._frame.method}, shaded, and the exact moments"
        scene = Sketch(model, title, (420, 260)).draw_structure(names=False)
        curves = [
            {name: float_curve(forces, "moment", name) for name in model.members}
            for forces in (self._forces, self._exact)
        ]
        mine, exact = ({name: c.sample(12) for name, c in each.items()} for each in curves)
        largest = max(abs(y) for each in (mine, exact) for _, ys in each.values() for y in ys)
        factor = -min(42, 0.36 * scene.typical) / (steady("moment", largest, 1.6) or 1)
        for name, member in model.members.items():
            xs, ys = mine[name]
            scene.draw_ordinates(member, xs, [factor * y for y in ys], "moment")
            points = [
                scene.along(member, at, factor * y) for at, y in zip(*exact[name], strict=True)
            ]
            ends = [scene.node(node) for node in member.nodes]
            scene.line([ends[0], *points, ends[1]], "negative", 1.5, dash=True)
            for at in zeros(curves[1][name]):
                scene.dot(scene.along(member, at), 2.8, "negative")
        scene.note = f"On the tension side; dots are true points of inflection. {self._verdict()}"
        return scene

    def _verdict(self) -> str:
        try:
            return f"The largest error is {self.error:.0%} of the largest exact end moment."
        except ModelError:
            return "The error depends on the sizes of the symbols."

    def _table(self, step: Step, header: list[str], rows: list[list[str]]) -> None:
        (step.fold(f"The table of {len(rows)} rows") if len(rows) > LONG else step).table(
            header, rows
        )

    def _end_moments(self, run: Run) -> list[str]:
        return [self._notation.math(self._moments[run, node]) for node in (run.first, run.last)]

    def _write_ending(self) -> None:
        self._write_reactions()
        self._write_diagrams()
        step, n = self.step("Against the exact answer"), self._notation
        try:
            pairs = self._pairs()
        except LimitError as error:
            step.text(str(error))
            return
        rows = []
        for name, guess, exact in pairs:
            ratio = None if is_zero(exact) else tidy(guess / exact)
            percent = (
                ""
                if ratio is None or free_symbols(ratio)
                else f"${round(100 * (float(ratio) - 1)):+}$%"
            )
            rows.append(
                [f"$M_{{{name}}}$", n.math(guess), n.math(exact), percent.replace("+0", "0")]
            )
        step.text(self._verdict()).picture(self.compare)
        self._table(step, ["End", f"Approximate{n.heading('moment')}", "Exact", "Error"], rows)
