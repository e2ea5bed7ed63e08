"""Refuse a model whose parts do not fit together."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import chain
from typing import Any

import sympy as sp

from coursekit.errors import ModelError, listing, unknown
from coursekit.model.formula import evaluate
from coursekit.model.loads import Distributed, Force, Load, Moment, Settlement, Temperature
from coursekit.model.members import Member
from coursekit.model.supports import DIRECTIONS
from coursekit.model.values import Value, exact, free_symbols, is_zero, varies, x

ROUND_OFF = 1e-9  # relative to a member's length

_PLACES = ("at", "start", "end")

Model = Any  # model.py imports this module


def check(model: Model) -> None:
    _check_geometry(model)
    for load in model.loads:
        if load.on in model.members:
            _check_member_load(model, load, model.members[load.on])
        elif load.on in model.nodes:
            _check_node_load(model, load)
        else:
            raise unknown("node or member", load.on, [*model.members, *model.nodes], load.label)
    for member in model.members.values():
        if not member.plain:
            _check_stiffness(model, member)
    if model.symbols:
        model.nominal  # noqa: B018  # refuses symbols that no numbers can satisfy


def _check_geometry(model: Model) -> None:
    nodes, members = model.nodes, model.members.values()
    if model.symbols:
        nodes = {name: tuple(sp.expand(exact(v)) for v in point) for name, point in nodes.items()}
        short = [m for m in members if nodes[m.nodes[0]] == nodes[m.nodes[1]]]
    else:
        nodes = model.points
        tiny = 1e-13 * max(map(abs, chain.from_iterable(nodes.values())))
        short = [m for m in members if math.dist(nodes[m.nodes[0]], nodes[m.nodes[1]]) <= tiny]
    for member in short:
        raise ModelError(
            f"{member.label} has no length: {listing(member.nodes)} are at the same point. "
            "Move one of them."
        )
    used = set(chain.from_iterable([member.nodes for member in members]))
    if len(used) < len(nodes):
        loose = listing(node for node in nodes if node not in used)
        raise ModelError(f"No member reaches node {loose}. Add a member, or remove the node.")


def _positions(load: Load) -> dict[str, Value]:
    return {key: value for key, value in vars(load).items() if key in _PLACES}


def _gaps(model: Model, load: Load) -> Iterator[tuple[str, Value]]:
    """The distances that cannot be negative if a load is on its member, by the key at fault."""
    length = model.axis(load.on, bool(model.symbols)).length
    number = exact if model.symbols else evaluate
    positions = {key: number(value) for key, value in _positions(load).items()}
    for key, position in positions.items():
        yield key, position / length
        yield key, 1 - position / length
    if isinstance(load, Distributed):
        yield "extent", (positions.get("end", length) - positions.get("start", 0)) / length


def conditions(model: Model) -> list[Value]:
    """What must be positive, where the symbols alone do not say that it is."""
    found = [model.axis(name, exactly=True).length for name in model.members]
    for load in model.loads:
        if load.on in model.members and _positions(load):
            length = model.axis(load.on, exactly=True).length
            gaps = [sp.factor(gap) for _, gap in _gaps(model, load)]
            found += [sp.expand(gap * length) for gap in gaps if not gap.is_number]
    for name, member in model.members.items():
        ends = (sp.S.Zero, model.axis(name, exactly=True).length)
        found += [exact(v).xreplace({x: end}) for _, v, _ in member.values() for end in ends]
    for support in model.supports.values():
        found += [exact(spring) for spring in support.springs if spring is not None]
    return [value for value in dict.fromkeys(found) if value.free_symbols and not value.is_positive]


def _check_member_load(model: Model, load: Load, member: Member) -> None:
    if isinstance(load, Settlement):
        raise ModelError(f"{load.label}: only a support can settle. Name a supported node.")
    if load.at is None and isinstance(load, (Force, Moment)):
        raise ModelError(f"{load.label} needs at, its distance from {member.nodes[0]}.")
    if not vars(load).keys().isdisjoint(_PLACES):
        _check_positions(model, load, member)
    depth = getattr(load, "depth", None)
    if depth is not None and exact(depth).is_positive is False:
        raise ModelError(f"{load.label}: depth is {depth}. Give a positive depth.")
    if not load.plain and isinstance(load, Distributed) and load.is_curved:
        _along(model, load, load.qx + load.qy, "the load")
    if member.is_bar and bends_member(model, load):
        raise ModelError(
            f"{load.label} would bend it, but {member.name} has no EI: it is a pin-ended bar. "
            "Move the load to its nodes, or give it EI and a hinge at each end."
        )


def _check_positions(model: Model, load: Load, member: Member) -> None:
    for key, gap in _gaps(model, load):
        gap = sp.factor(gap) if free_symbols(gap) else gap
        size = (-1 if gap.is_negative else 1) if free_symbols(gap) else evaluate(gap)
        if key == "extent" and size <= ROUND_OFF:
            raise ModelError(f"{load.label} has no extent. Make start less than end.")
        if size < -ROUND_OFF:
            length = model.axis(load.on, bool(model.symbols)).length
            raise ModelError(
                f"{load.label}: {key} = {getattr(load, key)} is off the member. Measure it from "
                f"{member.nodes[0]}, between 0 and {length if model.symbols else f'{length:.12g}'}."
            )


def bends_member(model: Model, load: Load) -> bool:
    """Whether a load bends the member that it is on; a force at an end goes to the node."""
    if isinstance(load, Temperature):
        return bool(load.top != load.bottom)
    if isinstance(load, Moment):
        return not is_zero(load.m)
    length, cos, sin = model.axis(load.on)
    numbers = {**model.nominal, x: 0.377 * length}
    if isinstance(load, Force):
        if min(at := model.approx(load.at), length - at) <= ROUND_OFF * length:
            return False
        sizes = [evaluate(value, numbers) for value in (load.fx, load.fy)]
    elif isinstance(load, Distributed):
        sizes = [evaluate(value, numbers) for value in load.intensities]
    else:
        return False
    pairs = [
        to_local(*pair, load.axes, cos, sin) for pair in zip(sizes[::2], sizes[1::2], strict=True)
    ]
    return any(abs(across) > ROUND_OFF * abs(along) for along, across in pairs)


def to_local(fx: Any, fy: Any, axes: str, cos: Any, sin: Any) -> tuple[Any, Any]:
    """A load's components along and across a member, per length of member if it is spread."""
    if axes == "local":
        return fx, fy
    if axes == "projected":
        fx, fy = fx * abs(sin), fy * abs(cos)
    return fx * cos + fy * sin, fy * cos - fx * sin


