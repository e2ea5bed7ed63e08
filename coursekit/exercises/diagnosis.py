"""Work an exercise again with each typical slip of its method, and see which one fits."""

from __future__ import annotations

import re
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any, NamedTuple

from coursekit.errors import CoursekitError
from coursekit.exercises.marking import Target, agrees
from coursekit.exercises.query import Scope
from coursekit.exercises.slips import SLIPS, WORK, Slip
from coursekit.model.values import Value, exact
from coursekit.structure import Structure

CLOSE = 0.005  # what rounding to three digits can cost
VERY_CLOSE = 0.001  # asked of a slip that leaves other wrong values unexplained

LOOSE = 0.02  # a right value this near to a slip's does not rule the slip out


class Given(NamedTuple):
    """A student's value, the expression that it should equal, and what that comes to."""

    value: Any
    expression: str
    target: Target


class Diagnosis:
    """`scope(names, rewrite)` gives the exercise's names with some changed."""

    def __init__(self, method: str, structure: Any, scope: Callable[..., Scope]) -> None:
        self._method, self._structure, self._scope = method, structure, scope
        self._values: dict[tuple[int, str], Value] = {}

    def _find(self) -> Iterator[Slip]:
        scope = self._scope()
        for item in SLIPS.get(self._method, ()):
            if isinstance(item, Slip):
                yield item
            elif isinstance(self._structure, Structure):
                with suppress(CoursekitError):  # a slip that cannot be made on this structure
                    yield from item(self._structure, lambda: scope(WORK))

    @cached_property
    def _slips(self) -> list[tuple[Slip, list[Scope]]]:
        return [
            (slip, [self._scope(names, _rewriter(slip)) for _, names in slip.cases])
            for slip in self._find()
        ]

    def _slipped(self, index: int, expression: str) -> Value:
        """An expression's value with a slip in it, or None if it then has none."""
        if (key := (index, expression)) not in self._values:
            (slip, scopes), self._values[key] = self._slips[index], None
            with suppress(CoursekitError, TypeError, ValueError):
                parts = [exact(scope(_rewriter(slip)(expression))) for scope in scopes]
                self._values[key] = sum(k * v for (k, _), v in zip(slip.cases, parts, strict=True))
        return self._values[key]

    def _fits(self, index: int, given: Given, tolerance: float = CLOSE) -> bool:
        value = self._slipped(index, given.expression)
        scale = (given.target.value / 1000,)  # so that round-off counts as zero
        return value is not None and agrees(given.value, Target(value, "", scale, tolerance))

    def _rules_out(self, index: int, sound: Given) -> bool:
        """Whether a right value on the way would have been wrong with this slip."""
        if [factor for factor, _ in self._slips[index][0].cases] != [1]:
            return False  # a sum of cases models the last step only
        value = self._slipped(index, sound.expression)
        return not (value is None or agrees(value, sound.target) or self._fits(index, sound, LOOSE))

    def causes(
        self, given: Mapping[str, Given], wrong: Sequence[str], sound: Sequence[Given] = ()
    ) -> dict[str, str]:
        """The slip behind each wrong value that has one. The slip that fits most values wins,
        of those that the `sound` values on the way allow."""
        found: dict[str, str] = {}
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about structures that the student never made
            explained = {}
            for i in range(len(self._slips) if wrong else 0):
                names = [
                    name
                    for name in wrong
                    if self._fits(i, given[name])
                    and not agrees(self._slipped(i, given[name].expression), given[name].target)
                ]
                if names and any(self._rules_out(i, one) for one in sound):
                    continue
                lone = len(names) == 1 < len(wrong)
                if names and (not lone or self._fits(i, given[names[0]], VERY_CLOSE)):
                    explained[i] = names
            for i in sorted(
                explained, key=lambda i: -sum(self._fits(i, g) for g in given.values())
            ):
                for name in explained[i]:
                    found.setdefault(name, self._slips[i][0].cause)
        return found


def _rewriter(slip: Slip) -> Callable[[str], str]:
    return lambda expression: re.sub(*slip.swap, expression) if slip.swap else expression
