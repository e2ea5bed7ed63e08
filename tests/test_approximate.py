"""The approximate methods against hand calculations, statics and the solver."""

import random
from itertools import accumulate

import pytest
from structures import assert_agrees_with_solver, assert_close, forces, number

import coursekit as ck

L, P, w, EI = ck.symbols("L P w EI")
LATERAL = [ck.portal_method, ck.cantilever_method]


def building(bays, storeys, foot="fixed", wind=(), areas=None):
    """Joints are a letter for the column and a digit for the level."""
    xs, ys = list(accumulate(bays, initial=0)), list(accumulate(storeys, initial=0))
    name = {(i, j): f"{'ABCDEF'[i]}{j}" for i in range(len(xs)) for j in range(len(ys))}
    members = [
        ck.Member(name[i, j - 1] + name[i, j], EI=900, EA=areas and areas[i]) for i, j in name if j
    ]
    members += [ck.Member(name[i - 1, j] + name[i, j], EI=1500) for i, j in name if i and j]
    return ck.Structure(
        {name[i, j]: (xs[i], ys[j]) for i, j in name},
        members,
        {name[i, 0]: foot for i in range(len(xs))},
        [ck.Force(f"A{j}", fx=force) for j, force in enumerate(wind, 1)],
    )


def without(structure, *nodes):
    return structure.replace(
        nodes={n: point for n, point in structure.nodes.items() if n not in nodes},
        members=[m for m in structure.members.values() if not set(m.nodes) & set(nodes)],
        supports={n: s for n, s in structure.supports.items() if n not in nodes},
    )


def random_building(seed, gravity):
    """With setbacks, reversed members, nodes inside members, overhangs and loads along members."""
    chance = random.Random(seed)
    bays, storeys = ([chance.randint(3, 8) for _ in range(chance.randint(1, 3))] for _ in "xy")
    s = building(bays, storeys, chance.choice(["fixed", "pin"]))
    if len(bays) > 1 and len(storeys) > 1 and chance.random() < 0.5:
        s = without(s, f"{'ABCD'[len(bays)]}{len(storeys)}")
    nodes, pairs = dict(s.nodes), []
    for first, second in (member.nodes for member in s.members.values()):
        if chance.random() < 0.25:
            middle = f"m{len(nodes)}"
            nodes[middle] = tuple(
                0.75 * a + 0.25 * b for a, b in zip(nodes[first], nodes[second], strict=True)
            )
            pairs += [(first, middle), (middle, second)]
        else:
            pairs.append((first, second))
    if chance.random() < 0.4:
        nodes["tip"] = (-2, storeys[0])
        pairs.append(("tip", "A1"))
    members = [
        ck.Member(f"e{i}", pair[:: chance.choice([1, -1])], EI=100 * chance.randint(5, 30))
        for i, pair in enumerate(pairs)
    ]
    s, loads = ck.Structure(nodes, members, s.supports), []
    key = "y" if gravity else "x"
    for member in members:
        if (abs(s.axis(member.name).sin) < 0.5) == gravity:
            size = chance.randint(-9, 5)
            choices = [
                ck.Distributed(member.name, **{f"q{key}": (size, -2)}),
                ck.Force(member.name, at=0.5, **{f"f{key}": size}),
            ]
            loads += chance.sample(choices, chance.randint(0, 2))
    loads += [ck.Force(node, **{f"f{key}": chance.randint(1, 9)}) for node in nodes]
    return s.with_loads(loads)


def assert_in_equilibrium(working, s):
    """Every joint balances, and the reactions have the same resultant as the solver's."""
    for node in s.nodes.keys() - s.supports.keys():
        moments = [working.end_moment(node, member.far(node)) for member in s.members_at[node]]
        assert number(sum(moments)) == pytest.approx(0, abs=1e-8)

    def resultant(result):
        rows = [(*map(number, result.reaction(n)), *map(number, s.nodes[n])) for n in s.supports]
        parts = [(fx, fy, m + px * fy - py * fx) for fx, fy, m, px, py in rows]
        return [sum(column) for column in zip(*parts, strict=True)]

    assert_close(resultant(working), resultant(s.solve()))


@pytest.mark.parametrize("method", [*LATERAL, ck.inflection_method])
@pytest.mark.parametrize("seed", range(15))
def test_the_result_is_in_equilibrium(method, seed):
    s = random_building(seed, method is ck.inflection_method)
    working = method(s)
    assert_in_equilibrium(working, s)
    if seed < 3:
        assert "<svg" in working.to_html()
        assert "\\" not in str(working)


