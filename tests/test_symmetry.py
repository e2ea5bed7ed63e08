import math

import pytest
import sympy as sp
from structures import CASES, _loads, _member, _solvable, _support, assert_close, forces, number

import coursekit as ck

L, w, P, EI, EA, k, a, h = ck.symbols("L w P EI EA k a h")


def frame(nodes, members, supports, loads=()):
    members = [ck.Member(m, EI=EI) if isinstance(m, str) else m for m in members]
    return ck.Structure(nodes, members, supports, loads)


def assert_agrees(structure, about=None):
    working, solution = ck.symmetry(structure, about), structure.solve()
    found, expected = (
        forces(result, structure) + [number(result.axial(name, 0)) for name in structure.members]
        for result in (working, solution)
    )
    assert_close(found, expected)
    return working


def random_symmetric(seed, point=False, turn=0, truss=False):
    """A random half and its image, turned by `turn` degrees, under any loads at all."""
    cos, sin = (round(part(math.radians(turn)), 15) for part in (math.cos, math.sin))

    def make(chance):
        axial = truss or chance.random() < 0.5
        left = {
            "A": (-7, 0),
            "B": (-7 + chance.choice([0, 0, 1]), 4),
            "C": (-3, chance.choice([4, 5])),
        }
        left["D"] = (-3, 0)
        twin = dict(zip("ABCDIJK", "EFGHIJK", strict=True))
        nodes = left | {twin[n]: (-x, 8 - y if point else y) for n, (x, y) in left.items()}
        nodes |= {"I": (0, 4 if point else chance.choice([4, 6])), "J": (0, 0)}
        links = [["CG"], ["CI"]] if point else [["CG"], ["CI"], ["CI", "IJ"], ["CI", "CG"]]
        names = ["AB", "BC", "CD", *chance.choice(links)]
        bars = ["AC", "AD", "BD"] if truss else []
        if not point:
            bars += [bar for bar in ("DH", "DG") if truss or chance.random() < 0.25]
            names += ["DJ"] * (chance.random() < 0.3 or (truss and "IJ" in names))
        members = []
        for name in names + bars:
            if truss or name in bars:
                keys = chance.choice([{"k": 300}, {"EA": 2000}, {"EA": 5000}, {}])
                member = ck.Member(name[:: chance.choice([1, -1])], **keys)
            else:
                member = _member(chance, *name, axial, True)
            image = "".join((twin | {v: n for n, v in twin.items()})[n] for n in member.name)
            ends = {image[member.name.index(node)]: end for node, end in member.ends.items()}
            if image == member.name[::-1]:
                members.append(member.replace(ends=member.ends | ends))
            else:
                members.append(member)
                if image != member.name:
                    members.append(member.replace(name=image[:: chance.choice([1, -1])], ends=ends))
        used = {node for member in members for node in member.name}
        supports = {}
        for node in "AD":
            support = _support(chance, True, ["fixed", "pin"])
            supports[node] = support = ck.Support(support) if isinstance(support, str) else support
            supports[twin[node]] = support.replace(angle=support.angle * (1 if point else -1))
        for node in sorted(used & {"I", "J"}):
            if node == "J" or chance.random() < 0.3:
                springs = [ck.Support(kx=200, ky=500, kr=900), ck.Support("roller", kr=700)]
                supports[node] = chance.choice([*map(ck.Support, ("fixed", "pin", "x")), *springs])
        supports = {node: s.replace(angle=s.angle + turn) for node, s in supports.items()}
        if turn:
            nodes = {n: (x * cos - y * sin, x * sin + y * cos) for n, (x, y) in nodes.items()}
        structure = ck.Structure({n: p for n, p in nodes.items() if n in used}, members, supports)
        return _loads(chance, structure, imposed=True)

    return _solvable(make, seed)


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"turn": 90},
        {"turn": 25},
        {"point": True},
        {"truss": True},
        {"truss": True, "turn": -40},
    ],
    ids=str,
)
def test_random_symmetric_structures_agree_with_the_solver(keys, seed):
    working = assert_agrees(random_symmetric(seed, **keys))
    assert working.about == (
        "point"
        if "point" in keys
        else {0: "vertical", 90: "horizontal", 25: -65, -40: 50}[keys.get("turn", 0)]
    )
    if seed < 3:
        assert "\\" not in str(working)
        assert "<svg" in working.to_html()


