"""The classic table: joints, ends, factors, fixed-end moments, balances, carry-overs, totals."""

from __future__ import annotations

import math
from collections.abc import Sequence
from decimal import ROUND_HALF_UP, Decimal
from typing import NamedTuple

from coursekit.analysis.algebra import settle, tidy
from coursekit.display.blocks import Step
from coursekit.display.notation import tex_name
from coursekit.display.paper import text_sentence
from coursekit.display.working import Working
from coursekit.errors import ModelError
from coursekit.methods.distribution.cycles import Distribution, Release
from coursekit.methods.distribution.joints import Joint, Joints, Moments
from coursekit.methods.skeleton import End
from coursekit.model.values import Value, free_symbols, is_zero

WIDEST = 12  # columns side by side; a wider table is cut between joints
LONGEST = 22  # rows of moments; past this, later cycles are summed
MOST_CELLS = 3000  # in a table that is still given in full, folded


class Line(NamedTuple):
    label: str
    moments: Moments
    cycle: int = 0
    balance: bool = False
    source: str = ""  # the joint that was released, if only one was


def lines(releases: Sequence[Release]) -> list[Line]:
    """The rows of some releases, without those that hold nothing."""
    found = []
    for cycle, joints, balance, carried in releases:
        nodes = list(
            dict.fromkeys(
                joint.node
                for joint in joints
                if any(not is_zero(balance.get(e, 0)) for e in joint.ends)
            )
        )
        label = "Balance" if cycle else "Release" if joints else "Slide"
        if len(joints) == 1 or (not cycle and 0 < len(nodes) < 4):
            label += f" ${', '.join(map(tex_name, nodes))}$"
        for name, moments in ((label, balance), ("Carry over", carried)):
            if moments := {end: m for end, m in moments.items() if not is_zero(m)}:
                found.append(
                    Line(name, moments, cycle, name == label, nodes[0] if len(joints) == 1 else "")
                )
    return found


def summed(label: str, some: Sequence[Line]) -> Line:
    columns: dict[End, list[Value]] = {}
    for line in some:
        for end, moment in line.moments.items():
            columns.setdefault(end, []).append(moment)
    return Line(label, {end: settle(*column) for end, column in columns.items()}, some[0].cycle)


def heading(end: End) -> str:
    return f"${end.tex}$" if end.member else end.far


