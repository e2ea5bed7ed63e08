"""Loads and imposed deformations. x is to the right, y is up, moments are anticlockwise."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, ClassVar

from coursekit.errors import ModelError, keyword
from coursekit.model.part import Part, read_name
from coursekit.model.units import FORCE, LENGTH, MOMENT, PER_LENGTH, ROTATION, Dimension
from coursekit.model.values import Value, varies


class Load(Part):
    """Anything that acts `on` a node or a member."""

    on: str
    at: Value = None
    axes: str = "global"

    @property
    def label(self) -> str:
        return f"{type(self).__name__} on {self.on}"

    def _place(self, on: str, axes: str = "global", valid: tuple[str, ...] = ()) -> None:
        self.__dict__["on"] = read_name(on, "node or member")
        if axes != "global" and (axes := keyword("axes", axes, valid, self.label)) != "global":
            self.__dict__["axes"] = axes

    def _need(self, *keys: str) -> None:
        if self.__dict__.keys().isdisjoint(keys):
            raise ModelError(f"{self.label} has no size. Give {' or '.join(keys)}.")


class Force(Load):
    """A point force on a node, or on a member `at` a distance from its first node.

    A downward force has a negative `fy`. On a member, `axes` may be "local".

    >>> Force("AB", at=3, fy=-10)
    Force(on='AB', at=3, fy=-10)
    """

    DIMENSIONS: ClassVar[dict[str, Dimension]] = {"at": LENGTH, "fx": FORCE, "fy": FORCE}
    fx: Value = 0
    fy: Value = 0

    def __init__(
        self,
        on: str,
        *,
        at: Value = None,
        fx: Value = None,
        fy: Value = None,
        axes: str = "global",
        **strays: Any,
    ) -> None:
        self._place(on, axes, ("global", "local"))
        self._store((at, fx, fy), strays)
        self._need("fx", "fy")


class Moment(Load):
    """An anticlockwise couple on a node, or on a member `at` a distance from its first node.

    >>> Moment("B", m=-5)
    Moment(on='B', m=-5)
    """

    DIMENSIONS: ClassVar[dict[str, Dimension]] = {"at": LENGTH, "m": MOMENT}
    m: Value = 0

    def __init__(self, on: str, m: Value = None, *, at: Value = None, **strays: Any) -> None:
        self._place(on)
        self._store((at, m), strays)
        self._need("m")


class Distributed(Load):
    """A load per length on a member, from `start` to `end` (by default its whole length).

    `qx` and `qy` are each a value, a pair (first, last) or a formula in `ck.x`; a downward load
    has a negative `qy`. `axes` is "global", "local" or "projected".

    >>> Distributed("AB", qy=(0, -6), end=4)
    Distributed(on='AB', qy=(0, -6), end=4)
    """

    DIMENSIONS: ClassVar[dict[str, Dimension]] = {
        "qx": PER_LENGTH,
        "qy": PER_LENGTH,
        "start": LENGTH,
        "end": LENGTH,
    }
    MAY_VARY = ("qx", "qy")
    qx: Value = 0
    qy: Value = 0
    start: Value = 0
    end: Value = None

    def __init__(
        self,
        on: str,
        *,
        qx: Value = None,
        qy: Value = None,
        start: Value = None,
        end: Value = None,
        axes: str = "global",
        **strays: Any,
    ) -> None:
        self._place(on, axes, ("global", "local", "projected"))
        self._store((qx, qy, start, end), strays)
        if qy is None:
            self._need("qx", "qy")

    def _read(self, key: str, typed: Any) -> Value:
        if key not in self.MAY_VARY or not isinstance(typed, list | tuple):
            return super()._read(key, typed)
        pair = tuple(Part._read(self, key, value) for value in typed)
        if len(pair) != 2 or any(map(varies, pair)):
            raise ModelError(
                f"{self.label}: {key} must be one value, a pair [first, last], or one formula in x."
            )
        return pair

    @property
    def intensities(self) -> tuple[Value, Value, Value, Value]:
        """qx and qy at the start, then at the end."""
        qx, qy = self.qx, self.qy
        qx1, qx2 = qx if type(qx) is tuple else (qx, qx)
        qy1, qy2 = qy if type(qy) is tuple else (qy, qy)
        return qx1, qy1, qx2, qy2

    @property
    def is_curved(self) -> bool:
        """Whether it is given as a formula in x."""
        return not self.plain and (varies(self.qx) or varies(self.qy))


class Settlement(Load):
    """A movement of the ground under a support, in global axes; under a spring, of its base.

    Sinking is a negative `dy`, and `rotation` is anticlockwise in radians.

    >>> Settlement("B", dy=-0.01)
    Settlement(on='B', dy=-0.01)
    """

    DIMENSIONS: ClassVar[dict[str, Dimension]] = {"dx": LENGTH, "dy": LENGTH, "rotation": ROTATION}
    dx: Value = 0
    dy: Value = 0
    rotation: Value = 0

    def __init__(
        self, on: str, *, dx: Value = None, dy: Value = None, rotation: Value = None, **strays: Any
    ) -> None:
        self._place(on)
        self._store((dx, dy, rotation), strays)
        self._need("dx", "dy", "rotation")


class Temperature(Load):
    """A rise in temperature of a member: a uniform `change`, or `top` and `bottom` over a `depth`.

    The top is the local +y face, and `alpha` is the strain per degree.

    >>> Temperature("AB", alpha=1.2e-5, change=30)
    Temperature(on='AB', alpha=1.2e-05, change=30)
    """

    DIMENSIONS: ClassVar[dict[str, Dimension]] = {
        "alpha": Dimension(temperature=-1),
        **dict.fromkeys(("change", "top", "bottom"), Dimension(temperature=1)),
        "depth": LENGTH,
    }
    alpha: Value
    change: Value = None
    top: Value = None
    bottom: Value = None
    depth: Value = None

    def __init__(
        self,
        on: str,
        *,
        alpha: Value = None,
        change: Value = None,
        top: Value = None,
        bottom: Value = None,
        depth: Value = None,
        **strays: Any,
    ) -> None:
        self._place(on)
        self._store((alpha, change, top, bottom, depth), strays)
        given = self.__dict__.keys() - {"on"}
        if given not in ({"alpha", "change"}, {"alpha", "top", "bottom", "depth"}):
            raise ModelError(
                f"{self.label}: give alpha with change, or alpha with top, bottom and depth."
            )


class Misfit(Load):
    """A member made too long by `length`; negative if it was made too short.

    >>> Misfit("CD", length=-0.001)
    Misfit(on='CD', length=-0.001)
    """

    DIMENSIONS: ClassVar[dict[str, Dimension]] = {"length": LENGTH}
    length: Value = 0

    def __init__(self, on: str, length: Value = None, **strays: Any) -> None:
        self._place(on)
        self._store((length,), strays)
        self._need("length")


TYPES: dict[str, type[Load]] = {
    kind.__name__.lower(): kind
    for kind in (Force, Moment, Distributed, Settlement, Temperature, Misfit)
}


def read_load(load: Any, number: int) -> Load:
    if isinstance(load, Load):
        return load
    where = f"Load {number}"
    keys = [key for key in load if str(key).lower() == "type"] if isinstance(load, Mapping) else []
    if len(keys) != 1:
        raise ModelError(
            f"{where} does not say what it is. Use ck.Force, ck.Distributed and the like, or in "
            f"a file give it one type from {', '.join(TYPES)}."
        )
    kind = TYPES[keyword("load type", load[keys[0]], TYPES, where)]
    return kind.from_table({key: load[key] for key in load if key != keys[0]}, where)
