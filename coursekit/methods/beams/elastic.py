"""The elastic curve of a simple span or a cantilever, by integrating EI v'''' = w four times."""

from __future__ import annotations

from collections.abc import Iterable

from coursekit.analysis.algebra import settle, tidy
from coursekit.analysis.piecewise import Piecewise
from coursekit.analysis.spans import Span
from coursekit.model.loads import Distributed, Force, Moment
from coursekit.model.values import Value


class ElasticCurve:
    """The member of `span` under its loads, with its wall, if it is a `cantilever`, at x = 0.

    `integrals` holds the upward load and its four integrals without their `constants`, `tip` the
    force and couple on the far end, and `curve` is EI times the deflection.
    """

    def __init__(self, span: Span, cantilever: bool) -> None:
        L, zero = span.length, span.arithmetic.zero
        load, forces, couples, self.tip = span.line(0), span.line(0), span.line(0), [zero, zero]
        for item in (*span.loads, *span.arithmetic.model.loads_on[span.member.nodes[1]]):
            if isinstance(item, Distributed):
                load += span.intensity(item)[1]
            elif isinstance(item, Force | Moment):
                at, turning = span.position(item.at), isinstance(item, Moment)
                size = span.arithmetic.number(item.m if isinstance(item, Moment) else item.fy)
                if not settle(at, -L):
                    self.tip[turning] += size
                elif turning:
                    couples -= Piecewise.step(size, at, L)
                else:
                    forces += Piecewise.step(size, at, L)
        shear = load.integral() + forces
        moment = shear.integral() + couples
        slope = moment.integral()
        self.integrals = load, shear, moment, slope, (deflection := slope.integral())
        if cantilever:  # v = v' = 0 at the wall; V and M at the tip are given
            C1 = -self.tip[0] - shear(L)
            C2, C3 = self.tip[1] - moment(L) - C1 * L, zero
        else:  # v = 0 at both ends, and M is given at both
            C1, C2 = (self.tip[1] - moment(L)) / L, zero
            C3 = -deflection(L) / L - C1 * L**2 / 6
        self.constants = _tidied((C1, C2, C3, zero))
        self.curve = deflection + Piecewise([zero, L], [_tidied((zero, C3, C2 / 2, C1 / 6))])


def _tidied(values: Iterable[Value]) -> list[Value]:
    return [tidy(value) for value in values]
