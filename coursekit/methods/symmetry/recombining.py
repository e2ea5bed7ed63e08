"""The method of symmetry, from the choice of an axis to the forces in the whole structure."""

from __future__ import annotations

import numbers
from collections.abc import Sequence
from typing import NamedTuple

from coursekit.analysis.algebra import settle
from coursekit.analysis.arithmetic import Arithmetic, Array
from coursekit.analysis.elements import Elements
from coursekit.analysis.forces import Forces
from coursekit.analysis.kinematics import Linkage
from coursekit.analysis.spans import Span
from coursekit.analysis.stability import check_stable
from coursekit.display.scene import Scene
from coursekit.errors import MethodError, keyword, listing
from coursekit.methods.symmetry import telling
from coursekit.methods.symmetry.flips import KINDS, POINT, SIGNS, SLOPING, Flip, candidates
from coursekit.methods.symmetry.grounding import Grounding
from coursekit.methods.symmetry.halves import Half
from coursekit.methods.symmetry.pairing import NO_HALF, PARTS, Broken, Pairing
from coursekit.methods.symmetry.splitting import Splitter
from coursekit.methods.worked import Worked
from coursekit.model.loads import Force, Moment
from coursekit.model.values import Value
from coursekit.structure import Structure


class _Found(NamedTuple):
    grounding: Grounding
    kept: list[str]


def _try(structure: Structure, flip: Flip) -> _Found | Broken:
    try:
        pairing = Pairing(structure, flip)
        grounding = Grounding(pairing)
        if faults := grounding.faults + pairing.faults:
            raise Broken(PARTS, faults)
        return _Found(grounding, pairing.kept_nodes())
    except Broken as broken:
        return broken


def _name(flip: Flip) -> str | float:
    """What `about` calls a flip."""
    return round(flip.angle, 6) if flip.kind == SLOPING else flip.kind


def _is_meant(flip: Flip, about: str | float | None) -> bool:
    if about is None or isinstance(about, str):
        return about in (None, flip.kind)
    return flip.kind != POINT and abs((flip.angle - about + 90) % 180 - 90) < 0.5


def _refusal(failed: dict[Flip, Broken], others: list[str | float]) -> MethodError:
    """Name the faults of the flip that came nearest."""
    remedy = (
        f"Use about={listing(map(repr, others), joint='or')}."
        if others
        else "Analyse the whole of it, with ck.slope_deflection or ck.stiffness_method."
    )
    if not failed:
        return MethodError(f"The structure has no such axis of symmetry. {remedy}")
    flip = min(failed, key=lambda f: (-failed[f].stage, KINDS.index(f.kind), len(failed[f].faults)))
    faults, about = (
        failed[flip].faults,
        "its centre" if flip.kind == POINT else f"a {flip.kind} axis",
    )
    text = "; ".join(faults[:4]) + f"; and {len(faults) - 4} more" * (len(faults) > 4)
    if failed[flip].stage == NO_HALF:
        return MethodError(
            f"The structure is symmetric about {about}, but {text}. A half would have two cut ends "
            f"that must move together, and no support can make them. {remedy}"
        )
    return MethodError(f"The structure is not symmetric about {about}: {text}. {remedy}")


def _basic(e: Elements, ends: Sequence[Sequence[Sequence[Value]]]) -> Array:
    """The members' basic forces, from the clockwise moment and the tension at each end."""
    return e.arithmetic.array(
        [
            [settle(tension, carried), -first, -second]
            for ((first, tension), (second, _)), carried in zip(
                ends, e.end_loads[:, 0], strict=True
            )
        ]
    )


