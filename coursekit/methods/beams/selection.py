"""Choose the lightest AISC W shape that is stiff enough and strong enough for a beam."""

from __future__ import annotations

import csv
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from coursekit.analysis import peaks
from coursekit.analysis.arithmetic import Arithmetic
from coursekit.analysis.piecewise import Piecewise
from coursekit.display.blocks import Step
from coursekit.display.drawing import drawing
from coursekit.display.notation import Notation, tex_name
from coursekit.display.working import Working
from coursekit.errors import MethodError, ModelError, listing
from coursekit.methods.beams.analogy import Analogy
from coursekit.methods.beams.line import Line
from coursekit.methods.worked import need_structure
from coursekit.model import disk
from coursekit.model.loads import Distributed, Force, Moment
from coursekit.model.members import SPRING, Member
from coursekit.model.units import LENGTH, PER_LENGTH, STRESS, Dimension, Quantity, Units
from coursekit.model.values import Value, convert, free_symbols, read, varies
from coursekit.structure import Structure

_CHECKS = ("deflection", "bending", "shear")
_REMEDY = "Find the forces with solve(), and size each member by itself."
_AREA, _MODULUS, _INERTIA = (Dimension(0, power) for power in (2, 3, 4))


class Shape(NamedTuple):
    """Weight per length, depth, web thickness, and I and S about the strong axis."""

    name: str
    weight: float
    d: float
    tw: float
    I: float
    S: float


@cache
def _shapes(units: Units) -> list[Shape]:
    """The table in these units, lightest first."""
    inch = Quantity("1 in", 1, "inch").to(units.of(LENGTH))
    scales = Quantity("1 plf", 1, "lbf/ft").to(units.of(PER_LENGTH)), inch, inch, inch**4, inch**3
    text = disk.read_text(disk.shipped("data") / "sections" / "w-shapes.csv")
    _, *rows = csv.reader(row for row in text.splitlines() if not row.startswith("#"))
    shapes = (
        Shape(name, *(float(size) * scale for size, scale in zip(sizes, scales, strict=True)))
        for name, *sizes in rows
    )
    return sorted(shapes, key=lambda shape: (shape.weight, -shape.I))


class _Demand(NamedTuple):
    """The largest M and V, and the deflection in the `stretch` that is nearest to its limit."""

    M: float
    V: float
    v: float
    length: float
    stretch: str


def _largest(curve: Piecewise) -> float:
    return max(abs(station.value) for station in peaks.stations(curve))


def _demand(structure: Structure) -> _Demand:
    line = Line(Arithmetic(structure), "Beam selection", _REMEDY)
    analogy = Analogy(line)
    forces, stretches = analogy.forces(), []
    M, V = (
        max(_largest(forces._curve(quantity, name)) for name in structure.members)
        for quantity in ("moment", "shear")
    )
    supported = {0, len(line.spans), *(hold.node for hold in line.holds if hold.across)}
    for i, j in pairwise(sorted(supported)):
        v = max(_largest(analogy.deflection(k)) for k in range(i, j))
        length, name = line.stations[j] - line.stations[i], tex_name(line.nodes[i], line.nodes[j])
        stretches.append(_Demand(M, V, v, length, name))
    return max(stretches, key=lambda demand: demand.v / demand.length)


def _positive(name: str, typed: Value, dimension: Dimension | None, units: Units) -> float:
    value = read(typed, name)
    value = convert(value, dimension, units, name) if dimension else value
    if isinstance(value, Quantity) or free_symbols(value) or value <= 0:
        kind = "number or quantity" if dimension else "number, such as 360 for span/360"
        raise ModelError(f"{name} is {typed!r}. Give a positive {kind}.")
    return float(value)


