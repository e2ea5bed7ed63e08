"""Influence lines against the notes, closed forms and a direct solve under a moving load."""

import math
import random
from itertools import accumulate, pairwise

import numpy as np
import pytest
import sympy as sp
from structures import assert_close, number, random_beam, random_frame, random_truss

import coursekit as ck

L, P, w, EI, a = ck.symbols("L P w EI a")
x = ck.x
MAKERS = {
    "beam": random_beam,
    "frame": random_frame,
    "stretchy frame": lambda seed: random_frame(seed, axial=True),
    "truss": random_truss,
}


def beam(*spans, ends=("pin", "roller"), **keys):
    nodes = dict(zip("ABCDEFGH", accumulate(spans, initial=0), strict=False))
    supports = dict.fromkeys(nodes, "roller") | {"A": ends[0], list(nodes)[-1]: ends[1]}
    members = [ck.Member(i + j, **{"EI": 1000} | keys) for i, j in pairwise(nodes)]
    return ck.Structure(nodes, members, {n: s for n, s in supports.items() if s})


def read_off(structure, quantity, on, at):
    solution = structure.solve()
    if quantity == "reaction":
        return getattr(solution.reaction(on), at)
    return getattr(solution, quantity)(on, at)


def direct(structure, ask, path, at):
    """The force, solved afresh with a unit load at a distance along some nodes."""
    for near, far in pairwise(path):
        member = structure.member_between(near, far)
        length = structure.axis(member.name).length
        if at <= length:
            break
        at -= length
    if member.is_bar:
        loads = [ck.Force(near, fy=at / length - 1), ck.Force(far, fy=-at / length)]
    else:
        loads = [ck.Force(member.name, at=at if member.nodes[0] == near else length - at, fy=-1)]
    return read_off(structure.with_loads(loads), *ask)


def questions(structure, chance):
    for part in ("fx", "fy", "m"):
        yield "reaction", chance.choice(list(structure.supports)), part
    for quantity in ("axial", "shear", "moment"):
        member = chance.choice(list(structure.members.values()))
        part = chance.choice([0, 1, 0.25, 0.6])
        yield (
            "axial" if member.is_bar else quantity,
            member.name,
            part * structure.axis(member.name).length,
        )


def wander(structure, chance):
    """Any path at all, up columns and along braces too."""
    nodes = [chance.choice(list(structure.nodes))]
    while onward := [
        n for m in structure.members_at[nodes[-1]] if (n := m.far(nodes[-1])) not in nodes
    ]:
        nodes.append(chance.choice(onward))
    return nodes


def check_against_direct(structure, chance):
    for ask in questions(structure, chance):
        line = ck.influence_line(
            structure, *ask, path=chance.choice([None, wander(structure, chance)])
        )
        places = [chance.uniform(0, line.length) for _ in range(4)]
        expected = [direct(structure, ask, line.path, at) for at in places]
        assert [line(at) for at in places] == pytest.approx(expected, abs=1e-7)
        assert line(np.array(places)) == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize("kind", MAKERS)
@pytest.mark.parametrize("seed", range(8))
def test_a_line_equals_a_direct_solve(kind, seed):
    check_against_direct(MAKERS[kind](seed), random.Random(seed))


