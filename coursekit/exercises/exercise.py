"""An exercise: a question, answers computed from its model, hints and a worked solution."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, Self

import sympy as sp

from coursekit.analysis.algebra import tidy
from coursekit.display.blocks import Step, literal
from coursekit.display.notation import Notation
from coursekit.display.scene import Scene
from coursekit.display.working import Working
from coursekit.errors import CoursekitError, ModelError, unknown
from coursekit.exercises import marking
from coursekit.exercises.query import Scope
from coursekit.structure import Structure


@dataclass(frozen=True)
class Ask:
    """One thing asked for. `value` is an expression; `slips` maps a remark to a wrong one."""

    value: str
    unit: str = ""
    about: str = ""
    tolerance: float = marking.TOLERANCE
    slips: Mapping[str, str] = field(default_factory=dict)


class Mark(NamedTuple):
    """`state` is "right", "wrong" or "not answered yet"."""

    name: str
    state: str
    remark: str = ""


class Notice(Working):
    """A working that shows as soon as it is made, and not again as the same cell's value."""

    _cell: int | None = None

    def __init__(self, title: str = "") -> None:
        super().__init__(title, numbered=False)

    def _announce(self) -> Self:
        if (cell := _running_cell()) is not None:
            self._cell = None
            self._ipython_display_()
            self._cell = cell
        return self

    def _ipython_display_(self) -> None:
        if self._cell is None or self._cell != _running_cell():
            super()._ipython_display_()

    def __repr__(self) -> str:
        return str(self)


def _running_cell() -> int | None:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return None if shell is None else len(shell.history_manager.input_hist_raw)


class Verdict(Notice):
    """The `marks` of one check, by name. It is true only when every answer is right."""

    def __init__(self, marks: Sequence[Mark]) -> None:
        super().__init__()
        self.marks = {mark.name: mark for mark in marks}

    def __bool__(self) -> bool:
        return all(mark.state == "right" for mark in self.marks.values())

    def _write(self) -> None:
        looks = {"right": ("✓ right", "reaction"), "wrong": ("✗ not right", "load")}
        marks = list(self.marks.values())
        rows = [[f"`{m.name}`", looks.get(m.state, [m.state])[0], literal(m.remark)] for m in marks]
        tints = {(i, 1): looks[m.state][1] for i, m in enumerate(marks) if m.state in looks}
        self.step().table([], rows, tints=tints, left=(0, 1, 2))


def _write_prose(step: Step, text: str) -> None:
    """Paragraphs, and displayed equations between $$."""
    for i, part in enumerate(re.split(r"\$\$", text)):
        if i % 2:
            step.math(*(line.strip() for line in part.splitlines() if line.strip()))
        for paragraph in () if i % 2 else re.split(r"\n\s*\n", part):
            if paragraph.strip():
                step.text(" ".join(paragraph.split()))


