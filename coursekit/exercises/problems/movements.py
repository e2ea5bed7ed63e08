"""Problems on determinate structures: superposition, energy, impact and Castigliano."""

from __future__ import annotations

from dataclasses import replace

from coursekit.exercises.intermediate import statics
from coursekit.exercises.marking import Ask
from coursekit.exercises.problems import layouts
from coursekit.exercises.problems.asking import Problem, movement, problem
from coursekit.exercises.problems.layouts import Dice
from coursekit.model.loads import Force
from coursekit.structure import Structure


def _strain(s: Structure) -> str:
    bars = all(member.is_bar for member in s.members.values())
    return "" if bars else " Count bending only."


def superposition(dice: Dice, level: int) -> Problem:
    s, node = layouts.simple_beam(dice, level)
    turning = dice.pick("A", "C") if node == "B" else node
    hints = ["Take one load at a time, and find it in `ck.beam_table()`. Down is negative."]
    if node == "B":
        hints.append(
            "For a load on the other side of the span, see the table's row in a mirror. "
            "That reverses couples and slopes."
        )
    else:
        hints.append(
            "A length with no moment stays straight, but it follows the slope at its "
            "root: add slope "
            "times length."
        )
    if level == 3 or "B" in s.supports:
        hints.append(
            "Treat an overhang, or each length of one $EI$, as a cantilever. Its loads "
            "reach the rest "
            "of the beam as a force and a couple."
        )
    return problem(
        s,
        f"Use the beam table to find the deflection of ${node}$ and the slope at ${turning}$.",
        movement(node, "dy") | movement(turning, "rotation"),
        f"[superposition(s, '{node}', 'dy'), superposition(s, '{turning}', 'rotation')]",
        hints,
    )


def strain_energy(dice: Dice, level: int) -> Problem:
    if level == 3:
        s, node = dice.pick(layouts.bent, layouts.simple_beam)(dice, 2)
    elif dice.toss():
        s, node = layouts.fan(dice, 2) if level == 1 else layouts.truss(dice, 3, 5, 6)
    else:
        s, node = layouts.simple_beam(dice, 1 if level == 1 else 3)
    part = dice.pick(*s.members)
    energies = {
        f"U_{name}": Ask(f"1000 * strain_energy(s).part('{name}')", "J", "the members' energies")
        for name in s.members
    }
    asks = {
        f"U_{part}": replace(energies[f"U_{part}"], about=f"the energy in ${part}$"),
        "U": Ask("1000 * strain_energy(s).value", "J", "the whole strain energy"),
    }
    hints = [
        "Find the internal forces by statics, with all the loads acting together.",
        r"A bar stores $N^2L/(2EA)$ and a beam $\int M^2/(2EI)\,dx$. One kN·m is 1000 J.",
    ]
    question = f"Find the strain energy in ${part}$ and in the whole structure."
    if level < 3:
        s = s.with_loads(Force(node, fy=-dice.force()))
        asks["delta"] = Ask(
            "1000 * strain_energy(s).movement", "mm", f"how far ${node}$ moves down"
        )
        question += f" Then use the work of the load to find how far ${node}$ moves down."
        hints.append(r"The load grows from zero, so its work is $P\delta/2$, and that equals $U$.")
    stages = dict(statics(s)) | energies  # every energy in J, like those asked for
    return problem(s, question + _strain(s), asks, "strain_energy(s)", hints, intermediates=stages)


def impact(dice: Dice, level: int) -> Problem:
    if level == 3 and dice.toss():
        s, node = layouts.bent(dice, 1)
        mass, speed = dice.pick(200, 400, 500, 800), dice.pick(0.5, 1, 1.5, 2)
        blow = f"mass='{mass} kg', speed={speed}, direction='left'"
        question = f"A mass of {mass} kg, moving to the left at {speed} m/s, strikes ${node}$."
        energy = (
            r"All the kinetic energy is stored: $mv^2/2 = fP_m^2/2$. With kN and m, put the "
            r"mass in tonnes."
        )
    else:
        lattice = level > 1 and dice.toss()
        s, node = layouts.truss(dice, level + 3) if lattice else layouts.simple_beam(dice, level)
        weight, height = dice.pick(1, 2, 4, 5), dice.pick(10, 20, 25, 40, 50)
        blow = f"weight={weight}, height={height / 1000}"
        question = f"A weight of {weight} kN falls {height} mm onto ${node}$. Count the extra fall."
        energy = (
            r"$W(h + \delta_m) = P_m\delta_m/2$, so $P_m = W\left(1 + \sqrt{1 + "
            r"2h/\delta_{st}}\right)$, where $\delta_{st} = fW$."
        )
    asks = {
        "P_m": Ask("blow.load", "kN", "the equivalent static load"),
        "delta_m": Ask("1000 * blow.deflection", "mm", "the greatest movement along the blow"),
    }
    return problem(
        s.with_loads(),
        f"{question} Find the equivalent static load and the greatest movement.{_strain(s)}",
        asks,
        "blow",
        [
            f"First find the flexibility $f$: how far ${node}$ moves under a unit load "
            "along the blow.",
            energy,
        ],
        let={"blow": f"impact(s, '{node}', {blow})"},
        picture="blow.picture()",
    )


def castigliano(dice: Dice, level: int) -> Problem:
    if level == 1 or (level == 2 and dice.toss()):
        s, node = layouts.simple_beam(dice, level)
        direction = dice.pick("dy", "dy", "rotation")
    elif dice.toss():
        s, node = layouts.bent(dice, level - 1)
        direction = dice.pick("dx", "dy", "rotation")
    else:
        s, node = layouts.truss(dice, *[(3, 5), (5, 6)][level - 2])
        direction = dice.pick("dx", "dy")
    what, dummy = {
        "dx": ("horizontal movement", "force $Q$ to the right"),
        "dy": ("vertical movement", "force $Q$ upward"),
        "rotation": ("rotation", "couple $Q$, anticlockwise,"),
    }[direction]
    return problem(
        s,
        f"Use Castigliano's theorem to find the {what} of ${node}$.{_strain(s)}",
        movement(node, direction),
        f"castigliano(s, '{node}', '{direction}')",
        [
            f"Add a dummy {dummy} at ${node}$, and write the internal forces with $Q$ in them.",
            r"Differentiate first, and then put $Q = 0$. A beam gives $\int "
            r"(M/EI)(\partial M/\partial Q)\,dx$, and a bar $(NL/EA)(\partial N/\partial Q)$.",
        ],
    )
