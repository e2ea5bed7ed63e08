"""The worst placing of a live load on an influence line."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from coursekit.analysis.algebra import tidy
from coursekit.display.blocks import Step
from coursekit.display.loading import draw_loads
from coursekit.display.notation import Notation, chain, join
from coursekit.display.scene import Scene, grid
from coursekit.display.working import Working
from coursekit.errors import ModelError
from coursekit.methods.influence import pictures
from coursekit.methods.influence.ordinates import Ordinates, Train
from coursekit.model.formula import evaluate
from coursekit.model.loads import Force, Load
from coursekit.model.units import FORCE, LENGTH, PER_LENGTH, Dimension
from coursekit.model.values import Value, convert, exact, is_zero, read, varies
from coursekit.structure import Structure


class Placing(NamedTuple):
    """The `value` of a force, where the load is `at`, and the `structure` under that load."""

    value: Value
    at: tuple[Any, ...]
    structure: Structure


def read_size(structure: Structure, given: Any, dimension: Dimension, name: str) -> Value:
    size = convert(read(given, name), dimension, structure.unit_system, name)
    if varies(size) or not exact(size).is_nonnegative:
        hint = "" if dimension == LENGTH else ": a moving load always acts downward"
        raise ModelError(f"{name} = {size} is not a positive size. Give the size alone{hint}.")
    return size


def read_train(structure: Structure, axles: Any, spacings: Any) -> tuple[list[Value], list[Value]]:
    sizes, gaps = (
        [
            read_size(structure, item, dimension, name)
            for item in (given if isinstance(given, list | tuple | np.ndarray) else [given])
        ]
        for given, dimension, name in ((axles, FORCE, "axles"), (spacings, LENGTH, "spacings"))
    )
    if len(gaps) != len(sizes) - 1:
        raise ModelError(
            f"axles lists {len(sizes)} and spacings lists {len(gaps)}. Give at least one axle, and "
            "one spacing between each axle and the next."
        )
    return sizes, gaps


def layouts(gaps: Sequence[Value], zero: Value, both_ways: bool) -> list[list[Value]]:
    """Each axle's distance from the first, with the train facing each way."""
    offsets = list(accumulate(gaps, initial=zero))
    return [offsets, *[[-offset for offset in offsets]] * (both_ways and bool(gaps))]


def _plain(value: Value) -> Value:
    """A position that a load can take: a root with no formula becomes a decimal."""
    return value.evalf(15) if isinstance(value, sp.Basic) and value.has(sp.CRootOf) else value


class Worst(Working):
    """`max` and `min` are the placings that make a force greatest and least."""

    max: Placing
    min: Placing

    def __init__(self, title: str, line: Ordinates) -> None:
        super().__init__(title, numbered=False)
        self._line, self._notation = line, Notation.of(line.release.model)

    def _placing(self, value: Value, at: Iterable[Any], loads: Iterable[Load]) -> Placing:
        structure = self._line.release.model.replace(loads=list(loads), title="")
        return Placing(value, tuple(at), structure)

    def diagrams(self) -> Scene:
        """The line, and under it the two placings."""
        scenes = [pictures.graph(self._line)]
        for word, placing in (("Greatest", self.max), ("Least", self.min)):
            title = f"{word}: {pictures.stated(self._line.release, placing.value, loaded=True)}"
            sketch = pictures.sketch(placing.structure, title).draw_structure(names=False)
            scenes.append(pictures.mark(draw_loads(sketch).draw_names(), self._line.release))
        return grid(scenes, 1, aligned=True)

    def _explain(self, step: Step, sign: int, placing: Placing) -> None:
        raise NotImplementedError

    def _write(self) -> None:
        self.step().picture(self.diagrams)
        self._explain(self.step("Greatest"), 1, self.max)
        self._explain(self.step("Least"), -1, self.min)


