"""A picture as an SVG string, quickly enough for sliders."""

from __future__ import annotations

from html import escape

from coursekit.display import style
from coursekit.display.shapes import Label, Layout, Shape, runs

NUDGE = 1e-4  # so that the last bit of a float never decides how 0.25 or -0.0 is printed


def _shape(shape: Shape) -> str:
    points = " ".join([f"{px + NUDGE:.1f},{NUDGE - py:.1f}" for px, py in shape.points])
    paint = ""
    if shape.colour:
        paint += (
            f' stroke="{style.colour(shape.colour)}" '
            f'stroke-width="{shape.width * style.current.weight:.2g}"'
        )
        paint += ' stroke-dasharray="5 4"' * shape.dash
    if shape.fill:
        paint += f' fill="{style.colour(shape.fill)}"' + f' fill-opacity="{shape.opacity:.2g}"' * (
            shape.opacity < 1
        )
    return f'<{"polygon" if shape.fill else "polyline"} points="{points}"{paint}/>'


def _label(label: Label) -> str:
    first, *rest = map(escape, runs(label.text))
    for low, after in zip(rest[::2], rest[1::2], strict=True):
        first += (
            f'<tspan dy="3" font-size="75%">{low}</tspan><tspan '
            f'dy="-3">{after or "&#8203;"}</tspan>'
        )
    baseline = NUDGE + 0.35 * label.size - label.at[1]
    bold = ' font-weight="bold"' * label.bold
    return (
        f'<text x="{label.at[0] + NUDGE:.1f}" y="{baseline:.1f}" '
        f'font-size="{label.size:.3g}" fill="{style.colour(label.colour)}"{bold}>{first}</text>'
    )


def to_svg(layout: Layout, title: str = "") -> str:
    left, bottom, right, top = layout.box
    width, height, zoom = right - left, top - bottom, style.current.zoom
    parts = [
        '<svg xmlns="http://www.w3.org/2000/svg" role="img" '
        f'aria-label="{escape(title or "Drawing")}" '
        f'width="{width * zoom:.0f}" height="{height * zoom:.0f}" viewBox="{left:.1f} '
        f'{-top:.1f} {width:.1f} {height:.1f}" '
        'style="max-width:100%;height:auto" fill="none" stroke-linejoin="round" '
        'stroke-linecap="round" '
        'font-family="DejaVu Sans,Verdana,sans-serif" text-anchor="middle">'
        f'<rect x="{left:.1f}" y="{-top:.1f}" width="{width:.1f}" height="{height:.1f}" '
        'fill="#fff"/>'
    ]
    for (dx, dy), shapes, labels in layout.groups:
        parts += [
            f'<g transform="translate({dx + NUDGE:.1f} {NUDGE - dy:.1f})">',
            *map(_shape, shapes),
            *map(_label, labels),
            "</g>",
        ]
    return "".join(parts) + "</svg>"
