"""Members with seven freedoms a node, against beam theory, statics and the curved cantilever."""

import math
import random

import numpy as np
import pytest
from scipy.integrate import solve_bvp
from scipy.spatial.transform import Rotation

import coursekit as ck
from coursekit import thinwalled as tw

E, G, L = 210000, 81000, 2000
CHANNEL, ZED = tw.channel(80, 200, 5), tw.z_section(80, 200, 5)
ODD = tw.Section(
    {"a": (90, 120), "b": (0, 100), "c": (0, -100), "d": (50, -100)},
    [("a", "b", 7), ("b", "c", 5), ("c", "d", 6)],
)
AB = "A", "B"


def cantilever(section, *loads):
    nodes = {"A": (0, 0, 0), "B": (0, 0, L)}
    return tw.Frame(nodes, [tw.Member(*AB, E, G, section)], {"A": "fixed"}, loads)


def test_a_load_off_the_shear_centre_bends_the_member_and_twists_it_as_a_torque_would():
    result = cantilever(CHANNEL, tw.Force("B", fy=-1000, point="b")).solve("vlasov")
    torque, gamma = -1000 * 28.235294, math.sqrt(G * 15000 / (E * 8.03137255e9))
    twist = torque / (G * 15000) * (L - math.tanh(gamma * L) / gamma)
    tip = result.displacement("B")
    assert tip.rz == pytest.approx(twist)
    assert tip.dy == pytest.approx(
        -1000 * L**3 / (3 * E * 34e6 / 3) + twist * (28.235294 + 160 / 9)
    )
    bimoment = -torque * math.tanh(gamma * L) / gamma
    assert result.forces(AB) == pytest.approx((0, -1000, 0, 1000 * L, 0, torque, bimoment))
    stress = 1000 * L * 100 / (34e6 / 3) - bimoment * 5176.4706 / 8.03137255e9
    assert result.normal_stress(AB, 0, "a") == pytest.approx(stress)


def test_through_the_shear_centre_a_section_bends_both_ways_and_does_not_twist():
    result = cantilever(ODD, tw.LineLoad(AB, qy=-2, point="shear centre")).solve()
    inertia = [[ODD.Iyy, ODD.Ixy], [ODD.Ixy, ODD.Ixx]]
    tip = result.displacement("B")
    assert tip[:2] == pytest.approx(np.linalg.solve(inertia, [0, -2]) * L**4 / (8 * E))
    assert (tip.rz, tip.warping) == pytest.approx((0, 0), abs=1e-14)


def test_an_axial_force_on_the_web_of_a_z_twists_it():
    result = cantilever(ZED, tw.Force("B", fz=1000, point=(0, 0))).solve("vlasov")
    omega, gamma = 80**2 * 200 / (2 * 360), math.sqrt(G * 15000 / (E * 1.13777778e10))
    assert pytest.approx(1000 * omega) == result.forces(AB, L).B
    twist = -1000 * omega / (G * 15000) * (1 - 1 / math.cosh(gamma * L))
    assert result.displacement("B")[2:6] == pytest.approx((1000 * L / (E * 1800), 0, 0, twist))


def test_a_line_load_is_the_limit_of_many_forces():
    spread = cantilever(ODD, tw.LineLoad(AB, qx=1, qy=-2, qz=30, point="a")).solve()
    forces = [tw.Force(AB, at=z, fx=20, fy=-40, fz=600, point="a") for z in range(10, L, 20)]
    assert cantilever(ODD, *forces).solve().displacement("B") == pytest.approx(
        spread.displacement("B"), rel=3e-4
    )


def test_the_local_matrix_has_six_rigid_motions_and_gives_the_cantilevers_movements():
    K = tw.Member(*AB, E, G, ODD).stiffness(L)
    for motion in np.eye(6):
        far = motion[:3] + np.cross(motion[3:], [0, 0, L])
        moved = np.r_[motion, 0, far, motion[3:], 0]
        assert (np.abs(K @ moved) <= 1e-12 * (np.abs(K) @ np.abs(moved))).all()
    load = tw.Force("B", fx=1, fy=2, fz=3, mx=400, my=500, mz=600, bimoment=7e4)
    moved = np.linalg.solve(K[7:, 7:], [1, 2, 3, 400, 500, 600, -7e4])
    assert cantilever(ODD, load).solve().displacement("B") == pytest.approx(moved, abs=0, rel=1e-8)


