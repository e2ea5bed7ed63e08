"""Slips planted by closed forms, or by the few lines of Hardy Cross below, must be named."""

import math
import os
import random
import re

import pytest

import coursekit as ck
from coursekit.exercises.exercise import Exercise
from coursekit.exercises.marking import Ask
from coursekit.exercises.practice import TOPICS

SEEDS = range(int(os.environ.get("COURSEKIT_SEEDS", "3")))


def pose(structure, working, **asks):
    return Exercise(
        "Test", "Find.", {k: Ask(v) for k, v in asks.items()}, structure, working=working
    )


def build(nodes, members, supports, *loads, key="EI"):
    return ck.Structure(nodes, {m: {key: k} for m, k in members.items()}, supports, loads)


def remarks(exercise, **answers):
    verdict = exercise.check(**answers)
    assert not verdict
    return [mark.remark for mark in verdict.marks.values() if mark.state == "wrong"]


def assert_named(words, exercise, **answers):
    said = remarks(exercise, **{name: float(f"{v:.4g}") for name, v in answers.items()})
    assert said
    assert all(words in remark for remark in said), said
    for value in exercise.answers.values():
        assert all(f"{abs(float(value)):.3g}" not in re.findall(r"\d[\d.]+", r) for r in said)


BEAM = build(
    {"A": 0, "B": 6, "C": 11, "D": 19, "E": 21},
    {"AB": 12000, "BC": 30000, "CD": 24000, "DE": 24000},
    {"A": "fixed", "B": "roller", "C": "roller", "D": "roller"},
    ck.Force("AB", at=2, fy=-45),
    ck.Distributed("CD", qy=-9),
    ck.Force("E", fy=-7),
    ck.Settlement("C", dy=-0.004),
)


def beam(method="moment_distribution"):
    ends = {f"M_{a}{b}": f"r.end_moment('{a}', '{b}')" for a, b in ("AB", "BA", "CB")}
    return pose(BEAM, f"{method}(s)", **ends)


def hardy_cross(
    carry=0.5, pin=3, release=0.5, overhang=14, sink=0.004, near=(-40, 20), w=48, sign=1
):
    """BEAM's table, with D released first."""
    BC, CD = -6 * 30000 * sink / 25, 6 * 24000 * sink / 64
    M = {"AB": sign * near[0], "BA": sign * near[1], "BC": BC, "CB": BC}
    M["CD"] = -sign * w + CD * pin / 6 + release * (overhang - sign * w)
    k = {"BA": 4 * 2000, "BC": 4 * 6000, "CB": 4 * 6000, "CD": pin * 3000}
    for joint in "BC" * 40:
        ends = [end for end in k if end[0] == joint]
        turn = -sum(M[end] for end in ends) / sum(k[end] for end in ends)
        for end in ends:
            M[end] += k[end] * turn
            M[end[::-1]] = M.get(end[::-1], 0) + carry * k[end] * turn
    return {f"M_{end}": M[end] for end in ("AB", "BA", "CB")}


@pytest.mark.parametrize("method", ["slope_deflection", "moment_distribution"])
@pytest.mark.parametrize(
    ("slip", "words"),
    [
        ({"carry": 0}, "no carry-over"),
        ({"carry": 0, "release": 0}, "no carry-over"),
        ({"carry": -0.5}, "carry-over changes sign"),
        ({"pin": 4}, "4EI/L is used"),
        ({"release": 0}, "not corrected"),
        ({"overhang": 0}, "overhang is left out"),
        ({"overhang": -14}, "overhang's moment has the wrong sign"),
        ({"sink": 0}, "settlement is left out"),
        ({"sink": -0.004}, "settlement goes in with the wrong sign"),
        ({"near": (-20, 40)}, "exchanged"),
        ({"near": (0, 0)}, "force on AB is left out"),
        ({"w": 72}, "wL²/8"),
        ({"sign": -1}, "fixed-end moments have the wrong sign"),
    ],
)
def test_a_slip_in_a_beam_is_named(method, slip, words):
    assert beam(method).check(**hardy_cross())
    assert_named(words, beam(method), **hardy_cross(**slip))


