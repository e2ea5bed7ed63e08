"""An exercise: a question, answers computed from its model, hints and a worked solution."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any, NamedTuple, Self

import sympy as sp

from coursekit.analysis.algebra import tidy
from coursekit.display.blocks import Step, literal
from coursekit.display.notation import Notation
from coursekit.display.scene import Scene
from coursekit.display.working import Working
from coursekit.errors import CoursekitError, ModelError, listing, unknown
from coursekit.exercises import marking
from coursekit.exercises.diagnosis import Diagnosis, Given
from coursekit.exercises.intermediate import STAGES, method_calls
from coursekit.exercises.marking import Ask
from coursekit.exercises.query import Scope
from coursekit.exercises.reworking import Half, Reworked
from coursekit.exercises.slips import HAND, WORK, propped
from coursekit.model.values import is_zero
from coursekit.structure import Structure
from coursekit.thinwalled.given import Drawn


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

    def __init__(self, marks: Sequence[Mark], advice: str = "") -> None:
        super().__init__()
        self._advice = advice
        self.marks = {mark.name: mark for mark in marks}

    def __bool__(self) -> bool:
        return all(mark.state == "right" for mark in self.marks.values())

    def _write(self) -> None:
        looks = {"right": ("✓ right", "reaction"), "wrong": ("✗ not right", "load")}
        marks = list(self.marks.values())
        rows = [[f"`{m.name}`", looks.get(m.state, [m.state])[0], literal(m.remark)] for m in marks]
        tints = {(i, 1): looks[m.state][1] for i, m in enumerate(marks) if m.state in looks}
        step = self.step().table([], rows, tints=tints, left=(0, 1, 2))
        if self._advice:
            step.text(self._advice)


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
    replaced by the value. Its slips and `intermediates` are those of `method`: by default the one
    that its expressions call, or else the `usual` one.
    """

    def __init__(
        self,
        title: str,
        question: str,
        asks: Mapping[str, Ask],
        structure: Any = None,
        *,
        let: Mapping[str, str] | None = None,
        picture: str = "",
        hints: Sequence[str] = (),
        solution: str = "",
        working: str = "",
        method: str = "",
        usual: str = "statics",
        intermediates: Mapping[str, Ask] | None = None,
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
        plane = isinstance(structure, Structure)
        self._notation = Notation.of(structure) if plane else Notation()
        self._symbols = {name.name: name for name in structure.symbols} if plane else {}
        calls = method_calls([working, *self._lets.values()])
        called = next((name for name in ("warping", usual, *calls) if name in calls), usual)
        self._method, self._own_stages = method or called, dict(intermediates or {})
        self._lets.setdefault(WORK, calls.get(self._method, f"{self._method}(s)"))
        self._lets[HAND] = "_rework(s)"
        self._scope = self._scope_with()
        self._diagnosis = Diagnosis(self._method, structure, self._scope_with)

    def _scope_with(
        self, names: Mapping[str, Any] | None = None, rewrite: Callable[[str], str] = str
    ) -> Scope:
        """The exercise's names: its own, or with a slip in them."""
        known = {name: value for name, value in self._symbols.items() if name not in self._lets}
        known |= {"_rework": Reworked, "_half": Half, "_propped": propped}
        known |= {"s": self.structure} if self.structure else {}
        lets = {name: rewrite(expression) for name, expression in self._lets.items()}
        return Scope(known | dict(names or {}), lets, self.title)

    @cached_property
    def _stages(self) -> dict[str, Ask]:
        """Everything that may be handed in, in the order of the working."""
        found: dict[str, Ask] = {}
        if self._method in STAGES and (self.structure or self._method in ("section", "warping")):
            with suppress(CoursekitError):  # the method does not apply to this structure
                found = dict(STAGES[self._method](self.structure, lambda: self._scope(WORK)))
        found = {name: ask for name, ask in found.items() if name.isidentifier()}
        return self._own_stages | found | self._own_stages | self._asks

    @property
    def intermediates(self) -> tuple[str, ...]:
        """The values on the way that `check` takes too, in the order of the working."""
        return tuple(name for name in self._stages if name not in self._asks)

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
            elif isinstance(item, Drawn):
                step.picture(item.diagrams)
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

    def _right(self, name: str) -> Any:
        if name in self._asks:
            return self.answers[name]
        return self._answer(self._scope(self._stages[name].value), name)

    def _target(self, name: str) -> marking.Target:
        asks, right = self._asks if name in self._asks else self._stages, self._right(name)

        def kind(key: str) -> tuple[str, str]:
            unit = asks[key].unit
            return unit, "" if unit and right == 0 and name in self._asks else key.split("_")[0]

        like = (self._right(key) for key in asks if kind(key) == kind(name))
        scale = tuple(value for value in like if not isinstance(value, str))
        return marking.Target(right, asks[name].unit, scale, asks[name].tolerance)

    def _matching(self, remarks: Mapping[str, str], given: Given) -> str | None:
        """The first remark whose expression gives the student's value."""
        for remark, expression in remarks.items():
            value = self._answer(self._scope(expression), expression)
            if marking.agrees(given.value, given.target._replace(value=value)):
                return remark
        return None

    def _mark(self, asks: Mapping[str, Ask], answers: Mapping[str, Any]) -> dict[str, Mark]:
        marks, given = {}, {}
        for name, ask in asks.items():
            if name not in answers:
                marks[name] = Mark(name, "not answered yet")
                continue
            target = self._target(name)
            try:
                value = marking.understand(answers[name], target, self._symbols)
            except ModelError as error:
                marks[name] = Mark(name, "wrong", str(error)[:1].upper() + str(error)[1:])
                continue
            one = Given(value, ask.value, target)
            right = "" if marking.agrees(value, target) else self._matching(ask.also, one)
            if right is None:
                marks[name] = Mark(name, "wrong", self._matching(ask.slips, one) or "")
            else:
                marks[name] = Mark(name, "right", right)
            if not isinstance(target.value, str):
                given[name] = one
        wrong = [name for name in given if marks[name].state == "wrong"]
        sound = [one for name, one in given.items() if name not in (*wrong, *self.asks)]
        puzzling = any(not marks[name].remark for name in wrong)
        causes = self._diagnosis.causes(given, wrong, sound) if puzzling else {}
        for name in (name for name in wrong if not marks[name].remark):
            value, expression, target = given[name]
            clockwise = "end_moment" in expression or "fixed_end(" in expression
            signs = "End moments are clockwise on the member." * clockwise
            remark = marking.diagnose(value, target, signs, causes.get(name, ""))
            marks[name] = Mark(name, "wrong", remark)
        return marks

    def _advice(self) -> str:
        """An invitation to hand in values on the way, with the first of each kind as examples."""
        kinds: dict[str, str] = {}
        for name in self.intermediates:
            kind = name.split("_")[0]
            useful = kind != "DF" or self._method == "moment_distribution"
            if useful and len(kinds) < 3 and kind not in kinds and not is_zero(self._right(name)):
                kinds[kind] = f"`{name}`"
        return (
            "To find the step that went wrong, hand in values on the way too, such as "
            f"{listing(kinds.values(), joint='or')}. The exercise's `intermediates` lists them."
        ) * bool(kinds)

    def check(self, **answers: Any) -> Verdict:
        """Mark answers: numbers (to about 1%), formulas, or quantities such as "4.05 kN*m".

        Hand in any of the `intermediates` too, to learn the first step that went wrong.
        With COURSEKIT_STRICT=1 in the environment, a wrong or missing answer raises.
        """
        for stray in (name for name in answers if name not in self._asks):
            if stray not in self._stages:
                raise unknown("answer called", stray, [*self.asks, *self.intermediates], self.title)
        answers = {k: v for k, v in answers.items() if v is not ... and v is not None}
        on_the_way = answers.keys() - self._asks.keys()
        asks = self._stages if on_the_way else self._asks
        marks = self._mark({k: v for k, v in asks.items() if k in (*self.asks, *answers)}, answers)
        if on_the_way and (first := next((m for m in marks.values() if m.state == "wrong"), None)):
            stage = f": {asks[first.name].about}" * (
                first.name in on_the_way and bool(asks[first.name].about)
            )
            remark = f"The first step that went wrong{stage}. {first.remark}"
            marks[first.name] = first._replace(remark=remark.strip())
        puzzling = any(m.state == "wrong" and not m.remark for m in marks.values())
        verdict = Verdict(
            list(marks.values()), self._advice() if puzzling and not on_the_way else ""
        )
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

    def _stated(self) -> list[tuple[str, str]]:
        """Each answer, typeset with its unit."""
        return [
            (name, f"${self._tex(value)}$ {literal(self._asks[name].unit.replace('*', '·'))}")
            for name, value in self.answers.items()
        ]

    @cached_property
    def _key(self) -> Notice:
        notice = Notice(f"Solution. {self.title}")
        _write_prose(step := notice.step(), self._fill(self._solution))
        step.table([], [[f"`{name}`", value] for name, value in self._stated()], left=(0, 1))
        if self._working:
            notice.steps.extend(self._show(step, self._working))
        return notice

    def solution(self) -> Working:
        """The answers and how to reach them."""
        return self._key._announce()
