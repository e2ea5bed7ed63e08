import numpy as np
import pytest
import sympy as sp
from structures import CASES, assert_agrees_with_solver, forces, number, random_beam, random_frame
from test_slope_deflection import applies

import coursekit as ck
from coursekit.display.blocks import Table
from coursekit.methods.distribution.stages import Stages

L, w, P, EI, a, b, n = ck.symbols("L w P EI a b n")
OVERHANG = ck.example("beam-with-overhang")


def spans(lengths, supports, loads, EIs=None):
    names = "ABCDEFGHIJKLMNOP"[: len(lengths) + 1]
    return ck.Structure(
        {name: sum(lengths[:i]) for i, name in enumerate(names)},
        [ck.Member(names[i : i + 2], EI=EIs[i] if EIs else EI) for i in range(len(lengths))],
        dict(zip(names, supports, strict=True)),
        loads,
    )


def assert_each_within(working, structure, tolerance=1.01e-3):
    """Each force is good to the tolerance, unless it is under a hundredth of the largest."""
    expected = forces(structure.solve(), structure)
    least = max(*map(abs, expected), 1e-3) / 100
    assert forces(working, structure) == pytest.approx(
        expected, rel=tolerance, abs=tolerance * least
    )


def assert_movements_agree(working, structure, tolerance):
    solution, found, expected = structure.solve(), [], []
    for node in working._joints.frame.joints:
        dx, dy, turn = solution.displacement(node)
        assert (working.rotation(node) is None) == (turn is None)
        found += [*working.translation(node), working.rotation(node) or 0]
        expected += [dx, dy, -(turn or 0)]
    expected = list(map(number, expected))
    slack = tolerance * max(*map(abs, expected), 1e-9)
    assert list(map(number, found)) == pytest.approx(expected, rel=0, abs=slack)


@pytest.mark.parametrize("name", [name for name in CASES if not applies(ck.example(name))])
def test_bars_and_axial_strain_are_declined(name):
    with pytest.raises(ck.MethodError, match="stiffness_method"):
        ck.moment_distribution(ck.example(name))


@pytest.mark.parametrize("name", [name for name in CASES if applies(ck.example(name))])
def test_every_other_case_is_worked(name):
    structure = ck.example(name)
    working = ck.moment_distribution(structure)
    assert_each_within(working, structure)
    assert_movements_agree(working, structure, 3e-3)
    assert "clockwise" in str(working)
    assert "\\" not in str(working)


@pytest.mark.parametrize("seed", range(50))
@pytest.mark.parametrize("make", [random_beam, random_frame])
def test_random_structures_agree_with_the_solver_to_the_default_tolerance(make, seed):
    structure = make(seed)
    order = "simultaneous" if seed % 4 == 0 else None
    working = ck.moment_distribution(structure, order=order, modified=seed % 3 > 0)
    assert_each_within(working, structure)
    assert_movements_agree(working, structure, 3e-3)
    if seed < 15:
        assert "\\" not in str(working)


@pytest.mark.parametrize("seed", range(50, 58))
def test_a_tight_tolerance_reaches_the_exact_answer(seed):
    frame = random_frame(seed)
    working = ck.moment_distribution(frame, tolerance=1e-11)
    assert_agrees_with_solver(working, frame, 1e-9)
    assert_movements_agree(working, frame, 1e-8)
    assert ck.moment_distribution(frame, tolerance=0.05).cycles <= working.cycles


def test_it_never_calls_the_solver(monkeypatch):
    monkeypatch.delattr("coursekit.analysis.solver.Assembly")
    working = ck.moment_distribution(ck.example("sway-portal"))
    assert number(working.end_moment("C", "B")) == pytest.approx(16.5410526316, rel=1e-3)
    assert "Holding force" in str(working)


def test_the_notes_table_with_ordinary_stiffness():
    working = ck.moment_distribution(OVERHANG, order=["B", "C"], modified=False)
    factors = [working.factor(*end) for end in ("AB", "BA", "BC", "CB", "CD")]
    assert factors == [0, sp.Rational(1, 3), sp.Rational(2, 3), 1, 0]
    printed = {
        "AB": [-4.8, 0.36, 0.32, 0.06, 0.01],
        "BA": [7.2, 0.73, 0.64, 0.11, 0.02],
        "BC": [-9.38, 1.45, -1.93, 1.29, -0.32, 0.21, -0.06, 0.04],
        "CB": [9.38, 0.73, -3.86, 0.64, -0.64, 0.11, -0.11, 0.02, -0.02],
    }
    for end, column in printed.items():
        assert working.table.column(*end) == pytest.approx(column, abs=0.0101)
    labels = [label for label, _ in working.table.rows]
    assert labels[:5] == ["Factor", "FEM", "Balance B", "Carry over", "Balance C"]


