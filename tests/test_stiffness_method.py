"""The stiffness method against the notes' matrices, closed forms and the solver."""

import re

import numpy as np
import pytest
import sympy as sp
from structures import (
    CASES,
    ask,
    assert_agrees_with_solver,
    assert_close,
    number,
    random_beam,
    random_frame,
    random_truss,
)

import coursekit as ck

L, EI, EA, P, w = ck.symbols("L EI EA P w")
KINDS = {
    "beam": random_beam,
    "frame": random_frame,
    "axial frame": lambda seed: random_frame(seed, axial=True),
    "truss": random_truss,
}


def worked(name, **options):
    return ck.stiffness_method(ck.example(name), **options)


def floats(matrix, factor=1):
    return np.array(matrix / factor, float)


def one_member(supports=None, end=L, **keys):
    supports = supports or {"A": "fixed", "B": "fixed"}
    return ck.stiffness_method(
        ck.Structure({"A": 0, "B": end}, [ck.Member("AB", **keys)], supports)
    )


def storeys(count):
    nodes = {f"{side}{i}": (5 * j, 3 * i) for i in range(count + 1) for j, side in enumerate("LR")}
    pairs = [(f"{side}{i}", f"{side}{i + 1}") for i in range(count) for side in "LR"]
    pairs += [(f"L{i + 1}", f"R{i + 1}") for i in range(count)]
    members = [ck.Member("-".join(pair), pair, EI=900) for pair in pairs]
    return ck.Structure(nodes, members, {"L0": "fixed", "R0": "pin"}, [ck.Force("L2", fx=4)])


@pytest.mark.parametrize("name", CASES)
def test_every_case(name):
    working = worked(name)
    for answer in CASES[name]["answers"]:
        if answer["ask"].startswith(("end_moment", "reaction", "displacement", "axial")):
            found = number(ask(working, answer["ask"]))
            assert found == pytest.approx(number(answer["value"]), rel=1e-8), answer["ask"]


@pytest.mark.parametrize("seed", range(15))
@pytest.mark.parametrize("kind", KINDS)
def test_random_structures_agree_with_the_solver(kind, seed):
    structure = KINDS[kind](seed)
    working, solution = ck.stiffness_method(structure), structure.solve()
    assert_agrees_with_solver(working, structure)
    for ask_for, names in (("displacement", structure.nodes), ("end_forces", structure.members)):
        found, expected = (
            [value or 0 for name in names for value in getattr(result, ask_for)(name)]
            for result in (working, solution)
        )
        assert_close(found, expected)
    if len(working.df):
        moves = [getattr(solution.displacement(node), way) for node, way in working.freedoms]
        assert_close(list(working.elimination().df), moves[: len(working.df)])


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", KINDS)
def test_every_part_of_a_working_can_be_written(kind, seed):
    working = ck.stiffness_method(KINDS[kind](seed))
    parts = [working, working.modes(), working.modes(supported=True), working.elimination()]
    for part in parts + ([working.condensation(1)] if len(working.df) else []):
        assert "\\" not in str(part)
    assert "<svg" in working.modes().to_html()


@pytest.mark.parametrize("seed", range(4))
def test_a_random_beam_in_symbols(seed):
    beam = random_beam(seed)
    beam = beam.with_loads(*beam.loads, ck.Force(next(iter(beam.members)), at=1, fy=-P))
    assert_agrees_with_solver(ck.stiffness_method(beam), beam)


def test_the_fan_truss_shows_the_matrices_of_the_notes():
    printed = [
        [938, -1076, -298, 596, 0, 0, -640, 480],
        [-1076, 3220, 596, -1193, 0, -1667, 480, -360],
        [-298, 596, 5631, -596, -3333, 0, -2000, 0],
        [596, -1193, -596, 1193, 0, 0, 0, 0],
        [0, 0, -3333, 0, 3333, 0, 0, 0],
        [0, -1667, 0, 0, 0, 1667, 0, 0],
        [-640, 480, -2000, 0, 0, 0, 2640, -480],
        [480, -360, 0, 0, 0, 0, -480, 360],
    ]
    working = worked("fan-truss")
    np.testing.assert_allclose(working.K, printed, atol=1)
    np.testing.assert_allclose(working.Kff, np.array(printed)[:3, :3], atol=1)
    np.testing.assert_allclose(working.elimination().U.diagonal(), [938, 1984.7, 5503], rtol=1e-3)
    assert "938.1  −1076  −298.1" in str(working["Partition"])
    assert working.member("BD").freedoms == (3, 4, 1, 2)