def _check_node_load(model: Model, load: Load) -> None:
    if isinstance(load, Settlement):
        _check_settlement(model, load)
    elif not isinstance(load, Force | Moment):
        names = listing((member.name for member in model.members_at[load.on]), joint="or")
        raise ModelError(f"{load.label}: {load.on} is a node. Put it on a member, like {names}.")
    elif load.at is not None or load.axes != "global":
        raise ModelError(
            f"{load.label}: at and axes belong to a load on a member, and {load.on} is a node. "
            "Remove them, or name a member."
        )
    elif isinstance(load, Moment) and not is_zero(load.m) and model.is_pin_joint(load.on):
        raise ModelError(
            f"{load.label}: every member is hinged at {load.on}, so nothing there can take a "
            "couple. Put it on the end of one member with at, or join one member rigidly."
        )


def _check_settlement(model: Model, load: Settlement) -> None:
    if load.on not in model.supports:
        raise ModelError(f"{load.label}: {load.on} has no support to move. Add one there.")
    support = model.supports[load.on]
    dx, dy, rotation = (model.approx(value) for value in (load.dx, load.dy, load.rotation))
    angle = math.radians(model.approx(support.angle))
    moves = [*to_local(dx, dy, "global", math.cos(angle), math.sin(angle))]
    moving = [
        name
        for name, move in zip("xy", moves, strict=True)
        if abs(move) > ROUND_OFF * math.hypot(dx, dy)
    ]
    if angle and any(map(support.resists, moving)):
        moving = []  # the ground may slide under a sloping roller while it pushes on it
    for direction in moving + [DIRECTIONS[2]] * bool(rotation):
        if not support.resists(direction):
            raise ModelError(
                f"{load.label}: the support leaves {direction} free, so moving it that way does "
                f"nothing. Hold {direction}, or remove that part of the settlement."
            )


def _along(model: Model, part: Any, value: Value, what: str) -> list[float]:
    """A formula in x at many points of its member; refuses one that is not finite there."""
    length = model.axis(part.name if isinstance(part, Member) else part.on).length
    start = model.approx(getattr(part, "start", 0))
    end = length if getattr(part, "end", None) is None else model.approx(part.end)
    try:
        stations = (start + (end - start) * i / 60 for i in range(61))
        return [evaluate(value, {**model.nominal, x: station}) for station in stations]
    except (ValueError, OverflowError, ZeroDivisionError):
        raise ModelError(
            f"{part.label}: {what} is not a finite number all along it. Check the formula for x "
            f"from {start:g} to {end:g}."
        ) from None


def _check_stiffness(model: Model, member: Member) -> None:
    for key, value, _ in member.values():
        if varies(value):
            sizes = _along(model, member, value, key)
            if min(sizes) <= 1e-12 * max(sizes):
                raise ModelError(
                    f"{member.label}: {key} = {value} falls to zero or below along the member. "
                    "Make it positive from end to end."
                )
