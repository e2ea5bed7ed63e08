"""Read exercises from the workbook's files, or from a lecturer's own."""

from __future__ import annotations

import dataclasses
import re
from pathlib import Path
from typing import Any

from coursekit import files
from coursekit.errors import ModelError, keyword, unknown
from coursekit.exercises.exercise import Exercise
from coursekit.exercises.marking import Ask
from coursekit.exercises.slips import SLIPS
from coursekit.model import disk, toml
from coursekit.model.formula import to_ascii
from coursekit.model.part import read_keys
from coursekit.structure import Structure

_TEXTS = ["title", "question", "picture", "solution", "working", "method"]
_KINDS: dict[str, Any] = {
    **dict.fromkeys([*_TEXTS, "value", "unit", "about"], str),
    **dict.fromkeys(["subs", "let", "asks", "intermediates", "slips", "also"], dict),
    **{"hints": list, "structure": str | dict, "tolerance": float},
}
# The method of each lesson, for an exercise that names none and calls none.
_LESSONS = {
    "01": "superposition",
    "02": "strain_energy",
    "04": "castigliano",
    **dict.fromkeys(("05", "06"), "slope_deflection"),
    "07": "force_method",
    **dict.fromkeys(("08", "09"), "moment_distribution"),
    "10": "symmetry",
    **dict.fromkeys(("12", "13", "14"), "stiffness_method"),
}


def exercise(name: str | int, file: disk.PathLike | None = None) -> Exercise:
    """Show an exercise of the workbook, such as "05.2", or the one of that name in `file`.

    >>> ex = exercise("05.2")
    >>> ex.asks
    ('M_AB', 'M_BA')
    >>> bool(ex.check(M_AB=..., M_BA=...))
    False
    """
    return read_exercise(name, file)._announce()


def workbook_exercises() -> list[str]:
    """The name of every exercise in the workbook."""
    paths = sorted((disk.shipped("data") / "exercises").glob("*.toml"))
    return [f"{path.stem}.{number}" for path in paths for number in _tables(path)]


def _tables(path: Path) -> dict[str, Any]:
    return toml.parse(disk.read_text(path), str(path))


def read_exercise(name: str | int, file: disk.PathLike | None = None) -> Exercise:
    key = name = str(name)
    if file is None:
        found = re.fullmatch(r"(\d\d?)\.(\d+)", to_ascii(name).strip())
        lesson, key = (found[1].zfill(2), found[2]) if found else ("", "")
        name, path = (
            f"{lesson}.{key}" if found else name,
            disk.shipped("data") / "exercises" / f"{lesson}.toml",
        )
        if not path.is_file() or key not in (tables := _tables(path)):
            raise unknown("exercise", name, workbook_exercises())
    elif key not in (tables := _tables(path := Path(file))):
        raise unknown("exercise", key, tables, str(file))
    where = f"{path.name}, exercise {key}"
    table = _checked(
        tables[key],
        [*_TEXTS, "structure", "subs", "let", "hints", "asks", "intermediates"],
        ("question", "asks"),
        where,
    )
    for part in ("asks", "intermediates"):
        table[part] = {k: _ask(given, f"{where}, {k}") for k, given in table.get(part, {}).items()}
        for answer in (answer for answer in table[part] if not answer.isidentifier()):
            raise ModelError(
                f"{where}: {answer!r} cannot name an answer. Use letters, digits and _."
            )
    if "method" in table:
        table["method"] = keyword("method", table["method"].replace("-", "_"), SLIPS, where)
    try:
        structure = _structure(table.pop("structure", None), table.pop("subs", {}), path.parent)
    except ModelError as error:
        raise type(error)(f"{where}: {error}") from None
    title = ": ".join(filter(None, [f"Exercise {name}", table.pop("title", "")]))
    usual = _LESSONS.get(path.stem if file is None else "", "statics")
    return Exercise(title, structure=structure, usual=usual, **table)


def _checked(given: Any, keys: list[str], needed: tuple[str, ...], where: str) -> dict[str, Any]:
    table = read_keys(given, keys, where)
    for key in (key for key in needed if not table.get(key)):
        raise ModelError(f"{where}: {key} is missing. Add it.")
    for key, value in table.items():
        inner = (
            value
            if key == "hints"
            else value.values()
            if key in ("let", "slips", "also") and isinstance(value, dict)
            else ()
        )
        if not isinstance(value, _KINDS[key]) or not all(isinstance(item, str) for item in inner):
            kind = {str: "text in quotes", list: "a list of texts", float: "a fraction, like 0.02"}
            raise ModelError(
                f"{where}: {key} must be {kind.get(_KINDS[key], 'a table, its texts in quotes')}."
            )
    return table


def _ask(given: Any, where: str) -> Ask:
    keys = [field.name for field in dataclasses.fields(Ask)]
    return Ask(
        **_checked({"value": given} if isinstance(given, str) else given, keys, ("value",), where)
    )


def _structure(
    given: str | dict[str, Any] | None, values: dict[str, Any], folder: Path
) -> Structure | None:
    """A model written in place, an example by name, or a model file beside the exercises."""
    if given is None:
        if values:
            raise ModelError("subs has no structure to act on. Add one, or use let.")
        return None
    if isinstance(given, dict):
        structure = Structure(**toml.arguments(given))
    else:
        structure = files.load(folder / given) if given.endswith(".toml") else files.example(given)
    return structure.subs(values).replace(title="")
