"""Members in torsion, against published values, closed forms and two independent solutions."""

import copy
import math
import pickle
import random
from itertools import accumulate, pairwise

import mpmath as mp
import numpy as np
import pytest
from scipy.sparse import lil_array
from scipy.sparse.linalg import spsolve

import coursekit as ck
from coursekit import thinwalled as tw

FIELDS = ("twist", "warping", "bimoment", "torque", "st_venant_torque", "warping_torque")
STOREYS = [
    (1.534, 2.93, 600.44, 275.83),
    (0.192, 1.464, 300.22, 161.93),
    (0.192, 5.855, 300.22, 161.93),
]
EXAMPLE = tw.Beam(
    segments=[tw.Segment(length=254, E=2111, G=810, Js=27.75, Jb=0, Iw=19070, Ip=1000)],
    supports={0: "fixed"},
    loads=[tw.Torque(23.06, at=254)],
)
CORE = tw.Beam(
    [tw.Segment(5 * 3.81, 27.6e6, 12e6, Js=a, Jb=b, Iw=c, Ip=d) for a, b, c, d in STOREYS],
    {0: "fixed"},
    [tw.DistributedTorque(100)],
)


def cantilever(section, length=2000, torque=1e8):
    return tw.Beam(
        [tw.Segment(length, 210000, 81000, section)], {0: "fixed"}, [tw.Torque(torque, at=length)]
    )


BOX = cantilever(tw.box(400, 200, 10))


@pytest.mark.parametrize(
    ("beam", "theory", "expected"),
    [
        (EXAMPLE, "vlasov", (0.217166197, 0.00102083848, -975.886806)),
        (EXAMPLE, "benscoter", (0.217756435, 0.00102040698, -962.619736)),
        (CORE, "vlasov", (0.00201381827, 1.84852147e-5, -78307.9286)),
        (CORE, "benscoter", (0.00203911559, 1.88703634e-5, -77539.9241)),
        (BOX, "vlasov", (0.0112841801, 5.77620665e-6, -4.64375977e9)),
        (BOX, "benscoter", (0.0114630767, 5.77619984e-6, -1.54663160e9)),
    ],
)
@pytest.mark.parametrize("divisions", [1, 4, 8, 150])
def test_reference_cantilevers_to_nine_digits_on_any_mesh(beam, theory, expected, divisions):
    result = beam.solve(theory=theory, divisions=divisions)
    found = result.twist(beam.length), result.warping(beam.length), result.bimoment(0)
    assert tuple(float(f"{value:.9g}") for value in found) == expected


def test_aisc_design_example_h6():
    shape = tw.Segment(180, 29000, 11200, Js=1.39, Iw=2070)
    result = tw.Beam([shape], {0: "fork", 180: "fork"}, [tw.Torque(90, at=90)]).solve("vlasov")
    assert round(result.bimoment(90) * 23.6 / 2070, 2) == 28.53
    assert result.peak("bimoment") == pytest.approx((result.bimoment(90), 90))
    assert (result.torque(90, "left"), result.torque(90)) == pytest.approx((45, -45))
    assert result.reaction(180) == pytest.approx((-45, 0))
    # The example's readings from its charts, which have two decimals.
    readings = {
        0.09: result.twist(90) * 11200 * 1.39 / (90 * 180),
        0.44: result.bimoment(90) / (90 * 62.1),
        0.28: result.st_venant_torque(0) / 90,
        0.22: result.warping_torque(0) / 90,
    }
    assert list(readings.values()) == pytest.approx(list(readings), abs=0.01)


def test_the_words_of_a_name_may_be_joined_in_any_way():
    shape = tw.Segment(2, 1, 1, Js=4, Iw=1)
    beam = tw.Beam([shape], {0: {"twist": "fixed"}}, [tw.Torque(6, at=2)])
    for theory in ("St Venant", "st_venant", "St. Venant"):
        assert beam.solve(theory).twist(2) == pytest.approx(3)
    assert beam.solve("vlasov").peak("St Venant torque").value == pytest.approx(6)


