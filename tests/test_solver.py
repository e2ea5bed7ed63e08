"""The solver against closed forms, beyond what the cases cover."""

import math
import random
import warnings

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import quad
from structures import number

import coursekit as ck

L, w, P, EI, EA, a, b, h = ck.symbols("L w P EI EA a b h")
x = ck.x


def beam(loads, left="fixed", right=None, span=L, **keys):
    supports = {"A": left} | ({"B": right} if right else {})
    return ck.Structure(
        {"A": 0, "B": span}, [ck.Member("AB", **{"EI": EI} | keys)], supports, loads
    )


def same(found, expected):
    return sp.simplify(found - expected) == 0


def test_a_tapered_cantilever_exactly_and_in_floats():
    tapered = beam([ck.Force("B", fy=-P)], EI=EI * (2 - x / L) ** 3)
    tip = -P * L**3 / EI * (sp.log(2) - sp.Rational(5, 8))
    assert same(tapered.solve().displacement("B").dy, tip)
    assert same(tapered.solve().deflection("AB", L), tip)
    floats = tapered.subs(L=5.3, P=3.1, EI=920).solve()
    assert floats.displacement("B").dy == pytest.approx(number(tip), 1e-11)
    assert floats.deflection("AB", 2) == pytest.approx(
        number(tapered.solve().deflection("AB", 2 * L / 5.3)), 1e-10
    )
    assert floats.strain_energy() == pytest.approx(number(-P * tip / 2), 1e-10)
    assert "<svg" in tapered.solve().diagrams().svg()


def test_a_tapered_fixed_beam_is_the_limit_of_many_steps():
    loads = [ck.Distributed("AB", qy=-2)]
    smooth = beam(loads, "fixed", "fixed", 6, EI="900*exp(x/4)").solve()
    steps = ck.Structure(
        {f"n{i}": i / 50 for i in range(301)},
        [
            ck.Member(f"m{i}", (f"n{i}", f"n{i + 1}"), EI=900 * math.exp((i + 0.5) / 200))
            for i in range(300)
        ],
        {"n0": "fixed", "n300": "fixed"},
        [ck.Distributed(f"m{i}", qy=-2) for i in range(300)],
    ).solve()
    assert smooth.reaction("A") == pytest.approx(steps.reaction("n0"), rel=1e-4)


def test_a_cone_stretches_half_as_much_as_its_thin_end():
    cone = beam([ck.Force("B", fx=P)], EA=EA * (2 - x / L) ** 2)
    assert cone.solve().displacement("B").dx == P * L / (2 * EA)


def test_an_axial_load_on_a_tapered_bar_between_walls():
    bar = beam([ck.Force("AB", at=L / 2, fx=P)], "fixed", "fixed", EA=EA * (1 + x / L))
    assert number(bar.solve().reaction("B").fx) == pytest.approx(-3.1 * math.log(1.5) / math.log(2))


def test_shear_strain():
    GAs = ck.symbols("GAs")
    solution = beam([ck.Force("B", fy=-P)], GAs=GAs).solve()
    assert same(solution.displacement("B").dy, -P * L**3 / (3 * EI) - P * L / GAs)
    assert solution.slope("AB", 0) == -P / GAs
    assert solution.strain_energy(breakdown=True)["AB"]["shear"] == P**2 * L / (2 * GAs)
    # A couple inside the span shears nothing beyond it, and nothing before it on a cantilever.
    bent = beam([ck.Moment("AB", P * L, at=L / 2)], GAs=GAs).solve()
    assert bent.displacement("B").dy == 3 * P * L**3 / (8 * EI)


def test_a_sine_load():
    solution = beam([ck.Distributed("AB", qy=-w * sp.sin(sp.pi * x / L))], "pin", "roller").solve()
    assert solution.deflection("AB", L / 2) == -w * L**4 / (sp.pi**4 * EI)
    assert number(solution.extremes("moment").max.value) == pytest.approx(
        number(w * L**2 / sp.pi**2)
    )


@pytest.mark.parametrize(
    ("name", "quantity", "value", "at"),
    [
        ("table-simple-end-moment", "deflection", "-M0*L**2/(9*sqrt(3)*EI)", "L/sqrt(3)"),
        (
            "table-simple-triangular",
            "deflection",
            "-0.00652218423*w*L**4/EI",
            "L*sqrt(1 - sqrt(8/15))",
        ),
        ("table-simple-half-uniform", "deflection", "-0.006563358*w*L**4/EI", "0.4597776*L"),
    ],
)
def test_peaks_in_symbols(name, quantity, value, at):
    peak = ck.example(name).solve().extremes(quantity).min
    assert not peak.value.has(sp.Float)
    assert (number(peak.value), number(peak.at)) == pytest.approx((number(value), number(at)), 1e-6)


def test_a_peak_that_depends_on_the_symbols_is_refused():
    solution = ck.example("table-simple-offset-load").solve()
    assert solution.extremes("moment").max == (P * a * b / (a + b), "AB", a)
    with pytest.raises(ck.ModelError, match="subs"):
        solution.extremes("deflection")