def test_sway_ignored_or_reversed():
    # A column 4 high and a beam 4 long to a roller, under 12 per metre: wL²/8 = 24 at B.
    knee = build(
        {"A": (0, 0), "B": (0, 4), "C": (4, 4)},
        {"AB": 1, "BC": 1},
        {"A": "fixed", "C": "roller"},
        ck.Distributed("BC", qy=-12),
    )
    exercise = pose(knee, "slope_deflection(s)", M="r.end_moment('B', 'A')")
    free, held = 24 * 1 / (1 + 3), 24 * 4 / (4 + 3)
    assert exercise.check(M=free)
    assert_named("sway is ignored", exercise, M=held)
    assert_named("sway is added with the wrong sign", exercise, M=2 * held - free)


CANTILEVER = build(
    {"A": 0, "B": 3, "C": 5}, {"AB": 2, "BC": 2}, {"A": "fixed"}, ck.Force("B", fy=-4)
)
TIP = "r.displacement('C').dy"  # PL³/3EI = 18 at B, and PL²/2EI = 9 times 2 beyond it
PROPPED = build(
    {"A": 0, "B": 4}, {"AB": 64}, {"A": "fixed", "B": ck.Support(ky=5)}, ck.Distributed("AB", qy=-6)
)
TWO_LOADS = CANTILEVER.with_loads(ck.Force("B", fy=-4), ck.Moment("B", -2))
BARS = build(
    {"A": (-3, 4), "B": (0, 4), "C": (0, 0)},
    {"AC": 500, "BC": 400},
    {"A": "pin", "B": "pin"},
    ck.Force("C", fx=9),
    key="EA",
)
TWO_SPANS = build(
    {"A": 0, "B": 4, "C": 8}, {"AB": 1, "BC": 1}, {"A": "pin", "B": "roller", "C": "roller"}
)
WALLED = TWO_SPANS.replace(
    supports={"A": "fixed", "B": "roller", "C": "fixed"}, loads=[ck.Distributed("AB", qy=-12)]
)
BAYS = build(
    {"A": (0, 0), "B": (5, 0), "C": (10, 0), "D": (0, 4), "E": (5, 4), "F": (10, 4)},
    dict.fromkeys(["AD", "BE", "CF", "DE", "EF"], 1),
    dict.fromkeys("ABC", "fixed"),
    ck.Force("D", fx=36),
)
BLOW = "impact(s.with_loads(), 'B', weight=2, height=30).load"  # the static deflection is 9
WARPING = (
    "tw.Beam([tw.Segment(4, 1, 1, Js=300, Iw=450, Ip=900)], {0: 'fixed'}, [tw.Torque(60, at=4)])"
)


