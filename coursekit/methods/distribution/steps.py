"""The steps that hold the tables: each case, its holding forces, the correction and the sum."""

from __future__ import annotations

from collections.abc import Sequence

from coursekit.analysis.algebra import settle
from coursekit.display.blocks import Step
from coursekit.display.notation import chain, join, number, tex_name
from coursekit.display.working import Working
from coursekit.methods import skeleton_steps
from coursekit.methods.distribution.cases import Case
from coursekit.methods.distribution.correction import Correction
from coursekit.methods.distribution.joints import PINNED, Joint, Joints
from coursekit.methods.distribution.preparing import LONG, mode_names, room, sway_name, write_locked
from coursekit.methods.distribution.table import DistributionTable, Printer, heading
from coursekit.methods.skeleton import ends_of
from coursekit.model.values import is_zero


def case_title(case: Case) -> str:
    joints = case.joints
    if case.sway is None:
        return "The held frame" if joints.sways else "Distribution"
    return f"Sway {joints.sways.index(case.sway) + 1}" if len(joints.sways) > 1 else "The sway"


def tables_of(case: Case, cycles: int) -> list[DistributionTable]:
    return [DistributionTable(t, cycles, case_title(case), sway_name(case)) for t in case.tables]


def instructions(
    joints: Joints, order: Sequence[Sequence[Joint]], cycles: int, error: float
) -> str:
    notes = []
    if pins := list(dict.fromkeys(joint.node for joint in joints.all if joint.kind == PINNED)):
        notes.append(
            f"Release the pinned end{'s' * (len(pins) > 1)} at {skeleton_steps.names(pins)} once, "
            "for good."
        )
    if joints.free:
        free = skeleton_steps.names(list(dict.fromkeys(j.node for group in order for j in group)))
        how = "" if len(joints.free) == 1 else " all at once" if len(order) == 1 else " in turn"
        notes.append(
            f"Balance {free}{how}: add up the joint's columns, reverse the sign, share that out "
            "by the factors, and carry over."
        )
    if joints.coupled and cycles:
        left = (
            f"no final moment by more than ${number(100 * error, 2)}$% of the largest"
            if error > 1e-12
            else "nothing"
        )
        notes.append(
            f"Stop after {cycles} cycle{'s' * (cycles > 1)}, and in the last carry nothing back "
            f"to a joint that has had its turn. Going on would change {left}."
        )
    elif joints.free:
        notes.append("Nothing comes back, so one cycle is exact.")
    return " ".join(notes) or "No joint can turn."


def write_cases(working: Working, cases: Sequence[Case], result: Correction, how: str) -> None:
    """Each case with its tables; `how` is said above the first table that holds anything."""
    joints, held = cases[0].joints, cases[0]
    skeleton_steps.write_fixed_end_moments(
        working, joints.frame, all(map(is_zero, held.moved.values()))
    )
    write_locked(working.steps[-1], held)
    for column, case in enumerate(cases):
        step = working.step(case_title(case))
        if column:
            step.text(
                f"Take the loads off, lock the joints, and move the frame by ${sway_name(case)}$"
                + " with the other props in place" * (len(cases) > 2)
                + "."
            )
            write_locked(step, case)
        if all(map(is_zero, (*case.locked.values(), *case.shears.values()))):
            step.text("No end has a moment, so there is nothing to distribute.")
        else:
            if notes := how + " Each product of symbols has a table of its own." * (
                len(case.tables) > 1
            ):
                step.text(notes.strip())
            crowded, how = column and len(joints.columns) > LONG, ""
            for table in tables_of(case, result.cycles):
                table._write_into(step.fold("Its table") if crowded else step)
        _holding(step, case, column, result)
    if joints.sways:
        _correction(working.step("Correction"), joints, result)


def _holding(step: Step, case: Case, column: int, result: Correction) -> None:
    joints, frame, name, lines = case.joints, case.joints.frame, sway_name(case), []
    n = frame.notation
    printers = [(Printer(t, name), t.total(result.cycles)) for t in case.tables]
    for row, i in enumerate(joints.sways):
        chords = frame.modes[i].chords
        turned = [(-chords[m.name], ends_of(m)) for m in frame.beams if not is_zero(chords[m.name])]
        rest = [(-case.work(i), ""), (case.spring_force(i), name)]
        rule = n.sum(
            [(psi, rf"\left(M_{{{a.tex}}} + M_{{{b.tex}}}\right)") for psi, (a, b) in turned] + rest
        )
        terms = []
        for printer, total in printers:
            inner = n.sum(
                (psi, rf"\left({join([printer.tex(total[end]) for end in ends])}\right)")
                for psi, ends in turned
                if not all(is_zero(total[end]) for end in ends)
            )
            if inner != "0":
                terms.append(
                    inner if printer.unit == "1" else rf"\left[{inner}\right] \times {printer.unit}"
                )
        terms += [n.sum([term]) for term in rest if not is_zero(term[0])]
        force = n.sum([(result.holding[row][column], name)])
        label = f"R_{{{row + 1},{column}}}" if len(joints.sways) > 1 else f"R_{{{column}}}"
        lines += [f"{label} &= {rule}"] * (column == 0)
        forms = ["{}" if column == 0 else label, *[join(terms)] * (len(turned) < 7)]
        wide = len(forms) > 1 and len(forms[1]) > 120
        lines += [chain(*forms), f"&= {force}"] if wide else [chain(*forms, force)]
    if lines:
        step.text(
            "**Holding force.** Give the hinged skeleton a unit of the sway. The work of the "
            r"prop, the end moments and the loads is zero, so $R = -\sum\psi\,(M_{ij} + M_{ji})$, "
            "less the work of the loads"
            + ", plus the force of the springs" * bool(frame.springs)
            + ". It is positive in the direction of its sway."
            if column == 0
            else "The same sums give the holding force"
            + "s" * (len(joints.sways) > 1)
            + ", now with no load"
            + " but with the springs stretched" * bool(frame.springs)
            + "."
        )
        room(step, len(lines), "The holding forces").math(*lines)


def _correction(step: Step, joints: Joints, result: Correction) -> None:
    n, names = joints.frame.notation, [mode_names(joints)[i] for i in joints.sways]
    step.text(
        "There is no real prop, so add as much of the sway as cancels its force."
        if len(names) == 1
        else "There are no real props, so add as much of each sway as cancels all their forces."
    ).math(*(f"{n.sum(zip(row, ['', *names], strict=True))} &= 0" for row in result.holding)).math(
        *(f"{name} = {n.tex(size)}" for name, size in zip(names, result.sways, strict=True))
    )


def write_sum(step: Step, joints: Joints, result: Correction) -> None:
    n, rows = joints.frame.notation, []
    names = [mode_names(joints)[i] for i in joints.sways]
    for end in (end for end in joints.columns if end.member or end.far == "spring"):
        held, *parts = (part[end] for part in result.parts)
        swayed = [settle(size * part) for size, part in zip(result.sways, parts, strict=True)]
        swayed = swayed if len(swayed) < 7 else [settle(*swayed)]
        label = heading(end) if end.member else f"spring at ${tex_name(end.near)}$"
        rows.append(
            [label, *map(n.math, [held, *swayed] * bool(names)), n.math(result.moments[end])]
        )
    sources = [f"From ${name}$" for name in names] if len(names) < 7 else ["From the sways"]
    step.text(
        "Multiply each sway's totals by its size, and add them to those of the held frame."
        if names
        else "Multiply each table's totals by its factor, and add."
    ).table(["End", *["Held", *sources] * bool(names), f"$M${n.heading('moment')}"], rows)