@pytest.mark.parametrize("name", CASES)
def test_every_case_is_worked_or_its_asymmetry_is_named(name):
    try:
        text = str(assert_agrees(ck.example(name)))
    except ck.MethodError as refusal:
        text = str(refusal)
    assert "Add the two parts" in text or "is not symmetric about" in text
    assert "\\" not in text


def test_the_notes_fixed_beams():
    working = ck.symmetry(ck.example("fixed-half-uniform"))
    assert working.symmetric.loads == (ck.Distributed("AM", qy=-w / 2),)
    assert working.symmetric.supports["M"].kind == "guided"
    assert working.antisymmetric.supports["M"].kind == "roller"
    halves = working.symmetric, working.antisymmetric
    assert [half.solve().end_moment("A", "M") * 192 / (w * L**2) for half in halves] == [-8, -3]
    working = ck.symmetry(ck.example("fixed-triangular"))
    halves = working.symmetric, working.antisymmetric
    assert [half.solve().end_moment("A", "M") * 120 / (w * L**2) for half in halves] == [-5, 1]


def test_the_notes_square_portal():
    working = ck.symmetry(ck.example("square-portal"))
    assert working.symmetric.solve().end_moment("B", "M") == -w * L**2 / 18
    assert working.antisymmetric.solve().displacement("B").dx == 5 * P * L**3 / (84 * EI)
    assert "k_BC = 2EI/L" in str(working)
    assert "k_BC = 6EI/L" in str(working)


def test_two_axes_leave_a_quarter_of_the_box():
    working = ck.symmetry(ck.example("box-frame"))
    assert working.symmetries == ("vertical", "horizontal")
    assert not working.antisymmetric.loads
    quarter = ck.symmetry(working.symmetric).symmetric
    assert len(quarter.members) == 2
    assert quarter.solve().end_moment("B", "O") == sp.Rational(256, 10) * 8 / 14
    assert_agrees(ck.example("box-frame").with_loads(ck.Force("B", fx=3, fy=-2)), "horizontal")


def two_bays(*loads, column=None):
    nodes = {"A": (0, 0), "B": (0, h), "C": (L, h), "D": (L, 0), "E": (2 * L, h), "F": (2 * L, 0)}
    supports = {"A": "fixed", "D": ck.Support("x", ky=k, kr=k * L**2), "F": "fixed"}
    return frame(nodes, ["AB", "BC", "EC", "FE", column or "DC"], supports, loads)


def test_what_lies_on_the_axis_is_halved():
    structure = two_bays(ck.Force("C", fx=P, fy=-P), ck.Distributed("DC", qx=w)).subs(
        h=L, k=EI / L**3
    )
    working = assert_agrees(structure)
    assert working.antisymmetric.members["DC"].EI == EI / 2
    assert working.antisymmetric.supports["D"].kr == EI / (2 * L)
    assert working.symmetric.supports["D"].ky == EI / (2 * L**3)
    assert working.symmetric.loads == (ck.Force("C", fy=-P / 2),)
    assert set(working.antisymmetric.loads) == {
        ck.Force("C", fx=P / 2),
        ck.Distributed("DC", qx=w / 2),
    }


