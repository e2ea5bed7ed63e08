"""Problems on thin-walled sections and warping torsion, in N and mm."""

from __future__ import annotations

from typing import NamedTuple

from coursekit import thinwalled as tw
from coursekit.exercises.marking import Ask
from coursekit.exercises.problems.asking import Problem, problem
from coursekit.exercises.problems.layouts import Dice
from coursekit.exercises.slips import WORK

_E, _G = 200000, 80000
_NAMES = {
    "i_section": "An I-section",
    "channel": "A channel",
    "z_section": "A Z-section",
    "box": "A box",
}


def _section(dice: Dice, shape: str, cells: int = 1) -> tuple[tw.Section, str]:
    """A section, and a sentence that gives its sizes."""
    h, t = dice.pick(200, 240, 300, 400), dice.pick(8, 10, 12)
    b, web = dice.pick(80, 100, 120, 150) * (1 + (shape == "i_section")), t - dice.pick(0, 2, 4)
    if shape == "box":
        widths = [dice.pick(*(w for w in (300, 400, 500, 600) if w > 1.4 * h)), b][:cells]
        section, wide = tw.box(widths, h, t, web), " and ".join(map(str, widths))
        sizes = f"has {'a cell' if cells == 1 else 'two cells'} {wide} mm wide"
    else:
        section, sizes = getattr(tw, shape)(b, h, t, web), f"has flanges {b} mm wide"
    return section, (
        f"{_NAMES[shape]} {sizes} and is {h} mm deep, on its centre lines. The flanges are {t} mm "
        f"thick and the web{'s' * (shape == 'box')} {web} mm."
    )


def thin_walled(dice: Dice, level: int) -> Problem:
    shape = dice.pick(
        *[
            ("i_section", "channel", "box"),
            ("i_section", "channel", "box"),
            ("channel", "z_section", "box"),
        ][level - 1]
    )
    section, sizes = _section(dice, shape, 1 + (level == 3))
    asks = {"J": Ask("s.J", "mm⁴", "the torsion constant")}
    if level == 1:
        asks["Ixx"] = Ask("s.Ixx", "mm⁴", "the second moment about the horizontal centroidal axis")
    if shape == "box":
        asks["J"] = Ask("s.Jb", "mm⁴", "Bredt's torsion constant")
        hints = [
            r"For one cell, $J = 4A^2/\oint ds/t$, where $A$ is the area enclosed, and "
            r"$q = T/(2A)$."
            if level < 3
            else (
                r"Give each cell its own flow $\psi$, with $\oint \psi\,ds/t = 2A$. The "
                r"shared web carries the difference, and $J = 2\sum A\psi$."
            )
        ]
    else:
        hints = [r"In an open section each wall adds $lt^3/3$ to $J$."]
    solution = ""
    if shape == "box" and level > 1:
        torque = dice.pick(20, 30, 50, 80)
        sizes += f" It carries a torque of {torque} kN·m, all by the flow round its cells."
        flow = f"abs(s.shear_flow('a', 'b', Tsv={torque}e6)) * s.J / (s.J - s.Js)"
        asks["q"] = Ask(flow, "N/mm", "the size of the shear flow in the wall a–b")
        solution = (
            r"The flow in a wall is $q = T\psi/J_b$, with its $\psi$ from the table of flows."
        )
    elif level > 1:
        if shape == "channel":
            asks["e"] = Ask(
                "abs(s.shear_centre[0])", "mm", "the distance from the web to the shear centre"
            )
        if shape != "channel" or level == 3:
            asks["Iw"] = Ask("s.Iw", "mm⁶", "the warping constant")
        hints.append(
            r"The sectorial coordinate $\omega$ is twice the area swept from the shear "
            r"centre, less its mean. The shear centre makes $\int \omega y\,dA$ zero, and "
            r"$I_\omega = \int \omega^2 dA$."
        )
    hints.append(
        "Treat each wall as a line of area $lt$, and neglect bending about its own centre line."
    )
    return problem(
        section,
        f"{sizes} Find these values.",
        asks,
        "s.working()",
        hints,
        solution=solution,
        # A channel in numbers is drawn with the place of its shear centre, which is asked for.
        picture="tw.channel('b', 'h', 't', 't_w')" if "e" in asks else "s",
        method="section",
        let={WORK: "s"},
    )


class _Case(NamedTuple):
    """A member whose twist peaks at `a` from its end: the whole cantilever, or half a span."""

    held: str
    words: str
    spread: bool
    bimoment: str  # its greatest size, without Benscoter's factor
    twist: str  # GJ times the greatest twist


