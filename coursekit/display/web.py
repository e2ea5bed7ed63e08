"""Steps as HTML: with LaTeX for a notebook to typeset, or with MathML that needs no script."""

from __future__ import annotations

import base64
import re
from collections.abc import Iterable
from functools import lru_cache
from html import escape, unescape
from itertools import zip_longest
from xml.etree import ElementTree

from coursekit.display import style
from coursekit.display.blocks import Figure, Math, Step, Table, Text, sides, spans
from coursekit.display.plain import plain
from coursekit.model.formula import FUNCTIONS

_PAGE = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<title>{title}</title><style>
body {{ font: 11pt/1.45 Georgia, "DejaVu Serif", serif; color: #1a1a1a; max-width: 50em;
  margin: 2em auto; padding: 0 1em }}
h1, h2, h3, h4, summary {{ font-family: Verdana, "DejaVu Sans", sans-serif;
  break-after: avoid }}
h1 {{ font-size: 1.4em }} h2, h3 {{ font-size: 1.2em }}
h4 {{ font-size: 1em; margin-bottom: 0.3em }}
svg, tr {{ break-inside: avoid }} .sheet + .sheet {{ break-before: page; margin-top: 3em }}
@page {{ margin: 16mm }}
@media print {{ body {{ margin: 0; max-width: none; font-size: 10pt }}
  div {{ overflow: visible !important }} [data-wide] {{ font-size: var(--fit) }}
  table {{ break-inside: avoid; print-color-adjust: exact; -webkit-print-color-adjust: exact }}
  :is(p, div):not(:has(table, svg)):has(+ div > table) {{ break-after: avoid }}
  .sheet + .sheet {{ margin-top: 0 }} svg {{ max-height: 150mm; zoom: 0.85 }} }}
