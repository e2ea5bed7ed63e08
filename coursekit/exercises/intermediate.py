"""The values on the way to an answer that a student may hand in, in the order of the working."""

from __future__ import annotations

import ast
from collections.abc import Callable, Iterable, Iterator
from itertools import product
from typing import Any

from coursekit.errors import listing
from coursekit.exercises.marking import Ask
from coursekit.exercises.slips import HAND, SLIPS, WORK
from coursekit.methods.skeleton import Skeleton, ends_of
from coursekit.model.units import FORCE, LENGTH, MOMENT, Dimension
from coursekit.structure import Structure

Stages = Iterator[tuple[str, Ask]]
_CALLS = {name: name for name in SLIPS} | {
    **{
        f"tw.{shape}": "section"
        for shape in ("Section", "i_section", "channel", "z_section", "angle", "box", "core")
    },
    "tw.Segment": "warping",
}


def method_calls(expressions: Iterable[str]) -> dict[str, str]:
    """The methods that some expressions use, each with its first call, as it is written."""
    found: dict[str, str] = {}
    for expression in expressions:
        try:
            tree = ast.parse(f"({expression}\n)", mode="eval")
        except (SyntaxError, ValueError, RecursionError):  # reported when it is worked out
            continue
        for call in (node for node in ast.walk(tree) if isinstance(node, ast.Call)):
            if method := _CALLS.get(ast.unparse(call.func)):
                found.setdefault(method, ast.unparse(call))
    return found


def _unit(s: Structure, dimension: Dimension) -> str:
    return s.unit_system.of(dimension) if s.unit_system else ""


def _reactions(s: Structure, source: str = "r") -> Stages:
    for node, support in s.supports.items():
        for letter, key, way in (("R", "fy", "y"), ("H", "fx", "x"), ("M", "m", "rotation")):
            if support.resists(way):
                unit = _unit(s, MOMENT if key == "m" else FORCE)
                yield (
                    f"{letter}_{node}",
                    Ask(f"{source}.reaction({node!r}).{key}", unit, "the reactions"),
                )


def _member_forces(s: Structure, source: str = "r") -> Stages:
    for member in s.members.values():
        for end in () if member.is_bar else ends_of(member):
            value = f"{source}.end_moment({end.near!r}, {end.far!r})"
            yield f"M_{end.near}{end.far}", Ask(value, _unit(s, MOMENT), "the end moments")
    for name in s.members:
        yield f"N_{name}", Ask(f"{source}.axial({name!r}, 0)", _unit(s, FORCE), "the axial forces")


def _forces(s: Structure) -> Stages:
    yield from _member_forces(s)
    yield from _reactions(s)


def _joints(s: Structure, working: Callable[[], Any]) -> Stages:
    frame = Skeleton(s, "Slope-deflection")
    ends = [end for member in frame.beams for end in ends_of(member)]
    for _, near, far in ends:
        call = f"{HAND}.factor({near!r}, {far!r}"
        also = {
            "That is with 4EI/L throughout, so release each pin in every cycle.": f"{call}, False)"
        }
        yield f"DF_{near}{far}", Ask(f"{call})", "", "the distribution factors", also=also)
    for _, near, far in ends:
        call = f"{HAND}.fixed_end({near!r}, {far!r}"
        also = {
            "That is with the pinned end released.": f"{call}, pin=True)",
            "That includes the movement of the supports.": f"{call}, settled=True)",
            "That is after settlement, with the pinned end released.": f"{call}, True, True)",
        }
        yield (
            f"FEM_{near}{far}",
            Ask(f"{call})", _unit(s, MOMENT), "the fixed-end moments", also=also),
        )
    sways = [mode for mode in frame.modes if not mode.slip]
    numbered = [(f"_{i}" * (len(sways) > 1), mode) for i, mode in enumerate(sways, 1)]
    for index, mode in numbered:
        if mode.node not in s.supports:
            value = f"_propped(s).solve().reaction({mode.node!r}).f{mode.direction}"
            way = "to the right" if mode.direction == "x" else "upward"
            yield f"R_{index[1:]}0", Ask(value, _unit(s, FORCE), f"the holding forces, {way}")
    for node in (node for node in frame.joints if not s.is_pin_joint(node)):
        yield (
            f"theta_{node}",
            Ask(f"-r.displacement({node!r}).rotation", "rad", "the clockwise rotations"),
        )
    for index, mode in numbered:
        value = f"r.displacement({mode.node!r}).d{mode.direction}"
        yield f"Delta{index}", Ask(value, _unit(s, LENGTH), "the sways")
    for member in frame.beams:
        yield (
            f"psi_{member.name}",
            Ask(f"{HAND}.chord({member.name!r})", "rad", "the chord rotations"),
        )
    yield from _forces(s)


def statics(s: Structure, working: object = None) -> Stages:
    yield from _reactions(s)
    yield from _member_forces(s)


def _curves(s: Structure, working: Callable[[], Any]) -> Stages:
    yield from _reactions(s)
    for node in (node for node in s.nodes if not s.is_pin_joint(node)):
        yield (
            f"theta_{node}",
            Ask(f"r.displacement({node!r}).rotation", "rad", "the anticlockwise slopes"),
        )


