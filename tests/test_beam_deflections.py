"""The beam table, superposition, the conjugate beam and beam selection."""

import csv
import random
import re

import pytest
import sympy as sp
from structures import CASES, assert_agrees_with_solver, assert_close, number, random_beam

import coursekit as ck
from coursekit.analysis import solver
from coursekit.model import disk
from coursekit.model.formula import parse

L, w, P, EI, a, b = ck.symbols("L w P EI a b")
x = ck.x
METHODS = [ck.superposition, ck.conjugate_beam]

# The elastic curves as the source prints them; the last has its missing L put back.
PRINTED = [
    ["-P*x*(3*L**2 - 4*x**2)/48"],
    ["-P*b*x*((a + b)**2 - b**2 - x**2)/(6*(a + b))"],
    ["-M0*x*(L**2 - x**2)/(6*L)"],
    ["-w*x*(x**3 - 2*L*x**2 + L**3)/24"],
    [
        "-w*x*(16*x**3 - 24*L*x**2 + 9*L**3)/384",
        "-w*L*(8*x**3 - 24*L*x**2 + 17*L**2*x - L**3)/384",
    ],
    ["-w*x*(3*x**4 - 10*L**2*x**2 + 7*L**4)/(360*L)"],
    ["-P*x**2*(3*L - x)/6"],
    ["-P*x**2*(3*L - 2*x)/12", "-P*L**2*(6*x - L)/48"],
    ["-w*x**2*(x**2 - 4*L*x + 6*L**2)/24"],
    ["M0*x**2/2"],
    ["-w*x**2*(x**2 - 2*L*x + 3*L**2/2)/24", "-w*L**3*(8*x - L)/384"],
    ["-w*x**2*(10*L**3 - 10*L**2*x + 5*L*x**2 - x**3)/(120*L)"],
]


def beam(stations, supports, *loads, EI=1000, **keys):
    names = "ABCDEF"[: len(stations)]
    members = [ck.Member(names[i : i + 2], EI=EI) for i in range(len(names) - 1)]
    return ck.Structure(dict(zip(names, stations, strict=True)), members, supports, loads, **keys)


SIMPLE = {"A": "pin", "B": "roller"}


@pytest.mark.parametrize("row", range(1, 13))
def test_a_row_has_the_printed_curve_slopes_and_peak(row):
    found = ck.beam_table(row)
    pieces = [v for v, _ in found.curve.args] if found.curve.is_Piecewise else [found.curve]
    for ours, printed in zip(pieces, PRINTED[row - 1], strict=False):
        assert sp.cancel(ours - parse(printed) / EI) == 0
    for answer in CASES[f"table-{found.name}"]["answers"]:
        what, *rest = answer["ask"].split()
        if what == "slope":
            assert sp.cancel(found.slopes[rest[1] != "0"] - parse(answer["value"])) == 0
        elif what == "deflection" and row not in (2, 5):
            assert found.peak[::2] == (parse(answer["value"]), parse(rest[1]))
    assert "Integrate four times" in str(found)


@pytest.mark.parametrize(("row", "size", "at"), [(5, -0.006563, 0.4598), (6, -0.00652, 0.5193)])
def test_the_peaks_that_are_printed_as_decimals(row, size, at):
    peak = ck.beam_table(row).peak
    assert float(peak.value * EI / (w * L**4)) == pytest.approx(size, abs=3e-6)
    assert float(peak.at / L) == pytest.approx(at, abs=5e-5)


def test_the_peak_under_an_offset_force_is_the_solvers():
    row, numbers = ck.beam_table(2), {a: 7, b: 2, P: 3, EI: 50}
    lowest = row.structure.subs(numbers).solve().extremes("deflection").min
    assert [float(v.subs(numbers)) for v in row.peak[::2]] == pytest.approx(lowest[::2])


