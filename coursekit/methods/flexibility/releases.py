"""The forces that can be redundants, and the ways that a student may name them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from coursekit.analysis.algebra import settle, tidy
from coursekit.analysis.arithmetic import Arithmetic
from coursekit.analysis.forces import Forces
from coursekit.analysis.kinematics import Restraint, restraints
from coursekit.display.notation import Notation, tex_name
from coursekit.errors import ModelError, listing, unknown
from coursekit.methods.target import Target
from coursekit.model.loads import Distributed, Force
from coursekit.model.members import HINGE, SLIDER, Member
from coursekit.model.model import Model
from coursekit.model.values import Value, free_symbols, is_zero

_MEANINGS = {
    "x": "fx x h rx dx kx horizontal",
    "y": "fy y ry dy ky vertical",
    "moment": "m mz moment rotation kr couple bending hinge",
    "end": "end_moment end",
    "axial": "n axial tension",
    "shear": "shear",
    "v": "v",  # vertical at a support, shear in a member
    "r": "r",
    "force": "f force spring bar",
    "": "reaction at in of local",
}
_WORDS = {word: meaning for meaning, words in _MEANINGS.items() for word in words.split()}
_FORMS = (
    'Name a reaction like "B fy" or "A m", an end moment like "M_AB", the moment over a joint like '
    '"M_B", a bar or spring by its name, or a section like ("AB", "shear", 2). Put '
    "several in a list."
)


class Hold(NamedTuple):
    """The reaction in one direction of a support, in the support's own axes."""

    restraint: Restraint

    def name(self, model: Model) -> str:
        node, direction = self.restraint[:2]
        if direction == "rotation":
            return f"{node} m"
        return f"{node} {'local ' if model.supports[node].angle else 'f'}{direction}"

    def meaning(self, model: Model) -> str:
        node, direction = self.restraint[:2]
        what = "couple" if direction == "rotation" else "force"
        source = "support" if self.restraint.stiffness is None else "spring"
        way = {"x": "to the right", "y": "upward", "rotation": "anticlockwise"}[direction]
        if what == "force" and model.supports[node].angle:
            way = f"along the support's own ${direction}$ axis"
        return f"the {what} from the {source} at ${tex_name(node)}$, {way}"

    @property
    def is_couple(self) -> bool:
        return self.restraint.direction == "rotation"

    def size(self, forces: Forces) -> Value:
        parts = zip(self.restraint.along, forces.reaction(self.restraint.node), strict=True)
        return settle(*(c * part for c, part in parts))


class Cut(NamedTuple):
    """The "axial", "shear" or "moment" at a section, which is beside `node` if that is given.

    Its signs are those of the diagrams, unless it is a `clockwise` end moment.
    """

    member: Member
    action: str
    at: Value
    node: str | None = None
    clockwise: bool = False

    @property
    def sign(self) -> int:
        return -1 if self.clockwise and self.node == self.member.nodes[1] else 1

    @property
    def is_couple(self) -> bool:
        return self.action == "moment"

    @property
    def ends(self) -> tuple[str, str]:
        return str(self.node), self.member.far(str(self.node))

    def name(self, model: Model) -> str:
        if self.clockwise:
            return "M_" + ("" if len("".join(self.ends)) == 2 else ",").join(self.ends)
        if self.member.is_bar and self.node == self.member.nodes[0]:
            return f"{self.member.name} axial"
        place = self.node or (f"{self.at:.12g}" if isinstance(self.at, float) else self.at)
        return f"{self.member.name} {self.action} at {place}"

    def meaning(self, model: Model) -> str:
        member = f"${tex_name(self.member.name)}$"
        if self.clockwise:
            return f"the end moment $M_{{{tex_name(*self.ends)}}}$, clockwise on the member"
        loads = model.loads_on[self.member.name]
        if self.member.is_bar and not any(isinstance(load, Force | Distributed) for load in loads):
            return f"the tension in {'spring' if self.member.k else 'bar'} {member}"
        what = {"axial": "tension", "shear": "shear", "moment": "bending moment"}[self.action]
        place = f"{Notation.of(model).math(self.at)} from " * (self.node is None)
        return f"the {what} in {member} at {place}${tex_name(self.node or self.member.nodes[0])}$"

    def size(self, forces: Forces) -> Value:
        if self.node is None:
            return getattr(forces, self.action)(self.member.name, self.at)
        ends = forces.end_forces(self.member.name)
        first = self.node == self.member.nodes[0]
        inside = (-ends.fx1, ends.fy1, -ends.m1) if first else (ends.fx2, -ends.fy2, ends.m2)
        return tidy(self.sign * inside[Forces.QUANTITIES.index(self.action)])


