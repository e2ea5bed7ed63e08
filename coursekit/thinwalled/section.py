"""A thin-walled section, described by the centre lines of its walls."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import sympy as sp

from coursekit.analysis.algebra import settle, tidy
from coursekit.display.scene import Scene
from coursekit.display.working import Working
from coursekit.errors import LimitError, ModelError, unknown
from coursekit.model.checks import ROUND_OFF
from coursekit.model.formula import evaluate
from coursekit.model.part import read_name
from coursekit.model.values import Value, exact, free_symbols, is_zero, substitute
from coursekit.thinwalled import given, section_pictures
from coursekit.thinwalled.outline import Wall
from coursekit.thinwalled.section_working import SectionWorking
from coursekit.thinwalled.sectorial import Flow, Sectorial, along

MAX_WALLS = 2000


class Principal(NamedTuple):
    """The greatest and least second moments, and the anticlockwise degrees from x to axis 1."""

    I1: Value
    I2: Value
    angle: Value


def _constant(name: str, about: str) -> Any:
    return property(lambda section: getattr(section._theory, name), doc=about)


class Section(given.Drawn, given.Item):
    """Named `points` (x, y), and straight `walls` (first, second, thickness) between them.

    It may be open, branched, closed or mixed, in numbers or symbols. `lintels` are walls that carry
    shear but no normal stress. A point that lies on a wall is joined to it. Formulas in `positive`,
    such as "h - d", say which of two symbols is the larger. x is to the right, y is up, and twist
    is anticlockwise.

    >>> channel = Section(
    ...     points={"a": (80, 100), "b": (0, 100), "c": (0, -100), "d": (80, -100)},
    ...     walls=[("a", "b", 5), ("b", "c", 5), ("c", "d", 5)],
    ... )
    >>> channel.area, round(channel.shear_centre[0], 2)
    (1800.0, -28.24)
    """

    __slots__ = ("_theory",)
    _theory: Sectorial
    points: Mapping[str, tuple[Value, Value]]
    walls: tuple[Wall, ...]
    lintels: tuple[Wall, ...]
    positive: tuple[Value, ...] = ()

    def __init__(
        self,
        points: Mapping[str, Sequence[Value]] | None = None,
        walls: Iterable[Sequence[Any]] = (),
        lintels: Iterable[Sequence[Any]] = (),
        *,
        positive: Sequence[Value] = (),
        **strays: Any,
    ) -> None:
        self._keep(strays)
        places = {}
        for typed, point in given.mapping(points, "Section, points", '{"a": (0, 0)}').items():
            where = f"Point {(name := read_name(typed, 'point'))}"
            if name in places:
                raise ModelError(f"{where} is given twice. Rename one.")
            places[name] = tuple(
                given.value(c, where) for c in given.several(point, 2, where, "(x, y)")
            )
        solid, open_web = (_read_walls(group, places) for group in (walls, lintels))
        if not solid:
            raise ModelError('The section has no walls. Give some, like walls=[("a", "b", 5)].')
        if len(solid + open_web) > MAX_WALLS:
            raise LimitError(f"A section may have {MAX_WALLS} walls. Draw its curves with fewer.")
        self._keep({}, points=given.Frozen(places), walls=solid, lintels=open_web)
        formulas = positive if isinstance(positive, list | tuple) else [positive]
        sizes = (given.size(formula, "Section: a value listed as positive") for formula in formulas)
        self._keep({}, positive=tuple(filter(free_symbols, sizes)) or None)
        object.__setattr__(self, "_theory", Sectorial(self.points, solid, open_web, self.positive))

    area = _constant("area", "The area of the walls.")
    centroid = _constant("centroid", "The centroid (x, y).")
    Ixx = _constant("Ixx", "∫y² dA about the centroid.")
    Iyy = _constant("Iyy", "∫x² dA about the centroid.")
    Ixy = _constant("Ixy", "∫xy dA about the centroid.")
    shear_centre = _constant("shear_centre", "The point (x, y) where a shear force gives no twist.")
    Js = _constant("Js", "The torsion constant of the walls as open strips, Σbt³/3.")
    Jb = _constant("Jb", "Bredt's torsion constant, of the flow round the cells.")
    Iw = _constant("Iw", "The warping constant ∫ω² dA.")

    @property
    def J(self) -> Value:
        """The whole torsion constant, Js + Jb."""
        return tidy(self.Js + self.Jb)

    @property
    def Ip(self) -> Value:
        """∫r² dA, with r the distance from the shear centre to the wall's tangent."""
        return tidy(self._theory.Ic + self.Jb)

    @property
    def cells(self) -> int:
        """The number of closed cells."""
        return len(self._theory.loops)

    @property
    def principal(self) -> Principal:
        """I1 ≥ I2, and the angle of axis 1. Symbols are taken in the proportions drawn."""
        numbers, half = self._theory.numbers, settle(self.Ixx / 2, -self.Iyy / 2)
        if is_zero(self.Ixy):
            upright, turn = evaluate(half, numbers) >= 0, self._theory.number
            both = (self.Ixx, self.Iyy) if upright else (self.Iyy, self.Ixx)
            return Principal(*both, turn(0 if upright else 90))
        maths = sp if numbers else math
        mean, radius = tidy((self.Ixx + self.Iyy) / 2), maths.sqrt(tidy(half**2 + self.Ixy**2))
        angle = maths.atan2(-self.Ixy, half) * 90 / maths.pi
        return Principal(mean + radius, settle(mean, -radius), angle)

    def omega(self, point: str) -> Value:
        """The sectorial coordinate of a point: about the shear centre, with a mean of zero."""
        return self._theory.omega[self._point(point)]

    def sectorial_moment(self, first: str, second: str, at: Value = 0) -> Value:
        """Sω = ∫ωt ds, going from `first` towards `second`, `at` a distance along that wall.

        It is zero at free edges, and ∮Sω ds/t is zero round each cell.
        """
        return self._on_wall(self._theory.first_moments(self._theory.omega), first, second, at)

    def shear_flow(
        self,
        first: str,
        second: str,
        at: Value = 0,
        *,
        Vx: Value = 0,
        Vy: Value = 0,
        Tsv: Value = 0,
        Tw: Value = 0,
    ) -> Value:
        """The flow from `first` towards `second`, `at` a distance along that wall.

        Vx and Vy act through the shear centre; Tsv and Tw are St Venant and warping torques.
        """
        return self._on_wall(self._flows(Vx=Vx, Vy=Vy, Tsv=Tsv, Tw=Tw), first, second, at)

    def subs(self, **values: Value) -> Section:
        """A copy with values in place of symbols."""
        known = {symbol.name: symbol for symbol in self._theory.numbers}
        for stray in (name for name in values if name not in known):
            raise unknown("symbol", stray, known, "Section")
        swaps = {known[name]: exact(given.size(v, name)) for name, v in values.items()}
        return Section(
            {name: [substitute(c, swaps) for c in point] for name, point in self.points.items()},
            *(
                [wall._replace(t=substitute(wall.t, swaps)) for wall in group]
                for group in (self.walls, self.lintels)
            ),
            positive=[substitute(formula, swaps) for formula in self.positive],
        )

    def diagrams(self, *panels: str, **forces: Value) -> Scene:
        """Any of "walls", "omega", "sectorial moment", "shear flow" and "warping", side by side.

        The shear flow is that of the `forces` Vx, Vy, Tsv and Tw. "warping" is a view in 3D.
        """
        chosen = panels or ["shear flow" if forces else "walls"]
        flows = self._flows(**forces) if forces else None
        return section_pictures.diagrams(self._theory, chosen, flows)

    def working(self) -> Working:
        """The constants worked out wall by wall, as on paper."""
        return SectionWorking(self._theory)

    def _flows(self, **forces: Value) -> list[Flow]:
        names = ("Vx", "Vy", "Tsv", "Tw")
        for stray in (name for name in forces if name not in names):
            raise unknown("force", stray, names, "Section")
        return self._theory.flows(*(self._value(forces.get(name, 0), name) for name in names))

    def _value(self, typed: Value, where: str) -> Value:
        found = given.value(typed, where)
        return found if free_symbols(found) else self._theory.number(found)

    def _point(self, name: Any) -> str:
        if (name := read_name(name, "point")) not in self.points:
            raise unknown("point", name, self.points, "Section")
        return name

    def _locate(self, first: str, second: str, at: Value) -> tuple[int, int, Value]:
        """The piece of wall at a place, 1 or −1 for its sense, and the distance from its start."""
        ends, theory, start = (self._point(first), self._point(second)), self._theory, 0
        for run in theory.runs:
            stops = [run[0].first, *(piece.second for piece in run)]
            if ends[0] != ends[1] and set(ends) <= set(stops):
                near, far = (start + stops.index(end) for end in ends)
                break
            start += len(run)
        else:
            raise unknown("wall", "–".join(ends), (w.label for w in self.walls + self.lintels))
        sense = 1 if near < far else -1
        pieces = range(min(near, far), max(near, far))[::sense]
        at, length = self._value(at, "at"), settle(*(theory.lengths[i] for i in pieces))
        if not free_symbols(part := tidy(at / length)) and abs(part - 0.5) > 0.5 + ROUND_OFF:
            raise ModelError(f"at = {at} is off wall {first}–{second}. Give 0 to {length}.")
        if len(pieces) > 1 and not free_symbols(at) <= theory.numbers.keys():
            raise ModelError(
                f"Wall {first}–{second} has a point on it, and at = {at} could be on either side. "
                f"Name one piece, such as {theory.walls[pieces[0]].label}."
            )
        for i in pieces:
            beyond = settle(at, -theory.lengths[i])
            if i == pieces[-1] or evaluate(beyond, theory.numbers) < 0:
                break
            at = beyond
        return i, sense, at if sense > 0 else -beyond

    def _on_wall(self, flows: Sequence[Flow], first: str, second: str, at: Value) -> Value:
        i, sense, s = self._locate(first, second, at)
        return tidy(sense * along(flows[i], s))

    def __repr__(self) -> str:
        walls, cells = len(self.walls), self.cells
        kind = f"{cells} cell{'s' * (cells > 1)}" if cells else "open"
        return f"<Section: {walls} wall{'s' * (walls > 1)}, {kind}>"


def _read_walls(typed: Any, points: Mapping[str, Any]) -> tuple[Wall, ...]:
    walls = []
    for item in typed if isinstance(typed, Iterable) else [typed]:
        *ends, t = given.several(
            item, 3, "A wall", '(first, second, thickness), like ("a", "b", 5)'
        )
        first, second = (read_name(end, "point") for end in ends)
        where = f"Wall {first}–{second}"
        for stray in (end for end in (first, second) if end not in points):
            raise unknown("point", stray, points, where)
        walls.append(Wall(first, second, given.size(t, f"{where}: the thickness")))
    return tuple(walls)


def in_numbers(section: Any, where: str) -> Section:
    if not isinstance(section, Section):
        raise ModelError(f"{where}: {repr(section)[:60]} is not a section. Give a tw.Section.")
    if names := section._theory.numbers:
        raise ModelError(
            f"{where}: members are solved in numbers, but the section has symbols. "
            f"Use section.subs({'=..., '.join(map(str, names))}=...)."
        )
    return section