def check_placings(structure, chance):
    for ask in questions(structure, chance):
        if ask[0] in ("shear", "axial"):  # keep clear of a load that stands on the section
            ask = (*ask[:2], 0.37 * structure.axis(ask[1]).length)
        line = ck.influence_line(structure, *ask)
        places = np.linspace(0, line.length, 4001)
        ordinates = line(places)
        slack = 2e-3 * max(abs(ordinates).max(), 1e-6)
        worst = line.worst_uniform(2, dead=1)
        for placing, part in ((worst.max, np.maximum), (worst.min, np.minimum)):
            assert read_off(placing.structure, *ask) == pytest.approx(placing.value, abs=1e-7)
            summed = (2 * part(ordinates, 0) + ordinates).mean()
            assert placing.value / line.length == pytest.approx(summed, abs=3 * slack)
        step = places[1]
        worst = line.worst_axles([3, 1, 2], [400 * step, 701 * step])
        train = np.zeros(1102)
        train[[0, 400, 1101]] = 3, 1, 2
        effects = np.concatenate([[0], *(np.convolve(ordinates, t) for t in (train, train[::-1]))])
        assert [worst.max.value, worst.min.value] == pytest.approx(
            [effects.max(), effects.min()], abs=12 * slack
        )
        if ask[0] in ("reaction", "moment"):
            for placing in (worst.max, worst.min):
                assert read_off(placing.structure, *ask) == pytest.approx(placing.value, abs=1e-7)


@pytest.mark.parametrize("kind", MAKERS)
@pytest.mark.parametrize("seed", range(3))
def test_worst_placings_equal_a_fine_search_and_a_direct_solve(kind, seed):
    check_placings(MAKERS[kind](seed), random.Random(seed))


@pytest.mark.parametrize("seed", range(4))
def test_a_line_in_symbols_equals_the_line_in_floats(seed):
    plain, chance = random_beam(seed).with_loads(), random.Random(seed)
    first, *rest = plain.members.values()
    lettered = plain.replace(members=[first.replace(EI=first.EI * EI / 920), *rest])
    for ask in questions(plain, chance):
        exact, floats = (ck.influence_line(s, *ask) for s in (lettered, plain))
        places = [round(chance.uniform(0.1, floats.length - 0.1), 2) + 0.003 for _ in range(3)]
        assert_close([number(exact(at)) for at in places], floats(places).tolist(), 1e-7)


def test_the_propped_cantilever_gives_the_formula_and_the_table_of_the_notes():
    propped = ck.example("propped-cantilever")
    R_B, R_A = (ck.influence_line(propped, "reaction", node, "fy") for node in "BA")
    M_A = ck.influence_line(propped, "moment", "AB", 0)
    assert sp.expand(R_B(x) - (3 * (x / L) ** 2 - (x / L) ** 3) / 2) == 0
    places = [L * i / 10 for i in range(11)]
    printed = [0, 0.0145, 0.056, 0.1215, 0.208, 0.3125, 0.432, 0.5635, 0.704, 0.8505, 1]
    assert R_B(places) == pytest.approx(printed)
    assert R_A(places) == pytest.approx([1 - value for value in printed])
    moments = [0, 0.0855, 0.144, 0.1785, 0.192, 0.1875, 0.168, 0.1365, 0.096, 0.0495, 0]
    assert [float(-value / L) for value in M_A(places)] == pytest.approx(moments)
    assert sp.simplify(M_A.extremes().min.value + L / (3 * sp.sqrt(3))) == 0


def test_two_equal_spans_give_the_functions_of_the_notes():
    spans = ck.example("two-equal-spans")
    V, M = (ck.influence_line(spans, quantity, "BC", 3) for quantity in ("shear", "moment"))
    t = np.array([0.5, 1.5])
    assert V(t) == pytest.approx(0.05 * t - 0.002 * t**3)
    assert V(10 - t) == pytest.approx(0.25 * t - 0.002 * t**3)
    assert V(7 - t) == pytest.approx(-1 + 0.25 * (t + 3) - 0.002 * (t + 3) ** 3)
    assert M(t) == pytest.approx(-0.1 * t + 0.004 * t**3)
    assert M(10 - t) == pytest.approx(0.5 * t + 0.004 * t**3)
    assert V(8) - V(8, side="left") == 1