@pytest.mark.parametrize(
    ("structure", "working", "value", "right", "planted", "words"),
    [
        (CANTILEVER, "superposition(s, 'C')", TIP, -36, -18, "slope at B times the length"),
        (CANTILEVER, "castigliano(s, 'C', 'dy')", TIP, -36, 36, "dummy load's sense"),
        (CANTILEVER, "castigliano(s, 'C', 'dy')", TIP, -36, -72, "½ is missing"),
        (CANTILEVER, "", "strain_energy(s).value", 36, 72, "½ is missing"),
        (CANTILEVER, "", "strain_energy(s).movement", 18, 9, "grows from zero"),
        (TWO_LOADS, "", "strain_energy(s).value", 36 + 3 + 18, 36 + 3, "Energy is quadratic"),
        (CANTILEVER, "", BLOW, 2 + 2 * math.sqrt(1 + 60 / 9), 2 * math.sqrt(60 / 9), "extra fall"),
        (
            CANTILEVER,
            "",
            BLOW,
            2 + 2 * math.sqrt(1 + 60 / 9),
            2 + 2 * math.sqrt(1 + 30 / 9),
            "½ is missing",
        ),
        (
            PROPPED,
            "force_method(s, 'B fy')",
            "r.reaction('B').fy",
            3 / (1 / 3 + 1 / 5),
            9,
            "rigid support",
        ),
        (
            PROPPED,
            "force_method(s, 'B fy')",
            "r.reaction('A').m",
            48 - 22.5,
            48 + 22.5,
            "close the gaps",
        ),
        (
            WALLED,
            "symmetry(s)",
            "r.end_moment('A', 'B')",
            -8 - 12,
            -8,
            "antisymmetric part is left out",
        ),
        (WALLED, "symmetry(s)", "r.end_moment('A', 'B')", -20, -40, "not halved"),
        (WALLED, "stiffness_method(s)", "r.reaction('A').m", 16 + 4, 4, "not added back"),
        (
            BARS,
            "stiffness_method(s)",
            "r.displacement('C').dx",
            9 * 164 / 3600,
            9 / 36,
            "off the diagonal",
        ),
        (
            TWO_SPANS,
            "",
            "influence_line(s, 'reaction', 'B')(2)",
            11 / 16,
            1 / 2,
            "simply supported",
        ),
        (
            TWO_SPANS,
            "",
            "influence_line(s, 'reaction', 'A').worst_uniform(8, 4).max.value",
            14 + 6,
            18,
            "whole path",
        ),
        (BAYS, "", "portal_method(s).end_moment('A', 'D')", -18, -24, "equally"),
        (None, "", "tw.i_section(100, 200, 3).J", 3600, 10800, "⅓ is missing"),
        (None, "", "tw.box(100, 50, 3).Jb", 1e6, 2700, "treated as open"),
        (
            None,
            "",
            f"{WARPING}.solve('vlasov').twist(4)",
            0.8 - 0.2 * math.tanh(4 * (2 / 3) ** 0.5) * 1.5**0.5,
            0.8,
            "St Venant",
        ),
    ],
)
def test_each_methods_slips_are_named(structure, working, value, right, planted, words):
    exercise = pose(structure, working, answer=value)
    assert exercise.check(answer=right)
    assert_named(words, exercise, answer=planted)


def test_a_lessons_exercise_is_diagnosed_with_no_slips_in_its_file():
    # In 05.2, leaving the wall at A with its fixed-end moment is leaving out the carry-over.
    assert "no carry-over" in remarks(ck.exercise("05.2"), M_AB="-wL^2/12", M_BA="wL^2/20")[0]


def test_a_slip_that_changes_nothing_is_not_blamed():
    # Both ends are fixed and nothing sways, so only a slip of 1% or more could explain this.
    exercise = pose(WALLED, "slope_deflection(s)", M="r.end_moment('A', 'B')")
    assert remarks(exercise, M=-20.25) == [""]
    assert "FEM_AB" in str(exercise.check(M=-20.25))


def test_the_first_step_that_went_wrong_is_found():
    early = {"DF_BA": 0.25, "DF_CD": 3 / 11, "FEM_CD": -48}
    verdict = beam().check(**hardy_cross(near=(-20, 40)), **early, FEM_AB=-20, theta_B=1)
    first = [name for name, mark in verdict.marks.items() if "first step" in mark.remark]
    assert first == ["FEM_AB"]
    assert "exchanged" in verdict.marks["FEM_AB"].remark
    assert {verdict.marks[name].state for name in early} == {"right"}


def test_values_on_the_way_are_optional_but_must_be_right(monkeypatch):
    assert not beam().check(**hardy_cross(), FEM_AB=40)
    monkeypatch.setenv("COURSEKIT_STRICT", "1")
    assert beam().check(**hardy_cross(), FEM_AB=..., FEM_BA=20)


@pytest.mark.parametrize(
    "values",
    [
        {"DF_CD": 1 / 3},
        {"FEM_CD": -48 - 17},
        {"FEM_BC": -28.8},
        {"FEM_CD": -65 + 4.5},
        {"psi_BC": 0.0008},
    ],
)
def test_either_way_of_setting_out_the_table_is_right(values):
    assert beam().check(**hardy_cross(), **values)


