"""Each notebook, marked as a lecturer would mark it. `pytest --nbval` runs it as shipped."""

import os
import re
import subprocess
import sys

import nbformat
import pytest
from refresh_notebooks import NOTEBOOKS

from coursekit.exercises.library import read_exercise, workbook_exercises

LESSONS = [path for path in NOTEBOOKS if "01" <= path.name[:2] <= "17"]
WITH_EXERCISES = [path for path in NOTEBOOKS if path.name[:2] <= "17"]
EVERY_SLIDER_TO_BOTH_ENDS = """
import gc
from coursekit.widgets.explorer import Explorer, ends
explorers = [item for item in gc.get_objects() if issubclass(type(item), Explorer)]
assert explorers
for explorer in explorers:
    for name, slider in explorer.sliders.items():
        start, seen = slider.value, {explorer.picture}
        for end in ends(slider):
            slider.value = end
            assert explorer.error is None, (name, end, explorer.error)
            seen.add(explorer.picture)
        assert len(seen) > 1, f"{name} changes nothing"
        slider.value = start
"""


def each(paths):
    return pytest.mark.parametrize("path", paths, ids=lambda path: path.stem)


def code(path):
    return "\n".join(c.source for c in nbformat.read(path, 4).cells if c.cell_type == "code")


def set_in(source):
    return re.findall(r'ck\.exercise\("([\d.]+)"\)', source)


def mark(notebook, folder):
    nbformat.write(notebook, folder / "student.ipynb")
    command = [sys.executable, "-m", "pytest", "--nbval-lax", "-q", "-p", "no:cacheprovider"]
    strict = os.environ | {"COURSEKIT_STRICT": "1"}
    return subprocess.run(command, cwd=folder, env=strict, capture_output=True, text=True)


def typed(value):
    """An answer as a student would type it: four digits, or a formula."""
    formula = isinstance(value, str) or getattr(value, "free_symbols", None)
    return repr(str(value)) if formula else f"{float(value):.4g}"


@each(NOTEBOOKS)
def test_with_answers_filled_in_it_passes_strict_marking_and_every_slider_works(path, tmp_path):
    notebook, answers = nbformat.read(path, 4), {}
    for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
        for name in set_in(cell.source):
            answers = read_exercise(name).answers
        for name, value in answers.items():
            cell.source = re.sub(rf"\b{name}=\.\.\.", f"{name}={typed(value)}", cell.source)
    notebook.cells.append(nbformat.v4.new_code_cell(EVERY_SLIDER_TO_BOTH_ENDS))
    result = mark(notebook, tmp_path)
    assert result.returncode == 0, result.stdout[-3000:]


@each(WITH_EXERCISES)
def test_unanswered_it_fails_strict_marking_once_for_each_exercise(path, tmp_path):
    result = mark(nbformat.read(path, 4), tmp_path)
    assert "not answered yet" in result.stdout
    assert f"{len(set_in(code(path)))} failed" in result.stdout.splitlines()[-1]


@each(LESSONS)
def test_a_lesson_has_every_part(path):
    cells = nbformat.read(path, 4).cells
    prose = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    own = [name for name in workbook_exercises() if name[:2] == path.name[:2]]
    assert set_in(code(path)) == own
    assert len(own) >= 5
    assert prose.count("<details>") >= 2
    assert code(path).count("ck.explore(") >= 2
    assert len(re.sub(r"\$\$.*?\$\$|\$.*?\$", "", prose, flags=re.DOTALL).split()) >= 1500
    assert re.search("[\u0600-\u06ff]", prose), "the terms in Persian"
    assert all(cell.execution_count for cell in cells if cell.cell_type == "code")
    assert path.stat().st_size < 1_100_000


def test_the_demonstrations_have_an_explorer_and_a_question_for_each_lesson():
    (path,) = (path for path in NOTEBOOKS if path.name[:2] == "18")
    text = "\n".join(cell.source for cell in nbformat.read(path, 4).cells)
    sections = re.split(r"^## (?=\d\d )", text, flags=re.MULTILINE)[1:]
    for lesson, section in zip(LESSONS, sections, strict=True):
        assert all(part in section for part in ("Ask the class", "<details>", lesson.name))
        assert re.search(r"ck\.(explore|distribution_stepper)\(", section)
    assert path.stat().st_size < 1_000_000


@pytest.mark.parametrize("name", workbook_exercises())
def test_an_exercise_takes_its_answers_refuses_others_and_has_hints_and_a_solution(name):
    exercise = read_exercise(name)
    right = exercise.answers
    assert exercise.check(**right)
    for key, value in right.items():
        wrong = "neither" if isinstance(value, str) else 1.3 * value if value != 0 else 12345
        assert not exercise.check(**right | {key: wrong})
    assert "Hint 1" in str(exercise.hint())
    for text in (str(exercise), str(exercise.solution())):
        assert not re.search(r"<<|\\[a-z]", text)