BRIDGE = """
0 -0.23292 -0.46233 -0.68474 -0.89664 -1.09453 -1.27491 -1.43427 -1.56912 -1.67595 -1.75125
-1.79153 -1.79328 -1.753 -1.66719 -1.53234 -1.34496 -1.10154 -0.79857 -0.43256 0 -0.50234 -0.94516
-1.3311 -1.66284 -1.94306 -2.1744 -2.35954 -2.50116 -2.6019 -2.66444 -2.69146 -2.6856 -2.64954
-2.58596 -2.4975 -2.38684 -2.25666 -2.1096 -1.94834 -1.77556 -1.5939 -1.40604 -1.21466 -1.0224
-0.83194 -0.64596 -0.4671 -0.29804 -0.14146 0 0.123191 0.22743 0.313714 0.38304 0.436406 0.47481
0.499249 0.51072 0.510221 0.49875 0.477304 0.44688 0.408476 0.36309 0.311719 0.25536 0.195011
0.13167 0.066334 0
"""


def test_the_bridge_matches_the_71_rows_of_the_notes():
    line = ck.influence_line(ck.example("three-span-bridge"), "moment", "BC", 0)
    assert line(range(71)) == pytest.approx(list(map(float, BRIDGE.split())), abs=0.003)


@pytest.mark.parametrize(
    ("ask", "which", "printed"),
    [
        (("moment", "AB", 6), "min", -10.58),
        (("shear", "AB", 6), "min", -10.76),
        (("shear", "BC", 0), "max", 8.77),
        (("reaction", "B"), "max", 19.53),
    ],
)
def test_the_four_span_beam_finds_its_own_pattern(ask, which, printed):
    line = ck.influence_line(ck.example("four-span-pattern").with_loads(), *ask)
    placing = getattr(line.worst_uniform(3), which)
    assert float(placing.value) == pytest.approx(printed, abs=0.02)
    assert [load.on for load in placing.structure.loads] == ["AB", "BC", "DE"]


def test_the_shear_at_the_middle_of_the_third_span_needs_half_of_it_loaded():
    worst = ck.influence_line(ck.example("four-span-pattern"), "shear", "CD", 3).worst_uniform(3)
    assert worst.min.at == ((0, 6), (10, 13), (16, 20))
    assert float(worst.min.value) == pytest.approx(-2.96, abs=0.01)


def test_the_beam_with_a_slider_gives_the_parabolas_and_areas_of_the_notes():
    slider = ck.example("beam-with-slider")
    M_A, M_B = (ck.influence_line(slider, "moment", name, 0) for name in ("AB", "BC"))
    assert [M_B(L / 2), M_B(3 * L - L / 2), M_B(L, "left"), M_B(L)] == [
        L / 24,
        L / 24,
        L / 6,
        2 * L / 3,
    ]
    assert sp.expand(M_B().args[0].expr - x**2 / (6 * L)) == 0
    assert M_A.extremes().min == (-5 * L / 6, L)
    assert (M_A.area("positive"), M_A.area("negative")) == (4 * L**2 / 9, -4 * L**2 / 9)


def test_a_line_that_is_tiny_for_some_sizes_keeps_its_sign():
    L, EI, k = ck.symbols("L EI k")
    s = ck.example("propped-cantilever").replace(supports={"A": "fixed", "B": {"ky": k}})
    line = ck.influence_line(s, "reaction", "B")
    # Under a uniform load the spring takes the free tip's deflection over the two flexibilities.
    assert sp.cancel(line.area("positive") - L**4 / (8 * EI) / (L**3 / (3 * EI) + 1 / k)) == 0
    assert "its base" in " ".join(str(line).split())


def test_the_areas_are_given_where_the_peak_has_no_one_formula():
    a, b = ck.symbols("a b")
    assert "Negative" in str(ck.influence_line(beam(a, b), "moment", "BC", 0)["areas"])