def test_loads_whose_order_the_symbols_leave_open():
    loads = [ck.Force("AB", at=a, fy=-P), ck.Force("AB", at=b, fy=-w * L)]
    structure = beam(loads, "pin", "roller")
    formula = structure.solve().deflection("AB", L / 2)
    for values in ({"a": 1, "b": 4}, {"a": 5, "b": 2}, {"a": 1, "b": 2}):
        values |= {"L": 6, "P": 3, "w": 2, "EI": 100}
        found = formula.subs({ck.symbols(name): size for name, size in values.items()})
        assert float(found) == pytest.approx(structure.subs(values).solve().deflection("AB", 3))
    assert "<svg" in structure.solve().diagrams().svg()


@pytest.mark.parametrize("second", ["BC", "CB"])
def test_nodes_lie_in_the_order_listed_where_symbols_leave_it_open(second):
    members = [ck.Member("AB", EI=EI), ck.Member(second, EI=EI)]
    span = ck.Structure(
        {"A": 0, "B": a, "C": L}, members, {"A": "pin", "C": "roller"}, [ck.Force("B", fy=-P)]
    )
    assert same(span.solve().displacement("B").dy, -P * a**2 * (L - a) ** 2 / (3 * EI * L))


def test_a_truss_with_a_symbolic_slope():
    members = [ck.Member("AC", EA=EA), ck.Member("BC", EA=EA), ck.Member("DC", EA=EA)]
    nodes = {"A": (-a, h), "B": (a, h), "D": (0, h), "C": (0, 0)}
    hanger = ck.Structure(nodes, members, dict.fromkeys("ABD", "pin"), [ck.Force("C", fy=-P)])
    assert same(hanger.solve().axial("DC", 0), P / (1 + 2 * (h / sp.sqrt(a**2 + h**2)) ** 3))


def test_open_axial_forces_are_shared_as_by_one_common_EA():
    members = [ck.Member("AB", EI=1), ck.Member("BC", EI=9)]
    bar = ck.Structure(
        {"A": 0, "B": a, "C": a + b}, members, {"A": "pin", "C": "pin"}, [ck.Force("B", fx=P)]
    )
    assert bar.solve().reaction("A").fx == -P * b / (a + b)


def test_fields_take_arrays_sides_and_quantities():
    solution = ck.example("energy-steel-beam").solve()
    left = 178 * 2.75 / 3.75
    assert solution.moment("AB", np.array([[0, 0.5], [1, 3.75]])) == pytest.approx(
        np.array([[0, left / 2], [left, 0]])
    )
    assert solution.shear("AB", 1, side="left") == pytest.approx(left)
    assert solution.shear("AB", "1000 mm") == pytest.approx(left - 178)
    assert float(solution.moment("AB").subs(x, 2)) == pytest.approx(2 * left - 178)
    with pytest.raises(ck.ModelError, match="off member AB"):
        solution.moment("AB", 3.8)


def test_a_pin_joint_has_no_rotation():
    assert ck.example("trap-load-on-hinge").solve().displacement("C").rotation is None
    assert ck.example("trap-central-hinge").solve().displacement("B").rotation is not None


@pytest.mark.parametrize("ratio", [1e6, 1e12, 1e-12, 1e18])
def test_stiffnesses_far_apart_lose_nothing(ratio):
    portal = ck.example("portal-unequal-legs")
    members = [
        m.replace(EI=400 * ratio, EA=4e4 * ratio) if m.name == "BC" else m.replace(EA=4e4)
        for m in portal.members.values()
    ]
    portal = portal.replace(members=members)
    floats, exact = portal.solve(), portal.solve(exact=True)
    assert floats.reaction("A") == pytest.approx(
        [float(v) for v in exact.reaction("A")], rel=1e-8, abs=1e-11
    )
    assert floats.displacement("B").dx == pytest.approx(float(exact.displacement("B").dx), 1e-8)


def test_lost_digits_are_warned_of():
    """A very stiff ring on very soft springs: its strains vanish in the round-off of its motion."""
    ring = ck.example("box-frame").subs(EI=1e15)
    supports = {"A": ck.Support(kx=1, ky=1), "D": ck.Support(ky=3)}
    ring = ring.replace(supports=supports).with_loads(ck.Force("C", fx=1, fy=-1))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        found = ring.solve().end_moment("B", "C")
    assert [warning.category for warning in caught] == [ck.AccuracyWarning]
    assert found == pytest.approx(float(ring.solve(exact=True).end_moment("B", "C")), rel=0.5)


def tower(bays, storeys, shuffle=False, **keys):
    places = [(i, j) for j in range(storeys + 1) for i in range(bays + 1)]
    pairs = [((i, j - 1), (i, j)) for i, j in places if j] + [
        ((i - 1, j), (i, j)) for i, j in places if i and j
    ]
    if shuffle:
        random.Random(1).shuffle(places)
        random.Random(2).shuffle(pairs)
    return ck.Structure(
        {str(place): (6 * place[0], 3.5 * place[1]) for place in places},
        [ck.Member(str(pair), tuple(map(str, pair)), EI=5e4, **keys) for pair in pairs],
        {str((i, 0)): "fixed" for i in range(bays + 1)},
        [ck.Force(str((0, j)), fx=10, fy=-3) for j in range(1, storeys + 1)],
    )


