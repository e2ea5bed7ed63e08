"""Section constants, against handbook formulas, statics and the package sectionproperties."""

import cmath
import math
import random
from itertools import pairwise

import numpy as np
import pytest
import sympy as sp

import coursekit as ck
from coursekit import thinwalled as tw

b, h, t, s, c = ck.symbols("b h t s c")
CHANNEL = tw.Section(
    points={"a": (80, 100), "b": (0, 100), "c": (0, -100), "d": (80, -100)},
    walls=[("a", "b", 5), ("b", "c", 5), ("c", "d", 5)],
)
TEE = {"a": (-50, 0), "m": (0, 0), "b": (50, 0), "c": (0, -80)}
DECK = tw.Section(
    {1: (-100, 0), 2: (100, 0), 3: (160, 120), 4: (-160, 120), 5: (300, 120), 6: (-240, 120)},
    [(1, 2, 4), (2, 3, 3), (3, 4, 4), (4, 1, 3), (3, 5, 4), (6, 4, 4)],
)


@pytest.mark.parametrize(
    ("section", "expected"),
    [
        (CHANNEL, {"Iw": 8.03137255e9, "area": 1800, "Jb": 0}),
        (tw.i_section(150, 300, 10, 6), {"Js": 121600, "Iw": 1.265625e11}),
        (tw.z_section(80, 200, 5), {"Iw": 1.13777778e10}),
        (tw.box(400, 200, 10), {"Js": 4e5, "Jb": 2.13333333e8, "Iw": 1.77777778e11, "Ip": 2.4e8}),
        (tw.box([200, 400], 200, 10), {"Jb": 3.61739130e8}),
    ],
    ids=repr,
)
def test_reference_constants_to_nine_digits(section, expected):
    assert {name: float(f"{getattr(section, name):.9g}") for name in expected} == expected


def test_the_channel_has_its_shear_centre_behind_the_web():
    assert tw.channel(80, 200, 5) == CHANNEL
    assert (round(CHANNEL.shear_centre[0], 6), CHANNEL.shear_centre[1]) == (-28.235294, 0)
    assert CHANNEL.principal == pytest.approx((34e6 / 3, 1137777.778, 0))


def test_standard_shapes_in_symbols_give_the_handbook_formulas():
    channel, box = tw.channel(b, h, t, s), tw.box(b, h, t, s)
    pairs = [
        (tw.i_section(b, h, t, s).Iw, t * b**3 * h**2 / 24),
        (channel.shear_centre[0], -3 * b**2 * t / (6 * b * t + h * s)),
        (channel.Iw, t * b**3 * h**2 / 12 * (3 * b * t + 2 * h * s) / (6 * b * t + h * s)),
        (tw.z_section(b, h, t).Iw, t * b**3 * h**2 / 12 * (b + 2 * h) / (2 * b + h)),
        (box.Jb, 2 * b**2 * h**2 / (b / t + h / s)),
        (box.Iw, b**2 * h**2 / 24 * (b * t + h * s) * ((b * s - h * t) / (b * s + h * t)) ** 2),
        (box.Ip, b * h * (h * t + b * s) / 2),
        (tw.angle(b, h, t).Iw, 0),
        (tw.angle(b, b, t).principal.I2, t * b**3 / 12),
        (tw.angle(b, b, t).principal.angle, 45),
        (tw.i_section(b, h, t).sectorial_moment("a", "b", b / 2), t * b**2 * h / 16),
        (tw.i_section(b, h, t).shear_flow("b", "a", Tw=c), 3 * c / (2 * b * h)),
        (tw.core(b, h, t, opening=c).area, t * (2 * b + 2 * h - c)),
    ]
    for found, expected in pairs:
        assert sp.simplify(found - expected) == 0
    assert channel.subs(b=80, h=200, t=5, s=5) == CHANNEL


def tube(slit, sides=360):
    points = {i: (math.cos(a := 2 * math.pi * i / sides), math.sin(a)) for i in range(sides + slit)}
    return tw.Section(points, [(i, (i + 1) % len(points), 0.01) for i in range(sides)])


