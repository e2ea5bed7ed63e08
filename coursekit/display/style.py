"""Colours and sizes. Pictures are drawn on a white card, so they suit light and dark themes."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from coursekit.errors import keyword

# The hues are from Okabe and Ito's palette for colour-blind readers, some darkened for text.
COLOURS = {
    "ink": "#1a1a1a",
    "muted": "#666666",
    "faint": "#bdbdbd",
    "paper": "#ffffff",
    "load": "#c8500a",
    "reaction": "#007a5a",
    "axial": "#a64d86",
    "shear": "#007a5a",
    "moment": "#0072b2",
    "shape": "#0072b2",
    "positive": "#0072b2",
    "negative": "#c8500a",
    "highlight": "#e69f00",
}
SERIES = ("positive", "negative", "reaction", "axial", "highlight", "muted")
FONT = 12.0


@dataclass
class Theme:
    name: str = "notebook"
    zoom: float = 1.0  # of everything
    type: float = 1.0  # of labels, on top of the zoom
    weight: float = 1.0  # of lines, on top of the zoom


THEMES = {"notebook": Theme(), "projector": Theme("projector", 1.25, 1.25, 1.45)}
current = Theme()


def theme(name: str) -> None:
    """Draw and typeset from now on for a "notebook" or, large and heavy, for a "projector".

    >>> theme("notebook")
    """
    vars(current).update(vars(THEMES[keyword("theme", name, THEMES)]))


@contextmanager
def using(chosen: Theme) -> Iterator[None]:
    """Draw in one theme for a while."""
    before = dict(vars(current))
    vars(current).update(vars(chosen))
    try:
        yield
    finally:
        vars(current).update(before)


def colour(name: str) -> str:
    """A named colour, or one already written as #rrggbb."""
    return COLOURS.get(name, name)
