"""What the approximate methods share: their results, and their error against the solver."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

import sympy as sp

from coursekit.analysis.algebra import settle
from coursekit.analysis.diagrams import float_curve
from coursekit.analysis.peaks import trials, zeros
from coursekit.analysis.piecewise import Numbers
from coursekit.analysis.solution import Solution
from coursekit.display.blocks import Step
from coursekit.display.notation import tex_name
from coursekit.display.scene import Scene
from coursekit.display.sketch import Sketch
from coursekit.display.steady import steady
from coursekit.errors import LimitError, ModelError, listing
from coursekit.methods.approximate.building import Building, Moments, Run
from coursekit.methods.worked import Worked
from coursekit.model.formula import evaluate
from coursekit.model.values import Value, free_symbols, is_zero

LONG = 12  # rows; a longer table is folded

NewStep = Callable[[str], Step]


class Estimate(Worked):
    """Forces that are in equilibrium, but need not be compatible. End moments are clockwise."""

    def __init__(self, frame: Building) -> None:
        super().__init__(frame.method.capitalize(), frame.structure)
        self._frame = frame
        self._moments: Moments = frame.overhang_moments()

    @cached_property
    def _exact(self) -> Solution:
        return self.structure.solve()

    def _pairs(self) -> list[tuple[str, Value, Value]]:
        """Each end's name, with its approximate and its exact moment."""
        found = []
        for run in self._frame.runs:
            for nodes in (run.nodes, run.nodes[::-1]):
                exact = self._exact.end_moment(*nodes[:2])
                found.append((tex_name(nodes[0], nodes[-1]), self._moments[run, nodes[0]], exact))
        return found

    @cached_property
    def error(self) -> float:
        """The largest error in an end moment, as a fraction of the largest exact end moment."""
        pairs, approx = self._pairs(), self.structure.approx
        largest = max((exact for *_, exact in pairs), key=lambda value: abs(approx(value)))
        if is_zero(largest):
            return float("inf") if any(not is_zero(guess) for _, guess, _ in pairs) else 0.0
        errors = [self._error(guess, exact, largest) for _, guess, exact in pairs]
        if None in errors:
            raise ModelError(
                f"The error depends on the sizes of {listing(self.structure.symbols)}. Put in "
                "numbers or ratios first, with subs."
            )
        return max(abs(error) for error in errors if error is not None)

    @cached_property
    def _trials(self) -> list[Numbers]:
        model = self.structure
        return [model.nominal, *(trials(model)[:3] if model.symbols else ())]

    def _error(self, guess: Value, exact: Value, size: Value) -> float | None:
        """An error as a fraction of a size; None if it changes with the symbols.

        Trying a few numbers is far quicker than cancelling the exact answer's formulas.
        """
        first, *others = (
            settle(evaluate(guess, numbers), -evaluate(exact, numbers)) / evaluate(size, numbers)
            for numbers in self._trials
        )
        return round(first, 12) if all(abs(first - other) < 1e-9 for other in others) else None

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

    def _write_method(self, new_step: NewStep) -> None:
        """The steps that lead to the end moments."""
        raise NotImplementedError

    def _write(self) -> None:
        self._write_method(self.step)
        self._write_reactions()
        self._write_diagrams()
        self._write_errors(self.step("Against the exact answer"))

    def _write_errors(self, step: Step) -> None:
        n = self._notation
        try:
            pairs = self._pairs()
        except LimitError as limit:
            step.text(str(limit))
            return
        step.text(self._verdict()).picture(self.compare)
        if any(free_symbols(exact) and sp.count_ops(exact) > 80 for *_, exact in pairs):
            step.text("The exact moments are too long to list. Put in numbers, with subs.")
            return
        rows = []
        for name, guess, exact in pairs:
            error = None if is_zero(exact) else self._error(guess, exact, exact)
            percent = "" if error is None else f"${round(100 * error):+}$%".replace("+0", "0")
            rows.append([f"$M_{{{name}}}$", n.math(guess), n.math(exact), percent])
        self._table(step, ["End", f"Approximate{n.heading('moment')}", "Exact", "Error"], rows)
