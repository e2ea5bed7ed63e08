"""Sums of numbered unknowns, as a hand method carries them until it has enough equations."""

from __future__ import annotations

from coursekit.analysis.algebra import settle
from coursekit.model.values import Value, is_zero

# A sum of unknowns, each by its number, and of a constant under KNOWN.
Linear = dict[int, Value]
KNOWN = -1


def combine(*terms: tuple[Value, Linear]) -> Linear:
    """Add the sums, each times its factor. Unknowns come in order, and what cancels is dropped."""
    parts: dict[int, list[Value]] = {}
    for factor, form in terms:
        for key, value in form.items():
            parts.setdefault(key, []).append(factor * value)
    sums = {key: settle(*parts[key]) for key in sorted(parts, key=lambda key: (key == KNOWN, key))}
    return {key: value for key, value in sums.items() if not is_zero(value)}