def precise(beam, theory, places):
    """Every field to 80 digits, from θ = a + bz + c exp(−γz) + d exp(γz) on each stretch."""
    steps = list(accumulate(segment.length for segment in beam.segments))
    spread = [load for load in beam.loads if not hasattr(load, "at")]
    nodes = {0, *steps, *beam.supports, *(load.at for load in beam.loads if load not in spread)}
    nodes = sorted(nodes | {z for load in spread for z in (load.start, load.end or steps[-1])})

    def state(i, z):
        """Rows θ, Ψ, B, T, Tsv and Tw; columns for the four constants and the loads."""
        first, last = map(mp.mpf, nodes[i : i + 2])
        s = beam.segments[int(np.searchsorted(steps, (nodes[i] + nodes[i + 1]) / 2))]
        GJ, EI = mp.mpf(s.G) * (mp.mpf(s.Js) + s.Jb), mp.mpf(s.E) * s.Iw
        mu = mp.mpf(1) if theory == "vlasov" else (mp.mpf(s.Ip) - s.Jb) / (mp.mpf(s.Ip) + s.Js)
        g, z, lines = mp.sqrt(mu * GJ / EI), mp.mpf(z), {"m": [0, 0], "b": [0, 0]}
        for load in spread:
            key, end = "m" if hasattr(load, "m") else "b", load.end or steps[-1]
            if load.start <= first < end:
                near, far = map(mp.mpf, np.broadcast_to(getattr(load, key), 2).tolist())
                slope = (far - near) / (mp.mpf(end) - load.start)
                lines[key] = [lines[key][0] + near - slope * load.start, lines[key][1] + slope]
        (m0, m1), (b0, b1) = lines.values()
        down, up = mp.exp(-g * (z - first)), mp.exp(-g * (last - z))
        T = [0, GJ, 0, 0, -m0 * z - m1 * z**2 / 2]
        psi = [0, 1, -g * down / mu, g * up / mu, (T[4] - (b0 + b1 * z) / mu - m1 / g**2) / GJ]
        B = [0, 0, -GJ * down, -GJ * up, EI * (m0 + m1 * z + b1 / mu) / GJ]
        loaded = -(m0 + b1) * z**2 / 2 - m1 * z**3 / 6 - b0 * z - mu * m1 * z / g**2
        Tw = [mu * (t - GJ * p) for t, p in zip(T, psi, strict=True)]
        Tsv = [t - w for t, w in zip(T, Tw, strict=True)]
        return np.array([[1, z, down, up, loaded / GJ], psi, B, T, Tsv, Tw], object)

    with mp.workdps(80):
        count, rows = len(nodes) - 1, []
        for n, z in enumerate(nodes):
            sides = []
            for i in (n - 1, n):
                wide = np.zeros((6, 4 * count + 1), object)
                if 0 <= i < count:
                    wide[:, [*range(4 * i, 4 * i + 4), -1]] = state(i, z)
                sides.append(wide)
            moved, jump = sides[n < count], sides[0] - sides[1]
            rows += [jump[0], jump[1]] if 0 < n < count else []
            here = [load for load in beam.loads if getattr(load, "at", None) == z]
            for j, (name, key, sign) in enumerate([("twist", "T", 1), ("warping", "B", -1)]):
                k, balance = beam.supports.get(z, {}).get(name, 0), jump[3 - j].copy()
                balance[-1] -= sum(getattr(load, key, 0) for load in here)
                rows.append(moved[j] if k == "held" else balance + sign * k * moved[j])
        rows = np.array(rows)
        found = mp.lu_solve(mp.matrix(rows[:, :-1].tolist()), mp.matrix((-rows[:, -1]).tolist()))
        which = np.searchsorted(nodes[1:-1], places, "right").tolist()
        values = [
            state(i, z) @ [*found[4 * i : 4 * i + 4], 1] for i, z in zip(which, places, strict=True)
        ]
        return np.array(values, float).T


def assert_nine_digits(beam, theory, places, **options):
    result = beam.solve(theory, **options)
    fields = precise(beam, theory, places)
    for name, expected in zip(FIELDS, fields, strict=True):
        error = np.abs(getattr(result, name)(places) - expected).max()
        # Ψ can be 10¹² times smaller than θ', whose round-off it then shares.
        floor = 1e-14 * np.abs(fields[0]).max() / beam.length if name == "warping" else 1e-40
        assert error <= 1e-9 * np.abs(expected).max() + floor, name