def test_the_whole_table_prints_as_a_textbook_does():
    text = str(ck.beam_table())
    for formula in ("−5wL⁴/(384EI)", "(Pab/(6EIL))(L + a)", "(L² − b² − x²)", "0.5193L"):
        assert formula in text
    assert ck.beam_table().to_html().count("<svg") == 2


@pytest.mark.parametrize("row", [0, 13, 2.5, True, "simple-unifrom", [1]])
def test_a_row_that_is_not_there(row):
    with pytest.raises(ck.ModelError, match="no row"):
        ck.beam_table(row)


@pytest.mark.parametrize(
    ("name", "target", "parts", "total"),
    [
        ("two-loads", ("A", "rotation"), [-24, -32], -56),
        ("two-loads", ("AB", "dy", 4), [-53.33, -85.33], -139),
        ("overhang", ("C", "dy"), [26.67, -53.33, -26.67], -53.3),
        ("unloaded-tip", ("B", "rotation"), [-166.67], -166.67),
        ("unloaded-tip", ("B", "dy"), [-1333.33], -1333.33),
        ("unloaded-tip", ("C", "dy"), [-1833.33], -1833),
    ],
)
def test_the_sources_examples_case_by_case(name, target, parts, total):
    working = ck.superposition(ck.example(f"superposition-{name}"), *target)
    assert [float(part * EI) for part in working.contributions] == pytest.approx(parts, abs=0.005)
    assert float(working.value * EI) == pytest.approx(total, rel=3e-3)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", [n for n in CASES if n.startswith(("table-", "superposition-"))])
def test_the_cases_exactly(method, name):
    for answer in CASES[name]["answers"]:
        what, *rest = answer["ask"].split()
        if what in ("slope", "deflection"):
            rest = rest[0], "rotation" if what == "slope" else "dy", rest[1]
        if rest:
            working = method(ck.example(name), *rest)
            assert sp.simplify(working.value - parse(answer["value"])) == 0
            assert not re.search(r"\\[a-z]", str(working))


def test_each_row_is_used_for_its_own_beam():
    for row in ck.beam_table().rows:
        assert f"Row {row.number}," in str(ck.superposition(row.structure, "B", "rotation"))


def test_a_load_that_runs_over_a_node_is_one_case():
    loads = [ck.Distributed(name, qy=-w) for name in ("AB", "BC")]
    working = ck.superposition(beam([0, L / 2, L], {"A": "pin", "C": "roller"}, *loads, EI=EI), "B")
    assert working.contributions == (-5 * w * L**4 / (384 * EI),)


def test_the_tables_length_is_not_equated_to_a_different_one():
    text = str(ck.superposition(beam([0, 2 * L], {"A": "fixed"}, ck.Force("B", fy=-P), EI=EI), "B"))
    assert re.search(r"−PL³/\(3EI\) +becomes +− ?8PL³/\(3EI\)", text)


def movements(method, structure):
    """Every node's movement and one in each member, by a method and by the solver."""
    solution, found, expected = structure.solve(), [], []
    for node in structure.nodes:
        for way, size in zip(("dx", "dy", "rotation"), solution.displacement(node), strict=True):
            if size is not None and (way != "dx" or method is ck.conjugate_beam):
                found.append(method(structure, node, way).value)
                expected.append(size)
    for name, member in structure.members.items():
        if not member.GAs:
            found.append(method(structure, name, "rotation", at=1.25).value)
            expected.append(solution.slope(name, 1.25))
        if not structure.axis(name).sin:
            found.append(method(structure, name, "dy", at=1.25).value)
            expected.append(solution.deflection(name, 1.25) * structure.axis(name).cos)
    return [list(map(number, values)) for values in (found, expected)]


