"""Compare one answer with the right one, and say what kind of slip it looks like."""

from __future__ import annotations

import math
import random
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import sympy as sp

from coursekit.errors import ModelError, listing
from coursekit.model.formula import evaluate, parse
from coursekit.model.units import Quantity, read_quantity
from coursekit.model.values import Value, exact, free_symbols, read

TOLERANCE = 0.01
_TRIALS = 4


@dataclass(frozen=True)
class Ask:
    """One thing asked for. `value` is an expression; `slips` maps a remark to a wrong one, and
    `also` to another that is right."""

    value: str
    unit: str = ""
    about: str = ""
    tolerance: float = TOLERANCE
    slips: Mapping[str, str] = field(default_factory=dict)
    also: Mapping[str, str] = field(default_factory=dict)


class Target(NamedTuple):
    """A right answer. `scale` is the size of the answers like it, which says what is near zero."""

    value: Any
    unit: str = ""
    scale: tuple[Value, ...] = ()
    tolerance: float = TOLERANCE


def understand(given: Any, target: Target, names: Iterable[str] = ()) -> Any:
    """A student's answer as a word, or as a value in the target's unit."""
    if isinstance(target.value, str | bool):
        return given
    known = {*names, *map(str, free_symbols(target.value))}
    value = read_quantity(given) if isinstance(given, str) else read(given)
    if isinstance(value, Quantity) and not (isinstance(given, str) and free_symbols(target.value)):
        if not target.unit:
            raise ModelError("This answer has no unit. Give a plain number or a formula.")
        return value.to(target.unit)
    return read(parse(given, known)) if isinstance(given, str) else value


def _word(value: Any) -> str:
    text = "".join(str(value).casefold().replace("×", "x").split())
    return {"true": "yes", "false": "no"}.get(text, text)


def _sampled(*values: Value) -> Iterator[list[float]]:
    """Some values for the same few random choices of their symbols."""
    symbols, chance, found = (
        sorted(set().union(*map(free_symbols, values)), key=str),
        random.Random(0),
        0,
    )
    for _ in range(60 if symbols else 1):
        numbers = {name: chance.uniform(0.4, 3) for name in symbols}
        try:
            yield [evaluate(value, numbers) for value in values]
        except (ValueError, TypeError, ArithmeticError):
            continue
        if (found := found + 1) == _TRIALS:
            return


def agrees(given: Any, target: Target) -> bool:
    """Within the tolerance; or, for an answer near zero, within a tenth of it of its like."""
    if isinstance(target.value, str | bool):
        return _word(given) == _word(target.value)
    rows = list(_sampled(given, target.value, *target.scale))
    for theirs, ours, *like in rows:
        floor = 0.1 * target.tolerance * max(map(abs, like), default=0) or 1e-9 * (ours == 0)
        if not abs(theirs - ours) <= max(
            target.tolerance * abs(ours), floor * (abs(ours) < 10 * floor)
        ):
            return False
    return bool(rows)


def diagnose(given: Any, target: Target, signs: str = "", cause: str = "") -> str:
    """What turns the right answer into this one: a sign, the `cause` that was found by working it
    again, a unit prefix, EI or a power of L."""
    slip = f"That is what you get if {cause}" * bool(cause)
    if isinstance(target.value, str | bool) or target.value == 0 or given == 0:
        return slip
    right = exact(target.value)

    def fits(factor: Value) -> bool:
        return agrees(given, Target(right * factor, tolerance=target.tolerance))

    if fits(-1):
        advice = (
            f"{signs or 'Check the sign convention.'} {slip.replace('is what', 'is also what', 1)}"
        )
        return f"The size is right but the sign is not. {advice}".strip()
    if slip:
        return slip
    asked = f" The answer is asked for in {target.unit.replace('*', '·')}." * bool(target.unit)
    for power in (3, -3, 6, -6, 9, -9, 2, -2, 12, -12):
        if fits(sp.Integer(10) ** power):
            return (
                f"The digits are right, but a power of ten is not: check the unit prefixes.{asked}"
            )
        if fits(-(sp.Integer(10) ** power)):
            return f"The digits are right, but the sign and a power of ten are not.{asked}"
    if target.unit.endswith("rad") and fits(180 / math.pi):
        return "That is in degrees. Give it in radians."
    theirs, ours = free_symbols(given), free_symbols(right)
    for name in sorted(theirs | ours, key=str):
        if any(fits(name**power) for power in (1, -1, 2, -2, 3, -3, 4, -4)):
            if name not in theirs:
                return f"{name} is missing from your formula."
            if name not in ours:
                return f"{name} should cancel out of this answer."
            return f"The power of {name} is wrong. Check the dimensions of your formula."
    if theirs - ours:
        wanted = f"in terms of {listing(sorted(map(str, ours)))}" if ours else "as a number"
        return (
            f"The answer does not hold {listing(sorted(map(str, theirs - ours)), joint='or')}. "
            f"Give it {wanted}."
        )
    if ours and not theirs:
        return f"Give a formula in {listing(sorted(map(str, ours)))}, in quotes or with ck.symbols."
    return ""
