"""Random beams, frames and trusses with tidy sizes, in kN and m. The topics share them."""

from __future__ import annotations

import random
from collections.abc import Sequence
from itertools import pairwise
from string import ascii_uppercase
from typing import Any, TypeVar

from coursekit.model.loads import Distributed, Force, Load, Moment, Settlement
from coursekit.model.members import Member
from coursekit.model.values import Value, symbols
from coursekit.structure import Structure

T = TypeVar("T")
EI = symbols("EI")


class Dice:
    """Choices from `random.Random(text).random()`, the one stream that Python keeps for ever."""

    def __init__(self, text: str) -> None:
        self._next = random.Random(text).random

    def pick(self, *options: T) -> T:
        return options[int(self._next() * len(options))]

    def toss(self) -> bool:
        return self.pick(True, False)

    def some(self, options: Sequence[T], count: int) -> list[T]:
        """Different options, in the order given."""
        left = list(range(len(options)))
        while len(left) > count:
            left.remove(self.pick(*left))
        return [options[i] for i in left]

    def force(self) -> int:
        return self.pick(12, 18, 24, 30, 36, 48)

    def intensity(self) -> int:
        return self.pick(6, 9, 12, 15, 18, 24)

    def foot(self) -> str:
        return self.pick("fixed", "fixed", "pin")

    def rigidity(self) -> int:
        return self.pick(12000, 18000, 24000, 36000, 48000)


def build(
    nodes: dict[str, Any],
    stiffnesses: dict[str, Value],
    supports: dict[str, Any],
    loads: Sequence[Load] = (),
    key: str = "EI",
) -> Structure:
    members = {name: {key: stiffness} for name, stiffness in stiffnesses.items()}
    return Structure(nodes, members, supports, loads, units="kN, m")


def adding(s: Structure, *loads: Load) -> Structure:
    return s.with_loads(*s.loads, *loads)


def hinged(s: Structure, member: str, node: str) -> Structure:
    changed = s.members[member].replace(ends={node: "hinge"})
    return s.replace(members=list({**s.members, member: changed}.values()))


def in_line(lengths: Sequence[int], y: int = 0) -> dict[str, Any]:
    return {ascii_uppercase[i]: (sum(lengths[:i]), y) for i in range(len(lengths) + 1)}


def chain(nodes: Sequence[str] | dict[str, Any]) -> list[str]:
    return [first + second for first, second in pairwise(nodes)]


def span_load(dice: Dice, member: str, length: int, level: int) -> list[Load]:
    """Loads whose fixed-end moments are in every table."""
    w, P = -dice.intensity(), -dice.force()
    uniform, central = Distributed(member, qy=w), Force(member, at=length / 2, fy=P)
    offset = Force(member, at=dice.pick(*range(1, length)), fy=P)
    triangle = Distributed(member, qy=dice.pick((0, w), (w, 0)))
    choices: list[list[Load]] = [
        [uniform],
        [central],
        [uniform],
        [offset],
        [triangle],
        [uniform, central],
    ]
    return dice.pick(*choices[: 2 * level])


def continuous(
    dice: Dice, spans: int, level: int, unit: Value = EI, overhang: bool = False
) -> Structure:
    """A beam over several supports, held sideways at one end or both."""
    lengths = [dice.pick(4, 5, 6, 6, 8) for _ in range(spans)]
    left, right = (overhang and side for side in dice.pick((True, False), (False, True)))
    reach = dice.pick(1, 2)
    nodes = in_line([reach] * left + lengths + [reach] * right)
    held = list(nodes)[left : len(nodes) - right]
    supports = dict.fromkeys(held, "roller")
    supports[held[0]] = "pin" if left else dice.foot()
    supports[held[-1]] = "roller" if right else dice.pick("fixed", "roller")
    loads: list[Load] = []
    bare = dice.pick(None, None, *range(spans))
    for i, name in enumerate(chain(held)):
        loads += span_load(dice, name, lengths[i], level) * (i != bare)
    if overhang:
        tip, arm = ("A", "AB") if left else (list(nodes)[-1], chain(nodes)[-1])
        loads.append(
            dice.pick(Force(tip, fy=-dice.force()), Distributed(arm, qy=-dice.intensity()))
        )
    return build(nodes, {m: dice.pick(1, 1, 2, 3) * unit for m in chain(nodes)}, supports, loads)


def inner(s: Structure) -> list[str]:
    """The joints between the spans of a continuous beam."""
    return list(s.supports)[1:-1]


