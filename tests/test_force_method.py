import random

import pytest
import sympy as sp
from structures import (
    CASES,
    ask,
    assert_agrees_with_solver,
    assert_close,
    forces,
    number,
    random_beam,
    random_frame,
    random_truss,
)

import coursekit as ck
from coursekit.analysis.elements import Elements

L, w, P, a, b, EI, EA, k = ck.symbols("L w P a b EI EA k")
METHODS = [ck.force_method, ck.least_work]
MAKERS = [random_beam, random_frame, random_truss, lambda seed: random_frame(seed, axial=True)]


def agrees(working, structure):
    assert_agrees_with_solver(working, structure)
    both = (working, structure.solve())
    assert_close(*([number(r.axial(name, 0)) for name in structure.members] for r in both))


def two_spans(loads=None, names="ABC", **keys):
    first, second, third = names
    return ck.Structure(
        {first: 0, second: 4, third: 9},
        [
            ck.Member("left", (first, second), **{"EI": 900} | keys),
            ck.Member("right", (second, third), EI=1200),
        ],
        {first: "fixed", second: "roller", third: "pin"},
        loads or [ck.Distributed("left", qy=-3), ck.Force("right", at=2, fx=4, fy=-5)],
    )


@pytest.mark.parametrize("name", CASES)
def test_every_case_gives_its_answers(name):
    working = METHODS[len(name) % 2](ck.example(name))
    for answer in CASES[name]["answers"]:
        if answer["ask"].startswith(("end_moment", "reaction", "axial", "moment", "shear")):
            found = number(ask(working, answer["ask"]))
            assert found == pytest.approx(number(answer["value"]), rel=1e-8, abs=1e-10)
    assert "\\" not in str(working)


@pytest.mark.parametrize("seed", range(25))
@pytest.mark.parametrize("make", MAKERS)
def test_random_structures_agree_with_the_solver(make, seed):
    structure = make(seed)
    agrees(METHODS[seed % 2](structure), structure)


@pytest.mark.parametrize("seed", range(25, 35))
@pytest.mark.parametrize("make", MAKERS)
def test_any_stable_choice_of_redundants_gives_the_same_forces(make, seed):
    structure, chance, chosen = make(seed), random.Random(seed), []
    options = [(node, part) for node in structure.supports for part in ("fx", "fy", "m")]
    for name, member in structure.members.items():
        options += [(name, action, 1.3) for action in ("axial", "shear", "moment")]
        options += [member.nodes, member.nodes[::-1], (name, "shear", member.nodes[1])]
    for option in chance.sample(options, min(8, len(options))):
        try:
            working = ck.force_method(structure, [*chosen, option])
        except ck.CoursekitError:
            continue
        chosen.append(option)
        agrees(working, structure)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("make", MAKERS[:3])
def test_the_printed_integrals_add_up_to_the_coefficients_that_are_used(make, seed):
    working = ck.force_method(make(seed))
    for i in working._active[:3]:
        found = working._parts_of_work
        gap = sum(p.work(0, i + 1) for p in found) + sum(t.work for t in working._imposed(i))
        assert gap == pytest.approx(working.gaps[i], rel=1e-7, abs=1e-12)
        assert sum(p.work(i + 1, i + 1) for p in found) == pytest.approx(working.flexibility[i, i])


@pytest.mark.parametrize("method", METHODS)
def test_it_never_calls_the_solver(method, monkeypatch):
    monkeypatch.delattr("coursekit.analysis.solver.Assembly")
    working = method(ck.example("sway-portal"))
    assert number(working.end_moment("C", "B")) == pytest.approx(16.5410526316)
    assert "<svg" in working.to_html()


@pytest.mark.parametrize("seed", range(35, 40))
@pytest.mark.parametrize("make", MAKERS)
def test_least_work_needs_no_flexibility_coefficient(make, seed, monkeypatch):
    structure, build = make(seed), Elements.__init__
    expected = forces(structure.solve(), structure)

    def statics_only(elements, arithmetic):
        build(elements, arithmetic)
        del elements.flexibility, elements.deformation, elements.stiffness

    monkeypatch.setattr(Elements, "__init__", statics_only)
    assert_close(forces(ck.least_work(structure), structure), expected)


