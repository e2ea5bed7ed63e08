"""Impact by energy: the static load that stores as much energy as a moving mass brings."""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import sympy as sp

from coursekit.analysis.algebra import tidy
from coursekit.analysis.forces import Forces
from coursekit.display.blocks import Step, literal
from coursekit.display.drawing import drawing
from coursekit.display.notation import Notation, chain, tex_name
from coursekit.display.scene import Scene, offset
from coursekit.display.working import Working
from coursekit.errors import MethodError, ModelError, keyword, listing
from coursekit.methods.stored_energy.by_member import StrainEnergy
from coursekit.methods.stored_energy.integrals import is_constant, is_idle, positive, with_unit
from coursekit.methods.stored_energy.motion import GRAVITY, TIMED, read_timed, timed_unit
from coursekit.methods.stored_energy.peak_stress import Sections, peak_stress
from coursekit.methods.worked import need_structure
from coursekit.model.formula import symbol
from coursekit.model.loads import Force
from coursekit.model.units import DEGREES, FORCE, LENGTH, STRESS, Dimension
from coursekit.model.values import Value, convert, exact, free_symbols, is_zero, read, varies
from coursekit.structure import Structure

_ANGLES = {"down": -90, "up": 90, "left": 180, "right": 0}


def _size(structure: Structure, key: str, typed: Any) -> Value:
    """One argument, exactly and in the structure's units, with time in seconds."""
    units = structure.unit_system
    value = read_timed(key, typed, units) if key in TIMED else typed
    dimension = {"weight": FORCE, "E": STRESS}.get(key, LENGTH)
    size = exact(positive(value, key, dimension, units, or_zero=key in ("height", "speed")))
    if varies(size) and not key.startswith("c of"):
        raise ModelError(f"{key} cannot depend on x, the distance along a member. Rename it.")
    return size


def _root(value: Value) -> Value:
    return sp.sqrt(tidy(value)) if isinstance(value, sp.Basic) else math.sqrt(value)