@pytest.mark.parametrize(
    ("name", "factor", "Kff", "Pf"),
    [
        ("crossed-truss", 1, [[4353, 0, 0], [0, 6300.8, 91.8], [0, 91.8, 4296.4]], [-40, 80, -40]),
        (
            "stepped-beam",
            162400,
            [
                [0.27083, 0.125, 0.375, 0],
                [0.125, 2, 0.5, 0],
                [0.375, 0.5, 1.4, 0.2],
                [0, 0, 0.2, 0.4],
            ],
            [-227, 36, -277.5, 187.5],
        ),
        ("wind-knee-rigid", 4440, [[0.9, 0.25], [0.25, 0.5]], [125, 75]),
        (
            "wind-knee",
            1,
            [
                [118553, 0, 266.4, 0],
                [0, 94904, 416.25, 416.25],
                [266.4, 416.25, 3996, 1110],
                [0, 416.25, 1110, 2220],
            ],
            [120, -37.5, 125, 75],
        ),
        ("tee-frame-settlement", 1000, [[4 / 3, 2 / 3], [2 / 3, 4]], [2, 8 / 3]),
        ("tee-frame-temperature", 1000, [[4 / 3, 2 / 3], [2 / 3, 4]], [-2, 0]),
        ("fan-truss-heat-and-misfit", 1, None, [0.4422, 0.1155, 0.3578]),
    ],
)
def test_the_printed_equations(name, factor, Kff, Pf):
    working = worked(name)
    np.testing.assert_allclose(working.Pf, Pf, rtol=1e-3)
    if Kff:
        np.testing.assert_allclose(working.Kff / factor, Kff, rtol=1e-3)


def test_condensing_an_overhang_gives_the_equations_that_the_notes_reach_by_statics():
    beam = worked("beam-with-overhang").condensation(["B rotation", "C rotation"])
    np.testing.assert_allclose(floats(beam.K, EI), [[2.4, 0.8], [0.8, 1.6]])
    np.testing.assert_allclose(floats(beam.P).ravel(), [-2.175, 3.125])
    frame = worked("sway-portal").condensation(["B dx", "B rotation", "C rotation"])
    printed = [[0.2634, 0.2963, 0.2963], [0.2963, 3.5556, 1.3333], [0.2963, 1.3333, 3.5556]]
    np.testing.assert_allclose(floats(frame.K, EI), printed, atol=1e-4)
    np.testing.assert_allclose(floats(frame.P).ravel(), [2, -8.64, -9.24])


def test_the_portal_with_axial_strain_moves_as_in_the_notes():
    portal = ck.example("sway-portal")
    members = [member.replace(EA=300 * member.EI) for member in portal.members.values()]
    working = ck.stiffness_method(portal.replace(members=members))
    moves = floats(working.df[:6, :] * EI).ravel()
    np.testing.assert_allclose(moves, [13.63, -0.044, -2.55, 13.63, -0.26, -2.82], atol=0.005)
    ends = [float(value) for value in working.end_forces("BC")]
    np.testing.assert_allclose(ends, [-0.04, 2.95, -1.77, 0.04, 7.05, -16.53], atol=0.005)


def test_mixed_loads_give_the_fixed_end_forces_of_the_notes():
    loads = [ck.Force("AB", at=4, fy=-160), ck.Distributed("AB", qy=-32, end=4)]
    loads += [ck.Force("BC", at=3, fy=-160), ck.Moment("BC", at=3, m=-75)]
    loads += [ck.Distributed("CD", qy=(0, -48))]
    spans = [ck.Member(name, EI=24000) for name in ("AB", "BC", "CD")]
    supports = {"A": "fixed", "B": "roller", "C": "roller", "D": "fixed"}
    beam = ck.Structure({"A": 0, "B": 6, "C": 12, "D": 18}, spans, supports, loads)
    working = ck.stiffness_method(beam)
    np.testing.assert_allclose(
        working.member("BC").fixed_end_forces, [61.25, 101.25, 98.75, -138.75]
    )
    np.testing.assert_allclose(working.Pf, [199.11 - 101.25, 138.75 - 57.6], atol=0.005)


