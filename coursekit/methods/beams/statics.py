"""The statics of a straight beam, with the reactions that it cannot find left as redundants."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from coursekit.analysis.arithmetic import Arithmetic, Array
from coursekit.display.notation import tex_name
from coursekit.methods.beams.line import LEFT, RIGHT, Hold, Line, resultant
from coursekit.methods.linear import KNOWN, Linear, combine
from coursekit.model.members import HINGE, SLIDER
from coursekit.model.values import Value, is_zero


class Section(NamedTuple):
    """The tension, shear and sagging moment at a cut, in terms of the reactions."""

    N: Linear
    V: Linear
    M: Linear

    def loaded(self, along: Value, across: Value, couple: Value, key: int = KNOWN) -> Section:
        """The section just past a load, or past the reaction numbered `key`."""
        return Section(
            combine((1, self.N), (-1, {key: along})),
            combine((1, self.V), (1, {key: across})),
            combine((1, self.M), (-1, {key: couple})),
        )


def coefficients(arithmetic: Arithmetic, forms: Sequence[Linear], keys: Sequence[int]) -> Array:
    """A matrix with a row for each form and a column for each key."""
    return arithmetic.array([[form.get(key, 0) for key in keys] for form in forms])


class Statics:
    """`reactions` and the sections at the `ends` of each span, in terms of the `redundants`.

    Reactions are numbered as in `holds`, and have their LaTeX in `names`.
    """

    def __init__(self, line: Line) -> None:
        self.line, self.holds = line, list(self._independent(line))
        self.names: list[str] = []
        for hold in self.holds:
            letter = "H" if hold.is_axial else "R" if is_zero(hold.turn) else "M"
            name = f"{letter}_{{{tex_name(line.nodes[hold.node])}}}"
            self.names.append(name + "'" * (name in self.names))
        self.equations: list[tuple[str, Linear]] = []  # a reason, and a sum that is zero
        ends = self._walk()
        self._solve()
        self.ends = [[Section(*map(self._reduced, cut)) for cut in pair] for pair in ends]

    @staticmethod
    def _independent(line: Line) -> Iterator[Hold]:
        """A second axial hold on a length that cannot stretch adds nothing, so is left out."""
        anchor = None
        for hold in line.holds:
            if hold.is_axial and hold.stiffness is None:
                between = line.spans[anchor : hold.node]
                tied = anchor is not None and all(s.member.is_inextensible for s in between)
                anchor = hold.node
                if tied:
                    continue
            yield hold

    def _walk(self) -> list[tuple[Section, Section]]:
        line, cut, ends = self.line, Section({}, {}, {}), []
        for i in range(len(line.nodes)):
            self._release(i, LEFT, cut)
            for load in line.node_loads(i):
                cut = cut.loaded(*load)
            for key, hold in enumerate(self.holds):
                if hold.node == i:
                    cut = cut.loaded(hold.along, hold.across, hold.turn, key)
            self._release(i, RIGHT, cut)
            if i < len(line.spans):
                span, sign, start = line.spans[i], line.signs[i], cut
                cut = cut._replace(M=combine((1, cut.M), (span.length, cut.V)))
                for along, across, moment in (resultant(span, load) for load in span.loads):
                    moment += across * span.length if sign < 0 else 0
                    cut = cut.loaded(sign * along, sign * across, moment)
                ends.append((start, cut))
        self.equations[:0] = [
            ("forces along the beam", combine((-1, cut.N))),
            ("forces across the beam", cut.V),
            (f"clockwise moments about ${tex_name(line.nodes[-1])}$", cut.M),
        ]
        return ends

    def _release(self, i: int, side: int, cut: Section) -> None:
        joint, node = self.line.joint(i, side), tex_name(self.line.nodes[i])
        if joint == HINGE:
            self.equations.append((f"no moment at the hinge ${node}$", cut.M))
        elif joint == SLIDER:
            self.equations.append((f"no shear at the slider ${node}$", cut.V))

    def _solve(self) -> None:
        """Keep enough reactions for a stable beam, from a wall or from the outer supports."""
        line, holds, forms = self.line, self.holds, [form for _, form in self.equations]
        walls = {hold.node for hold in holds if not is_zero(hold.turn)}
        outer = {holds[0].node, holds[-1].node}
        order = sorted(
            range(len(holds)),
            key=lambda key: (
                not holds[key].is_axial,
                holds[key].node not in walls,
                holds[key].node not in outer,
            ),
        )
        sizes = np.array([[line.model.approx(f.get(key, 0)) for key in order] for f in forms])
        length = line.model.approx(line.stations[-1])
        sizes *= [1 if is_zero(holds[key].turn) else length for key in order]
        sizes /= abs(sizes).max(axis=1, keepdims=True)
        kept: list[int] = []
        for j in range(len(order)):
            if np.linalg.matrix_rank(sizes[:, [*kept, j]], tol=1e-10) > len(kept):
                kept.append(j)
        basic, arithmetic = [order[j] for j in kept], line.arithmetic
        self.redundants = sorted(set(order) - set(basic))
        free = [*self.redundants, KNOWN]
        right = -coefficients(arithmetic, forms, free)
        matrix = coefficients(arithmetic, forms, basic)
        solved = arithmetic.solve(matrix, right)
        if not arithmetic.exact:
            noise = 1e-13 * abs(np.linalg.inv(matrix)) @ (abs(matrix) @ abs(solved) + abs(right))
            solved = np.where(abs(solved) > noise, solved, 0.0)
        self.reactions: dict[int, Linear] = {key: {key: arithmetic.one} for key in free}
        for key, row in zip(basic, solved, strict=True):
            self.reactions[key] = combine((1, dict(zip(free, row, strict=True))))

    def _reduced(self, form: Linear) -> Linear:
        return combine(*((factor, self.reactions[key]) for key, factor in form.items()))