def random_beam(seed):
    chance = random.Random(seed)
    unit, force = 2.0 ** chance.randint(-6, 10), 10 ** chance.uniform(-3, 9)
    segments = [
        tw.Segment(
            chance.randint(1, 6) * unit,
            force,
            force / 2.6,
            Js=(J := 10 ** chance.uniform(-1, 1)),
            Iw=J * unit**2 * 10 ** chance.uniform(-5, 5),
            Ip=J * 10 ** chance.uniform(-2, 4),
        )
        for _ in range(chance.randint(1, 3))
    ]
    length = sum(segment.length for segment in segments)
    at = [length * n / 16 for n in chance.sample(range(17), 9)]
    springs = {"twist": force / unit * chance.uniform(0.1, 5), "warping": force * unit * 3}
    kinds = ["fixed", "fork", springs, {"twist": "held", "warping": force * unit}, "warping"]
    supports = {at[0]: chance.choice(kinds[:4])}
    supports |= {z: chance.choice(kinds) for z in at[1 : chance.randint(1, 3)]}
    loads = [
        tw.Torque(chance.uniform(-5, 5), at=at[3]),
        tw.Bimoment(chance.uniform(-5, 5) * unit, at=at[4]),
        tw.DistributedTorque((chance.uniform(-2, 2) / unit, 1 / unit), *sorted(at[5:7])),
        tw.DistributedBimoment((chance.uniform(-1, 1), 0.5), *sorted(at[7:9])),
    ]
    return tw.Beam(segments, supports, loads)


@pytest.mark.parametrize("seed", range(12))
def test_random_stepped_beams_everywhere_along_them(seed):
    beam = random_beam(seed)
    places = np.linspace(0, beam.length, 33)
    assert_nine_digits(beam, ["vlasov", "benscoter"][seed % 2], places, divisions=1 + seed % 3)


@pytest.mark.parametrize("gamma", [1e-6, 1e-3, 0.5, 1.999, 2.001, 30, 1e3, 1e6])
@pytest.mark.parametrize("theory", ["vlasov", "benscoter"])
@pytest.mark.parametrize(
    "supports",
    [{0: "fixed"}, {0: "fork"}, {0: "fork", 1: "fork"}, {0: "fixed", 1: "fixed"}],
    ids=str,
)
def test_fields_keep_nine_digits_for_any_gamma_l(gamma, theory, supports):
    mu = 1 if theory == "vlasov" else 0.75
    segment = tw.Segment(1, 1, 1, Js=1, Iw=mu / gamma**2, Ip=3)
    beam = tw.Beam([segment], supports, [tw.DistributedTorque((1, 2))])
    assert_nine_digits(beam, theory, [0, 1e-7, 1e-6, 1e-3, 0.2, 0.5, 0.9, 1 - 2.0**-20, 1])


def test_loads_a_hair_apart_lose_nothing():
    beam = EXAMPLE.replace(loads=[tw.Torque(5, at=100), tw.Torque(7, at=100.00001)])
    assert_nine_digits(beam, "vlasov", [0, 50, 100.000005, 200, 254])