_TANH = r"\frac{T_a}{\gamma}\tanh(\gamma a)"
_CASES = [
    _Case("fixed -", "is a cantilever", False, _TANH, r"T_a a - B"),
    _Case("fork fork", "has a fork at each end", False, _TANH, r"T_a a - B"),
    _Case(
        "fixed fixed",
        "is fixed at both ends",
        False,
        r"\frac{T_a}{\gamma}\tanh(\gamma a/2)",
        r"T_a a - 2B",
    ),
    _Case(
        "fork fork",
        "has a fork at each end",
        True,
        r"\frac{m}{\gamma^2}\left(1 - \frac{1}{\cosh(\gamma a)}\right)",
        r"m a^2/2 - B",
    ),
]


def warping_torsion(dice: Dice, level: int) -> Problem:
    closed = level == 3
    section, sizes = _section(
        dice, "box" if closed else dice.pick("i_section", "channel") if level == 2 else "i_section"
    )
    case = dice.pick(*_CASES[: 2 if level == 1 else 4])
    L, size = 1000 * dice.pick(2, 3, 4, 5, 6), dice.pick(1, 2, 3, 4) * (40 if closed else 0.25)
    ends = zip((0.0, L), case.held.split(), strict=True)
    supports = {z: kind for z, kind in ends if kind != "-"}
    a = L // len(supports)
    load = tw.DistributedTorque(1000 * size) if case.spread else tw.Torque(1e6 * size, at=a)
    loading = (
        f"a uniform torque of {size:g} kN·m per metre"
        if case.spread
        else f"a torque of {size:g} kN·m at its {'tip' if a == L else 'middle'}"
    )
    beam = tw.Beam([tw.Segment(L, _E, _G, section)], supports, [load])
    theory, mu = ("Benscoter", r"\mu ") if closed else ("Vlasov", "")
    peak = 0 if "fixed" in case.held else a
    asks = {
        "twist": Ask(f"abs(r.twist({a}))", "rad", "the size of the greatest twist"),
        "bimoment": Ask(
            f"abs(r.bimoment({peak})) / 1e9", "kN*m²", "the size of the greatest bimoment"
        ),
    }
    stages = {
        "J": Ask("shape.J", "mm⁴", "the torsion constant"),
        "Iw": Ask("shape.Iw", "mm⁶", "the warping constant"),
        **(
            {
                "Ip": Ask("shape.Ip", "mm⁴", "the polar constant"),
                "mu": Ask("element.mu", "", "Benscoter's factor"),
            }
            if closed
            else {}
        ),
        "gamma": Ask("element.gamma", "1/mm", "the rate of decay"),
    }
    factor = r"\mu = \frac{I_p - J_b}{I_p - J_b + J} = <<element.mu>>" * closed
    carried = (
        f"m = {1000 * size:g}" if case.spread else rf"T_a = {size / len(supports):g} \times 10^6"
    )
    part = "The whole member" if a == L else "By symmetry, take half of the member. It"
    solution = rf"""Work in N and mm. The tables below give $J = <<shape.J>>$ and
        $I_\omega = <<shape.Iw>>$. {part} has the length $a = {a}$ and carries ${carried}$.
        Along it $B'' - \gamma^2 B = -{mu}m$. A fork or a free end has no bimoment. Where a wall
        or symmetry prevents warping, $B' = {mu}T$. The twist follows from $GJ\theta' = T - B'$.
        In size,
        $$ {factor}
        \gamma = \sqrt{{\frac{{{mu}GJ}}{{EI_\omega}}}} = <<element.gamma>>
        \gamma a = <<element.gamma * {a}>>
        B = {mu}{case.bimoment} = <<1e9 * bimoment>>
        \theta = \frac{{{case.twist}}}{{GJ}} = <<twist>> $$"""
    return problem(
        beam,
        f"{sizes} A member of this section, {L // 1000} m long, {case.words} and carries "
        f"{loading}. With $E$ = 200 GPa and $G$ = 80 GPa, use {theory}'s theory to find "
        "the greatest twist and bimoment. The drawings are in N and mm.",
        asks,
        "shape.working()",
        [
            rf"Find the section's constants, and then $\gamma^2 = {mu}GJ/(EI_\omega)$."
            + (
                r" Here $\mu = (I_p - J_b)/(I_p - J_b + J)$, and $I_p = \int r^2 dA$, "
                r"with $r$ from the shear centre, square to each wall."
            )
            * closed,
            rf"Solve $B'' - \gamma^2 B = -{mu}m$. The bimoment is zero at a fork or a free "
            rf"end, and $B' = {mu}T$ where a fixed end or symmetry prevents warping.",
            r"Integrate $GJ\theta' = T - B'$ from a support.",
        ],
        solution=solution,
        picture="[shape, s]",
        method="warping",
        intermediates=stages,
        let={
            "r": f"s.solve('{theory.lower()}')",
            "shape": "s.segments[0].section",
            "element": f"s.segments[0].element('{theory.lower()}')",
            WORK: "s.segments[0]",
        },
    )