class BeamSelection(Working):
    """The chosen `shape` by name, with its `weight`, `I` and `S` in the structure's units.

    `deflection`, `bending_stress` and `shear_stress` are sizes, without signs. `usage` maps each
    check to its demand over its limit, `governs` names the highest, and `structure` is the beam
    with the chosen stiffness.
    """

    def __init__(self, structure: Structure, given: dict[str, Value], self_weight: bool) -> None:
        super().__init__("Beam selection")
        units = need_structure(structure).unit_system
        if units is None:
            raise ModelError(
                'Real sections have real sizes, so the beam needs units. Add units="kip, ft" or '
                'units="kN, m".'
            )
        self._notation, self._self_weight = Notation(True, units), self_weight
        kinds = {"ratio": None, "bending": STRESS, "shear": STRESS, "E": STRESS}
        self._ratio, self._bending, self._shear, self._E = (
            _positive(key, given[key], kind, units) for key, kind in kinds.items()
        )
        if self._ratio < 1:
            raise ModelError(
                f"ratio is {given['ratio']!r}, which allows a deflection longer than the span. "
                "For span/360, give ratio=360."
            )
        shapes, self._depth = _shapes(units), given["depth"]
        if self._depth is not None:
            self._depth = _positive("depth", self._depth, LENGTH, units)
            shapes = [shape for shape in shapes if shape.d <= self._depth * (1 + 1e-9)]
        self._bare = self._without_section(structure)
        # Then the forces do not depend on the section, and the deflection varies as 1/EI.
        self._scales = not self_weight and self._is_proportional(structure)
        self._unit = _demand(self._bare)
        self._tried: dict[Shape, _Demand] = {}
        for shape in shapes:
            scaled = self._unit._replace(v=self._unit.v / (self._E * shape.I))
            self._tried[shape] = scaled if self._scales else _demand(self._fitted(shape))
            if max(self._usage(shape)) <= 1 + 1e-9:
                break
        else:
            raise MethodError(
                f"No W shape{'' if self._depth is None else ' that shallow'} passes all three "
                f"checks. Check the units: a stress with none is in {units.of(STRESS)}. Or shorten "
                "the span, add a support or allow more depth."
            )
        self._shape, demand = shape, self._tried[shape]
        self.shape, self.weight, self.I, self.S = shape.name, shape.weight, shape.I, shape.S
        self.deflection, self.structure = demand.v, self._fitted(shape)
        self.bending_stress, self.shear_stress = demand.M / shape.S, demand.V / (shape.d * shape.tw)
        self.usage = dict(zip(_CHECKS, self._usage(shape), strict=True))
        self.governs = max(self.usage, key=self.usage.__getitem__)

    @staticmethod
    def _without_section(structure: Structure) -> Structure:
        """The beam with EI = 1 in place of whatever stiffness it was given."""
        members = structure.members.values()
        if len({m.EI for m in members}) > 1 or any(m.is_bar or varies(m.EI) for m in members):
            raise MethodError(
                "One W shape gives the whole beam one EI, but these members differ, taper or have "
                'none. Give them all EI="EI".'
            )
        bare = structure.replace(
            members=[Member(m.name, m.nodes, EI=1, ends=m.ends) for m in members]
        )
        if bare.symbols:
            raise ModelError(
                f"A section cannot be chosen while the beam holds {listing(bare.symbols)}. Put in "
                "numbers with subs."
            )
        return bare

    @staticmethod
    def _is_proportional(structure: Structure) -> bool:
        return (
            all(isinstance(load, Force | Moment | Distributed) for load in structure.loads)
            and not any(any(support.springs) for support in structure.supports.values())
            and not any(SPRING in map(m.joint, m.nodes) for m in structure.members.values())
        )

    def _fitted(self, shape: Shape) -> Structure:
        members = self._bare.members
        weight = [Distributed(name, qy=-shape.weight) for name in members if self._self_weight]
        return self._bare.replace(
            members=[member.replace(EI=self._E * shape.I) for member in members.values()],
            loads=[*self._bare.loads, *weight],
        )

    def _usage(self, shape: Shape) -> tuple[float, float, float]:
        demand = self._tried[shape]
        return (
            demand.v * self._ratio / demand.length,
            demand.M / (shape.S * self._bending),
            demand.V / (shape.d * shape.tw * self._shear),
        )

    def _size(self, value: float, dimension: Dimension, section: bool = True) -> str:
        """A value with its unit; a section's in inches and ksi, or in millimetres and MPa."""
        n = self._notation
        unit = n.unit(dimension)
        if section and n.units:
            us = n.units.length in ("ft", "in")
            small = Units("kip", "in") if us else Units("N", "mm")
            for mine, theirs, power in zip(n.units, small, dimension[:2], strict=True):
                value *= Quantity("", 1, "inch" if mine == "in" else mine).to(theirs) ** power
            unit = ("ksi" if us else "MPa") if dimension == STRESS else small.of(dimension)
        return rf"{n.tex(value)}\ \text{{{unit}}}"

    def _write(self) -> None:
        size = self._size
        self.step("The beam and its limits").text(
            f"One section serves the whole beam, with $E = {size(self._E, STRESS)}$. It may "
            f"deflect by $L/{self._notation.tex(self._ratio)}$, where $L$ is the length of each "
            rf"span or overhang. The stresses may reach $\sigma = {size(self._bending, STRESS)}$ "
            rf"in bending and $\tau = {size(self._shear, STRESS)}$ in shear. Its own weight is "
            + ("added." if self._self_weight else "not added.")
            + (f" Its depth is at most ${size(self._depth, LENGTH)}$." if self._depth else "")
        ).picture(lambda: drawing(self._bare, "", stiffness=False))
        self._write_needs(self.step("What the section needs"))
        self._write_candidates(self.step("Search the table"))
        shape, demand = self._shape, self._tried[self._shape]
        self.step(f"Check {shape.name}").math(
            rf"v_{{\max}} = {size(demand.v, LENGTH)} \le "
            f"{size(demand.length / self._ratio, LENGTH)}",
            rf"\sigma = \frac{{M}}{{S}} = \frac{{{size(demand.M, Dimension(1, 1))}}}"
            rf"{{{size(shape.S, _MODULUS)}}} = {size(self.bending_stress, STRESS)} \le "
            + size(self._bending, STRESS),
            rf"\tau = \frac{{V}}{{d\,t_w}} = \frac{{{size(demand.V, Dimension(1))}}}"
            rf"{{({size(shape.d, LENGTH)})({size(shape.tw, LENGTH)})}} = "
            rf"{size(self.shear_stress, STRESS)} \le {size(self._shear, STRESS)}",
        ).text(
            f"Use **{shape.name}**; {self.governs} governs. Buckling and any axial force are not "
            "checked, so the compression flange must be held sideways."
        )

    def _write_needs(self, step: Step) -> None:
        demand, size = self._tried[self._shape], self._size
        limit = demand.length / self._ratio
        step.text(
            "The largest moment and shear are these, and the deflection is nearest its limit in "
            f"${demand.stretch}$."
            + " They depend on the section, so each one is analysed afresh; these figures are for "
            f"{self.shape}." * (not self._scales)
        )
        lines = [
            rf"M_{{\max}} = {size(demand.M, Dimension(1, 1), False)}, \qquad S \ge M/\sigma = "
            + size(demand.M / self._bending, _MODULUS),
            rf"V_{{\max}} = {size(demand.V, Dimension(1), False)}, \qquad d\,t_w \ge V/\tau = "
            + size(demand.V / self._shear, _AREA),
        ]
        if self._scales:
            lines.append(
                rf"EI\,v_{{\max}} = {size(self._unit.v, Dimension(1, 3), False)}, \qquad I \ge "
                rf"\frac{{EI\,v_{{\max}}}}{{E\,({size(limit, LENGTH)})}} = "
                + size(self._unit.v / (self._E * limit), _INERTIA)
            )
        step.math(*lines)

    def _write_candidates(self, step: Step) -> None:
        tried, rows, tints = list(self._tried), [], dict[tuple[int, int], str]()
        worth = {
            min(tried[:-1], key=lambda s: max(self._usage(s)), default=self._shape),
            self._shape,
        }
        for checks in ((0,), (1, 2)):
            worth.add(next(s for s in tried if all(self._usage(s)[i] <= 1 + 1e-9 for i in checks)))
        for i, shape in enumerate(s for s in tried if s in worth):
            usage = self._usage(shape)
            sizes = (shape.I, _INERTIA), (shape.S, _MODULUS), (shape.d * shape.tw, _AREA)
            marks = [f"{share:.3f} {'✓' if share <= 1 + 1e-9 else '✗'}" for share in usage]
            rows.append([shape.name, *(f"${self._size(*size)}$" for size in sizes), *marks])
            tints |= {(i, 4 + j): "load" for j, share in enumerate(usage) if share > 1 + 1e-9}
        step.text(
            "Go through the AISC W shapes from the lightest; the number after the X is the weight "
            "in lb/ft. The table shows the first that is strong enough, the first that is stiff "
            "enough, the nearest miss and the choice, some of which may be one shape. Each check "
            "is the demand over its limit."
        ).table(["Shape", "$I$", "$S$", r"$d\,t_w$", *map(str.title, _CHECKS)], rows, tints=tints)


def select_beam(
    structure: Structure,
    *,
    ratio: Value = 360,
    bending: Value = "24 ksi",
    shear: Value = "14 ksi",
    E: Value = "29000 ksi",
    depth: Value = None,
    self_weight: bool = False,
) -> BeamSelection:
    """The lightest W shape that deflects at most span/`ratio` within the allowable stresses.

    The structure is a straight beam with units; the section replaces its stiffness. `depth` limits
    the section's depth. The result has `shape`, `governs`, `usage`, `deflection` and the stresses.

    >>> beam = ck.example("table-simple-uniform").subs(L=20, w=2).replace(units="kip, ft")
    >>> choice = select_beam(beam)
    >>> choice.shape, choice.governs
    ('W18X35', 'bending')
    """
    given = {"ratio": ratio, "bending": bending, "shear": shear, "E": E, "depth": depth}
    return BeamSelection(structure, given, self_weight)
