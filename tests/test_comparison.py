import pytest
from structures import CASES, number, random_beam, random_frame, random_truss

import coursekit as ck
from coursekit.methods import roster

ESTIMATES = {"inflection_method", "portal_method", "cantilever_method"}
GENERAL = {"force_method", "least_work", "stiffness_method"}
RANDOM = [random_beam, random_frame, random_truss]
UNIFORM = ck.Distributed("AB", qy="-w")


def assert_exact_methods_agree(comparison):
    for name, difference in comparison.differences.items():
        if name not in ESTIMATES:
            assert difference < (5e-3 if name == "moment_distribution" else 1e-7), name
    assert "\\" not in str(comparison)


@pytest.mark.parametrize("name", CASES)
def test_on_a_case_each_method_agrees_or_declines(name):
    structure = ck.example(name)
    structure = structure.subs(structure.nominal)
    comparison = ck.compare_methods(structure)
    assert set(comparison.workings) >= GENERAL
    assert len(comparison.workings) + len(comparison.declined) == 10
    assert_exact_methods_agree(comparison)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("make", RANDOM)
def test_on_a_random_structure_the_forces_and_a_movement_agree(make, seed):
    structure = make(seed)
    assert_exact_methods_agree(ck.compare_methods(structure))
    member = list(structure.members)[seed % len(structure.members)]
    direction = ("dx", "dy", "rotation")[seed % 3]
    moved = ck.compare_methods(structure, member, direction, at=0.9)
    assert {"unit_load", "castigliano", "stiffness_method"} <= set(moved.workings)
    assert_exact_methods_agree(moved)


@pytest.mark.parametrize(("feet", "redundants", "freedoms"), [("fixed", 3, 3), ("pin", 1, 5)])
def test_the_unknowns_of_a_portal_are_the_textbooks(feet, redundants, freedoms):
    portal = ck.example("portal-unequal-legs").replace(supports={"A": feet, "D": feet})
    comparison = ck.compare_methods(portal)
    counts = comparison.unknowns
    assert (counts["slope_deflection"], counts["moment_distribution"]) == (3, 3)
    assert (counts["force_method"], counts["stiffness_method"]) == (redundants, freedoms)
    assert "2 rotations and 1 sway" in str(comparison)


def test_symmetry_leaves_one_unknown_in_each_half_of_a_portal():
    assert ck.compare_methods(ck.example("square-portal")).unknowns["symmetry"] == 2


def test_the_portal_methods_difference_is_the_closed_forms():
    comparison = ck.compare_methods(ck.example("square-portal").subs(w=0))
    # The uplift is P/2 for 3P/7, and the largest force is P/2.
    assert comparison.differences["portal_method"] == pytest.approx(1 / 7)
    assert all(part in str(comparison) for part in ("14%", "−2PL/7", "−PL/4"))
    assert "depends on the symbols" not in str(comparison)
    assert "depends on the symbols" in str(ck.compare_methods(ck.example("square-portal")))


def test_a_method_that_goes_wrong_is_shown_up(monkeypatch):
    def slope_deflection(structure):
        return ck.slope_deflection(structure.subs(w="1.1*w"))

    wrong = roster.FOR_FORCES[0]._replace(run=slope_deflection)
    monkeypatch.setattr("coursekit.methods.comparison.FOR_FORCES", [wrong])
    comparison = ck.compare_methods(ck.example("propped-cantilever").with_loads(UNIFORM))
    assert comparison.differences == {"slope_deflection": pytest.approx(0.1)}


def test_a_truss_shows_bar_forces_and_why_the_bending_methods_decline():
    comparison = ck.compare_methods(ck.example("fan-truss"))
    assert "N_BD" in str(comparison["Bar forces"])
    assert "stiffness_method" in comparison.declined["slope_deflection"]
    brief = str(comparison["do not apply"])
    assert "bars carry none" in brief
    assert "ck." not in brief


def test_every_deflection_method_gives_the_tables_value():
    L, w, EI, a = ck.symbols("L w EI a")
    tip = ck.compare_methods(ck.example("table-cantilever-uniform"), "B")
    assert list(tip.values.values()) == [-w * L**4 / (8 * EI)] * 6
    span = ck.example("table-simple-uniform").subs(L=6, w=2, EI=1)
    for value in ck.compare_methods(span, "AB", at=a).values.values():
        assert number(value) == pytest.approx(number(-a * (216 - 12 * a**2 + a**3) / 12))
    assert ck.compare_methods(span, "A").values["solve"] == 0


def test_twin_members_and_a_structure_with_no_forces():
    twins = {name: {"nodes": ["A", "B"], "EI": EI} for name, EI in (("top", 1), ("low", 3))}
    beam = ck.Structure({"A": 0, "B": 4}, twins, {"A": "fixed"}, [ck.Force("B", fy=-1)])
    assert_exact_methods_agree(ck.compare_methods(beam))
    sunk = ck.example("table-simple-uniform").with_loads(ck.Settlement("B", dy=-0.01))
    assert "solver gives zero" in str(ck.compare_methods(sunk))


def test_bad_input_is_refused():
    beam = ck.example("table-simple-uniform")
    with pytest.raises(ck.UnstableError):
        ck.compare_methods(beam.replace(supports={"A": "pin"}))
    with pytest.raises(ck.ModelError, match="no node or member"):
        ck.compare_methods(beam, "Z")
    with pytest.raises(ck.ModelError, match="which node"):
        ck.compare_methods(beam, direction="dx")
    with pytest.raises(ck.ModelError, match="works on a Structure"):
        ck.compare_methods("beam")