def test_a_round_tube_does_not_warp_until_it_is_slit():
    whole, slit = tube(False), tube(True)
    assert (whole.Iw, whole.Ip) == (0, whole.Jb)
    assert whole.Jb == pytest.approx(2 * math.pi * 0.01, rel=1e-3)
    assert slit.shear_centre == pytest.approx((-2, 0), abs=1e-3)
    assert slit.Iw == pytest.approx(2 * math.pi * 0.01 * (math.pi**2 - 6) / 3, rel=1e-3)
    assert ">slit<" in slit.diagrams("walls", "omega").svg()


def test_walls_that_meet_at_one_point_or_lie_in_one_line_do_not_warp():
    points = {"o": (3.3, 7.1), "a": (9, 8), "b": (-4, 7), "c": (2, -5)}
    star = tw.Section(points, [("o", end, 0.2) for end in "abc"])
    assert star.shear_centre == pytest.approx((3.3, 7.1))
    plate = tw.Section({"a": (0, 0), "b": (0.3, 0.4)}, [("a", "b", 0.01)])
    assert plate.shear_centre == pytest.approx((0.15, 0.2))
    assert star.Iw == star.Ip == plate.Iw == plate.principal.I2 == 0


def test_a_wall_that_ends_on_another_is_joined_to_it():
    tee = tw.Section(TEE, [("c", "m", 4), ("b", "a", 5)])
    assert (tee.shear_centre, tee.Iw, tee.replace()) == ((0, 0), 0, tee)
    q = 5 * 30 * (320 * 40 / 820) / tee.Ixx  # VQ/I, at 30 from a tip
    places = [("a", "b", 30), ("a", "b", 70), ("b", "a", 70), ("m", "b", 20), ("b", "m", 30)]
    flows = [tee.shear_flow(*place, Vy=-1) for place in places]
    assert flows == pytest.approx([q, -q, -q, -q, q])
    corners = [(0, 0), (b + c, 0), (b + c, h), (0, h), (b, 0), (b, h)]
    ring = [(0, 1, t), (1, 2, t), (2, 3, t), (3, 0, t)]
    cells = tw.Section(dict(enumerate(corners)), [*ring, (5, 4, t)])
    assert cells.Jb.subs({b: 200, c: 400, h: 200, t: 10}) == sp.Rational(8320, 23) * 10**6
    assert cells.subs(b=200, c=400, h=200, t=10).Jb == pytest.approx(3.61739130e8)


def test_a_flat_plate_carries_shear_in_its_own_plane():
    plate = tw.Section({"a": (0, 0), "b": (30, 40)}, [("a", "b", 2)])
    assert plate.shear_flow("a", "b", 25, Vx=3, Vy=4) == pytest.approx(1.5 * 5 / 50)
    stepped = tw.Section({1: (0, 0), 2: (9, 0), 3: (18, 0)}, [(1, 2, 0.2), (2, 3, 0.1)])
    assert stepped.shear_centre == pytest.approx(((8 * 4.5 + 13.5) / 9, 0))
    assert stepped.Iw == 0


@pytest.mark.parametrize("sizes", ["b h d", "h b B", "d c h", "600 2 d", "b h 2000"])
def test_a_door_is_narrower_than_its_wall_whatever_the_symbols_are_called(sizes):
    width, depth, door = (int(v) if v.isdigit() else ck.symbols(v) for v in sizes.split())
    core = tw.core(width, depth, t, opening=door).replace()
    assert sp.expand(core.area - t * (2 * width + 2 * depth - door)) == 0


def test_symbols_take_the_scale_of_the_numbers_beside_them():
    lipped = chain((b, 20), (b, 0), (0, 0), (0, h), (b, h), (b, h - 20), t=2)
    assert sp.expand(lipped.area) == 2 * (2 * b + h + 40)


