"""Problems on influence lines: ordinates, and the worst placing of loads."""

from __future__ import annotations

from coursekit.exercises.marking import Ask
from coursekit.exercises.problems.asking import Problem, problem
from coursekit.exercises.problems.layouts import EI, Dice, build, chain, hinged, in_line


def influence_lines(dice: Dice, level: int) -> Problem:
    L, other, reach = dice.pick(4, 6, 8, 10, 12), dice.pick(4, 6, 8), dice.pick(2, 3, 4)
    lengths, held = dice.pick(
        *[
            [([L, reach], "pin roller -"), ([L, reach, other], "pin roller - roller")],
            [
                ([L, reach], "fixed roller -"),
                ([L, other], "pin roller roller"),
                ([L, other, reach], "pin roller roller -"),
                ([L, reach, other], "fixed roller - roller"),
            ],
            [
                ([L, other], "pin roller roller"),
                ([L, L], "fixed roller roller"),
                ([L, other, L], "pin roller roller roller"),
            ],
        ][level - 1]
    )
    nodes = in_line(lengths)
    supports = {n: kind for n, kind in zip(nodes, held.split(), strict=True) if kind != "-"}
    s = build(nodes, dict.fromkeys(chain(nodes), EI), supports)
    s = hinged(s, "BC", "C") if held.endswith("- roller") else s
    at, support = dice.pick(L // 2, L // 2, L // 2 - 1), dice.pick("A", "B")
    call, what, letter, unit = dice.pick(
        (f"'reaction', '{support}'", f"the upward reaction at ${support}$", "R", "kN"),
        (f"'moment', 'AB', {at}", f"the sagging moment {at} m from $A$", "M", "kN*m"),
        ("'moment', 'BC', 0", "the sagging moment at $B$", "M", "kN*m"),
        (
            f"'shear', 'AB', {at}",
            f"the shear {at} m from $A$ ($V = dM/dx$, with $M$ sagging)",
            "V",
            "kN",
        ),
    )
    places = [L // 2 + 1, L + (lengths[1] // 2 if "C" in supports else reach)]
    asks = {
        f"{letter}_at_{x}": Ask(f"line({x})", "m" * (letter == "M"), f"the ordinate {x} m from $A$")
        for x in places
    }
    question = f"Draw the influence line for {what}, for a downward unit load."
    hints = [
        "Release that one force, and give it a unit movement. The deflected shape is the line.",
        "What is left is a mechanism, so the line is made of straight pieces."
        if level == 1
        else (
            "The line is curved. For an ordinate, put the unit load there and solve the "
            "beam, or find the released beam's deflection."
        ),
    ]
    working = "line"
    if level != 2:
        live, dead = dice.intensity(), dice.pick(4, 5, 10)
        worst = f"line.worst_uniform({live}, {dead})"
        question += (
            f" A dead load of {dead} kN/m covers the beam, and a live load of {live} kN/m may "
            "stand anywhere. Find the extreme values."
        )
        for end, word in (("max", "highest"), ("min", "lowest")):
            asks[f"{letter}_{end}"] = Ask(
                f"{worst}.{end}.value", unit, f"the {word} value, with its sign"
            )
        hints.append(
            "A uniform load gives its intensity times the area under the line. Put the "
            "live load only on the areas of one sign."
        )
        working = f"[line, {worst}]"
    return problem(s, question, asks, working, hints, let={"line": f"influence_line(s, {call})"})
