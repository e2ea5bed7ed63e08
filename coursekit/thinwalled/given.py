"""Read what a student types for a thin-walled member: values, numbers and supports."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence, Sized
from typing import Any

import numpy as np
import sympy as sp

from coursekit.display.scene import Scene
from coursekit.errors import ModelError, keyword, listing
from coursekit.model.checks import ROUND_OFF
from coursekit.model.part import Part, read_keys
from coursekit.model.units import Quantity
from coursekit.model.values import Value, free_symbols, read

HELD = "held"


class Frozen(Mapping[Any, Any]):
    """A dict that cannot be changed, and so can be hashed."""

    def __init__(self, items: Any) -> None:
        self._items = dict(items)

    def __getitem__(self, key: Any) -> Any:
        return self._items[key]

    def __iter__(self) -> Iterator[Any]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __hash__(self) -> int:
        return hash(frozenset(self._items.items()))

    def __repr__(self) -> str:
        return repr(self._items)


class Item(Part):
    """A part whose constructor has checked its own values."""

    def _keep(self, strays: Mapping[str, Any], **values: Any) -> None:
        self._store((), strays)
        self.__dict__.update({key: item for key, item in values.items() if item is not None})


class Drawn:
    """Something that a notebook shows as its `diagrams()`."""

    __slots__ = ()

    def diagrams(self) -> Scene:
        raise NotImplementedError

    def _repr_mimebundle_(self, **_: object) -> tuple[dict[str, Any], dict[str, Any]]:
        data, metadata = self.diagrams()._repr_mimebundle_()
        return data | {"text/plain": repr(self)}, metadata


def choice(kind: str, typed: Any, valid: Iterable[str]) -> str:
    """A keyword, whose words may be joined by spaces, hyphens or underscores."""
    plain, choices = str.maketrans("-_", "  ", "."), list(valid)
    spellings = {word.translate(plain): word for word in choices}
    return spellings.get(str(typed).lower().translate(plain)) or keyword(kind, typed, choices)


def value(typed: Any, where: str) -> Value:
    """A number or a formula."""
    if typed is None:
        raise ModelError(f"{where} is missing. Give it a value.")
    found = read(typed, where)
    if isinstance(found, Quantity):
        raise ModelError(
            f"{where}: {found.text!r} looks like a quantity with a unit. Give plain numbers in one "
            "consistent set of units, or put a * before a symbol."
        )
    return found


def size(typed: Any, where: str, zero: bool = False) -> Value:
    """A value that must be positive, or may be `zero`."""
    found = value(typed, where)
    sign = sp.sign(found) if isinstance(found, sp.Basic) else (found > 0) - (found < 0)
    if sign == -1 or (sign == 0 and not zero):
        least = "zero or more" if zero else "greater than zero"
        raise ModelError(f"{where} is {found}, but it must be {least}. Correct it.")
    return found


def number(typed: Any, where: str) -> float:
    found = value(typed, where)
    if names := sorted(map(str, free_symbols(found))):
        raise ModelError(
            f"{where} holds {listing(names)}, but members are solved in numbers. Give a number; "
            "tw.derivation() has the element in symbols."
        )
    return float(found)


def positive(typed: Any, where: str, zero: bool = False) -> float:
    return number(size(typed, where, zero), where)


def positions(typed: Any, length: float, what: str) -> Any:
    """One distance along a member, or an array of them; one just past an end is that end."""
    many = isinstance(typed, list | tuple | range | np.ndarray)
    where = f"A position on the {what}"
    found = np.reshape(
        [number(z, where) for z in np.ravel(np.array(typed, object))]
        if many
        else number(typed, where),
        np.shape(typed) if many else (),
    )
    for z in found[np.abs(found / length - 0.5) > 0.5 + ROUND_OFF]:
        raise ModelError(f"z = {z:g} is off the {what}. Give a distance from 0 to {length:g}.")
    return np.clip(found, 0, length)


def several(typed: Any, count: int, where: str, form: str) -> tuple[Any, ...]:
    if not isinstance(typed, list | tuple | np.ndarray) or len(typed) != count:
        raise ModelError(f"{where} cannot be {repr(typed)[:60]}. Write it as {form}.")
    return tuple(typed)


def intensity(typed: Any, where: str) -> float | tuple[float, ...]:
    """A spread load: one number, or its first and last."""
    if isinstance(typed, list | tuple):
        return tuple(number(end, where) for end in several(typed, 2, where, "(first, last)"))
    return number(typed, where)


def each(typed: Any, kinds: tuple[type, ...], where: str) -> tuple[Any, ...]:
    """A list of parts, or one alone."""
    items = tuple(typed) if isinstance(typed, Iterable) and not isinstance(typed, str) else (typed,)
    for item in items:
        if not isinstance(item, kinds):
            wanted = listing((f"tw.{kind.__name__}" for kind in kinds), joint="or")
            raise ModelError(f"{where} cannot hold {repr(item)[:60]}. Use {wanted}.")
    return items


def counted(**groups: Sized) -> str:
    return ", ".join(f"{len(v)} {kind}{'s' * (len(v) != 1)}" for kind, v in groups.items())


def mapping(typed: Any, where: str, form: str) -> Mapping[Any, Any]:
    if not isinstance(typed, Mapping):
        raise ModelError(f"{where} cannot be {repr(typed)[:60]}. Write a dict, like {form}.")
    return typed


def support(
    typed: Any, freedoms: Sequence[str], kinds: Mapping[str, Sequence[str]], where: str
) -> Frozen:
    """A word, a list of words or a dict, as {freedom: "held" or a spring's stiffness}."""
    if isinstance(typed, Mapping):
        found = {
            name: keyword("restraint", HELD if k == "fixed" else k, [HELD], where)
            if isinstance(k, str) and k.strip().isalpha()
            else positive(k, f"{where}, the spring for {name}")
            for name, k in read_keys(typed, list(freedoms), where).items()
        }
    else:
        words = typed if isinstance(typed, list | tuple | set) else [typed]
        named = [keyword("support or freedom", word, (*kinds, *freedoms), where) for word in words]
        found = {name: HELD for word in named for name in kinds.get(word, [word])}
    if not found:
        raise ModelError(f"{where} holds nothing. Name what it holds, or remove it.")
    return Frozen((name, found[name]) for name in freedoms if name in found)
