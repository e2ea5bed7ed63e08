"""The methods that can be compared, and how many unknowns each needs."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from coursekit.errors import MethodError, listing
from coursekit.methods.approximate.combined import (
    cantilever_method,
    inflection_method,
    portal_method,
)
from coursekit.methods.beams.conjugate import conjugate_beam
from coursekit.methods.beams.superposing import superposition
from coursekit.methods.distribution.joints import Joints
from coursekit.methods.distribution.method import moment_distribution
from coursekit.methods.flexibility.force_method import force_method
from coursekit.methods.flexibility.least_work import least_work
from coursekit.methods.flexibility.movement import castigliano, unit_load
from coursekit.methods.skeleton import Skeleton
from coursekit.methods.slope_deflection.method import slope_deflection
from coursekit.methods.stiffness.method import stiffness_method
from coursekit.methods.symmetry.recombining import symmetry
from coursekit.structure import Structure

Needs = tuple[int, str]  # how many unknowns, and of what kind


class Entry(NamedTuple):
    """A method. If it is `aimed`, it takes the place and direction of a movement."""

    title: str
    run: Callable[..., Any]
    needs: Callable[[Any], Needs]
    aimed: bool = False


def _counted(counts: dict[str, int], otherwise: str = "") -> Needs:
    words = [f"{count} {noun}{'s' * (count != 1)}" for noun, count in counts.items() if count]
    return sum(counts.values()), listing(words) or otherwise


def _joint_movements(working: Any) -> Needs:
    sways = sum(unknown.name.startswith("Delta") for unknown in working.unknowns)
    counts = {"rotation": len(working.unknowns) - sways, "sway": sways}
    return _counted(counts, "every end moment is known")


def _releases(working: Any) -> Needs:
    joints = working._joints
    count, words = _counted({"joint": len(joints.free), "sway": len(joints.sways)})
    if not joints.free:
        return count, words or "no joint to balance"
    return count, f"{words}, in {_counted({'cycle': working.cycles}, 'no cycles')[1]}"


def _redundants(working: Any) -> Needs:
    return _counted({"redundant": len(working._primary.releases)}, "statics is enough")


def _conjugate_unknowns(working: Any) -> Needs:
    analogy = working._analogy
    redundants = len(working._shown(analogy.statics.redundants))
    others = len(working._shown(analogy.unknowns)) - redundants
    return _counted({"redundant": redundants, "conjugate reaction": others}, "statics is enough")


def _freedoms(working: Any) -> Needs:
    free = working.freedoms[: working._system.free]
    turns = sum(freedom.direction == "rotation" for freedom in free)
    return _counted({"rotation": turns, "translation": len(free) - turns}, "every node is held")


def _in_half(half: Structure) -> int:
    """With the stiffnesses for pinned and sliding ends, or else as the stiffness method counts."""
    if not half.loads:
        return 0
    try:
        joints = Joints(Skeleton(half, "Symmetry"), modified=True)
        return len(joints.free) + len(joints.sways)
    except MethodError:
        return _freedoms(stiffness_method(half))[0]


def _halves(working: Any) -> Needs:
    first, second = _in_half(working.symmetric), _in_half(working.antisymmetric)
    return first + second, f"movements: {first} symmetric and {second} antisymmetric"


def _cases(working: Any) -> Needs:
    return 0, _counted({"case": len(working.contributions)}, "no case")[1] + " to add"


def _hinges(_: Any) -> Needs:
    return 0, "hinges are assumed"


_STIFFNESS = Entry("stiffness method", stiffness_method, _freedoms)
_CONJUGATE = Entry("conjugate beam", conjugate_beam, _conjugate_unknowns, aimed=True)
FOR_FORCES = (
    Entry("slope-deflection", slope_deflection, _joint_movements),
    Entry("moment distribution", moment_distribution, _releases),
    Entry("force method", force_method, _redundants),
    Entry("least work", least_work, _redundants),
    _CONJUGATE,
    Entry("symmetry", symmetry, _halves),
    _STIFFNESS,
    Entry("inflection method", inflection_method, _hinges),
    Entry("portal method", portal_method, _hinges),
    Entry("cantilever method", cantilever_method, _hinges),
)
FOR_A_MOVEMENT = (
    Entry("superposition", superposition, _cases, aimed=True),
    _CONJUGATE,
    Entry("unit load", unit_load, _redundants, aimed=True),
    Entry("Castigliano", castigliano, _redundants, aimed=True),
    _STIFFNESS,
)