def finite_differences(cells):
    """The core's tip twist and base bimoment, from central differences of the equation in Ψ."""
    h = CORE.length / cells
    Js, Jb, Iw, Ip = np.repeat(STOREYS, cells // 3, axis=0).T
    GJ, EI, S = 12e6 * (Js + Jb), 27.6e6 * Iw, 12e6 * (Ip - Jb)
    mu, T = S / (S + GJ), 100 * (CORE.length - h * (np.arange(cells) + 0.5))
    matrix, right = lil_array((cells + 1, cells + 1)), np.zeros(cells + 1)
    for i in range(cells):  # (EIω Ψ')' = μ(GJΨ − T), balanced over half a cell each side of a point
        for here, there in ((i, i + 1), (i + 1, i)):
            matrix[here, here] += EI[i] / h + mu[i] * GJ[i] * h / 2
            matrix[here, there] -= EI[i] / h
            right[here] += mu[i] * T[i] * h / 2
    psi = np.r_[0, spsolve(matrix.tocsr()[1:, 1:], right[1:])]
    twist = h * (mu * (psi[:-1] + psi[1:]) / 2 + T / (S + GJ)).sum()
    return np.array([twist, -EI[0] * psi[1] / h - right[0]])


def test_finite_differences_converge_to_the_core_at_second_order():
    result = CORE.solve()
    ours = np.array([result.twist(57.15), result.bimoment(0)])
    errors = [np.abs(finite_differences(cells) / ours - 1) for cells in (30, 60, 120, 240)]
    for coarse, fine in pairwise(errors):
        assert coarse / fine == pytest.approx([4, 4], rel=0.02)
    assert errors[-1].max() < 1e-4


@pytest.mark.parametrize(("theory", "order"), [("vlasov", 4), ("benscoter", 2)])
def test_cubic_elements_converge_from_the_stiff_side(theory, order):
    exact = CORE.solve(theory).twist(57.15)
    errors = [
        exact - CORE.solve(theory, element="cubic", divisions=n).twist(57.15) for n in (32, 64)
    ]
    assert math.log2(errors[0] / errors[1]) == pytest.approx(order, abs=0.2)
    assert EXAMPLE.solve(theory, element="cubic").twist(254) < EXAMPLE.solve(theory).twist(254)


@pytest.mark.parametrize("theory", ["vlasov", "benscoter", "st-venant"])
@pytest.mark.parametrize("section", [tw.angle(60, 100, 6), tw.box(200, 200, 8)], ids=repr)
def test_a_section_that_does_not_warp_twists_as_st_venant_says(section, theory):
    result = cantilever(section).solve(theory)
    assert result.twist(700) == pytest.approx(1e8 * 700 / (81000 * section.J), rel=1e-12)
    assert result.bimoment(0) == result.warping_torque(0) == result.normal_stress(0, "a") == 0
    assert result.reaction(0) == pytest.approx((-1e8, 0))


def test_no_shear_stiffness_is_st_venant_and_a_near_square_tube_is_close_to_it():
    segment = tw.Segment(3, 5, 2, Js=1, Jb=4, Iw=7, Ip=4)
    assert tw.Beam([segment], {0: "fork"}, [tw.Torque(1, 3)]).solve().twist(3) == pytest.approx(0.3)
    twists = [cantilever(tw.box(200 + d, 200, 8)).solve().twist(2000) for d in (0, 1e-6)]
    assert twists[1] == pytest.approx(twists[0], rel=1e-7)


def test_warping_is_free_where_a_member_meets_one_that_cannot_warp():
    plain = tw.Segment(50, 2111, 810, Js=100, Iw=0)
    longer = tw.Beam([*EXAMPLE.segments, plain], {0: "fixed"}, [tw.Torque(23.06, at=304)])
    assert longer.solve().twist(304) == pytest.approx(0.217756435 + 23.06 * 50 / 81000)


def test_a_peak_inside_an_element_is_found_exactly():
    beam = EXAMPLE.replace(supports={0: "fixed", 254: "fork"}, loads=[tw.DistributedTorque(1)])
    result = beam.solve("vlasov")
    value, at = result.peak("twist")
    assert abs(result.warping(at)) < 1e-10 * abs(result.warping(254))
    assert value >= result.twist(np.linspace(0, 254, 500)).max()


def test_stresses_in_an_i_beam_are_those_of_its_flanges_bending():
    result = cantilever(tw.i_section(150, 300, 10, 6), torque=1e6).solve("vlasov")
    moment = -result.bimoment(0) / 300
    # The top flange is pushed towards −x, so at the wall its tip on the +x side is stretched.
    assert result.normal_stress(0, "c") == pytest.approx(moment / (10 * 150**2 / 6))
    assert result.shear_stress(0, "b", "a") == pytest.approx((0, 0, 1.5 * (1e6 / 300) / 1500))
    tip = result.shear_stress(2000, "b", "e", 100)
    assert tip == pytest.approx((result.st_venant_torque(2000) * 6 / 121600, 0, 0))


def test_the_shear_stresses_in_a_box_add_up_to_the_torque():
    result, total = BOX.solve(), 0
    for first, second, length, arm in [("a", "b", 400, 100), ("b", "c", 200, 200)]:
        stresses = [result.shear_stress(60, first, second, s) for s in (0, length / 2, length)]
        mean = np.dot([1, 4, 1], [s.bredt + s.warping for s in stresses]) / 6
        total += 2 * (mean * 10 * length * arm + stresses[0].st_venant * length * 10**2 / 3)
    assert total == pytest.approx(1e8, rel=1e-12)


def test_beams_are_values():
    assert pickle.loads(pickle.dumps(BOX)) == copy.deepcopy(BOX) == cantilever(tw.box(400, 200, 10))
    assert len({BOX, cantilever(tw.box(400, 200, 10)), CORE}) == 2
    for item, key in [(BOX, "loads"), (BOX.solve(), "theory"), (BOX.segments[0].section, "Iw")]:
        with pytest.raises(AttributeError):
            setattr(item, key, 1)


def test_pictures_show_the_values():
    result = BOX.solve()
    assert "0.01146" in result.diagrams().svg()
    assert ">58<" in result.stresses(0).svg()  # Bω/Iω = 1.5466e9 × 6667/1.7778e11
    assert "normal stress 58." in result.warped().note
    assert "storey" in tw.compare({"Benscoter": CORE.solve()}, storey=3.81).svg()
    for seed in range(4):
        assert ",nan" not in random_beam(seed).solve().diagrams("loads", *FIELDS).svg()


@pytest.mark.parametrize(
    ("attempt", "words"),
    [
        (lambda: EXAMPLE.replace(supports={0: "warping"}).solve(), "can spin"),
        (lambda: EXAMPLE.replace(supports={300: "fork"}), "off the beam"),
        (lambda: EXAMPLE.replace(supports={0: "forks"}), "Did you mean 'fork'"),
        (lambda: EXAMPLE.replace(supports={0: {"twist": -1}}), "greater than zero"),
        (lambda: EXAMPLE.replace(supports={1: "fork", 1 + 1e-13: "fork"}), "two supports"),
        (lambda: EXAMPLE.replace(loads=[tw.Torque(1, at=-1)]), "a Torque cannot be there"),
        (lambda: EXAMPLE.replace(loads=[tw.DistributedTorque(1, 9, 3)]), "end further on"),
        (lambda: EXAMPLE.replace(loads=[ck.Moment("A", m=1)]), "Use tw.Torque"),
        (lambda: EXAMPLE.solve("saint"), "no theory"),
        (lambda: EXAMPLE.solve(divisions=0), "whole number"),
        (lambda: EXAMPLE.solve(divisions=10**6), "too many"),
        (lambda: EXAMPLE.solve().twist(255), "off the member"),
        (lambda: EXAMPLE.solve().reaction(254), "no support"),
        (lambda: EXAMPLE.solve().normal_stress(0, "a"), "no shape"),
        (lambda: BOX.replace(loads=[tw.Bimoment(1, 5)]).solve("st-venant"), "nothing to act on"),
        (lambda: tw.Torque(float("nan"), 1), "not a finite"),
        (lambda: tw.Torque(1), "at is missing"),
        (lambda: tw.Segment(1, 1, 1, Js=1), "Iw"),
        (lambda: tw.Segment(1, 1, 1, Js=1, Iw=1).element(), "needs each segment's Ip"),
        (lambda: tw.Segment(1, 1, 1, Jb=2, Iw=1, Ip=1), "less than Jb"),
        (lambda: tw.Segment(1, 1, 1, tw.box(2, 1, 0.1), Js=1), "its own Js"),
        (lambda: tw.Segment(1, 1, 1, tw.box("b", 1, 0.1)), r"subs\(b="),
        (lambda: tw.Segment("L", 1, 1, Js=1, Iw=1), "solved in numbers"),
        (lambda: tw.Segment(1, 1, 1, Js=1, Cw=1), "no key 'Cw'"),
    ],
)
def test_refusals(attempt, words):
    with pytest.raises(ck.CoursekitError, match=words):
        attempt()
