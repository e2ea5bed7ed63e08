"""A straight member in non-uniform torsion: segments, supports and loads along z."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from itertools import accumulate, pairwise
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from coursekit.display.scene import Scene
from coursekit.errors import LimitError, ModelError, UnstableError, keyword
from coursekit.model.checks import ROUND_OFF
from coursekit.thinwalled import given, member_pictures
from coursekit.thinwalled.element import NONE, CubicElement, Element, Spread
from coursekit.thinwalled.loads import (
    Bimoment,
    DistributedBimoment,
    DistributedTorque,
    Stretch,
    Torque,
    nearest,
    stations,
)
from coursekit.thinwalled.section import Section, in_numbers
from coursekit.thinwalled.system import System
from coursekit.thinwalled.torsion import Torsion

THEORIES = {"benscoter": "Benscoter", "vlasov": "Vlasov", "st-venant": "St Venant"}
MAX_ELEMENTS = 20_000
_ELEMENTS = {"exact": Element, "cubic": CubicElement}
_FREEDOMS = ("twist", "warping")
_KINDS = {"fixed": _FREEDOMS, "fork": ("twist",)}
_LOADS = (Torque, DistributedTorque, Bimoment, DistributedBimoment)


class Segment(given.Item):
    """A prismatic length of a beam, with a `section` or with its constants Js, Jb, Iw and Ip.

    Only Benscoter's theory needs Ip.

    >>> Segment(length=180, E=29000, G=11200, Js=1.39, Iw=2070).element("vlasov").mu
    1.0
    """

    length: float
    E: float
    G: float
    section: Section | None = None

    def __init__(
        self,
        length: float | None = None,
        E: float | None = None,
        G: float | None = None,
        section: Section | None = None,
        *,
        Js: float | None = None,
        Jb: float | None = None,
        Iw: float | None = None,
        Ip: float | None = None,
        **strays: Any,
    ) -> None:
        self._keep(strays)
        sizes = {"length": length, "E": E, "G": G}
        self._keep({}, **{k: given.positive(v, f"Segment, {k}") for k, v in sizes.items()})
        typed = {k: v for k, v in {"Js": Js, "Jb": Jb, "Iw": Iw, "Ip": Ip}.items() if v is not None}
        if section is not None:
            if typed:
                raise ModelError(f"Segment: the section has its own {min(typed)}. Give only one.")
            self._keep({}, section=in_numbers(section, "Segment"))
            return
        self._keep({}, **{k: given.positive(v, f"Segment, {k}", True) for k, v in typed.items()})
        if Iw is None or not self.Js + self.Jb:
            raise ModelError(
                "Segment: give a section, or else Iw (which may be 0) and a positive Js or Jb."
            )
        if self.Ip is not None and self.Ip < self.Jb * (1 - ROUND_OFF):
            raise ModelError(
                f"Segment: Ip = {self.Ip:g} is less than Jb = {self.Jb:g}, which no section "
                "allows. Ip is ∫r² dA, with r from the shear centre to the wall's tangent; check "
                "both."
            )

    def _constant(self, name: str, otherwise: float | None = 0.0) -> Any:
        return getattr(self.section, name) if self.section else self.__dict__.get(name, otherwise)

    Js = property(lambda self: self._constant("Js"))
    Jb = property(lambda self: self._constant("Jb"))
    Iw = property(lambda self: self._constant("Iw"))
    Ip = property(lambda self: self._constant("Ip", None))

    def element(self, theory: str = "benscoter") -> Element:
        """The segment as one exact element."""
        theory, GJ = given.choice("theory", theory, THEORIES), self.G * (self.Js + self.Jb)
        if theory == "st-venant" or (not self.Iw and self.Ip is None):
            return Element(self.length, GJ, 0)
        if theory == "vlasov":
            return Element(self.length, GJ, self.E * self.Iw)
        if self.Ip is None:
            raise ModelError(
                "Benscoter's theory needs each segment's Ip. Give it, or use 'vlasov'."
            )
        shear = self.section._theory.Ic if self.section else max(self.Ip - self.Jb, 0)
        # Ip − Jb is ∫(dω/ds)² dA, so without it the section cannot warp.
        return Element(self.length, GJ, self.E * self.Iw if shear else 0, self.G * shear)


class Reaction(NamedTuple):
    """What a support applies to the member, in the signs of Torque and Bimoment."""

    torque: float
    bimoment: float


class Beam(given.Drawn, given.Item):
    """`segments` end to end from z = 0, with `supports` by position and `loads`.

    A support is "fixed", "fork" (twist held), "warping" (warping held), or a dict that gives
    "twist" and "warping" each "held" or a spring's stiffness.

    >>> steel = Segment(length=254, E=2111, G=810, Js=27.75, Jb=0, Iw=19070, Ip=1000)
    >>> beam = Beam([steel], supports={0: "fixed"}, loads=[Torque(23.06, at=254)])
    >>> round(beam.solve("vlasov").twist(254), 5)
    0.21717
    """

    segments: tuple[Segment, ...]
    supports: Mapping[float, Mapping[str, Any]]
    loads: tuple[Any, ...]

    def __init__(
        self,
        segments: Iterable[Segment] = (),
        supports: Mapping[float, Any] | None = None,
        loads: Iterable[Any] = (),
        **strays: Any,
    ) -> None:
        self._keep(
            strays,
            segments=given.each(segments, (Segment,), "Beam, segments"),
            loads=given.each(loads, _LOADS, "Beam, loads"),
        )
        if not self.segments:
            raise ModelError("The beam has no segments. Give it at least one tw.Segment.")
        held: dict[float, Any] = {}
        for at, kind in given.mapping(supports or {}, "Beam, supports", '{0: "fixed"}').items():
            z = self._position(at, "a support")
            if any(abs(z - other) <= 2 * ROUND_OFF * self.length for other in held):
                raise ModelError(f"There are two supports at z = {z:g}. Make them one.")
            held[z] = given.support(kind, _FREEDOMS, _KINDS, f"The support at z = {z:g}")
        self._keep({}, supports=given.Frozen(sorted(held.items())))
        self._places()

    @property
    def length(self) -> float:
        return math.fsum(segment.length for segment in self.segments)

    def _position(self, at: Any, what: str) -> float:
        where = f"beam, so {what} cannot be there"
        return float(given.positions(given.number(at, f"The place of {what}"), self.length, where))

    def _places(self) -> list[float]:
        """Where something changes, so that an element must end."""
        places = [*accumulate(segment.length for segment in self.segments), *self.supports]
        for load in self.loads:
            spread = isinstance(load, Stretch)
            places += (
                load._limits(self.length)
                if spread
                else [self._position(load.at, f"a {load.label}")]
            )
        return stations(places, self.length)

    def _spread(self, kind: type, key: str, first: float, last: float) -> Spread:
        loads: list[Any] = [load for load in self.loads if isinstance(load, kind)]
        parts = (load._over(getattr(load, key), first, last, self.length) for load in loads)
        near, far = map(sum, zip(NONE, *parts, strict=True))
        return near, far

    def solve(
        self, theory: str = "benscoter", *, element: str = "exact", divisions: int = 1
    ) -> BeamResult:
        """Solve by "benscoter", "vlasov" or "st-venant", with "exact" or "cubic" elements.

        Each length between steps, supports and loads is cut into `divisions` elements. That changes
        nothing if they are exact.
        """
        theory = given.choice("theory", theory, THEORIES)
        kind = _ELEMENTS[keyword("element", element, _ELEMENTS)]
        if not any("twist" in support for support in self.supports.values()):
            raise UnstableError(
                'Nothing holds the twist, so the whole beam can spin about its axis. Add a "fork" '
                'or a "fixed" support.'
            )
        places = self._places()
        count = whole(divisions, "divisions", MAX_ELEMENTS // (len(places) - 1))
        nodes = [a + (b - a) * i / count for a, b in pairwise(places) for i in range(count)]
        nodes.append(places[-1])
        steps = list(accumulate(segment.length for segment in self.segments))
        prototypes = [segment.element(theory).table() for segment in self.segments]
        system, pieces, sections = System(2 * len(nodes)), [], []
        for i, (first, last) in enumerate(pairwise(nodes)):
            which = int(np.searchsorted(steps[:-1], (first + last) / 2))
            part = kind(**prototypes[which] | {"length": last - first})
            m = self._spread(DistributedTorque, "m", first, last)
            b = self._spread(DistributedBimoment, "b", first, last)
            if any(b) and not part.EIw:
                raise _cannot_warp(first)
            pieces.append(system.add(first, part, range(2 * i, 2 * i + 4), np.eye(4), m, b))
            sections.append(self.segments[which].section)
        for load in self.loads:
            if isinstance(load, Torque):
                system.loads[2 * nearest(nodes, load.at)] += load.T
            elif isinstance(load, Bimoment):
                if not system.resists(freedom := 2 * nearest(nodes, load.at) + 1) and load.B:
                    raise _cannot_warp(load.at)
                system.loads[freedom] -= load.B  # a fibre moves by −ωΨ
        reactions = {
            (z, name): system.restrain(
                [2 * nearest(nodes, z) + _FREEDOMS.index(name)], np.ones(1), k
            )
            for z, support in self.supports.items()
            for name, k in support.items()
        }
        system.solve()
        found = {key: reaction() for key, reaction in reactions.items()}
        return BeamResult(self, theory, [piece() for piece in pieces], sections, found)

    def diagrams(self) -> Scene:
        """A drawing of the beam, its supports and its loads."""
        return member_pictures.sketch(self)

    def __repr__(self) -> str:
        counts = given.counted(segment=self.segments, support=self.supports, load=self.loads)
        return f"<Beam in torsion: {counts}>"


class BeamResult(Torsion):
    """The torsion of a solved `beam`, and its reactions."""

    beam: Beam
    _reactions: dict[tuple[float, str], float]

    def __init__(self, beam: Beam, theory: str, pieces: Any, sections: Any, reactions: Any) -> None:
        super().__init__(theory, pieces, sections)
        vars(self).update(beam=beam, _reactions=reactions)

    def reaction(self, z: float) -> Reaction:
        """The torque and the bimoment that the support at z applies."""
        places, z = list(self.beam.supports), given.number(z, "reaction, z")
        if abs((at := places[nearest(places, z)]) - z) > ROUND_OFF * self.length:
            raise ModelError(f"There is no support at z = {z:g}. The nearest is at {at:g}.")
        torque, work = (self._reactions.get((at, name), 0.0) for name in _FREEDOMS)
        return Reaction(self._clean("torque", torque), self._clean("bimoment", -work))


def whole(typed: Any, name: str, most: int) -> int:
    if isinstance(typed, bool) or not isinstance(typed, Integral) or typed < 1:
        raise ModelError(f"{name} cannot be {typed!r}. Give a whole number from 1 up.")
    if int(typed) > most:
        raise LimitError(f"{name} = {typed} makes too many elements. Give {most} or fewer.")
    return int(typed)


def _cannot_warp(z: float) -> ModelError:
    return ModelError(
        f"The bimoment at z = {z:g} has nothing to act on: the section does not warp there, or the "
        "theory is St Venant's. Remove it, or use a section with Iw > 0 and another theory."
    )