def on_columns(dice: Dice, beam: Structure, unit: Value = EI) -> Structure:
    """Columns in place of a beam's inner supports. Its end still holds it against sway."""
    nodes, members, supports = dict(beam.nodes), list(beam.members.values()), dict(beam.supports)
    height = dice.pick(3, 4, 4, 5, 6)
    for joint in inner(beam):
        foot = ascii_uppercase[len(nodes)]
        nodes[foot] = (nodes[joint][0], -height)
        members.append(Member(joint + foot, EI=dice.pick(1, 1, 2) * unit))
        del supports[joint]
        supports[foot] = dice.foot()  # type: ignore[assignment]
    return beam.replace(nodes=nodes, members=members, supports=supports)


def settling(dice: Dice, s: Structure) -> Structure:
    return adding(s, Settlement(dice.pick(*s.supports), dy=-dice.pick(5, 6, 10, 12, 15) / 1000))


def portal(dice: Dice, level: int, unit: Value = EI) -> Structure:
    """A frame that sways: square, then uneven, then with a leaning leg or a second storey."""
    h, L, push = dice.pick(3, 4, 4, 6), dice.pick(4, 6, 6, 8), dice.pick(1, 1, -1) * dice.force()
    shape = dice.pick(
        *[("knee", "square"), ("uneven", "uneven", "hinge"), ("leaning", "storeys")][level - 1]
    )
    h, lean = (4, 3) if shape == "leaning" else (h, 0)
    step = dice.pick(-1, 1, 2 if h > 3 else -2) * (shape == "uneven")
    nodes = {"A": (0, 0), "B": (lean, h), "C": (lean + L, h), "D": (lean + L, step)}
    members = {"AB": unit, "BC": dice.pick(1, 2, 3) * unit, "CD": dice.pick(1, 1, 2) * unit}
    supports = {"A": dice.foot(), "D": dice.foot()}
    loads: list[Load] = [Force("B" if push > 0 else "C", fx=push)]
    if shape == "knee":
        del nodes["D"], members["CD"]
        supports = {"A": "fixed", "C": "roller"}
    if shape == "storeys":
        nodes |= {"E": (0, h + 3), "F": (L, h + 3)}
        members |= {"CD": unit, "BE": unit, "EF": members["BC"], "CF": unit}
        supports["D"] = supports["A"]
        loads.append(Force("E" if push > 0 else "F", fx=push // 2))
    elif shape != "square":
        loads += span_load(dice, "BC", L, min(level, 2))
    if level == 2 and dice.toss():
        loads[0] = Distributed("AB", qx=dice.pick(3, 6, 9))
    frame = build(nodes, members, supports, loads)
    return hinged(frame, "BC", "C") if shape == "hinge" else frame


def simple_beam(dice: Dice, level: int) -> tuple[Structure, str]:
    """A determinate beam of two members with `level` loads, and the node that moves most."""
    a, b, unit = dice.pick(2, 3, 4), dice.pick(1, 2, 3), dice.rigidity()
    layouts = [
        ([a, b], {"A": "fixed"}, "C"),
        ([b, a], {"C": "fixed"}, "A"),
        ([a, a], {"A": "pin", "C": "roller"}, "B"),
        ([2 * a, b], {"A": "pin", "B": "roller"}, "C"),
        ([b, 2 * a], {"B": "pin", "C": "roller"}, "A"),
    ]
    lengths, supports, target = dice.pick(*layouts[: 3 if level == 1 else 5])
    nodes = in_line(lengths)
    choices: list[Load] = [Force(n, fy=-dice.force() // 2) for n in nodes if n not in supports]
    choices += [Distributed(name, qy=-dice.intensity() // 3) for name in chain(nodes)]
    choices += [
        Moment(dice.pick("A", "C") if target == "B" else target, dice.pick(-1, 1) * dice.force())
    ]
    stout = dice.pick("AB", "BC") if level == 3 else ""
    members = {name: unit * (1 + (name == stout)) for name in chain(nodes)}
    return build(nodes, members, supports, dice.some(choices, level)), target


def bent(dice: Dice, count: int) -> tuple[Structure, str]:
    """A determinate frame with `count` loads, and its free or rolling end."""
    h, L, unit = dice.pick(2, 3, 4), dice.pick(2, 3, 4), 2 * dice.rigidity()
    nodes = {"A": (0, 0), "B": (0, h), "C": (L, h)}
    members = {"AB": unit * dice.pick(1, 2), "BC": unit}
    supports, P = {"A": "fixed"}, dice.force() // 2
    loads: list[Load] = [Force("C", fy=-P), Force("B", fx=dice.force() // 3)]
    if dice.toss():
        nodes |= {"C": (2 * L, h), "D": (2 * L, dice.pick(0, 0, 1))}
        members["CD"], supports = members["AB"], {"A": "pin", "D": "roller"}
        loads[0] = Force("BC", at=L, fy=-2 * P)
    loads.append(Distributed("BC", qy=-dice.intensity() // 3))
    return build(nodes, members, supports, dice.some(loads, count)), list(nodes)[-1]


def _bars(dice: Dice, names: Sequence[str]) -> dict[str, Value]:
    unit = dice.pick(30000, 60000, 120000)
    return {name: unit * dice.pick(1, 1, 2) for name in names}


def joint_force(dice: Dice, node: str) -> Force:
    fx, fy = dice.pick((0, -1), (1, -1), (-1, -1), (1, 0))
    return Force(node, fx=fx * dice.force() or None, fy=fy * 2 * dice.force() or None)


def fan(dice: Dice, count: int) -> tuple[Structure, str]:
    """Bars from pins to one loaded joint, at the slopes of a 3-4-5 triangle."""
    a, b = dice.pick((3, 4), (4, 3))
    places = [(-b, 0), (-a, b), (0, b), (a, b), (b, 0)]
    if count == 2:  # two bars in line would be a mechanism
        del places[dice.pick(0, -1)]
    ends = dice.some(places, count)
    pins, joint = ascii_uppercase[:count], ascii_uppercase[count]
    nodes = {**dict(zip(pins, ends, strict=True)), joint: (0, 0)}
    bars = _bars(dice, [pin + joint for pin in pins])
    return build(nodes, bars, dict.fromkeys(pins, "pin"), [joint_force(dice, joint)], "EA"), joint


def truss(dice: Dice, *sizes: int) -> tuple[Structure, str]:
    """A determinate truss with one of these numbers of bars (3, 5 or 6), and its loaded joint."""
    a, h = dice.pick((3, 4), (4, 3), (2, 1.5), (1.5, 2))
    size, supports = dice.pick(*sizes), {"A": "pin", "C": "roller"}
    if size == 3:
        nodes = {"A": (0, 0), "B": (a, h), "C": (dice.pick(a, 2 * a), 0)}
        names, joint = "AB BC AC", "B"
    elif size == 5:
        nodes = {"A": (0, 0), "B": (a, 0), "C": (2 * a, 0), "D": (a, h)}
        names, joint = "AB BC AD CD BD", dice.pick("B", "D")
    else:
        nodes = {"A": (0, 0), "B": (0, h), "C": (a, 0), "D": (a, h), "E": (2 * a, dice.pick(0, h))}
        names, joint = "AC BD CD CE DE " + dice.pick("AD", "BC"), "E"
        supports = {"A": "pin", "B": "pin"}
    bars = _bars(dice, names.split())
    return build(nodes, bars, supports, [joint_force(dice, joint)], "EA"), joint


def panel(dice: Dice) -> tuple[Structure, str]:
    """A braced panel on two pins, with one diagonal or both, and its loaded corner."""
    a, h = dice.pick((3, 4), (4, 3))
    nodes, joint = {"A": (0, 0), "B": (a, 0), "C": (0, h), "D": (a, h)}, dice.pick("C", "D")
    bars = _bars(dice, ["AC", "BD", "CD", *dice.pick(["AD"], ["BC"], ["AD", "BC"])])
    return build(nodes, bars, {"A": "pin", "B": "pin"}, [joint_force(dice, joint)], "EA"), joint


def building(dice: Dice, bays: int, storeys: int, wind: bool) -> Structure:
    """A regular frame, lettered floor by floor from the ground, under wind or gravity."""
    widths = [dice.pick(4, 5, 6, 8) for _ in range(bays)]
    heights = [dice.pick(3, 4) + (i == 0) * dice.pick(0, 1) for i in range(storeys)]
    floors = [ascii_uppercase[i * (bays + 1) :][: bays + 1] for i in range(storeys + 1)]
    nodes = {
        node: (sum(widths[:j]), sum(heights[:i]))
        for i, floor in enumerate(floors)
        for j, node in enumerate(floor)
    }
    members: dict[str, Value] = {}
    loads: list[Load] = []
    for below, floor in pairwise(floors):
        members |= {foot + head: EI for foot, head in zip(below, floor, strict=True)}
        members |= dict.fromkeys(chain(floor), 2 * EI)
        w = -dice.intensity()
        gravity = [Distributed(beam, qy=w) for beam in chain(floor)]
        loads += [Force(floor[0], fx=dice.force())] if wind else gravity
    return build(nodes, members, dict.fromkeys(floors[0], dice.foot()), loads)
