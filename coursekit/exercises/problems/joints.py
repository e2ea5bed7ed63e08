"""Problems for the hand methods of indeterminate beams and frames."""

from __future__ import annotations

from coursekit.errors import listing
from coursekit.exercises.marking import Ask
from coursekit.exercises.problems import layouts
from coursekit.exercises.problems.asking import (
    Problem,
    axial,
    end_moment,
    end_moments,
    problem,
    reaction,
)
from coursekit.exercises.problems.layouts import EI, Dice, adding, build, chain, span_load
from coursekit.model.loads import Distributed, Force, Load, Moment, Settlement
from coursekit.model.supports import Support
from coursekit.structure import Structure

_FIXED_END = (
    "Lock the joints. A uniform load gives $\\mp wL^2/12$, a force $-Pab^2/L^2$ and $Pa^2b/L^2$, "
    "and a triangle $wL^2/20$ at its deep end and $wL^2/30$ at the other."
)
_MEMBER = (
    r"$M_{ij} = \frac{2EI}{L}(2\theta_i + \theta_j - 3\psi) + \mathit{FEM}_{ij}$. Where the far "
    r"end is pinned, the modified equation with $3EI/L$ saves an unknown."
)
_FACTORS = (
    "Share each joint's unbalanced moment in proportion to $4EI/L$, or $3EI/L$ where the far end "
    "is pinned. Carry half of each share to a far end that is not pinned."
)

_BEAM_WORK = (
    r"By virtual work, $\Delta_{i0} = \int M_0 m_i/EI\,dx$ and $f_{ij} = \int m_i m_j/EI\,dx$."
)
_BAR_WORK = (
    r"By virtual work, $\Delta_{10} = \sum N_0 nL/EA$ and $f_{11} = \sum n^2L/EA$. The cut bar "
    "counts too, with $n = 1$."
)
_SPRING = " The released spring adds $1/k$ to $f_{11}$."


def _braced(dice: Dice, level: int) -> Structure:
    """A beam or a frame that cannot sway."""
    spans = 2 if level == 1 else dice.pick(2, 3) if level == 2 else 3
    twist = dice.pick("settlement", "settlement", "couple") if level == 3 else ""
    unit = dice.rigidity() if twist == "settlement" else EI
    overhang = level > 1 and (spans == 2 or (level == 3 and dice.toss()))
    beam = layouts.continuous(dice, spans, level, unit, overhang)
    s = layouts.on_columns(dice, beam, unit) if dice.pick(True, False, False) else beam
    if twist == "couple":
        return adding(s, Moment(dice.pick(*layouts.inner(beam)), dice.pick(-1, 1) * dice.force()))
    return layouts.settling(dice, s) if twist else s


def _special(s: Structure) -> list[str]:
    """Hints for what this structure has beyond loaded spans."""
    hints = []
    if any(len(s.members_at[node]) == 1 and node not in s.supports for node in s.nodes):
        hints.append("Statics gives the overhang's moment, and so the moment next to it.")
    if not s.symbols:
        hints.append(
            r"The settlement turns the chords. Each gives $-6EI\psi/L$ at both locked "
            r"ends, with $\psi$ clockwise."
        )
    return hints


def slope_deflection(dice: Dice, level: int) -> Problem:
    s = _braced(dice, level)
    return problem(
        s,
        "Use slope-deflection to find these values.",
        end_moments(s, 3) | reaction(dice.pick(*s.supports)),
        "slope_deflection(s)",
        [
            _FIXED_END,
            *_special(s),
            _MEMBER,
            "At each joint that turns, the end moments add up to the clockwise couple on it.",
        ],
    )


def moment_distribution(dice: Dice, level: int) -> Problem:
    s = _braced(dice, level)
    return problem(
        s,
        "Use moment distribution to find these values to 1%.",
        end_moments(s, 4),
        "moment_distribution(s)",
        [_FIXED_END, *_special(s), _FACTORS],
    )


def sway(dice: Dice, level: int) -> Problem:
    s = layouts.portal(dice, level, dice.rigidity())
    drift = Ask("1000 * r.displacement('B').dx", "mm", "the sway of $B$, to the right")
    return problem(
        s,
        "Use slope-deflection to find these values.",
        end_moments(s, 3) | {"u_B": drift},
        "slope_deflection(s)",
        [
            r"Put a hinge at every joint and let the frame move. Write each chord "
            r"rotation $\psi$ in terms of the sway.",
            _MEMBER,
            r"Balance each joint. Each sway adds one equation, by virtual work: $\sum "
            r"(M_{ij} + M_{ji})\psi$ and the work of the loads add up to zero.",
        ],
    )


