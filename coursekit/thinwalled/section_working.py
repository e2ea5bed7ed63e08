"""A section's constants, wall by wall, as one would tabulate them on paper."""

from __future__ import annotations

from coursekit.analysis.algebra import settle, tidy
from coursekit.display.blocks import literal
from coursekit.display.notation import Notation
from coursekit.display.working import Working
from coursekit.model.values import Value
from coursekit.thinwalled import section_pictures
from coursekit.thinwalled.sectorial import Sectorial


class SectionWorking(Working):
    def __init__(self, theory: Sectorial) -> None:
        super().__init__("Constants of a thin-walled section")
        self._theory, self._n = theory, Notation()

    def _tex(self, value: Value) -> str:
        return self._n.tex(tidy(value))

    def _by_wall(self, columns: dict[str, list[Value]], summed: int) -> tuple[list, list, list]:
        """A table with a row for each wall, and a total under its last `summed` columns."""
        rows = [
            [literal(wall.label), *(f"${self._tex(column[i])}$" for column in columns.values())]
            for i, wall in enumerate(self._theory.walls)
        ]
        if summed:
            totals = [
                f"${self._tex(settle(*column))}$" for column in list(columns.values())[-summed:]
            ]
            rows.append(["Sum", *[""] * (len(columns) - summed), *totals])
        return ["Wall", *(f"${name}$" for name in columns)], rows, [len(self._theory.walls)]

    def _write(self) -> None:
        self._bending()
        if self._theory.loops:
            self._cells()
        self._shear_centre()
        self._torsion()

    def _bending(self) -> None:
        s, tex = self._theory, self._tex
        one = dict.fromkeys(s.x, 1)
        step = self.step("Area and centroid")
        step.picture(lambda: section_pictures.diagrams(s, ["walls"], None))
        columns = {"l": s.lengths, "t": [wall.t for wall in s.walls], "A": s.areas}
        columns |= {r"\int x\,dA": s.products(s.x, one), r"\int y\,dA": s.products(s.y, one)}
        step.table(*self._by_wall(columns, 3))
        step.math(rf"x_C = {tex(s.centroid[0])},\quad y_C = {tex(s.centroid[1])}")
        step = self.step("Second moments")
        step.text(
            "From here on, $x$ and $y$ are measured from the centroid. For any two quantities that "
            "are linear along a wall, with end values 1 and 2,"
        ).math(r"\int f g\,dA = \frac{A}{6}\left(2f_1g_1 + f_1g_2 + f_2g_1 + 2f_2g_2\right)")
        pairs = {"I_{xx}": (s.v, s.v), "I_{yy}": (s.u, s.u), "I_{xy}": (s.u, s.v)}
        step.table(*self._by_wall({name: s.products(*pair) for name, pair in pairs.items()}, 3))

    def _cells(self) -> None:
        s = self._theory
        step = self.step("Flow round the cells").text(
            r"For $G\theta' = 1$, a flow $\psi$ circulates in each closed loop. The wall must meet "
            r"itself again, so $\oint \psi\,ds/t$ is twice the area enclosed, which is negative "
            "if the loop runs clockwise."
        )
        for number, loop in enumerate(s.loops, 1):
            terms = [
                (tidy(sum(loop[i] * other[i] * s.slenderness[i] for i in loop if i in other)), name)
                for other, name in ((other, rf"\psi_{{{j}}}") for j, other in enumerate(s.loops, 1))
            ]
            area = settle(*(sense * s.swept[i] for i, sense in loop.items()))
            onward = {ends[0]: ends[1] for ends in (s.walls[i][:2][::k] for i, k in loop.items())}
            route = [next(iter(onward))]
            for _ in loop:
                route.append(onward[route[-1]])
            step.text(f"Loop {number} runs {literal('–'.join(route))}.")
            step.math(f"{self._n.sum(terms)} = {self._tex(area)}")
        # The wall that closes a loop is in no other, so it carries that loop's flow alone.
        flows = (self._tex(s.psi[next(iter(loop))]) for loop in s.loops)
        step.text(
            "Solve, and give each wall the flows of its loops, positive as the wall is named."
        )
        step.math(*(rf"\psi_{{{j}}} = {flow}" for j, flow in enumerate(flows, 1)))
        step.table(*self._by_wall({"l/t": s.slenderness, r"\psi": s.psi}, 0))

    def _shear_centre(self) -> None:
        s, tex = self._theory, self._tex
        step = self.step("A trial sectorial coordinate").text(
            rf"Put the pole at the centroid and start with $\omega_C = 0$ at {literal(s.root)}. "
            r"Along a wall it gains twice the area swept anticlockwise, $x_1y_2 - x_2y_1$"
            + (r", less $\psi l/t$." if s.loops else ".")
        )
        ends = {rf"\omega_{{C{i + 1}}}": [s.trial[wall[i]] for wall in s.walls] for i in (0, 1)}
        weights = {"": dict.fromkeys(s.x, 1), "x": s.u, "y": s.v}
        sums = {rf"\int \omega_C {k}\,dA": s.products(s.trial, f) for k, f in weights.items()}
        step.table(*self._by_wall({"x_1y_2 - x_2y_1": s.swept} | ends | sums, 3))
        step = self.step("Shear centre")
        if s.flat:
            step.text(
                "The walls lie in one line. Each resists bending across that line in proportion to "
                "$lt^3$, so the shear centre is the mean of their mid-points with those weights."
            )
        else:
            below = "{I_{xx}I_{yy} - I_{xy}^2}"
            step.text(
                r"Move the pole by $(e_x, e_y)$ so that warping causes no bending moment. The last "
                r"two sums are $I_{\omega x}$ and $I_{\omega y}$."
            ).math(
                rf"I_{{xx}} = {tex(s.Ixx)},\quad I_{{yy}} = {tex(s.Iyy)},\quad "
                rf"I_{{xy}} = {tex(s.Ixy)}"
            ).math(
                rf"e_x = \frac{{I_{{yy}}I_{{\omega y}} - I_{{xy}}I_{{\omega x}}}}{below}"
                f" = {tex(s.offset[0])}",
                rf"e_y = \frac{{I_{{xy}}I_{{\omega y}} - I_{{xx}}I_{{\omega x}}}}{below}"
                f" = {tex(s.offset[1])}",
            )
        step.math(rf"x_S = {tex(s.shear_centre[0])},\quad y_S = {tex(s.shear_centre[1])}")
        step = self.step("The sectorial coordinate").text(
            rf"Change the pole, and take off the mean of $\omega_C$, which is ${tex(s.mean)}$."
        )
        step.math(r"\omega = \omega_C - \bar{\omega}_C - e_x y + e_y x")
        step.picture(lambda: section_pictures.diagrams(s, ["omega"], None))

    def _torsion(self) -> None:
        s = self._theory
        ex, ey = s.offset
        arms = [
            settle(swept, -ex * (s.v[b] - s.v[a]), ey * (s.u[b] - s.u[a])) / length
            for swept, length, (a, b, _) in zip(s.swept, s.lengths, s.walls, strict=True)
        ]
        columns = {"r": arms, "J_s": s.strips}
        if s.loops:
            columns["J_b"] = [q * q * ratio for q, ratio in zip(s.psi, s.slenderness, strict=True)]
        columns[r"I_\omega"] = s.products(s.omega, s.omega)
        columns["I_p"] = [
            r * r * length * wall.t
            for r, length, wall in zip(arms, s.lengths, s.walls, strict=True)
        ]
        self.step("Torsion constants").text(
            r"Each wall adds $lt^3/3$ to $J_s$, "
            + r"$\psi^2 l/t$ to $J_b$, " * bool(s.loops)
            + r"$\int \omega^2 dA$ to $I_\omega$ and $r^2lt$ to $I_p$. Here $r$ is its distance "
            "from the shear centre, positive if it runs anticlockwise."
        ).table(*self._by_wall(columns, len(columns) - 1))
