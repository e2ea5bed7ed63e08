"""The derivation against the closed forms, and the element in floats against the derivation."""

import subprocess
import sys
from functools import cache

import mpmath as mp
import numpy as np
import pytest
import sympy as sp

import coursekit as ck
from coursekit import thinwalled as tw

GJ, L, gamma, mu, t, m, z = ck.symbols("GJ L gamma mu t m z")


def pattern(k1, k2, k3, k4):
    return [[k1, k2, -k1, k2], [k2, k3, -k2, k4], [-k1, -k2, k1, -k2], [k2, k4, -k2, k3]]


def test_reference_element():
    element, b = tw.Element(length=3, GJ=2, EIw=5, S=7), 0.5578072769
    expected = pattern(1.8309738077, 1.7464607115, 4.6582292518, 0.5811528827)
    assert element.stiffness().round(10).tolist() == expected
    assert element.nodal_loads(1).round(10).tolist() == [1.5, b, 1.5, -b]


def test_the_derivation_reaches_the_closed_forms():
    found, D, EIw = tw.derivation(), L - 2 * mu * t / gamma, mu * GJ / gamma**2
    total, difference = EIw * gamma * t * L / D, EIw * gamma / t
    K = pattern(
        GJ / D, GJ * mu * t / (gamma * D), (total + difference) / 2, (total - difference) / 2
    )
    b = m * mu / gamma**2 * (gamma * L / (2 * t) - 1)
    assert (found.K - sp.Matrix(K)).applyfunc(sp.cancel).is_zero_matrix
    loads = sp.Matrix([m * L / 2, b, m * L / 2, -b])
    assert (found.nodal_loads - loads).applyfunc(sp.cancel).is_zero_matrix
    assert found.K3.subs(mu, 1).is_zero_matrix


def test_the_working_shows_the_limits():
    found = tw.derivation()
    assert "[GJ/L, 0, −GJ/L, 0; 0, 0, 0, 0;" in " ".join(str(found["St Venant's limit"]).split())
    assert "12EI_ω/L³ + 6GJ/(5L)" in str(found["short"]).replace("ω /", "ω/")
    assert "\\" not in str(found)
    assert "<math" in found.to_html()


def test_each_part_is_the_integral_of_its_own_term_of_the_energy():
    element, found = tw.Element(3, 2, 5, 7), tw.derivation()
    values = {L: 3, GJ: 2, mu: 7 / 9, gamma: element.gamma, t: np.tanh(element.gamma * 1.5)}
    places, weights = np.polynomial.legendre.leggauss(12)
    places, step = 1.5 * (places + 1), 1e-5
    ahead, behind = (np.array(element.shape_functions(places + d)) for d in (step, -step))
    rates, psi = (ahead - behind) / (2 * step), element.shape_functions(places)[1]
    for K, k, B in [
        (found.K1, 2, rates[0]),
        (found.K2, 5, rates[1]),
        (found.K3, 7, psi - rates[0]),
    ]:
        assert np.array(K.subs(values), float) == pytest.approx(
            k * 1.5 * (B * weights) @ B.T, abs=1e-7
        )


@cache
def derived():
    found = tw.derivation()
    parts = [found.K, found.nodal_loads, found.N_theta, found.N_psi]
    return sp.lambdify([GJ, L, gamma, mu, t, m, z], [list(part) for part in parts], "mpmath")


@pytest.mark.parametrize("size", [*10.0 ** np.arange(-6, 7), 1.9999, 2.0001, 700, 1500])
@pytest.mark.parametrize("S", [None, 1e7, 7, 1e-5])
def test_floats_keep_nine_digits_of_the_derivation(size, S):
    EIw = (S / (S + 2) if S else 1) * 2 * (4 / size) ** 2
    element = tw.Element(4, 2, EIw, S)
    for place in (2.0**-19, 1.25):
        with mp.workdps(80):
            ratio = mp.mpf(S) / (mp.mpf(S) + 2) if S else mp.mpf(1)
            rate = mp.sqrt(ratio * 2 / EIw)
            exact = derived()(2, mp.mpf(4), rate, ratio, mp.tanh(2 * rate), 1, place)
        K, loads, *shapes = (np.array(part, float) for part in exact)
        assert element.stiffness().ravel() == pytest.approx(K, rel=1e-9, abs=0)
        assert element.nodal_loads(1) == pytest.approx(loads, rel=1e-9, abs=0)
        for ours, theirs in zip(element.shape_functions(place), shapes, strict=True):
            assert ours == pytest.approx(theirs, rel=1e-9, abs=1e-14)


def test_without_warping_or_shear_stiffness():
    assert tw.Element(4, 2, 0, 7).stiffness().tolist() == pattern(0.5, 0, 0, 0)
    assert tw.Element(4, 2, 0).nodal_loads((0, 3)) == pytest.approx([2, 0, 4, 0])
    assert tw.Element(4, 2, 5, 0).stiffness().tolist() == pattern(0.5, 0, 1.25, -1.25)
    assert tw.Element(4, 2, 5, 0).nodal_loads(1) == pytest.approx([2, 0, 2, 0])
    with pytest.raises(ck.ModelError, match="nothing resists"):
        tw.Element(4, 0, 0)


def test_the_cubic_element_is_the_textbooks():
    element = tw.CubicElement(3, 2, 5)
    expected = 5 / 27 * np.array(pattern(12, 18, 36, 18)) + 2 / 90 * np.array(
        pattern(36, 9, 36, -9)
    )
    assert element.stiffness() == pytest.approx(expected)
    assert element.nodal_loads((0, 1)) == pytest.approx([9 / 20, 9 / 30, 21 / 20, -9 / 20])
    assert element.shape_functions(1.5)[0] == pytest.approx([0.5, 3 / 8, 0.5, -3 / 8])


def test_importing_and_solving_a_small_beam_need_no_scipy_and_derive_nothing():
    script = (
        "import sys; from coursekit import thinwalled as tw;"
        "tw.Beam([tw.Segment(9, 2, 1, tw.box(2, 1, 0.1))], {0: 'fixed'}).solve();"
        "assert not {'scipy', 'matplotlib'} & set(sys.modules);"
        "assert not tw.energy.theory.cache_info().currsize"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
