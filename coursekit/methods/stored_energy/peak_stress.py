"""The greatest normal stress in a structure, |N|/A + |M|c/I, and where it is."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from itertools import product
from typing import Any, NamedTuple

from coursekit.analysis import peaks
from coursekit.analysis.algebra import tidy
from coursekit.analysis.forces import Forces
from coursekit.analysis.piecewise import Piecewise
from coursekit.errors import ModelError
from coursekit.methods.stored_energy.integrals import is_idle
from coursekit.model.formula import evaluate
from coursekit.model.loads import Force
from coursekit.model.members import Member
from coursekit.model.values import Value, exact, free_symbols, x


class Sections(NamedTuple):
    """What a stress needs beyond the model: `c` by member, and `E` for members without it."""

    c: Mapping[str, Value]
    E: Value | None

    def _size(self, member: Member, key: str) -> Value | None:
        if getattr(member, key) is not None:
            return exact(getattr(member, key))
        stiffness, E = getattr(member, "E" + key), self.E if member.E is None else member.E
        if stiffness is not None and E is None:
            raise ModelError(
                f"A stress in {member.name} needs {key}, and only E{key} is known. Pass E to "
                f"ck.impact, or give the member E and {key}."
            )
        return None if stiffness is None else exact(stiffness) / exact(E)

    def of(self, member: Member, forces: Forces) -> dict[str, Value]:
        """A for "axial" and I/c for "moment", where the member carries them."""
        found = {}
        for quantity, key in (("axial", "A"), ("moment", "I")):
            idle = is_idle(forces._curve(quantity, member.name))
            if idle or (size := self._size(member, key)) is None:
                continue
            if key == "I" and member.name not in self.c:
                raise ModelError(
                    f"{member.label} bends, so its stress needs c, the distance from the neutral "
                    "axis to the farthest fibre. Pass c to ck.impact."
                )
            found[quantity] = size / self.c[member.name] if key == "I" else size
        return found


class Stress(NamedTuple):
    """`parts` has |N| and A under "axial", and |M| and I/c under "moment"."""

    value: Value
    member: str
    at: Value
    parts: dict[str, tuple[Value, Value]]


def _exactly(curve: Piecewise) -> Piecewise:
    return Piecewise(list(map(exact, curve.breaks)), [list(map(exact, p)) for p in curve.pieces])


def peak_stress(forces: Forces, members: Iterable[Member], sections: Sections) -> Stress | None:
    """The greatest stress in some members, or None if none has a force and a section for it."""
    model = forces.structure
    sizes = {member.name: sections.of(member, forces) for member in members}
    lettered = set().union(*(free_symbols(v) for size in sizes.values() for v in size.values()))
    # The search for a peak needs nominal numbers for c and E too, which a load gives them.
    if extra := lettered - {x, *model.symbols}:
        node = next(iter(model.nodes))
        model = model.with_loads(*model.loads, *(Force(node, fx=name) for name in extra))
    curves, fibres = dict[str, Piecewise](), list[Any]()
    for name, size in sizes.items():
        plain = {quantity: forces._curve(quantity, name) for quantity in size}
        plain = {q: _exactly(curve) if model.symbols else curve for q, curve in plain.items()}
        each = [f * Piecewise.of(1 / size[q], f.zero, f.breaks[-1]) for q, f in plain.items()]
        for signs in product((1, -1), repeat=len(each)) if each else ():
            first, *rest = (stress * sign for stress, sign in zip(each, signs, strict=True))
            curves[str(len(fibres))] = sum(rest, first)
            fibres.append((name, plain, signs))
    if not curves:
        return None
    value, index, at = peaks.extremes(curves, model).max
    name, plain, signs = fibres[int(index)]
    side = max(("right", "left"), key=lambda s: evaluate(curves[index](at, s), model.nominal))
    parts = {
        quantity: (
            tidy(sign * force(at, side)),
            tidy(sizes[name][quantity].xreplace({x: exact(at)})),
        )
        for (quantity, force), sign in zip(plain.items(), signs, strict=True)
    }
    return Stress(value, name, at, parts)
