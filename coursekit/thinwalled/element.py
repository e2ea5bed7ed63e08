"""The exact element of non-uniform torsion in floats, and the cubic element beside it.

The freedoms are (θ₁, Ψ₁, θ₂, Ψ₂). An element deforms in three ways that store energy
independently, its modes, so K = Σ k a aᵀ. Each stiffness k can be written without cancellation.

Inside, with c = 1/(S + GJ) and spread torque m and bimoment b:
θ' = μΨ + cT,  Ψ' = −B/EIω,  B' = μ(T − GJΨ) − b,  T' = −m.
A field is a row of coefficients of 1, ξ, ξ², … and of exp(−γz) and exp(−γ(L − z)), with ξ = z/L.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from coursekit.analysis.algebra import settle
from coursekit.analysis.arithmetic import Array
from coursekit.errors import ModelError
from coursekit.thinwalled import given

FIELDS = ("twist", "warping", "bimoment", "torque", "st_venant_torque", "warping_torque")
SHORT = 2.0  # below this γL the exponentials cancel, so their series is used
TERMS = 28  # of that series: 2²⁸/28! is below round-off
_POWERS = np.arange(TERMS)

Spread = tuple[float, float]  # a load's intensity at the two ends
NONE: Spread = (0.0, 0.0)


def _row(*coefficients: float) -> Array:
    row = np.zeros(TERMS + 2)
    row[: len(coefficients)] = coefficients
    return row


def _ramp(load: Spread) -> Array:
    return _row(load[0], load[1] - load[0])


class Element(given.Item):
    """A prismatic length in torsion, exact for Benscoter's theory or, without `S`, Vlasov's.

    S = G(Ip − Jb). Freedoms are in the order (θ₁, Ψ₁, θ₂, Ψ₂), and each force does work on its own.

    >>> element = Element(length=3, GJ=2, EIw=5, S=7)
    >>> element.stiffness()[0].round(4).tolist()
    [1.831, 1.7465, -1.831, 1.7465]
    """

    length: float
    GJ: float
    EIw: float
    S: float = math.inf

    def __init__(
        self, length: float, GJ: float, EIw: float, S: float | None = None, **strays: Any
    ) -> None:
        name = type(self).__name__
        rigid = S is None or math.inf == S
        self._keep(
            strays,
            length=given.positive(length, f"{name}, length"),
            GJ=given.positive(GJ, f"{name}, GJ", zero=True),
            EIw=given.positive(EIw, f"{name}, EIw", zero=True),
            S=None if rigid else given.positive(S, f"{name}, S", zero=True),
        )
        if not (self.GJ or (self.EIw and self.S)):
            raise ModelError(f"{name}: nothing resists twist. Give GJ, or both EIw and S.")

    @property
    def mu(self) -> float:
        """μ = S/(S + GJ), which is 1 in Vlasov's theory."""
        return 1.0 if math.isinf(self.S) else self.S / (self.S + self.GJ)

    @property
    def gamma(self) -> float:
        """γ = √(μGJ/EIω): a disturbance dies away as exp(−γz)."""
        return math.sqrt(self.mu * self.GJ / self.EIw) if self.EIw else math.inf

    def stiffness(self) -> Array:
        """The 4 × 4 stiffness matrix."""
        modes, k = self._modes()
        K = modes.T * k @ modes + 0.0
        if gamma := self._decay:  # in k₄ the last two modes cancel, to −EIω γ/sinh γL
            tail = math.exp(-gamma * self.length)
            K[1, 3] = K[3, 1] = k[0] * modes[0, 1] ** 2 - k[1] * 4 * tail / (1 + tail) ** 2
        return K

    def nodal_loads(self, m: float | Spread) -> Array:
        """The loads at the freedoms that stand for a spread torque: a value, or (first, last)."""
        first, last = np.broadcast_to(given.intensity(m, "nodal_loads, m"), 2)
        moved, forces = self._loaded((first, last), NONE)
        return self.stiffness() @ moved - forces

    def shape_functions(self, z: Any) -> tuple[Array, Array]:
        """The four functions for θ and the four for Ψ, at one z or at each of several."""
        modes, k = self._modes()
        shapes = [self._fields(d, modes.T @ (k * (modes @ d)), NONE, NONE) for d in np.eye(4)]
        basis = self._basis(given.positions(z, self.length, "element"))
        twist, warping = (np.array([basis @ shape[i] for shape in shapes]) for i in (0, 1))
        return twist, warping

    def _modes(self) -> tuple[Array, Array]:
        """Each mode's deformation in terms of the freedoms, and its stiffness."""
        L, GJ, EIw, mu = self.length, self.GJ, self.EIw, self.mu
        if not EIw:
            return np.array([[-1.0, 0, 1, 0]]), np.array([GJ / L])
        half = self.gamma * L / 2
        if half <= SHORT / 2:  # (λ − tanh λ)/λ³, from the series of λ cosh λ − sinh λ
            series = sum(
                2 * n * half ** (2 * n - 2) / math.factorial(2 * n + 1) for n in range(1, 12)
            )
            lag = series / math.cosh(half)
            ratio = 1 - lag * half**2
        else:
            ratio = math.tanh(half) / half
            lag = (1 - ratio) / half**2
        arm = mu * ratio * L / 2  # μt/γ
        flexibility = L / (self.S + GJ) + mu**2 * lag * L**3 / (4 * EIw)  # D/GJ
        modes = np.array([[-1, -arm, 1, -arm], [0, -1, 0, 1], [0, 0.5, 0, 0.5]])
        return modes, np.array([1 / flexibility, EIw / (ratio * L), 2 * GJ * arm])

    @property
    def _decay(self) -> float:
        """γ if the fields use exponentials, or else 0."""
        return self.gamma if self.EIw and self.gamma * self.length > SHORT else 0.0

    def _basis(self, z: Any) -> Array:
        z = np.asarray(z, float)[..., None]
        tails = np.exp(-self._decay * np.concatenate([z, self.length - z], axis=-1))
        return np.concatenate([(z / self.length) ** _POWERS, tails], axis=-1)

    def _rate(self, field: Array) -> Array:
        rate = _row(*field[1:TERMS] * _POWERS[1:] / self.length)
        rate[TERMS:] = field[TERMS:] * (-self._decay, self._decay)
        return rate

    def _sum(self, field: Array, start: float) -> Array:
        """The integral of a field that has the value `start` at z = 0."""
        total = _row(start, *field[: TERMS - 1] / _POWERS[1:] * self.length)
        if gamma := self._decay:
            total[TERMS:] = field[TERMS:] / (-gamma, gamma)
            total[0] -= total[TERMS] + total[-1] * math.exp(-gamma * self.length)
        return total

    def _loaded(self, m: Spread, b: Spread) -> tuple[Array, Array]:
        """The end movements and end forces of one solution that carries the spread loads."""
        if not any((*m, *b)):
            return np.zeros(4), np.zeros(4)
        fields = self._fields(None, np.zeros(4), m, b)
        (theta1, psi1, B1, T1), (theta2, psi2, B2, T2) = (
            self._basis([0, self.length]) @ fields[:4].T
        )
        return np.array([theta1, psi1, theta2, psi2]), np.array([-T1, B1, T2, -B2])

    def _fields(self, moved: Array | None, forces: Array, m: Spread, b: Spread) -> Array:
        """The FIELDS, from the end movements and forces; with neither, any that carry the loads."""
        L, GJ, EIw, mu = self.length, self.GJ, self.EIw, self.mu
        theta1, psi1, _, psi2 = np.zeros(4) if moved is None else moved
        T, spread = self._sum(-_ramp(m), -forces[0]), _ramp(b)
        if not EIw:
            return np.array([self._sum(T / GJ, theta1), T / GJ, _row(), T, T, _row()])
        if gamma := self._decay:
            psi = (T - spread / mu + self._rate(self._rate(T)) / gamma**2) / GJ
            if moved is not None:
                near, far = settle(psi1, -psi[0]), settle(psi2, *-psi[:3])
                tail = math.exp(-gamma * L)
                psi[TERMS:] = np.array([near - tail * far, far - tail * near]) / (1 - tail**2)
            B = -EIw * self._rate(psi)
            Tw = self._rate(B) + spread
        else:
            psi, B, Tw = _row(psi1), _row(forces[1]), _row()
            for n in range(TERMS - 1):
                Tw[n] = mu * (T[n] - GJ * psi[n] if n else settle(T[0], -GJ * psi1))
                psi[n + 1] = -B[n] * L / (EIw * (n + 1))
                B[n + 1] = (Tw[n] - spread[n]) * L / (n + 1)
        rate = mu * psi + T / (self.S + GJ)
        return np.array([self._sum(rate, theta1), psi, B, T, GJ * rate, Tw])