def test_the_notes_table_with_modified_stiffness_closes_in_one_cycle():
    working = ck.moment_distribution(OVERHANG)
    assert [float(working.factor("B", far)) for far in "AC"] == [0.4, 0.6]
    assert [working.carry_over("B", far) for far in "AC"] == [sp.S.Half, 0]
    assert working.cycles == 1
    assert working.end_moment("A", "B") == sp.Rational("-4.0525")
    turns = [float(working.rotation(node) * EI) for node in "BC"]
    assert turns == pytest.approx([1.87, -2.89], abs=0.005)


def test_the_notes_table_all_at_once():
    table = ck.moment_distribution(
        ck.example("beam-loads-and-settlement"), order="simultaneous"
    ).table
    assert table.column("D", "C")[:5] == pytest.approx(
        [2.88, 0.72, -0.509, 0.191, -0.085], abs=1.5e-3
    )
    assert table.column("C", "B")[:4] == pytest.approx([-0.24, 0.52, -1.143, -0.19], abs=1.5e-3)


def test_the_notes_frame_and_its_rotations():
    frame = ck.Structure(
        {"D": (0, 6), "F": (1.5, 2), "C": (1.5, 6), "B": (6.5, 6), "E": (6.5, 0), "A": (10.5, 6)},
        {name: {"EI": k} for name, k in {"DC": 3, "CB": 3, "BA": 1, "FC": 1, "EB": 4}.items()},
        {"F": "pin", "E": "fixed", "A": "fixed"},
        [ck.Distributed(name, qy=-1) for name in ("DC", "CB", "BA")]
        + [ck.Force("FC", at=2, fx=2), ck.Force("EB", at=2, fx=3)],
    )
    working = ck.moment_distribution(frame)
    factors = [working.factor(*end) for end in ("CB", "CF", "BC", "BE", "BA")]
    assert factors == pytest.approx([0.762, 0.238, 0.396, 0.44, 0.165], abs=5e-4)
    assert list(map(working.rotation, "BCF")) == pytest.approx([-0.33, -0.04, 1.02], abs=5e-3)


def test_the_notes_frame_with_two_sways():
    frame = ck.Structure(
        {"A": (0, 2), "B": (0, 4), "C": (2, 4), "D": (4, 4), "E": (4, 0)},
        [
            ck.Member("BC", EI=1, ends={"C": "hinge"}),
            *(ck.Member(m, EI=1) for m in ("AB", "CD", "ED")),
        ],
        {"A": "fixed", "E": "fixed"},
        [ck.Force("B", fx=1)],
    )
    working = ck.moment_distribution(frame)
    assert working.holding_forces == (-1, 0)
    assert working.sways == pytest.approx((1.15, -0.65), abs=0.011)
    assert len(working.tables) == 3
    assert working.rotation("C", "B") == pytest.approx(-frame.solve().slope("BC", 2))


def test_the_notes_beams_on_springs():
    working = ck.moment_distribution(ck.example("guided-and-pinned-springs"))
    assert working.holding_forces == (7 * w * L / 12,)
    assert working.sways == (-7 * w * L**4 / (108 * EI),)
    tip = ck.Support(ky=3 * EI / L**3, kr=EI / L)
    working = ck.moment_distribution(spans([L], ["fixed", tip], [ck.Distributed("AB", qy=-w)]))
    assert working.holding_forces == (2 * w * L / 5,)
    assert working.reaction("B") == (0, 2 * w * L / 13, 7 * w * L**2 / 156)


def test_a_holding_force_is_the_reaction_of_a_real_prop():
    portal = ck.example("sway-portal")
    propped = portal.replace(supports={**portal.supports, "B": ck.Support(hold=["x"])})
    (force,) = ck.moment_distribution(portal).holding_forces
    assert number(force) == pytest.approx(number(propped.solve().reaction("B").fx), rel=1e-3)


def test_a_guided_end_has_the_stiffness_EI_over_L_and_needs_no_prop():
    beam = spans([L, L], ["fixed", "roller", "guided"], [ck.Force("C", fy=-P)])
    working = ck.moment_distribution(beam)
    assert (working.factor("B", "C"), working.carry_over("B", "C")) == (sp.Rational(1, 5), -1)
    assert working.sways == ()
    assert working.translation("C").dy == beam.solve().displacement("C").dy
    assert len(ck.moment_distribution(beam, modified=False).sways) == 1