class Symmetry(Worked):
    """`symmetric` and `antisymmetric` are the two half structures, each with its loads.

    `about` names the symmetry that was used, and `symmetries` every one that gives a half.
    """

    def __init__(self, structure: Structure, about: str | float | None) -> None:
        super().__init__("Symmetry", structure)
        if about is not None and (isinstance(about, bool) or not isinstance(about, numbers.Real)):
            about = keyword("symmetry", about, KINDS, "about")
        check_stable(structure)
        grounding, kept = self._choose(about)
        self._grounding, self._pairing = grounding, grounding.pairing
        self._reactions = grounding.reactions()
        self._whole = whole = grounding.balanced(self._reactions)
        splitter = Splitter(self._pairing)
        self._halves = [
            Half(grounding, whole, kept, splitter.part(whole.loads, sign), sign) for sign in SIGNS
        ]
        self.symmetric, self.antisymmetric = (half.structure for half in self._halves)
        self._forces = self._recombine()

    def _choose(self, about: str | float | None) -> _Found:
        tried = {flip: _try(self.structure, flip) for flip in candidates(self.structure)}
        found = {flip: result for flip, result in tried.items() if isinstance(result, _Found)}
        order = sorted(found, key=lambda flip: len(found[flip].grounding.released))
        names = [_name(flip) for flip in order]
        chosen = next((flip for flip in order if _is_meant(flip, about)), None)
        if chosen is None:
            meant = {
                f: r for f, r in tried.items() if isinstance(r, Broken) and _is_meant(f, about)
            }
            raise _refusal(meant, names)
        self.about, self.symmetries = _name(chosen), tuple(names)
        return found[chosen]

    def _shares(self, member: str, end: int) -> list[tuple[Value, Value]]:
        """The moment and tension at a member's end: from each half, and from its node's loads."""
        pairing, node = self._pairing, self.structure.members[member].nodes[end]
        piece, arithmetic = pairing.pieces[member][-end], self._grounding.arithmetic
        span = Span(arithmetic, pairing.model.members[piece])
        moved = pairing.moved.get((piece, node), [])
        couples = [-arithmetic.number(load.m) for load in moved if isinstance(load, Moment)]
        pulls = [span.point_force(load)[0] for load in moved if isinstance(load, Force)]
        own = sum(couples, arithmetic.zero), sum(pulls, arithmetic.zero) * (1 if end else -1)
        return [*(half.end_actions(piece, node) for half in self._halves), own]

    def _recombine(self) -> Forces:
        e, image = Elements(Arithmetic.of(self.structure)), self._pairing.image
        shares = (
            [zip(*self._shares(name, end), strict=True) for end in (0, 1)] for name in e.index
        )
        basic = _basic(e, [[[settle(*parts) for parts in end] for end in ends] for ends in shares])
        if any(m.is_inextensible and image[m.name] == m.name for m in self._whole.members.values()):
            self._share_tensions(e, basic)
        return Forces(e, basic)

    @staticmethod
    def _share_tensions(e: Elements, basic: Array) -> None:
        """Where statics leaves them open, share out the forces in inextensible members afresh.

        They go as for one common EA, and a half cannot say that its column has only half of that.
        """
        arithmetic, rigid = e.arithmetic, e.inextensible
        tensions = arithmetic.zeros(*basic.shape)
        unloaded = e.end_forces(tensions)
        tensions[rigid, 0] = basic[rigid, 0]
        linkage = Linkage(arithmetic, [m for m in e.members if m.is_inextensible], imposed=False)
        basic[rigid, 0] = linkage.tensions(e.on_nodes(e.end_forces(tensions) - unloaded))

    def parts(self, quantity: str = "moment") -> Scene:
        """The "moment", "shear" or "axial" diagram of each part of the loading, and their sum."""
        quantity, found = keyword("diagram", quantity, Forces.QUANTITIES), {}
        for half in self._halves:
            whole = self._whole.with_loads(half.whole_loads)
            e = Elements(Arithmetic.of(whole, self._pairing.exact))
            ends = [[half.end_actions(m.name, node) for node in m.nodes] for m in e.members]
            found[f"{half.name.capitalize()} part"] = Forces(e, _basic(e, ends))
        return telling.side_by_side(found | {"Sum": self._forces}, quantity)

    def _write(self) -> None:
        others = [name for name in self.symmetries if name != self.about]
        telling.write_symmetry(self, self._pairing, others)
        telling.write_statics(self, self._grounding, self._reactions)
        telling.write_split(self, self._pairing, self._whole, self._halves)
        for half in self._halves:
            telling.write_half(self, self._pairing, half)
        telling.write_sum(self, self._pairing, self._shares)
        self._write_reactions()
        self._write_diagrams()


def symmetry(structure: Structure, about: str | float | None = None) -> Symmetry:
    """Split the loads on a symmetric structure, solve one half for each part, and add them.

    `about` is "vertical", "horizontal", "sloping", an axis's slope in degrees, or "point"; by
    default the simplest is used. The result has the half structures `symmetric` and
    `antisymmetric`, `end_moment` (**clockwise**), `reaction`, `diagrams()` and `parts()`.

    >>> working = symmetry(ck.example("square-portal"))
    >>> working.antisymmetric.solve().end_moment("B", "M")
    3*L*P/14
    >>> working.reaction("D").fy
    L*w/2 + 3*P/7
    """
    return Symmetry(structure, about)
