"""Members, and how their ends join their nodes."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, ClassVar, Self

from coursekit.errors import ModelError, keyword
from coursekit.model.part import Part, read_keys, read_name
from coursekit.model.units import BENDING, FORCE, MOMENT, PER_LENGTH, STRESS, Dimension
from coursekit.model.values import Value, exact

RIGID, HINGE, SLIDER, SPRING = "rigid", "hinge", "slider", "spring"


class _TimesE:
    """EI or EA of a member that was given E and a section property."""

    def __init__(self, key: str) -> None:
        self.key = key

    def __get__(self, member: Member | None, owner: type) -> Value:
        if member is None or self.key not in member.__dict__:
            return None
        section = member.__dict__[self.key]
        return member.E * section if member.plain else exact(member.E) * exact(section)


class Member(Part):
    """A straight member from its first node to its second.

    Without `EI` (or `E` and `I`) it is a pin-ended bar, and without `EA` (or `E` and `A`) it is
    exactly inextensible. `GAs` adds shear strain, and `k` makes it an axial spring. `ends` maps a
    node to "hinge", "slider" (no shear) or {"kr": stiffness}. A stiffness may vary with `ck.x`.

    >>> Member("AB", E=200, I=3, ends={"B": "hinge"}).EI
    600
    """

    DIMENSIONS: ClassVar[dict[str, Dimension]] = {
        "EI": BENDING,
        "EA": FORCE,
        "E": STRESS,
        "I": Dimension(0, 4),
        "A": Dimension(0, 2),
        "GAs": FORCE,
        "k": PER_LENGTH,
    }
    POSITIVE = True
    MAY_VARY = ("EI", "EA", "E", "I", "A", "GAs")

    name: str
    nodes: tuple[str, str] = ()  # type: ignore[assignment]  # a Structure fills these in
    EI: Value = _TimesE("I")
    EA: Value = _TimesE("A")
    E: Value = None
    I: Value = None
    A: Value = None
    GAs: Value = None
    k: Value = None
    _ends: tuple[tuple[str, Any], ...] = ()  # (node, HINGE, SLIDER or a spring's stiffness)

    def __init__(
        self,
        name: str,
        nodes: Sequence[str] | None = None,
        *,
        EI: Value = None,
        EA: Value = None,
        E: Value = None,
        I: Value = None,
        A: Value = None,
        GAs: Value = None,
        k: Value = None,
        ends: Mapping[str, Any] | None = None,
        **strays: Any,
    ) -> None:
        given = self.__dict__
        given["name"] = read_name(name, "member")
        if nodes is not None:
            if not isinstance(nodes, (list, tuple)) or len(nodes) != 2:
                raise ModelError(f'{self.label}: nodes must be two names, like ["A", "C"].')
            first, second = nodes  # a Structure checks that names are those of its nodes
            if type(first) is not str or type(second) is not str:
                first, second = read_name(first, "node"), read_name(second, "node")
            given["nodes"] = first, second
        if E is None and I is None and A is None and GAs is None and k is None:
            self._store((EI, EA), strays)
        else:
            self._store((EI, EA, E, I, A, GAs, k), strays)
            self._check_stiffness()
        if ends is not None:
            self._store_ends(ends)

    @property
    def label(self) -> str:
        return f"Member {self.name}"

    @property
    def is_bar(self) -> bool:
        """Pin-ended and without bending stiffness: a bar, a rigid link or a spring."""
        return "EI" not in self.__dict__ and "I" not in self.__dict__

    @property
    def is_inextensible(self) -> bool:
        return self.__dict__.keys().isdisjoint(("EA", "A", "k"))

    @property
    def ends(self) -> dict[str, Any]:
        return {node: end if isinstance(end, str) else {"kr": end} for node, end in self._ends}

    def joint(self, node: str) -> str:
        """How the end at `node` is joined: "rigid", "hinge", "slider" or "spring"."""
        end = HINGE if self.is_bar else dict(self._ends).get(node, RIGID)
        return end if isinstance(end, str) else SPRING

    def kr(self, node: str) -> Value:
        """The stiffness of the rotational spring between this end and its node, or None."""
        end = dict(self._ends).get(node)
        return None if isinstance(end, str) else end

    def far(self, node: str) -> str:
        """The node at the other end."""
        return self.nodes[node == self.nodes[0]]

    def _check_stiffness(self) -> None:
        given = self.__dict__.keys()
        for product, section in (("EI", "I"), ("EA", "A")):
            if {product, section} <= given:
                raise ModelError(f"{self.label} has both {product} and {section}. Keep one.")
            if section in given and "E" not in given:
                raise ModelError(f"{self.label} has {section} but no E. Add E, or give {product}.")
        if "E" in given and given.isdisjoint("IA"):
            raise ModelError(f"{self.label} has E but neither I nor A. Add one, or leave E out.")
        if "k" in given and not given.isdisjoint(("EI", "EA", "E")):
            raise ModelError(f"{self.label} is a spring, as it has k. Remove k or the rest.")
        if "GAs" in given and self.is_bar:
            raise ModelError(f"{self.label} has GAs but no EI. Add EI: a bar carries no shear.")

    def _store_ends(self, ends: Mapping[str, Any]) -> None:
        if not isinstance(ends, Mapping):
            raise ModelError(f'{self.label}: ends must name a node, as in {{"B": "hinge"}}.')
        joints = {}
        for node, end in ends.items():
            where = f"{self.label}, end {node}"
            if isinstance(end, Mapping):
                end = self._read("kr", read_keys(end, ["kr"], where).get("kr"))
                object.__setattr__(self, "plain", self.plain and type(end) in (int, float))
            else:
                end = keyword("kind of end", end, (HINGE, SLIDER, RIGID), where)
            if self.is_bar and end != HINGE:
                raise ModelError(f"{where}: a member without EI is pin-ended. Give it EI.")
            if end != RIGID:
                joints[read_name(node, "node")] = end
        if joints:
            self.__dict__["_ends"] = tuple(sorted(joints.items()))

    def between(self, first: str, second: str) -> Self:
        """This member with its nodes filled in; what was checked once is not checked again."""
        member = object.__new__(type(self))
        member.__dict__.update(self.__dict__, nodes=(first, second))
        object.__setattr__(member, "plain", self.plain)
        return member

    def table(self) -> dict[str, Any]:
        return super().table() | ({"ends": self.ends} if self._ends else {})

    def values(self) -> Iterator[tuple[str, Value, Dimension]]:
        yield from super().values()
        yield from (("kr", end, MOMENT) for _, end in self._ends if not isinstance(end, str))

    def map(self, change: Callable[[Value, Dimension, str], Value]) -> Self:
        member = super().map(change)
        springs = {
            node: {"kr": change(end, MOMENT, f"{self.label}, kr")}
            for node, end in self._ends
            if not isinstance(end, str)
        }
        return member.replace(ends=self.ends | springs) if springs else member