class Exercise(Notice):
    """A question to `check` answers against. It has a `structure` and the names that it `asks`.

    In its expressions `s` is the structure and `r` its solution; `<<expression>>` in any text is
    replaced by the value.
    """

    def __init__(
        self,
        title: str,
        question: str,
        asks: Mapping[str, Ask],
        structure: Structure | None = None,
        *,
        let: Mapping[str, str] | None = None,
        picture: str = "",
        hints: Sequence[str] = (),
        solution: str = "",
        working: str = "",
    ) -> None:
        super().__init__(title)
        self.question, self.structure, self.asks = question, structure, tuple(asks)
        self._asks, self._hints, self._hinted = dict(asks), tuple(hints), 0
        self._picture, self._solution, self._working = picture, solution, working
        self._lets = {
            "r": "s.solve()",
            **{name: ask.value for name, ask in asks.items()},
            **(let or {}),
        }
        self._notation = Notation.of(structure) if structure else Notation()
        self._scope = self._scope_for(structure)

    def _scope_for(self, structure: Structure | None, **values: Any) -> Scope:
        """The exercise's names, for its own structure or for one with a slip in it."""
        symbols = {name.name: name for name in self.structure.symbols} if self.structure else {}
        known = {name: value for name, value in symbols.items() if name not in self._lets}
        return Scope(
            known | ({"s": structure} if structure else {}) | values, self._lets, self.title
        )

    @cached_property
    def answers(self) -> dict[str, Any]:
        """The right answers, computed from the model."""
        return {
            name: self._answer(self._scope(ask.value), name) for name, ask in self._asks.items()
        }

    def _answer(self, value: Any, name: str) -> Any:
        if isinstance(value, sp.logic.boolalg.BooleanAtom) or type(value).__name__ in (
            "bool",
            "bool_",
        ):
            return "yes" if value else "no"
        if isinstance(value, str | int):
            return value
        if isinstance(value, sp.Expr) or hasattr(value, "is_integer"):
            return tidy(value)
        raise ModelError(
            f"{self.title}: {name} gives {repr(value)[:60]}, not one value. Pick a part of it."
        )

    def _tex(self, value: Any) -> str:
        return rf"\text{{{value}}}" if isinstance(value, str) else self._notation.tex(value)

    def _fill(self, text: str) -> str:
        return re.sub(
            r"<<(.+?)>>",
            lambda found: self._tex(self._answer(self._scope(found[1]), found[1])),
            text,
        )

    def _show(self, step: Step, expression: str) -> list[Step]:
        """Put the pictures that an expression gives in a step; return the steps of any working."""
        shown, steps = self._scope(expression), []
        for item in shown if isinstance(shown, list) else [shown]:
            if isinstance(item, Structure | Scene):
                step.picture(item.plot if isinstance(item, Structure) else item)
            elif isinstance(item, Working):
                steps += item.steps
            else:
                raise ModelError(
                    f"{self.title}: `{expression}` is not a picture or a working. Correct it."
                )
        return steps

    def _write(self) -> None:
        _write_prose(step := self.step(), self._fill(self.question))
        if self._picture or self.structure:
            self.steps.extend(self._show(step, self._picture or "s"))
        rows = [
            [f"`{name}`", ask.about, f"in {literal(ask.unit.replace('*', '·'))}" * bool(ask.unit)]
            for name, ask in self._asks.items()
        ]
        self.step().table([], rows, left=(0, 1, 2))

    def _target(self, name: str) -> marking.Target:
        def kind(key: str) -> tuple[str, str]:
            unit = self._asks[key].unit
            return unit, "" if unit and self.answers[name] == 0 else key.split("_")[0]

        like = (
            value
            for key, value in self.answers.items()
            if kind(key) == kind(name) and not isinstance(value, str)
        )
        return marking.Target(
            self.answers[name], self._asks[name].unit, tuple(like), self._asks[name].tolerance
        )

    def _mark(self, name: str, given: Any) -> Mark:
        if given is ... or given is None:
            return Mark(name, "not answered yet")
        target = self._target(name)
        try:
            value = marking.understand(
                given, target, map(str, self.structure.symbols if self.structure else ())
            )
        except ModelError as error:
            return Mark(name, "wrong", str(error)[:1].upper() + str(error)[1:])
        if marking.agrees(value, target):
            return Mark(name, "right")
        return Mark(name, "wrong", self._diagnose(name, value, target))

    def _diagnose(self, name: str, value: Any, target: marking.Target) -> str:
        ask = self._asks[name]
        for remark, expression in ask.slips.items():
            if marking.agrees(
                value, target._replace(value=self._answer(self._scope(expression), name))
            ):
                return remark
        signs = "End moments are clockwise on the member." if "end_moment" in ask.value else ""
        return marking.diagnose(value, target, signs)

    def check(self, **answers: Any) -> Verdict:
        """Mark answers: numbers (to about 1%), formulas, or quantities such as "4.05 kN*m".

        With COURSEKIT_STRICT=1 in the environment, a wrong or missing answer raises.
        """
        for stray in (name for name in answers if name not in self._asks):
            raise unknown("answer called", stray, self.asks, self.title)
        verdict = Verdict([self._mark(name, answers.get(name)) for name in self.asks])
        if not verdict and os.environ.get("COURSEKIT_STRICT", "").strip().lower() not in (
            "",
            "0",
            "false",
            "no",
        ):
            faults = (
                f"{m.name} is {m.state}. {m.remark}".strip()
                for m in verdict.marks.values()
                if m.state != "right"
            )
            raise CoursekitError(f"{self.title}: {' '.join(faults)}")
        return verdict._announce()

    def hint(self) -> Working:
        """The next hint, with those before it."""
        self._hinted = min(self._hinted + 1, len(self._hints))
        notice = Notice()
        for i, hint in enumerate(self._hints[: self._hinted], 1):
            _write_prose(notice.step(), f"**Hint {i} of {len(self._hints)}.** {self._fill(hint)}")
        if not self._hints:
            notice.step().text("This exercise has no hints.")
        return notice._announce()

    def _key(self) -> Notice:
        notice = Notice(f"Solution. {self.title}")
        _write_prose(step := notice.step(), self._fill(self._solution))
        rows = [
            [
                f"`{name}`",
                f"${self._tex(value)}$ {literal(self._asks[name].unit.replace('*', '·'))}",
            ]
            for name, value in self.answers.items()
        ]
        step.table([], rows, left=(0, 1))
        if self._working:
            notice.steps.extend(self._show(step, self._working))
        return notice

    def solution(self) -> Working:
        """The answers and how to reach them."""
        return self._key()._announce()