class Impact(Working):
    """The blow at the instant when the mass stops.

    `load` is the equivalent static load, `deflection` the movement that it adds in its own
    direction, and `energy` the work that it does. `equivalent` is the structure under that load.
    """

    def __init__(
        self,
        structure: Structure,
        place: tuple[str, Any],
        degrees: Value,
        given: Mapping[str, Value],
        extra_fall: bool,
        fibres: Mapping[str, Value],
    ) -> None:
        super().__init__(f"Impact: {structure.title}" if structure.title else "Impact")
        self.structure, self._place = structure, place
        self._sections = Sections(fibres, given.get("E"))
        self._way = sp.cos(degrees * sp.pi / 180), sp.sin(degrees * sp.pi / 180)
        self._unit = StrainEnergy(structure.with_loads(self._force(1)).replace(title=""))
        if is_zero(self._unit.value):
            raise MethodError(
                f"{place[0]} cannot move that way, so nothing absorbs the blow and the force has "
                "no limit. Give the members EA or the support a spring, or strike another point."
            )
        lettered = structure.symbols or any(map(free_symbols, (*given.values(), degrees)))
        self._number = number = exact if lettered else float
        self._notation, self._given = Notation.of(structure), given
        self._flexibility = f = tidy(2 * self._unit.value)
        self._brought = self._arrival(-self._way[1])
        self._weight = number(self._get("weight") * -self._way[1]) if self._way[1] else number(0)
        self._extra_fall = bool(extra_fall and not is_zero(self._weight))
        W, energy = self._weight, self._brought
        if is_zero(energy) and not (self._extra_fall and self._way[1].is_negative):
            raise MethodError(
                "With no drop and no speed, all the energy comes from the extra fall of a weight. "
                "Give a height or a speed, or let it fall with extra_fall=True."
            )
        self.load = W + _root(W**2 + 2 * energy / f) if self._extra_fall else _root(2 * energy / f)
        self.deflection = f * self.load
        self.energy = energy + W * self.deflection if self._extra_fall else energy
        self.static_deflection = tidy(f * W)

    def _force(self, size: Value) -> Force:
        parts = zip(("fx", "fy"), self._way, strict=True)
        return Force(self._place[0], at=self._place[1], **{k: c * size for k, c in parts if c != 0})

    def _get(self, key: str) -> Value:
        """The mass or the weight, by way of g if it was the other that was given."""
        if key in self._given:
            return self._given[key]
        if "g" not in self._given:
            raise ModelError(
                f"The structure has no units, so g is not known and nor is the {key}. Give g, as "
                'in g=9.81, or give the structure units="N, m".'
            )
        g = self._given["g"]
        return self._given["mass"] * g if key == "weight" else self._given["weight"] / g

    def _arrival(self, downward: Value) -> Value:
        """The energy that the mass has when it first touches."""
        energy = sp.S.Zero
        if "height" in self._given:
            if downward.is_positive is False:
                raise ModelError(
                    "Only a mass that moves down can drop. Give a speed, not a height."
                )
            energy += self._get("weight") * self._given["height"]
        if "speed" in self._given:
            energy += self._get("mass") * self._given["speed"] ** 2 / 2
        return self._number(energy)

    @property
    def factor(self) -> Value:
        """The impact factor: the equivalent static load over the weight."""
        weight = self._number(self._get("weight"))
        if self._extra_fall and self._way[1] == -1:
            return 1 + _root(1 + 2 * self._brought / (self._flexibility * weight**2))
        return self.load / weight

    @cached_property
    def equivalent(self) -> Structure:
        return self.structure.with_loads(*self.structure.loads, self._force(self.load))

    @cached_property
    def _peak(self) -> tuple[Forces, Value]:
        """Some forces, and the multiple of them that acts at the peak."""
        if self.structure.loads:
            return StrainEnergy(self.equivalent)._forces, 1
        return self._unit._forces, self.load

    def stress(self, member: str | None = None) -> Value:
        """The size of the greatest normal stress, |N|/A + |M|c/I, in one member or in any."""
        members = self.structure.members
        chosen = list(members.values()) if member is None else [self.structure.member(member)]
        if (peak := peak_stress(self._peak[0], chosen, self._sections)) is not None:
            return peak.value * self._peak[1]
        if not all(is_idle(self._peak[0]._curve("axial", m.name)) for m in chosen):
            raise ModelError(
                f"No area is known for {listing(m.name for m in chosen)}, so there is no stress "
                "to find. Give E and A, or ask for the forces in `equivalent`."
            )
        return self._number(0)

    def picture(self) -> Scene:
        """The structure, and the mass on its way."""
        sketch, model = drawing(self.structure, ""), self._unit.structure
        on, at = model.loads[0].on, model.loads[0].at
        point = sketch.node(on) if at is None else sketch.along(model.members[on], model.approx(at))
        way = model.approx(self._way[0]), model.approx(self._way[1])
        # A mass that runs along a member is drawn beside it.
        aside = 18 * (at is None and sketch.crowding(on, (-way[0], -way[1])) > 0.95)
        corners = [(-66, -9), (-48, -9), (-48, 9), (-66, 9)]
        sketch.fill([offset(point, way, a, b + aside) for a, b in corners], "highlight", edge="ink")
        sketch.arrow(
            offset(point, way, -48, aside), offset(point, way, -4, aside), "load", dash=True
        )
        if aside:
            sketch.line([point, offset(point, way, 0, aside + 9)], width=2.4)
        marks = {"weight": "W", "mass": "m", "height": "h", "speed": "v"}
        texts = [(marks[k], self._label(k, v)) for k, v in self._given.items() if k in marks]
        text = ", ".join(
            size if size.startswith(mark) else f"{mark} = {size}" for mark, size in texts
        )
        side = offset((0, 0), way, 0, 1) if aside or way[1] else (0, 1)
        return sketch.label(offset(point, way, -57, aside), text, side, "load", gap=14)

    def _label(self, key: str, value: Value) -> str:
        n = self._notation
        if key in TIMED and n.units and not free_symbols(value):
            return f"{n.label(value)} {timed_unit(key, n.units)}"
        return n.label(value, FORCE if key == "weight" else LENGTH)

    def _write(self) -> None:
        n, given = self._notation, self._given
        step = self.step("Energy brought").picture(self.picture)
        needed = [("height", "weight", "W = mg"), ("speed", "mass", "m = W/g")]
        for cause, key, rule in needed:
            if key not in given and (cause in given or (key == "weight" and self._extra_fall)):
                g, size = (literal(self._label(name, self._get(name))) for name in ("g", key))
                step.text(f"${rule}$ = {size}, with $g$ = {g}." if g != "g" else f"${rule}$.")
        terms = ["Wh"] * ("height" in given) + [r"\frac{1}{2}mv^2"] * ("speed" in given)
        step.text("When it first touches, the mass has this energy.").math(
            chain("U_0", " + ".join(terms), with_unit(n, self._brought, "moment"))
        )
        step = self.step("Flexibility").text(
            "A load $P$ at that point moves it by $fP$ and stores $fP^2/2$. So $f$ is twice the "
            "strain energy under a unit load."
        )
        step.fold("Strain energy under a unit load").blocks.extend(self._unit.steps[:-1])
        step.math(f"f = {with_unit(n, self._flexibility, Dimension(-1, 1))}")
        self._write_load(self.step("Equivalent static load"))
        self._write_stress(self.step("Peak stress"))

    def _write_load(self, step: Step) -> None:
        n, load = self._notation, with_unit(self._notation, self.load, "force")
        if self._extra_fall:
            W = "W" if self._way[1] == -1 else "W_s"
            along = with_unit(n, self._weight, "force")
            step.text(
                r"The weight goes on working while the structure gives way by $\delta_m = fP_m$. "
                + f"Its part along the motion is $W_s = {along}$. " * (W != "W")
                + "The mass stops when all the energy is stored."
            ).math(
                rf"\frac{{1}}{{2}}fP_m^2 = U_0 + {W} f P_m",
                rf"P_m = {W} + \sqrt{{{W}^2 + \frac{{2U_0}}{{f}}}} = {load}",
            )
        else:
            step.text(
                "The mass stops when all its energy is stored."
                + " The work of its weight during the deflection is neglected."
                * (self._way[1] != 0)
            ).math(r"\frac{1}{2}fP_m^2 = U_0", rf"P_m = \sqrt{{\frac{{2U_0}}{{f}}}} = {load}")
        lines = [rf"\delta_m = fP_m = {with_unit(n, self.deflection, 'length')}"]
        if self._way[1] == -1:
            lines.append(rf"\delta_{{st}} = fW = {with_unit(n, self.static_deflection, 'length')}")
            lines.append(rf"n = \frac{{P_m}}{{W}} = {n.tex(self.factor)}")
        step.text(
            "The peak deflection, the static one and the impact factor follow."
            if len(lines) > 1
            else "The peak deflection follows."
        ).math(*lines)

    def _write_stress(self, step: Step) -> None:
        n, members = self._notation, self.structure.members.values()
        if self.structure.loads:
            step.text("The structure's own loads stay on, and their stress is included.")
        try:
            peak = peak_stress(self._peak[0], members, self._sections)
        except ModelError as error:  # the rest of the working stands without a section
            step.text(literal(str(error)))
            return
        forces = self._peak[0]
        unsized = [
            f"${tex_name(m.name)}$"
            for m in members
            if m.EA is None and not is_idle(forces._curve("axial", m.name))
        ]
        if unsized:
            step.text(f"No area is given for {listing(unsized)}, so $N/A$ is left out there.")
        if peak is None:
            return
        member = self.structure.members[peak.member]
        first = tex_name(member.nodes[0])
        forms = {"axial": r"\frac{|N|}{A}", "moment": r"\frac{|M|}{I/c}"}
        sizes = (
            rf"\frac{{{n.tex(force * self._peak[1])}}}{{{n.tex(size)}}}"
            for force, size in peak.parts.values()
        )
        result = with_unit(n, stress := peak.value * self._peak[1], STRESS)
        if n.units and not free_symbols(stress):
            unit = "ksi" if n.units.length in ("ft", "in") else "MPa"
            size = read(f"1 {n.unit(STRESS)}").to(unit) * float(stress)
            result += rf" = {n.tex(size)}\ \text{{{unit}}}"
        place = f", at $x = {with_unit(n, peak.at, 'length')}$ from ${first}$"
        even = all(
            is_constant(forces._curve(quantity, peak.member)) and not varies(size)
            for quantity, size in self._sections.of(member, forces).items()
        )
        step.text(
            f"Under $P_m$ the stress is greatest in ${tex_name(peak.member)}$"
            f"{', all along it' if even else place}."
        ).math(
            chain(
                r"\sigma_m",
                " + ".join(map(forms.__getitem__, peak.parts)),
                " + ".join(sizes),
                result,
            )
        )