def random_frame(seed, turn):
    chance = random.Random(seed)

    def draw(size):
        return turn @ [chance.uniform(-size, size) for _ in range(3)]

    nodes = {name: draw(2000) for name in "ABCDE"}
    sections = [CHANNEL, ZED, ODD, tw.box(200, 100, 5), tw.angle(80, 120, 8)]
    members = [
        tw.Member(
            *ends, E, G, chance.choice(sections), up=draw(1), free_warping=[ends[0]] * (i == 2)
        )
        for i, ends in enumerate(["AB", "CB", "BD", "DC", "DE"])
    ]
    loads = [
        tw.Force("C", **dict(zip(["fx", "fy", "fz"], draw(900), strict=True))),
        tw.Force(AB, at=40, point="a", **dict(zip(["fx", "fy", "fz"], draw(900), strict=True))),
        tw.LineLoad(("D", "C"), point="b", **dict(zip(["qx", "qy", "qz"], draw(1), strict=True))),
    ]
    return tw.Frame(
        nodes, members, {"A": "fixed", "E": "fork", "D": dict.fromkeys("xyz", 50)}, loads
    )


@pytest.mark.parametrize("seed", range(6))
def test_random_frames_balance_and_do_not_depend_on_the_global_axes(seed):
    turn = Rotation.random(random_state=seed).as_matrix()
    frame = random_frame(seed, np.eye(3))
    one, other = frame.solve(), random_frame(seed, turn).solve()
    for node in frame.nodes:
        moved = np.array(one.displacement(node))
        expected = np.r_[turn @ moved[:3], turn @ moved[3:6], moved[6]]
        assert other.displacement(node) == pytest.approx(expected, rel=1e-7, abs=1e-14)
    acting = [(frame.nodes[n], one.reaction(n)[:3], one.reaction(n)[3:6]) for n in frame.supports]
    acting.append((frame.nodes["C"], [frame.loads[0].fx, frame.loads[0].fy, frame.loads[0].fz], 0))
    for load, member in zip(frame.loads[1:], frame.members[::3], strict=True):
        start, end = (np.array(frame.nodes[node]) for node in load.on)
        z = (end - start) / (length := math.dist(start, end))
        x = np.cross(member.up, z) / np.linalg.norm(np.cross(member.up, z))
        px, py = np.subtract(member.section.points[load.point], member.section.centroid)
        place = start + getattr(load, "at", length / 2) * z + px * x + py * np.cross(z, x)
        force = [getattr(load, "f" + c, 0) + length * getattr(load, "q" + c, 0) for c in "xyz"]
        acting.append((place, force, 0))
    total = sum(np.r_[force, np.cross(place, force) + couple] for place, force, couple in acting)
    assert total == pytest.approx(np.zeros(6), abs=1e-5)
    assert one.diagrams("shape", "bimoment").svg()


def quarter_circle(section, elements):
    load = tw.Force("B", fy=-1000)
    return tw.curved_beam(3000, 90, E, G, section, elements=elements, loads=[load])


def test_straight_elements_converge_to_the_quarter_circle():
    tube = tw.box(200, 200, 8)
    exact = -1000 * 3000**3 * (math.pi / (4 * E * tube.Ixx) + (3 * math.pi / 4 - 2) / (G * tube.J))
    errors = [quarter_circle(tube, n).solve().displacement("B").dy / exact - 1 for n in (8, 16, 64)]
    assert (errors[0] / errors[1], errors[1] / errors[2]) == pytest.approx((4, 16), rel=0.01)
    assert abs(errors[2]) < 2e-4


def test_forks_hold_an_arc_about_its_tangents():
    forks = {"A": "fork", "B": "fork"}
    result = tw.curved_beam(3000, 60, E, G, tw.box(200, 200, 8), supports=forks, qy=-1).solve()
    torque = 3000**2 * (math.tan(math.pi / 6) - math.pi / 6)  # by symmetry and statics
    assert result.reaction("A")[3:6] == pytest.approx((0, 0, -torque), rel=5e-3)