class WorstUniform(Worst):
    def __init__(self, line: Ordinates, live: Any, dead: Any) -> None:
        super().__init__("The worst placing of a uniform load", line)
        self._live, self._dead = (
            (exact if line.exact else tidy)(read_size(line.release.model, size, PER_LENGTH, name))
            for name, size in (("live", live), ("dead", dead))
        )
        values = line.uniform(self._live, self._dead)
        self.max, self.min = self._place(values.max, 1), self._place(values.min, -1)

    def _place(self, value: Value, sign: int) -> Placing:
        line, numbers = self._line, self._line.release.model.nominal
        blocks = [(self._dead, line.curve.zero, line.length)]
        blocks += [(self._live, *map(_plain, stretch)) for stretch in line.stretches[sign]]
        loads = (
            load for b in blocks if not is_zero(b[0]) for load in line.path.spread(*b, numbers)
        )
        return self._placing(value, line.stretches[sign], loads)

    def _explain(self, step: Step, sign: int, placing: Placing) -> None:
        line, n = self._line, self._notation
        word = "positive" if sign > 0 else "negative"
        where = " and ".join(f"from {n.math(a)} to {n.math(b)}" for a, b in placing.at)
        step.text(
            f"Put the live load where the line is {word}: {where}."
            if where
            else f"The line is nowhere {word}, so leave the live load off."
        )
        terms = [(self._live, "A^{+}" if sign > 0 else "A^{-}", line.area(placing.at), "live")]
        if not is_zero(self._dead):
            terms.append((self._dead, "(A^{+} + A^{-})", line.curve.total(), "dead"))
        step.math(
            chain(
                pictures.tex(line.release),
                join([rf"w_{{\mathrm{{{kind}}}}}\,{name}" for _, name, _, kind in terms]),
                join([rf"{n.factor(w)} \times {n.factor(area)}" for w, _, area, _ in terms]),
                n.tex(placing.value),
            )
        )


class WorstAxles(Worst):
    def __init__(
        self, line: Ordinates, axles: list[Value], gaps: list[Value], both_ways: bool
    ) -> None:
        super().__init__("The worst position of a train of axles", line)
        number = line.release.arithmetic.number
        self._axles = list(map(number, axles))
        self._nominal = {**line.release.model.nominal, **line.sizes([*axles, *gaps]).nominal}
        found = line.train(self._axles, layouts(list(map(number, gaps)), number(0), both_ways))
        self._trains = {1: found.max, -1: found.min}
        self.max, self.min = (
            self._placing(t.value, t.positions, [f for fs in self._forces(t) for f in fs])
            for t in found
        )

    def _forces(self, train: Train) -> list[list[Load]]:
        """What each axle puts on the structure."""
        line, numbers, found = self._line, self._nominal, list[list[Load]]()
        tip = line.tips.get(train.side) if train.on_tip else None
        for size, at in zip(self._axles, train.positions, strict=True):
            if tip and abs(evaluate((at - tip.at) / line.length, numbers)) < 1e-9:
                found.append([Force(line.path.nodes[-(train.side == "right")], fy=-size)])
            else:
                found.append(line.path.force(size, _plain(at), numbers, train.side))
        return found

    def _explain(self, step: Step, sign: int, placing: Placing) -> None:
        line, n, train = self._line, self._notation, self._trains[sign]
        if is_zero(placing.value):
            step.text(f"No position makes it {'positive' if sign > 0 else 'negative'}.")
            return
        rows = []
        axles = zip(self._axles, train.positions, self._forces(train), strict=True)
        for i, (size, at, forces) in enumerate(axles, 1):
            ordinate = line.value(at, train.side) if forces else line.curve.zero
            place = n.math(at) if forces else "off the path"
            rows.append(
                [f"{i}", n.math(size), place, n.math(ordinate), n.math(tidy(size * ordinate))]
            )
        step.table(
            [
                "Axle",
                f"$P${n.heading('force')}",
                f"$x${n.heading('length')}",
                r"$\eta$",
                r"$P\eta$",
            ],
            [*rows, ["Sum", "", "", "", n.math(placing.value)]],
            rules=[len(rows)],
        )
