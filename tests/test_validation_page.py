"""The table of examples in docs/validation.md. Run this file to print it afresh."""

from pathlib import Path

from structures import CASES, ask

import coursekit as ck
from coursekit.display.notation import Notation
from coursekit.display.plain import plain
from coursekit.model.values import read


def rows():
    for name, case in CASES.items():
        structure = ck.example(name)
        solution, notation = structure.solve(), Notation.of(structure, digits=6)
        for i, answer in enumerate(case["answers"] if not name.startswith("trap") else []):
            printed = answer.get("printed", answer.get("misprint"))
            shown = "" if printed is None else plain(notation.tex(read(printed)))
            ours = plain(notation.tex(ask(solution, answer["ask"])))
            first = [f"`{name}`", case["source"], case.get("note", "")] if i == 0 else [""] * 3
            cells = [*first[:2], answer["ask"], shown + " (misprint)" * ("misprint" in answer)]
            yield "| " + " | ".join([*cells, ours, first[2]]) + " |"


def test_the_page_gives_what_the_solver_gives_now():
    page = (Path(__file__).parent.parent / "docs" / "validation.md").read_text(encoding="utf-8")
    assert "\n".join(rows()) in page


if __name__ == "__main__":
    print("\n".join(rows()))
