"""A moment distribution one release at a time: the frame as it stands, and the table so far."""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np

from coursekit.analysis.algebra import settle
from coursekit.analysis.arithmetic import Array
from coursekit.display.loading import draw_loads
from coursekit.display.plain import plain
from coursekit.display.scene import Scene, offset
from coursekit.display.shapes import Point
from coursekit.display.sketch import DIAGONALS, DOWN, LEFT, RIGHT, UP, Sketch
from coursekit.display.working import Working
from coursekit.methods.distribution.cases import Case
from coursekit.methods.distribution.cycles import Distribution, Release
from coursekit.methods.distribution.joints import FIXED, FREE, Joint, Moments
from coursekit.methods.distribution.method import MomentDistribution
from coursekit.methods.distribution.movements import Movements
from coursekit.methods.distribution.preparing import sway_name
from coursekit.methods.distribution.steps import case_title, write_sum
from coursekit.methods.distribution.table import Line, Printer, lines, summed
from coursekit.methods.skeleton import End, ends_of
from coursekit.methods.skeleton_steps import names
from coursekit.model.values import Value, is_zero

ALONG = np.linspace(0, 1, 21)
SIZE = (480, 170)
RECENT = 10  # rows of a long table that stay in view


class Stage(NamedTuple):
    """A case after some of its releases. With no case, the finished analysis."""

    case: Case | None
    done: int = 0


def _taken(sketch: Sketch, node: str, side: Point) -> float:
    """How far out one side of a joint is filled, by a member, a support or a load."""
    middle = offset(sketch.node(node), side, 20)
    loads = (point for shape in sketch.shapes if shape.colour == "load" for point in shape.points)
    return sketch.reach(node, side) or float(any(math.dist(middle, p) < 12 for p in loads))