@pytest.mark.parametrize("method", [*LATERAL, ck.inflection_method])
def test_symbols_give_what_floats_give(method):
    plain = random_building(4, method is ck.inflection_method)
    first, *rest = plain.members.values()
    lettered = plain.replace(members=[first.replace(EI=first.EI * EI / 920), *rest])
    assert_close(forces(method(lettered), lettered), forces(method(plain), plain))


def test_the_portal_method_by_hand():
    # Storey shears of 20 and 60 go 1 : 2 : 1, so the outer columns take 5 and 15.
    working = ck.portal_method(building([8, 6], [5, 4], wind=[40, 20]))
    ends = ["A2 A1", "B2 B1", "A0 A1", "B0 B1", "A2 B2", "C2 B2", "A1 B1"]
    found = [working.end_moment(*pair.split()) for pair in ends]
    assert found == pytest.approx([-10, -20, -37.5, -75, 10, 10, 47.5])
    assert working.reaction("A0") == pytest.approx((-15, -2 * 57.5 / 8, 37.5))


def test_the_cantilever_method_by_hand():
    # Areas 1, 2, 1 at 0, 4, 12 have their centroid at 5, and the sum of A d² is 76.
    s = building([4, 8], [4, 4], wind=[19, 19], areas=[1e6, 2e6, 1e6])
    working = ck.cantilever_method(s)
    assert [working.axial(f"{c}1{c}2", 2) for c in "ABC"] == pytest.approx([2.5, 1, -3.5])
    assert [working.axial(f"{c}0{c}1", 2) for c in "ABC"] == pytest.approx([10, 4, -14])
    assert working.end_moment("A2", "B2") == pytest.approx(5)
    assert all(working.moment(m, s.axis(m).length / 2) == pytest.approx(0) for m in s.members)


@pytest.mark.parametrize("method", LATERAL)
def test_a_pinned_portal_is_exact(method):
    s = building([2 * L], [L], "pin", wind=[P])
    assert method(s).end_moment("A1", "A0") == -P * L / 2
    assert method(s).error == 0
    assert_agrees_with_solver(method(s), s)


def test_the_error_of_the_square_portal():
    # The exact moments are 2PL/7 and 3PL/14, and the estimate is PL/4.
    assert ck.portal_method(ck.example("square-portal").subs(w=0)).error == pytest.approx(1 / 8)


def test_an_error_that_depends_on_the_symbols_is_not_given_as_a_number():
    working = ck.portal_method(ck.example("square-portal"))
    with pytest.raises(ck.ModelError, match="subs"):
        _ = working.error
    assert "%" not in str(working["Against"])


def test_unequal_legs_keep_every_hinge_at_the_middle():
    s = building([6, 4], [4], wind=[12])
    s = s.replace(nodes={**s.nodes, "C0": (10, -2)})
    working = ck.portal_method(s)
    assert_in_equilibrium(working, s)
    assert all(working.moment(m, s.axis(m).length / 2) == pytest.approx(0) for m in s.members)


def test_the_cantilever_method_on_unequal_legs_by_hand():
    # N, 0, -N give every beam end 3N, so the heads take 3N, 6N, 3N on arms of 2, 2 and 3.
    s = building([6, 6], [4], wind=[22])
    working = ck.cantilever_method(s.replace(nodes={**s.nodes, "C0": (12, -2)}))
    assert [working.axial(f"{c}0{c}1", 0) for c in "ABC"] == pytest.approx([4, 0, -4])
    assert [working.reaction(f"{c}0").fx for c in "ABC"] == pytest.approx([-6, -12, -4])
    assert "M = 48" in str(working)


def test_the_cantilever_method_on_a_hillside():
    s = without(building([5, 6, 4], [4, 3, 3], wind=[3, 8, 5]), "D0")
    members = [m for m in s.members.values() if m.name != "C1D1"]
    s = s.replace(members=members, supports={**s.supports, "D1": "fixed"})
    working = ck.cantilever_method(s)
    assert_in_equilibrium(working, s)
    assert all(working.moment(m, s.axis(m).length / 2) == pytest.approx(0) for m in s.members)
    a, b, c = (working.axial(f"{c}0{c}1", 0) for c in "ABC")
    assert (b - a) / 5 == pytest.approx((c - b) / 6)
    assert "pulls it up" in str(working)