def determinate_beam(seed):
    """A random beam with supports taken away until superposition accepts it."""
    chance = random.Random(seed)
    while True:
        found = random_beam(chance.randrange(10**6))
        if chance.random() < 0.6:
            found = found.replace(members=[m.replace(EI=900) for m in found.members.values()])
        for _ in found.supports:
            try:
                ck.superposition(found, "A")
                return found
            except ck.UnstableError:
                break
            except ck.MethodError:
                gone = chance.choice(list(found.supports))
                found = found.replace(
                    supports={n: s for n, s in found.supports.items() if n != gone},
                    loads=[load for load in found.loads if load.on != gone],
                )


@pytest.mark.parametrize("seed", range(30))
def test_superposition_agrees_with_the_solver(seed):
    structure = determinate_beam(seed)
    assert_close(*movements(ck.superposition, structure))
    if seed < 8:
        assert "<svg" in ck.superposition(structure, "B").to_html()


@pytest.mark.parametrize("seed", range(24))
def test_the_conjugate_beam_agrees_with_the_solver(seed):
    structure = random_beam(seed)
    if seed % 3:
        members = [m.replace(EA=3000, GAs=900) for m in structure.members.values()]
        structure = structure.replace(members=members)
    working = ck.conjugate_beam(structure)
    assert_agrees_with_solver(working, structure)
    assert_close(*movements(ck.conjugate_beam, structure))
    if seed < 8:
        assert "<svg" in working.to_html()


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(3))
def test_random_beams_in_symbols(method, seed):
    structure = determinate_beam(100 + seed)
    members = [m.replace(EI=m.EI * EI / 1000) for m in structure.members.values()]
    assert_close(*movements(method, structure.replace(members=members)))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("slope", [(0.6, 0.8), (-0.8, 0.6), (0, 1)])
def test_a_sloping_beam(method, slope):
    stations = [(at * slope[0], at * slope[1]) for at in (0, 5, 7)]
    supports = {"A": "pin", "B": "roller" if slope[0] else ck.Support("x")}
    loads = ck.Distributed("AB", qx=1, qy=(-2, -5)), ck.Force("C", fx=3, fy=-4)
    structure = beam(stations, supports, *loads)
    assert_close(*movements(method, structure))
    assert method(structure, "C", "dx").value == pytest.approx(
        structure.solve().displacement("C").dx
    )


@pytest.mark.parametrize("method", METHODS)
def test_a_sine_load_and_a_symbolic_position(method):
    sine = beam([0, L], SIMPLE, ck.Distributed("AB", qy=-w * sp.sin(sp.pi * x / L)), EI=EI)
    working = method(sine, "AB", "dy", at=L / 2)
    assert working.value == -w * L**4 / (sp.pi**4 * EI)
    assert "<svg" in working.to_html()
    working = method(ck.example("table-cantilever-uniform"), "AB", "dy", at="a")
    assert sp.expand(working.value - parse(PRINTED[8][0]).subs(x, a) / EI) == 0
    assert "<svg" in working.to_html()


def test_the_conjugate_beam_takes_a_taper():
    tapered = beam([0, L], {"A": "fixed"}, ck.Force("B", fy=-P), EI=EI * (2 - x / L))
    exact = -sp.integrate(P * (L - x) ** 2 / (EI * (2 - x / L)), (x, 0, L)).subs(L, 1)
    assert complex(
        (ck.conjugate_beam(tapered, "B").value.subs(L, 1) / exact).simplify()
    ) == pytest.approx(1)
    propped = tapered.with_loads(ck.Distributed("AB", qy=-2)).subs(L=4, EI=900)
    propped = propped.replace(supports={"A": "fixed", "B": "roller"})
    assert_agrees_with_solver(ck.conjugate_beam(propped), propped)


def test_the_conjugate_beam_finds_the_notes_redundants():
    guided = ck.conjugate_beam(ck.example("guided-end-on-spring"), "A")
    assert [guided.reaction(node).fy for node in "AB"] == pytest.approx([1.066, 2.534], abs=5e-4)
    assert guided.value == pytest.approx(-0.01066, abs=5e-6)
    assert "0.019R_B − 0.04815 = 0" in str(guided)  # the notes' 19R − 48.15, over 1000
    springs = ck.conjugate_beam(ck.example("cantilever-two-springs"))
    assert springs.reaction("B")[1:] == (2 * w * L / 13, 7 * w * L**2 / 156)


