"""Turn what a student typed for nodes, members, supports and loads into checked parts."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
import sympy as sp

from coursekit.errors import ModelError, listing, unknown
from coursekit.model.formula import MAX_MAGNITUDE
from coursekit.model.loads import Load, read_load
from coursekit.model.members import Member
from coursekit.model.part import read_name
from coursekit.model.supports import Support, read_support
from coursekit.model.units import LENGTH, Units
from coursekit.model.values import Value, convert, free_symbols, read, varies

Points = dict[str, tuple[Value, Value]]
Settle = Callable[[Any], Any]  # converts a part's quantities and notes its symbols


def read_nodes(nodes: Any, units: Units | None, symbols: set[sp.Symbol]) -> Points:
    if not isinstance(nodes, Mapping) or not nodes:
        raise ModelError("A structure needs nodes: give each a name and a position, like A = 0.")

    def coordinate(name: str, value: Any) -> Value:
        if type(value) in (float, int) and -MAX_MAGNITUDE < value < MAX_MAGNITUDE:
            return value
        value = convert(read(value, f"Node {name}"), LENGTH, units, f"Node {name}")
        if varies(value):
            raise ModelError(f"Node {name}: x is the distance along a member. Use another name.")
        symbols.update(free_symbols(value))
        return value

    points = {}
    for name, point in nodes.items():
        if isinstance(point, np.ndarray):
            point = point.tolist()
        if not isinstance(point, (list, tuple)):
            point = (point, 0)
        elif len(point) == 1:
            point = (point[0], 0)
        elif len(point) != 2:
            raise ModelError(
                f"Node {name} has {len(point)} coordinates. Give x, or x and y, and write "
                "decimals with a point."
            )
        points[read_name(name, "node")] = (coordinate(name, point[0]), coordinate(name, point[1]))
    if len(points) < len(nodes):
        raise ModelError("Two nodes have the same name. Rename one.")
    return points


def read_members(members: Any, nodes: Points, settle: Settle) -> dict[str, Member]:
    if isinstance(members, Mapping):
        members = [_named_member(name, keys) for name, keys in members.items()]
    found: dict[str, Member] = {}
    for member in members if isinstance(members, Iterable) else [members]:
        if not isinstance(member, Member):
            raise ModelError(
                f'{repr(member)[:60]} is not a member. Write ck.Member("AB", EI=...), or in a '
                "file AB = { EI = ... } under [members]."
            )
        name = member.name
        if name in found or name in nodes:
            raise ModelError(f"The name {name} is used twice. Give each node and member its own.")
        if not member.nodes:
            member = member.between(*_split(name, nodes))
        for node in member.nodes:
            if node not in nodes:
                raise unknown("node", node, nodes, member.label)
        for node, _ in member._ends:
            if node not in member.nodes:
                raise unknown("end", node, member.nodes, member.label)
        found[name] = member if member.plain else settle(member)
    if not found:
        raise ModelError('A structure needs members. Add one, like ck.Member("AB", EI=1000).')
    return found


def _named_member(name: str, keys: Any) -> Member:
    if not isinstance(keys, Member):
        return Member.from_table(keys, f"Member {name}", name=name)
    if keys.name != name:
        raise ModelError(f"{keys.label} is listed under the name {name}. Use one name for it.")
    return keys


def _split(name: str, nodes: Points) -> tuple[str, str]:
    """The two nodes whose names make up a member's name, with or without a dash between."""
    cuts = range(1, min(len(name), 200))
    heads = [i for i in cuts if name[:i] in nodes]
    found = [(name[:i], name[i:]) for i in heads if name[i:] in nodes]
    found += [
        (name[:i], name[i + 1 :]) for i in heads if name[i] in "-_" and name[i + 1 :] in nodes
    ]
    if len(found) == 1:
        return found[0]
    remedy = 'Say which nodes it joins, as in nodes = ["A", "C"].'
    if found:
        ways = listing((f"{first} to {second}" for first, second in found), joint="or")
        raise ModelError(f"Member {name} is ambiguous: it could run from {ways}. {remedy}")
    halves = [name[i:].lstrip("-_") for i in heads]
    halves += [name[:i].rstrip("-_") for i in cuts if name[i:] in nodes]
    if halves and len(halves[0]) <= max(map(len, nodes)):
        raise ModelError(f"{unknown('node', halves[0], nodes, f'Member {name}')} {remedy}")
    raise ModelError(f"Member {name}: its name is not two of {listing(nodes)}. {remedy}")


def read_supports(supports: Any, nodes: Points, settle: Settle) -> dict[str, Support]:
    if not isinstance(supports, Mapping | None):
        raise ModelError('Supports must be named by their nodes, as in {"A": "fixed"}.')
    found = {}
    for name, typed in (supports or {}).items():
        if (node := read_name(name, "node")) not in nodes:
            raise unknown("node", node, nodes, "Supports")
        support = read_support(node, typed)
        found[node] = support if support.plain else settle(support)
    return found


def read_loads(loads: Any, settle: Settle) -> tuple[Load, ...]:
    if isinstance(loads, Mapping | str) or not isinstance(loads, Iterable):
        loads = [] if loads is None else [loads]
    parts = (read_load(load, number) for number, load in enumerate(loads, 1))
    return tuple(load if load.plain else settle(load) for load in parts)
