"""What members, supports and loads share: checked keys, immutability, equality by value."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from inspect import signature
from numbers import Integral
from typing import Any, ClassVar, NoReturn, Self

import sympy as sp

from coursekit.errors import LimitError, ModelError, keyword, unknown
from coursekit.model.formula import MAX_MAGNITUDE
from coursekit.model.units import Dimension, Quantity
from coursekit.model.values import Value, read, varies

PLAIN = (float, int)
_TINY, _LOWEST = 1 / MAX_MAGNITUDE, -MAX_MAGNITUDE


class Part:
    """An instance holds only the keys that it was given; the class holds the defaults."""

    __slots__ = ("__dict__", "plain")
    plain: bool  # every value is a Python number, so a large model need not look again

    DIMENSIONS: ClassVar[dict[str, Dimension]] = {}
    POSITIVE: ClassVar[bool] = False
    MAY_VARY: ClassVar[tuple[str, ...]] = ()

    @property
    def label(self) -> str:
        """How a message names this part."""
        return type(self).__name__

    def _store(self, values: tuple[Any, ...], strays: Mapping[str, Any]) -> None:
        """Keep the values given, which come in the order of DIMENSIONS."""
        if strays:
            raise unknown("key", next(iter(strays)), self.arguments(), self.label)
        given, plain = self.__dict__, True
        least = _TINY if self.POSITIVE else _LOWEST
        for key, value in zip(self.DIMENSIONS, values):  # noqa: B905  # the last may be left off
            if value is not None:
                if type(value) not in PLAIN or not least < value < MAX_MAGNITUDE:
                    value = self._read(key, value)
                    plain = plain and type(value) in PLAIN
                given[key] = value
        _set_plain(self, plain)

    def _read(self, key: str, typed: Any) -> Value:
        value = read(typed, f"{self.label}, {key}")
        if varies(value) and key not in self.MAY_VARY:
            raise ModelError(
                f"{self.label}: {key} cannot depend on x, which is the distance along a member. "
                "Give the symbol another name."
            )
        size = value.magnitude if isinstance(value, Quantity) else value
        if self.POSITIVE and (
            size.is_positive is False if isinstance(size, sp.Basic) else size <= 0
        ):
            raise ModelError(
                f"{self.label}: {key} is {value}, but a stiffness must be greater than zero. "
                f"Give a positive value or leave {key} out."
            )
        if self.POSITIVE and isinstance(size, float) and size < _TINY:
            raise LimitError(f"{self.label}: {key} is too small to work with. Change the units.")
        return value

    @classmethod
    def arguments(cls) -> list[str]:
        return [key for key in signature(cls).parameters if key != "strays"]

    @classmethod
    def from_table(cls, table: Any, where: str, /, **fixed: Any) -> Self:
        """A part from a file's table, whose keys may be in any letter case."""
        given = (
            read_keys(table, [key for key in cls.arguments() if key not in fixed], where) | fixed
        )
        for key, parameter in signature(cls).parameters.items():
            if parameter.default is parameter.empty and key not in (*given, "strays"):
                raise ModelError(f"{where}: the key {key!r} is missing. Add it.")
        return cls(**given)

    def table(self) -> dict[str, Any]:
        """The keys that were given, as the constructor takes them."""
        return {key: self.__dict__[key] for key in _order(type(self)) if key in self.__dict__}

    def replace(self, **changes: Any) -> Self:
        """A copy with some keys changed; None removes a key."""
        return type(self)(**self.table() | changes)

    def values(self) -> Iterator[tuple[str, Value, Dimension]]:
        """Every value, with its key and its dimension."""
        for key, dimension in self.DIMENSIONS.items():
            value = self.__dict__.get(key, ())
            for item in value if isinstance(value, tuple) else (value,):
                yield key, item, dimension

    def map(self, change: Callable[[Value, Dimension, str], Value]) -> Self:
        """A copy with `change(value, dimension, where)` in place of each value."""
        changes = {}
        for key in self.DIMENSIONS.keys() & self.__dict__.keys():
            value, rest = self.__dict__[key], (self.DIMENSIONS[key], f"{self.label}, {key}")
            pair = isinstance(value, tuple)
            changes[key] = tuple(change(v, *rest) for v in value) if pair else change(value, *rest)
        return self.replace(**changes)

    def __setattr__(self, key: str, value: object) -> NoReturn:
        raise AttributeError(f"{self.label} cannot be changed. Use replace({key}=...) for a copy.")

    def __reduce__(self) -> tuple[Any, ...]:
        return rebuild, (type(self), self.table())

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and self.__dict__ == other.__dict__

    def __hash__(self) -> int:
        return hash((type(self), frozenset(self.__dict__.items())))

    def __repr__(self) -> str:
        keys = ", ".join(f"{key}={value!r}" for key, value in self.table().items())
        return f"{type(self).__name__}({keys})"


_set_plain = vars(Part)["plain"].__set__  # past __setattr__, which refuses
_ORDERS: dict[type[Part], list[str]] = {}


def _order(kind: type[Part]) -> list[str]:
    if kind not in _ORDERS:
        _ORDERS[kind] = kind.arguments()
    return _ORDERS[kind]


def rebuild(kind: Callable[..., Any], keys: dict[str, Any]) -> Any:
    """For copy and pickle, which cannot set the attributes of an immutable object."""
    return kind(**keys)


def read_keys(table: Any, valid: list[str], where: str) -> dict[str, Any]:
    """A table with its keys spelled as in `valid`."""
    if not isinstance(table, Mapping):
        raise ModelError(
            f"{where} must be a table of keys, not {repr(table)[:60]}. "
            f"Write it like {{ {valid[-1]} = ... }}."
        )
    spelled = {keyword("key", key, valid, where): value for key, value in table.items()}
    if len(spelled) < len(table):
        raise ModelError(f"{where}: a key is given twice, in different letter case. Keep one.")
    return spelled


def read_name(name: Any, kind: str) -> str:
    if isinstance(name, str) and name.strip() and name.isprintable():
        return name
    if isinstance(name, Integral) and not isinstance(name, bool):
        return str(name)
    raise ModelError(f'{repr(name)[:60]} cannot name a {kind}. Use a line of text, like "A".')