def test_a_section_at_a_release_or_named_by_its_node():
    slider = ck.example("beam-with-slider")
    (member,) = (m for m in slider.members.values() if m.joint("B") == "slider")
    at = 0 if member.nodes[0] == "B" else slider.axis(member.name, exactly=True).length
    line = ck.influence_line(slider, "shear", member.name, at)
    assert "always zero" in " ".join(str(line).split())
    with pytest.raises(ck.ModelError, match='"BC" with at=0'):
        ck.influence_line(slider, "moment", "B")


def test_a_section_may_be_a_symbol():
    line = ck.influence_line(beam(L), "moment", "AB", a)
    assert sp.expand(line(a) - a * (L - a) / L) == 0
    assert sp.expand(line.area("positive") - a * (L - a) / 2) == 0
    assert sp.expand(ck.influence_line(beam(L, L), "shear", "AB", a)(3 * L / 2)) == sp.Rational(
        -3, 32
    )


def test_a_line_that_changes_sign_inside_a_span_is_loaded_only_as_far_as_its_zero():
    # For two equal spans and a section at cL, c > 0.8, the zero is at L sqrt(5 - 4/c).
    line = ck.influence_line(beam(L, L), "moment", "AB", 9 * L / 10)
    assert line.worst_uniform(w).max.at == ((sp.sqrt(5) * L / 3, L),)


def test_inextensible_members_share_a_force_as_with_one_large_EA():
    nodes = {"A": (0, 0), "B": (3, 4), "C": (9, 12)}
    raker = ck.Structure(
        nodes, [ck.Member(n, EI=50) for n in ("AB", "BC")], {"A": "pin", "C": "pin"}
    )
    line = ck.influence_line(raker, "axial", "AB", 2)
    assert line([1, 6]) == pytest.approx([0.8 * 1 / 15, -0.8 * 9 / 15])
    assert ck.influence_line(raker, "reaction", "C")(6) == pytest.approx(0.4)
    assert "very large" in str(line)


@pytest.mark.parametrize("keys", [{"EI": 1000 * (1 + x / 4), "EA": 900 * (2 + x)}, {"GAs": 400}])
def test_tapers_and_shear_strain_on_a_sloping_reversed_member(keys):
    members = [ck.Member("BA", **{"EI": 1000} | keys), ck.Member("BC", EI=700)]
    nodes = {"A": (0, 0), "B": (4, 3), "C": (9, 3)}
    structure = ck.Structure(nodes, members, {"A": "fixed", "C": "pin"})
    for seed in range(2):
        check_against_direct(structure, random.Random(seed))


def test_a_taper_in_symbols_crossed_backwards():
    tapered = beam(4, ends=("fixed", "roller"), EI=EI * (1 + x / 4))
    line = ck.influence_line(tapered, "reaction", "B", path="BA")
    expected = direct(tapered.subs(EI=1), ("reaction", "B", "fy"), "BA", 1)
    assert float(line(1)) == pytest.approx(expected)


def test_a_long_beam_uses_the_sparse_solver():
    nodes = {f"n{i}": (4 * i, 3 * i) for i in range(46)}
    members = [ck.Member(f"m{i}", pair, EI=100) for i, pair in enumerate(pairwise(nodes))]
    supports = dict.fromkeys(list(nodes)[::3], "pin")
    check_against_direct(ck.Structure(nodes, members, supports), random.Random(1))


def test_a_load_on_the_very_tip_counts():
    line = ck.influence_line(beam(4, ends=("fixed", None)), "shear", "AB", 4)
    assert (line(4, "left"), line(4), line([4])[0]) == pytest.approx((0, 1, 1))
    assert line.extremes().max == pytest.approx((1, 4))
    worst = line.worst_axles([5, 7], [1]).max
    assert worst.value == pytest.approx(7)
    assert worst.structure.solve().shear("AB", 4) == pytest.approx(7)