def test_each_load_symbol_has_a_table():
    loads = [
        ck.Distributed("AB", qy=-w),
        ck.Force("BC", at=L / 3, fy=-P),
        ck.Settlement("C", dy=-a),
    ]
    beam = spans([L] * 3, ["fixed", "roller", "roller", "pin"], loads)
    working = ck.moment_distribution(beam)
    assert {table.unit for table in working.tables} == {w * L**2, P * L, EI * a / L**2}
    ratio = working.end_moment("B", "A").coeff(w) / beam.solve().end_moment(
        "B", "A"
    ).expand().coeff(w)
    assert float(ratio) == pytest.approx(1, abs=1e-3)


def test_a_symbolic_gable_with_two_sways():
    gable = ck.Structure(
        {"A": (0, 0), "B": (0, L), "C": (L, 3 * L / 2), "D": (2 * L, L), "E": (2 * L, 0)},
        [ck.Member(name, EI=EI) for name in ("AB", "BC", "CD", "DE")],
        {"A": "fixed", "E": "pin"},
        [ck.Distributed("BC", qy=-w, axes="projected"), ck.Force("B", fx=P)],
    )
    assert_each_within(ck.moment_distribution(gable), gable)


def test_symbolic_factors_are_kept_if_the_table_closes_and_refused_if_not():
    beam = spans([a, b], ["fixed", "roller", "pin"], [ck.Distributed("AB", qy=-w)], [EI, n * EI])
    working = ck.moment_distribution(beam)
    assert sp.cancel(working.factor("B", "A") - 4 * b / (4 * b + 3 * n * a)) == 0
    assert_agrees_with_solver(working, beam)
    with pytest.raises(ck.MethodError, match=r"subs.*slope_deflection"):
        ck.moment_distribution(beam, modified=False)


def test_a_taper_shear_strain_and_a_connection_spring():
    beam = ck.Structure(
        {"A": 0, "B": 4, "C": 9, "D": 12},
        [
            ck.Member("AB", EI="900*(1 + x/4)**3"),
            ck.Member("BC", EI=900, GAs=700),
            ck.Member("CD", EI=500, ends={"C": {"kr": 300}}),
        ],
        {"A": "pin", "B": "roller", "C": "roller", "D": "guided"},
        [ck.Distributed("AB", qy=-3), ck.Force("D", fy=-2)],
    )
    working = ck.moment_distribution(beam)
    assert_each_within(working, beam)
    assert working.rotation("C", "D") == pytest.approx(-beam.solve().slope("CD", 0), rel=2e-3)


@pytest.mark.parametrize("order", [None, "CB", "C, B", ["C"], "simultaneous"])
def test_a_table_stopped_early_adds_up_and_leaves_every_joint_in_balance(order):
    working = ck.moment_distribution(OVERHANG, cycles=2, order=order, modified=False)
    assert working.cycles == 2
    for end, total in zip(working.table.ends, working.table.rows[-1][1], strict=True):
        assert sum(working.table.column(*end)) == pytest.approx(total)
        assert number(working.end_moment(*end)) == pytest.approx(total)
    for first, second in (("BA", "BC"), ("CB", "CD")):
        assert number(working.end_moment(*first) + working.end_moment(*second)) == pytest.approx(
            0, abs=1e-12
        )
    assert working.table.rows[2][0] == {None: "Balance B", "simultaneous": "Balance"}.get(
        order and str(order), "Balance C"
    )


def test_the_error_falls_by_the_product_of_the_carry_overs():
    beam = spans(
        [6] * 3, ["fixed", "roller", "roller", "fixed"], [ck.Distributed("AB", qy=-9)], [1] * 3
    )
    working = ck.moment_distribution(beam, cycles=4)
    assert np.array(working.errors[1:-1]) / working.errors[2:] == pytest.approx(16)
    assert "Cycles" in working.convergence().svg()
    assert "Cycles" in ck.moment_distribution(beam.with_loads()).convergence().svg()


def test_a_wide_table_is_cut_between_joints():
    loads = [ck.Distributed("AB", qy=-1)]
    working = ck.moment_distribution(spans([4] * 15, ["fixed"] + ["roller"] * 15, loads))
    tables = [block for block in working.table.steps[0].blocks if isinstance(block, Table)]
    assert sum(len(table.header) - 1 for table in tables) == 30
    assert all(len(table.header) <= 13 and table.header[1] for table in tables)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"tolerance": 0}, "between 0 and 1"),
        ({"tolerance": float("nan")}, "between 0 and 1"),
        ({"tolerance": "1%"}, "between 0 and 1"),
        ({"cycles": 0}, "whole number"),
        ({"cycles": 2.5}, "whole number"),
        ({"modified": "no"}, "True or False"),
        ({"order": "AB"}, "not a joint that turns"),
        ({"order": "backwards"}, "simultaneous"),
        ({"order": ["B", "B"]}, "twice"),
        ({"order": 3.5}, "List the joints"),
    ],
)
def test_bad_options_are_refused(options, words):
    with pytest.raises(ck.ModelError, match=words):
        ck.moment_distribution(OVERHANG, **options)