def _energies(s: Structure, working: Callable[[], Any]) -> Stages:
    yield from statics(s)
    for name in s.members:
        yield (
            f"U_{name}",
            Ask(f"strain_energy(s).part({name!r})", _unit(s, MOMENT), "the members' energies"),
        )


def _blow(s: Structure, working: Callable[[], Any]) -> Stages:
    yield "delta_st", Ask(f"{WORK}.static_deflection", _unit(s, LENGTH), "the static deflection")
    yield "n", Ask(f"{WORK}.factor", "", "the impact factor")
    yield "P_m", Ask(f"{WORK}.load", _unit(s, FORCE), "the equivalent static load")


def _redundants(s: Structure, working: Callable[[], Any]) -> Stages:
    names = list(working().redundants)[:9]
    method, order = f"force_method(s, {names!r})", f"for the redundants {listing(names)}"
    for i in range(len(names)):
        yield f"Delta_{i + 1}0", Ask(f"{method}.gaps[{i}]", "", f"the gaps, {order}")
    for i, j in product(range(len(names)), repeat=2):
        yield (
            f"f_{i + 1}{j + 1}",
            Ask(f"{method}.flexibility[{i}, {j}]", "", f"the flexibilities, {order}"),
        )
    for i, name in enumerate(names, 1):
        yield f"X_{i}", Ask(f"{method}.redundants[{name!r}]", "", f"the solution, {order}")
    yield from statics(s)


def _is_cut(half: Structure, whole: Structure, node: str) -> bool:
    """Whether just one member at a node ends on the axis, at a node that the whole lacks."""
    return sum(member.far(node) not in whole.nodes for member in half.members_at[node]) == 1


def _halves(s: Structure, working: Callable[[], Any]) -> Stages:
    for prefix, part in (("Ms", "symmetric"), ("Ma", "antisymmetric")):
        half = getattr(working(), part)
        for _, near, far in (end for m in s.members.values() if not m.is_bar for end in ends_of(m)):
            if near in half.nodes and (far in half.nodes or _is_cut(half, s, near)):
                value = f"_half({WORK}.{part}, s).end_moment({near!r}, {far!r})"
                yield f"{prefix}_{near}{far}", Ask(value, _unit(s, MOMENT), f"the {part} half")
    yield from _forces(s)


def _line(s: Structure, working: Callable[[], Any]) -> Stages:
    for name, end in (("highest", "max"), ("lowest", "min")):
        yield name, Ask(f"{WORK}.extremes().{end}.value", "", "the line's peaks")
    for part in ("positive", "negative"):
        yield (
            f"area_{part}",
            Ask(f"{WORK}.area({part!r})", "", "the line's areas, with their signs"),
        )


def _matrices(s: Structure, working: Callable[[], Any]) -> Stages:
    free = range(min(len(working().Pf), 9))
    order = f"for the freedoms {listing(working().freedoms[i] for i in free)}"
    for i, j in product(free, repeat=2):
        yield (
            f"K_{i + 1}{j + 1}",
            Ask(f"{WORK}.Kff[{i}, {j}]", "", f"the stiffness matrix, {order}"),
        )
    for letter, vector, about in (("P", "Pf", "the load vector"), ("d", "df", "the displacements")):
        for i in free:
            yield f"{letter}_{i + 1}", Ask(f"{WORK}.{vector}[{i}]", "", f"{about}, {order}")
    yield from _forces(s)


def _estimate(s: Structure, working: Callable[[], Any]) -> Stages:
    for name in s.members:
        yield (
            f"V_{name}",
            Ask(f"abs({WORK}.shear({name!r}, 0))", _unit(s, FORCE), "the sizes of the shears"),
        )
    yield from _member_forces(s, WORK)


def _constants(**about: str) -> Callable[..., Stages]:
    return lambda s, working: ((key, Ask(f"{WORK}.{key}", "", about[key])) for key in about)


def _decay(s: object, working: Callable[[], Any]) -> Stages:
    yield "J", Ask(f"{WORK}.Js + {WORK}.Jb", "", "the torsion constant")
    yield "Iw", Ask(f"{WORK}.Iw", "", "the warping constant")


STAGES: dict[str, Callable[..., Stages]] = {
    **dict.fromkeys(("slope_deflection", "moment_distribution"), _joints),
    **dict.fromkeys(("superposition", "conjugate_beam"), _curves),
    **dict.fromkeys(("statics", "castigliano", "unit_load"), statics),
    **dict.fromkeys(("force_method", "least_work"), _redundants),
    **dict.fromkeys(("portal_method", "cantilever_method", "inflection_method"), _estimate),
    "strain_energy": _energies,
    "impact": _blow,
    "symmetry": _halves,
    "influence_line": _line,
    "stiffness_method": _matrices,
    "section": _constants(
        area="the area",
        Ixx="the second moments",
        Iyy="the second moments",
        J="the torsion constant",
        Iw="the warping constant",
    ),
    "warping": _decay,
}