def test_a_curved_i_beam_converges_to_the_equations_of_the_arc():
    section, R, P = tw.i_section(150, 300, 10, 6), 3000, 1000
    GJ, EIw = G * 121600, E * 1.265625e11

    def rates(angle, state):
        """From the free end: Ψ, its rate, and the work of T and M on their strains."""
        T, M = P * R * (1 - np.cos(angle)), P * R * np.sin(angle)
        work = (T * state[0] + M**2 / (E * section.Ixx)) * R / P
        return np.array([state[1], (GJ * state[0] - T) * R**2 / EIw, work])

    mesh = np.linspace(0, math.pi / 2, 60)
    arc = solve_bvp(rates, lambda a, b: [a[1], a[2], b[0]], mesh, np.zeros((3, 60)), tol=1e-9)
    result = quarter_circle(section, 64).solve("vlasov")
    assert -result.displacement("B").dy == pytest.approx(arc.y[2, -1], rel=5e-4)
    assert abs(result.forces(("A", "1")).B) == pytest.approx(abs(EIw * arc.y[1, -1] / R), rel=5e-4)


def test_warping_passes_through_a_joint_whichever_way_members_run_unless_it_is_freed():
    section = tw.i_section(150, 300, 10, 6)
    nodes, load = {"A": (0, 0, 0), "M": (700, 0, 0), "B": (L, 0, 0)}, tw.Force("B", mx=1e6)

    def twist(**options):
        members = [
            tw.Member("A", "M", E, G, section),
            tw.Member("B", "M", E, G, section, **options),
        ]
        return tw.Frame(nodes, members, {"A": "fixed"}, [load]).solve("vlasov").displacement("B").rx

    gamma = math.sqrt(G * 121600 / (E * 1.265625e11))
    for found, held in [(twist(), L), (twist(free_warping="M"), 700)]:
        assert found == pytest.approx(1e6 / (G * 121600) * (L - math.tanh(gamma * held) / gamma))


BARE = cantilever(CHANNEL)


@pytest.mark.parametrize(
    ("attempt", "words"),
    [
        (
            lambda: BARE.replace(supports={"A": "pin", "B": "pin"}).solve(),
            r"turn about.*\(0, 0, 1\)",
        ),
        (lambda: BARE.replace(supports={"A": ["y", "z", "rx", "ry", "rz"]}).solve(), "slide along"),
        (lambda: BARE.replace(supports={"A": ["fixed", "twist"]}).solve(), "twice"),
        (lambda: BARE.replace(supports={"C": "fixed"}), "no node 'C'"),
        (lambda: BARE.replace(nodes={"A": (0, 0, 0), "B": (0, 0, 0)}), "no length"),
        (lambda: BARE.replace(nodes={**BARE.nodes, "C": (1, 2, 3)}), "No member reaches C"),
        (lambda: BARE.replace(members=[BARE.members[0].replace(up=(0, 0, 2))]), "up lies along"),
        (lambda: cantilever(CHANNEL, tw.Force(("B", "A"), at=1, fy=1)), "Did you mean 'A–B'"),
        (lambda: cantilever(CHANNEL, tw.Force(AB, at=3000, fy=1)), "off the member"),
        (lambda: cantilever(CHANNEL, tw.Force("B", fz=1, point=(40, 0))).solve(), "on no wall"),
        (lambda: cantilever(CHANNEL, tw.Force("B", fy=1, point="top")).solve(), "no point"),
        (lambda: cantilever(tw.angle(9, 9, 1), tw.Force("B", bimoment=1)).solve(), "warping"),
        (
            lambda: random_frame(1, np.eye(3)).replace(loads=[tw.Force("B", fy=1, point="a")]),
            "unlike",
        ),
        (lambda: tw.Force(AB, fy=1), "give `at`"),
        (lambda: tw.Force("B"), "no size"),
        (lambda: BARE.solve().reaction("B"), "no support"),
        (lambda: tw.curved_beam(1, 360, E, G, CHANNEL), "under 360"),
    ],
)
def test_refusals(attempt, words):
    with pytest.raises(ck.CoursekitError, match=words):
        attempt()