Release = Hold | Cut


def end_cut(
    arithmetic: Arithmetic, member: Member, action: str, node: str, clockwise: bool = False
) -> Cut:
    at = arithmetic.zero if node == member.nodes[0] else arithmetic.axis(member.name).length
    return Cut(member, action, at, node, clockwise)


def read_releases(arithmetic: Arithmetic, typed: Any) -> list[Release]:
    """One redundant or a list of them, however they are spelt."""
    if typed is None:
        return []
    if isinstance(typed, set | frozenset):
        typed = sorted(typed, key=str)
    items = list(typed) if isinstance(typed, Iterable) and not isinstance(typed, str) else [typed]
    names = _names(arithmetic.model)
    if not isinstance(typed, Mapping) and any(
        isinstance(item, str) and item not in names and item.casefold() in _WORDS for item in items
    ):
        items = [items]  # ("B", "fy") is one redundant, not two
    return [read_release(arithmetic, item) for item in items]


def _names(model: Model) -> set[str]:
    return {*model.nodes, *model.members}


def _tokens(model: Model, text: str) -> list[str]:
    """Names and words, from "B fy", "B.fy", "R_B", "By", "M_AB" and the like."""
    names, text = _names(model), text.strip()
    if text in names or text.casefold() in _WORDS:
        return [text]
    gaps = list(re.finditer(r"[\s,:_()]+|\.(?!\d)", text))
    for gap in reversed(gaps):  # the longest name or word that the text starts with
        head, rest = text[: gap.start()], text[gap.end() :]
        if head in names or head.casefold() in _WORDS:
            if head == "at" and rest not in names:
                return [rest]
            return [head, *(_tokens(model, rest) if rest else [])]
    if text[:-1] in names and text.endswith(")"):
        return [text[:-1]]
    splits = [(text[:i], text[i:]) for i in range(1, len(text))]
    for head, rest in splits:
        if head in model.nodes and rest in model.nodes:
            return [head, rest]
    for head, rest in splits:
        if head in names and rest in _WORDS:
            return [head, rest]
    if text[:1] in ("M", "N", "V", "R", "H", "F") and text[1:]:
        after = _tokens(model, text[1:])
        if after[0] in names:
            return [text[0].lower(), *after]
    return [text]


def read_release(arithmetic: Arithmetic, typed: Any) -> Release:
    model = arithmetic.model
    if isinstance(typed, str):
        tokens: list[Any] = _tokens(model, typed[:200])
        # In "M_A" the letter is a word even if a node is called M too.
        if len(tokens) > 1 and re.match("[MNVRHF]_", typed) and len(tokens[0]) == 1:
            tokens[0] = tokens[0].lower()
    else:
        tokens = list(typed) if isinstance(typed, list | tuple) else [typed]
    names, words, places = list[str](), set[str](), list[Any]()
    for token in tokens:
        in_member = bool(names) and names[0] in model.members
        numbered = type(token) is int and not in_member
        if (isinstance(token, str) or numbered) and str(token) in _names(model):
            names.append(str(token))
        elif isinstance(token, str) and token.casefold() in _WORDS:
            words.add(_WORDS[token.casefold()])
        elif in_member and words:
            places.append(token)
        else:
            stray = unknown("node, member or force", token, [*model.nodes, *model.members])
            raise ModelError(f"The redundant {repr(typed)[:80]} cannot be read. {stray} {_FORMS}")
    try:
        return _release(arithmetic, names, words - {""}, places)
    except ModelError as error:
        raise ModelError(f"The redundant {repr(typed)[:80]}: {error}") from None