@pytest.mark.parametrize("name", CASES)
def test_the_conjugate_beam_on_every_straight_case(name):
    structure = ck.example(name)
    if len({py for _, py in structure.points.values()}) == 1:
        assert_agrees_with_solver(ck.conjugate_beam(structure), structure)


def stiff_beyond_B(ratio, EI=1):
    return ck.Structure(
        {"A": 0, "B": 4, "C": 8, "D": 12},
        [ck.Member("AB", EI=EI), ck.Member("BC", EI=ratio * EI), ck.Member("CD", EI=ratio * EI)],
        {"A": "fixed", "B": "roller", "C": "roller", "D": "roller"},
        [ck.Distributed("CD", qy=-1)],
    )


@pytest.mark.filterwarnings("error")
def test_the_conjugate_beam_says_when_it_loses_digits():
    # So soft a first span leaves two equal spans with one loaded, and R_C = 5wL/8.
    assert ck.conjugate_beam(stiff_beyond_B(1e6)).reaction("C").fy == pytest.approx(2.5, 1e-5)
    with pytest.warns(ck.AccuracyWarning, match="most of their digits") as caught:
        assert ck.conjugate_beam(stiff_beyond_B(1e10)).reaction("C").fy == pytest.approx(2.5, 1e-3)
    assert caught[0].filename == __file__
    with pytest.raises(ck.MethodError, match="EI as a symbol"):
        ck.conjugate_beam(stiff_beyond_B(1e16))
    exact = ck.conjugate_beam(stiff_beyond_B(10**16, ck.symbols("EI")))
    assert number(exact.reaction("C").fy) == pytest.approx(2.5, 1e-12)


def test_a_deflection_limit_that_is_upside_down_is_refused():
    with pytest.raises(ck.ModelError, match="ratio=360"):
        ck.select_beam(floor_beam(20), ratio=1 / 360)


def test_no_method_calls_the_solver(monkeypatch):
    monkeypatch.setattr(solver, "solve", None)
    overhang = ck.example("superposition-overhang")
    for working in (*(method(overhang, "C") for method in METHODS), ck.select_beam(overhang)):
        assert "<svg" in working.to_html()


@pytest.mark.parametrize(
    ("structure", "words"),
    [
        (ck.example("knee-frame"), "not in line"),
        (ck.example("two-span-fixed-ends"), "3 more reactions.*conjugate_beam"),
        (beam([0, 4], SIMPLE, EI="10 + x"), "EI that varies"),
        (beam([0, 4], {"A": ck.Support(ky=1, kx=2), "B": ck.Support("roller", angle=30)}), "slide"),
        (beam([0, 4, 2], SIMPLE), "end to end"),
    ],
)
def test_what_superposition_refuses(structure, words):
    with pytest.raises(ck.MethodError, match=words):
        ck.superposition(structure, "B")


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("target", "words"),
    [
        (("Z",), "no node or member"),
        (("B", "down"), "no direction"),
        (("AB",), "add at="),
        (("B", "dy", 1), "is a node"),
        (("AB", "dy", 99), "off member"),
        (("AB", "dy", "x"), "cannot hold x"),
        (("B", "rotation"), "pin joint"),
    ],
)
def test_a_target_that_makes_no_sense(method, target, words):
    hinged = ck.example("trap-both-ends-hinged").replace(supports=SIMPLE)
    with pytest.raises(ck.ModelError, match=words):
        method(hinged, *target)


@pytest.mark.parametrize("method", METHODS)
def test_a_mechanism_gets_no_numbers(method):
    with pytest.raises(ck.UnstableError):
        method(beam([0, 4], {"A": "pin"}), "B")


