"""Supports: held directions and springs."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

from coursekit.errors import ModelError, keyword
from coursekit.model.part import Part
from coursekit.model.units import DEGREES, MOMENT, PER_LENGTH, Dimension
from coursekit.model.values import Value, is_zero, read, varies

DIRECTIONS = ("x", "y", "rotation")
SPRINGS = ("kx", "ky", "kr")
KINDS = {"fixed": DIRECTIONS, "pin": ("x", "y"), "roller": ("y",), "guided": ("x", "rotation")}


class Support(Part):
    """Held directions and springs, in axes turned anticlockwise by `angle` degrees.

    `hold` lists some of "x", "y" and "rotation", or is "fixed", "pin", "roller" or "guided".

    >>> Support("roller", kr=500)
    Support(hold=('y',), kr=500)
    """

    DIMENSIONS: ClassVar[dict[str, Dimension]] = {
        "kx": PER_LENGTH,
        "ky": PER_LENGTH,
        "kr": MOMENT,
        "angle": DEGREES,
    }
    POSITIVE = True

    hold: tuple[str, ...] = ()
    kx: Value = None
    ky: Value = None
    kr: Value = None
    angle: Value = 0

    def __init__(
        self,
        hold: str | Sequence[str] = (),
        *,
        kx: Value = None,
        ky: Value = None,
        kr: Value = None,
        angle: Value = None,
        **strays: Any,
    ) -> None:
        held: set[str] = set()
        for word in hold if isinstance(hold, list | tuple | set) else [hold]:
            name = keyword("support or direction", word, (*KINDS, *DIRECTIONS))
            held.update(KINDS.get(name, [name]))
        if held:
            self.__dict__["hold"] = tuple(name for name in DIRECTIONS if name in held)
        self._store((kx, ky, kr, angle), strays)
        if is_zero(self.angle):
            self.__dict__.pop("angle", None)
        for direction, key in zip(DIRECTIONS, SPRINGS, strict=True):
            if direction in held and key in self.__dict__:
                raise ModelError(
                    f"The support holds {direction}, so its spring {key} could do nothing. "
                    "Remove one of the two."
                )
        if not any(map(self.resists, DIRECTIONS)):
            raise ModelError("The support holds nothing. Give it hold or a spring, or remove it.")

    def _read(self, key: str, typed: Any) -> Value:
        if key == "angle" and not varies(angle := read(typed, "Support, angle")):
            return angle
        return super()._read(key, typed)

    @property
    def springs(self) -> tuple[Value, Value, Value]:
        """The stiffness in x, y and rotation, None where there is no spring."""
        return self.kx, self.ky, self.kr

    @property
    def kind(self) -> str | None:
        """The common name of this support, if it has one."""
        bare = self.__dict__.keys() == {"hold"}
        return next((name for name, hold in KINDS.items() if bare and hold == self.hold), None)

    def resists(self, direction: str) -> bool:
        """Whether the direction is held or has a spring."""
        return direction in self.hold or self.springs[DIRECTIONS.index(direction)] is not None


def read_support(node: str, support: Any) -> Support:
    if isinstance(support, Support):
        return support
    try:
        if isinstance(support, Mapping):
            return Support.from_table(support, "Support")
        return Support(support)
    except ModelError as error:
        raise type(error)(f"At node {node}: {error}") from None
