import pytest
import sympy as sp
from structures import CASES, assert_agrees_with_solver, number, random_beam, random_frame

import coursekit as ck

L, w, P, a, b, EI = ck.symbols("L w P a b EI")


def applies(structure):
    beams = [member for member in structure.members.values() if not member.is_bar]
    return beams and all(member.is_inextensible for member in beams)


@pytest.mark.parametrize("name", CASES)
def test_every_case_is_worked_or_declined_for_bars_or_axial_strain(name):
    structure = ck.example(name)
    if not applies(structure):
        with pytest.raises(ck.MethodError, match="stiffness_method"):
            ck.slope_deflection(structure)
        return
    for modified in (True, False):
        working = ck.slope_deflection(structure, modified)
        assert_agrees_with_solver(working, structure)
        assert "clockwise" in str(working)
        assert "\\" not in str(working)


@pytest.mark.parametrize("seed", range(60))
@pytest.mark.parametrize("make", [random_beam, random_frame])
def test_random_structures_agree_with_the_solver(make, seed):
    structure = make(seed)
    working = ck.slope_deflection(structure, modified=seed % 3 > 0)
    assert_agrees_with_solver(working, structure)
    assert "Reactions" in str(working)


def test_it_never_calls_the_solver(monkeypatch):
    monkeypatch.delattr("coursekit.analysis.solver.Assembly")
    working = ck.slope_deflection(ck.example("sway-portal"))
    assert number(working.end_moment("C", "B")) == pytest.approx(16.5410526316)


def test_the_notes_equations_for_the_beam_with_an_overhang():
    beam = ck.example("beam-with-overhang")
    working = ck.slope_deflection(beam, modified=False)
    B, C = working.unknowns
    notes = [2.4 * EI * B + 0.8 * EI * C - 2.175, 0.8 * EI * B + 1.6 * EI * C + 3.125]
    assert [eq.lhs for eq in working.equations] == [sp.nsimplify(form) for form in notes]
    assert sp.solve(working.equations, working.unknowns) == working.values
    assert [unknown.name for unknown in ck.slope_deflection(beam).unknowns] == ["theta_B"]


def test_the_stepped_frame_has_five_rotations_and_three_sways():
    names = [u.name for u in ck.slope_deflection(ck.example("two-storey-three-sways")).unknowns]
    assert [name.split("_")[0] for name in names] == ["theta"] * 5 + ["Delta"] * 3


@pytest.mark.parametrize("keys", [{"EI": "900*(1 + x/4)**3"}, {"EI": 900, "GAs": 700}])
def test_a_taper_or_shear_strain(keys):
    beam = ck.Structure(
        {"A": 0, "B": 4, "C": 9},
        [ck.Member("AB", **keys), ck.Member("BC", EI=1200)],
        {"A": "pin", "B": "roller", "C": "fixed"},
        [ck.Distributed("AB", qy=-3), ck.Moment("AB", 4, at=1)],
    )
    assert_agrees_with_solver(ck.slope_deflection(beam), beam)


def test_a_mechanism_is_refused():
    with pytest.raises(ck.UnstableError):
        ck.slope_deflection(ck.example("table-simple-uniform").replace(supports={"A": "pin"}))


@pytest.mark.parametrize(
    ("load", "span", "expected"),
    [
        (ck.Distributed("AB", qy=(0, -w)), L, "-w*L**2/30, w*L**2/20"),
        (ck.Distributed("AB", qy=-w, end=L / 2), L, "-11*w*L**2/192, 5*w*L**2/192"),
        (ck.Force("AB", at=a, fy=-P), a + b, "-P*a*b**2/(a + b)**2, P*a**2*b/(a + b)**2"),
        (ck.Moment("AB", -P * L, at=L / 2), L, "P*L/4, P*L/4"),
        (ck.Distributed("AB", qy="-w*sin(pi*x/L)"), L, "-2*w*L**2/pi**3, 2*w*L**2/pi**3"),
        (ck.Distributed("AB", qy="-4*w*x*(L - x)/L**2"), L, "-w*L**2/15, w*L**2/15"),
        (ck.Distributed("AB", qy="-2*sin(pi*x/6)"), 6, "-144/pi**3, 144/pi**3"),
        (ck.Temperature("AB", alpha=a, top=-b, bottom=b, depth=2), L, "-EI*a*b, EI*a*b"),
    ],
)
def test_fixed_end_moments_match_the_tables(load, span, expected):
    working = ck.fixed_end_moments(load, span)
    assert list(map(number, working.values)) == pytest.approx(
        list(map(number, expected.split(",")))
    )
    assert "Turn them back" in str(working)