@pytest.mark.parametrize("method", LATERAL)
def test_gravity_and_wind_are_worked_apart_and_added(method):
    s = building([L], [L], wind=[P])
    s = s.with_loads(*s.loads, ck.Distributed("A1B1", qy=-w))
    assert method(s).end_moment("B1", "A1").expand() == P * L / 4 + 9 * w * L**2 / 200
    assert method(s, 0.2).end_moment("A1", "B1").expand() == P * L / 4 - 2 * w * L**2 / 25


@pytest.mark.parametrize("method", LATERAL)
@pytest.mark.parametrize("seed", range(8))
def test_loads_of_every_kind_on_uneven_feet_are_in_equilibrium(method, seed):
    s, chance = random_building(seed, True), random.Random(seed)
    loads = [*s.loads, ck.Force("A1", fx=7, fy=-3)]
    for name in s.members:
        axes = chance.choice(["local", "global"])
        loads += chance.sample(
            [
                ck.Distributed(name, qx=(1, 3), qy=-2, axes=axes),
                ck.Force(name, at=0.3, fx=4, fy=-5, axes=axes),
                ck.Moment(name, 6, at=0.4),
            ],
            chance.randint(0, 2),
        )
    s = s.replace(loads=loads, nodes={**s.nodes, "A0": (0, -1.5)})
    working = method(s)
    assert_in_equilibrium(working, s)
    assert "\\" not in str(working["Add the two"])
    if seed < 2:
        assert "Wind: assumptions" in working.to_html()


@pytest.mark.parametrize("method", LATERAL)
def test_two_towers_on_one_podium(method):
    s = building([5, 6, 4], [4, 3], wind=[3, 8])
    s = s.replace(members=[m for m in s.members.values() if m.name != "B2C2"])
    assert_in_equilibrium(method(s), s)
    assert method(s).end_moment("D2", "D1") == 0


def test_hinges_at_a_tenth_of_the_span():
    s = building([L, 2 * L], [L, L])
    s = s.with_loads([ck.Distributed(m, qy=-w) for m in ("A1B1", "B1C1", "A2B2")])
    working = ck.inflection_method(s)
    assert working.end_moment("A1", "B1") == -9 * w * L**2 / 200
    assert working.moment("B1C1", L) == 8 * w * (2 * L) ** 2 / 100
    assert working.end_moment("A1", "A0") == 9 * w * L**2 / 400
    assert_in_equilibrium(working, s)


def test_the_true_inflection_points_give_the_true_answer():
    # Equal stiffnesses in a fixed portal give wL²/18 at the corners.
    s = ck.example("square-portal").with_loads(ck.Distributed("BC", qy=-2)).subs(L=5, EI=70)
    assert_agrees_with_solver(ck.inflection_method(s, (1 - (5 / 9) ** 0.5) / 2), s)


def test_an_uneven_load_keeps_both_hinges():
    s = building([10], [4]).with_loads(ck.Force("A1B1", at=3, fy=-8))
    working = ck.inflection_method(s)
    assert [working.end_moment("A1", "B1"), working.end_moment("B1", "A1")] == pytest.approx(
        [-6, 2]
    )
    assert_in_equilibrium(working, s)


PORTAL = building([6], [4], wind=[5])


@pytest.mark.parametrize(
    ("structure", "message"),
    [
        (ck.example("inclined-legs"), "slopes"),
        (ck.example("fan-truss"), "is a bar"),
        (ck.example("two-equal-spans"), "not the foot"),
        (PORTAL.replace(supports={"A0": "fixed", "B0": "roller"}), "neither fixed nor pinned"),
        (PORTAL.with_loads(ck.Settlement("A0", dy=-0.1)), "depends on stiffness"),
        (PORTAL.with_loads(ck.Moment("A1", 3)), "couple"),
        (PORTAL.with_loads(ck.Distributed("A1B1", qy=-1)), "inflection_method"),
        (without(PORTAL, "B0"), "one column"),
        (without(building([4, 4], [3, 3]), "B0"), "no column under"),
        (without(building([4], [3, 3]), "B2"), "no beam meets"),
    ],
)
def test_refusals(structure, message):
    for method in LATERAL:
        with pytest.raises(ck.MethodError, match=message):
            method(structure)


def test_refusals_under_gravity():
    with pytest.raises(ck.MethodError, match="portal_method"):
        ck.inflection_method(PORTAL)
    for method in (*LATERAL, ck.inflection_method):
        with pytest.raises(ck.ModelError, match="fraction"):
            method(PORTAL.with_loads(), 0.5)
    with pytest.raises(ck.ModelError, match="which side"):
        ck.inflection_method(PORTAL.with_loads(ck.Force("A1B1", at="a", fy=-1)))