def test_the_default_path_is_the_deck():
    assert ck.influence_line(random_truss(1), "reaction", "A").path[:3] == ("A", "B", "C")
    portal = ck.example("square-portal")
    (deck,) = (m for m in portal.members.values() if abs(portal.axis(m.name).sin) < 1e-9)
    assert set(ck.influence_line(portal, "reaction", "A").path) == set(deck.nodes)
    for path in (["C", "A"], "CBA", ["BC", "AB"]):
        assert ck.influence_line(beam(3, 4), "reaction", "A", path=path).path == ("C", "B", "A")


def test_the_envelope_finds_the_absolute_maximum_moment_under_two_axles():
    # Mid-span bisects the gap between the heavy axle and the resultant, which is 1 m from it.
    peak = ck.envelope(beam(12), "moment", axles=[80, 40], spacings=[3]).extremes().max
    assert peak.value == pytest.approx(120 * 5.5**2 / 12)
    assert abs(peak.at - 6) == pytest.approx(0.5, abs=1e-3)


def test_the_envelopes_of_two_spans_under_uniform_loads():
    moment, shear = (ck.envelope(beam(8, 8), q, live=3, dead=2) for q in ("moment", "shear"))
    assert moment("AB", 8) == pytest.approx((-2 * 8, -5 * 8))
    assert moment.extremes().max.value == pytest.approx((3 * 2 + 3.5 * 3) ** 2 / (2 * 5))
    assert shear("AB", 0) == pytest.approx((3 * 2 + 3.5 * 3, 3 * 2 - 0.5 * 3))
    assert shear.extremes().min == pytest.approx((-25, "AB", 8))
    assert "−40" in moment.diagrams().svg()


@pytest.mark.parametrize("kind", MAKERS)
def test_every_working_can_be_written_and_drawn(kind):
    structure = MAKERS[kind](2)
    for ask in questions(structure, random.Random(2)):
        line = ck.influence_line(structure, *ask)
        for working in (line, line.worst_uniform(1), line.worst_axles([1, 2], [1])):
            assert "<svg" in working.to_html()
            assert "\\" not in str(working)
            assert working is line or "Least" in str(working)
        assert line.trace(0).svg() != line.trace(line.length).svg()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda s: ck.influence_line(s, "torque", "AB", 1), "no quantity"),
        (lambda s: ck.influence_line(s, "moment", "AB"), "Say where"),
        (lambda s: ck.influence_line(s, "moment", "AB", 9), "off member AB"),
        (lambda s: ck.influence_line(s, "moment", "AB", x), "where the load stands"),
        (lambda s: ck.influence_line(s, "reaction", "A", "fz"), "no reaction 'fz'"),
        (lambda s: ck.influence_line(s, "reaction", "A", path="ABA"), "twice"),
        (lambda s: ck.influence_line(s, "reaction", "A", path=["A", "BC"]), "one kind"),
        (lambda s: ck.influence_line(s, "reaction", "A", path=["A", "A"]), "No straight run"),
        (lambda s: ck.influence_line(s, "reaction", "A")(8), "off the path"),
        (lambda s: ck.influence_line(s, "reaction", "A")([1, math.nan]), "not a finite"),
        (lambda s: ck.influence_line(s, "reaction", "A").worst_uniform(-3), "downward"),
        (lambda s: ck.influence_line(s, "reaction", "A").worst_axles([1, 2]), "spacing"),
        (
            lambda s: ck.influence_line(s.replace(supports={"A": "pin"}), "reaction", "A"),
            "mechanism",
        ),
        (
            lambda s: ck.influence_line(s.replace(supports={"A": "fixed"}), "reaction", "B"),
            "no support",
        ),
        (lambda s: ck.influence_line(random_truss(1), "moment", "AB", 1), "pin-ended"),
        (lambda s: ck.influence_line(beam(L, L), "moment", "AB", a).area("positive"), "depends"),
        (lambda s: ck.envelope(s, "moment"), "needs a load"),
        (lambda s: ck.envelope(beam(L), "moment", live=1), "in numbers"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ck.CoursekitError, match=message):
        call(beam(3, 4))
