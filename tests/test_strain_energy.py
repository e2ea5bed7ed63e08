import math

import numpy as np
import pytest
import sympy as sp
from structures import CASES, assert_close, number, random_beam, random_frame, random_truss

import coursekit as ck

L, P, T, E, G, A, I, EA, EI, GJ, W = ck.symbols("L P T E G A I EA EI GJ W")
a, b, c, h, m, n, t, v = ck.symbols("a b c h m n t v")
x = ck.x


def same(found, expected):
    return sp.simplify(found - expected) == 0


def rod(*parts, load=None):
    """Bars (diameter, length, E) end to end along x, in N and m, held at the first end."""
    names = "ABC"[: len(parts) + 1]
    nodes = {name: sum(part[1] for part in parts[:i]) for i, name in enumerate(names)}
    bars = [
        ck.Member(names[i : i + 2], E=modulus, A=math.pi * d**2 / 4)
        for i, (d, _, modulus) in enumerate(parts)
    ]
    loads = [ck.Force(names[-1], fx=load)] if load else []
    return ck.Structure(
        nodes, bars, dict.fromkeys(names, "roller") | {"A": "pin"}, loads, units="N, m"
    )


def cantilever(**keys):
    return ck.Structure({"A": 0, "B": L}, [ck.Member("AB", **keys)], {"B": "fixed"})


@pytest.mark.parametrize("name", [name for name in CASES if name.startswith("energy-")])
def test_the_cases(name):
    structure = ck.example(name)
    energy = ck.strain_energy(structure)
    assert number(energy.value) == pytest.approx(number(structure.solve().strain_energy()))
    for answer in CASES[name]["answers"]:
        if answer["ask"] == "strain_energy":
            assert number(energy.value) == pytest.approx(number(answer["value"]))
        elif answer["ask"].startswith("displacement") and len(structure.loads) == 1:
            assert number(energy.movement) == pytest.approx(-number(answer["value"]))


def test_example_8_9_has_the_sources_sum_and_forces():
    energy = ck.strain_energy(ck.example("energy-aluminium-truss"))
    assert 2 * 73e6 * energy.value / 40**2 == pytest.approx(29700, abs=2)
    table = " ".join(str(energy).split())
    assert all(row in table for row in ("BD −105 0.6", "DE −85 1.7", "AD 50 1"))


def test_examples_8_3_and_8_5():
    beam = cantilever(EI=EI, GAs=G * A / ck.form_factor("rectangle").value)
    energy = ck.strain_energy(beam.with_loads(ck.Force("A", fy=-P)))
    assert energy.part(action="bending") == P**2 * L**3 / (6 * EI)
    assert energy.part("AB", "shear") == 3 * P**2 * L / (5 * G * A)


def test_example_8_14():
    bar = rod((0.02, 1.2, 200e9), (0.016, 0.8, 200e9), load=250 * math.pi * 8**2)
    energy = ck.strain_energy(bar)
    found = energy.part("AB"), energy.part("BC"), energy.value
    assert found == pytest.approx((24.13, 25.13, 49.26), abs=0.005)


def test_example_8_15_in_symbols_and_in_floats():
    cone = ck.Structure(
        {"A": 0, "B": L},
        [ck.Member("AB", EA=EA * (2 - x / L) ** 2)],
        {"A": "pin", "B": "roller"},
        [ck.Force("B", fx=P)],
    )
    assert ck.strain_energy(cone).value == P**2 * L / (4 * EA)
    assert "= 2.25" in str(ck.strain_energy(cone.subs(P=3, L=2, EA=2)))


def test_examples_8_4_and_8_16():
    halves = {"AB": {"GJ": n**4 * GJ}, "BC": {"GJ": GJ}}
    stepped = ck.shaft({"A": 0, "B": L / 2, "C": L}, halves, "A", {"C": T})
    assert same(stepped.value, T**2 * L * (1 + 1 / n**4) / (4 * GJ))
    cone = ck.shaft({"A": 0, "B": L}, {"AB": {"G": G, "d": 2 * c * (2 - x / L)}}, "A", {"B": T})
    assert same(cone.value, 7 * T**2 * L / (48 * G * sp.pi * c**4 / 2))
    assert same(cone.movement, cone.twist("B"))


def test_a_shaft_held_at_both_ends_and_one_under_spread_torque():
    halves = {"AB": {"GJ": GJ}, "BC": {"GJ": GJ}}
    held = ck.shaft({"A": 0, "B": a, "C": a + b}, halves, ["A", "C"], {"B": T})
    assert same(held.reaction("A"), -T * b / (a + b))
    assert same(held.twist("B"), T * a * b / (GJ * (a + b)))
    drill = ck.shaft({"A": 0, "B": L}, {"AB": {"GJ": GJ}}, "B", {"AB": t})
    assert (drill.value, drill.twist("A")) == (t**2 * L**3 / (6 * GJ), t * L**2 / (2 * GJ))
    assert drill.torque("AB", L / 2) == -t * L / 2


