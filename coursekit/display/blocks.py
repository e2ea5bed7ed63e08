"""What a step of a working is made of, and the little markup that its sentences may hold."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Self

from coursekit.display import style
from coursekit.display.scene import Scene

_MARKUP = re.compile(r"\\([$*`\\])|\$((?:\\.|[^$\\])+)\$|\*\*(.+?)\*\*|`([^`]+)`", re.DOTALL)
_KINDS = ("text", "math", "bold", "code")


def literal(text: str) -> str:
    """A student's own words, made safe to put in a sentence."""
    return re.sub(r"([$*`\\])", r"\\\1", text)


def spans(sentence: str) -> Iterator[tuple[str, str]]:
    """A sentence as ("text" | "math" | "bold" | "code", content) parts."""
    position = 0
    for found in _MARKUP.finditer(sentence):
        yield "text", sentence[position : found.start()]
        yield _KINDS[(found.lastindex or 1) - 1], found[found.lastindex or 1]
        position = found.end()
    yield "text", sentence[position:]


@dataclass(frozen=True)
class Text:
    sentence: str


@dataclass(frozen=True)
class Math:
    """Displayed lines of LaTeX, lined up at the first `&` of each."""

    lines: tuple[str, ...]


@dataclass(frozen=True)
class Table:
    """Cells are sentences. `rules` holds the rows with a line above, `tints` a cell's colour."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    rules: Collection[int] = ()
    tints: Mapping[tuple[int, int], str] = field(default_factory=dict)
    left: Collection[int] = (0,)  # the columns that are aligned left


class Figure:
    """A picture that is drawn only if it is shown."""

    def __init__(self, source: Scene | Callable[[], Scene]) -> None:
        self._source = source
        self._drawn: dict[str, Scene] = {}  # by theme, which sets the size of the labels

    @property
    def scene(self) -> Scene:
        if isinstance(self._source, Scene):
            return self._source
        if style.current.name not in self._drawn:
            self._drawn[style.current.name] = self._source()
        return self._drawn[style.current.name]


class Step:
    """A title and some blocks. Each method adds a block and returns the step, except `fold`.

    Sentences, titles and table cells may hold $maths$, **bold** and `code`.
    """

    def __init__(self, title: str = "") -> None:
        self.title = title
        self.blocks: list[Text | Math | Table | Figure | Step] = []

    def text(self, sentence: str) -> Self:
        self.blocks.append(Text(sentence))
        return self

    def math(self, *lines: str) -> Self:
        """Displayed equations, lined up at each line's first `&`, or else its first " = "."""
        aligned = (
            line if "&" in line.partition(r"\begin")[0].replace(r"\&", "") else _align(line)
            for line in lines
        )
        if lines:
            self.blocks.append(Math(tuple(aligned)))
        return self

    def table(
        self,
        header: Sequence[str],
        rows: Iterable[Sequence[str]],
        rules: Collection[int] = (),
        tints: Mapping[tuple[int, int], str] | None = None,
        left: Collection[int] = (0,),
    ) -> Self:
        self.blocks.append(Table(header, list(rows), rules, tints or {}, left))
        return self

    def picture(self, scene: Scene | Callable[[], Scene]) -> Self:
        self.blocks.append(Figure(scene))
        return self

    def fold(self, title: str) -> Step:
        """A part that stays folded until the reader opens it; returns that part."""
        self.blocks.append(inner := Step(title))
        return inner


def _align(line: str) -> str:
    depth = 0
    for found in re.finditer(r"\\begin|\\end|\\left|\\right(?!a)|\\.|[{}]| = ", line):
        depth += (found[0] in (r"\begin", r"\left", "{")) - (found[0] in (r"\end", r"\right", "}"))
        if found[0] == " = " and not depth:
            return f"{line[: found.start()]} &= {line[found.end() :]}"
    return "&" + line


def sides(line: str) -> tuple[str, str]:
    """A displayed line, before and after its alignment mark."""
    before, after = re.split(r"(?<!\\)&", line, maxsplit=1)
    return before, after
