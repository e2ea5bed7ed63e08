"""The derivation of the exact element, as a working."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import sympy as sp

from coursekit.analysis.algebra import tidy
from coursekit.display.working import Working
from coursekit.thinwalled import energy
from coursekit.thinwalled.energy import D_IS, GJ, C, D, EIw, H, L, gamma, mu, psi, t, theta, y, z

_c = sp.Symbol("c")
_TYPICAL = {L: 2, gamma: 1, mu: 0.5, t: 0.7616, _c: 0.84}
_NAMES = {GJ: r"GJ\,", EIw: r"EI_\omega\,"}


def _tex(value: Any) -> str:
    primes = {
        f.diff(z, n): sp.Symbol(name + "'" * n)
        for n in (2, 1, 0)
        for f, name in ((theta, r"\theta"), (psi, r"\Psi"))
    }
    return sp.latex(value.xreplace(primes), symbol_names=_NAMES, mat_str="bmatrix", mat_delim="")


def _with_D(value: sp.Expr) -> sp.Expr:
    """A value factored, with γD for γL − 2μt wherever that is a factor."""
    size, found = sp.S.One, sp.factor(value)
    for factor in sp.Mul.make_args(found):
        base, power = factor.as_base_exp()
        ratio = tidy(base / D_IS)
        size *= (ratio * D) ** power if ratio in (gamma, -gamma) else factor
    return size


def _with_c(value: sp.Expr) -> sp.Expr:
    """The same, with c for γL(1 − t²), and each bracket turned to be positive."""
    size, factors = _with_D(value).as_coeff_mul()
    short = [sp.expand(f.subs(L * gamma * t**2, L * gamma - _c)) for f in factors]
    for i, factor in enumerate(short):
        if factor.is_Add and factor.subs(_TYPICAL) < 0:
            size, short[i] = -size, -factor
    return sp.Mul(size, *short)


def _entries(K: sp.Matrix, form: Callable[[sp.Expr], sp.Expr] = _with_D) -> list[str]:
    values = {
        "k_1": K[0, 0],
        "k_2": K[0, 1],
        "k_3 + k_4": K[1, 1] + K[1, 3],
        "k_3 - k_4": K[1, 1] - K[1, 3],
    }
    return [f"{name} &= {_tex(form(tidy(value)))}" for name, value in values.items()]


class Derivation(Working):
    """`K1`, `K2`, `K3`, their sum `K`, `nodal_loads`, and the shape functions `N_theta`, `N_psi`.

    They are SymPy matrices in GJ, L, gamma, mu, m, t = tanh(γL/2) and, for the last two, z.
    """

    def __init__(self) -> None:
        super().__init__("The exact element of non-uniform torsion")
        self._theory = found = energy.theory()
        (self.K1, self.K2, self.K3), self.K, self.nodal_loads = found.parts, found.K, found.loads
        along, edge = energy.symbols("z") - L / 2, sp.cosh(gamma * L / 2)
        in_z = {y: along, C: sp.cosh(gamma * along) / edge, H: sp.sinh(gamma * along) / edge}
        self.N_theta, self.N_psi = found.N_theta.xreplace(in_z), found.N_psi.xreplace(in_z)

    def _write(self) -> None:
        self._equations()
        self._shapes()
        self._stiffness()
        self._limits()

    def _equations(self) -> None:
        found = self._theory
        self.step("From the energy to the equations").text(
            r"With $S = G(I_p - J_b)$, the strain energy in a unit length is"
        ).math(f"u = {_tex(found.density)}").text(
            r"The integral of $u - m\theta$ is stationary. Varying $\theta$, and then $\Psi$, gives"
        ).math(*(f"{_tex(equation)} &= 0" for equation in found.equations)).text(
            r"The terms left at the ends are the torque and the bimoment."
        ).math(
            r"T = \frac{\partial u}{\partial \theta'} = "
            f"{_tex(sp.collect(found.torque, energy.S, sp.factor))}",
            rf"B = -\frac{{\partial u}}{{\partial \Psi'}} = {_tex(found.bimoment)}",
        )
        self.step("Solutions without load").text(
            r"Try $\theta = a e^{pz}$ and $\Psi = b e^{pz}$. The determinant must vanish."
        ).math(
            rf"{_tex(found.system)} \begin{{bmatrix}} a \\ b \end{{bmatrix}} = 0",
            f"{_tex(found.determinant)} &= 0",
        ).text(
            r"So $p = 0$ twice, or $p = \pm\gamma$, which is to say $\theta'''' = "
            r"\gamma^2\theta''$. The solutions $1$ and $z$ have $\Psi = \theta'$. For the "
            r"exponentials the first row gives $\Psi = \theta'/\mu$. One formula covers all four: "
            r"$\Psi = \theta' + \alpha\theta'''$."
        ).math(
            rf"\gamma^2 = {_tex(found.gamma_squared)} = \frac{{\mu\,GJ}}{{EI_\omega}},"
            r"\quad \mu = \frac{S}{S + GJ}",
            rf"\alpha = {_tex(sp.factor(found.alpha))}",
        )

    def _shapes(self) -> None:
        found = self._theory
        step = self.step("Shape functions").text(
            r"Measure $y = z - L/2$ from the middle, and mix $e^{\gamma y}$ and $e^{-\gamma y}$ "
            "into an even and an odd function."
        )
        step.math(
            r"&C = \frac{\cosh \gamma y}{\cosh(\gamma L/2)},\quad H = \frac{\sinh \gamma "
            r"y}{\cosh(\gamma L/2)},\quad t = \tanh(\gamma L/2)"
        ).text(
            r"Then $\theta = P_\theta\,a$ and $\Psi = P_\Psi\,a$ for four constants $a$. At the "
            r"ends $C = 1$ and $H = \mp t$, so $(\theta_1, \Psi_1, \theta_2, \Psi_2) = "
            r"\mathbf{G}\,a$."
        ).math(
            rf"P_\theta = {_tex(found.P_theta)}",
            rf"P_\Psi = {_tex(found.P_psi)}",
            rf"\mathbf{{G}} = {_tex(found.G)}",
        ).text(
            rf"The shape functions are $N = P\,\mathbf{{G}}^{{-1}}$. With $D = {_tex(D_IS)}$, "
            "those of the first end are these; the other two are their mirror images."
        )
        for name, row in ((r"\theta", found.N_theta), (r"\Psi", found.N_psi)):
            terms = (sp.Poly(N, y, C, H).terms() for N in row[:2])
            sums = (sum(_with_D(k) * y**a * C**b * H**c for (a, b, c), k in N) for N in terms)
            step.math(*(f"N_{{{name} {i}}} &= {_tex(N)}" for i, N in enumerate(sums, 1)))

    def _stiffness(self) -> None:
        step = self.step("The three parts of the stiffness").text(
            "Each term of the energy gives a matrix, and all three have one pattern. Their entries "
            r"are shorter with $c = \gamma L(1 - t^2)$."
        )
        step.math(
            r"&\begin{bmatrix} k_1 & k_2 & -k_1 & k_2 \\ k_2 & k_3 & -k_2 & k_4 \\ "
            r"-k_1 & -k_2 & k_1 & -k_2 \\ k_2 & k_4 & -k_2 & k_3 \end{bmatrix}"
        )
        parts = {
            r"St Venant torsion, $K_1 = GJ \int N_\theta'^{T} N_\theta'\,dz$": self.K1,
            r"Warping, $K_2 = EI_\omega \int N_\Psi'^{T} N_\Psi'\,dz$": self.K2,
            (
                r"Secondary shear, $K_3 = S \int (N_\Psi - N_\theta')^{T} (N_\Psi - "
                r"N_\theta')\,dz$"
            ): self.K3,
        }
        for title, K in parts.items():
            step.fold(title).math(*_entries(K, _with_c))
        self.step("Their sum").text(
            r"Most terms cancel in $K = K_1 + K_2 + K_3$. Recall that $\mu\,GJ/\gamma = "
            r"EI_\omega\gamma$."
        ).math(*_entries(self.K))
        torque, b = self.nodal_loads[:2]
        self.step("Nodal loads").text(
            r"A uniform torque $m$ does the same work as $\int m N_\theta^{T} dz = (F, b, F, -b)$."
        ).math(f"F = {_tex(torque)}", f"b = {_tex(_with_c(b))}")

    def _limits(self) -> None:
        found = self._theory
        self.step("Vlasov's limit").text(
            r"Let $S$ grow without bound, so that $\mu = 1$ and $\Psi = \theta'$. Then "
            rf"$D = {_tex(D_IS.subs(mu, 1))}$, and every entry of $K_3$ is "
            f"${_tex(self.K3.subs(mu, 1).norm(1))}$."
        ).math(*_entries(self.K, lambda k: _with_D(k).subs(mu, 1)))
        self.step("St Venant's limit").text(
            r"Let $I_\omega$ go to zero, so that $\gamma$ grows without bound and $t = 1$."
        ).math(f"K = {_tex(self.K.applyfunc(found.long))}")
        self.step("A short element").text(
            r"Expand Vlasov's entries in powers of $\gamma L$. The first term is the matrix of a "
            "beam in bending. The first two are exactly the cubic element."
        ).math(
            *(
                rf"k_{n} &\approx {_tex(found.short(self.K[place]))}"
                for n, place in enumerate([(0, 0), (0, 1), (1, 1), (1, 3)], 1)
            )
        )


def derivation() -> Derivation:
    """Derive Benscoter's element in SymPy, on the freedoms (θ₁, Ψ₁, θ₂, Ψ₂).

    >>> derivation().K[0, 0]
    GJ*gamma/(L*gamma - 2*mu*t)
    """
    return Derivation()
