"""The typical slips of each method, as changes to what an exercise's expressions work on."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from coursekit.exercises.reworking import EqualShares, Half, Moved, Reworked
from coursekit.methods import catalogue
from coursekit.methods.skeleton import Skeleton
from coursekit.model.loads import (
    Distributed,
    Force,
    Load,
    Misfit,
    Moment,
    Settlement,
    Temperature,
)
from coursekit.model.members import Member
from coursekit.model.supports import DIRECTIONS, Support
from coursekit.model.values import Value, exact, varies
from coursekit.structure import Structure

HAND, WORK = "_by_hand", "_working"  # an exercise's names for Reworked(s) and its method's working
_FEW = 5  # with more loads or members than this, leaving each out would explain too much
_RIGID = 10**7  # near enough: a slip is matched to three digits


class Slip(NamedTuple):
    """`cause` finishes "That is what you get if". The slipped answer is the sum of the `cases`,
    each a factor and the names that differ, after `swap` has rewritten the expressions."""

    cause: str
    cases: Sequence[tuple[Value, Mapping[str, Any]]] = ((1, {}),)
    swap: tuple[str, str] | None = None


Finder = Callable[[Structure, Callable[[], Any]], Iterator[Slip]]


def _with(cause: str, **names: Any) -> Slip:
    return Slip(cause, [(1, names)])


def _reworked(cause: str, s: Structure, **options: Any) -> Slip:
    return _with(cause, **dict.fromkeys(("r", HAND), Reworked(s, **options)))


def _scaled(s: Structure, chosen: Sequence[Load], factor: int) -> Structure:
    def scale(load: Load) -> Load:
        sizes = load.table().keys() - {"on", "at", "start", "end", "axes", "alpha", "depth"}
        return load.replace(**{key: times(getattr(load, key)) for key in sizes})

    def times(size: Value) -> Value:
        return tuple(map(times, size)) if isinstance(size, tuple) else factor * size

    return s.with_loads([scale(load) if load in chosen else load for load in s.loads])


def _restiffened(s: Structure, key: str, sizes: Mapping[str, Value]) -> Structure:
    """New values of EI or EA, for those of the members named that have one."""

    def change(member: Member) -> Member:
        if member.name not in sizes or getattr(member, key) is None:
            return member
        products = {"EI": member.EI, "EA": member.EA, key: sizes[member.name]}
        return member.replace(E=None, I=None, A=None, **products)

    return s.replace(members=[change(member) for member in s.members.values()])


def _holding(s: Structure, places: Sequence[tuple[str, str]]) -> Structure:
    """The structure with each (node, direction) held, in place of any spring."""
    supports = dict(s.supports)
    for node, direction in places:
        keys = supports[node].table() if node in supports else {}
        keys.pop(f"k{direction[0]}", None)
        supports[node] = Support(**keys | {"hold": [*keys.get("hold", ()), direction]})
    return s.replace(supports=supports)


def propped(s: Structure) -> Structure:
    """The frame held against every sway."""
    modes = Skeleton(s, "Moment distribution").modes
    return _holding(s, [(mode.node, mode.direction) for mode in modes if not mode.slip])


def _imposed(s: Structure, _: object) -> Iterator[Slip]:
    for kind, name in (
        (Settlement, "the settlement"),
        (Temperature, "the change of temperature"),
        (Misfit, "the misfit"),
        (Moment, "the applied couple"),
    ):
        if chosen := [load for load in s.loads if isinstance(load, kind)]:
            yield _with(f"{name} is left out.", s=_scaled(s, chosen, 0))
            yield _with(f"{name} goes in with the wrong sign.", s=_scaled(s, chosen, -1))


def _loads(s: Structure, _: object) -> Iterator[Slip]:
    for load in s.loads if 1 < len(s.loads) <= _FEW else ():
        if isinstance(load, Force | Distributed):
            name = "force" if isinstance(load, Force) else "spread load"
            yield _with(f"the {name} on {load.on} is left out.", s=_scaled(s, [load], 0))


def _sections(s: Structure, _: object) -> Iterator[Slip]:
    for key in ("EI", "EA"):
        sizes = [size for m in s.members.values() if (size := getattr(m, key)) is not None]
        if len(set(sizes)) > 1 and not any(map(varies, sizes)):
            least = min(sizes, key=s.approx)
            same = _restiffened(s, key, dict.fromkeys(s.members, least))
            yield _with(f"every member is given the same {key}.", s=same)


def _springs(s: Structure, _: object) -> Iterator[Slip]:
    sprung = [
        (node, direction)
        for node, support in s.supports.items()
        for direction, stiffness in zip(DIRECTIONS, support.springs, strict=True)
        if stiffness is not None
    ]
    if sprung:
        yield _with("the spring is taken as a rigid support. It gives way.", s=_holding(s, sprung))


def _sway(s: Structure, _: object) -> Iterator[Slip]:
    if (held := propped(s)) != s:
        yield _with("sway is ignored. The joints move, so there is a shear equation too.", s=held)
        cause = "the sway is added with the wrong sign. It must cancel the holding force."
        yield Slip(cause, [(2, {"s": held}), (-1, {})])


def _overhangs(s: Structure, _: object) -> Iterator[Slip]:
    beyond = [name for end in Skeleton(s, "Statics").overhangs for name in (end.member, end.far)]
    if chosen := [load for load in s.loads if load.on in beyond]:
        yield _with(
            "the overhang is left out. Its moment acts on the joint.", s=_scaled(s, chosen, 0)
        )
        yield _with("the overhang's moment has the wrong sign.", s=_scaled(s, chosen, -1))


def _pinned_ends(s: Structure, _: object) -> Iterator[Slip]:
    if pinned := Skeleton(s, "Statics").pinned:
        yield _reworked("4EI/L is used where the far end is pinned. Use 3EI/L.", s, softened=False)
        yield _reworked(
            "the fixed-end moment beside a pinned end is not corrected. Releasing the pin carries "
            "half of the change over.",
            s,
            released=False,
        )
        yield _with(
            "a pinned end is treated as fixed: 4EI/L, and never released.",
            s=_holding(s, [(end.near, "rotation") for end in pinned if end.near in s.supports]),
        )


def _fixed_end_moments(s: Structure, _: object) -> Iterator[Slip]:
    def exchanged(load: Load, near: Value, far: Value) -> Value:
        return -far if isinstance(load, Force | Distributed) else near

    def simple(load: Load, near: Value, far: Value) -> Value:
        even = isinstance(load, Distributed) and abs(s.approx(near + far)) < 1e-9
        return near * 3 / 2 if even else near

    yield _reworked(
        "the fixed-end moments have the wrong sign. Under a downward load the left one "
        "is negative.",
        s,
        misread=lambda load, near, far: -near,
    )
    yield _reworked(
        "a span's two fixed-end moments are exchanged. The end nearer the load takes more.",
        s,
        misread=exchanged,
    )
    yield _reworked("the simple span's wL²/8 is used as a fixed-end moment.", s, misread=simple)


def _carry_over(s: Structure, _: object) -> Iterator[Slip]:
    cause = "there is no carry-over. Turning one end puts half as much moment on a fixed far end."
    yield _reworked(cause, s, carry=0)
    yield _reworked(cause, s, carry=0, released=False)
    yield _reworked("the carry-over changes sign. It keeps the sign of the balance.", s, carry=-1)


def _free_ends(s: Structure, _: object) -> Iterator[Slip]:
    r = s.solve()
    for tip, (member, *others) in s.members_at.items():
        if not others and tip not in s.supports:
            root = member.far(tip)
            start, arm = r.displacement(root), s.nodes[tip][0] - s.nodes[root][0]
            if start.rotation is not None:
                swing = start.rotation * arm
                yield _with(
                    f"the slope at {root} times the length beyond it is left out.",
                    r=Moved(r, {tip: {"dy": r.displacement(tip).dy - swing}}),
                )
                yield _with(
                    f"{member.name} is taken to stay straight. It bends too.",
                    r=Moved(r, {tip: {"dy": start.dy + swing, "rotation": start.rotation}}),
                )


def _members(s: Structure, _: object) -> Iterator[Slip]:
    for name, member in s.members.items() if 1 < len(s.members) <= _FEW else ():
        key = "EA" if member.is_bar else "EI"
        if (stiffness := getattr(member, key)) is not None:
            stiff = _restiffened(s, key, {name: stiffness * _RIGID})
            yield _with(f"member {name} is left out of the sum.", s=stiff)


def _energies(s: Structure, _: object) -> Iterator[Slip]:
    if len(s.loads) > 1:
        yield Slip(
            "each load's energy is found alone and added. Energy is quadratic: add the "
            "forces first.",
            [(1, {"s": s.with_loads(load)}) for load in s.loads],
        )


def _blows(s: Structure, _: object) -> Iterator[Slip]:
    def struck(cause: str, change: Callable[[dict[str, Any]], dict[str, Any]]) -> Slip:
        return _with(cause, impact=lambda *place, **keys: catalogue.impact(*place, **change(keys)))

    def brought(keys: dict[str, Any], factor: Value) -> dict[str, Any]:
        factors = {"height": factor, "speed": factor**0.5}
        return keys | {key: keys[key] * factors[key] for key in factors if key in keys}

    yield struck(
        "the extra fall is neglected. The weight goes on working as the structure deflects.",
        lambda keys: keys | {"extra_fall": False},
    )
    yield struck(
        "the ½ is missing from the strain energy, or the 2 from under the root.",
        lambda keys: brought(keys, 0.5),
    )
    yield struck("the ½ is missing from the kinetic energy.", lambda keys: brought(keys, 2))
    yield struck(
        "the mass is used as a weight. Multiply it by g.",
        lambda keys: keys | {"g": 1} if "mass" in keys else keys,
    )


def _redundants(s: Structure, working: Callable[[], Any]) -> Iterator[Slip]:
    primary = {"r": working()._released.forces}
    yield Slip("the redundants are not added back to the primary structure.", [(1, primary)])
    yield Slip(
        "the redundants have the wrong sign. They must close the gaps: fX = −Δ.",
        [(2, primary), (-1, {})],
    )


def _halves(s: Structure, working: Callable[[], Any]) -> Iterator[Slip]:
    halves = working().symmetric, working().antisymmetric
    even, odd = ({"r": Half(half, s)} for half in halves)
    yield Slip("the antisymmetric part is left out.", [(1, even)])
    yield Slip("the symmetric part is left out.", [(1, odd)])
    yield Slip("the antisymmetric part has the wrong sign.", [(1, even), (-1, odd)])
    yield Slip("the loads are not halved when they are split.", [(2, {})])
    crossed = (a.replace(supports=b.supports) for a, b in (halves, halves[::-1]))
    yield Slip(
        "each half has the other's support at the cut. The symmetric one cannot turn there.",
        [(1, {"r": Half(half, s)}) for half in crossed if half.loads],
    )


def _matrices(s: Structure, working: Callable[[], Any]) -> Iterator[Slip]:
    if along := [load for load in s.loads if load.on in s.members]:
        locked = s.replace(supports=dict.fromkeys(s.nodes, "fixed"), loads=along)
        yield Slip(
            "the fixed-end forces are not added back to the member forces.",
            [(1, {}), (-1, {"r": locked.solve()})],
        )
        yield _with(
            "the fixed-end forces go into the load vector without being reversed.",
            s=_scaled(s, along, -1),
        )
    method = catalogue.stiffness_method(s)
    alone: dict[str, dict[str, Value]] = {}
    for i, (node, direction) in enumerate(method.freedoms[: len(method.Pf)]):
        alone.setdefault(node, {})[direction] = method.Pf[i] / method.Kff[i, i]
    yield _with("the terms off the diagonal of K are ignored.", r=Moved(method, alone))


def _bars(s: Structure, _: object) -> Iterator[Slip]:
    if all(member.is_bar for member in s.members.values()):
        bars = ((name, m.EA) for name, m in s.members.items() if m.EA is not None)
        long = _restiffened(
            s, "EA", {name: exact(EA) * s.axis(name, True).length for name, EA in bars}
        )
        yield _with("a bar's stiffness is taken as EA, not EA/L.", s=long)
        turned = {node: (y, x) for node, (x, y) in s.nodes.items()}
        yield _with("the sines and cosines are exchanged.", s=s.replace(nodes=turned))


def _continuity(s: Structure, _: object) -> Iterator[Slip]:
    def hinged(member: Member) -> Member:
        ends = dict.fromkeys(member.nodes, "hinge")
        return member.replace(ends=ends) if set(ends) <= set(s.supports) else member

    spans = s.replace(members=[hinged(member) for member in s.members.values()])
    yield _with("each span is taken as simply supported. Continuity curves the line.", s=spans)


_MOVEMENT = r"displacement\([^()]*\)\.\w+|\.(deflection|slope|twist)\([^()]*\)"
_ENERGY = r"\.(value\b|movement\b|part\([^()]*\))"
_UNIFORM = r"worst_uniform\(([^(),=]+), ([^(),=]+)\)"
_DUMMY = [
    Slip(
        "the dummy load's sense is lost. A positive result is a movement along the dummy load.",
        swap=(_MOVEMENT, r"\g<0> * -1"),
    ),
    Slip(
        "the ½ of the energy is kept. Differentiating M² cancels it.",
        swap=(_MOVEMENT, r"\g<0> / 2"),
    ),
    Slip("the ½ is missing from the energy.", swap=(_MOVEMENT, r"\g<0> * 2")),
]
_WORK = [
    Slip("the ½ is missing from the energy.", swap=(_ENERGY, r"\g<0> * 2")),
    Slip(
        "the work is taken as Pδ. The load grows from zero, so it is ½Pδ.",
        swap=(r"\.movement\b", r"\g<0> / 2"),
    ),
]
_PLACING = [
    Slip(
        "the live load covers the whole path. Put it only where the line has the sign "
        "that you want.",
        swap=(_UNIFORM, r"worst_uniform(0, \1 + \2)"),
    ),
    Slip("the dead load is left out.", swap=(_UNIFORM, r"worst_uniform(\1)")),
    Slip(
        "the dead load is placed like the live load. It is always everywhere.",
        swap=(_UNIFORM, r"worst_uniform(\1 + \2)"),
    ),
    Slip(
        "the axles cross in one direction only. Turn them round too.",
        swap=(r"(worst_axles\([^()=]*)\)", r"\1, both_ways=False)"),
    ),
]
_ESTIMATES = [
    _with(
        "the columns share a storey's shear equally. An inner one takes twice as much as an outer.",
        portal_method=lambda s: EqualShares(catalogue.portal_method(s)),
    ),
    Slip("you use the cantilever method.", swap=("portal_method", "cantilever_method")),
    Slip("you use the portal method.", swap=("cantilever_method", "portal_method")),
    Slip(
        "the frame is solved exactly. The estimate is what is asked for.",
        swap=(r"(portal|cantilever|inflection)_method", "stiffness_method"),
    ),
]
_LEVER = Slip(
    "a shear is multiplied by the member's whole length. The hinge is in the middle.",
    swap=(r"end_moment\([^()]*\)", r"\g<0> * 2"),
)
_WALLS = [
    Slip("the closed section is treated as open, with Σbt³/3.", swap=(r"\.Jb?\b", ".Js")),
    Slip("the ⅓ is missing from Σbt³/3.", swap=(r"\.J\b", ".Js * 3")),
    Slip("the 2 is missing from Bredt's q = T/2A.", swap=(r"Tsv=", "Tsv=2 * ")),
]
_THEORY = r"\.solve\((|'vlasov'|'benscoter')\)"
_THEORIES = [
    Slip("warping is ignored, as in St Venant's theory.", swap=(_THEORY, ".solve('st-venant')")),
    Slip(
        "the walls' shear strain is ignored, as in Vlasov's theory.",
        swap=(_THEORY, ".solve('vlasov')"),
    ),
]

_ANY: list[Finder] = [_imposed, _springs, _sections, _loads]
_JOINTS: list[Finder] = [_sway, _overhangs, _pinned_ends, _carry_over, _fixed_end_moments, *_ANY]

# Each method's slips, the likeliest first: some ready made, and some found from the structure.
SLIPS: dict[str, Sequence[Slip | Finder]] = {
    "statics": _ANY,
    "slope_deflection": _JOINTS,
    "moment_distribution": _JOINTS,
    "superposition": [_free_ends, *_ANY],
    "conjugate_beam": _ANY,
    "strain_energy": [*_WORK, _energies, *_ANY, _members],
    "shaft": [*_WORK, *_DUMMY[:1]],
    "impact": [_blows, *_WORK, _sections],
    "castigliano": [*_DUMMY, *_ANY, _members],
    "unit_load": [*_DUMMY[:2], *_ANY, _members],
    "force_method": [_redundants, *_ANY],
    "least_work": [_redundants, *_ANY],
    "symmetry": [_halves, *_ANY],
    "influence_line": [*_PLACING, _continuity, _sections],
    "stiffness_method": [_imposed, _matrices, _bars, *_ANY[1:]],
    "portal_method": [*_ESTIMATES, _LEVER, _loads],
    "cantilever_method": [*_ESTIMATES, _LEVER, _sections, _loads],
    "inflection_method": [*_ESTIMATES, _loads],
    "section": _WALLS,
    "warping": _THEORIES,
}
