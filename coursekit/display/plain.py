"""LaTeX as one line of Unicode, so that a step is written once for notebooks, text and pictures."""

from __future__ import annotations

import re
from functools import lru_cache

from coursekit.model.formula import GREEK

SIGNS = {
    **GREEK,
    **{"varepsilon": "ε", "varphi": "φ", "times": "×", "cdot": "·", "pm": "±", "mp": "∓"},
    **{"sum": "Σ", "int": "∫", "oint": "∮", "partial": "∂", "infty": "∞", "circ": "°"},
    **{"le": "≤", "leq": "≤", "ge": "≥", "geq": "≥", "ne": "≠", "neq": "≠", "approx": "≈"},
    **{"to": "→", "rightarrow": "→", "Rightarrow": "⇒", "leftarrow": "←", "prime": "′"},
    **{"uparrow": "↑", "downarrow": "↓", "dots": "…", "cdots": "…", "ldots": "…", "vdots": "⋮"},
    **{"langle": "⟨", "rangle": "⟩", "top": "ᵀ", "checkmark": "✓", "equiv": "≡", "ell": "ℓ"},
}
_SPACES = {",": "", "!": "", ";": " ", " ": " ", "quad": "  ", "qquad": "    ", "\\": "; "}
_WORDS = {**SIGNS, **_SPACES, "backslash": "\\", "wedge": "^", "sim": "~"}
_SILENT = {"left", "right", "big", "Big", "bigl", "bigr", "displaystyle", "hline", "limits"}
_WRAPPERS = {
    "mathrm",
    "mathit",
    "mathbf",
    "mathsf",
    "boldsymbol",
    "operatorname",
    "underline",
    "boxed",
}
_ACCENTS = {
    "bar": "\u0304",
    "overline": "\u0304",
    "hat": "\u0302",
    "tilde": "\u0303",
    "dot": "\u0307",
}
RAISED = str.maketrans("0123456789−+T°′", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺ᵀ°′")
LOWERED = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_TOKEN = re.compile(r"\\text(?:bf|it)?\{[^{}]*\}|\\[A-Za-z]+|\\.|\S", re.DOTALL)


@lru_cache(4096)
def plain(tex: str, subscripts: bool = False) -> str:
    r"""With `subscripts`, those that Unicode lacks stay as `_{AB}` for a picture to lower.

    >>> plain(r"M_{AB} = -\frac{5 w L^{2}}{48} + \frac{2EI}{L}\,\theta_B")
    'M_AB = −5wL²/48 + (2EI/L)θ_B'
    """
    return _Reader(tex, subscripts).group().strip()


class _Reader:
    def __init__(self, tex: str, subscripts: bool) -> None:
        self.tokens, self.subscripts = _TOKEN.findall(tex)[::-1], subscripts
        self.matrices = 0

    def group(self) -> str:
        text, fraction = "", -1
        while self.tokens and (token := self.tokens.pop()) != "}":
            part = self.read(token)
            if not part:
                continue
            if fraction >= 0 and (part[0].isalnum() or part[0] in "(√∫"):
                text = f"{text[:fraction]}({text[fraction:]})"
            fraction = len(text) if token.endswith("frac") else -1
            if part in "=≤≥≠≈→⇒≡<>" or (part in "+−±∓" and text.rstrip()[-1:] not in "=([,;≈≤≥⇒"):
                part = f" {part} "
            elif re.search(r"_[^\W_]+$", text) and part[0].isalnum():
                part = " " + part
            text = (text.rstrip() if part[0] == " " else text) + part
        return text

    def argument(self) -> str:
        return self.read(self.tokens.pop()).strip() if self.tokens else ""

    def read(self, token: str) -> str:
        if token == "{":
            return self.group()
        if token == "^":
            power = self.argument()
            return (
                power.translate(RAISED)
                if re.fullmatch("[0-9−+T°′ᵀ]+", power)
                else f"^{_bracket(power, r'.')}"
            )
        if token == "_":
            index = self.argument().replace(", ", ",")
            if re.fullmatch("[0-9]+", index):
                return index.translate(LOWERED)
            return f"_{{{index}}}" if self.subscripts else f"_{index}"
        if token[0] != "\\":
            return {
                "-": "−",
                "&": ", " if self.matrices else " ",
                ",": ", ",
                "~": " ",
                "'": "′",
            }.get(token, token)
        return self.command(token[1:])

    def command(self, name: str) -> str:
        if name.startswith("text") and name.endswith("}"):
            return name[name.index("{") + 1 : -1]
        if name.endswith("frac"):
            top, bottom = self.argument(), self.argument()
            single = r"[\d.]+|([A-Z]{2}|\D)(_\S+|[₀-₉]*)[⁰¹²³⁴-⁹]*|[∂d]\D\S*|\([^()]*\)[⁰¹²³⁴-⁹]*"
            summed = re.search(" [+−] ", re.sub(r"\([^()]*\)", "", top))
            return f"{f'({top})' if summed else top}/{_bracket(bottom, single)}"
        if name == "sqrt":
            root = self.argument()
            return (
                f"√{root}·"
                if root.isdigit() and self.tokens and self.tokens[-1].isalpha()
                else "√" + _bracket(root, r"\d+|.")
            )
        if name in ("begin", "end"):
            kind = self.argument()
            if kind == "array" and name == "begin":
                self.argument()
            self.matrices += 1 if name == "begin" else -1
            return "[]"[name == "end"] if kind.endswith("matrix") else ""
        if name in ("color", "textcolor"):
            self.argument()
            return ""
        if name in _ACCENTS:
            return self.argument() + _ACCENTS[name]
        if name in _SILENT and self.tokens[-1:] == ["."]:
            self.tokens.pop()
        return "" if name in _SILENT or name in _WRAPPERS else _WORDS.get(name, name)


def _bracket(text: str, single: str) -> str:
    return text if re.fullmatch(single, text) else f"({text})"