def test_lintels_add_bredts_constant_of_the_equivalent_wall_and_no_area():
    sizes = {"opening": 2, "storey": 3.5, "E": 30, "G": 12}
    bare, lift, hair = (tw.core(6, 5, 0.3, lintel_depth=d, **sizes) for d in (0, 0.5, 1e-4))
    I = 0.3 * 0.5**3 / 12
    wall = 12 * 30 * I / (12 * 3.5 * 2**2) / (1 + 12 * 30 * I / (12 * 0.125 * 2**2))
    assert lift.Jb == pytest.approx(4 * 30**2 / (20 / 0.3 + 2 / wall))
    assert (lift.area, lift.Js, bare.Jb) == (bare.area, bare.Js, 0)
    assert (hair.Iw, hair.Ip) == pytest.approx((bare.Iw, bare.Ip))


def random_section(seed, turn=0):
    """Part of a bent grid: branched, with up to four cells, and its walls named either way."""
    chance = random.Random(seed)
    grid = [(i, j) for i in range(3) for j in range(3)]
    places = {p: complex(*(v + chance.uniform(-0.3, 0.3) for v in p)) for p in grid}
    edges = [(p, q) for p in grid for q in grid if p < q and math.dist(p, q) == 1]
    kept = [(p, q) for p, q in edges if p[1] == q[1] or p[0] == 1 or chance.random() < 0.5]
    walls = [(*map(str, chance.sample(ends, 2)), chance.uniform(0.01, 0.05)) for ends in kept]
    moved = {str(p): z * cmath.exp(1j * turn) + 50 * turn for p, z in places.items()}
    random.Random(turn).shuffle(walls)
    return tw.Section({name: (z.real, z.imag) for name, z in moved.items()}, walls)


@pytest.mark.parametrize("seed", range(8))
def test_flows_balance_at_every_point_and_add_up_to_the_forces(seed):
    section, forces = random_section(seed), {"Vx": 2, "Vy": -3, "Tsv": 5, "Tw": 7}
    total, leaving = np.zeros(3), dict.fromkeys(section.points, 0)
    for first, second, _ in section.walls:
        start, end = (np.subtract(section.points[p], section.shear_centre) for p in (first, second))
        length, run = math.dist(start, end), end - start
        q = [section.shear_flow(first, second, length * part, **forces) for part in (0, 0.5, 1)]
        total += np.dot([1, 4, 1], q) / 6 * np.array([*run, start[0] * run[1] - start[1] * run[0]])
        leaving[first] += q[0]
        leaving[second] += section.shear_flow(second, first, **forces)
    assert total == pytest.approx([2, -3, 7 + 5 * section.Jb / section.J])
    assert list(leaving.values()) == pytest.approx([0] * 9, abs=1e-10)


@pytest.mark.parametrize("seed", range(8))
def test_constants_do_not_depend_on_axes_or_on_the_order_of_walls(seed):
    one, other = random_section(seed), random_section(seed, turn=0.7)
    for name in ("area", "Js", "Jb", "Iw", "Ip", "cells"):
        assert getattr(other, name) == pytest.approx(getattr(one, name))
    assert other.principal[:2] == pytest.approx(one.principal[:2])
    assert (other.principal.angle - one.principal.angle) % 180 == pytest.approx(math.degrees(0.7))


@pytest.mark.parametrize(
    "section",
    [
        tw.channel(80, 200, 3),
        tw.i_section(150, 300, 4, 3),
        tw.z_section(80, 200, 3),
        tw.box(400, 200, 3),
        tw.box([200, 400], 200, 4),
        DECK,
    ],
    ids=repr,
)
def test_against_the_finite_elements_of_sectionproperties(section):
    analysis = pytest.importorskip("sectionproperties.analysis")
    from sectionproperties.pre import Geometry
    from shapely import LineString, union_all

    strips = [
        LineString([section.points[p], section.points[q]]).buffer(thick / 2, cap_style="flat")
        for p, q, thick in section.walls
    ]
    solid = union_all(strips).buffer(3, join_style="mitre").buffer(-3, join_style="mitre")
    peer = analysis.Section(Geometry(solid.simplify(1e-6)).create_mesh(0, min_angle=12))
    peer.calculate_geometric_properties()
    peer.calculate_warping_properties()
    theirs = peer.get_area(), *peer.get_ip(), peer.get_j(), peer.get_gamma()
    ours = section.area, *section.principal[:2], section.J, section.Iw
    assert ours == pytest.approx(theirs, rel=0.025)
    assert section.shear_centre == pytest.approx(peer.get_sc_t(), abs=0.5)
    assert section.centroid == pytest.approx(peer.get_c(), abs=0.5)