class CubicElement(Element):
    """The usual approximate element: θ is Hermite's cubic, and Ψ = θ'.

    With `S`, Ψ lags θ' by a constant, as the section does in a Timoshenko beam element.

    >>> CubicElement(length=1, GJ=30, EIw=1).stiffness()[0].round(9).tolist()
    [48.0, 9.0, -48.0, 9.0]
    """

    @property
    def _decay(self) -> float:
        return 0.0

    @property
    def _bending(self) -> float:
        """The part of the twist beyond that of a constant Ψ which is not shear strain."""
        return 1 / (1 + 12 * self.EIw / (self.S * self.length**2)) if self.S else 0.0

    def _modes(self) -> tuple[Array, Array]:
        if not self.EIw:
            return super()._modes()
        L, GJ, EIw, part = self.length, self.GJ, self.EIw, self._bending
        modes = np.array([[-1, -L / 2, 1, -L / 2], [0, -1, 0, 1], [-1, 0, 1, 0]])
        k = [12 * EIw * part / L**3 + GJ * part**2 / (5 * L), EIw / L + GJ * L / 12, GJ / L]
        return modes, np.array(k)

    def _interpolate(self, moved: Array) -> tuple[Array, Array]:
        theta1, psi1, theta2, psi2 = moved
        extra = (theta2 - theta1) / self.length - (psi1 + psi2) / 2
        bulge = 6 * self._bending * extra
        psi = _row(psi1, psi2 - psi1 + bulge, -bulge)
        return self._sum(psi + _row((1 - self._bending) * extra), theta1), psi

    def _loaded(self, m: Spread, b: Spread) -> tuple[Array, Array]:
        if not self.EIw or not any((*m, *b)):
            return super()._loaded(m, b)
        work = [
            np.convolve(theta[:4], _ramp(m)[:2]) - np.convolve(psi[:4], _ramp(b)[:2])
            for theta, psi in map(self._interpolate, np.eye(4))
        ]
        return np.zeros(4), -np.array(work) @ (self.length / _POWERS[1:6])

    def _fields(self, moved: Array | None, forces: Array, m: Spread, b: Spread) -> Array:
        if not self.EIw:
            return super()._fields(moved, forces, m, b)
        theta, psi = self._interpolate(moved)
        T, Tsv = self._sum(-_ramp(m), -forces[0]), self.GJ * self._rate(theta)
        return np.array([theta, psi, -self.EIw * self._rate(psi), T, Tsv, T - Tsv])