def test_the_energy_holds_the_terms_for_settlement_heat_and_misfit():
    alpha, T, h, e, d, turn = ck.symbols("alpha T h e d turn")
    hung = ck.Structure(
        {"A": 0, "B": L, "C": (L, L)},
        [ck.Member("AB", EI=EI), ck.Member("BC", EA=EA)],
        {"A": "fixed", "C": "pin"},
        [
            ck.Temperature("AB", alpha=alpha, top=-T, bottom=T, depth=h),
            ck.Misfit("BC", e),
            ck.Settlement("A", rotation=turn),
            ck.Settlement("C", dy=-d),
        ],
    )
    working = ck.least_work(hung, "BC")
    (X,) = working.unknowns
    strain = X**2 * (L**3 / (6 * EI) + L / (2 * EA))
    assert sp.expand(working.energy - strain - X * (alpha * T * L**2 / h + e + turn * L + d)) == 0
    assert sp.expand(working.energy.diff(X) - working.equations[0].lhs) == 0
    assert "complementary energy" in str(working)


def test_strains_that_balance_inside_leave_no_round_off_in_the_reactions():
    truss = random_truss(102)
    assert all(method(truss).reaction("C").fy == 0 for method in METHODS)


def test_the_guided_end_on_a_spring_five_ways():
    beam = ck.example("guided-end-on-spring")
    held = beam.replace(supports={"A": "fixed", "B": "roller"})
    bare = beam.replace(supports={"A": "guided", "B": "roller"})
    k_beam = 1 / ck.flexibility_matrix(bare, "A dy").matrix[0, 0]
    parallel = ck.force_method(held).reaction("A").fy * 100 / (100 + k_beam)
    others = (ck.slope_deflection, *METHODS, ck.conjugate_beam)
    found = [parallel, *(method(beam).reaction("A").fy for method in others)]
    assert [round(force, 3) for force in found] == [1.066] * 5


def test_the_notes_coefficients():
    working = ck.force_method(ck.example("guided-end-on-spring"), "R_B")
    assert working.gaps[0] == pytest.approx(-(1.2 * 3 / 100 + 1.2 * 3**4 / 8000))
    assert working.flexibility[0, 0] == pytest.approx(1 / 100 + 3**3 / 3000)
    working = ck.least_work(ck.example("cantilever-two-springs"))
    F, M = working.unknowns
    notes = [
        M * L**2 / 2 + 2 * F * L**3 / 3 - w * L**4 / 8,
        2 * M * L + F * L**2 / 2 - w * L**3 / 6,
    ]
    for equation, unknown, printed in zip(working.equations, (F, M), notes, strict=True):
        assert sp.expand(equation.lhs - printed / EI) == 0
        assert sp.expand(working.energy.diff(unknown) - printed / EI) == 0
    assert working.energy.subs({F: 0, M: 0}) == w**2 * L**5 / (40 * EI)


@pytest.mark.parametrize(
    ("spellings", "size"),
    [
        (["B fy", ("B", "fy"), ["B", "Y"], "B", "By", "R_B", "RB", "B.fy", "reaction B fy"], 3 * L),
        (["A m", ("A", "m"), "M_A", "MA", "A rotation", "A moment"], L**2),
        (["M_AB", "MAB", "A B", [("A", "B")], "end_moment A B", [("AB", "A")]], -(L**2)),
        (["AB moment at A", ("AB", "moment", 0)], -(L**2)),
        (["V_AB", ("AB", "shear", "A")], 5 * L),
        ([("AB", "moment", L / 2), "AB moment at L/2"], L**2 / 2),
    ],
)
def test_spellings_of_a_redundant(spellings, size):
    beam = ck.example("propped-cantilever").with_loads(ck.Distributed("AB", qy=-8))
    for spelling in spellings:
        assert list(ck.force_method(beam, spelling).redundants.values()) == [size], spelling


def test_a_moment_over_a_support_a_bar_and_a_spring():
    beam = ck.example("two-equal-spans").with_loads(ck.Distributed("AB", qy=-16))
    assert number(ck.force_method(beam, "M_B").redundants["B", "m"]) == pytest.approx(-25)
    for keys in ({"k": 3 * EI / L**3}, {"EA": 3 * EI / L**2}):
        hung = ck.Structure(
            {"A": 0, "B": L, "C": (L, L)},
            [ck.Member("AB", EI=EI), ck.Member("tie", ("B", "C"), **keys)],
            {"A": "fixed", "C": "pin"},
            [ck.Force("B", fy=-P)],
        )
        for spelling in (None, "tie", "N_tie", ("tie", "axial"), [("B", "C")], "F_BC"):
            assert ck.least_work(hung, spelling).redundants == {"tie axial": P / 2}


