"""Steps as plain text, and as a LaTeX document with its pictures in TikZ."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterable

from coursekit.display import style
from coursekit.display.blocks import Figure, Math, Step, Table, Text, sides, spans
from coursekit.display.plain import LOWERED, RAISED, SIGNS, plain
from coursekit.display.scene import Scene
from coursekit.display.shapes import runs

Block = Text | Math | Table | Figure | Step


def text_sentence(sentence: str) -> str:
    forms = {"math": plain, "bold": text_sentence}
    return "".join(forms.get(kind, str)(content) for kind, content in spans(sentence))  # type: ignore[operator]


def text_block(block: Block) -> str:
    if isinstance(block, Text):
        return textwrap.fill(text_sentence(block.sentence), 96, break_long_words=False)
    if isinstance(block, Figure):
        return ""
    if isinstance(block, Step):
        return "\n".join([text_sentence(block.title), *filter(None, map(text_block, block.blocks))])
    if isinstance(block, Math):
        pairs = [(plain(before), plain(after)) for before, after in map(sides, block.lines)]
        width = max(len(before) for before, _ in pairs)
        return "\n".join(f"  {before:>{width}} {after}" for before, after in pairs)
    rows = [[text_sentence(cell) for cell in row] for row in (block.header, *block.rows) if row]
    widths = [
        max(len(row[j]) for row in rows if j < len(row))
        for j in range(max(map(len, rows), default=0))
    ]
    lines = []
    for i, row in enumerate(rows, -bool(block.header)):
        if i in block.rules or (i == 0 and block.header):
            lines.append("  " + "─" * (sum(widths) + 2 * len(widths) - 2))
        cells = (
            f"{cell:{'<' if j in block.left else '>'}{widths[j]}}" for j, cell in enumerate(row)
        )
        lines.append(("  " + "  ".join(cells)).rstrip())
    return "\n".join(lines)


_ESCAPES = str.maketrans(
    {
        **{
            chr(code): f"$^{{{chr(plain_code)}}}$"
            for plain_code, code in RAISED.items()
            if chr(plain_code).isalnum()
        },
        **{chr(code): f"$_{{{chr(plain_code)}}}$" for plain_code, code in LOWERED.items()},
        **{sign: f"$\\{name}$" for name, sign in reversed(SIGNS.items())},
        **{mark: "\\" + mark for mark in "&%$#_{}"},
        **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
        **{"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "]": "{]}"},
        **{"−": "$-$", "⁻": "$^{-}$", "√": r"$\surd$", "°": r"$^\circ$", "′": "$'$", "ᵀ": "$^T$"},
        **{
            "Σ": r"$\Sigma$",
            "✗": r"$\times$",
            "\u0304": "",
            "↻": r"$\circlearrowright$",
            "↺": r"$\circlearrowleft$",
        },
    }
)
_DOCUMENT = r"""\documentclass[a4paper]{article}
\usepackage[margin=20mm]{geometry}
\usepackage{amsmath,amssymb,adjustbox,tikz}
\setcounter{MaxMatrixCols}{40}
\setlength{\parindent}{0pt}
\setlength{\parskip}{6pt}
\renewcommand{\arraystretch}{1.35}
\begin{document}
%s
\end{document}
"""


def latex_words(text: str) -> str:
    return text.translate(_ESCAPES)


def latex_sentence(sentence: str) -> str:
    forms = {
        "text": latex_words,
        "math": lambda tex: f"${tex}$",
        "bold": lambda inner: rf"\textbf{{{latex_sentence(inner)}}}",
        "code": lambda code: rf"\texttt{{{latex_words(code)}}}",
    }
    return "".join(forms[kind](content) for kind, content in spans(sentence))


def latex_block(block: Block) -> str:
    if isinstance(block, Text):
        return latex_sentence(block.sentence)
    if isinstance(block, Step):
        return "\n\n".join(
            [rf"\textit{{{latex_sentence(block.title)}}}", *map(latex_block, block.blocks)]
        )
    if isinstance(block, Figure):
        inner = _tikz(block.scene)
    elif isinstance(block, Math):
        inner = (
            "$\\displaystyle\\begin{aligned}\n{}"
            + " \\\\[4pt]\n".join(block.lines)
            + "\n\\end{aligned}$"
        )
    else:
        rows = [row for row in (block.header, *block.rows) if row]
        columns = "".join(
            "l" if j in block.left else "r" for j in range(max(map(len, rows), default=1))
        )
        lines = (
            r"\hline " * (i in block.rules or (i == 0 and bool(block.header)))
            + " & ".join(map(latex_sentence, row))
            + r" \\"
            for i, row in enumerate(rows, -bool(block.header))
        )
        inner = "\n".join([rf"\begin{{tabular}}{{{columns}}}", *lines, r"\end{tabular}"])
    fitted = r"\begin{adjustbox}{max width=\linewidth,max totalheight=0.9\textheight}"
    return "\n".join([fitted, inner, r"\end{adjustbox}"])


def latex_document(parts: Iterable[str]) -> str:
    return _DOCUMENT % "\n\n".join(parts)


def _tikz(scene: Scene) -> str:
    def paint(name: str) -> str:
        red, green, blue = bytes.fromhex(style.colour(name)[1:])
        return f"{{rgb,255:red,{red};green,{green};blue,{blue}}}"

    lines = [r"\begin{tikzpicture}[x=0.65pt,y=0.65pt,line cap=round,line join=round]"]
    for (dx, dy), shapes, labels in scene.layout().groups:
        for shape in shapes:
            options = (
                [f"draw={paint(shape.colour)},line width={0.65 * shape.width:.2f}pt"]
                if shape.colour
                else []
            )
            options += (
                [f"fill={paint(shape.fill)},fill opacity={shape.opacity}"]
                if shape.fill
                else ["dashed"] * shape.dash
            )
            path = "--".join(f"({px + dx:.1f},{py + dy:.1f})" for px, py in shape.points)
            lines.append(rf"\path[{','.join(options)}] {path}{'--cycle' * bool(shape.fill)};")
        for label in labels:
            parts = [latex_words(part) for part in runs(label.text)]
            parts[1::2] = [rf"\textsubscript{{{part}}}" for part in parts[1::2]]
            font = r"\sffamily\footnotesize" + r"\bfseries" * label.bold
            lines.append(
                rf"\node[text={paint(label.colour)},font={font}] at "
                f"({label.at[0] + dx:.1f},{label.at[1] + dy:.1f}) {{{''.join(parts)}}};"
            )
    return re.sub(r"(?<!\\)\$\$", "${}$", "\n".join([*lines, r"\end{tikzpicture}"]))
