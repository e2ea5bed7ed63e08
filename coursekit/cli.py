"""The `coursekit` command."""

from __future__ import annotations

import argparse
import inspect
import json
import os
import random
import subprocess
import sys
import time
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from coursekit import files
from coursekit.analysis.solution import Solution
from coursekit.display.working import Working
from coursekit.errors import CoursekitError, ModelError, keyword
from coursekit.exercises.practice import TOPICS
from coursekit.exercises.worksheet import write_worksheet
from coursekit.methods import catalogue
from coursekit.model import disk
from coursekit.model.values import Value, free_symbols
from coursekit.structure import Structure

_PATIENCE = 1.0  # seconds between reports of progress


def _methods() -> dict[str, Callable[[Structure], Any]]:
    """The hand methods that need nothing but a structure."""
    found = {}
    for name in catalogue.__all__:
        parameters = inspect.signature(getattr(catalogue, name)).parameters.values()
        if [p.name for p in parameters if p.default is p.empty] == ["structure"]:
            found[name] = getattr(catalogue, name)
    return found


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="coursekit", description="Structural analysis that shows its working."
    )
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    lab = commands.add_parser(
        "lab",
        help="open the workbook in JupyterLab",
        epilog="Other options, such as --no-browser, go to JupyterLab.",
    )
    lab.add_argument(
        "folder",
        nargs="?",
        type=Path,
        default=Path("workbook"),
        help="where your copy lives (default: workbook)",
    )
    lab.set_defaults(run=_lab)

    solve = commands.add_parser("solve", help="solve a model file")
    solve.add_argument("file", help="a model file, or the name of an example")
    solve.add_argument(
        "--method", metavar="NAME", help=f"show the working of one of: {', '.join(_methods())}"
    )
    solve.add_argument(
        "--set", metavar="L=6", action="extend", nargs="+", default=[], help="give symbols values"
    )
    solve.add_argument(
        "--exact", action="store_true", help="solve in fractions, not floating point"
    )
    solve.add_argument("--json", action="store_true", help="print the results as JSON")
    solve.add_argument("--plot", metavar="OUT", help="save the diagrams as .png, .pdf or .svg")
    solve.add_argument("--report", metavar="OUT", help="save the working as .html, .tex or .txt")
    solve.add_argument("--overwrite", action="store_true", help="replace OUT if it exists")
    solve.set_defaults(run=_solve)

    sheet = commands.add_parser("worksheet", help="write problems to print, and a separate key")
    sheet.add_argument("topic", metavar="TOPIC", help=f"one of: {', '.join(TOPICS)}")
    sheet.add_argument(
        "--count", metavar="N", type=int, default=1, help="how many students (default: 1)"
    )
    sheet.add_argument(
        "--seed", metavar="S", help="a number or a word; the same one gives the same sheets"
    )
    sheet.add_argument("--level", type=int, default=2, help="1, 2 or 3 (default: 2)")
    sheet.add_argument("--out", type=Path, help="an .html file or a folder; the key goes beside it")
    sheet.set_defaults(run=_worksheet)
    return parser


def copy_notebooks(folder: Path) -> list[Path]:
    """Copy the notebooks that the folder lacks, and return them. No file is ever replaced."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise CoursekitError(
            f"Cannot make the folder {folder}: {error.strerror}. Name another."
        ) from None
    missing = (
        path
        for path in sorted(disk.shipped("notebooks").glob("*.ipynb"))
        if not os.path.lexists(folder / path.name)
    )
    return [disk.write(folder / path.name, path.read_bytes()) for path in missing]


def _lab(options: argparse.Namespace) -> int:
    folder = options.folder.expanduser()
    print(
        f"The workbook is in {folder} ({len(copy_notebooks(folder))} notebooks added).", flush=True
    )
    command = [
        sys.executable,
        "-m",
        "jupyterlab",
        "--LabApp.default_url=/lab/tree/00-start-here.ipynb",
    ]
    command += ["--allow-root"] * (hasattr(os, "geteuid") and os.geteuid() == 0) + options.extra
    os.chdir(folder)
    if os.name == "posix":
        os.execv(sys.executable, command)  # so that Ctrl-C and kill reach JupyterLab itself
    return subprocess.call(command)


def _solve(options: argparse.Namespace) -> int:
    named = not Path(options.file).exists() and options.file in files.examples()
    structure = files.example(options.file) if named else files.load(options.file)
    for setting in options.set:
        name, equals, value = setting.partition("=")
        if not equals:
            raise ModelError(f"--set {setting} has no value. Write it like --set {setting}=6.")
        structure = structure.subs({name.strip(): value})
    if options.method and options.exact:
        raise ModelError(
            "--exact is for the solver. For an exact hand method, give the model a symbol."
        )
    if options.method:
        methods = _methods()
        result = working = methods[keyword("method", options.method.replace("-", "_"), methods)](
            structure
        )
    else:
        result = structure.solve(options.exact)
        working = result.summary()
    if (options.plot or options.json) and not hasattr(result, "reaction"):
        raise ModelError(f"{options.method} finds no forces for --plot or --json. Use --report.")
    if options.plot:
        result.diagrams().save(options.plot, options.overwrite)
    if options.report:
        (working if options.method else _report(structure, result)).save(
            options.report, options.overwrite
        )
    print(json.dumps(_results(structure, result), indent=2) if options.json else working)
    return 0


def _worksheet(options: argparse.Namespace) -> int:
    seed = str(random.SystemRandom().randrange(1, 10**9)) if options.seed is None else options.seed
    shown = time.monotonic()

    def progress(what: str, done: int) -> None:
        nonlocal shown
        if time.monotonic() - shown > _PATIENCE:
            print(f"{what} {done} of {options.count}", file=sys.stderr, flush=True)
            shown = time.monotonic()

    sheets, key = write_worksheet(
        options.topic, options.count, seed, options.level, options.out, progress
    )
    print(f"With seed {seed}, the problems are in {sheets} and the key is in {key}.")
    return 0


def _report(structure: Structure, solution: Solution) -> Working:
    report = Working(structure.title or "Solution")
    report.step("The structure").picture(structure.replace(title="").plot)
    report.steps.extend(solution.summary().steps)
    report.step("Diagrams").picture(solution.diagrams)
    return report


def _results(structure: Structure, result: Any) -> dict[str, Any]:
    """Numbers as numbers and formulas as strings, in the signs of the Python interface."""

    def plain(value: Value) -> Any:
        return value if value is None else str(value) if free_symbols(value) else float(value)

    def table(ask: Callable[[str], Any], names: Any) -> dict[str, Any]:
        return {
            name: {key: plain(value) for key, value in ask(name)._asdict().items()}
            for name in names
        }

    found: dict[str, Any] = {"title": structure.title, "units": structure.units}
    found["reactions"] = table(result.reaction, structure.supports)
    ends = table(getattr(result, "_forces", result).end_forces, structure.members)
    if isinstance(result, Solution):
        found["displacements"] = table(result.displacement, structure.nodes)
    return found | {"end_forces": ends}


def main(arguments: Sequence[str] | None = None) -> int:
    parser = _parser()
    options, extra = parser.parse_known_args(arguments)
    if extra and options.run is not _lab:
        parser.error(f"unrecognized arguments: {' '.join(extra)}")
    options.extra = extra
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a Windows pipe may have no θ
            stream.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: print(
                f"Warning: {message}", file=sys.stderr
            )
            return int(options.run(options))
    except CoursekitError as error:
        print(error, file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # as when piped into head
        sys.stdout = None
        return 0
