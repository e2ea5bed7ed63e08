"""Round shafts in torsion: stepped, tapered or hollow, and held at one point or at several."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import sympy as sp

from coursekit.analysis.algebra import settle, tidy
from coursekit.analysis.arithmetic import Arithmetic
from coursekit.analysis.piecewise import Piecewise
from coursekit.analysis.spans import Span
from coursekit.display import glyphs
from coursekit.display.drawing import draw_dimensions
from coursekit.display.notation import Notation, tex_name
from coursekit.display.scene import Scene
from coursekit.display.sketch import DOWN, LEFT, RIGHT, UP, Sketch
from coursekit.display.steady import steady
from coursekit.errors import ModelError, UnstableError, listing, unknown
from coursekit.methods.stored_energy.integrals import Stored, Term, positive, with_unit
from coursekit.model.formula import evaluate
from coursekit.model.loads import Distributed, Force, Load
from coursekit.model.members import Member
from coursekit.model.part import read_keys
from coursekit.model.units import BENDING, FORCE, LENGTH, MOMENT, STRESS, Dimension, Units
from coursekit.model.values import Value, convert, exact, is_zero, read, x
from coursekit.structure import Structure

_KEYS = {"GJ": BENDING, "G": STRESS, "J": Dimension(0, 4), "d": LENGTH, "bore": LENGTH}


def _rigidity(name: str, keys: Any, units: Units | None) -> Value:
    where = f"Member {name}"
    given = {
        key: exact(positive(value, f"{where}, {key}", _KEYS[key], units, or_zero=key == "bore"))
        for key, value in read_keys(keys, list(_KEYS)[::-1], where).items()
    }
    if given.keys() == {"GJ"}:
        return given["GJ"]
    if given.keys() == {"G", "J"}:
        return given["G"] * given["J"]
    if given.keys() - {"bore"} != {"G", "d"}:
        raise ModelError(f"{where}: give GJ, or G with J, or G with a diameter d and any bore.")
    if (given["d"] - given.get("bore", 0)).is_positive is False:
        raise ModelError(f"{where}: the bore leaves no wall. Make it less than d.")
    return given["G"] * sp.pi * (given["d"] ** 4 - given.get("bore", 0) ** 4) / 32


def _analogue(nodes: Any, members: Any, torques: Any, units: str | None) -> Structure:
    """The bar that obeys the shaft's equations: GJ stands as EA, and a torque as a pull."""
    system = None if units is None else Units.read(units)
    if not isinstance(members, Mapping) or not isinstance(torques, Mapping):
        raise ModelError(
            'A shaft takes members and torques by name, as in {"AB": {"GJ": 80}} and {"B": 5}.'
        )
    loads: list[Load] = []
    for on, typed in torques.items():
        if on not in members and isinstance(nodes, Mapping) and on not in nodes:
            raise unknown("node or member of the shaft", on, map(str, (*nodes, *members)))
        where, spread = f"The torque on {on}", on in members
        size = convert(read(typed, where), FORCE if spread else MOMENT, system, where)
        loads.append(Distributed(on, qx=size) if spread else Force(on, fx=size))
    rigidities = {name: _rigidity(name, keys, system) for name, keys in members.items()}
    try:
        bars = [Member(name, EA=GJ) for name, GJ in rigidities.items()]
        return Structure(nodes, bars, loads=loads, units=units)
    except ModelError as error:
        raise type(error)(str(error).replace("EA", "GJ")) from None


