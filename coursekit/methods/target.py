"""The one movement that a deflection method is asked for: where it is, and in which direction."""

from __future__ import annotations

from collections.abc import Mapping

import sympy as sp

from coursekit.analysis.algebra import tidy
from coursekit.analysis.arithmetic import Arithmetic
from coursekit.display.notation import Notation, tex_name
from coursekit.errors import ModelError, keyword, listing, unknown
from coursekit.methods.worked import need_structure
from coursekit.model.checks import ROUND_OFF
from coursekit.model.formula import evaluate
from coursekit.model.loads import Force, Load, Moment
from coursekit.model.units import LENGTH
from coursekit.model.values import Value, convert, free_symbols, is_zero, read, x
from coursekit.structure import Structure

DIRECTIONS = ("dx", "dy", "rotation")
_WORDS = {"dx": "horizontal displacement", "dy": "vertical displacement", "rotation": "rotation"}
_POSITIVE = {"dx": "to the right", "dy": "upward", "rotation": "anticlockwise"}
_NEGATIVE = {"dx": "to the left", "dy": "downward", "rotation": "clockwise"}


class Target:
    """A movement of `node`, or of the point `at` a distance along `member`; the other is None.

    Signs are global: "dx" to the right, "dy" up, "rotation" anticlockwise. `arithmetic` is exact
    if the structure or the position has a symbol, and `at` is a value of that arithmetic.

    >>> target = Target(ck.example("table-simple-uniform"), "AB", "dy", at="L/2")
    >>> target.description, target.load(1)
    ('vertical displacement of AB at L/2 from A', Force(on='AB', at=L/2, fy=1))
    """

    def __init__(self, structure: Structure, where: str, direction: str, at: Value = None) -> None:
        self.structure = need_structure(structure)
        names = [*structure.nodes, *structure.members]
        if not isinstance(where, str | int) or str(where) not in names:
            raise unknown("node or member", where, names)
        self.on, self.direction = str(where), keyword("direction", direction, DIRECTIONS)
        self.node = self.on if self.on in structure.nodes else None
        self.member = None if self.node else self.on
        if at is not None:
            at = convert(read(at, "at"), LENGTH, structure.unit_system, "at")
        self.arithmetic = Arithmetic.of(structure, exact=bool(free_symbols(at)))
        self.nominal: Mapping[sp.Symbol, float] = structure.nominal
        self.at = self._check_node(at) if self.node else self._position(at)

    def _check_node(self, at: Value) -> Value:
        if at is not None:
            raise ModelError(
                f"{self.on} is a node, so `at` means nothing there. Leave it out, or name a member."
            )
        if self.direction == "rotation" and self.structure.is_pin_joint(self.on):
            members = self.structure.members_at[self.on]
            end = self.arithmetic.axis(members[0].name).length * (members[0].nodes[1] == self.on)
            raise ModelError(
                f"{self.on} is a pin joint, so it has no rotation of its own: the end of "
                f"{listing(m.name for m in members)} can turn freely there. Ask for the end of a "
                f'member, as in ("{members[0].name}", "rotation", at={end or 0}).'
            )
        return at

    def _position(self, at: Value) -> Value:
        first, length = self.structure.members[self.on].nodes[0], self.arithmetic.axis(self.on)[0]
        if at is None:
            raise ModelError(
                f"{self.on} is a member, so say where on it: add at=, the distance from {first}."
            )
        if x in free_symbols(at):
            raise ModelError(
                "`at` cannot hold x, which runs along the member in the working. Use another "
                'symbol, as in at="a", or solve().deflection(member) for the whole curve.'
            )
        at = self.arithmetic.position(at, length)
        ratio = tidy(at / length)
        if self.arithmetic.exact:
            off = ratio.is_negative or tidy(1 - ratio).is_negative
        else:
            off = not -ROUND_OFF <= ratio <= 1 + ROUND_OFF
        if off:
            raise ModelError(
                f"at = {at} is off member {self.on}. Measure from {first}, between 0 and {length}."
            )
        if own := free_symbols(at) - set(self.structure.symbols):
            guesses = (0.4 * self.structure.approx(length), 0.4, 2.5)
            trials = [{**self.nominal, **dict.fromkeys(own, guess)} for guess in guesses]
            self.nominal = min(trials, key=lambda numbers: abs(evaluate(ratio, numbers) - 0.4))
        return at

    def approx(self, value: Value) -> float:
        """A value as a float, with nominal numbers for the symbols of the position too."""
        return evaluate(value, self.nominal)

    def load(self, size: Value) -> Load:
        """The force or couple of this size that does work through this movement and no other."""
        if self.direction == "rotation":
            return Moment(self.on, m=size, at=self.at)
        return Force(self.on, at=self.at, **{"f" + self.direction[1]: size})

    @property
    def description(self) -> str:
        """Plain words for a title; put them through `literal` for a sentence."""
        place = self.on
        if self.member:
            distance = Notation.of(self.structure).label(self.at, "length")
            place += f" at {distance} from {self.structure.members[self.on].nodes[0]}"
        return f"{_WORDS[self.direction]} of {place}"

    @property
    def tex(self) -> str:
        """Its symbol in LaTeX: u, v or θ, with the node's name."""
        letter = {"dx": "u", "dy": "v", "rotation": r"\theta"}[self.direction]
        return letter + (f"_{{{tex_name(self.node)}}}" if self.node else "")

    def title(self, method: str) -> str:
        return f"{method}: {self.description}"

    def stated(self, value: Value) -> str:
        """A value of this movement in LaTeX, with its unit if it is a plain number."""
        n = Notation.of(self.structure)
        unit = "rad" if self.direction == "rotation" else n.unit("length")
        shown = unit and not free_symbols(value) and not is_zero(value)
        return n.tex(value) + rf"\ \text{{{unit}}}" * bool(shown)

    def sense(self, value: Value) -> str:
        """A sentence on what the sign of a value means."""
        if is_zero(value):
            return f"There is no {_WORDS[self.direction]} there."
        signed = value if isinstance(value, sp.Basic) else sp.Float(value)
        if not (signed.is_positive or signed.is_negative):
            return f"A positive value is {_POSITIVE[self.direction]}."
        sign, ways = ("positive", _POSITIVE) if signed.is_positive else ("negative", _NEGATIVE)
        return f"The sign is {sign}, so the movement is **{ways[self.direction]}**."
