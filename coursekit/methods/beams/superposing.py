"""Superposition: a slope or deflection as a sum of cases from the beam table."""

from __future__ import annotations

import sympy as sp

from coursekit.analysis.algebra import settle
from coursekit.display.blocks import Step, literal
from coursekit.display.drawing import drawing
from coursekit.display.notation import Notation, chain, join, tex_name, tex_symbol
from coursekit.display.scene import Scene
from coursekit.display.working import Working
from coursekit.errors import MethodError, listing
from coursekit.methods.beams import loading
from coursekit.methods.beams.case_pictures import MOST, draw_cases
from coursekit.methods.beams.cases import Case, Reading, w
from coursekit.methods.beams.line import Line
from coursekit.methods.beams.loading import Place, Point
from coursekit.methods.beams.splitting import Anchor, Splitting, Term
from coursekit.methods.beams.table import ROWS, textbook
from coursekit.methods.target import Target
from coursekit.model.values import Value, x
from coursekit.structure import Structure

_REMEDY = "Use ck.unit_load or ck.castigliano."


class Superposition(Working):
    """`value` is the sum of `contributions`, one a case: to the right, upward or anticlockwise."""

    def __init__(self, target: Target) -> None:
        super().__init__(target.title("Superposition"))
        self.structure, self._target = target.structure, target
        self._notation, arithmetic = Notation.of(target.structure), target.arithmetic
        self._line = line = Line(arithmetic, "Superposition", _REMEDY)
        self._split = split = Splitting(line)
        if target.node:
            i = line.nodes.index(target.on)
            body, self._place = split.of_node[i], loading.node_place(line, i)
        else:
            i = line.index(target.on)
            body, self._place = split.of_span[i], loading.span_place(line, i, target.at)
        order, way = int(target.direction == "rotation"), target.direction == "dx"
        along, across = line.resolved(*map(arithmetic.number, (int(way), 1 - way)))
        if (along and not order) or any(hold.is_skew for hold in line.holds):
            self._check_still()
        self._share = arithmetic.one if order else across
        found: dict[Term, list[Value]] = {}
        for term, by in split.terms(body, self._place, order, self._share) if self._share else ():
            found.setdefault(term, []).append(by)
        # For each source of movement: where it is read, the order, the multiplier and the reading.
        self._terms: dict[Case | Anchor, list[tuple[Place, int, Value, Reading]]] = {}
        for (source, place, order), parts in found.items():
            if by := settle(*parts):
                reading = (
                    source.read(place, order)
                    if isinstance(source, Case)
                    else Reading([], {}, split.shift(source))
                )
                self._terms.setdefault(source, []).append((place, order, by, reading))
        self.contributions = tuple(
            settle(*(by * reading.value for *_, by, reading in terms))
            for terms in self._terms.values()
        )
        self.value = settle(arithmetic.zero, *self.contributions)

    def _check_still(self) -> None:
        """The table knows nothing of movement along the beam, so there must be none."""
        line = self._line
        held = any(h.is_axial and h.stiffness is None and not h.ground for h in line.holds)
        if not held or any(
            not span.member.is_inextensible or span.imposed(span.loads)[0] for span in line.spans
        ):
            raise MethodError(
                "This beam can stretch or slide along its own length, which enters the movement "
                f"asked for, and the beam table holds only bending. {_REMEDY}"
            )

    def cases(self) -> Scene:
        """The cases that bend the beam, drawn as a sum with their elastic curves to one scale.

        >>> ck.superposition(ck.example("superposition-overhang"), "C").cases().svg().count("Case")
        3
        """
        cases = [(case, i) for i, case in enumerate(self._terms, 1) if isinstance(case, Case)]
        if not cases:
            return drawing(self.structure, "No case of the table moves this point")
        return draw_cases(self._split, dict(cases[:MOST]), self._place, self._target)

    def _write(self) -> None:
        line, target = self._line, self._target
        self.step("The beam").text(
            f"We want the {self._words()}. Deflections are positive upward and slopes "
            "anticlockwise."
            + f" Read the beam with ${tex_name(line.nodes[0])}$ on the left, and “up” as across it."
            * bool(line.sin)
        ).picture(lambda: drawing(self.structure, ""))
        self._write_reactions()
        if self._terms:
            self._write_split(self.step("Split it into cases"))
            step = self.step("Read the table")
            for number, source in enumerate(self._terms, 1):
                self._write_case(step, number, source)
            self._write_sum(self.step("Add them"))
        else:
            self.step("Add them").text("No case of the table moves the beam in that way there.")
        values = [self._notation.tex(value) for value in self.contributions]
        added = [join(values)] * (1 < len(values) < 9)
        self.steps[-1].math(chain(target.tex, *added, target.stated(self.value)))
        self.steps[-1].text(target.sense(self.value))

    def _words(self) -> str:
        return f"{literal(self._target.description)}, ${self._target.tex}$"

    def _write_reactions(self) -> None:
        """Only where a case needs them: on springs, at hinges, or as a load on a cantilever."""
        split, n = self._split, self._notation
        anchors = [anchor for body in split.bodies for anchor in body.anchors]
        if any(
            anchor.carrier or (anchor.hold and anchor.hold.stiffness) for anchor in anchors
        ) or any(
            body.root and body.anchors[0].place != body.anchors[1].place for body in split.bodies
        ):
            rows = [
                [
                    split.name(anchor.place),
                    ("couple" if anchor.order else "force")
                    + (" on the part that rests there" if anchor.carrier else " from the support"),
                    n.math(anchor.reaction),
                ]
                for anchor in sorted(anchors, key=lambda anchor: anchor.place.rank)
            ]
            self.step("Reactions").text("By statics; upward and anticlockwise.").table(
                ["Node", "Reaction", "Size"], rows, left=(0, 1)
            )

    def _write_split(self, step: Step) -> None:
        split, cases = self._split, [source for source in self._terms if isinstance(source, Case)]
        notes = [
            "Each case bends one part; the rest stays straight and is carried along. A "
            "yellow line marks the point that we want."
        ]
        for body in (body for body in split.bodies if set(body.cases) & set(cases)):
            first, second = (split.name(anchor.place) for anchor in body.anchors)
            if body.root and first != second:
                notes.append(
                    f"No simple span of the table fits between {first} and {second}. Take the beam "
                    f"as a cantilever from {first}, with the reaction at {second} as a load; the "
                    f"multipliers below then {'move' if body.root.order else 'turn'} it as a "
                    f"rigid body until {second} is back in place."
                )
        step.text(" ".join(notes))
        if cases:
            step.picture(self.cases)
        if len(cases) > MOST:
            step.text(f"Only the first {MOST} cases are drawn.")

    def _symbol(self, place: Place, order: int, number: int) -> str:
        letter = r"\theta" if order else "v"
        if place.rank % 2:
            here = place == self._place
            return f"{letter}_{{{number}}}" + ("" if here else f"({self._notation.tex(place.at)})")
        return f"({letter}_{{{tex_name(self._line.nodes[place.rank // 2])}}})_{{{number}}}"

    def _write_case(self, step: Step, number: int, source: Case | Anchor) -> None:
        n, terms = self._notation, self._terms[source]
        lines, letters = [], dict[sp.Symbol, Value]()
        for place, order, _, reading in terms:
            formulas = [
                textbook(formula)
                if limits is None
                else rf"\int_{{{n.tex(limits[0])}}}^{{{n.tex(limits[1])}}} w"
                rf"\left[{textbook(formula)}\right] d\xi"
                for formula, limits in reading.formulas
            ]
            used = {w}.union(*(formula.free_symbols for formula, _ in reading.formulas))
            put = {key: size for key, size in reading.given.items() if key in used and key != size}
            where = rf" \quad\text{{at }} x = {n.tex(put.pop(x))}" if x in put else ""
            symbol, value = self._symbol(place, order, number), n.tex(reading.value) + where
            letters |= put
            # The table's L need not be the beam's L, and then an equals sign would be false.
            link = "=" if put.keys().isdisjoint(self._target.nominal) else r"\Rightarrow"
            if len(formulas) > 1:  # two integrals are too long for one line
                first, second = formulas
                lines += [f"{symbol} &= {first}", rf"&\quad + {second}", f"&{link} {value}"]
            elif link == "=":
                lines.append(chain(symbol, *formulas, value))
            else:
                lines.append(rf"{symbol} = {formulas[0]} \quad\text{{becomes}}\quad {{{value}}}")
        given = listing(f"{n.math(v)} for ${tex_symbol(key.name)}$" for key, v in letters.items())
        about = self._about(source) if isinstance(source, Case) else self._about_support(source)
        step.text(f"**Case {number}.** {about}" + f" Put {given}." * bool(given)).math(*lines)

    def _about(self, case: Case) -> str:
        base, name = case.base, self._split.name
        if base.cantilever:
            part = f"a cantilever from {name(base.root)}"
        else:
            part = f"the span from {name(base.root)} to {name(base.tip)}"
        if not case.sizes:
            return (
                rf"A spread load on {part} is a row of forces $w\,d\xi$, each $\xi$ from "
                f"{name(base.root)}. Integrate row {case.row}."
            )
        if case.is_inner_couple:
            text = (
                f"A couple inside {part} is two opposite forces close together. Differentiate row "
                "2 with respect to the force's position"
            )
        else:
            text = f"Row {case.row}, {list(ROWS.values())[case.row - 1]}, on {part}"
            text += ", seen in a mirror, which reverses couples and slopes" * (base.way < 0)
        cause = case.load.cause if isinstance(case.load, Point) else ""
        return text + f". The load comes from {cause}" * bool(cause) + "."

    def _about_support(self, anchor: Anchor) -> str:
        assert anchor.hold
        causes = ["its settlement"] * bool(anchor.hold.ground)
        if anchor.hold.stiffness is not None:
            causes.append(f"its spring, $-{'M/k_r' if anchor.order else 'R/k'}$")
        return (
            f"The support {self._split.name(anchor.place)} {'turns' if anchor.order else 'moves'} "
            f"by {' and by '.join(causes)}. The beam follows without bending."
        )

    def _write_sum(self, step: Step) -> None:
        n = self._notation
        terms = [(i, *term) for i, terms in enumerate(self._terms.values(), 1) for term in terms]
        if all(not settle(by, -1) for *_, by, _ in terms):
            return
        step.text(
            "A straight part that turns through a small angle moves by that angle times its "
            "length, which is negative to the left of the pivot."
            + f" Each multiplier also holds ${n.tex(self._share)}$, which resolves a movement "
            "across the beam in the direction asked for." * bool(settle(self._share, -1))
        ).table(
            ["Reading", "Value", "Multiplier", "Contribution"],
            (
                [
                    f"${self._symbol(place, order, i)}$",
                    *map(n.math, (reading.value, by, settle(by * reading.value))),
                ]
                for i, place, order, by, reading in terms
            ),
        )


def superposition(
    structure: Structure, where: str, direction: str = "dy", at: Value = None
) -> Superposition:
    """A movement of a determinate straight beam, by adding cases from `beam_table()`.

    `where` is a node, or a member with `at`. `value` is its "dy" (upward), "dx" (to the right) or
    "rotation" (anticlockwise), and `contributions` holds each case's part in it.

    >>> working = superposition(ck.example("superposition-overhang"), "C", "dy")
    >>> working.contributions
    (80/(3*EI), -160/(3*EI), -80/(3*EI))
    >>> working.value
    -160/(3*EI)
    """
    return Superposition(Target(structure, where, direction, at))
