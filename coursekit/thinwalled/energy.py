"""Benscoter's element derived in SymPy, from the strain energy to the limits.

Results are in GJ, L, γ, μ and t = tanh(γL/2), with EIω = μGJ/γ² and S = μGJ/(1 − μ).
"""

from __future__ import annotations

from functools import cache
from typing import Any

import sympy as sp
from sympy.calculus.euler import euler_equations

from coursekit.analysis.algebra import tidy
from coursekit.model.values import symbols

GJ, EIw, S, L, m, gamma, mu, t, D = symbols("GJ EIw S L m gamma mu t D")
z, y, p = sp.symbols("z y p", real=True)  # y = z − L/2
theta, psi = sp.Function("theta")(z), sp.Function("Psi")(z)
C, H = sp.symbols("C H")  # cosh(γy) and sinh(γy), over cosh(γL/2)
IN_GAMMA = {EIw: mu * GJ / gamma**2, S: mu * GJ / (1 - mu)}
D_IS = L - 2 * mu * t / gamma


def _rate(value: Any) -> Any:
    return value.diff(y) + gamma * (H * value.diff(C) + C * value.diff(H))


@cache
def _area(a: int, b: int, c: int) -> sp.Expr:
    """∫ yᵃ Cᵇ Hᶜ over the element, exactly, as a sum of exponentials."""
    up, edge = sp.symbols("up edge", positive=True)  # exp(γy) and exp(γL/2)
    product = (up + 1 / up) ** b * (up - 1 / up) ** c
    total = sp.S.Zero
    for term in sp.Add.make_args(sp.expand(product)):
        size, n = term.as_coeff_exponent(up)
        if n:  # by parts, a times
            factor = sp.Add(
                *((-1) ** i * sp.diff(y**a, y, i) / (n * gamma) ** (i + 1) for i in range(a + 1))
            )
        else:
            factor = y ** (a + 1) / (a + 1)
        total += size * (factor.subs(y, L / 2) * edge**n - factor.subs(y, -L / 2) / edge**n)
    even = sp.cancel(total / (edge + 1 / edge) ** (b + c))
    return tidy(even.subs(edge, sp.sqrt((1 + t) / (1 - t))))


def _integral(value: sp.Expr) -> sp.Expr:
    return tidy(sum(size * _area(*powers) for powers, size in sp.Poly(value, y, C, H).terms()))


def _tidy(matrix: sp.Matrix) -> sp.ImmutableMatrix:
    return sp.ImmutableMatrix(matrix).applyfunc(tidy)


class Theory:
    def __init__(self) -> None:
        # The equations make the potential energy stationary.
        rate = theta.diff(z)
        self.density = (GJ * rate**2 + EIw * psi.diff(z) ** 2 + S * (psi - rate) ** 2) / 2
        found = euler_equations(self.density - m * theta, [theta, psi], z)
        self.equations = [sp.collect(sp.expand(-e.lhs), [rate.diff(z), S]) for e in found]
        self.torque, self.bimoment = self.density.diff(rate), -self.density.diff(psi.diff(z))

        # Without load, try θ = a exp(pz) and Ψ = b exp(pz).
        a, b = sp.symbols("a b")
        trial = {theta: a * sp.exp(p * z), psi: b * sp.exp(p * z), m: 0}
        left = sp.Matrix([e.subs(trial).doit().subs(z, 0) for e in self.equations])
        self.system = left.jacobian([a, b]).applyfunc(sp.factor)
        self.determinant = sp.factor(self.system.det())
        (self.gamma_squared,) = sp.solve(sp.cancel(self.determinant / p**2), p**2)
        lead = tidy(-self.system[0, 0] / self.system[0, 1] / p)  # Ψ/θ' of an exponential
        self.alpha = tidy((lead - 1) / self.gamma_squared)

        # Four solutions, and the mix of them that gives each end movement.
        self.P_theta = sp.Matrix([[1, y, C, H]])
        first = _rate(self.P_theta)
        self.P_psi = _tidy(first + self.alpha.subs(IN_GAMMA) * _rate(_rate(first)))
        ends = [{y: side * L / 2, C: 1, H: side * t} for side in (-1, 1)]
        self.G = sp.Matrix.vstack(
            *(P.subs(end) for end in ends for P in (self.P_theta, self.P_psi))
        )
        inverse = _tidy(self.G.adjugate() / self.G.det())
        self.N_theta, self.N_psi = _tidy(self.P_theta * inverse), _tidy(self.P_psi * inverse)

        strains = [first, _rate(self.P_psi), _tidy(self.P_psi - first)]
        self.parts = [
            _tidy(stiffness.subs(IN_GAMMA) * inverse.T * (B.T * B).applyfunc(_integral) * inverse)
            for stiffness, B in zip((GJ, EIw, S), strains, strict=True)
        ]
        self.K = _tidy(sum(self.parts, sp.zeros(4)))
        self.loads = _tidy(m * self.P_theta.applyfunc(_integral) * inverse).T

    def long(self, value: sp.Expr) -> sp.Expr:
        """The limit as Iω goes to zero, so that γ grows without bound."""
        return sp.limit(value.subs(t, 1), gamma, sp.oo)

    def short(self, value: sp.Expr) -> sp.Expr:
        """Vlasov's value up to the first power of GJ, from its series in γ."""
        tanh = sp.series(sp.tanh(gamma * L / 2), gamma, 0, 7).removeO()
        ratio = sp.cancel(value.subs({mu: 1, GJ: EIw * gamma**2, t: tanh}))
        bend = ratio.diff(gamma, 2).subs(gamma, 0) / 2
        return tidy(ratio.subs(gamma, 0)) + tidy(bend * GJ / EIw)


@cache
def theory() -> Theory:
    return Theory()
