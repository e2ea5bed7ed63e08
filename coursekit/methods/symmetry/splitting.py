"""Any loading is half of itself plus its image, and half of itself less its image."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from coursekit.analysis.algebra import settle, tidy
from coursekit.analysis.spans import Span
from coursekit.methods.symmetry.cutting import shifted
from coursekit.methods.symmetry.flips import SLOPING
from coursekit.methods.symmetry.pairing import Pairing
from coursekit.model.formula import evaluate
from coursekit.model.loads import Distributed, Force, Load, Misfit, Moment, Settlement, Temperature
from coursekit.model.values import Value, exact, is_zero, varies, x

_SIZES: dict[type[Load], tuple[str, ...]] = {
    Force: ("fx", "fy"),
    Moment: ("m",),
    Settlement: ("dx", "dy", "rotation"),
    Misfit: ("length",),
}


def _keys(load: Load) -> tuple[str, ...]:
    if isinstance(load, Temperature):
        return ("change",) if load.depth is None else ("top", "bottom")
    return _SIZES[type(load)]


def _sizes(load: Load) -> list[Value]:
    """The values that a load is proportional to."""
    if isinstance(load, Distributed):
        return list(load.intensities)
    return [getattr(load, key) for key in _keys(load)]


def _resized(load: Load, sizes: Sequence[Value], **changes: Any) -> Load:
    """The same kind of load in other sizes, written as briefly as a person would."""
    keys: dict[str, Any]
    if isinstance(load, Distributed):
        pairs = {"qx": tuple(sizes[0::2]), "qy": tuple(sizes[1::2])}
        keys = {key: a if is_zero(settle(a, -b)) else (a, b) for key, (a, b) in pairs.items()}
    else:
        keys = dict(zip(_keys(load), sizes, strict=True))
    if not isinstance(load, Temperature) and not all(map(is_zero, keys.values())):
        keys = {key: None if is_zero(value) else value for key, value in keys.items()}
    return load.replace(**keys | changes)


def halved(load: Load) -> Load:
    """What each half takes of a load on the axis. Both feel a movement or a strain in full."""
    if not isinstance(load, Force | Moment | Distributed):
        return load
    return _resized(load, [size / 2 for size in _sizes(load)])


class Splitter:
    def __init__(self, pairing: Pairing) -> None:
        self.pairing, arithmetic = pairing, pairing.arithmetic
        self.spans = {name: Span(arithmetic, m) for name, m in pairing.model.members.items()}
        self.number = arithmetic.number

    def part(self, loads: Iterable[Load], sign: int) -> list[Load]:
        """The symmetric (`sign` 1) or antisymmetric (-1) part of some loads."""
        groups: dict[tuple[Any, ...], list[tuple[int, Load]]] = {}
        for load in map(self._plain, loads):
            for factor, term in ((1, load), (sign, self._image(load))):
                groups.setdefault(self._where(term), []).append((factor, term))
        return [total for terms in groups.values() if (total := self._half_sum(terms))]

    def _values(self, load: Load) -> list[Value]:
        curved = isinstance(load, Distributed) and load.is_curved
        return [(exact if curved else self.number)(size) for size in _sizes(load)]

    def _plain(self, load: Load) -> Load:
        """A spread load in a form whose components a sloping mirror can mix."""
        if not isinstance(load, Distributed) or self.pairing.flip.kind != SLOPING:
            return load
        span, sizes = self.spans[load.on], self._values(load)
        if load.is_curved:
            start, end = (exact(span.position(at)) for at in (load.start, load.end))
            ends = zip(sizes[:2], sizes[2:], strict=True)
            sizes = [a + (b - a) * (x - start) / (end - start) for a, b in ends] * 2
        if load.axes != "projected":
            return _resized(load, sizes)
        shadows = [c if self.pairing.approx(c) > 0 else -c for c in (span.sin, span.cos)] * 2
        return _resized(
            load, [tidy(q * c) for q, c in zip(sizes, shadows, strict=True)], axes="global"
        )

    def _image(self, load: Load) -> Load:
        flip, on, sizes = self.pairing.flip, self.pairing.image[load.on], self._values(load)
        span, way, places = self.spans.get(load.on), 1, dict[str, Value]()
        if span:
            way = self.pairing.direction(span.member, self.spans[on].member)
        if span and way < 0:
            if isinstance(load, Distributed):
                back = [settle(span.length, -span.position(at)) for at in (load.end, load.start)]
                places = dict(zip(("start", "end"), back, strict=True))
                sizes = [shifted(q, span.length, -1) for q in (*sizes[2:], *sizes[:2])]
            elif load.at is not None:
                places = {"at": settle(span.length, -span.position(load.at))}

        def turned(vector: Sequence[Value]) -> Sequence[Value]:
            if load.axes == "local":
                return way * vector[0], way * flip.hand * vector[1]
            return flip.vector(vector)

        if isinstance(load, Force | Distributed):
            sizes = [part for i in range(0, len(sizes), 2) for part in turned(sizes[i : i + 2])]
        elif isinstance(load, Settlement):
            sizes = [*turned(sizes[:2]), flip.hand * sizes[2]]
        elif isinstance(load, Moment):
            sizes = [flip.hand * sizes[0]]
        elif isinstance(load, Temperature):  # the faces may change places
            sizes = sizes[:: way * flip.hand]
        return _resized(load, sizes, on=on, **places)

    def _fraction(self, load: Load, at: Value) -> float:
        span = self.spans[load.on]
        return round(self.pairing.approx(span.position(at) / span.length), 9)

    def _where(self, load: Load) -> tuple[Any, ...]:
        """Loads that agree in this can be added into one."""
        rest: list[Any] = [] if load.at is None else [self._fraction(load, load.at)]
        if isinstance(load, Distributed):
            rest = [
                self._fraction(load, load.start),
                self._fraction(load, load.end),
                load.is_curved,
            ]
        elif isinstance(load, Temperature):
            rest = [load.alpha, load.depth]
        return type(load), load.on, load.axes, *rest

    def _magnitude(self, load: Load, value: Value) -> float:
        if not varies(value):
            return abs(self.pairing.approx(value))
        assert isinstance(load, Distributed)
        span, numbers = self.spans[load.on], self.pairing.structure.nominal
        start, end = (self.pairing.approx(span.position(at)) for at in (load.start, load.end))
        stations = (start + (end - start) * part for part in (0.113, 0.377, 0.619, 0.941))
        return max(abs(evaluate(value, {**numbers, x: at})) for at in stations)

    def _half_sum(self, terms: list[tuple[int, Load]]) -> Load | None:
        load, rows = terms[0][1], [[f * size for size in self._values(term)] for f, term in terms]
        noise = 1e-11 * max(self._magnitude(load, size) for row in rows for size in row)
        sums = [tidy(sum(column) / 2) for column in zip(*rows, strict=True)]
        sums = [size if self._magnitude(load, size) > noise else 0 for size in sums]
        if all(map(is_zero, sums)):
            return None
        if isinstance(load, Temperature) and is_zero(settle(sums[0], -sums[-1])):
            return Temperature(load.on, alpha=load.alpha, change=sums[0])
        if not isinstance(load, Distributed):
            return _resized(load, sums)
        ends = {"start": (load.start, 0), "end": (load.end, 1)}
        implied = {key: None for key, (at, end) in ends.items() if self._fraction(load, at) == end}
        return _resized(load, sums, **implied)