def test_a_working_names_only_the_terms_that_it_has():
    assert "FER" not in str(worked("crossed-truss"))
    assert "Rδ_G + FER" in str(worked("fan-truss-heat-and-misfit")["Member forces"])
    assert "P_s = Kδ + FER," in str(worked("stepped-beam")["Reactions"])


@pytest.mark.parametrize("seed", range(8))
def test_the_printed_terms_of_a_reaction_add_up_to_it(seed):
    table = str(ck.stiffness_method(random_frame(seed))["Reactions"]).rpartition("─\n")[2]
    for row in table.replace("−", "-").splitlines():
        *terms, total = map(float, re.split(r" (?:dx|dy|rotation) ", row)[1].split())
        assert sum(terms) == pytest.approx(total, abs=1e-3 * sum(map(abs, terms)))


def test_a_taper_in_symbols_ends_with_its_deflected_shape():
    taper = ck.Member("AB", EI=EI * (1 + ck.x / L))
    beam = ck.Structure(
        {"A": 0, "B": L}, [taper], {"A": "fixed", "B": "roller"}, [ck.Distributed("AB", qy=-w)]
    )
    assert "Deflected shape" in ck.stiffness_method(beam)["Diagrams"].to_html()


def test_elimination_is_left_out_when_its_rows_would_be_unreadable():
    portal = ck.example("square-portal")
    assert "Gauss" in str(ck.stiffness_method(portal)["Displacements"])
    members = [member.replace(EA=EA) for member in portal.members.values()]
    assert "Gauss" not in str(ck.stiffness_method(portal.replace(members=members))["Displacements"])


@pytest.mark.parametrize("keep", ["B dx", ("B", "dx"), [("B", "dx")], ["B DX"], 1, [1], "C dx", 4])
def test_the_square_portal_condenses_onto_its_sway(keep):
    assert worked("square-portal").condense(keep) == sp.Matrix([84 * EI / (5 * L**3)])


@pytest.mark.parametrize("seed", range(8))
def test_any_freedom_that_moves_condenses_to_the_inverse_of_its_flexibility(seed):
    frame = random_frame(seed)
    working = ck.stiffness_method(frame)
    for node, way in working.freedoms:
        unit = ck.Moment(node, 1) if way == "rotation" else ck.Force(node, **{"f" + way[1]: 1})
        if flexibility := getattr(frame.with_loads(unit).solve().displacement(node), way):
            one = working.condensation((node, way))
            assert one.K[0, 0] * flexibility == pytest.approx(1)
            moved = getattr(frame.solve().displacement(node), way)
            assert one.P[0] * flexibility == pytest.approx(moved, abs=1e-10)


def test_member_matrices_are_the_textbook_ones():
    bending = [[12, 6 * L, -12, 6 * L], [6 * L, 4 * L**2, -6 * L, 2 * L**2]]
    bending += [[-12, -6 * L, 12, -6 * L], [6 * L, 2 * L**2, -6 * L, 4 * L**2]]
    beam = one_member(EI=EI)
    assert beam.member("AB").k_local == EI / L**3 * sp.Matrix(bending)
    assert "EI/L³×" in str(beam.member("AB"))
    frame = one_member(EI=EI, EA=EA).member("AB").k_local
    assert frame[[0, 3], [0, 3]] == EA / L * sp.Matrix([[1, -1], [-1, 1]])
    hinged, column = one_member(EI=EI, ends={"B": "hinge"}), sp.Matrix([1, L, -1, 0])
    assert hinged.member("AB").k_local == 3 * EI / L**3 * column * column.T
    bar, way = worked("fan-truss").member("CD"), np.array([-0.8, 0.6, 0.8, -0.6])
    np.testing.assert_allclose(bar.k_global, 1000 * np.outer(way, way))
    fixed = worked("fixed-point-and-partial").member("AB").fixed_end_forces
    np.testing.assert_allclose(fixed, [131.56, 156.44, 156.44, -199.11], atol=0.01)