@pytest.mark.parametrize("names", [("1", "2", "3"), ("M", "x", "R"), ("left end", "a_b", "<c> $")])
def test_odd_node_names(names):
    beam = two_spans(names=names)
    for chosen in (None, [f"{names[1]} fy", (names[0], names[1])], [f"M_{names[1]}"]):
        working = ck.force_method(beam, chosen)
        agrees(working, beam)
        assert (
            ck.least_work(beam, working.redundants).redundants.keys() == working.redundants.keys()
        )
    assert "<c>" not in working.to_html()


@pytest.mark.parametrize("chosen", [None, ["B fx", "B fy", "B m"], ["A m", "B m"]])
def test_an_inextensible_member_shares_an_axial_load_as_if_it_had_a_large_EA(chosen):
    beam = ck.Structure(
        {"A": (0, 0), "B": (4 * L, 3 * L)},
        [ck.Member("AB", EI=EI)],
        {"A": "fixed", "B": "fixed"},
        [ck.Force("AB", at=L, fx=P, fy=-P, axes="local")],
    )
    working = ck.force_method(beam, chosen)
    assert (working.axial("AB", 0), working.end_moment("A", "B")) == (4 * P / 5, -16 * P * L / 25)
    assert "very large EA" in str(working)
    solved = sp.solve(working.equations, working.unknowns)
    assert [solved[X] for X in working.unknowns] == list(working.redundants.values())


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "beam",
    [
        two_spans(EI="900*(1 + x/4)**3", EA="5000*(2 - x/4)"),
        two_spans(GAs=700, ends={"B": {"kr": 300}}),
        two_spans([ck.Distributed("left", qy="-2*sin(x)")]),
        two_spans([ck.Force("left", at=a, fy=-P), ck.Moment("left", w, at=b)]),
        two_spans(
            [ck.Force("left", at=0, fy=-2), ck.Moment("left", 3, at=4)], ends={"A": "slider"}
        ),
    ],
    ids=["taper", "shear", "sine", "unknown order", "loads at the ends"],
)
def test_special_members_and_loads(method, beam):
    working = method(beam)
    agrees(working, beam)
    assert "Each integral" in str(working) or "values" in str(working)


def test_a_closed_ring_cut_at_one_section():
    ring = ck.example("box-frame")
    working = ck.force_method(ring, [("BC", action, 8) for action in ("axial", "shear", "moment")])
    agrees(working, ring)
    assert "<svg" in working.to_html()


def test_a_long_beam_keeps_its_digits():
    nodes = {f"N{i}": 5 * i for i in range(61)}
    members = [ck.Member(f"S{i}", (f"N{i}", f"N{i + 1}"), EI=1e4) for i in range(60)]
    loads = [ck.Distributed(member.name, qy=-12) for member in members]
    beam = ck.Structure(nodes, members, dict.fromkeys(nodes, "pin"), loads)
    working = ck.force_method(beam)
    assert working.end_moment("N30", "N29") == pytest.approx(12 * 5**2 / 12, rel=1e-12)
    assert "left out" in str(working)


@pytest.mark.parametrize(
    ("name", "chosen", "words"),
    [
        ("two-equal-spans", ["A fy", "B fy"], 'as well as "A fy" leaves a mechanism: A and B'),
        ("two-equal-spans", "A fx", 'one choice that works is "B fy"'),
        ("two-equal-spans", ["B", "By"], "named twice"),
        ("table-simple-uniform", "B fy", "statically determinate"),
    ],
)
def test_a_choice_that_leaves_a_mechanism_is_explained(name, chosen, words):
    with pytest.raises(ck.MethodError, match=words) as caught:
        ck.force_method(ck.example(name), chosen)
    assert isinstance(caught.value, ck.UnstableError)
    assert "<svg" in caught.value.picture.svg()


@pytest.mark.parametrize(
    ("chosen", "words"),
    [
        ("Z fy", "cannot be read"),
        (3.5, "cannot be read"),
        ("B fx", 'Choose "B fy"'),
        ("A", 'Choose "A fx", "A fy" or "A m"'),
        ("left", "several forces"),
        ("M_BA", "already known to be zero"),
        (("left", "moment", 7), "off member"),
        (("left", "moment", "C"), "does not reach"),
        ([()], "does not name one force"),
    ],
)
def test_a_redundant_that_makes_no_sense_is_refused(chosen, words):
    with pytest.raises(ck.ModelError, match=words):
        ck.force_method(two_spans(ends={"B": "hinge"}), chosen)


def test_a_mechanism_and_a_forced_stretch_are_refused():
    with pytest.raises(ck.UnstableError):
        ck.force_method(two_spans().replace(supports={"A": "pin"}))
    with pytest.raises(ck.ModelError, match="cannot change length"):
        ck.least_work(two_spans([ck.Misfit("left", 0.01)]))