def test_the_order_of_symbols_is_never_guessed():
    structure = beam([0, L], SIMPLE, ck.Force("AB", at=a, fy=-P))
    with pytest.raises(ck.MethodError, match="comes first"):
        ck.superposition(structure, "AB", at=L / 2)
    working = ck.conjugate_beam(structure, "AB", at=L / 2)
    for numbers in ({a: 1, L: 5, P: 2}, {a: 4, L: 5, P: 2}):
        expected = structure.subs(numbers).solve().deflection("AB", 2.5)
        assert float(working.value.subs(numbers)) == pytest.approx(expected)
    assert "<svg" in working.to_html()


def floor_beam(span, load=2, units="kip, ft"):
    return beam([0, span], SIMPLE, ck.Distributed("AB", qy=-load), EI=EI, units=units)


def lightest(span, load, own=0, depth=99):
    """The same search from the closed forms, in kips and inches."""
    lines = (disk.shipped("data") / "sections" / "w-shapes.csv").read_text().splitlines()
    passing, length = [], 12 * span
    for row in csv.DictReader(line for line in lines if line[0] != "#"):
        weight, d, tw, I, S = (float(row[key]) for key in ("weight", "d", "tw", "Ix", "Sx"))
        q = (load + own * weight / 1000) / 12
        stiff = 5 * q * length**4 / (384 * 29000 * I) <= length / 360
        if stiff and q * length**2 / 8 <= 24 * S and q * length / 2 <= 14 * d * tw and d <= depth:
            passing.append((weight, -I, row["shape"]))
    return min(passing)[2]


@pytest.mark.parametrize(
    ("span", "load", "governs"), [(3, 40, "shear"), (20, 2, "bending"), (40, 2, "deflection")]
)
def test_the_lightest_shape(span, load, governs):
    choice = ck.select_beam(floor_beam(span, load))
    assert (choice.shape, choice.governs) == (lightest(span, load), governs)
    sag = choice.structure.solve().deflection("AB", span / 2)
    assert choice.deflection == pytest.approx(-sag)
    assert f"Use {choice.shape}" in str(choice)


def test_a_shape_has_the_published_properties():
    choice = ck.select_beam(floor_beam(240, 1 / 6, "kip, in"))
    assert (choice.shape, choice.I, choice.S) == ("W18X35", 510, 57.6)


def test_self_weight_depth_and_other_units():
    assert ck.select_beam(floor_beam(30), self_weight=True).shape == lightest(30, 2, own=1)
    assert lightest(30, 2, own=1) != lightest(30, 2)
    assert ck.select_beam(floor_beam(30), depth="15 in").shape == lightest(30, 2, depth=15)
    metric = ck.select_beam(floor_beam(30 * 0.3048, 2 * 14.5939, "kN, m"))
    assert metric.shape == lightest(30, 2)
    assert "MPa" in str(metric)


def test_each_span_has_its_own_limit_and_a_spring_is_analysed_afresh():
    supports = {"A": "pin", "B": ck.Support(ky=2000)}
    choice = ck.select_beam(beam([0, 20, 26], supports, ck.Force("C", fy=-10), units="kip, ft"))
    tip = choice.structure.solve().displacement("C").dy
    assert choice.usage["deflection"] == pytest.approx(-tip / (6 / 360))


@pytest.mark.parametrize(
    ("structure", "keys", "words"),
    [
        (floor_beam(20, units=None), {}, "needs units"),
        (floor_beam(L), {}, "holds L"),
        (floor_beam(400), {}, "No W shape"),
        (floor_beam(20), {"depth": "2 in"}, "that shallow"),
        (floor_beam(20), {"ratio": -1}, "positive"),
        (floor_beam(20), {"bending": "24 ft"}, "cannot be converted"),
        (ck.example("stepped-beam"), {}, "one EI"),
    ],
)
def test_what_selection_refuses(structure, keys, words):
    with pytest.raises(ck.CoursekitError, match=words):
        ck.select_beam(structure, **keys)