def distribution_with_sway(dice: Dice, level: int) -> Problem:
    s = layouts.portal(dice, level)
    return problem(
        s,
        "Use moment distribution, with a correction for sway, to find these values.",
        end_moments(s, 4),
        "moment_distribution(s)",
        [
            "Prop the frame against sway, distribute any fixed-end moments, and find the "
            "holding force of each prop.",
            r"Now impose a sway with the joints locked: $-6EI\psi/L$ at both ends of a "
            r"member, or $-3EI\psi/L$ at one if the other is pinned. Distribute that.",
            "Add as much of each sway as makes the holding forces zero.",
        ],
    )


def force_method(dice: Dice, level: int) -> Problem:
    shape = dice.pick(*[("beam",), ("spring", "frame", "truss"), ("beam", "settlement")][level - 1])
    if shape == "truss":
        s, joint = layouts.fan(dice, 3)
        in_line = s.nodes["A"][1] == s.nodes["C"][1] == 0  # then statics gives the middle bar
        cut, kept = ("C" if in_line else "B") + joint, "A" + joint
        redundants, named, asks = [cut], f"the tension in ${cut}$", axial(cut) | axial(kept)
    elif shape == "frame":
        s = layouts.portal(dice, 1)
        held = {"A": "pin", "D": "pin"} if "D" in s.nodes else s.supports
        s = s.replace(supports=held)
        if "D" in s.nodes:
            s = adding(s, Distributed("BC", qy=-dice.intensity()))
            thrust = Ask("r.reaction('D').fx", "kN", "the reaction at $D$, to the right")
            redundants, named, asks = (
                ["D fx"],
                "the reaction at $D$, to the right,",
                {"H_D": thrust},
            )
        else:
            redundants, named, asks = ["C fy"], "the upward reaction at $C$", reaction("C")
        asks |= end_moment("B", "C")
    else:
        s, props = _propped(dice, level, EI if shape == "beam" else dice.rigidity())
        if shape == "spring":
            spring = Support(ky=dice.pick(500, 1000, 2000, 3000))
            s = s.replace(supports={**s.supports, props[0]: spring})
        s = layouts.settling(dice, s) if shape == "settlement" else s
        redundants = [f"{node} fy" for node in props]
        named = f"the upward reaction{'s' * (len(props) > 1)} at {listing(f'${n}$' for n in props)}"
        asks = {name: ask for node in props for name, ask in reaction(node).items()}
        asks |= end_moments(s, 1)
    return problem(
        s,
        f"Use the force method, with {named} as the redundant{'s' * (len(redundants) > 1)}."
        + " Count bending only." * (shape == "frame"),
        asks,
        f"force_method(s, {redundants})",
        [
            "Release the redundants. Find the internal forces of what is left, once for "
            "the loads and once for a unit value of each redundant.",
            _BAR_WORK if shape == "truss" else _BEAM_WORK + _SPRING * (shape == "spring"),
            _closing(s, redundants),
        ],
    )


def _closing(s: Structure, redundants: list[str]) -> str:
    """The hint on compatibility, which depends on which support settles."""
    gaps = r"Close the gaps: $\sum_j f_{ij}X_j + \Delta_{i0}$ is zero"
    node = next((load.on for load in s.loads if isinstance(load, Settlement)), None)
    if node is None:
        return f"{gaps}."
    if f"{node} fy" in redundants:
        return f"{gaps}, but at ${node}$ it is the settlement, which is negative."
    return (
        f"{gaps}. The released beam moves with ${node}$ as a rigid body: add that movement to "
        r"each $\Delta_{i0}$."
    )


