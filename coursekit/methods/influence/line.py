"""An influence line, as a function and as a working."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import sympy as sp

from coursekit.display.scene import Scene, grid
from coursekit.display.working import Working
from coursekit.errors import ModelError, keyword
from coursekit.methods.influence import pictures, steps
from coursekit.methods.influence.ordinates import Bounds, Ordinates
from coursekit.methods.influence.path import Route
from coursekit.methods.influence.placing import Worst, WorstAxles, WorstUniform, read_train
from coursekit.methods.influence.release import Release, distance, is_off
from coursekit.methods.worked import need_structure
from coursekit.model.values import Value, free_symbols, x
from coursekit.structure import Structure


class InfluenceLine(Working):
    """One force, as a function of where a downward unit load stands.

    `path` holds the nodes that the load passes, and `length` is how far it goes.
    """

    def __init__(self, structure: Structure, quantity: str, on: str, at: Any, path: Route) -> None:
        title = need_structure(structure).title
        super().__init__("Influence line" + f": {title}" * bool(title and not structure.loads))
        self.structure, self._route = structure, path
        self._line = Ordinates(Release(structure, quantity, on, at), path)
        self.path, self.length = self._line.path.nodes, self._line.length

    def __call__(self, at: Any = None, side: str = "right") -> Any:
        """The force when the load is `at` a distance along the path, or at each of an array.

        Without `at`, an expression in `ck.x`. At a jump, the load is just to the `side` of it:
        "right" is further along the path.
        """
        line, side = self._line, keyword("side", side, ("left", "right"))
        if at is None or (isinstance(at, sp.Symbol) and at.name == x.name):
            return line.curve.expression(side)
        if isinstance(at, list | tuple | range | np.ndarray):
            return self._each(at, side)
        at = self._distance(at)
        if free_symbols(at) and not line.exact:
            return line.curve.expression(side).subs(x, at)
        return line.value(at, side)

    def _each(self, at: Any, side: str) -> Any:
        places = at if isinstance(at, np.ndarray) else np.array(at, object)
        plain = places.dtype.kind in "iuf" or all(type(p) in (int, float) for p in places.flat)
        if plain and not (self._line.exact and self._line.symbols):
            places = places.astype(float)
            for end in (places.min(), places.max()) if places.size else ():
                self._distance(end)
            return self._line.values(places, side)
        values = [self(place, side) for place in places.flat]
        return np.array(values, object if any(map(free_symbols, values)) else float).reshape(
            places.shape
        )

    def _distance(self, at: Any) -> Value:
        at = distance(self.structure, at)
        if is_off(
            self._line.release.arithmetic.number(at) if self._line.exact else at, self.length
        ):
            raise ModelError(
                f"at = {at} is off the path. Measure from {self.path[0]}, between 0 and "
                f"{self.length}."
            )
        return at

    def area(self, part: str = "net") -> Value:
        """The "net" area under the line, or its "positive" or "negative" part, with its sign.

        >>> line = ck.influence_line(ck.example("beam-with-slider"), "moment", "AB", 0)
        >>> line.area(), line.area("positive"), line.area("negative")
        (0, 4*L**2/9, -4*L**2/9)
        """
        line, part = self._line, keyword("part", part, ("net", "positive", "negative"))
        if part == "net":
            return line.area([(line.curve.zero, self.length)])
        return line.area(line.stretches[1 if part == "positive" else -1])

    def extremes(self) -> Bounds:
        """The exact `max` and `min` ordinates, each with its `value` and `at` along the path.

        >>> ck.influence_line(ck.example("beam-with-slider"), "moment", "BC", 0).extremes().max
        Ordinate(value=2*L/3, at=L)
        """
        return self._line.extremes()

    def worst_uniform(self, live: Any, dead: Any = 0) -> Worst:
        """Where a uniform `live` load does most harm, with a `dead` one over the whole path.

        Both are downward sizes per length of path. The result draws itself, and its `max` and
        `min` each have a `value`, the loaded stretches `at`, and the loaded `structure`.

        >>> line = ck.influence_line(ck.example("four-span-pattern"), "moment", "AB", 6)
        >>> line.worst_uniform(3).min.at
        ((0, 10), (16, 20))
        """
        return WorstUniform(self._line, live, dead)

    def worst_axles(
        self, axles: Sequence[Any], spacings: Sequence[Any] = (), both_ways: bool = True
    ) -> Worst:
        """Where a train of downward `axles`, listed in the order of the path, does most harm.

        It may stand partly off the path, and is also tried turned round if `both_ways`. The
        result's `max` and `min` each have a `value`, the axles' positions `at`, and a `structure`.

        >>> line = ck.influence_line(ck.example("table-simple-uniform"), "moment", "AB", "L/2")
        >>> line.worst_axles(["2*P", "P"], ["L/4"]).max.value
        5*L*P/8
        """
        line, release = self._line, self._line.release
        sizes, gaps = read_train(self.structure, axles, spacings)
        if not line.exact and any(map(free_symbols, (*sizes, *gaps))):
            exact = Release(self.structure, release.quantity, release.on, release.at, exact=True)
            line = Ordinates(exact, self._route)
        return WorstAxles(line, sizes, gaps, both_ways)

    def diagrams(self, *panels: str) -> Scene:
        """The "released" structure in its deflected shape and the "line", or only those named.

        >>> line = ck.influence_line(ck.example("beam-with-slider"), "moment", "BC", 0)
        >>> "2L/3" in line.diagrams("line").svg()
        True
        """
        draw = {"released": pictures.released, "line": pictures.graph}
        names = [keyword("diagram", panel, draw) for panel in panels] or draw
        return grid([draw[name](self._line) for name in names], 1, aligned=True)

    def trace(self, at: Any) -> Scene:
        """The unit load `at` one place, what it does, and the line drawn as far as there.

        >>> line = ck.influence_line(ck.example("two-equal-spans"), "reaction", "B")
        >>> explorer = ck.explore(line.trace, at=(0, 10, 0.5))
        >>> explorer.sliders["at"].value = 2.5
        >>> "0.6875" in explorer.picture
        True
        """
        at = self._distance(at)
        if strays := free_symbols(at) - set(self._line.release.model.symbols) or (
            free_symbols(self.length) if at and not free_symbols(at) else ()
        ):
            raise ModelError(
                f"A load at {at} cannot be drawn on a path of length {self.length}. Put in a "
                f"number for {min(strays, key=str)} with subs."
            )
        return pictures.trace(self._line, self._line.release.arithmetic.number(at))

    def _write(self) -> None:
        steps.write(self, self._line, loaded=bool(self.structure.loads))


def influence_line(
    structure: Structure, quantity: str, on: str, at: Any = None, path: Route = None
) -> InfluenceLine:
    """How one force changes as a downward unit load crosses a structure, by Müller-Breslau.

    Ask for the "moment", "shear" or "axial" force `on` a member `at` a distance from its first
    node, or for the "reaction" on a node, with "fx", "fy" or "m". The signs are the solver's.
    `path` lists the nodes or members that the load crosses; by default the deck, left to right.
    On a bar the load is shared between its two joints. The structure's own loads play no part.

    >>> line = influence_line(ck.example("propped-cantilever"), "reaction", "B", "fy")
    >>> line(ck.x), line("L/2"), line.area()
    (3*x**2/(2*L**2) - x**3/(2*L**3), 5/16, 3*L/8)
    """
    return InfluenceLine(structure, quantity, on, at, path)