def test_axial_strain_can_be_left_out_and_the_numbering_chosen():
    np.testing.assert_allclose(worked("wind-knee", axial_strain=False).Pf, [125, 75])
    for order in (["B", "D dy"], [("B", "dx"), "D dy"]):
        turned = worked("fan-truss", order=order)
        np.testing.assert_allclose(turned.Kff.diagonal(), [5631, 3220, 938], atol=1)


def test_a_bar_has_one_mode_that_strains_it():
    modes = one_member({"A": "pin", "B": "roller"}, EA=EA).modes()
    assert list(modes.eigenvalues) == [0, 0, 0, 2 * EA / L]
    np.testing.assert_allclose(modes.eigenvectors[:, 3] * 2**0.5, [1, 0, -1, 0])


@pytest.mark.parametrize(
    ("name", "rigid"),
    [("fan-truss", 3), ("energy-two-bars", 4), ("stepped-beam", 2), ("trap-central-hinge", 3)],
)
def test_zero_eigenvalues_count_rigid_movements_and_mechanisms(name, rigid):
    assert worked(name).modes().rigid == rigid
    assert worked(name).modes(supported=True).rigid == 0


@pytest.mark.parametrize("seed", range(5))
def test_the_modes_of_a_truss_are_those_of_K(seed):
    working = ck.stiffness_method(random_truss(seed))
    modes = working.modes()
    assert_close(list(modes.eigenvalues), list(np.linalg.eigvalsh(working.K)))
    vectors = modes.eigenvectors
    np.testing.assert_allclose(working.K @ vectors, vectors * modes.eigenvalues, atol=1e-6)


def test_a_column_of_K_is_drawn_with_its_forces():
    picture = one_member(EI=EI).unit_displacement("A rotation").svg()
    assert all(force in picture for force in ("4EI/L", "2EI/L", "6EI/L²"))


def test_a_large_frame_shows_its_pattern():
    frame = storeys(21)
    working = ck.stiffness_method(frame)
    assert_agrees_with_solver(working, frame)
    assert "K_ff has 64 rows" in str(working["Partition"])
    assert len(str(working["Assembly"])) < 400


def test_lost_digits_are_reported():
    frame = ck.example("inclined-legs-axial").subs(EI=1)
    frame = frame.replace(members=[m.replace(EA=1e11) for m in frame.members.values()])
    with pytest.warns(ck.AccuracyWarning, match="far apart"):
        ck.stiffness_method(frame)


@pytest.mark.parametrize(
    ("name", "keep", "message"),
    [
        ("square-portal", "A dx", "A dx is held"),
        ("square-portal", ["B dx", "C dx"], "C dx is settled by"),
        ("square-portal", [], "nothing to keep"),
        ("square-portal", 0, "from 1 to 12"),
        ("square-portal", "B", "does not name a freedom"),
        ("square-portal", 1.5, "does not name a freedom"),
        ("square-portal", "Z dx", "no node 'Z'"),
        ("square-portal", ("B", "dz"), "no direction 'dz'"),
        ("fan-truss", "D rotation", "every member is hinged"),
        ("stepped-beam", "B dx", "Give its members EA"),
    ],
)
def test_a_bad_freedom_is_refused(name, keep, message):
    with pytest.raises(ck.ModelError, match=message):
        worked(name).condense(keep)


def test_other_refusals():
    with pytest.raises(ck.UnstableError):
        one_member({"A": "pin"}, EI=EI)
    with pytest.raises(ck.MethodError, match="solve"):
        ck.stiffness_method(storeys(500))
    with pytest.raises(ck.ModelError, match="cannot move alone"):
        worked("square-portal").unit_displacement("B dy")
    with pytest.raises(ck.ModelError, match="works on a Structure"):
        ck.stiffness_method("fan-truss")
