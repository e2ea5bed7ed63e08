"""Scales that hold still while a slider moves."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_active: ContextVar[Scales | None] = ContextVar("scales", default=None)


class Scales:
    """The largest size that each scale of a picture met while `learning`."""

    def __init__(self) -> None:
        self.learning, self.outgrown = True, False
        self.sizes: dict[tuple[str, int], float] = {}
        self.asked: Counter[str] = Counter()

    @contextmanager
    def held(self) -> Iterator[None]:
        """Draw one picture with these scales."""
        self.asked.clear()
        self.outgrown = False
        token = _active.set(self)
        try:
            yield
        finally:
            _active.reset(token)


def steady(name: str, size: float, slack: float = 1.0) -> float:
    """The size to scale a drawing by: `size` itself, or under a slider the largest in its range.

    The nth call with a name shares its scale with the nth call in every other picture of the same
    explorer. A size may pass the held one by the factor `slack` before the scale gives way.
    """
    scales = _active.get()
    if scales is None:
        return size
    scales.asked[name] += 1
    key = name, scales.asked[name]
    held = scales.sizes.get(key, size)
    if scales.learning:
        held = scales.sizes[key] = max(size, held)
    elif slack < math.inf and size > max(held, slack * held) + 1e-9 * abs(held):
        scales.outgrown = True
        return size / slack if held > 0 else size
    return held
