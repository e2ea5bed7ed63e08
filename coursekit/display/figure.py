"""A picture drawn by matplotlib: the PNG kept in notebooks, PDF files and a user's own axes."""

from __future__ import annotations

import base64
import io
import warnings
from typing import Any

import numpy as np
from matplotlib.collections import PathCollection
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.path import Path
from PIL import Image

from coursekit.display import style
from coursekit.display.shapes import Layout, runs

PIXEL = 1 / 96  # inches
SHARPNESS = 1.6  # PNG pixels to a screen pixel


def _size(layout: Layout) -> tuple[float, float]:
    left, bottom, right, top = layout.box
    return (right - left) * style.current.zoom, (top - bottom) * style.current.zoom


def _mathtext(text: str) -> str:
    parts = [part.replace("$", r"\$") for part in runs(text)]
    parts[1::2] = [r"$_{\mathrm{" + part.replace("_", r"\_") + "}}$" for part in parts[1::2]]
    return "".join(parts)


def draw(layout: Layout, ax: Any = None) -> Any:
    """Draw on the axes, scaling lines and type to their size."""
    left, bottom, right, top = layout.box
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(figsize=tuple(np.multiply(_size(layout), PIXEL))).add_axes((0, 0, 1, 1))
    ax.set(xlim=(left, right), ylim=(bottom, top), aspect="equal")
    ax.set_axis_off()
    ax.apply_aspect()
    points = ax.bbox.width / ax.figure.dpi * 72 / (right - left)
    for (dx, dy), shapes, labels in layout.groups:
        paths = [
            Path(
                np.add([*s.points, s.points[0]] if s.fill else s.points, (dx, dy)),
                closed=bool(s.fill),
            )
            for s in shapes
        ]
        if shapes:
            ax.add_collection(
                PathCollection(
                    paths,
                    facecolors=[to_rgba(style.colour(s.fill or "none"), s.opacity) for s in shapes],
                    edgecolors=[to_rgba(style.colour(s.colour or "none")) for s in shapes],
                    linewidths=[s.width * points * style.current.weight for s in shapes],
                    linestyles=[
                        (0, (4 / s.width, 4 / s.width)) if s.dash else "solid" for s in shapes
                    ],
                    joinstyle="round",
                    capstyle="round",
                    snap=False,
                ),
                autolim=False,
            )
        for label in labels:
            ax.text(
                label.at[0] + dx,
                label.at[1] + dy - 0.35 * label.size,
                _mathtext(label.text),
                color=style.colour(label.colour),
                size=label.size * points,
                weight="bold" if label.bold else "normal",
                family="DejaVu Sans",
                ha="center",
                va="baseline",
            )
    return ax


def to_bytes(layout: Layout, kind: str) -> bytes:
    figure = Figure(figsize=tuple(np.multiply(_size(layout), PIXEL)))
    draw(layout, figure.add_axes((0, 0, 1, 1)))
    buffer = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        if kind != "png":
            figure.savefig(buffer, format=kind, metadata={"CreationDate": None})
            return buffer.getvalue()
        figure.savefig(
            buffer,
            format="png",
            dpi=SHARPNESS / PIXEL,
            facecolor="white",
            pil_kwargs={"compress_level": 0},
        )
    # A palette makes the file a third of the size, which keeps notebooks small.
    image, small = Image.open(buffer).convert("RGB"), io.BytesIO()
    image = image.quantize(96, Image.Quantize.FASTOCTREE)
    palette = np.reshape(image.getpalette() or [], (-1, 3))
    palette[palette.min(axis=1) > 250] = 255
    image.putpalette(palette.ravel().tolist())
    image.save(small, "png")
    return small.getvalue()


def bundle(layout: Layout, text: str) -> tuple[dict[str, Any], dict[str, Any]]:
    """What Jupyter shows. A PNG, unlike SVG, shows in a notebook that is not yet trusted."""
    data = {"image/png": base64.b64encode(to_bytes(layout, "png")).decode(), "text/plain": text}
    return data, {"image/png": {"width": round(_size(layout)[0])}}
