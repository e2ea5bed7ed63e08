import numpy as np
import pytest
import sympy as sp
from structures import number, random_beam, random_frame

import coursekit as ck
from coursekit.methods import sway
from coursekit.methods.skeleton import Skeleton

L, h, f, EI = ck.symbols("L h f EI")


def frame(nodes, members, supports, loads=()):
    return ck.Structure(
        nodes, [ck.Member(name, EI=EI) for name in members.split()], supports, loads
    )


GABLE = frame(
    {"A": (0, 0), "B": (0, h), "C": (L, h + f), "D": (2 * L, h), "E": (2 * L, 0)},
    "AB BC CD ED",
    {"A": "fixed", "E": "fixed"},
)


@pytest.mark.parametrize(
    ("name", "count"),
    [
        ("knee-frame", 0),
        ("beam-with-overhang", 0),
        ("sway-portal", 1),
        ("inclined-legs", 1),
        ("inclined-legs-axial", 1),
        ("guided-end-on-spring", 1),
        ("two-storey-three-sways", 3),
    ],
)
def test_the_count_of_the_notes_frames(name, count):
    modes = ck.sway_modes(ck.example(name))
    assert modes.count == count
    assert "<svg" in modes.to_html()


def test_the_notes_chord_displacements_for_inclined_legs():
    legs = ck.example("inclined-legs")
    modes = ck.sway_modes(legs)
    across = [number(modes.chord_rotation(name)) * legs.axis(name).length for name in legs.members]
    assert across == pytest.approx([1.25, -1.417, 1.202], abs=5e-4)


def test_a_gable_spreads_as_its_ridge_drops():
    modes = ck.sway_modes(GABLE)
    assert modes.count == 2
    for mode in (1, 2):
        (left, _), (_, ridge), (right, _) = (modes.movement(node, mode) for node in "BCD")
        assert sp.simplify(ridge - (left - right) * L / (2 * f)) == 0
        assert sp.simplify(modes.chord_rotation("BC", mode) + ridge / L) == 0
        assert modes.chord_rotation("AB", mode) == left / h


def test_the_formula_is_corrected_when_a_restraint_repeats_another():
    beam = frame({"A": 0, "B": 3, "C": 7}, "AB BC", {"A": "fixed", "C": "fixed"})
    modes = ck.sway_modes(beam)
    assert modes.count == 1
    assert "2(3) − 2 − 4 = 0" in str(modes)
    assert "too few by 1" in str(modes)


@pytest.mark.parametrize("seed", range(15))
def test_the_count_is_the_nullity_of_the_hinged_skeleton(seed):
    structure = random_frame(seed, special=False)
    nodes = [node for node in structure.nodes if node != "Z" and node not in structure.supports]
    rows = []
    for name, member in structure.members.items():
        if "Z" not in member.nodes:
            signs = [(node == member.nodes[1]) - (node == member.nodes[0]) for node in nodes]
            rows.append(np.kron(signs, structure.axis(name)[1:]))
    assert ck.sway_modes(structure).count == 2 * len(nodes) - np.linalg.matrix_rank(np.array(rows))


def test_the_stepped_frame_has_the_notes_shears():
    text = str(ck.slope_deflection(ck.example("two-storey-three-sways")))
    for line in (
        "ψ_CF = (Δ₂ − Δ₁)/3",
        "V_BA = −(M_AB + M_BA)/4",
        "ΣF_x = −V_BA − V_DE + V_CF + V_DG + 3 = 0",
        "V_CB = −(M_BC + M_CB)/8 − (16)(4)/8",
        "V_FG = −(M_FG + M_GF)/6 + (12)(3)/6",
        "ΣF_y = V_CB − V_CD − V_FG = 0",
    ):
        assert line in text


def test_an_inclined_frame_shows_force_times_movement():
    legs = ck.example("inclined-legs").with_loads(ck.Distributed("BC", qy=-2), ck.Force("B", fy=-8))
    text = str(ck.slope_deflection(legs)["Equilibrium"])
    assert "(8)(0.75)" in text
    assert "(12)(0.04167)" in text  # the mean of 3/4 down and 2/3 up


def test_known_chord_rotations_show_their_cause():
    heated = ck.example("knee-frame").subs(L=4, P=1, EI=900)
    heated = heated.with_loads(ck.Temperature("AB", alpha=1e-4, change=20), ck.Misfit("AB", 0.002))
    text = str(ck.slope_deflection(heated)["Unknowns"])
    assert "e_AB = (0.0001)(20)(4) + 0.002 = 0.01" in text
    assert "0.01/4" in text


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("make", [random_beam, random_frame])
def test_the_parts_of_a_load_do_its_work_and_every_sketch_draws(make, seed):
    structure = make(seed)
    skeleton = Skeleton(structure, "")
    for mode in skeleton.modes:
        whole = sum(work for _, work in skeleton.load_work(mode))
        assert sum(part.work for part in sway._works(skeleton, mode)) == pytest.approx(whole)
    assert ck.slope_deflection(structure).to_html().count("<svg") >= 2 + bool(skeleton.modes)


def test_refusals():
    with pytest.raises(ck.MethodError, match="stiffness_method"):
        ck.sway_modes(ck.example("fan-truss"))
    with pytest.raises(ck.ModelError, match="from 1 to 2"):
        ck.sway_modes(GABLE).chord_rotation("AB", 0)
    with pytest.raises(ck.ModelError, match="cannot sway"):
        ck.sway_modes(ck.example("knee-frame")).movement("B")
    with pytest.raises(ck.UnstableError):
        ck.sway_modes(GABLE.replace(supports={"A": "pin"}))
