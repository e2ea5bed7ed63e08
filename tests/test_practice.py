"""Practice problems. COURSEKIT_SEEDS sets how many seeds of each topic and level are tried."""

import math
import os
import re
import subprocess
import sys

import pytest

import coursekit as ck
from coursekit import thinwalled as tw
from coursekit.exercises.practice import TOPICS

SEEDS = range(int(os.environ.get("COURSEKIT_SEEDS", "3")))
HAND_METHODS = {
    "slope-deflection": ck.slope_deflection,
    "sway": ck.slope_deflection,
    "force-method": ck.force_method,
    "moment-distribution": ck.moment_distribution,
    "distribution-with-sway": ck.moment_distribution,
    "symmetry": ck.symmetry,
}
every_topic = pytest.mark.parametrize("topic", TOPICS)
every_level = pytest.mark.parametrize("level", [1, 2, 3])


def by_name(structure, name, method):
    """What an answer's name means, found by a hand method and not from the exercise."""
    letter, _, place = name.partition("_")
    if letter in ("u", "v", "theta"):
        direction = {"u": "dx", "v": "dy", "theta": "rotation"}[letter]
        return ck.unit_load(structure, place, direction).value * (1 if letter == "theta" else 1000)
    if letter == "M":
        return method(structure).end_moment(*place)
    if letter == "N":
        return method(structure).axial(place, 0)
    return method(structure).reaction(place)[letter == "R"]


@every_topic
@every_level
def test_a_problem_is_stable_takes_its_answers_and_refuses_others(topic, level):
    for seed in SEEDS:
        exercise = ck.practice(topic, seed, level)
        if not isinstance(exercise.structure, tw.Section):
            exercise.structure.solve()  # a mechanism would raise
        assert exercise._scope(exercise._working)  # the method applies
        right = {name: float(f"{float(v):.3g}") for name, v in exercise.answers.items()}
        assert tuple(right) == exercise.asks
        assert exercise.check(**right)
        for name, value in right.items():
            assert not exercise.check(**right | {name: 1.03 * value})


@pytest.mark.parametrize(
    "topic",
    [*HAND_METHODS, "superposition", "castigliano", "truss", "stiffness-method", "special-effects"],
)
@every_level
def test_the_answers_are_what_their_names_say(topic, level):
    for seed in SEEDS:
        exercise = ck.practice(topic, seed, level)
        method = HAND_METHODS.get(topic, ck.least_work)
        assert exercise.check(**{n: by_name(exercise.structure, n, method) for n in exercise.asks})


@every_level
def test_the_closed_forms_in_the_torsion_workings_give_the_answers(level):
    for seed in range(4 * len(SEEDS)):
        exercise = ck.practice("warping-torsion", seed, level)
        beam = exercise.structure
        (part,), (load,), kinds = beam.segments, beam.loads, list(beam.supports.values())
        J, a = part.Js + part.Jb, part.length / len(kinds)
        mu = (part.Ip - part.Jb) / (part.Ip - part.Jb + J) if level == 3 else 1
        gamma = math.sqrt(mu * part.G * J / (part.E * part.Iw))
        if isinstance(load, tw.DistributedTorque):
            B = mu * load.m / gamma**2 * (1 - 1 / math.cosh(gamma * a))
            twist = load.m * a**2 / 2 - B
        else:
            T, waves = load.T / len(kinds), 1 + ("fixed at both" in exercise.question)
            B = mu * T / gamma * math.tanh(gamma * a / waves)
            twist = T * a - waves * B
        assert exercise.check(twist=twist / (part.G * J), bimoment=f"{B} N*mm^2")


@every_topic
@every_level
def test_a_problem_has_a_drawing_hints_a_working_and_values_on_the_way(topic, level):
    exercise = ck.practice(topic, len(SEEDS), level)
    assert "<svg" in exercise.to_html()
    hints = [str(exercise.hint()) for _ in range(6)][-1]
    assert "Hint 1" in hints
    assert len(exercise.solution().steps) > 2
    for text in (str(exercise), hints, str(exercise.solution())):
        assert not re.search(r"<<|\\[a-z]|\$", text)
    marks = exercise.check(**dict.fromkeys(exercise.intermediates, 12345.6)).marks
    assert {marks[name].state for name in exercise.intermediates} == {"wrong"}


@every_topic
def test_the_layout_varies_and_not_just_the_numbers(topic):
    def layout(exercise):
        s = exercise.structure
        if not isinstance(s, ck.Structure):
            return re.sub(r"[\d.]+", "", exercise.question)
        quadrants = [(x > 0, y > 0) for x, y in s.points.values()]
        return str([quadrants, *s.members, s.supports, *(load.label for load in s.loads)])

    assert len({layout(ck.practice(topic, seed)) for seed in range(20)}) >= 3


def test_a_bar_that_statics_gives_is_not_set_as_the_redundant():
    exercise = ck.practice("force-method", 160)
    assert exercise.structure.nodes["A"][1] == exercise.structure.nodes["C"][1] == 0
    assert "Compatibility" in str(exercise.solution())


def test_the_last_hint_of_the_force_method_knows_which_support_settles():
    seen = set()
    for exercise in (ck.practice("force-method", seed, 3) for seed in range(20)):
        for load in exercise.structure.loads:
            if isinstance(load, ck.Settlement):
                seen.add(released := f"R_{load.on}" in exercise.asks)
                assert ("it is the settlement" if released else "rigid body") in exercise._hints[-1]
    assert seen == {True, False}


def test_only_a_beam_with_an_overhang_gets_the_hint_on_overhangs():
    for exercise in (ck.practice("superposition", seed) for seed in range(12)):
        assert ("overhang" in str(exercise._hints)) == ("B" in exercise.structure.supports)


def test_a_seed_keeps_its_problem():
    """Lecturers set homework by seed, so a change to a generator must show up here."""
    script = (
        "import coursekit as ck; from coursekit.exercises.practice import TOPICS\n"
        "for topic in TOPICS:\n"
        "    answers = (v for n in (1, 2, 3) for v in ck.practice(topic, 7, n).answers.values())\n"
        "    print(sum(float(abs(v)) ** 0.1 for v in answers))"
    )
    elsewhere = os.environ | {"PYTHONHASHSEED": "12345"}
    sums = subprocess.check_output([sys.executable, "-c", script], env=elsewhere, text=True)
    first_release = (
        "4.6238 10.3169 8.3272 3.4397 15.2516 14.4624 10.3789 12.2956 14.5114 8.6020 11.6435 "
        "10.2290 9.2493 9.6935 12.8645 45.3199 4.9036"
    )
    assert list(map(float, sums.split())) == pytest.approx(
        list(map(float, first_release.split())), abs=1e-4
    )


def test_without_a_seed_the_title_gives_the_one_that_was_picked():
    exercise = ck.practice("Slope deflection")
    seed = int(exercise.title.split()[-1])
    assert ck.practice("slope_deflection", seed).structure == exercise.structure


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["slope-deflecton"], "Did you mean 'slope-deflection'"),
        ([None], "no topic"),
        (["truss", 1, 4], "1, 2 or 3"),
        (["truss", 1, 2.0], "1, 2 or 3"),
        (["truss", 0.5], "whole number"),
    ],
)
def test_bad_arguments_are_refused(arguments, words):
    with pytest.raises(ck.ModelError, match=words):
        ck.practice(*arguments)