</style></head><body>
{body}
</body></html>
"""
_PAPER = 80  # characters across a printed page
_MATH_STYLE = (
    'font-family:"Latin Modern Math","STIX Two Math","Cambria Math","DejaVu Math TeX '
    'Gyre",math;font-size:1.08em'
)


def page(title: str, body: str) -> str:
    """A whole page that needs no network. Each `<section class="sheet">` prints on a new page."""
    return _PAGE.format(title=escape(title), body=body)


@lru_cache(4096)
def mathml(tex: str, large: bool = False) -> str:
    from latex2mathml.converter import convert_to_element

    # Bars drawn by CSS stretch round a matrix even on a machine that has no maths font.
    tex = re.sub(r"\\(begin|end)\{bmatrix\}", r"\\\1{matrix}", tex)
    try:
        root = convert_to_element(tex or "{}")
    except Exception:  # noqa: BLE001  # it raises many kinds, and a lecturer's typo should still show
        return escape(plain(tex))
    for element in root.iter():
        element.text = element.text and unescape(element.text)
        element.attrib.pop("href", None)
        if element.tag == "mtable" and r"\begin{matrix}" in tex:
            element.set("style", "border:solid;border-width:0 1.5px;border-radius:5px;margin:0 3px")
        elif element.tag == "mi" and element.text in FUNCTIONS:
            element.set("style", "padding:0 0.15em")
        elif element.tag == "msup" and set(unescape(element[1].text or " ")) <= set("′″‴⁗"):
            element.tag = "mrow"  # a prime is already raised, and Chromium would raise it again
            element[1].tag, element[1].attrib = "mtext", {}
        elif (
            element.tag == "mo" and element.text in tuple("()[]|") and "fence" not in element.attrib
        ):
            element.set("stretchy", "false")
    root.attrib = {"style": _MATH_STYLE} | ({"displaystyle": "true"} if large else {})
    return ElementTree.tostring(root, encoding="unicode")


def _width(block: Math | Table) -> float:
    """Roughly how many characters wide a block is."""
    if isinstance(block, Math):
        columns = zip(*map(sides, block.lines), strict=True)
        return sum(max(len(plain(side)) for side in column) for column in columns) or 1

    def letters(cell: str) -> int:
        parts = [plain(text) if kind == "math" else text for kind, text in spans(cell)]
        return len("".join(parts)) if "$" in cell else min(len(cell), 30)  # words can wrap

    cells = list(zip_longest(block.header, *block.rows, fillvalue=""))
    return (
        sum(max(map(letters, column)) + 2 for column in cells) * (0.86 if len(cells) > 9 else 1)
        or 1
    )


class Html:
    """With `standalone`, maths is MathML and pictures are inline SVG, for pages and widgets."""

    def __init__(self, standalone: bool, unfolded: bool = False) -> None:
        self.standalone, self.unfolded = standalone, unfolded

    def words(self, text: str) -> str:
        # A tag between two dollar signs stops MathJax from reading them as a formula.
        safe = escape(text, quote=False)
        return safe if self.standalone else re.sub(r"[$\\]", r"<span>\g<0></span>", safe)

    def sentence(self, sentence: str, large: bool = False) -> str:
        parts = []
        for kind, content in spans(sentence):
            if kind == "math" and re.fullmatch(r"[-+]?[\d.]+", content):
                parts.append(content.replace("-", "−"))  # a bare number needs no typesetting
            elif kind == "math":
                tall = large and r"\frac" in content
                parts.append(
                    mathml(content, tall)
                    if self.standalone
                    else "$" + r"\displaystyle " * tall + escape(content, quote=False) + "$"
                )
            elif kind == "bold":
                parts.append(f"<strong>{self.sentence(content)}</strong>")
            else:
                parts.append(
                    f"<code>{escape(content)}</code>" if kind == "code" else self.words(content)
                )
        return "".join(parts)

    def block(self, block: Text | Math | Table | Figure | Step) -> str:
        if isinstance(block, Text):
            return f'<p style="margin:0.5em 0">{self.sentence(block.sentence)}</p>'
        if isinstance(block, Step):
            inner = "".join(map(self.block, block.blocks))
            summary = f'<summary style="cursor:pointer">{self.sentence(block.title)}</summary>'
            return f"<details{' open' * self.unfolded}>{summary}{inner}</details>"
        if isinstance(block, Figure):
            if self.standalone:
                return f"<div>{block.scene.svg()}</div>"
            data = base64.b64encode(block.scene.svg().encode()).decode()
            return (
                f'<div><img alt="{escape(block.scene.title)}" '
                f'src="data:image/svg+xml;base64,{data}"></div>'
            )
        inner = self._table(block) if isinstance(block, Table) else self._math(block)
        look = "overflow-x:auto;overflow-y:hidden;margin:0.4em 0;padding:2px 0 2px 1em"
        if self.standalone and (fit := _PAPER / _width(block)) < 1:  # paper cannot scroll
            return f'<div data-wide style="{look};--fit:{max(fit, 0.55):.0%}">{inner}</div>'
        return f'<div style="{look}">{inner}</div>'

    def _math(self, block: Math) -> str:
        if not self.standalone:
            lines = escape(r" \\[4pt] ".join(block.lines), quote=False)
            return rf"$\displaystyle \begin{{aligned}} {lines} \end{{aligned}}$"
        cells = (
            f'<div style="justify-self:end">{mathml(before, True)}</div>'
            f"<div>{mathml('{}' + after, True)}</div>"
            for before, after in map(sides, block.lines)
        )
        return (
            '<div style="display:grid;grid-template-columns:max-content '
            f'max-content;gap:0.5em 0;align-items:baseline">{"".join(cells)}</div>'
        )

    def _table(self, table: Table) -> str:
        def row(cells: Iterable[str], i: int) -> str:
            tag, rule = (
                ("th" if i < 0 else "td"),
                "border-top:1px solid #888;"
                * (i in table.rules or (i == 0 and bool(table.header))),
            )
            parts = []
            for j, cell in enumerate(cells):
                look = rule + ("text-align:left;" if j in table.left else "text-align:right;") * (
                    self.standalone or j in table.left
                )
                look += "padding-left:1.6em;" * (j > 0 and r"\frac" in cell and len(cell) > 30)
                look = "padding:0.25em 0.6em;" * self.standalone + look
                look += "white-space:nowrap;" * (len(plain(cell)) < 30 and " " in cell)
                if (i, j) in table.tints:
                    red, green, blue = bytes.fromhex(style.colour(table.tints[i, j])[1:])
                    look += f"background-color:rgba({red},{green},{blue},0.25)"
                attribute = f' style="{look}"' * bool(look)
                parts.append(f"<{tag}{attribute}>{self.sentence(cell, large=True)}</{tag}>")
            return f"<tr>{''.join(parts)}</tr>"

        head = f"<thead>{row(table.header, -1)}</thead>" if table.header else ""
        body = "".join(row(cells, i) for i, cells in enumerate(table.rows))
        size = "0.82em" if len(table.rows[0] if table.rows else ()) > 9 else "0.95em"
        look = f"border-collapse:collapse;margin:0;table-layout:auto;font-size:{size}"
        return f'<table style="{look}">{head}<tbody>{body}</tbody></table>'

    def wrap(self, markup: str) -> str:
        """Markup in the current theme's size of type."""
        size = style.current.zoom * style.current.type
        return (
            f'<div style="line-height:1.45{f";font-size:{size:.0%}" * (size != 1)}">{markup}</div>'
        )
