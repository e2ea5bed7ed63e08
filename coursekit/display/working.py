"""The working of a hand method: titled steps, for a notebook, a terminal, a page or LaTeX."""

from __future__ import annotations

from pathlib import Path

from coursekit.display import paper
from coursekit.display.blocks import Figure, Step
from coursekit.display.web import Html, page
from coursekit.errors import ModelError, keyword
from coursekit.model import disk


class Working:
    """Titled steps with formulas, tables and sketches.

    It shows in a notebook, prints as text, and exports with `to_html`, `to_latex` and `save`.
    `working[2]` and `working[:3]` are some of its steps, and `working["End moments"]` is the step
    whose title holds those words.

    >>> working = Working("A beam")
    >>> _ = working.step("Statics").math(r"R_A = \\frac{wL}{2}")
    >>> print(working)
    A beam
    <BLANKLINE>
    1. Statics
      R_A = wL/2
    """

    def __init__(self, title: str = "", numbered: bool = True) -> None:
        self.title, self._numbered = title, numbered
        self._steps: list[Step] | None = None
        self._numbers: range | None = None

    def _write(self) -> None:
        """Add the steps. A method overrides this, so that asking only for its results is quick."""

    @property
    def steps(self) -> list[Step]:
        if self._steps is None:
            self._steps = []
            try:
                self._write()
            except BaseException:
                self._steps = None
                raise
        return self._steps

    def step(self, title: str = "") -> Step:
        """Add a step and return it, to be given `text`, `math`, a `table` or a `picture`."""
        self.steps.append(step := Step(title))
        return step

    def __getitem__(self, which: int | slice | str) -> Working:
        titles = [paper.text_sentence(step.title) for step in self.steps]
        if isinstance(which, str):
            found = [i for i, title in enumerate(titles) if which.casefold() in title.casefold()]
            which = found[0] if found else titles.index(keyword("step", which, titles))
        if not isinstance(which, slice):
            if not -len(titles) <= which < len(titles):
                raise ModelError(f"There is no step {which}. Count from 0 to {len(titles) - 1}.")
            which = slice(which, which + 1 or None)
        part = Working(self.title, self._numbered)
        part._steps, part._numbers = self.steps[which], self._numbering()[which]
        return part

    __iter__ = None  # `steps` is the list to loop over

    def _numbering(self) -> range:
        return self._numbers or range(1, len(self.steps) + 1)

    def _headed(self) -> list[tuple[str, Step]]:
        pairs = zip(self._numbering(), self.steps, strict=False)
        return [
            (f"{n}. {step.title}" if self._numbered and step.title else step.title, step)
            for n, step in pairs
        ]

    def __str__(self) -> str:
        steps = (
            "\n".join(
                filter(None, [paper.text_sentence(heading), *map(paper.text_block, step.blocks)])
            )
            for heading, step in self._headed()
        )
        return "\n\n".join(filter(None, [self.title, *steps]))

    def __repr__(self) -> str:
        return f"<Working: {self.title}>"

    def _parts(self, html: Html) -> list[tuple[str, str] | Figure]:
        """Each block as (HTML, text), except a picture that a notebook shows by itself."""
        parts: list[tuple[str, str] | Figure] = []
        if self.title:
            parts.append((f'<h3 style="margin:0.3em 0">{html.words(self.title)}</h3>', self.title))
        for heading, step in self._headed():
            if heading:
                parts.append(
                    (
                        f'<h4 style="margin:0.9em 0 0.3em">{html.sentence(heading)}</h4>',
                        paper.text_sentence(heading),
                    )
                )
            for block in step.blocks:
                if isinstance(block, Figure) and not html.standalone:
                    parts.append(block)
                else:
                    parts.append(
                        (html.block(block), "" if html.standalone else paper.text_block(block))
                    )
        return parts

    def to_html(self, whole_page: bool = True) -> str:
        """HTML that needs no network or script: a page, or a fragment to put in one."""
        html = Html(standalone=True, unfolded=whole_page)
        body = html.wrap(
            "\n".join(part[0] for part in self._parts(html) if isinstance(part, tuple))
        )
        return page(self.title, body) if whole_page else body

    def to_latex(self) -> str:
        """A LaTeX document, with the pictures in TikZ."""
        parts = [rf"\section*{{{paper.latex_words(self.title)}}}"]
        for heading, step in self._headed():
            parts += [rf"\subsection*{{{paper.latex_sentence(heading)}}}"] * bool(heading)
            parts += map(paper.latex_block, step.blocks)
        return paper.latex_document(parts)

    def save(self, path: disk.PathLike, overwrite: bool = False) -> Path:
        """Write a .html, .tex or .txt file."""
        forms = {".html": self.to_html, ".tex": self.to_latex, ".txt": lambda: f"{self}\n"}
        return disk.write(
            path, forms[keyword("kind of report", Path(path).suffix, forms, str(path))](), overwrite
        )

    def _ipython_display_(self) -> None:
        from IPython.display import display

        html, run = Html(standalone=False), list[tuple[str, str]]()
        for part in [*self._parts(html), None]:
            if isinstance(part, tuple):
                run.append(part)
                continue
            if run:
                markup, text = zip(*run, strict=True)
                # The titles of a working are not headings of the notebook that it is shown in.
                body = (
                    html.wrap("\n".join(markup))
                    .replace("<h3 ", '<h3 class="jp-toc-ignore" ')
                    .replace("<h4 ", '<h4 class="jp-toc-ignore" ')
                )
                display({"text/html": body, "text/plain": "\n".join(text)}, raw=True)
                run = []
            if part:
                display(part.scene)
