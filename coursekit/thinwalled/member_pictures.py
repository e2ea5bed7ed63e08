"""A member in torsion: its sketch, and diagrams along it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from coursekit.display import glyphs, style
from coursekit.display.chart import Chart
from coursekit.display.notation import Notation
from coursekit.display.scene import Scene, grid
from coursekit.errors import ModelError
from coursekit.thinwalled import given
from coursekit.thinwalled.loads import Bimoment, DistributedTorque, Torque

WIDTH = 440.0
TITLES = {
    "twist": "Twist θ",
    "warping": "Warping Ψ",
    "bimoment": "Bimoment B",
    "torque": "Torque T",
    "st_venant_torque": "St Venant torque",
    "warping_torque": "Warping torque",
}
_label = Notation().label


def _vector(scene: Scene, x: float, y: float, size: float, reach: float) -> None:
    """A torque as a two-headed arrow along the axis, by the right-hand rule."""
    way = reach if size >= 0 else -reach
    for tip in (way, way * (1 - 6 / reach)):
        scene.arrow((x - way, y), (x + tip, y), "load", 1.2)


def sketch(beam: Any, width: float = WIDTH) -> Scene:
    scene, scale, z = Scene(), width / beam.length, 0.0
    stiffest = max(segment.Iw for segment in beam.segments) or 1
    for segment in beam.segments:
        half = 3 + 4 * (segment.Iw / stiffest) ** 0.5
        left, right = z * scale, (z := z + segment.length) * scale
        corners = [(left, -half), (right, -half), (right, half), (left, half)]
        scene.fill(corners, "#e8e8e8", edge="ink")
    for z, support in beam.supports.items():
        x, end = z * scale, round(z / beam.length, 9)
        held = [name for name, k in support.items() if k == given.HELD]
        words = {2: ["fixed"], 1: ["fork" if held == ["twist"] else "warping held"], 0: []}[
            len(held)
        ]
        words += [f"{name} spring {_label(k)}" for name, k in support.items() if name not in held]
        if len(held) == 2 and end in (0, 1):
            glyphs.wall(scene, (x, 0), (2 * end - 1, 0), "ink")
        else:
            if "warping" in support:
                scene.line([(x, -12), (x, 12)], "ink", 4 if "warping" in held else 2)
            if "twist" in support:
                (glyphs.pin if "twist" in held else glyphs.coil)(scene, (x, -7), (0, -1), "ink")
        scene.label((x, -50), ", ".join(words), (0, -1), "muted", 0.88)
    places = beam._places()
    scene.line([(0, -36), (width, -36)], "faint", 0.8)
    for z in places if len(places) <= 12 else (0, beam.length):
        scene.line([(z * scale, -39), (z * scale, -33)], "muted", 0.8)
        scene.label((z * scale, -45), _label(z) if z else "z = 0", None, "muted", 0.88)
    level = 20.0
    for load in sorted(beam.loads, key=lambda load: hasattr(load, "at")):
        if isinstance(load, Torque | Bimoment):
            x = load.at * scale
            scene.line([(x, 8), (x, level)], "load", 0.8).dot((x, 0), 2.2, "load")
            if isinstance(load, Torque):
                _vector(scene, x, level, load.T, 18)
            text = (
                f"T = {_label(abs(load.T))}"
                if isinstance(load, Torque)
                else f"B = {_label(load.B)}"
            )
            scene.label((x, level + 3), text, colour="load")
            continue
        start, end = (z * scale for z in load._limits(beam.length))
        name = "m" if isinstance(load, DistributedTorque) else "b"
        sizes = np.atleast_1d(getattr(load, name))
        scene.line([(start, level - 8), (end, level - 8)], "load", 0.8)
        count = max(int((end - start) / 34), 1) if name == "m" else 0
        for part in (np.arange(count) + 0.5) / (count or 1):
            size = sizes[0] + (sizes[-1] - sizes[0]) * part
            _vector(scene, start + (end - start) * part, level, size, 12)
        shown = np.abs(sizes) if name == "m" else sizes
        text = f"{name} = {' to '.join(map(_label, shown.tolist()))}"
        scene.label(((start + end) / 2, level + 3), text, colour="load")
        level += 34
    return scene


def graph(
    curves: Mapping[str, tuple[Any, Any]], title: str, size: tuple[float, float], storey: float = 0
) -> Chart:
    """Curves of (z, values); with a `storey` height, upright and against the storey's number."""
    pairs = [(v, z / storey) if storey else (z, v) for z, v in curves.values()]
    xs, ys = ([0.0, *(f(pair[i]) for pair in pairs for f in (min, max))] for i in (0, 1))
    chart = Chart(xs, ys, *((title, "storey") if storey else ("z", title)), size=size)
    for i, (name, (x, y)) in enumerate(zip(curves, pairs, strict=True)):
        chart.curve(x.tolist(), y.tolist(), style.SERIES[i % len(style.SERIES)], name, i % 2 == 1)
    return chart


def along(result: Any, name: str) -> Chart:
    """One diagram; that of the torque shows its two parts as well."""
    split = {"St Venant": "st_venant_torque", "warping": "warping_torque", "whole": "torque"}
    fields = split if name == "torque" else {"": name}
    return graph({key: result._curve(f) for key, f in fields.items()}, TITLES[name], (WIDTH, 100))


def diagrams(result: Any, panels: Sequence[str]) -> Scene:
    loads = ["loads"] * hasattr(result, "beam")
    usual = [*loads, "twist", "bimoment", "torque"]
    scenes = []
    for name in (given.choice("diagram", panel, [*loads, *TITLES]) for panel in panels or usual):
        if name == "loads":  # to the scale of the charts, whose axis ends on a round number
            width, _ = Chart([0, result.length], [0, 1], size=(WIDTH, 100)).point(result.length, 0)
            scenes.append(sketch(result.beam, width))
            continue
        scenes.append(chart := along(result, name))
        if name != "torque" and (peak := result.peak(name)).value:
            chart.mark(peak.at, peak.value, _label(peak.value), toward=(1, 0.3))
    return grid(scenes, 1, aligned=True)


def compare(results: Mapping[str, Any], *panels: str, storey: float | None = None) -> Scene:
    """The same diagrams for several named results, laid over each other.

    With the height of a `storey` they stand upright, against the storey's number.

    >>> from coursekit import thinwalled as tw
    >>> box = tw.Segment(2000, 210000, 81000, tw.box(400, 200, 10))
    >>> beam = tw.Beam([box], {0: "fixed"}, [tw.Torque(1e8, at=2000)])
    >>> compare({"Vlasov": beam.solve("vlasov"), "Benscoter": beam.solve()}, "bimoment")
    <Picture>
    """
    form = '{"Vlasov": beam.solve("vlasov"), "Benscoter": beam.solve()}'
    results = given.mapping(results, "compare, results", form)
    if not results or not all(hasattr(result, "_curve") for result in results.values()):
        raise ModelError(f"compare needs solved members by name, like {form}.")
    height = 0 if storey is None else given.positive(storey, "compare, storey")
    scenes = []
    for name in (
        given.choice("diagram", panel, TITLES) for panel in panels or ("twist", "bimoment")
    ):
        curves = {str(key): result._curve(name) for key, result in results.items()}
        scenes.append(graph(curves, TITLES[name], (230, 230) if height else (WIDTH, 120), height))
    return grid(scenes, 2 if height else 1, aligned=True)
