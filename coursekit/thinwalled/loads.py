"""Loads on a member in torsion. z runs along it, and torque is right-handed about z."""

from __future__ import annotations

from typing import Any

import numpy as np

from coursekit.errors import ModelError
from coursekit.model.checks import ROUND_OFF
from coursekit.thinwalled import given
from coursekit.thinwalled.element import NONE, Spread


class Torque(given.Item):
    """A torque at the distance `at`. At the far end, it makes the internal torque +T.

    >>> Torque(23.06, at=254)
    Torque(T=23.06, at=254.0)
    """

    T: float
    at: float

    def __init__(self, T: float, at: float | None = None, **strays: Any) -> None:
        self._keep(strays, T=given.number(T, "Torque, T"))
        self._keep({}, at=given.number(at, "Torque, at"))


class Bimoment(given.Item):
    """A bimoment ΣPω of forces P along +z. At the far end, it makes the internal bimoment +B.

    >>> Bimoment(500, at=2)
    Bimoment(B=500.0, at=2.0)
    """

    B: float
    at: float

    def __init__(self, B: float, at: float | None = None, **strays: Any) -> None:
        self._keep(strays, B=given.number(B, "Bimoment, B"))
        self._keep({}, at=given.number(at, "Bimoment, at"))


class Stretch(given.Item):
    """A load from `start` to `end`, which are the member's ends unless they are given."""

    start: float = 0.0
    end: float | None = None

    def _stretch(self, start: Any, end: Any, strays: dict[str, Any], **sizes: Any) -> None:
        self._keep(
            strays,
            **{k: given.intensity(v, f"{self.label}, {k}") for k, v in sizes.items()},
            start=None if start is None else given.number(start, f"{self.label}, start"),
            end=None if end is None else given.number(end, f"{self.label}, end"),
        )

    def _limits(self, length: float) -> tuple[float, float]:
        ends = [self.start, length if self.end is None else self.end]
        start, end = given.positions(ends, length, f"member under a {self.label}").tolist()
        if end - start <= ROUND_OFF * length:
            raise ModelError(
                f"{self.label} runs from {start:g} to {end:g}. Put its end further on."
            )
        return start, end

    def _over(self, size: Any, first: float, last: float, length: float) -> Spread:
        """An intensity at the ends of an element, which the load covers wholly or not at all."""
        start, end = limits = self._limits(length)
        if not start < (first + last) / 2 < end:
            return NONE
        near, far = np.interp([first, last], limits, np.broadcast_to(size, 2))
        return near, far


class DistributedTorque(Stretch):
    """A torque per length, one value or (first, last), over the member or from `start` to `end`.

    >>> DistributedTorque((0, 100), end=30)
    DistributedTorque(m=(0.0, 100.0), end=30.0)
    """

    m: float | Spread

    def __init__(
        self, m: Any, start: float | None = None, end: float | None = None, **strays: Any
    ) -> None:
        self._stretch(start, end, strays, m=m)


class DistributedBimoment(Stretch):
    """A bimoment per length, Σpω of line loads p along +z. It is placed like a DistributedTorque.

    >>> DistributedBimoment(40)
    DistributedBimoment(b=40.0)
    """

    b: float | Spread

    def __init__(
        self, b: Any, start: float | None = None, end: float | None = None, **strays: Any
    ) -> None:
        self._stretch(start, end, strays, b=b)


def stations(places: list[float], length: float) -> list[float]:
    """The places in order from 0 to `length`, with those that differ only by round-off as one."""
    found = [0.0]
    for z in sorted(places):
        if min(z - found[-1], length - z) > ROUND_OFF * length:
            found.append(z)
    return [*found, length]


def nearest(places: Any, z: float) -> int:
    return int(np.abs(np.subtract(places, z)).argmin())
