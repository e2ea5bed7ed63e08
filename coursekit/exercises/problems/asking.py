"""The things that practice problems ask for, and the form in which a topic sets a problem."""

from __future__ import annotations

from typing import Any

from coursekit.exercises.marking import Ask
from coursekit.structure import Structure

Asks = dict[str, Ask]
Problem = dict[str, Any]  # the arguments of an Exercise, but for its title


def problem(
    structure: Any, question: str, asks: Asks, working: str, hints: list[str], **more: Any
) -> Problem:
    return {
        "structure": structure,
        "question": question,
        "asks": asks,
        "working": working,
        "hints": hints,
        **more,
    }


def end_moment(near: str, far: str, source: str = "r") -> Asks:
    about = f"the moment on ${near}{far}$ at ${near}$, clockwise"
    return {f"M_{near}{far}": Ask(f"{source}.end_moment('{near}', '{far}')", "kN*m", about)}


def end_moments(s: Structure, most: int, source: str = "r") -> Asks:
    """The first few that statics does not give, nor the balance of a joint."""
    asks: Asks = {}
    for node, members in s.members_at.items():
        far = [member.far(node) for member in members if member.joint(node) != "hinge"]
        fixed = node in s.supports and s.supports[node].resists("rotation")
        spans = [other for other in far if other in s.supports or len(s.members_at[other]) > 1]
        for other in spans if fixed else spans[:-1]:
            asks |= end_moment(node, other, source)
    return dict(list(asks.items())[:most])


def reaction(node: str) -> Asks:
    about = f"the reaction at ${node}$, upward"
    return {f"R_{node}": Ask(f"r.reaction('{node}').fy", "kN", about)}


def axial(member: str, source: str = "r") -> Asks:
    about = f"the force in ${member}$, tension positive"
    return {f"N_{member}": Ask(f"{source}.axial('{member}', 0)", "kN", about)}


def movement(node: str, direction: str) -> Asks:
    value = f"r.displacement('{node}').{direction}"
    if direction == "rotation":
        return {f"theta_{node}": Ask(value, "rad", f"the rotation of ${node}$, anticlockwise")}
    letter, way = ("u", "to the right") if direction == "dx" else ("v", "upward")
    return {f"{letter}_{node}": Ask(f"1000 * {value}", "mm", f"the movement of ${node}$, {way}")}