@pytest.mark.parametrize("seed", range(12))
def test_a_shaft_agrees_with_the_solver_on_the_analogous_bar(seed):
    chance, names = np.random.default_rng(seed), "ABCDE"
    nodes = dict(zip(names, np.cumsum(chance.uniform(1, 2, 5)).tolist(), strict=True))
    stiff = {names[i : i + 2]: chance.uniform(1, 9) * (1 + i % 2 * x / 4) for i in range(4)}
    fixed = chance.choice(list(names), seed % 3 + 1, replace=False).tolist()
    torques = {on: chance.uniform(-5, 5) for on in (*names, "AB", "DE")}
    shaft = ck.shaft(nodes, {name: {"GJ": k} for name, k in stiff.items()}, fixed, torques)
    bar = ck.Structure(
        nodes,
        [ck.Member(name, EA=k) for name, k in stiff.items()],
        {node: "pin" if node in fixed else "roller" for node in names},
        [ck.Force(k, fx=q) if k in nodes else ck.Distributed(k, qx=q) for k, q in torques.items()],
    ).solve()
    assert_close(
        [shaft.value, *map(shaft.twist, names), *map(shaft.reaction, fixed), shaft.torque("DE", 1)],
        [
            bar.strain_energy(),
            *(bar.displacement(node).dx for node in names),
            *(bar.reaction(node).fx for node in fixed),
            bar.axial("DE", 1),
        ],
    )
    assert "<svg" in shaft.to_html()


def test_a_hollow_shaft_with_units():
    tube = {"AB": {"G": "80 GPa", "d": "60 mm", "bore": "40 mm"}}
    shaft = ck.shaft({"A": 0, "B": 2}, tube, "A", {"B": "3 kN*m"}, units="N, m")
    assert shaft.twist("B") == pytest.approx(6000 / (80e9 * math.pi * (0.06**4 - 0.04**4) / 32))


MAKERS = [random_beam, random_truss, lambda seed: random_frame(seed, axial=True)]


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("make", MAKERS)
def test_random_structures_agree_with_the_solver_and_with_the_work_of_one_load(make, seed):
    structure = make(seed)
    energy, shares = ck.strain_energy(structure), structure.solve().strain_energy(breakdown=True)
    pairs = [(name, action) for name in shares for action in shares[name]]
    assert_close([energy.part(*pair) for pair in pairs], [shares[k][j] for k, j in pairs])
    assert "\\" not in str(energy)
    node = list(structure.nodes)[-2]
    single = structure.with_loads(ck.Force(node, fx=3), ck.Force(node, fy=-4))
    dx, dy, _ = single.solve().displacement(node)
    assert_close([ck.strain_energy(single).movement], [0.6 * dx - 0.8 * dy])


def test_a_couple_gives_a_rotation_and_the_solver_is_never_called(monkeypatch):
    monkeypatch.delattr(ck.Structure, "solve")
    propped = cantilever(EI=EI).replace(supports={"A": "roller", "B": "fixed"})
    assert ck.strain_energy(propped.with_loads(ck.Moment("A", -T))).movement == T * L / (4 * EI)


def test_form_factors():
    named = [ck.form_factor(name).value for name in ("rectangle", "circle", "triangle")]
    assert named == [sp.Rational(6, 5), sp.Rational(10, 9), sp.Rational(6, 5)]
    assert ck.form_factor([((0, b), h), ((b, 0), h)]).value == sp.Rational(31, 30)


def test_a_form_factor_agrees_with_thin_strips():
    y, dy = np.arange(0.005, 300, 0.01), 0.01
    width = np.where(y < 20, 150, np.where(y < 290, 20 - (y - 20) / 27, 90))
    area = width.sum() * dy
    arm = y - (width * y).sum() * dy / area
    Q, inertia = np.cumsum(width * arm) * dy, (width * arm**2).sum() * dy
    factor = ck.form_factor([(150, 20), ((20, 10), 270), (90, 10)])
    expected = area / inertia**2 * (Q**2 / width).sum() * dy
    assert (factor.value, factor.A, factor.I) == pytest.approx((expected, area, inertia), rel=1e-4)
    assert "<svg" in factor.to_html()


