"""Whatever a function under a slider returns, as HTML that needs no typesetting."""

from __future__ import annotations

import base64
import io
from html import escape
from typing import Any

from coursekit.analysis.solution import Solution
from coursekit.display.notation import Notation
from coursekit.display.scene import Scene
from coursekit.display.web import Html, mathml
from coursekit.display.working import Working
from coursekit.errors import CoursekitError, ModelError
from coursekit.structure import Structure


def parts(result: Any) -> list[Any]:
    """A result as a list of pictures, workings and anything else."""
    if type(result) in (list, tuple):
        return [part for item in result for part in parts(item)]
    if isinstance(result, Structure):
        return [result.plot()]
    return [result.diagrams() if isinstance(result, Solution) else result]


def markup(part: Any) -> str:
    if isinstance(part, Scene):
        return f"<div>{part.svg()}</div>"
    if isinstance(part, Working):
        return part.to_html(whole_page=False)
    if isinstance(part, str):
        html = Html(standalone=True)
        return html.wrap(f'<p style="margin:0.4em 0">{html.sentence(part)}</p>')
    if part is None:
        raise ModelError("The function returned nothing. Make it return a picture or a working.")
    if hasattr(part, "figure"):  # matplotlib's
        from matplotlib import pyplot

        part.figure.savefig(buffer := io.BytesIO(), format="png")
        pyplot.close(part.figure)
        return (
            '<img alt="" '
            f'src="data:image/png;base64,{base64.b64encode(buffer.getvalue()).decode()}">'
        )
    if isinstance(part, int | float) or hasattr(part, "free_symbols"):
        return mathml(Notation().tex(part), large=True)
    return f"<pre>{escape(str(part))}</pre>"


def message(error: Exception) -> str:
    """A failure, to stand in place of the picture."""
    text = str(error) if isinstance(error, CoursekitError) else f"{type(error).__name__}: {error}"
    picture = getattr(error, "picture", None)
    box = "max-width:44em;line-height:1.4;padding:0.6em;border-left:4px solid #c8500a"
    return f'<p role="alert" style="{box}">{escape(text)}</p>' + (
        markup(picture) if picture else ""
    )