def impact(
    structure: Structure,
    on: str,
    *,
    at: Any = None,
    weight: Any = None,
    mass: Any = None,
    height: Any = None,
    speed: Any = None,
    direction: Any = "down",
    extra_fall: bool = True,
    c: Any = None,
    E: Any = None,
    g: Any = None,
) -> Impact:
    """A `weight` or `mass` strikes a node, or a member `at` a point, from `height` or at `speed`.

    Give a mass its unit, as in "80 kg". `direction` is "down", "up", "left", "right" or
    degrees anticlockwise from +x. `extra_fall` counts the work of the weight during the deflection.
    Results are sizes along the blow. `stress()` needs `c`, the distance to the farthest fibre (one
    value, or one for each member by name), and `E` where members have only EI or EA. The
    structure's own loads stay on it.

    >>> beam = ck.example("table-cantilever-tip-load").with_loads()
    >>> impact(beam, "B", weight="W", height=0).factor
    2
    >>> impact(beam, "B", weight="W", height="h", extra_fall=False).load ** 2
    6*EI*W*h/L**3
    """
    need_structure(structure)
    if (weight is None) == (mass is None):
        raise ModelError('Say what strikes: give a weight or a mass, as in mass="80 kg", not both.')
    if height is None and speed is None:
        raise ModelError("Say how it arrives: give a height or a speed. height=0 is a sudden load.")
    if not isinstance(extra_fall, bool):
        raise ModelError(f"extra_fall is {extra_fall!r}. Give True or False.")
    typed = {"weight": weight, "mass": mass, "height": height, "speed": speed, "E": E, "g": g}
    given = {key: _size(structure, key, value) for key, value in typed.items() if value is not None}
    if g is None and structure.units:
        given["g"] = _size(structure, "g", GRAVITY)
    elif g is None and (structure.symbols or any(map(free_symbols, given.values()))):
        given["g"] = symbol("g")
    if isinstance(direction, str) and direction.strip().isalpha():
        direction = _ANGLES[keyword("direction", direction, _ANGLES)]
    degrees = exact(convert(read(direction, "direction"), DEGREES, None, "direction"))
    if degrees.free_symbols:
        raise ModelError("direction cannot hold a symbol. Give a word or a number of degrees.")
    sizes = c if isinstance(c, Mapping) else dict.fromkeys(structure.members, c)
    fibres = {
        structure.member(name).name: _size(structure, f"c of {name}", size)
        for name, size in sizes.items()
        if size is not None
    }
    return Impact(structure, (on, at), degrees, given, extra_fall, fibres)