def test_the_working_adds_the_flanges_of_a_thin_square_tube():
    # By thin-walled theory the webs give f = 81/40 and the flanges 15/40 more.
    tube = ck.form_factor([(10_000, 0.1), (0.2, 9999.8), (10_000, 0.1)])
    assert tube.value == pytest.approx(2.025, abs=1e-3)
    assert str(tube).endswith("= 2.4")
    assert "≈" not in str(ck.form_factor([(10, 20), (12, 20)]))


def test_example_8_7():
    bar = ck.example("energy-stepped-bar").subs(n=2, EA=E * A).with_loads()
    blow = ck.impact(bar, "D", mass=m, speed=v, direction="left", E=E)
    assert same(blow.load, sp.sqrt(8 * A * E * m * v**2 / (5 * L)))
    assert same(blow.stress(), blow.load / A)
    assert same(blow.stress("BC"), blow.load / (4 * A))


def test_example_8_8_with_and_without_the_extra_fall():
    beam, drop = cantilever(E=E, I=I), {"weight": W, "height": h, "c": c}
    rough = ck.impact(beam, "A", extra_fall=False, **drop)
    assert same(rough.stress(), sp.sqrt(6 * W * h * E * c**2 / (L * I)))
    full, static = ck.impact(beam, "A", **drop), W * L**3 / (3 * E * I)
    assert same(full.factor**2 - 2 * full.factor, 2 * h / static)
    assert same(full.load, full.factor * W)
    assert full.static_deflection == static
    assert "\\" not in str(full) + str(rough)


def test_example_8_17():
    bar = rod((0.016, 1.2, 105e9), load=125 * math.pi * 8**2)
    energy = ck.strain_energy(bar).value
    mass = 2 * (energy / 4) / 3**2
    assert (energy, mass) == pytest.approx((17.953, 0.997), abs=1.5e-3)
    blow = ck.impact(bar.with_loads(), "B", mass=mass, speed="3 m/s", direction="right")
    assert blow.stress() == pytest.approx(125e6 / 2)


def test_example_8_18():
    bar = rod((0.012, 4, 105e9), (0.009, 2.5, 70e9), load=125 * math.pi * 4.5**2)
    energy = ck.strain_energy(bar)
    assert (energy.value, 1000 * energy.movement) == pytest.approx((28.40, 7.14), abs=0.005)
    hung = bar.replace(
        nodes={name: (0, -at) for name, (at, _) in bar.nodes.items()},
        supports={"A": "pin", "B": {"hold": "x"}, "C": {"hold": "x"}},
        loads=[],
    )
    mass = energy.value / (9.81 * (0.6 + energy.movement))
    assert ck.impact(hung, "C", mass=mass, height=0.6).stress("BC") == pytest.approx(125e6)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(("direction", "degrees"), [("down", -90), ("up", 90), (-30, -30)])
def test_a_blow_balances_energy_and_its_stress_matches_dense_sampling(seed, direction, degrees):
    frame = random_frame(seed, axial=True)
    name = next(name for name, member in frame.members.items() if not member.is_bar)
    blow = ck.impact(frame, name, at=1.5, weight=2, speed=3, g=10, direction=direction, c=0.1, E=50)
    cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    alone = frame.with_loads(ck.Force(name, at=1.5, fx=blow.load * cos, fy=blow.load * sin))
    stored = alone.solve().strain_energy()
    assert stored == pytest.approx(0.2 * 3**2 / 2 - 2 * sin * blow.deflection)
    assert (blow.energy, blow.load * blow.deflection / 2) == pytest.approx((stored, stored))
    solved, member = frame.with_loads(*frame.loads, *alone.loads).solve(), frame.members[name]
    breaks = [load.at for load in blow.equivalent.loads_on[name] if load.at is not None]
    places = [*np.linspace(0, frame.axis(name).length, 60), *breaks]
    sampled = max(
        abs(solved.axial(name, at, side)) * 50 / (member.EA or math.inf)
        + abs(solved.moment(name, at, side)) * 0.1 * 50 / member.EI
        for at in places
        for side in ("left", "right")
    )
    assert blow.stress(name) == pytest.approx(sampled, rel=2e-3)
    assert blow.stress() >= blow.stress(name) * (1 - 1e-9)
    assert "\\" not in str(blow)


def test_the_stress_in_a_tapered_cantilever_peaks_where_it_is_twice_as_deep_as_the_tip():
    depth = 1 + x
    beam = cantilever(E=1000, I=depth**3 / 12).subs(L=3)
    blow = ck.impact(beam, "A", weight=1, height=0, c=depth / 2)
    assert blow.stress() == pytest.approx(6 * 2 * 1 / 2**2)