def test_the_working_and_the_pictures_show_the_constants():
    assert "8.031×10⁹" in str(CHANNEL.working()["Torsion constants"])
    cells = str(tw.box([200, 400], 200, 10).working())
    for line in ("120ψ₁ − 20ψ₂ = 160000", "ψ₁ = 1565", "ψ₂ = 1391"):  # 36000/23 and 32000/23
        assert line in cells
    assert "runs c–d–a–b–c" in str(tw.box(400, 200, 10).working())
    assert "(b + c) × t" in tw.angle(b + c, h, t).diagrams().svg().replace("</tspan>", "")
    assert ">−5176<" in CHANNEL.diagrams("omega").svg()  # −(80 − 28.235) × 100
    assert ">625<" in tw.box(400, 200, 10).diagrams(Tsv=1e8 * (1 + 3 / 1600)).svg()  # T/(2A)
    for section in (DECK, tw.box(b, h, t), tw.angle(b, h, t)):
        assert section.diagrams("walls", "omega", "sectorial moment", "warping").svg()
        assert "<svg" in section.working().to_html()


def chain(*points, t=1):
    return tw.Section(dict(enumerate(points)), [(*e, t) for e in pairwise(range(len(points)))])


@pytest.mark.parametrize(
    ("attempt", "words"),
    [
        (lambda: CHANNEL.replace(walls=[("a", "b", 5), ("c", "d", 5)]), "disconnected.*c and d"),
        (lambda: chain((0, 0), (2, 2), (2, 0), (0, 2)), "0–1 and 2–3 cross"),
        (lambda: chain((0, 0), (2, 0), (1, 0)), "on top of each other"),
        (lambda: chain((0, 0), (4, 0), (4, 2), (2, 0), (2, 2), (1, 2), (2, 0)), "3 and 6.*0–1"),
        (lambda: tw.Section(TEE, [("a", "b", 5), ("m", "c", 4)]).shear_flow("a", "b", s), "a–m"),
        (lambda: tw.core(b, h, t, opening=c).subs(h=2, c=3), "positive"),
        (lambda: tw.channel(b, h, t).replace(positive=[b - h, h - b]), "No sizes"),
        (lambda: chain((0, 0), (2, 0), (0, 0)), "on top of each other"),
        (lambda: chain((0, 0), (2, 0), (2, 0)), "1–2 has no length"),
        (lambda: chain((0, 0), (2, 0), t=0), "thickness is 0"),
        (lambda: chain((0, 0), (2, 0), t=-t), "greater than zero"),
        (lambda: chain((0, 0), (2, 0), t="5 mm"), "unit"),
        (lambda: chain((0, 0), (2, 0, 1)), r"\(x, y\)"),
        (lambda: chain((0, 0), (2, 0)).shear_flow(0, 1, Vy=1), "one line"),
        (lambda: CHANNEL.replace(walls=[("a", "B", 5)]), "Did you mean 'b'"),
        (lambda: CHANNEL.replace(walls=[("a", "b")]), "thickness"),
        (lambda: CHANNEL.replace(walls=[]), "no walls"),
        (lambda: CHANNEL.sectorial_moment("a", "c"), "no wall"),
        (lambda: CHANNEL.sectorial_moment("a", "b", 81), "off wall"),
        (lambda: CHANNEL.diagrams("shear flow"), "Vy="),
        (lambda: tw.angle(1, 2, 0.1).shear_flow("a", "b", Tw=1), "does not warp"),
        (lambda: tw.core(6, 6, 0.3, opening=7), "beside the opening"),
        (lambda: tw.core(6, 6, 0.3, opening=2, lintel_depth=1), "storey is missing"),
    ],
)
def test_refusals(attempt, words):
    with pytest.raises(ck.ModelError, match=words):
        attempt()