def _propped(dice: Dice, level: int, unit: object) -> tuple[Structure, list[str]]:
    """A cantilever or a simple span with one prop, or two at level 3, and the props."""
    fixed = dice.toss()
    lengths = [dice.pick(3, 4, 6) for _ in range((level == 3) + 2 - fixed)]
    nodes = layouts.in_line(lengths)
    supports = dict.fromkeys(nodes, "roller") | {"A": "fixed" if fixed else "pin"}
    spans = list(zip(chain(nodes), lengths, strict=True))
    loads = [
        load for span in dice.some(spans, dice.pick(1, 2)) for load in span_load(dice, *span, 2)
    ]
    s = build(nodes, dict.fromkeys(chain(nodes), unit), supports, loads)
    return s, list(nodes)[1 : None if fixed else -1]


def symmetry(dice: Dice, level: int) -> Problem:
    side, middle, foot = dice.pick(3, 4, 6), dice.pick(4, 6, 8), dice.foot()
    members = {"AB": EI, "BC": dice.pick(1, 2, 3) * EI, "CD": EI}
    w, P = dice.intensity(), dice.force()
    even: list[Load] = span_load(dice, "BC", middle, 1)
    odd: list[list[Load]] = [[Force("BC", at=middle / 4, fy=-P)]]
    if dice.toss():
        nodes = {"A": (0, 0), "B": (0, side), "C": (middle, side), "D": (middle, 0)}
        supports = {"A": foot, "D": foot}
        odd += [[Force("B", fx=P)], [Distributed("AB", qx=w // 3)]]
    else:
        nodes = layouts.in_line([side, middle, side])
        supports = {"A": foot, "B": "roller", "C": "roller", "D": foot}
        odd += [[Distributed("AB", qy=-w)], [Force("CD", at=side / 2, fy=-P)]]
        if level == 1 and dice.toss():
            even += [Distributed("AB", qy=-w), Distributed("CD", qy=-w)]
    s = build(nodes, members, supports, even * (level != 2) + dice.pick(*odd) * (level > 1))
    asks = (end_moment("A", "B") if foot == "fixed" else {}) | end_moment("B", "C")
    hints = [
        "Split the loads into a symmetric and an antisymmetric part, each with half of "
        "every one-sided load.",
        "Work half of the structure. The member that the axis cuts has the stiffness "
        "$2EI/L$ under symmetric loads, and $6EI/L$ under antisymmetric ones.",
        "On the left, add the two parts. On the right, the symmetric part's clockwise "
        "moments change sign.",
    ]
    return problem(
        s,
        "Use the structure's symmetry to find these values.",
        asks | (end_moment("C", "B") if level > 1 else {}),
        "symmetry(s)",
        hints if level > 1 else hints[1:2],
    )


def approximate(dice: Dice, level: int) -> Problem:
    method = dice.pick(
        *[("portal", "inflection"), ("portal", "cantilever"), ("portal", "cantilever")][level - 1]
    )
    bays, storeys = dice.pick(*[(1, 2), (1, 2), (2, 3)][level - 1]), level
    s = layouts.building(dice, bays, storeys, wind=method != "inflection")
    head, beside = list(s.nodes)[bays + 1 : bays + 3]
    asks = end_moment(head, beside, "guess") | axial(f"A{head}", "guess")
    if method == "inflection":
        value = f"guess.moment('{head}{beside}', {s.nodes[beside][0] / 2})"
        asks["M_mid"] = Ask(value, "kN*m", f"the sagging moment in the middle of ${head}{beside}$")
        question = "Assume points of inflection a tenth of the span from each end of every beam."
        hints = [
            "Between its two hinges, a beam is a simple span of $0.8L$.",
            "That span rests on two short cantilevers, which carry their own load too.",
        ]
    else:
        asks |= (
            end_moment("B", beside, "guess")
            if s.supports["B"].kind == "fixed"
            else end_moment(beside, "B", "guess")
        )
        question = f"Use the {method} method." + " The columns have equal areas." * (
            method != "portal"
        )
        hints = [
            "Put a hinge in the middle of every beam and column. A pinned foot is its "
            "column's hinge.",
            "Each bay takes an equal share of the storey's shear, so an inner column "
            "takes twice as much as an outer one."
            if method == "portal"
            else (
                "Cut through a storey's hinges. The axial forces grow with distance from the "
                "columns' centroid, and balance the overturning moment."
            ),
            "Work down from a top corner, balancing one joint at a time.",
        ]
    return problem(
        s,
        f"Estimate these forces. {question}",
        asks,
        "guess",
        hints,
        let={"guess": f"{method}_method(s)"},
    )