@pytest.mark.parametrize("joint", ["hinge", "slider", {"kr": EI / L}])
@pytest.mark.parametrize("side", ["AB", "CB"])
def test_a_joint_written_on_one_side_of_the_axis(joint, side):
    members = [
        ck.Member(name, EI=EI, ends={"B": joint} if name == side else None) for name in ("AB", "CB")
    ]
    loads = [ck.Force("B", fx=P, fy=-P), ck.Moment("B", P * L), ck.Distributed("AB", qy=-w)]
    beam = frame({"A": 0, "B": L, "C": 2 * L}, members, {"A": "fixed", "C": "fixed"}, loads)
    assert_agrees(beam)
    assert_agrees(beam, "point")


@pytest.mark.parametrize("b", [2, L / 3, a])
def test_a_node_with_no_image_and_a_load_at_a_symbolic_place(b):
    span = 7 if b == 2 else L
    loads = [ck.Force("B", fy=-P), ck.Distributed("BC", qy=(0, -w))]
    assert_agrees(
        frame({"A": 0, "B": b, "C": span}, ["AB", "BC"], {"A": "fixed", "C": "fixed"}, loads)
    )
    whole = frame(
        {"A": 0, "C": span}, ["AC"], {"A": "fixed", "C": "fixed"}, [ck.Force("AC", at=b, fy=-P)]
    )
    moment = ck.symmetry(whole).end_moment("A", "C")
    assert sp.expand(moment + P * b * (span - b) ** 2 / span**2) == 0


@pytest.mark.parametrize("q", ["-2*sin(pi*x/6)", "-x**2", (1, -4)])
def test_tapers_and_curved_loads(q):
    legs = [ck.Member("AB", EI="100*(1 + x/4)"), ck.Member("CD", EI="100*(2 - x/4)")]
    nodes = {"A": (0, 0), "B": (0, 4), "C": (6, 4), "D": (6, 0)}
    loads = [ck.Distributed("BC", qy=q), ck.Distributed("CD", qx=q, start=1)]
    assert_agrees(
        frame(nodes, [*legs, ck.Member("BC", EI=300)], {"A": "fixed", "D": "fixed"}, loads)
    )


def test_a_sloping_axis_in_symbols():
    nodes = {"A": (5 * L, 0), "B": (0, 0), "C": (3 * L, 4 * L)}
    loads = [ck.Distributed("BC", qy=-w, axes="projected"), ck.Moment("B", P * L)]
    structure = frame(nodes, ["AB", "BC", "AC"], {"A": "pin", "C": "pin"}, loads)
    working = assert_agrees(structure, 26.6)
    assert sp.expand(working.end_moment("B", "A") - structure.solve().end_moment("B", "A")) == 0


def test_a_gable_in_symbols():
    nodes = {"A": (0, 0), "B": (0, L), "C": (2 * L, 2 * L), "D": (4 * L, L), "E": (4 * L, 0)}
    loads = [ck.Distributed("BC", qy=-w, axes="projected"), ck.Force("B", fx=P)]
    assert_agrees(frame(nodes, ["AB", "BC", "CD", "DE"], {"A": "pin", "E": "pin"}, loads))


def test_holds_along_an_unpulled_beam_do_not_matter():
    supports = {"A": "pin", "B": "pin", "C": "roller", "D": "roller"}
    beam = frame({"A": 0, "B": 4, "C": 9, "D": 13}, ["AB", "BC", "CD"], supports)
    assert_agrees(beam.with_loads(ck.Distributed("AB", qy=-3)))
    with pytest.raises(ck.MethodError, match="A is pinned but D is on a roller"):
        ck.symmetry(beam.with_loads(ck.Force("C", fx=1)))


def test_a_wall_with_a_hinge_is_a_pin_and_a_pin_matches_a_sloping_roller():
    portal = ck.example("square-portal").subs(L=4, P=2, w=3, EI=900)
    members = [
        m.replace(ends={"A": "hinge"}) if m.name == "AB" else m for m in portal.members.values()
    ]
    assert_agrees(portal.replace(members=members, supports={"A": "fixed", "D": "pin"}))
    assert_agrees(portal.replace(supports={"A": "pin", "D": ck.Support("roller", angle=30)}))


