"""Twist, warping, bimoment, torques and stresses anywhere along a solved member."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple, NoReturn

import numpy as np

from coursekit.analysis.arithmetic import Array
from coursekit.display.scene import Scene
from coursekit.errors import ModelError, keyword
from coursekit.model.checks import ROUND_OFF
from coursekit.thinwalled import given, member_pictures, section_pictures, solid
from coursekit.thinwalled.element import FIELDS
from coursekit.thinwalled.section import Section
from coursekit.thinwalled.system import Piece

NOISE = 1e-13  # of a field's largest value


class Peak(NamedTuple):
    value: float
    at: float


class ShearStress(NamedTuple):
    """The three shear stresses at a place in a wall.

    `st_venant` runs anticlockwise round the wall's own two faces and is zero on its centre line.
    `bredt`, the St Venant stress of a cell, and `warping` are uniform across the thickness, and
    positive from the wall's first point towards its second.
    """

    st_venant: float
    bredt: float
    warping: float

    @property
    def largest(self) -> float:
        """The size of their sum, on the worse face."""
        return abs(self.st_venant) + abs(self.bredt + self.warping)


class Solved(given.Drawn):
    def __setattr__(self, key: str, value: object) -> NoReturn:
        raise AttributeError("A result cannot be changed. Change the member and solve it again.")


class Torsion(Solved):
    """Each field takes one z or several. At a jump, `side` is "left" (smaller z) or "right"."""

    theory: str
    length: float
    _pieces: Sequence[Piece]
    _sections: Sequence[Section | None]
    _starts: Array

    def __init__(
        self, theory: str, pieces: Sequence[Piece], sections: Sequence[Section | None]
    ) -> None:
        length = pieces[-1].start + pieces[-1].element.length
        starts = np.array([piece.start for piece in pieces])
        vars(self).update(
            theory=theory, length=length, _pieces=pieces, _sections=sections, _starts=starts
        )

    def twist(self, z: Any, side: str = "right") -> Any:
        """θ in radians, right-handed about z."""
        return self._field("twist", z, side)

    def warping(self, z: Any, side: str = "right") -> Any:
        """Ψ: a fibre moves along z by −ωΨ. It is θ' in Vlasov's theory, and where Iω = 0."""
        return self._field("warping", z, side)

    def bimoment(self, z: Any, side: str = "right") -> Any:
        """B = −EIωΨ' = ∫σω dA."""
        return self._field("bimoment", z, side)

    def torque(self, z: Any, side: str = "right") -> Any:
        """The whole torque, right-handed about z on the face that looks along +z."""
        return self._field("torque", z, side)

    def st_venant_torque(self, z: Any, side: str = "right") -> Any:
        """GJθ', the flow round any cells included."""
        return self._field("st_venant_torque", z, side)

    def warping_torque(self, z: Any, side: str = "right") -> Any:
        """The rest of the torque, carried by warping shear."""
        return self._field("warping_torque", z, side)

    def peak(self, quantity: str) -> Peak:
        """The value of a field that is largest in size, and the first z where it occurs."""
        row, found = FIELDS.index(given.choice("quantity", quantity, FIELDS)), []
        for (start, element, fields), (z, values) in zip(self._pieces, self._samples, strict=True):
            found += [(values[row, i], start + z[i]) for i in (0, -1)]
            rate = element._rate(fields[row])
            signs = np.sign(element._basis(z) @ rate)
            near = np.abs(values[row]) > self._sizes[row] / 2
            for i in np.flatnonzero((signs[:-1] != signs[1:]) & near[1:]):
                at = z[i : i + 2]
                for _ in range(6):  # close in on the turning point, 64 times each pass
                    at = np.linspace(at[0], at[1], 65)
                    j = max(int((np.sign(element._basis(at) @ rate) != signs[i]).argmax()), 1)
                    at = at[j - 1 : j + 1]
                found.append((element._basis(at[0]) @ fields[row], start + at[0]))
        most = max(abs(value) for value, _ in found) * (1 - 1e-12)
        at, value = min((at, value) for value, at in found if abs(value) >= most)
        return Peak(float(value) + 0.0, float(at))

    def normal_stress(self, z: float, point: str, side: str = "right") -> float:
        """The warping stress Bω/Iω at a point of the section, positive in tension."""
        section = self._section(z, side)
        omega = section.omega(point)
        return self.bimoment(z, side) * omega / section.Iw + 0.0 if omega else 0.0

    def shear_stress(
        self, z: float, first: str, second: str, at: float = 0, side: str = "right"
    ) -> ShearStress:
        """The shear stresses in a wall, `at` a distance from `first` towards `second`."""
        section, at = self._section(z, side), given.number(at, "shear_stress, at")
        Tsv, Tw = self.st_venant_torque(z, side), self.warping_torque(z, side)
        i, _, _ = section._locate(first, second, at)
        t = section._theory.walls[i].t
        return ShearStress(
            Tsv * section._theory.solid[i] / section.J + 0.0,
            section.shear_flow(first, second, at, Tsv=Tsv) / t,
            section.shear_flow(first, second, at, Tw=Tw) / t,
        )

    def diagrams(self, *panels: str) -> Scene:
        """Any of "loads", "twist", "warping", "bimoment" and "torque", along the member."""
        return member_pictures.diagrams(self, panels)

    def stresses(self, z: float, side: str = "right") -> Scene:
        """The normal stress, the St Venant shear and the warping shear, round the section at z."""
        fields = self.bimoment, self.st_venant_torque, self.warping_torque
        theory = self._section(z, side)._theory
        return section_pictures.stresses(theory, *(field(z, side) for field in fields))

    def warped(self) -> Scene:
        """The twisted and warped member in 3D, coloured by its normal stress."""
        rings = []
        for piece in self._pieces:
            count = -(-14 * piece.element.length // self.length)
            z = np.linspace(0, piece.element.length, int(count) + 1)
            theory = self._section(piece.start + z[-1] / 2, "right")._theory
            twist, warping, B = piece.fields[:3] @ piece.element._basis(z).T
            stress = B / theory.Iw if theory.Iw else 0 * B
            rings.append(
                solid.Length(theory, (piece.start + z) / self.length, twist, warping, stress)
            )
        return solid.member(rings)

    def _locate(self, z: Any, side: str) -> tuple[Array, Array]:
        z = given.positions(z, self.length, "member")
        nudge = 1 if keyword("side", side, ("left", "right")) == "right" else -1
        which = np.searchsorted(self._starts[1:], z + nudge * ROUND_OFF * self.length / 2)
        return z, which

    def _field(self, name: str, z: Any, side: str) -> Any:
        z, which = map(np.asarray, self._locate(z, side))
        values = np.zeros(z.shape)
        for i in set(which.flat):
            start, element, fields = self._pieces[i]
            local = np.clip(z[which == i] - start, 0, element.length)
            values[which == i] = element._basis(local) @ fields[FIELDS.index(name)]
        return self._clean(name, values)

    def _clean(self, name: str, values: Any) -> Any:
        """Zero in place of round-off."""
        values = np.where(np.abs(values) > NOISE * self._sizes[FIELDS.index(name)], values, 0.0)
        return values if values.ndim else float(values)

    def _section(self, z: float, side: str) -> Section:
        section = self._sections[int(self._locate(given.number(z, "z"), side)[1])]
        if section is None:
            raise ModelError(
                f"The segment at z = {float(z):g} has constants but no shape. Give it a section, "
                "or find its stress as σ = Bω/Iω from the bimoment and a tabulated ω."
            )
        return section

    @cached_property
    def _samples(self) -> list[tuple[Array, Array]]:
        """For each element some places along it, closer where it changes fast, and every field."""
        samples = []
        for _, element, fields in self._pieces:
            count = 2 * int(6 + 20 * element.length / self.length) + 1
            z = np.linspace(0, element.length, count)
            if element._decay * z[1] > 0.5:
                layer = np.geomspace(0.2, 12, 12) / element._decay
                layer = layer[layer < element.length]
                z = np.sort(np.r_[z, layer, element.length - layer])
            samples.append((z, fields @ element._basis(z).T))
        return samples

    @cached_property
    def _sizes(self) -> Array:
        return np.max([np.abs(values).max(axis=1) for _, values in self._samples], axis=0)

    def _curve(self, name: str) -> tuple[Array, Array]:
        z = [start + z for start, (z, _) in zip(self._starts, self._samples, strict=True)]
        values = [values[FIELDS.index(name)] for _, values in self._samples]
        return np.concatenate(z), self._clean(name, np.concatenate(values))

    def __repr__(self) -> str:
        return f"<Torsion by the theory {self.theory!r}>"