@pytest.mark.parametrize(
    ("units", "metre", "newton"), [("kN, m", 1, 1e3), ("kip, in", 0.0254, 4448.2216)]
)
def test_quantities_give_the_same_blow_in_any_units(units, metre, newton):
    beam = ck.Structure(
        {"A": 0, "B": "2 m"}, [ck.Member("AB", EI="800 kN*m^2")], {"A": "fixed"}, units=units
    )
    blow = ck.impact(beam, "B", mass="80 kg", height="50 mm", speed="1 m/s")
    static, fall = 80 * 9.81 * 8 / (3 * 800e3), 0.05 + 1 / (2 * 9.81)
    factor = 1 + math.sqrt(1 + 2 * fall / static)
    found = blow.factor, blow.load * newton, blow.deflection * metre
    assert found == pytest.approx((factor, factor * 80 * 9.81, factor * static))


@pytest.mark.parametrize(
    ("mass", "speed", "joules"),
    [
        ("2 t", "3.6 km/h", 1000),
        ("500 g", "36km/h", 25),
        ("10 lb", "10 mph", 4.5359237 * 4.4704**2 / 2),
    ],
)
def test_everyday_units_of_mass_and_speed(mass, speed, joules):
    beam = cantilever(EI=100).subs(L=2).replace(units="kN, m")
    blow = ck.impact(beam, "A", mass=mass, speed=speed, extra_fall=False)
    assert 1000 * blow.energy == pytest.approx(joules)


BEAM = cantilever(EI=100).subs(L=2)
ONE = {"A": 0, "B": 1}, {"AB": {"GJ": 1}}


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: ck.strain_energy(ck.example("energy-cantilever")).movement, "ck.castigliano"),
        (lambda: ck.strain_energy(BEAM).movement, "one force or couple"),
        (lambda: ck.strain_energy(BEAM).part("BA"), "Did you mean 'AB'"),
        (lambda: ck.strain_energy(BEAM.replace(supports={"B": "pin"})), "mechanism"),
        (lambda: ck.impact(BEAM, "B", weight=1, height=1), "nothing absorbs"),
        (lambda: ck.impact(BEAM, "A", height=1), "weight or a mass"),
        (lambda: ck.impact(BEAM, "A", weight=1), "height or a speed"),
        (lambda: ck.impact(BEAM, "A", weight=-1, height=1), "positive"),
        (lambda: ck.impact(BEAM, "A", mass=1, height=1), "g is not known"),
        (lambda: ck.impact(BEAM, "A", weight=1, height=1, direction="up"), "moves down"),
        (lambda: ck.impact(BEAM, "A", weight=1, height=0, extra_fall=False), "extra_fall=True"),
        (lambda: ck.impact(BEAM, "A", weight=1, height=1, c=1).stress(), "Pass E"),
        (lambda: ck.impact(BEAM, "A", weight=1, height=1, E=1).stress(), "Pass c"),
        (lambda: ck.impact(BEAM.replace(units="N, m"), "A", mass="2 kN", height=1), "mass:"),
        (lambda: ck.impact(BEAM.replace(units="kN, m"), "A", mass=80, height=1), "80 tonnes"),
        (lambda: ck.impact(BEAM.replace(units="N, mm"), "A", weight=1, speed=3), "3 mm/s"),
        (lambda: ck.impact(BEAM.replace(units="N, mm"), "A", weight=1, speed=0, g=9.81), "mm/s²"),
        (lambda: ck.impact(BEAM.replace(units="N, m"), "A", mass="2t", height=1), "ambiguous"),
        (lambda: ck.impact(BEAM.replace(units="N, m"), "A", mass=1, speed="9 m/min"), "not known"),
        (lambda: ck.shaft(*ONE, "A", {"Z": 1}), "of the shaft 'Z'"),
        (lambda: ck.form_factor([("150 mm", 10)]), "plain number"),
        (lambda: ck.shaft(*ONE, [], {"B": 1}), "spinning"),
        (lambda: ck.shaft(*ONE, "A", {"B": 1}).torque("AB", 2), "off member"),
        (lambda: ck.shaft(ONE[0], {"BA": {"GJ": 1}}, "A", {}), "left to right"),
        (lambda: ck.shaft(ONE[0], {"AB": {"G": 1}}, "A", {}), "give GJ, or G with J"),
        (lambda: ck.shaft(ONE[0], {"AB": {"G": 1, "d": 1, "bore": 2}}, "A", {}), "no wall"),
        (lambda: ck.shaft(ONE[0], {"AB": {"G": 1, "d": 1, "bore": 2 * x}}, "A", {}), "GJ"),
        (lambda: ck.form_factor("square"), "rectangle"),
        (lambda: ck.form_factor([(1, 1), (0, 1), (1, 1)]), "Layer 2"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(ck.CoursekitError, match=cause):
        call()