PORTAL = ck.example("square-portal")


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"supports": {"A": "fixed", "D": "pin"}}, "A is fixed but D is pinned"),
        (
            {"members": {"AB": {"EI": 1}, "BC": {"EI": 1}, "DC": {"EI": 2}}},
            "AB has EI = 1 but DC has EI = 2",
        ),
        (
            {"members": {"AB": {"EI": 1}, "BC": {"EI": "1 + x"}, "DC": {"EI": 1}}},
            "EI does not vary evenly along BC",
        ),
        (
            {
                "members": {
                    "AB": {"EI": 1, "ends": {"B": "hinge"}},
                    "BC": {"EI": 1},
                    "DC": {"EI": 1},
                }
            },
            "a hinge at B in AB but none at C in DC",
        ),
        (
            {
                "members": [*PORTAL.members.values(), ck.Member("AC", EA=1)],
                "supports": {"A": "fixed", "D": "fixed"},
            },
            "no member lies opposite AC",
        ),
        ({"nodes": {**PORTAL.nodes, "D": (L, -L / 2)}}, "nothing lies opposite D"),
        (
            {"members": [*PORTAL.members.values(), ck.Member("AC", EI=1), ck.Member("BD", EI=1)]},
            "AC and BD cross the axis without a joint",
        ),
    ],
)
def test_it_says_what_breaks_the_symmetry(changes, words):
    with pytest.raises(ck.MethodError, match="stiffness_method") as refusal:
        ck.symmetry(PORTAL.replace(**changes), "vertical")
    assert words in str(refusal.value)


def test_a_closed_parallelogram_is_refused_with_the_reason():
    ring = ck.Structure(
        {"A": (0, 0), "B": (1, 3), "C": (6, 3), "D": (5, 0)},
        [ck.Member(name, EI=1) for name in ("AB", "BC", "CD", "DA")],
        {"A": "pin", "C": "pin"},
    )
    with pytest.raises(
        ck.MethodError, match=r"is symmetric .* loop through B and D.* two cut ends"
    ):
        ck.symmetry(ring)


def test_other_refusals():
    with pytest.raises(ck.MethodError, match=r"nothing lies opposite E. Analyse"):
        ck.symmetry(ck.example("sway-portal"))
    with pytest.raises(ck.MethodError, match=r"joined away from the centre.*about='vertical'"):
        ck.symmetry(ck.example("box-frame"), "point")
    with pytest.raises(ck.MethodError, match="no such axis"):
        ck.symmetry(PORTAL, 30)
    with pytest.raises(ck.ModelError, match="vertical"):
        ck.symmetry(PORTAL, "verticle")
    with pytest.raises(ck.UnstableError):
        ck.symmetry(PORTAL.replace(supports={"A": "roller", "D": "roller"}))


def test_the_parts_are_drawn_with_their_sum():
    picture = ck.symmetry(ck.example("fixed-half-uniform")).parts().svg()
    for label in ("Symmetric part", "−wL²/24", "−wL²/64", "−11wL²/192"):
        assert label in picture


def test_the_notes_portals():
    portal = frame(
        {"A": (0, 0), "B": (0, 3), "C": (4, 3), "D": (4, 0)}, ["AB", "BC", "DC"], PORTAL.supports
    )
    half = ck.symmetry(portal.with_loads(ck.Force("B", fx=P))).antisymmetric
    assert float(half.solve().reaction("M").fy / P) == pytest.approx(0.307, abs=5e-4)
    working = ck.symmetry(ck.example("portal-internal-spring"))
    assert working.symmetric.members["BC"].kr("C") == 1000
    assert working.antisymmetric.solve().reaction("C").fy == pytest.approx(1.736, abs=5e-4)
    assert working.symmetric.solve().reaction("A").fx == pytest.approx(0.643, abs=5e-4)