class Stages:
    def __init__(self, working: MomentDistribution) -> None:
        self._working, self._joints = working, working._joints
        self._frame, self._model = self._joints.frame, working.structure
        self._releases = {
            t: t.until(working.cycles) for case in working._cases for t in case.tables
        }
        self.all: list[Stage] = []
        for case in working._cases:
            busy = {
                i + 1
                for table in case.tables
                for i, release in enumerate(self._releases[table])
                if not all(map(is_zero, release.balance.values()))
            }
            self.all += [Stage(case, done) for done in (0, *sorted(busy))]
        self.all.append(Stage(None))
        self._shapes: dict[Stage, dict[str, Array]] = {}

    def show(self, step: int) -> tuple[Scene, Working]:
        stage, words = self.all[step], Working(numbered=False)
        if stage.case:
            self._write(words, stage.case, stage.done)
        elif len(self._working.tables) > 1:
            write_sum(words.step(), self._joints, self._working._result)
        else:
            self._working.table._write_into(
                words.step().text("**Done.** Every joint is in balance.")
            )
        return self._sketch(stage), words

    def _latest(self, case: Case, done: int) -> Release | None:
        longest = max((self._releases[table] for table in case.tables), key=len)
        return longest[done - 1] if done else None

    def _moments(self, case: Case, done: int) -> Moments:
        """The end moments at a stage, with every load symbol's table added in."""
        return case.add([self._so_far(table, done).moments for table in case.tables])

    def _so_far(self, table: Distribution, done: int) -> Line:
        return summed("So far", [Line("", table.locked), *lines(self._releases[table][:done])])

    def _unbalanced(self, case: Case, done: int) -> dict[Joint, Value]:
        """The moment on each lock. Each table is summed by itself, to drop its round-off."""
        rows = (self._so_far(table, done).moments for table in case.tables)
        groups = self._joints.of
        sums = [
            {end: settle(*(row[e] for e in groups[end].ends)) for end in groups} for row in rows
        ]
        return {groups[end]: moment for end, moment in case.add(sums).items()}

    def _write(self, words: Working, case: Case, done: int) -> None:
        n, name, release = self._frame.notation, sway_name(case), self._latest(case, done)
        if release is None:
            text = (
                f"**Lock every joint** and move the frame by ${name}$."
                if name
                else "**Lock every joint** and apply the loads."
            )
            text += " Props hold the sway." * bool(self._joints.sways and not name)
        elif not release.joints:
            text = "**Slide.** With its ends still locked, each sliding member takes up its shear."
        else:
            before = self._unbalanced(case, done - 1)
            nodes = names(list(dict.fromkeys(joint.node for joint in release.joints)))
            text = (
                f"**Cycle {release.cycle}: release {nodes}.**"
                if release.cycle
                else f"**Release {nodes}** for good."
            )
            if len(release.joints) == 1:
                unbalanced = n.sum([(before[release.joints[0]], name)])
                text += (
                    f" It was out of balance by ${unbalanced}$, and turns until its members "
                    "cancel that."
                )
        step = words.step().text(text)
        for table in case.tables:
            printer, releases = Printer(table, name), self._releases[table]
            body = lines(releases[:done])
            if len(body) > RECENT + 1:
                body = [summed("Earlier", body[:-RECENT]), *body[-RECENT:]]
            if caption := printer.caption():
                step.text(caption)
            printer.write(
                step, body, self._so_far(table, done), len(lines(releases[:done][done - 1 :]))
            )

    @cached_property
    def _bends(self) -> dict[str, Array]:
        """Each beam's deflection from its chord under its loads and under unit end moments.

        A row has the deflections at `ALONG`, and then the slopes at the two ends.
        """
        found, zero = {}, self._frame.arithmetic.zero
        for name, span in self._frame.spans.items():
            if span.member.is_bar:
                continue
            first, second = span.line(1, -1 / span.length), span.line(0, -1 / span.length)
            support = -sum((span.work(load, span.line(0), first) for load in span.loads), zero)
            simple, compliance = span.actions((zero, support, zero), [])[2], span.compliance("EI")
            loaded = [span.actions((zero, zero, zero), [load])[2] for load in span.loads]
            length, nominal = self._model.axis(name).length, self._model.nominal
            rows: list[list[float]] = []
            for parts in ([simple, *loaded], [first], [second]):
                curvature = sum(
                    (part.numeric(nominal) for part in parts[1:]), parts[0].numeric(nominal)
                )
                curvature *= compliance.numeric(nominal)
                heat = self._model.approx(span.imposed(span.loads)[1]) * (not rows)
                slope = (curvature + heat).integral()
                deflection = slope.integral()
                chord = deflection(length) / length
                rows.append(
                    [deflection(at) - chord * at for at in (length * ALONG).tolist()]
                    + [-chord, slope(length) - chord]
                )
            found[name] = np.array(rows, dtype=float)
        return found

    def _shape(self, stage: Stage) -> dict[str, Array]:
        """Each member's movement (dx, dy) at `ALONG`."""
        if stage in self._shapes:
            return self._shapes[stage]
        frame, model, case, result = self._frame, self._model, stage.case, self._working._result
        loaded = case is None or case.sway is None
        moments = self._moments(case, stage.done) if case else result.moments
        amounts = (
            [frame.arithmetic.one * int(i == case.sway) for i in range(len(frame.modes))]
            if case
            else result.amounts
        )
        found = Movements(self._joints, moments, amounts, loaded)
        moves = {
            node: np.array([model.approx(d) for d in found.move(node)]) for node in frame.joints
        }
        known: Mapping[End, Value] = {**(frame.statical if loaded else {}), **moments}
        bends = {
            name: np.array(
                [loaded, *(model.approx(known.get(end, 0)) for end in ends_of(model.members[name]))]
            )
            @ rows
            for name, rows in self._bends.items()
        }
        turns = {j.node: model.approx(turn) for j, turn in found.turn.items() if not j.hinge}
        for end in reversed(frame.overhangs):
            (length, cos, sin), outward = (
                model.axis(end.member),
                end.near == model.members[end.member].nodes[0],
            )
            root, tip = bends[end.member][-2:][:: 1 if outward else -1]
            twists = [
                model.approx(known.get(e, 0) * self._joints.give(e)) for e in (end, end.other)
            ]
            chord = twists[0] - turns[end.near] - root  # anticlockwise
            moves[end.far] = moves[end.near] + chord * length * np.array([-sin, cos]) * (
                1 if outward else -1
            )
            turns[end.far] = twists[1] - chord - tip
        shape = self._shapes[stage] = {}
        for name, member in model.members.items():
            _, cos, sin = model.axis(name)
            ends, across = [moves[node] for node in member.nodes], np.array([-sin, cos])
            for mode, amount in zip(frame.modes, found.amounts, strict=True):
                if mode.slip and mode.slip.member == name:
                    i = member.nodes.index(mode.slip.near)
                    ends[i] = ends[i] + model.approx(amount) * across
            shape[name] = np.outer(1 - ALONG, ends[0]) + np.outer(ALONG, ends[1])
            if name in bends:
                shape[name] += np.outer(bends[name][:-2], across)
        return shape

    def _sketch(self, stage: Stage) -> Sketch:
        case, model = stage.case, self._model
        title = "The result" if case is None else case_title(case)
        sketch = Sketch(model, title if self._joints.sways else "", SIZE).draw_structure(
            ghost=True, names=False
        )
        if case is None or case.sway is None:
            draw_loads(sketch)
        sketch.draw_names()
        # One scale serves the loaded stages, and one each sway, whose size is arbitrary.
        alike = [s for s in self.all if (s.case and s.case.sway) == (case and case.sway)]
        largest = max(
            np.hypot(*points.T).max()
            for s in (*alike[:3], *alike[-2:])
            for points in self._shape(s).values()
        )
        factor = (34 if sketch.flat else min(30, 0.22 * sketch.typical)) / (largest or 1)
        moved: dict[str, Point] = {}
        for name, points in self._shape(stage).items():
            nodes = model.members[name].nodes
            line = (
                np.linspace(sketch.node(nodes[0]), sketch.node(nodes[1]), len(ALONG))
                + factor * points
            )
            sketch.line([(px, py) for px, py in line.tolist()], "shape", 2.1)
            moved |= dict(zip(nodes, map(tuple, line[[0, -1]].tolist()), strict=True))
        if case:
            self._draw_locks(sketch, case, stage.done, moved)
        return sketch

    @cached_property
    def _props(self) -> list[tuple[str, Point, float]]:
        """Each prop's joint and side, and how far it must step aside to be clear of what is there.

        A prop may stand at any joint that always moves with the one that measures its sway.
        """
        frame, found = self._frame, []
        sketch = draw_loads(Sketch(self._model, "", SIZE).draw_structure(names=False))
        for mode in (frame.modes[i] for i in self._joints.sways if frame.modes[i].node):
            axis, sides = (0, (LEFT, RIGHT)) if mode.direction == "x" else (1, (DOWN, UP))
            places = [
                (node, side)
                for node in (mode.node, *frame.joints)
                for side in sides
                if all(
                    is_zero(settle(m.moves[node][axis], -m.moves[mode.node][axis]))
                    for m in (frame.imposed, *frame.modes)
                )
            ]
            node, side = min(places, key=lambda place: _taken(sketch, *place))
            found.append((node, side, 12.0 * bool(_taken(sketch, node, side))))
        return found

    def _draw_locks(
        self, sketch: Sketch, case: Case, done: int, moved: Mapping[str, Point]
    ) -> None:
        release, held = self._latest(case, done), self._unbalanced(case, done)
        before = self._unbalanced(case, max(done - 1, 0))
        pins_free = bool(release and (release.cycle or release.joints))
        for joint in (joint for joint in self._joints.all if joint.kind != FIXED):
            at = moved[joint.node]
            if joint.hinge:
                at = offset(
                    at, sketch.way(self._model.members[joint.ends[0].member], joint.node), 12
                )
            if release and joint in release.joints:
                turn = before[joint]
                sketch.dot(at, 4, "reaction", hollow=True)
                if not is_zero(turn):
                    sketch.turn(at, self._model.approx(turn) > 0, "reaction", 13)
            elif joint.kind == FREE or not pins_free:
                sketch.fill(
                    [
                        offset(at, way, 5 * math.sqrt(2))
                        for way in (*DIAGONALS[:2], *DIAGONALS[:1:-1])
                    ],
                    "ink",
                )
            if not sketch.crowded and not is_zero(left := held[joint]):
                text = plain(sketch.notation.sum([(left, sway_name(case))]), subscripts=True)
                sketch.label(at, text, DIAGONALS[3], "axial", bold=True, gap=14)
        for node, side, aside in self._props:
            tip = offset(moved[node], side, 2 if aside else 7, aside)
            sketch.line([offset(tip, side, 24), tip], "reaction", 4)
            sketch.line([offset(tip, side, 24, across) for across in (-8, 8)], "reaction", 2.5)
        sketch.note = "A square is a lock, and the number beside it is the moment that it holds."
        sketch.note += " A green bar is a prop." * bool(self._joints.sways)