@pytest.mark.parametrize(
    ("structure", "working", "values"),
    [
        (
            WALLED,
            "slope_deflection(s)",
            {"FEM_BA": 16, "FEM_BC": 0, "theta_B": -8, "M_CB": -4, "R_C": -3},
        ),
        (BAYS, "slope_deflection(s)", {"R_0": -36, "DF_ED": 4 / 13}),
        (PROPPED, "force_method(s, 'B fy')", {"Delta_10": -3, "f_11": 8 / 15, "X_1": 5.625}),
        (BARS, "stiffness_method(s)", {"K_11": 36, "K_12": -48, "K_22": 164, "P_1": 9, "N_AC": 15}),
        (WALLED, "symmetry(s)", {"Ms_AB": -8, "Ma_AB": -12}),
        (CANTILEVER, "strain_energy(s)", {"R_A": 4, "M_A": 12, "U_AB": 36, "U_BC": 0}),
        (CANTILEVER, BLOW.removesuffix(".load"), {"delta_st": 9}),
        (
            TWO_SPANS,
            "influence_line(s, 'reaction', 'A')",
            {"area_positive": 1.75, "area_negative": -0.25},
        ),
        (BAYS, "portal_method(s)", {"V_AD": 9, "V_BE": 18}),
    ],
)
def test_each_method_takes_its_own_values_on_the_way(structure, working, values):
    exercise = pose(structure, working, one="1")
    assert exercise.check(one=1, **values)
    for name, value in values.items():
        assert "first step" in remarks(exercise, one=1, **{name: 2 * value + 0.77})[0]


def test_a_random_wrong_answer_is_seldom_diagnosed():
    """A guess can land on a slip's value. Each slip covers a band 1% wide, so that is rare."""
    chance, said = random.Random(0), []
    for topic in TOPICS:
        for seed in SEEDS:
            exercise = ck.practice(topic, seed, 1 + seed % 3)
            for _ in range(6):
                guesses = {k: float(v) * chance.uniform(-3, 3) for k, v in exercise.answers.items()}
                marks = exercise.check(**guesses).marks.values()
                said += ["what you get" in m.remark for m in marks if m.state == "wrong"]
    assert sum(said) < 0.015 * len(said)


def test_a_slip_is_not_blamed_on_a_step_that_was_handed_in_right():
    exercise = ck.practice("slope-deflection", 11, 1)  # spans of 6 under 12 and 6, fixed at A
    turned = "54/(7*EI)"  # the opposite of -(36 - 27)/(4EI/6 + 3EI/6)
    assert "fixed-end moments have the wrong sign" in remarks(exercise, theta_B=turned)[0]
    (said,) = remarks(exercise, FEM_AB=-36, theta_B=turned)
    assert "the sign is not" in said
    assert "fixed-end" not in said
    (said,) = remarks(exercise, FEM_AB=-36, FEM_BC=-27, M_AB=-36)
    assert "no carry-over" in said


def test_a_right_matrix_does_not_hide_a_slip_in_the_last_step():
    exercise = ck.practice("stiffness-method", 11, 1)
    K = 4 * 108000 / 6 + 4 * 72000 / 8
    assert_named("not added back", exercise, K_11=K, M_AB=36000 * 18 / 99000)


def test_a_deflection_in_metres_and_downward_is_told_both_faults():
    exercise = ck.practice("superposition", 11, 1)
    assert_named("the sign and a power of ten", exercise, v_C=15 * 3**2 * 15 / (6 * 36000))


def test_energies_are_all_in_joules_and_a_missing_half_explains_the_movement_too():
    exercise, U = ck.practice("strain-energy", 11, 1), 1000 * 12**2 * 4**3 / (96 * 18000)
    assert exercise.check(R_A=6, U_AB=U / 2, U_BC=U / 2, U=U, delta=2 * U / 12)
    assert exercise.intermediates[-1] == "U_AB"
    assert_named("½ is missing", exercise, U_BC=U, U=2 * U, delta=4 * U / 12)