class Shaft(Stored):
    """`value` is the strain energy; also `torque`, `twist`, `reaction`, `part` and `picture`."""

    def __init__(self, bar: Structure, fixed: Any) -> None:
        super().__init__("Strain energy of a shaft")
        self._bar, self._notation, self._arithmetic = bar, Notation.of(bar), Arithmetic.of(bar)
        self._nodes, self._owners, self._loads = list(bar.nodes), list(bar.members), bar.loads
        pairs = list(pairwise(self._nodes))
        if (
            sorted(member.nodes for member in bar.members.values()) != sorted(pairs)
            or not all(is_zero(py) for _, py in bar.nodes.values())
            or any(bar.points[a] >= bar.points[b] for a, b in pairs)
        ):
            raise ModelError(
                "A shaft is straight. List its nodes from left to right, each with one position, "
                "and join each to the next by one member, named from left to right."
            )
        held = {bar.node(node) for node in (fixed if isinstance(fixed, list | tuple) else [fixed])}
        self._held = [i for i, node in enumerate(self._nodes) if node in held]
        if not held:
            raise UnstableError("Nothing stops the shaft from spinning. Name a node in fixed.")
        self._spans = [Span(self._arithmetic, bar.member_between(*pair)) for pair in pairs]
        self._find_torques()
        terms = [
            Term.along(s.member.name, "torsion", torque, s.member.EA, s.compliance("EA"))
            for s, torque in zip(self._spans, self._torques, strict=True)
        ]
        self._add(terms)

    def _applied(self, i: int) -> Value:
        loads = self._bar.loads_on[self._nodes[i]]
        return self._number(sum(load.fx for load in loads if isinstance(load, Force)))

    def _find_torques(self) -> None:
        zero, torques = self._arithmetic.zero, list[Piecewise]()
        carried = zero  # just left of a node, with no reactions yet
        for i, span in enumerate(self._spans):
            torques.append(
                span.actions([settle(self._applied(i), -carried), zero, zero], span.loads)[0]
            )
            carried = torques[-1](span.length)
        # The reactions add one unknown torque to each bay, and the bay's ends do not turn.
        self._bays = []
        for first, last in pairwise(self._held):
            parts = [(torques[i], self._spans[i].compliance("EA")) for i in range(first, last)]
            gap = settle(*((torque * compliance).total() for torque, compliance in parts))
            flexibility = tidy(sum(compliance.total() for _, compliance in parts))
            self._bays.append((first, last, gap, flexibility))
            torques[first:last] = [torque - tidy(gap / flexibility) for torque, _ in parts]
        free = settle(self._applied(-1), -carried)  # so that the last end is in balance
        torques[self._held[-1] :] = [torque + free for torque in torques[self._held[-1] :]]
        self._torques = torques

    def torque(self, member: str, at: Any = None) -> Value:
        """The internal torque `at` a distance from the first node, or as a formula in `ck.x`."""
        i = self._nodes.index(self._bar.member(member).nodes[0])
        formula, length = self._torques[i].expression(), self._spans[i].length
        if at is None:
            return formula if formula.has(x) else self._torques[i](length)
        at = exact(positive(at, "at", LENGTH, self._bar.unit_system, or_zero=True))
        if (exact(length) * (1 + 1e-9) - at).is_negative:
            raise ModelError(f"at = {at} is off member {member}. Give 0 to {length}.")
        found = formula.xreplace({x: at})
        return tidy(found if self._arithmetic.exact or found.free_symbols else float(found))

    def twist(self, node: str) -> Value:
        """How far a node turns, in radians, in the sense of a positive torque."""
        i, start = self._nodes.index(self._bar.node(node)), self._held[0]
        turns = [
            (self._torques[j] * self._spans[j].compliance("EA")).total() * (1 if i > start else -1)
            for j in range(min(i, start), max(i, start))
        ]
        return settle(self._zero, *turns)

    def reaction(self, node: str) -> Value:
        """The torque that a fixed node puts on the shaft."""
        if (i := self._nodes.index(self._bar.node(node))) not in self._held:
            raise unknown("fixed node", node, (self._nodes[j] for j in self._held))
        left = self._torques[i - 1](self._spans[i - 1].length) if i else self._zero
        right = self._torques[i](self._zero) if i < len(self._spans) else self._zero
        return settle(left, -right, -self._applied(i))

    def picture(self) -> Scene:
        """The shaft, its thickness drawn from GJ, and its torques as double-headed arrows."""
        bar, n = self._bar, self._notation
        sketch, radii = Sketch(bar, size=(440, 200)), []
        for span in self._spans:
            places = [bar.axis(span.member.name).length * i / 12 for i in range(13)]
            sizes = (abs(evaluate(span.member.EA, {**bar.nominal, x: at})) for at in places)
            radii.append([(at, size**0.25) for at, size in zip(places, sizes, strict=True)])
        scale = 20 / steady("radius", max(r for profile in radii for _, r in profile))
        for span, profile in zip(self._spans, radii, strict=True):
            member, middle = span.member, profile[6][0]
            outline = [(at, r) for at, r in profile] + [(at, -r) for at, r in profile[::-1]]
            sketch.fill(
                [sketch.along(member, at, r * scale) for at, r in outline], "#e4e4e4", edge="ink"
            )
            text = n.label(member.EA, BENDING)
            sketch.label(
                sketch.along(member, middle, -22),
                text if "GJ" in text else f"GJ = {text}",
                DOWN,
                "muted",
                0.92,
            )
            for load in span.loads:
                assert isinstance(load, Distributed)
                size = n.label(load.qx)
                text = f"{'t = ' * ('t' not in size)}{size} per length"
                sketch.label(sketch.along(member, middle, 22), text, UP, "load")
        for i, node in enumerate(self._nodes):
            px, _ = sketch.node(node)
            if i in self._held:
                for py in (-16, 16):
                    glyphs.wall(sketch, (px, py), RIGHT if i else LEFT, "ink")
            sketch.label((px, -34), node, DOWN, bold=True)
            if not is_zero(size := self._applied(i)):
                way = 1 if bar.approx(size) > 0 else -1
                for reach in (44, 36):
                    sketch.arrow((px, 42), (px + way * reach, 42), "load")
                sketch.line([(px, 0), (px, 42)], "load", 0.8, dash=True)
                sketch.label((px + way * 20, 45), n.label(way * size, "moment"), UP, "load")
        sketch.keep_clear([(0, -36), (1, -36)])
        draw_dimensions(sketch)
        return sketch

    def _write(self) -> None:
        n = self._notation
        step = self.step("Internal torques").picture(self.picture)
        step.text(
            "A torque is positive when its double arrow points right, by the right-hand rule. "
            "At a cut, $T$ is the sum of the torques to the right, reactions included."
        )
        for first, last, gap, flexibility in self._bays:
            ends = listing(f"${tex_name(self._nodes[i])}$" for i in (first, last))
            step.text(
                f"Both {ends} are held, so between them $T = T_0 + X$. $T_0$ is minus the sum of "
                "the applied torques to the left, and least work gives the constant $X$."
            ).math(
                r"X = -\frac{\int (T_0/GJ)\,dx}{\int (1/GJ)\,dx} = "
                rf"\frac{{{n.tex(-gap)}}}{{{n.tex(flexibility)}}} = "
                f"{n.tex(tidy(-gap / flexibility))}"
            )
        names = [span.member.name for span in self._spans]
        step.math(
            *(f"T_{{{tex_name(m)}}} = {with_unit(n, self.torque(m), 'moment')}" for m in names)
        )
        self._write_action("torsion")
        self._write_total()
        self._write_work("T", r"\phi", "")


def shaft(
    nodes: Mapping[str, Any],
    members: Mapping[str, Mapping[str, Any]],
    fixed: str | Sequence[str],
    torques: Mapping[str, Any],
    *,
    units: str | None = None,
) -> Shaft:
    """The torques, strain energy and twist of a straight shaft, with the working.

    `nodes` run from left to right. A member has `GJ`, or `G` with `J`, or `G` with a diameter `d`
    and any `bore`; each may vary with `ck.x`. `fixed` names the node or nodes that cannot turn.
    A torque on a member is per length. Torques and twists are right-handed about +x.

    >>> rod = shaft({"A": 0, "B": "L"}, {"AB": {"GJ": "GJ"}}, "A", {"B": "T"})
    >>> rod.value, rod.twist("B"), rod.reaction("A")
    (L*T**2/(2*GJ), L*T/GJ, -T)
    """
    return Shaft(_analogue(nodes, members, torques, units), fixed)
