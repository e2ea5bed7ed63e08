"""The text of a model file, as people type it and as coursekit writes it."""

from __future__ import annotations

import json
import re
import tomllib
from collections.abc import Mapping
from typing import Any

import sympy as sp

from coursekit.errors import LimitError, ModelError
from coursekit.model.formula import to_ascii
from coursekit.model.model import KEYS, Model
from coursekit.model.part import read_keys
from coursekit.model.units import read_quantity

FORMAT = 1
_QUOTED = re.compile(
    r'''("""[\s\S]*?"""|\'\'\'[\s\S]*?\'\'\'|"(?:[^"\\\n]|\\.)*"|'[^'\n]*'|#[^\n]*)'''
)
_CURLY = str.maketrans("“”„‘’", '"""\'\'')


def parse(text: str, source: str) -> dict[str, Any]:
    """TOML, forgiving curly quotes, a Unicode minus and any script's digits outside strings."""
    if not text.isascii():
        for mend in (lambda part: part.translate(_CURLY), to_ascii):
            parts = _QUOTED.split(text)
            parts[::2] = map(mend, parts[::2])
            text = "".join(parts)
    text = re.sub(r"(?im)^[ \t]*\[\[ *loads *\]\]", "[[loads]]", text)  # one list, in any case
    bare = "".join(_QUOTED.split(text)[::2])
    if re.search(r"(?:\.[^.=\n,]{1,80}+){30}", bare):
        raise LimitError(f"{source} nests its keys too deeply to be a model file.")
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise LimitError(f"{source} nests its brackets too deeply to be a model file.") from None
    except ValueError as error:
        found = re.search(r"\(at line (\d+), column \d+\)", str(error))
        number = int(found[1]) if found else text.rstrip().count("\n") + 1
        line, cause = (
            text.split("\n")[number - 1].strip()[:120],
            str(error).partition(" (at ")[0][:120],
        )
        raise ModelError(
            f"{source}, line {number}: cannot read `{line}`. {_advice(line, cause)}"
        ) from None


def _advice(line: str, cause: str) -> str:
    if re.search(r"=\s*[-+]?\d+,\d", line):
        return (
            "A comma in a number is ambiguous: write decimals with a point, thousands with nothing."
        )
    if cause.startswith(("Cannot overwrite", "Cannot declare", "Duplicate")):
        return "That name is given twice. Keep one, and start each load with [[loads]]."
    if re.search(r"=\s*[-+]?(\.\d|\d+\.(\D|$)|0\d)", line):
        return "Write a number with a digit on each side of its point and no extra zero, as 0.5."
    if re.search(r"=\s*[^\s\"'\[{]*[\d\s]*[A-Za-z*/^]", line):
        return 'Put words, formulas and quantities in quotes, as in "fixed", "3*EI" or "2 kN".'
    return f"{cause}. Each line must be `key = value` or a [heading]."


def arguments(table: Mapping[str, Any]) -> dict[str, Any]:
    """The arguments of a Structure, from a file's tables."""
    given = read_keys(table, ["format", *KEYS], "The model")
    version = given.pop("format", FORMAT)
    if str(version).strip() not in (str(FORMAT), f"{FORMAT}.0"):
        raise ModelError(
            f"The file says format = {version!r}, but this coursekit reads format {FORMAT}. "
            "Correct it, or upgrade coursekit if a newer one saved the file."
        )
    return given


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else _value(name)


def _value(value: Any) -> str:
    if isinstance(value, Mapping):
        return (
            "{ " + ", ".join(f"{_key(key)} = {_value(item)}" for key, item in value.items()) + " }"
            if value
            else "{}"
        )
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_value, value))}]"
    if isinstance(value, int | float):
        return repr(value)
    return (
        json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
        if isinstance(value, str)
        else _value(_formula(value))
    )


def _formula(value: Any) -> str:
    # Euler's number prints as E, which would be read back as a symbol; "2/m" would be a quantity.
    text = str(value.xreplace({sp.E: sp.Symbol("exp(1)")}))
    return f"({text})" if read_quantity(text) else text


def dumps(model: Model) -> str:
    lines = [f"format = {FORMAT}"]
    lines += [
        f"{key} = {_value(getattr(model, key))}"
        for key in ("title", "units")
        if getattr(model, key)
    ]
    flat = all(py == 0 for _, py in model.nodes.values())
    lines += [
        "",
        "[nodes]",
        *(
            f"{_key(name)} = {_value(point[0] if flat else point)}"
            for name, point in model.nodes.items()
        ),
    ]
    lines += ["", "[members]"]
    for name, member in model.members.items():
        keys = member.table()
        del keys["name"]
        if name == "".join(member.nodes) and len(name) == 2:
            del keys["nodes"]
        lines.append(f"{_key(name)} = {_value(keys)}")
    lines += [
        "",
        "[supports]",
        *(f"{_key(node)} = {_value(s.kind or s.table())}" for node, s in model.supports.items()),
    ]
    for load in model.loads:
        lines += ["", "[[loads]]", f'type = "{type(load).__name__.lower()}"']
        lines += (f"{key} = {_value(value)}" for key, value in load.table().items())
    return "\n".join(lines) + "\n"
