"""A printable sheet of problems, a different one for each student, and its key."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from html import escape
from itertools import count as counting
from pathlib import Path

from coursekit.display.blocks import Figure, literal
from coursekit.display.web import page
from coursekit.display.working import Working
from coursekit.errors import CoursekitError, LimitError, ModelError
from coursekit.exercises.exercise import Exercise
from coursekit.exercises.practice import make_problem, read_topic
from coursekit.model import disk

MAX_COUNT = 500
_REPEATS = 300  # this many seeds in a row with nothing new, and the topic has run out
_NAME = '<p style="margin:1.2em 0">Name: {0}{0}{0}{0} &emsp; Date: {0}{0}</p>'.format("_" * 8)

Progress = Callable[[str, int], None]


def different_problems(topic: str, level: int, seed: str) -> Iterator[Exercise]:
    """The problems of the seeds "S-1", "S-2" and so on, without any that repeats another."""
    seen, last = set(), 0
    for i in counting(1):
        exercise = make_problem(topic, f"{seed}-{i}", level)
        if (key := (exercise.question, exercise.structure)) not in seen:
            seen.add(key)
            last = i
            yield exercise
        elif i - last >= _REPEATS:
            raise LimitError(
                f"Only {len(seen)} different problems were found for {topic} at level {level}. "
                "Ask for fewer, or choose another level."
            )


def _markup(working: Working) -> str:
    """Paper has no folds to open, so they all start open."""
    return working.to_html(whole_page=False).replace("<details>", "<details open>")


def _sheet(body: str) -> str:
    return f'<section class="sheet">{body}</section>'


def _posed(exercise: Exercise, title: str, key: bool = False) -> str:
    """The question, under a title that does not give away its seed. A key's has no blanks."""
    sheet = Working(title, numbered=False)
    drawn = key and any(step.title == "The structure" for step in exercise._key.steps)
    sheet.step().blocks.extend(
        block for block in exercise.steps[0].blocks if not (drawn and isinstance(block, Figure))
    )
    rows = [
        [f"`{name}`", ask.about, "_" * 14 * (not key), literal(ask.unit.replace("*", "·"))]
        for name, ask in exercise._asks.items()
    ]
    sheet.step().table([], rows, left=range(4))
    return _markup(sheet)


def _answers(problems: list[Exercise]) -> str:
    """Every sheet's answers in one table, to mark from."""
    summary = Working("Answers", numbered=False)
    rows = [
        [
            str(number),
            ", ".join(f"`{name}` = {value.strip()}" for name, value in exercise._stated()),
        ]
        for number, exercise in enumerate(problems, 1)
    ]
    summary.step().table(["Sheet", ""], rows, rules=range(len(rows)), left=(0, 1))
    return _markup(summary)


def _refuse_to_replace(path: Path, content: str | None) -> None:
    if os.path.lexists(path) and not (
        content is not None and path.is_file() and path.read_bytes() == content.encode()
    ):
        raise CoursekitError(f"{path} already exists. Move it, or name another file with --out.")


def write_worksheet(
    topic: str, count: int, seed: str, level: int, out: Path | None, progress: Progress
) -> tuple[Path, Path]:
    """Write the problems and, beside them, the key. No file is replaced by something else."""
    topic = read_topic(topic)
    if not 1 <= count <= MAX_COUNT:
        raise ModelError(f"--count is {count}. Give a number of sheets from 1 to {MAX_COUNT}.")
    path = (out or Path()).expanduser()
    if path.is_dir():
        path /= f"{topic}-level-{level}.html"
    if path.suffix.lower() not in (".html", ".htm") or not path.parent.is_dir():
        raise ModelError(
            f"Cannot write {path}. Name a folder that exists, or an .html file in one."
        )
    key_path = path.with_stem(f"{path.stem}-key")
    if not path.exists():
        _refuse_to_replace(key_path, None)
    words = topic if topic in ("slope-deflection", "thin-walled") else topic.replace("-", " ")
    name = f"{words.capitalize()}, level {level}"
    problems, sheets = [], []
    for number, exercise in zip(
        range(1, count + 1), different_problems(topic, level, seed), strict=False
    ):
        problems.append(exercise)
        sheets.append(_sheet(_NAME + _posed(exercise, f"{name}: sheet {number}")))
        progress("Problem", number)
    questions = page(name, "\n".join(sheets))
    _refuse_to_replace(path, questions)
    sheets = [_sheet(f"<h1>Key. {escape(name)}</h1>{_answers(problems)}")]
    for number, exercise in enumerate(problems, 1):
        sheets.append(
            _sheet(_posed(exercise, f"Sheet {number}", key=True) + _markup(exercise._key))
        )
        progress("Working", number)
    key = page(f"Key. {name}", "\n".join(sheets))
    _refuse_to_replace(key_path, key)
    return disk.write(path, questions), disk.write(key_path, key)
