"""Practice without end: a fresh exercise on any lesson's topic."""

from __future__ import annotations

import random
from collections.abc import Callable
from numbers import Integral

from coursekit.errors import ModelError, keyword
from coursekit.exercises.exercise import Exercise
from coursekit.exercises.problems import influence, joints, matrices, movements, walls
from coursekit.exercises.problems.asking import Problem
from coursekit.exercises.problems.layouts import Dice
from coursekit.structure import Structure

TOPICS: dict[str, Callable[[Dice, int], Problem]] = {
    "superposition": movements.superposition,
    "strain-energy": movements.strain_energy,
    "impact": movements.impact,
    "castigliano": movements.castigliano,
    "slope-deflection": joints.slope_deflection,
    "sway": joints.sway,
    "force-method": joints.force_method,
    "moment-distribution": joints.moment_distribution,
    "distribution-with-sway": joints.distribution_with_sway,
    "symmetry": joints.symmetry,
    "influence-lines": influence.influence_lines,
    "truss": matrices.truss,
    "stiffness-method": matrices.stiffness_method,
    "special-effects": matrices.special_effects,
    "approximate": joints.approximate,
    "thin-walled": walls.thin_walled,
    "warping-torsion": walls.warping_torsion,
}
# The sizes that an answer may have, by its unit. A smaller one is a difference of nearly equal
# terms, which hand working cannot get to 1%; a larger one is not a small displacement. The bounds
# are untidy so that no tidy answer lies on one, where round-off could decide.
_SIZES = {"kN": (0.97, 1e4), "kN*m": (1.97, 1e4), "mm": (0.097, 97.3), "rad": (0.97e-4, 0.197)}
_SMALL = 0.0197  # in any other unit, and as a part of the largest answer of its kind
_ATTEMPTS = 200


def practice(topic: str, seed: int | str | None = None, level: int = 2) -> Exercise:
    """Show a fresh exercise on a topic, such as "slope-deflection", at `level` 1, 2 or 3.

    The same seed gives the same problem on any machine. Without one, a seed is picked and shown
    in the title.

    >>> ex = practice("slope-deflection", seed=7, level=1)
    >>> ex.title
    'Practice: slope-deflection, level 1, seed 7'
    >>> bool(ex.check(**ex.answers))
    True
    """
    return make_problem(topic, seed, level)._announce()


def read_topic(topic: object) -> str:
    words = topic.replace("_", " ").split() if isinstance(topic, str) else None
    return keyword("topic", "-".join(words) if words else topic, TOPICS)


def make_problem(topic: str, seed: int | str | None, level: int) -> Exercise:
    topic = read_topic(topic)
    if isinstance(level, bool) or not isinstance(level, Integral) or level not in (1, 2, 3):
        raise ModelError(f"level is {level!r}. Give 1, 2 or 3.")
    if seed is None:
        seed = random.SystemRandom().randrange(1, 100_000)
    if isinstance(seed, bool) or not isinstance(seed, Integral | str):
        raise ModelError(f"seed is {seed!r}. Give a whole number, or text such as your name.")
    dice, title = Dice(f"{topic} {level} {seed}"), f"Practice: {topic}, level {level}, seed {seed}"
    for _ in range(_ATTEMPTS):
        exercise = Exercise(title, **TOPICS[topic](dice, int(level)))
        if _is_fair(exercise):
            return exercise
    raise ModelError(f"{title} gives no problem that can be worked by hand. Try another seed.")


def _is_fair(exercise: Exercise) -> bool:
    for name, value in exercise.answers.items():
        least, most = _SIZES.get(exercise._asks[name].unit, (_SMALL, float("inf")))
        least = max(least, _SMALL * max(map(abs, exercise._target(name).scale)))
        if not least < abs(value) < most:
            return False
    s = exercise.structure
    if isinstance(s, Structure) and s.loads and all(m.is_bar for m in s.members.values()):
        forces = (exercise._scope("r").axial(bar, 0) for bar in s.members)
        return sum(abs(force) > 1e-6 for force in forces) > len(s.members) / 2  # most bars work
    return True