def test_what_is_not_in_the_table_is_refused():
    working = ck.moment_distribution(OVERHANG)
    with pytest.raises(ck.ModelError, match="no column"):
        working.factor("D", "C")
    with pytest.raises(ck.MethodError, match="overhang"):
        working.rotation("D")
    with pytest.raises(ck.UnstableError):
        ck.moment_distribution(OVERHANG.replace(supports={"A": "pin"}))


@pytest.mark.parametrize(
    "name", ["beam-with-overhang", "portal-unequal-legs", "knee-frame", "table-cantilever-uniform"]
)
def test_the_stepper_changes_at_every_step_and_stops_at_its_ends(name):
    stepper = ck.distribution_stepper(ck.example(name), modified=False)
    slider, pictures = stepper.sliders["step"], [stepper.picture]
    assert stepper.buttons["previous"].disabled
    while not stepper.buttons["next"].disabled:
        stepper.buttons["next"].click()
        assert stepper.error is None
        pictures.append(stepper.picture)
    assert len(set(pictures)) == len(pictures) == slider.max + 1
    stepper.buttons["previous"].click()
    assert stepper.picture == pictures[-2]


@pytest.mark.parametrize("seed", [1, 7, 13, 163])
@pytest.mark.parametrize("make", [random_beam, random_frame])
def test_the_steppers_last_shape_is_the_solvers(make, seed):
    structure = make(seed)
    stages, solution = Stages(ck.moment_distribution(structure, 1e-9)), structure.solve()
    for name, points in stages._shape(stages.all[-1]).items():
        length, cos, sin = structure.axis(name)
        if not structure.members[name].is_bar:
            expected = solution.deflection(name, length / 2)
            assert points[10] @ [-sin, cos] == pytest.approx(expected, rel=1e-5, abs=1e-9)


def test_a_released_joint_shows_no_round_off_among_symbols():
    stepper = ck.distribution_stepper(ck.example("two-storey-three-sways"))
    stepper.sliders["step"].value = 7
    assert stepper.error is None
    assert "×10" not in stepper.picture
    assert "Carry from" in stepper.picture


def test_a_small_support_couple_is_judged_beside_the_moments_and_not_the_forces():
    beam = random_beam(424)
    found = ck.moment_distribution(beam, order="simultaneous").reaction("D").m
    assert found == pytest.approx(beam.solve().reaction("D").m, rel=1e-3)


def stiff_portal(stiff, times, foot="pin", loads=None):
    return ck.Structure(
        {"A": (0, 0), "B": (0, 4), "C": (6, 4), "D": (6, 1)},
        [ck.Member(name, EI=1000 * (times if name == stiff else 1)) for name in ("AB", "BC", "CD")],
        {"A": foot, "D": "fixed"},
        loads or [ck.Force("B", fx=10), ck.Distributed("BC", qy=-3)],
    )


@pytest.mark.parametrize("method", [ck.moment_distribution, ck.slope_deflection])
def test_a_nearly_rigid_member_gives_right_forces_or_a_refusal(method):
    for frame in (
        stiff_portal("AB", 1e6),
        stiff_portal("BC", 1e12),
        stiff_portal("AB", 1e12, "fixed"),
    ):
        assert_agrees_with_solver(method(frame), frame, 1e-3)
    for frame in (
        stiff_portal("AB", 1e12),
        stiff_portal("AB", 1e18),
        stiff_portal("AB", 1e12, "fixed", [ck.Settlement("A", rotation=0.002)]),
    ):
        with pytest.raises(ck.MethodError, match=r"AB is about .* times as stiff as BC.*solve\(\)"):
            method(frame)


def test_a_prop_keeps_clear_of_a_load_at_its_joint():
    stages = Stages(ck.moment_distribution(ck.example("portal-unequal-legs")))
    shapes = stages.show(0)[0].shapes
    load, prop = (
        [px for shape in shapes if shape.colour == colour for px, _ in shape.points]
        for colour in ("load", "reaction")
    )
    assert max(load) < min(prop)
