"""The greatest and least moment or shear that a moving load can cause at every section."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any

from coursekit.analysis.algebra import settle
from coursekit.analysis.arithmetic import Arithmetic
from coursekit.analysis.peaks import Extremes, Peak
from coursekit.display.notation import Notation, tex_name
from coursekit.display.scene import Scene, offset
from coursekit.display.sketch import Sketch
from coursekit.display.steady import steady
from coursekit.display.working import Working
from coursekit.errors import ModelError, keyword, listing
from coursekit.methods.influence.ordinates import Bounds, Ordinates
from coursekit.methods.influence.path import Path, Route
from coursekit.methods.influence.placing import layouts, read_size, read_train
from coursekit.methods.influence.release import Release, distance
from coursekit.methods.worked import need_structure
from coursekit.model.units import PER_LENGTH
from coursekit.model.values import free_symbols
from coursekit.structure import Structure

PARTS = 20  # of each member, in the drawing
_GOLDEN = (math.sqrt(5) - 1) / 2


class Envelope(Working):
    """Call it with a member and a distance for the `max` and `min` at that section."""

    def __init__(
        self,
        structure: Structure,
        quantity: str,
        spread: tuple[Any, Any],
        train: tuple[Any, Any, bool],
        path: Route,
    ) -> None:
        self._quantity = keyword("quantity", quantity, ("moment", "shear"))
        super().__init__(f"Envelope of the {self._quantity}", numbered=False)
        self.structure, self._model = structure, need_structure(structure).with_loads()
        way = Path(Arithmetic.of(self._model), path)
        self.path, self._route = way.nodes, path
        self._members = [leg.member for leg in way.legs if not leg.member.is_bar]
        if not self._members:
            raise ModelError(
                f"The path is made of bars, which have no {self._quantity}. Use influence_line "
                "for the axial force in each."
            )
        live, dead = (
            read_size(structure, size, PER_LENGTH, name)
            for size, name in zip(spread, ("live", "dead"), strict=True)
        )
        axles, spacings, both_ways = train
        moving = axles is not None or not isinstance(spacings, tuple) or spacings
        sizes, gaps = (
            read_train(structure, () if axles is None else axles, spacings) if moving else ([], [])
        )
        if not (live or dead or sizes):
            raise ModelError("An envelope needs a load. Give live=, dead= or axles=.")
        self._put_in_numbers([live, dead, *sizes, *gaps])
        self._live, self._dead, self._axles = float(live), float(dead), list(map(float, sizes))
        self._layouts = layouts(list(map(float, gaps)), 0.0, both_ways)
        self._found: dict[tuple[str, float], Bounds] = {}

    def _put_in_numbers(self, loads: list[Any]) -> None:
        """A symbol may stay only if it cancels, as a common EI does."""
        names = set().union(*map(free_symbols, loads))
        for member in self._members if self._model.symbols else ():
            for at in (0, self._model.axis(member.name, exactly=True).length):
                names |= Ordinates(
                    Release(self._model, "moment", member.name, at), self._route
                ).symbols
        if names:
            raise ModelError(
                "An envelope is found in numbers. Put some in for "
                f"{listing(sorted(names, key=str))}."
            )
        self._model = self._model.subs(self._model.nominal)

    def __call__(self, member: str, at: Any) -> Bounds:
        """The greatest and least values at a distance from a member's first node."""
        at = distance(self._model, at)
        if free_symbols(at):
            raise ModelError(
                f"An envelope is found in numbers, and at = {at} is not one. Give one."
            )
        key = self._model.member(member).name, float(at)
        if key not in self._found:
            line = Ordinates(Release(self._model, self._quantity, *key), self._route or self.path)
            bounds = line.uniform(self._live, self._dead)
            if self._axles:
                trains = line.train(self._axles, self._layouts)
                bounds = Bounds(*(settle(a, b.value) for a, b in zip(bounds, trains, strict=True)))
            self._found[key] = bounds
        return self._found[key]

    def _stations(self, member: str, parts: int = PARTS) -> list[float]:
        length = self._model.axis(member).length
        return [length * (i / parts) for i in range(parts + 1)]

    def _peak(self, member: str, which: int) -> Peak:
        """The best station, improved by a search in the gaps beside the best few."""

        def height(at: float) -> float:
            return float(f"{self(member, at)[which] * (1, -1)[which]:.13g}")

        stations = self._stations(member)
        found = [max(stations, key=height)]
        for a, b in sorted(pairwise(stations), key=lambda gap: -max(map(height, gap)))[:4]:
            nudge = 1e-5 * (b - a)
            top, inside = (a, a + nudge) if height(a) > height(b) else (b, b - nudge)
            if height(inside) <= height(top):
                continue
            c, d = b - _GOLDEN * (b - a), a + _GOLDEN * (b - a)
            for _ in range(20):
                if height(c) > height(d):
                    b, d, c = d, c, d - _GOLDEN * (d - a)
                else:
                    a, c, d = c, d, c + _GOLDEN * (b - c)
            found.append(max(c, d, key=height))
        at = max(found, key=lambda at: float(f"{height(at):.9g}"))
        return Peak(self(member, at)[which], member, at)

    @cached_property
    def _peaks(self) -> dict[str, Extremes]:
        return {
            m.name: Extremes(self._peak(m.name, 0), self._peak(m.name, 1)) for m in self._members
        }

    def extremes(self) -> Extremes:
        """The `max` and `min` anywhere on the path, each with its `value`, `member` and `at`."""
        highs, lows = zip(*self._peaks.values(), strict=True)

        def size(peak: Peak) -> float:
            return float(f"{peak.value:.9g}")

        return Extremes(max(highs, key=size), min(lows, key=size))

    def diagrams(self) -> Scene:
        """Both bounds along the path. Moments are drawn on the side in tension."""
        moment = self._quantity == "moment"
        scene = Sketch(self._model, self.title).draw_structure()
        scene.title += scene.notation.heading("moment" if moment else "force")
        scene.title += ", on the tension side" * moment
        largest = max(abs(peak.value) for peak in self.extremes())
        factor = (70 if scene.flat else 40) / (steady("envelope", largest, 1.6) or 1)
        labelled = set()
        for member in self._members:
            side, peaks = -1 if moment else scene.upper(member), self._peaks[member.name]
            stations = self._stations(member.name)
            for which, colour in enumerate(("positive", "negative")):
                xs = sorted({*stations, peaks[which].at})
                heights = [side * factor * self(member.name, at)[which] for at in xs]
                scene.draw_ordinates(member, xs, heights, colour)
                for at in (peaks[which].at, stations[0], stations[-1]):
                    value = self(member.name, at)[which]
                    point = scene.along(member, at, side * factor * value)
                    spot = round(point[0]), round(point[1])
                    worth = at == peaks[which].at or abs(value) > 0.3 * largest
                    if worth and abs(value) > 0.02 * largest and spot not in labelled:
                        labelled.add(spot)
                        toward = offset(
                            (0, 0), scene.way(member), 0, math.copysign(1, side * value)
                        )
                        scene.dot(point, 1.8, colour)
                        scene.label(point, scene.notation.label(value), toward, colour, 0.95)
        return scene

    def _write(self) -> None:
        n = Notation.of(self._model)
        step = self.step().text(
            "Each section has its own influence line, and so its own worst placing. No single "
            "loading gives a whole curve."
            + " The structure's own loads play no part."
            * bool(self.structure.loads)
        )
        unit = n.heading("moment" if self._quantity == "moment" else "force")
        step.picture(self.diagrams).fold("The values at tenths of each member").table(
            ["Member", f"At{n.heading('length')}", f"Greatest{unit}", f"Least{unit}"],
            [
                [f"${tex_name(m.name)}$", *map(n.math, (at, *self(m.name, at)))]
                for m in self._members
                for at in self._stations(m.name, 10)
            ],
        )


def envelope(
    structure: Structure,
    quantity: str,
    *,
    live: Any = 0,
    dead: Any = 0,
    axles: Sequence[Any] | None = None,
    spacings: Sequence[Any] = (),
    both_ways: bool = True,
    path: Route = None,
) -> Envelope:
    """The bounds of the "moment" or "shear" at every section of a path, under moving loads.

    The uniform `dead` load covers the path. The uniform `live` load and the train of `axles` are
    each placed at their worst for each section, and add. All are downward sizes; sagging is
    positive. The structure's own loads play no part.

    >>> bounds = envelope(ck.example("two-equal-spans"), "moment", live=16)
    >>> round(bounds("AB", 5).min, 6), round(bounds.extremes().max.value, 2)
    (-50.0, 38.28)
    """
    return Envelope(structure, quantity, (live, dead), (axles, spacings, both_ways), path)
