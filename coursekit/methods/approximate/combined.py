"""Give each kind of load its own hinges, and add the results."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from coursekit.analysis.algebra import settle
from coursekit.display.notation import tex_name
from coursekit.methods.approximate.building import Building
from coursekit.methods.approximate.cantilever import Cantilever
from coursekit.methods.approximate.estimate import Estimate, NewStep
from coursekit.methods.approximate.gravity import Inflection, read_fraction
from coursekit.methods.approximate.lateral import Lateral, Portal
from coursekit.model.loads import Force, Load, Moment
from coursekit.model.values import Value, is_zero
from coursekit.structure import Structure


def _loads(frame: Building, vertical: bool) -> Iterator[Load]:
    """The vertical or the horizontal part of every load. A couple goes with what it bends."""
    upright = {leg.member.name for column in frame.columns for leg in column.legs}
    for load in frame.structure.loads:
        if isinstance(load, Moment):
            yield from [load] * ((load.on in upright) != vertical)
            continue
        sideways, up = ("fx", "fy") if isinstance(load, Force) else ("qx", "qy")
        if load.axes == "local" and load.on in upright:
            sideways, up = up, sideways
        kept, dropped = (up, sideways) if vertical else (sideways, up)
        if not is_zero(getattr(load, kept)):
            yield load.replace(**{dropped: None})


class Combined(Estimate):
    """Gravity by hinges near the ends of the beams, and wind by a `lateral` method."""

    def __init__(self, frame: Building, lateral: type[Lateral], fraction: Value) -> None:
        super().__init__(frame)
        gravity, wind = (
            Building(
                self.structure.with_loads(list(_loads(frame, vertical))),
                frame.method,
                frame.arithmetic.exact,
            )
            for vertical in (True, False)
        )
        self._gravity, self._wind = Inflection(gravity, fraction), lateral(wind)
        found = [
            {(run.nodes, end): moment for (run, end), moment in part._moments.items()}
            for part in (self._gravity, self._wind)
        ]
        self._addends = {
            (run, end): [moments[run.nodes, end] for moments in found]
            for run in frame.runs + frame.overhangs
            for end in (run.first, run.last)
        }
        self._moments = {end: settle(*parts) for end, parts in self._addends.items()}
        self._forces = frame.forces(self._moments)

    def _write_method(self, new_step: NewStep) -> None:
        n = self._notation
        new_step("Split the loads").text(
            "Gravity and wind bend a beam into different shapes, so no one set of hinges suits "
            "both. Work the vertical and the horizontal loads apart, each with its own hinges, "
            "and add the results."
        )
        self._gravity._write_method(lambda title: new_step(f"Gravity: {_lowered(title)}"))
        self._wind._write_method(lambda title: new_step(f"Wind: {_lowered(title)}"))
        rows = [
            [
                f"$M_{{{tex_name(near, far)}}}$",
                *map(n.math, (*self._addends[run, near], self._moments[run, near])),
            ]
            for run in self._frame.runs + self._frame.overhangs
            for near, far in ((run.first, run.last), (run.last, run.first))
        ]
        step = new_step("Add the two").text("Each part is in equilibrium, and so is their sum.")
        self._table(step, ["End", f"Gravity{n.heading('moment')}", "Wind", "Sum"], rows)


def _lowered(title: str) -> str:
    return title[0].lower() + title[1:]


def _under_wind(frame: Building, lateral: type[Lateral], fraction: Any) -> Estimate:
    part = read_fraction(fraction)
    if not frame.has_gravity:
        return lateral(frame)
    if not frame.has_wind:
        frame.refuse(
            "it is for horizontal loads, and this frame has none", "Use ck.inflection_method."
        )
    return Combined(frame, lateral, part)


def portal_method(structure: Structure, fraction: Any = 0.1) -> Estimate:
    """Estimate a building frame's forces under horizontal loads; meant for low, wide frames.

    Hinges are put at the middle of every member, or at a pinned foot, and the bays of a storey
    share its shear equally. Any loads on the beams are worked by `inflection_method` with this
    `fraction`, and added. End moments are **clockwise** on the member.

    >>> portal_method(ck.example("square-portal").subs(w=0)).end_moment("A", "B")
    -L*P/4
    """
    return _under_wind(Building(structure, "portal method"), Portal, fraction)


def cantilever_method(structure: Structure, fraction: Any = 0.1) -> Estimate:
    """Estimate a frame's forces under horizontal loads; meant for tall frames with stiff beams.

    Hinges are put at the middle of every member, or at a pinned foot, and the columns' axial
    stresses vary linearly across the frame. Their areas are equal unless all have `EA`. Any loads
    on the beams are worked by `inflection_method` with this `fraction`, and added. End moments
    are **clockwise** on the member.

    >>> cantilever_method(ck.example("square-portal").subs(w=0)).reaction("A")
    Reaction(fx=-P/2, fy=-P/2, m=L*P/4)
    """
    return _under_wind(Building(structure, "cantilever method"), Cantilever, fraction)


def inflection_method(structure: Structure, fraction: Any = 0.1) -> Estimate:
    """Estimate a building frame's forces under vertical loads, from assumed hinges in its beams.

    The hinges are a `fraction` of the span from each end. The columns at a joint share what the
    beams leave unbalanced. End moments are **clockwise** on the member.

    >>> frame = ck.example("square-portal").with_loads(ck.Distributed("BC", qy="-w"))
    >>> inflection_method(frame).end_moment("B", "C")
    -9*L**2*w/200
    """
    frame, part = Building(structure, "inflection method"), read_fraction(fraction)
    if frame.has_wind:
        frame.refuse(
            "it is for vertical loads, and this frame has horizontal ones",
            "Use ck.portal_method or ck.cantilever_method, which take both kinds and add them.",
        )
    return Inflection(frame, part)
