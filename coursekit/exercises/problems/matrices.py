"""Problems for the stiffness method: trusses, beams and frames, and special effects."""

from __future__ import annotations

from coursekit.exercises.problems import layouts
from coursekit.exercises.problems.asking import (
    Asks,
    Problem,
    axial,
    end_moments,
    movement,
    problem,
    reaction,
)
from coursekit.exercises.problems.layouts import Dice, adding
from coursekit.model.loads import Misfit, Temperature
from coursekit.model.supports import Support
from coursekit.structure import Structure

_ALPHA = 1.2e-5
_BARS = [
    r"A bar adds $\frac{EA}{L}c^2$, $\frac{EA}{L}cs$ and $\frac{EA}{L}s^2$ to the "
    r"stiffness of a joint, where $c$ and $s$ are its cosine and sine.",
    r"Solve $K_{ff}\,d = P_f$. A bar's force is $EA/L$ times its stretch, the movement of "
    r"its ends along it.",
]
_BEAMS = [
    r"A member gives $4EI/L$ and $2EI/L$ between its rotations, $12EI/L^3$ for a movement "
    r"across it, and $\pm 6EI/L^2$ between the two.",
    "The load vector holds the joint loads less the fixed-end forces. In it, moments are "
    "anticlockwise.",
    "A member's end forces are its matrix times its displacements, plus its fixed-end forces.",
]


def _set(s: Structure, asks: Asks, hints: list[str], more: str = "") -> Problem:
    beams = not all(member.is_bar for member in s.members.values())
    question = (
        f"{more} Use the stiffness method to find these values." + " Neglect axial strain." * beams
    )
    return problem(
        s, question.strip(), asks, "stiffness_method(s)", hints + (_BEAMS if beams else _BARS)
    )


def _joint_and_bar(s: Structure, joint: str, bar: str) -> Asks:
    return movement(joint, "dx") | movement(joint, "dy") | axial(bar)


def truss(dice: Dice, level: int) -> Problem:
    if level == 1 or dice.toss():
        s, joint = layouts.fan(dice, level + 1)
    else:
        s, joint = layouts.truss(dice, 3) if level == 2 else layouts.panel(dice)
    return _set(s, _joint_and_bar(s, joint, dice.pick(*s.members)), [])


def stiffness_method(dice: Dice, level: int) -> Problem:
    unit = dice.rigidity()
    if level == 3:
        s = layouts.portal(dice, 2, unit)
        s = s.replace(supports=dict.fromkeys(s.supports, "fixed"))
        return _set(s, movement("B", "dx") | movement("B", "rotation") | end_moments(s, 1), [])
    frame = level == 2 and dice.toss()
    s = layouts.continuous(dice, 2 if frame else level + 1, level, unit)
    s = layouts.on_columns(dice, s, unit) if frame else s
    if level == 2:  # one fixed end keeps the unknowns to three
        s = s.replace(supports={**s.supports, "A": "fixed"})
    return _set(s, movement("B", "rotation") | end_moments(s, 2), [])


def special_effects(dice: Dice, level: int) -> Problem:
    """One effect alone; then with loads; then two effects with loads."""
    if dice.pick(True, False, False):
        s, joint = layouts.fan(dice, 3)
        warm, long = dice.some(list(s.members), 2)
        effects = [
            Temperature(warm, alpha=_ALPHA, change=dice.pick(-30, 20, 25, 40, 50)),
            Misfit(long, dice.pick(-3, -2, 2, 3, 4) / 1000),
        ]
        chosen = dice.some(effects, 1 + (level == 3))
        s = s.with_loads(*s.loads * (level > 1), *chosen)
        hint = (
            r"Lock the joint. A bar that would grow by $e$, from $\alpha\,\Delta T\,L$ or a "
            r"misfit, then pushes on it with $EAe/L$. Add that compression to its final force. "
            "A cooled or short bar has a negative $e$, and pulls."
        )
        return _set(s, _joint_and_bar(s, joint, chosen[0].on), [hint], _expansion(s))
    s = layouts.continuous(dice, 2, 1, dice.rigidity())
    s = s.replace(supports={**s.supports, "A": "fixed", "C": "roller"}, loads=s.loads * (level > 1))
    hints = []
    for effect in dice.some(["settlement", "heat", "spring"][: 2 + (level > 1)], 1 + (level == 3)):
        if effect == "settlement":
            s = layouts.settling(dice, s)
            hints.append(
                r"With the joints locked, a settlement $\Delta$ gives end moments of "
                r"$6EI\Delta/L^2$ and shears of $12EI\Delta/L^3$."
            )
        elif effect == "heat":
            top, depth = dice.pick(10, 15, 20), dice.pick(0.3, 0.4, 0.6)
            s = adding(
                s,
                Temperature(dice.pick("AB", "BC"), alpha=_ALPHA, top=top, bottom=-top, depth=depth),
            )
            hints.append(
                r"With the joints locked, a warmer top gives a uniform sagging moment of "
                r"$EI\alpha(T_{top} - T_{bottom})/h$."
            )
        else:
            spring = Support("pin", kr=dice.pick(12000, 24000, 36000))
            s = s.replace(supports={**s.supports, "A": spring})
            hints.append(
                "A spring frees its freedom, and adds its stiffness to the diagonal of $K$."
            )
    return _set(
        s, movement("B", "rotation") | end_moments(s, 1) | reaction("C"), hints, _expansion(s)
    )


def _expansion(s: Structure) -> str:
    for load in s.loads:
        if isinstance(load, Temperature):
            heat = (
                f"The top of ${load.on}$ warms by {load.top}° and its bottom cools by as "
                f"much. It is {load.depth} m deep. "
            ) * bool(load.depth)
            return heat + r"Take $\alpha = 1.2 \times 10^{-5}$ per degree."
    return ""