@pytest.mark.parametrize("keys", [{}, {"EA": 3e6}, {"EA": 1e16}])
def test_the_sparse_path_agrees_with_the_dense_one_in_any_node_order(keys, monkeypatch):
    sparse = tower(5, 9, shuffle=True, **keys).solve()
    monkeypatch.setattr("coursekit.analysis.arithmetic.DENSE_NODES", 100)
    dense = tower(5, 9, **keys).solve()
    for name in dense.structure.members:
        assert sparse.end_forces(name) == pytest.approx(dense.end_forces(name), abs=1e-7)


def test_a_large_mechanism_is_found():
    sliding = tower(5, 9, EA=3e6)
    with pytest.raises(ck.UnstableError, match=r"right|left"):
        sliding.replace(supports=dict.fromkeys(sliding.supports, "roller")).solve()


def test_a_cantilever_of_a_thousand_members():
    members = [ck.Member(f"m{i}", (i, i + 1), EI=2e4, EA=1e6) for i in range(1000)]
    long = ck.Structure(
        {i: i / 100 for i in range(1001)}, members, {0: "fixed"}, [ck.Force(1000, fy=-6)]
    )
    assert long.solve().displacement(1000).dy == pytest.approx(-6 * 1000 / 6e4, 1e-9)


def test_round_off_in_a_coordinate_locks_nothing():
    members, supports = [ck.Member("AB", EI=1)], {"A": "fixed", "B": "guided"}
    level = ck.Structure({"A": (0, 0.3), "B": (4, 0.1 + 0.2)}, members, supports)
    assert level.with_loads(ck.Force("B", fy=-1)).solve().displacement("B").dy == pytest.approx(
        -64 / 12
    )


@pytest.mark.parametrize(
    "shape", ["1 + x/L", "1 + (x/L)**2", "exp(-x/L)", "sqrt(1 + x/L)", "(1 + a*x/L)**3"]
)
def test_exact_integrals_of_a_taper_agree_with_quadrature(shape):
    propped = beam([ck.Distributed("AB", qy=-w)], right="roller", EI=f"EI*({shape})")
    stiffness = sp.lambdify(x, propped.subs(L=5.3, EI=1).members["AB"].EI.subs(a, 1.9))
    sag, lift = (quad(lambda t, n: (5.3 - t) ** n / stiffness(t), 0, 5.3, (n,))[0] for n in (3, 2))
    assert number(propped.solve().reaction("B").fy) == pytest.approx(1.7 * sag / (2 * lift))
    assert number(propped.solve().deflection("AB", L)) == pytest.approx(0, abs=1e-12)


def test_a_taper_with_no_closed_form_is_refused_in_symbols_and_solved_in_floats():
    wavy = beam([ck.Distributed("AB", qy=-w)], right="roller", EI="EI*(2 + sin(pi*x/L))")
    with pytest.raises(ck.LimitError, match="subs"):
        wavy.solve()
    sag, lift = (
        quad(lambda t, n: (1 - t) ** n / (2 + math.sin(math.pi * t)), 0, 1, (n,))[0] for n in (3, 2)
    )
    assert wavy.subs(L=1, w=1, EI=1).solve().reaction("B").fy == pytest.approx(
        sag / (2 * lift), 1e-10
    )


def test_long_exact_numbers_that_cancel_are_evaluated_truly():
    assert number(10**15 * sp.sqrt(10**30 + 10**15) - 10**30) == pytest.approx(5e14)


@pytest.mark.parametrize("way", [(1, 0), (-1, 0), (0, -1), (0.6, -0.8)])
def test_a_line_of_members_does_not_fold_back(way):
    nodes = {
        name: (way[0] * at, way[1] * at) for name, at in zip("ABCD", (0, a, b, 300), strict=True)
    }
    members = [ck.Member(name, EI=EI, EA=EA) for name in ("AB", "CB", "CD")]
    rod = ck.Structure(
        nodes, members, {"A": "fixed"}, [ck.Force("D", fx=way[0] * P, fy=way[1] * P)]
    )
    assert rod.solve().strain_energy() == 150 * P**2 / EA


def test_a_settlement_under_a_very_stiff_member_hides_no_force():
    members = [ck.Member("AB", EI=1e18), ck.Member("BC", EI=1000)]
    supports = {"A": "pin", "B": "roller", "C": "roller"}
    tilted = ck.Structure(
        {"A": 0, "B": 4, "C": 9}, members, supports, [ck.Settlement("A", dy=-0.04)]
    )
    assert tilted.solve().end_moment("B", "C") == pytest.approx(-3 * 1000 / 5 * 0.01)


def test_heat_on_a_very_stiff_simple_span_hides_no_load():
    loads = [
        ck.Temperature("AB", alpha=1e-4, top=9, bottom=0, depth=0.4),
        ck.Force("AB", at=1, fy=-8),
    ]
    assert beam(loads, "pin", "roller", 4, EI=1e18).solve().reaction("A").fy == pytest.approx(6)
