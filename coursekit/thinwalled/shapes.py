"""The standard sections. Every dimension is between centre lines, and may be a symbol."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from coursekit.analysis.algebra import tidy
from coursekit.errors import ModelError
from coursekit.model.values import Value, exact, free_symbols, is_zero
from coursekit.thinwalled import given
from coursekit.thinwalled.section import Section


def _sizes(shape: str, **typed: Value) -> list[Value]:
    sizes = [given.size(value, f"{shape}: {name}") for name, value in typed.items()]
    return list(map(exact if any(map(free_symbols, sizes)) else float, sizes))


def _flanged(shape: str, b: Value, h: Value, t: Value, t_web: Value) -> list[Value]:
    """The width, half the depth, and the two thicknesses."""
    b, h, t, t_web = _sizes(shape, b=b, h=h, t=t, t_web=t if t_web is None else t_web)
    return [b, h / 2, t, t_web]


def i_section(b: Value, h: Value, t: Value, t_web: Value = None) -> Section:
    """Flanges a–b–c on top and d–e–f below, `b` wide, `t` thick and `h` apart.

    >>> i_section(150, 300, 10, t_web=6).Js
    121600.0
    """
    b, top, t, t_web = _flanged("i_section", b, h, t, t_web)
    corners = [(x, y) for y in (top, -top) for x in (-b / 2, 0, b / 2)]
    flanges = [("a", "b", t), ("b", "c", t), ("d", "e", t), ("e", "f", t)]
    return Section(dict(zip("abcdef", corners, strict=True)), [*flanges, ("b", "e", t_web)])


def _three_walls(shape: str, side: int, *sizes: Value) -> Section:
    b, top, t, t_web = _flanged(shape, *sizes)
    points = {"a": (b, top), "b": (0, top), "c": (0, -top), "d": (side * b, -top)}
    return Section(points, [("a", "b", t), ("b", "c", t_web), ("c", "d", t)])


def channel(b: Value, h: Value, t: Value, t_web: Value = None) -> Section:
    """A web b–c of depth `h` on x = 0, with flanges of width `b` out to a and d on its right.

    >>> channel("b", "h", "t").shear_centre
    (-3*b**2/(6*b + h), 0)
    """
    return _three_walls("channel", 1, b, h, t, t_web)


def z_section(b: Value, h: Value, t: Value, t_web: Value = None) -> Section:
    """Like `channel`, with the bottom flange to the left.

    >>> z_section(80, 200, 5).shear_centre
    (0.0, 0.0)
    """
    return _three_walls("z_section", -1, b, h, t, t_web)


def angle(b: Value, h: Value, t: Value) -> Section:
    """An upright leg a–b of length `h` and a level leg b–c of length `b`, meeting at the origin.

    >>> angle(60, 100, 6).Iw
    0.0
    """
    b, h, t = _sizes("angle", b=b, h=h, t=t)
    return Section({"a": (0, h), "b": (0, 0), "c": (b, 0)}, [("a", "b", t), ("b", "c", t)])


def box(b: Value | Sequence[Value], h: Value, t: Value, t_web: Value = None) -> Section:
    """A box `b` wide and `h` deep; a list of widths gives a row of cells.

    The corners are a, b, c, d and so on, anticlockwise from the bottom left.

    >>> box([200, 400], 200, 10).cells
    2
    """
    widths = list(b) if isinstance(b, list | tuple | np.ndarray) else [b]
    if not 0 < len(widths) <= 12:
        raise ModelError("box takes from 1 to 12 widths. Use tw.Section for anything else.")
    edges = [0]
    for width in widths:
        width, top, t, t_web = _flanged("box", width, h, t, t_web)
        edges.append(edges[-1] + width)
    across = [x - edges[-1] / 2 for x in edges]
    corners = [(x, -top) for x in across] + [(x, top) for x in reversed(across)]
    names, count = [chr(ord("a") + i) for i in range(len(corners))], len(across)
    ring = [
        (*ends, t_web if i % count == count - 1 else t)
        for i, ends in enumerate(pairwise([*names, "a"]))
    ]
    inner = [(names[i], names[-1 - i], t_web) for i in range(1, count - 1)]
    return Section(dict(zip(names, corners, strict=True)), ring + inner)


def core(
    b: Value,
    h: Value,
    t: Value,
    *,
    opening: Value,
    lintel_depth: Value = 0,
    lintel_width: Value = None,
    storey: Value = None,
    E: Value = None,
    G: Value = None,
) -> Section:
    """A lift core, `b` by `h` in plan, with a door `opening` in the middle of its right-hand wall.

    A lintel over the door in every `storey`, as wide as the wall unless told, is smeared into the
    wall f–a that is as stiff in shear. Its bending and its shear strain both count.

    >>> lift = core(6, 6, 0.3, opening=2, lintel_depth=0.5, storey=3.5, E=30e6, G=12.5e6)
    >>> lift.cells, round(lift.lintels[0].t, 5)
    (1, 0.00545)
    """
    b, h, t, door = _sizes("core", b=b, h=h, t=t, opening=opening)
    beside = given.size(h - door, "core: the wall beside the opening, h − opening,")
    upper = [(b / 2, door / 2), (b / 2, h / 2), (-b / 2, h / 2)]
    points = dict(zip("abcdef", upper + [(x, -y) for x, y in reversed(upper)], strict=True))
    walls = [(*ends, t) for ends in pairwise(points)]
    if is_zero(given.size(lintel_depth, "core: lintel_depth", zero=True)):
        return Section(points, walls, positive=[beside])
    width = t if lintel_width is None else lintel_width
    door, d, width, storey, E, G = _sizes(
        "core", opening=door, lintel_depth=lintel_depth, lintel_width=width, storey=storey, E=E, G=G
    )
    given.size(storey - d, "core: the height of the door, storey − lintel_depth,", zero=True)
    I, shear_area = width * d**3 / 12, 5 * width * d / 6
    slip = door**3 / (12 * E * I) + door / (G * shear_area)  # of one lintel, under a unit shear
    return Section(points, walls, [("f", "a", tidy(door / (G * storey * slip)))], positive=[beside])