def _release(
    arithmetic: Arithmetic, names: list[str], words: set[str], places: list[Any]
) -> Release:
    model = arithmetic.model
    if len(words) > 1:  # "R_Bx", "end moment" and "axial force" each mean one thing
        words = words - {"r", "force"} - ({"moment"} if "end" in words else set())
    word = next(iter(words), "")
    members = [model.members[name] for name in names if name in model.members]
    nodes = [name for name in names if name in model.nodes]
    shape = len(members), len(nodes), len(places)
    if len(words) > 1 or shape not in ((0, 1, 0), (0, 2, 0), (1, 0, 0), (1, 1, 0), (1, 0, 1)):
        raise ModelError(f"it does not name one force. {_FORMS}")
    if shape == (0, 1, 0):
        return _at_node(arithmetic, nodes[0], word)
    member = members[0] if members else model.member_between(*nodes)
    if word in ("x", "y", "r"):
        raise ModelError(f'{member.name} is a member. Name its "axial", "shear" or "moment".')
    if shape == (1, 0, 0) and not word and not member.is_bar:
        raise ModelError(f"{member.name} carries several forces. {_FORMS}")
    usual = "axial" if member.is_bar else "moment"
    action = {"": usual, "end": "moment", "v": "shear", "force": "axial"}.get(word, word)
    if action != "axial" and member.is_bar:
        raise ModelError(f'{member.name} is a pin-ended bar, with no {action}. Name "axial".')
    node = nodes[0] if nodes else member.nodes[0]
    if node not in member.nodes:
        raise ModelError(f"{member.name} does not reach {node}. Name one of its ends.")
    if places:
        at = Target(model, member.name, "dy", places[0]).at  # type: ignore[arg-type]
        if free_symbols(at) - set(model.symbols):
            raise ModelError(f"{at} has a symbol that the structure lacks. Use its own lengths.")
        at = arithmetic.number(at)
        if not is_zero(at) and at != arithmetic.axis(member.name).length:
            return Cut(member, action, at)
        node = member.nodes[not is_zero(at)]
    if (action, member.joint(node)) in (("moment", HINGE), ("shear", SLIDER)):
        raise ModelError(
            f"{member.name} has a {member.joint(node)} at {node}, so the {action} there is already "
            "known to be zero. Choose another force."
        )
    # "M_AB" is an end moment; "AB moment at B" is an ordinate of the diagram.
    section = word == "moment" and shape in ((1, 1, 0), (1, 0, 1))
    return end_cut(arithmetic, member, action, node, action == "moment" and not section)


def _at_node(arithmetic: Arithmetic, node: str, word: str) -> Release:
    model = arithmetic.model
    holds = {held.direction: Hold(held) for held in restraints(arithmetic) if held.node == node}
    if word == "moment" and "rotation" not in holds:
        beams = [member for member in model.members_at[node] if member.joint(node) != HINGE]
        if len(beams) > 2:
            ends = listing((f'"{m.name} moment at {node}"' for m in beams), joint="or")
            raise ModelError(f"{len(beams)} members meet at {node}. Choose {ends}.")
        if not beams:
            raise ModelError(f"{node} is a pin joint, with no moment. Choose another force.")
        return end_cut(arithmetic, beams[0], "moment", node)
    if not holds:
        raise ModelError(
            f"{node} has no support, so no reaction. There are supports at "
            f"{listing(model.supports)}."
        )
    if word in ("", "r", "force"):
        springs = [way for way, hold in holds.items() if hold.restraint.stiffness is not None]
        ways = springs if word == "force" and springs else list(holds)
        word = ways[0] if len(ways) == 1 else "y" if word == "r" else word
    direction = {"moment": "rotation", "v": "y"}.get(word, word)
    if direction not in holds:
        offer = listing((f'"{hold.name(model)}"' for hold in holds.values()), joint="or")
        raise ModelError(f"that is not one reaction of the support at {node}. Choose {offer}.")
    return holds[direction]


class Redundants(dict[str, Value]):
    """Each redundant's size by its name. Any spelling of a name finds it."""

    def __init__(self, arithmetic: Arithmetic, sizes: Iterable[tuple[Release, Value]]) -> None:
        super().__init__((release.name(arithmetic.model), size) for release, size in sizes)
        self._arithmetic = arithmetic

    def __missing__(self, typed: Any) -> Value:
        name = read_release(self._arithmetic, typed).name(self._arithmetic.model)
        if name not in self:
            raise unknown("redundant", name, self)
        return self[name]
