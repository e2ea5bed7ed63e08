"""Numbers to stand for a model's symbols, for drawing it and for deciding rank and order."""

from __future__ import annotations

import math
import random
from collections.abc import Iterable, Iterator, Sequence

import sympy as sp

from coursekit.model.formula import evaluate
from coursekit.model.units import LENGTH, Dimension
from coursekit.model.values import Value, free_symbols, x

Numbers = dict[sp.Symbol, float]

_LOOKS = {"L": 6.0, "l": 6.0, "H": 4.0, "h": 4.0, "a": 2.2, "b": 3.6, "c": 2.8, "n": 1.6}
_STIFFNESS = {"EI": 1e3, "EA": 1e5, "GAs": 1e5, "k": 5e3, "kx": 5e3, "ky": 5e3, "kr": 3e3, "E": 1e3}
_SMALL = {"dx": 1e-4, "dy": 1e-4, "rotation": 1e-4, "length": 1e-4, "alpha": 1e-5, "depth": 0.05}
_SIZES = {**_STIFFNESS, **_SMALL, "A": 100.0, "angle": 30.0, "change": 20.0, "bottom": 20.0}
_PLACES = ("node", "at", "start", "end")


def _generic(name: str) -> float:
    """A factor near 1 that no ratio of small whole numbers imitates, so nothing cancels by luck."""
    return 1 + 0.02 * random.Random(name).random()


def margin(conditions: Sequence[Value], numbers: Numbers) -> float:
    """The least of the values that must be positive."""
    try:
        return min((evaluate(condition, numbers) for condition in conditions), default=math.inf)
    except (ValueError, OverflowError, ZeroDivisionError, TypeError):
        return -math.inf


def scatter(numbers: Numbers, decades: float, count: int) -> Iterator[Numbers]:
    """Other numbers for the same symbols, the same on every run."""
    chance = random.Random(1)
    for _ in range(count):
        yield {
            name: size * 10 ** chance.uniform(-decades, decades) for name, size in numbers.items()
        }


def choose(
    values: Iterable[tuple[str, Value, Dimension]], conditions: Sequence[Value]
) -> Numbers | None:
    """Numbers in good proportion that keep every condition positive; None if there are none."""
    found = list(values)
    places = [value for key, value, _ in found if key in _PLACES]
    names = sorted(set().union(*map(free_symbols, places)), key=str)
    numbers = {name: _LOOKS.get(name.name[0], 3.0) * _generic(name.name) for name in names}
    geometric = [value for value in conditions if free_symbols(value) <= numbers.keys()]
    if (fitted := _fit(numbers, geometric)) is None:
        return None
    numbers = fitted
    span = max(abs(evaluate(value, numbers)) for value in places) or 1.0
    # Give each remaining symbol the size that suits the first value that it is in.
    for key, value, dimension in sorted(found, key=lambda item: len(free_symbols(item[1]))):
        new = sorted(free_symbols(value) - numbers.keys() - {x}, key=str)
        numbers |= {name: _LOOKS.get(name.name, 1.0) * _generic(name.name) for name in new}
        if new and (size := abs(margin([value], numbers | {x: span / 7}))) not in (0, math.inf):
            target = _SIZES.get(key, 1.0) * span ** (dimension or LENGTH).length
            if sp.diff(value, new[0]) * new[0] == value:
                numbers[new[0]] *= target / size * _generic(new[0].name)
    return _fit(numbers, conditions, fixed=fitted) or _fit(numbers, conditions)


def _fit(
    numbers: Numbers, conditions: Sequence[Value], fixed: Numbers | None = None
) -> Numbers | None:
    if margin(conditions, numbers) > 0:
        return numbers
    for decades in (0.25, 0.6, 1.5, 4):
        trials = [trial | (fixed or {}) for trial in scatter(numbers, decades, 150)]
        best = max(trials, key=lambda trial: margin(conditions, trial))
        if margin(conditions, best) > 0:
            return best
    return None
