"""The member with seven freedoms at each end, and the loads of a frame in space."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from coursekit.analysis.arithmetic import Array
from coursekit.errors import ModelError, keyword
from coursekit.model.checks import ROUND_OFF
from coursekit.model.part import read_name
from coursekit.thinwalled import given
from coursekit.thinwalled.beam import Segment
from coursekit.thinwalled.element import Element
from coursekit.thinwalled.section import Section, in_numbers

CENTRES = ("centroid", "shear centre")


def vector(typed: Any, where: str) -> tuple[float, ...]:
    return tuple(given.number(c, where) for c in given.several(typed, 3, where, "(x, y, z)"))


class Member(given.Item):
    """A straight member whose centroidal axis, its local z, runs from `first` to `second`.

    The section's y axis leans towards `up`: global y, or −z for an upright member. Warping is
    shared with the other members at a node, unless that node is in `free_warping`.

    >>> from coursekit import thinwalled as tw
    >>> Member("A", "B", 210000, 81000, tw.channel(80, 200, 5)).stiffness(2000).shape
    (14, 14)
    """

    first: str
    second: str
    E: float
    G: float
    section: Section
    up: tuple[float, ...] | None = None
    free_warping: tuple[str, ...] = ()

    def __init__(
        self,
        first: str,
        second: str,
        E: float | None = None,
        G: float | None = None,
        section: Section | None = None,
        *,
        up: Sequence[float] | None = None,
        free_warping: str | Iterable[str] = (),
        **strays: Any,
    ) -> None:
        self._keep({}, first=read_name(first, "node"), second=read_name(second, "node"))
        freed = free_warping if isinstance(free_warping, list | tuple | set) else [free_warping]
        ends = self.first, self.second
        self._keep(
            strays,
            E=given.positive(E, f"{self.label}, E"),
            G=given.positive(G, f"{self.label}, G"),
            section=in_numbers(section, self.label),
            up=None if up is None else vector(up, f"{self.label}, up"),
            free_warping=tuple(sorted(keyword("end", str(n), ends, self.label) for n in freed)),
        )
        if self.section._theory.flat:
            raise ModelError(
                f"{self.label}: its walls lie in one line, so their centre lines resist bending "
                "only one way. Add a wall across them."
            )

    @property
    def label(self) -> str:
        return f"Member {self.first}–{self.second}"

    def stiffness(self, length: float, theory: str = "benscoter") -> Array:
        """The 14 × 14 local matrix, on (dx, dy, dz, rx, ry, rz, Ψ) of the centroid at each end."""
        parts = zip(self._elements(length, theory), self._actions(), strict=True)
        turns = ((element, np.kron(np.eye(2), rows)) for element, rows in parts)
        return sum(turn.T @ element.stiffness() @ turn for element, turn in turns) + 0.0

    def _elements(self, length: float, theory: str) -> list[Element]:
        """Stretching, bending along each principal axis, and torsion.

        A bar obeys the equations of torsion without warping, and a beam those without GJ.
        """
        I1, I2, _ = self.section.principal
        bending = (Element(length, 0, self.E * I) for I in (I2, I1))
        torsion = Segment(length, self.E, self.G, self.section).element(theory)
        return [Element(length, self.E * self.section.area, 0), *bending, torsion]

    def _actions(self) -> Array:
        """The two end movements of each of those elements, in terms of a node's local seven.

        The member stretches along its centroid but bends along its shear centre.
        """
        (ex, ey), angle = self.section._theory.offset, self.section.principal.angle
        cos, sin = (
            round(f(math.radians(angle)), 16 * bool(angle % 90)) for f in (math.cos, math.sin)
        )
        dx, dy, dz, rx, ry, rz, psi = np.eye(7)
        u, v = np.array([dx - ey * rz, ry]), np.array([dy + ex * rz, -rx])
        return np.array([[dz, 0 * dz], cos * u + sin * v, cos * v - sin * u, [rz, psi]])

    def _axes(self, run: Array) -> Array:
        """Local x, y and z as rows, for a member that runs this way."""
        z = run / np.linalg.norm(run)
        up = np.array(self.up or ((0, 1, 0) if math.hypot(z[0], z[2]) > 1e-6 else (0, 0, -1)))
        x = np.cross(up, z)
        if np.linalg.norm(x) <= 1e-7 * np.linalg.norm(up):
            raise ModelError(f"{self.label}: up lies along the member. Give a direction across it.")
        x /= np.linalg.norm(x)
        return np.array([x, np.cross(z, x), z])

    def _carry(self, force: Array, point: Any, where: str) -> Array:
        """A local force at a point of the section, as the seven loads that do the same work."""
        section, omega = self.section, 0.0
        if point in section.points:
            place, omega = section.points[point], section.omega(point)
        elif isinstance(point, str):
            kind = keyword("point", point.replace("_", " "), (*CENTRES, *section.points), where)
            if kind not in CENTRES:
                return self._carry(force, kind, where)
            place = section.centroid if kind == "centroid" else section.shear_centre
        else:
            place = point
            if abs(force[2]) > ROUND_OFF * np.abs(force).max() and section.Iw:
                omega = self._omega(complex(*point), where)
        arm = [*np.subtract(place, section.centroid), 0]
        return np.r_[force, np.cross(arm, force), -force[2] * omega]

    def _omega(self, place: complex, where: str) -> float:
        section = self.section
        runs = section._theory.runs[: len(section.walls)]
        for first, second, t in (piece for run in runs for piece in run):
            start, end = (complex(*section.points[name]) for name in (first, second))
            part = min(max(((place - start) / (end - start)).real, 0), 1)
            if abs(start + part * (end - start) - place) <= t / 2:
                return (1 - part) * section.omega(first) + part * section.omega(second)
        raise ModelError(
            f"{where} pulls along the member at a point that is on no wall, so its bimoment is "
            "unknown. Put it where it enters a wall, and add the couple that moves it there."
        )


class Load(given.Item):
    on: str | tuple[str, ...]
    point: Any = "centroid"

    @property
    def label(self) -> str:
        return (
            f"{type(self).__name__} on {self.on if isinstance(self.on, str) else '–'.join(self.on)}"
        )

    def _place(self, on: Any, point: Any, strays: dict[str, Any], **sizes: Any) -> None:
        if isinstance(on, list | tuple):
            ends = given.several(on, 2, "A load's member", '("A", "B")')
            self._keep({}, on=tuple(read_name(end, "node") for end in ends))
        else:
            self._keep({}, on=read_name(on, "node"))
        if isinstance(point, list | tuple):
            where = f"{self.label}, point"
            point = tuple(given.number(c, where) for c in given.several(point, 2, where, "(x, y)"))
        elif point is not None:
            point = read_name(point, "point")
        typed = {
            k: given.number(v, f"{self.label}, {k}") for k, v in sizes.items() if v is not None
        }
        self._keep(strays, point=point, **typed)
        if not typed.keys() - {"at"}:
            raise ModelError(f"{self.label} has no size. Give a component, such as {[*sizes][1]}.")

    def _sizes(self, *keys: str) -> Array:
        return np.array([getattr(self, key) for key in keys])


class Force(Load):
    """Forces and couples in global axes, and a bimoment, on a node or `at` a distance on a member.

    It acts at a `point` of the section: "centroid", "shear centre", a point's name or (x, y).

    >>> Force("B", fy=-10, point="shear centre").fy
    -10.0
    """

    at: float | None = None
    fx = fy = fz = mx = my = mz = bimoment = 0.0

    def __init__(
        self,
        on: Any,
        *,
        fx: float | None = None,
        fy: float | None = None,
        fz: float | None = None,
        mx: float | None = None,
        my: float | None = None,
        mz: float | None = None,
        bimoment: float | None = None,
        at: float | None = None,
        point: Any = None,
        **strays: Any,
    ) -> None:
        sizes = {"fx": fx, "fy": fy, "fz": fz, "mx": mx, "my": my, "mz": mz}
        self._place(on, point, strays, **sizes, bimoment=bimoment, at=at)
        if isinstance(self.on, str) != (at is None):
            raise ModelError(f"{self.label}: give `at` for a force on a member, and only then.")


class LineLoad(Load):
    """A uniform load over a member, in global axes and at a `point`, and a torque `m` about it.

    >>> LineLoad(("A", "B"), qy=-2, point="a").on
    ('A', 'B')
    """

    qx = qy = qz = m = 0.0

    def __init__(
        self,
        on: Sequence[str],
        *,
        qx: float | None = None,
        qy: float | None = None,
        qz: float | None = None,
        m: float | None = None,
        point: Any = None,
        **strays: Any,
    ) -> None:
        self._place(on, point, strays, qx=qx, qy=qy, qz=qz, m=m)
        if isinstance(self.on, str):
            raise ModelError(f'{self.label}: name the member by its two nodes, like ("A", "B").')
