"""Marking, and exercise files of a lecturer's own."""

import pytest
import sympy as sp

import coursekit as ck
from coursekit.exercises.library import workbook_exercises

FILE = """
[beam]
question = "Find $R_B$."
structure = "propped-cantilever"
subs = { L = 10 }
hints = ["first", "second"]
solution = "It is $<<R_B>>$."
asks = { R_B = "r.reaction('B').fy", M_B = "r.end_moment('B', 'A')" }
"""


def mine(tmp_path, text=FILE):
    (tmp_path / "mine.toml").write_text(text)
    return ck.exercise("beam", tmp_path / "mine.toml")


def remark(name, **answers):
    verdict = ck.exercise(name).check(**answers)
    assert not verdict
    return verdict.marks[next(iter(answers))].remark


@pytest.mark.parametrize(
    "answer", [-31, -31.25, "-31", "−۳۱", "-15 - 16", "-31 kN*m", "-31000 N·m", "-22.9 kip-ft"]
)
def test_a_number_is_right_to_one_per_cent_in_any_unit(answer):
    assert ck.exercise("05.1").check(FEM_AB=answer)  # 5 * 36 / 12 + 18 * 2 * 16 / 36


@pytest.mark.parametrize("answer", [-31.4, 0, "-31 kN", "-3,1", "nonsense(", [1], float("nan")])
def test_anything_else_is_wrong(answer):
    assert ck.exercise("05.1").check(FEM_AB=answer).marks["FEM_AB"].state == "wrong"


def test_equivalent_formulas_are_right():
    # B turns by wL²/12 over 4EI/L + 6EI/L, so M_BA = 0.6 wL²/12 and M_AB = -1.2 wL²/12.
    w, L = sp.symbols("w L")
    assert ck.exercise("05.2").check(M_AB="-wL^2/10", M_BA=0.05 * w * L**2)
    assert ck.exercise("05.2").check(M_AB="-L*(w*L)/12 - w L²/60", M_BA="0.0501wL**2")
    assert not ck.exercise("05.2").check(M_AB="-wL^2/10")


@pytest.mark.parametrize(
    ("name", "answers", "words"),
    [
        ("05.1", {"FEM_AB": 31}, "clockwise"),
        ("05.1", {"FEM_AB": -31000}, "prefix"),
        ("05.1", {"FEM_AB": -23}, "exchanged"),
        ("05.2", {"M_AB": "-wL^3/10"}, "power of L"),
        ("05.4", {"theta_B": -10}, "EI is missing"),  # 45 / (2EI + 1.5EI + EI)
    ],
)
def test_a_typical_slip_is_named_without_giving_the_answer(name, answers, words):
    said = remark(name, **answers)
    assert words in said
    assert not any(digit in said for digit in ("31", "10"))


def test_a_stray_answer_gets_no_diagnosis():
    assert remark("05.1", FEM_AB=-47.3) == ""


def test_zero_is_judged_against_the_answers_like_it(tmp_path):
    exercise = mine(
        tmp_path, FILE.replace("R_B = \"r.reaction('B').fy\"", "M_A = \"r.end_moment('A', 'B')\"")
    )
    assert exercise.check(M_A=-1.785, M_B=0.001)
    assert not exercise.check(M_A=-1.785, M_B=0.01)


def test_unanswered_is_false_and_raises_only_in_strict_mode(monkeypatch):
    exercise = ck.exercise("05.1")
    assert "not answered yet" in str(exercise.check(FEM_AB=...))
    monkeypatch.setenv("COURSEKIT_STRICT", "1")
    assert exercise.check(FEM_AB=-31)
    for answers in ({}, {"FEM_AB": ...}, {"FEM_AB": 1}):
        with pytest.raises(ck.CoursekitError, match="FEM_AB"):
            exercise.check(**answers)


def test_a_lecturers_own_exercise(tmp_path):
    exercise = mine(tmp_path)
    assert exercise.check(R_B=0.1215, M_B=0)
    assert "second" not in str(exercise.hint())
    assert "second" in str(exercise.hint())
    assert "It is 0.1215" in str(exercise.solution())
    with pytest.raises(ck.ModelError, match="Did you mean 'R_B'"):
        exercise.check(RB=1)


@pytest.mark.parametrize(
    "expression",
    [
        "__import__('os')",
        "s.save('x')",
        "s.__class__",
        "s.plot().save('x')",
        "'{0}'.format(s)",
        "[a for a in s.nodes]",
        "9**9**9",
        "R_B",
        "r.reaction(",
        "r",
    ],
)
def test_an_exercise_file_cannot_run_code(expression, tmp_path):
    with pytest.raises(ck.ModelError, match="Exercise beam"):
        mine(tmp_path, FILE.replace("r.reaction('B').fy", expression)).check(R_B=1)


def test_a_lecturer_names_the_method_and_adds_values_on_the_way(tmp_path):
    extra = """
method = "Slope-deflection"
intermediates.b = { value = "10 - 3", about = "the far distance", also = { "From A." = "3" } }
"""
    exercise = mine(tmp_path, FILE + extra)
    assert exercise.intermediates[:2] == ("b", "DF_AB")
    assert exercise.check(R_B=0.1215, M_B=0, b=3, FEM_AB=-1.47)  # -Pab²/L²
    assert "first step that went wrong: the far distance" in str(exercise.check(R_B=1, b=5))
    with pytest.raises(ck.ModelError, match="Did you mean 'slope_deflection'"):
        mine(tmp_path, FILE + 'method = "slope-deflecton"')


@pytest.mark.parametrize("name", [name for name in workbook_exercises() if name.endswith(".3")])
def test_every_value_on_the_way_that_is_offered_can_be_marked(name):
    exercise = ck.exercise(name)
    marks = exercise.check(**dict.fromkeys(exercise.intermediates, 12345.6)).marks
    assert all(marks[key].state == "wrong" for key in exercise.intermediates)
