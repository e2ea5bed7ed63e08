"""A whole structure as immutable data, with its geometry."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property
from types import MappingProxyType
from typing import Any, NamedTuple, NoReturn, Self

import sympy as sp

from coursekit.errors import ModelError, listing, unknown
from coursekit.model import checks, nominal
from coursekit.model.directions import Directions
from coursekit.model.formula import evaluate, symbol
from coursekit.model.loads import Load
from coursekit.model.members import HINGE, Member
from coursekit.model.part import Part, rebuild
from coursekit.model.reading import read_loads, read_members, read_nodes, read_supports
from coursekit.model.supports import Support
from coursekit.model.units import LENGTH, Dimension, Quantity, Units
from coursekit.model.values import Value, convert, exact, free_symbols, read, substitute, x

KEYS = ("nodes", "members", "supports", "loads", "title", "units")


class Axis(NamedTuple):
    """A member's length, and the cosine and sine of its direction."""

    length: Value
    cos: Value
    sin: Value


class Model:
    """Nodes, members, supports and loads that have been checked against each other."""

    nodes: Mapping[str, tuple[Value, Value]]
    members: Mapping[str, Member]
    supports: Mapping[str, Support]
    loads: tuple[Load, ...]
    title: str
    units: str | None
    unit_system: Units | None
    symbols: tuple[sp.Symbol, ...]

    def __init__(
        self,
        nodes: Mapping[str, Any] | None = None,
        members: Iterable[Member] | Mapping[str, Any] = (),
        supports: Mapping[str, Any] | None = None,
        loads: Iterable[Load] = (),
        *,
        title: str = "",
        units: str | None = None,
        **strays: Any,
    ) -> None:
        if strays:
            raise unknown("key", next(iter(strays)), KEYS, "Structure")
        if not isinstance(title, str):
            raise ModelError(f"The title must be text, not {title!r}. Put it in quotes.")
        system = None if units is None else Units.read(units)
        found: set[sp.Symbol] = set()

        def settle(part: Any) -> Any:
            if any(isinstance(value, Quantity) for _, value, _ in part.values()):
                part = part.map(lambda value, kind, where: convert(value, kind, system, where))
            found.update(*(free_symbols(value) for _, value, _ in part.values()))
            return part

        points = read_nodes(nodes, system, found)
        self.__dict__.update(
            nodes=MappingProxyType(points),
            members=MappingProxyType(read_members(members, points, settle)),
            supports=MappingProxyType(read_supports(supports, points, settle)),
            loads=read_loads(loads, settle),
            title=title,
            units=system and str(system),
            unit_system=system,
            symbols=tuple(sorted(found - {x}, key=str)),
        )
        checks.check(self)

    def replace(self, **changes: Any) -> Self:
        """A copy with new `nodes`, `members`, `supports`, `loads`, `title` or `units`.

        New units relabel the numbers; they do not convert them.
        """
        return type(self)(**{key: getattr(self, key) for key in KEYS} | changes)

    def with_loads(self, *loads: Load | Iterable[Load]) -> Self:
        """A copy that carries these loads in place of its own.

        To add to its own, write `s.with_loads(*s.loads, extra)`.
        """
        groups = (item if isinstance(item, list | tuple | Iterator) else [item] for item in loads)
        return self.replace(loads=[load for group in groups for load in group])

    def subs(self, values: Mapping[Any, Any] | None = None, /, **named: Any) -> Self:
        """A copy with numbers, formulas or quantities in place of some symbols."""
        swaps = {}
        for key, typed in {**(values or {}), **named}.items():
            name = symbol(str(key))
            if name not in self.symbols:
                raise unknown("symbol", name.name, map(str, self.symbols), "subs")
            value = read(typed, f"subs, {name}")
            if isinstance(value, Quantity):
                dimension = self.dimension_of(name) or value.dimension()
                value = convert(value, dimension, self.unit_system, name.name)
            swaps[name] = exact(value)
        return self.map(lambda value, dimension, where: substitute(value, swaps), plain=False)

    def dimension_of(self, name: sp.Symbol) -> Dimension | None:
        """The dimension of a symbol, if some value is a plain multiple of it."""
        for _, value, dimension in self.values():
            if name in free_symbols(value) and (value / name).is_number:
                return dimension
        return None

    def map(self, change: Callable[[Value, Dimension, str], Value], plain: bool = True) -> Self:
        """A copy with `change(value, dimension, where)` in place of each value.

        Parts that hold only plain numbers are passed over unless `plain`.
        """

        def changed(part: Any) -> Any:
            return part.map(change) if plain or not part.plain else part

        return self.replace(
            nodes={
                name: tuple(change(value, LENGTH, f"Node {name}") for value in point)
                for name, point in self.nodes.items()
            },
            members=[changed(member) for member in self.members.values()],
            supports={node: changed(support) for node, support in self.supports.items()},
            loads=[changed(load) for load in self.loads],
        )

    def values(self) -> Iterator[tuple[str, Value, Dimension]]:
        """Every value, with its key and its dimension."""
        yield from (("node", value, LENGTH) for point in self.nodes.values() for value in point)
        parts: list[Part] = [*self.members.values(), *self.supports.values(), *self.loads]
        for part in parts:
            yield from part.values()

    def node(self, name: str) -> str:
        """The name, if there is such a node."""
        if not isinstance(name, str | int) or str(name) not in self.nodes:
            raise unknown("node", name, self.nodes)
        return str(name)

    def member(self, name: str) -> Member:
        """The member of this name."""
        if not isinstance(name, str | int) or str(name) not in self.members:
            raise unknown("member", name, self.members)
        return self.members[str(name)]

    def member_between(self, near: str, far: str) -> Member:
        """The member that joins two nodes; a beam, if a bar lies beside it."""
        near, far = self.node(near), self.node(far)
        joining = [member for member in self.members_at[near] if member.far(near) == far]
        joining = [member for member in joining if not member.is_bar] or joining[:1]
        if not joining:
            others = listing(member.far(near) for member in self.members_at[near])
            raise ModelError(f"No member joins {near} to {far}. {near} is joined to {others}.")
        if len(joining) > 1:
            names = listing(member.name for member in joining)
            raise ModelError(f"{names} all join {near} to {far}. Ask for end_forces of one.")
        return joining[0]

    @cached_property
    def members_at(self) -> Mapping[str, list[Member]]:
        """The members that meet at each node."""
        meeting: dict[str, list[Member]] = {node: [] for node in self.nodes}
        for member in self.members.values():
            for node in member.nodes:
                meeting[node].append(member)
        return meeting

    @cached_property
    def loads_on(self) -> Mapping[str, list[Load]]:
        """The loads on each node and each member."""
        acting: dict[str, list[Load]] = {name: [] for name in (*self.nodes, *self.members)}
        for load in self.loads:
            acting[load.on].append(load)
        return acting

    def is_pin_joint(self, node: str) -> bool:
        """Whether nothing takes a moment from this node, so that it has no rotation of its own."""
        if node in self.supports and self.supports[node].resists("rotation"):
            return False
        return all(member.joint(node) == HINGE for member in self.members_at[node])

    @cached_property
    def conditions(self) -> list[Value]:
        """The formulas that are taken to be positive, such as L - a for a load at a."""
        return checks.conditions(self) if self.symbols else []

    @cached_property
    def nominal(self) -> Mapping[sp.Symbol, float]:
        """Numbers that stand for the symbols in drawings and in decisions about rank."""
        numbers = nominal.choose(self.values(), self.conditions) if self.symbols else {}
        if numbers is None:
            raise ModelError(
                f"No positive values of {listing(self.symbols)} make all of "
                f"{listing(self.conditions)} positive. Check the positions of nodes and loads."
            )
        return numbers

    def approx(self, value: Value) -> float:
        """A value as a float, with the nominal numbers for its symbols."""
        return evaluate(value, self.nominal)

    @cached_property
    def points(self) -> Mapping[str, tuple[float, float]]:
        """The nodes' nominal positions."""
        size = self.approx if self.symbols else float
        return {name: (size(px), size(py)) for name, (px, py) in self.nodes.items()}

    def axis(self, member: str, exactly: bool = False) -> Axis:
        """A member's length and direction: exact, or in nominal floats."""
        first, second = self.members[member].nodes
        if not exactly:
            (x1, y1), (x2, y2) = self.points[first], self.points[second]
            length = math.hypot(x2 - x1, y2 - y1)
            return Axis(length, (x2 - x1) / length, (y2 - y1) / length)
        if member not in self._exact_axes:
            directions = Directions(self.nodes, self.members_at)
            (dx, dy), length = directions.step(first, second), directions.length(first, second)
            cos, sin = (
                d / length if (d / length).is_number else sp.factor(d / length) for d in (dx, dy)
            )
            self._exact_axes[member] = Axis(length, cos, sin)
        return self._exact_axes[member]

    @cached_property
    def _exact_axes(self) -> dict[str, Axis]:
        return {}

    def __setattr__(self, key: str, value: object) -> NoReturn:
        raise AttributeError(f"A structure cannot be changed. Use replace({key}=...) for a copy.")

    def __reduce__(self) -> tuple[Any, ...]:
        keys = {key: getattr(self, key) for key in KEYS}
        return rebuild, (type(self), keys | {key: dict(keys[key]) for key in KEYS[:3]})

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Model) and all(
            getattr(self, key) == getattr(other, key) for key in KEYS
        )

    def __hash__(self) -> int:
        return hash((frozenset(self.nodes.items()), frozenset(self.members.values()), self.loads))

    def __repr__(self) -> str:
        sizes = {"node": self.nodes, "member": self.members, "load": self.loads}
        counts = [f"{len(items)} {kind}{'s' * (len(items) != 1)}" for kind, items in sizes.items()]
        title = f" {self.title!r}" if self.title else ""
        return f"<{type(self).__name__}{title}: {', '.join(counts)}>"