class Printer:
    """Sets out one distribution, with the same number of decimal places throughout."""

    def __init__(self, distribution: Distribution, sway: str = "") -> None:
        self.joints, self.distribution = distribution.joints, distribution
        self.n = n = self.joints.frame.notation
        values = [
            *distribution.totals[0].values(),
            *distribution.totals[-1].values(),
            *distribution.locked.values(),
        ]
        self.fractions = distribution.exact and (not n.decimals or any(map(free_symbols, values)))
        largest = 0 if self.fractions else max((abs(float(v)) for v in values), default=0)
        power = math.floor(math.log10(largest) + 1e-9) if largest else 0
        self._shift = 0 if -2 <= power <= 4 else 3 * (power // 3)
        self._places = max(0, 3 - power + self._shift + (0 < largest < 2 * 10**power))
        factor = (
            distribution.unit * self.joints.one * 10**self._shift
            if self._shift
            else distribution.unit
        )
        self.unit = n.sum([(factor, sway)])  # in LaTeX
        self._sway = sway

    def tex(self, value: Value) -> str:
        """A moment, as a multiple of `unit`."""
        if self.fractions:
            return self.n.tex(tidy(value))
        size = Decimal(f"{float(value):.10e}").scaleb(-self._shift)
        rounded = size.quantize(Decimal(1).scaleb(-self._places), ROUND_HALF_UP)
        return f"{rounded or abs(rounded):f}"

    def caption(self) -> str:
        unit = self.n.unit("moment") * (not self._sway and not free_symbols(self.distribution.unit))
        if self.unit == "1":
            return f"Moments are in {unit}." if unit else ""
        return f"Moments are in multiples of ${self.unit}$" + f" {unit}" * bool(unit) + "."

    def write(self, step: Step, body: Sequence[Line], total: Line, lit: int | None = None) -> None:
        """Add the table to a step. Its balances are tinted, or else its last `lit` rows."""
        start = Line("FEM", self.distribution.locked)
        for block in _blocks(self.joints.all):
            ends = [end for joint in block for end in joint.ends]
            header = ["Joint"]
            for joint in block:
                header += [
                    f"${tex_name(joint.node)}$" + " hinge" * joint.hinge,
                    *[""] * (len(joint.ends) - 1),
                ]
            rows = [
                ["End", *map(heading, ends)],
                ["Factor", *(self._factor(self.joints.factor[e]) for e in ends)],
            ]
            carry = [self.joints.carry_over[end] for end in ends]
            if any(
                self._factor(c) not in ("$0$", "$0.5$", r"$\frac{1}{2}$")
                for c in self.joints.carry_over.values()
            ):
                rows.append(["Carries", *map(self._factor, carry)])
            shaded = {ends.index(end) + 1 for joint in block[1::2] for end in joint.ends}
            tints = {(i, j): "faint" for i in range(-1, len(rows)) for j in shaded}
            rules, cycle = [len(rows)], 0
            for i, line in enumerate([start, *body, total], -1):
                if line is not total and line is not start and not line.moments.keys() & set(ends):
                    continue
                if line is total or line.cycle != cycle:
                    rules.append(len(rows))
                cycle, bold = line.cycle, "**" * (line is total)
                tinted = line.balance if lit is None else len(body) - lit <= i < len(body)
                elsewhere = (
                    line.source
                    and not line.balance
                    and all(line.source != joint.node for joint in block)
                )
                cells = [
                    f"Carry from ${tex_name(line.source)}$"
                    if elsewhere
                    else bold + line.label + bold
                ]
                for end in ends:
                    if tinted and end in line.moments:
                        tints[len(rows), len(cells)] = "positive" if line.balance else "highlight"
                    cells.append(
                        f"{bold}${self.tex(line.moments[end])}${bold}"
                        if end in line.moments
                        else ""
                    )
                rows.append(cells)
            step.table(header, rows, rules, tints)

    def _factor(self, value: Value) -> str:
        return factor_text(self.joints, value)


def factor_text(joints: Joints, value: Value) -> str:
    """A factor as a fraction if the table is in fractions, or else to four places."""
    n = joints.frame.notation
    whole = free_symbols(value) or not (joints.coupled or n.decimals)
    return n.math(value if whole else round(float(value), 4))


def _blocks(joints: Sequence[Joint]) -> list[list[Joint]]:
    """The joints in groups of about equal width that each fit across a page."""
    width = sum(len(joint.ends) for joint in joints)
    target, blocks = width / max(1, math.ceil(width / WIDEST)), list[list[Joint]]()
    for joint in joints:
        used = sum(len(other.ends) for other in blocks[-1]) if blocks else WIDEST
        if used >= target or used + len(joint.ends) > WIDEST:
            blocks.append([])
        blocks[-1].append(joint)
    return blocks


def find_end(joints: Joints, near: str, far: str) -> End:
    member = joints.frame.structure.member_between(near, far)
    end = End(member.name, str(near), str(far))
    if end not in joints.of:
        raise ModelError(
            f"The end of {member.name} at {near} has no column in the table: it is a bar, or out "
            "on an overhang. Ask for the end of a beam at a joint."
        )
    return end


class DistributionTable(Working):
    """One table of a moment distribution. Its moments are clockwise, in multiples of `unit`.

    `ends` names the columns, and `rows` holds (label, values) from the factors to the totals,
    with None for an empty cell. In a sway's table the moments are for a unit of that sway.

    >>> table = ck.moment_distribution(ck.example("two-span-fixed-ends")).table
    >>> table.unit, table.column("B", "A")
    (L**2*w, [1/12, -1/24])
    """

    def __init__(self, distribution: Distribution, cycles: int, title: str, sway: str = "") -> None:
        super().__init__(title, numbered=False)
        self._distribution, self._printer = distribution, Printer(distribution, sway)
        self._body = lines(distribution.until(cycles))
        self._total = Line("Total", distribution.total(cycles))
        self.unit = distribution.unit

    @property
    def ends(self) -> tuple[tuple[str, str], ...]:
        """Each column as (near, far), or as (node, "spring") or (node, "couple")."""
        return tuple((end.near, end.far) for end in self._distribution.joints.columns)

    @property
    def rows(self) -> list[tuple[str, tuple[Value, ...]]]:
        """Every row, as its label and a value or None for each column."""
        joints = self._distribution.joints
        head = Line("Factor", joints.factor), Line("FEM", self._distribution.locked)
        return [
            (
                text_sentence(label),
                tuple(tidy(moments[end]) if end in moments else None for end in joints.columns),
            )
            for label, moments, *_ in (*head, *self._body, self._total)
        ]

    def column(self, near: str, far: str) -> list[Value]:
        """What is added up at one end: its fixed-end moment, then each balance and carry-over."""
        end = find_end(self._distribution.joints, near, far)
        added = (tidy(line.moments[end]) for line in self._body if end in line.moments)
        return [self._distribution.locked[end], *added]

    def _write(self) -> None:
        self._write_into(self.step())

    def _write_into(self, step: Step) -> None:
        body, printer = self._body, self._printer
        notes = [printer.caption()]
        if len(self.ends) > WIDEST:
            notes.append("The table is cut between joints to fit the page.")
        if any(notes):
            step.text(" ".join(filter(None, notes)))
        shown = max(1, body[LONGEST - 4].cycle - 1) if len(body) > LONGEST else math.inf
        later = [line for line in body if line.cycle > shown]
        if not later or later[0].cycle == later[-1].cycle:
            printer.write(step, body, self._total)
            return
        rest = summed(f"Cycles {later[0].cycle}–{later[-1].cycle}", later)
        printer.write(step, [*body[: -len(later)], rest], self._total)
        if len(body) * min(len(self.ends), 3 * WIDEST) <= MOST_CELLS:
            printer.write(step.fold("Every cycle"), body, self._total)
        else:
            step.text("The rows of the later cycles are in `tables`, each under `rows`.")
